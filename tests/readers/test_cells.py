"""Cells as numbers, labels and times; headers as names and units."""

import datetime as dt

import pandas as pd
import pytest

from reduce.messages import InputError, MessageLog, Place
from reduce.readers import DataFile, Layout, parse_range, read_cells, table_from_frame
from reduce.readers.cells.heading import read_heading
from tests.readers.refusals import refused


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ("0,250 1,125", [0.25, 1.125]),
        ("1,125 2,250", [1.125, 2.25]),
        ("0.125 2.250", [0.125, 2.25]),
        ("۱۲/۱۸ ۱/۱۲۵", [12.18, 1.125]),
        ("10³ 10^-2", [1000, 0.01]),
        ("12.345,6 2.345", [12345.6, 2345]),
        ("12,345.6 2,345", [12345.6, 2345]),
        ("1\u00a0234,5 1'234", [1234.5, 1234]),
        ("12,5 13.5", [12.5, 13.5]),
        ("−2,5 +1,5E-3", [-2.5, 0.0015]),
        ("١٢٫٥ ۱۳", [12.5, 13]),
        ("１２.５ 1.5×10^3", [12.5, 1500]),
        ("12,5V 500mV", [12.5, 0.5]),
    ],
)
def test_numbers_as_typed(text, cells, values):
    found = text("Run;V (V) // a;{} // b;{}".format(*cells.split(" ")))
    assert found["V"] == pytest.approx(values, rel=1e-15)
    assert not found.warnings


@pytest.mark.parametrize("content", ['Run,Re // a,"1,125" // b,900', "Run\tRe // a\t1,125 // b\t900"])
def test_a_comma_that_may_mean_either_needs_a_key(text, content):
    with refused("decimal_mark", "1.125 or 1125", rows=(2,)):
        text(content)["Re"]
    assert text(content, decimal=",")["Re"] == [1.125, 900]
    assert text(content, thousands=",")["Re"] == [1125, 900]


def test_thousands_inferred_from_other_numbers_are_noted(text):
    found = text("V;Re // 12,5;2.345 // 13,5;900")
    assert found["Re"] == [2345, 900]
    assert '"2.345" was read as 2345' in found.notes


def test_a_number_against_the_stated_mark_is_refused(text):
    with refused("decimal_mark", rows=(3,)):
        text("V;I // 12,5;1 // 13.5;2", decimal=",")["V"]


def test_gaps_say_why(text):
    found = text(
        "Run,V // a,1 // b, // c,n/a // d,#DIV/0! // e,OVER // f,-1 // g,lost // h,inf", missing=[-1, "lost"]
    )
    assert found["V"] == [1] + [None] * 7
    gaps = found.table.column("V").numbers(MessageLog()).gaps
    assert [gaps[1], gaps[2], gaps[3]] == ["line 3 is empty", "line 4 holds n/a", "line 5 holds #DIV/0!"]
    assert sorted(gaps) == list(range(1, 8))


@pytest.mark.parametrize("code", ["9999", "-9999", "9.9E+37", "-999.9", "99999", "-9.9e37"])
@pytest.mark.parametrize("header", ["T (degC)", "T"])
def test_a_fault_code_is_named_and_is_no_reading(text, code, header):
    found = text(f"Run,{header} // a,50.1 // a,{code} // a,49.9")
    assert found["T"] == [50.1, None, 49.9]
    assert found.said("fault_code") == [(3,)]


def test_9999_among_its_like_is_a_reading(text):
    assert text("Re,Nu // 5000,1 // 9999,2 // 20000,3")["Re"] == [5000, 9999, 20000]
    assert text("t,T // 9997,1 // 9998,2 // 9999,3")["t"] == [9997, 9998, 9999]


def test_words_are_refused_only_in_the_rows_in_use(text):
    column = text("Run,V // a,1 // b,broken // c,3").table.column("V")
    assert column.numbers(MessageLog(), [0, 2]).values[[0, 2]].tolist() == [1, 3]
    with refused("not_a_number", "broken"):
        column.numbers(MessageLog(), [1])


def test_units_in_cells(text):
    found = text("T,D (mm),dT (°C) // 25 °C,1 in,9 degF // 300 K,12.7,5 K")
    assert found.table.column("T").unit.text == "°C"
    assert found["T"] + found["D"] + found["dT"] == pytest.approx([25, 26.85, 25.4, 12.7, 5, 5])
    with refused("mixed_units", "a current"):
        text("V (V),x // 1,1 // 2 A,1")["V"]
    with refused("mixed_units", "no unit"):
        text("V,x // 1 V,1 // 2 mV,1 // 3,1")["V"]


def test_a_header_and_a_units_row_must_agree(text):
    with refused("mixed_units", "units row K"):
        text("T (°C),V // K,V // 300,1")["T"]


def test_labels_stay_as_written(text, workbook, read):
    assert text("Run,x // 007,4 // 008,-1").labels("Run") == ["007", "008"]
    assert text("Run,x // 1.10,4 // 1.1,5 // ٣,6").labels("Run") == ["1.10", "1.1", "3"]
    assert read(workbook([["Run", "x"], [17, 1], ["007", 2], ["NA", 3]])).labels("Run") == ["17", "007", "NA"]
    columns = text("Run,Fan,V // 007,low,1 // 008,high,2").table.columns
    assert [column.is_text for column in columns] == [True, True, False]


@pytest.mark.parametrize(
    ("header", "cells", "seconds"),
    [
        ("Time", "23:59:58|00:00:01.5", [86398, 86401.5]),
        ("Time", "11:59:00 AM|1:00:00 PM", [43140, 46800]),
        ("Time", "12:59:00|1:00:00", [46740, 46800]),
        ("Time (mm:ss)", "05:30|59:59|00:01", [330, 3599, 3601]),
        ("Time (hh:mm)", "05:30|06:00", [19800, 21600]),
        ("Time", "32:08.1|32:07.8", [1928.1, 1927.8]),
        ("Time", "2024-02-28T23:00:00|2024-03-01 01:00", [82800, 176400]),
        ("Time", "2024-03-31T01:59:00+01:00|2024-03-31T03:00:00+02:00", [7140, 7200]),
        ("Time", "4/19/2024 14:37:37:233|4/20/2024 0:00:00:000", [52657.233, 86400]),
        ("Time", "30.04.2024 23:00:00|01.05.2024 00:00:00", [82800, 86400]),
        ("Time", "31-Dec-2023 23:00:00|1-Jan-2024 00:00:00", [82800, 86400]),
    ],
)
def test_times_are_seconds(text, header, cells, seconds):
    found = text(f"{header},T // " + " // ".join(f"{cell},20" for cell in cells.split("|")))
    assert found["Time"] == pytest.approx(seconds, abs=1e-9)
    assert (found.table.column("Time").unit.text, found.warnings) == ("s", "")


def test_times_that_may_mean_two_things_are_noted(text):
    found = text("Time,T // 10:05,1 // 10:06,2")
    assert found["Time"] == [36300, 36360]
    assert "mm:ss" in found.notes
    found = text("Time,T // 03/04/2024 23:00:00,1 // 03/05/2024 00:00:00,2")
    assert found["Time"] == [82800, 86400]
    assert "month/day" in found.notes


def test_stored_times(workbook, read):
    rows = [
        ["Clock", "Stamp", "Elapsed"],
        [dt.time(23, 0), dt.datetime(2024, 1, 1, 23), dt.timedelta(hours=1)],
        [dt.time(0, 30), dt.datetime(2024, 1, 2), dt.timedelta(hours=25, seconds=1.5)],
    ]
    found = read(workbook(rows))
    assert (found["Clock"], found["Stamp"], found["Elapsed"]) == (
        [82800, 88200],
        [82800, 86400],
        [3600, 90001.5],
    )


@pytest.mark.parametrize(
    ("header", "name", "unit", "is_guess"),
    [
        ("T1 (°C)", "T1", "°C", False),
        ("T (ºC)", "T", "ºC", False),
        ("T1（℃）", "T1", "℃", False),
        ("U [m/s]", "U", "m/s", False),
        ("h (W/(m2 K))", "h", "W/(m2 K)", False),
        ("T (°C) (front)", "T (front)", "°C", False),
        ("Δp孔板/kPa", "Δp孔板", "kPa", False),
        ("h / W/m2K", "h", "W/m2K", False),
        ("Flow, L/min", "Flow", "L/min", False),
        ("Druck in mbar", "Druck", "mbar", False),
        ("T in °C", "T", "°C", False),
        ("T1 °C", "T1", "°C", False),
        ("الحرارة (°م)", "الحرارة", "°م", False),
        ("Temp, °C (probe 2)", "Temp (probe 2)", "°C", False),
        ("Re (-)", "Re", "-", False),
        ("i (a)", "i", "A", False),
        ("T_C", "T", "C", True),
        ("T_in_C", "T_in", "C", True),
        ("T_s_degC", "T_s", "degC", False),
        ("Voltage V", "Voltage", "V", True),
        ("H_mm", "H", "mm", True),
        ("U_m_s", "U", "m/s", True),
        ("time_s", "time", "s", True),
        ("T (in)", "T", "in", True),
    ],
)
def test_a_header_splits_into_name_and_unit(header, name, unit, is_guess):
    heading = read_heading(header)
    assert (heading.name, heading.unit.text, heading.is_guess) == (name, unit, is_guess)


@pytest.mark.parametrize(
    "header",
    [
        "T (front)",
        "T (1)",
        "S/D",
        "x/L",
        "Q/A",
        "T_s",
        "T_in",
        "T_min",
        "T_h",
        "T_c",
        "Nu_m",
        "Re_L",
        "Q_in",
        "Flow Rate C",
        "Pr",
        "Nu/Pr^0.4",
        "m_dot",
        "Rod A",
        "Nu_cal",
        "dp/dx",
        "Nu_L",
        "Run no",
        "L/D",
        "T_w/T_m",
        "m_h/m_c",
        "Nu/(Re Pr)",
        "Water in",
        "A_s",
        "Nu_s/Nu_m",
        "dT/dt",
        "V_in",
        "T_bar",
        "h_W",
    ],
)
def test_subscripts_and_ratios_are_not_units(header):
    assert read_heading(header).unit is None


def test_an_exact_name_wins_over_a_loose_one(text):
    found = text("t (s),T (K),Air  Temp (°C),T_s (K),T_s (°C) // 1,2,3,4,5")
    assert [found[ref][0] for ref in ("t", "T", "airtemp", "Air Temp [degC]", "T_s (°C)")] == [1, 2, 3, 3, 5]
    with refused("ambiguous_column"):
        found["T_s"]


def test_constants_from_cells(workbook):
    path = workbook(Rig="D,12.7,mm // L,100 mm // W (in),2 // e,0.1,L,3 // k,", Runs="V,I // 1,2")

    def cell(reference, sheet="Rig"):
        part = parse_range(reference, Place())
        (read,) = read_cells(DataFile(path, Layout()), part._replace(sheet=part.sheet or sheet), MessageLog())
        return read.value, read.unit and read.unit.text

    assert [cell(f"B{row}") for row in (1, 2, 3, 4)] == [(12.7, "mm"), (100, "mm"), (2, "in"), (0.1, None)]
    assert cell("Runs!$B$2") == (2, None)
    for reference, sheet, message in [
        ("B5", "Rig", "B5\n  The cell is empty"),
        ("Z99", "Rig", "empty"),
        ("A1", "Rig", "not a number"),
        ("B1", None, "which sheet"),
    ]:
        with pytest.raises(InputError, match=message):
            cell(reference, sheet)


def test_a_data_frame():
    frame = pd.DataFrame(
        {
            "T1 (degC)": [20.5, None],
            "V": ["12,5", "13"],
            "n": pd.array([1, None]),
            "t": pd.to_timedelta([1, 2], "s"),
        },
        index=pd.Index(["007", "008"], name="Run"),
    )
    table = table_from_frame(frame, MessageLog())
    values, gaps, *_ = table.column("T1").numbers(MessageLog())
    assert (values[0], gaps, table.column("T1").unit.text) == (20.5, {1: "row 2 is empty"}, "degC")
    assert table.column("V").numbers(MessageLog()).values.tolist() == [12.5, 13]
    assert table.column("t").numbers(MessageLog()).values.tolist() == [1, 2]
    assert (table.column("Run").labels(), table.column("n").labels()) == (["007", "008"], ["1", ""])
