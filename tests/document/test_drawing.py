"""Figures drawn by helper processes are those that one process draws."""

import subprocess
import sys

import numpy as np

from reduce.document import drawing
from reduce.document.chart import Axis, Chart, Dots, HouseStyle, Panel
from reduce.messages import MessageLog

SCRIPT = """
from reduce.document.drawing import draw_charts
from reduce.messages import MessageLog
from tests.document.test_drawing import charts
print("started")
print(len(draw_charts(charts(), MessageLog())))
"""


def charts():
    x = np.arange(3.0)
    panels = [Panel(Axis("x"), Axis("y"), [Dots(x, x * n, 0 * x, 0 * x)]) for n in range(6)]
    return [
        Chart(f"c{n}", "", [panel], style=HouseStyle("No Such"), endings=["svg"])
        for n, panel in enumerate(panels)
    ]


def test_a_helper_gives_the_same_bytes_and_the_same_warnings():
    waiting, done, messages = drawing.deque(charts()[:1]), {}, MessageLog()
    drawing._feed_helper(waiting, done)

    assert done["c0"] == (drawing.draw_charts(charts()[:1], messages)["c0"], list(messages))
    assert [message.code for message in messages] == ["figure_font"]


def test_every_chart_is_drawn_where_no_helper_can_start(monkeypatch):
    monkeypatch.setattr(sys, "executable", "no such program")

    assert all("<svg" in figure.svg for figure in drawing.draw_charts(charts(), MessageLog()).values())


def test_a_script_with_no_main_guard_runs_once(tmp_path, pytestconfig):
    (tmp_path / "script.py").write_text(
        f"import sys; sys.path.insert(0, {str(pytestconfig.rootpath)!r}){SCRIPT}"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)

    assert done.stdout.split() == ["started", "6"]
