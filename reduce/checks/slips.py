"""Finds the cell that makes one run disagree with the others, where the run has no repeats to show it.

A cell is suspect if its column keeps to a level, or follows another column, in every run but this one. It is
named only if the expected reading would move a result, bring the run back to a trend of the results, and take
it off none. A run at another setting fails that test, since its results are in line.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import permutations
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from reduce.checks.rows import LEAST_SCATTERS, along_the_curve, least_deviation, measured
from reduce.graph.evaluation import evaluate_graph
from reduce.graph.tree import Array
from reduce.messages import Message
from reduce.runs.channels import Channel
from reduce.runs.reduction import Reduction
from reduce.uncertainty.rounding import shown

FEWEST_RUNS, MOST_RUNS, MOST_COLUMNS = 5, 2000, 40  # larger tables are not typed by hand
_SUSPECT = 0.01  # the chance that a sound column has a suspect cell, which the results must then confirm
_MOST_SUSPECTS, _MOST_SLIPS = 12, 5

Relation = tuple[str, tuple[str, ...]]  # a result, and the quantities that it may follow


class ExpectedMean(NamedTuple):
    """A channel's mean in a run, as the other runs lead one to expect it."""

    channel: Channel
    run: int
    expected: float


Suspect = tuple[ExpectedMean, ...]


def odd_cells(reduction: Reduction, fitted: Sequence[Relation]) -> Iterator[Message]:
    """Yield a message for each slip. `fitted` has the study's fits."""
    channels = measured(reduction)
    if not FEWEST_RUNS <= reduction.count <= MOST_RUNS or len(channels) > MOST_COLUMNS:
        return
    curve = along_the_curve(reduction)
    channels = [one for one in channels if one.quantity.name not in curve and one.absent is None]
    means = np.array([reduction.readings.leaves[one.quantity.name] for one in channels]).reshape(
        -1, reduction.count
    )
    kept = np.isfinite(means).all(axis=0) & reduction.runs.included(np.arange(reduction.count))
    for _ in range(_MOST_SLIPS):
        if kept.sum() < FEWEST_RUNS or not (suspects := _suspects(reduction, channels, means, kept)):
            return
        trends = _Trends(reduction, fitted, kept)
        gain, slip = max(((trends.gain(one), one) for one in suspects), key=lambda pair: pair[0])
        if not gain:
            return
        yield _message(reduction, slip)
        kept[[reading.run for reading in slip]] = False


def _suspects(reduction: Reduction, channels: list[Channel], means: Array, kept: Array) -> list[Suspect]:
    """List the most conspicuous single cells, and the pairs of cells that may have changed places."""
    runs = np.flatnonzero(kept)
    varying = np.flatnonzero(np.ptp(means[:, runs], axis=1) > 0)
    if not varying.size:
        return []
    values = means[np.ix_(varying, runs)]
    logged = (values.min(axis=1) > 0) & np.array([channels[index].result.unit != "K" for index in varying])
    scaled = np.where(logged[:, None], np.log(np.where(logged[:, None], values, 1)), values)
    lines = list(_column_lines(scaled))
    # How far off each cell can be, by the line that bears it out best.
    borne_out = np.min([line.doubt() for line in lines], axis=0)
    departures = [one for line in lines for width in (1, 2) for one in line.departures(width)]
    departures = [one for one in departures if abs(one[3][0]) < 2 * borne_out[one[1], one[2]]]
    found: list[Suspect] = []
    for _, column, at, shifts in sorted(departures, key=lambda one: -one[0]):
        channel, run, read = channels[varying[column]], int(runs[at]), values[column]
        expected = float(np.exp(scaled[column, at] - shifts[0]) if logged[column] else read[at] - shifts[0])
        level = np.where(np.arange(len(kept)) == run, expected, means[varying[column]])
        least = np.broadcast_to(least_deviation(reduction, channel, level)[0], len(kept))[run]
        # Beyond the other runs, or in a gap between them, a line is only a rough guide.
        least = max(least, 0.1 * np.abs(np.delete(read, at) - expected).min())
        if len(shifts) == 2:
            suspect: Suspect = (
                ExpectedMean(channel, run, read[at + 1]),
                ExpectedMean(channel, int(runs[at + 1]), read[at]),
            )
        else:
            suspect = (ExpectedMean(channel, run, expected),)
        if abs(expected - read[at]) > least and not any(_alike(suspect, other, least) for other in found):
            found.append(suspect)
        if len(found) == _MOST_SUSPECTS:
            break
    return [*found, *(pair for one in found if len(one) == 1 for pair in _swaps(one[0], channels, means))]


def _alike(one: Suspect, other: Suspect, tolerance: float) -> bool:
    same_cells = len(one) == len(other) and one[0].channel is other[0].channel and one[0].run == other[0].run
    return same_cells and abs(one[0].expected - other[0].expected) <= tolerance


def _swaps(cell: ExpectedMean, channels: list[Channel], means: Array) -> Iterator[Suspect]:
    """Pair a cell with each other of its run that holds about the number which it should have."""
    numbers = [
        (one, one.quantity.displayed(mean)) for one, mean in zip(channels, means[:, cell.run], strict=True)
    ]
    own, wanted = (
        next(number for one, number in numbers if one is cell.channel),
        cell.channel.quantity.displayed(cell.expected),
    )

    def holding(channel: Channel, number: float) -> ExpectedMean:
        quantity = channel.quantity
        return ExpectedMean(
            channel, cell.run, float(quantity.display_unit.to_si(number, quantity.difference))
        )

    for other, number in numbers:
        if abs(number - wanted) < 0.2 * min(abs(own - wanted), abs(wanted)):
            yield holding(cell.channel, number), holding(other, own)


class _ColumnLines(NamedTuple):
    """Every column regressed on each of some predictors. The arrays go by predictor, column and run.

    free  one less the leverage of each run
    link  the same term of the hat matrix between each run and the next
    """

    residuals: Array
    free: Array
    link: Array
    dof: int

    def doubt(self) -> Array:
        """Give for each cell the least distance from a line of the other runs, plus three of its scatters."""
        total = np.sum(self.residuals**2, axis=2, keepdims=True)
        variance = np.maximum(total - self.residuals**2 / self.free, 0) / (self.dof - 1)
        doubt = np.abs(self.residuals) / self.free + 3 * np.sqrt(variance / self.free)
        return np.asarray(np.where((total > 0) & (self.free > 1e-6), doubt, np.inf).min(axis=0))

    def departures(self, width: int) -> Iterator[tuple[float, int, int, Array]]:
        """Find the columns in which far less scatter is left once `width` neighbouring runs are set aside.

        Yield Student's t of that, the column, the first of those runs, and how far they lie from the line.
        """
        residuals, free, link, dof = self.residuals, self.free, self.link, self.dof - width
        if dof < 2:
            return
        if width == 1:
            shifts = [residuals / free]
            gains = np.where(free > 1e-6, residuals * shifts[0], 0)
        else:
            a, b, first, second = free[..., :-1], free[..., 1:], residuals[..., :-1], residuals[..., 1:]
            shifts = [
                (b * first + link * second) / (a * b - link**2),
                (a * second + link * first) / (a * b - link**2),
            ]
            # Two cells that changed places are off in opposite directions, by about as much.
            swapped = np.abs(shifts[0] + shifts[1]) < 0.3 * np.abs(shifts[0] - shifts[1])
            gains = np.where(swapped, first * shifts[0] + second * shifts[1], 0)
        total, gain, worst = np.sum(residuals**2, axis=2), gains.max(axis=2), gains.argmax(axis=2)
        left = np.maximum(total - gain, 1e-12 * total)
        t = np.sqrt(gain / width * dof / left)
        stands_out = t > max(-stdtrit(dof, _SUSPECT / (2 * free.shape[2])), LEAST_SCATTERS)
        for column in np.flatnonzero(stands_out.any(axis=0)).tolist():
            by = np.flatnonzero(stands_out[:, column])
            for best in by[np.argsort(left[by, column])[:2]].tolist():
                at = int(worst[best, column])
                yield (
                    float(t[best, column]),
                    column,
                    at,
                    np.array([shift[best, column, at] for shift in shifts]),
                )


def _column_lines(columns: Array) -> Iterator[_ColumnLines]:
    """Regress each column on a constant, and on each other column with and without a bend."""
    count = columns.shape[1]
    centred = columns - columns.mean(axis=1, keepdims=True)
    unit = centred / np.linalg.norm(centred, axis=1, keepdims=True)
    bend = unit**2 - 1 / count
    bend -= unit * np.sum(bend * unit, axis=1, keepdims=True)
    bend /= np.linalg.norm(bend, axis=1, keepdims=True) + 1e-9
    for basis in (
        np.zeros((1, 0, count)),
        unit[:, None],
        np.stack([unit, bend], axis=1),
    ):  # predictor, term, run
        if (dof := count - 1 - basis.shape[1]) > 2:
            residuals = centred - (centred @ basis.transpose(0, 2, 1)) @ basis
            if basis.shape[1]:  # a column says nothing of itself
                residuals[np.diag_indices(len(columns))] = 0
            free = 1 - 1 / count - np.sum(basis**2, axis=1)
            link = 1 / count + np.sum(basis[..., :-1] * basis[..., 1:], axis=1)
            yield _ColumnLines(residuals, free[:, None], link[:, None], dof)


@dataclass
class _Trends:
    """How the results of a series follow one another, and its settings, in the `kept` runs."""

    reduction: Reduction
    fitted: Sequence[Relation]
    kept: Array
    _without: dict[tuple[object, ...], list["_Trend"]] = field(default_factory=dict)

    def gain(self, suspect: Suspect) -> float:
        """Tell how much nearer to the trends the expected readings bring their runs; 0 if it is no slip."""
        reduction, runs = self.reduction, sorted({reading.run for reading in suspect})
        leaves = dict(reduction.readings.leaves)
        for channel, run, expected in suspect:
            leaves[channel.quantity.name] = leaves[channel.quantity.name].copy()
            leaves[channel.quantity.name][run] = expected
        mended = evaluate_graph(reduction.graph, leaves)
        others = self.kept & reduction.usable
        others[runs] = False
        results = self._results(suspect)
        if not self._matters(results, mended, runs, others):
            return 0.0
        if (case := (*runs, *results)) not in self._without:
            settings = self._settings()
            trends = (
                _fit_trend(reduction, relation, settings, others) for relation in self._relations(results)
            )
            self._without[case] = [trend for trend in trends if trend]
        found = {name: estimate.value for name, estimate in reduction.estimates.items()}
        gain, confirmed = 0.0, False
        for trend in self._without[case]:
            before, after = trend.distance(found, runs), trend.distance(mended, runs)
            if after > max(LEAST_SCATTERS, 2 * before) and trend.miss(mended, runs) > trend.miss(found, runs):
                return 0.0
            # The expected reading is rough, so after a gross slip it need only come most of the way back.
            near = max(min(before / 3, LEAST_SCATTERS), min(before, 1e3) / 10 if before < np.inf else 0)
            confirmed |= before > LEAST_SCATTERS and after < near
            gain += np.log((min(before, 1e6) + 2) / (after + 2))
        return max(gain, 1e-9) if confirmed else 0.0

    def _results(self, suspect: Suspect) -> list[str]:
        """Name the results to judge by; those of a profile, at the suspect's station and beside it."""
        reduction, station = self.reduction, max(max(cell.channel.station for cell in suspect), 1)
        names = reduction.results[:6]
        for profile in reduction.profile_results[:2]:
            names += reduction.nodes(profile)[max(station - 2, 0) :][:2]
        return [
            name for name in names if np.isfinite(reduction.column(name)[self.kept]).sum() >= FEWEST_RUNS - 1
        ]

    def _matters(
        self, results: list[str], mended: Mapping[str, Array], runs: list[int], others: Array
    ) -> bool:
        """Tell whether some result moves by more than twice its U95, and all then have a value."""
        moved, count = False, self.reduction.count
        for name in results:
            old, new = self.reduction.column(name)[runs], np.broadcast_to(mended[name], count)[runs]
            U95 = np.broadcast_to(self.reduction.estimates[name].U95, count)[runs]
            if np.isnan(new).any():
                return False
            moved |= bool((~(np.abs(new - old) <= 2 * U95 * np.minimum(1, np.abs(new / old)))).any())
        return moved and others.sum() >= FEWEST_RUNS - 1

    def _relations(self, results: list[str]) -> list[Relation]:
        alone: list[Relation] = [(name, ()) for name in results]
        return [*self.fitted, *alone, *((y, (x,)) for y, x in permutations(results, 2))]

    def _settings(self) -> list[str]:
        """Name the inputs that have no error and few values, such as a spacing."""
        reduction, names = self.reduction, []
        for name in reduction.series.inputs:
            if name in reduction.estimates and not reduction.estimates[name].parts:
                names += [name] if 1 < len(np.unique(reduction.column(name))) <= reduction.count / 3 else []
        return names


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

    def terms(self, values: Mapping[str, Array], runs: Array | list[int]) -> tuple[Array, Array]:
        """Give the result in some runs, and the terms of the trend there."""
        table = np.array(
            [
                values[name][runs] if np.ndim(values[name]) else np.full(len(runs), values[name])
                for name in self.names
            ]
        )
        table = np.where(self.logged[:, None], np.log(table), table) - self.centre[:, None]
        return table[0], np.vstack([np.ones(len(runs)), table[1:], table[1 : 1 + self.bent] ** 2])

    def miss(self, values: Mapping[str, Array], runs: list[int]) -> float:
        """Give the greatest residual of the runs, which unlike their distance does not shrink far out."""
        y, terms = self.terms(values, runs)
        return float(np.nan_to_num(np.max(np.abs(y - self.coefficients @ terms)), nan=np.inf))

    def distance(self, values: Mapping[str, Array], runs: list[int]) -> float:
        """Give how many scatters the farthest of the runs lies from the trend."""
        y, terms = self.terms(values, runs)
        reach = np.sqrt(1 + np.sum(terms * (self.covariance @ terms), axis=0))
        distance = float(np.max(np.abs(y - self.coefficients @ terms) / (self.scatter * reach)))
        return distance if distance == distance else np.inf


def _fit_trend(reduction: Reduction, relation: Relation, settings: list[str], others: Array) -> _Trend | None:
    """Fit a relation to the `others`, if they are enough to show its scatter."""
    (name, xs), runs = relation, np.flatnonzero(others)
    names = list(dict.fromkeys([name, *xs, *settings]))
    table = np.array([reduction.column(one)[runs] for one in names])
    bent = len(xs) if len(runs) >= 2 * len(xs) + len(names) + 3 else 0
    if (dof := len(runs) - len(names) - bent) < 2 or not np.isfinite(table).all():
        return None
    logged = table.min(axis=1) > 0
    trend = _Trend(names, logged, np.where(logged[:, None], np.log(table), table).mean(axis=1), bent)
    y, terms = trend.terms({one: reduction.estimates[one].value for one in names}, runs)
    inverse = np.linalg.pinv(terms.T)
    trend.coefficients, trend.covariance = inverse @ y, inverse @ inverse.T
    u = np.broadcast_to(reduction.estimates[name].u, reduction.count)[runs] / (table[0] if logged[0] else 1)
    # No trend is known better than to a tenth of the uncertainty, be it exact by definition.
    trend.scatter = max(np.linalg.norm(y - trend.coefficients @ terms) / dof**0.5, np.mean(u) / 10, 1e-9)
    return trend


def _message(reduction: Reduction, slip: Suspect) -> Message:
    runs, (channel, run, _) = reduction.runs, slip[0]
    block, chosen = int(runs.block_of[run]), sorted({reading.run for reading in slip})
    positions = [at for one, run, _ in slip if runs.block_of[run] == block for at in one.positions(runs, run)]
    rows = sorted({runs.locate(position)[1] for position in positions})
    place = runs.blocks[block].table.at(rows)
    if all(reading.channel is channel for reading in slip):
        place = channel.column_at(block, positions[0]).at(rows if len(rows) > 1 else rows[0])
    found = []
    for one, at, expected in slip:
        value = shown(one.quantity, reduction.readings.leaves[one.quantity.name][at], 6)
        found.append(
            f'"{one.columns[0][0].name}" reads {value} in run {runs.labels[at]}, '
            f"where the other runs lead one to expect about {shown(one.quantity, expected)}"
        )
    text = f"{'; '.join(found)}. That puts the results out of line."
    labels = [runs.labels[one] for one in chosen]
    advice = "Check it against your notes"
    advice += ": the two may have changed places." if len(slip) > 1 else "."
    named = tuple((reduction.name, label) for label in labels)
    return Message("odd_cell", "warning", text, advice, replace(place, series=reduction.name, runs=named))
