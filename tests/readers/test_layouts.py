"""Tables found among titles, notes, captions and other tables."""

import pytest

from tests.readers.refusals import refused

TABLE = "Run,V (V),I (A) // a,10,1 // b,20,2 // c,30,3"
SAME_READINGS = {
    "clean": TABLE,
    "title": f"Heated rod //  // {TABLE}",
    "title touching": f"Heated rod,, // {TABLE}",
    "centred title": f",Heated rod, // {TABLE}",
    "settings above": f"Operator,AB // Diameter,12.7,mm // Date,2024-03-01 // {TABLE}",
    "settings with a header": f"Name,Value,Unit // D,12.7,mm // L,100,mm //  // {TABLE}",
    "offset": ",,, // ,Run,V (V),I (A) // ,a,10,1 // ,b,20,2 // ,c,30,3",
    "empty rows": "Run,V (V),I (A) //  // a,10,1 //  // b,20,2 // ,, // ,, // c,30,3",
    "empty columns": "Run,,V (V),,I (A) // a,,10,,1 // b,,20,,2 // c,,30,,3",
    "units row": "Run,V,I // -,V,A // a,10,1 // b,20,2 // c,30,3",
    "units row in brackets": "Run,V,I // ,[V],(A) // a,10,1 // b,20,2 // c,30,3",
    "units row with a label": "Run,V,I // Units,V,A // a,10,1 // b,20,2 // c,30,3",
    "units row and empty columns": "Run,,V,,I // ,,V,,A // a,,10,,1 // b,,20,,2 // c,,30,,3",
    "groups": f",Heater, // {TABLE}",
    "groups and units": "Run,Heater, // ,V,I // ,V,A // a,10,1 // b,20,2 // c,30,3",
    "words over symbols": "Run,Voltage,Current // ,V (V),I (A) // a,10,1 // b,20,2 // c,30,3",
    "symbols over words": "Run,V (V),I (A) // ,voltage,current // a,10,1 // b,20,2 // c,30,3",
    "rule": "Run,V (V),I (A) // ---,---,--- // a,10,1 // b,20,2 // c,30,3 // -----,-----,-----",
    "commented header": f"# logger 3 // # {TABLE}",
    "notes below": f"{TABLE} // Note:,fan noisy // checked by AB",
    "constants below": f"{TABLE} //  // Diameter,12.7,mm // Length,100,mm",
    "constant below": f"{TABLE} //  // Diameter (mm),12.7",
    "constants touching": f"{TABLE} // D =,12.7,mm",
    "constants that fill the row": f"{TABLE} //  // D (mm),12.7,0.1",
    "constant with a unit, touching": f"{TABLE} // Ambient,22,°C",
    "constant named with a unit, touching": f"{TABLE} // D (mm),12.7,",
    "notes beside": "Run,V (V),I (A), // a,10,1,fan noisy // b,20,2, // c,30,3,ok",
    "unheaded note": "Run,V (V),I (A) // a,10,1 // b,20,2,fan noisy // c,30,3",
    "constants beside": "Run,V (V),I (A),,Name,Value // a,10,1,,D,12.7 // b,20,2,,L,100"
    " // c,30,3,,k,3 // ,,,,e,0.1",
    "constants at the left": "D,12.7,,Run,V (V),I (A) // L,100,,a,10,1 // ,,,b,20,2 // ,,,c,30,3",
    "constants touching the side": "Run,V (V),I (A),, // a,10,1,Name,Value // b,20,2,D,12.7"
    " // c,30,3,L,100 // ,,,k,3",
    "remark inside": "Run,V (V),I (A) // a,10,1 // fan adjusted // b,20,2 // ,waited 5 min, // c,30,3",
    "repeated header": "Run,V (V),I (A) // a,10,1 // Run,V (V),I (A) // b,20,2 // "
    " // RUN,V (V),I (A) // c,30,3",
    "repeated header and units": "Run,V,I // ,V,A // a,10,1 // Run,V,I // ,V,A // b,20,2"
    " // Run,V,I // c,30,3",
    "columns swapped": "Run,V (V),I (A) // a,10,1 //  // Run,I (A),V (V) // b,2,20 // c,3,30",
    "average": f"{TABLE} // Average,20,2 // Std. dev.,10,1 // Max,30,3",
    "averages inside": "Run,V (V),I (A) // a,10,1 // Mean a,10,1 // b,20,2 // b avg,20,2"
    " // c,30,3 // Mean c,30,3",
    "extremes": f"{TABLE} // min,10,1 // max,30,3",
    "average in the margin": ",Run,V (V),I (A) // ,a,10,1 // ,b,20,2 // ,c,30,3 //  // Average,,20,2",
    "average with no label": f"{TABLE} // ,20,2",
    "average under a caption": f"{TABLE} //  // Average // ,20,2",
    "average marked at the right": "Run,V (V),I (A), // a,10,1, // b,20,2, // c,30,3, // d,20,2,mean",
    "units row after an empty one": "Run,V,I //  // ,V,A // a,10,1 // b,20,2 // c,30,3",
    "results below": f"{TABLE} //  // Results // Run,Re,Nu // a,100,5 // b,200,7",
    "results touching": f"{TABLE} // Run,Re,Nu // a,100,5 // b,200,7",
    "side by side": "Run,V (V),I (A),,Run,V (V),I (A) // a,10,1,,c,30,3 // b,20,2,,,,",
    "runs in columns": "Run,a,b,c // V (V),10,20,30 // I (A),1,2,3",
    "runs in columns, with units": "Heated rod //  // Run,Unit,a,b,c // V,V,10,20,30 // I,A,1,2,3",
    "runs in columns, with a mean": "Run,a,b,c,Mean // V (V),10,20,30,20 //  // I (A),1,2,3,2",
}  # fmt: skip


@pytest.mark.parametrize("layout", SAME_READINGS)
@pytest.mark.parametrize("form", ["text", "workbook"])
def test_each_layout_gives_the_same_readings(layout, form, text, workbook, read):
    content, wanted = SAME_READINGS[layout], ("Run", "V", "I")
    found = text(content, *wanted) if form == "text" else read(workbook(content), wanted)
    assert (found.labels("Run"), found["V"], found["I"]) == (["a", "b", "c"], [10, 20, 30], [1, 2, 3])
    assert {table.column("I").unit.si for table in found.fitting} == {"A"}


@pytest.mark.parametrize("layout", SAME_READINGS)
def test_each_layout_is_found_without_a_hint(layout, text):
    found = text(SAME_READINGS[layout])
    found.fitting = [table for table in found.tables if table.has("V")]
    assert found["V"] == [10, 20, 30]


def test_a_merged_header_over_a_units_row(workbook, read, text):
    content = "Surface,,Air // T1,T2,T1 // °C,°C,°C // 60,62,20"
    for found in read(workbook(content, lambda sheet: sheet.merge_cells("A1:B1"))), text(content):
        assert [column.name for column in found.table.columns] == ["Surface T1", "Surface T2", "Air T1"]
        assert (found["Surface T1"], found["T2"], found["Air T1 (°C)"]) == ([60], [62], [20])
        assert not found.table.has("Surface")
        with refused("ambiguous_column", "Air T1"):
            found["T1"]


def test_a_group_gives_its_unit_to_the_sensors_under_it(workbook, read):
    content = "Run,Wall (°C),,,Re // ,1,2,3, // a,60,61,62,900 // b,70,71,72,1800"
    found = read(workbook(content, lambda sheet: sheet.merge_cells("B1:D1")))
    assert found["Wall 2"] == [61, 71]
    assert found.table.column("Wall 3").unit.text == "°C"
    assert found.table.column("Re").unit is None


@pytest.mark.parametrize("wanted", [(), ("Time", "102")])
def test_numbers_may_be_names(text, wanted):
    assert text("Time,101,102 // 0,20.5,21.5 // 1,20.6,21.6", *wanted)["102"] == [21.5, 21.6]


def test_a_stated_header_may_be_all_numbers(text):
    assert text("1,2,3 // 20.5,21.5,22.5", header_rows=1)["2"] == [21.5]
    assert text("Rod // Wall,,Air // 1,2,1 // 60,61,20", header_rows=2, range=["2:4"])["Air 1"] == [20]


@pytest.mark.parametrize("above", ["", "Plate test // ", "Rate,10 Hz //  // ", "# run 4 // "])
def test_columns_go_by_letter_or_number_without_a_header(text, above):
    found = text(above + "1,28.0,5 // 2,30.2,6 // 3,31.2,7", "A", "B", "3")
    assert (found["A"], found["2"], found["C"]) == ([1, 2, 3], [28.0, 30.2, 31.2], [5, 6, 7])


def test_a_letter_does_not_name_a_column_that_has_a_header(text):
    assert not text("x,y // 1,2").table.has("A")


def test_columns_with_one_name_go_by_letter(text):
    found = text("T (K),T (K) // 300,310")
    with refused("ambiguous_column", 'one of "A", "B"'):
        found["T"]
    assert found["B"] == [310]


@pytest.mark.parametrize("labels", [("a", "b"), ("1", "2")])
def test_a_label_written_once_holds_for_its_block(text, labels):
    found = text("Run,V (V) // {},10 // ,11 // {},20 // ,21".format(*labels))
    assert found.labels("Run") == [labels[0]] * 2 + [labels[1]] * 2
    assert found.said("filled_down", "note")


def test_a_lost_reading_is_never_filled_in(text):
    assert text("V (V),I (A) // 10,1 // ,2 // 30,3 // ,4")["V"] == [10, None, 30, None]
    assert text("Run,V,I // 1,10,1 // 2,, // 3,30,3 // 4,,")["V"] == [10, None, 30, None]
    assert text("Re,Nu // 10,1 // ,2 // 30,3 // 40,4")["Re"] == [10, None, 30, 40]


def test_a_value_written_once_is_filled_down_when_asked(text):
    content = "V (V),U (m/s) // 10,5 // 20, // 10,7 // 20,"
    found = text(content)
    assert found["U"] == [5, None, 7, None]
    assert found.said("mostly_empty")
    found = text(content, fill_down=["U"])
    assert found["U"] == [5, 5, 7, 7]
    assert found.table.column("U").cell(3) == "line 4"


def test_merged_cells_and_ditto_marks_repeat_their_value(workbook, read, text):
    path = workbook("V (V),U (m/s) // 10,5 // 20, // 30,", lambda sheet: sheet.merge_cells("B2:B3"))
    assert read(path)["U"] == [5, 5, None]
    found = text('Run,V // a,1 // ",2 // ",3 // b,4')
    assert (found.labels("Run"), found["V"]) == (["a", "a", "a", "b"], [1, 2, 3, 4])


@pytest.mark.parametrize(
    "content",
    [
        "S/D = 1.2 // t,T // 0,50 // 5,40 //  // S/D = 1.6 // t,T // 0,60 // 5,45",
        "S/D = 1.2 // t,T // 0,50 // 5,40 // S/D = 1.6 // 0,60 // 5,45",
        "t,T // S/D = 1.2 // 0,50 // 5,40 //  // S/D = 1.6 // 10,60 // 15,45",
        "S/D =,1.2 // t,T,U // 0,50,1 // 5,40,1 //  // S/D =,1.6 // t,T,U // 0,60,1 // 5,45,1",
        "S/D = 1.2,,,S/D = 1.6, // t,T,,t,T // 0,50,,0,60 // 5,40,,5,45",
    ],
)
def test_captions_become_titles(text, content):
    found = text(content, "T")
    assert [table.title for table in found.tables] == ["S/D = 1.2", "S/D = 1.6"]
    assert found["T"] == [50, 40, 60, 45]


def test_a_new_units_row_starts_a_new_table(text):
    found = text("V,I // V,A // 1,2 // mV,mA // 1000,2000", "V", "I")
    assert [table.column("I").unit.text for table in found.fitting] == ["A", "mA"]


def test_fan_settings_are_not_summaries(text):
    assert text("Fan,V // min,10 // mid,20 // max,30")["V"] == [10, 20, 30]
    assert text("Fan,V // low,10 // mid,20 // max,30 // min,5")["V"] == [10, 20, 30, 5]
    assert text("V,Remark // 10,single // 20,average of three // 30,")["V"] == [10, 20, 30]
    assert text("Bed,T // sand,1 // glass media,2 // mean wall,5")["T"] == [1, 2, 5]
    assert text("Kind,V // mean,10 // mean,20")["V"] == [10, 20]


def test_what_is_left_out_is_said_only_of_the_table_in_use(text):
    content = "Run,V // a,1 // b,3 // Average,2 //  // Re,Nu // 1,2 // 3,4"
    assert text(content, "V").said("summary_row", "note") == [(4,)]
    assert not text(content, "Nu").notes


@pytest.mark.parametrize(
    ("content", "line"),
    [
        ("Run,V // a,10 // b,broken // c,30", 3),
        ("Run,V // a,broken // b,20 // c,30", 2),
        ("Run,V // a,10 // b,20 // c,broken", 4),
        ("Run,V // a,10 //  // b,broken // c,30", 4),
        ("Run,V,I // a,10,1 // b,off,low // c,30,3", 3),
        ("Run,V,I // a,about 10,1 // b,20,2", 2),
        ("Run,V,I // 1,10,1 // 2,high,low // 3,30,3", 3),
        ("V,I // 10,1 // high,2 // 30,3", 3),
        ("V // 10 // broken // 30", 3),
        ("V // broken // 20 // 30", 2),
        ("V,I // 10,1 // (2.5),2 // 30,3", 3),
        ("V,I // 10,1 // 2.5-,2 // 30,3", 3),
        ("V,I // 10,1 // <0.1,2 // 30,3", 3),
        ("V,I // 10,1 // 1_000,2 // 30,3", 3),
    ],
)
def test_words_among_readings_never_cut_the_table(text, content, line):
    with refused("not_a_number", rows=(line,)):
        text(content, "V")["V"]


def test_ranges_and_skipped_rows(workbook, read):
    path = workbook("Rod // V (V),I (A),,V (V) // 10,1,,50 // 20,2,,60 // 30,3,,70")
    assert read(path, range=["A2:B4"])["V"] == [10, 20]
    assert read(path, range=["D2"])["V"] == [50, 60, 70]
    assert read(path, range=["Runs!A4:B5", "D2:D3"])["V"] == [20, 30, 50]
    assert read(path, range=["A4:B5"], header_rows=0)["B"] == [2, 3]
    assert read(path, ["V"], range=["2:3"])["V"] == [10, 50]
    assert read(path, skip_rows=[4])["V"] == [10, 30, 50, 70]
    for table in read(path).tables:
        assert read(path, range=[table.range]).table.lines.tolist() == [3, 4, 5]
    with refused("no_table"):
        read(path, range=["K1:M9"])
    with refused("bad_address"):
        read(path, range=["B4:A2"])


def test_rows_know_their_origin(workbook, read, text):
    table = read(workbook("Rod // V,I // 1,2 // 3,4 //  // 5,6")).table
    assert table.origin([0, 1, 2]) == 'data.xlsx, sheet "Runs", rows 3-4, 6'
    assert str(table.column("I").at(2)) == 'data.xlsx, sheet "Runs", B6, column "I"'
    assert text('V,Note // 1,"two // lines" // 3,').table.origin([1]) == "data.csv, line 4"
    table = read(workbook("Run,1,2,3 // V,10,20,30 // I,1,2,3")).table
    assert (table.origin([1]), table.column("I").cell(1)) == ('data.xlsx, sheet "Runs", column C', "C3")


def test_the_wanted_columns_or_the_key_settle_the_orientation(text):
    content = "Rod,1,2,3 // plain,60,61,62 // finned,50,51,52"
    assert text(content, "Rod", "2")["2"] == [61, 51]
    assert text(content, "plain")["plain"] == [60, 61, 62]
    assert text(content, transpose=False, header_rows=1)["2"] == [61, 51]


def test_a_missing_column_is_refused_with_the_nearest(text):
    with refused("missing_column", 'Did you mean "Voltage"'):
        text("Voltage (V),I // 1,2")["Voltge"]


def test_rows_that_describe_the_sensors_are_not_runs(text):
    found = text("Run,T1,T2 // x (mm),10,20 // 1,60,61 // 2,62,63")
    assert found["T1"] == [60, 62]
    assert "line 2" in found.warnings
    assert text("T,T // 1,2 // °C,°C // 60,61")["T 2"] == [61]
    assert text("Re,Nu // -,- // 100,5")["Nu"] == [5]


def test_one_run_as_a_list_of_names_values_and_units(text):
    found = text("Quantity,Value,Unit // V,12,V // I,500,mA", "V", "I")
    assert (found["I"], found.table.column("I").unit.text) == ([500], "mA")


def test_arabic_headers_units_and_separators(text):
    found = text("الجهد؛التيار // فولت؛أمبير // ١٢٫٥؛٢")
    assert (found["الجهد"], found.table.column("التيار").unit.si) == ([12.5], "A")


def test_a_setting_above_each_header_is_its_title(text):
    found = text("Flow,5, // Run,V,I // a,1,2 // Flow,7, // Run,V,I // b,5,6", "V")
    assert ([table.title for table in found.tables], found["V"]) == (["Flow 5", "Flow 7"], [1, 5])


def test_tables_that_touch_under_their_settings(text):
    found = text("t = 25 C,,t = 45 C, // U (V),R (кОм),U (V),R (кОм) // 1,2,3,4 // 5,6,7,8")
    assert ([table.title for table in found.tables], found["R"]) == (["t = 25 C", "t = 45 C"], [2, 6, 4, 8])
