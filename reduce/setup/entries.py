"""The entry of one input: its origin, unit, conversion and error, each guessed or left open."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from reduce.graph.quantities import Quantity
from reduce.messages import KeyPath
from reduce.setup.candidates import Candidate, Match, take_turns
from reduce.setup.evidence import Evidence
from reduce.setup.guesses import Alternative, Guess, options, question
from reduce.setup.instruments import unknown_error, usual_for
from reduce.setup.side_tests import conversion
from reduce.setup.words import family
from reduce.study.loading import MARK
from reduce.units import parse_unit

_EXACT = ("N_sample", "N_rows", "N_across", "time")  # they have no error worth asking for


@dataclass(frozen=True)
class InputEntries:
    """Writes the entries of one series' inputs, and offers the `unused` numbers for any that is missing."""

    evidence: Evidence
    calibrations: Sequence[str]
    unused: Sequence[Candidate]

    def matched(self, quantity: Quantity, match: Match) -> Iterator[Guess]:
        """Write an input that the file gives, or ask which of its rivals it is."""
        key: KeyPath = ("inputs", quantity.name)
        first, others = match.first, self._offered(quantity, match.rivals)
        evidence = f"{quantity.description}: {match.evidence}" if quantity.description else match.evidence
        if not match.chosen:
            origin = {"column" if first.column else "value": MARK}
            yield Guess(key, origin, sure=False, alternatives=others, hint=evidence, place=first.place)
            yield unknown_error(key, quantity.name, quantity.unit)
            return
        yield Guess(key, origin_of(match.chosen), evidence, match.sure, others, place=first.place)
        for sheet, value in first.by_sheet.items():
            yield Guess(("data", "constants", sheet, quantity.name), value)
        if first.is_emf and quantity.unit == "K":
            texts = [text for scope in self.evidence.group.scopes for text in scope]
            for guess in conversion(match.chosen, self.calibrations, texts):
                yield replace(guess, key=(*key, *guess.key))
        if first.unit is None and quantity.unit:
            yield self._unit(quantity, first)
        if error := first.error or self._listed_error(quantity, first):
            yield Guess((*key, "systematic"), error, "its ± is taken as a 95 % bound", place=first.place)
        elif quantity.name not in _EXACT and "cells" not in first.origin:
            yield unknown_error(key, quantity.name, quantity.unit)

    def _listed_error(self, quantity: Quantity, reading: Candidate) -> Any:
        """Find the ± that a list of instruments gives for a reading: by its unit, and by its name."""
        if not reading.unit or (reading.is_constant and (reading.origin or reading.by_sheet)):
            return None
        unit, words = reading.unit.text, usual_for("", quantity.unit).get("instrument", "").split()
        named = [meter for meter in self.evidence.accuracies if meter.words.intersection(words)]
        of_its_kind = [meter for meter in self.evidence.accuracies if meter.kind == reading.kind]
        # A manometer's scale is listed in mm, and read in mm of water.
        scales = [
            meter
            for meter in named
            if meter.unit and re.match(rf"{re.escape(meter.unit.text)} ?(H|wg)", unit)
        ]
        if len(scales) == 1:
            return f"{scales[0].median:g} {unit}"
        fitting = [meter for meter in named if meter in of_its_kind] or [
            meter for meter in named if not meter.kind
        ]
        fitting = fitting or [
            meter for meter in of_its_kind if not meter.words & family("quantities") and meter.kind != "m"
        ]
        return fitting[0].error if len(fitting) == 1 else None

    def _offered(self, quantity: Quantity, candidates: Sequence[Candidate]) -> tuple[Alternative, ...]:
        """Make an alternative of each candidate: the whole entry that would read the input from it."""
        offered = []
        for candidate in candidates:
            entry = origin_of([candidate]) | (
                {"unit": MARK} if candidate.unit is None and quantity.unit else {}
            )
            if candidate.is_emf and quantity.unit == "K":
                entry |= {
                    str(key.key[0]): key.value for key in conversion([candidate], self.calibrations, ())
                }
            offered += [Alternative(candidate.shown, entry)] if candidate.origin else []
        return tuple(offered)

    def _unit(self, quantity: Quantity, candidate: Candidate) -> Guess:
        """Guess a missing unit from other temperatures that read alike; or else ask for it."""
        key = ("inputs", quantity.name, "unit")
        usual = options(usual_for("", quantity.unit).get("units", [quantity.display or quantity.unit]))
        peers = [sensor for sensor in self.evidence.sensors if sensor.kind == "K"]
        units = {peer.unit.text for peer in peers if peer.unit and abs(peer.median - candidate.median) < 10}
        if quantity.unit == "K" and len(units) == 1:
            return Guess(key, units.pop(), "it reads like the others", False, usual)
        by_mass = {"flow_rate": "mass_flow", "flow_hot": "m_hot", "flow_cold": "m_cold"}.get(quantity.name)
        hint = f"its unit (for a flow by mass, call this input {by_mass})" if by_mass else "its unit"
        return question(key, hint, usual[::-1] if quantity.unit == "K" and candidate.median > 270 else usual)

    def missing(self, quantity: Quantity) -> Iterator[Guess]:
        """Ask for an input that was not found, and offer the unused numbers of its kind."""
        key: KeyPath = ("inputs", quantity.name)
        if values := usual_for(quantity.name).get("values"):
            yield question(key, quantity.description, (Alternative(*pair) for pair in values.items()))
            return
        unit, kind = quantity.display or quantity.unit, parse_unit(quantity.unit).si
        hint = quantity.description + (f', as in "... {unit}"' if unit else ", a plain number")
        fitting = [
            spare
            for spare in self.unused
            if spare.name and (spare.is_temperature if kind == "K" else spare.kind == kind)
        ]
        hint += "; if it is a reading, write column for value"
        yield Guess(
            key, {"value": MARK}, sure=False, alternatives=self._offered(quantity, fitting), hint=hint
        )
        if quantity.name not in _EXACT:
            yield unknown_error(key, quantity.name, quantity.unit)


def origin_of(chosen: Sequence[Candidate]) -> dict[str, Any]:
    """Say where an input is read from, with its unit if that has to be stated."""
    origin = dict(chosen[0].origin)
    if len(chosen) > 1:
        origin = {"first_of" if take_turns(chosen) else "columns": [sensor.column for sensor in chosen]}
    if chosen[0].stated and len({sensor.stated for sensor in chosen}) == 1:
        origin["unit"] = chosen[0].stated
    return origin
