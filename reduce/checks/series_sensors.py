"""A sensor that stands apart: from the others of its input, or from the other stations of a wall."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reduce.checks.phrases import labels, some_runs
from reduce.messages import Edit, Fix, Message, Place, as_fixes
from reduce.physics.constants import Array
from reduce.rigs.experiment import Experiment, allowance, worst
from reduce.runs.channels import Channel
from reduce.runs.reduction import Reduction
from reduce.uncertainty.rounding import shown, significant

LEAST_DISAGREEMENT = 0.05  # of dT for a temperature, else of the reading
FAULTY = 0.3  # likewise: beyond this the sensor is at fault, and not its place
LEAST_KELVIN = 2.0  # for a temperature, where the rig has no dT
# A station's temperature difference over the next highest, and the next lowest over it.
HOTTEST_STATION, COLDEST_STATION = 2.2, 8.0
_MOST_JUDGED = 8
_LEAVE_OUT = "leave it out under the input's exclude, with the reason"
_FAULTY_ADVICE = f"That is too much to be real: check its unit and its contact. If it failed, {_LEAVE_OUT}."


def odd_sensors(reduction: Reduction, series: Experiment) -> Iterator[Message]:
    has_stations = "dT_x" in reduction.profiles and "dT_x" not in series.own
    for name in reduction.series.inputs:
        if name not in reduction.profiles:
            yield from _sensors(reduction, series, name)
        elif has_stations and name in ("T_s", "T_wall"):
            yield from _stations(reduction, series, name)


def _sensors(reduction: Reduction, series: Experiment, name: str) -> Iterator[Message]:
    """Find the runs in which one of the sensors that the input `name` averages stands apart."""
    entry = reduction.series.inputs[name]
    channels = [one for one in reduction.readings.channels if one.input == name and one.columns]
    if len(channels) < 2 or name not in series.estimates:
        return
    # A sensor is a part of the mean, so it is further from the others than from the mean.
    stretch, harmless = len(channels) / (len(channels) - 1), _harmless(series, name)
    spread = reduction.series.rig.spreads.get(name, lambda _: 0.0)(series)
    faulty_beyond = FAULTY / LEAST_DISAGREEMENT * harmless + spread
    least = faulty_beyond if entry.spec.spread else harmless + spread
    gaps = stretch * (np.array([series.column(one.result.name) for one in channels]) - series.column(name))
    sizes = np.where((np.abs(gaps) > least) & series.included, np.abs(gaps), 0)
    # Following a gap's errors takes as long as there are sensors, so only the widest gaps are judged.
    widest = [int(i) for i in np.argsort(-sizes.max(axis=1))[:_MOST_JUDGED] if sizes[i].any()]
    offsets = {i: series.difference(channels[i].result.name, name) for i in widest}
    beyond = np.zeros(sizes.shape, dtype=bool)
    for i, offset in offsets.items():  # a counted spread would excuse the very sensor that causes it
        beyond[i] = sizes[i] > (0 if entry.spec.spread else stretch * allowance(offset, gaps.size))
    if not len(runs := series.runs_where(beyond.sum(axis=0) > 0)):
        return
    sizes = np.where(beyond, sizes, 0)
    run = worst(runs, sizes.max(axis=0))
    odd, quantity = int(sizes[:, run].argmax()), series.quantities[name]
    others = f'"{channels[1 - odd].reference}"' if len(channels) == 2 else "the mean of the others"
    U95 = 0 if entry.spec.spread else stretch * np.broadcast_to(offsets[odd].U95, series.count)[run]
    error = f"; the stated errors explain ±{shown(quantity, U95, 2, True)}" if U95 > 0 else ""
    text = (
        f'the sensors of {name} disagree: in run {series.labels[run]}, "{channels[odd].reference}" reads '
        f"{shown(quantity, sizes[odd, run], 2, True)} {'above' if gaps[odd, run] > 0 else 'below'} "
        f"{others}{error}."
    )
    cell = _furthest_cell(reduction, channels[odd], run, gaps[odd, run])
    if sizes[odd, run] > faulty_beyond[run]:
        yield _warning("faulty_sensor", reduction, runs, text, _FAULTY_ADVICE, cell)
    elif 2 * len(runs) > series.included.sum():
        advice = f"If a sensor is faulty, {_LEAVE_OUT}. If {name} really differs from place to place, "
        advice += "add spread = true, which counts that as an error of the mean."
        fix = Fix("The difference is real", (Edit((*entry.key.parts, "spread"), True),))
        yield _warning("sensors", reduction, runs, text, advice, entry.key.place, fix)
    else:
        advice = f"Check the cell against your notes. If the sensor failed in those runs, {_LEAVE_OUT}."
        yield _warning("sensors", reduction, runs, text, advice, cell)


def _stations(reduction: Reduction, series: Experiment, name: str) -> Iterator[Message]:
    """Find the runs in which one station of the wall is hotter or colder than convection can make it."""
    nodes = reduction.profiles["dT_x"].nodes
    if len(nodes) < 3:
        return
    excess = np.abs([series.column(node) for node in nodes])
    ranked = np.sort(excess, axis=0)  # NaN, of a station that a run lacks, comes last
    last, every = np.maximum(np.isfinite(excess).sum(axis=0) - 1, 2), np.arange(series.count)
    high, low = ranked[last, every] / ranked[last - 1, every], ranked[1] / ranked[0]
    low = np.where(np.isfinite(high), low, np.nan)
    if not len(runs := series.runs_where((high > HOTTEST_STATION) | (low > COLDEST_STATION))):
        return
    run = worst(runs, np.fmax(high / HOTTEST_STATION, low / COLDEST_STATION))
    is_high = bool(high[run] > HOTTEST_STATION)
    odd = int(np.nanargmax(excess[:, run]) if is_high else np.nanargmin(excess[:, run]))
    nearest = ranked[last[run] - 1, run] if is_high else ranked[1, run]
    text = (
        f"station {odd + 1} of {name} stands apart: in run {series.labels[run]} it differs from the fluid by "
        f"{significant(excess[odd, run], 3)} K, and no other by {'more' if is_high else 'less'} than "
        f"{significant(nearest, 3)} K."
    )
    place = reduction.series.inputs[name].key.place
    for channel in reduction.readings.channels:
        if (channel.input, channel.station) == (name, odd + 1) and channel.columns:
            place = _furthest_cell(reduction, channel, run, 1 if is_high else -1)
    yield _warning("faulty_sensor", reduction, runs, text, _FAULTY_ADVICE, place)


def _warning(
    code: str, reduction: Reduction, runs: Array, text: str, advice: str, place: Place, fix: Fix | None = None
) -> Message:
    named = labels([(reduction, run) for run in runs.tolist()])
    text = f"In {some_runs(reduction, runs.tolist())}, {text}"
    place = replace(place, series=reduction.name, runs=named)
    return Message(code, "warning", text, advice, place, as_fixes(fix))


def _furthest_cell(reduction: Reduction, channel: Channel, run: int, direction: float) -> Place:
    """Of a sensor's rows in a run, find the one that lies furthest in the direction of its disagreement."""
    positions = channel.positions(reduction.runs, run)
    furthest = np.argmax(np.nan_to_num(direction * channel.values[positions], nan=-np.inf))
    return channel.place(reduction.runs, int(positions[furthest]))


def _harmless(series: Experiment, name: str) -> Array:
    """The difference between sensors that hardly matters."""
    quantity = series.quantities[name]
    if quantity.unit != "K" or quantity.difference:
        return LEAST_DISAGREEMENT * np.abs(series.column(name))
    dT = np.abs(series.column("dT")) if series.has("dT") else np.full(series.count, np.nan)
    return np.where(np.isfinite(dT), LEAST_DISAGREEMENT * dT, LEAST_KELVIN)
