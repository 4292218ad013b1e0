"""Every check of the experiment, the fits and the comparisons. A new check is a function and a line here."""

from collections.abc import Iterator

import numpy as np

from reduce.checks import audit, parameters, ratios, shape, uncovered
from reduce.checks.exponents import published_exponent
from reduce.checks.outliers import OddRuns
from reduce.checks.residuals import Residuals
from reduce.checks.series import series_findings
from reduce.fitting.fit import FitResult
from reduce.fitting.regression import refit
from reduce.messages import Message
from reduce.result import StudyResult

OF_A_FORM = (shape.optima, shape.lack_of_fit, parameters.unsettled, shape.scatter)
OF_A_COMPARISON = (audit.audit, ratios.mean_ratio, ratios.unlike_baseline)


def review_results(result: StudyResult) -> list[Message]:
    with np.errstate(all="ignore"):  # a run without a value is NaN, which passes no threshold
        of_series = [f for series in result.series.values() for f in series_findings(series)]
        found = [f for fit in result.fits.values() for f in _of_fit(fit, result)]
        found += [f for one in result.comparisons.values() for check in OF_A_COMPARISON for f in check(one)]
        found += [f for series in result.series.values() for f in ratios.unlike_curves(series, result.fits)]
    impossible = [one for one in of_series if one.code == "impossible_result"]
    found = [one for one in found if not _follows_from(one, impossible, result)]
    return [*of_series, *found, *uncovered.notes(result)]


def _follows_from(finding: Message, impossible: list[Message], result: StudyResult) -> bool:
    """Tell whether a finding sets against theory a series of which most runs cannot be right."""
    if finding.code not in ("ratio", "published_exponent"):
        return False
    place = finding.place
    spec = result.fits[place.fit].spec if place.fit else result.comparisons[place.comparison].spec
    return any(
        one.place.series in spec.series and 2 * len(one.place.runs) > result.series[one.place.series].count
        for one in impossible
    )


def _of_fit(fit: FitResult, result: StudyResult) -> Iterator[Message]:
    own = [result.study.fits[spec.label].spec for spec in result.study.file.fits]
    is_baseline = fit.spec not in own  # it was made only because a comparison names its series
    if is_baseline and any(spec.series == fit.spec.series for spec in own):
        return  # the user's own fit of that series would say the same
    residuals = Residuals(fit)
    odd = OddRuns(residuals)
    yield from odd.findings()
    if is_baseline and any(one.matched and one.baselines[0] is fit for one in result.comparisons.values()):
        return  # where settings are matched, the form does not matter
    yield from shape.agreement(residuals)
    yield from parameters.how_the_intervals_were_found(residuals)
    # An outlier upsets every other check, so those judge the rest of the runs.
    if len(odd.outliers) and (rest := refit(fit, ~np.isin(np.arange(len(fit.points)), odd.outliers))):
        residuals = Residuals(rest)
    yield from (finding for check in OF_A_FORM for finding in check(residuals))
    yield from published_exponent(residuals.fit, result.comparisons.values(), result.fits.values())
