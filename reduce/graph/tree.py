"""The expression tree: the one form in which every step is evaluated, differentiated and shown."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeVar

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


class _WithArguments:
    """A node with arguments. Nodes never change, so what is learnt of one is kept."""

    args: tuple["Node", ...]

    @cached_property
    def below(self) -> tuple["Node", ...]:
        """Every node under this one, each once, children first."""
        return tuple(_descend(self.args, {}))

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple({node.name: None for node in self.below if isinstance(node, Name)})

    @cached_property
    def operations(self) -> frozenset[str]:
        return frozenset(node.op for node in (*self.below, self) if isinstance(node, Apply))

    def with_args(self, args: Sequence["Node"]) -> Self:
        return replace(self, args=tuple(args))  # type: ignore[type-var]


@dataclass(frozen=True, eq=False)
class Apply(_WithArguments):
    """An operator or elementary function, by its key in OPERATIONS.

    unit  the SI unit of its value, where that is settled and its arguments need no check of dimensions
    """

    op: str
    args: tuple["Node", ...]
    unit: str | None = None


@dataclass(frozen=True, eq=False)
class Call(_WithArguments):
    """An array function with no closed form here: a table, an iteration, a piecewise law.

    unit, takes  the SI units of its value and of its first arguments, where they are known
    """

    name: str
    function: Callable[..., Any]
    args: tuple["Node", ...]
    unit: str | None = None
    takes: tuple[str, ...] = ()


class Over(Call):
    """A function such as `average`, which makes one number of a profile.

    It stands only in a formula as it is written: reduce.graph.profiles turns it into arithmetic.
    """


Node = Number | Text | Name | Apply | Call


def _equal(a: Any, b: Any) -> Any:
    a, b = np.asarray(a), np.asarray(b)
    if a.dtype.kind in "OU" or b.dtype.kind in "OU":
        return a.astype(object) == b.astype(object)
    return np.abs(a - b) <= 1e-9 * np.maximum(np.abs(a), np.abs(b))


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sqrt": np.sqrt, "exp": np.exp, "log": np.log, "log10": np.log10, "sin": np.sin, "cos": np.cos,
    "tan": np.tan, "atan": np.arctan, "tanh": np.tanh, "abs": np.abs, "min": np.minimum, "max": np.maximum,
    "sinh": np.sinh, "cosh": np.cosh, "asin": np.arcsin, "acos": np.arccos,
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
OPERATIONS = FUNCTIONS | ARITHMETIC | COMPARISONS | LOGIC | {"where": np.where}


def children(node: Node) -> tuple[Node, ...]:
    return node.args if isinstance(node, _WithArguments) else ()


def walk(root: Node) -> tuple[Node, ...]:
    """List each node of a tree once, children first."""
    return (*root.below, root) if isinstance(root, _WithArguments) else (root,)


def _descend(roots: Sequence[Node], done: Mapping[Node, Any]) -> Iterator[Node]:
    """Walk the trees of several roots without recursion, children first, skipping the nodes in `done`."""
    seen: set[Node] = set()
    stack = [(root, False) for root in reversed(roots)]
    while stack:
        node, ready = stack.pop()
        if ready:
            yield node
        elif node not in seen and node not in done:
            seen.add(node)
            if isinstance(node, _WithArguments):
                stack.append((node, True))
                stack += [(child, False) for child in reversed(node.args)]
            else:
                yield node


def fold(root: Node, visit: Callable[[Node, list[T]], T], memo: dict[Node, T] | None = None) -> T:
    """Combine a tree from its leaves up: `visit` gets a node and the results of its children."""
    memo = {} if memo is None else memo
    for node in _descend((root,), memo) if memo else walk(root):
        memo[node] = visit(
            node, [memo[child] for child in node.args] if isinstance(node, _WithArguments) else []
        )
    return memo[root]


def names(root: Node) -> tuple[str, ...]:
    """The quantities that an expression reads, in order of appearance."""
    return root.names if isinstance(root, _WithArguments) else (root.name,) if isinstance(root, Name) else ()


def rebuilt(node: Node, args: Sequence[Node]) -> Node:
    """The node with other arguments; itself if they are the same."""
    return node.with_args(args) if isinstance(node, Apply | Call) and tuple(args) != node.args else node


def substitute(root: Node, replacements: Mapping[str, Node]) -> Node:
    """The expression with some of its names replaced."""

    def visit(node: Node, args: list[Node]) -> Node:
        return replacements.get(node.name, node) if isinstance(node, Name) else rebuilt(node, args)

    return fold(root, visit) if replacements else root


def evaluate(root: Node, values: Mapping[str, Any], memo: dict[Node, Any] | None = None) -> Array:
    """The value of an expression over arrays; NaN or inf where it has none.

    Expressions that share branches, as a formula and its derivatives do, may share a `memo`.
    """
    known = {} if memo is None else memo
    if root in known:
        return np.asarray(known[root])
    with np.errstate(all="ignore"):
        for node in walk(root):
            if node in known:
                continue
            if isinstance(node, Name):
                known[node] = values[node.name]
            elif isinstance(node, Apply):
                value = OPERATIONS[node.op](*map(known.__getitem__, node.args))
                known[node] = _if_decided(value, node.args[0], known) if node.op == "where" else value
            elif isinstance(node, Call):
                known[node] = node.function(*map(known.__getitem__, node.args))
            else:
                known[node] = node.value
    return np.asarray(known[root])


def _if_decided(value: Array, condition: Node, known: Mapping[Node, Any]) -> Array:
    """Choose between two branches, but give NaN where the condition rests on a missing number."""
    for compared in (node for node in walk(condition) if is_operation(node, *COMPARISONS)):
        a, b = (known[side] for side in children(compared))
        value = np.where(np.isnan(a + b), np.nan, value)
    return value


def is_operation(node: Node, *ops: str) -> bool:
    return isinstance(node, Apply) and node.op in ops


def has_branches(root: Node) -> bool:
    """Whether the expression holds a `where`, so that a run may use only a part of it."""
    return isinstance(root, _WithArguments) and "where" in root.operations


def reached(root: Node, values: Mapping[str, Any]) -> dict[Node, Array]:
    """For each node, the runs that use it: a `where` takes one of its two branches in each."""
    masks: dict[Node, Array] = {root: np.asarray(True)}
    memo: dict[Node, Any] = {}
    for node in reversed(walk(root)):
        uses = [masks[node]] * len(children(node))
        if is_operation(node, "where"):
            chosen = evaluate(children(node)[0], values, memo)
            uses[1:] = masks[node] & chosen, masks[node] & ~chosen
        for child, used in zip(children(node), uses, strict=True):
            masks[child] = masks[child] | used if child in masks else used
    return masks
