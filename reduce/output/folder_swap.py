"""Swap staged folders into place in steps that the next run can undo or finish after a kill.

Beside each target is a hidden working folder, which may hold:

    scratch/   being written or being deleted; never the only copy of anything
    new/       the complete new outputs, not in place
    old/       the outputs that were in place
    journal    the run that is swapping, and the inode of its new folder

A run counts once none of its targets has a `new`. Until then, `settle` undoes it.
"""

import os
import shutil
import stat
import sys
import time
from contextlib import suppress
from pathlib import Path

from reduce.output.own_files import is_folder, return_user_files


class Slot:
    """One target and its working folder."""

    def __init__(self, target: Path) -> None:
        self.target = target
        self.work = target.parent / f".{target.name}.heatrig"
        self.scratch = self.work / "scratch"
        self.new = self.work / "new"
        self.old = self.work / "old"
        self.journal = self.work / "journal"

    def has_leftovers(self) -> bool:
        return any(os.path.lexists(path) for path in (self.scratch, self.new, self.old, self.journal))


def swap_all(slots: list[Slot]) -> None:
    """Put every staged folder in place. Call `settle` afterwards, whether this fails or not."""
    run = os.urandom(8).hex()
    for slot in slots:
        # In this order: a journal without a `new` means that the swap has been made.
        _rename(slot.scratch, slot.new)
        slot.journal.write_text(f"{run} {_inode(slot.new)}", encoding="ascii")
    for slot in slots:
        _put_in_place(slot.new, slot.target, aside=slot.old)


def settle(slots: list[Slot]) -> None:
    """Undo a run that swapped only some of its targets, and empty the working folders."""
    runs = {slot: _finish_step(slot) for slot in slots}
    unfinished = {run for slot, run in runs.items() if run and slot.new.exists()}
    for slot, run in runs.items():
        if run in unfinished and not slot.new.exists():
            _put_in_place(slot.old, slot.target, aside=slot.new)
    for slot in slots:
        slot.journal.unlink(missing_ok=True)
    for slot in slots:
        _delete(slot.scratch)
        for spare in (slot.old, slot.new):
            if is_folder(spare):
                return_user_files(spare, slot.target)
                _rename(spare, slot.scratch)
                _delete(slot.scratch)


def _finish_step(slot: Slot) -> str:
    """Mend a `_put_in_place` that was cut short. Returns the run in the journal, or ''."""
    try:
        run, _, inode = slot.journal.read_text(encoding="ascii", errors="replace").partition(" ")
    except FileNotFoundError:
        return ""
    if slot.new.exists() and slot.old.exists():
        if not slot.target.exists():
            _rename(slot.old, slot.target)
    # After an exchange, only the inode tells which folder is which.
    elif slot.new.exists() and _inode(slot.target) == inode != _inode(slot.new):
        _rename(slot.new, slot.old)
    elif slot.old.exists() and _inode(slot.old) == inode != _inode(slot.target):
        _rename(slot.old, slot.new)
    return run


def _put_in_place(folder: Path, target: Path, aside: Path) -> None:
    """Move `target` to `aside` and `folder` to `target`. Either may be missing."""
    if folder.exists() and target.exists() and _exchange(folder, target):
        # The swap is made, so this is no reason to report failure. `settle` tries again.
        with suppress(OSError):
            _rename(folder, aside)
        return
    if target.exists():
        _rename(target, aside)
    if folder.exists():
        _rename(folder, target)


def _exchange(one: Path, other: Path) -> bool:
    """Exchange two folders in one atomic step. False if the system or the disk will not."""
    if sys.platform not in ("linux", "darwin"):
        return False
    try:
        import ctypes

        libc = ctypes.CDLL(None)
        if sys.platform == "darwin":
            rename_swap = 2
            return bool(libc.renamex_np(bytes(one), bytes(other), rename_swap) == 0)
        at_fdcwd, rename_exchange = -100, 2
        return bool(libc.renameat2(at_fdcwd, bytes(one), at_fdcwd, bytes(other), rename_exchange) == 0)
    except (ImportError, AttributeError, OSError):
        return False


def _rename(source: Path, destination: Path) -> None:
    if sys.platform == "win32":
        # Virus scanners and indexers hold new files open for a moment.
        for _ in range(10):
            with suppress(PermissionError):
                os.rename(source, destination)
                return
            time.sleep(0.1)
    os.rename(source, destination)


def _inode(path: Path) -> str | None:
    return str(path.stat().st_ino) if path.exists() else None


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
