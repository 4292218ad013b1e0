"""review.html: what to check or mend, each thing once, the worst first, with the cells that it is about."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping

import numpy as np

from reduce.document.model import (
    Block,
    Cell,
    Column,
    Document,
    Emphasis,
    Link,
    Notice,
    Paragraph,
    Rich,
    Section,
    Table,
)
from reduce.fitting.fit import FitResult
from reduce.messages import Message, counted
from reduce.report.context import MOST_LINES, ReportContext, banner_of
from reduce.report.correlation_text import fitted_equation
from reduce.report.fixed_words import ENGLISH
from reduce.report.language import separated
from reduce.report.ranking import HEADINGS, heading_of, worst_first
from reduce.report.shown_quantity import headings
from reduce.runs.reduction import Reduction

_MOST_MESSAGES, _MOST_RUNS, _MOST_EXCERPTS = 5 * MOST_LINES, 12, 30
_AROUND, _MOST_COLUMNS = 2, 12


def review_document(context: ReportContext, navigation: list[Link]) -> Document:
    messages = worst_first([*context.result.messages, *context.messages])
    writer, sections = _ReviewWriter(context), list[Block]()
    for number, heading in enumerate(HEADINGS):
        if mine := [message for message in messages if heading_of(message) == heading]:
            blocks = [block for message in mine[:_MOST_MESSAGES] for block in writer.blocks(message)]
            if len(mine) > _MOST_MESSAGES:
                blocks.append(Paragraph(f"{len(mine) - _MOST_MESSAGES:,} more are in manifest.json."))
            sections.append(Section(heading, f"part-{number + 1}", blocks))
    if others := context.result.fits_with_doubts:
        sections.insert(
            0, Section("The fits with the runs in doubt", "with-doubts", [_with_doubts(context, others)])
        )
    warnings = sum(message.level == "warning" for message in messages)
    lead = f"{counted(warnings, 'warning')}, the gravest first." if warnings else "Nothing calls for action."
    blocks = [Paragraph(lead), *sections]
    return Document(
        "What to check",
        blocks,
        context.result.study.title,
        banner_of(context.result),
        False,
        navigation,
        language=ENGLISH,
    )


def _with_doubts(context: ReportContext, others: Mapping[str, FitResult]) -> Table:
    """Set each fit beside what it would be if the runs in doubt were kept."""
    fits = context.result.fits
    rows = [
        [name, fitted_equation(fits[name]) if name in fits else "none", fitted_equation(fit)]
        for name, fit in others.items()
    ]
    columns = headings("Fit", "Without them, as reported", "With them")
    return Table("with-doubts", "What the runs in doubt would change.", columns, rows[:MOST_LINES])


class _ReviewWriter:
    def __init__(self, context: ReportContext) -> None:
        self.context, self.excerpts = context, 0
        self.runs: Mapping[tuple[str, str], tuple[Reduction, int]] = {
            (series.name, label): (series, run)
            for series in context.series
            for run, label in enumerate(series.runs.labels)
        }

    def blocks(self, message: Message) -> list[Block]:
        """A box with the finding, its advice and its runs, and under it the cells around its own."""
        place, excerpt = message.place, self.excerpt(message)
        lines: list[Rich] = [message.text]
        if message.advice:
            lines.append([Emphasis("What to do: ", strong=True), message.advice])
        links = [self.context.link(*self.runs[run]) for run in place.runs[:_MOST_RUNS] if run in self.runs]
        if links:
            more = f" and {len(place.runs) - _MOST_RUNS:,} more" if len(place.runs) > _MOST_RUNS else ""
            lines.append(["Run " if len(links) == 1 else "Runs ", separated(links), more, "."])
        if excerpt:
            lines.append(Link("The cells, as they were read", f"#{excerpt.anchor}"))
        box = Notice(lines, "warning" if message.level == "warning" else "note", str(place) or "The study")
        return [box, excerpt] if excerpt else [box]

    def excerpt(self, message: Message) -> Table | None:
        """The rows around the cell that a warning names, with that cell in bold, and a link to each run."""
        place = message.place
        if message.level != "warning" or not (place.cell or place.rows) or self.excerpts >= _MOST_EXCERPTS:
            return None
        for series, index, row in self.rows_at(message):
            self.excerpts += 1
            table = series.runs.blocks[index].table
            near = range(max(row - _AROUND, 0), min(row + _AROUND + 1, len(table)))
            named = [column for column in table.columns if place.column in (column.header, column.name)]
            columns = [c for c in table.columns if c in named or c in table.columns[: _MOST_COLUMNS - 1]]
            texts = [column.texts() for column in columns]
            owners = {
                int(r): run for run in self.runs_of(series, index) for r in series.runs.rows(run) if r in near
            }
            rows: list[list[Cell]] = []
            for n in near:
                cells: list[Cell] = [
                    Emphasis(text[n], strong=True) if n == row and (column in named or not named) else text[n]
                    for column, text in zip(columns, texts, strict=True)
                ]
                run = self.context.link(series, owners[n]) if n in owners else ""
                rows.append([", ".join(map(str, table.at(n).rows)), run, *cells])
            headings = [Column("Row"), Column("Run"), *(Column(column.header) for column in columns)]
            return Table(f"cells-{self.excerpts}", str(place), headings, rows)
        return None

    def runs_of(self, series: Reduction, block: int) -> list[int]:
        return np.flatnonzero(series.runs.block_of == block).tolist()

    def rows_at(self, message: Message) -> Iterator[tuple[Reduction, int, int]]:
        """Find the series, the block and the row of its table at which a message points."""
        place = message.place
        for series in self.context.series:
            for index, block in enumerate(series.runs.blocks):
                here = block.table.at()
                if (here.file, here.sheet) != (place.file, place.sheet) or not place.rows:
                    continue
                # A table's rows rise with the sheet's.
                row = bisect_left(
                    range(len(block.table)), place.rows[0], key=lambda n: max(block.table.at(n).rows or (0,))
                )
                if row < len(block.table) and place.rows[0] in block.table.at(row).rows:
                    yield series, index, row
