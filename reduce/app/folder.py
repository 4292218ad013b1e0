"""The folder that the user opened. The app reads and writes nothing outside it."""

import glob
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from reduce.messages import InputError, KeyPath, Place

READINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".csv", ".tsv", ".txt", ".dat", ".lvm", ".log", ".prn")
_KINDS = {".toml": "study", ".docx": "word"} | dict.fromkeys(READINGS, "readings")
_MOST_LISTED = 2000
_UNSAFE = re.compile(r'[<>:"/\\|?*\[\]\x00-\x1f]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_FILE_OF_CELL = re.compile(r"\s*'?\[([^\]]+)\]")


@dataclass(frozen=True)
class OpenFolder:
    """The folder that the app may reach. Any links in `root` are resolved."""

    root: Path

    def holds(self, path: Path) -> bool:
        """Whether the path lies in the folder, also after its links are followed."""
        try:
            # The text is judged first, since merely resolving \\server\share would call that server.
            written_inside = Path(os.path.abspath(path)).is_relative_to(self.root)
            return written_inside and path.resolve().is_relative_to(self.root)
        except (OSError, ValueError, RuntimeError):
            return False

    def path(self, name: str) -> Path:
        """The file or folder that the page calls `name`."""
        if not self.holds(self.root / name):
            raise self._outside(Place(name))
        return Path(os.path.abspath(self.root / name))

    def name(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def listing(self, name: str) -> dict[str, Any]:
        """The folders, studies and files of readings in one folder, for the page's file picker."""
        folder = self.path(name)
        try:
            paths = sorted(folder.iterdir(), key=lambda path: path.name.casefold())
        except OSError as error:
            text = f"The folder cannot be opened: {error.strerror}."
            raise InputError(Place(name), text, "Choose another.", code="folder_unreadable") from None
        entries = [
            {"name": path.name, "path": self.name(path), "kind": kind}
            for path in paths
            if not path.name.startswith((".", "~$")) and self.holds(path) and (kind := _kind(path))
        ]
        trail = [step for step in [*reversed(folder.parents), folder] if step.is_relative_to(self.root)]
        return {
            "path": self.name(folder),
            "trail": [{"name": step.name or str(step), "path": self.name(step)} for step in trail],
            "entries": entries[:_MOST_LISTED],
            "more": max(len(entries) - _MOST_LISTED, 0),
        }

    def files_of(self, study: dict[str, Any], folder: Path) -> list[Path]:
        """The files that a study in `folder` names. A name that leads out of the open folder is refused."""
        files: dict[Path, None] = {}
        for key, written in _file_names(study, ()):
            pattern = written.replace("\\", "/")
            if not self.holds(folder / pattern):
                raise self._outside(Place(key=key), written)
            names = [pattern]
            if not os.path.isfile(folder / pattern):
                names = sorted(glob.glob(pattern, root_dir=folder, recursive=True))
            for path in (Path(os.path.abspath(folder / name)) for name in names):
                if not self.holds(path):
                    raise self._outside(Place(key=key), written)
                if os.path.isfile(path) and not path.name.startswith("~$"):
                    files[path] = None
        return list(files)

    def _outside(self, place: Place, name: str = "") -> InputError:
        what = f'"{name}"' if name else "This"
        return InputError(
            place,
            f"{what} lies outside the folder that the app was opened on, {self.root}.",
            "Move the file into that folder, or start the app on a folder that holds it.",
            code="outside_open_folder",
        )


def safe_name(name: str) -> str:
    """A name from the browser as one that any system allows, with no folder in it."""
    plain = _UNSAFE.sub("_", re.split(r"[/\\]", name)[-1])[-100:].strip(". ~$") or "readings"
    return f"_{plain}" if _DEVICE.match(plain) else plain


def unused(path: Path, keep_ending: bool = True) -> Path:
    """The path itself, or else the first of "name 2", "name 3", ... that is free."""
    stem, ending = (path.stem, path.suffix) if keep_ending else (path.name, "")
    names = (f"{stem} {number}{ending}" if number > 1 else path.name for number in count(1))
    return next(path.parent / name for name in names if not os.path.lexists(path.parent / name))


@contextmanager
def writing_in(folder: Path) -> Iterator[None]:
    """Refuse in plain words if the block cannot write into the folder."""
    try:
        yield
    except OSError as error:
        text = f"Nothing can be saved in this folder: {error.strerror}."
        advice = "Work in a folder of your own, with the readings copied into it."
        raise InputError(Place(folder.name), text, advice, code="folder_not_writable") from None


def _kind(path: Path) -> str:
    if os.path.isdir(path):
        return "folder"
    return _KINDS.get(path.suffix.lower(), "")


def _file_names(value: Any, key: KeyPath) -> Iterator[tuple[KeyPath, str]]:
    """Every text in a study that names a file: under a key `file`, or in front of a cell or a range."""
    if isinstance(value, dict | list):
        for part, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _file_names(inner, (*key, part))
    elif isinstance(value, str):
        name = next(part for part in reversed(key) if isinstance(part, str))
        if name in ("file", "points"):
            yield key, value
        elif name in ("cell", "cells", "range") and (named := _FILE_OF_CELL.match(value)):
            yield key, named[1]
