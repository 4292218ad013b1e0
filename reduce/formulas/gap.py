"""Why a workbook's result differs from heatrig's: its steps are swapped for the rig's, one at a time."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from reduce.formulas.following import Follower, SheetStep
from reduce.graph.dimensions import powers_of
from reduce.graph.evaluation import Graph
from reduce.graph.order import upstream
from reduce.graph.text import to_text
from reduce.graph.tree import Array, evaluate
from reduce.messages import Place
from reduce.physics.constants import ICE_POINT

_NEAR, _NEAR_IN_KELVIN = (
    0.25,
    3.0,
)  # a step and a quantity of another name may be the same if they lie so near
_NEGLIGIBLE = 1e-6


@dataclass(frozen=True)
class Share:
    """The part of a gap that arises in one column or cell, as a fraction of heatrig's result.

    quantity, equation    heatrig's name for that step, and how heatrig works it out
    inputs, rig_inputs    the inputs that the workbook's step rests on, and those of heatrig's
    """

    share: float
    step: str
    label: str
    place: Place
    formula: str
    quantity: str
    equation: str
    inputs: tuple[str, ...]
    rig_inputs: tuple[str, ...]


@dataclass(frozen=True)
class Gap:
    """The mean fraction by which a workbook's result lies above heatrig's. Its shares add up to `total`."""

    series: str
    quantity: str
    place: Place
    total: float
    shares: tuple[Share, ...]
    follower: Follower = field(repr=False, compare=False)
    result: SheetStep = field(repr=False, compare=False)


def share_out(
    follower: Follower,
    result: SheetStep,
    graph: Graph,
    ours: Mapping[str, Array],
    y: str,
    of_runs: Callable[[Array], Array],
) -> tuple[float, list[Share]]:
    """Share out the gap between a followed result and the quantity `y` of a graph.

    `ours` has the graph's values in the runs to compare, and `of_runs` makes those of a step's rows.
    The steps are swapped from the readings on, so each answers only for its own formula.
    """
    steps = follower.behind([result])
    held = {step.name: of_runs(step.values) for step in steps if step.role != "formula"}
    unmatched = [
        name for name in upstream(graph.needs, [y]) if name != y and not graph.quantities[name].input
    ]

    def gap_with(swapped: Mapping[str, Array]) -> tuple[float, dict[str, Array]]:
        values = {**held, **swapped}
        for step in steps:
            if step.name not in values and step.node:
                values[step.name] = evaluate(step.node, values)
        return float(np.nanmean(values[result.name] / ours[y] - 1)), values

    def share(step: SheetStep, name: str, size: float) -> Share:
        rows = np.flatnonzero(step.cells >= 0)
        inputs = [each.input or each.name for each in follower.behind([step]) if each.role == "input"]
        leaves = [graph.quantities[each] for each in upstream(graph.needs, [name]) if each not in graph.steps]
        return Share(
            size,
            step.name,
            step.label,
            follower.place(step, rows),
            follower.formula_at(step.first_cell),
            name,
            to_text(graph.steps[name].written or graph.steps[name].formula) if name in graph.steps else "",
            tuple(dict.fromkeys(inputs)),
            tuple(dict.fromkeys(leaf.input or leaf.name for leaf in leaves)),
        )

    total, values = gap_with({})
    gap, shares = total, []
    for step in (step for step in steps[:-1] if step.role in ("formula", "typed")):
        matches = [
            match for name in unmatched if (match := _match(step, values[step.name], graph, name, ours[name]))
        ]
        if not matches:
            continue
        _, is_sure, name, swapped = min(matches, key=lambda match: match[0])
        smaller, after = gap_with({step.name: swapped})
        if is_sure or abs(smaller) <= abs(gap) + _NEGLIGIBLE:
            shares.append(share(step, name, gap - smaller))
            held[step.name], gap, values = swapped, smaller, after
            unmatched.remove(name)
    shares.append(share(result, y, gap))
    return total, sorted(
        (each for each in shares if abs(each.share) > _NEGLIGIBLE), key=lambda each: -abs(each.share)
    )


def _match(
    step: SheetStep, values: Array, graph: Graph, name: str, ours: Array
) -> tuple[float, bool, str, Array] | None:
    """If a step may be a quantity, give their distance, whether it surely is, and the value to swap in."""
    quantity = graph.quantities[name]
    if step.powers not in (None, powers_of(quantity.unit)):
        return None
    with np.errstate(all="ignore"):
        if quantity.unit == "K" and not quantity.difference:
            ours = ours - ICE_POINT if step.unit is None and np.nanmax(values) < 200 else ours
            distance = float(np.nanmedian(np.abs(values - ours))) * _NEAR / _NEAR_IN_KELVIN
        else:
            distance = float(np.nanmedian(np.abs(np.log(values / ours))))
    is_named = step.name.removesuffix("_sheet").replace("_", "") == name.replace("_", "")
    if is_named and (step.unit or distance < 1):
        return -1.0, True, name, ours
    return (distance, step.unit is not None, name, ours) if distance < _NEAR else None
