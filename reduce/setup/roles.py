"""Which candidate is which of a rig's inputs, by its label and its unit."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from reduce.graph.quantities import Quantity
from reduce.rigs import RIGS
from reduce.setup.candidates import Candidate, Match, named, take_turns
from reduce.setup.rig_headers import headers
from reduce.setup.words import meanings, pieces
from reduce.units import parse_unit

# How well a label fits an input. Each further word that fits adds a tenth.
_OWN_NAME, _WORDS, _SYMBOL, _WEAK = 5.0, 3.0, 2.5, 1.0
_NOT_READINGS = frozenset({"error", "scatter", "setpoint"})
_ONLY_CONSTANTS = ("D", "L", "W", "d_p", "R_heater", "mass", "cp_s", "k_s", "d_orifice", "pressure")


def inputs_of(rig: str) -> dict[str, Quantity]:
    """The quantities of a rig that a file may well give."""
    described = headers(rig)["inputs"]
    return {
        quantity.name: quantity
        for quantity in RIGS[rig].quantities
        if quantity.name in described or quantity.how is None or quantity.supplied
    }


def own_name(candidate: Candidate, inputs: Mapping[str, Quantity]) -> str | None:
    """The input whose very name the candidate has, as "T_inf" and a template's "D: diameter" do."""
    for part in candidate.name.split(":"):
        name = part.strip()
        if name in inputs and ("_" in name or len(name) > 3 or ":" in candidate.name):
            quantity = inputs[name]
            if candidate.kind in (None, parse_unit(quantity.unit).si) or (
                quantity.unit == "K" and candidate.is_emf
            ):
                return name
    return None


def match_labels(rig: str, candidates: Sequence[Candidate]) -> dict[str, Match]:
    """Give each candidate to the input that it fits best, and each input the candidates that fit it best."""
    inputs, rules = inputs_of(rig), headers(rig)["inputs"]
    claims: dict[str, list[tuple[float, Candidate]]] = {}
    pending: list[tuple[list[str], float, Candidate]] = []
    for candidate in candidates:
        if name := own_name(candidate, inputs):
            claims.setdefault(name, []).append((_OWN_NAME, candidate))
        elif not (candidate.is_temperature or candidate.is_clock or candidate.words & _NOT_READINGS):
            fits = {name: _fit(candidate, rules[name], inputs[name]) for name in rules if name in inputs}
            if fits and (best := max(fits.values())):
                pending.append(([name for name in fits if fits[name] == best], best, candidate))
    for names, fit, candidate in sorted(
        pending, key=lambda claim: (len(claim[0]), claim[2].name not in claim[0])
    ):
        free = [name for name in names if name not in claims]  # beside a V, a U is the velocity
        claims.setdefault((free or names)[0], []).append((fit, candidate))
    return {name: _best(claimed) for name, claimed in claims.items()}


def _fit(candidate: Candidate, rule: Mapping[str, Any], quantity: Quantity) -> float:
    """How well a candidate fits one input; 0 if it does not."""
    kind = parse_unit(quantity.unit).si
    has_unit = candidate.kind == kind
    if candidate.words & set(rule.get("unless", "").split()) or not (has_unit or candidate.kind is None):
        return 0.0
    phrases = [*rule.get("words", ()), *(rule.get("with_unit", ()) if has_unit else ())]
    around = candidate.words | meanings(candidate.heading)
    fits = [0.0]
    for words in (set(phrase.split()) for phrase in phrases):
        if not words:
            fits.append(_WEAK)
        elif words <= candidate.words:
            fits.append(_WORDS + len(words) / 10)
        elif words <= around and words & candidate.words:
            fits.append(_WORDS + len(words) / 10 - 0.05)
    if _has_symbol(candidate, rule.get("symbols", "").split()):
        bare_column = candidate.column and not has_unit and kind
        if not (bare_column and quantity.name in _ONLY_CONSTANTS and candidate.varies):
            fits.append(_SYMBOL if has_unit or not kind else _WEAK)
    if quantity.name == "head" and not has_unit and max(fits) == _WEAK:
        return 0.0  # a bare h is far more often the coefficient
    return max(fits)


def _has_symbol(candidate: Candidate, symbols: Sequence[str]) -> bool:
    """Whether the label is one of the symbols, perhaps numbered as a trial or with the fluid's name."""
    for part in candidate.name.split(":"):
        kept = [p for p in pieces(part) if not meanings(p) & {"air", "water", "trial", "heater", "mean"}]
        if {"".join(kept), "".join(piece for piece in kept if not piece.isdigit())} & set(symbols):
            return True
    return False


def _best(claimed: list[tuple[float, Candidate]]) -> Match:
    """Settle among the candidates for one input. Readings go before formulas, and columns before cells."""

    def rank(claim: tuple[float, Candidate]) -> tuple[bool, bool, bool, float]:
        fit, candidate = claim
        return fit > _WEAK, not candidate.computed, not candidate.is_constant, fit

    top = max(map(rank, claimed))
    best = tuple(claim[1] for claim in claimed if rank(claim) == top)
    others = tuple(candidate for _, candidate in claimed if candidate not in best)
    fit, first = top[-1], best[0]
    evidence = f"{named(best)}" + (f", in {first.unit.text}" if first.unit and first.unit.text else "")
    by_heading = round(fit * 100) % 10 == 5
    if by_heading:
        evidence += f', under "{first.heading}"'
    close = any(
        fit - other < 1 and not one.computed and other > _WEAK for other, one in claimed if one in others
    )
    sure = fit > _WEAK and not close and not (by_heading and len(pieces(first.heading)) > 3)
    if len(best) == 1 or (fit == _OWN_NAME and first.column):
        return Match(best, evidence, sure, others)
    if all(one.column for one in best) and (take_turns(best) or _are_repeats(best)):
        return Match(best, evidence, sure, others)
    if all(_agree(first, one, 0.01) for one in best):
        return Match(best[:1], f"{first.shown}; {named(best[1:])} says the same", sure, (*best[1:], *others))
    return Match((), f"{named(best)} fit equally well", False, (*best, *others))


def _are_repeats(columns: Sequence[Candidate]) -> bool:
    """Whether columns differ in name only by a number, and in value only by a little."""
    stems = {re.sub(r"\d+", "", column.name) for column in columns}
    return len(stems) == 1 and all(_agree(columns[0], column, 0.1) for column in columns)


def _agree(one: Candidate, other: Candidate, within: float) -> bool:
    if len(one.values) != len(other.values) or (one.unit is None) != (other.unit is None):
        return False
    first, second = (c.unit.to_si(c.values) if c.unit else c.values for c in (one, other))
    both = np.isfinite(first) & np.isfinite(second)
    return bool(both.any()) and bool(np.allclose(first[both], second[both], rtol=within, atol=0))
