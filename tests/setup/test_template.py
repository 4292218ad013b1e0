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
        assert reduce.run(tmp_path / "study.toml").series["main"].usable.all()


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
