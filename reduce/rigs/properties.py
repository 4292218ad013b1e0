"""The fluid's properties at the rig's reference temperature, `T_ref`, and at its meter and its walls."""

from functools import partial

from reduce.graph.quantities import GAS, Lookup, Quantity, When
from reduce.rigs.kinds import pick, positive

# fmt: off
PRESSURE = positive("pressure", "Pa", "absolute pressure of the fluid", 101325.0,
                    display="kPa", plausible=(2e4, 3e7), supplied=True)

PROPERTIES = (
    PRESSURE,
    positive("rho", "kg/m3", "density of the fluid", Lookup("rho", "T_ref")),
    positive("mu", "Pa s", "dynamic viscosity of the fluid", Lookup("mu", "T_ref")),
    positive("k", "W/(m K)", "thermal conductivity of the fluid", Lookup("k", "T_ref")),
    positive("cp", "J/(kg K)", "specific heat of the fluid", Lookup("cp", "T_ref")),
    Quantity("beta", "1/K", "expansion coefficient of the fluid", Lookup("beta", "T_ref")),
    positive("nu", "m2/s", "kinematic viscosity of the fluid", "mu / rho"),
    positive("Pr", "", "Prandtl number", "mu * cp / k"),
)

CHANGES_PHASE = "the fluid changes phase on its way, or its properties are out of range"

# fmt: on


def as_given(name: str, lookup: Lookup) -> When:
    """Take a liquid's property from the study if it gives `name`; else, and for a gas, look it up."""
    return When(GAS, lookup, When(name, name, lookup))


def at_another_temperature(
    known: str, name: str, T: str, description: str, always_scaled: bool = False
) -> tuple[Quantity, ...]:
    """The property `known` at the temperature `T`, as `name`.

    If the study gives `known`, it changes from `T_ref` to `T` by the factor that the named fluid's does.
    """
    (quantity,) = pick(PROPERTIES, known)
    scaled = f"{known} * {name}_table / {known}_table"
    helper = partial(positive, unit=quantity.unit, on_demand=True)
    how = scaled if always_scaled else When(known, scaled, Lookup(known, T))
    return (
        helper(f"{known}_table", description=f"tabulated {quantity.description}", how=Lookup(known, "T_ref")),
        helper(f"{name}_table", description=f"tabulated {description}", how=Lookup(known, T)),
        helper(name, description=description, how=how),
    )


def at_the_surface(T: str) -> tuple[Quantity, ...]:
    """Make the quantities, such as mu_s and Pr_s, that correlations need at a surface temperature `T`."""
    Pr_s = "mu_s * cp_wall_fluid / k_wall_fluid"
    return (
        *at_another_temperature("mu", "mu_s", T, "dynamic viscosity at the surface"),
        *at_another_temperature("k", "k_wall_fluid", T, "thermal conductivity of the fluid at the surface"),
        *at_another_temperature("cp", "cp_wall_fluid", T, "specific heat of the fluid at the surface"),
        positive("Pr_s", "", "Prandtl number at the surface", Pr_s, on_demand=True),
    )
