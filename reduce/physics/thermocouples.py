"""Temperature sensors: thermocouples by ITS-90, and platinum resistance thermometers by IEC 60751."""

from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval
from numpy.typing import NDArray

from reduce.physics.constants import ICE_POINT, Values
from reduce.physics.domain import FINITE, Interval, domain
from reduce.physics.its90 import K_BUMP, PIECES

Array = NDArray[Any]

KINDS = tuple(PIECES)
RANGES = {kind: (pieces[0][0] + ICE_POINT, pieces[-1][1] + ICE_POINT) for kind, pieces in PIECES.items()}  # K
ROUNDING = 1e-6  # K: the end of a range stays inside it after a change of unit or an inversion
PLATINUM_RANGE = Interval(73.15 - ROUNDING, 1123.15 + ROUNDING, "from -200 °C to 850 °C")
A, B, C = 3.9083e-3, -5.775e-7, -4.183e-12  # IEC 60751, with t in °C


def _reference(kind: str, t: Array) -> tuple[Array, Array]:
    """E [mV] and its slope [mV/K] at t [°C]; the outer pieces also serve beyond the range."""
    E, slope = np.empty(t.shape), np.empty(t.shape)
    (_, join, below), (_, _, above) = PIECES[kind]
    upper = t > join
    for where, coefficients in ((~upper, below), (upper, above)):
        E[where], slope[where] = polyval(t[where], coefficients), polyval(t[where], polyder(coefficients))
    if kind == "K":
        a0, a1, a2 = K_BUMP
        bump = np.where(upper, a0 * np.exp(a1 * (t - a2) ** 2), 0)
        return E + bump, slope + 2 * a1 * (t - a2) * bump
    return E, slope


@cache
def _table(kind: str) -> tuple[Array, Array]:
    t = np.arange(PIECES[kind][0][0], PIECES[kind][-1][1] + 1.0)
    return _reference(kind, t)[0], t


def _in_range(kind: str, T: Values) -> Array:
    if kind not in RANGES:
        raise ValueError(f"the thermocouple type must be one of {', '.join(KINDS)}, not {kind!r}")
    low, high = RANGES[kind]
    T = np.asarray(T, dtype=float)
    return np.where((low - ROUNDING <= T) & (high + ROUNDING >= T), T, np.nan)


def _volts(kind: str, T: Values) -> Array:
    return _reference(kind, np.asarray(_in_range(kind, T) - ICE_POINT))[0] / 1000


@domain()
def emf(kind: str, T: Values) -> Values:
    """Voltage [V] of a type K, T, J, E or N thermocouple at T [K], with its cold junction at 0 °C.

    Range: `RANGES`. Source: NIST Monograph 175 (1993).

    >>> round(1000 * emf("K", 373.15), 3)
    4.096
    """
    return _volts(kind, T)


@domain(emf=FINITE)
def temperature(kind: str, emf: Values, T_junction: Values) -> Values:
    """Temperature [K] of a thermocouple that reads `emf` [V] with its cold junction at T_junction [K].

    Solves E(T) = emf + E(T_junction) by Newton's method, since voltages add and temperatures do not,
    and the published inverse polynomials err by up to 0.06 K. Range and source: as `emf`.

    >>> round(temperature("K", 0.002, 298.15) - 273.15, 2)
    73.59
    """
    target = 1000 * (_volts(kind, T_junction) + np.asarray(emf, dtype=float))
    voltages, temperatures = _table(kind)
    target = np.where((target > voltages[0] - 1e-7) & (target < voltages[-1] + 1e-7), target, np.nan)
    t = np.interp(target, voltages, temperatures)
    for _ in range(3):  # from within 0.05 K, enough to reach rounding
        E, slope = _reference(kind, np.asarray(t))
        t = t - (E - target) / slope
    return t + ICE_POINT


@domain(T=PLATINUM_RANGE)
def pt100_resistance(T: Values, R0: Values = 100.0) -> Values:
    """Resistance [ohm] at T [K] of a platinum thermometer that has R0 at 0 °C.

        R = R0 (1 + A t + B t^2 + C (t - 100) t^3),  t in °C, and C = 0 above 0 °C

    Range: -200 °C to 850 °C. Source: IEC 60751.
    """
    return R0 * _resistance_ratio(T - ICE_POINT)


@domain(result=PLATINUM_RANGE)
def pt100_temperature(R: Values, R0: Values = 100.0) -> Values:
    """Temperature [K] of a platinum thermometer that reads R [ohm]: the inverse of `pt100_resistance`.

    >>> round(pt100_temperature(138.5055) - 273.15, 3)
    100.0
    """
    ratio = np.asarray(R, dtype=float) / R0
    t = 2 * (ratio - 1) / (A + np.sqrt(A**2 + 4 * B * (ratio - 1)))  # exact above 0 °C
    for _ in range(3):
        slope = A + 2 * B * t + C * (4 * t - 300) * np.minimum(t, 0) ** 2
        t = t - (_resistance_ratio(t) - ratio) / slope
    return t + ICE_POINT


def _resistance_ratio(t: Values) -> Values:
    return 1 + A * t + B * t**2 + C * (t - 100) * np.minimum(t, 0) ** 3
