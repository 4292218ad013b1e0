"""`report.by`: the runs of each group of a class as a result of their own."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from reduce.checks.review import review_results
from reduce.document.writers.content import plain
from reduce.document.writers.names import file_name
from reduce.fitting.compare import compare
from reduce.fitting.fit import FitResult
from reduce.fitting.regression import make_fits
from reduce.graph.tree import Array
from reduce.messages import InputError, MessageLog
from reduce.report.language import capital
from reduce.report.layout import report_groups
from reduce.report.shown_quantity import spaced
from reduce.result import StudyResult
from reduce.runs.reduction import Reduction


@dataclass(frozen=True)
class GroupResult:
    """One group: its title, its folder, its runs in each series, what they give alone, and the class."""

    title: str
    folder: str
    members: dict[str, Array]
    result: StudyResult
    whole: StudyResult


def group_results(result: StudyResult) -> list[GroupResult]:
    """Reduce each group alone. A series without `report.by`, such as a common baseline, belongs to all."""
    if (levels := report_groups(result)) is None:
        return []
    by, groups, taken = levels.measure, [], set[str]()
    counts = {series.name: series.count for series in result.series.values() if series.has(by.name)}
    index = dict(zip(counts, np.split(levels.index, np.cumsum([*counts.values()])), strict=False))
    kind = str(capital(by.meaning or spaced(by.name)))
    for level in range(len(levels)):
        members = {
            name: np.flatnonzero(index[name] == level) if name in index else np.arange(series.count)
            for name, series in result.series.items()
        }
        label = plain(levels.text(level)) or "(blank)"
        title = label if label.casefold().startswith(kind.casefold()) else f"{kind} {label}"
        groups.append(GroupResult(title, file_name(label, taken), members, _alone(result, members), result))
    return groups


def _alone(whole: StudyResult, members: dict[str, Array]) -> StudyResult:
    """Fit, compare and check again, with the other groups' runs excluded."""
    series = {name: _only(reduction, members[name]) for name, reduction in whole.series.items()}
    fits, comparisons, messages = dict[str, FitResult](), {}, MessageLog()
    for entry in whole.study.fits.values():
        with suppress(InputError):  # the group has too few runs for it, which its report then says
            fits |= make_fits(entry, [series[name] for name in entry.spec.series], messages)
    for name, compared in whole.study.comparisons.items():
        if comparison := compare(compared, [series[key] for key in compared.spec.series], fits, messages):
            comparisons[name] = comparison
    mine = {
        (name, reduction.runs.labels[run])
        for name, reduction in series.items()
        for run in members[name].tolist()
    }
    remarks = [
        m
        for m in whole.remarks
        if not m.place.fit and not m.place.comparison and (not m.place.runs or mine & set(m.place.runs))
    ]
    result = StudyResult(whole.study, series, fits, comparisons, tuple(remarks), checksums=whole.checksums)
    doubts = tuple(doubt for doubt in whole.doubts if (doubt.series, doubt.run) in mine)
    return replace(result, checks=tuple(review_results(result)), doubts=doubts)


def _only(reduction: Reduction, runs: Array) -> Reduction:
    others = dict.fromkeys(np.setdiff1d(np.arange(reduction.count), runs).tolist(), "another group's")
    return replace(
        reduction,
        readings=replace(
            reduction.readings, runs=replace(reduction.runs, excluded=others | reduction.runs.excluded)
        ),
    )
