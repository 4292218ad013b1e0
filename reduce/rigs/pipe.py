"""A fluid that is heated or cooled as it flows through a pipe or a duct."""

from collections.abc import Iterator

import numpy as np

from reduce.graph.quantities import Lookup, Quantity, When, by, wired
from reduce.physics.bounds import Bounds
from reduce.physics.constants import Values
from reduce.physics.exchanger import log_mean
from reduce.rigs import checks, expectations, profiles
from reduce.rigs.expectations import SURFACE
from reduce.rigs.experiment import Concern, Experiment, worst
from reduce.rigs.heating import POWER
from reduce.rigs.kinds import difference, length, overlay, pick, positive, temperature
from reduce.rigs.properties import CHANGES_PHASE, PROPERTIES, as_given, at_another_temperature
from reduce.rigs.rig import References, Rig
from reduce.rigs.stream import METER
from reduce.uncertainty.rounding import significant

_ENDS, _MEAN = ("T_in", "T_out"), "(T_in + T_out) / 2"
_TURBULENT = ("gnielinski", "dittus_boelter")
_MOST_UNEVEN = 0.25  # of dT, for a wall that is said to be at one temperature
_BY_CP = "mass_flow * cp * (T_out - T_in)"

# fmt: off
_SECTION = (
    length("L", "heated length", plausible=(1e-3, 100)),
    length("W", "inside width of a rectangular duct"),
    length("H", "inside height of a rectangular duct"),
    length("D_inner", "diameter of the annulus's heated inner wall"),
    length("D_outer", "bore of an annulus's outer wall"),
    length("perimeter", "wetted perimeter"),
    length("D", "hydraulic diameter",
           by("section", circle=None, rectangle="2 * W * H / (W + H)", annulus="D_outer - D_inner",
              other="4 * A_duct / perimeter")),
    positive("A_duct", "m2", "flow area",
             by("section", circle="pi * D**2 / 4", rectangle="W * H",
                annulus="pi * (D_outer**2 - D_inner**2) / 4", other=None), supplied=True),
    positive("A_s", "m2", "heated area",
             by("section", circle="pi * D * L", rectangle="2 * (W + H) * L", annulus="pi * D_inner * L",
                other="perimeter * L"), supplied=True),
)

_TEMPERATURES = (
    temperature("T_in", "inlet temperature"),
    temperature("T_out", "outlet temperature"),
    temperature("T_wall", "inner wall temperature"),
    length("x", "distance of the wall sensor from the start of heating", plausible=(1e-4, 100)),
    Quantity("x_L", "", "share of the heated length that lies upstream", "x / L", on_demand=True,
             bounds=Bounds(0.0, 1.0, closed=True, why="x must lie within the heated length")),
    temperature("T_bulk", "bulk temperature",
                by("wall", uniform_temperature=_MEAN, uniform_flux=_MEAN,
                   local="T_in + (T_out - T_in) * x_L")),
    temperature("T_ref", "reference temperature of the properties", "T_bulk", supplied=True),
    difference("dT", "temperature difference between wall and fluid",
               by("wall", uniform_temperature=wired(log_mean, d1="T_wall - T_in", d2="T_wall - T_out"),
                  uniform_flux="T_wall - T_bulk", local="T_wall - T_bulk"), supplied=True,
               fails="the fluid cannot pass the temperature of a wall that is uniform"),
)

_PROPERTIES = (
    *PROPERTIES,
    positive("cp", "J/(kg K)", "specific heat of the fluid", Lookup("cp", "T_ref", ends=_ENDS),
             fails=CHANGES_PHASE),
    positive("cp_mean", "J/(kg K)", "specific heat over the whole length",
             When("cp", "cp", Lookup("cp", _MEAN, ends=_ENDS)), fails=CHANGES_PHASE, on_demand=True),
    *at_another_temperature("mu", "mu_s", "T_wall", "dynamic viscosity at the wall"),
)

_FLOW = (
    temperature("T_meter", "temperature at the meter", "T_in", on_demand=True, supplied=True),
    *pick(METER, "p_meter", "d_orifice", "D_pipe"),
    positive("rho_meter", "kg/m3", "density at the meter",
             as_given("rho", Lookup("rho", "T_meter", "p_meter")), on_demand=True, supplied=True),
    positive("C_d", "", "discharge coefficient", plausible=(0.3, 1.1)),
    *pick(METER, "K_orifice"),
    positive("dp_meter", "Pa", "pressure difference at the orifice"),
    positive("flow_rate", "m3/s", "volume flow rate at the meter"),
    positive("mass_flow", "kg/s", "mass flow rate",
             by("mass_flow", volume="rho_meter * flow_rate",
                orifice="K_orifice * pi * d_orifice**2 / 4 * sqrt(2 * dp_meter * rho_meter)"),
             plausible=(1e-7, 200), supplied=True),
    positive("velocity", "m/s", "mean velocity", "mass_flow / (rho * A_duct)"),
    positive("Re", "", "Reynolds number", "mass_flow * D / (A_duct * mu)"),
    positive("dp", "Pa", "pressure drop between the taps"),
    length("L_taps", "distance between the pressure taps", "L", plausible=(1e-3, 100), on_demand=True,
           supplied=True),
    positive("f", "", "Darcy friction factor", "2 * dp * D / (L_taps * rho * velocity**2)"),
)

_BALANCE = (
    Quantity("Q_fluid", "W", "heat taken up by the fluid",
             by("wall", uniform_temperature=_BY_CP, uniform_flux=_BY_CP,
                local="mass_flow * cp_mean * (T_out - T_in)")),
    Quantity("imbalance", "", "heat imbalance",
             "(Q_in - Q_fluid) / Q_in", display="%"),
    Quantity("h", "W/(m2 K)", "heat-transfer coefficient", "Q_fluid / (A_s * dT)",
             bounds=Bounds(0.0, why="a hotter wall must warm the fluid, and a colder one cool it")),
    Quantity("Nu", "", "Nusselt number", "h * D / k"),
)
# fmt: on


def _rise_along_the_wall(series: Experiment) -> Values:
    return np.abs(series.column("T_out") - series.column("T_in")) if series.has(*_ENDS) else 0.0


def _uneven_wall(series: Experiment) -> Iterator[Concern]:
    """Find the runs whose profile belies a wall of uniform temperature, which is the default."""
    if not series.has("dT_wall", "dT"):
        return
    spread = series.column("dT_wall")
    if len(runs := series.runs_where(spread > _MOST_UNEVEN * np.abs(series.column("dT")))):
        run = worst(runs, spread)
        yield Concern(
            "uneven_wall",
            runs,
            f"the wall is taken to be at one temperature, but its stations differ by "
            f"{significant(spread[run], 2)} K in run {series.labels[run]}.",
            'If it is heated electrically, set methods.wall = "uniform_flux", which also gives local '
            "results.",
            edit=("The wall is heated electrically", "wall", "uniform_flux"),
        )


HEATED_PIPE = Rig(
    "heated_pipe",
    "A fluid heated or cooled in a pipe or a duct",
    overlay(*_SECTION, *_TEMPERATURES, *_PROPERTIES, *_FLOW, *POWER, *_BALANCE),
    results=("h", "Nu", "Re"),
    settings=SURFACE,
    expectations=expectations.IN_A_PIPE,
    variants=(profiles.along_a_pipe,),
    hints=profiles.hints("T_wall"),
    title="Flow in a heated pipe or duct",
    apparatus="The fluid flowed steadily through a heated or cooled duct. The heat-transfer coefficient "
    "is the heat that the fluid took up, per unit wall area and temperature difference.",
    checks=(
        checks.small_difference("dT"),
        checks.small_difference("T_out", "T_in"),
        checks.boiling("T_wall"),
        checks.imbalance,
        checks.unused_density,
        _uneven_wall,
    ),
    references={
        "circle": References((*_TURBULENT, "sieder_tate_laminar", "pipe_laminar")),
        "rectangle": References((*_TURBULENT, "rectangle_laminar", "rectangle_laminar_flux")),
        "annulus": References((*_TURBULENT, "annulus_laminar", "annulus_laminar_flux")),
        "other": References(_TURBULENT),
    },
    spreads={"T_wall": _rise_along_the_wall},
    needs_named_fluid=True,
)
