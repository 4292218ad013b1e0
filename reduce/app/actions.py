"""What a user does to the readings and the rig, as edits of the study. Each action is one step to undo."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from reduce.app.data_sheet import typed_amount
from reduce.app.outline import SeriesOutline, listed, outlines, table_at
from reduce.messages import Edit, InputError, Place
from reduce.rigs import RIGS
from reduce.study.loading import MARK, open_keys
from reduce.study.schema.inputs import ORIGINS
from reduce.units import UnitError, parse_unit, parse_value

DIRECTLY = "#directly"  # the answer to a question of method when the quantity itself was measured
_COLUMN_ORIGINS = ("column", "columns", "first_of")
_OF_ITS_ORIGIN = ("unit", "parameter", "exclude", "sheet", "file", "range", "inputs")
_OF_A_SENSOR = ("thermocouple", "cold_junction", "rtd", "calibration", "spread", "along", "at")
_CELLS = re.compile(r"(.+!)\$?[A-Za-z]{1,3}\$?\d+(:\$?[A-Za-z]{1,3}\$?\d+)?")
_WAYS_TO_RUNS = ("run", "steady", "windows")


def set_value(series: SeriesOutline, name: str, text: str) -> list[Edit]:
    """A typed value, or several with ";" between. As in Excel, "=" starts a cell or a formula."""
    text = text.strip()
    if not text:
        return remove(series, name)
    if text.startswith("=") or (name in series.entries_of("equations") and text[0].isalpha()):
        text = text.removeprefix("=").strip()
        if cells := _CELLS.fullmatch(text):
            return set_origin(series, name, {"cells" if cells[2] else "cell": text})
        return set_formula(series, name, text)
    values = [typed_amount(part, usual_unit(series, name)) for part in text.split(";") if part.strip()]
    return set_origin(series, name, {"values": values} if len(values) != 1 else {"value": values[0]})


def set_formula(series: SeriesOutline, name: str, text: str) -> list[Edit]:
    formula = with_decimal_points(text)
    old = series.entries_of("equations").get(name)
    kept = {key: value for key, value in old.value.items() if key not in ("solve", "between")} if old else {}
    entry = kept | {"formula": formula}
    return _define(series, "equations", name, formula if len(entry) == 1 else entry)


def with_decimal_points(formula: str) -> str:
    """Read 0,5 as 0.5, unless the formula calls a function whose arguments the comma may part."""
    has_arguments = re.search(r"(?!(?:sqrt|exp|log|log10|abs|sin|cos|tan)\b)\b[A-Za-z_]\w*\s*\(", formula)
    return formula if has_arguments else re.sub(r"(?<=\d),(?=\d)", ".", formula)


def set_origin(series: SeriesOutline, name: str, origin: Mapping[str, Any]) -> list[Edit]:
    """Say where an input comes from. It keeps its errors, and also its sensors if it stays in columns."""
    old = series.entries_of("inputs").get(name)
    dropped = [*ORIGINS, *_OF_ITS_ORIGIN, *([] if set(origin) & set(_COLUMN_ORIGINS) else _OF_A_SENSOR)]
    kept = {key: value for key, value in old.value.items() if key not in dropped} if old else {}
    return _define(series, "inputs", name, dict(origin) | {k: v for k, v in kept.items() if k not in origin})


def set_key(series: SeriesOutline, name: str, key: str, value: Any = None) -> list[Edit]:
    """Set one key of an input or an equation. No value removes the key."""
    old = series.entries.get(name)
    entry = {**(old.value if old else {}), key: value}
    entry = {key: value for key, value in entry.items() if value not in (None, "", [])}
    return _define(series, str(old.key[-2]) if old else "inputs", name, entry)


def remove(series: SeriesOutline, name: str) -> list[Edit]:
    return [Edit(series.entries[name].key, action="remove")] if name in series.entries else []


def set_role(
    series: SeriesOutline, column: str, role: str, holders: Sequence[Mapping[str, str]] = (), about: str = ""
) -> list[Edit]:
    """Give a column a role: a quantity's name, "#run", "#time", or "" for none.

    `holders` are its present roles, each with the `reference` by which it names the column.
    """
    edits = [
        edit
        for holder in holders
        if holder["role"] != role
        for edit in _release(series, holder["role"], holder["reference"])
    ]
    if not role or any(holder["role"] == role for holder in holders):
        return edits
    if role.startswith("#"):
        return [*edits, *set_data(series, role[1:], column)]
    old = table_at(series.entries[role].value) if role in series.entries_of("inputs") else {}
    others = [one for one in [*listed(old.get("column")), *listed(old.get("columns"))] if one != MARK]
    quantity = series.quantities.get(role)
    if others and quantity and quantity.unit == "K":  # a further thermometer joins the mean
        kept = {key: value for key, value in old.items() if key in ("unit", "exclude")}
        return [*edits, *set_origin(series, role, {"columns": [*others, column], **kept})]
    return [*edits, *set_origin(series, role, {"column": column} | ({"description": about} if about else {}))]


def _release(series: SeriesOutline, role: str, reference: str) -> list[Edit]:
    if role.startswith("#"):
        others = [one for one in listed(series.data[role[1:]].value) if str(one) != reference]
        return set_data(series, role[1:], others or None)
    entry = series.entries[role].value
    for key in "columns", "first_of":
        if others := [one for one in listed(entry.get(key)) if str(one) != reference]:
            return set_key(series, role, key, others)
    if role in series.needed and role in {
        quantity.name for quantity in getattr(series.rig, "quantities", ())
    }:
        return set_origin(series, role, {"column": MARK})  # so that its errors wait for the right column
    return remove(series, role)


def set_data(series: SeriesOutline, name: str, value: Any = None) -> list[Edit]:
    """Set a key of [data]. Of the ways in which rows make runs, a new one ends the others."""
    rivals = _WAYS_TO_RUNS if name in _WAYS_TO_RUNS and value is not None else (name,)
    level = series.level_for(series.data.get(name))
    edits = [] if value is None else [Edit((*level, "data", name), value)]
    for old in (series.data[key] for key in rivals if key in series.data and (key != name or value is None)):
        if level and old.key[0] == "data" and old.key[-1] in ("run", "windows"):  # other series still use it
            edits.append(Edit((*level, *old.key), []))
        else:
            edits.append(Edit(old.key, action="remove"))
    return edits


def set_method(series: SeriesOutline, name: str, option: str) -> list[Edit]:
    if option == DIRECTLY:
        return _define(series, "inputs", name, {"value": MARK})
    return _define(series, "methods", name, option)


def set_rig(series: SeriesOutline, rig: str) -> list[Edit]:
    """Change the rig, and drop the choices of method that it does not have."""
    others = [one.rig for name, one in outlines(series.study).items() if name != series.name and one.rig]
    edits = [Edit((*series.key, "rig"), rig)]
    for name, entry in series.entries_of("methods").items():
        is_shared = entry.key[:-2] != series.key and any(name in other.methods for other in others)
        if entry.value not in RIGS[rig].methods.get(name, ()) and not is_shared:
            edits.append(Edit(entry.key, action="remove"))
    return edits


def set_fluid(series: SeriesOutline, fluid: Any) -> list[Edit]:
    return [Edit((*series.level_for(series.setting("fluid")), "fluid"), fluid)]


def add_series(series: SeriesOutline, title: str, sheet: str, others: Mapping[str, list[str]]) -> list[Edit]:
    """Make a sheet a series of its own, reduced like this one. `others` are what its old series keep."""
    name = re.sub(r"\W+", "_", title).strip("_") or "series"
    if name in outlines(series.study) or not all(others.values()):
        found = (
            f'There is a series "{name}" already.'
            if all(others.values())
            else "The sheet is a series already."
        )
        raise InputError(Place(), found, "Choose another name, or another sheet.", code="series_exists")
    own = table_at(series.study, *series.key) if series.key else {}
    data = {key: value for key, value in table_at(own, "data").items() if key != "exclude"}
    edits = [Edit(("series", old, "data", "sheet"), sheets) for old, sheets in others.items()]
    if not series.key:  # what held for the only series must not spread to the new one
        edits += [Edit(("series", "main", "title"), "The other sheets"), Edit(("data", "exclude"), None)]
        edits.append(
            Edit(("series", "main", "data", "exclude"), table_at(series.study, "data").get("exclude"))
        )
        for kind in "fits", "compare":
            count = len(listed(series.study.get(kind)))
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


def abandoned_inputs(study: Mapping[str, Any]) -> list[Edit]:
    """Remove the inputs that were never filled in and that no series needs any more, as they block a run."""
    every = list(outlines(study).values())
    if not any(open_keys(study)) or any(series.definitions is None for series in every):
        return []
    wanted = {series.entries[n].key for series in every for n in series.needed if n in series.entries}
    return [
        Edit(entry.key, action="remove")
        for series in every
        for name, entry in series.entries_of("inputs").items()
        if not series.origin_of(name) and entry.key not in wanted
    ]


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
    return [*(remove(series, name) if is_rival else []), Edit(key, value)]
