"""What a sheet holds besides values, which calamine does not tell: its extent, hidden parts and formulas."""

import io
import re
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from reduce.readers.cells.grid import Merge, letters

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TYPE = _OFFICE + "value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_STYLE = "{urn:oasis:names:tc:opendocument:xmlns:style:1.0}"
_TOTAL = re.compile(
    r"(?:_xlfn\.)?(?:SUM|AVERAGE|MEDIAN|MIN|MAX|COUNTA?|STDEV[.A-Z]*|VAR[.A-Z]*|SUBTOTAL)\((?:\d+[,;] ?)?"
    r"\[?\.?\$?(?P<column>[A-Z]{1,3})\$?\d+:\.?\$?(?P=column)\$?(?P<last>\d+)\]?\)"
)
FORMATTED_ROWS = 1000  # further down, only formats that change a number's meaning are looked for
_MOST_REPEATS = 10_000
_RAISED = str.maketrans("0123456789-−+oO", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁺°°")
_SHOWN = re.compile(r"[-−]?(?P<whole>\d[\d\s]*)(?:[.,](?P<decimals>\d+))?(?P<words>[^\d.,:].*)?")
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_XLS_BEGIN, _XLS_END, _XLS_FORMULA = 0x809, 0x0A, 0x06  # records, from Microsoft's specification [MS-XLS]


@dataclass
class SheetMarks:
    """What is known of a sheet before its values are loaded. Cells are (row, column), from 0."""

    lowest: tuple[int, int] = (0, 0)
    rightmost: tuple[int, int] = (0, 0)
    filled: int = 0
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[int] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    texts: dict[tuple[int, int], str] = field(default_factory=dict)  # errors, raised digits, bare formulas
    formats: dict[tuple[int, int], str] = field(default_factory=dict)  # below FORMATTED_ROWS, only some
    formulas: list[tuple[int, int]] = field(default_factory=list)
    struck: list[tuple[int, int]] = field(default_factory=list)
    totals: list[tuple[int, int]] = field(default_factory=list)  # cells that sum up those above them

    def reach(self, row: int, column: int, cells: int = 1) -> None:
        """Record some filled cells that end at this one, and extend the sheet's known extent to it."""
        self.filled += cells
        self.lowest = max(self.lowest, (row, column))
        if column >= self.rightmost[1]:
            self.rightmost = (row, column)


def with_raised_digits(parts: Iterable[tuple[str, bool]]) -> str:
    """Join the parts of a rich text, keeping raised digits raised so that 10³ is not 103; "" if none is."""
    text, is_changed = "", False
    for part, is_raised in parts:
        raises = is_raised and bool(re.search(r"[\d⁻]$", text))
        text, is_changed = text + (part.translate(_RAISED) if raises else part), is_changed or raises
    return text if is_changed else ""


def is_total(formula: str, row: int, column: int) -> bool:
    """Whether a cell's formula is only a statistic of the cells above it, as in AVERAGE(B2:B9)."""
    match = _TOTAL.fullmatch(formula)
    return bool(match and match["column"] == letters(column) and int(match["last"]) <= row)


def xls_marks(data: bytes) -> dict[str, SheetMarks]:
    """Find the extent, hidden parts, formats and formulas of each sheet of an xls file."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
        logfile=io.StringIO(),
    )
    starts = zip(book.sheets(), book._sh_abs_posn, strict=True)
    return {sheet.name: _xls_sheet_marks(book, sheet, start) for sheet, start in starts}


def _xls_sheet_marks(book: Any, sheet: Any, start: int) -> SheetMarks:
    import xlrd

    marks = SheetMarks(formulas=_xls_formulas(book.mem, start))
    marks.hidden_rows = [row for row, info in sheet.rowinfo_map.items() if info.hidden]
    marks.hidden_columns = [column for column, info in sheet.colinfo_map.items() if info.hidden]
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            style = book.xf_list[sheet.cell_xf_index(row, column)]
            marks.reach(row, column)
            marks.struck += [(row, column)] if book.font_list[style.font_index].struck_out else []
            if kind == xlrd.XL_CELL_ERROR:
                marks.texts[row, column] = xlrd.error_text_from_code.get(
                    sheet.cell_value(row, column), "#N/A"
                )
            elif style.format_key and style.format_key in book.format_map:
                marks.formats[row, column] = book.format_map[style.format_key].format_str or ""
    for cell, fonts in sheet.rich_text_runlist_map.items():
        text, ends = sheet.cell_value(*cell), [*(offset for offset, _ in fonts), None]
        parts = [
            (text[at:end], book.font_list[font].escapement == 1)
            for (at, font), end in zip(fonts, ends[1:], strict=True)
        ]
        if raised := with_raised_digits([(text[: ends[0]], False), *parts]):
            marks.texts[cell] = raised
    return marks


def xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Yield the code and the content of each record of the xls sheet that starts at this byte."""
    depth = 0
    while at + 4 <= len(stream):
        code, size = struct.unpack_from("<HH", stream, at)
        depth += (code == _XLS_BEGIN) - (code == _XLS_END)  # a chart is a part inside its sheet
        if depth < 1:
            break
        yield code, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _xls_formulas(stream: bytes, at: int) -> list[tuple[int, int]]:
    """List the cells with formulas in the sheet that starts at this byte. xlrd gives only their results."""
    records = xls_records(stream, at)
    return [struct.unpack_from("<HH", record) for code, record in records if code == _XLS_FORMULA]


@dataclass
class _OdsStyles:
    """The names of the styles that strike text out or raise it, and the default style of each column."""

    struck: set[str] = field(default_factory=set)
    raised: set[str] = field(default_factory=set)
    of_columns: list[str] = field(default_factory=list)

    def add(self, style: ElementTree.Element) -> None:
        for part in style:
            if part.get(_STYLE + "text-line-through-style", "none") != "none":
                self.struck.add(style.get(_STYLE + "name", ""))
            if re.match(r"super|[1-9]", part.get(_STYLE + "text-position", "")):
                self.raised.add(style.get(_STYLE + "name", ""))


def ods_marks(archive: ZipFile) -> dict[str, SheetMarks]:
    """Find the extent, hidden parts, formats and formulas of each sheet of an ods file."""
    sheets, marks, styles, row, column = {}, SheetMarks(), _OdsStyles(), 0, 0
    with archive.open("content.xml") as file:
        for _, element in ElementTree.iterparse(file):
            if element.tag == _TABLE + "table-row":
                height = int(element.get(_TABLE + "number-rows-repeated", 1))
                _mark_ods_row(marks, element, row, height, styles)
                row += height
                element.clear()
            elif element.tag == _TABLE + "table-column":
                width = int(element.get(_TABLE + "number-columns-repeated", 1))
                if element.get(_TABLE + "visibility") == "collapse":
                    marks.hidden_columns += range(column, min(column + width, _MOST_REPEATS))
                styles.of_columns += [element.get(_TABLE + "default-cell-style-name", "")] * min(
                    width, _MOST_REPEATS
                )
                column += width
            elif element.tag == _STYLE + "style":
                styles.add(element)
            elif element.tag == _TABLE + "table":
                sheets[element.get(_TABLE + "name", "")] = marks
                marks, row, column, styles.of_columns = SheetMarks(), 0, 0, []
    return sheets


def _mark_ods_row(
    marks: SheetMarks, element: ElementTree.Element, row: int, height: int, styles: _OdsStyles
) -> None:
    rows, column = range(row, row + min(height, _MOST_REPEATS)), 0
    if element.get(_TABLE + "visibility") in ("collapse", "filter"):
        marks.hidden_rows += rows
    for cell in element:
        width = int(cell.get(_TABLE + "number-columns-repeated", 1))
        kind, formula = cell.get(_TYPE), cell.get(_TABLE + "formula")
        down, across = (int(cell.get(f"{_TABLE}number-{what}-spanned", 1)) for what in ("rows", "columns"))
        if down * across > 1:
            marks.merges.append((row, column, row + down - 1, column + across - 1))
        if kind or formula:
            marks.reach(row + height - 1, column + width - 1, height * width)
        if (kind or formula) and height * width <= _MOST_REPEATS:
            places = [(r, c) for r in rows for c in range(column, column + width)]
            style = cell.get(_TABLE + "style-name") or "".join(styles.of_columns[column : column + 1])
            marks.struck += places if style in styles.struck else []
            marks.totals += places if formula and is_total(formula.partition("=")[2], row, column) else []
            marks.formulas += places if formula else []
            if text := _ods_text(cell, styles):
                marks.texts |= dict.fromkeys(places, text)
            elif number_format := _ods_format(cell):
                marks.formats |= dict.fromkeys(places, number_format)
        column += width


def _ods_text(cell: ElementTree.Element, styles: _OdsStyles) -> str:
    """A cell's error, its formula if that has no result, or its text if that has raised digits."""
    if cell.get(_CALC_TYPE) == "error":
        return "".join(cell.itertext()).strip()
    if (line := cell.find(_TEXT + "p")) is None:
        return "" if cell.get(_TYPE) else "=" + cell.get(_TABLE + "formula", "").partition("=")[2]
    parts = [(line.text or "", False)]
    for span in line:
        parts += [
            (span.text or "", span.get(_TEXT + "style-name") in styles.raised),
            (span.tail or "", False),
        ]
    return with_raised_digits(parts)


def _ods_format(cell: ElementTree.Element) -> str:
    """The format, as Excel would write it, that gives the text which an ods file keeps beside a number."""
    line, kind, stored = cell.find(_TEXT + "p"), cell.get(_TYPE), cell.get(_OFFICE + "value")
    text = "" if line is None else "".join(line.itertext())
    if kind == "time" and text.count(":") == 1 and re.search(r"M00S", cell.get(_OFFICE + "time-value", "")):
        return "h:mm"
    if kind not in ("float", "percentage") or text == stored:
        return ""
    if not (shown := _SHOWN.fullmatch(re.sub(r"[.,](?=\d{3}[.,])", "", text))):
        return "0%" if kind == "percentage" else ""
    decimals, words = shown["decimals"] or "", shown["words"] or ""
    digits = "0." + "0" * len(decimals) if decimals else "0"
    if kind == "percentage" or re.fullmatch(r"E[-+]\d+", words):
        return digits + ("%" if kind == "percentage" else "E+00")
    whole, size = float(re.sub(r"\s", "", shown["whole"])), abs(float(stored or 0))
    if len(decimals) == 3 and abs(whole * 1000 + float(decimals) - size) <= 0.5 < whole:
        return f'#,##0"{words}"'
    ratio = size / (float(f"{whole:.0f}.{decimals}") or size or 1)
    return f'{digits}{",," if ratio > 5e5 else "," if ratio > 500 else ""}"{words}"'
