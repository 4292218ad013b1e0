"""Small files written on the spot. In their text, " // " starts a new row."""

import openpyxl
import pytest

from reduce.messages import MessageLog
from reduce.readers import Layout, copies_among, read_tables


class Read:
    """The tables of a file, with what was said about them."""

    def __init__(self, path, wanted=(), **layout):
        self.messages = MessageLog()
        self.tables = read_tables(path, Layout(**layout), self.messages, wanted)
        self.messages.extend(copies_among(self.tables).values())
        self.fitting = [table for table in self.tables if all(map(table.has, wanted))]

    @property
    def table(self):
        (table,) = self.fitting
        return table

    def __getitem__(self, ref):
        """A column's numbers over all the tables that fit, with None for a gap."""
        columns = [table.column(ref).numbers(self.messages).values for table in self.fitting]
        return [None if value != value else value for values in columns for value in values.tolist()]

    def labels(self, ref):
        return [label for table in self.fitting for label in table.column(ref).labels()]

    def said(self, code, level="warning"):
        """The rows of each message of this code."""
        return [one.place.rows for one in self.messages if (one.code, one.level) == (code, level)]

    @property
    def warnings(self):
        return "\n".join(self.messages.warnings)

    @property
    def notes(self):
        return "\n".join(self.messages.notes)


@pytest.fixture(scope="session")
def read():
    return Read


@pytest.fixture
def text(tmp_path):
    def text(content, *wanted, saved_as="utf-8", **layout):
        path = tmp_path / "data.csv"
        path.write_bytes((content.replace(" // ", "\n") + "\n").encode(saved_as))
        return Read(path, wanted, **layout)

    return text


@pytest.fixture
def workbook(tmp_path):
    """Writes sheets of rows, or of comma-separated text, and returns the path."""

    def stored(cell):
        try:
            return float(cell)
        except ValueError:
            return cell or None

    def workbook(rows=None, edit=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, content in ({"Runs": rows} if rows else sheets).items():
            sheet = book.create_sheet(name)
            if isinstance(content, str):
                content = [[stored(cell) for cell in row.split(",")] for row in content.split(" // ")]
            for row in content:
                sheet.append(row)
        if edit:
            edit(book.worksheets[0])
        book.save(tmp_path / "data.xlsx")
        return tmp_path / "data.xlsx"

    return workbook
