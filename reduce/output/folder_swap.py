"""Swap staged folders into place by plain renames, in steps that the next run can undo or finish.

Beside each target is a hidden working folder, which may hold:

    lock       held by the process that is writing
    scratch/   being written or being deleted; never the only copy of anything
    new/       the complete new outputs, not in place
    old/       the outputs that were in place
    journal    beside the first target only: every target has been moved aside, so the swap counts

All the old folders leave before a new one arrives. So new numbers never stand beside an old report.
"""

import os
import shutil
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count, takewhile
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from reduce.messages import InputError, MessageLog, Place
from reduce.output.own_files import (
    BESIDE_MARK,
    Owner,
    is_folder,
    link_user_files,
    owner_of,
    return_user_files,
)
from reduce.output.whole_file import rename_patiently, sync

PATIENCE = 600.0  # s; a run that holds the lock for longer has probably been suspended


class OutputFolder:
    """An output folder and its hidden working folder. `messages` is told of files that are renamed."""

    def __init__(self, target: Path, messages: MessageLog) -> None:
        self.target, self.messages = target, messages
        self.work = target.parent / f".{target.name}.heatrig"
        self.scratch, self.new, self.old = self.work / "scratch", self.work / "new", self.work / "old"
        self.journal = self.work / "journal"

    def beside(self, number: int) -> Path:
        """Where the outputs go while the target is in use."""
        return self.target.with_name(f"{self.target.name} (new{f' {number}' if number > 1 else ''})")


def set_aside(target: Path, owner: Owner) -> Path:
    """Where a study's outputs stand while another study of its name has the target."""
    return target.with_name(f"{target.name} (other study {owner.place[:6]})")


@contextmanager
def locked(work: Path) -> Iterator[None]:
    """Make a working folder and hold it against other processes. Folders made for it go again if empty."""
    if os.path.islink(work) or os.path.isfile(work):
        text = "heatrig needs this name for a working folder."
        raise InputError(str(work), text, "Move or rename it.", code="output_blocked")
    made = [work, *takewhile(lambda parent: not parent.exists(), work.parents)]
    lock, give_up = FileLock(work / "lock"), time.monotonic() + PATIENCE
    try:
        while not _acquired(lock):
            if time.monotonic() > give_up:
                text = "Another heatrig run is still writing these outputs."
                advice = "Let it finish or stop it, and run again."
                raise InputError(str(work.parent), text, advice, code="output_busy")
            time.sleep(0.05)
        try:
            yield
        finally:
            if sys.platform == "win32":  # which cannot remove an open file; elsewhere it must go while locked
                lock.release()
            with suppress(OSError):
                os.unlink(lock.lock_file)
            lock.release()
    finally:
        for empty in made:
            with suppress(OSError):
                empty.rmdir()


def _acquired(lock: BaseFileLock) -> bool:
    """Try once to take the lock, and check that its file has not been removed by the last holder."""
    path = Path(lock.lock_file)
    with suppress(FileExistsError):
        path.parent.mkdir(parents=True, exist_ok=True)
    with suppress(Timeout, FileNotFoundError, FileExistsError), path.open("ab") as pinned:
        lock.acquire(timeout=0)
        if os.path.samestat(os.fstat(pinned.fileno()), path.stat()):
            return True
    lock.release()
    return False


def swap(folders: list[OutputFolder]) -> bool:
    """Move every target aside, for `settle` to put the staged folders in place. False if one is in use."""
    present = [folder for folder in folders if folder.target.exists()]
    if any(_holds_current_folder(folder.target) for folder in present):
        return False
    for at, folder in enumerate(present):
        try:
            _rename(folder.target, folder.old)
        except PermissionError:
            for moved in present[:at]:
                _rename(moved.old, moved.target)
            return False
    for folder in present:
        link_user_files(folder.old, folder.scratch)
    for folder in folders:
        _rename(folder.scratch, folder.new)
        sync(folder.work)
    folders[0].journal.write_bytes(b"")
    sync(folders[0].work)
    return True


def make_way(folder: OutputFolder, owner: Owner) -> Path | None:
    """Move another study's outputs out of the target, and say where to; bring back those of `owner`."""
    other, aside = owner_of(folder.target), None
    if other.differs_from(owner):
        aside = set_aside(folder.target, other)
        while os.path.lexists(aside):
            aside = aside.with_name(f"{aside.name}+")
        _rename(folder.target, aside)
    if owner.place and is_folder(set_aside(folder.target, owner)) and not folder.target.exists():
        _rename(set_aside(folder.target, owner), folder.target)
    return aside


def settle(folders: list[OutputFolder]) -> None:
    """Finish a swap that has its journal, or undo one that has none, and empty the working folders."""
    counts = folders[0].journal.exists()
    for folder in folders:
        chosen = folder.new if counts else folder.old
        if chosen.exists() and not folder.target.exists():
            _rename(chosen, folder.target)
            sync(folder.target.parent)
    for folder in folders:
        folder.journal.unlink(missing_ok=True)
    for folder in folders:
        _delete(folder.scratch)
        for spare in (folder.old, folder.new):
            if is_folder(spare):
                _discard(spare, folder)


def put_beside(folders: list[OutputFolder]) -> list[Path]:
    """Give the staged folders the first free names beside their targets, and return those."""
    number = next(n for n in count(1) if not any(os.path.lexists(folder.beside(n)) for folder in folders))
    for folder in folders:
        (folder.scratch / BESIDE_MARK).write_bytes(b"")
    for folder in folders:
        _rename(folder.scratch, folder.beside(number))
    return [folder.beside(number) for folder in folders]


def clear_beside(folder: OutputFolder) -> None:
    """Remove the sets that earlier runs left beside a target, but for those that are in use themselves."""
    for path in sorted(folder.target.parent.iterdir()):
        ours = path.name.startswith(f"{folder.target.name} (new") and os.path.isfile(path / BESIDE_MARK)
        if ours and is_folder(path) and not _holds_current_folder(path):
            with suppress(PermissionError):
                _rename(path, folder.new)
                _discard(folder.new, folder)


def _discard(spare: Path, folder: OutputFolder) -> None:
    """Delete a set of outputs, after moving the user's files in it to the target."""
    for name, kept in return_user_files(spare, folder.target):
        text = f'This file was edited or put here, so it was kept as it stands: it is "{kept.name}".'
        advice = "It does not follow new results. Move it out of this folder."
        folder.messages.warn(Place(str(folder.target / name)), text, advice, code="edited_output_kept")
    _rename(spare, folder.scratch)
    _delete(folder.scratch)


def _holds_current_folder(path: Path) -> bool:
    """Windows will not move the current folder, and other systems would take the process along."""
    try:
        return Path(os.path.realpath(os.getcwd())).is_relative_to(path)
    except OSError:
        return False


def _rename(source: Path, destination: Path) -> None:
    rename_patiently(source, destination, os.rename)


def _delete(folder: Path) -> None:
    if not os.path.lexists(folder):
        return
    try:
        shutil.rmtree(folder)
    except PermissionError:
        _make_deletable(folder)
        shutil.rmtree(folder)


def _make_deletable(folder: Path) -> None:
    folder.chmod(stat.S_IRWXU)
    for path in folder.iterdir():
        if is_folder(path):
            _make_deletable(path)
        # Only Windows minds a read-only file. Elsewhere it may be a hard link to one of the user's.
        elif sys.platform == "win32" and path.is_file() and not path.is_symlink():
            path.chmod(stat.S_IWRITE)
