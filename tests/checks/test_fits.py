"""The diagnostics of a fit: each fires on its planted fault, with the figures that statsmodels gives."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import reduce
from reduce.checks.outliers import studentised
from reduce.checks.residual_tests import residual_tests
from reduce.checks.residuals import Residuals
from tests.checks.campaigns import cylinder, found, plain

RE = np.geomspace(1e3, 3e4, 24)
NOISE = np.exp(np.random.default_rng(1).normal(0, 0.02, 24))


def spoilt(**factors):
    Nu = 0.3 * RE**0.6 * NOISE
    for run, factor in factors.items():
        Nu[int(run[1:]) - 1] *= factor
    return {"Nu": Nu, "Re": RE}


def oracle(columns, degree=1):
    return sm.OLS(np.log(columns["Nu"]), np.vander(np.log(columns["Re"]) - 8, degree + 1)).fit()


def test_shares_within_bands():
    # A constant fitted to these is 100, so they lie 0, 4, 8, 15 and 30 % away.
    y = 100.0 + np.array([0, 0, 4, -4, 8, -8, 15, -15, 30, -30])
    (note,) = found(plain({"y": y, "x": np.arange(10.0)}, form="linear", fixed={"x": 0}), "agreement")
    assert "40 % lie within ±5 % of the curve, 60 % within ±10 % and 80 % within ±20 %" in note.text


def test_residual_statistics_match_statsmodels():
    columns = spoilt(r3=1.2)
    ours = studentised(Residuals(reduce.run(*plain(columns)).fits["Nu"]), np.arange(24))
    influence = oracle(columns).get_influence()
    assert ours.t == pytest.approx(influence.resid_studentized_external)
    assert ours.leverage == pytest.approx(influence.hat_matrix_diag)
    assert ours.cook == pytest.approx(influence.cooks_distance[0])


def test_an_outlier_is_named_and_kept():
    columns = spoilt(r3=1.25)
    result = reduce.run(*plain(columns))
    (outlier,) = [f for f in result.checks if f.level == "warning"]
    without = oracle({name: np.delete(values, 2) for name, values in columns.items()}).params[0]
    assert outlier.place.runs == (("main", "3"),)
    assert (
        f"the exponent of Re would be {without:.4f} in place of {oracle(columns).params[0]:.4f}"
        in outlier.text
    )
    assert len(result.fits["Nu"].points) == 24 and str(outlier) in result.warnings


def test_outliers_do_not_hide_each_other():
    (outlier,) = found(plain(spoilt(r5=1.3, r12=1.3, r19=0.75)), "outlier")
    assert {run for _, run in outlier.place.runs} == {"5", "12", "19"}


def test_a_run_within_its_own_stated_error_is_no_outlier():
    study, table = plain(
        {"y": 1 + np.geomspace(0.05, 500, 24) * NOISE**0.1, "x": np.geomspace(0.05, 500, 24)}
    )
    table["y"] = table["y"] - 1 + 0.02 * (table.index == 0)
    assert found((study, table), "outlier")
    study["inputs"]["y"]["random"] = 0.04
    assert not found((study, table), "outlier")


def test_a_lone_run_that_steers_the_fit():
    Re = np.append(np.linspace(1000, 1200, 11), 50000)
    columns = {"Nu": Re**0.6 * NOISE[:12] * np.where(Re > 2000, 1.5, 1), "Re": Re}
    (influence,) = found(plain(columns), "influence")
    assert influence.place.runs == (("main", "12"),)
    assert f"leverage is {oracle(columns).get_influence().hat_matrix_diag[-1]:.2f}" in influence.text


def test_a_run_that_alone_settles_an_exponent():
    (influence,) = found(plain(spoilt() | {"n": np.where(np.arange(24) == 7, 2.0, 1.0)}), "influence")
    assert influence.place.runs == (("main", "8"),) and "No other run can confirm it" in influence.text


def test_a_variable_without_effect_may_be_left_out():
    (idle,) = found(plain(spoilt() | {"z": np.random.default_rng(0).uniform(1, 3, 24)}), "zero_exponent")
    assert "exponent of z" in idle.text and "can be left out" in idle.advice


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"Nu": [10, 17, 19], "Re": [1000, 2000, 4000]}, "3 runs are too few"),
        (spoilt() | {"n": np.tile([1.0, 2, 3], 8)}, "3 configurations are too few"),
        (spoilt() | {"z": np.random.default_rng(0).uniform(1, 1.01, 24)}, "vary it more widely"),
    ],
)
def test_an_effect_that_the_runs_cannot_show_is_not_called_absent(columns, cause):
    (idle,) = found(plain(columns), "zero_exponent")
    assert cause in idle.advice and "left out" not in idle.advice


def test_collinear_variables_are_one_warning():
    (tied,) = found(plain(spoilt() | {"u": RE / 500 * NOISE[::-1] ** 0.1}))
    assert tied.code == "collinear_variables" and "Re and u" in tied.text


def test_lack_of_fit_is_the_f_test_of_added_terms():
    columns = {"Nu": (9 + 0.01 * RE**0.9) * NOISE, "Re": RE}
    bends = reduce.run(*plain(columns)).fits["Nu"].bends
    assert bends.shown["Re"].p == pytest.approx(
        oracle(columns, 4).compare_f_test(oracle(columns))[1], rel=1e-6, abs=0
    )


@pytest.mark.parametrize("method", ["ols", "weighted", "nonlinear"])
def test_lack_of_fit_names_only_the_variable_at_fault(method):
    study, table = cylinder(0, 12, 5, Nu=lambda Re, S_D: np.exp(0.1 * np.log(Re / 5000) ** 2))
    study["fits"][0]["method"] = method
    (bend,) = found((study, table), "lack_of_fit")
    assert "does not follow Re" in bend.text and bend.level == "note"


def test_a_wrong_fixed_exponent_is_lack_of_fit():
    (bend,) = found(plain(spoilt(), fixed={"Re": 0.8}), "lack_of_fit")
    assert "does not follow Re" in bend.text


@pytest.mark.parametrize(("height", "words"), [(1.2, "greatest at S_D = 1.5"), (0.8, "least at S_D = 1.5")])
def test_a_peak_is_located(height, words):
    campaign = cylinder(0, 12, 5, Nu=lambda Re, S_D: np.where(np.isclose(S_D, 1.6), height, 1) / S_D**0.3)
    # One spacing that stands out may have been mounted badly, until the study says how well mountings repeat.
    assert found(campaign, "configurations_differ") and not found(campaign, "peak")
    campaign[0]["inputs"]["Q_in"]["systematic"] = ["1 %", {"bound": "2 %", "per": "S_D"}]
    (peak,) = found(campaign, "peak")
    assert words in peak.text
    assert float(peak.text.split("): ")[1].split()[0]) == pytest.approx(20, abs=1.5)


def test_a_peak_in_a_variable_without_levels():
    x = np.random.default_rng(0).uniform(1, 9, 200)
    y = np.exp(-0.2 * np.log(x / 4) ** 2 + np.random.default_rng(1).normal(0, 0.01, 200))
    (peak,) = found(plain({"y": y, "x": x}), "peak")
    assert float(peak.text.split("x = ")[1].split()[0].rstrip(".")) == pytest.approx(4, abs=0.4)


def test_a_smooth_peak_needs_no_stated_error_of_mounting():
    campaign = cylinder(0, 12, 5, Nu=lambda Re, S_D: np.exp(-2 * np.log(S_D / 1.6) ** 2) / S_D**0.3)
    (peak,) = reduce.run(*campaign).fits["Nu"].missed_optima.values()
    assert (peak.variable, peak.kind, peak.best_tried) == ("S_D", "maximum", pytest.approx(1.6))
    assert peak.gains[0] == pytest.approx(np.expm1(2 * np.log(1.2 / 1.6) ** 2), abs=0.01)


def test_remounting_errors_are_not_taken_for_a_pattern():
    for seed in range(4):
        study, table = cylinder(seed, 20, 5, remount=0.03)
        assert not found((study, table)) and not found((study, table), "configurations_differ")
        study["inputs"]["Q_in"]["systematic"] = "1 %"
        assert not found((study, table)) and found((study, table), "configurations_differ")


def test_scatter_beyond_the_stated_errors():
    study, table = plain(spoilt())
    study["inputs"]["Nu"]["random"] = {"standard": "0.5 %"}
    (scatter,) = found((study, table), "scatter")
    assert f"{np.sqrt(oracle(spoilt()).mse_resid) / 0.005:.1f} times" in scatter.text
    study["inputs"]["Nu"]["random"] = {"standard": "2 %"}
    assert not found((study, table), "scatter")


def test_scatter_without_a_stated_random_error_is_a_note():
    study, table = plain(spoilt())
    study["inputs"]["Nu"]["systematic"] = "5 %"
    assert [f.level for f in found((study, table), "scatter")] == ["note"]


@pytest.mark.parametrize(("extra", "side"), [(-0.3, "below"), (0.25, "above")])
def test_an_exponent_far_from_the_published_one(extra, side):
    (far,) = found(cylinder(Nu=lambda Re, S_D: (Re / 5000) ** extra), "published_exponent")
    assert f"far {side}" in far.text and "0.60 by zukauskas" in far.text


def test_a_plate_has_another_reference():
    study, table = cylinder(Nu=lambda Re, S_D: (Re / 5000) ** 0.22)
    study["methods"]["body"] = "plate"
    study["inputs"]["W"] = study["inputs"].pop("D")
    assert not found((study, table), "published_exponent")


def test_a_custom_rig_has_only_the_reference_that_it_names():
    study, table = plain({"Nu": RE**0.2 * NOISE, "Re": RE})
    assert not found((study, table), "published_exponent")
    study["inputs"]["Pr"] = 0.7
    study["compare"] = [{"y": "Nu", "with": "plate_laminar"}]
    (far,) = found((study, table), "published_exponent")
    assert "0.50 by plate_laminar" in far.text


def test_the_flat_exponent_of_a_real_rod(shared):
    study = {
        "format": 1,
        "rig": "heated_surface",
        "methods": {"Q_in": "volt_ohm", "Q_rad": "none", "velocity": "pitot"},
        "inputs": {
            **{"D": "15.8 mm", "L": "50 mm", "R_heater": "70 ohm", "rho_manometer": "1000 kg/m3"},
            "V": {"column": "Voltage_V", "unit": "V"},
            "head": {"column": "H_mm", "unit": "mm"},
            "T_s": {"column": "Te_C", "unit": "degC"},
            "T_inf": {"column": "Td_C", "unit": "degC"},
        },
        "fits": [{"y": "Nu", "x": ["Re"]}],
    }
    (far,) = found((study, shared / "realdata/crossflow_rod_manometer/readings.csv"), "published_exponent")
    assert "is 0.27" in far.text and "far below" in far.text


HEATED = {"D": "12.7 mm", "L": "100 mm", "T_inf": "300 K", "Q_in": {"column": "Q", "unit": "W"}}
RISING = np.geomspace(1, 4, 24)


def other_rig(rig, exponent):
    """Readings in which Nu rises about as the given power of the rig's Pe, Ra or Re."""
    x = {"column": "x"}
    if rig == "embedded_surface":
        inputs = HEATED | {"T_s": "350 K", "k_eff": "0.4 W/(m K)", "velocity": x | {"unit": "m/s"}}
        name, columns = "Pe", {"x": RISING, "Q": 20 * RISING**exponent}
    elif rig == "natural_convection":
        inputs = HEATED | {"dT": x | {"unit": "K"}, "emissivity": 0}
        name, columns = "Ra", {"x": 3 * RISING, "Q": 0.1 * RISING ** (1 + exponent)}
    else:
        inputs = {
            "D": "20 mm",
            "L": "2 m",
            "T_in": "300 K",
            "T_out": "310 K",
            "mass_flow": x | {"unit": "g/s"},
        }
        inputs["dT"] = {"column": "dT", "unit": "K"}
        name, columns = "Re", {"x": 5 * RISING, "dT": 20 * RISING ** (1 - exponent)}
    study = {"format": 1, "rig": rig, "fluid": "air", "inputs": inputs, "fits": [{"y": "Nu", "x": [name]}]}
    return study, pd.DataFrame(columns)


@pytest.mark.parametrize(
    ("rig", "usual", "odd", "reference"),
    [
        ("embedded_surface", 0.386, 0.1, "0.50 by cheng_cylinder"),
        ("natural_convection", 0.22, 0.5, "by churchill_chu_cylinder"),
        ("heated_pipe", 0.8, 0.5, "0.80 by dittus_boelter"),
    ],
)
def test_each_rig_has_its_own_reference(rig, usual, odd, reference):
    assert not found(other_rig(rig, usual), "published_exponent")
    study, table = other_rig(rig, odd)
    study["data"] = study.get("data", {}) | {"keep": {"impossible_result": "it is meant to be odd"}}
    assert reference in found((study, table), "published_exponent")[0].text


@pytest.mark.parametrize(
    ("errors", "failed"),
    [
        (lambda noise: noise, []),
        (lambda noise: noise**3, ["Normal scatter"]),
        (lambda noise: noise * np.linspace(0.6, 1.4, 400), ["Equal scatter"]),
        (lambda noise: noise + np.roll(noise, 1), ["Independent successive runs"]),
    ],
)
def test_each_textbook_test_finds_its_own_fault(errors, failed):
    Re, noise = np.geomspace(1e3, 3e4, 400), np.random.default_rng(0).normal(size=400)
    fit = reduce.run(*plain({"Nu": Re**0.6 * np.exp(0.01 * errors(noise)), "Re": Re})).fits["Nu"]
    assert [test.assumption for test in residual_tests(fit) if test.p < 0.002] == failed


@pytest.mark.parametrize(("column", "factor"), [("U (m/s)", 10), ("Q (W)", 0.1), ("Ta (K)", 1.06)])
def test_an_outlier_names_its_likely_cell(column, factor):
    study, table = cylinder()
    table.loc[4, column] *= factor
    (outlier,) = found((study, table), "odd_cell")
    assert (outlier.place.column, outlier.place.rows) == (column, (5,))
    assert len(found((study, table))) == 1


def test_an_outlier_is_judged_within_its_own_mounting():
    study, table = cylinder(1, 8, 8, remount=0.05)
    table.loc[20, "Q (W)"] *= 1.12
    assert [one.place.runs for one in found((study, table), "outlier")] == [(("main", "21"),)]


@pytest.mark.parametrize(
    ("method", "high", "warned"), [("ols", 1500, True), ("ols", 3e4, False), ("errors_in_x", 1500, False)]
)
def test_errors_in_x_are_noted_where_they_flatten_the_exponent(method, high, warned):
    Re = np.geomspace(1000, high, 24)
    study, table = plain({"Nu": Re**0.6 * NOISE[::-1] ** 0.5, "Re": Re * NOISE**2}, method=method)
    study["inputs"]["Re"]["random"], study["inputs"]["Nu"]["random"] = "8 %", "2 %"
    assert bool(found((study, table), "errors_in_x")) == warned


def test_runs_in_order_of_flow_are_noted_once():
    study, table = plain(spoilt())
    study["fits"].append({"name": "again", "y": "Nu", "x": "Re"})
    assert len(found((study, table), "uncovered_drift")) == 1
    assert not found((study, table.sample(frac=1, random_state=0)), "uncovered_drift")
