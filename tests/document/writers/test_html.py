"""The HTML writer, judged by a real browser."""

import pytest

from reduce.document.model import Document, Link, Paragraph
from reduce.document.writers.html import stylesheet, to_html
from reduce.graph.tree import evaluate
from reduce.report.fixed_words import ENGLISH
from tests import programs
from tests.document.math.trees import tree
from tests.document.writers.sample import LABELS, TITLE, sample


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    run = Document(
        "Run 7",
        [Paragraph("x" * 300)],
        navigation=[Link("Report", "../report.html#results")],
        language=ENGLISH,
    )
    (folder / "runs").mkdir()
    (folder / "runs/7.html").write_text(to_html(run, "style.css"), "utf-8")
    (folder / "runs/style.css").write_text(stylesheet(), "utf-8")
    (folder / "report.html").write_text(to_html(sample()), "utf-8")
    return folder


@pytest.fixture(scope="module")
def page():
    with programs.browser() as page:
        yield page


@pytest.mark.parametrize("file", ["report.html", "runs/7.html"])
def test_a_page_has_no_fault(page, folder, file):
    assert programs.page_faults(page, folder / file) == []


def test_the_browser_check_finds_faults(page, tmp_path):
    file = tmp_path / "bad.html"
    file.write_text(
        '<a href="#a">a</a><a href="b.html">b</a><img src="c.png"><p style="width:500px">d', "utf-8"
    )

    kinds = [fault.split(":")[0] for fault in programs.page_faults(page, file)]

    assert kinds.count("dead link") == 2
    assert {"not loaded", "wider than 360 px"} <= set(kinds)


def test_labels_stay_text(page, folder):
    page.open(folder / "report.html")

    assert page.each("title, h1") == [TITLE, TITLE]
    assert page.each("#table-labels td:first-child") == [*LABELS, "bell�"]
    assert page.each("section li") == LABELS


def test_the_numbers_of_an_equation_give_its_result(page, folder):
    page.open(folder / "report.html")
    script = "[e.querySelector('[data-numbers]').dataset.numbers, e.dataset.value]"
    equations = page.each(".equation[data-value]:has([data-numbers])", script)

    assert len(equations) == 4
    for numbers, value in equations:
        assert evaluate(tree(numbers), {}) == pytest.approx(float(value), rel=1e-4)
