"""Tell heatrig's files in an output folder from the user's, and carry the user's over."""

import errno
import filecmp
import hashlib
import json
import os
import re
import shutil
import stat
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from reduce.output.whole_file import sync

LIST_NAME = ".heatrig-files.json"
BESIDE_MARK = ".heatrig-beside"  # in a set of outputs that stands beside a folder that was in use
_KEPT = re.compile(r" \(kept(?: \d+)?\)")
_CLOCK_SLACK = 2.0  # s, the step of a memory stick's clock


class Owner(NamedTuple):
    """The study that a folder of outputs belongs to, as hashes of where it lies and of what it read."""

    place: str = ""
    inputs: str = ""

    def differs_from(self, other: "Owner") -> bool:
        """Tell whether this is another study: one that lies elsewhere and also reads other inputs."""
        return bool(self.place and other.place) and self.place != other.place and self.inputs != other.inputs


def seal(folder: Path, owner: Owner) -> None:
    """Record all that is in `folder` as heatrig's, each file with its hash, and have the disk store it."""
    paths = sorted(folder.rglob("*"))
    names = {path: path.relative_to(folder).as_posix() for path in paths}
    files = {name + "/": "" for path, name in names.items() if path.is_dir()}
    files |= {name: _hash(path) for path, name in names.items() if path.is_file()}
    record = {"study": owner._asdict(), "files": dict(sorted(files.items()))}
    (folder / LIST_NAME).write_bytes(json.dumps(record, indent=0).encode("ascii") + b"\n")
    with ThreadPoolExecutor(16) as threads:  # a disk stores many files in the time of one
        list(threads.map(sync, [*paths, folder / LIST_NAME, folder]))


def _hash(path: Path) -> str:
    """A file's hash, whatever its line ends: git changes those on Windows."""
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while piece := file.read(1 << 20):
            digest.update(piece.replace(b"\r", b""))
    return digest.hexdigest()[:24]


def _record(folder: Path) -> dict[str, Any]:
    """Read a folder's list of heatrig's files. A list from the first release has names and no hashes."""
    with suppress(ValueError, RecursionError, TypeError, LookupError):
        record = json.loads((folder / LIST_NAME).read_bytes()) if _is_plain_file(folder / LIST_NAME) else []
        if isinstance(record, list):
            return {"study": Owner(), "files": dict.fromkeys(record)}
        return {"study": Owner(*map(str, record["study"].values())), "files": dict(record["files"])}
    return {"study": Owner(), "files": {}}


def owner_of(folder: Path) -> Owner:
    """The study whose outputs these are; empty if that is not known."""
    return Owner(*_record(folder)["study"])


def _own_names(folder: Path) -> set[str]:
    """Name the files in `folder` that heatrig wrote and nobody has changed, by walking the folder itself."""
    listed, names = _record(folder)["files"], {LIST_NAME, BESIDE_MARK}
    for parent, folders, files in os.walk(folder):
        prefix = "".join(f"{part}/" for part in Path(parent).relative_to(folder).parts)
        names.update(listed.keys() & {f"{prefix}{name}/" for name in folders})
        for name in files:
            if prefix + name in listed and _is_unchanged(Path(parent, name), listed[prefix + name], folder):
                names.add(prefix + name)
    return names


def _is_unchanged(path: Path, listed_hash: str | None, folder: Path) -> bool:
    with suppress(PermissionError):
        if _is_plain_file(path) and listed_hash is None:
            return path.stat().st_mtime <= (folder / LIST_NAME).stat().st_mtime + _CLOCK_SLACK
        return _is_plain_file(path) and _hash(path) == listed_hash
    return False


def would_lose(path: Path, folder: Path, staged: Path) -> bool:
    """Whether `path` would hold something else, or nothing, once `staged` has replaced `folder`."""
    for real in {Path(os.path.realpath(path)), Path(os.path.realpath(path.parent), path.name)}:
        for parent in real.parents if os.path.lexists(real) else ():
            if parent.samefile(folder):
                inside = real.relative_to(parent)
                blocked = any((staged / above).is_file() for above in inside.parents)
                if blocked or (staged / inside).exists():
                    return True
                if inside.as_posix() in _own_names(folder):
                    return True
    return False


def link_user_files(folder: Path, staged: Path) -> None:
    """Link the user's own files into `staged` too, so that they are in the output folder at every moment.

    What cannot be hard-linked follows after the swap, by `return_user_files`.
    """
    list(_carry(folder, staged, _own_names(folder), _link))
    _copy_mode(folder, staged)


def return_user_files(spare: Path, folder: Path) -> list[tuple[str, Path]]:
    """Before `spare` is deleted, move to `folder` every file of the user's that it does not have.

    Returns the name and the new path of each that was an output or had to give its name up to one.
    """
    listed, kept = _record(spare)["files"], []
    for path, place in _carry(spare, folder, _own_names(spare), _move):
        name = path.relative_to(spare).as_posix()
        if place.name != path.name or (name in listed and name not in _record(folder)["files"]):
            kept.append((name, place))
    return kept


def _carry(
    source: Path, destination: Path, own: set[str], put: Callable[[Path, Path], None], prefix: str = ""
) -> Iterator[tuple[Path, Path]]:
    for name in sorted(os.listdir(source)):
        path = source / name
        if prefix + name in own and _is_plain_file(path):
            continue
        place = _place_for(path, destination)
        if is_folder(path):
            if os.path.ismount(path):
                raise OSError(errno.EBUSY, "another disk is mounted inside the folder", str(path))
            users = f"{prefix}{name}/" not in own and not place.exists()
            if users:
                place.mkdir(parents=True)
            yield from _carry(path, place, own, put, f"{prefix}{name}/")
            if users:
                _copy_mode(path, place)
        elif not os.path.lexists(place):
            put(path, place)
        yield path, place


def _place_for(path: Path, folder: Path) -> Path:
    """Choose a name in `folder` for a user's file: its own, or with "(kept)" if that is taken."""
    for number in count():
        mark = "" if number == 0 else " (kept)" if number == 1 else f" (kept {number})"
        place = folder / f"{path.stem}{mark}{path.suffix}"
        if not os.path.lexists(place) or (is_folder(path) and is_folder(place)) or _same(path, place):
            break
    return place


def _link(path: Path, place: Path) -> None:
    place.parent.mkdir(parents=True, exist_ok=True)
    # On Windows the spare link to a read-only file could not be deleted without unprotecting both.
    if sys.platform != "win32":
        with suppress(OSError, NotImplementedError):
            os.link(path, place, follow_symlinks=False)


def _move(path: Path, place: Path) -> None:
    # When a swap is undone, a file that was to be kept beside an output is back under its own name.
    if not _same(path, place.with_name(_KEPT.sub("", place.name) or place.name)):
        place.parent.mkdir(parents=True, exist_ok=True)
        os.rename(path, place)


def _copy_mode(folder: Path, other: Path) -> None:
    # Memory sticks and some network drives have no permissions to set.
    with suppress(OSError):
        shutil.copymode(folder, other)


def _same(path: Path, other: Path) -> bool:
    try:
        first, second = path.lstat(), other.lstat()
    except FileNotFoundError:
        return False
    if first.st_ino and os.path.samestat(first, second):
        return True
    if not (stat.S_ISREG(first.st_mode) and stat.S_ISREG(second.st_mode)):
        return False
    filecmp.clear_cache()
    return filecmp.cmp(path, other, shallow=False)


def _is_plain_file(path: Path) -> bool:
    return path.is_file() and not path.is_symlink()


def is_folder(path: Path) -> bool:
    """A real folder: neither a symbolic link nor a Windows junction to one."""
    try:
        status = path.lstat()
    except FileNotFoundError:
        return False
    junction = 0xA0000003  # IO_REPARSE_TAG_MOUNT_POINT
    return stat.S_ISDIR(status.st_mode) and getattr(status, "st_reparse_tag", 0) != junction
