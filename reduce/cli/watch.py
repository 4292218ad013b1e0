"""Run a job again whenever one of its input files is saved."""

import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from reduce.messages import InputError
from reduce.readers import growing

_MOST_CHANGES = 6


class _Look(NamedTuple):
    """What one poll saw: each file's size and time (None if absent), and why listing failed, if it did."""

    files: dict[Path, tuple[int, int] | None]
    trouble: str = ""


def watch(
    job: Callable[[], None],
    files: Callable[[], Iterable[Path]],
    refused: Callable[[InputError], None],
    interval: float = 0.3,
    stop: Callable[[], bool] = lambda: False,
) -> None:
    """Run `job` now, and after every change among `files()`, until Ctrl-C or `stop()`.

    The files are polled every `interval` seconds. A change counts once two polls in a row agree,
    so a file is seldom read while it is being saved; but a log that never stops growing is read every
    few polls, without its unfinished line.
    If the input is refused, the InputError goes to `refused` and watching goes on.
    """

    def attempt() -> None:
        try:
            job()
        except InputError as error:
            refused(error)

    with suppress(KeyboardInterrupt):
        # Each look comes before its run, so a save during the run shows as a change.
        last = _look(files, known=())
        attempt()
        changes = 0  # polls in a row that saw a change
        while not stop():
            time.sleep(interval)
            now = _look(files, known=last.files)
            changed = [path for path, state in now.files.items() if state != last.files.get(path)]
            settled, last = now == last, now
            changes += not settled
            if (settled and changes) or changes >= _MOST_CHANGES:
                changes = 0
                with growing(() if settled else changed):
                    attempt()


def _look(files: Callable[[], Iterable[Path]], known: Iterable[Path]) -> _Look:
    try:
        return _Look({path: _size_and_time(path) for path in files()})
    except (InputError, OSError) as error:
        # A broken study cannot name its data. The job will say so; meanwhile watch what is known.
        return _Look({path: _size_and_time(path) for path in known}, str(error))


def _size_and_time(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns
