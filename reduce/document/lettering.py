"""Labels of figures in Arabic, Persian, Chinese and other scripts, drawn as outlines.

Matplotlib shapes such text, but not in a label that also holds a symbol, and its PDF misplaces the letters
after a zero-width non-joiner. So each stretch of a label is laid out alone, and they are set in a row.
"""

import re
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import TextPath, text_to_path
from matplotlib.transforms import Affine2D

from reduce.document.fonts import fonts_for
from reduce.document.writers.direction import ISOLATE, ISOLATE_END, LEFT_MARK, RIGHT_MARK

OTHER_SCRIPT = re.compile("[\u0590-\u1cff\u2e80-\ufdff\ufe70-\uffef\U00020000-\U0003ffff]")
_MATH = re.compile(r"((?<!\\)\$.*?(?<!\\)\$)")
_LINE = 1.35  # times the size of the type


def letter(artist: Artist) -> None:
    """Have each label within an artist drawn as outlines, if it is in another script."""
    for ruler in artist.findobj(Axis):
        if OTHER_SCRIPT.search("".join(getattr(ruler.get_major_formatter(), "seq", ()))):
            ruler.get_ticklabels()  # until they are asked for, they have no text
    for text in artist.findobj(Text):
        if type(text) is Text and OTHER_SCRIPT.search(label := text.get_text()):
            text.set_fontfamily([text.get_fontfamily()[0], *fonts_for(label), "DejaVu Sans"])
            text.set_text(_stand_in(label, text.get_fontproperties()))
            text.__class__ = _Lettered
            vars(text)["labels"] = {text.get_text(): label}


def lettered(artist: Artist) -> list[str]:
    """The labels within an artist that are drawn as outlines."""
    return [label for text in artist.findobj(_Lettered) for label in vars(text)["labels"].values()]


def _stand_in(label: str, font: FontProperties) -> str:
    """Plain text that is as wide as a label, for Matplotlib to lay out."""
    return _MATH.sub(lambda math: "0" * round(_width(math[0], font) / _width("0", font)), label)


class _Lettered(Text):
    labels: dict[str, str]  # by the text that stands in for it

    def draw(self, renderer: Any) -> None:
        if not (self.get_visible() and self.get_text()):
            return
        font, lines = self.get_fontproperties(), self.labels.get(self.get_text(), self.get_text()).split("\n")
        rows = [
            _outline(line, font).transformed(Affine2D().translate(0, -_LINE * n * font.get_size_in_points()))
            for n, line in enumerate(lines)
        ]
        middle = (_LINE * (len(lines) - 1) / 2 - 0.25) * font.get_size_in_points()  # of the small letters
        box = self.get_window_extent(renderer)
        place = (
            Affine2D()
            .translate(0, middle)
            .scale(renderer.points_to_pixels(1))
            .rotate_deg(self.get_rotation())
        )
        context = renderer.new_gc()
        context.set_linewidth(0)
        context.set_snap(False)
        place.translate((box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2)
        renderer.draw_path(context, Path.make_compound_path(*rows), place, to_rgba(self.get_color()))
        context.restore()


def _outline(line: str, font: FontProperties) -> Path:
    """Make the outline of one line of a label, with its middle at the origin."""
    stretches = []
    for index, part in enumerate(re.split(f"[{ISOLATE}{ISOLATE_END}]", line)):
        if line.startswith(RIGHT_MARK) and index % 2 == 0:
            stretches.append([RIGHT_MARK + part + RIGHT_MARK])
        else:
            stretches.append(
                [s if n % 2 else LEFT_MARK + s + LEFT_MARK for n, s in enumerate(_MATH.split(part))]
            )
    paths, x = [], 0.0
    for stretch in (
        s for group in (stretches[::-1] if line.startswith(RIGHT_MARK) else stretches) for s in group
    ):
        if stretch.strip(f" {LEFT_MARK}{RIGHT_MARK}"):
            paths.append(TextPath((x, 0), stretch, prop=font))
        x += _width(stretch, font)
    return Path.make_compound_path(*paths).transformed(Affine2D().translate(-x / 2, 0))


def _width(stretch: str, font: FontProperties) -> float:
    """Measure a text in points. It is set between two bars, so that spaces at its ends count."""
    if stretch.startswith("$"):
        return float(text_to_path.get_text_width_height_descent(stretch, font, True)[0])
    barred, bars = (
        text_to_path.get_text_width_height_descent(t, font, False)[0] for t in (f"|{stretch}|", "||")
    )
    return float(barred - bars)
