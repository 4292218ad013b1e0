"""The one model of a fit's scatter: between runs, between mountings, and between the mountings' slopes.

    residual = run + size * (level + slope * (flow - the mounting's mean flow))

A run's variance is its stated one plus a common part, times a factor that the residuals give. The levels
and the slopes are random, with one draw for each configuration. Their variances follow from the mean
squares of a nested analysis of variance (Henderson's method III). Every sum runs over the points or over
the configurations once, so time and memory are linear. docs/methods.md has the mathematics.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reduce.graph.tree import Array
from reduce.uncertainty.linear import Estimate
from reduce.uncertainty.student import coverage_factor, f_tail, t_tail

ScatterKind = Literal["runs", "mountings", "slopes"]

KEEP_SLOPES = 0.25  # the slopes are pooled with the runs unless their p is below this
REFUTED = 0.05  # a stated error between mountings, or none in a doubtful setting, holds above this p
FAR_BELOW = 0.01  # residuals so small that the stated errors give them less often do not set the scale
FEW_DOF = 2  # a part with no more degrees of freedom than this is too few for Welch and Satterthwaite
_FEWEST_FOR_A_TREND = 6  # degrees of freedom, to see the scatter change along the curve
_POOLED_DOF = 10  # how much the repeats of all runs count, beside a run's own


@dataclass(frozen=True)
class SharedError:
    """An error that points share: its effect on each point, and the draw that each point gets."""

    effect: Array
    draw: Array | None = None  # None if all points get the same

    def times(self, factors: Array) -> "SharedError":
        return SharedError(self.effect * factors, self.draw)

    def through(self, weights: Array) -> Array:
        """Give the effect of each of its draws on some weighted sums of the points, as draws by sums."""
        if self.draw is None:
            return (weights @ self.effect)[None]
        places = self.draw[:, None] * len(weights) + np.arange(len(weights))
        sums = np.bincount(places.ravel(), (weights.T * self.effect[:, None]).ravel())
        return sums.reshape(self.draw.max() + 1, len(weights))

    def left_by(self, basis: Array) -> tuple[float, float]:
        """Give the mean, and the standard deviation / √2, of what it adds to the residual sum of squares."""
        squares, taken = self.effect**2, self.through(basis.T)
        whole = squares.sum(keepdims=True) if self.draw is None else np.bincount(self.draw, squares)
        absorbed = np.sum(taken**2, axis=-1)
        variance = whole @ (whole - 2 * absorbed) + np.sum((taken.T @ taken) ** 2)
        return max(float(np.sum(whole - absorbed)), 0.0), float(np.sqrt(max(variance, 0.0)))

    @property
    def leverage(self) -> Array:
        """Each point's share in its own draw, if the draws are fitted freely."""
        assert self.draw is not None
        return self.effect**2 / np.maximum(np.bincount(self.draw, self.effect**2), 1e-300)[self.draw]

    def fitted_out(self, columns: Array) -> tuple[Array, int]:
        """Fit a free value to each draw; give the residuals of `columns`, and the number of draws."""
        assert self.draw is not None
        lengths = np.bincount(self.draw, self.effect**2)
        draws = self.through(columns.T) / np.where(lengths > 0, lengths, 1)[:, None]
        return columns - self.effect[:, None] * draws[self.draw], int(np.count_nonzero(lengths))


@dataclass(frozen=True)
class Mountings:
    """How the points were taken.

    index     the configuration of each point
    size      the effect of an error that is not stated: 1, or the curve where such errors are relative
    flow      the swept variable, as the form takes it
    doubtful  the levels count only if the residuals show them
    """

    index: Array | None
    size: Array
    flow: Array | None = None
    doubtful: bool = False


@dataclass(frozen=True)
class Stratum:
    """The differences between the configurations' levels, or between their slopes.

    error        the effect of a draw of unit variance on each point, over the point's own deviation
    count        the degrees of freedom that it takes from the runs
    mean_square  less what the stated errors explain; it estimates the runs' own + `weight` * the variance
    p            the chance of so large a mean square from the runs and the stated errors alone
    """

    error: SharedError
    count: int
    mean_square: float
    weight: float
    dof: float
    p: float = 1.0


class Scatter:
    """The scatter of the residuals of a linear problem.

    variances    of each run, up to the factor `mean_square`, which has `dof` degrees of freedom
    strata       what the intervals hold besides the runs
    levels       the configurations' levels, if they can be seen, even where stated errors stand for them
    is_stated    whether the study states an error between the mountings that these could show
    """

    def __init__(
        self,
        design: Array,
        residuals: Array,
        variances: Array,
        mountings: Mountings,
        stated: Iterable[SharedError] = (),
        floor: bool = False,
    ) -> None:
        """Analyse the residuals. With `floor`, the `variances` stand even if the residuals are small."""
        self.variances, self.mountings, self.root = variances, mountings, variances**-0.5
        self.strata: dict[ScatterKind, Stratum] = {}
        self.levels: Stratum | None = None
        self.is_stated = False
        basis = orthonormal(design * self.root[:, None])
        self._whole = left = _Remainder(
            basis, beyond(basis, residuals * self.root), len(basis) - basis.shape[1]
        )
        if mountings.index is not None:
            left = self._analyse(left, [error.times(self.root) for error in stated])
        self.mean_square, self.dof, self._of_runs = left.mean_square, left.dof, left
        if floor and 1 - f_tail(self.mean_square, self.dof, math.inf) < FAR_BELOW:
            self.mean_square = 1.0
            self.strata = {k: replace(s, mean_square=max(s.mean_square, 1.0)) for k, s in self.strata.items()}

    def _analyse(self, total: "_Remainder", stated: list[SharedError]) -> "_Remainder":
        """Split the residuals into strata, and give what is left to the runs."""
        error = SharedError(self.mountings.size * self.root, self.mountings.index)
        levels, runs = total.split(error)
        if runs.dof < 1 or (self.mountings.doubtful and not (levels and levels.p < REFUTED)):
            return total
        if (slope := self._slope_error(error)) is not None:
            slopes, rest = runs.split(slope)
            if slopes and rest.dof >= 2 and slopes.p < KEEP_SLOPES:
                self.strata["slopes"], runs = slopes, rest
        if levels:
            nested = [per for per in stated if per.draw is not None and is_nested(error.draw, per.draw)]
            explained = sum(per.left_by(total.basis)[0] for per in nested) / levels.count
            self.is_stated = explained > 0.1 * runs.mean_square
            self.levels = levels = _beyond_stated(levels, runs, explained if self.is_stated else 0.0)
            if not self.is_stated or levels.p < REFUTED:
                self.strata["mountings"] = levels
        return runs

    def _slope_error(self, level: SharedError) -> SharedError | None:
        """Give the effect of a slope in the flow, if the flow is swept within the configurations."""
        if self.mountings.flow is None:
            return None
        whole = level.effect * (self.mountings.flow - self.mountings.flow.mean())
        within = level.fitted_out(whole[:, None])[0][:, 0]
        within[np.abs(within) < 1e-9 * np.abs(whole).max()] = 0.0
        return SharedError(within, level.draw) if within @ within > 0.01 * (whole @ whole) else None

    @property
    def run_variances(self) -> Array:
        return self.mean_square * self.variances

    def variance_of(self, stratum: Stratum) -> float:
        """Give the variance between the configurations' levels or slopes, beyond the runs' own scatter."""
        return max(stratum.mean_square - self.mean_square, 0.0) / stratum.weight

    def dof_of(self, kind: ScatterKind) -> float:
        return self.dof if kind == "runs" else self.strata[kind].dof

    def chance_of_equal_scatter(self, curve: Array) -> float:
        """Give the p of Glejser's test that the size of the runs' residuals does not change with `curve`."""
        sizes, along = np.sqrt(self._of_runs.squares), curve - curve.mean()
        if self.dof < _FEWEST_FOR_A_TREND or not (sizes.std() > 0 and along.any()):
            return 1.0
        r = float(np.corrcoef(sizes, along)[0, 1])
        return t_tail(r * math.sqrt((len(sizes) - 2) / max(1 - r**2, 1e-12)), len(sizes) - 2)

    def factors(self, solver: Array, robust: bool = False) -> dict[ScatterKind, Array]:
        """Give factors F of the covariance F F' of `solver @ residuals`: one for each mean square.

        With `robust`, the runs' part is raised wherever their own residuals give more (HC3).
        """
        basis, triangle = np.linalg.qr((solver / self.root).T)
        factors = self._factors_in(basis)
        if robust:
            own = self._of_runs.squares / np.maximum(1 - self._whole.leverage, 1e-3)
            excess = square_root((basis.T * (own - self.mean_square)) @ basis)
            factors["runs"] = square_root(factors["runs"] @ factors["runs"].T + excess @ excess.T)
        return {kind: triangle.T @ factor for kind, factor in factors.items()}

    def _factors_in(self, basis: Array) -> dict[ScatterKind, Array]:
        """Give `factors` for sums of the residuals whose weights are the orthonormal columns of `basis`.

        Written in the mean squares, each part has its own degrees of freedom. A mean square that is smaller
        than the runs' counts as it is, which makes the intervals of a balanced design exact.
        """
        if not self.strata:
            return {"runs": np.eye(basis.shape[1]) * math.sqrt(self.mean_square)}
        effects = {kind: stratum.error.through(basis.T) for kind, stratum in self.strata.items()}
        loads = {kind: effect.T @ effect / self.strata[kind].weight for kind, effect in effects.items()}
        taken, axes = np.linalg.eigh(np.sum(list(loads.values()), axis=0))
        # In an unbalanced design the strata may take more than the runs' whole share, which is 1.
        limited = axes / np.sqrt(np.maximum(taken, 1)) @ axes.T
        factors: dict[ScatterKind, Array] = {
            "runs": axes * np.sqrt(self.mean_square * np.maximum(1 - taken, 0))
        }
        for kind, load in loads.items():
            own = self.strata[kind].mean_square
            share = min(own, self.mean_square) * limited @ load @ limited
            factors[kind] = square_root(share + max(own - self.mean_square, 0) * load)
        return factors


@dataclass(frozen=True)
class _Remainder:
    """What is not yet explained: residuals that are orthogonal to an orthonormal `basis` of the design."""

    basis: Array
    residuals: Array
    dof: int
    leverage_of_draws: Array | float = 0.0

    @property
    def leverage(self) -> Array:
        return np.asarray(self.leverage_of_draws + np.sum(self.basis**2, axis=1))

    @property
    def squares(self) -> Array:
        """Each run's own estimate of its variance."""
        return self.residuals**2 / np.maximum(1 - self.leverage, 1e-3)

    @property
    def mean_square(self) -> float:
        return float(self.residuals @ self.residuals) / max(self.dof, 1)

    def without(self, error: SharedError) -> "_Remainder":
        """Fit a free value to each of an error's draws."""
        columns, draws = error.fitted_out(np.column_stack([self.basis, self.residuals]))
        basis = orthonormal(columns[:, :-1], scaled=False)
        dof = self.dof + self.basis.shape[1] - basis.shape[1] - draws
        return _Remainder(basis, beyond(basis, columns[:, -1]), dof, self.leverage_of_draws + error.leverage)

    def split(self, error: SharedError) -> tuple[Stratum | None, "_Remainder"]:
        """Split off the scatter that an error explains; None if the fit absorbs it. Also give the rest."""
        rest, (trace, spread) = self.without(error), error.left_by(self.basis)
        count = self.dof - rest.dof
        assert error.draw is not None
        if count < 1 or trace < 0.1 * (error.effect @ error.effect) / (error.draw.max() + 1):
            return None, rest
        mean_square = float(np.sum((self.residuals - rest.residuals) ** 2)) / count
        dof = float(np.clip((trace / spread) ** 2, 1, count))
        p = f_tail(_ratio(mean_square, rest.mean_square), count, max(rest.dof, 1))
        return Stratum(error, count, mean_square, trace / count, dof, p), rest


def _beyond_stated(levels: Stratum, runs: _Remainder, explained: float) -> Stratum:
    """Subtract what stated errors explain from the scatter between mountings, so that it counts once."""
    expected = runs.mean_square + explained
    certainty = runs.dof * _ratio(expected, runs.mean_square) ** 2
    p = f_tail(_ratio(levels.mean_square, expected), levels.dof, certainty)
    if not explained:
        return replace(levels, p=p)
    excess = max(levels.mean_square - explained, 0.0)
    # The excess is as uncertain as the whole mean square, so it has fewer degrees of freedom; but no
    # fewer than FEW_DOF on that account, or `half_width` would count the same doubt twice.
    dof = max(levels.dof * _ratio(excess, levels.mean_square) ** 2, min(levels.dof, FEW_DOF + 0.5))
    return replace(levels, mean_square=excess, dof=dof, p=p)


def _ratio(above: float, below: float) -> float:
    return min(above / below, 1e100) if below > 0 else 1e100 if above > 0 else 1.0


def is_nested(inner: Array | None, outer: Array) -> bool:
    """Tell whether the points of each group of `inner` lie in one group of `outer`."""
    assert inner is not None
    lookup = np.zeros(inner.max() + 1, dtype=int)
    lookup[inner] = outer
    return bool(np.array_equal(lookup[inner], outer))


def relative_variances(
    design: Array, residuals: Array, stated: Array, mountings: Mountings, tolerance: float = 1e-3
) -> Array:
    """Give each run's stated variance plus the common part that the residuals call for (Paule and Mandel).

    Runs of which some have no stated error are taken to scatter equally.
    """
    if not (stated > 0).all():
        return np.ones(len(stated))
    common, shape = 0.0, mountings.size**2
    for _ in range(30):
        variances = stated + common * shape
        root = variances**-0.5
        basis = orthonormal(design * root[:, None])
        left = _Remainder(basis, beyond(basis, residuals * root), len(stated) - basis.shape[1])
        if mountings.index is not None and not mountings.doubtful:
            within = left.without(SharedError(mountings.size * root, mountings.index))
            left = within if within.dof > 0 else left
        if left.mean_square < 1 + tolerance:
            break
        # Newton's step for 1 / mean square = 1, which is exact for equal variances.
        squares = left.residuals**2
        common += (left.mean_square - 1) * squares.sum() / (squares @ (shape / variances))
    return variances


def pooled_repeats(variances: Array, dof: Array, size: Array) -> Array:
    """Draw the variance of each run's mean towards what the repeats of all runs show.

    Two or three rows tell too little of their own variance to weigh a run by. A run of one row, whose `dof`
    is infinite, gets the pooled variance of a row.
    """
    dof = np.where(np.isfinite(dof), dof, 0.0)
    if not (dof.any() and variances.any()):
        return variances
    of_a_row = variances * (dof + 1) / size**2
    pooled = dof @ of_a_row / dof.sum()
    return (dof * of_a_row + _POOLED_DOF * pooled) / (dof + _POOLED_DOF) * size**2 / (dof + 1)


def half_width(estimate: Estimate) -> Array:
    """Give U95. A part with very few degrees of freedom enters at its own t, in a root sum of squares."""
    few = {source: part for source, part in estimate.parts.items() if source.dof <= FEW_DOF}
    if not few:
        return estimate.U95
    others = {source: part for source, part in estimate.parts.items() if source not in few}
    squares = sum((coverage_factor(source.dof) * part) ** 2 for source, part in few.items())
    return np.sqrt(Estimate(estimate.value, others, estimate.repeat_dof).U95 ** 2 + squares)


def orthonormal(design: Array, scaled: bool = True) -> Array:
    """Give orthonormal columns that span those of `design`.

    Columns that were orthonormal before something was taken from them must not be `scaled`: what is left
    of one may be only rounding.
    """
    lengths = np.linalg.norm(design, axis=0) if scaled else np.ones(design.shape[1])
    left, singular, _ = np.linalg.svd(design / np.where(lengths > 0, lengths, 1), full_matrices=False)
    return left[:, singular > (1e-10 if scaled else 1e-7)]


def beyond(basis: Array, values: Array) -> Array:
    """Give what is left of `values` after a fit to the orthonormal columns of `basis`."""
    return values - basis @ (basis.T @ values)


def left_out_residuals(design: Array, residuals: Array, group: Array | None) -> Array:
    """Give each residual from a linear fit to the other groups, or points; NaN if those do not settle it."""
    basis = orthonormal(design)
    if group is None:
        spare = 1 - np.sum(basis**2, axis=1)
        return residuals / np.where(spare > 1e-6, spare, np.nan)
    held = np.stack([SharedError(column, group).through(basis.T) for column in basis.T], axis=1)
    spare, axes = np.linalg.eigh(np.eye(basis.shape[1]) - held)
    pulls = np.einsum("gab,ga->gb", axes, SharedError(residuals, group).through(basis.T))
    steps = np.einsum("gab,gb->ga", axes, pulls / np.where(spare > 1e-6, spare, np.nan))
    return residuals + np.sum(basis * steps[group], axis=1)


def square_root(covariance: Array) -> Array:
    """Give F with F F' = covariance, for one matrix or a stack of them."""
    sizes, axes = np.linalg.eigh(covariance)
    return axes * np.sqrt(np.maximum(sizes, 0))[..., None, :]
