"""The runs that a fit or a comparison takes, gathered from its series."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from reduce.graph.conditions import select
from reduce.graph.tree import Array, names
from reduce.runs.reduction import Reduction
from reduce.study.keys import Key
from reduce.study.study import condition_at

Group = tuple[object, ...]
RUN = ("series", "run")  # the names that tell one run from another
NO_RUN_MEETS = ("No run meets this condition.", "Its numbers are in SI: kelvin, metres.")


@dataclass(frozen=True)
class Points:
    """Some runs of some series: `picks` pairs each series with the indices of its runs.

    Points of a profile are stations: each pick is then a series at one station.
    """

    picks: tuple[tuple[Reduction, Array], ...]
    _groups: dict[tuple[str, ...], tuple[list[Group], Array]] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    def __len__(self) -> int:
        return sum(len(runs) for _, runs in self.picks)

    def spans(self) -> Iterator[tuple[Reduction, Array, slice]]:
        """Yield each series, its runs, and where they lie among the points."""
        start = 0
        for reduction, runs in self.picks:
            yield reduction, runs, slice(start, start := start + len(runs))

    def column(self, name: str) -> Array:
        return np.concatenate([reduction.column(name)[runs] for reduction, runs in self.picks])

    def columns(self, wanted: Sequence[str]) -> dict[str, Array]:
        return {name: self.column(name) for name in wanted}

    def take(self, mask: Array) -> "Points":
        if mask.all():
            return self
        picks = [(reduction, runs[mask[span]]) for reduction, runs, span in self.spans()]
        return Points(
            tuple([(series, runs) for series, runs in picks if len(runs) or not series.station] or picks[:1])
        )

    @cached_property
    def run_count(self) -> int:
        """The number of runs, which is less than that of the points if a run gives several stations."""
        by_series: dict[str, list[Array]] = {}
        for reduction, runs in self.picks:
            by_series.setdefault(reduction.name, []).append(runs)
        return sum(int(np.count_nonzero(np.bincount(np.concatenate(runs)))) for runs in by_series.values())

    @property
    def over_stations(self) -> bool:
        return self.run_count < len(self)

    def is_profile(self, name: str) -> bool:
        return any(name in reduction.profiles for reduction, _ in self.picks)

    def labels(self) -> tuple[tuple[str, str], ...]:
        """Name the runs as `Place.runs` does."""
        return tuple({(reduction.name, reduction.runs.labels[run]): None for reduction, run in self.runs()})

    def runs(self) -> list[tuple[Reduction, int]]:
        return [(reduction, run) for reduction, runs in self.picks for run in runs.tolist()]

    @property
    def repeat_dof(self) -> Array:
        """The degrees of freedom of the scatter of each point's rows; infinite for a single row."""
        return np.concatenate(
            [np.broadcast_to(series.readings.repeat_dof, series.count)[runs] for series, runs in self.picks]
        )

    def groups(self, by: Sequence[str]) -> tuple[list[Group], Array]:
        """Give the distinct values of `by` in order of appearance, and each point's place among them.

        Numbers that agree to 10 digits are one value. A series that lacks a name has None for it.
        """
        if not by:
            return [()], np.zeros(len(self), dtype=int)
        if tuple(by) not in self._groups:
            self._groups[tuple(by)] = self._of_one(by[0]) if len(by) == 1 else self._of_several(by)
        return self._groups[tuple(by)]

    def _of_one(self, name: str) -> tuple[list[Group], Array]:
        numbers: dict[object, int] = {}
        index = [numbers.setdefault(key, len(numbers)) for pick in self.picks for key in _keys(name, *pick)]
        return [(key,) for key in numbers], np.array(index, dtype=int)

    def _of_several(self, by: Sequence[str]) -> tuple[list[Group], Array]:
        (firsts, first), (lasts, last) = self.groups(by[:-1]), self.groups(by[-1:])
        _, seen_at, index = np.unique(first * len(lasts) + last, return_index=True, return_inverse=True)
        order = np.argsort(seen_at)
        pairs = zip(first[seen_at[order]].tolist(), last[seen_at[order]].tolist(), strict=True)
        return [firsts[a] + lasts[b] for a, b in pairs], np.argsort(order)[index]


def _keys(name: str, reduction: Reduction, runs: Array) -> list[object]:
    values = reduction.column(name)[runs] if reduction.has(name) else np.full(len(runs), None)
    if values.dtype == object:
        return values.tolist()
    distinct, index = np.unique(values, return_inverse=True)
    rounded = [float(f"{value:.10g}") + 0.0 if math.isfinite(value) else None for value in distinct.tolist()]
    return [rounded[at] for at in index.tolist()]


def meeting(
    reductions: Sequence[Reduction], where: str | None, key: Key, wanted: Sequence[str] = ()
) -> Points:
    """Gather the runs that meet `where`, and those for which it cannot be told. There may be none.

    If `wanted` or the condition holds a profile, the points are the stations of those runs.
    """
    condition = None if where is None else condition_at(where, key / "where")
    asked, picks = names(condition) if condition else (), []
    for series in reductions:
        profile = next((series.profiles[name] for name in (*wanted, *asked) if name in series.profiles), None)
        for reduction in series.stations([*wanted, *asked]):
            keep = np.ones(reduction.count, dtype=bool)
            if condition:
                values = {name: reduction.column(name) for name in asked}
                with (key / "where").holding_an_expression():
                    keep = select(condition, values, reduction.count)
                for value in values.values():
                    keep = keep | np.isnan(value) if value.dtype != object else keep
            picks.append(
                (
                    reduction,
                    np.flatnonzero(keep & profile.present[reduction.station - 1] if profile else keep),
                )
            )
    return Points(tuple(picks))


def gather(reductions: Sequence[Reduction], where: str | None, key: Key) -> Points:
    """Gather the runs that meet `where`, and refuse a condition that none meets."""
    if not len(points := meeting(reductions, where, key)) and where is not None:
        raise (key / "where").error(*NO_RUN_MEETS, code="no_runs_selected")
    return points
