"""The windows of a log in which nothing drifts by more than the study allows.

A stretch of the stated length is cut into quarters. Its drift is 4/3 of the range of their means:
for a straight ramp that is the whole rise, and unlike a fitted slope it also sees a bump or a swing.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reduce.graph.quantities import Quantity
from reduce.graph.tree import Array
from reduce.messages import InputError, MessageLog, listing
from reduce.runs.inputs import InputReader, RowValues
from reduce.runs.log_times import duration, seconds_of, time_column
from reduce.runs.tables import TableRows
from reduce.study.amounts import term_of
from reduce.study.keys import Key
from reduce.study.plan import SeriesPlan
from reduce.study.schema.errors import ErrorSpec
from reduce.study.schema.logs import SteadySpec
from reduce.uncertainty.sources import Source

_QUARTER = 4  # cells; a stretch starts at every cell
_STRETCH = 4 * _QUARTER
_SPAN = 0.75  # of a stretch, between the middles of its first and last quarters


@dataclass(frozen=True)
class _Watched:
    """A quantity's mean and its allowed drift, in each quarter of a window that starts at a cell of time."""

    quantity: Quantity
    means: Array
    limits: Array

    @property
    def drifts(self) -> Array:
        """The drift in the stretch that starts at each cell."""
        quarters = sliding_window_view(self.means, _STRETCH - _QUARTER + 1)[:, ::_QUARTER]
        return np.asarray(np.ptp(quarters, axis=1) / _SPAN)


def steady_windows(
    plan: SeriesPlan, spec: SteadySpec, blocks: list[TableRows], messages: MessageLog
) -> list[list[Array]]:
    """Find, for each block, the indices of the rows of each window."""
    key, windows, failures = plan.series.data_key("steady"), list[list[Array]](), []
    for block in blocks:
        cell, count = _cells(plan, spec, block, key / "over", messages)
        if count < _STRETCH:
            windows.append([])
            failures.append(f"{block.table.at()} is shorter than steady.over.")
            continue
        watched = _watch(plan, spec, block, cell, count, messages)
        edges = np.searchsorted(cell, list(_windows(watched, count)))
        windows.append([np.arange(start, stop) for start, stop in edges.tolist()])
        if not windows[-1]:
            failures.append(f"{block.table.at()} is never steady. {_calmest(watched)}")
    advice = "Log for longer. Or, if so much drift does no harm, allow it or give data.windows."
    if not any(windows):
        raise key.error(failures[0], advice, code="never_steady")
    for failure in failures:
        messages.warn(key.place, f"{failure} It gives no run.", advice, code="never_steady")
    return windows


def row_count(amount: float | str | None) -> int | None:
    """Read a length such as "300 rows". Any other gives None."""
    match = re.fullmatch(r"\s*(\d{1,12})\s*rows?\s*", amount) if isinstance(amount, str) else None
    return int(match[1]) if match else None


def _cells(
    plan: SeriesPlan, spec: SteadySpec, block: TableRows, key: Key, messages: MessageLog
) -> tuple[Array, int]:
    """Give each row's cell of time, and the number of cells. They are counted back from the log's end."""
    over: float | str = spec.over
    if (rows := row_count(over)) is not None:
        length, steps = float(rows), np.ones(len(block.rows) - 1)
    elif isinstance(over, str):
        length, column = duration(over, key), time_column(plan.series, block, key)
        steps = np.diff(seconds_of(column, block, plan.series.data_key("time"), messages))
        if (back := np.flatnonzero(steps < 0)).size:
            place = column.at(int(block.rows[back[0] + 1]))
            advice = 'Give steady.over in rows, as in "300 rows".'
            raise InputError(place, "The time goes backwards here.", advice, code="time_goes_back")
    else:
        raise key.error(f"The number {over:g} has no unit.", 'Write "5 min" or "300 rows".', code="no_unit")
    if not steps.any():
        return np.zeros(len(block.rows), dtype=int), 0
    usual = float(np.median(steps[steps > 0]))
    if not length >= 4 * usual * (1 - 1e-6):
        text = f'"{over}" spans fewer than four readings of {block.table.at()}.'
        raise key.error(text, "Judge the drift over longer.", code="stretch_too_short")
    # A pause in the log is cut to one stretch: that is enough to part what lies before and after it.
    until_end = np.append(np.cumsum(np.minimum(steps, length)[::-1])[::-1], 0.0) + usual / 2
    back = (until_end / (length / _STRETCH)).astype(int)
    count = int((until_end[0] + usual / 2) / (length / _STRETCH) + 1e-6)
    return np.maximum(count - 1 - back, 0), count


def _watch(
    plan: SeriesPlan, spec: SteadySpec, block: TableRows, cell: Array, count: int, messages: MessageLog
) -> dict[str, _Watched]:
    edges = np.searchsorted(cell, np.arange(count + 1))
    filled = np.diff(edges) > 0

    def sums(values: Array) -> Array:
        cells = np.zeros(count)
        cells[filled] = np.add.reduceat(values, edges[:-1][filled])
        return np.convolve(cells, np.ones(_QUARTER), "valid")

    rows = (edges[_QUARTER:] - edges[:-_QUARTER]).astype(float)
    rows[rows == 0] = np.nan
    # A bad cell is no error here: the stretches that hold it are not steady.
    reader = InputReader(plan, [block], messages, strict=np.zeros(len(block.rows), dtype=bool))
    source, watched = RowValues(reader, lambda values: sums(values) / rows, bridge=True), {}
    for name, amount in spec.drift.items():
        key = plan.series.data_key("steady") / "drift" / name
        means, quantity = source.of(name, key), source.quantities[name]
        if means.dtype == object or means.ndim == 0:
            raise key.error(
                f"{name} is not a logged number.", "Watch readings that can drift.", code="not_logged"
            )
        quantity = replace(quantity, name=name)
        limit = term_of(ErrorSpec(standard=amount), Source(name, "random"), quantity, key, what="The drift")
        watched[name] = _Watched(quantity, means, np.abs(limit.size(means)) + 1e-12 * np.abs(means))
    return watched


def _windows(watched: Mapping[str, _Watched], count: int) -> Iterator[tuple[int, int]]:
    """Yield the first cell of each window, and the cell after its last.

    Steady stretches that share a quarter make a plateau. Its window is its longest ending that, as a
    whole, stays within the limits, less the last quarter, which may hold the start of the next change.
    """
    steady = np.all(
        [watch.drifts <= watch.limits[: count - _STRETCH + 1] for watch in watched.values()], axis=0
    )
    starts = np.flatnonzero(steady)
    breaks = np.flatnonzero(np.diff(starts) > _STRETCH - _QUARTER) + 1
    for plateau in np.split(starts, breaks) if starts.size else ():
        first, last = int(plateau[0]), int(plateau[-1])
        stop = last + _STRETCH - (_QUARTER if last + _STRETCH < count else 0)
        start = first
        for watch in watched.values():
            back = watch.means[first : stop - _QUARTER + 1][::-1]
            within = np.maximum.accumulate(back) - np.minimum.accumulate(back) <= _SPAN * watch.limits[last]
            start = max(start, stop - _QUARTER + 1 - int(within.sum()))
        yield min(start, last), stop


def _calmest(watched: Mapping[str, _Watched]) -> str:
    drifts = {name: watch.drifts for name, watch in watched.items()}
    with np.errstate(all="ignore"):
        worst = np.max(
            [drifts[n] / (watch.limits[: len(drifts[n])] + 1e-300) for n, watch in watched.items()], 0
        )
    if np.isnan(worst).all():
        return f"Every stretch lacks a reading of {' or '.join(watched)}."
    best = np.nanargmin(worst)
    shown = (
        f"{name} by {replace(watch.quantity, difference=True).show(float(f'{drifts[name][best]:.3g}'))}"
        for name, watch in watched.items()
    )
    return f"Its calmest stretch drifts in {listing(shown)}."
