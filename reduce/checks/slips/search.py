"""Finds the readings that make runs disagree with the others, where no repeats show it.

A run that is merely far from the curve is no slip. So a cell is named only with a second reason.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from reduce.checks.phrases import run_labels, some_runs
from reduce.checks.rows import along_the_curve, measured
from reduce.checks.slips.columns import FEWEST_RUNS, Columns
from reduce.checks.slips.slip import Slip, changed, means_of, retypings
from reduce.checks.slips.trends import Relation, TrendGain, Trends
from reduce.messages import Message, Place, listing
from reduce.runs.channels import Channel
from reduce.runs.reduction import Reduction
from reduce.uncertainty.rounding import text_with_unit

MOST_RUNS, MOST_COLUMNS = 2000, 40  # larger tables are not typed by hand
_MOST_SLIPS = 5


def odd_cells(reduction: Reduction, fitted: Sequence[Relation]) -> Iterator[Message]:
    """Yield a message for each slip. `fitted` has the y and the x of the study's fits."""
    channels, curve = measured(reduction), along_the_curve(reduction)
    if not FEWEST_RUNS <= reduction.count <= MOST_RUNS or len(channels) > MOST_COLUMNS:
        return
    channels = [c for c in channels if c.quantity.name not in curve and c.absent is None]
    kept = reduction.runs.included(np.arange(reduction.count))
    for channel in channels:
        kept &= np.isfinite(means_of(reduction, channel))
    for _ in range(_MOST_SLIPS):
        if kept.sum() < FEWEST_RUNS:
            return
        trends = Trends(reduction, fitted, kept)
        if (slip := _likeliest(trends, channels)) and slip.kind == "late":
            yield _late_column(reduction, slip, np.flatnonzero(kept).tolist())
            return
        if not (slip := _gross(trends, channels) or slip):
            return
        yield _frozen_sensor(reduction, slip) if slip.kind == "frozen" else _odd_cell(reduction, slip)
        kept[list(slip.runs)] = False


def _gross(trends: Trends, channels: list[Channel]) -> Slip | None:
    """Start from the runs that are far off a fit, since several slips in a column hide each other there.

    Another unit or an exchange must put them right in line, and make their columns more regular too.
    """
    reduction, slips = trends.reduction, []
    for relation in trends.fitted:
        if not (far := trends.far_from_most(relation).tolist()):
            continue
        columns = Columns(reduction, [[channel] for channel in channels], np.flatnonzero(trends.kept))
        others = Trends(reduction, trends.fitted, trends.kept & ~np.isin(np.arange(reduction.count), far))
        for slip in columns.retyped(far):
            if runs := others.put_in_line(slip, relation):
                changes = (changed(reduction, channel, runs, means[runs]) for channel, means in slip.changes)
                slip = replace(slip, changes=tuple(changes), runs=tuple(runs))
                if (smoothing := columns.smoothing(slip)) and others.judge(slip).gain:
                    slips.append((smoothing, slip))
    return max(slips, key=lambda pair: pair[0])[1] if slips else None


def _likeliest(trends: Trends, channels: list[Channel]) -> Slip | None:
    """Try each sensor alone, and then the sensors of each input together."""
    alone = [[channel] for channel in channels]
    together = [list(group) for _, group in groupby(channels, lambda c: (c.input, c.station))]
    for groups in (alone, together) if len(together) < len(alone) else (alone,):
        columns = Columns(trends.reduction, groups, np.flatnonzero(trends.kept))
        slips = [*columns.late_columns(), *columns.frozen_sensors(), *columns.odd_cells()]
        judged = sorted(((trends.judge(slip), slip) for slip in slips), key=lambda pair: -pair[0].gain)
        for verdict, slip in judged:
            if verdict.gain and (slip.kind != "cell" or _has_a_cause(slip, verdict, columns, trends)):
                return slip
    return None


def _has_a_cause(slip: Slip, verdict: TrendGain, columns: Columns, trends: Trends) -> bool:
    """Tell whether there is evidence against a cell other than its run lying off the trend.

    That is the heat balance; its column's level; a column that it follows whatever the heat transfer does,
    as the current follows the voltage; or a likely typo that puts the run right in line.
    """
    reduction, channel, run = trends.reduction, slip.channels[0], slip.runs[0]
    if verdict.restores_the_balance:
        return True
    is_result = any(channel.input == trend.names[0] for trend in verdict.trends)
    for rival in columns.rivals(slip):
        if not is_result if rival is None else trends.makes_worse(rival, verdict):
            return True
    if len(slip.changes) > 1 or columns.keeps_its_order(slip):
        return False
    # No finger slips alike in each of a run's rows. Nor does a bare table hold more than its one trend.
    by_hand = reduction.runs.counts[run] == 1 and not is_result and len(columns.groups) > 2
    typos = retypings(channel, float(means_of(reduction, channel)[run]), by_hand)
    nearest = typos[np.argsort(np.abs(typos - slip.changes[0].means[run]))[:2]]
    retyped = (Slip("cell", (changed(reduction, channel, [run], typo),), slip.runs) for typo in nearest)
    return any(trends.judge(other).is_in_line for other in retyped)


def _place(reduction: Reduction, slip: Slip, runs: Sequence[int]) -> Place:
    """Give the place of a slip's cells in some runs, as far as they lie in the first run's table."""
    every, channel = reduction.runs, slip.channels[0]
    block = int(every.block_of[runs[0]])
    in_block = [run for run in runs if every.block_of[run] == block]
    positions = [at for run in in_block for at in channel.positions(every, run).tolist()]
    rows = sorted({every.locate(position)[1] for position in positions})
    if len(slip.changes) == 1:
        place = channel.column_at(block, positions[0]).at(rows if len(rows) > 1 else rows[0])
    else:
        place = every.blocks[block].table.at(rows)
    return replace(place, series=reduction.name, runs=run_labels([(reduction, run) for run in runs]))


def _header(channel: Channel) -> str:
    return f'"{channel.columns[0][0].name}"'


def _odd_cell(reduction: Reduction, slip: Slip) -> Message:
    cells = [
        f"{_header(channel)} reads {text_with_unit(channel.quantity, means_of(reduction, channel)[run], 6)} "
        f"in run {reduction.runs.labels[run]}, where the other runs lead one to expect about "
        f"{text_with_unit(channel.quantity, means[run])}"
        for channel, means in slip.changes
        for run in slip.runs
    ]
    advice = "Check it against your notes."
    if slip.kind == "swap":
        advice = "Check them against your notes: the two may have changed places."
    elif len(cells) > 1 and slip.meant:
        cause = f"be in {slip.meant}" if isinstance(slip.meant, str) else "have the decimal point misplaced"
        advice = f"Check them against your notes: they may {cause}."
    elif len(cells) > 1:
        advice = "Check them against your notes, and whether the rig had settled."
    text = f"{'; '.join(cells[:3])}. That puts the results out of line."
    return Message("odd_cell", "warning", text, advice, _place(reduction, slip, slip.runs))


def _frozen_sensor(reduction: Reduction, slip: Slip) -> Message:
    channel = slip.channels[0]
    value = text_with_unit(channel.quantity, means_of(reduction, channel)[slip.runs[0]], 6)
    text = (
        f"{_header(channel)} repeats its earlier reading of {value} in {some_runs(reduction, slip.runs)}, "
        "as if frozen, while the other readings change. That puts the results out of line."
    )
    advice = "Check the sensor, and whether the cell was copied down."
    return Message("frozen_sensor", "warning", text, advice, _place(reduction, slip, slip.runs))


def _late_column(reduction: Reduction, slip: Slip, runs: list[int]) -> Message:
    way = "late" if slip.runs[0] == runs[0] else "early"
    text = f"{listing(map(_header, slip.channels))} agrees with the rest only if it was pasted one run {way}."
    advice = "Check that the readings of each run stand in one row, in this column and in the others."
    return Message("shifted_column", "warning", text, advice, _place(reduction, slip, runs))
