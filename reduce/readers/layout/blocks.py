"""Where the tables of a sheet are: each header, and the columns and rows below that belong to it."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from reduce.readers.cells.grid import Area
from reduce.readers.cells.heading import fold_text, read_heading
from reduce.readers.cells.kinds import EMPTY, GAP, NUMBER, TEXT, TIME, quantity
from reduce.readers.layout.header import is_units_row
from reduce.readers.layout.header_rows import REACH, REMARK, HeaderEvidence, TableBlock, header_rows


def segments(filled: np.ndarray) -> list[list[int]]:
    """The runs of neighbouring True entries."""
    edges = np.flatnonzero(np.diff(filled, prepend=False, append=False)).tolist()
    return [list(range(start, stop)) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def stretch_starts(rows: np.ndarray) -> np.ndarray:
    """Where, among ascending rows, each stretch of neighbours begins."""
    return np.flatnonzero(np.diff(rows, prepend=-2) > 1)


def repeats_header(area: Area, block: TableBlock, row: int) -> bool:
    """Whether a row is a row of the block's header, written again."""
    texts = area.across(row, block.columns)
    for header in block.header:
        pairs = list(zip(texts, area.across(header, block.columns), strict=True))
        same = sum(fold_text(text) == fold_text(name) for text, name in pairs if text)
        if same == sum(map(bool, texts)) and 2 * same > sum(bool(name) for _, name in pairs):
            return True
    return False


class BlockFinder(HeaderEvidence):
    """Finds the blocks from top to bottom. A header is words over readings; it ends the block above it."""

    def __init__(self, area: Area, wanted: Sequence[str], one_span: bool) -> None:
        super().__init__(area, wanted)
        self.one_span = one_span
        self.blocks: list[TableBlock] = []
        self.open: list[TableBlock] = []  # those that no later header has ended

    def find(self) -> list[TableBlock]:
        for row in np.flatnonzero(self.heads.any(axis=1)).tolist():
            heads = self.heads[row].copy()
            for block in self.open:
                if not heads[block.columns].any():
                    continue
                if row < block.start or self.is_reading_row(block, row):
                    heads[block.columns] = False
                elif repeats_header(self.area, block, row):
                    block.repeats.append(row)
                    heads[block.columns] = False
            for columns in self._spans(row, heads) if heads.any() else ():
                self._start_block(row, columns)
        return self.blocks

    def _spans(self, row: int, heads: np.ndarray) -> Iterator[list[int]]:
        """The columns of each table that may start on this row. An empty column need not end one."""
        below = self.below(row)
        filled = self.kinds[[row, below[0]]].any(axis=0) | (self.kinds[below] >= NUMBER).any(axis=0)
        if self.one_span:
            yield list(range(len(filled)))
            return
        spans: list[list[int]] = []
        for part in segments(filled):
            if spans and self._belong_together(row, spans[-1], part):
                spans[-1] += part
            else:
                spans.append(part)
        yield from (part for span in spans for part in self._touching(row, span) if heads[part].any())

    def _touching(self, row: int, span: list[int]) -> list[list[int]]:
        """Split adjacent columns into tables, if the same headers repeat under captions like "t = 25"."""
        captions = self.area.across(row - 1, span) if row else []
        starts = [at for at, caption in enumerate(captions) if re.search(r"= ?-?\d", caption)]
        parts = [span[start:stop] for start, stop in pairwise([*starts, len(span)])]
        are_alike = len({tuple(self.area.across(row, part)) for part in parts}) == 1
        return parts if len(parts) > 1 and len(parts[0]) > 1 and not starts[0] and are_alike else [span]

    def _belong_together(self, row: int, left: list[int], right: list[int]) -> bool:
        """Whether the columns on both sides of an empty one are one table, and not two side by side."""
        named = (self.kinds[max(row - 1, 0) : row + 1] == TEXT).any(axis=0)
        if right[0] - left[-1] > REACH or any(2 * named[side].sum() < len(side) for side in (left, right)):
            return False
        if any((self.kinds[row, side] >= NUMBER).any() for side in (left, right)):
            return False
        top = row - 1 if row and is_units_row(self.area.across(row, left + right)) else row
        names = [{fold_text(text) for text in self.area.across(top, side) if text} for side in (left, right)]
        if names[0] & names[1]:
            return False
        if self.asked(top, left + right) > max(self.asked(top, left), self.asked(top, right)):
            return True
        return self._share_rows(self.below(row)[0], left, right)

    def _share_rows(self, start: int, left: list[int], right: list[int]) -> bool:
        """Whether two groups of columns have their readings in the same rows."""
        at_left, at_right = (self.kinds[start : start + 500, side] for side in (left, right))
        end = int(np.argmin(np.append(np.hstack([at_left, at_right]).any(axis=1), False)))
        measured = [set(np.flatnonzero((side[:end] >= GAP).any(axis=1))) for side in (at_left, at_right)]
        if not all(measured):  # one side holds labels or remarks
            return all(side[:end].any() for side in (at_left, at_right))
        fewer, more = sorted(measured, key=len)
        narrow = len(left if fewer is measured[0] else right) == 1
        return fewer <= more and (narrow or max(fewer) == max(more))

    def _start_block(self, row: int, columns: list[int]) -> None:
        """Start a block under this row if it is a header, and end the blocks above it."""
        above = self._open_over(columns)
        if any(row < block.start for block in above):
            return
        header = header_rows(self, row, columns, above)
        if not self._covers(header, columns) or not self._is_header(row, header, columns, above):
            return
        for block in above:
            block.stop = max(header[0], block.start)
            self.open.remove(block)
        start = header[-1] + 1
        if len(above) == 1 and header == [row] and is_units_row(self.area.across(row, columns)):
            names = [r for r in above[0].header if not is_units_row(self.area.across(r, columns))]
            renames = self.asked(row, columns) >= max([1, *(self.asked(r, columns) for r in names)])
            header = names + header if above[0].columns == columns and not renames else header
        self.open.append(TableBlock(header, columns, start, len(self.kinds)))
        self.blocks.append(self.open[-1])

    def _open_over(self, columns: list[int]) -> list[TableBlock]:
        return [block for block in self.open if not set(columns).isdisjoint(block.columns)]

    def _covers(self, header: list[int], columns: list[int]) -> bool:
        """Whether the words name enough of the columns below not to be a caption."""
        named = np.asarray(self.kinds[header][:, columns].any(axis=0))
        readings = (self.kinds[self.below(header[-1])][:, columns] >= NUMBER).any(axis=0)
        if len(columns) > 1 and named.sum() == 1 and (named[0] or len(columns) > 2):
            return bool(self.asked(header[-1], columns)) and not self._open_over(columns)
        if 2 * np.sum(named & readings) >= readings.sum() or any(self.asked(row, columns) for row in header):
            return True
        return any(read_heading(text).unit for text in self.area.across(header[-1], columns))

    def _is_header(self, row: int, header: list[int], columns: list[int], above: list[TableBlock]) -> bool:
        """Whether words over readings start a table, and are not a setting or a row of the table above."""
        texts = self.area.across(row, columns)
        words = [text for text, head in zip(texts, self.heads[row, columns], strict=True) if head]
        asked = sum(self.asked(line, columns) for line in header)
        if texts[0].endswith(":") and not texts[-1].endswith(":") and not asked:
            return False
        rivals = [block for block in above if self._could_hold(block, row, columns)]
        beside = (sorted({*block.columns} - {*columns}) for block in rivals)
        if any(np.sum(self.kinds[row, others] >= NUMBER) > 1 for others in beside):
            return False
        if (self.kinds[row, columns] >= NUMBER).any():
            asked = self.asked(row, columns)
            if asked > 1 or any(self.starts_like(block, row) for block in rivals):
                return True
            return not rivals and (bool(asked) or self._numbers_are_names(row, columns, len(words)))
        if not rivals or asked or len(header) > 1 or (is_units_row(texts) and max(map(len, words)) < 8):
            return True
        return self._interrupts(rivals, row, columns, words)

    def _interrupts(self, blocks: list[TableBlock], row: int, columns: list[int], words: list[str]) -> bool:
        """Whether a row of words amid the readings of these blocks is a new header, and not a spoilt run."""
        texts = self.area.across(row, columns)
        if len(columns) == 1:
            return read_heading(texts[0]).unit is not None
        after_gap = not (self.kinds[row - 1, columns] >= NUMBER).any()
        in_use = any(b.columns == columns and self.asked(r, columns) for b in blocks for r in b.header)
        has_units = any(read_heading(text).unit or fold_text(text) == "value" for text in words)
        if len(words) == 1:
            return after_gap and (has_units or not in_use)
        names = {name for b in blocks for line in b.header for name in self.area.across(line, b.columns)}
        shares_name = not names.isdisjoint(filter(None, texts))
        return len(set(words)) > 1 and (after_gap or has_units or not in_use or shares_name)

    def _could_hold(self, block: TableBlock, row: int, columns: list[int]) -> bool:
        """Whether the readings below this row look like more of the block's."""
        below = (self.kinds[self.below(row)][:, columns] >= NUMBER).any(axis=0)
        own = (self.kinds[block.start : min(row + 1, block.start + 50)][:, columns] >= NUMBER).any(axis=0)
        own |= (self.kinds[block.header][:, columns] != EMPTY).any(axis=0) & (row - block.start < 2)
        return bool(2 * np.sum(own & below) > below.sum())

    def _numbers_are_names(self, row: int, columns: list[int], words: int) -> bool:
        """Whether numbers among words are channels or positions, as in "Time, 101, 102"."""
        kinds, texts = self.kinds[row, columns], self.area.across(row, columns)
        amid = row > 0 and 2 * np.sum(self.kinds[row - 1, columns] >= NUMBER) > len(columns)
        if amid or (kinds >= TIME).any() or kinds[0] >= NUMBER or any(REMARK.search(text) for text in texts):
            return False
        numbers = [typed[0].point or typed[0].comma or 0 for text in texts if (typed := quantity(text))]
        if len(numbers) == words == 1:  # or else a setting: "Rate, 10"
            return bool(kinds.all() and self.kinds[row + 1, columns].any() and texts[-1].isdecimal())
        return words > len(numbers) or all(a < b for a, b in pairwise(numbers))
