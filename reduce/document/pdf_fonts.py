"""Fonts cut down once for all figures. Matplotlib cuts them for each PDF, which is a fifth of its time."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from functools import lru_cache
from typing import Any

from fontTools.ttLib import TTFont
from matplotlib.backends import _backend_pdf_ps
from matplotlib.font_manager import get_font

_BACKEND: Any = _backend_pdf_ps
_CUT: Any = getattr(_BACKEND, "get_glyphs_subset", None)
_USUAL = [*range(32, 127), *map(ord, "°±×−²³·–Δαβεηθλμνρσφ")]  # the letters of most figures


@contextmanager
def fonts_cut_once() -> Iterator[None]:
    """A PDF that is saved in this block embeds the usual letters of each font, and any others that it has."""
    known = hasattr(_BACKEND, "SubsetResults")  # another version of Matplotlib goes its own way
    _BACKEND.get_glyphs_subset = _with_usual_letters if known else _CUT
    try:
        yield
    finally:
        _BACKEND.get_glyphs_subset = _CUT


def _with_usual_letters(file: Any, glyphs: Iterable[int]) -> Any:
    return nullcontext(_cut(file, frozenset([*glyphs, *map(get_font(file).get_char_index, _USUAL)])))


@lru_cache(maxsize=64)
def _cut(file: Any, glyphs: frozenset[int]) -> Any:
    with _CUT(file, glyphs) as cut:  # a font that is opened anew is saved as it was read, at no cost
        return cut._replace(font=TTFont(_BACKEND.font_as_file(cut.font), recalcTimestamp=False))
