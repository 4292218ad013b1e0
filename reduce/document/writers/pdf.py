"""A document as a PDF, set by Typst. Users' text reaches Typst only inside strings."""

import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from itertools import groupby
from pathlib import Path
from typing import Any

from reduce.document import model
from reduce.document.math.notations import TYPST
from reduce.document.math.symbols import Symbol, SymbolPart
from reduce.document.math.typography import typst_string
from reduce.document.model import Block, Cell, Document, Formula, Group, Rich, Table
from reduce.document.writers.content import (
    Shape,
    bar_rows,
    column_cells,
    is_aligned,
    number_in,
    padded_rows,
    page_parts,
    part_caption,
    parts,
    plain,
    typeset_side,
    unit_heading,
)
from reduce.document.writers.direction import (
    ISOLATE,
    ISOLATE_END,
    LEFT_MARK,
    RightToLeft,
    directed,
    has_right_to_left,
    phrases,
)
from reduce.messages import MessageLog, Place

PDF_MISSING = "It was not written.", "To get it, install the typesetter: pip install typst"
# Text outside these ranges may need the computer's fonts. Typst's own give the same PDF everywhere.
_OTHER_SCRIPT = re.compile("[^\0-\u045f\u1e00-\u1eff\u2000-\u22ff\ufffd]")
_ONE_LINE = re.compile(r'"[^"\\\u2028\u2029]*"')
_BAND = 10
_WHOLE_FORMULA = 70  # characters; a shorter one does not break in right-to-left text
_UNBROKEN_LINES = 12  # a table this short stays on one page; a longer one would leave too much of it empty
_NARROW_COLUMN = 40  # characters


def to_pdf(document: Document, messages: MessageLog | None = None) -> bytes | None:
    """Typeset a document as a PDF; None if the extra `pdf` is not installed (see PDF_MISSING)."""
    try:
        import typst
    except ImportError:
        return None
    source, fonts, folders = _TypstWriter(document).source(), ["Libertinus Serif"], []
    if letters := "".join(dict.fromkeys(_OTHER_SCRIPT.findall(source))):
        from matplotlib import get_data_path

        from reduce.document.fonts import fonts_for, warn_of_missing_fonts

        fonts, folders = fonts + fonts_for(letters), [str(Path(get_data_path(), "fonts", "ttf"))]
        warn_of_missing_fonts(letters, Place("report.pdf"), MessageLog() if messages is None else messages)
    with tempfile.TemporaryDirectory() as folder:
        main = Path(folder, "report.typ")
        main.write_text(f"#let fonts = {_array(map(typst_string, fonts))}\n{source}", encoding="utf-8")
        for figure in document.figures:
            Path(folder, f"{figure.anchor}.pdf").write_bytes(figure.pdf)
        return typst.compile(str(main), root=folder, font_paths=folders, ignore_system_fonts=not letters)


def _string(text: str, right_to_left: bool = False) -> str:
    """Right-to-left words are kept from reordering left-to-right text, and a long hash may break."""
    if len(text) > 40:
        text = re.sub(r"([!-~]{40})(?=\S)", "\\1\u200b", text)
    return typst_string(text if right_to_left or text.isascii() else "".join(map(_isolated, phrases(text))))


def _isolated(phrase: str | RightToLeft) -> str:
    if isinstance(phrase, str):
        return phrase
    pieces = (ISOLATE + piece + ISOLATE_END if n % 2 else piece for n, piece in enumerate(phrase.stretches))
    return "\u2067" + "".join(pieces) + ISOLATE_END


def _symbol_part(part: SymbolPart) -> str:
    letters = f'"{part.base}"' if part.accent == "bar" else f'"{part.letters}"'
    pieces = [f'text(style: "italic", {letters})' if part.italic else letters]
    if part.accent == "bar":
        pieces = [f"overline({pieces[0]})"]
    for place, script in ("sub", part.subscript), ("super", part.superscript):
        if script:
            pieces.append(f'{place}(typographic: false, "{script}")')
    return pieces[0] if len(pieces) == 1 else f"box({' + '.join(pieces)})"


def _call(name: str, *arguments: str) -> str:
    return f"{name}({', '.join(arguments)})"


def _array(items: Iterable[str]) -> str:
    return f"({''.join(f'{item},' for item in items)})"


class _TypstWriter:
    """Each method gives an expression of Typst's code."""

    def __init__(self, document: Document) -> None:
        self.document = document

    def source(self) -> str:
        document, language = self.document, self.document.language
        look = files("reduce.document.writers").joinpath("report.typ").read_text(encoding="utf-8")
        heading = map(
            self.optional, (document.chapter_text, document.title, document.subtitle, document.banner)
        )
        way = f'"{language.primary_code}"', "rtl" if language.right_to_left else "ltr"
        start = _call(
            "report.with", typst_string(document.title), *way, *heading, str(document.contents).lower()
        )
        calls = [look, f"#show: {start}"]
        for top in document.blocks:
            # Figures float within a main section, so that no page is left half empty; not in an appendix.
            floats = isinstance(top, model.Section) and top.numbering == "number"
            blocks = list(model.walk_blocks([top]))
            calls.append("#place.flush()#block(height: 0pt, below: 0pt)")
            for before, block, after in zip([None, *blocks], blocks, [*blocks[1:], None], strict=False):
                call = self.block(block)
                if isinstance(block, model.Paragraph) and isinstance(after, model.Equation | model.Items):
                    call = f"lead({call})"  # it stays on the page of what it leads into
                elif isinstance(block, model.Figure) and floats and not isinstance(before, model.Section):
                    call = f"floating({call})"
                calls.append(f"#{call}\n")
        return "\n".join(calls)

    def text(self, text: Cell, right_to_left: bool | None = None) -> str:
        """Write rich text as Typst code, by default in the document's direction."""
        right_to_left = self.document.language.right_to_left if right_to_left is None else right_to_left
        if isinstance(text, str) and not right_to_left:
            return _string(text)
        stretches = directed(text, True) if right_to_left else parts(text)
        out = [call for part in stretches for call in self.inline(part, right_to_left)]
        if all(map(_ONE_LINE.fullmatch, out)):
            return '"' + "".join(string[1:-1] for string in out) + '"'
        return out[0] if len(out) == 1 else f"({' + '.join(out)})"

    def inline(self, part: Any, right_to_left: bool) -> list[str]:
        match part:
            case model.LeftToRight(inner):  # the mark keeps the spaces that line up a column
                unit = self.text(inner, False)
                if (
                    any(isinstance(p, Formula) or p == "/" for p in parts(inner))
                    and len(plain(inner)) < _WHOLE_FORMULA
                ):
                    unit = _call("box", unit)
                return [f'"{ISOLATE}"', unit, f'"{LEFT_MARK}{ISOLATE_END}"']
            case Symbol():
                letters = list(map(_symbol_part, part.parts))
                return [
                    *([_call("box", " + ".join(letters))] if part.is_ratio else letters),
                    _string(part.label),
                ]
            case model.Value(unit=unit) | model.UnitText(unit) if "/" in unit:  # no break at its slash
                return [_call("box", _string(plain(part)))]
            case Formula():
                return [f"${typeset_side(TYPST, part).strip()}$"]
            case model.Emphasis(inner, strong):
                return [_call("strong" if strong else "emph", self.text(inner, right_to_left))]
            case model.Link() | model.Sentence() | model.Piece():
                return [self.text(part.text, right_to_left)]
            case model.Reference(anchor):
                words = self.document.label_texts[anchor]
                unbroken = (
                    plain(words).replace(" ", "\u00a0") if self.document.labels[anchor].number else words
                )
                return [_call("link", f'label("{anchor}")', self.text(unbroken))]
        return [_string(plain(part), right_to_left)]

    def optional(self, text: Rich) -> str:
        return self.text(text) if text else "none"

    def entry(self, text: Rich) -> str:
        """Write an entry of the references, in the direction of its own words."""
        way = self.document.language.right_to_left and has_right_to_left(text)
        return f"({'rtl' if way else 'ltr'}, {self.text(text, way)})"

    def block(self, block: Block) -> str:
        """Write one block as Typst code. Of a section, write only the heading."""
        match block:
            case model.Section(title, anchor):
                number = self.document.number(block)
                numbering = f'(..) => "{number}"' if number else "none"
                level = f"level: {self.document.depths[anchor]}"
                heading = _call("heading", level, f"numbering: {numbering}", self.text(title))
                return f'[#{heading}#label("{anchor}")]'
            case model.Paragraph(text):
                return _call("par", self.text(text))
            case model.Items(items, True):
                return _call("hanging", *(self.entry(item) for item in items))
            case model.Items(items):
                return _call("enum" if block.numbered else "list", *map(self.text, items))
            case model.Notice(lines, kind):
                return _call("notice", f'"{kind}"', self.optional(block.title), *map(self.text, lines))
            case model.Facts(pairs):
                keys = "38%" if any(len(plain(key)) > 36 for key, _ in pairs) else "auto"
                return _call("facts", keys, *(self.text(side) for pair in pairs for side in pair))
            case model.Equation():
                sides = (
                    f"$display({'= ' * (n > 0)}{typeset_side(TYPST, side)})$"
                    for n, side in enumerate(block.sides)
                )
                call = _call(
                    "equation", self.optional(block.note), self.optional(self.document.number(block)), *sides
                )
                return f'[#{call}#label("{block.anchor}")]' if block.anchor else call
            case model.Bars(_, caption):
                rows = (
                    f"{self.text(a)}, bar({length:.1%}), {self.text(b)}" for a, length, b in bar_rows(block)
                )
                return _call("bars", self.optional(caption), *rows)
            case model.Figure():
                file, caption = f'"{block.anchor}.pdf"', self.caption(block, block.caption)
                return f'[#{_call("plot", file, typst_string(block.alt), caption)}#label("{block.anchor}")]'
            case Table():
                pages, padded = page_parts(block), padded_rows(block)
                calls = (
                    self.part(
                        block,
                        padded,
                        shapes,
                        part_caption(block, n, len(pages), self.document.language),
                        n == 0,
                        shapes is pages[-1],
                    )
                    for n, shapes in enumerate(pages)
                )
                return f"[{''.join(f'#{call}' for call in calls)}]"

    def caption(self, block: Table | model.Figure, text: Rich) -> str:
        return _call("caption", self.text(self.document.label_texts[block.anchor]), self.text(text))

    def part(
        self,
        table: Table,
        rows: list[Sequence[Cell] | Group],
        shapes: list[Shape],
        caption: Rich,
        first: bool,
        last: bool,
    ) -> str:
        head = []
        for column in (table.columns[shape.index] for shape in shapes):
            unit = unit_heading(column)
            head.append(
                " + linebreak() + ".join(map(self.text, [column.label, unit] if unit else [column.label]))
            )
        fixed = [_is_plain_numbers(column_cells(table, shape.index)) for shape in shapes]
        widths = (
            f"{4 * s.width + 1.5}pt" if known or s.wraps else "auto"
            for s, known in zip(shapes, fixed, strict=True)
        )
        body: list[str] = []
        lines: list[list[str]] = []
        for row in rows:
            if isinstance(row, Group):
                body += *_bands(lines, shapes, fixed), _call("group", str(len(shapes)), self.text(row.label))
                lines = []
            else:
                lines.append([self.text(row[shape.index]) for shape in shapes])
        return _call(
            "ruled",
            f'[#metadata(none)#label("{table.anchor}")]' if first else "none",
            self.caption(table, caption),
            _array(map(self.text, table.notes if last else ())),
            "true" if sum(map(_lines, rows)) > _UNBROKEN_LINES else "false",
            _array(widths),
            _array("right" if shape.numeric else "start" for shape in shapes),
            _array(head),
            *body,
            *_bands(lines, shapes, fixed),
        )


def _lines(row: Sequence[Cell] | Group) -> int:
    """Roughly how many lines a row takes, if its longest text wraps in a narrow column."""
    texts = [row.label] if isinstance(row, Group) else [cell for cell in row if not number_in(cell)]
    return 1 + max((len(plain(text)) for text in texts if text), default=0) // _NARROW_COLUMN


def _is_plain_numbers(column: Sequence[Cell]) -> bool:
    """Whether the width of a column is known without measuring it: a digit takes 4 pt."""
    return is_aligned(column) and all(cell is None or number_in(cell) for cell in column)


def _bands(rows: list[list[str]], shapes: list[Shape], fixed: list[bool]) -> Iterator[str]:
    """Yield the cells of some rows. One-line rows share their cells, since Typst is slow for each cell."""

    def one_line(row: list[str]) -> bool:
        pairs = zip(shapes, row, strict=True)
        return all(text == '""' if shape.wraps else _ONE_LINE.fullmatch(text) for shape, text in pairs)

    for shared, group in groupby(rows, one_line):
        alike = list(group)
        if not shared:
            yield from (cell for row in alike for cell in row)
            continue
        for start in range(0, len(alike), _BAND):
            for column, known in zip(zip(*alike[start : start + _BAND], strict=True), fixed, strict=True):
                text = '"' + "\\n".join(cell[1:-1] for cell in column) + '"'
                yield text if known else _call("unwrapped", text)
