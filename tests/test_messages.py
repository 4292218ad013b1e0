"""A message is data: its place prints as a user would look for it, and the manual explains its code."""

import ast
import pickle
import re

import pytest

from reduce.messages import Edit, Faults, Fix, InputError, MessageLog, Place, progress, reporting_progress
from reduce.outcomes import OUTCOMES
from tests.pages import ROOT


@pytest.mark.parametrize(
    ("place", "text"),
    [
        (Place("a.xlsx", "Free", "F7", (7,), "T1"), 'a.xlsx, sheet "Free", F7, column "T1"'),
        (Place("a.csv", rows=(3, 5)), "a.csv, lines 3, 5"),
        (Place("study.toml", key=("fits", 0, "x")), "study.toml, key fits[1].x"),
        (Place(fit="free", series="row"), 'Fit "free"'),
        (Place(option="--seed"), "--seed"),
    ],
)
def test_a_place_in_words(place, text):
    assert str(place) == text


def test_faults_are_refused_together_and_survive_a_trip_to_another_process():
    faults = Faults()
    for code in "abb":
        with faults.gathered():
            raise InputError(Place(key=(code,)), "Wrong.", code=code)
    with pytest.raises(InputError) as refusal:
        faults.refuse()
    assert [message.code for message in pickle.loads(pickle.dumps(refusal.value)).messages] == ["a", "b"]


def test_what_is_said_twice_is_kept_once():
    log = MessageLog()
    for row in 1, 1, 2:
        log.warn(Place("a.csv", rows=(row,)), "Odd.", code="odd")
    assert [message.place.rows for message in log] == [(1,), (2,)]


def test_progress_goes_to_the_callback_and_nowhere_else(capsys):
    calls = []
    with reporting_progress(lambda *call: calls.append(call)):
        assert list(progress("ab", "stage")) == ["a", "b"]
    assert list(progress("c", "unheard")) == ["c"]
    assert calls == [("stage", 0, 2), ("stage", 1, 2), ("stage", 2, 2)] and capsys.readouterr() == ("", "")


def codes_in(path):
    """Yield each code that a file gives to a message, and whether that message is plainly a warning."""
    for call in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(call, ast.Call):
            called = getattr(call.func, "id", None) or getattr(call.func, "attr", "")
            given = [keyword.value for keyword in call.keywords if keyword.arg == "code"]
            given += call.args[:1] if called in ("Message", "Concern", "finding") else []
            words = [
                node.value for arg in call.args for node in ast.walk(arg) if isinstance(node, ast.Constant)
            ]
            warns = called in ("warn", "Concern") or "warning" in words
            yield from ((value.value, warns) for value in given if isinstance(value, ast.Constant))


def test_every_code_has_its_line_in_the_manual_and_every_warning_its_outcome():
    sources = list(ROOT.glob("reduce/**/*.py"))
    page = (ROOT / "docs/messages.md").read_text("utf-8")
    lists = re.findall(r"^## `(\w+)`\n\n((?:- .*\n)+)", page, re.MULTILINE)
    explained = {code: outcome for outcome, lines in lists for code in re.findall(r"- `(\w+)`: ", lines)}
    codes = {pair for path in sources for pair in codes_in(path)}
    assert {code for code, _ in codes} - explained.keys() == set()
    assert {code for code, warns in codes if warns} - OUTCOMES.keys() == set()
    assert {code: explained.get(code) for code in OUTCOMES} == OUTCOMES
    assert {explained[code] for code in explained.keys() - OUTCOMES.keys()} <= {
        "refused",
        "ambiguous",
        "understood",
    }
    emitting = "".join(path.read_text("utf-8") for path in sources if path.name != "outcomes.py")
    assert explained.keys() - set(re.findall(r'"(\w+)"', emitting)) == set()


def test_a_refusal_offers_each_meaning_and_its_first_fix_is_fix():
    fixes = [Fix(label, (Edit(("data", "decimal"), label),)) for label in ".,"]
    (message,) = InputError(Place(), "Two meanings.", code="decimal_mark", fix=fixes).messages
    assert (message.fix, message.outcome) == (fixes[0], "ambiguous")
    assert [message.record()["fix"]["label"], len(message.record()["fixes"])] == [".", 2]
