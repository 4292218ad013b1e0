import pytest

STUDY = """
    rig = "custom"
    data = { file = "readings.csv", run = "Run" }
    equations = { P = { formula = "V * I", unit = "W" } }
    fits = [{ name = "main", y = "P", x = "V" }]
    [inputs]
    V = { column = "V", systematic = "1 V" }
    I = "2 A"
"""
READINGS = "Run,V (V) // a,10 // b,20 // c,30 // d,40"


@pytest.fixture
def diff(heatrig, study):
    def between(toml=STUDY, readings=READINGS, old="old", new="new/processed/lab"):
        heatrig("run", study(STUDY, READINGS), "--no-report", "--out", "old")
        heatrig("run", study(toml, readings), "--no-report", "--out", "new")
        return heatrig("diff", old, new)

    return between


def test_nothing_moved(diff):
    done = diff()
    assert done.status == 0 and "No input, run or fit parameter has changed." in done.out


def test_corrected_readings_are_set_against_their_uncertainty(diff):
    shown = diff(readings=READINGS.replace("b,20", "b,23").replace("c,30", "c,30.5")).out
    assert "readings.csv: changed" in shown and "study.toml" not in shown
    assert "V in run b: 20 -> 23 V (3 times its U95: BEYOND the uncertainty)" in shown
    assert "P in run c: 60 -> 61 W (0.5 times its U95: within the uncertainty)" in shown
    assert "run a" not in shown


def test_a_constant_is_said_once_and_moves_the_fit(diff):
    shown = diff(STUDY.replace("2 A", "3 A")).out
    assert "I in 4 runs: 2 -> 3 A" in shown
    assert "main, C: 2 -> 3 (" in shown and "main, V" not in shown


def test_runs_that_come_and_go_and_a_changed_error(diff):
    shown = diff(STUDY.replace("1 V", "2 V"), READINGS.replace("d,40", "e,50")).out
    assert "1 run added: e" in shown and "1 run removed: d" in shown
    assert "V in 3 runs: the same value, with U95 1 -> 2 V" in shown


@pytest.mark.parametrize("file", ["runs.csv", "fits.json", "manifest.json"])
def test_a_damaged_folder_is_refused(diff, heatrig, tmp_path, file):
    assert diff(new="lab").status == 2
    (tmp_path / "old/processed/lab" / file).write_text("a;b\n1;2\n", "utf-8")
    done = heatrig("diff", "old", "new")
    assert done.status == 2 and file in done.err
