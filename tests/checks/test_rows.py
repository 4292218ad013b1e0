"""Rows that disagree with their own run, and windows that still creep. The readings are synthetic."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import reduce

ERRORS = {"systematic": "0.5 K"}
BODY = {"mass": "0.1 kg", "cp_s": "385 J/(kg K)", "k_s": "400 W/(m K)", "A_s": "0.004 m2", "volume": "11 cm3"}


def warnings(result):
    return [one for one in result.messages if one.level == "warning" and one.code != "partial_budget"]


def repeats(rows=3, runs=6, seed=0):
    noise = np.random.default_rng(seed).normal(size=(2, runs * rows))
    run = np.repeat(np.arange(1, runs + 1), rows)
    flow = 0.1 * 3.0**run * (1 + 0.01 * noise[0])
    return pd.DataFrame({"Run": run, "T (degC)": 40 + 5 * run + 0.1 * noise[1], "m (g/s)": flow})


def of_repeats(table, **data):
    inputs = {"T": {"column": "T", **ERRORS}, "m": {"column": "m", "systematic": "1 %"}}
    study = {"rig": "custom", "data": {"run": "Run", **data}, "inputs": inputs, "equations": {"y": "m * T"}}
    return reduce.run(study, table)


def of_a_log(T, equations=None, **columns):
    table = pd.DataFrame({"T (degC)": T, **{f"{name} (degC)": values for name, values in columns.items()}})
    inputs = {name: {"column": name, **ERRORS} for name in ("T", *columns)}
    study = {
        "rig": "custom",
        "data": {"windows": [{}]},
        "inputs": inputs,
        "equations": equations or {"y": "T"},
    }
    return reduce.run(study, table)


def of_a_curve(T):
    inputs = {"time": {"column": "t"}, "T_s": {"column": "T", **ERRORS}, "T_inf": "60 degC", **BODY}
    table = pd.DataFrame({"t (s)": 2.0 * np.arange(len(T)), "T (degC)": T})
    return reduce.run({"rig": "cooling_curve", "inputs": inputs}, table)


def noise(count, size=0.05, seed=0):
    return np.random.default_rng(seed).normal(0, size, count)


@pytest.mark.parametrize(("column", "factor"), [("T (degC)", 1.1), ("m (g/s)", 10), ("m (g/s)", 0.8)])
@pytest.mark.parametrize("row", [1, 16])
def test_a_typo_among_repeats_is_named_and_kept(column, factor, row):
    table = repeats()
    table.loc[row, column] *= factor
    result = of_repeats(table)
    (message,) = warnings(result)
    assert (message.code, message.place.rows, message.place.column) == ("odd_reading", (row + 1,), column)
    assert list(result.runs.m) == pytest.approx(list(table.groupby("Run")["m (g/s)"].mean() / 1000))


@pytest.mark.parametrize("rows", [2, 3, 10])
def test_scatter_that_grows_with_the_reading_is_no_slip(rows):
    assert not [one for seed in range(8) for one in warnings(of_repeats(repeats(rows, seed=seed)))]


def test_a_last_digit_that_flickers_is_no_slip():
    table = repeats().assign(**{"T (degC)": 21.0, "m (g/s)": 0.08})
    table.loc[4, ["T (degC)", "m (g/s)"]] = [23.0, 0.09]
    assert not warnings(of_repeats(table))


def test_of_two_rows_both_are_named():
    table = repeats(rows=2)
    table.loc[4, "T (degC)"] += 9
    (message,) = warnings(of_repeats(table))
    assert (message.code, message.place.rows) == ("rows_disagree", (5, 6))


def test_a_label_typed_twice_is_found_from_the_stated_errors_alone():
    table = repeats(rows=1)
    table.loc[4, "Run"] = 2
    (message,) = warnings(of_repeats(table))
    assert (message.place.rows, message.place.runs) == ((2, 5), (("main", "2"),))


def test_an_excluded_run_is_not_judged():
    table = repeats()
    table.loc[1, "T (degC)"] *= 10
    assert not warnings(of_repeats(table, exclude={"1": "the lead came loose"}))


def test_many_such_runs_give_one_message():
    table = repeats(rows=10, runs=8)
    table.loc[3::10, "T (degC)"] += 30
    (message,) = warnings(of_repeats(table))
    assert len(message.place.runs) == 8


def test_the_advice_leaves_out_that_row_alone(study):
    toml = 'rig = "custom"\nresults = ["T"]\ninputs.T = { column = "T", systematic = "0.5 K" }\n'
    toml += '[data]\nfile = "*.csv"\nrun = "Run"\n'
    folder = study(toml, "Run,T (K) // a,300.1 // a,30.0 // a,299.9")
    (folder / "other.csv").write_text("Run,T (K)\nb,310\nb,310.3\nb,310\n", "utf-8")
    (edit,) = warnings(reduce.run(folder))[0].fix.edits
    assert (edit.key, edit.action) == (("data", "skip_rows"), "append")
    mended = reduce.run(study(f'{toml}skip_rows = ["{edit.value}"]'))
    assert list(mended.runs["T"]) == pytest.approx([310.1, 300]) and not mended.warnings


@pytest.mark.parametrize(("row", "value"), [(30, 85.0), (0, 0.0), (59, 4.0)])
def test_a_spike_or_a_cut_off_number_in_a_window_is_named(row, value):
    T = 45 + noise(60)
    T[row] = value
    (message,) = warnings(of_a_log(T))
    assert (message.code, message.place.rows) == ("odd_reading", (row + 1,))


@pytest.mark.parametrize(
    "T",
    [45 + 0.25 * (np.arange(600) % 97 == 0), 45 + 3 * np.sin(np.arange(600)), 45 + noise(600, 2)],
    ids=["the last digit flickers", "a controller swings", "the sensor is noisy"],
)
def test_what_a_sound_logger_does_is_no_spike(T):
    assert not warnings(of_a_log(T))


def test_a_window_that_reaches_into_the_next_setting_is_one_warning():
    (message,) = warnings(of_a_log(np.repeat([45, 60], [180, 20]) + noise(200)))
    assert (message.code, message.place.rows[0], len(message.place.rows)) == ("rows_disagree", 181, 20)


CURVE = 60 - 40 * np.exp(-np.arange(120) * 2 / 50)


@pytest.mark.parametrize("row", [0, 20, 70, 119])
def test_a_spike_on_a_curve_is_named(row):
    T = CURVE + noise(120)
    T[row] += 15
    (message,) = warnings(of_a_curve(T))
    assert (message.code, message.place.rows) == ("odd_reading", (row + 1,))


@pytest.mark.parametrize("T", [np.r_[[133] * 10, [20] * 10, CURVE], np.r_[CURVE, [0] * 30]])
def test_a_sensor_that_is_plugged_in_late_or_pulled_out_does_not_bend_its_curve(T):
    result = of_a_curve(T)
    assert result.runs.tau[0] == pytest.approx(50, rel=1e-3)
    assert "sensor_leaps" in [one.code for one in result.messages] and len(warnings(result)) == 1


def test_a_plunge_is_no_leap():
    assert not warnings(of_a_curve(np.r_[[20] * 20, 60 - 40 * np.exp(-np.arange(30) / 2.5)]))


def test_what_is_left_of_a_creep_is_in_the_interval():
    T = 60 - 1.5 * np.exp(-np.arange(400) / 400)  # its mean is 1.5 (1 - 1/e) = 0.95 K short
    result = of_a_log(T + noise(400, 0.01))
    (message,) = [message for message in result.messages if message.code == "still_drifting"]
    assert float(message.text.split("may end ")[1].split()[0]) == pytest.approx(0.95, rel=0.2)
    assert message.level == "note" and 0.95 < result.runs["y_U95"][0] < 2.5


def test_a_drift_without_an_end_is_a_warning():
    (message,) = warnings(of_a_log(60 + np.arange(400) / 400 + noise(400, 0.01)))
    assert message.code == "still_drifting" and "no end" in message.text


def test_logged_rows_that_a_label_joins_are_treated_as_a_window():
    table = pd.DataFrame({"Run": "a", "T (degC)": 60 + lfilter([1], [1, -0.9], noise(360, 0.1))})
    study = {"rig": "custom", "inputs": {"T": {"column": "T", "systematic": 0}}, "results": ["T"]}
    joined, window = (
        reduce.run(study | {"data": data}, table).runs for data in ({"run": "Run"}, {"windows": [{}]})
    )
    assert joined["T_U95"][0] == pytest.approx(window["T_U95"][0])
    assert joined["T_U95"][0] > 3 * 2 * table["T (degC)"].sem()


def test_a_drift_that_does_no_harm_draws_no_warning():
    room = 20 + np.arange(400) / 400
    assert not warnings(of_a_log(room + 40 + noise(400), {"dT": "T - air"}, air=room))
    assert not warnings(of_a_log(60 - 0.05 * np.exp(-np.arange(400) / 100)))


def test_a_wandering_sensor_seldom_passes_for_a_drift():
    logs = (60 + lfilter([1], [1, -0.9], noise(360, 0.1, seed)) for seed in range(40))
    assert sum(bool(warnings(of_a_log(T))) for T in logs) <= 2
