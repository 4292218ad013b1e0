"""The time constant of a recorded approach to the temperature of the surroundings."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reduce.physics.constants import Array

FEWEST_ROWS = 4
SLOW_WAVES = 8  # the degrees of freedom of the scatter; more would let autocorrelation leak in


@dataclass(frozen=True)
class Window:
    """Where the transient starts, and the rows to fit. `again` is set if there are other transients."""

    start: int
    rows: slice
    again: bool


@dataclass(frozen=True)
class Decay:
    """A fit of T = T_inf + excess exp(-time/tau).

    mean_excess  the excess at which a coefficient that varies along the curve has its fitted value
    u_tau, dof   the standard uncertainty that the residuals show
    by_T, ...    the change in tau for a unit change in each row's T, T_inf or time
    shares       each row's weight in a mean over the curve
    misfit       the root mean square residual beyond the noise, as a share of the first excess
    curve        the fitted T in each row
    """

    tau: float
    mean_excess: float
    u_tau: float
    dof: int
    by_T: Array
    by_T_inf: Array
    by_time: Array
    shares: Array
    rms: float
    misfit: float
    curve: Array


def find_window(time: Array, excess: Array, upper: float, lower: float, wait: float) -> Window:
    """The transient starts where the excess over T_inf leaves its greatest value for good.

    The fit runs from `upper` of that value, and no sooner than `wait` [s] after the start, until `lower`
    of its own first excess is left.
    """
    smooth = np.median(sliding_window_view(np.pad(excess, 2, mode="edge"), 5), axis=1)
    peak = int(np.argmax(np.abs(smooth)))
    with np.errstate(all="ignore"):
        left = smooth / smooth[peak]
    rebound = left[peak:] - np.minimum.accumulate(left[peak:]) > 0.25
    end = peak + _first(rebound)
    if rebound.any():
        end = peak + int(np.argmin(left[peak:end])) + 1
    first = peak + _first(left[peak:end] <= upper)
    level = 1 - max(0.01, 3 * row_noise(excess) / (abs(smooth[peak]) or 1))
    start = peak + int(np.flatnonzero(~(left[peak : max(first, peak + 1)] < level))[-1])
    first = max(first, int(np.searchsorted(time, time[start] + wait)))
    last = first + _first(left[first:end] < lower * left[first]) if first < end else first
    earlier = np.maximum.accumulate(left[: peak + 1]) - left[: peak + 1] > 0.25
    return Window(start, slice(first, last), bool(rebound.any() or earlier.any()))


def fit_decay(time: Array, T: Array, T_inf: Array) -> Decay | None:
    """Least squares in T itself; None if the rows do not decay. A drift of T_inf is followed with lag tau.

    Units: time [s]; T, T_inf [K].
    """
    t = time - time[0]
    excess = T - T_inf
    kept = excess * np.sign(excess[0]) > 0
    if len(t) < FEWEST_ROWS or np.unique(t[kept]).size < 2:
        return None
    slope, level = np.polyfit(t[kept], np.log(np.abs(excess[kept])), 1, w=np.abs(excess[kept]))
    first, rate = np.sign(excess[0]) * np.exp(level), -slope
    for _ in range(100):
        if not 1e-6 < rate * t[-1] < 300:
            return None
        shape = np.exp(-rate * t)
        residuals = T - first * shape - _followed(t, T_inf, rate)
        jacobian = np.column_stack([shape, -first * rate * t * shape])  # by `first` and by ln(rate)
        inverse = np.linalg.pinv(jacobian)
        step = inverse @ residuals
        first, rate = first + step[0], rate * np.exp(np.clip(step[1], -0.5, 0.5))
        if abs(step[1]) < 1e-10:
            break
    else:
        return None
    tau, by_T = 1 / rate, -inverse[1] / rate
    level, dof = _slow_scatter(residuals, jacobian)
    weights = by_T * shape
    rms = float(np.sqrt(np.mean(residuals**2)))
    return Decay(
        tau=float(tau),
        mean_excess=float(first * tau * (weights @ (1 - shape)) / (weights @ t)),
        u_tau=float(level * np.linalg.norm(by_T)),
        dof=dof,
        by_T=by_T,
        by_T_inf=_through_lag(t, -by_T, rate),
        by_time=by_T * first * rate * shape,
        shares=shape / shape.sum(),
        rms=rms,
        curve=T - residuals,
        misfit=float(np.sqrt(max(rms**2 - row_noise(residuals) ** 2, 0)) / abs(first)),
    )


def _first(mask: Array) -> int:
    """Give the first index at which a mask is True, or its length if there is none."""
    return int(np.argmax(mask)) if mask.any() else len(mask)


def row_noise(values: Array) -> float:
    """The standard deviation of what changes from row to row, from the median second difference."""
    return float(np.median(np.abs(np.diff(values, 2)))) / (0.6745 * 6**0.5) if len(values) > 2 else 0.0


def _followed(t: Array, T_inf: Array, rate: float) -> Array:
    """The temperature of a body that starts at T_inf and follows it."""
    changes = np.diff(T_inf) * np.exp(rate * (t[1:] + t[:-1]) / 2)
    return T_inf - np.exp(-rate * t) * np.concatenate([[0], np.cumsum(changes)])


def _through_lag(t: Array, weights: Array, rate: float) -> Array:
    """Turn weights on the lagging body of `_followed` into weights on T_inf with the same effect."""
    later = np.cumsum((weights * np.exp(-rate * t))[:0:-1])[::-1] * np.exp(rate * (t[1:] + t[:-1]) / 2)
    return weights + np.diff(later, prepend=0, append=0)


def _slow_scatter(residuals: Array, jacobian: Array) -> tuple[float, int]:
    """The white noise that would disturb the fit as much as these residuals, and its degrees of freedom.

    Only slow changes move a fitted curve. So the residuals are measured along the slowest cosine waves
    that the fit could not absorb: independent readings give their standard deviation, correlated ones more.
    """
    count = len(residuals)
    dof = min(SLOW_WAVES, count - 2)
    waves = np.cos(np.pi * np.outer((np.arange(count) + 0.5) / count, np.arange(dof + 2)))
    fitted = np.linalg.qr(jacobian)[0]
    waves -= fitted @ (fitted.T @ waves)
    squares, mixtures = np.linalg.eigh(waves.T @ waves)  # the fit has absorbed the first two
    return float(np.sqrt(np.mean((residuals @ waves @ mixtures[:, 2:]) ** 2 / squares[2:]))), dof
