"""Fits the curve of each run of a cooling test, and finds the quantities that come from all its rows."""

from collections.abc import Iterable

import numpy as np

from reduce.graph.evaluation import Flags, evaluate_graph
from reduce.graph.quantities import Quantity
from reduce.graph.tree import Array
from reduce.physics.decay import FEWEST_ROWS, SLOW_WAVES, Decay, find_window, fit_decay
from reduce.rigs.cooling import FOUND, RECORD
from reduce.runs.readings import CoolingRecord, Readings
from reduce.runs.series_graph import graph_and_terms
from reduce.study.plan import SeriesPlan
from reduce.uncertainty.linear import Estimate, propagate
from reduce.uncertainty.sources import Source, Term

_WORST_MISFIT = 0.02
_LEAP = 5.0  # times the greatest step of the curve itself
_CELSIUS = Quantity("T_s", "K", display="degC")


def has_curves(plan: SeriesPlan, absent: Iterable[str]) -> bool:
    """Tell whether the runs are cooling curves to be fitted. They are not if the study gives tau and dT."""
    return plan.series.rig.has_curves and set(RECORD) <= set(plan.order(absent))


def fit_curves(readings: Readings) -> None:
    """Fit each run's cooling curve, and carry the errors of time, T_s and T_inf on to tau."""
    plan, runs, stated = readings.plan, readings.runs, readings.plan.series.stated
    graph, terms = graph_and_terms(plan, readings, RECORD)
    rows_read = evaluate_graph(
        graph, readings.leaves | {c.quantity.name: c.values for c in readings.channels}
    )
    record = propagate(graph, rows_read, terms, np.inf, Flags(len(runs.of_row)))
    for name in ("time", "T_s"):
        if record[name].value.ndim == 0:
            text = f"A curve needs {name} in every row, and here it is a constant."
            raise (plan.series.key / "inputs" / name).error(text, "Give its column.", code="not_logged")
    leaves = {name: np.full(len(runs), np.nan) for name in FOUND}
    parts: dict[str, dict[Source, Array]] = {name: {} for name in FOUND}

    def add(name: str, run: int, source: Source, shift: float) -> None:
        parts[name].setdefault(source, np.zeros(len(runs)))[run] += shift

    time, T_s = record["time"].value, record["T_s"].value
    for run in range(len(runs)):
        whole = runs.positions(run)
        if (fit := _fit(record, whole, run, readings.flags)) is None:
            continue
        decay, rows, start = fit
        readings.records[run] = CoolingRecord(time[whole], T_s[whole], time[rows], decay.curve)
        values = (decay.tau, decay.mean_excess, start, time[rows[0]], time[rows[-1]], decay.rms)
        for name, value in zip(FOUND, values, strict=True):
            leaves[name][run] = value
        detail = "scatter about the curve" + ("" if decay.dof == SLOW_WAVES else f" of {len(rows)} rows")
        scatter = Source(f"tau ({detail})", "random", dof=decay.dof, quantity="tau", detail=detail)
        add("tau", run, scatter, decay.u_tau)
        effects = {"time": (decay.by_time, 0), "T_s": (decay.by_T, 1), "T_inf": (decay.by_T_inf, -1)}
        for name, (on_tau, sign) in effects.items():
            for source, part in record[name].take(rows).parts.items():
                add("tau", run, source, float(on_tau @ part))
                add("dT_mean", run, source, sign * float(decay.shares @ part))
    for name in FOUND:
        if name not in stated:
            readings.leaves[name] = leaves[name]
            readings.terms[name] = [Term(source, shifts) for source, shifts in parts[name].items()]


def _fit(
    record: dict[str, Estimate], rows: Array, run: int, flags: Flags
) -> tuple[Decay, Array, float] | None:
    """Give one run's decay, the rows that it was fitted to, and the time at which the transient starts."""
    table = np.array([record[name].take(rows).value for name in RECORD])
    whole = np.isfinite(table).all(axis=0)
    rows, (time, T, T_inf, upper, lower, wait) = rows[whole], table[:, whole]
    if len(rows) < FEWEST_ROWS:
        flags.add(
            run, f"a curve needs {FEWEST_ROWS} whole rows, and this has {len(rows)}", code="short_curve"
        )
        return None
    if (back := np.diff(time) < 0).any():
        text = (
            f"time runs backwards after {time[back.argmax()]:g} s; if a new curve starts there, set data.run"
        )
        flags.add(run, text, code="time_goes_back")
        return None
    if jump := _jump(T):
        at, kept = jump
        before, after, side = (
            _CELSIUS.show(T[at]),
            _CELSIUS.show(T[at + 1]),
            "after" if kept.start else "before",
        )
        text = f"T_s leaps from {before} to {after} at {time[at + 1]:g} s, as if plugged in or out"
        flags.add(run, f"{text}; only the rows {side} that are fitted", code="sensor_leaps")
        rows, time, T, T_inf = rows[kept], time[kept], T[kept], T_inf[kept]
    window = find_window(time, T - T_inf, upper.mean(), lower.mean(), wait.mean())
    used, start = window.rows, float(time[window.start])
    if len(time[used]) < FEWEST_ROWS:
        text = f"fewer than {FEWEST_ROWS} rows approach T_inf, once {1 - upper.mean():.0%} of the excess"
        text += f" has gone and {wait.mean():.3g} s have passed; check T_inf, or set fit_from and t_settle"
        flags.add(run, text, code="short_curve")
        return None
    if (decay := fit_decay(time[used], T[used], T_inf[used])) is None:
        flags.add(run, "T_s does not approach T_inf", code="not_exponential")
        return None
    if window.again:
        text = f"of several transients only that from {start:g} s is fitted; data.run splits a record"
        flags.add(run, text, code="several_transients")
    rows, time = rows[used], time[used]
    if mended := _beside_a_gap(time, T[used], T_inf[used], decay):
        at, kept, decay = mended
        text = f"the clock jumps from {time[at]:g} s to {time[at + 1]:g} s, and the curve does not"
        text += f"; only the rows {'after' if kept.start else 'before'} that are fitted"
        flags.add(run, text, code="not_exponential")
        rows = rows[kept]
    if decay.misfit > _WORST_MISFIT:
        text = f"the record is {decay.misfit:.1%} off an exponential approach to T_inf"
        flags.add(run, f"{text}; check T_inf, and look for stray readings", code="not_exponential")
    return decay, rows, start


def _beside_a_gap(time: Array, T: Array, T_inf: Array, whole: Decay) -> tuple[int, slice, Decay] | None:
    """Find a gap in time that breaks the curve, as lost rows do not; and fit the side that falls more."""
    steps = np.diff(time)
    at = int(np.argmax(steps))
    if steps[at] < 3 * np.median(steps) or whole.misfit < _WORST_MISFIT / 4:
        return None
    side = max(slice(0, at + 1), slice(at + 1, None), key=lambda side: np.ptp(T[side]))
    decay = fit_decay(time[side], T[side], T_inf[side]) if len(T[side]) >= FEWEST_ROWS else None
    return (at, side, decay) if decay and decay.misfit < whole.misfit / 3 else None


def _jump(T: Array) -> tuple[int, slice] | None:
    """Find a jump in T that has a flat stretch on one side. Give its row, and the rows of the other side."""
    steps = np.abs(np.diff(T))
    at = int(np.argmax(steps))
    flat, curve = sorted([slice(0, at + 1), slice(at + 1, None)], key=lambda side: np.ptp(T[side]))
    if len(T[curve]) < FEWEST_ROWS or len(T[flat]) < 2 or steps[at] < _LEAP * np.delete(steps, at).max():
        return None
    return (at, curve) if np.ptp(T[flat]) < 0.1 * np.ptp(T[curve]) < steps[at] else None
