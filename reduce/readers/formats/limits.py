"""How large a data file may be."""

from reduce.messages import InputError, Place
from reduce.readers.cells.grid import cell_name

FILE_BYTES = 400_000_000
UNPACKED_BYTES = 1_000_000_000
PACKING = 200  # the most by which a large workbook may unpack; real ones reach about 20
TEXT_CELLS = 60_000_000
SHEET_CELLS = 20_000_000
COLUMNS = 16_384
LINE_BYTES = 2_000_000
_SPLIT = "Split the readings over several files, or keep only the part that you need."

# A sheet is held as a full rectangle, so a large one must not be nearly empty.
_SPARSE_CELLS, _SPARSE_SHARE = 3_000_000, 0.05


def too_large(place: Place, text: str, advice: str = _SPLIT) -> InputError:
    return InputError(place, text, advice, code="too_large")


def sheet_fits(rows: int, columns: int, filled: int) -> bool:
    area = rows * columns
    return area <= _SPARSE_CELLS or (area <= SHEET_CELLS and filled >= _SPARSE_SHARE * area)


def check_sheet(place: Place, lowest: tuple[int, int], rightmost: tuple[int, int], filled: int) -> None:
    """Refuse a sheet that is too large, given its outermost cells as (row, column) from 0."""
    rows, columns = lowest[0] + 1, rightmost[1] + 1
    if sheet_fits(rows, columns, filled):
        return
    if filled >= _SPARSE_SHARE * rows * columns:
        raise too_large(place, f"The sheet has {rows * columns:,} cells; the limit is {SHEET_CELLS:,}.")
    far = " and ".join(dict.fromkeys([cell_name(*lowest), cell_name(*rightmost)]))
    raise too_large(
        place,
        f"The sheet reaches to {far}, though only {filled:,} cells hold anything.",
        "Delete the stray cell far from the table and save again, or choose other sheets with data.sheet.",
    )
