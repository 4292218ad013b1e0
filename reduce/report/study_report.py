"""The folder of a study's report: the chapter in each format, the review, and a page for each run."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

from reduce.document.chart import Panel
from reduce.document.drawing import draw_charts
from reduce.document.drawn_before import INDEX, index_of
from reduce.document.model import Document, Figure, Link
from reduce.document.writers.html import stylesheet, to_html
from reduce.document.writers.latex import latex_pieces, to_latex, whole_latex
from reduce.document.writers.pdf import PDF_MISSING, to_pdf
from reduce.document.writers.word import to_docx
from reduce.document.writers.workbook import to_xlsx
from reduce.messages import MessageLog, Place, counted, progress
from reduce.physics.publications import Publication
from reduce.report.bibliography import bibtex
from reduce.report.context import ReportContext
from reduce.report.language import speaking
from reduce.report.live_sheet import live_table
from reduce.report.parts import ReportParts
from reduce.report.review import review_document
from reduce.report.run_page import RunPages
from reduce.report.sections.summary import abstract
from reduce.result import StudyResult

Files = Iterable[tuple[str, str | bytes]]
_STYLESHEET = "pages.css"
# The files of a figure that each format needs.
_ENDINGS = {
    "html": ["svg"],
    "pdf": ["pdf"],
    "docx": ["svg", "png"],
    "latex": ["pdf"],
    "figures": ["svg", "pdf", "png"],
}


def write_report(
    result: StudyResult, folder: Path, messages: MessageLog, earlier: Path | None = None
) -> None:
    """Write the report in the formats that the study asks for. review.html is always written.

    Figures that have not changed are taken from the `earlier` report's folder.
    """
    formats = result.study.file.report.formats
    parts, web = ReportParts(result, messages), "html" in formats
    context, warnings = parts.context, len(result.warnings)
    if "runs" not in formats:
        context.pages = {}
    review = f"What to check: {counted(warnings, 'warning')}" if warnings else "What was checked and assumed"
    _write(
        parts,
        folder,
        formats,
        [Link(review, "review.html")],
        _run_pages(context, web) if context.pages else (),
        earlier,
    )
    for group in progress(context.groups, "Groups' reports"):
        own = ReportParts(group.result, messages, group)
        own.context.pages = {run: f"../../{page}" for run, page in context.pages.items()}
        links = [Link("The whole class", "../../report.html"), Link("What to check", "../../review.html")]
        inner = Path("groups", group.folder)
        _write(own, folder / inner, formats, links, (), earlier and earlier / inner)
    page = review_document(context, [Link("The report", "report.html")] if web else [])
    _save(folder, [("review.html", to_html(page))])


def _write(
    parts: ReportParts,
    folder: Path,
    formats: Collection[str],
    links: list[Link],
    pages: Files,
    earlier: Path | None,
) -> None:
    """Write one chapter. What needs no picture is made while the figures are drawn and the PDF is set."""
    wanted, messages = (
        {ending for kind in formats for ending in _ENDINGS.get(kind, ())},
        parts.context.messages,
    )
    every = [*parts.charts.values(), *filter(None, [parts.cover])]
    charts = [replace(chart, endings=[e for e in chart.endings if e in wanted]) for chart in every]
    saving = map(partial(_save, folder), zip(_without_pictures(parts, formats, pages)))  # a file at each step
    drawn: dict[str, Figure] = {}
    for _ in progress([None], "Report figures"):
        drawn = draw_charts(
            [chart for chart in charts if chart.endings], messages, saving, earlier and earlier / "figures"
        )
    document = replace(parts.document, navigation=links).with_figures(drawn)
    with ThreadPoolExecutor(1) as beside:  # Typst lets other threads run
        typeset = beside.submit(to_pdf, document, messages) if "pdf" in formats else None
        for kind in progress(list(formats), "Report formats"):
            list(saving)
            _save(folder, _with_pictures(kind, parts, document, drawn))
    if typeset and (pdf := typeset.result()):
        _save(folder, [("report.pdf", pdf)])
    elif typeset:
        messages.note(Place("report.pdf"), *PDF_MISSING, code="pdf_missing")


def _save(folder: Path, files: Files) -> None:
    for name, content in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)


def _without_pictures(parts: ReportParts, formats: Collection[str], pages: Files) -> Files:
    document = parts.document
    if "xlsx" in formats:
        yield "tables.xlsx", _workbook(parts, document)
    if "latex" in formats:
        whole = replace(document, blocks=[*document.blocks, *parts.extras])
        yield from ((f"tables/{name}", text) for name, text in to_latex(whole, parts.numbers).items())
        yield from latex_pieces(document, parts.extras).items()
        yield "report.tex", whole_latex(document)
        yield "references.bib", bibtex(work for work in parts.cited.values() if isinstance(work, Publication))
    yield from pages


def _with_pictures(kind: str, parts: ReportParts, document: Document, drawn: Mapping[str, Figure]) -> Files:
    if kind == "html":
        yield "report.html", to_html(document)
    elif kind == "docx":
        yield "report.docx", to_docx(document)
    elif kind == "latex":
        yield from ((f"figures/{name}.pdf", drawn[name].pdf) for name in parts.charts)
    elif kind == "figures":  # also those that the chapter leaves out
        for figure in (drawn[name] for name in parts.charts):
            yield from ((f"figures/{name}", image) for name, image in figure.files.items())
        yield f"figures/{INDEX}", index_of(list(parts.charts.values()), drawn)


def _workbook(parts: ReportParts, document: Document) -> bytes:
    context = parts.context
    charts = [chart for chart in parts.charts.values() if isinstance(chart.panels[0], Panel)]
    charts.sort(key=lambda chart: not chart.name.startswith("curve-"))
    with speaking(parts.catalogue):
        live = [table for series in context.series if series.count and (table := live_table(context, series))]
        return to_xlsx(document, live, charts, abstract(context))


def _run_pages(context: ReportContext, web: bool) -> Iterator[tuple[str, str]]:
    yield f"runs/{_STYLESHEET}", stylesheet()
    for series in context.series:
        runs = context.shown[series.name]
        pages = RunPages(context.result, series, runs)
        files = [context.pages[series.name, run] for run in runs.tolist()]
        for at, file in enumerate(files):
            links = [Link("Report", "../report.html")] if web else []
            links += [Link("Previous run", f"../{files[at - 1]}")] if at else []
            links += [Link("Next run", f"../{files[at + 1]}")] if at + 1 < len(files) else []
            yield file, to_html(pages.page(at, links), _STYLESHEET)
