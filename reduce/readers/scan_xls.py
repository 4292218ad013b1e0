"""The scans of the sheets in an xls file, after Microsoft's [MS-CFB] and [MS-XLS] specifications."""

import struct
from collections.abc import Iterator

import numpy as np

from reduce.readers.scan import Scan
from reduce.readers.scan_xlsx import shows_percent

_BOF, _EOF, _SHEET, _FORMAT, _XF, _ROW = 0x809, 0x0A, 0x85, 0x41E, 0xE0, 0x208
_COLUMNS, _FORMULA, _BOOL_OR_ERROR, _NUMBERS = 0x7D, 0x06, 0x205, 0xBD
_CELLS = (_FORMULA, _BOOL_OR_ERROR, _NUMBERS, 0x203, 0x27E, 0xFD, 0x204)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def scan_xls(data: bytes) -> list[Scan]:
    """A scan for each sheet, in the workbook's order."""
    stream = _workbook_stream(data)
    starts, formats, percent = [], {9: "0%", 10: "0.00%"}, []
    for code, body in _records(stream, 0):
        if code == _SHEET:
            starts.append(int.from_bytes(body[:4], "little"))
        elif code == _FORMAT:
            formats[int.from_bytes(body[:2], "little")] = body[5:].replace(b"\0", b"").decode("latin-1")
        elif code == _XF:
            percent.append(shows_percent(formats.get(int.from_bytes(body[2:4], "little"), "")))
    return [_scan_sheet(stream, start, percent) for start in starts]


def _scan_sheet(stream: bytes, start: int, percent: list[bool]) -> Scan:
    scan = Scan()
    for code, body in _records(stream, start):
        if code == _ROW and body[12] & 0x20:
            scan.hidden_rows.append(int.from_bytes(body[:2], "little"))
        if code == _COLUMNS and body[8] & 1:
            first, last = struct.unpack_from("<HH", body)
            scan.hidden_columns += range(first, min(last, 255) + 1)
        if code not in _CELLS:
            continue
        row, first = struct.unpack_from("<HH", body)
        for offset in range((len(body) - 6) // 6 if code == _NUMBERS else 1):
            scan.reach(row, first + offset)
            style = struct.unpack_from("<H", body, 4 + 6 * offset)[0]
            if style < len(percent) and percent[style]:
                scan.percents.append((row, first + offset))
        if code == _BOOL_OR_ERROR and body[7]:
            scan.texts[row, first] = _ERRORS.get(body[6], "#N/A")
        elif code == _FORMULA:
            scan.formulas.append((row, first))
            if body[6] == 2 and body[12:14] == b"\xff\xff":
                scan.texts[row, first] = _ERRORS.get(body[8], "#N/A")
    return scan


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of the part that starts here, without those of the charts inside it."""
    depth = 0
    while at + 4 <= len(stream):
        code, size = struct.unpack_from("<HH", stream, at)
        depth += (code == _BOF) - (code == _EOF)
        if depth < 1:
            return
        if depth == 1:
            yield code, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(data: bytes) -> bytes:
    size = 1 << data[30]
    count, directory, _, cutoff, small_table, _, more = struct.unpack_from("<7I", data, 44)

    def sector(index: int) -> bytes:
        return data[(index + 1) * size : (index + 2) * size]

    def chain(table: np.ndarray, index: int) -> Iterator[int]:
        for _ in table:
            if index >= len(table):
                return
            yield index
            index = int(table[index])

    listed = data[76:512]
    while len(listed) < min(4 * count, len(data)) and (block := sector(more)):
        listed, more = listed + block[:-4], int.from_bytes(block[-4:], "little")
    table = np.frombuffer(b"".join(map(sector, np.frombuffer(listed, "<u4")[:count].tolist())), "<u4")

    def read(index: int) -> bytes:
        return b"".join(map(sector, chain(table, index)))

    entries = read(directory)
    names = ("Workbook\0".encode("utf-16-le"), "Book\0".encode("utf-16-le"))
    at = next(at for name in names for at in range(0, len(entries), 128) if entries.startswith(name, at))
    first, length = struct.unpack_from("<II", entries, at + 116)
    if length >= cutoff:
        return read(first)
    small = read(struct.unpack_from("<I", entries, 116)[0])
    return b"".join(
        small[64 * i : 64 * i + 64] for i in chain(np.frombuffer(read(small_table), "<u4"), first)
    )
