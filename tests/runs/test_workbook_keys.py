"""What a study takes from other sheets: calibrations, errors and tests. The readings are synthetic."""

import numpy as np
import pytest
import statsmodels.api as sm
from openpyxl import Workbook
from scipy import stats

import reduce

EMF = np.array([0.81, 1.24, 1.65, 2.06, 2.50, 2.91, 3.33, 3.75])
CELSIUS = np.arange(20.0, 100, 10)
POINTS = [["Thermometer (°C)", "EMF (mV)"], *zip(CELSIUS, EMF, strict=True)]
RUNS = [["TC1 (mV)", "TC2 (mV)", "V (V)"], [3.0, 1.0, 10.0], [2.5, 0.9, 20.0]]
HEAD = 'rig = "custom"\ndata = { file = "lab.xlsx", sheet = "Runs" }\n'
FITTED = '[calibrations.tc]\nsheet = "Points"\nreading = "EMF"\nvalue = "Thermometer"\n'
COUPLES = """[inputs]
hot = { column = "TC1", calibration = "tc" }
cold = { column = "TC2", calibration = "tc" }
[equations]
dT = "hot - cold"
"""


@pytest.fixture
def run(study):
    def reduced(toml, options=None, **sheets):
        folder, book = study(HEAD + toml), Workbook()
        book.remove(book.active)
        for name, rows in ({"Runs": RUNS, "Points": POINTS} | sheets).items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(list(row))
        book.save(folder / "lab.xlsx")
        return reduce.run(folder, **options or {})

    return reduced


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_a_fitted_calibration_agrees_with_statsmodels(run, degree):
    runs = run(f"{FITTED}degree = {degree}\n{COUPLES}").runs
    line = sm.OLS(CELSIUS, np.vander(EMF, degree + 1)).fit()
    hot, cold = np.vander([3.0, 1.0], degree + 1)
    for name, contrast, zero in (("hot", hot, 273.15), ("dT", hot - cold, 0)):
        expected = line.t_test(contrast)
        assert runs[name][0] - zero == pytest.approx(expected.effect.item())
        assert runs[f"{name}_U95"][0] == pytest.approx(np.ptp(expected.conf_int()) / 2)


def test_monte_carlo_draws_the_coefficients_together(run):
    result = run(FITTED + COUPLES, {"monte_carlo": 40000})
    trials = next(one for one in result.monte_carlo.runs if one.quantity == "dT")
    assert (trials.high95 - trials.low95) / 2 == pytest.approx(result.runs.dT_U95[0], rel=0.03)


def test_a_named_calibration_is_one_error_in_every_input_and_series(run):
    given = '[calibrations.tc]\npolynomial = [0, 25]\nfrom = "mV"\nto = "degC"\nsystematic.standard = "1 K"\n'
    result = run(given + COUPLES + "[series.a]\n[series.b]")
    assert (result.runs.dT[0], result.runs.hot_u[0], result.runs.dT_u[0]) == pytest.approx((50, 1, 0))
    a, b = (set(one.estimates["hot"].parts) for one in result.series.values())
    assert a == b


def test_a_calibration_serves_a_condition_on_rows(run):
    runs = run(FITTED + COUPLES + '[series.a]\ndata.where = "hot > 340"').runs
    assert list(runs.hot) == pytest.approx([273.15 + np.polyval(np.polyfit(EMF, CELSIUS, 1), 3)])


def test_a_typo_among_the_points_and_a_reading_beyond_them_are_named(run, said):
    points = [*POINTS[:4], [50, 2.60], *POINTS[5:]]
    result = run(FITTED + COUPLES, Points=points, Runs=[*RUNS, [4.5, 1.0, 5.0]])
    assert said(result, "odd_calibration_point")[0].place.rows == (5,)
    assert said(result, "beyond_calibration")[0].place.runs == (("main", "3"),)
    assert "calibration" in result.series["main"].unknown_errors.values()
    sound = run(FITTED + COUPLES)
    assert "hot" not in sound.series["main"].unknown_errors
    assert not said(sound, "odd_calibration_point") + said(sound, "beyond_calibration")


@pytest.mark.parametrize(
    ("calibration", "points", "expected"),
    [
        (FITTED.replace(".tc", ".tcs"), POINTS, "unknown_calibration inputs.hot.calibration"),
        (FITTED, POINTS[:3], "too_few_points calibrations.tc"),
        (FITTED + 'from = "V"\n', POINTS, "two_units calibrations.tc.from"),
        (FITTED + 'column = "TC1"\n', POINTS, "conflicting_keys calibrations.tc.column"),
        (FITTED + "polynomial = [0, 1]\n", POINTS, "calibrations.tc.reading"),
        (FITTED + "range = [0, 1]\n", POINTS, "calibrations.tc.range"),
    ],
)
def test_a_calibration_that_cannot_be_fitted_is_refused(run, refused, calibration, points, expected):
    with refused(expected):
        run(calibration + COUPLES, Points=points)


@pytest.mark.parametrize(
    ("entry", "cell", "U95"),
    [
        ('cell = "Rig!B1"', 0.02, 2e-5),
        ('cell = "Rig!B1"', "±0.02", 2e-5),
        ('cell = "Rig!B1"', "0.1 cm", 1e-3),
        ('value = "122 degF"', 0.9, 0.5),
        ('value = "40 %"', 2, 0.02),
        ("value = 0.61", 0.01, 0.01),
        ('column = "V"', "0.5 %", 0.05),
        ('column = "TC1"', 0.004, 4e-6),
        ('column = "TC1", calibration = { polynomial = [0, 25], from = "mV", to = "degC" }', 0.004, 0.1),
    ],
)
@pytest.mark.parametrize("kind", ["systematic", "random"])
def test_an_error_from_a_cell_is_in_the_unit_of_its_value(run, entry, cell, U95, kind):
    runs = run(
        f'[inputs]\nx = {{ {entry}, {kind}.cell = "Rig!D1" }}', Rig=[["Diameter", 12.7, "mm", cell]]
    ).runs
    assert runs.x_U95[0] == pytest.approx(U95)


@pytest.mark.parametrize("written", ["0.5 % + 0.02 V", "20 mV+0.5%", "±(0.5 % + 2e+1 mV)"])
def test_the_parts_of_a_data_sheets_error_add_up(run, written):
    runs = run(
        f'[inputs]\nV = {{ column = "V", systematic = "{written}" }}', Runs=[["V (V)"], [10], [-20]]
    ).runs
    assert list(runs.V_U95) == pytest.approx([0.07, 0.12])


@pytest.mark.parametrize(
    "toml", ['x = { value = "1 V", systematic = "1 V + 2 V" }', '[instruments]\nm.cell = "A1"']
)
def test_an_error_that_is_not_understood_is_refused(run, refused, toml):
    with refused("bad_error"):
        run(f'[inputs]\nV.column = "V"\n{toml}')


TEST = [["Volts (V)", "Loss (W)"], [10, 1.1], [20, 1.9], [30, 3.3]]
LOSS = """[inputs]
V = { column = "V", systematic.standard = "2 %" }
I = "1 A"
[inputs.share]
mean_of = "loss / (V * I)"
sheet = "Test"
inputs = { V.column = "Volts", loss.column = "Loss" }
[equations]
lost = "share * V * I"
"""


def test_a_separate_test_gives_its_mean_and_its_meters_error_cancels(run):
    runs, shares = run(LOSS, Test=TEST).runs, np.array([0.11, 0.095, 0.11])
    assert list(runs.lost) == pytest.approx(shares.mean() * np.array([10, 20]))
    assert runs.share_u[0] == pytest.approx(np.hypot(stats.sem(shares), 0.02 * shares.mean()))
    assert runs.lost_U95[0] == pytest.approx(10 * stats.sem(shares) * stats.t.ppf(0.975, 2))


def test_a_separate_test_may_use_the_steps_of_the_rig(study):
    toml = """rig = "heated_surface"
        data.file = "readings.csv"
        methods = { Q_rad = "none", Q_end = "conductance" }
        [inputs]
        D = "10 mm"
        L = "100 mm"
        velocity = "5 m/s"
        Q_in.column = "Q"
        T_s.column = "Ts"
        T_inf = "20 degC"
        UA_end = { mean_of = "Q_in / dT", file = "lagged.csv" }
        """
    folder = study(toml, "Q (W),Ts (degC) // 10,70")
    (folder / "lagged.csv").write_text("Q (W),Ts (degC)\n0.2,40\n0.48,60\n", "utf-8")
    result = reduce.run(folder)
    assert result.runs.Q_end[0] == pytest.approx(50 * (0.01 + 0.012) / 2)
    assert "lagged.csv" in result.checksums


@pytest.mark.parametrize(
    ("old", "new", "rows", "expected"),
    [
        ('"loss / (V * I)"', '"lost / V"', TEST, "circular_definition inputs.share.mean_of"),
        ('"loss / (V * I)"', '"los / V"', TEST, "inputs.share.mean_of"),
        ('sheet = "Test"', "", TEST, "inputs.share.sheet"),
        ('mean_of = "loss / (V * I)"', "value = 1", TEST, "inputs.share.sheet"),
        ("", "", [*TEST, [40, None]], "test_row_failed"),
    ],
)
def test_a_separate_test_that_gives_no_mean_is_refused(run, refused, old, new, rows, expected):
    with refused(expected):
        run(LOSS.replace(old, new), Test=rows)


def test_the_spread_of_sensors_is_offered_and_then_counted(run, said):
    rows = [["a (K)", "b (K)", "c (K)", "d (K)"], [330, 331, 333, 334]]
    entry = '[inputs.T]\ncolumns = ["a", "b", "c", "d"]\nsystematic.standard = "0.2 K"\n'
    for spread in (rows, [rows[0], [330, 330.5, 331.5, 332]]):
        (fix,) = said(run(entry, Runs=spread), "sensor_spread")[0].fixes
        assert fix.edits[0].key == ("inputs", "T", "spread")
    assert not said(run(entry, Runs=[rows[0], [330, 330.2, 329.9, 330.3]]), "sensor_spread")
    counted = run(entry + "spread = true", Runs=rows)
    assert counted.runs.T_u[0] == pytest.approx(np.hypot(0.1, stats.sem(rows[1])))
    assert not said(counted, "sensor_spread")
    three = run(entry + 'spread = true\nexclude.d = { reason = "loose", runs = 1 }', Runs=rows)
    assert three.runs.T_u[0] == pytest.approx(np.hypot(0.2 / 3**0.5, stats.sem(rows[1][:3])))


def test_a_range_is_refused_where_one_cell_is_meant(run):
    with pytest.raises(reduce.InputError, match="not one cell"):
        run('[inputs]\nV = { column = "V" }\nR = { cell = "Points!B2:B3" }\n[equations]\nI = "V / R"\n')
