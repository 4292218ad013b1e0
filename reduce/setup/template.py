"""The blank workbook for a new campaign: writing it, and reading what it states."""

import io
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from reduce.graph.quantities import Quantity
from reduce.messages import InputError, KeyPath, MessageLog, Place, listing, suggest
from reduce.readers import read_heading
from reduce.rigs import RIGS
from reduce.setup.candidates import Candidate
from reduce.setup.instruments import typical_errors
from reduce.setup.rig_headers import Needs, headers, needs_of
from reduce.setup.settings import PLANNED
from reduce.setup.sheets import Sheet, TableGroup, cell_prefix
from reduce.study.constants_sheet import CHOICES, CONSTANTS, INSTRUMENTS, OPTIONAL, stated_on

Planned = Sequence[Mapping[str, Any]]
TEMPLATE_RIGS = tuple(name for name in RIGS if "template" in headers(name))

_HEADER_ROW, _RULED_ROWS = 4, 20
_READ_IN_EACH_RUN = ("V", "I", "head", "dp_meter", "flow_rate", "T_end", "T_ins", "T_amb", "S_D")
_UNITS = {"m3/s": "L/min", "kg/s": "g/s", "degC": "°C"}
_ABOUT_CONSTANTS = (
    "Fill in the yellow cells; you may change a unit. A ± is a 95 % bound, in that unit or with a % sign.",
    "Take it from a data sheet or a calibration: the typical ones are only a guide. 0 neglects it.",
)


def blank_workbook(rig: str, methods: Mapping[str, str] | None = None, runs: Planned = ()) -> bytes:
    """Write an xlsx workbook with a sheet for the readings of a rig, and one for its constants and errors.

    Each of `runs` gives values by name: a target for a quantity of the rig, or else a setting.
    """
    from openpyxl import Workbook

    methods = dict(methods or {})
    _check(rig, methods)
    columns, needs = _columns(rig, methods, runs[0] if runs else ())
    book = Workbook()
    titles = [
        f"{name}: {needs.quantities[name].description}{f' {number}' if count > 1 else ''}"
        + (f" ({unit})" if (unit := _unit(needs.quantities[name])) else "")
        for name, count in columns.items()
        for number in range(1, count + 1)
    ]
    rows = "one curve" if RIGS[rig].has_curves else "repeats of one run"
    advice = f"Label each row; rows with one label are {rows}. Delete the column of a sensor that you lack."
    known = {
        name: quantity for name, quantity in needs.quantities.items() if name != "S_D" or name in columns
    }
    aims = {
        name: f"Target {name} ({_unit(quantity)})".removesuffix(" ()") for name, quantity in known.items()
    }
    planned = [{aims.get(name, PLANNED + name): value for name, value in run.items()} for run in runs]
    _write_readings(book.worksheets[0], [RIGS[rig].description, advice], titles, planned)
    _write_constants(book.create_sheet("Constants"), rig, methods, columns, needs)
    return _saved(book)


def sheet_of_runs(title: str, runs: Planned, readings: Sequence[str]) -> bytes:
    """Write an xlsx sheet with the values to set in each of `runs`, and blank columns for the `readings`."""
    from openpyxl import Workbook

    book = Workbook()
    _write_readings(book.worksheets[0], [title, "Make the runs in this order."], readings, runs)
    return _saved(book)


def _saved(book: Any) -> bytes:
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _check(rig: str, methods: Mapping[str, str]) -> None:
    if rig not in TEMPLATE_RIGS:
        advice = f"{suggest(rig, TEMPLATE_RIGS)}The rigs that have one are {listing(TEMPLATE_RIGS, 20)}."
        raise InputError(
            Place(option="RIG"), f'There is no template for "{rig}".', advice, code="unknown_rig"
        )
    offered = RIGS[rig].methods
    for key, option in methods.items():
        if option not in offered.get(key, ()):
            known = listing(offered[key], 20) if key in offered else listing(offered, 20)
            advice = f"Its {'options' if key in offered else 'methods'} are {known}."
            text = f'The rig {rig} has no method {key} = "{option}".'
            raise InputError(Place(option="--method"), text, advice, code="unknown_method")


def _columns(rig: str, methods: Mapping[str, str], varied: Iterable[str]) -> tuple[dict[str, int], Needs]:
    """The readings, each with its number of sensors. A chosen method brings its own readings."""
    template = headers(rig)["template"]
    columns = dict(template["columns"])
    metered = {"velocity", "flow_rate", "mass_flow", "taps"} & methods.keys()
    if metered and columns.keys() & {"velocity", "flow_rate"}:
        columns = {name: count for name, count in columns.items() if name not in ("velocity", "flow_rate")}
    optional = [name for name in template["optional"] if name not in methods]
    needs = needs_of(rig, methods, [*columns, *optional])
    readings = {name: 1 for name in needs.missing if name in (*_READ_IN_EACH_RUN, *varied)}
    columns = {name: count for name, count in columns.items() if name in needs.used} | readings
    return columns, needs_of(rig, methods, [*columns, *optional])


def _unit(quantity: Quantity) -> str:
    unit = quantity.display or quantity.unit
    return _UNITS.get(unit, unit)


def _write_row(
    sheet: Any, row: int, texts: Sequence[Any], style: str = "", inputs: Sequence[int] = ()
) -> None:
    """Write one row as a "title", a "header" or plainly. The `inputs` are the columns to fill in."""
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side

    line = Side("thin", color="BBBBBB")
    for column, text in enumerate(texts, 1):
        cell = sheet.cell(row, column, None if text == "" else text)
        cell.data_type = "s" if isinstance(text, str) and text else cell.data_type  # never a formula
        cell.font = Font(name="Calibri", bold=bool(style), size=14 if style == "title" else 11)
        if style == "header":
            cell.fill = PatternFill("solid", fgColor="DDE5F0")
            cell.alignment = Alignment(wrap_text=True, vertical="center")
        if column in inputs:
            cell.fill, cell.border = PatternFill("solid", fgColor="FFF9DB"), Border(line, line, line, line)


def _fit_to_page(sheet: Any, widths: Sequence[int]) -> None:
    for letter, width in zip("ABCDEFGHIJKLMNOPQRST", widths, strict=False):
        sheet.column_dimensions[letter].width = width
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _write_readings(sheet: Any, captions: Sequence[str], readings: Sequence[str], runs: Planned) -> None:
    sheet.title = "Readings"
    labelled = [{"Run": number, **run} for number, run in enumerate(runs, 1)]
    titles = [*(labelled[0] if runs else ["Run"]), *readings]
    _write_row(sheet, 1, captions[:1], "title")
    _write_row(sheet, 2, captions[1:])
    _write_row(sheet, _HEADER_ROW, titles, "header")
    planned = [list(run.values()) for run in labelled] or [[]] * _RULED_ROWS
    for row, given in enumerate(planned, _HEADER_ROW + 1):
        blank = range(len(given) + 1, len(titles) + 1)
        _write_row(sheet, row, [*given, *[""] * len(blank)], inputs=blank)
    sheet.row_dimensions[_HEADER_ROW].height = 64
    sheet.freeze_panes = sheet.cell(_HEADER_ROW + 1, 2)
    _fit_to_page(sheet, [8, *[19] * (len(titles) - 1)])


def _write_constants(
    sheet: Any, rig: str, methods: Mapping[str, str], columns: Mapping[str, int], needs: Needs
) -> None:
    from openpyxl.worksheet.datavalidation import DataValidation

    _write_row(sheet, 1, ["Constants and instruments"], "title")
    for row, text in enumerate(_ABOUT_CONSTANTS, 2):
        _write_row(sheet, row, [text])
    _write_row(sheet, 5, CHOICES, "header")
    for row, (key, meaning, option, others) in enumerate(_choices(rig, methods, needs), 6):
        _write_row(sheet, row, [key, meaning, option], inputs=[3] if others else [])
        if others:
            choices = DataValidation(
                type="list", formula1=f'"{",".join(others)}"', showErrorMessage=key[:5] != "fluid"
            )
            sheet.add_data_validation(choices)
            choices.add(sheet.cell(row, 3))
    optional = [name for name in headers(rig)["template"]["optional"] if name in needs.used]
    asked = [companion for name, companion in headers(rig)["asks"].items() if name in columns]
    constants = [*needs.missing, *asked, *optional]
    readings = [name for name in columns if name not in ("time", "S_D")]
    for titles, names in ((CONSTANTS, constants), (INSTRUMENTS, readings)):
        _write_row(sheet, sheet.max_row + 2, titles, "header")
        for name in names:
            quantity = needs.quantities[name]
            unit = _unit(quantity) if titles is CONSTANTS else "as its column"
            typical = "; ".join(f"{o.value}, {o.label}" for o in typical_errors(name, quantity.unit)[:2])
            meaning = quantity.description + (OPTIONAL if name in optional else "")
            texts = [name, meaning, "", unit, "", typical]
            _write_row(sheet, sheet.max_row + 1, texts, inputs=[3, 5] if titles is CONSTANTS else [5])
    _fit_to_page(sheet, [22, 84, 20, 14, 11, 58])


def _choices(rig: str, methods: Mapping[str, str], needs: Needs) -> Iterator[tuple[str, str, str, list[str]]]:
    """Yield each choice as its key, meaning and option, with other options that need the same cells."""
    yield "rig", "the kind of rig", rig, []
    for stream in sorted(RIGS[rig].streams, reverse=True):
        key, whose = ("fluid", "") if stream == "fluid" else (f"fluid.{stream}", f"{stream} ")
        yield key, f"the {whose}fluid", "" if RIGS[rig].needs_named_fluid else "air", ["air", "water"]
    for key, option in (dict(needs.methods) | dict(methods)).items():
        offered = RIGS[rig].methods[key]
        trials = {other: needs_of(rig, {**methods, key: other}, needs.used) for other in offered}
        same = [
            o for o, trial in trials.items() if (trial.missing, trial.used) == (needs.missing, needs.used)
        ]
        if len(offered) > 1:
            how = "Pick from the list." if len(same) > 1 else f"To change it: --method {key}=..."
            meaning = f"{RIGS[rig].questions[key].text} {how}"
            is_unstated = key in headers(rig).get("unstated", ()) and key not in methods
            yield f"methods.{key}", meaning, "" if is_unstated else option, same if len(same) > 1 else []


def read_template(
    sheets: Sequence[Sheet], groups: list[TableGroup], messages: MessageLog
) -> tuple[list[TableGroup], dict[KeyPath, Any], list[KeyPath]] | None:
    """Read a workbook that began as a template: its readings, the keys that it states, and which are live.

    A live key is left out of the study, which reads it from the sheet on each run.
    """
    stating = [sheet for sheet in sheets if any(tuple(row[:3]) == CHOICES for row in sheet.texts[:20])]
    if not stating:
        return None
    sheet, place = stating[0], Place(stating[0].file, stating[0].name)
    rows = list(stated_on(sheet.texts, cell_prefix(place, sheets)))
    stated = {key: value for key, value, _ in rows}
    stated["constants_sheet",] = {"file": sheet.file, "sheet": sheet.name}
    if empty := [row[0] for row in sheet.texts if ("inputs", row[0]) in stated and not row[2]]:
        text = f"The study reads {listing(empty, 30)}, whose cells are still empty."
        messages.warn(place, text, "Fill them in before you run it.", code="template_not_filled")
    blank = [*_blank_readings(sheets, groups)]
    groups = blank or [group for group in groups if group.sheets[0] is not sheet]
    live = [("fluid",), ("methods",), *(key for key, _, is_live in rows if is_live)]
    return (groups, stated | ({("data", "run"): "Run"} if blank else {}), live) if groups else None


def _blank_readings(sheets: Sequence[Sheet], groups: Sequence[TableGroup]) -> Iterator[TableGroup]:
    """Find the columns of a sheet that has its headers, and no temperature yet."""
    if any(column.is_temperature and ":" in column.name for group in groups for column in group.columns):
        return
    planned = defaultdict(lambda: np.array([]), {c.name: c.values for group in groups for c in group.columns})
    for sheet in sheets:
        for row in (row for row in sheet.texts[:20] if row[:1] == ["Run"]):
            units = {title.name: title.unit for title in map(read_heading, filter(None, row[1:]))}
            columns = [Candidate(name, {"column": name}, planned[name], units[name]) for name in units]
            yield TableGroup([sheet], [], columns)
