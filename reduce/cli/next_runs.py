"""`heatrig next`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from reduce.cli.console import safe_for_terminal, show_messages
from reduce.cli.init import write_new
from reduce.cli.options import DataFile, StudyPath
from reduce.messages import InputError, Place, counted

_RANGE = "A variable's range, as gap=8mm:40mm, or its values, as S_D=1.2,1.6,2. May be repeated."

_REMOUNTING = (
    "So that the baseline's mountings count, number them 1, 2, 3 in a column, and read it as the input",
    '"mounting". Give the baseline a fit with configuration = "mounting", and name that fit in baseline.',
)


def next_runs(
    study: StudyPath,
    runs: Annotated[int, typer.Option(metavar="N", help="How many runs to propose.")] = 8,
    fit: Annotated[str | None, typer.Option(metavar="NAME", help="The fit to narrow.")] = None,
    ranges: Annotated[list[str] | None, typer.Option("--range", metavar="NAME=A:B", help=_RANGE)] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write them as a blank xlsx sheet.")
    ] = None,
    data: DataFile = None,
) -> None:
    """Propose the runs that most narrow a correlation or its optimum."""
    from reduce.pipeline import run_study
    from reduce.planning.next_runs import next_runs as propose
    from reduce.report.next_runs_text import promise_text, run_rows

    given = dict(map(_range, ranges or ()))
    if out and out.suffix.lower() != ".xlsx":
        raise InputError(Place(option="--out"), f'Found "{out}".', "End it in .xlsx.", code="option_invalid")
    result = run_study(study, data)
    plan = propose(result, runs, fit, given)
    lines = [
        result.study.title + (" [SYNTHETIC DATA]" if result.synthetic else ""),
        f'{counted(runs, "run")} for the fit "{plan.fit.name}", in the order to make them:',
        "",
        *_table(run_rows(plan)),
        "",
        "If they scatter as the others do, this is what becomes of the 95 % intervals:",
        *(f"  {promise_text(plan, promise)}" for promise in plan.promises),
    ]
    if not any(promise.narrows for promise in plan.promises):
        lines.append("So these runs would narrow nothing much. Ask for more with --runs, or widen a --range.")
    lines += ["", *_REMOUNTING] if any(run.purpose == "baseline" for run in plan.runs) else []
    if out:
        from reduce.setup import sheet_of_runs

        write_new(out, sheet_of_runs(lines[0], *plan.sheet))
        lines += ["", f"Blank sheet: {out}"]
    show_messages(message for message in result.messages if message.level == "warning")
    print(safe_for_terminal("\n".join(lines)))


def _range(text: str) -> tuple[str, Sequence[str]]:
    name, _, numbers = (part.strip() for part in text.partition("="))
    values = [number.strip() for number in numbers.split(":" if ":" in numbers else ",")]
    if not all(values) or (":" in numbers and len(values) != 2):
        raise InputError(Place(option="--range"), f'Found "{text}".', _RANGE, code="option_invalid")
    return name, tuple(values) if ":" in numbers else values


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)][:-1]
    return ["  ".join(["", *map(str.rjust, row, widths), row[-1]]).rstrip() for row in rows]
