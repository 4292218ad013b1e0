"""Which candidate is which of a rig's inputs, by its label and its unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reduce.graph.quantities import Quantity
from reduce.setup.candidates import HINTED, NAMED, Candidate, Match, Matches, quoted_labels, take_turns
from reduce.setup.rig_headers import headers, inputs_of
from reduce.setup.temperatures import marks
from reduce.setup.words import TEMPERATURE_SYMBOLS, meanings, split_words
from reduce.units import parse_unit

# How well a label fits an input. Each further word that fits adds a tenth.
_OWN_NAME, _WORDS, _UNDER_A_TITLE, _SYMBOL, _WEAK = 5.0, 3.0, 2.95, 2.5, 1.0
NOT_READINGS = frozenset({"error", "scatter", "setpoint"})
_BESIDE_A_SYMBOL = frozenset({"air", "water", "trial", "heater", "mean"})

_Claim = tuple[float, Candidate]


def match_labels(rig: str, candidates: Sequence[Candidate]) -> Matches:
    """Give each candidate to the input that it fits best, and each input the candidates that fit it best."""
    inputs, rules = inputs_of(rig), headers(rig)["inputs"]
    claims: dict[str, list[_Claim]] = {}
    pending: list[tuple[list[str], float, Candidate]] = []
    for candidate in candidates:
        if name := _own_name(candidate, inputs):
            claims.setdefault(name, []).append((_OWN_NAME, candidate))
        elif not (candidate.is_clock or candidate.words & NOT_READINGS):
            fits = {name: _fit(candidate, rules[name], inputs[name]) for name in rules if name in inputs}
            if fits and (best := max(fits.values())):
                pending.append(([name for name in fits if fits[name] == best], best, candidate))
    for names, fit, candidate in sorted(pending, key=lambda tie: (len(tie[0]), tie[2].name not in tie[0])):
        free = [name for name in names if name not in claims]  # beside a V, a U is the velocity
        claims.setdefault((free or names)[0], []).append((fit, candidate))
    return {name: _best(claimed) for name, claimed in claims.items()}


def _own_name(candidate: Candidate, inputs: Mapping[str, Quantity]) -> str | None:
    """Find the input whose very name the candidate has, as "T_inf" and a template's "D: diameter" do."""
    for name in map(str.strip, candidate.name.split(":")):
        if name in inputs and ("_" in name or len(name) > 3 or ":" in candidate.name):
            kind = "K" if candidate.is_emf else candidate.kind
            return name if kind in (None, parse_unit(inputs[name].unit).si) else None
    return None


def _fit(candidate: Candidate, rule: Mapping[str, Any], quantity: Quantity) -> float:
    """Say how well a candidate fits one input; 0 if it does not."""
    kind = parse_unit(quantity.unit).si
    has_unit = candidate.kind == kind
    is_of_its_kind = candidate.is_temperature if kind == "K" else has_unit or candidate.kind is None
    is_of_its_kind &= kind == "K" or not candidate.is_temperature
    if not is_of_its_kind or candidate.words & set(rule.get("unless", "").split()):
        return 0.0
    fits = [0.0]
    for phrase in (*rule.get("words", ()), *(rule.get("with_unit", ()) if has_unit else ())):
        words = set(phrase.split())
        if words <= candidate.words:
            fits.append(_WORDS + len(words) / 10 if words else _WEAK)
        elif words & candidate.words and words <= candidate.words | meanings(candidate.heading):
            fits.append(_UNDER_A_TITLE + len(words) / 10)
    if _symbols(candidate) & set(rule.get("symbols", "").split()):
        bare = rule.get("bare", True) or not (candidate.column and candidate.varies)
        fits.append(_SYMBOL if has_unit or not kind else _WEAK if bare else 0.0)
    return max(fits)


def _symbols(candidate: Candidate) -> set[str]:
    """List what a label may be the symbol of, less a trial's number and the name of the fluid."""
    symbols = set()
    for part in candidate.name.split(":"):
        kept = [piece for piece in split_words(part) if not meanings(piece) & _BESIDE_A_SYMBOL]
        symbols |= {"".join(kept), "".join(piece for piece in kept if not piece.isdigit())}
    return symbols


def _best(claimed: list[_Claim]) -> Match:
    """Settle among the candidates for one input. Readings go before formulas, and columns before cells."""

    def rank(claim: _Claim) -> tuple[bool, bool, bool, float]:
        return claim[0] > _WEAK, not claim[1].computed, not claim[1].is_constant, claim[0]

    top = max(map(rank, claimed))
    best = tuple(claim[1] for claim in claimed if rank(claim) == top)
    others = tuple(candidate for _, candidate in claimed if candidate not in best)
    fit, first = top[-1], best[0]
    is_close = any(
        other > max(fit - 1, _WEAK) for other, rival in claimed if rival in others and not rival.computed
    )
    evidence = quoted_labels(best) + (f", in {first.unit.text}" if first.unit and first.unit.text else "")
    points = NAMED if fit > _WEAK or first.unit else HINTED
    match = Match(best, evidence, fit > _WEAK and not is_close, others, points)
    if len(best) == 1 or (first.column and (fit == _OWN_NAME or _are_repeats(best))):
        return match
    if all(_agree(first, other, 0.01) for other in best):
        return replace(match, chosen=best[:1], rivals=(*best[1:], *others))
    return Match((), f"{quoted_labels(best)} fit equally well", False, (*best, *others), HINTED)


def _are_repeats(columns: Sequence[Candidate]) -> bool:
    """Say whether columns take turns, or differ in name only by a number and in value only by a little."""
    stems = {re.sub(r"\d+", "", column.name) for column in columns}
    return take_turns(columns) or (
        len(stems) == 1 and all(_agree(columns[0], other, 0.1) for other in columns)
    )


def _agree(first: Candidate, second: Candidate, within: float) -> bool:
    if len(first.values) != len(second.values) or first.kind != second.kind:
        return False
    left, right = (side.unit.to_si(side.values) if side.unit else side.values for side in (first, second))
    both = np.isfinite(left + right)
    return bool(both.any()) and bool(np.allclose(left[both], right[both], rtol=within, atol=0))


def match_flows(
    streams: Sequence[Mapping[str, Any]], columns: Sequence[Candidate], placed: Matches
) -> Matches:
    """Find each stream's flow: the one that has the stream's word, or else the marks of its temperatures."""
    flows = [column for column in columns if _is_flow(column)]
    ends = [
        [sensor for name in stream["ends"] if name in placed for sensor in placed[name].chosen]
        for stream in streams
    ]
    matches = {}
    for stream, own_ends, other_ends in zip(streams, ends, ends[::-1], strict=True):
        if "word" not in stream or not flows or placed.keys() & set(stream["flows"]):
            continue
        own_marks = marks(own_ends, other_ends) - set(TEMPERATURE_SYMBOLS)
        ranks = {
            flow: (stream["word"] in flow.words, bool(own_marks & flow.parts), stream["word"] in flow.hints)
            for flow in flows
        }
        own = [flow for flow in flows if ranks[flow] == max(ranks.values())]
        match = _best([(_WORDS if flow.unit else _WEAK, flow) for flow in own])
        if not any(ranks[own[0]]):
            match = Match((), f"{quoted_labels(flows)} may be it", False, tuple(flows), HINTED / len(streams))
        by_mass = match.first.kind == "kg/s" or (not match.first.unit and match.first.name.startswith("m"))
        matches[stream["flows"][by_mass]] = match
    return matches


def _is_flow(column: Candidate) -> bool:
    """Say whether a column holds a flow: by its unit, a word, or a symbol with a subscript."""
    first, *subscripts = split_words(column.name) or ("",)
    is_called = "flow" in column.words or (first in ("m", "G", "F") and bool(subscripts))
    is_flow = column.kind in ("kg/s", "m3/s") if column.unit else is_called and not column.is_temperature
    return is_flow and not column.words & NOT_READINGS
