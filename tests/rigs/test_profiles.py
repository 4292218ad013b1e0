"""The built-in rigs with a profile of wall temperature, against hand calculations."""

import math

import numpy as np
import pandas as pd
import pytest

import reduce

approx = pytest.approx
FLUID = {
    "rho": "1000 kg/m3",
    "cp": "4000 J/(kg K)",
    "k": "0.5 W/(m K)",
    "mu": "1e-3 Pa s",
    "beta": "2e-4 1/K",
}
STREAM = {"Q_in": "20 W", "T_inf": "300 K", "velocity": "5 m/s"}


def reduced(rig, inputs, along, at, kelvin, methods=None, **more):
    table = pd.DataFrame({f"T{i} (K)": [T] for i, T in enumerate(kelvin)})
    profile = {"columns": [f"T{i}" for i in range(len(at))], "along": along, "at": at, "systematic": "0.2 K"}
    inputs = inputs | {"T_wall" if rig == "heated_pipe" else "T_s": profile}
    methods = {"Q_rad": "none"} if methods is None else methods
    return reduce.run({"rig": rig, "inputs": inputs, "methods": methods} | more, data=table)


def plate(methods=None, **inputs):
    sizes = {"L": "0.2 m", "W": "0.1 m"} | inputs
    return reduced("flat_plate", STREAM | sizes, "x", ["50 mm", "100 mm", "180 mm"], [320, 330, 340], methods)


def test_a_plate_has_one_run_and_a_mean_over_its_whole_heater():
    result = plate()
    run, stations = result.runs.iloc[0], result.stations
    mean = (20 * 75 + 30 * 65 + 40 * 60) / 200  # each station stands for the length nearest to it
    assert len(result.runs) == 1 and approx((mean, 1000 / mean)) == (run.dT, run.h)
    assert run.dT_U95 == approx(0.2 * math.hypot(75, 65, 60) / 200)
    assert stations.h_x.tolist() == approx([50, 100 / 3, 25])
    assert stations.Nu_x.tolist() == approx((stations.h_x * stations.x / run.k).tolist())
    assert stations.Re_x.tolist() == approx([run.Re * share for share in (0.25, 0.5, 0.9)])


def test_an_unheated_start_is_no_part_of_the_mean():
    assert plate(xi="40 mm").runs.dT[0] == approx((20 * 35 + 30 * 65 + 40 * 60) / 160)


def test_each_station_radiates_at_its_own_temperature():
    result = plate({}, emissivity=0.9)
    lost = 0.9 * 5.670374419e-8 * (np.array([320.0, 330, 340]) ** 4 - 300**4)
    assert result.stations.h_x.tolist() == approx((1000 - lost) / [20, 30, 40])
    assert result.runs.Q_rad[0] == approx(0.02 * lost @ [75, 65, 60] / 200)


def test_a_given_radiation_loss_is_spread_evenly():
    assert plate({}, Q_rad="4 W").stations.h_x[0] == approx(800 / 20)


@pytest.mark.parametrize(
    ("body", "degrees", "mean"),
    [
        ("cylinder", [0, 60, 120, 180], (10 / 2 + 20 + 40 + 30 / 2) / 3),
        ("cylinder", [0, 90, 180, 270], 25),  # all round, so each stands for a quarter
        ("sphere", [0, 60, 120, 180], 30),  # the poles have no area
    ],
)
def test_the_mean_round_a_body(body, degrees, mean):
    inputs, at = STREAM | {"D": "50 mm"} | ({"L": "0.2 m"} if body == "cylinder" else {}), degrees
    methods = {"Q_rad": "none", "body": body}
    result = reduced(
        "heated_surface", inputs, "theta", [f"{a} deg" for a in at], [310, 320, 340, 330], methods
    )
    run = result.runs.iloc[0]
    assert run.dT == approx(mean)
    assert result.stations.Nu_x.tolist() == approx([run.Nu * mean / dT for dT in (10, 20, 40, 30)])


@pytest.mark.parametrize(
    ("rig", "inputs"),
    [
        ("natural_convection", {"Q_in": "3 W", "T_inf": "300 K", "Q_rad": "0 W"}),
        ("embedded_surface", STREAM | {"k_eff": "0.4 W/(m K)"}),
    ],
)
def test_along_a_body_the_mean_is_between_the_stations(rig, inputs):
    sizes = {"D": "20 mm", "L": "0.2 m"}
    result = reduced(rig, inputs | sizes, "z", ["0 mm", "50 mm", "200 mm"], [320, 340, 330], {})
    assert result.runs.dT[0] == approx((30 * 50 + 35 * 150) / 200)
    assert result.stations.Nu_x[0] == approx(result.runs.Nu[0] * 33.75 / 20)


def pipe(**methods):
    inputs = {"D": "10 mm", "L": "1 m", "mass_flow": "0.05 kg/s", "T_in": "300 K", "T_out": "310 K"}
    at, wall = ["0.1 m", "0.5 m", "0.7 m"], [311, 321, 327]
    return reduced("heated_pipe", inputs, "x", at, wall, methods, fluid=FLUID, model_uncertainty={"k": "5 %"})


def test_a_pipe_under_uniform_flux():
    result, flux = pipe(wall="uniform_flux"), 2000 / (math.pi * 0.01)
    assert result.stations.Nu_x.tolist() == approx([flux / dT * 0.02 for dT in (10, 16, 20)])
    assert result.runs.h[0] == approx(flux / (10 * 0.3 + 16 * 0.3 + 20 * 0.4))
    assert result.stations.Nu_x_U95[0] / result.stations.Nu_x[0] == approx(math.hypot(0.05, 0.02))


def test_a_wall_that_is_not_uniform_though_the_study_says_so():
    messages = pipe(wall="uniform_temperature").messages
    (warning,) = [message for message in messages if message.code == "uneven_wall"]
    assert warning.fix.edits[0].value == "uniform_flux"


def test_an_uneven_wall_without_a_heater_is_asked_about():
    with pytest.raises(reduce.InputError) as refusal:
        pipe()
    (message,) = refusal.value.messages
    assert [fix.edits[0].value for fix in message.fixes] == ["uniform_flux", "uniform_temperature"]


def test_one_station_above_the_boiling_point():
    inputs = {"Q_in": "2000 W", "T_inf": "300 K", "velocity": "0.3 m/s", "D": "10 mm", "L": "0.2 m"}
    result = reduced("heated_surface", inputs, "theta", ["0 deg", "180 deg"], [340, 380], fluid="water")
    assert "boiling" in {one.code for one in result.messages}


def codes_on_a_plate(at, kelvin):
    inputs = STREAM | {"L": "0.2 m", "W": "0.1 m"}
    result = reduced("flat_plate", inputs, "x", [f"{x} mm" for x in at], kelvin)
    return {one.code: one for one in result.messages}


@pytest.mark.parametrize("reading", [603, 301])  # Celsius twice over; a sensor that has come off
def test_a_station_that_stands_apart_is_named(reading):
    assert codes_on_a_plate([50, 100, 180], [320, reading, 340])["faulty_sensor"].place.column == "T1 (K)"


def test_a_steep_profile_from_the_leading_edge_is_sound():
    assert not {"faulty_sensor", "flagged", "short_profile"} & set(
        codes_on_a_plate([0, 30, 200], [304, 318, 338])
    )


def test_positions_in_centimetres_leave_the_plate_unmeasured():
    assert "short_profile" in codes_on_a_plate([5, 10, 18], [320, 330, 340])
