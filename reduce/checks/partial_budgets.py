"""Reports unknown errors that make an interval partial, and sensors used outside their class's range."""

from collections.abc import Iterator, Sequence

import numpy as np

from reduce.messages import Message, listing
from reduce.physics.constants import ICE_POINT
from reduce.physics.sensor_classes import SensorClass
from reduce.runs.reduction import Reduction
from reduce.runs.unknown_errors import ErrorGap
from reduce.study.study import Study

_ALL_THAT_IS_STATED: dict[ErrorGap, str] = {
    "nothing": "no stated error",
    "logger": "the logger's error but not the sensor's own",
    "last_digit": "the last digit but no error of the instrument",
    "scatter": "a random error but no systematic one",
}


def partial_budgets(study: Study, reductions: Sequence[Reduction]) -> Iterator[Message]:
    """Give one message for the whole study if any interval lacks the error of a measured input."""
    partial = [
        series for series in reductions if set(series.taken_as_exact) - set(series.beyond_calibrations)
    ]
    if not partial:
        return
    gaps = {name: series.unknown_errors[name] for series in partial for name in series.taken_as_exact}
    by_gap = {
        words: [name for name in gaps if gaps[name] == gap] for gap, words in _ALL_THAT_IS_STATED.items()
    }
    lacks = "; ".join(
        f"{listing(names, 30)} {'has' if len(names) == 1 else 'have'} {words}"
        for words, names in by_gap.items()
        if names
    )
    if len(partial) < len(reductions):
        lacks += f" in the series {listing(series.name for series in partial)}"
    results = {
        name: None for series in partial for name in series.plan.results if series.exact_behind([name])
    }
    yield Message(
        "partial_budget",
        "warning" if any(map(_misleads, partial)) else "note",
        f"{lacks}, so the uncertainty of {listing(results)} is only partial.",
        'Give each its own error, as in systematic = "1 %" or "K class 2". '
        "If it is truly negligible, write systematic = 0.",
        (study.key / "inputs").place,
    )


def _misleads(series: Reduction) -> bool:
    """Tell whether a result has an interval although the error of a measured input is unknown."""
    inputs = [series.series.inputs[name].spec for name in series.taken_as_exact]
    nodes = [node for name in [*series.results, *series.profile_results] for node in series.nodes(name)]
    is_measured = bool(series.series.rig.results) or not all(spec.is_single for spec in inputs)
    return is_measured and any((series.estimates[node].u > 0).any() for node in nodes)


def beyond_their_class(series: Reduction) -> Iterator[Message]:
    """Yield a refusal for each sensor that reads outside the range for which its class is defined."""
    included = series.runs.included(np.arange(series.count))
    for name, terms in series.terms.items():
        for graded in (term.tolerance for term in terms if isinstance(term.tolerance, SensorClass)):
            celsius, quantity = series.column(name) - ICE_POINT, series.graph.quantities[name]
            outside = included & ((celsius < graded.coldest - 1e-9) | (celsius > graded.hottest + 1e-9))
            if outside.any():
                run, entry = int(outside.argmax()), series.series.inputs[quantity.input or name]
                yield entry.key.fault(
                    f"{graded.name} holds from {graded.coldest:g} °C to {graded.hottest:g} °C, "
                    f"but {name} is {celsius[run]:.4g} °C in run {series.runs.labels[run]}.",
                    "Check the reading. If it is right, give the error from a calibration there, "
                    "or the class that the sensor's certificate gives for that range.",
                    code="beyond_class",
                )
