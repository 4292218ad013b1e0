"""The charts of a fit, of a comparison and of the study's own `[[figures]]`. Nothing is drawn here."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from reduce.document.chart import Axis, Chart, HouseStyle, Panel, Stack
from reduce.document.model import LeftToRight, Rich, UnitText
from reduce.findings.of_comparisons import compared_variable
from reduce.fitting.compare import Comparison
from reduce.fitting.fit import FitResult
from reduce.graph.tree import Apply, Array, Name, evaluate, names, walk
from reduce.messages import MessageLog
from reduce.report.correlation_text import (
    comparison_title,
    fit_label,
    fit_title,
    group_words,
    measure_of,
    reference_words,
    y_against_x,
)
from reduce.report.figures.agreement import beside_reference, deviation_lines, parity_and_residuals
from reduce.report.figures.own import own_panels
from reduce.report.figures.trends import (
    MOST_SETTINGS,
    MarkedRuns,
    TrendOptions,
    by_setting,
    effect_of,
    split,
    trend,
    with_references,
)
from reduce.report.language import capital, listed, say, sentences
from reduce.report.layout import OwnExhibit, check_layout
from reduce.report.sample import MOST_LEVELS, RATIO, Levels, Sample
from reduce.report.shown_quantity import ShownQuantity, caption_of, percent_value
from reduce.result import StudyResult
from reduce.study.schema.report import Band, FigureSpec, inches

_MOST_PANELS = 12
_FEW = 12  # runs, for which a parity plot says nothing that the curve does not


def chart_of(name: str, caption: Rich, panels: Sequence[Panel | Stack], note: Rich = "") -> Chart | None:
    """Make a chart of the panels that show anything. Its caption ends in a `note` on its errors."""
    panels = [p for p in panels if (p.groups if isinstance(p, Stack) else any(len(d.x) for d in p.dots))]
    text = sentences(caption, *_marks(panels), note if any(map(_has_errors, panels)) else "")
    return Chart(name, text, panels) if panels else None


def two_panels(first: Rich, second: Rich, title: Rich = "") -> Rich:
    """Make the caption of a chart with a subject for each of its two panels."""
    if title:
        return say(
            "{title}: {subject}.",
            title=title,
            subject=say("(a) {first}; (b) {second}", first=first, second=second),
        )
    return caption_of(say("(a) {first}; (b) {second}", first=capital(first), second=second))


def _has_errors(panel: Panel | Stack) -> bool:
    if isinstance(panel, Stack) or panel.shared or any(curve.band or curve.new_run for curve in panel.curves):
        return True
    return any(dots.dx.any() or dots.dy.any() for dots in panel.dots)


def _marks(every: Sequence[Panel | Stack]) -> Iterator[Rich]:
    """Write the sentences of a caption that explain the error bars and the lines of some panels."""
    panels = [panel for panel in every if isinstance(panel, Panel)]
    bars = any((dots.dy > 0).any() or (dots.dx > 0).any() for panel in panels for dots in panel.dots)
    if shared := next((panel.shared for panel in panels if panel.shared), None):
        yield say("Bars are the 95 % uncertainties of single runs.") if bars else ""
        yield say("Errors that all runs share would move the points together by about {size}.", size=shared)
    elif bars:
        yield say("Bars are uncertainties at 95 %.")
    if any(not curve.label and curve is panel.curves[0] for panel in panels for curve in panel.curves):
        yield say("Lines are fitted.")
    if adjusted := listed(dict.fromkeys(label for panel in panels for label in panel.adjusted)):
        yield say("Adjusted points are moved along the fit to the median of {variables}.", variables=adjusted)
    if any(panel.thinned for panel in panels):
        yield say("Not every run is drawn.")


def main_variable(fit: FitResult) -> str:
    """The variable to plot against: of those in x, or else of the fixed, the one that takes most values."""
    names = fit.spec.x or fit.spec.variables
    return max(names, key=lambda name: min(len(np.unique(fit.values[name].round(12))), 3 * MOST_LEVELS))


def fit_settings(fit: FitResult) -> list[Levels]:
    """The other variables in x that take a few values, each in several runs."""
    sample, x = Sample(fit.points), main_variable(fit)
    others = (sample.levels(sample.measure(name), 24) for name in fit.spec.x if name != x)
    settings = [levels for levels in others if levels and 1 < len(levels) <= len(sample) / 2]
    return [levels for levels in settings if levels.exact or not _is_property(fit, levels.measure)][
        :MOST_SETTINGS
    ]


def _is_property(fit: FitResult, measure: ShownQuantity) -> bool:
    """Whether a variable is a pure number that the study computes, as Pr is, and not one that it sets."""
    return (
        fit.model.takes_logarithm(measure.name)
        and not measure.unit
        and measure.name not in fit.points.picks[0][0].series.inputs
    )


def fit_charts(every: Sequence[FitResult]) -> list[Chart]:
    """Chart one fit, or the fits of one `by`: curves, the effect of each setting, parity and residuals."""
    if not every[0].spec.variables:  # a constant has no curve
        return []
    settings, label = fit_settings(every[0]) if len(every) == 1 else [], every[0].spec.label
    effects = [effect_chart(every[0], along, settings, f"effects-{label}") for along in settings]
    return list(
        filter(
            None,
            [curve_chart(every, None, f"curve-{label}"), *effects, parity_chart(every, f"parity-{label}")],
        )
    )


def curve_chart(every: Sequence[FitResult], band: Band | None, name: str) -> Chart | None:
    """Chart the runs with their fitted curves, and for a few runs the residuals beside them."""
    fits, fit = every[:MOST_LEVELS], every[0]
    sample, x = Sample.pooled([Sample(some.points) for some in fits]), main_variable(fit)
    along, y = sample.measure(x), sample.measure(fit.model.y)
    settings, power = fit_settings(fit) if len(fits) == 1 else [], _straightening_power(fits, x)
    options = replace(_axes(fits, settings), band=band)
    along = replace(along, quantity=replace(along.quantity, display="")) if power else along
    if len(fits) > 1:
        sets = [MarkedRuns(group_words(some), Sample(some.points), some, n) for n, some in enumerate(fits)]
        panels = [trend(sets, along, y, None, options)]
    else:
        panels = by_setting(sample, along, y, settings or _by_effect(sample, y.name)[:1], fit, options)
    panels = [_straightened(panel, along, power) for panel in panels] if power else panels
    subject = y_against_x(y.the, panels[0].x.label if power else along.the)
    caption = [caption_of(subject, fit_label(fit))]
    if len(sample) <= _FEW and len(panels) == 1:
        panels.append(parity_and_residuals(fits, x, _marked(fits, sample))[1])
        caption = [two_panels(subject, say("the residuals"), fit_label(fit)), _dashes(fits)]
    caption += [say("Not every fit is drawn.")] if len(every) > len(fits) else []
    return chart_of(name, sentences(*caption), panels, sample.partial_note(y.name, x))


def _axes(fits: Sequence[FitResult], settings: Sequence[Levels]) -> TrendOptions:
    """Choose logarithmic axes for a power law, and divide y by the properties in it, as in Nu/Pr^n."""
    fit, x = fits[0], main_variable(fits[0])
    offsets = (measure_of(fit, name).quantity.display_unit.offset for name in (x, fit.model.y))
    log, drawn = (
        fit.model.takes_logarithm(x) and not any(offsets),
        (x, *(levels.measure.name for levels in settings)),
    )
    others = [
        name for name in fit.model.variables if name not in (*drawn, *fit.model.turned, *fit.model.dropped)
    ]
    over = [
        n
        for n in others
        if log and _is_property(fit, measure_of(fit, n)) and (len(fits) == 1 or n in fit.model.fixed)
    ]
    return TrendOptions((log, log), over)


def every_configuration(fit: FitResult, settings: Sequence[Levels], name: str) -> Chart | None:
    """Chart all the runs of a fit: one setting gives the markers, and another the panels."""
    sample, (marks, cuts, *_) = Sample(fit.points), settings
    if len(marks) > MOST_LEVELS or len(cuts) > _MOST_PANELS:
        return None
    x, y, panels = sample.measure(main_variable(fit)), sample.measure(fit.model.y), list[Panel]()
    for level in range(len(cuts)):
        keep = cuts.index == level
        sets = split(sample.take(keep), replace(marks, index=marks.index[keep]), fit)
        panels.append(replace(trend(sets, x, y, marks, _axes([fit], settings)), title=cuts.setting(level)))
    subject = say("{subject}, in every configuration", subject=y_against_x(y.the, x.the))
    return chart_of(name, caption_of(subject, fit_label(fit)), panels, sample.partial_note(y.name, x.name))


def _by_effect(sample: Sample, name: str) -> list[Levels]:
    """List the settings, first the one whose levels part the values of a quantity most."""
    values = sample.values(name)

    def parting(levels: Levels) -> float:
        return float(
            np.var(
                (np.bincount(levels.index + 1, values) / np.maximum(np.bincount(levels.index + 1), 1))[
                    levels.index + 1
                ]
            )
        )

    return sorted(sample.settings(), key=parting, reverse=True)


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
                    curves = [some.model.at(some.model.value, some.theta, at) for some in fits]
                    slopes = np.diff(curves) / np.diff(at[x] ** power) if power else np.full((1, 1), np.nan)
                    if np.allclose(slopes, slopes[:, :1], rtol=1e-6, atol=0):
                        return power
    return None


def _straightened(panel: Panel, x: ShownQuantity, power: float) -> Panel:
    """Raise the x of a panel to a power."""

    def raised(values: Array) -> Array:
        return np.asarray(values**power)

    dots = [replace(d, x=raised(d.x), dx=np.abs(power * raised(d.x) * d.dx / d.x)) for d in panel.dots]
    label = x.symbol.raised(f"{power:.3g}")
    axis = Axis(
        say("{power}, with {quantity} in {unit}", power=label, quantity=x.label, unit=UnitText(x.unit))
        if x.unit
        else label
    )
    return replace(panel, x=axis, dots=dots, curves=[replace(c, x=raised(c.x)) for c in panel.curves])


def effect_chart(fit: FitResult, along: Levels, settings: Sequence[Levels], name: str) -> Chart | None:
    """Chart the effect of one setting of a fit."""
    sample = Sample(fit.points)
    y, x = sample.measure(fit.model.y), sample.measure(main_variable(fit))
    caption = sentences(
        caption_of(y_against_x(y.the, along.measure.the), fit_label(fit)),
        say(
            "Each point is the mean of a configuration's runs, after the fit has moved them to one "
            "{variable}.",
            variable=x.label,
        ),
    )
    return chart_of(name, caption, [effect_of(fit, along, settings)], sample.partial_note(y.name))


def parity_chart(every: Sequence[FitResult], name: str) -> Chart | None:
    """Chart the runs against the fit, and the residuals, unless `curve_chart` has those."""
    fits = every[:MOST_LEVELS]
    sample = Sample.pooled([Sample(fit.points) for fit in fits])
    if not fits[0].spec.variables or (
        len(sample) <= _FEW and (len(fits) > 1 or len(fit_settings(fits[0])) <= 1)
    ):
        return None
    caption = two_panels(
        say("the runs against the correlation"), say("the residuals"), fit_title(fits[0], False)
    )
    panels = parity_and_residuals(fits, main_variable(fits[0]), _marked(fits, sample))
    return chart_of(name, sentences(caption, _dashes(fits)), panels)


def _marked(fits: Sequence[FitResult], sample: Sample) -> Levels | None:
    """What the markers of a parity plot tell apart: the fits of a `by`, a setting, or the series."""
    if len(fits) > 1:
        index = np.repeat(np.arange(len(fits)), [len(each.points) for each in fits])
        return Levels(sample.measure("series"), [""] * len(fits), index, words=list(map(group_words, fits)))
    candidates = [
        *fit_settings(fits[0]),
        *_by_effect(sample, fits[0].model.y),
        sample.levels(sample.measure("series")),
    ]
    return next((each for each in candidates if each and 1 < len(each) <= MOST_LEVELS), None)


def _dashes(fits: Sequence[FitResult]) -> Rich:
    width = deviation_lines(fits)
    return say("Dashed lines are at {size}.", size=LeftToRight(["±", percent_value(width)])) if width else ""


def compared_along(comparison: Comparison, sample: Sample) -> tuple[str | None, list[Levels]]:
    """Choose the variable against which a comparison is shown, and the settings that group its runs."""
    x = sample.driver(comparison.spec.y, filter(None, [compared_variable(comparison)]))
    return x, [levels for levels in sample.settings() if levels.measure.name != x]


def comparison_chart(comparison: Comparison, name: str) -> Chart | None:
    """Chart the ratios of a comparison, and beside a single panel of them the runs and their reference."""
    sample, title = Sample.compared(comparison), comparison_title(comparison)
    x, settings = compared_along(comparison, sample) if len(sample) else (None, [])
    if x is None:
        return None
    if not comparison.baselines:  # a verdict is on all the runs, so none is left off
        settings = [levels for levels in _by_effect(sample, RATIO) if levels.measure.name != x][:1]
    along, options = (
        sample.measure(x),
        TrendOptions((comparison.correlation is not None, False), whole_bars=True),
    )
    near_one = np.nanmin(sample.values(RATIO)) < 2  # else a line at 1 would leave most of the panel empty
    ratios = by_setting(sample, along, sample.measure(RATIO), settings, None, options)
    panels = [replace(panel, levels=[1] if near_one else []) for panel in ratios]
    caption = say(
        "{title}: {subject}.",
        title=title,
        subject=y_against_x(say("the ratio {symbol}", symbol=sample.ratio), along.the),
    )
    if len(panels) == 1:
        group = next(
            (levels for levels in settings if len(levels) <= MOST_LEVELS),
            sample.levels(sample.measure("series")),
        )
        panels.insert(0, beside_reference(comparison, x, capital(reference_words(comparison)), group))
        panels[1] = with_references(panels[1], [], [])
        caption = two_panels(say("the runs and the reference"), say("their ratio"), title)
    return chart_of(name, caption, panels, sample.partial_note(comparison.spec.y, x))


def comparison_charts(comparison: Comparison) -> list[Chart]:
    return list(filter(None, [comparison_chart(comparison, f"ratio-{comparison.name}")]))


def own_charts(result: StudyResult) -> list[Chart]:
    """Chart each entry of `[[figures]]`."""
    return [
        own_chart(own, own.spec.name)
        for own in check_layout(result, MessageLog())
        if isinstance(own.spec, FigureSpec)
    ]


def own_chart(exhibit: OwnExhibit, name: str) -> Chart:
    spec, (x,), ys = exhibit.spec, exhibit.measures["x"], exhibit.measures["y"]
    assert isinstance(spec, FigureSpec)
    panels = own_panels(exhibit, spec)
    caption: Rich = spec.caption
    if not spec.caption.endswith((".", "!", "?", "؟", "。")):
        caption = caption_of(spec.caption or y_against_x(listed(y.the for y in ys), x.the))
    note = exhibit.sample.partial_note(x.name, *(y.name for y in ys))
    style = HouseStyle(width=inches(spec.width) if spec.width else None)
    return Chart(name, sentences(caption, *_marks(panels), note), panels, style=style)
