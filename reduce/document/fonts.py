"""Fonts of this computer for the scripts that the usual ones lack. Importing this is slow: import it late."""

import unicodedata
from contextlib import suppress
from functools import cache

from matplotlib.font_manager import findSystemFonts, fontManager, get_font

from reduce.messages import MessageLog, Place

# Those that suit a thesis, on Linux, Windows and macOS. DejaVu Sans comes with Matplotlib, and has Arabic.
_PREFERRED = (
    "STIXGeneral", "Noto Naskh Arabic", "Amiri", "Times New Roman", "Noto Serif CJK SC", "Noto Sans CJK SC",
    "SimSun", "Songti SC", "Malgun Gothic", "Noto Serif Thai", "Leelawadee UI", "Thonburi", "DejaVu Sans",
)  # fmt: skip
_STAND_INS = ("Last Resort", ".", "cm", "STIX")  # these draw a box or a sign of mathematics for any letter
_SCRIPTS = {"CJK": "Chinese", "HANGUL": "Korean", "HIRAGANA": "Japanese", "KATAKANA": "Japanese"}


@cache
def _installed() -> list[tuple[str, str]]:
    """The name and the file of each font, the preferred first. Matplotlib's list may lack a new one."""
    for path in sorted(set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError, NotImplementedError):  # one of pictures, say
            fontManager.addfont(path)
    fonts = {(font.name, font.fname) for font in fontManager.ttflist if font.style == "normal"}
    usable = [font for font in fonts if font[0] in _PREFERRED or not font[0].startswith(_STAND_INS)]
    ranks = {name: rank for rank, name in enumerate(_PREFERRED)}
    return sorted(usable, key=lambda font: (ranks.get(font[0], len(ranks)), font))


@cache
def _font_with(letter: str) -> str:
    for name, path in _installed():
        with suppress(OSError, RuntimeError):  # it has been removed since it was listed
            if get_font(path).get_char_index(ord(letter)):
                return name
    return ""


def _letters(text: str) -> list[str]:
    return [c for c in dict.fromkeys(text) if c > "\u052f" and unicodedata.category(c)[0] in "LMNP"]


def fonts_for(text: str) -> list[str]:
    """The names of installed fonts that between them have the letters of a text."""
    return list(filter(None, dict.fromkeys(map(_font_with, _letters(text)))))


def warn_of_missing_fonts(text: str, place: Place, messages: MessageLog) -> None:
    """Name each script of a text that no font of this computer has."""
    words = (
        unicodedata.name(c, "UNKNOWN").split()[0] for c in _letters(text) if c.isalpha() and not _font_with(c)
    )
    for word in dict.fromkeys(words):
        font = "Noto Sans CJK" if word in _SCRIPTS else f"Noto Sans {word.title()}"
        script = _SCRIPTS.get(word, word.title())
        lack = f"This computer has no font with {script} letters, so they show as boxes."
        messages.warn(place, lack, f"Install one, such as {font}.", code="figure_letters")
