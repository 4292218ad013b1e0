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

    def gap_with(swapped: Mapping[str, Array]) -> tuple[Array, dict[str, Array]]:
        values = {**held, **swapped}
        for step in steps:
            if step.name not in values and step.node:
                values[step.name] = evaluate(step.node, values)
        return values[result.name] / ours[y] - 1, values

    def inputs_of(step: SheetStep) -> tuple[str, ...]:
        return tuple({each.input: None for each in follower.behind([step]) if each.input})

    def inputs_behind(name: str) -> tuple[str, ...]:
        leaves = [graph.quantities[each] for each in upstream(graph.needs, [name]) if each not in graph.steps]
        return tuple({leaf.input or leaf.name: None for leaf in leaves})

    def share(step: SheetStep, name: str, sizes: Array) -> Share:
        """Make a step's Share, placed on the sheet where that step matters most."""
        worst = int(of_runs(np.arange(len(step.cells), dtype=float))[np.nan_to_num(np.abs(sizes)).argmax()])
        rows = np.flatnonzero((follower.block_of == follower.block_of[worst]) & (step.cells >= 0))
        rows, size = rows if len(rows) else np.flatnonzero(step.cells >= 0), float(np.nanmean(sizes))
        where = step.name, step.label, follower.place(step, rows), follower.formula_at(step.cells[rows[0]])
        equation = to_text(own.written or own.formula) if (own := graph.steps.get(name)) else ""
        return Share(size, *where, name, equation, inputs_of(step), inputs_behind(name))

    total, values = gap_with({})
    gap, shares = total, []
    for step in (step for step in steps[:-1] if step.role in ("formula", "typed")):
        # Two temperatures may lie close by chance, so a partner must rest on some of the same readings.
        own = set(inputs_of(step))
        partners = [name for name in unmatched if not own or own.intersection(inputs_behind(name))]
        matches = [_match(step, values[step.name], graph, name, ours[name]) for name in partners]
        if not (best := min(filter(None, matches), key=lambda match: match[0], default=None)):
            continue
        distance, name, swapped = best
        smaller, after = gap_with({step.name: swapped})
        if distance < _NEGLIGIBLE or abs(np.nanmean(smaller)) <= abs(np.nanmean(gap)) + _NEGLIGIBLE:
            shares.append(share(step, name, gap - smaller))
            held[step.name], gap, values = swapped, smaller, after
            unmatched.remove(name)
    shares = [each for each in (*shares, share(result, y, gap)) if abs(each.share) > _NEGLIGIBLE]
    return float(np.nanmean(total)), sorted(shares, key=lambda each: -abs(each.share))


def _match(
    step: SheetStep, values: Array, graph: Graph, name: str, ours: Array
) -> tuple[float, str, Array] | None:
    """Give how near a step's values are to a quantity's (-1 if named alike), and the values to swap in."""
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
        return -1.0, name, ours
    return (distance, name, ours) if distance < _NEAR else None
