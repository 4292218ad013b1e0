"""Tells the follower of a workbook's formulas which cells hold a series' inputs and followed equations."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from reduce.formulas.book import ROW, Book
from reduce.formulas.following import Follower, SheetRows, SheetStep, column_step, sheet_as_run
from reduce.graph.dimensions import powers_of
from reduce.graph.tree import Array
from reduce.messages import MessageLog
from reduce.runs.channels import Channel
from reduce.runs.constants import ranges_at
from reduce.runs.files import SeriesFiles
from reduce.runs.readings import Readings
from reduce.runs.tables import TableRows
from reduce.study.keys import Key
from reduce.study.plan import SeriesPlan
from reduce.study.series import RESERVED
from reduce.units import parse_unit


def blocks_of_cells(
    plan: SeriesPlan, folder: Path, data: Any, messages: MessageLog, left_out: Collection[Path]
) -> list[TableRows]:
    """Make the runs of a series that reads only cells: one for each file, or for each sheet that it names."""
    files, blocks = SeriesFiles(plan.series, folder, data, messages), []
    cells = [entry.spec.cell for entry in plan.series.equations.values() if entry.spec.cell]
    is_by_sheet = not all("!" in cell for cell in cells)
    for path, name in files.paths.items():
        if path not in left_out:
            file = files.open(path, name)
            sheets = [sheet for pattern in files.layout.sheet or ["*"] for sheet in file.matching(pattern)]
            filled = [sheet for sheet in sheets if file.grid(sheet).kinds.any()]
            for sheet in filled if is_by_sheet else filled[:1]:
                run = sheet_as_run(file, sheet, files.layout)
                blocks.append(TableRows(run.table, run.rows, file, files))
    return blocks


def follower_of(readings: Readings, results: Sequence[str], messages: MessageLog) -> Follower:
    """Make the Follower for some equations or inputs, each of which names its column or its cell."""
    plan, runs, book = readings.plan, readings.runs, Book()
    blocks = [SheetRows(block.file, block.table, block.rows) for block in runs.blocks if block.file]
    wanted = []
    for name in results:
        entry = plan.series.stated[name]
        column, cell, key = entry.spec.column, entry.spec.cell, entry.key
        if column is not None:
            step = column_step(book, blocks, [block.table.column(column) for block in blocks])
        else:
            step = SheetStep(_cells_at(book, readings, str(cell), key / "cell", messages)[0])
        quantity = readings.quantities.get(name) or plan.definitions.quantities[name]
        is_settled = quantity.difference or name not in plan.definitions.own
        wanted.append(
            replace(step, name=name, is_result=True, difference=quantity.difference if is_settled else None)
        )
        wanted[-1].keeps_numbers = name in plan.definitions.own
        wanted[-1].unit = parse_unit(stated) if (stated := entry.spec.unit) else None
    inputs = [
        step
        for channel in readings.channels
        if channel.input not in results and not channel.is_label
        for step in _input_steps(book, blocks, readings, channel)
    ]
    taken = {*plan.definitions.quantities, *plan.definitions.functions, *RESERVED} - {*plan.left_to_formulas}
    return Follower(book, blocks, [*inputs, *wanted], taken, runs.of_row)


def _cells_at(book: Book, readings: Readings, reference: str, key: Key, messages: MessageLog) -> list[Array]:
    """List the cells of a reference. Each is an array: the cell that it means for each row of the runs."""
    blocks = readings.runs.blocks
    places = ranges_at(reference, key, readings.plan.series, blocks, messages)
    firsts = [book.first_cell(file, grid.sheet) + part.top * ROW + part.left for file, grid, part in places]
    _, grid, part = places[0]
    height = 1 if part.is_cell else (part.bottom or len(grid.kinds)) - part.top
    width = 1 if part.is_cell else (part.right or grid.kinds.shape[1]) - part.left
    corner = np.repeat(firsts, [len(block.rows) for block in blocks])
    return [corner + down * ROW + across for down in range(height) for across in range(width)]


def _input_steps(
    book: Book, blocks: Sequence[SheetRows], readings: Readings, channel: Channel
) -> Iterator[SheetStep]:
    """Yield a step for each column or cell that a channel reads, so that formulas can refer to it."""
    series, quantity, steps = readings.plan.series, channel.quantity, []
    entry = series.inputs[channel.input]
    if channel.columns:
        steps = [column_step(book, blocks, columns) for columns in zip(*channel.columns, strict=True)]
    elif key := next(iter(entry.spec.stated("cell", "cells")), None):
        steps = list(
            map(SheetStep, _cells_at(book, readings, getattr(entry.spec, key), entry.key / key, MessageLog()))
        )
    block_of = np.repeat(np.arange(len(blocks)), [len(block.rows) for block in blocks])
    for step in steps:
        stored, values = book.numbers(step.cells), np.broadcast_to(channel.values, step.cells.shape)
        if np.isnan(stored).all() and not channel.columns:
            continue
        step.name, step.input, step.role, step.values = quantity.name, channel.input, "input", channel.values
        step.unit, step.difference, step.powers = (
            quantity.display_unit,
            quantity.difference,
            powers_of(quantity.unit),
        )
        step.powers = (
            step.powers if quantity.display or channel.input not in readings.plan.definitions.own else None
        )
        columns = step.columns or [None] * len(blocks)
        lines = [
            _conversion(values[block_of == index], stored[block_of == index], step, column and column.unit)
            for index, column in enumerate(columns)
        ]
        step.scale, step.offset = np.array(lines)[block_of].T
        yield step


def _conversion(values: Array, stored: Array, step: SheetStep, headed: Any) -> tuple[float, float]:
    """Find the scale and the offset that lead from an input in SI back to the sheet's numbers."""
    both = np.isfinite(values + stored)
    values, stored = values[both], stored[both]
    units = [unit for unit in (headed, step.unit, parse_unit("")) if unit]
    for unit in units:
        if 2 * np.count_nonzero(
            np.isclose(unit.from_si(values, bool(step.difference)), stored, 1e-9, 1e-11)
        ) >= len(values):
            return 1 / unit.scale, unit.from_si(0.0, bool(step.difference))
    # A clock, a gauge pressure, or one of a constant's repeats.
    scale = (
        float(f"{np.ptp(stored) / np.ptp(values):.9g}")
        if np.ptp(values) and np.ptp(stored)
        else 1 / units[0].scale
    )
    return scale, float(np.median(stored - scale * values))
