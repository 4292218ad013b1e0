"""How rows make runs, and which rows and runs count."""

import pandas as pd
import pytest

import reduce
from reduce import InputError

READINGS = "Run,Fan,D (mm),n // a,top,12.7,1 // b,side,20,2 // a,top,12.7,3 // a,side,20,6"


@pytest.fixture
def run(study):
    def reduced(data, readings=READINGS, inputs=""):
        toml = (
            f'rig = "custom"\n[data]\nfile = "*.csv"\n{data}\n[inputs]\nx = {{ column = "n", random = 1 }}\n'
        )
        return reduce.run(study(toml + inputs, readings))

    return reduced


def by_run(result):
    return dict(zip(result.runs.run, result.runs.x, strict=True))


def test_each_row_is_a_run_unless_labels_join_them(run):
    assert by_run(run("")) == {"1": 1, "2": 2, "3": 3, "4": 6}
    assert by_run(run('run = "Run"')) == pytest.approx({"a": 10 / 3, "b": 2})
    result = run('run = ["Run", "Fan"]')
    assert by_run(result) == {"a, top": 2, "b, side": 2, "a, side": 6}
    assert result.runs.origin[0] == "readings.csv, lines 2, 4"


def test_a_label_written_once_holds_for_the_rows_below(run):
    assert by_run(run('run = "Run"', "Run,n // 007,1 // ,3 // 008,5")) == {"007": 2, "008": 5}


def test_rows_are_repeats_only_within_one_file(run, tmp_path):
    (tmp_path / "lab").mkdir()
    (tmp_path / "lab/later.csv").write_text("Run,n\nb,9\nc,8\n", "utf-8")
    assert by_run(run('run = "Run"', "Run,n // b,1")) == {"later: b": 9, "c": 8, "readings: b": 1}


@pytest.mark.parametrize(("column", "taken"), [("D", pytest.approx(0.0454 / 3)), ("Fan", "top")])
def test_repeats_that_differ_in_a_setting_draw_a_warning(run, column, taken, said):
    result = run('run = "Run"', inputs=f'D.column = "{column}"')
    assert [message.place.key for message in said(result, "setting_varies")] == [("inputs", "D")]
    assert result.runs.D[0] == taken


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ('"x > 1 and not x == 3"', [2, 6]),
        ('"x == 1.0000000001 or x >= 6"', [1, 6]),
        ('"x == 1.00001 or x >= 6"', [6]),
        ("\"Fan == 'top'\"", [1, 3]),
        ('"D == 0.0127"', [1, 3]),
        ('{ Fan = "side", Run = ["a", "c"] }', [6]),
        ('{ D = "2 cm" }', [2, 6]),
    ],
)
def test_where_selects_rows(run, where, kept):
    result = run(f"where = {where}")
    assert list(result.runs.x) == kept
    assert f"takes {len(kept)} of 4 rows" in result.notes[-1]


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("D == 12.7", "data.where"),
        ("Fan == top", "unknown_name data.where"),
        ("Fan > 1", "data.where"),
    ],
)
def test_a_where_that_cannot_work_is_refused(run, where, expected, refused):
    with refused(expected):
        run(f'where = "{where}"')


def test_an_excluded_run_keeps_its_row_and_may_hold_anything(run, said):
    result = run('exclude = { 2 = "lead came loose" }', "n,y // 1,1 // oops,1 // 3,1")
    assert result.runs["flags"][1].startswith("excluded: lead came loose")
    assert list(result.series["main"].usable) == [True, False, True]
    assert said(result, "run_excluded")[0].place.runs == (("main", "2"),)


def test_a_missing_reading_empties_its_run_and_names_its_cell(run, said):
    result = run('run = "Run"', "Run,n // a,1 // a, // b,3")
    runs, (flag,) = result.runs, said(result, "empty_cell")
    assert list(runs.x.isna()) == [True, False]
    assert (flag.place.rows, flag.place.column, flag.place.runs) == ((3,), "n", (("main", "a"),))


def test_a_dataframe_or_another_file_stands_in_for_the_data(study):
    folder = study('rig = "custom"\ndata.file = "absent.csv"\ninputs.x.column = "x"', "x (mm) // 5")
    assert reduce.run(folder, folder / "readings.csv").runs.x[0] == 0.005
    assert reduce.run(folder, pd.DataFrame({"x (cm)": [5]})).runs.x[0] == 0.05
    with pytest.raises(InputError, match="Found a list"):
        reduce.run(folder, [5])
