"""What every fluid offers."""

from abc import ABC, abstractmethod

import numpy as np

from reduce.physics.bounds import float_or_array
from reduce.physics.constants import Array, Values
from reduce.physics.publications import Publication


class Fluid(ABC):
    """Properties in one phase at T [K] and p [Pa, absolute]; NaN outside the range or in another phase."""

    name: str
    source: str  # where the numbers come from, for reports
    valid: str  # the range, in words
    gas: bool
    publications: tuple[Publication, ...] = ()
    missing: tuple[str, ...] = ()  # the properties that it has at no state

    def rho(self, T: Values, p: Values) -> Values:
        """Density [kg/m^3]."""
        return self._get("rho", T, p)

    def mu(self, T: Values, p: Values) -> Values:
        """Dynamic viscosity [Pa s]."""
        return self._get("mu", T, p)

    def k(self, T: Values, p: Values) -> Values:
        """Thermal conductivity [W/(m K)]."""
        return self._get("k", T, p)

    def cp(self, T: Values, p: Values) -> Values:
        """Specific heat at constant pressure [J/(kg K)]."""
        return self._get("cp", T, p)

    def beta(self, T: Values, p: Values) -> Values:
        """Volumetric expansion coefficient [1/K]; negative for water below 4 °C."""
        return self._get("beta", T, p)

    def kappa(self, T: Values, p: Values) -> Values:
        """Isentropic exponent [-]; infinite for a liquid."""
        return self._get("kappa", T, p) if self.gas else self.rho(T, p) * np.inf

    def boiling_point(self, p: Values) -> Values:
        """Temperature [K] at which the liquid boils; infinite for a gas, or where none is known."""
        pressure = np.asarray(p, dtype=float)
        with np.errstate(all="ignore"):
            return float_or_array(
                np.where(pressure > 0, np.inf if self.gas else self._boiling(pressure), np.nan)
            )

    def _get(self, name: str, T: Values, p: Values) -> Values:
        if name in self.missing:
            return float_or_array(np.full(np.broadcast(T, p).shape, np.nan))
        with np.errstate(all="ignore"):
            return float_or_array(
                self._property(name, np.asarray(T, dtype=float), np.asarray(p, dtype=float))
            )

    @abstractmethod
    def _property(self, name: str, T: Array, p: Array) -> Array: ...

    def _boiling(self, p: Array) -> Values:
        return np.inf

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"


def within_range(x: Array, low: float, high: float) -> Array:
    """Where x lies in a positive range. An end typed in °C or °F may miss it by rounding, and counts."""
    return (x >= low * (1 - 1e-12)) & (x <= high * (1 + 1e-12))
