"""Charts drawn as figures, on all cores.

The charts lie in a temporary folder, where each process claims the next one and leaves its figure.
So no helper ever waits for the process that started it.
"""

import gc
import os
import pickle
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from reduce.document.chart import Chart
from reduce.document.drawn_before import unchanged_figures
from reduce.document.helpers import Helper, cores, helpers
from reduce.document.math.typography import xml_text
from reduce.document.model import Figure
from reduce.messages import Message, MessageLog

_CHARTS_PER_CORE = 3  # fewer do not repay a helper's import of Matplotlib
_CHARTS_PER_IMPORT = 6  # a helper draws so many while this process imports it
Drawn = tuple[Figure, list[Message]]


def draw_charts(
    charts: Sequence[Chart],
    messages: MessageLog,
    meanwhile: Iterable[object] = (),
    earlier: Path | None = None,
) -> dict[str, Figure]:
    """Draw each chart, unless the folder `earlier` has it. In an SVG, each point is a link to its run's page.

    While helpers draw, this process takes steps of `meanwhile`. It leaves the rest of those to the caller.
    """
    kept = unchanged_figures(charts, earlier) if earlier else {}
    done: dict[str, Drawn] = {name: (figure, []) for name, figure in kept.items()}
    if waiting := [chart for chart in charts if chart.name not in done]:
        with helpers(min(cores(), len(waiting) // _CHARTS_PER_CORE) - 1) as started:
            done |= _drawn_together(waiting, started, meanwhile) if started else {}
    figures = {}
    for chart in charts:
        figure, said = done.get(chart.name) or _draw(chart)
        figures[chart.name] = replace(figure, svg=_linked(chart, figure), is_sound=not said)
        messages.extend(said)
    return figures


def _linked(chart: Chart, figure: Figure) -> str:
    """The SVG with an unseen disc over each point that has a page."""
    links = "".join(
        f'<a href="{xml_text(chart.pages[run])}" tabindex="-1"><circle cx="{x}" cy="{y}" r="2.5">'
        f"<title>{xml_text(chart.language.run.format(label=run[1]))}</title></circle></a>"
        for (x, y), run in zip(figure.places, chart.runs, strict=False)
        if run in chart.pages
    )
    return figure.svg.replace(
        "</svg>", (links and f'<g class="points" fill-opacity="0">{links}</g>') + "</svg>"
    )


def _drawn_together(
    charts: list[Chart], started: list[Helper], meanwhile: Iterable[object]
) -> dict[str, Drawn]:
    """Share out the charts. One that a helper fails to draw is left out."""
    done = {}
    with TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "charts").write_bytes(pickle.dumps(charts))
        for helper in started:
            assert helper.stdin
            with suppress(OSError), helper.stdin:
                helper.stdin.write(pickle.dumps(folder))
        for _ in meanwhile:
            if all(helper.poll() is not None for helper in started):
                break
        unclaimed = len(charts) + 1 - len(os.listdir(folder))
        if "matplotlib" in sys.modules or unclaimed > _CHARTS_PER_IMPORT * len(started):
            _draw_unclaimed(charts, folder)
        for helper in started:
            helper.wait()
        for number, chart in enumerate(charts):
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                done[chart.name] = pickle.loads((folder / str(number)).read_bytes())
    return done


def _draw_unclaimed(charts: list[Chart], folder: Path) -> None:
    for number, chart in enumerate(charts):
        with suppress(FileExistsError), (folder / str(number)).open("xb") as file:
            pickle.dump(_draw(chart), file)


def _draw(chart: Chart) -> Drawn:
    from reduce.document.arrangement import draw_chart

    said = MessageLog()
    return draw_chart(chart, said), list(said)


def _serve() -> None:
    """Be a helper: get ready, and then draw the charts in the folder that arrives on stdin."""
    gc.set_threshold(1_000_000)  # as `heatrig run` does
    from reduce.document import arrangement, plotting  # noqa: F401

    plotting.draw(
        "first", "", "", lambda canvas: canvas.text(0, 0, "a $x$"), size=(0.2, 0.2)
    )  # loads the fonts
    folder = pickle.load(sys.stdin.buffer)
    _draw_unclaimed(pickle.loads((folder / "charts").read_bytes()), folder)
    os._exit(0)  # the others wait for this


if __name__ == "__main__":
    _serve()
