"""The runs that are proposed, against the intervals that simulated runs then give. All is synthetic."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import reduce
from reduce.cli import main
from reduce.planning.design import first_runs
from reduce.planning.next_runs import next_runs

SPACINGS = np.linspace(1.2, 2, 5)
MADE = {"Re": np.tile(np.geomspace(1200, 5100, 4), 5), "S": np.repeat(SPACINGS, 4)}


def power(Re, S):
    return 0.2 * Re**0.6 * S**0.25


def peaked(Re, S):
    return 0.2 * Re**0.6 * np.exp(-3 * np.log(S / 1.55) ** 2)


def read(at, law, random):
    """Re is 800 times the root of the manometer's reading."""
    Re, S = np.asarray(at["Re"]), np.asarray(at["S"])
    Nu = law(Re, S) * np.exp(random.normal(0, 0.015, len(Re)))
    return pd.DataFrame({"Head": (Re / 800) ** 2, "Spacing": S, "Nu": Nu})


def reduced(table, form="power", **errors):
    inputs = {"head": {"column": "Head", **errors}, "S": {"column": "Spacing"}, "Nu": {"column": "Nu"}}
    fits = [{"name": "f", "y": "Nu", "x": ["Re", "S"], "form": form}]
    study = {"rig": "custom", "inputs": inputs, "equations": {"Re": "800 * sqrt(head)"}, "fits": fits}
    return reduce.run(study, table)


@pytest.mark.parametrize(("law", "form"), [(power, "power"), (peaked, "turning")])
def test_the_runs_keep_their_promise_and_beat_an_even_spread(law, form):
    def half_width(table):
        fit = reduced(table, form).fits["f"]
        row = fit.optimum.loc["S"] if form == "turning" else fit.parameters.loc["Re"]
        return (row["high95"] - row["low95"]) / 2

    widths = []
    for seed in range(25):
        random = np.random.default_rng(seed)
        table = read(MADE, law, random)
        proposed = reduced(table, form).next_runs(10)
        even = {"Re": random.permutation(np.geomspace(1200, 5100, 10)), "S": np.resize(SPACINGS, 10)}
        after = [half_width(pd.concat([table, read(at, law, random)])) for at in (proposed, even)]
        widths.append([proposed.attrs["promises"][0]["after"], *after])
    promised, got, evenly = np.median(widths, axis=0)
    assert got == approx(promised, rel=0.2) and got < 0.9 * evenly


def test_the_runs_stay_in_range_and_are_given_as_readings():
    result = reduced(read(MADE, power, np.random.default_rng(0)))
    runs = result.next_runs(9)
    assert len(runs) == 9 and runs["Re"].between(1199.9, 5100.1).all() and runs["S"].between(1.2, 2).all()
    assert runs["Head"].tolist() == approx(((runs["Re"] / 800) ** 2).tolist(), rel=5e-3)
    assert list(runs.iloc[-1][["Re", "S", "purpose"]]) == [approx(1200), 1.2, "repeat"]
    assert not runs["S"][:-1].is_monotonic_increasing and runs.equals(result.next_runs(9))
    wider = result.next_runs(9, ranges={"Re": (600, 9000), "S": [1.2, 3]})[:-1]
    assert (wider["Re"].min(), wider["Re"].max(), set(wider["S"])) == (600, 9000, {1.2, 3})


def test_the_sheet_numbers_its_runs_on_from_those_that_were_made():
    rows, _ = next_runs(reduced(read(MADE, power, np.random.default_rng(0))), 3).sheet
    assert [row["Run"] for row in rows] == [21, 22, 23]


def test_a_setting_is_planned_in_its_own_unit():
    table = read(MADE, power, np.random.default_rng(0))
    result = reduced(table.assign(Spacing=table["Spacing"] * 25).rename(columns={"Spacing": "Spacing (deg)"}))
    degrees = np.degrees(result.next_runs(8, ranges={"S": ("20 deg", "60 deg")})["S"])
    assert degrees.tolist() == approx(degrees.round().tolist()) and not degrees.between(29, 51).all()
    for given in [(20, 60), ("20 mm", "60 mm")]:
        with pytest.raises(reduce.InputError, match=r"far beyond the runs|is no value of S"):
            result.next_runs(8, ranges={"S": given})


def test_the_first_runs_use_every_value_unless_they_are_limited():
    runs = pd.DataFrame(first_runs({"Re": (1000, 8000), "S": [1.2, 1.4, 1.6, 2, 2.5], "n": [1, 2, 3, 4, 5]}))
    assert list(runs[["S", "n"]].nunique()) == [5, 5] and abs(runs["S"].corr(runs["n"])) < 0.5


def test_a_first_run_that_was_repeated_is_not_asked_for_again():
    at = {name: np.append(values, values[0]) for name, values in MADE.items()}
    assert set(reduced(read(at, power, np.random.default_rng(0))).next_runs(6)["purpose"]) == {"narrow"}


def test_an_instrument_that_limits_the_result_is_named():
    result = reduced(read(MADE, power, np.random.default_rng(0)), systematic=0.8)
    flow, spacing = result.next_runs(20).attrs["promises"]
    assert "head" in flow["limited_by"] and flow["after"] > 0.9 * flow["now"] and not spacing["limited_by"]


@pytest.mark.parametrize(
    "options", [{"n": 0}, {"n": 10**6}, {"fit": "g"}, {"ranges": {"Pr": (1, 2)}}, {"ranges": {"Re": (0, 9)}}]
)
def test_what_cannot_be_planned_is_refused(options):
    with pytest.raises(reduce.InputError) as refusal:
        reduced(read(MADE, power, np.random.default_rng(0))).next_runs(**options)
    assert refusal.value.messages[0].code == "no_next_runs"


def test_the_command_writes_a_blank_sheet_and_never_over_a_file(request, tmp_path, capsys):
    sheet, study = tmp_path / "next.xlsx", request.config.rootpath / "raw_data" / "thesis"
    for status in (0, 2):
        with pytest.raises(SystemExit) as end:
            main(["next", str(study), "--runs", "8", "--range", "S_D=1.4,1.5", "--out", str(sheet)])
        assert end.value.code == status
    printed = capsys.readouterr().out
    assert "the optimum of S_D " in printed and printed.count("mount the baseline anew") == 2
    headers, *rows = [
        row for row in openpyxl.load_workbook(sheet).active.values if row[1:].count(None) < len(row) - 1
    ]
    assert {row[headers.index("S/D")] for row in rows[:-1]} <= {1.4, 1.5, None, ""} and len(rows) == 8
    assert {row[headers.index("Manometer (mm)")] for row in rows} == {None}


@pytest.mark.parametrize("count", [1, 4, 16, 61])
def test_the_first_runs_span_their_ranges_and_end_with_a_repeat(count):
    runs = pd.DataFrame(first_runs({"S": [1.2, 1.4, 1.6, 1.8, 2], "Re": (1000, 8000)}, count))
    assert len(runs) == count and runs.iloc[0].equals(runs.iloc[-1])
    if count >= 16:
        flows = runs[:-1].groupby("S")["Re"]
        assert len(flows) == 5 and set(flows.min()) == {1000} and set(flows.max()) == {8000}
        assert np.count_nonzero(np.diff(runs["S"][:-1])) == 4  # each spacing is mounted once
