"""Any section, figure, table or number can be asked for by name, and the author's own find their place."""

import tomllib

import pandas as pd
import pytest

import reduce
from reduce.document.model import Equation, Figure, Section, Table, walk_blocks
from reduce.document.writers.content import plain
from reduce.findings.facts import Gain
from reduce.messages import InputError
from reduce.report.parts import ReportParts
from tests.report.conftest import ROW, manuscript, row_readings


def content(piece):
    """All that a piece prints."""
    blocks = walk_blocks([piece]) if isinstance(piece, Section | Table | Figure) else [piece]
    return [repr(block) for block in blocks]


def test_a_piece_is_the_same_alone_as_after_all_the_others(reduced):
    result = reduced()
    whole = ReportParts(result)
    names = [name for name in whole.names() if name.startswith(("section.", "table.", "figure."))]
    backwards = ReportParts(result)

    assert {"section.validation", "figure.curve-row", "figure.effects-row-2", "table.ranges"} <= set(names)
    for name in reversed(names):
        assert content(backwards.piece(name)) == content(whole.piece(name)), name
    assert plain(whole.piece("fit.row.runs")) == "26"


def test_one_table_makes_nothing_else(reduced):
    parts = ReportParts(reduced())
    parts.piece("table.parameters-row")

    assert list(parts.context.exhibits._made) == ["parameters-row"] and "findings" not in vars(parts.context)


def test_a_mistyped_name_gets_the_nearest(reduced):
    with pytest.raises(InputError, match=r'Did you mean "figure\.curve-row"'):
        ReportParts(reduced()).piece("figure.curves-row")


def test_sections_choose_the_order_and_a_chapter_its_numbers(reduced):
    parts = ReportParts(
        reduced('[report]\nchapter = 4\nsections = ["conclusions", "validation", "references"]')
    )
    document = parts.document

    assert [(s.anchor, document.number(s)) for s in document.blocks] == [
        ("conclusions", "4.1"), ("validation", "4.2"), ("references", ""),
    ]  # fmt: skip
    assert "Kline" not in manuscript(parts.result) and "Further detail" not in manuscript(parts.result)
    assert "uncertainty" in [extra.anchor for extra in parts.extras]


def test_the_authors_figures_stand_by_their_subject_and_their_sources_are_listed(reduced):
    parts = ReportParts(
        reduced(
            """
            [[figures]]
            name = "spacing"
            x = "S_D"
            y = "h"
            [[figures]]
            name = "literature"
            x = "Re"
            y = "Nu"
            section = "validation"
            curves = [{ formula = "0.6 * Re**0.47", label = "Hilpert (1933)" },
                      { formula = "0.5 * Re**0.5", label = "Doe (1999)", source = "Doe, J. (1999). Rods." },
                      { formula = "0.4 * Re**0.5", label = "Roe (2001)" }]
            """
        )
    )

    def figures(section):
        return [block.name for block in parts.piece(section).blocks if isinstance(block, Figure)]

    assert "spacing" in figures("section.effect-s_d") and "literature" in figures("section.validation")
    references = plain(parts.piece("section.references").blocks[0].items)
    assert "Hilpert, R. (1933)" in references and "Doe, J. (1999). Rods." in references
    assert "Roe (2001) [Complete this reference.]" in references
    (panel,) = parts.chart("literature").panels
    assert len({mark.style for mark in (*panel.dots, *panel.curves)}) == 4


def test_a_method_is_stated_only_if_it_ran():
    study = tomllib.loads(ROW)
    own = study | {"equations": {"L_c": "pi * D / 2"}}
    usual, changed = (manuscript(reduce.run(each, row_readings())) for each in (study, own))

    assert "its diameter is the characteristic length" in usual and "is taken as D" not in usual
    assert "its diameter is the characteristic length" not in changed


def test_a_step_that_is_zero_or_only_renames_another_is_put_into_those_that_read_it():
    study = tomllib.loads(ROW) | {"methods": {"Q_end": "conductance"}, "model_uncertainty": {}}
    section = ReportParts(reduce.run(study, row_readings())).piece("section.reduction")
    printed = {b.name: plain(b.sides[1]) for b in walk_blocks([section]) if isinstance(b, Equation)}

    assert printed["Q_net"] == "Q_in − Q_rad − Q_end" and printed["Nu"] == "(h D)/k"


def test_a_ratio_of_two_lengths_is_printed_as_one_and_the_nomenclature_has_three_parts(reduced):
    study = {
        "rig": "custom",
        "inputs": {"d_p": {"column": "d"}, "D": "4 cm"},
        "equations": {"dp_D": "d_p / D"},
    }
    rows = ReportParts(reduce.run(study, pd.DataFrame({"d (mm)": [4.0, 8]}))).table_rows("symbols")
    assert "d_p/D" in [row[0] for row in rows]

    firsts = [row[0] for row in ReportParts(reduced()).table_rows("symbols")]
    order = "Latin letters", "Re", "Greek letters", "ρ", "Subscripts", "∞"
    assert [first for first in firsts if first in order] == list(order)


def test_runs_in_doubt_and_skipped_rows_are_listed_and_the_fit_with_them_is_given(tmp_path):
    rows = [f"r{n // 4},{1 + n // 4},{2 + n // 4 + 0.01 * (n % 3) if n != 5 else 30.1}" for n in range(24)]
    (tmp_path / "readings.csv").write_text("\n".join(["Run,x,V (V)", *rows]), "utf-8")
    study = {
        "rig": "custom",
        "data": {"file": str(tmp_path / "readings.csv"), "run": "Run", "skip_rows": [2]},
        "inputs": {"x": {"column": "x"}, "V": {"column": "V"}},
        "fits": [{"y": "V", "x": "x", "form": "linear"}],
    }
    result = reduce.run(study)
    text = manuscript(result)

    assert "r1 in doubt, since a reading is out of line" in text and "Row 2 of" in text
    assert "With the runs that are in doubt, the fit would be" in text
    assert str(tmp_path) not in text


def test_an_instrument_has_its_name_its_class_and_its_digits():
    inputs = {
        "T": {"column": "T", "systematic": "K class 2"},
        "V": {"column": "V", "systematic": "1 % + 2 digits"},
    }
    study = {"rig": "custom", "inputs": inputs, "equations": {"y": "V / T"}}
    frame = pd.DataFrame({"T (K)": [300.1, 320.5], "V (V)": [1.25, 2.51]})
    rows = ReportParts(reduce.run(study | {"report": {"instruments": {"V": "Meter 9"}}}, frame)).table_rows(
        "instruments"
    )

    assert rows[1][-1] == "class 2 of type K" and "Meter 9" in rows[2]
    assert rows[2][-1].split() == ["±1", "%", "+", "2", "digits", "(limit)"]
    with pytest.raises(InputError, match='There is no input "v"'):
        reduce.run(study | {"report": {"instruments": {"v": "Meter 9"}}}, frame)


def test_a_table_of_ratios_has_the_interval_that_the_text_gives():
    study = tomllib.loads(ROW) | {
        "fits": [{"name": "close", "y": "Nu", "x": "Re", "where": "S_D == 1.2"}],
        "compare": [{"name": "gain", "y": "Nu", "baseline": "close", "where": "S_D > 1.2"}],
    }
    result = reduce.run(study, row_readings())
    (gain,) = [finding for finding in result.findings if isinstance(finding, Gain)]
    table = ReportParts(result).piece("table.groups-gain")
    best = max((row for row in table.rows if isinstance(row, list)), key=lambda row: float(plain(row[-2])))

    assert gain.remounting and "for remounting" in plain(table.notes)
    assert [float(end) for end in plain(best[-1]).split(" to ")] == pytest.approx(
        [gain.ratio.low95, gain.ratio.high95], abs=0.005
    )
