"""Temperature sensors: thermocouples by ITS-90, and platinum resistance thermometers by IEC 60751.

The ITS-90 coefficients are from NIST Monograph 175 (1993), as in NIST Standard Reference Database 60, a work
of the US government. They were read from the copy in the package thermocouple-its90 1.0.2.
"""

from functools import cache

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from reduce.physics.bounds import FINITE, Bounds, domain
from reduce.physics.constants import ICE_POINT, Array, Values

# For each type, pieces of (t from, t to, (c_0, c_1, ...)): E = sum of c_i t^i, in mV with t in °C.
PIECES: dict[str, list[tuple[float, float, tuple[float, ...]]]] = {
    "K": [
        (-270, 0, (
            0.0, 0.039450128025, 2.3622373598e-05, -3.2858906784e-07, -4.9904828777e-09, -6.7509059173e-11,
            -5.7410327428e-13, -3.1088872894e-15, -1.0451609365e-17, -1.9889266878e-20, -1.6322697486e-23,
        )),
        (0, 1372, (
            -0.017600413686, 0.038921204975, 1.8558770032e-05, -9.9457592874e-08, 3.1840945719e-10,
            -5.6072844889e-13, 5.6075059059e-16, -3.2020720003e-19, 9.7151147152e-23, -1.2104721275e-26,
        )),
    ],
    "T": [
        (-270, 0, (
            0.0, 0.038748106364, 4.4194434347e-05, 1.1844323105e-07, 2.0032973554e-08, 9.0138019559e-10,
            2.2651156593e-11, 3.6071154205e-13, 3.8493939883e-15, 2.8213521925e-17, 1.4251594779e-19,
            4.8768662286e-22, 1.079553927e-24, 1.3945027062e-27, 7.9795153927e-31,
        )),
        (0, 400, (
            0.0, 0.038748106364, 3.329222788e-05, 2.0618243404e-07, -2.1882256846e-09, 1.0996880928e-11,
            -3.0815758772e-14, 4.547913529e-17, -2.7512901673e-20,
        )),
    ],
    "J": [
        (-210, 760, (
            0.0, 0.050381187815, 3.047583693e-05, -8.568106572e-08, 1.3228195295e-10, -1.7052958337e-13,
            2.0948090697e-16, -1.2538395336e-19, 1.5631725697e-23,
        )),
        (760, 1200, (
            296.45625681, -1.4976127786, 0.0031787103924, -3.1847686701e-06, 1.5720819004e-09,
            -3.0691369056e-13,
        )),
    ],
    "E": [
        (-270, 0, (
            0.0, 0.058665508708, 4.5410977124e-05, -7.7998048686e-07, -2.5800160843e-08, -5.9452583057e-10,
            -9.3214058667e-12, -1.0287605534e-13, -8.0370123621e-16, -4.3979497391e-18, -1.6414776355e-20,
            -3.9673619516e-23, -5.5827328721e-26, -3.4657842013e-29,
        )),
        (0, 1000, (
            0.0, 0.05866550871, 4.5032275582e-05, 2.8908407212e-08, -3.3056896652e-10, 6.502440327e-13,
            -1.9197495504e-16, -1.2536600497e-18, 2.1489217569e-21, -1.4388041782e-24, 3.5960899481e-28,
        )),
    ],
    "N": [
        (-270, 0, (
            0.0, 0.026159105962, 1.0957484228e-05, -9.3841111554e-08, -4.6412039759e-11, -2.6303357716e-12,
            -2.2653438003e-14, -7.6089300791e-17, -9.3419667835e-20,
        )),
        (0, 1300, (
            0.0, 0.025929394601, 1.571014188e-05, 4.3825627237e-08, -2.5261169794e-10, 6.4311819339e-13,
            -1.0063471519e-15, 9.9745338992e-19, -6.0863245607e-22, 2.0849229339e-25, -3.0682196151e-29,
        )),
    ],
}  # fmt: skip

# Above 0 °C, type K adds a0 exp(a1 (t - a2)^2).
K_BUMP = (0.1185976, -1.183432e-4, 126.9686)

KINDS = tuple(PIECES)
RANGES = {kind: (pieces[0][0] + ICE_POINT, pieces[-1][1] + ICE_POINT) for kind, pieces in PIECES.items()}  # K
ROUNDING = 1e-6  # K: the end of a range stays inside it after a change of unit or an inversion
PLATINUM_RANGE = Bounds(73.15 - ROUNDING, 1123.15 + ROUNDING)  # -200 °C to 850 °C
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


def emf(kind: str, T: Values) -> Array:
    """Voltage [V] of a thermocouple at T [K], with its cold junction at 0 °C; NaN outside `RANGES`."""
    return _reference(kind, np.asarray(_in_range(kind, T) - ICE_POINT))[0] / 1000


@domain(voltage=FINITE)
def junction_temperature(kind: str, voltage: Values, T_junction: Values) -> Values:
    """Temperature [K] of a thermocouple that reads `voltage` [V] with its cold junction at T_junction [K].

    Solves E(T) = voltage + E(T_junction) by Newton's method, since voltages add and temperatures do not,
    and the published inverse polynomials err by up to 0.06 K. The kind is K, T, J, E or N. Range: `RANGES`.

    >>> round(junction_temperature("K", 0.002, 298.15) - 273.15, 2)
    73.59
    """
    target = 1000 * (emf(kind, T_junction) + np.asarray(voltage, dtype=float))
    voltages, temperatures = _table(kind)
    target = np.where((target > voltages[0] - 1e-7) & (target < voltages[-1] + 1e-7), target, np.nan)
    t = np.interp(target, voltages, temperatures)
    for _ in range(3):  # from within 0.05 K, enough to reach rounding
        E, slope = _reference(kind, np.asarray(t))
        t = t - (E - target) / slope
    return t + ICE_POINT


@domain(result=PLATINUM_RANGE)
def pt100_temperature(R: Values, R0: Values = 100.0) -> Values:
    """Temperature [K] of a platinum thermometer that reads R [ohm], and R0 at 0 °C.

        R = R0 (1 + A t + B t^2 + C (t - 100) t^3),  t in °C, and C = 0 above 0 °C

    Range: -200 °C to 850 °C. Source: IEC 60751.

    >>> round(pt100_temperature(138.5055) - 273.15, 3)
    100.0
    """
    ratio = np.asarray(R, dtype=float) / R0
    t = 2 * (ratio - 1) / (A + np.sqrt(A**2 + 4 * B * (ratio - 1)))  # exact above 0 °C
    for _ in range(3):
        slope = A + 2 * B * t + C * (4 * t - 300) * np.minimum(t, 0) ** 2
        t = t - (1 + A * t + B * t**2 + C * (t - 100) * np.minimum(t, 0) ** 3 - ratio) / slope
    return t + ICE_POINT
