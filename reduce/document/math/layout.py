"""The layout of a formula: its brackets, fractions and signs, decided once for all notations."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import NamedTuple

from reduce.document.math.symbols import Symbol, Symbols, function_symbol, symbol
from reduce.graph.text import ATOM, BINDING, COMPARISON, NOT, POWER, PRODUCT, SUM, as_fraction, number_text
from reduce.graph.tree import Apply, Call, Name, Node, Number, Over, Text, fold, names

_SIGNS = {"-": "−", "==": "=", "!=": "≠", "<=": "≤", ">=": "≥"}
_FUNCTIONS = {"log": "ln", "atan": "arctan", "asin": "arcsin", "acos": "arccos"}
BY_RULE = Symbols()
BLANK = Name("\u2003")  # stands for the part of a formula that is on the line before
_HOLE = "\0"  # no notation lets this character through from a text


class Notation(ABC):
    """How one format spells the elements of a formula. Elements in a row are simply joined."""

    thin_space: str

    def __init__(self, comma: bool = False) -> None:
        self.comma = comma  # as the decimal mark

    @cached_property
    def with_comma(self) -> "Notation":
        return type(self)(comma=True)

    @abstractmethod
    def number(self, digits: str) -> str: ...

    @abstractmethod
    def letters(self, letters: str, italic: bool) -> str:
        """The base or the subscript of a SymbolPart, or the name of a function."""

    @abstractmethod
    def text(self, text: str) -> str:
        """Any text, upright."""

    @abstractmethod
    def sign(self, sign: str, prefix: bool = False) -> str:
        """Write one of + − × / = ≠ < > ≤ ≥ , and ;. A `prefix` sign has no operand on its left."""

    @abstractmethod
    def scripts(self, base: str, below: str, above: str) -> str:
        """Write a base with a subscript `below` and a superscript `above`, one of which may be empty."""

    @abstractmethod
    def fraction(self, above: str, below: str) -> str: ...

    @abstractmethod
    def root(self, inner: str) -> str: ...

    @abstractmethod
    def integral(self, below: str, above: str, inner: str) -> str:
        """Write an integral, with both its limits or with neither."""

    @abstractmethod
    def fence(self, inner: str, left: str = "(", right: str = ")") -> str:
        """Round brackets, or the bars of an absolute value."""

    @abstractmethod
    def accent(self, base: str, accent: str) -> str:
        """The "dot" of a rate, or the "bar" of a mean."""


def typeset(
    notation: Notation,
    node: Node,
    values: Mapping[str, float | str] | None = None,
    digits: int = 6,
    symbols: Symbols = BY_RULE,
) -> str:
    """A formula in a notation, with `values` in place of the names they have."""
    filled = None if values is None else tuple(name for name in _names(node) if name in values)
    pieces, holes = _template(notation, node, filled, symbols)
    out = [pieces[0]]
    for (name, place), piece in zip(holes, pieces[1:], strict=True):
        assert values is not None
        out += _number(notation, number_text(values[name], digits), place), piece
    return "".join(out)


@lru_cache(maxsize=4096)
def typeset_symbol(notation: Notation, symbol: Symbol, power: str = "") -> str:
    """A symbol. Its `power` goes above the last subscript."""
    out = []
    for part in symbol.parts:
        base = notation.sign("/") if part.base == "/" else notation.letters(part.base, part.italic)
        base = notation.accent(base, part.accent) if part.accent else base
        below = part.subscript and notation.letters(part.subscript, False)
        above = part.superscript and notation.letters(part.superscript, False)
        above += power if part is symbol.parts[-1] else ""
        out.append(notation.scripts(base, below, above) if below or above else base)
    return "".join(out) + (symbol.label and notation.text(symbol.label))


_names = lru_cache(maxsize=4096)(names)


@lru_cache(maxsize=16384)
def _number(notation: Notation, text: str, place: str) -> str:
    """Typeset a number, with the brackets that its `place` needs: "alone", "operand" or "base"."""
    digits, _, power = text.removeprefix("-").partition("e")
    digits = digits.replace(".", ",") if notation.comma else digits
    out = notation.number(digits) if digits[:1].isdigit() else notation.text(digits.replace("inf", "∞"))
    if power:
        ten = notation.scripts(notation.number("10"), "", _number(notation, power, "alone"))
        out += notation.sign("×") + ten
    if text.startswith("-"):
        out = notation.sign("−", prefix=True) + out
    if (text.startswith("-") and place != "alone") or (power and place == "base"):
        return notation.fence(out)
    return out


@lru_cache(maxsize=4096)
def _template(
    notation: Notation, root: Node, filled: tuple[str, ...] | None, symbols: Symbols
) -> tuple[list[str], list[tuple[str, str]]]:
    """Lay out a formula once, as fixed pieces of text and the holes between them that numbers fill."""
    layout = _Layout(notation, filled, filled == tuple(n for n in _names(root) if n != BLANK.name), symbols)
    pieces = layout.alone(fold(root, layout.visit)).split(_HOLE)
    return pieces[::2], [layout.holes[int(index)] for index in pieces[1::2]]


class _Box(NamedTuple):
    """A part of a formula that is laid out. A lone number has no `text` until its brackets are known."""

    text: str = ""
    binding: int = ATOM
    signed: bool = False  # it begins with a minus sign
    numeric: bool = False  # it would be misread without a × before it
    stacked: bool = False  # a fraction with a bar
    hole: str | None = None
    literal: str | None = None
    symbol: Symbol | None = None
    slashed: str = ""  # the same fraction on one line, for an exponent


class _Layout:
    def __init__(
        self, notation: Notation, filled: tuple[str, ...] | None, all_numbers: bool, symbols: Symbols
    ) -> None:
        self.n, self.filled, self.all_numbers, self.symbols = notation, filled, all_numbers, symbols
        self.holes: list[tuple[str, str]] = []

    def placed(self, box: _Box, place: str) -> str:
        if box.hole is not None:
            self.holes.append((box.hole, place))
            return f"{_HOLE}{len(self.holes) - 1}{_HOLE}"
        return box.text if box.literal is None else _number(self.n, box.literal, place)

    def alone(self, box: _Box) -> str:
        return self.placed(box, "alone")

    def operand(self, box: _Box, binding: int, first: bool = True) -> str:
        if box.binding < binding or (box.signed and not first):
            return self.n.fence(box.text)
        return self.placed(box, "alone" if binding < SUM else "operand")

    def visit(self, node: Node, args: list[_Box]) -> _Box:
        match node:
            case Name(name) if self.filled and name in self.filled:
                return _Box(numeric=True, hole=name)
            case Name(name) if name.startswith("∂"):
                return _Box(self.n.letters("∂", False) + typeset_symbol(self.n, self.symbols(name[1:])))
            case Name(name):
                return self.symbol(self.symbols(name))
            case Number(_, name) if name == "pi" or (name and self.filled is None):
                return self.symbol(symbol(name))
            case Number(value):
                return _Box(numeric=True, literal=number_text(value))
            case Text(label):
                return _Box(self.n.text(f"“{label}”"))
            case Over("integral" | "average"):
                return self.along_position(node, args)
            case Call(name):
                function = function_symbol(name)
                state = (
                    args[:2] if function.parts[0].subscript else args
                )  # a property's others only guard its range
                return self.function(typeset_symbol(self.n, function), state)
            case Apply("**", (_, Number(value, ""))) if fraction := as_fraction(value):
                top, bottom = (_number(self.n, str(x), "alone") for x in fraction.as_integer_ratio())
                return self.power(args[0], top + self.n.sign("/") + bottom)
        return self.apply(node.op, args)

    def along_position(self, node: Over, args: list[_Box]) -> _Box:
        """An integral of a profile, or its average. Any arguments after the position are the limits."""
        n, (y, x, *ends) = self.n, args
        below, above = map(self.alone, ends) if ends else ("", "")
        element = n.letters("d", False) + self.operand(x, ATOM)
        whole = _Box(n.integral(below, above, self.operand(y, PRODUCT) + n.thin_space + element), PRODUCT)
        if node.name == "integral":
            return whole
        if not ends or any(end.binding < ATOM for end in ends):
            return self.apply("/", [whole, _Box(n.integral(below, above, element))])
        span = ends[1] if ends[0].literal == "0" else self.apply("-", ends[::-1])
        return self.product(self.apply("/", [_Box(literal="1"), span]), whole)

    def symbol(self, symbol: Symbol) -> _Box:
        # S/D is bracketed wherever a sum would be; T[T1] only under a power.
        marked = symbol.label or symbol.parts[-1].superscript if symbol.parts else symbol.label
        binding = SUM if symbol.is_ratio else POWER if marked else ATOM
        return _Box(typeset_symbol(self.n, symbol), binding, symbol=symbol)

    def apply(self, op: str, args: list[_Box]) -> _Box:
        n, a, b = self.n, args[0], args[-1]
        match op:
            case "*":
                return self.product(a, b)
            case "/":
                slashed = self.operand(a, POWER) + n.sign("/") + self.operand(b, POWER)
                return _Box(n.fraction(self.alone(a), self.alone(b)), POWER, stacked=True, slashed=slashed)
            case "**":
                return self.power(a, b.slashed or self.alone(b))
            case "neg":
                return _Box(n.sign("−", prefix=True) + self.operand(a, PRODUCT, False), PRODUCT, signed=True)
            case "not":
                return _Box(n.text("not ") + self.operand(a, ATOM), NOT)
            case "sqrt":
                return _Box(n.root(self.alone(a)), POWER)
            case "abs":
                return _Box(n.fence(self.alone(a), "|", "|"))
            case "where":
                cases = (
                    self.alone(args[1]) + n.text(" if ") + self.alone(a) + n.text(", else ") + self.alone(b)
                )
                return _Box(n.fence(cases))
            case "log10":
                return self.function(n.scripts(n.letters("log", False), n.number("10"), ""), args)
        if op not in BINDING:
            return self.function(n.letters(_FUNCTIONS.get(op, op), False), args)
        binding = BINDING[op]
        left = self.operand(a, binding + (binding == COMPARISON))
        right = self.operand(b, binding + (binding == COMPARISON or op == "-"), first=binding < SUM)
        sign = n.text(f" {op} ") if op.isalpha() else n.sign(_SIGNS.get(op, op))
        return _Box(left + sign + right, binding, a.signed and a.binding >= binding)

    def product(self, a: _Box, b: _Box) -> _Box:
        # Once every name is a number, each product has its sign. And 2 next to ½ would be two and a half.
        numeric = b.numeric or (a.symbol.name == BLANK.name if a.symbol else b.stacked)
        sign = self.n.sign("×") if self.all_numbers or numeric else self.n.thin_space
        text = self.operand(a, PRODUCT) + sign + self.operand(b, PRODUCT, first=False)
        bare = a.binding >= PRODUCT
        return _Box(text, PRODUCT, a.signed and bare, (a.numeric or a.stacked) and bare)

    def power(self, base: _Box, exponent: str) -> _Box:
        if base.binding < ATOM:
            return _Box(self.n.scripts(self.n.fence(base.text), "", exponent), POWER)
        if base.symbol:
            return _Box(typeset_symbol(self.n, base.symbol, exponent), POWER)
        return _Box(self.n.scripts(self.placed(base, "base"), "", exponent), POWER, numeric=base.numeric)

    def function(self, name: str, args: list[_Box]) -> _Box:
        return _Box(
            name + self.n.fence(self.n.sign(";" if self.n.comma else ",").join(map(self.alone, args))), POWER
        )
