"""Runs that are whole curves: each record beside the curve that was fitted to it."""

import numpy as np

from reduce.graph.tree import Array
from reduce.reduction import Reduction
from reduce.report.document import Block, Rich
from reduce.report.draft import Draft
from reduce.report.figures.chart import Axis, Curve, Dots, Panel
from reduce.report.figures.placing import figures
from reduce.report.measures import Measure
from reduce.report.sample import evenly, series_title

_MOST_CURVES, _MOST_DOTS = 6, 30


def recorded_curves(draft: Draft, one: Reduction) -> list[Block]:
    fitted = [run for run in one.readings.records if run not in one.runs.excluded]
    if not fitted:
        return []
    T_s = Measure(one.graph.quantities["T_s"])

    def dots(x: Array, y: Array, run: int, style: int, label: str) -> Dots:
        some = evenly(len(x), _MOST_DOTS)
        links = [(draft.page(one, run), one.runs.labels[run])] * len(some)
        return Dots(x[some], y[some], np.zeros(len(some)), np.zeros(len(some)), links, label, style)

    records, residuals, curves = [], [], []
    for style, index in enumerate(evenly(len(fitted), _MOST_CURVES)):
        run, record = fitted[index], one.readings.records[fitted[index]]
        zero = np.nanmin(record.time)
        whole = np.isfinite(record.time + record.T_s)
        time, measured = record.time[whole] - zero, record.T_s[whole]
        under = record.fitted_time - zero
        records.append(dots(time, T_s.values(measured), run, style, one.runs.labels[run]))
        residuals.append(dots(under, np.interp(under, time, measured) - record.fitted, run, style, ""))
        smooth = evenly(len(under), 200)
        curves.append(Curve(under[smooth], T_s.values(record.fitted[smooth]), style=style))
    seconds = Axis("Time from the first row", "s")
    panels = [
        Panel(seconds, Axis(T_s.label, T_s.unit), records, curves, "Run", thinned=len(fitted) > _MOST_CURVES),
        Panel(seconds, Axis("Reading less fit", "K"), residuals, levels=[0]),
    ]
    caption: Rich = [
        f"{series_title(one)}: " * draft.several,
        f"(a) the records, each by up to {_MOST_DOTS} of its rows, "
        "with a line over the part that was fitted; ",
        "(b) the residuals.",
    ]
    return figures(draft, "curves", caption, panels)
