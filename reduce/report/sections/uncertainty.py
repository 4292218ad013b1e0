"""The error analysis over all runs, and its check by Monte Carlo if one was asked for."""

import numpy as np

from reduce.document.model import (
    Block,
    Cell,
    Column,
    Figure,
    Group,
    Items,
    Paragraph,
    Reference,
    Rich,
    Section,
    Table,
    UnitText,
    Value,
)
from reduce.report.bibliography import GUM, KLINE, MONTE_CARLO
from reduce.report.charts import charts_of
from reduce.report.context import MOST_LINES, ReportContext
from reduce.report.correlation_text import fit_title, interval, parameter_name
from reduce.report.figures.shares import variance_shares, variance_stack
from reduce.report.qualifiers import uncovered
from reduce.report.run_budget import source_label
from reduce.report.sample import Sample, series_title
from reduce.report.shown_quantity import ShownQuantity, capital, count_of, symbols_of
from reduce.report.step_text import shown_station
from reduce.result.monte_carlo import MonteCarlo, OfSeries
from reduce.runs.reduction import Reduction

_METHOD = (
    ". Each source of error keeps its identity, so one that two inputs share may cancel. The expanded "
    "uncertainty is the combined standard uncertainty times Student's t for 95\u00a0%, at the "
    "Welch–Satterthwaite degrees of freedom. "
)


def headline(context: ReportContext, one: Reduction) -> str | None:
    """The result of a series that matters most: one that is fitted, or the last of a chain of equations."""
    fitted = [fit.model.y for fit in context.fits]
    order = one.results if one.series.rig.results else one.results[::-1]
    return next((name for name in (*fitted, "Nu", *order) if name in one.results), None)


def uncertainty(context: ReportContext) -> list[Block]:
    rows: list[list[Cell] | Group] = []
    for one in context.series:
        station = one.at_station(shown_station(one)) if one.profiles else one
        wanted = [*((one, name) for name in one.results), *((station, name) for name in one.profile_results)]
        found = [row for view, name in wanted if view.usable.any() and (row := _summary(view, name))]
        rows += [Group(series_title(one)), *found] if context.several and found else found
    if not rows:
        return [
            Paragraph("No errors were stated for the inputs, so the runs have no uncertainty."),
            *_uncovered(context),
            *monte_carlo(context),
        ]
    columns = [Column("Result"), *map(Column, ("Lowest", "Median", "Highest")), Column("Systematic", "%")]
    columns += [Column("Largest source"), Column("Its share", "%")]
    note = "Shares are of the variance, averaged over the runs. What is not systematic is random."
    partial = Sample.usable(context.series).partial_note(
        *(name for one in context.series for name in one.results)
    )
    caption = "Expanded uncertainty at 95 %, over the runs."
    table = Table(context.name("uncertainty"), caption, columns, rows, [[note, partial]])
    figures: list[Figure] = []
    for name in dict.fromkeys(headline(context, one) for one in context.series):
        series = [one for one in context.series if headline(context, one) == name and one.usable.any()]
        if name and sum(int(one.usable.sum()) for one in series) > 1:
            words: Rich = ["The error budget of ", Sample.usable(series).measure(name).the, ", by input."]
            stack = variance_stack(series, name)
            drawn = context.figures(charts_of(f"budget-{name}", words, [stack], partial))
            figures += drawn if len(stack.layers) > 1 else []  # a single source gets only the file
    text: list[Rich] = [
        "Errors are propagated to first order through every step",
        context.cite([KLINE, GUM]),
        _METHOD,
    ]
    text += [Reference(table.anchor), " sums up the runs"]
    text += [
        [", and ", Reference(figure.anchor), " shows where the uncertainty arises"] for figure in figures[:1]
    ]
    return [Paragraph([*text, ".", partial]), table, *figures, *_uncovered(context), *monte_carlo(context)]


def _uncovered(context: ReportContext) -> list[Block]:
    sentences = uncovered(context.result)
    return [Section("What the intervals do not cover", "uncovered", [Items(sentences)])] if sentences else []


def _summary(one: Reduction, name: str) -> list[Cell]:
    """In per cent of the result where that has a meaning, else in its unit."""
    shares = {source: float(np.nanmean(share)) for source, share in variance_shares(one, name).items()}
    if not shares:
        return []
    sample = Sample.usable([one])
    sizes, unit, measure = sample.relative_U95(name), "%", sample.measure(name)
    if not len(sizes) or sizes.max() > 100 or measure.quantity.display_unit.is_percent:
        sizes, unit = measure.spreads(sample.U95(name)), measure.unit
    spread = (Value(float(size), None, unit, 2) for size in np.nanquantile(sizes, [0, 0.5, 1]))
    systematic = sum(share for source, share in shares.items() if source.kind == "systematic")
    largest = max(shares, key=lambda source: round(shares[source], 9))
    return [
        [measure.label, f", station {one.station}"] if one.station else measure.label,
        *spread,
        Value(systematic, decimals=0),
        source_label(largest, symbols_of(one)),
        Value(shares[largest], decimals=0),
    ]


def monte_carlo(context: ReportContext) -> list[Block]:
    if (found := context.result.monte_carlo) is None:
        return []
    lead: Rich = [
        f"The whole reduction was repeated in {found.trials} trials",
        context.cite([MONTE_CARLO]),
        ". A first-order result agrees if the two 95\u00a0% intervals do, and differs if they lie "
        "further apart "
        "than chance explains. Otherwise it is undecided, and more trials would tell.",
    ]
    rows: list[list[Cell] | Group] = []
    for some in found.series:
        rows += [Group(series_title(some.reduction))] * context.several
        rows += [
            _result(context, some, number) for number in np.unique(some.quantities)[:MOST_LINES].tolist()
        ]
    headings = (
        "Result",
        "Runs",
        "Agree",
        "Differ",
        "Worst run",
        "First order",
        "Monte Carlo",
        "Invalid trials",
    )
    caption = "Monte Carlo against first order, with the 95 % intervals of the run in which they differ most."
    table = Table(context.name("monte-carlo"), caption, list(map(Column, headings)), rows)
    return [
        Section(
            "Monte Carlo",
            "monte-carlo-check",
            [Paragraph([lead, _further_trials(context, found)]), table, *_parameters(context, found)],
        )
    ]


def _further_trials(context: ReportContext, found: MonteCarlo) -> str:
    """Say how the predictions and the ratios fared, and whether anything was left out."""
    text, ratios = "", [some.found for some in found.comparisons]
    for noun, judged in ("prediction", list(found.predictions.values())), ("ratio", ratios):
        if count := sum(len(one.agrees) for one in judged):
            agreeing, differing = (
                sum(int(getattr(one, key).sum()) for one in judged) for key in ("agrees", "fails")
            )
            text += (
                f" Of {count_of(count, noun)}, the intervals agree for {agreeing} and differ for {differing}."
            )
    if any(message.code == "monte_carlo_left_out" for message in context.result.messages):
        text += " What rests on a strongly nonlinear fit is left out, since these trials cannot represent it."
    return text


def _result(context: ReportContext, some: OfSeries, number: int) -> list[Cell]:
    one, found, name = some.reduction, some.found, some.names[number]
    mine, measure = np.flatnonzero(some.quantities == number), ShownQuantity(one.graph.quantities[name])
    worst = mine[np.nan_to_num(found.gap[mine]).argmax()]
    linear = one.estimates[name].take(some.runs[[worst]])
    u, value, U95 = float(measure.spreads(linear.u[0])), linear.value[0], linear.U95[0]
    ends = measure.values(np.array([[value - U95, value + U95], [found.low95[worst], found.high95[worst]]]))
    counts = len(mine), found.agrees[mine].sum(), found.fails[mine].sum()
    return [
        measure.label,
        *(Value(int(count), decimals=0) for count in counts),
        context.link(one, int(some.runs[worst])),
        *([interval(low, high, u), " ", UnitText(measure.unit)] for low, high in ends.tolist()),
        Value(int(found.invalid[mine].max()), decimals=0),
    ]


def _parameters(context: ReportContext, trials: MonteCarlo) -> list[Block]:
    rows: list[list[Cell] | Group] = []
    for fit in (fit for fit in context.fits if fit.name in trials.fits):
        names, found = trials.fits[fit.name]
        rows.append(Group(capital(fit_title(fit))))
        for at, name in enumerate(names):
            row = fit.parameter_table[name]
            pairs = (row["low95"], row["high95"]), (float(found.low95[at]), float(found.high95[at]))
            verdict = "agrees" if found.agrees[at] else "differs" if found.fails[at] else "undecided"
            invalid = Value(int(found.invalid[at]), decimals=0)
            rows.append(
                [parameter_name(fit, name), *(interval(*pair, row["u"]) for pair in pairs), verdict, invalid]
            )
    columns = list(map(Column, ("Parameter", "First order", "Monte Carlo", "Verdict", "Invalid trials")))
    caption = "The 95 % intervals of the fits' parameters, both ways."
    return [Table(context.name("monte-carlo-fits"), caption, columns, rows)] if rows else []
