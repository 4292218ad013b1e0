"""What is drawn in a batch of trials: every run's results, every fit, and every comparison's ratios."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reduce.fitting.compare import Ratios
from reduce.fitting.fit import FitResult
from reduce.fitting.points import Points
from reduce.graph.tree import Array, evaluate, names
from reduce.messages import Place, listing
from reduce.montecarlo.curved import FittedInputs, is_bent
from reduce.montecarlo.refit import Refitter
from reduce.montecarlo.tally import Tally
from reduce.montecarlo.trials import Draws, Sampler, width
from reduce.montecarlo.verdict import judge
from reduce.result import StudyResult
from reduce.result.monte_carlo import Judged, OfRatios, OfSeries
from reduce.runs.reduction import Reduction
from reduce.uncertainty.linear import Estimate
from reduce.uncertainty.sources import Source

_NUMBERS_AT_ONCE = 3_000_000  # bounds the memory of a piece of a batch
_LINEAR = ("value", "u", "low95", "high95")


class Trials:
    """The base of the trials of runs, fits and ratios. Each group of results has linear figures and a tally.

    `open` marks, in each group, the rows that are still to be drawn.
    """

    stream: int  # of random numbers

    def __init__(self, linear: Sequence[Array]) -> None:
        self.linear = linear
        self.tallies = self._empty()
        self.open = [np.ones(len(table), dtype=bool) for table in linear]

    def _empty(self) -> list[Tally]:
        return [Tally(table[:, 0]) for table in self.linear]

    def draw(self, seed: int, batch: int, size: int, largest: int) -> list[Tally]:
        """The tallies of one batch of `size` trials. No batch is larger than `largest`."""
        tallies = self._empty()
        self._fill(tallies, Draws(np.random.default_rng([seed, self.stream, batch]), size), largest)
        return tallies

    def _fill(self, tallies: list[Tally], draws: Draws, largest: int) -> None:
        raise NotImplementedError

    def _judged(self) -> Iterator[tuple[Array, Judged]]:
        """Test each group's linear figures; yield the rows that have a value, and their verdicts."""
        for tally, table in zip(self.tallies, self.linear, strict=True):
            rows = np.flatnonzero(np.isfinite(tally.centres))
            yield rows, _taken(judge(tally, table), rows)


class RunTrials(Trials):
    """The trials of each series' results, and then of the stations of its profiles."""

    stream = 0

    def __init__(self, result: StudyResult, fitted: FittedInputs) -> None:
        self.fitted, self.series, linear = fitted, list[tuple[Reduction, list[str]]](), []
        for series in result.series.values():
            results = [*series.results, *series.profile_results]
            curved = {
                name: fits for name in results if (fits := fitted.curved_behind(series, series.nodes(name)))
            }
            if curved:
                fits = [fit for some in curved.values() for fit in some]
                fitted.leave_out(listing(curved), fits, Place(series=series.name))
            if len(curved) < len(results):
                nodes = {node: name for name in results for node in series.nodes(name)}
                table = np.stack([_linear(series.estimates[node], series.count) for node in nodes], axis=1)
                table[:, [name in curved for name in nodes.values()]] = np.nan
                self.series.append((series, list(nodes)))
                linear.append(table.reshape(-1, len(_LINEAR)))
        super().__init__(linear)

    def _fill(self, tallies: list[Tally], draws: Draws, largest: int) -> None:
        for (series, nodes), tally, still_open in zip(self.series, tallies, self.open, strict=True):
            runs = np.flatnonzero(still_open.reshape(series.count, -1).any(axis=1))
            # Results that rest on a fit are drawn apart, so that the others keep every error in full.
            fitted = self.fitted.resting_on_fits(series, nodes)
            for wanted in filter(None, ([node for node in nodes if node not in fitted], fitted)):
                for start, stop in _pieces(len(runs), width(series, wanted) * largest):
                    points = Points(((series, runs[start:stop]),))
                    (values,) = Sampler(points, {series.name: wanted}, self.fitted.logarithmic).sample(draws)
                    for index, node in enumerate(nodes):
                        rows = runs[start:stop] * len(nodes) + index
                        if node in values and still_open[rows].any():
                            tally.add(rows, values[node])

    def judged(self) -> list[OfSeries]:
        return [
            OfSeries(series, nodes, rows // len(nodes), rows % len(nodes), figures)
            for (series, nodes), (rows, figures) in zip(self.series, self._judged(), strict=True)
        ]


class FitTrials(Trials):
    """The trials of each fit's free parameters and predictions. One trial serves all the fits."""

    stream = 1

    def __init__(self, result: StudyResult, fitted: FittedInputs) -> None:
        self.refitters = []
        for fit in result.fits.values():
            curved = [
                name
                for series, _ in fit.points.picks
                for name in fitted.curved_behind(series, _drawn(fit, series))
            ]
            if curved or fit.is_curved:
                fitted.leave_out("this fit", curved or [fit.name], Place(fit=fit.name))
            else:
                self.refitters.append(Refitter(fit))
        self.logarithmic = fitted.logarithmic
        super().__init__([_linear_of_fit(refitter.fit) for refitter in self.refitters])

    def _sampler(self, fits: Sequence[FitResult]) -> tuple[Sampler, int]:
        """Make the sampler of some fits' points, and count the numbers that it holds for each trial."""
        picks: dict[str, tuple[Reduction, Array]] = {}
        wanted: dict[str, list[str]] = {}
        for fit in fits:
            for series, runs in fit.points.picks:
                if len(runs):
                    picks[series.name] = series, np.union1d(picks.get(series.name, (series, runs))[1], runs)
                    wanted[series.name] = list(dict.fromkeys([*wanted.get(series.name, ()), *fit.values]))
        numbers = sum(len(runs) * width(series, wanted[series.name]) for series, runs in picks.values())
        return Sampler(Points(tuple(picks.values())), wanted, self.logarithmic, ("systematic",)), numbers

    def _fill(self, tallies: list[Tally], draws: Draws, largest: int) -> None:
        samples = {at: np.empty((len(rows), draws.count)) for at, rows in enumerate(self.open) if rows.any()}
        sampler, numbers = self._sampler(
            [self.refitters[at].fit for at in samples if self.refitters[at].refits]
        )
        for start, stop in _pieces(draws.count, numbers):
            piece = Draws(draws.generator, stop - start)
            picks = zip(sampler.points.picks, sampler.sample(piece), strict=True)
            sampled = {series.name: (runs, values) for (series, runs), values in picks}
            for at, kept in samples.items():
                kept[:, start:stop] = self.refitters[at].trials(sampled, piece)
        for at, kept in samples.items():
            tallies[at].add(slice(None), kept)

    def judged(self) -> tuple[dict[str, tuple[list[str], Judged]], dict[str, Judged]]:
        parameters, predictions = {}, {}
        for refitter, tally, table in zip(self.refitters, self.tallies, self.linear, strict=True):
            name, free, figures = refitter.fit.name, refitter.fit.model.free, judge(tally, table)
            parameters[name] = free, _taken(figures, slice(len(free)))
            predictions[name] = _taken(figures, slice(len(free), None))
        return parameters, predictions


class RatioTrials(Trials):
    stream = 2

    def __init__(self, result: StudyResult, fitted: FittedInputs) -> None:
        self.fitted, self.groups = fitted, list[tuple[str, Ratios, list[str]]]()
        for name, comparison in result.comparisons.items():
            for some in comparison.ratios:
                wanted = [need for need in names(some.formula) if need not in some.parameters]
                curved = fitted.curved_behind(some.reduction, wanted)
                curved += [fit.name for fit in comparison.baselines if is_bent(fit)]
                if curved:
                    fitted.leave_out("this comparison", curved, Place(comparison=name))
                else:
                    self.groups.append((name, some, wanted))
        super().__init__([_linear(some.ratio, len(some.runs)) for _, some, _ in self.groups])

    def _fill(self, tallies: list[Tally], draws: Draws, largest: int) -> None:
        for (_, some, wanted), tally, still_open in zip(self.groups, tallies, self.open, strict=True):
            series, (shared, others) = some.reduction, _beside_the_run(some, wanted)
            unsettled = np.flatnonzero(still_open)
            for start, stop in _pieces(len(unsettled), (width(series, wanted) + len(others)) * largest):
                rows = unsettled[start:stop]
                points = Points(((series, some.runs[rows]),))
                sampler = Sampler(points, {series.name: wanted}, self.fitted.logarithmic, shared=shared)
                (values,) = sampler.sample(draws, {name: other.take(rows) for name, other in others.items()})
                with np.errstate(all="ignore"):
                    ratios = evaluate(some.formula, values) + values[""]
                tally.add(rows, np.where(np.isfinite(ratios), ratios, np.nan))

    def judged(self) -> list[OfRatios]:
        return [
            OfRatios(name, some.reduction, some.runs[rows], figures)
            for (name, some, _), (rows, figures) in zip(self.groups, self._judged(), strict=True)
        ]


def _beside_the_run(ratios: Ratios, wanted: Sequence[str]) -> tuple[frozenset[Source], dict[str, Estimate]]:
    """Split the errors of some ratios into those shared with the baseline, and those to be drawn apart.

    That is the baseline's parameters without those errors, and under "" what is added to the ratio.
    """
    own = {source for name in wanted for source in ratios.reduction.estimates[name].parts}
    shared = frozenset(s for estimate in ratios.parameters.values() for s in estimate.parts if s in own)
    others = {
        name: Estimate(estimate.value, {s: part for s, part in estimate.parts.items() if s not in shared})
        for name, estimate in ratios.parameters.items()
    }
    net = {source: part for source, part in ratios.ratio.parts.items() if source in shared}
    return shared, others | {"": Estimate(np.asarray(0.0), net | dict(ratios.scatter))}


def _drawn(fit: FitResult, reduction: Reduction) -> list[str]:
    return [name for name in fit.values if name in reduction.graph.quantities]


def _pieces(count: int, numbers_each: int) -> list[tuple[int, int]]:
    step = max(1, _NUMBERS_AT_ONCE // max(1, numbers_each))
    return [(start, min(start + step, count)) for start in range(0, count, step)]


def _linear(estimate: Estimate, count: int) -> Array:
    columns = estimate.value, estimate.u, estimate.value - estimate.U95, estimate.value + estimate.U95
    return np.column_stack([np.broadcast_to(column, count) for column in columns])


def _linear_of_fit(fit: FitResult) -> Array:
    fit = fit.alone  # the trials test its first-order intervals, and know of no rival curve
    bands = [fit.band({name: np.asarray(value) for name, value in at.items()}) for at in fit.at]
    rows: list[Mapping[str, Any]] = [*(fit.parameter_table[name] for name in fit.model.free), *bands]
    return np.array([[float(row[key]) for key in _LINEAR] for row in rows])


def _taken(figures: Judged, rows: Array | slice) -> Judged:
    return replace(figures, **{name: column[rows] for name, column in vars(figures).items()})
