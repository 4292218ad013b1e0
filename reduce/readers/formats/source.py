"""Opening a data file, whatever its name says it is, and choosing its sheets."""

import re
import stat
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from reduce.messages import InputError, Place, listing, suggest
from reduce.readers.cells.grid import CellGrid
from reduce.readers.cells.heading import fold_text
from reduce.readers.formats import limits
from reduce.readers.formats.text import text_grid
from reduce.readers.formats.workbook import COMPOUND, ZIP, Workbook
from reduce.readers.options import Layout

_SMALL = 1_000_000  # bytes
_GROWING: ContextVar[frozenset[Path]] = ContextVar("files that are being written", default=frozenset())


@contextmanager
def growing(paths: Iterable[Path]) -> Iterator[None]:
    """Treat these text files as still being written inside the block: drop a last line with no line end."""
    token = _GROWING.set(frozenset(path.resolve() for path in paths))
    try:
        yield
    finally:
        _GROWING.reset(token)


@dataclass(frozen=True)
class _Content:
    """A file's bytes as a cache key. Only their length is hashed, since hashing a long log is slow."""

    data: bytes

    def __hash__(self) -> int:
        return len(self.data)


def _parse(content: _Content, name: str, *options: Any) -> Workbook | CellGrid:
    is_workbook = content.data.startswith((ZIP, COMPOUND))
    return Workbook(content.data, name) if is_workbook else text_grid(content.data, name, *options)


# These are keyed by content, so that several series share one parse and a saved change is never missed.
_parse_small, _parse_large = lru_cache(maxsize=16)(_parse), lru_cache(maxsize=1)(_parse)


class DataFile:
    """A workbook or a text file, as it was at one moment. `name` is what messages call it."""

    def __init__(self, path: Path, layout: Layout, name: str | None = None) -> None:
        self.path, self.layout, self.name = path, layout, name or path.name
        self.data = _contents(path, self.name)
        self.is_workbook = self.data.startswith((ZIP, COMPOUND))
        if path.name.startswith("~$") and not self.is_workbook:
            text = "This is Excel's lock file, not the workbook."
            raise InputError(self.name, text, f"Use {path.name[2:]}.", code="not_a_table")

    @cached_property
    def _parsed(self) -> Workbook | CellGrid:
        layout, is_growing = self.layout, bool(_GROWING.get()) and self.path.resolve() in _GROWING.get()
        options = () if self.is_workbook else (layout.encoding, layout.delimiter, layout.mark, is_growing)
        parse = _parse_small if len(self.data) < _SMALL else _parse_large
        data = self.data
        if layout.decimal == "/" and not self.is_workbook:  # as in Persian; a date has two slashes
            data = re.sub(rb"(?<![\d/])(\d+)/(\d+)(?![\d/])", rb"\1.\2", data)
        return parse(_Content(data), self.name, *options)

    @property
    def sheets(self) -> list[str]:
        """The names of the sheets. A text file has one, with no name."""
        return self._parsed.sheets if isinstance(self._parsed, Workbook) else [""]

    @property
    def hidden_sheets(self) -> list[str]:
        return self._parsed.hidden if isinstance(self._parsed, Workbook) else []

    def grid(self, sheet: str) -> CellGrid:
        return self._parsed.grid(sheet) if isinstance(self._parsed, Workbook) else self._parsed

    def matching(self, pattern: str) -> list[str]:
        """The sheets of this name, whatever its case and spacing. `*` is any text, and `?` a letter."""
        if pattern in self.sheets:
            return [pattern]
        return [sheet for sheet in self.sheets if sheet and fnmatchcase(fold_text(sheet), fold_text(pattern))]


def is_pattern(sheet: str) -> bool:
    """Whether a sheet's name is a pattern. No real name holds * or ?."""
    return "*" in sheet or "?" in sheet


def missing_sheet(sheet: str, files: Sequence[DataFile]) -> InputError:
    """The refusal of a sheet that none of these files has."""
    sheets = list(dict.fromkeys(name for file in files for name in file.sheets if name))
    names = listing((f'"{name}"' for name in sheets), most=20)
    text = f'There is no sheet "{sheet}"' + (
        f" in {listing(file.name for file in files)}." if files[1:] else "."
    )
    advice = f"{suggest(sheet, sheets)}The sheets are {names}." if sheets else "A text file has no sheets."
    return InputError(files[0].name, text, advice, code="missing_sheet")


def _contents(path: Path, name: str) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            advice = "Name the workbook or the text file with the readings."
            raise InputError(name, "This is not a file.", advice, code="missing_file")
        if status.st_size > limits.FILE_BYTES:
            size, most = status.st_size / 1e6, limits.FILE_BYTES / 1e6
            raise limits.too_large(Place(name), f"The file has {size:,.0f} MB; the limit is {most:,.0f} MB.")
        return path.read_bytes()
    except FileNotFoundError:
        near = suggest(path.name, [other.name for other in path.parent.glob("*")])
        advice = f"{near}Check its name and its folder."
        raise InputError(name, "There is no such file.", advice, code="missing_file") from None
    except (OSError, ValueError) as error:
        text = f"The file cannot be opened: {getattr(error, 'strerror', None) or error}."
        advice = "If another program holds it, close it there."
        raise InputError(name, text, advice, code="unreadable_file") from None
