"""`report.by`: the runs of each group of a class as a result of their own, set against the whole class."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from reduce.checks.review import review_results
from reduce.document.chart import Panel
from reduce.document.model import (
    Block,
    Cell,
    Column,
    Figure,
    Group,
    Link,
    Paragraph,
    Reference,
    Rich,
    Section,
    Table,
    Value,
)
from reduce.document.writers.content import plain
from reduce.document.writers.names import file_name
from reduce.fitting.compare import compare
from reduce.fitting.fit import FitResult
from reduce.fitting.regression import make_fits
from reduce.graph.tree import Array
from reduce.messages import InputError, MessageLog
from reduce.report.charts import charts_of, main_variable
from reduce.report.context import ReportContext, see, stated_fits
from reduce.report.correlation_text import equation, fit_title, interval, is_relative, parameter_name
from reduce.report.figures.trends import MarkedRuns, TrendOptions, trend
from reduce.report.layout import report_groups
from reduce.report.sample import Sample
from reduce.report.shown_quantity import capital, joined, percent, spaced
from reduce.result import StudyResult
from reduce.runs.reduction import Reduction


@dataclass(frozen=True)
class GroupResult:
    """One group: its title, the name of its folder, its runs in each series, and what they give alone."""

    title: str
    folder: str
    members: dict[str, Array]
    result: StudyResult


def group_results(result: StudyResult) -> list[GroupResult]:
    """A series without the quantity `report.by`, such as a common baseline, belongs to every group."""
    if (levels := report_groups(result)) is None:
        return []
    by, found, taken = levels.measure, [], set[str]()
    split = [one for one in result.series.values() if one.has(by.name)]
    index = dict(
        zip(
            (one.name for one in split),
            np.split(levels.index, np.cumsum([o.count for o in split])),
            strict=False,
        )
    )
    for level in range(len(levels)):
        members = {
            name: np.flatnonzero(index[name] == level) if name in index else np.arange(one.count)
            for name, one in result.series.items()
        }
        label, kind = (
            plain(levels.text(level)) or "(blank)",
            str(capital(by.quantity.description or spaced(by.name))),
        )
        title = label if label.casefold().startswith(kind.casefold()) else f"{kind} {label}"
        found.append(GroupResult(title, file_name(label, taken), members, _alone(result, members)))
    return found


def _alone(whole: StudyResult, members: dict[str, Array]) -> StudyResult:
    """Fit, compare and check again, with the other groups' runs excluded."""
    series = {name: _only(one, members[name]) for name, one in whole.series.items()}
    fits, comparisons, messages = dict[str, FitResult](), {}, MessageLog()
    for entry in whole.study.fits.values():
        with suppress(InputError):  # the group has too few runs for it, which its report then says
            fits |= make_fits(entry, [series[name] for name in entry.spec.series], messages)
    for name, compared in whole.study.comparisons.items():
        if comparison := compare(compared, [series[one] for one in compared.spec.series], fits, messages):
            comparisons[name] = comparison
    mine = {(name, one.runs.labels[run]) for name, one in series.items() for run in members[name].tolist()}
    remarks = [
        m
        for m in whole.remarks
        if not m.place.fit and not m.place.comparison and (not m.place.runs or mine & set(m.place.runs))
    ]
    result = StudyResult(whole.study, series, fits, comparisons, tuple(remarks), checksums=whole.checksums)
    return replace(result, checks=tuple(review_results(result)))


def _only(one: Reduction, runs: Array) -> Reduction:
    others = dict.fromkeys(np.setdiff1d(np.arange(one.count), runs).tolist(), "another group's")
    return replace(
        one, readings=replace(one.readings, runs=replace(one.runs, excluded=others | one.runs.excluded))
    )


def _deviation(pooled: FitResult, group: GroupResult) -> Rich:
    """How far a group's runs lie above the class's curve, on average."""
    mine = _mine(pooled, group)
    if not mine.any() or not is_relative(pooled):
        return ""
    mean = float(pooled.deviations[mine].mean())
    return ["+" if mean > 0 else "", percent(mean)]


def _mine(pooled: FitResult, group: GroupResult) -> Array:
    return np.concatenate([np.isin(runs, group.members[one.name]) for one, runs in pooled.points.picks])


def groups_section(context: ReportContext, groups: Sequence[GroupResult], linked: bool) -> list[Section]:
    """For the pooled report: each group's correlations beside the class's."""
    if not groups:
        return []
    rows: list[list[Cell] | Group] = []
    for pooled in context.fits:
        rows += [Group(capital(fit_title(pooled)))] if len(context.fits) > 1 else []
        for group in groups:
            own, count = (
                group.result.fits.get(pooled.name),
                Value(int(_mine(pooled, group).sum()), decimals=0),
            )
            rows.append(
                [group.title, count, equation(own) if own else "too few runs", _deviation(pooled, group)]
            )
    names = (Link(one.title, f"groups/{one.folder}/report.html") if linked else one.title for one in groups)
    text: list[Rich] = ["Each group has a report of its own: ", joined(names, last=" and "), "."]
    if not rows:
        return [Section("The groups", "groups", [Paragraph(text)])]
    columns = list(map(Column, ("Group", "Points", "Its own correlation", "From the class")))
    note = (
        "The last column is the mean deviation of the group's runs from the correlation of the whole class."
    )
    table = Table(context.name("groups"), "The groups' own correlations.", columns, rows, [note])
    text += [
        " ",
        Reference(table.anchor),
        " sets them side by side. The intervals of this report treat each group as a configuration.",
    ]
    return [Section("The groups", "groups", [Paragraph(text), table])]


def class_section(context: ReportContext, group: GroupResult, whole: StudyResult) -> list[Section]:
    """For a group's report: its runs and its parameters against those of the whole class."""
    blocks = [block for pooled in stated_fits(whole) for block in _against_class(context, group, pooled)]
    return [Section("Against the class", "class", blocks)]


def _against_class(context: ReportContext, group: GroupResult, pooled: FitResult) -> Iterator[Block]:
    mine, own, title = _mine(pooled, group), group.result.fits.get(pooled.name), capital(fit_title(pooled))
    if not mine.any():
        return
    text: list[Rich] = [
        title,
        ": the whole class gives ",
        equation(pooled),
        f", from {Sample(pooled.points).extent}.",
    ]
    if deviation := _deviation(pooled, group):
        text += [" This group's runs deviate from that by ", deviation, " on average."]
    text.append("" if own else " The group has too few runs for a fit of its own.")
    exhibits: list[Table | Figure] = []
    if own:
        rows: list[list[Cell]] = []
        for name in own.model.free:
            rows.append([parameter_name(own, name)])
            for row in (fit.parameter_table[name] for fit in (own, pooled)):
                rows[-1] += [
                    Value(row["value"], row["u"], show_u=False),
                    interval(row["low95"], row["high95"], row["u"]),
                ]
        columns = list(
            map(Column, ("Parameter", "This group", "95 % interval", "The class", "95 % interval"))
        )
        note = Sample(own.points).partial_note(own.model.y, *own.model.variables)
        name, caption = context.name("class", pooled.name), [title, ": this group and the class."]
        exhibits.append(Table(name, caption, columns, rows, [note] if note else []))
    if pooled.spec.variables:
        caption = [title, ": this group among the class, with the correlation of the whole class."]
        exhibits += context.figures(charts_of(f"class-{pooled.name}", caption, [_among_class(pooled, mine)]))
    yield Paragraph([*text, see(exhibits)])
    yield from exhibits


def _among_class(pooled: FitResult, mine: Array) -> Panel:
    sample, log = Sample(pooled.points), pooled.model.is_power
    sets = [
        MarkedRuns("This group", sample.take(mine), pooled, 2),
        MarkedRuns("The others", sample.take(~mine), pooled, 1),
    ]
    x, y = (
        replace(sample.measure(name), uncertainty=False) for name in (main_variable(pooled), pooled.model.y)
    )
    return trend([one for one in sets if len(one.sample)][::-1], x, y, None, TrendOptions((log, log)))
