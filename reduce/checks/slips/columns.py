"""Proposes slips to test: the cells that depart from how their column behaves in the other runs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from reduce.checks.rows import LEAST_SCATTERS, least_deviation
from reduce.checks.slips.slip import Change, Slip, changed, means_of, misreadings, reread
from reduce.graph.tree import Array
from reduce.runs.channels import Channel
from reduce.runs.reduction import Reduction

FEWEST_RUNS = 5
_SUSPECT = 0.01  # the chance that a sound column has a suspect cell, which the results must then confirm
_MOST_SUSPECTS = 12
_FROZEN_RUNS = 3  # that hold one value, in a column that otherwise changes from run to run
_BETTER_ALIGNED = 0.7  # of the scatter about another column, once a column is moved by one run


@dataclass
class Columns:
    """A table of some `runs`, with a column for each of `groups`: a sensor, or the mean of several."""

    reduction: Reduction
    groups: Sequence[Sequence[Channel]]
    runs: Array

    def __post_init__(self) -> None:
        means = [
            np.mean([means_of(self.reduction, c)[self.runs] for c in group], axis=0) for group in self.groups
        ]
        varying = [at for at, column in enumerate(means) if np.ptp(column) > 0]
        self.groups = [self.groups[at] for at in varying]
        self.values = np.array([means[at] for at in varying]).reshape(-1, len(self.runs))
        is_kelvin = np.array([group[0].result.unit == "K" for group in self.groups], dtype=bool)
        self.logged = (self.values.min(axis=1) > 0) & ~is_kelvin
        self.scaled = np.where(self.logged[:, None], np.log(np.abs(self.values)), self.values)

    @cached_property
    def _lines(self) -> list["_ColumnLines"]:
        return list(_column_lines(self.scaled))

    def _unscaled(self, column: int, scaled: Array) -> Array:
        return np.asarray(np.exp(scaled) if self.logged[column] else scaled)

    def _changes(self, column: int, at: Sequence[int], expected: Array) -> tuple[Change, ...]:
        """Make the changes that shift all a column's sensors alike, until their mean is as `expected`."""
        runs, shift = self.runs[list(at)].tolist(), expected - self.values[column, list(at)]
        return tuple(
            changed(self.reduction, channel, runs, means_of(self.reduction, channel)[runs] + shift)
            for channel in self.groups[column]
        )

    def odd_cells(self) -> Iterator[Slip]:
        """Yield the most conspicuous single cells, and the pairs of cells that may have changed places."""
        if not len(self.groups):
            return
        # How far off each cell can be, by the line that bears it out best.
        borne_out = np.min([line.doubt() for line in self._lines], axis=0)
        departures = [each for line in self._lines for width in (1, 2) for each in line.departures(width)]
        tried: list[tuple[int, int, int, float]] = []
        for _, column, at, shifts in sorted(departures, key=lambda departure: -departure[0]):
            read, run = self.values[column], int(self.runs[at])
            expected = float(self._unscaled(column, self.scaled[column, at] - shifts[0]))
            if len(tried) == _MOST_SUSPECTS or abs(shifts[0]) >= 2 * borne_out[column, at]:
                continue
            least, case = self._least_change(column, at, expected), (column, at, len(shifts))
            is_new = not any(other[:3] == case and abs(other[3] - expected) <= least for other in tried)
            if is_new and abs(expected - read[at]) > least:
                tried.append((*case, expected))
                if len(shifts) == 2:
                    changes = self._changes(column, [at, at + 1], read[[at + 1, at]])
                    yield Slip("swap", changes, (run, int(self.runs[at + 1])))
                else:
                    yield Slip("cell", self._changes(column, [at], np.asarray(expected)), (run,))
                    yield from self._swaps(column, at, expected)

    def _least_change(self, column: int, at: int, expected: float) -> float:
        channel, run = self.groups[column][0], int(self.runs[at])
        level = changed(self.reduction, channel, [run], expected).means
        least = np.broadcast_to(least_deviation(self.reduction, channel, level)[0], len(level))[run]
        # Beyond the other runs, or in a gap between them, a line is only a rough guide.
        return float(max(least, 0.1 * np.abs(np.delete(self.values[column], at) - expected).min()))

    def _swaps(self, column: int, at: int, expected: float) -> Iterator[Slip]:
        """Yield the slips in which a cell has changed places with another of its run."""
        quantities = [group[0].quantity for group in self.groups]
        numbers = [
            quantity.displayed(value) for quantity, value in zip(quantities, self.values[:, at], strict=True)
        ]
        wanted = quantities[column].displayed(expected)

        def holding(target: int, number: float) -> tuple[Change, ...]:
            quantity = quantities[target]
            return self._changes(
                target, [at], np.asarray(quantity.display_unit.to_si(number, quantity.difference))
            )

        for other, number in enumerate(numbers):
            if abs(number - wanted) < 0.2 * min(abs(numbers[column] - wanted), abs(wanted)):
                yield Slip(
                    "swap", holding(column, number) + holding(other, numbers[column]), (int(self.runs[at]),)
                )

    def retyped(self, runs: Sequence[int]) -> Iterator[Slip]:
        """Yield for some runs each column in another unit, and each two of one unit in each other's place."""
        at = np.searchsorted(self.runs, runs).tolist()
        for column, (channel, *_) in enumerate(self.groups):
            for meant in misreadings(channel):
                expected = reread(channel, self.values[column, at], meant)
                yield Slip("cell", self._changes(column, at, expected), tuple(runs), meant)
            for other, (partner, *_) in enumerate(self.groups[:column]):
                if partner.quantity.unit == channel.quantity.unit and partner.input != channel.input:
                    changes = self._changes(other, at, self.values[column, at])
                    yield Slip(
                        "swap", changes + self._changes(column, at, self.values[other, at]), tuple(runs)
                    )

    def smoothing(self, slip: Slip) -> float:
        """Give how much less its columns jump from run to run without a slip; 0 if one then spreads out."""
        gain = 0.0
        for channel, means in slip.changes:
            column = next(at for at, group in enumerate(self.groups) if group[0] is channel)
            before, after = self.scaled[column], means[self.runs]
            after = np.log(after) if self.logged[column] else after
            if not np.ptp(after) < 1.3 * np.ptp(before):
                return 0.0
            gain += 1 - np.abs(np.diff(after)).sum() / np.abs(np.diff(before)).sum()
        return max(gain / len(slip.changes), 0.0)

    def frozen_sensors(self) -> Iterator[Slip]:
        """Yield the stretches in which a column stands still, with what the others lead one to expect."""
        runs = self.reduction.runs
        for column, (channel, *more) in enumerate(self.groups):
            if more or channel.rows is not None:
                continue
            read = channel.values[runs.order]
            least, most = (ends.reduceat(read, runs.starts)[self.runs] for ends in (np.minimum, np.maximum))
            before = np.append(np.nan, read[runs.starts + runs.counts - 1][self.runs[:-1]])
            repeats = (least == before) & (most == before)  # every row repeats the last of the run before
            streaks = np.cumsum(~repeats)
            at = np.flatnonzero(repeats & (streaks == np.bincount(streaks).argmax()))
            others = len(self.runs) - len(at)
            if (
                len(at) + 1 >= _FROZEN_RUNS
                and others >= FEWEST_RUNS - 1
                and repeats.sum() - len(at) < others / 3
            ):
                # Far beyond the other runs, a line in logarithms and one in the readings part widely.
                guides = [*self._guides(column, at), *self._guides(column, at, self.values)]
                for line in sorted(guides, key=lambda line: line.scatter)[:4]:
                    changes = self._changes(column, at.tolist(), self._unscaled(column, line.expected))
                    yield Slip("frozen", changes, tuple(self.runs[at].tolist()))

    def late_columns(self) -> Iterator[Slip]:
        """Yield the columns that follow another far better once they are moved up or down by one run."""
        for column, scaled in enumerate(self.scaled if len(self.scaled) > 1 else ()):
            others = np.delete(self.scaled, column, axis=0)
            for lag, kept in ((-1, slice(None, -1)), (1, slice(1, None))):
                if _misfit(np.roll(scaled, lag)[kept], others[:, kept]) < _BETTER_ALIGNED * _misfit(
                    scaled, others
                ):
                    changes = self._changes(column, range(len(scaled)), np.roll(self.values[column], lag))
                    yield Slip("late", changes, tuple(self.runs[kept].tolist()))

    def column_of(self, slip: Slip) -> tuple[int, int]:
        """Find the column and the row of a slip's first cell."""
        column = next(at for at, group in enumerate(self.groups) if group[0] is slip.channels[0])
        return column, int(np.searchsorted(self.runs, slip.runs[0]))

    def keeps_its_order(self, slip: Slip) -> bool:
        """Tell whether a cell lies where the runs before and after it would put it, as in a sweep."""
        column, at = self.column_of(slip)
        scaled, means = self.scaled[column], slip.changes[0].means[slip.runs[0]]
        line = _guide(scaled, np.arange(len(scaled), dtype=float), np.array([at]))
        shift = np.log(means) - scaled[at] if self.logged[column] else means - scaled[at]
        return bool(abs(shift) > abs(line.expected[0] - scaled[at]) + 4 * line.scatter)

    def rivals(self, slip: Slip) -> Iterator[Slip | None]:
        """Yield the rival explanations of an odd cell: that a column which predicts it is wrong instead.

        None stands for the cell's own column, if that keeps to a level.
        """
        (column, at), means = (
            self.column_of(slip),
            np.mean([means[slip.runs[0]] for _, means in slip.changes]),
        )
        read, expected = self.scaled[column, at], np.log(means) if self.logged[column] else means
        for line in self._guides(column, np.array([at])):
            off = read - line.expected[0]
            if abs(off) > max(LEAST_SCATTERS * line.scatter, 3 * abs(expected - line.expected[0])):
                if line.by is None:
                    yield None
                else:
                    moved = self._unscaled(line.by, self.scaled[line.by, at] + off / line.slope)
                    yield Slip("cell", self._changes(line.by, [at], moved), slip.runs)

    def _guides(self, column: int, at: Array, table: Array | None = None) -> Iterator["_Guide"]:
        """Predict some rows of a column from its level, and from each other column, scaled or in `table`."""
        yield _guide(self.scaled[column], np.zeros(len(self.runs)), at)
        for by, predictor in enumerate(self.scaled if table is None else table):
            if by != column and np.ptp(np.delete(predictor, at)) > 0:
                yield _guide(self.scaled[column], predictor, at)._replace(by=by)


class _Guide(NamedTuple):
    """What a straight line through the other rows gives for some rows, and how far it may be off there."""

    expected: Array
    scatter: float
    slope: float
    by: int | None = None


def _guide(y: Array, x: Array, at: Array) -> _Guide:
    known, predictor = np.delete(y, at), np.delete(x, at)
    centred, beyond = predictor - predictor.mean(), x[at] - predictor.mean()
    squares = centred @ centred or np.inf
    slope = centred @ known / squares
    variance = np.sum((known - known.mean() - slope * centred) ** 2) / max(len(known) - 2, 1)
    reach = 1 + 1 / len(known) + np.max(beyond**2) / squares
    return _Guide(known.mean() + slope * beyond, float(np.sqrt(variance * reach)), float(slope))


def _misfit(column: Array, others: Array) -> float:
    """Give the fraction of a column's scatter that is left after a line through its best predictor."""
    correlations = np.nan_to_num(np.corrcoef(column, others)[0, 1:])
    return float(np.sqrt(max(1 - np.max(correlations**2), 0)))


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
        """Give an upper bound on each cell's error: its distance from the best line, plus three scatters."""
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
