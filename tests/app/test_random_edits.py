"""Random edits through the app's actions, with saves by another program between them."""

import random
import tomllib

import pytest

from reduce.app import commands
from reduce.app.session import Session
from reduce.messages import InputError
from tests.app.lab import READINGS, STUDY

THREE_SERIES = STUDY.replace(
    "[[fits]]",
    """\
[series.a]
title = "First"

[series.b]  # with the longer rod
inputs.L = "120 mm"
data.exclude = { "2" = "a draught" }

[series.c.equations]
j = "Nu / Re"

[[compare]]
name = "gain"
y = "Nu"
baseline = "main"

[[fits]]
name = "other"
y = "h"
x = "velocity"

[[fits]]""",
)
NAMES = ["D", "L", "emissivity", "V", "T_s", "T_inf", "velocity", "pressure", "j"]
TEXTS = ["", "14", "0,2", "=25.4/2", "= 0.1 * A_s / A_s", "12; 13", "=Rig!B2", "nonsense"]
COLUMNS = ["Voltage", "Current", "T1", "T2", "T air", "Velocity"]


def seen_by(study, series):
    """What holds for a series, by a reading of the study that shares no code with the app."""
    holding = {}
    for level in study, study["series"][series]:
        holding |= {("fluid", ""): level["fluid"]} if "fluid" in level else {}
        for table in "data", "model_uncertainty":
            holding |= {(table, name): value for name, value in level.get(table, {}).items()}
        for table, short in ("inputs", "value"), ("equations", "formula"), ("methods", "option"):
            for name, value in level.get(table, {}).items():
                entry = dict(value) if isinstance(value, dict) else {short: value}
                meters = entry.pop("instrument", [])
                meters = [study["instruments"][m] for m in (meters if isinstance(meters, list) else [meters])]
                holding["quantity", name] = entry | ({"meters": meters} if meters else {})
    return {key: value for key, value in holding.items() if value != []}


def is_blank(entry):
    return entry is None or (
        isinstance(entry, dict) and "FILL IN" in (entry.get("value"), entry.get("column"))
    )


def random_action(dice, holding):
    """An action, its arguments, and the names of all that it may change."""
    name = dice.choice([name for name in NAMES if ("quantity", name) in holding] or NAMES)
    inputs = [n for n in NAMES if ("quantity", n) in holding and "formula" not in holding["quantity", n]]
    column, measured = dice.choice(COLUMNS), dice.choice(inputs)
    holders = [
        {"role": n, "reference": column}
        for n in inputs
        if column in [holding["quantity", n].get("column"), *holding["quantity", n].get("columns", [])]
    ]
    role, users, new = dice.choice(["", *NAMES]), dice.sample(inputs, 1), dice.choice(NAMES)
    metered = [n for n in inputs if "meters" in holding["quantity", n]]
    way, value = dice.choice([("run", None), ("run", "Run"), ("windows", [{"rows": [2, 5]}])])
    choices = [
        ("set_value", {"name": new, "text": dice.choice(TEXTS)}, [new]),
        ("remove", {"name": name}, [name]),
        ("set_accuracy", {"name": name, "text": dice.choice(["", "2 %", "exact"])}, [name]),
        ("set_last_digit", {"name": measured, "text": dice.choice(["", "0.1 %"])}, [measured]),
        ("set_unit", {"name": measured, "text": "mV", "header": dice.choice(["", "V"])}, [measured]),
        (
            "set_role",
            {"column": column, "role": role, "holders": holders},
            [role, *(h["role"] for h in holders)],
        ),
        ("set_method", {"name": "Q_rad", "option": dice.choice(["none", "grey"])}, ["Q_rad"]),
        ("set_fluid", {"fluid": dice.choice(["air", "water"])}, [""]),
        ("set_data", {"name": way, "value": value}, ["run", "windows"]),
        ("leave_out", {"run": dice.choice("234"), "reason": dice.choice(["loose", None])}, ["exclude"]),
        (
            "set_instrument",
            {"name": "logger", "text": dice.choice(["", "1 %"]), "inputs": users},
            users + metered,
        ),
        ("remove_instrument", {"name": "logger"}, metered),
    ]
    return dice.choice(choices)


def edit_a_series(session, dice, version, before):
    series, apart = dice.choice("abc"), dice.random() < 0.6
    holding = seen_by(before, series)
    if dice.random() < 0.15 and "D" in before["inputs"] and holding["quantity", "D"] == before["inputs"]["D"]:
        edits, meant = [{"key": ["inputs", "D", "description"], "value": str(dice.random())}], ["D"]
        commands.edit(session, version, edits, apart=series if apart else "")  # as the ⋯ dialog does
    else:
        action, arguments, meant = random_action(dice, holding)
        commands.act(session, version, action, series, apart, **arguments)
    after = session.study.revision.tables

    assert (after["fits"], after["compare"]) == (before["fits"], before["compare"])
    for other in "abc":
        old, new = seen_by(before, other), seen_by(after, other)
        changed = {key for key in old | new if old.get(key) != new.get(key)}
        changed = {key for key in changed if not (is_blank(old.get(key)) and is_blank(new.get(key)))}
        if other == series:
            # An input that was left open goes when nothing needs it any more.
            assert {key[1] for key in changed if key not in old or not is_blank(old[key])} <= set(meant)
        elif apart:
            assert not changed


def rename_a_fit(session, dice, version, before):
    index, name = dice.randrange(2), dice.choice(["main", "other", "third"])
    commands.edit(session, version, [{"key": ["fits", index, "name"], "value": name}])
    after = session.study.revision.tables
    compared = next(fit for fit in after["fits"] if fit["name"] == after["compare"][0]["baseline"])

    assert compared["y"] == "Nu" and after["fits"][1 - index] == before["fits"][1 - index]
    assert all(seen_by(after, series) == seen_by(before, series) for series in "abc")


@pytest.mark.parametrize("seed", [0, 2, 3, 13])
def test_undo_restores_the_text_and_no_edit_touches_another_series_or_entry(rod, seed):
    rod.write_text(THREE_SERIES, encoding="utf-8")
    session, dice, texts = Session(rod), random.Random(seed), [THREE_SERIES]
    for _ in range(70):
        version, before = session.study.revision.version, tomllib.loads(texts[-1])
        try:
            if dice.random() < 0.15:
                rod.write_text(f"# saved at {dice.random()}\n{dice.choice(texts)}", encoding="utf-8")
                with pytest.raises(InputError):
                    commands.act(session, version, "set_value", "a", name="D", text="1")
            else:
                (rename_a_fit if dice.random() < 0.1 else edit_a_series)(session, dice, version, before)
        except InputError:
            assert rod.read_text("utf-8") == texts[-1]
        if (text := rod.read_text("utf-8")) != texts[-1]:
            texts.append(text)

    assert len(texts) > 30
    for text in texts[-2::-1]:
        commands.undo(session, session.study.revision.version)
        assert rod.read_text("utf-8") == text
    for text in texts[1:]:
        commands.redo(session, session.study.revision.version)
        assert rod.read_text("utf-8") == text
    assert (rod.parent / "readings.csv").read_text("utf-8") == READINGS
