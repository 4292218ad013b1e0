"""What the terminal says of a result: a screen at most. The rest is in the report."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from reduce.document.model import Rich
from reduce.document.writers.text import named_text
from reduce.findings.facts import Crossing, Finding, Gain, Optimum, PumpingPower, Spread, Trend, Verdict
from reduce.findings.of_comparisons import is_thermal
from reduce.findings.of_fits import stated_fits
from reduce.findings.of_study import findings_of
from reduce.fitting.fit import FitResult
from reduce.graph.quantities import Quantity
from reduce.messages import Message, counted
from reduce.report.correlation_text import (
    deviations,
    equation_text,
    interval,
    is_partial,
    printed_parameters,
    ranges,
    scatter_text,
)
from reduce.report.ranking import worst_first
from reduce.report.sample import RATIO, Sample
from reduce.result import StudyResult
from reduce.result.monte_carlo import Judged, MonteCarlo
from reduce.runs.reduction import Reduction
from reduce.uncertainty.rounding import plus_minus, rounded, significant, text_with_unit

_MOST_RESULTS = 8
_COLUMNS = 120  # of a new terminal on Windows, which has 30 rows
_SUMMARY_ROWS, _WARNING_ROWS = 15, 8


def terminal_summary(result: StudyResult) -> str:
    """Give the fullest account that fits its share of the screen. The correlations are the last to go."""
    fits, findings = stated_fits(result), findings_of(result)
    compared = _optimum_lines(result, [finding for finding in findings if isinstance(finding, Optimum)])
    compared += [line for name in result.comparisons for line in _comparison_lines(result, name, findings)]
    compared += [_pumping_line(finding) for finding in findings if isinstance(finding, PumpingPower)]
    trials = _monte_carlo_lines(result.monte_carlo) if result.monte_carlo else []
    verdict = [_monte_carlo_verdict(result.monte_carlo)] if result.monte_carlo else []
    series, title = overview(result, findings), [f"{_title(result)}: {counted(_count(result), 'run')}"]
    full, short = ([line for fit in fits for line in lines(fit)] for lines in (fit_lines, _short_fit_lines))
    accounts = [[*series, *full, *compared, *trials], [*series, *short, *compared, *trials]]
    accounts += [[*series, *short, *compared, *verdict], [*title, *full, *compared, *verdict]]
    accounts += [[*title, *verdict, *short, *compared]]
    equations = [line for fit in fits for line in _short_fit_lines(fit)[:1]]
    last = [*title, *verdict, *equations, *compared] if fits else [*title, *verdict, *compared, *series[1:]]
    if lines := next(
        (lines for lines in accounts[: 5 if fits else 3] if _rows(lines) <= _SUMMARY_ROWS), None
    ):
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
    """Count how many of the first lines fit into so many rows of the screen."""
    return max(count for count in range(min(len(lines), rows) + 1) if _rows(lines[:count]) <= rows)


def _title(result: StudyResult) -> str:
    return result.study.title + (" [SYNTHETIC DATA]" if result.synthetic else "")


def _count(result: StudyResult) -> int:
    return sum(series.count for series in result.series.values())


def overview(result: StudyResult, findings: Iterable[Finding] | None = None) -> list[str]:
    """Give the study's title, and each series with the range of its results and their largest error."""
    spreads = [f for f in (findings_of(result) if findings is None else findings) if isinstance(f, Spread)]
    lines = [_title(result)]
    for series in result.series.values():
        doubted = len(series.runs.left_out) - len(series.runs.excluded)
        left = series.count - int(series.usable.sum()) - doubted
        aside = f", {left:,} of them excluded or not reduced" if left else ""
        aside += f", {doubted:,} in doubt and left out of fits" if doubted else ""
        lines.append(f"Series {series.name}: {counted(series.count, 'run')}{aside}")
        lines += [f"  {_result_line(series, s)}" for s in spreads if s.subject == series.name][:_MOST_RESULTS]
        if series.usable.any():
            lines += [f"  {_profile_line(series, name)}" for name in series.profile_results[:_MOST_RESULTS]]
    return lines


def _unit(quantity: Quantity) -> str:
    unit = quantity.display_unit.pretty
    return f"{unit} (inferred)" if unit and quantity.inferred else unit


def _profile_line(series: Reduction, name: str) -> str:
    quantity, values = series.quantity(name), Sample.usable([series], [name]).values(name)
    ends = (
        " to ".join(significant(quantity.displayed(end)) for end in (values.min(), values.max()))
        if len(values)
        else ""
    )
    return f"{name} {ends} {_unit(quantity)}".strip() + f", at {counted(len(series.nodes(name)), 'station')}"


def _result_line(series: Reduction, spread: Spread) -> str:
    quantity, several = series.quantity(spread.y), series.usable.sum() > 1
    low, high = (float(quantity.displayed(end.value)) for end in (spread.lowest, spread.highest))
    U95, unit = float(quantity.displayed(spread.U95, difference=True)), _unit(quantity)
    text = (
        f"{spread.y} {significant(low)} to {significant(high)}"
        if several
        else f"{spread.y} = {plus_minus(low, U95)}"
    )
    text = f"{text} {unit}".strip()
    if spread.source is None:
        return f"{text}; no uncertainty" + ("" if series.estimates[spread.y].parts else " is stated")
    if several and spread.relative_U95 is not None:
        text += f", typically ±{significant(100 * spread.relative_U95, 2)} %"
    elif several:
        text += f", typically ±{significant(U95, 2)} {unit}".rstrip()
    level = "95 %, partial" if spread.partial else "95 %"
    largest = f"{spread.source.name}, {100 * spread.share:.0f} % of the variance"
    return f"{text} ({level}); largest error source: {largest}"


def _short_fit_lines(fit: FitResult) -> list[str]:
    facts = _text([Sample(fit.points).extent, "; ", ranges(fit), "; mean deviation ", deviations(fit)[0]])
    return [f"Fit {fit.name}: {equation_text(fit)}", f"  {facts}"]


def fit_lines(fit: FitResult) -> list[str]:
    """A correlation, its parameters with their intervals, and its largest error source."""
    model, table, texts = fit.model, fit.parameter_table, printed_parameters(fit)
    lines, width = _short_fit_lines(fit), max(map(len, table))
    level = "95 %, partial" if is_partial(fit) else "95 %"
    for name, row in table.items():
        u = row["u"] or (row["high95"] - row["low95"]) / 4
        ends = f"{level}: {_text(interval(row['low95'], row['high95'], u))}"
        ends = f"dropped; {ends}" if name in model.dropped else "fixed" if name in model.fixed else ends
        lines.append(f"  {name:<{width}}  {texts[name]:>9}  ({ends})")
    lines.append(f"  Scatter about the curve: {_text(scatter_text(fit))}")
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


def form_lines(fit: FitResult) -> list[str]:
    """The forms that `best` tried, each with the error with which it predicts what is left out."""
    lines = [f"  Forms tried, with their rms error on left-out {fit.judged_by}:"] if fit.tried else []
    for tried in fit.tried:
        error = (
            f"{significant(tried.error_percent, 2)} %" if math.isfinite(tried.error_percent) else "not judged"
        )
        lines.append(f"    {error:>10}  {tried.form}{' (chosen)' if tried.chosen else ''}")
    return lines


def _text(text: Rich) -> str:
    """Write rich text as plain text, with - and <= for the signs that some consoles lack."""
    return named_text(text).replace("−", "-").replace("≤", "<=")


def _comparison_lines(result: StudyResult, name: str, findings: Iterable[Finding]) -> list[str]:
    comparison = result.comparisons[name]
    if not len(ratios := Sample.compared(comparison).values(RATIO)):
        return []
    low, middle, high = (significant(value, 3) for value in np.quantile(ratios, [0, 0.5, 1]))
    notes = (
        _in_brief(f, comparison.ratios[0].reduction)
        for f in findings
        if (f.about, f.subject) == ("comparison", name)
    )
    return [
        "; ".join(
            [
                f"Compare {name}: {comparison.quotient} is {low} to {high}, median {middle}",
                *dict.fromkeys(filter(None, notes)),
            ]
        )
    ]


def _in_brief(finding: Finding, series: Reduction) -> str:
    """Give a finding of a comparison in a few words."""
    match finding:
        case Verdict(verdict="close"):
            return f"agrees within {100 * finding.allowance:.0f} %"
        case Verdict():
            return finding.verdict
        case Trend():
            return f"{finding.direction} with {finding.x}"
        case Crossing():
            return f"passes 1 at {significant(finding.at.value, 3)}"
        case Gain(verdict="gain") if finding.settings:
            settings = (
                f"{name} = {series.quantity(name).show(x)}"
                if isinstance(x, float) and name in series.estimates
                else f"{name} = {x}"
                for name, x in finding.settings.items()
            )
            return f"{'best' if is_thermal(finding.y) else 'greatest'} at {', '.join(settings)}"
        case Gain(verdict="unclaimed" | "unresolved"):
            return "no overall gain shown"
    return ""


def _optimum_lines(result: StudyResult, optima: Sequence[Optimum]) -> list[str]:
    places: dict[str, list[str]] = defaultdict(list)
    for optimum in optima:
        quantity = result.fits[optimum.subject].points.picks[0][0].quantity(optimum.x)
        low, high = (significant(quantity.displayed(end), 3) for end in (optimum.at.low95, optimum.at.high95))
        place = f"{optimum.x} = {text_with_unit(quantity, optimum.at.value)} ({low} to {high})"
        places[f"Optimum of {optimum.subject}: {optimum.y} is {optimum.extreme} at "].append(place)
    return [lead + ", ".join(some) for lead, some in places.items()]


def _pumping_line(finding: PumpingPower) -> str:
    factor = f"{significant(finding.lowest.value, 3)} to {significant(finding.highest.value, 3)}"
    return (
        f"At equal pumping power, {finding.subject}: {finding.verdict}, with a performance factor of {factor}"
    )


def _monte_carlo_verdict(outcome: MonteCarlo) -> str:
    judged = [
        *(some.judged for some in outcome.series),
        *(parameters for _, parameters in outcome.fits.values()),
    ]
    agreeing, count = sum(int(some.agrees.sum()) for some in judged), sum(len(some.agrees) for some in judged)
    verdict = f"{agreeing:,} of {count:,} linear intervals agree"
    return f"Monte Carlo: {outcome.trials:,} trials, seed {outcome.seed}; {verdict}"


def _monte_carlo_lines(outcome: MonteCarlo) -> list[str]:
    lines = [f"Monte Carlo: {outcome.trials:,} trials, seed {outcome.seed}"]
    for some in outcome.series:
        reduction, judged = some.reduction, some.judged
        for index, name in enumerate(some.names[:_MOST_RESULTS]):
            if not len(rows := np.flatnonzero(some.quantities == index)):
                continue
            text = (
                f"the linear interval agrees in {judged.agrees[rows].sum():,} of {counted(len(rows), 'run')}"
            )
            if len(rows) == 1:
                text = _verdict(judged, rows[0], reduction.graph.quantities[name])
            lines.append(f"  Series {reduction.name}, {name}: {text}")
    for fit, (names, judged) in outcome.fits.items():
        lines += [
            f"  Fit {fit}, {n}: {_verdict(judged, row, Quantity(n, ''))}" for row, n in enumerate(names)
        ]
    return lines


def _verdict(judged: Judged, row: int, quantity: Quantity) -> str:
    low, high = (float(quantity.displayed(end[row])) for end in (judged.low95, judged.high95))
    a, b = (rounded(end, (high - low) / 4)[0] for end in (low, high))
    word = (
        "agrees" if judged.agrees[row] else "differs" if judged.fails[row] else "needs more trials to judge"
    )
    return f"{a} to {b} {quantity.display_unit.pretty}".strip() + f" (95 %); the linear interval {word}"
