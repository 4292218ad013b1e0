"""Makes the fits of a `[[fits]]` entry, and widens their intervals for what their form may miss."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from reduce.fitting.bends import NOT_EXCLUDED
from reduce.fitting.choice import choose_form
from reduce.fitting.configurations import Configurations, find_configurations, swept_variable
from reduce.fitting.fit import FitResult, LeftOut, Shift, TriedForm
from reduce.fitting.model import Model, model_of, own_models
from reduce.fitting.point_errors import PointErrors
from reduce.fitting.points import NO_RUN_MEETS, Group, Points, meeting
from reduce.fitting.power_forms import Variant, named_variant, settings_of, varied
from reduce.fitting.scatter import (
    REFUTED,
    Mountings,
    Scatter,
    SharedError,
    beyond,
    orthonormal,
    relative_variances,
)
from reduce.fitting.solve import NO_CONVERGENCE, CannotFit, first_guess, influences, solve, solver_of
from reduce.graph.tree import Array
from reduce.messages import Edit, Fix, MessageLog, Place, counted, listing
from reduce.runs.reduction import Reduction
from reduce.study.amounts import si_value
from reduce.study.keys import Key
from reduce.study.requests import where_names
from reduce.study.schema.fits import POWER_FORMS, FitSpec
from reduce.study.series import Entry
from reduce.uncertainty.sources import Source
from reduce.uncertainty.student import FALSE_ALARM, f_tail

_MOST_LOG = 300  # of C, so that its square, in the variance, is still a number
_SHIFT_BY_X = 0.1  # standard uncertainties; a smaller shift takes under 0.2 % from an interval's 95 %
_WEIGHTED = ("weighted", "errors_in_x")


def make_fits(
    entry: Entry[FitSpec], reductions: Sequence[Reduction], messages: MessageLog, settings: Sequence[str] = ()
) -> dict[str, FitResult]:
    """Make one fit, or one for each value of `by`. `settings` split the runs into configurations.

    An entry that no runs could serve is refused. A fit that these runs cannot give is a warning.
    """
    spec, key = entry.spec, entry.key
    model = model_of(spec, key, reductions)
    everything = meeting(reductions, spec.where, key, [spec.y, *spec.variables, *spec.by])
    if spec.form in (*POWER_FORMS[1:], "best") and len(everything):
        model = model_of(spec, key, reductions, _reaching_zero(model, everything))
    own = own_models(spec, key, reductions, model)
    at = _prediction_points(spec, model, reductions[0], key)
    if spec.where is not None and not len(everything):
        text = f'The fit "{spec.label}" was not made. {NO_RUN_MEETS[0]}'
        place = replace((key / "where").place, fit=spec.label)
        messages.warn(place, text, NO_RUN_MEETS[1], code="no_runs_selected")
        return {}
    groups, index = everything.groups(spec.by)
    selectors = [*spec.by, *(r.name for r in where_names(spec.where, key))]
    fits, failures = dict[str, FitResult](), dict[str, list[tuple[str, CannotFit]]]()
    usable = {
        group: _usable(everything.take(index == number), model, selectors, _name(spec, group), messages)
        for number, group in enumerate(groups)
    }
    parts = {group: points for group, (points, _) in usable.items() if None not in group}
    model, tried, laws = _form_for(spec, model, own, parts, settings)
    for group, points in parts.items():
        name, law = _name(spec, group), laws.get(group)
        try:
            fit = (
                replace(law)
                if law and model is law.model
                else fit_points(name, spec, model, points, group, settings)
            )
        except CannotFit as failure:
            if not _waits_for_another_fit(everything.take(index == groups.index(group))):
                failures.setdefault(failure.code, []).append((name, failure))
            continue
        if law and model.dropped:
            fit.rivals = fit.rivals | {"dropped": _with_every_variable(fit, law)}
        fit.excluded, fit.at, fit.tried, fit.power_law = usable[group][1], at, tried, law
        fits[name] = fit
        _warn_of_extrapolation(fit, key, messages)
    for code, ((name, first), *others) in failures.items():
        text = f'The fit "{name}" was not made. {first.text}'
        text += f" The same holds for {listing(other for other, _ in others)}." if others else ""
        fix = (
            Fix('Use method = "ols"', (Edit((key / "method").parts, "ols"),))
            if code == "no_random_error"
            else None
        )
        messages.warn(replace(key.place, fit=name), text, first.advice, code=code, fix=fix)
    return fits


def _reaching_zero(law: Model, points: Points) -> list[str]:
    """List the settings that were run at zero or below. One such run is a slip, except of an angle."""
    series = points.picks[0][0]
    return [
        name
        for name in settings_of(law)
        if np.sum(points.column(name) <= 0) > (series.quantity(name).unit != "rad")
    ]


def _form_for(
    spec: FitSpec, law: Model, own: Sequence[Model], parts: Mapping[Group, Points], settings: Sequence[str]
) -> tuple[Model, tuple[TriedForm, ...], dict[Group, FitResult]]:
    """Choose one model for all the groups of a `by`. For `best`, also give the forms that were tried."""
    if spec.form == "best":
        laws = {}
        for group, points in parts.items():
            with suppress(CannotFit):  # the chosen form fails too, and says why
                laws[group] = fit_points(_name(spec, group), spec, law, points, group, settings)
        model, tried = choose_form(list(laws.values()), own) if laws else (law, ())
        return model, tried, laws
    points = Points(tuple(pick for some in parts.values() for pick in some.picks))
    if spec.form not in POWER_FORMS[1:] or not len(points):
        return law, (), {}
    values, flow = points.columns(law.variables), swept_variable(points, law.variables)
    return varied(law, named_variant(spec.form, law, values), values, flow) if flow else law, (), {}


def _with_every_variable(fit: FitResult, law: FitResult) -> FitResult:
    """Make a fit again with the variables that were dropped, whose exponents may be small but not zero."""
    if fit.model.form == "power":
        return law
    in_flow = "power" if fit.model.form == "turning" else fit.model.form
    model = varied(law.model, Variant(in_flow, frozenset(fit.model.turned)), fit.values, law.flow)
    try:
        return _solved(fit.name, fit.spec, model, fit.points, fit.group, fit.settings)
    except CannotFit:
        return law


def _waits_for_another_fit(points: Points) -> bool:
    """Tell whether all the runs lack an input from a fit, which has a warning of its own."""
    flags = (reduction.flags.reasons.get(run, ()) for reduction, run in points.runs())
    return len(points) > 0 and all(any(f.code == "input_without_fit" for f in some) for some in flags)


def refit(fit: FitResult, keep: Array) -> FitResult | None:
    """Make a fit again on those of its points that the mask `keep` holds, if they are enough."""
    try:
        return fit_points(fit.name, fit.spec, fit.model, fit.points.take(keep), fit.group, fit.settings)
    except CannotFit:
        return None


def fit_points(
    name: str, spec: FitSpec, model: Model, points: Points, group: Group = (), settings: Sequence[str] = ()
) -> FitResult:
    """Fit a model to some points, and find any rival curves that its intervals must be widened to hold."""
    fit = _solved(name, spec, model, points, group, settings)
    problem, scatter = fit.linearised, fit.scatter_model
    if fit.bends.possible:
        fit.rivals["bend"] = fit.bends
    if spec.method == "errors_in_x" or np.mean(problem.residuals**2) <= problem.least_variance:
        return fit
    solver, inverse = solver_of(model, -problem.design / problem.root[:, None], fit.weights)
    # Stated random errors say how the scatter changes, and stand until they are refuted.
    level = FALSE_ALARM if np.ptp(scatter.variances) else REFUTED if problem.random.all() else NOT_EXCLUDED
    if scatter.chance_of_equal_scatter(fit.curve(fit.values)[0]) < level:
        fit.rivals["unequal_scatter"] = replace(
            fit.alone, scatter_factors=scatter.factors(solver, robust=True)
        )
    if problem.random.any() and not spec.set_by_reading:
        shift = inverse @ (fit.weights @ fit.errors.jacobian_covariance(fit.theta))
        fit.shift_by_x = float(np.max(np.abs(shift) / np.sqrt(np.maximum(np.diag(fit.covariance), 1e-300))))
    if fit.shift_by_x > _SHIFT_BY_X:
        with suppress(CannotFit), np.errstate(all="ignore"):  # then a check warns of it
            york = spec.model_copy(update={"method": "errors_in_x"})
            fit.rivals["errors_in_x"] = _solved(name, york, model, points, group, settings)
    return fit


def _solved(
    name: str, spec: FitSpec, model: Model, points: Points, group: Group, settings: Sequence[str]
) -> FitResult:
    count, free = len(points), len(model.free)
    if count <= free:
        raise CannotFit(
            "too_few_runs",
            f"It has too few runs: {count}, where {counted(free, 'parameter')} with errors take {free + 1}.",
            "It will be made once there are more runs.",
        )
    values, weights, adjusted = points.columns([model.y, *model.variables]), np.ones(count), None
    theta = solve(model, values, weights, first_guess(model, values, spec.start))
    errors = PointErrors(model, points, values)
    configurations, flow = find_configurations(points, model.y, model.variables, spec.configuration, settings)
    mountings = _mountings(model, theta, values, configurations, flow)
    if spec.method == "weighted":
        theta, weights = _weighted_fit(errors, theta, mountings)
    elif spec.method == "errors_in_x":
        theta, weights, adjusted = _york_fit(errors, theta, mountings)
    if model.is_logarithmic and "C" in model.free and abs(theta[model.free.index("C")]) > _MOST_LOG:
        raise CannotFit(
            "constant_variable",
            "Its constant C is too large or too small to be written as a number.",
            "A variable that hardly changes, such as the Pr of air, gets a huge exponent: "
            "take it out of x, or give its exponent under fixed.",
        )

    residuals, jacobian = (
        model.at(model.residual, theta, values),
        model.gradient(model.residual, theta, values),
    )
    design, effects = jacobian if adjusted is None else adjusted, errors.effects(theta)
    stated, shared = errors.random_variance(effects, mountings.size), errors.shared(effects)
    if spec.method in _WEIGHTED:
        variances, chi2 = 1 / weights, _reduced_chi_square(design, residuals, stated)
    elif np.ptp(stated) <= 1e-9 * stated.max():
        variances, chi2 = weights, None
    else:
        variances, chi2 = relative_variances(design, residuals, stated, mountings), None
    scatter = Scatter(design, residuals, variances, mountings, shared.values(), floor=chi2 is not None)
    if configurations.doubtful and not scatter.levels:
        configurations, flow = Configurations.of(points, ()), configurations.names[0]
    return FitResult(
        name=name,
        spec=spec,
        group=group,
        model=model,
        points=points,
        values=values,
        weights=weights,
        theta=theta,
        errors=errors,
        effects=effects,
        shared_errors=shared,
        settings=tuple(settings),
        configurations=configurations,
        flow=flow,
        scatter_model=scatter,
        scatter_factors=scatter.factors(solver_of(model, jacobian, weights, adjusted)[0]),
        shifts=_shifts(influences(model, theta, values, weights, adjusted), errors) if errors.shifts else {},
        chi2=chi2,
    )


def _mountings(
    model: Model, theta: Array, values: Mapping[str, Array], configurations: Configurations, flow: str | None
) -> Mountings:
    return Mountings(
        configurations.index if len(configurations) > 1 else None,
        model.error_size(model.at(model.value, theta, values)),
        None if flow is None else model.along_flow(values[flow], values[flow]),
        configurations.doubtful,
    )


def _stated_variances(errors: PointErrors, theta: Array, mountings: Mountings) -> Array:
    stated = errors.random_variance(errors.effects(theta), mountings.size)
    if not (stated > 0).all():
        lacking = listing(dict.fromkeys(errors.points.column("run")[~(stated > 0)]))
        raise CannotFit(
            "no_random_error",
            f"This method needs a random error in every run, and run {lacking} has none.",
            'State a random error, or use method = "ols".',
        )
    return stated


def _weighted_fit(errors: PointErrors, theta: Array, mountings: Mountings) -> tuple[Array, Array]:
    """Give theta and the weights, which hold the errors of x through slopes that are being fitted."""
    model, values, weights = errors.model, errors.values, np.zeros(len(errors.points))
    for _ in range(50):
        jacobian, residuals = (
            model.gradient(model.residual, theta, values),
            model.at(model.residual, theta, values),
        )
        stated = _stated_variances(errors, theta, mountings)
        before, weights = weights, 1 / relative_variances(jacobian, residuals, stated, mountings, 1e-11)
        theta = solve(model, values, weights, theta)
        if np.allclose(before, weights, rtol=1e-10, atol=0):
            break
    return theta, weights


def _york_fit(
    errors: PointErrors, theta: Array, mountings: Mountings, common: bool = False
) -> tuple[Array, Array, Array]:
    """Give theta, the weights, and the Jacobian at the points as they are moved onto the curve.

    Scatter that is not stated would be laid to x, and steepen the curve too much. So where there plainly is
    some, the fit is made again with a `common` part in the variance of y.
    """
    model, values, adjusted = errors.model, errors.values, None
    for _ in range(300):
        jacobian, residuals = (
            model.gradient(model.residual, theta, values),
            model.at(model.residual, theta, values),
        )
        variances = _stated_variances(errors, theta, mountings)
        if common:
            design = jacobian if adjusted is None else adjusted
            variances = relative_variances(design, residuals, variances, mountings, 1e-11)
        adjusted = jacobian - errors.jacobian_covariance(theta) * (residuals / variances)[:, None]
        step = solver_of(model, jacobian, 1 / variances, adjusted)[0] @ residuals
        theta = theta - step
        if settled := np.sum((jacobian @ step) ** 2 / variances) < 1e-14:
            break
    dof = len(residuals) - len(theta)
    if not common and f_tail(np.sum(residuals**2 / variances) / dof, dof, np.inf) < FALSE_ALARM:
        return _york_fit(errors, solve(model, values, 1 / variances, theta), mountings, common=True)
    if not settled or adjusted is None:
        raise CannotFit(
            *NO_CONVERGENCE[:2], "The errors of x are too large for its range: vary it more widely."
        )
    return theta, 1 / variances, adjusted


def _reduced_chi_square(design: Array, residuals: Array, stated: Array) -> float:
    """Give the reduced chi-square of a fit that is weighted by the stated errors alone."""
    left = beyond(orthonormal(design / np.sqrt(stated)[:, None]), residuals / np.sqrt(stated))
    return float(left @ left) / (len(left) - design.shape[1])


def _shifts(influence: Mapping[str, Array], errors: PointErrors) -> dict[Source, Shift]:
    """Carry each systematic error of the points into theta."""
    totals = np.sum([moves @ influence[name] for name, moves in errors.shifts.items()], axis=0)
    matters, shifts = np.any([moves.any(axis=1) for moves in errors.shifts.values()], axis=0), {}
    for source, row, mine in errors.systematic():
        if not matters[row]:
            continue
        if source.per:
            groups, index = errors.points.groups(source.per)
            pulls = [
                SharedError(moves[row], index).through(influence[n].T) for n, moves in errors.shifts.items()
            ]
            shifts[source] = Shift(groups, np.sum(pulls, axis=0))
        elif mine is not None:
            pulls = [moves[row, mine] @ influence[name][mine] for name, moves in errors.shifts.items()]
            shifts[source] = Shift([()], np.sum(pulls, axis=0)[None])
        else:
            shifts[source] = Shift([()], totals[row][None])
    return shifts


def _usable(
    candidates: Points, model: Model, selectors: list[str], fit: str, messages: MessageLog
) -> tuple[Points, list[LeftOut]]:
    """Separate the points that can be fitted from the rest, and name any that the study did not exclude."""
    fitted = [model.y, *model.variables]
    keep, excluded, faulty, unflagged = np.ones(len(candidates), dtype=bool), [], {}, False
    for reduction, runs, span in candidates.spans():
        reasons: dict[int, str] = {}
        for name in [*fitted, *(name for name in selectors if name in reduction.estimates)]:
            values, u = reduction.column(name), np.broadcast_to(reduction.estimates[name].u, reduction.count)
            for run in runs[np.isnan(u[runs])].tolist():
                reasons.setdefault(run, reduction.flags.text(run) or f"{name} has no value")
            for run in (
                runs[values[runs] <= 0].tolist() if model.takes_logarithm(name) and name in fitted else ()
            ):
                reasons.setdefault(run, f"{name} is {values[run]:g}, which has no logarithm")
        for run in sorted(set(reasons) - set(reduction.runs.left_out)):
            label, flagged = reduction.runs.labels[run], run in reduction.flags.reasons
            faulty[reduction.name, label] = label if flagged else f"{label} ({reasons[run]})"
            unflagged |= not flagged
        reasons |= reduction.runs.left_out
        if reasons:
            keep[span] = ~np.isin(runs, list(reasons))
            gone = runs[~keep[span]].tolist()
            excluded += [LeftOut(reduction.name, reduction.runs.labels[run], reasons[run]) for run in gone]
    if faulty:
        say = messages.warn if unflagged else messages.note  # a flag has its own warning
        some = "stations of " if candidates.over_stations else ""
        text = f"It leaves out {some}{counted(len(faulty), 'run')}: {listing(faulty.values(), 5)}."
        say(Place(fit=fit, runs=tuple(faulty)), text, code="runs_left_out")
    return candidates.take(keep), list(dict.fromkeys(excluded))


def _name(spec: FitSpec, group: Group) -> str:
    values = [f"{value:.10g}" if isinstance(value, float) else value for value in group]
    return spec.label + (
        f"[{','.join(f'{n}={v}' for n, v in zip(spec.by, values, strict=True))}]" if group else ""
    )


def _prediction_points(spec: FitSpec, model: Model, series: Reduction, key: Key) -> list[dict[str, float]]:
    points = []
    for index, given in enumerate(spec.at):
        here, advice = key / "at" / index, f"Give exactly: {listing(model.variables)}."
        if lacking := [name for name in model.variables if name not in given]:
            raise here.error(f"The point has no {listing(lacking)}.", advice, code="predict_variables")
        if extra := [name for name in given if name not in model.variables]:
            raise here.error(f"{listing(extra)} is not in the fit.", advice, code="predict_variables")
        points.append({name: si_value(given[name], series.quantity(name), here / name) for name in given})
        for name, value in points[-1].items():
            if model.takes_logarithm(name) and value <= 0:
                text = f"A power law has no value at {name} = {value:g}."
                raise (here / name).error(text, "Give a value above zero.", code="no_logarithm")
    return points


def _warn_of_extrapolation(fit: FitResult, key: Key, messages: MessageLog) -> None:
    for at in fit.at:
        for name, outside in fit.outside({name: np.asarray(value) for name, value in at.items()}).items():
            if outside:
                low, high = fit.range[name]
                text = f'{name} = {at[name]:g} is outside the runs of "{fit.name}" ({low:.4g} to {high:.4g})'
                place = replace((key / "at").place, fit=fit.name)
                messages.warn(place, f"{text}, so this prediction is an extrapolation.", code="extrapolated")
