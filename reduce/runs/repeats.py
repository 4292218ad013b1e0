"""The scatter of a run's repeated rows, as error terms that keep the inputs' covariance."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from reduce.graph.tree import Array
from reduce.runs.grouping import Runs
from reduce.uncertainty.sources import REPEATS, Term


def repeat_terms(runs: Runs, deviations: Mapping[str, Array]) -> dict[str, list[Term]]:
    """Terms whose effects on any result add up to c'Sc / n. `deviations` are rows less their run's mean.

    With deviations D = QR, the rows of R / sqrt(n (n - 1)) are independent components of that
    covariance. Unlike a Cholesky factor of S, they exist when there are fewer rows than inputs.
    """
    if not deviations:
        return {}
    width = len(deviations)
    components = np.zeros((min(width, int(runs.counts.max())), width, len(runs)))
    for count in np.unique(runs.counts[runs.counts > 1]).tolist():
        which = np.flatnonzero(runs.counts == count)
        positions = runs.order[runs.starts[which, None] + np.arange(count)]
        stacked = np.nan_to_num(np.stack([values[positions] for values in deviations.values()], axis=-1))
        factor = np.linalg.qr(stacked, mode="r") / np.sqrt(count * (count - 1.0))
        components[: factor.shape[1], :, which] = factor.transpose(1, 2, 0)
    return {
        name: [
            Term(replace(REPEATS, component=j + 1), row[index])
            for j, row in enumerate(components[: index + 1])
        ]
        for index, name in enumerate(deviations)
    }
