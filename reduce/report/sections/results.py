"""The results: their ranges, their customary plots, records in time, and local values."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from reduce.document.chart import Axis, Chart, Curve, Dots, Panel
from reduce.document.model import Block, Cell, Column, Group, Rich, Section, Table, UnitText
from reduce.findings.facts import Finding, LocalExtremes, PumpingPower, Spread, Trend
from reduce.findings.of_series import CUSTOMARY, local_results
from reduce.fitting.points import Points
from reduce.graph.tree import Array
from reduce.report.charts import chart_of, two_panels
from reduce.report.context import ReportContext, paragraph, see
from reduce.report.correlation_text import y_against_x
from reduce.report.exhibits import Planned
from reduce.report.figures.trends import (
    MarkedRuns,
    TrendOptions,
    against_setting,
    by_setting,
    joined_up,
    trend,
)
from reduce.report.language import listed, say, sentences, separated, translate
from reduce.report.qualifiers import of_the_experiment
from reduce.report.run_tables import at_95
from reduce.report.sample import MOST_LEVELS, Levels, Sample, evenly, of_series, series_title
from reduce.report.sections.effects import effects
from reduce.report.shown_quantity import caption_of, headings, shown
from reduce.runs.reduction import Reduction

_ON_LOGS = ("Nu", "f")
_MOST_CURVES, _MOST_DOTS = 6, 30
Plot = tuple[Sample, str, str]  # some runs, with y and x


def plan(context: ReportContext) -> Iterator[Planned]:
    yield Planned("table", "ranges", "overview", partial(_ranges, context), len(context.fits) > 1)
    for series in context.series:
        if series.readings.records:
            yield Planned("figure", "curves", "overview", partial(_recorded_curves, context, series))
    yield from _plan_plots(context)
    for series in context.series:
        if local_results(series) and series.usable.any():
            yield Planned(
                "figure", context.stem(series, "profiles"), "local", partial(_profiles, context, series)
            )


def results(context: ReportContext) -> list[Block]:
    """Give the overview, the effect of each variable, and the local results."""
    exhibits, profiles = context.exhibits.at("overview"), context.exhibits.at("local")
    lead = paragraph(
        context.state(of_the_series(context)),
        see(exhibits),
        *of_the_experiment(context.result),
        context.detail("overview"),
    )
    local = paragraph(context.state(context.of_kind(LocalExtremes)), see(profiles))
    parts = [
        Section(say("Overview"), "overview", [*lead, *exhibits]),
        *effects(context),
        Section(say("Local results"), "local", [*local, *profiles]),
    ]
    parts = [part for part in parts if part.blocks]
    return list(parts[0].blocks if [part.anchor for part in parts] == ["overview"] else parts)


def of_the_series(context: ReportContext) -> list[Finding]:
    """Choose the series' trends and ranges that are worth a sentence, and that no fit states already."""
    fitted = {(name, y) for fit in context.fits for name in fit.spec.series for y in fit.values}
    said = fitted | {(f.subject, f.y) for f in context.findings if isinstance(f, Trend | PumpingPower)}
    findings: list[Finding] = [trend for trend in context.of_kind(Trend) if trend.about == "series"]
    said |= {(trend.subject, trend.x) for trend in context.of_kind(Trend)}
    findings += [spread for spread in context.of_kind(Spread) if (spread.subject, spread.y) not in said]
    if context.fits:
        own = {(series.name, name) for series in context.series for name in series.series.equations}
        customary = {(name, y) for name in context.main_series for y in (*CUSTOMARY, "Bi")}
        findings = [finding for finding in findings if (finding.subject, finding.y) in own | customary]
    return findings[:MOST_LEVELS]


def _ranges(context: ReportContext, name: str) -> Table | None:
    rows: list[list[Cell] | Group] = []
    single = all(series.count == 1 and not series.profiles for series in context.series)
    for series in context.series:
        own: list[list[Cell]] = []
        for key in (*series.results, *series.profile_results):
            if len(sample := Sample.usable([series], [key])):
                measure = sample.measure(key)
                alone = replace(measure.amount(sample.values(key)[0], sample.U95(key)[0], 6), unit="")
                numbers = [alone] if single else sample.extremes(key, unit=False)
                own.append([measure.label, measure.meaning, UnitText(measure.unit), *numbers])
        rows += [Group(series_title(series)), *own] if context.several and own else own
    columns = headings(translate("Quantity"), translate("Meaning"), translate("Unit"))
    if not rows:
        return None
    if single:
        partial_note = Sample.usable(context.series).partial_note(
            *(n for s in context.series for n in s.results)
        )
        return Table(
            name,
            say("The results."),
            [*columns, Column(say("Value"))],
            rows,
            [sentences(at_95(), partial_note)],
        )
    columns += headings(translate("Lowest"), translate("Median"), translate("Highest"))
    return Table(name, say("The range of the results."), columns, rows)


def _pairs(context: ReportContext, series: Reduction) -> list[tuple[str, str]]:
    """List the (y, x) to plot for a series, without those that a fit or a comparison shows anyway."""
    sample, comparisons = Sample.usable([series]), context.result.comparisons.values()
    drawn = {fit.model.y for fit in context.fits if series.name in fit.spec.series}
    drawn |= {c.spec.y for c in comparisons if series.name in c.spec.series and c.correlation}
    wanted = [name for name in series.results if name in CUSTOMARY] or ([] if drawn else series.results[-2:])
    pairs = [
        (y, sample.driver(y, CUSTOMARY.get(y, ()))) for y in wanted if y not in drawn and sample.varies(y)
    ]
    return [(y, x) for y, x in pairs if x]


def _plan_plots(context: ReportContext) -> Iterator[Planned]:
    """Plan the usual plots. Series share one, unless their rigs may define a pure number differently."""
    together: dict[tuple[str, str, str], list[Reduction]] = {}
    for series in context.series:
        for y, x in _pairs(context, series):
            units = series.graph.quantities[y].unit, series.graph.quantities[x].unit
            together.setdefault((y, x, f"{'' if all(units) else series.series.rig.name}{units}"), []).append(
                series
            )
    plots = [
        (Sample.usable(several[start : start + MOST_LEVELS]), y, x)
        for (y, x, _), several in together.items()
        for start in range(0, len(several), MOST_LEVELS)
    ]
    simple = [plot for plot in plots if len(_settings(plot)) < 2]
    for start in range(0, len(simple), 2):
        yield Planned("figure", "results", "overview", partial(_plotted, context, simple[start : start + 2]))
    for plot in plots:
        if len(_settings(plot)) > 1:
            yield Planned("figure", f"{plot[1]}-{plot[2]}", "overview", partial(_plotted, context, [plot]))
        if _settings(plot):
            yield Planned(
                "figure",
                f"{plot[1]}-effects",
                "overview",
                partial(_by_configuration, plot),
                bool(context.fits),
            )


def _settings(plot: Plot) -> list[Levels]:
    sample, _, x = plot
    return (
        [levels for levels in sample.settings() if levels.measure.name != x]
        if len(sample.series) == 1
        else []
    )


def _plotted(context: ReportContext, plots: list[Plot], name: str) -> Chart | None:
    panels, subjects = list[Panel](), list[Rich]()
    for sample, y, x in plots:
        along, up = sample.measure(x), sample.measure(y)
        panels += by_setting(
            sample, along, up, _settings((sample, y, x)), None, TrendOptions((y in _ON_LOGS,) * 2)
        )
        the = of_series(up.the, sample.series) if context.several and len(sample.series) == 1 else up.the
        subjects.append(y_against_x(the, along.the))
    note = Sample.usable(context.series).partial_note(*(key for _, *keys in plots for key in keys))
    return chart_of(
        name, two_panels(*subjects) if len(subjects) > 1 else caption_of(subjects[0]), panels, note
    )


def _by_configuration(plot: Plot, name: str) -> Chart | None:
    sample, y, x = plot
    caption = say("{quantity} in each configuration.", quantity=sample.measure(y).the)
    return chart_of(name, caption, against_setting(sample, x, y, _settings(plot)))


def _profiles(context: ReportContext, series: Reduction, name: str) -> Chart | None:
    """Plot each local result along its position, for a few runs spread over the range of the flow."""
    (usable, setting), names = _one_configuration(Sample.usable([series])), local_results(series)
    runs, driver = usable.points.picks[0][1], usable.driver(names[-1])
    runs = runs[np.argsort(usable.values(driver), kind="stable")] if driver else runs
    runs, panels = runs[evenly(len(runs), _MOST_CURVES)].tolist(), list[Panel]()
    for y in names:
        views, sets = series.stations([y]), list[MarkedRuns]()
        for style, run in enumerate(runs):
            label = (
                [shown(series, driver).amount(series.column(driver)[run], digits=3)]
                if driver
                else series.runs.labels[run]
            )
            points = Points(tuple((view, np.array([run])) for view in views if view.usable[run]))
            sets += [MarkedRuns(label, Sample(points), None, style)] if len(points) else []
        x = replace(shown(series, series.profiles[y].along), uncertainty=False)
        panel = joined_up(trend(sets, x, shown(series, y), None, TrendOptions()))
        panels.append(
            replace(panel, key=usable.measure(driver or "run").label, thinned=len(runs) < len(usable))
        )
    subject = y_against_x(
        listed(shown(series, y).the for y in names), shown(series, series.profiles[names[0]].along).the
    )
    caption = caption_of(subject, separated([series_title(series) if context.several else "", setting]))
    return chart_of(name, caption, panels, Sample.usable([series], names).partial_note(*names))


def _one_configuration(sample: Sample) -> tuple[Sample, Rich]:
    """Take the runs at the middle level of each setting, if they are several, and say which."""
    settings = sample.settings()
    keep = np.all([levels.index == levels.middle for levels in settings], axis=0)
    if not settings or keep.sum() < 2:
        return sample, ""
    return sample.take(keep), separated(levels.setting(levels.middle) for levels in settings)


def _recorded_curves(context: ReportContext, series: Reduction, name: str) -> Chart | None:
    fitted, T_s = (
        [run for run in series.readings.records if run not in series.runs.excluded],
        shown(series, "T_s"),
    )

    def dots(x: Array, y: Array, run: int, style: int, label: str) -> Dots:
        some = evenly(len(x), _MOST_DOTS)
        links = [(series.name, series.runs.labels[run])] * len(some)
        return Dots(x[some], y[some], np.zeros(len(some)), np.zeros(len(some)), links, label, style)

    records, residuals, curves = [], [], []
    for style, index in enumerate(evenly(len(fitted), _MOST_CURVES)):
        run, record = fitted[index], series.readings.records[fitted[index]]
        zero, whole = np.nanmin(record.time), np.isfinite(record.time + record.T_s)
        time, measured, under = record.time[whole] - zero, record.T_s[whole], record.fitted_time - zero
        records.append(dots(time, T_s.values(measured), run, style, series.runs.labels[run]))
        residuals.append(dots(under, np.interp(under, time, measured) - record.fitted, run, style, ""))
        smooth = evenly(len(under), 200)
        curves.append(Curve(under[smooth], T_s.values(record.fitted[smooth]), style=style))
    seconds = Axis(say("Time from the first row"), "s")
    panels = [
        Panel(
            seconds,
            Axis(T_s.label, T_s.unit),
            records,
            curves,
            say("Run"),
            thinned=len(fitted) > _MOST_CURVES,
        ),
        Panel(seconds, Axis(say("Residual"), "K"), residuals, levels=[0]),
    ]
    subject = say("some rows of each record, with a line over the part that was fitted")
    return chart_of(
        name,
        two_panels(subject, say("the residuals"), series_title(series) if context.several else ""),
        panels,
    )
