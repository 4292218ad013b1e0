"""A workbook (xlsx, xlsm, xls or ods) as grids, one for each sheet."""

import datetime as dt
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from threading import Lock
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np
from python_calamine import (
    CalamineError,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
    XmlError,
    ZipError,
)

from reduce.messages import InputError, Place, listing
from reduce.readers.cells.grid import CALCULATED, STORED_ZERO, CellGrid, cell_name
from reduce.readers.cells.kinds import EMPTY, FAULT, NUMBER, TEXT, Shown, classify, prevailing_mark, text_of
from reduce.readers.cells.number_formats import as_meant, changes_meaning
from reduce.readers.formats import limits
from reduce.readers.formats.marks import SheetMarks, ods_marks, xls_marks
from reduce.readers.formats.xlsx import without_strays, xlsx_marks

ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# What damaged bytes raise. The other subclasses of CalamineError are about how it was called.
_DAMAGE = (CalamineError, XmlError, ZipError, zipfile.BadZipFile, zlib.error, EOFError, ParseError)


class Workbook:
    """An open workbook, which loads each sheet when it is first asked for."""

    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        self._grids: dict[str, CellGrid] = {}
        self._marks: dict[str, SheetMarks] = {}
        self._has_marks, self._is_ods = True, False
        self._lock = Lock()  # the app may ask for sheets from several threads
        self._xlsx: zipfile.ZipFile | None = None
        with self._reading():
            if data.startswith(ZIP):
                self._open_archive(zipfile.ZipFile(io.BytesIO(data)))
            elif "EncryptedPackage".encode("utf-16-le") in data:
                raise PasswordError
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            if data.startswith(COMPOUND):
                try:
                    self._marks = xls_marks(data)
                except Exception:  # xlrd is stricter than calamine, and loggers write odd files
                    self._has_marks = False
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self.hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]

    def _open_archive(self, archive: zipfile.ZipFile) -> None:
        size = sum(member.file_size for member in archive.infolist())
        packed = sum(member.compress_size for member in archive.infolist())
        if size > min(limits.UNPACKED_BYTES, max(limits.UNPACKED_BYTES // 20, limits.PACKING * packed)):
            raise limits.too_large(
                Place(self.name),
                f"The workbook unpacks to {size / 1e6:,.0f} MB. "
                f"The limit is {limits.UNPACKED_BYTES / 1e6:,.0f} MB, "
                f"and {limits.PACKING} times the size of the file.",
                "Save the sheet with the readings as CSV.",
            )
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            self._xlsx = archive
        elif "content.xml" in names:
            if b"encryption-data" in archive.read("META-INF/manifest.xml"):
                raise PasswordError
            self._marks, self._is_ods = ods_marks(archive), True
            for sheet, marks in self._marks.items():  # all the sheets of an ods file load at once
                self._check(sheet, marks)
        elif "encrypted-package" in names:
            raise PasswordError
        else:
            text = "This is not an xlsx, xlsm, xls or ods workbook."
            raise InputError(self.name, text, "Save it as xlsx or CSV.", code="not_a_table")

    def _check(self, sheet: str, marks: SheetMarks) -> None:
        limits.check_sheet(Place(self.name, sheet), marks.lowest, marks.rightmost, marks.filled)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except PasswordError:
            advice = "Save a copy without a password."
            raise InputError(self.name, "The workbook is encrypted.", advice, code="encrypted_file") from None
        except BaseException as error:  # a panic inside calamine is not an Exception
            if type(error) in _DAMAGE:
                text = "The workbook is damaged or cut short."
                advice = "Copy it again, or open it in a spreadsheet program and save it as xlsx."
                raise InputError(self.name, text, advice, code="unreadable_file") from error
            raise _reader_failed(self.name, error) from error

    def grid(self, sheet: str) -> CellGrid:
        with self._lock:
            if sheet not in self._grids:
                self._grids[sheet] = self._load(sheet)
            return self._grids[sheet]

    def _load(self, sheet: str) -> CellGrid:
        with self._reading():
            marks = xlsx_marks(self._xlsx, sheet) if self._xlsx else self._marks.get(sheet, SheetMarks())
            book, strays = self._book, list[tuple[int, int]]()
            fits = limits.sheet_fits(marks.lowest[0] + 1, marks.rightmost[1] + 1, marks.filled)
            if self._xlsx and not fits and (trimmed := without_strays(self._xlsx, sheet)):
                book, strays = CalamineWorkbook.from_filelike(io.BytesIO(trimmed[0])), trimmed[1]
                marks = xlsx_marks(zipfile.ZipFile(io.BytesIO(trimmed[0])), sheet)
            self._check(sheet, marks)
            # calamine has no merged cells for ods, so those are among its marks already.
            loaded = book.get_sheet_by_name(sheet, load_merged_cells=not self._is_ods)
            rows = loaded.to_python(skip_empty_area=False)
            if not self._is_ods:
                marks.merges += [(*first, *last) for first, last in loaded.merged_cell_ranges]
            del loaded
        grid = _grid(self.name, sheet, rows, marks)
        if strays:
            names = listing(cell_name(*cell) for cell in strays)
            text = f"A stray cell far below the rest was left out: {names}."
            grid.remarks.note(grid.place, text, code="rows_left_out")
        if sheet in self.hidden:
            advice = "Choose sheets with data.sheet."
            grid.remarks.warn(grid.place, "The sheet is hidden, and was used.", advice, code="hidden_cells")
        if not self._has_marks:
            text = "Only the values could be read, so hidden rows and number formats were not seen."
            grid.remarks.warn(Place(self.name), text, "Save the workbook as xlsx.", code="unreadable_file")
        return grid


def _reader_failed(name: str, error: BaseException) -> InputError:
    """The refusal for a failure that does not show the file to be at fault."""
    from importlib.metadata import version

    return InputError(
        name,
        f"heatrig failed to read this workbook, which may well be sound "
        f"(python-calamine {version('python-calamine')}; {type(error).__name__}: {str(error)[:200]}).",
        "Install heatrig again, as its manual says. If that does not help, save the sheet as xlsx or CSV.",
        code="reader_failed",
    )


def _as_shown(rows: list[list[Any]], marks: SheetMarks) -> tuple[int, int]:
    """Fill the rows out to a rectangle, put in what the marks add to the stored values, and give its size."""
    height = max([len(rows), *(row + 1 for row, _ in marks.texts)])
    width = max([len(rows[0]) if rows else 0, *(column + 1 for _, column in marks.texts)])
    rows += [[] for _ in range(height - len(rows))]
    for row in rows:
        row += [""] * (width - len(row))
    for (r, c), text in marks.texts.items():
        rows[r][c] = text
    meaningful = set(filter(changes_meaning, set(marks.formats.values())))
    for (r, c), number_format in marks.formats.items():
        cell: Any = rows[r][c] if r < height and c < width else ""
        if number_format in meaningful and type(cell) in (float, int):
            rows[r][c] = as_meant(cell, number_format)
        elif isinstance(cell, dt.time) and not cell.second and re.fullmatch(r"(?i)h+:mm(;@)?", number_format):
            rows[r][c] = f"{cell:%H:%M}"  # a spreadsheet takes a stopwatch's 00:15 for a quarter of an hour
    return height, width


def _grid(name: str, sheet: str, rows: list[list[Any]], marks: SheetMarks) -> CellGrid:
    height, width = _as_shown(rows, marks)
    kinds, values = np.zeros((width, height), np.uint8).T, np.zeros((width, height)).T
    for c in range(width):
        kinds[:, c], values[:, c] = classify([row[c] for row in rows], None)
    formulas = np.zeros_like(kinds) if marks.formulas else None
    for r, c in marks.formulas:
        if formulas is not None and r < height and c < width:
            formulas[r, c] = STORED_ZERO if getattr(rows[r][c], "stored", rows[r][c]) == 0 else CALCULATED
    for r, c in np.argwhere(kinds == FAULT).tolist():
        if (r, c) not in marks.texts and text_of(rows[r][c]).startswith("="):  # typed as text, so no formula
            kinds[r, c] = TEXT
    struck = np.zeros(kinds.shape, bool) if marks.struck else None
    for r, c in marks.struck:
        if struck is not None and r < height and c < width:
            struck[r, c] = kinds[r, c] != EMPTY
    unread = (rows[r][c] for r, c in np.argwhere((kinds == NUMBER) & np.isnan(values)))
    typed = (text_of(cell) for cell in unread if not isinstance(cell, Shown))
    return CellGrid(
        name,
        sheet,
        kinds,
        values,
        lambda chosen, column: [rows[row][column] for row in chosen],
        np.arange(1, height + 1),
        mark=prevailing_mark(islice(typed, 2000)),
        merges=marks.merges,
        hidden_rows=marks.hidden_rows,
        hidden_columns=marks.hidden_columns,
        formulas=formulas,
        struck=struck,
        totals=marks.totals,
        formats=marks.formats,
    )
