"""The kinds of position by which a study points at readings: runs, rows and cells."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from reduce.messages import Place, spans
from reduce.readers import CellGrid, parse_range, rows_to_skip
from reduce.readers.anchors import CellFinder, RowFinder, anchored_cells, line_finder
from reduce.readers.cells.grid import cell_name

_FOLLOWED_SINGLY = 20  # rows; a longer stretch, and any window, moves only as a whole


class Followed(NamedTuple):
    """Where a position has moved to, and whether one of the readings there has been changed."""

    now: list[Any]
    is_changed: bool = False


class Positions(Protocol):
    """The runs of one series, or the rows or cells of one sheet. `where` names that series or sheet."""

    noun: str
    where: str

    def anchor(self, written: Any) -> list[str]:
        """Describe the cells at a position, so that it can be found again; empty if nothing is there."""

    def follow(self, written: Any, anchor: Sequence[str]) -> Followed | None:
        """Find where an anchor's cells are now; None if that is not sure."""


def spread(items: np.ndarray) -> list[int]:
    """Pick the first, the middle and the last of some items."""
    return np.unique(items[[0, len(items) // 2, -1]]).tolist() if len(items) else []


def _prefix(written: Any) -> str:
    """The file and the sheet in front of an address."""
    return re.sub(r"[^!\]]*$", "", str(written))


class RowPositions:
    """Rows of one sheet or text file, written as in `data.skip_rows`: 7 or "Runs!7:9"."""

    noun = "row"

    def __init__(self, grid: CellGrid, as_whole: bool = False) -> None:
        self.where = f"{grid.file} {grid.sheet}".strip()
        self._grid, self._finder, self._as_whole = grid, line_finder(grid), as_whole

    def _ends(self, written: Any) -> tuple[int, int, bool]:
        part = rows_to_skip(written)
        first, last = part.top + 1, part.bottom or part.top + 1
        return first, last, self._as_whole or last - first >= _FOLLOWED_SINGLY

    def anchor(self, written: Any) -> list[str]:
        first, last, as_whole = self._ends(written)
        lines = self._grid.lines
        rows = np.arange(*np.searchsorted(lines, [first, last + 1]))
        filled = rows[self._grid.kinds[rows].any(axis=1)]
        chosen = spread(filled) if as_whole else filled.tolist()
        return [f"{lines[row]}: {self._finder.anchor(row)}" for row in chosen or rows[:1].tolist()]

    def follow(self, written: Any, anchor: Sequence[str]) -> Followed | None:
        moves, is_changed = dict[int, int](), False
        for number, _, cells in (row.partition(": ") for row in anchor):
            was = int(number) if number.isdecimal() else 0
            line, changed = self._finder.find(cells, was, was - 1)
            is_remark = not any(isinstance(cell, float) for cell in anchored_cells(cells))
            if line is None and not (is_remark and not self._grid.has_readings([was])):
                return None
            moves[was], is_changed = line or was, is_changed or (changed and not is_remark)
        shifts, (first, last, as_whole) = {line - was for was, line in moves.items()}, self._ends(written)
        if shifts <= {0}:
            return Followed([written], is_changed)
        if as_whole and len(shifts) > 1:
            return None
        shift = min(shifts)
        lines = [f"{max(first + shift, 1)}-{last + shift}"] if as_whole else spans(sorted({*moves.values()}))
        now = [_prefix(written) + span.replace("-", ":") for span in lines]
        return Followed([int(text) if text.isdecimal() else text for text in now], is_changed)


class CellPositions:
    """Cells of one sheet, written "Rig!B2", and ranges of them."""

    noun = "cell"

    def __init__(self, grid: CellGrid) -> None:
        self.where = f"{grid.file} {grid.sheet}".strip()
        self._grid, self._finder = grid, CellFinder(grid)

    def anchor(self, written: Any) -> list[str]:
        part = parse_range(written, Place())
        bottom, right = (part.top + 1, part.left + 1) if part.is_cell else (part.bottom, part.right)
        rows = np.flatnonzero((self._grid.lines > part.top) & (self._grid.lines <= (bottom or 0)))
        filled = np.argwhere(self._grid.kinds[rows, part.left : right or 0]).tolist()
        ends = {(int(self._grid.lines[rows[at]]) - 1, part.left + by) for at, by in filled[:1] + filled[-1:]}
        anchors = [(cell_name(*cell), self._finder.anchor(*cell)) for cell in sorted(ends)]
        return [f"{name}: {anchor}" for name, anchor in anchors if anchor]

    def follow(self, written: Any, anchor: Sequence[str]) -> Followed | None:
        part, shifts = parse_range(written, Place()), []
        for name, _, labels in (cell.partition(": ") for cell in anchor):
            was = parse_range(name, Place(key=("anchors",)))
            if (cell := self._finder.find(labels, was.top, was.left, is_repeat=not part.is_cell)) is None:
                return None
            shifts.append((cell[0] - was.top, cell[1] - was.left))
        if set(shifts) <= {(0, 0)}:
            return Followed([written])
        corners = [(part.top + shifts[0][0], part.left + shifts[0][1])]
        if part.bottom and part.right:
            corners.append((part.bottom - 1 + shifts[-1][0], part.right - 1 + shifts[-1][1]))
        if min(corners[0]) < 0 or any(
            end < start for start, end in zip(corners[0], corners[-1], strict=True)
        ):
            return None
        return Followed([_prefix(written) + ":".join(cell_name(*corner) for corner in corners)])


class LabelledRuns(Protocol):
    labels: list[str]
    of_row: np.ndarray

    def named(self, text: str) -> list[int]: ...

    def positions(self, run: int) -> np.ndarray: ...


class RunPositions:
    """The runs of one series, written as their labels. A run is known by up to three of its rows."""

    noun = "run"

    def __init__(self, series: str, runs: LabelledRuns, finder: RowFinder) -> None:
        self.where, self._runs, self._finder = series, runs, finder

    def anchor(self, written: Any) -> list[str]:
        runs = self._runs.named(written)
        rows = spread(self._runs.positions(runs[0])) if len(runs) == 1 else []
        return [self._finder.anchor(position) for position in rows]

    def follow(self, written: Any, anchor: Sequence[str]) -> Followed | None:
        named = next(iter(self._runs.named(written)), None)
        rows = [0] if named is None else spread(self._runs.positions(named))
        places = [
            self._finder.find(row, named, rows[min(at, len(rows) - 1)]) for at, row in enumerate(anchor)
        ]
        if len(runs := {run for run, _ in places if run is not None}) != 1:
            return None
        run = runs.pop()
        is_changed = any(changed for _, changed in places)
        return Followed([written if run == named else self._runs.labels[run]], is_changed)
