"""The public functions: `run` a study, `read` a data file, and `fit` a bare table."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from reduce.api.fit import Fit
from reduce.api.result import Result
from reduce.messages import MessageLog
from reduce.montecarlo.settings import checked_settings
from reduce.output.last_run import recalled_anchors
from reduce.pipeline import run_study
from reduce.readers import Layout, read_frame
from reduce.report.layout import check_layout
from reduce.runs.files import stand_in_name
from reduce.study.loading import validate
from reduce.study.schema.data import DataSpec

if TYPE_CHECKING:
    import pandas as pd


T = TypeVar("T")


def run(
    study: str | os.PathLike[str] | Mapping[str, Any],
    data: Any = None,
    *,
    monte_carlo: int | str | None = None,
    seed: int = 0,
    out: str | os.PathLike[str] = ".",
) -> Result:
    """Reduce a study. Nothing is written or printed: see the result's `write` and `messages`.

    Parameters
    ----------
    study
        A TOML file, a folder with a study.toml, or a dict of the same keys.
    data
        A DataFrame or a path that stands in for `data.file`. Headers carry the units, as in "T1 (degC)".
    monte_carlo
        A number of trials, or "auto". The result's `monte_carlo` has the outcome.
    seed
        The seed of the trials.
    out
        Where the study's last run was written. Its record lets an exclusion follow a run that has moved.

    Raises
    ------
    InputError
        If the study or its readings cannot be used. Its `messages` has every fault.

    Examples
    --------
    >>> inputs = {"V": {"value": "12 V", "systematic": "3 %"}, "I": {"value": "2 A", "systematic": "4 %"}}
    >>> result = run({"rig": "custom", "inputs": inputs, "equations": {"P": "V * I"}})
    >>> result.runs[["P", "P_U95"]].round(2).values.tolist()
    [[24.0, 1.2]]
    """
    recall = partial(recalled_anchors, out=Path(out), stand_in=stand_in_name(data))
    result = run_study(study, data, checked_settings(monte_carlo, seed, ("monte_carlo", "seed")), recall)
    messages = MessageLog(result.remarks)
    check_layout(result, messages)  # so that a run without a report refuses what the report would
    fits = {
        name: _as(
            Fit,
            fit,
            synthetic=result.synthetic,
            messages=tuple(message for message in [*messages, *result.checks] if message.place.fit == name),
        )
        for name, fit in result.fits.items()
    }
    return _as(Result, replace(result, fits=fits, remarks=tuple(messages)))


def read(path: str | os.PathLike[str], **layout: Any) -> "pd.DataFrame":
    """Read the table of readings in a workbook or a text file, as `heatrig read` prints it.

    Numbers stay in the units of the file, which stand in the headers, so `run` and `fit` take the frame as
    it is. What calls for action is issued as a Python warning.

    Parameters
    ----------
    path
        The file: xlsx, xls, ods, CSV or a logger's export.
    **layout
        What cannot be guessed, by the keys of a study's `[data]`: `sheet`, `range`, `header_rows`,
        `transpose`, `encoding`, `delimiter`, `decimal`, `thousands`, `missing`, `fill_down`, `skip_rows`.

    Examples
    --------
    >>> read("lab.xlsx", sheet="Free", range="A5:H40")  # doctest: +SKIP
    """
    if unknown := set(layout) - {field.name for field in fields(Layout)}:
        raise TypeError(f"read() got an unexpected keyword argument {min(unknown)!r}")
    messages = MessageLog()
    frame = read_frame(Path(path), validate(DataSpec, layout, "read()").layout, messages)
    for text in messages.warnings:
        warnings.warn(text, stacklevel=2)
    return frame


def fit(
    frame: Any,
    y: str,
    x: str | Sequence[str],
    *,
    form: str = "power",
    method: str = "ols",
    fixed: Mapping[str, float] | None = None,
    start: Mapping[str, float] | None = None,
    where: str | None = None,
    difference: str | Sequence[str] = (),
) -> Fit:
    """Fit a correlation to a table that is already reduced.

    The intervals hold only the scatter of the rows. For errors that all rows share, use `run`.

    Parameters
    ----------
    frame
        A DataFrame, or the path of a workbook or a text file. A unit in a header is converted to SI.
    y, x
        The headers of the fitted column and of the variables.
    form
        "power", "linear", "turning", "best", or a formula such as "A + B * Re**m".
    method
        "ols", which fits a power law in logarithms, or "nonlinear".
    fixed, start
        Exponents or parameters to hold, and first guesses for a formula, by name.
    where
        The rows to fit, in SI, as in "Re > 2000".
    difference
        The columns in °C or °F that hold temperature differences.

    Examples
    --------
    >>> import pandas as pd
    >>> law = fit(pd.DataFrame({"Re": [100, 400, 1600], "Nu": [5, 10, 20]}), "Nu", "Re")
    >>> law.parameters["value"].round(6).to_dict()
    {'C': 0.5, 'Re': 0.5}
    """
    from reduce.api.bare_table import TableFit, fit_table

    table = Path(frame) if isinstance(frame, str | os.PathLike) else frame
    options = form, method, fixed or {}, start or {}, where
    result = fit_table(TableFit(table, y, _names(x), *options, differences=_names(difference)))
    (only_fit,) = result.fits.values()
    return _as(Fit, only_fit, synthetic=result.synthetic, messages=(*result.remarks, *result.checks))


def _names(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def _as(public: type[T], data: Any, **more: Any) -> T:
    """Copy a result's fields into an instance of its public subclass."""
    face = object.__new__(public)
    vars(face).update(vars(data), **more)
    return face
