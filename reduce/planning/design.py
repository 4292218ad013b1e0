"""Which runs to make, and in which order: for a campaign that has a fit, or one that has not begun."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from reduce.fitting.configurations import is_flow
from reduce.fitting.fit import FitResult
from reduce.fitting.scatter import SharedError
from reduce.graph.tree import Array
from reduce.uncertainty.student import coverage_factor

_FLOWS_ON_A_MOUNTING = 3  # the fewest that show a bend
_USUAL_RUNS = 12
_VALUES_OF_A_SETTING = 5  # the fewest that show a peak, and how well mountings repeat


@dataclass(frozen=True)
class _Sums:
    """The sums that some runs add to a least-squares fit: a row for each run, or one for all runs made.

    normal, own  its share in the normal matrix, and in the covariance of the runs' own errors
    shared       for a mounting's level and for its slope, the effect of that error on the normal equations
    """

    normal: Array
    own: Array
    shared: list[Array]


class Forecast:
    """Predicts the 95 % half-widths of some figures of a fit, once some of the `candidates` are run too.

    gradients  of the figures, by theta
    mounting   of each candidate: a configuration of the fit, or a higher number for a new one
    lopsided   allow the curve a cubic term about each optimum, as the interval of that may have to
    """

    def __init__(
        self,
        fit: FitResult,
        gradients: Array,
        candidates: Mapping[str, Array],
        mounting: Array,
        lopsided: bool = False,
    ) -> None:
        self.mounting, index = mounting, fit.configurations.index
        self.counts = np.bincount(index, minlength=mounting.max() + 1)
        design, weights, deviations = _linearised(fit, fit.values, lopsided)
        self.gradients = np.pad(gradients, ((0, 0), (0, design.shape[1] - len(fit.theta))))
        pulls, unused = weights[:, None] * design, len(self.counts) - index.max() - 1
        shared = [
            np.pad(SharedError(sd, index).through(pulls.T), ((0, unused), (0, 0))) for sd in deviations[1:]
        ]
        normal = pulls.T @ design
        normal += np.diag(1e-12 * np.diag(normal))  # three values do not settle a cubic
        self.made = _Sums(normal, (pulls.T * deviations[0] ** 2) @ pulls, shared)
        design, weights, deviations = _linearised(fit, candidates, lopsided)
        pulls = weights[:, None] * design
        own = pulls * deviations[0][:, None]
        self.each = _Sums(
            _outer(pulls, design), _outer(own, own), [pulls * sd[:, None] for sd in deviations[1:]]
        )
        common = [gradients @ shift.vectors[0] for source, shift in fit.shifts.items() if not source.per]
        self.systematic = np.sum(np.square(common), axis=0) + np.zeros(len(gradients))
        seen = {
            kind: np.sum((gradients @ F) ** 2, axis=1) + 1e-300 for kind, F in fit.scatter_factors.items()
        }
        shares = {kind: variance / sum(seen.values()) for kind, variance in seen.items()}
        self.dof = 1 / sum(share**2 / fit.scatter_model.dof_of(kind) for kind, share in shares.items())
        self.rests_on_runs = shares["runs"] > 0.5

    def half_widths(self, chosen: Sequence[int], further: bool = False) -> Array:
        """Predict the half-widths with the `chosen` runs; with `further`, for each candidate as one more."""
        chosen, each = list(chosen), self.each
        normal = (self.made.normal + each.normal[chosen].sum(axis=0))[None] + (each.normal if further else 0)
        errors = (self.made.own + each.own[chosen].sum(axis=0))[None] + (each.own if further else 0)
        for made, added in zip(self.made.shared, each.shared, strict=True):
            sums = made.copy()
            np.add.at(sums, self.mounting[chosen], added[chosen])
            errors = errors + sums.T @ sums
            if further:
                before, after = sums[self.mounting], sums[self.mounting] + added
                errors += _outer(after, after) - _outer(before, before)
        solved = np.linalg.solve(normal, self.gradients.T[None])
        scatter = np.maximum(np.sum(solved * (errors @ solved), axis=1), 1e-300)
        # Mountings with few runs count for less (Satterthwaite).
        counts = self.counts + np.bincount(self.mounting[chosen], minlength=len(self.counts))
        squares = counts @ counts + (2 * counts[self.mounting] + 1 if further else np.zeros(1))
        more = (counts.sum() + further) ** 2 / squares - self.counts.sum() ** 2 / (self.counts @ self.counts)
        dof = np.maximum(self.dof + np.where(self.rests_on_runs, len(chosen) + further, more[:, None]), 1)
        whole = scatter + self.systematic
        return coverage_factor(dof * np.minimum(whole / scatter, 1e6) ** 2) * np.sqrt(whole)


def choose_runs(
    aims: Sequence[tuple[Forecast, Array]], count: int, given: Sequence[int], among: int
) -> list[int]:
    """Pick `count` of the first `among` candidates that, with the `given` ones, most narrow some figures.

    Each forecast comes with a weight for each figure, whose width counts against what it is now.
    """
    chosen, scaled = list[int](), [(aim, weights / aim.half_widths([])[0] ** 2) for aim, weights in aims]

    def best_beside(others: list[int]) -> int:
        losses = [aim.half_widths([*given, *others], further=True) ** 2 @ weights for aim, weights in scaled]
        return int(np.argmin(np.sum(losses, axis=0)[:among]))

    for _ in range(count):
        chosen.append(best_beside(chosen))
    for _ in range(count):  # each is chosen again, now that the others are known
        chosen = [*chosen[1:], best_beside(chosen[1:])]
    return chosen


def _outer(left: Array, right: Array) -> Array:
    return left[:, :, None] * right[:, None, :]


def _linearised(
    fit: FitResult, values: Mapping[str, Array], lopsided: bool
) -> tuple[Array, Array, list[Array]]:
    """Give at some points the design, the weights, and the deviations of a run, a level and a slope."""
    scale = fit.model.curve_per_residual(fit.theta, values)
    parts = {source.name: part / scale for source, part in fit.new_run(values).items()}
    run = parts.pop(fit.source_of("runs").name)
    slope = parts.pop(fit.source_of("slopes").name) if "slopes" in fit.scatter_factors else 0 * scale
    level = np.sqrt(sum((part**2 for part in parts.values()), 0 * scale))
    run = np.maximum(np.abs(run), 1e-12 * np.abs(fit.fitted).max() ** (not fit.model.in_logs))
    weights = 1 / run**2 if np.ptp(fit.weights) else np.ones(len(run))
    cubics = [
        ((values[x] - at.value) / np.ptp(fit.range[x])) ** 3 for x, at in fit.optima.items() if lopsided
    ]
    return np.column_stack([fit.curve(values)[1] / scale[:, None], *cubics]), weights, [run, level, slope]


def round_values(low: float, high: float, steps: int) -> Array:
    """Give the ends of a range, and the round numbers that part it into at most so many steps."""
    least = (high - low) / steps
    if not least > 0:
        return np.array([low])
    step = next(
        s for s in np.array([1, 2, 5, 10]) * 10.0 ** math.floor(math.log10(least)) if s > 0.999 * least
    )
    inner = step * np.arange(math.ceil(low / step + 0.4), math.floor(high / step - 0.4) + 1)
    return np.array([low, *(float(f"{value:.10g}") for value in inner), high])


def shuffled(mountings: Sequence[Hashable], seed: int = 0) -> list[int]:
    """Give a random order for some runs that keeps together those of one mounting."""
    generator, distinct = np.random.default_rng(seed), list(dict.fromkeys(mountings))
    turn = dict(zip(distinct, generator.permutation(len(distinct)).tolist(), strict=True))
    return sorted(generator.permutation(len(mountings)).tolist(), key=lambda run: turn[mountings[run]])


def first_runs(
    ranges: Mapping[str, tuple[float, float] | Sequence[float]], count: int | None = None, seed: int = 0
) -> list[dict[str, float]]:
    """Lay out the runs of a campaign that has not begun, in the order to make them.

    Each name has a tuple, its range, or a list of the values that it can take. The flow, known by its name
    or else the first, is swept on each mounting. The form is not yet known, so the runs are spread out.
    The order is shuffled and the first run is repeated last, since only that exposes a drift.
    Without a `count`, there are enough runs to use every value of each setting.
    """
    flow = next((name for name in ranges if is_flow(name)), next(iter(ranges)))
    settings = {
        name: np.linspace(given[0], given[1], _VALUES_OF_A_SETTING).tolist()
        if isinstance(given, tuple)
        else given
        for name, given in ranges.items()
        if name != flow
    }
    sizes = [len(values) for values in settings.values()]
    count = count or max(_FLOWS_ON_A_MOUNTING * min(math.prod(sizes), sum(sizes)) + 1, _USUAL_RUNS)
    distinct = max(count - 1, 1)
    mountings = _far_apart(list(product(*settings.values())), max(distinct // _FLOWS_ON_A_MOUNTING, 1))
    runs, given = [], ranges[flow]
    for mounting, share in zip(mountings, np.array_split(np.arange(distinct), len(mountings)), strict=True):
        if isinstance(given, tuple):
            flows = (np.geomspace if min(given) > 0 else np.linspace)(given[0], given[1], len(share))
        else:
            flows = np.sort(given)[np.linspace(0, len(given) - 1, len(share)).round().astype(int)]
        runs += [
            (mounting, float(f"{value:.3g}") if isinstance(given, tuple) else value)
            for value in flows.tolist()
        ]
    runs = [runs[run] for run in shuffled([mounting for mounting, _ in runs], seed)]
    rows = [dict(zip(settings, mounting, strict=True)) | {flow: value} for mounting, value in runs]
    return [{name: row[name] for name in ranges} for row in [*rows, rows[0]][:count]]


def _far_apart(mountings: list[tuple[float, ...]], count: int) -> list[tuple[float, ...]]:
    """Pick so many of some mountings, each as far as it can be from those before it.

    Once there are enough to tell the settings apart, values that have not been used come first.
    """
    if count >= len(mountings):
        return mountings
    places = np.array(mountings) / np.maximum(np.ptp(mountings, axis=0), 1e-300)
    picked, distances = [0], np.full(len(places), np.inf)
    while len(picked) < count:
        distances = np.minimum(distances, np.linalg.norm(places - places[picked[-1]], axis=1))
        unused = np.all(places[:, None] != places[picked], axis=1).sum(axis=1)
        picked.append(int(np.lexsort((distances, unused * (len(picked) > places.shape[1])))[-1]))
    return [mountings[at] for at in picked]
