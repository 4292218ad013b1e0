"""The traces of a long log, with the windows that became runs."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from reduce.app.outline import SeriesOutline
from reduce.app.views.runs import path_of
from reduce.app.views.sheets import column_references, reader_of, tables_of
from reduce.app.workspace import Workspace
from reduce.graph.tree import Array
from reduce.messages import InputError, Place
from reduce.readers import DataColumn, DataTable
from reduce.runs.tables import TableRows

View = dict[str, Any]
_USUAL_TRACES = 6
_BUCKETS = 600
_TICKS = 6
_LEAST_ROWS = 16  # in a stretch whose drift is judged


def traces(
    workspace: Workspace, file: str, name: str, series: str = "", shown: Sequence[str] | None = None
) -> View:
    """The columns of the longest table of a sheet, and the traces of those that are `shown`.

    By default these are the first few that vary: the study's temperatures, or else any that it reads.
    """
    path = workspace.folder.path(file)
    reader = reader_of(workspace, path, name, series)
    with workspace.computing:
        table = max(tables_of(workspace, path, name, reader), key=len)
        clock = next((c for c in table.columns if c.is_time or (c.unit and c.unit.si == "s")), None)
        roles = {
            table.columns[at]: role for role, wanted in column_references(reader) for at in table.find(wanted)
        }
        columns = [column for column in table.columns if column is not clock and not column.is_text]
        described = {column: _described(table, column, roles.get(column, ""), reader) for column in columns}
        columns.sort(key=lambda column: _rank(described[column]))
        usual = [column for column in columns if _rank(described[column]) == _rank(described[columns[0]])]
        drawn = usual[:_USUAL_TRACES] if shown is None else [c for c in columns if c.letter in shown]
        extremes = {column: _extremes(column.values) for column in drawn}
        ticks = np.linspace(0, len(table), _TICKS, endpoint=False).astype(int)
        times = clock.texts() if clock else None
    return {
        "columns": [described[column] for column in columns],
        "traces": [described[c] | {"x": table.lines[at], "y": c.values[at]} for c, at in extremes.items()],
        "clock": clock.header if clock else "",
        "clock_reference": table.reference(clock) if clock else "",
        "over": _usual_stretch(table, clock),
        "ticks": [{"row": table.lines[row], "text": times[row]} for row in ticks] if times else [],
        "names": [table.title, table.sheet, table.file, path.name, path.stem],
        "table": _name_of(table, workspace.files()),
        "windows": [
            window
            for block, window in _windows(workspace, reader.name if reader else "")
            if path_of(block) == path and block.table.sheet == table.sheet
        ],
    }


def _described(table: DataTable, column: DataColumn, role: str, reader: SeriesOutline | None) -> View:
    quantity = reader.quantities.get(role) if reader else None
    values = column.values[np.isfinite(column.values)]
    return {
        "letter": column.letter,
        "header": column.header,
        "unit": column.unit.pretty if column.unit else "",
        "role": role if quantity else "",
        "reference": table.reference(column),
        "is_temperature": quantity.unit == "K" if quantity and quantity.unit else _in_kelvin(column),
        "varies": bool(values.size and np.ptp(values) > 0),
    }


def _in_kelvin(column: DataColumn) -> bool:
    return column.unit is not None and column.unit.si == "K"


def _rank(column: View) -> tuple[bool, ...]:
    """Put first the columns that tell most about whether the rig is steady."""
    return not column["varies"], not column["role"], not column["is_temperature"]


def _usual_stretch(table: DataTable, clock: DataColumn | None) -> str:
    """Propose how long the rig must be steady: a tenth of the log, from 16 rows up to five minutes."""
    rows = max(len(table) // 10, _LEAST_ROWS)
    seconds = np.diff(clock.values * (clock.unit.scale if clock.unit else 1)) if clock else np.zeros(0)
    if not (seconds > 0).any():
        return f"{min(rows, 100)} rows"
    step = float(np.median(seconds[seconds > 0]))
    span = max(min(rows * step, 300), _LEAST_ROWS * step)
    return f"{round(span / 60)} min" if span >= 120 else f"{float(f'{span:.1g}'):g} s"


def _extremes(values: Array) -> Array:
    """Rows enough to draw the trace: the least and the greatest of each stretch, so that no spike is lost."""
    size = len(values) // _BUCKETS
    if size < 3:
        return np.arange(len(values))
    starts = np.arange(0, len(values) - size + 1, size)
    stretches = values[: len(starts) * size].reshape(-1, size)
    lowest = np.where(np.isnan(stretches), np.inf, stretches).argmin(axis=1)
    highest = np.where(np.isnan(stretches), -np.inf, stretches).argmax(axis=1)
    return np.unique([*(starts + lowest), *(starts + highest), *range(len(starts) * size, len(values))])


def found_windows(workspace: Workspace, series: str) -> list[View]:
    """Give the windows of a series as a study states them, each with the table that it lies in."""
    windows = list(_windows(workspace, series))
    tables = {(block.path, block.table.range, block.table.sheet): w["table"] for block, w in windows}
    if len(set(tables.values())) < len(tables):
        text = "Two of the logs have the same name, so their windows could not be told apart."
        raise InputError(Place(), text, "Give each sheet a name of its own.", code="edit_not_possible")
    return [window for _, window in windows]


def _windows(workspace: Workspace, series: str) -> Iterator[tuple[TableRows, View]]:
    outcome, files = workspace.outcome(), workspace.files()
    if outcome.errors or not outcome.result or series not in outcome.result.series:
        return
    runs = outcome.result.series[series].runs
    for run in range(len(runs)) if runs.logged else ():
        block = runs.blocks[runs.block_of[run]]
        rows = block.table.lines[runs.rows(run)][[0, -1]].tolist()
        yield block, {"run": runs.labels[run], "rows": rows, "table": _name_of(block.table, files)}


def _name_of(table: DataTable, files: Sequence[Path]) -> str:
    """Name a log for a window: by its sheet if the study has one workbook, and else by its file."""
    name = Path(table.file).name
    if table.sheet and len(files) == 1:
        return table.sheet
    return name if [file.name for file in files].count(name) == 1 else table.file
