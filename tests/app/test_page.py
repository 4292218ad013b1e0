"""The page's rules, in real Chromium."""

import re
import time
from graphlib import TopologicalSorter
from itertools import pairwise
from pathlib import Path
from threading import Event, Thread

import pytest

from reduce.api.examples import copy_example
from reduce.app import routes
from tests.app.lab import LOG_HEADER, READINGS, STUDY, logged_rows

STEPS = ["Readings", "Rig", "Instruments", "Results", "Export", "At the rig"]


def test_an_edit_keeps_focus_and_axes_and_can_be_undone(browse, rod):
    page = browse(rod)
    page.step("Rig")
    first, plot = page.equation(), page.tab.locator(".canvas[data-drawn]")
    axes = plot.evaluate("plot => [plot.layout.xaxis.range, plot.layout.yaxis.range]")
    page.control("Heated length").fill("101,5")
    page.tab.keyboard.press("Tab")
    page.tab.keyboard.press("Tab")
    page.tab.keyboard.type("0.2")

    assert page.equation() != first
    assert page.tab.evaluate("[document.activeElement.id, document.activeElement.value]") == [
        "quantity-emissivity",
        "0.2",
    ]
    assert plot.evaluate("plot => [plot.layout.xaxis.range, plot.layout.yaxis.range]") == axes
    page.tab.keyboard.press("Escape")
    page.tab.keyboard.press("Control+z")
    assert page.equation() == first and rod.read_text("utf-8") == STUDY
    page.press("Redo")
    assert page.control("Heated length").input_value() == "101.5 mm"


def test_an_outside_edit_is_picked_up_and_open_text_is_not_saved_over_it(browse, rod):
    page = browse(rod)
    page.step("Rig")
    page.press("Study file")
    page.control("The text of the study file").fill(STUDY + "# mine\n")
    rod.write_text(theirs := STUDY.replace("100 mm", "90 mm"), encoding="utf-8")
    page.see("changed elsewhere since you began")
    page.press("Save")
    page.see("was not saved over it")

    assert rod.read_text("utf-8") == theirs
    assert page.control("The text of the study file").input_value().endswith("# mine\n")
    page.press("Cancel")
    assert page.control("Heated length").input_value() == "90 mm"


def test_a_half_saved_workbook_leaves_the_last_result_marked_as_stale(browse, lab):
    study = copy_example("thesis", lab)
    page, whole = browse(study), (lab / "readings.xlsx").read_bytes()
    page.step("Readings")
    first = page.equation()
    page.see("19.67")
    (lab / "readings.xlsx").write_bytes(whole[: len(whole) // 2])
    page.see("Stale")

    assert page.tab.locator(".stale .equation math").get_attribute("data-numbers") == first
    assert page.cell(6, 3).inner_text() == "19.67"
    (lab / "readings.xlsx").write_bytes(whole)
    assert page.equation() == first


def test_a_restart_loses_nothing(browse, rod):
    page = browse(rod)
    page.step("Rig")
    page.type("Diameter", "13 mm")
    before = page.equation()
    page.press("Quit")
    page.see("heatrig has ended")
    assert page.server.session.ended.is_set()

    again = browse(rod.parent)
    again.press("readings.csv")  # its study is found, and no second one is made
    assert again.equation() == before
    assert [path.name for path in rod.parent.glob("*.toml")] == ["rod.toml"]


def test_a_slow_reply_does_not_replace_a_newer_one(browse, rod, monkeypatch):
    page, results, held, released = browse(rod), routes.VIEWS["results"], Event(), Event()
    page.step("Rig")
    first = page.equation()

    def slow_once(workspace, **arguments):
        found = results(workspace, **arguments)
        if not held.is_set():
            held.set()
            released.wait(60)
        return found

    monkeypatch.setitem(routes.VIEWS, "results", slow_once)
    page.control("Diameter").fill("30 mm")
    page.control("Diameter").press("Enter")
    assert held.wait(60)
    with page.tab.expect_response("**/do/undo"):
        page.tab.get_by_role("button", name="Undo").click()
    released.set()

    assert page.equation() == first


def test_a_bad_cell_is_outlined_and_leads_to_its_fix(browse, rod):
    (rod.parent / "readings.csv").write_text(READINGS.replace("0.630", "about 0.6"), encoding="utf-8")
    page = browse(rod)
    page.press("Show me")

    assert page.text_of(page.tab.locator(".cell.error")) == "about 0.6"
    page.tab.locator(".remedies").get_by_role("button").first.click()
    assert page.equation().startswith("Nu")


def test_point_row_cell_and_calculation_lead_to_each_other(browse, rod):
    page = browse(rod)
    point = page.tab.locator(".subject .point").nth(3).bounding_box()
    page.tab.mouse.move(point["x"], point["y"])
    page.tab.mouse.move(point["x"] + point["width"] / 2, point["y"] + point["height"] / 2, steps=3)
    page.see("Run 4", within=".hoverlayer")
    page.tab.mouse.down()
    page.tab.mouse.up()

    assert page.tab.locator("tr.chosen th").inner_text() == "4"
    page.press("Worked calculation")
    page.tab.frame_locator("iframe").get_by_text("18.9").first.wait_for()
    page.press("Show the cells of this run")
    assert page.tab.locator("#current-cell").get_attribute("data-row") == "5"
    page.tab.locator("#grid").press("ArrowDown")
    page.press("Run 5 in the plot")
    assert page.tab.locator("tr.chosen th").inner_text() == "5"


def test_equations_fits_and_comparisons_are_added_through_forms(browse, rod):
    page = browse(rod)
    page.step("Rig")
    page.press("Add an equation")
    page.tab.get_by_label("Its short name").fill("q")
    page.tab.get_by_label("Its formula").fill("Q_net + A_s")
    page.tab.locator(".units.refusal").wait_for()
    page.tab.get_by_label("Its formula").fill("Q_net / A_s")
    page.see("It gives W/m²")
    page.press("Add it")
    page.step("Results")
    page.press("Add a comparison")
    page.press("Add the comparison")
    page.see("Churchill", within=".findings")
    page.press("Add a fit")
    page.tab.locator("#draft-y").select_option("q")
    page.press("Add the fit")
    page.press("Change…")
    page.type("Add a name to Held fixed", "Pr")
    page.type("Held fixed: Pr", "0,33")
    page.press("Close")

    assert page.equation().startswith("q") and "0.33" in page.equation()
    assert rod.read_text("utf-8").startswith(STUDY)


def test_the_users_text_stays_text(browse, rod):
    text = "<img src=x onerror=alert(1)><b>bold</b>"
    (rod.parent / "readings.csv").write_text(READINGS.replace("\n3,", f"\n{text},"), encoding="utf-8")
    own = f'own = {{ column = "Current", description = "{text}" }}\n\n[[fits]]\ntitle = "{text}"'
    rod.write_text(f'title = "{text}"\n' + STUDY.replace("\n[[fits]]", own), encoding="utf-8")
    page = browse(rod)
    page.press(f"Run {text}")
    for step in STEPS:
        page.step(step)
        page.see(text, within="main" if step in STEPS[:2] else "body")
        assert page.tab.locator("img[src=x], b:text-is('bold')").count() == 0


def test_every_screen_is_labelled_and_fits(browse, lab):
    page = browse(lab)
    page.tab.set_viewport_size({"width": 1024, "height": 700})
    page.see("Open readings or a study")
    assert page.unlabelled() == page.overflows() == []
    page.press("Try an example")
    page.press("A heated cylinder in a row")
    for step in STEPS:
        page.step(step)
        assert page.unlabelled() == page.overflows() == [], step
    page.tab.locator(".canvas[data-drawn]").wait_for()
    ticks = [label.bounding_box() for label in page.tab.locator(".xtick text").all()]
    assert len(ticks) > 1 and all(a["x"] + a["width"] < b["x"] for a, b in pairwise(ticks))
    page.press("Which runs next?")
    page.press("Propose them")
    page.see("in this order")  # which takes half of the plot's room
    page.tab.wait_for_function(
        "plot => Math.abs(plot.querySelector('svg').clientHeight - plot.clientHeight) < 2",
        arg=page.tab.locator(".canvas").element_handle(),
    )
    page.press("All settings")
    page.press("Fits")
    assert page.unlabelled() == page.overflows() == []


@pytest.mark.parametrize("way", ["paste", "browse", "blank"])
def test_the_other_ways_to_start(browse, lab, tmp_path, way):
    page = browse(lab)
    if way == "paste":
        page.press("Paste cells")
        page.tab.get_by_role("textbox").fill(READINGS.replace(",", "\t").replace(".", ","))
        page.press("Read them")
    elif way == "browse":
        (tmp_path / "rod.csv").write_text(READINGS, encoding="utf-8")
        page.tab.get_by_label("Drop a workbook here").set_input_files(tmp_path / "rod.csv")
    else:
        page.press("Get a blank sheet")
        page.press("Heated body in a stream")

    page.see("Waiting for your readings" if way == "blank" else "Working on a copy")
    page.tab.locator(".cell").first.wait_for()
    assert len(list(lab.glob("*/*.toml"))) == 1


def test_a_log_that_never_pauses_is_followed(browse, rod):
    log, rows, stop = rod.parent / "readings.csv", iter(logged_rows(rows_each=100_000, speeds=[5])), Event()
    log.write_text(LOG_HEADER + next(rows), encoding="utf-8")
    study = STUDY.replace('run = "Run"', "").replace('columns = ["T1", "T2"]', 'column = "T surface"')
    rod.write_text(study[: study.index("[[fits]]")], encoding="utf-8")

    def keep_logging():
        with log.open("a", encoding="utf-8", buffering=1) as file:
            while not stop.is_set():
                file.write(next(rows))
                time.sleep(0.02)

    page, logger = browse(rod), Thread(target=keep_logging)
    page.step("At the rig")
    logger.start()
    try:
        for _ in range(2):
            shown = page.tab.locator("h1").inner_text()
            page.tab.locator("h1").filter(has_not_text=re.compile(f"^{shown}$")).wait_for()
        assert logger.is_alive()
    finally:
        stop.set()
        logger.join()


def test_another_rig_can_have_its_columns_guessed_afresh(browse, rod):
    page = browse(rod)
    page.step("Rig")
    page.choose("The kind of rig", "flat_plate")
    page.tab.get_by_label("Guess the columns").check()
    page.press("Use this rig")
    page.see("Heated width", within=".needed")
    page.press("Undo")

    assert rod.read_text("utf-8") == STUDY


def test_the_pages_modules_hold_no_circle_of_imports():
    folder = Path(routes.__file__).parent / "static/js"
    imports = {
        path: [
            (path.parent / name).resolve() for name in re.findall(r' from "(.+)";', path.read_text("utf-8"))
        ]
        for path in folder.resolve().rglob("*.js")
    }

    assert list(TopologicalSorter(imports).static_order())[-1].name == "main.js"
