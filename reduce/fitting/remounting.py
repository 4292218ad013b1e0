"""Allows for the error of remounting a baseline, where the study neither states nor measures it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from reduce.fitting.fit import FitResult
from reduce.fitting.ratio_groups import RatioGroup
from reduce.fitting.scatter import FEW_DOF
from reduce.uncertainty.student import Z95, normal_bound

ASSUMED_SD = 0.025  # of y from one mounting to the next: a rule of thumb, about ±5 % at 95 %
MOUNTINGS = 3  # the fewest of a baseline that tell how well it repeats


@dataclass(frozen=True)
class Remounting:
    """The allowance for mountings that were not repeated. All sizes are fractions of y.

    sd             of one mounting: `ASSUMED_SD`, or more if more is seen between the compared configurations
    allowance      how far remounting could move any one ratio, at 95 %
    gain_needed    the gain that the greatest ratio must show, with its own errors and its having been picked
    hides_gain     whether the greatest ratio would be a gain but for this
    repeatability  the 95 % bound that a mounting must be shown to keep, for such a gain to stand
    mountings      how often the baseline must be mounted to show that
    """

    sd: float
    allowance: float
    gain_needed: float
    hides_gain: bool
    repeatability: float
    mountings: int = MOUNTINGS


def seen_between_mountings(fits: Iterable[FitResult], series: Sequence[str]) -> float | None:
    """Give the least scatter between configurations about any fit of some series, as a fraction of y."""
    return min(
        (
            part.sd
            for fit in fits
            if set(fit.spec.series) & set(series) and not fit.configurations.are_runs
            for part in fit.variance_components
            if part.kind == "mountings" and part.relative and part.dof > FEW_DOF
        ),
        default=None,
    )


def allow_for_remounting(groups: Sequence[RatioGroup], seen: float | None) -> Remounting:
    best, sd = next(group for group in groups if group.best), max(ASSUMED_SD, seen or 0.0)
    # Two mountings enter a ratio, and the greatest of many is likely to have had a lucky one.
    factor = math.sqrt(2) * max(Z95, normal_bound(0.1 / len(groups)))
    gain, own = best.ratio - 1, max(best.ratio - best.low95, 0.0)
    needed = math.hypot(math.expm1(factor * sd), own)
    repeatability = Z95 * math.log1p(math.sqrt(max(max(gain, 0.0) ** 2 - own**2, 0.0))) / factor
    allowance = math.expm1(math.sqrt(2) * Z95 * sd)
    return Remounting(sd, allowance, needed, own < gain <= needed, repeatability)
