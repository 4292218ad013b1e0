"""The passages of a document as Word's XML, with real tables and equations, and the marks of live pieces."""

import html
import re
import struct
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import count

from reduce.document import model
from reduce.document.language import Label, Language
from reduce.document.math.notations import OMML
from reduce.document.math.symbols import Symbol
from reduce.document.math.typography import RIGHT_TO_LEFT, xml_text
from reduce.document.model import Cell, Formula, Group, Rich, Table
from reduce.document.writers.content import (
    bar_rows,
    padded_rows,
    plain,
    typeset_side,
    unit_heading,
)
from reduce.document.writers.direction import (
    EMBED,
    EMBED_END,
    LEFT_MARK,
    RIGHT_MARK,
    RightToLeft,
    directed,
    has_right_to_left,
)
from reduce.document.writers.long_equations import equation_lines
from reduce.document.writers.word import styles
from reduce.document.writers.word.outline import (
    DocumentOutline,
    Passage,
    PassageGroup,
    digest,
    letters_and_digits,
    table_name,
)
from reduce.document.writers.word.package import SCHEMAS
from reduce.document.writers.word.styles import KEEP

SENTENCE, RECORD = "_hs", "_hr"  # begin the names of bookmarks, which Word hides for the underscore
CHAPTER_FIELD = r"STYLEREF 1 \s"
EMU_PER_TWIP, _EMU_PER_METRE = 635, 36_000_000
_KEYS_IN_A_RECORD = 3  # a bookmark's name has at most 40 characters
_CHARACTER = 104  # twips that a character of a table gets, where the page has room
_MATH_CHARACTER, _NUMBER_COLUMN = 128, 900
_UNBROKEN_ROWS = 10  # a table this short stays on one page; a longer one would leave too much of it empty
_TAGGED_ROWS, _CELL_END = 12, "</w:p></w:tc>"
# Word 2016 and later show the SVG of a picture, and older programs its PNG ([MS-ODRAWXML], svgBlip).
_SVG_EXTENSION = "{96DAC541-7B7A-43D3-8B79-37D633B846F1}"
_SVG = "http://schemas.microsoft.com/office/drawing/2016/SVG/main"
_FIELDS_AND_TAGS = re.compile('<w:fldChar w:fldCharType="begin"/>.*?"end"/>|<[^>]*>', re.DOTALL)


@dataclass(frozen=True)
class CaptionForm:
    """How a table, figure or equation is numbered: "Table ", the chapter, ".", a SEQ field, ". ".

    `chapter` is the code of a field that gives its number, or the number itself, or nothing.
    """

    before: str
    code: str
    after: str = ". "
    chapter: str = ""
    separator: str = "."


def caption_form(kind: str, language: Language, chapter: str) -> CaptionForm:
    """heatrig's own form. Word's lists of tables and figures go by the identifier in the SEQ field."""
    code = f"SEQ {kind.title()} \\* ARABIC" + (r" \s 1" if chapter else "")
    if kind == "equation":
        return CaptionForm("(", code, ")", chapter)
    before, _, after = getattr(language, kind).partition("{number}")
    return CaptionForm(before, code, f"{after}. ", chapter)


@dataclass(frozen=True)
class Setting:
    """What the place of a piece decides. `top` is the level of the heading of a section of depth 1."""

    width: int  # of the text [twips]
    right_to_left: bool
    top: int
    captions: Mapping[str, CaptionForm]
    is_report: bool = False  # its headings take their numbers from heatrig's lists, and not from their styles


@dataclass(frozen=True)
class _Look:
    right_to_left: bool = False
    bold: bool = False
    italic: bool = False
    live: bool = False  # each Piece becomes a field


_PLAIN = _Look()


def run_xml(text: str, look: _Look = _PLAIN, script: str = "") -> str:
    """Text as one run. `script` is "subscript" or "superscript"."""
    marks = ("<w:b/><w:bCs/>" if look.bold else "") + ("<w:i/><w:iCs/>" if look.italic else "")
    marks += (script and f'<w:vertAlign w:val="{script}"/>') + ("<w:rtl/>" if look.right_to_left else "")
    marks = marks and f"<w:rPr>{marks}</w:rPr>"
    return text and f'<w:r>{marks}<w:t xml:space="preserve">{xml_text(text)}</w:t></w:r>'


def field_mark(kind: str) -> str:
    """The "begin", "separate" or "end" of a field."""
    return f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>'


def field_start(code: str) -> str:
    """Write the XML of a field up to its result."""
    instruction = f'<w:r><w:instrText xml:space="preserve"> {xml_text(code)} </w:instrText></w:r>'
    return field_mark("begin") + instruction + field_mark("separate")


def field(code: str, runs: str) -> str:
    """A field with `runs` as its result."""
    return field_start(code) + runs + field_mark("end")


def paragraph_xml(style: str, runs: str, more: str = "") -> str:
    """Write a paragraph's XML. `more` holds further properties, in the order that Word demands."""
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{more}</w:pPr>{runs}</w:p>'


def fingerprint(text: str) -> str:
    """A checksum by which to tell later whether the author has edited a text."""
    return digest(letters_and_digits(text))


def table_fingerprint(text: str) -> str:
    """Two checksums as one word: of a table's text, and of its digits in any order."""
    return fingerprint(text) + digest(sorted(filter(str.isdigit, letters_and_digits(text))))


def _outside_fields(xml: str) -> str:
    return html.unescape(_FIELDS_AND_TAGS.sub("", xml))


class WordWriter:
    """`add_image(ending, content)` stores a picture and gives its id. `serials` are unused numbers."""

    def __init__(
        self,
        outline: DocumentOutline,
        setting: Setting,
        add_image: Callable[[str, bytes], str],
        serials: Iterator[int] | None = None,
    ) -> None:
        self.outline, self.document, self.setting = outline, outline.document, setting
        self.add_image, self.serials = add_image, serials or count(1)
        self.live = f"ADDIN {outline.brand}"  # begins the code of a live field, which Word leaves alone
        self.look = _Look(self.document.language.right_to_left)
        self.direction = "<w:bidi/>" if setting.right_to_left else ""
        self.drawn: Mapping[str, model.Figure] = {}  # for the figures that have no images
        self.targets: set[str] = set()  # the bookmarks for references that the file already has

    def text(self, text: Cell, look: _Look | None = None) -> str:
        """Rich text as runs."""
        look = look or self.look
        if type(text) is str and text.isascii() and not look.right_to_left:
            return run_xml(text, look)
        return "".join(self._part(part, look) for part in directed(text, look.right_to_left))

    def _part(self, part: model.Inline | RightToLeft, look: _Look) -> str:
        match part:
            case RightToLeft(words) if len(part.stretches) > 1:
                within = replace(look, right_to_left=True)
                return (
                    run_xml(EMBED, within) + self.text(words, within) + run_xml(EMBED_END + LEFT_MARK, look)
                )
            case RightToLeft(words):
                return run_xml(words, replace(look, right_to_left=True)) + run_xml(LEFT_MARK, look)
            case model.LeftToRight(inner):  # Word has no isolates: marks of each direction do their work
                within = replace(look, right_to_left=False)
                inside = run_xml(LEFT_MARK, within) + self.text(inner, within) + run_xml(LEFT_MARK, within)
                return run_xml(RIGHT_MARK, look) + inside + run_xml(RIGHT_MARK, look)
            case Symbol():
                upright = replace(look, italic=False)
                return "".join(
                    run_xml(piece.letters, replace(look, italic=piece.italic))
                    + run_xml(piece.subscript, upright, "subscript")
                    + run_xml(piece.superscript, upright, "superscript")
                    for piece in part.parts
                ) + self.text(part.label, upright)
            case Formula():
                return f"<m:oMath>{typeset_side(OMML, part)}</m:oMath>"
            case model.Emphasis(inner, strong):
                return self.text(inner, replace(look, bold=True) if strong else replace(look, italic=True))
            case model.Piece(name, inner) if look.live:
                return field(self.number_code(name, inner), self.text(inner, replace(look, live=False)))
            case model.Link() | model.Sentence() | model.Piece():
                return self.text(part.text, look)
            case model.Reference(anchor):
                return self.reference(anchor, look)
        return run_xml(plain(part), look)

    def number_code(self, name: str, text: Rich) -> str:
        """The code of a number's field: its name, and checksums of its value and of the letters in it."""
        letters = filter(str.isalpha, letters_and_digits(_outside_fields(self.text(text, _PLAIN))))
        return f"{self.live} {name} {digest(plain(text))} {digest(''.join(letters))}"

    def lone_number(self, text: Rich, isolated: bool) -> str:
        """The runs of a number in any paragraph. In right-to-left text it must be `isolated`."""
        mark = run_xml(LEFT_MARK) if isolated else ""
        return mark + self.text(text, _PLAIN) + mark

    def mixed(self, text: str, bold: bool = False) -> str:
        """Words of the author's template or of a label, which keep their own direction."""
        look = _Look(has_right_to_left(text), bold)
        return "".join(run_xml(piece, _Look(bold=bold) if n % 2 else look) for n, piece in enumerate(
            re.split(r"([0-9A-Z](?:[0-9.]*[0-9])?)" if look.right_to_left else "(?!)", text)
        ))  # fmt: skip

    def reference(self, anchor: str, look: _Look = _PLAIN) -> str:
        """A field, which Word renumbers when the text is pasted into a thesis."""
        label, code = self.document.labels[anchor], f"REF {self.outline.target_name(anchor)} \\h"
        if not label.number or label.kind in ("table", "figure"):
            return field(code + r" \* MERGEFORMAT", self.mixed(plain(self.document.label_texts[anchor])))
        before, after = self.document.language.around_number(label)
        shown = field(code + ("" if label.kind == "equation" else r" \r \t"), run_xml(label.printed_number))
        if look.right_to_left:
            shown = run_xml(LEFT_MARK) + shown + run_xml(LEFT_MARK)
        return run_xml(before.replace(" ", "\u00a0"), look) + shown + run_xml(after, look)

    def _bookmark(self, name: str, runs: str = "", is_unique: bool = False) -> str:
        serial = next(self.serials)
        name += "" if is_unique else f"_{serial:x}"
        return f'<w:bookmarkStart w:id="{serial}" w:name="{name}"/>{runs}<w:bookmarkEnd w:id="{serial}"/>'

    def _target(self, anchor: str, runs: str) -> str:
        """Put runs in the bookmark that references point to. A second copy gets a bookmark of its own."""
        name = self.outline.target_name(anchor)
        is_first = name not in self.targets
        self.targets.add(name)
        return self._bookmark(name, runs, is_first)

    def record(self, owner: str) -> str:
        """Bookmarks that list what stands under a heading, so that what the author deletes stays deleted."""
        keys = [unit.key for unit in self.outline.owned.get(owner, ())]
        stem = RECORD + self.outline.study_digits + owner
        starts = range(0, len(keys) or 1, _KEYS_IN_A_RECORD)
        return "".join(self._bookmark(stem + "".join(keys[n : n + _KEYS_IN_A_RECORD])) for n in starts)

    def sentence(self, unit: PassageGroup) -> str:
        """Write a sentence inside a bookmark, whose name lets a refresh find it and see if it was edited."""
        runs = self.text(unit.text, replace(self.look, live=True))
        if self.setting.right_to_left and not self.look.right_to_left:  # or its full stop would go first
            runs += run_xml(LEFT_MARK)
        keys = unit.key + unit.passage.place + unit.wording + fingerprint(_outside_fields(runs))
        return self._bookmark(SENTENCE + self.outline.study_digits + keys, runs)

    def passages(self, passages: Iterable[Passage]) -> str:
        """Paragraphs and tables."""
        return "".join(map(self.passage, passages))

    def passage(self, passage: Passage) -> str:
        """Write one paragraph, or one table and the gap after it."""
        block, keep = passage.block, KEEP if passage.keeps_with_next else ""
        if passage.role == "Table":
            return self._table(passage)
        if passage.role == "Picture" and isinstance(block, model.Figure):
            return paragraph_xml("Figure", self.picture(self.drawn.get(block.name, block)))
        runs = "".join(map(self.sentence, passage.units))
        if isinstance(block, model.Section):
            return self._heading(block, passage, runs)
        if passage.role == "Caption" and isinstance(block, Table | model.Figure):
            keep = KEEP if isinstance(block, Table) else ""
            # LibreOffice drops an empty bookmark at the end of a paragraph that a table follows.
            record = self.record(passage.units[0].key) if keep and not passage.number else ""
            runs = self._label(block.anchor, is_repeat=passage.number > 0) + record + runs
        elif passage.role == "Numbered":
            number = field(
                "SEQ Item" + ("" if passage.number else r" \r 1"), run_xml(str(passage.number + 1))
            )
            runs = self._target("item", number) + run_xml(".", self.look) + "<w:r><w:tab/></w:r>" + runs
        elif passage.role == "Bibliography" and not has_right_to_left([unit.text for unit in passage.units]):
            return paragraph_xml(passage.role, runs, self.direction and '<w:bidi w:val="0"/>')
        return paragraph_xml(passage.role, runs, keep + self.direction)

    def _heading(self, section: model.Section, passage: Passage, runs: str) -> str:
        is_title, setting = passage.role == "Title", self.setting
        number = "1" if is_title else self.document.number(section)
        level = 1 if is_title else min(self.document.depths[section.anchor] + setting.top - 1, 4)
        if setting.is_report and number[:1].isalpha():
            level = min(self.document.depths[section.anchor], 4)
        listed = styles.numbered(level, number[0].isalpha()) if setting.is_report and number else ""
        runs = self._target(section.anchor, runs) + self.record(passage.units[0].key)
        if is_title and setting.top == 1:
            return paragraph_xml("Title", runs, self.direction)
        return paragraph_xml(f"Heading{level}", runs, listed + self.direction)

    def _label(self, anchor: str, is_repeat: bool = False) -> str:
        """The label of a caption or of an equation. That of a table's later part `is_repeat`."""
        label: Label = self.document.labels[anchor]
        form, is_caption = self.setting.captions[label.kind], label.kind != "equation"
        bold = is_caption and self.setting.is_report
        look, (chapter, _, number) = _Look(bold=bold), label.number.rpartition(".")
        code = form.code
        if is_repeat or (self.setting.is_report and chapter.isalpha() and number == "1"):
            # LibreOffice starts an appendix's count again only if it is told the number.
            code = re.sub(r" \\s \d", "", code) + (r" \c" if is_repeat else r" \r 1")
        runs = field(code, run_xml(number, look))
        if form.chapter:
            is_field = form.chapter.startswith("STYLEREF")
            lead = (
                field(form.chapter, run_xml(chapter or "1", look))
                if is_field
                else run_xml(form.chapter, look)
            )
            runs = (
                lead
                + run_xml(form.separator, _Look(self.setting.right_to_left and form.separator != ".", bold))
                + runs
            )
        if self.setting.right_to_left and form.chapter and form.separator == ".":
            runs = run_xml(LEFT_MARK) + runs + run_xml(LEFT_MARK)
        # A closing bracket belongs to the label, and so to each reference.
        bracket = form.after[:1] if form.after.startswith((")", "]")) else ""
        look = _Look(is_caption and self.setting.right_to_left, bold)
        runs = self.mixed(form.before, bold) + runs + run_xml(bracket, look)
        return self._target(anchor, runs) + run_xml(form.after.removeprefix(bracket), look)

    def _cell(self, style: str, text: Cell, more: str = "", bold: bool = False) -> str:
        """Write a cell's paragraph. In a right-to-left table every cell is flush right."""
        if has_right_to_left(text) and RIGHT_TO_LEFT.fullmatch(plain(text)) and not self.direction:
            return paragraph_xml(style, run_xml(plain(text), _Look(True, bold)), more)
        if not self.setting.right_to_left:
            return paragraph_xml(style, self.text(text, _Look(bold=True) if bold else _PLAIN), more)
        if has_right_to_left(plain(text, self.document.label_texts)):
            return paragraph_xml(
                "Cell" if style == "Number" else style, self.text(text, _Look(True, bold)), more + "<w:bidi/>"
            )
        return paragraph_xml(
            style, self.text(text, _Look(bold=bold)), more + '<w:bidi w:val="0"/><w:jc w:val="right"/>'
        )

    def _table(self, passage: Passage) -> str:
        """Empty fields hold its name and checksums of its content.

        They run along its diagonal, so that one is left when the author deletes or retypes rows and columns.
        """
        block, name, width = passage.block, f"#{passage.units[0].key}", self.setting.width
        if isinstance(block, Table):
            name = table_name(block, passage.number)
            style, (widths, rows) = "Ruled", self._ruled(block, passage)
        elif isinstance(block, model.Equation):
            style, widths, rows = "Formula", [width - _NUMBER_COLUMN, _NUMBER_COLUMN], [self._equation(block)]
        elif isinstance(block, model.Facts):
            keys = min(
                max((len(plain(key)) for key, _ in block.pairs), default=0) * 105 + 400, width * 2 // 5
            )
            style, widths = "Open", [keys, width - keys]
            rows = [_row(self._cell("Fact", side) for side in pair) for pair in block.pairs]
        else:
            assert isinstance(block, model.Bars)
            style, widths = "Open", [width // 3, width // 2, width // 8]
            rows = [self._bar(*row, track=widths[1] - 160) for row in bar_rows(block)]
        if not rows:  # Word refuses a table with no rows
            return ""
        written = table_fingerprint(_outside_fields("".join(rows)))
        tag = field(f"{self.live} {name} {self.content_of(passage)} {written}", "")
        if not isinstance(block, model.Equation):  # Word keeps an equation displayed only if it is alone
            rows = [_tagged(row, n, tag) if n < _TAGGED_ROWS else row for n, row in enumerate(rows)]
        body = "".join([*rows[:-1], _tagged(rows[-1], -1, tag)])
        mirrored = "<w:bidiVisual/>" if self.direction and style != "Formula" else ""
        gap = paragraph_xml(
            "Gap", "", KEEP if passage.keeps_with_next else ""
        )  # Word joins tables that touch
        columns = "".join(f'<w:gridCol w:w="{column}"/>' for column in widths)
        return (
            f'<w:tbl><w:tblPr><w:tblStyle w:val="{style}"/>{mirrored}'
            f'<w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:jc w:val="center"/><w:tblLayout w:type="fixed"/>'
            '<w:tblLook w:val="0420" w:firstRow="1" w:noVBand="1"/></w:tblPr><w:tblGrid>'
            f"{columns}</w:tblGrid>{body}</w:tbl>{gap}"
        )

    def content_of(self, passage: Passage) -> str:
        """Two checksums of a table as one word: of all that it says, and of that without its digits."""
        block = passage.block
        if isinstance(block, Table):
            heads = [[column.label, column.unit] for column in block.columns]
            cells = [
                plain(cell)
                for row in (heads, *block.rows)
                for cell in (
                    [row.label] if isinstance(row, Group) else (row[s.index] for s in passage.shapes)
                )
            ]
        elif isinstance(block, model.Equation):
            cells = list(map(plain, block.sides))
        else:
            pairs = block.pairs if isinstance(block, model.Facts) else bar_rows(block)  # type: ignore[arg-type]
            cells = [plain([pair[0], pair[-1]]) for pair in pairs]
        text = "\0".join(cells)
        return digest(text) + digest(len(cells), "".join(filter(str.isalpha, text)))

    def _equation(self, equation: model.Equation) -> str:
        lines = equation_lines(OMML, equation, (self.setting.width - _NUMBER_COLUMN) // _MATH_CHARACTER) or [
            ""
        ]
        side = '<m:oMathParaPr><m:jc m:val="left"/></m:oMathParaPr>'
        plain_way = self.direction and '<w:bidi w:val="0"/>'
        math = (f"<m:oMathPara>{side}<m:oMath>{line}</m:oMath></m:oMathPara>" for line in lines)
        number = self._label(equation.anchor) if equation.anchor else ""
        body = "".join(paragraph_xml("Equation", line, plain_way) for line in math)
        return _row([body, paragraph_xml("EquationNumber", number, plain_way)])

    def _bar(self, label: Rich, length: float, share: str, track: int) -> str:
        fill = f'<w:shd w:val="clear" w:color="auto" w:fill="{styles.ACCENT}"/>' if length > 0.002 else ""
        bar = paragraph_xml(
            "Cell", "", f'{KEEP}{fill}{self.direction}<w:ind w:right="{round((1 - length) * track)}"/>'
        )
        return _row([self._cell("Cell", label, KEEP), bar, self._cell("Number", share, KEEP)])

    def _ruled(self, table: Table, passage: Passage) -> tuple[list[int], list[str]]:
        """The widths and the rows of some columns. A page never holds only the first or the last two rows."""
        roles, rows = {s.index: "Number" if s.numeric else "Cell" for s in passage.shapes}, padded_rows(table)
        head = []
        for index, role in roles.items():
            unit = unit_heading(table.columns[index])
            head.append(
                self._cell(role, table.columns[index].label, KEEP) + (unit and self._cell(role, unit, KEEP))
            )
        written = [_row(head, "<w:tblHeader/>")]
        for number, row in enumerate(rows, 1):
            stays = len(rows) <= _UNBROKEN_ROWS or number < 3 or number > len(rows) - 3
            keep = KEEP if (stays if number < len(rows) else passage.keeps_with_next) else ""
            if isinstance(row, Group):
                written.append(_row([self._cell("Cell", row.label, KEEP, bold=True)], span=len(roles)))
            else:
                written.append(_row([self._cell(role, row[index], keep) for index, role in roles.items()]))
        widths = [s.width + (s.width < 8) for s in passage.shapes]  # a short heading has wide letters
        character = min(_CHARACTER, self.setting.width / max(sum(widths), 1))
        return [round(width * character) for width in widths], written

    def picture(self, figure: model.Figure) -> str:
        """A run with the figure, at the size that its PNG states or as wide as the text."""
        across, down = struct.unpack_from(">II", figure.png, 16)
        width = self.setting.width * EMU_PER_TWIP
        if (chunk := figure.png.find(b"pHYs", 0, figure.png.find(b"IDAT"))) > 0:
            width = min(width, across * _EMU_PER_METRE // struct.unpack_from(">I", figure.png, chunk + 4)[0])
        size = f'cx="{width}" cy="{width * down // across}"'
        name = f'id="{next(self.serials)}" name="{self.outline.brand} figure.{figure.name} {figure.source}"'
        link, vector = self.add_image("png", figure.png), ""
        if figure.svg and not has_right_to_left(figure.svg):  # Word is not known to order such text in an SVG
            svg = self.add_image("svg", figure.files[f"{figure.name}.svg"])
            blip = f'<asvg:svgBlip xmlns:asvg="{_SVG}" r:embed="{svg}"/>'
            vector = f'<a:extLst><a:ext uri="{_SVG_EXTENSION}">{blip}</a:ext></a:extLst>'
        return (
            f'<w:r><w:drawing><wp:inline><wp:extent {size}/><wp:docPr {name} descr="{xml_text(figure.alt)}"/>'
            f'<a:graphic><a:graphicData uri="{SCHEMAS}/drawingml/2006/picture"><pic:pic><pic:nvPicPr>'
            f'<pic:cNvPr {name}/><pic:cNvPicPr/></pic:nvPicPr><pic:blipFill><a:blip r:embed="{link}">{vector}'
            "</a:blip><a:stretch><a:fillRect/></a:stretch></pic:blipFill><pic:spPr><a:xfrm>"
            f'<a:off x="0" y="0"/><a:ext {size}/></a:xfrm><a:prstGeom prst="rect"><a:avLst/></a:prstGeom>'
            "</pic:spPr></pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
        )


def _tagged(row: str, column: int, tag: str) -> str:
    """A row with a tag at the end of a cell. The count of columns goes round."""
    *cells, end = row.split(_CELL_END)
    cells[column % len(cells)] += tag
    return _CELL_END.join([*cells, end])


def _row(cells: Iterable[str], more: str = "", span: int = 1) -> str:
    start = f'<w:tc><w:tcPr><w:gridSpan w:val="{span}"/></w:tcPr>' if span > 1 else "<w:tc>"
    body = "".join([f"{start}{paragraphs}</w:tc>" for paragraphs in cells])
    return f"<w:tr><w:trPr><w:cantSplit/>{more}</w:trPr>{body}</w:tr>"
