"""Stations that depend on each other through a mean: right against `uncertainties`, and linear in memory."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from uncertainties import ufloat

import heatrig


def wall(count, repeats=1):
    """Local excesses, each over their mean: every station's result depends on every sensor."""
    names = [f"T{number}" for number in range(count)]
    readings = np.random.default_rng(0).uniform(20, 40, (repeats, count))
    frame = pd.DataFrame(readings, columns=names).assign(Run="a")
    profile = {"columns": names, "along": "x", "at": list(range(count)), "systematic": {"standard": 0.2}}
    inputs = {"T": profile, "P": {"value": 10, "systematic": {"standard": 0.1}}}
    equations = {"T_mean": "mean(T)", "T_squared": "mean(T**2)", "y": "P * T * T_mean / T_squared"}
    study = {"rig": "custom", "data": {"run": "Run"}, "inputs": inputs, "equations": equations}
    return study, frame


def test_each_station_has_the_uncertainty_and_the_parts_of_the_whole_calculation():
    study, frame = wall(150)
    T, P = [ufloat(value, 0.2) for value in frame.iloc[0, :-1]], ufloat(10, 0.1)
    ratio = sum(T) / sum(value**2 for value in T)
    expected = [P * value * ratio for value in T]
    result = heatrig.run(study, frame)
    assert result.stations.y_u.tolist() == pytest.approx([y.s for y in expected], rel=1e-9)
    series = result.series["main"]
    parts = series.estimates[series.nodes("y")[3]].parts
    theirs = sorted(expected[3].error_components().values())
    assert sorted(abs(part.item()) for _, part in parts.items()) == pytest.approx(theirs, rel=1e-9)
    assert sorted(abs(parts[source].item()) for source in parts) == pytest.approx(theirs, rel=1e-9)


def test_repeats_give_the_same_interval_as_without_hubs(monkeypatch):
    factored = heatrig.run(*wall(120, repeats=3)).stations.y_U95
    monkeypatch.setattr("reduce.uncertainty.linear._MANY_SOURCES", 10**6)
    assert factored.tolist() == pytest.approx(heatrig.run(*wall(120, repeats=3)).stations.y_U95.tolist())


def test_memory_grows_with_the_stations_and_not_with_their_square():
    def kept(count):
        study, frame = wall(count)
        study["data"], frame = {}, pd.concat([frame] * 20, ignore_index=True).drop(columns="Run")
        tracemalloc.start()
        result = heatrig.run(study, frame)
        size = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        assert len(result.stations) == 20 * count
        return size

    few = kept(110)
    assert kept(330) < 3.5 * few
