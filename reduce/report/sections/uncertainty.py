"""The error analysis over all runs, and its check by Monte Carlo."""

import numpy as np

from reduce.reduction import Reduction
from reduce.report.correlation_text import interval, parameter_name
from reduce.report.document import (
    Block,
    Cell,
    Column,
    Group,
    Paragraph,
    Reference,
    Rich,
    Section,
    Table,
    Unit,
    Value,
)
from reduce.report.draft import Draft
from reduce.report.figures.placing import figures
from reduce.report.figures.shares import variance_shares, variance_stack
from reduce.report.math.symbols import symbol
from reduce.report.measures import Measure
from reduce.report.run_budget import source_label
from reduce.report.sample import Sample, series_title

_METHOD = (
    "Errors are propagated to first order through every step, after JCGM 100 (the GUM) and ASME PTC 19.1. "
    "A source keeps its identity, so an error that two inputs share may cancel. "
    "The expanded uncertainty is the "
    "combined standard uncertainty times Student's t at the Welch-Satterthwaite degrees of freedom. "
)


def headline(draft: Draft, one: Reduction) -> str | None:
    """The result of a series that matters most: one that is fitted, or the last of a chain of equations."""
    fitted = [fit.model.y for fit in draft.fits]
    order = one.results if one.series.rig.results else one.results[::-1]
    return next((name for name in (*fitted, "Nu", *order) if name in one.results), None)


def uncertainty(draft: Draft) -> list[Block]:
    rows: list[list[Cell] | Group] = []
    for one in draft.series:
        found = [row for name in one.results if one.usable.any() and (row := _summary(one, name))]
        rows += [*[Group(series_title(one))] * (draft.several and bool(found)), *found]
    if not rows:
        return [
            Paragraph("No result has an uncertainty. State the errors of the inputs to get one."),
            *_monte_carlo(draft),
        ]
    columns = [Column("Result"), *map(Column, ("Lowest", "Median", "Highest")), Column("Systematic", "%")]
    columns += [Column("Largest source"), Column("Its share", "%")]
    note = "Shares are of the variance, averaged over the runs. What is not systematic is random."
    table = Table(
        draft.name("uncertainty"), "Expanded uncertainty at 95 %, over the runs.", columns, rows, [note]
    )
    blocks: list[Block] = [Paragraph([_METHOD, Reference(table.anchor), " sums up the runs."]), table]
    for name in dict.fromkeys(headline(draft, one) for one in draft.series):
        series = [one for one in draft.series if headline(draft, one) == name and one.usable.any()]
        if name and sum(int(one.usable.sum()) for one in series) > 1:
            caption: Rich = ["The error budget of ", symbol(name), " across the runs."]
            blocks += figures(draft, f"budget-{name}", caption, [variance_stack(series, name)])
    return blocks + _monte_carlo(draft)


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
        symbol(name),
        *spread,
        Value(systematic, decimals=0),
        source_label(largest),
        Value(shares[largest], decimals=0),
    ]


def _monte_carlo(draft: Draft) -> list[Block]:
    if (trials := draft.result.monte_carlo) is None:
        return []
    lead = (
        f"The whole reduction was repeated in {trials.trials:,} trials (seed {trials.seed}), after JCGM 101. "
        "The first-order result agrees if the two 95 % intervals do, "
        "to one significant digit of the standard "
        "uncertainty. montecarlo.csv has every run."
    )
    rows: list[list[Cell] | Group] = []
    for some in trials.series:
        one, found = some.reduction, some.found
        rows += [Group(series_title(one))] * draft.several
        for number, name in enumerate(one.results):
            mine = np.flatnonzero(some.quantities == number)
            if not len(mine):
                continue
            worst, measure = (
                mine[np.nan_to_num(found.gap[mine]).argmax()],
                Measure(one.graph.quantities[name]),
            )
            run = int(some.runs[worst])
            linear = one.estimates[name].take(np.array([run]))
            u, value, U95 = float(measure.spreads(linear.u[0])), linear.value[0], linear.U95[0]
            ends = measure.values(
                np.array([[value - U95, value + U95], [found.low95[worst], found.high95[worst]]])
            )
            both = ([interval(low, high, u), " ", Unit(measure.unit)] for low, high in ends.tolist())
            agreeing = f"{int(found.agrees[mine].sum()):,} of {len(mine):,}"
            invalid = Value(int(found.invalid[mine].max()), decimals=0)
            rows.append([symbol(name), agreeing, draft.link(one, run), *both, invalid])
    headings = "Result", "Runs that agree", "Worst run", "First order", "Monte Carlo", "Invalid trials"
    caption = "Monte Carlo against first order, with the 95 % intervals of the run in which they differ most."
    blocks: list[Block] = [
        Paragraph(lead),
        Table(draft.name("monte-carlo"), caption, list(map(Column, headings)), rows),
    ]
    rows = []
    for item in trials.parameters:
        fit = draft.result.fits[item.fit]
        row = fit.parameter_table[item.parameter]
        pairs = (row["low95"], row["high95"]), (item.low95, item.high95)
        verdict = "yes" if item.agrees else "no"
        rows.append(
            [
                item.fit,
                parameter_name(fit, item.parameter),
                *(interval(*pair, row["u"]) for pair in pairs),
                verdict,
                Value(item.invalid, decimals=0),
            ]
        )
    if rows:
        columns = list(
            map(Column, ("Fit", "Parameter", "First order", "Monte Carlo", "Agrees", "Invalid trials"))
        )
        blocks.append(
            Table(draft.name("monte-carlo-fits"), "The parameters' 95 % intervals, both ways.", columns, rows)
        )
    return [Section("Monte Carlo", "monte-carlo-check", blocks)]
