"""The power law and its variants: with a squared logarithm, an added constant, or two ranges of flow."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from reduce.fitting.configurations import is_flow
from reduce.fitting.model import Model, power_product, slot
from reduce.graph.tree import Apply, Array, Name, Node, Number, substitute

FLOW_FORMS = ("constant_plus_power", "two_ranges")


@dataclass(frozen=True)
class Variant:
    """How a form departs from the plain power law.

    in_flow  "power", or one of `FLOW_FORMS`
    turned   the variables that get a squared logarithm, so that they can have an optimum
    dropped  the variables whose exponent is held at zero
    """

    in_flow: str = "power"
    turned: frozenset[str] = frozenset()
    dropped: frozenset[str] = frozenset()

    def __or__(self, other: "Variant") -> "Variant":
        in_flow = other.in_flow if self.in_flow == "power" else self.in_flow
        turned = self.turned | other.turned
        return Variant(in_flow, turned, (self.dropped | other.dropped) - turned)


def settings_of(law: Model) -> list[str]:
    """List the variables that have a free exponent and are not named as a flow."""
    return [name for name in law.variables if name in law.free and not is_flow(name)]


def can_turn(values: Array) -> bool:
    """Tell whether a variable takes the three values that a parabola needs."""
    return bool(np.sum(np.diff(np.sort(values)) > 1e-9 * np.abs(values).max()) >= 2)


def named_variant(form: str, law: Model, values: Mapping[str, Array]) -> Variant:
    """Give the variant that a study names. If no variable is a setting, the turning point is in the flow."""
    if form in FLOW_FORMS:
        return Variant(form)
    names = settings_of(law) or [name for name in law.variables if name in law.free]
    return Variant(turned=frozenset(name for name in names if can_turn(values[name])))


def varied(law: Model, variant: Variant, values: Mapping[str, Array], flow: str | None) -> Model:
    """Build a variant of the power law `law` for runs that have these `values`."""
    turned = tuple(name for name in law.variables if name in variant.turned)
    dropped = tuple(name for name in law.variables if name in variant.dropped)
    product = power_product([name for name in law.variables if name not in dropped], law.exponential)
    factors = [substitute(product, {slot(name): Number(value) for name, value in law.fixed.items()})]
    terms, added = [law.curve], list[str]()
    for name in turned:
        distance = _from_the_middle(law, name, values[name])
        added.append(f"{name}_squared")
        terms.append(Apply("*", (Name(slot(added[-1])), Apply("**", (distance, Number(2))))))
        factors.append(Apply("exp", (terms[-1],)))
    if variant.in_flow == "two_ranges" and flow:
        added += [f"{flow}_change", f"{flow}_break"]
        change, at = (Name(slot(name)) for name in added[-2:])
        beyond = Apply("max", (Apply("/", (Name(flow), at)), Number(1)))
        terms.append(Apply("*", (change, Apply("log", (beyond,)))))
        factors.append(Apply("**", (beyond, change)))
    curve, written = _chained("+", terms), _chained("*", factors)
    if variant.in_flow == "constant_plus_power":
        added.append("A_0" if "A" in law.parameters else "A")
        constant = Name(slot(added[-1]))
        curve = Apply("log", (Apply("+", (constant, Apply("exp", (curve,)))),))
        written = Apply("+", (constant, written))
    return replace(
        law,
        form="turning" if turned and variant.in_flow == "power" else variant.in_flow,
        parameters=(*law.parameters, *added),
        fixed={**law.fixed, **dict.fromkeys(dropped, 0.0)},
        curve=substitute(curve, {slot(name): Number(0) for name in dropped}),
        written=written,
        turned=turned,
        dropped=dropped,
    )


def _chained(operator: str, nodes: list[Node]) -> Node:
    return reduce(lambda left, right: Apply(operator, (left, right)), nodes)


def _from_the_middle(law: Model, name: str, values: Array) -> Node:
    """Measure a variable from a round number in its range. Its own parameter is then the slope there."""
    if name in law.exponential:
        return Name(name)
    middle = math.sqrt(values.min() * values.max())
    middle = round(middle, -math.floor(math.log10(min(np.ptp(values), middle) / 3)))
    return Apply("log", (Apply("/", (Name(name), Number(middle))),))
