"""Units, columns, and the errors that a study states."""

import math

import numpy as np
import pytest

import reduce
from reduce import InputError

ROD = """rig = "heated_surface"
[inputs]
D = "10 mm"
L = "100 mm"
emissivity = 0
Q_in = "10 W"
velocity = "5 m/s"
T_inf = "20 degC"
"""
CUSTOM = 'rig = "custom"\n[inputs]\n'


@pytest.fixture
def run(study):
    def reduced(toml, readings=None):
        return reduce.run(study(toml + '\n[data]\nfile = "readings.csv"' * bool(readings), readings))

    return reduced


@pytest.mark.parametrize(
    ("entry", "readings"),
    [
        ('column = "T"', "T (°C) // 70"),
        ('column = "T [degC]"', "T [degC] // 70"),
        ('column = "T"', "T,d // °C,m // 70,1"),
        ('column = "T", unit = "degF"', "T // 158"),
        ('column = "T", unit = "degC"', "T (ºC) // 70"),
        ('column = "surfacetemp"', "Surface Temp (K) // 343.15"),
        ('column = "Ts"', "TS (K),Ts (K) // 1,343.15"),
        ('first_of = ["a", "b"]', "x,a (K),b (°C) // 1,,70"),
    ],
)
def test_a_column_is_found_and_converted(run, entry, readings):
    assert run(ROD + f"T_s = {{ {entry} }}", readings).runs.T_s[0] == pytest.approx(343.15)


@pytest.mark.parametrize(
    ("entry", "readings", "expected"),
    [
        ('column = "T", unit = "K"', "T (°C) // 70", "two_units inputs.T_s.unit"),
        ('column = "T"', "T // 70", "no_unit inputs.T_s"),
        ('column = "T"', "T (mV) // 70", "wrong_kind_of_unit inputs.T_s"),
        ('columns = ["T", "T (K)"]', "T (K) // 343", "sensor_twice inputs.T_s.columns"),
        ("value = 70", None, "no_unit inputs.T_s"),
        ('value = "-300 degC"', None, "impossible_value inputs.T_s"),
        ('value = "70 degC", systematic = 0.5', None, "no_unit inputs.T_s.systematic"),
        ('value = "70 degC", difference = true', None, "inputs.T_s.difference"),
        ('value = "70 degC", instrument = "loger"', None, "unknown_instrument inputs.T_s.instrument"),
    ],
)
def test_an_input_that_could_be_misread_is_refused(run, entry, readings, expected, refused):
    with refused(expected):
        run(ROD + f"T_s = {{ {entry} }}", readings)


@pytest.mark.parametrize(
    ("column", "readings", "words"),
    [("ts", "TS (K),Ts (K) // 1,2", "ambiguous"), ("T_surg", "T_surf (K) // 343", 'Did you mean "T_surf"')],
)
def test_a_column_that_is_not_clear_is_refused_with_the_candidates(run, column, readings, words):
    with pytest.raises(InputError, match=words):
        run(ROD + f'T_s.column = "{column}"', readings)


def test_faulty_inputs_are_reported_together(run):
    with pytest.raises(InputError) as caught:
        run(ROD.replace('"10 mm"', "10") + 'T_s.column = "T"', "T (mV) // 2")
    found = [(message.code, message.place.key[1]) for message in caught.value.messages]
    assert found == [("no_unit", "D"), ("wrong_kind_of_unit", "T_s")]


def test_a_name_of_the_users_own_takes_any_unit_or_none(run):
    runs = run(CUSTOM + 'D = "2 kg"\nT_s = 70\nfan = "top"\nn.column = "n"', "n (mm) // 3").runs
    assert (runs.D[0], runs.T_s[0], runs.fan[0], runs.n[0]) == (2, 70, "top", 0.003)


def test_a_difference_takes_no_offset(run):
    assert run(ROD + 'dT.column = "delta T"', "delta T (°C) // 12").runs.T_s[0] == pytest.approx(305.15)
    result = run(
        CUSTOM + 'LMTD = "9 degF"\nx = { value = "5 degC", difference = true }\nT.column = "a"',
        "a (°C) // 5",
    )
    assert (result.runs.LMTD[0], result.runs.x[0]) == pytest.approx((5, 5))
    with pytest.raises(InputError) as refusal:
        run(CUSTOM + 'rise.column = "a"', "a (°C) // 5")
    assert [fix.edits[0].value for fix in refusal.value.messages[0].fixes] == [True, False]


@pytest.mark.parametrize(
    ("error", "u"),
    [
        ('"0.5 K"', 0.5 / 1.959964),
        ('"±0.5 degC"', 0.5 / 1.959964),
        ('{ bound = "0.5 K" }', 0.5 / 1.959964),
        ('{ standard = "0.9 degF" }', 0.5),
        ('{ expanded = "0.5 K", k = 2 }', 0.25),
        ('{ limit = "0.5 K" }', 0.5 / math.sqrt(3)),
        ('{ resolution = "0.5 K" }', 0.5 / math.sqrt(12)),
        ('{ standard = "2 %" }', 1.0),  # of 50 °C, though it is written in °F
        ('[{ standard = "3 K" }, { standard = "4 K" }]', 5.0),
    ],
)
def test_each_form_of_an_error(run, error, u):
    runs = run(CUSTOM + f'T = {{ value = "122 degF", systematic = {error} }}').runs
    assert (runs["T"][0], runs.T_u[0]) == pytest.approx((323.15, u))


def test_degrees_of_freedom_widen_the_interval(run):
    runs = run(CUSTOM + "x = { value = 1, systematic = { standard = 1, dof = 4 } }").runs
    assert runs.x_U95[0] == pytest.approx(2.776, abs=5e-4)  # Student's t


def test_a_percentage_of_a_percentage_is_refused(run, refused):
    with refused("bad_error inputs.x.systematic"):
        run(CUSTOM + 'x = { value = "40 %", systematic = "2 %" }')


def test_each_of_several_sensors_has_its_own_errors_but_an_instrument_is_one_draw(run):
    runs = run(
        CUSTOM
        + """a = { columns = ["p", "q"], systematic = { standard = "10 %" } }
        b = { columns = ["r", "s"], instrument = "logger" }
        c = { column = "t", instrument = "logger" }
        [instruments]
        logger.standard = 0.3
        [equations]
        d = "b - c"
        """,
        "p,q,r,s,t // 30,40,1,2,3",
    ).runs
    assert (runs.a[0], runs.a_u[0], runs.b_u[0], runs.d_u[0]) == pytest.approx((35, 2.5, 0.3, 0))


@pytest.mark.parametrize("again", ["", ", systematic.standard = 1"])
def test_a_column_read_by_two_inputs_is_one_sensor(run, again):
    inputs = f'a = {{ columns = ["p", "q"], systematic.standard = 1 }}\nb = {{ column = "q"{again} }}'
    runs = run(CUSTOM + inputs + '\n[equations]\np = "2 * a - b"', "p,q // 1,2").runs
    assert (runs.b_u[0], runs.p_u[0]) == pytest.approx((1, 1))


def test_one_sensor_cannot_have_two_sets_of_errors(run, refused):
    with refused("errors_differ inputs.b.random"):
        run(CUSTOM + 'a = { column = "q", random = 1 }\nb = { column = "q", random = 2 }', "q // 1")


def test_values_give_a_mean_whose_error_all_runs_share(run):
    result = run(
        'results = ["D"]\n' + CUSTOM + 'D.values = ["9 mm", "1 cm", "11 mm"]\nx.column = "n"', "n // 1 // 2"
    )
    assert list(result.runs.D) == pytest.approx([0.01] * 2)
    assert list(result.runs.D_U95) == pytest.approx([4.303e-3 / math.sqrt(3)] * 2, rel=1e-4)
    assert set(result.budget.kind) == {"systematic"}


def test_a_source_belongs_to_the_place_where_it_is_written():
    entry = {"value": 1, "systematic": 0.1}
    series = {"a": {}, "b": {}, "c": {"inputs": {"x": entry}}}
    result = reduce.run({"rig": "custom", "inputs": {"x": entry}, "equations": {"y": "x"}, "series": series})
    a, b, c = (set(one.estimates["y"].parts) for one in result.series.values())
    assert a == b and a.isdisjoint(c)


def test_a_model_error_acts_on_the_result_of_a_step(run):
    runs = run(ROD + 'T_s = "70 degC"\n[model_uncertainty]\nk.standard = "2 %"').runs
    assert [runs[f"{n}_u"][0] / runs[n][0] for n in ("Nu", "Pr", "h")] == pytest.approx([0.02, 0.02, 0])


def test_repeats_add_their_covariance_and_do_not_reduce_a_random_error(study):
    V, I = np.array([10.0, 10.4, 9.7, 10.3]), np.array([2.0, 2.1, 1.9, 2.2])
    toml = """rig = "custom"
        data = { file = "readings.csv", run = "Run" }
        inputs = { V = { column = "V", random.standard = 0.1 }, I = { column = "I", random = 0 } }
        equations.P = "V * I"
        """
    runs = reduce.run(study(toml, " // ".join(["Run,V,I", *map("a,{},{}".format, V, I)]))).runs
    c = np.array([I.mean(), V.mean()])
    assert runs.P[0] == pytest.approx(V.mean() * I.mean())
    assert runs.P_u[0] ** 2 == pytest.approx(c @ np.cov(V, I) @ c / 4 + (0.1 * I.mean()) ** 2)
    assert runs.I_U95[0] == pytest.approx(3.182 * I.std(ddof=1) / 2, rel=2e-4)
