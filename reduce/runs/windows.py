"""A long log cut into runs: the windows that the study gives, or those that are steady."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from reduce.graph.tree import Array
from reduce.messages import Edit, MessageLog, counted, listing, suggest
from reduce.runs.grouping import Runs, named_runs, with_doubts_told
from reduce.runs.log_times import duration, moment, seconds_of, time_column
from reduce.runs.positions import RowPositions
from reduce.runs.steady import row_count, steady_windows
from reduce.runs.tables import TableRows, names_of
from reduce.study.keys import Key
from reduce.study.plan import SeriesPlan
from reduce.study.schema.data import DataSpec
from reduce.study.schema.logs import WindowSpec
from reduce.study.series import Series

Window = tuple[str, Array]  # a label, and indices into the rows of a block


def cut_log(plan: SeriesPlan, data: DataSpec, blocks: list[TableRows], messages: MessageLog) -> Runs:
    """Make a run of each window of the logs."""
    series, key = plan.series, plan.series.data_key("steady" if data.steady else "windows")
    if len(stated := [name for name in ("run", "windows", "steady") if getattr(data, name)]) > 1:
        text = f"Both data.{stated[0]} and data.{stated[1]} say how rows make runs."
        raise key.error(text, "Keep one of them.", code="conflicting_keys")
    if data.steady:
        if series.rig.has_curves:
            text = "In this rig a run is a curve, which is never steady."
            raise key.error(text, "Use data.windows.", code="conflicting_keys")
        steady = steady_windows(plan, data.steady, blocks, messages)
        of_blocks = [[(str(number), rows) for number, rows in enumerate(some, 1)] for some in steady]
    else:
        of_blocks = _given_windows(series, data.windows, blocks, messages)
    kept, pieces = list[TableRows](), list[tuple[int, str, int]]()
    for block, windows in zip(blocks, of_blocks, strict=True):
        noun = "steady window" if data.steady else "window"
        messages.note(key.place, _account(block, windows, noun), code="windows_found")
        if windows:
            pieces += [(len(kept), label, len(rows)) for label, rows in windows]
            kept.append(replace(block, rows=block.rows[np.concatenate([rows for _, rows in windows])]))
    of_row = np.repeat(np.arange(len(pieces)), [size for _, _, size in pieces])
    runs = replace(named_runs(kept, [(block, label) for block, label, _ in pieces], of_row), logged=True)
    return with_doubts_told(series, runs, messages)


def _account(block: TableRows, windows: Sequence[Window], noun: str) -> str:
    """Say which windows were found, and which rows were left out."""
    lines, used = block.table.lines[block.rows], np.zeros(len(block.rows), dtype=bool)
    for _, rows in windows:
        used[rows] = True
    edges = np.flatnonzero(np.diff(~used, prepend=False, append=False)).reshape(-1, 2)
    spans = [f"run {label} is rows {lines[rows[0]]}-{lines[rows[-1]]}" for label, rows in windows]
    unused = [f"{lines[start]}-{lines[stop - 1]}" for start, stop in edges.tolist()]
    text = f"{block.table.at()} has {counted(len(windows), noun)}" + (
        f": {listing(spans, 20)}" if spans else ""
    )
    left = f"{np.sum(~used):,} of {counted(len(used), 'row')} are left out"
    return f"{text}. {left}: {listing(unused, 20)}." if unused else f"{text}. {left}."


def _given_windows(
    series: Series, specs: Sequence[WindowSpec], blocks: list[TableRows], messages: MessageLog
) -> list[list[Window]]:
    """Find the rows of the study's windows. One that names no table is taken from each."""
    key, of_blocks = series.data_key("windows"), []
    names = [name for block in blocks for name in names_of(block)]
    for index, spec in enumerate(specs):
        if spec.table is not None and spec.table not in names:
            text = f'No sheet, file or table that is read is called "{spec.table}".'
            advice = (
                f"{suggest(spec.table, names)}They are: {listing(names_of(block)[0] for block in blocks)}."
            )
            raise (key / index / "table").error(text, advice, code="unknown_table")
    for block in blocks:
        windows, uses = dict[str, Array](), np.zeros(len(block.rows), dtype=int)
        for index, spec in _windows_of(block, specs, key).items():
            label = (spec.run or "").strip() or str(len(windows) + 1)
            if label in windows:
                text = f'Two windows are called "{label}".'
                raise (key / index).error(text, "Give each its own run.", code="bad_window")
            windows[label] = _rows(series, spec, block, key / index, messages)
            uses[windows[label]] += 1
        if (shared := np.flatnonzero(uses > 1)).size:
            place = replace(block.table.at(block.rows[shared[0]]), key=key.parts)
            text = "The windows overlap from here on. A fit will take their runs for independent ones."
            messages.warn(place, text, "Let one end before the next starts.", code="windows_overlap")
        of_blocks.append(list(windows.items()))
    return of_blocks


def _windows_of(block: TableRows, specs: Sequence[WindowSpec], key: Key) -> dict[int, WindowSpec]:
    """Give the study's windows in one table, by their index in its list, with rows as numbered now."""
    own = {index: spec for index, spec in enumerate(specs) if spec.table in (None, *names_of(block))}
    spans = {
        index: "{}:{}".format(*spec.rows)
        for index, spec in own.items()
        if spec.rows and 0 < spec.rows[0] <= spec.rows[1]
    }
    if not spans or block.table.transposed:
        return own

    def rows(span: str) -> list[int]:
        return [int(end) for end in span.split(":")]

    def rewrite(now: Mapping[str, list[str]]) -> list[Edit]:
        return [Edit((*key.parts, at, "rows"), rows(*now[span])) for at, span in spans.items() if span in now]

    positions = RowPositions(block.table.grid, as_whole=True)
    now = block.files.decisions.follow(key, spans.values(), positions, rewrite, removable=False)
    return own | {at: own[at].model_copy(update={"rows": rows(*now[span])}) for at, span in spans.items()}


def _rows(series: Series, spec: WindowSpec, block: TableRows, key: Key, messages: MessageLog) -> Array:
    lines = block.table.lines[block.rows]
    low: float
    high: float
    if not spec.stated("rows", "start", "end", "last"):
        return np.arange(len(lines))
    count = row_count(spec.last)
    if count is not None:
        position, low, high = np.arange(len(lines)), len(lines) - count, len(lines) - 1
        span = counted(len(lines), "row")
    elif spec.rows:
        position, (low, high) = lines, spec.rows
        span = f"rows {lines.min()} to {lines.max()}"
    else:
        column = time_column(series, block, key)
        position = seconds_of(column, block, series.data_key("time"), messages)
        low = position.min() if spec.start is None else moment(spec.start, column, position, key / "from")
        high = position.max() if spec.end is None else moment(spec.end, column, position, key / "to")
        low = low if spec.last is None else high - duration(spec.last, key / "last")
        texts, unit = column.texts(), "" if column.is_time else f" {column.unit_text}"
        span = f"{texts[block.rows[0]]} to {texts[block.rows[-1]]}{unit}"
    by_rows = bool(spec.rows) or count is not None
    rounding = 0 if by_rows else 1e-6
    rows = np.flatnonzero((position >= low - rounding) & (position <= high + rounding))
    if not rows.size:
        text = (
            "The window ends before it starts."
            if high < low <= position.max()
            else "No row lies in this window."
        )
        raise key.error(text, f"{block.table.at()} covers {span}.", code="bad_window")
    step = 1 if by_rows else np.ptp(position) / max(len(position) - 1, 1)
    if low < position.min() - step - rounding or high > position.max() + step + rounding:
        text = f"The window reaches beyond {block.table.at()}, which covers {span}."
        messages.warn(key.place, text, "Check its ends.", code="window_beyond_log")
    return rows
