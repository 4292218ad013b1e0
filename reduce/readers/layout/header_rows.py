"""Which rows make up a header: groups, names and units, but no title and no run."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from reduce.readers.cells.grid import Area
from reduce.readers.cells.heading import count_wanted
from reduce.readers.cells.kinds import EMPTY, GAP, NUMBER, TEXT
from reduce.readers.layout.header import is_units_row

REACH = 8  # rows in which the readings under a header are looked for
REMARK = re.compile(r"[:：=]$|^\*\*|^```|^[^(\[]+[:：] ")
_DEEPEST = 4  # rows of a header


@dataclass
class TableBlock:
    """Columns under one header, which may be missing, from the row `start` to just before `stop`."""

    header: list[int]
    columns: list[int]
    start: int
    stop: int
    repeats: list[int] = field(default_factory=list)  # rows on which the header is written again


class HeaderEvidence:
    """What the cells suggest about where the headers are. `heads` marks words that stand over readings."""

    def __init__(self, area: Area, wanted: Sequence[str]) -> None:
        self.area, self.kinds, self.wanted = area, area.kinds, wanted
        self.used = np.flatnonzero(self.kinds.any(axis=1))
        self.heads = self._words_over_readings()

    def _words_over_readings(self) -> np.ndarray:
        heads = np.zeros_like(self.kinds, bool)
        for column in np.flatnonzero((self.kinds == TEXT).any(axis=0) & (self.kinds >= NUMBER).any(axis=0)):
            last_word = np.flatnonzero(self.kinds[:, column] == TEXT)[-1]
            kinds = self.kinds[:, column][self.used[: np.searchsorted(self.used, last_word) + 1000]]
            at = np.flatnonzero((kinds != EMPTY) & (kinds != GAP))
            over = (kinds[at[:-1]] == TEXT) & (kinds[at[1:]] >= NUMBER)
            blanks = np.cumsum(kinds == EMPTY)[at]
            heads[self.used[at[:-1][over & (np.diff(blanks) < REACH)]], column] = True
        return heads

    def is_reading_row(self, block: TableBlock, row: int) -> bool:
        """Whether the row is plainly one of the block's readings, with a few words in it."""
        here = self.kinds[row, block.columns]
        if np.count_nonzero(here >= NUMBER) <= np.count_nonzero(self.heads[row, block.columns]):
            return False
        if here[0] == TEXT and self.starts_like(block, row):
            return False
        return not self.asked(row, block.columns)

    def starts_like(self, block: TableBlock, row: int) -> bool:
        first = self.area.text(row, block.columns[0])
        return any(first == self.area.text(header, block.columns[0]) != "" for header in block.header)

    def asked(self, row: int, columns: Sequence[int]) -> int:
        """How many of the wanted columns this row would name, were it a header."""
        words = [column for column in columns if self.kinds[row, column] == TEXT]
        return count_wanted(self.wanted, self.area.across(row, words)) if self.wanted else 0

    def below(self, row: int) -> np.ndarray:
        """List the next few filled rows, stopping at the first gap after some readings."""
        rows = self.used[np.searchsorted(self.used, row, "right") :][:REACH]
        started = np.cumsum((self.kinds[rows] >= NUMBER).any(axis=1))[:-1] > 0
        ends = np.flatnonzero((np.diff(rows) > 1) & started)
        return rows[: ends[0] + 1] if len(ends) else rows

    def is_units(self, row: int, columns: list[int]) -> bool:
        return row < len(self.kinds) and is_units_row(self.area.across(row, columns))


def header_rows(evidence: HeaderEvidence, row: int, columns: list[int], above: list[TableBlock]) -> list[int]:
    """The rows of the header that includes this one. `above` are the blocks that it would end."""
    rows, floor = [row], max([block.start for block in above], default=0)
    while len(rows) < _DEEPEST and rows[-1] + 1 < len(evidence.kinds) and _continues(evidence, rows, columns):
        rows.append(rows[-1] + 1)
    while len(rows) < _DEEPEST and (over := rows[0] - 1) >= floor:
        if not evidence.kinds[over, columns].any() and over > floor and evidence.is_units(rows[0], columns):
            over -= 1
        if not _stands_over(evidence, over, rows, columns) or any(
            evidence.is_reading_row(b, over) for b in above
        ):
            break
        rows.insert(0, over)
    if len(rows) > 1 and _is_spoilt_reading(evidence, rows, columns):
        rows.pop()
    return rows


def _continues(evidence: HeaderEvidence, rows: list[int], columns: list[int]) -> bool:
    """Whether the next row is more of the header: names under groups, or units."""
    row = rows[-1] + 1
    kinds, texts = evidence.kinds[row, columns], evidence.area.across(row, columns)
    if (kinds >= NUMBER).any():  # sensors numbered 1, 2, 3 under one name
        numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 5]
        counting = len(numbers) == np.sum(kinds >= NUMBER) > 1 and all(
            b in (a + 1, 1) for a, b in pairwise(numbers)
        )
        unnamed = np.sum((evidence.kinds[rows[-1], columns] == EMPTY) & (kinds == NUMBER))
        over_units = evidence.is_units(row + 1, columns) and not evidence.is_units(rows[-1], columns)
        under_group = kinds[0] == EMPTY and 2 * unnamed >= len(numbers)
        return bool(counting and (under_group or over_units))
    if len(rows) == 1 and kinds.any() and set(texts) <= {"-", "–", ""}:  # the units of pure numbers
        return True
    if not evidence.heads[row, columns].any() and not (kinds[1:] == TEXT).any():
        return False
    return is_units_row(texts) or bool(
        (kinds[1:] == TEXT).any()
        and (
            np.sum(kinds == TEXT) > 1
            or len(rows) > 1
            or evidence.kinds[rows[-1], columns][kinds == TEXT][0] == EMPTY
        )
    )


def _stands_over(evidence: HeaderEvidence, row: int, rows: list[int], columns: list[int]) -> bool:
    """Whether a row above is more of the header, rather than a title or a remark."""
    kinds, texts = evidence.kinds[row, columns], evidence.area.across(row, columns)
    over_units = evidence.is_units(rows[0], columns)
    if row < rows[0] - 1 and (
        evidence.asked(rows[0], columns) > evidence.asked(row, columns) or not kinds.all()
    ):
        return False
    if not (kinds == TEXT).any() or (
        any(REMARK.search(text) for text in texts) and not evidence.asked(row, columns)
    ):
        return False
    if (kinds >= NUMBER).any():
        return over_units and bool(
            np.sum(kinds != EMPTY) >= np.sum(evidence.kinds[rows[0], columns] != EMPTY)
        )
    if (kinds[1:] == TEXT).any():
        return True
    if len(columns) == 1:
        return over_units or evidence.asked(row, columns) > evidence.asked(rows[0], columns)
    return any(
        top == row and left == columns[0] < right < columns[-1]
        for top, left, _, right in evidence.area.merges
    )


def _is_spoilt_reading(evidence: HeaderEvidence, rows: list[int], columns: list[int]) -> bool:
    """Whether the lowest row is a first run with a word, such as "broken", in place of each number."""
    words = evidence.area.across(rows[-1], [column for column in columns if evidence.heads[rows[-1], column]])
    if (
        is_units_row(words)
        or evidence.asked(rows[-1], columns)
        or not evidence.kinds[rows[-2], columns].all()
    ):
        return False
    return (
        len(set(words)) == 1
        and bool(evidence.asked(rows[-2], columns))
        and bool(evidence.kinds[rows[-1], columns].all())
    )
