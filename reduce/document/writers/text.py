"""A document as plain text, for the terminal."""

import textwrap
from collections.abc import Iterator, Sequence

from reduce.document import model
from reduce.document.math.symbols import Symbol
from reduce.document.model import Block, Cell, Document, Formula, Group, Inline, Table
from reduce.document.writers.content import bar_rows, column_cells, is_numeric, parts, plain, unit_heading

_WIDTH, _BAR = 100, 30


def document_text(document: Document) -> str:
    page = _TextWriter(document)
    head = [document.title, page.text(document.subtitle), document.banner and f"[{document.banner}]"]
    blocks = ["\n".join(filter(None, head)), *("\n".join(page.lines(block)) for block in document.walk())]
    return "\n\n".join(blocks)


def _wrapped(text: str, first: str = "", rest: str = "") -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False)


class _TextWriter:
    def __init__(self, document: Document) -> None:
        self.document = document

    def text(self, text: Cell) -> str:
        """Names stand as the study file has them, so that they match the formulas."""
        return " ".join(plain(_named(text), self.document.label_texts).split())

    def lines(self, block: Block) -> Iterator[str]:
        match block:
            case model.Section(title):
                yield (heading := f"{self.document.number(block)}  {self.text(title)}".strip())
                yield "-" * len(heading)
            case model.Paragraph(text):
                yield from _wrapped(self.text(text))
            case model.Items(items):
                for number, item in enumerate(items, 1):
                    yield from _wrapped(self.text(item), f"{number}. " if block.numbered else "- ", "  ")
            case model.Notice(lines):
                yield from [f"{self.text(block.title)}:"] if block.title else []
                for line in lines:
                    yield from _wrapped(self.text(line), "  ", "    ")
            case model.Facts(pairs):
                yield from _aligned([[self.text(key), self.text(value)] for key, value in pairs], [False] * 2)
            case model.Equation():
                yield from self.equation(block)
            case model.Bars():
                rows = [
                    [self.text(name), share, "#" * round(_BAR * size)]
                    for name, size, share in bar_rows(block)
                ]
                yield from _aligned(rows, [False, True, False])
                yield from _wrapped(self.text(block.caption))
            case Table():
                yield from self.table(block)
            case model.Figure():
                yield from _wrapped(f"{self.document.label_texts[block.anchor]}. {self.text(block.caption)}")

    def equation(self, equation: model.Equation) -> Iterator[str]:
        yield from _wrapped(self.text(equation.note))
        first, *others = map(self.text, equation.sides)
        if len(line := "  " + " = ".join([first, *others])) <= _WIDTH or not others:
            yield line
        else:
            yield from (f"  {' ' * len(first) if n else first} = {side}" for n, side in enumerate(others))

    def table(self, table: Table) -> Iterator[str]:
        yield from _wrapped(f"{self.document.label_texts[table.anchor]}. {self.text(table.caption)}")
        head = [f"{self.text(column.label)} {unit_heading(column)}".strip() for column in table.columns]
        body = [list(map(self.text, row)) for row in table.rows if not isinstance(row, Group)]
        lines = _aligned(
            [head, *body], [is_numeric(column_cells(table, index)) for index in range(len(head))]
        )
        yield next(lines)
        for row in table.rows:
            yield self.text(row.label) if isinstance(row, Group) else next(lines)
        for note in table.notes:
            yield from _wrapped(self.text(note))


def named_text(text: Cell) -> str:
    """Rich text on one line, with names as the study file has them."""
    return " ".join(plain(_named(text)).split())


def _named(text: Cell) -> list[Inline]:
    def named(part: Inline) -> Inline:
        if isinstance(part, Formula):
            return part.text.replace(" == ", " = ")
        return part.name if isinstance(part, Symbol) else part

    return list(map(named, parts(text)))


def _aligned(rows: Sequence[Sequence[str]], right: Sequence[bool]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        fields = zip(row, widths, right, strict=True)
        yield ("  " + "  ".join(text.rjust(n) if r else text.ljust(n) for text, n, r in fields)).rstrip()
