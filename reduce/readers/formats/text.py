"""A delimited text file as a grid. The regular stretches of a large one go through pandas."""

import io
import re
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import repeat, zip_longest
from typing import Any

import numpy as np

from reduce.messages import InputError, MessageLog, Place
from reduce.readers.cells.grid import ONE_COLUMN, SPACES, CellGrid
from reduce.readers.cells.kinds import EMPTY, NUMBER, classify, prevailing_mark, text_of
from reduce.readers.formats import limits
from reduce.readers.formats.dialect import (
    SpacedLines,
    find_delimiter,
    split_lines,
    stated_delimiter,
    with_header_split,
)
from reduce.readers.formats.encoding import to_utf8
from reduce.readers.formats.labview import read_labview
from reduce.readers.formats.last_line import pass_over_half_line

LARGE = 4_000_000  # bytes, from which pandas is worth its import
HEAD, STRETCH = 60_000, 2_000_000  # bytes
_THREADS = 2
_Columns = list[tuple[Any, Any]]


@dataclass
class _Stretch:
    """Some whole lines of the file. The text of a column of plain numbers is parsed again if asked for."""

    data: memoryview
    delimiter: str
    lines: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    fields: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    width: int = 0
    texts: dict[int, Any] = field(default_factory=dict)

    def split(self) -> list[list[str]]:
        rows, starts = split_lines(str(self.data, "utf-8").removesuffix("\n").split("\n"), self.delimiter)
        self.lines, self.fields = np.array(starts), np.array([len(row) for row in rows])
        self.width = int(self.fields.max())
        return rows

    def frame(self, **options: Any) -> Any:
        import pandas as pd

        return pd.read_csv(
            io.BytesIO(self.data),
            sep=self.delimiter,
            header=None,
            keep_default_na=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
            **options,
        )

    def column(self, index: int) -> Any:
        if index >= self.width:
            return [""] * len(self.lines)
        if index not in self.texts:
            self.texts[index] = self.frame(usecols=[index], dtype=object, na_filter=False)[index].tolist()
        return self.texts[index]


def text_grid(
    data: bytes,
    name: str,
    encoding: str | None,
    delimiter: str | None,
    mark: str | None,
    is_growing: bool = False,
) -> CellGrid:
    """Split a text file into cells. The options are those of `[data]`; `mark` is the decimal mark."""
    remarks = MessageLog()
    data, is_cp1252 = to_utf8(data, encoding, name)
    is_ended = data.endswith(b"\n")
    data, delimiter = _with_plain_delimiters(_checked(data, name), delimiter)
    if labview := read_labview(data, name):
        data, delimiter = labview.data, labview.delimiter
    data, delimiter = (data, stated_delimiter(delimiter)) if delimiter else _with_delimiter(data, mark)
    if (
        delimiter == ONE_COLUMN
        and not mark
        and any(re.fullmatch(r"[-\d]+,\d+", line) for line in _sample(data))
    ):
        text = "The file was read as one column with decimal commas."
        remarks.note(Place(name), text, 'For two, set data.delimiter = ",".', code="decimal_mark")
    data, separator = (_with_tabs(data), "\t") if delimiter == SPACES else (data, delimiter)
    if len(data) > 2 * limits.TEXT_CELLS:  # refused before any parsing; a smaller one as it is read
        _check_size(name, 1, 1, data.count(separator.encode()) + data.count(b"\n"))
    shown = prevailing_mark(text_of(cell) for row in split_lines(_sample(data), separator)[0] for cell in row)
    head = data[: data.rfind(b"\n", 0, HEAD) + 1].decode()
    split = head if labview or delimiter in (SPACES, ONE_COLUMN) else with_header_split(head, separator)
    if split != head:
        data = split.encode() + data[len(head.encode()) :]
        text = "The header is not split like the lines below it, but has as many names, which were used."
        remarks.note(
            Place(name), text, "If it is only a title, set data.header_rows = 0.", code="header_split"
        )
    grid = _read(data, name, separator, mark or shown or ".")
    grid.mark, grid.delimiter, grid.remarks = shown, delimiter, remarks
    grid.header_was_split, grid.is_cp1252 = split != head, is_cp1252
    if labview:
        grid.passed_over, grid.doubts = labview.passed_over, {0: labview.doubt} if labview.doubt else {}
    if not is_ended:
        pass_over_half_line(grid, data, separator, is_growing)
    return grid


def _checked(data: bytes, name: str) -> bytes:
    """The text without blank lines at its end. Refuses one that is no table, or has too long a line."""
    data = data.rstrip(b"\n") if data.endswith(b"\n\n") else data
    if not data or data.isspace():
        raise InputError(name, "The file is empty.", "Export or save the readings again.", code="no_table")
    if re.match(rb"(?i)\s*(<(!doctype|html|\?xml|table)|[{\[]\s*[\"{])", data):
        text = "This is a web page, XML or JSON, not a table."
        raise InputError(name, text, "Save the readings as CSV or xlsx.", code="not_a_table")
    _check_lines(data, name)
    return data


def _with_plain_delimiters(data: bytes, delimiter: str | None) -> tuple[bytes, str | None]:
    """Take the delimiter from Excel's first line "sep=;", and put ASCII delimiters for Arabic ones."""
    if hint := re.match(rb'(?i)"?sep=([,;|\t])"?[,;\t]*(?=\n)', data):
        data, delimiter = data[hint.end() :], delimiter or hint[1].decode()
    for arabic, plain in (("؛".encode(), b";"), ("،".encode(), b",")):
        if arabic in data[:HEAD] and not re.search(rb"[,;\t]", data[:HEAD]):
            data = data.replace(arabic, plain)
    return data, delimiter


def _with_delimiter(data: bytes, mark: str | None) -> tuple[bytes, str]:
    """The lines, without any quotes that enclose each whole, and the delimiter that they show."""
    data = _unquoted(data, _sample(data), mark) or data
    return data, find_delimiter(_sample(data), mark)


def _with_tabs(data: bytes) -> bytes:
    """Lines whose fields are set apart by spaces, rewritten with tabs."""
    if any(re.search(r"(?<!\S)\+ +\d", line) for line in _sample(data)):  # so a lone - is a sign too
        data = re.sub(rb"(?<!\S)([-+])( +)(?=\d)", rb"\2\1", data)
    spaced = SpacedLines(_sample(data))
    parts = (str(part, "utf-8").split("\n") for part in _parts(data))
    return b"".join("\n".join(map(spaced.tabbed, lines)).encode() for lines in parts)


def _unquoted(data: bytes, sample: list[str], mark: str | None) -> bytes:
    """The lines without their quotes, if a spreadsheet saved each whole line as one cell."""
    lines = [line for line in sample if line]
    if not all(re.fullmatch(r'"(?:[^"]|"")*"', line) for line in lines):
        return b""
    if find_delimiter([line[1:-1] for line in lines], mark) in (ONE_COLUMN, SPACES):
        return b""
    return re.sub(rb'(?m)^"|"$', b"", data).replace(b'""', b'"')


def _sample(data: bytes) -> list[str]:
    """The first lines, and a few from further on."""
    lines = data[:200_000].decode(errors="ignore").split("\n")
    sample = lines[:120] + lines[120 : -1 : len(lines) // 60 + 1]
    for start in range(200_000, len(data), max(len(data) // 10, 200_000)):
        sample += data[start : start + 5000].decode(errors="ignore").split("\n")[1:-1][:5]
    return [line[:5000] for line in sample]


def _parts(data: bytes) -> Iterator[memoryview]:
    """The file in stretches of whole lines, the first and the last of them short."""
    start = 0
    while start < len(data):
        size = min(STRETCH, max(len(data) - start - HEAD // 10, HEAD)) if start else HEAD
        end = data.find(b"\n", start + size) + 1 or len(data)
        if data.find(b'"', start, end) >= 0 and data.count(b'"', start, end) % 2:  # inside a quoted cell
            closing = data.find(b'"', end, end + 2000)
            end = (data.find(b"\n", closing) + 1 or len(data)) if closing >= 0 else end
        yield memoryview(data)[start:end]
        start = end


def _check_lines(data: bytes, name: str) -> None:
    start = 0
    while len(data) - start > limits.LINE_BYTES:
        end = data.rfind(b"\n", start, start + limits.LINE_BYTES + 1)
        if end < 0:
            line = data.count(b"\n", 0, start) + 1
            text = f"The line is longer than the limit of {limits.LINE_BYTES / 1e6:g} MB."
            raise limits.too_large(Place(name, rows=(line,)), text, "Export one line for each row.")
        start = end + 1


def _check_size(name: str, rows: int, columns: int, cells: int = 0) -> None:
    if columns > limits.COLUMNS:
        raise limits.too_large(
            Place(name), f"A line has {columns:,} fields; the limit is {limits.COLUMNS:,}."
        )
    if max(rows * columns, cells) > limits.TEXT_CELLS:
        raise limits.too_large(Place(name), f"The file is over the limit of {limits.TEXT_CELLS:,} cells.")


def _read(data: bytes, name: str, delimiter: str, mark: str) -> CellGrid:
    stretches = [_Stretch(part, delimiter) for part in _parts(data)]
    counts = [int(np.count_nonzero(np.frombuffer(part.data, np.uint8)[:-1] == 10)) + 1 for part in stretches]
    height, starts, line = sum(counts), [0], 1
    _check_size(name, height, 1)
    kinds, values = np.zeros((0, height), np.uint8), np.zeros((0, height))
    parsed = _in_turn(stretches, counts, mark) if len(data) > LARGE else repeat(None)
    for stretch, count, columns in zip(stretches, counts, parsed, strict=False):
        rows = stretch.split() if columns is None else []
        _check_size(name, height, stretch.width)
        if columns is None:
            stretch.texts = dict(enumerate(zip_longest(*rows, fillvalue="")))
            columns = [classify(cells, mark) for cells in stretch.texts.values()]
            if len(data) > LARGE and starts[-1]:
                stretch.texts = {
                    i: np.array(cells, np.dtypes.StringDType()) for i, cells in stretch.texts.items()
                }
        if (more := stretch.width - len(kinds)) > 0:
            kinds = np.concatenate([kinds, np.zeros((more, height), np.uint8)])
            added = np.empty((more, height))
            values = np.concatenate([values, added]) if len(values) else added
            values[-more:, : starts[-1]] = np.nan
        part = slice(starts[-1], starts[-1] + len(stretch.lines))
        for index, column in enumerate(columns):
            kinds[index, part], values[index, part] = column
        values[len(columns) :, part] = np.nan
        stretch.lines += line
        line += count
        starts.append(part.stop)

    def cells(rows: list[int], column: int) -> list[str]:
        chosen: list[str] = []
        while len(chosen) < len(rows):
            at = bisect_right(starts, rows[len(chosen)]) - 1
            start, texts = starts[at], stretches[at].column(column)
            some = rows[len(chosen) : bisect_left(rows, starts[at + 1])]
            whole = len(some) == len(texts) and some == list(range(start, starts[at + 1]))
            chosen.extend(texts if whole else [texts[row - start] for row in some])
        return chosen

    lines = np.concatenate([stretch.lines for stretch in stretches])
    fields = np.concatenate([stretch.fields for stretch in stretches])
    return CellGrid(name, "", kinds.T[: len(lines)], values.T[: len(lines)], cells, lines, fields=fields)


def _in_turn(stretches: list[_Stretch], counts: list[int], mark: str) -> Iterator[_Columns | None]:
    """Parse the stretches with `_regular`, a few at a time in threads. The first gives None."""
    from concurrent.futures import Future, ThreadPoolExecutor

    with ThreadPoolExecutor(_THREADS) as pool:
        pending: deque[Future[_Columns | None]] = deque([pool.submit(lambda: None)])
        for stretch, count in zip(stretches[1:], counts[1:], strict=True):
            pending.append(pool.submit(_regular, stretch, count, mark))
            if len(pending) > 2 * _THREADS:
                yield pending.popleft().result()
        yield from (future.result() for future in pending)


def _regular(stretch: _Stretch, count: int, mark: str) -> _Columns | None:
    """The kinds and values of each column, if every line has the same number of fields."""
    separators = np.count_nonzero(np.frombuffer(stretch.data, np.uint8) == ord(stretch.delimiter))
    if separators % count or separators // count >= limits.COLUMNS or mark == stretch.delimiter:
        return None
    try:
        frame = stretch.frame(decimal=mark, na_values=[""])
    except (ValueError, OverflowError):
        return None
    if frame.shape != (count, separators // count + 1):
        return None
    stretch.width = frame.shape[1]
    stretch.lines, stretch.fields = np.arange(count), np.full(count, stretch.width, np.int16)
    columns: _Columns = []
    for index, series in frame.items():
        if series.dtype.kind in "fiu":
            numbers = series.to_numpy(float)
            columns.append((np.where(np.isnan(numbers), np.uint8(EMPTY), np.uint8(NUMBER)), numbers))
            continue
        texts = series.to_numpy(object, na_value="").tolist() if series.dtype.kind == "O" else []
        if set(map(type, texts)) == {str}:
            stretch.texts[index] = texts
        columns.append(classify(stretch.column(index), mark))
    return columns
