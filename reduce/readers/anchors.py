"""Anchors: a row or a labelled cell described as a line of text, by which it is found after it moves."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

import numpy as np

from reduce.readers.cells.grid import Area, CellGrid, Range, Rows
from reduce.readers.cells.heading import fold_text, read_heading
from reduce.readers.cells.kinds import NUMBER, TEXT
from reduce.units.parse import known_unit

Cell = float | str
_MOST_CELLS = 16  # of a row, spread over its width
_MOST_COMPARED = 4  # rows whose cells' order is checked; more than this are all but equal anyway
_NEARBY = 1000  # rows on each side, to which a search of a long log keeps at first
_LABELLED_ROWS = 2000  # a constant further down is not followed
_AN_ERROR = re.compile(r"(?:±|\+ ?/? ?-)\s*[.,]?\d")  # "±0.5 %" is text, but a constant and not a label
_LIKE_OTHERS, _REPEATED = " (like others)", " (repeated)"


class RowFinder:
    """Finds rows by their contents. `groups` gives the run or line of each row of all the `parts`."""

    def __init__(self, parts: Sequence[Rows], groups: np.ndarray) -> None:
        self._parts, self._groups = parts, groups
        self._starts = np.cumsum([0, *(len(part.rows) for part in parts)])

    def anchor(self, position: int) -> str:
        """The typed cells of a row, as in "12.18 | 0.4048 | 69.3", and whether other rows are like it."""
        index = int(np.searchsorted(self._starts, position, side="right")) - 1
        part, own = self._parts[index], {int(self._groups[position])}
        at = position - self._starts[index]
        cells = _cells(part, part.rows[at], typed_only=True) or _cells(part, part.rows[at])
        if len(cells) > _MOST_CELLS:
            cells = [cells[column] for column in np.linspace(0, len(cells) - 1, _MOST_CELLS).astype(int)]
        # A run's number changes when the runs are numbered afresh.
        if len(cells) > 2 and _is_numbered(part, at) and self._matches(cells[1:], position)[0] == own:
            cells = cells[1:]
        equal, near = self._matches(cells, position)
        likeness = _REPEATED if equal - own else _LIKE_OTHERS if near - own else ""
        return " | ".join(map(_written, cells)) + likeness

    def find(self, anchor: str, expected: int | None, position: int) -> tuple[int | None, bool]:
        """The group that surely holds an anchor's row, or None; and whether one of its cells was changed.

        The row is `expected` in one group, at about this `position`.
        """
        cells = anchored_cells(anchor)
        equal, near = self._matches(cells, position)
        if expected not in equal and len(self._groups) > _NEARBY:
            equal, near = self._matches(cells, None)
        if anchor.endswith(_REPEATED):
            return (expected if expected in equal and len(equal) > 1 else None), False
        if expected in equal:
            return expected, False
        if len(equal) == 1:
            return equal.pop(), False
        if len(near) == 1 and not anchor.endswith(_LIKE_OTHERS):
            return near.pop(), True
        return None, False

    def _matches(self, cells: list[Cell], around: int | None) -> tuple[set[int], set[int]]:
        """Find the groups with a row that has all these cells, and those with a row that lacks just one."""
        equal, near, allowed = set[int](), set[int](), 1 if len(cells) > 2 else 0
        low, high = (0, len(self._groups)) if around is None else (around - _NEARBY, around + _NEARBY)
        for part, start in zip(self._parts, self._starts, strict=False) if cells else ():
            at = np.arange(max(low - start, 0), min(high - start, len(part.rows)))
            misses = np.zeros(len(at), int)
            for cell in sorted(cells, key=lambda cell: isinstance(cell, str)):  # numbers are the quicker
                misses += ~_contain(part, part.rows[at], cell)
                at, misses = at[misses <= allowed], misses[misses <= allowed]
            for index in np.argsort(misses, kind="stable")[:_MOST_COMPARED].tolist():
                in_order = SequenceMatcher(None, cells, _cells(part, part.rows[at[index]]), autojunk=False)
                misses[index] = len(cells) - sum(block.size for block in in_order.get_matching_blocks())
            equal.update(np.unique(self._groups[start + at[misses == 0]]).tolist())
            near.update(np.unique(self._groups[start + at[misses <= allowed]]).tolist())
        return equal, near


def line_finder(grid: CellGrid) -> RowFinder:
    """Finds the rows of a whole sheet or text file, as the numbers that the user sees."""
    height, width = grid.kinds.shape
    return RowFinder([Rows(Area(grid, Range()), np.arange(height), range(width))], grid.lines)


def anchored_cells(anchor: str) -> list[Cell]:
    """The cells that an anchor lists."""
    texts = anchor.removesuffix(_REPEATED).removesuffix(_LIKE_OTHERS).split(" | ")
    return [_as_number(text) for text in texts if text]


def _as_number(text: str) -> Cell:
    return float(text) if re.fullmatch(r"-?\d+(\.\d+)?(e[-+]\d+)?", text) else text.removeprefix("'")


def _written(cell: Cell) -> str:
    """A cell in an anchor. As in a spreadsheet, an apostrophe marks text that looks like a number."""
    if isinstance(cell, str):
        return cell if _as_number(cell) == cell else f"'{cell}"
    return repr(cell).removesuffix(".0")


def _short(text: str) -> str:
    return text[:30].replace("|", "/").strip()


def _cell(area: Area, row: int, column: int) -> Cell:
    value = float(area.pick(area.grid.values, np.array([row]), column)[0])
    return value if np.isfinite(value) else _short(area.text(row, column))


def _cells(part: Rows, row: int, typed_only: bool = False) -> list[Cell]:
    area, formulas = part.area, part.area.grid.formulas
    columns = [column for column in part.columns if area.kinds[row, column]]
    if typed_only and formulas is not None:  # a formula's result changes with the constants
        columns = [column for column in columns if not area.pick(formulas, np.array([row]), column)[0]]
    return [cell for column in columns if (cell := _cell(area, row, column)) != ""]


def _contain(part: Rows, rows: np.ndarray, cell: Cell) -> np.ndarray:
    """Which of the rows have this cell, in any column."""
    area, has = part.area, np.zeros(len(rows), bool)
    for column in part.columns if len(rows) else ():
        values = area.pick(area.grid.values, rows, column)
        if not isinstance(cell, str):
            has |= values == cell
        elif len(at := np.flatnonzero(~np.isfinite(values) & (area.kinds[:, column][rows] > 0))):
            at = at[np.argsort(rows[at], kind="stable")]
            has[at] |= np.array([_short(text) == cell for text in area.texts(rows[at], column)])
    return has


def _is_numbered(part: Rows, at: int) -> bool:
    """Whether a row starts with a label, or with a whole number next to that of its neighbour."""
    row = part.rows[at]
    column = next(column for column in part.columns if part.area.kinds[row, column])
    if isinstance(first := _cell(part.area, row, column), str):
        return bool(part.area.kinds[row, column] == TEXT and re.fullmatch(r"\D{1,8}\d+", first))
    neighbours = [_cell(part.area, other, column) for other in part.rows[max(at - 8, 0) : at + 9]]
    return first.is_integer() and (first - 1 in neighbours or first + 1 in neighbours)


class CellFinder:
    """Finds a constant by the label to its left, or else by the one above it. Cells count from 0."""

    def __init__(self, grid: CellGrid) -> None:
        self._area = area = Area(grid, Range(bottom=_LABELLED_ROWS))
        self._names = {"": 0}
        self._is_number = area.kinds >= NUMBER
        labels = np.zeros(area.kinds.shape, np.int32)
        for row, column in np.argwhere(area.kinds == TEXT).tolist():
            text = area.text(row, column)
            if _AN_ERROR.match(text):
                self._is_number[row, column] = True
            elif len(text) < 2 or not (column and self._is_unit(row, column, text)):
                name = _short(fold_text(read_heading(text).name))
                labels[row, column] = self._names.setdefault(name, len(self._names))
        self._left, self._above = _carried_on(labels), _carried_on(labels.T).T

    def _is_unit(self, row: int, column: int, text: str) -> bool:
        return bool(self._area.kinds[row, column - 1] and known_unit(text.strip("[]")))

    def _sharing(self, left: str, above: str) -> list[tuple[int, int]]:
        """The numbers that have this label."""
        shares = self._left == self._names.get(left, -1)
        shares &= self._is_number & (bool(left) or self._above == self._names.get(above, -1))
        return [(row, column) for row, column in np.argwhere(shares).tolist()]

    def _inside(self, row: int, column: int) -> tuple[int, int] | None:
        at = int(np.searchsorted(self._area.grid.lines, row + 1))
        exists = at < len(self._is_number) and column < self._is_number.shape[1]
        return (at, column) if exists and self._is_number[at, column] else None

    def anchor(self, row: int, column: int) -> str:
        """A cell's labels, its place among the numbers that share them, and its value; "" for no number."""
        if (cell := self._inside(row, column)) is None:
            return ""
        names = list(self._names)
        left, above = names[self._left[cell]], names[self._above[cell]]
        sharing = self._sharing(left, above)
        return f"{left} | {above} | {sharing.index(cell) + 1} of {len(sharing)} | {self._value(cell)}"

    def _value(self, cell: tuple[int, int]) -> str:
        return _written(_cell(self._area, *cell))

    def find(self, anchor: str, row: int, column: int, is_repeat: bool = False) -> tuple[int, int] | None:
        """Find an anchor's cell, last seen at `row` and `column`, even if its value has changed since."""
        if not (parts := re.fullmatch(r"(.*) \| (.*) \| ([1-9]\d*) of (\d+) \| (.*)", anchor)):
            return None
        left, above, number, count, value = parts.groups()
        written, sharing = self._inside(row, column), self._sharing(left, above)
        equal = [cell for cell in sharing if self._value(cell) == value]
        cell = sharing[int(number) - 1] if int(number) <= int(count) == len(sharing) else None
        if cell is None:
            cell = written if written in equal else equal[0] if len(equal) == 1 else None
        elif (
            cell not in equal and count != "1"
        ):  # it was retyped, or the numbers of this label changed places
            is_headed = self._above[cell] == self._names.get(above)
            cell = cell if is_headed and (is_repeat or not equal) else None
        return cell and (int(self._area.grid.lines[cell[0]]) - 1, cell[1])


def _carried_on(labels: np.ndarray) -> np.ndarray:
    """For each cell, the nearest label to its left, or 0."""
    nearest = np.maximum.accumulate(np.where(labels > 0, np.arange(labels.shape[1]), 0), axis=1)
    return np.take_along_axis(labels, nearest, axis=1)
