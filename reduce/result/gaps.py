"""Sets a workbook's own results beside those of heatrig's steps, and shares out the gap between them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reduce.fitting.compare import Comparison
from reduce.formulas.following import Follower, SheetStep
from reduce.formulas.gap import Gap, share_out
from reduce.graph.evaluation import Graph, evaluate_graph
from reduce.graph.order import computable
from reduce.graph.tree import Array
from reduce.messages import InputError, MessageLog
from reduce.runs.reduction import Reduction
from reduce.runs.series_graph import series_graph
from reduce.runs.sheet_inputs import follower_of
from reduce.study.definitions import define
from reduce.study.series import FollowedSteps


def compared_gap(comparison: Comparison, reduction: Reduction) -> Gap | None:
    """Explain the gap in a comparison whose reference is a column or a cell of the workbook's formulas."""
    name, y, followed = comparison.spec.reference or "", comparison.spec.y, reduction.readings.followed
    entry, blocks = reduction.series.inputs.get(name), reduction.runs.blocks
    if y not in reduction.graph.steps or y in reduction.series.followed.steps:
        return None
    if followed and name in reduction.series.followed.steps:
        return _gap(reduction, followed.follower, followed.steps[name], reduction.graph, y)
    if not (
        entry
        and entry.spec.column
        and all(block.table.column(entry.spec.column).formulas.any() for block in blocks)
    ):
        return None
    follower = follower_of(reduction.readings, [name], MessageLog())
    try:
        (result,) = follower.follow_results()
    except InputError:  # the study asks only for its numbers
        return None
    return _gap(reduction, follower, result, reduction.graph, y) if result.parts else None


def replaced_gaps(reduction: Reduction) -> Iterator[Gap]:
    """Explain the gap between each followed result and what the rig's own steps would give for it."""
    series, readings = reduction.series, reduction.readings
    if not readings.followed or not (
        replaced := [n for n in reduction.replaced if n in series.followed.steps]
    ):
        return
    equations = {name: entry for name, entry in series.equations.items() if not entry.spec.is_followed}
    series = replace(series, equations=equations, followed=FollowedSteps())
    plan = replace(reduction.plan, series=series, definitions=define(series))
    needs = {
        n: needed for n, needed in plan.definitions.needs.items() if n not in series.inputs or readings.has(n)
    }
    for name in computable(needs, replaced) if not plan.definitions.faults else ():
        graph = series_graph(plan, readings, [name]).graph
        if name in graph.steps and (
            gap := _gap(reduction, readings.followed.follower, readings.followed.steps[name], graph, name)
        ):
            yield gap


def _gap(reduction: Reduction, follower: Follower, result: SheetStep, graph: Graph, y: str) -> Gap | None:
    runs = reduction.runs

    def of_runs(values: Array) -> Array:
        return np.broadcast_to(runs.mean_without_gaps(values) if values.ndim else values, len(runs))

    ours = evaluate_graph(graph, reduction.readings.leaves)
    both = np.isfinite(of_runs(result.values) + ours[y]) & (ours[y] != 0)
    both[list(runs.excluded)] = False
    if not both.any():
        return None
    ours = {name: np.broadcast_to(value, len(runs))[both] for name, value in ours.items()}
    total, shares = share_out(follower, result, graph, ours, y, lambda values: of_runs(values)[both])
    return Gap(reduction.name, y, follower.place(result), total, tuple(shares), follower, result)
