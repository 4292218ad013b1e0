"""Derivatives of an expression: exact for a formula, by central differences for a Call."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from reduce.graph.tree import Apply, Array, Call, Name, Node, Number, fold

ZERO, ONE = Number(0.0), Number(1.0)
_STEP = 6e-6  # the cube root of machine precision balances rounding against truncation


def derivative(root: Node, name: str, spread: Node = ZERO) -> Node:
    """d root / d name, as a tree that shares branches with `root`; ZERO itself if it is absent.

    `spread` is the size of the errors of `name`. It sets the difference step where a value is near 0.
    """

    def visit(node: Node, slopes: list[Node]) -> Node:
        if isinstance(node, Name):
            return ONE if node.name == name else ZERO
        total: Node = ZERO
        for index, slope in enumerate(slopes):
            if slope is ZERO:
                continue
            if isinstance(node, Apply):
                local = _RULES[node.op][index](node, *node.args)
            elif isinstance(node, Call):
                difference = partial(_difference, node.function, index)
                local = Call(f"d_{node.name}", difference, (_times(slope, spread), node, *node.args))
            term = _times(local, slope)
            total = term if total is ZERO else _op("+", total, term)
        return total

    return fold(root, visit)


def _op(op: str, *args: Node | float) -> Node:
    return Apply(op, tuple(Number(arg) if isinstance(arg, int | float) else arg for arg in args))


def _times(a: Node, b: Node) -> Node:
    if a is ZERO or b is ZERO:
        return ZERO
    return b if a is ONE else a if b is ONE else _op("*", a, b)


def _sign(a: Node) -> Node:
    return Call("sign", np.sign, (a,))


def _share(a: Node, b: Node) -> Node:
    """1 where a > b, 0 where a < b, and half at a tie."""
    return _op("/", _op("+", _sign(_op("-", a, b)), 1.0), 2.0)


def _log_of_base(a: Any) -> Any:
    """ln a for d(a**b)/db, whose limit at a = 0 is 0."""
    return np.log(np.where(a == 0, 1.0, a))


# For each operation f, the partial derivative with respect to each of its arguments.
_RULES: dict[str, tuple[Callable[..., Node], ...]] = {
    "+": (lambda f, a, b: ONE, lambda f, a, b: ONE),
    "-": (lambda f, a, b: ONE, lambda f, a, b: Number(-1.0)),
    "*": (lambda f, a, b: b, lambda f, a, b: a),
    "/": (lambda f, a, b: _op("/", 1.0, b), lambda f, a, b: _op("/", f, _op("neg", b))),
    "**": (
        lambda f, a, b: _op("*", b, _op("**", a, _op("-", b, 1.0))),
        lambda f, a, b: _op("*", f, Call("log", _log_of_base, (a,))),
    ),
    "neg": (lambda f, a: Number(-1.0),),
    "sqrt": (lambda f, a: _op("/", 0.5, f),),
    "exp": (lambda f, a: f,),
    "log": (lambda f, a: _op("/", 1.0, a),),
    "log10": (lambda f, a: _op("/", 1 / math.log(10), a),),
    "sin": (lambda f, a: _op("cos", a),),
    "cos": (lambda f, a: _op("neg", _op("sin", a)),),
    "tan": (lambda f, a: _op("+", 1.0, _op("*", f, f)),),
    "atan": (lambda f, a: _op("/", 1.0, _op("+", 1.0, _op("*", a, a))),),
    "tanh": (lambda f, a: _op("-", 1.0, _op("*", f, f)),),
    # At the kink the slope is 1 or -1, never 0: a reading of exactly zero is not free of error.
    "abs": (lambda f, a: Call("sign", lambda x: np.where(x < 0, -1.0, 1.0), (a,)),),
    "max": (lambda f, a, b: _share(a, b), lambda f, a, b: _share(b, a)),
    "min": (lambda f, a, b: _share(b, a), lambda f, a, b: _share(a, b)),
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
