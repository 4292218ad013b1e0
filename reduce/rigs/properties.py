"""The fluid's properties at the rig's reference temperature, `T_ref`."""

from reduce.graph.quantities import Lookup, Quantity
from reduce.rigs.kinds import positive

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

# For the correlations that correct for the wall.
AT_THE_SURFACE = (
    positive("mu_s", "Pa s", "viscosity at the surface", Lookup("mu", "T_s"), on_demand=True, internal=True),
    positive("k_wall_fluid", "W/(m K)", "conductivity of the fluid at the surface", Lookup("k", "T_s"),
             on_demand=True, internal=True),
    positive("cp_wall_fluid", "J/(kg K)", "specific heat of the fluid at the surface", Lookup("cp", "T_s"),
             on_demand=True, internal=True),
    positive("Pr_s", "", "Prandtl number at the surface", "mu_s * cp_wall_fluid / k_wall_fluid",
             on_demand=True, internal=True),
)
