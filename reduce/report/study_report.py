"""The folder reports/<name>/ of a study."""

from pathlib import Path

import numpy as np

from reduce.report.document import Column, Document, Table, Value
from reduce.report.math.symbols import symbol
from reduce.report.run_page import run_page
from reduce.report.writers.html import to_html
from reduce.report.writers.latex import to_latex
from reduce.report.writers.word import to_docx
from reduce.report.writers.workbook import to_xlsx
from reduce.result import Result


def write_report(result: Result, folder: Path) -> None:
    tables, files = [], {}
    for number, one in enumerate(result.series.values(), 1):
        runs = range(min(one.count, 500))
        columns = [Column(symbol(name), one.graph.quantities[name].unit) for name in one.results]
        found = [one.estimates[name].take(np.array(runs)) for name in one.results]
        rows = [[one.runs.labels[i], *(Value(e.value[i], e.U95[i]) for e in found)] for i in runs]
        tables.append(Table(f"results-{number}", f"Results of {one.name}.", [Column("Run"), *columns], rows))
        files |= {f"runs/{number}-{i + 1}.html": to_html(run_page(result, one, i)).encode() for i in runs}
    document = Document(result.study.title, tables, banner="Synthetic data" * result.study.file.synthetic)
    files |= {f"tables/{name}": text.encode() for name, text in to_latex(document).items()}
    files["report.html"] = to_html(document).encode()
    files |= {"report.docx": to_docx(document), "tables.xlsx": to_xlsx(document)}
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content)
