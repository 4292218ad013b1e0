"""The workbook, read by openpyxl and recalculated by LibreOffice."""

import io
import itertools
import math

import openpyxl
import pytest

from reduce.document.model import Column, Document, Live, Table, Value
from reduce.document.writers.workbook import FIRST_ROW, to_xlsx
from reduce.graph.tree import evaluate, walk
from reduce.report.fixed_words import ENGLISH
from tests import programs
from tests.document.math.trees import VALUES, tree
from tests.document.writers.sample import LABELS, sample


def book(document, **options):
    return openpyxl.load_workbook(io.BytesIO(to_xlsx(document)), **options)


def test_labels_are_text_and_numbers_are_numbers():
    sheet = book(sample())["labels"]
    *rows, flagged = list(sheet.iter_rows(min_row=FIRST_ROW + 1))[: len(LABELS) + 1]

    assert [(row[0].value, row[0].data_type) for row in rows] == [(label, "s") for label in LABELS]
    assert [cell.value for cell in sheet[3]][:3] == ["=Run", "h\n[W/(m² K)]", "± h\n[W/(m² K)]"]
    assert [(c.value, c.number_format) for c in rows[0][1:3]] == [(71.2634, "0.0"), (2.31, "0.0")]
    assert [cell.value for cell in flagged[:3]] == ["bell�", None, None]
    assert sheet["A2"].value == "Synthetic data"


def test_a_live_cell_holds_its_formula_and_its_result():
    assert [cell.value for cell in book(sample())["live"][5]] == [12, 0.5, "=-(A5^2)*$B$5", 12]
    assert book(sample(), data_only=True)["live"]["C5"].value == -72


def test_no_formula_reads_an_empty_cell_as_zero():
    row = [Value(math.nan), Live(tree("a + 1"), {"a": 0}, Value(3))]
    table = Table("t", "", [Column("a"), Column("b")], [row])

    assert book(Document("", [table], language=ENGLISH))["t"].cell(FIRST_ROW, 2).value == 3


def test_sheet_names_are_short_and_differ():
    tables = [Table(name, "", [], []) for name in ("Contents", "a" * 40, "a" * 41)]

    assert book(Document("", tables, language=ENGLISH)).sheetnames == [
        "Contents",
        "Contents-2",
        "a" * 31,
        "a" * 29 + "-2",
    ]


def test_libreoffice_calculates_the_value_of_each_tree(tmp_path):
    texts = [f"{name}(a)" for name in ("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "atan", "tanh")]
    texts += "abs(b)", "min(a, b)", "max(a, b)", "1e-7 * a"
    for x, y in itertools.product(["+", "-", "*", "/", "**"], repeat=2):
        texts += f"(a {x} b) {y} 2", f"a {x} (b {y} 2)", f"-(a {x} c) {y} -2", f"(-a) {x} 2 {y} -c"
    nodes = [n for n in map(tree, texts) if all(math.isfinite(evaluate(p, VALUES)) for p in walk(n))]
    # The uncertainties take columns of their own, which the addresses must pass over.
    inputs = [Value(value, 0.1) for value in VALUES.values()]
    rows = [[*inputs, Live(node, {"a": 0, "b": (0, 1), "c": 2}, Value(0))] for node in nodes]
    file = tmp_path / "live.xlsx"
    file.write_bytes(
        to_xlsx(Document("", [], language=ENGLISH), [Table("t", "", [Column(name) for name in "abcy"], rows)])
    )

    results = [cell.value for cell in programs.recalculated(file, tmp_path)["t"]["G"][FIRST_ROW - 1 :]]

    assert len(nodes) > 100
    assert results == pytest.approx([float(evaluate(node, VALUES)) for node in nodes], rel=1e-12)
