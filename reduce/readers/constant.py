"""Constants, their errors and their repeats, from single cells and short ranges of a sheet."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reduce.messages import InputError, MessageLog, Place, listing
from reduce.readers.cells.grid import STORED_ZERO, Area, CellGrid, Range, cell_name, names_file
from reduce.readers.cells.heading import Heading, read_heading
from reduce.readers.cells.kinds import EMPTY, NUMBER, TEXT, classify, quantity
from reduce.readers.cells.numbers import RECALCULATE, read_column
from reduce.readers.formats.source import DataFile, missing_sheet
from reduce.readers.options import Layout
from reduce.units import Unit
from reduce.units.parse import is_ambiguous, known_unit

_WITH_ERROR = re.compile(r"(.*?)\s*(?:±|\+ ?/? ?-)\s*(.*)")
_UNITS_HEADER = re.compile(
    r"(?i)(?:units?|unidad(?:es?)?|unités?|einheit|birim|ед\.|единиц\w+|单位|الوحدة|واحد)(?!\w)"
)
_ERRORS_HEADER = re.compile(r"(?i)(?:±|\+/?-)(?! ?\d)|uncert|error|accuracy|toleran")
_PLAINLY_A_UNIT = re.compile(r"[/°²³]|^[mc]m$")
_BRACKETED = re.compile(r"\((.*)\)(.*)")  # "(12.7 ± 0.1) mm"
_EXPONENT = re.compile(r"[eE][-+−]?\d+|\s*[x×*·]\s*10[-+−^*()\d⁻⁺⁰¹²³⁴-⁹]+")


class CellValue(NamedTuple):
    """A number from one cell, in its own unit."""

    value: float
    unit: Unit | None
    place: Place
    label: str = ""  # the words to its left and right


def has_sheet(file: DataFile, sheet: str) -> bool:
    """Whether the file has this sheet. As in a spreadsheet program, that of a text file has its name."""
    return bool(file.matching(sheet)) if file.is_workbook else names_file(sheet, file.name)


def read_cells(file: DataFile, part: Range, messages: MessageLog, is_error: bool = False) -> list[CellValue]:
    """The numbers in a cell or a range, whose empty cells are passed over.

    Of "12.7 ± 0.1 mm", this reads the value, or the error if `is_error`.
    """
    grid = sheet_of(file, part)
    area, values = Area(grid, Range()), []
    bottom, right = (part.top + 1, part.left + 1) if part.is_cell else (part.bottom or np.inf, part.right)
    rows = np.flatnonzero((grid.lines > part.top) & (grid.lines <= bottom))
    for at, offset in np.argwhere(grid.kinds[rows, part.left : right] != EMPTY).tolist():
        row, column = int(rows[at]), part.left + offset
        if not part.is_cell and grid.struck is not None and grid.struck[row, column]:
            place = Place(file.name, grid.sheet, area.address(row, column))
            messages.note(place, "What is struck out counts as no reading.", code="struck_out")
            continue
        headings = _error_headings(area, row, column) if is_error else value_headings(area, row, column, part)
        bare = Heading(name=_label(area, row, column - 1).name)
        heading = next((heading for heading in headings if heading.unit and not heading.is_guess), bare)
        if is_error:  # which is a difference, whatever its label says
            heading = replace(heading, name="difference")
        values.append(_read(area, row, column, heading, file.layout, is_error, messages))
    if not values:
        place = Place(file.name, grid.sheet, cell_name(part.top, part.left))
        text = "The cell is empty." if part.is_cell else "The range that starts here is empty."
        raise InputError(place, text, "Check its address.", code="empty_cell")
    return values


def sheet_of(file: DataFile, part: Range) -> CellGrid:
    """The sheet on which an address lies."""
    if part.sheet and not has_sheet(file, part.sheet):
        raise missing_sheet(part.sheet, [file])
    patterns = [part.sheet] if part.sheet else file.layout.sheet
    sheets = [sheet for pattern in patterns for sheet in file.matching(pattern)]
    sheets = sheets or [sheet for sheet in file.sheets if file.grid(sheet).kinds.any()] or file.sheets[:1]
    if len(sheets) != 1:
        cell = cell_name(part.top, part.left)
        advice = f'Write it like "{(sheets or ["Rig"])[0]}!{cell}". The sheets are {listing(file.sheets)}.'
        raise InputError(
            file.name, f'"{cell}" does not say which sheet it is on.', advice, code="bad_address"
        )
    return file.grid(sheets[0])


def _read(
    area: Area, row: int, column: int, heading: Heading, layout: Layout, is_error: bool, messages: MessageLog
) -> CellValue:
    grid = area.grid
    place = Place(grid.file, grid.sheet, area.address(row, column))
    if grid.struck is not None and grid.struck[row, column]:
        advice = "Check the address, or remove the line through it."
        raise InputError(place, "The value is struck out.", advice, code="struck_out")
    if text := _one_side(area.text(row, column), is_error, place):
        kinds, values = classify([text], None)
        alone = replace(
            grid,
            kinds=kinds[:, None],
            values=values[:, None],
            cells=lambda rows, _: [text] * len(rows),
            lines=grid.lines[[row]],
            struck=None,
        )
        parsed = read_column(Area(alone, Range()), np.array([0]), 0, heading, layout)
    else:
        parsed = read_column(area, np.array([row]), column, heading, layout)
    if fault := (parsed.strays | parsed.unsettled).get(0):
        advice = fault.advice if fault.code != "not_a_number" or parsed.unsettled else "Check its address."
        raise InputError(place, fault.text, advice, code=fault.code, fix=fault.fixes)
    if parsed.gaps:
        advice = "Check its address, or fill it in."
        raise InputError(place, f"The cell {parsed.gaps[0]}.", advice, code="empty_cell")
    if parsed.question:
        raise InputError(place, *parsed.question[1][1:3], code="ambiguous_time", fix=parsed.question[1].fixes)
    if note := parsed.notes.get(0):
        messages.note(place, note.text, note.advice, code=note.code)
    if grid.formulas is not None and grid.formulas[row, column] == STORED_ZERO:
        text = "The formula is stored as 0, as if never calculated."
        messages.warn(place, text, RECALCULATE, code="not_calculated")
    left, right = (_label(area, row, column + side).header for side in (-1, 1))
    return CellValue(
        float(parsed.values[0]), parsed.unit, place, f"{left} ({right})" if is_ambiguous(right) else left
    )


def _one_side(text: str, is_error: bool, place: Place) -> str:
    """Take the value or the error from a cell such as "(12.7 ± 0.1) mm", with its unit; "" if no ±."""
    bracketed = _BRACKETED.fullmatch(text)
    inside, after = bracketed.groups() if bracketed else (text, "")
    if not (match := _WITH_ERROR.fullmatch(inside)):
        return ""
    value, error = (side and side + after for side in match.groups())
    own, of_error = quantity(value), quantity(error)
    if not of_error or (value and not own):
        return ""
    if own and not _EXPONENT.search(value) and (exponent := _EXPONENT.search(error)):
        digits = quantity(error[: exponent.start()])
        if digits and (digits[0].point or digits[0].comma or 0) < abs(own[0].point or own[0].comma or 0):
            both = f"({value} ± {error[: exponent.start()]}){error[exponent.start() :]}"
            advice = f'If it is for both, write "{both}". If not, write the error without an exponent.'
            raise InputError(
                place,
                f'The exponent in "{text}" may be that of the error alone.',
                advice,
                code="second_meaning",
            )
    if is_error:
        return error
    return (
        f"{value} {of_error[1].text}"
        if own and not own[1] and of_error[1] and not of_error[1].is_percent
        else value
    )


def value_headings(area: Area, row: int, column: int, part: Range) -> Iterator[Heading]:
    """Yield the labels that may give a value's unit, the most trustworthy first."""
    yield _unit_to_the_right(area, row, column)
    yield _label_and_unit_to_the_left(area, row, column)
    if not part.is_cell:
        yield _unit_to_the_right(area, row, (part.right or column + 1) - 1)
        yield _label(area, row, part.left - 1)
        yield from _headers_above(area, row, column)


def _error_headings(area: Area, row: int, column: int) -> Iterator[Heading]:
    """Yield the labels that may give an error's own unit. The unit of its value is not among them."""
    if not column or area.kinds[row, column - 1] < NUMBER:
        yield _unit_to_the_right(area, row, column)
    label = _label(area, row, column - 1)
    if label.unit and label.unit.is_percent:
        yield label
    yield from _headers_above(area, row, column)


def _label(area: Area, row: int, column: int) -> Heading:
    is_text = 0 <= column < area.kinds.shape[1] and area.kinds[row, column] == TEXT
    return read_heading(area.text(row, column)) if is_text else Heading()


def _label_and_unit_to_the_left(area: Area, row: int, column: int) -> Heading:
    """Read "Bore (m) | 0.01", or "Bore | m | 0.01" if that column holds units, and not symbols such as L."""
    near, far = _label(area, row, column - 1), _label(area, row, column - 2)
    if far.header and near.header and (unit := known_unit(near.header.strip("[]"))):
        rows = range(max(row - 4, 0), min(row + 5, len(area.kinds)))
        texts = (_label(area, other, column - 1).header.strip("[]") for other in rows)
        if any(_PLAINLY_A_UNIT.search(text) and known_unit(text) for text in texts):
            return Heading(far.header, far.name, unit.text, unit)
    return near


def _unit_to_the_right(area: Area, row: int, column: int) -> Heading:
    label, text = _label(area, row, column - 1), _label(area, row, column + 1).header.strip("[]")
    unit = known_unit(text) if text else None
    if unit and len(text) == 1 and text != "%" and (area.kinds[row, column + 2 : column + 3] > TEXT).any():
        # In "D | 12.7 | L | 100", L is no litre; it is one only under a header that says so.
        above = (area.across(up, [column + 1, column + 2]) for up in range(row - 1, max(row - 60, -1), -1))
        if not any(_UNITS_HEADER.match(over) or _ERRORS_HEADER.match(next_over) for over, next_over in above):
            unit = None
    return Heading(label.header, label.name, text, unit)


def _headers_above(area: Area, row: int, column: int) -> Iterator[Heading]:
    """Yield the headings above a cell's unbroken stretch of column: a name with a unit, or a bare unit."""
    while row and area.kinds[row - 1].any():
        row -= 1
        header = _label(area, row, column)
        if header.header and not (
            _WITH_ERROR.fullmatch(header.header) and re.search(r"(?:±|-) ?\d", header.header)
        ):
            yield header
            if len(header.header) > 1 or header.header == "%":
                yield Heading(unit=known_unit(header.header))
            return
