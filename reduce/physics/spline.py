"""Cubic splines on a uniform grid, which need no search and no import of SciPy."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
BLOCK = 16384  # points at a time, so that the temporaries stay in the processor's cache


def fit_spline(y: Array) -> Array:
    """Coefficients [column, power, interval] of not-a-knot splines through the columns of y."""
    n = len(y)
    matrix = 4 * np.eye(n) + np.eye(n, k=1) + np.eye(n, k=-1)
    matrix[0, :3] = matrix[-1, -3:] = (1, -2, 1)
    bends = np.zeros_like(y)
    bends[1:-1] = 6 * np.diff(y, 2, axis=0)
    m = np.linalg.solve(matrix, bends)
    powers = [y[:-1], np.diff(y, axis=0) - (2 * m[:-1] + m[1:]) / 6, m[:-1] / 2, np.diff(m, axis=0) / 6]
    return np.ascontiguousarray(np.transpose(powers, (2, 0, 1)))


def evaluate_spline(coefficients: Array, position: Array, z: Array | float = 0.0) -> Array:
    """The sum of z^j times spline j, at positions counted in grid steps. The caller checks the range."""
    if np.ndim(z) == 0:
        coefficients = np.polynomial.polynomial.polyval(float(z), coefficients)[np.newaxis]
    else:
        position, z = np.broadcast_arrays(position, z)
    flat, z = np.ravel(position), np.ravel(z)
    values = np.empty(flat.shape)
    for start in range(0, flat.size, BLOCK):
        block = slice(start, start + BLOCK)
        interval = np.clip(flat[block].astype(np.intp), 0, coefficients.shape[2] - 1)
        t = flat[block] - interval
        total = _cubic(coefficients[-1], interval, t)
        for spline in coefficients[-2::-1]:
            total *= z[block]
            total += _cubic(spline, interval, t)
        values[block] = total
    return values.reshape(np.shape(position))


def _cubic(spline: Array, interval: Array, t: Array) -> Array:
    value = spline[3].take(interval, mode="clip")
    for power in (2, 1, 0):
        value *= t
        value += spline[power].take(interval, mode="clip")
    return value
