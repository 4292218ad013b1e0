"""Runs every check of the readings, the experiment, the fits and the comparisons."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from reduce.checks import audit, parameters, ratios, shape, uncovered
from reduce.checks.drift import still_drifting
from reduce.checks.exponents import published_exponent
from reduce.checks.frozen import frozen_sensors
from reduce.checks.outliers import OddRuns
from reduce.checks.residuals import Residuals
from reduce.checks.rows import odd_rows
from reduce.checks.sensor_errors import beyond_calibration, uncounted_spread
from reduce.checks.series import series_messages
from reduce.checks.slips import odd_cells
from reduce.fitting.fit import FitResult
from reduce.fitting.regression import refit
from reduce.messages import Message
from reduce.result import StudyResult
from reduce.runs.reduction import Reduction

OF_READINGS = (
    frozen_sensors,
    odd_rows,
    still_drifting,
    uncounted_spread,
    beyond_calibration,
    audit.unlike_the_rig,
)
OF_A_FORM = (shape.optima, shape.lack_of_fit, parameters.unsettled_parameters, shape.excess_scatter)
OF_A_COMPARISON = (audit.audit, ratios.ratio_summaries, ratios.unlike_baseline)


def with_checks(result: StudyResult) -> StudyResult:
    """Add to a result what the checks say of its readings, its experiment, its fits and comparisons."""
    with np.errstate(all="ignore"):  # a run without a value is NaN, which passes no threshold
        said = _merged(
            message for series in result.series.values() for message in _of_readings(series, result)
        )
    return replace(result, checks=(*said, *review_results(result)))


def review_results(result: StudyResult) -> list[Message]:
    """Check the experiment, the fits and the comparisons."""
    every, comparisons = result.series.values(), result.comparisons.values()
    with np.errstate(all="ignore"):
        return [
            *(message for series in every for message in series_messages(series)),
            *(message for fit in result.fits.values() for message in _of_fit(fit, result)),
            *(
                message
                for compared in comparisons
                for check in OF_A_COMPARISON
                for message in check(compared)
            ),
            *(message for series in every for message in ratios.unlike_curves(series, result.fits)),
            *uncovered.notes(result),
        ]


def _of_readings(series: Reduction, result: StudyResult) -> Iterator[Message]:
    for check in OF_READINGS:
        yield from check(series)
    fits = [entry.spec for entry in result.study.fits.values() if series.name in entry.spec.series]
    fitted = [(fit.y, tuple(fit.x)) for fit in fits if {fit.y, *fit.x} <= series.estimates.keys()]
    yield from odd_cells(series, list(dict.fromkeys(fitted)))


def _merged(messages: Iterable[Message]) -> list[Message]:
    """Join what several series say of the same cells, or of the same entry of the study."""
    merged: dict[object, Message] = {}
    for message in messages:
        place = message.place
        shared = (message.code, replace(place, series="", runs=())) if place.file else message
        first = merged.setdefault(shared, message)
        if first is not message:
            merged[shared] = replace(first, place=replace(first.place, runs=first.place.runs + place.runs))
    return list(merged.values())


def _of_fit(fit: FitResult, result: StudyResult) -> Iterator[Message]:
    own = [result.study.fits[spec.label].spec for spec in result.study.file.fits]
    is_baseline = fit.spec not in own  # it was made only because a comparison names its series
    if is_baseline and any(spec.series == fit.spec.series for spec in own):
        return  # the user's own fit of that series would say the same
    residuals = Residuals(fit)
    odd = OddRuns(residuals)
    yield from odd.findings()
    if is_baseline and any(
        compared.matched and compared.baselines[0] is fit for compared in result.comparisons.values()
    ):
        return  # where settings are matched, the form does not matter
    yield from shape.agreement(residuals)
    yield from parameters.how_the_intervals_were_found(residuals)
    # The runs beside a jump pass for outliers; but two runs on one side may be an outlier and its neighbour.
    yield from shape.jump(residuals, fewest=3 if len(odd.outliers) else 2)
    # An outlier upsets every other check, so those judge the rest of the runs.
    if len(odd.outliers) and (rest := refit(fit, ~np.isin(np.arange(len(fit.points)), odd.outliers))):
        residuals = Residuals(rest)
    yield from (finding for check in OF_A_FORM for finding in check(residuals))
    yield from published_exponent(residuals.fit, result.comparisons.values(), result.fits.values())
