"""The sheets of the user's files, and their tables sorted into groups that may each be a series."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from reduce.formulas.outline import Outline, outline
from reduce.messages import InputError, MessageLog, Place
from reduce.readers import (
    DataColumn,
    DataFile,
    DataTable,
    Layout,
    Range,
    parse_range,
    read_tables,
    sheet_texts,
)
from reduce.setup.candidates import Candidate
from reduce.setup.words import meanings
from reduce.units.numerals import plain_digits, read_numeral

NUMBER = re.compile(r"\d+(?:[.,p]\d+)?")
_MOST_TABLES, _MOST_GROUPS, _MOST_CAPTIONS = 500, 8, 12


@dataclass(eq=False)
class Sheet:
    """A sheet, or a whole text file. `texts` are its first cells."""

    source: DataFile
    name: str
    texts: list[list[str]]
    tables: list[DataTable] = field(default_factory=list)
    is_picked: bool = True  # false if the user has asked for other sheets

    @property
    def file(self) -> str:
        """How the study names its file."""
        return self.source.name

    @cached_property
    def captions(self) -> list[str]:
        """The texts that stand above its first table."""
        top = min((bounds(table).top for table in self.tables), default=len(self.texts))
        texts = [text for row in self.texts[:top] for text in row if text and not read_numeral(text)]
        return texts[:_MOST_CAPTIONS]


def bounds(table: DataTable) -> Range:
    """The rectangle of a table, with its header."""
    return parse_range(table.range, Place())


def read_sheets(path: Path, file: str, layout: Layout) -> tuple[list[Sheet], InputError | None]:
    """Every sheet of a file with its tables, and the refusal if `layout` picks no table.

    The sheets that it does not pick are read too, since the constants and the calibration may be there.
    """
    source = DataFile(path, layout, file)
    sheets = {name: Sheet(source, name, texts) for name, texts in sheet_texts(path, layout).items()}
    try:
        picked = read_tables(path, layout, MessageLog(), name=file)
    except InputError as refusal:
        return list(sheets.values()), refusal
    if layout.sheet:
        for name in sheets.keys() - {table.sheet for table in picked}:
            sheets[name].is_picked = False
            with suppress(InputError):
                sheets[name].tables = read_tables(path, Layout(sheet=[name]), MessageLog(), name=file)
    visible = [table for table in picked if table.sheet in sheets]
    for table in (picked if layout.sheet or not visible else visible)[:_MOST_TABLES]:
        sheets.setdefault(table.sheet, Sheet(source, table.sheet, [])).tables.append(table)
    return list(sheets.values()), None


def reference_of(table: DataTable, column: DataColumn) -> str | None:
    """How a study names a column: by its name or header, or by its letter if others have those too."""
    mine = [table.columns.index(column)]
    texts = (column.header, column.name, column.letter)
    return next((text for text in texts if table.find(text) == mine), None)


def columns_of(tables: Sequence[DataTable]) -> list[Candidate]:
    """List the columns of numbers that the tables all have. Beside "x", "δ(x)" is only an error."""
    references = [reference_of(tables[0], column) for column in tables[0].columns if _holds_numbers(column)]
    columns = [
        _candidate(reference, [table.column(reference) for table in tables])
        for reference in references
        if reference is not None and all(len(table.find(reference)) == 1 for table in tables)
    ]
    errors = {f"{sign}{column.name}" for column in columns for sign in "δσ±"}
    return [column for column in columns if re.sub(r"[()_ ]", "", column.name) not in errors]


def _holds_numbers(column: DataColumn) -> bool:
    return not column.is_text and bool(np.isfinite(column.values).any())


def _candidate(reference: str, columns: Sequence[DataColumn]) -> Candidate:
    first = columns[0]
    # An alias may have the words of a header above, as "Air inlet TC4" has.
    fuller = [
        alias for alias in first.heading.aliases if alias.endswith(f" {first.name}") and "=" not in alias
    ]
    name = max([first.name, *fuller], key=len) if first.heading.header else ""
    values = np.concatenate([np.full(len(c.values), np.nan) if c.is_text else c.values for c in columns])
    formulas = sum(np.count_nonzero(column.formulas) for column in columns)
    return Candidate(
        name,
        {"column": reference},
        values,
        first.unit,
        first.unit_text if first.unit_is_guess else "",
        computed=bool(2 * formulas > np.isfinite(values).sum()) and not first.is_time,
        is_clock=first.is_time,
        place=first.at(),
    )


@dataclass(eq=False)
class TableGroup:
    """Tables with the same columns, and with names that differ only in their numbers.

    A workbook that is still blank has `columns` and no `tables`. `where` picks some of the rows.
    """

    sheets: list[Sheet]
    tables: list[DataTable]
    columns: list[Candidate]
    label: str = ""
    where: dict[str, str] = field(default_factory=dict)

    @property
    def rows(self) -> int:
        """The length of the first table."""
        return len(self.tables[0]) if self.tables else 0

    @property
    def headers(self) -> list[str]:
        """How a study names its columns."""
        return [column.column for column in self.columns]

    @property
    def place(self) -> Place:
        """The first sheet."""
        return Place(self.sheets[0].file, self.sheets[0].name)

    @cached_property
    def formulas(self) -> Outline:
        """The formulas of the tables in the first file."""
        sheet = self.sheets[0]
        return outline(sheet.source, [table for table in self.tables if table.file == sheet.file])

    def letter(self, column: Candidate) -> str:
        """Find a column's letter in the first table."""
        return self.tables[0].column(column.column).letter

    @cached_property
    def scopes(self) -> list[list[str]]:
        """The texts that say what the tables are about, the nearest first."""
        sheet = self.sheets[0]
        return [
            list(self.where.values()),
            [sheet.name, *(table.title for table in self.tables[:1])],
            sheet.captions,
            [sheet.source.path.stem],
            [column.name for column in self.columns],
        ]

    def said(self, *wanted: str) -> tuple[str, str]:
        """Find the first of some meanings in the texts nearest the table, and that text; or "", ""."""
        for scope in self.scopes:
            for meaning in wanted:
                for text in scope:
                    if meaning in meanings(text):
                        return meaning, text
        return "", ""


def stem(name: str) -> str:
    """A name without its numbers."""
    return " ".join(NUMBER.sub(" ", plain_digits(name)).casefold().split())


def grouped(sheets: Sequence[Sheet]) -> list[TableGroup]:
    """The tables by their headers; and by their names too, unless that makes too many groups."""
    by_headers: dict[tuple[object, ...], list[tuple[Sheet, DataTable]]] = {}
    for sheet in sheets:
        for table in sheet.tables:
            headers = [c.header for c in table.columns if _holds_numbers(c) and not c.formulas.any()]
            by_headers.setdefault((sheet.is_picked, *headers), []).append((sheet, table))
    groups = []
    for members in by_headers.values():
        for label, some in _by_names(members).items():
            tables = [table for _, table in some]
            own = list(dict.fromkeys(sheet for sheet, _ in some))
            label = label or tables[0].title or own[0].name or own[0].source.path.stem
            groups.append(TableGroup(own, tables, columns_of(tables), _without_settings(label)))
    for group in (group for group in groups if any(column.computed for column in group.columns)):
        # A formula of typed numbers only, such as =1.1/40, is a reading.
        worked = {step.column.letter for step in group.formulas.columns if step.column}
        group.columns = [replace(c, computed=c.computed and group.letter(c) in worked) for c in group.columns]
    return [group for group in groups if group.columns]


def _by_names(members: list[tuple[Sheet, DataTable]]) -> dict[str, list[tuple[Sheet, DataTable]]]:
    """Part tables by those of the names of their files, sheets and titles that differ in words."""
    ways: list[Callable[[Sheet, DataTable], str]] = [
        lambda sheet, _: sheet.source.path.stem,
        lambda sheet, _: sheet.name,
        lambda _, table: table.title,
    ]
    ways = [way for way in ways if _tell_apart({stem(way(*member)) for member in members})]
    while True:
        parts: dict[tuple[str, ...], list[tuple[Sheet, DataTable]]] = {}
        for member in members:
            parts.setdefault(tuple(stem(way(*member)) for way in ways), []).append(member)
        if len(parts) <= _MOST_GROUPS:
            return {" ".join(way(*some[0]) for way in ways): some for some in parts.values()}
        ways.pop()


def _tell_apart(stems: set[str]) -> bool:
    """Say whether names tell tables apart. Beside an automatic "Sheet1", the rest say little."""
    return len(stems) > 1 and not any(not name or meanings(name) == {"automatic"} for name in stems)


def _without_settings(label: str) -> str:
    """Take the numbers out of a name, so that "Free SD=1.2" becomes "Free"."""
    return re.sub(r"\S+\s*=\s*[\d.,]+\S*|[\d.,]*\d", " ", label).strip(" ,;_-") or label.partition("=")[0]


def picking_keys(
    group: TableGroup, sheets: Sequence[Sheet], used: Iterable[str], layout: Layout
) -> dict[str, Any]:
    """The keys of [data] that pick a group's tables. A range comes last: new rows would lie outside it."""
    files = list(dict.fromkeys(sheet.file for sheet in group.sheets))
    names = list(dict.fromkeys(sheet.name for sheet in group.sheets))
    beside = [sheet for sheet in sheets if sheet.file in files]
    keys: dict[str, Any] = {"file": files}
    if names[0] and (len(beside) > len(group.sheets) or layout.sheet):
        keys["sheet"] = _pattern(names, [sheet.name for sheet in beside]) or names
    used = list(used)
    rivals = [table for sheet in group.sheets for table in sheet.tables if table not in group.tables]
    if group.tables and (layout.range or any(all(map(table.has, used)) for table in rivals)):
        keys["range"] = [(quoted(t.sheet) + "!" if len(names) > 1 else "") + t.range for t in group.tables]
        if group.tables[0].transposed:
            keys["transpose"] = True
    if layout.encoding:
        keys["encoding"] = layout.encoding
    if group.where:
        keys["where"] = group.where
    return {
        key: value[0] if isinstance(value, list) and len(value) == 1 else value for key, value in keys.items()
    }


def cell_prefix(place: Place, sheets: Iterable[Sheet]) -> str:
    """Write what stands before a cell of this place: its sheet, and its file if the sheets have several."""
    file = f"[{place.file}]" if len({sheet.file for sheet in sheets}) > 1 else ""
    return f"{file}{quoted(place.sheet)}!" if place.sheet else file


def quoted(sheet: str) -> str:
    """A sheet's name as it stands before a cell."""
    return "'" + sheet.replace("'", "''") + "'" if re.search(r"[^\w ]", sheet) else sheet


def _pattern(names: Sequence[str], every: Sequence[str]) -> str:
    """A pattern that fits just these sheets, so that one that is added later is read too; or ""."""
    pattern = NUMBER.sub("*", names[0])
    if len(names) < 2 or not re.search(r"[^\W\d]", pattern) or re.search(r"[?\[\]]", pattern):
        return ""
    fitting = {name for name in every if fnmatchcase(name.casefold(), pattern.casefold())}
    return pattern if fitting == set(names) else ""
