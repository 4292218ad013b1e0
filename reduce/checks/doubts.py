"""Puts runs in doubt: a message whose code is in `IN_DOUBT` keeps the runs that it names out of the fits.

Any stage can do so, from the reader of a log to the check of a fit. `data.keep` puts a run back.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from reduce.messages import Edit, Fix, Message, Place, listing
from reduce.outcomes import IN_DOUBT
from reduce.result import Doubt, StudyResult
from reduce.runs.readings import Readings
from reduce.runs.reduction import Reduction

_FEW_RUNS = 3  # more are kept by the code of their cause, and not one by one
_FIT_NOT_MADE = ("too_few_runs", "constant_variable")
_REASON = "checked against my notes"


def further_doubts(result: StudyResult, known: Sequence[Doubt]) -> list[Doubt]:
    """Give the new doubts that a result's messages raise, leaving out those already `known`.

    Only the kind of message that comes nearest to a cause is followed. The others may be its effects, and
    will be raised again if they outlast it.
    """
    settled = {(doubt.series, doubt.run) for doubt in known if not doubt.kept}
    answered = {(doubt.series, doubt.run, doubt.cause.code) for doubt in known}
    causes = [message for message in result.messages if message.code in IN_DOUBT]
    for code in IN_DOUBT:
        doubts = {
            (doubt.series, doubt.run): doubt
            for cause in reversed(causes)
            if cause.code == code
            for doubt in _doubts_of(cause, result.series)
            if (doubt.series, doubt.run) not in settled and (doubt.series, doubt.run, code) not in answered
        }
        if doubts:
            return sorted(doubts.values(), key=lambda doubt: doubt.index)
    return []


def _doubts_of(cause: Message, series: Mapping[str, Reduction]) -> Iterable[Doubt]:
    reasons = {name: _kept_runs(reduction) for name, reduction in series.items()}
    for name, label in cause.place.runs:
        runs, keep = series[name].runs, series[name].series.data_spec.keep
        for index in runs.named(label):
            if index not in runs.excluded:
                yield Doubt(name, label, index, cause, reasons[name].get(index) or keep.get(cause.code, ""))


def _kept_runs(reduction: Reduction) -> dict[int, str]:
    keep = reduction.series.data_spec.keep
    return {run: reason or _REASON for label, reason in keep.items() for run in reduction.runs.named(label)}


def marked_with(read: Readings, doubts: Iterable[Doubt]) -> Readings:
    """Flag the runs of a series that are in doubt, and hold back those that the study does not keep."""
    own = [doubt for doubt in doubts if doubt.series == read.plan.series.name]
    if not own:
        return read
    readings = read.copy()
    readings.runs = replace(read.runs, in_doubt={doubt.index: doubt.cause for doubt in own if not doubt.kept})
    for doubt in own:
        verdict = f"kept ({doubt.kept}), though in doubt" if doubt.kept else "in doubt"
        text, where = f"{verdict}: {doubt.cause.text.removesuffix('.')}", doubt.cause.place
        place = Place(where.file, where.sheet, where.cell, where.rows, where.column, where.key)
        readings.flags.add(doubt.index, text, code="in_doubt", place=place)
        if doubt.cause.code == "frozen_sensor" and not doubt.kept and (read.runs.logged or read.has_curves):
            _blank(readings, doubt.index, where.column)
    return readings


def _blank(readings: Readings, run: int, header: str) -> None:
    """Take a column's readings out of a run. What a frozen sensor logs is no reading."""
    for at, channel in enumerate(readings.channels):
        if channel.columns and channel.columns[readings.runs.block_of[run]][0].header == header:
            values = np.where(readings.runs.of_row == run, np.nan, channel.values)
            readings.channels[at] = replace(channel, values=values)
            means = readings.leaves[channel.quantity.name]
            readings.leaves[channel.quantity.name] = np.where(np.arange(len(means)) == run, np.nan, means)


def with_doubts(result: StudyResult, doubts: Sequence[Doubt]) -> StudyResult:
    """Put the causes of the doubts first among the checks, each with what was done and the way to undo it.

    Any other warning that is about runs in doubt alone becomes a note. A mistake in a formula stays as it is,
    since it cannot be the effect of another.
    """
    by_cause: dict[int, list[Doubt]] = {}
    for doubt in doubts:
        by_cause.setdefault(id(doubt.cause), []).append(doubt)
    groups = sorted(by_cause.values(), key=len, reverse=True)
    told = [_told(group, result) for group in groups]
    settled = {(doubt.series, doubt.run) for doubt in doubts}
    for name, series in result.series.items():
        settled |= {(name, series.runs.labels[run]) for run in series.runs.excluded}
    held_back = {(doubt.series, doubt.run) for doubt in doubts if not doubt.kept}

    def others(messages: Iterable[Message]) -> Iterable[Message]:
        for message in messages:
            runs = message.place.runs
            entry = result.study.fit_named(message.place.fit) if message.code in _FIT_NOT_MADE else None
            if entry and any(name in entry.spec.series for name, _ in held_back):
                yield replace(message, level="note", advice="The runs in doubt do not count.")
            elif message.code in ("formula_slip", "formula_differs"):
                yield from [message] if all(message != group[0].cause for group in groups) else ()
            elif not (message.code in IN_DOUBT and runs and settled.issuperset(runs)):
                yield replace(message, level="note") if runs and held_back.issuperset(runs) else message

    return replace(
        result,
        remarks=tuple(others(result.remarks)),
        checks=(*told, *others(result.checks)),
        doubts=tuple(
            replace(doubt, cause=cause) for cause, group in zip(told, groups, strict=True) for doubt in group
        ),
    )


def _told(doubts: Sequence[Doubt], result: StudyResult) -> Message:
    """Extend the message that caused some doubts with what became of their runs, and how to keep them."""
    cause, held_back = doubts[0].cause, [doubt for doubt in doubts if not doubt.kept]
    if not held_back:
        return replace(cause, level="note", advice=f"data.keep overrules this: {doubts[0].kept}.", fixes=())
    labels = list(dict.fromkeys(doubt.run for doubt in held_back))
    keys = dict.fromkeys(
        (result.series[doubt.series].series.data_key("keep").parts, doubt.run) for doubt in held_back
    )
    if len(labels) > _FEW_RUNS:
        keys = dict.fromkeys((key, cause.code) for key, _ in keys)
    if len(labels) == 1:
        done = f"Run {labels[0]} is in doubt, and stays out of fits and comparisons. If it is right, "
    else:
        done = "These runs are in doubt, and stay out of fits and comparisons. If they are right, "
    entries = ", ".join(dict.fromkeys(f'"{name}" = "{_REASON}"' for _, name in keys))
    has_keep = result.series[held_back[0].series].series.data_spec.keep
    how = f"add {entries} to data.keep" if has_keep else f"write keep = {{ {entries} }} under [data]"
    advice = f"{cause.advice} {done}{how}.".strip()
    label = f"Keep run {listing(labels)}" if len(labels) <= _FEW_RUNS else "Keep these runs"
    keep = Fix(label, tuple(Edit((*key, name), _REASON) for key, name in keys))
    return replace(cause, level="warning", advice=advice, fixes=(*cause.fixes, keep))
