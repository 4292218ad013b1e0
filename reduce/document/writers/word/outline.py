"""A document cut into passages and units, each with a key that lasts while the data change."""

import hashlib
import unicodedata
from base64 import b32encode
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from reduce.document import model
from reduce.document.math.symbols import Symbol
from reduce.document.model import Block, Document, Formula, Inline, Piece, Rich, Section, Table, Value
from reduce.document.writers.content import Shape, outer_parts, page_parts, part_caption, plain
from reduce.document.writers.names import file_name

KEY_LENGTH = 7
CHAPTER = "chapter"  # the name of the whole document as a piece, and the key of its title
_PAGE_WIDTH = 98  # characters of a table that fit between the margins of most theses
_FORMULAS = 1.25  # LibreOffice sets a formula at full size, and cuts off what a cell cannot hold


def digest(*texts: object) -> str:
    """A short checksum in letters and digits, which a bookmark's name can hold."""
    checksum = hashlib.blake2s("\0".join(map(str, texts)).encode(errors="replace"), digest_size=5)
    return b32encode(checksum.digest()).decode().lower()[:KEY_LENGTH]


def letters_and_digits(text: str) -> str:
    """Keep only a text's letters and digits, since Word and LibreOffice save spaces and signs differently."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text)))


@dataclass(eq=False)
class PassageGroup:
    """What a refresh adds or takes away whole: a sentence, or a table, an equation or a picture.

    In `text` every number is a named Piece. `wording` is a checksum of all but the numbers.
    """

    key: str
    passage: "Passage"
    text: Rich = ""
    wording: str = ""


@dataclass(eq=False)
class Passage:
    """What becomes one paragraph or one table. `role` is a paragraph's style, or "Table" or "Picture".

    owner   the key of the heading, or of the table's caption, that it stands under
    place   where it stands, for a sentence that was pasted without its heading
    number  that of a table's part, or of a list's item, from 0
    """

    role: str
    block: Block
    owner: str
    place: str
    number: int = 0
    shapes: Sequence[Shape] = ()
    keeps_with_next: bool = False
    units: list[PassageGroup] = field(default_factory=list)


class DocumentOutline:
    """The `passages` of a document in order, with its live `numbers` and its `blocks` by name."""

    def __init__(self, document: Document, extras: Sequence[Block] = ()) -> None:
        """Cut a document into passages. Its `extras` can be asked for by name, but are not in the chapter."""
        self.document = replace(document, blocks=[*document.blocks, *extras])
        # Fields and pictures bear the study's name, and bookmarks three digits for it.
        self.brand = f"heatrig:{file_name(document.study, set())}" if document.study else "heatrig"
        self.study_digits = f"{int(digest(document.study), 36) % 1000:03d}"
        self.passages: list[Passage] = []
        self.numbers: dict[str, Rich] = {}
        self.blocks: dict[str, Section | Table | model.Figure] = {}
        self._counts = Counter[tuple[str, str]]()
        self._add_fixed("Title", Section(document.title, CHAPTER, []), "", CHAPTER, document.title)
        self._add_blocks(document.blocks, CHAPTER)
        self._add_blocks(extras, "")
        self.units = {unit.key: unit for passage in self.passages for unit in passage.units}
        self.owned: dict[str, list[PassageGroup]] = {}
        for unit in self.units.values():
            self.owned.setdefault(unit.passage.owner, []).append(unit)

    def target_name(self, anchor: str) -> str:
        """The bookmark that references to an anchor point to. Word's own have nine digits, not twelve."""
        return f"_Ref{self.study_digits}{int(digest(anchor), 36) % 10**9:09d}"

    def passages_of(self, block: Block | None) -> list[Passage]:
        """List the passages of a block and of all within it; for None, those of the whole chapter."""
        chosen, owners = [], {CHAPTER} if block is None else set()
        for passage in self.passages:
            if passage.block is block or passage.owner in owners:
                chosen.append(passage)
                owners.add(passage.units[0].key)
        return chosen

    def _add(self, role: str, block: Block, owner: str) -> Passage:
        self._counts[owner, role] += 1
        self.passages.append(Passage(role, block, owner, digest(owner, role, self._counts[owner, role])))
        return self.passages[-1]

    def _add_fixed(self, role: str, block: Block, owner: str, key: str, text: Rich = "") -> Passage:
        """Add a passage of one unit whose key does not depend on its words."""
        passage, wording = self._add(role, block, owner), digest(_wording(text))
        passage.units.append(PassageGroup(key, passage, self._named(text, digest(key, wording)), wording))
        return passage

    def _add_blocks(self, blocks: Sequence[Block], owner: str) -> None:
        worded: list[PassageGroup] = []
        for block, after in zip(blocks, [*blocks[1:], None], strict=False):
            if isinstance(block, Section):
                self.blocks[f"section.{block.anchor}"] = block
                self._add_fixed("Heading", block, owner, digest(block.anchor), block.title)
                self._add_blocks(block.blocks, digest(block.anchor))
            elif isinstance(block, Table):
                self._add_table(block, owner)
            elif isinstance(block, model.Figure):
                self.blocks[f"figure.{block.name}"] = block
                self._add_fixed("Picture", block, owner, digest(f"figure.{block.name}"))
                self._add_fixed("Caption", block, owner, digest(block.anchor), block.caption)
            else:
                worded += self._add_text(block, owner, isinstance(after, model.Equation | model.Items))
        self._give_keys(worded, owner)

    def _add_table(self, table: Table, owner: str) -> None:
        self.blocks[f"table.{table.name}"] = table
        pages, first = page_parts(table, _PAGE_WIDTH, _FORMULAS), digest(table.anchor)
        for number, shapes in enumerate(pages):
            text = part_caption(table, number, len(pages), self.document.language)
            key = digest(table.anchor, number) if number else first
            self._add_fixed("Caption", table, first if number else owner, key, text).number = number
            part = self._add_fixed("Table", table, first, digest(table_name(table, number)))
            part.number, part.shapes = number, shapes
            part.keeps_with_next = bool(table.notes) and shapes is pages[-1]
        notes = [unit for note in table.notes for unit in self._add_sentences("Remark", table, first, note)]
        self._give_keys(notes, first)

    def _add_text(self, block: Block, owner: str, leads: bool) -> list[PassageGroup]:
        """Add a block whose units are known by their words, and give those. It `leads` into the next."""
        units: list[PassageGroup] = []
        for number, (role, text, keeps) in enumerate(_paragraphs(block, leads)):
            units += self._add_sentences(role, block, owner, text)
            self.passages[-1].number, self.passages[-1].keeps_with_next = number, keeps
        if isinstance(block, model.Equation) and block.anchor:
            self._add_fixed("Table", block, owner, digest(block.anchor))
        elif isinstance(block, model.Equation | model.Facts | model.Bars):
            passage = self._add("Table", block, owner)
            passage.units.append(PassageGroup("", passage, wording=digest(_subject(block))))
            units += passage.units
        return units

    def _add_sentences(self, role: str, block: Block, owner: str, text: Rich) -> list[PassageGroup]:
        """Add a paragraph with a unit for each sentence, and for each stretch of text between them."""
        passage, groups, is_closed = self._add(role, block, owner), list[list[Inline]](), True
        for part in outer_parts(text):
            is_sentence = isinstance(part, model.Sentence)
            if not (groups and isinstance(part, str) and not part.strip()):
                groups += [[]] if is_closed or is_sentence else []
                is_closed = is_sentence
            groups[-1].append(part)
        passage.units += [
            PassageGroup("", passage, group, digest(_wording(group).strip())) for group in groups or [[]]
        ]
        return passage.units

    def _give_keys(self, units: Sequence[PassageGroup], owner: str) -> None:
        """Give each unit a key from its wording. Equal wordings are numbered, and the key has their count."""
        counts, seen = Counter(unit.wording for unit in units), Counter[str]()
        for unit in units:
            seen[unit.wording] += 1
            unit.key = digest(owner, unit.wording, seen[unit.wording], counts[unit.wording])
            unit.text = self._named(unit.text, unit.key)

    def _named(self, text: Rich, stem: str) -> Rich:
        """The text with a name on each number and formula. A name of heatrig's own starts with #."""
        if isinstance(text, Value | Formula | Piece):
            name = (isinstance(text, Piece) and text.name) or f"#{stem}"
            inner = text.text if isinstance(text, Piece) else text
            return Piece(name, self.numbers.setdefault(name, inner))
        if isinstance(text, model.Span):
            return replace(text, text=self._named(text.text, stem))
        if not isinstance(text, list | tuple):
            return text
        parts = [part for part in outer_parts(text) if part != ""]
        return [self._named(part, f"{stem}.{n}") for n, part in enumerate(parts)]


def table_name(table: Table, part: int) -> str:
    """The name in the field that marks a table, or one of its later parts."""
    return f"table.{table.name}" + (f":{part + 1}" if part else "")


def _paragraphs(block: Block, leads: bool) -> Iterator[tuple[str, Rich, bool]]:
    """For each paragraph of a block: its style, its text, and whether it stays with the next."""
    match block:
        case model.Paragraph(text):
            yield "Normal", text, leads
        case model.Items(items, hanging, numbered):
            role = "Bibliography" if hanging else "Numbered" if numbered else "ListBullet"
            yield from ((role, item, False) for item in items)
        case model.Notice(lines, kind, title):
            yield from [(kind.title(), model.Emphasis(title, strong=True), True)] if title else []
            yield from ((kind.title(), line, False) for line in lines)
        case model.Equation(note=text) | model.Bars(caption=text) if text:
            yield "Remark", text, True


def _subject(block: model.Equation | model.Facts | model.Bars) -> str:
    if isinstance(block, model.Equation):
        return _wording(block.sides[:2])
    return _wording([label for label, _ in block.pairs]) if isinstance(block, model.Facts) else ""


def _wording(text: Rich) -> str:
    """Give a text's words with a blank for each number, so that they stay the same as the data change."""
    words = ""
    for part in outer_parts(text):
        if isinstance(part, Value | Piece):
            words += "#"
        elif isinstance(part, Formula):
            words += Formula(part.node).text
        elif isinstance(part, model.Span):
            words += getattr(part, "about", "") + _wording(part.text)
        else:
            words += part.name if isinstance(part, Symbol) else plain(part)
    return words
