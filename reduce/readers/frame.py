"""A pandas DataFrame as a table."""

from typing import Any

import numpy as np

from reduce.messages import DATA_FRAME, InputError, MessageLog, Place
from reduce.readers.cells.grid import Area, CellGrid, Range
from reduce.readers.cells.heading import read_heading
from reduce.readers.cells.kinds import NUMBER, classify, prevailing_mark, text_of
from reduce.readers.cells.table import DataTable
from reduce.readers.options import Layout
from reduce.units.parse import known_unit

_SMALL = 1_000_000  # cells


def table_from_frame(frame: Any, messages: MessageLog, layout: Layout | None = None) -> DataTable:
    """Headers carry the units, as in "T1 (degC)". A named index is a column; rows count from 1.

    Every row is a reading, and a blank stays blank unless `layout` names its column in `fill_down`.
    """
    if not hasattr(frame, "iloc") or frame.ndim != 2:
        text = f"A pandas DataFrame is needed, not a {type(frame).__name__}."
        raise InputError(Place(option="data"), text, code="not_a_table")
    if frame.empty:
        raise InputError(DATA_FRAME, "There are no readings in it.", code="no_table")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    height, width = frame.shape
    kinds, values = np.zeros((width, height), np.uint8).T, np.zeros((width, height)).T
    stored: dict[int, list[Any]] = {}

    def column(index: int) -> list[Any]:
        if index not in stored:
            series = frame.iloc[:, index]
            cells = zip(series.tolist(), series.isna().tolist(), strict=True)
            stored[index] = [
                "" if blank else c.item() if isinstance(c, np.number) else c for c, blank in cells
            ]
        return stored[index]

    numeric = np.array([dtype.kind in "fiu" for dtype in frame.dtypes])
    if numeric.all() and frame.size < _SMALL:  # at once, since pandas takes longer over a column than we do
        values[:] = frame.to_numpy(float, na_value=np.nan)
    else:
        for index, (_, series) in enumerate(frame.items()):
            if numeric[index]:
                values[:, index] = series.to_numpy(float, na_value=np.nan)
    np.multiply(~np.isnan(values), np.uint8(NUMBER), out=kinds)
    for index in np.flatnonzero(~numeric).tolist():
        kinds[:, index], values[:, index] = classify(column(index), None)
    mark = prevailing_mark(
        text_of(cell) for cells in stored.values() for cell in cells[:200] if type(cell) is str
    )

    def cells_of(rows: list[int], index: int) -> list[Any]:
        return [*map(column(index).__getitem__, rows)]

    grid = CellGrid(DATA_FRAME, "", kinds, values, cells_of, np.arange(height) + 1, mark)
    headings = {index: read_heading(_header(label)) for index, label in enumerate(frame.columns)}
    table = DataTable(Area(grid, Range()), np.arange(height), headings, layout or Layout(), guess=False)
    table.remarks.tell(messages)
    return table


def _header(label: Any) -> str:
    parts = [text for part in (label if isinstance(label, tuple) else [label]) if (text := text_of(part))]
    if len(parts) > 1 and known_unit(parts[-1]):
        parts[-1] = f"({parts[-1]})"
    return " ".join(parts)
