"""Finds rows that disagree with their own run: a typo among repeats, a wrong label, a spike in a log."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from reduce.graph.order import upstream
from reduce.graph.tree import Array, evaluate
from reduce.messages import Fix, Message, as_fixes, listing
from reduce.physics.decay import row_noise
from reduce.rigs.cooling import RECORD
from reduce.runs.channels import Channel
from reduce.runs.grouping import Runs
from reduce.runs.reduction import Reduction
from reduce.uncertainty.rounding import text_with_unit
from reduce.uncertainty.sources import REPEATS

FALSE_ALARM = 0.002  # the chance that normal scatter alone makes a row of a series stand out
LEAST_SCATTERS = 6.0  # real scatter has longer tails than the normal distribution
_LEAST_ERRORS = 4.0  # standard uncertainties
_LEAST_KELVIN, _LEAST_SHARE = 0.3, 0.01
_GROSS = 8.0  # times the least deviation: a slip, however little is known of the scatter
_HARMLESS = 0.1  # of the least deviation, and so under half a standard uncertainty
_LONG_RUN = 8  # rows, from which a run shows its own scatter
_SAMPLE = 2000  # rows of a window that settle its median
_MAD = 0.6745  # the median absolute deviation of the standard normal distribution
_MOST_MESSAGES = 5


class OddCell(NamedTuple):
    """A reading, by its position among the rows, and what the rest of its run leads one to expect."""

    channel: Channel
    position: int
    expected: float


def odd_rows(reduction: Reduction) -> Iterator[Message]:
    """Yield one message for each run whose rows disagree; beyond a few, one for all the other runs."""
    runs, left_out, odd = reduction.runs, reduction.runs.left_out, dict[int, list[OddCell]]()
    if len(runs) == len(runs.of_row):
        return
    sensors, varying = (
        [channel for channel in measured(reduction) if channel.rows is None],
        along_the_curve(reduction),
    )
    for channel in sensors:
        find = _spikes if channel.quantity.name in varying else _apart_from_their_run
        for cell in find(reduction, channel, len(sensors)):
            if (run := int(runs.of_row[cell.position])) not in left_out:
                odd.setdefault(run, []).append(cell)
    harmless = [
        run for run, cells in odd.items() if runs.logged and not _move_the_mean(reduction, run, cells)
    ]
    for run in harmless[:_MOST_MESSAGES]:
        message = _message(reduction, run, odd[run])
        yield replace(message, code="stray_reading", level="note", advice="It hardly moves the run's mean.")
    odd = {run: cells for run, cells in odd.items() if run not in harmless}
    messages = [_message(reduction, run, odd[run]) for run in sorted(odd)[:_MOST_MESSAGES]]
    if len(odd) == 2 and _are_neighbours(*(odd[run] for run in sorted(odd))):
        first, second = (message.place for message in messages)
        place = replace(first, cell="", rows=first.rows + second.rows, runs=first.runs + second.runs)
        advice = "Check whether two cells have changed places."
        yield Message("odd_reading", "warning", f"{messages[0].text} {messages[1].text}", advice, place)
        return
    if len(odd) <= _MOST_MESSAGES:
        yield from messages
        return
    labels = [runs.labels[run] for run in sorted(odd)]
    text = f"{messages[0].text} The rows of {len(odd):,} runs disagree like this: {listing(labels)}."
    place = replace(messages[0].place, runs=tuple((reduction.name, label) for label in labels))
    advice = "Check that each run holds one setting of the rig, and look at that column for stray readings."
    yield Message("odd_reading", "warning", text, advice, place)


def _move_the_mean(reduction: Reduction, run: int, cells: list[OddCell]) -> bool:
    """Tell whether some odd cells shift their window's mean by enough to matter."""
    if reduction.readings.has_curves:
        return True
    for channel in {id(cell.channel): cell.channel for cell in cells}.values():
        own = [cell for cell in cells if cell.channel is channel]
        shift = (
            sum(channel.values[cell.position] - cell.expected for cell in own) / reduction.runs.counts[run]
        )
        least = least_deviation(reduction, channel, np.full(reduction.count, own[0].expected))[0]
        if abs(shift) > _HARMLESS * np.broadcast_to(least, reduction.count)[run]:
            return True
    return False


def _are_neighbours(upper: list[OddCell], lower: list[OddCell]) -> bool:
    """Tell whether the odd cells of two runs are in one column, and meet."""
    one_column = all(cell.channel is upper[0].channel for cell in (*upper, *lower))
    return one_column and upper[-1].position + 1 == lower[0].position


def measured(reduction: Reduction) -> list[Channel]:
    """List the channels that hold numbers from a column, each column once."""
    channels = [
        channel for channel in reduction.readings.channels if channel.columns and not channel.is_label
    ]
    channels = [channel for channel in channels if channel.result.name in reduction.estimates]
    return list(
        {(id(channel.columns[0][0]), id(channel.rows)): channel for channel in reversed(channels)}.values()
    )[::-1]


def least_deviation(reduction: Reduction, channel: Channel, level: Array) -> tuple[Array, bool]:
    """Give the least deviation from a raw reading that matters, and whether the reading has stated errors.

    It is at least four standard uncertainties, and 0.3 K or 1 %; with no stated error, 0.6 K or 2 %.
    And it is more than two steps of the column's last digit.
    """
    step = 1e-6 * (np.abs(level) + np.max(np.abs(np.nan_to_num(level)))) + 1e-300
    value, slope = level, np.ones(())
    if channel.stages:
        value = _converted(reduction, channel, level)
        slope = np.abs(_converted(reduction, channel, level + step) - value) / step
    stages = {channel.quantity.name: (level, slope), channel.result.name: (value, np.ones(()))}
    variance = np.zeros(())
    for name, (at, factor) in stages.items():
        for term in reduction.terms.get(name, ()):
            if term.source.whole != REPEATS:
                variance = variance + (factor * term.size(at)) ** 2
    stated = bool(np.any(variance > 0))
    least = _LEAST_KELVIN if channel.result.unit == "K" else _LEAST_SHARE * np.abs(value)
    least = np.maximum(_LEAST_ERRORS * np.sqrt(variance), least * (1 if stated else 2)) / slope
    return np.maximum(least, 2.5 * _resolution(channel)), stated


def _resolution(channel: Channel) -> float:
    """Give in SI the greatest common divisor of a column's numbers, such as 0.25; 1 of its unit at most."""
    numbers = channel.quantity.displayed(channel.values[:: 1 + len(channel.values) // 200])
    millionths = 1e6 * numbers[np.abs(numbers) < 1e9]
    step = np.gcd.reduce(np.rint(millionths).astype(np.int64), initial=10**6)
    return float(step) * 1e-6 * channel.quantity.display_unit.scale if step > 1 else 0.0


def _converted(reduction: Reduction, channel: Channel, level: Array) -> Array:
    values = {channel.quantity.name: level}
    for quantity, step in channel.stages:
        others = {need: reduction.estimates[need].value for need in step.needs if need not in values}
        values[quantity.name] = evaluate(step.formula, others | values)
    return values[channel.result.name]


def _apart_from_their_run(reduction: Reduction, channel: Channel, sensors: int) -> list[OddCell]:
    """Judge each row against its run's median, by the stated errors and the scatter of all the runs."""
    runs = reduction.runs
    middle = _medians(runs, channel.values)
    sizes = runs.less(channel.values, middle)
    np.abs(sizes, out=sizes)
    least, stated = least_deviation(reduction, channel, middle)
    greatest = np.fmax.reduceat(sizes if runs.logged else sizes[runs.order], runs.starts)
    pairs = np.where(runs.counts == 2, 2.0, 1.0)  # the median of two rows lies half way between them
    if not (greatest * pairs > least).any():
        return []
    scatter, dof = _scatter(runs, sizes, middle)
    chance = FALSE_ALARM / (2 * sensors * len(sizes))
    by_scatter = np.maximum(-stdtrit(np.maximum(dof, 1), chance), LEAST_SCATTERS) * scatter
    by_scatter = np.where(dof > 0, by_scatter * np.sqrt(1 + 1 / np.maximum(runs.counts - 1, 1)), np.inf)
    gross = np.maximum(_GROSS * least, 3 * LEAST_SCATTERS * scatter) if stated else np.inf
    limit = np.maximum(least, np.minimum(by_scatter, gross / np.where(dof > 0, 1, 2))) / pairs
    if channel.left_out is not None:
        limit = np.where(channel.left_out, np.inf, limit)
    return [
        OddCell(channel, position, float(middle[run]))
        for run in np.flatnonzero(greatest > limit).tolist()
        for position in runs.positions(run)[sizes[runs.positions(run)] > limit[run]].tolist()
    ]


def _medians(runs: Runs, values: Array) -> Array:
    """Give each run's median; of a long window, that of a sample of its rows."""
    medians = np.empty(len(runs))
    for count in np.unique(runs.counts).tolist():
        which = np.flatnonzero(runs.counts == count)
        positions = runs.starts[which, None] + np.arange(0, count, 1 + count // _SAMPLE)
        medians[which] = np.median(values[positions if runs.logged else runs.order[positions]], axis=1)
    return medians


def _scatter(runs: Runs, sizes: Array, level: Array) -> tuple[Array, Array]:
    """Give the standard deviation of a sound row in each run, and its degrees of freedom.

    It is pooled over the runs but the few most scattered. A long run may show a greater one of its own.
    """
    is_long, dof = runs.counts >= _LONG_RUN, runs.counts - 1.0
    variance = np.bincount(runs.of_row, sizes * sizes) / dof
    if is_long.any():  # a median is not led astray, and uses its rows less well
        variance = np.where(is_long, (_medians(runs, sizes) / _MAD) ** 2, variance)
        dof = np.where(is_long, 0.4 * runs.counts, dof)
    own, own_dof = np.where(is_long, variance, 0.0), np.where(is_long, dof, 0.0)
    known = np.flatnonzero((dof > 0) & np.isfinite(variance))
    if len(known) == 1 and 2 < runs.counts[known[0]] < _LONG_RUN:  # one run alone: its rows but the farthest
        rest = np.sort(sizes[runs.positions(known[0])])[:-1]
        own[known], own_dof[known] = rest @ rest / (len(rest) - 1), len(rest) - 1
    if len(known) < 2:
        return np.sqrt(own), own_dof
    pooled = own
    for shape in _growths(np.abs(level), variance, known):
        calm = known[np.argsort((variance / shape)[known])[: len(known) - 1 - (len(known) + 5) // 10]]
        pooled = np.maximum(pooled, shape * np.average((variance / shape)[calm], weights=dof[calm]))
    return np.sqrt(pooled), np.maximum(own_dof, dof[calm].sum())


def _growths(level: Array, variance: Array, known: Array) -> list[Array]:
    """List how the variance may grow with the reading (as its power 0, 1 or 2); one way if runs show it."""
    if not (level[known] > 0).all():
        return [np.ones(len(level))]
    shapes, seen = [level**power for power in (0, 1, 2)], known[variance[known] > 0]
    if len(seen) < 4:
        return shapes
    logs = [np.log(variance[seen] / shape[seen]) for shape in shapes]
    misfits = [
        np.abs(np.sort(ratios)[:-1] - np.median(ratios)).sum() for ratios in logs
    ]  # the last may be a slip
    return [level ** np.mean([power for power, misfit in enumerate(misfits) if misfit < min(misfits) + 2])]


def along_the_curve(reduction: Reduction) -> set[str]:
    """Name the readings that are meant to change within a run, because the run is a curve."""
    if not reduction.series.rig.has_curves:
        return set()
    return set(upstream(reduction.graph.needs, RECORD))


def _spikes(reduction: Reduction, channel: Channel, sensors: int) -> list[OddCell]:
    """Find the rows of curves that leap away from both neighbours, further than the curve moves there."""
    runs, spikes = reduction.runs, list[OddCell]()
    least = np.broadcast_to(least_deviation(reduction, channel, _medians(runs, channel.values))[0], len(runs))
    for run in np.flatnonzero(runs.counts >= _LONG_RUN).tolist():
        positions = runs.positions(run)
        positions = positions[np.isfinite(channel.values[positions])]
        if len(values := channel.values[positions]) < _LONG_RUN:
            continue
        # Beyond its ends, the curve is taken to go on as it does beside them.
        ends = [3 * values[1] - 2 * values[2], 3 * values[-2] - 2 * values[-3]]
        before, after = np.append(ends[0], values[:-1]), np.append(values[1:], ends[1])
        beyond = np.abs(values - (before + after) / 2) - np.abs(after - before) / 2
        steps = np.pad(np.abs(np.diff(values)), 2)
        noise = row_noise(values)
        limit = np.maximum(steps[:-3], steps[3:]) + np.fmax(least[run], (LEAST_SCATTERS + 2) * noise)
        for at in np.flatnonzero(beyond > limit).tolist():
            if beyond[at] >= beyond[max(at - 2, 0) : at + 3].max():
                spikes.append(OddCell(channel, int(positions[at]), float(before[at] + after[at]) / 2))
    return spikes


def _message(reduction: Reduction, run: int, cells: list[OddCell]) -> Message:
    runs, label = reduction.runs, reduction.runs.labels[run]
    block = runs.blocks[runs.block_of[run]]
    positions = sorted({cell.position for cell in cells})
    channels = list({id(cell.channel): cell.channel for cell in cells}.values())
    rows = [runs.locate(position)[1] for position in positions[:1000]]
    column = channels[0].column_at(runs.block_of[run], positions[0])
    place = column.at(rows if len(rows) > 1 else rows[0]) if len(channels) == 1 else block.table.at(rows)
    place = replace(place, series=reduction.name, runs=((reduction.name, label),))
    minority = 2 * len(positions) < runs.counts[run]
    readings = listing((_compared(reduction, channel, cells, minority) for channel in channels), 3)
    if not minority or (len(channels) > 2 and not runs.logged):
        text = f"The rows of run {label} do not belong together: {readings}."
        advice = (
            "Check the ends of its window." if runs.logged else "Check their run labels, and those cells."
        )
        return Message("rows_disagree", "warning", text, advice, place)
    text = f"In run {label}, {readings}."
    if (
        runs.logged
        and positions == list(range(positions[0], positions[0] + len(positions)))
        and len(positions) > 3
    ):
        return Message("rows_disagree", "warning", text, "Check the ends of its window.", place)
    if rows == [len(block.table) - 1] and runs.logged:
        text += " This is the last line, which may have been cut off."
    advice, fix = "Check it, and the row's label, against your notes.", None
    if len(rows) == len(positions):
        skip, fix = block.table.skip_advice(rows)
        advice, fix = f"{advice} {skip}", fix and _in_series(fix, reduction)
    return Message("odd_reading", "warning", text, advice, place, as_fixes(fix))


def _compared(reduction: Reduction, channel: Channel, cells: list[OddCell], minority: bool) -> str:
    """Say what a column reads in its odd rows, and in the rest of the run."""
    own = [cell for cell in cells if cell.channel is channel]
    values = channel.values[[cell.position for cell in own]]
    name, quantity = channel.columns[0][0].name, channel.quantity
    if not minority:
        values = channel.values[reduction.runs.positions(int(reduction.runs.of_row[own[0].position]))]
        low, high = text_with_unit(quantity, values.min(), 5), text_with_unit(quantity, values.max(), 5)
        return f'"{name}" runs from {low} to {high}'
    far = int(np.argmax(np.abs(values - [cell.expected for cell in own])))
    read, expected = text_with_unit(quantity, values[far], 6), text_with_unit(quantity, own[far].expected, 4)
    return f'"{name}" reads {read} where the other rows lead one to expect {expected}'


def _in_series(fix: Fix, reduction: Reduction) -> Fix:
    """Move the edits of `[data]` to where this series has its keys."""
    edits = (replace(edit, key=reduction.series.data_key(str(edit.key[1])).parts) for edit in fix.edits)
    return replace(fix, edits=tuple(edits))
