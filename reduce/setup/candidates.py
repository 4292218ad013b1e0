"""A column, a cell or a number in a name that may be an input, and what its label and values say of it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from reduce.graph.tree import Array
from reduce.messages import Place
from reduce.setup.words import (
    TEMPERATURE_SYMBOLS,
    family,
    is_known,
    meanings,
    name_parts,
    split_words,
    subscript_meanings,
)
from reduce.units import Unit

# How strongly a file says that a candidate is an input: by its words or its unit, by a symbol or a
# subscript, or only by its values. Sensors are placed, and rigs are scored, in these points.
NAMED, HINTED, BY_VALUE = 3.0, 1.5, 0.5
_KELVIN_PER_VOLT = 25_000  # of a common thermocouple, roughly
_LARGEST_EMF = 0.06  # V


@dataclass(frozen=True, eq=False)
class Candidate:
    """Numbers in a file, with the `origin` by which a study points at them.

    name      the label, less its unit
    values    as they are written, with NaN for a gap; those of all tables of a series, one after another
    stated    the unit to state in the study, since the file's is not certain or will not be found
    error     the ± that the file gives, as a study writes it
    computed  the cells hold the user's formulas
    heading   the title that the label stands under
    by_sheet  its value for each sheet or file, if their captions state it; it then has no origin
    """

    name: str
    origin: dict[str, Any]
    values: Array
    unit: Unit | None = None
    stated: str = ""
    error: Any = None
    computed: bool = False
    is_clock: bool = False
    heading: str = ""
    by_sheet: Mapping[str, Any] = field(default_factory=dict)
    place: Place = field(default_factory=Place)

    @property
    def column(self) -> str:
        """How a study names the column, or "" if it is no column."""
        return str(self.origin.get("column", ""))

    @property
    def is_constant(self) -> bool:
        """Whether it is written once, and not in a column or in the name of each table."""
        return self.origin.keys().isdisjoint({"column", "sheet_name", "table_name", "file_name"})

    @property
    def shown(self) -> str:
        """The label, as the evidence for a guess quotes it."""
        if self.name:
            return f'"{self.name}"'
        return f"column {self.column}" if self.column else "a number in the names"

    @property
    def kind(self) -> str | None:
        """The SI unit, or None if no unit is given."""
        return self.unit.si if self.unit else None

    @cached_property
    def words(self) -> frozenset[str]:
        """The meanings of the label's words."""
        return meanings(self.name)

    @cached_property
    def hints(self) -> frozenset[str]:
        """The meanings of its words, and those that its subscripts may have."""
        return self.words | subscript_meanings(self.name)

    @cached_property
    def parts(self) -> frozenset[str]:
        """The pieces of the label, for comparing it with others."""
        return name_parts(self.name)

    @cached_property
    def finite(self) -> Array:
        """The values without the gaps."""
        return self.values[np.isfinite(self.values)]

    @cached_property
    def median(self) -> float:
        """The middle value as it is written, or NaN if there is none."""
        return float(np.median(self.finite)) if len(self.finite) else np.nan

    @cached_property
    def varies(self) -> bool:
        """Whether it was set to different values, and did not just wander."""
        return len(self.finite) > 1 and bool(np.ptp(self.finite) > 0.15 * np.abs(self.finite).max())

    @cached_property
    def is_anonymous(self) -> bool:
        """Whether nothing says what it holds: no unit, no word, and no steps of one, as a counter has."""
        is_counter = len(self.finite) > 2 and bool((np.diff(self.finite) == 1).all())
        return self.unit is None and not self.words & family("quantities") and not is_counter

    @cached_property
    def _is_called_temperature(self) -> bool:
        """Whether it has a word for a temperature, or a symbol such as T, T1 or t_in. A bare t is a time."""
        first, *subscripts = split_words(self.name) or ("",)
        has_symbol = "T" in (first, *subscripts) or (first in TEMPERATURE_SYMBOLS and bool(subscripts))
        return "temperature" in self.words or (
            has_symbol and "/" not in self.name and "time" not in self.words
        )

    @cached_property
    def is_emf(self) -> bool:
        """Whether it is the voltage of a thermocouple."""
        if self.unit is None or self.kind != "V" or abs(self.unit.to_si(self.median)) > _LARGEST_EMF:
            return False
        return self._is_called_temperature or bool(len(self.finite) and self.words & family("places"))

    @cached_property
    def is_temperature(self) -> bool:
        """Whether its unit, or else its label, makes it a temperature or a difference of two."""
        if self.unit is not None:
            return self.kind == "K" or self.is_emf
        is_plain = self.is_anonymous and all(
            piece.isdigit() or is_known(piece) for piece in split_words(self.name)
        )
        is_a_place = is_plain and self.words & family("places") and self.median > 5
        return not abs(self.median) > 2500 and (self._is_called_temperature or bool(is_a_place))

    @cached_property
    def is_difference(self) -> bool:
        """Whether a temperature is a difference."""
        subtracted = re.match(r"\(?T\w* ?[-−] ?T", self.name) is not None
        return subtracted or "difference" in self.words or split_words(self.name)[:2] in (("d", "T"), ("DT",))

    @cached_property
    def celsius(self) -> Array:
        """A temperature's values on one scale with the others; only roughly so if the unit is not known."""
        if self.unit is None:
            return self.values - 273.15 if self.median > 270 and self.finite.min() > 255 else self.values
        values: Array = self.unit.to_si(self.values)
        return values * _KELVIN_PER_VOLT if self.is_emf else values - 273.15

    @cached_property
    def level(self) -> float:
        """The median of `celsius`, or NaN."""
        return float(np.nanmedian(self.celsius)) if len(self.finite) else np.nan


@dataclass(frozen=True)
class Match:
    """The candidates that give one input. With none `chosen`, the user must pick among the `rivals`."""

    chosen: tuple[Candidate, ...]
    evidence: str
    sure: bool = True
    rivals: tuple[Candidate, ...] = ()
    points: float = NAMED

    @property
    def first(self) -> Candidate:
        """The first that was chosen, or else the likeliest rival."""
        return (self.chosen or self.rivals)[0]


Matches = dict[str, Match]


def chosen_in(matches: Matches) -> list[Candidate]:
    """List every candidate that gives an input."""
    return [candidate for match in matches.values() for candidate in match.chosen]


def quoted_labels(candidates: Iterable[Candidate]) -> str:
    """List the candidates' labels, as the evidence for a guess quotes them."""
    shown = [candidate.shown for candidate in candidates]
    return ", ".join(shown) if len(shown) < 5 else f"{shown[0]} to {shown[-1]}"


def take_turns(candidates: Sequence[Candidate]) -> bool:
    """Say whether no row has a value in two of these columns."""
    filled = np.sum([np.isfinite(candidate.values) for candidate in candidates], axis=0)
    return len(candidates) > 1 and len(filled) > 0 and bool(filled.max() == 1)


def correlation(first: Candidate, second: Candidate) -> float:
    """Find the correlation coefficient of two columns, or 0 if they share fewer than three rows."""
    both = np.isfinite(first.values + second.values) if len(first.values) == len(second.values) else []
    return float(np.corrcoef(first.values[both], second.values[both])[0, 1]) if np.sum(both) > 2 else 0.0
