"""The tables and figures of a report one at a time, for the app and for Python."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from reduce.document.drawing import draw_charts
from reduce.document.model import Document, Figure, Group, Rich, Table, with_decimal_comma
from reduce.document.writers.content import plain, unit_heading
from reduce.document.writers.html import block_html
from reduce.document.writers.latex import table_latex
from reduce.messages import InputError, MessageLog, Place, listing, suggest
from reduce.report.context import ReportContext
from reduce.report.macros import macros
from reduce.report.manuscript import Manuscript
from reduce.result import StudyResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

T = TypeVar("T")


class ReportParts:
    """`charts` and `tables` go by the names of their files. Nothing is drawn until it is asked for."""

    def __init__(self, result: StudyResult) -> None:
        self.result, self.manuscript = result, Manuscript(ReportContext(result))
        cover = self.manuscript.cover and self.manuscript.cover.name
        self.charts = {name: chart for name, chart in self.manuscript.context.charts.items() if name != cover}

    @cached_property
    def document(self) -> Document:
        return self.manuscript.document()

    extras: Sequence[Figure] = ()

    @cached_property
    def numbers(self) -> dict[str, Rich]:
        numbers = macros(self.result)
        return (
            {key: with_decimal_comma(text) for key, text in numbers.items()}
            if self.document.comma
            else numbers
        )

    @cached_property
    def tables(self) -> dict[str, Table]:
        return {table.name: table for table in self.document.tables}

    def listing(self) -> list[tuple[str, str, str]]:
        """Give the name, the kind and the caption of each figure and table."""
        kinds: dict[str, Sequence[Figure | Table]] = {
            "figure": self.document.figures,
            "table": self.document.tables,
        }
        labels = self.document.label_texts
        return [(one.name, kind, plain(one.caption, labels)) for kind in kinds for one in kinds[kind]]

    def table_html(self, name: str) -> str:
        return block_html(self.document, _named(name, self.tables, "table"))

    def table_latex(self, name: str) -> str:
        return table_latex(self.document, _named(name, self.tables, "table"))

    def table_rows(self, name: str) -> list[list[str]]:
        """Give the headings and then each row, as plain text."""
        table = _named(name, self.tables, "table")
        head = [f"{plain(column.label)} {unit_heading(column)}".strip() for column in table.columns]
        return [
            head,
            *([plain(r.label)] if isinstance(r, Group) else list(map(plain, r)) for r in table.rows),
        ]

    def figure_file(self, name: str, ending: str) -> bytes:
        """Draw a figure as "svg", "pdf" or "png"."""
        chart = replace(_named(name, self.charts, "figure"), pages={}, endings=[ending])
        return draw_charts([chart], MessageLog())[name].files[f"{name}.{ending}"]

    def figure(self, name: str) -> "Canvas":
        """Paint a figure as a Matplotlib figure, which the caller may change and save."""
        from reduce.document.arrangement import chart_canvas

        return chart_canvas(_named(name, self.charts, "figure"))


def _named(name: str, known: Mapping[str, T], kind: str) -> T:
    if name not in known:
        advice = suggest(name, known) + f"The report has: {listing(known, 40) or 'none'}."
        raise InputError(Place(option="name"), f'There is no {kind} "{name}".', advice, code="unknown_name")
    return known[name]
