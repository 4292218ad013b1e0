"""Processes that draw charts on the other cores. This module is quick to import, so that one can start early.

Each helper is a fresh interpreter that runs `drawing`, and not a `multiprocessing` child: on Windows
that would import the user's script again, and a script with no main guard would then run twice.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar

_MOST_CORES = 8
Helper = subprocess.Popen[bytes]
_EARLY: ContextVar[Helper | None] = ContextVar("early helper", default=None)


def cores() -> int:
    """How many processes may draw at once."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return 1 if hasattr(sys, "frozen") else min(count, _MOST_CORES)


@contextmanager
def helper_started() -> Iterator[None]:
    """Have a helper import Matplotlib on another core while the block works out what is to be drawn."""
    with helpers(min(cores() - 1, 1)) as started:
        _EARLY.set(started[0] if started else None)
        try:
            yield
        finally:
            _EARLY.set(None)


@contextmanager
def helpers(count: int) -> Iterator[list[Helper]]:
    """Yield as many helpers as can be started, up to `count`, and always the early one. Stop them after."""
    started = list(filter(None, [_EARLY.get()]))
    _EARLY.set(None)
    with ExitStack() as stack:
        with suppress(OSError):
            started.extend(_start() for _ in range(count - len(started)))
        for helper in started:
            stack.enter_context(helper)
            stack.callback(helper.kill)
        yield started


def _start() -> Helper:
    # -P keeps the working folder off the path, where a user's file could hide a module.
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "reduce.document.drawing"],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
