"""The last digit of a display, as its readings show it."""

from dataclasses import dataclass

import numpy as np

from reduce.graph.tree import Array

MOST_FIGURES = 8  # a number with more was calculated, and not read off a display
_WITNESSES = 3  # readings that lack a digit; fewer may all end in a zero that the file dropped
_MOST_READINGS = 2000


@dataclass(frozen=True)
class LastDigit:
    """The size of one digit, which grows with the reading on a meter that changes its range.

    starts  the least size of a reading in each range, in the meter's unit
    steps   one digit in each range, in that unit
    scale, offset  take that unit to SI
    """

    starts: tuple[float, ...]
    steps: tuple[float, ...]
    scale: float = 1.0
    offset: float = 0.0

    def __call__(self, value: Array) -> Array:
        """Give the size of one digit at a reading, both in SI."""
        shown = np.abs(value - self.offset) / self.scale * (1 + 1e-9)
        ranges = np.maximum(np.searchsorted(self.starts, shown, side="right") - 1, 0)
        return np.asarray(np.array(self.steps)[ranges] * self.scale)


def last_digit(
    readings: Array, scale: float = 1.0, offset: float = 0.0, coarsest: int = 0
) -> LastDigit | None:
    """Find a display's last digit from its readings, in its own unit. None if they were calculated.

    A meter's digit never shrinks as the reading grows, and it shows only so many figures. So a reading has
    the finest digit of any that is at least as large, within the most figures that any reading has.
    `coarsest` is the highest power of ten that a digit may be: a person may round 4312 to 4310.
    """
    sizes = np.unique(np.abs(readings[np.isfinite(readings) & (readings != 0)]))
    sizes = sizes[:: 1 + len(sizes) // _MOST_READINGS]
    written = [f"{size:.11e}".split("e") for size in sizes.tolist()]
    first = np.array([int(exponent) for _, exponent in written])
    figures = np.array([len(mantissa.rstrip("0")) - 1 for mantissa, _ in written])
    if not len(sizes) or figures.max() > MOST_FIGURES:
        return None
    finest = np.minimum.accumulate(np.minimum(first - figures + 1, 0)[::-1])[::-1]
    finest = finest[np.minimum(np.arange(len(sizes)), max(len(sizes) - _WITNESSES, 0))]
    powers, starts = np.unique(
        np.maximum(finest, np.minimum(first - figures.max() + 1, np.clip(first - 1, 0, coarsest))),
        return_index=True,
    )
    # A run's mean may lie a little under the least reading of its range.
    edges = [0.0, *((sizes[start - 1] + sizes[start]) / 2 for start in starts[1:])]
    return LastDigit(tuple(edges), tuple(10.0**powers), scale, offset)
