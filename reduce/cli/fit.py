"""`heatrig fit`."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from reduce.cli.console import safe_for_terminal, show_result_messages
from reduce.cli.options import Cells, DecimalMark, Missing, Sheets, SkipRows
from reduce.messages import InputError, Place

if TYPE_CHECKING:
    from reduce.result import StudyResult

_Many = list[str] | None


def fit(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A workbook or a text file.")],
    y: Annotated[str, typer.Argument(metavar="Y", help="The header of the column to fit, such as Nu.")],
    x: Annotated[list[str], typer.Argument(metavar="X", help='The variables, such as Re "S/D".')],
    form: Annotated[
        str, typer.Option(metavar="FORM", help='power, linear, turning, best, or a formula: "A + B * Re**m".')
    ] = "power",
    method: Annotated[
        str, typer.Option(metavar="NAME", help="ols (a power law in logarithms), or nonlinear.")
    ] = "ols",
    fixed: Annotated[_Many, typer.Option(metavar="NAME=VALUE", help="Hold an exponent: Pr=1/3.")] = None,
    start: Annotated[_Many, typer.Option(metavar="NAME=VALUE", help="A first guess for a formula.")] = None,
    where: Annotated[
        str | None, typer.Option(metavar="CONDITION", help='The rows to fit, in SI: "Re > 2000".')
    ] = None,
    by: Annotated[_Many, typer.Option(metavar="COLUMN", help="A fit for each of its values.")] = None,
    difference: Annotated[
        _Many, typer.Option(metavar="COLUMN", help="A column in °C or °F that holds differences.")
    ] = None,
    sheet: Sheets = None,
    cells: Cells = None,
    decimal: DecimalMark = None,
    missing: Missing = None,
    skip_rows: SkipRows = None,
) -> None:
    """Fit a correlation to a table that is already reduced."""
    from reduce.api.bare_table import TableFit, fit_table

    if method not in ("ols", "nonlinear"):
        raise InputError(
            Place(option="--method"),
            f'Found "{method}".',
            "Write ols or nonlinear. A weighted fit needs a study's errors.",
            code="option_invalid",
        )
    rows = [int(row) if row.isdecimal() else row for row in skip_rows or ()]
    layout = {"sheet": sheet, "range": cells, "decimal": decimal, "missing": missing, "skip_rows": rows}
    result = fit_table(
        TableFit(
            file,
            y,
            x,
            form=form,
            method=method,
            fixed=_numbers(fixed, "--fixed"),
            start=_numbers(start, "--start"),
            where=where,
            by=by or (),
            differences=difference or (),
            data={key: value for key, value in layout.items() if value},
            spell=lambda name: "--" + name.replace("_", "-"),
        )
    )
    print(safe_for_terminal("\n".join(_lines(result))))
    show_result_messages(result)


def _lines(result: "StudyResult") -> list[str]:
    from reduce.report.terminal import fit_lines, form_lines

    lines = ["[SYNTHETIC DATA]"] if result.synthetic else []
    for fit in result.fits.values():
        notes = [
            message for message in result.checks if message.level == "note" and message.place.fit == fit.name
        ]
        lines += [*fit_lines(fit), *form_lines(fit), *(f"  {note.sentence}" for note in notes), ""]
    return [
        *lines,
        *_legend(result),
        "The intervals hold only the scatter of the rows. Errors that all rows share, such as a",
        "calibration, are not in them, and are often larger: state those in a study (heatrig init).",
    ]


def _legend(result: "StudyResult") -> list[str]:
    """Which column each name stands for, and the units that the constants are for."""
    from reduce.units import parse_unit

    fit = next(iter(result.fits.values()))
    used, described = [fit.model.y, *fit.model.variables], []
    for channel in result.series["main"].readings.channels:
        name, quantity, column = channel.input, channel.quantity, channel.columns[0][0]
        given, si = quantity.display_unit, parse_unit(quantity.unit).pretty
        if name not in used:
            continue
        if given.scale == 1 and not given.offset:
            unit = f"in {si}" if si else "as the numbers stand"
        else:
            kind = (
                (" as a difference" if quantity.difference else " as a temperature") if given.offset else ""
            )
            unit = f"{f'in {si}' if si else 'as a plain number'}, converted from {given.pretty}{kind}"
        described.append(f'  {name}: the column "{column.header}", {unit}')
    return [f"{'C is' if fit.model.is_logarithmic else 'The parameters are'} for these units:", *described]


def _numbers(settings: _Many, option: str) -> dict[str, float]:
    numbers = {}
    for setting in settings or ():
        name, _, value = (part.strip() for part in setting.rpartition("="))
        top, slash, bottom = value.partition("/")
        try:
            numbers[name] = float(top) / float(bottom if slash else 1)
        except (ValueError, ZeroDivisionError):
            numbers[name] = math.nan
        if not (name and math.isfinite(numbers[name])):
            raise InputError(
                Place(option=option),
                f'Found "{setting}".',
                "Write a name and a number, as in Pr=0.4 or Pr=1/3.",
                code="option_invalid",
            )
    return numbers
