"""A rig's measured inputs that have no error are named, unless the study says that they have none."""

import pandas as pd
import pytest

import reduce

ROD = {"D": "10 mm", "L": "100 mm", "Q_in": "10 W", "T_s": "70 degC", "T_inf": "20 degC", "velocity": "5 m/s"}


def rod(errors, data=None, **inputs):
    given = {name: {"value": value} | errors.get(name, {}) for name, value in ROD.items()}
    study = {"rig": "heated_surface", "inputs": given | {"emissivity": 0, "spacing": 1.5} | inputs}
    result = reduce.run(study | {"data": {"run": "Run"}} if data is not None else study, data)
    return result.series["main"], [one.level for one in result.messages if one.code == "partial_budget"]


def test_inputs_without_an_error_are_named_for_the_results_that_they_reach():
    series, said = rod(
        {"Q_in": {"systematic": "1 %"}, "D": {"systematic": 0}, "velocity": {"systematic": "2 %"}}
    )
    assert (series.taken_as_exact, said) == (["L", "T_s", "T_inf"], ["warning"])
    assert series.exact_behind(["Re"]) == ["T_s", "T_inf"]


def test_zero_settles_it():
    series, said = rod({name: {"systematic": "1 %" if name == "Q_in" else 0} for name in ROD})
    assert (series.taken_as_exact, said) == ([], [])


def test_a_study_without_any_error_shows_no_interval_and_gets_a_note():
    assert rod({})[1] == ["note"]


def test_the_scatter_of_repeats_is_no_stated_error():
    data = pd.DataFrame({"Run": ["a", "a"], "Q (W)": [10.0, 10.1]})
    series, said = rod({name: {"systematic": 0} for name in ROD}, data, Q_in={"column": "Q"})
    assert (series.taken_as_exact, said) == (["Q_in"], ["warning"])


@pytest.mark.parametrize(
    ("errors", "gap"),
    [
        ({"instrument": "logger"}, "logger"),
        ({"random": {"resolution": "0.1 K"}}, "last_digit"),
        ({"systematic": {"resolution": "0.1 K"}}, "last_digit"),
        ({"random": "0.2 K"}, "scatter"),
        ({}, "nothing"),
        ({"instrument": "logger", "systematic": "K class 1"}, None),
    ],
)
def test_a_sensor_needs_an_error_of_its_own_in_a_custom_rig_too(errors, gap):
    study = {
        "rig": "custom",
        "instruments": {"logger": "0.1 K"},
        "inputs": {
            "hot": {"column": "hot"} | errors,
            "cold": {"column": "cold", "instrument": "logger", "systematic": "0.5 K"},
        },
        "equations": {"rise": "hot - cold"},
    }
    result = reduce.run(study, pd.DataFrame({"hot (°C)": [60.0], "cold (°C)": [20.0]}))
    assert result.series["main"].unknown_errors.get("hot") == gap
    assert [message.level for message in result.messages if message.outcome == "partial"] == [
        "warning"
    ] * bool(gap)


def test_a_meter_that_reads_directly_is_the_whole_error():
    inputs = {name: {"value": value, "instrument": "meter"} for name, value in (("V", "12 V"), ("I", "2 A"))}
    study = {"rig": "custom", "instruments": {"meter": "1 %"}, "inputs": inputs, "equations": {"P": "V * I"}}
    assert reduce.run(study).series["main"].taken_as_exact == []
