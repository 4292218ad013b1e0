"""The exchanger, pipe, plate and natural-convection rigs, against hand calculations and the library ht."""

import math

import ht
import pytest

import reduce
from reduce.rigs import RIGS

approx = pytest.approx
CONSTANT = {"rho": "997 kg/m3", "cp": "4180 J/(kg K)", "k": "0.607 W/(m K)", "mu": "8.9e-4 Pa s"}


def one(rig, inputs, fluid="air", equations=None, **methods):
    study = {"rig": rig, "fluid": fluid, "inputs": inputs, "methods": methods, "equations": equations or {}}
    return reduce.run(study).runs.iloc[0]


def exchanger(temperatures, fluid=CONSTANT, m_cold="0.15 kg/s", **methods):
    names = ("T_hot_in", "T_hot_out", "T_cold_in", "T_cold_out")
    inputs = {name: f"{T} degC" for name, T in zip(names, temperatures, strict=True)}
    return one("exchanger", inputs | {"m_hot": "0.1 kg/s", "m_cold": m_cold, "A_s": "2 m2"}, fluid, **methods)


@pytest.mark.parametrize(
    ("arrangement", "subtype", "LMTD", "F"),
    [
        ("counter", "counterflow", 34.7606, 1),
        ("parallel", "parallel", 27.9055, 1),
        ("shell_1_2", "S&T", 34.7606, 0.910481),
    ],
)
def test_exchanger(arrangement, subtype, LMTD, F):
    run = exchanger((80, 50, 20, 40), arrangement=arrangement)
    assert approx((LMTD, F, 12540 / (2 * F * LMTD)), rel=2e-6) == (run.LMTD, run.F, run.U)
    assert run.effectiveness == approx(ht.effectiveness_from_NTU(run.NTU, 2 / 3, subtype))


@pytest.mark.parametrize("m_cold", [0.05, 0.1, 0.4])
@pytest.mark.parametrize("NTU", [0.05, 1.5, 7])
@pytest.mark.parametrize("mixed", ["unmixed", "hot_mixed", "cold_mixed"])
def test_cross_flow_against_ht(mixed, NTU, m_cold):
    least = min(0.1, m_cold)
    smaller_is_mixed = (0.1 if mixed == "hot_mixed" else m_cold) == least
    subtype = "crossflow" + ("" if mixed == "unmixed" else f", mixed C{'min' if smaller_is_mixed else 'max'}")
    heat = 60 * least * ht.effectiveness_from_NTU(NTU, least / max(0.1, m_cold), subtype)
    temperatures = (80, 80 - heat / 0.1, 20, 20 + heat / m_cold)
    assert approx(NTU) == exchanger(temperatures, m_cold=f"{m_cold} kg/s", arrangement=f"cross_{mixed}").NTU


def test_equal_end_differences():
    run = exchanger((80, 50, 20, 50), m_cold={"value": "0.1 kg/s", "systematic": "1 %"})
    assert approx((30, 418, 418 * 0.005)) == (run.LMTD, run.UA, run.UA_U95)


@pytest.mark.parametrize(
    ("temperatures", "arrangement", "words"),
    [
        ((80, 40, 20, 50), "parallel", "temperatures cross"),
        ((80, 50, 20, 85), "counter", "temperatures cross"),
        ((80, 30, 20, 70), "shell_1_2", "this arrangement"),
        ((80, 25, 20, 75), "cross_hot_mixed", "this arrangement"),
        ((50, 80, 20, 40), "counter", "must leave cooler"),
        ((110, 60, 20, 40), "counter", "changes phase"),
    ],
)
def test_an_impossible_exchanger_has_no_result(temperatures, arrangement, words):
    run = exchanger(temperatures, "water", arrangement=arrangement)
    assert math.isnan(run.UA) and words in run["flags"]


def test_each_stream_has_its_own_fluid():
    run = exchanger((90, 70, 16.85, 36.85), {"hot": "water", "cold": "air"})
    assert (run.Q_hot, run.Q_cold) == approx((0.1 * 4196.75 * 20, 0.15 * 1006.37 * 20), rel=2e-5)


PIPE = {"mass_flow": "0.1 kg/s", "T_in": "20 degC", "T_out": "30 degC", "T_wall": "60 degC", "L": "2 m"}
TUBE = PIPE | {"D": "0.02 m"}


def test_pipe():
    run = one("heated_pipe", TUBE | {"dp": "160 Pa", "Q_in": "4400 W"}, CONSTANT, wall="uniform_temperature")
    found = run[["Q_fluid", "dT", "h", "Nu", "Re", "f", "imbalance"]].tolist()
    assert found == approx([4180, 34.7606, 956.928, 31.5297, 7153.03, 0.0314880, 0.05], rel=3e-6)


@pytest.mark.parametrize(("wall", "more", "dT"), [("uniform_flux", {}, 35), ("local", {"x": "1.5 m"}, 32.5)])
def test_pipe_under_uniform_flux(wall, more, dT):
    assert one("heated_pipe", TUBE | more, CONSTANT, wall=wall).h == approx(4180 / (math.pi * 0.04 * dT))


def test_a_cooled_pipe():
    cooled = TUBE | {"T_in": "60 degC", "T_out": "50 degC", "T_wall": "20 degC"}
    assert one("heated_pipe", cooled, CONSTANT).h == approx(956.928, rel=1e-6)


@pytest.mark.parametrize(
    ("section", "size", "D", "area", "heated"),
    [
        ("rectangle", {"W": "30 mm", "H": "10 mm"}, 0.015, 3e-4, 0.08),
        ("other", {"A_duct": "3 cm2", "perimeter": "80 mm"}, 0.015, 3e-4, 0.08),
        ("annulus", {"D_inner": "20 mm", "D_outer": "40 mm"}, 0.02, math.pi * 3e-4, math.pi * 0.02),
    ],
)
def test_ducts(section, size, D, area, heated):
    run = one("heated_pipe", PIPE | size, CONSTANT, section=section)
    expected = (0.1 * D / (area * 8.9e-4), 4180 / (heated * 2 * 34.7606) * D / 0.607)
    assert (run.Re, run.Nu) == approx(expected, rel=2e-6)


@pytest.mark.parametrize(
    ("change", "wall", "words"),
    [
        ({"T_wall": "25 degC"}, "uniform_temperature", "cannot pass"),
        ({"T_wall": "10 degC"}, "uniform_flux", "hotter wall"),
        ({"T_out": "105 degC", "T_wall": "130 degC"}, "uniform_flux", "changes phase"),
        ({"x": "3 m"}, "local", "within the heated length"),
    ],
)
def test_an_impossible_pipe_has_no_result(change, wall, words):
    run = one("heated_pipe", TUBE | change, "water", wall=wall)
    assert math.isnan(run.h) and words in run["flags"]


@pytest.mark.parametrize(
    ("L", "W", "velocity", "dT", "properties", "law", "Q"),
    [
        (5, 1, 2, 40, (242e-6, 0.144, 2870), "plate_laminar", 11048.7),
        (8, 2.5, 6, 90, (2.486e-5, 0.02917, 0.7166), "plate_mixed", 18094.2),
        (2.5, 8, 6, 90, (2.486e-5, 0.02917, 0.7166), "plate_mixed", 12918.9),
    ],
)
def test_the_worked_plates(L, W, velocity, dT, properties, law, Q):
    """With the power that each example finds, the measured Nu is the law's."""
    nu, k, Pr = properties
    inputs = {"L": f"{L} m", "W": f"{W} m", "velocity": f"{velocity} m/s", "Q_in": f"{Q} W", "dT": f"{dT} K"}
    inputs |= {"T_inf": "30 degC", "nu": f"{nu} m2/s", "k": f"{k} W/(m K)", "Pr": Pr}
    run = one("flat_plate", inputs, equations={"theory": f"{law}(Re, Pr)"}, Q_rad="none")
    assert run.Nu == approx(run.theory, rel=5e-6)


HEATED = {"Q_in": "10 W", "T_s": "350 K", "T_inf": "300 K"}
K, NU = 0.0282168, 1.97215e-5 / 1.08625  # air at 325 K


@pytest.mark.parametrize(("x", "flagged"), [(0.15, False), (0.04, True)])
def test_a_station_behind_an_unheated_start(x, flagged):
    plate = {"L": "0.25 m", "xi": "0.05 m", "W": "0.1 m", "x": f"{x} m", "velocity": "5 m/s"}
    run = one("flat_plate_local", HEATED | plate, faces="two", Q_rad="none")
    assert (run.h_x, run.Nu_x, run.Re_x) == approx((5, 5 * x / K, 5 * x / NU), rel=2e-5)
    assert ("on the heater" in run["flags"]) == flagged


@pytest.mark.parametrize(
    ("body", "area", "length"),
    [
        ("cylinder", math.pi * 0.006, 0.02),
        ("vertical_cylinder", math.pi * 0.006, 0.3),
        ("sphere", math.pi * 4e-4, 0.02),
        ("vertical_plate", 0.03, 0.3),
        ("plate_up", 0.03, 0.0375),
        ("plate_down", 0.03, 0.0375),
        ("annulus", math.pi * 0.006, 0.016),
    ],
)
def test_natural_convection(body, area, length):
    size = {"D": "20 mm", "L": "0.3 m", "W": "0.1 m", "D_outer": "52 mm"}
    run = one("natural_convection", HEATED | size, body=body, Q_rad="none")
    Ra = 9.80665 * 3.08330e-3 * 50 * length**3 / NU**2 * 0.704193
    assert (run.Nu, run.Ra) == approx((10 / (area * 50) * length / K, Ra), rel=5e-5)


def test_the_annulus_radiates_to_its_outer_wall():
    size = {"D": "20 mm", "L": "0.3 m", "D_outer": "50 mm", "emissivity": 0.5, "emissivity_outer": 0.2}
    run = one("natural_convection", HEATED | size, body="annulus")
    radiated = 5.670374419e-8 * math.pi * 0.006 * (350**4 - 300**4) / (1 / 0.5 + 0.4 * (1 / 0.2 - 1))
    assert run.k_eq == approx((10 - radiated) * math.log(2.5) / (2 * math.pi * 0.3 * K * 50), rel=2e-5)


def test_the_outer_wall_of_an_annulus_is_not_taken_as_black():
    inputs = HEATED | {"D": "20 mm", "L": "0.3 m", "D_outer": "50 mm", "emissivity": 0.5}
    with pytest.raises(reduce.InputError, match="emissivity_outer is missing"):
        one("natural_convection", inputs, body="annulus")


@pytest.mark.parametrize("rig", RIGS.values(), ids=RIGS)
def test_a_rig_names_each_quantity_once(rig):
    names = [quantity.name for quantity in rig.quantities]
    assert len(set(names)) == len(names) and set(rig.results) <= set(names)
