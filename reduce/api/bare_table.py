"""A fit straight from a table: a study made in memory, whose messages speak of columns and options."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from reduce.graph.parser import ExpressionError, parse_condition
from reduce.graph.tree import names
from reduce.messages import InputError, Message, MessageLog, Place
from reduce.outcomes import IN_DOUBT
from reduce.pipeline import run_study
from reduce.readers import Layout, read_tables, table_from_frame
from reduce.result import StudyResult
from reduce.study.definitions import FUNCTIONS
from reduce.study.schema.fits import STANDARD_FORMS
from reduce.study.series import RESERVED, RESERVED_ENDINGS

_OPTIONS = {
    "difference",
    "sheet",
    "range",
    "decimal",
    "missing",
    "skip_rows",
    "form",
    "method",
    "fixed",
    "start",
    "where",
    "by",
}
_SKIP = "To leave a row out, give its number with {skip_rows}."
_START = "Give better first guesses with {start}, or hold a parameter with {fixed}."
_LAYOUT = "Say where the table is with {sheet} and {range}. `heatrig read` shows what is found."
# By the code of a message, advice that names options in place of the keys of a study file.
_ADVICE = {
    "collinear_variables": "Take one of them out of X, or hold its exponent with {fixed}.",
    "constant_variable": "Take it out of X, or hold its exponent with {fixed}.",
    "too_few_runs": "Add rows, take a variable out of X, or hold its exponent with {fixed}.",
    "nothing_to_fit": "Leave a parameter out of {fixed}.",
    "no_convergence": _START,
    "parameters_not_settled": _START,
    "outlier": "Check its cells. " + _SKIP,
    **dict.fromkeys(IN_DOUBT, "It stays out of the fit. To keep it, write a study (heatrig init)."),
    "runs_left_out": "Check their cells.",
    **dict.fromkeys(
        ["configurations", "few_configurations", "configurations_differ", "uncovered_mounting"],
        "To say how the rig was remounted, or with what error, write a study (heatrig init).",
    ),
    "unmarked_difference": "If it is a difference, name its column in {difference}.",
    "unit_guessed": "Write the unit in brackets in its header.",
    "unit_not_applied": "If it has a unit, write one that heatrig knows in its header.",
    "unknown_unit": "Write a unit that heatrig knows in its header.",
    "fault_code": "If it stands for no reading, name it with {missing}.",
    "decimal_mark": "Say which mark is the decimal one, with {decimal}.",
    "not_a_number": "Correct the cell, or name its text with {missing}. " + _SKIP,
    "errors_in_x": "Widen the range of the variable.",
    "flagged_runs": "Check their cells.",
    **dict.fromkeys(["hidden_cells", "summary_row", "field_count"], "Check the row. " + _SKIP),
    **dict.fromkeys(["no_table", "no_header", "table_left_out", "copied_readings"], _LAYOUT),
}


@dataclass(frozen=True)
class TableFit:
    """Columns are given by their headers. `data` holds keys of a study's `[data]`.

    `table` is the path of a file, or a DataFrame. `spell` says how the user writes an option.
    """

    table: Any
    y: str
    x: Sequence[str]
    form: str = "power"
    method: str = "ols"
    fixed: Mapping[str, float] = field(default_factory=dict)
    start: Mapping[str, float] = field(default_factory=dict)
    where: str | None = None
    by: Sequence[str] = ()
    differences: Sequence[str] = ()
    data: Mapping[str, Any] = field(default_factory=dict)
    spell: Callable[[str], str] = str

    @property
    def place(self) -> Place:
        return Place(self.table.name if isinstance(self.table, Path) else "the DataFrame")


def fit_table(job: TableFit) -> StudyResult:
    """Make the study and reduce it. The result has at least one fit."""
    if isinstance(job.table, Path) and not job.table.is_file():
        advice = "Give the path of a workbook or a CSV file."
        raise InputError(str(job.table), "There is no such file.", advice, code="missing_file")
    columns: dict[str, str] = {}
    try:
        result = run_study(_study(job, columns), job.table)
    except InputError as error:
        raise InputError.of(_for_the_table(message, job, columns) for message in error.messages) from None
    _refuse_twins(result, job)
    remarks = tuple(
        _for_the_table(message, job, columns) for message in [*_temperatures(result), *result.remarks]
    )
    if not result.fits:
        raise InputError.of(
            replace(message, level="error") for message in remarks if message.level == "warning"
        )
    checks = tuple(_for_the_table(message, job, columns) for message in result.checks)
    return replace(result, remarks=remarks, checks=checks)


def _study(job: TableFit, columns: dict[str, str]) -> dict[str, Any]:
    """Build the study for a table's fit, and record in `columns` the header behind each of its names."""

    def name_of(header: str) -> str:
        known = next((name for name, column in columns.items() if header in (name, column)), None)
        name = known or _identifier(header, columns, "x" if columns else "y")
        columns.setdefault(name, header)
        return name

    spec: dict[str, Any] = {
        "y": name_of(job.y),
        "x": list(map(name_of, job.x)),
        "by": list(map(name_of, job.by)),
    }
    standard = job.form in STANDARD_FORMS
    spec["fixed"] = {name_of(n) if standard and n != "C" else n: value for n, value in job.fixed.items()}
    spec |= {"form": job.form, "method": job.method, "start": dict(job.start), "where": job.where}
    try:
        for name in names(parse_condition(job.where)) if job.where is not None else ():
            if name not in (*RESERVED, *columns):
                columns[name] = _header_of(name, job)
    except ExpressionError as error:
        raise InputError(Place(option=job.spell("where")), str(error), code="bad_condition") from None
    inputs: dict[str, dict[str, Any]] = {name: {"column": column} for name, column in columns.items()}
    for header in job.differences:
        if (name := name_of(header)) not in inputs:
            raise InputError(
                Place(option=job.spell("difference")),
                f'"{header}" is not in the fit.',
                "Write it as you did for Y or X.",
                code="option_invalid",
            )
        inputs[name]["difference"] = True
    return {"format": 1, "rig": "custom", "data": dict(job.data), "inputs": inputs, "fits": [spec]}


def _header_of(name: str, job: TableFit) -> str:
    """Find the header that a name in a condition stands for, as S_D stands for "S/D"."""
    if isinstance(job.table, Path):
        tables = read_tables(job.table, Layout(**job.data), MessageLog())
    else:
        tables = [table_from_frame(job.table, MessageLog())]
    headers = [column.header for table in tables for column in table.columns]
    return next((header for header in headers if _identifier(header, (), "x") == name), name)


def _identifier(header: str, taken: Collection[str], otherwise: str) -> str:
    """Make a quantity's name of a header: S_D for "S/D", Nu for "Nu (-)", dT for "ΔT [K]"."""
    bare = re.sub(r"(?<=\S)\s*[(\[].*[)\]]\s*$", "", re.sub(r"[Δ∆]\s*", "d", header))
    name = re.sub(r"\W+", "_", bare, flags=re.ASCII).strip("_")
    name = stem = name if name[:1].isalpha() else otherwise + name
    number = 1
    while name in (*taken, *RESERVED, *FUNCTIONS, "C") or name.endswith(RESERVED_ENDINGS):
        name, number = f"{stem}{number}", number + 1
    return name


def _refuse_twins(result: StudyResult, job: TableFit) -> None:
    """Refuse two spellings of one column, such as Nu and Nu (-), which would fit each other perfectly."""
    headers = [
        channel.columns[0][0] for channel in result.series["main"].readings.channels if channel.columns
    ]
    if any(column is headers[0] for column in headers[1 : 1 + len(job.x)]):
        raise InputError(
            job.place,
            f'The column "{headers[0].header}" is both Y and X.',
            "Name it once.",
            code="fit_names",
        )


def _temperatures(result: StudyResult) -> Iterator[Message]:
    """Warn of each column in °C that is fitted in kelvin, since it may be a difference such as Ts-Ta."""
    told = {message.place.key[:2] for message in result.remarks if message.code == "unmarked_difference"}
    for channel in result.series["main"].readings.channels:
        quantity, key = channel.quantity, ("inputs", channel.input)
        if quantity.display_unit.offset and not quantity.difference and key not in told:
            text = "It is fitted as an absolute temperature, in K."
            yield Message("unmarked_difference", "warning", text, place=Place(key=key))


def _for_the_table(message: Message, job: TableFit, columns: Mapping[str, str]) -> Message:
    """Reword a message about the study's keys in terms of the table's file and the options."""
    place = message.place
    if place.key and not (place.sheet or place.rows or place.column):
        table, name = [*(part for part in place.key if isinstance(part, str)), ""][:2]
        if table == "inputs" and name in columns:
            place = replace(job.place, column=columns[name])
        else:
            place = Place(option=job.spell(name)) if name in _OPTIONS else job.place
    advice = message.advice.replace('Write form = "best"', f"Give best as {job.spell('form')}")
    if message.code in _ADVICE:
        advice = _ADVICE[message.code].format_map({name: job.spell(name) for name in _OPTIONS})
    return replace(message, place=place, advice=advice, fixes=())
