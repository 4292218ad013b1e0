"""The runs that would most narrow a correlation or its optimum, and what they would buy."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reduce.fitting.fit import FitResult
from reduce.fitting.optimum import along
from reduce.fitting.points import Points
from reduce.fitting.remounting import MOUNTINGS
from reduce.fitting.scatter import half_width
from reduce.graph.tree import Array
from reduce.messages import InputError, Place, listing, suggest
from reduce.planning.controls import Control, controls_for
from reduce.planning.design import Forecast, choose_runs, round_values, shuffled
from reduce.result import StudyResult
from reduce.uncertainty.linear import Estimate
from reduce.uncertainty.sources import Source
from reduce.uncertainty.student import Z95
from reduce.units import UnitError, parse_value

MOST_RUNS = 200
_MOST_CANDIDATES = 2000
_FLOWS = 7  # tried on each mounting
_STEPS = 16  # into which the range of a setting is parted, unless it is a whole number
_SAME = 0.03  # of a variable's range: a flow that is set by hand does not repeat exactly
_FAR = 10  # times the largest value that was run; a bare number beyond that is not in SI
_WORTH_A_WORD = 0.95  # of a half-width; to leave more of it is not to narrow it
_LIMITED = 0.85  # of a half-width; if the instruments alone leave so much, more runs will not help
_BESIDE_AN_OPTIMUM = 0.05  # what a parameter counts for
_LOPSIDED = 2  # and the optimum of a curve that is not quite the form

Kind = Literal["parameter", "optimum"]
Purpose = Literal["narrow", "repeat", "baseline"]
PURPOSES = {"narrow": "", "repeat": "repeat of the first run", "baseline": "mount the baseline anew"}
Ranges = Mapping[str, Sequence[float | str]]


@dataclass(frozen=True)
class NextRun:
    """A run to make: to "narrow" the fit, to "repeat" the first run, or on a remounted "baseline".

    values    of the fit's variables, in SI; NaN for one that the baseline does not have
    controls  the readings to set the rig to
    """

    series: str
    purpose: Purpose
    values: dict[str, float]
    controls: list[Control]


@dataclass(frozen=True)
class Promise:
    """The 95 % half-width of a parameter, or of the optimum of a variable, `now` and `after` the runs.

    floor       what the errors that all runs share would leave of it, however many runs were made
    limited_by  the largest of those errors, if they leave nearly all
    """

    kind: Kind
    name: str
    now: float
    after: float
    floor: float
    limited_by: Source | None

    @property
    def narrows(self) -> bool:
        return self.after < _WORTH_A_WORD * self.now


@dataclass(frozen=True)
class NextRuns:
    fit: FitResult
    runs: list[NextRun]
    promises: list[Promise]
    first_label: int  # the number after the study's last run, since rows with one label would be joined

    @property
    def sheet(self) -> tuple[list[dict[str, float | str]], list[str]]:
        """For a blank sheet: what to set in each run, by header; and the headers of the readings to take."""
        rows: list[dict[str, float | str]] = [
            {
                **{c.header if c.is_exact else f"Target {c.header}": c.displayed for c in run.controls},
                "Note": PURPOSES[run.purpose],
                "Run": label,
            }
            for label, run in enumerate(self.runs, self.first_label)
        ]
        headers = list({header: None for row in sorted(rows, key=len, reverse=True) for header in row})
        channels = self.fit.points.picks[0][0].readings.channels
        read = {channel.columns[0][0].header: None for channel in channels if channel.columns}
        filled = [{header: row.get(header, "") for header in headers} for row in rows]
        return filled, [header for header in read if header not in headers]


def next_runs(
    result: StudyResult, count: int, fit: str | None = None, ranges: Ranges | None = None
) -> NextRuns:
    """Propose `count` runs, in the order to make them.

    fit     the fit to narrow; by default the first that has an optimum, or else the first
    ranges  for some variables, a tuple for its range, or a list of its values; in SI, or as "8 mm"
    """
    if isinstance(count, bool) or not isinstance(count, int | np.integer) or not 1 <= count <= MOST_RUNS:
        raise _refusal(f"{count} runs cannot be proposed.", f"Ask for 1 to {MOST_RUNS}.")
    chosen = _fit_to_narrow(result, fit)
    baselines = _baseline_runs(result, chosen)[: count // 4]
    repeats = (
        [_run_as_made(chosen, chosen.points, 0, "repeat")] if count > 2 and _lacks_a_repeat(chosen) else []
    )
    candidates = _candidates(chosen, ranges or {})
    candidates = {name: np.append(values, chosen.values[name][0]) for name, values in candidates.items()}
    mounting, figures = _mountings(chosen, candidates), _figures(chosen)
    gradients, is_optimum = np.array([f[2] for f in figures]), np.array([f[0] == "optimum" for f in figures])
    forecast = Forecast(chosen, gradients, candidates, mounting)
    aims = [(forecast, np.where(is_optimum | ~is_optimum.any(), 1, _BESIDE_AN_OPTIMUM))]
    if chosen.optima:
        aims.append(
            (Forecast(chosen, gradients, candidates, mounting, lopsided=True), _LOPSIDED * is_optimum)
        )
    given = [len(mounting) - 1] * len(repeats)
    picked = choose_runs(aims, count - len(baselines) - len(repeats), given, among=len(mounting) - 1)

    values = {name: column[picked] for name, column in candidates.items()}
    series = next(reduction.name for reduction, runs in chosen.points.picks if len(runs))
    runs = [
        NextRun(series, "narrow", {name: float(column[row]) for name, column in values.items()}, controls)
        for row, controls in enumerate(controls_for(chosen.points, _set(chosen, values)))
    ]
    # A mounting of the baseline stands among the others, so that a drift does not pass for a gain.
    runs, turns = [*runs, *baselines], [*mounting[picked].tolist(), *range(-len(baselines), 0)]
    runs = [runs[run] for run in shuffled(turns, seed=len(chosen.points))]
    shares = (forecast.half_widths([*given, *picked]) / forecast.half_widths([]))[0]
    promises = [
        _promise(chosen, *figure, share) for figure, share in zip(figures, shares.tolist(), strict=True)
    ]
    labels = [label for reduction in result.series.values() for label in reduction.runs.labels]
    last = max((int(label) for label in labels if label.isdecimal()), default=0)
    return NextRuns(chosen, [*runs, *repeats], promises, last + 1)


def _refusal(text: str, advice: str) -> InputError:
    return InputError(Place(), text, advice, code="no_next_runs")


def _fit_to_narrow(result: StudyResult, name: str | None) -> FitResult:
    fits = {name: fit for name, fit in result.fits.items() if fit.model.variables and not fit.over_stations}
    if not fits:
        advice = "Add a [[fits]] of a result that has one value in each run, or make more runs. "
        raise _refusal(
            "The study has no fit to narrow.", f"{advice}For the first runs, see heatrig template."
        )
    if name is None:
        return next((fit for fit in fits.values() if fit.optima), next(iter(fits.values())))
    if name not in fits:
        raise _refusal(
            f'There is no fit "{name}" to narrow.', f"{suggest(name, fits)}Name one of: {listing(fits)}."
        )
    return fits[name]


def _baseline_runs(result: StudyResult, fit: FitResult) -> list[NextRun]:
    """Give a run for each further mounting of the baseline of this fit's series, if it was mounted once."""
    for comparison in result.comparisons.values():
        if comparison.remounting and set(comparison.spec.series) & set(fit.spec.series):
            baseline = comparison.baselines[0]
            flow = baseline.values[baseline.flow or baseline.model.y]
            middle = int(np.argsort(flow)[len(flow) // 2])
            return [_run_as_made(fit, baseline.points, middle, "baseline")] * (MOUNTINGS - 1)
    return []


def _run_as_made(fit: FitResult, points: Points, point: int, purpose: Purpose) -> NextRun:
    reduction, _ = points.runs()[point]
    values = {name: points.column(name)[[point]] for name in fit.model.variables if reduction.has(name)}
    plain = {name: float(values[name][0]) if name in values else np.nan for name in fit.model.variables}
    return NextRun(reduction.name, purpose, plain, controls_for(points, _set(fit, values), point)[0])


def _set(fit: FitResult, values: Mapping[str, Array]) -> Mapping[str, Array]:
    """Keep the variables that the student sets, leaving out those with a fixed exponent, such as Pr."""
    return {name: column for name, column in values.items() if name not in fit.model.given} or values


def _lacks_a_repeat(fit: FitResult) -> bool:
    """Tell whether no run in the later half of the campaign has the conditions of the first."""
    near = [
        np.abs(scaled - scaled[0]) <= _SAME * np.ptp(scaled)
        for name in _set(fit, {name: fit.values[name] for name in fit.model.variables})
        for scaled in [fit.model.along_flow(fit.values[name], fit.values[name])]
    ]
    return not np.all(near, axis=0)[len(fit.points) // 2 :].any()


def _candidates(fit: FitResult, ranges: Ranges) -> dict[str, Array]:
    """Give the runs to choose from: each mix of some values of every variable."""
    variables = fit.model.variables
    in_si = {name: _range_in_si(fit, name, given) for name, given in ranges.items()}
    values = [_values_to_try(fit, name, in_si.get(name)) for name in variables]
    while np.prod([len(some) for some in values], dtype=float) > _MOST_CANDIDATES:
        longest = int(np.argmax([len(some) for some in values]))
        if len(values[longest]) <= 2:
            break
        values[longest] = np.append(values[longest][:-1:2], values[longest][-1])
    grid = dict(zip(variables, (axis.ravel() for axis in np.meshgrid(*values)), strict=True))
    has_value = np.isfinite(fit.curve(grid)[1]).all(axis=1)
    if not has_value.any():
        raise _refusal("The fit has no value in those ranges.", "Give ranges nearer to the runs.")
    return {name: column[has_value] for name, column in grid.items()}


def _range_in_si(fit: FitResult, name: str, given: Sequence[float | str]) -> Sequence[float]:
    if name not in fit.model.variables:
        raise _refusal(f"{name} is not in the fit.", f"Its variables are: {listing(fit.model.variables)}.")
    quantity, values = fit.points.picks[0][0].quantity(name), []
    own, advice = quantity.display_unit, "A bare number is in SI. Write the unit after each, as in 8mm."
    for amount in given:
        try:
            number, unit = parse_value(amount) if isinstance(amount, str) else (amount, None)
        except UnitError as error:
            raise _refusal(str(error), "") from None
        if unit and unit.dimension != own.dimension:
            raise _refusal(
                f'"{amount}" is no value of {name}.', f"Give it in {own.pretty or 'bare numbers'}."
            )
        if not unit and own.scale != 1 and abs(number) > _FAR * np.abs(fit.range[name]).max():
            raise _refusal(
                f"{name} = {number:g} would be {quantity.show(number)}, far beyond the runs.", advice
            )
        values.append(float(unit.to_si(number, quantity.difference) if unit else number))
    if not (values and np.isfinite(values).all()) or (fit.model.takes_logarithm(name) and min(values) <= 0):
        raise _refusal(f"The fit has no value at those {name}.", "Give numbers, above zero for a power law.")
    return tuple(values) if isinstance(given, tuple) else values


def _values_to_try(fit: FitResult, name: str, given: Sequence[float] | None) -> Array:
    made = np.unique(fit.values[name])
    if given is not None and not isinstance(given, tuple):
        return np.unique(np.asarray(given, dtype=float))
    low, high = fit.range[name] if given is None else (min(given), max(given))
    if name in fit.configurations.names:
        inside = made[(made >= low) & (made <= high)]
        is_whole = np.all(made == made.round())  # a position or a count, of which only those made may exist
        quantity = fit.points.picks[0][0].quantity(name)
        displayed = round_values(quantity.displayed(low), quantity.displayed(high), _STEPS)
        new = [low, high] if is_whole else quantity.display_unit.to_si(displayed, quantity.difference)
        return np.unique([*inside, *(x for x in new if not np.isclose(inside, x, atol=0).any())])
    if given is None and name in fit.model.given:
        return np.array([np.median(fit.values[name])])
    spaced = (np.geomspace if low > 0 and fit.model.form != "linear" else np.linspace)(low, high, _FLOWS)
    return np.unique(spaced.round() if np.all(made == made.round()) else spaced)


def _mountings(fit: FitResult, candidates: Mapping[str, Array]) -> Array:
    """Number each candidate's mounting. A fit takes runs with the same settings for one mounting's."""
    names, count = fit.configurations.names, len(next(iter(candidates.values())))
    settings = [name for name in names if name in candidates]
    known = {key: number for number, key in enumerate(fit.configurations.keys) if len(settings) == len(names)}
    keys = [tuple(float(f"{candidates[name][row]:.10g}") for name in settings) for row in range(count)]
    new = [key for key in dict.fromkeys(keys) if key not in known]
    known |= {key: number for number, key in enumerate(new, len(fit.configurations))}
    return np.array([known[key] for key in keys])


def _figures(fit: FitResult) -> list[tuple[Kind, str, Array, float]]:
    """List what is to be narrowed, each with its gradient by theta and its half-width now."""
    figures: list[tuple[Kind, str, Array, float]] = []
    for name, optimum in fit.optima.items():
        step = 1e-3 * np.ptp(fit.range[name])
        curve, gradient = fit.curve(
            along(fit.model, fit.values, name, optimum.value + step * np.arange(-1, 2))
        )
        moves = -step * (gradient[2] - gradient[0]) / (2 * np.diff(curve, 2)[0])
        figures.append(("optimum", name, moves, (optimum.high95 - optimum.low95) / 2))
    model = fit.model
    for name, gradient in zip(model.free, np.eye(len(fit.theta)), strict=True):
        is_level = name == "C" and not model.is_formula
        if not is_level or len(model.free) == 1:
            row, scale = (
                fit.parameter_table[name],
                np.exp(fit.theta[0]) if is_level and model.is_logarithmic else 1,
            )
            figures.append(("parameter", name, gradient * scale, (row["high95"] - row["low95"]) / 2))
    return figures


def _promise(fit: FitResult, kind: Kind, name: str, gradient: Array, now: float, share: float) -> Promise:
    """Predict a half-width after the runs: the fit's own part shrinks to `share`, and any widening stays."""
    own = min(float(half_width(Estimate(np.zeros(()), fit.parts(gradient)))), now)
    common = {s: float(gradient @ shift.vectors[0]) ** 2 for s, shift in fit.shifts.items() if not s.per}
    floor = Z95 * sum(common.values()) ** 0.5
    limit = max(common, key=common.__getitem__) if floor > _LIMITED * now > 0 else None
    return Promise(kind, name, now, max(now - own * (1 - share), min(floor, now)), floor, limit)
