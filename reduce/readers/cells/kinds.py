"""What a cell holds: nothing, words, a mark for no reading, a number, a time, or a spoilt reading."""

import datetime as dt
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from reduce.readers.cells.clock import is_clock, shapes_of
from reduce.units import Unit
from reduce.units.numerals import Numeral, plain_digits, read_numeral
from reduce.units.parse import known_unit

# Every kind from NUMBER on stands where a reading was taken.
EMPTY, TEXT, GAP, NUMBER, TIME, FAULT = range(6)

_NO_READING = re.compile(
    r"[-_=*?./]|[-_=*?.]{2,}|n[./]?a\.?|n[./]?d\.?|n/r|k\.a\.|[-+]?nan|nat|<na>"
    r"|null|none|nil|missing|no data"
    r"|[-+]?(?:inf|infinity|∞|over|under|ovf|ovld|o\.?l\.?)|over ?(?:load|range|flow)|under ?range"
    r"|open(?: ?t/?c)?|burn ?out|err(?:or)?|\+{3,}|-?1\.#[a-z]+\d*",
    re.IGNORECASE,
)
_ERROR = re.compile(r"#(?:[^\W\d][\w/¡¿]*[!?]|¡.+!|¿.+\?|N/[AD]|NV|#+)|Err:\d{3}")
_SPOILT = re.compile(
    r"[<>~≈≤≥(] ?[-+]?[\d.,]*\d\)?|[-+]?[\d.,]*\d ?(?:[-*?]+|(?:±|\+/?-).*)|\(.*(?:±|\+/?-).*"
)
_NO_FORMULA = re.compile(r"\w \w|#(?![A-Z])|[-+*/<>=]$")
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_INVISIBLE = dict.fromkeys([0, 0x1A, 0x61C, 0x200B, 0x200E, 0x200F, *range(0x202A, 0x202F), 0x2060, 0xFEFF])
_SIMPLE = {
    mark: re.compile(rf"[-+]?(?:\d+[{mark}]?\d*|[{mark}]\d+)(?:[eE][-+]?\d\d?)?", re.ASCII) for mark in ".,"
}
_PLAIN = re.compile(r"-?\d+(?:(?P<mark>[.,])(?:\d\d?|\d{4,}))?", re.ASCII)  # cannot have grouped thousands
_BATCH = 1024
_PRINTABLE = bytes(range(32, 127))


class Shown(str):
    """A stored number as its format shows it, such as "5 %". Its decimal mark is a point in any file.

    It `is_scaled` if the format shows it in thousands or millions, and does not say so.
    """

    stored: float
    is_scaled: bool

    def __new__(cls, text: str, stored: float, is_scaled: bool = False) -> "Shown":
        shown = super().__new__(cls, text)
        shown.stored, shown.is_scaled = stored, is_scaled
        return shown


def text_of(cell: Any) -> str:
    """A cell as one line of text. A stored 17.0 is "17", and a stored time is written the ISO way."""
    if isinstance(cell, Shown):
        return cell
    if isinstance(cell, str):
        if not (cell.isascii() and cell.isprintable()):
            cell = _COLOUR_CODE.sub("", cell).translate(_INVISIBLE).replace("Â°", "°")
            return " ".join(unicodedata.normalize("NFC", cell).split())
        return cell.strip()
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, dt.date) and cell.year <= 1900:  # how a spreadsheet stores a time past 24:00
        cell = dt.datetime.fromisoformat(cell.isoformat()) - dt.datetime(1899, 12, 31)
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 6), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".removesuffix(".000000")
    return str(cell)


def texts_of(cells: list[Any]) -> list[str]:
    if (
        len(cells) > 20
        and set(map(type, cells)) == {str}
        and (joined := "".join(cells)).isascii()
        and not joined.encode().translate(None, _PRINTABLE)
    ):
        return list(map(str.strip, cells))
    return list(map(text_of, cells))


@lru_cache(maxsize=65536)
def quantity(text: str) -> tuple[Numeral, Unit | None] | None:
    """The number that a cell spells and the unit typed after it, or None if it spells anything else."""
    numeral = read_numeral(text.removeprefix("'").rstrip(",;"))
    if numeral is None:
        return None
    if not numeral.rest:
        return numeral, None
    if numeral.rest[0] in "-/([.*_" or numeral.rest[0].isdigit() or numeral.rest.lower() in ("st", "none"):
        return None
    unit = known_unit(numeral.rest)
    return (numeral, unit) if unit else None


@lru_cache(maxsize=65536)
def kind_of(text: str) -> int:
    if not text:
        return EMPTY
    if len(text) > 60:
        return FAULT if is_formula(text) else TEXT
    if _SIMPLE["."].fullmatch(text):
        return NUMBER
    plain = plain_digits(text)
    if _NO_READING.fullmatch(plain):
        return GAP
    if text[0].isalpha() and ":" not in text and " " not in text:
        return TEXT
    if quantity(text):
        return NUMBER
    if is_clock(plain):
        return TIME
    return FAULT if is_error(text) or is_formula(text) or _SPOILT.fullmatch(plain) else TEXT


def is_error(text: str) -> bool:
    return bool(_ERROR.fullmatch(text))


def is_formula(text: str) -> bool:
    """Whether a text is a formula, and not a label such as "=side A"."""
    if len(text) < 2 or text[0] != "=" or text[1] in "= ":
        return False
    return not _NO_FORMULA.search(re.sub(r"([\"']).*?\1|\[.*\]", "", text))


def holds_times(kinds: np.ndarray) -> bool:
    """Whether a column has more times than numbers."""
    return bool(np.count_nonzero(kinds == TIME) > np.count_nonzero(kinds == NUMBER))


def prevailing_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark of most of the numbers that can be read in only one way."""
    votes = Counter[str | None]()
    for text in texts:
        if plain := _PLAIN.fullmatch(text):
            votes[plain["mark"]] += 1
        elif (typed := quantity(text)) and None in typed[0][:2]:
            votes["," if typed[0].point is None else "."] += 1
    del votes[None]  # whole numbers
    return max(".,", key=lambda mark: votes[mark]) if votes else None


def classify(cells: Sequence[Any], mark: str | None) -> tuple[np.ndarray, np.ndarray]:
    """The kinds of a column's cells, and the values of those that need no second look.

    These are stored numbers and, given a decimal mark, bare numerals that are written with it.
    """
    kinds, values = np.full(len(cells), NUMBER, np.uint8), np.full(len(cells), np.nan)
    # The top rows go by themselves, so that a header does not slow the numbers under it.
    edges = [edge for edge in (0, 3, 32) if edge < len(cells)]
    for start, stop in pairwise([*edges, *range(_BATCH, len(cells), _BATCH), len(cells)]):
        batch, part = cells[start:stop], slice(start, stop)
        types = set(map(type, batch))
        if types <= {float, int}:
            values[part] = batch
        elif types == {str} and mark and (numbers := _bare_numerals(batch, mark)):
            values[part] = numbers
        elif types == {str} and is_clock(batch[0]) and all(map(is_clock, shapes_of(batch))):
            kinds[part] = TIME
        else:
            keys = batch if types == {str} else range(len(batch))
            cell_of = dict(zip(keys, batch, strict=True))
            order = dict(zip(cell_of, range(len(cell_of)), strict=True))
            classified = np.array([_classify_cell(cell, mark) for cell in cell_of.values()], float)
            kinds[part], values[part] = classified[list(map(order.__getitem__, keys))].T
    return kinds, values


def _bare_numerals(texts: Sequence[str], mark: str) -> list[float]:
    joined = "\n".join(texts)
    if joined.encode(errors="replace").translate(None, f"0123456789+-eE \n{mark}".encode()):
        return []
    is_padded = "+ " in joined or "- " in joined  # some loggers write "+   20.00"
    joined = re.sub(r"(?m)^( *[-+]) +", r"\1", joined) if is_padded else joined
    try:
        numbers = list(
            map(float, texts if mark == "." and not is_padded else joined.replace(",", ".").split("\n"))
        )
    except ValueError:
        return []
    return numbers if len(numbers) == len(texts) else []


def _classify_cell(cell: Any, mark: str | None) -> tuple[int, float]:
    if type(cell) in (float, int):
        return NUMBER, cell
    if isinstance(cell, dt.date | dt.time):
        return TIME, np.nan
    if isinstance(cell, Shown):
        return (NUMBER if quantity(cell) and not cell.is_scaled else FAULT), np.nan
    text = text_of(cell)
    if mark and _SIMPLE[mark].fullmatch(text):
        return NUMBER, float(text.replace(",", "."))
    return kind_of(text), np.nan
