"""Which rig made a group of tables. Every rig is scored in the same way, from its table in rigs/headers.

A rig gains the points of each reading that it explains, and loses some for each that it needs and lacks
and for each sensor that it cannot place. A curve in time and the file's own words add what its table says.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from reduce.messages import listing
from reduce.rigs import RIGS
from reduce.setup.candidates import BY_VALUE, Match, Matches, chosen_in
from reduce.setup.evidence import Evidence
from reduce.setup.rig_headers import headers
from reduce.setup.words import family, meanings

_SPARE, _UNEXPLAINED, _MOST_SPARE = -0.5, -2.0, 4  # points for each sensor with no part, up to so many
_TIE, _CLEAR_LEAD = 1.25, 3.0  # points


@dataclass(frozen=True)
class RigScore:
    """The points of one rig, with what gave them and whether the labels name each reading that it needs."""

    rig: str
    points: float
    evidence: str
    is_clear: bool


@dataclass(frozen=True)
class RigChoice:
    """The likeliest rig. If it `is_open`, another fits as well, and only the user can say."""

    rig: str
    evidence: str = ""
    sure: bool = True
    others: tuple[str, ...] = ()
    is_open: bool = False
    points: float = 0.0


def choose_rig(evidence: Evidence) -> RigChoice:
    """Take the rig with the most points. `custom` competes with a fixed number, so a weak fit names none."""
    best, second, *rest = sorted((score_rig(rig, evidence) for rig in RIGS), key=lambda score: -score.points)
    lead = best.points - second.points
    if lead < _TIE:
        tied = [score for score in (best, second, *rest) if best.points - score.points < _CLEAR_LEAD]
        first, *names = sorted(tied, key=lambda score: score.rig == "custom")
        offered = tuple(score.rig for score in names)
        return RigChoice(first.rig, "the file does not settle it", False, offered, True, first.points)
    others = tuple(score.rig for score in (second, *rest))
    is_sure = best.rig != "custom" and best.is_clear and lead >= _CLEAR_LEAD
    return RigChoice(
        best.rig, best.evidence or "the columns fit no built-in rig", is_sure, others, False, best.points
    )


def score_rig(rig: str, evidence: Evidence) -> RigScore:
    """Add up the points of one rig."""
    table, matches = headers(rig), evidence.matches(rig)
    needs = [(_best_way(ways, matches), cost) for ways, cost in table.get("needs", {}).items()]
    ways, lacking = [way for way, _ in needs if way], sum(cost for way, cost in needs if not way)
    points = table.get("start", 0) + sum(min(match.points for match in way) for way in ways) - lacking
    reasons = (
        [f"it explains {listing((match.first.shown for way in ways for match in way), 8)}"] if ways else []
    )
    points += _spare_points(table, matches, evidence) if table["temperatures"] else 0.0
    if "curve" in table:
        points += table["curve"] if evidence.settling else -table["curve"]
        reasons += [f"{sensor.shown} settles ever more slowly" for sensor in evidence.settling[:1]]
    said, text = _said(table.get("words", {}), evidence.scopes)
    reasons += [f'the file says "{text}"'] if said > 0 else []
    return RigScore(
        rig,
        points + said,
        "; ".join(reasons),
        not lacking and all(match.points > BY_VALUE for way in ways for match in way),
    )


def _spare_points(table: Mapping[str, Any], matches: Matches, evidence: Evidence) -> float:
    """Give a rig's penalty for sensors that it has no use for; a heavier one if none was matched by name."""
    placed = {*chosen_in(matches), *(evidence.settling if "curve" in table else ())}
    spare = sum(sensor not in placed and not sensor.words & family("places") for sensor in evidence.sensors)
    is_named = any(matches[name].points > BY_VALUE for name in table["temperatures"] if name in matches)
    return (_SPARE if is_named else _UNEXPLAINED) * min(spare, _MOST_SPARE)


def _best_way(ways: str, matches: Matches) -> list[Match]:
    """Find the best that the file has of some ways to read one thing, written as "V I | Q_in"."""
    read = {name: match for name, match in matches.items() if match.first.median != 0 or match.first.varies}
    complete = [way.split() for way in ways.split("|") if read.keys() >= set(way.split())]
    best = max(complete, key=lambda names: min(read[name].points for name in names), default=[])
    return [read[name] for name in best]


def _said(points: Mapping[str, float], scopes: Sequence[Sequence[str]]) -> tuple[float, str]:
    """Find the points of the first listed word in the nearest texts that have any, and that text.

    The last texts are the constants' labels. They count half, since other series may share them.
    """
    for scope in scopes:
        for phrase, given in points.items():
            for text in scope:
                if meanings(text).issuperset(phrase.split()):
                    return given / 2 if scope is scopes[-1] else given, text
    return 0.0, ""
