"""The methods that the inputs or the words call for, and the inputs that go with them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from reduce.graph.order import upstream
from reduce.messages import InputError, Place, listing
from reduce.rigs import RIGS
from reduce.setup.candidates import Matches
from reduce.setup.guesses import Alternative, Guess, question
from reduce.setup.rig_headers import Needs, headers, needs_of
from reduce.setup.words import meanings
from reduce.study.loading import MARK


@dataclass
class MethodChoice:
    """The methods of a series and the inputs that go with them, as they are settled step by step.

    given    the inputs that the study will have
    asked    those of them that the user must fill in, though the rig could do without
    followed the results among them that the workbook's own formulas give
    reasons  the evidence for each method that is not the default, and whether it is sure
    """

    rig: str
    given: set[str]
    chosen: dict[str, str] = field(default_factory=dict)
    reasons: dict[str, tuple[str, bool]] = field(default_factory=dict)
    asked: list[str] = field(default_factory=list)
    followed: Collection[str] = ()

    @property
    def needs(self) -> Needs:
        """What the rig needs as things stand."""
        return needs_of(self.rig, self.chosen, self.given)

    @property
    def own_needs(self) -> Needs:
        """What the rig needs in order to reach the results by its own steps."""
        return needs_of(self.rig, self.chosen, self.given.difference(self.followed))

    def choose(self, key: str, option: str, evidence: str = "", sure: bool = True) -> None:
        """Settle a method, unless it is settled already or the rig has no such option."""
        if key not in self.chosen and option in RIGS[self.rig].methods.get(key, ()):
            self.chosen[key], self.reasons[key] = option, (evidence, sure)

    def answer(self, key: str, option: Any) -> None:
        """Settle a method as the user says. One that this rig lacks may be meant for another series."""
        offered = RIGS[self.rig].methods.get(key)
        if offered and isinstance(option, str) and option not in (*offered, MARK):
            text, advice = f'"{option}" is not an option.', f"The options are {listing(offered, 20)}."
            raise InputError(Place(key=("methods", key)), text, advice, code="unknown_method")
        self.choose(key, option)

    def settle(self, matches: Matches, scopes: Sequence[Sequence[str]]) -> None:
        """Settle what the user has not: by the inputs that there are, and by the nearest words."""
        table = headers(self.rig)
        for key, implied in table["implied"].items():
            for option, ways in implied.items():
                for way in filter(self.given.issuperset, map(str.split, ways.split("|"))):
                    self.choose(key, option, self._gives(way), key not in table.get("unsure", ()))
        for key in table["methods"]:
            for option, text in filter(None, (called_for(self.rig, key, scope) for scope in scopes)):
                self.choose(key, option, f'the file says "{text}"')
        self._use_idle_inputs(matches)
        self._prefer_readings(matches)
        self._take_shortcuts({name for name, match in matches.items() if match.first.column} | {"dp_meter"})
        for name, companion in table["asks"].items():
            if name in self.needs.used and companion not in self.given:
                self._ask(companion)

    def _ask(self, name: str) -> None:
        self.given.add(name)
        self.asked.append(name)

    def _gives(self, names: Sequence[str]) -> str:
        known = self.needs.quantities
        described = [known[name].description for name in names if name in known and known[name].description]
        return f"the file gives the {listing(described) or 'inputs for it'}"

    def _use_idle_inputs(self, matches: Matches) -> None:
        """Choose a method that uses inputs which would otherwise be unused, unless it lacks more others."""
        read = {name for name, match in matches.items() if match.first.column and match.first.varies}

        def merit(needs: Needs) -> int:
            return len(needs.used) + 4 * len(needs.required & read) - len(needs.missing)

        for key, offered in RIGS[self.rig].methods.items():
            now = self.needs
            if key in self.chosen or key not in now.methods or self.given <= now.required:
                continue
            trials = {
                option: needs_of(self.rig, self.chosen | {key: option}, self.given) for option in offered
            }
            best = max(trials, key=lambda option: merit(trials[option]))
            gained = sorted((trials[best].required - now.required) & matches.keys())
            if gained and merit(trials[best]) > merit(now):
                self.choose(key, best, self._gives(gained), key not in ("body", "section"))

    def _prefer_readings(self, matches: Matches) -> None:
        """Drop an input that the rig can compute from other inputs."""
        for name in [name for name in matches if headers(self.rig)["inputs"].get(name, {}).get("derived")]:
            without = needs_of(self.rig, self.chosen, self.given - {name})
            if name in without.steps and all(
                source in without.steps for source in upstream(without.steps, [name])
            ):
                self.given -= {name} if without.steps[name] else set()

    def _take_shortcuts(self, readings: set[str]) -> None:
        """With no sign of an orifice, ask for the velocity, and not for the five inputs that give it."""
        for name in headers(self.rig).get("shortcuts", ()):
            now, direct = self.needs, needs_of(self.rig, self.chosen, self.given | {name})
            idle = (now.required - direct.required) & self.given - {"T_inf", "T_in", "pressure"}
            if len(direct.missing) + 1 < len(now.missing) and len(idle) < 2 and not idle & readings:
                self._ask(name)

    def guesses(self) -> Iterator[Guess]:
        """Write a line for each method that shapes a result, or the rig's way to a `followed` one."""
        table, rig = headers(self.rig), RIGS[self.rig]
        at_work = self.own_needs.at_work
        shaping = dict(self.needs.methods) | {key: self.chosen[key] for key in self.chosen if key in at_work}
        for key, option in shaping.items():
            offered = [Alternative(words.label, name) for name, words in rig.questions[key].options.items()]
            others = tuple(other for other in offered if other.value != option)
            if key in self.chosen:
                yield Guess(("methods", key), option, *self.reasons[key], others)
            elif key in table.get("ask", ()):
                yield question(("methods", key), "the file does not say", offered)
            elif key in table.get("unsure", ()):
                yield Guess(
                    ("methods", key), option, "the usual one, as the file does not say", False, others
                )
            elif others and key not in table.get("unstated", ()):
                yield Guess(("methods", key), option, alternatives=others)


def called_for(rig: str, key: str, texts: Sequence[str]) -> tuple[str, str] | None:
    """Find the one option of a method that these texts name best, with the text that names it."""
    named = [
        (len(phrase.split()), option, text)
        for option, phrases in headers(rig)["methods"].get(key, {}).items()
        for phrase in phrases
        for text in texts
        if set(phrase.split()) <= meanings(text) and (key != "body" or "orifice" not in meanings(text))
    ]
    best = [entry for entry in named if entry[0] == max(named)[0]]
    return best[0][1:] if len({option for _, option, _ in best}) == 1 else None
