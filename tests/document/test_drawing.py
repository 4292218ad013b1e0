"""Figures drawn by helper processes are those that one process draws."""

import io
import subprocess
import sys
import time

import numpy as np
import pytest
from PIL import Image

from reduce.document import drawing, helpers
from reduce.document.chart import Axis, Chart, Dots, HouseStyle, Panel
from reduce.document.drawn_before import INDEX, index_of
from reduce.document.plotting import draw, figure_files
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
    messages = MessageLog()
    with helpers.helpers(1) as started:
        done = drawing._drawn_together(charts()[:1], started, iter(lambda: time.sleep(0.01), "never"))

    assert done["c0"][0].svg == drawing.draw_charts(charts()[:1], messages)["c0"].svg
    assert done["c0"][1] == list(messages)
    assert [message.code for message in messages] == ["figure_font"]


def test_every_chart_is_drawn_where_no_helper_can_start(monkeypatch):
    monkeypatch.setattr(sys, "executable", "no such program")

    assert all("<svg" in figure.svg for figure in drawing.draw_charts(charts(), MessageLog()).values())


def test_a_helper_that_was_started_early_draws_the_same_or_is_stopped(monkeypatch):
    monkeypatch.setattr(helpers, "cores", lambda: 2)
    with helpers.helper_started():
        used, figures = helpers._EARLY.get(), drawing.draw_charts(charts()[:1], MessageLog())
    with helpers.helper_started():
        unused = helpers._EARLY.get()

    assert figures == drawing.draw_charts(charts()[:1], MessageLog())
    assert used.returncode == 0 and unused.returncode is not None


def test_the_charts_of_a_helper_that_has_died_are_drawn_all_the_same(monkeypatch):
    monkeypatch.setattr(helpers, "cores", lambda: 2)
    with helpers.helper_started():
        helpers._EARLY.get().kill()
        helpers._EARLY.get().wait()
        assert "<svg" in drawing.draw_charts(charts()[:1], MessageLog())["c0"].svg


def test_a_png_has_its_pixels_and_its_printed_size():
    figure = draw("red", "", "", lambda canvas: canvas.set_facecolor("red"), size=(2, 1), endings=["png"])
    image = Image.open(io.BytesIO(figure.png))

    assert image.getcolors() == [(600 * 300, (255, 0, 0, 255))]
    assert (image.size, image.info["dpi"]) == ((600, 300), pytest.approx((300, 300), abs=0.01))


def test_a_script_with_no_main_guard_runs_once(tmp_path, pytestconfig):
    (tmp_path / "script.py").write_text(
        f"import sys; sys.path.insert(0, {str(pytestconfig.rootpath)!r}){SCRIPT}", "utf-8"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)

    assert done.stdout.split() == ["started", "6"]


def test_a_second_run_draws_only_what_changed_and_gives_the_same_bytes(tmp_path, monkeypatch):
    def chart(name, top):
        x = np.arange(3.0)
        dots = Dots(x, x * top, 0 * x, 0 * x, [("s", run) for run in "abc"])
        return Chart(name, "", [Panel(Axis("x"), Axis("y"), [dots])], pages={("s", "b"): "runs/b.html"})

    before, after = ([chart("same", 1), chart("edited", 1), chart("moved", top)] for top in (2, 2 + 1e-12))
    figures = drawing.draw_charts(before, MessageLog())
    for name, image in figure_files(figures.values()).items():
        (tmp_path / name).write_bytes(image + b"!" * (name == "edited.png"))
    (tmp_path / INDEX).write_text(index_of(before, figures), "utf-8")
    fresh, really, drawn = drawing.draw_charts(after, MessageLog()), drawing._draw, []
    monkeypatch.setattr(drawing, "_draw", lambda chart: drawn.append(chart.name) or really(chart))

    assert drawing.draw_charts(after, MessageLog(), earlier=tmp_path) == fresh
    assert drawn == ["edited", "moved"]
    assert fresh["same"].svg.count('href="runs/b.html"') == 1
