"""Fits at the runs of a series: as the baseline of a comparison, or as a quantity of that series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reduce.fitting.configurations import error_kinds, is_flow, settings_among
from reduce.fitting.fit import FitResult, components, through
from reduce.fitting.model import slot
from reduce.fitting.points import Points
from reduce.fitting.scatter import is_nested, square_root
from reduce.graph.tree import Apply, Array, Name, Node, Number, substitute
from reduce.uncertainty.linear import Estimate
from reduce.uncertainty.sources import Source

_LEAST_SWEEP = 0.05  # of the whole range; a configuration that spans less takes the pooled exponent
_MARGIN = 0.1  # of the whole range: how far a run may lie beyond its own configuration's runs
_AT_THE_ENDS = 0.02  # and beyond all of them: a flow that is set by hand does not repeat exactly
_Effects = dict[Source, Array]  # points by parameters


@dataclass(frozen=True)
class FittedCurve:
    """A curve as a formula in its variables and in `parameters`, which have a value at each point.

    beyond  for each variable, the points at which the curve is extrapolated
    """

    formula: Node
    parameters: dict[str, Estimate]
    beyond: dict[str, Array]

    def take(self, some: Array) -> "FittedCurve":
        parameters = {name: estimate.take(some) for name, estimate in self.parameters.items()}
        return FittedCurve(self.formula, parameters, {name: mask[some] for name, mask in self.beyond.items()})


def own_fits(fits: Sequence[FitResult], by: Sequence[str], points: Points) -> Array:
    """Give, for each point, the index in `fits` of the fit made to its group; -1 if there is none."""
    known = {fit.group if by else (): position for position, fit in enumerate(fits)}
    groups, index = points.groups(by)
    return np.array([known.get(group, -1) for group in groups], dtype=int)[index]


def _members(index: Array, count: int) -> list[Array]:
    """List the positions that hold each of the numbers from 0 to `count` - 1."""
    order = np.argsort(index, kind="stable")
    return np.split(order, np.searchsorted(index[order], np.arange(count + 1)))[1:-1]


def parameters_at(fits: Sequence[FitResult], by: Sequence[str], points: Points) -> dict[str, Estimate]:
    """Give each parameter at each point, from the fit of the point's own group; NaN if it has no fit."""
    shape = (len(points), len(fits[0].theta))
    values, effects = np.full(shape, np.nan), _Effects()
    for fit, mine in zip(fits, _members(own_fits(fits, by, points), len(fits)), strict=True):
        values[mine] = fit.theta
        for source, effect in _effects(fit, by, points, mine).items() if len(mine) else ():
            if source not in effects:
                effects[source] = np.zeros(shape)
            effects[source][mine] = effect
    return _estimates(fits[0].model.free, values, effects)


def _estimates(names: Sequence[str], values: Array, effects: _Effects) -> dict[str, Estimate]:
    return {
        name: Estimate(values[:, column], {source: effect[:, column] for source, effect in effects.items()})
        for column, name in enumerate(names)
    }


def _effects(fit: FitResult, by: Sequence[str], points: Points, mine: Array) -> _Effects:
    """Give each source's effect on a fit's parameters, as the points `mine` meet it."""
    name, effects = fit.spec.label if by else fit.name, dict(fit.rival_shifts)
    for kind, factor in fit.scatter_factors.items():
        effects |= zip(
            components(replace(fit.source_of(kind, name), per=tuple(by)), fit.theta), factor.T, strict=True
        )
    for source, shift in fit.shifts.items():
        if not source.per:
            effects[source] = shift.vectors[0]
            continue
        # A point shares the draw of its own group with the fit. The other groups' draws are independent.
        basis, triangle = np.linalg.qr(shift.vectors)
        rows = dict(zip(shift.groups, basis, strict=True))
        groups, index = points.groups(source.per)
        present, place = np.unique(index[mine], return_inverse=True)
        own = np.array([rows.get(groups[at], np.zeros(len(triangle))) for at in present.tolist()])[place]
        effects[source] = own @ triangle
        weight = 1 / (1 + np.sqrt(np.maximum(1 - np.sum(own**2, axis=1), 0)))
        others = through(source, name, by if set(by) <= set(source.per) else ())
        for row, component in enumerate(components(others, triangle)):
            effects[component] = triangle[row] - (weight * own[:, row])[:, None] * effects[source]
    return effects


def curve_at(fits: Sequence[FitResult], by: Sequence[str], points: Points, label: str) -> FittedCurve:
    """Give the curve of a fit, or of each point's own fit. Its parameters are named `label[NAME]`."""
    model = fits[0].model
    fitted_as = {"C": "ln C"} if model.is_logarithmic else {}
    names = {name: f"{label}[{fitted_as.get(name, name)}]" for name in model.free}
    values, misfit = points.columns(model.variables), np.zeros(len(points))
    beyond = {name: np.zeros(len(points), dtype=bool) for name in values}
    for fit, mine in zip(fits, _members(own_fits(fits, by, points), len(fits)), strict=True):
        at = {name: value[mine] for name, value in values.items()}
        for name, outside in fit.outside(at).items():
            beyond[name][mine] = outside & ~_at_the_ends(at[name], *fit.range[name])
        if fit.bends.likely and len(mine):
            misfit[mine] = _misfit(fit, at)
    parameters = {names[name]: estimate for name, estimate in parameters_at(fits, by, points).items()}
    if misfit.any():
        first, source = (
            parameters[names[model.free[0]]],
            Source(f"{fits[0].spec.label} (lack of fit)", "systematic"),
        )
        first.parts = {**first.parts, source: misfit}
    slots: dict[str, Node] = {slot(name): Name(new) for name, new in names.items()}
    if model.is_logarithmic and "C" in names:
        slots[slot("C")] = Apply("exp", (Name(names["C"]),))
    return FittedCurve(substitute(model.written, slots), parameters, beyond)


def _misfit(fit: FitResult, values: Mapping[str, Array]) -> Array:
    """Give the change in the first parameter that would move the curve onto the bend that its runs show."""
    with np.errstate(all="ignore"):
        curve, gradient = fit.curve(values)
        return np.nan_to_num((fit.bends.curve(values)[0] - curve) / gradient[:, 0], posinf=0, neginf=0)


def shared_settings(fit: FitResult, points: Points) -> list[str]:
    """List the variables of a fit that are settings, and that some of `points` have at the same values.

    A lone exact variable may as well be the flow. It is a setting if every point has its match.
    """
    first, *others = fit.model.variables
    if not others:
        exact = not (is_flow(first) or error_kinds(fit.points, first) or error_kinds(points, first))
        return [first] if exact and (matching_configurations(fit, [first], points) >= 0).all() else []
    return [
        name
        for name in settings_among(fit.points, fit.model.variables)
        if "random" not in error_kinds(points, name)
        and (matching_configurations(fit, [name], points) >= 0).any()
    ]


def matching_configurations(fit: FitResult, settings: Sequence[str], points: Points) -> Array:
    """Give the number of the fit's configuration that has each point's settings, or -1."""
    known = {key: number for number, key in enumerate(fit.points.groups(settings)[0])}
    keys, index = points.groups(settings)
    return np.array([known.get(key, -1) for key in keys], dtype=int)[index]


def matched_curve(fit: FitResult, settings: Sequence[str], points: Points) -> FittedCurve:
    """Give at each point the power law through those runs of a fit that have the point's own settings.

    All configurations are solved at once, as corrections to the pooled fit, and share one scatter of runs.
    """
    swept = [name for name in fit.model.variables if name not in settings]
    index, mine = fit.points.groups(settings)[1], matching_configurations(fit, settings, points)
    logs = np.log([fit.values[name] for name in swept]).reshape(len(swept), len(index)).T
    centre = logs.mean(axis=0)
    solver = _configuration_solver(logs - centre, index)

    def summed(rows: Array) -> Array:
        return _sums(rows, index)

    pooled = np.array([fit.theta[fit.model.free.index(name)] for name in swept])
    theta = summed(solver * (np.log(fit.values[fit.model.y]) - (logs - centre) @ pooled)[:, None])
    theta[:, 1:] += pooled
    residuals = (
        np.log(fit.values[fit.model.y]) - theta[index, 0] - np.sum(theta[index, 1:] * (logs - centre), axis=1)
    )
    leverage = solver[:, 0] + np.sum(solver[:, 1:] * (logs - centre), axis=1)
    variances, dof = _run_variances(fit, residuals, leverage)
    source = replace(fit.source_of("runs"), dof=dof)
    factor = square_root(summed(variances[:, None, None] * solver[:, :, None] * solver[:, None, :]))[mine]
    scatter = components(replace(source, per=tuple(settings)), theta.T)
    effects = {source: factor[:, :, column] for column, source in enumerate(scatter)}

    slopes = {fit.model.y: 1.0} | {name: -theta[index, 1 + column] for column, name in enumerate(swept)}
    shifts = {
        name: moves * (slopes[name] / fit.values[name])
        for name, moves in fit.errors.shifts.items()
        if name in slopes
    }
    for source, row, some in fit.errors.systematic() if shifts else ():
        effect = np.sum([moves[row] for moves in shifts.values()], axis=0) * (1 if some is None else some)
        effects |= _shared_with(source, summed(solver * effect[:, None])[mine], fit, settings, points)

    names = [f"baseline[{name}]" for name in ("ln C", *swept)]
    formula: Node = Apply("exp", (Name(names[0]),))
    beyond = {}
    for column, name in enumerate(swept):
        scaled = Apply("/", (Name(name), Number(float(np.exp(centre[column])))))
        formula = Apply("*", (formula, Apply("**", (scaled, Name(names[1 + column])))))
        beyond[name] = _beyond(logs[:, column], index, np.log(np.abs(points.column(name)) + 1e-300), mine)
    return FittedCurve(formula, _estimates(names, theta[mine], effects), beyond)


def _run_variances(fit: FitResult, residuals: Array, leverage: Array) -> tuple[Array, float]:
    """Give the runs' variances about their own configurations' curves, with their degrees of freedom."""
    relative, dof = fit.scatter_model.variances, round(float(np.sum(1 - leverage)))
    if dof > 0:
        return relative * np.sum(residuals**2) / np.sum(relative * (1 - leverage)), dof
    if (stated := fit.errors.random_variance(fit.effects)).all():
        return stated, np.inf
    return fit.scatter_model.run_variances, fit.scatter_model.dof


def _sums(rows: Array, index: Array) -> Array:
    total = np.zeros((index.max() + 1, *rows.shape[1:]))
    np.add.at(total, index, rows)
    return total


def _configuration_solver(logs: Array, index: Array) -> Array:
    """Give what a unit of each point's ln y adds to the level and the exponents of its configuration."""
    counts = np.bincount(index)[:, None]
    means, spread = _sums(logs, index) / counts, logs.std(axis=0)
    within = (logs - means[index]) / spread
    sizes, axes = np.linalg.eigh(_sums(within[:, :, None] * within[:, None, :], index))
    kept = np.where(sizes > counts * _LEAST_SWEEP**2, sizes, np.inf)
    inverse = (axes / kept[:, None, :]) @ axes.transpose(0, 2, 1)
    exponents = np.einsum("nab,nb->na", inverse[index], within) / spread
    return np.column_stack([1 / counts[index, 0] - np.sum(exponents * means[index], axis=1), exponents])


def _shared_with(
    source: Source, effect: Array, fit: FitResult, settings: Sequence[str], points: Points
) -> _Effects:
    """Split a baseline's error in two: at points that get the same draw of it, and at all the others."""
    if not source.per:
        return {source: effect}
    index, draw = fit.points.groups(settings)[1], fit.points.groups(source.per)[1]
    same = np.zeros(len(points), dtype=bool)
    if is_nested(index, draw):
        of_configuration = np.zeros(index.max() + 1, dtype=int)
        of_configuration[index] = draw
        theirs = of_configuration[matching_configurations(fit, settings, points)]
        same = theirs == matching_configurations(fit, source.per, points)
    others = through(source, fit.name, settings if set(settings) <= set(source.per) else ())
    return {source: effect * same[:, None], others: effect * ~same[:, None]}


def _at_the_ends(values: Array, low: float, high: float) -> Array:
    """Tell which values miss a range of positive numbers by no more than a setting repeats."""
    slack = (high / low) ** _AT_THE_ENDS if low > 0 else 1.0
    return np.asarray((values >= low / slack) & (values <= high * slack))


def _beyond(logs: Array, index: Array, wanted: Array, mine: Array) -> Array:
    """Tell which points lie beyond all the baseline's runs, or well beyond those of their configuration."""
    low, high, margin = (
        np.full(index.max() + 1, np.inf),
        np.full(index.max() + 1, -np.inf),
        _MARGIN * np.ptp(logs),
    )
    np.minimum.at(low, index, logs)
    np.maximum.at(high, index, logs)
    slack = _AT_THE_ENDS * np.ptp(logs) + 1e-9
    low, high = np.maximum(low - margin, logs.min() - slack), np.minimum(high + margin, logs.max() + slack)
    return np.asarray((wanted < low[mine]) | (wanted > high[mine]))


def extrapolation(variable: str, fits: Sequence[FitResult], subject: str) -> str:
    """Word the flag of a run outside a fit's range. It quotes the range if all runs use the same fit."""
    if len(fits) != 1:
        return f"extrapolated: {subject} does not reach this {variable}"
    low, high = fits[0].range[variable]
    return f"extrapolated: {subject} covers {variable} {low:.4g} to {high:.4g}"
