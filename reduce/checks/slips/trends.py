"""Judges a slip by the trends that the results keep in the other runs, such as Nu against Re.

A run at another setting is no slip, since its results are in line.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import permutations

import numpy as np

from reduce.checks.rows import LEAST_SCATTERS
from reduce.checks.slips.columns import FEWEST_RUNS
from reduce.checks.slips.slip import Slip, mended
from reduce.graph.tree import Array
from reduce.runs.reduction import Reduction
from reduce.uncertainty.student import f_tail

Relation = tuple[str, tuple[str, ...]]  # a result, and the quantities that it may follow

_BALANCE = "imbalance"  # energy is conserved whatever the heat transfer does
_IN_LINE = 3.5  # scatters from a trend
_OUTRIGHT = 1e4  # a gain that puts a slip which explains several runs before that of any one cell
_GROSS = 0.15  # of ln y: so far from the curve of most runs, a run may hold a number in another unit
_FEWEST_IN_A_REGIME = 3  # runs, to show a trend of their own
_SUBSETS = 100  # of a few runs each; one of them is all but sure to hold no slip
_CHANCE = 1e-4  # that moving a sound column by one run takes so much scatter from a trend


@dataclass(frozen=True)
class TrendGain:
    """How much nearer to the trends some runs come once a slip is mended; `gain` is 0 if it is no slip.

    trends  those to which they come back
    left    how many scatters they then lie from the farthest of those
    """

    gain: float = 0.0
    trends: tuple["_Trend", ...] = ()
    left: float = np.inf

    @property
    def is_in_line(self) -> bool:
        return self.left < _IN_LINE

    @property
    def restores_the_balance(self) -> bool:
        return any(trend.names[0] == _BALANCE for trend in self.trends)


@dataclass
class Trends:
    """How the results of a series follow one another, and its settings, in the `kept` runs."""

    reduction: Reduction
    fitted: Sequence[Relation]
    kept: Array
    _without: dict[tuple[object, ...], list["_Trend"]] = field(default_factory=dict)

    @cached_property
    def _values(self) -> dict[str, Array]:
        return {name: estimate.value for name, estimate in self.reduction.estimates.items()}

    @cached_property
    def _settings(self) -> list[str]:
        """The inputs that have no error and few values, such as a spacing."""
        reduction = self.reduction
        exact = [name for name in reduction.series.inputs if name in reduction.estimates]
        exact = [name for name in exact if not reduction.estimates[name].parts]
        return [name for name in exact if 1 < len(np.unique(reduction.column(name))) <= reduction.count / 3]

    def judge(self, slip: Slip) -> TrendGain:
        """Test a slip: mending it must bring its runs back to some trend, and take them off no other."""
        values, results = mended(self.reduction, slip), self._results(slip)
        if not self._matters([*results, *(x for _, xs in self.fitted for x in xs)], values, slip.runs):
            return TrendGain()
        if slip.kind == "late":
            return self._judge_column(slip, values, results)
        if slip.kind == "frozen" and self._has_new_settings(slip.runs):
            return TrendGain()
        gain, left, confirming = 0.0, 0.0, []
        is_apart = self._is_in_another_regime(values, slip.runs)
        for trend in self._trends(results, slip.runs):
            if is_apart and trend.names[0] != _BALANCE:
                continue
            both = [trend.distances(each, slip.runs) for each in (self._values, values)]
            before, after = (np.median if slip.kind == "frozen" else np.max)(both, axis=1)
            is_further = trend.miss(values, slip.runs) > trend.miss(self._values, slip.runs)
            if after > max(LEAST_SCATTERS, 2 * before) and is_further:
                return TrendGain()
            # The expected reading is rough, so after a gross slip it need only come most of the way back.
            near = max(min(before / 3, LEAST_SCATTERS), min(before, 1e3) / 10 if before < np.inf else 0)
            if before > LEAST_SCATTERS and after < (before / 3 if slip.kind == "frozen" else near):
                confirming.append(trend)
                left = max(left, after)
            gain += np.log((min(before, 1e6) + 2) / (after + 2))
        if not confirming:
            return TrendGain()
        return TrendGain(
            max(gain, 1e-9) + (_OUTRIGHT if slip.kind == "frozen" else 0), tuple(confirming), left
        )

    def far_from_most(self, relation: Relation) -> Array:
        """List the runs that lie grossly off the power law which most keep to, however they mask each other.

        This is least trimmed squares, from curves through a few runs each (Rousseeuw and Leroy, 1987).
        """
        runs, names = (
            np.flatnonzero(self._others([])),
            dict.fromkeys([relation[0], *relation[1], *self._settings]),
        )
        y, *xs = np.log([self.reduction.column(name)[runs] for name in names])
        terms, most = np.column_stack([np.ones(len(runs)), *xs]), max(len(runs) // 2 + 1, len(names) + 2)
        if len(runs) <= most or not np.isfinite([y, *xs]).all():
            return runs[:0]
        subsets = np.random.default_rng(0).integers(len(runs), size=(_SUBSETS, len(names) + 1))
        misses = np.abs(y - (np.linalg.pinv(terms[subsets]) @ y[subsets, None])[..., 0] @ terms.T)
        best = misses[np.argmin(np.sum(np.sort(misses)[:, :most] ** 2, axis=1))]
        return runs[best > max(_GROSS, 2 * np.sort(best)[most - 1])]

    def put_in_line(self, slip: Slip, relation: Relation) -> list[int]:
        """List those of a slip's runs that lie right on the trend of the others without it."""
        trend = _fit_trend(self.reduction, self._values, relation, self._settings, self._others(slip.runs))
        if trend is None:
            return []
        values = mended(self.reduction, slip)
        return [
            run
            for run in slip.runs
            if trend.distances(values, [run])[0] < _IN_LINE
            and trend.miss(values, [run]) < trend.miss(self._values, [run]) / LEAST_SCATTERS
        ]

    def makes_worse(self, slip: Slip, verdict: TrendGain) -> bool:
        """Tell whether mending a slip would take its runs still further from the trends of a `verdict`."""
        values = mended(self.reduction, slip)
        trend = max(verdict.trends, key=lambda trend: trend.distances(self._values, slip.runs).max())
        return trend.miss(values, slip.runs) > 0.9 * trend.miss(self._values, slip.runs)

    def _judge_column(self, slip: Slip, values: Mapping[str, Array], results: list[str]) -> TrendGain:
        """Test a column that is shifted by one run: moving it back must remove most of the scatter.

        In an even sweep the two do alike. There the first run must be odd, and either repeat its neighbour
        or belong at the other end.
        """
        ends = np.flatnonzero(self.kept)[[0, 1, -1]]
        end, beside, other_end = ends if slip.runs[0] == ends[0] else np.flatnonzero(self.kept)[[-1, -2, 0]]
        read = self._values[slip.channels[0].quantity.name]
        gain, inside = 0.0, np.isin(np.arange(self.reduction.count), slip.runs)
        for relation in self._relations(results):
            fit = partial(_fit_trend, self.reduction, relation=relation, settings=self._settings)
            after = fit(values, others=inside)
            before, without_other = (
                fit(self._values, others=self._others([run])) for run in (end, other_end)
            )
            if not (after and before and without_other and after.logged[0] == before.logged[0]):
                continue
            ratio = min(before.scatter, without_other.scatter) / after.scatter
            if ratio < 1 / 4:
                return TrendGain()
            is_odd = before.distances(self._values, [end])[0] > LEAST_SCATTERS
            is_stale = read[end] == read[beside] or after.distances(values, [other_end])[0] < _IN_LINE
            if f_tail(ratio**2, before.dof, after.dof) < _CHANCE or (ratio > 0.7 and is_odd and is_stale):
                # One column late is much like another early, but for the run at its end.
                gain = max(gain, _OUTRIGHT * (2 + 2 * is_odd + (read[end] == read[beside])) + ratio)
        return TrendGain(gain)

    def _others(self, runs: Sequence[int]) -> Array:
        others = self.kept & self.reduction.usable
        others[list(runs)] = False
        return others

    def _trends(self, results: list[str], runs: Sequence[int]) -> list["_Trend"]:
        if (case := (*runs, *results)) not in self._without:
            others = self._others(runs)
            relations = self._relations(results) if others.sum() >= FEWEST_RUNS - 1 else []
            fits = (
                _fit_trend(self.reduction, self._values, each, self._settings, others) for each in relations
            )
            self._without[case] = [trend for trend in fits if trend]
        return self._without[case]

    def _has_new_settings(self, runs: Sequence[int]) -> bool:
        """Tell whether some runs have a setting that no other run has, which may explain a still reading."""
        columns = [*map(self.reduction.column, self._settings), *self.reduction.readings.labels.values()]
        return any(not set(column[list(runs)]) <= set(column[self._others(runs)]) for column in columns)

    def _is_in_another_regime(self, values: Mapping[str, Array], runs: Sequence[int]) -> bool:
        """Tell whether some runs lie across a transition from nearly all others, whose trends end there."""
        for name, critical in self.reduction.series.rig.transitions.items():
            is_above = np.broadcast_to(values.get(name, np.nan), self.reduction.count) > critical
            if np.isin(is_above[self._others(runs)], is_above[list(runs)]).sum() < _FEWEST_IN_A_REGIME:
                return True
        return False

    def _results(self, slip: Slip) -> list[str]:
        """Name the results to judge by; those of a profile, at the slip's station and beside it."""
        reduction, station = self.reduction, max(1, *(channel.station for channel in slip.channels))
        names = list(dict.fromkeys([*reduction.results[:6], *(y for y, _ in self.fitted)]))
        for profile in reduction.profile_results[:2]:
            names += reduction.nodes(profile)[max(station - 2, 0) :][:2]
        return [
            name for name in names if np.isfinite(reduction.column(name)[self.kept]).sum() >= FEWEST_RUNS - 1
        ]

    def _matters(self, results: list[str], values: Mapping[str, Array], runs: Sequence[int]) -> bool:
        """Tell whether some result moves by well over its U95, and all then have a value."""
        moved, count, at = False, self.reduction.count, list(runs)
        for name in results:
            old, new = self.reduction.column(name)[at], np.broadcast_to(values[name], count)[at]
            U95 = np.broadcast_to(self.reduction.estimates[name].U95, count)[at]
            if np.isnan(new).any():
                return False
            moved |= bool((~(np.abs(new - old) <= 1.5 * U95 * np.minimum(1, np.abs(new / old)))).any())
        return moved

    def _relations(self, results: list[str]) -> list[Relation]:
        levels = [*results, *([_BALANCE] if _BALANCE in self._values else [])]
        alone: list[Relation] = [(name, ()) for name in dict.fromkeys(levels)]
        return [*self.fitted, *alone, *((y, (x,)) for y, x in permutations(results, 2))]


@dataclass
class _Trend:
    """The first of `names` as a power law in the others, with a bend in the first `bent` of those."""

    names: list[str]
    logged: Array
    centre: Array
    bent: int
    coefficients: Array = field(init=False)
    covariance: Array = field(init=False)  # of the coefficients, for unit scatter
    scatter: float = field(init=False)
    dof: int = field(init=False)

    def terms(self, values: Mapping[str, Array], runs: Array | Sequence[int]) -> tuple[Array, Array]:
        """Give the result in some runs, and the terms of the trend there."""
        table = np.array(
            [
                values[name][np.asarray(runs)] if np.ndim(values[name]) else np.full(len(runs), values[name])
                for name in self.names
            ]
        )
        table = np.where(self.logged[:, None], np.log(table), table) - self.centre[:, None]
        return table[0], np.vstack([np.ones(len(runs)), table[1:], table[1 : 1 + self.bent] ** 2])

    def miss(self, values: Mapping[str, Array], runs: Sequence[int]) -> float:
        """Give the greatest residual of some runs from the trend, not scaled by its uncertainty there."""
        y, terms = self.terms(values, runs)
        return float(np.nan_to_num(np.max(np.abs(y - self.coefficients @ terms)), nan=np.inf))

    def distances(self, values: Mapping[str, Array], runs: Sequence[int]) -> Array:
        """Give how many scatters each of the runs lies from the trend; infinite if it has no value."""
        y, terms = self.terms(values, runs)
        reach = np.sqrt(1 + np.sum(terms * (self.covariance @ terms), axis=0))
        return np.nan_to_num(
            np.abs(y - self.coefficients @ terms) / (self.scatter * reach), nan=np.inf, posinf=np.inf
        )


def _fit_trend(
    reduction: Reduction, values: Mapping[str, Array], relation: Relation, settings: list[str], others: Array
) -> _Trend | None:
    """Fit a relation to the `values` of the `others`, if they are enough to show its scatter."""
    (name, xs), runs = relation, np.flatnonzero(others)
    names = list(dict.fromkeys([name, *xs, *settings]))
    table = np.array([np.broadcast_to(values[each], reduction.count)[runs] for each in names])
    bent = len(xs) if len(runs) >= 2 * len(xs) + len(names) + 3 else 0
    if (dof := len(runs) - len(names) - bent) < 2 or not np.isfinite(table).all():
        return None
    logged = (table.min(axis=1) > 0) & (np.array(names) != _BALANCE)
    trend = _Trend(names, logged, np.where(logged[:, None], np.log(table), table).mean(axis=1), bent)
    y, terms = trend.terms(values, runs)
    inverse = np.linalg.pinv(terms.T)
    trend.coefficients, trend.covariance = inverse @ y, inverse @ inverse.T
    u = np.broadcast_to(reduction.estimates[name].u, reduction.count)[runs] / (table[0] if logged[0] else 1)
    # No trend is known better than to a tenth of the uncertainty, be it exact by definition.
    trend.scatter = max(np.linalg.norm(y - trend.coefficients @ terms) / dof**0.5, np.nanmedian(u) / 10, 1e-9)
    trend.dof = dof
    return trend
