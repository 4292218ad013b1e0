"""Units that disagree are refused, and those that agree give an equation its unit."""

import pandas as pd
import pytest

import reduce
from reduce.checks.dimensions import check_equation
from reduce.messages import key_text
from reduce.study.study import load_study
from reduce.study.writing import edited

ROD = {
    "D": "25 mm", "L": "200 mm", "emissivity": 0, "Q_in": "50 W", "T_s": "70 degC", "T_inf": "20 degC",
    "velocity": "10 m/s", "n": 3, "tilt": "30 deg",
}  # fmt: skip


def rod(equations, **keys):
    return reduce.run({"rig": "heated_surface", "inputs": ROD, "equations": equations, **keys})


def refusals(run, *arguments):
    with pytest.raises(reduce.InputError) as refusal:
        run(*arguments)
    return refusal.value.messages


@pytest.mark.parametrize(
    ("formula", "unit"),
    [
        ("Q_net / (n * pi * D * L)", "W/m2"),
        ("sqrt(4 * h / (k * D))", "1/m"),
        ("(D * L**2)**0.333", "m"),
        ("h / (rho * cp * velocity)", ""),
        ("L * sin(tilt) + D * tilt", "m"),
        ("max(D, 0.05) + where(T_s > 300, L, 0)", "m"),
        ("hilpert(Re, Pr) * k_air(T_film) / D", "W/(m2 K)"),
        ("T_s - 273.15", "K"),
        ("pressure - 101325", "Pa"),
        ("1000 * D", ""),  # which may be in mm
        ("rho * 9.81 * L", ""),
        ({"formula": "5.7 + 3.8 * velocity", "empirical": True}, ""),
    ],
)
def test_a_sound_equation_gets_its_unit(formula, unit):
    result = rod({"y": formula})
    assert result.series["main"].graph.quantities["y"].unit == unit


@pytest.mark.parametrize(
    ("name", "equation"),
    [
        ("A_s", "pi * D**2 * L"),
        ("y", "Q_in + T_s"),
        ("y", "T_s + 273.15"),
        ("y", "T_s - 20"),
        ("y", "pressure + 101.3"),
        ("y", "exp(-L)"),
        ("y", "Re**D"),
        ("y", "max(D, T_s)"),
        ("y", "where(D > T_s, 1, 2)"),
        ("y", "hilpert(velocity, Pr)"),
        ("y", "k_air(pressure, T_s)"),
        ("y", {"formula": "Q_net / D", "unit": "W/m2"}),
        ("y", {"formula": "1000 * D", "unit": "mm"}),
        ("y", {"formula": "100 * Q_rad / Q_in", "unit": "%"}),
        ("y", {"solve": "y * L = Q_in", "between": ["0 W/m2", "1e6 W/m2"]}),
    ],
)
def test_a_slip_is_refused_once_and_its_fix_settles_it(name, equation):
    study = {
        "rig": "heated_surface",
        "inputs": ROD,
        "equations": {name: equation, "later": f"2 * {name} / Re"},
    }
    (refusal,) = refusals(reduce.run, study)
    assert refusal.place.key == ("equations", name)
    assert "later" in reduce.run(edited(study, refusal.fix.edits)).runs


def test_the_refusal_gives_both_units():
    (refusal,) = refusals(rod, {"A_s": "pi * D**2 * L"})
    assert "is in m³, but it should be in m²" in refusal.text


def test_an_inferred_unit_does_not_change_what_a_percentage_is_of():
    result = rod({"rise": "T_s - T_inf"}, model_uncertainty={"rise": {"standard": "10 %"}})
    assert result.runs.rise_u[0] == pytest.approx(5)


def test_forms_conditions_and_mixtures_are_checked():
    study = {
        "rig": "custom",
        "fluid": {"base": "water", "rho": "rho + U", "k": {"formula": "k + 0.001 * T", "empirical": True}},
        "data": {"where": "U > q - q"},
        "inputs": {"U": {"column": "U"}, "q": {"column": "q"}},
        "equations": {"k_mixture": "k_fluid(300)"},
        "fits": [
            {"name": "sound", "y": "q", "x": "U", "form": "a + b * log(U)", "where": "U > 0.5"},
            {"name": "not", "y": "q", "x": "U", "form": "a * exp(U)", "where": "U < q"},
        ],
    }
    faults = refusals(
        reduce.run, study, pd.DataFrame({"U (m/s)": [1.0, 2, 3, 4], "q (W)": [10.0, 15, 19, 22]})
    )
    assert sorted(key_text(fault.place.key) for fault in faults) == [
        "data.where",
        "fits[2].form",
        "fits[2].where",
        "fluid.rho",
    ]


@pytest.mark.parametrize(
    ("formula", "unit", "codes"),
    [
        ("Q_net / A_s", "W/m2", []),
        ("Nu / Re", "", []),
        ("Q_net + D", None, ["units_disagree"]),
        ("Q_net /", None, ["bad_expression"]),
        ("Qnet", None, ["unknown_quantity"]),
        ("2 * y", None, ["circular_definition"]),
    ],
)
def test_an_equation_is_checked_as_it_is_typed(formula, unit, codes):
    series = load_study({"rig": "heated_surface", "inputs": ROD}).series["main"]
    checked = check_equation(series, "y", formula)
    assert (checked.unit, [message.code for message in checked.messages]) == (unit, codes)
