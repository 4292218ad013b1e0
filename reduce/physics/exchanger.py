"""Two-stream heat exchangers in steady state. Cr is C_min / C_max."""

import numpy as np

from reduce.physics.bounds import FINITE, FRACTION, NOT_NEGATIVE, POSITIVE, domain
from reduce.physics.constants import Values

MOST_NTU = 50
_TINY = 1e-12  # stands for a change of zero, at which the formulas are 0/0


@domain(FINITE)
def log_mean(d1: Values, d2: Values) -> Values:
    """Logarithmic mean of two temperature differences [K]; NaN unless both have the same sign.

        LMTD = (d1 - d2) / ln(d1/d2),  and d1 where they are equal

    >>> round(log_mean(40, 30), 4), log_mean(30, 30)
    (34.7606, 30.0)
    """
    d1, d2 = np.asarray(d1, dtype=float), np.asarray(d2, dtype=float)
    # log1p of the excess over the smaller keeps every digit, at equal ends and at very unequal ones.
    smaller = np.minimum(np.abs(d1), np.abs(d2))
    excess = np.abs(d1 - d2) / smaller
    mean = np.sign(d1) * smaller * np.where(excess == 0, 1, excess / np.log1p(excess))
    return np.where(np.sign(d1) * np.sign(d2) > 0, mean, np.nan)


@domain(result=POSITIVE)
def shell_1_2_factor(*, T_hot_in: Values, T_hot_out: Values, T_cold_in: Values, T_cold_out: Values) -> Values:
    """Factor F on the counter-flow LMTD for one shell pass and an even number of tube passes.

        F = S / (LMTD ln((d1 + d2 + S) / (d1 + d2 - S)))

    d1 and d2 are the counter-flow end differences, and S the root sum square of the two streams'
    changes. This is the usual formula in R and P, rearranged to have no singularity at R = 1.
    NaN where no such exchanger reaches the temperatures. Source: Bowman, Mueller and Nagle (1940).
    Units: T_hot_in, T_hot_out, T_cold_in, T_cold_out [K].
    """
    fall, rise = np.asarray(T_hot_in - T_hot_out), np.asarray(T_cold_out - T_cold_in)
    d1, d2 = T_hot_in - T_cold_out, T_hot_out - T_cold_in
    S = np.hypot(fall, rise)
    F = S / (log_mean(d1, d2) * 2 * np.arctanh(S / (d1 + d2)))
    return np.where((fall >= 0) & (rise >= 0) & (d1 > 0), np.where(S == 0, 1, F), np.nan)


@domain(result=POSITIVE)
def cross_hot_mixed_factor(
    *, T_hot_in: Values, T_hot_out: Values, T_cold_in: Values, T_cold_out: Values
) -> Values:
    """Factor F on the counter-flow LMTD in cross flow, with the hot stream mixed and the cold one not.

    Units: T_hot_in, T_hot_out, T_cold_in, T_cold_out [K].
    """
    return _one_mixed(T_hot_in - T_hot_out, T_cold_out - T_cold_in, T_hot_in - T_cold_in)


@domain(result=POSITIVE)
def cross_cold_mixed_factor(
    *, T_hot_in: Values, T_hot_out: Values, T_cold_in: Values, T_cold_out: Values
) -> Values:
    """Factor F on the counter-flow LMTD in cross flow, with the cold stream mixed and the hot one not.

    Units: T_hot_in, T_hot_out, T_cold_in, T_cold_out [K].
    """
    return _one_mixed(T_cold_out - T_cold_in, T_hot_in - T_hot_out, T_hot_in - T_cold_in)


def _one_mixed(mixed: Values, unmixed: Values, inlets: Values) -> Values:
    """F from the two streams' changes of temperature, and the difference between their inlets [K].

    The mixed stream has NTU = -ln(1 + R ln(1 - P)) / R, with P = mixed/inlets and R = unmixed/mixed.
    """
    P, R = np.maximum(mixed / inlets, _TINY), np.maximum(unmixed, _TINY) / np.maximum(mixed, _TINY * inlets)
    NTU = -np.log1p(R * np.log1p(-P)) / R
    F = P * inlets / (NTU * log_mean(inlets - unmixed, inlets - mixed))
    return np.where((mixed >= 0) & (unmixed >= 0) & (inlets > 0), F, np.nan)


@domain(result=POSITIVE)
def cross_unmixed_factor(
    *, T_hot_in: Values, T_hot_out: Values, T_cold_in: Values, T_cold_out: Values
) -> Values:
    """Factor F on the counter-flow LMTD in cross flow with neither stream mixed; NaN beyond MOST_NTU.

    F is the NTU that counter flow needs for these temperatures, over that which cross flow needs.
    Units: T_hot_in, T_hot_out, T_cold_in, T_cold_out [K].
    """
    fall, rise, inlets = T_hot_in - T_hot_out, T_cold_out - T_cold_in, T_hot_in - T_cold_in
    larger = np.maximum(np.maximum(fall, rise), _TINY)
    Cr = np.maximum(np.minimum(fall, rise) / larger, _TINY)

    def log_counter_NTU(effectiveness: Values) -> Values:
        return np.log(effectiveness / log_mean(1 - effectiveness, 1 - Cr * effectiveness))

    target = np.where((fall >= 0) & (rise >= 0) & (larger < inlets), log_counter_NTU(larger / inlets), np.nan)
    # The secant method on ln NTU, in which the two arrangements are nearly in proportion.
    log_NTU, slope, before = np.minimum(target, np.log(MOST_NTU)), np.ones_like(target), None
    for _ in range(12):
        miss = log_counter_NTU(_effectiveness_unmixed(np.exp(log_NTU), Cr)) - target
        if before is not None:
            step = log_NTU - before[0]
            slope = np.where(np.abs(step) > 1e-9, (miss - before[1]) / step, slope)
        before, log_NTU = (log_NTU, miss), np.minimum(log_NTU - miss / slope, np.log(MOST_NTU))
        if not np.any(np.abs(log_NTU - before[0]) > 1e-12):
            break
    return np.where(np.abs(miss) < 1e-8, np.exp(target - log_NTU), np.nan)


def _effectiveness_unmixed(NTU: Values, Cr: Values) -> Values:
    """The exact series: the sum over n of P(n, NTU) P(n, Cr NTU) / (Cr NTU).

    P(n, x) is the chance that a Poisson count of mean x exceeds n.
    """
    means = np.stack(np.broadcast_arrays(NTU, Cr * NTU))
    term, tail = np.exp(-means), -np.expm1(-means)
    total = tail[0] * tail[1]
    for n in range(1, 3 * MOST_NTU):
        term = term * means / n
        tail = tail - term
        total = total + tail[0] * tail[1]
        if not np.any(tail[0] * tail[1] > 1e-16 * total):
            break
    return total / means[1]


@domain(NTU=NOT_NEGATIVE, Cr=FRACTION)
def effectiveness_counter(*, NTU: Values, Cr: Values) -> Values:
    """Effectiveness in counter flow.

        (1 - E) / (1 - Cr E),  E = exp(-NTU (1 - Cr));  NTU / (1 + NTU) at Cr = 1

    Source: Kays and London, Compact Heat Exchangers.
    """
    x = np.asarray(NTU * (1 - Cr))
    gain = NTU * np.where(x == 0, 1, -np.expm1(-x) / x)  # (1 - E) / (1 - Cr), with no 0/0
    return gain / (gain + np.exp(-x))


@domain(NTU=NOT_NEGATIVE, Cr=FRACTION)
def effectiveness_parallel(*, NTU: Values, Cr: Values) -> Values:
    """Effectiveness in parallel flow: (1 - exp(-NTU (1 + Cr))) / (1 + Cr). Source: Kays and London."""
    return (1 - np.exp(-NTU * (1 + Cr))) / (1 + Cr)
