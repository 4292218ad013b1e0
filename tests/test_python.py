"""heatrig from Python and in a notebook."""

import ast
import dataclasses
import json

import matplotlib
import numpy as np
import pandas as pd
import pytest

import heatrig
import reduce
from tests.pages import ROOT

matplotlib.use("Agg")

STUDY = {
    "rig": "custom",
    "synthetic": True,
    "inputs": {
        "T": {"column": "T", "systematic": "0.5 K"},
        "D": {"column": "D", "systematic": "0.1 mm"},
        "Re": {"column": "Re", "systematic": 0},
        "Nu": {"column": "Nu", "random": "2 %"},
    },
    "results": ["Nu"],
    "fits": [{"name": "<law>", "y": "Nu", "x": "Re"}],
}
FRAME = pd.DataFrame(
    {"T (degC)": [20, 30, 40, 50], "D (mm)": [25.4] * 4, "Re": [1e3, 2e3, 4e3, 8e3], "Nu": [16, 21, 33, 42]}
)


@pytest.fixture(scope="module")
def result():
    return heatrig.run(STUDY, FRAME)


def test_both_packages_have_the_same_names():
    assert heatrig.__all__ == reduce.__all__
    assert all(getattr(heatrig, name) is getattr(reduce, name) for name in reduce.__all__)


def test_a_result_is_frozen_and_writing_leaves_it_as_it_was(result, tmp_path):
    before = result.messages
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.fits = {}
    first, second = ((result.write(tmp_path / out)[0] / "manifest.json").read_bytes() for out in "ab")
    assert first == second and result.messages == before
    assert {message.code for message in before} <= {one["code"] for one in json.loads(first)["messages"]}


def test_a_fit_of_a_frame_is_least_squares_in_logarithms():
    law = heatrig.fit(FRAME, "Nu", "Re")
    x, y = np.log(FRAME.Re), np.log(FRAME.Nu)
    slope, intercept = np.polyfit(x, y, 1)
    assert law.parameters.value.tolist() == pytest.approx([np.exp(intercept), slope])
    assert law.residuals == pytest.approx(y - intercept - slope * x)
    assert (
        law.equation.startswith("Nu = 0.56") and law.equation in repr(law) and law.equation in law.summary()
    )


def test_a_file_is_read_with_its_units_and_can_be_fitted(tmp_path):
    (path := tmp_path / "lab.csv").write_text(
        "Day 1\nD;h\nmm;W/m2K\n10,0;30\n40,0;15\n0,5;1\n90,0;10\n", "utf-8"
    )
    frame = heatrig.read(path, skip_rows=6)
    assert frame.to_dict("list") == {"D (mm)": [10, 40, 90], "h (W/m2K)": [30, 15, 10]}
    assert heatrig.fit(frame, "h", "D").parameters.value.tolist() == pytest.approx([3, -0.5])


def test_a_refused_fit_speaks_of_arguments():
    with pytest.raises(heatrig.InputError) as refusal:
        heatrig.fit(FRAME, "Nu", "Re", where="Re > 1e9")
    assert refusal.value.messages[0].place.option == "where"


def test_a_table_comes_in_the_units_that_are_asked_for(result):
    table = result.table("Nu", T="degF", D="in")
    assert table["T (°F)"].tolist() == pytest.approx([68, 86, 104, 122])
    assert table["T_U95 (°F)"].tolist() == pytest.approx([0.9] * 4)
    assert table["D (in)"].tolist() == pytest.approx([1] * 4)
    assert result.units == {"T": "K", "D": "m", "Re": "", "Nu": ""}
    for wrong in {"T": "mm"}, {"t": "K"}:
        with pytest.raises(heatrig.InputError):
            result.table(**wrong)


def test_stations_have_a_row_each_with_the_uncertainty_of_their_sensor(tmp_path):
    wall = {"columns": ["T1", "T2"], "along": "x", "at": ["10 mm", "30 mm"], "systematic": "0.4 K"}
    inputs = {"T_w": wall, "T_0": {"column": "T0", "systematic": "0.3 K"}}
    frame = pd.DataFrame({"T1 (K)": [310, 330], "T2 (K)": [320, 350], "T0 (K)": [300, 301]})
    found = heatrig.run({"rig": "custom", "inputs": inputs, "equations": {"rise": "T_w - T_0"}}, frame)
    table = found.table("rise", x="mm", T_0="K")
    assert table[["run", "station"]].values.tolist() == [["1", 1], ["1", 2], ["2", 1], ["2", 2]]
    assert table["rise (K)"].tolist() == [10, 20, 29, 49] and table["T_0 (K)"].tolist() == [
        300,
        300,
        301,
        301,
    ]
    assert table["rise_U95 (K)"].tolist() == pytest.approx([0.5] * 4)
    assert table["x (mm)"].tolist() == pytest.approx([10, 30] * 2)
    written = pd.read_csv(found.write(tmp_path, report=False)[0] / "stations.csv", dtype={"run": str})
    pd.testing.assert_frame_equal(written, found.stations, check_dtype=False)


def test_what_shows_itself_keeps_text_as_text_and_says_that_it_is_synthetic(result):
    for shown in result, result.fits["<law>"], result.explain(1):
        html = shown._repr_html_()
        assert "<law>" not in html and "synthetic" in html.lower() and "synthetic" in repr(shown).lower()


def test_a_fit_is_plotted_on_the_axes_that_are_given(result):
    axes = matplotlib.figure.Figure().subplots()
    assert result.fits["<law>"].plot(axes) is axes
    assert axes.get_xscale() == "log" and axes.has_data()
    assert result.figure(result.figures[0]).axes


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = json.loads((ROOT / "docs/notebook.ipynb").read_bytes())["cells"]
    names, shown = {}, []
    for source in ("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"):
        *statements, last = ast.parse(source).body
        exec(compile(ast.Module(statements, []), "cell", "exec"), names)
        value = eval(compile(ast.Expression(last.value), "cell", "eval"), names)
        shown.append(value._repr_html_() if hasattr(value, "_repr_html_") else repr(value))
    assert any("<math" in html for html in shown)
    # The readings were made from Nu = 0.26 Re^0.6 Pr^0.37.
    exponent = names["law"].parameters.loc["Re"]
    assert exponent.low95 < 0.6 < exponent.high95
    assert (tmp_path / "processed/rod/runs.csv").is_file()
