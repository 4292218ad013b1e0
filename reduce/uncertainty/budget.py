"""The error budget of a quantity: what each source contributes in each run."""

from dataclasses import dataclass

import numpy as np

from reduce.graph.tree import Array
from reduce.uncertainty.linear import Estimate
from reduce.uncertainty.sources import Source


@dataclass(frozen=True)
class Budget:
    """Runs by sources. Contributions are signed, in the quantity's SI unit; each run's shares sum to 1.

    A run whose uncertainty is zero or unknown has NaN shares.
    """

    sources: list[Source]
    contributions: Array
    shares: Array


def budget(estimate: Estimate, count: int) -> Budget:
    """The budget over `count` runs, with the components of a source joined into one."""
    columns = {source: part for source, part in estimate.parts.items() if not source.component}
    squares: dict[Source, Array] = {}
    for source, part in estimate.parts.items():
        if source.component:
            squares[source.whole] = part**2 + squares.get(source.whole, 0.0)
    columns |= {source: np.sqrt(square) for source, square in squares.items()}
    contributions = np.empty((len(columns), count))
    for row, part in zip(contributions, columns.values(), strict=True):
        row[:] = part
    with np.errstate(all="ignore"):
        shares = contributions / np.where(estimate.u > 0, estimate.u, np.nan)
        shares *= shares
    return Budget(list(columns), contributions.T, shares.T)
