"""`heatrig pack` ships nothing of a workbook but its cells."""

import io
import shutil
import zipfile

import pytest
import xlsxwriter

from reduce.output.private_parts import without_private_parts
from tests.programs import office_convert

STUDY = """
    rig = "custom"
    data.file = "a.{ending}"
    report.formats = ["html"]
    inputs = {{ V = {{ column = "V", systematic = "1 %" }}, R = {{ cell = "Rig!B1" }} }}
    equations.P = "V**2 / R"
"""
SECRETS = [b"An Author", b"a remark", b"Grades", b"failed twice"]


def packed_text(ending):
    with zipfile.ZipFile("lab.zip") as archive:
        workbook = archive.read(f"raw_data/lab/a.{ending}")
    with zipfile.ZipFile(io.BytesIO(workbook)) as parts:
        return workbook, b"".join(map(parts.read, parts.namelist()))


@pytest.mark.parametrize("ending", ["xlsx", "ods", "xls"])
def test_names_comments_and_hidden_sheets_stay_at_home(heatrig, study, tmp_path, ending):
    lab = study(STUDY.format(ending=ending))
    with xlsxwriter.Workbook(lab / "a.xlsx") as book:
        book.set_properties({"author": "An Author"})
        grades, runs, rig = map(book.add_worksheet, ("Grades", "Runs", "Rig"))
        runs.write_column("A1", ["V (V)", 10, 20])
        runs.write_comment("A2", "a remark", {"author": "An Author"})
        runs.activate()
        book.define_name("Runs!volts", "=Runs!$A$2:$A$3")
        grades.write("A1", "failed twice")
        rig.write_row("A1", ["R (ohm)", 10])
        grades.hide()
        rig.hide()
    if ending != "xlsx":
        shutil.copyfile(office_convert(lab / "a.xlsx", ending, lab), lab / f"a.{ending}")
    original, done = (lab / f"a.{ending}").read_bytes(), heatrig("pack", lab)
    if ending == "xls":
        assert (done.status, "--as-is" in done.err) == (2, True)
        return
    workbook, text = packed_text(ending)
    assert [secret for secret in SECRETS if secret in text] == []
    assert '"Rig" was packed' in done.err and (lab / f"a.{ending}").read_bytes() == original
    (tmp_path / f"public.{ending}").write_bytes(workbook)
    assert (
        office_convert(tmp_path / f"public.{ending}", "csv", tmp_path).read_text("utf-8").split()[-1] == "20"
    )
    assert heatrig("pack", lab, "--as-is").status == 0 and packed_text(ending)[0] == original


def test_a_packed_study_names_the_run_that_was_followed(heatrig, study):
    toml = 'rig = "custom"\ndata = { file = "readings.csv", exclude = { "2" = "loose" } }\n'
    toml += 'report.formats = ["html"]\ninputs.V.column = "V"\nequations.y = "V"'
    heatrig("run", study(toml, "V,I // 10,1 // 99,9 // 14,3"), "--no-report")
    assert heatrig("pack", study(toml, "V,I // 8,5 // 10,1 // 99,9 // 14,3")).status == 0
    with zipfile.ZipFile("lab.zip") as archive:
        runs = archive.read("processed/lab/runs.csv").decode().splitlines()
    assert ["loose" in run for run in runs[1:]] == [False, False, True, False]


def test_the_paths_in_links_and_formulas_of_an_ods_file_stay_at_home():
    cell = """<t:table-cell t:formula="of:=['file:///home/someone/a.ods'#$A.A1]">"""
    cell += '<t:a href="/home/someone">7</t:a>'
    with zipfile.ZipFile(workbook := io.BytesIO(), "w") as parts:
        parts.writestr("mimetype", "")
        parts.writestr("META-INF/manifest.xml", "<manifest/>")
        parts.writestr("content.xml", f'<t:table xmlns:t="table">{cell}</t:table-cell></t:table>')
    with zipfile.ZipFile(io.BytesIO(without_private_parts(workbook.getvalue(), []))) as parts:
        assert b"<t:table-cell>7</t:table-cell>" in parts.read("content.xml")
