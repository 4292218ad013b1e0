"""A rig's quantities, under the chosen methods and fluids, as steps."""

import inspect
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

from reduce.graph.parser import parse
from reduce.graph.properties import property_at
from reduce.graph.quantities import Choice, Lookup, Quantity, Recorded, When, Wired
from reduce.graph.roots import Root
from reduce.graph.tracing import CONSTANTS, trace
from reduce.graph.tree import Node, Number, Over, names, substitute, walk
from reduce.physics.fluids import Fluid

_Pairs = tuple[tuple[str, str], ...]
_OUT_OF_RANGE = "the fluid's properties are out of range"


@dataclass(frozen=True)
class Step:
    """How one quantity follows from others.

    methods  the `[methods]` keys that shaped it, with the options taken
    fails    why it has no value when its arguments have one
    written  the formula as people read it, where that differs: with `average(h, x)` in place of the sum
             over the stations, or the two sides of an implicit equation
    """

    name: str
    formula: Node
    methods: tuple[tuple[str, str], ...] = ()
    fails: str = ""
    written: Node | None = None

    @property
    def needs(self) -> tuple[str, ...]:
        return names(self.formula)

    @cached_property
    def has_profile_functions(self) -> bool:
        """Whether it holds a function such as `average`; a root's equation may hold one too."""
        return any(isinstance(node, Over | Root) for node in walk(self.formula))


def rig_step(
    quantity: Quantity, methods: Mapping[str, str], fluids: Mapping[str, Fluid], facts: Container[str]
) -> Step | None:
    """The step that computes `quantity`, or None if it comes from the study or its readings."""
    how, taken, fails = quantity.how, {}, quantity.fails
    while isinstance(how, Choice | When):
        if isinstance(how, When):
            how = how.then if how.fact in facts else how.otherwise
        else:
            taken[how.key] = methods[how.key]
            how = how.options.get(methods[how.key])
    formula: Node
    if how is None or isinstance(how, Recorded):
        return None
    if isinstance(how, str):
        formula = _expression(how)
    elif isinstance(how, int | float):
        formula = Number(float(how))
    elif isinstance(how, Lookup):
        fluid = fluids.get(how.fluid) or fluids["fluid"]
        if how.property in fluid.missing:
            return None
        T, p, *ends = map(_expression, (how.T, how.p, *how.ends))
        formula = property_at(fluid, how.property, T, p, ends)
        fails = f"{fails or _OUT_OF_RANGE} (they cover {fluid.valid})"
    else:
        function, wiring = (how.function, how.arguments) if isinstance(how, Wired) else (how, {})
        settings = {key: methods[key] for key in _text_parameters(function) if key in methods}
        formula = _traced(function, tuple(wiring.items()), tuple(settings.items()))
        taken |= settings
    return Step(quantity.name, formula, tuple(taken.items()), fails)


@lru_cache(maxsize=1024)
def _traced(function: Callable[..., Any], wired: _Pairs, settings: _Pairs) -> Node:
    """Trace a physics function into an expression tree. It is cached, since no study can change it."""
    wiring, chosen = dict(wired), dict(settings)
    parameters = inspect.signature(function).parameters
    wanted = [key for key, p in parameters.items() if p.default is p.empty or key in wiring]
    arguments = {key: _expression(wiring.get(key, key)) for key in wanted if key not in chosen}
    return trace(function.__name__, partial(function, **chosen), arguments)


@lru_cache(maxsize=1024)
def _text_parameters(function: Callable[..., Any]) -> list[str]:
    """List a function's parameters that take the text of an option, such as `taps`, and not a quantity."""
    return [
        key
        for key, p in inspect.signature(function).parameters.items()
        if p.default is p.empty and (p.annotation in (str, "str") or "Literal" in str(p.annotation))
    ]


@lru_cache(maxsize=4096)
def _expression(text: str) -> Node:
    return substitute(parse(text), CONSTANTS)
