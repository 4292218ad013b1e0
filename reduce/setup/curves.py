"""Readings against time: the time axis, and temperatures that settle towards a new level or stay steady."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reduce.graph.tree import Array
from reduce.setup.candidates import Candidate
from reduce.setup.words import family

FEWEST_WITHOUT_CLOCK = 30  # rows; fewer may as well be runs in order
_FEWEST, _PARTS = 6, 10
_LEAST_CHANGE = 3.0  # K
_LONGEST_STEP = 6 * 3600  # s; longer steps are dates
_SETTING_IN_A_LABEL = re.compile(r"\d ?(%|[^\W\d]+/[^\W\d]|V\b|Hz|rpm|(?i:mph))")


@dataclass(frozen=True)
class Settling:
    """A sensor that settles from `start` towards `end`, both in °C."""

    sensor: Candidate
    start: float
    end: float


def time_axes(columns: Sequence[Candidate], rows: int) -> list[Candidate]:
    """List the columns that count time through the first `rows`, the best first."""

    def counts_time(column: Candidate) -> bool:
        is_called = "time" in column.words or column.name in ("t", "τ", "s", "ms", "min")
        steps = np.diff(column.finite[:rows])
        if column.is_clock:  # it may show only minutes
            return bool(np.count_nonzero(steps) > 1 and np.mean(steps >= 0) > 0.95) and not are_dates(column)
        return (column.kind == "s" if column.unit else is_called) and int(np.sum(steps > 0)) >= 0.8 * len(
            steps
        )

    return sorted(filter(counts_time, columns), key=lambda axis: (axis.is_clock, axis.unit is None))


def are_dates(column: Candidate) -> bool:
    """Say whether a column holds moments that are days apart."""
    return column.is_clock and len(column.finite) > 1 and np.median(np.diff(column.finite)) > _LONGEST_STEP


def settling_curves(sensors: Sequence[Candidate], rows: int) -> list[Settling]:
    """Find the sensors that settle within the first `rows`. A drift that is small beside them is no curve."""
    curves = [curve for sensor in sensors if (curve := _settling(sensor, rows))]
    most = max((abs(curve.end - curve.start) for curve in curves), default=0.0)
    return [curve for curve in curves if abs(curve.end - curve.start) > 0.3 * most]


def _settling(sensor: Candidate, rows: int) -> Settling | None:
    """Find a sensor's fall from its highest reading, or else its rise from its lowest, if that settles."""
    values = sensor.celsius[:rows][np.isfinite(sensor.celsius[:rows])]
    if len(values) >= FEWEST_WITHOUT_CLOCK:  # a logger drops the odd reading
        before, after = values[:-2], values[2:]  # the median of each three
        values = values[1:-1].clip(np.minimum(before, after), np.maximum(before, after))
    for sign in (1, -1) if len(values) >= _FEWEST else ():
        stretch = values[int(np.argmax(sign * values)) :]
        is_large = abs(stretch[-1] - stretch[0]) > max(0.3 * np.ptp(values), _LEAST_CHANGE)
        if is_large and len(stretch) >= max(_FEWEST, len(values) // 8) and _slows_smoothly(stretch):
            return Settling(sensor, float(stretch[0]), float(stretch[-1]))
    return None


def _slows_smoothly(values: Array) -> bool:
    """Say whether readings go one way, with no jump, ever more slowly. A slow fall may look straight."""
    done = (values - values[0]) / (values[-1] - values[0])
    done = done[max(int(np.argmax(done > 0.05)) - 1, 0) :]
    if len(done) < _FEWEST or np.abs(np.diff(done)).max() > 0.7:
        return False
    steps = np.diff([part.mean() for part in np.array_split(done, min(_PARTS, len(done)))])
    early, late = np.array_split(steps, 2)
    return bool(steps.min() > -0.04 and late.mean() < (1.5 if values[0] > values[-1] else 0.8) * early.mean())


def leaves_the_fluid(curve: Settling, quiet: Sequence[Candidate]) -> bool:
    """Say whether a curve moves away from all the quiet sensors, as that of a heater that warms up does."""
    return bool(quiet) and all(
        abs(curve.end - fluid.level) > abs(curve.start - fluid.level) for fluid in quiet
    )


def drift(values: Array) -> float:
    """Find how far the means of the quarters of a record lie apart, in the unit of its values."""
    values = values[np.isfinite(values)]
    return float(np.ptp([part.mean() for part in np.array_split(values, 4)])) if len(values) >= 4 else 0.0


def are_separate_bodies(sensors: Sequence[Candidate], axes: Sequence[Candidate]) -> bool:
    """Tell whether curves side by side are separate tests: each has its own time, or is named for a case."""
    is_named = [
        sensor.words & family("cases") or _SETTING_IN_A_LABEL.search(sensor.name) for sensor in sensors
    ]
    return len(sensors) > 1 and (sum(not axis.is_clock for axis in axes) >= len(sensors) or all(is_named))
