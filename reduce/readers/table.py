"""Clean tables: one header row, then the readings."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from reduce.errors import InputError, Messages, listing, suggest
from reduce.readers.layout import Layout
from reduce.units import Unit
from reduce.units.parse import known_unit


class Numbers(NamedTuple):
    values: np.ndarray
    gaps: dict[int, str]


class Cell(NamedTuple):
    value: float
    unit: Unit | None
    place: str


class Column:
    def __init__(self, table: "Table", index: int, header: str, cells: list[Any]) -> None:
        self._table, self._index, self._cells, self.header = table, index, cells, header
        match = re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]", header)
        self.unit = known_unit(match[2]) if match else None
        self.name, self.unit_text = (match[1], match[2]) if match and self.unit else (header, "")
        self.unit_is_guess = False
        self.is_text = any(re.match(r"[^-+.\d]", label) for label in self.labels())

    def labels(self) -> list[str]:
        return [f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip() for cell in self._cells]

    def cell(self, i: int) -> str:
        line = self._table.lines[i]
        return f"{chr(65 + self._index)}{line}" if self._table.sheet else f"line {line}"

    def place(self, i: int) -> str:
        return f'{self._table.place}, {self.cell(i)}, column "{self.header}"'

    def numbers(self, messages: Messages, rows: np.ndarray | None = None) -> Numbers:
        values, gaps = np.full(len(self._cells), np.nan), {}
        for i, cell in enumerate(self._cells):
            try:
                values[i] = float(cell)
            except (TypeError, ValueError):
                if cell == "":
                    gaps[i] = f"{self.cell(i)} is empty"
                elif rows is None or i in rows:
                    raise InputError(self.place(i), f'"{cell}" is not a number.') from None
        return Numbers(values, gaps)


class Table:
    def __init__(self, file: str, sheet: str, rows: list[list[Any]]) -> None:
        self.file, self.sheet, self.title = file, sheet, ""
        self.place = f'{file}, sheet "{sheet}"' if sheet else file
        self.lines = np.arange(2, len(rows) + 1)
        self.columns = [
            Column(self, i, str(cells[0]), list(cells[1:])) for i, cells in enumerate(zip(*rows, strict=True))
        ]

    def __len__(self) -> int:
        return len(self.lines)

    def origin(self, rows: Sequence[int]) -> str:
        return f"{self.place}, {'row' if self.sheet else 'line'} {listing(self.lines[list(rows)])}"

    def has(self, ref: str) -> bool:
        return any(ref in (column.header, column.name) for column in self.columns)

    def column(self, ref: str) -> Column:
        for column in self.columns:
            if ref in (column.header, column.name):
                return column
        raise InputError(
            self.place, f'There is no column "{ref}".', suggest(ref, [c.name for c in self.columns])
        )


def read_tables(
    path: Path, layout: Layout, messages: Messages, wanted: Sequence[str] = (), name: str | None = None
) -> list[Table]:
    name = name or path.name
    if path.suffix.lower() != ".xlsx":
        return [Table(name, "", [row for row in csv.reader(path.read_text("utf-8-sig").splitlines()) if row])]
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_path(path)
    return [
        Table(name, sheet, book.get_sheet_by_name(sheet).to_python(skip_empty_area=False))
        for sheet in layout.sheet or book.sheet_names
    ]


def table_from_frame(frame: Any, messages: Messages) -> Table:
    return Table("the DataFrame", "", [list(frame.columns), *frame.to_numpy().tolist()])


def read_cell(
    path: Path, reference: str, sheet: str | None, layout: Layout, messages: Messages, name: str | None = None
) -> Cell:
    raise InputError(name or path.name, f"A constant cannot be read from the cell {reference} yet.")
