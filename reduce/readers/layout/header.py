"""From the rows of a header (groups, names, units) to one heading for each column."""

import re
from collections.abc import Sequence
from dataclasses import replace
from string import ascii_uppercase

from reduce.readers.cells.grid import Area
from reduce.readers.cells.heading import Heading, HeadingIndex, fold_text, is_usual_unit, read_heading
from reduce.readers.cells.kinds import EMPTY, GAP, NUMBER, TEXT, kind_of
from reduce.units import Unit
from reduce.units.parse import known_unit
from reduce.units.table import AMBIGUOUS

# What a units row holds where there is no unit; TS and RN are Campbell's timestamp and record number.
_NO_UNIT = re.compile(r"(?i)|units?:?|ts|rn|no\.?|#|[hmsdy]{1,4}([-:/. ]+[hmsdyf0]{1,4}){2,}|[hm]+:[ms]+")
_OF_LIQUID = re.compile(
    r"(?i)(mm|cm|m|in) (?:of )?(?:kerosene|paraffin|oil|alcohol|ethanol|liquid|fluid|CCl4)"
)
_UNITS_LINE = re.compile(r"(?i)(y_)?units?(_label)?:?")
# A header cell over one column: its text, and whether it is the column's "own", "merged" over several
# columns, or only the "first" of them and "beside" the rest, as a merged cell looks in a text
# file, or a "caption" over nearly all.
_Part = tuple[str, str]


def _bare(text: str) -> str:
    """A cell of a units row without its brackets, or "" if it only marks the lack of a unit."""
    text = re.sub(
        r"^(?:\((.*)\)|\[(.*)\]|(?:in |/ ?)(.+))$", lambda match: match[match.lastindex or 0], text
    ).strip()
    return "" if kind_of(text) == GAP else text


def is_units_row(texts: Sequence[str]) -> bool:
    cells = [text for text in texts if not _NO_UNIT.fullmatch(_bare(text))]
    known = [
        text
        for text in cells
        if (known_unit(_bare(text)) or _bare(text).lower() in AMBIGUOUS)
        and not re.match(r"\d+$|\w+ ?[(\[]", text)
    ]
    if not cells:
        return any(texts)
    if all(text[0] in "([" for text in cells) or 2 * len(known) > len(cells):
        return True
    return 3 * len(known) >= len(cells) and any(re.search(r"[°º℃/]|^deg", text) for text in known)


def read_header(
    area: Area, rows: Sequence[int], columns: Sequence[int], wanted: Sequence[str]
) -> list[Heading]:
    """A heading for each column. None depends on which other columns are `wanted`.

    A lower row may be units or names. Only a column that is asked for by a name that the likelier reading
    lacks is read the other way.
    """
    if not rows:
        return [Heading()] * len(columns)
    cells = _HeaderCells(area, rows, columns)
    every = range(len(cells.lines))
    at = next((i for i in [*every[1:], 0] if len(every) > 1 and is_units_row(cells.lines[i])), None)
    headings = cells.headings(at, list(every[:at]) if at else [i for i in every if i != at])
    for units in dict.fromkeys([at, None]) if len(every) > 1 else ():
        index = HeadingIndex(headings)
        if missing := [ref for ref in wanted if not index.find(ref)]:
            others = cells.headings(units, [i for i in every if i != units], cell_by_cell=False)
            index = HeadingIndex(others)
            chosen = {position for ref in missing for position in index.find(ref)}
            headings = [
                _either(others[i], heading) if i in chosen else heading for i, heading in enumerate(headings)
            ]
    return (
        [replace(heading, by_letter=True) for heading in headings] if area.grid.header_was_split else headings
    )


def _either(heading: Heading, other: Heading) -> Heading:
    """Give a heading that also answers to the names of `other`, a second reading of the same cells."""
    return replace(heading, aliases=(*heading.aliases, other.header, other.name, *other.aliases))


class _HeaderCells:
    """The texts of a header's rows, without those that hold only tolerances or dashes."""

    def __init__(self, area: Area, rows: Sequence[int], columns: Sequence[int]) -> None:
        self.area, self.columns = area, columns
        lines = {row: area.across(row, columns) for row in rows}
        lower = [row for row in rows[1:] if not _is_tolerance_row(lines[row])]
        self.rows = [rows[0], *(row for row in lower if not _is_rule(lines[row], lines[rows[-1]]))]
        self.lines = [[text.removesuffix(",").removeprefix(": ") for text in lines[row]] for row in self.rows]
        for line in self.lines:
            line[0] = re.sub(r"^(?:[#%]|//) (?!of\b)|^#(?=[^\W\d])", "", line[0])

    def headings(self, at: int | None, named: list[int], cell_by_cell: bool = True) -> list[Heading]:
        """The headings, if line `at` holds the units and those `named` hold the names.

        With `cell_by_cell`, a name may stand among the units, and a unit among the names.
        """
        area, lines = self.area, self.lines
        units = lines[at] if at is not None else _units_above(area, self.rows[0], self.columns)
        sensors = [
            text if at and cell_by_cell and _names_sensor(units, i) else "" for i, text in enumerate(units)
        ]
        lowest = sensors if any(sensors) else lines[named[-1]]
        levels = [_spread(area, self.rows[i], self.columns, lines[i], lowest) for i in named]
        levels.append([(text, "own") for text in sensors])
        stacks = [[part for part in parts if part[0]] for parts in zip(*levels, strict=True)]
        units = ["" if sensor else unit for sensor, unit in zip(sensors, units, strict=True)]
        ending = {
            i for i, stack in enumerate(stacks) if cell_by_cell and not units[i] and _ends_in_unit(stack)
        }
        own = [
            fold_text(read_heading(stack[-1][0]).name)
            for i, stack in enumerate(stacks)
            if stack and i not in ending
        ]
        alike, headings = len(set(own)) < len(own), []
        for i, stack in enumerate(stacks):
            heading = _with_unit(_stacked(stack, alike, i in ending), units[i])
            if heading.header == "X_Value" and _is_time_axis(area, self.rows[0]):
                heading = _with_unit(heading, "s")
            headings.append(
                replace(heading, by_letter=True) if sensors[i] and not lines[named[-1]][i] else heading
            )
        return headings


def _names_sensor(texts: list[str], at: int) -> bool:
    """Whether a cell in a row of units names a sensor instead: "TC1 (mV)", "T1", or A, B, C in turn."""
    text = texts[at]
    if len(text) == 1 and 0 <= (letter := ascii_uppercase.find(text)) <= at:
        count = max(letter + 1, 2)
        return texts[at - letter : at - letter + count] == list(ascii_uppercase[:count])
    is_numbered = re.fullmatch(r"(?i)(?:T[a-z]?|ch|p)[ _]?\d\d?", text)
    return bool(is_numbered or _unit_in_name(text)) and not known_unit(_bare(text))


def _unit_in_name(text: str) -> Unit | None:
    """The unit of a cell such as "TC1 (mV)"."""
    heading = read_heading(text)
    return heading.unit if not heading.is_guess and text.endswith((")", "]")) else None


def _ends_in_unit(stack: list[_Part]) -> bool:
    """Tell whether a column's lowest header cell is the unit of the name above it, and no name itself."""
    if len(stack) < 2 or stack[-2][1] not in ("own", "first"):
        return False
    text, above = stack[-1][0], read_heading(stack[-2][0])
    if _OF_LIQUID.fullmatch(text):
        return True
    unit = (
        known_unit(text) if kind_of(text) == TEXT and not above.unit and not read_heading(text).unit else None
    )
    if not unit or re.fullmatch(r"[A-Za-z]+\d+|[A-Za-z] \w+", text):  # sensors: "m1", "A 2"
        return False
    is_symbol = len(text) <= 2 or text.lower() in ("min", "sec", "second", "bar", "rev", "cal", "meter")
    return bool(is_usual_unit(above.name, unit)) or not is_symbol or text in ("mm", "cm", "mV", "mA", "kW")


def _is_rule(texts: list[str], lowest: list[str]) -> bool:
    """Whether a row holds only dashes, and the units stand further down."""
    return all(kind_of(text) in (EMPTY, GAP) for text in texts) and any(
        known_unit(text) for text in lowest if _bare(text)
    )


def _is_tolerance_row(texts: list[str]) -> bool:
    filled = [text for text in texts[1:] if kind_of(text) not in (EMPTY, GAP)]
    return bool(filled) and all(re.fullmatch(r"(?:±|\+/?-) ?[\d.,]+ ?%?", text) for text in filled)


def _units_above(area: Area, top: int, columns: Sequence[int]) -> list[str]:
    """The units in a logger's header block, from a line such as LabVIEW's Y_Unit_Label."""
    for row in range(top - 1, max(top - 12, -1), -1):
        if area.text(row, columns[0]) == "X_Value":  # the lines above this are those of another segment
            break
        if _UNITS_LINE.fullmatch(area.text(row, columns[0])):
            units = ["", *area.across(row, columns[1:])]
            if area.text(row, columns[0]).startswith("Y_") or sum(map(bool, units)) > 1:
                return units
    return [""] * len(columns)


def _is_time_axis(area: Area, top: int) -> bool:
    return any(
        area.across(row, [0, 1]) == ["X_Dimension", "Time"]
        for row in range(max(top - 12, 0), top)
        if area.kinds.shape[1] > 1
    )


def _spread(area: Area, row: int, columns: Sequence[int], texts: list[str], names: list[str]) -> list[_Part]:
    parts = [(text, "own") for text in texts]
    merges = [
        (left, right)
        for top, left, _, right in area.merges
        if top == row and left < right and left <= columns[-1] and right >= columns[0]
    ]
    for left, right in merges:
        parts = [
            (area.text(row, left), "merged") if left <= c <= right else part
            for c, part in zip(columns, parts, strict=True)
        ]
    if (
        len(merges) == 1
        and sum(map(bool, texts)) == 1
        and merges[0][1] - merges[0][0] >= max(3, len(columns) - 2)
    ):
        return [(text, "caption") for text, _ in parts]
    if not merges and texts is not names:
        for i in range(1, len(parts)):
            if not texts[i] and parts[i - 1][0] and names[i] and names[i - 1]:
                parts[i] = (parts[i - 1][0], "beside")
                parts[i - 1] = (parts[i - 1][0], "first" if parts[i - 1][1] == "own" else "beside")
    return parts


def _stacked(stack: list[_Part], alike: bool, ends_in_unit: bool = False) -> Heading:
    """Join a column's header cells into a heading. The lowest names it; group names go in front."""
    if not stack:
        return Heading()
    *upper, (text, _) = stack
    own = read_heading(text)
    if not upper:
        return own
    groups = [read_heading(group) for group, _ in upper]
    if own.unit is None and is_units_row([text]) and re.search(r"^[(\[]|[°º℃/]", text):
        return _with_unit(_stacked(upper, alike), text)
    if ends_in_unit:
        heading = _with_unit(_stacked(upper, alike), text)
        may_be_symbol = len(text) == 1 and len(upper[-1][0]) > 3  # "Voltage" over "V"
        return replace(heading, is_guess=heading.is_guess or may_be_symbol)
    prefix = " ".join(group.name if group.unit and not group.is_guess else group.header for group in groups)
    aliases = [*own.aliases, own.header, own.name, f"{prefix} {own.header}", f"{prefix} {own.name}"]
    aliases += [f"{groups[-1].name} {own.name}", f"{groups[-1].header} {own.header}"]
    aliases.append(f"{groups[-1].header} ({own.header})")
    for group, (_, how) in zip(groups, upper, strict=True):
        aliases += [group.header, group.name] if how == "own" else []
    heading = replace(own, aliases=tuple(aliases))
    if alike or upper[-1][1] == "merged" or kind_of(text) == NUMBER:
        heading = replace(heading, header=f"{prefix} {own.header}", name=f"{prefix} {own.name}")
    for group, (_, how) in zip(reversed(groups), reversed(upper), strict=True):
        if group.unit and not group.is_guess and (heading.unit is None or heading.is_guess):
            return replace(_with_unit(heading, group.unit_text), is_guess=how == "beside")
    return heading


def _with_unit(heading: Heading, cell: str) -> Heading:
    text = _bare(cell)
    unit = known_unit(text) if text else None
    if not heading.header or not text or (_NO_UNIT.fullmatch(text) and not unit and ":" not in text):
        return heading
    if heading.unit and not heading.is_guess:
        return replace(heading, clash=text) if unit and not unit.same_as(heading.unit) else heading
    name = heading.header if heading.unit or heading.unit_text else heading.name
    aliases = (*heading.aliases, heading.header, heading.name, f"{name} {text}")
    if not unit and (inner := _unit_in_name(text)):
        return Heading(f"{name} ({text})", name, inner.text, inner, aliases=aliases)
    if not unit and (head := _OF_LIQUID.fullmatch(text)):  # the height of a manometer's liquid
        return Heading(f"{name} ({text})", name, head[1], known_unit(head[1]), True, aliases)
    return Heading(f"{name} ({text})", name, text, unit, aliases=aliases)
