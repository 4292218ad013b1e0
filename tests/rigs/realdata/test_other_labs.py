"""Other people's readings, against their own results."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import curve_fit

import reduce

approx = pytest.approx


@pytest.fixture
def reduced(shared):
    def run(name, data=None, **changes):
        study = tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text("utf-8"))
        if "data" in study:
            files = np.atleast_1d(study["data"]["file"])
            study["data"]["file"] = [str(shared / "realdata" / name / file) for file in files]
        return reduce.run(study | changes, data=data)

    return run


def test_double_pipe(reduced, shared):
    name = "exchanger_double_pipe_gunt"
    theirs = (1000 * pd.read_csv(shared / "realdata" / name / "author_results.csv")["UA (kW/K)"]).tolist()
    assert reduced(name).runs.UA.tolist() == approx(theirs, rel=0.01)
    alike = reduced(name, fluid={"rho": "1 kg/L", "cp": "4.18 kJ/(kg K)"})
    assert alike.runs.UA.tolist() == approx(theirs, rel=1e-5)
    assert (1000 * alike.fits["wilson"].parameters.value).tolist() == approx([0.142, 115.3, 186.3], rel=4e-3)


def test_spheres(reduced):
    runs = reduced("cooling_spheres_water_bath").runs
    # The author's straight line in logarithms includes the flat start and the coarse tail.
    assert runs.h.tolist() == approx([1889, 1961], rel=0.08)
    assert abs(runs.h[0] - runs.h[1]) < runs.h_U95.min()  # one bath, one size
    assert runs.t_start.between(4.5, 6).all()
    lumped = reduced("cooling_spheres_water_bath", methods={"body": "sphere", "model": "lumped"})
    assert (lumped.runs.Bi > 0.1).all() and (lumped.runs.h < 0.93 * runs.h).all()


def test_stepped_rod(reduced):
    run = reduced("cooling_stepped_rod_crossflow").runs.iloc[0]
    assert abs(run.tau - 90.458) < run.tau_U95
    assert run.h_total == approx(52.720 * 90.458 / run.tau, rel=1e-3)


def test_flat_plate(reduced, shared):
    folder = shared / "realdata" / "flat_plate_tunnel"
    sensors = {f"T{number:.0f} (degC)": T for number, T in np.loadtxt(folder / "flat_plate.txt")}
    runs = reduced("flat_plate_tunnel", pd.read_csv(folder / "readings.csv").assign(**sensors)).runs
    assert (runs.Q_in[0], runs.h_x.mean(), runs.Re.max()) == approx((8.23, 33.1, 62489), rel=1e-3)
    assert runs.Nu_x.mean() == approx(179.2, rel=0.01)


def test_steam_heated_pipe(reduced):
    runs = reduced("pipe_steam_heated_air_xlsx").runs
    # The author's Nu divides by the air's temperature in degC. Their K_o, on the outer area, does not.
    K_o = [50.66, 69.78, 79.86, 87.62, 96.24, 96.44, 48.37, 76.30, 93.54, 102.31, 111.20, 115.71]
    counted_twice = np.sqrt(runs.T_bulk / runs.T_in)  # the warming, in their orifice flow
    assert (runs.h * counted_twice * 20 / 22).tolist() == approx(K_o, rel=5e-3)
    plain, enhanced = (runs[runs.series == name] for name in ("plain", "enhanced"))
    assert np.interp(3e4, enhanced.Re, enhanced.Nu) > 1.4 * np.interp(3e4, plain.Re, plain.Nu)


def test_packed_column(reduced):
    line = reduced("bed_packed_column_air_xlsx").fits["line"].parameters.value
    # The author's 29 u - 8 kPa/m has g in it twice, and is rounded to whole numbers.
    assert (line.velocity * 9.8e-3, line.C * 9.8e-3) == approx((29, -8), abs=0.5)


def test_a_pipe_that_is_warming_up(reduced):
    runs = reduced("pipe_electric_air_warmup").runs
    by_hand = 1.1414 * 2 * 0.000530929 * 1006.9 * (39 - 36)  # the first row, with air at 36 degC
    assert runs.Q_fluid[0] == approx(by_hand, rel=1e-3)
    assert (runs.imbalance > 0.75).all()


@pytest.fixture
def case(shared):
    def run(name):
        study = tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text("utf-8"))
        return reduce.run(study, data=shared / "cases" / "real" / study["data"]["file"])

    return run


def test_pin_fins(case):
    found = [fit.parameters.value["h"] for fit in case("pin_fins").fits.values()]
    assert sorted(found) == approx([10.15, 10.77, 13.47, 15.55], abs=0.006)  # by SciPy's least squares


def test_a_rod_in_a_bank(case, shared):
    theirs = [183.1, 141.5, 115.7]
    assert case("cooling_rod_in_a_bank_by_slope").runs.h.tolist() == approx(theirs, abs=0.06)
    # The rig fits the temperature itself. That weighs the slow first seconds more, and gives 5 to 7 % less.
    time, *curves = np.loadtxt(shared / "cases" / "real" / "cooling_rod_in_a_bank.txt", skiprows=1).T
    fitted = [curve_fit(lambda t, a, tau: 20 + a * np.exp(-t / tau), time, T, (60, 60))[0][1] for T in curves]
    assert case("cooling_rod_in_a_bank").runs.tau.tolist() == approx(fitted, rel=0.005)
