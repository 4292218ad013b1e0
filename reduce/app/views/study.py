"""The study as its forms show it: the rig, questions and quantities of each series, and what is open."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from reduce.app.actions import DIRECTLY, usual_unit
from reduce.app.consequences import ALWAYS_ASKED, labels_of
from reduce.app.data_sheet import errors_text
from reduce.app.error_actions import is_last_digit, random_errors
from reduce.app.outline import COPY, GUESS, SeriesOutline, Written, outlines, table_at
from reduce.app.views.typeset import symbol_html, unit_text
from reduce.app.workspace import Workspace
from reduce.document.math.symbols import symbol
from reduce.graph.order import CycleError, computable
from reduce.graph.tree import Name, Number
from reduce.messages import KeyPath, key_text
from reduce.physics.correlations import CORRELATIONS
from reduce.setup import guess_study, typical_errors
from reduce.study.loading import MARK, open_keys
from reduce.study.writing import comments

View = dict[str, Any]
_OF_AN_INPUT = {"unit": "unit", "systematic": "accuracy", "random": "scatter"}
_ASKED = {"fluid": "Which fluid it is", "steady": "When the rig counts as steady"}


def study(workspace: Workspace) -> View:
    with workspace.editing:
        stamps, revision, history = workspace.look(), workspace.revision, workspace.history
        steps: View = {"can_undo": bool(history.earlier), "can_redo": bool(history.undone)}
        steps |= {"overwritten": history.overwritten()}
    has_marks = any(mark in revision.text for mark in (GUESS, COPY, MARK))  # tomlkit is slow to parse
    tables, notes = revision.tables or {}, comments(revision.text) if revision.tables and has_marks else {}
    every = outlines(workspace.completed(tables)).values() if revision.tables is not None else ()
    return {
        "stamps": stamps | {"version": revision.version, "text": revision.digest},
        "path": workspace.folder.name(workspace.path),
        "location": str(workspace.path),
        "title": str(tables.get("title") or tables.get("name") or _name(workspace)),
        "text": revision.text,
        "tables": revision.tables,
        "files": [workspace.folder.name(path) for path in workspace.files()],
        "is_copy": notes.get(("data", "file")) == COPY,
        "series": [_series(series) for series in every],
        "guesses": [_guess(key, note) for key, note in notes.items() if note.startswith(GUESS)],
        "to_do": _to_do(tables, list(every), notes),
        "calibrations": {name: _calibration(tables, name) for name in table_at(tables, "calibrations")},
        "labels": {kind: labels_of(tables, kind) for kind in ("fits", "compare", "figures", "tables")},
        "instruments": {
            name: errors_text(errors) for name, errors in table_at(tables, "instruments").items()
        },
    } | steps


def suggestions(workspace: Workspace) -> list[View]:
    """Give the alternatives that the files suggest for the keys that were guessed or left open."""
    rigs = [series.rig for series in outlines(workspace.revision.tables or {}).values()]
    rig = rigs[0].name if len(rigs) == 1 and rigs[0] else None
    files = tuple(workspace.files())
    with workspace.computing:
        return _suggestions(files, workspace.path.parent, rig) if files else []


@lru_cache(maxsize=2)
def _suggestions(files: tuple[Path, ...], folder: Path, rig: str | None) -> list[View]:
    """Guess the alternatives for each key. This is cached, since guessing takes longer than a run."""
    guesses = guess_study(files, folder, rig=rig).guesses
    return [{"key": guess.key, "options": guess.alternatives} for guess in guesses if guess.alternatives]


def _name(workspace: Workspace) -> str:
    return workspace.path.parent.name if workspace.path.name == "study.toml" else workspace.path.stem


def _calibration(tables: dict[str, Any], name: str) -> View:
    accuracy = errors_text(table_at(tables, "calibrations", name).get("systematic"))
    return {"accuracy": accuracy, "suggestions": _typical("thermometer", "")}


def _typical(name: str, unit: str) -> list[View]:
    return [{"label": error.label, "text": errors_text(error.value)} for error in typical_errors(name, unit)]


def _guess(key: KeyPath, note: str) -> View:
    evidence = note.removeprefix(GUESS).partition(" | ")[0].strip()
    return {
        "key": key,
        "unsure": evidence.startswith("unsure:"),
        "evidence": evidence.removeprefix("unsure:"),
    }


def _series(series: SeriesOutline) -> View:
    references = series.rig.references_for(series.methods) if series.rig else None
    fluid, foreign = series.setting("fluid"), _for_other_rigs(series)
    available = _available(series, foreign)
    return {
        "name": series.name,
        "key": series.key,
        "title": str(table_at(series.study, "series", series.name).get("title") or series.name),
        "rig": series.rig.name if series.rig else "",
        "rig_key": series.setting("rig").key,
        "fluid": Written(fluid.key, MARK) if _lacks_fluid(series) else fluid,
        "streams": sorted(series.rig.streams) if series.rig else [],
        "results": series.rig.results if series.rig else [],
        "has_profiles": bool(series.rig and "Nu_x" in series.rig.hints),
        "has_curves": bool(series.rig and series.rig.has_curves),
        "data": {name: entry for name, entry in series.data.items() if entry.value != []},
        "methods": series.methods,
        "questions": _questions(series),
        "quantities": [
            _quantity(series, name) | {"available": name in available, "is_for_others": name in foreign}
            for name in dict.fromkeys([*series.quantities, *series.given])
        ],
        "references": [_reference(name) for name in (references.names if references else ())],
    }


def _lacks_fluid(series: SeriesOutline) -> bool:
    return bool(series.rig and series.rig.needs_named_fluid and series.setting("fluid").value is None)


def _reference(name: str) -> View:
    correlation = CORRELATIONS[name]
    return {"name": name, "title": f"{correlation.source}: {correlation.title}", "gives": correlation.gives}


def _questions(series: SeriesOutline) -> list[View]:
    """The choices of method that shape a result, in the order of the calculation."""
    if series.rig is None or series.definitions is None:
        return []
    steps = series.definitions.steps
    shaping = {key for name in series.needed if name in steps for key, _ in steps[name].methods}
    shaping |= set(series.needed) | (set(series.entries_of("methods")) & set(series.methods))
    questions = []
    for key, question in series.rig.questions.items():
        options = [{"value": value, "label": option.label} for value, option in question.options.items()]
        if question.given or key in series.given:
            options.append({"value": DIRECTLY, "label": question.given or "I give it myself"})
        if key in shaping and len(options) > 1:
            entry = series.entries.get(key)
            stated = DIRECTLY if key in series.given else series.methods[key]
            questions.append(
                {"name": key, "text": question.text, "options": options, "key": entry and entry.key}
                | {"chosen": "" if entry and entry.value == MARK else stated}
            )
    return questions


def _quantity(series: SeriesOutline, name: str) -> View:
    quantity, is_given = series.quantities.get(name), name in series.given
    written = series.entries.get(name) if is_given else None
    entry = table_at(written.value) if written else {}
    is_computed = name in series.needs and not is_given
    unit = usual_unit(series, name)
    stated_symbol = str(entry.get("symbol") or (quantity.symbol if quantity else ""))
    described = {
        "name": name,
        "symbol": symbol_html(name, stated_symbol),
        "symbol_text": symbol(name, stated_symbol).plain,
        "has_symbol": _has_symbol(stated_symbol or name)
        and bool(entry.get("description") or (quantity and quantity.description)),
        "description": str(entry.get("description") or (quantity.description if quantity else "")),
        "unit": unit,
        "unit_text": unit_text(unit),
        "is_temperature": bool(quantity and quantity.unit == "K"),
        "is_own": not series.definitions or name in series.definitions.own,
        "needed": name in series.needed,
        "computed": is_computed,
        "may_be_given": bool(quantity and (quantity.supplied or not is_computed)),
        "assumed": _assumed(series, name),
        "would_give": [series.quantities[result].description for result in series.results_waiting_for(name)],
        "usual": ALWAYS_ASKED.get(name),
        "is_followed": name in series.followed,
        "given": is_given,
        "origin": series.origin_of(name),
        "key": written.key if written else None,
        "entry": entry,
    }
    if written and written.key[-2] == "inputs":
        random = random_errors(series, name)
        steps = [error for error in random if is_last_digit(error)]
        described |= {
            "accuracy": errors_text(entry.get("systematic")),
            "last_digit": str(steps[0]["resolution"]) if steps else "",
            "scatter": errors_text([error for error in random if error not in steps]),
            "suggestions": _typical(name, quantity.unit if quantity else ""),
        }
    elif written and (error := series.model_error(name)):
        described |= {"accuracy": errors_text(error.value), "suggestions": [], "errors_key": error.key}
    return described


def _assumed(series: SeriesOutline, name: str) -> str:
    """Say what the rig takes for a quantity that the study does not give, if that is no calculation."""
    step = series.definitions.steps.get(name) if series.definitions else None
    if step is None or step.methods or not series.quantities[name].supplied:
        return ""
    if isinstance(step.formula, Name):
        return f"the {series.quantities[step.formula.name].description}"
    return series.quantities[name].show(step.formula.value) if isinstance(step.formula, Number) else ""


def _for_other_rigs(series: SeriesOutline) -> set[str]:
    """Name the shared entries that only another series' rig has a use for."""
    every = [other.definitions for other in outlines(series.study).values() if other.definitions]
    of_rigs = {
        name for definitions in every for name in definitions.quantities if name not in definitions.own
    }
    shared = {name for name, entry in series.entries.items() if len(entry.key) == 2}
    return (of_rigs & shared & series.definitions.own) - set(series.needed) if series.definitions else set()


def _available(series: SeriesOutline, foreign: set[str]) -> set[str]:
    """Name the quantities that a series has, or can compute without the `foreign` ones."""
    needs = {name: needs for name, needs in series.needs.items() if name not in foreign}
    with suppress(CycleError):
        return set(computable(needs, list(needs)))
    return set(needs)


def _has_symbol(name: str) -> bool:
    """Whether the name is printed as a symbol, and not as words."""
    return len(name) < 4 or "<i>" in (html := symbol_html(name)) or "<sub>" in html


def _to_do(tables: dict[str, Any], every: list[SeriesOutline], notes: dict[KeyPath, str]) -> list[View]:
    """List, each once, what the user has yet to give: the rig, missing inputs, and any other "FILL IN"."""
    if without_rig := [series for series in every if series.rig is None]:  # all else depends on it
        keys = {series.setting("rig").key: series.name for series in without_rig}
        return [{"series": name, "key": key, "text": "What kind of rig it is"} for key, name in keys.items()]
    items: dict[object, View] = {}
    covered: list[KeyPath] = []
    for series in every:
        unfilled = [name for name in series.given if not series.origin_of(name)]
        for name in [*unfilled, *series.missing]:
            key = series.entries[name].key if name in unfilled else ("inputs", name)
            covered.append(key)
            words = series.quantities[name].description if name in series.quantities else ""
            items.setdefault(
                name,
                {
                    "series": series.name,
                    "key": key,
                    "text": words or (f"A formula for {name}" if "equations" in key else name),
                },
            )
    for key in open_keys(tables):
        if not any(key[: len(other)] == other for other in covered):
            key = key[: key.index("steady") + 1] if "steady" in key else key  # its parts are one question
            series_name = key[1] if key[0] == "series" else ""
            items[key] = {"series": series_name, "key": key, "text": _asked(key, notes, every)}
    return list(items.values())


def _asked(key: KeyPath, notes: dict[KeyPath, str], every: list[SeriesOutline]) -> str:
    """The words for a key that is open."""
    questions = {
        name: asked for series in every if series.rig for name, asked in series.rig.questions.items()
    }
    if key[-2:-1] == ("methods",) and key[-1] in questions:
        return questions[str(key[-1])].text
    if key[-1] in _ASKED:
        return _ASKED[str(key[-1])]
    if key[0] == "instruments":
        return f"The accuracy of {key[1]}"
    if "at" in key:
        return "The position of each thermocouple"
    if key[-1] in _OF_AN_INPUT:
        name = str(key[-2])
        words = next((s.quantities[name].description for s in every if name in s.quantities), "")
        return f"The {_OF_AN_INPUT[str(key[-1])]} of {f'the {words}' if words else name}"
    note = notes.get(key) or notes.get(key[:-1], "")
    hint = note.partition(" | ")[2] if note.startswith(GUESS) else note
    return hint.partition(": ")[0] or key_text(key)
