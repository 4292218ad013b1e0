"""Notes, once for a study, the errors that no interval can cover, and how to measure so that it could."""

from collections.abc import Iterator

import numpy as np

from reduce.fitting.compare import Comparison
from reduce.fitting.fit import FitResult
from reduce.messages import Message, Place, listing
from reduce.result import StudyResult

IN_ORDER = 0.9  # the share of the steps from run to run that go the same way in the flow
_WORDS = {
    "uncovered_drift": (
        "The runs of {} are listed in order of the swept variable. If they were taken in that order, a "
        "drift of the rig passes for a change of slope, and no interval covers it.",
        "Take the runs in a shuffled order, or repeat the first run at the end.",
    ),
    "uncovered_mounting": (
        "In {}, each configuration has a parameter to itself, so an error of mounting cannot be seen, and no "
        "interval covers it.",
        "Measure more configurations, or state the error of a mounting with per.",
    ),
    "uncovered_exponent": (
        "The intervals of {} take its fixed parameters as exact. In a Wilson plot, an exponent that is a "
        "little wrong moves the other parameters far more than their intervals show.",
        "Fit it again with other likely values, or widen the range until the exponent can be left free.",
    ),
    "uncovered_baseline": (
        "In {}, the baseline and each configuration were mounted once as far as the study shows. An error of "
        "mounting passes for a gain or a loss. No interval covers it, so only a larger gain is claimed.",
        "Mount the baseline three times and name the column that counts the mountings in its fit's "
        "configuration, or state the error of a mounting with per.",
    ),
}


def uncovered(subject: FitResult | Comparison) -> list[str]:
    """List the codes of what the intervals of a fit or a comparison do not cover."""
    if isinstance(subject, Comparison):
        return ["uncovered_baseline"] if subject.remounting else []
    model, unseen = subject.model, len(subject.configurations) > 1 and not subject.scatter_model.levels
    replicated = len(subject.configurations) < len(subject.points)
    applies = {
        "uncovered_drift": _in_order(subject),
        "uncovered_mounting": unseen
        and replicated
        and not subject.over_stations
        and not any(source.per for source in subject.shifts),
        "uncovered_exponent": bool(model.fixed) and model.is_formula,
    }
    return [code for code, it_does in applies.items() if it_does]


def _in_order(fit: FitResult) -> bool:
    """Tell whether the flow nearly always rises, or falls, from each run of a configuration to the next."""
    if fit.flow is None or fit.over_stations:
        return False
    order = np.argsort(fit.configurations.index, kind="stable")
    steps = np.sign(np.diff(fit.values[fit.flow][order]))[np.diff(fit.configurations.index[order]) == 0]
    steps = steps[steps != 0]
    return len(steps) >= 3 and max(np.mean(steps > 0), np.mean(steps < 0)) >= IN_ORDER


def notes(result: StudyResult) -> Iterator[Message]:
    own = {spec.label for spec in result.study.file.fits}
    by_code: dict[str, dict[str, Place]] = {}
    for fit in result.fits.values():
        for code in uncovered(fit) if fit.spec.label in own else ():
            by_code.setdefault(code, {}).setdefault(f'"{fit.spec.label}"', Place(fit=fit.name))
    for name, comparison in result.comparisons.items():
        for code in uncovered(comparison):
            by_code.setdefault(code, {})[f'"{name}"'] = Place(comparison=name)
    for code, places in by_code.items():
        text, advice = _WORDS[code]
        yield Message(code, "note", text.format(listing(places)), advice, next(iter(places.values())))
