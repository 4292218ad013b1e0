"""What several writers need to know of the content: its plain text, and the shape of its tables."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import cast

from reduce.document import model
from reduce.document.language import Language
from reduce.document.math.layout import Notation, typeset, typeset_symbol
from reduce.document.math.notations import UNICODE
from reduce.document.math.symbols import Symbol
from reduce.document.math.typography import unit_type
from reduce.document.model import Cell, Column, Formula, Group, Inline, Rich, Table, Value
from reduce.graph.tree import Name

# In characters of a table's small type.
PAGE_WIDTH = 112
_GAP, _WRAP, _WRAPPED = 2, 32, 20  # text longer than _WRAP may be set as narrow as _WRAPPED
_NARROWEST = 12  # of text that wraps only to keep its table whole
_UNSEEN_SPANS = (model.Sentence, model.Piece, model.LeftToRight)
_NUMBER = Name("number")


def outer_parts(text: Cell) -> Iterator[Inline]:
    """The inline parts of rich text or of a cell, in order, with every span left whole."""
    if isinstance(text, list | tuple):
        for part in text:
            yield from outer_parts(part)
    elif isinstance(text, model.Live):
        yield text.value
    elif text is not None:
        yield cast(Inline, text)


def parts(text: Cell) -> Iterator[Inline]:
    """The inline parts in order, taken out of the spans that do not change their look."""
    for part in outer_parts(text):
        if isinstance(part, _UNSEEN_SPANS):
            yield from parts(part.text)
        else:
            yield part


def plain(text: Cell, labels: Mapping[str, Rich] | None = None) -> str:
    """Rich text in Unicode alone. `labels` are the `label_texts` of the document, for its references."""
    if isinstance(text, str):
        return text
    out = []
    for part in parts(text):
        match part:
            case str():
                out.append(part)
            case Value():
                out.append(part.text)
            case Symbol():
                out.append(part.plain)
            case model.UnitText():
                out.append(unit_type(part.text))
            case model.Reference(anchor):
                out.append(plain((labels or {}).get(anchor, anchor)))
            case Formula():
                out.append(typeset_side(UNICODE, part))
            case _:
                out.append(plain(part.text, labels))
    return "".join(out)


def number_in(cell: Cell) -> Value | None:
    """The number that is all of a cell, if there is one."""
    if type(cell) is Value:
        return cell
    if type(cell) is str:
        return None
    while isinstance(cell, model.Span):
        cell = cell.text
    return cell if isinstance(cell, Value) else cell.value if isinstance(cell, model.Live) else None


def column_cells(table: Table, column: int) -> list[Cell]:
    return [row[column] for row in table.rows if not isinstance(row, Group)]


def is_numeric(column: Sequence[Cell]) -> bool:
    """Whether most of the cells that are filled hold a number."""
    return _mostly(column, [cell for cell in column if type(cell) is Value or number_in(cell)])


def _mostly(column: Sequence[Cell], numbers: Sequence[object]) -> bool:
    if 2 * len(numbers) > len(column) or not numbers:
        return bool(numbers)
    return 2 * len(numbers) > sum(cell is not None and cell != "" for cell in column)


def _aligned_texts(column: Sequence[Cell]) -> list[tuple[str, str]]:
    """The texts of each cell's number, or nothing unless the column `is_aligned`."""
    by_cell = [cell if type(cell) is Value else number_in(cell) for cell in column]
    numbers = [number for number in by_cell if number]
    if not _mostly(column, numbers) or any(number.unit for number in numbers):
        return []
    texts = [number.texts if number else ("", "") for number in by_cell]
    return [] if "e" in "".join([value for value, _ in texts]) else texts


def is_aligned(column: Sequence[Cell]) -> bool:
    """Whether its numbers can be lined up: they have no unit or power of ten of their own."""
    return bool(_aligned_texts(column))


def _padding(column: Sequence[Cell]) -> list[str]:
    """For each cell of a right-aligned column, the spaces after it that line up the ± or the points."""
    if not (texts := _aligned_texts(column)):
        return [""] * len(column)
    tails = [u for _, u in texts]
    if not any(tails):
        tails = [value[value.find(".") :] if "." in value else "" for value, _ in texts]
    sizes = [(len(tail) - ("." in tail), "." in tail) for tail in tails]
    most, point = max(sizes)[0], any(has for _, has in sizes)
    # As wide as a point, and as a digit.
    return ["\u2008" * (point and not has) + "\u2007" * (most - digits) for digits, has in sizes]


def padded_rows(table: Table) -> list[Sequence[Cell] | Group]:
    """The rows, with spaces after numbers so that they line up at the right in tabular digits."""

    def pad(cell: Cell, spaces: str) -> Cell:
        if isinstance(cell, Value):
            return cell.text + spaces
        return [*parts(cell), spaces] if spaces and cell else cell

    columns = [column_cells(table, index) for index in range(len(table.columns))]
    rows = zip(*(map(pad, column, _padding(column)) for column in columns), strict=True)
    return [row if isinstance(row, Group) else next(rows, ()) for row in table.rows]


def typeset_side(notation: Notation, side: Formula | Symbol | Value) -> str:
    """Typeset one side of an equation."""
    if isinstance(side, Formula):
        notation = notation.with_comma if side.comma else notation
        return typeset(notation, side.node, side.values, side.digits, side.symbols)
    if isinstance(side, Symbol):
        return typeset_symbol(notation, side)
    (number, u), unit = side.texts, unit_type(side.unit)
    if u or "e" not in number:
        return notation.text(side.text)
    typeset_number = typeset(notation.with_comma if side.comma else notation, _NUMBER, {_NUMBER.name: number})
    return typeset_number + (unit and notation.text(f" {unit}"))


def unit_heading(column: Column) -> str:
    """Write a column's unit as '[W/(m² K)]'; '' for a pure number."""
    unit = unit_type(column.unit)
    return unit and f"[{unit}]"


def bar_rows(bars: model.Bars) -> list[tuple[Rich, float, str]]:
    """For each bar its label, its length from 0 to 1, and its share as text."""
    rows = [
        (label, share, min(max(share, 0), 1) if math.isfinite(share) else 0) for label, share in bars.shares
    ]
    return [(label, length, Value(100 * share, None, "%", decimals=1).text) for label, share, length in rows]


@dataclass(frozen=True)
class Shape:
    """A column on paper. `width` is in characters, with the gap; text that is longer `wraps`."""

    index: int
    numeric: bool
    width: int
    wraps: bool


def shapes(table: Table, formulas: float = 0.95) -> list[Shape]:
    """Estimate each column's width. `formulas` is a typeset formula's width over the length of its text."""
    out = []
    for index, column in enumerate(table.columns):
        body = column_cells(table, index)
        texts = (cell.text if isinstance(cell, Value) else plain(cell) for cell in body)
        longest = max(map(len, map(str.__add__, texts, _padding(body))), default=0)
        heading = plain(column.label)
        # A heading may take two lines.
        half = len(heading) // 2 + 2 if len(heading) > 12 else len(heading)
        needs = max(longest, half, *map(len, heading.split()), len(unit_heading(column)), 1)
        numeric = is_numeric(body)
        wraps = needs > _WRAP and not numeric
        inline = (part for cell in body if not isinstance(cell, Value) for part in parts(cell))
        unbroken = [round(formulas * len(plain(part))) for part in inline if isinstance(part, Formula)]
        width = max([_WRAPPED if wraps else needs + (not numeric), *unbroken])
        out.append(Shape(index, numeric, width + _GAP, wraps))
    return out


def page_parts(table: Table, page: int = PAGE_WIDTH, formulas: float = 0.95) -> list[list[Shape]]:
    """The table's columns in even parts that each fit a page, with the key columns in every part."""
    columns = _narrowed(table, shapes(table, formulas), page)
    keys, rest = columns[: table.keys], columns[table.keys :]
    room = max(page - sum(shape.width for shape in keys), _WRAP + _GAP)

    def cut(limit: int) -> list[list[Shape]]:
        groups: list[list[Shape]] = [[]]
        for shape in rest:
            if groups[-1] and sum(s.width for s in groups[-1]) + shape.width > limit:
                groups.append([])
            groups[-1].append(shape)
        return groups

    count = len(cut(room))
    narrowest = next(groups for limit in range(room + 1) if len(groups := cut(limit)) == count)
    return [_widened(keys + group, page) for group in narrowest]


def _narrowed(table: Table, columns: list[Shape], page: int) -> list[Shape]:
    """Let the widest columns of text wrap, if that keeps the table in one piece."""
    narrow = list(columns)
    for shape in sorted((each for each in columns if not each.numeric), key=lambda each: -each.width):
        if sum(column.width for column in narrow) <= page:
            break
        inline = [part for cell in column_cells(table, shape.index) for part in parts(cell)]
        whole = [
            part.text if isinstance(part, Value) else plain(part)
            for part in inline
            if not isinstance(part, str)
        ]
        words = [word for part in inline if isinstance(part, str) for word in part.split(" ")]
        least = max(map(len, [*whole, *words, " " * _NARROWEST])) + _GAP
        if least < shape.width:
            narrow[shape.index] = Shape(shape.index, False, least, True)
    return narrow if sum(column.width for column in narrow) <= page else columns


def _widened(part: list[Shape], page: int) -> list[Shape]:
    """The columns that wrap take what is left of the page."""
    spare = (page - sum(shape.width for shape in part)) // max(sum(shape.wraps for shape in part), 1)
    return [Shape(s.index, s.numeric, max(s.width + spare, 12), True) if s.wraps else s for s in part]


def part_caption(table: Table, part: int, count: int, language: Language) -> Rich:
    """The caption over one of a table's `count` page parts, numbered from 0."""
    return (
        table.caption
        if count == 1
        else [table.caption, " ", language.part.format(part=part + 1, parts=count)]
    )
