"""The tolerance classes of thermocouples (IEC 60584-1) and of wire-wound platinum resistors (IEC 60751)."""

import re
from dataclasses import dataclass

import numpy as np

from reduce.physics.constants import ICE_POINT, Array, Values


@dataclass(frozen=True)
class SensorClass:
    """A tolerance of `kelvin` and a `share` of the Celsius temperature, from `coldest` to `hottest` [°C].

    The two parts add for a platinum resistor. For a thermocouple the greater counts.
    """

    name: str
    kelvin: float
    share: float
    coldest: float
    hottest: float

    def __call__(self, T: Values) -> Array:
        """Give the tolerance [K] at the temperature T [K].

        >>> float(SENSOR_CLASSES["K class 2"](873.15).round(3))
        4.5
        """
        part = self.share * np.abs(np.asarray(T) - ICE_POINT)
        return np.asarray(self.kelvin + part if self.name.startswith("Pt") else np.maximum(self.kelvin, part))


_THERMOCOUPLES = {  # by class, from 1
    "K": ((1.5, 0.004, -40, 1000), (2.5, 0.0075, -40, 1200), (2.5, 0.015, -200, 40)),
    "N": ((1.5, 0.004, -40, 1000), (2.5, 0.0075, -40, 1200), (2.5, 0.015, -200, 40)),
    "E": ((1.5, 0.004, -40, 800), (2.5, 0.0075, -40, 900), (2.5, 0.015, -200, 40)),
    "J": ((1.5, 0.004, -40, 750), (2.5, 0.0075, -40, 750)),
    "T": ((0.5, 0.004, -40, 350), (1.0, 0.0075, -40, 350), (1.0, 0.015, -200, 40)),
}
_PLATINUM = {
    "AA": (0.1, 0.0017, -50, 250),
    "A": (0.15, 0.002, -100, 450),
    "B": (0.3, 0.005, -196, 600),
    "C": (0.6, 0.01, -196, 600),
}
_FIGURES = {
    f"{kind} class {grade}": figures
    for kind, grades in _THERMOCOUPLES.items()
    for grade, figures in enumerate(grades, 1)
} | {f"Pt class {grade}": figures for grade, figures in _PLATINUM.items()}
SENSOR_CLASSES = {name: SensorClass(name, *figures) for name, figures in _FIGURES.items()}


def sensor_class(text: str) -> SensorClass | None:
    """Find the class that is written like "K class 2", "type T, class 1" or "Pt100 class A"."""
    named = re.fullmatch(r"(?:TYPE\s*)?([A-Z]|PT)\d*[\s,]*CLASS\s*(\w+)", text.strip().upper())
    return SENSOR_CLASSES.get(f"{named[1].title()} class {named[2]}") if named else None
