"""Files to tables of cells that remember where they came from."""

from reduce.readers.cells.clock import is_clock, read_clock, runs_backwards
from reduce.readers.cells.column import DataColumn
from reduce.readers.cells.grid import (
    CellGrid,
    Range,
    column_index,
    is_named,
    letters,
    names_file,
    parse_range,
    rows_to_skip,
)
from reduce.readers.cells.heading import read_heading
from reduce.readers.cells.table import DataTable
from reduce.readers.clean import read_clean, read_frame
from reduce.readers.constant import CellValue, has_sheet, read_cells, sheet_of
from reduce.readers.formats.source import DataFile, growing, is_pattern, missing_sheet
from reduce.readers.frame import table_from_frame
from reduce.readers.options import Layout
from reduce.readers.shown import SheetCells, sheet_cells, sheet_names, sheet_texts
from reduce.readers.tables import copies_among, read_tables
