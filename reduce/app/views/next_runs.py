"""The runs that were proposed at the rig, each ticked off when a new run has its settings."""

import math
from typing import Any

from reduce.app.workspace import Workspace
from reduce.planning.next_runs import NextRun
from reduce.report.next_runs_text import promise_text, run_rows
from reduce.runs.reduction import Reduction

_SET_EXACTLY, _AIMED_AT = 0.02, 0.15  # how far a spacing, and a flow that is set by hand, may be off


def next_runs(workspace: Workspace) -> dict[str, Any] | None:
    """Give the proposed runs, and which have been made. The plan is not worked out again after each."""
    result = workspace.outcome().result
    if workspace.plan is None or result is None:
        return None
    plan, planned_on = workspace.plan
    known = {(name, label) for name, series in planned_on.series.items() for label in series.runs.labels}
    new = {
        (name, label): run
        for name, series in result.series.items()
        for run, label in enumerate(series.runs.labels)
        if (name, label) not in known
    }
    made = []
    for proposed in plan.runs:
        matches = [key for key, run in new.items() if _has_settings(result.series[key[0]], run, proposed)]
        made.append(matches[0][1] if matches else None)
        if matches:
            del new[matches[0]]
    headers, *rows = run_rows(plan)
    return {
        "headers": headers,
        "rows": rows,
        "made": made,
        "promises": [promise_text(plan, p) for p in plan.promises],
    }


def _has_settings(series: Reduction, run: int, proposed: NextRun) -> bool:
    wanted = [
        (c.quantity.name, c.value, _SET_EXACTLY if c.is_exact else _AIMED_AT) for c in proposed.controls
    ]
    wanted = wanted or [(name, x, _AIMED_AT) for name, x in proposed.values.items() if math.isfinite(x)]
    return series.name == proposed.series and all(
        name in series.estimates and math.isclose(series.column(name)[run], value, rel_tol=tolerance)
        for name, value, tolerance in wanted
    )
