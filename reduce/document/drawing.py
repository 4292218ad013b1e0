"""Charts drawn as figures, on all cores.

Each helper is a fresh interpreter that runs this module, and not a `multiprocessing` child: on Windows
that would import the user's script again, and a script with no main guard would then run twice.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TypeVar

from reduce.document.chart import Chart
from reduce.document.drawn_before import unchanged_figures
from reduce.document.math.typography import xml_text
from reduce.document.model import Figure
from reduce.messages import Message, MessageLog

_CHARTS_PER_CORE = 3  # fewer do not repay a helper's import of Matplotlib
_MOST_CORES = 8
T = TypeVar("T")
Drawn = tuple[Figure, list[Message]]
_started: deque[subprocess.Popen[bytes]] = deque()  # helpers that wait for their first chart


@contextmanager
def helper_started() -> Iterator[None]:
    """Have a helper import Matplotlib on another core while the block works out what is to be drawn."""
    with suppress(OSError):
        _started.extend([_start_helper()] if _cores() > 1 else [])
    try:
        yield
    finally:
        while _started:  # nothing had to be drawn
            with _started.pop() as helper:
                helper.kill()


def _cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return 1 if hasattr(sys, "frozen") else min(cores, _MOST_CORES)


def draw_charts(
    charts: Sequence[Chart],
    messages: MessageLog,
    meanwhile: Callable[[], object] = lambda: None,
    earlier: Path | None = None,
) -> dict[str, Figure]:
    """Draw each chart, unless the folder `earlier` has it. In an SVG, each point is a link to its run's page.

    This process calls `meanwhile`, and then draws what the helpers leave.
    """
    kept = unchanged_figures(charts, earlier) if earlier else {}
    done: dict[str, Drawn] = {name: (figure, []) for name, figure in kept.items()}
    waiting = deque(chart for chart in charts if chart.name not in done)
    helpers = max(min(_cores(), len(waiting) // _CHARTS_PER_CORE) - 1, min(len(_started), len(waiting)))
    with ThreadPoolExecutor(_MOST_CORES) as threads:
        for _ in range(helpers):
            threads.submit(_feed_helper, waiting, done)
        try:
            meanwhile()
            for chart in _taken_from(waiting) if not helpers or len(waiting) >= _CHARTS_PER_CORE else ():
                done[chart.name] = _draw(chart)
            threads.shutdown()
        finally:
            waiting.clear()  # after Ctrl+C, the helpers stop at the end of their present chart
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


def _taken_from(waiting: deque[T]) -> Iterator[T]:
    with suppress(IndexError):  # another thread may take the last one at any moment
        while True:
            yield waiting.popleft()


def _draw(chart: Chart) -> Drawn:
    from reduce.document.arrangement import draw_chart

    said = MessageLog()
    return draw_chart(chart, said), list(said)


def _start_helper() -> subprocess.Popen[bytes]:
    # -P keeps the working folder off the path, where a user's file could hide a module.
    command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    no_window = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    return subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment, creationflags=no_window
    )


def _feed_helper(waiting: deque[Chart], done: dict[str, Drawn]) -> None:
    """Hand a helper one chart after another."""
    with next(_taken_from(_started), None) or _start_helper() as helper:
        assert helper.stdin and helper.stdout
        for chart in _taken_from(waiting):
            pickle.dump(chart, helper.stdin)
            helper.stdin.flush()
            done[chart.name] = pickle.load(helper.stdout)


def _serve() -> None:
    """Draw the charts that arrive on stdin, until it is closed."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    gc.set_threshold(100_000)  # as the command does: importing Matplotlib makes no garbage
    for module in (
        "reduce.document.arrangement",
        *(f"matplotlib.backends.backend_{b}" for b in ("agg", "svg", "pdf")),
    ):
        import_module(module)
    with suppress(EOFError):
        while True:
            pickle.dump(_draw(pickle.load(sys.stdin.buffer)), answers)
            answers.flush()
            gc.freeze()  # so that the collector does not search Matplotlib again for each chart


if __name__ == "__main__":
    _serve()
