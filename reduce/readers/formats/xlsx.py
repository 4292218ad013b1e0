"""The marks of a sheet in an xlsx or xlsm file, found by patterns: openpyxl takes 35 times as long."""

import html
import io
import posixpath
import re
from collections import deque
from collections.abc import Iterator
from functools import lru_cache
from xml.etree import ElementTree
from zipfile import ZipFile

from reduce.messages import Place
from reduce.readers.cells.grid import column_index, parse_range
from reduce.readers.cells.number_formats import changes_meaning
from reduce.readers.formats import limits
from reduce.readers.formats.marks import FORMATTED_ROWS, SheetMarks, is_total, with_raised_digits

_ADDRESS = rb"""<c(?=[^>]*? r="([A-Z]{1,3})(\d+)")"""
_FILLED = re.compile(_ADDRESS + rb"[^>]*(?<!/)>(?!\s*</c>)")
_ERROR = re.compile(_ADDRESS + rb'[^>]* t="e"[^>]*(?<!/)>(?:(?!</c>).)*?<v>([^<]*)', re.DOTALL)
_FORMULA = re.compile(_ADDRESS + rb"([^>]*)(?<!/)>\s*<f\b[^>]*?(?:/>|>([^<]*)</f>)\s*(<v[^>/]*>[^<]|<is)?")
_ROW = re.compile(rb'<row [^>]*?\br="(\d+)"')
_HIDDEN = re.compile(rb'<row(?=[^>]* hidden="(?:1|true)")[^>]* r="(\d+)"')
_HIDDEN_COLUMNS = re.compile(rb'<col(?=[^>]* hidden="(?:1|true)")(?=[^>]* min="(\d+)")[^>]* max="(\d+)"')
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,3})\d')
_SHARED_TEXT = re.compile(_ADDRESS + rb'[^>]* t="s"[^>]*>\s*<v>(\d+)')
_OWN_TEXT = re.compile(_ADDRESS + rb"[^>]*(?<!/)>\s*(<is>.*?</is>)", re.DOTALL)
# The built-in formats that matter here, from ECMA-376 part 1, section 18.8.30.
_BUILT_IN = {1: "0", 2: "0.00", 3: "#,##0", 4: "#,##0.00", 9: "0%", 10: "0.00%", 11: "0.00E+00", 20: "h:mm"}
_STRAY_GAP, _MOST_STRAYS = 10_000, 10  # empty rows, after which so few cells are no part of any table


def xlsx_marks(archive: ZipFile, sheet: str) -> SheetMarks:
    marks, member = SheetMarks(), sheet_members(archive)[sheet]
    rows, columns, filled = 0, 26, 0
    for piece in xml_pieces(archive, member):
        _mark_styles(marks, piece, archive, is_first=not filled)
        _mark_texts(marks, piece, archive)
        rows = max([rows, *map(int, _ROW.findall(piece))])
        columns = max([columns, *(_column(name) + 1 for name in set(_FAR_COLUMN.findall(piece)))])
        filled += piece.count(b"</c>")
        if b' hidden="' in piece:
            marks.hidden_rows += [int(row) - 1 for row in _HIDDEN.findall(piece)]
            for first, last in _HIDDEN_COLUMNS.findall(piece):
                marks.hidden_columns += range(int(first) - 1, min(int(last), limits.COLUMNS))
    if not rows or not limits.sheet_fits(rows, columns, filled):  # these count cells that only have a style
        for cell in _filled(archive, member):
            marks.reach(*cell)
    marks.totals += _totals_of_tables(archive, member)
    return marks


def _filled(archive: ZipFile, member: str) -> Iterator[tuple[int, int]]:
    for piece in xml_pieces(archive, member):
        yield from ((int(row) - 1, _column(name)) for name, row in _FILLED.findall(piece))


def without_strays(archive: ZipFile, sheet: str) -> tuple[bytes, list[tuple[int, int]]] | None:
    """The workbook without the few cells that lie far below all others of a sheet, and those cells."""
    member = sheet_members(archive)[sheet]
    last = list(deque(_filled(archive, member), maxlen=_MOST_STRAYS + 1))
    strays = next(
        (last[at:] for at in range(1, len(last)) if last[at][0] - last[at - 1][0] > _STRAY_GAP), None
    )
    if not strays:
        return None
    rows = rb'(?s)<(\w+:)?row [^>]*?\br="%d".*(?=</(\w+:)?sheetData>)' % (strays[0][0] + 1)
    with ZipFile(trimmed := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            copy.writestr(
                name, re.sub(rows, b"", archive.read(name)) if name == member else archive.read(name)
            )
    return trimmed.getvalue(), strays


def _mark_styles(marks: SheetMarks, piece: bytes, archive: ZipFile, is_first: bool) -> None:
    formats, struck = _styles(archive)
    top = piece.partition(b'<row r="%d"' % (FORMATTED_ROWS + 1))[0] if is_first else b""
    meaningful = [style for style, number_format in formats.items() if changes_meaning(number_format)]
    for cell, style in (*_cells_in_styles(top, list(formats)), *_cells_in_styles(piece, meaningful)):
        marks.formats[cell] = formats[style]
    marks.struck += [cell for cell, _ in _cells_in_styles(piece, struck)]


def _cells_in_styles(piece: bytes, styles: list[int]) -> list[tuple[tuple[int, int], int]]:
    numbers = b"|".join(b"%d" % style for style in styles)
    cells = re.findall(_ADDRESS + rb'[^>]* s="(%b)"[^>]*(?<!/)>' % numbers, piece) if styles else []
    return [((int(row) - 1, _column(name)), int(style)) for name, row, style in cells]


def _mark_texts(marks: SheetMarks, piece: bytes, archive: ZipFile) -> None:
    """Mark errors, formulas and raised digits."""
    for name, row, error in _ERROR.findall(piece) if b' t="e"' in piece else ():
        marks.texts[int(row) - 1, _column(name)] = error.decode() or "#N/A"
    for name, row, attributes, formula, result in _FORMULA.findall(piece) if b"<f" in piece else ():
        marks.formulas.append((int(row) - 1, _column(name)))
        if b":" in formula and is_total(formula.decode(), *marks.formulas[-1]):
            marks.totals.append(marks.formulas[-1])
        if not result and b't="str"' not in attributes:
            marks.texts[marks.formulas[-1]] = "=" + (html.unescape(formula.decode()).strip("= ") or "…")
    shared, own = _raised_shared_texts(archive), _OWN_TEXT.findall(piece) if b"superscript" in piece else []
    texts = [(name, row, _raised(ElementTree.fromstring(text))) for name, row, text in own]
    texts += (
        [(name, row, shared.get(int(at), "")) for name, row, at in _SHARED_TEXT.findall(piece)]
        if shared
        else []
    )
    marks.texts |= {(int(row) - 1, _column(name)): text for name, row, text in texts if text}


def _raised(text: ElementTree.Element) -> str:
    raised = "{*}rPr/{*}vertAlign[@val='superscript']"
    return with_raised_digits(
        (run.findtext("{*}t", ""), run.find(raised) is not None) for run in text.iterfind("{*}r")
    )


@lru_cache(maxsize=1)
def _raised_shared_texts(archive: ZipFile) -> dict[int, str]:
    texts = archive.read("xl/sharedStrings.xml") if "xl/sharedStrings.xml" in archive.namelist() else b""
    entries = ElementTree.fromstring(texts).iterfind("{*}si") if b"superscript" in texts else ()
    return {index: text for index, entry in enumerate(entries) if (text := _raised(entry))}


def _totals_of_tables(archive: ZipFile, member: str) -> Iterator[tuple[int, int]]:
    """The cells of the total rows of those ranges that are formatted as tables."""
    for path in links_of(archive, member).values():
        if "/tables/" in path and b"totalsRowCount" in (text := archive.read(path)):
            from openpyxl.worksheet.table import Table

            table = Table.from_tree(ElementTree.fromstring(text))  # type: ignore[arg-type]
            if table and table.totalsRowCount:
                part = parse_range(table.ref, Place())
                yield from (((part.bottom or 1) - 1, column) for column in range(part.left, part.right or 0))


@lru_cache(maxsize=1024)
def _column(name: bytes) -> int:
    return column_index(name.decode())


def xml_pieces(archive: ZipFile, member: str) -> Iterator[bytes]:
    """The sheet's XML in pieces that end between rows, without namespace prefixes."""
    with archive.open(member) as file:
        rest = file.read(4096)
        prefix = re.search(rb"<(\w+:)worksheet", rest)
        while rest:
            more = file.read(1 << 22)
            rest += more
            cut = rest.rfind(b"row>") + 4 if more and b"row>" in rest else len(rest)
            piece, rest = rest[:cut], rest[cut:] or file.read(1)
            yield piece.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</") if prefix else piece


def links_of(archive: ZipFile, member: str) -> dict[str, str]:
    """The members of the archive that one refers to, by the key of each link."""
    folder, name = posixpath.split(member)
    names = {name.lower(): name for name in archive.namelist()}
    if (links := names.get(f"{folder}/_rels/{name}.rels".lower())) is None:
        return {}
    members = {}
    for link in ElementTree.fromstring(archive.read(links)):
        target = link.get("Target", "").lower()
        path = posixpath.normpath(posixpath.join(f"/{folder}", target))[1:].lower()
        members[link.get("Id", "")] = names.get(path) or names.get(target, "")
    return members


@lru_cache(maxsize=1)
def sheet_members(archive: ZipFile) -> dict[str, str]:
    """The member of the archive that holds each sheet."""
    book, links = (
        ElementTree.fromstring(archive.read("xl/workbook.xml")),
        links_of(archive, "xl/workbook.xml"),
    )
    return {
        entry.get("name", ""): links.get(value, "")
        for entry in book.iterfind("{*}sheets/{*}sheet")
        for name, value in entry.items()
        if name.endswith("}id")
    }


@lru_cache(maxsize=1)
def _styles(archive: ZipFile) -> tuple[dict[int, str], list[int]]:
    """The number format of each style that has one, and the styles that strike a cell out."""
    if "xl/styles.xml" not in archive.namelist():
        return {}, []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {str(number): number_format for number, number_format in _BUILT_IN.items()} | {
        entry.get("numFmtId", ""): entry.get("formatCode", "")
        for entry in styles.iterfind("{*}numFmts/{*}numFmt")
        if entry.get("formatCode") != "General"
    }
    struck_fonts = {
        str(index)
        for index, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(mark.get("val") not in ("0", "false") for mark in font.iterfind("{*}strike"))
    }
    entries = list(enumerate(styles.iterfind("{*}cellXfs/{*}xf")))
    return (
        {index: code for index, style in entries if (code := formats.get(style.get("numFmtId", "")))},
        [index for index, style in entries if style.get("fontId") in struck_fonts],
    )
