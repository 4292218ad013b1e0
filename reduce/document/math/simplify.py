"""A derivative's tree, tidied for print: numbers worked out, and like factors of a product cancelled."""

from collections.abc import Iterable
from functools import reduce

from reduce.graph.text import as_fraction, to_text
from reduce.graph.tree import Apply, Node, Number, evaluate, fold, rebuilt

Factors = dict[str, tuple[Node, float]]  # by its text: a base and its power


def simplified(root: Node) -> Node:
    """Simplify an expression for print, without changing its value."""
    return fold(root, _visit)


def _is_plain_number(node: Node) -> bool:
    return isinstance(node, Number) and not node.symbol


def _visit(node: Node, args: list[Node]) -> Node:
    node = rebuilt(node, args)
    if not isinstance(node, Apply):
        return node
    if all(map(_is_plain_number, args)):
        return Number(float(evaluate(node, {})))
    if node.op in ("+", "-"):
        return _sum(node)
    if node.op in ("*", "/", "neg", "**"):
        factors: Factors = {}
        return _product(_gather(node, 1.0, factors), factors)
    return node


def _sum(node: Apply) -> Node:
    """Drop a zero, and write a + (-b) as a - b."""
    left, right = node.args
    if isinstance(right, Number) and right.value == 0:
        return left
    if isinstance(left, Number) and left.value == 0 and node.op == "+":
        return right
    if isinstance(right, Apply) and right.op == "neg":
        return Apply("-" if node.op == "+" else "+", (left, *right.args))
    return node


def _gather(node: Node, power: float, factors: Factors) -> float:
    """Add the factors of `node` to a `power` to `factors`, and give what is left as a plain number."""
    match node:
        case Number(value, "") if value or power > 0:
            return float(value**power)
        case Apply("neg", (inner,)):
            return (-1.0) ** round(power) * _gather(inner, power, factors)
        case Apply("*" | "/" as op, (left, right)):
            return _gather(left, power, factors) * _gather(right, power if op == "*" else -power, factors)
        case Apply("**", (base, Number(exponent, ""))):
            if float(exponent).is_integer():  # only then may the base be taken apart, whatever its signs
                return _gather(base, power * exponent, factors)
            node, power = base, power * exponent
    text = to_text(node)
    factors[text] = node, factors.get(text, (node, 0.0))[1] + power
    return 1.0


def _product(number: float, factors: Factors) -> Node:
    def powers(sign: int) -> list[Node]:
        some = [(base, sign * power) for base, power in factors.values() if sign * power > 1e-12]
        return [base if power == 1 else Apply("**", (base, Number(power))) for base, power in some]

    if number == 0:
        return Number(0.0)
    above, below, size = powers(1), powers(-1), abs(number)
    if size < 1 and (inverse := round(1 / size, 9)).is_integer() and inverse < 1000:
        size, below = 1.0, [Number(inverse), *below]
    elif size != round(size, 6) and (fraction := as_fraction(size)):  # 2/3, whose decimals never end
        size, below = float(fraction.numerator), [Number(float(fraction.denominator)), *below]
    whole = _times(above if size == 1 and above else [Number(size), *above])
    whole = Apply("/", (whole, _times(below))) if below else whole
    return Apply("neg", (whole,)) if number < 0 else whole


def _times(nodes: Iterable[Node]) -> Node:
    return reduce(lambda left, right: Apply("*", (left, right)), nodes)
