"""What the author's file decides for a piece: styles, width, direction, and the form of its captions."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import chain, takewhile

from reduce.document.model import Document
from reduce.document.refresh.author_file import AuthorFile
from reduce.document.refresh.markup import (
    MATH,
    PARAGRAPH,
    RUN,
    TABLE,
    VALUE,
    Element,
    Field,
    Markup,
    W,
    add_properties,
    enclosing,
    give_look,
    is_on,
    look_of,
    parse_xml,
    put_after,
    remove_nodes,
    visible_text,
)
from reduce.document.writers.word import styles
from reduce.document.writers.word.writer import CHAPTER_FIELD, CaptionForm, Setting, caption_form, run_xml

_KINDS = ("table", "figure", "equation")
_CELL_MARGINS, _LEAST_WIDTH = 220, 1800  # twips
# Word gives these the same meaning in every file. Any other name of heatrig's may mean something else there.
_BUILT_IN = re.compile(r"heading \d|caption|list bullet|bibliography")
_BULLET = f'<w:ind w:left="400" w:hanging="260"/>{run_xml("•")}<w:r><w:tab/></w:r>'


@cache
def _own_styles() -> dict[str, Element]:
    return {style.get(f"{W}styleId"): style for style in parse_xml(styles.STYLES)[0].iter(f"{W}style")}


def _name(style: Element) -> str:
    name = style.find(f"{W}name")
    return "" if name is None else name.get(VALUE, "").lower()


def _number(element: Element, attribute: str, default: int) -> int:
    text = "" if element is None else element.get(W + attribute, "")
    return int(text) if text.isdecimal() else default


class Template:
    """The styles and habits of the author's file."""

    def __init__(self, file: AuthorFile, document: Document) -> None:
        self.file, self.document = file, document
        self._styles = {style.get(f"{W}styleId"): style for style in file.styles.iter(f"{W}style")}
        paragraphs = {
            key: style for key, style in self._styles.items() if style.get(f"{W}type") == "paragraph"
        }
        self._ids = {_name(style): key for key, style in paragraphs.items()}
        self._default = next((key for key, s in paragraphs.items() if is_on(s.get(f"{W}default", "0"))), "")
        self._inherited = cache(self._of_style)
        self.level, self._chapter_of = cache(self._level), cache(self._chapter)
        self._samples = self._authors_captions()

    def _of_style(self, key: str, path: str) -> Element:
        for _ in self._styles:  # no more steps, even if the styles are based on each other in a circle
            if (style := self._styles.get(key)) is None:
                break
            if (stated := style.find(f"{W}pPr/{path}")) is not None:
                return stated
            key = based.get(VALUE) if (based := style.find(f"{W}basedOn")) is not None else ""
        return self.file.styles.find(f"{W}docDefaults/{W}pPrDefault/{W}pPr/{path}")

    def _style_of(self, paragraph: Element) -> str:
        style = paragraph.find(f"{W}pPr/{W}pStyle")
        return self._default if style is None else style.get(VALUE)

    def _property(self, paragraph: Element, *path: str) -> Element:
        tags = "/".join(W + name for name in path)
        stated = paragraph.find(f"{W}pPr/{tags}")
        return self._inherited(self._style_of(paragraph), tags) if stated is None else stated

    def _level(self, element: Element) -> int:
        """The level of a heading, from 1, or 0 for anything else."""
        if element.tag != PARAGRAPH:
            return 0
        style = self._styles.get(self._style_of(element))
        named = style is not None and re.fullmatch(r"heading (\d)", _name(style))
        return int(named[1]) if named else (_number(self._property(element, "outlineLvl"), "val", 9) + 1) % 10

    def list_of(self, paragraph: Element) -> str:
        """The id of the list that numbers a paragraph, or "" if none does."""
        number = self._property(paragraph, "numPr", "numId")
        return "" if number is None or number.get(VALUE) == "0" else number.get(VALUE)

    def first_level(self, list_id: str) -> tuple[int, bool]:
        """The number at which a list of headings starts, and whether it counts in letters."""
        spaces, own = {"w": W[1:-1]}, "w:num[@w:numId=$id]"
        chosen = f"({own} | w:abstractNum[@w:abstractNumId=../{own}/w:abstractNumId/@w:val])"
        starts, forms = (
            self.file.numbering.xpath(f"{chosen}/*[@w:ilvl='0']/{path}/@w:val", id=list_id, namespaces=spaces)
            for path in ("*[self::w:start or self::w:startOverride]", "w:numFmt")
        )
        return int(starts[-1]) if starts and starts[-1].isdecimal() else 1, "upperLetter" in forms

    def is_right_to_left(self, paragraph: Element) -> bool:
        """Whether a paragraph runs from the right."""
        switch = self._property(paragraph, "bidi")
        return switch is not None and is_on(switch.get(VALUE, "1"))

    def headings_before(self, element: Element) -> Iterator[Element]:
        """The headings from an element of the body back to the start. For a note, those from its mark."""
        for note in element.iterancestors(f"{W}footnote", f"{W}endnote"):
            marks = self.file.body.iter(f"{note.tag}Reference")
            element = next((mark for mark in marks if mark.get(f"{W}id") == note.get(f"{W}id")), element)
        for outer in (element, *element.iterancestors()):
            yield from filter(self.level, chain([outer], outer.itersiblings(PARAGRAPH, preceding=True)))

    def _width(self, place: Element) -> int:
        """Give the width, in twips, of the table cell or text column that holds an element."""
        later = place.xpath("(.//w:sectPr | following::w:sectPr)[1]", namespaces={"w": W[1:-1]})
        size, margins, columns = (
            later[0].find(W + tag) if later else None for tag in ("pgSz", "pgMar", "cols")
        )
        sides = (
            _number(margins, "left", 1440) + _number(margins, "right", 1440) + _number(margins, "gutter", 0)
        )
        count, gap = max(_number(columns, "num", 1), 1), _number(columns, "space", 720)
        width = (_number(size, "w", 11906) - sides + gap) // count - gap
        if (cell := enclosing(place, f"{W}tc")) is not None:
            stated = cell.find(f"{W}tcPr/{W}tcW[@{W}type='dxa']")
            width = (
                _number(stated, "w", 0) or width // len(cell.getparent().findall(cell.tag))
            ) - _CELL_MARGINS
        return max(width, _LEAST_WIDTH)

    def setting(self, paragraph: Element, top: int) -> Setting:
        """Give the width, direction and styles that a piece takes from the paragraph where it is put."""
        language, chapter = self.document.language, self._chapter_of(paragraph)
        style = self._ids.get("heading 1", "")
        is_numbered = self._inherited(style, f"{W}numPr") is not None or (
            chapter is not None and self.list_of(chapter)
        )
        stated = "" if self.document.chapter is None else str(self.document.chapter)
        captions = {}
        for kind in _KINDS:
            own = caption_form(kind, language, stated and (CHAPTER_FIELD if is_numbered else stated))
            samples = self._samples[kind] or [s for other in _KINDS[:2] for s in self._samples[other]]
            near = [form for form, sample in samples if self._chapter_of(sample) is chapter]
            form = next(iter(near), samples[0][0] if samples else own)
            if form.chapter.isdecimal() and not near:  # typed by hand, for another chapter
                count = sum(self.level(heading) == 1 for heading in self.headings_before(paragraph))
                form = replace(form, chapter=stated or str(count or form.chapter))
            if not self._samples[kind]:  # the other kind shows how the author numbers, but not in what words
                code = re.sub(r"SEQ \S+", f"SEQ {kind.title()}", form.code)
                bracket = "".join(letter for letter in form.before if letter in "([")
                form = replace(form, before=own.before + bracket, code=code)
            captions[kind] = replace(form, before="(", after=")") if kind == "equation" else form
        is_right_to_left = language.right_to_left or self.is_right_to_left(paragraph)
        return Setting(self._width(paragraph), is_right_to_left, top, captions)

    def _chapter(self, element: Element) -> Element:
        return next((heading for heading in self.headings_before(element) if self.level(heading) == 1), None)

    def _authors_captions(self) -> dict[str, list[tuple[CaptionForm, Element]]]:
        """For each kind, the form and the paragraph of each of the author's own captions."""
        samples: dict[str, list[tuple[CaptionForm, Element]]] = {kind: [] for kind in _KINDS}
        markup = Markup([self.file.body])
        own = {field for bookmark in markup.bookmarks for field in bookmark.fields}
        for before, field in zip([None, *markup.fields], markup.fields, strict=False):
            words, paragraph = field.code.split(), enclosing(field.frame[0])
            if len(words) > 1 and words[0] == "SEQ" and r"\c" not in words and field not in own:
                samples.get(self._kind(words[1], paragraph), []).append((_form(field, before), paragraph))
        return samples

    def _kind(self, identifier: str, caption: Element) -> str:
        """Tell whether a caption is of a table, figure or equation: by its SEQ name, or by its neighbours."""
        for kind in _KINDS:
            word = getattr(self.document.language, kind).replace("{number}", "").strip().casefold()
            if identifier.casefold() == kind or (
                len(identifier) > 2 and word.endswith(identifier.casefold())
            ):
                return kind
        row = enclosing(caption, f"{W}tr")
        if next((caption if row is None else row).iter(MATH), None) is not None:
            return "equation"
        for beside in (caption, caption.getprevious(), caption.getnext()):
            if (
                beside is not None
                and beside.tag != TABLE
                and next(beside.iter(f"{W}drawing", f"{W}pict"), None) is not None
            ):
                return "figure"
            if beside is not None and TABLE in (beside.tag, getattr(caption.getnext(), "tag", "")):
                return "table"
        return ""

    @cached_property
    def _table_style(self) -> str:
        """The style of most of the author's tables that have a caption."""
        beside = (
            e for _, caption in self._samples["table"] for e in (caption.getnext(), caption.getprevious())
        )
        used = (e.find(f"{W}tblPr/{W}tblStyle") for e in beside if e is not None)
        counts = Counter(style.get(VALUE) for style in used if style is not None)
        return max((key for key in counts if key in self._styles), key=counts.__getitem__, default="")

    def restyled(self, xml: str, model: Element) -> list[Element]:
        """The writer's XML in the author's styles, with text that looks like the paragraph `model`.

        No style is added: where the file has none to match, the paragraph or table is formatted by itself.
        """
        blocks = parse_xml(xml)
        is_text = not self.level(model) and self._style_of(model) != self._ids.get("caption")
        layout = [p for tag in ("pStyle", "spacing", "ind", "jc") for p in model.findall(f"{W}pPr/{W}{tag}")]
        font = [p for p in look_of(model) if p.tag in (f"{W}rFonts", f"{W}sz", f"{W}szCs")]
        for block in blocks:
            for table in block.iter(TABLE):
                self._restyle_table(table)
            for paragraph in block.iter(PARAGRAPH):
                self._restyle(paragraph, layout if is_text else [], font if is_text else [])
        return blocks

    def _restyle(self, paragraph: Element, layout: Sequence[Element], font: Sequence[Element]) -> None:
        stated = paragraph.find(f"{W}pPr/{W}pStyle")
        own = _own_styles()[stated.get(VALUE)]
        name = _name(own)
        key = self._ids.get(name) if _BUILT_IN.fullmatch(name) else None
        is_above = paragraph.find(f"{W}pPr/{W}keepNext") is not None
        if name == "caption" and (samples := self._samples["table" if is_above else "figure"]):
            key = self._style_of(samples[0][1])
            add_properties(paragraph, "pPr", samples[0][1].findall(f"{W}pPr/{W}jc"))
        if key:
            stated.set(VALUE, key)
            return
        remove_nodes([stated])
        if name == "list bullet":
            indent, *bullet = parse_xml(_BULLET)
            add_properties(paragraph, "pPr", [indent])
            put_after(paragraph[0], bullet)
        else:
            add_properties(paragraph, "pPr", own.findall(f"{W}pPr/*"))
            give_look([paragraph], own.findall(f"{W}rPr/*"))
        if name in ("normal", "list bullet", "numbered"):
            add_properties(paragraph, "pPr", layout)
        give_look([paragraph], font)

    def _restyle_table(self, table: Element) -> None:
        stated = table.find(f"{W}tblPr/{W}tblStyle")
        own = _own_styles()[stated.get(VALUE)]
        if stated.get(VALUE) == "Ruled" and self._table_style:
            stated.set(VALUE, self._table_style)
            add_properties(table, "tblPr", own.findall(f"{W}tblPr/{W}tblCellMar"))
            return
        remove_nodes([stated])
        add_properties(table, "tblPr", own.findall(f"{W}tblPr/*"))
        for cell in table.find(f"{W}tr").iter(f"{W}tc"):
            add_properties(cell, "tcPr", own.findall(f".//{W}tcPr/*"))


def _form(number: Field, before: Field | None) -> CaptionForm:
    """Read the form of a caption from its SEQ field, and the field `before` that if it gives the chapter."""
    paragraph = enclosing(number.frame[0])
    runs = list(paragraph.iter(RUN, f"{W}fldSimple"))

    def between(start: Field | None, end: Field | None) -> str:
        nodes = runs[runs.index(start.frame[-1]) + 1 :] if start and start.frame[-1] in runs else runs
        nodes = [node for node in nodes if node.tag == RUN and not (start and node in start.result)]
        stop = runs.index(end.frame[0]) if end else len(runs)
        return "".join(
            visible_text([node]) + ("-" if node.find(f"{W}noBreakHyphen") is not None else "")
            for node in nodes
            if runs.index(node) < stop
        )

    code = " ".join(re.sub(r"\\r \d+", "", number.code).split())
    after = "".join(takewhile(lambda letter: letter in " \u00a0.:)]-–—", between(number, None)))
    after = after if after.endswith((" ", "\u00a0")) else f"{after} "
    if before and before.code.split()[:1] == ["STYLEREF"] and before.frame[0] in runs:
        return CaptionForm(between(None, before), code, after, before.code.strip(), between(before, number))
    if typed := re.fullmatch(r"(.*?)(\d+)(\W)", between(None, number)):
        return CaptionForm(typed[1], code, after, typed[2], typed[3])
    return CaptionForm(between(None, number), code, after)
