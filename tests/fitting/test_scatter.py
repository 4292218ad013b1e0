"""The model of a fit's scatter, against statsmodels' mixed model and regressions on configurations."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy import optimize, stats


def mounted(count=8, flows=6, level=0.03, slope=0.0, seed=0):
    """Synthetic: the same flows on each of `count` mountings, with 1 % between runs."""
    random = np.random.default_rng(seed)
    Re, S = np.tile(np.geomspace(1000, 9000, flows), count), np.repeat(np.linspace(1.2, 2, count), flows)
    table = pd.DataFrame({"Re": Re, "S": S, "flow": np.log(Re / 3000)})
    noise = random.normal(0, 0.01, (count, flows))
    noise -= np.outer(noise @ table["flow"][:flows], table["flow"][:flows]) / np.sum(
        table["flow"][:flows] ** 2
    )
    noise += random.normal(0, level, (count, 1)) + random.normal(0, slope, (count, 1)) * np.log(
        Re[:flows] / 3000
    )
    return table.assign(y=0.2 * Re**0.6 * S**0.25 * np.exp(noise.ravel()))


def deviations(fit):
    return {component.kind: component.sd for component in fit.variance_components}


@pytest.mark.filterwarnings("ignore:The MLE may be on the boundary")
def test_a_balanced_design_agrees_with_mixedlm(fitted):
    table = mounted()
    fit = fitted(table, x=["Re", "S"])
    mixed = smf.mixedlm("np.log(y) ~ np.log(Re) + np.log(S)", table, groups="S").fit(method="powell")
    assert fit.configurations.names == ("S",) and len(fit.configurations) == 8
    assert deviations(fit) == approx(
        {"runs": mixed.scale**0.5, "mountings": mixed.cov_re.iloc[0, 0] ** 0.5}, rel=1e-3
    )
    assert fit.theta == approx(mixed.fe_params.to_numpy())
    assert np.sqrt(np.diag(fit.covariance)) == approx(mixed.bse_fe.to_numpy(), rel=1e-3)


@pytest.mark.filterwarnings("ignore:The MLE may be on the boundary")
def test_slopes_agree_with_mixedlm(fitted):
    table = mounted(slope=0.03)
    formula, slopes = "np.log(y) ~ np.log(Re) + np.log(S)", {"slopes": "0 + flow"}
    mixed = smf.mixedlm(formula, table, groups="S", re_formula="1", vc_formula=slopes).fit(method="powell")
    expected = {"runs": mixed.scale, "mountings": mixed.cov_re.iloc[0, 0], "slopes": mixed.vcomp[0]}
    found = deviations(fitted(table, x=["Re", "S"]))
    assert found == approx({kind: variance**0.5 for kind, variance in expected.items()}, rel=2e-3)


def test_each_exponent_has_the_exact_interval_of_its_own_stratum(fitted):
    table = mounted(slope=0.03)
    found = fitted(table, x=["Re", "S"]).parameters[["low95", "high95"]]
    means = np.log(table[["y", "S"]]).groupby(table["S"].to_numpy()).mean()
    assert list(found.loc["S"]) == approx(list(smf.ols("y ~ S", means).fit().conf_int().loc["S"]))
    slopes = [np.polyfit(rows["flow"], np.log(rows["y"]), 1)[0] for _, rows in table.groupby("S")]
    assert list(found.loc["Re"]) == approx(list(stats.ttest_1samp(slopes, 0).confidence_interval()))


def test_the_estimates_are_those_of_a_spreadsheet_in_a_ragged_design(fitted):
    table = mounted(slope=0.03).sample(30, random_state=1)
    fit = fitted(table, {"y": {"random": 0.3, "systematic": "2 %"}}, x=["Re", "S"])
    assert fit.theta == approx(smf.ols("np.log(y) ~ np.log(Re) + np.log(S)", table).fit().params.to_numpy())
    rows = fit.parameters
    assert np.hypot(rows["u_scatter"], rows["u_systematic"]).to_numpy() == approx(rows["u"].to_numpy())


@pytest.mark.parametrize("stated", [0.03, 0.005])
def test_a_stated_error_of_mounting_is_never_counted_twice(fitted, stated):
    table = mounted()
    errors = {"y": {"systematic": {"standard": f"{100 * stated} %", "per": "S"}}}
    seen, told = (fitted(table, some, x=["Re", "S"]) for some in (None, errors))
    if stated == 0.03:  # the runs bear it out, so it stands for the levels
        spread = np.sum((np.log(table["S"].unique()) - np.log(table["S"]).mean()) ** 2)
        expected = np.sqrt((stated**2 + deviations(told)["runs"] ** 2 / 6) / spread)
    else:  # they refute it, and the total is what they show
        expected = seen.parameters.loc["S", "u"]
    assert told.parameters.loc["S", "u"] == approx(expected)
    assert told.parameters.loc["Re", "u"] == approx(seen.parameters.loc["Re", "u"])


def test_configurations_can_be_named_or_denied(fitted):
    table = mounted().assign(day=lambda rows: np.where(rows["S"] < 1.5, "first", "second"))
    assert fitted(table, x=["Re", "S"], configuration="day").configurations.keys == [("first",), ("second",)]
    plain = smf.ols("np.log(y) ~ np.log(Re) + np.log(S)", table).fit()
    assert fitted(table, x=["Re", "S"], configuration=[]).covariance == approx(plain.cov_params().to_numpy())


def test_the_flow_is_no_setting_although_it_is_exact_and_repeats(fitted):
    assert fitted(mounted(count=4, flows=3), x=["Re", "S"]).configurations.names == ("S",)
    assert fitted(mounted(), x=["Re"]).configurations.names == ()


def test_a_new_run_has_the_scatter_of_a_mounting_too(fitted):
    fit = fitted(mounted(count=200), x=["Re", "S"])
    band = fit.predict(Re=3000, S=1.6).iloc[0]
    assert np.log(band["new_high95"] / band["value"]) == approx(1.97 * np.hypot(0.03, 0.01), rel=0.1)


def test_unequal_scatter_gives_the_sandwich_of_the_stated_errors(fitted):
    table = mounted(count=1, flows=20, level=0)
    fit = fitted(table, {"y": {"random": {"standard": 1}}}, x="Re")
    solver = np.linalg.pinv(np.column_stack([np.ones(20), np.log(table["Re"])]))
    scale = smf.wls("np.log(y) ~ np.log(Re)", table, weights=table["y"] ** 2).fit().scale
    assert fit.covariance == approx(scale * (solver / table["y"].to_numpy() ** 2) @ solver.T)


def test_two_degrees_of_freedom_enter_at_their_own_t(fitted):
    table = {"x": [1, 2, 3, 4], "y": [1.1, 1.9, 3.2, 3.9]}
    row = fitted(table, {"y": {"systematic": "5 %"}}, form="linear").parameters.loc["x"]
    line = stats.linregress(table["x"], table["y"])
    assert row["high95"] - row["value"] == approx(np.hypot(4.302653 * line.stderr, 0.05 * line.slope))


def test_a_strongly_curved_form_has_profile_intervals(fitted):
    x = np.geomspace(1, 4, 8)
    y = 2 + 3 * x**-0.8 + np.array([3, -4, 1, 4, -3, -2, 3, -1]) / 100
    fit = fitted({"x": x, "y": y}, form="a + b * x**-n", start={"n": 0.8})

    def squares(a):
        return np.sum((optimize.least_squares(lambda p: a + p[0] * x ** -p[1] - y, [3, 0.8]).fun) ** 2)

    row = fit.parameters.loc["a"]
    assert fit.is_curved and row["value"] - row["low95"] > 1.5 * (row["high95"] - row["value"])
    limit = squares(row["value"]) * (1 + stats.t.ppf(0.975, 5) ** 2 / 5)
    assert [squares(row["low95"]), squares(row["high95"])] == approx([limit, limit], rel=5e-3)


def test_memory_grows_linearly(fitted):
    table = mounted(count=1000, flows=20)
    tracemalloc.start()
    fit = fitted(table, {"y": {"random": 0.3}}, x=["Re", "S"])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # Runs by configurations would take 160 MB.
    assert peak < 60e6 and deviations(fit)["mountings"] == approx(0.03, rel=0.1)


def test_the_groups_of_a_class_are_configurations(reduced):
    table = mounted().rename(columns={"S": "group"})
    fit = reduced(table, fits=[{"y": "y", "x": "Re"}], report={"by": "group"}).fits["y"].alone
    band = fit.predict(Re=3000).iloc[0]
    means = np.log(table["y"]).groupby(table["group"]).mean()
    assert list(np.log([band["low95"], band["high95"]])) == approx(
        list(stats.ttest_1samp(means, 0).confidence_interval())
    )
