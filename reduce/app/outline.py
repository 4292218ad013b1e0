"""What a study says so far, and what its rig and methods still need.

A study in the app is unfinished most of the time, so `load_study` would refuse it. This reads its tables
leniently, and asks the rig what it needs by loading a stand-in that has only the names.
"""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from pydantic import ValidationError

from reduce.graph.order import CycleError, computable, upstream
from reduce.graph.quantities import Quantity
from reduce.messages import Edit, InputError, KeyPath
from reduce.readers import Layout
from reduce.rigs import RIGS
from reduce.rigs.rig import Rig
from reduce.study.definitions import Definitions, define
from reduce.study.loading import MARK, open_keys
from reduce.study.schema.data import DataSpec
from reduce.study.schema.inputs import ORIGINS
from reduce.study.series import DEFINING, Series, in_force
from reduce.study.study import load_study
from reduce.study.writing import edited

GUESS = "guess:"  # how the comment beside a guess begins, until the user confirms it
COPY = "a copy: later saves of the original do not reach it"  # beside data.file, if the file was dropped
_IN_CELLS = ("column", "columns", "cell", "cells", "workbook")
_SHORT_FOR = {"inputs": "value", "equations": "formula"}


def table_at(study: Any, *key: str | int) -> dict[str, Any]:
    """The table at a key; an empty one if something else, or nothing, stands there."""
    for part in key:
        study = study.get(part) if isinstance(study, dict) else None
    return study if isinstance(study, dict) else {}


def as_list(value: Any) -> list[Any]:
    """Give as a list the value of a key that takes either one item or a list of them."""
    if value is None:
        return []
    return value if isinstance(value, list) else [value]


@dataclass(frozen=True)
class Written:
    """A value, and the key at which it stands."""

    key: KeyPath
    value: Any


@dataclass(frozen=True)
class SeriesOutline:
    """One series of a study that may be unfinished. `apart` says that the user edits it alone."""

    study: Mapping[str, Any]
    name: str
    apart: bool = False

    @property
    def key(self) -> KeyPath:
        return ("series", self.name) if self.name in table_at(self.study, "series") else ()

    @property
    def levels(self) -> list[KeyPath]:
        return [(), self.key] if self.key else [()]

    def setting(self, name: str) -> Written:
        """Find `rig`, `fluid` or `title` in the series itself, or else at the top level."""
        level = next((key for key in self.levels[::-1] if name in table_at(self.study, *key)), ())
        return Written((*level, name), table_at(self.study, *level).get(name))

    @cached_property
    def data(self) -> dict[str, Written]:
        return {
            name: Written((*level, "data", name), value)
            for level in self.levels
            for name, value in table_at(self.study, *level, "data").items()
        }

    @property
    def layout(self) -> Layout:
        """How the series reads its files, as far as that is settled."""
        stated = {name: entry.value for name, entry in self.data.items() if hasattr(Layout, name)}
        try:
            return DataSpec.model_validate({n: v for n, v in stated.items() if not any(open_keys(v))}).layout
        except ValidationError:
            return Layout()

    def model_error(self, name: str) -> Written | None:
        """The accuracy of a quantity that a formula gives."""
        keys = [(*level, "model_uncertainty") for level in self.levels[::-1]]
        key = next((key for key in keys if name in table_at(self.study, *key)), None)
        return Written((*key, name), table_at(self.study, *key)[name]) if key else None

    @cached_property
    def entries(self) -> dict[str, Written]:
        """The inputs, equations and methods by name. Inputs and equations are in their long form."""
        levels = [{table: table_at(self.study, *key, table) for table in DEFINING} for key in self.levels]
        entries = {}
        for at, table, name in in_force(levels):
            value = levels[at][table][name]
            is_short = table in _SHORT_FOR and not isinstance(value, dict)
            long_form = {_SHORT_FOR[table]: value} if is_short else value
            entries[name] = Written((*self.levels[at], table, name), long_form)
        return entries

    def entries_of(self, table: str) -> dict[str, Written]:
        return {name: entry for name, entry in self.entries.items() if entry.key[-2] == table}

    def level_for(self, written: Written | None) -> KeyPath:
        """Give the level for a change: the series, if the old value is its own; else the top level."""
        is_own = written is not None and len(written.key) > 2 and written.key[:2] == self.key
        return self.key if is_own else ()

    @cached_property
    def rig(self) -> Rig | None:
        return RIGS.get(str(self.setting("rig").value))

    @cached_property
    def methods(self) -> dict[str, str]:
        """The option in force for each of the rig's choices."""
        return self.stand_in.methods if self.stand_in else {}

    @cached_property
    def given(self) -> list[str]:
        """The names that the study gives itself: inputs, equations, and values for whole tables."""
        constants = self.data["constants"].value if "constants" in self.data else {}
        names = [*self.entries_of("inputs"), *self.entries_of("equations")]
        names += [name for table in table_at(constants) for name in table_at(constants, table)]
        return list(dict.fromkeys([*names, *self.positions]))

    @property
    def positions(self) -> list[str]:
        """The names whose values a profile lists in its `at`."""
        entries = (entry.value for entry in self.entries_of("inputs").values())
        return [str(entry["along"]) for entry in entries if "along" in entry and "at" in entry]

    @cached_property
    def _loaded(self) -> tuple[Series, Definitions] | None:
        if self.rig is None:
            return None
        stated = {key: entry.value for key, entry in self.entries_of("methods").items()}
        methods = {key: option for key, option in stated.items() if option in self.rig.methods.get(key, ())}
        inputs: dict[str, Any] = dict.fromkeys(self.given, 1.0)
        plain = {"rig": self.rig.name, "methods": methods, "inputs": inputs}
        along = {name: entry.value.get("along") for name, entry in self.entries_of("inputs").items()}
        profiles = {name: {"column": name, "along": along[name]} for name in along if along[name]}
        fluid = self.setting("fluid").value
        whole = plain | {"inputs": inputs | profiles} | ({} if fluid in (None, MARK) else {"fluid": fluid})
        return _load(json.dumps(whole, default=str)) or _load(json.dumps(plain))  # if that is unfinished

    @property
    def stand_in(self) -> Series | None:
        """The series as loaded with placeholders for its values, which shows what it needs; or None."""
        return self._loaded[0] if self._loaded else None

    @property
    def definitions(self) -> Definitions | None:
        return self._loaded[1] if self._loaded else None

    @property
    def quantities(self) -> Mapping[str, Quantity]:
        return self.definitions.quantities if self.definitions else {}

    @cached_property
    def needs(self) -> dict[str, tuple[str, ...]]:
        """What each quantity is computed from. An equation or an input needs the quantities that it names."""
        needs = dict(self.definitions.needs) if self.definitions else {}
        for name in self.given:
            entry = table_at(self.entries[name].value) if name in self.entries else {}
            texts = [entry.get(key, "") for key in ("formula", "solve", "mean_of", "cold_junction", "along")]
            words = re.findall(r"[A-Za-z_]\w*(?!\w|\s*\()", " ".join(map(str, texts)))
            own = {name, *table_at(entry, "inputs")}
            needs[name] = tuple(word for word in words if word in self.quantities and word not in own)
        in_cells = [name for name in self.entries_of("inputs") if self.origin_of(name) in _IN_CELLS]
        return needs | dict.fromkeys(
            self.followed, tuple(in_cells)
        )  # only a run tells which of them it reads

    @property
    def followed(self) -> list[str]:
        """The equations that are the workbook's own formulas."""
        return [name for name in self.entries_of("equations") if self.origin_of(name) in ("column", "cell")]

    @cached_property
    def needed(self) -> list[str]:
        """The results, what fits and comparisons ask for, and all that these are computed from."""
        targets = [*(self.rig.results if self.rig else ()), *as_list(self.study.get("results"))]
        targets += [name for name, entry in self.entries_of("equations").items() if self.must_compute(entry)]
        for entry in map(table_at, [*as_list(self.study.get("fits")), *as_list(self.study.get("compare"))]):
            if self.name in (as_list(entry.get("series")) or [self.name]):
                targets += [name for key in ("y", "x", "by") for name in as_list(entry.get(key))]
        known = [name for name in targets if isinstance(name, str) and name in self.quantities]
        try:
            return upstream(self.needs, [*known, *computable(self.needs, self.further_results)])
        except CycleError:  # running the study names the circle
            return known

    @property
    def further_results(self) -> tuple[str, ...]:
        return self.rig.further_results if self.rig else ()

    def results_waiting_for(self, name: str) -> list[str]:
        """The rig's further results that lack this quantity, as U lacks the area."""
        waiting = [result for result in self.further_results if name in self.needs.get(result, ())]
        return [] if name in self.needs or name in self.needed else waiting

    def must_compute(self, entry: Written) -> bool:
        """Whether the series must compute an equation. It ignores a shared one for which it has no use."""
        return entry.key[:-2] == self.key

    @property
    def missing(self) -> list[str]:
        return [name for name in self.needed if name not in self.needs]

    def requires(self, name: str) -> bool:
        """Whether the results would lack the quantity if its entry were removed."""
        without = edited(self.study, [Edit(self.entries[name].key, action="remove")])
        return name in SeriesOutline(without, self.name).missing

    def origin_of(self, name: str) -> str:
        """The key that says where a given quantity comes from, such as "column"; "" if it is still open."""
        entry = table_at(self.entries[name].value) if name in self.entries else {}
        unstated = "workbook" if name in self.entries and "constants" not in self.data else "constants"
        unstated = "stations" if name in self.positions else unstated
        origin = next((key for key in (*ORIGINS, "formula", "solve") if key in entry), unstated)
        return "" if name not in self.given or entry.get(origin) == MARK else origin


@lru_cache(maxsize=64)
def _load(stand_in: str) -> tuple[Series, Definitions] | None:
    """Load a stand-in from its JSON. Most edits change a value and no name, and so find it loaded."""
    try:
        series = load_study(json.loads(stand_in)).series["main"]
        return series, define(series)
    except InputError:
        return None


def outlines(study: Mapping[str, Any]) -> dict[str, SeriesOutline]:
    return {name: SeriesOutline(study, name) for name in table_at(study, "series") or ["main"]}
