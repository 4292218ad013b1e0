"""Whole commands, each in a process of its own."""

import json
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from tests.benchmarks import thesis_rig
from tests.benchmarks.measure import Row, heatrig, process

THESIS = Path(__file__).resolve().parents[2] / "raw_data" / "thesis"


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(inner)}" for key, inner in value.items()) + " }"
    return f"[{', '.join(map(toml, value))}]" if isinstance(value, list) else json.dumps(value)


@contextmanager
def study_folder(study, frame):
    with TemporaryDirectory() as name:
        folder = Path(name)
        frame.to_csv(folder / "readings.csv", index=False, float_format="%.7g")
        keys = study | {"name": "bench", "data": {"file": "readings.csv", **study.get("data", {})}}
        (folder / "study.toml").write_text("\n".join(f"{key} = {toml(value)}" for key, value in keys.items()))
        yield folder


def start_up():
    pandas, _ = process("-c", "import pandas", times=9)
    with TemporaryDirectory() as out:
        for work, arguments, times, most in (
            ("`heatrig --help`", ["--help"], 9, 0.5),
            ("`heatrig run --no-report`, thesis example", ["run", THESIS, "--out", out, "--no-report"], 9, 2),
            ("The full thesis report", ["run", THESIS, "--out", out], 3, 20),
        ):
            seconds, _ = heatrig(*arguments, times=times)
            yield Row(work, f"{seconds:.2f} s; `import pandas` {pandas:.2f}", seconds / pandas, "times", most)


def long_log(rows=1_000_000, plateaus=50):
    """A heater turned up in steps, logged each second by ten noisy thermocouples."""
    random, time = np.random.default_rng(0), np.arange(rows)
    step, since = np.divmod(time, rows // plateaus)
    rise = step + 1 - np.exp(-since / 300)
    sensors = {f"T{n} (degC)": np.round(30 + rise + random.normal(0, 0.02, rows), 3) for n in range(1, 11)}
    frame = pd.DataFrame(
        {"time (s)": time, "P (W)": np.round(step + 1 + random.normal(0, 0.002, rows), 4), **sensors}
    )
    study = {
        "rig": "custom",
        "data": {"time": "time", "steady": {"drift": {"T": "0.02 K"}, "over": "10 min"}},
        "inputs": {
            "P": {"column": "P"},
            "T": {"columns": [f"T{n}" for n in range(1, 11)], "systematic": "0.2 K"},
        },
        "equations": {"R": "(T - 303.15) / P"},
    }
    with study_folder(study, frame) as folder:
        seconds, memory = heatrig("run", folder, "--out", folder, "--no-report", times=3)
        np.testing.assert_allclose(
            pd.read_csv(folder / "processed/bench/runs.csv").R, np.ones(plateaus), atol=0.01
        )
        peer, _ = process("-c", f"import pandas; pandas.read_csv({str(folder / 'readings.csv')!r})", times=3)
    work = "A million-row, 12-column log to steady runs"
    yield Row(work, f"{seconds:.2f} s; `pandas.read_csv` {peer:.2f}", seconds / peer, "times", most=3)
    yield Row(work, "peak memory", memory, "MB", most=1000)


def scaling():
    study, found = thesis_rig.study() | {"fits": [{"y": "Nu", "x": "Re"}]}, []
    for count in (10_000, 100_000):
        with study_folder(study, thesis_rig.readings(count)) as folder:
            found.append(heatrig("run", folder, "--out", folder, "--no-report", times=2))
    for (few, many), unit in zip(zip(*found, strict=True), ("s", "MB"), strict=True):
        work = "10,000 to 100,000 runs, whole command with a fit"
        yield Row(work, f"{few:.3g} to {many:.3g} {unit}", many / few, "times", most=12)


def monte_carlo_memory():
    for count, trials in ((1, 30_000_000), (10_000, 3_000)):
        with study_folder(thesis_rig.study(), thesis_rig.readings(count)) as folder:
            _, memory = heatrig(
                "run", folder, "--out", folder, "--no-report", "--monte-carlo", trials, times=1
            )
        yield Row(
            f"Monte Carlo, {trials:,} trials of {count:,} run{'s' * (count > 1)}",
            "peak memory",
            memory,
            "MB",
            500,
        )
