"""Numbers as people type them: any digits, any minus, either decimal mark, grouped thousands."""

import math
import re
from typing import NamedTuple

_PLAIN = str.maketrans(
    {chr(zero + digit): str(digit) for zero in (0x660, 0x6F0, 0x966, 0xFF10) for digit in range(10)}
    | dict.fromkeys("−–—‐‑‒﹣－", "-")
    | dict.fromkeys("\u00a0\u202f\u2009\u2007\u3000", " ")
    | dict.fromkeys("\u200b\u200e\u200f\u061c\u202a\u202b\u202c\u2060\ufeff", "")
    | {"’": "'", "٬": "'", "．": ".", "＋": "+", "،": ","}
)
_PERSIAN_SLASH = re.compile(r"(?<![/\d])([۰-۹]+)/([۰-۹]+)(?![/\d])")  # the decimal mark; a date has two
_POWER_OF_TEN = re.compile(r"^([-+]?)(?=10(?:\^|[⁻⁺⁰¹²³⁴-⁹]+(?![CF])))")
_LOWERED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_NUMERAL = re.compile(
    r"(?P<sign>[-+]?) *(?P<digits>(?:\d{1,3}(?:[ ']\d{3})+(?!\d)|\d+|(?=[.,٫]\d))"
    r"(?:[.,٫]\d+)*(?:\.(?![.\d]))?)"
    r"(?:[eEdD](?P<e>[-+]?\d{1,4})|\s*[x×*·]\s*10(?:(?:\^|\*\*)\(?(?P<ten>[-+]?\d{1,3})\)?|(?P<raised>[⁻⁺]?[⁰¹²³⁴-⁹]{1,3})))?",
    re.ASCII,
)
_GROUPED = {
    mark: re.compile(
        rf"[1-9]\d{{0,2}}(?:{re.escape(mark)}\d{{3}})+|[1-9]\d?(?:{re.escape(mark)}\d\d)+{re.escape(mark)}\d{{3}}"
    )
    for mark in ".,"
}


class Numeral(NamedTuple):
    """A typed number, read with a decimal point and with a decimal comma. An impossible reading is None."""

    point: float | None
    comma: float | None
    rest: str  # what follows the number, such as a unit


def plain_digits(text: str) -> str:
    """The text with ASCII digits, signs and spaces, and without invisible marks."""
    return (text if text.isascii() else _PERSIAN_SLASH.sub(r"\1٫\2", text).translate(_PLAIN)).strip()


def read_numeral(text: str) -> Numeral | None:
    """The number at the start of `text`, or None if there is none."""
    text = _POWER_OF_TEN.sub(r"\g<1>1×", plain_digits(text))
    match = _NUMERAL.match(text)
    if match is None:
        return None
    exponent = match["e"] or match["ten"] or (match["raised"] or "0").translate(_LOWERED)
    digits = match["digits"]
    spaced = " " in digits or "'" in digits
    digits = digits.replace(" ", "").replace("'", "")

    def read(decimal: str, thousands: str) -> float | None:
        whole, _, fraction = digits.replace("٫", decimal).partition(decimal)
        if thousands in whole:
            if spaced or exponent != "0" or match["e"] or not _GROUPED[thousands].fullmatch(whole):
                return None
            whole = whole.replace(thousands, "")
        if fraction and not fraction.isdigit():
            return None
        value = float(f"{match['sign']}{whole or 0}.{fraction or 0}e{exponent}")
        return value if math.isfinite(value) else None

    point, comma = read(".", ","), read(",", ".")
    if point is None and comma is None:
        return None
    return Numeral(point, comma, text[match.end() :].strip())
