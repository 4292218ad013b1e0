"""Figures are repeatable, and users' text stays text in them."""

import matplotlib
import pytest

from reduce.document import fonts
from reduce.document.math.symbols import symbol
from reduce.document.plotting import axis_label, draw, figure_files, label, line, markers
from reduce.messages import MessageLog


def drawn(text, **options):
    legends = []

    def paint(canvas):
        axes = canvas.subplots()
        axes.plot([1, 2], [3, 5], **markers(1), label=label(text))
        axes.plot([1, 2], [3, 4], **line(1), label=label([text, symbol("T_s")]))
        legends.append(axes.legend())

    return draw("test", "Caption.", "Two points.", paint, size=(2, 1), **options), legends[0]


def test_the_same_drawing_gives_the_same_bytes_whatever_the_users_settings():
    first, _ = drawn("rod", banner="Simulated")
    with matplotlib.rc_context({"axes.facecolor": "red", "savefig.bbox": "tight"}):
        second, _ = drawn("rod", banner="Simulated")

    assert first == second
    assert "Simulated" in first.svg and b"CreationDate" not in first.pdf
    assert list(figure_files([first])) == ["test.svg", "test.pdf", "test.png"]


@pytest.mark.parametrize("text", [r"_$\nonsense{$", "$5 \\"])
def test_users_text_is_neither_mathematics_nor_dropped(text):
    messages = MessageLog()
    _, legend = drawn(text, messages=messages)

    assert len(legend.get_texts()) == 2
    assert messages.warnings == []


def test_a_script_that_no_font_has_is_named(monkeypatch):
    monkeypatch.setattr(fonts, "_font_with", lambda letter: "")
    drawn("温度", messages=(messages := MessageLog()))

    assert messages.warnings == [
        "figures: This computer has no font with Chinese letters, so they show as boxes. "
        "Install one, such as Noto Sans CJK."
    ]


@pytest.mark.parametrize("text", ["温度", "온도", "อุณหภูมิ", "می‌شود"])
def test_other_scripts_use_an_installed_font_also_beside_a_symbol(text, caplog):
    if not fonts.fonts_for(text):
        pytest.skip("no font for this script is installed")
    drawn(text, messages=(messages := MessageLog()))

    assert (messages.warnings, caplog.messages) == ([], [])


def test_an_axis_shows_a_unit_only_if_there_is_one():
    assert axis_label("h", "W/(m2 K)") == "h [W/(m² K)]"
    assert axis_label("Nu", "1") == "Nu"
