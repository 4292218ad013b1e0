"""Which tables hold the readings of a series."""

import os
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path, PurePath
from typing import Any, TypeVar

import numpy as np

from reduce.graph.tree import Array
from reduce.messages import Fix, InputError, KeyPath, Message, MessageLog, Place, listing, suggest
from reduce.readers import (
    DataFile,
    DataTable,
    Layout,
    Range,
    copies_among,
    is_named,
    is_pattern,
    missing_sheet,
    names_file,
    parse_range,
    read_tables,
    rows_to_skip,
    table_from_frame,
)
from reduce.runs.decisions import rewriting
from reduce.runs.files import SeriesFiles, data_files
from reduce.study.keys import Key
from reduce.study.schema.inputs import NAME_PATTERNS
from reduce.study.series import Series
from reduce.study.study import Study

T = TypeVar("T")
_MET_BY_OTHER_FILES = ("no_rows_selected", "unknown_table")


@dataclass(frozen=True)
class TableRows:
    """The rows of one table that a series uses. A DataFrame has no `file`."""

    table: DataTable
    rows: Array
    file: DataFile | None
    files: SeriesFiles  # all that the series reads
    doubt: Message | None = None  # about all its runs
    is_newest_first: bool = False

    @property
    def path(self) -> Path | None:
        return self.file.path if self.file else None

    @cached_property
    def _is_whole(self) -> bool:
        return np.array_equal(self.rows, np.arange(len(self.table)))

    def take(self, values: Array) -> Array:
        """Pick this block's rows from an array that has a value for each row of the table."""
        return values if self._is_whole else values[self.rows]

    def in_time(self, rows: Array) -> Array:
        """Count rows of the table from the oldest; or turn such a count back into the rows."""
        return len(self.table) - 1 - rows if self.is_newest_first else rows


def names_of(block: TableRows) -> list[str]:
    """List the names by which a study may refer to a block, the most specific first."""
    table, file = block.table, PurePath(block.table.file)
    return list(dict.fromkeys(n for n in (table.title, table.sheet, table.file, file.name, file.stem) if n))


def is_simulated(block: TableRows) -> bool:
    """Tell whether a table's rows are marked as simulated, as those from `heatrig simulate` are."""
    return any("simulated" in c.labels() for c in block.table.columns if c.header == "origin")


def read_series(
    series: Series,
    folder: Path,
    stand_in: Any,
    messages: MessageLog,
    read: Callable[[Collection[Path], MessageLog], T],
) -> T:
    """Call `read`; under `on_error = "skip"`, call it again without the files that were refused.

    The readers speak of `[data]`, so their keys and fixes are moved to where this series has them.
    """
    log = MessageLog()
    try:
        try:
            return read((), log)
        except InputError:
            if stand_in is not None or not series.data or series.data.on_error != "skip":
                raise
            paths = data_files(series, folder)
            refusals = {path: fault for path in paths if (fault := _refusal(read, paths.keys() - {path}))}
            if not 0 < len(refusals) < len(paths):
                raise
        log = MessageLog()
        for path, fault in refusals.items():
            place = fault.place if fault.place.file == paths[path] else Place(paths[path])
            text = f"{fault.text} The whole file was left out."
            log.warn(place, text, fault.advice, code="file_left_out", fix=fault.fixes)
        return read(refusals, log)
    except InputError as error:
        raise InputError.of(_in_series(message, series) for message in error.messages) from None
    finally:
        # What was doubted of rows is told only of their runs, if they have become runs.
        of_runs = {(said.code, replace(said.place, runs=())) for said in log if said.place.runs}
        told = (
            said for said in log if said.code != "doubtful_rows" or (said.code, said.place) not in of_runs
        )
        messages.extend(_in_series(message, series) for message in told)


def _refusal(
    read: Callable[[Collection[Path], MessageLog], object], others: Collection[Path]
) -> Message | None:
    """Read one file alone, and give its refusal. Lacking what other files may supply is no refusal."""
    try:
        read(others, MessageLog())
    except InputError as error:
        return next((fault for fault in error.messages if fault.code not in _MET_BY_OTHER_FILES), None)
    return None


def _in_series(message: Message, series: Series) -> Message:
    def moved(key: KeyPath) -> KeyPath:
        return series.data_key(str(key[1])).parts if len(key) == 2 and key[0] == "data" else key

    place = message.place
    if place.key and not place.file:
        place = replace(place, file=series.key.place.file, key=moved(place.key))
    fixes = tuple(
        replace(fix, edits=tuple(replace(edit, key=moved(edit.key)) for edit in fix.edits))
        for fix in message.fixes
    )
    return replace(message, place=place, fixes=fixes)


def find_blocks(
    series: Series,
    folder: Path,
    stand_in: Any,
    needed: Sequence[str],
    welcome: Sequence[str],
    messages: MessageLog,
    left_out: Collection[Path] = (),
) -> list[TableRows]:
    """The tables that have the `needed` columns. `stand_in`, a path or a DataFrame, replaces `data.file`."""
    files = SeriesFiles(series, folder, stand_in, messages)
    _check_interval(series, messages)
    if stand_in is not None and not isinstance(stand_in, Path):
        table = table_from_frame(stand_in, messages, files.layout)
        return [TableRows(table, np.arange(len(table)), None, files)]
    if not files.paths:
        raise no_file(series, "The study names no file of readings.")
    blocks = []
    for path, name in files.paths.items():
        if path in left_out:
            continue
        file = files.open(path, name)
        if (layout := _share_of(file, files)) is None:
            text = "The file has none of the sheets that are asked for, so it gives no runs."
            messages.note(Place(name), text, code="no_sheets")
            continue
        tables = _with_columns(files, file, layout, needed, welcome, messages)
        blocks += [TableRows(table, np.arange(len(table)), file, files) for table in tables]
    if not blocks:
        text = "None of the files has the sheets and ranges that are asked for."
        raise series.data_key("file").error(text, "Check data.sheet and data.range.", code="no_rows_selected")
    blocks = _without_copies(series, blocks, messages)
    _check_skipped_rows(series, blocks, messages)
    return blocks


def _without_copies(series: Series, blocks: list[TableRows], messages: MessageLog) -> list[TableRows]:
    """Drop tables that are backups of others. Put other copies in doubt, unless their constants differ."""
    specs, kept = [entry.spec for entry in series.inputs.values()], []
    by_name = any(spec.stated(*NAME_PATTERNS) or (spec.cell and "!" not in spec.cell) for spec in specs)
    copies = copies_among([block.table for block in blocks])
    for block in blocks:
        copy = copies.get(block.table)
        if copy and (copy.level == "note" or by_name or series.data_spec.constants):
            messages.extend([copy])
            kept += [] if copy.level == "note" else [block]
        else:
            kept.append(replace(block, doubt=copy))
    return kept


def no_file(series: Series, text: str) -> InputError:
    """The refusal of a series that needs a file and names none."""
    return series.data_key("file").error(
        text, 'Add file = "readings.xlsx" under [data].', code="missing_file"
    )


def _share_of(file: DataFile, files: SeriesFiles) -> Layout | None:
    """Give the layout with only the sheets and ranges that lie in this file; None if there are none."""
    layout = files.layout

    def has(sheet: str | None) -> bool:
        if not sheet or not file.is_workbook or file.matching(sheet):
            return True
        if not any(other.matching(sheet) for other in files.readable()):
            raise missing_sheet(sheet, files.readable())
        return False

    parts = {text: parse_range(text, Place(key=("data", "range"))) for text in layout.range}
    for name in {part.file for part in parts.values() if part.file}:
        if not any(names_file(name, other) for other in files.paths.values()):
            text, advice = f'"{name}" is not among the files that are read.', "Add it to data.file."
            raise InputError(Place(key=("data", "range")), text, advice, code="missing_file")
    ranges = [
        text
        for text, part in parts.items()
        if names_file(part.file or file.name, file.name) and has(part.sheet)
    ]
    sheets = list(filter(has, layout.sheet))
    if layout.sheet and not sheets:
        ranges = [text for text in ranges if parts[text].sheet]
    is_empty = not ranges if layout.range else layout.sheet and not sheets
    return None if is_empty else replace(layout, sheet=sheets, range=ranges)


def _with_columns(
    files: SeriesFiles,
    file: DataFile,
    layout: Layout,
    needed: Sequence[str],
    welcome: Sequence[str],
    messages: MessageLog,
) -> list[DataTable]:
    """The tables of a file that have the needed columns. A sheet that is asked for by name must have one."""
    tables = read_tables(file, layout, messages, [*needed, *welcome], skip_rows=files.skip_rows)
    lacking = {table: [reference for reference in needed if not table.has(reference)] for table in tables}
    chosen = [table for table in tables if not lacking[table]]
    if not needed:
        chosen = [table for table in tables if any(map(table.has, welcome))] or chosen
    served, by_pattern = {table.sheet for table in chosen}, any(map(is_pattern, layout.sheet))
    for table in sorted(tables, key=lambda table: len(lacking[table])):
        absent, is_asked_for = lacking[table], (layout.sheet or layout.range) and table.sheet not in served
        if absent and (not chosen or (is_asked_for and not by_pattern)):
            table.column(absent[0])  # refuses, with the nearest header
        if absent and (is_asked_for or 2 * len(absent) <= len(needed)):
            text = f"A table was left out, since it has no column {listing(absent)}."
            advice = "Correct its header, or name the sheets to read in data.sheet."
            messages.warn(table.at(), text, advice, code="table_left_out")
    return chosen


def _check_skipped_rows(series: Series, blocks: Sequence[TableRows], messages: MessageLog) -> None:
    """Warn of a skipped row that takes readings from several sheets, and refuse one of no sheet."""
    files, key = blocks[0].files, series.data_key("skip_rows")
    grids = list({id(block.table.grid): block.table.grid for block in blocks}.values())
    # An entry for all series may lie in the file of another.
    reads_all = key.parts[0] == "series" or series.data_key("file").parts[0] != "series"
    for entry in files.layout.skip_rows:
        part = rows_to_skip(entry)
        hit = [grid for grid in grids if grid.has_readings(grid.skipped([entry]))]
        if len(hit) > 1:
            several_files = len({grid.file for grid in hit}) > 1
            names = [
                f"[{grid.file}]{grid.sheet}" if several_files and grid.sheet else grid.sheet or grid.file
                for grid in hit
            ]
            rows = str(entry).rpartition("!")[2]
            text = f"Row {rows} was left out of each of {listing(names, 20)}, and holds readings in each."
            advice = f'Name each sheet or file that is meant, as in "{names[0]}!{rows}".'
            messages.warn(key.place, text, advice, code="rows_skipped_everywhere")
        elif reads_all and not _names_any(part, files):
            sheets = [sheet or file.name for file in files.readable() for sheet in file.sheets]
            advice = f"{suggest(part.sheet or '', sheets)}Correct it, or remove it."
            fix = Fix("Remove it", tuple(rewriting(key, files.layout.skip_rows)({entry: []})))
            raise key.error(
                f'"{entry}" names no sheet or file that is read.', advice, code="unknown_table", fix=fix
            )


def _names_any(part: Range, files: SeriesFiles) -> bool:
    """Tell whether an entry of `data.skip_rows` names a sheet or a file that exists."""
    if not (name := part.file or part.sheet) or (
        os.path.isfile(files.folder / name) and name not in files.paths.values()
    ):
        return True
    return any(is_named(part, file.name, sheet) for file in files.readable() for sheet in file.sheets)


def _check_interval(series: Series, messages: MessageLog) -> None:
    """Warn if a column of times stands in the way of `data.interval`."""
    data, entry = series.data_spec, series.inputs.get("time")
    keys = [series.data_key("time")] if data.time is not None else []
    keys += [entry.key / "column"] if entry and entry.spec.column else []
    if data.interval is not None and keys:
        text = f"The times are taken from a column, by {' and '.join(key.path for key in keys)}."
        advice = "Remove that to use the interval, or else remove the interval."
        messages.warn(series.data_key("interval").place, text, advice, code="interval_not_used")


def side_table(
    series: Series,
    blocks: Sequence[TableRows],
    key: Key,
    needed: Sequence[str],
    messages: MessageLog,
    file: Sequence[str] = (),
    sheet: Sequence[str] = (),
    range: Sequence[str] = (),
) -> TableRows:
    """The one table that has the `needed` columns, such as a calibration's. `key` is what asks for it.

    It is looked for in `file`, or else in the series' own files, of which only one may have its `sheet`.
    """
    if not blocks:
        raise no_file(series, "This needs a file of readings, and the study names none.")
    files = blocks[0].files
    among = [named for name in file for named in files.named(name, key / "file")] or files.readable()
    parts = [parse_range(text, (key / "range").place) for text in range]
    if names := [*sheet, *(part.sheet for part in parts if part.sheet)]:
        among = [files.with_sheet(names[0], key / "sheet", among)]
    if not among:
        raise key.error("A DataFrame holds no other table.", 'Add file = "NAME" here.', code="missing_file")
    layout = replace(files.layout, sheet=sheet, range=range, header_rows=None, transpose=None, fill_down=())
    skip_rows = partial(files.skip_rows, with_bare_numbers=False)
    tables = {
        table: source
        for source in among
        for table in read_tables(source, layout, messages, needed, skip_rows=skip_rows)
    }
    chosen = [table for table in tables if all(map(table.has, needed))]
    if not chosen:
        nearest = max(tables, key=lambda table: sum(map(table.has, needed)))
        nearest.column(next(name for name in needed if not nearest.has(name)))  # refuses
    if len(chosen) > 1:
        places = listing((f"{table.at()}, {table.range}" for table in chosen), 3)
        advice = "Say which with the keys file, sheet and range."
        raise key.error(f"Several tables have these columns: {places}.", advice, code="several_tables")
    return TableRows(chosen[0], np.arange(len(chosen[0])), tables[chosen[0]], files)


def check_stand_in(study: Study, stand_in: Any) -> None:
    """Refuse a file or a DataFrame given in place of `data.file` if the series read different files."""
    if stand_in is None:
        return
    if not isinstance(stand_in, Path) and not hasattr(stand_in, "columns"):
        raise InputError(
            Place(option="data"),
            f"Found a {type(stand_in).__name__}.",
            "Give a DataFrame or the path of a file.",
            code="not_a_table",
        )
    if len({tuple(series.data_spec.file) for series in study.series.values() if series.data_spec.file}) > 1:
        raise (study.key / "series").error(
            "The series read different files, so one cannot stand in for them all.",
            "Change data.file in each series.",
            code="several_files",
        )
