"""Rows and cells that the workbook marks: struck out, totals, and formulas dragged over empty rows."""

import openpyxl
import pytest
import xlsxwriter
from openpyxl.styles import Font

from reduce.messages import MessageLog, Place
from reduce.readers import DataFile, Layout, parse_range, read_cells, sheet_cells, sheet_names, sheet_texts
from tests.programs import office_convert
from tests.readers.refusals import refused


@pytest.fixture(scope="module", params=["xlsx", "xls", "ods"])
def marked(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("marked")
    with xlsxwriter.Workbook(folder / "marked.xlsx") as book:
        sheet, struck = book.add_worksheet("Runs"), book.add_format({"font_strikeout": True})
        sheet.write_row(0, 0, ["Run", "V", "I", "R", "P"])
        for row, cells in {
            1: ["a", 12, 0.5],
            2: ["b", 21, 0.5],
            4: ["c", 14, 0.7],
            5: ["d", 16, 0.8],
        }.items():
            sheet.write_row(row, 0, cells, struck if row == 2 else None)
            sheet.write_formula(row, 3, f"=B{row + 1}/C{row + 1}", None, cells[1] / cells[2])
            sheet.write_formula(row, 4, f"=B{row + 1}*C{row + 1}", None, cells[1] * cells[2])
        sheet.write_formula("D4", "=B4/C4", None, "#DIV/0!")
        sheet.write_formula("E4", "=B4*C4", None, 0)
        sheet.write("C6", 0.8, struck)
    path = folder / "marked.xlsx"
    return path if request.param == "xlsx" else office_convert(path, request.param, folder)


def test_a_struck_out_row_and_a_spacer_are_no_runs(marked, read):
    found = read(marked)
    assert (found["V"], found.warnings) == ([12, 14, 16], "")
    assert (found.said("struck_out", "note"), found.said("rows_left_out", "note")) == ([(3,)], [(4,)])


def test_a_struck_out_cell_is_no_reading(marked, read):
    found = read(marked)
    assert (found["I"], found.said("struck_out", "note")) == ([0.5, 0.7, None], [(3,), (6,)])
    with refused("struck_out", cell="C6"):
        read_cells(DataFile(marked, Layout()), parse_range("C6", Place()), MessageLog())


@pytest.fixture(scope="module", params=["xlsx", "xls", "ods"])
def formatted(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("formatted")
    columns = {
        "Run": [(1.1, "0.0"), (1.1, "0.00"), (1.2, "0.0")],
        "I (A)": [(800, '0 "mA"'), (1.2, '0.0\\ "A"'), (0.5, "0.00")],
        "P (W)": [(1250, '[>=1000]0.0,"kW";0"W"'), (950, '[>=1000]0.0,"kW";0"W"'), (12000, "#,##0")],
        "Q (kW)": [(1200, "0.0,")] * 3,
        "Time": [(minutes / 1440, "h:mm") for minutes in (0, 15, 30)],
    }
    with xlsxwriter.Workbook(folder / "formatted.xlsx") as book:
        sheet, raised = book.add_worksheet("Runs"), book.add_format({"font_script": 1})
        sheet.write_row(0, 0, [*columns, "Re"])
        for column, cells in enumerate(columns.values()):
            for row, (value, number_format) in enumerate(cells, 1):
                sheet.write(row, column, value, book.add_format({"num_format": number_format}))
        sheet.write_rich_string("F2", "10", raised, "3")
        sheet.write_rich_string("F3", "1.5×10", raised, "4")
        sheet.write("F4", 103)
    path = folder / "formatted.xlsx"
    return path if request.param == "xlsx" else office_convert(path, request.param, folder)


def test_a_cell_is_read_as_it_shows(formatted, read):
    found = read(formatted)
    assert (found["I"], found["P"], found["Re"]) == ([0.8, 1.2, 0.5], [1250, 950, 12000], [1000, 15000, 103])
    assert (found.labels("Run"), found.warnings) == (["1.1", "1.10", "1.2"], "")
    with refused("unit_in_format", '"1.2"', cell="D2"):
        found["Q"]
    with refused("ambiguous_time"):
        found["Time"]
    assert read(formatted, clock=["mm:ss"])["Time"] == [0, 15, 30]


def test_working_under_a_table_is_no_run(read, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([["V", "R", "T"], [1, 90, 35], [2, 78, 45]]):
            sheet.write_row(row, 0, cells)
        sheet.write_formula("C6", "=C2+273", None, 308)
    assert read(tmp_path / "a.xlsx")["T"] == [35, 45]


def test_formulas_are_known_in_each_format(marked, read):
    assert [bool(column.formulas.all()) for column in read(marked).table.columns] == [False] * 3 + [True] * 2


def test_a_font_whose_strike_is_turned_off(workbook, read):
    path = workbook("V,I // 1,2 // 3,4", lambda sheet: setattr(sheet["A2"], "font", Font(strike=False)))
    found = read(path)
    assert (found["V"], found.warnings) == ([1, 3], "")


def test_an_error_where_a_reading_was_typed_is_still_a_run(text):
    assert text("V,I,R // 12,0.5,24 // 14,,#DIV/0! // ,,#DIV/0! // 16,0.8,20")["V"] == [12, 14, 16]


@pytest.mark.parametrize("as_table", [True, False])
def test_a_total_row_is_left_out_whatever_its_label(tmp_path, read, as_table):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet, rows = book.add_worksheet(), [["a", 12, 0.5], ["b", 14, 0.6], ["c", 19, 0.9]]
        if as_table:
            columns = [
                {"header": "Run", "total_string": "Ergebnis"},
                {"header": "V", "total_function": "max", "total_value": 19},
                {"header": "I", "total_function": "count", "total_value": 3},
            ]
            sheet.add_table("A1:C5", {"data": rows, "columns": columns, "total_row": True})
        else:
            for index, row in enumerate([["Run", "V", "I"], *rows, ["Yhteensä"]]):
                sheet.write_row(index, 0, row)
            sheet.write_formula("B5", "=STDEV(B2:B4)", None, 3.6056)
    found = read(tmp_path / "a.xlsx")
    assert (found["V"], found.said("summary_row", "note")) == ([12, 14, 19], [(5,)])


def test_a_run_with_one_reading_filled_in_from_those_above_is_kept(tmp_path, read):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        for index, row in enumerate([["V", "I", "T"], [12, 0.5, 20], [14, 0.6, 22], [19, 0.9]]):
            sheet.write_row(index, 0, row)
        sheet.write_formula("C4", "=AVERAGE(C2:C3)", None, 21)
    assert read(tmp_path / "a.xlsx")["T"] == [20, 22, 21]


@pytest.mark.parametrize("label", ["=side A", "=top #2", "=A1"])
def test_text_that_starts_with_an_equals_sign_is_a_label(tmp_path, read, label):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"strings_to_formulas": False}) as book:
        sheet = book.add_worksheet()
        for index, row in enumerate([["Note", "V"], [label, 1], [label, 2], ["top", 3]]):
            sheet.write_row(index, 0, row)
    found = read(tmp_path / "a.xlsx")
    assert (found.labels("Note"), found.table.column("Note").is_text) == ([label, label, "top"], True)


def test_cells_are_shown_in_their_formats_and_given_with_all_their_digits(tmp_path):
    book = openpyxl.Workbook()
    cells = {"0.00": 2.345, "#,##0": 12345.6, "0.0E+00": 0.000186, "000": 7, '0.0" mm"': 12.7, "0%": 0.05}
    for column, (number_format, value) in enumerate((cells | {"General": 1 / 3}).items(), 2):
        book.active.cell(3, column, value).number_format = number_format
    book.create_sheet("Old").sheet_state = "hidden"
    book.save(path := tmp_path / "a.xlsx")
    sheet = sheet_cells(path, "Sheet", Layout())
    assert (sheet_names(path, Layout()), sheet.height, sheet.width) == (["Sheet", "Old"], 3, 8)
    assert sheet.texts(2, 9) == [["", "2.35", "12,346", "1.9E-04", "007", "12.7 mm", "5%", "0.3333333333"]]
    assert {name: rows[2][1] for name, rows in sheet_texts(path, Layout()).items()} == {"Sheet": "2.345"}


def test_the_cells_of_a_text_file_go_by_their_lines(tmp_path):
    (tmp_path / "a.csv").write_text('Note,V\n"two\nlines",1\n\nx,2\n', "utf-8")
    rows = sheet_cells(tmp_path / "a.csv", "", Layout()).texts(0, 9)
    assert [row[1] for row in rows] == ["V", "1", "", "", "2"]


@pytest.mark.parametrize("marked", ["xls"], indirect=True)
def test_an_xls_file_that_xlrd_refuses_is_read_with_a_warning(marked, read, monkeypatch, tmp_path):
    monkeypatch.setattr("xlrd.open_workbook", lambda **_: 1 / 0)
    (tmp_path / "odd.xls").write_bytes(marked.read_bytes())
    found = read(tmp_path / "odd.xls")
    assert (found["V"][:2], len(found.said("unreadable_file"))) == ([12, 21], 1)
