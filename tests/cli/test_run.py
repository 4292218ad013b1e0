"""`heatrig run`, `check`, `explain` and `example`, and the files in processed/."""

import hashlib
import json
import shutil
import subprocess
import sys

import pandas as pd
import pytest

import reduce

POWER = """
    rig = "custom"
    [data]
    file = "readings.csv"
    run = "Run"
    [inputs]
    V = { column = "V", systematic = { standard = "3 %" } }
    I = { column = "I", random = { standard = "4 %" } }
    [equations]
    P = { formula = "V * I", unit = "W" }
    [[fits]]
    name = "main"
    y = "P"
    x = "V"
"""
READINGS = 'Run,V (V),I (mA) // 007,10,500 // =1+1,20,1010 // "a,""b",30,1490 // last,40,'


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_numbers(heatrig, study, tmp_path):
    folder = study(POWER, READINGS)
    done = heatrig("run", folder, "--no-report")
    assert done.status == 0
    assert "Fit main: P = " in done.out and "largest error source: I (random)" in done.out
    assert "1 of 4 runs could not be reduced" in done.err
    assert not (tmp_path / "reports").exists()

    out = tmp_path / "processed" / "lab"
    runs = pd.read_csv(out / "runs.csv", dtype={"run": str})
    assert list(runs)[:5] == ["series", "run", "V", "V_u", "V_U95"] and list(runs)[-2:] == ["flags", "origin"]
    assert runs.run.tolist() == ["007", "'=1+1", 'a,"b', "last"]
    assert (runs.P[0], runs.P_u[0], runs.P_U95[0]) == pytest.approx((5, 0.25, 0.489991))  # 3, 4, 5 %
    assert runs.P.isna()[3] and "line 5" in runs["flags"][3] and "readings.csv" in runs.origin[3]

    budget = pd.read_csv(out / "budget.csv", dtype={"run": str})[:2]
    assert budget[["source", "kind"]].values.tolist() == [
        ["V (systematic)", "systematic"],
        ["I (random)", "random"],
    ]
    assert [*budget.contribution, *budget.share] == pytest.approx([0.15, 0.2, 0.36, 0.64])

    manifest = json.loads((out / "manifest.json").read_bytes())
    assert manifest["inputs"] == {
        name: hashlib.sha256(data).hexdigest() for name, data in contents(folder).items()
    }
    assert manifest["units"] == {"V": "V", "I": "A", "P": "W"}
    assert json.loads((out / "fits.json").read_bytes())["main"]["excluded"][0]["run"] == "last"


def test_python_gives_the_same_numbers_and_writes_nothing(heatrig, study, tmp_path):
    folder = study(POWER, READINGS)
    result = reduce.run(folder)
    assert [path.name for path in tmp_path.iterdir()] == ["lab"]
    heatrig("run", folder, "--no-report")
    for name, frame in (("runs", result.runs), ("budget", result.budget)):
        written = pd.read_csv(f"processed/lab/{name}.csv", dtype={"run": str})
        assert list(written) == list(frame)
        pd.testing.assert_frame_equal(
            written.select_dtypes(float), frame.select_dtypes(float), rtol=1e-13, atol=0
        )


def test_the_bytes_do_not_depend_on_where_the_study_lies(heatrig, study, tmp_path):
    folder = study(POWER.replace("[equations]", 'spare = "1 m"\n[equations]'), READINGS)
    shutil.copytree(folder, tmp_path / "deeper" / "lab")
    assert "study.toml, key" in heatrig("run", folder, "--no-report", "--out", "one").err
    heatrig("run", "deeper/lab/study.toml", "--no-report", "--out", "two")
    for out in ("one", "two"):  # but for the hidden list, which tells studies of one name apart
        (tmp_path / out / "processed/lab/.heatrig-files.json").unlink()
    assert contents(tmp_path / "one/processed/lab") == contents(tmp_path / "two/processed/lab")


def test_a_refusal_exits_2_and_keeps_the_earlier_outputs(heatrig, study, tmp_path):
    heatrig("run", study(POWER, READINGS), "--no-report")
    before = contents(tmp_path / "processed" / "lab")
    done = heatrig("run", study(POWER, READINGS.replace("1010", "about one")), "--no-report")
    assert done.status == 2 and done.err.startswith("error: readings.csv") and "line 3" in done.err
    assert contents(tmp_path / "processed" / "lab") == before


def test_data_stands_in_for_the_file(heatrig, study, tmp_path):
    (tmp_path / "new.csv").write_text("Run,V (V),I (A)\na,1,2\nb,2,3\nc,3,5\n", "utf-8")
    assert heatrig("run", study(POWER), "--data", "new.csv", "--no-report").status == 0
    assert pd.read_csv("processed/lab/runs.csv").P.tolist() == [2, 6, 15]
    assert heatrig("run", study(POWER), "--data", "absent.csv").status == 2


def test_check_writes_nothing(heatrig, study, tmp_path):
    done = heatrig("check", study(POWER, READINGS))
    assert done.status == 0 and "4 runs" in done.out
    assert [path.name for path in tmp_path.iterdir()] == ["lab"]
    assert heatrig("check", study(POWER.replace("V * I", "V * J"), READINGS)).status == 2


def test_explain(heatrig, study):
    folder = study(POWER, READINGS)
    shown = heatrig("explain", folder, "007").out
    assert all(part in shown for part in ("line 2", "V * I", "10 * 0.5", "I (random)", "64"))
    assert heatrig("explain", folder, "main/007").out == shown
    unknown = heatrig("explain", folder, "07")
    assert unknown.status == 2 and 'Did you mean "007"' in unknown.err


def test_examples_are_listed_and_copied_but_never_over_a_file(heatrig, tmp_path):
    assert "thesis" in heatrig("example").out
    assert heatrig("example", "thesis", "mine").status == 0
    (tmp_path / "mine" / "study.toml").write_text("my edits", "utf-8")
    assert heatrig("example", "thesis", "mine").status == 2
    assert (tmp_path / "mine" / "study.toml").read_text("utf-8") == "my edits"
    assert 'Did you mean "thesis"' in heatrig("example", "theses").err


@pytest.mark.parametrize(
    ("arguments", "heavy"),
    [
        (["--help"], "numpy pydantic rich"),
        (
            ["run", "thesis", "--no-report"],
            "pandas scipy.stats scipy.optimize statsmodels matplotlib openpyxl rich",
        ),
    ],
)
def test_a_command_loads_only_what_it_needs(heatrig, arguments, heavy):
    heatrig("example", "thesis")
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "reduce", *arguments], capture_output=True
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.decode(errors="replace").splitlines()}
    assert done.returncode == 0 and "typer" in loaded
    assert not loaded & set(heavy.split())
