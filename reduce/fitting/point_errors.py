"""What the stated errors of y and of every x do to the residuals of a fit."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from reduce.fitting.model import Model
from reduce.fitting.points import RUN, Points
from reduce.fitting.scatter import SharedError, pooled_repeats
from reduce.graph.tree import Array
from reduce.uncertainty.sources import Source


class PointErrors:
    """The errors of a model's quantities at some points.

    sources  one for each row of the `shifts`
    shifts   for y and each variable, the effect of each source: sources by points

    The errors that each reach one station alone, such as those of its sensor, share a row. Otherwise memory
    would grow with the square of the stations.
    """

    def __init__(self, model: Model, points: Points, values: Mapping[str, Array]) -> None:
        self.model, self.points, self.values = model, points, values
        self.stations = np.repeat(
            [series.station for series, _ in points.picks], [len(runs) for _, runs in points.picks]
        )
        self._sharing: dict[Source, dict[int, Source]] = {}  # the sources of such a row, by their station
        rows = self._rows()
        self.shifts: dict[str, Array] = {}
        for name in values:
            if any(reduction.estimates[name].parts for reduction, _ in points.picks):
                self.shifts[name] = shifts = np.zeros((len(self.sources), len(points)))
                for reduction, runs, span in points.spans():
                    for source, part in reduction.estimates[name].parts.items():
                        shifts[rows[source], span] = part[runs] if np.ndim(part) else part
        if points.over_stations:
            self._share_within_runs()
        self.is_random = np.array([source.kind == "random" for source in self.sources], dtype=bool)
        self.is_repeats = self.is_random & np.array([s.component > 0 for s in self.sources], dtype=bool)

    def _rows(self) -> dict[Source, int]:
        """List the `sources`, and give the row of every error that reaches the points."""
        reached: dict[Source, set[int]] = {}
        for reduction, _ in self.points.picks:
            for name in self.values:
                for source in reduction.estimates[name].parts:
                    reached.setdefault(source, set()).add(reduction.station)
        row_of, rows, taken = dict[Source, int](), dict[Source, int](), Counter[tuple[str, int]]()
        for source, (station, *others) in reached.items():
            stands_for = source
            if station and not (others or source.per or source.component):
                taken[source.kind, station] += 1
                stands_for = Source(f"error {taken[source.kind, station]} of each station", source.kind)
                self._sharing.setdefault(stands_for, {})[station] = source
            rows[source] = row_of.setdefault(stands_for, len(row_of))
        self.sources = list(row_of)
        return rows

    def systematic(self) -> Iterator[tuple[Source, int, Array | None]]:
        """Yield each systematic error with its row of effects, and with its points if the row is shared."""
        for row, source in enumerate(self.sources):
            if source.kind == "systematic":
                for station, own in self._sharing.get(source, {0: source}).items():
                    yield own, row, self.stations == station if station else None

    def _share_within_runs(self) -> None:
        """Take a stated random error that reaches several stations of a run as shared by these."""
        run = self.points.groups(RUN)[1]
        for row, source in enumerate(self.sources):
            if source.kind == "random" and not source.component and source not in self._sharing:
                reached = np.any([shifts[row] != 0 for shifts in self.shifts.values()], axis=0)
                if np.bincount(run[reached], minlength=1).max() > 1:
                    self.sources[row] = replace(source, kind="systematic", per=RUN)

    def effects(self, theta: Array) -> Array:
        """Give the effect of each source on each residual."""
        model, total = self.model, np.zeros((len(self.sources), len(self.points)))
        for name, shifts in self.shifts.items():
            slope = model.at(model.slope(model.residual, name), theta, self.values)
            for row, shift in zip(total, shifts, strict=True):  # a row at a time spares a copy of them all
                row += shift * slope
        return total

    def random_variance(self, effects: Array, size: Array | None = None) -> Array:
        """Give the variance of each residual from the random errors. With `size`, pool the repeats."""
        stated = np.sum(effects[self.is_random & ~self.is_repeats] ** 2, axis=0)
        repeats = np.sum(effects[self.is_repeats] ** 2, axis=0)
        return stated + (repeats if size is None else pooled_repeats(repeats, self._repeat_dof, size))

    @cached_property
    def _repeat_dof(self) -> Array:
        return self.points.repeat_dof

    def shared(self, effects: Array) -> dict[Source, SharedError]:
        """Give the systematic errors that have an effect."""
        return {
            source: SharedError(effect, self.draws(source))
            for source, effect in zip(self.sources, effects, strict=True)
            if source.kind == "systematic" and effect.any()
        }

    def random_shifts(self, name: str) -> Array:
        return self.shifts[name][self.is_random] if name in self.shifts else np.zeros((0, len(self.points)))

    def draws(self, source: Source) -> Array | None:
        if source in self._sharing:
            return self.stations
        return self.points.groups(source.per)[1] if source.per else None

    def jacobian_covariance(self, theta: Array) -> Array:
        """Give the covariance of each residual with its own d residual / d theta: points by parameters.

        It comes from the random errors of x, and is what flattens a slope that least squares finds.
        """
        model, effects = self.model, self.effects(theta)[self.is_random]
        total = np.zeros((len(self.points), len(theta)))
        for name, shifts in self.shifts.items():
            if name != model.y:
                covariance = np.sum(shifts[self.is_random] * effects, axis=0)
                turn = model.gradient(model.slope(model.residual, name), theta, self.values)
                total += covariance[:, None] * turn
        return total
