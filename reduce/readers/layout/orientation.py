"""Whether a sheet has its runs in rows, as most do, or in columns."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile

import numpy as np

from reduce.readers.cells.column import DataColumn
from reduce.readers.cells.grid import Area, CellGrid, Range
from reduce.readers.cells.heading import names_runs, read_heading
from reduce.readers.cells.kinds import EMPTY, NUMBER, TEXT, quantity
from reduce.readers.cells.table import DataTable
from reduce.readers.layout.header import is_units_row
from reduce.readers.layout.sheet import find_tables
from reduce.readers.options import Layout, data_fix

_MOST_QUANTITIES = 500
_SETTING = re.compile(r"(?:^|[ =])[\d.,]+$")
_RUN = re.compile(
    r"(?i)(?:run|test|trial|case|exp(?:eriment)?|point|reading|essai|versuch)?[\s#._-]*(\d{1,4})"
)


def oriented_tables(
    grid: CellGrid, part: Range | None, layout: Layout, wanted: Sequence[str]
) -> list[DataTable]:
    """The tables, read the way round that has more of the wanted columns, or else that looks right."""

    within, skip = part or Range(), [*grid.skipped(layout.skip_rows), *grid.passed_over]

    def read(cells: Range, turned: bool) -> list[DataTable]:
        return find_tables(Area(grid, cells, skip, turned), part, layout, wanted)

    def read_turned() -> list[DataTable]:
        """Read the runs as columns: block by block, or the whole sheet if that finds more wanted columns."""
        whole, by_block = read(within, True), []
        for top, bottom, title in (
            _blocks_of_quantities(Area(grid, within, skip)) if layout.header_rows is None else ()
        ):
            for table in read(within._replace(top=top, bottom=bottom), True):
                table.title = table.title or title
                by_block.append(table)
        return by_block if by_block and _score(by_block, wanted) >= _score(whole, wanted) else whole

    if layout.transpose is not None:
        return read_turned() if layout.transpose else read(within, False)
    upright = read(within, False)
    score = _score(upright, wanted)
    if (wanted and score[0] == len(wanted) and score[1]) or sum(map(len, upright)) > _MOST_QUANTITIES:
        return upright
    looks_turned = bool(upright) and _looks_turned(max(upright, key=lambda table: sum(table.readings)))
    if not (wanted or looks_turned) or len(grid.lines) > 20 * _MOST_QUANTITIES:
        return upright
    turned = read_turned()
    if not turned or (_score(turned, wanted), looks_turned) <= (score, False):
        return upright
    for table in turned:
        advice = "If that is wrong, set data.transpose = false."
        fix = data_fix("Each run is a row", "transpose", False)
        table.remarks.note(
            grid.place, "The table was read with a run in each column.", advice, code="turned", fix=fix
        )
    return turned


def _score(tables: list[DataTable], wanted: Sequence[str]) -> tuple[int, int]:
    """The most wanted columns that one table has, and how many of them hold numbers."""

    def score(table: DataTable) -> tuple[int, int]:
        positions = [table.find(ref)[0] for ref in wanted if table.has(ref)]
        return len(positions), sum(table.readings[position] > 0 for position in positions)

    return max(map(score, tables), default=(0, 0))


def _looks_turned(table: DataTable) -> bool:
    """Whether a leading column names quantities, while the top row has no units or counts the runs."""
    labels = list(takewhile(lambda column: column.is_text or not any(column.texts()), table.columns))
    others = table.columns[len(labels) :]
    has_units = any(column.heading.unit and not column.heading.is_guess for column in table.columns[1:])
    if not labels or not others or has_units:
        return False
    units = [column for column in [*labels[1:], others[-1]] if _lists_units(column)]
    if others[-1] in units and len(others) < 3:  # a list of constants
        return False
    first = max(
        (column for column in labels if column not in units),
        key=lambda column: sum(map(bool, column.texts())),
    )
    texts = first.texts()
    names = list(dict.fromkeys(texts))
    is_stacked = len(names) < len(texts)
    # With one column of numbers, names that recur are those of a log with a row for each sensor.
    if len(names) < 2 or (is_stacked and not (_recur_in_order(texts) and sum(map(bool, table.readings)) > 2)):
        return False
    if units or _name_quantities(names):
        return True
    fewest_runs = 2 if first.heading.header or names_runs(names[0]) else 3
    return not is_stacked and (_has_unlike_units(others[-1]) or _count_runs(others, fewest_runs))


def _recur_in_order(names: list[str]) -> bool:
    return all(after == names[1] != name for name, after in pairwise(names) if name == names[0])


def _name_quantities(names: list[str]) -> bool:
    """Whether most names have a unit. "fan 5 V" is a label, not a quantity in volts."""
    headings = [heading for heading in map(read_heading, names) if not _SETTING.search(heading.name)]
    return 2 * sum(heading.unit is not None for heading in headings) >= len(names)


def _has_unlike_units(column: DataColumn) -> bool:
    units = [typed[1] for text in column.texts() if (typed := quantity(text))]
    return len({unit.dimension for unit in units if unit}) > 1


def _count_runs(columns: list[DataColumn], fewest: int) -> bool:
    """Whether the tops of the columns read 1, 2, 3 or "Run 1", "Run 2"."""
    tops = [_RUN.fullmatch(column.heading.header or column.texts()[0]) for column in columns]
    return len(tops) >= fewest and [int(top[1]) if top else 0 for top in tops] == list(
        range(1, len(tops) + 1)
    )


def _lists_units(column: DataColumn) -> bool:
    """Whether a column holds units. Letters alone, under another header, are labels such as A and C."""
    texts = column.texts() if column.is_text else []
    is_labels = column.heading.header and all(len(text) < 2 for text in texts)
    return any(texts) and is_units_row(texts) and (not is_labels or is_units_row([column.header]))


def _blocks_of_quantities(area: Area) -> Iterator[tuple[int, int, str]]:
    """Where each block of runs in columns lies, as the top and bottom of a range, and its title.

    A quantity is a row with words and then several numbers. A block ends where its first name comes again.
    """
    numbers, words = area.kinds >= NUMBER, area.kinds == TEXT
    if not numbers.any():
        return
    starts = numbers.argmax(axis=1)
    rows = np.flatnonzero(
        (numbers.sum(axis=1) > 1) & words.any(axis=1) & (words.argmax(axis=1) < starts)
    ).tolist()
    blocks: list[list[int]] = []
    for row in rows:
        if blocks and _words(area, row, starts[row]) != _words(area, blocks[-1][0], starts[blocks[-1][0]]):
            blocks[-1].append(row)
        else:
            blocks.append([row])
    floor = 0
    for block in blocks if all(len(block) > 1 for block in blocks) else ():
        top, runs = block[0], numbers[block].any(axis=0)
        while (
            top > floor
            and 2 * np.sum(area.kinds[top - 1, runs] != EMPTY) > runs.sum()
            and area.kinds[top - 1, runs][-1]
        ):
            top -= 1  # a row that labels the runs
        title = _title(area, floor, top) if len(blocks) > 1 else ""
        yield int(area.lines(top)) - 1, int(area.lines(block[-1])), title
        floor = block[-1] + 1


def _words(area: Area, row: int, stop: int) -> list[str]:
    return [text for text in area.across(row, range(stop)) if text]


def _title(area: Area, floor: int, top: int) -> str:
    """The caption or the settings straight above a block, as in "v = 10.04, I = 2889"."""
    parts: list[str] = []
    for row in range(top - 1, max(floor, top - 5) - 1, -1):
        if not (texts := _words(area, row, area.kinds.shape[1])):
            if parts:
                break
            continue
        is_setting = len(texts) > 1 and quantity(texts[1])
        parts.insert(
            0, f"{texts[0].rstrip(' :=')} = {' '.join(texts[1:])}" if is_setting else " ".join(texts)
        )
    return ", ".join(parts)
