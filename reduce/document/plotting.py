"""The style of every figure, and the way from a matplotlib drawing to a report's Figure.

    def paint(canvas: Canvas) -> None:
        axes = canvas.subplots()
        axes.plot(Re, h, **markers(0), label=label(series_name))
        axes.set_ylabel(axis_label(symbol("h"), "W/(m2 K)"))

    figure = draw("h", "Coefficient against Re.", "h rises with Re.", paint)

Importing this loads matplotlib, which is slow: import it late.
"""

import io
import re
import struct
import threading
import warnings
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, cast

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure as Canvas
from matplotlib.font_manager import fontManager
from matplotlib.layout_engine import ConstrainedLayoutEngine

from reduce.document.chart import HouseStyle, colour_of
from reduce.document.fonts import warn_of_missing_fonts
from reduce.document.lettering import letter, lettered
from reduce.document.math.symbols import Symbol
from reduce.document.math.typography import printable, unit_type
from reduce.document.model import Figure, LeftToRight, Piece, Rich, Sentence, UnitText
from reduce.document.pdf_fonts import fonts_cut_once
from reduce.document.recording import POINTS, recorded
from reduce.document.writers.content import parts, plain
from reduce.document.writers.direction import ISOLATE, ISOLATE_END, RIGHT_MARK, directed, has_right_to_left
from reduce.messages import MessageLog, Place

COLUMN, PAGE = 3.5, 6.3  # printed widths [in]
DPI = 300

_SHAPES = "os^Dv<>p"
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
_PLAIN = HouseStyle()
_GENERIC = {"serif": "", "sans": "DejaVu Sans", "sans-serif": "DejaVu Sans"}
_DRAWING = threading.RLock()  # Matplotlib's settings are global, and the app draws from several threads
_NOTHING = "\u200b"  # a space of no width

_STYLE: dict[str, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"], "mathtext.fontset": "stix",  # both come with matplotlib
    "axes.linewidth": 0.6, "lines.linewidth": 1.1, "lines.markersize": 4, "lines.markeredgewidth": 0.8,
    "xtick.direction": "in", "ytick.direction": "in", "xtick.top": True, "ytick.right": True,
    "legend.frameon": False, "legend.handlelength": 2.6,
    "axes.formatter.useoffset": False, "hatch.linewidth": 0.4,
    "svg.fonttype": "none", "pdf.fonttype": 42,  # real text, and in a PDF the TrueType that journals ask for
    "svg.hashsalt": "heatrig",  # otherwise the ids are random
}  # fmt: skip
_UNDATED: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}


def markers(index: int, colour: bool = True) -> dict[str, Any]:
    """Arguments of `plot` or `errorbar` for the points of a figure's `index`-th series."""
    edge = colour_of(index, colour)
    face = "white" if index % 2 else edge
    return {"color": edge, "marker": _SHAPES[index % len(_SHAPES)], "mfc": face, "linestyle": "none"}


def line(index: int, colour: bool = True) -> dict[str, Any]:
    """Arguments of `plot` for a figure's `index`-th curve, in the colour of `markers(index)`."""
    return {"color": colour_of(index, colour), "linestyle": _DASHES[index % len(_DASHES)]}


def label(text: Rich, right_to_left: bool = False) -> str:
    """Strings, symbols, units and values for matplotlib. Only a symbol is set as mathematics."""
    if right_to_left and has_right_to_left(text):
        return RIGHT_MARK + _isolated(text)
    joined = _mathtext(text)
    return _NOTHING + joined if joined.startswith("_") else joined  # a legend would leave it out


def axis_label(text: Rich, unit: str = "", right_to_left: bool = False) -> str:
    """Write an axis label such as 'h [W/(m² K)]'; with no brackets for a pure number."""
    return label([text, " [", UnitText(unit), "]"] if unit_type(unit) else text, right_to_left)


def _isolated(text: Rich) -> str:
    """A right-to-left label, as `lettering` reads it."""
    return "".join(
        ISOLATE + _mathtext(part) + ISOLATE_END
        if isinstance(part, LeftToRight)
        else _mathtext(cast(Rich, part))
        for part in directed(list(parts(text)), True)
    )


def _mathtext(text: Rich) -> str:
    match text:
        case str():
            escaped = printable(text).replace("$", r"\$")
            return escaped + _NOTHING if escaped.endswith("\\") else escaped  # it would escape a symbol's $
        case Symbol():
            is_plain = not any(p.italic or p.subscript or p.superscript or p.accent for p in text.parts)
            return (
                _mathtext(text.plain) if is_plain else Symbol("", text.parts).mathtext + _mathtext(text.label)
            )
        case Sentence() | Piece() | LeftToRight():
            return _mathtext(text.text)
        case list() | tuple():
            return "".join(map(_mathtext, text))
    return _mathtext(plain(text))


def installed_font(name: str) -> str | None:
    """The font of that name in any case; "" for the usual one; None if this computer lacks it."""
    known = _GENERIC | {"": ""} | {font.name.lower(): font.name for font in fontManager.ttflist}
    return known.get(name.strip().lower())


@contextmanager
def house_style(style: HouseStyle = _PLAIN) -> Iterator[None]:
    """Draw inside this block. It also shuts out the user's matplotlibrc."""
    own: dict[str, Any] = dict.fromkeys(("font.size", "axes.titlesize"), style.size)
    own |= dict.fromkeys(("legend.fontsize", "xtick.labelsize", "ytick.labelsize"), style.size * 8 / 9)
    if font := installed_font(style.font):
        pattern = re.sub("[-:,]", r"\\\g<0>", font)
        own |= {
            "font.family": [font, "DejaVu Sans"],
            "mathtext.fontset": "custom",
            "mathtext.fallback": "stix",
        }
        own |= {f"mathtext.{kind}": pattern for kind in ("rm", "cal", "sf", "tt", "bf", "bfit")}
        own["mathtext.it"] = f"{pattern}:italic"
    with _DRAWING, matplotlib.style.context(["default", _STYLE, own]):
        yield


def painted(paint: Callable[[Canvas], object], size: tuple[float, float], banner: str) -> Canvas:
    """Let `paint` fill a canvas of `size` inches. The `banner` stays with a figure that is copied out."""
    canvas = Canvas(figsize=size, layout="constrained")
    paint(canvas)
    automatic = isinstance(canvas.get_layout_engine(), ConstrainedLayoutEngine)
    if banner:
        y = None if automatic else 0.995  # the layout makes room only for a title whose height it may choose
        canvas.suptitle(label(banner), x=0.99, y=y, ha="right", fontsize=8, style="italic", color="0.3")
    letter(canvas)
    if automatic:  # lay it out once, and not again for each format
        canvas.draw_without_rendering()
        canvas.set_layout_engine(None)
    return canvas


def draw(
    name: str,
    caption: Rich,
    alt: str,
    paint: Callable[[Canvas], object],
    *,
    size: tuple[float, float] = (COLUMN, 2.7),
    banner: str = "",
    messages: MessageLog | None = None,
    style: HouseStyle = _PLAIN,
    endings: Sequence[str] = ("svg", "pdf", "png"),
) -> Figure:
    """Save what `paint` draws in each format. The same drawing gives the same bytes."""
    with house_style(style), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        warnings.simplefilter("ignore", DeprecationWarning)
        canvas = painted(paint, size, banner)
        outlines = "\n".join(lettered(canvas))
        canvas = recorded(canvas) if canvas.dpi == POINTS else canvas  # a chart's
        svg, pdf = (_vector(canvas, ending, outlines) if ending in endings else b"" for ending in _UNDATED)
        png = _png(canvas) if "png" in endings else b""
    messages, place = MessageLog() if messages is None else messages, Place(f"figures/{name}.png")
    if installed_font(style.font) is None:
        lack = f'This computer has no font "{style.font}", so the figures have the usual one.'
        advice = "Install it, or name another, such as DejaVu Sans."
        messages.warn(Place(key=("report", "font")), lack, advice, code="figure_font")
    for warning in caught:
        if glyph := re.match(r"Glyph (\d+)", str(warning.message)):
            warn_of_missing_fonts(chr(int(glyph[1])), Place("figures"), messages)
        else:
            fault = f"It may be drawn badly: {warning.message}"
            messages.warn(place, fault, "Look at it before you use it.", code="figure_drawing")
    # Few computers have STIX, and Times has the same widths.
    text = re.sub(
        "(?<=font-family: )'STIXGeneral'", "'STIXGeneral', 'Times New Roman', Times, serif", svg.decode()
    )
    return Figure(name, caption, alt, text, png, pdf)


def _vector(canvas: Canvas, ending: str, outlines: str) -> bytes:
    """An SVG or a PDF. An SVG lists the labels that are `outlines`, for a search or a screen reader."""
    file, described = io.BytesIO(), {"Description": outlines} if outlines and ending == "svg" else {}
    with fonts_cut_once():
        canvas.savefig(file, format=ending, dpi=DPI, metadata=_UNDATED[ending] | described)
    return file.getvalue()


def _png(canvas: Canvas) -> bytes:
    """A PNG with unfiltered rows. Pillow tries each filter on each row: thrice the time, and no smaller."""
    canvas.set_dpi(DPI)
    width, height = canvas.canvas.get_width_height()
    canvas.draw(screen := RendererAgg(width, height, DPI))  # not the canvas's own, which would stay in memory
    pixels, packer = np.asarray(screen.buffer_rgba()), zlib.compressobj(1)
    rows = [packer.compress(part) for row in pixels for part in (b"\0", row)]
    chunks = (
        b"IHDR" + struct.pack(">2I5B", width, height, 8, 6, 0, 0, 0),  # 8 bits each of RGBA
        b"pHYs" + struct.pack(">2IB", *[round(DPI / 0.0254)] * 2, 1),  # dots to the metre
        b"".join([b"IDAT", *rows, packer.flush()]),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks
    )


def figure_files(figures: Iterable[Figure]) -> dict[str, bytes]:
    """The files of the folder figures/, by name."""
    return {name: content for figure in figures for name, content in figure.files.items()}
