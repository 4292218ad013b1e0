"""Whole commands, each in a process of its own."""

import json
import shutil
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import openpyxl
import pandas as pd

from tests.benchmarks import thesis_rig
from tests.benchmarks.measure import Row, best, processes

THESIS = Path(__file__).resolve().parents[2] / "raw_data" / "thesis"
PACKED_TUBE = THESIS.parents[2] / "shared" / "setup" / "files" / "packed_tube_by_hand.toml"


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
        (folder / "study.toml").write_text(
            "\n".join(f"{key} = {toml(value)}" for key, value in keys.items()), "utf-8"
        )
        yield folder


def run(study, out, *options):
    return ["-m", "heatrig", "run", study, "--out", out, *options]


def correct_a_reading(folder, by):
    """Change one thermocouple's reading in the thesis workbook, as an author who mends a typo does."""
    book = openpyxl.load_workbook(folder / "readings.xlsx")
    book["Free"]["F7"].value += by
    book.save(folder / "readings.xlsx")


def over_pandas(work, commands, most):
    """The quickest of some commands, over a process that only imports pandas and takes turns with them."""
    rounds = [processes(command, ["-c", "import pandas"], times=1) for command in commands]
    seconds, pandas = (min(seconds for seconds, _ in column) for column in zip(*rounds, strict=True))
    return Row(work, f"{seconds:.2f} s; `import pandas` {pandas:.2f}", seconds / pandas, "times", most)


def start_up():
    with TemporaryDirectory() as name:
        out = Path(name)
        thesis = shutil.copytree(THESIS, out / "thesis")

        def after_a_correction():
            for _ in range(3):
                correct_a_reading(thesis, 0.1)
                yield run(thesis, out / "0")

        yield over_pandas("`heatrig --help`", [["-m", "heatrig", "--help"]] * 9, 0.5)
        yield over_pandas("Thesis example, `--no-report`", [run(THESIS, out, "--no-report")] * 9, 2.5)
        fresh = [run(thesis, out / str(number)) for number in range(3)]
        yield over_pandas("Thesis example, every format, the first time", fresh, 10)
        yield over_pandas("The same after one reading has changed", after_a_correction(), 6)
        small = [run(THESIS.with_name("heated_pipe"), out / str(number)) for number in range(3)]
        yield over_pandas("A small study (`heated_pipe`), every format", small, 4.5)


def monte_carlo_auto():
    for work, study, most in ("Thesis example", THESIS, 15), ("A packed tube with stations", PACKED_TUBE, 25):
        if study.exists():
            with TemporaryDirectory() as out:
                command = run(study, out, "--no-report", "--monte-carlo", "auto")
                yield over_pandas(f"{work}, `--no-report --monte-carlo auto`", [command] * 3, most)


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
        file = str(folder / "readings.csv")
        reading = ["-c", f"import pandas; pandas.read_csv({file!r})"]
        (seconds, memory), (peer, _) = processes(run(folder, folder, "--no-report"), reading, times=7)
        bare = best(lambda: pd.read_csv(file))
        np.testing.assert_allclose(
            pd.read_csv(folder / "processed/bench/runs.csv").R, np.ones(plateaus), atol=0.01
        )
    work = "A million-row, 12-column log to steady runs"
    yield Row(
        work, f"{seconds:.2f} s; a process of `pandas.read_csv` {peer:.2f}", seconds / peer, "times", most=3
    )
    yield Row(
        work,
        f"{seconds:.2f} s; that call without Python's start and the import {bare:.2f}",
        seconds / bare,
        "times",
    )
    yield Row(work, "peak memory", memory, "MB", most=1000)


def scaling():
    study, found = thesis_rig.study() | {"fits": [{"y": "Nu", "x": "Re"}]}, []
    for count in (10_000, 100_000):
        with study_folder(study, thesis_rig.readings(count)) as folder:
            found += processes(run(folder, folder, "--no-report"), times=2)
    for (few, many), unit in zip(zip(*found, strict=True), ("s", "MB"), strict=True):
        work = "10,000 to 100,000 runs, whole command with a fit"
        yield Row(work, f"{few:.3g} to {many:.3g} {unit}", many / few, "times", most=12)


def monte_carlo_memory():
    for count, trials in ((1, 30_000_000), (10_000, 3_000)):
        with study_folder(thesis_rig.study(), thesis_rig.readings(count)) as folder:
            [(_, memory)] = processes(run(folder, folder, "--no-report", "--monte-carlo", trials), times=1)
        yield Row(
            f"Monte Carlo, {trials:,} trials of {count:,} run{'s' * (count > 1)}",
            "peak memory",
            memory,
            "MB",
            500,
        )
