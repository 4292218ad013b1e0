"""Which sensor is which of a rig's temperatures.

Every way to place the sensors is given points: for the words and subscripts of their labels, and for
the order in which physics puts them. The best way is taken. What an equally good way changes is left open.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from reduce.setup.candidates import BY_VALUE, HINTED, NAMED, Candidate, Match, Matches, quoted_labels
from reduce.setup.sensors import averaged

Placing = dict[str, tuple[Candidate, ...]]

_OUT_OF_ORDER = -2.5  # points: more than a subscript gives, and less than a word
_EXPLAINED, _ONE_STREAM = 0.2, 0.2  # points for each sensor in a mean, and for each end with a kindred label
_TIE, _CLEAR_LEAD = 0.05, 1.0  # points
_NAMED_GAP, _UNNAMED_GAP = 0.02, 0.08  # the least difference that counts, as a share of the sensors' span
_LEAST_SPAN = 20.0  # K
_WARM = 32.0  # °C: a sensor below this, with no other to compare it with, may be the room's
_QUIET = 0.3  # of a curve's change: the most that the fluid around it changes
_MOST_TRIED = 6  # sensors for each temperature


def _label_points(sensor: Candidate, rule: Mapping[str, Any]) -> float:
    """Give points to a label for one temperature, or 0 if it rules that out. Later phrases get less."""
    phrases = [phrase.split() for phrase in rule["words"]]
    is_against = bool(sensor.words & set(rule.get("unless", "").split()))
    if is_against and not sensor.words.issuperset(phrases[0]):
        return 0.0
    # Ts1 and Ts2 are two sensors at one place, so their s cannot make one of them an outlet.
    is_sibling = (
        any(map(str.isdigit, sensor.parts)) and len(phrases[0]) == 1 and not rule.keys() & {"mean", "settles"}
    )
    by_word = dict.fromkeys(() if is_sibling else sensor.hints, HINTED) | dict.fromkeys(sensor.words, NAMED)
    points = [float(np.mean([by_word.get(word, BY_VALUE) for word in phrase])) for phrase in phrases]
    best = max(points)
    return best - (0.1 * points.index(best) if best == NAMED else 0.0) - is_against


def marks(stream: Sequence[Candidate], others: Sequence[Candidate]) -> frozenset[str]:
    """Find the pieces that all the labels of a stream have, and no other label has."""
    shared = frozenset.intersection(*(sensor.parts for sensor in stream)) if stream else frozenset()
    return shared.difference(*(sensor.parts for sensor in others))


@dataclass
class SensorPlacer:
    """Places `sensors` by a rig's header table. `settling` are those that make a cooling curve."""

    table: Mapping[str, Any]
    sensors: Sequence[Candidate]
    settling: Sequence[Candidate]

    def __post_init__(self) -> None:
        self.rules = self.table["temperatures"]
        self.points = {
            name: {sensor: points for sensor in self.sensors if (points := self._points(sensor, rule))}
            for name, rule in self.rules.items()
        }

    def _points(self, sensor: Candidate, rule: Mapping[str, Any]) -> float:
        points = _label_points(sensor, rule)
        is_too_hot = points < NAMED - _CLEAR_LEAD and sensor.level > rule.get("below", np.inf)
        if self.settling and "settles" in rule:
            is_quiet = np.ptp(sensor.finite) < _QUIET * np.ptp(self.settling[0].finite) or points > HINTED
            is_right = (
                sensor in self.settling if rule["settles"] else is_quiet and sensor not in self.settling
            )
            return points if is_right else 0.0
        return 0.0 if is_too_hot else points

    def matches(self) -> Matches:
        """The temperatures that the best placing gives."""
        ranked = sorted(((self._score(way), way) for way in self._placings()), key=lambda pair: -pair[0])
        return {name: self._match(name, ranked) for name, placed in ranked[0][1].items() if placed}

    def _placings(self) -> Iterator[Placing]:
        """Yield each way to assign the sensors to the rig's temperatures. A mean takes all left over."""
        singles = [name for name, rule in self.rules.items() if not rule.get("mean")]
        for choice in product(*map(self._likeliest, singles)):
            taken = [sensor for placed in choice for sensor in placed]
            if len(set(taken)) == len(taken):
                way: Placing = dict(zip(singles, choice, strict=True))
                yield way | {name: self._mean_of(name, way, taken) for name in self.rules if name not in way}

    def _likeliest(self, name: str) -> list[tuple[Candidate, ...]]:
        ranked = sorted(self.points[name], key=lambda sensor: (-self.points[name][sensor], sensor.level))
        return [(), *((sensor,) for sensor in ranked[:_MOST_TRIED])]

    def _mean_of(self, name: str, way: Placing, taken: Sequence[Candidate]) -> tuple[Candidate, ...]:
        suited = {
            sensor: points
            for sensor, points in self.points[name].items()
            if sensor not in taken and (points > HINTED or not self._disorder(way | {name: (sensor,)}, name))
        }
        return tuple(sensor for sensor, points in suited.items() if points == max(suited.values()))

    def _disorder(self, way: Placing, name: str | None = None) -> list[tuple[str, str]]:
        """List the pairs, all or those of one temperature, in which the one that must be hotter is not."""
        pairs = [pair for pair in self.table.get("hotter", ()) if name is None or name in pair]
        orders = [pairs]
        if self.table.get("reversible") and all(
            self.points[at][some[0]] > HINTED for at, some in way.items() if some
        ):
            orders.append([pair[::-1] for pair in pairs])
        return min(
            (
                [pair for pair in order if way[pair[0]] and not self._is_hotter(way, *pair)]
                for order in orders
            ),
            key=len,
        )

    def _is_hotter(self, way: Placing, upper: str, lower: str) -> bool:
        level = sum(sensor.level for sensor in way[upper]) / len(way[upper])
        is_named = all(self.points[name][way[name][0]] > BY_VALUE for name in (upper, lower) if way[name])
        if not way[lower]:
            return is_named or not level < _WARM
        levels = [some[0].level for some in way.values() if some]
        span = max(max(levels) - min(levels), _LEAST_SPAN)
        return not level - way[lower][0].level <= span * (_NAMED_GAP if is_named else _UNNAMED_GAP)

    def _score(self, way: Placing) -> float:
        placed = {name: sensors for name, sensors in way.items() if sensors}
        score = sum(self.points[name][some[0]] + _EXPLAINED * len(some) for name, some in placed.items())
        return score + _ONE_STREAM * len(self._kindred(way)) + _OUT_OF_ORDER * len(self._disorder(way))

    def _kindred(self, way: Placing) -> list[str]:
        """List the inlets and outlets whose sensors belong together, by their labels or their places."""
        names: list[str] = []
        for stream in self.table.get("streams", ()):
            ends = [sensor for name in stream["ends"] for sensor in way[name]]
            others = [sensor for some in way.values() for sensor in some if sensor not in ends]
            enclose = len(self.table["streams"]) == 1 and ends == [*self.sensors[:1], *self.sensors[-1:]]
            names += stream["ends"] if len(ends) == 2 and others and (enclose or marks(ends, others)) else []
        return names

    def _match(self, name: str, ranked: Sequence[tuple[float, Placing]]) -> Match:
        """Match one temperature, as surely as the best assignment leads those that differ on it."""
        best, way = ranked[0]
        close = [(best - score, other[name]) for score, other in ranked if best - score < _CLEAR_LEAD]
        tied = list(dict.fromkeys(sensor for lead, some in close if lead < _TIE for sensor in some))
        points = self.points[name][way[name][0]]
        why = (
            "by name" if points > HINTED else "by subscript" if points > BY_VALUE else "by the readings alone"
        )
        if self.rules[name].get("profile") and points > HINTED:
            match = Match(way[name], f"{quoted_labels(way[name])}, {why}")
        elif self.rules[name].get("mean"):
            colder = [way[lower][0] for upper, lower in self.table["hotter"] if upper == name and way[lower]]
            match = averaged(way[name], why, colder[-1] if colder else None)
        elif len(tied) == 1 or points > NAMED - _CLEAR_LEAD:
            match = averaged(sorted(tied, key=self.sensors.index), why)
        else:
            match = Match((), f"{quoted_labels(tied)} fit equally well", False, tuple(tied))
        doubts = [pair for pair in self._disorder(way) if name in pair]
        if doubts:
            match = replace(match, evidence=f"{match.evidence}; but the readings are in the wrong order")
        others = [sensor for _, some in close for sensor in some if sensor not in match.chosen]
        the_rest = [self.points[other][some[0]] for other, some in way.items() if some and other != name]
        is_placed = points > BY_VALUE or (self.rules[name].get("mean") and min(the_rest, default=0) > HINTED)
        is_sure = bool(match.sure and is_placed and not doubts and (points > HINTED or not others))
        rivals = tuple(dict.fromkeys([*match.rivals, *others]))
        points = max(points, HINTED if name in self._kindred(way) else 0.0)
        return replace(match, sure=is_sure, rivals=rivals, points=points + _OUT_OF_ORDER * len(doubts) / 2)
