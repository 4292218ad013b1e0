"""The command line: arguments in, messages out. Each command loads what it needs when it runs."""

import atexit
import errno
import gc
import os
import sys
from typing import Annotated

import typer

from reduce.cli import (
    app,
    check,
    diff,
    example,
    explain,
    fit,
    init,
    next_runs,
    pack,
    plan,
    read,
    refresh,
    run,
    simulate,
    template,
)
from reduce.cli.console import abandon_stdout, prepare_streams, show_refusal
from reduce.messages import InputError
from reduce.version import __version__

__all__ = ["main"]

_commands = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"max_content_width": 110},
)

for command in (
    app.app,
    run.run,
    refresh.refresh,
    refresh.pieces,
    check.check,
    explain.explain,
    init.init,
    template.template,
    read.read,
    fit.fit,
    plan.plan,
    next_runs.next_runs,
    diff.diff,
    pack.pack,
    simulate.simulate,
    example.example,
):
    _commands.command(command.__name__.removesuffix("_runs"))(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"heatrig {__version__}")
        raise typer.Exit


@_commands.callback()
def _heatrig(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """From a lab's raw readings to a heat-transfer correlation.

    To start: heatrig app. Or in a terminal: heatrig example thesis, then heatrig run thesis.
    """


def _start_quickly() -> None:
    """Turn off some defaults of Python and its libraries that take longer than a small study does."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # a pool of threads, for matrices of a few columns
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # a search of every installed package
    gc.set_threshold(100_000)  # searches for garbage among modules that have only just been loaded
    atexit.register(gc.freeze)  # and one more at exit


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 when done, and with 2 when the input is refused, and with 1 when nothing can be printed."""
    _start_quickly()
    prepare_streams()
    try:
        try:
            _commands(arguments, prog_name="heatrig")
        finally:
            sys.stdout.flush()
    except InputError as error:
        show_refusal(error)
        sys.exit(2)
    except OSError as error:
        if error.filename or error.errno not in (errno.EPIPE, errno.ENOSPC, errno.EBADF, errno.EINVAL):
            raise
        abandon_stdout(error)
        sys.exit(1)
