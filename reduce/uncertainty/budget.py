"""The error budget of a quantity: what each source contributes in each run."""

from dataclasses import dataclass

import numpy as np

from reduce.graph.tree import Array
from reduce.uncertainty.linear import Estimate
from reduce.uncertainty.sources import REPEATS, Source


@dataclass(frozen=True)
class Budget:
    """Runs by sources. Contributions are signed, in the quantity's SI unit; each run's shares sum to 1.

    A run whose uncertainty is zero or unknown has NaN shares.
    """

    sources: list[Source]
    contributions: Array
    shares: Array


def budget(estimate: Estimate, count: int) -> Budget:
    """The budget over `count` runs, with the components of the repeats joined into one source."""
    columns = {source: part for source, part in estimate.parts.items() if not source.component}
    if repeats := [part for source, part in estimate.parts.items() if source.component]:
        columns[REPEATS] = np.sqrt(sum(part**2 for part in repeats))
    contributions = np.empty((len(columns), count))
    for row, part in zip(contributions, columns.values(), strict=True):
        row[:] = part
    with np.errstate(all="ignore"):
        shares = (contributions / np.where(estimate.u > 0, estimate.u, np.nan)) ** 2
    return Budget(list(columns), contributions.T, shares.T)
