"""The dimension of an expression, found from its tree."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache

import numpy as np

from reduce.graph.text import to_text
from reduce.graph.tree import (
    COMPARISONS,
    LOGIC,
    Apply,
    Call,
    Name,
    Node,
    Number,
    Over,
    evaluate,
    fold,
    names,
    walk,
)
from reduce.physics.correlations import CORRELATIONS
from reduce.units import Unit, parse_unit
from reduce.units.unit import BASES

# The powers of the base units. An angle counts as a pure number. None stands for a dimension that is not
# known, or that any would suit, such as that of a fit's parameter or of 0.
Powers = tuple[Fraction | int, ...]
PURE: Powers = (0,) * len(BASES)

_CONSTANTS = {"sigma": "W/(m2 K4)", "g": "m/s2"}
# The units of what the published correlations take and give. A name that is not here is not checked.
_PUBLISHED = dict.fromkeys(("Re", "Re_x", "Re_max", "Pr", "Pr_s", "Ra", "Pe", "porosity", "S_D"), "")
_PUBLISHED |= dict.fromkeys(("Nu", "Nu_x", "f"), "") | {"velocity": "m/s", "rho": "kg/m3", "d_p": "m"}


class DimensionError(ValueError):
    """An expression whose units do not agree. The message says where, for the user."""


@cache
def powers_of(unit: str) -> Powers:
    return tuple(0 if base == "rad" else n for base, n in zip(BASES, parse_unit(unit).dimension, strict=True))


def si_unit(powers: Powers) -> str | None:
    """The coherent SI unit, "" for a pure number; None if a power is not whole, as in sqrt(D)."""
    if any(power != int(power) for power in powers):
        return None
    return Unit("", 1.0, 0.0, tuple(map(int, powers))).si


def in_words(powers: Powers) -> str:
    """Describe a dimension as 'in m³' or 'a pure number'."""
    if (unit := si_unit(powers)) is None:
        return "in " + " ".join(f"{base}^{float(n):g}" for base, n in zip(BASES, powers, strict=True) if n)
    return f"in {parse_unit(unit).pretty}" if unit else "a pure number"


def dimension_of(root: Node, known: Mapping[str, Powers | None], fitted: bool = False) -> Powers | None:
    """The dimension of an expression whose names have the `known` ones; DimensionError if it has none.

    In a `fitted` form a logarithm may be of anything, since a parameter takes up its unit.
    """
    # The slope of a logarithm is the same in any unit.
    sloped = {node.args[0] for node in walk(root) if isinstance(node, Over) and node.name == "slope"}
    stated: dict[Node, Powers | None] = {
        n: powers_of(n.unit) for n in walk(root) if isinstance(n, Apply) and n.unit is not None
    }

    def visit(node: Node, args: list[Powers | None]) -> Powers | None:
        match node:
            case Name(name):
                return known.get(name)
            case Number(value, symbol):
                return powers_of(_CONSTANTS.get(symbol, "")) if value else None
            case Over():
                return _of_profile_function(node, args)
            case Call():
                return _of_call(node, args)
            case Apply("log" | "log10") if fitted or node in sloped:
                return PURE
            case Apply():
                return _of_operation(node, args)
        return None

    return fold(root, visit, stated)


def _combined(a: Powers | None, b: Powers | None, sign: int) -> Powers | None:
    return None if a is None or b is None else tuple(m + sign * n for m, n in zip(a, b, strict=True))


def _of_operation(node: Apply, args: list[Powers | None]) -> Powers | None:
    op = node.op
    if op in ("*", "/"):
        return _combined(args[0], args[1], 1 if op == "*" else -1)
    if op in ("neg", "abs"):
        return args[0]
    if op in ("+", "-"):
        if _is_an_origin(node, args):
            return args[0] if names(node.args[0]) else args[1]
        return _common(node.args, args, "added to" if op == "+" else "subtracted from")
    if op in ("min", "max", "where", *COMPARISONS):
        # A limit or a fallback that is a bare number is in SI, whatever it stands beside.
        sides = [side if names(arg) else None for arg, side in zip(node.args[-2:], args[-2:], strict=True)]
        common = _common(node.args[-2:], sides, "an alternative to" if op == "where" else "compared with")
        return None if op in COMPARISONS else common
    if op in LOGIC:
        return None
    if op == "sqrt":
        return _raised(args[0], Number(0.5))
    _expect(node.args[-1], args[-1], "", "An exponent" if op == "**" else f"The argument of {op}")
    return _raised(args[0], node.args[1]) if op == "**" else PURE


def _is_an_origin(node: Apply, args: list[Powers | None]) -> bool:
    """Tell whether a bare number must be meant in SI, as 293.15 in `T - 293.15` or 101325 in `p + 101325`."""
    left, right = node.args
    if node.op == "-" and args[0] == powers_of("K"):
        return isinstance(right, Number) and right.value > 200
    numbers = [side.value for side in (left, right) if isinstance(side, Number)]
    return powers_of("Pa") in args and any(8e4 < number < 1.05e5 for number in numbers)


def _raised(base: Powers | None, exponent: Node) -> Powers | None:
    if base is None or base == PURE:
        return base
    if names(exponent) or not np.isfinite(value := evaluate(exponent, {})):
        return None
    # 0.333 and 1/3 are meant alike.
    power = Fraction(float(value)).limit_denominator(12)
    power = power if abs(power - float(value)) < 0.004 else Fraction(float(value)).limit_denominator(10_000)
    return tuple(n * power for n in base)


def _common(nodes: Sequence[Node], args: Sequence[Powers | None], verb: str) -> Powers | None:
    first, second = args
    if first is not None and second is not None and first != second:
        raise DimensionError(
            f"{_short(nodes[1])}, which is {in_words(second)}, is {verb} "
            f"{_short(nodes[0])}, which is {in_words(first)}."
        )
    return second if first is None else first


def _expect(node: Node, powers: Powers | None, unit: str, what: str) -> None:
    if powers is not None and powers != powers_of(unit) and names(node):
        raise DimensionError(
            f"{what} must be {in_words(powers_of(unit))}, and {_short(node)} is {in_words(powers)}."
        )


def _of_call(node: Call, args: list[Powers | None]) -> Powers | None:
    takes, gives = list[str | None](node.takes), node.unit
    if correlation := CORRELATIONS.get(node.name):
        takes = [_PUBLISHED.get(name) for name in correlation.parameters]
        gives = _PUBLISHED.get(correlation.gives)
    for number, (arg, powers, unit) in enumerate(zip(node.args, args, takes, strict=False), 1):
        if unit is not None:
            _expect(arg, powers, unit, f"Argument {number} of {node.name}")
    return None if gives is None else powers_of(gives)


def _of_profile_function(node: Over, args: list[Powers | None]) -> Powers | None:
    if node.name not in ("integral", "slope"):
        return args[0]
    return _combined(args[0], args[1], 1 if node.name == "integral" else -1) if len(args) > 1 else None


def _short(node: Node) -> str:
    text = to_text(node)
    return text if len(text) <= 60 else f"{text[:57]}..."
