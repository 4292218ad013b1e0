"""What Monte Carlo found, and whether the linear result agrees with it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from reduce.graph.tree import Array
from reduce.runs.reduction import Reduction

FIGURES = ("mean", "u", "low95", "high95", "agrees", "invalid")


@dataclass(frozen=True)
class Judged:
    """The Monte Carlo figures of some results, and how they agree with the linear ones, as arrays.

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
    """The Monte Carlo figures of one series. Each row has an index in `runs`, and one into `names`.

    Those are the series' results, and then the stations of its profiles.
    """

    reduction: Reduction
    names: list[str]
    runs: Array
    quantities: Array
    judged: Judged


@dataclass(frozen=True)
class OfRatios:
    """The Monte Carlo figures of the ratios of one series in the comparison `name`, a row for each run."""

    name: str
    reduction: Reduction
    runs: Array
    judged: Judged


@dataclass(frozen=True)
class MonteCarlo:
    """The Monte Carlo results of a study. `trials`, `seed`, `runs` and `parameters` are public.

    `fits` has the free parameters of each fit that was drawn, and `predictions` the points of its `at`.
    """

    trials: int
    seed: int
    series: list[OfSeries]
    fits: dict[str, tuple[list[str], Judged]]
    predictions: dict[str, Judged]
    comparisons: list[OfRatios]

    @cached_property
    def runs(self) -> list[RunFigures]:
        """The figures of each run and result, as in montecarlo.csv."""
        items = []
        for series in self.series:
            name, labels, results = series.reduction.name, series.reduction.runs.labels, series.names
            rows = zip(series.runs.tolist(), series.quantities.tolist(), series.judged.rows(), strict=True)
            items += [RunFigures(name, labels[run], results[quantity], *row) for run, quantity, row in rows]
        return items

    @cached_property
    def parameters(self) -> list[ParameterFigures]:
        return [
            ParameterFigures(fit, name, *row)
            for fit, (names, summary) in self.fits.items()
            for name, row in zip(names, summary.rows(), strict=True)
        ]

    def record(self, fit: str) -> dict[str, Any] | None:
        """One fit's part, as it stands in fits.json; None if the fit was left out."""
        if fit not in self.fits:
            return None
        names, summary = self.fits[fit]
        parameters, predictions = (
            [dict(zip(FIGURES, row, strict=True)) for row in some.rows()]
            for some in (summary, self.predictions[fit])
        )
        named = dict(zip(names, parameters, strict=True))
        return {"trials": self.trials, "seed": self.seed, "parameters": named, "predictions": predictions}
