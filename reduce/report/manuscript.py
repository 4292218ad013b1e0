"""The manuscript: the sections of a results chapter, in a thesis's order."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from reduce.document.chart import Panel
from reduce.document.model import (
    Block,
    Document,
    Figure,
    Link,
    Paragraph,
    Section,
    with_decimal_comma,
)
from reduce.report.charts import first_panel
from reduce.report.context import ReportContext, references_to
from reduce.report.fixed_words import ENGLISH
from reduce.report.sections.apparatus import apparatus
from reduce.report.sections.appendix import nomenclature, provenance, references, run_tables
from reduce.report.sections.comparisons import enhancement, enhancement_title, validation
from reduce.report.sections.correlations import correlations, residual_appendix
from reduce.report.sections.partials import kline_mcclintock
from reduce.report.sections.results import own_exhibits, results
from reduce.report.sections.summary import summary
from reduce.report.sections.uncertainty import uncertainty
from reduce.report.sections.worked import worked
from reduce.report.shown_quantity import capital, spaced

_COVER_ORDER = ("curve-", "ratio-", "profiles", "results", "curves")  # the beginnings of figures' names


class Manuscript:
    """Makes the sections with figures at once, so that those can be drawn while the others are made.

    `extra` are further sections, which follow the correlations.
    """

    def __init__(self, context: ReportContext, extra: Sequence[Section] = (), subtitle: str = "") -> None:
        self.context, self.subtitle = context, subtitle
        first = [
            Section("Summary", "findings", summary(context), "none"),
            Section("Apparatus and data reduction", "rig", apparatus(context)),
            Section("Validation", "validation", validation(context)),
        ]
        overview = results(context)
        later = [
            Section(enhancement_title(context), "comparisons", enhancement(context)),
            Section("Correlations", "correlations", correlations(context)),
            *extra,
            Section("Uncertainty", "uncertainty", uncertainty(context)),
        ]
        exhibits = own_exhibits(context)  # last, since any section may have taken one of them
        places = references_to(exhibits)
        own: list[Block] = [Paragraph(["The results are also set out in ", places, "."])] if exhibits else []
        own += exhibits
        if own and any(isinstance(block, Section) for block in overview):
            own = [Section("Further tables and figures", "own", own)]
        self.front = [*first, Section("Results", "results", [*overview, *own]), *later]
        self.cover = self._cover()

    def _cover(self) -> Figure | None:
        """The first panel of the main figure, which is still legible on a phone."""
        charts = [chart for chart in self.context.charts.values() if isinstance(chart.panels[0], Panel)]
        ranked = [chart for start in _COVER_ORDER for chart in charts if chart.name.startswith(start)]
        if not (main := next(iter([*ranked, *charts]), None)):
            return None
        chart = first_panel(main, self.context.name("cover"))
        figure = self.context.figure(chart)
        kept = self.context.charts[chart.name]
        self.context.charts[chart.name] = replace(
            kept, endings=["svg"], style=replace(kept.style, width=None, size=9)
        )
        return figure

    @cached_property
    def back(self) -> list[Section]:
        context = self.context
        sample = Section("Sample calculation", "sample", worked(context))
        tables = Section("Tables of readings and results", "appendix", run_tables(context))
        appendices = [
            Section(
                "Uncertainty after Kline and McClintock", "partials", kline_mcclintock(context), "letter"
            ),
            Section("Tests of the residuals", "residuals", residual_appendix(context), "letter"),
            Section("Provenance", "provenance", provenance(context), "letter"),
        ]
        symbols = Section("Nomenclature", "symbols", nomenclature(context), "none")
        return [
            sample,
            tables,
            symbols,
            Section("References", "references", references(context), "none"),
            *appendices,
        ]

    def document(self, navigation: Sequence[Link] = ()) -> Document:
        """The whole text, with figures that are not yet drawn."""
        context, sections = self.context, list[Block](one for one in (*self.front, *self.back) if one.blocks)
        document = Document(
            title_of(context),
            sections,
            self.subtitle,
            context.banner,
            True,
            navigation,
            self.cover,
            language=ENGLISH,
        )
        return with_decimal_comma(document) if context.spec.decimal == "," else document


def title_of(context: ReportContext) -> str:
    """The study's title; without one, that of its rig, or else its name in words."""
    study, rigs = context.result.study, [one.series.rig for one in context.series if one.series.rig.results]
    return study.file.title or (rigs[0].title if rigs else str(capital(spaced(study.name))))
