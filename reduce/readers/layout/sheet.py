"""The tables in one area of a sheet."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from reduce.readers.cells.grid import Area, Range
from reduce.readers.cells.heading import Heading, count_wanted, names_runs
from reduce.readers.cells.kinds import EMPTY, NUMBER, TEXT
from reduce.readers.cells.table import DataTable
from reduce.readers.layout.blocks import BlockFinder, segments
from reduce.readers.layout.body import BlockRows
from reduce.readers.layout.captions import captioned_rows
from reduce.readers.layout.fields import check_fields
from reduce.readers.layout.header import read_header
from reduce.readers.layout.header_rows import TableBlock
from reduce.readers.layout.summaries import unlabelled_summaries
from reduce.readers.options import Layout, data_fix

_BlockTables = tuple[TableBlock, list[DataTable]]


def find_tables(area: Area, part: Range | None, layout: Layout, wanted: Sequence[str]) -> list[DataTable]:
    """The tables from left to right, and from top to bottom in each stack. `part` is a stated range."""
    bounded = part is not None and part.right is not None
    blocks = BlockFinder(area, wanted, one_span=bounded).find() if layout.header_rows != 0 else []
    bodies = [BlockRows(area, block) for block in blocks]
    bodies += [
        BlockRows(area, block)
        for block in _headless(area, bodies, bounded, wanted if layout.header_rows is None else ())
    ]
    if layout.header_rows:
        bodies = _with_stated_header(area, bodies, layout.header_rows, from_top=part is not None)
    bodies = [body for body in bodies if body.data.any()]
    of_blocks = [(body.block, _tables(body, part, layout, wanted)) for body in bodies]
    of_blocks = _without_settings([entry for entry in of_blocks if entry[1]], wanted)
    if part is not None and part.is_cell and of_blocks:
        of_blocks = [min(of_blocks, key=lambda entry: (entry[0].columns[0], entry[0].start))]
    spans = {(block.columns[0], block.columns[-1]) for block, _ in of_blocks}
    stack = {left: min(other for other, right in spans if left <= right) for left, _ in spans}
    of_blocks.sort(key=lambda entry: (stack[entry[0].columns[0]], entry[0].start))
    return [table for _, tables in of_blocks for table in tables]


def _without_settings(of_blocks: list[_BlockTables], wanted: Sequence[str]) -> list[_BlockTables]:
    """Drop lists of settings and stray numbers, unless they are all there is, or what is wanted."""
    sizes = [sum(sum(table.readings) for table in tables) for _, tables in of_blocks]
    asked = [sum(map(tables[0].has, wanted)) for _, tables in of_blocks]
    largest, most = max(sizes, default=0), max(asked, default=0)

    def is_settings(block: TableBlock, tables: list[DataTable]) -> bool:
        first, narrow = tables[0], sum(map(bool, tables[0].readings)) < 2
        if not block.header:
            return narrow or sum(map(len, tables)) < 2
        return not first.readings[0] and (narrow or any(column.header[-1] == ":" for column in first.columns))

    return [
        entry
        for entry, size, score in zip(of_blocks, sizes, asked, strict=True)
        if size == largest or not is_settings(*entry) or (entry[0].header and score == most > 0)
    ]


def _headless(
    area: Area, bodies: list[BlockRows], one_span: bool, wanted: Sequence[str]
) -> Iterator[TableBlock]:
    """Blocks of the readings that no header claims."""
    kinds = area.kinds.copy(order="K")
    for body in bodies:
        block = body.block
        own = body.data | body.repeated
        own[body.summaries - block.start] = True
        for column in block.columns:
            kinds[block.start : block.stop, column][own] = EMPTY
            kinds[block.header, column] = EMPTY
    rows = np.flatnonzero((kinds >= NUMBER).any(axis=1))
    if not len(rows):
        return
    free = kinds[rows]
    spans: list[list[int]] = []
    for span in segments(np.asarray(free.any(axis=0) | one_span)):
        if spans and np.array_equal(free[:, span].any(axis=1), free[:, spans[-1]].any(axis=1)):
            spans[-1] += span
        else:
            spans.append(span)
    for span in spans:
        reading, words = free[:, span] >= NUMBER, free[:, span] == TEXT
        count = reading.sum(axis=1)
        if not count.any():
            continue
        numeric = reading.sum(axis=0) > words[count > 0].sum(axis=0)
        fits = (2 * count > np.median(count[count > 0])) & ~words[:, numeric].any(axis=1)
        start, stop = int(rows[(fits if fits.any() else count > 0).argmax()]), int(rows[count > 0][-1]) + 1
        claimed = (kinds[start:stop][:, span] != area.kinds[start:stop][:, span]).any(axis=1)
        stop = start + int(claimed.argmax()) if claimed.any() else stop
        names = [area.text(start, column) for column in span if kinds[start, column] == TEXT]
        over_labels = len(names) == 1 and names_runs(names[0]) and stop > start + 1  # "Run, 0, 45, 90"
        over_labels = over_labels and area.text(start + 1, span[0]) != names[0]
        header = [start] if count_wanted(wanted, names) or over_labels else []
        yield TableBlock(header, span, start + len(header), max(stop, start + len(header)))


def _with_stated_header(area: Area, bodies: list[BlockRows], depth: int, from_top: bool) -> list[BlockRows]:
    """Give the main block a header of the stated `depth`, from the top of the range or of the block."""
    if not bodies:
        return []
    main = max(bodies, key=lambda body: int(body.count.sum())).block
    if not from_top and len(main.header) == depth:
        return bodies
    columns = np.flatnonzero(area.kinds.any(axis=0)).tolist() if from_top else main.columns
    filled = np.count_nonzero(area.kinds[:, columns], axis=1)
    top = 0 if from_top else min([*main.header, main.start])
    while not from_top and top > 0 and main.start - top < depth and filled[top - 1] > (len(main.header) > 0):
        top -= 1
    rows = (np.flatnonzero(filled[top:]) + top).tolist()
    header = (
        main.header[-depth:]
        if not from_top and len(main.header) > depth and filled[top] < filled[main.header[-1]]
        else rows[:depth]
    )
    stop = len(area.kinds) if from_top else main.stop
    repeats = [row for row in main.repeats if row > header[-1]]
    return [BlockRows(area, TableBlock(header, columns, header[-1] + 1, max(stop, header[-1] + 1), repeats))]


def _tables(body: BlockRows, part: Range | None, layout: Layout, wanted: Sequence[str]) -> list[DataTable]:
    area, block, grid = body.area, body.block, body.area.grid
    names = read_header(area, block.header and block.header + body.units_below, block.columns, wanted)
    if part is not None and not block.header and layout.header_rows is None:
        names = _headings_above(area, block, wanted) or names
    holds = body.kinds[body.data].any(axis=0) if not all(name.header for name in names) else None
    headings = {
        column: name
        for position, (column, name) in enumerate(zip(block.columns, names, strict=True))
        if name.header or holds is None or holds[position]
    }
    tables = []
    for piece in captioned_rows(body):
        sums = unlabelled_summaries(area, block.columns, piece.rows, body.numeric)
        rows = np.setdiff1d(piece.rows, sums) if len(sums) else piece.rows
        kept = _without_struck_rows(area, block, rows)
        rows, struck = kept, np.setdiff1d(rows, kept) if len(kept) < len(rows) else rows[:0]
        if not len(rows):
            body.leave_out(struck, "as struck out", code="struck_out")
            continue
        table = DataTable(area, rows, headings, layout)
        table.title, remarks = piece.title, table.remarks
        table.header_lines = area.lines(block.header).tolist()
        table.range = f"{area.address(piece.top, min(headings))}:{area.address(rows[-1], max(headings))}"
        refusal = check_fields(area, block, rows, remarks)
        remarks.refusal = (
            refusal if part is None or part.right is None else None
        )  # more may stand beside a range
        if not any(name.header for name in names) and layout.header_rows is None:
            doubtful = not set(wanted).isdisjoint(area.across(rows[0], block.columns))
            say = remarks.warn if doubtful else remarks.note
            advice = "If it names the columns, set data.header_rows = 1."
            fix = data_fix("It names the columns", "header_rows", 1) if doubtful else None
            say(
                table.at(0),
                "There is no header, so this was read as a run.",
                advice,
                code="no_header",
                fix=fix,
            )
        remarks.extend([*grid.remarks, *body.remarks])
        _tell_of_rows(area, table, rows, sums, struck)
        tables.append(table)
    return tables


def _without_struck_rows(area: Area, block: TableBlock, rows: np.ndarray) -> np.ndarray:
    """Leave out each row whose run label, or most of whose cells, are struck out."""
    if area.grid.struck is None:
        return rows
    struck = area.marked(area.grid.struck, rows, block.columns)
    filled = np.count_nonzero(area.kinds[rows][:, block.columns], axis=1)
    has_labels = bool(block.header) and names_runs(area.text(block.header[0], block.columns[0]))
    return rows[(2 * struck.sum(axis=1) <= filled) & ~(struck[:, 0] & has_labels)]


def _tell_of_rows(
    area: Area, table: DataTable, rows: np.ndarray, sums: np.ndarray, struck: np.ndarray
) -> None:
    """Say which rows were left out, and which are hidden: a filter hides rows that are sound."""
    if len(sums):
        text = f"{area.rows_were(sums)} left out as the mean or sum of the rows above."
        table.remarks.note(
            area.at(sums), text, "If it is a run, label it like the others.", code="summary_row"
        )
    if len(struck):
        table.struck = area.lines(struck).tolist()
        table.remarks.note(
            area.at(struck), f"{area.rows_were(struck)} left out, as struck out.", code="struck_out"
        )
    if len(area.hidden_rows) and len(hidden := rows[np.isin(area.rows[rows], area.hidden_rows)]):
        advice, fix = area.skip_advice(hidden, "If that is wrong")
        text = f"{area.rows_were(hidden)} used, though hidden."
        table.remarks.warn(area.at(hidden), text, advice, code="hidden_cells", fix=fix)


def _headings_above(area: Area, block: TableBlock, wanted: Sequence[str]) -> list[Heading]:
    """Give a headerless range the headings of the table that it lies in, unless columns go by letter."""
    whole = Area(area.grid, Range(), turned=area.turned)
    row, columns = area.rows[block.start], area.columns[block.columns].tolist()
    for above in BlockFinder(whole, wanted, one_span=False).find():
        if above.start <= row < above.stop and columns[0] in above.columns:
            names = dict(
                zip(above.columns, read_header(whole, above.header, above.columns, wanted), strict=True)
            )
            headings = [names.get(column, Heading()) for column in columns]
            return [
                replace(heading, aliases=(*heading.aliases, whole.letter(column), str(column + 1)))
                if not any(other.name == whole.letter(column) for other in headings)
                else heading
                for column, heading in zip(columns, headings, strict=True)
            ]
    return []
