"""A document as one HTML page that needs no script and no network."""

import re
from collections.abc import Callable
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from reduce.document import model
from reduce.document.language import Language
from reduce.document.math.layout import typeset_symbol
from reduce.document.math.notations import MATHML
from reduce.document.math.symbols import Symbol
from reduce.document.math.typography import unit_type, xml_text
from reduce.document.model import Block, Cell, Document, Formula, Group, Table, Value
from reduce.document.writers.content import (
    bar_rows,
    column_cells,
    is_numeric,
    outer_parts,
    padded_rows,
    shapes,
    typeset_side,
    unit_heading,
)
from reduce.document.writers.direction import RightToLeft, directed, has_right_to_left, phrases

_PRINTED_WIDTH = 105  # characters of a table that fit across the paper


@cache
def stylesheet() -> str:
    return files("reduce.document.writers").joinpath("report.css").read_text(encoding="utf-8")


def to_html(document: Document, stylesheet_file: str | None = None) -> str:
    """The page. Pages can share a `stylesheet_file`: the relative address of a copy of `stylesheet()`."""
    page, title = _HtmlWriter(document), xml_text(document.title)
    style = f"<style>\n{stylesheet()}</style>"
    if stylesheet_file:
        style = f'<link rel="stylesheet" href="{xml_text(stylesheet_file)}">'
    if document.banner:  # on every printed page
        escaped = "".join(c if c.isalnum() and c.isascii() else f"\\{ord(c):x} " for c in document.banner)
        style += f'<style>@page {{ @top-center {{ content: "{escaped}"; font: 9pt sans-serif }} }}</style>'
    direction = ' dir="rtl"' if document.language.right_to_left else ""
    links = "".join(page.text(link) for link in document.navigation)
    lines = [
        f'<!DOCTYPE html>\n<html lang="{xml_text(document.language.code)}"{direction}>',
        '<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<title>{title}</title>\n<link rel="icon" href="data:,">',
        style,
        "</head>\n<body>",
        document.banner and f'<p class="banner">{page.text(document.banner)}</p>',
        '<div class="page">\n<header>',
        links and f'<nav class="links">{links}</nav>',
        document.chapter_text and f'<p class="subtitle">{page.text(document.chapter_text)}</p>',
        f"<h1>{page.text(document.title)}</h1>",
        f'<p class="subtitle">{page.text(document.subtitle)}</p>' if document.subtitle else "",
        "</header>",
        "<main>",
        page.cover(),
        *map(page.block, document.blocks[:1]),
        page.contents(),  # on a phone it would otherwise fill the first screen
        *map(page.block, document.blocks[1:]),
        "</main>\n</div>\n</body>\n</html>\n",
    ]
    return "\n".join(filter(None, lines))


def block_html(document: Document, block: Block) -> str:
    """One block of a document, as a fragment for another page."""
    return _HtmlWriter(document).block(block)


def inline_html(text: Cell) -> str:
    """Rich text as a fragment in which users' text is escaped."""
    return _HtmlWriter(Document("", [], language=Language())).text(text)


@lru_cache(maxsize=32768)
def _text(text: str) -> str:
    """Right-to-left text is kept from reordering the numbers and brackets around it."""
    return "".join(map(_phrase, phrases(text))) if has_right_to_left(text) else xml_text(text)


def _phrase(phrase: str | RightToLeft) -> str:
    if isinstance(phrase, str):
        return xml_text(phrase)
    pieces = enumerate(map(xml_text, phrase.stretches))
    inside = "".join(f'<bdi dir="ltr">{piece}</bdi>' if n % 2 else piece for n, piece in pieces)
    return f'<bdi dir="rtl">{inside}</bdi>'


@lru_cache(maxsize=4096)
def _symbol(symbol: Symbol) -> str:
    out = ""
    for part in symbol.parts:
        out += f"<i>{part.letters}</i>" if part.italic else part.letters
        out += part.subscript and f"<sub>{part.subscript}</sub>"
        out += part.superscript and f"<sup>{part.superscript}</sup>"
    return (out and f'<span class="symbol">{out}</span>') + _text(symbol.label)


def _formula(formula: Formula, lead: str = "", display: bool = False) -> str:
    attribute = "data-formula" if formula.values is None else "data-numbers"
    body = typeset_side(MATHML, formula)
    style = ' displaystyle="true"' if display else ""
    return f'<math{style} {attribute}="{xml_text(formula.text)}">{lead}{body}</math>'


class _HtmlWriter:
    def __init__(self, document: Document) -> None:
        self.document, self.labels = document, document.label_texts
        self.text = self.right_to_left if document.language.right_to_left else self.left_to_right

    def right_to_left(self, text: Cell) -> str:
        out = ""
        for part in directed(text, True):
            if isinstance(part, model.LeftToRight):
                out += f'<bdi dir="ltr">{self.left_to_right(part.text)}</bdi>'
            else:
                out += xml_text(part) if isinstance(part, str) else self.span(part, self.right_to_left)
        return out

    def left_to_right(self, text: Cell) -> str:
        if type(text) is str:  # by far the most common
            return _text(text)
        match text:
            case list() | tuple():
                return "".join(map(self.left_to_right, text))
            case Value():
                return _text(text.text)
            case str():
                return _text(str(text))
            case Symbol():
                return _symbol(text)
            case model.Live() | None:
                return "".join(map(self.left_to_right, outer_parts(text)))
            case model.UnitText(unit):
                return _text(unit_type(unit))
            case Formula():
                return f'<span class="formula">{_formula(text)}</span>'
        return self.span(text, self.left_to_right)

    def span(self, span: Any, write: Callable[[Cell], str]) -> str:
        """A reference, or a part that holds further text."""
        match span:
            case model.Link(inner, target):
                return f'<a href="{xml_text(target)}">{write(inner)}</a>'
            case model.Reference(anchor):
                return f'<a href="#{anchor}">{self.text(self.labels[anchor])}</a>'
            case model.Emphasis(inner, strong):
                return f"<strong>{write(inner)}</strong>" if strong else f"<em>{write(inner)}</em>"
        return write(span.text)

    def cover(self) -> str:
        if not (figure := self.document.cover):
            return ""
        caption = f"<figcaption>{self.text(figure.caption)}</figcaption>"
        return f'<figure id="{figure.anchor}" class="plot cover">{_svg(figure)}{caption}</figure>'

    def contents(self) -> str:
        if not self.document.contents:
            return ""
        document = self.document
        items = [
            f'<li class="level{depth}"><a href="#{anchor}">'
            f'<span class="number">{document.number(section)}</span> '
            f"<span>{self.text(section.title)}</span></a></li>"
            for anchor, section in document.sections.items()
            if (depth := document.depths[anchor]) <= 2
        ]
        start = f'<nav class="contents" aria-label="{xml_text(document.language.contents)}">'
        return f"{start}<ol>{''.join(items)}</ol></nav>" if items else ""

    def block(self, block: Block) -> str:
        match block:
            case model.Equation():
                return self.equation(block)
            case model.Section(title, anchor, blocks):
                number = self.document.number(block)
                tag = f"h{min(self.document.depths[anchor] + 1, 6)}"
                number = number and f'<span class="number">{number}</span> '
                heading = f"<{tag}>{number}{self.text(title)}</{tag}>"
                return "\n".join(
                    [f'<section id="{anchor}">', heading, *map(self.block, blocks), "</section>"]
                )
            case model.Paragraph(text):
                return f"<p>{self.text(text)}</p>"
            case model.Items(items, hanging):
                body = "".join(f"<li>{self.text(item)}</li>" for item in items)
                tag = "ol" if block.numbered else "ul"
                return f'<ul class="hanging" dir="auto">{body}</ul>' if hanging else f"<{tag}>{body}</{tag}>"
            case model.Notice(lines, kind):
                body = "".join(f"<p>{self.text(line)}</p>" for line in lines)
                heading = f'<p class="title">{self.text(block.title)}</p>' if block.title else ""
                return f'<aside class="notice {kind}">{heading}{body}</aside>'
            case model.Facts(pairs):
                body = "".join(
                    f"<dt>{self.text(key)}</dt><dd>{self.text(value)}</dd>" for key, value in pairs
                )
                return f'<dl class="facts">{body}</dl>'
            case model.Bars(_, caption):
                body = "".join(
                    f'<span>{self.text(label)}</span><span class="track">'
                    f'<span style="width:{length:.1%}"></span></span>'
                    f'<span class="n">{self.text(share)}</span>'
                    for label, length, share in bar_rows(block)
                )
                below = f"<figcaption>{self.text(caption)}</figcaption>" if caption else ""
                return f'<figure><div class="bars">{body}</div>{below}</figure>'
            case Table():
                return self.table(block)
            case model.Figure():
                drawing = f'<div class="scroll">{_svg(block)}</div>'
                return f'<figure id="{block.anchor}" class="plot">{drawing}{self.caption(block)}</figure>'

    def caption(self, block: Table | model.Figure) -> str:
        label = self.text(self.labels[block.anchor])
        return f"<figcaption><b>{label}.</b> {self.text(block.caption)}</figcaption>"

    def equation(self, equation: model.Equation) -> str:
        sides: list[str] = []
        for side in equation.sides:
            lead = '<mo form="infix">=</mo>' if sides else ""
            if isinstance(side, Formula):
                sides.append(_formula(side, lead, display=True))
            elif isinstance(side, Symbol):
                sides.append(f"<math>{typeset_symbol(MATHML, side)}</math>")
            else:
                sides.append(f'<math>{lead}<mtext class="result">{xml_text(side.text)}</mtext></math>')
        data = equation.name and f' data-name="{xml_text(equation.name)}"'
        data += equation.by and f' data-by="{xml_text(equation.by)}"'
        data += f' data-value="{float(equation.result.value)!r}"' if equation.result else ""
        note = f'<p class="about">{self.text(equation.note)}</p>' if equation.note else ""
        if number := self.document.number(equation):
            row = f'<div class="sides">{"".join(sides)}</div><span>{number}</span>'
            return f'{note}<div class="equation numbered" id="{equation.anchor}">{row}</div>'
        return f'<div class="equation"{data}>{note}<div class="sides">{"".join(sides)}</div></div>'

    def table(self, table: Table) -> str:
        count = len(table.columns)
        classes = [' class="n"' if is_numeric(column_cells(table, index)) else "" for index in range(count)]
        zoom = ""
        if count > 6 and (width := sum(shape.width for shape in shapes(table))) > _PRINTED_WIDTH:
            zoom = f' style="--printed:{_PRINTED_WIDTH / width:.2f}"'
        head = "".join(
            f'<th scope="col"{kind}>{self.text(column.label)}'
            + (unit and f' <span class="unit">{self.text(unit)}</span>')
            + "</th>"
            for column, kind, unit in zip(
                table.columns, classes, map(unit_heading, table.columns), strict=True
            )
        )
        rows = []
        for row in padded_rows(table):
            if isinstance(row, Group):
                rows.append(f'<tr class="group"><th colspan="{count}">{self.text(row.label)}</th></tr>')
            else:
                rows.append(f"<tr>{''.join(map(self.cell, row, classes))}</tr>")
        body = "\n".join(rows)
        notes = "".join(f'<p class="about">{self.text(note)}</p>' for note in table.notes)
        return (
            f'<figure id="{table.anchor}" class="table">{self.caption(table)}'
            f'<div class="scroll" tabindex="0"><table{zoom}><thead><tr>{head}</tr></thead>'
            f"<tbody>\n{body}</tbody></table></div>{notes}</figure>"
        )

    def cell(self, cell: Cell, kind: str) -> str:
        text = self.text(cell)
        # Short labels stay on one line; only long text may wrap.
        if not kind and len(text) > 30 and len(re.sub("<[^>]*>", "", text)) > 30:
            kind = ' class="long"'
        return f"<td{kind}>{text}</td>"


def _svg(figure: model.Figure) -> str:
    """The drawing as an element of the page, with ids and styles that cannot reach another drawing."""
    if not figure.svg:
        return ""
    svg = figure.svg[figure.svg.index("<svg") :]
    svg = re.sub(r"<metadata>.*?</metadata>|<!--.*?-->", "", svg, flags=re.DOTALL)
    svg = re.sub(r"(<style[^>]*>\s*)\*", rf"\1#{figure.anchor} svg *", svg)
    ids = set(re.findall(r'<[^<>]*?\sid="([^"]*)"', svg))

    def rename(match: re.Match[str]) -> str:
        return f"{match[1]}{figure.anchor}.{match[2]}" if match[2] in ids else match[0]

    def retag(tag: re.Match[str]) -> str:  # only inside tags: the text between them may be a user's
        return re.sub(r'(\sid="|href="#|url\(#)([^")]*)', rename, tag[0])

    svg = re.sub(r'<[^<>]*?(?:\sid="|href="#|url\(#)[^<>]*>', retag, svg)
    # Column width is small on a screen.
    width = re.search(r'\swidth="([\d.]+)pt"', svg[: svg.index(">")])
    size = f' style="--width:{width[1]}pt"' if width else ""
    role = "group" if "<a " in svg else "img"
    return f'<svg role="{role}" aria-label="{xml_text(figure.alt)}"{size}{svg[4:]}'
