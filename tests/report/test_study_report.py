"""A study's report, judged by the programs that read it."""

import csv
import html
import re
import shutil
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import reduce
from reduce.document.model import Section
from reduce.document.writers.content import plain
from reduce.report import context
from reduce.report.parts import ReportParts
from tests.programs import (
    browser,
    compile_latex,
    office_convert,
    office_faults,
    page_faults,
    pdf_text,
    recalculated,
    stranded_headings,
    thesis,
)
from tests.report.conftest import words_of

BANNER = "Synthetic data"
AWKWARD = ["=1+1", "<b>", "50% & $x_1$", "../a", "تجربة"]


def words(file):
    return words_of(file.read_text("utf-8"))


def test_the_findings_come_first_and_the_figures_suit_the_study(written):
    _, _, reports = written
    page = (reports / "report.html").read_text("utf-8")

    assert re.findall('<section id="([a-z]+)"', page)[:2] == ["summary", "apparatus"]
    assert page.index('class="plot cover"') < page.index("<section") and 'href="review.html"' in page
    expected = {"curve-row", "effects-row", "parity-row", "ratio-theory", "power", "budget-Nu"}
    for ending in "svg", "pdf", "png":
        assert expected <= {file.stem for file in reports.glob(f"figures/*.{ending}")}
    assert len(list(reports.glob("runs/*.html"))) == 27
    assert "R7 lead came loose" in words(reports / "report.html")


def test_synthetic_data_is_labelled_in_every_file(written):
    _, _, reports = written
    for file in [*reports.rglob("*.html"), *reports.rglob("*.tex"), *reports.rglob("*.svg")]:
        assert BANNER in file.read_text("utf-8"), file.name
    assert all(BANNER in sheet["A2"].value for sheet in openpyxl.load_workbook(reports / "tables.xlsx"))


def test_the_pages_work_in_a_browser_and_a_point_leads_to_its_run(written):
    _, _, reports = written
    with browser() as page:
        for file in "runs/R1.html", "runs/R7.html", "review.html", "report.html":
            assert page_faults(page, reports / file) == []
        page.resize(360, 640)
        assert page.each(".cover svg", "e.getBoundingClientRect().bottom")[0] < 640
        # The highest marker of the plot of h by spacing, whose 9 runs come first.
        links = page.each("figure[id^=figure-h-velocity] .points a", "[e.getBBox().y, e.href.baseVal]")
    runs = written[0].runs
    top = runs[runs.n == 2].sort_values("h").run.iloc[-1]
    assert min(links[:9])[1] == f"runs/{top}.html"


def test_the_latex_compiles_and_its_macros_quote_the_fit(written, tmp_path):
    result, _, reports = written
    (tmp_path / "tables").mkdir()
    for file in reports.glob("tables/*.tex"):
        (tmp_path / "tables" / file.name).write_bytes(file.read_bytes())
    text = pdf_text(
        thesis(tmp_path, body=r"Exponent=\heatrig{fit.row.Re.value}, runs=\heatrig{fit.row.runs}.")
    )

    exponent, runs = re.search(r"Exponent=([\d.]+), runs=(\d+)", text).groups()
    used = result.runs[result.runs.run != "R7"]
    design = np.column_stack([np.ones(26), np.log(used[["Re", "S_D", "n"]])])
    assert float(exponent) == pytest.approx(np.linalg.lstsq(design, np.log(used.Nu))[0][1], abs=6e-4)
    assert runs == "26"
    assert "continued" not in (reports / "tables/instruments.tex").read_text("utf-8")  # values beside errors


def test_libreoffice_opens_the_docx_and_recalculates_the_live_sheet(written, tmp_path):
    _, processed, reports = written
    printed = office_convert(reports / "report.docx", "pdf", tmp_path)
    assert "Sample calculation" in pdf_text(printed) and "source not found" not in pdf_text(printed)

    formulas = openpyxl.load_workbook(reports / "tables.xlsx")["live"]
    sheet = recalculated(reports / "tables.xlsx", tmp_path)["live"]
    names = [cell.value.split("\n")[0] for cell in sheet[3]]
    with (processed / "runs.csv").open(encoding="utf-8") as file:
        for number, run in enumerate(csv.DictReader(file), 5):
            assert sheet.cell(number, 1).value == run["run"]
            for name in "I", "T_s", "Q_net", "h", "Nu", "Re":
                column = names.index(name) + 1
                assert formulas.cell(number, column).value.startswith("=")
                assert sheet.cell(number, column).value == pytest.approx(float(run[name]), rel=1e-11)


def test_the_office_files_follow_their_schemas_and_have_fields_vectors_and_charts(written):
    result, _, reports = written
    assert office_faults(reports / "report.docx") == office_faults(reports / "tables.xlsx") == []

    with zipfile.ZipFile(reports / "report.docx") as docx:
        text, names = docx.read("word/document.xml").decode(), docx.namelist()
    targets = set(re.findall(r"> REF (\w+)", text))
    assert "TOC \\o" in text and targets and targets <= set(re.findall(r'w:name="(_Ref\d+)"', text))
    assert sum(name.endswith(".svg") for name in names) == len(list(reports.glob("figures/*.svg")))

    book = openpyxl.load_workbook(reports / "tables.xlsx")
    assert book.active.title == "Summary" and "Nu = " in book.active["A5"].value and book.active._charts
    sheet = book["figure-curve-row"]
    plotted = [cell[0].value for cell in sheet[sheet._charts[0].series[0].yVal.numRef.f.split("!")[1]]]
    assert plotted == pytest.approx(result.runs.query("n == 2 and S_D == 1.2").Nu.tolist())


def test_the_whole_latex_report_compiles_with_its_references(written, tmp_path):
    folder = shutil.copytree(written[2], tmp_path / "report")
    compile_latex(folder / "report.tex")
    text, log = pdf_text(compile_latex(folder / "report.tex")), (folder / "report.log").read_text("latin-1")

    assert "Kline and McClintock" in text and "??" not in text and "Overfull \\hbox" not in log
    keys = re.findall(r"@\w+\{(\w+),", (folder / "references.bib").read_text("utf-8"))
    assert "kline1953" in keys and any(key.startswith("churchill1977") for key in keys)


def test_no_heading_is_stranded_at_the_foot_of_a_page(written):
    result, _, reports = written
    pytest.importorskip("typst")
    document = ReportParts(result).document
    titles = [plain(block.title) for block in document.walk() if isinstance(block, Section)]

    assert stranded_headings(reports / "report.pdf", titles) == []


def test_figures_hold_real_text(written):
    assert "Deviation from the correlation" in pdf_text(written[2] / "figures" / "parity-row.pdf")
    assert b"/Type3" not in (written[2] / "figures" / "parity-row.pdf").read_bytes()
    assert re.search(
        r"<text[^>]*>\+\d+\s%</text>", (written[2] / "figures" / "parity-row.svg").read_text("utf-8")
    )


def test_only_the_formats_that_are_asked_for_are_written(tmp_path):
    study = custom(report={"formats": "excel"}, fits=[{"y": "y", "x": "x"}])
    reports = reduce.run(study, pd.DataFrame({"x": [1.0, 2, 4]})).write(tmp_path)[1]

    assert {file.name for file in reports.iterdir() if file.name[0] != "."} == {"tables.xlsx", "review.html"}


def awkward_study():
    labels = {"label": AWKWARD * 2, "=1+1 (m)": range(1, 11), "<b>": [2, 4, 7, 8, 9, 13, 14, 15, 19, 20]}
    labels["name"] = [*AWKWARD, *(f"{text} 2" for text in AWKWARD)]
    study = {
        "name": "awkward",
        "title": " ".join(AWKWARD),
        "rig": "custom",
        "data": {"run": "name"},
        "inputs": {
            "x": {"column": "=1+1"},
            "y": {"column": "<b>", "random": 0.1},
            "kind": {"column": "label"},
        },
        "equations": {"z": "2 * y"},
        "fits": [{"name": "../a", "title": "50% & $x_1$", "y": "z", "x": "x"}],
        "tables": [{"name": "../a", "caption": "<b>", "columns": [{"name": "z", "label": "=1+1"}]}],
        "figures": [{"name": "../../b", "x": "kind", "y": {"name": "z", "label": "50% & $x_1$"}}],
    }
    return reduce.run(study, pd.DataFrame(labels))


def test_users_text_stays_text_and_names_no_file_outside_and_the_bytes_repeat(tmp_path):
    result = awkward_study()
    reports, again = result.write(tmp_path / "a" / "out")[1], awkward_study().write(tmp_path / "b")[1]

    assert [file.name for file in (tmp_path / "a").iterdir()] == ["out"]
    assert {file.name for file in reports.parent.iterdir() if file.name[0] != "."} == {"awkward"}
    assert not [text for text in result.warnings if "igure" in text]
    cells = openpyxl.load_workbook(reports / "tables.xlsx")["results"]["A"]
    with zipfile.ZipFile(reports / "report.docx") as docx:
        word = html.unescape(re.sub("<[^>]*>", "", docx.read("word/document.xml").decode()))
    for text in AWKWARD:
        assert text in words(reports / "report.html") and text in word
        assert text in words(reports / "figures" / "b.svg")
        assert [cell.data_type for cell in cells if cell.value == text] == ["s"]
    for file in reports.rglob("*.*"):
        assert file.read_bytes() == (again / file.relative_to(reports)).read_bytes(), file.name
    printed = pdf_text(thesis(reports))
    assert all(text in printed for text in ("=1+1", "<b>", "50% & $x", "../a"))


def custom(**more):
    return {"rig": "custom", "inputs": {"x": {"column": "x"}}, "equations": {"y": "sqrt(x)"}} | more


@pytest.mark.parametrize(
    ("study", "x", "expected"),
    [
        (
            custom(inputs={"x": {"value": 4, "systematic": 0.4}}),
            None,
            "is 2.00 ± 0.10",
        ),  # dy = dx / (2 sqrt x)
        (custom(), [4.0], "No errors were stated"),
        (custom(), [-1.0, -4.0], "Of these, 2 are left out"),
    ],
)
def test_a_study_with_little_in_it_still_reports(study, x, expected, tmp_path):
    reports = reduce.run(study, x and pd.DataFrame({"x": x})).write(tmp_path)[1]

    assert expected in words(reports / "report.html")
    assert "Synthetic" not in words(reports / "report.html")


def test_a_large_study_is_thinned_and_says_so(tmp_path):
    study = custom(fits=[{"y": "y", "x": "x"}], report={"formats": ["html", "runs"]})
    reports = reduce.run(study, pd.DataFrame({"x": np.arange(1.0, 3001)})).write(tmp_path)[1]

    text, pages = words(reports / "report.html"), {file.name for file in reports.glob("runs/*.html")}
    assert len(pages) == context.THINNED_RUNS and {"1.html", "3000.html"} <= pages
    assert "This report is thinned" in text and "to 3000 runs" in text and "Not every run is drawn" in text
    assert set(re.findall('href="runs/([^"]*)"', (reports / "report.html").read_text("utf-8"))) == pages


def test_monte_carlo_stands_beside_the_first_order_result(tmp_path):
    study = custom(inputs={"x": {"value": 0.1, "systematic": {"standard": 1}}}, equations={"y": "x**2"})
    reports = reduce.run(study, monte_carlo=20000).write(tmp_path)[1]

    # First order: 0.01 ± 1.96 * 0.2. But y is near chi-square(1), whose 97.5 % point is 5.02.
    found = re.search(r"−0\.38 to 0\.40 [\d.]+ to ([\d.]+)", words(reports / "report.html"))
    assert float(found[1]) == pytest.approx(5.05, abs=0.25)


@pytest.mark.parametrize(("fixed", "curves"), [({"u": 0.5}, 1), ({}, 0)])
def test_a_fit_of_the_constant_alone_is_reported(tmp_path, fixed, curves):
    study = {
        "rig": "custom",
        "inputs": {"u": {"column": "u"}, "y": {"column": "y"}},
        "fits": [{"name": "f", "y": "y", "x": [], "fixed": fixed}],
        "compare": [{"y": "y", "baseline": "f"}],
        "report": {"formats": ["html", "figures"]},
    }
    _, reports = reduce.run(study, pd.DataFrame({"u": [1, 4, 9], "y": [2.1, 3.9, 6.0]})).write(tmp_path)
    assert len(list(reports.glob("figures/curve-f.svg"))) == curves
    assert "95 % interval" in words(reports / "report.html")
