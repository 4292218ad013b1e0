"""Entries that had no effect or a surprising one are never passed over in silence."""

import pytest

import reduce
from reduce import InputError
from reduce.messages import key_text
from reduce.study.writing import edited

ROD = {
    "D": "10 mm", "L": "100 mm", "emissivity": 0, "Q_in": "10 W",
    "T_s": "70 degC", "T_inf": "20 degC", "velocity": "5 m/s",
}  # fmt: skip


def said(level, inputs=None, **keys):
    """The code and key of each warning or note about a study of the rod."""
    messages = reduce.run({"rig": "heated_surface", "inputs": ROD | (inputs or {}), **keys}).messages
    return [(one.code, key_text(one.place.key)) for one in messages if one.level == level]


def test_a_sound_study_has_no_warning_and_notes_what_it_replaces():
    assert said("warning") == []
    assert said("note")[:2] == [("step_replaced", "inputs.Q_in"), ("step_replaced", "inputs.velocity")]


@pytest.mark.parametrize(
    ("keys", "code", "key"),
    [
        ({"inputs": {"UA_end": "1 W/K"}, "methods": {"Q_end": "none"}}, "unused_entry", "inputs.UA_end"),
        ({"methods": {"flow_rate": "iso5167"}}, "unused_entry", "methods.flow_rate"),
        ({"model_uncertainty": {"dp": "1 %"}}, "unused_entry", "model_uncertainty.dp"),
        ({"inputs": {"fluid": "water"}}, "unused_entry", "inputs.fluid"),
        ({"data": {"time": "t"}}, "unused_entry", "data.time"),
        ({"instruments": {"logger": "1 K"}}, "unused_entry", "instruments.logger"),
        ({"inputs": {"pressure": "101.3 Pa"}}, "impossible_result", "inputs.pressure"),
        ({"inputs": {"V": "2000 V", "I": "5 mA"}, "equations": {"P": "V * I"}}, "implausible", "inputs.V"),
        ({"inputs": {"T_s": "10 degC"}}, "flagged", ""),
    ],
)
def test_a_surprise_draws_a_warning(keys, code, key):
    assert (code, key) in said("warning", **keys)


def test_one_cause_has_one_warning():
    ends = {"k_end": "1 W/(m K)", "A_end": "1 cm2", "L_end": "1 cm", "T_end": "30 degC"}
    assert said("warning", ends, methods={"Q_end": "none"}) == [("unused_entry", "inputs.k_end")]
    assert said("warning", {"V": "10 V", "I": "1 A"}) == [("unused_entry", "inputs.V")]
    assert said("warning", {"T_s": "10 degC"}, series={"a": {}, "b": {}}) == [("flagged", "")]


def test_an_input_that_a_default_method_leaves_idle_is_refused_with_each_choice():
    study = {"rig": "heated_surface", "inputs": ROD | {"UA_end": "0.01 W/K"}}
    with pytest.raises(InputError) as refusal:
        reduce.run(study)
    fixes = refusal.value.messages[0].fixes
    net = [reduce.run(edited(study, fix.edits)).runs.Q_net[0] for fix in fixes]
    assert net == pytest.approx([10 - 0.01 * 50, 10])


def test_names_that_match_nothing_are_refused_together():
    with pytest.raises(InputError) as refusal:
        said(
            "warning",
            model_uncertainty={"Qrad": "1 %"},
            results=["h", "nusselt"],
            data={"exclude": {"17": "loose lead"}},
            equations={"j": "Nu / St"},
            series={"a": {}, "b": {}},
        )
    assert [(fault.code, key_text(fault.place.key)) for fault in refusal.value.messages] == [
        ("unknown_quantity", "results"),
        ("unknown_quantity", "equations.j"),
        ("unknown_quantity", "model_uncertainty.Qrad"),
        ("unknown_run", "data.exclude.17"),
    ]


def test_one_gap_in_an_inherited_column_costs_only_its_run(study):
    toml = """
        rig = "custom"
        data = { file = "readings.csv" }
        inputs = { a = { column = "a" }, b = { column = "b" } }
        equations = { y = "a * b" }
        series.one.data.where = "a < 3"
        series.two.data.where = "a >= 3"
    """
    runs = reduce.run(study(toml, "a (m),b (m),c (m) // 1,5.0,1 // 2,,1 // 3,,1 // 4,,1")).runs
    assert runs.y[0] == 5
    assert [bool(flag) for flag in runs["flags"]] == [False, True, False, False]


@pytest.mark.parametrize(
    ("table", "entry"),
    [
        ("inputs", {"value": "12 K", "systematic": "10 %"}),
        ("equations", {"formula": "T_s - T_inf", "unit": "degC"}),
    ],
)
def test_what_may_be_a_difference_or_a_temperature_is_refused_until_the_study_says(table, entry):
    study = {"rig": "heated_surface", "inputs": ROD, "results": ["rise"]}
    study[table] = study.get(table, {}) | {"rise": entry}
    with pytest.raises(InputError) as refusal:
        reduce.run(study)
    results = [reduce.run(edited(study, fix.edits)) for fix in refusal.value.messages[0].fixes]
    assert [result.series["main"].quantity("rise").difference for result in results] == [True, False]
