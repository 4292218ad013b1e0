"""Lines with more or fewer fields than their table, whose numbers may have slipped a column."""

import numpy as np

from reduce.messages import InputError, MessageLog, Place, counted
from reduce.readers.cells.grid import SPACES, Area
from reduce.readers.cells.kinds import EMPTY, NUMBER, TEXT
from reduce.readers.layout.header_rows import TableBlock

_NEIGHBOURS = 10  # whole lines on each side, by which a short line is judged
_STRETCH = 3  # short lines in a row, which show that the last sensors were not logged


def check_fields(area: Area, block: TableBlock, rows: np.ndarray, remarks: MessageLog) -> InputError | None:
    """Warn of short lines, and return the refusal of a long one, for when the table is used."""
    grid = area.grid
    if grid.fields is None:
        return None
    lines = area.columns[block.columns] if area.turned else area.rows[rows]
    lines = lines[(grid.kinds[lines] >= NUMBER).any(axis=1)] if area.turned else lines
    if not len(lines):
        return None
    fields = grid.fields[lines]
    usual = int(np.bincount(fields).argmax())
    headed = bool(block.header) and not area.turned
    width = int(grid.fields[area.rows[block.header]].max()) if headed else usual
    if fields.min() == fields.max() == width:
        return None
    kinds = grid.kinds[lines]
    numeric = 2 * np.sum(kinds[:, :width] >= NUMBER, axis=0) > len(lines)
    used = np.flatnonzero(numeric).max(initial=-1) + 1
    used = used if area.turned else min(used, area.columns[block.columns[-1]] + 1)
    short = fields < min(width, usual, used)
    wrong = _is_long(kinds, fields, width, numeric, grid.delimiter) | (short & (grid.delimiter == SPACES))
    against = f"under {counted(width, 'header')}" if headed else f"where most have {width}"
    if short.any():
        slipped = [] if area.turned else _distrust_slipped(area, rows, short, used)
        numbers = grid.lines[lines[slipped or short]].tolist()
        text = f"The line has {counted(int(fields[slipped or short][0]), 'field')} {against}. "
        text += (
            "Those that may have slipped a column count as no reading."
            if slipped
            else "The missing ones were taken to be the last."
        )
        advice = "Give every line one field for each column."
        remarks.warn(Place(grid.file, rows=tuple(numbers)), text, advice, code="field_count")
    if not wrong.any():
        return None
    count, number = int(fields[wrong.argmax()]), int(grid.lines[lines[wrong.argmax()]])
    text, advice = (
        f"The line has {counted(count, 'field')} {against}.",
        "Give every line one field for each column.",
    )
    if grid.delimiter == "," and count > width:
        advice = "If its numbers have decimal commas, save the file with semicolons between the fields."
    skip, fix = grid.skip_advice([number]) if wrong.sum() == 1 else ("", None)
    return InputError(Place(grid.file, rows=(number,)), text, f"{advice} {skip}", code="field_count", fix=fix)


def _is_long(
    kinds: np.ndarray, fields: np.ndarray, width: int, numeric: np.ndarray, delimiter: str
) -> np.ndarray:
    """Which lines have more fields than a remark at their end would explain."""
    long = np.asarray((kinds[:, width:] >= NUMBER).any(axis=1))
    if delimiter not in (",", SPACES):  # only these may stand inside a number or a label
        return long
    regular = fields <= width
    ends_in_number = bool(np.any(kinds[regular, width - 1] == NUMBER))
    in_place = (kinds[:, :width][:, numeric] != TEXT).all(axis=1) & (
        (kinds[:, width - 1] != NUMBER) | ends_in_number
    )
    only_padded = (kinds[:, width:] == EMPTY).all(axis=1) & (fields == fields.min())
    return long | (~regular & ~only_padded & ~in_place)


def _distrust_slipped(area: Area, rows: np.ndarray, short: np.ndarray, width: int) -> list[int]:
    """Mark as lost the cells of short lines that may belong further right, and return those lines."""
    grid, lines, whole, slipped = area.grid, area.rows[rows], np.flatnonzero(~short), []
    assert grid.fields is not None
    edges = np.flatnonzero(np.diff(short, prepend=False, append=False)).reshape(-1, 2).tolist()
    for start, stop in edges:
        at = int(np.searchsorted(whole, start))
        others = grid.values[lines[whole[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS]], :width]
        for index in range(start, stop):
            values = grid.values[lines[index], : grid.fields[lines[index]]]
            first = _first_doubtful(values, others, is_habit=stop - start >= _STRETCH)
            for column in np.flatnonzero((area.columns >= first) & (first < len(values))).tolist():
                area.lost.setdefault(column, {})[int(rows[index])] = "has too few fields"
            slipped += [index] if first < len(values) else []
            if stop - start >= _STRETCH and first == len(values):
                break  # the rest of the stretch is like its first line
    return slipped


def _first_doubtful(values: np.ndarray, others: np.ndarray, is_habit: bool) -> int:
    """The first field from which a short line's numbers may belong further right, or be cut short."""
    missing = others.shape[1] - len(values)
    if not len(others):
        return 0
    low, high = np.fmin.reduce(others), np.fmax.reduce(others)
    reach = np.maximum(high - low, 0.02 * np.maximum(abs(low), abs(high))) + 1e-300

    def misfit(columns: slice) -> np.ndarray:
        """How far each number lies outside the range of the others in a column, in units of that range."""
        outside = np.maximum(low[columns] - values, values - high[columns]).clip(0) / reach[columns]
        return np.log1p(np.where(np.isnan(values) == np.isnan(low[columns]), np.nan_to_num(outside), 1e3))

    with np.errstate(all="ignore"):
        own = misfit(slice(len(values)))
        gain = own - misfit(slice(missing, None))
    from_here = np.cumsum(gain[::-1])[::-1]  # if the missing fields stood just before this one
    doubtful = from_here > 0.5 if is_habit else from_here > max(from_here.max(initial=0), 0) - 0.3
    doubtful[-1] |= not is_habit and len(others) > 2 and own[-1] > np.log1p(10)
    return int(doubtful.argmax()) if doubtful.any() else len(values)
