"""The cells of one column as numbers in one unit, with the reason for each that is not."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from reduce.readers.clock import read_clock
from reduce.readers.decimals import read_decimals
from reduce.readers.fault_codes import fault_codes
from reduce.readers.grid import Area
from reduce.readers.heading import Heading
from reduce.readers.kinds import EMPTY, GAP, NUMBER, TIME, holds_times, is_error, is_formula, quantity
from reduce.readers.layout import Layout
from reduce.units import Unit, describe, parse_unit

_DIFFERENCE = re.compile(r"(?i:delta|.*diff|.*rise|lmtd)|[Δ∆]|[dD] ?T")
_FIX = "Correct the cell, list its text in data.missing, or leave its row out with data.skip_rows."
RECALCULATE = "Open the workbook in a spreadsheet program, recalculate it and save it."


@dataclass
class Reading:
    """Each dict is keyed by the index of a row."""

    values: np.ndarray
    unit: Unit | None
    gaps: dict[int, str] = field(default_factory=dict)  # what follows the cell's name: "is empty"
    strays: dict[int, tuple[str, str]] = field(
        default_factory=dict
    )  # not numbers: what was found, what to do
    unsettled: dict[int, tuple[str, str]] = field(default_factory=dict)  # numbers whose value is not known
    doubts: dict[int, str] = field(default_factory=dict)
    codes: list[int] = field(default_factory=list)


def read_column(area: Area, rows: np.ndarray, column: int, heading: Heading, layout: Layout) -> Reading:
    kinds = area.kinds[:, column][rows]
    found = Reading(area.pick(area.grid.values, rows, column), heading.unit)
    found.gaps = dict.fromkeys(np.flatnonzero(kinds == EMPTY).tolist(), "is empty")
    missing = {str(code).strip().casefold() for code in layout.missing}
    is_time = holds_times(kinds)
    expected = kinds == (TIME if is_time else NUMBER)
    odd = np.flatnonzero(~expected & (kinds != EMPTY))
    for index, text in zip(odd.tolist(), area.texts(rows[odd], column), strict=True):
        if kinds[index] == GAP or is_error(text) or text.casefold() in missing:
            found.gaps[index] = f"holds {text}"
        elif is_formula(text):
            found.unsettled[index] = (f"The formula {text[:60]} has no stored result.", RECALCULATE)
        else:
            what = (
                "a date or a time, among numbers"
                if kinds[index] == TIME
                else "not a time"
                if is_time
                else "not a number"
            )
            found.strays[index] = (f'"{text[:60]}" is {what}.', _FIX)
    # A long log's plain columns need no changes, and fresh memory is most of the time that it takes.
    if is_time or layout.missing or not expected.all() or np.isnan(found.values).any():
        found.values = np.where(expected, found.values, np.nan)
    if is_time:
        at = np.flatnonzero(expected)
        _read_times(found, at, area.texts(rows[at], column), heading)
        return found
    unread = expected & np.isnan(found.values)
    if unread.any():  # in a text file, the plain numbers of the column are evidence too
        at = np.flatnonzero(expected & ~np.isinf(found.values) if area.grid.delimiter else unread)
        typed = _read_typed(found, at, area.texts(rows[at], column), area, layout)
    else:
        typed = {}
    _drop_codes(found, layout.missing, heading)
    if typed:
        _convert(found, typed, heading)
    return found


def _read_times(found: Reading, at: np.ndarray, texts: list[str], heading: Heading) -> None:
    found.values[at], doubt = read_clock(texts, heading.header)
    found.unit = parse_unit("s")
    if doubt:
        found.doubts[int(at[0])] = doubt
    for position in np.flatnonzero(np.isnan(found.values[at])).tolist():
        found.strays[int(at[position])] = (
            f'"{texts[position]}" is not a date or a time like the others.',
            _FIX,
        )


def _read_typed(
    found: Reading, at: np.ndarray, texts: list[str], area: Area, layout: Layout
) -> dict[int, Unit]:
    """Fill in numbers that were typed as text, and return the units typed with them."""
    parsed = {text: number for text in dict.fromkeys(texts) if (number := quantity(text))}
    decimals = read_decimals(
        [(text, numeral) for text, (numeral, _) in parsed.items()], layout.mark, area.grid
    )
    found.values[at] = [decimals.values.get(text, np.nan) for text in texts]
    units = {}
    for index, text in zip(at.tolist(), texts, strict=True):
        if text not in decimals.values:
            found.unsettled[index] = decimals.refused.get(
                text, (f'"{text[:60]}" is too large a number.', _FIX)
            )
        elif unit := parsed[text][1]:
            units[index] = unit
        if text in decimals.doubts:
            found.doubts[index] = decimals.doubts[text]
    return units


def _drop_codes(found: Reading, missing: Sequence[float | str], heading: Heading) -> None:
    numerals = [quantity(str(code).strip()) for code in missing]
    stated = [
        numeral.comma if numeral.point is None else numeral.point for numeral, _ in filter(None, numerals)
    ]
    for index in np.flatnonzero(np.isin(found.values, np.array(stated, float))).tolist() if stated else ():
        found.gaps[index] = f"holds {found.values[index]:g}, which stands for no reading"
        found.values[index] = np.nan
    if "none" in missing:
        return
    found.codes = np.flatnonzero(
        fault_codes(found.values, bool(heading.unit and heading.unit.is_temperature))
    ).tolist()
    for index in found.codes:
        found.gaps[index] = f"holds the fault code {found.values[index]:.10g}"
    if found.codes:
        found.values = found.values.copy()
        found.values[found.codes] = np.nan


def _convert(found: Reading, typed: dict[int, Unit], heading: Heading) -> None:
    """Bring cells with a unit of their own to the column's."""
    first, own = next(iter(typed.items()))
    bare = [index for index in np.flatnonzero(~np.isnan(found.values)).tolist() if index not in typed]
    if heading.unit is None or (heading.is_guess and not bare):
        found.unit = own
        if bare and not own.is_percent and all(unit.same_as(own) for unit in set(typed.values())):
            found.doubts[first] = (
                f"Only some cells have the unit {own.text}; it was taken for the whole column."
            )
        elif bare:
            problem = (
                "This number has no unit, unlike others in the column.",
                "Put a unit in the header.",
            )
            found.unsettled |= dict.fromkeys(bare, problem)
            found.values[bare] = np.nan
    target, difference = found.unit or own, bool(_DIFFERENCE.match(heading.name))
    for index, unit in typed.items():
        if unit.text in ("°", "º", "deg") and target.is_temperature:
            continue
        if unit.dimension != target.dimension:
            problem = (
                f"The cell is in {unit.text}, {describe(unit)}, but the column is in {target.text}.",
                _FIX,
            )
            found.strays[index], found.values[index] = problem, np.nan
        elif unit is not target and not unit.same_as(target):
            found.values[index] = target.from_si(unit.to_si(found.values[index], difference), difference)
