"""Small workbooks with formulas, and studies that follow them."""

import openpyxl

from reduce.pipeline import run_study


def save(path, sheets, names=None, change=None):
    """Write rows of cells. In a formula, # stands for the cell's own row. No result is stored."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows, 1):
            sheet.append([cell.replace("#", str(number)) if str(cell)[0] == "=" else cell for cell in row])
    for name, text in (names or {}).items():
        book.defined_names[name] = openpyxl.workbook.defined_name.DefinedName(name, attr_text=text)
    if change:
        change(book)
    book.save(path)
    return path


def follow(path, equations, inputs=None, data=None, **more):
    """Run a study of a workbook. An equation given as text is a column of that header."""
    equations = {name: {"column": name} for name in equations} if isinstance(equations, list) else equations
    data = {"file": str(path), **(data or {})}
    return run_study({"rig": "custom", "data": data, "inputs": inputs or {}, "equations": equations, **more})


def column(header, error, kind="systematic"):
    return {"column": header, kind: {"standard": error}}


def said(result, *codes):
    return [message for message in result.messages if message.code in codes]
