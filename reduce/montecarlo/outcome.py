"""What Monte Carlo found, and whether the linear result agrees with it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from reduce.graph.tree import Array
from reduce.montecarlo.tally import Tally
from reduce.reduction import Reduction

FIGURES = ("mean", "u", "low95", "high95", "agrees", "invalid")
# One significant digit of u allows anything from 0.05 u to 0.5 u. This closes the lax end.
_WIDEST_GAP = 0.1  # of the linear interval's half-width


@dataclass(frozen=True)
class Judged:
    """An array for each of FIGURES, and two more.

    gap    the larger distance between the ends of the two intervals, over the linear half-width
    fails  it does not agree, by more than the finite number of trials explains
    """

    mean: Array
    u: Array
    low95: Array
    high95: Array
    agrees: Array
    invalid: Array
    gap: Array
    fails: Array

    def rows(self) -> Iterator[tuple[Any, ...]]:
        return zip(*(getattr(self, name).tolist() for name in FIGURES), strict=True)


def judge(tally: Tally, trials: int, linear_u: Array, linear_ends: Array) -> Judged:
    """JCGM 101, section 8: both ends must agree to half a unit in the first significant digit of u."""
    mean, u, ends, noise = tally.figures()
    chance = 3 + np.log1p(len(mean)) / 3  # standard errors: among more results, noise reaches further
    with np.errstate(all="ignore"):
        half = (linear_ends[:, 1] - linear_ends[:, 0]) / 2
        digit = 10 ** np.floor(np.log10(linear_u / 0.95))  # 0.96 is 1 to one digit
        tolerance = np.minimum(digit / 2, _WIDEST_GAP * half) + 1e-13 * np.abs(tally.centres)
        gaps = np.abs(ends - linear_ends)
        agrees, fails = gaps.max(axis=1) <= tolerance, ~((gaps - chance * noise).max(axis=1) <= tolerance)
        return Judged(
            mean, u, ends[:, 0], ends[:, 1], agrees, trials - tally.valid, gaps.max(axis=1) / half, fails
        )


@dataclass(frozen=True, slots=True)
class RunFigures:
    series: str
    run: str
    quantity: str
    mean: float
    u: float
    low95: float
    high95: float
    agrees: bool
    invalid: int


@dataclass(frozen=True, slots=True)
class ParameterFigures:
    fit: str
    parameter: str
    mean: float
    u: float
    low95: float
    high95: float
    agrees: bool
    invalid: int


@dataclass(frozen=True)
class OfSeries:
    """A row for each run and result that has a value: `runs` indexes the runs, `quantities` the results."""

    reduction: Reduction
    runs: Array
    quantities: Array
    found: Judged


@dataclass(frozen=True)
class MonteCarlo:
    """Its public part is `trials`, `seed`, `runs` and `parameters`. `fits` has each fit's free parameters."""

    trials: int
    seed: int
    series: list[OfSeries]
    fits: dict[str, tuple[list[str], Judged]]

    @cached_property
    def runs(self) -> list[RunFigures]:
        """As in montecarlo.csv."""
        items = []
        for one in self.series:
            name, labels, results = one.reduction.name, one.reduction.runs.labels, one.reduction.results
            rows = zip(one.runs.tolist(), one.quantities.tolist(), one.found.rows(), strict=True)
            items += [RunFigures(name, labels[run], results[quantity], *row) for run, quantity, row in rows]
        return items

    @cached_property
    def parameters(self) -> list[ParameterFigures]:
        return [
            ParameterFigures(fit, name, *row)
            for fit, (names, found) in self.fits.items()
            for name, row in zip(names, found.rows(), strict=True)
        ]

    def summary(self, fit: str) -> dict[str, Any]:
        """One fit's part, as it stands in fits.json."""
        names, found = self.fits[fit]
        rows = (dict(zip(FIGURES, row, strict=True)) for row in found.rows())
        return {"trials": self.trials, "seed": self.seed, "parameters": dict(zip(names, rows, strict=True))}
