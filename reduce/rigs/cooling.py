"""A body that cools or warms in a fluid. A run is a whole curve."""

from collections.abc import Callable, Iterator

from reduce.graph.quantities import Choice, Quantity, Recorded, When, by, wired
from reduce.physics.bounds import FRACTION, NOT_NEGATIVE, Bounds
from reduce.physics.constants import Values
from reduce.physics.radiation import radiation_loss
from reduce.physics.transient import biot_from_eigenvalue, surface_share
from reduce.rigs import checks, expectations, heating
from reduce.rigs.banks import BANK, BANK_HINTS, as_a_bank
from reduce.rigs.expectations import SURFACE
from reduce.rigs.experiment import Concern, Experiment, worst
from reduce.rigs.kinds import difference, length, pick, positive, temperature
from reduce.rigs.properties import PROPERTIES, at_the_surface
from reduce.rigs.rig import References, Rig
from reduce.rigs.stream import METER, STREAM, TAPS, VELOCITY_IN_A_ROW
from reduce.uncertainty.rounding import significant

# What reduce.runs.curves reads in every row, and what it finds.
RECORD = ("time", "T_s", "T_inf", "fit_from", "fit_to", "t_settle")
FOUND = ("tau", "dT_mean", "t_start", "t_first", "t_last", "rms_residual")

MOST_BIOT = 0.1
_FITTED = Recorded(RECORD)
_SHAPES = {"cylinder": "cylinder", "plate": "slab", "sphere": "sphere", "slab": "slab"}


def _by_shape(function: Callable[..., Values], name: str) -> Choice:
    """Wrap a `function` of the first eigenvalue for each shape, under a name such as `biot_sphere`."""

    def of(shape: str) -> Callable[..., Values]:
        def step(z_1: Values) -> Values:
            return function(shape, z_1)

        step.__name__ = f"{name}_{shape}"
        return step

    return Choice("body", {body: of(shape) for body, shape in _SHAPES.items()})


# fmt: off
_SOLID = by("body", cylinder="pi * D**2 * L / 4", plate="L * W * thickness", sphere="pi * D**3 / 6",
            slab="L * W * thickness")
_BODY = (
    length("D", "diameter"),
    length("L", "length", plausible=(1e-4, 20)),
    length("W", "width", plausible=(1e-4, 20)),
    length("thickness", "thickness"),
    positive("A_s", "m2", "exposed area",
             by("body", cylinder="pi * D * L", plate="L * W", sphere="pi * D**2", slab="2 * L * W"),
             supplied=True),
    length("L_c", "characteristic length", by("body", cylinder="D", plate="L", sphere="D", slab="L"),
           plausible=(1e-5, 20), supplied=True),
    positive("rho_s", "kg/m3", "density of the body", plausible=(10, 23000)),
    positive("volume", "m3", "volume of the body's material",
             by("model", lumped=_SOLID, series=_SOLID, two_body="mass / rho_s"), supplied=True),
    positive("mass", "kg", "mass of the body",
             by("model", lumped="rho_s * volume", series="rho_s * volume"), supplied=True),
    positive("cp_s", "J/(kg K)", "specific heat of the body", plausible=(100, 5000)),
    positive("k_s", "W/(m K)", "conductivity of the body", plausible=(0.01, 2500)),
    positive("C_s", "J/K", "heat capacity of the body", "mass * cp_s", supplied=True),
    length("r_0", "depth from the surface to the centre",
           by("body", cylinder="D / 2", plate="thickness", sphere="D / 2", slab="thickness / 2"),
           on_demand=True),
    positive("t_diffusion", "s", "diffusion time", "r_0**2 * C_s / (k_s * volume)",
             on_demand=True),
    positive("mass_inner", "kg", "mass of the vessel's contents"),
    positive("cp_inner", "J/(kg K)", "specific heat of the vessel's contents", plausible=(100, 5000)),
    positive("UA_inner", "W/K", "conductance between the contents and the vessel"),
    positive("C_inner", "J/K", "heat capacity of the vessel's contents", "mass_inner * cp_inner",
             on_demand=True),
)

_CURVE = (
    Quantity("time", "s", "time"),
    temperature("T_s", "recorded temperature"),
    temperature("T_inf", "temperature of the fluid"),
    Quantity("fit_from", "", "share of the greatest temperature excess at which the fit starts", 0.9,
             bounds=FRACTION, supplied=True),
    Quantity("fit_to", "", "share of the first fitted temperature excess at which the fit ends", 0.05,
             bounds=FRACTION, supplied=True),
    Quantity("t_settle", "s", "settling time",
             by("model", lumped=0.0, series="0.25 * t_diffusion",
                two_body="5 * C_s * C_inner / (UA_inner * (C_s + C_inner))"),
             bounds=NOT_NEGATIVE, supplied=True),
    positive("tau", "s", "time constant", _FITTED),
    difference("dT_mean", "effective temperature excess of the fitted curve", _FITTED),
    Quantity("t_start", "s", "start of the transient", _FITTED),
    Quantity("t_first", "s", "time of the first fitted row", _FITTED),
    Quantity("t_last", "s", "time of the last fitted row", _FITTED),
    difference("rms_residual", "root mean square residual of the fit", _FITTED),
)

_BIOT = "h_total * volume / (A_s * k_s)"
_COEFFICIENT = (
    positive("z_1", "", "first eigenvalue", "sqrt(t_diffusion / tau)", on_demand=True),
    Quantity("share_surface", "", "ratio of the temperature excess at the surface to that at the sensor",
             by("model", series=_by_shape(surface_share, "surface_share"),
                two_body="1 - C_inner / (UA_inner * tau)"),
             bounds=Bounds(0.0, why="the curve is faster than UA_inner allows"), on_demand=True,
             fails="the curve is faster than conduction in this body allows"),
    positive("h_total", "W/(m2 K)", "total heat-transfer coefficient",
             by("model", lumped="C_s / (A_s * tau)", series="Bi * k_s / r_0",
                two_body="(C_s + C_inner / share_surface) / (A_s * tau)")),
    positive("Bi", "", "Biot number",
             by("model", lumped=_BIOT, series=_by_shape(biot_from_eigenvalue, "biot"), two_body=_BIOT),
             fails="the curve is faster than conduction in this body allows"),
    difference("dT", "temperature difference between surface and fluid",
               by("model", lumped="dT_mean", series="share_surface * dT_mean",
                  two_body="share_surface * dT_mean")),
    temperature("T_surface", "effective surface temperature", "T_inf + dT"),
    *pick(heating.RADIATION, "emissivity", "T_surr"),
    Quantity("Q_rad", "W", "radiation loss", When("emissivity", wired(radiation_loss, T_s="T_surface"), 0.0),
             supplied=True),
    *pick(heating.END_LOSS, "UA_end"),
    Quantity("Q_end", "W", "loss through the ends and the mount",
             by("Q_end", none=0.0, conductance="UA_end * dT"), supplied=True),
    Quantity("h", "W/(m2 K)", "heat-transfer coefficient", "h_total - (Q_rad + Q_end) / (A_s * dT)",
             bounds=Bounds(0.0, why="the losses alone would cool the body faster than this")),
)

_GROUPS = (
    temperature("T_film", "film temperature", "(T_surface + T_inf) / 2"),
    *pick(heating.TEMPERATURES, "T_ref"),
    *PROPERTIES,
    *at_the_surface("T_surface"),
    Quantity("Nu", "", "Nusselt number", "h * L_c / k"),
    *METER,
    *pick(STREAM, "A_duct"),
    VELOCITY_IN_A_ROW,
    *pick(STREAM, "Re"),
    *heating.BUOYANCY,
)
# fmt: on


def _losses(series: Experiment) -> Iterator[Concern]:
    if series.has("h_total", "A_s", "dT"):
        heat = series.column("h_total") * series.column("A_s") * series.column("dT")
        yield from checks.large_losses(series, "the body's heat", heat)


def _too_thick_to_lump(series: Experiment) -> Iterator[Concern]:
    if series.methods.get("model") != "lumped" or not series.has("Bi"):
        return
    Bi = series.column("Bi")
    if len(runs := series.runs_where(Bi > MOST_BIOT)):
        run = worst(runs, Bi)
        text = (
            f"Bi is above {MOST_BIOT}, and reaches {significant(Bi[run], 3)} in run {series.labels[run]}. "
            "The body is not at one temperature, so the lumped model gives too low an h."
        )
        if "volume" in series.replaced:  # an odd shape, which the series does not describe
            yield Concern("biot", runs, text, "Use a smaller or better conducting body.")
        else:
            advice = 'Use model = "series", or a smaller or better conducting body.'
            edit = ("Use the series solution", "model", "series")
            reason = f"Bi reaches {significant(Bi[run], 2)}, so the body is not at one temperature"
            yield Concern("biot", runs, text, advice, edit=edit, reason_to_edit=reason)


COOLING_CURVE = Rig(
    "cooling_curve",
    "A body that cools or warms in a fluid; a run is a whole curve",
    (*_BODY, *_CURVE, *_COEFFICIENT, *_GROUPS),
    results=("tau", "h", "Bi"),
    settings=TAPS | BANK | SURFACE,
    expectations=(expectations.IN_A_STREAM, expectations.IN_ANY_FLOW),
    variants=(as_a_bank,),
    hints=BANK_HINTS,
    title="Cooling or heating curve",
    apparatus="The temperature of a body was recorded as it approached that of the fluid.",
    checks=(
        _losses,
        checks.small_difference("dT"),
        checks.boiling("T_surface"),  # T_s is the whole record, which may be taken at the centre
        _too_thick_to_lump,
        *checks.OF_A_METER,
    ),
    default_checks={"model": _too_thick_to_lump},
    references={
        "cylinder": References(("churchill_bernstein", "hilpert", "zukauskas", "churchill_chu_cylinder")),
        "sphere": References(("whitaker", "churchill_sphere"), anywhere=("whitaker",)),
    },
)
