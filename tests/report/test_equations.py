"""The manuscript's equations are those of a textbook, and give the numbers that stand beside them."""

import math
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import reduce
from reduce.document.model import Equation, Group
from reduce.document.writers.content import number_in, plain
from reduce.graph.tree import evaluate, names
from reduce.physics.correlations import CORRELATIONS
from reduce.report.parts import ReportParts
from reduce.report.step_text import closed_form
from tests.report.conftest import manuscript

EXAMPLES = Path(__file__).parents[2] / "raw_data"


def equations(result):
    return [block for block in ReportParts(result).document.walk() if isinstance(block, Equation)]


@pytest.mark.parametrize("name", ["exchanger", "finned_coil", "flat_plate", "nanofluid", "tube_bank"])
def test_every_formula_with_numbers_gives_its_result(name):
    worked = [block for block in equations(reduce.run(EXAMPLES / name)) if block.values and block.result]

    assert len(worked) > 15
    for block in worked:
        assert evaluate(block.node, block.values) == pytest.approx(block.result.value, rel=1e-5), plain(
            block.sides
        )


def test_the_validation_prints_the_published_formula():
    (law,) = (block for block in equations(reduce.run(EXAMPLES / "nanofluid")) if "reference" in block.anchor)

    assert [plain(side) for side in law.sides] == ["Nu_ref", "0.023 Re^0.8 Pr^0.4"]


def test_the_logarithmic_mean_is_written_out_and_has_no_numbers_at_equal_ends():
    study = tomllib.loads((EXAMPLES / "exchanger/study.toml").read_text("utf-8"))
    study = {key: study[key] for key in ("rig", "fluid", "methods", "instruments", "inputs")} | {
        "results": ["UA"]
    }
    ends = {"Hot in": 60.0, "Hot out": 50.0, "Cold in": 20.0, "Cold out": 30.0}
    readings = {f"{name} (degC)": [value] for name, value in ends.items()}
    frame = pd.DataFrame(readings | {"Hot flow (kg/s)": [0.1], "Cold flow (kg/s)": [0.1]})
    blocks = [block for block in equations(reduce.run(study, frame)) if block.name == "LMTD"]
    stated, worked, *slopes = blocks

    assert plain(stated.sides[1]) == "(ΔT_1 − ΔT_2)/(ln(ΔT_1/ΔT_2))"
    assert worked.values is None and worked.result.value == pytest.approx(30)
    assert [block.result.value for block in slopes] == pytest.approx([0.5, 0.5], rel=1e-4)
    assert all(block.values is None for block in slopes)


def test_a_mean_between_limits_is_an_integral():
    stated = next(
        block for block in equations(reduce.run(EXAMPLES / "flat_plate")) if block.name == "T_s_mean"
    )

    assert plain(stated.sides[1]) == "1/L ∫_0^L T_s dx"  # the plate has no unheated start


def test_a_derivative_beside_a_property_is_a_formula_and_the_property_is_cited():
    inputs = {"h": {"value": "50 W/(m2 K)", "systematic": "2 %"}, "D": "10 mm", "T": "300 K"}
    inputs["Pr"] = {"value": 8, "systematic": 0.1}
    study = {"rig": "custom", "inputs": inputs, "equations": {"Nu": "h * D / k_water(T) * Pr**(2/3)"}}
    result = reduce.run(study)
    slopes = {block.by: plain(block.sides[1]) for block in equations(result) if block.by}

    assert "k_water" in slopes["h"] and slopes["Pr"].startswith("(2 h D)/(3 ")
    assert "The properties of water follow" in manuscript(result)


def test_a_parameter_that_recurs_keeps_its_symbol():
    x = np.array([1.0, 2, 3, 4])
    fit = reduce.fit(pd.DataFrame({"x": x, "y": 2 * x + math.sqrt(2)}), "y", "x", form="a * x + sqrt(a)")

    assert fit.equation.startswith("y = a x + sqrt(a) and a = 2.0")


def test_an_input_from_a_fit_leaves_the_sizes_in_the_budget_of_another_result():
    parts = ReportParts(reduce.run(EXAMPLES / "twisted_tape"))
    rows = {(plain(row[0]), row[1]): row for row in parts.tables["sample-tape-budget-Nu"].rows}

    assert number_in(rows["T_out", "systematic"][2]).value == pytest.approx(0.05 / 1.96, rel=1e-3)
    assert "performance factor" in manuscript(parts.result).partition("The fluid flowed")[0]


def test_a_ratio_with_an_error_is_still_a_setting():
    table = ReportParts(reduce.run(EXAMPLES / "tube_bank")).tables["readings"]
    headings = [plain(row.label).split()[-1] for row in table.rows if isinstance(row, Group)]

    assert headings == ["1.5", "2"]


def test_profiles_are_drawn_for_one_configuration():
    study = tomllib.loads((EXAMPLES / "metal_foam/study.toml").read_text("utf-8")) | {"figures": []}
    result = reduce.run(study, EXAMPLES / "metal_foam/synthetic_readings.csv")
    chart = ReportParts(result).charts["profiles"]
    drawn = {run for dots in chart.panels[0].dots for _, run in dots.runs}

    assert drawn == set(result.runs.run[result.runs.PPI == 30])
    assert "PPI\u00a0=\u00a030" in plain(chart.caption)


def test_a_line_through_the_origin_has_no_constant():
    frame = pd.DataFrame({"x": [1.0, 2, 3], "y": [2.0, 4.1, 5.9]})

    assert reduce.fit(frame, "y", "x", form="linear", fixed={"C": 0}).equation.startswith("y = 1.99")


def test_a_budget_of_one_source_is_a_file_but_no_figure_of_the_manuscript(tmp_path):
    study = {"rig": "custom", "inputs": {"x": {"column": "x", "random": 0.1}}, "equations": {"y": "2 * x"}}
    result = reduce.run(study, pd.DataFrame({"x": [1.0, 2, 3]}))
    _, report = result.write(tmp_path)

    assert (report / "figures/budget-y.svg").exists()
    assert "budget-y" not in [figure.name for figure in ReportParts(result).document.figures]


@pytest.mark.parametrize("name", ["gnielinski", "churchill_bernstein", "plate_laminar_thermal_thickness"])
def test_a_printed_correlation_has_the_value_of_the_computed_one(name):
    formula = closed_form(CORRELATIONS[name])
    values = {key: {"Pr": 5.0, "x": 0.1}.get(key, 2e4) for key in names(formula)}

    assert evaluate(formula, values) == pytest.approx(CORRELATIONS[name].function(**values), rel=1e-12)


def test_the_range_of_a_recorded_temperature_is_that_of_its_rows():
    rows = ReportParts(reduce.run(EXAMPLES / "cooling_curve")).tables["instruments"].rows
    (extent,) = (plain(row[3]) for row in rows if row[1] == "recorded temperature")
    recorded = pd.read_csv(EXAMPLES / "cooling_curve/synthetic_readings.csv", comment="#").filter(like="°C")

    assert extent.split(" to ")[1].startswith(f"{recorded.max().max():.1f}")
