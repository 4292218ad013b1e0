"""The whole job: read -> evaluate -> propagate -> fit -> compare -> check."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reduce.checks.entries import review_series, review_study
from reduce.checks.review import findings
from reduce.errors import Messages
from reduce.fitting.compare import compare
from reduce.fitting.feeding import fitted_inputs, series_in_order
from reduce.fitting.regression import make_fits
from reduce.reduction import reduce_series
from reduce.result import Result
from reduce.runs.binding import bind
from reduce.runs.tables import check_stand_in
from reduce.study.blueprint import draw_up
from reduce.study.study import load_study


def run_study(source: str | os.PathLike[str] | Mapping[str, Any], data: Any = None) -> Result:
    """Reduce a study. `data`, a path or a DataFrame, stands in for `data.file`. Nothing is written."""
    study, messages = load_study(source), Messages()
    data = Path(data) if isinstance(data, str | os.PathLike) else data
    check_stand_in(study, data)
    plans = {name: draw_up(study, series) for name, series in study.series.items()}
    result = Result(study, messages)
    pending = dict(study.fits)

    for name in series_in_order(study, plans):
        readings = bind(study, plans[name], data, fitted_inputs(plans[name], result.fits), messages)
        result.series[name] = reduce_series(plans[name], readings)
        review_series(result.series[name], messages)
        for label, entry in list(pending.items()):
            if all(needed in result.series for needed in entry.spec.series):
                result.fits |= make_fits(pending.pop(label), result.of(entry.spec.series), messages)
    result.series = {name: result.series[name] for name in study.series}
    result.fits = {
        n: fit for label in study.fits for n, fit in result.fits.items() if fit.spec.label == label
    }
    result.record_checksums()
    review_study(study, result.series, messages)

    for name, wanted in study.comparisons.items():
        if comparison := compare(wanted, result.of(wanted.spec.series), result.fits, messages):
            result.comparisons[name] = comparison
    result.findings = findings(result)
    if study.file.tables or study.file.figures:
        from reduce.report.layout import check_layout

        check_layout(result)  # so that `check` and --no-report refuse what the report would
    return result
