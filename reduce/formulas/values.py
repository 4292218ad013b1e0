"""A number as the sheet has it, written in terms of quantities that are in SI.

Conversions are carried beside the tree and not in it. So the sheet's own /1000 and +273.15 cancel those of
its units, the equations read as they would in SI, and a conversion that is left over shows a mistake.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from reduce.graph.dimensions import PURE, Powers, powers_of
from reduce.graph.tree import COMPARISONS, LOGIC, Apply, Node, Number, evaluate, is_operation, names
from reduce.units import Unit

KELVIN = powers_of("K")
_PURE_NUMBERS = (1, 2, 3, 4, 5, 6, 8, 0.5, 0.25)  # any other number in a formula may stand for a quantity
_TIMES = (60, 3600, 60_000, 3.6e6, 86400)


@dataclass(frozen=True)
class SheetValue:
    """The number `node * scale + offset`. `powers` is its dimension, or None if that is not known."""

    node: Node
    scale: float = 1.0
    offset: float = 0.0
    powers: Powers | None = None

    @property
    def tree(self) -> Node:
        """The number itself, with its conversions written out."""
        node, size = self.node, abs(self.scale)
        if not math.isclose(self.scale, 1, rel_tol=1e-12):
            divides = 0 < size < 1 and math.isclose(1 / size, round(1 / size), rel_tol=1e-12)
            factor = Number(float(f"{1 / self.scale if divides else self.scale:.15g}"))
            node = Apply("/" if divides else "*", (node, factor))
        if self.has_offset:
            node = Apply("+" if self.offset > 0 else "-", (node, Number(float(f"{abs(self.offset):.13g}"))))
        return node

    @property
    def has_offset(self) -> bool:
        return abs(self.offset) > 1e-11 * abs(self.scale)

    @property
    def is_in_degrees(self) -> bool:
        """Whether it is a temperature in °C or °F."""
        return self.powers == KELVIN and -274 < self.offset / self.scale < -255

    @property
    def is_condition(self) -> bool:
        return is_operation(self.node, *COMPARISONS, *LOGIC)

    @property
    def literal(self) -> float | None:
        """Its value, if it is a bare number."""
        is_bare = isinstance(self.node, Number) and not self.node.symbol and self.tree is self.node
        return self.node.value if is_bare and isinstance(self.node, Number) else None

    def in_si(self, unit: Unit | None, difference: bool) -> "SheetValue":
        """Convert it to SI, if the sheet has it in `unit`."""
        if unit is None:
            return self
        return replace(self, scale=self.scale * unit.scale, offset=float(unit.to_si(self.offset, difference)))

    def folded(self) -> "SheetValue":
        """Work it out, if it rests on no quantity."""
        return self if names(self.node) else SheetValue(Number(float(evaluate(self.tree, {}))))

    def _without_offset(self) -> "SheetValue":
        if not self.has_offset:
            return self
        return SheetValue(
            SheetValue(self.node, 1.0, self.offset / self.scale).tree, self.scale, 0.0, self.powers
        )

    def __neg__(self) -> "SheetValue":
        if self.literal is not None:
            return literal(-self.literal)
        return SheetValue(Apply("neg", (self.node,)), self.scale, -self.offset, self.powers)

    def __add__(self, other: "SheetValue") -> "SheetValue":
        is_shift = self.literal is not None and other.powers == KELVIN
        return other._sum("+", self) if is_shift else self._sum("+", other)

    def __sub__(self, other: "SheetValue") -> "SheetValue":
        return self._sum("-", other)

    def _sum(self, operator: str, other: "SheetValue") -> "SheetValue":
        sign, number = 1 if operator == "+" else -1, other.literal
        if number is not None and self.powers == KELVIN and 273 <= abs(number) <= 273.2:
            return replace(self, offset=self.offset + sign * number)
        # A term of unknown dimension has that of the other, unless that is a bare number or has an offset.
        known = {term.powers for term in (self, other)} - {None}
        is_clear = self.powers == other.powers or not any(
            term.has_offset or term.literal is not None for term in (self, other)
        )
        powers = known.pop() if len(known) == 1 and is_clear else None
        if not math.isclose(self.scale, other.scale):
            return SheetValue(Apply(operator, (self.tree, other.tree)))
        node = Apply(operator, (self.node, other.node))
        return SheetValue(node, self.scale, self.offset + sign * other.offset, powers)

    def __mul__(self, other: "SheetValue") -> "SheetValue":
        return (
            other._converted(self.literal, 1) or self._converted(other.literal, 1) or self._product(other, 1)
        )

    def __truediv__(self, other: "SheetValue") -> "SheetValue":
        count = other.literal
        if count and self.has_offset and count == round(count) and not is_conversion(count):  # a mean
            return replace(self, node=Apply("/", (self.node, other.node)), offset=self.offset / count)
        return self._converted(count, -1) or self._product(other, -1)

    def _converted(self, number: float | None, power: int) -> "SheetValue | None":
        """Take a factor into the scale, if it is one that converts a unit."""
        if not number or not names(self.node):
            return None
        factor = number**power
        cancels = self.scale != 1 and math.isclose(self.scale * factor, 1)
        if cancels or (is_conversion(number) and (self.scale != 1 or self.powers is not None)):
            return replace(self, scale=self.scale * factor, offset=self.offset * factor)
        return None

    def _product(self, other: "SheetValue", power: int) -> "SheetValue":
        left, right, powers = self._without_offset(), other._without_offset(), None
        if left.powers is not None and right.powers is not None:
            powers = tuple(a + power * b for a, b in zip(left.powers, right.powers, strict=True))
        node = Apply("*" if power > 0 else "/", (left.node, right.node))
        if power < 0 and isinstance(left.node, Apply) and left.node.op == "/":  # a/b/c reads as a/(b c)
            node = Apply("/", (left.node.args[0], Apply("*", (left.node.args[1], right.node))))
        return SheetValue(node, left.scale * right.scale**power, 0.0, powers)

    def __pow__(self, other: "SheetValue") -> "SheetValue":
        base, exponent = self._without_offset(), other.folded().literal
        if exponent is None or not abs(exponent) <= 20:
            return apply("**", self, other)
        if self.literal == 10:
            return literal(10.0**exponent)
        power = Fraction(exponent).limit_denominator(1000)
        powers = None if base.powers is None else tuple(n * power for n in base.powers)
        node = Apply("sqrt", (base.node,)) if exponent == 0.5 else Apply("**", (base.node, Number(exponent)))
        return SheetValue(node, base.scale**exponent, 0.0, powers)


def literal(number: float) -> SheetValue:
    return SheetValue(Number(float(number)), powers=PURE if abs(number) in _PURE_NUMBERS else None)


def is_conversion(factor: float) -> bool:
    """Tell whether a factor is one between two units: a power of ten, or the seconds in a minute or hour."""
    if not 1e-13 < factor < 1e13 or math.isclose(factor, 1):
        return False
    size = max(factor, 1 / factor)
    return any(math.isclose(size, usual) for usual in (10 ** round(math.log10(size)), *_TIMES))


def apply(operation: str, *arguments: SheetValue) -> SheetValue:
    """Apply one of the graph's functions or comparisons to the numbers as the sheet has them."""
    is_pure = all(argument.powers == PURE for argument in arguments)
    return SheetValue(
        Apply(operation, tuple(argument.tree for argument in arguments)), powers=PURE if is_pure else None
    )


def either(operation: str, first: SheetValue, second: SheetValue, *condition: Node) -> SheetValue:
    """Choose between two values by "min", "max" or "where". If they are in one unit, so is the result."""
    powers = first.powers if first.powers == second.powers else None
    if math.isclose(first.scale, second.scale) and math.isclose(first.offset, second.offset):
        return replace(first, node=Apply(operation, (*condition, first.node, second.node)), powers=powers)
    return SheetValue(Apply(operation, (*condition, first.tree, second.tree)))
