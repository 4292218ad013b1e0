"""What the figures plot, and the equations that go with them."""

import numpy as np
import pandas as pd
import pytest

from reduce.document.writers.content import plain
from reduce.pipeline import run_study
from reduce.report.charts import fit_charts
from reduce.report.correlation_text import equation_text, fitted_equation
from reduce.report.figures.shares import power_stack, variance_stack


def test_a_panel_shows_the_runs_of_one_slice_as_they_are(reduced):
    result = reduced()
    runs, fit = result.runs.query("run != 'R7'"), result.fits["row"]
    by_spacing = fit_charts([fit])[0].panels[0]

    assert plain(by_spacing.title).split() == ["n", "=", "2"] and plain(by_spacing.dots[0].label) == "1.2"
    mine = runs.query("n == 2 and S_D == 1.2")
    dots, curve = by_spacing.dots[0], by_spacing.curves[0]
    assert np.allclose([dots.x, dots.y, dots.dy], [mine.Re, mine.Nu, mine.Nu_U95])
    assert list(dots.runs) == [("main", label) for label in mine.run]
    C, a, b, c = fit.parameters.value
    assert curve.y == pytest.approx(C * curve.x**a * 1.2**b * 2**c)


def test_the_effect_of_a_setting_is_shown_at_one_reynolds_number(reduced):
    result = reduced()
    runs, fit = result.runs.query("run != 'R7'"), result.fits["row"]
    (panel,) = fit_charts([fit])[1].panels

    at = float(plain(panel.y.label).split()[-1])
    moved = (runs.Nu * (at / runs.Re) ** fit.parameters.value["Re"])[runs.n == 3].groupby(runs.S_D).mean()
    assert panel.dots[2].joined and np.allclose([panel.dots[2].x, panel.dots[2].y], [moved.index, moved])


def fitted(frame, **fit):
    inputs = {name: {"column": name} for name in frame}
    return run_study({"rig": "custom", "inputs": inputs, "fits": [{"name": "f", "y": "y"} | fit]}, frame)


def test_runs_that_differ_in_another_variable_are_adjusted_and_called_so():
    x, z = np.random.default_rng(0).uniform(1, 9, (2, 31))
    result = fitted(pd.DataFrame({"x": x, "z": z, "y": 2 * x**0.5 * z}), x=["x", "z"])
    fit = result.fits["f"]
    (panel,) = fit_charts([fit])[0].panels

    assert panel.dots[0].y == pytest.approx(2 * x**0.5 * np.median(z))
    assert plain(panel.adjusted) == "z" and plain(panel.y.label) == "y, adjusted"


@pytest.mark.parametrize("form", ["power", "linear"])
def test_the_printed_equation_gives_the_fitted_curve_though_its_parameters_are_ill_known(form):
    x = np.linspace(90000, 100000, 6)
    y = 0.02 * x**0.8 * (1 + 0.03 * np.array([1, -1, 0, 1, -1, 0]))
    fit = fitted(pd.DataFrame({"x": x, "y": y}), x="x", form=form).fits["f"]

    line = np.polyval(np.polyfit(x, y, 1), x)
    power = np.exp(np.polyval(np.polyfit(np.log(x), np.log(y), 1), np.log(x)))
    printed = eval(fitted_equation(fit).text.partition("==")[2], {"x": x})
    assert printed == pytest.approx(power if form == "power" else line, rel=0.002)


def test_the_split_of_the_power_is_each_loss_over_the_input(reduced):
    result = reduced()
    stack, runs = power_stack(result.of(["main"])), result.runs.query("run != 'R7'").sort_values("Re")

    assert [plain(layer).split()[-1] for layer in stack.layers] == ["Q_rad", "Q_nc", "Q_end"]
    assert np.allclose(stack.groups[0][1], runs[["Q_rad", "Q_nc", "Q_end"]] / (20 * 0.45) * 100)


def test_a_held_prandtl_number_is_divided_out_so_that_the_points_meet_their_line():
    Re, T = np.geomspace(1e4, 8e4, 14), np.tile([20.0, 45.0], 7)
    study = {
        "rig": "custom",
        "inputs": {"Re": {"column": "Re"}, "T": {"column": "T"}},
        "equations": {"Pr": "140 / T", "Nu": "0.023 * Re**0.8 * Pr**0.4"},
        "fits": [{"name": "f", "y": "Nu", "x": "Re", "fixed": {"Pr": 0.4}}],
    }
    (panel,) = fit_charts([run_study(study, pd.DataFrame({"Re": Re, "T": T})).fits["f"]])[0].panels

    assert plain(panel.y.label) == "Nu/Pr^0.4"
    for marks in (*panel.dots, *panel.curves):
        assert marks.y == pytest.approx(0.023 * marks.x**0.8)


def test_a_wilson_plot_is_a_straight_line():
    m = np.array([0.05, 0.08, 0.12, 0.2, 0.3])
    result = fitted(
        pd.DataFrame({"m": m, "y": 4 + 0.5 * m**-0.8}), x="m", form="R + a * m**-n", fixed={"n": 0.8}
    )
    panel = fit_charts([result.fits["f"]])[0].panels[0]

    assert plain(panel.x.label) == "m^−0.8" and panel.dots[0].x == pytest.approx(m**-0.8)
    assert panel.curves[0].y == pytest.approx(4 + 0.5 * panel.curves[0].x)


def shared_and_own():
    """Each y has 11 % that all runs share and 1 % of its own."""
    inputs = {"x": {"column": "x"}, "y": {"column": "y", "systematic": "11 %", "random": "1 %"}}
    study = {"rig": "custom", "inputs": inputs, "results": ["y"], "fits": [{"name": "f", "y": "y", "x": "x"}]}
    return run_study(study, pd.DataFrame({"x": [1.0, 2, 3, 4], "y": [10.0, 10.2, 10.3, 10.5]}))


def test_bars_leave_out_a_shared_error_that_would_hide_the_effect_and_the_caption_states_it():
    (chart,) = fit_charts([shared_and_own().fits["f"]])
    dots, curve = chart.panels[0].dots[0], chart.panels[0].curves[0]

    assert dots.dy == pytest.approx(0.01 * dots.y) and "±11\u00a0%" in plain(chart.caption)
    assert (curve.new_run[0] < curve.band[0]).all() and (curve.new_run[1] > curve.band[1]).all()


def test_a_budget_of_one_input_is_not_drawn_as_the_rest():
    stack = variance_stack(shared_and_own().of(["main"]), "y")

    assert [plain(layer) for layer in stack.layers] == ["y"] and not stack.rest


def test_a_tiny_ill_known_constant_is_never_printed_as_zero():
    x = np.array([9000.0, 9500, 10000])
    fit = fitted(pd.DataFrame({"x": x, "y": [30.0, 36, 33]}), x="x").fits["f"]
    slope, intercept = np.polyfit(np.log(x), np.log([30.0, 36, 33]), 1)

    printed = eval(equation_text(fit).partition("=")[2].replace(" x^", " * x**"), {"x": x})
    assert printed == pytest.approx(np.exp(intercept) * x**slope, rel=0.002)
