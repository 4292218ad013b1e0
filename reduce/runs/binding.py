"""Binds the inputs of a series to its data: from tables to rows, to runs, to means and their errors."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import chain, groupby
from pathlib import Path
from typing import Any

import numpy as np

from reduce.graph.evaluation import Flags
from reduce.graph.profiles import at_station, presence
from reduce.graph.quantities import Quantity
from reduce.graph.tree import Array
from reduce.messages import Faults, MessageLog, counted, listing
from reduce.runs.calibrations import with_calibrations
from reduce.runs.channels import Channel, mean_of
from reduce.runs.curves import has_curves
from reduce.runs.followed import add_errors_of_other_runs, follow_formulas, followed_names
from reduce.runs.grouping import Runs, group_rows
from reduce.runs.inputs import InputReader
from reduce.runs.named_runs import with_present_labels
from reduce.runs.readings import Readings
from reduce.runs.reduction import reduce_series
from reduce.runs.repeats import add_repeats, add_spreads
from reduce.runs.selection import select_rows
from reduce.runs.separate_tests import mean_of_test, plan_test
from reduce.runs.sheet_inputs import blocks_of_cells
from reduce.runs.stated_errors import input_terms, with_errors_from_cells
from reduce.runs.tables import TableRows, find_blocks, read_series
from reduce.runs.windows import cut_log
from reduce.study.amounts import in_unit, unit_at
from reduce.study.plan import SeriesPlan
from reduce.study.study import Study
from reduce.uncertainty.linear import Estimate
from reduce.uncertainty.sources import Term


def bind(study: Study, plan: SeriesPlan, data: Any) -> Readings:
    """Read a series' inputs from its data. A path or a DataFrame in `data` replaces `data.file`.

    An input that a fit gives has no value yet.
    """

    def read(left_out: Collection[Path], log: MessageLog) -> Readings:
        return _bind(study, plan, _find_blocks(study, plan, data, log, left_out), data, log)

    remarks = MessageLog()
    return replace(read_series(plan.series, study.folder, data, remarks, read), remarks=remarks)


def _bind(
    study: Study, plan: SeriesPlan, blocks: list[TableRows], data: Any, messages: MessageLog
) -> Readings:
    plan, side_tables = with_calibrations(study, plan, blocks, messages)
    runs, estimates, tested = _find_runs(plan, blocks, messages), dict[str, Estimate](), set[str]()
    if plan.series.data == study.series[plan.series.name].data:  # and so not a separate test
        plan = with_present_labels(plan, runs)
    reasons = plan.series.data_spec.exclude
    runs.excluded = {run: reason for label, reason in reasons.items() for run in runs.named(label)}
    given = {
        name: _from_fit(plan, name) for name in plan.inputs if plan.series.inputs[name].spec.fit is not None
    }
    for name in plan.inputs:
        if (spec := plan.series.inputs[name].spec).mean_of is not None:
            stand_in = data if isinstance(data, Path) and not spec.file else None
            of_test = bind(study, plan_test(plan, name), stand_in)
            messages.extend(of_test.remarks)
            test = reduce_series(of_test)
            estimates[name] = mean_of_test(test, name, messages)
            given[name] = Channel(name, test.graph.quantities[name], estimates[name].value)
            side_tables += [*test.runs.blocks, *of_test.side_tables]
            tested |= {*test.plan.inputs, *of_test.tested}
    inputs = _read_inputs(plan, runs, given, messages)
    curves = has_curves(plan, absent=[name for name in plan.series.inputs if name not in inputs])
    if not curves and (dropped := _rows_with_fault_codes(runs, inputs, messages)).any():
        runs = runs.without(dropped)
        inputs = _read_inputs(plan, runs, given, MessageLog())
    plan = with_errors_from_cells(plan, [channels[0] for channels in inputs.values()], runs.blocks, messages)

    readings = Readings(
        plan, runs, Flags(len(runs)), side_tables=side_tables, tested=tested, has_curves=curves
    )
    for run, reason in runs.excluded.items():
        readings.flags.add(run, f"excluded: {reason}", code="run_excluded")
    for channels in inputs.values():
        _add_input(readings, channels, messages, skip_gaps=curves)
    _check_cold_junctions(readings)
    follow_formulas(study, readings, messages)
    readings.terms = input_terms(study, readings.plan, readings.channels)
    _add_weights(readings)
    for name, estimate in estimates.items():
        readings.terms[name] += [Term(source, float(part)) for source, part in estimate.parts.items()]
    add_spreads(readings)
    if not plan.series.rig.has_curves:
        add_repeats(readings, messages)
    add_errors_of_other_runs(readings)
    return readings


def _find_blocks(
    study: Study, plan: SeriesPlan, data: Any, messages: MessageLog, left_out: Collection[Path]
) -> list[TableRows]:
    series, spec = plan.series, plan.series.data_spec
    needed, welcome = list[str](), list[str]()
    for name in plan.inputs:
        (needed if name in plan.required else welcome).extend(series.inputs[name].spec.column_names)
    followed = [series.equations[name].spec for name in followed_names(plan)]
    needed += [equation.column for equation in followed if equation.column is not None]
    if not needed and data is None and not spec.file:
        return []
    if followed and not (needed or welcome or spec.run):
        return blocks_of_cells(plan, study.folder, data, messages, left_out)
    needed += [*spec.run, *([spec.time] if spec.time is not None and (spec.steady or spec.windows) else [])]
    return find_blocks(series, study.folder, data, list(dict.fromkeys(needed)), welcome, messages, left_out)


def _find_runs(plan: SeriesPlan, blocks: list[TableRows], messages: MessageLog) -> Runs:
    spec = plan.series.data_spec
    if not blocks:
        runs = Runs([], ["1"], np.zeros(1, dtype=int))  # a study of constants has one run
    elif spec.steady or spec.windows:
        runs = cut_log(plan, spec, select_rows(plan, blocks, messages), messages)
    else:
        runs = group_rows(plan.series, select_rows(plan, blocks, messages), messages)
    return runs


def _read_inputs(
    plan: SeriesPlan, runs: Runs, given: Mapping[str, Channel], messages: MessageLog
) -> dict[str, list[Channel]]:
    """Read the channels of each input that is there, or refuse all the faulty inputs together."""
    strict = runs.included(runs.of_row) if runs.excluded else None
    reader, faults, inputs = InputReader(plan, runs.blocks, messages, strict, runs), Faults(), {}
    for name in plan.inputs:
        with faults.gathered():
            inputs[name] = [given[name]] if name in given else reader.find(name)
    faults.refuse()
    return {name: channels for name, channels in inputs.items() if channels}


def _rows_with_fault_codes(runs: Runs, inputs: Mapping[str, list[Channel]], messages: MessageLog) -> Array:
    """Mark for dropping the rows that hold a logger's fault code, unless a run would lose all its rows."""
    dropped = np.zeros(len(runs.of_row), dtype=bool)
    for channel in chain.from_iterable(inputs.values()):
        dropped[[position for position, gap in channel.gaps.items() if gap.is_fault_code]] = True
    if dropped.any():
        dropped &= (np.bincount(runs.of_row, dropped) < runs.counts)[runs.of_row]
    for run in np.unique(runs.of_row[dropped]).tolist():
        table, rows = runs.blocks[runs.block_of[run]].table, runs.rows(run)[dropped[runs.positions(run)]]
        text = f"Run {runs.labels[run]} does without {counted(len(rows), 'row')} with a fault code."
        messages.note(table.at(rows), text, code="rows_without_reading")
    return dropped


def _from_fit(plan: SeriesPlan, name: str) -> Channel:
    entry, quantity = plan.series.inputs[name], plan.definitions.quantities[name]
    if entry.spec.unit is not None:  # a fit's parameters are in SI, so this sets only the display
        unit = unit_at(entry.spec.unit, entry.key / "unit")
        quantity = in_unit(quantity, unit, entry.key / "unit", f'"{unit.text}"', name in plan.definitions.own)
    return Channel(name, quantity, np.asarray(np.nan))


def _add_input(readings: Readings, channels: list[Channel], messages: MessageLog, skip_gaps: bool) -> None:
    """Add the channels of one input as leaves of the graph, with the steps that lead on to the input."""
    name = channels[0].input
    for station, group in groupby(channels, lambda channel: channel.station):
        for channel in (sensors := list(group)):
            _add_channel(readings, channel, messages, skip_gaps)
        if len(sensors) > 1:
            mean = replace(sensors[0].result, name=name, input="", sensor="")
            mean = at_station(mean, station) if station else mean
            readings.quantities[mean.name], readings.steps[mean.name] = mean, mean_of(mean.name, sensors)
    for reference, why in readings.plan.series.inputs[name].spec.exclude.items():
        named = [run for label in why.runs for run in readings.runs.named(label)]
        where = np.isin(np.arange(len(readings.runs)), named) if why.runs else np.asarray(True)
        readings.flags.add_where(
            where, f"without the sensor {reference}: {why.reason}", code="sensor_left_out"
        )


def _add_channel(readings: Readings, channel: Channel, messages: MessageLog, skip_gaps: bool) -> None:
    runs, name = readings.runs, channel.quantity.name
    readings.channels.append(channel)
    readings.quantities[name] = channel.quantity
    if channel.is_label:
        readings.labels[name] = np.broadcast_to(runs.first(channel.values), len(runs))
        return
    readings.leaves[name] = channel.means(runs)
    for quantity, value, *_ in channel.coefficients:
        readings.quantities[quantity.name], readings.leaves[quantity.name] = quantity, np.asarray(value)
    for quantity, step in channel.stages:
        readings.quantities[quantity.name], readings.steps[quantity.name] = quantity, step
    if channel.gaps and skip_gaps:
        readings.leaves[name], first = runs.mean_without_gaps(channel.values), next(iter(channel.gaps))
        text = f"{name} has no reading in {counted(len(channel.gaps), 'row')}, which its curves do without."
        text += f" The first: {channel.gaps[first].text}."
        messages.note(readings.plan.series.inputs[channel.input].key.place, text, code="rows_without_reading")
    _flag_gaps(channel, readings)


def _flag_gaps(channel: Channel, readings: Readings) -> None:
    """Flag the runs that have no mean because a reading is missing. Only the first few gaps are named."""
    runs, name, gaps = readings.runs, channel.quantity.name, defaultdict(list)
    for position in channel.gaps:
        gaps[int(runs.of_row[position])].append(position)
    for run, positions in gaps.items():
        if np.isnan(readings.leaves[name][run]):
            text = f"{name} is missing: {listing((channel.gaps[at].text for at in positions), 3)}"
            place = channel.place(runs, positions[0])
            if channel.gaps[positions[0]].is_blank:
                readings.flags.add(run, text, code="empty_cell", place=place)
            else:
                readings.flags.add(run, text, code="missing_reading", place=place)


def _add_weights(readings: Readings) -> None:
    """Add leaves of 1 or 0, which say whether a sensor counts in a run and whether a run has a station."""
    plan, weights = readings.plan, dict[Quantity, tuple[Channel, Array]]()
    for sensor in readings.channels:
        if sensor.left_out is not None:
            weights[sensor.weight] = sensor, sensor.left_out
        if sensor.absent is not None:
            weight = presence(plan.definitions.along[sensor.input], sensor.station)
            weights[weight] = sensor, sensor.absent | weights.get(weight, (sensor, False))[1]
    for weight, (sensor, without) in weights.items():
        readings.quantities[weight.name], readings.leaves[weight.name] = weight, 1.0 - without
        values, key = 1.0 - without[readings.runs.of_row], plan.series.inputs[sensor.input].key
        origin = "the run's rows" if sensor.rows is not None and not weight.sensor else (key / "exclude").path
        places = [origin] * len(readings.runs.blocks)
        readings.channels.append(
            Channel(weight.input, weight, values, reference=sensor.reference, places=places)
        )


def _check_cold_junctions(readings: Readings) -> None:
    plan, read = readings.plan, {channel.input for channel in readings.channels}
    for name, entry in plan.series.inputs.items():
        for need in entry.spec.needs if name in read else ():
            junction = readings.quantities.get(need) or plan.definitions.quantities[need]
            unknown = not junction.unit and need not in readings.quantities  # an equation gives SI
            if junction.difference or not (junction.unit == "K" or unknown):
                key, advice = entry.key / "cold_junction", "Give it its unit, or name another input."
                raise key.error(f"{need} is not a temperature.", advice, code="bad_cold_junction")
