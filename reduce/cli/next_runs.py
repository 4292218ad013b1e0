"""`heatrig next`."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from reduce.cli.console import printable, show_messages
from reduce.cli.init import write_new
from reduce.cli.options import DataFile, StudyPath
from reduce.messages import InputError, Place, counted

if TYPE_CHECKING:
    from reduce.planning.next_runs import NextRuns, Promise

_RANGE = "A variable's range, as Re=1000:8000, or its values, as S_D=1.2,1.6,2. In SI. May be repeated."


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

    given = dict(map(_range, ranges or ()))
    if out and out.suffix.lower() != ".xlsx":
        raise InputError(Place(option="--out"), f'Found "{out}".', "End it in .xlsx.", code="option_invalid")
    result = run_study(study, data)
    plan = propose(result, runs, fit, given)
    lines = [
        result.study.title + (" [SYNTHETIC DATA]" if result.synthetic else ""),
        f'{counted(runs, "run")} for the fit "{plan.fit.name}", in the order to make them:',
        "",
        *_table(plan),
        "",
        "If they scatter as the others do, the 95 % intervals will narrow:",
        *(f"  {_promise(plan, promise)}" for promise in plan.promises),
    ]
    if out:
        from reduce.setup import sheet_of_runs

        write_new(out, sheet_of_runs(lines[0], *plan.sheet))
        lines += ["", f"Blank sheet: {out}"]
    show_messages(message for message in result.messages if message.level == "warning")
    print(printable("\n".join(lines)))


def _range(text: str) -> tuple[str, Sequence[float]]:
    name, _, numbers = (part.strip() for part in text.partition("="))
    try:
        values = [float(number) for number in numbers.split(":" if ":" in numbers else ",")]
    except ValueError:
        values = []
    if not values or (":" in numbers and len(values) != 2):
        raise InputError(Place(option="--range"), f'Found "{text}".', _RANGE, code="option_invalid")
    return name, tuple(values) if ":" in numbers else values


def _table(plan: "NextRuns") -> list[str]:
    from reduce.planning.next_runs import PURPOSES
    from reduce.uncertainty.rounding import shown

    series, rows = plan.fit.points.picks[0][0], []
    for order, run in enumerate(plan.runs, 1):
        row = {"": str(order)} | {control.header: f"{control.displayed:g}" for control in run.controls}
        read = {control.quantity.name for control in run.controls}
        for name, value in run.values.items():
            if name not in read and math.isfinite(value):
                row[f"for {name}" if run.controls else name] = shown(series.quantity(name), value)
        rows.append(row)
    headers = list({header: None for row in sorted(rows, key=len, reverse=True) for header in row})
    widths = {header: max(len(header), *(len(row.get(header, "")) for row in rows)) for header in headers}
    notes = [
        PURPOSES[run.purpose] + (f' ("{run.series}")' if run.series != series.name else "")
        for run in plan.runs
    ]
    return [
        "  ".join(["", *(row.get(header, "").rjust(widths[header]) for header in headers), note]).rstrip()
        for row, note in zip([{header: header for header in headers}, *rows], ["", *notes], strict=True)
    ]


def _promise(plan: "NextRuns", promise: "Promise") -> str:
    from reduce.uncertainty.rounding import shown, significant

    model, name = plan.fit.model, promise.name

    def size(U95: float) -> str:
        if not math.isfinite(U95):
            return "no bound"
        quantity = plan.fit.points.picks[0][0].quantity(name) if promise.kind == "optimum" else None
        return f"±{shown(quantity, U95, 2, True) if quantity else significant(U95, 2)}"

    subject = f"the parameter {name}"
    if name in model.variables:
        noun = "optimum" if promise.kind == "optimum" else "exponent" if model.is_logarithmic else "slope"
        subject = f"the {noun} of {name}"
    text = f"{subject} from {size(promise.now)} to {size(promise.after)}"
    if promise.limited_by:
        text += f". More runs will not help: the instruments alone leave {size(promise.floor)}, "
        text += f"most of it from {promise.limited_by.name}"
    return text
