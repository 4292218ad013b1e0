"""A copy of a workbook for others: its cells and formulas, without comments, names or the sheets left out."""

import io
import posixpath
import re
from collections.abc import Collection
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from lxml import etree

# Only what is listed is copied, since a program may store its user's name or a sheet's values anywhere else.
_XLSX_PARTS = ("officeDocument", "worksheet", "styles", "theme", "sharedStrings", "table")
_OF_WORKBOOK = ("workbookPr", "sheets", "definedNames", "calcPr")
_OF_SHEET = ("dimension", "sheetFormatPr", "cols", "sheetData", "autoFilter", "mergeCells", "tableParts")
_ODS_PARTS = ("mimetype", "content.xml", "styles.xml", "META-INF/manifest.xml")
_NOT_IN_ODS = ("annotation", "tracked-changes", "frame", "shapes", "scripts", "table-source", "master-styles")


def without_private_parts(workbook: bytes, sheets: Collection[str]) -> bytes:
    """An xlsx, xlsm or ods file without these `sheets`, comments, properties, charts and macros."""
    with ZipFile(io.BytesIO(workbook)) as source, ZipFile(copy := io.BytesIO(), "w") as target:
        parts = _xlsx(source, sheets) if "xl/workbook.xml" in source.namelist() else _ods(source, sheets)
        for name, part in parts.items():
            content = (
                part
                if isinstance(part, bytes)
                else etree.tostring(part, xml_declaration=True, encoding="UTF-8")
            )
            target.writestr(ZipInfo(name), content, 0 if name == "mimetype" else ZIP_DEFLATED)
    return copy.getvalue()


def _parsed(source: ZipFile, name: str) -> Any:
    return etree.fromstring(source.read(name), etree.XMLParser(resolve_entities=False, huge_tree=True))


def _remove(elements: Any) -> None:
    for element in list(elements):
        element.getparent().remove(element)


def _keep_only(parent: Any, names: Collection[str]) -> None:
    _remove(child for child in parent if str(child.tag).rpartition("}")[2] not in names)


def _xlsx(source: ZipFile, sheets: Collection[str]) -> dict[str, Any]:
    book = _parsed(source, "xl/workbook.xml")
    _keep_only(book, _OF_WORKBOOK)
    dropped = _drop_sheets(book, sheets)
    parts, owners = dict[str, Any](), [""]
    for owner in owners:  # which grows by each part that is linked to
        folder, file = posixpath.split(owner)
        if (name := posixpath.join(folder, "_rels", f"{file}.rels")) not in source.namelist():
            continue
        parts[name] = links = _parsed(source, name)
        _remove(link for link in links if link.get("Type").rpartition("/")[2] not in _XLSX_PARTS)
        _remove(link for link in links if owner == "xl/workbook.xml" and link.get("Id") in dropped)
        linked = [posixpath.normpath(posixpath.join("/", folder, link.get("Target")))[1:] for link in links]
        owners += [part for part in linked if part in source.namelist() and part not in owners]
    parts |= {name: _parsed(source, name) for name in owners[1:]} | {"xl/workbook.xml": book}
    used = set[str]()
    for sheet in (part for part in parts.values() if part.tag.endswith("}worksheet")):
        _keep_only(sheet, _OF_SHEET)
        used.update(value.text for value in sheet.iterfind(".//{*}c[@t='s']/{*}v"))
    for texts in (part for part in parts.values() if part.tag.endswith("}sst")):
        _remove(child for at, text in enumerate(texts) if str(at) not in used for child in text)
    types = _parsed(source, "[Content_Types].xml")
    _remove(entry for entry in types.iterfind("{*}Override") if entry.get("PartName")[1:] not in parts)
    return {"[Content_Types].xml": types, **parts}


def _drop_sheets(book: Any, sheets: Collection[str]) -> set[str]:
    """Take sheets and their defined names out of a workbook, and give the keys of their links."""
    entries = book.findall("{*}sheets/{*}sheet")
    kept = [str(at) for at, entry in enumerate(entries) if entry.get("name") not in sheets]
    for name in book.findall("{*}definedNames/{*}definedName"):
        local = name.get("localSheetId")
        if local not in (None, *kept) or any(
            re.search(rf"{re.escape(sheet)}'?!", name.text or "") for sheet in sheets
        ):
            _remove([name])
        elif local:
            name.set("localSheetId", str(kept.index(local)))
    _remove(names for names in book.findall("{*}definedNames") if not len(names))
    _remove(gone := [entry for entry in entries if entry.get("name") in sheets])
    return {value for entry in gone for key, value in entry.items() if key.endswith("}id")}


def _ods(source: ZipFile, sheets: Collection[str]) -> dict[str, Any]:
    parts = {name: _parsed(source, name) for name in _ODS_PARTS[1:] if name in source.namelist()}
    for part in parts.values():
        etree.strip_elements(part, *(f"{{*}}{name}" for name in _NOT_IN_ODS), with_tail=False)
        etree.strip_tags(part, "{*}a")  # a link may hold a path; its text stays
        for cell in part.iter("{*}table-cell"):
            if any("'file:" in value for value in cell.values()):  # so may a formula; its result stays
                etree.strip_attributes(cell, "{*}formula")
        etree.strip_attributes(part, "{*}master-page-name")  # which is named after its sheet

    def named(element: Any, attribute: str) -> str:
        return str(element.get(f"{{{etree.QName(element).namespace}}}{attribute}"))

    _remove(table for table in parts["content.xml"].iter("{*}table") if named(table, "name") in sheets)
    for name in list(parts["content.xml"].iter("{*}named-range", "{*}named-expression", "{*}database-range")):
        keys = [
            key
            for key, value in name.items()
            if any(re.search(rf"{re.escape(sheet)}'?\.", value) for sheet in sheets)
        ]
        if any(not key.endswith("}base-cell-address") for key in keys):
            _remove([name])
        etree.strip_attributes(name, *keys)
    _remove(entry for entry in parts[_ODS_PARTS[-1]] if named(entry, "full-path") not in ("/", *parts))
    return {"mimetype": source.read("mimetype"), **parts}
