"""A file of readings as Excel shows it, with the tables found in it and the role of each column."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path
from typing import Any

from reduce.app.outline import SeriesOutline, as_list, outlines
from reduce.app.workspace import Workspace, stamp_of
from reduce.messages import InputError, Message, MessageLog, Place
from reduce.readers import (
    DataTable,
    Layout,
    SheetCells,
    column_index,
    is_named,
    parse_range,
    read_tables,
    rows_to_skip,
    sheet_cells,
    sheet_names,
)
from reduce.study.loading import MARK

View = dict[str, Any]
MOST_COLUMNS = 256  # that are shown
_MOST_TABLES = 200
_ROWS_IN_A_BLOCK = 200
_SHORTEST_LOG = 30  # rows


def sheets(workspace: Workspace, file: str) -> list[View]:
    """The sheets of a file, each with the series that may read it. A text file has one, called ""."""
    path = workspace.folder.path(file)
    readers = _readers_of(workspace, path)
    with workspace.computing:
        names = sheet_names(path, _text_options(readers))
    return [
        {"name": name, "series": [series.name for series in readers if _reads(series, name)]}
        for name in names
    ]


def sheet(workspace: Workspace, file: str, name: str, series: str = "") -> View:
    """The size of a sheet and its tables, as the `series` sees them, or else the first that reads it."""
    path = workspace.folder.path(file)
    grid, reader = _cells(workspace, path, name), reader_of(workspace, path, name, series)
    problems: tuple[Message, ...] = ()
    try:
        tables = tables_of(workspace, path, name, reader)
    except InputError as error:
        tables, problems = [], error.messages
    return {
        "rows": grid.height,
        "columns": min(grid.width, MOST_COLUMNS),
        "columns_not_shown": max(grid.width - MOST_COLUMNS, 0),
        "series": reader.name if reader else None,
        "tables": [_table(table, reader) for table in tables[:_MOST_TABLES]],
        "skipped": list(_skipped(reader, _called(workspace, path), name)) if reader else [],
        "problems": problems if reader else (),
    }


def cells(workspace: Workspace, file: str, name: str, block: int) -> list[list[str]]:
    """The texts of one block of rows."""
    grid, top = _cells(workspace, workspace.folder.path(file), name), block * _ROWS_IN_A_BLOCK
    return [row[:MOST_COLUMNS] for row in grid.texts(top, min(top + _ROWS_IN_A_BLOCK, grid.height))]


def constant_cells(workspace: Workspace, series: str) -> dict[str, str]:
    """Give the text of each cell that a series takes a constant from, so that a guess can be judged."""
    files, texts = workspace.files(), {}
    for name, entry in SeriesOutline(workspace.revision.tables or {}, series).entries_of("inputs").items():
        with suppress(InputError, IndexError):  # running the study says what is wrong
            cell = parse_range(str(entry.value.get("cell")), Place())
            if cell.sheet and len(files) == 1:
                texts[name] = _cells(workspace, files[0], cell.sheet).texts(cell.top, cell.top + 1)[0][
                    cell.left
                ]
    return texts


def tables_of(workspace: Workspace, path: Path, name: str, reader: SeriesOutline | None) -> list[DataTable]:
    layout = replace(reader.layout if reader else Layout(), sheet=[name] if name else [])
    wanted = [reference for _, reference in column_references(reader)]
    with workspace.computing:
        return read_tables(path, layout, MessageLog(), wanted, _called(workspace, path))


def _skipped(series: SeriesOutline, file: str, sheet: str) -> Iterator[View]:
    """Yield the rows of a sheet that the series ignores, each stretch with the key that says so."""
    for index, entry in enumerate(series.layout.skip_rows):
        with suppress(InputError):  # running the study says what is wrong
            if is_named(rows := rows_to_skip(entry), file, sheet):
                yield {
                    "first": rows.top + 1,
                    "last": rows.bottom or rows.top + 1,
                    "key": (*series.data["skip_rows"].key, index),
                }


def _cells(workspace: Workspace, path: Path, name: str) -> SheetCells:
    layout = _text_options(_readers_of(workspace, path))
    return _read_cells(workspace, path, stamp_of([path]), name, layout)


@lru_cache(maxsize=4)
def _read_cells(workspace: Workspace, path: Path, stamp: str, name: str, layout: Layout) -> SheetCells:
    """Read a sheet's cells. They are cached until the file's `stamp` changes, so scrolling is quick."""
    with workspace.computing:
        return sheet_cells(path, name, layout, _called(workspace, path))


def _called(workspace: Workspace, path: Path) -> str:
    """The file as the study names it. Under the same name, the page and the run share one parse."""
    return Path(os.path.relpath(path, workspace.path.parent)).as_posix()


def _readers_of(workspace: Workspace, path: Path) -> list[SeriesOutline]:
    return [
        series
        for series in outlines(workspace.revision.tables or {}).values()
        if "file" in series.data
        and path in workspace.folder.files_of({"file": series.data["file"].value}, workspace.path.parent)
    ]


def reader_of(workspace: Workspace, path: Path, sheet: str, wanted: str) -> SeriesOutline | None:
    readers = [series for series in _readers_of(workspace, path) if _reads(series, sheet)]
    return next((series for series in readers if series.name == wanted), readers[0] if readers else None)


def _reads(series: SeriesOutline, sheet: str) -> bool:
    layout = series.layout
    named = [*layout.sheet, *(part.rpartition("!")[0].strip("'") for part in layout.range if "!" in part)]
    folded = [name.casefold() for name in named]
    return (
        not sheet
        or not named
        or any(n == sheet.casefold() or fnmatchcase(sheet.casefold(), n) for n in folded)
    )


def _text_options(readers: list[SeriesOutline]) -> Layout:
    layout = readers[0].layout if readers else Layout()
    return Layout(encoding=layout.encoding, delimiter=layout.delimiter, decimal=layout.decimal)


def column_references(series: SeriesOutline | None) -> Iterator[tuple[str, str]]:
    """Each role of the series, with the reference by which it names a column."""
    if series is None:
        return
    named = [(f"#{key}", series.data[key].value) for key in ("run", "time") if key in series.data]
    for name, entry in (series.entries_of("inputs") | series.entries_of("equations")).items():
        named += [(name, entry.value.get(key)) for key in ("column", "columns", "first_of")]
    yield from ((role, str(column)) for role, value in named for column in as_list(value) if column != MARK)


def _table(table: DataTable, reader: SeriesOutline | None) -> View:
    holders: dict[int, list[View]] = {}
    for role, reference in column_references(reader):
        for position in table.find(reference):
            holders.setdefault(position, []).append({"role": role, "reference": reference})
    columns = [
        {
            "letter": column.letter,
            "number": int(column.letter) if table.transposed else column_index(column.letter) + 1,
            "header": column.header,
            "reference": table.reference(column),
            "unit": column.unit.pretty if column.unit else column.unit_text,
            "has_unit": column.unit is not None and not column.unit_is_guess,
            "is_time": column.is_time or bool(column.unit and column.unit.si == "s"),
            "has_formulas": bool(column.formulas.any()),
            "holders": holders.get(position, []),
        }
        for position, column in enumerate(table.columns[:MOST_COLUMNS])
    ]
    return {
        "range": table.range,
        "title": table.title,
        "transposed": table.transposed,
        "count": len(table),
        "first": int(table.lines[0]) if len(table) else 0,
        "last": int(table.lines[-1]) if len(table) else 0,
        "is_long": len(table) >= _SHORTEST_LOG and not table.transposed,
        "columns": columns,
    }
