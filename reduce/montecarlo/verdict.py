"""Where the linear result fails the Monte Carlo test, in words."""

import numpy as np

from reduce.errors import Messages, counted, listing
from reduce.graph.tree import Array
from reduce.montecarlo.outcome import Judged, MonteCarlo, OfSeries

_SLIGHT = 0.1  # of the half-width
_FEW_INVALID = 1e-3  # of the trials


def warn_of_failures(outcome: MonteCarlo, messages: Messages) -> None:
    for one in outcome.series:
        _of_series(one, outcome.trials, messages)
    for fit, (names, found) in outcome.fits.items():
        if len(rows := np.flatnonzero(found.fails)):
            which = listing(names[row] for row in rows)
            messages.warn(_failure(f'{which} of the fit "{fit}"', found.gap[rows], "fits.json"))
        _of_invalid(f'the fit "{fit}"', int(found.invalid.max()), outcome.trials, messages)
    judged: list[Judged] = [*(one.found for one in outcome.series), *(f for _, f in outcome.fits.values())]
    if unsure := sum(int((~found.agrees & ~found.fails).sum()) for found in judged):
        messages.note(
            f"Monte Carlo: for {counted(unsure, 'result')}, agrees is false by less than the noise of "
            f"{outcome.trials:,} trials. More trials would settle it."
        )


def _of_series(one: OfSeries, trials: int, messages: Messages) -> None:
    reduction, found = one.reduction, one.found
    counts = reduction.runs.included(one.runs)
    for index, name in enumerate(reduction.results):
        if len(rows := np.flatnonzero(found.fails & counts & (one.quantities == index))):
            rows = rows[np.argsort(-np.nan_to_num(found.gap[rows], nan=np.inf), kind="stable")]
            what = f"{name} in {_runs(one, rows)}"
            messages.warn(_failure(what, found.gap[rows], "montecarlo.csv"))
    if len(rows := np.flatnonzero(counts & (found.invalid > 0))):
        rows = rows[np.argsort(-found.invalid[rows], kind="stable")]
        _of_invalid(_runs(one, rows), int(found.invalid[rows[0]]), trials, messages)
    dof = np.asarray(reduction.readings.repeat_dof)
    sources = {source for name in reduction.results for source in reduction.estimates[name].parts}
    if any(
        (dof if s.component and s.kind == "random" else np.asarray(s.dof)).min() <= 2
        for s in sources
        if s.shape == "normal"
    ):
        messages.note(
            "Monte Carlo: an error with 2 degrees of freedom or fewer, as from three repeats, has no finite "
            "variance. Its mean and u do not settle with more trials; low95 and high95 do."
        )


def _runs(one: OfSeries, rows: Array) -> str:
    labels = list(dict.fromkeys(one.reduction.runs.labels[run] for run in one.runs[rows]))
    series = f'of the series "{one.reduction.name}"'
    if len(labels) == 1:
        return f"run {labels[0]} {series}"
    return f"{counted(len(labels), 'run')} {series} (worst first: {listing(labels, 4)})"


def _failure(what: str, gaps: Array, file: str) -> str:
    worst = float(gaps.max())
    size = f": an end moves by up to {100 * worst:.0f} % of the half-width" if np.isfinite(worst) else ""
    advice = f"Quote low95 and high95 of {file}."
    if worst <= _SLIGHT:
        advice = f"That is slight; {file} has the Monte Carlo interval."
    return f"Monte Carlo does not confirm the linear 95 % interval of {what}{size}. {advice}"


def _of_invalid(what: str, most: int, trials: int, messages: Messages) -> None:
    if most:
        (messages.warn if most > _FEW_INVALID * trials else messages.note)(
            f"Monte Carlo: up to {most:,} of {trials:,} trials give no value for {what}, since an error "
            "takes a quantity out of its possible range or a fit finds no solution. "
            "The Monte Carlo figures rest on the other trials."
        )
