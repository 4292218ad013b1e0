"""The examples of docs/models.md run as they are printed."""

import re
from pathlib import Path

from reduce.simulation import simulate

PAGE = (Path(__file__).resolve().parents[2] / "docs" / "models.md").read_text("utf-8")


def first_block(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)[0]


def test_the_model_file_runs_without_a_warning(tmp_path):
    (tmp_path / "model.toml").write_text(first_block("toml"))
    summary = simulate(tmp_path).summary

    assert 288.15 < summary["T_cold_out"] < summary["T_hot_out"] < 333.15
    assert summary["warnings"] == []


def test_the_python_example_runs():
    names = {}
    exec(first_block("python"), names)

    assert names["flow"].k_eq_inner > 1
