"""A heated flat plate in a parallel stream: its mean, and one station along it."""

import numpy as np

from reduce.graph.quantities import Quantity, by
from reduce.physics.bounds import NOT_NEGATIVE
from reduce.physics.constants import Values
from reduce.rigs import checks, expectations, heating, profiles
from reduce.rigs.expectations import SURFACE
from reduce.rigs.experiment import Experiment
from reduce.rigs.kinds import length, overlay, pick, positive, temperature
from reduce.rigs.properties import PROPERTIES
from reduce.rigs.rig import References, Rig
from reduce.rigs.stream import METER, STREAM, TAPS

# A blunt edge or a trip wire makes a plate's layer turbulent at any Re.
_MEAN, _LOCAL = ("plate_laminar", "plate_turbulent"), ("plate_laminar_local", "plate_turbulent_local")
PLATE_REFERENCES = References((*_MEAN, "plate_mixed"), anywhere=_MEAN)


def _rise_along_the_plate(series: Experiment) -> Values:
    """Give how far a plate's sensors may rightly differ [K]: its whole excess, zero at the leading edge."""
    return np.abs(series.column("dT")) if series.has("dT") else np.inf


# fmt: off
_PLATE = (
    *heating.POWER,
    length("L", "distance from the leading edge to the end of the heater", plausible=(1e-3, 20)),
    length("xi", "length of the unheated start", 0.0, bounds=NOT_NEGATIVE, plausible=(0, 20),
           supplied=True),
    *pick(heating.BODY, "W"),
    positive("A_s", "m2", "heated area", by("faces", one="(L - xi) * W", two="2 * (L - xi) * W"),
             supplied=True),
    *heating.TEMPERATURES,
    *PROPERTIES,
    *heating.RADIATION,
    *heating.END_LOSS,
    Quantity("Q_net", "W", "convective heat rate", "Q_in - Q_rad - Q_end", bounds=heating.NET_IS_POSITIVE),
    *METER,
    *pick(STREAM, "A_duct", "velocity"),
)

FLAT_PLATE = Rig(
    "flat_plate",
    "An electrically heated plate in a parallel stream: the mean over its heated part",
    (
        *_PLATE,
        length("L_c", "characteristic length", "L", plausible=(1e-3, 20), supplied=True),
        *pick(heating.BALANCE, "h"),
        Quantity("Nu", "", "Nusselt number", "h * L_c / k"),
        *pick(STREAM, "Re"),
        *heating.BUOYANCY,
        heating.RICHARDSON,
    ),
    results=("h", "Nu", "Re"),
    settings=TAPS | SURFACE,
    expectations=(expectations.IN_A_STREAM,),
    transitions={"Re": 5e5},
    variants=(profiles.along_a_plate,),
    hints=profiles.hints("T_s"),
    title="Flat plate in a stream",
    apparatus="An electrically heated flat plate was cooled by a steady parallel stream.",
    checks=(*checks.OF_A_HEATER, checks.mixed_convection, *checks.OF_A_METER),
    references={"": PLATE_REFERENCES},
    spreads={"T_s": _rise_along_the_plate},
)

FLAT_PLATE_LOCAL = Rig(
    "flat_plate_local",
    "The same plate under uniform flux, at one thermocouple",
    overlay(
        *_PLATE,
        temperature("T_s", "local surface temperature", heating.TEMPERATURES[0].how, supplied=True),
        Quantity("Q_net", "W", "convective heat rate at the local temperature", "Q_in - Q_rad - Q_end",
                 bounds=heating.NET_IS_POSITIVE),
        length("x", "distance from the leading edge", plausible=(1e-4, 20)),
        profiles.heated_share("x"),
        Quantity("h_x", "W/(m2 K)", "local heat-transfer coefficient", "Q_net / (A_s * dT)"),
        Quantity("Nu_x", "", "local Nusselt number", "h_x * x / k"),
        Quantity("Re_x", "", "local Reynolds number", "velocity * x / nu"),
    ),
    results=("h_x", "Nu_x", "Re_x"),
    settings=TAPS | SURFACE,
    expectations=(expectations.AT_A_STATION,),
    transitions={"Re_x": 5e5},
    title="Flat plate, at one thermocouple",
    apparatus="A flat plate under a uniform heat flux was cooled by a steady parallel stream.",
    checks=(*checks.OF_A_HEATER, *checks.OF_A_METER),
    references={"": References(_LOCAL, anywhere=_LOCAL)},
)
