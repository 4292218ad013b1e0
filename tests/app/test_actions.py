"""What the page's actions write into a study, and what it then says is still needed."""

import docx
import numpy as np
import openpyxl
import pytest
import statsmodels.api as sm

import reduce
from reduce.api.examples import bundled, copy_example
from reduce.app.views.newest import against_the_others
from reduce.rigs import RIGS
from reduce.study.schema_forms import study_form
from tests.app.lab import LOG_HEADER, READINGS, STUDY, logged_rows


def needed(study):
    return {item["key"][-1] for item in study["to_do"]}


def test_a_method_asks_for_its_own_inputs_and_drops_those_never_given(serve, rod):
    client = serve(rod)

    assert needed(client.act("set_method", name="velocity", option="pitot")) == {
        "head",
        "rho_manometer",
        "incline",
    }
    assert needed(client.act("set_origin", name="dp", origin={"value": "FILL IN"})) == {"dp"}
    study = client.act("set_method", name="velocity", option="#directly")
    assert needed(study) == {"velocity"}
    assert "dp" not in study["tables"]["inputs"] and "velocity" not in study["tables"]["methods"]


@pytest.mark.parametrize(
    ("text", "table", "entry"),
    [
        ("12,6; 12,8", "inputs", {"values": ["12.6 mm", "12.8 mm"], "systematic": "0.05 mm"}),
        ("=Rig sizes!B4", "inputs", {"cell": "Rig sizes!B4", "systematic": "0.05 mm"}),
        ("=25,4/2 + 1", "inputs", {"value": "13.7 mm", "systematic": "0.05 mm"}),
        ("= 0,127 * L", "equations", "0.127 * L"),
        ("= max(1,2) * L", "equations", "max(1,2) * L"),
    ],
)
def test_a_field_takes_repeats_a_cell_or_a_formula(serve, rod, text, table, entry):
    tables = serve(rod).act("set_value", name="D", text=text)["tables"]

    kept = {"model_uncertainty": "0.05 mm"} if table == "equations" else {}
    holding = {name: inner["D"] for name, inner in tables.items() if isinstance(inner, dict) and "D" in inner}
    assert holding == {table: entry} | kept


def test_a_column_moves_between_roles_and_the_errors_stay_with_the_instrument(serve, rod):
    client = serve(rod)

    def give(header, role):
        columns = client.view("sheet", file="readings.csv", name="")["tables"][0]["columns"]
        column = next(one for one in columns if one["header"].startswith(header))
        return client.act("set_role", column=column["reference"], holders=column["holders"], role=role)

    inputs = give("T2", "T_inf")["tables"]["inputs"]
    assert inputs["T_s"] == {"columns": ["T1"], "systematic": "0.5 K"}
    assert [one[:2] for one in inputs["T_inf"]["columns"]] == ["T ", "T2"]
    assert needed(give("Voltage", "")) == {"V"}
    assert give("Voltage", "V")["tables"]["inputs"]["V"]["systematic"] == "0.5 %"


def test_an_edit_is_shared_by_the_series_unless_it_is_set_apart(serve, lab):
    client = serve(copy_example("thesis", lab))
    client.act("set_value", "free", name="L", text="90")
    tables = client.act("set_value", "free", apart=True, name="D", text="10")["tables"]

    assert (tables["inputs"]["L"]["value"], tables["inputs"]["D"]["value"]) == ("90 mm", "12.7 mm")
    assert tables["series"]["free"]["inputs"] == {"D": {"value": "10 mm", "systematic": "0.02 mm"}}


def test_a_run_is_left_out_only_with_a_reason_and_can_be_taken_back(serve, rod):
    client = serve(rod)
    without = {"action": "leave_out", "series": "main", "run": "3", "reason": " "}

    assert client.refusal("do/act", version=client.version, **without) == ["reason_missing"]
    client.act("leave_out", run="3", reason="A lead came loose")
    assert len(reduce.run(rod).fits["main"].points) == 7
    assert client.act("leave_out", run="3", reason=None)["text"] == STUDY


@pytest.mark.parametrize("name", [name for name, path in bundled().items() if path.name == "study.toml"])
def test_every_example_opens_with_nothing_to_do_and_can_be_shown(serve, lab, name):
    client = serve(copy_example(name, lab))
    study = client.answer("study")
    series, result = study["series"][0]["name"], client.view("results")

    assert study["to_do"] == [] and not result["failed"]
    for subject in result["subjects"]:
        assert client.view("results", series=series, subject=subject["id"])["subject"]["id"] == subject["id"]
    label = client.view("runs", series=series)["rows"][0]["label"]
    place = client.view("run", series=series, label=label)["place"]
    assert client.view("sheet", file=place["file"], name=place["sheet"], series=series)["series"] == series
    assert client.view("instruments", series=series)["budget"]["shares"]
    assert client.view("newest", series=series)["label"]


@pytest.mark.parametrize("rig", [name for name in RIGS if name != "custom"])
def test_what_is_listed_as_needed_is_what_the_run_would_ask_for(serve, lab, rig):
    (lab / "study.toml").write_text(f'rig = "{rig}"\nfluid = "air"\n', encoding="utf-8")
    client = serve(lab)
    listed = needed(client.answer("study"))
    for name in sorted(listed)[1:]:
        client.act("set_origin", name=name, origin={"value": 1})

    assert [message["code"] for message in client.view("results")["messages"]] == ["missing_input"]
    client.act("set_origin", name=min(listed), origin={"value": 1})
    assert "missing_input" not in [message["code"] for message in client.view("results")["messages"]]


def test_the_forms_know_the_short_forms_of_the_schema():
    fields = study_form()["fields"]

    assert fields["inputs"]["of"]["short"] == "value"
    assert "weighted" in fields["fits"]["of"]["fields"]["method"]["choices"]
    assert fields["compare"]["of"]["fields"]["with"]["kind"] == "text"


def test_the_newest_run_is_judged_by_the_fit_of_the_others_alone(rod):
    (rod.parent / "readings.csv").write_text(
        READINGS + "9,25.9,0.863,69.7,69.6,23.0,12.5\n", encoding="utf-8"
    )
    fit = reduce.run(rod).fits["main"]
    x, y = sm.add_constant(np.log(fit.values["Re"])), np.log(fit.values["Nu"])
    others = sm.OLS(y[:-1], x[:-1]).fit().get_prediction(x[-1:]).summary_frame().iloc[0]
    found = against_the_others(fit, 8)

    assert found["off"] == pytest.approx(100 * np.expm1(y[-1] - others["mean"]))
    assert found["allowed"] == pytest.approx(
        100 * np.expm1(others["obs_ci_upper"] - others["mean"]), rel=1e-4
    )
    assert not found["agrees"]


def test_a_spike_in_a_long_log_is_not_thinned_out_of_its_trace(serve, rod):
    rows = logged_rows(rows_each=1500)
    rows[4321] = "4321,20.00,0.600,250.00,22.00,5.00\n"
    (rod.parent / "readings.csv").write_text(LOG_HEADER + "".join(rows), encoding="utf-8")
    traces = serve(rod).view("traces", file="readings.csv", name="", shown=["D"])["traces"]
    surface = next(trace for trace in traces if trace["header"].startswith("T surface"))

    assert len(surface["x"]) < 1500
    assert surface["x"][surface["y"].index(250)] == 4323  # after the header, and counted from 1


def test_a_sheet_becomes_a_series_and_the_fit_stays_with_the_others(serve, rod):
    book = openpyxl.Workbook()
    for name, lines in (
        ("Rough", READINGS.splitlines()[:5]),
        ("Smooth", READINGS.replace("70.", "71.").splitlines()),
    ):
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line.split(","))
    book.save(rod.parent / "both.xlsx")
    client = serve(rod)
    client.answer("do/add_files", version=client.version, series="main", paths=["both.xlsx"], replace=True)
    client.act("add_series", title="Rough rod", sheet="Rough", others={"main": ["Smooth"]})
    result = reduce.run(rod)

    assert {name: one.count for name, one in result.series.items()} == {"main": 8, "Rough_rod": 4}
    assert len(result.fits["main"].points) == 8


def test_a_bare_number_takes_the_last_unit_typed_if_that_suited(serve, rod):
    client = serve(rod)

    def typed(*texts):
        return [
            client.act("set_value", name="L", text=text)["tables"]["inputs"]["L"]["value"] for text in texts
        ]

    assert typed("4 in", "5", "5 kg", "90") == ["4 in", "5 in", "5 kg", "90 mm"]


def test_a_run_stays_left_out_when_a_row_is_put_in_above_it_and_one_undo_takes_it_back(serve, rod):
    rod.write_text(study := STUDY.replace('run = "Run"\n', ""), encoding="utf-8")
    client = serve(rod)
    seen = client.act("leave_out", run="3", reason="A lead came loose")["stamps"]["version"]
    client.view("results")
    inserted = READINGS.replace("\n2,", "\n9,15.5,0.517,70.5,70.3,22.3,1.8\n2,")
    (rod.parent / "readings.csv").write_text(inserted, encoding="utf-8")
    client.view("results")

    assert client.answer("study")["tables"]["data"]["exclude"] == {"4": "A lead came loose"}
    assert [run["lines"] for run in client.view("runs_left_out", file="readings.csv", sheet="")] == [[5]]
    client.answer("do/undo", version=seen)
    client.view("results")
    assert rod.read_text("utf-8") == study


def test_a_line_that_is_being_written_waits_for_its_end_but_a_typed_one_counts(serve, rod):
    readings, client = rod.parent / "readings.csv", serve(rod)

    def runs_after(text):
        readings.write_text(text, encoding="utf-8")
        return len(client.view("runs", series="main")["rows"])

    assert runs_after(READINGS + "9,24.9,0.830,69.7,69.6,23.0,1") == 8
    assert runs_after(READINGS + "9,24.9,0.830,69.7,69.6,23.0,12.5\n") == 9
    assert runs_after(READINGS.replace("14.8", "14.85").rstrip()) == 8


def test_a_blank_sheets_choices_show_on_the_page_and_an_area_gives_U(serve, lab):
    client = serve(lab)
    workbook = lab / client.answer("do/open_blank_sheet", rig="exchanger")["files"][0]
    book = openpyxl.load_workbook(workbook)
    chosen = {"fluid.hot": "water", "fluid.cold": "water", "methods.arrangement": "parallel", "A_s": 0.5}
    for name, _, value, *_ in book["Constants"].iter_rows():
        value.value = chosen.get(name.value, value.value)
    header = next(row[0].row for row in book["Readings"].iter_rows() if row[0].value == "Run")
    for column, reading in enumerate([1, 2, 2, 60, 50, 20, 30], 1):
        book["Readings"].cell(header + 1, column, reading)
    book.save(workbook)
    table = client.view("runs", series="main")
    U = table["rows"][0]["cells"][[column["name"] for column in table["columns"]].index("U")]

    assert client.answer("study")["series"][0]["methods"]["arrangement"] == "parallel"
    # 2 L/min of water by 10 K is 1380 W, across a log mean of (40 - 20) / ln 2 K.
    assert float(U) == pytest.approx(1380 / (0.5 * 20 / np.log(2)), rel=0.01)


def test_a_series_offers_only_the_quantities_that_it_can_compute(serve, rod):
    quantities = serve(rod).answer("study")["series"][0]["quantities"]
    offered = {quantity["name"] for quantity in quantities if quantity["available"]}

    assert {"Nu", "Pr", "Q_rad"} <= offered and offered.isdisjoint({"dp", "flow_rate", "K_orifice"})


def test_two_studies_started_in_the_app_keep_their_own_pieces_in_one_word_file(serve, lab):
    client, thesis = serve(lab), lab / "thesis.docx"
    document = docx.Document()
    document.add_paragraph("The exponent is {{fit.main.Re.value}}.")
    document.save(thesis)
    texts = []
    for name, readings in ("rod", READINGS), ("tube", READINGS.replace("10.4", "11.4")):
        (lab / f"{name}.csv").write_text(readings, encoding="utf-8")
        client.answer("do/open_files", paths=[f"{name}.csv"])
        client.answer("do/guess_again", version=client.version, rig="heated_surface")
        for quantity, text in ("D", "12.7"), ("L", "100"), ("emissivity", "0.1"):
            client.act("set_value", name=quantity, text=text)
        client.answer("do/update_word", file="thesis.docx")
        client.server.session.jobs.wait()
        texts.append("".join(docx.Document(thesis).element.xpath("//w:t/text()")))

    assert texts[0].startswith("The exponent is 0.") and texts[1] == texts[0]


def test_a_better_instrument_never_widens_the_interval(serve, rod):
    # Two repeats of L have one degree of freedom, so the coverage factor soars as the other errors shrink.
    rod.write_text(STUDY.replace('"100 mm"', '{ values = ["99.6 mm", "100.4 mm"] }'), encoding="utf-8")
    budget = serve(rod).view("instruments", series="main")["budget"]

    now = float(budget["spread"].strip("± %"))
    assert all(float(share["halved"].strip("± %")) <= now for share in budget["shares"])


def test_a_role_for_a_column_with_no_unit_asks_for_the_unit(serve, rod):
    study = serve(rod).act("set_role", column="Run", role="pressure", has_unit=False)

    assert [item["text"] for item in study["to_do"]] == ["The unit of the absolute pressure of the fluid"]
