"""A document as a Word file, with real tables and equations."""

import struct
from collections.abc import Iterable, Sequence

from reduce.document import model
from reduce.document.math.notations import OMML
from reduce.document.math.symbols import Symbol
from reduce.document.math.typography import RIGHT_TO_LEFT, xml_text
from reduce.document.model import Block, Cell, Document, Formula, Group, Rich, Table
from reduce.document.writers import word_styles as look
from reduce.document.writers.content import (
    Shape,
    bar_rows,
    caption_of,
    equation_lines,
    padded_rows,
    page_parts,
    parts,
    plain,
    typeset_side,
    unit_heading,
)
from reduce.document.writers.package import SCHEMAS, Package
from reduce.document.writers.word_styles import KEEP, NAMESPACES, TEXT_WIDTH

_CHARACTER = 104  # twips that a character of a table gets, where the page has room
_PAGE_WIDTH = 106  # characters, with room for a wider font where Times is missing
_FORMULAS = 1.25  # LibreOffice sets a formula at full size, and cuts off what a cell cannot hold
_EMU_PER_TWIP, _EMU_PER_METRE = 635, 36_000_000
_UNBROKEN_ROWS = 20  # a table this short stays on one page
# Word 2016 and later show the SVG of a picture, and older programs its PNG ([MS-ODRAWXML], svgBlip).
_SVG_EXTENSION = "{96DAC541-7B7A-43D3-8B79-37D633B846F1}"
_SVG = "http://schemas.microsoft.com/office/drawing/2016/SVG/main"


def to_docx(document: Document) -> bytes:
    package = Package()
    for kind, xml in ("styles", look.STYLES), ("numbering", look.NUMBERING), ("settings", look.SETTINGS):
        package.add(f"{kind}.xml", kind, xml)
    package.add("fontTable.xml", "fontTable", look.FONT_TABLE)
    package.add("theme/theme1.xml", "theme", look.theme())
    margins = ""
    for kind, tag, runs in ("header", "hdr", _run(document.banner)), ("footer", "ftr", _field("PAGE", "1")):
        xml = f"<w:{tag} {NAMESPACES}>{_paragraph(kind.title(), runs)}</w:{tag}>"
        margins += f'<w:{kind}Reference w:type="default" r:id="{package.add(f"{kind}.xml", kind, xml)}"/>'
    writer = _WordWriter(document, package)
    body = _paragraph("Title", _run(document.title)) + _paragraph("Subtitle", writer.text(document.subtitle))
    body += writer.contents() + writer.blocks(document.blocks)
    body += f"<w:sectPr>{margins}{look.PAPER}</w:sectPr>"
    xml = f"<w:document {NAMESPACES}><w:body>{body}</w:body></w:document>"
    return package.to_bytes(xml, document.title)


def _run(text: str, bold: bool = False, italic: bool = False, more: str = "") -> str:
    style, out = "<w:b/>" * bold + "<w:i/>" * italic + more, ""
    for n, piece in enumerate(RIGHT_TO_LEFT.split(text)):
        if piece:
            marks = style + "<w:rtl/>" * (n % 2)
            marks = marks and f"<w:rPr>{marks}</w:rPr>"
            out += f'<w:r>{marks}<w:t xml:space="preserve">{xml_text(piece)}</w:t></w:r>'
    return out


def _field(code: str, text: str, bold: bool = False) -> str:
    return f'<w:fldSimple w:instr="{code}">{_run(text, bold)}</w:fldSimple>'


def _field_mark(kind: str) -> str:
    """The "begin", "separate" or "end" of a field whose result runs over several paragraphs."""
    return f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>'


def _paragraph(style: str, runs: str, more: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{more}</w:pPr>{runs}</w:p>'


def _row(paragraphs: Iterable[str], more: str = "", span: int = 1) -> str:
    start = f'<w:tc><w:tcPr><w:gridSpan w:val="{span}"/></w:tcPr>' if span > 1 else "<w:tc>"
    body = "".join([f"{start}{paragraph}</w:tc>" for paragraph in paragraphs])
    return f"<w:tr><w:trPr><w:cantSplit/>{more}</w:trPr>{body}</w:tr>"


def _grid(style: str, widths: Sequence[int], rows: Sequence[str]) -> str:
    """A table. Word refuses one with no rows, and joins two that touch."""
    columns = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    table = (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="{style}"/><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        '<w:tblLayout w:type="fixed"/><w:tblLook w:val="0020" w:firstRow="1"/></w:tblPr>'
        f"<w:tblGrid>{columns}</w:tblGrid>{''.join(rows)}</w:tbl>"
    )
    return table + _paragraph("Gap", "") if rows else ""


class _WordWriter:
    def __init__(self, document: Document, package: Package) -> None:
        self.document, self.package = document, package
        self.ids = {anchor: n for n, anchor in enumerate(document.labels, 1)}

    def text(self, text: Cell, bold: bool = False, italic: bool = False) -> str:
        if isinstance(text, str):
            return _run(text, bold, italic)
        out = ""
        for part in parts(text):
            match part:
                case Symbol():
                    for piece in part.parts:
                        out += _run(piece.letters, bold, piece.italic)
                        out += _run(piece.subscript, bold, more='<w:vertAlign w:val="subscript"/>')
                        out += _run(piece.superscript, bold, more='<w:vertAlign w:val="superscript"/>')
                    out += _run(part.label, bold)
                case Formula():
                    out += f"<m:oMath>{typeset_side(OMML, part)}</m:oMath>"
                case model.Emphasis(inner, strong):
                    out += self.text(inner, bold or strong, italic or not strong)
                case model.Link(inner):
                    out += self.text(inner, bold, italic)
                case model.Reference(anchor):
                    out += self.reference(anchor)
                case _:
                    out += _run(plain(part), bold, italic)
        return out

    def link(self, anchor: str, runs: str) -> str:
        return f'<w:hyperlink w:anchor="_Ref{self.ids[anchor]}">{runs}</w:hyperlink>'

    def reference(self, anchor: str) -> str:
        """A field, which Word renumbers when the text is pasted into a thesis."""
        label, code = self.document.labels[anchor], f"REF _Ref{self.ids[anchor]} \\h"
        before, after = self.document.language.around_number(label)
        if label.number and label.kind not in ("table", "figure"):
            code += "" if label.kind == "equation" else " \\r"
            return _run(before) + _field(code, label.printed_number) + _run(after)
        return _field(f"{code} \\* MERGEFORMAT", plain(self.document.label_texts[anchor]))

    def target(self, anchor: str, runs: str) -> str:
        n = self.ids[anchor]
        return f'<w:bookmarkStart w:id="{n}" w:name="_Ref{n}"/>{runs}<w:bookmarkEnd w:id="{n}"/>'

    def contents(self) -> str:
        """A table of contents as a field. Word adds the page numbers when the field is updated."""
        document = self.document
        sections = [
            b for b in document.walk() if isinstance(b, model.Section) and document.depths[b.anchor] <= 2
        ]
        if not (document.contents and sections):
            return ""
        entries = [
            self.link(one.anchor, f"{_run(document.number(one))}<w:r><w:tab/></w:r>{self.text(one.title)}")
            for one in sections
        ]
        code = '<w:r><w:instrText xml:space="preserve">TOC \\o "1-2" \\h \\z</w:instrText></w:r>'
        entries[0] = _field_mark("begin") + code + _field_mark("separate") + entries[0]
        entries[-1] += _field_mark("end")
        styles = (f"Toc{document.depths[one.anchor]}" for one in sections)
        return "".join(map(_paragraph, styles, entries))

    def blocks(self, blocks: Sequence[Block]) -> str:
        """A paragraph that leads into an equation stays on its page."""
        return "".join(
            _paragraph("Normal", self.text(block.text), KEEP)
            if isinstance(block, model.Paragraph) and isinstance(after, model.Equation)
            else self.block(block)
            for block, after in zip(blocks, [*blocks[1:], None], strict=False)
        )

    def block(self, block: Block) -> str:
        match block:
            case model.Section(title, anchor, blocks):
                number, depth = self.document.number(block), min(self.document.depths[anchor], 4)
                numbering = look.numbered(depth, "letter" if number[:1].isalpha() else block.numbering)
                heading = _paragraph(f"Heading{depth}", self.target(anchor, self.text(title)), numbering)
                return heading + self.blocks(blocks)
            case model.Paragraph(text):
                return _paragraph("Normal", self.text(text))
            case model.Items(items, hanging):
                return "".join(
                    _paragraph("Bibliography" if hanging else "ListBullet", self.text(item)) for item in items
                )
            case model.Notice(lines, kind):
                title = _paragraph(kind.title(), self.text(block.title, bold=True), KEEP)
                body = "".join(_paragraph(kind.title(), self.text(line)) for line in lines)
                return title + body + _paragraph("Gap", "")  # or it would run into the next box
            case model.Facts(pairs):
                keys = min(max((len(plain(key)) for key, _ in pairs), default=0) * 105 + 400, 3800)
                rows = [_row(_paragraph("Fact", self.text(side)) for side in pair) for pair in pairs]
                return _grid("Open", [keys, TEXT_WIDTH - keys], rows)
            case model.Equation():
                return self.equation(block)
            case model.Bars():
                return self.bars(block)
            case Table():
                return self.table(block)
            case model.Figure():
                return _paragraph("Figure", self.picture(block)) + self.caption(block, block.caption)

    def equation(self, equation: model.Equation) -> str:
        note = _paragraph("Remark", self.text(equation.note), KEEP) if equation.note else ""
        lines, equals, out = equation_lines(equation), OMML.sign("="), ""
        for n, line in enumerate(lines):
            # LibreOffice needs something before an equals sign.
            body = (OMML.text("\u2003") + equals) * (n > 0) + equals.join(
                typeset_side(OMML, side) for side in line
            )
            left = '<m:oMathParaPr><m:jc m:val="left"/></m:oMathParaPr>'
            math = f"<m:oMathPara>{left}<m:oMath>{body}</m:oMath></m:oMathPara>"
            out += _paragraph("Equation", math, KEEP * (n + 1 < len(lines)))
        if number := self.document.number(equation):  # Word keeps an equation displayed only if it is alone
            runs = self.target(equation.anchor, _run("(") + _field("SEQ Equation", number[1:-1]) + _run(")"))
            out = _grid("Formula", [TEXT_WIDTH - 800, 800], [_row([out, _paragraph("EquationNumber", runs)])])
        return note + out

    def bars(self, bars: model.Bars) -> str:
        rows, track = [], 4400
        for label, length, share in bar_rows(bars):
            fill = f'<w:shd w:val="clear" w:color="auto" w:fill="{look.ACCENT}"/>' * (length > 0.002)
            bar = f'{KEEP}{fill}<w:ind w:right="{round((1 - length) * track)}"/>'
            row = ("Cell", self.text(label), KEEP), ("Cell", "", bar), ("Number", _run(share), KEEP)
            rows.append(_row(_paragraph(*cell) for cell in row))
        caption = _paragraph("Remark", self.text(bars.caption)) if bars.caption else ""
        return _grid("Open", [3200, track + 130, 800], rows) + caption

    def caption(self, block: Table | model.Figure, text: Rich, first: bool = True) -> str:
        kind, number = self.document.labels[block.anchor]
        label = _run(self.document.language.around_number(self.document.labels[block.anchor])[0], True) + (
            _field(f"SEQ {kind.title()}", number, True) if first else _run(number, True)
        )
        runs = (self.target(block.anchor, label) if first else label) + _run(". ", True) + self.text(text)
        return _paragraph("Caption", runs, KEEP if isinstance(block, Table) else "")

    def table(self, table: Table) -> str:
        out, pages, rows = "", page_parts(table, _PAGE_WIDTH, _FORMULAS), padded_rows(table)
        for n, shapes in enumerate(pages):
            out += self.caption(table, caption_of(table, n, len(pages), self.document.language), first=n == 0)
            out += self.part(table, rows, shapes, bool(table.notes) and shapes is pages[-1])
        return out + "".join(_paragraph("Remark", self.text(note)) for note in table.notes)

    def part(self, table: Table, rows: list[Sequence[Cell] | Group], shapes: list[Shape], noted: bool) -> str:
        """Some columns of a table. If it is `noted`, its last row stays on the page of the notes."""
        styles = {shape.index: "Number" if shape.numeric else "Cell" for shape in shapes}
        head = []
        for index, style in styles.items():
            unit = unit_heading(table.columns[index])
            runs = self.text(table.columns[index].label) + (unit and f"<w:r><w:br/></w:r>{_run(unit)}")
            head.append(_paragraph(style, runs, KEEP))
        out = [_row(head, "<w:tblHeader/>")]
        for n, row in enumerate(rows, 1):
            keep = KEEP * (len(rows) <= _UNBROKEN_ROWS if n < len(rows) else noted)
            if isinstance(row, Group):
                out.append(_row([_paragraph("Cell", self.text(row.label, True), KEEP)], span=len(shapes)))
            else:
                out.append(_row([_paragraph(s, self.text(row[index]), keep) for index, s in styles.items()]))
        widths = [shape.width + (shape.width < 8) for shape in shapes]  # a short heading has wide letters
        character = min(_CHARACTER, TEXT_WIDTH / max(sum(widths), 1))
        return _grid("Ruled", [round(width * character) for width in widths], out)

    def picture(self, figure: model.Figure) -> str:
        """At the size that its PNG states, or as wide as the text."""
        n, png = self.ids[figure.anchor], figure.png
        across, down = struct.unpack_from(">II", png, 16)
        width = TEXT_WIDTH * _EMU_PER_TWIP
        if (chunk := png.find(b"pHYs", 0, png.find(b"IDAT"))) > 0:
            width = min(width, across * _EMU_PER_METRE // struct.unpack_from(">I", png, chunk + 4)[0])
        size = f'cx="{width}" cy="{width * down // across}"'
        link, name = self.package.add(f"media/{n}.png", "image", png), f'id="{n}" name="{figure.name}"'
        vector = self.package.add(f"media/{n}.svg", "image", figure.files[f"{figure.name}.svg"])
        return (
            f'<w:r><w:drawing><wp:inline><wp:extent {size}/><wp:docPr {name} descr="{xml_text(figure.alt)}"/>'
            f'<a:graphic><a:graphicData uri="{SCHEMAS}/drawingml/2006/picture"><pic:pic><pic:nvPicPr>'
            f'<pic:cNvPr {name}/><pic:cNvPicPr/></pic:nvPicPr><pic:blipFill><a:blip r:embed="{link}">'
            f'<a:extLst><a:ext uri="{_SVG_EXTENSION}"><asvg:svgBlip xmlns:asvg="{_SVG}" r:embed="{vector}"/>'
            "</a:ext></a:extLst></a:blip>"
            '<a:stretch><a:fillRect/></a:stretch></pic:blipFill><pic:spPr><a:xfrm><a:off x="0" y="0"/>'
            f'<a:ext {size}/></a:xfrm><a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr></pic:pic>'
            "</a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
        )
