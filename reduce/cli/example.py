"""`heatrig example`."""

from pathlib import Path
from typing import Annotated

import typer

from reduce.api.examples import bundled, copy_example, description
from reduce.cli.console import safe_for_terminal


def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Leave it out to list them.")] = None,
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="Default: a new folder NAME.")
    ] = None,
) -> None:
    """List the bundled examples, or copy one out."""
    if name is None:
        examples = bundled()
        width = max(map(len, examples), default=0)
        for known, path in examples.items():
            print(f"{known:<{width}}  {description(path)}")
        print("\nCopy one out with: heatrig example NAME DIR")
        return
    file = copy_example(name, folder or Path(name))
    command = "run" if file.name == "study.toml" else "simulate"
    shown = f'"{file.parent}"' if " " in str(file.parent) else file.parent
    print(safe_for_terminal(f"Copied the example to {file.parent}. Next: heatrig {command} {shown}"))
