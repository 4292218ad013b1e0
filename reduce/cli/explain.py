"""`heatrig explain`."""

from typing import Annotated

import typer

from reduce.cli.console import safe_for_terminal
from reduce.cli.options import DataFile, StudyPath


def explain(
    study: StudyPath,
    run: Annotated[
        str, typer.Argument(metavar="RUN", help="A run's label; SERIES/RUN if several series have it.")
    ],
    data: DataFile = None,
) -> None:
    """Show the worked calculation and error budget of one run."""
    import reduce

    print(safe_for_terminal(reduce.run(study, data).explain(run)))
