"""`heatrig refresh` and `heatrig pieces`, on a study's real results; and the safety of the author's file."""

import errno
import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.document.refresh.thesis import lines, typed
from tests.pages import ROOT

MINE = "The highest h is {{series.main.h.max}}."


@pytest.fixture
def thesis(tmp_path):
    shutil.copytree(ROOT / "raw_data/heated_pipe", tmp_path / "lab")
    (file := tmp_path / "thesis.docx").write_bytes(typed("#Mine", MINE))
    return file


def highest(heatrig):
    return " ".join(re.search(r"\{\{series.main.h.max\}\} +(.*)", heatrig("pieces", "lab").out)[1].split())


def test_the_numbers_follow_a_corrected_reading(heatrig, thesis, tmp_path):
    thesis.write_bytes(typed("Cover", "{{chapter}}", "#Mine", MINE))
    assert heatrig("refresh", "lab", thesis).status == 0
    first, old = thesis.read_bytes(), highest(heatrig)
    readings = tmp_path / "lab/synthetic_readings.csv"
    *rows, last = readings.read_text("utf-8").splitlines()
    cells = last.split(",")
    cells[5] = f"{float(cells[5]) - 0.05:.2f}"  # a cooler wall gives a higher h
    readings.write_text("\n".join([*rows, ",".join(cells)]), encoding="utf-8")
    done, new = heatrig("refresh", "lab", thesis), highest(heatrig)
    (fresh := tmp_path / "fresh.docx").write_bytes(typed("Cover", "{{chapter}}", "#Mine", MINE))
    heatrig("refresh", "lab", fresh)

    assert float(new.split()[0]) > float(old.split()[0])
    assert f'Under "Mine": series.main.h.max: {old} -> {new}' in " ".join(done.out.split())
    assert "Mine: The highest h is" in done.out.partition("Read these paragraphs")[2]
    assert lines(thesis.read_bytes())[-1] == f"The highest h is {new}. [synthetic]"
    assert lines(thesis.read_bytes()) == lines(fresh.read_bytes())
    assert first in [copy.read_bytes() for copy in tmp_path.glob("thesis.before-*.docx")]


def test_a_study_without_a_name_leaves_the_pieces_of_another_alone(heatrig, thesis, tmp_path):
    heatrig("refresh", "lab", thesis)
    before = thesis.read_bytes()
    shutil.copytree(ROOT / "raw_data/natural_convection", tmp_path / "other")

    assert 'from the study "lab"' in heatrig("refresh", "other", thesis).err
    assert thesis.read_bytes() == before


def test_with_nothing_to_change_nothing_is_written(heatrig, thesis, tmp_path):
    heatrig("refresh", "lab", thesis)
    before = {file: file.stat().st_mtime_ns for file in tmp_path.iterdir()}

    assert "nothing was written" in heatrig("refresh", "lab", thesis).out
    assert {file: file.stat().st_mtime_ns for file in tmp_path.iterdir()} == before


@pytest.mark.parametrize("lock", ["~$thesis.docx", ".~lock.thesis.docx#"])
def test_a_file_that_is_open_is_refused(heatrig, thesis, lock):
    before = thesis.read_bytes()
    thesis.with_name(lock).touch()
    done = heatrig("refresh", "lab", thesis)

    assert (done.status, thesis.read_bytes()) == (2, before)
    assert "It is open in Word" in done.err


@pytest.mark.parametrize("file_number", [1, 2], ids=["copy", "thesis"])
def test_a_full_disk_leaves_the_file_whole(heatrig, thesis, tmp_path, monkeypatch, file_number):
    before, files = thesis.read_bytes(), []

    def sync(descriptor):
        files.extend([descriptor] if os.path.isfile(descriptor) else [])
        if len(files) == file_number and os.path.isfile(descriptor):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", sync)
    done = heatrig("refresh", "lab", thesis)

    assert (done.status, thesis.read_bytes()) == (2, before)
    assert "No space left on device. It was not changed." in done.err
    assert sorted(os.listdir(tmp_path)) == ["lab", "thesis.docx"]


def test_a_kill_while_the_new_file_is_written_leaves_the_old_one_whole(thesis, tmp_path):
    before = thesis.read_bytes()
    script = (
        "import glob, os, reduce.cli\n"
        "os.fsync = lambda file: os.path.isfile(file) and glob.glob('*.before-*') and os._exit(9)\n"
        "reduce.cli.main(['refresh', 'lab', 'thesis.docx'])"
    )
    environment = os.environ | {"PYTHONPATH": str(ROOT)}

    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment).returncode == 9
    assert [file.read_bytes() for file in tmp_path.glob("*.docx")] == [before, before]
