"""What a spreadsheet shows for a stored number, by its format: "800 mA" for 800 in the format 0 "mA"."""

import operator
import re
from decimal import ROUND_HALF_UP, Decimal, localcontext
from functools import lru_cache
from typing import NamedTuple

from reduce.readers.cells.kinds import Shown, quantity, text_of
from reduce.units.parse import is_ambiguous

_PIECE = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|General|.', re.DOTALL)
_DIGITS = re.compile(
    r"(?P<whole>[#,]*0+|#[#,]*?)(?:\.(?P<decimals>0*)#*)?(?P<exponent>E[-+]0+)?(?P<scale>,*)"
)
_CONDITION = re.compile(r"\[(<=|>=|<|>|=)(-?\d+\.?\d*)\]")
_COMPARE = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt, "=": operator.eq}


class _Section(NamedTuple):
    """One of the parts of a format, which semicolons set apart."""

    condition: tuple[str, float] | None
    digits: re.Match[str] | None  # None for General, a date, and whatever is not understood
    words: str  # after the digits
    factor: float  # from the stored number to the one shown
    is_percent: bool


@lru_cache(maxsize=1024)
def _sections(number_format: str) -> list[_Section]:
    parts: list[list[str]] = [[]]
    for piece in _PIECE.findall(number_format):
        parts += [[]] if piece == ";" else []
        parts[-1] += [] if piece == ";" else [piece]
    return list(map(_section, parts))


def _section(pieces: list[str]) -> _Section:
    stated = next(filter(None, map(_CONDITION.fullmatch, pieces)), None)
    pieces = [piece for piece in pieces if piece[0] not in "[_*"]
    places = [at for at, piece in enumerate(pieces) if piece in (*"0#?,", "General")] or [len(pieces)]
    digits = _DIGITS.fullmatch("".join(pieces[places[0] : places[-1] + 1]))
    words = "".join(piece.strip('"') if piece[0] == '"' else piece[-1] for piece in pieces[places[-1] + 1 :])
    factor = 1000.0 ** -len(digits["scale"]) if digits else 1.0
    return _Section(stated and (stated[1], float(stated[2])), digits, words, factor, "%" in pieces)


def _section_for(value: float, number_format: str) -> _Section:
    sections = _sections(number_format)
    fitting = (at for at in sections if not at.condition or _COMPARE[at.condition[0]](value, at.condition[1]))
    return next(fitting, sections[0])


def changes_meaning(number_format: str) -> bool:
    """Whether a format may show a number as a percentage, in thousands, or with a unit."""
    return any(
        part.is_percent or part.factor != 1 or _is_unit(part.words) for part in _sections(number_format)
    )


def _is_unit(words: str) -> bool:
    """Whether the words after a number belong to its value. A bare ° leaves open which degrees are meant."""
    return words.strip() not in ("", "°", "º") and (bool(quantity(f"1 {words}")) or is_ambiguous(words))


def as_meant(value: float, number_format: str) -> float | Shown:
    """Give a stored number as text with its format's unit or %, if the format changes its meaning."""
    section = _section_for(value, number_format)
    words = section.words.strip()
    if section.is_percent:
        return Shown(f"{value * 100:.15g} %", value)
    if section.factor != 1 and words in ("k", "K", "M"):
        return value
    if _is_unit(words):
        return Shown(f"{value * section.factor:.15g} {words}", value)
    if section.factor != 1:  # the header may be about either number, so the cell is refused if it is used
        return Shown(f"{value * section.factor:.15g}", value, True)
    return value


def as_shown(cell: object, number_format: str) -> str:
    """A cell in a format of fixed decimals, grouped thousands or an exponent; in any other, to 10 digits."""
    cell = cell.stored if isinstance(cell, Shown) else cell
    if isinstance(cell, bool) or not isinstance(cell, float | int):
        return text_of(cell)
    section = _section_for(cell, number_format)
    value, digits = cell * section.factor * (100 if section.is_percent else 1), section.digits
    if not digits or digits[0].rstrip(",").endswith("#"):
        return f"{value:.10g}{section.words if changes_meaning(number_format) else ''}"
    decimals = len(digits["decimals"] or "")
    if digits["exponent"]:
        return f"{value:.{decimals}E}{section.words}"
    zeros = digits["whole"].count("0") + (decimals and decimals + 1)
    grouping = "," if "," in digits["whole"] else ""
    with localcontext(rounding=ROUND_HALF_UP):  # as spreadsheets round
        return f"{Decimal(f'{value:.15g}'):0{zeros}{grouping}.{decimals}f}{section.words}"
