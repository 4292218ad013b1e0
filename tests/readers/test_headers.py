"""Headers that mix names and units, and tables with their runs in columns."""

from itertools import combinations

import pytest

from reduce.messages import MessageLog
from reduce.readers import Layout, read_frame, read_heading

MIXED = [
    "Run,V,I,Surface,,Air inlet // ,volt,Amp,TC1 (mV),TC2 (mV),TC4 (mV) // 1,15,0.68,2.8,2.82,0.98",
    "Run,V,I,Surface,,Air inlet // ,V,A,TC1 (mV),TC2 (mV),TC4 (mV) // 1,15,0.68,2.8,2.82,0.98",
    "Run,V,I,Surface,,Air inlet,Q,Ts // ,V,A,TC1 (mV),TC2 (mV),TC4 (mV),W,°C // 1,15,0.68,2.8,2.82,0.98,9,70",
]
COLUMNS = {"V": (15, "V"), "I": (0.68, "A"), "TC1": (2.8, "V"), "TC2": (2.82, "V"), "Air inlet": (0.98, "V")}


@pytest.mark.parametrize("content", MIXED)
def test_a_column_has_one_name_and_unit_whatever_else_is_asked_for(text, content):
    headers = [column.header for column in text(content).table.columns]
    for wanted in [*combinations(COLUMNS, 1), *combinations(COLUMNS, 2), COLUMNS]:
        found = text(content, *wanted)
        assert [column.header for column in found.table.columns] == headers
        for name in wanted:
            column = found.table.column(name)
            assert (found[name][0], column.unit.si, column.unit_is_guess) == (*COLUMNS[name], False)


@pytest.mark.parametrize(("content", "name"), [(MIXED[0], "Amp"), (MIXED[2], "Air inlet (TC4 (mV))")])
def test_the_other_reading_of_a_header_still_names_its_column(text, content, name):
    assert text(content, name)[name] in ([0.68], [0.98])


def test_sensors_lettered_under_a_group_are_no_units(text):
    found = text("Run,Sensor,, // ,A,B,C // 1,60,61,62", "A", "B", "C")
    assert [(found[name], found.table.column(name).unit) for name in "AC"] == [([60], None), ([62], None)]


@pytest.mark.parametrize(
    ("header", "unit"), [("Rotameter in2", ""), ("T_in2", ""), ("T_s1", ""), ("Area in2", "in2")]
)
def test_a_numbered_inlet_is_no_area(header, unit):
    assert read_heading(header).unit_text == unit


def test_a_number_sign_is_no_degree_and_a_ratio_of_units_no_power(text):
    columns = text('Sonde n°,"dR/dQ, Ом/Вт" // 1,6.1').table.columns
    assert [(column.name, column.unit and column.unit.pretty) for column in columns] == [
        ("Sonde n°", None),
        ("dR/dQ", "Ω/W"),
    ]


def test_runs_in_columns_beside_a_column_of_units(text):
    found = text(
        ",Pressure:,868,mbar, //  // No,Quantity,Units,Low,High // ,Flow,g/s,20,30 // ,Inlet,°C,21.8,21.9"
        " // L1,Level,mm,60,62"
    )
    assert (found["Flow"], found["Level"], found.table.column("Inlet").unit_text) == (
        [20, 30],
        [60, 62],
        "°C",
    )
    assert found.said("turned", "note")


@pytest.mark.parametrize("gap", ["", " // "])
@pytest.mark.parametrize("options", [{}, {"transpose": True}])
@pytest.mark.parametrize("wanted", [(), ("t", "Tip")])
def test_stacked_blocks_of_runs_in_columns(text, gap, options, wanted):
    block = "v,{} // t,0,60,120 // Base [°C],22,21,20 // Tip [°C],{},18,17"
    found = text(f"{block.format(10.5, 19)} // {gap}{block.format(12, 16)}", *wanted, **options)
    assert [table.title for table in found.tables] == ["v = 10.5", "v = 12"]
    assert (found["t"], found["Tip"]) == ([0, 60, 120] * 2, [19, 18, 17, 16, 18, 17])


def test_a_row_for_each_sensor_is_not_turned(text):
    found = text("Sensor,Unit,Value // T1,°C,20 // T2,°C,21 // T1,°C,22 // T2,°C,23")
    assert found["Value"] == [20, 21, 22, 23]


def test_the_readings_are_read_and_not_constants_or_a_regression(workbook):
    regression = [
        ["ANOVA"],
        [None, "df", "SS", "MS", "F"],
        ["Regression", 1, 2, 2, 6],
        ["Residual", 30, 9, 0.3],
    ]
    constants = "Item,Value,Unit,+/- // Diameter,12.7,mm,0.02 // Length,100,mm,0.5"
    runs = [["V (V)", "I (A)", "P (W)"], [12, 0.5, "=A2*B2"], [14, 0.6, "=A3*B3"]]
    messages = MessageLog()
    frame = read_frame(workbook(Fit=regression, Rig=constants, Low=runs, High=runs[:2]), Layout(), messages)
    assert frame.columns.tolist() == ["table", "V (V)", "I (A)", "P (W)"]
    assert (frame["V (V)"].tolist(), frame["P (W)"].isna().all()) == ([12, 14, 12], True)
    assert [one.place.cell for one in messages if one.level == "warning"] == ["C2"]


def test_sensors_named_in_a_row_of_units(text):
    found = text("Run,Head,Flow,Wall,,Air,, // ,mm,L/min,T1,T2,A,B,C // 1,15,0.68,60,61,20,21,22")
    assert [(column.name, column.unit_text) for column in found.table.columns[2:]] == [
        ("Flow", "L/min"),
        *((name, "") for name in ("T1", "T2", "A", "B", "C")),
    ]


def test_runs_in_columns_with_the_units_last(text):
    found = text("Quantity,Run 1,Run 2,Unit // Voltage,10,12,V // Wall,60,62,°C")
    assert (found["Wall"], found.table.column("Wall").unit_text) == ([60, 62], "°C")


@pytest.mark.parametrize(
    "content",
    [
        "Run,Side,V,I // a,A,1,2 // b,C,3,4",
        "Item,V,Unit // D,1,mm // L,3,mm",
        "Pipe,V,I,T // Cu (mm),1,2,3 // Cu (mm),3,4,5",
    ],
)
def test_labels_that_look_like_units_turn_nothing(text, content):
    assert text(content)["V"] == [1, 3]


def test_a_column_keeps_its_millivolts_by_whatever_name_it_is_asked_for(text):
    assert text(MIXED[2], "Surface").table.column("Surface").unit_text == "mV"
