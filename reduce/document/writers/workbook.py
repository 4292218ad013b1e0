"""Tables as an Excel workbook, written by XlsxWriter, which stores each formula with its result."""

import io
import math
import re
from collections.abc import Sequence
from datetime import datetime
from functools import cache
from itertools import accumulate
from typing import Any

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell
from xlsxwriter.worksheet import Worksheet

from reduce.document.chart import Axis, Chart, Curve, Dots, Panel, colour_of
from reduce.document.math.excel import to_excel
from reduce.document.math.typography import printable, unit_type
from reduce.document.model import Cell, Document, Group, Live, Table
from reduce.document.writers.content import column_cells, is_numeric, number_in, plain, unit_heading
from reduce.graph.tree import Array

FIRST_ROW = 4  # of a table's body as Excel numbers it: under its caption, the banner and the headings
_BODY = FIRST_ROW - 1  # XlsxWriter counts from 0
_LONGEST_NAME, _WIDEST = 31, 60
_MARKERS = ("circle", "square", "triangle", "diamond", "x", "plus", "star", "long_dash")
_HEADING = {"bold": True, "bg_color": "#EEF2F6", "top": 1, "bottom": 1, "valign": "top", "text_wrap": True}
_TEXT_STYLES: dict[str, dict[str, Any]] = {
    "text": {"align": "left", "indent": 1},
    "prose": {"text_wrap": True, "valign": "top"},
    "bold": {"bold": True},
    "banner": {"bold": True, "font_color": "#8A5A00"},
    "link": {"underline": 1, "font_color": "#1D4F7C"},
    "left": _HEADING | {"align": "left", "indent": 1},
    "right": _HEADING | {"align": "right"},
}


def to_xlsx(
    document: Document,
    extra: Sequence[Table] = (),
    charts: Sequence[Chart] = (),
    summary: Sequence[Cell] = (),
) -> bytes:
    """Write the `summary`, the contents, and a sheet for each chart, each table and each `extra` table.

    Numbers keep their full precision and are shown rounded. An uncertainty has a column of its own.
    """
    file, tables = io.BytesIO(), [*document.tables, *extra]
    with Workbook(file, {"in_memory": True}) as workbook:
        book, words = _Book(workbook, document), document.language
        first = _summary_sheet(book, summary) if summary else None
        contents = book.add_sheet(
            words.contents, document.title, [(words.sheet, "left", 31), (words.holds, "left", 100)]
        )
        plotted = [_ChartSheet(book, chart) for chart in charts]
        sheets: list[tuple[Any, Cell]] = [(chart.sheet, chart.caption) for chart in plotted]
        sheets += [(_TableSheet(book, table).sheet, book.caption(table)) for table in tables]
        for row, (sheet, caption) in enumerate(sheets, _BODY):
            contents.write_url(row, 0, f"internal:'{sheet.name}'!A1", book.styles["link"], sheet.name)
            book.write_text(contents, row, 1, caption)
        if first and plotted:
            first.insert_chart(_BODY, 1, plotted[0].native_chart(0), {"x_offset": 12, "object_position": 3})
    return file.getvalue()


def _summary_sheet(book: "_Book", lines: Sequence[Cell]) -> Any:
    words = book.document.language
    sheet = book.add_sheet(words.summary, book.document.title, [(words.findings, "left", 70)])
    for row, line in enumerate(lines, _BODY):
        book.write_text(sheet, row, 0, line, "prose")
        sheet.set_row(row, 15 * math.ceil(len(plain(line, book.document.label_texts)) / 70) + 6)
    return sheet


class _PlainFormulas(Worksheet):
    """Skips XlsxWriter's search of each formula for Excel's newer functions, which is most of its time."""

    def _prepare_formula(self, formula: str, expand_future_functions: bool = False) -> str:
        return formula.removeprefix("=")


class _Book:
    """What the sheets of a workbook share: their styles, and their first three rows."""

    def __init__(self, workbook: Workbook, document: Document) -> None:
        self.workbook, self.document = workbook, document
        # A fixed date gives the same bytes on every run.
        workbook.set_properties({"title": printable(document.title)[:255], "created": datetime(2000, 1, 1)})
        # The quote prefix keeps a label such as =1+1 or 007 as text when its cell is edited.
        self.styles = {k: workbook.add_format(s | {"quote_prefix": True}) for k, s in _TEXT_STYLES.items()}
        self.number_style = cache(self._number_style)
        self.taken = {"history"}  # Excel keeps this name for itself

    def _number_style(self, decimals: int, scientific: bool, unit: str) -> Any:
        digits = f"0.{'0' * decimals}".rstrip(".") + ("E+00" if scientific else "")
        unit = printable(unit_type(unit)).replace('"', "″")
        return self.workbook.add_format({"num_format": f'{digits}" {unit}"' if unit else digits})

    def add_sheet(self, stem: str, title: str, columns: Sequence[tuple[str, str, int]], keys: int = 0) -> Any:
        """Add a sheet whose columns are (heading, style, width). Headings and `keys` stay in view."""
        stem = re.sub(r"[][:*?/\\']", " ", stem).strip() or "1"  # Excel refuses these in a name
        name, count = stem[:_LONGEST_NAME], 1
        while name.lower() in self.taken:
            count += 1
            name = f"{stem[: _LONGEST_NAME - len(str(count)) - 1]}-{count}"
        self.taken.add(name.lower())
        sheet = self.workbook.add_worksheet(name, _PlainFormulas)
        self.write_text(sheet, 0, 0, title, "bold")
        self.write_text(sheet, 1, 0, self.document.banner, "banner")
        for index, (heading, style, width) in enumerate(columns):
            self.write_text(sheet, _BODY - 1, index, heading, style)
            sheet.set_column(index, index, width)
        sheet.set_row(_BODY - 1, 32)
        sheet.freeze_panes(_BODY, keys)
        if self.document.language.right_to_left:
            sheet.right_to_left()
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        return sheet

    def write_text(self, sheet: Any, row: int, column: int, text: Cell, style: str = "text") -> None:
        words, look = printable(plain(text, self.document.label_texts)), self.styles[style]
        if words.startswith("<r>") and words.endswith("</r>"):  # XlsxWriter would take it for its own XML
            words += " "
        if words:
            sheet.write_string(row, column, words, look)

    def caption(self, table: Table) -> Cell:
        label = self.document.label_texts.get(table.anchor)
        return [f"{label}. ", table.caption] if label else table.caption


class _TableSheet:
    """Writes one table. `starts` holds the sheet's column for each column of the table."""

    def __init__(self, book: _Book, table: Table) -> None:
        self.book, self.table = book, table
        headings, counts = [], []
        for index, column in enumerate(table.columns):
            body, label, unit = column_cells(table, index), plain(column.label), unit_heading(column)
            uncertain = any((number := number_in(cell)) and number.texts[1] for cell in body)
            counts.append(2 if uncertain else 1)
            for heading in [label, f"± {label}"][: counts[-1]]:
                width = min(max(*map(_width, body), len(heading), len(unit), 5) + 3, _WIDEST)
                headings.append(
                    (f"{heading}\n{unit}".strip(), "right" if is_numeric(body) else "left", width)
                )
        self.starts = list(accumulate(counts, initial=0))
        self.sheet = book.add_sheet(
            table.name, plain(book.caption(table)), headings, sum(counts[: table.keys])
        )
        for line, row in enumerate(table.rows):
            if isinstance(row, Group):
                book.write_text(self.sheet, line + _BODY, 0, row.label, "bold")
            else:
                for index, cell in enumerate(row):
                    self.write_cell(cell, line, self.starts[index])
        for line, note in enumerate(table.notes, len(table.rows) + FIRST_ROW):
            book.write_text(self.sheet, line, 0, note)

    def write_cell(self, cell: Cell, line: int, column: int) -> None:
        number, row = number_in(cell), line + _BODY
        if number is None or math.isinf(number.value):
            self.book.write_text(self.sheet, row, column, cell)
        elif not math.isnan(number.value):
            value, u = number.texts
            if formula := isinstance(cell, Live) and self.formula(cell, line):
                self.sheet.write_formula(row, column, formula, self.style(value, number.unit), number.value)
            else:
                self.sheet.write_number(row, column, number.value, self.style(value, number.unit))
            if u and number.u is not None:
                shown = "0.0e" if "e" in u else u  # a sheet cannot show it with the value's power of ten
                self.sheet.write_number(row, column + 1, abs(number.u), self.style(shown, number.unit))

    def style(self, shown: str, unit: str) -> Any:
        mantissa, scientific, _ = shown.partition("e")
        return self.book.number_style(len(mantissa.partition(".")[2]), bool(scientific), unit)

    def formula(self, cell: Live, line: int) -> str | None:
        """Give a cell's formula; None if it would read an empty cell, which a spreadsheet takes for zero."""
        addresses = {}
        for name, place in cell.cells.items():
            pinned = isinstance(place, tuple)
            row, column = place if isinstance(place, tuple) else (line, place)
            source = self.table.rows[row]
            number = None if isinstance(source, Group) else number_in(source[column])
            if number is None or not math.isfinite(number.value):
                return None
            addresses[name] = xl_rowcol_to_cell(row + _BODY, self.starts[column], pinned, pinned)
        return to_excel(cell.node, addresses)


class _ChartSheet:
    """Writes the numbers of a chart, and beside them each panel as a chart that Excel can edit."""

    def __init__(self, book: _Book, chart: Chart) -> None:
        self.book, label = book, book.document.label_texts.get(f"figure-{chart.name}")
        self.panels = [panel for panel in chart.panels if isinstance(panel, Panel)]
        self.caption: Cell = [f"{label}. " if label else "", chart.caption]
        headings = [(text, "right", 13) for text in ("x", "y", "± x", "± y")]
        title = plain(self.caption)
        self.sheet = book.add_sheet(
            f"figure-{chart.name}", title, [(book.document.language.points_or_line, "left", 28), *headings]
        )
        self.row = _BODY
        self.series = [self.write_panel(panel) for panel in self.panels]
        for index in range(len(self.panels)):
            self.sheet.insert_chart(_BODY + 20 * (index // 2), 6 + 9 * (index % 2), self.native_chart(index))

    def write_panel(self, panel: Panel) -> list[dict[str, Any]]:
        """Write a panel's numbers, and give the options of each of its series."""
        words, options = self.book.document.language, []
        for dots in panel.dots:
            colour = colour_of(dots.style)
            series = self.write_series(dots.label or words.runs, dots.x, dots.y, dots.dx, dots.dy)
            shape = _MARKERS[dots.style % len(_MARKERS)]
            series["marker"] = {
                "type": shape,
                "size": 5,
                "fill": {"color": colour},
                "border": {"color": colour},
            }
            series["line"] = {"color": colour, "width": 0.75} if dots.joined else {"none": True}
            options.append(series)
        for curve in panel.curves:
            series = self.write_series(curve.label or words.fit, curve.x, curve.y)
            series["marker"] = {"type": "none" if curve.joined else "x"}
            series["line"] = {"color": colour_of(curve.style), "width": 1} if curve.joined else {"none": True}
            options.append(series)
        return [series for series in options if "values" in series]

    def write_series(self, label: Cell, *columns: Array) -> dict[str, Any]:
        """Write x, y and any error bars under a label, and give the options that point to them."""
        rows = np.column_stack(columns)
        rows, first, name = rows[np.isfinite(rows).all(axis=1)], self.row, self.sheet.name
        if not len(rows):
            return {}
        self.book.write_text(self.sheet, first, 0, label)
        for line, row in enumerate(rows.tolist(), first):
            self.sheet.write_row(line, 1, row)
        self.row += len(rows) + 1
        x, y, *bars = (
            f"='{name}'!{xl_range_abs(first, n, self.row - 2, n)}" for n in range(1, len(columns) + 1)
        )
        series: dict[str, Any] = {"name": [name, first, 0], "categories": x, "values": y}
        for axis, cells_of_bars, sizes in zip("xy", bars, columns[2:], strict=False):
            if sizes.any():
                ends = {"plus_values": cells_of_bars, "minus_values": cells_of_bars}
                series[f"{axis}_error_bars"] = {"type": "custom", "end_style": 0, **ends}
        return series

    def native_chart(self, index: int) -> Any:
        panel, chart = self.panels[index], self.book.workbook.add_chart({"type": "scatter"})
        for series in self.series[index]:
            chart.add_series(series)
        title = " · ".join(filter(None, [plain(panel.title), plain(panel.key), self.book.document.banner]))
        chart.set_title({"name": _literal(title), "name_font": {"size": 9}} if title else {"none": True})
        every: list[Dots | Curve] = [*panel.dots, *panel.curves]
        chart.set_x_axis(_native_axis(panel.x, np.concatenate([marks.x for marks in every])))
        chart.set_y_axis(_native_axis(panel.y, np.concatenate([marks.y for marks in every])))
        unnamed = [n for n, marks in enumerate(every[: len(self.series[index])]) if not marks.label]
        chart.set_legend(
            {"position": "bottom", "delete_series": unnamed} if len(unnamed) < len(every) else {"none": True}
        )
        chart.set_size({"width": 540, "height": 380})
        return chart


def _native_axis(axis: Axis, values: Array) -> dict[str, Any]:
    """Excel marks a logarithmic axis only at whole decades, so a shorter one is made linear."""
    unit, low, high = unit_type(axis.unit), np.nanmin(values), np.nanmax(values)
    name = plain(axis.label) + (unit and f" [{unit}]")
    name += "".join(f"; {n} = {text}" for n, text in enumerate(axis.names))
    options = {"name": _literal(name), "major_gridlines": {"visible": False}, "label_position": "low"}
    if axis.log and high > 10 * low:
        return options | {"log_base": 10, "min": 10 ** math.floor(math.log10(low))}
    step = 10 ** math.floor(math.log10(high - low)) if high > low else 1
    return options | {"min": float(f"{step * math.floor((low - 0.05 * (high - low)) / step):.12g}")}


def _literal(text: str) -> str:
    """Keep a title that looks like Sheet!A1 as text, since XlsxWriter would make it a link."""
    return printable(text).replace("!", "!\u200b")[:250]


def _width(cell: Cell) -> int:
    number = number_in(cell)
    return len(number.texts[0]) + len(number.unit) + 1 if number else len(plain(cell))
