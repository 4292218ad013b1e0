"""Forms that several correlations share: power laws in pieces, and the correction for the wall."""

from collections.abc import Sequence

import numpy as np

from reduce.physics.constants import Array, Values

# Piecewise correlations jump at their joins, and the joins are round numbers that people type. Each is
# moved by this fraction, so that a difference quotient taken at the round number does not span the jump.
MARGIN = 1e-4


def at_or_beyond(x: Values, join: float) -> Array:
    """Where x is at or beyond a join."""
    return np.asarray(x, dtype=float) >= join * (1 - MARGIN)


def passed(x: Values, join: float) -> Array:
    """Where x is beyond a join."""
    return np.asarray(x, dtype=float) > join * (1 + MARGIN)


def piecewise_power_law(x: Values, pieces: Sequence[tuple[float, float, float]]) -> Array:
    """C x^m from rows of (x from, C, m). The first and last rows also serve beyond their ends."""
    x = np.asarray(x, dtype=float)
    start, C, m = np.array(pieces).T
    piece = np.searchsorted(start[1:] * (1 - MARGIN), x, side="right")
    return C[piece] * x ** m[piece]


def wall_corrected(Nu: Values, stream: Values | None, wall: Values | None, exponent: float) -> Values:
    """Nu (stream / wall)^exponent, or Nu itself without the wall's value."""
    if stream is None or wall is None:
        return Nu
    return Nu * (stream / wall) ** exponent
