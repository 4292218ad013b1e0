"""The study file as the only state: edits keep the rest of it, can be undone, and overwrite nobody."""

import tomllib
from textwrap import dedent

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reduce.api.examples import bundled
from reduce.messages import Edit
from reduce.study.writing import comments, edited, rewritten, study_text
from tests.app.lab import STUDY


def after(text, *edits, remarks=None):
    return rewritten(text, edited(tomllib.loads(text), edits), remarks)


def test_an_edit_changes_its_own_line_and_keeps_the_comment_there():
    new = after(STUDY, Edit(("inputs", "V", "systematic"), "1 %"))

    assert new == STUDY.replace('"0.5 %" }  # the bench', '"1 %" }  # the bench')


def test_a_short_form_is_written_out_when_it_gains_a_key():
    new = after(STUDY, Edit(("inputs", "L", "systematic"), "1 mm"))

    assert new == STUDY.replace('L = "100 mm"', 'L = { value = "100 mm", systematic = "1 mm" }')


def test_removing_a_fit_keeps_the_comments_of_the_others():
    text = STUDY + '\n[[fits]]\nname = "second"  # for chapter 5\ny = "h"\nx = "velocity"\n'
    new = after(text, Edit(("fits", 0), action="remove"), Edit(("fits", 0, "x"), "D", "append"))

    assert tomllib.loads(new)["fits"] == [{"name": "second", "y": "h", "x": ["velocity", "D"]}]
    assert "# for chapter 5" in new and "# for chapter 4" not in new


def test_only_a_confirmed_guess_loses_its_mark(serve, rod):
    text = 'rig = "exchanger"  # guess: two streams\nfluid = "water"  # guess: flows\ntitle = "A"  # mine\n'
    rod.write_text(text, encoding="utf-8")
    client = serve(rod)
    study = client.answer("do/edit", version=client.version, edits=[], confirmed=[["rig"], ["title"]])

    assert comments(study["text"]) == {("fluid",): "guess: flows", ("title",): "mine"}


def test_a_new_file_says_its_tables_and_remarks_whatever_the_names_hold():
    odd = 'a "b" \\ é\n#\x1b\u2028'
    study = tomllib.loads(bundled()["thesis"].read_text("utf-8")) | {"title": odd}
    study["inputs"][odd] = {"column": odd, "systematic": [{"bound": 1e-7, "dof": float("inf")}]}
    text = study_text(study, {("inputs", odd): "guess: one\ntwo", ("fits", 0): "first"}, ["Head"], ["End"])

    assert tomllib.loads(text) == study
    assert comments(text) == {("inputs", odd): "guess: one two", ("fits", 0): "first"}


SCATTERED = """\
    rig = "heated_surface"  # one
    data.file = "a.csv"  # two
    inputs.D = "1 mm"

    [series.free]
    data.sheet = "Free"  # three
    title = "Free"
    data.run = "Run"

    [[fits]]
    y = "Nu"
    x = "Re"

    [series.bed.inputs.T_s]  # four
    column = "T"

    [series.free.inputs]
    L = "2 mm"
"""
KEYS = [
    ("title",),
    ("data", "run"),
    ("data", "exclude", "Day 1: 3"),
    ("inputs", "D", "systematic"),
    ("inputs", "W"),
    ("methods", "body"),
    ("series", "free", "data", "sheet"),
    ("series", "free", "data", "time"),
    ("series", "free", "inputs", "L"),
    ("series", "bed", "inputs", "T_s", "unit"),
    ("series", "bed", "rig"),
    ("series", "new", "data", "sheet"),
    ("report", "font"),
    ("fits", 0, "x"),
    ("fits", 0, "fixed", "Pr"),
]
VALUES = st.sampled_from(
    [None, 0.5, 3, True, 'a "b" \\ é\n#', ["a", "b"], {"limit": "1 K"}, [{"rows": [1, 2]}]]
)


@settings(max_examples=40)
@given(edits=st.lists(st.builds(Edit, st.sampled_from(KEYS), VALUES), min_size=1, max_size=4))
@pytest.mark.parametrize(
    "text", [STUDY, dedent(SCATTERED), bundled()["thesis"].read_text("utf-8")], ids=range(3)
)
def test_any_edits_give_their_values_and_keep_the_comments_of_other_keys(text, edits):
    new = text
    for edit in edits:
        new = after(new, edit)

    assert tomllib.loads(new) == edited(tomllib.loads(text), edits)
    touched = {edit.key[:length] for edit in edits for length in range(1, 6)}
    assert {key: note for key, note in comments(text).items() if key not in touched}.items() <= comments(
        new
    ).items()
    assert all(line in new for line in text.splitlines() if line.startswith("#"))


def test_undo_and_redo_give_back_the_very_bytes(serve, rod):
    rod.write_bytes(original := b"\xef\xbb\xbf" + STUDY.replace("\n", "\r\n").encode())
    client = serve(rod)
    client.act("set_value", name="D", text="25,4")
    changed = rod.read_bytes()

    assert b'D = { value = "25.4 mm", systematic = "0.05 mm" }\r\n' in changed
    assert not client.answer("do/undo", version=client.version)["can_undo"]
    assert rod.read_bytes() == original
    client.answer("do/redo", version=client.version)
    assert rod.read_bytes() == changed
    assert sorted(path.name for path in rod.parent.iterdir()) == ["readings.csv", "rod.toml"]


def test_an_outside_edit_is_not_overwritten_by_a_page_that_has_not_seen_it(serve, rod):
    client = serve(rod)
    seen = client.act("set_value", name="D", text="25 mm")["stamps"]["version"]
    rod.write_text(theirs := STUDY.replace("100 mm", "90 mm"), encoding="utf-8")

    edit = {"action": "set_value", "series": "main", "name": "D", "text": "30 mm"}
    assert client.refusal("do/act", version=seen, **edit) == ["study_changed_outside"]
    assert client.refusal("do/save_text", version=seen, text="") == ["study_changed_outside"]
    assert client.refusal("do/undo", version=seen) == ["study_changed_outside"]
    assert rod.read_text("utf-8") == theirs


def test_an_older_text_saved_over_the_apps_changes_is_noticed_and_can_be_undone(serve, rod):
    client = serve(rod)
    ours = client.act("set_value", name="D", text="25 mm")["text"]
    rod.write_text("", encoding="utf-8")  # as an editor begins to save
    client.answer("stamps")
    rod.write_text(theirs := STUDY.replace("100 mm", "90 mm"), encoding="utf-8")
    lost = client.answer("study")["overwritten"]

    assert lost == [{"key": ["inputs", "D", "value"], "value": "25 mm", "action": "set"}]
    assert client.answer("do/undo", version=client.version)["text"] == ours
    assert client.answer("do/redo", version=client.version)["text"] == theirs


def test_nothing_is_written_under_the_old_name_of_a_renamed_study(serve, rod):
    client = serve(rod)
    rod.rename(rod.with_name("final.toml"))
    edit = {"action": "set_value", "series": "main", "name": "D", "text": "30 mm"}

    assert client.refusal("do/act", version=client.version, **edit) == ["study_not_saved"]
    assert client.answer("study")["stamps"]["is_missing"] and not rod.exists()


def test_a_half_saved_study_is_left_alone_and_its_last_result_is_stale(serve, rod):
    client = serve(rod)
    good = client.view("results", series="main")
    rod.write_text(half := STUDY[: STUDY.index("0.5 %")], encoding="utf-8")
    stale = client.view("results", series="main")

    assert stale["failed"] and stale["subject"] == good["subject"]
    assert client.refusal("do/edit", version=client.version, edits=[]) == ["study_unreadable"]
    assert client.refusal("do/export") == ["nothing_to_export"]
    assert rod.read_text("utf-8") == half
