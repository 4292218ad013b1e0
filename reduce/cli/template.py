"""`heatrig template`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from reduce.cli.console import show_messages
from reduce.cli.init import pairs, write_new
from reduce.messages import InputError, MessageLog, Place


def template(
    rig: Annotated[
        str, typer.Argument(metavar="RIG", help="The kind of rig, such as heated_surface or exchanger.")
    ],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="The new workbook; else RIG.xlsx.")] = None,
    method: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=OPTION", help="A method of the rig, as in body=sphere. May be repeated."),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUES", help='Plan runs, as in "velocity=2..10" or "S_D=1.2,1.6,2".'),
    ] = None,
    runs: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=3, max=1000, help="How many runs to plan; else enough for every value."
        ),
    ] = None,
) -> None:
    """Write a blank workbook for a new campaign, ready for init."""
    from reduce.planning.design import first_runs
    from reduce.setup import blank_workbook

    ranges = {name: _values(text) for name, text in pairs(vary or [], "--vary", "velocity=2..10").items()}
    planned = first_runs(ranges, runs) if ranges else []
    content = blank_workbook(rig, pairs(method or [], "--method", "body=sphere"), planned)
    out = out / f"{rig}.xlsx" if out and out.is_dir() else out or Path(f"{rig}.xlsx")
    out = out if out.suffix.casefold() == ".xlsx" else out.with_name(f"{out.name}.xlsx")
    write_new(out, content)
    messages = MessageLog()
    advice = f"Fill in its two sheets, then: heatrig init {out} --out study.toml"
    messages.note(Place(str(out)), "The workbook was written.", advice, code="template_written")
    show_messages(messages)


def _values(text: str) -> tuple[float, float] | list[float]:
    """Read a range such as "2..10", or a list such as "1.2,1.6,2"."""
    try:
        values = [float(part) for part in text.split(".." if ".." in text else ",")]
    except ValueError:
        values = []
    is_range = len(values) == 2 and values[0] < values[1]
    if not values or not all(map(math.isfinite, values)) or (".." in text and not is_range):
        advice = "Write low..high, or values with commas between them, with no unit and a decimal point."
        raise InputError(Place(option="--vary"), f'"{text}" is no range or list.', advice, code="bad_option")
    return (values[0], values[1]) if ".." in text else values
