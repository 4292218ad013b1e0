"""The SHA-256 of an input file, for the record of what was read."""

import hashlib
from pathlib import Path
from threading import Thread

from reduce.messages import InputError

_LARGE = 1_000_000  # bytes


class Checksum:
    """The hash of `data`, or else of the file as it is now. A large one is hashed while it is parsed."""

    def __init__(self, path: Path, data: bytes | None = None) -> None:
        try:
            data = path.read_bytes() if data is None else data
        except OSError as error:
            text = f"The file cannot be read: {error.strerror}."
            raise InputError(str(path), text, "Run again.", code="unreadable_file") from None
        self._digest = hashlib.sha256()
        self._thread = (
            Thread(target=self._digest.update, args=[data], daemon=True) if len(data) > _LARGE else None
        )
        if self._thread:
            self._thread.start()
        else:
            self._digest.update(data)

    def __str__(self) -> str:
        if self._thread:
            self._thread.join()
        return self._digest.hexdigest()
