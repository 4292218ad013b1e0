"""`heatrig diff`."""

from pathlib import Path
from typing import Annotated

import typer

from reduce.cli.console import safe_for_terminal


def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="A folder processed/NAME, or an --out folder.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The same for the later run.")],
) -> None:
    """Show which inputs, runs and fits moved between two outputs."""
    from reduce.output.differences import differences
    from reduce.output.stored import load, paired

    reports = ["\n".join(differences(load(before), load(after))) for before, after in paired(old, new)]
    print(safe_for_terminal("\n\n".join(reports)))
