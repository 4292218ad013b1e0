"""Which columns are thermometers, and which of them read enough alike to be averaged."""

from collections.abc import Sequence

import numpy as np

from reduce.setup.candidates import Candidate, Match, quoted_labels, take_turns
from reduce.setup.words import family

ROOM = 20.0  # °C: the level from which an excess is reckoned when the fluid's is not known
_MOST_ROWS = 2000  # that are compared
_LEAST_EXCESS = 8.0  # K: below this, noise would decide a sensor's share of the excess
_ODD_SHARE, _ODD_SWING = 0.5, 0.3  # of the usual excess: a sensor that has come off, and one that is stuck
_WIDE_SPREAD = 0.25  # of the usual excess: a mean of sensors that differ by more is unsure


def thermometers(columns: Sequence[Candidate]) -> list[Candidate]:
    """List the working temperature sensors. Formulas and means are left out if their readings are there."""
    live = [
        column
        for column in columns
        if column.is_temperature and not column.is_difference and not column.words & family("no_part")
        if not (
            column.level < -273 or column.level > 1800 or (len(column.finite) and not column.finite.any())
        )
    ]
    typed = [column for column in live if not column.computed]
    live = typed if len(typed) > 1 else live
    numbered = [column for column in live if any(map(str.isdigit, column.parts))]
    return [
        column for column in live if len(numbered) < 2 or column in numbered or "mean" not in column.words
    ]


def averaged(sensors: Sequence[Candidate], why: str, fluid: Candidate | None = None) -> Match:
    """Make one input of sensors that all claim to give it, by each one's share of their excess over `fluid`.

    Up to a third of them may be left out for reading differently. With more, the input is left open.
    """
    if len(sensors) == 1 or take_turns(sensors) or not len(sensors[0].finite):
        return Match(tuple(sensors), f"{quoted_labels(sensors)}, {why}")
    readings = np.array([sensor.celsius[:: len(sensor.values) // _MOST_ROWS + 1] for sensor in sensors])
    readings = readings[:, np.isfinite(readings).any(axis=0)]
    usual = np.nanmedian(readings, axis=0)
    excess = np.abs(usual - (fluid.level if fluid else ROOM))
    shares = (readings - usual) / np.maximum(excess, _LEAST_EXCESS)
    low, middle, high = np.nanpercentile(shares, [20, 50, 80], axis=1)  # one slip of the pen does not count
    is_alike = (np.abs(middle) < _ODD_SHARE) & (high - low < _ODD_SWING)
    is_alike &= [sensor.kind == sensors[int(np.argmax(is_alike))].kind for sensor in sensors]
    alike = tuple(sensor for sensor, kept in zip(sensors, is_alike, strict=True) if kept)
    odd = tuple(sensor for sensor in sensors if sensor not in alike)
    falls_like_a_fin = len(sensors) > 3 and (np.diff(middle) < 0).all() and np.ptp(middle) > _WIDE_SPREAD
    if 3 * len(odd) > len(sensors) or falls_like_a_fin or (len(sensors) == 2 and np.ptp(middle) > _ODD_SHARE):
        return Match(
            (), f"{quoted_labels(sensors)} read too differently to be averaged", False, tuple(sensors)
        )
    evidence = f"the mean of {quoted_labels(alike)}, {why}"
    if odd:
        evidence += f"; {quoted_labels(odd)} left out for reading differently"
    return Match(alike, evidence, not odd and bool(np.ptp(middle) < _WIDE_SPREAD), odd)
