"""The sample calculation: one typical run of each rig, from its readings to its error budget."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from reduce.document.model import Block, Piece, Section, Table
from reduce.report.calculation import WorkedSteps
from reduce.report.context import ReportContext, paragraph
from reduce.report.exhibits import Planned
from reduce.report.language import say
from reduce.report.run_budget import RunBudget
from reduce.report.sample import series_title
from reduce.runs.reduction import Reduction

_MOST = 3


def sample_runs(context: ReportContext) -> list[tuple[Reduction, int]]:
    """Pick for each rig the run of its largest series with the median result, if possible with no flag."""
    chosen = []
    for series in [*context.main_series.values()][:_MOST]:
        runs, name = context.shown[series.name], context.headline(series)
        usable = runs[series.usable[runs]]
        runs = next(
            some for some in (np.setdiff1d(usable, list(series.flags.reasons)), usable, runs) if len(some)
        )
        order = np.argsort(series.column(name)[runs], kind="stable") if name else np.arange(len(runs))
        chosen.append((series, int(runs[order[len(order) // 2]])))
    return chosen


def plan(context: ReportContext) -> Iterator[Planned]:
    for series, run in sample_runs(context):
        stem, place = f"sample-{context.stem(series)}", context.anchor("worked", series.name)
        for word, table in ("readings", WorkedSteps.readings), ("constants", WorkedSteps.constants):
            yield Planned("table", f"{stem}-{word}", place, partial(_given, table, series, run))
        quoted = context.quoted(series)
        for result in filter(None, dict.fromkeys([quoted, context.headline(series)])):
            where = f"{place} budget" if result == quoted else ""  # that of a step on the way is only a file
            yield Planned("table", f"{stem}-budget-{result}", where, partial(_budget, series, run, result))


def _given(table: Callable[..., Table | None], series: Reduction, run: int, name: str) -> Table | None:
    return table(WorkedSteps(series, np.array([run]), traced=False), 0, name)


def _budget(series: Reduction, run: int, result: str, name: str) -> Table | None:
    return RunBudget(series, result, np.array([run])).table(0, name)


def worked(context: ReportContext) -> list[Block]:
    return by_series(
        context, "worked", [(series, _run(context, series, run)) for series, run in sample_runs(context)]
    )


def by_series(context: ReportContext, kind: str, parts: list[tuple[Reduction, list[Block]]]) -> list[Block]:
    """Give the blocks of each series a subsection, unless the study has only one series."""
    if not context.several:
        return [block for _, blocks in parts for block in blocks]
    return [
        Section(series_title(series), context.anchor(kind, series.name), blocks)
        for series, blocks in parts
        if blocks
    ]


def _run(context: ReportContext, series: Reduction, run: int) -> list[Block]:
    calculation, used = WorkedSteps(series, np.array([run]), traced=False), context.used(series)
    calculation.further = [step for step in calculation.further if step in used]
    lead = paragraph(
        say("This is run {label}.", label=Piece("", context.link(series, run))),
        say(
            "The steps are in SI units, with temperatures in kelvin and angles in radians. They carry more "
            "digits than the uncertainty warrants, so that each can be checked."
        ),
    )
    place = context.anchor("worked", series.name)
    budget: list[Block] = [*context.exhibits.at(f"{place} budget")]
    if budget and (result := context.quoted(series)):
        budget.append(RunBudget(series, result, np.array([run])).totals(0))
    return [*lead, *context.exhibits.at(place), *calculation.steps(0), *budget]
