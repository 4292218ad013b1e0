"""A fluid from the user's own constants or table."""

from collections.abc import Sequence

import numpy as np

from reduce.physics.constants import Array
from reduce.physics.fluids.fluid import Fluid, within_range

Property = float | Sequence[float] | Array | None


class TabulatedFluid(Fluid):
    """An incompressible fluid whose properties, in SI, are each a constant or a list over T [K].

    Lists are interpolated linearly, viscosity in its logarithm. All properties are NaN outside T,
    and one that is left out is NaN everywhere. A faulty table raises ValueError.

    >>> oil = TabulatedFluid("oil", T=[300, 320], rho=[884, 872], mu=[0.4, 0.1], k=0.145, cp=1950)
    >>> round(oil.rho(310, 101325)), round(oil.mu(310, 101325), 3)
    (878, 0.2)
    """

    gas = False

    def __init__(
        self,
        name: str,
        T: Property = None,
        rho: Property = None,
        mu: Property = None,
        k: Property = None,
        cp: Property = None,
        beta: Property = None,
    ) -> None:
        given = {"rho": rho, "mu": mu, "k": k, "cp": cp, "beta": beta}
        self.name = name
        self.missing = tuple(key for key, values in given.items() if values is None)
        self._columns = {key: _numbers(key, values) for key, values in given.items() if values is not None}
        self._T = np.empty(0) if T is None else _numbers("T", T)
        if T is not None and (self._T.size < 2 or np.unique(self._T).size < self._T.size):
            raise ValueError("T must list two or more temperatures, each once; leave it out for constants")
        order = np.argsort(self._T)
        for key, column in self._columns.items():
            if column.ndim == 0:
                continue
            if T is None:
                raise ValueError(f"{key} is a list, so T must list the temperatures of its values")
            if column.size != order.size:
                raise ValueError(f"T lists {order.size} temperatures, but {key} lists {column.size}")
            self._columns[key] = column[order]
        self._T = self._T[order]
        if T is None:
            self.source, self.valid = "constants given in the study", f"{name} at any temperature"
        else:
            self.source = "a table given in the study"
            self.valid = f"{name} from {self._T[0]:g} K to {self._T[-1]:g} K, the ends of its table"

    def _property(self, name: str, T: Array, p: Array) -> Array:
        values = self._columns[name]
        if values.ndim and name == "mu":
            values = np.exp(np.interp(T, self._T, np.log(values)))
        elif values.ndim:
            values = np.interp(T, self._T, values)
        inside = within_range(T, self._T[0], self._T[-1]) if self._T.size else (T > 0) & np.isfinite(T)
        return np.where(inside & (p > 0), values, np.nan)


def _numbers(key: str, values: Property) -> Array:
    try:
        numbers = np.array(values, dtype=float)
    except (TypeError, ValueError):
        numbers = np.array(np.nan)
    if numbers.ndim > 1 or not np.isfinite(numbers).all():
        raise ValueError(f"{key} must be a number or a list of numbers, with no gaps")
    if key != "beta" and (numbers <= 0).any():
        raise ValueError(f"{key} must be positive, but holds {numbers.min():g} in SI units")
    return numbers
