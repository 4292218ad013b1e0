"""One quantity against another, by configuration, with the fitted curves."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reduce.document.chart import Axis, Curve, Dots, Panel
from reduce.document.math.symbols import Symbol, SymbolPart
from reduce.document.model import LeftToRight, Rich, UnitText, Value
from reduce.fitting.fit import FitResult
from reduce.graph.tree import Array
from reduce.report.correlation_text import measure_of, printed_parameters
from reduce.report.language import say, separated, translate
from reduce.report.sample import MOST_LEVELS, MOST_RUNS, Levels, Sample
from reduce.report.shown_quantity import ShownQuantity, percent_value
from reduce.study.schema.report import Band

ALONG_A_CURVE = 25
_NOTICEABLE = 0.001  # the effect of other variables above which points are adjusted to meet their curve
_HIDING = 0.04  # the share of a panel's span above which shared errors are left out of its bars
MOST_SETTINGS = 4


@dataclass(frozen=True)
class MarkedRuns:
    """Runs that share a marker, and the fit that is drawn through them."""

    label: Rich
    sample: Sample
    fit: FitResult | None = None
    style: int = 0


def split(sample: Sample, group: Levels | None, fit: FitResult | None = None) -> list[MarkedRuns]:
    """Give each level of `group` its own marker, which it keeps whichever other levels have runs."""
    if group is None:
        return [MarkedRuns("", sample, fit)]
    labels = {level: group.text(level) or translate("(blank)") for level in range(len(group))} | {
        -1: translate("none")
    }
    return [
        MarkedRuns(label if len(group) > 1 else "", sample.take(group.index == level), fit, style)
        for style, (level, label) in enumerate(labels.items())
        if (group.index == level).any()
    ]


def key_of(group: Levels | None) -> Rich:
    """The heading of a legend."""
    if group is None or group.measure.name == "series":
        return ""
    unit: Rich = [" [", UnitText(group.measure.unit), "]"] if group.measure.unit else []
    return (
        [group.measure.label, unit]
        if group.exact
        else say("{quantity}, about", quantity=[group.measure.label, unit])
    )


def with_references(panel: Panel, dots: Sequence[Dots], curves: Sequence[Curve]) -> Panel:
    """Add other authors' points and curves. The legend's heading then goes into each of our entries."""
    key: Rich = [panel.key, ": "] if panel.key else ""
    ours = [replace(runs, label=[key, runs.label] if runs.label else say("This work")) for runs in panel.dots]
    return replace(panel, dots=[*ours, *dots], curves=[*panel.curves, *curves], key="")


def dots_of(sample: Sample, x: Array, y: Array, dx: Array, dy: Array, most: int) -> Dots:
    """Take at `most` so many of the runs that have both values, with the highest and the lowest."""
    keep = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    if len(keep) > most:
        spaced = keep[np.linspace(0, len(keep) - 1, most).astype(int)]
        keep = np.union1d(spaced, keep[[y[keep].argmin(), y[keep].argmax()]])
    runs = sample.points.take(np.isin(np.arange(len(x)), keep)).runs()
    names = [(marked.name, marked.runs.labels[run]) for marked, run in runs]
    return Dots(x[keep], y[keep], np.nan_to_num(dx[keep]), np.nan_to_num(dy[keep]), names)


@dataclass(frozen=True)
class TrendOptions:
    """How a panel shows its runs and fits.

    over        variables of a power law that y is divided by, each to its exponent, as in Nu/Pr^n
    whole_bars  the bars keep the errors that all points share, as a comparison with a reference needs
    band        the ranges to draw about a fit; by default both, where a panel has only one curve
    """

    log: tuple[bool, bool] = (False, False)
    over: Sequence[str] = ()
    whole_bars: bool = False
    band: Band | None = None


def trend(
    sets: Sequence[MarkedRuns],
    x: ShownQuantity,
    y: ShownQuantity,
    group: Levels | None,
    options: TrendOptions,
) -> Panel:
    """Plot `y` against `x`. Unless `group` is a variable of their fit, the sets share one curve."""
    whole = Sample.pooled([marked.sample for marked in sets])
    one_curve, across = _share_a_curve(sets, group), _x_axis(whole, x)
    x = replace(x, uncertainty=x.uncertainty and len(sets) <= 2)  # bars both ways would hide more markers
    shared = "" if options.whole_bars or not y.uncertainty else hidden_errors(whole, y)
    errors = _bars(whole, x, bool(shared)), _bars(whole, y, bool(shared))
    most = MOST_RUNS // len(sets) if len(whole) > MOST_RUNS else MOST_RUNS
    dots, adjusted, start = [], dict[str, None](), 0
    for marked in sets:
        span = slice(start, start := start + len(marked.sample))
        held = _held(marked.fit, whole if one_curve else marked.sample, x)
        values, factor, moved = moved_along_fit(marked.fit, marked.sample, y.name, held)
        adjusted |= dict.fromkeys(name for name in moved if name not in options.over)
        at, scale = marked.sample.values(x.name), _scale(marked.fit, held, options.over)
        at = np.array(list(map(list(across.names).index, at)), dtype=float) if across.names else x.values(at)
        bars = errors[0][span], errors[1][span] * factor * scale
        drawn = dots_of(marked.sample, at, y.values(values) * scale, *bars, most)
        dots.append(replace(drawn, label=marked.label, style=marked.style))
    label = _divided(y, sets[0].fit, options.over)
    label = say("{quantity}, adjusted", quantity=label) if adjusted else label
    return Panel(
        replace(across, log=options.log[0] and all((marked.x > marked.dx).all() for marked in dots)),
        Axis(label, y.unit, options.log[1] and all((marked.y > marked.dy).all() for marked in dots)),
        dots,
        _curves([replace(sets[0], sample=whole, style=0)] if one_curve else sets, x, y, options),
        key_of(group) if any(marked.label for marked in sets) else "",
        adjusted=[whole.measure(name).label for name in adjusted],
        thinned=len(whole) > MOST_RUNS,
        shared=shared,
    )


def hidden_errors(sample: Sample, y: ShownQuantity, span: float | None = None) -> Rich:
    """Write the size of the errors that all points share, if bars so long would hide the `span` of y."""
    values, own = sample.values(y.name), sample.unshared_U95(y.name)
    shared = np.sqrt(np.maximum(sample.U95(y.name) ** 2 - own**2, 0))
    if len(values) < 2 or not np.isfinite(shared).any():
        return ""
    span = np.nanmax(values) - np.nanmin(values) if span is None else span
    if not np.nanmedian(shared) > max(_HIDING * span, np.nanmedian(own)):
        return ""
    if y.is_relative and (values > 0).all():
        return LeftToRight(["±", percent_value(100 * float(np.nanmedian(shared / values)))])
    return LeftToRight(["±", Value(float(y.spreads(np.nanmedian(shared))), None, y.unit, 2)])


def _bars(sample: Sample, shown: ShownQuantity, unshared: bool) -> Array:
    if not shown.uncertainty:
        return np.zeros(len(sample))
    return shown.spreads(sample.unshared_U95(shown.name) if unshared else sample.U95(shown.name))


def _scale(fit: FitResult | None, held: dict[str, Array], over: Sequence[str]) -> float:
    """Give the factor that turns y into y / Pr^n and the like, for the variables `over` at their `held`."""
    return math.prod(float(held[name]) ** -fit.parameter_table[name]["value"] for name in over) if fit else 1


def _divided(y: ShownQuantity, fit: FitResult | None, over: Sequence[str]) -> Rich:
    """Give y divided by powers of other variables, as in Nu/Pr^0.333."""
    if not (fit and over):
        return y.label
    texts = printed_parameters(fit)
    below = [part for name in over for part in measure_of(fit, name).symbol.raised(texts[name]).parts]
    below = [SymbolPart("("), *below, SymbolPart(")")] if len(over) > 1 else below
    return Symbol(y.name, (*y.symbol.parts, SymbolPart("/"), *below))


def _share_a_curve(sets: Sequence[MarkedRuns], group: Levels | None) -> bool:
    fits = list({marked.fit.name: marked.fit for marked in sets if marked.fit}.values())
    return len(fits) == 1 and not (group and group.measure.name in fits[0].model.variables)


def _x_axis(sample: Sample, x: ShownQuantity) -> Axis:
    """Labels, and exact settings with few digits, each get a tick."""
    if sample.is_label(x.name):
        names = list(dict.fromkeys(sample.values(x.name)))
        return Axis(x.label, x.unit, ticks=range(len(names)), names=names)
    levels = sample.levels(x) if len(sample) else None
    if levels and levels.exact and not (sample.U95(x.name) > 0).any():
        ticks = x.values(np.array(levels.centres)).tolist()
        if all(math.isclose(tick, float(f"{tick:.4g}")) for tick in ticks):
            return Axis(x.label, x.unit, ticks=ticks)
    return Axis(x.label, x.unit)


def _held(fit: FitResult | None, sample: Sample, x: ShownQuantity) -> dict[str, Array]:
    """The medians at which a fit's other variables are held along its curve."""
    return {n: np.nanmedian(sample.values(n)) for n in fit.model.variables if n != x.name} if fit else {}


def moved_along_fit(
    fit: FitResult | None, sample: Sample, y: str, held: Mapping[str, Array | float]
) -> tuple[Array, Array | float, list[str]]:
    """Move the runs to the values `held`. Gives y there, the factor on its errors, and what was changed."""
    values = sample.values(y)
    if fit is None or not held:
        return values, 1.0, []
    model, own = fit.model, {name: sample.values(name) for name in fit.model.variables}
    here, there = (
        model.at(model.value, fit.theta, at)
        for at in (own, own | {n: np.asarray(x) for n, x in held.items()})
    )
    if not np.nanmax(np.abs(there - here)) > _NOTICEABLE * np.nanmax(np.abs(here)):
        return values, 1.0, []
    moved = [name for name in held if not np.allclose(own[name], held[name], rtol=1e-9, atol=0)]
    return (
        (values * there / here, there / here, moved)
        if model.is_logarithmic
        else (values + there - here, 1.0, moved)
    )


def _curves(
    sets: Sequence[MarkedRuns], x: ShownQuantity, y: ShownQuantity, options: TrendOptions
) -> list[Curve]:
    """Draw each fit over its runs, but not beyond its own range. Of several, the middle one has bands."""
    curves, wanted = [], options.band or ("both" if len(sets) == 1 else "none")
    for marked in sets:
        if not (fit := marked.fit):
            continue
        at, held = marked.sample.values(x.name), _held(fit, marked.sample, x)
        low, high = np.clip([np.nanmin(at), np.nanmax(at)], *fit.range[x.name])
        along = (np.geomspace if fit.model.takes_logarithm(x.name) else np.linspace)(low, high, ALONG_A_CURVE)
        band = fit.band({x.name: along, **{name: np.full(len(along), value) for name, value in held.items()}})
        scale = _scale(fit, held, options.over)
        lines = {
            key: y.values(band[key]) * scale
            for key in ("value", "low95", "high95", "new_low95", "new_high95")
        }
        curve = Curve(x.values(along), lines["value"], style=marked.style)
        if marked is sets[len(sets) // 2] and wanted in ("curve", "both"):
            curve = replace(curve, band=(lines["low95"], lines["high95"]))
        if marked is sets[len(sets) // 2] and wanted in ("new_run", "both"):
            curve = replace(curve, new_run=(lines["new_low95"], lines["new_high95"]))
        curves.append(curve)
    return curves


def _sliced(sample: Sample, settings: Sequence[Levels], free: Levels) -> tuple[Array, Rich]:
    """Find the runs in which every setting but `free` is at a middle level, and those levels in words."""
    keep, words = np.ones(len(sample), dtype=bool), []
    for other in settings:
        if other is not free:
            level = replace(other, index=other.index[keep]).middle
            keep &= other.index == level
            words.append(other.setting(level))
    return keep, separated(words)


def by_setting(
    sample: Sample,
    x: ShownQuantity,
    y: ShownQuantity,
    settings: Sequence[Levels],
    fit: FitResult | None,
    options: TrendOptions,
) -> list[Panel]:
    """Plot `y` against `x` in a panel for each setting, with a marker for each of its levels."""
    panels, settings = [], [levels for levels in settings if levels.measure.name != x.name]
    for group in [levels for levels in settings if len(levels) <= MOST_LEVELS][:MOST_SETTINGS]:
        keep, title = _sliced(sample, settings, group)
        sets = split(sample.take(keep), replace(group, index=group.index[keep]), fit)
        panels.append(replace(trend(sets, x, y, group, options), title=title))
    series = sample.levels(sample.measure("series"))
    return panels or [trend(split(sample, series, fit), x, y, series, options)]


def against_setting(sample: Sample, x: str, y: str, settings: Sequence[Levels]) -> list[Panel]:
    """Plot `y` against each setting that is a number, with a line for each nominal value of `x`."""
    panels = []
    for along in settings[:MOST_SETTINGS]:
        name = along.measure.name
        if name != x and len(along) > 2 and not sample.is_label(name):
            keep, title = _sliced(sample, settings, along)
            some = sample.take(keep)
            group = some.levels(some.measure(x))
            panel = trend(split(some, group), along.measure, some.measure(y), group, TrendOptions())
            panels.append(replace(joined_up(panel) if group else panel, title=title))
    return panels


def joined_up(panel: Panel) -> Panel:
    return replace(panel, dots=[replace(dots, joined=True) for dots in panel.dots])


def effect_of(fit: FitResult, along: Levels, settings: Sequence[Levels]) -> Panel:
    """Plot the mean y of each configuration against one setting, with a line for each level of another.

    The runs are first moved along the fit to one value of every other variable, such as one Re, whose
    much greater effect would hide that of the setting.
    """
    sample = Sample(fit.points)
    y, x = sample.measure(fit.model.y), along.measure
    group = next((levels for levels in settings if levels is not along and len(levels) <= MOST_LEVELS), None)
    kept = [x.name, group.measure.name if group else ""]
    others = [sample.measure(name) for name in fit.model.variables if name not in kept]
    held = {other.name: _typical(sample, other) for other in others}
    values, factor, moved = moved_along_fit(fit, sample, y.name, held)
    shared = hidden_errors(sample, y, float(np.ptp(values)))
    errors = _bars(sample, y, bool(shared)) * factor
    dots = []
    for style in range(len(group)) if group else [0]:
        mine = group.index == style if group else np.ones(len(sample), dtype=bool)
        levels, index, counts = np.unique(along.index[mine], return_inverse=True, return_counts=True)
        means, bars = (np.bincount(index, column[mine]) / counts for column in (values, errors))
        at = x.values(np.array(along.centres, dtype=float)[levels])
        label = group.text(style) if group else ""
        dots.append(Dots(at, y.values(means), np.zeros(len(at)), bars, (), label, style, joined=True))
    where = separated(other.equal_to(held[other.name]) for other in others if other.name in moved)
    up = Axis(say("{quantity} at {settings}", quantity=y.label, settings=where) if where else y.label, y.unit)
    return Panel(_x_axis(sample, x), up, dots, key=key_of(group), shared=shared)


def _typical(sample: Sample, shown: ShownQuantity) -> float:
    """The median, rounded to two digits if that keeps it among the runs."""
    values = sample.values(shown.name)
    median = float(np.median(values))
    rounded = float(
        shown.quantity.display_unit.to_si(float(f"{shown.values(median):.2g}"), shown.quantity.difference)
    )
    return rounded if values.min() <= rounded <= values.max() else median
