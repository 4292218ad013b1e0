"""The runs that are proposed, and what they would buy, in words: for the terminal and the app."""

import math

from reduce.planning.next_runs import PURPOSES, NextRuns, Promise
from reduce.uncertainty.rounding import significant, text_with_unit


def run_rows(plan: NextRuns) -> list[list[str]]:
    """Give the headings, and then for each run its number, its settings and a note."""
    series, rows = plan.fit.points.picks[0][0], []
    for order, run in enumerate(plan.runs, 1):
        row = {"": str(order)} | {control.header: f"{control.displayed:g}" for control in run.controls}
        read = {control.quantity.name for control in run.controls}
        for name, value in run.values.items():
            if name not in read and math.isfinite(value):
                row[f"for {name}" if run.controls else name] = text_with_unit(series.quantity(name), value)
        rows.append(row)
    headers = list({header: None for row in sorted(rows, key=len, reverse=True) for header in row})
    notes = [
        PURPOSES[run.purpose] + (f' ("{run.series}")' if run.series != series.name else "")
        for run in plan.runs
    ]
    cells = [
        [*(row.get(header, "") for header in headers), note] for row, note in zip(rows, notes, strict=True)
    ]
    return [[*headers, ""], *cells]


def promise_text(plan: NextRuns, promise: Promise) -> str:
    """Say how far the runs would narrow one interval."""
    model, name = plan.fit.model, promise.name

    def size(U95: float) -> str:
        if not math.isfinite(U95):
            return "no bound"
        quantity = plan.fit.points.picks[0][0].quantity(name) if promise.kind == "optimum" else None
        return f"±{text_with_unit(quantity, U95, 2, True) if quantity else significant(U95, 2)}"

    subject = f"the parameter {name}"
    if name in model.variables:
        noun = "optimum" if promise.kind == "optimum" else model.role_of(name)
        subject = f"the {noun} of {name}"
    now, after = size(promise.now), size(promise.after)
    text = (
        f"{subject} from {now} to {after}"
        if promise.narrows and now != after
        else f"{subject} stays near {now}"
    )
    if promise.limited_by:
        text += f". More runs will not help: the instruments alone leave {size(promise.floor)}, "
        text += f"most of it from {promise.limited_by.name}"
    return text
