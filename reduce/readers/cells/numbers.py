"""The cells of one column as numbers in one unit, with the reason for each that is not."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from reduce.messages import Fix
from reduce.readers.cells.clock import ClockQuestion, read_clock
from reduce.readers.cells.grid import Area, CellGrid
from reduce.readers.cells.heading import Heading
from reduce.readers.cells.kinds import (
    EMPTY,
    GAP,
    NUMBER,
    TIME,
    Shown,
    holds_times,
    is_error,
    is_formula,
    quantity,
)
from reduce.readers.options import Layout, data_fix
from reduce.units import Unit, describe, parse_unit
from reduce.units.numerals import Numeral

_DIFFERENCE = re.compile(r"(?i:delta|.*diff|.*rise|lmtd)|[Δ∆]|[dD] ?T")
_FIX = "Correct the cell, or if it stands for no reading, add its text to data.missing."
EMPTY_CELL, STRUCK_OUT = "is empty", "is struck out"
RECALCULATE = "Open the workbook in a spreadsheet program, recalculate it and save it."
_WORD = {".": "point", ",": "comma"}
_MOST_TYPED = 5000  # rows; a longer file was written by a program, which groups no thousands
_OVERLOAD = 1e30
_NINES = [999.9, 999.99, 9999.9, 9999.99, 9999.999, 99999.9, *(10**digits - 1 for digits in range(3, 10))]
_OTHERS = [6999, 7999, 8888, 32767, 32768, 3276.7, 3276.8, 65535]
_UNPLUGGED = -127  # what the usual library for a DS18B20 thermometer returns
_CODES = np.array(_NINES + _OTHERS)


class CellFault(NamedTuple):
    """What is wrong with a cell, or doubtful about it. It becomes a message if the cell is used."""

    code: str
    text: str
    advice: str = ""
    fixes: tuple[Fix, ...] = ()


@dataclass
class ParsedColumn:
    """The values of a column, and what there is to say about single cells, under the index of their row."""

    values: np.ndarray
    unit: Unit | None
    gaps: dict[int, str] = field(default_factory=dict)  # what follows the cell's name: "is empty"
    strays: dict[int, CellFault] = field(default_factory=dict)  # cells that are not numbers
    unsettled: dict[int, CellFault] = field(default_factory=dict)  # numbers whose value is not known
    notes: dict[int, CellFault] = field(default_factory=dict)  # what was taken to be meant
    question: tuple[int, CellFault] | None = None  # about the times of the whole column
    codes: list[int] = field(default_factory=list)  # the gaps that hold a logger's fault code
    clock: Sequence[str] = ()  # how its times were read, as entries of `data.clock`
    jump: int | None = None  # the first row after a clock was moved by an hour


def not_calculated(formula: str) -> CellFault:
    return CellFault("not_calculated", f"The formula {formula[:60]} has no stored result.", RECALCULATE)


def _stray(text: str, what: str) -> CellFault:
    if re.fullmatch(r"-?\d+/\d+", text):
        advice = (
            'If / is the decimal mark of a text file, set data.decimal = "/". Otherwise correct the cell.'
        )
        return CellFault("not_a_number", f'"{text}" is {what}.', advice)
    return CellFault("not_a_number", f'"{text[:60]}" is {what}.', _FIX)


def read_column(area: Area, rows: np.ndarray, column: int, heading: Heading, layout: Layout) -> ParsedColumn:
    """Parse some rows of a column as numbers, or as times if most of them are."""
    kinds = area.kinds[:, column][rows]
    parsed = ParsedColumn(area.pick(area.grid.values, rows, column), heading.unit)
    grid = area.grid
    # No number in a short text file has shown its decimal mark, so 1.125 may be over a thousand.
    is_unmarked = bool(grid.delimiter) and not (grid.mark or layout.mark) and len(rows) <= _MOST_TYPED
    is_plain = (
        not (layout.missing or is_unmarked or grid.struck is not None or column in area.lost)
        and (kinds == NUMBER).all()
    )
    if is_plain and _UNPLUGGED < parsed.values.min() <= parsed.values.max() < _CODES.min():  # NaN fails too
        return parsed
    is_time = holds_times(kinds)
    expected = kinds == (TIME if is_time else NUMBER)
    _sort_odd_cells(parsed, area, rows, column, np.flatnonzero(~expected), layout.missing)
    void = dict(area.lost.get(column, {}))
    if grid.struck is not None:
        void |= dict.fromkeys(rows[area.pick(grid.struck, rows, column)].tolist(), STRUCK_OUT)
    for index in np.flatnonzero(np.isin(rows, list(void))).tolist() if void else ():
        parsed.gaps[index], expected[index] = void[rows[index]], False
        parsed.strays.pop(index, None)
    # A long log's plain columns need no changes, and fresh memory is most of the time that it takes.
    if is_time or is_unmarked or layout.missing or not expected.all() or np.isnan(parsed.values).any():
        parsed.values = np.where(expected, parsed.values, np.nan)
    if is_time:
        at = np.flatnonzero(expected)
        _read_times(parsed, at, area.texts(rows[at], column), heading, layout)
        return parsed
    unread, typed = expected & np.isnan(parsed.values), {}
    if unread.any() or is_unmarked:  # in a text file, the plain numbers of the column are evidence too
        at = np.flatnonzero(expected & ~np.isinf(parsed.values) if area.grid.delimiter else unread)
        typed = _read_typed(parsed, at, area.texts(rows[at], column), area, layout)
    _drop_codes(parsed, layout.missing, heading)
    if typed:
        _convert(parsed, typed, heading)
    return parsed


def _sort_odd_cells(
    parsed: ParsedColumn,
    area: Area,
    rows: np.ndarray,
    column: int,
    odd: np.ndarray,
    missing: Sequence[float | str],
) -> None:
    """Say of each cell unlike its column whether it stands for no reading, or what is wrong with it."""
    kinds, codes = area.kinds[:, column][rows], {str(code).strip().casefold() for code in missing}
    parsed.gaps = dict.fromkeys(odd[kinds[odd] == EMPTY].tolist(), EMPTY_CELL)
    odd, wanted = odd[kinds[odd] != EMPTY], "not a time" if holds_times(kinds) else "not a number"
    for index, text in zip(odd.tolist(), area.texts(rows[odd], column), strict=True):
        if kinds[index] == GAP or is_error(text) or text.casefold() in codes:
            parsed.gaps[index] = f"holds {text}"
        elif is_formula(text):
            parsed.unsettled[index] = not_calculated(text)
        elif isinstance(text, Shown):
            problem = f'The cell holds {text.stored:.15g}, but its format shows "{text}".'
            advice = (
                "Give it a plain number format, and see that the header has the unit of what it then shows."
            )
            parsed.strays[index] = CellFault("unit_in_format", problem, advice)
        else:
            parsed.strays[index] = _stray(
                text, "a date or a time, among numbers" if kinds[index] == TIME else wanted
            )


def _read_times(
    parsed: ParsedColumn, at: np.ndarray, texts: list[str], heading: Heading, layout: Layout
) -> None:
    parsed.unit = parse_unit("s")
    if not texts:
        return
    clock = read_clock(texts, heading.header, layout.clock)
    parsed.values[at], parsed.jump = clock.seconds, clock.jump and int(at[clock.jump])
    parsed.clock = [*layout.clock, clock.two_parts]
    for question in clock.questions:
        if question.is_settled:
            parsed.notes[int(at[question.at])] = _about_time(question)
        else:
            parsed.question = parsed.question or (int(at[question.at]), _about_time(question))
    for position in np.flatnonzero(np.isnan(clock.seconds)).tolist():
        parsed.strays[int(at[position])] = _stray(texts[position], "not a date or a time like the others")


def _about_time(question: ClockQuestion) -> CellFault:
    answers = " or ".join(f'"{answer}"' for answer in question.answers)
    advice = f"{'If that is wrong' if question.is_settled else 'To say which'}, add {answers} to data.clock."
    fixes = (data_fix(label, "clock", answer, action="append") for answer, label in question.answers.items())
    return CellFault(question.code, question.text, advice, tuple(fixes))


def _read_typed(
    parsed: ParsedColumn, at: np.ndarray, texts: list[str], area: Area, layout: Layout
) -> dict[int, Unit]:
    """Fill in numbers that were typed as text, and return the units typed with them."""
    typed = {text: number for text in dict.fromkeys(texts) if (number := quantity(text))}
    numerals = [(text, numeral) for text, (numeral, _) in typed.items()]
    values, faults = _read_decimals(numerals, layout.mark, area.grid, np.delete(parsed.values, at))
    parsed.values[at] = [values.get(text, np.nan) for text in texts]
    units = {}
    for index, text in zip(at.tolist(), texts, strict=True):
        if text not in values:
            parsed.unsettled[index] = faults.get(text) or _stray(text, "too large a number")
            continue
        if unit := typed[text][1]:
            units[index] = unit
            if isinstance(text, Shown) and not unit.is_percent:
                parsed.notes[index] = CellFault(
                    "unit_in_format", f'The cell shows "{text}" by its format, and was read so.'
                )
        if text in faults:
            parsed.notes[index] = faults[text]
    return units


def _drop_codes(parsed: ParsedColumn, missing: Sequence[float | str], heading: Heading) -> None:
    numerals = [quantity(str(code).strip()) for code in missing]
    stated = [
        numeral.comma if numeral.point is None else numeral.point for numeral, _ in filter(None, numerals)
    ]
    for index in np.flatnonzero(np.isin(parsed.values, np.array(stated, float))).tolist() if stated else ():
        parsed.gaps[index] = f"holds {parsed.values[index]:g}, which stands for no reading"
        parsed.values[index] = np.nan
    if "none" in missing:
        return
    is_temperature = bool(heading.unit and heading.unit.is_temperature)
    codes = np.flatnonzero(_fault_codes(parsed.values, is_temperature)).tolist()
    parsed.codes = [index for index in codes if f"not {parsed.values[index]:.10g}" not in missing]
    for index in parsed.codes:
        parsed.gaps[index] = f"holds the fault code {parsed.values[index]:.10g}"
    if parsed.codes:
        parsed.values = parsed.values.copy()
        parsed.values[parsed.codes] = np.nan


def _convert(parsed: ParsedColumn, typed: dict[int, Unit], heading: Heading) -> None:
    """Bring cells with a unit of their own to the column's."""
    first, own = next(iter(typed.items()))
    bare = [index for index in np.flatnonzero(~np.isnan(parsed.values)).tolist() if index not in typed]
    if heading.unit is None or (heading.is_guess and not bare):
        parsed.unit = own
        if bare and not own.is_percent and all(unit.same_as(own) for unit in set(typed.values())):
            text = f"Only some cells have the unit {own.text}; it was taken for the whole column."
            parsed.notes[first] = CellFault("mixed_units", text)
        elif bare:
            text = "This number has no unit, unlike others in the column."
            fault = CellFault("mixed_units", text, "Put a unit in the header.")
            parsed.unsettled |= dict.fromkeys(bare, fault)
            parsed.values[bare] = np.nan
    target, difference = parsed.unit or own, bool(_DIFFERENCE.match(heading.name))
    for index, unit in typed.items():
        if unit.text in ("°", "º", "deg") and target.is_temperature:
            continue
        if unit.dimension != target.dimension:
            text = f"The cell is in {unit.text}, {describe(unit)}, but the column is in {target.text}."
            parsed.strays[index], parsed.values[index] = CellFault("mixed_units", text, _FIX), np.nan
        elif unit is not target and not unit.same_as(target):
            parsed.values[index] = target.from_si(unit.to_si(parsed.values[index], difference), difference)


def _read_decimals(
    numerals: Sequence[tuple[str, Numeral]], stated: str | None, grid: CellGrid, stored: np.ndarray
) -> tuple[dict[str, float], dict[str, CellFault]]:
    """Read "1,125" by the stated mark, else as the rest of its column shows, else as the file does.

    `stored` are the column's other numbers. Returns each text's value, and what is to be said of it.
    """
    values, faults, unclear, shown = {}, {}, dict[str, tuple[float, float]](), set[str]()
    for text, (point, comma, _) in numerals:
        if isinstance(text, Shown) or point == comma:
            values[text] = point or 0.0
        elif stated or point is None or comma is None:
            shown.add(mark := stated or ("," if point is None else "."))
            if (value := point if mark == "." else comma) is not None:
                values[text] = value
            else:
                problem = f'"{text}" is not a number with a decimal {_WORD[mark]}.'
                faults[text] = CellFault("decimal_mark", problem, "Correct the cell, or data.decimal.")
        else:
            unclear[text] = min(point, comma, key=abs), max(point, comma, key=abs)
    sizes = np.abs([*values.values(), *stored] if unclear else [])
    usual = np.median(sizes[sizes > 0]) if (sizes > 0).any() else np.nan
    are_grouped = any(len(re.findall(r"[.,]\d", text)) > 1 for text in values)
    for text, (small, large) in unclear.items():
        written, is_large = "," if re.search(r"\d,\d", text) else ".", usual**2 > abs(small * large)
        mark = "both" if len(shown) > 1 else next(iter(shown), grid.mark or "")
        if mark == written or (not mark and not is_large and (written == ",") == (grid.delimiter == ";")):
            values[text] = small
        elif mark in _WORD and (are_grouped or is_large):
            values[text] = large
            faults[text] = CellFault(
                "decimal_mark", f'"{text}" was read as {large:.15g}, like the numbers near it.'
            )
        else:
            advice = 'Say with data.decimal = "," or "." which mark is the decimal one, or correct the cell.'
            fixes = tuple(
                data_fix(f"It is {small if sign == written else large:.15g}", "decimal", sign)
                for sign in ",."
            )
            faults[text] = CellFault(
                "decimal_mark", f'"{text}" may be {small:.15g} or {large:.15g}.', advice, fixes
            )
    return values, faults


def _fault_codes(values: np.ndarray, is_temperature: bool) -> np.ndarray:
    """Mark a logger's codes for no reading, such as 9999, where they lie far from the other values."""
    if np.fmax.reduce(values) < _CODES.min() and np.fmin.reduce(values) > _UNPLUGGED:
        return np.zeros(len(values), bool)
    size = np.abs(values)
    faults = size >= _OVERLOAD
    suspect = np.zeros(len(values), bool)
    for code in _CODES:  # np.isin would sort the column
        suspect |= size == code
    if is_temperature:
        faults |= suspect & ((size > 3000) | (values < 0))
    suspect |= is_temperature & (values == _UNPLUGGED)
    if not suspect.any():
        return faults
    rest = values[~suspect & (size < _OVERLOAD)]
    if not len(rest):
        return faults | (suspect & ((values < 0) | (size >= 9999)))
    low, high = rest.min(), rest.max()
    nearest = np.clip(values, low, high)
    distance = np.abs(values - nearest)
    far = (distance > 4 * (high - low)) & (distance > 2 * np.minimum(size, np.abs(nearest)))
    return faults | (suspect & (far | ((values < 0) & (low >= 0))))
