"""The scatter of a run's rows, as error terms that keep the inputs' covariance."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from reduce.graph.tree import Array
from reduce.runs.grouping import Runs
from reduce.uncertainty.sources import REPEATS, Term

FEWEST_BATCHES, MOST_BATCHES = 3, 32
_BINS = 512  # a correlation shorter than 1/512 of a window cannot change the number of batches
_BIAS = 0.05  # of the variance: less would cost more in degrees of freedom than it gains


def repeat_terms(runs: Runs, deviations: Mapping[str, Array]) -> tuple[dict[str, list[Term]], Array]:
    """Terms whose effects on any result add up to c'Sc / n, and each run's n.

    `deviations` are rows less their run's mean. With deviations D = QR, the rows of R / sqrt(n (n - 1))
    are independent components of that covariance. Unlike a Cholesky factor of S, they exist when there
    are fewer rows than inputs. In a log, the means of batches of rows take the place of the rows.
    """
    counts, width = runs.counts.copy(), len(deviations)
    components = np.zeros((min(width, int(counts.max())), width, len(runs)))
    if runs.logged:
        for run in np.flatnonzero(counts > 1).tolist() if deviations else ():
            rows = slice(runs.starts[run], runs.starts[run] + counts[run])
            batches = _batch_means([values[rows] for values in deviations.values()])
            factor, counts[run] = np.linalg.qr(batches, mode="r"), len(batches)
            components[: len(factor), :, run] = factor / np.sqrt(len(batches) - 1.0)
    else:
        for count in np.unique(counts[counts > 1]).tolist() if deviations else ():
            which = np.flatnonzero(counts == count)
            positions = runs.order[runs.starts[which, None] + np.arange(count)]
            stacked = np.nan_to_num(np.stack([values[positions] for values in deviations.values()], axis=-1))
            factor = np.linalg.qr(stacked, mode="r") / np.sqrt(count * (count - 1.0))
            components[: factor.shape[1], :, which] = factor.transpose(1, 2, 0)
    terms = {
        name: [
            Term(replace(REPEATS, component=j + 1), row[index])
            for j, row in enumerate(components[: index + 1])
        ]
        for index, name in enumerate(deviations)
    }
    return terms, counts


def _batch_means(columns: Sequence[Array]) -> Array:
    """The means of batches that are long enough to be independent, each times the root of its share."""
    bins = _weighted_means(columns, _BINS)
    length = max(1.0, _memory(bins) / _BIAS)
    return _weighted_means(columns, int(np.clip(len(bins) / length, FEWEST_BATCHES, MOST_BATCHES)))


def _weighted_means(columns: Sequence[Array], count: int) -> Array:
    rows = len(columns[0])
    edges = np.linspace(0, rows, min(count, rows) + 1).astype(int)
    sums = np.stack([np.add.reduceat(column, edges[:-1]) for column in columns], axis=-1)
    return np.nan_to_num(sums / np.sqrt(np.diff(edges) * float(rows))[:, None])


def _memory(series: Array) -> float:
    """sum |k| rho_k / sum rho_k, in rows, for the slowest column: the sums end where rho first reaches 0.

    Batches of m rows understate the variance of the mean by this over m.
    """
    count = len(series)
    with np.errstate(all="ignore"):
        covariance = np.fft.irfft(np.abs(np.fft.rfft(series, 2 * count, axis=0)) ** 2, axis=0)[:count]
        rho = covariance[1:] / covariance[0]
    rho = np.where(np.logical_and.accumulate(rho > 0, axis=0), rho, 0.0)
    return float(np.max(2 * np.arange(1, count) @ rho / (1 + 2 * rho.sum(axis=0))))
