"""Fits through the points, against statsmodels and SciPy."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy.optimize import brentq, curve_fit

import reduce

AT = pd.DataFrame({"x": [200.0, 9000.0], "z": [2.0, 2.0]})


def test_linear(fitted, table):
    fit, expected = fitted(table, form="linear", x=["x", "z"]).alone, smf.ols("y ~ x + z", table).fit()
    assert fit.parameters["value"].to_numpy() == approx(expected.params.to_numpy())
    assert fit.parameters[["low95", "high95"]].to_numpy() == approx(expected.conf_int().to_numpy())
    assert fit.covariance == approx(expected.cov_params().to_numpy())
    assert (fit.r2, fit.dof) == approx((expected.rsquared, expected.df_resid))
    assert fit.predict(**AT)[["low95", "high95"]].to_numpy() == approx(expected.get_prediction(AT).conf_int())


def test_power(fitted, table):
    fit = fitted(table, x=["x", "z"], at=[{"x": 200, "z": 2}]).alone
    expected = smf.ols("np.log(y) ~ np.log(x) + np.log(z)", table).fit()
    intervals, band = expected.conf_int().to_numpy(), np.exp(expected.get_prediction(AT).conf_int())
    found, summary = fit.parameters, fit.record()
    assert list(found.index) == ["C", "x", "z"]
    assert found[["low95", "high95"]].to_numpy() == approx(np.vstack([np.exp(intervals[0]), intervals[1:]]))
    assert found.loc["C", "u"] == approx(np.exp(expected.params.iloc[0]) * expected.bse.iloc[0])
    assert fit.covariance == approx(expected.cov_params().to_numpy())
    assert fit.predict(**AT)[["low95", "high95"]].to_numpy() == approx(band)
    assert list(fit.predict(**AT)["extrapolated"]) == [False, True]
    assert summary["predictions"][0]["low95"] == approx(band[0, 0])
    deviations = 100 * (np.exp(expected.resid) - 1)
    assert summary["rms_percent"] == approx(np.sqrt(np.mean(deviations**2)))
    assert (summary["max_percent"], summary["r2"]) == approx((deviations.abs().max(), expected.rsquared))


def test_a_fit_without_x_is_the_mean(fitted, table):
    fit, expected = fitted(table, form="linear", x=[]), smf.ols("y ~ 1", table).fit()
    assert fit.predict()[["low95", "high95"]].to_numpy() == approx(expected.conf_int().to_numpy())
    assert fit.record()["parameters"]["C"]["value"] == approx(table["y"].mean())


def test_fixed_exponent(fitted, table):
    fit = fitted(table, fixed={"z": 0.25})
    expected = smf.ols("np.log(y / z**0.25) ~ np.log(x)", table).fit()
    assert fit.covariance == approx(expected.cov_params().to_numpy())
    assert list(fit.parameters.loc["z"]) == [0.25, 0, 0, 0, 0.25, 0.25]
    assert fit.predict(**AT)["value"].to_numpy() == approx(np.exp(expected.predict(AT)).to_numpy() * 2**0.25)


@pytest.mark.parametrize(
    ("form", "C", "formula"), [("linear", 0, "y ~ x - 1"), ("power", 0.3, "np.log(y / 0.3) ~ np.log(x) - 1")]
)
def test_fixed_constant(fitted, table, form, C, formula):
    found, expected = fitted(table, form=form, fixed={"C": C}).parameters, smf.ols(formula, table).fit()
    assert list(found.loc["x", ["value", "u"]]) == approx([expected.params.iloc[0], expected.bse.iloc[0]])
    assert list(found.loc["C", ["value", "low95"]]) == [C, C]


def test_weights_far_above_the_scatter_set_the_covariance(fitted, table):
    fit = fitted(table, {"y": {"random": {"standard": 20}}}, method="weighted")
    expected = smf.wls("np.log(y) ~ np.log(x)", table, weights=(table["y"] / 20) ** 2).fit()
    assert (fit.theta, fit.chi2) == (approx(expected.params.to_numpy()), approx(expected.scale))
    assert fit.covariance == approx(expected.normalized_cov_params.to_numpy())
    assert fit.r2 == approx(expected.rsquared)


def test_scatter_beyond_the_weights_is_added_to_every_run(fitted, table):
    def weighted(common):
        return smf.wls("np.log(y) ~ np.log(x)", table, weights=1 / ((0.05 / table["y"]) ** 2 + common)).fit()

    fit = fitted(table, {"y": {"random": {"standard": 0.05}}}, method="weighted")
    expected = weighted(brentq(lambda common: weighted(common).scale - 1, 0, 1, xtol=1e-15))  # Paule-Mandel
    assert (fit.theta, fit.chi2) == (approx(expected.params.to_numpy()), approx(weighted(0).scale))
    assert fit.covariance == approx(expected.cov_params().to_numpy())


def test_weights_hold_the_errors_of_x(fitted, table):
    errors = {"y": {"random": {"standard": "10 %"}}, "x": {"random": {"standard": 30}}}
    fit, slope = fitted(table, errors, method="weighted"), 0.0
    for _ in range(20):
        weights = 1 / (0.1**2 + (slope * 30 / table["x"]) ** 2)
        slope = smf.wls("np.log(y) ~ np.log(x)", table, weights=weights).fit().params.iloc[1]
    assert fit.theta[1] == approx(slope, rel=1e-9)


def test_errors_in_x_gives_demings_line(fitted):
    # With equal errors in every run, York's line is Deming's, which has a closed form.
    x, y = (
        np.arange(10.0) + np.tile([0.4, -0.3], 5),
        1 + 2 * np.arange(10.0) + np.tile([0.3, 0.2, -0.5, 0.1, 0], 2),
    )
    errors = {"x": {"random": {"standard": 0.5}}, "y": {"random": {"standard": 0.6}}}
    (xx, xy), (_, yy), ratio = *np.cov(x, y), (0.6 / 0.5) ** 2
    slope = (yy - ratio * xx + np.sqrt((yy - ratio * xx) ** 2 + 4 * ratio * xy**2)) / (2 * xy)
    fit = fitted({"x": x, "y": y}, errors, form="linear", method="errors_in_x")
    assert fit.theta == approx([y.mean() - slope * x.mean(), slope])


def test_pearsons_points_with_yorks_weights():
    # The usual test of such fits, whose line is y = 5.4799 - 0.48053 x with a reduced chi-square of 1.483.
    table = pd.DataFrame(
        {
            "a": [0.0, 0.9, 1.8, 2.6, 3.3, 4.4, 5.2, 6.1, 6.5, 7.4],
            "b": [5.9, 5.4, 4.4, 4.6, 3.5, 3.7, 2.8, 2.8, 2.4, 1.5],
            "wa": [1000, 1000, 500, 800, 200, 80, 60, 20, 1.8, 1],
            "wb": [1, 1.8, 4, 8, 20, 20, 70, 70, 100, 500],
        }
    )
    unit = {"value": 0, "random": {"standard": 1}}
    study = {
        "rig": "custom",
        "inputs": {name: {"column": name} for name in table} | {"ea": unit, "eb": unit},
        "equations": {"x": "a + ea / sqrt(wa)", "y": "b + eb / sqrt(wb)"},
        "fits": [{"y": "y", "x": "x", "form": "linear", "method": "errors_in_x"}],
    }
    fit = reduce.run(study, table).fits["y"]
    assert [*fit.theta, fit.chi2] == approx([5.4799, -0.48053, 1.483], rel=3e-4)


def test_scatter_that_is_not_stated_is_not_laid_to_x(fitted):
    random, x = np.random.default_rng(0), np.linspace(0, 4, 2000)
    table = {"x": random.normal(x, 0.5), "y": random.normal(x, 1.0)}
    errors = {"x": {"random": {"standard": 0.5}}, "y": {"random": {"standard": 0.1}}}
    # Least squares gives 0.84, and York's fit on the stated errors alone 1.7.
    assert fitted(table, errors, form="linear", method="errors_in_x").theta[1] == approx(1, abs=0.06)


def test_the_range_of_a_new_run_is_the_textbook_prediction_interval(fitted, table):
    expected = smf.ols("np.log(y) ~ np.log(x) + np.log(z)", table).fit().get_prediction(AT).conf_int(obs=True)
    found = fitted(table, x=["x", "z"]).predict(**AT)
    assert found[["new_low95", "new_high95"]].to_numpy() == approx(np.exp(expected))


@pytest.mark.parametrize(
    ("keys", "function", "start"),
    [
        ({"method": "nonlinear"}, lambda x, C, m: C * x**m, [0.3, 0.6]),
        ({"form": "A + B * x**m"}, lambda x, A, B, m: A + B * x**m, [0, 0.3, 0.6]),
        ({"form": "A + B * x**m", "fixed": {"m": 0.5}}, lambda x, A, B: A + B * x**0.5, [0, 0.3]),
        ({"form": "A * (1 - exp(-x / tau))"}, lambda x, A, tau: A * (1 - np.exp(-x / tau)), [60, 2000]),
        ({"form": "A * x / (K + x)", "start": {"K": 1e3}}, lambda x, A, K: A * x / (K + x), [60, 2000]),
    ],
)
def test_nonlinear(fitted, table, keys, function, start):
    found = fitted(table, **keys).parameters.query("u > 0")
    values, covariance = curve_fit(function, table["x"], table["y"], start, xtol=1e-14, ftol=1e-14)
    assert found["value"].to_numpy() == approx(values, rel=1e-4)
    assert found["u"].to_numpy() == approx(np.sqrt(np.diag(covariance)), rel=1e-4)


def test_where_and_by(reduced, table):
    fits = reduced(
        table, fits=[{"name": "f", "y": "y", "x": "x", "by": "g", "where": "x > 100 and g != 1.6"}]
    ).fits
    assert list(fits) == ["f[g=1.2]", "f[g=2]"]
    for fit, g in zip(fits.values(), (1.2, 2.0), strict=True):
        rows = table[(table["g"] == g) & (table["x"] > 101)]
        assert fit.theta[::-1] == approx(np.polyfit(np.log(rows["x"]), np.log(rows["y"]), 1))


ZERO = {"x": [0, 1000, 2000, 4000, 8000], "y": np.array([3.0, 16, 21, 33, 42])}


@pytest.mark.parametrize(
    ("method", "scale", "C", "exponent"),
    [
        ("ols", 1, 0.562684, 0.482903),
        ("nonlinear", 1, 0.630244, 0.469306),
        ("nonlinear", 1e-9, 0.630244, 0.469306),
    ],
)
def test_a_zero_under_a_logarithm_is_left_out_by_name(reduced, method, scale, C, exponent):
    result = reduced(ZERO | {"y": ZERO["y"] * scale}, fits=[{"y": "y", "x": "x", "method": method}])
    assert result.fits["y"].parameters["value"].to_numpy() / [scale, 1] == approx([C, exponent], abs=5e-7)
    assert [run.run for run in result.fits["y"].excluded] == ["1"]
    assert any("1 (x is 0, which has no logarithm)" in warning for warning in result.warnings)


def test_points_exactly_on_the_curve_keep_their_stated_error(fitted):
    fit = fitted(
        {"x": [100, 400, 1600], "y": [5, 10, 20]}, {"y": {"random": {"standard": "2 %"}}}, method="weighted"
    )
    assert list(fit.parameters.loc["x", ["value", "u"]]) == approx([0.5, 0.02 / (2**0.5 * np.log(4))])


def test_excluded_runs_are_listed_without_a_warning(reduced, table):
    study = {
        "format": 1,
        "rig": "custom",
        "data": {"exclude": {"2": "loose lead"}},
        "fits": [{"y": "y", "x": "x"}],
    }
    result = reduced(table, **study)
    rows = table.drop(1)
    assert result.fits["y"].theta[::-1] == approx(np.polyfit(np.log(rows["x"]), np.log(rows["y"]), 1))
    assert result.fits["y"].record()["excluded"] == [
        {"series": "main", "run": "2", "reason": "excluded: loose lead"}
    ]
    assert not any("leaves out" in warning for warning in result.warnings)
