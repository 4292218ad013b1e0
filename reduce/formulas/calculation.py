"""One formula, worked through for a group of runs: its operators, its references and its functions."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from math import pi
from typing import Any, Protocol

import numpy as np

from reduce.formulas.book import BLANK, ROW, SHEET, TYPED, WORDS, Book, Cells, Split, alike, row_and_column
from reduce.formulas.statistics import STATISTICS, RangeNumbers, least_squares
from reduce.formulas.syntax import CellFormula, Expression, NotFollowed, parse_formula
from reduce.formulas.values import SheetValue, apply, either, literal
from reduce.graph.dimensions import PURE
from reduce.graph.tree import Apply, Array, Node, Number, names

MOST_CELLS, MOST_NUMBERS = 200, 10_000  # in a range that is no column of the runs: any cells; typed numbers
_MOST_RANGES = 50  # one formula may have a range of its own for each of so many blocks of runs
_PI = SheetValue(Number(pi, "pi"), powers=PURE)
_ARITHMETIC: dict[str, Callable[..., SheetValue]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": operator.pow,
    "neg": operator.neg, "POWER": operator.pow,
    "%": lambda x: x / literal(100),
    "PI": lambda: _PI,
    "TRUE": lambda: literal(1),
    "FALSE": lambda: literal(0),
    "SQRT": lambda x: x ** literal(0.5),
    "ABS": lambda x: apply("abs", x) if x.has_offset else replace(x, node=Apply("abs", (x.node,))),
    "LN": lambda x: apply("log", x),
    "LOG": lambda x, base=None: apply("log", x) / apply("log", base) if base else apply("log10", x),
    "RADIANS": lambda x: SheetValue(x.node, x.scale * pi / 180, x.offset * pi / 180),
    "DEGREES": lambda x: SheetValue(x.node, x.scale * 180 / pi, x.offset * 180 / pi),
    "ATAN2": lambda x, y: literal(2) * apply("atan", y / ((x * x + y * y) ** literal(0.5) + x)),
}  # fmt: skip
_SAME_IN_THE_GRAPH = ("EXP", "LOG10", "SIN", "COS", "TAN", "ASIN", "ACOS", "ATAN", "SINH", "COSH", "TANH")
_COMPARISONS = {"=": "==", "<>": "!=", "<": "<", ">": ">", "<=": "<=", ">=": ">="}
_SLACK = 1e-11  # a number that went to SI and back may lie this much below a round one
# Rounding to digits shifts a value and keeps its error. These take its size, in units of the last digit.
_ROUNDINGS: dict[str, Callable[[Array], Array]] = {
    "ROUND": lambda size: np.floor(size * (1 + _SLACK / 100) + 0.5),
    "ROUNDUP": lambda size: np.ceil(size * (1 - _SLACK)),
    "ROUNDDOWN": lambda size: np.floor(size * (1 + _SLACK)),
    "TRUNC": lambda size: np.floor(size * (1 + _SLACK)),
}
# These pick a row of a table, which a small error does not change.
_STEPS: dict[str, Callable[..., Array]] = {
    "INT": lambda x: np.floor(x + _SLACK * abs(x)),
    "FLOOR": lambda x, step=1.0: step * np.floor(x / step + _SLACK * abs(x / step)),
    "CEILING": lambda x, step=1.0: step * np.ceil(x / step - _SLACK * abs(x / step)),
    "SIGN": np.sign,
}
Operand = SheetValue | Cells | str


class NoValue(Exception):
    """The formula gives an error or a text in these runs."""


class Surroundings(Protocol):
    """What a calculation asks of the rest of the workbook. A position counts through the rows of the runs."""

    book: Book

    def contents(self, cells: Array) -> Array: ...
    def value_of(self, cells: Array, positions: Array) -> SheetValue: ...
    def numbers(self, node: Node, positions: Array) -> Array: ...
    def positions_of(self, cells: Array) -> Array: ...
    def fixed(self, kind: str, numbers: Array, positions: Array) -> SheetValue: ...
    def mean_over(self, value: SheetValue, positions: Array) -> SheetValue: ...


@dataclass
class Calculation:
    """A formula in the cells `origin`, of the runs at `positions`.

    element  while an expression is worked through a range, the row and column that it has come to
    values   what each part of the formula came to
    read     the cells that each reference led to
    blanks   the references that led to an empty cell, which counts as 0
    """

    around: Surroundings
    formula: CellFormula
    origin: Array
    positions: Array
    element: tuple[Any, Any] | None = None
    values: dict[Expression, SheetValue] = field(default_factory=dict)
    read: dict[Expression, Cells] = field(default_factory=dict)
    blanks: list[Expression] = field(default_factory=list)
    names_open: tuple[str, ...] = ()

    def result(self) -> SheetValue:
        if not self.formula.text:
            raise NotFollowed("is stored in a way that heatrig cannot read")
        self.element = self._moved_by() if self.formula.spills else None
        return self.number(parse_formula(self.formula.text))

    def _moved_by(self) -> tuple[Array, Array]:
        rows, columns = row_and_column(self.origin)
        return rows - self.formula.row, columns - self.formula.column

    def number(self, expression: Expression) -> SheetValue:
        value = self.operand(expression)
        if isinstance(value, str):
            raise NoValue
        if isinstance(value, Cells):
            cells = self._single(value)
            if alike(self.around.contents(cells) == BLANK):
                self.blanks.append(expression)
            value = self.around.value_of(cells, self.positions)
        if value.is_condition:
            value = either("where", literal(1), literal(0), value.node)
        self.values[expression] = value
        return value

    def _single(self, cells: Cells) -> Array:
        """Pick one cell of a range: the current element, or else that in the formula's own row or column."""
        if cells.size == 1:
            return cells.corner
        own, first = row_and_column(self.origin), row_and_column(cells.corner)
        down, across = self.element or (own[0] - first[0], own[1] - first[1])
        down, across = down * (cells.height > 1), across * (cells.width > 1)
        inside = (down >= 0) & (down < cells.height) & (across >= 0) & (across < cells.width)
        if not alike(np.broadcast_to(inside, self.origin.shape)):
            raise NotFollowed("uses a range where one cell is expected")
        return cells.corner + down * ROW + across

    def numbers(self, expression: Expression) -> Array:
        """Give what a part of the formula comes to in each run."""
        return self.around.numbers(self.number(expression).tree, self.positions)

    def operand(self, expression: Expression) -> Operand:
        kind, text, book = expression.kind, expression.text, self.around.book
        if kind in ("number", "missing"):
            return literal(float(text or 0))
        if kind == "text":
            return text[1:-1].replace('""', '"')
        if kind == "reference":
            down, across = (0, 0) if self.formula.spills else self._moved_by()
            self.read[expression] = book.referred(text, self.origin, down, across)
            return self.read[expression]
        if kind == "table":
            return book.in_table(text, self.origin)
        if kind == "name" and text.upper() not in ("TRUE", "FALSE"):
            if text in self.names_open or len(self.names_open) > 5:
                raise NotFollowed(f"uses the name {text}, which is defined by itself or by too many others")
            named = CellFormula(book.defined(text, self.origin), 0, 0)
            inner = replace(self, formula=named, values={}, read={}, names_open=(*self.names_open, text))
            return inner.operand(parse_formula(named.text))
        return self._call(text.upper() if kind != "operator" else text, expression.arguments)

    def _call(self, name: str, arguments: Sequence[Expression]) -> Operand:
        try:
            if name in _ARITHMETIC:
                return _ARITHMETIC[name](*map(self.number, arguments))
            if name in _SAME_IN_THE_GRAPH:
                (argument,) = arguments
                return apply(name.lower(), self.number(argument))
            if name in _STEPS:
                return self.around.fixed("step", _STEPS[name](*map(self.numbers, arguments)), self.positions)
            if name in STATISTICS:
                return self._statistic(name, arguments)
            if name in _SPECIAL:
                return _SPECIAL[name](self, name, *arguments)
        except (TypeError, ValueError, IndexError, ArithmeticError):
            raise NotFollowed(f"uses {name} in a way that heatrig does not know") from None
        raise NotFollowed(f"uses {name}, which heatrig does not know")

    # Conditions

    def _entries(self, expression: Expression) -> Array:
        """Give a part's number in each run; or, if any run has a text there, all as text in lower case."""
        operand, book = self.operand(expression), self.around.book
        if isinstance(operand, str):
            return np.full(len(self.origin), operand.lower())
        if isinstance(operand, Cells):
            cells = self._single(operand)
            if alike(self._holds_words(cells)):
                return np.array([book.text(cell).lower() for cell in cells])
            return self.around.numbers(self.around.value_of(cells, self.positions).tree, self.positions)
        return self.around.numbers(operand.tree, self.positions)

    def _holds_words(self, cells: Array) -> Array:
        """Tell which cells hold a text, or a formula that gave one."""
        contents, book = self.around.contents(cells), self.around.book
        words = contents == WORDS
        for at in np.flatnonzero((contents >= 0) & np.isnan(book.numbers(cells))).tolist():
            words[at] = not book.text(cells[at]).startswith(("=", "#"))
        return words

    def _is_text(self, expression: Expression) -> bool:
        operand = self.operand(expression)
        return (
            alike(self._holds_words(self._single(operand)))
            if isinstance(operand, Cells)
            else type(operand) is str
        )

    def _is_blank(self, expression: Expression) -> bool:
        operand = self.operand(expression)
        return isinstance(operand, Cells) and alike(self.around.contents(self._single(operand)) == BLANK)

    def _compare(self, name: str, left: Expression, right: Expression) -> SheetValue:
        if not (self._is_text(left) or self._is_text(right)):
            blanks = list(self.blanks)
            compared = apply(_COMPARISONS[name], self.number(left), self.number(right))
            self.blanks = blanks  # to ask whether a cell is 0 is a way to ask whether it is empty
            return compared
        if name not in ("=", "<>"):
            raise NotFollowed("puts texts in order")
        a, b = (
            np.array("") if self._is_blank(side) else self._entries(side).astype(str)
            for side in (left, right)
        )
        return literal(alike(np.broadcast_to(a == b, self.origin.shape)) == (name == "="))

    def _condition(self, expression: Expression) -> SheetValue:
        """Give a condition; or 1 or 0, if it rests on no quantity."""
        operand = self.operand(expression)
        if not (isinstance(operand, SheetValue) and operand.is_condition):
            operand = apply("!=", self.number(expression), literal(0))
        return operand.folded()

    def _logic(self, name: str, *arguments: Expression) -> SheetValue:
        conditions = [self._condition(argument) for argument in arguments]
        open_ones = [condition for condition in conditions if condition.literal is None]
        if name == "NOT":
            (condition,) = conditions
            return apply("not", condition).folded()
        if any(condition.literal == (name == "OR") for condition in conditions):
            return literal(name == "OR")
        return (
            reduce(lambda a, b: apply(name.lower(), a, b), open_ones) if open_ones else literal(name == "AND")
        )

    def _if(self, _: str, test: Expression, then: Expression, otherwise: Expression | None = None) -> Operand:
        condition = self._condition(test)
        holds = self.around.numbers(condition.tree, self.positions)
        if condition.literal is None:
            blanks = list(self.blanks)
            try:
                first, second = self.number(then), self.number(otherwise) if otherwise else literal(0)
                if self.blanks == blanks:
                    return either("where", first, second, condition.node)
            except (NoValue, NotFollowed):
                pass  # a branch that gives no number is followed only in the runs that take it
            self.blanks = blanks
        return self.operand(then) if alike(holds) else self.operand(otherwise) if otherwise else literal(0)

    def _fails(self, expression: Expression) -> bool:
        try:
            return not self._is_text(expression) and alike(~np.isfinite(self._entries(expression)))
        except NoValue:
            return True

    def _if_error(self, _: str, tried: Expression, instead: Expression) -> Operand:
        return self.operand(instead if self._fails(tried) else tried)

    def _is(self, name: str, argument: Expression) -> SheetValue:
        if name == "ISNUMBER":
            return literal(not (self._is_blank(argument) or self._fails(argument) or self._is_text(argument)))
        return literal(self._is_blank(argument) if name == "ISBLANK" else self._fails(argument))

    def _round(self, name: str, argument: Expression, digits: Expression | None = None) -> SheetValue:
        value, exact = self.number(argument), self.numbers(argument)
        units = 10.0 ** np.trunc(self.numbers(digits) if digits else 0)
        shift = (np.sign(exact) * _ROUNDINGS[name](np.abs(exact) * units) / units - exact) / value.scale
        rounding = self.around.fixed("rounding", shift, self.positions)
        return replace(value, node=Apply("+", (value.node, rounding.node)))

    # Looking up. The row is found once, from the readings, and its cells are then followed like any others.

    def _range(self, expression: Expression) -> Cells:
        if not isinstance(cells := self.operand(expression), Cells):
            raise NotFollowed("has a calculation where heatrig expects a range of cells")
        return cells

    def _found_at(self, key: Expression, among: Cells, order: float) -> Array:
        """Find each run's key in a list, counting from 0. `order` is 0 for exact, or ±1 if sorted."""
        alike(among.corner)
        keys, cells, book = self._entries(key), among.inside(), self.around.book
        if keys.dtype.kind == "U":
            places = {book.text(cell).lower(): at for at, cell in reversed(list(enumerate(cells)))}
            at = np.array([places.get(text, -1) for text in keys])
        else:
            sign, entries = -1 if order < 0 else 1, book.numbers(cells)
            if np.isnan(entries[(self.around.contents(cells) >= 0) & ~self._holds_words(cells)]).any():
                raise NotFollowed("looks in a table whose formulas were never calculated")
            rising = np.argsort(sign * entries, kind="stable")[: np.count_nonzero(np.isfinite(entries))]
            slack = _SLACK * np.abs(keys) * (1 if order else -1)
            below = np.searchsorted(sign * entries[rising], sign * keys + slack, "right" if order else "left")
            at = np.append(rising, -1)[below - (order != 0)]
            at[np.isnan(keys) | (False if order else ~np.isclose(entries[at], keys, 2 * _SLACK, 0))] = -1
        if alike(at < 0):
            raise NoValue
        return at

    def _match(
        self, _: str, key: Expression, among: Expression, order: Expression | None = None
    ) -> SheetValue:
        at = self._found_at(key, self._range(among), alike(self.numbers(order)) if order else 1)
        return self.around.fixed("row", at + 1.0, self.positions)

    def _whole_numbers(self, expression: Expression | None) -> Array:
        numbers = self.numbers(expression) if expression else np.zeros(len(self.origin))
        if alike(~np.isfinite(numbers)):
            raise NoValue
        return np.trunc(numbers * (1 + _SLACK)).astype(np.int64)

    def _look_up(
        self, name: str, key: Expression, among: Expression, which: Expression, near: Expression | None = None
    ) -> Cells:
        table, order = self._range(among), bool(alike(self.numbers(near))) if near else True
        if name == "VLOOKUP":
            row = self._found_at(key, replace(table, width=1), order) + 1
            return _part_of(table, row, self._whole_numbers(which))
        return _part_of(
            table, self._whole_numbers(which), self._found_at(key, replace(table, height=1), order) + 1
        )

    def _index(self, _: str, among: Expression, row: Expression, column: Expression | None = None) -> Operand:
        down, across = self._whole_numbers(row), self._whole_numbers(column)
        if (among.kind, among.text) == ("call", "LINEST"):
            element = (down - 1, np.maximum(across - 1, 0)) if column else (across, down - 1)
            return replace(self, element=element).operand(among)
        table = self._range(among)
        return _part_of(table, *((across, down) if table.height == 1 and not column else (down, across)))

    def _offset(
        self, _: str, start: Expression, rows: Expression, columns: Expression, *size: Expression
    ) -> Cells:
        cells, given = (
            self._range(start),
            [int(alike(self._whole_numbers(length))) for length in size] + [0, 0],
        )
        corner = cells.corner + self._whole_numbers(rows) * ROW + self._whole_numbers(columns)
        if alike(corner // SHEET != cells.corner // SHEET) or min(given) < 0:
            raise NoValue
        return Cells(corner, given[0] or cells.height, given[1] or cells.width)

    def _between(self, _: str, first: Expression, last: Expression) -> Cells:
        start, end = self._range(first).corner, self._range(last).corner
        if not 0 <= (distance := int(alike(end - start))) < SHEET // 2 or distance % ROW > ROW // 2:
            raise NotFollowed("has a range that runs backwards, or over several sheets")
        return Cells(start, distance // ROW + 1, distance % ROW + 1)

    # Statistics

    def _cells_in(self, expression: Expression) -> list[Cells]:
        """Find the cells and ranges that an expression is worked through, element by element."""
        name = expression.text
        if expression.kind in ("operator", "call") and name not in (":", "INDEX", "OFFSET", *STATISTICS):
            return [cells for argument in expression.arguments for cells in self._cells_in(argument)]
        return [operand] if isinstance(operand := self.operand(expression), Cells) else []

    def _samples(self, arguments: Sequence[Expression], by_column: bool = False) -> list[RangeNumbers]:
        """Work out ranges that pair up. With `by_column`, each column of the second range is a variable."""
        used = [self._cells_in(argument) for argument in arguments]
        ranges = [max(some, key=lambda cells: cells.size, default=Cells(self.origin)) for some in used]
        distinct = max((len(np.unique(cells.corner)) for some in used for cells in some), default=1)
        if (count := ranges[0].size) > 1 and 1 < distinct < min(_MOST_RANGES, len(self.origin)):
            raise Split(np.sum([cells.corner for some in used for cells in some], axis=0))
        variables = []  # each with its expression, and the rows and columns of its elements
        for argument, cells in zip(arguments, ranges, strict=True):
            if cells.size != count and not (by_column and count in (cells.height, cells.width)):
                raise NoValue
            elements = np.arange(cells.size).reshape(cells.height, cells.width)
            columns = (
                [elements.ravel()]
                if cells.size == count
                else elements.T
                if ranges[0].width == 1
                else elements
            )
            variables += [(argument, cells, *np.divmod(column, cells.width)) for column in columns]
        if distinct == 1 and count > 1 and (samples := self._over_the_runs(variables)):
            return samples
        return self._item_by_item(variables, is_fixed=distinct == 1 and count > 1)

    def _over_the_runs(
        self, variables: Sequence[tuple[Expression, Cells, Array, Array]]
    ) -> list[RangeNumbers]:
        """Work out ranges that go down the runs, all rows at once. Gives nothing for any other ranges."""
        cells = np.array([area.corner[0] + down * ROW + across for _, area, down, across in variables])
        filled = (self.around.contents(cells.ravel()) >= TYPED) & ~self._holds_words(cells.ravel())
        filled = np.asarray(filled.reshape(cells.shape).all(axis=0))
        positions = self.around.positions_of(cells[0, filled])
        if len(positions) < 2 or positions.min() < 0 or len(np.unique(positions)) < len(positions):
            return []
        rows = Calculation(self.around, self.formula, np.full(len(positions), self.origin[0]), positions)
        try:
            values = [
                replace(rows, element=(down[filled], across[filled])).number(argument)
                for argument, _, down, across in variables
            ]
        except Split:
            return []

        def mean(items: Array) -> SheetValue:
            return self.around.mean_over(items[0], positions)

        def extreme(items: Array, name: str) -> SheetValue:
            numbers = self.around.numbers(items[0].tree, positions)
            return self.around.mean_over(
                items[0], positions[[numbers.argmin() if name == "min" else numbers.argmax()]]
            )

        return [RangeNumbers(np.array([value]), len(positions), mean, extreme) for value in values]

    def _item_by_item(
        self, variables: Sequence[tuple[Expression, Cells, Array, Array]], is_fixed: bool
    ) -> list[RangeNumbers]:
        """Work out each element by itself. As in a spreadsheet, a blank or a text is passed over."""
        rows, followed = [], 0
        for index in range(min(len(variables[0][2]), MOST_NUMBERS + 1)):
            row = []
            for argument, _, down, across in variables:
                item = replace(self, element=(down[index], across[index]))
                if item._is_blank(argument) or item._is_text(argument):
                    break
                row.append((is_fixed and item._entry_of_a_table(argument)) or item.number(argument))
            else:
                rows.append(row)
                followed += any(names(value.node) for value in row)
            if followed > MOST_CELLS or index == MOST_NUMBERS:
                raise NotFollowed("has a range that is too large to follow cell by cell")
        return [RangeNumbers(np.array([row[at] for row in rows]), len(rows)) for at in range(len(variables))]

    def _entry_of_a_table(self, argument: Expression) -> SheetValue | None:
        """Give a number typed in a table of constants as a bare number with no name; else None."""
        if not isinstance(operand := self.operand(argument), Cells):
            return None
        cell = self._single(operand)[:1]
        is_typed = self.around.contents(cell)[0] == TYPED and self.around.positions_of(cell)[0] < 0
        return SheetValue(Number(float(self.around.book.numbers(cell)[0]))) if is_typed else None

    def _statistic(self, name: str, arguments: Sequence[Expression]) -> SheetValue:
        function, is_paired = STATISTICS[name]
        if is_paired or len(arguments) == 1:
            samples = self._samples(arguments)
        else:
            whole = [self._samples([argument])[0] for argument in arguments]
            if any(len(sample.items) < sample.count for sample in whole):
                raise NotFollowed(f"gives {name} a column of the runs together with other cells")
            items = np.concatenate([sample.items for sample in whole])
            samples = [RangeNumbers(items, len(items))]
        if not samples[0].count and name not in ("SUM", "COUNT"):
            raise NoValue
        return function(*samples).folded() if samples[0].count else literal(0)

    def _forecast(self, name: str, *arguments: Expression) -> SheetValue:
        ys, xs, x = arguments if name == "TREND" else (*arguments[1:], arguments[0])
        slope, intercept = least_squares(*self._samples([ys, xs]))
        return intercept.folded() + slope.folded() * self.number(x)

    def _line(self, _: str, ys: Expression, xs: Expression, *options: Expression) -> SheetValue:
        constant = not options or options[0].kind == "missing" or bool(alike(self.numbers(options[0])))
        row, column = (int(alike(index + 0 * self.origin)) for index in self.element or (0, 0))
        if row:
            raise NotFollowed("takes the statistics of LINEST, and heatrig follows only its coefficients")
        coefficients = least_squares(*self._samples([ys, xs], by_column=True), constant=constant)
        if column >= len(coefficients):
            raise NoValue
        return coefficients[column].folded()


def _part_of(table: Cells, row: Array, column: Array) -> Cells:
    """Give a cell of a range by its row and column, from 1. For 0, give all the rows or columns."""
    if alike((row < 0) | (row > table.height) | (column < 0) | (column > table.width)):
        raise NoValue
    corner = table.corner + np.maximum(row - 1, 0) * ROW + np.maximum(column - 1, 0)
    return Cells(corner, table.height if alike(row == 0) else 1, table.width if alike(column == 0) else 1)


# The functions that look at their arguments before they work them out. Each gets its own name first.
_SPECIAL: dict[str, Callable[..., Operand]] = {
    **dict.fromkeys(_COMPARISONS, Calculation._compare),
    **dict.fromkeys(("AND", "OR", "NOT"), Calculation._logic),
    **dict.fromkeys(("IFERROR", "IFNA"), Calculation._if_error),
    **dict.fromkeys(("ISNUMBER", "ISBLANK", "ISERROR"), Calculation._is),
    **dict.fromkeys(_ROUNDINGS, Calculation._round),
    **dict.fromkeys(("VLOOKUP", "HLOOKUP"), Calculation._look_up),
    **dict.fromkeys(("FORECAST", "FORECAST.LINEAR", "TREND"), Calculation._forecast),
    "IF": Calculation._if,
    "MATCH": Calculation._match,
    "INDEX": Calculation._index,
    "OFFSET": Calculation._offset,
    ":": Calculation._between,
    "LINEST": Calculation._line,
}
