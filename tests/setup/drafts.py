"""Helpers that write workbooks, and read or complete a guessed study."""

import functools
import math
import re
import tomllib

import xlsxwriter
from openpyxl import Workbook

from reduce.rigs import RIGS

MARK = "FILL IN"
# What a user might fill in, by the SI unit.
TYPICAL = {
    "m": 0.02,
    "K": 300,
    "kg/m3": 3000,
    "J/(kg K)": 400,
    "W/(m K)": 30,
    "m3": 1e-3,
    "": 0.5,
    "m2": 0.01,
}
SPECIAL = {
    "D_pipe": "0.1 m",
    "L": "0.1 m",
    "T_s": "330 K",
    "T_wall": "390 K",
    "T_out": "310 K",
    "N_across": 5,
}


def workbook(path, sheets):
    """Write sheets, each a list of rows."""
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(path)
    return path


def calculated(path, sheets):
    """Write sheets whose formulas of plain arithmetic have their values stored, as Excel saves them."""

    def value(sheet, cell):
        if not str(cell).startswith("="):
            return cell

        def of(address):
            name = address[1] or sheet
            return repr(value(name, sheets[name][int(address[3]) - 1][ord(address[2]) - ord("A")]))

        text = re.sub(r"(?:(\w+)!)?\$?([A-Z])\$?(\d+)", of, cell[1:]).replace("^", "**")
        return eval(text, {"PI": lambda: math.pi, "LN": math.log})

    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    stored = [None, value(name, cell)] if str(cell).startswith("=") else []
                    sheet.write(row, column, cell, *stored)
    return path


def origins(level):
    """Where each input that is not left open is read from."""
    found = {}
    for name, entry in level.get("inputs", {}).items():
        origin = entry if entry == MARK else next(iter(entry.values()))
        if origin != MARK:
            found[name] = origin
    return found


def completed(draft, folder):
    """The study with a plausible answer in each open place, read back from its text."""
    study = tomllib.loads(draft.text)
    quantities = [*RIGS["heated_surface"].quantities, *(q for rig in RIGS.values() for q in rig.quantities)]
    units = {quantity.name: quantity.unit for quantity in quantities}
    for guess in draft.open:
        *path, last = guess.key
        table = study
        for part in path:
            table = table[part]
        if last == "at":
            del table["at"], table["along"]
        elif guess.value == {"value": MARK}:
            unit = units[last]
            table[last]["value"] = SPECIAL.get(last, f"{TYPICAL.get(unit, 1)} {unit}")
        elif isinstance(guess.value, dict) and "column" in guess.value:
            table[last] |= guess.alternatives[0].value
            if table[last].get("unit") == MARK:
                table[last]["unit"] = "degC" if units[last] == "K" else units[last]
        else:
            others = {"result": "1", "interval": "1 s"}
            table[last] = others.get(last) or SPECIAL.get(last) or guess.alternatives[0].value
    for guess in draft.unknown_errors:
        *path, last = guess.key
        functools.reduce(dict.get, path, study)[last] = 0
    for level in (study, *study.get("series", {}).values()):
        if "file" in level.get("data", {}):
            files = level["data"]["file"]
            level["data"]["file"] = [str(folder / f) for f in ([files] if isinstance(files, str) else files)]
    return study
