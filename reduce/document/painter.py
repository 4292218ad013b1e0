"""Panels painted on Matplotlib's Axes. Importing this is slow: import it late."""

import math
import textwrap
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis as Ruler
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FixedFormatter, FixedLocator, MaxNLocator, NullLocator

from reduce.document.chart import Axis, Curve, Dots, HouseStyle, Panel, Stack
from reduce.document.language import Language
from reduce.document.lettering import letter
from reduce.document.model import Rich, Value
from reduce.document.plotting import axis_label, label, line, markers
from reduce.graph.tree import Array

LegendEntry = tuple[Artist, Rich]
_MOST_PARTED = 50  # runs of a stack that are set apart as bars
# Light and dark alternate, and every third is hatched, so that neighbours differ in greyscale.
_FILLS = (
    ("#0072B2", "0.3", ""), ("#F5C463", "0.8", ""), ("#FFFFFF", "1", "//////"), ("#8A3D00", "0.1", ""),
    ("#A9D8F3", "0.65", ""), ("#FFFFFF", "1", "xxxxx"), ("#006B4E", "0.45", ""), ("#F2B8D5", "0.85", "...."),
    ("#FFFFFF", "1", "||||"),
)  # fmt: skip
_REST = ("#F0F0F0", "0.95", "")
_BAND: dict[str, Any] = {"color": "0.88", "lw": 0}
_NEW_RUN: dict[str, Any] = {"color": "0.35", "lw": 0.6, "ls": ":"}


def paint_panel(axes: Axes, panel: Panel | Stack, language: Language) -> None:
    """Paint one panel with its labels and its legend, on Axes that the caller has laid out."""
    entries = paint_marks(axes, panel, HouseStyle(), language)
    way = language.right_to_left
    axes.set_xlabel(axis_label(panel.x.label, panel.x.unit, way))
    axes.set_ylabel(axis_label(panel.y.label, panel.y.unit, way))
    if isinstance(panel, Panel) and panel.title:
        axes.set_title(label(panel.title, way), loc="left")
    if entries:
        key = label(panel.key, way) if isinstance(panel, Panel) else ""
        axes.legend([handle for handle, _ in entries], [label(text, way) for _, text in entries], title=key)
    letter(axes)


def paint_marks(
    axes: Axes, panel: Panel | Stack, style: HouseStyle, language: Language, ticks: int = 6
) -> list[LegendEntry]:
    """Paint the points, the lines and about so many `ticks`, and give the entries of the legend."""
    if isinstance(panel, Stack):
        return _stack(axes, panel, style)
    axes.set(xscale="log" if panel.x.log else "linear", yscale="log" if panel.y.log else "linear")
    entries: list[LegendEntry] = [(_dots(axes, dots, style), dots.label) for dots in panel.dots]
    entries += [(_curve(axes, curve, style), curve.label) for curve in panel.curves]
    if any(curve.band for curve in panel.curves):
        entries.append((Patch(**_BAND), language.band))
    if any(curve.new_run for curve in panel.curves):
        entries.append((Line2D([], [], **_NEW_RUN), language.new_run))
    for index, level in enumerate(panel.levels):
        axes.axhline(level, color="0.35", lw=0.6, ls="--" if index else "-", zorder=1)
    axes.margins(0.06, 0.08)
    if panel.x.names:
        axes.set_xlim(-0.6, len(panel.x.names) - 0.4)
    if panel.slopes:
        _parity_lines(axes, panel, style)
    names = [name or language.blank for name in panel.x.names]
    _ticks(axes.xaxis, replace(panel.x, names=names), axes.get_xlim(), style, ticks)
    _ticks(axes.yaxis, panel.y, axes.get_ylim(), style, 6)
    return [entry for entry in entries if entry[1]]


def _dots(axes: Axes, dots: Dots, style: HouseStyle) -> Line2D:
    look, x, y, gap = markers(dots.style, style.colour), dots.x, dots.y, np.full(len(dots.x), np.nan)
    both = (dots.dy, (x, x, y - dots.dy, y + dots.dy)), (dots.dx, (x - dots.dx, x + dots.dx, y, y))
    bars = [ends for sizes, ends in both if (sizes > 0).any()]
    if bars:  # as one broken line, which is many times faster than `errorbar`
        xs, ys = (np.concatenate([np.column_stack([*bar[i : i + 2], gap]) for bar in bars]) for i in (0, 2))
        axes.plot(xs.ravel(), ys.ravel(), color=look["color"], lw=0.5, solid_capstyle="butt")
    if dots.joined:
        order = np.argsort(x, kind="stable")
        x, y, look = x[order], y[order], look | line(dots.style, style.colour) | {"lw": 0.7}
    return axes.plot(x, y, **look, ms=3.6 if len(x) <= 20 else 2.8, mew=0.7, zorder=3)[0]


def _curve(axes: Axes, curve: Curve, style: HouseStyle) -> Line2D:
    if curve.band:
        axes.fill_between(curve.x, *curve.band, **_BAND, zorder=0)
    for end in curve.new_run or ():
        axes.plot(curve.x, end, **_NEW_RUN, zorder=1)
    if not curve.joined:
        return axes.plot(curve.x, curve.y, color="0.3", marker="x", ls="none")[0]
    return axes.plot(curve.x, curve.y, **line(curve.style, style.colour), lw=0.8)[0]


def _parity_lines(axes: Axes, panel: Panel, style: HouseStyle) -> None:
    """Draw the line of equality and the lines beside it, each of those with its per cent."""
    limits = [*axes.get_xlim(), *axes.get_ylim()]
    ends = np.array([min(limits), max(limits)])
    at = (np.geomspace if panel.x.log else np.linspace)(ends[0], ends[1], 4)[2]
    for slope in panel.slopes:
        axes.plot(ends, slope * ends, color="0.35", lw=0.6, ls="-" if slope == 1 else "--", zorder=1)
        if slope != 1:
            size, above = Value(round(100 * abs(slope - 1), 6), unit="%", comma=style.comma), slope > 1
            axes.annotate(
                ("+" if above else "−") + size.text,
                (at / slope, at) if above else (at, slope * at),
                (-4, 3) if above else (4, -3),
                textcoords="offset points",
                ha="right" if above else "left",
                va="bottom" if above else "top",
                fontsize=style.size * 8 / 9,
            )
    axes.set(xlim=ends, ylim=ends)


def _ticks(ruler: Ruler, axis: Axis, limits: tuple[float, float], style: HouseStyle, most: int) -> None:
    """Set few ticks, found once and labelled in plain text: they are most of the time that a figure takes."""
    low, high = limits
    ticks = np.array(axis.ticks, dtype=float)
    crowded = len(ticks) > 1 and not axis.names and np.diff(ticks).min() < 0.48 / most * (high - low)
    if crowded or not len(ticks):
        ticks = _log_ticks(low, high, most) if axis.log else np.empty(0)
        if len(ticks) < 3:
            ticks = np.asarray(MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high))
    ticks = ticks[(ticks >= low) & (ticks <= high)]
    ruler.set_major_locator(FixedLocator(ticks.tolist()))
    ruler.set_minor_locator(NullLocator())
    texts = [label(textwrap.fill(name, 22)) for name in axis.names] or _numbers(ticks, style.comma)
    if len(texts) * min(max(map(len, axis.names), default=0), 22) > 8 * most:
        ruler.set_tick_params(labelrotation=35 if len(texts) < 10 else 90)
    ruler.set_major_formatter(FixedFormatter(texts))


def _log_ticks(low: float, high: float, most: int) -> Array:
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    if high < 3 * low:
        return np.empty(0)
    for steps in (1, 1.5, 2, 3, 4, 6), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,):
        ticks = np.array([step * 10.0**power for power in range(first, last + 1) for step in steps])
        ticks = ticks[(ticks >= low) & (ticks <= high)]
        if len(ticks) <= most:
            break
    return ticks[:: math.ceil(len(ticks) / most) or 1]


def _numbers(ticks: Array, comma: bool) -> list[str]:
    """Write the labels of some ticks, all with the same decimal places unless they span decades."""
    sizes = np.abs(ticks[ticks != 0])
    if len(sizes) and sizes.max() < 1e6 and sizes.min() >= 1e-3 and np.allclose(np.diff(ticks, 2), 0):
        places = next(
            (n for n in range(12) if np.abs(ticks.round(n) - ticks).max() < 1e-13 * sizes.max()), 12
        )
        return [Value(tick, decimals=places, comma=comma).text for tick in ticks.tolist()]
    texts = (Value(float(f"{tick:.12g}"), digits=12, comma=comma).text for tick in ticks.tolist())
    return [text.replace("\u00a0", "").removeprefix("1×") for text in texts]


def _stack(axes: Axes, stack: Stack, style: HouseStyle) -> list[LegendEntry]:
    """Give each group the same width, however many runs it has."""
    count = len(stack.groups)
    edge = 0.03 if count > 1 else 0.0
    edges = np.concatenate(
        [np.linspace(n + edge, n + 1 - edge, len(x) + 1) for n, (_, x) in enumerate(stack.groups)]
    )
    gap = np.zeros((1, len(stack.layers)))
    tops = np.concatenate([part for _, shares in stack.groups for part in (shares, gap)]).cumsum(axis=1)
    entries: list[LegendEntry] = []
    for index, layer in enumerate(stack.layers):
        colour, grey, hatch = (
            _REST if stack.rest and layer is stack.layers[-1] else _FILLS[index % len(_FILLS)]
        )
        look: dict[str, Any] = {
            "fc": colour if style.colour else grey,
            "ec": "0.2",
            "lw": 0.25,
            "hatch": hatch,
        }
        below = tops[:, index - 1] if index else 0
        entries.append((axes.fill_between(edges, below, tops[:, index], step="post", **look), layer))
    if len(edges) <= _MOST_PARTED:
        axes.vlines(edges[1:-1], 0, 1, transform=axes.get_xaxis_transform(), color="white", lw=2)
    top = 100 if np.isclose(tops.max(), 100) else max(1.08 * tops.max(), 0)
    axes.set(xlim=(0, count), ylim=(min(0, 1.08 * tops.min()), top))
    room = int(150 * (style.width or 6.3) / style.size / count)  # characters under a group
    names = [label(textwrap.fill(name, max(8, room))) for name, _ in stack.groups if name]
    axes.xaxis.set_major_locator(FixedLocator([n + 0.5 for n in range(len(names))]))
    axes.xaxis.set_major_formatter(FixedFormatter(names))
    axes.tick_params(axis="x", length=0)
    axes.tick_params(axis="y", direction="out", right=False)
    _ticks(axes.yaxis, stack.y, axes.get_ylim(), style, 6)
    return entries
