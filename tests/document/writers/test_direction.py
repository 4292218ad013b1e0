"""Right-to-left text, judged by where its parts land on the page."""

import re
from functools import cache

import pytest

from reduce.document.drawing import draw_charts
from reduce.document.math.symbols import symbol
from reduce.document.model import Document, LeftToRight, Paragraph, Value
from reduce.document.writers.content import plain
from reduce.document.writers.direction import RightToLeft, directed
from reduce.document.writers.html import to_html
from reduce.document.writers.latex import latex_pieces, to_latex, whole_latex
from reduce.document.writers.pdf import to_pdf
from reduce.document.writers.word import to_docx
from reduce.messages import MessageLog
from reduce.report.fixed_words import ENGLISH
from tests import programs
from tests.document.writers.persian import chapter, chart
from tests.document.writers.sample import sample


@cache
def drawn():
    return chapter().with_figures(draw_charts([chart()], MessageLog()))


def save_latex(document, folder):
    files = {f"tables/{name}": text for name, text in to_latex(document).items()} | latex_pieces(document)
    for name, text in (files | {"report.tex": whole_latex(document)}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")
    for figure in document.figures:
        (folder / f"figures/{figure.name}.pdf").write_bytes(figure.pdf)


def printed(document, kind, folder):
    if kind == "pdf":
        pytest.importorskip("typst")
        (folder / "report.pdf").write_bytes(to_pdf(document))
    elif kind == "docx":
        (folder / "report.docx").write_bytes(to_docx(document))
        assert programs.office_faults(folder / "report.docx") == []
        return programs.office_convert(folder / "report.docx", "pdf", folder)
    elif kind == "html":
        (folder / "report.html").write_text(to_html(document), "utf-8")
        with programs.browser() as page:
            page.open(folder / "report.html")
            page.save(folder / "report.pdf")
    else:
        save_latex(document, folder)
        programs.compile_latex(folder / "report.tex", kind)
    return folder / "report.pdf"


def left_edges(file, *numbers):
    """Where each number first stands on the page, from the left [pt]."""
    boxes = programs.run([programs.find("pdftotext"), "-bbox", file.name, "-"], file.parent)
    words = re.findall(r'<word xMin="([\d.]+)"[^>]*>([^<]*)', boxes)
    return [next(float(x) for x, word in words if number in word) for number in numbers]


@pytest.mark.parametrize("kind", ["pdf", "docx", "html", "xelatex", "lualatex"])
def test_clauses_run_from_the_right_while_numbers_keep_their_order(tmp_path, kind):
    file = printed(drawn(), kind, tmp_path)
    value, u, first, second, run, last = left_edges(file, "71.3", "2.3", "0.389", "0.085", "a-1", "12.25")

    assert value < u
    assert first > second
    assert run > last
    assert left_edges(file, "17.6") > left_edges(file, "51.5")


@pytest.mark.parametrize("kind", ["pdf", "docx", "html"])
def test_a_persian_name_does_not_reorder_an_english_sentence(tmp_path, kind):
    text = ["In ", "ردیف‌ها", " ", Value(71.26, 2.31), " holds."]
    value, u = left_edges(
        printed(Document("A", [Paragraph(text)], language=ENGLISH), kind, tmp_path), "71.3", "2.3"
    )

    assert value < u


@pytest.mark.parametrize("kind", ["pdf", "docx", "html"])
def test_a_persian_caption_keeps_the_order_of_its_clauses_in_an_english_report(tmp_path, kind):
    text = ["Shown: ", "دمای دیواره در 71.3 ± 2.3 °C برای جریان با Re = 7300.", " Bars are 95 wide."]
    file = printed(Document("A", [Paragraph(text)], language=ENGLISH), kind, tmp_path)
    before, later, value, u, after = left_edges(file, "Shown", "7300", "71.3", "2.3", "Bars")

    assert before < later < value < u < after


def test_a_word_is_not_cut_at_its_non_joiner():
    assert list(directed("In می‌شود now", False)) == ["In ", RightToLeft("می‌شود"), " now"]


def test_a_relation_is_one_unit_and_a_list_is_not():
    text = ["در ", symbol("Re"), " = ", Value(1330), "، ", "±", Value(2), " و 95 % است"]
    units = [plain(part).split() for part in directed(text, True) if isinstance(part, LeftToRight)]

    assert units == [["Re", "=", "1330"], ["±2"], ["95", "%"]]


def test_a_chapter_numbers_its_sections_tables_and_appendices():
    numbers = {anchor: label.number for anchor, label in chapter().labels.items()}

    assert numbers == {
        "results": "4.1", "speed": "4.1.1", "end": "4.2", "sources": "", "more": "A",
        "table-runs": "4.1", "law": "4.1", "figure-curve": "4.1", "table-all": "A.1",
    }  # fmt: skip


def test_a_latex_thesis_inputs_sections_and_figures_by_name(tmp_path):
    save_latex(sample(), tmp_path / "out")
    (tmp_path / "thesis.tex").write_text(
        r"\documentclass{report}\usepackage{amsmath,booktabs,siunitx,graphicx}\newcommand{\heatrigfolder}{out/}"
        r"\begin{document}\chapter{A}\input{out/sections/findings}\input{out/sections/steps}"
        r"\input{out/figures/one}\end{document}",
        "utf-8",
    )
    programs.compile_latex(tmp_path / "thesis.tex")
    text = programs.pdf_text(programs.compile_latex(tmp_path / "thesis.tex"))

    assert "1.1 Findings Synthetic data" in text
    assert "Table 1 of the report and Figure 1.1 give" in text
