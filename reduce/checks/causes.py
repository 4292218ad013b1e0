"""Checks the readings of each series, and lets a cause silence the warnings that follow from it.

One mistyped cell may upset a heat balance, a fit and a comparison. Only the message that comes nearest to the
cause stays a warning. The others become notes, and are warnings again if they outlast its repair.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reduce.checks.drift import still_drifting
from reduce.checks.rows import odd_rows
from reduce.checks.sensor_errors import beyond_calibration, uncounted_spread
from reduce.checks.slips import odd_cells
from reduce.messages import Message, counted
from reduce.result import StudyResult
from reduce.runs.reduction import Reduction

Run = tuple[str, str]  # a series, and a run's label

# The codes that can explain other warnings, the nearest to a cause first. One that names more than
# a few runs tells of the rig rather than of a slip, unless it is of a whole column.
CAUSES = (
    "odd_reading", "rows_disagree", "odd_cell", "faulty_sensor", "impossible_result", "implausible",
    "sensors", "outlier", "flagged",
)  # fmt: skip
_OF_A_WHOLE_COLUMN = ("faulty_sensor", "implausible", "impossible_result")
_FEW_RUNS = 3
# What the loss of most runs makes a fit say, and what a few wrong runs can make it say.
_FIT_NOT_MADE = ("too_few_runs", "constant_variable")
_UPSET_BY_A_RUN = (
    "scatter", "lack_of_fit", "peak", "zero_exponent", "published_exponent", "influence", "errors_in_x",
    "configurations_differ",
)  # fmt: skip
# What is said while the series are reduced is about the study, except for these.
_ABOUT_THE_READINGS = (
    "flagged", "implausible", "setting_varies", "reference_out_of_range", "runs_left_out",
    "input_without_fit", *_FIT_NOT_MADE,
)  # fmt: skip


def review_readings(result: StudyResult) -> StudyResult:
    """Add the findings about the readings to a result, and keep one warning for each cause."""
    with np.errstate(all="ignore"):  # a run without a value is NaN, which passes no threshold
        found = _merged([one for series in result.series.values() for one in _findings(series, result)])
    offered = {one.fix.edits for one in result.checks if one.fix}
    found = [one for one in found if not (one.fix and one.fix.edits in offered)]
    said, split = [*result.remarks, *found, *result.checks], len(result.remarks)
    rank = {code: order for order, code in enumerate(CAUSES)}
    warnings = [i for i, one in enumerate(said) if i >= split or one.code in _ABOUT_THE_READINGS]
    warnings = [i for i in warnings if said[i].level == "warning"]
    warnings.sort(key=lambda i: rank.get(said[i].code, len(rank)))
    blamed: set[Run] = set()
    for order, index in enumerate(warnings):
        cause = said[index]
        if cause.level != "warning" or cause.code not in rank or not (runs := _runs_of(cause, result)):
            continue
        blamed |= runs if cause.code != "flagged" else set()
        later = [i for i in warnings[order + 1 :] if said[i].level == "warning"]
        follow = [i for i in later if _follows(said[i], cause, blamed | runs, result)]
        for i in follow:
            said[i] = replace(said[i], level="note")
        if any(_names_the_rows(remark, cause) for remark in result.remarks):
            said[index] = replace(cause, level="note")
        elif follow:
            more = f"It may explain {counted(len(follow), 'other finding')}, for now among the notes."
            said[index] = replace(cause, advice=f"{cause.advice} {more}".strip())
    return replace(result, remarks=tuple(said[:split]), checks=tuple(said[split:]))


def _names_the_rows(remark: Message, cause: Message) -> bool:
    """Tell whether the file's reader has warned of the same rows already, as of one that is struck out."""
    first, second = remark.place, cause.place
    same_table = (first.file, first.sheet) == (second.file, second.sheet) and first.column in (
        "",
        second.column,
    )
    return (
        remark.level == "warning" and same_table and bool(second.rows) and set(first.rows) >= set(second.rows)
    )


def _runs_of(cause: Message, result: StudyResult) -> set[Run]:
    """Give the runs that a cause spoils; none if they are too many for a slip."""
    runs, every = set(cause.place.runs), result.series.values()
    if cause.code not in (*_OF_A_WHOLE_COLUMN, "flagged") and len({label for _, label in runs}) > _FEW_RUNS:
        return set()
    if not runs:  # a constant spoils every run that uses it
        users = [one for one in every if cause.place.key in (e.key.parts for e in one.series.inputs.values())]
        return {(one.name, label) for one in users for label in one.runs.labels}
    for name in {series for series, _ in runs}:  # series that read the same rows share the slip
        labels = result.series[name].runs.labels
        if cause.code == "impossible_result" and 4 * len(cause.place.runs) > max(len(labels), 4 * _FEW_RUNS):
            runs |= {(name, label) for label in labels}  # the same slip may leave the others without a result
        twins = [one.name for one in every if _same_rows(one, result.series[name])]
        runs |= {(twin, label) for series, label in runs if series == name for twin in twins}
    return runs


def _same_rows(one: Reduction, other: Reduction) -> bool:
    ends = [[series.runs.origin(run) for run in (0, series.count - 1)] for series in (one, other)]
    return ends[0] == ends[1] and one.runs.labels == other.runs.labels


def _follows(other: Message, cause: Message, blamed: set[Run], result: StudyResult) -> bool:
    """Tell whether a warning is about the blamed runs alone, or about a fit that they can upset."""
    place = other.place
    if cause.code == "flagged" and other.code != "runs_left_out":
        return False
    if other.code == cause.code == "implausible" and place.key != cause.place.key:
        return False  # two wrong entries are two causes
    if other.code in (*_UPSET_BY_A_RUN, *_FIT_NOT_MADE) and (fit := result.study.fit_named(place.fit)):
        spoilt = sum(series in fit.spec.series for series, _ in blamed)
        every = sum(one.count for one in result.of(fit.spec.series))
        return spoilt > (every / 2 if other.code in _FIT_NOT_MADE else 0)
    return bool(place.runs) and blamed.issuperset(place.runs)


def _findings(reduction: Reduction, result: StudyResult) -> Iterator[Message]:
    rows = list(odd_rows(reduction))
    yield from rows
    known = [run for one in rows for _, label in one.place.runs for run in reduction.runs.named(label)]
    fits = [entry.spec for entry in result.study.fits.values() if reduction.name in entry.spec.series]
    fitted = [(fit.y, tuple(fit.x)) for fit in fits if {fit.y, *fit.x} <= reduction.estimates.keys()]
    yield from odd_cells(reduction, fitted, known)
    for check in (still_drifting, uncounted_spread, beyond_calibration):
        yield from check(reduction)


def _merged(findings: list[Message]) -> list[Message]:
    """Join what several series say of the same cells, or of the same entry of the study."""
    merged: dict[object, Message] = {}
    for one in findings:
        shared = (one.code, replace(one.place, series="", runs=())) if one.place.file else one
        first = merged.setdefault(shared, one)
        if first is not one:
            merged[shared] = replace(
                first, place=replace(first.place, runs=first.place.runs + one.place.runs)
            )
    return list(merged.values())
