"""Correlations that change their constants from one range to the next."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reduce.physics.constants import Values

# Such correlations jump at their joins, and the joins are round numbers that people type. Each is
# moved by this fraction, so that a difference quotient taken at the round number does not span the jump.
MARGIN = 1e-4


def reached(x: Values, join: float) -> NDArray[np.bool_]:
    """Where x is at or beyond a join."""
    return np.asarray(x, dtype=float) >= join * (1 - MARGIN)


def passed(x: Values, join: float) -> NDArray[np.bool_]:
    """Where x is beyond a join."""
    return np.asarray(x, dtype=float) > join * (1 + MARGIN)


def power_law(x: Values, pieces: Sequence[tuple[float, float, float]]) -> NDArray[Any]:
    """C x^m from rows of (x from, C, m). The first and last rows also serve beyond their ends."""
    x = np.asarray(x, dtype=float)
    start, C, m = np.array(pieces).T
    piece = np.searchsorted(start[1:] * (1 - MARGIN), x, side="right")
    return C[piece] * x ** m[piece]
