"""Air and water, from the tables that scripts/make_fluid_tables.py writes.

The tables have a uniform grid, so their cubic splines need no search and no import of SciPy.
"""

from functools import cached_property, lru_cache
from itertools import product
from pathlib import Path

import numpy as np

from reduce.physics.constants import Array, Values
from reduce.physics.fluids.fluid import Fluid, within_range
from reduce.physics.publications import cited

TABLES = Path(__file__).with_name("tables")
BLOCK = 16000  # states at a time, so that the temporaries stay in the processor's cache


def _read(name: str) -> dict[str, Array]:
    text = (TABLES / f"{name}.csv").read_text(encoding="utf-8")
    header, *rows = (line.split(",") for line in text.splitlines() if not line.startswith("#"))
    return dict(zip(header, np.array(rows, dtype=float).T, strict=True))


def _fit_spline(y: Array) -> Array:
    """Coefficients [column, power, interval] of not-a-knot splines through the columns of y."""
    # The second derivatives m solve m[i-1] + 4 m[i] + m[i+1] = bends[i]. Eliminated by hand, because
    # LAPACK's threads can take half a second over so small a system when the processor is busy.
    n = len(y)
    m, factor = np.zeros_like(y), np.zeros(n)
    m[1:-1] = 6 * np.diff(y, 2, axis=0)
    m[[1, -2]] /= 6
    for i in range(2, n - 2):
        factor[i] = 1 / (4 - factor[i - 1])
        m[i] = (m[i] - m[i - 1]) * factor[i]
    for i in range(n - 3, 1, -1):
        m[i] -= factor[i] * m[i + 1]
    m[0], m[-1] = 2 * m[1] - m[2], 2 * m[-2] - m[-3]
    powers = [y[:-1], np.diff(y, axis=0) - (2 * m[:-1] + m[1:]) / 6, m[:-1] / 2, np.diff(m, axis=0) / 6]
    return np.ascontiguousarray(np.transpose(powers, (2, 0, 1)))


def _evaluate_spline(coefficients: Array, position: Array, z: Array | float = 0.0) -> Array:
    """The sum of z^j times spline j, at positions counted in grid steps. The caller checks the range.

    z has the shape of `position`, if there is more than one spline.
    """
    start = np.minimum(np.maximum(np.floor(position), 0), coefficients.shape[2] - 1)
    interval, t = start.astype(np.intp), position - start
    total = _cubic(coefficients[-1], interval, t)
    for spline in coefficients[-2::-1]:
        total *= z
        total += _cubic(spline, interval, t)
    return total


def _cubic(spline: Array, interval: Array, t: Array) -> Array:
    value = spline[3].take(interval, mode="clip")
    for power in (2, 1, 0):
        value *= t
        value += spline[power].take(interval, mode="clip")
    return value


class _Gridded(Fluid):
    """A cubic spline in temperature, and a polynomial through the table's few isobars."""

    lowest_pressure: float

    @cached_property
    def _table(self) -> tuple[Array, Array, dict[str, Array]]:
        columns = _read(self.name)
        T, p = columns.pop("T"), columns.pop("p")
        count = np.count_nonzero(p == p[0])
        temperatures, pressures = T[:count], p[::count]
        to_powers = np.linalg.inv(np.vander(pressures / pressures[-1], increasing=True))
        powers = [to_powers @ (y / self._trend(name, T, p)).reshape(-1, count) for name, y in columns.items()]
        splines = dict(zip(columns, np.split(_fit_spline(np.vstack(powers).T), len(columns)), strict=True))
        return temperatures, pressures, splines

    def _property(self, name: str, T: Array, p: Array) -> Array:
        shape = np.broadcast(T, p).shape
        isobaric = p.size == 1 or (p.size and p.min() == p.max())  # the usual case, and several times faster
        T = (T if T.shape == shape else np.broadcast_to(T, shape)).reshape(-1)
        p = p.flat[0] if isobaric else np.broadcast_to(p, shape).reshape(-1)
        values = np.empty(T.size)
        for start in range(0, T.size, BLOCK):
            block = slice(start, start + BLOCK)
            values[block] = self._interpolate(name, T[block], p if isobaric else p[block])
        # Mostly the extremes are in range, and then so is every state.
        extremes = product((T.min(), T.max()), (p,) if isobaric else (p.min(), p.max())) if T.size else ()
        if not all(self._covers(*state) for state in extremes):
            values[~self._covers(T, p)] = np.nan
        return values.reshape(shape)

    def _interpolate(self, name: str, T: Array, p: Array) -> Array:
        temperatures, pressures, splines = self._table
        position = (T - temperatures[0]) * (1 / (temperatures[1] - temperatures[0]))
        z = p / pressures[-1]
        coefficients = splines[name] if p.ndim else self._isobar(name, float(z))
        return _evaluate_spline(coefficients, position, z) * self._trend(name, T, p)

    @lru_cache(maxsize=64)  # noqa: B019 (the fluids live as long as the program)
    def _isobar(self, name: str, z: float) -> Array:
        """The one spline in temperature at a pressure, which is z times the highest."""
        splines = self._table[2][name]
        return np.asarray(np.einsum("j,jki->ki", z ** np.arange(len(splines)), splines)[np.newaxis])

    def _covers(self, T: Array, p: Array) -> Array:
        temperatures, pressures, _ = self._table
        inside = within_range(T, temperatures[0], temperatures[-1]) & within_range(
            p, self.lowest_pressure, pressures[-1]
        )
        return inside if self.gas else inside & np.less(T, self._boiling(p))

    def _trend(self, name: str, T: Array, p: Array) -> Values:
        """A factor taken out before interpolating."""
        return 1.0


class _Air(_Gridded):
    name = "air"
    source = "a table from CoolProp (Lemmon et al. 2000; Lemmon and Jacobsen 2004)"
    valid = "dry air from 150 K to 1500 K and from 10 kPa to 1 MPa"
    publications = cited("bell2014 lemmon2000 lemmon2004")
    gas = True
    lowest_pressure = 1e4

    def _trend(self, name: str, T: Array, p: Array) -> Values:
        # What is left after the ideal gas is nearly constant.
        return p / T if name == "rho" else 1 / T if name == "beta" else 1.0


class _Water(_Gridded):
    name = "water"
    source = "a table from CoolProp (Wagner and Pruss 2002; Huber et al. 2009, 2012)"
    valid = "liquid water from 0 °C to its boiling point at the pressure, at most 250 °C and 5 MPa"
    publications = cited("bell2014 wagner2002 huber2009 huber2012")
    gas = False
    lowest_pressure = 611.657  # the triple point

    @cached_property
    def _saturation(self) -> tuple[Array, Array]:
        columns = _read("water_boiling")
        return columns["p"], _fit_spline(columns["T"][:, np.newaxis])

    def _boiling(self, p: Array) -> Values:
        pressures, spline = self._saturation
        position = np.log(p / pressures[0]) * ((len(pressures) - 1) / np.log(pressures[-1] / pressures[0]))
        return np.where(
            within_range(p, pressures[0], pressures[-1]), _evaluate_spline(spline, position), np.nan
        )


AIR: Fluid = _Air()
WATER: Fluid = _Water()
