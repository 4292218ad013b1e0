"""Derivatives of an expression: exact for a formula or a root, and by central differences for a Call."""

import math
from collections.abc import Callable, Container, Mapping
from functools import lru_cache, partial
from typing import Any

import numpy as np

from reduce.graph.roots import Root
from reduce.graph.tracing import Traced, node_of
from reduce.graph.tree import (
    COMPARISONS,
    LOGIC,
    Apply,
    Array,
    Call,
    Name,
    Node,
    Number,
    children,
    evaluate,
    fold,
    has_branches,
    is_operation,
    names,
    reached,
    walk,
)

ZERO, ONE = Number(0.0), Number(1.0)
_STEP = 6e-6  # the cube root of machine precision balances rounding against truncation
_CONDITIONS = (*COMPARISONS, *LOGIC)


@lru_cache(maxsize=512)
def derivative(root: Node, name: str) -> Node:
    """d root / d name, as a tree that shares branches with `root`; ZERO itself if it is absent."""

    def visit(node: Node, slopes: list[Node]) -> Node:
        if isinstance(node, Name):
            return ONE if node.name == name else ZERO
        if is_operation(node, *_CONDITIONS) or all(slope is ZERO for slope in slopes):
            return ZERO
        if is_operation(node, "where"):
            return Apply("where", (children(node)[0], *slopes[1:]))
        total: Node = ZERO
        for index, slope in enumerate(slopes):
            if slope is not ZERO:
                term = _times(_local_tree(node, index), slope)
                total = term if total is ZERO else Apply("+", (total, term))
        return total

    return fold(root, visit)


def _local_tree(node: Node, index: int) -> Node:
    """The derivative of a node by one of its arguments."""
    if isinstance(node, Call):
        return Call(f"d_{node.name}", partial(_difference, node.function, index, 0.0), (node, *node.args))
    assert isinstance(node, Apply)
    rule = _RULES[node.op][index]
    return ONE if rule == 1 else node_of(rule(*map(Traced, (node, *node.args))) if callable(rule) else rule)


def _times(a: Node, b: Node) -> Node:
    return b if a is ONE else a if b is ONE else Apply("*", (a, b))


def gradient(
    root: Node,
    values: Mapping[str, Array],
    wanted: Container[str],
    value: Array | None = None,
    spread: Callable[[str], Array | float] = lambda name: 0.0,
) -> dict[str, Array]:
    """Give the derivatives of `root` by each `wanted` name, in one pass down the tree.

    `value` is the root's value, if that is known. `spread` gives the size of a name's errors, which sets
    the difference step of a Call whose argument is near 0.
    """
    varying = _varying(root, frozenset(name for name in names(root) if name in wanted))
    if root not in varying:
        return {}
    memo: dict[Node, Any] = {} if value is None else {root: value}
    used = reached(root, values) if has_branches(root) else {}

    def at(node: Node) -> Array:
        return np.asarray(values[node.name]) if isinstance(node, Name) else evaluate(node, values, memo)

    def locals_of(node: Node) -> dict[int, Any]:
        """The derivatives of a node by those of its arguments that vary."""
        indices = varying[node]
        if isinstance(node, Apply):
            rules = _RULES[node.op]
            state = [at(part) for part in (node, *node.args)] if callable(rules[-1]) else []
            return {i: rule(*state) if callable(rule := rules[i]) else rule for i in indices}
        if isinstance(node, Root):
            return _implicit(node, {**values, node.unknown: at(node)}, wanted, spread)
        assert isinstance(node, Call)
        state = [at(part) for part in (node, *node.args)]
        return {i: _difference(node.function, i, spread_of(node.args[i]), *state) for i in indices}

    def spread_of(node: Node) -> Array | float:
        if isinstance(node, Name):
            return spread(node.name)
        slopes = gradient(node, values, wanted, at(node), spread)
        return np.sqrt(sum((slope * spread(name)) ** 2 for name, slope in slopes.items()))

    return _passed_down(root, varying, locals_of, used)


def _passed_down(
    root: Node,
    varying: dict[Node, list[int]],
    locals_of: Callable[[Node], dict[int, Any]],
    used: Mapping[Node, Array],
) -> dict[str, Array]:
    """Chain the derivatives of each node from the root to its names. `used` has the runs that reach each."""
    effects: dict[Node, Any] = {root: 1.0}  # d root / d node
    by_name: dict[str, Any] = {}
    with np.errstate(all="ignore"):
        for node in reversed(varying):
            if (effect := effects.pop(node, None)) is None:
                continue  # it is read only by a condition
            if isinstance(node, Name):
                by_name[node.name] = by_name[node.name] + effect if node.name in by_name else effect
                continue
            for index, local in locals_of(node).items():
                term, arg = effect * local, children(node)[index]
                if used:  # a branch that is not taken may have no value
                    term = np.where(used[node] & used[arg], term, 0.0)
                effects[arg] = effects[arg] + term if arg in effects else term
    return {name: np.asarray(by_name[name]) for name in names(root) if name in by_name}


@lru_cache(maxsize=512)
def _varying(root: Node, wanted: frozenset[str]) -> dict[Node, list[int]]:
    """The nodes that change with the `wanted` names, children first, each with the arguments that do."""
    varying: dict[Node, list[int]] = {}
    for node in walk(root):
        indices = [index for index, arg in enumerate(children(node)) if arg in varying]
        if (
            node.name in wanted
            if isinstance(node, Name)
            else indices and not is_operation(node, *_CONDITIONS)
        ):
            varying[node] = indices
    return varying


def _implicit(
    root: Root, values: Mapping[str, Array], wanted: Container[str], spread: Callable[[str], Array | float]
) -> dict[int, Array]:
    """Give the derivatives of an equation's root by its arguments, by the implicit function theorem."""
    known = names(Apply("+", root.args))
    varying = {root.unknown, *(name for name in known if name in wanted)}
    slopes = gradient(root.residual, values, varying, None, lambda n: 0.0 if n == root.unknown else spread(n))
    by_unknown = slopes.get(root.unknown, np.asarray(0.0))
    return {index: -slopes[name] / by_unknown for index, name in enumerate(known) if name in slopes}


def _opaque(name: str, function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """An array function that the rules may also apply to a symbol."""
    return lambda a: Traced(Call(name, function, (a.node,))) if isinstance(a, Traced) else function(a)


# 1 where a difference is positive, 0 where it is negative, and half at a tie.
_share = _opaque("step", lambda a: (np.sign(a) + 1.0) / 2.0)
# At the kink the slope of abs is 1 or -1, never 0: a reading of exactly zero is not free of error.
_sign = _opaque("sign", lambda a: np.where(a < 0, -1.0, 1.0))
# ln a for d(a**b)/db, whose limit at a = 0 is 0.
_log_of_base = _opaque("log", lambda a: np.log(np.where(a == 0, 1.0, a)))

# For each operation f, the derivative by each of its arguments. A rule works on arrays and on symbols.
_RULES: dict[str, tuple[float | Callable[..., Any], ...]] = {
    "+": (1.0, 1.0),
    "-": (1.0, -1.0),
    "neg": (-1.0,),
    "*": (lambda f, a, b: b, lambda f, a, b: a),
    "/": (lambda f, a, b: 1.0 / b, lambda f, a, b: f / -b),
    "**": (lambda f, a, b: b * a ** (b - 1.0), lambda f, a, b: f * _log_of_base(a)),
    "sqrt": (lambda f, a: 0.5 / f,),
    "exp": (lambda f, a: f,),
    "log": (lambda f, a: 1.0 / a,),
    "log10": (lambda f, a: 1 / math.log(10) / a,),
    "sin": (lambda f, a: np.cos(a),),
    "cos": (lambda f, a: -np.sin(a),),
    "tan": (lambda f, a: 1.0 + f * f,),
    "asin": (lambda f, a: 1.0 / np.sqrt(1.0 - a * a),),
    "acos": (lambda f, a: -1.0 / np.sqrt(1.0 - a * a),),
    "atan": (lambda f, a: 1.0 / (1.0 + a * a),),
    "sinh": (lambda f, a: np.cosh(a),),
    "cosh": (lambda f, a: np.sinh(a),),
    "tanh": (lambda f, a: 1.0 - f * f,),
    "abs": (lambda f, a: _sign(a),),
    "max": (lambda f, a, b: _share(a - b), lambda f, a, b: _share(b - a)),
    "min": (lambda f, a, b: _share(b - a), lambda f, a, b: _share(a - b)),
    "where": (0.0, lambda f, c, a, b: 1.0 * c, lambda f, c, a, b: 1.0 - c),
}


def _difference(function: Callable[..., Any], index: int, spread: Any, centre: Any, *args: Any) -> Array:
    """The slope of `function` in one argument: one-sided at the edge of a domain or at a jump."""
    x = args[index]
    step = _STEP * np.fmax(np.abs(x), np.abs(spread))
    step = np.where(step > 0, step, _STEP**1.5)

    def slope(offset: Any) -> Any:
        return (function(*args[:index], x + offset, *args[index + 1 :]) - centre) / offset

    ahead, behind = slope(step), slope(-step)
    central = 0.5 * (ahead + behind)
    smooth = np.abs(ahead - behind) <= 0.5 * np.abs(central)
    if np.all(smooth | np.isnan(centre)):
        return np.asarray(central)
    # The side with the gentler slope has not crossed the edge or the join.
    forward = np.isnan(behind) | (np.abs(ahead) < np.abs(behind))
    one_sided = np.where(forward, ahead, behind)
    closer = slope(np.where(forward, step, -step) / 100)
    steepening = np.isnan(central) & (np.abs(closer) > 2 * np.abs(one_sided))
    return np.where(smooth, central, np.where(steepening, np.inf, one_sided))
