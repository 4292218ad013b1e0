"""The least improvement that meets every target: of one instrument, or else of several."""

from collections.abc import Mapping, Sequence

import numpy as np

from reduce.planning.levers import Lever
from reduce.planning.targets import Factors, Target

Option = dict[Lever, float]  # what each lever's error is multiplied by
MOST_GAIN = 100  # no error is asked to shrink by more than this
_ALONE_GAIN = 10  # beyond this for one instrument, improving several is the better advice
_STEP = 0.9


def factors(option: Mapping[Lever, float]) -> Factors:
    return {source: factor for lever, factor in option.items() for source in lever.sources}


def options(targets: Sequence[Target], levers: Sequence[Lever]) -> tuple[list[Option], Option | None]:
    """The single instruments that suffice, the least demanding first; and a set, if one is called for."""
    missed = [target.missed() for target in targets]
    singles = []
    for owner in dict.fromkeys(lever.owner for lever in levers):
        own = [lever for lever in levers if lever.owner == owner]
        found = [option for lever in own if (option := _alone(missed, lever))]
        if not found and len(own) > 1 and (option := _together(missed, own)):
            found = [option]
        singles += [option for option in found if _meets(targets, option)]
    singles.sort(key=lambda option: -min(option.values()))
    if singles and min(singles[0].values()) >= 1 / _ALONE_GAIN:
        return singles, None
    # A run that meets its target can lose it when an error with many degrees of freedom shrinks.
    several = _together(missed, levers)
    if several and not _meets(targets, several):
        several = _together(targets, levers)
    return singles, several if several and len({lever.owner for lever in several}) > 1 else None


def _excess(targets: Sequence[Target], option: Mapping[Lever, float]) -> float:
    """Zero if every run meets its targets."""
    scaled = factors(option)
    return sum(float(np.sum(np.maximum(target.ratios(scaled) ** 2 - 1, 0) ** 2)) for target in targets)


def _meets(targets: Sequence[Target], option: Mapping[Lever, float]) -> bool:
    return _excess(targets, option) == 0


def _alone(targets: Sequence[Target], lever: Lever) -> Option | None:
    return _relaxed(targets, option, lever) if _meets(targets, option := {lever: _least(lever)}) else None


def _least(lever: Lever) -> float:
    """A hundred times the repeats, which gain only a factor of ten, is as much as can be asked."""
    return lever.attainable(1 / (MOST_GAIN if lever.spec else _ALONE_GAIN))


def _relaxed(targets: Sequence[Target], option: Option, lever: Lever) -> Option:
    """An option that meets the targets, with as little as possible asked of one lever."""
    others = {other: factor for other, factor in option.items() if other is not lever}
    if _meets(targets, others):
        return others
    low, high = option[lever], 1.0
    for _ in range(14):
        middle = (low * high) ** 0.5
        trial = option | {lever: lever.attainable(middle)}
        if _meets(targets, trial):
            option, low = trial, middle
        else:
            high = middle
    return option


def _together(targets: Sequence[Target], levers: Sequence[Lever]) -> Option | None:
    """Take a tenth off whichever error helps most, again and again. So the largest errors end up level."""
    if not _meets(targets, {lever: _least(lever) for lever in levers}):
        return None
    option: Option = {}
    excess = _excess(targets, option)
    gains = dict.fromkeys(levers, np.inf)  # a gain only falls as others improve, so an old one is a bound
    while excess > 0 and gains:
        lever = max(gains, key=gains.__getitem__)
        now = option.get(lever, 1.0)
        if now <= _least(lever):
            del gains[lever]
            continue
        trial = option | {lever: max(lever.attainable(now * _STEP), _least(lever))}
        after = _excess(targets, trial)
        gains[lever] = (excess - after) / np.log(now / trial[lever])
        if gains[lever] >= max(gains.values()):
            option, excess = trial, after
    for lever in sorted(option, key=lambda lever: -option[lever]):
        option = _relaxed(targets, option, lever)
    return option
