"""A series' inputs bound to its data: tables -> rows -> runs -> means and their errors."""

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from reduce.errors import InputError, Messages, listing
from reduce.graph.evaluation import Flags
from reduce.graph.steps import Step
from reduce.graph.tree import Apply, Array, Name, Node, Number
from reduce.runs.channels import Channel, InputReader
from reduce.runs.curves import CONDENSERS
from reduce.runs.grouping import Runs, group_rows, single_run
from reduce.runs.readings import Readings
from reduce.runs.repeats import repeat_terms
from reduce.runs.selection import select_rows
from reduce.runs.stated_errors import input_terms
from reduce.runs.tables import find_blocks
from reduce.study.amounts import in_unit, unit_at
from reduce.study.blueprint import Blueprint
from reduce.study.study import Study
from reduce.uncertainty.linear import Estimate
from reduce.uncertainty.sources import Term


def bind(
    study: Study, plan: Blueprint, data: Any, fitted: Mapping[str, Estimate], messages: Messages
) -> Readings:
    """`data`, a path or a DataFrame, stands in for `data.file`. `fitted` holds the inputs that fits give."""
    runs = _find_runs(study, plan, data, messages)
    readings = Readings(runs, Flags(len(runs)))
    for run, reason in runs.excluded.items():
        readings.flags.add(run, f"excluded: {reason}")
    strict = ~np.isin(runs.of_row, list(runs.excluded)) if runs.excluded else None
    reader = InputReader(plan, runs.blocks, messages, strict)
    for name in plan.inputs:
        channels = [_from_fit(plan, name, fitted[name])] if name in fitted else _read(name, reader)
        readings.channels += channels
        for channel in channels:
            _add_channel(readings, channel)
        if len(channels) > 1:
            readings.quantities[name] = replace(channels[0].quantity, name=name)
            readings.steps[name] = Step(name, _mean([Name(channel.quantity.name) for channel in channels]))
    readings.terms = input_terms(study, plan, readings.channels)
    for name, estimate in fitted.items():
        readings.terms[name] += [Term(source, float(part)) for source, part in estimate.parts.items()]
    if plan.series.rig.has_curves:
        CONDENSERS[plan.series.rig.name](plan, readings, messages)
    else:
        _add_repeats(plan, readings, messages)
    return readings


def _find_runs(study: Study, plan: Blueprint, data: Any, messages: Messages) -> Runs:
    series = plan.series
    columns = {name: series.inputs[name].spec.column_names for name in plan.inputs}
    needed = [reference for name, found in columns.items() if name in plan.required for reference in found]
    welcome = [
        reference for name, found in columns.items() if name not in plan.required for reference in found
    ]
    if not needed and data is None and not (series.data and series.data.file):
        return single_run()
    needed += series.data.run if series.data else []
    blocks = find_blocks(series, study.folder, data, list(dict.fromkeys(needed)), welcome, messages)
    return group_rows(series, select_rows(plan, blocks, messages), messages)


def _read(name: str, reader: InputReader) -> list[Channel]:
    """An input's channels. One that the series can do without has none unless it is there and whole."""
    plan = reader.plan
    if name in plan.required:
        return reader.read(name)
    if not reader.blocks and not plan.series.inputs[name].spec.is_constant:
        return []
    try:
        channels = InputReader(plan, reader.blocks, Messages(), reader.strict).read(name)
    except InputError:
        if plan.series.inputs[name].spec.is_constant:
            raise
        return []
    return [] if any(channel.gaps for channel in channels) else reader.read(name)


def _from_fit(plan: Blueprint, name: str, estimate: Estimate) -> Channel:
    entry, quantity = plan.series.inputs[name], plan.definitions.quantities[name]
    if entry.spec.unit is not None:  # a fit's parameters are in SI, so this sets only the display
        unit = unit_at(entry.spec.unit, entry.key / "unit")
        quantity = in_unit(quantity, unit, entry.key / "unit", f'"{unit.text}"', name in plan.definitions.own)
    return Channel(name, quantity, estimate.value)


def _mean(names: list[Node]) -> Node:
    return Apply("/", (reduce(lambda a, b: Apply("+", (a, b)), names), Number(float(len(names)))))


def _add_channel(readings: Readings, channel: Channel) -> None:
    runs, name = readings.runs, channel.quantity.name
    readings.quantities[name] = channel.quantity
    if channel.is_label:
        readings.labels[name] = np.broadcast_to(runs.first(channel.values), len(runs))
        return
    readings.leaves[name] = runs.mean(channel.values)
    for position, why in channel.gaps.items():
        readings.flags.add(int(runs.of_row[position]), f"{name} is missing: {why}")


def _add_repeats(plan: Blueprint, readings: Readings, messages: Messages) -> None:
    runs, deviations = readings.runs, dict[str, Array]()
    if len(runs) == len(runs.of_row):
        return
    for channel in readings.channels:
        name, values = channel.quantity.name, channel.values
        if values.ndim == 0:
            continue
        if channel.is_label:
            differs = values != readings.labels[name][runs.of_row]
        else:
            deviation = values - readings.leaves[name][runs.of_row]
            differs = np.abs(deviation) > 0
            deviations |= {name: deviation} if differs.any() else {}
        if differs.any() and not readings.terms[name]:
            labels = listing(runs.labels[run] for run in np.unique(runs.of_row[differs]))
            taken = "The first is used" if channel.is_label else "Their mean is used"
            messages.warn(
                f"{plan.series.inputs[channel.input].key}: "
                f"the repeats of run {labels} differ in {channel.input}, "
                f"which has no stated uncertainty. {taken}. If they are different runs, "
                "add the column to data.run."
            )
    for name, terms in repeat_terms(runs, deviations).items():
        readings.terms[name] += terms
    readings.repeat_dof = np.where(runs.counts > 1, runs.counts - 1.0, np.inf)
