"""The scans of the sheets in an ods file."""

from xml.etree import ElementTree
from zipfile import ZipFile

from reduce.readers.scan import Scan

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_MOST_REPEATS = 10_000


def scan_ods(archive: ZipFile) -> dict[str, Scan]:
    scans, scan, row, column = {}, Scan(), 0, 0
    with archive.open("content.xml") as file:
        for _, element in ElementTree.iterparse(file):
            if element.tag == _TABLE + "table-row":
                height = int(element.get(_TABLE + "number-rows-repeated", 1))
                _scan_row(scan, element, row, height)
                row += height
                element.clear()
            elif element.tag == _TABLE + "table-column":
                width = int(element.get(_TABLE + "number-columns-repeated", 1))
                if element.get(_TABLE + "visibility") == "collapse":
                    scan.hidden_columns += range(column, min(column + width, _MOST_REPEATS))
                column += width
            elif element.tag == _TABLE + "table":
                scans[element.get(_TABLE + "name", "")] = scan
                scan, row, column = Scan(), 0, 0
    return scans


def _scan_row(scan: Scan, element: ElementTree.Element, row: int, height: int) -> None:
    rows, column = range(row, row + min(height, _MOST_REPEATS)), 0
    if element.get(_TABLE + "visibility") in ("collapse", "filter"):
        scan.hidden_rows += rows
    for cell in element:
        width = int(cell.get(_TABLE + "number-columns-repeated", 1))
        kind, formula = cell.get(_TYPE), cell.get(_TABLE + "formula")
        down, across = (int(cell.get(f"{_TABLE}number-{what}-spanned", 1)) for what in ("rows", "columns"))
        if down * across > 1:
            scan.merges.append((row, column, row + down - 1, column + across - 1))
        if kind or formula:
            scan.reach(row + height - 1, column + width - 1, height * width)
        if (formula or kind == "percentage") and height * width <= _MOST_REPEATS:
            places = [(r, c) for r in rows for c in range(column, column + width)]
            scan.formulas += places if formula else []
            scan.percents += places if kind == "percentage" else []
            if cell.get(_CALC_TYPE) == "error":
                scan.texts |= dict.fromkeys(places, "".join(cell.itertext()).strip())
            elif formula and not kind and not len(cell):
                scan.texts |= dict.fromkeys(places, "=" + formula.partition("=")[2])
        column += width
