"""What a workbook holds besides its values, and workbooks that cannot be read."""

import datetime as dt
import subprocess
import sys
import zipfile

import openpyxl
import pytest

from reduce.messages import MessageLog
from reduce.readers.formats import limits
from tests.programs import office_convert
from tests.readers.refusals import refused


def rewrite(path, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members["xl/worksheets/sheet1.xml"]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data.replace(old, new) if "sheet1" in name else data)


def test_a_formula_never_calculated(workbook, read):
    path = workbook("V (V),I (A) // 12,=1/4")
    assert read(path)["V"] == [12]
    with refused("not_calculated", "=1/4", cell="B2"):
        read(path)["I"]


@pytest.mark.parametrize(("stored", "warned"), [(0, True), (0.25, False)])
def test_formulas_all_stored_as_zero(workbook, read, stored, warned):
    path = workbook("V (V),I (A) // 12,=1/4")
    with zipfile.ZipFile(path) as archive:
        empty = b"<v />" if b"<v />" in archive.read("xl/worksheets/sheet1.xml") else b"<v></v>"
    rewrite(path, empty, f"<v>{stored}</v>".encode())
    found = read(path)
    assert found["I"] == [stored]
    assert bool(found.said("not_calculated")) == warned


def test_a_date_among_numbers(workbook, read):
    with refused("not_a_number", "a date", cell="A3"):
        read(workbook([["V (V)"], [12.5], [dt.date(2025, 5, 12)]]))["V"]


@pytest.fixture(scope="module", params=["xlsx", "xls", "ods"])
def odd_workbook(request, tmp_path_factory):
    book = openpyxl.Workbook()
    sheet = book.active
    for row in [
        ["Run", "Surface", None, "Air", "Loss (%)"],
        [None, "T1", "T2", "T1"],
        ["a", 60, 61, 20, 0.05],
        [None, 62, "#DIV/0!" if request.param == "xlsx" else "=1/0", 21, 0.075],
        ["b", 64, 65, 22, 10],
    ]:
        sheet.append(row)
    sheet.merge_cells("B1:C1")
    sheet.merge_cells("A3:A4")
    sheet.row_dimensions[4].hidden = True
    sheet["E3"].number_format, sheet["E4"].number_format = "0%", "0.0%"
    folder = tmp_path_factory.mktemp("odd")
    book.save(folder / "odd.xlsx")
    path = folder / "odd.xlsx"
    return path if request.param == "xlsx" else office_convert(path, request.param, folder)


def test_hidden_rows_errors_merges_and_percentages_in_each_format(odd_workbook, read):
    found = read(odd_workbook)
    assert (found["Surface T1"], found.labels("Run")) == ([60, 62, 64], ["a", "a", "b"])
    assert found["Loss"] == [5, 7.5, 10]
    assert found.table.column("T2").numbers(MessageLog()).gaps == {1: "C4 holds #DIV/0!"}
    assert found.said("hidden_cells") == [(4,)]


def test_a_workbook_cut_short(odd_workbook, read, tmp_path):
    (tmp_path / odd_workbook.name).write_bytes(odd_workbook.read_bytes()[:1500])
    with refused("unreadable_file"):
        read(tmp_path / odd_workbook.name)


def test_an_encrypted_workbook(read, tmp_path):
    (tmp_path / "a.xlsx").write_bytes(b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"))
    with refused("encrypted_file"):
        read(tmp_path / "a.xlsx")


def test_sheets(workbook, read):
    path = workbook(Notes="Readings of the rod", Plain="V,I // 1,2", Finned="V,I // 3,4")
    assert [table.sheet for table in read(path).tables] == ["Plain", "Finned"]
    assert read(path, sheet=["finned"])["V"] == [3]
    with refused("missing_sheet", 'Did you mean "Finned"'):
        read(path, sheet=["Fined"])


def test_a_saved_change_is_read(workbook, read):
    assert [read(workbook(f"V,I // {volts},2"))["V"] for volts in (1, 3)] == [[1], [3]]


@pytest.mark.parametrize("cell", ["XFD1048576", "Z1048576"])
def test_a_stray_cell_far_away_is_named(workbook, read, cell):
    found = read(workbook("V,I // 1,2", lambda sheet: sheet.__setitem__(cell, "x")))
    assert (found["V"], cell in found.notes) == ([1], True)


def test_a_far_cell_with_only_a_format_is_harmless(workbook, read):
    path = workbook("V,I // 1,2", lambda sheet: setattr(sheet["XFD1048576"], "number_format", "0.0"))
    assert read(path)["V"] == [1]


def test_the_unpacked_size_is_limited(workbook, read, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with refused("too_large"):
        read(workbook("V,unpacked // 1,2"))


def test_the_contents_count_not_the_extension(workbook, read, tmp_path):
    assert read(workbook("V,I // 1,2").rename(tmp_path / "a.csv"))["I"] == [2]
    (tmp_path / "a.xls").write_text("V\tI\n1\t2\n", "utf-8")
    assert read(tmp_path / "a.xls")["I"] == [2]


def test_small_files_need_neither_pandas_nor_openpyxl(workbook, tmp_path):
    (tmp_path / "a.csv").write_text("V,I\n1,2\n", "utf-8")
    code = (
        "import sys, pathlib; from reduce.readers import *; from reduce.messages import MessageLog\n"
        "for name in sys.argv[1:]: read_tables(pathlib.Path(name), Layout(), MessageLog())\n"
        "print({'pandas', 'openpyxl'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", code, workbook("V,I // 1,2"), tmp_path / "a.csv"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "set()\n"


def test_a_failure_of_the_library_is_not_blamed_on_the_file(workbook, read, monkeypatch):
    class Changed:
        @staticmethod
        def from_filelike(file):
            raise TypeError("from_filelike() takes other arguments now")

    monkeypatch.setattr("reduce.readers.formats.workbook.CalamineWorkbook", Changed)
    with refused("reader_failed", "may well be sound"):
        read(workbook("V,I // 1,2.125"))
