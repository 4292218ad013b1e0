"""The checks of one series: those that its rig lists, that its results can be, and that its sensors agree."""

from itertools import repeat

import numpy as np

from reduce.checks.phrases import some_runs
from reduce.checks.series_results import impossible_results
from reduce.checks.series_sensors import odd_sensors
from reduce.messages import Edit, Fix, Message, Place
from reduce.rigs.experiment import Concern, Experiment
from reduce.runs.reduction import Reduction
from reduce.study.series import Series
from reduce.uncertainty.rounding import percent

# Each of these is enough to explain a result that cannot be.
_OF_A_SENSOR = ("sensors", "faulty_sensor")
_POSSIBLE_CAUSES = ("boiling", "small_difference", *_OF_A_SENSOR)
_LEAST_IMBALANCE, _SCATTERS = 0.05, 6  # a loss to the room changes less than that from run to run


def rig_has(reduction: Reduction, *names: str) -> bool:
    """Whether these are computed, and mean what the rig means: a user's own `Ri` may be a radius."""
    return all(name in reduction.estimates and name not in reduction.plan.definitions.own for name in names)


def experiment_of(reduction: Reduction) -> Experiment:
    """The series as its rig's checks see it."""
    return Experiment(
        labels=reduction.runs.labels,
        estimates=reduction.estimates,
        quantities=reduction.graph.quantities,
        own=reduction.plan.definitions.own,
        replaced=reduction.replaced,
        methods={key: reduction.series.methods[key] for key in reduction.series.rig.settings}
        | reduction.methods,
        fluid=reduction.series.fluids["fluid"],
        included=reduction.runs.included(np.arange(reduction.count)),
        usable=reduction.usable,
    )


def series_messages(reduction: Reduction) -> list[Message]:
    """Run the rig's own checks on a series, and turn what they find into messages."""
    series = experiment_of(reduction)
    with np.errstate(all="ignore"):  # a run without a value is NaN, which passes no threshold
        impossible = impossible_results(reduction)
        concerns = [concern for check in reduction.series.rig.checks for concern in check(series)]
        findings = [worded(_sharpened(concern, series), reduction) for concern in concerns]
        findings += odd_sensors(reduction, series)
    if impossible is None:
        return findings
    # A sensor that stands apart is named more exactly than any slip of a whole input.
    causes = _OF_A_SENSOR if impossible.explained else _POSSIBLE_CAUSES
    runs = set(impossible.message.place.runs)
    if any(
        finding.code in causes and 2 * len(runs & set(finding.place.runs)) > len(runs) for finding in findings
    ):
        return findings
    return [impossible.message, *findings]


def _sharpened(concern: Concern, series: Experiment) -> Concern:
    """Narrow a warning of imbalance to the few runs that miss by far, if most runs close the balance."""
    if concern.code != "imbalance" or concern.runs is None or not series.has("imbalance"):
        return concern
    balance = np.broadcast_to(series.column("imbalance"), series.count)
    closed = np.setdiff1d(np.flatnonzero(series.usable), concern.runs)
    if len(closed) < max(3, len(concern.runs)):
        return concern
    off = np.abs(balance - np.median(balance[closed]))
    runs = concern.runs[
        off[concern.runs] > max(_LEAST_IMBALANCE, _SCATTERS * np.sqrt(np.mean(off[closed] ** 2)))
    ]
    if not len(runs):
        return concern
    text = f"the heat balance is off by up to {percent(off[runs].max())} from that of the other runs."
    return Concern(
        "odd_balance", runs, text, "Check the flows, the power and the temperatures of these runs."
    )


def worded(concern: Concern, reduction: Reduction) -> Message:
    """Turn what a rig's check found into a message that begins by naming its runs."""
    runs = [] if concern.runs is None else concern.runs.tolist()
    text = f"In {some_runs(reduction, runs)}, {concern.text}" if runs else concern.text
    named = tuple(zip(repeat(reduction.name), map(reduction.runs.labels.__getitem__, runs)))  # fast for many
    place = Place(series=reduction.name, runs=named)
    fixes = (method_fix(reduction.series, *concern.edit),) if concern.edit else ()
    return Message(concern.code, concern.level, text, concern.advice, place, fixes)


def method_fix(series: Series, label: str, key: str, option: str) -> Fix:
    """Make the fix that sets one key of the series' `[methods]`."""
    return Fix(label, (Edit((*series.key.parts, "methods", key), option),))
