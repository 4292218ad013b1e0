"""From a lab's own workbook to its numbers: constants, settings, a calibration and an end-loss test."""

import math
import shutil

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from openpyxl import load_workbook

import reduce
from reduce.readers import Layout
from reduce.setup import guess_study
from tests.setup.drafts import MARK, completed, workbook

HEADER = ["Voltage (V)", "Current (A)", "Surface (°C)", "Air (°C)"]
ROWS = [[10 + k, 0.5, 60 + k, 22] for k in range(5)]


def unanswered(draft):
    return [
        *draft.open,
        *(guess for guess in draft.unknown_errors if guess.alternatives and guess.key[-2] != "m_sample"),
    ]


def with_first_options(path, answers):
    """Take the first option of each open question, add the answers, and run. Gives the edits made too."""
    draft = guess_study([path], path.parent)
    edits = {guess.key: guess.alternatives[0].value for guess in unanswered(draft)} | answers
    study = path.with_name("study.toml")
    study.write_text(guess_study([path], path.parent, answers=edits).text, encoding="utf-8")
    return study, edits


def cells_named(result):
    return {(m.place.sheet, m.place.cell) for m in result.messages if m.level == "warning" and m.place.cell}


def test_the_thesis_workbook_takes_eleven_answers_and_edits(shared, tmp_path):
    path = tmp_path / "thesis.xlsx"
    shutil.copyfile(shared / "setup/files/thesis_workbook.xlsx", path)
    study, edits = with_first_options(path, {("methods", "Q_nc"): "subtract"})
    assert len(edits) <= 10  # and the typo makes eleven
    assert cells_named(reduce.run(study)) == {("Free SD=1.6", "F29")}

    book = load_workbook(path)
    book["Free SD=1.6"]["F29"] = round(book["Free SD=1.6"]["F29"].value - 1, 3)
    book.save(path)
    expected = pd.read_csv(shared / "setup/thesis_workbook_results.csv")[["h", "Nu", "Re", "Pe"]]
    np.testing.assert_allclose(reduce.run(study).runs[expected.columns], expected, rtol=1e-3)


def test_a_spanish_workbook_gives_the_numbers_that_it_was_made_from(tmp_path):
    """Synthetic readings from Nu = 0.5 Re^0.5 S_D^0.1, with CoolProp's air and an end loss of 4 %."""
    D, L, p = 0.016, 0.12, 95_000

    def millivolts(celsius):
        return (celsius - 1) / 24

    def run(number, spacing):
        speed, surface, air = 1.5 * number, 70.0 + number, 21.0
        k, mu, rho = (PropsSI(name, "T", (surface + air) / 2 + 273.15, "P", p, "Air") for name in "LVD")
        Re = speed * D * rho / mu
        Nu = 0.5 * Re**0.5 * spacing**0.1
        power = Nu * k * math.pi * L * (surface - air) / 0.96
        truth.append((Re, Nu))
        sensors = [millivolts(surface + offset) for offset in (-0.2, 0, 0.2)]
        return [number, 20, power / 20, speed, *sensors, millivolts(air)]

    def end_test(volts):
        across = 0.04 * volts * 0.5 * 0.004 / (2 * 0.3 * math.pi * D**2 / 4)
        return [volts, 0.5, millivolts(30 + across), millivolts(30)]

    truth = []
    header = ["Ensayo", "Tensión (V)", "Corriente (A)", "Velocidad del aire (m/s)"]
    header += [f"Termopar superficie {number} (mV)" for number in (1, 2, 3)] + ["Termopar aire (mV)"]
    sheets = {
        "Datos": [
            ["Magnitud", "Unidad", "Valor", "Incertidumbre"],
            ["Diámetro del cilindro", "mm", 16, 0.05],
            ["Longitud calentada", "cm", 12, 0.1],
            ["Presión atmosférica", "mbar", 950, 2],
        ],
        "Calibración": [["Temperatura (°C)", "fem (mV)"], *([t, millivolts(t)] for t in range(15, 100, 10))],
        "Pérdidas extremos": [
            ["Aislante: k = 0.3 W/mK, espesor = 4 mm"],
            ["V (V)", "I (A)", "T interior (mV)", "T exterior (mV)"],
            *map(end_test, (8, 12, 16)),
        ],
    } | {f"Banco SD {s}": [header, *(run(n, s) for n in range(1, 7))] for s in (1.25, 1.5, 2)}
    right = sheets["Banco SD 1.5"][3][5]
    sheets["Banco SD 1.5"][3][5] += 1
    path = workbook(tmp_path / "tesis.xlsx", sheets)

    draft = guess_study([path], tmp_path, answers={("methods", "Q_rad"): "none"})
    assert draft.study["data"]["sheet"] == "Banco SD *"
    edits = {guess.key: guess.alternatives[0].value for guess in unanswered(draft)} | {
        ("methods", "Q_rad"): "none"
    }
    assert len(edits) <= 9
    (tmp_path / "study.toml").write_text(guess_study([path], tmp_path, answers=edits).text, encoding="utf-8")
    assert cells_named(reduce.run(tmp_path)) == {("Banco SD 1.5", "F4")}

    sheets["Banco SD 1.5"][3][5] = right
    workbook(path, sheets)
    np.testing.assert_allclose(reduce.run(tmp_path).runs[["Re", "Nu"]], truth, rtol=1e-3)


@pytest.mark.parametrize(
    ("rows", "millimetres", "bound"),
    [
        ([["Diameter", 12.7, "mm"]], 12.7, 0),
        ([["Diameter (cm)", 1.27]], 12.7, 0),
        ([["Diameter", "D", 0.0127, "m", "±", 0.0001]], 12.7, 0.1),
        ([["Diameter", "12.7 ± 0.1 mm"]], 12.7, 0.1),
        ([["Name", "Value", "Unit", "Error (%)"], ["Diameter", 10, "mm", 2]], 10, 0.2),
        ([["Name", "Value", "Unit", "±"], ["Diameter", 0.01, "m", 0.0002]], 10, 0.2),
        ([["Name", "Unit", "Value"], ["Outer diameter", "mm", 12.7], ["Inner diameter", "mm", 10]], 12.7, 0),
        ([["Rod: D = 12.7 ± 0.1 mm, L = 0.1 m"]], 12.7, 0.1),
        ([["D", 12.7, "mm", "L", 100, "mm"]], 12.7, 0),
        ([["Diameter (mm)", 12.6, 12.7, 12.8]], 12.7, 4.303 * 0.1 / math.sqrt(3)),  # Student's t of 2 dof
        (
            [["Trial", "Diameter (mm)", "Length (mm)"], [1, 12.6, 99], [2, 12.7, 99], [3, 12.8, 99]],
            12.7,
            0.2484,
        ),
        ([["Diameter (mm)", "Length (mm)"], [12.7, 100]], 12.7, 0),
    ],
)
def test_a_constant_is_found_with_its_unit_and_error(tmp_path, rows, millimetres, bound):
    draft = guess_study([workbook(tmp_path / "a.xlsx", {"Rig": rows, "Runs": [HEADER, *ROWS]})], tmp_path)
    first = reduce.run(completed(draft, tmp_path)).runs.iloc[0]
    assert pytest.approx(millimetres) == 1000 * first.D
    assert pytest.approx(bound, rel=0.025) == 1000 * first.D_U95


def test_constants_that_disagree_or_have_no_unit_are_left_open(tmp_path):
    rig = [["Diameter", 12.7, "mm"], ["Diameter", 19, "mm"], ["Length", 100]]
    draft = guess_study([workbook(tmp_path / "a.xlsx", {"Rig": rig, "Runs": [HEADER, *ROWS]})], tmp_path)
    assert [option.value["cell"] for option in draft.at(("inputs", "D")).alternatives] == ["Rig!B1", "Rig!B2"]
    assert draft.at(("inputs", "D")).is_open and draft.study["inputs"]["L"]["unit"] == MARK


def test_a_list_of_instruments_gives_the_errors_of_the_readings(tmp_path):
    meters = [["Instrument", "Accuracy"], ["Voltmeter", "±1 %"], ["Ammeter", "0.01 A"]]
    draft = guess_study(
        [workbook(tmp_path / "a.xlsx", {"Meters": meters, "Runs": [HEADER, *ROWS]})], tmp_path
    )
    first = reduce.run(completed(draft, tmp_path)).runs.iloc[0]
    assert pytest.approx((0.1, 0.01), rel=0.025) == (first.V_U95, first.I_U95)


@pytest.mark.parametrize(
    "sheets",
    [
        {f"{speed} mph": [HEADER, *ROWS] for speed in (10, 20)},
        {f"Day {day}": [[f"Air speed = {speed} mph"], HEADER, *ROWS] for day, speed in ((1, 10), (2, 20))},
        {f"Day {day}": [["Air speed", speed, "mph"], [], HEADER, *ROWS] for day, speed in ((1, 10), (2, 20))},
        {"Runs": [["u = 10 mph"], HEADER, *ROWS, [], ["u = 20 mph"], HEADER, *ROWS]},
    ],
    ids=["sheet names", "captions", "a cell of each sheet", "titles"],
)
def test_each_table_gets_its_own_speed(tmp_path, sheets):
    draft = guess_study([workbook(tmp_path / "a.xlsx", sheets)], tmp_path)
    speeds = reduce.run(completed(draft, tmp_path)).runs.velocity
    assert list(speeds) == pytest.approx([4.4704] * 5 + [8.9408] * 5)


def test_the_constants_serve_a_sheet_that_is_picked_but_those_of_other_readings_do_not(tmp_path):
    sheets = {
        "Rig": [["Length", 90, "mm"]],
        "Thin": [HEADER, *ROWS],
        "Thick": [["D", 20, "mm"], [], HEADER, *ROWS],
    }
    study = guess_study(
        [workbook(tmp_path / "a.xlsx", sheets)], tmp_path, layout=Layout(sheet=["Thin"])
    ).study
    assert study["data"]["sheet"] == "Thin"
    assert (study["inputs"]["L"]["cell"], study["inputs"]["D"]["value"]) == ("Rig!B1", MARK)


def test_several_files_make_one_series(tmp_path):
    first = workbook(tmp_path / "day1.xlsx", {"Rig": [["Diameter", 12, "mm"]], "Runs": [HEADER, *ROWS]})
    second = workbook(tmp_path / "day2.xlsx", {"Runs": [HEADER, *([v + 9, *rest] for v, *rest in ROWS)]})
    runs = reduce.run(completed(guess_study([first, second], tmp_path), tmp_path)).runs
    assert list(runs.D) == pytest.approx([0.012] * 10)


def test_millivolts_with_no_calibration_ask_for_the_thermocouple(tmp_path):
    rows = [["Type K thermocouples"], ["P (W)", "TC1 (mV)", "TC air (mV)"], [5, 2.8, 0.9], [6, 3.1, 0.9]]
    entry = guess_study([workbook(tmp_path / "a.xlsx", {"Runs": rows})], tmp_path).study["inputs"]["T_s"]
    assert (entry["thermocouple"], entry["cold_junction"]) == ("K", MARK)


def test_the_users_own_result_is_compared_with_ours(tmp_path):
    rows = [[*row, 2 * row[0] * row[1] / (math.pi * 0.02 * 0.1 * (row[2] - row[3]))] for row in ROWS]
    path = workbook(tmp_path / "a.xlsx", {"Runs": [[*HEADER, "h (W/m2K)"], *rows]})
    draft = guess_study([path], tmp_path, answers={("methods", "Q_rad"): "none"})
    runs = reduce.run(completed(draft, tmp_path)).runs
    assert {"name": "own_h", "y": "h", "with": "h_own"} in draft.study["compare"]
    assert list(runs.h / runs.h_own) == pytest.approx([0.5] * 5)


def test_other_peoples_files_give_studies_that_run(shared):
    files = [path for path in (shared / "realdata").glob("*/*") if path.suffix != ".md"]
    for path in files:
        assert len(reduce.run(completed(guess_study([path], path.parent), path.parent)).runs), path
    assert files


def test_a_constant_follows_its_label_from_the_first_run_on(tmp_path):
    rig = [["Diameter", 12, "mm"], ["Length", 90, "mm"]]
    path = workbook(tmp_path / "a.xlsx", {"Rig": rig, "Runs": [HEADER, *ROWS]})
    study = completed(guess_study([path], tmp_path), tmp_path)
    workbook(path, {"Rig": [["Duct", 150, "mm"], *rig], "Runs": [HEADER, *ROWS]})
    first = reduce.run(study).runs.iloc[0]
    assert pytest.approx((0.012, 0.09)) == (first.D, first.L)


PIPE = [
    ["V (V)", "I (A)", "Air flow (g/s)", "In (°C)", "Out (°C)", "T1 (°C)", "T2 (°C)"],
    [30, 1, 3, 20, 30, 50, 58],
]


@pytest.mark.parametrize(
    ("rig", "positions"),
    [
        ([["Sensor", "T1", "T2"], ["x (cm)", 5, 30]], {"cells": "Rig!B2:C2"}),
        ([["Sensor", "x (cm)"], ["T1", 5], ["T2", 30]], {"cells": "Rig!B2:B3"}),
        ([["Diameter", 20, "mm"]], MARK),
    ],
)
def test_the_positions_along_a_heated_pipe_are_found_or_asked_for(tmp_path, rig, positions):
    study = guess_study([workbook(tmp_path / "a.xlsx", {"Rig": rig, "Runs": PIPE})], tmp_path).study
    assert study["inputs"]["T_wall"]["at"] == positions


def test_a_manometers_tilt_is_asked_for(guessed):
    draft = guessed("V (V),I (A),Manometer (mm),Surface (°C),Air (°C) // 20,1,30,70,22")
    assert draft.at(("inputs", "incline")).is_open


def test_sheets_with_automatic_names_are_one_series(tmp_path):
    sheets = {
        name: [HEADER, *([v + k, *rest] for v, *rest in ROWS)] for k, name in enumerate(["log_7", "Sheet1"])
    }
    assert "series" not in guess_study([workbook(tmp_path / "a.xlsx", sheets)], tmp_path).study


def test_a_class_and_digits_are_stored_as_they_are_stated(tmp_path):
    meters = [["Thermocouple K", "class 2"], ["Voltmeter", "±(0.5 % + 2 digits)"]]
    path = workbook(tmp_path / "a.xlsx", {"Meters": meters, "Runs": [HEADER, *ROWS]})
    inputs = guess_study([path], tmp_path).study["inputs"]
    assert (inputs["T_s"]["systematic"], inputs["V"]["systematic"]) == ("K class 2", "0.5 % + 2 digits")
