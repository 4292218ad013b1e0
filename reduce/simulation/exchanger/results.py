"""Run an exchanger, fit U if an outlet was measured, and gather the numbers."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from reduce.document.model import Block
from reduce.graph.tree import Array
from reduce.messages import MessageLog
from reduce.models.exchanger import Exchanger, FittedU, Transient, fit_U, simulate_exchanger
from reduce.models.exchanger.steady import ntu_outlets, steady_study
from reduce.simulation.exchanger.build import at_mean_temperatures, build
from reduce.simulation.exchanger.record import ModelRecord
from reduce.simulation.exchanger.sides import Side
from reduce.simulation.exchanger.spec import ExchangerFile
from reduce.simulation.model_file import BANNER, ModelOutcome, model_temperature, value_of
from reduce.study.amounts import source_of, term_of
from reduce.study.keys import Key
from reduce.uncertainty.sources import Term

OUTLETS = ("T_hot_out", "T_cold_out")
STEADY_ERROR = 1e-3
PATTERN = 0.5  # residuals that follow one another more closely than this are not noise


def run_exchanger(file: ExchangerFile, root: Key, messages: MessageLog) -> ModelOutcome:
    record = ModelRecord(file, root, messages)
    case, sides = build(file, record, root)
    time, end = record.time, float(record.time[-1])
    options: dict[str, Any] = {"initial": None, "cells": file.cells, "scheme": file.scheme}
    if file.initial is None:
        messages.note(
            root.place,
            "The exchanger starts in the steady state of its first inputs.",
            code="model_assumption",
        )
    else:
        options["initial"] = value_of(file, "initial", "K", root)
    if (sides["hot"].T_in.at(time) < sides["cold"].T_in.at(time)).all():
        messages.warn(
            root.place,
            "The hot inlet is colder than the cold inlet throughout.",
            "Are the streams swapped?",
            code="model_streams_swapped",
        )
    measured = {
        f"T_{name}_out": record.readings(side.spec.T_out, model_temperature("T_out"), side.key / "T_out")
        for name, side in sides.items()
        if side.spec.T_out
    }
    fitted: dict[str, Any] = {}
    if measured:
        # The properties follow the fitted U, or the result would depend on the first guess.
        case = at_mean_temperatures(fit_U(case, time, measured, **options).case, sides, end)
        errors = _errors(sides)
        fit = fit_U(case, time, measured, errors=errors, **options)
        fitted = {"fit": _fit_summary(fit, file, bool(errors), root, messages)}
        case = fit.case
    elif _errors(sides):
        messages.warn(
            root.place,
            "Errors count only in a fit of U, and no T_out is given: they are not used.",
            code="model_errors",
        )

    response = simulate_exchanger(case, time, **options)
    coarse = simulate_exchanger(
        case, time, initial=options["initial"], cells=file.cells // 2, scheme=file.scheme
    )
    for name, side in sides.items():
        side.fluid(getattr(response, f"T_{name}_out"))
        side.explain(messages)
    table = _table(case, response)
    summary = {
        "arrangement": file.arrangement,
        "time": end,
        **{name: float(getattr(response, name)[-1]) for name in OUTLETS},
        "U": float(table["U (W/(m2 K))"][-1]),
        "A_s": case.area,
        **{name: side.facts(end) for name, side in sides.items()},
        "energy": {
            n: getattr(response, n) for n in ("heat_from_hot", "heat_to_cold", "heat_stored", "closure")
        },
        "cells": file.cells,
        "scheme": file.scheme,
        "grid_change": max(float(np.abs(getattr(response, n) - getattr(coarse, n)).max()) for n in OUTLETS),
        "steady": _steady_summary(case, end, file, root, messages),
        **fitted,
    }
    real = measured and not summary["fit"]["synthetic_readings"]
    banner = "Simulated, and fitted to measurements" if real else BANNER

    def page() -> list[Block]:
        from reduce.simulation.exchanger.page import exchanger_page  # matplotlib is slow to load

        return exchanger_page(case, response, measured, summary, banner, messages)

    return ModelOutcome(summary, {"simulated": table}, page, record.files, banner)


def _table(case: Exchanger, response: Transient) -> dict[str, Array]:
    inputs = {name: signal.at(response.time) for name, signal in case.signals.items()}
    table = {"time (s)": response.time}
    table |= {f"{name} ({'K' if name[0] == 'T' else 'kg/s'})": values for name, values in inputs.items()}
    table |= {f"{name} (K)": getattr(response, name) for name in OUTLETS}
    return table | {"U (W/(m2 K))": np.array(list(map(case.U, inputs["m_hot"], inputs["m_cold"])))}


def _errors(sides: dict[str, Side]) -> dict[str, list[Term]]:
    """The systematic errors, under the names that the fit gives the inputs and outlets."""
    errors: dict[str, list[Term]] = {}
    for stream, side in sides.items():
        for name, quantity, scale in (
            (f"m_{stream}", side.flow_quantity, side.to_mass),
            (f"T_{stream}_in", model_temperature("T_in"), 1.0),
            (f"T_{stream}_out", model_temperature("T_out"), 1.0),
        ):
            spec, key = getattr(side.spec, quantity.name), side.key / quantity.name / "systematic"
            for index, error in enumerate(spec.systematic if spec else ()):
                label = name if len(spec.systematic) == 1 else f"{name} ({index + 1})"
                term = term_of(error, source_of(error, label, "systematic", key), quantity, key)
                errors.setdefault(name, []).append(replace(term, absolute=term.absolute * scale))
    return errors


def _fit_summary(
    fit: FittedU, file: ExchangerFile, has_errors: bool, root: Key, messages: MessageLog
) -> dict[str, Any]:
    if not has_errors:
        messages.warn(
            root.place,
            "No systematic errors are given, so U's uncertainty is too small.",
            "Add those of the sensors.",
            code="model_errors",
        )
    if fit.autocorrelation > PATTERN:
        messages.warn(
            root.place,
            f"The residuals of the fit have a pattern (autocorrelation {fit.autocorrelation:.2f}), so U may "
            "be further off than stated.",
            "Look for a sensor's lag or offset, a heat loss or a heavy wall.",
            code="model_residuals",
        )
    return {
        "U": fit.U,
        "U_u": fit.u,
        "U_U95": fit.U95,
        "U_dof": fit.dof if math.isfinite(fit.dof) else None,
        "U_before": fit.U / fit.case.factor,
        "budget": fit.budget,
        "rms": fit.rms,
        "autocorrelation": fit.autocorrelation,
        "synthetic_readings": bool(file.data and file.data.synthetic),
    }


def _steady_summary(
    case: Exchanger, end: float, file: ExchangerFile, root: Key, messages: MessageLog
) -> dict[str, Any] | None:
    exact, levels = ntu_outlets(case, end), steady_study(case, end, file.cells, file.scheme)
    if not (exact and levels):
        messages.note(
            root.place,
            "No heat flows in the last steady state, so it is not checked against effectiveness-NTU.",
            code="model_assumption",
        )
        return None
    if abs(levels[-1].error) > STEADY_ERROR:
        messages.warn(
            root.place,
            f"On {file.cells} cells the steady heat flow misses effectiveness-NTU by "
            f"{100 * abs(levels[-1].error):.2g} %.",
            "Raise `cells`.",
            code="model_grid",
        )
    return dict(zip(OUTLETS, exact, strict=True)) | {"grid_study": [level._asdict() for level in levels]}
