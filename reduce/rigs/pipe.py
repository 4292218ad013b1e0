"""A fluid that is heated or cooled as it flows through a pipe or a duct."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from reduce.graph.quantities import Lookup, Quantity, When, by, wired
from reduce.physics.bounds import FRACTION, NOT_NEGATIVE, Bounds
from reduce.physics.constants import Values
from reduce.physics.exchanger import log_mean
from reduce.physics.radiation import radiation_loss
from reduce.rigs import checks, expectations, profiles
from reduce.rigs.bed import BED_FRICTION, PACKING
from reduce.rigs.expectations import SURFACE
from reduce.rigs.experiment import Concern, Experiment, worst
from reduce.rigs.heating import NET_IS_POSITIVE, POWER
from reduce.rigs.kinds import difference, length, overlay, pick, positive, temperature
from reduce.rigs.properties import CHANGES_PHASE, PROPERTIES, as_given, at_another_temperature
from reduce.rigs.rig import Presumption, References, Rig
from reduce.rigs.stream import METER
from reduce.uncertainty.rounding import significant

_ENDS, _MEAN = ("T_in", "T_out"), "(T_in + T_out) / 2"
_TURBULENT = ("gnielinski", "gnielinski_short", "dittus_boelter")
_MOST_UNEVEN = 0.25  # of dT, for a wall that is said to be at one temperature
_HOW_PACKED = {"packing": ("none", "spheres"), "porosity": ("weighing", "saturation"), "d_p": ("weighing",)}
_HOW_TO_PACK = 'For a pipe that is filled with grains, set methods.packing = "spheres".'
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

_LOSSES = (
    length("D_ins", "outer diameter of the insulation"),
    length("D_tube", "outer diameter of the tube"),
    temperature("T_ins", "temperature of the insulation's outer surface"),
    temperature("T_amb", "room temperature"),
    positive("A_ins", "m2", "outer area of the insulation", "pi * D_ins * L", on_demand=True, supplied=True),
    positive("h_o", "W/(m2 K)", "coefficient of convection from the insulation", plausible=(0.5, 200)),
    Quantity("emissivity", "", "emissivity of the insulation", bounds=FRACTION),
    positive("k_ins", "W/(m K)", "conductivity of the insulation", plausible=(0.005, 5)),
    Quantity("UA_loss", "W/K", "conductance from the wall to the room", bounds=NOT_NEGATIVE),
    Quantity("loss_fraction", "", "share of the power lost to the room", bounds=FRACTION),
    Quantity("Q_conv", "W", "convective loss from the insulation", "h_o * A_ins * (T_ins - T_amb)",
             on_demand=True, supplied=True),
    Quantity("Q_rad", "W", "radiation loss", wired(radiation_loss, T_s="T_ins", T_surr="T_amb", A_s="A_ins"),
             on_demand=True, supplied=True),
    Quantity("Q_loss", "W", "heat lost through the insulation",
             by("Q_loss", none=0.0, outer_surface="Q_conv + Q_rad",
                conduction="2 * pi * k_ins * L * (T_wall - T_ins) / log(D_ins / D_tube)",
                conductance="UA_loss * (T_wall - T_amb)", fraction="loss_fraction * Q_in"),
             on_demand=True, supplied=True),
    Quantity("Q_net", "W", "net heater power", "Q_in - Q_loss", bounds=NET_IS_POSITIVE, on_demand=True,
             supplied=True),
)

_BALANCE = (
    Quantity("Q_fluid", "W", "heat taken up by the fluid",
             by("wall", uniform_temperature=_BY_CP, uniform_flux=_BY_CP,
                local="mass_flow * cp_mean * (T_out - T_in)")),
    Quantity("imbalance", "", "heat imbalance", "(Q_net - Q_fluid) / Q_net", display="%"),
    Quantity("h", "W/(m2 K)", "heat-transfer coefficient",
             by("heat", fluid="Q_fluid / (A_s * dT)", heater="Q_net / (A_s * dT)"),
             bounds=Bounds(0.0, why="a hotter wall must warm the fluid, and a colder one cool it")),
    Quantity("Nu", "", "Nusselt number", "h * D / k"),
)

_PACKED = (
    *PACKING,
    positive("V_bed", "m3", "volume of the bed", "A_duct * L", on_demand=True, supplied=True),
    positive("velocity", "m/s", "superficial velocity", by("packing", spheres="mass_flow / (rho * A_duct)")),
    positive("dp_D", "", "ratio of the grain diameter to the bore", "d_p / D", supplied=True, symbol="d_p/D"),
    positive("pressure_gradient", "Pa/m", "pressure gradient", "dp / L_taps", supplied=True),
    *BED_FRICTION,
)
# fmt: on


def _with_a_packing(rig: Rig, methods: Mapping[str, str], _profiles: Mapping[str, str]) -> Rig:
    """Add the bed's own groups. An empty pipe's correlations say nothing of its exponents or friction."""
    if methods.get("packing", "none") == "none":
        return rig
    expectations = tuple(expected for expected in rig.expectations if expected.name != "f")
    return replace(rig.overlaid(*_PACKED), references={}, expectations=expectations)


def _rise_along_the_wall(series: Experiment) -> Values:
    return np.abs(series.column("T_out") - series.column("T_in")) if series.has(*_ENDS) else 0.0


def _small_rise(series: Experiment) -> Iterator[Concern]:
    """Find the runs whose rise in temperature is too uncertain, where h rests on it."""
    if series.methods.get("heat") != "heater":
        yield from checks.small_difference("T_out", "T_in")(series)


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
    overlay(*_SECTION, *_TEMPERATURES, *_PROPERTIES, *_FLOW, *POWER, *_LOSSES, *_BALANCE),
    results=("h", "Nu", "Re"),
    settings=_HOW_PACKED | SURFACE,
    presumptions=(
        Presumption("wall", "uniform_flux", ("Q_in", "V", "I", "Q_net"), "the wall has an electric heater"),
        Presumption("surface", "enhanced", ("packing",), "the pipe is packed"),
    ),
    expectations=expectations.IN_A_PIPE,
    transitions={"Re": 2300},
    variants=(_with_a_packing, profiles.along_a_pipe),
    hints=profiles.hints("T_wall") | dict.fromkeys(("Re_p", "Re_bed", "f_bed", "dp_D"), _HOW_TO_PACK),
    title="Flow in a heated pipe or duct",
    apparatus="The fluid flowed steadily through a duct, and exchanged heat with its wall.",
    checks=(
        checks.small_difference("dT"),
        _small_rise,
        checks.boiling("T_wall"),
        checks.imbalance,
        checks.unused_density,
        _uneven_wall,
    ),
    default_checks={"wall": _uneven_wall},
    references={
        "circle": References((*_TURBULENT, "sieder_tate_laminar", "pipe_laminar")),
        "rectangle": References((*_TURBULENT, "rectangle_laminar", "rectangle_laminar_flux")),
        "annulus": References((*_TURBULENT, "annulus_laminar", "annulus_laminar_flux")),
        "other": References(_TURBULENT),
    },
    spreads={"T_wall": _rise_along_the_wall},
    needs_named_fluid=True,
)
