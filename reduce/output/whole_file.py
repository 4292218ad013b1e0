"""Replace one file whole or not at all, and make what was written survive a power cut."""

import os
import shutil
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import BinaryIO

_TRIES_ON_WINDOWS, _PAUSE = 10, 0.1  # s; virus scanners and indexers hold new files open for a moment


def replace_file(path: Path, content: bytes) -> None:
    """Give `path` this content. After an OSError or a crash, it holds either all of it or what it held."""
    with replacing(path) as file:
        file.write(content)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Yield a draft beside `path`. On a clean exit it is flushed, synced and renamed to `path`.

    A link is followed and permissions are kept. A file that is read-only, or that Word or Excel
    holds open on Windows, raises PermissionError.
    """
    target = Path(os.path.realpath(path))
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(13, "The file is read-only", str(path))
    draft = target.with_name(f".heatrig-{uuid.uuid4().hex[:8]}.tmp")
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # a new file has no mode to copy, and a memory stick none to set
            shutil.copymode(target, draft)
        rename_patiently(draft, target, os.replace)
        sync(target.parent)
    finally:
        draft.unlink(missing_ok=True)


def rename_patiently(source: Path, target: Path, rename: Callable[[Path, Path], None]) -> None:
    """Call `rename`, and on Windows try again for a second while another program holds the source."""
    for _ in range(_TRIES_ON_WINDOWS if sys.platform == "win32" else 0):
        with suppress(PermissionError):
            return rename(source, target)
        time.sleep(_PAUSE)
    return rename(source, target)


def sync(path: Path) -> None:
    """Have the disk store a file's bytes, or a folder's names. Not every system can do the latter."""
    is_folder = path.is_dir()
    with suppress(OSError) if is_folder else nullcontext():
        descriptor = os.open(path, os.O_RDONLY if is_folder else os.O_RDWR)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
