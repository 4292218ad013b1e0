"""The figures of the last run, taken from its folder where their charts have not changed."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from reduce.document.chart import Chart
from reduce.document.model import Figure
from reduce.document.writers.content import plain
from reduce.version import __version__

INDEX = ".drawn.json"  # among the figures


@cache
def _program() -> bytes:
    """Hash the drawing code and the versions of heatrig and Matplotlib, which decide how a chart looks."""
    from importlib.metadata import version

    code = (file.read_bytes() for file in sorted(Path(__file__).parent.rglob("*.py")))
    return hashlib.sha256(b"".join([f"{__version__} {version('matplotlib')}".encode(), *code])).digest()


def _seal(chart: Chart, figure: Figure) -> str:
    """Hash a chart together with its picture files, so that an edit of either is noticed."""
    parts = _program(), chart.checksum().encode(), *figure.files.values()
    return hashlib.sha256(b"".join(parts)).hexdigest()[:32]


def index_of(charts: Sequence[Chart], figures: Mapping[str, Figure]) -> str:
    """The text of INDEX for figures that are written in every format. One that drew a warning is left out."""
    sound = [(chart, figures[chart.name]) for chart in charts if figures[chart.name].is_sound]
    return json.dumps({chart.name: [_seal(chart, figure), figure.places] for chart, figure in sound}) + "\n"


def unchanged_figures(charts: Sequence[Chart], folder: Path) -> dict[str, Figure]:
    """Those figures in a folder that are, byte for byte, what drawing their charts would give."""
    figures: dict[str, Figure] = {}
    with suppress(OSError, ValueError):
        index = json.loads((folder / INDEX).read_bytes())
        for chart in charts:
            with suppress(OSError, ValueError, LookupError, TypeError):
                seal, places = index[chart.name]
                svg, png, pdf = ((folder / f"{chart.name}.{e}").read_bytes() for e in ("svg", "png", "pdf"))
                places = [(float(x), float(y)) for x, y in places]
                figure = Figure(
                    chart.name,
                    chart.caption,
                    plain(chart.caption),
                    svg.decode(),
                    png,
                    pdf,
                    chart.source,
                    places,
                )
                figures |= {chart.name: figure} if _seal(chart, figure) == seal else {}
    return figures
