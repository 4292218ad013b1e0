"""`heatrig plan`."""

from typing import Annotated

import typer

from reduce.cli.console import safe_for_terminal, show_messages
from reduce.cli.options import DataFile, StudyPath
from reduce.messages import InputError, Place, listing, suggest


def plan(
    study: StudyPath,
    target: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=SIZE",
            help='The 95 % uncertainty that every run may have: Nu=3% or "h=2 W/(m2 K)". May be repeated.',
        ),
    ] = None,
    series: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Plan for this series only. May be repeated.")
    ] = None,
    data: DataFile = None,
) -> None:
    """Say which instruments to improve to reach a target uncertainty."""
    from reduce.pipeline import run_study
    from reduce.planning.advice import advise

    result = run_study(study, data)
    for name in series or ():
        if name not in result.series:
            raise InputError(
                Place(option="--series"),
                f'There is no series "{name}".',
                f"{suggest(name, result.series)}The series are: {listing(result.series)}.",
                code="series_unknown",
            )
    advice = advise(result, target or [], list(dict.fromkeys(series or result.series)))
    show_messages(message for message in result.remarks if message.level == "warning")
    print(safe_for_terminal(advice))
