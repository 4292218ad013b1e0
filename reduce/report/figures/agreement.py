"""How runs agree with a fit or a published correlation: parity, residuals, and the two side by side."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reduce.document.chart import Axis, Curve, Dots, Panel
from reduce.document.model import Rich
from reduce.fitting.compare import Comparison
from reduce.fitting.fit import FitResult
from reduce.graph.tree import Array
from reduce.report.correlation_text import is_relative
from reduce.report.figures.trends import TrendOptions, dots_of, key_of, split, trend, with_references
from reduce.report.language import say
from reduce.report.sample import MOST_RUNS, Levels, Sample, evenly

_LINES = (0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 20, 25, 30, 40, 50)  # per cent


def deviation_lines(fits: Sequence[FitResult]) -> float | None:
    """The narrowest customary ± per cent that holds 95 % of the runs; None where per cent has no meaning."""
    if not all(map(is_relative, fits)):
        return None
    most = np.quantile(np.abs(np.concatenate([fit.deviations for fit in fits])), 0.95)
    return next((width for width in _LINES if width >= most), None)


def parity_and_residuals(fits: Sequence[FitResult], x: str, group: Levels | None) -> list[Panel]:
    """Make the parity and residual panels of one fit, or of those of a `by`, with markers by `group`."""
    sample, width = Sample.pooled([Sample(fit.points) for fit in fits]), deviation_lines(fits)
    y, along = sample.measure(fits[0].model.y), sample.measure(x)
    measured, fitted = sample.values(y.name), np.concatenate([fit.fitted for fit in fits])
    residuals = np.concatenate([fit.deviations for fit in fits]) if width else y.spreads(measured - fitted)
    pairs = (y.values(fitted), y.values(measured)), (along.values(sample.values(x)), residuals)
    index = group.index if group else np.zeros(len(sample), dtype=int)
    most = MOST_RUNS // len(group or [0]) if len(sample) > MOST_RUNS else MOST_RUNS
    none, dots = np.zeros(len(sample)), (list[Dots](), list[Dots]())
    for (across, up), drawn in zip(pairs, dots, strict=True):
        for level in np.unique(index).tolist():
            some = dots_of(sample, across, np.where(index == level, up, np.nan), none, none, most)
            drawn.append(replace(some, label=group.text(level) if group and level >= 0 else "", style=level))
    log = bool(fits[0].model.is_power and width and not along.quantity.display_unit.offset)
    bounds = [-width, width] if width else []
    parity = Panel(
        Axis(say("{quantity} from the correlation", quantity=y.label), y.unit, log),
        Axis(say("{quantity} from the runs", quantity=y.label), y.unit, log),
        dots[0],
        key=key_of(group),
        slopes=[1, *(1 + bound / 100 for bound in bounds)],
        thinned=len(sample) > MOST_RUNS,
    )
    up_axis = Axis(say("Deviation from the correlation"), "%") if width else Axis(say("Residual"), y.unit)
    return [
        parity,
        Panel(Axis(along.label, along.unit, log), up_axis, dots[1], key=key_of(group), levels=[0, *bounds]),
    ]


def beside_reference(comparison: Comparison, x: str, name: Rich, group: Levels | None) -> Panel:
    """Plot the runs and their reference: one line, or a line for each `group`, or else crosses."""
    sample, log = Sample.compared(comparison), comparison.correlation is not None
    along, y = sample.measure(x), sample.measure(comparison.spec.y)
    panel = trend(split(sample, group), along, y, group, TrendOptions((log, log), whole_bars=True))
    at, reference = along.values(sample.values(x)), y.values(comparison.references)

    def curve(chosen: Array, label: Rich) -> Curve:
        order = chosen[np.argsort(at[chosen], kind="stable")][evenly(len(chosen), MOST_RUNS)]
        steps = np.diff(reference[order])
        smooth = len(order) > 2 and np.abs(steps).sum() <= 1.05 * abs(steps.sum())
        return Curve(at[order], reference[order], label, len(panel.dots), joined=smooth)

    curves = [curve(np.arange(len(at)), name)]
    if group and not curves[0].joined:
        each = [curve(np.flatnonzero(group.index == level), name) for level in np.unique(group.index)]
        curves = (
            [each[0], *(replace(line, label="") for line in each[1:])]
            if all(c.joined for c in each)
            else curves
        )
    return with_references(panel, [], curves)
