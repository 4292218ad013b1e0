"""Constants wherever a file has them: beside a label, in a caption, or as trials in a small table."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from typing import Any

import numpy as np

from reduce.messages import InputError, MessageLog, Place
from reduce.readers import DataTable, Range, letters, read_cells, read_heading
from reduce.setup.candidates import Candidate
from reduce.setup.sheets import Sheet, TableGroup, bounds, cell_prefix, columns_of
from reduce.setup.words import meanings
from reduce.units import Unit
from reduce.units.numerals import plain_digits, read_numeral
from reduce.units.parse import known_unit

_MOST_CONSTANTS, _MOST_TRIALS, _LONGEST_LIST = 120, 12, 60
_PLUS_MINUS = r"(?:±|\+/?-)"
_NUMERAL = r"-?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"
# A row is read as a letter for each cell: Label, Unit, Number, Error, Both of those two, Standard deviation
# (which is no 95 % bound), and a full stop for an empty one. An entry is labels, then a number or its trials.
_ENTRY = re.compile(r"L[LU.]*(?:N+|B)[.UES]*")
_INSTRUMENT = re.compile(r"\.*L[LU.]*(?P<error>E)[LU.]*")
_AS_ON_A_DATA_SHEET = re.compile(
    r"(?P<digits>\d+\.?\d* ?% ?\+ ?\d+ ?(?:digits?|dgts?|counts?))"
    r"|\b(?P<sensor>[KNETJ]|Pt100)\b.*[Cc]lass (?P<grade>[123AB])\b"
)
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


def constants_of(sheet: Sheet) -> list[Candidate]:
    """Find the labelled numbers of a sheet that lie outside its tables of readings."""
    outside = [list(cells) for cells in sheet.texts]
    for area in map(bounds, filter(_holds_readings, sheet.tables)):
        for cells in outside[area.top : area.bottom]:
            cells[area.left : area.right] = [""] * len(cells[area.left : area.right])
    constants: list[Candidate] = []
    heading = ""
    for row in (_Row(sheet, number, cells) for number, cells in enumerate(outside)):
        own = [*filter(None, (row.constant(entry) for entry in _ENTRY.finditer(row.kinds)))]
        own += [stated for at, text in enumerate(row.cells) for stated in stated_in(text, row.place(at))]
        constants += [replace(constant, heading=heading) for constant in own]
        if len(row.kinds.replace(".", "")) < 2 and not own:
            heading = "".join(row.cells)
        if len(constants) > _MOST_CONSTANTS:
            break
    return constants


def accuracies_of(sheet: Sheet) -> Iterator[Candidate]:
    """Find the rows of a list of instruments, such as "Voltmeter | ±0.5 %" and "Ammeter | ±0.01 | A"."""
    for number, cells in enumerate(sheet.texts[: 2 * _LONGEST_LIST]):
        row, filled = _Row(sheet, number, cells), [text for text in cells if text]
        if not 1 < len(filled) < 7:
            continue
        if stated := _AS_ON_A_DATA_SHEET.search(" ".join(filled)):
            error = stated["digits"] or f"{stated['sensor']} class {stated['grade']}"
            yield Candidate(filled[0], {}, np.array([]), error=error)
        elif entry := _INSTRUMENT.fullmatch(row.kinds):
            (size, unit), place = row.size(entry.start("error")), row.place(entry.start("error"))
            yield Candidate(filled[0], {}, np.array([size]), unit, error={"cell": place.cell}, place=place)


def _holds_readings(table: DataTable) -> bool:
    """Whether the columns are quantities, as against the Value and ± of a list of constants."""
    if len(table) > _LONGEST_LIST or (table.transposed and len(table) < 3):
        return len(table) > _LONGEST_LIST
    known = [column for column in columns_of([table]) if column.unit or column.words or column.is_temperature]
    return sum(not column.words & {"error", "trial", "run", "mean"} for column in known) > 1


def stated_in(text: str, place: Place) -> Iterator[Candidate]:
    """Find what a caption states, as in "D = 12.7 ± 0.1 mm, L = 0.1 m". No cell holds just them."""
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
        yield Candidate(heading.name, {"value": value}, np.array(parsed[:1]), unit, error=error, place=place)


@dataclass
class _Row:
    """The cells of one row of a sheet, counted from 0."""

    sheet: Sheet
    number: int
    cells: list[str]

    def place(self, at: int) -> Place:
        return Place(self.sheet.file, self.sheet.name, f"{letters(at)}{self.number + 1}")

    def title(self, at: int) -> str:
        """Find the nearest text above a cell that is no number, within its list."""
        rows = takewhile(any, reversed(self.sheet.texts[max(self.number - _LONGEST_LIST, 0) : self.number]))
        texts = (text for above in rows for text in above[at : at + 1])
        return next((text for text in texts if text and not re.match(rf"{_PLUS_MINUS}?\s*[-\d–—]", text)), "")

    @cached_property
    def kinds(self) -> str:
        """A letter for each cell, as `_ENTRY` lists them."""
        kinds = "".join(self._kind(at) if text else "." for at, text in enumerate(self.cells))
        return re.sub(r"^(\.*)U", r"\1L", kinds)

    def _kind(self, at: int) -> str:
        text, title = self.cells[at], meanings(self.title(at))
        if re.fullmatch(rf"{_NUMERAL}\s*\S*\s*{_PLUS_MINUS}.*", text):
            return "B"
        if _number(re.sub(rf"^{_PLUS_MINUS}\s*", "", text)):
            is_signed = re.match(_PLUS_MINUS, text) or (at and re.fullmatch(_PLUS_MINUS, self.cells[at - 1]))
            return "S" if "scatter" in title else "E" if is_signed or "error" in title else "N"
        # In "Length | L | 100" and in "D | 12 | L | 90", L is no litre.
        is_symbol = len(text) == 1 and text != "%" and _number("".join(self.cells[at + 1 : at + 2]))
        if _unit(text) and (not is_symbol or "unit" in title or "error" in meanings(self.title(at + 1))):
            return "U"
        return "L" if re.sub(rf"{_PLUS_MINUS}|[-:= ]", "", text) else "."

    def size(self, at: int) -> tuple[float, Unit | None]:
        """Read an error, with the unit that stands in its cell, after it, or as a % in its title."""
        value, unit = _number(re.sub(rf"^{_PLUS_MINUS}\s*", "", self.cells[at])) or (np.nan, None)
        is_share = "%" in re.sub(r"\d+ ?%", "", self.title(at))  # "± (%)", but not "± (95 %)"
        return value, unit or _unit("%" if is_share else "".join(self.cells[at + 1 : at + 2]))

    def constant(self, entry: re.Match[str]) -> Candidate | None:
        """Read one entry of the row, unless its numbers are of different things."""
        spots = {kind: [at for at in range(*entry.span()) if self.kinds[at] == kind] for kind in "LUNBE"}
        first, *repeats = spots["N"] or spots["B"]
        place, labels = self.place(first), [self.cells[at].strip(" :=") for at in spots["L"][-3:]]
        address = Range(place.sheet or None, self.number, first, is_cell=True)
        try:
            cell = read_cells(self.sheet.source, address, MessageLog())[0]
        except InputError:
            return None
        values = np.array([cell.value, *(number[0] for at in repeats if (number := _number(self.cells[at])))])
        *headings, title = map(read_heading, (*labels, self.title(first)))
        units = [_unit(self.cells[at]) for at in spots["U"]]
        units += [heading.unit for heading in (*headings, title) if not heading.is_guess]
        unit = cell.unit or next(
            (unit for unit in units if unit and not (unit.is_percent and spots["E"])), None
        )
        span = ":".join(self.place(at).cell for at in (first, *repeats[-1:]))
        error = next(({"cell": self.place(at).cell} for at in (*spots["B"], *spots["E"])), None)
        name = ": ".join(part.name if part.unit and not part.is_guess else part.header for part in headings)
        origin, stated = {"cells" if repeats else "cell": span}, unit.text if unit and not cell.unit else ""
        constant = Candidate(name, origin, values, unit, stated, error, place=place)
        return None if constant.varies else constant


def trials_of(group: TableGroup, known: Sequence[Candidate]) -> list[Candidate]:
    """Find the columns of a small table whose rows are trials of one measurement, unless they are `known`."""
    table, trials = group.tables[0], []
    is_small = len(group.tables) == 1 and len(table) <= _MOST_TRIALS
    for trial in group.columns if is_small and table.sheet else ():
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
    names = [sheet.source.path.stem if several_files else sheet.name for sheet in group.sheets]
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
