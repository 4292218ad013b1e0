"""Symbols, values and equations as HTML. The report's writer makes it, and escapes the user's text."""

from contextlib import suppress

from reduce.document.math.symbols import symbol
from reduce.document.math.typography import unit_type
from reduce.document.writers.content import plain
from reduce.document.writers.html import inline_html
from reduce.units import UnitError

__all__ = ["inline_html", "plain", "symbol_html", "unit_text"]


def symbol_html(name: str, stated: str = "") -> str:
    """Typeset a quantity's symbol: the `stated` one, or else the one that follows from its name."""
    return inline_html(symbol(name, stated))


def unit_text(unit: str) -> str:
    """W/(m² K) for "W/(m2 K)"; a unit that is not understood stays as it is."""
    with suppress(UnitError):
        return unit_type(unit)
    return unit
