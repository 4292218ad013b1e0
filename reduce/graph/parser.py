"""Equation text to an expression tree. Nothing that a user writes is ever executed."""

import inspect
import math
import re
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any, NamedTuple

from reduce.graph.tree import (
    COMPARISONS,
    FUNCTIONS,
    LOGIC,
    Apply,
    Call,
    Name,
    Node,
    Number,
    Over,
    Text,
    children,
    is_operation,
    walk,
)
from reduce.messages import counted, suggest

MAX_LENGTH = 10_000  # characters
MAX_DEPTH = 50  # brackets, signs and powers inside one another

# The names of the other functions, such as slope and cosh, may also be the names of quantities.
RESERVED_FUNCTIONS = ("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "atan", "tanh", "abs", "min", "max")
# The functions of a profile, and how many arguments each may have. Only a rig gives an average its ends.
_OF_PROFILES = {
    "average": (1, 2, 4),
    "integral": (1, 2, 4),
    "slope": (1, 2),
    "intercept": (1, 2),
    "mean": (1,),
}
_BUILT_IN = (*FUNCTIONS, "where", *_OF_PROFILES)

_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<name>[A-Za-z_][A-Za-z0-9_]*)
    |(?P<text>"[^"]*"|'[^']*')
    |(?P<sign>\*\*|[<>=!]=|[-+*/^(),<>])
    |(?P<other>\S))""",
    re.VERBOSE,
)
_TYPOGRAPHY = str.maketrans({"−": "-", "×": "*", "·": "*"})
_SPLIT = "Split it into several equations."
_ADVICE = {
    "=": "Write only the right-hand side of an equation; in a condition, compare with ==.",
    ",": "Write decimals with a point, as in 0.5.",
}


class ExpressionError(ValueError):
    """Text that cannot be parsed as an expression. It says what is wrong, and what the user can do."""

    def __init__(self, text: str, advice: str = "") -> None:
        super().__init__(f"{text} {advice}".strip())
        self.text, self.advice = text, advice


class Macro(NamedTuple):
    """A function that `build` writes out as a tree, given the trees of its arguments."""

    build: Callable[..., Node]


Functions = Mapping[str, Callable[..., Any] | Macro]


def parse(text: str, functions: Functions | None = None) -> Node:
    """An equation's tree. `functions` may be called besides the elementary ones."""
    parser = _Parser(text, functions or {})
    return _checked_formula(parser.ended(parser.either()))


def parse_sides(text: str, functions: Functions | None = None) -> Apply:
    """The tree of an implicit equation, "left = right", as a comparison of its two sides."""
    parser = _Parser(text, functions or {})
    left = parser.sum()
    if not parser.take("=", "=="):
        raise parser.unexpected('the "=" between the two sides')
    return Apply("==", (_checked_formula(left), _checked_formula(parser.ended(parser.sum()))))


def parse_condition(text: str) -> Node:
    """The tree of a `where`: comparisons joined by and, or, not."""
    parser = _Parser(text, {})
    root = parser.ended(parser.either())
    if not _is_condition(root):
        raise ExpressionError("A condition must compare something, as in Re > 1000 or S_D == 1.6.")
    for node in walk(root):
        _check_operands(node)
        if isinstance(node, Over):
            raise ExpressionError(f"A condition cannot hold {node.name}(...).", "Name it under [equations].")
        if not is_operation(node, "==", "!=") and any(isinstance(arg, Text) for arg in children(node)):
            raise ExpressionError("Quoted text can only be compared with == or !=.")
    return root


def _checked_formula(root: Node) -> Node:
    if _is_condition(root) or any(isinstance(node, Text) for node in walk(root)):
        advice = "To choose between values, write where(Re < 2300, a, b), with a condition on numbers."
        raise ExpressionError("An equation gives a number: it is no comparison, and holds no text.", advice)
    for node in walk(root):
        _check_operands(node)
    return root


def _check_operands(node: Node) -> None:
    """Refuse a comparison where a number belongs, and a number where a comparison does."""
    for index, arg in enumerate(children(node)):
        wants_condition = is_operation(node, *LOGIC) or (index == 0 and is_operation(node, "where"))
        if wants_condition and not _is_condition(arg):
            raise ExpressionError(
                "`and`, `or`, `not` and `where` each take whole comparisons, such as Re > 10."
            )
        if _is_condition(arg) and not wants_condition:
            raise ExpressionError("A comparison stands where a number belongs.", "Write where(a < b, 1, 0).")


def _is_condition(node: Node) -> bool:
    return is_operation(node, *COMPARISONS, *LOGIC)


def _not_in_a_row(*_: Any) -> Any:
    raise ExpressionError("A function of a profile has no value in a single row of readings.")


class _Parser:
    """Recursive descent with Python's precedence: one method for each level, loosest first."""

    def __init__(self, text: str, functions: Functions) -> None:
        if len(text) > MAX_LENGTH:
            raise ExpressionError(f"It has {len(text):,} characters; the limit is {MAX_LENGTH:,}.", _SPLIT)
        self.tokens = [
            (kind := match.lastgroup or "", match[kind], match.start(kind) + 1)
            for match in _TOKEN.finditer(text.translate(_TYPOGRAPHY).rstrip())
        ]
        self.tokens.append(("end", "", len(text)))
        self.functions = functions
        self.position = self.depth = 0

    def ended(self, root: Node) -> Node:
        if self.tokens[self.position][0] != "end":
            raise self.unexpected("an operator such as * or +")
        return root

    def take(self, *words: str) -> str:
        word = self.tokens[self.position][1]
        if word not in words:
            return ""
        self.position += 1
        return word

    def unexpected(self, expected: str) -> ExpressionError:
        kind, word, column = self.tokens[self.position]
        met = "The expression ends" if kind == "end" else f"Found {word!r} at character {column},"
        return ExpressionError(f"{met} where {expected} is expected.", _ADVICE.get(word, ""))

    def nested(self, level: Callable[[], Node]) -> Node:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise ExpressionError(f"The expression is nested more than {MAX_DEPTH} deep, the limit.", _SPLIT)
        node = level()
        self.depth -= 1
        return node

    def chain(self, operand: Callable[[], Node], *operators: str) -> Node:
        node = operand()
        while op := self.take(*operators):
            node = Apply(op, (node, operand()))
        return node

    def either(self) -> Node:
        return self.chain(lambda: self.chain(self.comparison, "and"), "or")

    def comparison(self) -> Node:
        if self.take("not"):
            return Apply("not", (self.nested(self.comparison),))
        left, links = self.sum(), list[Node]()
        while op := self.take(*COMPARISONS):
            links.append(Apply(op, (left, left := self.sum())))
        return _folded("and", links) if links else left

    def sum(self) -> Node:
        return self.chain(lambda: self.chain(self.power, "*", "/"), "+", "-")

    def power(self) -> Node:
        if sign := self.take("-", "+"):
            node = self.nested(self.power)
            return Apply("neg", (node,)) if sign == "-" else node
        base = self.atom()
        return Apply("**", (base, self.nested(self.power))) if self.take("**", "^") else base

    def atom(self) -> Node:
        if self.take("("):
            node = self.nested(self.either)
            self.close()
            return node
        kind, word, _ = self.tokens[self.position]
        if kind not in ("number", "name", "text") or word in LOGIC:
            raise self.unexpected("a number or a name")
        self.position += 1
        if kind == "text":
            return Text(word[1:-1])
        if kind == "number":
            if math.isinf(float(word)):
                raise ExpressionError(f"The number {word[:20]} is too large.")
            return Number(float(word))
        if self.take("("):
            return self.call(word)
        if word in RESERVED_FUNCTIONS:
            raise ExpressionError(f"{word} is a function.", f"Write {word}(...).")
        return Number(math.pi, "pi") if word == "pi" else Name(word)

    def close(self) -> None:
        if not self.take(")"):
            raise self.unexpected("a closing bracket")

    def call(self, name: str) -> Node:
        if name not in _BUILT_IN and name not in self.functions:
            hint = "The natural logarithm is log. " if name == "ln" else ""
            raise ExpressionError(
                f"{name} is not a function.",
                f"{hint or suggest(name, [*_BUILT_IN, *self.functions])}"
                f"To multiply, write {name} * (...). The functions are {', '.join(_BUILT_IN)}.",
            )
        args = [self.nested(self.either)]
        while self.take(","):
            args.append(self.nested(self.either))
        self.close()
        if name in _BUILT_IN:
            return _built_in(name, args)
        function = self.functions[name]
        signature = inspect.signature(function.build if isinstance(function, Macro) else function)
        try:
            signature.bind(*args)
        except TypeError:
            advice = f"Write {name}({', '.join(signature.parameters)})."
            raise ExpressionError(f"{name} is given {counted(len(args), 'value')}.", advice) from None
        return function.build(*args) if isinstance(function, Macro) else Call(name, function, tuple(args))


def _built_in(name: str, args: list[Node]) -> Node:
    if name in ("min", "max"):
        return _folded(name, args) if len(args) > 1 else Over(name, _not_in_a_row, tuple(args))
    if name in _OF_PROFILES:
        if len(args) not in _OF_PROFILES[name]:
            advice = (
                "Write mean(q) for a profile q, or (a + b) / 2." if name == "mean" else f"Write {name}(q, x)."
            )
            raise ExpressionError(f"{name} takes a profile, not {len(args)} values.", advice)
        return Over(name, _not_in_a_row, tuple(args))
    if name == "where" and len(args) != 3:
        raise ExpressionError("where takes a condition and two values.", "Write where(Re < 2300, a, b).")
    if name != "where" and len(args) != 1:
        raise ExpressionError(f"{name} takes one value, not {len(args)}.", _ADVICE[","])
    return Apply(name, tuple(args))


def _folded(op: str, args: list[Node]) -> Node:
    return reduce(lambda a, b: Apply(op, (a, b)), args)
