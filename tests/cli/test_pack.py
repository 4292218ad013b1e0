"""`heatrig pack`."""

import json
import shlex
import shutil
import zipfile

import pytest

STUDY = """
    rig = "custom"
    data.file = {file}
    inputs.V = {{ column = "V", systematic = "1 %" }}
    equations.P = "V**2 / 10"
"""


@pytest.fixture
def readings(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/day 1.csv").write_text("V (V)\n10\n20\n", "utf-8")
    (tmp_path / "data/private.csv").write_text("not for the examiner", "utf-8")
    return tmp_path / "data/day 1.csv"


def test_the_examiner_gets_the_same_numbers(heatrig, study, readings, tmp_path, monkeypatch):
    lab = study(STUDY.format(file='"../data/day*.csv"'))
    assert heatrig("pack", lab, "--monte-carlo", "2000", "--seed", "3").status == 0
    with zipfile.ZipFile("lab.zip") as archive:
        assert not any("private" in name for name in archive.namelist())
        archive.extractall(there := tmp_path / "examiner")
    shutil.rmtree(lab)
    shutil.rmtree(readings.parent)
    monkeypatch.chdir(there)
    for line in (there / "README.txt").read_text("utf-8").splitlines():
        if line.startswith("    heatrig"):
            assert (done := heatrig(*shlex.split(line)[1:])).status == 0
    assert "No input, run or fit parameter has changed" in done.out
    for name in "runs.csv", "montecarlo.csv":
        assert (there / "processed/lab" / name).read_bytes() == (
            there / "again/processed/lab" / name
        ).read_bytes()
    assert (there / "reports/lab/report.html").is_file()


def test_a_path_that_holds_only_here_is_refused(heatrig, study, readings, tmp_path):
    done = heatrig("pack", study(STUDY.format(file=json.dumps(str(readings)))))
    assert done.status == 2 and "only on this computer" in done.err
    assert not (tmp_path / "lab.zip").exists()


def test_it_never_replaces_a_file_that_it_did_not_write(heatrig, study, readings):
    done = heatrig("pack", study(STUDY.format(file='"../data/day 1.csv"')), "--out", readings)
    assert done.status == 2 and readings.read_text("utf-8") == "V (V)\n10\n20\n"
