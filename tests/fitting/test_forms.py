"""The kin of the power law, the choice among them, and the optimum. All readings are synthetic."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy import optimize, stats

import reduce

X = ["Re", "S"]


def campaign(law, seed=0, spacings=9, flows=6, level=0.005, span=(1000, 9000)):
    """The same flows at each spacing, with 1 % between runs and `level` between mountings."""
    random = np.random.default_rng(seed)
    Re, S = np.tile(np.geomspace(*span, flows), spacings), np.repeat(np.linspace(1.2, 2, spacings), flows)
    noise = random.normal(0, 0.01, len(Re)) + np.repeat(random.normal(0, level, spacings), flows)
    return pd.DataFrame({"Re": Re, "S": S, "y": law(Re, S) * np.exp(noise)})


def power(Re, S):
    return 0.2 * Re**0.6 * S**0.25


def peaked(Re, S, at=1.6):
    return 0.2 * Re**0.6 * np.exp(-1.5 * np.log(S / at) ** 2)


def chosen(fit):
    return fit.forms.loc[fit.forms["chosen"], "form"].item()


def test_the_turning_form_is_least_squares_with_fiellers_interval(fitted):
    table = campaign(peaked, seed=1)
    fit = fitted(table, x=X, form="turning")
    table["z"] = np.log(table["S"])
    expected = smf.ols("np.log(y) ~ np.log(Re) + z + I(z**2)", table).fit()
    assert fit.fitted == approx(np.exp(expected.fittedvalues.to_numpy()))
    # Nine mountings tell of the spacing, so the interval is that of a parabola through their means.
    means = smf.ols("y ~ z + I(z**2)", np.log(table[["y"]]).groupby(table["z"]).mean().reset_index()).fit()
    t, vertex = stats.t.ppf(0.975, 6), -means.params.iloc[1] / (2 * means.params.iloc[2])

    def slope(z):
        return abs(means.t_test([0, 1, 2 * z]).tvalue.item()) - t

    ends = [optimize.brentq(slope, vertex, vertex + side) for side in (-0.2, 0.2)]
    assert "bend" not in fit.widened
    assert list(fit.optimum.loc["S"])[:3] == approx(np.exp([vertex, *ends]), rel=1e-4)


def test_a_trough_is_a_minimum(fitted):
    fit = fitted(campaign(lambda Re, S: Re**1.2 / peaked(Re, S)), x=X, form="turning")
    assert fit.optimum.loc["S", "kind"] == "minimum" and fit.optimum.loc["S", "value"] == approx(
        1.6, abs=0.03
    )


@pytest.mark.parametrize(
    "law",
    [
        power,
        lambda Re, S: peaked(Re, S, at=2.3),
        lambda Re, S: Re**0.6 * (1 - 0.3 * np.exp(-8 * (S - 1.2))),  # a parabola would turn; this levels off
    ],
)
def test_no_optimum_is_claimed_where_there_is_none(fitted, law):
    fit = fitted(campaign(law), x=X, form="turning")
    assert fit.optimum.empty and [m.level for m in fit.messages if m.code == "no_optimum"] == ["note"]


def test_two_values_of_a_setting_cannot_turn(fitted):
    fit = fitted(campaign(peaked, spacings=2), x=X, form="turning")
    assert list(fit.parameters.index) == ["C", *X] and "no_optimum" in [m.code for m in fit.messages]


def test_a_formula_has_its_optimum_too(fitted):
    x = np.linspace(0.5, 6, 30)
    y = 3 * x * np.exp(-x / 2) + np.random.default_rng(0).normal(0, 0.01, 30)
    row = fitted({"x": x, "y": y}, form="a * x * exp(-x / b)").optimum.loc["x"]
    assert row["low95"] < 2 < row["high95"] < 2.05


def test_a_constant_plus_a_power_agrees_with_scipy(fitted):
    table = campaign(lambda Re, S: 4 + 0.1 * Re**0.7, spacings=1, flows=20, span=(50, 9000))
    fit = fitted(table, x="Re", form="constant_plus_power")
    expected = optimize.curve_fit(
        lambda Re, C, m, A: np.log(A + C * Re**m), table["Re"], np.log(table["y"]), [0.1, 0.7, 4]
    )[0]
    assert list(fit.parameters["value"]) == approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("law", "form"),
    [
        (power, "power"),
        (lambda Re, S: 0.2 * Re**0.6, "power without S"),
        (peaked, "turning"),
        (lambda Re, S: 10 + 0.01 * Re**0.9 * S**0.5, "constant plus power"),
        (lambda Re, S: power(Re, S) * np.maximum(Re / 3000, 1) ** 0.3, "two ranges"),
        (lambda Re, S: peaked(Re, S) * np.maximum(Re / 3000, 1) ** 0.3, "two ranges, turning"),
    ],
)
def test_best_finds_the_form_that_made_the_readings(fitted, law, form):
    table = campaign(law, flows=10)
    fit = fitted(table, x=X, form="best")
    assert chosen(fit) == form and ("S" in fit.optimum.index) == ("turning" in form)
    assert fit.predict(Re=table["Re"], S=table["S"])["value"].tolist() == approx(
        law(table["Re"], table["S"]).tolist(), rel=0.015
    )
    assert not [message for message in fit.messages if message.level == "warning"]


def test_the_error_is_that_of_fits_without_each_configuration(fitted):
    table = campaign(peaked).sample(45, random_state=0)
    errors = [
        np.log(rows["y"])
        - smf.ols("np.log(y) ~ np.log(Re) + np.log(S)", table.drop(rows.index)).fit().predict(rows)
        for _, rows in table.groupby("S")
    ]
    forms = fitted(table, x=X, form="best").forms.set_index("form")
    assert forms.loc["power", "error_percent"] == approx(100 * np.sqrt(np.mean(pd.concat(errors) ** 2)))


def test_a_dropped_variable_keeps_its_interval_and_its_range(fitted):
    table = campaign(lambda Re, S: 0.2 * Re**0.6)
    fit, law = (fitted(table, x=X, form=form) for form in ("best", "power"))
    assert "S" not in fit.equation and fit.parameters.loc["S", "value"] == 0
    assert list(fit.parameters.loc["S", ["low95", "high95"]]) == list(
        law.parameters.loc["S", ["low95", "high95"]]
    )
    assert fit.predict(Re=3000, S=3)["extrapolated"].item()


def test_dropping_one_setting_leaves_the_optimum_of_another(fitted):
    table = pd.concat(campaign(peaked, seed).assign(n=seed) for seed in (1, 2, 3))
    fit = fitted(table, x=[*X, "n"], form="best")
    assert chosen(fit) == "turning in S without n"
    assert 1.5 < fit.optimum.loc["S", "low95"] < 1.6 < fit.optimum.loc["S", "high95"] < 1.7
    assert "y is greatest at S = " in fit.summary() and "0  (dropped; 95 %" in fit.summary()


@pytest.mark.parametrize(("bend", "form"), [(0, "power"), (-1.5, "turning")])
def test_a_setting_at_or_below_zero_enters_as_an_exponential(fitted, bend, form):
    table = campaign(lambda Re, S: 0.2 * Re**0.6 * np.exp(0.6 * (S - 1.5) + bend * (S - 1.5) ** 2))
    table["S"] = (table["S"] - 1.5).round(6)
    fit = fitted(table, x=X, form="best")
    expected = smf.ols("np.log(y) ~ np.log(Re) + S" + " + I(S**2)" * bool(bend), table).fit()
    assert chosen(fit) == form and "S^0" not in fit.equation
    assert fit.predict(Re=table["Re"], S=table["S"])["value"].tolist() == approx(
        np.exp(expected.fittedvalues)
    )
    assert fit.optimum["value"].tolist() == approx([0.2] * bool(bend), abs=0.02)


def test_one_zero_among_the_spacings_is_a_slip_and_not_a_form(fitted):
    table = campaign(power)
    table.loc[7, "S"] = 0
    assert "S^0.2" in fitted(table, x=X, form="best").equation


@pytest.mark.parametrize(
    ("law", "spacings", "direction"),
    [
        (lambda Re, S: Re**0.6 * np.exp(-3 * np.log(S / 1.55) ** 2), 3, "uneven"),
        (lambda Re, S: Re**0.6 * (1 - 0.3 * np.exp(-8 * (S - 1.2))), 9, "rises"),
        (lambda Re, S: Re**0.6, 3, "unresolved"),
    ],
)
def test_a_setting_without_an_optimum_gets_a_true_account(reduced, law, spacings, direction):
    result = reduced(campaign(law, spacings=spacings), fits=[{"y": "y", "x": X, "form": "best"}])
    trends = [f for f in result.findings if f.kind == "Trend" and (f.about, f.x) == ("fit", "S")]
    assert [trend.direction for trend in trends] == [direction]


def test_exact_points_keep_the_power_law(fitted):
    table = campaign(power).assign(y=lambda rows: power(rows["Re"], rows["S"]))
    assert chosen(fitted(table, x=X, form="best")) == "power"


@pytest.mark.parametrize("method", ["ols", "weighted", "nonlinear", "errors_in_x"])
def test_best_serves_every_method(fitted, method):
    fit = fitted(campaign(peaked), {"y": {"random": "2 %"}}, x=X, form="best", method=method)
    assert chosen(fit) == "turning" and fit.optimum.loc["S", "value"] == approx(1.6, abs=0.03)


def test_the_students_own_forms_join_the_table(fitted):
    table = campaign(lambda Re, S: Re**0.6 * (1 + 2 / S**6))
    forms = ["a * Re**m * (1 + b / S**6)", "a + b * Re"]
    fit = fitted(table, x=X, form="best", forms=forms, start={"m": 0.5})
    assert chosen(fit) == forms[0] and set(forms) < set(fit.forms["form"])
    assert fit.parameters.loc["b", "low95"] < 2 < fit.parameters.loc["b", "high95"]
    with pytest.raises(reduce.InputError, match='form = "best"'):
        fitted(table, x=X, forms=forms)


def test_the_fits_of_a_by_share_one_form_and_serve_as_a_baseline(reduced):
    table = pd.concat([campaign(peaked, seed).assign(g=seed) for seed in (1, 2)])
    fits = [{"name": "f", "y": "y", "x": X, "form": "best", "by": "g"}]
    result = reduced(table, fits=fits, compare=[{"y": "y", "baseline": "f"}])
    assert [chosen(fit) for fit in result.fits.values()] == ["turning"] * 2
    assert result.compare["ratio"].tolist() == approx([1] * len(table), abs=0.04)


def test_the_thesis_example_gives_its_peak_without_a_warning(request, tmp_path):
    result = reduce.run(request.config.rootpath / "raw_data" / "thesis")
    assert not result.warnings
    fits = json.loads((result.write(tmp_path, report=False)[0] / "fits.json").read_bytes())
    for name in ("free_best", "embedded_best"):
        assert [row["form"] for row in fits[name]["forms"] if row["chosen"]] == ["turning"]
        assert {x: row["best_tried"] for x, row in fits[name]["optimum"].items()} == {"S_D": 1.6, "n": 3}
        assert fits[name]["optimum"]["n"]["low95"] < 3 < fits[name]["optimum"]["n"]["high95"]


@pytest.mark.parametrize("form", ["best", "power", "two_ranges"])
@pytest.mark.parametrize("step", [1, 1.5, 5])
def test_a_jump_is_told_with_the_ranges_to_fit_and_a_mere_break_is_not(form, step):
    def law(Re, S):
        return 8 * np.where(Re < 2300, (Re / 2300) ** 0.33, step * (Re / 2300) ** 0.8)

    fit = reduce.fit(campaign(law, spacings=1, flows=14, span=(500, 20000)), "y", ["Re"], form=form)
    jumps = [message for message in fit.messages if message.code == "jump"]
    assert ['where = "Re < 2400"' in message.advice for message in jumps] == [True] * (step > 1)
