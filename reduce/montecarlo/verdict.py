"""Judges whether the linear result passes the Monte Carlo test, and words the warning where it fails."""

import numpy as np

from reduce.graph.tree import Array
from reduce.messages import MessageLog, Place, counted, listing
from reduce.montecarlo.tally import Tally
from reduce.result.monte_carlo import Judged, MonteCarlo, OfSeries
from reduce.uncertainty.student import Z95

# One significant digit of u allows anything from 0.05 u to 0.5 u. This closes the lax end.
_WIDEST_GAP = 0.1  # of the linear interval's half-width
_SLIGHT = 0.1  # of the half-width
_FEW_INVALID = 1e-3  # of the trials


def judge(tally: Tally, linear: Array) -> Judged:
    """Test the linear intervals by JCGM 101, section 8. `linear` has rows of value, u, low95 and high95."""
    mean, u, ends, noise = tally.figures()
    chance = 3 + np.log1p(len(mean)) / 3  # standard errors: among more results, noise reaches further
    with np.errstate(all="ignore"):
        tolerance, gaps = _tolerance(linear), np.abs(ends - linear[:, 2:])
        agrees, fails = gaps.max(axis=1) <= tolerance, ~((gaps - chance * noise).max(axis=1) <= tolerance)
        gap = gaps.max(axis=1) / ((linear[:, 3] - linear[:, 2]) / 2)
    return Judged(mean, u, ends[:, 0], ends[:, 1], agrees, tally.drawn - tally.valid, gap, fails)


def unsettled_rows(tally: Tally, linear: Array, fraction: float) -> Array:
    """Mark the rows that need more trials: twice an end's standard error exceeds this share of the tolerance.

    The tolerance grows with an interval that proves wider than the linear one.
    """
    _, _, ends, noise = tally.figures()
    with np.errstate(all="ignore"):
        spread = (ends[:, 1] - ends[:, 0]) / (2 * Z95)
        tolerance = np.fmax(
            _tolerance(linear) * np.fmax(np.ptp(ends, axis=1) / np.ptp(linear[:, 2:], axis=1), 1),
            0.05 * spread,
        )
        return 2 * noise.max(axis=1) > fraction * tolerance


def _tolerance(linear: Array) -> Array:
    """Half a unit in the first significant digit of u."""
    value, u, low, high = linear.T
    digit = 10 ** np.floor(np.log10(u / 0.95))  # 0.96 is 1 to one digit
    return np.minimum(digit / 2, _WIDEST_GAP * (high - low) / 2) + 1e-13 * np.abs(value)


def warn_of_failures(outcome: MonteCarlo, messages: MessageLog) -> None:
    for series in outcome.series:
        _of_series(series, outcome.trials, messages)
    for fit, (names, figures) in outcome.fits.items():
        if len(rows := np.flatnonzero(figures.fails)):
            which = listing(names[row] for row in rows)
            _warn_of_failure(which, figures.gap[rows], "fits.json", Place(fit=fit), messages)
        if (failed := outcome.predictions[fit].fails).any():
            gaps = outcome.predictions[fit].gap[failed]
            _warn_of_failure(counted(len(gaps), "prediction"), gaps, "fits.json", Place(fit=fit), messages)
        _of_invalid("the fit", int(figures.invalid.max()), outcome.trials, Place(fit=fit), messages)
    for name in dict.fromkeys(some.name for some in outcome.comparisons):
        gaps = np.concatenate(
            [
                some.judged.gap[some.judged.fails & some.reduction.runs.included(some.runs)]
                for some in outcome.comparisons
                if some.name == name
            ]
        )
        if len(gaps):
            what = f"the ratio in {counted(len(gaps), 'run')}"
            _warn_of_failure(what, gaps, "montecarlo_compare.csv", Place(comparison=name), messages)
    judged: list[Judged] = [
        *(series.judged for series in outcome.series),
        *(f for _, f in outcome.fits.values()),
    ]
    if unsure := sum(int((~figures.agrees & ~figures.fails).sum()) for figures in judged):
        messages.note(
            Place(),
            f"Monte Carlo: for {counted(unsure, 'result')}, agrees is false by less than the noise of "
            f"{outcome.trials:,} trials.",
            "More trials would settle it.",
            code="monte_carlo_noise",
        )


def _of_series(series: OfSeries, trials: int, messages: MessageLog) -> None:
    reduction, figures = series.reduction, series.judged
    counts = reduction.runs.included(series.runs)
    for name in [*reduction.results, *reduction.profile_results]:
        mine = np.isin(series.names, reduction.nodes(name))[series.quantities]
        if len(rows := np.flatnonzero(figures.fails & counts & mine)):
            rows = rows[np.argsort(-np.nan_to_num(figures.gap[rows], nan=np.inf), kind="stable")]
            what = f"{name} in {_runs(series, rows)}"
            _warn_of_failure(what, figures.gap[rows], "montecarlo.csv", _place(series, rows), messages)
    if len(rows := np.flatnonzero(counts & (figures.invalid > 0))):
        rows = rows[np.argsort(-figures.invalid[rows], kind="stable")]
        _of_invalid(
            _runs(series, rows), int(figures.invalid[rows[0]]), trials, _place(series, rows), messages
        )
    dof = np.asarray(reduction.readings.repeat_dof)
    sources = {source for name in series.names for source in reduction.estimates[name].parts}
    if any(
        (dof if s.component and s.kind == "random" else np.asarray(s.dof)).min() <= 2
        for s in sources
        if s.shape == "normal"
    ):
        messages.note(
            Place(series=reduction.name),
            "Monte Carlo: an error with 2 degrees of freedom or fewer, as from three repeats, has no finite "
            "variance. Its mean and u do not settle with more trials; low95 and high95 do.",
            code="monte_carlo_few_repeats",
        )


def _place(series: OfSeries, rows: Array) -> Place:
    name, labels = series.reduction.name, series.reduction.runs.labels
    return Place(series=name, runs=tuple(dict.fromkeys((name, labels[run]) for run in series.runs[rows])))


def _runs(series: OfSeries, rows: Array) -> str:
    labels = [label for _, label in _place(series, rows).runs]
    if len(labels) == 1:
        return f"run {labels[0]}"
    return f"{counted(len(labels), 'run')} (worst first: {listing(labels, 4)})"


def _warn_of_failure(what: str, gaps: Array, file: str, place: Place, messages: MessageLog) -> None:
    worst = float(gaps.max())
    size = f": an end moves by up to {100 * worst:.0f} % of the half-width" if np.isfinite(worst) else ""
    advice = f"Quote low95 and high95 of {file}."
    if worst <= _SLIGHT:
        advice = f"That is slight; {file} has the Monte Carlo interval."
    text = f"Monte Carlo does not confirm the linear 95 % interval of {what}{size}."
    messages.warn(place, text, advice, code="monte_carlo_disagrees")


def _of_invalid(what: str, most: int, trials: int, place: Place, messages: MessageLog) -> None:
    if most:
        say = messages.warn if most > _FEW_INVALID * trials else messages.note
        text = (
            f"Up to {most:,} of {trials:,} Monte Carlo trials give no value for {what}, since an error "
            "takes a quantity out of its possible range or a fit finds no solution. "
            "The Monte Carlo figures rest on the other trials."
        )
        say(place, text, code="monte_carlo_invalid")
