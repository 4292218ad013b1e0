"""The charts of a fit, of a comparison and of the study's own `[[figures]]`. Nothing is drawn here."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reduce.document.chart import Axis, Chart, HouseStyle, Panel, Stack
from reduce.document.model import Reference, Rich, UnitText
from reduce.fitting.compare import Comparison
from reduce.fitting.fit import FitResult
from reduce.graph.tree import Apply, Array, Name, evaluate, names, walk
from reduce.messages import MessageLog
from reduce.report.correlation_text import comparison_title, fit_lead, fit_title, group_words, reference_words
from reduce.report.figures.agreement import beside_reference, deviation_lines, parity_and_residuals
from reduce.report.figures.own import own_panels
from reduce.report.figures.trends import MOST_SETTINGS, MarkedRuns, TrendOptions, by_setting, effect_of, trend
from reduce.report.layout import Exhibit, check_layout
from reduce.report.sample import MOST_LEVELS, RATIO, Levels, Sample
from reduce.report.shown_quantity import ShownQuantity, capital, joined, percent
from reduce.result import StudyResult
from reduce.study.schema.report import Band, FigureSpec, inches

_FEW = 12  # runs, for which a parity plot says nothing that the curve does not


def charts_of(name: str, caption: Rich, panels: Sequence[Panel | Stack], note: Rich = "") -> list[Chart]:
    """Put the panels that show anything two to a chart. Its caption ends in a `note` on its errors."""
    panels = [p for p in panels if (p.groups if isinstance(p, Stack) else any(len(d.x) for d in p.dots))]
    pairs = [panels[start : start + 2] for start in range(0, len(panels), 2)]
    return [
        Chart(name, [capital(caption), *_marks(pair), note if any(map(_has_errors, pair)) else ""], pair)
        for pair in pairs
    ]


def _has_errors(panel: Panel | Stack) -> bool:
    if isinstance(panel, Stack) or panel.shared or any(curve.band or curve.new_run for curve in panel.curves):
        return True
    return any(dots.dx.any() or dots.dy.any() for dots in panel.dots)


def _marks(every: Sequence[Panel | Stack]) -> list[Rich]:
    panels, text = [panel for panel in every if isinstance(panel, Panel)], list[Rich]()
    bars = any((one.dy > 0).any() or (one.dx > 0).any() for panel in panels for one in panel.dots)
    if shared := next((panel.shared for panel in panels if panel.shared), None):
        lead = (
            " Bars are the 95\u00a0% uncertainties of single runs, without the errors that all share. Those"
        )
        text += [
            lead if bars else " Errors that all runs share",
            " move the points together by about ",
            shared,
            ".",
        ]
    elif bars:
        text.append(" Bars are uncertainties at 95\u00a0%.")
    if any(not curve.label for panel in panels for curve in panel.curves):
        text.append(
            " Lines are fitted." if sum(len(panel.curves) for panel in panels) > 1 else " The line is fitted."
        )
    if adjusted := dict.fromkeys(label for panel in panels for label in panel.adjusted):
        text.append(
            [
                " Adjusted points are moved along the fit to the median of ",
                joined(adjusted, last=" and "),
                ".",
            ]
        )
    if any(panel.thinned for panel in panels):
        text.append(" Not every run is drawn.")
    return text


def main_variable(fit: FitResult) -> str:
    """The variable to plot against: of those in x, or else of the fixed, the one that takes most values."""
    names = fit.spec.x or fit.spec.variables
    return max(names, key=lambda name: min(len(np.unique(fit.values[name].round(12))), 3 * MOST_LEVELS))


def fit_settings(fit: FitResult) -> list[Levels]:
    """The other variables in x that take a few values, each in several runs."""
    sample, x = Sample(fit.points), main_variable(fit)
    others = (sample.levels(sample.measure(name), 24) for name in fit.spec.x if name != x)
    found = [one for one in others if one and 1 < len(one) <= len(sample) / 2]
    return [one for one in found if one.exact or not _is_property(fit, one.measure)][:MOST_SETTINGS]


def _is_property(fit: FitResult, measure: ShownQuantity) -> bool:
    """Whether a variable is a pure number that the study computes, as Pr is, and not one that it sets."""
    return (
        fit.model.is_logarithmic
        and not measure.unit
        and measure.name not in fit.points.picks[0][0].series.inputs
    )


def fit_charts(every: Sequence[FitResult], band: Band | None = None) -> list[Chart]:
    """Chart one fit, or the fits of one `by`: curves, the effect of each setting, parity and residuals."""
    if not every[0].spec.variables:  # a constant has no curve
        return []
    settings = fit_settings(every[0]) if len(every) == 1 else []
    effects = [chart for along in settings for chart in effect_charts(every[0], along, settings)]
    return [*curve_charts(every, band), *effects, *parity_charts(every)]


def curve_charts(every: Sequence[FitResult], band: Band | None = None) -> list[Chart]:
    """Chart the runs with their fitted curves, and for a few runs the residuals beside them."""
    fits, fit = every[:MOST_LEVELS], every[0]
    sample, x = Sample.joined([Sample(one.points) for one in fits]), main_variable(fit)
    along, y = sample.measure(x), sample.measure(fit.model.y)
    settings = fit_settings(fit) if len(fits) == 1 else []
    log = fit.model.is_logarithmic and not (
        along.quantity.display_unit.offset or y.quantity.display_unit.offset
    )
    others = [
        sample.measure(n) for n in fit.model.variables if n not in (x, *(s.measure.name for s in settings))
    ]
    over = [
        m.name
        for m in others
        if log and _is_property(fit, m) and (len(fits) == 1 or m.name in fit.model.fixed)
    ]
    options, power = TrendOptions((log, log), over, band=band), _straightening_power(fits, x)
    along = replace(along, quantity=replace(along.quantity, display="")) if power else along
    if len(fits) > 1:
        sets = [MarkedRuns(group_words(one), Sample(one.points), one, n) for n, one in enumerate(fits)]
        panels = [trend(sets, along, y, None, options)]
    else:
        panels = by_setting(sample, along, y, settings or sample.settings()[:1], fit, options)
    panels = [_straightened(panel, along, power) for panel in panels] if power else panels
    against: Rich = [y.the, " against ", panels[0].x.label if power else along.the]
    caption: Rich = [fit_lead(fit), against, "."]
    if len(sample) <= _FEW and len(panels) == 1:
        panels.append(parity_and_residuals(fits, x, _marked(fits, sample))[1])
        first = against if fit_lead(fit) else capital(against)
        caption = [fit_lead(fit), "(a) ", first, "; (b) the residuals.", _dashes(fits)]
    some = f" Only the first {len(fits)} of {len(every)} fits are drawn." if len(every) > len(fits) else ""
    return charts_of(f"curve-{fit.spec.label}", [caption, some], panels, sample.partial_note(y.name, x))


def _straightening_power(fits: Sequence[FitResult], x: str) -> float | None:
    """Find the power of x in which a form of the user's own is a straight line, as in a Wilson plot."""
    fit = fits[0]
    if fit.model.is_standard or fit.range[x][0] <= 0:
        return None
    at = {name: np.median(fit.values[name]) for name in fit.model.variables} | {
        x: np.linspace(*fit.range[x], 5)
    }
    for node in walk(fit.model.curve):
        match node:
            case Apply("**", (Name(name), exponent)) if name == x and not set(names(exponent)) & set(at):
                size = float(evaluate(exponent, fit.model.scope(fit.theta, {})))
                for power in size, -size:
                    curves = [one.model.at(one.model.value, one.theta, at) for one in fits]
                    slopes = np.diff(curves) / np.diff(at[x] ** power) if power else np.full((1, 1), np.nan)
                    if np.allclose(slopes, slopes[:, :1], rtol=1e-6, atol=0):
                        return power
    return None


def _straightened(panel: Panel, x: ShownQuantity, power: float) -> Panel:
    """Raise the x of a panel to a power."""

    def raised(values: Array) -> Array:
        return np.asarray(values**power)

    dots = [replace(d, x=raised(d.x), dx=np.abs(power * raised(d.x) * d.dx / d.x)) for d in panel.dots]
    unit: Rich = [", with ", x.label, " in ", UnitText(x.unit)] if x.unit else ""
    axis = Axis([x.symbol.raised(f"{power:.3g}"), unit])
    return replace(panel, x=axis, dots=dots, curves=[replace(c, x=raised(c.x)) for c in panel.curves])


def effect_charts(fit: FitResult, along: Levels, settings: Sequence[Levels]) -> list[Chart]:
    """Chart the effect of one setting of a fit."""
    sample = Sample(fit.points)
    y = sample.measure(fit.model.y)
    caption: Rich = [fit_lead(fit), "the effect of ", along.measure.the, " on ", y.label, ". "]
    caption = [
        caption,
        "Each point is the mean of a configuration's runs, after the fit has moved them to one ",
    ]
    caption = [caption, sample.measure(main_variable(fit)).label, "."]
    return charts_of(
        f"effects-{fit.spec.label}", caption, [effect_of(fit, along, settings)], sample.partial_note(y.name)
    )


def parity_charts(every: Sequence[FitResult]) -> list[Chart]:
    """Chart the runs against the fit, and the residuals, unless `curve_charts` has those."""
    fits = every[:MOST_LEVELS]
    sample = Sample.joined([Sample(one.points) for one in fits])
    if len(sample) <= _FEW and (len(fits) > 1 or len(fit_settings(fits[0])) <= 1):
        return []
    panels = parity_and_residuals(fits, main_variable(fits[0]), _marked(fits, sample))
    caption = [
        fit_title(fits[0], False),
        ": (a) the runs against the correlation; (b) the residuals.",
        _dashes(fits),
    ]
    return charts_of(f"parity-{fits[0].spec.label}", caption, panels)


def _marked(fits: Sequence[FitResult], sample: Sample) -> Levels | None:
    """What the markers of a parity plot tell apart: the fits of a `by`, a setting, or the series."""
    if len(fits) > 1:
        index = np.repeat(np.arange(len(fits)), [len(one.points) for one in fits])
        return Levels(sample.measure("series"), [""] * len(fits), index, words=list(map(group_words, fits)))
    candidates = [*fit_settings(fits[0]), *sample.settings(), sample.levels(sample.measure("series"))]
    return next((one for one in candidates if one and 1 < len(one) <= MOST_LEVELS), None)


def _dashes(fits: Sequence[FitResult]) -> Rich:
    width = deviation_lines(fits)
    return [" Dashed lines are at ±", percent(width), "."] if width else ""


def compared_along(comparison: Comparison, sample: Sample) -> tuple[str | None, list[Levels]]:
    """Choose the variable against which a comparison is shown, and the settings that group its runs."""
    preferred = [main_variable(fit) for fit in comparison.baselines[:1] if fit.spec.variables]
    if comparison.correlation:  # its first argument is the one that it is customarily plotted against
        preferred = list(comparison.correlation.parameters)[:1]
    x = sample.driver(comparison.spec.y, preferred)
    return x, [one for one in sample.settings() if one.measure.name != x]


def comparison_charts(comparison: Comparison) -> list[Chart]:
    """Chart the ratios of a comparison, and beside a single panel of them the runs and their reference."""
    sample, title = Sample.compared(comparison), comparison_title(comparison)
    x, settings = compared_along(comparison, sample) if len(sample) else (None, [])
    if x is None:
        return []
    y, reference = sample.measure(comparison.spec.y), reference_words(comparison)
    options = TrendOptions((comparison.correlation is not None, False), whole_bars=True)
    ratios = by_setting(sample, sample.measure(x), sample.measure(RATIO), settings, None, options)
    near_one = np.nanmin(sample.values(RATIO)) < 2  # else a line at 1 would leave most of the panel empty
    panels = [replace(panel, levels=[1] if near_one else []) for panel in ratios]
    caption: Rich = [title, ": the ratio ", sample.ratio, " against ", sample.measure(x).the, "."]
    if len(panels) == 1 or not comparison.baselines:
        panels = [
            beside_reference(comparison, x, "Baseline" if comparison.baselines else reference),
            panels[0],
        ]
        caption = [title, ": (a) the runs and the reference; (b) their ratio."]
    return charts_of(f"ratio-{comparison.name}", caption, panels, sample.partial_note(y.name, x))


def own_charts(result: StudyResult) -> list[Chart]:
    """Chart each entry of `[[figures]]`."""
    return [own_chart(one) for one in check_layout(result, MessageLog()) if isinstance(one.spec, FigureSpec)]


def own_chart(exhibit: Exhibit) -> Chart:
    spec, (x,), ys = exhibit.spec, exhibit.measures["x"], exhibit.measures["y"]
    assert isinstance(spec, FigureSpec)
    panels = own_panels(exhibit, spec)
    caption = capital(spec.caption or [joined((y.the for y in ys), last=" and "), " against ", x.the, "."])
    stop = "." if spec.caption and spec.caption[-1] not in ".!?" else ""
    note = exhibit.sample.partial_note(x.name, *(y.name for y in ys))
    style = HouseStyle(width=inches(spec.width) if spec.width else None)
    return Chart(spec.name, [caption, stop, *_marks(panels), note], panels, style=style)


def first_panel(chart: Chart, name: str) -> Chart:
    """The first panel of a chart as a chart of its own, with a caption that points to the whole."""
    panel = chart.panels[0]
    caption: Rich = [
        capital(panel.y.label),
        " against ",
        panel.x.label,
        ", from ",
        Reference(f"figure-{chart.name}"),
        ".",
    ]
    return Chart(name, caption, [panel])
