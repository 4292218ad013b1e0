"""Finds what the budget leaves out: the spread of sensors, and a calibration used beyond its points."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from reduce.checks.phrases import run_labels, some_runs
from reduce.messages import Edit, Fix, Message
from reduce.runs.reduction import Reduction
from reduce.uncertainty.rounding import text_with_unit

_CHANCE = 0.01  # that sensors which agree are said to differ


def uncounted_spread(reduction: Reduction) -> Iterator[Message]:
    """Offer the spread of an input's sensors as an error, where it is more than their own errors explain."""
    for name, entry in reduction.series.inputs.items():
        if len(entry.spec.columns) < 2 or entry.spec.stated("spread") or name not in reduction.readings.steps:
            continue
        sensors = [
            channel for channel in reduction.readings.channels if channel.input == name and channel.columns
        ]
        usable = np.flatnonzero(reduction.usable)[:1000]
        if len(sensors) < 2 or not usable.size or name not in reduction.estimates:
            continue
        mean, count = reduction.estimates[name], len(sensors)
        each = [reduction.estimates[sensor.result.name] for sensor in sensors]
        variance = sum((sensor.value - mean.value) ** 2 for sensor in each) / (count - 1)
        # What the sensors share is in the variance of their mean as well, and cancels.
        explained = (sum(sensor.variance() for sensor in each) - count * mean.variance()) / (count - 1)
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
                f"uncertain by {text_with_unit(quantity, (seen / count) ** 0.5, 2, True)} "
                "(one standard deviation), which the intervals do not cover."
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
    for name, (given, span, runs, key) in reduction.beyond_calibrations.items():
        values = reduction.column(given.name)[runs]
        farthest = values[np.argmax(np.abs(values - np.mean(span)))]
        text = (
            f"In {some_runs(reduction, runs)}, {name} comes from a reading as far out as "
            f"{text_with_unit(given, farthest)}, and its calibration has "
            f"points only from {text_with_unit(given, span[0])} to {text_with_unit(given, span[1])}."
        )
        advice = "Its error there is not known, so the intervals are partial. Calibrate over the whole range."
        place = replace(key.place, series=reduction.name, runs=run_labels([(reduction, run) for run in runs]))
        yield Message("beyond_calibration", "warning", text, advice, place)
