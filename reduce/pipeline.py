"""The whole job: read -> reduce -> fit -> compare -> check, again without runs in doubt -> Monte Carlo."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from reduce.checks.doubts import further_doubts, marked_with, with_doubts
from reduce.checks.entries import review_series, review_study
from reduce.checks.methods import with_better_defaults
from reduce.checks.review import with_checks
from reduce.fitting.compare import Comparison, compare
from reduce.fitting.configurations import class_groups
from reduce.fitting.fit import FitResult
from reduce.fitting.fitted_inputs import reduce_with_fits, series_in_order
from reduce.fitting.regression import make_fits
from reduce.messages import Faults, MessageLog
from reduce.result import Doubt, StudyResult, files_read, study_files
from reduce.runs.binding import bind
from reduce.runs.checksum import Checksum
from reduce.runs.readings import Readings
from reduce.runs.reduction import Reduction
from reduce.runs.tables import check_stand_in
from reduce.study.plan import SeriesPlan, plan_series, plan_study
from reduce.study.study import Recall, Study, load_study


def run_study(
    source: str | os.PathLike[str] | Mapping[str, Any],
    data: Any = None,
    trials: tuple[int | str, int] | None = None,
    recall: Recall | None = None,
) -> StudyResult:
    """Reduce a study, and write nothing.

    `data`, a path or a DataFrame, stands in for `data.file`.
    `trials` asks for Monte Carlo: a count and a seed. `recall` gives the anchors of the last run.
    """
    faults = Faults()
    study = load_study(source, faults, recall)
    plans = plan_study(study, faults)
    data = Path(data) if isinstance(data, str | os.PathLike) else data
    check_stand_in(study, data)
    readings = _read(study, {name: plans[name] for name in series_in_order(study, plans)}, data)
    checksums, doubts = _checksums(study, readings.values()), list[Doubt]()
    while True:  # a run in doubt changes the fits, and so all that follows from them
        messages = MessageLog()
        series, fits = _reduce_and_fit(study, readings, data, doubts, messages)
        review_study(study, series, messages)
        comparisons = _compare(study, series, fits, messages)
        result = with_checks(
            StudyResult(study, series, fits, comparisons, tuple(messages), checksums=checksums)
        )
        if not (further := further_doubts(result, doubts)):
            break
        doubts += further
    result = with_doubts(result, doubts)
    if trials:
        from reduce.montecarlo.campaign import run_monte_carlo

        messages = MessageLog(result.remarks)
        outcome = run_monte_carlo(result, *trials, messages)
        result = replace(result, monte_carlo=outcome, remarks=tuple(messages))
    return result


def _read(study: Study, plans: Mapping[str, SeriesPlan], data: Any) -> dict[str, Readings]:
    """Read each series, or refuse all their faults together."""
    faults, readings = Faults(), {}
    for name, plan in plans.items():
        with faults.gathered():
            readings[name] = bind(study, plan, data)
    faults.refuse()
    return readings


def _checksums(study: Study, readings: Iterable[Readings]) -> dict[str, str]:
    """Hash each input file now, so that a later save cannot change the record."""
    checksums = {name: str(Checksum(path)) for path, name in study_files(study).items()}
    for files in files_read(readings):
        checksums |= {name: str(checksum) for name, checksum in files.checksums.items()}
    return checksums


def _reduce_and_fit(
    study: Study, readings: Mapping[str, Readings], data: Any, doubts: list[Doubt], messages: MessageLog
) -> tuple[dict[str, Reduction], dict[str, FitResult]]:
    """Reduce the series in order, making each fit as early as it can be, since a later series may use it."""
    faults, marked = Faults(), {name: marked_with(read, doubts) for name, read in readings.items()}
    series, fits, pending = dict[str, Reduction](), dict[str, FitResult](), dict(study.fits)
    for name, read in marked.items():
        if faults.messages and any(entry.spec.fit for entry in read.plan.series.inputs.values()):
            continue  # its fit may be missing only because of an earlier fault
        with faults.gathered():
            series[name] = reduce_with_fits(study, marked, name, fits, messages)
            if better := with_better_defaults(study, series[name]):
                marked[name] = marked_with(bind(study, plan_series(study, better), data), doubts)
                series[name] = reduce_with_fits(study, marked, name, fits, messages)
            messages.extend(marked[name].remarks)
            review_series(study, series[name], messages)
        for label, entry in list(pending.items()):
            if all(needed in series for needed in entry.spec.series):
                with faults.gathered():
                    fitted = [series[needed] for needed in entry.spec.series]
                    fits |= make_fits(pending.pop(label), fitted, messages, class_groups(study))
    faults.refuse()
    in_order = {name: fit for label in study.fits for name, fit in fits.items() if fit.spec.label == label}
    return {name: series[name] for name in study.series}, in_order


def _compare(
    study: Study, series: Mapping[str, Reduction], fits: Mapping[str, FitResult], messages: MessageLog
) -> dict[str, Comparison]:
    comparisons = {}
    for label, entry in study.comparisons.items():
        compared = [series[name] for name in entry.spec.series]
        if comparison := compare(entry, compared, fits, messages, class_groups(study)):
            comparisons[label] = comparison
    return comparisons
