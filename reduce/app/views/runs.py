"""The runs of a series: as a table, and one by one with their cells and their worked calculation."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from reduce.app.views.typeset import inline_html, unit_text
from reduce.app.workspace import Workspace
from reduce.document.writers.html import to_html
from reduce.graph.tree import Array
from reduce.messages import InputError, Place
from reduce.readers import parse_range
from reduce.report.run_page import run_page
from reduce.report.shown_quantity import ShownQuantity
from reduce.result import StudyResult
from reduce.runs.reduction import Reduction
from reduce.runs.tables import TableRows

View = dict[str, Any]
_RUNS_ON_A_PAGE = 200
_MOST_MARKED = 1000  # runs of a series, in a sheet


def runs(
    workspace: Workspace, series: str, page: int = 0, around: str | None = None, profile: str = ""
) -> View | None:
    """One page of the table of runs; the one that holds the run `around`, if that is given.

    With a `profile`, such as Nu_x, the table has a column for each of its stations.
    """
    result = workspace.outcome().result
    if result is None or series not in result.series:
        return None
    reduction = result.series[series]
    labels, pages = reduction.runs.labels, -(-reduction.count // _RUNS_ON_A_PAGE)
    page = labels.index(around) // _RUNS_ON_A_PAGE if around in labels else min(page, pages - 1)
    chosen = np.arange(reduction.count)[page * _RUNS_ON_A_PAGE :][:_RUNS_ON_A_PAGE]
    columns = [column_of(reduction, name, chosen) for name in main_names(result, reduction)]
    if profile in reduction.profiles:
        columns = [_station_column(station, profile, chosen) for station in reduction.stations([profile])]
    rows = [
        {"label": labels[run], "cells": [column["texts"][at] for column in columns]}
        | _standing(reduction, run)
        for at, run in enumerate(chosen.tolist())
    ]
    return {
        "columns": [column | {"texts": None} for column in columns],
        "rows": rows,
        "page": page,
        "pages": pages,
    }


def run(workspace: Workspace, series: str, label: str) -> View | None:
    """One run's results, and the cells that it was made from."""
    result = workspace.outcome().result
    if result is None or series not in result.series or label not in result.series[series].runs.labels:
        return None
    reduction = result.series[series]
    index = reduction.runs.labels.index(label)
    values = [column_of(reduction, name, np.array([index])) for name in main_names(result, reduction)]
    return {"values": values, "place": _place(workspace, reduction, index)} | _standing(reduction, index)


def run_at(workspace: Workspace, file: str, sheet: str, row: int, column: int) -> View | None:
    """The run that a cell belongs to. Rows and columns count from 1."""
    result, path = workspace.outcome().result, workspace.folder.path(file)
    for reduction in result.series.values() if result else ():
        if (position := position_at(reduction, path, sheet, row, column)) is not None:
            return {"series": reduction.name, "label": reduction.runs.labels[reduction.runs.of_row[position]]}
    return None


def position_at(reduction: Reduction, path: Path, sheet: str, row: int, column: int) -> int | None:
    """Find which of the rows that a series reads holds a cell."""
    start = 0
    for block in reduction.runs.blocks:
        table = block.table
        at = np.flatnonzero(table.lines[block.rows] == (column if table.transposed else row))
        if at.size and table.sheet == sheet and path_of(block) == path and _spans(table.range, row, column):
            return start + int(at[0])
        start += len(block.rows)
    return None


def runs_left_out(workspace: Workspace, file: str, sheet: str) -> list[View]:
    """The runs of a sheet that stay out of the fits, each with its rows and the reason."""
    result, left_out = workspace.outcome().result, []
    for reduction in result.series.values() if result else ():
        for run in list(reduction.runs.left_out)[:_MOST_MARKED]:
            place = _place(workspace, reduction, run)
            if place and (place["file"], place["sheet"]) == (file, sheet):
                name = {"series": reduction.name, "label": reduction.runs.labels[run]}
                left_out.append(name | place | _standing(reduction, run))
    return left_out


def calculation(workspace: Workspace, series: str, label: str) -> str:
    """The page of one run, as the report has it."""
    result = workspace.outcome().result
    if result is None or series not in result.series or label not in result.series[series].runs.labels:
        raise InputError(
            Place(series=series), f'There is no run "{label}".', "Choose another.", code="unknown_run"
        )
    reduction = result.series[series]
    with workspace.computing:
        return to_html(run_page(result, reduction, reduction.runs.labels.index(label)))


def main_names(result: StudyResult, reduction: Reduction) -> list[str]:
    """List the variables of the series' fits, and then its results."""
    fits = [entry.spec for entry in result.study.fits.values() if reduction.name in entry.spec.series]
    names = [*(name for spec in fits for name in (*spec.by, *spec.x)), *reduction.results]
    return [name for name in dict.fromkeys(names) if name in reduction.names]


def column_of(reduction: Reduction, name: str, chosen: Array) -> View:
    shown, estimate = ShownQuantity(reduction.graph.quantities[name]), reduction.estimates[name].take(chosen)
    spreads = np.broadcast_to(estimate.U95, len(chosen))
    texts = [value.text for value in shown.cells(estimate.value, spreads)]
    return {"name": name, "symbol": inline_html(shown.label), "unit": unit_text(shown.unit), "texts": texts}


def _station_column(station: Reduction, name: str, chosen: Array) -> View:
    position = station.profiles[name].along
    values = np.unique(station.column(position)[chosen].round(12))
    is_fixed = len(values) == 1 and np.isfinite(values[0])
    at = ShownQuantity(station.quantity(position)).amount(values[0]).text if is_fixed else ""
    return column_of(station, name, chosen) | {"at": at or f"station {station.station}"}


def path_of(block: TableRows) -> Path | None:
    """Give the file of some rows as the app names files: with no ".." in its path."""
    return Path(os.path.abspath(block.path)) if block.path else None


def _standing(reduction: Reduction, run: int) -> View:
    runs = reduction.runs
    return {
        "left_out": runs.excluded.get(run),
        "in_doubt": run in runs.in_doubt,
        "flags": reduction.flags.text(run),
    }


def _place(workspace: Workspace, reduction: Reduction, run: int) -> View | None:
    if not reduction.runs.blocks:
        return None
    block = reduction.runs.blocks[reduction.runs.block_of[run]]
    lines = block.table.lines[reduction.runs.rows(run)]
    return {
        "file": workspace.folder.name(path) if (path := path_of(block)) else "",
        "sheet": block.table.sheet,
        "range": block.table.range,
        "transposed": block.table.transposed,
        "first": lines.min(),
        "last": lines.max(),
        "lines": []
        if reduction.runs.logged
        else lines,  # repeats may stand apart, and a window's rows do not
    }


def _spans(cells: str, row: int, column: int) -> bool:
    """Whether a table's range holds a cell. Tables may stand side by side."""
    part = parse_range(cells, Place())
    return part.top < row <= (part.bottom or row) and part.left < column <= (part.right or column)
