"""Cubic splines on a uniform grid, which need no search and no import of SciPy."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def fit_spline(y: Array) -> Array:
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


def evaluate_spline(coefficients: Array, position: Array, z: Array | float = 0.0) -> Array:
    """The sum of z^j times spline j, at positions counted in grid steps. The caller checks the range.

    z is one number, or has the shape of `position`.
    """
    if np.ndim(z) == 0:
        powers = z ** np.arange(len(coefficients))
        coefficients = np.einsum("j,jki->ki", powers, coefficients)[np.newaxis]
    start = np.clip(np.floor(position), 0, coefficients.shape[2] - 1)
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
