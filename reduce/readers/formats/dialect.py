"""Which character separates the fields of a text file, and lines split at it."""

import csv
import re
from collections import Counter
from itertools import pairwise

from reduce.readers.cells.grid import ONE_COLUMN, SPACES
from reduce.readers.cells.heading import read_heading
from reduce.readers.cells.kinds import NUMBER, kind_of, text_of
from reduce.readers.options import bad_option
from reduce.units.parse import known_unit

_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": SPACES, "spaces": SPACES}
_QUOTED = re.compile(r'(?<![^\s,;|])"[^"]*"(?![^\s,;|])')
_LONGEST_CELL = 30  # lines
_WORD = re.compile(r'"[^"]*"|\S+')
_WORD_WITH_UNIT = re.compile(r'"[^"]*"|[^\s(\[]*(?: ?(?:\((?:[^()]|\([^()]*\))*\)|\[[^\]]*\]))(?!\S)|\S+')
_PHRASE = re.compile(r"\S+(?: \S+)*")
_UP_TO_UNIT = re.compile(r"\S.*?(?:[)\]](?!\S)|$)")
_LISTED = re.compile(r"[^,;]+")
_STAMP = re.compile(r"\S+[-/.]\d+ \d+:\S+|\S+")


def stated_delimiter(text: str) -> str:
    delimiter = _NAMES.get(text.lower(), text)
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter.isalnum() or delimiter in '"\n\r\0':
        raise bad_option(
            "delimiter", f'"{text}" cannot separate fields.', 'Write ",", ";", "tab" or "space".'
        )
    return delimiter


def count_readings(fields: list[str]) -> int:
    return sum(map(is_reading, fields))


def is_reading(field: str) -> bool:
    return (field.isascii() and field.replace(".", "", 1).isdigit() and len(field) <= 60) or kind_of(
        text_of(field)
    ) >= NUMBER


def find_delimiter(sample: list[str], mark: str | None) -> str:
    """The first of tab, semicolon, bar, comma and spaces that sets numbers apart in most lines."""
    lines = [_QUOTED.sub(lambda cell: "0" if is_reading(cell[0][1:-1]) else "x", line) for line in sample]
    lines = [line for line in lines if line.strip()]

    def splits(delimiter: str | None) -> int:
        some = [
            line for line in lines if (delimiter in line if delimiter else not is_reading(line.rstrip(",;")))
        ]
        rows = [list(filter(str.strip, line.split(delimiter))) for line in some]
        return sum(len(row) > 1 and any(map(is_reading, row)) for row in rows)

    score = {delimiter: splits(delimiter) for delimiter in "\t;|,"} | {SPACES: splits(None)}
    alone = sum(is_reading(line) for line in lines if line == line.strip("\t;,"))
    if _commas_are_decimal(lines, mark):
        score[","] = 0
    for delimiter in ";|":  # which may only stand in remarks
        if score[delimiter] and score[","] and _readings(lines, delimiter) < _readings(lines, ","):
            score[delimiter] = 0
    best = max(*score.values(), alone)
    for delimiter, count in score.items():
        if count and count >= best / 2:
            return delimiter
    return next((d for d in "\t;," if not alone and any(d in line for line in lines)), ONE_COLUMN)


def _readings(lines: list[str], delimiter: str) -> int:
    return sum(count_readings(line.split(delimiter)) for line in lines)


def _commas_are_decimal(lines: list[str], mark: str | None) -> bool:
    """Whether each comma stands inside a number, in lines whose header has none."""
    first = next((i for i, line in enumerate(lines) if "," in line and count_readings(line.split())), None)
    if first is None:
        return False
    header = next((lines[i] for i in range(first, -1, -1) if not count_readings(lines[i].split())), "")
    rows = [line for line in lines[first:] if count_readings(line.split())]
    inside = all(
        is_reading(word) and not word.endswith(",") for row in rows for word in row.split() if "," in word
    )
    spaced = all(len(row.split()) > 1 for row in rows)
    heading = read_heading(header.strip())
    one_name = (
        header.count(",") == header.count(", ") == 1 and heading.name == header.partition(",")[0].strip()
    )
    if "," in header and not (one_name and not heading.is_guess):  # "T, °C" heads one column
        return False
    if not inside or len(rows) < 0.8 * (len(lines) - first - 2):
        return False
    numeric = (all(map(is_reading, line.split())) or is_reading(line) for line in lines)
    return spaced or (any(numeric) and (bool(header) or mark == ","))


def with_header_split(head: str, delimiter: str) -> str:
    """Mend the start of a file whose header line uses another delimiter than its readings."""
    lines = head.split("\n", 60)
    counts = (count_readings(line.split(delimiter)) for line in [*lines[:60], "0"])
    first = next((at for at, (count, below) in enumerate(pairwise(counts)) if count > 1 and below), 0)
    width = len(lines[first].rstrip(delimiter + " ").split(delimiter))
    for at in range(first - 1, max(first - 3, -1), -1):
        line = lines[at].strip(delimiter + " ").removeprefix("# ")
        ways = [line.split(other) for other in "\t;,|"] + [
            word.findall(line) for word in (_WORD_WITH_UNIT, _PHRASE, _UP_TO_UNIT)
        ]
        names = next((way for way in ways if len(way) == width), None)
        if (
            delimiter not in line
            and names
            and not count_readings(names)
            and not re.search(r"[:=]", re.sub(r"\(.*?\)", "", line))
        ):
            lines[at] = delimiter.join(name.strip() for name in names)
        cells = [cell.strip("()[] ") for cell in lines[at].split(delimiter)]
        if 2 * sum(known_unit(cell) is not None for cell in cells if cell) <= width:
            break  # only a row of units has more of the header above it
    return "\n".join(lines)


def split_lines(lines: list[str], delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The records in these lines, and the index of the line on which each begins."""
    try:
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        rows = []
    if len(rows) == len(lines):
        return rows, list(range(len(lines)))
    rows, starts, at = [], [], 0
    while at < len(lines):
        row, used = _record(lines[at : at + _LONGEST_CELL], delimiter)
        rows.append(row)
        starts.append(at)
        at += used
    return rows, starts


def _record(lines: list[str], delimiter: str) -> tuple[list[str], int]:
    """Split off one record. A quote that would swallow other rows, as a ditto mark would, is plain text."""
    if '"' in lines[0]:
        reader = csv.reader(
            (line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=True
        )
        try:
            row = next(reader)
        except csv.Error:
            row = []
        swallowed = sum(field.count(delimiter) for field in row if "\n" in field)
        if row and swallowed < max(len(row) - 1, 1):
            return row, reader.line_num
    return [re.sub(r'^\s*"(.+)"\s*$', r"\1", field) for field in lines[0].split(delimiter)], 1


class SpacedLines:
    """Rewrites lines whose fields are separated by spaces to use tabs, by the columns of a sample."""

    def __init__(self, sample: list[str]) -> None:
        rows = [line for line in sample if self._is_data(line)] or sample
        self.word = _WORD
        self.width = self._usual_count(rows, _WORD)
        headers = {len(_WORD_WITH_UNIT.findall(line)) for line in sample if not self._is_data(line)}
        for word in (_STAMP, _PHRASE):
            count = self._usual_count(rows, word)
            if self.width not in headers and count > 1 and count in headers:
                self.word, self.width = word, count
        spans = [[cell.span() for cell in self.word.finditer(line)] for line in rows]
        full = [row for row in spans if len(row) == self.width]
        columns = list(zip(*full, strict=True))
        self.extents = [(min(a for a, _ in cells), max(b for _, b in cells)) for cells in columns]
        apart = all(left[1] < right[0] for left, right in zip(self.extents, self.extents[1:], strict=False))
        if not (apart and any("  " in line.strip() for line in rows)):
            self.extents = []

    @staticmethod
    def _is_data(line: str) -> bool:
        words = line.split()
        return bool(words) and 3 * count_readings(words) >= len(words)

    @staticmethod
    def _usual_count(rows: list[str], word: re.Pattern[str]) -> int:
        counts = Counter(len(word.findall(line)) for line in rows)
        return max(counts, key=lambda count: (counts[count], count))

    def tabbed(self, line: str) -> str:
        words = line.split()
        is_plain = len(words) == self.width and self.word is _WORD
        if is_plain and words[-1][-1].isdigit() and words[0] not in "#%":
            return "\t".join(words)
        is_data = self._is_data(line)
        if not is_data:
            line = re.sub(r"^\s*[#%](?=\s)", lambda mark: " " * len(mark[0]), line)
        for word in (
            (self.word, _PHRASE) if is_data else (_WORD_WITH_UNIT, _PHRASE, _UP_TO_UNIT, _WORD, _LISTED)
        ):
            cells = [cell.strip() for cell in word.findall(line)]
            if len(cells) == self.width:
                return "\t".join(cells)
        if placed := self._by_position(line):
            return "\t".join(placed)
        return "\t".join(self.word.findall(line)) if is_data else " ".join(words)

    def _by_position(self, line: str) -> list[str]:
        """Assign a line's fields to columns by their position; [] unless each is under just one column."""
        cells = [""] * len(self.extents)
        for phrase in _PHRASE.finditer(line):
            left, right = phrase.span()
            over = [i for i, (start, end) in enumerate(self.extents) if left < end and start < right]
            if len(over) != 1 or cells[over[0]]:
                return []
            cells[over[0]] = phrase[0]
        return cells
