"""A slip in a run without repeats, and what becomes of its run. The readings are synthetic."""

import numpy as np
import pandas as pd
import pytest

import reduce
from reduce.study.writing import edited
from scripts.plant_slips import trials
from scripts.slip_campaigns import campaign, logged_campaign


def cylinder(fitted, seed=5):
    study, table = campaign("heated_surface", seed, 1, fitted)
    return study, table.astype({name: float for name in table if name != "Run"})


def warnings(study, table):
    return [message for message in reduce.run(study, table).messages if message.level == "warning"]


@pytest.mark.parametrize("fitted", [True, False])
@pytest.mark.parametrize(
    ("column", "factor"), [("V (V)", 10), ("I (A)", 0.7), ("T2 (°C)", 1.4), ("U (m/s)", 0.1)]
)
def test_a_mistyped_cell_is_named_once_with_or_without_a_fit(column, factor, fitted):
    study, table = cylinder(fitted)
    table.loc[3, column] *= factor
    (message,) = warnings(study, table)
    assert (message.code, message.place.rows, message.place.column) == ("odd_cell", (4,), column)


def test_two_cells_that_changed_places_are_named_together():
    study, table = cylinder(fitted=False)
    table.loc[2, ["T3 (°C)", "Air (°C)"]] = table.loc[2, ["Air (°C)", "T3 (°C)"]].to_numpy()
    (message,) = warnings(study, table)
    assert message.place.rows == (3,) and '"T3"' in message.text and '"Air"' in message.text


def test_a_run_in_a_colder_room_or_at_another_power_is_no_slip():
    study, table = cylinder(fitted=False)
    surface = ["T1 (°C)", "T2 (°C)", "T3 (°C)"]
    table.loc[1, [*surface, "Air (°C)"]] -= 9
    table.loc[4, ["V (V)", "I (A)"]] *= 0.8
    table.loc[4, surface] -= 0.36 * (table.loc[4, surface] - table.loc[4, "Air (°C)"])
    assert not warnings(study, table)


def test_a_slip_silences_nothing_that_is_true_of_the_other_runs():
    study, table = cylinder(fitted=True)
    study["inputs"]["emissivity"]["value"] = 0.95
    study["inputs"]["T_s"]["systematic"] = "12 K"
    before = {message.code for message in warnings(study, table)}
    table.loc[3, "V (V)"] *= 10
    assert "small_difference" in before
    assert {message.code for message in warnings(study, table)} >= {"small_difference", "odd_cell"}


def exponent(fit):
    return fit.parameter_table["Re"]["value"]


def test_a_run_in_doubt_keeps_its_row_and_stays_out_of_fits_until_it_is_kept():
    study, table = cylinder(fitted=True)
    study["compare"] = [{"y": "Nu", "with": "churchill_bernstein"}]
    without = reduce.run(study, table.drop(index=3))
    table.loc[3, "U (m/s)"] *= 10
    result = reduce.run(study, table)
    (doubt,) = result.doubts
    assert (doubt.run, doubt.cause.place.column, doubt.cause.outcome) == ("4", "U (m/s)", "in_doubt")
    assert "in doubt" in result.runs["flags"][3] and result.runs.Nu.notna().all()
    assert exponent(result.fits["main"]) == pytest.approx(exponent(without.fits["main"]))
    (compared,), (expected,) = result.comparisons.values(), without.comparisons.values()
    assert compared.means["main"] == pytest.approx(expected.means["main"])

    kept = reduce.run(edited(study, doubt.cause.fixes[-1].edits), table)
    assert len(kept.fits["main"].points) == len(table) and kept.doubts[0].kept
    assert exponent(kept.fits["main"]) == pytest.approx(exponent(result.fits_with_doubts["main"]))
    assert "odd_cell" not in [message.code for message in kept.messages if message.level == "warning"]


def test_a_column_in_the_wrong_unit_leaves_no_correlation_and_its_runs_can_be_kept_together():
    study, table = cylinder(fitted=True)
    table["U (m/s)"] *= 10
    result = reduce.run(study, table)
    (warning,) = [message for message in result.messages if message.level == "warning"]
    assert not result.fits and "velocity" in warning.advice and len(result.doubts) == len(table)
    assert reduce.run(edited(study, warning.fixes[-1].edits), table).fits


def test_keeping_a_run_that_does_not_exist_is_refused():
    study, table = cylinder(fitted=True)
    study["data"]["keep"] = {"99": "checked"}
    with pytest.raises(reduce.InputError, match='no run "99"'):
        reduce.run(study, table)


@pytest.mark.parametrize("repeats", [1, 3])
def test_a_run_that_is_merely_far_from_the_curve_stays_in(repeats):
    study, table = campaign("heated_surface", 5, repeats)
    table = table.astype({name: float for name in table if name != "Run"})
    table.loc[table.Run == "4", ["V (V)", "I (A)"]] *= 1.08
    result = reduce.run(study, table)
    assert not result.doubts and "outlier" in [message.code for message in result.messages]


def test_a_bare_table_has_no_second_witness_but_a_moved_point():
    Re = np.geomspace(1e3, 3e4, 12)
    table = pd.DataFrame({"Re": Re.round(), "Nu": (0.2 * Re**0.6 * (1 + 0.01 * np.sin(Re))).round(2)})
    study = {
        "rig": "custom",
        "inputs": {name: {"column": name} for name in table},
        "fits": [{"y": "Nu", "x": "Re"}],
    }
    for factor, doubted in ((1.3, []), (10, ["6"])):
        spoilt = table.assign(Nu=table.Nu * np.where(table.index == 5, factor, 1))
        assert [doubt.run for doubt in reduce.run(study, spoilt).doubts] == doubted


def test_a_sensor_that_is_frozen_in_the_last_runs():
    study, table = cylinder(fitted=True, seed=0)
    table.loc[len(table) - 2 :, "I (A)"] = table["I (A)"].iloc[-3]
    (message,) = warnings(study, table)
    assert (message.code, message.place.column, len(message.place.runs)) == ("frozen_sensor", "I (A)", 2)


def test_a_column_that_was_pasted_one_run_late():
    study, table = cylinder(fitted=True, seed=0)
    table["V (V)"] = table["V (V)"].shift().bfill()
    (message,) = warnings(study, table)
    assert (message.code, message.place.column) == ("shifted_column", "V (V)")


def test_a_sensor_that_freezes_in_a_log_but_not_one_that_rests_on_its_last_digit():
    study, table = logged_campaign(0)
    table = table.astype(float)
    assert not warnings(study, table.assign(**{"Air (°C)": table["Air (°C)"].round()}))
    table.loc[800:, "Air (°C)"] = table.loc[800, "Air (°C)"]
    assert [(doubt.run, doubt.cause.code) for doubt in reduce.run(study, table).doubts] == [
        ("5", "frozen_sensor"),
        ("6", "frozen_sensor"),
    ]


def test_planted_slips_are_located_and_sound_campaigns_are_left_in_peace():
    """Each kind of slip on each rig, once. The whole script has the figures of docs/checks.md."""
    done = list(trials(104))
    matter = [trial for trial in done if trial.matters]
    located = [trial for trial in matter if trial.located]
    assert len(matter) >= 60 and len(located) >= 0.85 * len(matter)
    assert sum(trial.wrong for trial in located) <= 1
    assert sum(bool(trial.false_alarms) for trial in done) <= 2


def test_a_spike_that_hardly_moves_a_windows_mean_is_only_noted():
    study, table = logged_campaign(0)
    study["data"]["windows"][0]["from"] = "24 min"
    table = table.astype(float)
    for size, code in ((2, "stray_reading"), (30, "odd_reading")):
        spiked = table.assign(**{"Air (°C)": table["Air (°C)"] + size * (table.index == 160)})
        said = [message for message in reduce.run(study, spiked).messages if message.place.rows == (161,)]
        assert said[0].code == code


def test_runs_that_miss_a_heat_balance_which_the_others_close():
    study, table = campaign("exchanger", 0, 1)
    table = table.astype({name: float for name in table if name != "Run"})
    table.loc[12:, "Hot out (°C)"] -= 3
    assert {doubt.run for doubt in reduce.run(study, table).doubts} == {"13", "14", "15", "16"}


@pytest.mark.parametrize(("rows", "factor"), [([1, 4], 10), ([0], 10), ([-2, -1], 3.6)])
def test_slips_that_hide_each_other_in_one_column(rows, factor):
    study, table = cylinder(fitted=True)
    rows = table.index[rows]
    sound = reduce.run(study, table.drop(index=rows))
    table.loc[rows, "U (m/s)"] *= factor
    result = reduce.run(study, table)
    assert [(doubt.index, doubt.cause.place.column) for doubt in result.doubts] == [
        (row, "U (m/s)") for row in rows
    ]
    assert exponent(result.fits["main"]) == pytest.approx(exponent(sound.fits["main"]))


def test_a_mistyped_speed_of_a_cooling_curve_moves_only_the_x_of_its_fit():
    study, table = campaign("cooling_curve", 1, 1)
    table = table.astype({name: float for name in table if name != "Run"})
    table.loc[table.Run == "3", "Velocity (m/s)"] *= 10
    assert [doubt.run for doubt in reduce.run(study, table).doubts] == ["3"]


def test_a_log_with_its_newest_row_first_creeps_and_freezes_as_it_did_in_time():
    study, table = logged_campaign(0)
    study["data"]["windows"][0] |= {"from": "8 min"}
    table = table.astype(float)
    table.loc[800:, "Air (°C)"] = table.loc[800, "Air (°C)"]
    forwards, backwards = reduce.run(study, table), reduce.run(study, table[::-1])
    assert [doubt.run for doubt in backwards.doubts] == ["5", "6"]
    assert backwards.runs.Nu_U95.tolist() == pytest.approx(forwards.runs.Nu_U95.tolist(), nan_ok=True)


def rig_study(rig, constants, columns, x, **more):
    inputs = {name: {"value": value, "systematic": "0.3 %"} for name, value in constants.items()}
    inputs |= {name: {"column": name, "systematic": "0.1 K" if name[0] == "T" else "1 %"} for name in columns}
    return {"rig": rig, "inputs": inputs, "fits": [{"y": "Nu", "x": [x]}], **more}


def test_a_sensor_that_sticks_at_the_end_of_a_wide_sweep_is_found():
    """The readings follow Nu = 0.48 Ra^0.25, but for the last three of the surface."""
    table = pd.DataFrame(
        {
            "Q_in (W)": [2.76, 6.08, 9.8, 13.81, 18.05, 22.49, 27.1, 31.88],
            "T_s (°C)": [37.8, 51.7, 64.7, 78.5, 91.9, 91.9, 91.9, 91.9],
            "T_inf (°C)": [22.8, 22.9, 22.8, 22.9, 22.9, 23.0, 22.9, 23.1],
        }
    )
    constants = {"D": "30 mm", "L": "300 mm", "emissivity": 0.1}
    result = reduce.run(rig_study("natural_convection", constants, ["Q_in", "T_s", "T_inf"], "Ra"), table)
    assert [m.place.rows for m in result.messages if m.code == "frozen_sensor"] == [(6, 7, 8)]
    assert result.fits["Nu"].parameters.loc["Ra", "value"] == pytest.approx(0.25, abs=0.02)


def test_one_turbulent_run_after_laminar_ones_is_not_in_doubt():
    table = pd.DataFrame(
        {
            "flow_rate (L/min)": [0.4, 0.5, 0.6, 0.7, 0.8, 1, 1.2, 4],
            "T_in (°C)": [19.8, 19.94, 20.05, 20.15, 20.22, 20.36, 20.44, 20.57],
            "T_out (°C)": [30.45, 28.42, 27.11, 26.2, 25.5, 24.58, 23.98, 21.63],
            "T_wall (°C)": [45.54, 43.13, 41.42, 40.15, 39.1, 37.56, 36.45, 23.68],
        }
    )
    constants, columns = {"D": "12 mm", "L": "1 m", "Q_in": "300 W"}, ["flow_rate", "T_in", "T_out", "T_wall"]
    codes = {
        m.code for m in warnings(rig_study("heated_pipe", constants, columns, "Re", fluid="water"), table)
    }
    assert "outlier" in codes and "odd_cell" not in codes
