"""The formulas of a workbook as text, in the syntax of an xlsx file. They are only read, never run."""

import html
import io
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from reduce.readers.cells.grid import cell_name, column_index
from reduce.readers.formats.marks import xls_records
from reduce.readers.formats.xlsx import links_of, sheet_members, xml_pieces

# A formula with its row and column, from 0. Then "" for an ordinary one; the range that an array formula
# fills; or "#" and the number of a shared formula, of which only the first cell has the text.
CellFormula = tuple[int, int, str, str]

_XLSX_FORMULA = re.compile(r'<c [^>]*?\br="([A-Z]+)(\d+)"[^>]*>\s*<f\b([^>]*)>([^<]*)')
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_SHEET = r"\$?('(?:[^']|'')+'|[^.:\]]*)\."
_ODS_TOKEN = re.compile(rf'"[^"]*"|;|\[{_ODS_SHEET}([$\w]+)(?::{_ODS_SHEET}([$\w]+))?\]')
_MOST_REPEATS, _WAYS = 10_000, ("rows", "columns")
# Records and tokens of an xls file, from Microsoft's specification [MS-XLS].
_FORMULA, _SHARED = 0x06, 0x4BC
_POINTER, _PLUS, _BRACKETS, _STRING, _ATTRIBUTE = 0x01, 0x12, 0x15, 0x17, 0x19


@dataclass(eq=False)
class WorkbookFormulas:
    """What a workbook calculates.

    names   what each defined name stands for, by its sheet ("" for all) and its name in lower case
    tables  by its name in lower case, the sheet of each formatted table and its definition
    """

    names: dict[tuple[str, str], str] = field(default_factory=dict)
    tables: dict[str, tuple[str, ElementTree.Element]] = field(default_factory=dict)
    sheets: dict[str, list[CellFormula]] = field(default_factory=dict)
    xlsx: ZipFile | None = None  # its sheets are read only when they are asked for

    def of(self, sheet: str) -> Iterator[CellFormula]:
        return _xlsx_formulas(self.xlsx, sheet) if self.xlsx else iter(self.sheets.get(sheet, ()))


@lru_cache(maxsize=4)
def read_formulas(data: bytes) -> WorkbookFormulas:
    """Read the formulas of an xlsx, ods or xls file whose values could be read."""
    if not data.startswith(b"PK"):
        return _from_xls(data)
    archive = ZipFile(io.BytesIO(data))
    return _from_xlsx(archive) if "xl/workbook.xml" in archive.namelist() else _from_ods(archive)


def _from_xlsx(archive: ZipFile) -> WorkbookFormulas:
    formulas, members = WorkbookFormulas(xlsx=archive), sheet_members(archive)
    scopes = {str(index): sheet for index, sheet in enumerate(members)}
    for name in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}definedName"):
        scope = scopes.get(name.get("localSheetId", ""), "")
        formulas.names[scope, name.get("name", "").lower()] = name.text or ""
    for sheet, member in members.items():
        for path in links_of(archive, member).values():
            if "/tables/" in path:
                table = ElementTree.fromstring(archive.read(path))
                formulas.tables[table.get("displayName", "").lower()] = sheet, table
    return formulas


def _xlsx_formulas(archive: ZipFile, sheet: str) -> Iterator[CellFormula]:
    index_of = lru_cache(maxsize=None)(column_index)
    for piece in xml_pieces(archive, sheet_members(archive)[sheet]):
        for column, row, attributes, text in _XLSX_FORMULA.findall(piece.decode()):
            kind = ""
            if 't="shared"' in attributes:
                kind = "#" + attributes.partition('si="')[2].partition('"')[0]
            elif 't="array"' in attributes:
                kind = attributes.partition('ref="')[2].partition('"')[0]
            yield int(row) - 1, index_of(column), html.unescape(text) if "&" in text else text, kind


def _from_ods(archive: ZipFile) -> WorkbookFormulas:
    formulas, cells, names, row = WorkbookFormulas(), list[CellFormula](), dict[str, str](), 0
    with archive.open("content.xml") as file:
        for _, element in ElementTree.iterparse(file):
            name = element.get(_TABLE + "name", "")
            if element.tag == _TABLE + "table-row":
                height = int(element.get(_TABLE + "number-rows-repeated", 1))
                cells += _ods_row(element, range(row, row + min(height, _MOST_REPEATS)))
                row += height
                element.clear()
            elif element.tag == _TABLE + "named-range":
                names[name.lower()] = _ods_text(f"=[{element.get(_TABLE + 'cell-range-address')}]")
            elif element.tag == _TABLE + "named-expression":
                names[name.lower()] = _ods_text(element.get(_TABLE + "expression", ""))
            elif element.tag == _TABLE + "table":
                formulas.names |= {(name, defined): text for defined, text in names.items()}
                formulas.sheets[name], cells, names, row = cells, [], {}, 0
    formulas.names |= {("", defined): text for defined, text in names.items()}
    return formulas


def _ods_row(element: ElementTree.Element, rows: range) -> Iterator[CellFormula]:
    column = 0
    for cell in element:
        width = int(cell.get(_TABLE + "number-columns-repeated", 1))
        if (text := cell.get(_TABLE + "formula")) and len(rows) * width <= _MOST_REPEATS:
            down, across = (int(cell.get(f"{_TABLE}number-matrix-{way}-spanned", 1)) for way in _WAYS)
            last = cell_name(rows[0] + down - 1, column + across - 1)
            filled = f"{cell_name(rows[0], column)}:{last}" if down * across > 1 else ""
            yield from (
                (row, column + step, _ods_text(text), filled) for row in rows for step in range(width)
            )
        column += width


def _ods_text(formula: str) -> str:
    """Turn 'of:=SUM([$Rig.B2:.B5];1)' into 'SUM(Rig!B2:B5,1)'."""

    def respelt(token: re.Match[str]) -> str:
        sheet, first, last_sheet, last = token.groups()
        if first is None:
            return "," if token[0] == ";" else token[0]
        end = f":{last_sheet}!{last}" if last_sheet not in ("", None, sheet) else f":{last}" if last else ""
        return (sheet and f"{sheet}!") + first + end

    return _ODS_TOKEN.sub(respelt, formula.split("=", 1)[-1])


def _from_xls(data: bytes) -> WorkbookFormulas:
    import xlrd

    formulas = WorkbookFormulas()
    try:
        book = xlrd.open_workbook(file_contents=data, on_demand=True, logfile=io.StringIO())
    except Exception:  # xlrd is stricter than the reader of the values
        return formulas
    sheets = book.sheet_names()
    for name in book.name_obj_list:
        if name.result is not None and name.result.text:
            formulas.names[sheets[name.scope] if name.scope >= 0 else "", name.name.lower()] = (
                name.result.text
            )
    for sheet, start in zip(sheets, book._sh_abs_posn, strict=True):
        formulas.sheets[sheet] = list(_xls_sheet(book, start))
    return formulas


def _xls_sheet(book: Any, at: int) -> Iterator[CellFormula]:
    """The formulas of the sheet whose records start here. A shared one follows its first cell."""
    first = last = (0, 0)
    for code, record in xls_records(book.mem, at) if book.biff_version >= 80 else ():
        if code == _SHARED:
            yield *last, _xls_text(book, record[8:], last, shared=True), f"#{first}"
        elif code == _FORMULA:
            last = struct.unpack_from("<HH", record)
            if record[22] == _POINTER:
                first = struct.unpack_from("<HH", record, 23)
                yield *last, "", f"#{first}"
            else:
                yield *last, _xls_text(book, record[20:], last, shared=False), ""


def _xls_text(book: Any, formula: bytes, cell: tuple[int, int], shared: bool) -> str:
    """Spell a formula's tokens; "" if xlrd cannot.

    xlrd would write a/(b*c) as a/b*c. It keeps the brackets after a sign, so they are made a plus sign.
    """
    from xlrd import formula as xls

    tokens, at = bytearray(formula[2 : 2 + int.from_bytes(formula[:2], "little")]), 0
    try:
        while at < len(tokens):
            code = tokens[at]
            tokens[at] = _PLUS if code == _BRACKETS else code
            if code == _STRING:
                at += 3 + tokens[at + 1] * (1 + (tokens[at + 2] & 1))
            else:
                at += (
                    4
                    if code == _ATTRIBUTE
                    else max(xls.sztab4[code & 0x1F | (0x20 if code > 0x1F else 0)], 1)
                )
        kind = xls.FMLA_TYPE_SHARED if shared else xls.FMLA_TYPE_CELL
        return xls.decompile_formula(book, bytes(tokens), len(tokens), kind, *cell) or ""
    except Exception:  # it raises whatever it meets
        return ""
