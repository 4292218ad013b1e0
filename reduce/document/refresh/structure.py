"""Sentences, tables, figures and sections that have come or gone since the author's file was last written."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from reduce.document.model import Figure, Section, Table
from reduce.document.refresh.exhibits import LiveTable, image_links, live_pictures, live_tables
from reduce.document.refresh.markup import (
    PARAGRAPH,
    RUN,
    TABLE,
    Bookmark,
    Element,
    Markup,
    W,
    enclosing,
    in_paragraph,
    parse_xml,
    put_after,
    put_before,
    remove_nodes,
    visible_text,
)
from reduce.document.refresh.sentences import drop_paragraph, inline_sentences, is_untouched
from reduce.document.refresh.session import RefreshSession
from reduce.document.writers.word.outline import CHAPTER, Passage, PassageGroup, digest
from reduce.document.writers.word.writer import RECORD, SENTENCE, run_xml

_FIXED = (
    "Title",
    "Heading",
    "Caption",
    "Table",
    "Picture",
)  # roles of units that are not known by their words


@dataclass(eq=False)
class _Placed:
    """A sentence, table or picture of heatrig's, as found in the file. `block` is its paragraph or table."""

    key: str
    block: Element
    sentence: Bookmark | None = None
    table: LiveTable | None = None
    picture: Element = None
    name: str = ""


@dataclass(eq=False)
class _Record:
    """What stood under a heading or a table's caption when it was last written, and the blocks there now."""

    owner: str
    paragraph: Element
    bookmarks: list[Bookmark]
    keys: set[str]
    scope: dict[Element, int]
    top: int  # the level of a main section's heading


class Restructuring:
    """Adds what is new, and removes what has gone if it is untouched. What the author deleted stays so."""

    def __init__(self, session: RefreshSession, markup: Markup) -> None:
        self.session, self.outline, self.markup = session, session.outline, markup
        sentences = [mark for mark in markup.bookmarks if mark.name.startswith(SENTENCE) and mark.content]
        self.placed = [_Placed(mark.keys[0], enclosing(mark.content[-1]), mark) for mark in sentences]
        self.placed += [
            _Placed(table.key, table.element, table=table, name=table.name) for table in live_tables(markup)
        ]
        self.placed += [
            _Placed(digest(name), enclosing(picture), picture=enclosing(picture, RUN), name=name)
            for picture, name, _ in live_pictures(session)
        ]
        self.by_key: dict[str, list[_Placed]] = {}
        for placed in self.placed:
            self.by_key.setdefault(placed.key, []).append(placed)
        self.gone = [placed for placed in self.placed if placed.key not in self.outline.units]

    def run(self) -> None:
        """Add the new pieces first, while the old ones still show their places; then remove the old."""
        dropped: list[_Placed] = []
        for record in self._records():
            if record.owner in self.outline.units:
                self._add_new(record)
            elif not any(
                placed.key == record.owner and placed.block is record.paragraph for placed in dropped
            ):
                continue
            dropped += [
                p
                for p in self.gone
                if p.key in record.keys and _within(p, record) is not None and p not in dropped
            ]
            self._renew(record)
        for placed in self.gone:
            self._settle(placed, placed in dropped or self._add_successors(placed))

    def _records(self) -> list[_Record]:
        groups: dict[tuple[str, Element], list[Bookmark]] = {}
        for mark in self.markup.bookmarks:
            paragraph = enclosing(mark.start)
            paragraph = next(mark.start.itersiblings(PARAGRAPH), None) if paragraph is None else paragraph
            if mark.name.startswith(RECORD) and paragraph is not None:
                groups.setdefault((mark.keys[0], paragraph), []).append(mark)
        return [
            self._record(owner, paragraph, marks)
            for (owner, paragraph), marks in groups.items()
            if owner == CHAPTER or self._heads(owner, paragraph)
        ]

    def _heads(self, owner: str, paragraph: Element) -> bool:
        return any(placed.block is paragraph for placed in self.by_key.get(owner, ()))

    def _record(self, owner: str, paragraph: Element, marks: list[Bookmark]) -> _Record:
        """Read what was recorded under a heading, and gather the blocks up to the next of its level."""
        level_of = self.session.template.level
        level = level_of(paragraph) or (0 if owner == CHAPTER else 9)
        level -= not self._heads(owner, paragraph)
        blocks = takewhile(lambda block: not 0 < level_of(block) <= level, paragraph.itersiblings())
        block = self.outline.units[owner].passage.block if owner in self.outline.units else None
        depth = self.outline.document.depths.get(block.anchor, 0) if isinstance(block, Section) else 0
        top = 1 if owner == CHAPTER and not level_of(paragraph) else level + 1 - depth
        keys = {key for mark in marks for key in mark.keys[1:]}
        scope = {element: index for index, element in enumerate([paragraph, *blocks])}
        return _Record(owner, paragraph, marks, keys, scope, top)

    def _renew(self, record: _Record) -> None:
        if record.keys != {unit.key for unit in self.outline.owned.get(record.owner, ())}:
            if record.owner in self.outline.units:
                put_before(record.bookmarks[0].start, parse_xml(self.session.inline.record(record.owner)))
            remove_nodes(end for mark in record.bookmarks for end in (mark.start, mark.end))

    def _here(self, units: Sequence[PassageGroup], record: _Record) -> dict[PassageGroup, _Placed]:
        pairs = ((unit, placed) for unit in units for placed in reversed(self.by_key.get(unit.key, ())))
        return {unit: placed for unit, placed in pairs if _within(placed, record) is not None}

    def _add_new(self, record: _Record) -> None:
        owned = self.outline.owned.get(record.owner, [])
        if all(unit.key in record.keys for unit in owned):
            return
        texts = (
            p.block for p in self._here([u for u in owned if u.passage.role == "Normal"], record).values()
        )
        previous, model = record.paragraph, next(texts, record.paragraph)
        for passage in dict.fromkeys(unit.passage for unit in owned):
            here = self._here(passage.units, record)
            # A table that today stands in another section is not new.
            new = [u for u in passage.units if u.key not in record.keys and u.key not in self.by_key]
            is_whole = (
                isinstance(passage.block, Section | Table) and passage.units[0].key in self.outline.owned
            )
            passages = self.outline.passages_of(passage.block) if is_whole else [passage]
            places = list(self._here([unit for part in passages for unit in part.units], record).values())
            earlier = next(
                (p for p in self.gone if self._precedes(p, passage) and _within(p, record) is not None), None
            )
            if new and here:
                self._add_between(passage, new, here)
            elif new and earlier and earlier.sentence:
                self._add_beside(new, earlier.sentence, is_after=False)
                places = [earlier]
            elif new:
                chosen = passages if is_whole else [replace(passage, units=new)]
                previous = self._add_blocks(chosen, previous, self.session.written(chosen, model, record.top))
                continue
            previous = max(
                (_within(p, record) for p in places), key=record.scope.__getitem__, default=previous
            )

    def _precedes(self, gone: _Placed, passage: Passage) -> bool:
        """Tell whether a vanished sentence stood at a passage's place, in a paragraph with no current one."""
        is_there = gone.sentence is not None and gone.sentence.keys[1] == passage.place
        return is_there and passage.role not in _FIXED and not self._neighbours(gone)

    def _neighbours(self, gone: _Placed) -> list[PassageGroup]:
        keys = (placed.key for placed in self.placed if placed.block is gone.block and placed.sentence)
        return [self.outline.units[key] for key in keys if key in self.outline.units]

    def _add_between(
        self, passage: Passage, new: list[PassageGroup], here: dict[PassageGroup, _Placed]
    ) -> None:
        """Put each new sentence after the last one before it that the paragraph has, or else first."""
        after: dict[PassageGroup | None, list[PassageGroup]] = {}
        last = None
        for unit in passage.units:
            last = unit if unit in here else last
            after.setdefault(last, []).extend([unit] if unit in new else [])
        for last, units in after.items():
            sentence = (here[last] if last else next(iter(here.values()))).sentence
            if units and sentence:
                self._add_beside(units, sentence, is_after=last is not None)

    def _add_beside(self, units: Sequence[PassageGroup], sentence: Bookmark, is_after: bool) -> None:
        nodes = inline_sentences(self.session, units, sentence)
        edge, end = (
            (sentence.content[-1], sentence.end) if is_after else (sentence.content[0], sentence.start)
        )
        edge = in_paragraph(edge)
        (edge.addnext if is_after else edge.addprevious)(end)  # so that the new sentence is outside it
        is_spaced = visible_text(sentence.content if is_after else nodes).endswith(" ")
        space = [] if is_spaced else parse_xml(run_xml(" "))
        if is_after:
            put_after(end, space + nodes)
        else:
            put_before(end, nodes + space)
        self.session.report(end, "", "", visible_text(nodes))

    def _add_blocks(self, passages: Sequence[Passage], previous: Element, blocks: list[Element]) -> Element:
        """Insert new blocks after `previous`. A heading goes after the author's paragraphs that follow."""
        for later in previous.itersiblings():
            is_gap = later.getprevious().tag == TABLE and _is_empty(later)
            is_end = self.session.template.level(later) or next(later.iter(f"{W}sectPr"), None) is not None
            if is_end or not (is_gap or passages[0].role == "Heading"):
                break
            previous = later
        put_after(previous, blocks)
        block = passages[0].block
        name = f"{type(block).__name__.lower()}.{block.name}" if isinstance(block, Table | Figure) else ""
        self.session.report(previous, name, "", visible_text(blocks[:1]) or "drawn")
        return blocks[-1] if blocks else previous

    def _add_successors(self, gone: _Placed) -> bool:
        """Replace a vanished sentence that was pasted without its heading by those now at its place."""
        if gone.sentence is None:
            return False
        at_place = (passage for passage in self.outline.passages if self._precedes(gone, passage))
        passage = next((unit.passage for unit in self._neighbours(gone)), None) or next(at_place, None)
        if passage is None:
            return False
        if new := [unit for unit in passage.units if unit.key not in self.by_key]:
            self._add_beside(new, gone.sentence, is_after=False)
            self.by_key |= {unit.key: [] for unit in new}
        return any(self.by_key[unit.key] == [] for unit in passage.units)

    def _settle(self, gone: _Placed, may_go: bool) -> None:
        session, sentence = self.session, gone.sentence
        if sentence and not is_untouched(
            sentence
        ):  # it is the author's now; its numbers speak for themselves
            session.moved[gone.block], session.is_changed = None, True
            remove_nodes([sentence.start, sentence.end])
        elif sentence and may_go and not self._is_referred_to(gone.block):
            session.report(gone.block, "", visible_text(sentence.content), "")
            labels = [
                m
                for m in self.markup.bookmarks
                if m.name.startswith("_Ref") and enclosing(m.start) is gone.block
            ]
            remove_nodes([*sentence.content, sentence.start, sentence.end])
            drop_paragraph(
                gone.block, [node for mark in labels for node in (mark.start, mark.end, *mark.content)]
            )
        elif gone.table and may_go and gone.table.is_untouched() and not self._is_referred_to(gone.block):
            session.report(gone.block, gone.name, visible_text(gone.block.findall(f"{W}tr")[:1]), "")
            gap = gone.block.getnext()
            remove_nodes([gone.block])
            if gap is not None and _is_empty(gap):
                drop_paragraph(gap)
        elif gone.picture is not None and may_go and not self._keeps_its_caption(gone):
            session.report(gone.block, gone.name, "drawn", "")
            story = session.file.story_of(gone.block)
            remove_nodes([gone.picture])
            drop_paragraph(gone.block)
            for link in image_links(gone.picture):
                session.file.drop_image(story, link)
        else:
            last = sentence.content[-1] if sentence else gone.picture
            session.mark(list(gone.block.iter(PARAGRAPH))[-1] if last is None else last, gone.name)

    def _keeps_its_caption(self, picture: _Placed) -> bool:
        """Whether the caption has stayed, as one does that the author has edited or refers to."""
        caption = picture.block.getnext()
        return any(gone.block is caption and gone.sentence for gone in self.gone)

    def _is_referred_to(self, block: Element) -> bool:
        """Whether a cross-reference of the author's points into a block."""
        own = {mark.start for mark in self.markup.bookmarks}
        names = {start.get(f"{W}name") for start in block.iter(f"{W}bookmarkStart") if start not in own}
        return bool(names) and any(names.intersection(known.code.split()) for known in self.markup.fields)


def _is_empty(block: Element) -> bool:
    """Whether it is a paragraph with nothing in it. LibreOffice gives such a one an empty run."""
    return block.tag == PARAGRAPH and all(part.tag == f"{W}rPr" for part in block.findall(f"{RUN}/*"))


def _within(placed: _Placed, record: _Record) -> Element:
    """The block under a record's heading that holds a unit, or None."""
    return next(
        (block for block in (placed.block, *placed.block.iterancestors()) if block in record.scope), None
    )
