"""The smooth course of some runs along one variable, with a band that holds the errors they share."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reduce.findings.facts import Interval
from reduce.fitting.points import Points
from reduce.fitting.scatter import half_width
from reduce.graph.tree import Array
from reduce.uncertainty.linear import Estimate, Parts
from reduce.uncertainty.sources import Source
from reduce.uncertainty.student import FALSE_ALARM, t_tail

PLACES = 201  # at which a course is worked out
_FEWEST_DOF = 2  # of the scatter; with fewer, a line through the runs says nothing
_ROUNDING = 1e-9  # a smaller relative change is none


@dataclass(frozen=True)
class Course:
    """A curve at evenly spaced places x. `curve` is ln y if it is `in_logs`, and otherwise y."""

    x: Array
    curve: Estimate
    in_logs: bool

    def at(self, place: int) -> Interval:
        """Give y at one of the places."""
        return self._interval(self.curve.take(np.array([place])))

    def change(self, start: int, end: int) -> Interval:
        """Give the difference of the curve between two places, in which shared errors cancel."""
        parts = {source: part[[end]] - part[[start]] for source, part in self.curve.parts.items()}
        difference = self.curve.value[[end]] - self.curve.value[[start]]
        return Interval.about(difference[0], np.ravel(half_width(Estimate(difference, parts)))[0])

    @property
    def direction(self) -> Literal["rises", "falls", "unresolved"] | None:
        """Which way it goes from end to end; None if it clearly turns back on the way."""
        last, values = len(self.x) - 1, self.curve.value
        for turn in int(values.argmax()), int(values.argmin()):
            if self.change(0, turn).side_of(0) * self.change(turn, last).side_of(0) < 0:
                return None
        change, size = self.change(0, last), 1 if self.in_logs else np.abs(values).max()
        if abs(change.value) <= _ROUNDING * size or change.low95 <= 0 <= change.high95:
            return "unresolved"
        return "rises" if change.value > 0 else "falls"

    def crossing(self, level: float) -> Interval | None:
        """Find the x at which y passes `level`, if its two ends lie clearly on either side of that."""
        if self.at(0).side_of(level) * self.at(-1).side_of(level) >= 0:
            return None
        gap = self.curve.value - (np.log(level) if self.in_logs else level)
        gap, U95 = gap * np.sign(gap[-1]), half_width(self.curve)
        zeros = (np.interp(0, np.maximum.accumulate(line), self.x) for line in (gap, gap + U95, gap - U95))
        return Interval(*map(float, zeros))

    def _interval(self, estimate: Estimate) -> Interval:
        ends = estimate.value[0] + np.ravel(half_width(estimate))[0] * np.array([0, -1, 1])
        return Interval(*(np.exp(ends) if self.in_logs else ends).tolist())


def course_of(points: Points, estimates: list[Estimate], x: str, settings: list[str]) -> Course | None:
    """Fit a line in logarithms, or a parabola if the runs bend, with a level for each configuration.

    `estimates` has y for each pick of the `points`. The course is that of the mean configuration. There is
    none if x varies too little within the configurations.
    """
    along, values = points.column(x), np.concatenate([estimate.value for estimate in estimates])
    if points.over_stations or not np.isfinite(along + values).all() or not np.ptp(along) > 0:
        return None
    in_logs, log_x = bool((values > 0).all()), bool((along > 0).all())
    heights, scale = (np.log(values), 1 / values) if in_logs else (values, np.ones(len(values)))
    places = (np.geomspace if log_x else np.linspace)(along.min(), along.max(), PLACES)
    runs_at, places_at = (np.log(along), np.log(places)) if log_x else (along, places)
    runs_at, places_at = ((at - runs_at.mean()) / np.ptp(runs_at) for at in (runs_at, places_at))
    index = points.groups(["series", *settings])[1]
    line, parabola = (_Polynomial.fitted(runs_at, heights, index, degree) for degree in (1, 2))
    if line is None:
        return None
    chosen = parabola if parabola and parabola.last_term_counts else line
    stated = np.concatenate([np.broadcast_to(e.variance("random"), len(e.value)) for e in estimates])
    deviation = np.sqrt(max(chosen.variance, float(np.mean(stated * scale**2))))
    effects = _shared_effects(points, estimates, chosen.weights * scale)
    effects |= _components(Source("scatter", "systematic", dof=chosen.dof), deviation * chosen.weights.T)
    terms = chosen.terms(places_at)
    parts = {source: terms @ effect for source, effect in effects.items()}
    return Course(places, Estimate(terms @ chosen.coefficients, parts), in_logs)


@dataclass(frozen=True)
class _Polynomial:
    """A least-squares polynomial. Its `coefficients` are `weights` times the runs' values."""

    weights: Array
    coefficients: Array
    centres: Array
    variance: float
    dof: int

    @classmethod
    def fitted(cls, x: Array, y: Array, index: Array, degree: int) -> "_Polynomial | None":
        counts, powers = np.bincount(index), x[:, None] ** np.arange(1, degree + 1)

        def centred(column: Array) -> Array:
            return np.asarray(column - (np.bincount(index, column) / counts)[index])

        design, dof = np.column_stack([centred(column) for column in powers.T]), len(x) - len(counts) - degree
        if dof < _FEWEST_DOF or np.linalg.matrix_rank(design, tol=1e-3) < degree:
            return None
        weights = np.vstack([np.full(len(x), 1 / len(x)), np.linalg.pinv(design)])
        residuals = centred(y) - design @ (weights[1:] @ y)
        return cls(weights, weights @ y, powers.mean(axis=0), float(residuals @ residuals) / dof, dof)

    @property
    def last_term_counts(self) -> bool:
        u = max(np.sqrt(self.variance) * float(np.linalg.norm(self.weights[-1])), _ROUNDING)
        return t_tail(float(self.coefficients[-1] / u), self.dof) < FALSE_ALARM

    def terms(self, x: Array) -> Array:
        powers = x[:, None] ** np.arange(1, len(self.centres) + 1)
        return np.column_stack([np.ones(len(x)), powers - self.centres])


def _shared_effects(points: Points, estimates: list[Estimate], weights: Array) -> Parts:
    """Carry each systematic error of the runs to the coefficients that `weights` makes of them."""
    effects: Parts = {}
    for source in {source: None for estimate in estimates for source in estimate.parts}:
        if source.kind != "systematic":
            continue
        shifts = np.concatenate([np.broadcast_to(e.parts.get(source, 0.0), len(e.value)) for e in estimates])
        if source.per:
            draws = points.groups(source.per)[1]
            by_draw = np.column_stack([np.bincount(draws, row * shifts) for row in weights])
            effects |= _components(replace(source, name=f"{source.name} {source.component}"), by_draw)
        else:
            effects[source] = weights @ shifts
    return effects


def _components(source: Source, effects: Array) -> Parts:
    """Sum up the independent draws of one source, which are the rows of `effects`, in a few components."""
    rows = np.asarray(np.linalg.qr(effects, mode="r"))
    return {replace(source, component=number): row for number, row in enumerate(rows, 1)}
