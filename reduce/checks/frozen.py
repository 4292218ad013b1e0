"""Finds a sensor of a log that stops dead, and repeats its last reading."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reduce.checks.phrases import run_labels, some_runs
from reduce.checks.rows import measured
from reduce.graph.tree import Array
from reduce.messages import Message
from reduce.runs.channels import Channel
from reduce.runs.reduction import Reduction

_STILL = 20  # rows with one reading; a sensor whose noise is a digit does that by chance once in 1e8
_LIVE = 20  # the rows before them, which show how the sensor behaves
_NOISY = 0.7  # digits of noise. With less, a steady reading may rightly rest on one digit


def frozen_sensors(reduction: Reduction) -> Iterator[Message]:
    """Yield a message for each column that is frozen in some of a log's runs."""
    runs = reduction.runs
    if not runs.logged and not reduction.readings.has_curves:
        return
    for channel in measured(reduction):
        for block, (column, *_) in enumerate(channel.columns):
            rows = runs.blocks[block].in_time(np.arange(len(column.values)))
            for start, stop in _frozen_stretches(column.values[rows], channel.result.unit == "K"):
                if spoilt := _runs_within(reduction, channel, block, start, stop):
                    text = (
                        f'"{column.name}" is frozen in {some_runs(reduction, spoilt)}: it repeats '
                        f"{column.values[rows[start]]:g} for {stop - start:,} rows, "
                        "having changed until then."
                    )
                    advice = "Check its lead. Take windows from before then, or exclude the sensor."
                    named = run_labels([(reduction, run) for run in spoilt])
                    place = replace(column.at(int(rows[start])), series=reduction.name, runs=named)
                    yield Message("frozen_sensor", "warning", text, advice, place)


def _frozen_stretches(values: Array, is_temperature: bool) -> Iterator[tuple[int, int]]:
    """Yield the first row of each such stretch, and the row after it. A 0 is a thing switched off."""
    steps = np.diff(values)
    edges = np.concatenate([[0], np.flatnonzero(steps != 0) + 1, [len(values)]])
    still = np.flatnonzero((np.diff(edges) >= _STILL) & (edges[:-1] > _LIVE))
    digit = np.min(np.abs(steps), where=np.abs(steps) > 1e-9 * np.abs(values[1:]), initial=np.inf)
    for start, stop in zip(edges[still].tolist(), edges[still + 1].tolist(), strict=True):
        before = np.rint(steps[start - _LIVE : start] / digit)
        # Only noise makes a reading turn back. A lone step is a setting that was changed.
        turns = np.minimum(np.abs(before[1:]), np.abs(before[:-1]))[before[1:] * before[:-1] < 0]
        is_noisy = len(turns) >= _LIVE / 4 and np.median(np.abs(np.diff(before))) > 6**0.5 * _NOISY
        # A body cannot stop warming or cooling at once.
        earlier, later = np.split(steps[start - 10 : start] * np.sign(steps[start - 1]), 2)
        stops_dead = is_temperature and min(*earlier, *later) > 0 and later.sum() > earlier.sum() / 2
        if values[start] != 0 and (is_noisy or stops_dead):
            yield start, stop


def _runs_within(reduction: Reduction, channel: Channel, block: int, start: int, stop: int) -> list[int]:
    """List the runs that use a sensor in some rows of a table, while another sensor goes on changing."""
    runs, spoilt = reduction.runs, []
    for run in np.flatnonzero((runs.block_of == block) & runs.included(np.arange(len(runs)))).tolist():
        rows = runs.blocks[block].in_time(runs.rows(run))
        frozen = runs.positions(run)[(rows > start) & (rows < stop)]
        is_used = channel.left_out is None or not channel.left_out[run]
        if (
            len(frozen) > 1
            and is_used
            and any(np.ptp(other.values[frozen]) > 0 for other in measured(reduction))
        ):
            spoilt.append(run)
    return spoilt
