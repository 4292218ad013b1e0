"""What loggers write: LabVIEW segments, padded signs, lines that are short or half written, and clocks."""

import datetime as dt

import numpy as np
import pytest

from reduce.messages import InputError
from tests.readers.refusals import refused


def labview(segments, x_columns="One", mark="."):
    """Each segment is its time of day, X0, its readings, and perhaps a name and a unit for the channel."""
    lines = ["LabVIEW Measurement\t", "Writer_Version\t2", "Separator\tTab", f"Decimal_Separator\t{mark}"]
    lines += ["Multi_Headings\tYes", f"X_Columns\t{x_columns}", "***End_of_Header***\t"]
    for time, x0, values, *channel in segments:
        name, unit = channel or ("T", "Deg C")
        lines += ["\t", "Channels\t1\t", f"Samples\t{len(values)}\t", "Date\t2024/03/01\t", f"Time\t{time}\t"]
        lines += [f"Y_Unit_Label\t{unit}\t", "X_Dimension\tTime\t", f"X0\t{x0:.4E}\t", "Delta_X\t0.500000\t"]
        lines += ["***End_of_Header***\t\t", f"X_Value\t{name}\tComment"]
        for index, value in enumerate(values):
            lines.append(("" if x_columns == "No" else f"{x0 + index / 2:.6f}") + f"\t{value:.6f}")
    return "\n".join(lines).replace(".", mark)


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("x_columns", ["One", "No"])
@pytest.mark.parametrize("second_x0", [10, 0])
def test_labview_segments_make_one_log(text, x_columns, second_x0, mark):
    """With X0 = 0 in each, the segments' own times of day put them 10 s apart."""
    found = text(labview([("09:59:55.5", 0, [60, 61]), ("10:00:05.5", second_x0, [62, 63])], x_columns, mark))
    assert (found["X_Value"], found["T"]) == ([0, 0.5, 10, 10.5], [60, 61, 62, 63])
    assert [column.unit_text for column in found.table.columns[:2]] == ["s", "Deg C"]
    assert (found.table.lines.tolist(), list(found.messages)) == ([19, 20, 32, 33], [])


def test_long_labview_segments_with_a_pause_are_separate_tests(text):
    found = text(labview([("09:00:00", 0, range(100)), ("10:00:00", 0, range(100, 200))]), "T")
    assert ([len(table) for table in found.fitting], found["T"]) == ([100, 100], list(range(200)))
    assert not found.warnings


def test_labview_segments_of_other_channels_or_units(text):
    first = ("09:00:00", 0, [60, 61])
    found = text(labview([first, ("09:00:01", 1, [5, 6], "E", "Volts")]), "E")
    assert (found["E"], found.table.column("E").unit_text, found.warnings) == ([5, 6], "Volts", "")
    with refused("mixed_units", rows=(32,)):
        text(labview([first, ("09:00:01", 1, [5, 6], "T", "Volts")]))


def test_times_that_only_delta_x_gives_are_doubted_if_used(text):
    found = text(labview([("09:00:00", 0, [60])], "No") + "\n\t61.0\n\t62.0")
    assert (found["T"], found.warnings) == ([60, 61, 62], "")
    assert (found["X_Value"], len(found.said("ambiguous_time"))) == ([0, 0.5, 1], 1)


@pytest.mark.parametrize("plain", [True, False])
def test_signs_that_are_padded(text, plain):
    found = text("No,T // 1,+   20.50 // 2,-    3.25" + ("" if plain else " // 3,BURNOUT"))
    assert found["T"][:2] == [20.5, -3.25]


@pytest.mark.parametrize(
    "header", ["t (s) V (V) I (A)", "t (s), V (V), I (A)", "t V I // s V A", "t V I // s\tV\tA"]
)
@pytest.mark.parametrize("delimiter", ["  \t", ";"])
def test_a_header_split_otherwise_than_its_rows(text, header, delimiter):
    found = text(f"Rod 2 // {header} // " + "1,0|12,5|0,5 // 2,0|13,5|0,6".replace("|", delimiter))
    assert (found["V"], found.table.column("I").unit_text) == ([12.5, 13.5], "A")


def test_a_title_taken_for_a_header_leaves_the_letters(text):
    found = text("Brass rod cooling // 1,2,3 // 4,5,6", "B")
    assert (found["B"], len(found.said("header_split", "note"))) == ([2, 5], 1)


TABLE = [[1, 12.0, 0.50, 61.0], [2, 14.0, 0.58, 66.2], [3, 16.0, 0.67, 71.9], [4, 18.0, 0.75, 78.3]]


@pytest.mark.parametrize("row", range(4))
@pytest.mark.parametrize("lost", range(4))
def test_no_number_of_a_short_line_lands_in_another_column(text, row, lost):
    lines = [
        [cell for at, cell in enumerate(cells) if (index, at) != (row, lost)]
        for index, cells in enumerate(TABLE)
    ]
    found = text(" // ".join(";".join(map(str, line)) for line in [["Run", "V", "I", "T"], *lines]))
    read = [found[name][row] for name in ("Run", "V", "I", "T")]
    assert all(value in (None, true) for value, true in zip(read, TABLE[row], strict=True))
    assert found.said("field_count") == [(row + 2,)]
    assert lost < 3 or read[:3] == TABLE[row][:3]


def test_one_of_like_sensors_is_missing_and_it_is_not_known_which(text):
    found = text("t,T1,T2 // 1,60.1,60.2 // 2,60.3,60.0 // 3,60.1 // 4,60.0,60.3")
    assert (found["t"][2], found["T1"][2], found["T2"][2]) == (3, None, None)


def test_a_last_sensor_that_is_no_longer_logged(text):
    found = text("t,T1,T2 // " + " // ".join(f"{t},60.{t}" + (",60.5" if t < 6 else "") for t in range(10)))
    assert None not in found["T1"]


LOG = "Time,T1,T2\n" + "".join(f"10:00:{t:02},{60 + t / 100:.2f},{20 + t / 100:.2f}\n" for t in range(30))


@pytest.mark.parametrize("written", range(21))
def test_a_line_that_is_being_written_is_ignored_until_it_is_whole(tmp_path, read, written):
    line = "10:00:30,60.30,20.35"
    (tmp_path / "log.csv").write_text(LOG + line[:written], "utf-8")
    found = read(tmp_path / "log.csv", ["Time", "T2"])
    assert (found["T2"][-1], found.warnings) == (20.35 if written == len(line) else 20.29, "")
    assert found.said("half_written_line", "note") == ([(32,)] if 0 < written < len(line) else [])


@pytest.mark.parametrize(
    "content",
    [
        "V,I\n1,0.25\n2,0.35\n3,0.45\n4,0.5",
        "V,I\n" + "1,20.25\n" * 21 + "4,20.3",
        "V,I,Note\n1,2,ok\n2,3,ok\n3,4,ok\n4,5",
        "V,I\n" + "".join(f"1,{120 - t}\n" for t in range(21)) + "4,99",
    ],
)
def test_a_whole_last_line_needs_no_line_end(tmp_path, read, content):
    (tmp_path / "a.csv").write_text(content, "utf-8")
    assert read(tmp_path / "a.csv")["V"][-1] == 4


def test_a_character_that_is_half_written(tmp_path, read):
    (tmp_path / "a.csv").write_bytes("T (°C),Note\n1,ok\n2,é".encode()[:-1])
    assert read(tmp_path / "a.csv").table.column("T").unit_text == "°C"


@pytest.mark.parametrize(("hours", "changed"), [(-1, True), (1, True), (0.7, False), (0, False)])
@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%H:%M:%S"])
def test_a_clock_that_jumps_by_an_hour(text, hours, changed, form):
    times = [
        dt.datetime(2025, 10, 26, 2, 55) + dt.timedelta(hours * (at >= 10) / 24, 30 * at) for at in range(20)
    ]
    found = text("Time,T // " + " // ".join(f"{time:{form}},50" for time in times))
    found.table.column("Time").numbers(found.messages, np.arange(10))
    assert not found.warnings
    if hours == 1:
        with pytest.raises(InputError, match="paused"):
            found["Time"]
        found = text("Time,T // " + " // ".join(f"{time:{form}},50" for time in times), clock=["changed"])
    assert np.ptp(found["Time"]) == pytest.approx(570 + 3600 * hours * (not changed))
    assert found.said("clock_jump", "note") == [(12,)] * changed


def test_runs_taken_about_an_hour_apart_are_no_jump(text):
    found = text("Time (hh:mm),T // 9:00,1 // 9:20,2 // 9:45,3 // 11:05,4 // 11:25,5 // 12:00,6 // 12:20,7")
    assert (len(found["Time"]), found.warnings) == (7, "")


def test_fields_set_apart_by_spaces_with_padded_signs_and_a_header_with_commas(text):
    assert text("t,T,U // 1 -  5.2 +  1.0 // 2 +  3.1 +  2.0 // 3 + 13.1 -  2.0")["T"] == [-5.2, 3.1, 13.1]
