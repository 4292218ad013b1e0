"""Says in which windows of a log a result is still creeping towards its steady value."""

from collections.abc import Iterator

import numpy as np

from reduce.checks.phrases import some_runs
from reduce.messages import Level, Message, Place
from reduce.runs.reduction import Reduction
from reduce.uncertainty.rounding import text_with_unit
from reduce.uncertainty.sources import CREEP, DRIFT, Source

_SHARE = 1 / 3  # of the standard uncertainty
_OUTCOMES: dict[Source, tuple[Level, str]] = {
    CREEP: ("note", "Its uncertainty holds that."),
    DRIFT: ("warning", "Its uncertainty holds that, but the log shows no end to the drift."),
}


def still_drifting(reduction: Reduction) -> Iterator[Message]:
    """Name the runs in which creep is much of a result's uncertainty; a warning if it shows no end."""
    wanted = [name for name in reduction.plan.results or reduction.series.inputs if reduction.computes(name)]
    nodes = [node for name in wanted for node in reduction.nodes(name) if node in reduction.estimates]
    for source, (level, outcome) in _OUTCOMES.items():
        if not (names := [name for name in nodes if source in reduction.estimates[name].parts]):
            continue
        left = np.array([reduction.estimates[name].parts[source] for name in names])
        with np.errstate(all="ignore"):
            shares = np.nan_to_num(np.abs(left) / [reduction.estimates[name].u for name in names])
        shares *= reduction.usable
        if not (drifting := np.flatnonzero((shares > _SHARE).any(axis=0)).tolist()):
            continue
        worst = np.unravel_index(np.argmax(shares), shares.shape)
        name, labels = names[worst[0]], reduction.runs.labels
        size = text_with_unit(reduction.graph.quantities[name], abs(left[worst]), 2, True)
        way = "rising" if left[worst] > 0 else "falling"
        text = (
            f"In {some_runs(reduction, drifting)}, the rig had not settled. In run {labels[worst[1]]}, "
            f"{name} is still {way}, and may end {size} from the window's mean."
        )
        advice = (
            "Log for longer, and take the window later: with data.steady, allow less drift or lengthen over."
        )
        place = Place(series=reduction.name, runs=tuple((reduction.name, labels[run]) for run in drifting))
        yield Message("still_drifting", level, f"{text} {outcome}", advice, place)
