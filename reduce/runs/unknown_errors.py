"""Tells whether the study states an input's own error. One that is not known is never taken to be zero."""

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

import numpy as np

from reduce.graph.quantities import Quantity
from reduce.physics.constants import ICE_POINT, SIGMA, G
from reduce.runs.calibrations import FittedCalibration
from reduce.runs.readings import Readings
from reduce.runs.sensors import calibration_of
from reduce.study.amounts import unit_at
from reduce.study.keys import Key
from reduce.study.plan import SeriesPlan
from reduce.study.schema.inputs import InputSpec
from reduce.uncertainty.linear import Estimate
from reduce.uncertainty.sources import CREEP, DRIFT, REPEATS

# All that is stated: nothing, the error of the logger that reads the sensor, the last digit, the scatter,
# or a calibration that does not reach so far.
ErrorGap = Literal["nothing", "logger", "last_digit", "scatter", "calibration"]
_MOST_BEYOND = 0.1  # of the span of a calibration's points


class BeyondCalibration(NamedTuple):
    """The `runs` in which a reading lies outside the `span`, in SI, of its calibration's points."""

    given: Quantity
    span: tuple[float, float]
    runs: list[int]
    key: Key


# Constants of nature: each with how closely it is usually typed, and the units that it may stand with.
_EXACT = (
    (SIGMA, 2e-3, ("W/(m2 K4)", "")),
    (G, 1e-3, ("m/s2",)),
    (np.pi, 1e-4, ("",)),
    (ICE_POINT, 1e-9, ("",)),
    (8.314462618, 1e-4, ("kg m2/(s2 K mol)",)),
)


def beyond_calibrations(
    readings: Readings, estimates: Mapping[str, Estimate]
) -> Iterator[tuple[str, BeyondCalibration]]:
    """Yield each input whose fitted calibration is used well beyond its points."""
    for channel in readings.channels:
        entry = readings.plan.series.inputs[channel.input] if channel.coefficients else None
        curve, key = (entry and calibration_of(entry, channel.reference)) or (None, Key(""))
        if isinstance(curve, FittedCalibration) and channel.result.name in estimates:
            given = channel.stages[-2].quantity if len(channel.stages) > 1 else channel.quantity
            low, high = (unit_at(curve.takes, key).to_si(end, given.difference) for end in curve.span)
            values, included = (
                estimates[given.name].value,
                readings.runs.included(np.arange(len(readings.runs))),
            )
            beyond = np.maximum(low - values, values - high) > _MOST_BEYOND * (high - low)
            if runs := np.flatnonzero(beyond & included).tolist():
                yield channel.input, BeyondCalibration(given, (low, high), runs, key)


def error_gap(plan: SeriesPlan, name: str, quantity: Quantity, estimate: Estimate) -> ErrorGap | None:
    """Say in which way an input's own error is unknown; None if it is stated, or none is needed."""
    spec = plan.series.inputs[name].spec
    if spec.stated("fit", "mean_of") or not _is_measured(plan, name, quantity, estimate):
        return None
    if spec.stated("systematic", "instrument", "calibration", "random"):
        return _gap_in(spec, quantity, plan)
    others = [source for source in estimate.parts if source.whole not in (REPEATS, CREEP, DRIFT)]
    # A column that two inputs read has its errors under either. A constant's repeats stand for its error.
    is_known = any(source.kind == "systematic" for source in others) and not (spec.spread or spec.needs)
    return None if is_known else "nothing"


def _gap_in(spec: InputSpec, quantity: Quantity, plan: SeriesPlan) -> ErrorGap | None:
    own = [error for error in spec.systematic if error.form != "resolution"]
    if any(curve.systematic or isinstance(curve, FittedCalibration) for curve in spec.calibration):
        return None
    if any(not (spec.is_converted and (error.of or error.digits)) for error in own):
        return None
    if own or spec.instrument:
        is_thermometer = quantity.unit == "K" and not quantity.difference
        return "logger" if spec.is_converted or (is_thermometer and _shares_logger(spec, plan)) else None
    if not (errors := [*spec.systematic, *spec.random]):
        return "nothing"
    return "last_digit" if all(error.form == "resolution" for error in errors) else "scatter"


def _shares_logger(spec: InputSpec, plan: SeriesPlan) -> bool:
    """Tell whether all an input's instruments serve other sensors too, so that their errors can cancel."""
    entries = plan.series.inputs.values()
    return all(
        sum(max(len(entry.spec.columns), 1) for entry in entries if instrument in entry.spec.instrument) > 1
        for instrument in spec.instrument
    )


def _is_measured(plan: SeriesPlan, name: str, quantity: Quantity, estimate: Estimate) -> bool:
    """Tell whether an input needs an error. Counts, zeros, clocks and constants of nature need none."""
    value = estimate.value
    if name == "time" or name in plan.series.positions or (np.ndim(value) == 0 and value == 0):
        return False
    if np.ndim(value) == 0 and any(
        quantity.unit in units and abs(value / exact - 1) < within for exact, within, units in _EXACT
    ):
        return False
    is_own = name in plan.definitions.own and name not in plan.series.followed.quantities
    return bool(quantity.unit) or not (is_own or np.all(value == np.round(value)))
