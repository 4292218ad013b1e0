"""What every command prints on stderr."""

import io
import re
import sys
from collections.abc import Iterable

from reduce.errors import InputError, Messages

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def prepare_streams() -> None:
    """A console that cannot show ° or Arabic must not end the job."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def printable(text: str) -> str:
    """Without the control characters that a cell may hold, which a terminal would obey."""
    return _CONTROL.sub("\ufffd", text)


def show_refusal(error: InputError) -> None:
    _show("error", [str(error)])


def show_messages(messages: Messages) -> None:
    _show("note", messages.notes)
    _show("warning", messages.warnings)


def _show(kind: str, texts: Iterable[str]) -> None:
    sys.stdout.flush()
    for text in texts:
        print(printable(f"{kind}: {text}"), file=sys.stderr, flush=True)
