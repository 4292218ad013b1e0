"""The configurations of a comparison: matched baselines, mean ratios, and the greatest."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy import stats

import reduce
from reduce.fitting.ratio_groups import hybrid_interval

SPACINGS = {1.2: (10.0, 0.5), 1.6: (14.0, 0.7), 2.0: (11.0, 0.6)}  # C and the exponent: a peak at 1.6


def two_series(noise=0.0, spacings=SPACINGS, **errors):
    """Synthetic: the insert gains 20 % at every spacing, and is measured at other flows."""
    rows = [
        {
            "insert": insert,
            "S": S,
            "u": u,
            "h": gain * SPACINGS.get(S, (12, 0.6))[0] * u ** SPACINGS.get(S, (12, 0.6))[1],
        }
        for insert, gain, some, flows in ((0, 1, SPACINGS, (2, 3, 5, 8)), (1, 1.2, spacings, (2.5, 4, 7)))
        for S in some
        for u in flows
    ]
    table = pd.DataFrame(rows)
    table["h"] *= np.exp(np.random.default_rng(0).normal(0, noise, len(table)))
    inputs = {name: {"column": name} for name in table}
    inputs["u"]["systematic"] = "3 %"
    inputs["h"] |= errors
    series = {"plain": {"data": {"where": "insert == 0"}}, "new": {"data": {"where": "insert == 1"}}}
    compare = [{"name": "gain", "y": "h", "baseline": "plain", "x": ["u", "S"]}]
    return reduce.run({"rig": "custom", "inputs": inputs, "series": series, "compare": compare}, table), table


def test_a_peak_of_the_baseline_does_not_reach_the_ratio():
    result, _ = two_series(systematic="5 %")
    comparison = result.comparisons["gain"]
    assert comparison.matched == comparison.settings == ("S",) and not result.warnings
    assert list(result.compare["ratio"]) == approx([1.2] * 9)
    assert result.compare["ratio_u"].max() < 1e-9  # both calibrations cancel
    assert [(group.settings["S"], group.runs) for group in comparison.groups] == [(1.2, 3), (1.6, 3), (2, 3)]
    assert "plain_h_u_S" in result.fits


def test_a_matched_ratio_has_the_errors_of_its_own_configurations_line():
    result, table = two_series(0.01, random={"standard": "1 %"})
    lines = smf.ols("np.log(h) ~ C(S) * np.log(u)", table.query("insert == 0")).fit()
    new = table.query("insert == 1")
    curve, found = lines.get_prediction(new), result.compare
    assert list(found["ratio"]) == approx(list(new["h"] / np.exp(curve.predicted_mean)))
    assert (found["ratio_u"] / found["ratio"]).to_numpy() == approx(np.hypot(curve.se_mean, 0.01))


@pytest.mark.parametrize(("per", "u"), [(["S"], 0), (["series", "S"], 0.02 * 2**0.5)])
def test_a_mounting_cancels_only_if_both_series_share_it(per, u):
    result, _ = two_series(systematic={"standard": "2 %", "per": per})
    assert list(result.compare["ratio_u"] / 1.2) == approx([u] * 9, abs=1e-9)


def test_a_setting_that_the_baseline_lacks_is_warned_of():
    result, _ = two_series(spacings=(1.2, 1.4))
    (warning,) = [message for message in result.messages if message.code == "unmatched_settings"]
    assert [run for _, run in warning.place.runs] == ["4", "5", "6"] and len(result.compare) == 6


def test_a_groups_interval_has_the_scatter_pooled_within_configurations(reduced):
    ratios = np.array([[1.0, 1.02, 0.98], [2.04, 1.96, 2.0], [2.94, 3.0, 3.06]])  # each scatters by 2 %
    table = {"insert": np.repeat(["a", "b", "c"], 3), "y": ratios.ravel(), "plain": 1.0}
    comparison = reduced(table, compare=[{"y": "y", "with": "plain"}]).comparisons["y_vs_plain"]
    half = stats.t.ppf(0.975, 6) * 0.02 / 3**0.5
    assert [(g.low95, g.high95) for g in comparison.groups[:2]] == [
        approx((m - m * half, m + m * half)) for m in (1, 2)
    ]
    assert comparison.best.settings == {"insert": "c"} and comparison.shows_gain
    assert len(comparison.groups) > 1 and not any(group.rival for group in comparison.groups)


def test_a_clear_winner_has_nearly_the_usual_interval():
    assert hybrid_interval(np.array([0.0, 1.0, 50.0]), 1.0) == approx((48, 50, 52), abs=0.05)


def test_the_winner_among_equals_is_held_in_95_per_cent():
    draws = np.random.default_rng(0).normal(size=(1000, 25))
    held = np.mean([low <= 0 <= high for low, _, high in (hybrid_interval(values, 1.0) for values in draws)])
    assert held == approx(0.95, abs=0.02)  # the plain interval holds in 53 %
