"""Fields and bookmarks, found in a part of a Word file however Word or LibreOffice has cut it into runs."""

import re
from collections.abc import Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from lxml import etree

from reduce.document.writers.word.outline import KEY_LENGTH
from reduce.document.writers.word.package import SCHEMAS
from reduce.document.writers.word.styles import NAMESPACES
from reduce.document.writers.word.writer import RECORD, SENTENCE

Element: TypeAlias = Any  # lxml has no types
W, M = f"{{{SCHEMAS}/wordprocessingml/2006/main}}", f"{{{SCHEMAS}/officeDocument/2006/math}}"
PARAGRAPH, RUN, TEXT, TABLE, VALUE, MATH = f"{W}p", f"{W}r", f"{W}t", f"{W}tbl", f"{W}val", f"{M}oMath"
BOOKMARKS = _START, _END = f"{W}bookmarkStart", f"{W}bookmarkEnd"
DELETED = f"{W}del", f"{W}moveFrom"
_SIMPLE_FIELD, _FIELD_MARK, _CODE = f"{W}fldSimple", f"{W}fldChar", f"{W}instrText"
# What only an author puts into a text.
AUTHORS = (
    *DELETED,
    *(
        W + name
        for name in ["ins", "moveTo", "rPrChange", "pPrChange", "commentRangeStart", "commentRangeEnd"]
    ),
    *(
        W + name
        for name in ["commentReference", "footnoteReference", "endnoteReference", "hyperlink", "sdt", "sym"]
    ),
    *(W + name for name in ["drawing", "pict", "object", "br", "sectPr"]),
)
_KEY = f"[a-z2-7]{{{KEY_LENGTH}}}"
_OURS = re.compile(
    rf"({SENTENCE}\d{{3}}(?:{_KEY}){{4}}|{RECORD}\d{{3}}(?:{_KEY})+|_Ref\d{{12}})(_[0-9a-f]+)?"
)
_UNSEEN = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069]")
# The properties of a paragraph and of a run, in the order of the schema (ECMA-376, 17.3.1.26 and 17.3.2.28).
_ORDER = {
    f"{W}pPr": "pStyle keepNext keepLines pageBreakBefore widowControl numPr pBdr shd tabs bidi spacing ind "
    "contextualSpacing jc outlineLvl rPr",
    f"{W}rPr": "rStyle rFonts b bCs i iCs caps smallCaps strike vanish color spacing sz szCs highlight u shd "
    "vertAlign rtl cs lang",
    f"{W}tblPr": "tblStyle bidiVisual tblW jc tblBorders tblLayout tblCellMar tblLook",
    f"{W}tcPr": "tcW gridSpan tcBorders vAlign",
}
_RANKS = {tag: {W + name: n for n, name in enumerate(names.split())} for tag, names in _ORDER.items()}


def parse_xml(xml: str) -> list[Element]:
    """The elements of some of the writer's XML."""
    return list(etree.fromstring(f"<w:body {NAMESPACES}>{xml}</w:body>"))


def is_on(value: str) -> bool:
    """Read one of Word's switches."""
    return value not in ("0", "false", "off")


def visible_text(nodes: Iterable[Element]) -> str:
    """What some runs, equations or paragraphs say, without the unseen marks of direction."""
    return visible("".join(text.text or "" for node in nodes for text in node.iter(TEXT, f"{M}t")))


def one_line_text(nodes: Iterable[Element]) -> str:
    """As `visible_text`, with the signs that an equation needs on one line, as in "Re^0.47"."""
    signs = {f"{M}sup": "^", f"{M}sub": "_", f"{M}den": "/"}
    parts = (part for node in nodes for part in node.iter(TEXT, f"{M}t", *signs))
    return visible("".join(signs.get(part.tag) or part.text or "" for part in parts))


def visible(text: str) -> str:
    """The text without the unseen marks of direction."""
    return _UNSEEN.sub("", text)


def enclosing(node: Element, tag: str = PARAGRAPH) -> Element:
    """The nearest element with that tag around a node, or None."""
    return next(node.iterancestors(tag), None)


def in_paragraph(node: Element) -> Element:
    """The node itself or what holds it, such as a tracked insertion, as a child of its paragraph."""
    while node.getparent().tag != PARAGRAPH and enclosing(node) is not None:
        node = node.getparent()
    return node


def remove_nodes(nodes: Iterable[Element]) -> None:
    """Take out those nodes that are still there."""
    for node in list(nodes):
        if (parent := node.getparent()) is not None:
            parent.remove(node)


def put_before(place: Element, nodes: Sequence[Element]) -> None:
    """Put nodes, in order, before an element."""
    for node in nodes:
        place.addprevious(node)


def put_after(place: Element, nodes: Sequence[Element]) -> None:
    """Put nodes, in order, after an element."""
    for node in reversed(nodes):
        place.addnext(node)


def add_properties(element: Element, kind: str, defaults: Iterable[Element]) -> None:
    """Give an element those of the `defaults` that its properties, such as "pPr" or "rPr", do not set."""
    ranks = _RANKS[W + kind]
    wanted = {default.tag: default for default in defaults if default.tag in ranks}
    if not wanted:
        return
    if (own := element.find(W + kind)) is None:
        element.insert(0, own := element.makeelement(W + kind))
    own.extend(deepcopy(default) for tag, default in wanted.items() if own.find(tag) is None)
    own[:] = sorted(own, key=lambda child: ranks.get(child.tag, len(ranks)))


def look_of(nodes: Iterable[Element]) -> list[Element]:
    """The font, size and colour that all the runs with text have, and so the author has chosen."""
    looks = [run.findall(f"{W}rPr/*") for run in nodes if run.tag == RUN and visible_text([run])]
    shared = [p for p in next(iter(looks), ()) if all(p.tag in (q.tag for q in look) for look in looks)]
    return [part for part in shared if part.tag not in (f"{W}rtl", f"{W}cs")]


def give_look(nodes: Iterable[Element], look: Sequence[Element]) -> None:
    """Give each run in the nodes the properties of a `look`."""
    for run in [run for node in nodes for run in node.iter(RUN)] if look else ():
        add_properties(run, "rPr", look)


@dataclass(eq=False)
class Field:
    """`frame` holds the runs that begin, state and end a field, or the one element of a simple field."""

    frame: list[Element]
    code: str = ""
    result: list[Element] = field(default_factory=list)
    outer: "Field | None" = None
    is_stated: bool = False  # its code is complete
    is_closed: bool = False
    has_deletion: bool = False  # a tracked one, in its result
    is_another_studys: bool = False

    @property
    def is_tracked(self) -> bool:
        """Whether its result holds a tracked edit. One that was inserted whole, by one author, does not."""
        authors = {node.getparent().get(f"{W}author") for node in self.result if visible_text([node])}
        return self.has_deletion or len(authors) > 1

    @property
    def words(self) -> list[str]:
        """The name and the checksums of one of heatrig's live fields; nothing for any other field."""
        return self.code.split()[2:] if self.brand and not self.is_another_studys else []

    @property
    def brand(self) -> str:
        """The word "heatrig" with the name of its study, if it is a live field."""
        match = re.match(r"\s*ADDIN (heatrig(:\S+)?) ", self.code)
        return match[1] if match else ""

    @property
    def nodes(self) -> list[Element]:
        return [*self.frame, *self.result]

    def set_code(self, code: str) -> None:
        """Replace the code."""
        self.code = f" {code} "
        if self.frame[0].tag == _SIMPLE_FIELD:
            self.frame[0].set(f"{W}instr", self.code)
        for index, piece in enumerate(piece for run in self.frame for piece in run.findall(_CODE)):
            piece.text = "" if index else self.code
            piece.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")

    def set_result(self, nodes: list[Element]) -> None:
        """Replace the text and equations of the result, and keep their look. Anything else in it stays."""
        give_look(nodes, look_of(self.result))
        old = [node for node in self.result if next(node.iter(*AUTHORS), None) is None]
        if old or self.frame[0].tag != _SIMPLE_FIELD:
            put_before(old[0] if old else self.frame[-1], nodes)
        else:
            self.frame[0].extend(nodes)
        remove_nodes(old)
        self.result = nodes


@dataclass(eq=False)
class Bookmark:
    """One of heatrig's bookmarks, with the `fields` in it and its other `nodes`: runs and equations."""

    name: str  # without the serial number that makes it unique
    start: Element
    end: Element = None
    nodes: list[Element] = field(default_factory=list)
    fields: list[Field] = field(default_factory=list)
    content: list[Element] = field(default_factory=list)  # all its nodes in order, with those of the fields
    has_authors_markup: bool = False

    @property
    def keys(self) -> list[str]:
        """The checksums that are written in the bookmark's name."""
        return re.findall(_KEY, self.name[len(SENTENCE) + 3 :])

    @property
    def study_digits(self) -> str:
        return self.name.removeprefix("_Ref").removeprefix(SENTENCE).removeprefix(RECORD)[:3]


class Markup:
    """The `fields` and heatrig's `bookmarks` under some elements, in order.

    A field within another is left out: it is Word's copy in a table of contents or a cross-reference.
    """

    def __init__(self, roots: Iterable[Element]) -> None:
        self.fields: list[Field] = []
        self.bookmarks: list[Bookmark] = []
        for root in roots:
            self._open: list[Field] = []
            self._within: dict[str, Bookmark] = {}
            for node in root.iter(RUN, MATH, _SIMPLE_FIELD, *BOOKMARKS, *AUTHORS):
                if self._open or self._within or node.tag != RUN or node.find(_FIELD_MARK) is not None:
                    self._meet(node)
        self.fields = [f for f in self.fields if f.is_closed and not (f.outer and f.outer.is_closed)]
        self.bookmarks = [bookmark for bookmark in self.bookmarks if bookmark.end is not None]

    def _meet(self, node: Element) -> None:
        if node.tag == _START:
            if match := _OURS.fullmatch(node.get(f"{W}name", "").lower().replace("_ref", "_Ref")):
                self.bookmarks.append(Bookmark(match[1], node))
                self._within[node.get(f"{W}id")] = self.bookmarks[-1]
        elif node.tag == _END:
            if bookmark := self._within.pop(node.get(f"{W}id"), None):
                bookmark.end = node
        elif node.tag in AUTHORS:
            for bookmark in self._within.values():
                bookmark.has_authors_markup = True
            if self._open and node.tag in DELETED:
                self._open[-1].has_deletion = True
        elif node.getparent().tag not in (*DELETED, _SIMPLE_FIELD):
            self._meet_content(node)

    def _meet_content(self, node: Element) -> None:
        marks = [mark.get(f"{W}fldCharType") for mark in node.iterchildren(_FIELD_MARK)]
        is_simple = node.tag == _SIMPLE_FIELD
        if is_simple or "begin" in marks:
            self._open.append(Field([], node.get(f"{W}instr", ""), outer=next(reversed(self._open), None)))
            self.fields.append(self._open[-1])
        current = next(reversed(self._open), None)
        if current and (marks or not current.is_stated):
            current.frame.append(node)
            current.code += "".join(piece.text or "" for piece in node.iterchildren(_CODE))
            current.result += node.iterchildren(RUN, MATH) if is_simple else ()
            if not current.is_stated and (is_simple or {"separate", "end"} & set(marks)):
                self._state(current)
            if is_simple or "end" in marks:
                self._open.pop().is_closed = True
        elif current:
            current.result.append(node)
        for bookmark in self._within.values():
            if current is None or current in bookmark.fields:
                bookmark.content.append(node)
                bookmark.nodes += [] if current else [node]

    def _state(self, stated: Field) -> None:
        """Add a field to the bookmarks that are open where its result starts, not where its code does."""
        stated.is_stated = True
        for bookmark in self._within.values():
            bookmark.fields.append(stated)
            bookmark.content += stated.frame[:-1]
