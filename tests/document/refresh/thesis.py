"""An author's Word files, made with python-docx, and a small chapter whose numbers can be set."""

import io
import zipfile
from dataclasses import replace

import docx
from docx.oxml import parse_xml

from reduce.document.math.symbols import symbol
from reduce.document.model import (
    Column,
    Document,
    Equation,
    Figure,
    Items,
    Paragraph,
    Reference,
    Section,
    Sentence,
    Table,
    Value,
    power_law,
)
from reduce.document.refresh.author_file import AuthorFile
from reduce.document.refresh.session import Pieces
from reduce.document.refresh.update import refreshed
from reduce.document.writers.word import to_docx
from reduce.document.writers.word.styles import NAMESPACES
from reduce.report.fixed_words import ENGLISH
from tests.document.writers.sample import figure


def pieces(
    h=71.3, trend="rises", runs=("a", "b"), more=(), banner="", language=ENGLISH, plotted=True, study="rod",
    caption="Results of the runs", notes=(),
):  # fmt: skip
    law = power_law("Nu", f"{h / 100:.3f}", {"Re": "0.60"})
    rows = [[run, Value(h + n, 2.3), Value(10.0 * (n + 1), decimals=1)] for n, run in enumerate(runs)]
    table = Table("runs", Sentence(caption), [Column("Run"), Column("h"), Column("V")], rows)
    table = replace(table, notes=notes)
    text = [
        Sentence(["The coefficient is ", Value(h, 2.3), "."]), " ",
        Sentence([symbol("Nu"), f" {trend} by ", Value(h / 10, decimals=2), " in all."]), " ",
        Sentence([Reference("table-runs"), " has the runs."]),
    ]  # fmt: skip
    plot = [Figure("curve", Sentence("The curve"))] if plotted else []
    results = [Paragraph(text), table, *plot, Equation("", law, anchor="law"), *more]
    ending = [Items([Sentence(["It ends at ", Value(2 * h), "."]), Sentence("No more.")], numbered=True)]
    sections = [Section("Results", "results", results), Section("Conclusions", "conclusions", ending)]
    source = f"{round(h * 100):016x}"

    def draw(names):
        drawn = figure("curve")
        return {name: replace(drawn, png=drawn.png + source.encode(), source=source) for name in names}

    numbers = {"fit.free.h": Value(h, 2.3), "fit.free.equation": law}
    document = Document("Heated rod", sections, banner=banner, language=language, study=study)
    return Pieces(document, numbers, [], {"curve": source} if plotted else {}, draw)


def report(**settings):
    today = pieces(**settings)
    return to_docx(today.document.with_figures(today.draw(["curve"])))


def typed(*lines):
    """A file of these paragraphs. One that starts with # is a heading, and a | splits a run."""
    document = docx.Document()
    for line in lines:
        paragraph = document.add_paragraph(style="Heading 1" if line.startswith("#") else None)
        for part in line.lstrip("#").split("|"):
            paragraph.add_run(part)
    return saved(document)


def saved(document):
    document.save(file := io.BytesIO())
    return file.getvalue()


def opened(content):
    return docx.Document(io.BytesIO(content))


def element(xml):
    return parse_xml(xml.replace(">", f" {NAMESPACES}>", 1))


def refresh(content, **settings):
    """The file's new bytes, or None, and the account."""
    return refreshed(AuthorFile(content, "thesis.docx"), pieces(**settings))


def lines(content):
    """The text of each paragraph that has any, in tables too, with plain spaces and no marks of direction."""
    paragraphs = opened(content).element.body.xpath(".//w:p")
    texts = ("".join(t.text or "" for t in p.iter("{*}t")) for p in paragraphs)
    seen = (text.replace("\u200e", "").replace("\u200f", "") for text in texts)
    return [" ".join(text.split()) for text in seen if text.strip()]


def retyped(content, old, new):
    """The file after the author has changed some words within one run."""
    document = opened(content)
    text = next(t for t in document.element.body.iter("{*}t") if old in (t.text or ""))
    text.text = text.text.replace(old, new)
    return saved(document)


def parts(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def with_parts(content, changed):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, part in (parts(content) | changed).items():
            archive.writestr(name, part)
    return file.getvalue()
