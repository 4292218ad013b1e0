"""Cooling curves: records made from known coefficients give those coefficients back."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.signal import lfilter
from scipy.stats import t as student

import reduce
from reduce.physics.decay import find_window, fit_decay

TIME = np.arange(0, 600, 2.0)
TAU = 0.1 * 385 / (60 * 0.004)  # 160.417 s, for h = 60
LUMP = {
    "mass": "0.1 kg",
    "cp_s": "385 J/(kg K)",
    "k_s": "400 W/(m K)",
    "A_s": "0.004 m2",
    "volume": "11.2 cm3",
}


def run(time, T, /, body=LUMP, top=None, columns=None, **inputs):
    given = {"time": {"column": "t"}, "T_s": {"column": "T"}, "T_inf": "300 K", **body, **inputs}
    table = pd.DataFrame({"t (s)": time, "T (K)": T, **(columns or {})})
    return reduce.run({"rig": "cooling_curve", "inputs": given, **(top or {})}, data=table)


def one(*args, **kwargs):
    return run(*args, **kwargs).runs.iloc[0]


def lumped(excess=50, time=TIME):
    return 300 + excess * np.exp(-np.maximum(time, 0) / TAU)


@pytest.mark.parametrize("excess", [50, -20])
def test_cooling_and_heating(excess):
    found = one(TIME, lumped(excess))
    assert (found.tau, found.h) == pytest.approx((160.417, 60), rel=1e-5)
    assert found.Bi == pytest.approx(60 * 0.0028 / 400)


def test_the_start_is_found_after_warming_up_and_a_hold():
    time = np.arange(-200, 600, 2.0)
    T = np.where(time < -100, 300 + 0.5 * (time + 200), lumped(time=time))
    found = one(time + 1000, T + np.random.default_rng(1).normal(0, 0.05, len(time)))
    assert found.t_start == pytest.approx(1000, abs=4)
    assert found.h == pytest.approx(60, rel=2e-3)
    assert not found["flags"]


def test_a_drifting_room_is_followed():
    room = 300 + 0.01 * TIME
    T = room - 0.01 * TAU + 50 * np.exp(-TIME / TAU)
    assert one(TIME, T, columns={"room (K)": room}, T_inf={"column": "room"}).h == pytest.approx(60, rel=1e-4)


def test_radiation_is_subtracted_at_the_right_temperature():
    def slope(_, T):
        return -0.004 * (10 * (T - 300) + 0.9 * 5.670374419e-8 * (T**4 - 300.0**4)) / 38.5

    time = np.arange(0, 2500, 10.0)
    T = solve_ivp(slope, (0, 2500), [400.0], t_eval=time, rtol=1e-10).y[0]
    assert one(time, T).h > 16
    assert one(time, T, emissivity=0.9).h == pytest.approx(10, rel=5e-3)


def conducted(power, Bi, Fo, cells=200):
    """The excess at the centre by finite volumes; `power` is that of the radius in the area."""
    faces = np.linspace(0, 1, cells + 1)
    links = faces[1:-1] ** power * cells
    matrix = np.diag(links, 1) + np.diag(links, -1)
    matrix -= np.diag(matrix.sum(axis=1))
    matrix[-1, -1] -= 1 / (1 / Bi + 0.5 / cells)
    step = expm(matrix / (np.diff(faces ** (power + 1)) / (power + 1))[:, None] * (Fo[1] - Fo[0]))
    states = [np.ones(cells)]
    for _ in Fo[1:]:
        states.append(step @ states[-1])
    return np.array(states)[:, 0]


@pytest.mark.parametrize("Bi", [0.4, 3])
@pytest.mark.parametrize(
    ("body", "power", "size"),
    [
        ("slab", 0, {"thickness": "40 mm", "L": "1 m", "W": "1 m"}),
        ("plate", 0, {"thickness": "20 mm", "L": "1 m", "W": "1 m"}),
        ("cylinder", 1, {"D": "40 mm", "L": "1 m"}),
        ("sphere", 2, {"D": "40 mm"}),
    ],
)
def test_the_series_solution(body, power, size, Bi):
    steel = {"rho_s": "8000 kg/m3", "cp_s": "500 J/(kg K)", "k_s": "16 W/(m K)", **size}
    time = np.arange(0, 900, 1.0)  # r0^2 / diffusivity is 100 s
    T = 300 + 50 * conducted(power, Bi, time / 100, cells=60)
    found = one(time, T, steel, {"methods": {"body": body, "model": "series"}})
    assert (found.Bi, found.h) == pytest.approx((Bi, Bi * 16 / 0.02), rel=5e-3)


def test_a_curve_too_fast_for_conduction_is_flagged():
    glass = {"rho_s": "2200 kg/m3", "cp_s": "800 J/(kg K)", "k_s": "1 W/(m K)", "D": "100 mm"}
    found = one(TIME, lumped(), glass, {"methods": {"body": "sphere", "model": "series"}}, t_settle="0 s")
    assert np.isnan(found.h) and "faster than conduction" in found["flags"]


def test_two_bodies():
    """C 1000 and 500 J/K, G 2 and 1 W/K: the slow rate is 5.35898e-4 1/s."""
    time = np.arange(0, 7000, 20.0)
    matrix = np.array([[-2 / 1000, 2 / 1000], [2 / 500, -3 / 500]])
    T = 300 + solve_ivp(lambda _, excess: matrix @ excess, (0, 7000), [50, 50], t_eval=time, rtol=1e-10).y[0]
    vessel = {"mass": "1 kg", "cp_s": "500 J/(kg K)", "k_s": "16 W/(m K)", "rho_s": "8000 kg/m3"}
    contents = {"mass_inner": "0.25 kg", "cp_inner": "4000 J/(kg K)", "UA_inner": "2 W/K", "A_s": "0.05 m2"}
    found = one(time, T, vessel | contents, {"methods": {"model": "two_body"}})
    assert (1 / found.tau, found.h) == pytest.approx((5.35898e-4, 20), rel=2e-4)


@pytest.mark.parametrize(
    ("name", "error", "moved"),
    [
        ("T_s", "0.01 K", lambda: one(TIME, lumped() + 0.01)),
        ("T_s", "0.01 %", lambda: one(TIME, lumped() + 1e-4 * (lumped() - 273.15))),
        ("T_inf", "0.01 K", lambda: one(TIME, lumped(), T_inf="300.01 K")),
        ("time", "0.01 %", lambda: one(TIME * 1.0001, lumped())),
    ],
)
def test_a_stated_error_moves_tau_as_a_refit_does(name, error, moved):
    origin = {"T_s": {"column": "T"}, "T_inf": {"value": "300 K"}, "time": {"column": "t"}}[name]
    found = one(TIME, lumped(), **{name: origin | {"systematic": {"standard": error}}})
    assert found.tau_u == pytest.approx(abs(moved().tau - TAU), rel=0.01)


def test_an_error_shared_by_both_thermometers_cancels():
    both = {
        "T_s": {"column": "T", "instrument": "logger"},
        "T_inf": {"value": "300 K", "instrument": "logger"},
    }
    assert one(TIME, lumped(), top={"instruments": {"logger": "1 K"}}, **both).tau_u < 1e-6


@pytest.mark.parametrize(("rows", "memory"), [(8, 0), (300, 0), (300, 0.8), (1500, 0.95)])
def test_the_interval_of_tau_covers(rows, memory):
    generator, time, hits = np.random.default_rng(0), np.linspace(0, 500, rows), 0
    for _ in range(300):
        noise = lfilter([(1 - memory**2) ** 0.5], [1, -memory], generator.normal(0, 0.2, rows + 100))[100:]
        T = lumped(time=time) + noise
        used = find_window(time, T - 300, 0.9, 0.05, 0).rows
        decay = fit_decay(time[used], T[used], np.full(rows, 300.0)[used])
        hits += abs(decay.tau - TAU) < student.ppf(0.975, decay.dof) * decay.u_tau
    assert 0.9 < hits / 300 < 0.99


def test_a_gap_costs_only_its_row():
    T = lumped()
    T[40] = np.nan
    found = one(TIME, T)
    assert found.h == pytest.approx(60) and not found["flags"]


@pytest.mark.parametrize(
    ("time", "T", "code", "kept"),
    [
        (TIME, np.full(300, 350.0), "short_curve", False),
        (TIME, np.full(300, 300.0), "short_curve", False),
        (TIME, 310 + 0.1 * TIME, "short_curve", False),
        (TIME[:3], lumped()[:3], "short_curve", False),
        (np.tile(TIME, 2), np.tile(lumped(), 2), "time_goes_back", False),
        (np.arange(600) * 2.0, np.tile(lumped(), 2), "several_transients", True),
        (TIME * 2, lumped(time=TIME * 2) + 10, "not_exponential", True),
    ],
)
def test_an_unsound_record_is_flagged(time, T, code, kept, said):
    result = run(time, T)
    assert said(result, code) and np.isfinite(result.runs.h[0]) == kept


def test_a_clock_that_jumps_is_told_from_rows_that_were_lost():
    sound, there = run(TIME, lumped()).runs, (TIME < 100) | (TIME > 160)
    jumped, lost = run(TIME + 60 * (TIME > 100), lumped()).runs, run(TIME[there], lumped()[there]).runs
    assert [jumped.tau[0], lost.tau[0]] == pytest.approx([sound.tau[0]] * 2, rel=1e-3)
    assert "the clock jumps" in jumped["flags"][0] and not lost["flags"][0]


def test_a_constant_is_no_record(refused):
    with refused("not_logged inputs.time"):
        run(TIME, lumped(), LUMP | {"time": "3 s"})


def test_a_name_of_the_rigs_for_another_kind_of_quantity_is_refused():
    with pytest.raises(reduce.InputError, match="is in s, but it should be in K"):
        one(TIME, lumped(), top={"equations": {"dT_mean": "2 * tau"}})
