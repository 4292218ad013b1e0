"""The checks of a series: each fires on its planted fault, with a figure that is worked by hand."""

from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest

import reduce
from reduce.study.writing import edited
from tests.checks.campaigns import cylinder, found


def one_run(rig, methods=None, fluid="air", **inputs):
    return {"format": 1, "rig": rig, "fluid": fluid, "methods": methods or {}, "inputs": inputs}, None


def rod(methods=None, rig="heated_surface", **inputs):
    usual = {"D": "12.7 mm", "L": "100 mm", "Q_in": "6 W", "T_s": "350 K", "T_inf": "300 K"}
    usual |= {} if "dp" in inputs else {"velocity": "4 m/s"}
    return one_run(rig, {"Q_rad": "none"} if methods is None else methods, **usual | inputs)


def uncertain(value, error):
    return {"value": value, "systematic": error}


def test_losses():
    methods = {"Q_rad": "none", "Q_end": "conductance"}
    (losses,) = found(rod(methods, UA_end="0.048 W/K"), "losses")  # 0.048 x 50 of 6 W
    assert "40 % in run 1, where the end loss" in losses.text
    assert not found(rod(methods, UA_end="0.03 W/K"))


def test_a_small_temperature_difference():
    (small,) = found(
        rod(T_s=uncertain("302 K", "0.4 K"), T_inf=uncertain("300 K", "0.3 K")), "small_difference"
    )
    assert "2 K ± 25 %" in small.text and "5 K or more" in small.advice


def test_an_error_that_cancels_in_the_difference_is_harmless():
    study, _ = rod(
        T_s={"value": "302 K", "instrument": "logger"}, T_inf={"value": "300 K", "instrument": "logger"}
    )
    assert not found((study | {"instruments": {"logger": "1 K"}}, None), "small_difference")


def test_mixed_convection():
    # Ri = g beta dT D / U^2 = 9.80665 x 3.0833e-3 x 50 x 0.0127 / 0.04
    (mixed,) = found(rod(velocity="0.2 m/s"), "mixed_convection")
    assert "reaches 0.48" in mixed.text and mixed.level == "warning"
    (blended,) = found(rod({"Q_rad": "none", "Q_nc": "blend"}, velocity="0.2 m/s"), "mixed_convection")
    assert blended.level == "note"


def test_buoyancy_in_a_bed_goes_by_its_permeability():
    # g beta dT K / (nu U) = 1.512 K / (1.816e-5 x 0.05), although Ri is 7.7
    bed = {"rig": "embedded_surface", "velocity": "0.05 m/s", "k_eff": "0.4 W/(m K)"}
    assert not found(rod({}, **bed, permeability="1e-8 m2"), "mixed_convection")
    assert "reaches 0.17" in found(rod({}, **bed, permeability="1e-7 m2"), "mixed_convection")[0].text


def test_subtracting_natural_convection():
    # Q_nc is 1.757 W, so 1 - (6 - 1.757) / (6^4 - 1.757^4)^(1/4) = 0.29
    (note,) = found(rod({"Q_rad": "none", "Q_nc": "subtract"}), "subtracted_convection")
    assert "29 % below" in note.text and note.level == "note"


def test_a_sensor_that_disagrees():
    study, table = cylinder()
    table.loc[[2, 5], ["T1 (K)", "T2 (K)", "T3 (K)"]] = [350, 342.5, 351]
    (sensors,) = found((study, table), "sensors")
    assert sensors.place.runs == (("main", "3"), ("main", "6"))
    assert '"T2" reads 8 K' in sensors.text and "below the mean of the others" in sensors.text
    study["data"]["exclude"] = {"3": "loose", "6": "loose"}
    assert not found((study, table))


def test_sensors_within_their_stated_errors_agree():
    study, table = cylinder()
    table["T2 (K)"] -= 8
    study["inputs"]["T_s"]["systematic"] = "6 K"
    assert not found((study, table), "sensors")


@pytest.mark.parametrize(("method", "level"), [("iso5167", "warning"), ("orifice", "note")])
def test_an_orifice_outside_its_standard(method, level):
    def metered(dp):
        inputs = {"dp": dp, "d_orifice": "50 mm", "D_pipe": "100 mm", "A_duct": "20 cm2"}
        return rod(
            {"Q_rad": "none", "flow_rate": method}, **inputs | ({"C_d": 0.61} if method == "orifice" else {})
        )

    (orifice,) = found(metered("5 Pa"), "orifice")  # the pipe Re is near 2900
    assert "pipe Re below 5000" in orifice.text and orifice.level == level
    assert not found(metered("400 Pa"), "orifice")


def test_a_surface_above_the_boiling_point():
    water = {"fluid": "water", "T_s": "110 degC", "T_inf": "30 degC", "Q_in": "900 W"}
    (boiling,) = found(rod(**water), "boiling")
    assert "110 °C" in boiling.text and "99.97 °C" in boiling.text
    assert not found(rod(**water, pressure="200 kPa"), "boiling")


def exchanger(cold_out, error):
    flows = {name: uncertain("0.1 kg/s", error) for name in ("m_hot", "m_cold")}
    ends = {"T_hot_in": "60 degC", "T_hot_out": "50 degC", "T_cold_in": "20 degC", "T_cold_out": cold_out}
    return one_run("exchanger", fluid="water", **flows, **ends)


def test_an_exchanger_out_of_balance():
    (imbalance,) = found(exchanger("28 degC", "2 %"), "imbalance")  # (10 - 8) / 9
    assert "imbalance is 22 %" in imbalance.text and "±2.8 %" in imbalance.text
    assert not found(exchanger("28 degC", "15 %"))
    assert not found(exchanger("30 degC", "2 %"))


def pipe(power, **more):
    sizes = {"D": "20 mm", "L": "2 m", "mass_flow": uncertain("0.1 kg/s", "2 %"), "Q_in": power}
    ends = {"T_in": "20 degC", "T_out": "30 degC", "T_wall": "60 degC"}
    return one_run("heated_pipe", fluid="water", **sizes | ends | more)


def test_a_pipe_out_of_balance():
    assert "imbalance is 16 %" in found(pipe("5000 W"), "imbalance")[0].text  # the water takes 4181 W
    assert not found(pipe("4200 W"))


def test_a_small_rise_along_a_pipe():
    (small,) = found(pipe("4200 W", T_out=uncertain("30 degC", "2 K")), "small_difference")
    assert "T_out - T_in" in small.text and "± 20 %" in small.text


def test_a_wall_may_warm_along_a_pipe():
    study, _ = pipe("4200 W", T_wall={"columns": ["a", "b", "c"], "unit": "degC"})
    assert not found((study, pd.DataFrame({"a": [55], "b": [60], "c": [65]})))
    uneven = reduce.run(study, pd.DataFrame({"a": [55], "b": [46], "c": [65]}))
    assert "spread_counted" in [message.code for message in uneven.messages]


def test_the_users_own_names_are_not_the_rigs():
    own = {"Ri": 5, "Bi": 3, "imbalance": 0.9, "Q_in": "1 W", "Q_rad": "0.9 W", "Q_net": "0.1 W"}
    own |= {"T_s": "150 degC", "pressure": "1 bar", "dT": uncertain("1 K", "1 K")}
    study, _ = one_run("custom", fluid="water", **own)
    assert not found(
        (study | {"equations": {"total": {"formula": " + ".join(own), "empirical": True}}}, None)
    )


def cooling(k_s, methods=None, **more):
    """A sphere with h = rho cp (D / 6) / tau = 8000 x 500 x 0.005 / 200 = 100 W/(m2 K)."""
    time = np.arange(0.0, 800, 4)
    inputs = {"D": "30 mm", "rho_s": "8000 kg/m3", "cp_s": "500 J/(kg K)", "k_s": f"{k_s} W/(m K)", **more}
    inputs |= {"time": {"column": "t"}, "T_s": {"column": "T"}, "T_inf": "300 K"}
    study, _ = one_run("cooling_curve", {"body": "sphere", **(methods or {})}, **inputs)
    return study, pd.DataFrame({"t (s)": time, "T (K)": 300 + 50 * np.exp(-time / 200)})


def test_a_body_too_thick_to_lump():
    (biot,) = found(cooling(4, {"model": "lumped"}), "biot")  # 100 x 0.005 / 4
    assert "reaches 0.125" in biot.text and 'Use model = "series"' in biot.advice
    assert not found(cooling(40))
    assert not found(cooling(4, {"model": "series"}), "biot")


def test_a_body_that_cools_through_its_mount():
    (losses,) = found(
        cooling(40, {"Q_end": "conductance"}, UA_end="0.1414 W/K"), "losses"
    )  # h A is 0.2827 W/K
    assert "50 % in run" in losses.text


@pytest.mark.parametrize("spread", [False, True])
def test_a_sensor_in_another_unit_is_faulty_even_if_the_spread_is_counted(spread):
    study, table = cylinder()
    study["inputs"]["T_s"]["spread"] = spread
    table["T2 (K)"] -= 273.15
    (faulty,) = found((study, table), "faulty_sensor")
    assert faulty.place.column == "T2 (K)"


def test_a_real_difference_between_sensors_is_counted_unless_the_study_says_otherwise():
    study, table = cylinder()
    table["T2 (K)"] -= 8
    result = reduce.run(study, table)
    # The readings 0, -8 and 0 have s / sqrt(3) = 8 / 3.
    assert list(result.runs.T_s_u) == pytest.approx([8 / 3] * len(table), rel=0.15) and not result.doubts
    study["inputs"]["T_s"]["spread"] = False
    assert reduce.run(study, table).runs.T_s_u.max() < 0.3


def test_a_sensor_that_came_loose_puts_the_later_runs_in_doubt_and_can_be_done_without():
    study, table = cylinder()
    table.loc[4:, "T2 (K)"] -= 8
    result = reduce.run(study, table)
    assert [doubt.index for doubt in result.doubts] == list(range(4, len(table)))
    assert not reduce.run(edited(study, result.doubts[0].cause.fix.edits), table).doubts


@pytest.mark.parametrize(
    ("campaign", "code"),
    [
        (cooling(4, {"model": "lumped"}), "biot"),
        (rod({"Q_rad": "none", "Q_nc": "subtract"}), "subtracted_convection"),
    ],
)
def test_a_fix_of_the_methods_settles_its_finding(campaign, code):
    (study, table), ((table_name, key), value) = campaign, astuple(found(campaign, code)[0].fix.edits[0])[:2]
    assert not found((study | {table_name: study[table_name] | {key: value}}, table), code)


def test_an_odd_shape_is_not_sent_to_the_series():
    (biot,) = found(cooling(4, {"model": "lumped"}, volume="14.2 cm3"), "biot")
    assert biot.fix is None and "series" not in biot.advice
