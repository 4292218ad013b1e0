"""The cells of one sheet or text file, their addresses, and a view of a part of them.

Rows and columns count from 0 in the code.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from reduce.messages import DATA_FRAME, Fix, InputError, Message, MessageLog, Place, listing, spans
from reduce.readers.cells.heading import fold_text
from reduce.readers.cells.kinds import NUMBER, text_of, texts_of
from reduce.readers.cells.number_formats import as_shown
from reduce.readers.options import ENCODING_ADVICE, bad_option, data_fix

_CORNER = r"([A-Z]{1,3})?([1-9]\d{0,8})?"
_RANGE = re.compile(rf"{_CORNER}(?:(:){_CORNER})?", re.ASCII)
Merge = tuple[int, int, int, int]  # top, left, bottom, right, all inside
CALCULATED, STORED_ZERO = 1, 2
SPACES, ONE_COLUMN = " ", "\x1f"  # stand for the delimiter of a text file that has no other


class Range(NamedTuple):
    """A rectangle. `bottom` and `right` are one past its end, or None where it is open."""

    sheet: str | None = None
    top: int = 0
    left: int = 0
    bottom: int | None = None
    right: int | None = None
    is_cell: bool = False
    file: str | None = None


@lru_cache(maxsize=1024)
def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def column_index(name: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(name))) - 1


def cell_name(row: int, column: int) -> str:
    return f"{letters(column)}{row + 1}"


def parse_range(text: str, where: Place) -> Range:
    """Read "D17", "A5:H40" or "[day1.xlsx]Runs!5:40". `where` is the place at which it is written."""
    sheet, _, cells = text.strip().rpartition("!")
    sheet = _unquoted(sheet)
    if book := re.fullmatch(r"\[(.+)\](.*)", sheet or cells):  # no sheet has brackets in its name
        sheet, cells = (book[2], cells) if sheet else ("", book[2])
    match = _RANGE.fullmatch(re.sub(r"[$\s]", "", cells).upper())
    if match:
        left, top, colon, right, bottom = match.groups()
        part = Range(
            _unquoted(sheet) or None,
            int(top or 1) - 1,
            column_index(left or "A"),
            int(bottom) if bottom else None,
            column_index(right) + 1 if right else None,
            is_cell=bool(left and top and not colon),
            file=book[1].replace("\\", "/") if book else None,
        )
        ordered = part.top < (part.bottom or part.top + 1) and part.left < (part.right or part.left + 1)
        if ordered and (top or (left and right)):
            return part
    raise InputError(
        where,
        f'"{text}" is not a cell or a range of cells.',
        'Write it like "B3", "A5:H40", "5:40" or "Runs!A5:H40", with the top left corner first.',
        code="bad_address",
    )


def _unquoted(sheet: str) -> str:
    return sheet[1:-1].replace("''", "'") if len(sheet) > 1 and sheet[0] == sheet[-1] == "'" else sheet


def names_file(written: str, file: str) -> bool:
    """Whether a study means this file, by its path, its name, or its name without the extension."""
    return fold_text(written) in map(fold_text, (file, PurePosixPath(file).name, PurePosixPath(file).stem))


def rows_to_skip(entry: int | str) -> Range:
    """An entry of `data.skip_rows`: 3, "Runs!3", "log.csv!3:5" or "[day1.xlsx]Runs!3"."""
    if not re.search(r"(?:^|[!\]])\s*[1-9]\d{0,8}(?: ?: ?[1-9]\d{0,8})?\s*$", str(entry), re.ASCII):
        advice = 'Count from 1, as your editor does. Write "Runs!7" for a row of one sheet or file.'
        raise bad_option("skip_rows", f"There is no row {entry}.", advice)
    return parse_range(str(entry), Place(key=("data", "skip_rows")))


def is_named(part: Range, file: str, sheet: str) -> bool:
    """Whether a range lies on this sheet of this file. A file's name may stand in place of a sheet's."""
    if part.file and not names_file(part.file, file):
        return False
    return not part.sheet or fold_text(part.sheet) == fold_text(sheet) or names_file(part.sheet, file)


@dataclass
class CellGrid:
    """A rectangle of cells. It is shared between reads of one file, so its cells never change."""

    file: str
    sheet: str
    kinds: np.ndarray
    values: np.ndarray  # NaN where the cell's text has to be looked at
    cells: Callable[[list[int], int], list[Any]]  # as stored, for ascending rows of one column
    lines: np.ndarray  # each row's number as the user sees it
    mark: str | None = None  # the decimal mark that the file's numbers show
    delimiter: str = ""
    fields: np.ndarray | None = None  # of each line of a text file
    merges: Sequence[Merge] = ()
    hidden_rows: Sequence[int] = ()
    hidden_columns: Sequence[int] = ()
    formulas: np.ndarray | None = None  # 0, CALCULATED or STORED_ZERO for each cell
    struck: np.ndarray | None = None  # whether each cell is struck out
    totals: Sequence[tuple[int, int]] = ()  # cells that the workbook itself shows to sum up those above
    formats: Mapping[tuple[int, int], str] = field(default_factory=dict)  # of numbers, in the first rows
    passed_over: Sequence[int] = ()  # lines of a text file that its format shows to hold no readings
    header_was_split: bool = False  # at another character than the lines below it
    is_cp1252: bool = False  # by assumption, since a text file was not UTF-8
    doubts: dict[int, Message] = field(default_factory=dict)  # about a column, to be told if it is used
    remarks: MessageLog = field(default_factory=MessageLog)
    tables: dict[Any, Any] = field(default_factory=dict)  # those found so far, by what was asked for

    @property
    def place(self) -> Place:
        return Place(self.file, self.sheet)

    @property
    def encoding_advice(self) -> str:
        """What to add to a message about text that is not ASCII, if the file's encoding was only assumed."""
        return (
            f" The file is not UTF-8, so it was read as cp1252. {ENCODING_ADVICE}" if self.is_cp1252 else ""
        )

    def skipped(self, entries: Sequence[int | str]) -> list[int]:
        """The rows that these entries of `data.skip_rows` take from this sheet or text file."""
        rows = list[int]()
        for part in map(rows_to_skip, entries):
            if is_named(part, self.file, self.sheet):
                rows += range(part.top + 1, min(part.bottom or part.top + 1, self.lines.max(initial=0)) + 1)
        return rows

    def has_readings(self, lines: Sequence[int]) -> bool:
        """Whether any of these rows is mostly numbers."""
        kinds = self.kinds[np.isin(self.lines, lines)]
        return bool(
            (2 * np.sum(kinds >= NUMBER, axis=1) >= np.maximum(np.count_nonzero(kinds, axis=1), 1)).any()
        )

    def skip_advice(self, lines: Sequence[int], start: str = "To leave it out") -> tuple[str, Fix | None]:
        """The advice, and the fix, that leave out just these rows of this sheet or text file."""
        if self.file == DATA_FRAME:
            return f"{start}, drop it from the DataFrame.", None
        name = f"[{self.file}]{self.sheet}" if self.sheet else self.file
        entries = [f"{name}!{span.replace('-', ':')}" for span in spans(lines)]
        quoted = listing(f'"{entry}"' for entry in entries)
        label = "Leave out these rows" if len(lines) > 1 else "Leave out this row"
        return f"{start}, add {quoted} to data.skip_rows.", data_fix(
            label, "skip_rows", *entries, action="append"
        )


class Area:
    """The chosen part of a grid, turned if need be so that each run is a row."""

    def __init__(self, grid: CellGrid, part: Range, skip: Sequence[int] = (), turned: bool = False) -> None:
        self.grid, self.turned = grid, turned
        inside = (grid.lines > part.top) & (grid.lines <= (part.bottom or np.inf))
        rows = np.flatnonzero(inside & ~np.isin(grid.lines, skip) if len(skip) else inside)
        columns = np.arange(grid.kinds.shape[1])[part.left : part.right]
        kinds = grid.kinds[:, part.left : part.right]
        kinds = kinds if len(rows) == len(kinds) else kinds[rows]
        self.kinds = kinds.T if turned else kinds
        self.rows: np.ndarray = columns if turned else rows
        self.columns: np.ndarray = rows if turned else columns
        self.hidden_rows = grid.hidden_columns if turned else grid.hidden_rows
        self.hidden_columns = grid.hidden_rows if turned else grid.hidden_columns
        self.lost: dict[int, dict[int, str]] = {}  # by column and row: why a cell cannot be trusted
        self.row_word = "column" if turned else "line" if grid.delimiter else "row"
        self.merges = list(filter(None, map(self._inside, grid.merges)))

    def _inside(self, merge: Merge) -> Merge | None:
        top, left, bottom, right = (merge[1], merge[0], merge[3], merge[2]) if self.turned else merge
        first, after = np.searchsorted(self.rows, [top, bottom + 1]).tolist()
        start, end = np.searchsorted(self.columns, [left, right + 1]).tolist()
        return (first, start, after - 1, end - 1) if first < after and start < end else None

    def pick(self, array: np.ndarray, rows: np.ndarray, column: int) -> np.ndarray:
        """Take some rows of one column from an array shaped like the grid. Do not write to the result."""
        whole = (array.T if self.turned else array)[:, self.columns[column]]
        rows = rows if len(self.rows) == len(whole) else self.rows[rows]
        unbroken = len(rows) and rows[-1] - rows[0] + 1 == len(rows) and (rows[1:] > rows[:-1]).all()
        return whole[rows[0] : rows[-1] + 1] if unbroken else whole[rows]

    def marked(self, array: np.ndarray, rows: np.ndarray, columns: Sequence[int]) -> np.ndarray:
        """Take some rows and columns from an array that is shaped like the grid."""
        return (array.T if self.turned else array)[np.ix_(self.rows[rows], self.columns[list(columns)])]

    def texts(self, rows: Any, column: int) -> list[str]:
        rows, column = self.rows[rows].tolist(), int(self.columns[column])
        if self.turned or not rows:
            return [text_of(self.grid.cells([column], row)[0]) for row in rows]
        return texts_of(self.grid.cells(rows, column))

    def text(self, row: int, column: int) -> str:
        if not self.kinds[row, column]:
            return ""
        row, column = self.rows.item(row), self.columns.item(column)
        return text_of(
            self.grid.cells([column], row)[0] if self.turned else self.grid.cells([row], column)[0]
        )

    def shown(self, row: int, column: int) -> str:
        """A cell in its number format."""
        cell = self.rows.item(row), self.columns.item(column)
        row, column = cell[::-1] if self.turned else cell
        return as_shown(self.grid.cells([row], column)[0], self.grid.formats.get((row, column), ""))

    def across(self, row: int, columns: Sequence[int]) -> list[str]:
        return [self.text(row, column) for column in columns]

    def lines(self, rows: Any) -> np.ndarray:
        """The numbers that the user sees for these rows."""
        return self.rows[rows] + 1 if self.turned else self.grid.lines[self.rows[rows]]

    def letter(self, column: int) -> str:
        index = int(self.columns[column])
        return str(self.grid.lines[index]) if self.turned else letters(index)

    def address(self, row: int, column: int) -> str:
        line = int(self.lines(row))
        return f"{letters(line - 1)}{self.letter(column)}" if self.turned else f"{self.letter(column)}{line}"

    def cell(self, row: int, column: int) -> str:
        """A cell as messages name it: "D17" in a sheet, "line 17" in a text file."""
        if self.grid.sheet:
            return self.address(row, column)
        if self.turned:
            return f"line {self.letter(column)}, field {self.lines(row)}"
        return f"{self.row_word} {self.lines(row)}"

    def at(self, rows: Any = (), column: int | None = None, header: str = "") -> Place:
        """The place of these rows, or of their cells in one column."""
        rows = np.atleast_1d(np.asarray(rows, int))
        lines = tuple(dict.fromkeys(self.lines(rows).tolist()))
        cell = self.address(rows[0], column) if len(lines) == 1 and column is not None else ""
        if self.turned and lines and not cell:
            first, last = letters(min(lines) - 1), letters(max(lines) - 1)
            line = "" if column is None else self.letter(column)
            cell = f"{first}{line}:{last}{line}"
        return Place(self.grid.file, self.grid.sheet, cell, () if self.turned else lines, header)

    def skip_advice(self, rows: Any, start: str = "To leave it out") -> tuple[str, Fix | None]:
        """How to leave out just these rows. Those of a turned table are columns, which cannot be skipped."""
        if self.turned:
            return f"{start}, name its run in data.exclude.", None
        return self.grid.skip_advice(self.lines(np.atleast_1d(rows)).tolist(), start)

    def name_lines(self, lines: Sequence[int]) -> str:
        """Rows by their numbers: "row 5", "lines 2-4, 9", "columns B-D"."""
        parts = spans(lines, (lambda line: letters(line - 1)) if self.turned else str)
        return f"{self.row_word}{'s' if len(lines) > 1 else ''} {', '.join(parts)}"

    def rows_were(self, rows: np.ndarray) -> str:
        """The start of a sentence about these rows: "The line was", "The rows were"."""
        return f"The {self.row_word}s were" if len(rows) > 1 else f"The {self.row_word} was"


class Rows(NamedTuple):
    """Some rows and columns of an area."""

    area: Area
    rows: np.ndarray
    columns: Sequence[int]
