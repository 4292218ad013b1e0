"""The whole job: read -> evaluate -> propagate -> fit -> compare -> check -> Monte Carlo."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from reduce.checks.causes import review_readings
from reduce.checks.doubts import further_doubts, mark_doubts, with_doubts
from reduce.checks.entries import review_series, review_study
from reduce.checks.methods import with_better_methods
from reduce.checks.review import review_results
from reduce.fitting.compare import compare
from reduce.fitting.configurations import class_groups
from reduce.fitting.fit import FitResult
from reduce.fitting.fitted_inputs import reduce_with_fits, series_in_order
from reduce.fitting.regression import make_fits
from reduce.messages import Faults, MessageLog
from reduce.result import Doubt, StudyResult, files_read, study_files
from reduce.runs.checksum import Checksum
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
    doubts: list[Doubt] = []
    while True:
        result = _analyse(study, plans, data, doubts)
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


def _analyse(study: Study, plans: Mapping[str, SeriesPlan], data: Any, doubts: list[Doubt]) -> StudyResult:
    messages = MessageLog()
    series, fits = _reduce_and_fit(study, plans, data, doubts, messages)
    checksums = _checksums(study, series)
    review_study(study, series, messages)

    comparisons = {}
    for name, entry in study.comparisons.items():
        if comparison := compare(
            entry, [series[one] for one in entry.spec.series], fits, messages, class_groups(study)
        ):
            comparisons[name] = comparison
    result = StudyResult(study, series, fits, comparisons, tuple(messages), checksums=checksums)
    return review_readings(replace(result, checks=tuple(review_results(result))))


def _reduce_and_fit(
    study: Study, plans: Mapping[str, SeriesPlan], data: Any, doubts: list[Doubt], messages: MessageLog
) -> tuple[dict[str, Reduction], dict[str, FitResult]]:
    """Each fit is made as soon as its series are reduced, since a later series may take an input from it."""
    faults = Faults()
    series, fits, pending = dict[str, Reduction](), dict[str, FitResult](), dict(study.fits)
    for name in series_in_order(study, plans):
        if faults.messages and any(entry.spec.fit for entry in plans[name].series.inputs.values()):
            continue  # its fit may be missing only because of an earlier fault
        with faults.gathered():
            remarks = MessageLog()
            series[name] = reduce_with_fits(study, plans, name, data, fits, remarks)
            if better := with_better_methods(series[name]):
                plans, remarks = {**plans, name: plan_series(study, better)}, MessageLog()
                series[name] = reduce_with_fits(study, plans, name, data, fits, remarks)
            messages.extend(remarks)
            mark_doubts(series[name].readings, doubts)
            review_series(series[name], messages)
        for label, entry in list(pending.items()):
            if all(needed in series for needed in entry.spec.series):
                with faults.gathered():
                    fits |= make_fits(
                        pending.pop(label),
                        [series[one] for one in entry.spec.series],
                        messages,
                        class_groups(study),
                    )
    faults.refuse()
    in_order = {name: fit for label in study.fits for name, fit in fits.items() if fit.spec.label == label}
    return {name: series[name] for name in study.series}, in_order


def _checksums(study: Study, series: Mapping[str, Reduction]) -> dict[str, str]:
    """Hash each input file now, so that a later save cannot change the record."""
    found = {name: str(Checksum(path)) for path, name in study_files(study).items()}
    for files in files_read(series.values()):
        found |= {name: str(checksum) for name, checksum in files.checksums.items()}
    return found
