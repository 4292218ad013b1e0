"""The chapter, and any section, figure, table or number of it by name. Each is made when it is asked for."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeVar

from reduce.document.chart import Chart, HouseStyle, Panel
from reduce.document.drawing import draw_charts
from reduce.document.model import (
    Block,
    Document,
    Figure,
    Group,
    Rich,
    Section,
    Table,
    walk_blocks,
    with_decimal_comma,
)
from reduce.document.writers.content import plain, unit_heading
from reduce.document.writers.html import block_html
from reduce.document.writers.latex import table_latex
from reduce.messages import InputError, MessageLog, Place, listing, suggest
from reduce.report.catalogues import catalogue_of
from reduce.report.context import Cited, ReportContext, banner_of
from reduce.report.correlation_text import y_against_x
from reduce.report.fixed_words import fixed_words
from reduce.report.groups import GroupResult
from reduce.report.language import capital, speaking, translatable, translate
from reduce.report.macros import macros
from reduce.report.sections import (
    apparatus,
    appendix,
    comparisons,
    correlations,
    effects,
    groups,
    nomenclature,
    own,
    partials,
    reduction,
    results,
    summary,
    uncertainty,
    worked,
)
from reduce.report.shown_quantity import caption_of, spaced
from reduce.result import StudyResult
from reduce.study.schema.report import inches

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

T = TypeVar("T")
COVER = "cover"
_COVER_ORDER = ("curve-", "ratio-", "profiles", "results", "curves")  # the beginnings of figures' names


class _Part(NamedTuple):
    title: str | Callable[[ReportContext], Rich]
    blocks: Callable[[ReportContext], list[Block]]
    numbering: Literal["number", "letter", "none"] = "number"


# By the names that `[report] sections` takes.
_SECTIONS = {
    "summary": _Part(translatable("Summary"), summary.summary, "none"),
    "apparatus": _Part(translatable("Apparatus and instruments"), apparatus.apparatus),
    "reduction": _Part(translatable("Data reduction"), reduction.reduction),
    "validation": _Part(translatable("Validation"), comparisons.validation),
    "results": _Part(translatable("Results"), results.results),
    "enhancement": _Part(comparisons.enhancement_title, comparisons.enhancement),
    "correlations": _Part(translatable("Correlations"), correlations.correlations),
    "groups": _Part(groups.groups_title, groups.groups),
    "uncertainty": _Part(translatable("Uncertainty"), uncertainty.uncertainty),
    "conclusions": _Part(translatable("Conclusions"), summary.conclusions),
    "nomenclature": _Part(translatable("Nomenclature"), nomenclature.nomenclature, "none"),
    "references": _Part(translatable("References"), nomenclature.references, "none"),
    "supplement": _Part(translatable("Supplementary figures and tables"), appendix.supplement, "letter"),
    "sample": _Part(translatable("Sample calculation"), worked.worked, "letter"),
    "derivatives": _Part(
        translatable("Uncertainty after Kline and McClintock"), partials.kline_mcclintock, "letter"
    ),
    "runs": _Part(translatable("Tables of readings and results"), appendix.run_tables, "letter"),
    "residuals": _Part(translatable("Tests of the residuals"), correlations.residuals, "letter"),
    "provenance": _Part(translatable("Provenance"), appendix.provenance, "letter"),
}
# Of two exhibits that want one name, the earlier gets it.
_PLANNERS = (
    apparatus, reduction, results, effects, comparisons, correlations, groups, uncertainty, worked, partials,
    appendix, nomenclature,
)  # fmt: skip


class ReportParts:
    """The report of a result, or of one `group` of its class. Nothing is drawn until it is asked for."""

    def __init__(
        self, result: StudyResult, messages: MessageLog | None = None, group: GroupResult | None = None
    ) -> None:
        self.result, self.catalogue = result, catalogue_of(result.study)
        self.context = context = ReportContext(result, messages, group)
        self._sections: dict[str, tuple[Section, Cited]] = {}
        with speaking(self.catalogue):
            context.exhibits.plan(
                list(own.plan(context)), [exhibit for module in _PLANNERS for exhibit in module.plan(context)]
            )
            self.language, self.banner = fixed_words(), banner_of(result)

    def _in_house_style(self, content: T) -> T:
        return with_decimal_comma(content) if self.context.spec.decimal == "," else content

    def _section(self, name: str) -> Section:
        """Write one of the main sections, which may be empty, and keep what it cites."""
        if name not in self._sections:
            context, part = self.context, _SECTIONS[name]
            context.cited = self.cited if name == "references" else {}
            with speaking(self.catalogue):
                title = translate(part.title) if isinstance(part.title, str) else part.title(context)
                section = own.with_own_exhibits(
                    context, Section(title, name, part.blocks(context), part.numbering)
                )
            self._sections[name] = self._in_house_style(section), context.cited
        return self._sections[name][0]

    @property
    def cited(self) -> Cited:
        """What the chosen sections cite."""
        names = [self._section(name).anchor for name in self.context.spec.sections if name != "references"]
        return {key: work for name in names for key, work in self._sections[name][1].items()}

    def _exhibit(self, name: str) -> Table | Figure | None:
        with speaking(self.catalogue):
            return self._in_house_style(self.context.exhibits.block(name))

    def piece(self, name: str) -> "Block | list[Block] | Rich":
        """Make "chapter", "section.validation", "figure.power", "table.ranges" or "fit.free.Re.value"."""
        kind, _, key = name.partition(".")
        piece: Block | list[Block] | Rich | None
        if name == "chapter":
            piece = list(self.document.blocks)
        elif kind == "section":
            candidates = walk_blocks([self._section(key)]) if key in _SECTIONS else self._all_sections()
            piece = next(
                (b for b in candidates if isinstance(b, Section) and b.anchor == key and b.blocks), None
            )
        elif (planned := self.context.exhibits.planned.get(key)) and planned.kind == kind:
            piece = self._exhibit(key)
        else:
            piece = self.numbers.get(name)
        if piece is None:
            raise _unknown(name, self.names(), "piece")
        return piece

    def _all_sections(self) -> Iterator[Section]:
        for name in _SECTIONS:
            yield from (b for b in walk_blocks([self._section(name)]) if isinstance(b, Section) and b.blocks)

    def names(self) -> list[str]:
        """List the name of every piece."""
        sections = [f"section.{section.anchor}" for section in self._all_sections()]
        return [
            "chapter",
            *sections,
            *(f"figure.{n}" for n in self.charts),
            *(f"table.{n}" for n in self.tables),
            *self.numbers,
        ]

    @cached_property
    def numbers(self) -> dict[str, Rich]:
        """The headline numbers and equations, by the names of their LaTeX macros."""
        with speaking(self.catalogue):
            return {
                key: self._in_house_style(text)
                for key, text in macros(self.result, self.context.findings).items()
            }

    @cached_property
    def tables(self) -> dict[str, Table]:
        names = [name for name, planned in self.context.exhibits.planned.items() if planned.kind == "table"]
        return {name: table for name in names if isinstance(table := self._exhibit(name), Table)}

    @cached_property
    def charts(self) -> dict[str, Chart]:
        names = [name for name, planned in self.context.exhibits.planned.items() if planned.kind == "figure"]
        return {name: self.chart(name) for name in names if self._exhibit(name)}

    def chart(self, name: str) -> Chart:
        """Give the chart of a figure in the house style, with links to the runs' pages."""
        context, spec = self.context, self.context.spec
        with speaking(self.catalogue):
            chart = context.exhibits.made(name) if name in context.exhibits.planned else None
        if not isinstance(chart, Chart):
            raise _unknown(name, self.charts, "figure")
        width = chart.style.width or (inches(spec.width) if spec.width else None)
        style = HouseStyle(spec.font or "", spec.font_size, width, spec.colour, spec.decimal == ",")
        pages = {
            (key, self.result.series[key].runs.labels[run]): page
            for (key, run), page in context.pages.items()
        }
        return replace(chart, banner=self.banner, pages=pages, style=style, language=self.language)

    @cached_property
    def cover(self) -> Chart | None:
        """The first panel of the main figure, which is still legible on a phone."""
        charts = [chart for chart in self.charts.values() if isinstance(chart.panels[0], Panel)]
        ranked = [chart for start in _COVER_ORDER for chart in charts if chart.name.startswith(start)]
        if not (main := next(iter([*ranked, *charts]), None)):
            return None
        with speaking(self.catalogue):
            caption = caption_of(y_against_x(main.panels[0].y.label, main.panels[0].x.label))
        style = replace(main.style, width=None, size=9)
        return replace(
            main, name=COVER, caption=caption, panels=main.panels[:1], endings=["svg"], style=style
        )

    @cached_property
    def document(self) -> Document:
        """The chosen sections, with figures that are not yet drawn."""
        context, study = self.context, self.result.study
        sections = [section for name in context.spec.sections if (section := self._section(name)).blocks]
        rigs = [series.series.rig for series in context.series if series.series.rig.results]
        with speaking(self.catalogue):
            title = study.file.title or (
                translate(rigs[0].title) if rigs else str(capital(spaced(study.name)))
            )
        cover = Figure(COVER, self._in_house_style(self.cover.caption)) if self.cover else None
        return Document(
            title, sections, context.group.title if context.group else "", self.banner, cover=cover,
            comma=context.spec.decimal == ",", language=self.language, chapter=context.spec.chapter,
            study=study.name,
        )  # fmt: skip

    @cached_property
    def extras(self) -> list[Section | Table | Figure]:
        """What can be asked for by name, but is not in the `document`."""
        sections = [
            s
            for name in _SECTIONS
            if name not in self.context.spec.sections and (s := self._section(name)).blocks
        ]
        placed = {
            b.name for b in walk_blocks([*self.document.blocks, *sections]) if isinstance(b, Table | Figure)
        }
        others = [name for name in (*self.charts, *self.tables) if name not in placed]
        return [*sections, *filter(None, map(self._exhibit, others))]

    def listing(self) -> list[tuple[str, str, str]]:
        """Give the name, the kind and the caption of each figure and table of the document."""
        blocks: list[Figure | Table] = [*self.document.figures, *self.document.tables]
        return [(block.name, type(block).__name__.lower(), plain(block.caption)) for block in blocks]

    def _table(self, name: str) -> Table:
        table = self._exhibit(name) if name in self.context.exhibits.planned else None
        if not isinstance(table, Table):
            raise _unknown(name, self.tables, "table")
        return table

    def table_html(self, name: str) -> str:
        return block_html(self.document, self._table(name))

    def table_latex(self, name: str) -> str:
        return table_latex(self.document, self._table(name))

    def table_rows(self, name: str) -> list[list[str]]:
        """Give the headings and then each row, as plain text."""
        table = self._table(name)
        head = [f"{plain(column.label)} {unit_heading(column)}".strip() for column in table.columns]
        return [
            head,
            *([plain(r.label)] if isinstance(r, Group) else list(map(plain, r)) for r in table.rows),
        ]

    def figure_file(self, name: str, ending: str) -> bytes:
        """Draw a figure as "svg", "pdf" or "png"."""
        chart = replace(self.chart(name), pages={}, endings=[ending])
        return draw_charts([chart], MessageLog())[name].files[f"{name}.{ending}"]

    def figure(self, name: str) -> "Canvas":
        """Paint a figure as a Matplotlib figure, which the caller may change and save."""
        from reduce.document.arrangement import chart_canvas

        return chart_canvas(self.chart(name))


def _unknown(name: str, known: Collection[str], kind: str) -> InputError:
    advice = suggest(name, known) + f"The report has: {listing(known, 40) or 'none'}."
    return InputError(Place(option="name"), f'There is no {kind} "{name}".', advice, code="unknown_name")
