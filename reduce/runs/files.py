"""The files that a series reads: those of `data.file`, and those that a cell or a calibration names."""

import glob
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

from reduce.messages import DATA_FRAME, InputError, MessageLog, Place, listing, suggest
from reduce.readers import CellGrid, DataFile, has_sheet, is_named, missing_sheet, names_file, rows_to_skip
from reduce.runs.checksum import Checksum
from reduce.runs.decisions import Decisions, rewriting
from reduce.runs.positions import RowPositions
from reduce.study.keys import Key
from reduce.study.series import Series

_ESCAPES = str.maketrans({"\b": "/b", "\t": "/t", "\n": "/n", "\f": "/f", "\r": "/r"})
_DEEPEST = 20  # folders, by which files of one name are told apart


class SeriesFiles:
    """Opens each file once, so that its tables, its cells and its checksum all show the same moment.

    `paths` are the files of readings, with their names. `stand_in`, a path or a DataFrame, replaces them.
    """

    def __init__(self, series: Series, folder: Path, stand_in: Any, messages: MessageLog) -> None:
        self._series, self._messages, self.decisions = series, messages, Decisions(series.anchors, messages)
        self.folder, self.layout = folder, series.data_spec.layout
        self.paths = data_files(series, folder) if stand_in is None else {}
        self.stand_in = stand_in_name(stand_in)
        if isinstance(stand_in, Path):
            self.paths[stand_in] = stand_in.name
        self.opened: dict[Path, DataFile] = {}
        self.checksums: dict[str, Checksum] = {}

    def open(self, path: Path, name: str) -> DataFile:
        if path not in self.opened:
            self.opened[path] = file = DataFile(path, self.layout, name)
            self.checksums[name] = Checksum(path, file.data)
        return self.opened[path]

    def skip_rows(self, grid: CellGrid, with_bare_numbers: bool = True) -> list[int | str]:
        """The entries of `data.skip_rows` for one sheet or text file, as its rows are numbered now."""
        key, written = self._series.data_key("skip_rows"), self.layout.skip_rows
        own = [entry for entry in written if is_named(rows_to_skip(entry), grid.file, grid.sheet)]
        own = [entry for entry in own if with_bare_numbers or "!" in str(entry)]
        if not own:
            return []
        now = self.decisions.follow(key, own, RowPositions(grid), rewriting(key, written))
        entries = [entry for present in now.values() for entry in present]
        if lines := sorted(set(grid.skipped(entries))):
            place = Place(grid.file, grid.sheet, rows=tuple(lines), key=key.parts)
            self._messages.note(place, "Left out, as data.skip_rows says.", code="rows_skipped")
        return entries

    def named(self, written: str, key: Key) -> list[DataFile]:
        """The file of readings that has this name, or else the files at this path or pattern."""
        own = {path: name for path, name in self.paths.items() if names_file(written, name)}
        if len(own) != 1 or (self.folder / written).is_file():
            own = {self.folder / name: _called(name) for name in _matches(written, self.folder, key)}
        return [self.open(path, name) for path, name in own.items()]

    def with_sheet(self, sheet: str, key: Key, among: Sequence[DataFile] = ()) -> DataFile:
        """Find the one file that has this sheet, among those given or else among the files of readings."""
        files = list(among) or self.readable()
        holders = [file for file in files if has_sheet(file, sheet)]
        if len(holders) == 1:
            return holders[0]
        if any(file.is_workbook for file in files) and not holders:
            raise missing_sheet(sheet, files)
        book = holders[0].name if holders else "readings.xlsx"
        is_cell = str(key.parts[-1]).startswith("cell")
        advice = (
            f'Name the workbook, as in "[{book}]{sheet}!B2".'
            if is_cell
            else f'Name the workbook, as in file = "{book}".'
        )
        if holders:
            text = f'The sheet "{sheet}" is in several files: {listing(file.name for file in holders)}.'
            raise key.error(text, advice, code="several_files")
        names = listing(file.name for file in files) or "the DataFrame"
        raise key.error(f'There is no sheet "{sheet}" in {names}.', advice, code="missing_sheet")

    def readable(self) -> list[DataFile]:
        """The files of readings, but for any that cannot be opened: those are refused when they are read."""
        files = []
        for path, name in self.paths.items():
            with suppress(InputError):
                if (file := self.open(path, name)).sheets:
                    files.append(file)
        return files


def stand_in_name(stand_in: Any) -> str:
    """Give the name in messages of a path or a DataFrame that replaces `data.file`; "" for None."""
    if isinstance(stand_in, str | os.PathLike):
        return Path(stand_in).name
    return "" if stand_in is None else DATA_FRAME


def data_files(series: Series, folder: Path) -> dict[Path, str]:
    """The files that `data.file` names, with what to call each. A pattern's files come in natural order."""
    key, files, seen = series.data_key("file"), dict[Path, str](), set[str]()
    for written in series.data.file if series.data else ():
        for name in _matches(written, folder, key):
            # Some network and cloud drives give every file the same inode, so paths are compared.
            real = os.path.normcase(os.path.realpath(folder / name))
            if real in seen:
                text = f'The file "{name}" is named twice, which would double its runs.'
                raise key.error(text, "Name it once.", code="copied_readings")
            seen.add(real)
            files[folder / name] = name
    depth = 1
    while len({_called(name, depth) for name in files.values()}) < len(files) and depth < _DEEPEST:
        depth += 1
    return {path: _called(name, depth) for path, name in files.items()}


def _called(name: str, depth: int = 1) -> str:
    """Give a file's name for the outputs. An absolute path, which may name the user, is cut to its end."""
    path = Path(name)
    return "/".join(path.parts[1:][-depth:]) if path.anchor else name


def _matches(written: str, folder: Path, key: Key) -> list[str]:
    pattern, near = written.replace("\\", "/"), []
    if (meant := pattern.translate(_ESCAPES)) != pattern:
        text = "In double quotes, a backslash in a path joins the letter after it, as in \\r and \\t."
        raise key.error(text, f'Write "{meant[:200]}", with forward slashes.', code="backslash_in_path")
    with suppress(OSError, ValueError):
        if (folder / pattern).is_file():
            return [pattern]
        names = [Path(name).as_posix() for name in glob.glob(pattern, root_dir=folder, recursive=True)]
        means_outputs = "processed" in PurePosixPath(pattern).parts
        if names := [name for name in names if _holds_readings(folder, name, means_outputs)]:
            return sorted(names, key=_natural)
        near = [path.name for path in (folder / pattern).parent.glob("*")]
    raise key.error(
        f'There is no file "{written[:200]}" in the folder "{folder.resolve().name}".',
        f"{suggest(Path(pattern).name, near)}Give its path from the folder of the study file.",
        code="missing_file",
    )


def _holds_readings(folder: Path, name: str, means_outputs: bool) -> bool:
    """Tell whether a file may hold readings: it is no study, lock file of Excel, or output of heatrig."""
    path = folder / name
    if not path.is_file() or path.name.startswith("~$") or path.suffix == ".toml":
        return False
    return means_outputs or not any(
        _is_output(folder / inside) for inside in PurePosixPath(name).parents[:-1]
    )


def _is_output(folder: Path) -> bool:
    """Whether heatrig wrote this folder, as processed/NAME or reports/NAME."""
    folder = folder.absolute()
    record = folder.parent.parent / "processed" / folder.name / "manifest.json"
    return folder.parent.name in ("processed", "reports") and record.is_file()


def _natural(name: str) -> list[Any]:
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"([0-9]+)", name))]
