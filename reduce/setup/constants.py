"""Constants wherever a file has them: beside a label, in a caption, or as trials in a small table."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reduce.messages import InputError, MessageLog, Place
from reduce.readers import DataTable, Layout, letters, read_cell, read_heading
from reduce.setup.candidates import Candidate
from reduce.setup.sheets import Sheet, TableGroup, bounds, cell_prefix, columns_of
from reduce.setup.words import meanings
from reduce.units import Unit
from reduce.units.numerals import plain_digits, read_numeral
from reduce.units.parse import known_unit

_MOST_CONSTANTS, _MOST_TRIALS, _LONGEST_LIST = 120, 12, 60
_PLUS_MINUS = r"(?:±|\+/?-)"
_NUMERAL = r"-?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"
_STATEMENT = re.compile(
    rf"([^=:,;()]{{1,40}}?)\s*[=:]\s*({_NUMERAL})(?![\d/:-])\s*(?:{_PLUS_MINUS}\s*({_NUMERAL})\s*)?"
    rf"((?:[^\s,;=±]|(?<=\w) (?=K\b))*)(?:\s*{_PLUS_MINUS}\s*({_NUMERAL}\s*[^\s,;]*))?"
)


def _number(text: str) -> tuple[float, Unit | None] | None:
    """The number in a cell that holds nothing else but a unit."""
    numeral = read_numeral(text) if text else None
    if numeral is None or (numeral.rest and not _unit(numeral.rest)):
        return None
    value = numeral.point if numeral.point is not None else numeral.comma
    return None if value is None else (value, _unit(numeral.rest))


def _unit(text: str) -> Unit | None:
    text = text.strip()
    inner = text[1:-1] if text[:1] in "([" and text[-1:] in ")]" else text
    return known_unit(inner) if inner and len(inner) < 20 and not inner[0].isdigit() else None


def constants_of(sheet: Sheet, layout: Layout) -> list[Candidate]:
    """The labelled numbers of a sheet that lie outside its tables of readings."""
    taken = [bounds(table) for table in sheet.tables if _holds_readings(table)]
    constants: list[Candidate] = []
    heading = ""
    for row, whole in enumerate(sheet.texts):
        inside = [range(b.left, b.right or len(whole)) for b in taken if b.top <= row < (b.bottom or row + 1)]
        cells = ["" if any(at in span for span in inside) else text for at, text in enumerate(whole)]
        filled = [text for text in cells if text]
        own = [*_labelled(sheet, row, cells, layout)]
        for at, text in enumerate(cells):
            own += stated_in(text, Place(sheet.file, sheet.name, f"{letters(at)}{row + 1}"))
        constants += [replace(candidate, heading=heading) for candidate in own]
        if len(filled) < 2 and not own:
            heading = "".join(filled)
        if len(constants) > _MOST_CONSTANTS:
            break
    return constants


def _holds_readings(table: DataTable) -> bool:
    """Whether the columns are quantities, as against the Value and ± of a list of constants."""
    if len(table) > _LONGEST_LIST:
        return True
    if table.transposed and len(table) < 3:
        return False
    known = [
        c for c in columns_of([table]) if (c.unit or c.words or c.is_temperature) and "error" not in c.words
    ]
    return len([column for column in known if not column.words & {"trial", "run", "mean"}]) > 1


def stated_in(text: str, place: Place) -> list[Candidate]:
    """The constants that a caption states, as in "D = 12.7 ± 0.1 mm, L = 0.1 m". No cell holds just them."""
    constants = []
    for match in _STATEMENT.finditer(plain_digits(text[:400])) if re.search("[=:]", text[1:]) else ():
        label, number, error, unit_text, late_error = match.groups()
        heading = read_heading(label.rpartition(". ")[2].strip())
        unit = _unit(unit_text.rstrip(".")) or heading.unit
        parsed = _number(number)
        if parsed is None or not re.search(r"[^\W\d]", label) or (unit is None and unit_text.strip(".")):
            continue
        suffix = f" {unit.text}" if unit else ""
        value: Any = f"{parsed[0]:.15g}{suffix}" if unit else parsed[0]
        error = f"{error.replace(',', '.')}{suffix}" if error else late_error
        origin = {"value": value}
        constants.append(
            Candidate(heading.name, origin, np.array(parsed[:1]), unit, error=error, place=place)
        )
    return constants


def _labelled(sheet: Sheet, row: int, cells: list[str], layout: Layout) -> Iterator[Candidate]:
    """The constants of one row. Each is a label, perhaps a symbol or a unit, and then its numbers."""
    labels: list[str] = []
    at = 0
    while at < len(cells):
        text = cells[at]
        if labels and re.fullmatch(rf"{_NUMERAL}\s*\S*\s*{_PLUS_MINUS}.*", text):
            place = Place(sheet.file, sheet.name, f"{letters(at)}{row + 1}")
            both = {"cell": place.cell}
            for inline in stated_in(f"{labels[0].strip(' :=')} = {text}", place)[:1]:
                yield replace(inline, origin=both, error=both, stated=inline.unit.text if inline.unit else "")
            labels = []
        elif labels and _number(text) and not _is_error_column(sheet, row, at):
            candidate, at = _constant(sheet, row, cells, at, labels, layout)
            yield from [candidate] if candidate else []
            labels = []
        elif text.strip(" :=") and not _number(text):
            labels = [*labels[-2:], text]
        at += 1


def _column_title(sheet: Sheet, row: int, at: int) -> str:
    """The nearest text above a cell that is no number, within its list."""
    for above in reversed(sheet.texts[max(row - _LONGEST_LIST, 0) : row]):
        text = above[at] if at < len(above) else ""
        if not any(above):
            break
        if text and not re.match(rf"{_PLUS_MINUS}?\s*[-\d–—]", text):
            return text
    return ""


def _is_error_column(sheet: Sheet, row: int, at: int) -> bool:
    return bool(meanings(_column_title(sheet, row, at)) & {"error", "scatter"})


def _constant(
    sheet: Sheet, row: int, cells: list[str], first: int, labels: list[str], layout: Layout
) -> tuple[Candidate | None, int]:
    """The constant whose first number is in column `first`, and the last column that it takes up."""
    last = first
    while last + 1 < len(cells) and _is_repeat(sheet, row, cells, last + 1):
        last += 1
    numbers = [number for text in cells[first : last + 1] if (number := _number(text))]
    values = np.array([value for value, _ in numbers])
    if np.ptp(values) > 0.15 * np.abs(values).max():
        return None, last  # a row of different things
    after, unit_at = _unit_after(sheet, row, cells, last)
    before = None if after else _unit_before(sheet, row, first, labels)
    headings = [read_heading(label.strip(" :=")) for label in (labels[:-1] if before else labels)]
    titled = [*headings, read_heading(_column_title(sheet, row, first))]
    unit = (
        numbers[0][1] or after or before or next((h.unit for h in titled if h.unit and not h.is_guess), None)
    )
    error, error_at = _error(sheet, row, cells, last + 1, unit)
    place = Place(sheet.file, sheet.name, f"{letters(first)}{row + 1}")
    try:
        seen = read_cell(sheet.path, place.cell, sheet.name or None, layout, MessageLog()).unit
    except InputError:
        return None, last
    origin: dict[str, Any] = {"cell": place.cell}
    if seen and not (unit and seen.same_as(unit)):  # a study would read the cell in another unit
        copies = [f"{value:.15g} {unit.text if unit else ''}".strip() for value in values]
        origin = {"values": copies} if len(copies) > 1 else {"value": copies[0]}
    elif len(values) > 1:
        origin = {"cells": f"{place.cell}:{letters(last)}{row + 1}"}
    name = ": ".join(h.name if h.unit and not h.is_guess else h.header for h in headings)
    stated = unit.text if unit and not seen else ""
    return Candidate(name, origin, values, unit, stated, error, place=place), max(last, unit_at, error_at)


def _is_repeat(sheet: Sheet, row: int, cells: list[str], at: int) -> bool:
    """Whether the cell after a value holds another trial of it."""
    is_summary = meanings(_column_title(sheet, row, at)) & {"error", "scatter", "mean"}
    return bool(_number(cells[at])) and not is_summary


def _unit_after(sheet: Sheet, row: int, cells: list[str], last: int) -> tuple[Unit | None, int]:
    """The unit that follows a value, or its ±, and the unit's column."""
    for at in range(last + 1, min(last + 4, len(cells))):
        if (unit := _unit(cells[at])) and not _starts_another(cells, at):
            return unit, at
        if cells[at] and not _is_error(sheet, row, cells, at):
            break
    return None, 0


def _unit_before(sheet: Sheet, row: int, first: int, labels: list[str]) -> Unit | None:
    """The unit between a label and its value. In "Length | L | 100", L is no litre."""
    is_symbol = len(labels[-1]) == 1 and "unit" not in _column_title(sheet, row, first - 1).casefold()
    return None if len(labels) < 2 or is_symbol else _unit(labels[-1])


def _starts_another(cells: list[str], at: int) -> bool:
    """Whether a letter is the next constant's label and no unit, as L is in "D | 12 | L | 90"."""
    return cells[at] in ("L", "l", "H", "d") and at + 1 < len(cells) and bool(_number(cells[at + 1]))


def _is_error(sheet: Sheet, row: int, cells: list[str], at: int) -> bool:
    signed = any(re.match(_PLUS_MINUS, text) for text in cells[max(at - 1, 0) : at + 1])
    return signed or _is_error_column(sheet, row, at)


def _error(sheet: Sheet, row: int, cells: list[str], start: int, unit: Unit | None) -> tuple[Any, int]:
    """The ± to the right of a value, as a study writes it, and its column."""
    for at in range(start, min(start + 4, len(cells))):
        number, title = _number(re.sub(rf"^{_PLUS_MINUS}\s*", "", cells[at])), _column_title(sheet, row, at)
        if not number or not _is_error(sheet, row, cells, at):
            continue
        if "scatter" in meanings(title):
            return None, at  # a standard deviation is no 95 % bound
        is_share = "%" in re.sub(r"\d+ ?%", "", title)  # "± (%)", but not "± (95 %)"
        own = _unit("%" if is_share else "".join(cells[at + 1 : at + 2]))
        if number[1] is None and own and not (unit and own.same_as(unit)):
            return f"{number[0]:.15g} {own.text}", at
        return {"cell": f"{letters(at)}{row + 1}"}, at
    return None, 0


def accuracies_of(sheet: Sheet) -> Iterator[Candidate]:
    """Find the rows of a list of instruments, such as "Voltmeter | ±0.5 %" and "Ammeter | ±0.01 | A"."""
    for row, cells in enumerate(sheet.texts[: 2 * _LONGEST_LIST]):
        filled = [at for at, text in enumerate(cells) if text]
        errors = [at for at in filled[1:] if _is_error(sheet, row, cells, at)] if len(filled) < 7 else []
        if not errors or any(_number(cells[at]) for at in filled if at not in errors):
            continue
        at, place = errors[0], Place(sheet.file, sheet.name, f"{letters(errors[0])}{row + 1}")
        size = _number(re.sub(rf"^{_PLUS_MINUS}\s*", "", cells[at]))
        unit = size and (size[1] or _unit("".join(cells[at + 1 : at + 2])))
        if size and unit and "scatter" not in meanings(_column_title(sheet, row, at)):
            yield Candidate(
                cells[filled[0]], {}, np.array(size[:1]), unit, error={"cell": place.cell}, place=place
            )


def trials_of(group: TableGroup, known: Sequence[Candidate]) -> list[Candidate]:
    """Find the columns of a small table whose rows are trials of one measurement, unless they are `known`."""
    table, trials = group.tables[0], []
    for trial in (
        group.columns if len(group.tables) == 1 and len(table) <= _MOST_TRIALS and table.sheet else ()
    ):
        first, last = (table.column(trial.column).at(row).cell for row in (0, len(table) - 1))
        is_setting = len(table) > 1 and (trial.varies or trial.is_temperature)
        is_new = trial.name and all(constant.place.cell != first for constant in known)
        if is_new and not (is_setting or trial.computed or np.isnan(trial.values).any()):
            origin = {"cells": f"{first}:{last}"} if len(table) > 1 else {"cell": first}
            place, stated = Place(table.file, table.sheet, first), trial.unit.text if trial.unit else ""
            trials.append(replace(trial, origin=origin, stated=stated, heading=table.title, place=place))
    return trials


def addressed(constant: Candidate, sheets: Iterable[Sheet]) -> Candidate:
    """Write the sheet, and if need be the file, before the cells of a constant and of its error."""
    prefix = cell_prefix(constant.place, sheets)

    def full(origin: Any) -> Any:
        if not isinstance(origin, dict):
            return origin
        return {key: prefix + at if key in ("cell", "cells") else at for key, at in origin.items()}

    return replace(constant, origin=full(constant.origin), error=full(constant.error))


def for_group(
    group: TableGroup, constants: dict[Sheet, list[Candidate]], others: Sequence[Sheet]
) -> list[Candidate]:
    """List the constants of a group's own sheets, and of the `others`, which have no readings."""
    by_cell: dict[tuple[str, str], list[Candidate]] = {}
    for constant in (constant for sheet in group.sheets for constant in constants[sheet]):
        by_cell.setdefault((constant.name, constant.place.cell), []).append(constant)
    several_files = len({sheet.file for sheet in constants}) > 1
    names = [sheet.path.stem if several_files else sheet.name for sheet in group.sheets]
    own = []
    for same in by_cell.values():
        joint = _of_each_sheet(same, names) if 1 < len(same) == len(group.sheets) else None
        own += [joint] if joint else [addressed(constant, constants) for constant in same]
    return own + [addressed(constant, constants) for sheet in others for constant in constants[sheet]]


def _of_each_sheet(same: Sequence[Candidate], names: Sequence[str]) -> Candidate | None:
    """Join the constants that stand in the same place on each sheet, so that each table gets its own."""
    joint = replace(same[0], values=np.concatenate([constant.values for constant in same]))
    if all(constant.origin.keys() == {"cell"} and constant.stated == joint.stated for constant in same):
        return joint
    values = [constant.origin.get("value") for constant in same]
    if len(set(values)) > 1 and None not in values and len(set(names)) == len(names):
        return replace(joint, origin={}, by_sheet=dict(zip(names, values, strict=True)))
    return None
