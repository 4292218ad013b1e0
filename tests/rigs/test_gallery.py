"""The gallery's examples give back the laws that their readings were computed from."""

import runpy
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import reduce

ROOT = Path(__file__).resolve().parents[2]
MAKER = runpy.run_path(str(ROOT / "scripts" / "make_gallery_examples.py"))
PAGE = runpy.run_path(str(ROOT / "scripts" / "make_gallery_page.py"))


@cache
def example(name):
    return reduce.run(ROOT / "raw_data" / name)


def assert_met(table, name, truth, within):
    """Nearly every value holds the truth in its 95 % interval, and none is far from it."""
    miss = np.abs(table[name] - truth)
    assert len(miss) > 3 and (miss < table[f"{name}_U95"]).mean() >= 0.9 and (miss / truth).max() < within


@pytest.mark.parametrize("name", MAKER["EXAMPLES"])
def test_it_is_current_labelled_and_quiet(name):
    readings = (ROOT / "raw_data" / name / "synthetic_readings.csv").read_text("utf-8")
    assert readings == MAKER["as_csv"](MAKER["EXAMPLES"][name])
    assert example(name).synthetic and example(name).warnings == []


def test_the_page_shows_each_example():
    assert set(PAGE["PICTURE"].findall(PAGE["PAGE"].read_text("utf-8"))) >= set(MAKER["EXAMPLES"])


@pytest.mark.parametrize("name", MAKER["EXAMPLES"])
def test_its_figure_is_drawn(name):
    result = example(name)
    axes = result.figure(result.study.file.figures[0].name).axes[0]
    assert axes.has_data() and (ROOT / "docs" / "images" / f"gallery_{name}.png").is_file()


@pytest.mark.parametrize(
    ("name", "fit", "truth"),
    [
        ("tube_bank", "main", {"C": 0.33, "Re_max": 0.6}),
        ("nanofluid", "main", {"C": 0.023, "Re": 0.8}),
        ("heat_sink", "main", {"C": 0.3, "Re": 0.55}),
        ("jet", "mean", {"Re": 0.52}),
        ("cylinder_local", "mean", {"Re": 0.5}),
        ("metal_foam", "local[PPI=10]", {"C": 1.1, "Re": 0.6, "x_D": -0.2}),
        ("metal_foam", "local[PPI=30]", {"C": 1.5, "Re": 0.6, "x_D": -0.2}),
        ("metal_foam", "friction[PPI=10]", {"X": 220}),
        ("finned_coil", "j", {"C": 0.16, "Re": -0.4}),
        ("finned_coil", "f", {"C": 0.35, "Re": -0.3}),
        ("pin_fin", "profile[fan=off]", {"h": 12}),
        ("pin_fin", "profile[fan=low]", {"h": 30}),
        ("pin_fin", "profile[fan=high]", {"h": 55}),
    ],
)
def test_the_planted_law_comes_back(name, fit, truth):
    for parameter, value in truth.items():
        found = example(name).fits[fit].parameters.loc[parameter]
        assert found.low95 < value < found.high95
        assert found.value == pytest.approx(value, rel=0.08)


def test_the_performance_factor_of_a_tape():
    runs = example("twisted_tape").runs.query("series == 'tape'")
    gain = 2.6 * runs.twist**-0.3 * (runs.Re / 1e4) ** -0.1
    friction = 6 * runs.twist**-0.5 * (runs.Re / 1e4) ** -0.05
    assert_met(runs, "factor", gain / friction ** (1 / 3), 0.03)


def with_Re(name):
    result = example(name)
    return result.stations.drop(columns="Re", errors="ignore").merge(result.runs[["series", "run", "Re"]])


def test_local_and_mean_values_under_a_jet():
    def shape(r):
        return 0.6 / (1 + 0.12 * (r / 0.01) ** 1.5)

    stations, runs, r = with_Re("jet"), example("jet").runs, np.linspace(0, 0.04, 4001)
    assert_met(stations, "Nu", stations.Re**0.52 * shape(stations.r), 0.015)
    assert_met(runs, "Nu_mean", runs.Re**0.52 * (shape(r) @ r) / r.sum(), 0.015)


def test_local_values_round_a_cylinder():
    stations = with_Re("cylinder_local")
    shape = 0.62 + 0.22 * np.cos(stations.theta) + 0.16 * np.cos(2 * stations.theta)
    assert_met(stations, "Nu_x", stations.Re**0.5 * shape, 0.015)


def test_each_foam_gets_its_own_permeability():
    runs = example("metal_foam").runs
    assert_met(runs, "K", np.where(runs.PPI == 10, 1.2e-7, 0.4e-7), 0.03)
