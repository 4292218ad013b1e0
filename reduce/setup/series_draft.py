"""The guesses for one series: its fluid, methods and inputs. Their keys start inside the series."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from reduce.graph.quantities import Quantity
from reduce.messages import KeyPath, listing
from reduce.rigs import RIGS
from reduce.setup.candidates import Candidate, Match, Matches, chosen_in
from reduce.setup.entries import InputEntries, origin_of
from reduce.setup.evidence import Evidence
from reduce.setup.guesses import Alternative, Guess, answered, options, question, unused_name
from reduce.setup.methods import MethodChoice
from reduce.setup.rig_headers import headers, inputs_of
from reduce.setup.rig_scores import RigChoice
from reduce.setup.rows import row_guesses
from reduce.setup.settings import holds_setting, setting_name
from reduce.setup.side_tests import with_wall_positions


@dataclass(frozen=True)
class Workings:
    """What is followed of a workbook's formulas.

    results  the columns of results, by name
    sources  the typed columns and cells that they rest on, each with a name for it
    between  the columns and cells that hold formulas, and so are no inputs
    fluid    the fluid whose properties they use, if that shows
    settings the columns that sort the runs into groups, as a twist ratio does
    """

    results: Mapping[str, Candidate] = field(default_factory=dict)
    sources: Mapping[Candidate, str] = field(default_factory=dict)
    between: Sequence[Candidate] = ()
    fluid: Guess | None = None
    settings: Sequence[Candidate] = ()

    @property
    def are_cells(self) -> bool:
        """Whether the results are single cells, so that each sheet is one run."""
        return any(not result.column for result in self.results.values())


def result_name(column: Candidate) -> str | None:
    """Say which of the results in rigs/headers/results.toml a column holds."""
    for name, rule in headers("results")["results"].items():
        is_called = rule.get("word") in column.words or rule.get("symbol") in column.name.split()
        if (column.kind or None) == rule.get("unit") and (is_called or not rule.keys() & {"word", "symbol"}):
            return (
                str(name) if column.median > (1e-3 if name == "Nu" else 0) else None
            )  # nu is a viscosity too
    return None


@dataclass(eq=False)
class SeriesDraft:
    """One series as it is guessed.

    matches      the inputs that the file seems to give
    answers      the user's own word, by keys that start inside the series
    calibrations the names of the study's [calibrations]
    end_loss     the guesses for `end_fraction`, if the file has a test of it
    """

    name: str
    evidence: Evidence
    choice: RigChoice
    matches: Matches
    answers: Mapping[KeyPath, Any] = field(default_factory=dict)
    calibrations: Sequence[str] = ()
    end_loss: Sequence[Guess] = ()
    workings: Workings = field(default_factory=Workings)

    def _answered(self, section: str) -> dict[str, Any]:
        return {
            str(key[1]): value for key, value in self.answers.items() if len(key) == 2 and key[0] == section
        }

    @cached_property
    def settings(self) -> dict[str, Candidate]:
        """What was changed between runs and is none of the rig's inputs, such as a spacing."""
        taken = [quantity.name for quantity in RIGS[self.choice.rig].quantities if quantity.name != "S_D"]
        settings: dict[str, Candidate] = {}
        columns = [c for c in self.evidence.group.columns if holds_setting(c) or c in self.workings.settings]
        for setting in (*self.evidence.names, *columns):
            if setting.varies and setting not in chosen_in(self.matches):
                settings[setting_name(setting, [*taken, *settings])] = setting
        return settings

    @cached_property
    def bridge(self) -> dict[str, Any]:
        """The equation that gives the rig's flow from the reading that the file has instead, if any."""
        known = {*self.matches, *self._answered("inputs"), *self.workings.results}
        for name, entry in headers(self.choice.rig).get("equations", {}).items():
            if entry["from"][0] in self.matches and not known & {"mass_flow", "flow_rate", "dp_meter", "Re"}:
                return {name: entry}
        return {}

    @property
    def _bridged(self) -> list[str]:
        return [name for entry in self.bridge.values() for name in entry["from"]]

    @cached_property
    def methods(self) -> MethodChoice:
        """The methods, and with them the inputs that are used and those that are missing."""
        stated = self._answered("inputs")
        given = {*self.matches, *self.settings, *stated, *self.bridge, *self.workings.results}
        choice = MethodChoice(self.choice.rig, given - {name for name in stated if stated[name] is None})
        choice.followed = self.workings.results
        for key, option in self._answered("methods").items():
            choice.answer(key, option)
        if self.end_loss and "end_fraction" in choice.needs.quantities:
            choice.choose("Q_end", "fraction", "the file has a test of the end loss")
            choice.given.add("end_fraction")
        choice.settle(
            {name: match for name, match in self.matches.items() if name not in stated}, self.evidence.scopes
        )
        return choice

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        """The rig's quantities under its methods, with those that only the `bridge` reads."""
        return inputs_of(self.choice.rig) | dict(self.methods.needs.quantities)

    @cached_property
    def inputs(self) -> Matches:
        """The matched inputs that the methods use. An optional one is kept only if it needs no question."""
        needs, inputs = self.methods.needs, {}
        for name in filter(self.matches.__contains__, self.quantities):
            match = self.matches[name]
            is_used = name in needs.used or match.first in self.workings.sources
            is_complete = match.chosen and (match.first.unit or not self.quantities[name].unit)
            if name in self._bridged or (is_used and (is_complete or name in needs.required)):
                inputs[name] = match
        return inputs

    @cached_property
    def unused(self) -> list[Candidate]:
        """The columns and constants that have no role."""
        used = {*self.settings.values(), *chosen_in(self.inputs), *self.workings.results.values()}
        return [
            spare for spare in (*self.evidence.group.columns, *self.evidence.constants) if spare not in used
        ]

    @cached_property
    def entries(self) -> InputEntries:
        """What writes this series' inputs."""
        return InputEntries(self.evidence, self.calibrations, self.unused)

    @cached_property
    def guesses(self) -> list[Guess]:
        """All but the keys that pick the tables."""
        rig = RIGS[self.choice.rig]
        guesses = [self._rig(), *self._settings(), *row_guesses(self.evidence, self.inputs, rig.has_curves)]
        if rig.quantities:
            guesses += [self._fluid(), *self.methods.guesses(), *self._inputs()]
        guesses += self._own_quantities({guess.value for guess in guesses if guess.key == ("data", "run")})
        for key, value in self.answers.items():  # one about a part of an input holds only if that is there
            if len(key) < 3 or any(guess.is_under(key[:2]) for guess in guesses):
                guesses = answered(guesses, key, value)
        return guesses

    def _rig(self) -> Guess:
        choice = self.choice
        names = dict.fromkeys([choice.rig, *(choice.others or RIGS)])
        offered = tuple(Alternative(RIGS[name].title, name) for name in names)
        if choice.is_open:
            return question(("rig",), f"{choice.evidence}; the lines below are for the first of", offered)
        return Guess(
            ("rig",), choice.rig, choice.evidence, choice.sure, offered[1:], place=self.evidence.group.place
        )

    def _settings(self) -> Iterator[Guess]:
        for name, setting in self.settings.items():
            why = f"{setting.shown} changes from run to run"
            is_sure = setting not in self.workings.settings or holds_setting(setting)
            if not setting.column:
                why = f"the names hold {listing(f'{value:g}' for value in np.unique(setting.values))}"
            yield Guess(("inputs", name), origin_of([setting]), why, is_sure, place=setting.place)

    def _inputs(self) -> Iterator[Guess]:
        needs = self.methods.needs
        for name, match in self.inputs.items():
            yield from self.entries.matched(self.quantities[name], match)
        has_flux = "wall" in needs.presumed or needs.methods.get("wall") == "uniform_flux"
        is_bare = self.workings.results and self.methods.own_needs.missing  # local results would lack inputs
        if "T_wall" in self.inputs and has_flux and not is_bare:
            yield from with_wall_positions(
                self.inputs["T_wall"].chosen, self.evidence, may_ask=not self.workings.results
            )
        for name in (
            *self.methods.asked,
            *needs.missing,
            *(name for name in self._bridged if name not in self.inputs),
        ):
            if name == "N_across" and "n" in self.settings:
                highest = Alternative("the highest position", int(self.settings["n"].finite.max()))
                yield question(("inputs", name), self.quantities[name].description, [highest])
            elif name != "time":  # data.interval is asked for instead
                yield from self.entries.missing(self.quantities[name])
        yield from self.end_loss if "end_fraction" in needs.used else ()
        for name, entry in self.bridge.items():
            yield Guess(("equations", name), entry["formula"], self.inputs[entry["from"][0]].evidence, False)

    def _fluid(self) -> Guess:
        """Guess the fluid, first from a stream's own columns, since a pipe's "Air temp" may be the room's."""
        rig, usual = RIGS[self.choice.rig], options(["air", "water"])

        def named_by(*names: str) -> str:
            columns = chosen_in({name: match for name, match in self.inputs.items() if name in names})
            fluids = {fluid for column in columns for fluid in column.words & {"air", "water"}}
            return fluids.pop() if len(fluids) == 1 else ""

        if "hot" in rig.streams:
            sides = {side: named_by(f"T_{side}_in", f"flow_{side}", f"m_{side}") for side in ("hot", "cold")}
            if all(sides.values()):
                fluids = sides["hot"] if sides["hot"] == sides["cold"] else sides
                return Guess(("fluid",), fluids, "the streams' columns name it")
            mixed = Alternative("two fluids", {"hot": "water", "cold": "air"})
            return question(("fluid",), "the fluid of both streams, or of each", [*usual[::-1], mixed])
        if fluid := named_by("T_in", "T_inf", "velocity", "flow_rate", "mass_flow"):
            return Guess(("fluid",), fluid, "the stream's columns name it", alternatives=usual)
        if self.workings.fluid:
            return self.workings.fluid
        fluid, text = self.evidence.group.said("air", "water")
        if fluid and not rig.needs_named_fluid and fluid != named_by("T_s"):
            return Guess(("fluid",), fluid, f'the file says "{text}"', False, usual)
        return question(("fluid",), "the fluid, such as", usual)

    @cached_property
    def typed_results(self) -> dict[str, Candidate]:
        """The columns that give one of the rig's results for every row, and are not followed."""
        names = [result_name(column) if column.column else None for column in self.unused]
        return {
            name: column
            for name, column in zip(names, self.unused, strict=True)
            if name in self.methods.needs.possible and names.count(name) == 1 and (column.values > 0).all()
            if not self.workings.results
        }

    def _own_quantities(self, labels: set[str]) -> Iterator[Guess]:
        """Write the user's own results, and the inputs for which the rig has no name."""
        tables, results = self.evidence.group.tables, self.workings.results
        own = [source for source in self.workings.sources if source in self.unused or not source.origin]
        if self.choice.rig == "custom" and not results:
            own = [spare for spare in self.unused if spare.column and not (spare.computed or spare.is_clock)]
            own = [
                spare
                for spare in own
                if not any(table.column(spare.column).reading.strays for table in tables)
            ]
            yield question(("equations", "result"), 'a formula of the inputs, in SI units, such as "V * I"')
        taken = {"result", *self.quantities, *self.settings, *results}
        for candidate in (candidate for candidate in own if candidate.column not in labels):
            name = self.workings.sources.get(candidate, candidate.name)
            name = (
                unused_name(name, taken, "column") if candidate.origin else name
            )  # the run knows it by this
            taken.add(name)
            yield from self.entries.matched(Quantity(name, candidate.kind or ""), Match((candidate,), ""))
            yield from (
                [Guess(("inputs", name, "description"), candidate.name)]
                if not candidate.name.isascii()
                else ()
            )
        for name, column in results.items():
            yield Guess(
                ("equations", name), origin_of([column]), "your own formula is followed", place=column.place
            )
        for name, column in self.typed_results.items():
            entry = origin_of([column]) | {"systematic": 0}
            yield Guess(("inputs", f"{name}_own"), entry, f"your own {name}", place=column.place)
