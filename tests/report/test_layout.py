"""A study's own tables and figures."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb

import reduce
from reduce.document.model import Group
from reduce.document.writers.content import number_in, plain, unit_heading
from reduce.messages import InputError, MessageLog, key_text
from reduce.pipeline import run_study
from reduce.report.layout import check_layout
from reduce.report.parts import ReportParts
from tests.report.conftest import ROW, row_readings, words_of


def shown(result):
    return ReportParts(result).piece("table.mine")


def test_a_table_takes_its_columns_units_labels_groups_and_order(reduced):
    result = reduced(
        """
        [[tables]]
        name = "mine"
        caption = "At the front."
        where = "n == 1"
        group = "S_D"
        sort = "T_s"
        columns = [{ name = "T_s", unit = "degF", label = "Wall", decimals = 1 },
                   { name = "dT", unit = "degF" }]
        """
    )
    table, runs = shown(result), result.runs.set_index("run")

    assert table.caption == "At the front."
    assert [plain([c.label, unit_heading(c)]) for c in table.columns] == ["Run", "Wall[°F]", "ΔT[°F]"]
    firsts = [
        plain(row.label if isinstance(row, Group) else row[0]).replace("\u00a0", " ") for row in table.rows
    ]
    assert firsts[:5] == ["S/D = 1.2", "R3", "R2", "R1", "S/D = 1.5"]
    assert table.rows[1][1].text == f"{runs.T_s['R3'] * 1.8 - 459.67:.1f}"
    assert (table.rows[1][2].value, table.rows[1][2].u) == pytest.approx(
        (runs.dT["R3"] * 1.8, runs.dT_U95["R3"] * 1.8)
    )


def test_a_pivot_finds_the_nominal_speeds_and_averages_as_pandas_does(reduced):
    result = reduced('[[tables]]\nname = "mine"\nvalue = "h"\nrows = "S_D"\nacross = "velocity"')
    table, runs = shown(result), result.runs.query("run != 'R7'")

    expected = runs.pivot_table("h", "S_D", runs.velocity.round())
    assert np.allclose([[number_in(cell).value for cell in row[1:]] for row in table.rows], expected)
    assert [plain(column.label)[:5].split() for column in table.columns[1:]] == [["u", "≈", n] for n in "248"]
    assert "mean of 2 to 3 runs" in plain(table.notes)


def test_a_figure_takes_its_axes_and_a_comparisons_ratio(reduced):
    result = reduced(
        """
            [[figures]]
            name = "mine"
            compare = "theory"
            x = { name = "velocity", unit = "km/h", label = "Speed" }
            y = "ratio"
            group = "n"
            """
    )
    svg = ReportParts(result).figure_file("mine", "svg").decode()
    assert ">Speed [km/h]</text>" in svg
    assert plain(ReportParts(result).charts["mine"].panels[0].y.label) == "Nu/Nu_ref"


@pytest.mark.parametrize(
    ("kind", "keys", "key", "advice"),
    [
        ("tables", 'columns = ["velocty"]', "columns", 'Did you mean "velocity"'),
        ("tables", 'columns = [{ name = "h", unit = "W" }]', "columns", "is a power"),
        ("tables", 'columns = [{ name = "h", unit = "furlong" }]', "columns", "furlong"),
        ("tables", 'columns = "h"\nseries = "man"', "series", '"main"'),
        ("tables", 'columns = "h"\nwhere = "m == 1"', "where", "no quantity m"),
        ("tables", 'columns = "h"\nwhere = "n =="', "where", ""),
        ("tables", 'columns = "ratio"\ncompare = "theroy"', "compare", '"theory"'),
        ("tables", 'value = "h"\nrows = "n"', "across", "pivot"),
        ("figures", 'x = "Re"\ny = "h"\nfit = "row"', "y", 'y = "Nu"'),
        ("figures", 'x = "Pr"\ny = "Nu"\nfit = "row"', "x", "Re, S_D, n"),
        ("figures", 'x = "Re"\ny = "Nu"\ncurves = "hilpret"', "curves[1]", '"hilpert"'),
        ("figures", 'x = "Re"\ny = "h"\ncurves = "hilpert"', "curves[1]", "gives Nu"),
        ("figures", 'x = "Re"\ny = "Nu"\ncurves = "0.2 * Ree"', "curves[1]", '"Re"'),
        ("figures", 'x = "Re"\ny = "Nu"\nwidth = "88"', "width", "88 mm"),
        ("figures", 'x = "Re"\ny = "run"', "y", "labels"),
        ("figures", 'x = "Re"\ny = "Nu"\ngroup = "run"', "group", "8 values"),
    ],
)
def test_what_cannot_be_shown_is_refused_with_its_key(reduced, kind, keys, key, advice):
    with pytest.raises(InputError) as refusal:
        reduced(f'[[{kind}]]\nname = "mine"\n{keys}')

    (message,) = refusal.value.messages
    assert key_text(message.place.key) == f"{kind}[1].{key}" and advice in message.sentence


def test_a_table_of_excluded_runs_alone_is_left_out_with_a_warning(reduced):
    result = reduced('[[tables]]\nname = "mine"\ncolumns = "h"\nwhere = "run == \'R7\'"')

    assert check_layout(result, MessageLog()) == []
    assert [m.place.key for m in result.messages if m.code == "exhibit_empty"] == [("tables", 0)]


def test_the_manuals_examples_fit_the_thesis_example():
    root = Path(__file__).parents[2]
    example = "".join(
        re.findall("```toml\n(.*?)```", (root / "docs/report.md").read_text("utf-8"), re.DOTALL)
    )
    study = tomllib.loads((root / "raw_data/thesis/study.toml").read_text("utf-8")) | tomllib.loads(example)
    study["data"]["file"] = str(root / "raw_data/thesis" / study["data"]["file"])
    result = run_study(study)
    parts = ReportParts(result)
    listed, pivot = parts.piece("table.middle"), parts.piece("table.enhancement")

    # Five spacings at six flows.
    assert len(listed.rows) == 5 * (1 + 6)
    assert (len(pivot.rows), len(pivot.columns)) == (6, 1 + 5)
    assert sum(len(dots.runs) for dots in parts.chart("front").panels[0].dots) == 30


def chart(reduced, keys, name="mine"):
    result = reduced(f'[[figures]]\nname = "{name}"\n{keys}')
    return result, ReportParts(result).charts


def test_one_entry_gives_a_panel_for_each_speed_and_a_line_for_each_spacing(reduced):
    result, charts = chart(reduced, 'x = "n"\ny = "Nu"\ngroup = "S_D"\npanels = "velocity"\njoin = true')
    panels = charts["mine"].panels

    assert [len(panel.dots) for panel in panels] == [3, 3, 3] and all(dots.joined for dots in panels[0].dots)
    assert panels[2].dots[1].y == pytest.approx(result.runs.query("velocity > 7 and S_D == 1.5").Nu)


def test_lists_in_y_and_group(reduced):
    result, charts = chart(reduced, 'x = "Re"\ny = ["Q_rad", "Q_end"]')
    (panel,) = charts["mine"].panels
    assert panel.dots[1].y == pytest.approx(result.runs.query("run != 'R7'").Q_end)

    _, charts = chart(reduced, 'x = "Re"\ny = ["h", "Nu"]\ngroup = ["S_D", "n"]')
    assert [len(panel.dots) for panel in charts["mine"].panels] == [9, 9]


def test_correlations_a_formula_and_another_authors_points_share_a_plot(tmp_path):
    (tmp_path / "theirs.csv").write_text("Speed (km/h),Nusselt\n7.2,15\n36,40\n", "utf-8")
    study = tomllib.loads(ROW)
    theirs = {"file": str(tmp_path / "theirs.csv"), "x": "Speed", "y": "Nusselt", "label": "Smith"}
    curves = ["hilpert", {"formula": "10 * velocity**0.5", "label": "Guess"}]
    study["figures"] = [{"name": "mine", "x": "velocity", "y": "Nu", "curves": curves, "points": theirs}]
    result = reduce.run(study, row_readings())
    (panel,) = ReportParts(result).charts["mine"].panels

    assert np.allclose([panel.dots[-1].x, panel.dots[-1].y], [[2, 10], [15, 40]])
    hilpert, guess = panel.curves
    assert guess.y == pytest.approx(10 * guess.x**0.5) and guess.x[-1] == pytest.approx(10)
    run = result.runs.iloc[1]  # Re follows the velocity along the curve; Hilpert's row for 40 < Re < 4000
    expected = 0.683 * run.Re**0.466 * run.Pr ** (1 / 3)
    assert np.interp(run.velocity, hilpert.x, hilpert.y) == pytest.approx(expected, rel=0.01)


def test_a_figure_with_the_name_of_a_default_takes_its_place(reduced):
    _, charts = chart(reduced, 'x = "velocity"\ny = "h"', name="curve-row")

    assert "curve-row-2" not in charts and plain(charts["curve-row"].panels[0].y.label) == "h"


def test_the_house_style_reaches_the_figures_and_the_text(reduced):
    style = '[report]\nfont = "dejavu sans"\nfont_size = 11\nwidth = "80 mm"\ndecimal = ","\ncolour = false'
    parts = ReportParts(reduced(style))
    figure, svg = parts.figure("curve-row"), parts.figure_file("curve-row", "svg").decode()

    assert figure.get_figwidth() * 25.4 == pytest.approx(80)
    label = figure.axes[0].xaxis.label
    assert (label.get_fontsize(), label.get_fontfamily()[0]) == (11, "DejaVu Sans")
    assert all(len(set(to_rgb(line.get_color()))) == 1 for axes in figure.axes for line in axes.lines)
    assert "1,2" in words_of(svg) and "1.2" not in words_of(svg)
    assert not re.search(
        r"\d\.\d", words_of(parts.table_html("results") + parts.table_html("parameters-row"))
    )


def test_nothing_is_clipped_even_with_long_labels_in_a_narrow_figure(reduced):
    long = "Label of a length that no column of a journal could hold on one line, however wide"
    keys = f'x = {{ name = "Re", label = "{long}" }}\ny = "Nu"\n'
    keys += f'curves = [{{ formula = "row", label = "{long}" }}]'
    figure = ReportParts(reduced(f'[[figures]]\nname = "mine"\nwidth = "70 mm"\ngroup = "n"\n{keys}')).figure(
        "mine"
    )
    box, (width, height) = figure.get_tightbbox(), figure.get_size_inches()

    assert min(box.x0, box.y0, width - box.x1, height - box.y1) > -0.01


def test_the_ends_of_an_inputs_range_have_digits_enough_to_differ():
    study = {
        "rig": "custom",
        "inputs": {"V": {"column": "V", "systematic": "1 %"}},
        "equations": {"P": "V**2"},
    }
    rows = ReportParts(reduce.run(study, pd.DataFrame({"V (V)": [222.4, 222.3]}))).table_rows("instruments")
    assert any("222.3 to 222.4" in cell for row in rows for cell in row)
