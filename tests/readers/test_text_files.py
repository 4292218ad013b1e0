"""Delimiters, encodings, logger headers and long files."""

import pytest

from reduce.messages import InputError
from reduce.readers.formats import limits
from reduce.readers.formats import text as text_reader
from tests.readers.refusals import refused


@pytest.mark.parametrize(
    "content",
    [
        "V (V),I (A) // 12.5,0.25 // 15,1.125",
        "V (V);I (A) // 12,5;0,250 // 15;1,125",
        "V (V)\tI (A) // 12,5\t0,250 // 15\t1,125",
        'V (V),I (A) // "12,5","0,250" // 15,"1,125"',
        '"V (V)", "I (A)" // "12.5", "0.25" // "15", "1.125"',
        "V (V), I (A) // 12.5, 0.25 // 15, 1.125",
        "V (V),I (A) // 12.5,0.25, // 15,1.125,",
        "V (V),I (A), // 12.5,0.25 // 15,1.125",
        "V,I // 12.5 V,0.25 A // 15 V,1.125 A",
        "V (V) I (A) // 12.5 0.25 // 15 1.125",
        "V (V) I (A) // 12,5 0,250 // 15 1,125",
        "Rod test, day 2 // # V  I //   12.5   0.25 //   15.0   1.125",
        "Run name   V     I // rod one    12.5  0.25 // rod two    15    1.125",
        "Run  T     V     I // a          12.5  0.25 // b    20.1  15.0  1.125 // ",
        "Time V I // 2024-01-01 10:00:00 12.5 0.25 // 2024-01-01 10:00:01 15 1.125",
        "V\t\tI // 12.5\t\t0.25 // 15\t\t1.125",
        "| V | I | // |---|---| // | 12.5 | 0.25 | // | 15 | 1.125 |",
        "sep=; // V;I // 12,5;0,25 // 15;1,125",
        'V,I,Note // 12.5,0.25,"a; 5" // 15,1.125,"b; 6"',
        'Pipe,V,I // 1/2",12.5,0.25 // 3/4",15,1.125',
        "Run,V,I // run 1,12.5,0.25 // run 2,15,1.125",
        "V,I\r12.5,0.25\r15,1.125",
        "V,I\r\r\n12.5,0.25\r\r\n15,1.125\r\r\n\x1a",
        '"V,I" // "12.5,0.25" // "15,1.125"',
    ],
)
def test_dialects(text, content):
    found = text(content, "V", "I")
    assert (found["V"], found["I"]) == ([12.5, 15], [0.25, 1.125])


def test_one_column_with_decimal_commas(text):
    assert text("V (V) // 12,5 // 14,3 // 15")["V"] == [12.5, 14.3, 15]
    assert text("1,20 // 2,30")["B"] == [20, 30]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("V (V),I (A) // 12,5,2 // 14,3", "line 2\n  The line has 3 fields under 2 headers"),
        ("V (V),I (A) // 12,5,0,25 // 14,3,0,5", "line 2\n  The line has 4 fields"),
        ("V (V),I (A) // 12,5,0,25,1 // 14,3,0,5,1", "line 2\n  The line has 5 fields"),
        ("V,I,Note // 14,3,ok // 12,5,2,ok", "line 3"),
        ("V,I,Note // 14,3, // 12,5,2,", "line 3"),
        ("V;I // 1;12;2 // 2;14;3", "line 2"),
        ("V I T // 12 2 20 // 14 21 // 15 3 22", "line 3"),
        ("V\tI\tT // 12\t\t2\t20 // 14\t3\t21", "line 2"),
    ],
)
@pytest.mark.parametrize("wanted", [(), ("V", "I")])
def test_numbers_that_may_have_slipped_a_column_are_refused(text, content, message, wanted):
    with pytest.raises(InputError, match=message):
        text(content, *wanted)


def test_a_short_line_is_warned_of(text):
    found = text("V,I,T // 1,2,3 // 4,5,6 // 7,8")
    assert found["T"] == [3, 6, None]
    assert found.said("field_count") == [(4,)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-32"])
@pytest.mark.parametrize("degree", "º°")
def test_encodings(text, encoding, degree):
    found = text(f"T ({degree}C) // 25", saved_as=encoding)
    assert found.table.column("T").unit.to_si(found["T"][0]) == 298.15
    assert not found.warnings


def test_another_encoding_needs_its_key(text):
    content = "الجهد (V),I // 12,1"
    with refused("missing_column", "data.encoding"):
        text(content, saved_as="cp1256")["الجهد"]
    assert text(content, saved_as="cp1256", encoding="cp1256")["الجهد"] == [12]


@pytest.mark.parametrize(
    ("content", "layout", "message"),
    [
        ("", {}, "empty"),
        ("V,I", {}, "No table"),
        ("<html><table>", {}, "web page"),
        ("\x89PNG\x01\x02\x03\x04\x05\x06\x07", {}, "neither text nor"),
        ("V // 1", {"encoding": "klingon"}, "data.encoding"),
        ("V // 1", {"delimiter": "ab"}, "data.delimiter"),
        ("V // 1", {"decimal": ";"}, "data.decimal"),
        ("V // 1", {"decimal": ",", "thousands": ","}, "data.thousands"),
        ("1," * 20_000, {}, "limit is 16,384"),
    ],
    ids=range(9),
)
def test_what_cannot_be_read_is_refused(text, content, layout, message):
    with pytest.raises(InputError, match=message):
        text(content, **layout)


def test_a_missing_file_and_a_folder(read, tmp_path):
    (tmp_path / "runs.csv").write_text("V\n1\n", "utf-8")
    with refused("missing_file", 'Did you mean "runs.csv"'):
        read(tmp_path / "run.csv")
    with refused("missing_file"):
        read(tmp_path)


@pytest.mark.parametrize("limit", ["FILE_BYTES", "TEXT_CELLS"])
def test_limits(text, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 5)
    with refused("too_large"):
        text(f"{limit},I // 1,2 // 3,4")


def test_a_campbell_header(text):
    found = text(
        '"TOA5","rig","CR1000","1","v3","CPU:a.CR1","7","T" // "TIMESTAMP","RECORD","T_Avg"'
        ' // "TS","RN","Deg C"'
        ' // "","","Avg" // "2024-01-01 23:59:00",0,20.5 // "2024-01-02 00:00:00",1,"NAN"'
    )
    assert (found["TIMESTAMP"], found["T_Avg"]) == ([86340, 86400], [20.5, None])
    assert found.table.column("T_Avg").unit.is_temperature


def test_a_labview_header_written_again_for_each_segment(text):
    segment = (
        "\t // Channels\t2\t\t // Samples\t2\t2\t // Y_Unit_Label\tDeg C\tVolts\t"
        " // X_Dimension\tTime\tTime\t"
        " // X0\t0,0E+0\t0,0E+0\t // Delta_X\t0,5\t0,5\t // ***End_of_Header***\t\t\t"
        " // X_Value\tTemp\tVoltage\tComment"
        " // {0},0\t20,5\t1,125 // {0},5\t20,6\t1,250 // "
    )
    top = "LabVIEW Measurement\t // Writer_Version\t2 // Separator\tTab // ***End_of_Header***\t // "
    found = text(top + segment.format(0) + segment.format(1), "X_Value", "Voltage")
    assert (found["X_Value"], found["Voltage"]) == ([0, 0.5, 1, 1.5], [1.125, 1.25] * 2)
    assert [column.unit_text for column in found.fitting[0].columns] == ["s", "Deg C", "Volts", ""]


@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), (";", ",")])
def test_a_long_file_keeps_its_lines_labels_and_oddities(text, monkeypatch, delimiter, mark):
    for name, size in {"LARGE": 0, "HEAD": 200, "STRETCH": 1500}.items():
        monkeypatch.setattr(text_reader, name, size)
    rows = [[f"{i:04}", f"10:{i // 60:02}:{i % 60:02}", f"{i}{mark}25", "TRUE"] for i in range(600)]
    rows[100][2], rows[200][2], rows[300][2], rows[350][3] = "", "n/a", "inf", '"two\nlines"'
    lines = [delimiter.join(row) for row in [["Run", "Time", "V", "OK"], *rows]]
    lines[451:451] = ["", lines[0]]
    found = text("Log // " + " // ".join(lines))
    assert found["V"] == [None if i in (100, 200, 300) else i + 0.25 for i in range(600)]
    assert found["Time"] == [36000 + i for i in range(600)]
    assert found.labels("Run") == [f"{i:04}" for i in range(600)]
    assert found.table.lines[[0, 351, 599]].tolist() == [3, 355, 605]
