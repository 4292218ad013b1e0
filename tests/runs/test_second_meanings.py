"""What can be read in two ways is refused, and each fix gives the number of its meaning."""

import openpyxl
import pytest
from openpyxl.styles import Font

import reduce
from reduce.messages import InputError
from reduce.study.writing import edited


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def study_of(readings, inputs, rig="custom", name="a.csv", **keys):
    with open(name, "w", encoding="utf-8") as file:
        file.write(readings.replace(" // ", "\n") + "\n")
    equations = {"y": next(iter(inputs))} if rig == "custom" else {}
    data = {"file": name} | keys.pop("data", {})
    return {"rig": rig, "data": data, "inputs": inputs, "equations": equations} | keys


def meanings(study, name, run=-1):
    with pytest.raises(InputError) as refusal:
        reduce.run(study)
    return [
        reduce.run(edited(study, fix.edits)).runs[name].iloc[run] for fix in refusal.value.messages[0].fixes
    ]


@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        ("x (W);dT // 950;17 // 1.125;20", [1125, 1.125]),
        ("x (W);dT // 950;17 // 1,125;20", [1.125, 1125]),
        ("x (V);I // 12,5;1 // 1.125;2", None),
        ("x (MW),I // 480,1", [0.48, 480e6]),
        ("x,T // 00:00,80 // 00:15,79", [15, 900]),
    ],
)
def test_each_meaning_of_a_column(readings, expected):
    study = study_of(readings, {"x": {"column": "x"}})
    if expected:
        assert meanings(study, "y") == pytest.approx(expected)
    else:
        with pytest.raises(InputError, match="or 1125"):
            reduce.run(study)


def test_a_factor_in_a_header():
    study = study_of("Re ×10^-3,Nu // 1.5,20", {"x": {"column": "Re ×10^-3"}})
    assert meanings(study, "y") == pytest.approx([1500, 0.0015, 1.5])


PIPE = {"D": "10 mm", "L": "1 m", "T_in": "20 degC", "T_out": "60 degC", "T_wall": "100 degC"}


@pytest.mark.parametrize(
    "header", ["Gauge pressure (bar)", "p (barg)", "p (bar g)", "p_g (bar)", "p rel (bar)"]
)
def test_gauge_pressure(header):
    inputs = PIPE | {"mass_flow": "2 g/s", "pressure": {"column": header, "unit": "bar"}}
    study = study_of(f"{header},n // 1.5,1", inputs, "heated_pipe", fluid="air")
    assert meanings(study, "pressure") == pytest.approx([251325, 150000])


def test_standard_litres():
    inputs = PIPE | {"pressure": "2 bar", "flow_rate": {"column": "Flow", "unit": "L/min"}}
    study = study_of("Flow (slpm),n // 60,1", inputs, "heated_pipe", fluid="air")
    # A litre a second of an ideal gas with R = 287.05 J/(kg K); air departs from that by under 0.1 %.
    states = [(101325, 273.15), (101325, 293.15), (101325, 298.15), (2e5, 293.15)]
    assert meanings(study, "mass_flow") == pytest.approx([p / 287050 / T for p, T in states], rel=2e-3)


@pytest.mark.parametrize(
    ("unit", "equation", "expected"),
    [
        ("rpm", {"formula": "N", "unit": "rad/s"}, [62.832, 10]),
        ("rad/s", {"formula": "N", "unit": "rpm"}, [95.493, 600]),
        ("rpm", "2 * pi * N / 60", [62.832, 1.0472]),
    ],
)
def test_revolutions_and_radians(unit, equation, expected):
    study = study_of(f"N ({unit}),n // 600,1", {"N": {"column": "N"}}) | {"equations": {"y": equation}}
    assert meanings(study, "y") == pytest.approx(expected, rel=1e-4)


def test_run_labels_that_start_again():
    inputs, data = {"U": {"column": "U"}}, {"run": "Run"}
    assert meanings(study_of("Run,U // 1,2 // 2,4 // 1,3 // 2,5", inputs, data=data), "y") == [5, 4.5]
    swept_twice = study_of("Run,U // 1,2 // 2,4 // 1,2.02 // 2,4.02", inputs, data=data)
    assert reduce.run(swept_twice).runs.y.tolist() == pytest.approx([2.01, 4.01])


@pytest.mark.parametrize("window", [{"last": "2 rows"}, {"last": "10 s"}, {"from": "00:00:10"}])
@pytest.mark.parametrize("dates", [("", ""), ("2025-03-05 ", "2025-03-04 ")])
def test_a_log_with_its_newest_row_first(window, dates):
    times = [f"{dates[0]}00:00:{second}0" for second in "210"] + [
        f"{dates[1]}23:59:{second}0" for second in "54321"
    ]
    log = "Time,T // " + " // ".join(f"{time},{60 - at}" for at, time in enumerate(times))
    result = reduce.run(study_of(log, {"T": {"column": "T"}}, data={"time": "Time", "windows": [window]}))
    assert (result.runs.y.tolist(), "lines 2-3" in result.runs.origin[0]) == ([59.5], True)


def test_a_slash_as_the_decimal_mark():
    study = study_of("V,I // 12/18,0/4", {"V": {"column": "V"}}, data={"decimal": "/"})
    assert reduce.run(study).runs.y.tolist() == [12.18]


def test_a_copy_is_left_out_and_a_near_copy_in_doubt():
    readings = "V,I // " + " // ".join(f"{volts},0.{volts}" for volts in range(11, 19))
    study = study_of(readings, {"V": {"column": "V"}}, name="a - Copy.csv", data={"file": "a*.csv"})
    study_of(readings, {"V": {}})
    assert reduce.run(study).runs.origin.str.startswith("a.csv").tolist() == [True] * 8
    study_of(readings.replace("15,", "51,"), {"V": {}})
    causes = [doubt.cause for doubt in reduce.run(study).doubts]
    assert [cause.place.file for cause in causes if cause.code == "copied_readings"] == ["a - Copy.csv"] * 8


def test_striking_out_a_row_renames_no_other_run():
    book = openpyxl.Workbook()
    for row in (["V", "I"], [10, 1], [99, 9], [14, 3]):
        book.active.append(row)
    for cell in book.active[3]:
        cell.font = Font(strike=True)
    book.save("a.xlsx")
    runs = reduce.run(study_of("", {"V": {"column": "V"}}, data={"file": "a.xlsx"})).runs
    assert dict(zip(runs.run, runs.y, strict=True)) == {"1": 10, "3": 14}


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("(1.50 ± 0.02)e-5", 1.5e-5),
        ("(1.50 ± 0.02) × 10⁻⁵", 1.5e-5),
        ("1.5e-5 ± 2e-7", 1.5e-5),
        ("1.50 ± 0.02e-5", None),
    ],
)
def test_one_exponent_for_a_value_and_its_error(cell, expected):
    study = study_of(
        f"nu (m2/s),{cell} //  // U,n // 3,1 // 4,2", {"nu": {"cell": "B1", "systematic": {"cell": "B1"}}}
    )
    if expected:
        assert reduce.run(study).runs[["y", "y_U95"]].iloc[0].tolist() == pytest.approx(
            [expected, 2e-7], rel=1e-3
        )
    else:
        with pytest.raises(InputError, match="error alone"):
            reduce.run(study)


def test_a_row_that_may_be_no_run_is_in_doubt():
    result = reduce.run(
        study_of("Run,V,I // 1,10,1 // 2,12,2 // spare,9,9 // 3,14,3", {"V": {"column": "V"}})
    )
    assert [(doubt.run, doubt.cause.code) for doubt in result.doubts] == [("3", "doubtful_rows")]
    assert sum("spare" in warning for warning in result.warnings) == 1
