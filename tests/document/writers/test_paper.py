"""The formats for paper, judged by the text of the pages that LaTeX, LibreOffice and Typst make of them."""

import io
import math
import re
import sys
import zipfile
from xml.etree import ElementTree

import pytest

from reduce.document.math.notations import UNICODE
from reduce.document.math.symbols import symbol
from reduce.document.model import (
    Bars,
    Column,
    Document,
    Equation,
    Facts,
    Formula,
    Items,
    Notice,
    Paragraph,
    Section,
    Table,
    Value,
    power_law,
)
from reduce.document.writers.html import to_html
from reduce.document.writers.latex import to_latex
from reduce.document.writers.long_equations import equation_lines
from reduce.document.writers.names import file_name
from reduce.document.writers.pdf import to_pdf
from reduce.document.writers.word import to_docx
from reduce.document.writers.workbook import to_xlsx
from reduce.report.fixed_words import ENGLISH
from tests import programs
from tests.document.math.trees import tree
from tests.document.writers.sample import ARABIC, LABELS, LATIN, TITLE, sample

# The first three columns of the last row of the long table: 60 * 1.7^j, each ± 2 %.
LAST_ROW = "r59 60.0 ± 1.2 102.0 ± 2.0 173.4 ± 3.5"


def squeezed(text):
    return re.sub(r"\s", "", text)


def odd_document():
    """Blocks with nothing in them, and every ASCII character in every place."""
    text = "".join(map(chr, range(128))) + "\ud800\u202e😀"
    rows = [[text[n : n + 6], None, Value(float("inf"))] for n in range(0, len(text), 6)]
    blocks = [
        Paragraph(""), Items([]), Facts([]), Bars([]), Notice([]), Equation("", None),
        Table("empty", "", [Column("")], []), Table("odd", text, [Column(text[30:50])] * 3, rows, [text]),
        Paragraph(text), Notice([text], title=text), Equation(text, None, result=Value(1, unit=text[30:50])),
    ]  # fmt: skip
    return Document(
        text, [Section(text, "a", blocks), Section("", "b", [])], text, text[:64], language=ENGLISH
    )


def thesis(folder, document, engine, macros=None, body=""):
    (folder / "tables").mkdir()
    for name, text in to_latex(document, macros).items():
        (folder / "tables" / name).write_text(text, "utf-8")
    return programs.thesis(folder, engine, body)


@pytest.mark.parametrize("engine", ["pdflatex", "xelatex"])
def test_latex_tables_compile_and_fit(tmp_path, engine):
    macros = {"main.S_D": Value(-0.0731, 0.012), "law": power_law("Nu", "0.0420", {"Re": "0.810"})}
    file = thesis(tmp_path, sample(), engine, macros, r"Is \heatrig{main.S_D} in $\heatrig{law}$.")
    text, log = squeezed(programs.pdf_text(file)), file.with_suffix(".log").read_text("utf-8", "replace")

    assert "Overfull" not in log
    assert "Missing character" not in log or "U+5B9E" in log  # a computer may have no Chinese font
    for expected in LAST_ROW, "Is −0.073 ± 0.012 in Nu = 0.0420", "Synthetic data":
        assert squeezed(expected) in text
    if engine == "pdflatex":
        assert "U+062A" in text
    else:  # pdflatex draws _ and accents, which leaves no text to find
        assert [label for label in LATIN if squeezed(label) not in text.replace("μ", "µ")] == []


def test_in_two_columns_a_table_takes_one_or_both_and_never_the_tiniest_type(tmp_path):
    (tmp_path / "tables").mkdir()
    for name, text in to_latex(sample()).items():
        assert r"\tiny" not in text
        (tmp_path / "tables" / name).write_text(text, "utf-8")
    file = programs.thesis(tmp_path, options="10pt,twocolumn")

    assert "Overfull" not in file.with_suffix(".log").read_text("utf-8", "replace")
    assert squeezed(LAST_ROW) in squeezed(programs.pdf_text(file))


def test_the_validator_finds_a_fault(tmp_path):
    with (
        zipfile.ZipFile(io.BytesIO(to_docx(sample()))) as sound,
        zipfile.ZipFile(tmp_path / "a.docx", "w") as bad,
    ):
        for name in sound.namelist():
            bad.writestr(name, sound.read(name).replace(b"<w:cantSplit/>", b"<w:noSuchThing/>"))

    assert programs.office_faults(tmp_path / "a.docx")


def test_lualatex_prints_arabic(tmp_path):
    table = Table("t", "", [Column("Run")], [[ARABIC], ["bell\x07"]])
    text = programs.pdf_text(thesis(tmp_path, Document("", [table], language=ENGLISH), "lualatex"))

    assert "bell" in text
    assert "ت" in text or "U+062A" in text  # the second where no Arabic font is installed


def test_latex_takes_any_text(tmp_path):
    assert "ABCDEF" in programs.pdf_text(thesis(tmp_path, odd_document(), "pdflatex"))


@pytest.mark.parametrize("ending", ["docx", "pdf"])
def test_the_pages_hold_the_text(tmp_path, ending):
    file = tmp_path / f"report.{ending}"
    if ending == "pdf":
        pytest.importorskip("typst")
        file.write_bytes(to_pdf(sample()))
    else:
        file.write_bytes(to_docx(sample()))
        file = programs.office_convert(file, "pdf", tmp_path)
    text = squeezed(programs.pdf_text(file)).replace("μ", "µ")

    for expected in TITLE, *LATIN, LAST_ROW, "../a 156.6 ± 2.3", "Table 3. Long and wide (part 2 of 2)":
        assert squeezed(expected) in text


def test_word_has_real_tables_equations_and_pictures():
    docx = pytest.importorskip("docx")
    document = docx.Document(io.BytesIO(to_docx(sample())))
    labels = next(table for table in document.tables if table.cell(0, 0).text == "=Run")

    assert [row.cells[0].text for row in labels.rows[2:]] == [*LABELS, "bell�"]
    assert len(document.element.xpath("//m:oMathPara")) >= 6
    assert [shape.width.inches for shape in document.inline_shapes] == pytest.approx([3.4, 3.4], rel=1e-3)


@pytest.mark.parametrize("write", [to_docx, to_xlsx])
def test_office_files_take_any_text(write):
    with zipfile.ZipFile(io.BytesIO(write(odd_document()))) as archive:
        texts = ["".join(ElementTree.fromstring(archive.read(n)).itertext()) for n in archive.namelist()]

    assert any("!\"#$%&'()*+,-./0123456789:;<=>?@" in text for text in texts)


def test_the_pdf_takes_any_text(tmp_path):
    pytest.importorskip("typst")
    (tmp_path / "odd.pdf").write_bytes(to_pdf(odd_document()))

    assert "!\"#$%&'()*+,-./" in programs.pdf_text(tmp_path / "odd.pdf")


def test_there_is_no_pdf_without_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "typst", None)

    assert to_pdf(sample()) is None


@pytest.mark.parametrize("write", [to_html, to_latex, to_docx, to_xlsx, to_pdf])
def test_the_same_document_gives_the_same_bytes(write):
    assert write(sample()) == write(sample())


@pytest.mark.parametrize(
    "text", ["(a + b - c + a * b + b * c) / 7", "2 * a**2 * b**3 * (a - c) * c", "exp(a - b - c)"]
)
def test_the_lines_of_a_long_equation_have_its_value(text):
    values = {"a": 1.23456, "b": 2.34567, "c": 3.45678}
    lines = equation_lines(UNICODE, Equation("", Formula(tree(text), values)), room=28)
    python = "".join(lines).translate(str.maketrans({"−": "-", "×": "*", "^": "**", "\u2003": ""}))

    assert len(lines) > 1
    assert eval(python, {"exp": math.exp}) == pytest.approx(eval(text, {"exp": math.exp, **values}))


def test_a_particles_diameter_over_the_tubes_is_no_pressure_difference():
    assert [symbol(name).plain for name in ("dp_D", "dp_bed")] == ["d_p/D", "Δp_bed"]


def test_file_names_are_safe_and_differ():
    taken = set()
    names = [file_name(text, taken) for text in [*LABELS, ARABIC, "A", "a", "..", "", "CON", "x" * 300]]

    assert all(re.fullmatch(r"\w[\w-]{0,59}", name, re.ASCII) for name in names)
    assert len({name.lower() for name in names} - {"con"}) == len(names)
