"""What a user does to the readings and the rig, as edits of the study. Each action is one step to undo."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from reduce.app.data_sheet import typed_amount
from reduce.app.outline import SeriesOutline, as_list, outlines, table_at
from reduce.app.series_apart import set_apart
from reduce.graph.parser import ExpressionError, parse
from reduce.graph.tree import evaluate, names
from reduce.messages import Edit, InputError, Place
from reduce.rigs import RIGS
from reduce.study.loading import MARK
from reduce.study.schema.inputs import ORIGINS
from reduce.units import UnitError, parse_unit, parse_value

DIRECTLY = "#directly"  # the answer to a question of method when the quantity itself was measured
_COLUMN_ORIGINS = ("column", "columns", "first_of")
_OF_ITS_UNIT = ("unit", "header_is_wrong")
_OF_ITS_MEANING = ("description", "symbol", "difference")  # of an input and an equation alike
_OF_ITS_ORIGIN = (*_OF_ITS_UNIT, "parameter", "exclude", "sheet", "file", "range", "inputs")
_OF_A_SENSOR = ("thermocouple", "cold_junction", "rtd", "calibration", "spread", "along", "at")
_CELLS = re.compile(r"(.+!)\$?[A-Za-z]{1,3}\$?\d+(:\$?[A-Za-z]{1,3}\$?\d+)?")
_OF_A_FORMULA = ("formula", "solve", "column", "cell")
_WAYS_TO_RUNS = ("run", "steady", "windows")


def set_value(series: SeriesOutline, name: str, text: str) -> list[Edit]:
    """Give a quantity a typed value, or several with ";" between. "=" starts a cell or a formula."""
    text = text.strip()
    if not text:
        return _clear(series, name)
    if text.startswith("=") or (name in series.entries_of("equations") and text[0].isalpha()):
        text = text.removeprefix("=").strip()
        if cells := _CELLS.fullmatch(text):
            return set_origin(series, name, {"cells" if cells[2] else "cell": text})
        return set_formula(series, name, text)
    values = [typed_amount(part, usual_unit(series, name)) for part in text.split(";") if part.strip()]
    return set_origin(series, name, {"values": values} if len(values) != 1 else {"value": values[0]})


def _clear(series: SeriesOutline, name: str) -> list[Edit]:
    """Empty a quantity's field, but keep its stated accuracy for the next value."""
    entry = table_at(series.entries[name].value) if name in series.entries else {}
    if entry.get("systematic") or entry.get("instrument") or (entry and series.model_error(name)):
        return set_origin(series, name, {"value": MARK})
    return remove(series, name)


def set_formula(series: SeriesOutline, name: str, text: str) -> list[Edit]:
    """Give a quantity by a formula. One of numbers alone is a value, in the unit that its field shows."""
    formula, old = with_decimal_points(text), series.entries.get(name)
    entry = table_at(old.value) if old else {}
    number = _worked_out(formula)
    if (
        number is not None and _worked_out(str(entry.get("formula", name))) is None
    ):  # else it is in SI already
        return set_origin(series, name, {"value": typed_amount(f"{number:.12g}", usual_unit(series, name))})
    if name in series.entries_of("equations"):
        kept = {key: value for key, value in entry.items() if key not in (*_OF_A_FORMULA, "between")}
    else:
        kept = {key: value for key, value in entry.items() if key in _OF_ITS_MEANING}
    edits = _define(series, "equations", name, {"formula": formula} | kept if kept else formula)
    if entry.get("systematic") not in (None, 0, MARK):
        edits.append(Edit((*series.level_for(old), "model_uncertainty", name), entry["systematic"]))
    return edits


def _worked_out(formula: str) -> float | None:
    """Give the value of a formula that holds only numbers."""
    with suppress(ExpressionError):
        tree = parse(formula)
        if not names(tree) and math.isfinite(number := float(evaluate(tree, {}))):
            return number
    return None


def with_decimal_points(formula: str) -> str:
    """Read 0,5 as 0.5, unless the formula calls a function whose arguments the comma may part."""
    has_arguments = re.search(r"(?!(?:sqrt|exp|log|log10|abs|sin|cos|tan)\b)\b[A-Za-z_]\w*\s*\(", formula)
    return formula if has_arguments else re.sub(r"(?<=\d),(?=\d)", ".", formula)


def set_origin(series: SeriesOutline, name: str, origin: Mapping[str, Any]) -> list[Edit]:
    """Say where an input comes from. It keeps its errors, and also its sensors if it stays in columns."""
    old = series.entries.get(name)
    entry, moved = table_at(old.value) if old else {}, []
    if name in series.entries_of("equations"):
        entry = {key: value for key, value in entry.items() if key in _OF_ITS_MEANING}
        if (error := series.model_error(name)) and error.key[:-2] == series.level_for(old):
            entry["systematic"], moved = error.value, [Edit(error.key, action="remove")]
    dropped = [*ORIGINS, *_OF_ITS_ORIGIN, *([] if set(origin) & set(_COLUMN_ORIGINS) else _OF_A_SENSOR)]
    kept = {key: value for key, value in entry.items() if key not in (*dropped, *origin)}
    return [*moved, *_define(series, "inputs", name, dict(origin) | kept)]


def set_unit(series: SeriesOutline, name: str, text: str, header: str = "") -> list[Edit]:
    """State the unit of a column. `header` is the unit that its header gives, which this one overrides."""
    try:
        overrides = bool(text) and not parse_unit(text).same_as(parse_unit(header or text))
    except UnitError as error:
        raise InputError(Place(), str(error), code="typed_value") from None
    stated = text if overrides or not header else None
    return set_keys(series, name, {"unit": stated, "header_is_wrong": overrides or None})


def set_positions(series: SeriesOutline, name: str, texts: Sequence[str]) -> list[Edit]:
    """Say where each sensor of a temperature is, which makes it a profile. A bare number is in mm."""
    at = [typed_amount(text, "mm") for text in texts]
    unit = parse_value(str(at[0]))[1] if at else None
    along = series.entries[name].value.get("along") or ("theta" if unit and unit.si == "rad" else "x")
    return set_keys(series, name, {"along": along if at else None, "at": at, "spread": None})


def set_key(series: SeriesOutline, name: str, key: str, value: Any = None) -> list[Edit]:
    """Set one key of an input or an equation. No value removes the key."""
    return set_keys(series, name, {key: value})


def set_keys(series: SeriesOutline, name: str, changes: Mapping[str, Any]) -> list[Edit]:
    """Set several keys of one entry in one edit."""
    old = series.entries.get(name)
    entry = {**table_at(old.value if old else None), **changes}
    entry = {key: value for key, value in entry.items() if value not in (None, "", [])}
    return _define(series, str(old.key[-2]) if old else "inputs", name, entry)


def remove(series: SeriesOutline, name: str) -> list[Edit]:
    """Remove a quantity's entry, and the accuracy of its formula."""
    entry = series.entries.get(name)
    error = series.model_error(name) if name in series.entries_of("equations") else None
    error = error if error and error.key[:-2] == series.level_for(entry) else None
    return [Edit(written.key, action="remove") for written in (entry, error) if written]


def set_role(
    series: SeriesOutline,
    column: str,
    role: str,
    holders: Sequence[Mapping[str, str]] = (),
    about: str = "",
    has_unit: bool = False,
) -> list[Edit]:
    """Give a column a role: a quantity's name, "=NAME" to follow its formula, "#run", "#time" or "".

    `holders` are its present roles, each with the `reference` by which it names the column.
    `has_unit` says that its header gives a unit.
    """
    others = [holder for holder in holders if holder["role"] != role]
    edits = [edit for holder in others for edit in _release(series, holder["role"], holder["reference"])]
    if not role or len(others) < len(holders):
        return edits
    if role.startswith("#"):
        return [*edits, *set_data(series, role[1:], column)]
    meaning = {"description": about} if about else {}
    if role.startswith("="):
        return [*edits, *_define(series, "equations", role[1:], {"column": column} | meaning)]
    return [*edits, *_read_from(series, role, column, has_unit, meaning)]


def _read_from(
    series: SeriesOutline, name: str, column: str, has_unit: bool, more: Mapping[str, str]
) -> list[Edit]:
    old = series.entries[name].value if name in series.entries_of("inputs") else {}
    sensors = [sensor for key in ("column", "columns") for sensor in as_list(old.get(key)) if sensor != MARK]
    if sensors and name in series.quantities and series.quantities[name].unit == "K":  # it joins the mean
        at = [*old["at"], MARK] if isinstance(old.get("at"), list) else old.get("at")
        return set_keys(series, name, {"column": None, "columns": [*sensors, column], "at": at})
    waits = old.get("column") == MARK and (not has_unit or old.get("header_is_wrong") is True)
    kept = {key: old[key] for key in _OF_ITS_UNIT if key in old and waits}
    if not has_unit and "unit" not in kept and name in series.quantities and series.quantities[name].unit:
        kept["unit"] = MARK
    return set_origin(series, name, {"column": column, **kept, **more})


def _release(series: SeriesOutline, role: str, reference: str) -> list[Edit]:
    """Take a role from a column. A quantity that the rig needs keeps its unit and errors for the next."""
    if role.startswith("#"):
        others = [name for name in as_list(series.data[role[1:]].value) if str(name) != reference]
        return set_data(series, role[1:], others or None)
    entry = series.entries[role].value
    key = "first_of" if "first_of" in entry else "columns"
    staying = [at for at, name in enumerate(as_list(entry.get(key))) if str(name) != reference]
    if staying:
        alike = [part for part in (key, "at") if len(as_list(entry.get(part))) == len(as_list(entry[key]))]
        return set_keys(series, role, {part: [as_list(entry[part])[at] for at in staying] for part in alike})
    is_of_the_rig = series.definitions is not None and role not in series.definitions.own
    if is_of_the_rig and role in series.needed and role not in series.followed:
        return set_origin(series, role, {"column": MARK} | {k: entry[k] for k in _OF_ITS_UNIT if k in entry})
    return remove(series, role)


def set_data(series: SeriesOutline, name: str, value: Any = None) -> list[Edit]:
    """Set a key of [data]. Of the ways in which rows make runs, a new one ends the others."""
    rivals = _WAYS_TO_RUNS if name in _WAYS_TO_RUNS and value is not None else (name,)
    old = [series.data[key] for key in rivals if key in series.data]
    level = max(map(series.level_for, old), default=())
    edits = [Edit(entry.key, action="remove") for entry in old if entry.key[-1] != name or value is None]
    edits += [] if value is None else [Edit((*level, "data", name), value)]
    return set_apart(series, edits) if level else edits


def set_method(series: SeriesOutline, name: str, option: str) -> list[Edit]:
    if option == DIRECTLY:
        return _define(series, "inputs", name, {"value": MARK})
    return _define(series, "methods", name, option)


def set_rig(series: SeriesOutline, rig: str) -> list[Edit]:
    """Change the rig, and drop the choices of method that it does not have."""
    others = [
        other.rig for other in outlines(series.study).values() if other.name != series.name and other.rig
    ]
    edits = [Edit((*series.key, "rig"), rig)]
    for name, entry in series.entries_of("methods").items():
        is_shared = entry.key[:-2] != series.key and any(name in other.methods for other in others)
        if entry.value not in RIGS[rig].methods.get(name, ()) and not is_shared:
            edits.append(Edit(entry.key, action="remove"))
    return edits


def set_fluid(series: SeriesOutline, fluid: Any) -> list[Edit]:
    return [Edit((*series.level_for(series.setting("fluid")), "fluid"), fluid)]


def add_series(series: SeriesOutline, title: str, sheet: str, others: Mapping[str, list[str]]) -> list[Edit]:
    """Make a sheet into a series of its own. `others` lists the sheets that each existing series keeps."""
    name = re.sub(r"\W+", "_", title).strip("_") or "series"
    if name in outlines(series.study) or not all(others.values()):
        text = (
            f'There is a series "{name}" already.'
            if all(others.values())
            else "The sheet is a series already."
        )
        raise InputError(Place(), text, "Choose another name, or another sheet.", code="series_exists")
    own = table_at(series.study, *series.key) if series.key else {}
    data = {key: value for key, value in table_at(own, "data").items() if key != "exclude"}
    edits = [Edit(("series", old, "data", "sheet"), sheets) for old, sheets in others.items()]
    if not series.key:  # what held for the only series must not spread to the new one
        edits += [Edit(("series", "main", "title"), "The other sheets"), Edit(("data", "exclude"), None)]
        edits.append(
            Edit(("series", "main", "data", "exclude"), table_at(series.study, "data").get("exclude"))
        )
        for kind in "fits", "compare":
            count = len(as_list(series.study.get(kind)))
            edits += [Edit((kind, index, "series"), "main") for index in range(count)]
    return [*edits, Edit(("series", name), own | {"title": title, "data": data | {"sheet": sheet}})]


def leave_out(series: SeriesOutline, run: str, reason: str | None) -> list[Edit]:
    """Leave a run of this series out of the fits, or take it back if `reason` is None."""
    if reason is not None and not reason.strip():
        advice = "The report quotes it, so that a reader can judge."
        raise InputError(Place(), "Give the reason for leaving the run out.", advice, code="reason_missing")
    old = series.data.get("exclude")
    reasons = {**table_at(old.value if old else None), run: reason and reason.strip()}
    reasons = {label: text for label, text in reasons.items() if text is not None}
    is_inherited = bool(series.key and table_at(series.study, "data", "exclude"))
    return [Edit((*series.key, "data", "exclude"), reasons if reasons or is_inherited else None)]


def usual_unit(series: SeriesOutline, name: str) -> str:
    """The unit that the page shows beside a quantity's field, and so the unit of a bare number."""
    entry = table_at(series.entries[name].value) if name in series.entries else {}
    if isinstance(entry.get("unit"), str) and entry["unit"] != MARK:
        return entry["unit"]
    quantity = series.quantities.get(name)
    usual = quantity.display or quantity.unit if quantity else ""
    with suppress(UnitError):
        written = parse_value(str(entry.get("value", "")))[1]
        if written and (not usual or written.dimension == parse_unit(usual).dimension):
            return written.text
    return usual


def _define(series: SeriesOutline, table: str, name: str, value: Any) -> list[Edit]:
    """Define a name as an input, an equation or a method, in place of what defined it at that level."""
    old = series.entries.get(name)
    key = (*series.level_for(old), table, name)
    is_rival = old is not None and old.key != key and old.key[:-2] == key[:-2]
    return [*([Edit(old.key, action="remove")] if old and is_rival else []), Edit(key, value)]
