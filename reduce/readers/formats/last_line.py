"""The last line of a log that is still being written, or was cut off."""

import re

from reduce.messages import Place
from reduce.readers.cells.grid import CellGrid
from reduce.readers.cells.kinds import quantity
from reduce.readers.formats.dialect import count_readings, is_reading

_LOG_LINES = 20  # of one shape, which show that a program writes the file
_UNFINISHED = re.compile(r"[-+ ]*(?:[\d.,]+[eE][-+]?)?")  # nothing, a sign, or an exponent with no digits


def pass_over_half_line(grid: CellGrid, data: bytes, separator: str, is_growing: bool) -> None:
    """Leave out a last line, which has no line end, if the file grows or it lacks what the others have.

    In a short file, which may be typed, a line with several readings is kept: it is a run with gaps.
    """
    lines = data[-200_000:].decode(errors="ignore").split("\n")[1:][-_LOG_LINES - 1 :]
    rows = [line.rstrip().split(separator) for line in lines]
    while len(rows) > 1 and not count_readings(rows[0]):
        del rows[0]
    may_be_typed = len(rows) < 3 or (len(rows) <= _LOG_LINES and count_readings(rows[-1]) > 1)
    if (
        rows
        and lines[-1].strip()
        and (is_growing or (not may_be_typed and _is_cut_short(rows[-1], rows[:-1])))
    ):
        number = int(grid.lines[-1])
        grid.passed_over = [*grid.passed_over, number]
        text = f'The last line was left out, since it is only half written ("{lines[-1][:40]}").'
        advice = "If it is whole, add a line end after it."
        grid.remarks.note(Place(grid.file, rows=(number,)), text, advice, code="half_written_line")


def _is_cut_short(last: list[str], others: list[list[str]]) -> bool:
    if len({len(row) for row in others}) > 1 or not all(map(count_readings, others)):
        return False
    if last[0].strip()[:1].isalpha() and not others[-1][0].strip()[:1].isalpha():  # a closing remark
        return False
    end = min(max(at for at, cell in enumerate(row) if is_reading(cell)) for row in others)
    if len(last) != end + 1:
        return len(last) <= end
    if _UNFINISHED.fullmatch(last[end]):
        return True
    return len(others) >= _LOG_LINES and _lacks_digits(
        last[end].strip(), [row[end].strip() for row in others]
    )


def _lacks_digits(text: str, above: list[str]) -> bool:
    """Whether a number is shorter than its column's fixed format, or only the start of one like the last."""
    decimals = {len(re.sub(r"^[^.,]*", "", other)) for other in above}
    # A column that never shows a final 0 may drop it, as spreadsheets do.
    is_fixed = len(decimals) == 1 and any(re.search(r"0$|[eE]", other) for other in above)
    if is_fixed and is_reading(text) and len(re.sub(r"^[^.,]*", "", text)) < min(decimals):
        return True
    digits = text.lstrip("+- ").rstrip(".,")
    if not digits.isdecimal() or not (before := quantity(above[-1])):
        return False
    is_shorter = all(len(digits) < len(re.sub(r"^[-+ ]*|[.,].*", "", other)) for other in above)
    return is_shorter and 3 * int(digits) < abs(before[0].point or before[0].comma or 0)  # 99 may follow 100
