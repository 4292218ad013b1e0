"""The report's own charts as plain data, so that the page and the exported figures show the same."""

from dataclasses import fields
from typing import Any

import numpy as np

from reduce.app.views.typeset import inline_html, plain, unit_text
from reduce.document.chart import Axis, Chart, Curve, Dots, Panel
from reduce.report.shown_quantity import ShownQuantity
from reduce.runs.reduction import Reduction

View = dict[str, Any]
_MOST_PROFILES = 8  # as many as the page has colours


def panels(charts: list[Chart]) -> list[View]:
    return [
        _panel(panel) | {"caption": inline_html(chart.caption), "about": plain(chart.caption)}
        for chart in charts
        for panel in chart.panels
        if isinstance(panel, Panel)
    ]


def profile_chart(reduction: Reduction, name: str) -> Chart:
    """Chart a local result against its position, with a line for each of some runs spread over the series."""
    usable, stations = np.flatnonzero(reduction.usable), reduction.stations([name])
    x, y = (ShownQuantity(reduction.quantity(n)) for n in (reduction.profiles[name].along, name))
    xs, ys = (np.array([shown.values(at.column(shown.name)) for at in stations]) for shown in (x, y))
    bars = np.array([y.spreads(np.broadcast_to(at.estimates[name].U95, at.count)) for at in stations])
    dots = []
    for style, run in enumerate(usable[:: -(-len(usable) // _MOST_PROFILES) or 1]):
        order, label = np.argsort(xs[:, run]), reduction.runs.labels[run]
        points = xs[order, run], ys[order, run], np.zeros(len(order)), bars[order, run]
        dots.append(Dots(*points, [(reduction.name, label)] * len(order), label, style, joined=True))
    caption = f"{len(dots)} of the {reduction.count} runs. Bars are uncertainties at 95\u00a0%."
    return Chart(name, caption, [Panel(Axis(x.label, x.unit), Axis(y.label, y.unit), dots, key="Run")])


def _panel(panel: Panel) -> View:
    return {
        "name": plain(
            [panel.y.label, " against ", panel.x.label, [", ", panel.title] if panel.title else ""]
        ),
        "x": _axis(panel.x),
        "y": _axis(panel.y),
        "dots": [_marks(dots) for dots in panel.dots],
        "curves": [_marks(curve) for curve in panel.curves],
        "key": inline_html(panel.key),
        "levels": panel.levels,
        "slopes": panel.slopes,
    }


def _axis(axis: Axis) -> View:
    unit = unit_text(axis.unit)
    label = inline_html([axis.label, f" ({unit})" if unit else ""])
    return {
        "label": label,
        "log": axis.log,
        "ticks": axis.ticks,
        "names": [inline_html(n) for n in axis.names],
    }


def _marks(marks: Dots | Curve) -> View:
    return {field.name: getattr(marks, field.name) for field in fields(marks)} | {
        "label": inline_html(marks.label)
    }
