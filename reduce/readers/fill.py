"""Values written once for several rows: merged cells, ditto marks, and a label at the head of a block."""

import numpy as np

from reduce.readers.grid import Area
from reduce.readers.kinds import EMPTY, TEXT

_DITTO = {'"', "''", "”", "〃", "„", '-"-', "-do-", "ditto"}


def source_rows(area: Area, rows: np.ndarray, column: int) -> np.ndarray:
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


def fill_down(area: Area, rows: np.ndarray, column: int) -> np.ndarray:
    return _from_above(rows, area.kinds[:, column][rows] == EMPTY)


def _from_above(rows: np.ndarray, blank: np.ndarray) -> np.ndarray:
    own = np.arange(len(rows))
    above = np.maximum.accumulate(np.where(blank, -1, own))
    return rows[np.where(above < 0, own, above)]


def heads_blocks(area: Area, rows: np.ndarray, column: int) -> bool:
    """Whether a column's blanks look like a label written once for each block, not like lost entries."""
    kinds = area.kinds[:, column][rows]
    if kinds[0] == EMPTY or kinds.all():
        return False
    sizes = np.diff(np.flatnonzero(kinds), append=len(kinds))
    if np.all(kinds[kinds != EMPTY] == TEXT):
        return bool(sizes.mean() >= 2 or np.sum(sizes > 1) > max(1, len(sizes) / 2))
    return bool(len(sizes) > 1 and sizes[:-1].min() > 1 and sizes.mean() >= 2)
