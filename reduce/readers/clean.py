"""The readings of a file as one clean table, for `heatrig read` and `heatrig.read`."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from reduce.messages import MessageLog, Place, counted, listing
from reduce.readers.cells.column import DataColumn
from reduce.readers.cells.heading import fold_text, names_runs
from reduce.readers.cells.table import DataTable
from reduce.readers.options import Layout
from reduce.readers.tables import copies_among, read_tables

if TYPE_CHECKING:
    import pandas as pd

_MOST_LISTED = 40
_NAMES_A_CELL = re.compile(r"\$?[A-Z]{1,3}\$?\d|…")  # "…" stands for a formula shared with another cell
_CONSTANTS = {"value", "unit", "units"}
_REGRESSION = ({"df", "ss", "ms"}, {"tstat", "p-value"}, {"observation", "residuals"})


class CleanTable(NamedTuple):
    """Each column is an array of numbers, with NaN for a gap, or a list that holds text."""

    headers: list[str]
    columns: list[np.ndarray | list[str | float]]


def read_clean(path: Path, layout: Layout, messages: MessageLog) -> CleanTable:
    """The main tables of a file, end to end. A first column names them, if their sheets or titles differ."""
    first = MessageLog()
    tables = read_tables(path, layout, first)
    messages.extend(message for message in first if message.code == "no_sheets")
    shown = main_tables(tables)
    for table in shown:
        table.remarks.tell(messages)
    for ref in layout.fill_down:
        shown[0].column(ref)
    messages.extend(copies_among(shown).values())
    if len(tables) > 1:
        messages.note(Place(tables[0].file), _listed(tables, shown), code="several_tables")
    columns = [
        _end_to_end(parts, messages) for parts in zip(*(table.columns for table in shown), strict=True)
    ]
    several_sheets = len({table.sheet for table in shown}) > 1
    names = [f"{table.sheet} {table.title}".strip() if several_sheets else table.title for table in shown]
    if len(set(names)) == 1:
        return CleanTable(_headers(shown[0]), columns)
    labels: list[str | float] = [
        name for name, table in zip(names, shown, strict=True) for _ in range(len(table))
    ]
    return CleanTable(["table", *_headers(shown[0])], [labels, *columns])


def read_frame(path: Path, layout: Layout, messages: MessageLog) -> "pd.DataFrame":
    """What `heatrig read` prints, as a DataFrame whose headers carry the units."""
    import pandas as pd

    headers, columns = read_clean(path, layout, messages)
    return pd.DataFrame(dict(enumerate(columns))).set_axis(headers, axis=1)


def main_tables(tables: Sequence[DataTable]) -> list[DataTable]:
    """The tables that hold a file's readings, all with the same headers.

    They are the largest on the first sheet that has readings, and not constants or a regression's output,
    unless a run of like tables elsewhere is far larger.
    """
    likely = list(tables)
    for test in (
        lambda table: not _is_regression_output(table),
        lambda table: len(table) > 1 and sum(map(bool, table.readings)) > 1,
        lambda table: any(column.heading.header for column in table.columns),
        lambda table: (
            _CONSTANTS.isdisjoint(fold_text(column.header) for column in table.columns) or len(table) > 30
        ),
    ):
        likely = list(filter(test, likely)) or likely
    by_headers: dict[tuple[str, ...], list[DataTable]] = {}
    for table in tables:
        by_headers.setdefault(tuple(_headers(table)), []).append(table)
    families = [family for family in by_headers.values() if not all(map(_is_regression_output, family))]
    families = families or list(by_headers.values())

    def size(family: list[DataTable]) -> int:
        return sum(sum(table.readings) for table in family)

    first = max(
        (family for family in families if any(table.sheet == likely[0].sheet for table in family)), key=size
    )
    recurring = max((family for family in families if len(family) > 1), key=size, default=first)
    return recurring if size(recurring) > 3 * size(first) else first


def _is_regression_output(table: DataTable) -> bool:
    """Whether a spreadsheet's regression tool wrote the table. In any language it has limits of 95 %."""
    headers = [fold_text(column.header) for column in table.columns]
    has_limits = sum("95" in header and "%" in header for header in headers) > 1
    is_short_list = len(headers) < 10 and table.columns[0].is_text and not table.columns[0].heading.header
    return (is_short_list and (has_limits or "f" in headers[4:5])) or any(
        words <= set(headers) for words in _REGRESSION
    )


def _headers(table: DataTable) -> list[str]:
    """Write each column's header as its name with its unit in brackets."""
    mixed = table.transposed and any(column.heading.header for column in table.columns)

    def header(column: DataColumn) -> str:
        name = f"row {column.letter}" if mixed and not column.heading.header else column.name
        if column.unit and not _holds_labels(column):
            return f"{name} ({column.unit_text})"
        return column.heading.header or name

    return list(map(header, table.columns))


def _holds_labels(column: DataColumn) -> bool:
    return names_runs(column.header) or (column.is_text and not column.unit)


def _listed(tables: list[DataTable], shown: list[DataTable]) -> str:
    lines = [f"The file holds {len(tables)} tables; those marked * were read."]
    lines.append("To pick one, use its options, or the same as data.sheet and data.range in a study:")
    for table in tables[:_MOST_LISTED]:
        options = [f'--sheet "{table.sheet}"'] if len({other.sheet for other in tables}) > 1 else []
        if sum(other.sheet == table.sheet for other in tables) > 1:
            options.append(
                f"--range {table.range} --transpose" if table.transposed else f"--range {table.range}"
            )
        title = f'"{table.title}", ' if table.title else ""
        content = f"{title}{counted(len(table), 'row')} of {listing(_headers(table), most=4)}"
        lines.append(f"{'*' if table in shown else ' '} {' '.join(options)}: {content}")
    if len(tables) > _MOST_LISTED:
        lines.append(f"  and {len(tables) - _MOST_LISTED} more")
    return "\n".join(lines)


def _end_to_end(parts: Sequence[DataColumn], messages: MessageLog) -> np.ndarray | list[str | float]:
    """Join the same column of several tables. Formulas that were never calculated are warned of once."""
    remarks = MessageLog()
    pieces = [_cells(column, remarks) for column in parts]
    repeated = [remark for remark in remarks if remark.code == "not_calculated"][1:]
    messages.extend(remark for remark in remarks if remark not in repeated)
    if all(isinstance(piece, np.ndarray) for piece in pieces):
        return np.concatenate(pieces)
    return [cell for piece in pieces for cell in (piece.tolist() if isinstance(piece, np.ndarray) else piece)]


def _cells(column: DataColumn, messages: MessageLog) -> np.ndarray | list[str | float]:
    """The numbers of a column, and anything else as it was typed, with a warning.

    A formula that works on other cells is no reading, so the lack of its result is no cause to refuse.
    """
    if column.is_text or _holds_labels(column):
        return list(column.labels())
    strays, unsettled = column.reading.strays, column.reading.unsettled
    texts = column.texts() if strays or unsettled else []
    derived = [
        row
        for row in unsettled
        if unsettled[row].code == "not_calculated" and _NAMES_A_CELL.search(texts[row])
    ]
    values, gaps, codes, blank = column.numbers(
        messages, np.delete(np.arange(len(column.values)), [*strays, *derived]), asks=False
    )
    if marked := sorted(gaps.keys() - codes - blank):
        messages.note(column.at(marked), f"There is no reading where {gaps[marked[0]]}.", code="no_reading")
    if derived:
        text = "The formulas from here on have no stored results, and were left empty."
        messages.warn(column.at(derived[0]), text, unsettled[derived[0]].advice, code="not_calculated")
    if not strays:
        return values
    fault = strays[min(strays)]
    messages.warn(column.at(min(strays)), fault.text, "A study that uses it is refused.", code=fault.code)
    return [texts[row] if row in strays else value for row, value in enumerate(values.tolist())]
