"""Numbers, units and users' text in the Unicode that every format prints."""

import re
from functools import lru_cache

from reduce.units import UnitError, parse_unit

SUPERSCRIPTS = dict(zip("0123456789-+", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", strict=True))
_RAISE = str.maketrans(SUPERSCRIPTS)
_LETTER = "[\u0590-\u08ff\u200f\u202a-\u202e\u2066-\u2069\ufb1d-\ufdff\ufe70-\ufefc]"
# A phrase of Arabic, Persian or Hebrew: with its joiners, its punctuation, a bracket, or a number at its end.
_NEXT = rf"[ \u00a0\u200c\u200d0-9.,:;!?/-]*{_LETTER}| ?\((?:{_LETTER}|[ \u200c0-9.])+\)"
RIGHT_TO_LEFT = re.compile(rf"({_LETTER}(?:{_NEXT})*(?: [0-9]+$)?)")
# XML, and so Word and Excel, cannot hold these.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def number_type(text: str) -> str:
    """A rounded number with a true minus sign and power of ten: -1.8e-5 is −1.8 × 10⁻⁵."""
    if "e" in text:
        text = re.sub(r"e(-?\d+)", lambda match: "\u00a0×\u00a010" + match[1].translate(_RAISE), text)
    return text.replace("-", "−").replace("inf", "∞").replace(" ", "\u00a0")


@lru_cache(maxsize=512)
def unit_type(unit: str) -> str:
    """W/(m2 K) is W/(m² K), degC is °C, and the unit of a pure number is nothing."""
    try:
        return parse_unit(unit).pretty
    except UnitError:
        return unit


def printable(text: str) -> str:
    """The text with the replacement character � for each control character."""
    return text if text.isprintable() else _UNPRINTABLE.sub("\ufffd", text)


def xml_text(text: str) -> str:
    """Any text, as the content of an element or of an attribute in double quotes."""
    text = printable(text)
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace('"', "&quot;")


def typst_string(text: str) -> str:
    """Any text as a Typst string, in which nothing is markup."""
    text = printable(text).replace("\\", "\\\\").replace('"', '\\"')
    return '"' + text.replace("\r", "").replace("\n", "\\n") + '"'
