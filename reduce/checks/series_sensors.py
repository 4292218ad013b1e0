"""A sensor that stands apart: from the others of its input, or from the other stations of a wall."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reduce.checks.phrases import run_labels, some_runs
from reduce.messages import Edit, Fix, Fixes, Message, Place, as_fixes
from reduce.physics.constants import Array
from reduce.rigs.experiment import Experiment, allowance, worst
from reduce.runs.channels import Channel
from reduce.runs.reduction import Reduction
from reduce.uncertainty.rounding import significant, text_with_unit

LEAST_DISAGREEMENT = 0.05  # of dT for a temperature, else of the reading
FAULTY = 0.3  # likewise: beyond this the sensor is at fault, and not its place
LEAST_KELVIN = 2.0  # for a temperature, where the rig has no dT
# A station's temperature difference over the next highest, and the next lowest over it.
HOTTEST_STATION, COLDEST_STATION = 2.2, 8.0
_OWN_FAULTY = 10  # times as far, for a name of the user's own
_MOST_JUDGED = 8
_NEARLY = 0.5  # of the harmless gap: a sensor that is so far off in the other runs too shows a pattern
_FEW = 0.2  # of the runs: typos are rarer
_LEAVE_OUT = "leave it out under the input's exclude, with the reason"
_FAULTY_ADVICE = f"That is too much to be real: check its unit and its contact. If it failed, {_LEAVE_OUT}."


class _Disagreement(NamedTuple):
    """How the sensors of one input differ. The arrays go by sensor and run.

    gaps    how far each reads above the mean of the others
    sizes   the same without its sign, and 0 where it is harmless or the stated errors explain it
    limits  for each run, the gap that hardly matters, and the one that is too great to be real
    """

    channels: list[Channel]
    gaps: Array
    sizes: Array
    limits: tuple[Array, Array]

    @property
    def runs(self) -> Array:
        return np.flatnonzero(self.sizes.any(axis=0))

    def is_a_pattern(self, included: Array) -> bool:
        """Tell a quantity that differs from place to place from a typo, or a sensor that came loose."""
        (harmless, faulty), odd = self.limits, self.sizes.any(axis=0)
        if (self.sizes > faulty).any():
            return False
        sensor, run = np.unravel_index(self.sizes.argmax(), self.sizes.shape)
        shares = (np.sign(self.gaps[sensor, run]) * self.gaps[sensor] / harmless)[included & ~odd]
        wide = np.where(self.sizes > 2 * harmless, self.gaps, 0)[sensor]
        if len(shares) >= 2 and wide.min() < 0 < wide.max():
            return False  # a place is not far warmer than the others in one run, and far cooler in the next
        if len(shares) < 2 or np.nanmedian(shares) > _NEARLY:
            return True
        later = np.compress(included, odd)
        later = later[later.argmax() :]
        came_loose = len(self.channels) > 2 and later.all()
        return not came_loose and odd.sum() > max(1, _FEW * included.sum())


def uneven_inputs(reduction: Reduction, series: Experiment) -> list[str]:
    """Name the inputs whose sensors differ as a pattern, where the study does not say what to make of it."""
    return [
        name
        for name, entry in reduction.series.inputs.items()
        if not entry.spec.stated("spread")
        and name not in series.own
        and (disagreement := _disagreement(reduction, series, name))
        and disagreement.is_a_pattern(series.included)
    ]


def odd_sensors(reduction: Reduction, series: Experiment) -> Iterator[Message]:
    """Yield a message for each input in which a sensor stands apart, and not as a pattern."""
    has_stations = "dT_x" in reduction.profiles and "dT_x" not in series.own
    for name in reduction.series.inputs:
        if disagreement := _disagreement(reduction, series, name):
            if not disagreement.is_a_pattern(series.included):
                yield _odd_sensor(reduction, name, disagreement)
        elif has_stations and name in reduction.profiles and name in ("T_s", "T_wall"):
            yield from _stations(reduction, series, name)


def _disagreement(reduction: Reduction, series: Experiment, name: str) -> _Disagreement | None:
    """Set each of the sensors that the input `name` averages against the others."""
    channels = [
        channel for channel in reduction.readings.channels if channel.input == name and channel.columns
    ]
    if len(channels) < 2 or name not in series.estimates:
        return None
    # A sensor is a part of the mean, so it is further from the others than from the mean.
    stretch, harmless = len(channels) / (len(channels) - 1), _harmless(series, name)
    spread = reduction.series.rig.spreads.get(name, lambda _: 0.0)(series)
    limits = harmless + spread, FAULTY / LEAST_DISAGREEMENT * harmless + spread
    if name in series.own:  # it may be meant as the mean of unlike things, such as an inlet and an outlet
        limits = limits[0], _OWN_FAULTY * limits[1]
    is_counted = reduction.series.inputs[name].spec.spread
    readings = np.array([series.column(channel.result.name) for channel in channels])
    gaps = stretch * (readings - series.column(name))
    sizes = np.where((np.abs(gaps) > limits[is_counted]) & series.included, np.abs(gaps), 0)
    # Following a gap's errors takes as long as there are sensors, so only the widest gaps are judged.
    order = np.argsort(-sizes.max(axis=1))
    sizes[order[_MOST_JUDGED:]] = 0
    # A counted spread would excuse the very sensor that causes it.
    for sensor in (sensor for sensor in order.tolist() if sizes[sensor].any() and not is_counted):
        explained = stretch * allowance(series.difference(channels[sensor].result.name, name), gaps.size)
        sizes[sensor] = np.where(sizes[sensor] > explained, sizes[sensor], 0)
    return _Disagreement(channels, gaps, sizes, limits) if sizes.any() else None


def _odd_sensor(reduction: Reduction, name: str, disagreement: _Disagreement) -> Message:
    channels, gaps, sizes, (_, faulty) = disagreement
    odd, run = map(int, np.unravel_index(sizes.argmax(), sizes.shape))
    others = f'"{channels[1 - odd].reference}"' if len(channels) == 2 else "the mean of the others"
    size = text_with_unit(reduction.quantity(name), sizes[odd, run], 2, True)
    text = (
        f'the sensors of {name} disagree: in run {reduction.runs.labels[run]}, "{channels[odd].reference}" '
        f"reads {size} {'above' if gaps[odd, run] > 0 else 'below'} {others}."
    )
    cell = _furthest_cell(reduction, channels[odd], run, gaps[odd, run])
    is_faulty = (sizes > faulty).any(axis=0)
    # Once the plainly faulty runs are set aside, the lesser gaps may well be a pattern.
    runs = np.flatnonzero(is_faulty) if is_faulty.any() else disagreement.runs
    entry, fixes = reduction.series.inputs[name], list[Fix]()
    if len(channels) > 2 and channels[odd].reference not in entry.spec.exclude:
        why: dict[str, object] = {"reason": "it disagrees with the other sensors"}
        why |= {"runs": [reduction.runs.labels[run] for run in runs]} if len(runs) < reduction.count else {}
        edit = Edit((entry.key / "exclude" / channels[odd].reference).parts, why)
        fixes.append(Fix(f'Do without "{channels[odd].reference}" there', (edit,)))
    if is_faulty.any():
        return _warning("faulty_sensor", reduction, runs, text, _FAULTY_ADVICE, cell, fixes)
    advice = f"Check the cell against your notes. If the sensor failed in those runs, {_LEAVE_OUT}."
    return _warning("sensors", reduction, runs, text, advice, cell, fixes)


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
    code: str, reduction: Reduction, runs: Array, text: str, advice: str, place: Place, fix: Fixes = None
) -> Message:
    named = run_labels([(reduction, run) for run in runs.tolist()])
    text = f"In {some_runs(reduction, runs.tolist())}, {text}"
    place = replace(place, series=reduction.name, runs=named)
    return Message(code, "warning", text, advice, place, as_fixes(fix))


def _furthest_cell(reduction: Reduction, channel: Channel, run: int, direction: float) -> Place:
    """Of a sensor's rows in a run, find the one that lies furthest in the direction of its disagreement."""
    positions = channel.positions(reduction.runs, run)
    furthest = np.argmax(np.nan_to_num(direction * channel.values[positions], nan=-np.inf))
    return channel.place(reduction.runs, int(positions[furthest]))


def _harmless(series: Experiment, name: str) -> Array:
    """Give the largest difference between an input's sensors that is too small to matter, in each run."""
    quantity = series.quantities[name]
    if quantity.unit != "K" or quantity.difference:
        return LEAST_DISAGREEMENT * np.abs(series.column(name))
    dT = np.abs(series.column("dT")) if series.has("dT") else np.full(series.count, np.nan)
    return np.where(np.isfinite(dT), LEAST_DISAGREEMENT * dT, LEAST_KELVIN)
