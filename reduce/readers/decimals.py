"""Whether a comma or a point marks the decimals in a column of typed numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from reduce.readers.grid import Grid
from reduce.readers.kinds import Percent
from reduce.units.numerals import Numeral

_WORD = {".": "point", ",": "comma"}


@dataclass
class Decimals:
    """A value for each text. Where there is none, `refused` says why and what to do."""

    values: dict[str, float] = field(default_factory=dict)
    refused: dict[str, tuple[str, str]] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)


def read_decimals(numerals: Sequence[tuple[str, Numeral]], stated: str | None, grid: Grid) -> Decimals:
    """Read "1,125" by the stated mark, else as the rest of its column shows, else as the file does."""
    typed = [(text, numeral) for text, numeral in numerals if not isinstance(text, Percent)]
    clear = [
        (text, "," if point is None else ".") for text, (point, comma, _) in typed if None in (point, comma)
    ]
    shown = {mark for _, mark in clear}
    groups = any("," in text and "." in text for text, _ in clear) or any(
        text.count("." if mark == "," else ",") > 1 for text, mark in clear
    )
    found = Decimals()
    for text, (point, comma, rest) in numerals:
        ways = {".": point, ",": comma}
        written = "," if "," in text.removesuffix(rest) else "."
        if isinstance(text, Percent) or point == comma:
            mark = "."
        elif stated:
            mark = stated
        elif None in (point, comma):
            mark = "," if point is None else "."
        elif len(shown) == 1:
            mark = next(iter(shown))
        elif shown:
            mark = ""
        else:
            mark = grid.mark or (written if written == "." or grid.delimiter == ";" else "")
        value = ways.get(mark)
        if not mark:
            found.refused[text] = (
                f'"{text}" may be {comma:.15g} or {point:.15g}.',
                'Say which with data.decimal = "," or "." (the option --decimal).',
            )
        elif value is None:
            found.refused[text] = (
                f'"{text}" is not a number with a decimal {_WORD[mark]}.',
                "Correct the cell, or data.decimal.",
            )
        else:
            found.values[text] = value
            if (
                not (stated or groups or isinstance(text, Percent))
                and mark != written
                and None not in (point, comma)
                and point != comma
            ):
                found.doubts[text] = (
                    f'"{text}" was read as {value:.15g}, because other numbers have a decimal {_WORD[mark]}. '
                    "Confirm or correct this with data.decimal."
                )
    return found
