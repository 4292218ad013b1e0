"""No default decides the physics in silence."""

import math

import numpy as np
import pandas as pd
import pytest

import heatrig

EXCHANGER = {"T_hot_in": "80 degC", "T_hot_out": "50 degC", "T_cold_in": "20 degC", "T_cold_out": "40 degC"}
EXCHANGER |= {"m_hot": "0.1 kg/s", "m_cold": "0.15 kg/s"}


def refusal(study, data=None):
    with pytest.raises(heatrig.InputError) as raised:
        heatrig.run(study, data)
    (message,) = raised.value.messages
    return message


def test_an_exchanger_without_a_fluid_is_offered_both():
    message = refusal({"rig": "exchanger", "inputs": EXCHANGER})
    assert [fix.edits[0].value for fix in message.fixes] == ["water", "air"]


def test_an_exchanger_takes_a_given_capacity_rate_and_has_U_among_its_results_if_it_has_an_area():
    inputs = EXCHANGER | {"C_min": "500 W/K", "A_s": {"value": "2 m2", "systematic": "1 %"}}
    result = heatrig.run({"rig": "exchanger", "fluid": "water", "inputs": inputs})
    assert result.runs.NTU[0] == pytest.approx(result.runs.UA[0] / 500)
    assert "U" in set(result.budget.quantity)


def test_a_mixture_of_liquids_is_refused_and_one_of_gases_is_not():
    pytest.importorskip("CoolProp")
    study = {"rig": "exchanger", "inputs": EXCHANGER}
    assert "INCOMP::" in refusal(study | {"fluid": "Water[0.7]&Ethanol[0.3]"}).text
    cp = heatrig.run(study | {"fluid": "Nitrogen[0.79]&Oxygen[0.21]"}).runs.cp_cold[0]
    assert cp == pytest.approx(1012, rel=0.005)  # 0.767 x 1040 + 0.233 x 919, by mass


def thick_sphere(**inputs):
    """Bi on the radius is 1, whose first eigenvalue is pi / 2; so h = k / r = 100 W/(m2 K)."""
    tau, time = 0.02**2 * 2000 * 1000 / 2 / (math.pi / 2) ** 2, np.arange(0.0, 600, 5)
    inputs |= {"D": "40 mm", "rho_s": "2000 kg/m3", "cp_s": "1000 J/(kg K)", "k_s": "2 W/(m K)"}
    inputs |= {"time": {"column": "t"}, "T_s": {"column": "T"}, "T_inf": "300 K"}
    study = {"rig": "cooling_curve", "methods": {"body": "sphere"}, "inputs": inputs}
    return study, pd.DataFrame({"t (s)": time, "T (K)": 300 + 50 * np.exp(-time / tau)})


def test_a_thick_body_gets_the_series_solution_with_a_note():
    result = heatrig.run(*thick_sphere())
    assert result.runs.h[0] == pytest.approx(100, rel=1e-6)
    assert [message.level for message in result.messages if message.code == "method_presumed"] == ["note"]


def test_a_thick_body_of_an_odd_shape_is_lumped_only_on_request():
    message = refusal(*thick_sphere(volume="33.5 cm3"))
    assert (message.code, message.fix.edits[0].value) == ("biot", "lumped")


def test_an_orifice_wider_than_its_pipe_is_refused_as_that():
    inputs = {"D": "10 mm", "L": "100 mm", "emissivity": 0, "Q_in": "10 W", "T_inf": "20 degC", "C_d": 0.6}
    inputs |= {"T_s": {"column": "T"}, "dp": {"column": "dp"}, "A_duct": "0.01 m2"}
    inputs |= {"d_orifice": "60 mm", "D_pipe": "50 mm"}
    data = pd.DataFrame({"T (degC)": [70, 60], "dp (Pa)": [100, 200]})
    message = refusal({"rig": "heated_surface", "inputs": inputs}, data)
    assert "narrower than its pipe" in message.text and "d_orifice" in message.advice
