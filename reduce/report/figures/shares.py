"""Shares across the runs: where the input power goes, and where the variance comes from."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from reduce.document.chart import Axis, Stack
from reduce.document.model import Rich
from reduce.findings.of_series import NET, power_shares
from reduce.graph.tree import Array
from reduce.report.language import say, translate
from reduce.report.run_budget import source_label
from reduce.report.sample import Sample, evenly, series_title
from reduce.report.shown_quantity import ShownQuantity, symbols_of
from reduce.runs.reduction import Reduction
from reduce.uncertainty.linear import budget
from reduce.uncertainty.sources import Source

_MOST_GROUPS, _MOST_COLUMNS, _MOST_LAYERS = 8, 150, 9


def variance_shares(series: Reduction, name: str) -> dict[Source, Array]:
    """Give each source's share of the variance of `name` in per cent, by usable run; NaN with no variance."""
    runs = np.flatnonzero(series.usable)
    sources = budget(series.estimates[name].take(runs), len(runs))
    return (
        dict(zip(sources.sources, 100 * sources.shares.T, strict=True))
        if np.isfinite(sources.shares).any()
        else {}
    )


def power_stack(series: Sequence[Reduction]) -> Stack:
    """Pile up the losses. The heat that is left would fill most of the panel, and is not drawn."""
    shares = {reduction.name: power_shares(reduction) for reduction in series[:_MOST_GROUPS]}
    names = list(dict.fromkeys(name for parts in shares.values() for name in parts if name != NET))
    known = {name: q for reduction in series for name, q in reduction.graph.quantities.items()}
    layers: list[Rich] = [ShownQuantity(known[name]).words for name in names]
    columns = {key: [parts.get(name, 0.0) for name in names] for key, parts in shares.items() if parts}
    return _stack(series, translate("Share of the input power"), layers, columns)


def variance_stack(series: Sequence[Reduction], name: str) -> Stack:
    """Give a layer to each input, with all its sensors and kinds of error. The smallest share one."""
    shares: dict[str, dict[str, Array]] = {}
    labels: dict[str, Rich] = {}
    weights: dict[str, float] = {}
    for reduction in series[:_MOST_GROUPS]:
        symbols, mine = symbols_of(reduction), dict[str, Array]()
        for source, share in variance_shares(reduction, name).items():
            quantity = reduction.graph.quantities.get(source.quantity)
            is_own = bool(quantity) or source.quantity in reduction.profiles
            key = ((quantity and quantity.input) or source.quantity) if is_own else source.name
            mine[key] = mine.get(key, 0.0) + share
            labels[key] = symbols(key) if is_own else source_label(source, symbols)
        for key, share in mine.items():
            shares[reduction.name], weights[key] = mine, max(weights.get(key, 0.0), float(np.nanmean(share)))
    largest = sorted(weights, key=lambda key: -round(weights[key], 9))[:_MOST_LAYERS]
    largest = [key for key in largest if weights[key] > 0.3]
    columns = {key: [parts.get(source, 0.0) for source in largest] for key, parts in shares.items()}
    layers = [labels[key] for key in largest]
    if rest := len(weights) > len(largest):
        columns, layers = (
            {key: [*parts, 100 - sum(parts)] for key, parts in columns.items()},
            [*layers, say("all others")],
        )
    return replace(_stack(series, translate("Share of the variance"), layers, columns), rest=rest)


def _stack(
    series: Sequence[Reduction],
    label: str,
    layers: list[Rich],
    columns: Mapping[str, Sequence[Array | float]],
) -> Stack:
    series = [reduction for reduction in series if reduction.name in columns]
    driver, groups = Sample.usable(series).driver(""), []
    for reduction in series:
        count = int(reduction.usable.sum())
        order = (
            np.argsort(reduction.column(driver)[reduction.usable], kind="stable")
            if driver
            else np.arange(count)
        )
        shares = np.column_stack([np.broadcast_to(column, count) for column in columns[reduction.name]])
        title = series_title(reduction) if len(series) > 1 else ""
        groups.append((title, np.nan_to_num(shares[order[evenly(count, _MOST_COLUMNS)]])))
    along = Axis(
        say("Runs, in order of rising {quantity}", quantity=symbols_of(*series)(driver))
        if driver
        else say("Runs")
    )
    return Stack(along, Axis(label, "%"), layers, groups)
