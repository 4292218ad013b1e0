"""A body that cools or warms in a fluid at constant temperature: lumped, two lumps, or the full series.

In the series, r0 is the half thickness or the radius, not volume / area: Bi = h r0 / k_s and
Fo = k_s time / (rho_s cp_s r0^2). `shape` is "slab", "cylinder" or "sphere". The source is
separation of variables, as in Carslaw and Jaeger, Conduction of Heat in Solids (1959).
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from reduce.physics.constants import Values
from reduce.physics.domain import FRACTION, NOT_NEGATIVE, domain

Array = NDArray[Any]

SHAPES = ("slab", "cylinder", "sphere")
FIRST_EIGENVALUE_LIMIT = {"slab": np.pi / 2, "cylinder": 2.404825557695773, "sphere": np.pi}  # as Bi grows
MOST_TERMS = 1000
NEGLIGIBLE = 36  # exp(-36) is at the level of rounding


@domain()
def lumped_time_constant(*, mass: Values, cp_s: Values, h: Values, A_s: Values) -> Values:
    """tau = mass cp_s / (h A_s) [s]. Range: h (volume / A_s) / k_s below 0.1."""
    return mass * cp_s / (h * A_s)


@domain(time=NOT_NEGATIVE)
def lumped_temperature(*, time: Values, tau: Values, T_0: Values, T_inf: Values) -> Values:
    """Temperature [K] of a uniform body that starts at T_0: T_inf + (T_0 - T_inf) exp(-time/tau)."""
    return T_inf + (T_0 - T_inf) * np.exp(-time / tau)


@domain(G2=NOT_NEGATIVE)
def two_body_rates(*, C1: Values, C2: Values, G1: Values, G2: Values) -> Array:
    """The slow and the fast decay rate [1/s], on the first axis, of a liquid (1) in a vessel (2).

        s^2 - (G1/C1 + (G1 + G2)/C2) s + G1 G2 / (C1 C2) = 0

    C are heat capacities [J/K]. G1 is the conductance [W/K] between the two, G2 that to the outside.
    """
    a, b = np.asarray(G1 / C1), (G1 + G2) / C2
    fast = (a + b + np.sqrt((a - b) ** 2 + 4 * a * G1 / C2)) / 2
    return np.stack([a * G2 / (C2 * fast), fast])


@domain(time=NOT_NEGATIVE, G2=NOT_NEGATIVE)
def two_body_temperatures(
    *, time: Values, C1: Values, C2: Values, G1: Values, G2: Values, T1_0: Values, T2_0: Values, T_inf: Values
) -> Array:
    """T1 and T2 [K], on the first axis, of the bodies of `two_body_rates`, which start at T1_0 and T2_0.

        C1 dT1/dt = -G1 (T1 - T2),  C2 dT2/dt = G1 (T1 - T2) - G2 (T2 - T_inf)

    Range: each body is uniform in temperature.
    """
    slow, fast = two_body_rates(C1=C1, C2=C2, G1=G1, G2=G2)

    def decay(excess: Values, slope: Values) -> Array:
        lasting = (fast * excess + slope) / (fast - slow)
        return T_inf + lasting * np.exp(-slow * time) + (excess - lasting) * np.exp(-fast * time)

    between, lost = G1 * (T1_0 - T2_0), G2 * (T2_0 - T_inf)
    return np.stack([decay(T1_0 - T_inf, -between / C1), decay(T2_0 - T_inf, (between - lost) / C2)])


def _curvature(shape: str) -> int:
    """0, 1 or 2: the power of the radius in the area."""
    if shape not in SHAPES:
        raise ValueError(f"the shape must be one of {', '.join(SHAPES)}, not {shape!r}")
    return SHAPES.index(shape)


def _mode(m: int, z: Values) -> tuple[Array, Array]:
    """The eigenfunction X(z), and Y = -dX/dz. Every shape's eigenvalues solve z Y = Bi X."""
    z = np.asarray(z, dtype=float)
    if m == 0:
        return np.cos(z), np.sin(z)
    from scipy import special

    return (
        (special.j0(z), special.j1(z)) if m == 1 else (special.spherical_jn(0, z), special.spherical_jn(1, z))
    )


@domain()
def eigenvalues(shape: str, Bi: Values, count: int = 1) -> Array:
    """The first `count` roots z, on the first axis, of z tan z = Bi (slab), z J1(z) = Bi J0(z)
    (cylinder) or 1 - z cot z = Bi (sphere).

    >>> eigenvalues("slab", 1.0, 2).round(4).tolist()
    [0.8603, 3.4256]
    """
    m, Bi = _curvature(shape), np.asarray(Bi, dtype=float)
    n = np.arange(count).reshape(-1, *[1] * Bi.ndim)
    # Root n is the only one from n pi to (n + 1) pi, and the first is below its lumped value.
    low = n * np.pi + np.zeros_like(Bi)
    high = np.where(n == 0, np.minimum(np.pi, np.sqrt((m + 1) * Bi)), (n + 1) * np.pi)
    for _ in range(6):
        z = (low + high) / 2
        X, Y = _mode(m, z)
        beyond = (-1) ** n * (z * Y - Bi * X) > 0
        low, high = np.where(beyond, low, z), np.where(beyond, z, high)
    z = (low + high) / 2
    for _ in range(4):
        X, Y = _mode(m, z)
        z = z - (z * Y - Bi * X) / (z * X + (1 - m + Bi) * Y)
    return z


@domain()
def series_coefficient(shape: str, z: Values) -> Values:
    """The coefficient C of the eigenvalue z, for a body that starts at a uniform temperature.

    4 sin z / (2 z + sin 2z) for a slab, 2 J1 / (z (J0^2 + J1^2)) for a cylinder, and
    4 (sin z - z cos z) / (2 z - sin 2z) for a sphere; here in one form that keeps its digits at small z.
    """
    m = _curvature(shape)
    X, Y = _mode(m, z)
    return 2 * Y / (z * (X**2 + Y**2) - (m - 1) * X * Y)


@domain()
def biot_from_eigenvalue(shape: str, z: Values) -> Values:
    """The Bi whose first eigenvalue is z; NaN at or above FIRST_EIGENVALUE_LIMIT.

    A measured late-time constant tau gives z = r0 sqrt(rho_s cp_s / (k_s tau)), and so h without lumping.
    """
    X, Y = _mode(_curvature(shape), z)
    return np.where(z < FIRST_EIGENVALUE_LIMIT[shape], z * Y / X, np.nan)


@domain()
def surface_share(shape: str, z: Values) -> Values:
    """The excess temperature of the surface over that of the centre, once the first term alone is left."""
    return np.where(z < FIRST_EIGENVALUE_LIMIT[shape], _mode(_curvature(shape), z)[0], np.nan)


@domain(Fo=NOT_NEGATIVE, position=FRACTION)
def series_temperature(shape: str, Bi: Values, Fo: Values, position: Values = 0.0) -> Values:
    """(T - T_inf) / (T_0 - T_inf) at `position` = r/r0: the sum of C exp(-z^2 Fo) X(z position).

    It takes as many terms as Fo needs. Range: NaN at the very surface for 0 < Fo < 4e-6.
    """
    m, Fo = _curvature(shape), np.asarray(Fo, dtype=float)
    untouched = (1 - position) ** 2 >= 4 * NEGLIGIBLE * Fo  # the change has not come this far yet
    needed = np.where(untouched, 0, np.sqrt(NEGLIGIBLE / Fo) / np.pi)
    within_reach = needed < MOST_TERMS
    roots = eigenvalues(shape, Bi, int(np.max(needed, where=within_reach, initial=0)) + 1)
    total = sum(
        series_coefficient(shape, z) * np.exp(-(z**2) * Fo) * _mode(m, z * position)[0] for z in roots
    )
    return np.where(untouched, 1, np.where(within_reach, total, np.nan))
