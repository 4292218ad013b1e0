"""An implicit equation as a node of the tree: its root, found in all runs or trials at once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from reduce.graph.order import Needs, upstream
from reduce.graph.tree import Apply, Array, Call, Name, Node, evaluate, has_branches, names, substitute

# Where to look for changes of sign, as shares of the interval. They crowd its ends, since a user's
# interval often spans decades, and an equation often has no value at the very end.
_SCAN = np.unique([*np.linspace(0, 1, 17), *np.logspace(-9, -1.5, 16), 1 - 1e-9])
_MOST_ITERATIONS = 200


@dataclass(frozen=True, eq=False, kw_only=True)
class Root(Call):
    """The value of `unknown`, within `between`, that makes `residual` zero; NaN unless there is just one.

    `args` are the other names in the residual. Make one with `root_of`.
    """

    unknown: str
    residual: Node
    between: tuple[float, float]

    @cached_property
    def operations(self) -> frozenset[str]:
        return frozenset({"where"} if has_branches(self.residual) else ())

    def with_args(self, args: Sequence[Node]) -> "Root":
        replacements = dict(zip(_known(self.residual, self.unknown), args, strict=True))
        return self.with_residual(substitute(self.residual, replacements))

    def with_residual(self, residual: Node) -> "Root":
        return root_of(self.unknown, residual, self.between)

    def crossings(self, values: Mapping[str, Array]) -> Array:
        """How often the residual changes sign in each run."""
        return _bracket(lambda x: evaluate(self.residual, {**values, self.unknown: x}), self.between)[0]


def unknown_for(name: str) -> str:
    """Give the name that a quantity has while it is solved for, which no real quantity can have."""
    return f"trial {name}"


def root_of(unknown: str, residual: Node, between: tuple[float, float]) -> Root:
    known = _known(residual, unknown)
    function = partial(_solve, residual, unknown, known, between)
    return Root(
        "solve", function, tuple(map(Name, known)), unknown=unknown, residual=residual, between=between
    )


def loop_of(name: str, sides: Apply, needs: Needs) -> list[str]:
    """The steps that an equation for `name` reads and that depend on `name`, in the order of computing."""
    loop = [name]
    for other in upstream({**needs, name: ()}, names(sides)):
        if other != name and any(need in loop for need in needs.get(other, ())):
            loop.append(other)
    return loop[1:]


def solved(name: str, sides: Apply, between: tuple[float, float], loop: Mapping[str, Node]) -> Root:
    """The root of an equation for `name`, with the formulas of its `loop` written into it."""
    inlined: dict[str, Node] = {name: Name(unknown_for(name))}
    for other, formula in loop.items():
        inlined[other] = substitute(formula, inlined)
    return root_of(unknown_for(name), substitute(Apply("-", sides.args), inlined), between)


def _known(residual: Node, unknown: str) -> tuple[str, ...]:
    return tuple(name for name in names(residual) if name != unknown)


def _solve(
    residual: Node, unknown: str, known: Sequence[str], between: tuple[float, float], *args: Any
) -> Array:
    """Narrow each bracket by the Illinois form of false position."""
    values = dict(zip(known, args, strict=True))

    def function(x: Any) -> Array:
        return evaluate(residual, {**values, unknown: x})

    crossings, a, b, at_a, at_b = _bracket(function, between)
    scale = np.maximum(np.abs(at_a), np.abs(at_b))
    for _ in range(_MOST_ITERATIONS):
        moving = (crossings == 1) & (np.abs(at_b) > 0) & (np.abs(b - a) > 1e-14 * np.abs(b))
        if not moving.any():
            break
        c = np.where(moving, b - at_b * (b - a) / (at_b - at_a), b)
        at_c = function(c)
        crossed = (at_c < 0) != (at_b < 0)
        a, at_a, b, at_b = np.where(crossed, b, a), np.where(crossed, at_b, at_a / 2), c, at_c
    # The sign also changes at a pole or a jump, where the residual does not vanish.
    return np.where((crossings == 1) & (np.abs(at_b) <= 1e-6 * scale), b, np.nan)


def _bracket(function: Callable[[Any], Array], between: tuple[float, float]) -> tuple[Array, ...]:
    """The number of changes of sign; the ends a and b of the last; and the function's values at these."""
    low, high = between
    start, before = low, np.asarray(np.nan)
    crossings, ends = np.asarray(0), [np.asarray(np.nan)] * 4
    for x in low + (high - low) * _SCAN:
        now = function(x)
        now = np.where(np.isfinite(now), now, np.nan)
        crosses = (np.sign(before) * np.sign(now) < 0) | (now == 0)
        crossings = crossings + crosses
        if crosses.any():
            news: list[Any] = [start, x, np.where(now == 0, 0.0, before), now]
            ends = [np.where(crosses, new, old) for new, old in zip(news, ends, strict=True)]
        start, before = x, now
    return crossings, *ends
