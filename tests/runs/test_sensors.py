"""Thermocouples, resistance thermometers and calibrations, from the raw reading to the result.

Voltages are from the tables of NIST Monograph 175, to 1 µV; resistances from those of IEC 60751.
"""

import math

import pytest

import reduce
from reduce.messages import MessageLog

HEAD = 'rig = "custom"\nresults = ["T"]\n[data]\nfile = "readings.csv"\n[inputs]\n'
ICE = 'thermocouple = "K", cold_junction = "0 degC"'
CELSIUS = 273.15


@pytest.fixture
def run(study):
    return lambda inputs, readings: reduce.run(study(HEAD + inputs, readings))


@pytest.mark.parametrize(
    ("kind", "millivolts"), [("K", 4.096), ("T", 4.279), ("J", 5.269), ("E", 6.319), ("N", 2.774)]
)
def test_each_type_reads_100_degrees_from_its_table(run, kind, millivolts):
    inputs = f'T = {{ column = "E", thermocouple = "{kind}", cold_junction = "32 degF" }}'
    runs = run(inputs, f"E (mV) // {millivolts}").runs
    assert runs["T"][0] - CELSIUS == pytest.approx(100, abs=0.02)  # half a µV at 30 µV/K
    assert not [name for name in runs if "[" in name]


def test_a_cold_junction_adds_voltage_and_its_error_is_shared(run):
    # Type K: 1.000 mV at 25 °C (40.5 µV/K), 4.096 at 100 °C (41.4), 8.138 at 200 °C (40.0).
    runs = run(
        """T = { column = "a", thermocouple = "K", cold_junction = "T_box" }
        T_2 = { column = "b", thermocouple = "K", cold_junction = "T_box" }
        T_box = { column = "box", systematic = { standard = "1 K" } }
        [equations]
        dT = "T_2 - T"
        """,
        "a (uV),b (uV),box (degC) // 3096,7138,25",
    ).runs
    assert runs["T"][0] - CELSIUS == pytest.approx(100, abs=0.03)
    assert runs.T_u[0] == pytest.approx(40.5 / 41.4, abs=0.003)
    assert runs.dT_u[0] == pytest.approx(40.5 / 40.0 - 40.5 / 41.4, abs=0.003)


def test_a_differential_couple_gives_a_difference(run):
    inputs = 'T = { column = "E", thermocouple = "K", cold_junction = "25 degC", difference = true }'
    assert run(inputs, "E (mV) // 3.096").runs["T"][0] == pytest.approx(75, abs=0.03)


@pytest.mark.parametrize(
    ("error", "kelvin"),
    [
        ('{ standard = "0.3 K" }', 0.3),
        ('{ standard = "41.4 uV" }', 1.0),
        ('{ standard = "0.75 %" }', 0.75),
        ('{ standard = "1 %", of = "reading" }', 40.96 / 41.4),
    ],
)
@pytest.mark.parametrize("key", ["systematic = {}", "random = {}", 'instrument = "dmm"'])
def test_an_error_may_be_of_the_voltage_or_of_the_temperature(run, key, error, kelvin):
    inputs = f'T = {{ column = "E", {ICE}, {key.format(error)} }}\n[instruments]\ndmm = {error}'
    assert run(inputs, "E (mV) // 4.096").runs.T_u[0] == pytest.approx(kelvin, rel=2e-3)


def test_several_couples_are_converted_before_their_mean_and_repeats_scatter(study):
    toml = HEAD.replace("[inputs]", 'run = "Run"\n[inputs]') + f'T = {{ columns = ["a", "b"], {ICE} }}'
    runs = reduce.run(study(toml, "Run,a (mV),b (mV) // 1,4.055,41.276 // 1,4.137,41.276")).runs
    assert runs["T"][0] - CELSIUS == pytest.approx((100 + 1000) / 2, abs=0.02)
    assert runs.T_u[0] == pytest.approx(41 / 41.4 / 2, rel=2e-3)


@pytest.mark.parametrize(("rtd", "ohms"), [("Pt100", 138.5055), ("Pt1000", 1385.055)])
def test_a_platinum_thermometer(run, rtd, ohms):
    inputs = f'T = {{ column = "R", rtd = "{rtd}", systematic = {{ standard = "0.1 %", of = "reading" }} }}'
    runs = run(inputs, f"R (ohm) // {ohms}").runs
    assert runs["T"][0] - CELSIUS == pytest.approx(100, abs=1e-3)
    assert runs.T_u[0] == pytest.approx(0.1385055 / 0.37928, rel=1e-4)  # dR/dt = 100 (A + 200 B)


def test_a_polynomial_works_in_its_own_units(run):
    runs = run(
        """[inputs.T]
        column = "E"
        systematic = { standard = "10 mV" }
        [inputs.T.calibration]
        polynomial = [1, 2, 3]
        from = "V"
        to = "km/h"
        systematic = { standard = "1 %" }
        """,
        "E (mV) // 2000",
    ).runs
    assert runs["T"][0] == pytest.approx(17 / 3.6)
    assert runs.T_u[0] == pytest.approx(math.hypot(14 * 0.01, 0.17) / 3.6)


def test_a_table_is_interpolated_up_to_its_ends_and_never_beyond(run):
    curve = '{ table = [[20, 130], [4, 0], [12, 50]], from = "mA", to = "degC" }'
    inputs = f'T = {{ column = "i", systematic = {{ standard = "0.08 mA" }}, calibration = {curve} }}'
    runs = run(inputs, "i (mA) // 4 // 16 // 20 // 20.5").runs
    assert list(runs["T"][:3] - CELSIUS) == pytest.approx([0, 90, 130])
    assert list(runs.T_u[:3]) == pytest.approx([0.5, 0.8, 0.8])
    assert math.isnan(runs["T"][3])
    assert "its calibration covers only 4 mA to 20 mA" in runs["flags"][3]


def test_a_calibration_is_one_error_for_the_sensors_that_it_serves(run):
    result = run(
        """[inputs.T]
        columns = ["a", "b", "c"]
        calibration = [
          { polynomial = [0, 1.1], from = "degC", to = "degC", systematic = { standard = "0.3 K" } },
          { column = "c", polynomial = [-2, 1], from = "degC", to = "degC" },
        ]""",
        "a (degC),b (degC),c (degC) // 10,20,32",
    )
    assert result.runs["T"][0] - CELSIUS == pytest.approx((11 + 22 + 30) / 3)
    assert result.runs.T_u[0] == pytest.approx(0.2)
    assert list(result.budget.source) == ["T (calibration)"]


def test_a_calibration_corrects_a_thermocouple(run):
    curve = '{ column = "b", polynomial = [-4, 1], from = "degC", to = "degC" }'
    runs = run(
        f'T = {{ columns = ["a", "b"], {ICE}, calibration = {curve} }}', "a (mV),b (mV) // 4.096,4.096"
    )
    assert runs.runs["T"][0] - CELSIUS == pytest.approx(98, abs=0.02)


@pytest.mark.parametrize(
    ("sensor", "readings", "flag"),
    [
        (ICE, "x (mV) // 4 // 60", "a type K thermocouple is defined only from -270 °C to 1372 °C"),
        ('rtd = "Pt100"', "x (ohm) // 110 // 1100", "a Pt100 is defined only"),
        (
            'calibration = { polynomial = [0, 1], from = "V", to = "K", range = [1, 5] }',
            "x (V) // 2 // 6",
            "6 V",
        ),
    ],
)
def test_a_reading_out_of_range_is_flagged(run, sensor, readings, flag):
    runs = run(f'T = {{ column = "x", {sensor} }}', readings).runs
    assert list(runs["T"].isna()) == [False, True]
    assert flag in runs["flags"][1]


@pytest.mark.parametrize(
    ("sensor", "expected"),
    [
        ('thermocouple = "K"', "inputs.T.cold_junction"),
        ('thermocouple = "S", cold_junction = "0 degC"', "inputs.T.thermocouple"),
        ('thermocouple = "K", cold_junction = 25', "bad_cold_junction"),
        ('thermocouple = "K", cold_junction = "T_box"', "inputs.T"),
        ('thermocouple = "K", cold_junction = "n"', "bad_cold_junction"),
        ('thermocouple = "K", cold_junction = "T"', "inputs.T"),
        ('rtd = "Pt100"', "wrong_kind_of_unit"),
        (f"{ICE}, systematic = 0.5", "no_unit inputs.T.systematic"),
        ("calibration = { polynomial = [0, 1] }", "inputs.T.calibration.from"),
        ('calibration = { polynomial = [0, 1], from = "A", to = "K" }', "wrong_kind_of_unit"),
        ('calibration = { table = [[1, 2], [1, 3]], from = "V", to = "K" }', "inputs.T.calibration.table"),
        ('calibration = { column = "y", polynomial = [0, 1], from = "V", to = "K" }', "inputs.T.calibration"),
    ],
)
def test_a_sensor_that_is_not_clear_is_refused(run, sensor, expected, refused):
    with refused(expected):
        run(f'n = 25\nT = {{ column = "x", {sensor} }}', "x (mV) // 4")


LEFT_OUT = "a (degC),b (degC),c (degC) // 10,20,60 // 10,20,broken // 10,20,900"


def test_a_sensor_left_out_of_every_run_need_not_be_there(run):
    result = run('T = { columns = ["a", "b", "z"], exclude = { z = "came unstuck" } }', LEFT_OUT)
    assert list(result.runs["T"] - CELSIUS) == pytest.approx([15] * 3)
    assert set(result.runs["flags"]) == {"without the sensor z: came unstuck"}
    assert any('the sensor "z" is left out of every run: came unstuck' in note for note in result.notes)
    assert not MessageLog(result.remarks).warnings


def test_a_sensor_left_out_of_some_runs_counts_in_the_others(run):
    result = run(
        """[inputs.T]
        columns = ["a", "b", "c"]
        systematic = { standard = "1 K" }
        exclude.c = { reason = "wire broke", runs = [2, 3] }""",
        LEFT_OUT,
    )
    assert list(result.runs["T"] - CELSIUS) == pytest.approx([30, 15, 15])
    assert list(result.runs.T_u) == pytest.approx([3**-0.5, 2**-0.5, 2**-0.5])
    assert list(result.runs["flags"]) == ["", *["without the sensor c: wire broke"] * 2]
    cells = [cell.cell for cell in result.series["main"].readings.cells(1)]
    assert cells == ["line 3", "line 3", "left out; the others' mean stands in", "inputs.T.exclude"]


@pytest.mark.parametrize(
    ("exclude", "expected"),
    [
        ('{ c = { reason = "x", runs = [2, 7] } }', "inputs.T.exclude.c.runs"),
        ('{ d = "x" }', "inputs.T.exclude"),
        ('{ a = "x", b = "x", c = "x" }', "inputs.T.exclude"),
        ('{ c = "" }', "inputs.T.exclude.c"),
    ],
)
def test_a_sensor_is_left_out_only_by_its_name_and_with_a_reason(run, exclude, expected, refused):
    with refused(expected):
        run(f'T = {{ columns = ["a", "b", "c"], exclude = {exclude} }}', LEFT_OUT)


def test_sensors_reach_monte_carlo_and_the_worked_calculation(study, heatrig, tmp_path):
    inputs = f"""[inputs.T]
        columns = ["a", "b"]
        {ICE.replace(", ", chr(10))}
        systematic = {{ standard = "41.4 uV" }}
        exclude.b = {{ reason = "loose", runs = 2 }}"""
    folder = study(HEAD + inputs, "a (mV),b (mV) // 4.096,4.096 // 4.096,")
    assert heatrig("run", folder, "--no-report", "--monte-carlo", 20000).status == 0
    header, *rows = (
        line.split(",") for line in (tmp_path / "processed/lab/montecarlo.csv").read_text("utf-8").split()
    )
    assert [float(row[header.index("u")]) for row in rows] == pytest.approx([2**-0.5, 1], rel=0.03)
    explained = heatrig("explain", folder, "2").out
    assert "type_K(" in explained and "disagree" not in explained


def test_a_constant_may_be_a_raw_reading_too():
    inputs = {"T": {"value": "138.5055 ohm", "rtd": "Pt100"}}
    result = reduce.run({"rig": "custom", "inputs": inputs})
    assert result.runs["T"][0] == pytest.approx(373.15, abs=1e-3)
    assert [cell.cell for cell in result.series["main"].readings.cells(0)] == ["inputs.T"]


def test_a_cooling_curve_may_be_logged_in_millivolts(study):
    rows = [f"{t},{80 * math.exp(-t / 50):.6f},0" for t in range(200)]
    toml = """rig = "cooling_curve"
        data.file = "readings.csv"
        [inputs]
        time.column = "t"
        T_s.columns = ["a", "b"]
        T_s.calibration = { polynomial = [20, 1], from = "mV", to = "degC" }
        T_s.exclude.b = { reason = "dead", runs = 1 }
        T_inf = "20 degC"
        D = "10 mm"
        L = "100 mm"
        mass = "70 g"
        cp_s = "385 J/(kg K)"
        k_s = "400 W/(m K)"
        """
    runs = reduce.run(study(toml, " // ".join(["t (s),a (mV),b (mV)", *rows]))).runs
    assert runs.tau[0] == pytest.approx(50, rel=1e-5)
