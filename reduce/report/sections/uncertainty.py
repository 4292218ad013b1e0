"""The error analysis over all runs, and its check by Monte Carlo if one was asked for."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from reduce.checks.first_order import CURVATURE
from reduce.document.chart import Chart, Stack
from reduce.document.model import (
    Block,
    Cell,
    Column,
    Figure,
    Group,
    Items,
    Rich,
    Section,
    Table,
    UnitText,
    Value,
)
from reduce.findings.facts import Spread
from reduce.report.bibliography import GUM, KLINE, MONTE_CARLO
from reduce.report.charts import chart_of
from reduce.report.context import MOST_LINES, ReportContext, paragraph, see
from reduce.report.correlation_text import fit_title, interval, parameter_name
from reduce.report.exhibits import Planned
from reduce.report.figures.shares import variance_shares, variance_stack
from reduce.report.language import about, capital, say, sentences, separated, translate
from reduce.report.qualifiers import uncovered_sentences
from reduce.report.run_budget import source_label
from reduce.report.sample import Sample, of_series, series_title
from reduce.report.shown_quantity import headings, shown, symbols_of
from reduce.report.statements import typical_uncertainty
from reduce.report.step_text import shown_station
from reduce.result.monte_carlo import MonteCarlo, OfSeries
from reduce.runs.reduction import Reduction


def plan(context: ReportContext) -> Iterator[Planned]:
    yield Planned("table", "uncertainty", "uncertainty", partial(_table, context))
    quoted = [context.quoted(series) for series in context.series]
    for result in filter(None, dict.fromkeys([*quoted, *map(context.headline, context.series)])):
        place = "uncertainty" if result in quoted else ""  # that of a step on the way is only a file
        yield Planned("figure", f"budget-{result}", place, partial(_budget, context, result))
    if trials := context.result.monte_carlo:
        yield Planned("table", "monte-carlo", "monte-carlo", partial(_trials_of_runs, context, trials))
        yield Planned("table", "monte-carlo-fits", "monte-carlo", partial(_trials_of_fits, context, trials))


def uncertainty_found(context: ReportContext) -> Iterator[Rich]:
    """Say how uncertain the main result of each rig's largest series is, and why."""
    spreads = {(spread.subject, spread.y): spread for spread in context.of_kind(Spread)}
    for series in context.main_series.values():
        if (spread := spreads.get((series.name, context.quoted(series) or ""))) and spread.source:
            measure = shown(series, spread.y)
            slots = {
                "quantity": of_series(measure.the, [series]) if context.several else measure.the,
                "size": typical_uncertainty(spread, measure),
                "source": source_label(spread.source, symbols_of(series)),
                "share": Value(100 * spread.share, None, "%", decimals=0),
            }
            text = say(
                "{quantity} has a typical uncertainty of {size}; its largest source is {source}, with "
                "{share} of the variance.",
                **slots,
            )
            yield from about(series.name, [text])


def uncertainty(context: ReportContext) -> list[Block]:
    exhibits = [block for block in context.exhibits.at("uncertainty") if not _has_one_layer(context, block)]
    blocks = paragraph(say("No errors were stated for the inputs, so the runs have no uncertainty."))
    if exhibits:
        method = say(
            "Errors are propagated to first order through every step ({sources}). Each source of error "
            "keeps its identity, so one that two inputs share may cancel. The expanded uncertainty is the "
            "combined standard uncertainty times Student's t for 95 %, at the Welch–Satterthwaite degrees "
            "of freedom.",
            sources=context.cite([KLINE, GUM]),
        )
        blocks = [
            *paragraph(*uncertainty_found(context), see(exhibits), _partial_note(context)),
            *paragraph(method),
            *exhibits,
        ]
    if limits := uncovered_sentences(context.result):
        blocks.append(Section(say("What the intervals do not cover"), "uncovered", [Items(limits)]))
    if trials := context.result.monte_carlo:
        tables = context.exhibits.at("monte-carlo")
        text = paragraph(*_trials(context, trials), see(tables))
        blocks.append(Section(say("Monte Carlo"), "monte-carlo-check", [*text, *tables]))
    return blocks


def _has_one_layer(context: ReportContext, block: Table | Figure) -> bool:
    """Tell whether a budget's figure shows a single source, and so is not worth a place in the text."""
    chart = context.exhibits.made(block.name)
    return isinstance(chart, Chart) and isinstance(chart.panels[0], Stack) and len(chart.panels[0].layers) < 2


def _partial_note(context: ReportContext) -> Rich:
    return Sample.usable(context.series).partial_note(
        *(n for series in context.series for n in series.results)
    )


def _budget(context: ReportContext, result: str, name: str) -> Chart | None:
    several = [
        series
        for series in context.series
        if result in (context.quoted(series), context.headline(series)) and series.usable.any()
    ]
    if len(sample := Sample.usable(several)) < 2:
        return None
    caption = say("The error budget of {quantity}.", quantity=sample.measure(result).the)
    return chart_of(name, caption, [variance_stack(several, result)], _partial_note(context))


def _table(context: ReportContext, name: str) -> Table | None:
    rows: list[list[Cell] | Group] = []
    for series in context.series:
        station = series.at_station(shown_station(series)) if series.profiles else series
        wanted = [
            *((series, key) for key in series.results),
            *((station, key) for key in series.profile_results),
        ]
        own = [row for view, key in wanted if view.usable.any() and (row := _row(view, key))]
        rows += [Group(series_title(series)), *own] if context.several and own else own
    columns = headings(translate("Result"), translate("Lowest"), translate("Median"), translate("Highest"))
    columns += [
        Column(say("Systematic share"), "%"),
        Column(say("Largest source")),
        Column(say("Share"), "%"),
    ]
    note = sentences(say("Shares are of the variance, averaged over the runs."), _partial_note(context))
    return (
        Table(name, say("Expanded uncertainty at 95 %, over the runs."), columns, rows, [note])
        if rows
        else None
    )


def _row(series: Reduction, name: str) -> list[Cell]:
    """Give the uncertainty in per cent of the result where that has a meaning, else in its unit."""
    shares = {source: float(np.nanmean(share)) for source, share in variance_shares(series, name).items()}
    if not shares:
        return []
    sample = Sample.usable([series])
    sizes, unit, measure = sample.relative_U95(name), "%", sample.measure(name)
    if not len(sizes) or sizes.max() > 100 or measure.quantity.display_unit.is_percent:
        sizes, unit = measure.spreads(sample.U95(name)), measure.unit
    spread = (Value(float(size), None, unit, 2) for size in np.nanquantile(sizes, [0, 0.5, 1]))
    systematic = sum(share for source, share in shares.items() if source.kind == "systematic")
    largest = max(shares, key=lambda source: round(shares[source], 9))
    label = separated(
        [measure.label, say("station {number}", number=series.station) if series.station else ""]
    )
    source = source_label(largest, symbols_of(series))
    return [label, *spread, Value(systematic, decimals=0), source, Value(shares[largest], decimals=0)]


def _trials(context: ReportContext, trials: MonteCarlo) -> Iterator[Rich]:
    judged = [*(some.judged for some in trials.series), *(some.judged for some in trials.comparisons)]
    judged += [*trials.predictions.values(), *(parameters for _, parameters in trials.fits.values())]
    agree, differ = (
        sum(int(some.agrees.sum()) for some in judged),
        sum(int(some.fails.sum()) for some in judged),
    )
    yield say(
        "Of {total} first-order intervals, {agree} agree with those of Monte Carlo and {differ} differ by "
        "more than chance explains; any others are undecided.",
        total=sum(len(some.agrees) for some in judged),
        agree=agree,
        differ=differ,
    )
    yield say(
        "The whole reduction was repeated in {trials} trials ({sources}).",
        trials=trials.trials,
        sources=context.cite([MONTE_CARLO]),
    )
    if any(message.code == "monte_carlo_left_out" for message in context.result.messages):
        yield say(
            "What rests on a strongly nonlinear fit is left out, since these trials cannot represent it."
        )


def _trials_of_runs(context: ReportContext, trials: MonteCarlo, name: str) -> Table:
    rows: list[list[Cell] | Group] = []
    for some in trials.series:
        rows += [Group(series_title(some.reduction))] if context.several else []
        rows += [
            _worst_run(context, some, number) for number in np.unique(some.quantities)[:MOST_LINES].tolist()
        ]
    columns = headings(
        translate("Result"), translate("Runs"), translate("Agree"), translate("Differ"), translate("Run")
    )
    columns += headings(translate("First order"), translate("Monte Carlo"), translate("Invalid trials"))
    caption = say(
        "Monte Carlo against first order, with the 95 % intervals of the run in which they differ most."
    )
    return Table(name, caption, columns, rows)


def _worst_run(context: ReportContext, some: OfSeries, number: int) -> list[Cell]:
    series, judged, name = some.reduction, some.judged, some.names[number]
    mine, measure = np.flatnonzero(some.quantities == number), shown(series, name)
    worst = mine[np.nan_to_num(judged.gap[mine]).argmax()]
    estimate = series.estimates[name].take(some.runs[[worst]])
    linear = replace(estimate, parts={s: part for s, part in estimate.parts.items() if s != CURVATURE})
    u, value, U95 = float(measure.spreads(linear.u[0])), linear.value[0], linear.U95[0]
    ends = measure.values(np.array([[value - U95, value + U95], [judged.low95[worst], judged.high95[worst]]]))
    counts = len(mine), judged.agrees[mine].sum(), judged.fails[mine].sum()
    return [
        measure.label,
        *(Value(int(count), decimals=0) for count in counts),
        context.link(series, int(some.runs[worst])),
        *([interval(low, high, u), " ", UnitText(measure.unit)] for low, high in ends.tolist()),
        Value(int(judged.invalid[mine].max()), decimals=0),
    ]


def _trials_of_fits(context: ReportContext, trials: MonteCarlo, name: str) -> Table | None:
    rows: list[list[Cell] | Group] = []
    for fit in (fit for fit in context.fits if fit.name in trials.fits):
        parameters, judged = trials.fits[fit.name]
        rows.append(Group(capital(fit_title(fit))))
        for at, key in enumerate(parameters):
            row = fit.parameter_table[key]
            pairs = (row["low95"], row["high95"]), (float(judged.low95[at]), float(judged.high95[at]))
            verdict = (
                say("Agree") if judged.agrees[at] else say("Differ") if judged.fails[at] else say("Undecided")
            )
            intervals = (interval(*pair, row["u"]) for pair in pairs)
            rows.append(
                [parameter_name(fit, key), *intervals, verdict, Value(int(judged.invalid[at]), decimals=0)]
            )
    columns = headings(
        translate("Parameter"),
        translate("First order"),
        translate("Monte Carlo"),
        translate("Verdict"),
        translate("Invalid trials"),
    )
    return (
        Table(name, say("The 95 % intervals of the fits' parameters, both ways."), columns, rows)
        if rows
        else None
    )
