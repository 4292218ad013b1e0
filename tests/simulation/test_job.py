"""What a simulation writes, and where."""

import csv
import json

import pytest

from reduce.simulation import simulate

MODEL = "annulus/model.toml"
UNNAMED = {'name = "annulus"': "", "= 1e4": "= 10"}


def test_every_output_says_that_it_is_simulated(example, tmp_path):
    changes = {"= 1e4": "= [1e2, 1e3]", "Natural convection in": "<b>$x</b> in"}
    processed, reports = simulate(example(MODEL, changes)).write(tmp_path / "out")
    page = (reports / "report.html").read_text("utf-8")

    assert json.loads((processed / "summary.json").read_text("utf-8"))["simulated"] is True
    for name in ("simulated.csv", "local.csv"):
        with (processed / name).open() as file:
            assert {row["origin"] for row in csv.DictReader(file)} == {"simulated"}
    for name in ("fields", "local_Nu", "sweep"):
        assert "Simulated" in (reports / "figures" / f"{name}.svg").read_text("utf-8")
    assert "Simulated, not measured" in page and "&lt;b&gt;$x" in page


def test_the_same_model_gives_the_same_bytes(example, tmp_path):
    path = example(MODEL, UNNAMED)
    first, second = (simulate(path).write(tmp_path / out, report=False)[0] for out in "ab")

    for name in ("summary.json", "simulated.csv", "local.csv"):
        assert (first / name).read_bytes() == (second / name).read_bytes()


def test_a_model_beside_a_study_does_not_take_its_output_folders(example):
    path = example(MODEL, UNNAMED)
    alone = simulate(path).name
    path.with_name("study.toml").touch()

    assert (alone, simulate(path).name) == ("annulus", "annulus_model")


@pytest.mark.parametrize(("name", "folder"), [("../up", "up"), ("a/b", "a-b")])
def test_a_name_cannot_lead_out_of_the_output_folder(example, name, folder):
    assert simulate(example(MODEL, UNNAMED | {'name = "annulus"': f'name = "{name}"'})).name == folder
