"""The groups of a class: side by side in the pooled report, and each against the class in its own."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from reduce.document.chart import Chart
from reduce.document.model import Block, Cell, Group, LeftToRight, Link, Rich, Table, Value
from reduce.findings.of_fits import stated_fits
from reduce.fitting.fit import FitResult
from reduce.graph.tree import Array
from reduce.report.charts import chart_of, main_variable
from reduce.report.context import ReportContext, paragraph, references_to, see
from reduce.report.correlation_text import (
    fit_title,
    fitted_equation,
    is_relative,
    parameter_cells,
    parameter_name,
)
from reduce.report.exhibits import Planned
from reduce.report.figures.trends import MarkedRuns, TrendOptions, trend
from reduce.report.groups import GroupResult
from reduce.report.language import capital, listed, say, translate
from reduce.report.sample import Sample
from reduce.report.shown_quantity import headings, percent_value


def plan(context: ReportContext) -> Iterator[Planned]:
    if context.spec.by and not context.group:
        yield Planned("table", "groups", "groups", partial(_side_by_side, context))
    for pooled in stated_fits(context.group.whole) if context.group else ():
        assert context.group
        words, place = f"class-{pooled.name}", f"class {pooled.name}"
        yield Planned("table", words, place, partial(_parameters, context.group, pooled))
        yield Planned("figure", words, place, partial(_among_the_class, context.group, pooled))


def groups_title(context: ReportContext) -> Rich:
    return say("Against the class") if context.group else say("The groups")


def groups(context: ReportContext) -> list[Block]:
    if group := context.group:
        return [
            block
            for pooled in stated_fits(group.whole)
            for block in _against_the_class(context, group, pooled)
        ]
    if not context.groups:
        return []
    tables = context.exhibits.at("groups")
    names = listed(Link(group.title, f"groups/{group.folder}/report.html") for group in context.groups)
    text = [say("Each group has a report of its own: {groups}.", groups=names)]
    if tables:
        text += [
            say(
                "Their correlations are set side by side in {table}. The intervals of this report treat "
                "each group as a configuration.",
                table=references_to(tables),
            )
        ]
    return [*paragraph(*text), *tables]


def _members(pooled: FitResult, group: GroupResult) -> Array:
    """Mark the points of the class's fit that are the group's."""
    return np.concatenate([np.isin(runs, group.members[series.name]) for series, runs in pooled.points.picks])


def _deviation(pooled: FitResult, group: GroupResult) -> Rich:
    """Give how far a group's runs lie above the class's curve, on average."""
    if not (members := _members(pooled, group)).any() or not is_relative(pooled):
        return ""
    mean = float(pooled.deviations[members].mean())
    return LeftToRight(["+" if mean > 0 else "", percent_value(mean)])


def _side_by_side(context: ReportContext, name: str) -> Table | None:
    rows: list[list[Cell] | Group] = []
    for pooled in context.fits:
        rows += [Group(capital(fit_title(pooled)))] if len(context.fits) > 1 else []
        for group in context.groups:
            own, count = (
                group.result.fits.get(pooled.name),
                Value(int(_members(pooled, group).sum()), decimals=0),
            )
            rows.append(
                [
                    group.title,
                    count,
                    fitted_equation(own) if own else say("too few runs"),
                    _deviation(pooled, group),
                ]
            )
    columns = headings(
        translate("Group"),
        translate("Points"),
        translate("Correlation"),
        translate("Mean deviation from the class"),
    )
    return Table(name, say("The groups' own correlations."), columns, rows) if rows else None


def _against_the_class(context: ReportContext, group: GroupResult, pooled: FitResult) -> list[Block]:
    if not _members(pooled, group).any():
        return []
    exhibits, deviation = context.exhibits.at(f"class {pooled.name}"), _deviation(pooled, group)
    text = paragraph(
        say(
            "The whole class gives {equation}, from {runs}.",
            equation=fitted_equation(pooled),
            runs=Sample(pooled.points).extent,
        ),
        deviation and say("This group's runs deviate from that by {size} on average.", size=deviation),
        "" if pooled.name in group.result.fits else say("The group has too few runs for a fit of its own."),
        see(exhibits),
    )
    return [*text, *exhibits]


def _caption(pooled: FitResult) -> Rich:
    return say("{title}: {subject}.", title=fit_title(pooled), subject=say("this group and the class"))


def _parameters(group: GroupResult, pooled: FitResult, name: str) -> Table | None:
    if not (own := group.result.fits.get(pooled.name)):
        return None
    rows = [
        [
            parameter_name(own, key),
            *parameter_cells(own.parameter_table[key]),
            *parameter_cells(pooled.parameter_table[key]),
        ]
        for key in own.model.free
        if key in pooled.parameter_table
    ]
    columns = headings(
        translate("Parameter"),
        translate("This group"),
        translate("95 % interval"),
        translate("The class"),
        translate("95 % interval"),
    )
    note = Sample(own.points).partial_note(own.model.y, *own.model.variables)
    return Table(name, _caption(pooled), columns, rows, [note] if note else [])


def _among_the_class(group: GroupResult, pooled: FitResult, name: str) -> Chart | None:
    sample, members = Sample(pooled.points), _members(pooled, group)
    if not (pooled.spec.variables and members.any()):
        return None
    sets = [
        MarkedRuns(say("The others"), sample.take(~members), pooled, 1),
        MarkedRuns(say("This group"), sample.take(members), pooled, 2),
    ]
    x, y = (
        replace(sample.measure(key), uncertainty=False) for key in (main_variable(pooled), pooled.model.y)
    )
    options = TrendOptions((pooled.model.is_logarithmic,) * 2)
    return chart_of(
        name, _caption(pooled), [trend([runs for runs in sets if len(runs.sample)], x, y, None, options)]
    )
