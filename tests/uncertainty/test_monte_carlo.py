"""Monte Carlo of runs and fits, against distributions that are known exactly."""

import json
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

import reduce
from reduce.montecarlo.tally import Tally

Z = stats.norm.ppf([0.025, 0.975])
X = np.geomspace(1, 8, 8)
NOISE = np.array([0.3, -0.2, 0.1, -0.4, 0.2, 0.3, -0.1, -0.2])


def simulate(inputs, equations=None, data=None, trials=200_000, seed=0, **more):
    study = {"format": 1, "rig": "custom", "inputs": inputs, "equations": equations or {}, **more}
    return reduce.run(study, None if data is None else pd.DataFrame(data), monte_carlo=trials, seed=seed)


def ends(item):
    return np.array([item.low95, item.high95])


def parameters(result):
    return {item.parameter: item for item in result.monte_carlo.parameters}


def test_none_unless_asked():
    assert simulate({"x": 1}, {"y": "x"}, trials=None).monte_carlo is None


def test_a_skewed_result_is_found_and_warned_of():
    result = simulate({"x": {"value": 0, "systematic": {"standard": 0.5}}}, {"y": "exp(x)"})
    (y,), exact = result.monte_carlo.runs, stats.lognorm(0.5)
    assert (y.mean, y.u) == approx((exact.mean(), exact.std()), rel=0.01)
    assert ends(y) == approx(exact.interval(0.95), rel=0.01)
    assert not y.agrees
    assert "monte_carlo_disagrees" in [m.code for m in result.messages if m.level == "warning"]


def test_a_zero_slope_hides_the_error_from_the_linear_result():
    result = simulate({"x": {"value": 0, "systematic": {"standard": 1}}}, {"y": "x**2"})
    (y,) = result.monte_carlo.runs
    assert y.high95 == approx(stats.chi2.ppf(0.975, 1), rel=0.02)
    assert not y.agrees and "monte_carlo_disagrees" in [m.code for m in result.messages]


@pytest.mark.parametrize("seed", range(5))
def test_the_noise_of_few_trials_draws_no_warning(seed):
    inputs = {"x": {"column": "x", "random": {"standard": 0.9}}}
    result = simulate(inputs, {"y": "x"}, {"x": np.arange(20.0)}, trials=1000, seed=seed)
    assert not all(item.agrees for item in result.monte_carlo.runs)
    assert result.warnings == []
    assert "monte_carlo_noise" in [m.code for m in result.messages]


def test_an_exact_result_and_a_cancelled_error_agree():
    inputs = {"a": {"value": 5, "instrument": "i"}, "b": {"value": 3, "instrument": "i"}, "c": 2}
    result = simulate(inputs, {"d": "a - b", "e": "c / 3"}, instruments={"i": 0.5}, trials=1000)
    assert [(item.u < 1e-14, item.agrees) for item in result.monte_carlo.runs] == [(True, True)] * 2


@pytest.mark.parametrize(
    ("error", "half"),
    [
        ({"standard": 1, "dof": 3}, stats.t.ppf(0.975, 3)),
        ({"limit": 1}, 0.95),
        ({"resolution": 1}, 0.475),
        ("10 %", 2.0),
    ],
)
@pytest.mark.parametrize("kind", ["systematic", "random"])
def test_shapes(kind, error, half):
    (y,) = simulate({"x": {"value": 20, kind: error}}, {"y": "x"}).monte_carlo.runs
    assert ends(y) - 20 == approx([-half, half], rel=0.02)


def test_a_percentage_of_a_temperature_is_of_its_celsius_value():
    (y,) = simulate({"T": {"value": "323.15 K", "systematic": "2 %"}}, {"y": "T"}).monte_carlo.runs
    assert ends(y) - 323.15 == approx([-1, 1], rel=0.02)


def test_a_model_error_multiplies_the_disturbed_value():
    inputs = {"x": {"value": 1, "systematic": {"standard": 1}}}
    (y,) = simulate(inputs, {"y": "x"}, model_uncertainty={"y": {"standard": "100 %"}}).monte_carlo.runs
    assert y.u == approx(3**0.5, rel=0.01)  # the variance of a product of two N(1, 1) is 3


def test_repeats_are_one_multivariate_t():
    rng = np.random.default_rng(1)
    data = pd.DataFrame({"Run": [1] * 4 + [2] * 9 + [3], "a": rng.normal(size=14), "b": rng.normal(size=14)})
    inputs = {"a": {"column": "a"}, "b": {"column": "b"}}
    study = {
        "format": 1,
        "rig": "custom",
        "data": {"run": "Run"},
        "inputs": inputs,
        "equations": {"y": "a - b"},
    }
    four, nine, one = reduce.run(study, data, monte_carlo=400_000).monte_carlo.runs
    y = (data["a"] - data["b"]).to_numpy()
    for item, rows in ((four, y[:4]), (nine, y[4:13])):
        exact = stats.t.interval(0.95, len(rows) - 1, rows.mean(), stats.sem(rows))
        assert ends(item) == approx(exact, abs=0.05 * stats.sem(rows))
    assert (one.u, one.agrees) == (0, True)


def test_invalid_trials_are_counted_and_a_run_without_a_value_has_no_row():
    result = simulate({"x": {"column": "x", "random": {"standard": 1}}}, {"y": "sqrt(x)"}, {"x": [1, -1, 50]})
    near, far = result.monte_carlo.runs
    assert (near.run, far.run, far.invalid) == ("1", "3", 0)
    assert near.invalid / 200_000 == approx(stats.norm.cdf(-1), rel=0.02)
    assert ends(near) ** 2 == approx(stats.truncnorm(-1, np.inf, 1).interval(0.95), rel=0.03)
    assert any(m.code == "monte_carlo_invalid" and f"{near.invalid:,} of" in m.text for m in result.messages)


def test_small_batches_leave_no_bias_in_the_ends():
    tally, rng = Tally(np.zeros(1)), np.random.default_rng(0)
    for _ in range(2000):
        tally.add(slice(None), rng.standard_normal((1, 1000)))
    _, _, found, noise = tally.figures()
    assert found[0] == approx(Z, abs=0.006)
    assert noise[0] == approx([(0.025 * 0.975 / 2e6) ** 0.5 / stats.norm.pdf(Z[1])] * 2, rel=0.1)


def test_memory_does_not_grow_with_trials_or_runs():
    def peak(trials, runs):
        tracemalloc.start()
        simulate({"x": {"column": "x", "random": 1}}, {"y": "x"}, {"x": np.arange(float(runs))}, trials)
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(5_000_000, 1) < 10e6  # the samples alone would take 40 MB
    assert peak(32_000, 300) < 50e6  # and here 77 MB


def line(x_errors=None, y_errors=None, y=None, trials=100_000, **fit):
    inputs = {"x": {"column": "x", **(x_errors or {})}, "y": {"column": "y", **(y_errors or {})}}
    data = {"x": X, "y": 2 + 3 * X + NOISE if y is None else y}
    return simulate(inputs, data=data, trials=trials, fits=[{"y": "y", "x": "x", "form": "linear", **fit}])


def test_stated_random_errors_are_not_added_to_the_scatter_again():
    slope, exact = parameters(line(y_errors={"random": 5}))["x"], stats.linregress(X, 2 + 3 * X + NOISE)
    assert ends(slope) == approx(
        stats.t.interval(0.95, 6, exact.slope, exact.stderr), abs=0.05 * exact.stderr
    )


@pytest.mark.parametrize("form", ["linear", "A + x0 * x"])
def test_a_gain_error_of_x_divides_the_slope(form):
    result = line({"systematic": {"standard": "15 %"}}, y=2 + 3 * X, form=form)
    constant, slope = result.monte_carlo.parameters
    assert ends(slope) == approx(3 / (1 - 0.15 * Z), rel=0.01)
    assert constant.u < 1e-9 and constant.agrees
    assert not slope.agrees
    assert ("monte_carlo_disagrees", "y") in [(m.code, m.place.fit) for m in result.messages]


@pytest.mark.parametrize("method", ["ols", "nonlinear", "weighted"])
def test_a_gain_error_of_y_moves_only_the_constant_of_a_power_law(method):
    errors = {"systematic": "20 %", "random": "1e-6 %"}
    found = parameters(line(None, errors, 2 * X**0.5, 30_000, form="power", method=method))
    assert ends(found["C"]) == approx([1.6, 2.4], rel=0.01)
    assert found["x"].u < 1e-6


def test_a_nonlinear_fit_is_solved_again_in_each_trial():
    y = 2 * X**0.5
    found = parameters(line(None, {"systematic": 1.0}, y, 50_000, form="power", method="nonlinear"))
    refits = [optimize.curve_fit(lambda x, C, m: C * x**m, X, y + offset)[0] for offset in (-1, 1)]
    assert ends(found["C"]) == approx([refits[0][0], refits[1][0]], rel=0.01)
    assert ends(found["x"]) == approx([refits[1][1], refits[0][1]], rel=0.01)
    assert found["x"].invalid < 50


@pytest.mark.parametrize(
    ("error", "own", "u_of_step"),
    [
        ({"standard": 1}, False, 0),
        ({"standard": 1}, True, 2**0.5),
        ({"standard": 1, "per": "x"}, False, 2**0.5),
    ],
)
def test_a_draw_is_shared_by_series_unless_it_is_their_own_or_per_group(error, own, u_of_step):
    y = {"column": "y", "systematic": error}
    series = {name: {"inputs": {"x": x} | ({"y": y} if own else {})} for name, x in (("a", 0), ("b", 1))}
    fits = [{"y": "y", "x": "x", "form": "linear"}]
    found = parameters(simulate({} if own else {"y": y}, data={"y": [5.0] * 3}, series=series, fits=fits))
    assert (found["C"].u, found["x"].u) == approx((1, u_of_step), abs=0.01)


STUDY = """
    format = 1
    rig = "custom"
    data = { file = "readings.csv" }
    inputs = { x = { column = "x", systematic = "1 %" } }
    equations = { y = "x**2" }
    fits = [{ name = "law", y = "y", x = "x" }]
"""


def test_the_command_writes_the_same_bytes_for_a_seed(heatrig, study, tmp_path):
    folder, out = study(STUDY, "x (m) // 1 // 2 // 4"), tmp_path / "processed" / "lab"

    def written(*options):
        done = heatrig("run", folder, "--no-report", *options)
        assert done.status == 0
        return done.out, {file.name: file.read_bytes() for file in out.iterdir()}

    said, first = written("--monte-carlo", "5e4")
    assert first == written("--monte-carlo", "50000", "--seed", "0")[1]
    assert "Monte Carlo: 50,000 trials, seed 0" in said and "Fit law, C:" in said
    assert first["montecarlo.csv"].startswith(
        b"series,run,quantity,mean,u,low95,high95,agrees,invalid\nmain,1,y,"
    )
    assert json.loads(first["fits.json"])["law"]["monte_carlo"]["parameters"]["C"]["invalid"] == 0
    assert first["montecarlo.csv"] != written("--monte-carlo", "5e4", "--seed", "1")[1]["montecarlo.csv"]
    assert "montecarlo.csv" not in written()[1]


@pytest.mark.parametrize(
    "options",
    [
        f"--monte-carlo={bad}"
        for bad in ("0", "-5", "10", "many", "1500.5", "1e99", "1e999999999", "nan", "inf", "")
    ]
    + [f"--seed={bad}" for bad in ("-1", "0.5", "x")],
)
def test_bad_options_are_refused(heatrig, study, options):
    done = heatrig("run", study(STUDY, "x (m) // 1 // 2 // 4"), options)
    assert done.status == 2
    assert done.err.startswith(f"error: {options.partition('=')[0]}\n") and "whole number" in done.err


def test_auto_draws_until_the_ends_are_settled():
    # u = 1 has the tolerance 0.196, a tenth of the half-width; a fifth of it is 0.039.
    inputs = {"x": {"value": 0, "systematic": {"standard": 1}}}
    easy = simulate(inputs, {"y": "x"}, trials="auto").monte_carlo
    assert easy.trials in (20_000, 40_000) and ends(easy.runs[0]) == approx(Z, abs=0.039)
    inputs["x"]["systematic"]["dof"] = 2
    hard = simulate(inputs, {"y": "x"}, trials="auto").monte_carlo
    assert easy.trials < hard.trials < 1_000_000
    assert ends(hard.runs[0]) == approx(stats.t.interval(0.95, 2), abs=0.2)


def test_the_number_of_cores_changes_no_figure(monkeypatch):
    found = []
    for cores in 1, 4:
        monkeypatch.setattr("os.cpu_count", lambda cores=cores: cores)
        inputs = {"x": {"column": "x", "random": "5 %", "systematic": "5 %"}}
        found.append(simulate(inputs, {"y": "x**3"}, {"x": X}, trials=150_000).monte_carlo.runs)
    assert found[0] == found[1]


def test_a_prediction_has_the_interval_of_ordinary_regression():
    import statsmodels.api as sm

    data, fits = {"x": X, "y": 2 * X + NOISE}, [{"y": "y", "x": "x", "form": "linear", "at": [{"x": 5}]}]
    result = simulate({"x": {"column": "x"}, "y": {"column": "y"}}, data=data, fits=fits)
    (found,) = result.monte_carlo.record("y")["predictions"]
    exact = sm.OLS(data["y"], sm.add_constant(X)).fit().get_prediction([1, 5]).conf_int()[0]
    assert (found["low95"], found["high95"]) == approx(exact, abs=0.005) and found["agrees"]


def test_a_ratio_is_drawn_with_the_errors_that_it_shares(tmp_path):
    # The meter's gain cancels, which leaves a / b = 2 / (1 + 0.1 z).
    inputs = {
        "a": {"column": "a", "instrument": "meter", "random": {"standard": 1e-9}},
        "b": {"column": "b", "instrument": "meter", "systematic": {"standard": "10 %"}},
    }
    more = {"instruments": {"meter": "2 %"}, "compare": [{"name": "c", "y": "a", "with": "b"}]}
    result = simulate(inputs, data={"a": [2.0], "b": [1.0]}, **more)
    (row,) = pd.read_csv(result.write(tmp_path, report=False)[0] / "montecarlo_compare.csv").itertuples()
    assert ends(row) == approx(2 / (1 - 0.1 * Z), rel=0.003) and not row.agrees
    assert ("monte_carlo_disagrees", "c") in [(m.code, m.place.comparison) for m in result.messages]


def from_a_fit(form, parameters, equation, **fit):
    m = np.geomspace(0.04, 0.16, 8)
    data = {"m": m, "R": (0.002 + 2.3e-4 * m**-0.8) * (1 + 0.03 * NOISE)}
    given = {name: {"fit": "f", "parameter": parameter} for name, parameter in parameters.items()}
    series = {"runs": {}, "films": {"inputs": given, "equations": {"hA": equation}}}
    fits = [{"name": "f", "series": "runs", "y": "R", "x": "m", "form": form, **fit}]
    inputs = {"m": {"column": "m"}, "R": {"column": "R"}}
    return simulate(inputs, data=data, trials=50_000, results=["hA"], series=series, fits=fits)


def test_what_rests_on_a_free_wilson_exponent_is_left_out_and_named(tmp_path):
    wilson = "R0 + a * m**-n", {"a": "a", "n": "n"}, "m**n / a"
    free = from_a_fit(*wilson, start={"n": 0.8})
    assert free.monte_carlo.runs == []
    assert ("monte_carlo_left_out", "films") in [(m.code, m.place.series) for m in free.messages]
    assert "monte_carlo_disagrees" not in [m.code for m in free.messages]
    assert (free.write(tmp_path)[1] / "report.html").is_file()
    assert len(from_a_fit(*wilson, fixed={"n": 0.8}).monte_carlo.runs) == 8


def test_the_constant_of_a_power_law_is_drawn_as_its_logarithm():
    result = from_a_fit("power", {"c": "C", "n": "m"}, "c * m**n")
    band = result.fits["f"].alone.predict(m=0.04)
    assert ends(result.monte_carlo.runs[0]) == approx([band.low95[0], band.high95[0]], rel=1e-3)


def test_each_station_of_a_profile_is_drawn():
    wall = {"columns": ["a", "b"], "along": "x", "at": ["0 m", "1 m"], "systematic": {"standard": 0.5}}
    found = simulate({"z": wall}, {"y": "exp(z)"}, {"a": [0.0], "b": [1.0]}, trials=50_000).monte_carlo.runs
    assert [item.quantity for item in found] == ["y[1]", "y[2]"]
    assert ends(found[1]) == approx(np.exp(1 + 0.5 * Z), rel=0.02)


@pytest.mark.parametrize("how", ["comparison", "equation"])
def test_an_error_that_a_run_shares_with_its_baseline_cancels_in_the_trials_too(how):
    # Nu = h / k in both series, so the large error of k is no error of their ratio.
    inputs = {
        "Re": {"column": "x"},
        "h": {"column": "h"},
        "k": {"value": 1, "systematic": {"standard": "15 %"}},
    }
    data = {"x": np.tile(X, 2), "h": np.r_[X * (1 + 0.01 * NOISE), 2 * X], "kind": ["a"] * 8 + ["b"] * 8}
    series = {name: {"data": {"where": {"kind": name}}} for name in "ab"}
    more = {"fits": [{"name": "f", "series": "a", "y": "Nu", "x": "Re"}], "results": ["Nu", "gain"]}
    series["b"] |= {"inputs": {"Nu_0": {"fit": "f"}}, "equations": {"gain": "Nu / Nu_0"}}
    more["compare"] = [{"series": "b", "y": "Nu", "baseline": "f"}]
    outcome = simulate(inputs, {"Nu": "h / k"}, data, 50_000, series=series, **more).monte_carlo
    gains = [item.u for item in outcome.runs if item.quantity == "gain"]
    assert max(outcome.comparisons[0].judged.u if how == "comparison" else gains) < 0.02
    assert not any(item.agrees for item in outcome.runs if item.quantity == "Nu")  # 1 / k is skewed
