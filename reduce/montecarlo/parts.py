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
    """Groups of results. Each has a table in `linear`, with the columns _LINEAR, and a tally."""

    stream: int  # of random numbers

    def __init__(self, linear: Sequence[Array]) -> None:
        self.linear = linear
        self.tallies = self._empty()

    def _empty(self) -> list[Tally]:
        return [Tally(table[:, 0]) for table in self.linear]

    def draw(self, seed: int, batch: int, size: int, largest: int) -> list[Tally]:
        """The tallies of one batch of `size` trials. No batch is larger than `largest`."""
        tallies = self._empty()
        self._fill(tallies, Draws(np.random.default_rng([seed, self.stream, batch]), size), largest)
        return tallies

    def _fill(self, tallies: list[Tally], draws: Draws, largest: int) -> None:
        raise NotImplementedError

    def _judged(self, trials: int) -> Iterator[tuple[Array, Judged]]:
        """For each group, the rows that have a value, and their figures."""
        for tally, table in zip(self.tallies, self.linear, strict=True):
            rows = np.flatnonzero(np.isfinite(tally.centres))
            yield rows, _taken(judge(tally, trials, table), rows)


class RunTrials(Trials):
    """Each series' results, and then the stations of those that are profiles."""

    stream = 0

    def __init__(self, result: StudyResult, fitted: FittedInputs) -> None:
        self.fitted, self.series, linear = fitted, list[tuple[Reduction, list[str]]](), []
        for one in result.series.values():
            results = [*one.results, *one.profile_results]
            curved = {name: fits for name in results if (fits := fitted.curved_behind(one, one.nodes(name)))}
            if curved:
                fits = [fit for some in curved.values() for fit in some]
                fitted.leave_out(listing(curved), fits, Place(series=one.name))
            if len(curved) < len(results):
                nodes = {node: name for name in results for node in one.nodes(name)}
                table = np.stack([_linear(one.estimates[node], one.count) for node in nodes], axis=1)
                table[:, [name in curved for name in nodes.values()]] = np.nan
                self.series.append((one, list(nodes)))
                linear.append(table.reshape(-1, len(_LINEAR)))
        super().__init__(linear)

    def _fill(self, tallies: list[Tally], draws: Draws, largest: int) -> None:
        for (one, nodes), tally in zip(self.series, tallies, strict=True):
            # Results that rest on a fit are drawn apart, so that the others keep every error in full.
            fitted = self.fitted.resting_on_fits(one, nodes)
            for some in filter(None, ([node for node in nodes if node not in fitted], fitted)):
                for start, stop in _pieces(one.count, width(one, some) * largest):
                    points = Points(((one, np.arange(start, stop)),))
                    (values,) = Sampler(points, {one.name: some}, self.fitted.logarithmic).sample(draws)
                    for index, node in enumerate(nodes):
                        if node in values:
                            tally.add(
                                slice(start * len(nodes) + index, stop * len(nodes), len(nodes)), values[node]
                            )

    def judged(self, trials: int) -> list[OfSeries]:
        return [
            OfSeries(one, nodes, rows // len(nodes), rows % len(nodes), found)
            for (one, nodes), (rows, found) in zip(self.series, self._judged(trials), strict=True)
        ]


class FitTrials(Trials):
    """The free parameters of each fit, and then its predictions. One trial serves all the fits."""

    stream = 1

    def __init__(self, result: StudyResult, fitted: FittedInputs) -> None:
        self.refitters = []
        for fit in result.fits.values():
            curved = [
                name for one, _ in fit.points.picks for name in fitted.curved_behind(one, _drawn(fit, one))
            ]
            if curved or fit.is_curved:
                fitted.leave_out("this fit", curved or [fit.name], Place(fit=fit.name))
            else:
                self.refitters.append(Refitter(fit))
        picks: dict[str, tuple[Reduction, Array]] = {}
        wanted: dict[str, list[str]] = {}
        for fit in (refitter.fit for refitter in self.refitters if refitter.refits):
            for one, runs in fit.points.picks:
                if len(runs):
                    picks[one.name] = one, np.union1d(picks.get(one.name, (one, runs))[1], runs)
                    wanted[one.name] = list(dict.fromkeys([*wanted.get(one.name, ()), *fit.values]))
        self.sampler = Sampler(Points(tuple(picks.values())), wanted, fitted.logarithmic, ("systematic",))
        self.numbers = sum(len(runs) * width(one, wanted[one.name]) for one, runs in picks.values())
        super().__init__([_linear_of_fit(refitter.fit) for refitter in self.refitters])

    def _fill(self, tallies: list[Tally], draws: Draws, largest: int) -> None:
        samples = [np.empty((len(table), draws.count)) for table in self.linear]
        for start, stop in _pieces(draws.count, self.numbers):
            some = Draws(draws.generator, stop - start)
            picks = zip(self.sampler.points.picks, self.sampler.sample(some), strict=True)
            sampled = {one.name: (runs, values) for (one, runs), values in picks}
            for kept, refitter in zip(samples, self.refitters, strict=True):
                kept[:, start:stop] = refitter.trials(sampled, some)
        for tally, kept in zip(tallies, samples, strict=True):
            tally.add(slice(None), kept)

    def judged(self, trials: int) -> tuple[dict[str, tuple[list[str], Judged]], dict[str, Judged]]:
        parameters, predictions = {}, {}
        for refitter, tally, table in zip(self.refitters, self.tallies, self.linear, strict=True):
            name, free, found = refitter.fit.name, refitter.fit.model.free, judge(tally, trials, table)
            parameters[name] = free, _taken(found, slice(len(free)))
            predictions[name] = _taken(found, slice(len(free), None))
        return parameters, predictions


class RatioTrials(Trials):
    stream = 2

    def __init__(self, result: StudyResult, fitted: FittedInputs) -> None:
        self.fitted, self.groups = fitted, list[tuple[str, Ratios, list[str]]]()
        for name, comparison in result.comparisons.items():
            for some in comparison.ratios:
                wanted = [one for one in names(some.formula) if one not in some.parameters]
                curved = fitted.curved_behind(some.reduction, wanted)
                curved += [fit.name for fit in comparison.baselines if is_bent(fit)]
                if curved:
                    fitted.leave_out("this comparison", curved, Place(comparison=name))
                else:
                    self.groups.append((name, some, wanted))
        super().__init__([_linear(some.ratio, len(some.runs)) for _, some, _ in self.groups])

    def _fill(self, tallies: list[Tally], draws: Draws, largest: int) -> None:
        for (_, some, wanted), tally in zip(self.groups, tallies, strict=True):
            one, (shared, others) = some.reduction, _beside_the_run(some, wanted)
            for start, stop in _pieces(len(some.runs), (width(one, wanted) + len(others)) * largest):
                rows = np.arange(start, stop)
                points = Points(((one, some.runs[rows]),))
                sampler = Sampler(points, {one.name: wanted}, self.fitted.logarithmic, shared=shared)
                (values,) = sampler.sample(draws, {name: other.take(rows) for name, other in others.items()})
                with np.errstate(all="ignore"):
                    ratios = evaluate(some.formula, values) + values[""]
                tally.add(slice(start, stop), np.where(np.isfinite(ratios), ratios, np.nan))

    def judged(self, trials: int) -> list[OfRatios]:
        return [
            OfRatios(name, some.reduction, some.runs[rows], found)
            for (name, some, _), (rows, found) in zip(self.groups, self._judged(trials), strict=True)
        ]


def _beside_the_run(ratios: Ratios, wanted: Sequence[str]) -> tuple[frozenset[Source], dict[str, Estimate]]:
    """The errors that the runs share with their baseline, and what is drawn besides the runs' quantities.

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


def _taken(found: Judged, rows: Array | slice) -> Judged:
    return replace(found, **{name: column[rows] for name, column in vars(found).items()})
