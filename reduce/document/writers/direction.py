"""Text cut into the stretches that run against its direction, which each writer then isolates.

Left to Unicode's own rules, 71.3 ± 2.3 after a Persian word would be shown as 2.3 ± 71.3.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from reduce.document import model
from reduce.document.math.symbols import Symbol
from reduce.document.math.typography import RIGHT_TO_LEFT
from reduce.document.model import Cell, Inline, LeftToRight, Value
from reduce.document.writers.content import outer_parts, plain

LEFT_MARK, RIGHT_MARK = "\u200e", "\u200f"  # unseen letters, one of each direction
ISOLATE, ISOLATE_END = "\u2066", "\u2069"  # around left-to-right text
EMBED, EMBED_END = "\u202b", "\u202c"  # around right-to-left text, where there are no isolates
_WORD = r"[0-9A-Za-z\u00b0\u00b2\u00b3\u00b5\u00c0-\u058f\u2070-\u209f\u0900-\u1fff\u3000-\ud7ff]+"
_SIGNS = r" \u00a0=<>≤≥≈±×·/^_+−–,;-"
_LEFT_TO_RIGHT = re.compile(rf"((?:(?<!\S)[±+−-])?{_WORD}(?:[.:{_SIGNS}]+{_WORD})*(?:[ \u00a0]?%)?)")
_JOINER = re.compile(f"[{_SIGNS}]*")


@dataclass(frozen=True)
class RightToLeft:
    """Arabic, Persian or Hebrew words in a left-to-right text."""

    words: str

    @property
    def stretches(self) -> list[str]:
        """The words, cut so that every second piece is a number or a Latin phrase."""
        return [self.words] if RIGHT_TO_LEFT.fullmatch(self.words) else _LEFT_TO_RIGHT.split(self.words)


def phrases(text: str) -> list[str | RightToLeft]:
    """Find the right-to-left phrases of a string. One that begins so, and mostly is so, is one phrase."""
    pieces = RIGHT_TO_LEFT.split(text)
    foreign, others = (sum(map(str.isalpha, "".join(pieces[start::2]))) for start in (1, 0))
    if foreign > others and not pieces[0].strip():
        pieces = list(text.partition(text.strip()))
    return [RightToLeft(piece) if n % 2 else piece for n, piece in enumerate(pieces) if piece]


def has_right_to_left(text: Cell) -> bool:
    """Whether a text has right-to-left letters outside its symbols and formulas."""
    if isinstance(text, str):
        return not text.isascii() and bool(RIGHT_TO_LEFT.search(text))
    return type(text) is not Value and any(
        has_right_to_left(part if isinstance(part, str) else part.text)
        for part in outer_parts(text)
        if isinstance(part, str | model.Span)
    )


def directed(text: Cell, right_to_left: bool) -> Iterator[Inline | RightToLeft]:
    """The parts of a text. Only right-to-left text gives LeftToRight, and only the other RightToLeft."""
    if right_to_left:
        yield from _with_units(list(_stretches(text)))
        return
    for part in outer_parts(text):
        if isinstance(part, LeftToRight):
            yield from directed(part.text, False)
        elif isinstance(part, str) and has_right_to_left(part):
            yield from phrases(part)
        else:
            yield part


def _stretches(text: Cell) -> Iterator[Inline]:
    """The parts of right-to-left text, with each number, symbol and Latin phrase as a LeftToRight."""
    if not (has_right_to_left(text) or _refers(text)):
        if plain(text).strip():
            yield LeftToRight(list(outer_parts(text)))
        return
    for part in outer_parts(text):
        if isinstance(part, str):
            yield from _split(part)
        elif isinstance(part, LeftToRight):
            yield LeftToRight([_unbroken(p) if isinstance(p, str) else p for p in outer_parts(part.text)])
        elif has_right_to_left(part) or _refers(part):
            yield part
        else:
            yield LeftToRight(part)


def _refers(text: Cell) -> bool:
    return any(
        isinstance(part, model.Reference) or (isinstance(part, model.Span) and _refers(part.text))
        for part in outer_parts(text)
    )


def _split(text: str) -> Iterator[Inline]:
    """Cut a string into right-to-left words and Latin phrases. A wholly Latin name stays in one piece."""
    core = text.strip(" .,:;")
    paired = core.count("(") == core.count(")") and core.count("[") == core.count("]")
    is_whole = paired and re.search(_WORD, core) and not has_right_to_left(core)
    pieces = text.partition(core) if is_whole else _LEFT_TO_RIGHT.split(text)
    return (
        LeftToRight(piece.replace(" %", "\u00a0%")) if n % 2 else piece
        for n, piece in enumerate(pieces)
        if piece
    )


def _with_units(stretches: list[Inline]) -> list[Inline]:
    """Join left-to-right stretches that have only signs between them, as in Re = 1330."""
    joined: list[Inline] = []
    for stretch in stretches:
        if (
            isinstance(stretch, LeftToRight)
            and joined
            and isinstance(last := joined[-1], str)
            and last[-1] == "±"
        ):
            joined[-1:], stretch = [last[:-1]] if last[:-1] else [], LeftToRight(["±", stretch.text])
        between = joined[-1] if joined and isinstance(joined[-1], str) else ""
        start = len(joined) - 1 - bool(between)
        before = joined[start] if start >= 0 else None
        if isinstance(stretch, LeftToRight) and isinstance(before, LeftToRight):
            # A symbol and its value with only a space between are two words of the sentence.
            apart = between == " " and isinstance(before.text, Symbol) and _is_number(stretch.text)
            if _JOINER.fullmatch(between) and not apart:
                joined[start:] = [LeftToRight([before.text, _unbroken(between), stretch.text])]
                continue
        joined.append(stretch)
    return joined


def _unbroken(between: str) -> str:
    """Make the spaces around a sign such as ≤ unbreakable, so that a relation stays on one line."""
    return between.replace(" ", "\u00a0") if re.fullmatch(" ?[=<>≤≥≈±×–] ?", between) else between


def _is_number(text: Cell) -> bool:
    return isinstance(text, Value | model.Piece)
