"""The document model: what a report says, in no format. The writers turn it into files.

A `Document` holds blocks, and blocks hold `Rich` text: one inline part, or a list of them, joined with
nothing between. A plain `str` is always shown as it is, so users' text needs no escaping here.

    table = Table("results", "Results", [Column("Run"), Column(symbol("h"), "W/(m2 K)")],
                  [[Link("7", "runs/7.html"), Value(71.26, 2.31)]])
    text = Paragraph([Reference(table.anchor), " gives ", symbol("h"), " for each run."])
    Document("Heated rod", [Section("Results", "results", [text, table])], language=english)
"""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, is_dataclass, replace
from functools import cached_property, lru_cache, partial
from string import ascii_uppercase
from typing import Any, Literal, TypeAlias, TypeVar, cast

from reduce.document.language import Label, Language
from reduce.document.math.symbols import Symbol, SymbolPart, Symbols
from reduce.document.math.typography import number_type, unit_type
from reduce.graph.text import to_text
from reduce.graph.tree import Apply, Name, Node
from reduce.uncertainty.rounding import join_rounded, rounded, significant

T = TypeVar("T")

# ---- Inline parts. `symbol(name)` gives one more: the symbol of a quantity.


@dataclass(frozen=True)
class Emphasis:
    """Italic text, or bold if `strong`."""

    text: "Rich"
    strong: bool = False


@dataclass(frozen=True)
class Link:
    """A link to "#anchor" or to a file of the report ("runs/7.html"). Only HTML follows it."""

    text: "Rich"
    target: str


@dataclass(frozen=True)
class Sentence:
    """A whole sentence or caption. In the author's Word file it is written anew, unless they have edited it.

    It is known by its section and its words. `about` tells apart two with the same words in one section.
    """

    text: "Rich"
    about: str = ""


@dataclass(frozen=True)
class Piece:
    """A number or formula with the `name` of a live piece, or other text that follows the data."""

    name: str
    text: "Rich"


@dataclass(frozen=True)
class LeftToRight:
    """Parts that keep their order in right-to-left text, such as 1330 ≤ Re ≤ 4643."""

    text: "Rich"


@dataclass(frozen=True)
class Reference:
    """The words "Table 3", "Eq. (2)" or "Section 2.1" for an anchor of this document, as a link."""

    anchor: str


@dataclass(frozen=True)
class UnitText:
    """A unit as a study file has it: "W/(m2 K)" is shown as W/(m² K), "degC" as °C, "1" as nothing."""

    text: str


@dataclass(unsafe_hash=True, slots=True)  # never changed; a frozen one takes three times as long to make
class Value:
    """A number at full precision, already in `unit`, and shown rounded. NaN is a dash, or an empty cell.

    With `u` it is rounded to that uncertainty and shown as value ± u, or alone if not `show_u`. Without,
    it has `decimals` decimal places if they are given, else `digits` significant digits.
    In a table, leave `unit` to the column unless it differs from row to row.
    """

    value: float
    u: float | None = None
    unit: str = ""
    digits: int = 4
    decimals: int | None = None
    show_u: bool = True
    comma: bool = False

    @property
    def texts(self) -> tuple[str, str]:
        """The value and the uncertainty in ASCII; the second is "" if none is shown."""
        return _printed(self.value, self.u, self.unit, self.digits, self.decimals, self.show_u)[0]

    @property
    def text(self) -> str:
        """As it is printed: (1.846 ± 0.012) × 10⁻⁵ Pa s."""
        text = _printed(self.value, self.u, self.unit, self.digits, self.decimals, self.show_u)[1]
        return text.replace(".", ",") if self.comma else text


@lru_cache(maxsize=32768)  # many numbers recur from page to page, and all from format to format
def _printed(
    value: float, u: float | None, unit: str, digits: int, decimals: int | None, show_u: bool
) -> tuple[tuple[str, str], str]:
    spread = ""
    if u is not None:
        number, spread = rounded(value, u)
        spread = spread if show_u and spread != "0" else ""
    elif decimals is not None and math.isfinite(value):
        number = f"{value:z.{decimals}f}"
    else:
        number = significant(value, digits)
    unit = unit_type(unit)
    text = number_type(join_rounded(number, spread)) + (unit if unit in ("", "°") else f"\u00a0{unit}")
    return (number, spread), "–" if math.isnan(value) else text


@dataclass(frozen=True)
class Formula:
    """An expression, with `values` (to `digits` digits, or ready texts) in place of the names they have.

    A node is laid out once and remembered: give every run the same node, not a copy.
    """

    node: Node
    values: Mapping[str, float | str] | None = None
    digits: int = 6
    symbols: Symbols = field(default_factory=Symbols)
    comma: bool = False

    @property
    def text(self) -> str:
        """In the syntax of a study file."""
        return to_text(self.node, self.values, self.digits)


Span: TypeAlias = Emphasis | Link | Sentence | Piece | LeftToRight  # each holds further `text`
Inline: TypeAlias = str | Span | Reference | UnitText | Value | Formula | Symbol
Rich: TypeAlias = "Inline | Sequence[Rich]"


def power_law(y: str, constant: str, exponents: Mapping[str, str]) -> Formula:
    """Nu = 0.042 (S/D)^0.073 Re^0.810, from numbers that are already rounded, so that their zeros stay."""
    node: Node = Name("#")
    for x in exponents:
        node = Apply("*", (node, Apply("**", (Name(x), Name(f"#{x}")))))
    values = {"#": constant} | {f"#{x}": exponent for x, exponent in exponents.items()}
    return Formula(Apply("==", (Name(y), node)), values)


# ---- Blocks


@dataclass(frozen=True)
class Paragraph:
    text: Rich


@dataclass(frozen=True)
class Items:
    """A list with bullets, or `numbered`, or with the `hanging` indents of a list of references."""

    items: Sequence[Rich]
    hanging: bool = False
    numbered: bool = False


@dataclass(frozen=True)
class Notice:
    """A box that stands out: a bold title, if it has one, over lines of text."""

    lines: Sequence[Rich]
    kind: Literal["note", "warning", "finding"] = "note"
    title: Rich = ""


@dataclass(frozen=True)
class Facts:
    """Pairs of a key and its value."""

    pairs: Sequence[tuple[Rich, Rich]]


@dataclass(frozen=True)
class Equation:
    """A displayed line under its `note`: name = formula = the formula with `values` = `result`.

    Any part may be left out, and a Formula may stand for `node`: `Equation("", power_law(...))`.
    With an `anchor` it is numbered. With `by`, its left side is the partial derivative of `name` by that.
    In HTML the block has `data-name` and `data-value` (the result in full), and each formula has its
    `Formula.text` in `data-formula` or, with numbers in it, `data-numbers`.
    """

    name: str
    node: Node | Formula | None
    values: Mapping[str, float] | None = None
    result: Value | None = None
    note: Rich = ""
    digits: int = 6
    symbols: Symbols = field(default_factory=Symbols)
    anchor: str = ""
    by: str = ""
    comma: bool = False

    @property
    def sides(self) -> list[Formula | Symbol | Value]:
        """What stands between the equals signs."""
        sides: list[Formula | Symbol | Value] = [self.symbols(self.name)] if self.name else []
        formula = partial(Formula, symbols=self.symbols, comma=self.comma)
        if self.by:
            sides = [formula(Apply("/", (Name(f"∂{self.name}"), Name(f"∂{self.by}"))))]
        if isinstance(self.node, Formula):
            sides.append(self.node)
        elif self.node is not None:
            sides.append(formula(self.node))
            if self.values is not None and not (self.result and isinstance(self.node, Name)):
                sides.append(formula(self.node, self.values, self.digits))
        return [*sides, self.result] if self.result else sides


@dataclass(frozen=True)
class Bars:
    """A horizontal bar chart of shares, each a label and a fraction from 0 to 1."""

    shares: Sequence[tuple[Rich, float]]
    caption: Rich = ""


@dataclass(frozen=True)
class Column:
    """A table's heading, often a `symbol`, and the unit of the numbers under it."""

    label: Rich
    unit: str = ""


@dataclass(frozen=True)
class Group:
    """A row that heads the rows after it."""

    label: Rich


@dataclass(frozen=True)
class Live:
    """A cell that is a formula in a workbook, and `value` elsewhere or if `node` holds a Call.

    `cells` says where each name of `node` is in the same table: a column of this row, or (row, column).
    They count from 0 in `Table.columns` and `Table.rows`. The cells must be in the units that `node` needs.
    """

    node: Node
    cells: Mapping[str, int | tuple[int, int]]
    value: Value


Cell: TypeAlias = "Rich | Live | None"


@dataclass(frozen=True)
class Table:
    """A numbered table. `name` comes from `file_name`, and names its .tex file and its sheet.

    A row has a cell for each column. Give numbers as Value (a Link may hold one), never as text.
    On paper a table that is too wide is cut into parts, each of which repeats the first `keys` columns.
    """

    name: str
    caption: Rich
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell] | Group]
    notes: Sequence[Rich] = ()
    keys: int = 1

    def __post_init__(self) -> None:
        _check_name(self.name)
        if any(not isinstance(row, Group) and len(row) != len(self.columns) for row in self.rows):
            raise ValueError(f"A row of the table {self.name} has not one cell for each column.")

    @property
    def anchor(self) -> str:
        return f"table-{self.name}"


@dataclass(frozen=True)
class Figure:
    """A numbered figure at its printed size, with no images until it is drawn. `name` is from `file_name`.

    HTML shows `svg`, whose links are relative to the page; Word shows `png`; the PDF shows `pdf`.
    """

    name: str
    caption: Rich
    alt: str = ""
    svg: str = ""
    png: bytes = b""
    pdf: bytes = b""
    source: str = ""  # a checksum of what it shows
    places: Sequence[tuple[float, float]] = ()  # of the runs' points, in the SVG
    is_sound: bool = True  # drawing it gave no warning

    def __post_init__(self) -> None:
        _check_name(self.name)

    @property
    def anchor(self) -> str:
        return f"figure-{self.name}"

    @property
    def files(self) -> dict[str, bytes]:
        """Its files for figures/, by name. The SVG lacks its points' links, which would not work there."""
        drawing, links, _ = self.svg.partition('<g class="points"')
        svg = (f"{drawing}</svg>\n" if links else drawing).encode()
        images = {"svg": svg, "pdf": self.pdf, "png": self.png}
        return {f"{self.name}.{ending}": image for ending, image in images.items() if image}


@dataclass(frozen=True)
class Section:
    """A heading and its blocks, which may be sections. `anchor` comes from `file_name`."""

    title: Rich
    anchor: str
    blocks: Sequence["Block"]
    numbering: Literal["number", "letter", "none"] = "number"

    def __post_init__(self) -> None:
        _check_name(self.anchor)


Block: TypeAlias = Paragraph | Items | Notice | Facts | Equation | Bars | Table | Figure | Section


@dataclass(frozen=True)
class Document:
    """A report, or the page of one run.

    `banner` ("Synthetic data") is repeated on every page, sheet and LaTeX table. `contents` asks for a
    table of contents. Only HTML has the `navigation` above the title, and the `cover` under it.
    With `chapter` = 4 it is that chapter of a thesis: Section 4.1, Table 4.1, and Table A.1 in an appendix.
    """

    title: str
    blocks: Sequence[Block]
    subtitle: Rich = ""
    banner: str = ""
    contents: bool = True
    navigation: Sequence[Link] = ()
    cover: Figure | None = None
    comma: bool = False
    _: KW_ONLY
    language: Language
    chapter: int | None = None
    study: str = ""  # tells its live pieces from those of another study in the same thesis

    def walk(self) -> Iterator[Block]:
        """Every block in reading order, each section before its own blocks."""
        return walk_blocks(self.blocks)

    def with_figures(self, drawn: Mapping[str, Figure]) -> "Document":
        """The same document, with the images of the figures that were drawn."""

        def image(figure: Figure) -> Figure:
            return replace(drawn.get(figure.name, figure), caption=figure.caption)

        def replaced(block: Block) -> Block:
            if isinstance(block, Section):
                return replace(block, blocks=list(map(replaced, block.blocks)))
            return image(block) if isinstance(block, Figure) else block

        return replace(self, blocks=list(map(replaced, self.blocks)), cover=self.cover and image(self.cover))

    @property
    def tables(self) -> list[Table]:
        return [block for block in self.walk() if isinstance(block, Table)]

    @property
    def figures(self) -> list[Figure]:
        return [block for block in self.walk() if isinstance(block, Figure)]

    @cached_property
    def labels(self) -> dict[str, Label]:
        """The kind and the number of each anchor."""
        chapter = "" if self.chapter is None else f"{self.chapter}."
        pairs = list(_section_labels(self.blocks, chapter))
        sections, counts = dict(pairs), Counter[tuple[str, str]]()
        for top in self.blocks:
            prefix = chapter
            if chapter and isinstance(top, Section) and top.numbering == "letter":
                prefix = f"{sections[top.anchor].number}."
            for block in walk_blocks([top]):
                if isinstance(block, Table | Figure | Equation) and block.anchor:
                    kind = _KINDS[type(block)]
                    counts[kind, prefix] += 1
                    pairs.append((block.anchor, Label(kind, f"{prefix}{counts[kind, prefix]}")))
        if len({anchor.lower() for anchor, _ in pairs}) < len(pairs):
            raise ValueError("Two sections, equations, tables or figures have one name.")
        return dict(pairs)

    @cached_property
    def sections(self) -> dict[str, Section]:
        """Every section by its anchor, in reading order."""
        return {block.anchor: block for block in self.walk() if isinstance(block, Section)}

    @cached_property
    def label_texts(self) -> dict[str, Rich]:
        """What a reference to each anchor says: "Table 3", or the title of an unnumbered section."""
        return {
            anchor: self.language.label_text(label) if label.number else self.sections[anchor].title
            for anchor, label in self.labels.items()
        }

    @property
    def chapter_text(self) -> str:
        """The words over the title, such as "Chapter 4", if it is a chapter."""
        return "" if self.chapter is None else self.language.label_text(Label("chapter", str(self.chapter)))

    def number(self, block: Section | Equation) -> str:
        """Give a block's number: '2.1' for a section, '(2)' for an equation, and '' if it has none."""
        return block.anchor and self.labels[block.anchor].printed_number

    @cached_property
    def depths(self) -> dict[str, int]:
        """For the anchor of each section, 1 at the top, 2 within such a one, and so on."""
        depths: dict[str, int] = {}
        for anchor, section in self.sections.items():
            depth = depths.setdefault(anchor, 1)
            depths |= {inner.anchor: depth + 1 for inner in section.blocks if isinstance(inner, Section)}
        return depths


_KINDS: dict[type, Any] = {Table: "table", Figure: "figure", Equation: "equation"}


def walk_blocks(blocks: Sequence[Block]) -> Iterator[Block]:
    """The blocks and all within them, in reading order."""
    for block in blocks:
        yield block
        if isinstance(block, Section):
            yield from walk_blocks(block.blocks)


def _section_labels(blocks: Sequence[Block], prefix: str | None) -> Iterator[tuple[str, Label]]:
    """Number the sections after `prefix`. It is None within an unnumbered section, where none is numbered."""
    counts = Counter[str]()
    for section in (block for block in blocks if isinstance(block, Section)):
        counts[section.numbering] += 1
        if prefix is None or section.numbering == "none":
            number = ""
        elif section.numbering == "letter":
            number = ascii_uppercase[counts["letter"] - 1]
        else:
            number = f"{prefix}{counts['number']}"
        yield section.anchor, Label("appendix" if number[:1].isalpha() else "section", number)
        yield from _section_labels(section.blocks, f"{number}." if number else None)


def with_decimal_comma(content: T) -> T:
    """The same document, chart or text, with a comma as the decimal mark of every number."""
    changes: dict[str, Any] = {"comma": True} if hasattr(content, "comma") else {}
    changed: Any = content
    if isinstance(content, SymbolPart):
        changed = replace(content, superscript=content.superscript.replace(".", ","))
    elif isinstance(content, list | tuple):
        changed = type(content)(map(with_decimal_comma, content))
    elif is_dataclass(content) and not isinstance(content, type | Node | Symbols):
        if not isinstance(content, Value):
            inner = {part.name: with_decimal_comma(getattr(content, part.name)) for part in fields(content)}
            changes = inner | changes
        changed = replace(content, **changes)
    return cast(T, changed)


def _check_name(name: str) -> None:
    if not re.fullmatch(r"[A-Za-z0-9_-]+", name):
        raise ValueError(f"{name!r} cannot name a file or an anchor: make it with file_name.")
