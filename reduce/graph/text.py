"""An expression as one line of text, in the syntax of a study file's equations."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from reduce.graph.tree import COMPARISONS, Apply, Call, Name, Node, Number, Text, fold

# How tightly an expression holds together. A looser one needs brackets inside a tighter one.
OR, AND, NOT, COMPARISON, SUM, PRODUCT, POWER, ATOM = range(8)
BINDING = {"or": OR, "and": AND, "+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT}
BINDING |= dict.fromkeys(COMPARISONS, COMPARISON)


def to_text(node: Node, values: Mapping[str, float | str] | None = None, digits: int = 6) -> str:
    """Write an expression as 'Q_net / (A_s * dT)', or with `values` as '11.82 / (0.00398982 * 41.3)'.

    A value is shown to `digits` significant digits, or as it is if it is already text ("0.810").
    A name that `values` lacks stays a name.
    """
    template, holes = _template(node, values is not None)
    if not holes:
        return template.format()
    texts = [number_text(values[name], digits) if values and name in values else name for name in holes]
    if not isinstance(node, Name):
        texts = [f"({text})" if text.startswith("-") else text for text in texts]
    return template.format(*texts)


@lru_cache(maxsize=4096)
def number_text(value: float | str, digits: int = 12) -> str:
    """A number as short as `digits` significant digits allow: 300, 0.25, 1.8e-5."""
    if isinstance(value, str):
        return value
    mantissa, _, power = f"{value:z.{digits}g}".partition("e")
    return f"{mantissa}e{int(power)}" if power else mantissa


def as_fraction(exponent: float) -> Fraction | None:
    """The fraction that an exponent is usually written as (1/3, 9/16), if it is exactly one.

    Fifths and tenths are left out: the literature writes Re**0.8.
    """
    if not math.isfinite(exponent):
        return None
    fraction = Fraction(float(exponent)).limit_denominator(32)
    exact = math.isclose(fraction, exponent, rel_tol=1e-15)
    return fraction if exact and fraction.denominator > 1 and fraction.denominator % 5 else None


class Line(NamedTuple):
    """Part of a one-line formula, and how tightly it binds."""

    text: str
    binding: int = ATOM

    def inside(self, binding: int, first: bool = True) -> str:
        """Give the text as an operand, in brackets if it binds less tightly than its place needs."""
        signed = self.text.startswith("-") and not first
        return f"({self.text})" if self.binding < binding or signed else self.text


def join(op: str, left: Line, right: Line, spelling: str) -> Line:
    """Two operands and the operator between them, with no more brackets than they need."""
    binding = BINDING[op]
    compares = binding == COMPARISON
    a = left.inside(binding + compares)
    b = right.inside(binding + (compares or op in ("-", "/")), first=binding < SUM)
    return Line(a + spelling + b, binding)


def raised(base: Line, power: Line, exponent: Node, spelling: str) -> Line:
    """Write `base` raised to a power. A customary exponent such as 1/3 is written as a fraction."""
    fraction = as_fraction(exponent.value) if isinstance(exponent, Number) else None
    return Line(base.inside(ATOM) + spelling + (f"({fraction})" if fraction else power.inside(ATOM)), POWER)


@lru_cache(maxsize=4096)
def _template(root: Node, numeric: bool) -> tuple[str, tuple[str, ...]]:
    """The line with a numbered hole for each name, so that many runs can share one pass over the tree."""
    holes: dict[str, int] = {}

    def visit(node: Node, args: list[Line]) -> Line:
        match node:
            case Name(name):
                return Line(f"{{{holes.setdefault(name, len(holes))}}}")
            case Number(value, symbol):
                if symbol == "pi" or (symbol and not numeric):
                    return Line(symbol)
                text = number_text(value)
                return Line(f"({text})" if value < 0 and node is not root else text)
            case Text(label):
                return Line(_literal(f"'{label}'" if '"' in label else f'"{label}"'))
            case Apply("neg"):
                return Line("-" + args[0].inside(PRODUCT, first=False), PRODUCT)
            case Apply("not"):
                return Line("not " + args[0].inside(NOT), NOT)
            case Apply("**", (_, exponent)):
                return raised(args[0], args[1], exponent, "**")
            case Apply(op) if op in BINDING:
                return join(op, args[0], args[1], f" {op} ")
        name = node.name if isinstance(node, Call) else node.op
        return Line(f"{_literal(name)}({', '.join(arg.text for arg in args)})")

    return fold(root, visit).text, tuple(holes)


def _literal(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")
