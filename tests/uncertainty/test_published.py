"""The worked examples of the GUM and its supplement, and NIST's certified fits.

A tolerance is half of the last digit that the publication prints, unless a comment says otherwise.
"""

from pathlib import Path

import pytest
from pytest import approx

import reduce
from reduce.uncertainty.student import coverage_factor

CASES = Path(__file__).parent / "published"


def test_gum_h1_end_gauge():
    l = reduce.run(CASES / "gum_h1").series["main"].estimates["l"]
    assert l.value == approx(50_000_838, abs=0.5)
    assert l.u == approx(32, abs=0.5)
    assert l.dof == approx(16.7, abs=0.06)  # the GUM works from rounded contributions


def test_gum_h2_keeps_the_covariance_of_simultaneous_readings():
    run = reduce.run(CASES / "gum_h2").runs.iloc[0]
    assert list(run[["R", "X", "Z"]]) == approx([127.732, 219.847, 254.260], abs=5e-4)
    assert list(run[["R_u", "X_u", "Z_u"]]) == approx(
        [0.071, 0.295, 0.236], abs=6e-4
    )  # 0.2956 is printed 0.295
    assert run["R_U95"] / run["R_u"] == approx(2.78, abs=5e-3)  # table G.2, 4 degrees of freedom


def test_gum_h3_calibration_line():
    fit = reduce.run(CASES / "gum_h3").fits["fit"]
    table, covariance = fit.parameters, fit.covariance
    assert list(table.loc["C", ["value", "u"]]) == approx([-0.1712, 0.0029], abs=5e-5)
    assert list(table.loc["t20", ["value", "u"]]) == approx([0.00218, 0.00067], abs=5e-6)
    assert covariance[0, 1] / table["u"].prod() == approx(-0.930, abs=5e-4)
    assert list(fit.predict(t20=10).loc[0, ["value", "u"]]) == approx([-0.1494, 0.0041], abs=5e-5)


@pytest.mark.parametrize(
    ("errors", "end"),
    [
        ([{"standard": 1}] * 4, 3.92),
        ([{"limit": 3**0.5}] * 4, 3.88),
    ],
)
def test_jcgm101_9_2_sums_of_like_errors(errors, end):
    inputs = {f"X{i}": {"value": 0, "systematic": error} for i, error in enumerate(errors)}
    study = {"format": 1, "rig": "custom", "inputs": inputs, "equations": {"Y": "X0 + X1 + X2 + X3"}}
    (Y,) = reduce.run(study, monte_carlo=2_000_000).monte_carlo.runs
    assert Y.u == approx(2.0, abs=5e-3)
    assert (Y.low95, Y.high95) == approx((-end, end), abs=0.012)  # three standard errors of the trials


def test_jcgm101_9_2_sum_with_one_dominant_rectangle():
    result = reduce.run(CASES / "jcgm101_additive", monte_carlo=1_000_000)
    (Y,) = result.monte_carlo.runs
    assert result.runs.loc[0, "Y_U95"] == approx(19.9, abs=0.05)
    assert Y.u == approx(10.15, abs=0.02)  # the root of 103
    assert (Y.low95, Y.high95) == approx((-17.0, 17.0), abs=0.05)
    assert not Y.agrees


def test_jcgm101_9_3_mass_calibration():
    result = reduce.run(CASES / "jcgm101_mass", monte_carlo=1_000_000)
    (dm,) = result.monte_carlo.runs
    assert list(result.runs.loc[0, ["dm", "dm_u"]]) == approx([1.2340, 0.0539], abs=5e-5)
    # The publication's own figures come from a million trials, and its interval is the shortest one.
    assert (dm.mean, dm.u) == approx((1.2341, 0.0754), abs=3e-4)
    assert (dm.low95, dm.high95) == approx((1.0834, 1.3825), abs=2e-3)
    assert not dm.agrees
    assert any("does not confirm" in warning and "dm" in warning for warning in result.warnings)


def test_nist_norris():
    fit = reduce.run(CASES / "nist_norris").fits["fit"]
    assert list(fit.parameters["value"]) == approx([-0.262323073774029, 1.00211681802045], rel=1e-10)
    assert list(fit.parameters["u"]) == approx([0.232818234301152, 0.429796848199937e-3], rel=1e-10)
    assert fit.r2 == approx(0.999993745883712, rel=1e-12)


def test_nist_danwood():
    fit = reduce.run(CASES / "nist_danwood").fits["fit"]
    assert list(fit.parameters["value"]) == approx([0.76886226176, 3.8604055871], rel=1e-9)
    assert list(fit.parameters["u"]) == approx([0.018281973860, 0.051726610913], rel=1e-8)
    assert fit.residuals @ fit.residuals == approx(4.3173084083e-3, rel=1e-9)


def test_gum_table_g2():
    assert list(coverage_factor([1, 2, 5, 10, 20, 50])) == approx(
        [12.71, 4.30, 2.57, 2.23, 2.09, 2.01], abs=5e-3
    )
