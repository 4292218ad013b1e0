"""`data.where`: the rows that belong to a series."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reduce.graph.conditions import select
from reduce.graph.parser import ExpressionError
from reduce.graph.tree import Array, names
from reduce.messages import MessageLog, counted
from reduce.readers import DataColumn
from reduce.runs.grouping import row_labels
from reduce.runs.inputs import InputReader, RowValues
from reduce.runs.log_times import oldest_first
from reduce.runs.tables import TableRows
from reduce.study.keys import Key
from reduce.study.plan import SeriesPlan
from reduce.study.study import condition_at
from reduce.units import UnitError, parse_value


def select_rows(plan: SeriesPlan, blocks: list[TableRows], messages: MessageLog) -> list[TableRows]:
    """The blocks, with only the rows that meet `data.where`; those of a log in the order of time."""
    data, key = plan.series.data, plan.series.data_key("where")
    if plan.series.rig.has_curves or (data and (data.steady or data.windows)):
        blocks = [oldest_first(plan.series, block, messages) for block in blocks]
    if not data or not data.where:
        return blocks
    chosen = []
    for block in blocks:
        keep = np.ones(len(block.rows), dtype=bool)
        for reference, accepted in data.where.items():
            if reference:
                keep &= _holds(block.table.column(reference), accepted, messages)[block.rows]
            else:
                keep &= _meets(accepted[0], plan, block, key, messages)
        chosen += [replace(block, rows=block.rows[keep])] if keep.any() else []
    if not chosen:
        raise key.error(
            "No row meets this condition.",
            "Check its labels, and that its numbers are in SI.",
            code="no_rows_selected",
        )
    kept, total = (sum(len(block.rows) for block in some) for some in (chosen, blocks))
    text = f'The series "{plan.series.name}" takes {kept:,} of {counted(total, "row")}.'
    messages.note(key.place, text, code="rows_selected")
    return chosen


def _holds(column: DataColumn, accepted: Sequence[str], messages: MessageLog) -> Array:
    """Mark the rows that meet a `where` given as a table: a column, and the values that it may hold."""
    keep = np.isin(np.array([label.strip() for label in column.labels()], dtype=object), accepted)
    for text in () if column.is_text else accepted:
        try:
            number, unit = parse_value(text)
        except UnitError:
            continue
        values = column.numbers(messages, np.arange(0)).values
        if unit and column.unit and unit.dimension == column.unit.dimension:
            number = column.unit.from_si(unit.to_si(number))
        keep |= np.isclose(values, number, rtol=1e-9, atol=0)
    return keep


def _meets(text: str, plan: SeriesPlan, block: TableRows, key: Key, messages: MessageLog) -> Array:
    """Mark the rows that meet a `where` given as text: a condition on quantities, `run` or columns."""
    condition, values = condition_at(text, key), dict[str, Array]()
    source = RowValues(InputReader(plan, [block], messages))
    for name in names(condition):
        if name == "run" and plan.series.data and plan.series.data.run:
            values[name] = np.array(row_labels(block, plan.series.data.run, messages), dtype=object)
        else:
            values[name] = source.of(name, key)
    try:
        keep = select(condition, values, len(block.rows))
    except ExpressionError as error:
        raise key.error(str(error), code="bad_condition") from None
    for name in names(condition):
        if values[name].dtype != object and (unknown := np.isnan(values[name]) & ~keep).any():
            problem = f"{name} has no value here, so data.where left out the readings."
            advice = "If a value stands for a block of rows, use data.fill_down."
            messages.warn(block.table.at(block.rows[unknown]), problem, advice, code="rows_left_out")
    return keep
