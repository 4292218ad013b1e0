"""`heatrig template`: a blank workbook that init reads with nothing left to fill in."""

import io
import math

import pytest
from openpyxl import load_workbook

import reduce
from reduce.rigs import RIGS
from reduce.setup import TEMPLATE_RIGS, blank_workbook, guess_study

# Synthetic values, in the template's units. A reading is a function of the row, from 0.
CONSTANTS = {
    "D": 20,
    "L": 100,
    "W": 50,
    "xi": 10,
    "emissivity": 0.1,
    "pressure": 100,
    "k_s": 30,
    "porosity": 0.4,
    "d_p": 3,
    "A_duct": 0.01,
    "L_bed": 200,
    "A_s": 0.1,
    "rho_s": 8900,
    "cp_s": 385,
    "rho_manometer": 800,
    "m_bed": 5,
    "incline": 90,
    "V_bed": 0.001,
}
READINGS = {
    "V": lambda i: 12 + i,
    "I": lambda i: 0.5,
    "velocity": lambda i: 2 + i,
    "T_inf": lambda i: 20,
    "x": lambda i: 50,
    "T_s": lambda i: 20 + 50 * math.exp(-i / 12),
    "flow_rate": lambda i: 5 + i,
    "T_in": lambda i: 20,
    "T_out": lambda i: 25,
    "T_wall": lambda i: 60,
    "dp_bed": lambda i: 3 + i,
    "time": lambda i: 10 * i,
    "flow_hot": lambda i: 3,
    "flow_cold": lambda i: 3,
    "T_hot_in": lambda i: 60,
    "T_hot_out": lambda i: 50,
    "T_cold_in": lambda i: 15,
    "T_cold_out": lambda i: 25,
    "head": lambda i: 1 + i,
}


def filled_in(content, path, is_curve=False, skipped=()):
    book = load_workbook(io.BytesIO(content))
    names = [cell.value.split(":")[0] for cell in book["Readings"][4][1:]]
    for index in range(20 if is_curve else 6):
        row = [1 if is_curve else index + 1, *(READINGS[name](index) for name in names)]
        for column, value in enumerate(row, 1):
            book["Readings"].cell(5 + index, column, value)
    for name, _, value, _, error, *_ in book["Constants"].iter_rows():
        if name.value in CONSTANTS.keys() - skipped:
            value.value, error.value = CONSTANTS[name.value], CONSTANTS[name.value] / 100
        elif str(name.value).startswith("fluid") and not value.value:
            value.value = "water"
        elif name.value in READINGS:
            error.value = 0.5 if name.value.startswith("T_") else "1 %"
    book.save(path)
    return path


def test_every_rig_but_the_custom_one_has_a_template():
    assert set(TEMPLATE_RIGS) == RIGS.keys() - {"custom"}


@pytest.mark.parametrize("rig", TEMPLATE_RIGS)
def test_nothing_is_left_to_fill_in_before_or_after_the_readings(tmp_path, rig):
    path, content = tmp_path / "lab.xlsx", blank_workbook(rig)
    path.write_bytes(content)
    before = guess_study([path], tmp_path)
    after = guess_study([filled_in(content, path, RIGS[rig].has_curves)], tmp_path)
    assert rig == "exchanger" or "template_not_filled" in [message.code for message in before.messages]
    assert not after.messages
    for draft in (before, after):
        assert draft.study["rig"] == rig and all(guess.sure for guess in draft.guesses)
        assert "FILL IN" not in draft.text
        (tmp_path / "study.toml").write_text(draft.text, encoding="utf-8")
        assert reduce.run(tmp_path / "study.toml").runs[list(RIGS[rig].results)].notna().all(axis=None)


def test_the_cells_give_the_numbers_and_the_errors(tmp_path):
    content = blank_workbook("heated_surface", {"body": "sphere", "Q_rad": "none", "velocity": "pitot"})
    draft = guess_study([filled_in(content, tmp_path / "lab.xlsx", skipped=["pressure"])], tmp_path)
    assert not draft.open and "pressure" not in draft.study["inputs"]
    (tmp_path / "study.toml").write_text(draft.text, encoding="utf-8")
    first = reduce.run(tmp_path / "study.toml").runs.iloc[0]
    # 6 W over pi (20 mm)^2 and 50 K. V and I have 1 % each, the area 2 %, and dT has 0.5 K from the fluid's
    # sensor and 0.5 K / sqrt(3) from the mean of three.
    assert first.h == pytest.approx(6 / (math.pi * 0.02**2 * 50))
    assert first.h_U95 / first.h == pytest.approx(math.sqrt(6e-4 + (0.25 + 0.25 / 3) / 50**2), rel=0.03)


def test_the_command_writes_a_new_file_only(heatrig, tmp_path):
    assert heatrig("template", "exchanger", "--method", "arrangement=parallel").status == 0
    assert "parallel" in [row[2] for row in load_workbook(tmp_path / "exchanger.xlsx")["Constants"].values]
    written = (tmp_path / "exchanger.xlsx").read_bytes()
    for wrong in (["exchanger"], ["custom"], ["exchanger", "--out", "b", "--method", "body=sphere"]):
        assert heatrig("template", *wrong).status == 2
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [written]


def chosen(path, **cells):
    """Change cells of the Constants sheet, each named by the text in its row's first column."""
    book = load_workbook(path)
    for row in book["Constants"].iter_rows():
        if (name := str(row[0].value).removeprefix("methods.")) in cells:
            column, value = cells[name]
            row[column].value = value
    book.save(path)


def study_of_a_blank(rig, folder):
    content, path = blank_workbook(rig), folder / "lab.xlsx"
    path.write_bytes(content)
    (folder / "study.toml").write_text(guess_study([path], folder).text, encoding="utf-8")
    return filled_in(content, path, skipped=["A_s", "pressure"])


def test_a_drop_down_is_obeyed_after_the_study_was_written(tmp_path):
    path = study_of_a_blank("exchanger", tmp_path)
    # 60 to 50 °C against 15 to 25 °C: 35 K at both ends in counter flow; 45 and 25 K in parallel flow.
    assert reduce.run(tmp_path).runs.LMTD.iloc[0] == pytest.approx(35)
    chosen(path, arrangement=(2, "parallel"))
    assert reduce.run(tmp_path).runs.LMTD.iloc[0] == pytest.approx(20 / math.log(45 / 25))


def test_an_optional_cell_counts_once_it_is_filled_and_an_empty_error_stops_nothing(tmp_path):
    path = study_of_a_blank("exchanger", tmp_path)
    assert "U" not in reduce.run(tmp_path).runs
    chosen(path, A_s=(2, 0.5), flow_hot=(4, None))
    result = reduce.run(tmp_path)
    assert result.runs.U.iloc[0] == pytest.approx(2 * result.runs.UA.iloc[0])
    assert {"A_s", "flow_hot"} <= set(result.series["main"].exact_behind(["U"]))


def test_no_fluid_is_assumed_for_an_exchanger(tmp_path):
    chosen(study_of_a_blank("exchanger", tmp_path), **{"fluid.hot": (2, None), "fluid.cold": (2, None)})
    with pytest.raises(reduce.InputError, match="fluid"):
        reduce.run(tmp_path)


def test_planned_runs_become_a_campaign_as_they_are_made(heatrig, tmp_path):
    plan = ["--vary", "velocity=2..10", "--vary", "pitch=1.5,2", "--runs", "9"]
    assert heatrig("template", "heated_surface", "--out", "lab.xlsx", *plan).status == 0
    assert heatrig("template", "heated_surface", "--vary", "velocity=10..2").status == 2
    assert heatrig("init", "lab.xlsx", "--out", "study.toml").status == 0
    book = load_workbook(tmp_path / "lab.xlsx")
    header, *rows = book["Readings"].iter_rows(min_row=4)
    planned = [(row[1].value, row[2].value) for row in rows]
    assert len(planned) == 9 and planned[0] == planned[-1] and {pitch for _, pitch in planned} == {1.5, 2}
    for row in rows[:6]:
        for title, cell in zip(header[3:], row[3:], strict=True):
            name = title.value.split(":")[0]
            cell.value = 1.01 * row[1].value if name == "velocity" else READINGS[name](0)
    book.save(tmp_path / "lab.xlsx")
    chosen(tmp_path / "lab.xlsx", D=(2, 20), L=(2, 100), emissivity=(2, 0.1))
    runs = reduce.run(tmp_path).runs.iloc[:6]
    assert list(zip(runs.velocity / 1.01, runs.pitch, strict=True)) == list(map(pytest.approx, planned[:6]))


def test_a_planned_value_never_stands_in_for_a_measured_one(tmp_path):
    content = blank_workbook("heated_surface", {"velocity": "pitot"}, [{"velocity": 2.0}, {"velocity": 9.0}])
    (tmp_path / "lab.xlsx").write_bytes(content)
    inputs = guess_study([tmp_path / "lab.xlsx"], tmp_path).study["inputs"]
    assert "head" in inputs and "velocity" not in inputs
