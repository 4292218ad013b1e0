"""How a study points at files, sheets, rows and cells, and that the advice on these is safe to follow."""

import os
from pathlib import Path

import openpyxl
import pytest

import reduce
from reduce.messages import InputError, MessageLog, Place
from reduce.readers import DataFile, Layout, parse_range, read_cells
from tests.readers.refusals import refused

RUNS = [["V (V)", "I (A)"], [10, 0.5], [12, 0.6], [14, 0.7]]
OTHER = [["V (V)", "I (A)"], [20, 1.0], [22, 1.1], [24, 1.2]]
RIG = [["Resistance", 22, "ohm"], [], ["Trial", "Water (ml)"], [1, 198], [2, 195], [3, 198]]


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(name, rows=None, edit=None, **sheets):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    if rows:
        Path(name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows), "utf-8")
        return
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, content in sheets.items():
        sheet = book.create_sheet(title.replace("_", " "))
        for row in content:
            sheet.append(row)
    if edit:
        edit(book)
    book.save(name)


def study(data, **inputs):
    inputs = {"V": {"column": "V"}, **inputs}
    return {"rig": "custom", "data": data, "inputs": inputs, "equations": {f"{n}2": n for n in inputs}}


def run(data, **inputs):
    return reduce.run(study(data, **inputs))


def said(result, code):
    return [message for message in result.messages if message.code == code]


def test_a_pattern_picks_sheets_and_a_file_need_not_have_them_all():
    save("day1.xlsx", Free_A=RUNS, Bed_A=OTHER, Rig=RIG)
    save("day2.xlsx", free_B=[RUNS[0], [16, 0.8]])
    files = ["day1.xlsx", "day2.xlsx"]
    for sheets in ("Free*", "free ?", ["Free A", "Free B"]):
        result = run({"file": files, "sheet": sheets})
        assert result.runs.V.tolist() == [10, 12, 14, 16]
    assert run({"file": files, "sheet": "Bed*"}).runs.V.tolist() == [20, 22, 24]
    assert run({"file": files, "range": "[day1.xlsx]Bed A!A1:B2"}).runs.V.tolist() == [20]
    with refused("missing_sheet", 'Did you mean "Bed A"'):
        run({"file": files, "sheet": ["Free*", "Bad A"]})


@pytest.mark.parametrize("cell", ["Rig!B1", "[day1.xlsx]Rig!B1", "'[day1.xlsx]Rig'!$B$1", "[rig.csv]B1"])
def test_a_named_sheet_or_file_is_never_ignored(cell):
    save("day1.xlsx", Runs=RUNS, Rig=RIG)
    save("day2.csv", OTHER)
    save("rig.csv", RIG)
    result = run({"file": ["day1.xlsx", "day2.csv"]}, R={"cell": cell})
    assert result.runs.R.tolist() == [22] * 6
    assert ("rig.csv" in result.checksums) == ("csv" in cell)


def test_a_sheet_that_no_file_or_several_have_is_refused():
    save("c.csv", RUNS)
    with refused("missing_sheet", key=("inputs", "R", "cell")):
        run({"file": "c.csv"}, R={"cell": "Rig!B2"})
    save("a.xlsx", Runs=RUNS, Rig=RIG)
    save("b.xlsx", Runs=OTHER, Rig=[["Resistance", 23, "ohm"]])
    assert run({"file": "*.xlsx"}, R={"cell": "Rig!B1"}).runs.R.tolist() == [22] * 3 + [23] * 3
    with refused("several_files"):
        run({"file": ["*.xlsx", "c.csv"]}, R={"cell": "Rig!B1"})


def test_cells_are_repeats_in_the_unit_of_their_header():
    save("a.xlsx", Runs=RUNS, Rig=RIG)
    runs = run({"file": "a.xlsx"}, W={"cells": "Rig!B4:B9"}).runs
    # 198, 195 and 198 ml: a mean of 197, and s / sqrt(3) = 1.
    assert (runs.W[0], runs.W_u[0]) == pytest.approx((197e-6, 1e-6))


@pytest.mark.parametrize(
    ("rows", "cell", "value", "error"),
    [
        ([["D", 12.7, "mm", 0.02]], "D1", (12.7, "mm"), (0.02, None)),
        ([["D", 12.7, "mm", "±0.02"]], "D1", (12.7, "mm"), (0.02, None)),
        ([["D", 12.7, "mm", 0.5, "%"]], "D1", (12.7, "mm"), (0.5, "%")),
        ([["D (mm)", 12.7, "+/- 0,5 %"]], "C1", (12.7, "mm"), (0.5, "%")),
        ([["D", "12.7 ± 0.02 mm"]], "B1", (12.7, "mm"), (0.02, "mm")),
        ([["D", "(12.7 ± 0.02) mm"]], "B1", (12.7, "mm"), (0.02, "mm")),
        (
            [["Item", "Value", "Unit", "± (%)"], ["L", 9, "mm", 1], ["D", 12.7, "mm", 2]],
            "D3",
            (12.7, "mm"),
            (2, "%"),
        ),
        ([["Name", "Value", "Unit", "±"], ["L", 0.1, "m", 0.001]], "D2", (0.1, "m"), (0.001, None)),
        ([["L", 9, "mm", "1 %"], ["D", 12.7, "mm", 0.02]], "D2", (12.7, "mm"), (0.02, None)),
    ],
)
def test_a_value_and_its_error_each_have_their_own_unit(rows, cell, value, error):
    save("a.xlsx", Rig=rows)
    file = DataFile(Path("a.xlsx"), Layout())
    for address, is_error, expected in ((f"B{len(rows)}", False, value), (cell, True, error)):
        (found,) = read_cells(file, parse_range(address, Place()), MessageLog(), is_error)
        assert (found.value, found.unit and found.unit.text) == expected


@pytest.mark.parametrize("entry", ["B!3", "[a.xlsx]B!3", "b!3:3"])
def test_a_row_of_one_sheet_is_skipped(entry):
    save("a.xlsx", A=RUNS, B=OTHER)
    result = run({"file": "a.xlsx", "skip_rows": [entry]})
    assert (result.runs.V.tolist(), said(result, "rows_skipped_everywhere")) == ([10, 12, 14, 20, 24], [])


def test_a_row_that_goes_from_every_sheet_is_warned_of_and_one_from_none_is_refused():
    save("a.xlsx", A=RUNS, B=OTHER)
    result = run({"file": "a.xlsx", "skip_rows": [3]})
    assert result.runs.V.tolist() == [10, 14, 20, 24]
    assert "A, B" in said(result, "rows_skipped_everywhere")[0].text
    with refused("unknown_table", key=("data", "skip_rows")):
        run({"file": "a.xlsx", "skip_rows": ["C!2"]})


@pytest.mark.parametrize(
    ("code", "spoil"),
    [
        ("not_a_number", lambda book: book["B"].__setitem__("A3", "2..2")),
        ("hidden_cells", lambda book: setattr(book["B"].row_dimensions[3], "hidden", True)),
    ],
)
def test_the_fix_for_a_row_leaves_out_that_row_and_no_other(code, spoil):
    save("a.xlsx", edit=spoil, A=RUNS, B=OTHER)
    save("b.xlsx", B=[RUNS[0], [30, 1], [32, 2]])
    own = {"file": "*.xlsx"}
    whole = study({}) | {"series": {"rod": {"data": own}}}
    try:
        messages = reduce.run(whole).messages
    except InputError as error:
        messages = error.messages
    (message,) = [one for one in messages if one.code == code]
    (edit,) = message.fix.edits
    assert (edit.key, edit.value in message.advice) == (("series", "rod", "data", "skip_rows"), True)
    own["skip_rows"] = [edit.value]
    assert reduce.run(whole).runs.V.tolist() == [10, 12, 14, 20, 24, 30, 32]


def test_the_advice_on_a_fault_code_spares_only_that_number(text):
    content = "Re,T // 10,50 // 9999,-9999 // 12,51"
    found = text(content)
    assert (found["Re"][1], '"not 9999"' in found.warnings) == (None, True)
    found = text(content, missing=["not 9999"])
    assert (found["Re"][1], found["T"][1]) == (9999, None)


@pytest.mark.parametrize("copy", [RUNS, RUNS[:3], [*RUNS, [16, 0.8]]])
def test_a_copied_file_in_a_pattern_is_warned_of(copy):
    save("runs.xlsx", Runs=RUNS)
    save("runs - Copy.csv", copy)
    save("runs2.csv", [*RUNS[:2], *OTHER[1:]])
    (message,) = said(run({"file": "runs*"}), "copied_readings")
    assert "Copy" in str(message) and "runs2" not in str(message)


def test_files_are_told_apart_on_a_drive_without_inodes(monkeypatch):
    save("a.csv", RUNS)
    save("b.csv", OTHER)
    monkeypatch.setattr(os.path, "samestat", lambda one, two: True)
    assert len(run({"file": "*.csv"}).runs) == 6
    with refused("copied_readings"):
        run({"file": ["a.csv", "./a.csv"]})


def test_a_pattern_never_takes_our_outputs():
    save("processed/by hand/a.csv", RUNS)
    run({"file": "**/*.csv"}).write(".", report=False)
    assert run({"file": "**/*.csv"}).runs.V.tolist() == [10, 12, 14]


def test_backslashes_in_a_path():
    save("data/readings.csv", RUNS)
    assert len(run({"file": "data\\readings.csv"}).runs) == 3
    with refused("backslash_in_path", "data/readings.csv"):
        run({"file": "data\readings.csv"})


@pytest.mark.parametrize(
    "bad", [[["Volts", "I"], [1, 2]], [*RUNS[:2], ["ten", 1], [9, 1]], [["V (kg)", "I"], [1, 2]], [[""]]]
)
def test_a_file_that_is_refused_may_be_left_out(bad):
    save("group1.csv", RUNS)
    save("group2.csv", bad)
    save("group3.csv", OTHER)
    with pytest.raises(InputError):
        run({"file": "group*.csv"}, I={"column": "I"}, P={"column": "V", "unit": "V"})
    result = run({"file": "group*.csv", "on_error": "skip"}, P={"column": "V", "unit": "V"})
    assert result.runs.V.tolist() == [10, 12, 14, 20, 22, 24]
    assert [one.place.file for one in said(result, "file_left_out")] == ["group2.csv"]


def test_a_fault_of_the_study_is_not_blamed_on_its_files():
    save("group1.csv", RUNS)
    save("group2.csv", OTHER)
    with refused("missing_column"):
        run({"file": "group*.csv", "on_error": "skip"}, T={"column": "T"})


def test_an_interval_gives_the_times_and_a_skipped_row_keeps_its_own():
    save("a.csv", [["V (V)"], *([volts] for volts in range(1, 9))])
    data = {"file": "a.csv", "interval": "0.5 min", "skip_rows": [4]}
    whole = study(data) | {"equations": {"t": "time"}}
    assert reduce.run(whole).runs.t.tolist() == [0, 30, 90, 120, 150, 180, 210]
    assert run(data | {"windows": [{"from": "150 s"}]}).runs.V.tolist() == [7]


def test_the_input_time_gives_a_log_its_column_and_unit():
    save("a.csv", [["Tempo", "V (V)"], *([at, at] for at in range(6))])
    result = run({"file": "a.csv", "windows": [{"from": "180 s"}]}, time={"column": "Tempo", "unit": "min"})
    assert result.runs.V.tolist() == [4]


def test_a_window_in_a_log_whose_clock_starts_again():
    save("a.csv", [["t (s)", "V (V)"], *([at % 4, at] for at in range(8))])
    with refused("time_goes_back", rows=(6,)):
        run({"file": "a.csv", "time": "t", "windows": [{"from": "2 s"}]})


def test_an_interval_is_not_ignored_in_silence():
    save("a.csv", [["t (s)", "V (V)"], [0, 1], [1, 2]])
    result = run({"file": "a.csv", "interval": "15 s"}, time={"column": "t"})
    assert (result.runs.time.tolist(), len(said(result, "interval_not_used"))) == ([0, 1], 1)
