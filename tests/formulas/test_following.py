"""Layouts, references, errors and limits of followed formulas. Expected values are worked out by hand."""

import datetime
import re
import zipfile

import numpy as np
import pytest
import xlsxwriter
from openpyxl.worksheet.table import Table

from reduce.formulas.following import name_from_label
from reduce.formulas.outline import outline
from reduce.graph.text import to_text
from reduce.messages import InputError, MessageLog
from reduce.pipeline import run_study
from reduce.readers import DataFile, Layout, read_tables
from tests.formulas.books import column, follow, said, save

READINGS = [(10, 200), (12, 250), (15, 300), (20, 410)]
POWER = np.array([2, 3, 4.5, 8.2])
METERS = {"V": column("V", "1 %"), "I": column("I", "2 %")}
RIG = [["Diameter", 20, "mm"], ["Length", 10, "cm"], ["Area", "=PI()*B1/1000*B2/100", "m2"]]


def runs(*formulas, headers=("P (W)",)):
    return [["V (V)", "I (mA)", *headers], *([*reading, *formulas] for reading in READINGS)]


def estimate(result, name):
    return result.series["main"].estimates[name]


def test_the_sheets_conversions_cancel_and_its_steps_get_names(tmp_path):
    sheets = {"Runs": runs("=A#*B#/1000", "=C#/Rig!$B$3/1000", headers=("Q in (W)", "q (kW/m2)")), "Rig": RIG}
    result = follow(save(tmp_path / "a.xlsx", sheets), ["q"], METERS)
    series = result.series["main"]

    steps = {name: to_text(step.formula) for name, step in series.graph.steps.items()}
    assert steps == {"Q_in": "V * I", "Area": "pi * Diameter * Length", "q": "Q_in / Area"}
    assert series.column("q") == pytest.approx(POWER / (np.pi * 0.002))
    assert estimate(result, "q").u / series.column("q") == pytest.approx(np.hypot(0.01, 0.02))
    assert series.taken_as_exact == ["Diameter", "Length"]
    place, text = series.readings.followed.formula("q", 2)
    assert (place.cell, text) == ("D4", "=C4/Rig!$B$3/1000")


def test_sheets_may_differ_in_their_units_and_the_order_of_their_columns(tmp_path):
    other = [["P (kW)", "I (A)", "V (V)"], ["=B#*C#/1000", 0.5, 30], ["=B#*C#/1000", 0.6, 35]]
    result = follow(save(tmp_path / "a.xlsx", {"Mon": runs("=A#*B#/1000"), "Tue": other}), ["P"], METERS)

    assert estimate(result, "P").value == pytest.approx([*POWER, 15, 21])
    assert estimate(result, "P").u == pytest.approx(np.hypot(0.01, 0.02) * np.array([*POWER, 15, 21]))
    assert result.warnings == []


def test_blocks_with_constants_of_their_own(tmp_path):
    rows = []
    for room, top in ((20, 1), (25, 7)):
        rows += [["Room (°C)", room], ["V (V)", "T (°C)", "rise (°C)"]]
        rows += [*([volts, 4 * volts, f"=B#-$B${top}"] for volts in (10, 12, 15)), [None]]
    result = follow(save(tmp_path / "a.xlsx", {"Runs": rows}), ["rise"], {"T": column("T", "0.3 K")})

    assert estimate(result, "rise").value == pytest.approx(
        [20, 28, 40, 15, 23, 35]
    )  # a difference, so no 273


def test_formulas_on_one_sheet_and_readings_on_another(tmp_path):
    calculations = [["Run", "P (W)"], *([run, "=Raw!A#*Raw!B#/1000"] for run in range(1, 5))]
    calculations[3][1] = "=Raw!B#*Raw!A#*0.001"
    path = save(tmp_path / "a.xlsx", {"Raw": runs(headers=()), "Calc": calculations})
    result = follow(path, ["P"], data={"sheet": "Calc"})

    assert estimate(result, "P").value == pytest.approx(POWER)
    assert sorted(result.series["main"].taken_as_exact) == ["I", "V"]

    errors = {"V": {"systematic": {"standard": "0.1 V"}}, "I": {"systematic": 0}}
    result = follow(path, ["P"], errors, {"sheet": "Calc"})
    assert estimate(result, "P").u == pytest.approx([0.02, 0.025, 0.03, 0.041])
    assert result.warnings == []
    with pytest.raises(InputError, match="The formulas read: I, V"):
        follow(path, ["P"], {"volts": errors["V"]}, {"sheet": "Calc"})


def test_rows_may_be_chosen_by_a_followed_result(tmp_path):
    path = stored(tmp_path / "a.xlsx", [("=A#*B#/1000", power) for power in POWER])

    assert estimate(follow(path, ["P"], METERS, {"where": "P > 4"}), "P").value == pytest.approx([4.5, 8.2])


def test_a_tables_own_references(tmp_path):
    def make_table(book):
        for (cell,) in book["Runs"]["C2:C5"]:
            cell.value = "=Log[[#This Row],[V (V)]]*Log[@[I (mA)]]/1000/MAX(Log[V (V)])"
        book["Runs"].add_table(Table(displayName="Log", ref="A1:C5"))

    path = save(tmp_path / "a.xlsx", {"Runs": runs(0, headers=("y",))}, change=make_table)
    y = estimate(follow(path, ["y"], METERS), "y")

    assert y.value == pytest.approx(POWER / 20)
    assert y.u == pytest.approx(0.02 * POWER / 20)  # the voltmeter's gain cancels


def test_shared_formulas(tmp_path):
    """Excel writes a formula that was filled down only in its first cell."""
    plain = zipfile.ZipFile(save(tmp_path / "plain.xlsx", {"Runs": runs("=A#*B#/1000")}))
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as shared:
        for member in plain.namelist():
            text = plain.read(member).replace(b"<f>A2", b'<f t="shared" ref="C2:C5" si="0">A2')
            shared.writestr(member, re.sub(rb"<f>.*?</f>", b'<f t="shared" si="0"/>', text))

    assert estimate(follow(tmp_path / "a.xlsx", ["P"], METERS), "P").value == pytest.approx(POWER)


def test_single_cells_need_no_table(tmp_path):
    path = save(tmp_path / "a.xlsx", {"Rig": RIG})
    inputs = {"D": {"cell": "Rig!B1", "systematic": {"standard": "0.2 mm"}}}
    result = follow(path, {"A": {"cell": "Rig!B3", "unit": "cm2"}}, inputs)

    assert result.series["main"].count == 1
    assert (estimate(result, "A").value, estimate(result, "A").u) == pytest.approx(
        (np.pi * 2e-3, np.pi * 2e-5)
    )


def test_a_sheet_for_each_run(tmp_path):
    sheets = {f"Run {n}": [["V", 10 * n, "V"], ["R", 5, "ohm"], ["P", "=B1^2/B2", "W"]] for n in (1, 2, 3)}
    inputs = {"V": {"cell": "B1", "systematic": {"standard": "1 %"}}}
    power = estimate(follow(save(tmp_path / "a.xlsx", sheets), {"P": {"cell": "B3"}}, inputs), "P")

    assert (power.value, power.u) == (pytest.approx([20, 80, 180]), pytest.approx([0.4, 1.6, 3.6]))


def test_the_repeats_of_a_constant_and_the_sensors_of_a_mean_keep_their_errors(tmp_path):
    rows = [["T1 (°C)", "T2 (°C)", "y"], [50, 52, "=AVERAGE(A#:B#)*AVERAGE(Rig!$B$1:$D$1)"]]
    path = save(tmp_path / "a.xlsx", {"Runs": [*rows, rows[1]], "Rig": [["D (mm)", 9, 10, 11]]})
    inputs = {"T": {"columns": ["T1", "T2"], "spread": True}, "D": {"cells": "Rig!B1:D1"}}
    y = estimate(follow(path, ["y"], inputs, {"sheet": "Runs"}), "y")

    assert (y.value[0], y.u[0]) == pytest.approx((510, np.hypot(1 * 10, 51 / np.sqrt(3))))


def test_an_error_in_kelvin_reaches_the_sheets_own_calibration(tmp_path):
    path = save(
        tmp_path / "a.xlsx", {"Runs": [["E (mV)", "T own (°C)"], [2.023, "=A#*25"], [2.03, "=A#*25"]]}
    )
    sensor = column("E", "0.5 K") | {"thermocouple": "K", "cold_junction": "0 degC"}
    own = estimate(follow(path, {"own": {"column": "T own"}}, {"T": sensor}), "own")

    assert own.value[0] == pytest.approx(273.15 + 50.575)
    assert own.u[0] == pytest.approx(0.5 * 0.04125 * 25, rel=0.002)  # type K gives 41.25 µV/K at 50 °C


def test_rounding_changes_the_value_and_keeps_the_error(tmp_path):
    path = save(tmp_path / "a.xlsx", {"Runs": runs("=ROUND(A#*B#/1000,0)")})
    power = estimate(follow(path, ["P"], METERS), "P")

    assert power.value == pytest.approx([2, 3, 5, 8])
    assert power.u == pytest.approx(np.hypot(0.01, 0.02) * POWER)


def test_random_errors_of_the_runs_go_into_a_line_through_them(tmp_path):
    cells = [
        ["a", "=INTERCEPT(Runs!A2:A5,Runs!B2:B5)"],
        ["b", "=SLOPE(Runs!A:A,Runs!B:B)"],
        ["y", "=B1+B2*290"],
    ]
    path = save(tmp_path / "a.xlsx", {"Runs": runs(headers=()), "Fit": cells})
    equations = {"b": {"cell": "Fit!B2"}, "y": {"cell": "Fit!B3"}}
    result = follow(path, equations, {"V": column("V", "0.1 V", "random")}, {"sheet": "Runs"})

    # 290 mA is the mean current, where a line is known as well as the mean of its points.
    assert estimate(result, "b").u == pytest.approx(0.1 / np.sqrt(90**2 + 40**2 + 10**2 + 120**2))
    assert (estimate(result, "y").value, estimate(result, "y").u) == pytest.approx((14.25, 0.1 / 2))


def test_other_rows_share_an_offset_but_not_a_random_error(tmp_path):
    rows = runs("=A#-$A$2", 0, headers=("rise (V)", "step (V)"))
    for number in (3, 4, 5):
        rows[number - 1][3] = f"=A{number}-A{number - 1}"
    meter = column("V", "5 V") | {"random": {"standard": "0.1 V"}}
    result = follow(save(tmp_path / "a.xlsx", {"Runs": rows}), ["rise", "step"], {"V": meter})

    assert estimate(result, "step").value == pytest.approx([0, 2, 3, 5])
    for name in ("rise", "step"):
        assert estimate(result, name).u[1:] == pytest.approx(0.1 * np.sqrt(2))
    assert said(result, "formula_slip") == []


def test_repeats_scatter_through_the_formula(tmp_path):
    rows = [["Run", "x", "y"], *([run, x, "=3*B#"] for run, x in zip("aaabb", (1, 2, 3, 5, 7), strict=True))]
    y = estimate(follow(save(tmp_path / "a.xlsx", {"Runs": rows}), ["y"], data={"run": "Run"}), "y")

    assert (y.value, y.u) == (pytest.approx([6, 18]), pytest.approx([3 / np.sqrt(3), 3]))


def test_percentages_and_times_count_as_they_are_stored(tmp_path):
    rows = [["Start", "End", "Loss", "y"]]
    rows += [[datetime.time(9, 0), datetime.time(9, end), 0.05, "=(B#-A#)*86400*(1-C#)"] for end in (2, 5)]

    def show_percent(book):
        book["Runs"]["C2"].number_format = book["Runs"]["C3"].number_format = "0%"

    path = save(tmp_path / "a.xlsx", {"Runs": rows}, change=show_percent)
    y = estimate(follow(path, ["y"], {"loss": column("Loss", 0.01)}), "y")

    assert (y.value, y.u) == (pytest.approx([114, 285]), pytest.approx([1.2, 3]))


def stored(path, formulas):
    """A workbook whose column P holds formulas, each with the stored number that is given."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Runs")
        sheet.write_row(0, 0, ["V (V)", "I (mA)", "P (W)", "y"])
        for row, (reading, (text, number)) in enumerate(zip(READINGS, formulas, strict=True), 1):
            sheet.write_row(row, 0, reading)
            sheet.write_formula(row, 2, text.replace("#", str(row + 1)), None, number)
            sheet.write_formula(row, 3, f"=C{row + 1}*A{row + 1}", None, number * reading[0])
    return path


def test_a_stale_value_is_named_where_it_arises(tmp_path):
    result = follow(stored(tmp_path / "a.xlsx", [("=A#*B#/1000", n) for n in (2, 3, 7, 8.2)]), ["y"], METERS)

    assert [message.place.cell for message in said(result, "stale_value")] == ["C4"]
    assert estimate(result, "y").value[2] == pytest.approx(4.5 * 15)


@pytest.mark.parametrize("text", ['=PropsSI("D",A#)', "=[1]Other!A#", "=A#+Nameless", "=SUM(A#:B#*{1,2})"])
def test_what_is_not_known_leaves_its_stored_number(tmp_path, text):
    result = follow(stored(tmp_path / "a.xlsx", [(text, n) for n in (1.5, 2.5, 3.5, 4.5)]), ["y"], METERS)

    (message,) = said(result, "formula_not_followed")
    assert message.place.cell == "C2:C5"
    assert estimate(result, "y").value == pytest.approx([15, 30, 52.5, 90])
    assert result.series["main"].taken_as_exact == ["P"]


def test_a_run_without_the_formula_has_no_value(tmp_path):
    rows = runs("=A#*B#/1000")
    rows[2][2] = None
    result = follow(save(tmp_path / "a.xlsx", {"Runs": rows}), ["P"], METERS)

    assert np.isnan(estimate(result, "P").value).tolist() == [False, True, False, False]
    assert "C3" in result.series["main"].flags.text(1)


CHAIN = [["x", "=A2"], *([f"=A{row + 1}+1"] for row in range(2, 1100)), [1]]


@pytest.mark.parametrize(
    ("sheets", "code"),
    [
        ({"Runs": runs("=D#*A#", "=C#/B#", headers=("P", "R"))}, "circular_definition"),
        ({"Runs": runs("=A#*Rig!$A$1"), "Rig": [["=B1", "=A1+1"]]}, "circular_definition"),
        ({"Runs": runs("=SUM($C$2:$C$5)")}, "circular_definition"),
        ({"Runs": runs("=" + "(" * 500 + "A#" + ")" * 500)}, "formula_too_large"),
        ({"Runs": runs("=A#" + "+1" * 500)}, "formula_too_large"),
        ({"Runs": runs("=A#*Rig!$B$1"), "Rig": CHAIN}, "formula_too_large"),
        ({"Runs": runs(5)}, "no_formula"),
    ],
)
def test_refusals(tmp_path, sheets, code):
    with pytest.raises(InputError) as refusal:
        follow(save(tmp_path / "a.xlsx", sheets), ["P"], METERS, {"sheet": "Runs"})

    assert refusal.value.messages[0].code == code


def test_monte_carlo_goes_through_the_formulas(tmp_path):
    path = save(tmp_path / "a.xlsx", {"Runs": runs("=ROUND(A#*B#/AVERAGE($A$2:$A$5),-1)", headers=("y",))})
    study = {
        "rig": "custom",
        "data": {"file": str(path)},
        "inputs": METERS,
        "equations": {"y": {"column": "y"}},
    }
    result = run_study(study, trials=(20_000, 0))

    assert estimate(result, "y").u == pytest.approx(0.02 * 1000 * POWER / 14.25)
    assert result.monte_carlo is not None and result.warnings == []


def test_the_outline_of_a_table(tmp_path):
    sheets = {"Runs": runs("=A#*B#/1000", "=C#/Rig!$B$3", "=1.1/40", headers=("Q", "q", "typed")), "Rig": RIG}
    file = DataFile(save(tmp_path / "a.xlsx", sheets), Layout())
    table = outline(file, read_tables(file, Layout(sheet=["Runs"]), MessageLog()))

    assert [(step.name, step.unit) for step in table.columns] == [("Q", "W"), ("q", "W/m2")]
    typed = [step.reference or step.label for step in table.rests_on(table.columns[1])]
    assert typed == ["V (V)", "I (mA)", "Rig!B1", "Rig!B2"]


@pytest.mark.parametrize(
    ("label", "name"),
    [("Q conv loss", "Q_conv_loss"), ("ρ_w", "rho_w"), ("ΔT", "dT"), ("Débit", "Debit"), ("الفيض", "")],
)
def test_names_from_labels(label, name):
    assert name_from_label(label) == name


def test_numbered_rows_of_runs_not_yet_made_are_no_runs(tmp_path):
    rows = [[1, 10, 2], [2, None, None], [3, 12, 3], [4, None, None], [5, None, None]]
    sheet = [["Run", "V (V)", "I (A)", "Q (W)"], *([*row, "=B#*C#"] for row in rows)]
    result = follow(save(tmp_path / "runs.xlsx", {"Runs": sheet}), ["Q"], data={"run": "Run"})
    assert list(result.series["main"].runs.labels) == ["1", "2", "3"]  # a gap among the runs is still told


def test_a_table_entry_under_a_scaled_header_is_named_by_its_unit(tmp_path):
    runs = [["T (°C)", "mu (Pa s)"], *([T, "=VLOOKUP(A#,Water!$A$2:$B$3,2)/10^6"] for T in (21, 22, 23))]
    water = [["温度/℃", "粘度×10^6/(Pa·s)"], [20, 1002], [30, 798]]
    result = follow(
        save(tmp_path / "runs.xlsx", {"Runs": runs, "Water": water}), ["mu"], data={"sheet": "Runs"}
    )
    assert "mu_B2" in result.series["main"].estimates
