"""What a comparison shows: a verdict on a reference, or a gain over a baseline and what it costs."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from reduce.findings.course import course_of
from reduce.findings.facts import Crossing, Finding, Gain, Interval, PumpingPower, Trend, Verdict
from reduce.findings.of_series import extremes_of
from reduce.fitting.compare import Comparison, Ratios
from reduce.fitting.points import Points
from reduce.fitting.ratio_groups import RatioGroup
from reduce.graph.tree import Array, evaluate
from reduce.runs.reduction import Reduction
from reduce.uncertainty.linear import Estimate
from reduce.uncertainty.sources import Source
from reduce.uncertainty.student import Z95

# Incropera et al., Fundamentals of Heat and Mass Transfer, 6th ed., 7.4.2 and 8.5, credit correlations of
# heat transfer with about 20 %, and take a tube shorter than 60 diameters to feel its entrance.
ALLOWANCE, FRICTION_ALLOWANCE, DEVELOPED = 0.2, 0.1, 60
_MOSTLY = 2 / 3  # of the points must hold the reference, or a mean that agrees may hide a wrong slope
_THERMAL = ("Nu", "h", "j", "St", "U", "UA")


def is_thermal(name: str) -> bool:
    """Tell whether a rise of the quantity is an enhancement of the heat transfer."""
    return name.partition("_")[0] in _THERMAL


def compared_variable(comparison: Comparison) -> str | None:
    """Give the flow along which a baseline or a published correlation is taken."""
    if comparison.baselines:
        return comparison.baselines[0].flow
    arguments = comparison.correlation.parameters if comparison.correlation else ()
    return next((x for x in arguments if all(some.reduction.has(x) for some in comparison.ratios)), None)


def mean_ratio(comparison: Comparison, group: RatioGroup) -> Interval:
    """Give a configuration's mean ratio, with a 95 % interval that includes remounting the baseline."""
    remounting = group.ratio * comparison.remounting.allowance if comparison.remounting else 0.0
    below, above = np.hypot([group.ratio - group.low95, group.high95 - group.ratio], remounting).tolist()
    return Interval(group.ratio, group.ratio - below, group.ratio + above)


def distinct_settings(points: Points, settings: Iterable[str]) -> list[str]:
    """Drop the settings that only restate others, as d_p/D does d_p. Inputs are kept before results."""
    inputs = {name for series, _ in points.picks for name in series.series.inputs}
    settings, kept = list(settings), list[str]()
    for name in sorted(settings, key=lambda name: name not in inputs):
        if len(points.groups([*kept, name])[0]) > len(points.groups(kept)[0]):
            kept.append(name)
    return [name for name in settings if name in kept]


def _points(ratios: list[Ratios]) -> Points:
    return Points(tuple((some.reduction, some.runs[some.usable]) for some in ratios))


def comparison_findings(comparison: Comparison) -> Iterator[Finding]:
    """Yield the verdicts on a reference, or the gain over a baseline; and the trend of the ratio."""
    ratios = [some for some in comparison.ratios if some.usable.any()]
    if not ratios:
        return
    partial = any(some.reduction.exact_behind([comparison.spec.y]) for some in ratios)
    subject = {"about": "comparison", "subject": comparison.name, "y": comparison.spec.y, "partial": partial}
    if not comparison.baselines:
        yield from (_verdict(comparison, name, subject) for name in comparison.means)
    yield from _trend(comparison, ratios, subject)
    if comparison.baselines:
        yield from _gain(comparison, _pooled(ratios), subject)


def _pooled(ratios: list[Ratios]) -> Estimate:
    """Join the usable ratios of a comparison into one estimate, each with its own U95."""
    values = np.concatenate([some.ratio.value[some.usable] for some in ratios])
    U95 = np.concatenate([np.broadcast_to(some.ratio.U95, len(some.runs))[some.usable] for some in ratios])
    return _with_U95(values, U95)


def _with_U95(values: Array, U95: Array) -> Estimate:
    return Estimate(values, {Source("all errors", "random"): U95 / Z95})


def _verdict(comparison: Comparison, series: str, subject: dict[str, Any]) -> Verdict:
    ratios = [some for some in comparison.ratios if some.reduction.name == series]
    pooled, mean, published = (
        _pooled(ratios),
        Interval.about(*comparison.means[series]),
        comparison.correlation,
    )
    gaps, allowance = np.abs(pooled.value - 1), 0.0
    if published:
        allowance = FRICTION_ALLOWANCE if published.gives in ("f", "Cf", "Cf_x") else ALLOWANCE
    agreeing = int(np.sum(gaps <= pooled.U95))
    verdict: Literal["agrees", "close", "differs", "undecided"] = "differs"
    if mean.U95 > 0 and not mean.side_of(1) and agreeing >= _MOSTLY * len(gaps):
        verdict = "undecided" if mean.U95 > ALLOWANCE else "agrees"
    elif gaps.mean() <= allowance:
        verdict = "close"
    elif not (published or mean.U95 > 0):
        verdict = "undecided"
    return Verdict(
        **subject,
        series=series,
        verdict=verdict,
        ratio=mean,
        mean_deviation=float(gaps.mean()),
        allowance=allowance,
        points=len(gaps),
        agreeing=agreeing,
        beyond=sum(int(np.sum(some.beyond & some.usable)) for some in ratios),
        diameters=_short_tube(comparison, ratios[0].reduction) if mean.side_of(1) > 0 else None,
        apart=_configurations_apart(comparison, ratios),
    )


def _configurations_apart(
    comparison: Comparison, ratios: list[Ratios]
) -> tuple[tuple[dict[str, object], Interval], ...]:
    """Give the lowest and the highest configuration of one series' `ratios`, if they clearly differ."""
    groups = sorted(
        (g for g in comparison.groups if g.series == ratios[0].reduction.name), key=lambda g: g.ratio
    )
    if not groups or not groups[0].low95 < groups[0].high95 < groups[-1].low95:
        return ()
    ends = groups[0], groups[-1]
    differing = [name for name, value in ends[0].settings.items() if value != ends[1].settings.get(name)]
    names = distinct_settings(_points(ratios), differing)
    return tuple(
        ({name: end.settings[name] for name in names}, mean_ratio(comparison, end)) for end in ends if names
    )


def _short_tube(comparison: Comparison, series: Reduction) -> float | None:
    """Give L/D if the correlation is for developed flow in a tube, and the tube is too short for that."""
    published = comparison.correlation
    if not published or (published.properties_at, published.gives) != ("T_bulk", "Nu"):
        return None
    if "L" in published.parameters or not all(name in series.estimates for name in ("L", "D")):
        return None
    diameters = float(np.nanmedian(series.column("L") / series.column("D")))
    return diameters if diameters < DEVELOPED else None


def _trend(comparison: Comparison, ratios: list[Ratios], subject: dict[str, Any]) -> Iterator[Finding]:
    if (x := compared_variable(comparison)) is None:
        return
    points = _points(ratios)
    estimates = [some.ratio.take(np.flatnonzero(some.usable)) for some in ratios]
    if remounting := comparison.remounting:  # it moves every ratio alike
        source = Source("remounting", "systematic")
        estimates = [
            replace(e, parts={**e.parts, source: e.value * remounting.allowance / Z95}) for e in estimates
        ]
    course = course_of(points, estimates, x, list(comparison.settings))
    if course is None or not (direction := course.direction) or direction == "unresolved":
        return
    span = float(course.x[0]), float(course.x[-1])
    yield Trend(**subject, x=x, direction=direction, span=span, first=course.at(0), last=course.at(-1))
    if comparison.baselines and (at := course.crossing(1)):
        yield Crossing(**subject, x=x, at=at, gain_above=direction == "rises")


def _gain(comparison: Comparison, pooled: Estimate, subject: dict[str, Any]) -> Iterator[Gain]:
    if (best := comparison.best) is None:
        return
    rivals = [group for group in comparison.groups if group.rival]
    distinct = distinct_settings(_points(comparison.ratios), best.settings)
    shared = {
        name: value
        for name, value in best.settings.items()
        if value is not None
        and name in distinct
        and all(rival.settings.get(name) == value for rival in rivals)
    }
    allowance = comparison.remounting.allowance if comparison.remounting else 0.0
    verdict: Literal["gain", "loss", "unclaimed", "unresolved"] = (
        "gain" if comparison.shows_gain else "unresolved"
    )
    if comparison.remounting and comparison.remounting.hides_gain:
        verdict = "unclaimed"
    elif all(
        g.low95 < g.high95 and 1 - g.ratio > np.hypot(allowance, g.high95 - g.ratio)
        for g in comparison.groups
    ):
        verdict = "loss"
    lowest, highest = extremes_of(pooled)
    yield Gain(
        **subject,
        verdict=verdict,
        remounting=comparison.remounting.gain_needed if comparison.remounting else 0.0,
        ratio=mean_ratio(comparison, best),
        series=best.series,
        settings=shared if best.low95 < best.high95 else {},
        rivals=len(rivals),
        configurations=len(comparison.groups),
        lowest=lowest,
        highest=highest,
        below=int(np.sum(pooled.value < 1)),
        points=len(pooled.value),
    )


def performance_factor(series: Reduction) -> str | None:
    """Find an equation of the study that is Nu over the cube root of f, whatever it is called."""
    for name in series.series.equations:
        if name not in series.estimates or series.quantity(name).unit or name not in series.graph.steps:
            continue
        step = series.graph.steps[name]
        thermal = next((need for need in step.needs if need in _THERMAL), None)
        if thermal and "f" in step.needs:
            values = dict.fromkeys(step.needs, np.array([1.0, 1.0, 1.0]))
            values |= {thermal: np.array([1.0, 2.0, 1.0]), "f": np.array([1.0, 1.0, 8.0])}
            if np.allclose(evaluate(step.formula, values), [1, 2, 0.5], rtol=0.01):
                return name
    return None


def own_pumping_power(series: Reduction) -> Iterator[PumpingPower]:
    """Judge the performance factor that a series works out itself."""
    if name := performance_factor(series):
        runs = np.flatnonzero(series.usable & np.isfinite(series.column(name)))
        subject = {"about": "series", "subject": series.name, "y": name}
        subject_and_errors = subject | {"partial": bool(series.exact_behind([name]))}
        yield from _pumping_power(
            series.estimates[name].take(runs), Points(((series, runs),)), subject_and_errors
        )


def pumping_power(comparison: Comparison) -> Iterator[PumpingPower]:
    """Weigh a gain at equal Re against the friction, if the runs and their baseline both have f.

    The baseline's f is a power law in Re. Errors that would cancel between the two are counted in full.
    """
    ratios, y = [some for some in comparison.ratios if some.usable.any()], comparison.spec.y
    if (
        len(comparison.baselines) != 1
        or not (ratios and is_thermal(y))
        or comparison.baselines[0].flow != "Re"
    ):
        return
    plain = comparison.baselines[0].points
    points = _points(ratios)
    every = [series for series, _ in (*points.picks, *plain.picks)]
    if not all("f" in series.estimates for series in every) or any(map(performance_factor, every)):
        return
    log_Re, log_f, f = np.log(plain.column("Re")), np.log(plain.column("f")), points.column("f")
    if not (np.isfinite(log_f).all() and (f > 0).all()):
        return
    law, gain = np.polyfit(log_Re, log_f, 1), _pooled(ratios)
    factor = gain.value / np.cbrt(f / np.exp(np.polyval(law, np.log(points.column("Re")))))
    of_baseline = np.hypot(
        np.median(_relative_U95(plain, "f")), Z95 * np.std(log_f - np.polyval(law, log_Re))
    )
    relative = np.hypot(gain.U95 / gain.value, np.hypot(_relative_U95(points, "f"), of_baseline) / 3)
    partial = any(series.exact_behind([y, "f"]) for series in every)
    subject = {"about": "comparison", "subject": comparison.name, "y": y, "partial": partial}
    yield from _pumping_power(_with_U95(factor, factor * relative), points, subject)


def _relative_U95(points: Points, name: str) -> Array:
    U95 = [np.broadcast_to(series.estimates[name].U95, series.count)[runs] for series, runs in points.picks]
    return np.asarray(np.concatenate(U95) / points.column(name))


def _pumping_power(factor: Estimate, points: Points, subject: dict[str, Any]) -> Iterator[PumpingPower]:
    if not (count := len(factor.value)):
        return
    clear = (np.abs(factor.value - 1) > factor.U95) & (factor.U95 > 0)
    above, below = int(np.sum(clear & (factor.value > 1))), int(np.sum(clear & (factor.value < 1)))
    verdict: Literal["gain", "loss", "mixed", "unresolved"] = "unresolved"
    if count in (above, below):
        verdict = "gain" if above else "loss"
    elif above + below > (1 - _MOSTLY) * count:  # a few runs stand clear by chance
        verdict = "mixed"
    lowest, highest = extremes_of(factor)
    series, run = points.runs()[int(factor.value.argmax())]
    yield PumpingPower(
        **subject,
        verdict=verdict,
        lowest=lowest,
        highest=highest,
        above=above,
        below=below,
        points=count,
        best_run=(series.name, run),
    )
