"""The cells of a sheet as a spreadsheet program shows them."""

from pathlib import Path
from typing import Any

import numpy as np

from reduce.readers.cells.grid import CellGrid
from reduce.readers.cells.kinds import text_of
from reduce.readers.cells.number_formats import as_shown
from reduce.readers.formats.marks import FORMATTED_ROWS
from reduce.readers.formats.source import DataFile, missing_sheet
from reduce.readers.options import Layout


class SheetCells:
    """A sheet, or a text file. Row `i` is the row or line `i + 1`, and column 0 is column A."""

    def __init__(self, file: DataFile, sheet: str) -> None:
        if sheet not in file.sheets:
            raise missing_sheet(sheet, [file])
        self._grid = file.grid(sheet)
        self.height, self.width = int(self._grid.lines.max(initial=0)), self._grid.kinds.shape[1]
        self.merges = self._grid.merges  # each as top, left, bottom and right, all inside
        self.hidden_rows, self.hidden_columns = self._grid.hidden_rows, self._grid.hidden_columns

    def texts(self, top: int, bottom: int) -> list[list[str]]:
        """The rows from `top` to just before `bottom`, with numbers in their cells' formats."""
        formats, last = self._grid.formats, FORMATTED_ROWS - 1  # the rows below are shown like this one
        return [
            [
                as_shown(cell, formats.get((row, column)) or formats.get((min(row, last), column), ""))
                for column, cell in enumerate(cells)
            ]
            for row, cells in enumerate(_stored(self._grid, top, bottom, self.width), top)
        ]


def sheet_names(path: Path, layout: Layout) -> list[str]:
    """The sheets of a workbook; [""] for a text file."""
    return DataFile(path, layout).sheets


def sheet_cells(path: Path, sheet: str, layout: Layout, name: str | None = None) -> SheetCells:
    """Open one sheet for display. With the study's `name` for the file, a run shares this parse."""
    return SheetCells(DataFile(path, layout, name), sheet)


def sheet_texts(
    path: Path, layout: Layout, most_rows: int = 400, most_columns: int = 60
) -> dict[str, list[list[str]]]:
    """The top left cells of each sheet that is not hidden, as text, with all the digits of their numbers."""
    file = DataFile(path, layout)
    return {
        grid.sheet: [list(map(text_of, row)) for row in _stored(grid, 0, most_rows, most_columns)]
        for grid in (file.grid(sheet) for sheet in file.sheets if sheet not in file.hidden_sheets)
    }


def _stored(grid: CellGrid, top: int, bottom: int, width: int) -> list[list[Any]]:
    """The stored cells of some rows. A line that only continues a quoted cell is empty."""
    width, bottom = min(width, grid.kinds.shape[1]), min(bottom, int(grid.lines.max(initial=0)))
    chosen = list(range(*np.searchsorted(grid.lines, [top + 1, bottom + 1])))
    rows: list[list[Any]] = [[""] * width for _ in range(top, bottom)]
    for column in range(width):
        for line, cell in zip(grid.lines[chosen].tolist(), grid.cells(chosen, column), strict=True):
            rows[line - 1 - top][column] = cell
    return rows
