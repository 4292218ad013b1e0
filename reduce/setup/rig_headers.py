"""What init knows of each rig, from the data files in rigs/headers; and what a rig needs to be told."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from reduce import rigs
from reduce.graph.order import computable, upstream
from reduce.graph.quantities import Quantity
from reduce.study.definitions import define
from reduce.study.keys import Key
from reduce.study.schema import SeriesSpec
from reduce.study.schema.inputs import InputSpec
from reduce.study.series import merge

_LENDER = "heated_surface"  # the rig whose inputs an equation of a header table may read


@cache
def headers(name: str) -> dict[str, Any]:
    """The data file of a rig with its parts, if it has one. rigs/headers/README.md has the keys."""
    path = Path(rigs.__file__).parent / "headers" / f"{name}.toml"
    own = tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    layers = [*map(headers, own.get("parts", ())), own]
    return own | {
        table: {key: entry for layer in layers for key, entry in layer.get(table, {}).items()}
        for table in ("inputs", "temperatures", "methods", "implied", "asks")
    }


@cache
def inputs_of(rig: str) -> dict[str, Quantity]:
    """Find the quantities of a rig that a file may well give, with those that its table's equations read."""
    table, plain = headers(rig), rigs.RIGS[rig]
    methods = [{key: option} for key, implied in table["implied"].items() for option in implied]
    own = [quantity for chosen in (*methods, {}) for quantity in plain.adapted(chosen, {}).quantities]
    lent = [name for equation in table.get("equations", {}).values() for name in equation["from"]]
    own += [quantity for quantity in rigs.RIGS[_LENDER].quantities if quantity.name in lent]
    return {
        quantity.name: quantity
        for quantity in own
        if quantity.name in table["inputs"] or quantity.how is None or quantity.supplied
    }


@dataclass(frozen=True)
class Needs:
    """What a rig makes of some inputs.

    steps     for each name that is given or computed, the names that it is computed from
    methods   those that shape a result, with their options
    required  every name that a result depends on
    used      the given inputs that anything depends on
    missing   the inputs that the results still lack
    possible  every name that can be computed once those are given
    presumed  the methods that follow from the inputs
    at_work   the methods of the steps that can be computed as things stand
    """

    quantities: Mapping[str, Quantity]
    steps: Mapping[str, tuple[str, ...]]
    methods: Mapping[str, str]
    required: frozenset[str]
    used: frozenset[str]
    missing: tuple[str, ...]
    possible: frozenset[str]
    presumed: frozenset[str]
    at_work: frozenset[str]


def needs_of(rig: str, methods: Mapping[str, str], given: Iterable[str]) -> Needs:
    """What `rig` needs under these methods, if it is given these inputs."""
    return _needs(rig, tuple(sorted(methods.items())), frozenset(given))


@lru_cache(maxsize=512)
def _needs(rig: str, methods: tuple[tuple[str, str], ...], given: frozenset[str]) -> Needs:
    spec = SeriesSpec.model_construct(
        rig=rig,
        methods={key: option for key, option in methods if key not in given},
        inputs=dict.fromkeys(given, InputSpec()),
    )
    series = merge("main", spec, None, Key(""))
    known = define(series)
    required = upstream(known.needs, rigs.RIGS[rig].results)
    missing = [name for name in required if name not in known.needs]
    needs = known.needs | dict.fromkeys(missing, ())
    every = computable(needs, list(known.steps))
    worked = upstream(needs, [*required, *(name for name in every if not known.quantities[name].on_demand)])
    steps = [known.steps[name] for name in required if name in known.steps]
    return Needs(
        quantities=known.quantities,
        steps=known.needs,
        methods={key: option for step in steps for key, option in step.methods},
        required=frozenset(required),
        used=given.intersection(worked),
        missing=tuple(name for name in known.quantities if name in missing),
        possible=frozenset([*worked, *every, *given]),
        presumed=frozenset(series.presumed),
        at_work=frozenset(
            key for name in computable(known.needs, every) for key, _ in known.steps[name].methods
        ),
    )
