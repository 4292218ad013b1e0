"""Kinds of table that mislead a guess from words alone. All readings are synthetic."""

import numpy as np
import pytest

from tests.setup.drafts import MARK, origins

TIME = np.arange(120.0)


def ramp(first, last):
    return np.linspace(first, last, 6)


def curve(first, last, tau):
    return last + (first - last) * np.exp(-TIME / tau)


def table(header, *columns):
    rows = zip(*np.broadcast_arrays(*columns), strict=True)
    lines = [",".join(x if isinstance(x, str) else f"{x:.5g}" for x in row) for row in rows]
    return " // ".join([header, *lines] if header else lines)


STREAMS = (60, ramp(50, 54), 15, ramp(25, 29))
FOUR = "T_hot_in T_hot_out T_cold_in T_cold_out"
KINDS = {
    "subscripts of another language": (
        table("Tqe,Tqs,Tfe,Tfs,Qq (L/min),Qf (L/min)", *STREAMS, ramp(1, 3), 1),
        "exchanger", f"{FOUR} flow_hot flow_cold", ["Tqe", "Tqs", "Tfe", "Tfs", "Qq (L/min)", "Qf (L/min)"],
    ),
    "c is for caliente": (
        table("Tce,Tcs,Tfe,Tfs", *STREAMS), "exchanger", FOUR, ["Tce", "Tcs", "Tfe", "Tfs"],
    ),
    "streams named by their side": (
        table("Tube in,Tube out,Shell in,Shell out,Shell flow (L/h),Tube flow (L/h)", *STREAMS, 3, 1),
        "exchanger", "T_hot_in T_cold_out flow_hot", ["Tube in", "Shell out", "Tube flow (L/h)"],
    ),
    "ends numbered along a counter flow": (
        table("Th1,Th2,Tc2,Tc1,m_h,m_c", *STREAMS, ramp(1, 3), 1),
        "exchanger", f"{FOUR} m_cold", ["Th1", "Th2", "Tc2", "Tc1", "m_c"],
    ),
    "a steam jacket is a wall": (
        table("q_v,t_1,t_2,T_1,T_2", ramp(5, 15), 25, ramp(80, 70), 101, 101.5),
        "heated_pipe", "T_in T_out T_wall", ["t_1", "t_2", ["T_1", "T_2"]],
    ),
    "numbers that may lie along a pipe, or on a body": (
        table("V,I,Velocity,T1,T2,T3,T4,Ts", 80, 1, 5, 20, ramp(70, 50), ramp(74, 54), 30, ramp(72, 52)),
        MARK, "", [],
    ),
    "numbers along a pipe, from its inlet to its outlet": (
        table("V,I,Velocity,T1,T2,T3,T4", 80, 1, 5, 20, ramp(70, 50), ramp(74, 54), 30),
        "heated_pipe", "T_in T_out T_wall", ["T1", "T4", ["T2", "T3"]],
    ),
    "a plunge beside the bath's heater": (
        table("Time (s),T1 (C),T2 (C),Voltage (V),Current (A)", TIME, 60, curve(22, 60, 30), 20, 2),
        "cooling_curve", "T_s T_inf", ["T2 (C)", "T1 (C)"],
    ),
    "heated, and then left to cool": (
        table("t (s),T (C)", np.arange(240), np.r_[curve(22, 80, 30), curve(79, 22, 40)]),
        "cooling_curve", "time T_s", ["t (s)", "T (C)"],
    ),
    "a logger that drops a reading": (
        table("t (s),T (C)", TIME, np.where(TIME == 50, -127, curve(90, 22, 40))),
        "cooling_curve", "T_s", ["T (C)"],
    ),
    "the centre of a body": (
        table("t [s],TMitte [°C],TAussen [°C]", TIME, curve(200, 20, 40), curve(190, 20, 40)),
        "cooling_curve", "T_s", ["TMitte [°C]"],
    ),
    "a warm-up is no cooling curve": (
        table("t (s),Power (W),Ts (C),Ta (C)", TIME, 10, curve(22, 70, 20), 22),
        "natural_convection", "T_s", ["Ts (C)"],
    ),
    "a heater in a stream that is turned up": (
        table("t (s),P (W),u (m/s),Ts (C),Ta (C)", TIME, 10, 2 + TIME // 20, 22 + 90 / (2 + TIME // 20), 22),
        "heated_surface", "velocity", ["u (m/s)"],
    ),
    "a sensor that has come off": (
        table("P (W),u (m/s),T1 (C),T2 (C),T3 (C),Air (C)", 9, 5, ramp(90, 60), 35, ramp(91, 61), 22),
        "heated_surface", "T_s", [["T1 (C)", "T3 (C)"]],
    ),
    "a sensor that is stuck": (
        table("P (W),u (m/s),T1 (C),T2 (C),T3 (C),Air (C)", 9, 5, ramp(90, 60), 75, ramp(91, 61), 22),
        "heated_surface", "T_s", [["T1 (C)", "T3 (C)"]],
    ),
    "trials side by side": (
        table("V 1 (V),V 2 (V),I (A),Ts (C),Ta (C)", ramp(9, 20), ramp(9.1, 20), 1, ramp(40, 90), 22),
        "natural_convection", "V", [["V 1 (V)", "V 2 (V)"]],
    ),
    "a steady log": (table("Time (s),T1 (C),T2 (C)", TIME, 70, 22), "custom", "", []),
    "dates are no time axis": (
        table("Date,Temp", np.array([f"2021-10-{day:02}" for day in range(1, 32)]), curve(25, 8, 12)[:31]),
        "custom", "", [],
    ),
    "letters are no symbols": (table("", *[ramp(20 + k, 70 + k) for k in range(23)]), "custom", "", []),
    "a fin": (table("t,Fin base (C),Air (C)", TIME, curve(60, 22, 30), 22), "custom", "", []),
    "a conducting bar": (
        table("V,I,T1,T2,T3,T4,T5,T6", ramp(9, 12), 1, *[ramp(1, 1.3) * k for k in (60, 53, 46, 39, 32, 25)]),
        "custom", "", [],
    ),
    "a pressure drop in anything": (table("Flow (L/min),dp (Pa)", ramp(1, 8), ramp(9, 500)), MARK, "", []),
}  # fmt: skip


@pytest.mark.parametrize(("readings", "rig", "names", "columns"), KINDS.values(), ids=KINDS)
def test_the_values_settle_it(guessed, readings, rig, names, columns):
    study = guessed(readings).study
    assert study["rig"] == rig
    assert [origins(study).get(name) for name in names.split()] == columns


def test_different_curves_of_unknown_places_are_left_open(guessed):
    curves = [curve(90, 22, tau) for tau in (30, 50, 70)]
    guess = guessed(table("Time (s),T1 (C),T2 (C),T3 (C)", TIME, *curves)).at(("inputs", "T_s"))
    assert guess.is_open
    assert [option.value["column"] for option in guess.alternatives] == ["T1 (C)", "T2 (C)", "T3 (C)"]


@pytest.mark.parametrize("names", ["Aluminium,Copper,Brass", "Te (100%),Te (70%),Te (40%)"])
def test_curves_of_three_cases_are_three_series(guessed, names):
    study = guessed(table(f"Time,{names}", TIME, *[curve(90, 22, tau) for tau in (30, 50, 70)])).study
    assert [origins(series)["T_s"] for series in study["series"].values()] == names.split(",")


def test_each_curve_side_by_side_has_its_own_time(guessed):
    study = guessed(
        table("t (s),T (C),t (s),T (C)", TIME, curve(90, 22, 30), 2 * TIME, curve(80, 22, 50))
    ).study
    assert [origins(one) for one in study["series"].values()] == [
        {"time": "A", "T_s": "B"},
        {"time": "C", "T_s": "D"},
    ]


def test_curves_one_below_the_other_are_told_apart(guessed):
    columns = np.repeat([2, 4], 120), np.tile(TIME, 2), np.r_[curve(90, 22, 50), curve(90, 22, 30)]
    assert guessed(table("u (m/s),t (s),T (C)", *columns)).study["data"]["run"] == "u (m/s)"


def test_a_fit_is_proposed_only_in_what_was_changed_by_itself(guessed):
    header = "Hot in,Hot out,Cold in,Cold out,Hot flow (g/s),Cold flow (g/s)"
    for cold in (50, ramp(20, 60)):
        assert guessed(table(header, *STREAMS, ramp(10, 90), cold)).study["fits"][0]["x"] == ["m_hot"]
    assert "fits" not in guessed(table(header, *STREAMS, 50, 50)).study


def test_a_curve_without_a_clock_asks_for_the_interval(guessed):
    study = guessed(table("Logger,Sphere Temp", 103, curve(200, 70, 50))).study
    assert (study["data"]["interval"], study["methods"]["body"]) == (MARK, "sphere")
    assert "time" not in study["inputs"]


def test_a_log_is_one_run_only_if_it_is_steady(guessed):
    header = "t (s),Power (W),Ts (C),Ta (C)"
    assert guessed(table(header, TIME, 10, 70, 22)).study["data"]["windows"] == [{}]
    assert guessed(table(header, TIME, 10, curve(22, 70, 20), 22)).at(("data", "steady")).is_open


@pytest.mark.parametrize(
    ("header", "labels", "volts", "run"),
    [
        ("Run", [1, 1, 2, 2], [9, 9, 20, 20], "Run"),
        ("Run", [1, 2, 1, 2], [9, 10, 20, 21], None),
        ("Test", [1, 1, 2, 2], [9, 20, 9, 20], None),
        ("Trial", [1, 2, 1, 2], [9, 9, 20, 20], "V (V)"),
    ],
)
def test_only_repeats_are_joined_into_a_run(guessed, header, labels, volts, run):
    study = guessed(
        table(f"{header},V (V),I (A),Ts (C),Ta (C)", labels, volts, 1, [70, 71, 72, 73], 22)
    ).study
    assert study["data"].get("run") == run


def test_a_column_of_arrangements_makes_a_series_of_each(guessed):
    modes = np.array(["Parallel flow"] * 3 + ["Counter flow"] * 3)
    study = guessed(table("Mode,Hot in,Hot out,Cold in,Cold out", modes, *STREAMS)).study
    found = [
        (one["data"]["where"]["Mode"], one["methods"]["arrangement"]) for one in study["series"].values()
    ]
    assert found == [("Parallel flow", "parallel"), ("Counter flow", "counter")]


def test_what_cannot_be_known_of_an_exchanger_is_open(guessed):
    study = guessed(table("Hot in (C),Hot out (C),Cold in (C),Cold out (C),Air (C)", *STREAMS, 22)).study
    assert (study["fluid"], study["methods"]["arrangement"]) == (MARK, MARK)


def test_the_rooms_air_is_not_taken_for_the_fluid_in_a_pipe(guessed):
    header = "Flow (kg/s),T in (°C),T out (°C),T wall (°C),Air temp (°C)"
    assert guessed(table(header, ramp(1, 2), 20, 30, 70, 22)).study["fluid"] == MARK


def test_streams_whose_names_contradict_their_values_are_unsure(guessed):
    draft = guessed(table("Cold out,Cold in,Hot out,Hot in", *STREAMS))
    assert not any(draft.at(("inputs", name)).sure for name in FOUR.split())


def test_the_error_of_a_column_is_no_reading(guessed):
    draft = guessed(table("Flow (L/min),δ(dP) (Pa),dP (Pa)", ramp(1, 8), 1, ramp(9, 500)), rig="packed_bed")
    assert origins(draft.study)["dp_bed"] == "dP (Pa)"


@pytest.mark.parametrize(
    "readings",
    [
        table("Flow (L/h),Pipe pressure drop (kPa),Water temperature (°C)", ramp(2, 9), ramp(2, 48), 21),
        table(
            "Flow (L/h),Pressure drop (kPa),Motor power (W),Temperature (°C)",
            ramp(2, 9),
            ramp(2, 48),
            400,
            24,
        ),
    ],
)
def test_where_nothing_is_heated_the_pipe_is_only_offered(guessed, readings):
    rig = guessed(readings).at(("rig",))
    assert rig.value in (MARK, "custom") and "heated_pipe" in [other.value for other in rig.alternatives[:3]]


def test_an_exchanger_whose_inlets_were_not_written_down(guessed):
    study = guessed(table("mhot,mcold,Thot_out,Tcold_out", ramp(0.3, 0.5), 0.4, 52, 24)).study
    assert study["rig"] == "exchanger" and study["inputs"]["T_hot_in"]["value"] == MARK


GRADIENT = [18 + ramp(1, 3) * rise for rise in (22, 20, 18, 13, 11, 7, 5, 3)]
FIN = [30 + ramp(1, 0.7) * rise for rise in (50, 42, 36, 32, 30)]
OTHER_APPARATUS = {
    "a cooled bar": table("V (V),I (A),Flow (L/min),T1,T2,T3,T4,T5,T6,T7,T8", ramp(9, 17), 1, 1.5, *GRADIENT),
    "a fin": table("V (V),I (A),Manometer (cm),T1,T2,T3,T4,T5,T6", 80, 0.4, ramp(2, 10), *FIN, 30),
    "a refrigerator": table("T1,T2,T3,T4,Power (W),Flow (g/s)", 7, 65, 32, -3, ramp(200, 250), ramp(3, 5)),
    "a kettle": table("Time (s),Temperature (C),Power (W)", TIME, 20 + TIME / 4, 500),
    "the weather": table("Air (C),Wind speed (m/s),Surface (C)", ramp(15, 25), ramp(1, 4), ramp(20, 35)),
}


@pytest.mark.parametrize("readings", OTHER_APPARATUS.values(), ids=OTHER_APPARATUS)
def test_other_apparatus_gets_no_rig(guessed, readings):
    assert guessed(readings).study["rig"] in (MARK, "custom")


def test_a_pipe_may_be_cooled(guessed):
    study = guessed(
        table("Flow (L/min),T in (C),T out (C),T wall (C)", ramp(1, 5), 70, ramp(45, 60), 20)
    ).study
    assert (study["rig"], origins(study)["T_in"]) == ("heated_pipe", "T in (C)")
