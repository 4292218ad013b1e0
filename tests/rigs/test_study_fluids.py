"""The key `fluid`: CoolProp's fluids, and the user's own."""

import math

import pytest

import reduce
from reduce.messages import InputError

OIL = {
    "name": "oil",
    "T": {"values": [20, 60], "unit": "degC"},
    "rho": {"values": [0.88, 0.86], "unit": "g/cm3"},
    "mu": ["400 mPa s", "100 mPa s"],
    "k": "0.145 W/(m K)",
    "cp": "1.95 kJ/(kg K)",
}


def run(fluid, T_s=50, T_inf=30, rig="heated_surface"):
    inputs = {"D": "10 mm", "L": "0.1 m", "Q_in": "5 W", "T_s": f"{T_s} degC", "T_inf": f"{T_inf} degC"}
    inputs |= {"velocity": "1 m/s"} if rig == "heated_surface" else {}
    return reduce.run({"rig": rig, "fluid": fluid, "inputs": inputs, "methods": {"Q_rad": "none"}}).runs.iloc[
        0
    ]


def test_a_table_is_interpolated_and_needs_no_beta():
    found = run(OIL)
    assert (found.rho, found.mu, found.Pr) == pytest.approx((870, 0.2, 0.2 * 1950 / 0.145))
    assert "Gr" not in found


def test_a_result_that_needs_a_missing_property_names_it():
    with pytest.raises(InputError, match="beta is missing"):
        run(OIL, rig="natural_convection")


def test_outside_the_table_is_flagged():
    found = run(OIL, T_s=100)
    assert math.isnan(found.Nu) and "the ends of its table" in found["flags"]


def test_coolprop_in_the_stated_phase():
    library = pytest.importorskip("CoolProp.CoolProp")
    assert run("Nitrogen").k == pytest.approx(library.PropsSI("L", "T", 313.15, "P", 101325, "Nitrogen"))
    steam = {"name": "water", "phase": "gas"}
    assert run(steam, 160, 140).rho == pytest.approx(library.PropsSI("D", "T", 423.15, "P", 101325, "Water"))
    for found in (run(steam), run("Ethanol", 100, 70)):
        assert math.isnan(found.Nu) and "out of range" in found["flags"]


@pytest.mark.parametrize(
    ("fluid", "words"),
    [
        ("watr", 'Did you mean "water"'),
        (3, "name in quotes"),
        ({}, "no name and no properties"),
        ({"name": "water", "k": "0.7 W/(m K)"}, "lacks rho, cp"),
        (OIL | {"rho": 880}, "has no unit"),
        (OIL | {"mu": "40 mm2/s"}, "key fluid.mu"),
        (OIL | {"mu": ["1 Pa s"] * 3}, "mu lists 3"),
        (OIL | {"k": "-1 W/(m K)"}, "must be positive"),
        (OIL | {"nu": "1 m2/s"}, "not a key"),
        ({"hot": "water"}, "hot and cold"),
        ({"hot": "water", "cold": "air"}, "This rig has one fluid"),
    ],
)
def test_refusals(fluid, words):
    with pytest.raises(InputError, match=words):
        run(fluid)
