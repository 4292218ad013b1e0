"""What `heatrig run` does about the folders and the streams that it writes to."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.pages import ROOT

STUDY = """
    name = "rod"
    rig = "custom"
    data.file = "readings.csv"
    inputs.V = { column = "V", systematic = "1 %" }
    equations.P = "V**2 / 10"
"""
READINGS = "V (V) // 10 // 20 // 30"


def test_an_edited_study_replaces_its_own_outputs(heatrig, study, tmp_path):
    heatrig("run", study(STUDY, READINGS), "--no-report")
    done = heatrig("run", study(STUDY.replace("1 %", "2 %"), "V (V) // 11 // 21"), "--no-report")
    assert (done.status, done.err, os.listdir(tmp_path / "processed")) == (0, "", ["rod"])


def test_two_studies_of_one_name_keep_each_others_outputs(heatrig, study, tmp_path):
    lab = study(STUDY, READINGS)
    (lab / "other.toml").write_text(STUDY.replace("10", "20"), encoding="utf-8")
    heatrig("run", lab, "--no-report")
    first = (tmp_path / "processed/rod/runs.csv").read_bytes()
    for file in ("other.toml", "study.toml", "other.toml"):
        assert "another study of this name" in heatrig("run", lab / file, "--no-report").err
    now, kept = sorted((tmp_path / "processed").iterdir())
    assert (kept / "runs.csv").read_bytes() == first != (now / "runs.csv").read_bytes()


def test_an_edited_output_is_kept_and_named(heatrig, study, tmp_path):
    heatrig("run", study(STUDY, READINGS), "--no-report")
    for edit, kept in ((b"mine", "runs (kept).csv"), (b"mine too", "runs (kept 2).csv")):
        (tmp_path / "processed/rod/runs.csv").write_bytes(edit)
        assert f'"{kept}"' in heatrig("run", "lab", "--no-report").err
        assert (tmp_path / "processed/rod" / kept).read_bytes() == edit
    assert heatrig("run", "lab", "--no-report").err == ""


def test_no_output_holds_an_absolute_path(heatrig, study, tmp_path):
    file = (tmp_path / "lab/readings.csv").as_posix()
    lab = study(STUDY.replace("readings.csv", file) + 'report.formats = ["html", "latex"]', READINGS)
    assert heatrig("run", lab.resolve()).status == 0
    written = [path for kind in ("processed", "reports") for path in (tmp_path / kind).rglob("*.*")]
    assert len(written) > 8 and not [path for path in written if tmp_path.name.encode() in path.read_bytes()]


def test_it_may_be_started_inside_the_folder_that_it_replaces(heatrig, study, tmp_path, monkeypatch):
    heatrig("run", study(STUDY, READINGS), "--no-report")
    monkeypatch.chdir(tmp_path / "processed/rod")
    study(STUDY, READINGS + " // 40")
    assert heatrig("run", "../../lab", "--out", "../..", "--no-report").status == 0
    assert os.listdir(tmp_path / "processed") == ["rod"]
    assert len((tmp_path / "processed/rod/runs.csv").read_text("utf-8").splitlines()) == 5


@pytest.mark.skipif(not (shutil.which("sh") and os.path.exists("/dev/full")), reason="needs sh and /dev/full")
@pytest.mark.parametrize("redirection", [">&-", ">/dev/full", "| true"])
def test_no_traceback_when_nothing_can_be_printed(study, tmp_path, redirection):
    command = [
        sys.executable,
        "-m",
        "reduce",
        "run",
        study(STUDY, READINGS),
        "--no-report",
        "--out",
        tmp_path,
    ]
    done = subprocess.run(
        ["sh", "-c", f'"$@" {redirection}', "sh", *command], cwd=ROOT, capture_output=True, text=True
    )
    assert "Traceback" not in done.stderr and "Exception" not in done.stderr
    assert ("cannot be printed" in done.stderr) == (redirection == ">/dev/full")
    assert (tmp_path / "processed/rod/runs.csv").is_file()
