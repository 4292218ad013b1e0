"""Series, inheritance, replacing and names."""

import pytest

import reduce
from reduce import InputError

ROD = {
    "D": "10 mm", "L": "100 mm", "emissivity": 0, "V": "10 V", "I": "1 A",
    "T_s": "70 degC", "T_inf": "20 degC", "velocity": "5 m/s",
}  # fmt: skip
H = 10 / (3.141592653589793 * 0.01 * 0.1 * 50)  # V I / (pi D L dT)


def rod(without="", inputs=None, **keys):
    given = {name: value for name, value in ROD.items() if name not in without.split()}
    return reduce.run({"rig": "heated_surface", "inputs": given | (inputs or {}), **keys})


def test_without_series_or_data_there_is_one_run_of_main():
    runs = rod().runs
    assert (list(runs.series), list(runs.run), runs.h[0]) == (["main"], ["1"], pytest.approx(H))


def test_a_series_restates_entries_by_key_and_an_input_as_a_whole():
    runs = rod(
        inputs={"V": {"value": "10 V", "systematic": {"standard": "1 V"}}},
        methods={"Q_end": "fraction"},
        series={
            "a": {"inputs": {"end_fraction": 0.5}},
            "b": {"inputs": {"V": "20 V"}, "methods": {"Q_end": "none"}, "fluid": "water"},
        },
    ).runs
    assert list(runs.h) == pytest.approx([H / 2, 2 * H])
    assert list(runs.V_u) == [1, 0]
    assert list(runs.rho) == pytest.approx([1.11, 990.2], rel=2e-3)  # at 45 °C


def test_data_is_merged_by_key_and_an_unneeded_column_is_not_required(study):
    toml = """
        rig = "custom"
        data = { file = "readings.csv", run = "Run" }
        inputs = { x.column = "n", z.column = "absent" }
        equations.y = "2 * x"
        series.a.data.where = "x < 2"
        series.b.data.where = "x >= 2"
        """
    runs = reduce.run(study(toml, "Run,n // p,1 // q,2 // r,3")).runs
    assert list(zip(runs.series, runs.run, runs.y, strict=True)) == [
        ("a", "p", 2),
        ("b", "q", 4),
        ("b", "r", 6),
    ]


def test_an_inherited_entry_that_a_series_has_no_use_for_is_ignored():
    result = rod(
        methods={"Q_nc": "subtract"},
        model_uncertainty={"Q_nc": "20 %"},
        series={"free": {}, "bed": {"rig": "embedded_surface", "inputs": {"k_eff": "0.3 W/(m K)"}}},
    )
    assert result.runs.Q_nc[0] > 0 == result.runs.Q_nc[1]
    assert [one.code for one in result.remarks if one.level == "warning"] == ["partial_budget"]


@pytest.mark.parametrize(
    ("top", "own", "power"),
    [
        ({"methods": {"Q_in": "volt_amp"}}, {"inputs": {"Q_in": "3 W"}}, 3),
        ({"inputs": {"Q_in": "3 W"}}, {"equations": {"Q_in": "V * I / 2"}}, 5),
        ({"equations": {"Q_in": "V * I / 2"}}, {"methods": {"Q_in": "volt_amp"}}, 10),
    ],
)
def test_a_series_entry_beats_a_top_level_one_of_any_kind(top, own, power):
    assert rod(series={"a": own}, **top).runs.Q_in[0] == power


@pytest.mark.parametrize(
    "keys",
    [
        {"inputs": {"Q_in": "3 W"}, "equations": {"Q_in": "3"}},
        {"inputs": {"Q_in": "3 W"}, "methods": {"Q_in": "volt_amp"}},
        {"equations": {"Q_in": "3"}, "methods": {"Q_in": "volt_amp"}},
    ],
)
def test_a_name_defined_twice_at_one_level_is_refused(keys):
    with pytest.raises(InputError, match="Q_in is also defined by"):
        rod(**keys)


def test_a_cycle_is_refused_with_its_names():
    with pytest.raises(InputError, match=r"circle: .*Q_in.*h"):
        rod(equations={"Q_in": "h * 2"})


@pytest.mark.parametrize("name", ["series", "run", "flags", "origin", "pi", "sqrt", "x_u", "x_U95", "x_dof"])
def test_reserved_names_are_refused(name):
    with pytest.raises(InputError, match="is reserved"):
        rod(inputs={name: 1})


@pytest.mark.parametrize("name", ["S/D", "Δp", "2x", ""])
def test_a_name_is_an_ascii_identifier(name):
    with pytest.raises(InputError, match="cannot be the name of a quantity"):
        rod(inputs={name: 1})


def test_names_are_case_sensitive_and_e_and_lambda_are_ordinary():
    inputs = {"e": 2, "E": 3, "lambda": 5}
    assert reduce.run({"rig": "custom", "inputs": inputs, "equations": {"y": "e^E * lambda"}}).runs.y[0] == 40


def test_any_step_of_a_rig_gives_way_to_what_the_study_gives():
    runs = rod(methods={"Q_nc": "subtract"}, inputs={"Nu_nc": 7, "k": "0.03 W/(m K)"}).runs
    assert runs.h[0] == pytest.approx(H - 7 * 0.03 / 0.01)  # less Nu_nc k / D
    with pytest.raises(InputError, match="Nu_nc"):
        rod(methods={"Q_nc": "subtract"}, inputs={"Nu_nc": "7 kg"})


def test_equations_work_in_si_and_a_unit_only_sets_the_display():
    result = rod(
        inputs={"tilt": "30 deg"},
        equations={"s": "sin(tilt)", "T_2": {"formula": "2 * T_inf", "unit": "degF"}, "m": "max(D, L, 0.05)"},
    )
    assert [result.runs[name][0] for name in ("s", "T_2", "m")] == pytest.approx([0.5, 586.3, 0.1])


@pytest.mark.parametrize(
    "formula", ["__import__('os')", "D.real", "[D]", "D if D else L", "D < L", "D L", ""]
)
def test_an_equation_is_arithmetic_and_nothing_else(formula):
    with pytest.raises(InputError, match=r"key equations.y"):
        rod(equations={"y": formula})


def test_a_missing_input_names_what_it_blocks_and_the_ways_to_supply_it():
    with pytest.raises(InputError) as refusal:
        rod(without="emissivity I")
    text = str(refusal.value)
    assert "h, Nu cannot be computed: I, emissivity are missing" in text
    assert "give Q_in instead" in text
    assert 'set methods.Q_rad to "none"' in text


def test_a_missing_input_points_at_a_misspelt_one():
    with pytest.raises(InputError, match='Is it your input "Tinf"'):
        rod(without="T_inf", inputs={"Tinf": "20 degC"})
    with pytest.raises(InputError, match=r'no quantity NU.\n.*Did you mean "Nu"'):
        rod(equations={"j": "NU / Re"})


def test_a_quantity_that_no_result_needs_is_computed_only_if_it_can_be():
    bed = {"k_eff": "0.3 W/(m K)"}
    assert "Re_p" not in rod("emissivity", bed, rig="embedded_surface").runs
    runs = rod("emissivity", bed | {"d_p": "5 mm"}, rig="embedded_surface").runs
    assert runs.Re_p[0] == pytest.approx(runs.Re[0] / 2)


def test_fits_take_all_series_or_those_named():
    series = {name: {"inputs": {"x": x, "y": x * x}} for name, x in zip("abcd", (1, 2, 3, 4), strict=True)}
    fits = [
        {"name": "all", "y": "y", "x": "x"},
        {"name": "some", "y": "y", "x": "x", "series": ["a", "b", "c"]},
    ]
    result = reduce.run({"rig": "custom", "series": series, "fits": fits})
    assert [fit.spec.series for fit in result.fits.values()] == [list("abcd"), list("abc")]
    with pytest.raises(InputError, match='no series "e"'):
        reduce.run({"rig": "custom", "series": series, "fits": {"y": "y", "x": "x", "series": "e"}})


def test_only_methods_that_do_without_a_missing_input_are_offered(heatrig, study):
    folder = study(
        """
        rig = "natural_convection"
        methods = { Q_rad = "none" }
        inputs = { D = "20 mm", Q_in = "5 W", T_s = "60 degC", T_inf = "20 degC" }
        """
    )
    assert (
        heatrig("check", folder)
        .err.rstrip()
        .endswith('if that is true of your rig, set methods.body to "sphere".')
    )
