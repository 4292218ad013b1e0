"""Progress of a long stage, on stderr. It is silent unless a command turns it on."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
_SHOWN = ContextVar("progress is shown", default=False)
_PAUSE_IN_A_LOG = 10.0  # seconds between lines when stderr is no terminal


@contextmanager
def showing_progress() -> Iterator[None]:
    token = _SHOWN.set(True)
    try:
        yield
    finally:
        _SHOWN.reset(token)


def progress(items: Sequence[T], stage: str) -> Iterator[T]:
    """The items, with a count of those done: one line that is rewritten, or a few lines in a log."""
    if not _SHOWN.get():
        yield from items
        return
    terminal, last = sys.stderr.isatty(), -_PAUSE_IN_A_LOG
    try:
        for done, item in enumerate(items):
            if (now := time.monotonic()) - last >= (0.1 if terminal else _PAUSE_IN_A_LOG):
                count = f": {done:,} of {len(items):,} ({done / len(items):.0%})" if done else " ..."
                line, last = stage + count, now
                print(
                    f"\r{line:<70}" if terminal else line,
                    end="" if terminal else "\n",
                    file=sys.stderr,
                    flush=True,
                )
            yield item
    finally:
        if terminal:
            print(f"\r{'':<70}\r", end="", file=sys.stderr, flush=True)
