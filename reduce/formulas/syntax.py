"""The text of a spreadsheet's formula as a tree, by a spreadsheet's own rules: -2^2 is 4, and 2^3^2 is 64."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from reduce.readers.cells.grid import column_index, letters

LONGEST, DEEPEST = 8192, 100  # characters, as in Excel; operations inside one another
_CELL, _COLUMN, _ROW = r"\$?[A-Z]{1,3}\$?\d+", r"\$?[A-Z]{1,3}", r"\$?\d+"
_SHEET = r"""(?:'(?:[^']|'')+'|[^\s'"!(),;:+*/^&=<>%{}-]+)!"""
_TOKEN = re.compile(
    r'(?P<text>"(?:[^"]|"")*")'
    rf"|(?P<reference>(?:{_SHEET})?(?:{_CELL}(?::{_CELL})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})(?![\w.(\[!]))"
    r"|(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
    r"|(?P<call>[\w.]+\()"
    r"|(?P<table>[\w.]*\[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*\])*\](?![\w!]))"
    rf"|(?P<name>(?:{_SHEET})?[\w.\\]+)"
    r"|(?P<operator><>|<=|>=|\S)"
)
_CORNER = re.compile(r"(?:(\$?)([A-Z]+))?(?:(\$?)(\d+))?")
_RANKS = dict.fromkeys(("=", "<>", "<", ">", "<=", ">="), 1) | {
    "&": 2,
    "+": 3,
    "-": 3,
    "*": 4,
    "/": 4,
    "^": 5,
}
_RANKS |= {"%": 6, ":": 8}
_SIGN = 7


class NotFollowed(Exception):
    """A formula that heatrig cannot follow. The text completes "The formula ...": "uses PROPSSI"."""


class PastLimit(Exception):
    """A formula past a stated limit. The text completes "The formula ..."."""


@dataclass(frozen=True, eq=False)
class Expression:
    """A part of a formula, which stands from `start` to `end` in its text.

    kind  "number", "text", "reference", "table", "name", "call", "operator", or "missing" for no argument
    text  as it is written; for a call, the function's name in capitals
    """

    kind: str
    text: str
    start: int
    end: int
    arguments: tuple["Expression", ...] = ()
    depth: int = field(default=0, repr=False)

    def walk(self) -> Iterator["Expression"]:
        yield self
        for argument in self.arguments:
            yield from argument.walk()


@dataclass(frozen=True)
class CellFormula:
    """A formula as it reads in one cell, and so in all that it was filled into.

    spills  it is one array formula for a range of cells, of which this is the first
    """

    text: str
    row: int
    column: int
    spills: bool = False

    def at(self, row: int, column: int) -> str:
        """Give its text in another cell."""
        return self.text if self.spills else moved(self.text, row - self.row, column - self.column)


def split_reference(text: str) -> tuple[str, str]:
    """Split "'Day 1'!B2" into the sheet's name and the rest."""
    sheet, _, rest = text.rpartition("!")
    return sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet, rest


def corners(address: str) -> list[tuple[str, str, str, str]]:
    """Give each corner of "$A2:B$5" as the $ of its column, the column, the $ of its row, and the row."""
    return [_CORNER.findall(corner)[0] for corner in address.split(":")]


def moved(text: str, down: int, across: int) -> str:
    """Give a formula as it reads when it is copied so many rows down and columns across."""

    def shifted(token: re.Match[str]) -> str:
        if token.lastgroup != "reference":
            return token[0]
        sheet, mark, address = token[0].rpartition("!")
        ends = []
        for fixed_column, column, fixed_row, row in corners(address):
            column = letters(max(column_index(column) + across, 0)) if column and not fixed_column else column
            row = str(int(row) + down) if row and not fixed_row else row
            ends.append(fixed_column + column + fixed_row + row)
        return sheet + mark + ":".join(ends)

    return _TOKEN.sub(shifted, text)


def pinned(reference: str) -> str:
    """Put $ before each column and row of a reference."""
    sheet, mark, address = reference.rpartition("!")
    return sheet + mark + re.sub(r"\$?([A-Z]+|\d+)", r"$\1", address)


def tokens_of(text: str) -> list[str]:
    return [token[0] for token in _TOKEN.finditer(text)]


def has_references(text: str) -> bool:
    """Tell a calculation from a reading that was typed as one, such as =1.1/40."""
    return any(token.lastgroup in ("reference", "table", "name") for token in _TOKEN.finditer(text))


@lru_cache(maxsize=4096)
def parse_formula(text: str) -> Expression:
    """Parse a formula without its "="."""
    if len(text) > LONGEST:
        raise PastLimit(f"has {len(text):,} characters, and the limit is {LONGEST:,}")
    parser = _Parser(text)
    tree = parser.expression(0, 0)
    if parser.tokens:
        raise NotFollowed(f'has "{parser.tokens[-1][0]}" in a place where heatrig does not know it')
    return tree


class _Parser:
    """Precedence climbing. All operators bind from the left, and a sign binds more tightly than a power."""

    def __init__(self, text: str) -> None:
        self.tokens, self.end = list(_TOKEN.finditer(text))[::-1], 0

    def _next(self) -> str:
        return self.tokens[-1][0] if self.tokens else ""

    def _take(self, expected: str | None = None) -> re.Match[str]:
        if not self.tokens or expected not in (None, self._next()):
            raise NotFollowed("is written in a way that heatrig does not know")
        self.end = self.tokens[-1].end()
        return self.tokens.pop()

    def _joined(self, kind: str, text: str, start: int, *arguments: Expression) -> Expression:
        depth = 1 + max((argument.depth for argument in arguments), default=0)
        return Expression(kind, text, start, self.end, arguments, _checked(depth))

    def expression(self, above: int, nesting: int) -> Expression:
        start = self.tokens[-1].start() if self.tokens else self.end
        left = self._operand(_checked(nesting + 1))
        while (rank := _RANKS.get(operator := self._next(), 0)) > above:
            self._take()
            right = () if operator == "%" else (self.expression(rank, nesting),)
            left = self._joined("operator", operator, start, left, *right)
        return left

    def _operand(self, nesting: int) -> Expression:
        token = self._take()
        if token[0] in ("+", "-"):
            signed = self.expression(_SIGN, nesting)
            return signed if token[0] == "+" else self._joined("operator", "neg", token.start(), signed)
        if token[0] == "(":
            inside = self.expression(0, nesting)
            self._take(")")
            return inside
        if token.lastgroup == "call":
            name = re.sub(r"^(_XLFN\.|_XLWS\.|COM\.MICROSOFT\.)+", "", token[0][:-1].upper())
            return self._joined("call", name, token.start(), *self._arguments(nesting))
        if token.lastgroup == "operator":
            what = {"#": "refers to a cell that was deleted", "{": "holds a list of constants"}
            raise NotFollowed(
                what.get(token[0], f'has "{token[0]}" in a place where heatrig does not know it')
            )
        return Expression(str(token.lastgroup), token[0], token.start(), token.end())

    def _arguments(self, nesting: int) -> list[Expression]:
        arguments = list[Expression]()
        while self._next() != ")":
            if arguments:
                self._take(",")
            is_missing = self._next() in (",", ")")
            arguments.append(
                Expression("missing", "", self.end, self.end) if is_missing else self.expression(0, nesting)
            )
        self._take(")")
        return arguments


def _checked(depth: int) -> int:
    if depth > DEEPEST:
        raise PastLimit(f"has more than {DEEPEST} operations inside or after one another, which is the limit")
    return depth
