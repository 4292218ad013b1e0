"""A rig's quantities, under the chosen methods and fluids, as steps."""

import inspect
import re
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from reduce.graph.parser import parse
from reduce.graph.quantities import Choice, Lookup, Quantity, Recorded, When, Wired
from reduce.graph.tracing import CONSTANTS, trace
from reduce.graph.tree import Array, Call, Node, Number, names, substitute
from reduce.physics.fluids import Fluid

_OUT_OF_RANGE = "the fluid's properties are out of range"


@dataclass(frozen=True)
class Step:
    """How one quantity follows from others.

    methods  the `[methods]` keys that shaped it, with the options taken
    fails    why it has no value when its arguments have one
    """

    name: str
    formula: Node
    methods: tuple[tuple[str, str], ...] = ()
    fails: str = ""

    @cached_property
    def needs(self) -> tuple[str, ...]:
        return names(self.formula)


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
        name = re.sub(r"\W+", "_", f"{how.property}_{fluid.name}", flags=re.ASCII)
        look_up = getattr(fluid, how.property)
        state = tuple(map(_expression, (how.T, how.p, *how.ends)))
        formula = Call(name, partial(_between_ends, look_up) if how.ends else look_up, state)
        fails = f"{fails or _OUT_OF_RANGE} (they cover {fluid.valid})"
    else:
        function, wiring = (how.function, how.arguments) if isinstance(how, Wired) else (how, {})
        parameters = inspect.signature(function).parameters
        wanted = [key for key, p in parameters.items() if p.default is p.empty or key in wiring]
        settings = {key: methods[key] for key in wanted if key in methods and _is_text(parameters[key])}
        arguments = {key: _expression(wiring.get(key, key)) for key in wanted if key not in settings}
        formula = trace(function.__name__, partial(function, **settings), arguments)
        taken |= settings
    return Step(quantity.name, formula, tuple(taken.items()), fails)


def _between_ends(look_up: Callable[..., Array], T: Array, p: Array, *ends: Array) -> Array:
    value = look_up(T, p)
    for end in ends:
        value = np.where(np.isfinite(look_up(end, p)), value, np.nan)
    return value


def _is_text(parameter: inspect.Parameter) -> bool:
    """Tells the option `taps` from the quantity `velocity`: both are method keys."""
    return parameter.annotation in (str, "str") or "Literal" in str(parameter.annotation)


def _expression(text: str) -> Node:
    return substitute(parse(text), CONSTANTS)
