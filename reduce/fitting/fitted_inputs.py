"""Inputs that a fit gives: a parameter, such as an end-loss conductance, or the curve at each run."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from reduce.fitting.configurations import class_groups
from reduce.fitting.curves import curve_at, extrapolation, own_fits, parameters_at
from reduce.fitting.fit import FitResult
from reduce.fitting.points import Points
from reduce.fitting.regression import make_fits
from reduce.graph.order import CycleError, upstream
from reduce.graph.quantities import Quantity
from reduce.graph.steps import Step
from reduce.graph.tree import Array
from reduce.messages import Edit, Fix, MessageLog, Place, listing, suggest
from reduce.runs.channels import Channel
from reduce.runs.readings import Readings
from reduce.runs.reduction import Reduction, reduce_series
from reduce.study.plan import SeriesPlan
from reduce.study.schema.fits import FitSpec
from reduce.study.series import Entry
from reduce.study.study import Study
from reduce.uncertainty.linear import Estimate
from reduce.uncertainty.sources import Term
from reduce.units import Unit, parse_unit

Plans = Mapping[str, SeriesPlan]
Fits = Mapping[str, FitResult]


def _references(plan: SeriesPlan) -> dict[str, str]:
    """Give the fit that each input from a fit names."""
    fits = {name: plan.series.inputs[name].spec.fit for name in plan.inputs}
    return {name: fit for name, fit in fits.items() if fit is not None}


def _entries(study: Study, plan: SeriesPlan) -> dict[str, Entry[FitSpec]]:
    entries = {}
    for name, fit in _references(plan).items():
        if (entry := study.fit_named(fit)) is None:
            advice = f"{suggest(fit, study.fits)}Name one of the [[fits]]."
            raise (plan.series.inputs[name].key / "fit").error(
                f'There is no fit "{fit}".', advice, code="unknown_fit"
            )
        entries[name] = entry
    return entries


def _named(reference: str, fits: Fits) -> list[FitResult]:
    return [fit for name, fit in fits.items() if reference in (name, fit.spec.label)]


def fits_behind(reduction: Reduction, fits: Fits) -> dict[str, list[FitResult]]:
    """Give the fits that stand behind each of a series' inputs from a fit."""
    return {name: _named(reference, fits) for name, reference in _references(reduction.plan).items()}


def series_in_order(study: Study, plans: Plans) -> list[str]:
    """Put each series after those whose fits it takes inputs from, except for fits of its own runs."""
    entries = {series: _entries(study, plan) for series, plan in plans.items()}
    needs: dict[str, list[str]] = {name: [] for name in plans}
    for series in plans:
        for name, entry in entries[series].items():
            if series not in entry.spec.series:
                needs[series] += entry.spec.series
                continue
            for other in entry.spec.series:
                fitted = upstream(plans[other].definitions.needs, [entry.spec.y, *entry.spec.variables])
                for earlier in (fit for input_, fit in entries[other].items() if input_ in fitted):
                    if other in earlier.spec.series:
                        raise _needs_itself(plans[series], name)
                    needs[series] += earlier.spec.series
    try:
        return upstream(needs, plans)
    except CycleError as error:
        raise _needs_itself(plans[error.cycle[0]], next(iter(entries[error.cycle[0]]))) from None


def _needs_itself(plan: SeriesPlan, name: str) -> Exception:
    entry = plan.series.inputs[name]
    return entry.key.error(
        f'"{plan.series.name}" takes {name} from the fit "{entry.spec.fit}", which needs that series first.',
        "Give the fit a series of its own, which does not use this input.",
        code="fit_needs_itself",
    )


def reduce_with_fits(
    study: Study, readings: Mapping[str, Readings], series: str, fits: Fits, messages: MessageLog
) -> Reduction:
    """Reduce one of the series that were read, with what it takes from fits.

    An input that differs between runs, or comes from a fit of these very runs, needs the runs first. So such
    a series is reduced twice: the first time that input has no value.
    """
    draft, late = _draft(readings[series], fits, messages)
    if not late:
        return draft
    drafts = {series: draft}
    for entry in {entry.spec.label: entry for entry in _entries(study, draft.plan).values()}.values():
        if series in entry.spec.series and not _named(entry.spec.label, fits):
            for other in entry.spec.series:
                drafts[other] = drafts.get(other) or _draft(readings[other], fits, messages)[0]
            fitted = [drafts[name] for name in entry.spec.series]
            fits = {**fits, **make_fits(entry, fitted, MessageLog(), class_groups(study))}
    for name in late:
        _add_late_input(study, draft, name, fits, messages)
    return reduce_series(draft.readings)


def _draft(read: Readings, fits: Fits, messages: MessageLog) -> tuple[Reduction, list[str]]:
    """Reduce a series with the fitted parameters that are known. Also list the inputs still lacking."""
    readings, late = read.copy(), []
    for name, reference in _references(read.plan).items():
        if reference in fits and (parameter := _parameter(read.plan, name, fits[reference], messages)):
            _set_leaf(readings, readings.quantities[name], name, fits[reference].estimate(parameter))
        else:
            late.append(name)
    return reduce_series(readings), late


def _parameter(plan: SeriesPlan, name: str, fit: FitResult, messages: MessageLog) -> str | None:
    """Give the parameter that an input takes from a fit, or None if it takes the curve."""
    entry, model = plan.series.inputs[name], fit.model
    parameter = entry.spec.parameter
    if parameter is None and len(model.free) == 1:
        parameter = _only_parameter(plan, name, fit, messages)
    if parameter is None or (parameter == model.y and parameter not in model.parameters):
        _check_unit(plan, name, fit, None)
        return None
    if parameter not in model.parameters:
        text = f'The fit "{fit.spec.label}" has the parameters {listing(model.parameters)}.'
        advice = f'Name one of them, or write "{model.y}" for the curve.'
        raise (entry.key / "parameter").error(text, advice, code="unknown_parameter")
    _check_unit(plan, name, fit, parameter)
    if fit.is_curved and parameter in model.free:
        messages.warn(
            Place(series=plan.series.name, fit=fit.name),
            f'It is strongly curved, so the uncertainty of what "{plan.series.name}" computes from its '
            "parameters is only a rough guide.",
            "Quote the fit's own intervals. Widen the range of its runs, or fix an exponent that you know.",
            code="curved_fit",
        )
    return parameter


def _only_parameter(plan: SeriesPlan, name: str, fit: FitResult, messages: MessageLog) -> str | None:
    """Tell whether an input means a fit's one free parameter or its curve: by its unit, else by its name."""
    (only,), y, key = fit.model.free, fit.model.y, plan.series.inputs[name].key
    if name not in plan.definitions.own and (unit := plan.definitions.quantities[name].unit):
        is_curve = unit == _quantity(fit, y).unit and only in fit.model.variables
        return None if is_curve else only
    is_curve = re.fullmatch(rf"{re.escape(y)}(_\w+|\d+)", name) is not None
    taken, other = (y, only) if is_curve else (only, y)
    words = {y: f"the curve of {y}", only: f"the parameter {only}"}
    fixes = [
        Fix(f"It is {words[meant]}", (Edit((*key.parts, "parameter"), meant),)) for meant in (taken, other)
    ]
    advice, of_fit = f'Write parameter = "{taken}" or "{other}".', f'of the fit "{fit.spec.label}"'
    if is_curve and name not in (f"{y}_0", f"{y}0"):  # as Nu_n may be the exponent of Nu
        text = f"{name} may be {words[taken]} or {words[other]} {of_fit}."
        raise key.error(text, advice, code="parameter_or_curve", fix=fixes)
    text = f"{name} was taken to be {words[taken]} {of_fit}, and not {words[other]}."
    messages.note(key.place, text, advice, code="parameter_or_curve", fix=fixes)
    return None if is_curve else only


def _quantity(fit: FitResult, name: str) -> Quantity:
    return fit.points.picks[0][0].graph.quantities[name]


def _stated_unit(quantity: Quantity) -> str:
    return "" if quantity.inferred else quantity.unit


def _unit(fit: FitResult, parameter: str | None) -> Unit | None:
    """Give the unit of the curve, or of a straight line's constant or slope, if it is known."""
    y = _stated_unit(_quantity(fit, fit.model.y))
    if not y or (parameter is not None and fit.model.form != "linear"):
        return None
    if parameter is None or parameter == "C":
        return parse_unit(y)
    if not (x := _stated_unit(_quantity(fit, parameter))):
        return None
    powers = zip(parse_unit(y).dimension, parse_unit(x).dimension, strict=True)
    return Unit("", 1.0, 0.0, tuple(above - below for above, below in powers))


def _check_unit(plan: SeriesPlan, name: str, fit: FitResult, parameter: str | None) -> None:
    wanted, given = plan.definitions.quantities[name].unit, _unit(fit, parameter)
    if wanted and given and given.dimension != parse_unit(wanted).dimension:
        what = f'{parameter or "the curve"} of the fit "{fit.spec.label}"'
        raise plan.series.inputs[name].key.error(
            f"{name} is in {wanted}, but {what} is in {given.si or 'no unit'}.",
            f"Check the fit's y and x, and name one of its parameters: {listing(fit.model.parameters)}.",
            code="parameter_unit",
        )


def _add_late_input(study: Study, draft: Reduction, name: str, all_fits: Fits, messages: MessageLog) -> None:
    """Add an input that can only be worked out from the runs: a fit's curve, or a group's parameter."""
    plan, readings, points = draft.plan, draft.readings, Points(((draft, np.arange(draft.count)),))
    entry, reference = plan.series.inputs[name], _references(plan)[name]
    spec, fits = _entries(study, plan)[name].spec, _named(reference, all_fits)
    if not fits:
        _say_what_is_lost(draft, name, np.ones(draft.count, dtype=bool), messages)
        return
    by, parameter = spec.by if reference == spec.label else [], _parameter(plan, name, fits[0], messages)
    wanted = [*by, *(() if parameter else spec.variables)]
    if profile := next((setting for setting in by if setting in draft.profiles), None):
        text = f'The fit "{reference}" is made for each {profile}, and an input needs one for each run.'
        raise entry.key.error(text, f"Name one of those fits, such as {fits[0].name}.", code="fit_by_station")
    if lacking := [needed for needed in wanted if not draft.computes(needed)]:
        text = f'{name} comes from the fit "{reference}", which needs {listing(lacking)} in each run.'
        raise entry.key.error(text, f'Give it to the series "{draft.name}" too.', code="missing_input")
    if name in upstream(plan.definitions.needs, wanted):
        raise _needs_itself(plan, name)
    if (lost := own_fits(fits, by, points) < 0).any():
        _say_what_is_lost(draft, name, lost, messages)
    if parameter:
        _set_leaf(readings, readings.quantities[name], name, _own_parameter(fits, by, points, parameter))
        return
    curves = [
        curve_at(fits, by, Points(((view, points.picks[0][1]),)), name) for view in draft.stations(wanted)
    ]
    curve, y = curves[0], _quantity(fits[0], spec.y)
    readings.channels[:] = [channel for channel in readings.channels if channel.input != name]
    del readings.leaves[name]
    for leaf, estimate in curve.parameters.items():
        about = "a parameter of the fitted correlation"
        _set_leaf(readings, Quantity(leaf, "", about, input=name, stage="parameter"), name, estimate)
    if name in plan.definitions.own and entry.spec.unit is None:
        about = entry.spec.description or f"{y.description} from the fitted correlation".strip()
        readings.quantities[name] = replace(y, name=name, description=about, bounds=None, symbol="")
    readings.steps[name] = Step(name, curve.formula)
    for variable in spec.variables:
        outside = np.any([each.beyond[variable] for each in curves], axis=0)
        readings.flags.add_where(
            outside, extrapolation(variable, fits, f'the fit "{reference}"'), code="extrapolated"
        )


def _own_parameter(fits: Sequence[FitResult], by: Sequence[str], points: Points, parameter: str) -> Estimate:
    model = fits[0].model
    if parameter in model.fixed:
        return Estimate(np.full(len(points), model.fixed[parameter]))
    estimate = parameters_at(fits, by, points)[parameter]
    if model.is_logarithmic and parameter == "C":
        return Estimate(
            C := np.exp(estimate.value), {source: C * part for source, part in estimate.parts.items()}
        )
    return estimate


def _set_leaf(readings: Readings, quantity: Quantity, input_: str, estimate: Estimate) -> None:
    def stored(values: Array) -> Array:
        return np.asarray(first) if np.all(values == (first := np.ravel(values)[0])) else values

    name, value = quantity.name, stored(estimate.value)
    readings.channels[:] = [channel for channel in readings.channels if channel.quantity.name != name]
    readings.channels.append(Channel(input_, quantity, value[readings.runs.of_row] if value.ndim else value))
    readings.quantities[name], readings.leaves[name] = quantity, value
    terms = [
        Term(source, stored(np.nan_to_num(part))) for source, part in estimate.parts.items() if part.any()
    ]
    readings.terms[name] = [*readings.terms.get(name, ()), *terms]


def _say_what_is_lost(draft: Reduction, name: str, runs: Array, messages: MessageLog) -> None:
    entry, lost = draft.series.inputs[name], {name}
    for quantity, needs in draft.graph.needs.items():
        if lost.intersection(needs):
            lost.add(quantity)
    shown = [
        other for other in dict.fromkeys([*draft.results, *draft.names]) if other in lost and other != name
    ]
    labels = [draft.runs.labels[run] for run in np.flatnonzero(runs).tolist()]
    partly = "" if runs.all() else " for some runs"
    which = "any run" if runs.all() else f"run {listing(labels, 5)}"
    draft.flags.add_where(
        runs, f'{name} has no value without the fit "{entry.spec.fit}"', code="input_without_fit"
    )
    messages.warn(
        replace(entry.key.place, series=draft.name, runs=tuple((draft.name, label) for label in labels)),
        f'{name} comes from the fit "{entry.spec.fit}", which was not made{partly}. '
        f'So there is no {listing([name, *shown], 5)} in {which} of "{draft.name}".',
        "The other quantities are written. Add runs to that fit, or give the input a value for now.",
        code="input_without_fit",
    )
