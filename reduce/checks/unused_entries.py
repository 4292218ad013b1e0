"""Entries of the study that have no effect in any series."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from reduce.checks.series import method_fix
from reduce.graph.order import CycleError, upstream
from reduce.graph.tree import names
from reduce.messages import Edit, Fix, Message, listing, suggest
from reduce.runs.reduction import Reduction
from reduce.runs.tables import names_of
from reduce.study.definitions import define
from reduce.study.keys import Key
from reduce.study.schema.base import MOVE_UP, TOP_LEVEL_KEYS
from reduce.study.series import Series
from reduce.study.study import Study, condition_at

_Unused = Iterator[Message]


def unused_entries(study: Study, every: Sequence[Reduction]) -> list[Message]:
    """Warn of idle entries. One that would change the results if it were applied is refused."""
    return [*_tables(every), *_inputs(every), *_settings(every), *_shared(study, every)]


def _idle(key: Key, text: str, advice: str = "") -> Message:
    return Message("unused_entry", "warning", text, advice, key.place, (_removal(key),))


def _unapplied(key: Key, text: str, advice: str, fixes: Sequence[Fix] = ()) -> Message:
    return key.error(text, advice, code="unapplied_entry", fix=fixes or _removal(key)).messages[0]


def _removal(key: Key) -> Fix:
    return Fix("Remove it", (Edit(key.parts, action="remove"),))


def _unused(uses: Iterable[tuple[Key, bool]]) -> list[Key]:
    """The entries that no series uses."""
    used: dict[Key, bool] = defaultdict(bool)
    for key, is_used in uses:
        used[key] |= is_used
    return [key for key, is_used in used.items() if not is_used]


def _inputs(every: Sequence[Reduction]) -> _Unused:
    """Yield the warnings of unused inputs. Those that are unused for the same reason share one."""
    inputs = [(name, entry.key, series) for series in every for name, entry in series.series.inputs.items()]
    used = {series.name: _used_names(series) for series in every}
    idle = set(_unused((key, name in used[series.name]) for name, key, series in inputs))
    by_reason: dict[tuple[str, Key | None], dict[str, Key]] = defaultdict(dict)
    choices: dict[str, list[Fix]] = {}
    for name, key, series in inputs:
        if key in idle:
            idle.remove(key)
            way, choices[name] = _way_to_use(name, series)
            advice = way or (MOVE_UP if name in TOP_LEVEL_KEYS else "Check its name and the methods.")
            by_reason[advice, None if way else key].setdefault(name, key)
    for (advice, _), keys in by_reason.items():
        first, *others = keys
        text = f"Nothing uses this input{f', nor {listing(others)}' if others else ''}."
        fixes = choices[first]
        yield _unapplied(keys[first], text, advice, fixes) if fixes else _idle(keys[first], text, advice)


def _used_names(reduction: Reduction) -> set[str]:
    """Gather the names that a series uses: to select rows, to compute, or as something asked for."""
    plan, data, needs = reduction.plan, reduction.series.data, reduction.plan.definitions.needs
    where = names(condition_at(data.where[""][0], plan.series.key)) if data and "" in data.where else ()
    watched = upstream(needs, [*where, *(data.steady.drift if data and data.steady else ())])
    needed = [need for name in (*reduction.names, *reduction.profiles) for need in needs.get(name, ())]
    wanted = filter(reduction.computes, (*needed, *plan.asked, *plan.results))
    return {*watched, *wanted, *reduction.readings.tested, *(["time"] if reduction.runs.logged else [])}


def _way_to_use(name: str, reduction: Reduction) -> tuple[str, list[Fix]]:
    """Give advice on the replaced step or the method that keeps one of the rig's inputs from the results.

    If it is a method that the study leaves to its default, give a fix for each choice too.
    """
    series = reduction.series
    if name in reduction.plan.definitions.own:
        return "", []

    def reaches_a_result(other: Series) -> bool:
        try:
            return name in upstream(define(other).needs, series.rig.results)
        except CycleError:
            return False

    for step in reduction.replaced:
        inputs = {other: entry for other, entry in series.inputs.items() if other != step}
        equations = {other: entry for other, entry in series.equations.items() if other != step}
        if reaches_a_result(replace(series, inputs=inputs, equations=equations)):
            return f"The study gives {step} itself, so that is not computed. Keep whichever you mean.", []
    for key, options in series.rig.methods.items():
        others = [
            option
            for option in options
            if reaches_a_result(replace(series, methods=series.methods | {key: option}))
        ]
        if others and series.methods[key] not in others:
            choices = " or ".join(f'"{option}"' for option in others)
            advice = (
                f'methods.{key} is "{series.methods[key]}". If your rig is otherwise, set it to {choices}.'
            )
            if key in series.stated_methods:
                return advice, []
            offered = [*others, series.methods[key]]
            fixes = [method_fix(series, f'Use {key} = "{option}"', key, option) for option in offered]
            return f"{advice} If not, state it as it is.", fixes
    return "", []


def _settings(every: Sequence[Reduction]) -> _Unused:
    methods = [
        (name, entry.key, reduction)
        for reduction in every
        for name, entry in reduction.series.stated_methods.items()
    ]
    for key in _unused(
        (key, name in (*reduction.methods, *reduction.series.rig.remarks)) for name, key, reduction in methods
    ):
        yield _idle(key, "No step that is computed uses this method, so it has no effect.")
    timed = [reduction for reduction in every if reduction.series.data and reduction.series.data.time]
    for key in _unused((reduction.series.data_key("time"), reduction.runs.logged) for reduction in timed):
        yield _idle(key, "This has no effect without data.steady or data.windows.")
    errors = [
        (name, entry.key, reduction)
        for reduction in every
        for name, entry in reduction.series.model_uncertainty.items()
    ]
    for key in _unused((key, reduction.computes(name)) for name, key, reduction in errors):
        yield _idle(key, f"{key.parts[-1]} is not computed, so this error has no effect.")


def _shared(study: Study, every: Sequence[Reduction]) -> _Unused:
    """Yield a message for each instrument or calibration that no input names."""
    specs = [
        spec
        for reduction in every
        for name, entry in study.series[reduction.name].inputs.items()
        if reduction.computes(name) or name in reduction.readings.tested
        for spec in (entry.spec, *entry.spec.inputs.values())
    ]
    instruments = {name for spec in specs for name in spec.instrument}
    for name in (name for name in study.file.instruments if name not in instruments):
        text = "No input names this instrument, so its error is not counted."
        advice = f'Add instrument = "{name}" to the inputs that it reads.'
        yield _idle(study.key / "instruments" / name, text, advice)
    calibrations = {curve.name for spec in specs for curve in spec.calibration}
    for name in (name for name in study.file.calibrations if name not in calibrations):
        text = "No input names this calibration, so it is not applied."
        advice = f'Add calibration = "{name}" to the inputs whose readings it converts.'
        yield _unapplied(study.key / "calibrations" / name, text, advice)


def _tables(every: Sequence[Reduction]) -> _Unused:
    """Refuse an entry of `data.constants` that names no sheet, file or table that was read."""
    read: dict[tuple[Key, str], list[str]] = defaultdict(list)
    for reduction in every:
        for table in reduction.series.data.constants if reduction.series.data else ():
            called = [name for block in reduction.runs.blocks for name in names_of(block)]
            read[reduction.series.data_key("constants") / table, table] += called
    for (key, table), called in read.items():
        if table not in called:
            text = f'No sheet, file or table that was read is called "{table}".'
            yield _unapplied(key, text, f"{suggest(table, called)}Correct the name, or remove the entry.")
