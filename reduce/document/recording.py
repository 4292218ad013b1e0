"""A canvas drawn once, as a list of strokes and words, from which each format is then saved.

Saving the canvas itself would lay out every label and legend again for each format.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby
from typing import Any

from matplotlib.artist import Artist
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.figure import Figure as Canvas
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, AffineBase, Bbox

POINTS = 72  # to the inch


class Recorder(RendererBase):
    """Keeps what is drawn on it, in points."""

    def __init__(self) -> None:
        super().__init__()
        self.calls: list[tuple[str, GraphicsContextBase, tuple[Any, ...]]] = []

    def flipy(self) -> bool:
        return False

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> Any:
        return _laid_out(s, prop.copy())[:3] if ismath else _extent(s, prop.copy())

    def _keep(self, kind: str, context: GraphicsContextBase, *arguments: Any) -> None:
        copy = GraphicsContextBase()
        copy.copy_properties(context)
        self.calls.append((kind, copy, arguments))

    def draw_path(self, gc: Any, path: Any, transform: Any, rgbFace: Any = None) -> None:
        self._keep("path", gc, path, transform.frozen(), rgbFace)

    def draw_markers(
        self, gc: Any, marker_path: Any, marker_trans: Any, path: Any, trans: Any, rgbFace: Any = None
    ) -> None:
        self._keep("markers", gc, marker_path, marker_trans.frozen(), path, trans.frozen(), rgbFace)

    def draw_text(
        self,
        gc: Any,
        x: float,
        y: float,
        s: str,
        prop: Any,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        place = Affine2D().rotate_deg(angle).translate(x, y)
        for along, up, words, font, is_math in _stretches(s, prop) if ismath else [(0, 0, s, prop, False)]:
            # From `mtext` an SVG learns which end of plain text stays put, should a reader's font be wider.
            aligned = None if ismath else mtext
            self._keep("text", gc, *place.transform((along, up)), words, font, angle, is_math, aligned)


@lru_cache(maxsize=1024)  # labels recur from figure to figure
def _extent(label: str, font: FontProperties) -> tuple[float, float, float]:
    """The width, the height and the descent of plain text."""
    return RendererBase().get_text_width_height_descent(label, font, False)


@lru_cache(maxsize=1024)
def _laid_out(label: str, font: FontProperties) -> Any:
    """A label with symbols: its width, height and descent, and its glyphs."""
    return text_to_path.mathtext_parser.parse(label, POINTS, font)


def _stretches(label: str, font: FontProperties) -> Iterator[tuple[float, float, str, FontProperties, bool]]:
    """Cut a label with symbols into placed pieces of plain text. One with an accent stays whole."""
    if r"\dot" in label or r"\overline" in label:
        yield 0, 0, label, font, True
        return
    glyphs = _laid_out(label, font.copy()).glyphs
    for (face, size, up), group in groupby(glyphs, lambda glyph: (glyph[0], glyph[1], glyph[-1])):
        stretch, is_italic = list(group), face.style_name in ("Italic", "Oblique")
        own = FontProperties([face.family_name], "italic" if is_italic else "normal", size=size)
        # Mathematics sets its own gaps, between italic letters above all.
        for part in [[glyph] for glyph in stretch] if is_italic else [stretch]:
            yield part[0][-2], up, "".join(chr(glyph[2]) for glyph in part), own, False


class _Playback(Artist):
    def __init__(self, recorder: Recorder) -> None:
        super().__init__()
        self.calls = recorder.calls

    def draw(self, renderer: Any) -> None:
        zoom, height = renderer.points_to_pixels(1), renderer.get_canvas_width_height()[1]
        scale = Affine2D().scale(zoom)
        for kind, recorded, arguments in self.calls:
            context = renderer.new_gc()
            GraphicsContextBase.copy_properties(context, recorded)
            if box := recorded.get_clip_rectangle():
                context.set_clip_rectangle(Bbox(zoom * box.get_points()))
            if kind == "text":
                x, y, *others = arguments
                renderer.draw_text(
                    context, zoom * x, height - zoom * y if renderer.flipy() else zoom * y, *others
                )
            else:
                scaled = (
                    (part + scale).frozen() if isinstance(part, AffineBase) else part for part in arguments
                )
                getattr(renderer, f"draw_{kind}")(context, *scaled)


def recorded(canvas: Canvas) -> Canvas:
    """Record a canvas, to save it quickly in each format. It must be at 72 dpi, and hold no image."""
    canvas.draw(recorder := Recorder())
    copy = Canvas(tuple(canvas.get_size_inches()))
    copy.add_artist(_Playback(recorder))
    return copy
