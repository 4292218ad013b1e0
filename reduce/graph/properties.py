"""A fluid's properties as expressions, so that a rig's step and a user's equation look them up alike."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from reduce.graph.parser import ExpressionError, Macro
from reduce.graph.tree import Apply, Array, Call, Name, Node, names, substitute
from reduce.physics.constants import Values
from reduce.physics.fluids import AIR, WATER, Fluid

UNITS = {"rho": "kg/m3", "mu": "Pa s", "k": "W/(m K)", "cp": "J/(kg K)", "beta": "1/K", "kappa": ""}
_FUNCTIONS = ("rho", "mu", "k", "cp", "beta", "nu", "alpha", "Pr")


class Mixture(Fluid):
    """A base fluid, some of whose properties follow from its own by `rules`, which may read any quantity.

    Those properties differ from run to run, so only `property_at` can give them. The rules that are
    `empirical` get no check of their dimensions.
    """

    def __init__(
        self, name: str, base: Fluid, rules: Mapping[str, Node], source: str, empirical: Collection[str] = ()
    ) -> None:
        self.name, self.base, self.rules, self.source, self.empirical = name, base, rules, source, empirical
        self.valid, self.gas = base.valid, base.gas
        self.missing = tuple(absent for absent in base.missing if absent not in rules)

    def _property(self, name: str, T: Array, p: Array) -> Array:
        if name in self.rules:
            raise NotImplementedError(f"{name} of a mixture depends on the run: use property_at")
        return np.asarray(getattr(self.base, name)(T, p))

    def _boiling(self, p: Array) -> Values:
        return self.base.boiling_point(p)


def property_at(fluid: Fluid, name: str, T: Node, p: Node, ends: Sequence[Node] = ()) -> Node:
    """Build the look-up of a property at T [K] and p [Pa]; NaN if out of range there or at the `ends`."""
    if not isinstance(fluid, Mixture):
        look_up = partial(_between_ends, getattr(fluid, name)) if ends else getattr(fluid, name)
        label = re.sub(r"\W+", "_", f"{name}_{fluid.name}", flags=re.ASCII)
        return Call(label, look_up, (T, p, *ends), unit=UNITS[name], takes=("K", "Pa"))
    rule = fluid.rules.get(name) or Name(name)
    of_base = {
        needed: property_at(fluid.base, needed, T, p, ends) for needed in names(rule) if needed in UNITS
    }
    formula = substitute(rule, {"T": T, **of_base})
    return replace(formula, unit=UNITS[name]) if isinstance(formula, Apply) else formula


def property_functions(fluids: Mapping[str, Fluid], pressure: Node) -> dict[str, Macro]:
    """The functions `rho_fluid(T)`, `k_air(T, p)` and their like, with `pressure` as the default of p."""
    named = {**fluids, "air": AIR, "water": WATER}
    return {
        f"{name}_{role}": _macro(fluid, name, pressure)
        for role, fluid in named.items()
        for name in _FUNCTIONS
    }


def _macro(fluid: Fluid, name: str, pressure: Node) -> Macro:
    def build(T: Node, p: Node = pressure) -> Node:
        def given(symbol: str) -> Node:
            if symbol in fluid.missing:
                raise ExpressionError(f"The fluid {fluid.name} has no {symbol}.", "Give it under [fluid].")
            return property_at(fluid, symbol, T, p)

        if name == "nu":
            return Apply("/", (given("mu"), given("rho")))
        if name == "alpha":
            return Apply("/", (given("k"), Apply("*", (given("rho"), given("cp")))))
        if name == "Pr":
            return Apply("/", (Apply("*", (given("mu"), given("cp"))), given("k")))
        return given(name)

    return Macro(build)


def _between_ends(look_up: Callable[..., Any], T: Array, p: Array, *ends: Array) -> Array:
    value = look_up(T, p)
    for end in ends:
        value = np.where(np.isfinite(look_up(end, p)), value, np.nan)
    return np.asarray(value)
