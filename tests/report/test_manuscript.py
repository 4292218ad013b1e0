"""What the manuscript, the review and the terminal say, and what they do not claim."""

import math
import re
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import reduce
from reduce.document.chart import Panel
from reduce.document.model import Equation
from reduce.document.writers.content import number_in, plain
from reduce.document.writers.html import inline_html, to_html
from reduce.graph.tree import evaluate
from reduce.messages import Message, Place
from reduce.report.context import ReportContext
from reduce.report.parts import ReportParts
from reduce.report.review import review_document
from reduce.report.run_page import run_page
from reduce.report.terminal import terminal_summary, to_act_on
from tests.report.conftest import ROW, manuscript, row_readings, words_of

EXAMPLES = sorted((Path(__file__).parents[2] / "raw_data").glob("*/study.toml"))
INTERNAL = r"\S*(?:\w_\w|\de[-+]?\d|\*\*|\.toml|\.csv|\.json|\bnan\b|\bNone\b)\S*"


@pytest.mark.parametrize("study", EXAMPLES, ids=lambda path: path.parent.name)
def test_no_example_has_an_internal_name_before_its_provenance_and_each_fits_a_screen(study):
    result = reduce.run(study)
    parts = ReportParts(result)
    page = to_html(parts.document).partition('<section id="provenance">')[0]
    for panel in (panel for chart in parts.charts.values() for panel in chart.panels):
        marks = (
            [one.label for one in (*panel.dots, *panel.curves)] if isinstance(panel, Panel) else panel.layers
        )
        page += "".join(f"<p>{inline_html(text)}</p>" for text in (panel.x.label, panel.y.label, *marks))

    assert re.findall(INTERNAL, re.sub(r"doi:\S+", "", words_of(page))) == []
    assert len(terminal_summary(result).splitlines()) + len(to_act_on(result.messages)[0]) <= 20


def test_the_thesis_states_its_optimum_and_its_main_trends_and_ends_in_conclusions():
    result = reduce.run(next(study for study in EXAMPLES if study.parent.name == "thesis"))
    parts = ReportParts(result)
    conclusions = " ".join(plain(parts.piece("section.conclusions").blocks[0].items).split())

    # The simulator puts the peak at this spacing and position.
    assert "Nu is greatest at S/D = 1.6 of" in conclusions and "Nu_eff is greatest at n = 3 of" in conclusions
    assert "rises with Re, from 0.8" in conclusions and "passes 1 at Re = 24" in conclusions
    assert "falls with u, from 6." in conclusions and "is well above published work" in conclusions
    order = ["validation", "results", "enhancement", "correlations", "uncertainty", "conclusions", "sample"]
    assert [anchor for anchor in parts.document.sections if anchor in order] == order
    assert "Al-Sammarai, A. T. A. (2002)" in plain(parts.piece("section.references").blocks[0].items)
    assert "passes 1 at 24" in terminal_summary(result) and "Nu is greatest at S_D = 1.6" in terminal_summary(
        result
    )


def test_each_printed_derivative_gives_its_number_and_the_terms_give_the_uncertainty(reduced):
    result = reduced()
    parts = ReportParts(result)
    slopes = {(b.name, b.by): b for b in parts.document.walk() if isinstance(b, Equation) and b.by}
    worked = [one for one in slopes.values() if one.values]
    for one in worked:
        assert evaluate(one.node, one.values) == pytest.approx(one.result.value, rel=1e-9)
    assert len(worked) > 15 and plain(slopes["h", "dT"].sides[1]) == "−h/ΔT"

    label = re.search(r"This is run (\w+)", manuscript(result))[1]
    run, rows = result.runs.set_index("run").loc[label], parts.tables["partials-Nu"].rows
    *terms, total = (number_in(row[-1]).value for row in rows)
    assert total == pytest.approx(math.hypot(*terms)) == pytest.approx(run.Nu_U95, rel=1e-6)
    # Only the heater's power depends on V, so dNu/dV = I Nu / Q_net.
    assert next(row[3].value for row in rows if plain(row[0]) == "V") == pytest.approx(
        run.I * run.Nu / run.Q_net
    )


def test_a_partial_budget_is_marked_wherever_an_interval_is_printed():
    result = reduce.run(tomllib.loads(ROW.replace('"100 mm", systematic = 0', '"100 mm"')), row_readings())
    parts, note = ReportParts(result), "partial: errors are missing for L"

    for name in (
        "results",
        "uncertainty",
        "parameters-row",
        "predictions-row",
        "ratios-theory",
        "sample-budget-Nu",
    ):
        assert note in plain(parts.tables[name].notes), name
    assert note in plain(parts.charts["curve-row"].caption)
    assert note in words_of(to_html(run_page(result, result.series["main"], 0)))
    assert "(95 %, partial" in terminal_summary(result)


def test_a_whole_budget_is_not_marked(reduced):
    assert "are partial" not in manuscript(reduced())


def with_baseline(gains):
    """A plain series, and one with a configuration for each of `gains`. Both have 1 % of noise."""
    x, noise = (
        np.tile([1.0, 2, 4, 8, 16, 32], len(gains) + 1),
        np.random.default_rng(3).normal(1, 0.01, 6 * len(gains) + 6),
    )
    frame = pd.DataFrame(
        {"x": x, "s": np.repeat(range(len(gains) + 1), 6), "Nu": np.repeat([1, *gains], 6) * x**0.5 * noise}
    )
    study = {
        "rig": "custom",
        "inputs": {"x": {"column": "x"}, "s": {"column": "s"}, "Nu": {"column": "Nu", "random": "2 %"}},
        "fits": [{"name": "plain", "y": "Nu", "x": "x", "where": "s == 0"}],
        "compare": [{"y": "Nu", "baseline": "plain", "where": "s > 0"}],
    }
    return manuscript(reduce.run(study, frame))


def test_a_gain_and_an_optimum_are_claimed_only_where_the_runs_bear_them_out():
    none, even, clear = (
        with_baseline([1, 1, 1]),
        with_baseline([1.3, 1.3, 1.3]),
        with_baseline([1.1, 1.5, 1.2]),
    )

    assert "no overall gain" in none and "Enhancement" not in none and "an enhancement" not in none
    assert "an enhancement by" in even and "others cannot be told from it" in even
    assert "is greatest with s = 2" in clear


def test_a_users_quantity_takes_its_symbol_and_its_name_and_an_inferred_unit_is_shown():
    inputs = {
        "flow_in": {"value": "2 kg/s", "symbol": r"\dot{m}_\mathrm{air}", "description": "air flow"},
        "area": {"value": "0.5 m2", "symbol": r"\oint"},
    }
    result = reduce.run({"rig": "custom", "inputs": inputs, "equations": {"G": "flow_in / area"}})
    rows = ReportParts(result).table_rows("symbols")

    assert ["ṁ_air", "air flow", "kg/s"] in rows and ["G", "", "kg/(m² s)"] in rows
    assert "kg/(m² s) (inferred)" in terminal_summary(result)
    assert [m.place.key for m in result.messages if m.code == "symbol_unread"] == [
        ("inputs", "area", "symbol")
    ]


def test_stations_are_plotted_tabulated_and_worked_through():
    frame = pd.DataFrame({"A (K)": [310.0, 320], "B (K)": [320.0, 340], "C (K)": [350.0, 400]})
    wall = {"columns": ["A", "B", "C"], "along": "x", "at": ["0 m", "1 m", "3 m"], "random": "0.1 K"}
    equations = {"h": {"formula": "100 / (T_w - 300)", "empirical": True}, "h_m": "average(h, x)"}
    study = {"rig": "custom", "inputs": {"T_w": wall}, "equations": equations, "results": ["h", "h_m"]}
    study["figures"] = [{"name": "mine", "x": "x", "y": "h", "group": "run"}]
    parts = ReportParts(reduce.run(study, frame))

    for dots in (parts.charts[name].panels[0].dots[0] for name in ("profiles", "mine")):
        assert np.allclose([dots.x, dots.y], [[0, 1, 3], [10, 5, 2]])
    assert [number_in(row[-1]).value for row in parts.tables["stations"].rows[5:]] == pytest.approx(
        [5, 2.5, 1]
    )
    mean = next(b for b in parts.document.walk() if isinstance(b, Equation) and b.name == "h_m" and b.result)
    assert plain(mean.sides[1]) == "(∫ h dx)/(∫ dx)"
    assert mean.result.value == pytest.approx((7.5 + 2 * 3.5) / 3)


def test_an_implicit_step_is_shown_as_its_equation_and_its_root():
    equations = {"y": {"solve": "y**3 = a", "between": [0, 10]}}
    text = manuscript(
        reduce.run({"rig": "custom", "inputs": {"a": {"value": 8, "random": 0.1}}, "equations": equations})
    )

    assert "y3=a" in text and "y is solved numerically" in text and "y=2" in text


def test_the_review_says_each_thing_once_with_the_worst_first_and_shows_the_cell(study):
    rows = " // ".join(f"r{n // 4},{2 + n // 4 + 0.01 * (n % 3) if n != 5 else 30.1}" for n in range(16))
    folder = study(
        'rig = "custom"\ndata = { file = "readings.csv", run = "Run" }\n'
        'inputs.V = { column = "V" }\nequations.P = "V * V"',
        f"Run,V (V) // {rows}",
    )
    context = ReportContext(reduce.run(folder))
    context.messages.warn(Place("figures/a.png"), "A late remark.", code="figure_drawing")
    page = to_html(review_document(context, []))

    (slip,) = (m for m in context.result.messages if m.level == "warning" and 7 in m.place.rows)
    text = words_of(page)
    assert text.count(" ".join(slip.text.split())) == 1 and text.index("line 7") < text.index(
        "A late remark."
    )
    assert "<strong>30.1</strong>" in page and 'href="runs/r1.html"' in page
    assert "may affect these results" in manuscript(context.result)


def test_the_terminal_takes_the_gravest_warnings_and_counts_the_rest():
    many = [Message("scatter", "warning", f"Fit {n} scatters.", place=Place(fit=str(n))) for n in range(30)]
    shown, more = to_act_on([*many, Message("odd_cell", "warning", "Odd.", place=Place("a.csv", rows=(3,)))])

    assert shown[0].code == "odd_cell" and len(shown) <= 8 and len(shown) + more == 31


def test_each_group_of_a_class_gets_a_report_set_against_the_class(tmp_path):
    x = np.tile([1.0, 2, 4, 8], 3)
    y = np.repeat([2.0, 2.2, 1.8], 4) * x**0.5 * np.tile([1.001, 0.999, 0.999, 1.001], 3)
    frame = pd.DataFrame({"team": np.repeat(["A", "B/2", "C"], 4), "x": x, "y": y})[:9]
    study = {
        "rig": "custom",
        "inputs": {name: {"column": name} for name in frame},
        "fits": [{"name": "f", "y": "y", "x": "x"}],
        "report": {"by": "team", "formats": "html"},
    }
    reports = reduce.run(study, frame).write(tmp_path)[1]
    first, second, third = (
        words_of((reports / "groups" / name / "report.html").read_text("utf-8")) for name in ("A", "B-2", "C")
    )

    assert "Team B/2" in second and "Against the class" in second and "The study comprises 4 runs." in second
    assert "y=2.000x0.500" in first.replace("0000", "000") and "y=2.200" in second and "too few runs" in third
    assert 'href="groups/B-2/report.html"' in (reports / "report.html").read_text("utf-8")


def test_the_terminal_names_the_largest_error_with_its_share():
    inputs = {"a": {"value": 1, "systematic": 0.3}, "b": {"value": 1, "systematic": 0.4}}
    result = reduce.run({"rig": "custom", "inputs": inputs, "equations": {"y": "a + b"}})

    assert terminal_summary(result).endswith("b (systematic), 64 % of the variance")  # 0.4² / 0.5²


def test_a_packed_tube_is_told_that_it_loses_at_equal_pumping_power_and_why_its_validation_fails():
    study = Path(__file__).parents[3] / "shared/setup/files/packed_tube_by_hand.toml"
    if not study.exists():
        pytest.skip("needs ../shared")
    text = manuscript(reduce.run(study))

    assert "At equal pumping power there is a loss" in text and "Webb, R. L. and Eckert" in text
    assert "does not agree with Gnielinski" in text and "only 11 diameters" in text
    assert "the heat that the fluid took up" not in text and "0.133333" not in text


def test_the_log_mean_is_not_described_where_the_studys_own_h_does_not_take_it():
    runs = pd.DataFrame({"m (kg/s)": [0.1, 0.2, 0.3], "out (degC)": [30, 28, 27]})
    values = {"D": "10 mm", "L": "1 m", "T_in": "20 degC", "T_wall": "60 degC"}
    inputs = {name: {"value": value} for name, value in values.items()}
    inputs |= {"mass_flow": {"column": "m"}, "T_out": {"column": "out"}}
    study = {"rig": "heated_pipe", "fluid": "water", "inputs": inputs}
    own = {"h": "mass_flow * cp * (T_out - T_in) / (pi * D * L * (T_wall - T_bulk))"}

    assert "log mean" in manuscript(reduce.run(study, runs))
    assert "log mean" not in manuscript(reduce.run(study | {"equations": own}, runs))
