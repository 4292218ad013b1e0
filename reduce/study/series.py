"""One series of a study: its own entries laid over the top-level ones."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Generic, TypeVar

from reduce.graph.parser import RESERVED_FUNCTIONS
from reduce.graph.quantities import Quantity
from reduce.graph.steps import Step
from reduce.graph.tree import LOGIC
from reduce.messages import Faults, InputError, Message, suggest
from reduce.physics.fluids import Fluid
from reduce.rigs import RIGS
from reduce.rigs.rig import Presumption, Rig
from reduce.study.amounts import amount_at
from reduce.study.fluids import fluids_of
from reduce.study.keys import Key
from reduce.study.schema import EquationSpec, SeriesSpec
from reduce.study.schema.data import Anchors, DataSpec
from reduce.study.schema.errors import ErrorSpec
from reduce.study.schema.inputs import ORIGINS, InputSpec, Positions

Spec = TypeVar("Spec")
RESERVED = frozenset({"series", "run", "flags", "origin", "pi", *RESERVED_FUNCTIONS, *LOGIC})
RESERVED_ENDINGS = ("_u", "_U95", "_dof")
DEFINING = ("inputs", "equations", "methods")  # a name stands in only one of these at each level


@dataclass(frozen=True)
class Entry(Generic[Spec]):
    """An entry of the study, with its key. A series ignores an `inherited` entry that it does not need."""

    spec: Spec
    key: Key
    inherited: bool = False


@dataclass(frozen=True)
class FollowedSteps:
    """The steps and quantities that were made from a workbook's formulas.

    needs  the inputs and equations that each step rests on. Its formula may name single sensors of those.
    """

    quantities: dict[str, Quantity] = field(default_factory=dict)
    steps: dict[str, Step] = field(default_factory=dict)
    needs: dict[str, tuple[str, ...]] = field(default_factory=dict)


_default_data = cache(DataSpec)


@dataclass(frozen=True)
class Series:
    """One series, with all that it inherits.

    anchors    what its decisions were about, from the study or the record of its last run
    methods    an option for every key of the rig; `stated_methods` are those in the file
    followed   the steps of the equations that the workbook gives; none until it has been read
    presumed   the methods that are not stated, and follow from the rest of the study or from its results
    positions  the positions of stations that the study lists in `at`, by the name of the position
    """

    name: str
    title: str
    key: Key
    rig: Rig
    fluids: dict[str, Fluid]
    data: DataSpec | None
    data_keys: dict[str, Key]
    methods: dict[str, str]
    stated_methods: dict[str, Entry[str]]
    inputs: dict[str, Entry[InputSpec]]
    equations: dict[str, Entry[EquationSpec]]
    model_uncertainty: dict[str, Entry[list[ErrorSpec]]]
    fluid_key: Key
    names_fluid: bool
    presumed: dict[str, Presumption]
    positions: dict[str, Entry[Positions]] = field(default_factory=dict)
    anchors: Anchors = field(default_factory=dict)
    followed: FollowedSteps = field(default_factory=FollowedSteps)

    @property
    def data_spec(self) -> DataSpec:
        """Its `[data]`, or the defaults if it has none."""
        return self.data or _default_data()

    @property
    def profiles(self) -> dict[str, str]:
        """The inputs that are profiles, with the position along which each lies."""
        return {name: e.spec.along for name, e in self.inputs.items() if e.spec.along}

    @property
    def follows_formulas(self) -> bool:
        """Whether any of its equations is a workbook's own formula."""
        return any(entry.spec.is_followed for entry in self.equations.values())

    @property
    def stated(self) -> dict[str, Entry[Any]]:
        """The inputs and the equations."""
        return {**self.inputs, **self.equations}

    def data_key(self, name: str) -> Key:
        """Give the key at which the entry `name` of `[data]` is written, or should be."""
        return self.data_keys.get(name, self.key / "data" / name)


def in_force(levels: Sequence[Mapping[str, Iterable[str]]]) -> list[tuple[int, str, str]]:
    """Give the (level, table, name) of each entry that holds when a series is laid over the top level.

    Each level lists its names by table. An input, an equation or a method replaces any of the three.
    """
    holding: dict[tuple[str, str], tuple[int, str, str]] = {}
    for level, tables in enumerate(levels):
        for table, names in tables.items():
            for name in names:
                slot = ("" if table in DEFINING else table, name)
                holding.pop(slot, None)
                holding[slot] = level, table, name
    return list(holding.values())


def merge(name: str, top: SeriesSpec, own: SeriesSpec | None, root: Key) -> Series:
    """Merge a series' `own` entries with the top level. With `own` None, the top level is the series."""
    levels = [Entry(top, root, own is not None)] + ([Entry(own, root / "series" / name)] if own else [])
    tables: dict[str, dict[str, Entry]] = {table: {} for table in (*DEFINING, "model_uncertainty")}
    settings = {part: (None, levels[-1].key / part) for part in ("rig", "fluid")}
    data: dict[str, object] = {}
    data_keys: dict[str, Key] = {}
    faults = Faults()
    for at, table, defined in in_force([{t: getattr(level.spec, t) for t in tables} for level in levels]):
        level = levels[at]
        tables[table][defined] = replace(
            level, spec=getattr(level.spec, table)[defined], key=level.key / table / defined
        )
    for level in levels:
        spec, key = level.spec, level.key
        _check_names(spec, key, faults)
        settings |= {part: (getattr(spec, part), key / part) for part in spec.stated(*settings)}
        for part in spec.data.model_fields_set if spec.data else ():
            data[part], data_keys[part] = getattr(spec.data, part), key / "data" / part
    with faults.gathered():
        rig = rig_named(*settings["rig"])
        presumed = _presumed(rig, tables)
        methods = _methods(rig, tables["methods"], faults) | {
            key: each.option for key, each in presumed.items()
        }
        fluids = fluids_of(*settings["fluid"], rig.streams)
    faults.refuse()
    series = Series(
        name=name,
        title=own.title if own else "",
        key=levels[-1].key,
        rig=rig,
        fluids=fluids,
        data=_default_data().model_copy(update=data) if any(level.spec.data for level in levels) else None,
        data_keys=data_keys,
        methods=methods,
        stated_methods={n: e for n, e in tables["methods"].items() if e.spec in rig.methods.get(n, ())},
        inputs=tables["inputs"],
        equations=tables["equations"],
        model_uncertainty=tables["model_uncertainty"],
        fluid_key=settings["fluid"][1],
        names_fluid=settings["fluid"][0] is not None,
        presumed=presumed,
    )
    _add_constants(series)
    _add_positions(series)
    if series.data and series.data.interval is not None and "time" not in series.stated:
        series.inputs["time"] = Entry(InputSpec(), series.data_key("interval"), inherited=True)
    return replace(series, rig=rig.adapted(methods, series.profiles))


def check_name(name: str, key: Key) -> None:
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name):
        advice = "Use ASCII letters, digits and _, starting with a letter, as in S_D."
        raise key.error(f'"{name}" cannot be the name of a quantity.', advice, code="bad_name")
    if name in RESERVED or name.endswith(RESERVED_ENDINGS):
        advice = f"Avoid {', '.join(sorted(RESERVED))}, and the endings _u, _U95 and _dof."
        raise key.error(f'The name "{name}" is reserved.', advice, code="bad_name")


def _check_names(level: SeriesSpec, key: Key, faults: Faults) -> None:
    defined: dict[str, Key] = {}
    for table in DEFINING:
        for name in getattr(level, table):
            with faults.gathered():
                check_name(name, key / table / name)
                if name in defined:
                    raise _defined_twice(name, key / table / name, defined[name])
            defined[name] = key / table / name


def _defined_twice(name: str, key: Key, other: Key) -> InputError:
    return key.error(f"{name} is also defined by {other.path}.", "Keep one of the two.", code="defined_twice")


def rig_named(name: str | None, key: Key) -> Rig:
    if name is None or name not in RIGS:
        problem = "The study does not name its kind of rig." if name is None else f'"{name}" is not a rig.'
        advice = 'Add rig = "..." above the first [table]. ' if name is None else suggest(name, RIGS)
        raise key.error(problem, f"{advice}The rigs are: {', '.join(RIGS)}.", code="unknown_rig")
    return RIGS[name]


def _methods(rig: Rig, stated: Mapping[str, Entry[str]], faults: Faults) -> dict[str, str]:
    """An option for each of the rig's method keys: the stated one, or else the default."""
    offered = rig.methods
    for name, entry in stated.items():
        if name not in offered and not entry.inherited:
            faults.messages.append(unknown_method(name, entry.key, list(offered)))
        elif name in offered and entry.spec not in offered[name]:
            problem = f'"{entry.spec}" is not a method for {name} in the rig {rig.name}.'
            advice = f"{suggest(entry.spec, offered[name])}The methods are: {', '.join(offered[name])}."
            faults.messages.append(entry.key.fault(problem, advice, code="unknown_method"))
    return {name: stated[name].spec if name in stated else options[0] for name, options in offered.items()}


def _presumed(rig: Rig, tables: Mapping[str, Mapping[str, Entry]]) -> dict[str, Presumption]:
    """Find the methods that the rig presumes because of what the study states, where it chooses none."""
    chosen = {key for key, entry in tables["methods"].items() if entry.spec != "none"}
    stated = {*tables["inputs"], *tables["equations"], *chosen}
    return {
        presumption.key: presumption
        for presumption in rig.presumptions
        if presumption.key not in tables["methods"] and stated.intersection(presumption.given)
    }


def unknown_method(name: str, key: Key, offered: list[str]) -> Message:
    keys = f"The keys are: {', '.join(offered)}." if offered else "Write the step under [equations]."
    problem = f"The rig has no choice of method for {name}."
    return key.fault(problem, suggest(name, offered) + keys, code="unknown_method")


def _add_constants(series: Series) -> None:
    """Add an input for each name in `data.constants`, unless it has an entry of its own."""
    key = series.data_key("constants")
    inherited = key.parts[:-2] != series.key.parts
    for table, values in series.data.constants.items() if series.data else ():
        for name in values:
            check_name(name, key / table / name)
            given = series.inputs.get(name)
            given = given if given and given.spec.stated(*ORIGINS) else None
            other = given or series.equations.get(name) or series.stated_methods.get(name)
            if other is None or (other.inherited and not inherited):
                if given:
                    del series.inputs[name]
                series.equations.pop(name, None)
                series.stated_methods.pop(name, None)
                series.inputs.setdefault(name, Entry(InputSpec(), key / table / name, inherited))
            elif other.inherited == inherited:
                raise _defined_twice(name, key / table / name, other.key)


def _add_positions(series: Series) -> None:
    """Add an input for each position whose stations are listed in `at`, unless it has its own entry."""
    for name, position in series.profiles.items():
        entry, given = series.inputs[name], series.inputs.get(position)
        check_name(position, entry.key / "along")
        if position in series.equations or position == name or (given and given.spec.along):
            problem = (
                f"{position} cannot be a position, since it is {'a profile' if given else 'an equation'}."
            )
            advice = "Name the position as it is measured, and compute from it under [equations]."
            raise (entry.key / "along").error(problem, advice, code="bad_profile")
        if not entry.spec.at:
            continue
        if given and given.spec.stated(*ORIGINS):
            raise _defined_twice(position, entry.key / "at", given.key)
        first = series.positions.setdefault(position, Entry(entry.spec.at, entry.key / "at", entry.inherited))
        if not _same_amounts(first, entry.spec.at, entry.key / "at"):
            problem = f"{first.key.path} puts the stations of {position} elsewhere."
            raise (entry.key / "at").error(
                problem, "Give these positions another name in along.", code="bad_profile"
            )
        series.inputs.setdefault(position, Entry(InputSpec(), entry.key / "at", entry.inherited))


def _same_amounts(first: Entry[Positions], others: Positions, key: Key) -> bool:
    def in_si(amounts: list[float | str], key: Key) -> list[str]:
        pairs = (amount_at(amount, key) for amount in amounts)
        return [f"{unit.to_si(number) if unit else number:.9g}" for number, unit in pairs]

    if not (isinstance(first.spec, list) and isinstance(others, list)):
        return first.spec == others
    return first.spec == others or in_si(first.spec, first.key) == in_si(others, key)
