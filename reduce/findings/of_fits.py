"""What the fits show: the trend or the optimum in each variable, and the exponent beside the published."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from reduce.checks.exponents import published_exponents
from reduce.findings.course import PLACES, Course
from reduce.findings.facts import Finding, Interval, Optimum, PublishedExponent, Trend
from reduce.fitting.fit import FitResult
from reduce.fitting.optimum import along
from reduce.fitting.points import Points
from reduce.fitting.remounting import ASSUMED_SD
from reduce.result.study_result import StudyResult
from reduce.uncertainty.linear import Estimate
from reduce.uncertainty.student import FALSE_ALARM

_MOSTLY = 0.75  # of all that y changes along a variable; so much from end to end is a trend
_BEYOND_REMOUNTING = 4 * ASSUMED_SD  # a change of y that is not called "no effect"


def stated_fits(result: StudyResult) -> list[FitResult]:
    """List the fits of `[[fits]]`, without those that are made only to serve as a baseline."""
    stated = {spec.label for spec in result.study.file.fits}
    return [fit for fit in result.fits.values() if fit.spec.label in stated]


def rival_fits(result: StudyResult) -> list[list[FitResult]]:
    """Gather the fits of one result to the same runs. The first of each list is the leading one."""
    rivals: dict[tuple[object, ...], list[FitResult]] = {}
    for fit in stated_fits(result):
        spec = fit.spec
        rivals.setdefault((spec.y, tuple(spec.series), spec.where, tuple(spec.by), fit.group), []).append(fit)
    return list(rivals.values())


def fit_findings(rivals: Sequence[FitResult], result: StudyResult) -> Iterator[Finding]:
    """Yield one finding for each variable: an optimum if any of the rival fits has one, else a trend."""
    optima: dict[str, Optimum] = {}
    for optimum in sorted((o for fit in rivals for o in _optima(fit)), key=lambda o: not o.fitted):
        optima.setdefault(optimum.x, optimum)
    seen: set[str] = set()
    for fit in rivals:
        for x in [x for x in fit.spec.x if x not in seen and np.ptp(fit.range[x]) > 0]:
            seen.add(x)
            yield from [optima[x]] if x in optima else _trend(fit, x)
            yield from _published(fit, x, result)


def _subject(fit: FitResult) -> dict[str, Any]:
    names = [fit.model.y, *fit.model.variables]
    partial = any(series.exact_behind(names) for series, _ in fit.points.picks)
    return {"about": "fit", "subject": fit.name, "y": fit.model.y, "partial": partial}


def _course(fit: FitResult, x: str) -> Course:
    """Follow the fit along one variable, with the others at their medians."""
    places = np.linspace(*fit.range[x], PLACES)
    curve, gradient = fit.curve(along(fit.model, fit.values, x, places))
    return Course(places, Estimate(curve, fit.parts(gradient)), fit.model.is_logarithmic)


def _exponent(fit: FitResult, x: str) -> Interval | None:
    if not fit.model.is_power or x not in fit.model.free:
        return None
    row = fit.parameter_table[x]
    return Interval(row["value"], row["low95"], row["high95"])


def _trend(fit: FitResult, x: str) -> Iterator[Trend]:
    course, exponent = _course(fit, x), _exponent(fit, x)
    direction: Any = course.direction
    change, swing = course.change(0, len(course.x) - 1), _swing(fit, x)
    if exponent and exponent.low95 <= 0 <= exponent.high95:  # its interval may be wider than first order
        direction = "unresolved"
    if not direction and abs(change.value) > _MOSTLY * np.ptp(course.curve.value):
        direction = {1: "rises", -1: "falls"}.get(change.side_of(0))  # it levels off, and the form overshoots
    if swing > 1 and (not direction or (direction == "unresolved" and swing > 1 + _BEYOND_REMOUNTING)):
        direction, exponent = "uneven", None
    if direction and (x not in fit.model.fixed or x in fit.model.dropped):
        ends: dict[str, Any] = {"span": fit.range[x], "first": course.at(0), "last": course.at(-1)}
        yield Trend(**_subject(fit), **ends, x=x, direction=direction, exponent=exponent, swing=swing)


def _swing(fit: FitResult, x: str) -> float:
    """Give the greatest y over the least along x, as the runs of each mounting have it; 1 if y reaches 0."""
    tried, index = np.unique(fit.values[x], return_inverse=True)
    y = fit.model.at(fit.model.value, fit.theta, along(fit.model, fit.values, x, tried))
    levels = fit.scatter_model.levels
    if x in fit.configurations.names and levels and levels.p < FALSE_ALARM:
        y = y * (1 + np.bincount(index, fit.deviations / 100) / np.bincount(index))
    elif fit.model.is_standard:
        return 1.0
    return float(y.max() / y.min()) if y.min() > 0 else 1.0


def _optima(fit: FitResult) -> Iterator[Optimum]:
    for x, turn in (fit.missed_optima | fit.optima).items():
        yield Optimum(
            **_subject(fit),
            x=x,
            extreme="greatest" if turn.kind == "maximum" else "least",
            at=Interval(turn.value, turn.low95, turn.high95),
            fitted=x in fit.optima,
            best_tried=turn.best_tried,
            span=fit.range[x],
            gains=turn.gains,
        )


def _published(fit: FitResult, x: str, result: StudyResult) -> Iterator[PublishedExponent]:
    groups = [some for some in published_exponents(fit, result.comparisons.values()) if some.variable == x]
    if not groups or fit.model.form not in ("power", "turning"):  # another form has no such exponent
        return
    published = {name: slope for some in groups for name, slope in some.slopes.items()}
    exponent = Interval(*(groups[0].fitted[key] for key in ("value", "low95", "high95")))
    above, below = exponent.low95 - max(published.values()), min(published.values()) - exponent.high95
    far = "far_" if max(above, below) > max(some.margin for some in groups) else ""
    verdict: Any = f"{far}above" if above > 0 else f"{far}below" if below > 0 else "agrees"
    yield PublishedExponent(
        **_subject(fit),
        x=x,
        exponent=exponent,
        published=published,
        verdict=verdict,
        modified=_is_modified(fit, result),
    )


def _is_modified(fit: FitResult, result: StudyResult) -> bool:
    """Tell whether the runs are enhanced or have a baseline on their rig, and have no reference."""
    modified = any(series.series.methods.get("surface") == "enhanced" for series, _ in fit.points.picks)
    rigs = {series.series.rig.name for series, _ in fit.points.picks}
    for comparison in (c for c in result.comparisons.values() if c.spec.y == fit.model.y):
        compared = Points(tuple((some.reduction, some.runs) for some in comparison.ratios))
        if not set(fit.points.labels()) <= set(compared.labels()):
            continue
        if comparison.correlation:
            return False
        modified |= rigs == {s.series.rig.name for base in comparison.baselines for s, _ in base.points.picks}
    return modified
