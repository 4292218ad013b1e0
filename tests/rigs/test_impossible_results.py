"""Results that cannot be: a slip planted in a bundled example is named, and sound studies draw nothing."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import reduce

EXAMPLES = Path(__file__).resolve().parents[2] / "raw_data"


def example(name):
    """A bundled study without its fits, and its readings."""
    study = tomllib.loads((EXAMPLES / name / "study.toml").read_text("utf-8"))
    del study["data"]["file"]
    kept = {key: value for key, value in study.items() if key not in ("fits", "compare", "figures", "series")}
    return kept, pd.read_csv(EXAMPLES / name / "synthetic_readings.csv")


def impossible(study, table=None):
    return [one for one in reduce.run(study, data=table).messages if one.code == "impossible_result"]


@pytest.mark.parametrize(
    ("name", "column", "factor", "key", "words"),
    [
        ("natural_convection", "I (A)", 1000, "I", "in mA, not A"),
        ("heated_pipe", "V (V)", 1000, "V", "in mV, not V"),
        ("heated_pipe", "Flow (g/s)", 0.001, "mass_flow", "in kg/s, not g/s"),
        ("heated_pipe", "Pressure drop (kPa)", 1000, "dp", "in Pa, not kPa"),
        ("exchanger", "Cold flow (g/s)", 0.001, "m_cold", "in kg/s, not g/s"),
        ("cooling_curve", "Velocity (m/s)", 100, "velocity", "in cm/s, not m/s"),
        ("cooling_curve", "Time (s)", 1 / 60, "time", "in min, not s"),
        ("packed_bed", "Flow (L/min)", 60, "flow_rate", "in L/h, not L/min"),
        ("packed_bed", "Pressure drop (Pa)", 0.001, "dp_bed", "in kPa, not Pa"),
    ],
)
def test_a_column_in_the_wrong_unit(name, column, factor, key, words):
    study, table = example(name)
    table[column] *= factor
    (warning,) = impossible(study, table)
    assert warning.place.key == ("inputs", key) and words in warning.advice


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [("natural_convection", "L", "30 mm"), ("heated_pipe", "D", "1 mm"), ("cooling_curve", "D", "1.25 mm")],
)
def test_centimetres_typed_as_millimetres(name, key, value):
    study, table = example(name)
    study["inputs"][key] = value
    (warning,) = impossible(study, table)
    assert warning.place.key == ("inputs", key) and "in cm, not mm" in warning.advice


@pytest.mark.parametrize("name", ["natural_convection", "heated_pipe", "exchanger", "cooling_curve"])
def test_kelvin_under_every_celsius_header(name):
    study, table = example(name)
    table[[column for column in table if "°C" in column]] += 273.15
    (warning,) = impossible(study, table)
    assert "in K, not °C" in warning.advice


def test_one_run_is_placed_at_its_cell():
    study, table = example("natural_convection")
    table.loc[3, "I (A)"] *= 1000
    (warning,) = impossible(study, table.head(4))  # too few to show how the current goes
    assert (warning.place.column, warning.place.runs) == ("I (A)", (("main", "4"),))
    study["data"]["exclude"] = {"4": "mistyped"}
    assert not impossible(study, table)


def rod(power, **methods):
    """In air at 4 m/s a plain rod of this size gives off about 11 W."""
    inputs = {"D": "12.7 mm", "L": "100 mm", "T_s": "70 degC", "T_inf": "20 degC", "velocity": "4 m/s"}
    return {
        "rig": "heated_surface",
        "methods": {"Q_rad": "none"} | methods,
        "inputs": inputs | {"Q_in": power},
    }


@pytest.mark.parametrize("power", ["4 W", "11 W", "45 W"])
def test_a_poor_or_a_good_surface_is_no_slip(power):
    assert not impossible(rod(power))


def test_a_result_far_below_every_published_value_is_in_doubt_and_one_above_may_be_a_better_surface():
    study = rod({"column": "Q"})
    (warning,) = impossible(study, pd.DataFrame({"Q (W)": [5, 5.1, 4.9, 5]}))
    assert "velocity" in warning.advice and len(warning.place.runs) == 4
    better = reduce.run(study, pd.DataFrame({"Q (W)": [45, 46, 44, 45]}))
    (warning,) = [message for message in better.messages if message.code == "above_published"]
    assert not better.doubts and warning.fix.edits[0].value == "enhanced"


def test_an_enhanced_surface_is_said_once_and_a_slip_still_shows():
    (warning,) = impossible(rod("150 W"))
    (edit,) = warning.fix.edits
    assert (edit.key, edit.value) == (("methods", "surface"), "enhanced")
    assert not impossible(rod("150 W", surface="enhanced"))
    assert impossible(rod("11000 W", surface="enhanced"))


def test_water_that_is_taken_for_air():
    (warning,) = impossible(rod("4000 W"))
    assert 'fluid = "water"' in warning.advice
    assert not impossible(rod("4000 W") | {"fluid": "water"})


@pytest.mark.parametrize(("column", "key"), [("Rod (°C)", "T_s"), ("Air (°C)", "T_inf")])
@pytest.mark.parametrize(("scale", "offset", "unit"), [(1, 273.15, "K"), (1.8, 32, "°F")])
def test_one_side_of_a_curve_in_another_scale(column, key, scale, offset, unit):
    study, table = example("cooling_curve")
    table[column] = table[column] * scale + offset
    (warning,) = impossible(study, table)
    assert warning.place.key == ("inputs", key) and f"in {unit}, not °C" in warning.advice


def test_a_heat_balance_tells_a_smaller_slip():
    study, table = example("exchanger")
    table["Cold flow (g/s)"] *= 3.6
    (warning,) = impossible(study, table)
    assert 'm_cold (column "Cold flow") were in kg/h, not g/s' in warning.advice


def test_a_short_record_is_no_slip_though_fahrenheit_would_end_it_at_the_air():
    study, _ = example("cooling_curve")
    time = np.arange(0.0, 50, 2)  # from 90 °C to 71 °C; 71 °F is 21.7 °C
    rod = np.round(21 + 69 * np.exp(-time / 150), 1)
    table = pd.DataFrame({"Run": 1, "Velocity (m/s)": 7, "Time (s)": time, "Rod (°C)": rod, "Air (°C)": 21})
    assert not impossible(study, table)


def test_fahrenheit_under_the_airs_header_leaves_most_runs_without_a_result():
    # 72 °F is 22 °C. Read as Celsius, the air is warmer than the surface in all runs but one.
    columns = {
        "U (m/s)": [3, 5, 8, 12],
        "P (W)": [9, 10.5, 13, 18],
        "Ts (°C)": [73, 68, 67, 70],
        "Air (°C)": 72,
    }
    inputs = {
        name: {"column": header}
        for name, header in zip(["velocity", "Q_in", "T_s", "T_inf"], columns, strict=True)
    }
    inputs |= {"D": "12.7 mm", "L": "100 mm", "emissivity": 0}
    (warning,) = impossible({"rig": "heated_surface", "inputs": inputs}, pd.DataFrame(columns))
    assert warning.place.key == ("inputs", "T_inf") and "in °F, not °C" in warning.advice
