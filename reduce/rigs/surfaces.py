"""A heated body in a free stream, and the same body in a packed bed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reduce.graph.quantities import Quantity, by
from reduce.physics import bed
from reduce.physics.natural import forced_part
from reduce.rigs import checks, expectations, heating, profiles
from reduce.rigs.banks import BANK, BANK_HINTS, as_a_bank
from reduce.rigs.bed import PACKING
from reduce.rigs.expectations import SURFACE
from reduce.rigs.experiment import Concern, Experiment
from reduce.rigs.kinds import overlay, pick, positive
from reduce.rigs.plate import PLATE_REFERENCES
from reduce.rigs.properties import PROPERTIES, at_the_surface
from reduce.rigs.rig import References, Rig
from reduce.rigs.stream import STREAM, TAPS, VELOCITY_IN_A_ROW
from reduce.uncertainty.rounding import percent

# fmt: off
_BED_CONDUCTIVITY = (
    positive("k_s", "W/(m K)", "conductivity of the grains", plausible=(0.01, 2500)),
    positive("k_eff", "W/(m K)", "effective conductivity of the bed",
             by("k_eff", zehner_schlunder=bed.zehner_schlunder, parallel=bed.parallel_conductivity,
                geometric=bed.geometric_conductivity), supplied=True),
)
# fmt: on

# These are on the bed's conductivity, so a report must not print them as it does those of a free stream.
_ON_THE_BED = tuple(
    replace(group, symbol=f"{group.name}_eff", description=f"effective {group.description}")
    for group in pick((*heating.BALANCE, *STREAM), "Nu", "Pe")
)

_BODY = (
    *heating.POWER,
    *heating.BODY,
    *heating.TEMPERATURES,
    *PROPERTIES,
    *at_the_surface("T_s"),
    *heating.BUOYANCY,
)


def _subtracted_convection(series: Experiment) -> Iterator[Concern]:
    """Say how far subtracting natural convection lowers Nu, where the two kinds do not add."""
    if series.methods.get("Q_nc") != "subtract" or not series.has("Ri", "Q_net", "Q_nc"):
        return
    net, natural, Ri = map(series.column, ("Q_net", "Q_nc", "Ri"))
    exponent = 4 if series.methods.get("body") == "cylinder" else 3
    low = 1 - net / forced_part(Nu_total=net + natural, Nu_nc=natural, exponent=exponent)
    if len(runs := series.runs_where(series.usable & (Ri < checks.MOST_BUOYANCY) & (low > 0.01))):
        ends = dict.fromkeys(percent(end) for end in (low[runs].min(), low[runs].max()))
        text = (
            f"Ri is below {checks.MOST_BUOYANCY}, where natural and forced convection do not add. "
            f'Q_nc = "subtract" puts Nu {" to ".join(ends)} below what "blend" gives, '
            "most at low velocity, which also raises the exponent of Re."
        )
        advice = 'Use "blend", unless you are reproducing work that subtracted.'
        yield Concern("subtracted_convection", runs, text, advice, "note", ("Use the blend", "Q_nc", "blend"))


def _buoyancy_in_the_bed(series: Experiment) -> Iterator[Concern]:
    """The grains hold the buoyant flow back, so Darcy's law gives its speed."""
    if series.has(*(names := ("Gr", "permeability", "L_c", "Re"))):
        Gr, permeability, L_c, Re = map(series.column, names)
        name = "the ratio of the buoyant to the forced velocity in the bed"
        yield from checks.strong_buoyancy(series, name, np.abs(Gr) * permeability / L_c**2 / Re)


HEATED_SURFACE = Rig(
    "heated_surface",
    "An electrically heated cylinder, plate or sphere in a stream",
    overlay(
        *_BODY,
        positive("k_ref", "W/(m K)", "reference conductivity", "k", supplied=True),
        *heating.RADIATION,
        *heating.END_LOSS,
        *heating.NATURAL_CONVECTION,
        *heating.BALANCE,
        *STREAM,
        VELOCITY_IN_A_ROW,
        heating.RICHARDSON,
    ),
    results=("h", "Nu", "Re"),
    settings=TAPS | BANK | SURFACE,
    expectations=(expectations.IN_A_STREAM,),
    variants=(as_a_bank, profiles.over_a_body),
    hints=BANK_HINTS | profiles.hints("T_s"),
    title="Heated body in a stream",
    apparatus="An electrically heated body was cooled by a steady stream.",
    checks=(*checks.OF_A_HEATER, checks.mixed_convection, _subtracted_convection, *checks.OF_A_METER),
    references={
        "cylinder": References(("churchill_bernstein", "hilpert", "zukauskas")),
        "sphere": References(("whitaker",), anywhere=("whitaker",)),
        "plate": PLATE_REFERENCES,
    },
)

EMBEDDED_SURFACE = Rig(
    "embedded_surface",
    "An electrically heated body in a packed bed; the velocity is superficial",
    overlay(
        *_BODY,
        Quantity("Q_rad", "W", "radiation loss", 0.0, supplied=True),
        Quantity("Q_nc", "W", "natural-convection loss", 0.0, supplied=True),
        *heating.END_LOSS,
        positive("k_ref", "W/(m K)", "reference conductivity", "k_eff", supplied=True),
        *_BED_CONDUCTIVITY,
        *heating.BALANCE,
        *STREAM,
        VELOCITY_IN_A_ROW,
        *PACKING,
        *_ON_THE_BED,
        heating.RICHARDSON,
    ),
    results=("h", "Nu", "Re", "Pe"),
    settings=TAPS | BANK | SURFACE,
    expectations=(expectations.IN_A_BED,),
    variants=(as_a_bank, profiles.over_a_body),
    hints=BANK_HINTS | profiles.hints("T_s"),
    title="Heated body in a packed bed",
    apparatus="An electrically heated body was buried in a packed bed, through which the fluid flowed.",
    checks=(*checks.OF_A_HEATER, _buoyancy_in_the_bed, *checks.OF_A_METER),
    # Coarse grains stir the flow, which Darcy's law leaves out.
    references={"cylinder": References(("cheng_cylinder",), 0.2, ("cheng_cylinder",))},
)
