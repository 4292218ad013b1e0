"""Runs in which first-order propagation is plainly wrong, as it is for x**2 at x = 0.

A cheap probe of each step finds the suspects. A small Monte Carlo of the whole graph then judges them, so
that errors which cancel, or which hardly reach a result, raise no alarm. Its interval then stands.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from reduce.checks.phrases import some_runs
from reduce.graph.derivatives import derivative, gradient
from reduce.graph.evaluation import Graph, evaluate_graph
from reduce.graph.order import upstream
from reduce.graph.steps import Step
from reduce.graph.tree import Array, evaluate, has_branches, names
from reduce.messages import Message, Place
from reduce.runs.reduction import Reduction
from reduce.uncertainty.linear import Estimate
from reduce.uncertainty.sources import Source
from reduce.uncertainty.student import Z95

CURVATURE = Source("curvature (Monte Carlo)", "random")
_LARGE = 0.15  # u / value, below which a rig's steps, which are products and powers, are straight enough
_SUSPECT = 0.5  # the bend of a step over two u of an input, as a share of two u of the step
_WRONG = 0.75  # the error of an end of the interval, as a share of its half-width
_TRIALS = 1000
_MOST_VALUES = 20_000_000  # that the trials may hold at once; the most suspect runs are tried
_MOST_INPUTS = 12


def widen_first_order(reduction: Reduction) -> Iterator[Message]:
    """Widen U95 to hold the interval from random trials, in the runs where first order misses it by far."""
    results = [node for name in _judged(reduction) for node in reduction.nodes(name)]
    graph, told = reduction.graph, dict[int, str]()
    behind = upstream(graph.needs, results)
    with np.errstate(all="ignore"):
        if not len(runs := _suspects(reduction, behind)):
            return
        trials = _trials(
            reduction, Graph({name: graph.quantities[name] for name in behind}, graph.steps), runs
        )
        for name in results:
            estimate, more = reduction.estimates[name], np.zeros(reduction.count)
            first = estimate.take(np.arange(reduction.count))
            for run, low, high in _wrong_runs(first.take(runs), trials[name], runs):
                reach = max(first.value[run] - low, high - first.value[run]) / Z95
                more[run] = np.sqrt(max(reach**2 - first.u[run] ** 2, 0))
                ends = " to ".join(graph.quantities[name].show(float(f"{end:.3g}")) for end in (low, high))
                told.setdefault(
                    run, f"{name} is far from linear: Monte Carlo gives {ends}, and U95 holds that"
                )
            if more.any():
                reduction.estimates[name] = replace(first, parts={**first.parts, CURVATURE: more})
    for run, reason in told.items():
        reduction.flags.add(run, reason, code="not_linear")
    if told:
        place = Place(
            series=reduction.name, runs=tuple((reduction.name, reduction.runs.labels[run]) for run in told)
        )
        text = f"In {some_runs(reduction, sorted(told))}, first-order propagation fails. "
        yield Message(
            "not_linear",
            "note",
            f"{text}The interval is that of Monte Carlo.",
            "The flags give its ends.",
            place,
        )


def _suspects(reduction: Reduction, behind: list[str]) -> Array:
    """List the runs in which a step is clearly nonlinear within its inputs' errors, the worst first."""
    graph, estimates, bends = reduction.graph, reduction.estimates, np.zeros(reduction.count)
    uncertain = {name: estimates[name] for name in behind if estimates[name].parts}
    loose = {
        name for name, estimate in uncertain.items() if (estimate.u > _LARGE * np.abs(estimate.value)).any()
    }
    for step in (graph.steps[name] for name in behind if name in graph.steps):
        own = (graph.quantities[step.name].input or step.name) in reduction.series.equations
        moving = [name for name in step.needs if name in (uncertain if own else loose)]
        if _may_bend(step, moving):
            bends = np.fmax(bends, _bend(step, moving, estimates))
    suspects = np.flatnonzero(bends > _SUSPECT)
    return suspects[np.argsort(-bends[suspects])][: max(1, _MOST_VALUES // (_TRIALS * max(len(behind), 1)))]


def _judged(reduction: Reduction) -> list[str]:
    """List the results to test. Those that rest on a fit are left out, as its errors may not be normal."""
    results, needs = [*reduction.results, *reduction.profile_results], reduction.plan.definitions.needs
    fitted = {name for name, entry in reduction.series.inputs.items() if entry.spec.fit is not None}
    return [name for name in results if not fitted or fitted.isdisjoint(upstream(needs, [name]))]


def _may_bend(step: Step, moving: list[str]) -> bool:
    """Tell whether a step can be nonlinear in the `moving` inputs. One with very many is taken as a sum."""
    if len(step.needs) > _MOST_INPUTS:
        return False
    if has_branches(step.formula):
        return bool(moving)
    return any(other in moving for name in moving for other in names(derivative(step.formula, name)))


def _bend(step: Step, inputs: list[str], estimates: Mapping[str, Estimate]) -> Array | float:
    """Give a step's distance from its tangent, in units of its 2u, when its inputs move by their 2u."""
    moving = {name: estimates[name] for name in inputs}
    values, result = {name: estimates[name].value for name in step.needs}, estimates[step.name]
    centre = evaluate(step.formula, values)
    slopes = gradient(step.formula, values, moving, centre, lambda name: moving[name].u)
    moves = [{name: sign * 2 * x.u} for name, x in moving.items() for sign in (1, -1)]
    moves += [{name: np.sqrt(2) * x.u for name, x in moving.items()}] if len(moving) > 1 else []
    worst: Array | float = 0.0
    for move in moves:
        moved = evaluate(step.formula, values | {name: values[name] + by for name, by in move.items()})
        tangent = centre + sum(slopes.get(name, 0.0) * by for name, by in move.items())
        worst = np.fmax(worst, np.abs(moved - tangent))
    return worst / (2 * result.u + 1e-9 * np.abs(centre))


def _trials(reduction: Reduction, graph: Graph, runs: Array) -> dict[str, Array]:
    """Draw trials of every quantity, as runs by trials. All runs use the same evenly spread draws."""
    generator, draws = np.random.default_rng(0), dict[Source, Array]()

    def of_runs(values: Array | float) -> Array:
        return np.asarray(values)[runs, None] if np.ndim(values) else np.asarray(values)

    def disturb(name: str, value: Array) -> Array:
        disturbed = value
        for term in reduction.terms[name]:
            if term.source not in draws:
                draws[term.source] = ndtri((generator.permutation(_TRIALS) + 0.5) / _TRIALS)
            disturbed = (
                disturbed + (term.size(value) if term.varies else of_runs(term.absolute)) * draws[term.source]
            )
        return disturbed

    leaves = {
        name: of_runs(reduction.readings.leaves[name]) for name in graph.quantities if name not in graph.steps
    }
    return evaluate_graph(graph, leaves, disturb=disturb)


def _wrong_runs(estimate: Estimate, trials: Array, runs: Array) -> list[tuple[int, float, float]]:
    """Yield each run whose first-order interval misses that of the trials, with the ends of the latter."""
    ordered = np.sort(
        np.broadcast_to(trials, (len(runs), _TRIALS)), axis=1
    )  # trials without a value come last
    last, rows = np.maximum(np.isfinite(ordered).sum(axis=1) - 1, 0), np.arange(len(runs))
    low, high = (ordered[rows, np.rint(share * last).astype(int)] for share in (0.025, 0.975))
    value, half = estimate.value, Z95 * estimate.u
    miss = np.maximum(np.abs(low - value + half), np.abs(high - value - half))
    wrong = miss > _WRONG * half + 1e-9 * np.abs(value)
    return list(zip(runs[wrong].tolist(), low[wrong].tolist(), high[wrong].tolist(), strict=True))
