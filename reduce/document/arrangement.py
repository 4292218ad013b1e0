"""A chart as a whole figure: its panels in rows, with room for their labels and legends.

Matplotlib's layout engines would take as long as the drawing. Lengths are in points.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import groupby
from string import ascii_lowercase
from typing import Literal

import numpy as np
from matplotlib import rcParams
from matplotlib.axis import Axis as Ruler
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FixedFormatter

from reduce.document import plotting
from reduce.document.chart import Axis, Chart, Panel, Stack
from reduce.document.fonts import fonts_for
from reduce.document.lettering import OTHER_SCRIPT, letter
from reduce.document.math.typography import unit_type
from reduce.document.model import Figure, Rich, UnitText, with_decimal_comma
from reduce.document.painter import LegendEntry, paint_marks
from reduce.document.plotting import COLUMN, PAGE, Canvas, label
from reduce.document.recording import POINTS, Recorder
from reduce.document.writers.content import parts, plain
from reduce.messages import MessageLog

_NARROWEST = 16  # times the size of the type: the width of a panel with its labels
_GAP, _EDGE = 4, 10


def draw_chart(chart: Chart, messages: MessageLog) -> Figure:
    """Draw a chart in the formats that are wanted, and note where its runs' points lie."""
    places: list[tuple[float, float]] = []

    def paint(canvas: Canvas) -> None:
        _paint(chart, canvas)
        places.extend(_places(chart, canvas))

    figure = plotting.draw(
        chart.name, chart.caption, plain(chart.caption), paint, banner=chart.banner, messages=messages,
        style=chart.style, endings=chart.endings,
    )  # fmt: skip
    return replace(figure, source=chart.source, places=places)


def chart_canvas(chart: Chart) -> Canvas:
    """Paint a chart on a Matplotlib figure of its own."""
    with plotting.house_style(chart.style):
        canvas = plotting.painted(partial(_paint, chart), (COLUMN, COLUMN), chart.banner)
    canvas.set_dpi(2 * POINTS)  # for a screen
    return canvas


def _paint(chart: Chart, canvas: Canvas) -> None:
    canvas.set_layout_engine(None)
    canvas.set_dpi(POINTS)
    _PanelGrid(chart, canvas).place()


class _PanelGrid:
    """Paints the panels of a chart, and then gives each its place. Panels that are alike share a legend."""

    def __init__(self, chart: Chart, canvas: Canvas) -> None:
        self.canvas, self.size, self.banner = canvas, chart.style.size, chart.banner
        self.right_to_left = chart.language.right_to_left
        self.side: Literal["left", "right"] = "right" if self.right_to_left else "left"
        self.panels = with_decimal_comma(list(chart.panels)) if chart.style.comma else list(chart.panels)
        count, wide = len(self.panels), isinstance(self.panels[0], Stack)
        self.width = POINTS * (chart.style.width or (PAGE if wide or count > 1 else COLUMN))
        self.across = max(1, min(count, 2 if count == 4 else 3, int(self.width / (_NARROWEST * self.size))))
        self.cell = self.width / self.across
        self.high = 137 if wide else float(np.clip(0.57 * self.cell, 10 * self.size, 230))
        self.high = min(self.high, max(480 / math.ceil(count / self.across) - 5 * self.size, 8 * self.size))
        self.axes = [canvas.add_axes((0, 0, 1, 1)) for _ in self.panels]
        ticks = int(np.clip(self.cell / (3.8 * self.size), 3, 6))
        pairs = zip(self.axes, self.panels, strict=True)
        self.entries = [paint_marks(axes, panel, chart.style, chart.language, ticks) for axes, panel in pairs]
        for mark, axes, panel in zip(ascii_lowercase, self.axes, self.panels, strict=False):
            title = [f"({mark}) " if count > 1 else "", panel.title if isinstance(panel, Panel) else ""]
            if plain(title):  # a stated y is not searched for
                axes.set_title(self.wrapped(title, self.cell - 50, self.size), loc=self.side, y=1.0, pad=_GAP)
            axes.set_xlabel(self.wrapped(_words(panel.x), self.cell - 50, self.size))
            axes.set_ylabel(self.wrapped(_words(panel.y), self.high + 10, self.size))

    def place(self) -> None:
        """Find the room that each row needs, size the canvas, and then set the rows from the top."""
        common, own = self.legends()
        rows = [range(n, min(n + self.across, len(self.axes))) for n in range(0, len(self.axes), self.across)]
        ticks = max(_tick_extent(axes.xaxis, self.size)[1] for axes in self.axes) + _GAP
        above = max(self.lines(axes.get_title(self.side)) for axes in self.axes) + _GAP
        below = ticks + max(self.lines(axes.get_xlabel()) for axes in self.axes) + _GAP
        under = [max(_height(own[n]) for n in row) for row in rows]
        top = 10.0 if self.banner else 2.0
        height = math.ceil(top + len(rows) * (above + self.high + below) + sum(under) + _height(common))
        self.canvas.set_size_inches(self.width / POINTS, height / POINTS, forward=False)
        for row, legends in zip(rows, under, strict=True):
            top += above + self.high
            for column, n in enumerate(row):
                self.place_axes(n, column, (height - top) / height, self.high / height, ticks)
                self.anchor(own[n], (column + 0.5) * self.cell, (height - top - below) / height)
            top += below + legends
        self.anchor(common, self.width / 2, (height - top) / height)

    def place_axes(self, index: int, column: int, bottom: float, high: float, ticks: float) -> None:
        axes, alike = self.axes[index], self.axes[column :: self.across]
        numbers = max(_tick_extent(other.yaxis, self.size)[0] for other in alike) + _GAP + 3
        left = numbers + max(self.lines(other.get_ylabel()) for other in alike) + 1
        wide = self.cell - left - _EDGE
        axes.set_position(((column * self.cell + left) / self.width, bottom, wide / self.width, high))
        axes.xaxis.set_label_coords(0.5, -(ticks + 2) / self.high)
        axes.yaxis.set_label_coords(-numbers / wide, 0.5)

    def anchor(self, legend: Legend | None, middle: float, top: float) -> None:
        if legend:
            legend.set_bbox_to_anchor((middle / self.width, top), self.canvas.transFigure)

    def lines(self, text: str) -> float:
        """Give the height of a label, in points, from its number of lines."""
        return 1.4 * self.size * (text.count("\n") + 1) if text else 0

    def legends(self) -> tuple[Legend | None, list[Legend | None]]:
        """Make one legend for all panels if no mark has two meanings; else one under each panel."""
        keys = [panel.key if isinstance(panel, Panel) else "" for panel in self.panels]
        every = {plain(text): (handle, text) for entries in self.entries for handle, text in entries}
        marks = {(plain(text), _look(handle)) for entries in self.entries for handle, text in entries}
        headed = {plain(key): key for key, entries in zip(keys, self.entries, strict=True) if entries}
        if len(headed) == 1 and len(marks) == len(every) == len({look for _, look in marks}):
            return self.legend(list(every.values()), next(iter(headed.values())), self.width), [None] * len(
                keys
            )
        return None, [self.legend(*pair, self.cell) for pair in zip(self.entries, keys, strict=True)]

    def legend(self, entries: list[LegendEntry], key: Rich, room: float) -> Legend | None:
        """Set a legend in as few rows as fit the `room`. Under the axes it hides no point."""
        if not entries:
            return None
        size, room = self.size * 8 / 9, room - _EDGE
        dotted = all(isinstance(mark, Line2D) and mark.get_linestyle() == "None" for mark, _ in entries)
        handle = 0.8 if dotted else 1.8
        widths = [min(_width(plain(text), size) + (handle + 1.5) * size, room) for _, text in entries]
        if key and _width(plain(key), size) + (handle + 2) * size + sum(widths) <= room:
            entries, widths, key = (
                [(Line2D([], [], ls="none"), [key, "" if self.right_to_left else ":"]), *entries],
                [0, *widths],
                "",
            )
        for rows in range(1, len(widths) + 1):
            if sum(max(widths[at : at + rows]) for at in range(0, len(widths), rows)) <= room:
                break
        if self.right_to_left and rows == 1:  # it is read from the right
            entries = entries[::-1]
        texts = [self.wrapped(text, room - (handle + 1.5) * size, size) for _, text in entries]
        legend = self.canvas.legend(
            [mark for mark, _ in entries], texts, title=self.wrapped(key, room, size), title_fontsize=size,
            loc="upper center", ncols=math.ceil(len(entries) / rows), borderaxespad=0, borderpad=0,
            handlelength=handle, handletextpad=0.4, columnspacing=1.5, labelspacing=0.3,
            markerfirst=not self.right_to_left,
        )  # fmt: skip
        letter(legend)
        return legend

    def wrapped(self, text: Rich, room: float, size: float) -> str:
        """Make a label whose lines break between words where they would be wider than the `room`."""
        return "\n".join(label(line, self.right_to_left) for line in _lines(text, room, size))


def _look(handle: object) -> object:
    """Give the marker, line style and colour by which two entries of a legend count as the same."""
    if isinstance(handle, Line2D):
        return handle.get_marker(), handle.get_linestyle(), handle.get_color(), handle.get_linewidth()
    return "band" if type(handle) is Patch else id(handle)


def _height(legend: Legend | None) -> float:
    return legend.get_window_extent(Recorder()).height + _GAP if legend else 0


def _words(axis: Axis) -> Rich:
    return [axis.label, " [", UnitText(axis.unit), "]"] if unit_type(axis.unit) else axis.label


def _lines(text: Rich, room: float, size: float) -> Iterator[Rich]:
    words: list[Rich] = []
    for part in parts(text):
        words += re.findall(r" ?[^ ]{1,40}| ", part) if isinstance(part, str) else [part]
    lines: list[list[Rich]] = [[]]
    for index, word in enumerate(words):
        ahead = words[index : index + 3] if word == " [" else word  # a unit moves with its brackets
        may_break = isinstance(word, str) and lines[-1] and (word[0] == " " or len(word) >= 40)
        if isinstance(word, str) and may_break and _width(plain([*lines[-1], ahead]), size) > room:
            lines.append([word.lstrip(" ")])
        else:
            lines[-1].append(word)
    for line in lines:  # with each phrase in one piece again, for its direction
        yield [
            "".join(map(str, group)) if kind is str else list(group) for kind, group in groupby(line, type)
        ]


def _width(text: str, size: float) -> float:
    return _measured(text, tuple(rcParams["font.family"])) * size


@lru_cache(maxsize=4096)
def _measured(text: str, family: Sequence[str]) -> float:
    """The width of plain text in type of one point."""
    font = FontProperties(family=[*family, *(fonts_for(text) if OTHER_SCRIPT.search(text) else ())], size=100)
    return float(text_to_path.get_text_width_height_descent(text.replace("_", ""), font, False)[0]) / 100


def _tick_extent(ruler: Ruler, size: float) -> tuple[float, float]:
    """The width and the height of the largest label of its ticks."""
    formatter, size = ruler.get_major_formatter(), size * 8 / 9
    texts = formatter.seq if isinstance(formatter, FixedFormatter) else []
    wide = max((_width(row, size) for text in texts for row in text.split("\n")), default=0)
    high = max((text.count("\n") + 1 for text in texts), default=0) * 1.25 * size
    angle = math.radians(ruler.get_tick_params().get("rotation", 0))
    return wide, wide * math.sin(angle) + high * math.cos(angle)


def _places(chart: Chart, canvas: Canvas) -> Iterator[tuple[float, float]]:
    """Yield the place in the SVG of each point that is a run, in the order of `Chart.runs`."""
    for panel, axes in zip(chart.panels, canvas.axes, strict=True):
        for dots in panel.dots if isinstance(panel, Panel) else ():
            points = axes.transData.transform(np.column_stack([dots.x, dots.y])).tolist()
            for x, y in points[: len(dots.runs)]:
                yield round(x, 1), round(float(canvas.get_figheight()) * POINTS - y, 1)
