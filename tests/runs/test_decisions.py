"""A decision stays with its readings when rows, sheets and windows move, or the study is refused."""

import json

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reduce
from reduce.messages import InputError
from reduce.runs.decisions import anchor_edits
from reduce.study.writing import edited

BAD = (12.0, 0.777, 61.3)


def tables_of(path, **data):
    inputs = {name: {"column": name, "systematic": "1 %"} for name in "VI"}
    return {
        "rig": "custom",
        "data": {"file": str(path), **data},
        "inputs": inputs,
        "equations": {"P": "V * I"},
    }


def save(path, sheets, numbered=False):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        header = [] if name == "Rig" else [(*["Run"] * numbered, "V (V)", "I (A)", "T (degC)")]
        for number, row in enumerate([*header, *rows]):
            sheet.append((number, *row) if numbered and number and header else row)
    book.save(path)
    return path


def sound(count, start=0):
    """Near repeats of one another and of the bad row, as in a real campaign."""
    return [(12.0, round(0.5 + at / 100, 2), 61.3 + at % 2) for at in range(start, start + count)]


def anchored(tables):
    return edited(tables, anchor_edits(reduce.run(tables)))


def currents(result, excluded=False):
    main = result.series["main"]
    return [value for run, value in enumerate(main.column("I")) if (run in main.runs.excluded) == excluded]


def codes(result):
    return {message.code for message in result.messages}


MOVES = st.lists(
    st.tuples(
        st.sampled_from(["insert", "delete", "move", "add sheet", "drop sheet", "turn"]),
        *[st.integers(0, 99)] * 2,
    ),
    min_size=1,
    max_size=4,
)


def rearranged(sheets, moves):
    sheets = {name: list(rows) for name, rows in sheets.items()}
    for step, (move, first, second) in enumerate(moves):
        name = list(sheets)[first % len(sheets)]
        rows = sheets[name]
        if move == "insert":
            rows.insert(second % (len(rows) + 1), sound(1, 40 + step)[0])
        elif move in ("delete", "move") and len(rows) > 2:
            row = rows.pop(second % len(rows))
            rows[first % len(rows) : first % len(rows)] = [row] if move == "move" else []
        elif move == "add sheet":
            sheets = {f"New {step}": sound(4, 50 + 4 * step), **sheets}
        elif move == "drop sheet" and len(sheets) > 1:
            del sheets[name]
        elif move == "turn":
            sheets = dict(reversed(sheets.items()))
    return sheets


@settings(max_examples=40)
@given(MOVES, st.sampled_from(["exclude", "labelled", "skip_rows"]))
def test_no_decision_lands_on_other_readings(tmp_path_factory, moves, kind):
    path, numbered = tmp_path_factory.mktemp("moved") / "runs.xlsx", kind != "exclude"
    sheets = {"A": sound(4), "B": [*sound(2, 4), BAD, *sound(2, 6)]}
    data = {
        "exclude": {"exclude": {"7": "lead came loose"}},
        "labelled": {"run": "Run", "exclude": {"B: 3": "lead came loose"}},
        "skip_rows": {"skip_rows": ["B!4"]},
    }[kind]
    tables = anchored(tables_of(save(path, sheets, numbered), **data))
    moved = rearranged(sheets, moves)
    rows = [row for some in moved.values() for row in some]
    save(path, moved, numbered)
    if BAD not in rows:
        with pytest.raises(InputError) as refusal:
            reduce.run(tables)
        tables = edited(tables, refusal.value.messages[0].fix.edits)
    for study in (tables, anchored(tables)):
        assert currents(result := reduce.run(study)) == [row[1] for row in rows if row != BAD]
    assert not anchor_edits(result)


@settings(max_examples=30)
@given(st.permutations(range(6)), st.integers(1, 6), st.sampled_from([12.7, 13.0]))
def test_a_constant_follows_its_label(tmp_path_factory, order, count, diameter):
    path = tmp_path_factory.mktemp("rig") / "runs.xlsx"
    rig = [
        ("Length (mm)", 100),
        ("Diameter (mm)", 12.7),
        ("Gap (mm)", 12.7),
        ("Fluid", "air"),
        (),
        ("Pitch (mm)", 9),
    ]
    tables = tables_of(save(path, {"Runs": sound(3), "Rig": rig[:2]}))
    tables["inputs"]["D"], tables["equations"]["q"] = {"cell": "Rig!B2"}, "P / D"
    tables = anchored(tables)
    rig[1] = ("Diameter (mm)", diameter)
    save(path, {"Rig": [rig[at] for at in order[:count]], "Runs": sound(3)})
    if 1 in order[:count]:
        assert reduce.run(tables).series["main"].column("D")[0] == pytest.approx(diameter / 1000)
        assert anchored(tables)["inputs"]["D"]["cell"] == f"Rig!B{order.index(1) + 1}"
    else:
        with pytest.raises(InputError, match="not sure"):
            reduce.run(tables)


@pytest.mark.parametrize("sign", ["", "±", "± ", "+/-"])
def test_an_accuracy_follows_its_instrument_when_the_list_is_sorted(tmp_path, sign):
    rig = [("Instrument", "Accuracy"), ("Voltmeter", f"{sign}0.5 %"), ("Ammeter", f"{sign}2 %")]
    tables = tables_of(save(tmp_path / "runs.xlsx", {"Runs": sound(3), "Rig": rig}))
    tables["inputs"]["V"]["systematic"] = {"cell": "Rig!B2"}
    tables = anchored(tables)
    save(tmp_path / "runs.xlsx", {"Runs": sound(3), "Rig": [rig[0], *sorted(rig[1:])]})
    assert reduce.run(tables).runs["V_U95"][0] == pytest.approx(0.005 * 12.0, rel=1e-3)


@settings(max_examples=25)
@given(st.integers(0, 29), st.booleans(), st.booleans())
def test_windows_and_their_exclusions_follow_their_rows(tmp_path_factory, at, inserts, drops_first):
    path, rows = tmp_path_factory.mktemp("log") / "log.xlsx", sound(30)
    windows = [{"rows": [4, 8]}, {"rows": [12, 16]}, {"rows": [22, 26]}]
    tables = anchored(tables_of(save(path, {"Log": rows}), windows=windows, exclude={"2": "door open"}))
    del tables["data"]["windows"][:drops_first]
    rows[at : at + (not inserts)] = sound(inserts, 60)
    save(path, {"Log": rows})
    if any(start + inserts <= at <= start + 4 for start in (2, 10, 20)[drops_first:]):
        with pytest.raises(InputError, match="not sure"):
            reduce.run(tables)
        return
    for study in (tables, anchored(tables)):
        assert currents(result := reduce.run(study), excluded=True) == pytest.approx([0.62])
        assert currents(result) == pytest.approx([0.54, 0.72][drops_first:])


def test_the_last_run_serves_a_study_written_by_hand(tmp_path):
    path, rows = tmp_path / "runs.xlsx", [*sound(2), BAD, (9.0, 0.3, 40.0), *sound(2, 2)]
    tables = tables_of(save(path, {"A": rows}), exclude={"3": "loose", "4": "cold"})
    reduce.run(tables).write(tmp_path, report=False)
    save(path, {"A": [*sound(1, 9), *rows]})
    with pytest.raises(InputError, match="other readings stood"):
        reduce.run(tables).write(tmp_path, report=False)
    for exclude in ({"3": "loose", "4": "cold"}, {"3": "loose", "4": "cold"}, {"4": "loose", "5": "cold"}):
        result = reduce.run(tables_of(path, exclude=exclude), out=tmp_path)
        result.write(tmp_path, report=False)
        assert currents(result, excluded=True) == [0.777, 0.3]
        assert ("moved" in codes(result)) == ("3" in exclude)


def test_a_skipped_row_is_reported_and_does_not_stay_out_unseen_once_mended(tmp_path):
    path = tmp_path / "runs.xlsx"
    tables = anchored(tables_of(save(path, {"A": [*sound(3), (9.0, "about 1", 40.0)]}), skip_rows=[5]))
    reduce.run(tables).write(tmp_path, report=False)
    said = json.loads((tmp_path / "processed/study/manifest.json").read_bytes())["messages"]
    assert [message["place"]["rows"] for message in said if message["code"] == "rows_skipped"] == [[5]]
    save(path, {"A": [*sound(3), (9.0, 1.0, 40.0)]})
    (warning,) = [message for message in reduce.run(tables).messages if message.code == "reading_changed"]
    removed, confirmed = (reduce.run(edited(tables, fix.edits)) for fix in warning.fixes)
    assert (len(currents(removed)), len(currents(confirmed)), confirmed.warnings) == (4, 3, [])


def test_a_range_of_repeats_grows_with_a_row_inside_it(tmp_path):
    path, rig = tmp_path / "runs.xlsx", [("D (mm)",), (12.6,), (12.7,), (12.8,)]
    tables = tables_of(save(path, {"Runs": sound(3), "Rig": rig}))
    tables["inputs"]["D"], tables["equations"]["q"] = {"cells": "Rig!A2:A4"}, "P / D"
    tables = anchored(tables)
    save(path, {"Runs": sound(3), "Rig": [("Rod",), (), *rig[:2], (13.1,), *rig[2:]]})
    assert reduce.run(tables).series["main"].column("D")[0] == pytest.approx(0.0128)


def test_the_last_run_serves_a_run_into_another_folder(tmp_path):
    study = tmp_path / "study.toml"
    text = 'rig = "custom"\ndata = { file = "runs.xlsx", exclude = { "3" = "loose" } }\n'
    study.write_text(text + 'inputs.I.column = "I"\nequations.y = "I"', encoding="utf-8")
    save(tmp_path / "runs.xlsx", {"A": [*sound(2), BAD]})
    reduce.run(study).write(tmp_path, report=False)
    save(tmp_path / "runs.xlsx", {"A": [*sound(3), BAD]})
    assert currents(reduce.run(study, out=tmp_path / "again"), excluded=True) == [0.777]


@pytest.mark.parametrize("at", [0, 2, 4])
def test_a_key_that_is_pasted_as_the_advice_names_it_is_told_where_to_go(tmp_path, at):
    lines = ['rig = "custom"', "[data]", 'file = "runs.xlsx"', "[inputs]"]
    lines.insert(at, 'data.keep = { "4" = "checked against my notes" }')
    (tmp_path / "study.toml").write_text("\n".join(lines), encoding="utf-8")
    with pytest.raises(InputError, match=r'under \[data\], and without "data\." in front'):
        reduce.run(tmp_path)
