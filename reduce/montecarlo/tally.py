"""The mean, spread and 95 % interval of samples that come in batches and are not kept."""

import numpy as np

from reduce.graph.tree import Array

_TAILS = np.array([0.025, 0.975])


class Tally:
    """Running sums of the samples of some results, measured from their linear values, the `centres`.

    An end of the interval is the mean of that quantile over the batches. With Blom's plotting position
    and batches of thousands, its bias is below a thousandth of the standard deviation.
    """

    def __init__(self, centres: Array) -> None:
        self.centres = centres
        self.drawn = np.zeros(len(centres), dtype=np.int64)
        self.valid = np.zeros(len(centres), dtype=np.int64)
        self._sums = np.zeros((len(centres), 2))
        self._ends = np.zeros((len(centres), 2))
        self._noise = np.zeros((len(centres), 2))

    def add(self, rows: slice | Array, samples: Array) -> None:
        """Add a batch of samples, as rows by trials, with NaN for an invalid trial."""
        with np.errstate(all="ignore"):
            ordered = samples - self.centres[rows, None]
            ordered.sort(axis=1)
            count = np.full((len(ordered), 1), ordered.shape[1])
            if np.isnan(ordered[:, -1]).any():
                invalid = np.isnan(ordered)
                count -= invalid.sum(axis=1, keepdims=True)
                ordered[invalid] = 0.0
            place = _TAILS * (count + 0.25) - 0.625
            reach = np.sqrt(count * _TAILS[0] * _TAILS[1])  # the binomial standard deviation of a rank
            places = np.hstack([place - reach, place, place + reach])
            low, middle, high = np.hsplit(_ranked(ordered, places, count), 3)
            self.drawn[rows] += ordered.shape[1]
            self.valid[rows] += count[:, 0]
            self._sums[rows, 0] += ordered.sum(axis=1)
            self._sums[rows, 1] += np.einsum("ij,ij->i", ordered, ordered)
            self._ends[rows] += count * middle
            self._noise[rows] += (count * (high - low) / 2) ** 2

    def include(self, other: "Tally") -> None:
        """Add the batches of another tally of the same rows."""
        self.drawn += other.drawn
        self.valid += other.valid
        self._sums += other._sums
        self._ends += other._ends
        self._noise += other._noise

    def figures(self) -> tuple[Array, Array, Array, Array]:
        """The mean, the standard deviation, the two ends of the interval, and their standard errors."""
        count = np.where(self.valid > 1, self.valid, np.nan)
        with np.errstate(all="ignore"):
            shift = self._sums[:, 0] / count
            u = np.sqrt(np.maximum(self._sums[:, 1] - count * shift**2, 0) / (count - 1))
            ends = self.centres[:, None] + self._ends / count[:, None]
            return self.centres + shift, u, ends, np.sqrt(self._noise) / count[:, None]


def _ranked(ordered: Array, place: Array, count: Array) -> Array:
    """Interpolate each row's order statistics at fractional ranks, among its first `count` values."""
    last = np.maximum(count - 1, 0)
    place = np.clip(place, 0, last)
    below = place.astype(int)
    rows = np.arange(len(ordered))[:, None]
    a, b = ordered[rows, below], ordered[rows, np.minimum(below + 1, last)]
    return a + (place - below) * (b - a)
