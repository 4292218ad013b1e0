"""The time of each row of a log, and the times that a study names, in seconds."""

from dataclasses import replace

import numpy as np

from reduce.graph.tree import Array
from reduce.messages import InputError, MessageLog
from reduce.readers import DataColumn, is_clock, read_clock, runs_backwards
from reduce.runs.tables import TableRows
from reduce.study.amounts import amount_at, unit_at
from reduce.study.keys import Key
from reduce.study.series import Series

_DAY = 86400.0


def time_column(series: Series, block: TableRows, key: Key) -> DataColumn:
    """The times of a log: the column of `data.time`, or those from `data.interval`, or the input `time`.

    That input's `unit` serves for a header that has none. `key` is what needs the times.
    """
    data, entry = series.data_spec, series.inputs.get("time")
    if data.interval is not None and data.time is None:
        return interval_clock(series, block)
    reference = data.time or (entry.spec.column if entry else None)
    if reference is None:
        times = [c for c in block.table.columns if c.is_time or (c.unit and c.unit.si == "s")]
        way = (
            f'time = "{block.table.reference(times[0])}"'
            if times
            else 'the time between rows, as in interval = "15 s",'
        )
        text = "This needs the time of each row, and the study does not say which column holds it."
        raise key.error(text, f"Add {way} under [data], or count in rows.", code="no_time_column")
    column = block.table.column(reference)
    is_input = (
        entry and entry.spec.column and block.table.find(entry.spec.column) == block.table.find(reference)
    )
    if entry and is_input and entry.spec.unit and (not column.unit or column.unit_is_guess):
        return column.in_unit(unit_at(entry.spec.unit, entry.key / "unit"))
    return column


def interval_clock(series: Series, block: TableRows) -> DataColumn:
    """The times that `data.interval` gives the rows of a table, from 0."""
    data, key = series.data_spec, series.data_key("interval")
    seconds = duration(data.interval or 0, key)
    if not 0 < seconds < np.inf:
        raise key.error(
            f'"{data.interval}" cannot lie between two rows.', 'Write it as in "15 s".', code="bad_time"
        )
    return block.table.clock(seconds)


def seconds_of(column: DataColumn, block: TableRows, key: Key, messages: MessageLog) -> Array:
    """The time of each row of the block."""
    if not column.unit or column.unit.si != "s":
        text = f'The column "{column.header}" of {block.table.at()} is not in a unit of time.'
        stated = f'time = {{ column = "{column.name}", unit = "s" }}'
        advice = "Name a column of times" if column.unit else f"Give its unit under [inputs], as in {stated}"
        raise key.error(text, f"{advice}, or count in rows.", code="no_time_column")
    seconds = np.asarray(column.unit.to_si(block.take(column.numbers(messages, block.rows).values)))
    if (blank := np.flatnonzero(~np.isfinite(seconds))).size:
        advice, fix = block.table.skip_advice(row := int(block.rows[blank[0]]))
        raise InputError(
            column.at(row), "The row has no time.", f"Fill it in. {advice}", code="empty_cell", fix=fix
        )
    steps = np.diff(seconds)
    if steps.min(initial=0) < 0 and (back := np.flatnonzero(steps < -2 * np.median(abs(steps)))).size:
        text = "The time goes back here, so a stretch of time would take rows from before and after."
        raise InputError(
            column.at(int(block.rows[back[0] + 1])), text, "Count in rows.", code="time_goes_back"
        )
    return seconds


def oldest_first(series: Series, block: TableRows, messages: MessageLog) -> TableRows:
    """The rows of a log in the order of time, if it was saved with its newest row first."""
    entry, table = series.inputs.get("time"), block.table
    reference = series.data_spec.time or (entry.spec.column if entry else None)
    clocks = (
        [table.column(reference)] if reference else [column for column in table.columns if column.is_time]
    )
    if series.data_spec.interval is not None or not any(
        runs_backwards(block.take(clock.values)) for clock in clocks
    ):
        return block
    messages.note(
        table.at(), "The log has its newest row first, and was read from the end.", code="newest_first"
    )
    return replace(block, rows=block.rows[::-1], is_newest_first=True)


def duration(amount: float | str, key: Key) -> float:
    number, unit = amount_at(amount, key)
    if unit is None or unit.si != "s":
        raise key.error(
            f'"{amount}" is not a time.', 'Write it with its unit, as in "10 min".', code="bad_time"
        )
    return float(unit.to_si(number))


def moment(amount: float | str, column: DataColumn, seconds: Array, key: Key) -> float:
    """Convert a time in the study to the log's seconds. Beside clock times, "10 min" counts from row 1."""
    if not isinstance(amount, str) or not is_clock(amount.strip()):
        return duration(amount, key) + (seconds[0] if column.is_time else 0.0)
    if not column.is_time:
        raise key.error(
            f'"{amount}" is a clock time, and the column "{column.header}" holds none.',
            'Write the time with its unit, as in "10 min".',
            code="bad_time",
        )
    text, stated = amount.strip(), column.reading.clock
    if column.reading.jump is not None:
        problem = f'The clock of the log was changed, so "{text}" may lie before or after that.'
        raise key.error(problem, 'Count from the start of the log, as in "90 min".', code="clock_jump")
    if any(mark in text.partition(":")[0] for mark in "-/. "):
        # A date is read beside the log's own, so that both count from one midnight.
        stamps = [stamp for stamp in column.texts() if is_clock(stamp)]
        first, time, last = read_clock([stamps[0], text, stamps[-1]], column.header, stated).seconds
        if np.isnan(first + last):
            raise key.error(
                f'The column "{column.header}" has no dates.', "Give the time of day alone.", code="bad_time"
            )
    else:
        time = read_clock([text], column.header, stated).seconds[0]
        if time + _DAY <= seconds.max():
            days = np.arange(time, seconds.max() + 1e-6, _DAY)
            if len(days := days[days >= seconds.min()]) > 1:
                raise key.error(
                    f"The log passes {text} on several days.",
                    "Give the date too, year first.",
                    code="bad_time",
                )
            time = days[0] if len(days) else time
        elif seconds.min() - time > time + _DAY - seconds.max():  # nearer to the log's end, a day on
            time += _DAY if seconds.max() > _DAY else 0.0
    if not np.isfinite(time):
        raise key.error(f'There is no such time as "{text}".', 'Write it as in "14:30:00".', code="bad_time")
    return float(time)
