"""Files to tables of cells that remember where they came from."""

from reduce.readers.layout import Layout
from reduce.readers.table import Cell, Column, Numbers, Table, read_cell, read_tables, table_from_frame

__all__ = ["Cell", "Column", "Layout", "Numbers", "Table", "read_cell", "read_tables", "table_from_frame"]
