"""`heatrig pack`."""

from pathlib import Path
from typing import Annotated

import typer

from reduce.cli.console import safe_for_terminal, show_result_messages, showing_progress
from reduce.cli.options import Seed, StudyPath, Trials


def pack(
    study: StudyPath,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="The zip file. Default: NAME.zip.")] = None,
    monte_carlo: Trials = None,
    seed: Seed = None,
    as_is: Annotated[
        bool, typer.Option("--as-is", help="Keep workbooks' comments, names and hidden sheets.")
    ] = False,
) -> None:
    """Zip a study, its data and its outputs, for an examiner to rerun."""
    from reduce.api.pack import pack as write_pack
    from reduce.montecarlo.settings import checked_settings

    trials, number = checked_settings(monte_carlo, seed, ("--monte-carlo", "--seed")) or (None, 0)
    with showing_progress():
        target, result, messages = write_pack(study, out, monte_carlo=trials, seed=number, as_is=as_is)
    show_result_messages(result, messages)
    print(safe_for_terminal(f"Packed {target}. Its README.txt says how to run it again."))
