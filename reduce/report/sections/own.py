"""The study's own tables and figures, each in the section whose subject it shows."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from reduce.document.model import Block, Figure, Reference, Rich, Section, Table, walk_blocks
from reduce.findings.of_comparisons import performance_factor
from reduce.report.bibliography import publications_named
from reduce.report.charts import own_chart
from reduce.report.context import ReportContext, paragraph, section_of
from reduce.report.exhibits import Planned
from reduce.report.language import for_the_author, listed, say, separated
from reduce.report.layout import OwnExhibit
from reduce.report.run_tables import pivot_table, run_table, some_shown
from reduce.report.sample import MOST_RUNS, evenly
from reduce.report.sections.effects import effect_anchor
from reduce.report.shown_quantity import caption_of, spaced
from reduce.study.schema.report import CurveSpec, FigureSpec, PointsSpec

_NAMED_AS_A_WORK = re.compile(r"[^\W\d]{2}.*\b(?:1[89]|20)\d\d\b")  # such as "Smith (1987)"


def plan(context: ReportContext) -> Iterator[Planned]:
    for number, exhibit in enumerate(context.own):
        if isinstance(exhibit.spec, FigureSpec):
            yield Planned("figure", exhibit.spec.name, f"own {number}", partial(own_chart, exhibit))
        else:
            yield Planned("table", exhibit.spec.name, f"own {number}", partial(_table, context, exhibit))


def with_own_exhibits(context: ReportContext, section: Section) -> Section:
    """Put each exhibit that belongs in a section at the end of the subsection that suits it best."""
    anchors = {block.anchor for block in walk_blocks([section]) if isinstance(block, Section)}
    added: dict[str, list[Block]] = defaultdict(list)
    for number, exhibit in enumerate(context.own):
        *inner, outer = _homes(context, exhibit)
        for block in context.exhibits.at(f"own {number}") if outer == section.anchor else ():
            home = next((anchor for anchor in inner if anchor in anchors), outer)
            added[home] += [*paragraph(*_lead(context, exhibit, block)), block]

    def extended(block: Block) -> Block:
        if not isinstance(block, Section):
            return block
        text = [inner for inner in block.blocks if not isinstance(inner, Section)]
        return replace(block, blocks=[*text, *added[block.anchor], *map(extended, block.blocks[len(text) :])])

    return cast(Section, extended(section))


def _homes(context: ReportContext, exhibit: OwnExhibit) -> list[str]:
    """List the subsections that would suit an exhibit, the best first, and last their section."""
    spec, series, names = exhibit.spec, exhibit.sample.series, exhibit.spec.quantities
    comparison = context.result.comparisons.get(spec.compare or "")
    if spec.section:
        return [spec.section]
    if comparison:
        return [context.anchor("compare", comparison.name), section_of(comparison)]
    if any(performance_factor(some) in names for some in series):
        return ["pumping-power", "enhancement"]
    if any(name in some.profiles for some in series for name in names):
        return ["local", "overview", "results"]
    return [*(effect_anchor(x.name) for x in exhibit.measures.get("x", [])), "overview", "results"]


def _lead(context: ReportContext, exhibit: OwnExhibit, block: Table | Figure) -> Iterator[Rich]:
    """Introduce an exhibit, and cite the other authors' work in it."""
    if not isinstance(spec := exhibit.spec, FigureSpec):
        yield say("Further results are listed in {table}.", table=Reference(block.anchor))
        return
    # A label of the author's is made for an axis, so the sentence takes the quantity's own name.
    y, x = (listed(exhibit.sample.measure(m.name).the for m in exhibit.measures[axis]) for axis in "yx")
    yield say("{y} is plotted against {x} in {figure}.", y=y, x=x, figure=Reference(block.anchor))
    sources = [context.cite(paper for curve in exhibit.curves for paper in curve.publications)]
    others: list[CurveSpec | PointsSpec] = [*spec.curves, *spec.points]
    for label, source in ((other.label or "", other.source) for other in others):
        if known := [] if source else publications_named(label):
            sources.append(context.cite(known))
        elif source or _NAMED_AS_A_WORK.search(label):
            context.cited[source or label] = source or [
                label,
                " ",
                for_the_author(say("[Complete this reference.]")),
            ]
            sources.append(label)
    if any(sources):
        yield say("It also shows published work ({sources}).", sources=separated(sources, semicolons=True))


def _table(context: ReportContext, exhibit: OwnExhibit, name: str) -> Table:
    sample, measures, levels = exhibit.sample, exhibit.measures, exhibit.levels
    caption, groups = exhibit.spec.caption or caption_of(spaced(exhibit.spec.name)), levels["group"]
    if "value" in measures:
        value, rows, across = measures["value"][0], levels["rows"][0], levels["across"][0]
        return pivot_table(context, name, caption, sample, value, rows, across, groups)
    keep = np.isin(np.arange(len(sample)), evenly(len(sample), MOST_RUNS))
    sample, groups = sample.take(keep), [replace(group, index=group.index[keep]) for group in groups]
    columns = [measure for measure in measures["columns"] if measure.name != "run"]
    if len(sample.series) > 1 and all(m.name != "series" for m in [*columns, *measures.get("group", [])]):
        columns.insert(0, sample.measure("series"))
    keys = [np.unique(sample.values(m.name), return_inverse=True)[1] for m in measures.get("sort", [])]
    order = np.lexsort(keys[::-1]) if keys else None
    return run_table(
        context, name, caption, sample, columns, groups, order, some_shown(len(sample), len(keep))
    )
