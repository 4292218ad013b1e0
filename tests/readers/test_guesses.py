"""A guess never spoils a clean table, and one that could be wrong is said aloud."""

import pandas as pd
import pytest

from reduce.messages import MessageLog
from reduce.readers import Layout, table_from_frame
from reduce.readers.formats import limits
from reduce.units import parse_unit
from tests.readers.refusals import refused

NUMBERED = "Run,V,I,T // 1,12,1,40 // 2,14,2,50 // 3,19,6,90"


@pytest.mark.parametrize(
    "labels", ["low mean high top", "low average high top", "l m n o", "new same old worn", "1 2 3 max"]
)
def test_labels_that_only_sound_like_summaries_are_runs(text, labels):
    found = text("Run,U,h // {},1,2 // {},2,3 // {},2,3 // {},4,9".format(*labels.split()))
    assert (found.labels("Run"), found["U"]) == (labels.split(), [1, 2, 2, 4])


@pytest.mark.parametrize(
    "below",
    [
        "±,0.1,0.01,0.5",
        " // Accuracy,0.1,0.01,0.5",
        " // slope,2,0.1,7 // R2,0.99,0.98,0.97",
        " // Reference,9,9,9",
        "total loss,7,4,5",
        ",45,9,180",
    ],
)
def test_other_numbers_below_are_left_out_and_named(text, below):
    found = text(f"{NUMBERED} // {below}")
    assert found["V"] == [12, 14, 19]
    assert found.said("summary_row") or found.said("rows_left_out") or found.said("summary_row", "note")


@pytest.mark.parametrize("below", ["x̄,15,3,60", "SD,3.6,2.6,26.5", "Count,3,3,3"])
def test_a_summary_that_its_numbers_bear_out_is_only_noted(text, below):
    found = text(f"{NUMBERED} // {below}")
    assert (found["V"], found.warnings) == ([12, 14, 19], "")
    assert found.said("summary_row", "note") == [(5,)]


@pytest.mark.parametrize("last", ["media,43,11", "max,45,12"])
def test_a_summary_that_may_be_a_named_run_is_warned_of(text, last):
    found = text(f"Fan,T,V // baja,41,10 // alta,45,12 // {last}")
    assert found["T"] == [41, 45]
    assert found.said("summary_row") == [(4,)]


def test_constants_in_the_shape_of_runs_are_warned_of(text):
    content = "Run,T // R1,41 // R2,43 //  // rho,1.2 // k,0.026"
    assert text(content).said("doubtful_rows")[0][0] == 5
    settled = text(content, skip_rows=[5, 6])
    assert (settled["T"], settled.warnings) == ([41, 43], "")


@pytest.mark.parametrize("labels", ["R1 R2 R3 R4", "low high low high"])
def test_a_gap_between_runs_that_are_labelled_alike_is_no_matter(text, labels):
    found = text("Run,T // {},41 // {},43 //  // {},47 // {},48".format(*labels.split()))
    assert (found["T"], found.warnings) == ([41, 43, 47, 48], "")


def test_settings_among_numbered_runs_are_not_runs(text):
    assert text(f"{NUMBERED} // ,D =,12.7,")["V"] == [12, 14, 19]
    assert text(f"{NUMBERED} // S/D,2,, // 4,20,7,95")["V"] == [12, 14, 19, 20]


def test_unlabelled_means_between_blocks(text):
    found = text("Run,V,I // 1,10,1 // 2,12,3 // ,11,2 //  // 3,20,5 // 4,24,7 // ,22,6")
    assert found["V"] == [10, 12, 20, 24]
    assert found.said("summary_row", "note") == [(4, 8)]


def test_rows_that_may_not_be_runs_are_used_with_a_warning(text):
    assert text(f"{NUMBERED} // extra,1,1,1").said("doubtful_rows") == [(5,)]
    assert 'under "Literature"' in text("x,y // 1,1 // 2,3 //  // Literature // 5,6 // 7,8").warnings
    assert "header_rows = 1" in text("Place,1,2,3 // a,50,51,52 // b,60,61,63", "2").warnings


def test_a_copied_sheet_is_warned_of(workbook, read):
    assert read(workbook(Data=NUMBERED, Backup=NUMBERED)).said("copied_readings")
    assert not read(workbook(Data=NUMBERED, More=NUMBERED.replace("19", "18"))).warnings


def test_no_run_is_lost_at_either_end(text):
    assert text("Run,U,h // a,, // b,2,30 // c,3,45")["U"] == [None, 2, 3]
    with refused("not_a_number", "about 5"):
        text("Run,U,h // a,1,2 // b,3,45 // c,about 5,about 60", "U")["U"]


def test_a_units_row_that_spells_a_wanted_name_keeps_its_runs(text):
    found = text("Run,V,I // ,V,A // 1,12,0.5 // 2,14,0.6 // ,V,mA // 3,16,700", "V", "I")
    assert found["I"] == [0.5, 0.6, 700]
    assert [table.column("I").unit.text for table in found.fitting] == ["A", "mA"]


def test_a_number_that_is_filled_down_is_warned_of(text):
    assert "blank cells below" in text("U,V // 1,12 // ,13 // 3,14 // ,15").warnings


def test_a_frame_is_taken_as_it_is():
    frame = pd.DataFrame({"U": [1, None, 3, None], "Run": ["a", '"', "b", "mean"], "V": [1, 2, 3, 2]})
    table = table_from_frame(frame, MessageLog())
    assert sorted(table.column("U").numbers(MessageLog()).gaps) == [1, 3]
    assert table.column("Run").labels() == ["a", '"', "b", "mean"]
    table = table_from_frame(frame, MessageLog(), Layout(fill_down=["U"]))
    assert table.column("U").numbers(MessageLog()).values.tolist() == [1, 1, 3, 3]


def test_a_true_9999_can_be_kept(text):
    content = "Re,Nu // 120,10 // 250,14 // 9999,44"
    found = text(content)
    assert found["Re"] == [120, 250, None]
    assert found.said("fault_code")
    assert text(content, missing=["none"])["Re"] == [120, 250, 9999]


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("T (K),x // 350.1,1 // ,2 // ,4 // ,5", [350.1, None, None, None]),
        ("T, °C // 20,5 // 21,5", [20.5, 21.5]),
        ("T, x // 20,5 // 21,5", [20, 21]),
        ("T,h,Note // 1,20,a; 5 // 2,30,b; 6", [1, 2]),
        ("T,\th // 1,\t20 // 2,\t30", [1, 2]),
    ],
)
def test_the_delimiter_is_not_taken_for_something_else(text, content, values):
    assert text(content)["T"] == values


def test_headers_without_a_hint(text):
    assert text("Run,0,45,90 // a,5.1,6.1,7.1 // b,5.2,6.2,7.2")["45"] == [6.1, 6.2]
    assert text("Run,V (V),I (A) // ,±0.1,±0.01 // 1,12,1").table.column("V").header == "V (V)"
    assert text("a,1,2 // b,3,4 // c,5,6")["B"] == [1, 3, 5]


def test_hidden_columns_are_warned_of_when_used(workbook, read):
    found = read(workbook(NUMBERED, lambda sheet: setattr(sheet.column_dimensions["C"], "hidden", True)))
    assert (found["V"], found.warnings) == ([12, 14, 19], "")
    assert found["I"] == [1, 2, 6]
    assert [(one.code, one.place.column) for one in found.messages] == [("hidden_cells", "I")]


def test_keys_that_cannot_apply(text):
    assert "no sheets" in text(NUMBERED, sheet=["Runs"]).notes
    with refused("bad_data_option", key=("data", "skip_rows")):
        text(NUMBERED, skip_rows=[0])


def test_a_line_past_the_limit_is_refused(text, monkeypatch):
    monkeypatch.setattr(limits, "LINE_BYTES", 50)
    with refused("too_large", rows=(3,)):
        text("x y // 1 2 // " + "3 " * 40)


def test_factors_and_absolute_pressures(text):
    found = text("Re (×10³),Nu // 1,2 // 3,4")
    assert found["Re"] == [1, 3]
    assert "multiplied" in found.notes
    assert parse_unit("kPa abs").same_as(parse_unit("kPa"))
    assert parse_unit("bar(a)").same_as(parse_unit("bar"))


@pytest.mark.parametrize("labels", [("1.1", "1.10"), ("3 m/s", "5 m/s"), ("1e3", "1E3")])
def test_read_prints_the_labels_of_runs_as_typed(heatrig, tmp_path, labels):
    content = "Run,U\n{},1\n{},2\n".format(*labels)
    (tmp_path / "a.csv").write_text(content, "utf-8")
    assert heatrig("read", "a.csv").out == content
