"""A workbook whose formulas lead from readings to results gives those results, with no edit."""

import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from openpyxl import load_workbook

import reduce
from reduce.setup import guess_study
from tests.setup.drafts import MARK, calculated

# Synthetic. Polish is not among init's languages, so only the units, two symbols and the formulas speak.
RIG = [
    ["Średnica", 20, "mm"],
    ["Długość", 100, "mm"],
    ["Przewodność", 0.027, "W/(m K)"],
    ["Lepkość", 1.6e-5, "m2/s"],
    [],
    ["Woltomierz", "±0.1", "V"],
]
HEADER = ["Napięcie (V)", "Prąd (A)", "Prędkość (m/s)", "Ścianka (°C)", "Powietrze (°C)"]
READINGS = [[10 + k, 0.5 + k / 20, 2 + 2 * k, 62 - k, 22] for k in range(6)]
WORKING = {
    "Moc (W)": "=A{r}*B{r}",
    "α (W/m2K)": "=F{r}/(PI()*Dane!$B$1/1000*Dane!$B$2/1000*(D{r}-E{r}))",
    "Re": "=C{r}*Dane!$B$1/1000/Dane!$B$4",
    "Nu Hilpert": "=0.174*H{r}^0.618",
    "Nu": "=G{r}*Dane!$B$1/1000/Dane!$B$3",
    "ln Nu": "=LN(J{r})",
}
NUSSELT = [volts * amps / (math.pi * 0.1 * (wall - air) * 0.027) for volts, amps, _, wall, air in READINGS]


def lab_book(path, header=HEADER, working=WORKING, worked_rows=6):
    rows = [
        [*row, *(formula.format(r=r) for formula in working.values() if r - 2 < worked_rows)]
        for r, row in enumerate(READINGS, 2)
    ]
    return calculated(path, {"Dane": RIG, "Pomiary": [[*header, *working], *rows]})


def run(draft, folder):
    assert not draft.open
    (folder / "study.toml").write_text(draft.text, encoding="utf-8")
    return reduce.run(folder / "study.toml")


def test_formulas_are_followed_in_an_unknown_language(tmp_path):
    draft = guess_study([lab_book(tmp_path / "a.xlsx")], tmp_path)
    result = run(draft, tmp_path)
    assert draft.study["equations"]["Nu"] == {"column": "Nu"}
    assert [(fit["y"], fit["x"]) for fit in draft.study["fits"]] == [("Nu", ["Re"])]
    assert list(result.runs.Nu) == pytest.approx(NUSSELT)
    # Only the voltmeter's error is known: 0.1 V in 10 V.
    assert result.runs.Nu_U95.iloc[0] / NUSSELT[0] == pytest.approx(0.01, rel=0.03)
    assert result.series["main"].exact_behind(["Nu"])


def test_a_clear_rig_is_named_and_its_fluid_is_that_of_the_formulas(tmp_path):
    header = ["Voltage (V)", "Current (A)", "Speed (m/s)", "Surface (°C)", "Ambient (°C)"]
    draft = guess_study([lab_book(tmp_path / "a.xlsx", header)], tmp_path)
    assert (draft.study["rig"], draft.study["fluid"]) == ("heated_surface", "air")
    assert list(run(draft, tmp_path).runs.Nu) == pytest.approx(NUSSELT)


def test_formulas_of_a_few_rows_are_only_a_sample(tmp_path):
    study = guess_study([lab_book(tmp_path / "a.xlsx", worked_rows=2)], tmp_path).study
    assert "Nu" not in study.get("equations", {})


def test_with_no_rig_the_ends_of_the_chains_are_the_results(tmp_path):
    header = ["a (N)", "b (m)", "c", "d", "e"]
    working = {"moment (N m)": "=A{r}*B{r}", "share": "=F{r}/D{r}"}
    draft = guess_study([lab_book(tmp_path / "a.xlsx", header, working)], tmp_path)
    assert draft.study["equations"] == {"share": {"column": "share"}}
    assert run(draft, tmp_path).runs.share.iloc[0] == pytest.approx(10 * 0.5 / 62)


def test_a_formula_of_typed_numbers_is_a_reading(tmp_path):
    rows = [[drop, f"={litres}/40"] for drop, litres in ((4, 1.1), (7, 1.4), (10, 1.9))]
    study = guess_study([calculated(tmp_path / "a.xlsx", {"S": [["Drop (mm)", "Flow (L/s)"], *rows]})]).study
    assert (study["inputs"]["Flow"], study["equations"]["result"]) == ({"column": "Flow (L/s)"}, MARK)


def test_the_packed_tube_needs_no_edit(shared, tmp_path):
    path = shutil.copyfile(shared / "setup/files/packed_tube_workbook.xlsx", tmp_path / "tube.xlsx")
    draft = guess_study([path], tmp_path)
    result = run(draft, tmp_path)
    sheets = load_workbook(path, data_only=True).worksheets[2:]
    own = [cell.value for sheet in sheets for (cell,) in sheet["AF6:AF25"] if cell.value]
    np.testing.assert_allclose(result.runs.Nu, own, rtol=1e-9)
    assert draft.study["rig"] == "heated_pipe" and (result.runs.Nu_U95 > 0).all()
    places = {(message.place.sheet, message.place.cell[:1]) for message in result.messages}
    assert {("dp=9mm", "W"), ("dp=12mm", "M")} <= places
    assert draft.study["fits"][1]["x"] == ["Re", "dp_D"]


def test_a_sheet_of_calculations_is_followed_back_to_the_sheet_of_readings(tmp_path):
    h = "=A{r}/(PI()*Dane!$B$1/1000*Dane!$B$2/1000*(Odczyty!D{r}-Odczyty!E{r}))"
    working = ["=Odczyty!A{r}*Odczyty!B{r}", h, "=B{r}*Dane!$B$1/1000/Dane!$B$3"]
    results = [["Q (W)", "h (W/m2K)", "Nu"], *([text.format(r=r) for text in working] for r in range(2, 8))]
    path = calculated(tmp_path / "a.xlsx", {"Dane": RIG, "Odczyty": [HEADER, *READINGS], "Wyniki": results})
    runs = run(guess_study([path], tmp_path), tmp_path).runs
    assert list(runs.Nu) == pytest.approx(NUSSELT)
    assert runs.Nu_U95.iloc[0] / NUSSELT[0] == pytest.approx(0.01, rel=0.03)


def test_the_gallerys_workbook_draws_no_warning_and_stays_labelled(tmp_path):
    source = Path(reduce.__file__).parents[1] / "raw_data/workbook/synthetic_rod.xlsx"
    draft = guess_study([shutil.copyfile(source, tmp_path / "rod.xlsx")], tmp_path)
    result = run(draft, tmp_path)
    assert draft.study["synthetic"] and draft.at(("rig",)).sure and not draft.unknown_errors
    assert not [message for message in result.messages if message.level == "warning"]
    assert not result.series["main"].exact_behind(["Nu"])


def test_a_correlations_result_is_never_taken_for_the_measured_one(tmp_path):
    theory = {"h theory (W/m2K)": "=I{r}*Dane!$B$3/(Dane!$B$1/1000)*(D{r}/E{r})^0.01*A{r}/A{r}*B{r}/B{r}"}
    study = guess_study([lab_book(tmp_path / "a.xlsx", working=WORKING | theory)], tmp_path).study
    assert study["equations"]["h"] == {"column": "α (W/m2K)"}
    only_theory = dict(list(WORKING.items())[:4])
    study = guess_study([lab_book(tmp_path / "b.xlsx", working=only_theory)], tmp_path).study
    assert list(study["equations"]) == ["h", "Re"]


@pytest.mark.parametrize("each", ["sheet", "file"])
def test_a_calculation_in_single_cells_is_one_run(tmp_path, each):
    def sheet(volts, amps, speed, wall, air):
        rows = [
            *(["Napięcie", "V", volts], ["Prąd", "A", amps], ["Prędkość", "m/s", speed]),
            *(["Ścianka", "°C", wall], ["Powietrze", "°C", air], ["Średnica", "mm", 20]),
            ["α", "W/m2K", "=C1*C2/(PI()*C6/1000*0.1*(C4-C5))"],
            ["Re", "-", "=C3*C6/1000/0.000016"],
            ["Nu", "-", "=C7*C6/1000/0.027"],
        ]
        return [["", label, value, unit] for label, unit, value in rows]

    sheets = {f"Test {number}": sheet(*row) for number, row in enumerate(READINGS, 1)}
    books = {"a": sheets} if each == "sheet" else {name: {"S": rows} for name, rows in sheets.items()}
    draft = guess_study(
        [calculated(tmp_path / f"{name}.xlsx", book) for name, book in books.items()], tmp_path
    )
    assert list(run(draft, tmp_path).runs.Nu) == pytest.approx(NUSSELT)
    assert draft.study["inputs"]["Srednica"]["cell"] == "C6" and draft.study["fits"][0]["x"] == ["Re"]


def test_chinese_headers_name_steps_by_their_units_and_a_spare_ratio_is_a_setting(tmp_path):
    header = ["电压/V", "电流/A", "温差/K", "Re", "y", "功率/W", "Nu"]
    rows = [
        [10 + r, 1, 40, 1000 * (1 + r % 4), 3 + r // 6, f"=A{r}*B{r}", f"=F{r}/C{r}*100"]
        for r in range(2, 18)
    ]
    for r, row in enumerate(rows, 2):
        row[3] = f"={row[3]}*B{r}"
    draft = guess_study([calculated(tmp_path / "a.xlsx", {"S": [header, *rows]})], tmp_path)
    assert draft.study["fits"][0]["x"] == ["Re", "y"]
    assert run(draft, tmp_path).series["main"].graph.quantities["Q_F"].unit == "W"


def test_labels_of_runs_that_are_still_to_make_do_not_hide_the_formulas(tmp_path):
    rows = [
        [*row, *(text.format(r=r) for text in WORKING.values()), r - 1] for r, row in enumerate(READINGS, 2)
    ]
    rows += [[""] * (len(rows[0]) - 1) + [label] for label in range(7, 13)]
    path = calculated(tmp_path / "a.xlsx", {"Dane": RIG, "Pomiary": [[*HEADER, *WORKING, "Run"], *rows]})
    assert guess_study([path], tmp_path).study["equations"]["Nu"] == {"column": "Nu"}


def test_a_unit_may_stand_between_a_label_and_its_value(tmp_path):
    rig = [["İç çap", "m", 0.02], ["Isı iletkenliği", "W/(m K)", 0.027]]
    rows = [["h (W/m2K)", "Nu"], *([10 * r, f"=A{r}*Rig!$C$1/Rig!$C$2"] for r in range(2, 9))]
    draft = guess_study([calculated(tmp_path / "a.xlsx", {"Rig": rig, "Runs": rows})], tmp_path)
    assert run(draft, tmp_path).series["main"].graph.quantities["Ic_cap"].unit == "m"
