"""Where the tables of a sheet are: each header, and the columns and rows below that belong to it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from reduce.readers.grid import Area
from reduce.readers.header import is_units_row
from reduce.readers.heading import count_wanted, fold, read_heading
from reduce.readers.kinds import EMPTY, GAP, NUMBER, TEXT, TIME, quantity

_DEEPEST = 4  # rows of a header
_REACH = 8  # rows in which the readings under a header are looked for
_REMARK = re.compile(r"[:：=]$|^\*\*|^```|^[^(\[]*[:：] ")


@dataclass
class Block:
    """Columns under one header, which may be missing, from the row `start` to just before `stop`."""

    header: list[int]
    columns: list[int]
    start: int
    stop: int
    repeats: list[int] = field(default_factory=list)  # rows on which the header is written again


def segments(filled: np.ndarray) -> list[list[int]]:
    """The runs of neighbouring True entries."""
    edges = np.flatnonzero(np.diff(filled, prepend=False, append=False)).tolist()
    return [list(range(start, stop)) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def repeats_header(area: Area, block: Block, row: int) -> bool:
    texts = area.across(row, block.columns)
    for header in block.header:
        pairs = list(zip(texts, area.across(header, block.columns), strict=True))
        same = sum(fold(text) == fold(name) for text, name in pairs if text)
        if same == sum(map(bool, texts)) and 2 * same > sum(bool(name) for _, name in pairs):
            return True
    return False


class Finder:
    """Goes down the sheet. A header is words that stand over readings; it ends the table above it."""

    def __init__(self, area: Area, wanted: Sequence[str], one_span: bool) -> None:
        self.area, self.kinds, self.wanted, self.one_span = area, area.kinds, wanted, one_span
        self.used = np.flatnonzero(self.kinds.any(axis=1))
        self.heads = self._words_over_readings()
        self.blocks: list[Block] = []
        self.open: list[Block] = []

    def find(self) -> list[Block]:
        for row in np.flatnonzero(self.heads.any(axis=1)).tolist():
            heads = self.heads[row].copy()
            for block in self.open:
                if not heads[block.columns].any():
                    continue
                if row < block.start or self._is_reading_row(block, row):
                    heads[block.columns] = False
                elif repeats_header(self.area, block, row):
                    block.repeats.append(row)
                    heads[block.columns] = False
            for columns in self._spans(row, heads) if heads.any() else ():
                self._consider(row, columns)
        return self.blocks

    def _words_over_readings(self) -> np.ndarray:
        heads = np.zeros_like(self.kinds, bool)
        for column in np.flatnonzero((self.kinds == TEXT).any(axis=0) & (self.kinds >= NUMBER).any(axis=0)):
            kinds = self.kinds[self.used, column]
            at = np.flatnonzero((kinds != EMPTY) & (kinds != GAP))
            over = (kinds[at[:-1]] == TEXT) & (kinds[at[1:]] >= NUMBER)
            blanks = np.cumsum(kinds == EMPTY)[at]
            heads[self.used[at[:-1][over & (np.diff(blanks) < _REACH)]], column] = True
        return heads

    def _is_reading_row(self, block: Block, row: int) -> bool:
        """Whether the row is plainly one of the block's readings, with a few words in it."""
        here = self.kinds[row, block.columns]
        if np.count_nonzero(here >= NUMBER) <= np.count_nonzero(self.heads[row, block.columns]):
            return False
        if here[0] == TEXT and self._starts_like(block, row):
            return False
        return not self._asked(row, block.columns)

    def _starts_like(self, block: Block, row: int) -> bool:
        first = self.area.text(row, block.columns[0])
        return any(first == self.area.text(header, block.columns[0]) != "" for header in block.header)

    def _asked(self, row: int, columns: Sequence[int]) -> int:
        words = [column for column in columns if self.kinds[row, column] == TEXT]
        return count_wanted(self.wanted, self.area.across(row, words)) if self.wanted else 0

    def _below(self, row: int) -> np.ndarray:
        """The next few rows that hold anything, up to an empty one after the first readings."""
        rows = self.used[np.searchsorted(self.used, row, "right") :][:_REACH]
        started = np.cumsum((self.kinds[rows] >= NUMBER).any(axis=1))[:-1] > 0
        ends = np.flatnonzero((np.diff(rows) > 1) & started)
        return rows[: ends[0] + 1] if len(ends) else rows

    def _spans(self, row: int, heads: np.ndarray) -> Iterator[list[int]]:
        """The columns of each table that may start on this row. An empty column need not end one."""
        below = self._below(row)
        filled = self.kinds[[row, below[0]]].any(axis=0) | (self.kinds[below] >= NUMBER).any(axis=0)
        if self.one_span:
            yield list(range(len(filled)))
            return
        spans: list[list[int]] = []
        for part in segments(filled):
            if spans and self._belong_together(row, spans[-1], part):
                spans[-1] = spans[-1] + part
            else:
                spans.append(part)
        yield from (span for span in spans if heads[span].any())

    def _belong_together(self, row: int, left: list[int], right: list[int]) -> bool:
        named = (self.kinds[max(row - 1, 0) : row + 1] == TEXT).any(axis=0)
        if right[0] - left[-1] > _REACH or any(2 * named[side].sum() < len(side) for side in (left, right)):
            return False
        if any((self.kinds[row, side] >= NUMBER).any() for side in (left, right)):
            return False
        top = row - 1 if row and is_units_row(self.area.across(row, left + right)) else row
        names = [{fold(text) for text in self.area.across(top, side) if text} for side in (left, right)]
        if names[0] & names[1]:
            return False
        if self._asked(top, left + right) > max(self._asked(top, left), self._asked(top, right)):
            return True
        start = self._below(row)[0]
        one, two = (self.kinds[start : start + 500, side] for side in (left, right))
        end = int(np.argmin(np.append(np.hstack([one, two]).any(axis=1), False)))
        measured = [set(np.flatnonzero((side[:end] >= GAP).any(axis=1))) for side in (one, two)]
        if not all(measured):  # one side holds labels or remarks
            return all(side[:end].any() for side in (one, two))
        fewer, more = sorted(measured, key=len)
        narrow = len(left if fewer is measured[0] else right) == 1
        return fewer <= more and (narrow or max(fewer) == max(more))

    def _consider(self, row: int, columns: list[int]) -> None:
        above = [block for block in self.open if set(block.columns) & set(columns)]
        if any(row < block.start for block in above):
            return
        header = self._header_rows(row, columns, above)
        if not self._covers(header, columns) or not self._is_header(row, header, columns, above):
            return
        for block in above:
            block.stop = max(header[0], block.start)
            self.open.remove(block)
        start = header[-1] + 1
        if len(above) == 1 and header == [row] and is_units_row(self.area.across(row, columns)):
            names = [r for r in above[0].header if not is_units_row(self.area.across(r, columns))]
            header = (
                names + header if above[0].columns == columns and not self._asked(row, columns) else header
            )
        self.open.append(Block(header, columns, start, len(self.kinds)))
        self.blocks.append(self.open[-1])

    def _header_rows(self, row: int, columns: list[int], above: list[Block]) -> list[int]:
        rows, floor = [row], max([block.start for block in above], default=0)
        while len(rows) < _DEEPEST and rows[-1] + 1 < len(self.kinds) and self._continues(rows, columns):
            rows.append(rows[-1] + 1)
        while len(rows) < _DEEPEST and (over := rows[0] - 1) >= floor:
            if not self.kinds[over, columns].any() and over > floor and self._is_units(rows[0], columns):
                over -= 1
            if not self._stands_over(over, rows, columns) or any(
                self._is_reading_row(b, over) for b in above
            ):
                break
            rows.insert(0, over)
        if len(rows) > 1 and self._is_spoilt_reading(rows, columns):
            rows.pop()
        return rows

    def _continues(self, rows: list[int], columns: list[int]) -> bool:
        """Whether the next row is more of the header: names under groups, or units."""
        row = rows[-1] + 1
        kinds, texts = self.kinds[row, columns], self.area.across(row, columns)
        if (kinds >= NUMBER).any():  # sensors numbered 1, 2, 3 under one name
            numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 5]
            counting = len(numbers) == np.sum(kinds >= NUMBER) > 1 and all(
                b in (a + 1, 1) for a, b in pairwise(numbers)
            )
            unnamed = np.sum((self.kinds[rows[-1], columns] == EMPTY) & (kinds == NUMBER))
            over_units = self._is_units(row + 1, columns) and not self._is_units(rows[-1], columns)
            under_group = kinds[0] == EMPTY and 2 * unnamed >= len(numbers)
            return bool(counting and (under_group or over_units))
        if len(rows) == 1 and kinds.any() and set(texts) <= {"-", "–", ""}:  # the units of pure numbers
            return True
        if not self.heads[row, columns].any() and not (kinds[1:] == TEXT).any():
            return False
        return is_units_row(texts) or bool(
            (kinds[1:] == TEXT).any()
            and (
                np.sum(kinds == TEXT) > 1
                or len(rows) > 1
                or self.kinds[rows[-1], columns][kinds == TEXT][0] == EMPTY
            )
        )

    def _is_units(self, row: int, columns: list[int]) -> bool:
        return row < len(self.kinds) and is_units_row(self.area.across(row, columns))

    def _stands_over(self, row: int, rows: list[int], columns: list[int]) -> bool:
        """Whether a row above is more of the header, rather than a title or a remark."""
        kinds, texts = self.kinds[row, columns], self.area.across(row, columns)
        over_units = self._is_units(rows[0], columns)
        if row < rows[0] - 1 and (
            self._asked(rows[0], columns) > self._asked(row, columns) or not kinds.all()
        ):
            return False
        if not (kinds == TEXT).any() or (
            any(_REMARK.search(text) for text in texts) and not self._asked(row, columns)
        ):
            return False
        if (kinds >= NUMBER).any():
            return over_units and bool(
                np.sum(kinds != EMPTY) >= np.sum(self.kinds[rows[0], columns] != EMPTY)
            )
        if (kinds[1:] == TEXT).any():
            return True
        if len(columns) == 1:
            return over_units or self._asked(row, columns) > self._asked(rows[0], columns)
        return any(
            top == row and left == columns[0] < right < columns[-1]
            for top, left, _, right in self.area.merges
        )

    def _is_spoilt_reading(self, rows: list[int], columns: list[int]) -> bool:
        """Whether the lowest row is a first run with a word, such as "broken", in place of each number."""
        words = self.area.across(rows[-1], [column for column in columns if self.heads[rows[-1], column]])
        if is_units_row(words) or self._asked(rows[-1], columns) or not self.kinds[rows[-2], columns].all():
            return False
        return (
            len(set(words)) == 1
            and bool(self._asked(rows[-2], columns))
            and self.kinds[rows[-1], columns].all()
        )

    def _covers(self, header: list[int], columns: list[int]) -> bool:
        """Whether the words name enough of the columns below not to be a caption."""
        named = self.kinds[header][:, columns].any(axis=0)
        readings = (self.kinds[self._below(header[-1])][:, columns] >= NUMBER).any(axis=0)
        if len(columns) > 1 and named.sum() == 1 and (named[0] or 2 < len(columns)):
            return bool(self._asked(header[-1], columns)) and not any(
                set(b.columns) & set(columns) for b in self.open
            )
        if 2 * np.sum(named & readings) >= readings.sum() or any(self._asked(row, columns) for row in header):
            return True
        return any(read_heading(text).unit for text in self.area.across(header[-1], columns))

    def _is_header(self, row: int, header: list[int], columns: list[int], above: list[Block]) -> bool:
        kinds, texts = self.kinds[row, columns], self.area.across(row, columns)
        heads = [text for text, head in zip(texts, self.heads[row, columns], strict=True) if head]
        asked = sum(self._asked(line, columns) for line in header)
        if texts[0].endswith(":") and not texts[-1].endswith(":") and not asked:
            return False
        rivals = [block for block in above if self._could_hold(block, row, columns)]
        for block in rivals:
            outside = [column for column in block.columns if column not in columns]
            if np.sum(self.kinds[row, outside] >= NUMBER) > 1:
                return False
        if (kinds >= NUMBER).any():
            asked = self._asked(row, columns)
            if asked > 1 or any(self._starts_like(block, row) for block in rivals):
                return True
            return not rivals and (bool(asked) or self._numbers_are_names(row, columns, len(heads)))
        if not rivals or asked or len(header) > 1 or (is_units_row(texts) and max(map(len, heads)) < 8):
            return True
        if len(columns) == 1:
            return read_heading(texts[0]).unit is not None
        apart = not (self.kinds[row - 1, columns] >= NUMBER).any()
        in_use = any(b.columns == columns and self._asked(r, columns) for b in rivals for r in b.header)
        telling = any(read_heading(text).unit or fold(text) == "value" for text in heads)
        if len(heads) == 1:
            return apart and (telling or not in_use)
        return len(set(heads)) > 1 and (apart or telling or not in_use or self._is_named_alike(texts, rivals))

    def _is_named_alike(self, texts: list[str], blocks: list[Block]) -> bool:
        names = {
            name for block in blocks for row in block.header for name in self.area.across(row, block.columns)
        }
        return not names.isdisjoint(filter(None, texts))

    def _could_hold(self, block: Block, row: int, columns: list[int]) -> bool:
        """Whether the readings below this row look like more of the block's."""
        below = (self.kinds[self._below(row)][:, columns] >= NUMBER).any(axis=0)
        own = (self.kinds[block.start : min(row + 1, block.start + 50)][:, columns] >= NUMBER).any(axis=0)
        own |= (self.kinds[block.header][:, columns] != EMPTY).any(axis=0) & (row - block.start < 2)
        return bool(2 * np.sum(own & below) > below.sum())

    def _numbers_are_names(self, row: int, columns: list[int], words: int) -> bool:
        """Whether numbers among words are channels or positions, as in "Time, 101, 102"."""
        kinds, texts = self.kinds[row, columns], self.area.across(row, columns)
        amid = row > 0 and 2 * np.sum(self.kinds[row - 1, columns] >= NUMBER) > len(columns)
        if amid or (kinds >= TIME).any() or kinds[0] >= NUMBER or any(_REMARK.search(text) for text in texts):
            return False
        numbers = [found[0].point or found[0].comma or 0 for text in texts if (found := quantity(text))]
        if len(numbers) == words == 1:  # or else a setting: "Rate, 10"
            return bool(kinds.all() and self.kinds[row + 1, columns].any() and texts[-1].isdecimal())
        return words > len(numbers) or all(a < b for a, b in pairwise(numbers))
