"""The graph of one series, and its evaluation over whole arrays."""

from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce

import numpy as np

from reduce.graph.quantities import Quantity
from reduce.graph.roots import Root
from reduce.graph.steps import Step
from reduce.graph.tree import Array, Call, Name, Node, evaluate, has_branches, reached, walk
from reduce.messages import NOWHERE, Message, Place, listing
from reduce.physics.bounds import FINITE
from reduce.physics.correlations import CORRELATIONS


@dataclass(frozen=True)
class Graph:
    """Every quantity in an order that can be computed. One without a step is a leaf: a reading."""

    quantities: Mapping[str, Quantity]
    steps: Mapping[str, Step]

    @cached_property
    def needs(self) -> dict[str, tuple[str, ...]]:
        return {name: self.steps[name].needs if name in self.steps else () for name in self.quantities}

    @cached_property
    def spent(self) -> dict[str, list[str]]:
        """For each quantity, the quantities that can be freed once it has been computed."""
        last_user = {need: name for name, needs in self.needs.items() for need in needs}
        spent: dict[str, list[str]] = {name: [] for name in self.quantities}
        for need, name in last_user.items():
            spent[name].append(need)
        return spent


@dataclass
class Flags:
    """What is wrong with which run, by the run's position in its series."""

    count: int
    reasons: dict[int, list[Message]] = field(default_factory=dict)

    def add(self, run: int, reason: str, *, code: str, place: Place = NOWHERE) -> None:
        flags, flag = self.reasons.setdefault(run, []), Message(code, "note", reason, place=place)
        if flag not in flags:
            flags.append(flag)

    def add_where(self, mask: Array, reason: str | Callable[[int], str], *, code: str) -> None:
        for run in np.flatnonzero(np.broadcast_to(mask, self.count)).tolist():
            self.add(run, reason if isinstance(reason, str) else reason(run), code=code)

    def text(self, run: int) -> str:
        return "; ".join(flag.text for flag in self.reasons.get(run, ()))

    def messages(self, series: str, labels: Sequence[str]) -> list[Message]:
        """Give a note for each distinct flag, with its runs. One warning elsewhere sums them up."""
        runs: dict[Message, list[tuple[str, str]]] = {}
        for run, flags in sorted(self.reasons.items()):
            for flag in flags:
                runs.setdefault(flag, []).append((series, labels[run]))
        return [
            replace(flag, place=replace(flag.place, series=series, runs=tuple(named)))
            for flag, named in runs.items()
        ]


def at(value: Array, run: int) -> float:
    """Give one run's value from an array, which is 0-d if all runs have the same."""
    return float(value[run] if np.ndim(value) else value)


def evaluate_graph(
    graph: Graph,
    leaves: Mapping[str, Array],
    flags: Flags | None = None,
    disturb: Callable[[str, Array], Array] | None = None,
    keep: Container[str] | None = None,
) -> dict[str, Array]:
    """Every quantity's value; NaN in the runs where it, or anything before it, has none.

    `flags` receives the first cause of each NaN. `disturb` may add errors to each value as it is
    computed, in any shape that broadcasts, which is how Monte Carlo uses the same graph. With `keep`,
    any other value is dropped once nothing more needs it, so that its memory is used again.
    """
    values: dict[str, Array] = {}
    broken: dict[str, Array] = {}
    told: dict[str, Array] = {}  # the runs in which a profile has been flagged, at any station

    def untold(quantity: Quantity, mask: Array) -> Array:
        if not quantity.station:
            return mask
        before = told.get(quantity.input, np.asarray(False))
        told[quantity.input] = before | mask
        return mask & ~before

    for name, quantity in graph.quantities.items():
        step = graph.steps.get(name)
        value = evaluate(step.formula, values) if step else np.asarray(leaves[name])
        if disturb:
            value = disturb(name, value)
        if broken or not _is_sound(value, quantity):
            bad = ~np.isfinite(value)
            if step:
                # x**0 and a fluid of constants would turn a missing argument into a number.
                inherited = _inherited(step, values, broken, bad)
                if flags and (first := bad & ~inherited).any():
                    _flag_failure(flags, untold(quantity, first), step, graph, values)
                bad = bad | inherited if inherited.any() else bad
            if quantity.bounds and (outside := quantity.bounds.excludes(value) & ~bad).any():
                if flags:
                    _flag_bounds(flags, untold(quantity, outside), quantity, quantity.bounds.why, value)
                bad = bad | outside
            if bad.any():
                value, broken[name] = np.where(bad, np.nan, value), bad
        values[name] = value
        for spent in () if keep is None else [need for need in graph.spent[name] if need not in keep]:
            del values[spent]
    return values


def _is_sound(value: Array, quantity: Quantity) -> bool:
    """Whether every value is finite and within bounds, which its two extremes tell."""
    if not value.size:
        return True
    low, high = (float(value.min()), float(value.max())) if value.ndim else (float(value),) * 2
    bounds = quantity.bounds or FINITE
    return bounds.low < low and high < bounds.high


def _inherited(step: Step, values: Mapping[str, Array], broken: Mapping[str, Array], lost: Array) -> Array:
    """Mark the runs in which a step reads a quantity that has no value. `lost` marks where it has none."""
    masks = [broken[need] for need in step.needs if need in broken]
    if masks and has_branches(step.formula) and isinstance(step.formula, Root):
        masks = [mask & lost for mask in masks]  # which branch its equation takes is known only to the solver
    elif masks and has_branches(step.formula):
        uses = reached(step.formula, values).items()
        masks = [
            used & broken[node.name] for node, used in uses if isinstance(node, Name) and node.name in broken
        ]
    return reduce(np.logical_or, masks, np.asarray(False))


def _flag_failure(flags: Flags, mask: Array, step: Step, graph: Graph, values: Mapping[str, Array]) -> None:
    if isinstance(root := step.formula, Root):
        low, high = map(graph.quantities[step.name].show, root.between)
        several, span = root.crossings(values) > 1, f"between {low} and {high}"
        flags.add_where(
            mask & several, f"the equation of {step.name} has several roots {span}", code="several_roots"
        )
        flags.add_where(mask & ~several, f"the equation of {step.name} has no root {span}", code="no_root")
        return

    def reason(run: int) -> str:
        if not step.fails and (look_up := _failed_look_up(step, {n: at(values[n], run) for n in step.needs})):
            return f"{step.name} has no value, since {look_up}"
        given = listing((f"{n} = {graph.quantities[n].show(at(values[n], run))}" for n in step.needs), 12)
        return (step.fails or f"{step.name} has no value") + (f" at {given}" if given else "")

    flags.add_where(mask, reason, code="step_without_value")


def _failed_look_up(step: Step, values: Mapping[str, float]) -> str:
    """Describe the first fluid property in a formula that is looked up outside its range, if any is."""
    for node in walk(step.formula):
        if isinstance(node, Call) and node.takes and np.isnan(evaluate(node, values)):
            T, p = (float(evaluate(arg, values)) for arg in node.args[:2])
            if np.isfinite(T + p):
                return f"{node.name} is out of its range at {T:.5g} K and {p:.6g} Pa"
    return ""


def _flag_bounds(flags: Flags, mask: Array, quantity: Quantity, why: str, value: Array) -> None:
    flags.add_where(
        mask, lambda run: f"{quantity.name} is {quantity.show(at(value, run))}: {why}", code="out_of_bounds"
    )


def flag_calls_out_of_range(formula: Node, values: Mapping[str, Array], flags: Flags) -> None:
    """Flag the runs in which a formula uses a published correlation outside its range.

    Quantities in `values` that only a range needs, such as a pipe's L and D, are used too.
    """
    for node in walk(formula):
        if isinstance(node, Call) and (correlation := CORRELATIONS.get(node.name)):
            parameters = correlation.parameters
            given = {name: value for name, value in values.items() if name not in (*parameters, "self")}
            given |= {name: evaluate(arg, values) for name, arg in zip(parameters, node.args, strict=False)}
            used = reached(formula, values)[node]
            for reason, mask in correlation.outside(**given).items():
                flags.add_where(
                    mask & used, f"outside the range of {node.name}: {reason}", code="outside_range"
                )
