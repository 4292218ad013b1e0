"""Changes a default method that the readings contradict, or refuses it if the right one is unknown."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reduce.checks.series import experiment_of, method_fix, worded
from reduce.checks.series_sensors import uneven_inputs
from reduce.messages import Edit, Fix, InputError, Message
from reduce.rigs.experiment import Experiment
from reduce.rigs.rig import Presumption
from reduce.runs.reduction import Reduction
from reduce.study.series import Series
from reduce.study.study import Study


def with_better_defaults(study: Study, reduction: Reduction) -> Series | None:
    """The series with the method and the spreads that its results call for, or None if its defaults hold."""
    experiment = experiment_of(reduction)
    with np.errstate(all="ignore"):
        presumption, uneven = _better_method(reduction, experiment), uneven_inputs(reduction, experiment)
    if not (presumption or uneven):
        return None
    series = study.series[reduction.name]  # as the study has it, before any cell was read
    inputs, methods, presumed = dict(series.inputs), reduction.series.methods, reduction.series.presumed
    for name in uneven:
        inputs[name] = replace(inputs[name], spec=inputs[name].spec.model_copy(update={"spread": True}))
    if presumption:
        methods = methods | {presumption.key: presumption.option}
        presumed = presumed | {presumption.key: presumption}
    return replace(series, methods=methods, presumed=presumed, inputs=inputs)


def counted_spreads(study: Study, reduction: Reduction) -> Iterator[Message]:
    """Note each input whose spread is counted though the study does not ask for it."""
    for name, entry in study.series[reduction.name].inputs.items():
        if reduction.series.inputs[name].spec.spread and not entry.spec.spread:
            text = f"The sensors of {name} differ from place to place, so their spread counts as an error."
            advice = (
                "If one is faulty, exclude it. If they sample a known pattern evenly, write spread = false."
            )
            fix = Fix("They sample a known pattern", (Edit((entry.key / "spread").parts, False),))
            yield Message("spread_counted", "note", text, advice, entry.key.place, (fix,))


def _better_method(reduction: Reduction, experiment: Experiment) -> Presumption | None:
    """Find the method that a series' results call for, or None if its defaults hold.

    A method that the study states is the author's decision, and is left to the ordinary checks.
    """
    series = reduction.series
    for key, check in series.rig.default_checks.items():
        if key in series.stated_methods or key in series.presumed:
            continue
        concern = next(check(experiment), None)
        if concern is None:
            continue
        if concern.edit and concern.reason_to_edit:
            return Presumption(key, concern.edit[2], (), concern.reason_to_edit)
        message, default = worded(concern, reduction), series.methods[key]
        as_it_is = method_fix(series, series.rig.questions[key].options[default].label, key, default)
        advice = f'{message.advice} To go on as it is, write methods.{key} = "{default}".'
        refusal = replace(message, level="error", advice=advice, fixes=(*message.fixes, as_it_is))
        raise InputError.of([refusal])
    return None


def presumed_methods(reduction: Reduction) -> Iterator[Message]:
    """Note each method that heatrig chose in place of the default, where that shaped a step."""
    series = reduction.series
    for key, presumption in series.presumed.items():
        if key in reduction.methods:
            text = f'{key} = "{presumption.option}" is taken, since {presumption.because}.'
            place = replace((series.key / "methods" / key).place, series=series.name)
            yield Message("method_presumed", "note", text, "State it to choose another.", place)
