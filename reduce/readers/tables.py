"""Every table in a file."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from reduce.messages import InputError, Message, MessageLog, Place
from reduce.readers.cells.grid import CellGrid, Range, names_file, parse_range
from reduce.readers.cells.table import DataTable
from reduce.readers.formats.source import DataFile, missing_sheet
from reduce.readers.layout.orientation import oriented_tables
from reduce.readers.layout.summaries import names_summary
from reduce.readers.options import Layout

_MOST_REMEMBERED = 8  # ways in which one sheet was read
_FIRST_ROWS, _COMPARED_ROWS = 3, 50
_SHARED = 0.8  # of the rows, for a table to be a copy


def read_tables(
    file: Path | DataFile,
    layout: Layout,
    messages: MessageLog,
    wanted: Sequence[str] = (),
    name: str | None = None,
    skip_rows: Callable[[CellGrid], Sequence[int | str]] | None = None,
) -> list[DataTable]:
    """The tables of the chosen sheets, in the file's order.

    `wanted` are the columns that will be asked for. They help to find the header, and only the tables
    that have the most of them are remarked on. `name` is what messages call the file.
    `skip_rows` gives each sheet's entries, in place of the layout's.
    """
    file = file if isinstance(file, DataFile) else DataFile(file, layout, name)
    wanted, parts = list(dict.fromkeys(map(str, wanted))), _ranges(layout)
    if not file.is_workbook and (layout.sheet or any(part.sheet for part in parts)):
        text = "A text file has no sheets, so it was read whatever sheet was asked for."
        messages.note(Place(file.name), text, code="no_sheets")
    tables = [
        table
        for grid, part in _chosen(file, layout)
        for table in _tables_of(
            grid, part, replace(layout, skip_rows=skip_rows(grid)) if skip_rows else layout, wanted
        )
    ]
    if not tables:
        within = f" in {', '.join(layout.range)}" if layout.range else ""
        raise InputError(
            file.name,
            f"No table of readings was found{within}: there are no rows of numbers.",
            "Check the file, and data.sheet, data.range, data.header_rows, data.delimiter and data.decimal.",
            code="no_table",
        )
    scores = [sum(map(table.has, wanted)) for table in tables]
    best, largest = max(scores), max(tables, key=lambda table: sum(table.readings))
    for table, score in zip(tables, scores, strict=True):
        if score == best > 0 or (not wanted and not table.remarks.refusal):
            table.remarks.tell(messages)
        elif not best and table is largest and table.remarks.refusal:
            raise table.remarks.refusal
    return tables


def _ranges(layout: Layout) -> list[Range]:
    return [parse_range(text, Place(key=("data", "range"))) for text in layout.range]


def _chosen(file: DataFile, layout: Layout) -> Iterator[tuple[CellGrid, Range | None]]:
    """The sheets that the layout asks for, each with the range to read, if it gives one."""

    def sheets(pattern: str) -> list[str]:
        if file.is_workbook and not file.matching(pattern):
            raise missing_sheet(pattern, [file])
        return file.matching(pattern) or file.sheets

    chosen = {sheet for pattern in layout.sheet for sheet in sheets(pattern)} or set(file.sheets)
    parts = [part for part in _ranges(layout) if not part.file or names_file(part.file, file.name)]
    for sheet in file.sheets:
        if not layout.range and sheet in chosen:
            yield file.grid(sheet), None
        for part in parts:
            if sheet in (sheets(part.sheet) if part.sheet else chosen):
                yield file.grid(sheet), part


def _tables_of(grid: CellGrid, part: Range | None, layout: Layout, wanted: list[str]) -> list[DataTable]:
    """The tables of one sheet. They are remembered with its grid, since the app reads it at every edit."""
    key = (part, repr(layout), *wanted)
    if (tables := grid.tables.get(key)) is None:
        tables = oriented_tables(grid, part, layout, wanted)
        if len(tables) == 1 and not part:
            tables[0].title = ""
        for table in tables:
            if names_summary(table.title):
                text = f'The table under "{table.title}" may only sum up others.'
                advice = "If it does, choose those with data.range."
                table.remarks.warn(table.at(np.arange(len(table))), text, advice, code="doubtful_rows")
        if len(grid.tables) >= _MOST_REMEMBERED:
            grid.tables.clear()
        grid.tables[key] = tables
    return tables


def copies_among(tables: Sequence[DataTable]) -> dict[DataTable, Message]:
    """The tables that repeat another, which would count its runs twice.

    An exact copy in another file is a backup, and has a note. Any other has a warning.
    """
    seen: dict[tuple[object, ...], DataTable] = {}  # by one of their first rows, and its number
    copies = {}
    # The original of "day - Copy.csv" is "day.csv", unless the copy has gone on.
    for table in sorted(tables, key=lambda table: (-len(table), len(table.file))) if len(tables) > 1 else ():
        rows = np.arange(len(table))
        alike = [seen.setdefault(row, table) for row in enumerate(table.contents(rows[:_FIRST_ROWS]))]
        if first := next((other for other in alike if other is not table and _is_copy(table, other)), None):
            text = f"The table at {table.range} has the same readings as {first.at()}, {first.range}"
            key = "data.sheet or data.range" if first.file == table.file else "data.file"
            advice = f"If one is a copy, leave it out of {key}."
            copies[table] = Message("copied_readings", "warning", f"{text}.", advice, table.at())
            if first.file != table.file and table.contents(rows) == first.contents(rows):
                copies[table] = Message(
                    "copied_readings", "note", f"{text}, and was left out.", "", table.at()
                )
    return copies


def _is_copy(table: DataTable, other: DataTable) -> bool:
    """Whether a table agrees with a longer one in nearly all its rows, and in more than chance would give."""
    rows = np.linspace(0, len(table) - 1, min(len(table), _COMPARED_ROWS)).astype(int)
    same = [row for row, twin in zip(table.contents(rows), other.contents(rows), strict=True) if row == twin]
    return len(same) >= _SHARED * len(rows) and len(set(same)) * sum(map(bool, table.readings)) >= 4
