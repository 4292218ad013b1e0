"""The study file as people save and mistype it."""

from dataclasses import fields

import numpy as np
import pytest

import reduce
from reduce import InputError
from reduce.readers import Layout
from reduce.study.schema.data import DataSpec

TOML = 'rig = "custom"\n[inputs]\nT = "25 °C"\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end_of_notepad_is_read(tmp_path, encoding, newline):
    (tmp_path / "rod.toml").write_bytes(TOML.replace("\n", newline).encode(encoding))
    assert reduce.run(tmp_path / "rod.toml").runs["T"][0] == pytest.approx(298.15)


def test_the_name_is_the_stem_or_the_folder_of_study_toml(study):
    folder = study(TOML)
    (folder / "rod.toml").write_text(TOML, encoding="utf-8")
    names = [reduce.run(path).study.name for path in (folder, folder / "study.toml", folder / "rod.toml")]
    assert names == ["lab", "lab", "rod"]


def test_none_in_a_dict_is_a_key_that_is_not_given():
    inputs = {"x": {"value": 2, "column": None, "random": {"bound": None, "standard": 1}}}
    assert reduce.run({"rig": "custom", "data": None, "inputs": inputs}).runs.x_u[0] == 1


def test_every_key_of_a_layout_is_a_key_of_data():
    assert {field.name for field in fields(Layout)} <= set(DataSpec.model_fields)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("D = 12.7 mm", r"line 4\n.*not valid TOML(.|\n)*in quotes"),
        ("D = “12.7 mm”", "curly quotes"),
        ("T = 1", "only once"),
        ('[data]\nfile = "C:\\Users\\me.csv"', "with / instead"),
        ('x = { colum = "a" }', r'key inputs.x.colum\n.*\n.*Did you mean "column"'),
        ("[method]", 'Did you mean "methods"'),
        ('x = { value = 1, column = "a" }', "Both value and column"),
        ("x = { systematic = 1 }", "does not say where x comes from"),
        ("x = { value = 1,\n random = 1 }", "must stay on one line"),
        ("```", "Remove this line"),
        ('[data]\nfluid = "water"', "move it above the first"),
        ("x = { value = 1, uncertainty = 1 }", 'Did you mean "systematic"'),
        ('x = "Speed"\n[equations]\ny = "2 * x"', 'write . column = "Speed"'),
        ("x = [1, 2]", "use the key values"),
        ('x.column = ["a", "b"]', "use the key columns"),
        ('[data]\nsteady = "0.1 K"', "with your own limits"),
        ("x = true", "Write a finite number"),
        ("x = nan", "Write a finite number"),
        ('x = "1,234 m"', "decimals or thousands"),
        ("x.values = [1]", "at least 2"),
        ("x = { value = 1, systematic = { expanded = 1 } }", "expanded and k go together"),
        ("x = { value = 1, systematic = -1 }", "negative"),
        ('x = { value = 1, random = { bound = 1, per = "T" } }', "Use per in a systematic error"),
        ('x.column = "a"', "names no file of readings"),
        ('[data]\nfile = "Reading.csv"', 'Did you mean "readings.csv"'),
        ('[data]\nfile = ["readings.csv", "*.csv"]', "named twice"),
    ],
)
def test_a_mistake_is_refused_with_its_place_and_a_remedy(study, text, message):
    with pytest.raises(InputError, match=message):
        reduce.run(study(TOML + text, "a // 1"))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"format": 2, "novelty": 1}, "Upgrade heatrig"),
        ({"name": "../up"}, "cannot be the name of an output folder"),
        ({"rig": "heated surface"}, 'Did you mean "heated_surface"'),
        ({"rig": "heated_surface", "methods": {"body": "cylindre"}}, 'Did you mean "cylinder"'),
        ({"rig": "heated_surface", "methods": {"Qnc": "none"}}, 'Did you mean "Q_nc"'),
    ],
)
def test_a_top_level_mistake_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        reduce.run({"rig": "custom", **keys})


def test_a_data_file_in_place_of_a_study_points_to_init(study):
    with pytest.raises(InputError, match=r"heatrig init readings.csv"):
        reduce.run(study(TOML, "a // 1") / "readings.csv")


def test_a_path_that_the_system_refuses_is_reported(heatrig):
    done = heatrig("check", "x" * 300)
    assert done.status == 2 and done.err.startswith("error: xxx")


def test_a_study_from_a_script_may_hold_numpy_values_and_paths(tmp_path):
    (tmp_path / "r.csv").write_text("x\n5\n", "utf-8")
    inputs = {"x": {"column": "x"}, "n": np.int64(3), "v": {"values": np.array([1.0, 3.0])}}
    study = {"rig": "custom", "data": {"file": tmp_path / "r.csv"}, "inputs": inputs}
    assert reduce.run(study | {"equations": {"y": "x * n * v"}}).runs.y[0] == pytest.approx(30)


def faults_of(study):
    with pytest.raises(InputError) as refusal:
        reduce.run(study)
    return [(fault.code, fault.place.key) for fault in refusal.value.messages]


def test_every_faulty_key_is_refused_at_once_and_a_misspelt_one_only_once():
    inputs = {"a": {"colum": "a", "systematic": {"standrd": 1}}, "b": True}
    assert sorted(faults_of({"rig": 3, "inputs": inputs, "fits": [{"Y": "a", "x": "b"}, {"y": "a"}]})) == [
        ("bad_value", ("inputs", "b")),
        ("bad_value", ("rig",)),
        ("missing_key", ("fits", 1, "x")),
        ("unknown_key", ("fits", 0, "Y")),
        ("unknown_key", ("inputs", "a", "colum")),
        ("unknown_key", ("inputs", "a", "systematic", "standrd")),
    ]


def test_bad_equations_unknown_names_and_missing_inputs_are_refused_together():
    equations = {"a": "2 *", "b": "a + c", "d": "sqrt(1, 2)"}
    fits = [{"y": "b", "x": "z", "where": "b ="}]
    assert sorted(faults_of({"rig": "heated_surface", "equations": equations, "fits": fits})) == [
        ("bad_expression", ("equations", "a")),
        ("bad_expression", ("equations", "d")),
        ("bad_expression", ("fits", 0, "where")),
        ("missing_input", ("inputs",)),
        ("unknown_quantity", ("equations", "b")),
        ("unknown_quantity", ("fits", 0, "x")),
    ]


def test_each_mark_to_fill_in_has_its_key():
    study = {"rig": "custom", "inputs": {"a": {"column": "FILL IN"}}, "fits": [{"y": "FILL IN", "x": "a"}]}
    assert faults_of(study) == [
        ("not_filled_in", ("inputs", "a", "column")),
        ("not_filled_in", ("fits", 0, "y")),
    ]
