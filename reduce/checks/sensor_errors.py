"""Finds what the budget leaves out: the spread of sensors, and a calibration used beyond its points."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from reduce.checks.phrases import some_runs
from reduce.messages import Edit, Fix, Message
from reduce.runs.calibrations import FittedCalibration
from reduce.runs.reduction import Reduction
from reduce.runs.sensors import calibration_of
from reduce.study.amounts import unit_at
from reduce.uncertainty.rounding import shown

_CHANCE = 0.01  # that sensors which agree are said to differ
_MOST_BEYOND = 0.1  # of the span of a calibration's points


def uncounted_spread(reduction: Reduction) -> Iterator[Message]:
    """Offer the spread of an input's sensors as an error, where it is more than their own errors explain."""
    for name, entry in reduction.series.inputs.items():
        if len(entry.spec.columns) < 2 or entry.spec.stated("spread") or name not in reduction.readings.steps:
            continue
        sensors = [one for one in reduction.readings.channels if one.input == name and one.columns]
        usable = np.flatnonzero(reduction.usable)[:1000]
        if len(sensors) < 2 or not usable.size or name not in reduction.estimates:
            continue
        mean, count = reduction.estimates[name], len(sensors)
        each = [reduction.estimates[one.result.name] for one in sensors]
        variance = sum((one.value - mean.value) ** 2 for one in each) / (count - 1)
        # What the sensors share is in the variance of their mean as well, and cancels.
        explained = (sum(one.variance() for one in each) - count * mean.variance()) / (count - 1)
        seen, explained, u = (
            np.median(np.broadcast_to(x, reduction.count)[usable]) for x in (variance, explained, mean.u)
        )
        if (
            u > 0
            and seen > explained * chdtri(count - 1, _CHANCE) / (count - 1)
            and seen / count > (u / 2) ** 2
        ):
            quantity, key = reduction.graph.quantities[name], entry.key / "spread"
            text = (
                f"The sensors of {name} differ by more than their errors explain. Their mean is "
                f"uncertain by {shown(quantity, (seen / count) ** 0.5, 2, True)} (one standard deviation), "
                "which the intervals do not cover."
            )
            advice = (
                "Unless the sensors are placed evenly over a known pattern, add spread = true to the input."
            )
            fix = Fix("Count their spread as an error", (Edit(key.parts, True),))
            yield Message(
                "sensor_spread", "note", text, advice, replace(entry.key.place, series=reduction.name), (fix,)
            )


def beyond_calibration(reduction: Reduction) -> Iterator[Message]:
    """Warn once for each input whose readings lie well outside the points of its fitted calibration."""
    warned = set()
    for channel in reduction.readings.channels:
        if (
            not channel.coefficients
            or channel.input in warned
            or channel.result.name not in reduction.estimates
        ):
            continue
        entry = reduction.series.inputs[channel.input]
        curve, key = calibration_of(entry, channel.reference) or (None, entry.key)
        assert isinstance(curve, FittedCalibration)
        given = channel.stages[-2].quantity if len(channel.stages) > 1 else channel.quantity
        low, high = (unit_at(curve.takes, key).to_si(end, given.difference) for end in curve.span)
        values = reduction.column(given.name)
        beyond = np.where(reduction.usable, np.maximum(low - values, values - high), 0) / (high - low)
        if runs := np.flatnonzero(beyond > _MOST_BEYOND).tolist():
            warned.add(channel.input)
            text = (
                f"In {some_runs(reduction, runs)}, {channel.input} comes from a reading as far out as "
                f"{shown(given, values[np.argmax(beyond)])}, and its calibration has points only from "
                f"{shown(given, low)} to {shown(given, high)}."
            )
            advice = (
                "The curve was extended, which its error does not allow for. Calibrate over the whole range."
            )
            named = tuple((reduction.name, reduction.runs.labels[run]) for run in runs)
            place = replace(key.place, series=reduction.name, runs=named)
            yield Message("beyond_calibration", "warning", text, advice, place)
