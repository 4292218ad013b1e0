"""A table of readings: columns found by name, and rows that know where they came from."""

from collections import Counter
from collections.abc import Sequence
from math import isnan

import numpy as np

from reduce.messages import Fix, InputError, Place, listing, suggest
from reduce.readers.cells.column import DataColumn, Remarks
from reduce.readers.cells.grid import Area, CellGrid, Range, Rows
from reduce.readers.cells.heading import Heading, HeadingIndex, names_runs
from reduce.readers.cells.kinds import EMPTY, NUMBER, TEXT
from reduce.readers.options import Layout, data_fix
from reduce.units import parse_unit

_DITTO = {'"', "''", "”", "〃", "„", '-"-', "-do-", "ditto"}


class DataTable:
    """Rows of readings under one header.

    `range` is the `data.range` that picks the table; `readings` counts the numbers in each column.
    """

    def __init__(
        self, area: Area, rows: np.ndarray, headings: dict[int, Heading], layout: Layout, guess: bool = True
    ) -> None:
        self._area, self._rows, self._indices = area, rows, list(headings)
        self.file, self.sheet, self.grid = area.grid.file, area.grid.sheet, area.grid
        self.title = self.range = ""
        self.skipped = area.grid.skipped(layout.skip_rows)  # lines, like those below
        self.transposed = area.turned
        self.lines: np.ndarray = area.lines(rows)
        self.remarks = Remarks()
        self.struck: list[int] = []  # the lines that were left out as struck out
        self.header_lines: list[int] = []  # numbered as the user sees them, like `lines`
        self._index = HeadingIndex(list(headings.values()))
        counts = Counter(heading.header for heading in headings.values())
        self._by_letter = {
            name: [position]
            for position, (index, heading) in enumerate(headings.items())
            if not heading.header or heading.by_letter or counts[heading.header] > 1
            for name in (area.letter(index), str(area.columns[index] + 1))
        }
        self.readings = [int(np.count_nonzero(area.kinds[:, index][rows] >= NUMBER)) for index in headings]
        stated = {position for ref in layout.fill_down for position in self.find(ref)}
        self.columns: list[DataColumn] = []
        leading = guess  # only labels stand to the left
        for position, (index, heading) in enumerate(headings.items()):
            source = _source_rows(area, rows, index) if guess else rows
            leading = leading and heading.unit is None and position < len(headings) - 1
            guessed = leading and position not in stated and _heads_blocks(area, source, index)
            if guessed or position in stated:
                source = _from_above(source, area.kinds[:, index][source] == EMPTY)
            column = DataColumn(area, source, index, heading, layout, self.remarks)
            if guessed:
                say = self.remarks.note if column.is_text or names_runs(column.name) else self.remarks.warn
                say(
                    column.at(),
                    "Each entry was taken for the blank cells below it.",
                    "Type n/a where one was lost instead.",
                    code="filled_down",
                    fix=data_fix("That is right", "fill_down", column.header, action="append"),
                )
            self.columns.append(column)
            leading = leading and (source is not rows or not self.readings[position])

    def __len__(self) -> int:
        return len(self.lines)

    def __repr__(self) -> str:
        return f"DataTable({self.grid.place}, {self.range}, {[column.header for column in self.columns]})"

    def contents(self, rows: np.ndarray) -> list[tuple[float | str, ...]]:
        """Give some rows for comparing tables, with each cell as its number or else as its text."""
        columns = []
        for index in self._indices:
            values = self._area.pick(self.grid.values, self._rows[rows], index).tolist()
            pairs = zip(values, self._rows[rows].tolist(), strict=True)
            columns.append([self._area.text(row, index) if isnan(value) else value for value, row in pairs])
        return list(zip(*columns, strict=True))

    def searchable(self, rows: np.ndarray) -> Rows:
        """Give some rows in the form in which an anchor is searched for."""
        return Rows(self._area, self._rows[rows], self._indices)

    def skip_advice(self, rows: int | Sequence[int] | np.ndarray) -> tuple[str, Fix | None]:
        """The advice, and the fix, that leave out just these rows of this table."""
        return self._area.skip_advice(self._rows[np.asarray(rows, int)])

    def at(self, rows: int | Sequence[int] | np.ndarray = ()) -> Place:
        """The place of the table, or of some of its rows, which count from 0."""
        return self._area.at(self._rows[np.asarray(rows, int)])

    def origin(self, rows: Sequence[int]) -> str:
        """The file, sheet and rows of these readings."""
        return f"{self.grid.place}, {self._area.name_lines(sorted(map(self.lines.item, rows)))}"

    def row_origins(self, rows: np.ndarray) -> list[str]:
        """Give the file, sheet and row of each of some rows."""
        if self.transposed:
            return [self.origin([row]) for row in rows.tolist()]
        start = f"{self.grid.place}, {self._area.row_word} "
        return [start + line for line in map(str, self.lines[rows].tolist())]

    def has(self, ref: str) -> bool:
        """Whether `ref` names any column, even if it names several."""
        return bool(self.find(ref))

    def column(self, ref: str) -> DataColumn:
        named = [self.columns[position] for position in self.find(ref)]
        if len(named) == 1:
            return named[0]
        if named:
            alike = len({column.header for column in named}) < len(named)
            choices = listing(f'"{column.letter if alike else column.header}"' for column in named)
            problem = f'"{ref}" is ambiguous: it fits {len(named)} columns.'
            raise InputError(self.at(), problem, f"Write one of {choices}.", code="ambiguous_column")
        headers = listing((f'"{column.header}"' for column in self.columns), most=20)
        near = suggest(ref, [name for column in self.columns for name in (column.header, column.name)])
        advice = f"{near}The columns are {headers}."
        advice += "" if (ref + headers).isascii() else self.grid.encoding_advice
        raise InputError(self.at(), f'There is no column "{ref}".', advice, code="missing_column")

    def find(self, ref: str) -> list[int]:
        """The positions of the columns that `ref` names."""
        return self._index.find(str(ref)) or self._by_letter.get(str(ref).strip(), [])

    def reference(self, column: DataColumn) -> str:
        """The shortest way in which a study can name this column and no other."""
        names = (column.name, column.header, column.letter)
        return next(
            (name for name in names if [self.columns[at] for at in self.find(name)] == [column]), names[1]
        )

    def clock(self, interval: float) -> DataColumn:
        """A column of seconds, for a log whose rows are `interval` apart. Skipped rows count too."""
        lost = np.setdiff1d(np.asarray(self.skipped, int), self.header_lines)
        steps = np.arange(len(self)) + (0 if self.transposed else np.searchsorted(lost, self.lines))
        seconds = (steps - steps[0]) * interval
        kinds = np.full((len(self), 1), NUMBER, np.uint8)
        grid = CellGrid(
            self.file, self.sheet, kinds, seconds[:, None], lambda rows, _: seconds[rows].tolist(), self.lines
        )
        heading = Heading("data.interval", "time", "s", parse_unit("s"))
        return DataColumn(
            Area(grid, Range()), np.arange(len(self)), 0, heading, Layout(missing=["none"]), Remarks()
        )


def _source_rows(area: Area, rows: np.ndarray, column: int) -> np.ndarray:
    """The row that holds each row's value, through merged cells and ditto marks."""
    source = rows
    for top, left, bottom, _ in area.merges:
        if left == column and rows[0] <= top < bottom and top <= rows[-1]:
            source = rows.copy() if source is rows else source
            source[np.searchsorted(rows, top) : np.searchsorted(rows, bottom, "right")] = top
    words = np.flatnonzero(area.kinds[:, column][source[:5000]] == TEXT)
    if _DITTO.isdisjoint(area.texts(source[words], column)):
        return source
    return _from_above(source, np.array([text in _DITTO for text in area.texts(source, column)]))


def _from_above(rows: np.ndarray, blank: np.ndarray) -> np.ndarray:
    own = np.arange(len(rows))
    above = np.maximum.accumulate(np.where(blank, -1, own))
    return rows[np.where(above < 0, own, above)]


def _heads_blocks(area: Area, rows: np.ndarray, column: int) -> bool:
    """Whether a column's blanks look like a label written once for each block, not like lost entries."""
    kinds = area.kinds[:, column][rows]
    if kinds[0] == EMPTY or kinds.all():
        return False
    sizes = np.diff(np.flatnonzero(kinds), append=len(kinds))
    if np.all(kinds[kinds != EMPTY] == TEXT):
        return bool(sizes.mean() >= 2 or np.sum(sizes > 1) > max(1, len(sizes) / 2))
    return bool(len(sizes) > 1 and sizes[:-1].min() > 1 and sizes.mean() >= 2)
