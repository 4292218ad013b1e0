"""`heatrig simulate`, and heatrig's reading of what it writes."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import reduce
from reduce.simulation import simulate

EXAMPLES = Path(__file__).resolve().parents[2] / "raw_data"


def test_the_exchanger_example_writes_a_table_that_reduces_to_its_U(heatrig, tmp_path):
    done = heatrig("simulate", EXAMPLES / "exchanger_dynamics", "--out", tmp_path)
    assert done.status == 0
    processed, reports = (tmp_path / kind / "exchanger_dynamics" for kind in ("processed", "reports"))
    columns = ("time", "m_hot", "T_hot_in", "T_hot_out", "T_cold_in", "T_cold_out")
    study = {
        "rig": "custom",
        "data": {"file": str(processed / "simulated.csv")},
        "inputs": {name: {"column": name} for name in columns},
        "equations": {
            "d1": "T_hot_in - T_cold_out",
            "d2": "T_hot_out - T_cold_in",
            "U": "m_hot * 4016 * (T_hot_in - T_hot_out) * log(d1 / d2) / (d1 - d2) / 44.3794",
        },
    }

    # The worked example, by hand: the shell leaves at 58.7247 degC, and U is 72.3269 W/(m2 K).
    assert json.loads((processed / "summary.json").read_text("utf-8"))["T_hot_out"] == pytest.approx(
        331.8747, abs=0.003
    )
    assert reduce.run(study).runs["U"].iloc[-1] == pytest.approx(72.3269, rel=2e-4)
    assert "Simulated exchanger_dynamics: T_hot_out = 331.88 K" in done.out
    assert (reports / "report.html").is_file() and (reports / "figures" / "transient.pdf").is_file()


def test_heatrig_fit_reads_a_sweep(heatrig, tmp_path):
    (tmp_path / "sweep.toml").write_text(
        'model = "annulus"\nradius_ratio = 2.6\nPr = 0.7\nRa_gap = [3e3, 6e3, 1e4]\n', "utf-8"
    )
    processed, *_ = simulate(tmp_path / "sweep.toml").write(tmp_path, report=False)
    # The slope through another program's solutions.
    slope, _ = np.polyfit(np.log([3e3, 6e3, 1e4]), np.log([1.397, 1.715, 1.978]), 1)

    done = heatrig("fit", processed / "simulated.csv", "k_eq_inner", "Ra_gap")
    assert done.status == 0
    assert float(re.search(r"Ra_gap\^([\d.]+)", done.out)[1]) == pytest.approx(slope, abs=0.002)


def test_a_case_that_does_not_converge_is_refused_and_writes_nothing(heatrig, tmp_path):
    model = tmp_path / "hard.toml"
    model.write_text('model = "annulus"\nradius_ratio = 5\nPr = 7\nGr = 1e6\nfinest = 24\n', "utf-8")

    done = heatrig("simulate", model, "--out", tmp_path)
    assert done.status == 2
    assert "did not converge" in done.err
    assert list(tmp_path.iterdir()) == [model]


def test_a_study_is_sent_to_heatrig_run(heatrig, tmp_path):
    (tmp_path / "study.toml").write_text('rig = "custom"\n', "utf-8")

    done = heatrig("simulate", tmp_path / "study.toml")
    assert done.status == 2
    assert "use heatrig run" in done.err
