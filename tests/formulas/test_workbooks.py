"""Whole workbooks: the gallery's, and a thesis student's with two slips in it."""

import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import reduce
from reduce.pipeline import run_study

ROOT = Path(__file__).resolve().parents[2]
EXAMPLE = ROOT / "raw_data" / "workbook"
PACKED_TUBE = ROOT.parent / "shared" / "setup" / "files" / "packed_tube_workbook.xlsx"


def cells(path, **options):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path, **options)}


def test_the_example_is_current(tmp_path):
    runpy.run_path(str(ROOT / "scripts" / "make_workbook_example.py"))["write"](tmp_path / "new.xlsx")

    assert cells(tmp_path / "new.xlsx") == cells(EXAMPLE / "synthetic_rod.xlsx")


def test_the_example_gives_its_own_numbers_and_its_law_back():
    result = reduce.run(EXAMPLE)

    own = [row[-1] for row in cells(EXAMPLE / "synthetic_rod.xlsx", data_only=True)["Runs"][3:]]
    assert result.runs["Nu"].tolist() == pytest.approx(own, rel=1e-12)
    assert result.synthetic and result.warnings == []
    for name, truth in (("C", 0.6), ("Re", 0.47)):
        parameter = result.fits["main"].parameters.loc[name]
        assert parameter.low95 < truth < parameter.high95


@pytest.mark.skipif(not PACKED_TUBE.exists(), reason="needs ../shared")
def test_a_thesis_workbook_needs_no_edit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copyfile(PACKED_TUBE, "tube.xlsx")
    subprocess.run(
        [sys.executable, "-m", "heatrig", "init", "tube.xlsx", "--out", "study.toml"],
        check=True,
        capture_output=True,
    )
    result = run_study("study.toml")

    sheets = cells("tube.xlsx", data_only=True)
    own = [row[31] for rows in sheets.values() for row in rows[5:25] if len(row) > 31 and row[31]]
    ours = [Nu for series in result.series.values() for Nu in series.column("Nu")]
    assert sorted(ours) == pytest.approx(sorted(own), rel=1e-9)
    assert all((series.estimates["Nu"].U95 > 0).all() for series in result.series.values())
    assert any(fit.spec.y == "Nu" and len(fit.spec.x) == 2 for fit in result.fits.values())
    named = {(message.place.sheet, message.place.cell) for message in result.messages}
    assert {("dp=9mm", "W6:W25"), ("dp=12mm", "M17")} <= named
