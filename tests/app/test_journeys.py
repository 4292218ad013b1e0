"""From a workbook to an exported report in real Chromium, typing no TOML."""

import csv
import json
import re
import shutil
import tomllib
from pathlib import Path

import docx
import openpyxl
import pytest
import xlsxwriter

import reduce
from reduce.report.correlation_text import fitted_equation
from tests.app.lab import LOG_HEADER, READINGS, SPEEDS, STUDY, logged_rows
from tests.programs import office_convert


def as_workbook(path):
    book = openpyxl.Workbook()
    book.active.title = "Runs"
    book.active.append(["Synthetic readings of a heated rod in air"])
    head, *rows = (line.split(",") for line in READINGS.splitlines())
    for row in [head, *([float(cell) for cell in row] for row in rows)]:
        book.active.append(row)
    book.create_sheet("Notes").append(["With the blue gauge", "12.7 mm"])
    book.save(path)


def test_a_single_cylinder(browse, lab):
    as_workbook(lab / "rod.xlsx")
    readings = (lab / "rod.xlsx").read_bytes()
    page = browse(lab)
    page.press("rod.xlsx")
    page.see("heatrig guessed")
    assert page.text_of(page.cell(3, 2)) == "14.8"
    assert page.tab.get_by_label("Role of column B").input_value() == "V"
    page.press("They are right")
    page.press("All settings")
    page.control("Synthetic").check()
    page.press("Close")

    page.step("Rig")
    page.choose("What shape is the body?", "cylinder")
    page.type("Fluid", "air")
    page.choose("Other ways to give Diameter", "Pick its cell or column in the sheet")
    page.press("Notes")
    page.cell(1, 2).click()
    page.press("Use B1")
    page.type("Heated length", "100")
    page.type("Emissivity of the surface", "0,1")
    page.see("have no error yet")

    page.step("Instruments")
    page.type("Last digit of Heater voltage", "0,1 V")
    page.type("Accuracy of Heater voltage", "±(0.5 % + 2 digits)")
    page.type("Accuracy of Surface temperature", "K class 1")
    page.press("Add a shared logger")
    page.tab.get_by_label("Its own accuracy").fill("0.3 K")
    page.press("Add it")
    page.see("Twice as good")

    page.step("Results")
    page.press("Run 3")
    page.press("Leave out…")
    page.tab.get_by_label("Why?").fill("The door was open")
    page.press("Leave it out")
    shown = page.equation()
    page.write_report(without=["PDF", "Figure files"])

    result = reduce.run(lab / "rod.toml")
    (fit,) = result.fits.values()
    assert shown == fitted_equation(fit).text and len(fit.points) == 7
    # Run 1 by hand: (14.8 x 0.494 W - 0.1 sigma A (344.2^4 - 295.45^4)) / (48.75 K A), with A = 3990 mm2.
    assert result.runs["h"][0] == pytest.approx(36.84, abs=0.01)
    with page.tab.context.expect_page() as opened:
        page.tab.get_by_role("link", name="report.html").click()
    opened.value.wait_for_load_state()
    assert "The door was open" in opened.value.content()
    assert (lab / "reports/rod/report.docx").is_file() and not (lab / "reports/rod/report.pdf").exists()
    assert (lab / "rod.xlsx").read_bytes() == readings

    page.press(None, within=".exhibits >> nth=1")  # the first table
    page.press("Copy for Word or Excel")
    page.see("Copied")
    copied = page.tab.evaluate(
        "navigator.clipboard.read().then(([item]) => item.getType('text/html')).then(b => b.text())"
    )
    assert "<table" in copied and "<a " not in copied and "Synthetic data" in copied


def correct(workbook, sheet, cells):
    book = openpyxl.load_workbook(workbook)
    for cell, content in cells.items():
        book[sheet][cell] = content
    book.save(workbook)


def independent_nusselt(path):
    with path.open(encoding="utf-8") as file:
        return [float(row["Nu"]) for row in csv.DictReader(file)]


def test_the_thesis_workbook_becomes_a_chapter_that_follows_a_corrected_reading(browse, lab, shared):
    shutil.copy(shared / "setup/files/thesis_workbook.xlsx", lab)
    page = browse(lab)
    page.press("thesis_workbook.xlsx")
    for offered in "5 (the highest position)", "Through two ends", "It stands upright":
        page.press(offered, within=".needed")
    page.step("Rig")
    page.choose("natural convection", "subtract")
    page.step("Instruments")
    page.type("Accuracy of Heater voltage", "0,5 %")
    page.type("Accuracy of Heater current", "1 %")
    page.press("Show me", within=".summary .message:has-text('F29')")
    assert page.text_of(page.tab.locator("#current-cell.warning")) == "3.81"
    before = page.chapter("Start one with the chapter")

    correct(lab / "thesis_workbook.xlsx", "Free SD=1.6", {"F29": 2.81})
    page.see("have changed since")
    after, result = page.chapter("Update my Word file"), reduce.run(lab / "thesis_workbook.toml")

    expected = independent_nusselt(shared / "setup/thesis_workbook_results.csv")
    assert result.runs["Nu"].tolist() == pytest.approx(expected, rel=1e-3)
    assert "in doubt" in before and "in doubt" not in after
    assert f"{result.fits['Free'].parameters['value']['Re']:.3f}"[:-1] in after


def test_the_packed_tube_becomes_a_chapter_that_follows_its_mended_formula(browse, lab, shared):
    workbook = Path(shutil.copy(shared / "setup/files/packed_tube_workbook.xlsx", lab))
    page = browse(lab)
    page.press("packed_tube_workbook.xlsx")
    page.see("Are these 18 runs right?")
    before = page.chapter("Start one with the chapter")

    sound = openpyxl.load_workbook(workbook)["dp=6mm"]
    draft = Path(shutil.copy(workbook, lab.parent))
    correct(draft, "dp=9mm", {f"W{row}": sound[f"W{row}"].value for row in range(6, 26)})
    correct(draft, "dp=12mm", {"M17": 40.7})
    shutil.copy(office_convert(draft, "xlsx", lab.parent), workbook)  # which stores the formulas' results
    page.see("have changed since")
    after, result = page.chapter("Update my Word file"), reduce.run(workbook.with_suffix(".toml"))

    # The student's own properties of air differ from CoolProp's by up to 2 %.
    expected = independent_nusselt(shared / "setup/files/packed_tube_workbook_results.csv")
    assert result.runs["Nu"].tolist() == pytest.approx(expected, rel=0.025)
    assert "in doubt" in before and "in doubt" not in after
    assert result.fits["dp"].parameters["value"]["Re"] == pytest.approx(0.702, abs=0.01)


def test_a_logger_file_that_is_still_being_written(browse, lab):
    log, rows = lab / "log.csv", logged_rows()
    log.write_text(LOG_HEADER + "".join(rows[:1500]), encoding="utf-8")
    page = browse(lab)
    page.press("log.csv")
    page.step("Rig")
    page.choose("What shape is the body?", "cylinder")
    for label, text in ("Fluid", "air"), ("Diameter", "12,7"), ("Heated length", "0.1 m"):
        page.type(label, text)
    page.choose("Should radiation be subtracted?", "none")
    page.step("Readings")
    page.choose("A run is", "a stretch that I choose")
    page.tab.locator(".traces .cursor-ew-resize, .traces .cursor-crosshair").first.wait_for()
    area = page.tab.locator(".traces .nsewdrag").bounding_box()
    page.tab.mouse.move(area["x"] + 0.1 * area["width"], area["y"] + 30)
    page.tab.mouse.down()
    page.tab.mouse.move(area["x"] + 0.19 * area["width"], area["y"] + 30, steps=4)
    page.tab.mouse.up()
    assert int(page.control("First row of window 1").input_value()) == pytest.approx(152, abs=10)
    page.choose("A run is", "a steady stretch of a log")
    page.tab.get_by_label("In a time of").fill("80 s")
    page.press("Find the windows")
    page.see("5 steady windows")

    page.step("Results")
    page.press("Add a fit")
    page.press("Add the fit")

    page.step("At the rig")
    page.see("✓ Steady")
    page.see("Each ± is partial")
    with log.open("a", encoding="utf-8") as file:
        file.write("".join(rows[1500:1540]) + rows[1540][:17])
        file.flush()
        page.see("Not steady yet")
        assert page.tab.locator(".message.error, .stale-note").count() == 0
        file.write(rows[1540][17:] + "".join(rows[1541:]))
    page.see("Run 6")
    page.see("✓ Steady")

    page.step("Readings")
    page.press("Adjust by hand")
    page.type("First row of window 6", "1750")
    page.write_report()

    assert tomllib.loads((lab / "log.toml").read_text("utf-8"))["data"]["windows"][5]["rows"] == [1750, 1801]
    with (lab / "processed/log/runs.csv").open(encoding="utf-8") as file:
        found = [float(run["h"]) for run in csv.DictReader(file)]
    assert found == pytest.approx([35 * speed**0.5 for speed in SPEEDS], rel=3e-3)
    fit = json.loads((lab / "processed/log/fits.json").read_text("utf-8"))["Nu"]
    assert fit["parameters"]["Re"]["value"] == pytest.approx(
        0.5, abs=0.01
    )  # the film temperature varies a little


def test_forms_monte_carlo_the_next_runs_and_a_word_file_that_follows_a_reading(browse, rod):
    page, readings = browse(rod), rod.parent / "readings.csv"
    page.press("Compare forms")
    page.press("Try them")
    page.see("Chosen")
    page.press("Close")
    page.press("Monte Carlo")
    page.press("Run the trials")
    page.see("By Monte Carlo")
    page.press("Close")

    page.press("Copy {{fit.main.Re.value}}")
    page.see("Copied")
    thesis = docx.Document()
    thesis.add_paragraph(f"The exponent is {page.tab.evaluate('navigator.clipboard.readText()')}.")
    thesis.save(rod.parent / "thesis.docx")

    page.step("At the rig")
    page.press("Which runs next?")
    page.press("Propose them")
    speed = float(page.tab.locator(".next-runs td").nth(1).inner_text())
    current = 0.494 * (speed / 1.5) ** 0.25  # so that the power goes with the root of the speed, as before
    readings.write_text(f"{READINGS}9,{30 * current:.1f},{current:.3f},70.3,70.0,22.7,{speed}\n", "utf-8")
    page.see("✓ Run 9")
    assert page.tab.locator(".next-runs .made").count() == 1

    page.step("Export")
    page.press("Update my Word file")
    page.see("thesis.docx is up to date")
    words = "".join(docx.Document(rod.parent / "thesis.docx").element.xpath("//w:t/text()"))
    written = float(re.search(r"The exponent is (0\.\d+)", words)[1])
    assert written == pytest.approx(reduce.run(rod).fits["main"].parameters["value"]["Re"], abs=1e-3)
    readings.write_text(READINGS, encoding="utf-8")
    page.see("have changed since thesis.docx was updated")


def test_a_columns_formula_is_followed_shown_and_set_beside_the_rigs_own_step(browse, rod):
    head, *rows = (line.split(",") for line in READINGS.splitlines())
    with xlsxwriter.Workbook(rod.parent / "rod.xlsx") as book:
        runs, sizes = book.add_worksheet("Runs"), book.add_worksheet("Sizes")
        sizes.write_row(0, 0, ["Area", 0.00399, "m2"])
        runs.write_row(0, 0, [*head, "h (W/m2K)"])
        for line, row in enumerate(([float(cell) for cell in row] for row in rows), 2):
            runs.write_row(line - 1, 0, row)
            h = row[1] * row[2] / (0.00399 * ((row[3] + row[4]) / 2 - row[5]))  # it leaves radiation in
            formula = f"=B{line}*C{line}/(Sizes!$B$1*((D{line}+E{line})/2-F{line}))"
            runs.write_formula(line - 1, 7, formula, None, h)
    rod.write_text(STUDY.replace('"readings.csv"', '"rod.xlsx"\nsheet = "Runs"'), encoding="utf-8")
    page = browse(rod)
    page.step("Readings")
    page.choose("Role of column H", "=h")
    page.cell(3, 8).click()
    page.see("=B3*C3/", within=".followed")
    page.step("Instruments")
    page.type("Accuracy of Area", "2 %")
    page.step("Results")
    page.see("differs from the rig's own, by +1.")

    assert tomllib.loads(rod.read_text("utf-8"))["inputs"]["Area"] == {"systematic": "2 %"}
    assert reduce.run(rod).runs["h"][0] == pytest.approx(14.8 * 0.494 / (0.00399 * 48.75))
