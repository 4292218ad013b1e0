"""heated_surface and embedded_surface against hand calculations, with air from CoolProp 8.1."""

import math

import pandas as pd
import pytest
from fluids import differential_pressure_meter_solver

import reduce

# At the film temperature, 325 K: rho 1.08625, mu 1.97215e-5, k 0.0282168, cp 1007.53.
ROD = {
    "D": "12.7 mm",
    "L": "0.1 m",
    "T_s": "350 K",
    "T_inf": "300 K",
    "emissivity": 0.1,
    "Q_in": "6 W",
    "velocity": "2 m/s",
}
AREA, RADIATED, K_AIR = 3.98982e-3, 0.156246, 0.0282168


def one_run(rig="heated_surface", methods=None, without=(), **inputs):
    given = {name: value for name, value in (ROD | inputs).items() if name not in without}
    return reduce.run({"rig": rig, "methods": methods or {}, "inputs": given}).runs.iloc[0]


def near(value):
    return pytest.approx(value, rel=2e-5)  # the hand figures have six digits


@pytest.mark.parametrize(
    ("method", "h", "Q_nc"),
    [("none", 28.2908, 0), ("subtract", 19.4822, 1.75722), ("blend", 28.2240, 0.013307)],
)
def test_the_energy_balance(method, h, Q_nc):
    run = one_run(methods={"Q_nc": method, "Q_end": "conductance"}, UA_end="0.004 W/K")
    assert (run.A_s, run.Q_rad, run.Ra, run.h) == near((AREA, RADIATED, 6615.9, h))
    assert run.Q_nc == pytest.approx(Q_nc, rel=5e-5)
    assert run.Nu == near(h * 0.0127 / K_AIR)
    assert run.Re == near(2 * 0.0127 * 1.08625 / 1.97215e-5)
    assert run.Pe == near(2 * 0.0127 * 1.08625 * 1007.53 / K_AIR)


@pytest.mark.parametrize(
    ("method", "inputs"),
    [
        ("volt_amp", {"V": "12 V", "I": "500 mA"}),
        ("volt_ohm", {"V": "12 V", "R_heater": "24 ohm"}),
        ("amp_ohm", {"I": "0.5 A", "R_heater": "24 ohm"}),
    ],
)
def test_power(method, inputs):
    assert one_run(methods={"Q_in": method}, without=["Q_in"], **inputs).Q_in == near(6)


@pytest.mark.parametrize(
    ("method", "inputs", "loss"),
    [
        ("conduction", {"k_end": "0.25 W/(m K)", "A_end": "2 cm2", "L_end": "10 mm", "T_end": "310 K"}, 0.2),
        ("fraction", {"end_fraction": "5 %"}, 0.3),
    ],
)
def test_end_losses(method, inputs, loss):
    assert one_run(methods={"Q_end": method}, **inputs).Q_net == near(6 - RADIATED - loss)


def test_bodies():
    plate = one_run(methods={"body": "plate", "Q_rad": "none"}, W="50 mm")
    sphere = one_run(methods={"body": "sphere"})
    assert (plate.A_s, plate.L_c, plate.h) == near((0.005, 0.1, 24))
    assert (sphere.A_s, sphere.L_c) == near((5.06707e-4, 0.0127))


def test_radiation_to_other_surroundings():
    assert one_run(T_surr="250 K").Q_rad == near(0.1 * 5.670374e-8 * AREA * (350**4 - 250**4))


def test_a_supplied_difference_takes_no_offset_and_gives_the_surface_temperature():
    run = one_run(without=["T_s"], dT="50 degC")
    assert (run.dT, run.T_s, run.Q_rad) == near((50, 350, RADIATED))


def test_an_inclined_manometer_on_a_pitot_tube():
    liquid = {"head": "50 mm", "rho_manometer": "800 kg/m3", "incline": "30 deg"}
    run = one_run(methods={"velocity": "pitot"}, without=["velocity"], **liquid)
    dp = (800 - 1.177) * 9.80665 * 0.05 / 2
    assert (run.dp, run.velocity) == near((dp, math.sqrt(2 * dp / 1.177)))


ORIFICE = {
    "dp": "400 Pa",
    "d_orifice": "50 mm",
    "D_pipe": "100 mm",
    "A_duct": "100 cm2",
    "without": ["velocity"],
}


def test_an_orifice_with_a_given_coefficient():
    run = one_run(C_d=0.61, **ORIFICE)
    assert (run.K_orifice, run.velocity) == near((0.630005, 3.19395 * math.sqrt(1.2 / 1.177)))


def test_a_meter_ahead_of_a_bed_sees_denser_air():
    plain, ahead = one_run(C_d=0.61, **ORIFICE), one_run(C_d=0.61, p_meter="121.59 kPa", **ORIFICE)
    assert ahead.flow_rate / plain.flow_rate == pytest.approx(math.sqrt(1.2), rel=1e-4)


@pytest.mark.parametrize(("taps", "theirs"), [("corner", "corner"), ("flange", "flange"), ("d_and_d2", "D")])
def test_a_standard_orifice_agrees_with_fluids(taps, theirs):
    run = one_run(methods={"flow_rate": "iso5167", "taps": taps}, **ORIFICE)
    state = {"P1": 101325, "P2": 100925, "rho": 1.177, "mu": 1.85373e-5, "k": 1.4017}
    mass_flow = differential_pressure_meter_solver(D=0.1, D2=0.05, taps=theirs, **state)
    assert run.flow_rate == near(mass_flow / 1.177)


def test_a_standard_orifice_in_water_has_no_expansibility():
    inputs = {k: v for k, v in (ROD | ORIFICE).items() if k not in ("velocity", "without")}
    study = {"rig": "heated_surface", "fluid": "water", "methods": {"flow_rate": "iso5167"}, "inputs": inputs}
    run = reduce.run(study).runs.iloc[0]
    state = {"P1": 1e9, "P2": 1e9 - 400, "rho": 996.557, "mu": 8.53743e-4, "k": 1.4}
    assert run.flow_rate == near(
        differential_pressure_meter_solver(D=0.1, D2=0.05, taps="corner", **state) / 996.557
    )


@pytest.mark.parametrize(
    ("method", "ratio"), [("zehner_schlunder", 15.46747), ("parallel", 600.4), ("geometric", 63.0957)]
)
def test_a_bed(method, ratio):
    weighings = {
        "m_bed": "2.34 kg",
        "V_bed": "1 L",
        "rho_s": "3900 kg/m3",
        "m_sample": "12.5 g",
        "N_sample": 100,
    }
    run = one_run("embedded_surface", {"k_eff": method}, k_s=f"{1000 * K_AIR} W/(m K)", **weighings)
    assert (run.porosity, run.d_p, run.k_eff, run.h) == near((0.4, 3.94108e-3, ratio * K_AIR, 6 / AREA / 50))
    assert (run.Nu, run.Pe) == near((run.h * 0.0127 / run.k_eff, 2 * 0.0127 * 1.08625 * 1007.53 / run.k_eff))
    assert run.permeability == near(3.94108e-3**2 * 0.4**3 / (180 * 0.36))
    assert (run.Q_rad, run.Q_nc) == (0, 0)


def test_a_bed_by_saturation_needs_no_grain_size():
    run = one_run(
        "embedded_surface", {"porosity": "saturation"}, V_void="380 mL", V_bed="1 L", k_s="30 W/(m K)"
    )
    assert run.porosity == near(0.38)
    assert "d_p" not in run


def test_a_run_that_cannot_be_reduced_keeps_its_row_and_stops_no_other():
    readings = pd.DataFrame(
        [
            (6, 350, 1),
            (7, 350, 2),
            (8, 350, 3),
            (None, 350, 4),
            (6, 300, 4),
            (0.1, 350, 4),
            (1.5, 350, 4),
            (6, 9e3, 4),
        ],
        columns=["Q_in (W)", "T_s (K)", "velocity (m/s)"],
    )
    inputs = ROD | {name: {"column": name} for name in ("Q_in", "T_s", "velocity")}
    fits = [{"name": "main", "y": "Nu", "x": "Re"}]
    result = reduce.run(
        {"rig": "heated_surface", "methods": {"Q_nc": "blend"}, "inputs": inputs, "fits": fits}, readings
    )
    runs = result.runs
    assert runs.Nu.notna().tolist() == runs.Nu_u.notna().tolist() == [True] * 3 + [False] * 5
    for flag, words in zip(runs["flags"][3:], ["missing", "hotter", "losses", "blend", "range"], strict=True):
        assert words in flag
    assert [run.run for run in result.fits["main"].excluded] == ["4", "5", "6", "7", "8"]
    assert [doubt.run for doubt in result.doubts] == ["8"]  # at 9000 K
    assert any("4 of 8 runs could not be reduced" in warning for warning in result.warnings)


def test_boiling_at_the_film_temperature_never_gives_steam():
    study = {
        "rig": "heated_surface",
        "fluid": "water",
        "inputs": ROD | {"T_s": "130 degC", "T_inf": "80 degC"},
    }
    boiling = reduce.run(study).runs.iloc[0]
    study["inputs"]["pressure"] = "200 kPa"
    assert math.isnan(boiling.rho) and "out of range" in boiling["flags"]
    assert reduce.run(study).runs.rho[0] == pytest.approx(954.74, abs=0.01)
