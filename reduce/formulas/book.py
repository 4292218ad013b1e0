"""The cells of some workbooks: what each holds, what it is called, and where a reference leads.

A cell is one integer, made of its sheet, row and column. So an array of them is a cell for each run.
"""

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from reduce.formulas.syntax import CellFormula, NotFollowed, corners, has_references, moved, split_reference
from reduce.graph.tree import Array
from reduce.messages import Place
from reduce.readers import DataColumn, DataFile, parse_range
from reduce.readers.cells.grid import Area, CellGrid, Range, cell_name, column_index
from reduce.readers.cells.heading import Heading
from reduce.readers.cells.kinds import EMPTY, NUMBER, Shown, text_of
from reduce.readers.constant import value_headings
from reduce.readers.formats.formulas import WorkbookFormulas, read_formulas
from reduce.units import parse_unit

SHEET, ROW, NO_CELL = 1 << 40, 1 << 16, -1  # what one more sheet or row adds to a cell's number
TYPED, WORDS, BLANK = -1, -2, -3  # what a cell holds, if not the formula with its number in `Book.formulas`
_HEADER_REACH = 60  # rows above a cell, in which its header is looked for
_FAR_ROW, _FAR_COLUMN = 7_654_320, 20_000  # where formulas are moved to, so as to compare them
_TABLE_PARTS = ("#this row", "#data")
_NOTHING: tuple[list[str], int] = ([], -1)


class Split(Exception):
    """The runs differ in something that shapes the calculation, so each group must be followed by itself."""

    def __init__(self, labels: Array) -> None:
        self.labels = labels


def alike(values: Array) -> Any:
    """Give the one value that all the runs have, or split them by it."""
    if (values != values[0]).any():
        raise Split(values)
    return values[0]


@dataclass(frozen=True)
class Cells:
    """A cell or a range for each run: the top left corners, and the size that they all have."""

    corner: Array
    height: int = 1
    width: int = 1

    @property
    def size(self) -> int:
        return self.height * self.width

    def inside(self) -> Array:
        """Give the cells of the first run's range, row by row."""
        return self.corner[0] + np.add.outer(np.arange(self.height) * ROW, np.arange(self.width)).ravel()


def row_and_column(cells: Any) -> tuple[Any, Any]:
    return divmod(cells % SHEET, ROW)


@dataclass
class _Sheet:
    file: DataFile
    grid: CellGrid
    source: WorkbookFormulas
    contents: Array


class Book:
    """The sheets that formulas lead to. Each is loaded when the first of them does."""

    def __init__(self) -> None:
        self.sheets: list[_Sheet] = []
        self.formulas: list[CellFormula] = []
        self._numbered: dict[object, int] = {}

    def first_cell(self, file: DataFile, sheet: str) -> int:
        """Give the cell A1 of a sheet."""
        known = [(loaded.file.path, loaded.grid.sheet) for loaded in self.sheets]
        if (file.path, sheet) in known:
            return known.index((file.path, sheet)) * SHEET
        grid = file.grid(sheet)
        source = read_formulas(file.data) if grid.formulas is not None else WorkbookFormulas()
        patterns, formulas = _patterns(source, sheet, *grid.kinds.shape)
        numbers = [self.number_of(formula) for formula in formulas]
        contents = np.where(grid.kinds == EMPTY, BLANK, np.where(grid.kinds < NUMBER, WORDS, TYPED))
        # A formula of typed numbers alone is a reading, once it has been calculated.
        calculates = np.array(
            [not formula.text or has_references(formula.text) for formula in formulas] + [False]
        )
        followed = calculates[patterns] | ((patterns >= 0) & np.isnan(grid.values))
        contents[followed] = np.array(numbers, int)[patterns[followed]]
        self.sheets.append(_Sheet(file, grid, source, contents))
        return len(known) * SHEET

    def number_of(self, formula: CellFormula) -> int:
        """Number a formula. Those that are copies of one another, on any sheet, get the same number."""
        key = formula if formula.spills else formula.at(_FAR_ROW, _FAR_COLUMN)
        if self._numbered.setdefault(key, len(self.formulas)) == len(self.formulas):
            self.formulas.append(formula)
        return self._numbered[key]

    def of_column(self, file: DataFile, column: DataColumn) -> Array:
        """Give a column's cell in each row of its table."""
        area = column._area
        along, across = area.rows[column._rows], area.columns[column._index]
        rows, columns = (across, along) if area.turned else (along, across)
        return self.first_cell(file, area.grid.sheet) + rows.astype(np.int64) * ROW + columns

    def _pick(self, cells: Array, of_sheet: Callable[[_Sheet], Array], outside: float) -> Array:
        picked, (rows, columns), sheets = np.full(len(cells), outside), row_and_column(cells), cells // SHEET
        for index in np.flatnonzero(np.bincount(sheets + 1)[1:]).tolist():
            array = of_sheet(self.sheets[index])
            inside = (sheets == index) & (rows < array.shape[0]) & (columns < array.shape[1])
            picked[inside] = array[rows[inside], columns[inside]]
        return picked

    def contents(self, cells: Array) -> Array:
        """Give TYPED, WORDS, BLANK or the number of its formula for each cell."""
        return self._pick(cells, lambda sheet: sheet.contents, BLANK)

    def numbers(self, cells: Array) -> Array:
        """Give the number that each cell stores, whatever its format shows; NaN if it stores none."""
        numbers = self._pick(cells, lambda sheet: sheet.grid.values, np.nan)
        kinds = self._pick(cells, lambda sheet: sheet.grid.kinds, EMPTY)
        for at in np.flatnonzero((kinds >= NUMBER) & (np.isnan(numbers) | (kinds != NUMBER))).tolist():
            numbers[at] = _as_number(self.stored(cells[at]))
        return numbers

    def stored(self, cell: int) -> Any:
        grid, (row, column) = self.sheets[cell // SHEET].grid, row_and_column(int(cell))
        return grid.cells([row], column)[0] if row < len(grid.kinds) and column < grid.kinds.shape[1] else ""

    def text(self, cell: int) -> str:
        return text_of(self.stored(cell))

    def place(self, cell: int) -> Place:
        grid = self.sheets[cell // SHEET].grid
        return Place(grid.file, grid.sheet, cell_name(*row_and_column(int(cell))))

    def address(self, cell: int) -> str:
        """Write a cell as "Rig!B2"."""
        return f"{self.place(cell).sheet}!{self.place(cell).cell}"

    def heading(self, cell: int) -> Heading:
        """Find the label of a cell outside the table of runs, with the unit beside or above it."""
        grid, (row, column) = self.sheets[cell // SHEET].grid, row_and_column(int(cell))
        if row >= len(grid.kinds) or column >= grid.kinds.shape[1]:
            return Heading()
        top, part = max(row - _HEADER_REACH, 0), Range(left=column, right=column + 1)
        headings = list(value_headings(Area(grid, Range(top=top, bottom=row + 5)), row - top, column, part))
        unit = next((heading.unit for heading in headings if heading.unit and not heading.is_guess), None)
        unit = unit or (parse_unit("") if self.text(cell + 1) in ("-", "–", "[-]") else None)
        # What stands to the right may be a unit, and is the last choice for a name.
        named = next((heading for heading in (headings[1], *headings) if heading.header), Heading())
        return Heading(named.header, named.name, unit=unit)

    def sheet_named(self, name: str, origin: Array) -> Array:
        """Give the cell A1 of the sheet that the formulas in the cells `origin` call `name`."""
        sheets, which = np.unique(origin // SHEET, return_inverse=True)
        if not name:
            return sheets[which] * SHEET
        firsts = []
        for file in (self.sheets[index].file for index in sheets):
            if not (meant := [sheet for sheet in file.sheets if sheet.lower() == name.lower()]):
                raise NotFollowed("refers to another workbook, or to several sheets at once")
            firsts.append(self.first_cell(file, meant[0]))
        return np.array(firsts)[which]

    def referred(self, reference: str, origin: Array, down: Array | int, across: Array | int) -> Cells:
        """Find the cells that a reference means from `origin`, once copied so far `down` and `across`."""
        name, address = split_reference(reference)
        first, rows, columns = self.sheet_named(name, origin), [], []
        height, width = self.sheets[first[0] // SHEET].contents.shape
        for end, (fixed_column, column, fixed_row, row) in enumerate(corners(address)):
            rows.append(int(row) - 1 + (0 if fixed_row else down) if row else end * (height - 1))
            columns.append(
                column_index(column) + (0 if fixed_column else across) if column else end * (width - 1)
            )
        top, left = np.minimum(rows[0], rows[-1]), np.minimum(columns[0], columns[-1])
        if np.any(top < 0) or np.any(left < 0):
            raise NotFollowed("refers to a cell beyond the edge of the sheet")
        sizes = (np.minimum(abs(rows[-1] - rows[0]) + 1, height + 1), abs(columns[-1] - columns[0]) + 1)
        return Cells(first + top * ROW + left, *(int(alike(size + 0 * origin)) for size in sizes))

    def defined(self, name: str, origin: Array) -> str:
        """Give what a defined name stands for."""
        scope, name = split_reference(name)
        sheets, which = np.unique(origin // SHEET, return_inverse=True)
        texts = [
            sheet.source.names.get((scope or sheet.grid.sheet, name.lower()))
            or sheet.source.names.get(("", name.lower()), "")
            for sheet in (self.sheets[index] for index in sheets)
        ]
        if not (text := alike(np.array(texts)[which])):
            raise NotFollowed(f"uses the name {name}, which the workbook does not define")
        return str(text)

    def in_table(self, reference: str, origin: Array) -> Cells:
        """Find a formatted table's own reference, such as Runs[V] or Runs[[#This Row],[T1]:[T4]]."""
        name, _, inside = reference.partition("[")
        tables = self.sheets[alike(origin // SHEET)].source.tables
        words = re.findall(r"\[@?((?:'.|[^\[\]'])+)\]", f"[{inside}")
        words = [re.sub("'(.)", r"\1", word).lower() for word in words]
        if name.lower() not in tables or any(word[0] == "#" and word not in _TABLE_PARTS for word in words):
            raise NotFollowed(f"refers to {reference}, which is no column of a table")
        sheet, table = tables[name.lower()]
        headers = [
            column.get("name", "").replace("_x000a_", "\n").lower()
            for column in table.iterfind(".//{*}tableColumn")
        ]
        columns = [headers.index(word) for word in words if word in headers] or [0, len(headers) - 1]
        whole = parse_range(table.get("ref", ""), Place())
        first, width = self.sheet_named(sheet, origin) + whole.left + min(columns), int(np.ptp(columns)) + 1
        if "#this row" in words or inside.startswith("@"):
            return Cells(first + row_and_column(origin)[0] * ROW, 1, width)
        top = whole.top + int(table.get("headerRowCount", 1))
        return Cells(
            first + top * ROW, (whole.bottom or 0) - int(table.get("totalsRowCount", 0)) - top, width
        )


def _as_number(stored: Any) -> float:
    """Give a cell's stored value as a number; a date or a time counts in days."""
    if isinstance(stored, Shown):
        return float(stored.stored)
    if isinstance(stored, datetime.time):
        stored = datetime.datetime.combine(datetime.date(1899, 12, 30), stored)
    if isinstance(stored, datetime.date):
        stored = datetime.datetime.fromisoformat(stored.isoformat()) - datetime.datetime(1899, 12, 30)
    if isinstance(stored, datetime.timedelta):
        return stored.total_seconds() / 86400
    return float(stored) if isinstance(stored, int | float) else np.nan


@lru_cache(maxsize=64)
def _patterns(
    source: WorkbookFormulas, sheet: str, height: int, width: int
) -> tuple[Array, list[CellFormula]]:
    """List a sheet's different formulas, and give each cell's place in that list, or -1."""
    patterns, numbered = np.full((height, width), -1, np.int32), dict[object, tuple[int, CellFormula]]()
    above: dict[int, tuple[list[str], int]] = {}  # each column's last formula, cut where it names its own row
    shared: dict[str, int] = {}
    for row, column, text, kind in source.of(sheet):
        pieces, number = above.get(column, _NOTHING)
        if kind in shared and not text:
            number = shared[kind]
        elif kind or not pieces or str(row + 1).join(pieces) != text:
            formula = CellFormula(text, row, column, spills=":" in kind)
            key = formula if formula.spills else formula.at(_FAR_ROW, _FAR_COLUMN)
            number = numbered.setdefault(key, (len(numbered), formula))[0]
            if formula.spills:
                filled = parse_range(kind, Place())
                patterns[filled.top : filled.bottom, filled.left : filled.right] = number
            elif kind.startswith("#"):
                shared[kind] = number
            else:
                above[column] = moved(text, _FAR_ROW - row, 0).split(str(_FAR_ROW + 1)), number
        if row < height and column < width:
            patterns[row, column] = number
    return patterns, [formula for _, formula in numbered.values()]
