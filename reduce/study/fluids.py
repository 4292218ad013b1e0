"""The fluids that a series names: built in, CoolProp's, or the user's own."""

import re
from collections.abc import Collection

import numpy as np

from reduce.graph.parser import parse
from reduce.graph.properties import Mixture
from reduce.graph.quantities import Quantity
from reduce.graph.tree import Node, Number, names
from reduce.messages import Faults, InputError, listing, suggest
from reduce.physics.fluids import AIR, WATER, CoolPropFluid, Fluid, TabulatedFluid
from reduce.rigs.kinds import pick, temperature
from reduce.rigs.properties import PROPERTIES as RIG_PROPERTIES
from reduce.study.amounts import amount_at, in_unit, unit_at
from reduce.study.keys import Key
from reduce.study.schema.fluid import PROPERTIES, STREAMS, Fluids, OneFluid, PropertySpec

_BUILT_IN = {"air": AIR, "water": WATER}
_NAME_ONE = 'Write, say, fluid = "water".'
_COLUMNS = (temperature("T", "temperature of the table"), *pick(RIG_PROPERTIES, *PROPERTIES))


class _ByStream(dict[str, Fluid]):
    """The fluid of each stream. Asked for any other role, it gives the first stream's fluid."""

    def __missing__(self, role: str) -> Fluid:
        return self[STREAMS[0]]


def fluids_of(spec: Fluids | str | None, key: Key, streams: Collection[str] = ()) -> dict[str, Fluid]:
    """Give the series' fluids by role, such as "hot". The role "fluid" serves any that is not listed."""
    if not isinstance(spec, Fluids):
        spec = Fluids(name="air" if spec is None else spec)
    if not spec.stated(*STREAMS):
        return {"fluid": _fluid(spec, key)}
    if "fluid" in streams:
        raise _refused(key, "This rig has one fluid, not a hot and a cold one.", _NAME_ONE)
    return _ByStream({stream: _fluid(getattr(spec, stream), key / stream) for stream in STREAMS})


def _refused(key: Key, problem: str, advice: str = "") -> InputError:
    return key.error(problem, advice, code="bad_fluid")


def _fluid(spec: OneFluid, key: Key) -> Fluid:
    if spec.base is not None:
        return _mixture(spec, _fluid(spec.base, key / "base"), key)
    if spec.is_own:
        return _own(spec, key)
    if not spec.name.strip():
        raise _refused(key, "The fluid has no name and no properties.", _NAME_ONE)
    name = spec.name.casefold()
    if name in _BUILT_IN and spec.phase in (None, "gas" if _BUILT_IN[name].gas else "liquid"):
        return _BUILT_IN[name]
    try:
        return CoolPropFluid(spec.name, spec.phase)
    except ValueError as error:
        advice = "Use air, water or a fluid of CoolProp, or give rho, cp, mu and k under [fluid]."
        problem = f'The fluid "{spec.name}" cannot be used: {error}.'
        raise _refused(key, problem, suggest(name, _BUILT_IN) + advice) from None


def _mixture(spec: OneFluid, base: Fluid, key: Key) -> Fluid:
    if others := spec.stated("T", "phase"):
        problem = f"A mixture has no {others[0]} of its own."
        raise _refused(
            key / others[0], problem, f"Move it to the base: base = {{ name = ..., {others[0]} = ... }}."
        )
    if isinstance(base, Mixture):
        raise _refused(key / "base", "The base is itself a mixture.", "Write one formula for each property.")
    rules, faults = dict[str, Node](), Faults()
    for quantity in (quantity for quantity in _COLUMNS if spec.stated(quantity.name)):
        with faults.gathered():
            rules[quantity.name] = _rule(spec, quantity, base, key / quantity.name)
    faults.refuse()
    source = f"the study's rules for {listing(rules)}" + (f" ({spec.source})" if spec.source else "")
    empirical = [name for name in rules if getattr(spec, name).empirical]
    return (
        Mixture(spec.name or f"{base.name} mixture", base, rules, f"{source} on {base.source}", empirical)
        if rules
        else base
    )


def _rule(fluid: OneFluid, quantity: Quantity, base: Fluid, key: Key) -> Node:
    """Parse one property of a mixture: a constant with its unit, or else a formula."""
    spec: PropertySpec = getattr(fluid, quantity.name)
    if len(spec.values) > 1:
        raise _refused(key, "A property of a mixture cannot be a list.", "Write a formula, which may hold T.")
    text = spec.formula if spec.formula is not None else spec.values[0]
    if not isinstance(text, str) or (spec.formula is None and _is_amount(text)):
        return Number(float(np.asarray(_column(fluid, quantity, key))))
    with key.holding_an_expression():
        rule = parse(text)
    if lacking := [name for name in names(rule) if name in base.missing]:
        raise _refused(key, f"The base has no {lacking[0]}.", "Give it there.")
    return rule


def _is_amount(text: str) -> bool:
    """Tell "1050 kg/m3" from a formula, such as "2 * k", whose names may happen to spell units."""
    return bool(re.fullmatch(r"\s*[-+]?[\d.,]+(e[-+]?\d+)?(\s+[^-+*/^\s].*)?", text, re.IGNORECASE))


def _own(spec: OneFluid, key: Key) -> Fluid:
    if lacking := [name for name in ("rho", "cp") if not spec.stated(name)]:
        problem = f"A fluid of your own needs rho and cp, and this one lacks {listing(lacking)}."
        raise _refused(
            key, problem, "Add it. To change one property of a known fluid, give it under [inputs]."
        )
    if spec.phase == "gas":
        problem = "A fluid of your own is taken as incompressible."
        raise _refused(key / "phase", problem, "Remove phase, or use a gas of CoolProp.")
    columns = {q.name: _column(spec, q, key / q.name) for q in _COLUMNS if spec.stated(q.name)}
    try:
        fluid = TabulatedFluid(spec.name or "fluid", **columns)
    except ValueError as error:
        raise _refused(key, f"The fluid's table cannot be used: {error}.") from None
    if spec.source:
        fluid.source += f", from {spec.source}"
    return fluid


def _column(fluid: OneFluid, quantity: Quantity, key: Key) -> float | list[float]:
    """A property's values in SI."""
    spec: PropertySpec = getattr(fluid, quantity.name)
    if spec.formula is not None:
        raise _refused(
            key, "Only a mixture has formulas.", 'Name the fluid that it is made from: base = "water".'
        )
    stated = None if spec.unit is None else unit_at(spec.unit, key / "unit")
    values = []
    for amount in spec.values:
        number, unit = amount_at(amount, key)
        if unit and stated and not unit.same_as(stated):
            raise _refused(key, f'"{amount}" is not in the stated unit, {stated.text}.', "Give it once.")
        shown = f'"{amount}"' if isinstance(amount, str) else f"The number {amount:g}"
        values.append(float(in_unit(quantity, unit or stated, key, shown).display_unit.to_si(number)))
    return values if len(values) > 1 else values[0]
