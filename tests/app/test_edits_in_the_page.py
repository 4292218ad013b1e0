"""In real Chromium: an edit does what was meant, nothing is assumed in silence, and no way is a dead end."""

import os
import tomllib

import pytest

import reduce
from tests.app.lab import LOG_HEADER, READINGS, STUDY, logged_rows

SECOND_FIT = '\n[[fits]]\nname = "second"\ny = "h"\nx = "velocity"\n'
OF_A_LOG = STUDY.replace('run = "Run"', "").replace('columns = ["T1", "T2"]', 'column = "T surface"')


def tables(study):
    return tomllib.loads(study.read_text("utf-8"))


def test_keys_and_double_clicks_in_a_dialog_do_one_thing(browse, rod):
    page = browse(rod)
    page.press("Add a comparison")
    page.tab.locator("#draft-way").select_option(label="The fit “main”")
    page.tab.get_by_role("button", name="Add the comparison").dblclick(delay=150)
    page.settle()
    assert len(tables(rod)["compare"]) == 1

    page.press("Add a fit")
    page.tab.get_by_role("checkbox", name="Prandtl number").check()
    page.control("Exponent of Pr").fill("1/3")
    page.press("Add the fit")
    assert tables(rod)["fits"][1]["fixed"] == {"Pr": pytest.approx(1 / 3)}

    saved = rod.read_text("utf-8")
    page.press("Study file")
    page.control("The text of the study file").fill("# mine")
    for key in "Escape", "Escape", "Tab", "Control+z":
        page.tab.keyboard.press(key)
    page.see("not saved yet")
    page.settle()
    assert rod.read_text("utf-8") == saved


def test_a_fit_is_followed_by_its_name_and_its_comparison_follows_it(browse, rod):
    compared = '\n[[compare]]\nname = "gain"\ny = "Nu"\nbaseline = "main"\n'
    rod.write_text(STUDY + compared, encoding="utf-8")
    page = browse(rod)
    page.press("Change…")
    page.type("Name", "smooth")
    assert tables(rod)["compare"][0]["baseline"] == "smooth"

    moved = rod.read_text("utf-8").replace("\n[[fits]]", SECOND_FIT + "\n[[fits]]")
    rod.write_text(moved, encoding="utf-8")
    page.tab.locator("#key-fits-1-name").wait_for()
    page.press("Remove this fit")
    page.see('used by the comparison "gain"')
    page.press("Remove them together")
    assert [fit["name"] for fit in tables(rod)["fits"]] == ["second"] and "compare" not in tables(rod)


def test_the_study_file_may_be_overwritten_or_renamed_and_back_stays_in_the_app(browse, rod):
    page = browse(rod)
    page.step("Rig")
    page.type("Diameter", "=25.4/2 + 1")
    rod.write_text(STUDY.replace("100 mm", "90 mm"), encoding="utf-8")
    page.press("Make them again")
    inputs = tables(rod)["inputs"]
    assert (inputs["D"], inputs["L"]) == ({"value": "13.7 mm", "systematic": "0.05 mm"}, "90 mm")

    page.tab.go_back()
    page.tab.locator("main.results").wait_for()
    rod.rename(rod.with_name("final.toml"))
    page.press("Open it where it is now")
    page.press("final.toml")
    assert page.equation() and not rod.exists()


def test_only_this_series_changes_and_an_accuracy_outlives_its_value(browse, rod):
    rod.write_text(STUDY.replace("[[fits]]", "[series.a]\n[series.b]\n\n[[fits]]"), encoding="utf-8")
    page, shared = browse(rod), tables(rod)["inputs"]
    page.step("Rig")
    page.control("Change only this series").check()
    for text in "", "= L / 8", "13":
        page.type("Diameter", text)
    page.choose("Other ways to give Heated length", "Unit, sensor and more…")
    page.type("Description", "of the short rod")
    assert page.control("Description").input_value() == "of the short rod"
    page.press("Close")
    page.step("Instruments")
    page.press("Add a shared logger")
    page.tab.get_by_label("Its own accuracy").fill("0.3 K")
    page.press("Add it")
    page.type("Accuracy of logger", "")
    page.see("The accuracy of logger", within=".needed")

    study = tables(rod)
    assert study["inputs"] == shared and study["series"]["b"] == {}
    assert study["series"]["a"]["inputs"]["D"] == {"value": "13 mm", "systematic": "0.05 mm"}
    assert study["series"]["a"]["inputs"]["T_s"]["instrument"] == "logger"


def test_units_names_and_refusals_lead_somewhere(browse, rod):
    (rod.parent / "readings.csv").write_text(READINGS.replace("(A)", "(mA)"), encoding="utf-8")
    page = browse(rod)
    page.step("Readings")
    page.type("Unit of column C, Current (mA)", "A")
    page.choose("Role of column C", "Not used")
    page.choose("Role of column C", "I")
    assert reduce.run(rod).runs["I"][0] == 0.494

    page.choose("Role of column A", "A quantity of my own…")
    page.tab.get_by_label("Its short name").fill("D")
    page.press("Use it")
    page.see("D is the diameter already")
    page.press("Cancel")

    page.step("Rig")
    page.type("Heated length", "= D + nothing")
    page.see("To mend")
    page.type("Emissivity of the surface", "much")
    page.press("Undo")
    assert page.tab.locator(".refusal, .message.error").count() == 0

    page.choose("How was the velocity found?", "pitot")
    page.see("Inclination of the manometer", within=".needed")
    page.press("It stands upright", within=".needed")
    assert tables(rod)["inputs"]["incline"]["value"] == "90 deg"


def test_windows_stay_with_their_own_log(browse, rod):
    for name, rows in ("a.csv", logged_rows((2, 5), 300)), ("b.csv", logged_rows((7, 10, 13), 220)):
        (rod.parent / name).write_text(LOG_HEADER + "".join(rows), encoding="utf-8")
    rod.write_text(OF_A_LOG.replace('"readings.csv"', '["a.csv", "b.csv"]'), encoding="utf-8")
    page = browse(rod)
    page.step("Readings")
    page.press("Find them")
    page.tab.get_by_label("In a time of").wait_for()
    page.press("Find the windows")
    steady = reduce.run(rod).runs
    page.choose("A run is", "a stretch that I choose")

    assert len(tables(rod)["data"]["windows"]) == len(steady) == 5
    assert reduce.run(rod).runs["Nu"].tolist() == steady["Nu"].tolist()
    page.control("First row of window 2").wait_for()
    assert page.tab.locator(".window").count() == 2
    page.press("Traces…")
    page.control("Velocity (m/s)").check()
    page.see("m/s", within=".traces")


def test_a_file_with_a_stray_comma_is_shown_and_its_row_can_be_left_out(browse, lab):
    (lab / "rod.csv").write_text(READINGS.replace("18.9,", "18,9,"), encoding="utf-8")
    page = browse(lab)
    page.press("rod.csv")
    assert page.text_of(page.cell(5, 2)) == "18"
    page.press("Leave out this row")
    page.see("heatrig guessed")

    page.cell(5, 2).click()
    page.tab.locator(".cell.struck.selected").wait_for()
    page.press("Take it back")
    assert not tables(lab / "rod.toml")["data"].get("skip_rows")


def test_a_copy_keeps_its_study_when_it_is_dropped_again_or_gives_way_to_its_original(browse, lab):
    (lab / "rod.csv").write_text(READINGS, encoding="utf-8")
    page = browse(lab)
    page.tab.get_by_label("Drop a workbook here").set_input_files(lab / "rod.csv")
    page.see("Working on a copy")
    page.press("Open another study")
    (lab / "rod.csv").write_text(READINGS.replace("14.8", "14.9"), encoding="utf-8")
    page.tab.get_by_label("Drop a workbook here").set_input_files(lab / "rod.csv")
    page.tab.get_by_role("button", name="Yes: go on").click()
    page.see("14.9")

    page.press("Use the original")
    page.press("rod.csv")
    page.see("Watching rod.csv")
    assert page.tab.get_by_label("Role of column B").input_value() == "V"
    page.press("Open another study")
    page.press("rod.csv")
    assert [path.relative_to(lab).as_posix() for path in lab.rglob("*.toml")] == ["rod/rod.toml"]
    assert (lab / "rod/rod earlier.csv").read_text("utf-8") == READINGS


def test_a_workbook_opens_the_study_that_was_saved_last_even_if_it_is_broken(serve, rod):
    rod.with_name("rod 2.toml").write_text(STUDY, encoding="utf-8")
    os.utime(rod.with_name("rod 2.toml"), (0, 0))
    rod.write_text(STUDY.replace('"12.7 mm"', "12.7 mm"), encoding="utf-8")

    assert serve(rod.parent).answer("do/open_files", paths=["readings.csv"])["path"] == "rod.toml"


def test_a_run_in_doubt_is_a_question_and_is_marked_in_the_plot_and_the_sheet(browse, rod):
    (rod.parent / "readings.csv").write_text(READINGS.replace("69.7,69.5", "96.7,69.5"), encoding="utf-8")
    page = browse(rod)
    page.see("Is run 4 right?")
    page.see("In doubt, not fitted", within=".subject")
    page.press("Show me", within=".summary")
    page.tab.locator(".cell.doubted[data-row='5']").first.wait_for()
    page.press("Keep", within=".summary")

    assert len(reduce.run(rod).fits["main"].points) == 8


def test_a_pipes_thermocouples_are_asked_for_and_give_local_results(browse, lab):
    head = "Q (W),m (g/s),Tin (°C),Tout (°C),W1 (°C),W2 (°C),W3 (°C)\n"
    (lab / "pipe.csv").write_text(head + "100,5,20,39.9,66,76,83\n100,8,20,32.4,51,58,62\n", encoding="utf-8")
    columns = {"Q_in": "Q", "mass_flow": "m", "T_in": "Tin", "T_out": "Tout"}
    (lab / "study.toml").write_text(
        'rig = "heated_pipe"\nfluid = "air"\nsynthetic = true\ndata.file = "pipe.csv"\n[inputs]\n'
        'D = "20 mm"\nL = "0.8 m"\nT_wall = { columns = ["W1", "W2", "W3"], along = "x", at = "FILL IN" }\n'
        + "".join(f'{name} = {{ column = "{column}" }}\n' for name, column in columns.items()),
        encoding="utf-8",
    )
    page = browse(lab)
    page.press("The position of each thermocouple")
    page.press("take their plain mean")
    page.press("Give their positions")
    for column, position in ("W1", "100"), ("W2", "400"), ("W3", "0.7 m"):
        page.control(column).fill(position)
    page.press("Use these positions")
    page.step("Results")
    page.choose("What to show", "profiles:Nu_x")

    page.see("at 400 mm", within=".runs")
    page.tab.locator(".subject .point").nth(5).wait_for()


def test_many_warnings_of_one_kind_are_folded_and_answered_together(browse, rod):
    spare = "".join(f"spare{number} = {number}\n" for number in range(5))
    rod.write_text(STUDY.replace("[inputs]\n", f"[inputs]\n{spare}"), encoding="utf-8")
    page = browse(rod)
    page.see("4 more of this kind")
    page.press("for all 5")

    assert rod.read_text("utf-8") == STUDY


def test_an_exchanger_offers_its_area_and_says_the_units_of_its_equation(browse, lab):
    rows = ["1,2,60,42.8,20,28.5", "2,2,60,47.5,20,32.4", "3,2,60,50.1,20,34.7", "4,2,60,51.7,20,36.4"]
    head = "Hot flow (L/min),Cold flow (L/min),Th in (°C),Th out (°C),Tc in (°C),Tc out (°C)"
    (lab / "parallel.csv").write_text("\n".join(["Parallel flow", head, *rows, ""]), encoding="utf-8")
    page = browse(lab)
    page.press("parallel.csv")
    page.press("Water")
    page.see("It takes and gives SI units")
    page.step("Rig")
    page.type("Heat-transfer area", "0.05 m2")

    runs = reduce.run(lab / "parallel.toml").runs
    assert runs["U"].tolist() == pytest.approx((runs["UA"] / 0.05).tolist())
    page.see("Sizes and constants")
