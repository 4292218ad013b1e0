"""Every finding of a study. A new kind is a class in facts.py, and a function that is called here."""

import numpy as np

from reduce.findings.facts import Finding
from reduce.findings.of_comparisons import comparison_findings, own_pumping_power, pumping_power
from reduce.findings.of_fits import fit_findings, rival_fits, stated_fits
from reduce.findings.of_series import series_findings
from reduce.result.study_result import StudyResult


def findings_of(result: StudyResult) -> tuple[Finding, ...]:
    """Work out what the series, the fits and the comparisons show, in that order."""
    findings: list[Finding] = []
    with np.errstate(all="ignore"):  # a run without a value is NaN, which passes no threshold
        for series in result.series.values():
            fitted = {fit.model.y for fit in stated_fits(result) if series.name in fit.spec.series}
            findings += [*series_findings(series, fitted), *own_pumping_power(series)]
        for rivals in rival_fits(result):
            findings += fit_findings(rivals, result)
        for comparison in result.comparisons.values():
            findings += [*comparison_findings(comparison), *pumping_power(comparison)]
    return tuple(findings)
