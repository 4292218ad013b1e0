"""The examples of docs/models.md run as they are printed."""

from reduce.simulation import simulate
from tests.pages import blocks

PAGE = "docs/models.md"


def test_the_model_file_runs_without_a_warning(tmp_path):
    (tmp_path / "model.toml").write_text(blocks(PAGE, "toml")[0], "utf-8")
    summary = simulate(tmp_path).summary

    assert 288.15 < summary["T_cold_out"] < summary["T_hot_out"] < 333.15
    assert summary["warnings"] == []


def test_the_python_example_runs():
    names = {}
    exec(blocks(PAGE, "python")[0], names)

    assert names["flow"].k_eq_inner > 1
