"""A result's uncertainty in a typical run, each instrument's share, and what a better one would buy."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np

from reduce.app.views.typeset import symbol_html
from reduce.app.workspace import Workspace
from reduce.graph.quantities import Quantity
from reduce.graph.tree import Array
from reduce.messages import key_text
from reduce.report.shown_quantity import ShownQuantity
from reduce.runs.reduction import Reduction
from reduce.uncertainty.rounding import significant
from reduce.uncertainty.sources import Source

View = dict[str, Any]
_MOST_RUNS = 2000  # that a typical value is taken over


def budget_of(reduction: Reduction, name: str = "") -> View | None:
    """The budget of a result, by default Nu or the rig's first, over the usable runs."""
    runs, results = np.flatnonzero(reduction.usable), [*reduction.results, *reduction.profile_results]
    if not results or not runs.size:
        return None
    name = next(wanted for wanted in (name, "Nu", results[0]) if wanted in results)
    whole, reduction = reduction, _at_the_middle(reduction, name)
    estimate = reduction.estimates[name].take(runs[:: 1 + len(runs) // _MOST_RUNS])
    quantity, variance = reduction.quantity(name), estimate.variance()
    owners: dict[tuple[str, str], list[Source]] = defaultdict(list)
    for source in estimate.parts:
        owners[_owner(reduction, source)].append(source)
    shares = []
    for (kind, owner), sources in owners.items():
        with np.errstate(all="ignore"):
            share = float(np.mean(sum(estimate.parts[source] ** 2 for source in sources) / variance))
            halved = replace(
                estimate, parts={s: p / 2 if s in sources else p for s, p in estimate.parts.items()}
            )
            # At the present coverage factor: a larger one would make a better instrument look worse.
            narrower = np.where(estimate.u > 0, estimate.U95 * halved.u / estimate.u, 0.0)
        if share > 0:
            known = reduction.graph.quantities.get(owner) if kind == "input" else None
            label = known.description if known and known.description else owner
            shares.append(
                {
                    "kind": kind,
                    "name": owner,
                    "label": label,
                    "share": share,
                    "halved": _spread(narrower, estimate.value, quantity),
                }
            )
    return {
        "name": name,
        "symbol": symbol_html(name),
        "results": results,
        "is_profile": name in whole.profiles,
        "spread": _spread(estimate.U95, estimate.value, quantity) if shares else "",
        "shares": sorted(shares, key=lambda part: -part["share"]),
        "unknown": whole.taken_as_exact,
    }


def instruments(workspace: Workspace, series: str, result: str = "") -> View:
    """Each input's typical reading, its stated errors as a size there, and the budget of one result."""
    outcome = workspace.outcome()
    reduction = outcome.result.series.get(series) if outcome.result else None
    if reduction is None:
        return {"inputs": {}, "budget": None, "stale": True}
    inputs = {
        name: _echo(_at_the_middle(reduction, name), name)
        | {"unknown": reduction.unknown_errors.get(name, "")}
        for name in reduction.series.stated
        if name in reduction.names or name in reduction.profiles
    }
    steps = reduction.readings.followed.steps if reduction.readings.followed else {}
    typed = [
        {"name": name, "symbol": symbol_html(name), "description": reduction.quantity(name).description}
        for name in inputs
        if name in steps and steps[name].role == "typed"
    ]
    budget = budget_of(reduction, result)
    return {"inputs": inputs, "in_formulas": typed, "budget": budget, "stale": bool(outcome.errors)}


def _at_the_middle(reduction: Reduction, name: str) -> Reduction:
    """The series at the middle station, if the name is a profile."""
    stations = reduction.stations([name])
    return stations[len(stations) // 2]


def _echo(reduction: Reduction, name: str) -> View:
    """Give an input's median reading, and the size of its stated errors there, as text."""
    values, shown = reduction.column(name), ShownQuantity(reduction.quantity(name))
    known = np.flatnonzero(np.isfinite(values))
    if not known.size:
        return {"typical": "", "size": ""}
    run = known[np.argsort(values[known])[[len(known) // 2]]]
    estimate = reduction.estimates[name].take(run)
    stated = {source: part for source, part in estimate.parts.items() if source.key}
    size = float(replace(estimate, parts=stated).U95[0]) if stated else 0.0
    unit = shown.quantity.display_unit.pretty.replace("°C", "K")
    entry = reduction.series.inputs.get(name)
    return {
        "typical": shown.amount(float(estimate.value[0])).text,
        "size": f"±{significant(float(shown.spreads(size)), 2)} {unit}".strip() if size > 0 else "",
        "sensors": len(entry.spec.columns) if entry and not entry.spec.along else 0,
    }


def _owner(reduction: Reduction, source: Source) -> tuple[str, str]:
    """The input or shared instrument that an error belongs to; else the error's own name."""
    for name, entry in reduction.series.inputs.items():
        if source.key.startswith(f"{key_text(entry.key.parts)}."):
            return "input", name
    if source.key.startswith("instruments."):
        return "instrument", source.key.removeprefix("instruments.").partition("[")[0]
    return "other", source.name


def _spread(expanded: Array, values: Array, quantity: Quantity) -> str:
    """The median 95 % uncertainty: in per cent, unless the quantity is a temperature."""
    shown = ShownQuantity(quantity)
    with np.errstate(all="ignore"):
        sizes = 100 * expanded / np.abs(values) if shown.is_relative else shown.spreads(expanded)
    sizes = sizes[np.isfinite(sizes)]
    unit = "%" if shown.is_relative else quantity.display_unit.pretty
    return f"±{significant(float(np.median(sizes)), 2)} {unit}" if sizes.size else ""
