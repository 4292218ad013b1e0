"""Inputs that have no column: one value for the study, or one for each table."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reduce.graph.quantities import Quantity
from reduce.graph.tree import Array
from reduce.messages import MessageLog, Place, listing
from reduce.readers import CellGrid, CellValue, DataFile, Range, has_sheet, parse_range, read_cells, sheet_of
from reduce.runs.channels import Channel
from reduce.runs.expected import ExpectedInput
from reduce.runs.log_times import interval_clock
from reduce.runs.name_patterns import found_in_names
from reduce.runs.second_meanings import refuse_second_meaning
from reduce.runs.tables import TableRows, names_of, no_file
from reduce.study.amounts import in_unit
from reduce.study.keys import Key
from reduce.study.schema.data import DataSpec
from reduce.study.schema.inputs import NAME_PATTERNS
from reduce.study.series import Series


def constant(wanted: ExpectedInput) -> Channel:
    """Read an input that the study gives by `value` or `values`."""
    name, spec, key = wanted.name, wanted.spec, wanted.key
    if spec.value is not None and wanted.are_labels([spec.value]):
        return Channel(name, wanted.quantity, np.array(spec.value, dtype=object))
    if spec.value is not None:
        quantity, values = wanted.written([(spec.value, key)])
        return Channel(name, quantity, np.asarray(values[0]))
    quantity, values = wanted.written([(value, key / "values" / i) for i, value in enumerate(spec.values)])
    return _repeated(name, quantity, values)


def _repeated(name: str, quantity: Quantity, values: Array) -> Channel:
    return Channel(name, quantity, np.asarray(values[0] + np.mean(values - values[0])), repeats=values)


def by_table(
    wanted: ExpectedInput, series: Series, blocks: Sequence[TableRows], messages: MessageLog
) -> Channel:
    """Read an input with one value for each table: from cells, a name, `data.constants` or an interval."""
    spec, data = wanted.spec, series.data_spec
    is_clock = wanted.name == "time" and data.interval is not None
    if is_clock and blocks and not spec.stated("cell", "cells", *NAME_PATTERNS):
        return _from_interval(wanted, series, blocks)
    if not spec.stated("cell", "cells", *NAME_PATTERNS) and not any(
        wanted.name in v for v in data.constants.values()
    ):
        raise wanted.key.error(
            f"The study does not say where {wanted.name} comes from.",
            "Give it a value, a column or columns.",
            code="no_value",
        )
    if not blocks:
        raise no_file(series, f"{wanted.name} comes from the file of readings, and the study names none.")
    if reference := getattr(spec, "cells", None):
        return _from_range(wanted, reference, series, blocks, messages)
    if spec.cell is not None:
        channel = _from_cells(wanted, spec.cell, series, blocks, messages)
    elif stated := spec.stated(*NAME_PATTERNS):
        channel = _from_names(wanted, stated[0], blocks, messages)
    else:
        channel = _of_amounts(wanted, [_listed(wanted.name, series, data, block) for block in blocks])
    if spec.is_single and len(set(channel.places)) == 1:
        channel.values = np.asarray(channel.values[0])
    else:
        channel.values = np.repeat(channel.values, [len(block.rows) for block in blocks])
    return channel


def _of_amounts(wanted: ExpectedInput, amounts: Sequence[tuple[float | str, Key]]) -> Channel:
    if wanted.are_labels([amount for amount, _ in amounts]):
        labels = [amount if isinstance(amount, str) else f"{amount:.15g}" for amount, _ in amounts]
        return Channel(wanted.name, wanted.quantity, np.array(labels, dtype=object))
    return Channel(wanted.name, *wanted.written(amounts))


def _listed(name: str, series: Series, data: DataSpec, block: TableRows) -> tuple[float | str, Key]:
    key, names = series.data_key("constants"), names_of(block)
    for table in names:
        if name in data.constants.get(table, {}):
            return data.constants[table][name], key / table / name
    raise key.error(
        f"No {name} is given for {block.table.at()}.",
        f'Add "{names[0]}" = {{ {name} = ... }}. The entries so far are for: {listing(data.constants)}.',
        code="no_value",
    )


def _from_names(
    wanted: ExpectedInput, kind: str, blocks: Sequence[TableRows], messages: MessageLog
) -> Channel:
    key = wanted.key / kind
    matches = found_in_names(getattr(wanted.spec, kind), kind, blocks, key, wanted.may_be_label)
    channel = _of_amounts(wanted, [(text, key) for _, text in matches])
    pairs = dict.fromkeys(f'{text} in "{name}"' for name, text in matches)
    messages.note(key.place, f"{wanted.name} is {listing(pairs)}.", code="value_from_name")
    return replace(channel, places=[f'the name "{name}"' for name, _ in matches])


def _from_interval(wanted: ExpectedInput, series: Series, blocks: Sequence[TableRows]) -> Channel:
    key, clocks = series.data_key("interval"), [interval_clock(series, block) for block in blocks]
    quantity = in_unit(wanted.quantity, clocks[0].unit, key, "The interval", wanted.own)
    seconds = np.concatenate([block.take(clock.values) for block, clock in zip(blocks, clocks, strict=True)])
    return Channel(wanted.name, quantity, seconds, places=[key.path] * len(blocks))


def _from_cells(
    wanted: ExpectedInput, reference: str, series: Series, blocks: Sequence[TableRows], messages: MessageLog
) -> Channel:
    key = wanted.key / "cell"
    cells = [numbers[0] for numbers in cells_at(reference, key, series, blocks, messages)]
    return Channel(wanted.name, *_in_si(wanted, cells, key), places=[str(cell.place) for cell in cells])


def _from_range(
    wanted: ExpectedInput, reference: str, series: Series, blocks: Sequence[TableRows], messages: MessageLog
) -> Channel:
    """Read a range of cells as repeated measurements of one constant."""
    key = wanted.key / "cells"
    cells, place = _one_range(reference, key, series, blocks, messages)
    return replace(_repeated(wanted.name, *_in_si(wanted, cells, key)), places=[str(place)] * len(blocks))


def positions_in_cells(
    wanted: ExpectedInput,
    reference: str,
    key: Key,
    series: Series,
    blocks: Sequence[TableRows],
    messages: MessageLog,
) -> list[Channel]:
    """Make a station of each position that a range of cells holds."""
    cells, _ = _one_range(reference, key, series, blocks, messages)
    quantity, values = _in_si(wanted, cells, key)
    return [
        Channel(
            wanted.name, quantity, np.asarray(value), places=[str(cell.place)] * len(blocks), station=number
        )
        for number, (cell, value) in enumerate(zip(cells, values, strict=True), 1)
    ]


def _one_range(
    reference: str, key: Key, series: Series, blocks: Sequence[TableRows], messages: MessageLog
) -> tuple[list[CellValue], Place]:
    """Read the numbers of a range, and give its place. All tables of the series must have the same ones."""
    cells, *others = cells_at(reference, key, series, blocks, messages)
    place = replace(cells[0].place, cell=f"{cells[0].place.cell}:{cells[-1].place.cell}")
    if any([cell[:2] for cell in other] != [cell[:2] for cell in cells] for other in others):
        text = "The sheets or files have different numbers in these cells, and a series has one set of them."
        meant = f"[{place.file}]{place.sheet}!{place.cell}" if place.sheet else f"[{place.file}]{place.cell}"
        advice = f'Name the one that is meant, as in "{meant}", or make a series of each.'
        raise key.error(text, advice, code="several_files")
    return cells, place


def _in_si(wanted: ExpectedInput, cells: Sequence[CellValue], key: Key) -> tuple[Quantity, Array]:
    refuse_second_meaning(cells[0].label, wanted.quantity, wanted.spec, wanted.key)
    return wanted.in_si(
        [(cell.value, cell.unit, f"The {cell.value:g} in {cell.place}", key) for cell in cells]
    )


def cells_at(
    reference: str,
    key: Key,
    series: Series,
    blocks: Sequence[TableRows],
    messages: MessageLog,
    beside: bool = True,
) -> list[list[CellValue]]:
    """Read the numbers at a cell reference, for each block. Only the key `cells` may name a range.

    An error is read without `beside`: it does not take the unit that stands beside its value.
    """
    ranges = [(file, part) for file, _, part in ranges_at(reference, key, series, blocks, messages)]
    read = {place: read_cells(*place, messages, not beside) for place in dict.fromkeys(ranges)}
    return [read[place] for place in ranges]


def ranges_at(
    reference: str, key: Key, series: Series, blocks: Sequence[TableRows], messages: MessageLog
) -> list[tuple[DataFile, CellGrid, Range]]:
    """For each block, the file, the sheet and the present address of a reference.

    "B2" is on the block's own sheet; "Rig!B2" is in its file, or else in the one file of the series that has
    the sheet; "[day1.xlsx]Rig!B2" is in that file.
    """
    if not blocks:
        raise no_file(series, f'"{reference}" is a cell of the file of readings, and the study names none.')
    part, files = parse_range(reference, key.place), blocks[0].files
    if not part.is_cell and key.parts[-1] != "cells":
        advice = 'Write it like "B3" or "Rig!B3". For repeated measurements, use the key cells.'
        raise key.error(f'"{reference}" is not one cell.', advice, code="bad_address")
    named = files.named(part.file, key) if part.file else []
    if len(named) > 1:
        raise key.error(f'"{part.file}" fits several files.', "Name one.", code="several_files")
    read: dict[tuple[str, str | None], tuple[DataFile, CellGrid, Range]] = {}
    of_blocks = []
    for block in blocks:
        file, sheet = (named[0], part.sheet) if named else (block.file, part.sheet or block.table.sheet)
        if not named and part.sheet and not (file and has_sheet(file, part.sheet)):
            file = files.with_sheet(part.sheet, key)
            text = f'{block.table.file} has no sheet "{part.sheet}", so that of {file.name} was used for it.'
            messages.note(series.data_key("file").place, text, code="sheet_of_other_file")
        if file is None:
            advice = 'Give the value, or name a file, as in "[readings.xlsx]Rig!B3".'
            raise key.error("A DataFrame has no cells to take a value from.", advice, code="bad_address")
        if (file.name, sheet) not in read:
            grid = sheet_of(file, part._replace(sheet=sheet))
            present = parse_range(files.decisions.cell(key, reference, grid), key.place)
            read[file.name, sheet] = file, grid, present._replace(sheet=sheet)
        of_blocks.append(read[file.name, sheet])
    return of_blocks
