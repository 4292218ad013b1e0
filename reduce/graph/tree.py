"""The expression tree: the one form in which every step is evaluated, differentiated and shown."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Number:
    """A number. `symbol` is "pi", "sigma" or "g" for those constants."""

    value: float
    symbol: str = ""


@dataclass(frozen=True, eq=False)
class Text:
    """A quoted label. It appears only in conditions."""

    value: str


@dataclass(frozen=True, eq=False)
class Name:
    """A quantity."""

    name: str


@dataclass(frozen=True, eq=False)
class Apply:
    """An operator or elementary function, by its key in OPERATIONS."""

    op: str
    args: tuple["Node", ...]


@dataclass(frozen=True, eq=False)
class Call:
    """An array function with no closed form here: a table, an iteration, a piecewise law."""

    name: str
    function: Callable[..., Any]
    args: tuple["Node", ...]


Node = Number | Text | Name | Apply | Call


def _equal(a: Any, b: Any) -> Any:
    a, b = np.asarray(a), np.asarray(b)
    if a.dtype.kind in "OU" or b.dtype.kind in "OU":
        return a.astype(object) == b.astype(object)
    return np.abs(a - b) <= 1e-9 * np.maximum(np.abs(a), np.abs(b))


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sqrt": np.sqrt, "exp": np.exp, "log": np.log, "log10": np.log10, "sin": np.sin, "cos": np.cos,
    "tan": np.tan, "atan": np.arctan, "tanh": np.tanh, "abs": np.abs, "min": np.minimum, "max": np.maximum,
}  # fmt: skip
ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.true_divide, "**": np.power, "neg": np.negative,
}  # fmt: skip
# The tolerance of == also holds for <= and >=, so that 12.7 mm in SI still meets `D <= 0.0127`.
COMPARISONS: dict[str, Callable[..., Any]] = {
    "==": _equal,
    "!=": lambda a, b: ~_equal(a, b),
    "<": lambda a, b: np.less(a, b) & ~_equal(a, b),
    ">": lambda a, b: np.greater(a, b) & ~_equal(a, b),
    "<=": lambda a, b: np.less(a, b) | _equal(a, b),
    ">=": lambda a, b: np.greater(a, b) | _equal(a, b),
}
LOGIC: dict[str, Callable[..., Any]] = {"and": np.logical_and, "or": np.logical_or, "not": np.logical_not}
OPERATIONS = FUNCTIONS | ARITHMETIC | COMPARISONS | LOGIC


def children(node: Node) -> tuple[Node, ...]:
    return node.args if isinstance(node, Apply | Call) else ()


def walk(root: Node, done: Mapping[Node, Any] | None = None) -> Iterator[Node]:
    """Each node once, children first, skipping the branches in `done`. It does not recurse."""
    seen: set[Node] = set()
    stack = [(root, False)]
    while stack:
        node, ready = stack.pop()
        if ready:
            yield node
        elif node not in seen and not (done and node in done):
            seen.add(node)
            stack.append((node, True))
            stack.extend((child, False) for child in reversed(children(node)))


def fold(root: Node, visit: Callable[[Node, list[T]], T], memo: dict[Node, T] | None = None) -> T:
    """Combine a tree from its leaves up: `visit` gets a node and the results of its children."""
    memo = {} if memo is None else memo
    for node in walk(root, memo):
        memo[node] = visit(node, [memo[child] for child in children(node)])
    return memo[root]


def names(root: Node) -> tuple[str, ...]:
    """The quantities that an expression reads, in order of appearance."""
    return tuple(dict.fromkeys(node.name for node in walk(root) if isinstance(node, Name)))


def substitute(root: Node, replacements: Mapping[str, Node]) -> Node:
    """The expression with some of its names replaced."""

    def visit(node: Node, args: list[Node]) -> Node:
        if isinstance(node, Apply):
            return Apply(node.op, tuple(args))
        if isinstance(node, Call):
            return Call(node.name, node.function, tuple(args))
        return replacements.get(node.name, node) if isinstance(node, Name) else node

    return fold(root, visit)


def evaluate(root: Node, values: Mapping[str, Any], memo: dict[Node, Any] | None = None) -> Array:
    """The value of an expression over arrays; NaN or inf where it has none.

    Expressions that share branches, as a formula and its derivatives do, may share a `memo`.
    """

    def visit(node: Node, args: list[Any]) -> Any:
        if isinstance(node, Apply):
            return OPERATIONS[node.op](*args)
        if isinstance(node, Call):
            return node.function(*args)
        return values[node.name] if isinstance(node, Name) else node.value

    with np.errstate(all="ignore"):
        return np.asarray(fold(root, visit, memo))
