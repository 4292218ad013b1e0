"""The review of a study's entries: names that match nothing, and values or steps that are surprising."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain

import numpy as np

from reduce.checks.dimensions import disagreeing_units
from reduce.checks.first_order import widen_first_order
from reduce.checks.flagged_runs import Run, flagged_runs, place_of
from reduce.checks.methods import counted_spreads, presumed_methods
from reduce.checks.partial_budgets import beyond_their_class, partial_budgets
from reduce.checks.revolutions import turned_wrongly
from reduce.checks.slopes import crooked_slopes
from reduce.checks.unused_entries import unused_entries
from reduce.graph.order import upstream
from reduce.graph.tree import Array
from reduce.messages import InputError, Message, MessageLog, counted, listing, suggest
from reduce.outcomes import IN_DOUBT
from reduce.runs.expected import difference_or_temperature
from reduce.runs.grouping import Runs
from reduce.runs.reduction import Reduction
from reduce.study.keys import Key
from reduce.study.missing import missing_inputs
from reduce.study.requests import Request
from reduce.study.study import Study

_NO_VALUE = ("step_without_value", "out_of_bounds", "no_root", "several_roots")
_COLDEST = 150  # K; a temperature of the user's own below this is more likely a difference


def review_series(study: Study, reduction: Reduction, messages: MessageLog) -> None:
    """Refuse the entries of a series that its readings contradict, and note what was done with others."""
    if faults := [*_unmarked_differences(reduction), *beyond_their_class(reduction)]:
        raise InputError.of(faults)
    _refuse_impossible_constants(reduction)
    messages.extend([*presumed_methods(reduction), *counted_spreads(study, reduction)])
    _replaced_steps(reduction, messages)
    _left_out(reduction, messages)
    messages.extend(crooked_slopes(reduction))
    messages.extend(widen_first_order(reduction))


def review_study(study: Study, reductions: Mapping[str, Reduction], messages: MessageLog) -> None:
    """Refuse the names that match nothing and the units that disagree; then say what else is amiss."""
    every = list(reductions.values())
    faults = [*_unknown_quantities(study, every), *_unknown_runs(every), *chain(*map(turned_wrongly, every))]
    faults += [fault for series in every for fault in disagreeing_units(study, series)]
    unused = [] if faults else list(unused_entries(study, every))
    if faults := faults or [message for message in unused if message.level == "error"]:
        raise InputError.of(faults)
    messages.extend(_implausible_inputs(every))
    messages.extend(flagged_runs(every))
    messages.extend(unused)
    messages.extend(partial_budgets(study, every))


def _refuse_impossible_constants(reduction: Reduction) -> None:
    """Refuse the constants from which a needed step has no value, since no reading could give it one."""
    if not reduction.runs.blocks:
        return  # all is constant, and the flag of the one run says it
    estimates, steps, series = reduction.estimates, reduction.graph.steps, reduction.series
    for name in reduction.plan.required:
        if name not in steps or np.ndim(estimates[name].value) or np.isfinite(estimates[name].value):
            continue
        behind = [
            other for other in upstream(reduction.plan.definitions.needs, [name]) if other in series.inputs
        ]
        if behind and all(np.isfinite(estimates[need].value) for need in steps[name].needs):
            flags = reduction.flags.reasons[0]
            text = f"No run can be reduced: {next(flag.text for flag in flags if flag.code in _NO_VALUE)}."
            advice = f"Check the value and the unit of {listing(behind)}."
            raise series.inputs[behind[-1]].key.error(text, advice, code="impossible_value")


def _unknown_quantities(study: Study, every: list[Reduction]) -> Iterator[Message]:
    """The refusals of results, equations and errors of quantities that no series has."""
    parts = {name for reduction in every for name in reduction.plan.parts}
    wanted = [Request(name, study.key / "results") for name in study.file.results]
    wanted += [
        Request(name, study.key / "equations" / name) for name in study.file.equations if name not in parts
    ]
    for request in (wish for wish in wanted if not any(reduction.computes(wish.name) for reduction in every)):
        plan = next((r.plan for r in every if request.name in r.plan.definitions.quantities), every[0].plan)
        if request.name not in plan.optional:
            yield from missing_inputs(plan.series, plan.definitions, [request])
        else:
            text = f"No series has whole columns for all that {request.name} needs."
            advice = "To see which is lacking, move the entry into the series that should have it."
            yield request.key.fault(text, advice, code="missing_input")
    known = {name for reduction in every for name in reduction.plan.definitions.quantities}
    for name, entry in (item for r in every for item in r.series.model_uncertainty.items()):
        if name not in known:
            advice = f"{suggest(name, known)}Name the result of a step."
            yield entry.key.fault(f"There is no quantity {name}.", advice, code="unknown_quantity")


def _unknown_runs(reductions: list[Reduction]) -> Iterator[Message]:
    """The refusals of labels that name no run, since a misspelt one would leave a bad run or sensor in."""
    named: dict[tuple[Key, str], list[Runs]] = defaultdict(list)
    for reduction in reductions:
        series = reduction.series
        for label in series.data.exclude if series.data else ():
            named[series.data_key("exclude") / label, label].append(reduction.runs)
        for label in series.data_spec.keep.keys() - IN_DOUBT:
            named[series.data_key("keep") / label, label].append(reduction.runs)
        for name, entry in series.inputs.items():
            for reference, why in entry.spec.exclude.items() if reduction.computes(name) else ():
                for label in why.runs:
                    named[entry.key / "exclude" / reference / "runs", label].append(reduction.runs)
    for (key, label), sharing in named.items():
        if any(runs.named(label) for runs in sharing):
            continue
        pairs = (pair for runs in sharing for pair in zip(runs.labels, runs.plain, strict=False))
        labels = list(dict.fromkeys(label for runs in sharing for label in runs.labels))
        text, advice = f'There is no run "{label}".', f"{suggest(label, labels[:5000])}The runs are: "
        if meant := [f'"{full}"' for full, plain in pairs if plain == label]:
            text, advice = f'Several tables have a run "{label}".', "Say which: "
        yield key.fault(text, f"{advice}{listing(meant or labels)}.", code="unknown_run")


def _left_out(reduction: Reduction, messages: MessageLog) -> None:
    """Note the sensors and the runs that the study excludes."""
    for name, entry in reduction.series.inputs.items():
        for reference, why in entry.spec.exclude.items() if reduction.computes(name) else ():
            runs = f"run {listing(why.runs)}" if why.runs else "every run"
            text = f'the sensor "{reference}" is left out of {runs}: {why.reason}'
            messages.note(entry.key.place, text, code="sensor_left_out")
    if excluded := reduction.runs.excluded:
        reasons = listing(f"{reduction.runs.labels[run]} ({why})" for run, why in excluded.items())
        text = f"{counted(len(excluded), 'run')} excluded by the study: {reasons}."
        messages.note(place_of([(reduction, run) for run in excluded]), text, code="excluded")


def _replaced_steps(reduction: Reduction, messages: MessageLog) -> None:
    for name in (name for name in reduction.replaced if name not in reduction.series.followed.steps):
        quantity, place = reduction.quantity(name), reduction.series.stated[name].key.place
        text = f"{name} ({quantity.description}) replaces the rig's own step."
        advice = "" if quantity.supplied else "If you mean another quantity, rename it."
        messages.note(place, text, advice, code="step_replaced")


def _implausible_inputs(every: list[Reduction]) -> Iterator[Message]:
    """Give one message for each entry, with all the runs and series that it reaches."""
    texts: dict[Key, str] = {}
    reached: dict[Key, list[Run]] = defaultdict(list)
    for series in every:
        included = series.runs.included(np.arange(series.count))
        for name, entry in series.series.inputs.items():
            if series.nodes(name)[0] not in series.estimates or not series.quantity(name).plausible:
                continue
            quantity, values = series.quantity(name), _values(series, name)
            outside = np.abs(np.clip(values, *quantity.plausible or ()) - values) > 0
            if name in series.series.profiles.values():
                outside &= values != 0  # the first station often lies at the origin
            if runs := np.flatnonzero(outside.any(axis=0) & included).tolist():
                value = quantity.show(values[outside[:, runs[0]].argmax(), runs[0]])
                where = "" if entry.spec.is_single else f" in run {series.runs.labels[runs[0]]}"
                texts.setdefault(entry.key, f"{name} ({quantity.description}) is {value}{where}")
                reached[entry.key] += [(series, run) for run in runs]
    for key, text in texts.items():
        place, advice = replace(key.place, runs=place_of(reached[key]).runs), "Check the value and its unit."
        yield Message("implausible", "warning", f"{text}, which is implausible.", advice, place)


def _values(reduction: Reduction, name: str) -> Array:
    """Give a quantity's values as stations by runs. One that is no profile has a single station."""
    return np.array([reduction.column(node) for node in reduction.nodes(name)])


def _unmarked_differences(reduction: Reduction) -> Iterator[Message]:
    """Flag a user's temperature that is so cold that it must be a difference, as 12 K (-261 °C) is."""
    for name, entry in reduction.series.stated.items():
        if name not in reduction.plan.definitions.own or reduction.nodes(name)[0] not in reduction.estimates:
            continue
        quantity, value = reduction.quantity(name), _values(reduction, name)
        in_percent = any(term.relative and term.origin for term in reduction.terms[reduction.nodes(name)[0]])
        in_celsius = name in reduction.series.equations and quantity.display_unit.offset
        is_said = quantity.difference or entry.spec.stated("difference")
        if not is_said and (in_percent or in_celsius) and (value < _COLDEST).any():
            text = f"{name}, of {np.nanmin(value):.4g} K, may be a temperature or a difference of two."
            yield from difference_or_temperature(entry.key, text).messages
