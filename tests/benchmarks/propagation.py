"""Linear propagation and Monte Carlo, against peers on the same equations and data, in this process."""

import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import GTC
import numpy as np
import pandas as pd

import reduce
from tests.benchmarks.measure import Row, best, in_turns
from tests.benchmarks.thesis_rig import COLUMNS, CONSTANTS, RESULTS, by_hand, readings, study

PEER_RUNS, TRIALS = 1_000, 1_000_000
THESIS = Path(__file__).resolve().parents[2] / "raw_data" / "thesis"


def with_heatrig(frame):
    """What a user calls: the whole of reduce.run, checks included, and the two DataFrames."""
    result = reduce.run(study(), frame)
    return result.runs, result.budget


def with_a_peer(frame, number, sin, describe):
    """`describe` gives a result's value, its uncertainty, and the contribution of each source."""
    constants = {name: number(value, u) for name, (value, _, u) in CONSTANTS.items()}
    shared = {name: number(0.0, systematic) for name, (_, systematic, _) in COLUMNS.items()}
    found = {name: [] for name in RESULTS}
    for row in frame.to_numpy().tolist():
        inputs = {
            name: number(x, COLUMNS[name][2]) + shared[name] for name, x in zip(COLUMNS, row, strict=True)
        }
        results = by_hand(constants | inputs, sin)
        for name in RESULTS:
            value, u, contributions = describe(results[name])
            found[name].append((value, u, max(contributions) ** 2 / u**2))
    return {name: np.transpose(rows) for name, rows in found.items()}


def with_gtc(frame):
    return with_a_peer(
        frame, GTC.ureal, GTC.sin, lambda y: (y.x, y.u, [row.u for row in GTC.rp.budget(y, trim=0)])
    )


def linear():
    for count, least in (30, 3), (324, 30), (100_000, 200):
        frame = readings(count)
        some = frame[:PEER_RUNS]
        runs, budget = with_heatrig(frame)
        for name, theirs in with_gtc(some).items():
            largest = budget[budget.quantity == name].groupby("run", sort=False).share.max()
            ours = np.array([runs[name], runs[f"{name}_u"], largest])
            np.testing.assert_allclose(ours[:, :PEER_RUNS], theirs, rtol=1e-4)
        times = 9 if count > PEER_RUNS else 40
        ours, theirs = in_turns(partial(with_heatrig, frame), partial(with_gtc, some), times=times)
        theirs *= count / len(some)
        work = f"`heatrig.run`, `.runs` and `.budget` of {count:,} runs"
        yield Row(
            work, f"{1e3 * ours:.3g} ms; GTC {1e3 * theirs:.0f}", theirs / ours, "times faster", least=least
        )


def second_run():
    importing = partial(subprocess.run, [sys.executable, "-c", "import pandas"], check=True)
    seconds, pandas = in_turns(partial(reduce.run, THESIS), importing, times=25)
    work = "A second `heatrig.run` of the thesis example"
    yield Row(work, f"{seconds:.3f} s; `import pandas` {pandas:.2f}", seconds / pandas, "times", most=0.25)


def sensors():
    def job(count):
        noise = np.random.default_rng(0).normal(0, 0.1, (30, count))
        frame = pd.DataFrame(60 + noise, columns=[f"T{n} (degC)" for n in range(count)])
        mean = {"columns": [f"T{n}" for n in range(count)], "systematic": "0.5 K", "random": "0.2 K"}
        keys = {"rig": "custom", "inputs": {"T": mean, "T_0": "20 degC"}, "equations": {"rise": "T - T_0"}}
        return lambda: reduce.run(keys, frame).runs

    few, many = in_turns(job(100), job(1000), times=25)
    yield Row(
        "From 100 to 1,000 sensors in one input", f"{few:.3f} to {many:.3f} s", many / few, "times", most=6
    )


def stations(count=200, runs=100):
    """A heated plate with many thermocouples along it, against the thesis example."""
    speed, names = np.linspace(3, 20, runs), [f"T{n}" for n in range(count)]
    rise = np.linspace(20, 40, count) * (speed[:, None] / 10) ** -0.5
    wall = 300 + rise + np.random.default_rng(0).normal(0, 0.05, rise.shape)
    frame = pd.DataFrame(wall, columns=[f"{name} (K)" for name in names]).assign(**{"U (m/s)": speed})
    constants = {"Q_in": "40 W", "T_inf": "300 K", "L": "210 mm", "W": "200 mm", "emissivity": 0.1}
    inputs = {name: {"value": value, "systematic": "1 %"} for name, value in constants.items()}
    inputs["velocity"] = {"column": "U", "systematic": "1 %"}
    places = [f"{n + 1} mm" for n in range(count)]
    inputs["T_s"] = {"columns": names, "along": "x", "at": places, "systematic": "0.2 K", "random": "0.1 K"}
    with TemporaryDirectory() as out:
        ours = best(
            lambda: reduce.run({"rig": "flat_plate", "inputs": inputs}, frame).write(out, report=False), 3
        )
        thesis = best(lambda: reduce.run(THESIS).write(out, report=False))
    work = "200 stations in each of 100 runs, without the report"
    yield Row(work, f"{ours:.2f} s; the thesis example {thesis:.2f}", ours / thesis, "times", most=10)


def sampled_by_hand(frame):
    normal = np.random.default_rng(0).standard_normal
    inputs = {name: value + u * normal(TRIALS) for name, (value, _, u) in CONSTANTS.items()}
    for (name, (_, systematic, random)), value in zip(COLUMNS.items(), frame.iloc[0], strict=True):
        inputs[name] = value + systematic * normal(TRIALS) + random * normal(TRIALS)
    results = by_hand(inputs, np.sin)
    return {
        name: (results[name].mean(), results[name].std(), *np.quantile(results[name], [0.025, 0.975]))
        for name in RESULTS
    }


def monte_carlo():
    frame = readings(1)
    theirs = sampled_by_hand(frame)
    for row in reduce.run(study(), frame, monte_carlo=TRIALS).monte_carlo.runs:
        np.testing.assert_allclose(
            (row.mean, row.u, row.low95, row.high95), theirs[row.quantity], atol=0.02 * row.u
        )
    ours, plain = (
        best(lambda: reduce.run(study(), frame, monte_carlo=TRIALS), 3),
        best(lambda: sampled_by_hand(frame), 3),
    )
    yield Row(
        "Monte Carlo, a million trials of one run",
        f"{ours:.2f} s; NumPy {plain:.2f}",
        ours / plain,
        "times",
        most=2,
    )
