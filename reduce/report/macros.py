"""The headline numbers, by the keys under which a LaTeX thesis can quote them."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from reduce.document.model import Rich, Value
from reduce.document.writers.names import file_name
from reduce.findings.facts import Crossing, Finding, Optimum
from reduce.report.correlation_text import (
    band_width,
    deviations,
    fitted_equation,
    is_relative,
    measure_of,
    printed_parameters,
)
from reduce.report.sample import RATIO, Sample
from reduce.report.shown_quantity import marked_if_partial, percent_value
from reduce.result import StudyResult


def macros(result: StudyResult, findings: Iterable[Finding] = ()) -> dict[str, Rich]:
    """Keys such as fit.free.Re.value, series.free.Nu.max and compare.theory.median."""
    numbers: dict[str, Rich] = {}
    for key, series in zip(_keys("series", result.series).values(), result.series.values(), strict=True):
        sample = Sample.usable([series])
        numbers[f"{key}.runs"] = str(len(sample))
        for name in (*series.results, *series.profile_results):
            if len(some := Sample.usable([series], [name])):
                numbers |= _spread(f"{key}.{name}", some, name)
    for key, fit in zip(_keys("fit", result.fits).values(), result.fits.values(), strict=True):
        numbers |= {f"{key}.equation": fitted_equation(fit), f"{key}.runs": str(Sample(fit.points).run_count)}
        numbers |= {f"{key}.r2": Value(fit.r2, decimals=4), f"{key}.band": band_width(fit)}
        numbers |= {f"{key}.mad": deviations(fit)[0], f"{key}.new_run": band_width(fit, "new_")}
        if is_relative(fit):
            numbers[f"{key}.rms"] = percent_value(fit.rms_percent)
        for name, text in printed_parameters(fit).items():
            row, digits = fit.parameter_table[name], text.partition("e")[0]
            places = None if "e" in text else len(digits.partition(".")[2])
            numbers[f"{key}.{name}.value"] = Value(float(text), digits=15, decimals=places)
            numbers |= {
                f"{key}.{name}.{end}": Value(row[f"{end}95"], row["u"], show_u=False)
                for end in ("low", "high")
            }
        for name, ends in fit.range.items():
            low, high = map(measure_of(fit, name).amount, ends)
            numbers |= {f"{key}.{name}.min": low, f"{key}.{name}.max": high}
    compared = result.comparisons
    for key, comparison in zip(_keys("compare", compared).values(), compared.values(), strict=True):
        if len(sample := Sample.compared(comparison)):
            numbers |= _spread(key, sample, RATIO)
    return numbers | {
        key: number for finding in findings for key, number in _of_finding(finding, result).items()
    }


def _of_finding(finding: Finding, result: StudyResult) -> dict[str, Rich]:
    """Name where an optimum lies, and where a ratio passes 1."""
    if isinstance(finding, Optimum):
        key = f"{_keys('fit', result.fits)[finding.subject]}.{finding.x}.optimum"
        x = measure_of(result.fits[finding.subject], finding.x)
    elif isinstance(finding, Crossing):
        key = f"{_keys('compare', result.comparisons)[finding.subject]}.crossing"
        x = Sample.compared(result.comparisons[finding.subject]).measure(finding.x)
    else:
        return {}
    ends = {key: finding.at.value, f"{key}.low": finding.at.low95, f"{key}.high": finding.at.high95}
    return {name: replace(x.amount(end, finding.at.U95 / 2), show_u=False) for name, end in ends.items()}


def _keys(kind: str, named: Iterable[str]) -> dict[str, str]:
    taken = set[str]()
    return {name: f"{kind}.{file_name(name, taken)}" for name in named}


def _spread(key: str, sample: Sample, name: str) -> dict[str, Rich]:
    low, middle, high = sample.extremes(name)
    numbers: dict[str, Rich] = {f"{key}.min": low, f"{key}.median": middle, f"{key}.max": high}
    partial = bool(sample.taken_as_exact(name))
    if len(sample) == 1:
        numbers[key] = marked_if_partial(
            sample.measure(name).amount(sample.values(name)[0], sample.U95(name)[0]), partial
        )
    if len(relative := sample.relative_U95(name)):
        numbers[f"{key}.U95"] = marked_if_partial(percent_value(float(np.median(relative))), partial)
    return numbers
