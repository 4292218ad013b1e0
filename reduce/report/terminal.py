"""What the terminal says of a result: a screen at most. The rest is in the report."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from reduce.document.model import Rich
from reduce.document.writers.text import named_text
from reduce.fitting.compare import Comparison
from reduce.fitting.fit import FitResult
from reduce.graph.quantities import Quantity
from reduce.messages import Message, counted
from reduce.report.correlation_text import (
    deviations,
    equation_text,
    interval,
    partial_mark,
    printed_parameters,
    ranges,
    scatter,
)
from reduce.report.ranking import worst_first
from reduce.report.sample import RATIO, Sample
from reduce.result import StudyResult
from reduce.result.monte_carlo import Judged, MonteCarlo
from reduce.runs.reduction import Reduction
from reduce.uncertainty.linear import budget
from reduce.uncertainty.rounding import plus_minus, rounded, significant

_MOST_RESULTS = 8
_COLUMNS = 120  # of a new terminal on Windows, which has 30 rows
_SUMMARY_ROWS, _WARNING_ROWS = 15, 8


def summary(result: StudyResult) -> str:
    """Give the fullest account that fits its share of the screen. The correlations are the last to go."""
    stated = {spec.label for spec in result.study.file.fits}
    fits = [fit for fit in result.fits.values() if fit.spec.label in stated]
    compared = [line for comparison in result.comparisons.values() for line in _comparison_lines(comparison)]
    trials = _monte_carlo_lines(result.monte_carlo) if result.monte_carlo else []
    verdict = [_monte_carlo_verdict(result.monte_carlo)] if result.monte_carlo else []
    series, title = overview(result), [f"{_title(result)}: {counted(_count(result), 'run')}"]
    full, short = ([line for fit in fits for line in lines(fit)] for lines in (fit_lines, _short_fit_lines))
    accounts = [[*series, *full, *compared, *trials], [*series, *short, *compared, *trials]]
    accounts += [[*series, *short, *compared, *verdict], [*title, *full, *compared, *verdict]]
    last = [*title, *verdict, *short, *compared] if fits else [*title, *verdict, *compared, *series[1:]]
    if lines := next((one for one in accounts[: 4 if fits else 3] if _rows(one) <= _SUMMARY_ROWS), None):
        return "\n".join(lines)
    kept = _fitting(last, _SUMMARY_ROWS)
    return "\n".join(last if kept == len(last) else [*last[: max(kept - 1, 1)], "The report has the rest."])


def to_act_on(messages: Iterable[Message]) -> tuple[list[Message], int]:
    """Choose the gravest warnings that fit their share of the screen, and count those that are left."""
    warnings = worst_first(message for message in messages if message.level == "warning")
    kept = max(_fitting([f"warning: {message}" for message in warnings], _WARNING_ROWS), 1)
    return warnings[:kept], len(warnings[kept:])


def _rows(lines: Sequence[str]) -> int:
    return sum(math.ceil(len(line) / _COLUMNS) for line in lines)


def _fitting(lines: Sequence[str], rows: int) -> int:
    """How many of the first lines fit so many rows."""
    return max(count for count in range(min(len(lines), rows) + 1) if _rows(lines[:count]) <= rows)


def _title(result: StudyResult) -> str:
    return result.study.title + (" [SYNTHETIC DATA]" if result.synthetic else "")


def _count(result: StudyResult) -> int:
    return sum(one.count for one in result.series.values())


def overview(result: StudyResult) -> list[str]:
    """The study's title, and each series with the range of its results and their largest error."""
    lines = [_title(result)]
    for one in result.series.values():
        left = one.count - int(one.usable.sum())
        aside = f", {left:,} of them excluded or not reduced" if left else ""
        lines.append(f"Series {one.name}: {counted(one.count, 'run')}{aside}")
        if one.usable.any():
            lines += [f"  {_result_line(one, name)}" for name in one.results[:_MOST_RESULTS]]
            lines += [f"  {_profile_line(one, name)}" for name in one.profile_results[:_MOST_RESULTS]]
    return lines


def _unit(quantity: Quantity) -> str:
    unit = quantity.display_unit.pretty
    return f"{unit} (inferred)" if unit and quantity.inferred else unit


def _profile_line(one: Reduction, name: str) -> str:
    quantity, values = one.quantity(name), Sample.usable([one], [name]).values(name)
    ends = (
        " to ".join(significant(quantity.displayed(end)) for end in (values.min(), values.max()))
        if len(values)
        else ""
    )
    return f"{name} {ends} {_unit(quantity)}".strip() + f", at {counted(len(one.nodes(name)), 'station')}"


def _result_line(reduction: Reduction, name: str) -> str:
    runs, quantity = np.flatnonzero(reduction.usable), reduction.graph.quantities[name]
    estimate, unit = reduction.estimates[name].take(runs), _unit(quantity)
    values, U95 = quantity.displayed(estimate.value), quantity.displayed(estimate.U95, difference=True)
    level = " (95 %, partial)" if reduction.exact_behind([name]) else " (95 %)"
    if len(runs) == 1:
        text = f"{name} = {plus_minus(values[0], U95[0])} {unit}".strip() + (level if U95[0] > 0 else "")
    else:
        text = f"{name} {significant(values.min())} to {significant(values.max())} {unit}".strip()
    uncertain = U95 > 0
    if not uncertain.any():
        return f"{text}; no uncertainty" + ("" if estimate.parts else " is stated")
    if len(runs) > 1 and (unit == "%" or values.min() * values.max() <= 0):
        text += f", typically ±{significant(np.median(U95[uncertain]), 2)} {unit}".rstrip() + level
    elif len(runs) > 1 and not quantity.display_unit.offset:
        text += f", typically ±{significant(100 * np.median(np.abs(U95 / values)[uncertain]), 2)} %{level}"
    shared = budget(estimate, len(runs))
    shares = shared.shares[uncertain].mean(axis=0)
    largest = shared.sources[shares.argmax()].name
    return f"{text}; largest error source: {largest}, {100 * shares.max():.0f} % of the variance"


def _short_fit_lines(fit: FitResult) -> list[str]:
    extremes = [f"; {at.kind} at {name} = {significant(at.value, 3)}" for name, at in fit.optima.items()]
    facts = f"{Sample(fit.points).extent}; {_text(ranges(fit))}; mean deviation {_text(deviations(fit)[0])}"
    return [f"Fit {fit.name}: {equation_text(fit)}", f"  {facts}{''.join(extremes)}"]


def fit_lines(fit: FitResult) -> list[str]:
    """A correlation, its parameters with their intervals, and its largest error source."""
    model, table, texts = fit.model, fit.parameter_table, printed_parameters(fit)
    lines, width = _short_fit_lines(fit), max(map(len, table))
    level = "95 %, partial" if partial_mark(fit) else "95 %"
    for name, row in table.items():
        ends = f"{level}: {_text(interval(row['low95'], row['high95'], row['u']))}"
        lines.append(f"  {name:<{width}}  {texts[name]:>9}  ({'fixed' if name in model.fixed else ends})")
    lines.append(f"  Scatter about the curve: {_text(scatter(fit))}")
    if shares := fit.curve_shares:
        source = max(shares, key=shares.__getitem__)
        share = f"{100 * shares[source]:.0f} % of the variance"
        lines.append(f"  Largest error source of the curve: {source.name}, {share}")
    for at in fit.at:
        band = {key: float(x) for key, x in fit.band({name: np.asarray(x) for name, x in at.items()}).items()}
        value, low, high, new_low, new_high = (
            rounded(band[key], band["u"])[0]
            for key in ("value", "low95", "high95", "new_low95", "new_high95")
        )
        where = ", ".join(f"{name} = {x:g}" for name, x in at.items())
        lines.append(
            f"  At {where}: {model.y} = {value} ({level}: {low} to {high}; a new run {new_low} to {new_high})"
        )
    return lines


def _text(text: Rich) -> str:
    """In the characters that any console has."""
    return named_text(text).replace("−", "-").replace("≤", "<=")


def _comparison_lines(comparison: Comparison) -> list[str]:
    spec, ratios, best = comparison.spec, Sample.compared(comparison).values(RATIO), comparison.best
    if not len(ratios):
        return []
    low, middle, high = (significant(value, 3) for value in np.quantile(ratios, [0, 0.5, 1]))
    line = f"Compare {comparison.name}: {comparison.quotient} is {low} to {high}, median {middle}"
    if spec.baseline and best and comparison.shows_gain and comparison.shows_optimum and best.settings:
        values = (f"{v:g}" if isinstance(v, float) else v for v in best.settings.values())
        line += "; best at " + ", ".join(
            f"{name} = {v}" for name, v in zip(best.settings, values, strict=True)
        )
    return [line]


def _monte_carlo_verdict(outcome: MonteCarlo) -> str:
    judged = [*(one.found for one in outcome.series), *(found for _, found in outcome.fits.values())]
    agreeing, count = sum(int(one.agrees.sum()) for one in judged), sum(len(one.agrees) for one in judged)
    verdict = f"{agreeing:,} of {count:,} linear intervals agree"
    return f"Monte Carlo: {outcome.trials:,} trials, seed {outcome.seed}; {verdict}"


def _monte_carlo_lines(outcome: MonteCarlo) -> list[str]:
    lines = [f"Monte Carlo: {outcome.trials:,} trials, seed {outcome.seed}"]
    for one in outcome.series:
        reduction, found = one.reduction, one.found
        for index, name in enumerate(one.names[:_MOST_RESULTS]):
            if not len(rows := np.flatnonzero(one.quantities == index)):
                continue
            text = (
                f"the linear interval agrees in {found.agrees[rows].sum():,} of {counted(len(rows), 'run')}"
            )
            if len(rows) == 1:
                text = _verdict(found, rows[0], reduction.graph.quantities[name])
            lines.append(f"  Series {reduction.name}, {name}: {text}")
    for fit, (names, found) in outcome.fits.items():
        lines += [f"  Fit {fit}, {n}: {_verdict(found, row, Quantity(n, ''))}" for row, n in enumerate(names)]
    return lines


def _verdict(found: Judged, row: int, quantity: Quantity) -> str:
    low, high = (float(quantity.displayed(end[row])) for end in (found.low95, found.high95))
    a, b = (rounded(end, (high - low) / 4)[0] for end in (low, high))
    word = "agrees" if found.agrees[row] else "differs" if found.fails[row] else "needs more trials to judge"
    return f"{a} to {b} {quantity.display_unit.pretty}".strip() + f" (95 %); the linear interval {word}"
