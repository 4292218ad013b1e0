"""What every command prints on stderr: messages and progress."""

import io
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from reduce.messages import InputError, Message, MessageLog, reporting_progress

if TYPE_CHECKING:
    from reduce.result import StudyResult

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def prepare_streams() -> None:
    """Make stdout and stderr safe to print to, even if closed, or unable to show ° or Arabic."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # closed, or a program without a console
            setattr(sys, name, io.StringIO())
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def abandon_stdout(error: OSError) -> None:
    """Say why nothing more is printed, and keep Python from trying again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if not isinstance(error, BrokenPipeError):  # a reader such as `head` has simply had enough
        with suppress(OSError):
            print(f"error: the output cannot be printed: {error.strerror}.", file=sys.stderr)


def safe_for_terminal(text: str) -> str:
    """Replace the control characters in a text, which a terminal would obey."""
    return _CONTROL.sub("\ufffd", text)


def show_refusal(error: InputError) -> None:
    _show("error", map(str, error.messages))


def show_messages(messages: Iterable[Message]) -> None:
    messages = MessageLog(messages)
    _show("note", messages.notes)
    _show("warning", messages.warnings)


def _show(kind: str, texts: Iterable[str]) -> None:
    with suppress(OSError):  # warnings matter the more if the results cannot be printed
        sys.stdout.flush()
    for text in texts:
        print(safe_for_terminal(f"{kind}: {text}"), file=sys.stderr, flush=True)


def show_result_messages(result: "StudyResult", more: Iterable[Message] = ()) -> None:
    """What was said of a study and its files, and the checks' warnings. Their notes are in the report."""
    show_messages(
        [*result.remarks, *more, *(message for message in result.checks if message.level == "warning")]
    )


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show long stages as a bar in a terminal, and as a line for each stage in a log."""
    if not sys.stderr.isatty():

        def announce(stage: str, done: int, total: int) -> None:
            if done == 0 < total:
                print(f"{stage} ...", file=sys.stderr, flush=True)

        with reporting_progress(announce):
            yield
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Reducing the study", total=None)
        with reporting_progress(
            lambda stage, done, total: bar.update(task, description=stage, completed=done, total=total)
        ):
            yield
