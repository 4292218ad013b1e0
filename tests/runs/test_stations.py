"""Profiles as they are read: from a column for each station, or from a row for each."""

import numpy as np
import pytest
from scipy import stats

import reduce

HEAD = 'rig = "custom"\nresults = ["T", "mean_T"]\nequations.mean_T = "average(T, x)"\n'
HEAD += 'data.file = "readings.csv"\n'
COLUMNS = '[inputs.T]\ncolumns = ["a", "b", "c"]\nalong = "x"\nat = ["0 m", "3 m", "1 m"]\n'
WIDE = "a (K),b (K),c (K) // 300,340,310 // 300,300,broken"
ROWS = 'data.run = "Run"\n[inputs]\nx.column = "x"\n[inputs.T]\ncolumn = "T"\nalong = "x"\n'
LONG = "Run,x (m),T (K) // p,3,340 // q,0,300 // p,0,300 // q,2,320 // p,1,310"
WEIGHTS = np.array([0.5, 1.5, 1.0]) / 3  # of the trapezoid rule at x = 0, 1 and 3


@pytest.fixture
def run(study):
    return lambda toml, readings: reduce.run(study(HEAD + toml, readings))


def profile(result, name="T"):
    series = result.series["main"]
    return np.array([series.column(node) for node in series.nodes(name)]).T


def test_each_column_is_a_sensor_with_its_own_error_and_an_instrument_is_shared(run):
    errors = 'systematic.standard = "1 K"\ninstrument = "logger"\n[instruments]\nlogger.standard = "2 K"'
    runs = run(COLUMNS + errors, WIDE.replace("broken", "300")).runs
    assert list(runs.mean_T) == pytest.approx([WEIGHTS @ [300, 310, 340], 300])
    assert runs.mean_T_u[0] == pytest.approx(np.sqrt(WEIGHTS @ WEIGHTS + 4))


@pytest.mark.parametrize(
    ("exclude", "first"), [('{ reason = "loose", runs = 2 }', 955 / 3), ('"loose"', 320)]
)
def test_a_station_that_is_left_out_costs_only_itself(run, said, exclude, first):
    result = run(f'{COLUMNS}systematic = "1 K"\nexclude.c = {exclude}', WIDE)
    assert list(result.runs.mean_T) == pytest.approx([first, 300])
    assert np.isfinite(result.runs.mean_T_u).all() and not said(result, "flagged")


def test_stations_are_converted_one_by_one(run):
    curves = 'calibration = [{ polynomial = [300, 10], from = "V", to = "K" }, '
    curves += '{ column = "b", polynomial = [300, 20], from = "V", to = "K" }]'
    assert profile(run(COLUMNS + curves, "a (V),b (V),c (V) // 0,2,1"))[0] == pytest.approx([300, 340, 310])


def test_listed_values_are_stations_and_each_position_has_its_own_error(run):
    toml = COLUMNS.replace('columns = ["a", "b", "c"]', 'values = ["300 K", "340 K", "310 K"]')
    runs = run(toml + '[inputs.x]\nsystematic.standard = "1 mm"', "n // 1").runs
    mean = WEIGHTS @ [300, 310, 340]
    assert runs.mean_T[0] == pytest.approx(mean)
    assert runs.mean_T_u[0] == pytest.approx(1e-3 * np.linalg.norm([mean - 305, -20, 325 - mean]) / 3)


def test_rows_are_stations_in_rising_order_and_runs_may_differ(run):
    result = run(ROWS + 'systematic.standard = "2 K"\nrandom.standard = "1 K"', LONG)
    assert profile(result) == pytest.approx(np.array([[300, 310, 340], [300, 320, np.nan]]), nan_ok=True)
    assert list(result.runs.mean_T) == pytest.approx([955 / 3, 310])
    assert list(result.runs.mean_T_u) == pytest.approx(np.sqrt([4 + WEIGHTS @ WEIGHTS, 4.5]))
    assert result.series["main"].taken_as_exact == ["x"]
    cells = [one.cell for one in result.series["main"].readings.cells(1) if one.header == "T (K)"]
    assert cells == ["line 3", "line 5"]


def test_rows_at_one_position_are_repeats_and_a_table_is_a_run(run):
    toml = ROWS.replace('data.run = "Run"', "")
    runs = run(toml, "x (m),T (K) // 0,300 // 2,319 // 2,320 // 2,324").runs
    assert list(runs.mean_T) == pytest.approx([310.5])
    assert runs.mean_T_U95[0] == pytest.approx(stats.sem([319, 320, 324]) / 2 * stats.t.ppf(0.975, 2))


def test_several_sensors_may_move_together_and_a_condition_may_pick_positions(run):
    toml = 'data.where = "x < 2.5"\n' + ROWS.replace('column = "T"', 'columns = ["T", "U"]')
    readings = "Run,x (m),T (K),U (K) // p,0,300,302 // p,2,320,322 // p,3,900,900"
    runs = run(toml + 'systematic.standard = "1 K"', readings).runs
    assert (runs.mean_T[0], runs.mean_T_u[0]) == pytest.approx((311, 0.5**0.5))


def test_a_missing_reading_names_its_cell(run, said):
    result = run(ROWS, LONG.replace("q,2,320", "q,2,"))
    assert list(result.runs.mean_T.isna()) == [False, True]
    assert said(result, "empty_cell")[0].place.rows == (5,)


@pytest.mark.parametrize(
    ("toml", "readings", "expected"),
    [
        (COLUMNS.replace(', "1 m"', ""), WIDE, "inputs.T.at"),
        (COLUMNS.replace('along = "x"', ""), WIDE, "inputs.T.along"),
        (ROWS.replace('column = "T"', 'value = "300 K"'), LONG, "inputs.T.along"),
        (ROWS.replace('x.column = "x"', 'x = "1 m"'), LONG, "bad_profile inputs.x"),
        (ROWS, LONG.replace("q,2,", "q,,"), "bad_profile"),
    ],
)
def test_a_profile_without_clear_stations_is_refused(run, refused, toml, readings, expected):
    with refused(expected):
        run(toml, readings)
