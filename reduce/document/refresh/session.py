"""What the steps of one refresh share: the file, today's pieces, and the account of what was done."""

import difflib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import count

from reduce.document.model import Block, Document, Figure, Rich
from reduce.document.refresh.author_file import AuthorFile
from reduce.document.refresh.markup import (
    BOOKMARKS,
    PARAGRAPH,
    Element,
    Markup,
    W,
    enclosing,
    in_paragraph,
    visible_text,
)
from reduce.document.refresh.template import Template
from reduce.document.writers.word.outline import CHAPTER, DocumentOutline, Passage
from reduce.document.writers.word.package import SCHEMAS
from reduce.document.writers.word.writer import Setting, WordWriter
from reduce.messages import MessageLog, Place, listing

PICTURE_NAME = f"{{{SCHEMAS}/drawingml/2006/wordprocessingDrawing}}docPr"
_QUOTED = 60  # characters of a text that a report quotes


@dataclass(frozen=True)
class Pieces:
    """Today's pieces. `sources` has a checksum for each figure, and `draw` draws figures by name.

    `extras` are blocks that can be asked for by name, but are not in the `document`.
    """

    document: Document
    numbers: Mapping[str, Rich]
    extras: Sequence[Block]
    sources: Mapping[str, str]
    draw: Callable[[Sequence[str]], Mapping[str, Figure]]


@dataclass(frozen=True)
class PieceChange:
    """A piece that was filled in, changed or taken out, under the nearest `heading`. `name` may be empty."""

    heading: str
    name: str
    old: str
    new: str


@dataclass
class Account:
    """What a refresh did. `to_read` lists the author's own paragraphs in which numbers have changed."""

    changes: list[PieceChange] = field(default_factory=list)
    to_read: list[tuple[str, str]] = field(default_factory=list)
    messages: MessageLog = field(default_factory=MessageLog)
    is_live: bool = False  # the file has any live piece


def shortened(text: str, most: int = _QUOTED) -> str:
    """The beginning of a text, on one line."""
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most - 1]}…"


class RefreshSession:
    """The state of one refresh. `doubts` lists the places to mark, each with the name of its piece."""

    def __init__(self, file: AuthorFile, pieces: Pieces) -> None:
        self.file, self.pieces, self.account = file, pieces, Account()
        self.outline = DocumentOutline(pieces.document, pieces.extras)
        self.numbers = self.outline.numbers | dict(pieces.numbers)
        self.names = [CHAPTER, *self.outline.blocks, *(name for name in self.numbers if name[0] != "#")]
        self.template = Template(file, pieces.document)
        self.doubts: dict[Element, str] = {}
        self.moved: dict[Element, None] = {}  # the paragraphs in which a number has changed
        self.is_changed = False
        self._warned: set[tuple[Element, str]] = set()
        self._drawn: dict[str, Figure] = {}
        named = [node for root in file.stories.values() for node in root.iter(*BOOKMARKS, PICTURE_NAME)]
        self._targets = {node.get(f"{W}name", "") for node in named}
        used = {node.get(f"{W}id") or node.get("id") for node in named}
        used |= {str(int(end[1], 16)) for name in self._targets if (end := re.search("_([0-9a-f]+)$", name))}
        self._serials = (serial for serial in count(1) if str(serial) not in used)
        self.inline = self._writer(Setting(0, False, 1, {}), file.main)  # for text that has no layout

    def markup(self) -> Markup:
        """The fields and bookmarks as they now stand. Another study's count as the author's."""
        markup, outline = Markup(self.file.stories.values()), self.outline
        markup.bookmarks = [mark for mark in markup.bookmarks if mark.study_digits == outline.study_digits]
        for known in markup.fields:
            known.is_another_studys = known.brand not in ("", outline.brand)
        return markup

    def _writer(self, setting: Setting, story: str) -> WordWriter:
        writer = WordWriter(self.outline, setting, partial(self.file.add_image, story), self._serials)
        writer.targets, writer.drawn = self._targets, self._drawn
        return writer

    def writer(self, paragraph: Element, top: int = 2) -> WordWriter:
        """A writer for pieces that stand at a paragraph. `top` is the level of a main section's heading."""
        return self._writer(self.template.setting(paragraph, top), self.file.story_of(paragraph))

    def draw(self, names: Sequence[str]) -> Mapping[str, Figure]:
        """Have some figures drawn, all at once, and give all that have been."""
        if missing := [name for name in dict.fromkeys(names) if name not in self._drawn]:
            self._drawn |= self.pieces.draw(missing)
        return self._drawn

    def written(self, passages: Sequence[Passage], paragraph: Element, top: int = 2) -> list[Element]:
        """Passages as blocks that suit the place of a paragraph."""
        self.draw([passage.block.name for passage in passages if isinstance(passage.block, Figure)])
        return self.template.restyled(self.writer(paragraph, top).passages(passages), paragraph)

    def heading(self, node: Element) -> str:
        """The text of the nearest heading before a node."""
        heading = next(self.template.headings_before(node), None)
        return "" if heading is None else shortened(visible_text([heading]))

    def report(self, node: Element, name: str, old: str, new: str) -> None:
        """Note a change at a node."""
        self.is_changed = True
        name = "" if name.startswith("#") else name
        self.account.changes.append(
            PieceChange(self.heading(node), name, shortened(old, 200), shortened(new, 200))
        )

    def nearest(self, name: str) -> str:
        """Give "Did you mean ...?" with the pieces' names that are nearest to one; or ""."""
        value = f"{name}.value"
        names = [value] if value in self.numbers else difflib.get_close_matches(name, self.names)
        return f"Did you mean {listing(names)}? " if names else ""

    def warn(self, node: Element, text: str, advice: str, code: str) -> None:
        """Warn of something at a node."""
        heading = self.heading(node)
        where = Place(self.file.place.file + (heading and f', under "{heading}"'))
        self.account.messages.warn(where, text, advice, code=code)

    def mark(self, node: Element, name: str, is_edited: bool = False) -> None:
        """Have a mark put after a piece that could not be made current: it is gone, or else `is_edited`."""
        name = "" if name.startswith("#") else name
        paragraph = node if node.tag == PARAGRAPH else enclosing(node)
        self.doubts[node] = name
        if (paragraph, name) in self._warned:  # one warning does for the unnamed numbers of a paragraph
            return
        self._warned.add((paragraph, name))
        what = name or f'The piece at "{_words_up_to(node, paragraph)}"'
        if is_edited:
            text = f"{what} was edited, and could not be brought up to date. It is marked [?]."
            whole = name.partition(":")[0]  # a wide table has several parts
            source = f"type {{{{{whole}}}}} again" if name else "copy it from a new report.docx"
            caption = " with its caption and notes" if name.startswith(("table.", "figure.")) else ""
            self.warn(node, text, f"Delete it{caption}, and {source}.", "piece_edited")
        else:
            advice = f"{self.nearest(name)}Delete it, or put another in its place."
            self.warn(node, f"{what} is no longer among the results. It is marked [?].", advice, "piece_gone")


def _words_up_to(node: Element, paragraph: Element) -> str:
    """The last words of a paragraph up to the end of a node in it."""
    last = None if node is paragraph else in_paragraph(node)
    text = " ".join(visible_text(paragraph[: None if last is None else paragraph.index(last) + 1]).split())
    return text if len(text) <= _QUOTED else f"…{text[1 - _QUOTED :]}"
