"""For the screen at the rig: the newest run, whether the rig is steady, and whether the run agrees."""

from typing import Any

import numpy as np

from reduce.app.views.runs import column_of, main_names
from reduce.app.workspace import Workspace
from reduce.fitting.fit import FitResult
from reduce.report.correlation_text import is_relative
from reduce.result import StudyResult
from reduce.runs.reduction import Reduction
from reduce.uncertainty.student import coverage_factor

View = dict[str, Any]


def newest(workspace: Workspace, series: str, fit: str = "") -> View | None:
    """The run that the latest save added, or else the last. It is judged by `fit`, if that takes it."""
    outcome = workspace.outcome()
    result = outcome.result
    if result is None or series not in result.series:
        return None
    reduction = result.series[series]
    labels = reduction.runs.labels
    added = [label for name, label in outcome.added if name == series]
    index = labels.index(added[-1]) if added and added[-1] in labels else len(labels) - 1
    return {
        "series": reduction.name,
        "label": reduction.runs.labels[index],
        "count": reduction.count,
        "values": [column_of(reduction, name, np.array([index])) for name in main_names(result, reduction)],
        "flags": reduction.flags.text(index),
        "steady": _is_steady(reduction),
        "agreement": _agreement(result, reduction, index, fit),
    }


def _is_steady(reduction: Reduction) -> bool | None:
    """Whether the last steady window reaches the end of its log. None if the study seeks no windows."""
    data, runs = reduction.series.data, reduction.runs
    if data is None or data.steady is None:
        return None
    last = reduction.count - 1
    return bool(runs.rows(last)[-1] == len(runs.blocks[runs.block_of[last]].table) - 1)


def _agreement(result: StudyResult, reduction: Reduction, run: int, label: str) -> View | None:
    for fit in sorted(result.fits.values(), key=lambda fit: fit.spec.label != label):
        for series, runs, span in fit.points.spans():
            if series is reduction and run in runs:
                return against_the_others(fit, span.start + int(np.argmax(runs == run)))
    return None


def against_the_others(fit: FitResult, point: int) -> View | None:
    """How far a run lies from the curve of the other runs, and how far a new run may lie at 95 %.

    The run is taken out of the fit first, or else a bad one would pull the curve to itself and widen
    its own limits. This is the externally studentised residual.
    """
    root = np.sqrt(fit.weights)
    design = fit.model.gradient(fit.model.residual, fit.theta, fit.values) * root[:, None]
    basis, residuals = np.linalg.qr(design)[0], fit.residuals * root
    free = 1 - float(basis[point] @ basis[point])
    if fit.dof < 3 or free < 1e-6 or not is_relative(fit):
        return None
    others = max(residuals @ residuals - residuals[point] ** 2 / free, 0.0) / (fit.dof - 1)
    gap = fit.residuals[point] / free
    limit = float(coverage_factor(fit.dof - 1)) * np.sqrt(others / free) / root[point]
    if fit.model.in_logs:
        off, allowed = np.expm1(gap), np.expm1(limit) if gap > 0 else -np.expm1(-limit)
    else:
        expected = fit.values[fit.model.y][point] - gap
        off, allowed = gap / expected, limit / abs(expected)
    return {"fit": fit.spec.label, "agrees": abs(gap) <= limit, "off": 100 * off, "allowed": 100 * allowed}
