"""Each kind of finding, on made-up runs whose truth is known, and on runs of which nothing may be claimed."""

import dataclasses
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import reduce
from reduce.findings import facts

RE = np.geomspace(12000, 48000, 12)


def noise(count, seed=1):
    return np.random.default_rng(seed).normal(1, 0.01, count)


def findings(kind, frame, errors=None, **study):
    """The findings of one kind in a custom study, whose inputs are the columns of `frame`."""
    errors = {"Nu": {"systematic": "2 %", "random": "2 %"}} if errors is None else errors
    names = {header.partition(" (")[0] for header in frame}
    inputs = {name: {"column": name} | errors.get(name, {}) for name in sorted(names)}
    result = reduce.run({"rig": "custom", "inputs": inputs} | study, pd.DataFrame(frame))
    return [finding for finding in result.findings if isinstance(finding, kind)]


def holds(interval, truth):
    return interval.low95 < truth < interval.high95


def test_a_spread_has_the_range_the_uncertainty_and_its_largest_source():
    errors = {"a": {"systematic": "3 %"}, "b": {"systematic": "4 %"}}
    frame, study = {"a": [1.0, 2, 5], "b": [2.0, 2, 2]}, {"equations": {"y": "a * b"}}
    (spread,), (exact,) = (findings(facts.Spread, frame, each, **study) for each in (errors, {}))

    # 3 % and 4 % give 5 %, of whose square b has 16/25.
    assert (spread.lowest.value, spread.highest.value) == (2, 10) and spread.source.quantity == "b"
    assert (spread.relative_U95, spread.share) == pytest.approx((0.05, 0.64))
    assert (exact.source, exact.relative_U95, exact.U95) == (None, None, 0)
    with pytest.raises(dataclasses.FrozenInstanceError):
        spread.share = 1


@pytest.mark.parametrize(("exponent", "direction"), [(0.6, "rises"), (-0.3, "falls"), (0, "unresolved")])
@pytest.mark.parametrize("form", ["power", "a * Re**m"])
def test_a_trend_is_claimed_only_where_there_is_one(exponent, direction, form):
    frame = {"Re": RE, "Nu": 50 * (RE / RE[0]) ** exponent * noise(12)}
    (trend,) = findings(facts.Trend, frame, fits=[{"y": "Nu", "x": "Re", "form": form}])

    assert trend.direction == direction and holds(trend.first, 50) and holds(trend.last, 50 * 4**exponent)
    assert holds(trend.exponent, exponent) if form == "power" else trend.exponent is None


def test_a_result_without_a_fit_has_a_trend_unless_it_is_flat_or_turns_back():
    def trends(Nu):
        return findings(facts.Trend, {"Re": RE, "Nu": Nu * noise(12)}, results=["Nu"])

    (trend,) = trends(RE**0.5)
    assert trend.direction == "rises" and holds(trend.last, 48000**0.5)
    assert trends(np.full(12, 30.0)) == [] and trends(30 * np.exp(-(np.log(RE / 20000) ** 2))) == []


@pytest.mark.parametrize("form", ["power", "turning"])
def test_an_optimum_is_found_where_the_runs_peak_and_nowhere_else(form):
    Re, s = np.tile(RE[::2], 7), np.repeat(np.linspace(1, 4, 7), 6)
    fits = [{"y": "Nu", "x": ["Re", "s"], "form": form}]
    peaked, rising = np.exp(-0.4 * np.log(s / 2) ** 2), s**0.2
    (optimum,) = findings(facts.Optimum, {"Re": Re, "s": s, "Nu": Re**0.5 * peaked * noise(42)}, fits=fits)

    assert (optimum.x, optimum.extreme, optimum.best_tried) == ("s", "greatest", 2) and holds(optimum.at, 2)
    assert optimum.gains == pytest.approx([np.exp(0.4 * np.log(2) ** 2) - 1] * 2, abs=0.015)
    assert findings(facts.Optimum, {"Re": Re, "s": s, "Nu": Re**0.5 * rising * noise(42)}, fits=fits) == []


def against_dittus(kind, factor, exponent=0.8, error="2 %", **columns):
    Nu = factor * 0.023 * 24000**0.8 * (RE / 24000) ** exponent * noise(12)
    frame, errors = {"Re": RE, "Pr": 1.0, "Nu": Nu} | columns, {"Nu": {"systematic": error, "random": "2 %"}}
    study = {"fits": [{"y": "Nu", "x": "Re"}], "compare": [{"y": "Nu", "with": "dittus_boelter"}]}
    return findings(kind, frame, errors, **study)


@pytest.mark.parametrize(("exponent", "verdict"), [(0.8, "agrees"), (0.86, "above"), (0.5, "far_below")])
def test_an_exponent_stands_beside_the_published_one(exponent, verdict):
    (finding,) = against_dittus(facts.PublishedExponent, 1, exponent)

    assert finding.verdict == verdict and finding.published == pytest.approx({"dittus_boelter": 0.8})


def test_an_exponent_is_not_judged_without_a_correlation_for_it():
    assert findings(facts.PublishedExponent, {"Re": RE, "Nu": RE**0.5}, fits=[{"y": "Nu", "x": "Re"}]) == []


@pytest.mark.parametrize(
    ("factor", "exponent", "error", "verdict"),
    [
        (1, 0.8, "2 %", "agrees"),
        (1.1, 0.8, "2 %", "close"),
        (1, 0.95, "2 %", "close"),  # right on average, but not run by run
        (1.39, 0.8, "2 %", "differs"),
        (1.39, 0.8, "50 %", "undecided"),
    ],
)
def test_a_validation_gets_a_verdict(factor, exponent, error, verdict):
    (finding,) = against_dittus(facts.Verdict, factor, exponent, error)

    assert finding.verdict == verdict and holds(finding.ratio, factor) and finding.diameters is None


@pytest.mark.parametrize(("factors", "settings"), [((1.3, 1.1), [{"s": 2}, {"s": 1}]), ((1.2, 1.2), [])])
def test_a_verdict_names_the_configurations_that_lie_apart(factors, settings):
    Re, s = np.tile(RE, 2), np.repeat([1, 2], 12)
    frame = {"Re": Re, "Pr": 1.0, "s": s, "Nu": np.repeat(factors, 12) * 0.023 * Re**0.8 * noise(24)}
    (finding,) = findings(
        facts.Verdict, frame, compare=[{"y": "Nu", "with": "dittus_boelter", "configuration": "s"}]
    )

    assert [where for where, _ in finding.apart] == settings
    assert all(holds(ratio, factors[int(where["s"]) - 1]) for where, ratio in finding.apart)


def test_a_short_tube_is_named_beside_a_high_nusselt_number():
    (finding,) = against_dittus(facts.Verdict, 1.39, **{"L (m)": 0.55, "D (m)": 0.05})

    assert finding.diameters == pytest.approx(11)


def against_baseline(kind, ratios, friction=None, seed=1, known=True):
    """A plain configuration, and one for each of `ratios`. Each is mounted to 0.5 %, if `known`."""
    count = len(ratios) + 1
    Re, ratio = np.tile(RE, count), np.concatenate([np.ones(12), *(np.broadcast_to(r, 12) for r in ratios)])
    frame = {"Re": Re, "s": np.repeat(range(count), 12), "Nu": ratio * Re**0.5 * noise(12 * count, seed)}
    if friction:
        frame["f"] = 0.3 * Re**-0.25 * np.where(frame["s"] > 0, friction, 1)
    errors = {"Nu": {"random": "2 %", "systematic": {"bound": "0.5 %", "per": "s"}}, "f": {"random": "2 %"}}
    errors["Nu"] = errors["Nu"] if known else {"random": "2 %"}
    fits = [{"name": "plain", "y": "Nu", "x": "Re", "where": "s == 0"}]
    compare = [{"y": "Nu", "baseline": "plain", "where": "s > 0"}]
    findings_ = findings(kind, frame, errors, fits=fits, compare=compare)
    return [finding for finding in findings_ if finding.about != "fit"]


def test_a_ratio_that_passes_one_has_its_trend_and_its_crossing():
    ratio = (RE / 20000) ** 0.25
    (trend,), (crossing,) = (against_baseline(kind, [ratio]) for kind in (facts.Trend, facts.Crossing))

    assert trend.direction == "rises" and holds(trend.first, 0.6**0.25) and holds(trend.last, 2.4**0.25)
    assert crossing.gain_above and holds(crossing.at, 20000) and crossing.at.U95 < 2000


def test_a_steady_ratio_has_neither_and_one_that_stays_above_one_has_no_crossing():
    assert against_baseline((facts.Trend, facts.Crossing), [1.0]) == []
    assert against_baseline(facts.Crossing, [1.5 * (RE / 20000) ** 0.25]) == []


def test_the_interval_of_a_crossing_holds_in_most_campaigns():
    crossings = [against_baseline(facts.Crossing, [(RE / 20000) ** 0.25], seed=seed) for seed in range(40)]

    assert sum(holds(crossing.at, 20000) for (crossing,) in crossings) >= 35  # 38 are expected


@pytest.mark.parametrize(
    ("ratios", "verdict", "settings"),
    [
        ([1.1, 1.5, 1.2], "gain", {"s": 2}),
        ([1.3, 1.3, 1.3], "gain", {}),
        ([1, 1, 1], "unresolved", {}),
        ([0.7, 0.7, 0.7], "loss", {}),
    ],
)
def test_a_gain_and_its_best_configuration_are_claimed_only_where_they_are(ratios, verdict, settings):
    (gain,) = against_baseline(facts.Gain, ratios)

    assert (gain.verdict, gain.settings) == (verdict, settings) and holds(gain.ratio, max(ratios))


def test_a_small_gain_over_a_baseline_that_was_mounted_once_is_not_claimed():
    (once,), (known,) = (against_baseline(facts.Gain, [1.04], known=known) for known in (False, True))

    assert (once.verdict, known.verdict) == ("unclaimed", "gain")
    assert once.remounting > 0.04 and holds(once.ratio, 1)


@pytest.mark.parametrize(("friction", "verdict"), [(1.0, "gain"), (8.0, "unresolved"), (64.0, "loss")])
def test_a_gain_is_weighed_against_its_friction(friction, verdict):
    (finding,) = against_baseline(facts.PumpingPower, [2.0], friction)

    assert finding.verdict == verdict
    assert finding.highest.value == pytest.approx(2 / friction ** (1 / 3), rel=0.03)


def test_a_studys_own_performance_factor_is_known_by_its_form_and_none_is_made_up():
    frame = {"Nu": [20.0, 30], "Nu_0": 10.0, "f": 2.7, "f_0": 0.1}
    equations = {"merit": "Nu / Nu_0 * (f_0 / f)**0.333", "other": "(Nu / Nu_0) / (f / f_0)"}
    (finding,) = findings(facts.PumpingPower, frame, equations=equations)

    assert (finding.y, finding.verdict, finding.below) == ("merit", "mixed", 1)
    assert against_baseline(facts.PumpingPower, [2.0]) == []


def test_losses_are_shares_of_the_power_if_they_add_up_to_it():
    frame = {"Q_in": [10.0, 20], "Q_end": [1.0, 1]}
    (losses,) = findings(facts.Losses, frame, equations={"Q_net": "Q_in - Q_end"})

    assert (losses.lowest, losses.highest) == pytest.approx((0.05, 0.1))
    assert findings(facts.Losses, frame, equations={"Q_net": "Q_in * Q_end"}) == []
    unused = {"Q_net": "Q_in - Q_end", "h": "2 * Q_in"}
    assert findings(facts.Losses, frame, equations=unused, results=["h"]) == []


def test_a_heat_balance_closes_only_where_the_two_duties_agree():
    inputs = {
        "m_hot": "0.1 kg/s",
        "m_cold": "0.1 kg/s",
        "cp_hot": "4000 J/(kg K)",
        "cp_cold": "4000 J/(kg K)",
    }
    inputs |= {"T_hot_in": "350 K", "T_hot_out": "330 K", "T_cold_in": "290 K"}
    inputs["T_cold_out"] = {"column": "T", "systematic": "0.5 K"}
    study = {"rig": "exchanger", "fluid": "water", "inputs": inputs}
    result = reduce.run(study, pd.DataFrame({"T (K)": [310.0, 308]}))
    (balance,) = (finding for finding in result.findings if finding.kind == "HeatBalance")

    assert (balance.closing, balance.runs) == (1, 2) and balance.greatest == pytest.approx(2 / 19)
    assert findings(facts.HeatBalance, {"a": [1.0, 2]}, equations={"imbalance": "a"}) == []


def test_a_local_extreme_is_claimed_only_if_every_run_has_it():
    def extremes(second_run):
        wall = {"columns": ["A", "B", "C"], "along": "x", "at": ["0 m", "1 m", "3 m"]}
        study = {"rig": "custom", "inputs": {"T": wall}, "equations": {"y": "2 * T"}}
        result = reduce.run(study, pd.DataFrame([[9.0, 5, 2], second_run], columns=["A", "B", "C"]))
        return [(f.highest_at, f.lowest_at) for f in result.findings if f.kind == "LocalExtremes"]

    assert (
        extremes([8, 6, 3]) == [(0, 3)] and extremes([8, 3, 6]) == [(0, None)] and extremes([1, 6, 3]) == []
    )


def test_a_mixed_outcome_at_equal_pumping_power_names_its_best_run():
    (finding,) = against_baseline(
        facts.PumpingPower, [1.6 * (RE / RE[0]) ** -0.3, 2.6 * (RE / RE[0]) ** -0.3], 8.0
    )

    # The plain runs and the first setting have 12 runs each, and the ratio falls with Re.
    assert (finding.verdict, finding.best_run) == ("mixed", ("main", 24))


def tube_with_an_insert(Re_shift):
    """A plain tube with Nu ~ Re^0.8, and an insert with Nu ~ Re^0.6 at `Re_shift` times the flows."""
    flow = np.concatenate([RE, RE * Re_shift])
    Nu = np.concatenate([0.047 * RE**0.8, 0.5 * (RE * Re_shift) ** 0.6]) * noise(24)
    frame = pd.DataFrame({"Re": flow, "Nu": Nu, "s": np.repeat([0, 1], 12)})
    inputs = {name: {"column": name} for name in frame}
    inputs["Nu"]["random"] = "2 %"
    study = {
        "rig": "custom",
        "inputs": inputs,
        "compare": [{"y": "Nu", "baseline": "plain", "where": "s == 1"}],
    }
    study["fits"] = [{"name": "plain", "y": "Nu", "x": "Re", "where": "s == 0"}]
    return reduce.run(study, frame)


@pytest.mark.parametrize(("shift", "warns"), [(0.985, False), (0.9, True)])
def test_a_flow_that_was_set_again_by_hand_does_not_extrapolate_the_baseline(shift, warns):
    codes = {message.code for message in tube_with_an_insert(shift).messages}

    assert ("reference_out_of_range" in codes) == warns


def test_an_insert_is_not_held_to_the_exponent_of_a_plain_tube():
    folder = Path(__file__).parents[2] / "raw_data/twisted_tape"
    study = tomllib.loads((folder / "study.toml").read_text(encoding="utf-8"))
    study["data"]["file"] = str(folder / study["data"]["file"])
    study["fits"].append({"name": "tape", "series": "tape", "y": "Nu", "x": ["Re", "twist"]})
    study["compare"] = [{"series": "tape", "y": "Nu", "baseline": "plain_Nu"}]
    exponents = [f for f in reduce.run(study).findings if isinstance(f, facts.PublishedExponent)]

    assert {f.subject: f.modified for f in exponents} == {"plain_Nu": False, "tape": True}
