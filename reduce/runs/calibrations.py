"""Looks up the calibrations that inputs name, and fits those whose points are on a sheet."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from reduce.graph.tree import Array
from reduce.messages import MessageLog, counted, listing, suggest
from reduce.readers import DataColumn
from reduce.runs.tables import TableRows, side_table
from reduce.study.amounts import unit_at
from reduce.study.keys import Key
from reduce.study.plan import SeriesPlan
from reduce.study.schema.sensors import CalibrationSpec
from reduce.study.study import Study

_FALSE_ALARM = 0.001  # the chance that a sound calibration has a point called odd


class FittedCalibration(CalibrationSpec):
    """A calibration whose `polynomial` was fitted to the points of a sheet.

    components  independent errors of unit variance: for each, the shift of every coefficient
    span        the lowest and the highest reading among the points
    origin      the file, sheet and rows of the points
    own_file    the file, if each series has its own, and so its own calibration
    """

    components: list[list[float]]
    dof: int
    span: list[float]
    origin: str
    own_file: str = ""


def with_calibrations(
    study: Study, plan: SeriesPlan, blocks: Sequence[TableRows], messages: MessageLog
) -> tuple[SeriesPlan, list[TableRows]]:
    """Give the plan with each calibration written out, and the tables that were read for that."""
    inputs, tables, fitted = dict(plan.series.inputs), list[TableRows](), dict[Key, CalibrationSpec]()
    for name in plan.inputs:
        entry, curves = inputs[name], []
        for index, stated in enumerate(entry.spec.calibration):
            curve, key = stated, entry.key / "calibration"
            key = key / index if len(entry.spec.calibration) > 1 else key
            if stated.name is not None:
                curve, key = _named(study, stated.name, key), study.key / "calibrations" / stated.name
            if curve.reading is not None and key not in fitted:
                needed = [curve.reading, str(curve.value)]
                cells = [curve.range] if isinstance(curve.range, str) else []
                tables.append(
                    side_table(plan.series, blocks, key, needed, messages, curve.file, curve.sheet, cells)
                )
                fitted[key] = _fit(curve, tables[-1], key, messages)
                if not curve.file and plan.series.data_key("file").parts[0] == "series":
                    fitted[key] = fitted[key].model_copy(update={"own_file": tables[-1].table.file})
            curves.append(
                fitted.get(key, curve).model_copy(update={"name": stated.name, "column": stated.column})
            )
        if curves:
            inputs[name] = replace(entry, spec=entry.spec.model_copy(update={"calibration": curves}))
    return replace(plan, series=replace(plan.series, inputs=inputs)), tables


def _named(study: Study, name: str, key: Key) -> CalibrationSpec:
    known = study.file.calibrations
    if name not in known:
        advice = f"{suggest(name, known)}Describe it under [calibrations.{name}]."
        raise key.error(f'There is no calibration "{name}".', advice, code="unknown_calibration")
    for extra in known[name].stated("name", "column"):
        advice = 'Give it in the input, as in calibration = [{ name = "tc", column = "T1" }].'
        key = study.key / "calibrations" / name / extra
        raise key.error(f"{extra} does not belong here.", advice, code="conflicting_keys")
    return known[name]


def _fit(curve: CalibrationSpec, block: TableRows, key: Key, messages: MessageLog) -> FittedCalibration:
    """Fit the value to the reading by least squares, in the units of their columns."""
    columns = [block.table.column(str(reference)) for reference in (curve.reading, curve.value)]
    takes = _unit(columns[0], curve.takes, key / "from")
    gives = _unit(columns[1], curve.gives, key / "to")
    x, y = (block.take(column.numbers(messages, block.rows).values) for column in columns)
    whole = np.isfinite(x + y)
    if (half := np.isfinite(x) != np.isfinite(y)).any():
        text = "The calibration does without these rows, which have only one of its two numbers."
        messages.warn(block.table.at(block.rows[half]), text, "Fill them in.", code="calibration_gap")
    x, y, rows, count = x[whole], y[whole], block.rows[whole], curve.degree + 1
    if len(x) <= count or len(np.unique(x)) < count:
        too_few = f"{block.table.at()} has {counted(len(np.unique(x)), 'different reading')}."
        advice = f"A curve of degree {curve.degree} needs {count + 1} points, so that they show its error."
        raise key.error(too_few, advice, code="too_few_points")
    scales = np.abs(x).max() ** np.arange(count)
    basis, triangle = np.linalg.qr(np.vander(x, count, increasing=True) / scales)
    inverse, dof = np.linalg.inv(triangle) / scales[:, None], len(x) - count
    residuals = y - basis @ (basis.T @ y)
    scatter, coefficients = float(np.sqrt(residuals @ residuals / dof)), inverse @ (basis.T @ y)
    if (odd := _odd_point(residuals, basis, np.ptp(y))) is not None:
        text = "This point of the calibration lies far from the curve of the others, and was used."
        advice = "Check its two numbers. If one is wrong, correct it or delete the row."
        messages.warn(block.table.at(int(rows[odd])), text, advice, code="odd_calibration_point")
    origin = block.table.origin(rows.tolist())
    text = f"Fitted to {len(x)} points ({origin}), from {takes or 'numbers'} to {gives or 'numbers'}. The"
    text += f" coefficients, the constant first, are {listing(f'{c:.6g}' for c in coefficients)}."
    messages.note(key.place, f"{text} The points scatter by {scatter:.2g}.", code="calibration_fitted")
    fitted = {"polynomial": coefficients.tolist(), "takes": takes, "gives": gives, "range": None, "dof": dof}
    fitted |= {"components": (scatter * inverse.T).tolist(), "span": [x.min(), x.max()], "origin": origin}
    return FittedCalibration.model_construct(None, **dict(curve) | fitted)


def _unit(column: DataColumn, stated: str, key: Key) -> str:
    """Give the unit of a column of points: that of its header, or else the one that the study states."""
    if stated and column.unit and not column.unit_is_guess and not unit_at(stated, key).same_as(column.unit):
        text = f'The study says {stated}, but the column "{column.header}" is in {column.unit.text}.'
        raise key.error(text, "Correct the one that is wrong.", code="two_units")
    if not stated and column.unit_text and (not column.unit or column.unit_is_guess):
        text = f'The header "{column.header}" does not make the unit of its column clear.'
        raise key.error(text, f"Say what the column is in, with the key {key.parts[-1]}.", code="no_unit")
    return stated or column.unit_text


def _odd_point(residuals: Array, basis: Array, span: float) -> int | None:
    """Find a calibration point that is an outlier, and is off by over 1 % of the span; or give None."""
    dof, free = len(residuals) - basis.shape[1] - 1, np.maximum(1 - np.sum(basis**2, axis=1), 1e-12)
    if dof < 1:
        return None
    worst = int(np.argmax(residuals**2 / free))
    square = residuals[worst] ** 2 / free[worst]
    limit = stdtrit(dof, _FALSE_ALARM / (2 * len(residuals))) ** 2 * (residuals @ residuals - square) / dof
    return worst if square > limit and abs(residuals[worst]) / free[worst] > 0.01 * span else None
