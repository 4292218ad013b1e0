"""Flow measurement: manometer, pitot tube and orifice plate."""

import numpy as np

from reduce.physics.bounds import FINITE, NOT_NEGATIVE, POSITIVE, Bounds, domain
from reduce.physics.constants import Array, G, Values

TAPS = ("corner", "flange", "d_and_d2")
INCH = 0.0254  # m


@domain(head=FINITE, rho_inf=NOT_NEGATIVE, incline=Bounds(0, np.pi))
def manometer_pressure(*, head: Values, rho_manometer: Values, rho_inf: Values, incline: Values) -> Values:
    """Pressure difference [Pa] from a head [m] read along a tube at `incline` [rad] to the horizontal.

        dp = (rho_manometer - rho_inf) g head sin(incline)

    rho_inf [kg/m^3] is the density of the fluid above the gauge liquid. Source: hydrostatics.
    """
    return (rho_manometer - rho_inf) * G * head * np.sin(incline)


@domain(dp=NOT_NEGATIVE)
def pitot_velocity(*, dp: Values, rho_inf: Values) -> Values:
    """Local velocity [m/s] at a pitot-static tube, from dp [Pa] and the density [kg/m^3].

        velocity = sqrt(2 dp / rho_inf)

    Range: Mach number below 0.3. Source: Bernoulli's equation.
    """
    return np.sqrt(2 * dp / rho_inf)


@domain()
def flow_coefficient(*, C_d: Values, d_orifice: Values, D_pipe: Values) -> Values:
    """The discharge coefficient times the velocity-of-approach factor.

        K_orifice = C_d / sqrt(1 - (d_orifice / D_pipe)^4)

    Range: d_orifice < D_pipe.
    Units: d_orifice, D_pipe [m].
    """
    return C_d / np.sqrt(1 - (d_orifice / D_pipe) ** 4)


@domain(dp=NOT_NEGATIVE)
def orifice_flow(
    *, K_orifice: Values, d_orifice: Values, dp: Values, rho_meter: Values, rho_inf: Values
) -> Values:
    """Volume flow [m^3/s] at the density rho_inf, through a bore d_orifice [m] that sees rho_meter.

        flow_rate = K_orifice (pi d_orifice^2 / 4) sqrt(2 dp / rho_meter) rho_meter / rho_inf

    Range: incompressible; for a gas multiply by `expansibility`. Source: Bernoulli's equation.
    """
    return K_orifice * (np.pi * d_orifice**2 / 4) * np.sqrt(2 * dp / rho_meter) * rho_meter / rho_inf


@domain(dp=NOT_NEGATIVE, ordered=("d_orifice", "D_pipe"))
def expansibility(*, dp: Values, p_meter: Values, kappa: Values, d_orifice: Values, D_pipe: Values) -> Values:
    """Expansibility factor of an orifice plate; p_meter [Pa] is absolute and upstream.

        eps = 1 - (0.351 + 0.256 b^4 + 0.93 b^8) (1 - (1 - dp/p_meter)^(1/kappa)),  b = d_orifice/D_pipe

    Range: a gas, with dp/p_meter <= 0.25. Source: ISO 5167-2:2003.
    Units: d_orifice, D_pipe [m].
    """
    b = d_orifice / D_pipe
    return 1 - (0.351 + 0.256 * b**4 + 0.93 * b**8) * (1 - (1 - dp / p_meter) ** (1 / kappa))


def _check_taps(taps: str) -> None:
    if taps not in TAPS:
        raise ValueError(f"taps must be one of {', '.join(TAPS)}, not {taps!r}")


def _discharge_terms(d_orifice: Values, D_pipe: Values, taps: str) -> list[tuple[Array, float]]:
    """The Reader-Harris/Gallagher equation as pairs (c, n), with C_d the sum of c Re_pipe^-n."""
    _check_taps(taps)
    d, D = np.asarray(d_orifice, dtype=float), np.asarray(D_pipe, dtype=float)
    b = np.where(d < D, d / D, np.nan)
    L1, L2 = (INCH / D, INCH / D) if taps == "flange" else (0.0, 0.0) if taps == "corner" else (1.0, 0.47)
    M = 2 * L2 / (1 - b)
    A = (19000 * b) ** 0.8
    slope = b**3.5 * 1e6**0.3
    upstream = (0.043 + 0.080 * np.exp(-10 * L1) - 0.123 * np.exp(-7 * L1)) * b**4 / (1 - b**4)
    downstream = -0.031 * (M - 0.8 * M**1.1) * b**1.3
    small_pipe = 0.011 * (0.75 - b) * np.maximum(2.8 - D / INCH, 0)
    return [
        (0.5961 + 0.0261 * b**2 - 0.216 * b**8 + upstream + downstream + small_pipe, 0.0),
        (0.0188 * slope, 0.3),
        (0.000521 * (1e6 * b) ** 0.7, 0.7),
        (-0.11 * A * upstream, 0.8),
        (0.0063 * A * slope, 1.1),
    ]


@domain(result=POSITIVE)
def iso5167_discharge(
    *,
    dp: Values,
    d_orifice: Values,
    D_pipe: Values,
    rho_meter: Values,
    mu_meter: Values,
    expansibility: Values,
    taps: str,
) -> Values:
    """Discharge coefficient of a standard orifice plate, at the pipe Re of the flow that dp [Pa] drives.

        C_d = 0.5961 + 0.0261 b^2 - 0.216 b^8 + 0.000521 (1e6 b/Re)^0.7
            + (0.0188 + 0.0063 A) b^3.5 (1e6/Re)^0.3
            + (0.043 + 0.080 exp(-10 L1) - 0.123 exp(-7 L1)) (1 - 0.11 A) b^4 / (1 - b^4)
            - 0.031 (M - 0.8 M^1.1) b^1.3 + 0.011 (0.75 - b) max(2.8 - D_pipe/0.0254, 0)

    b = d_orifice/D_pipe, A = (19000 b/Re)^0.8, M = 2 L2/(1 - b); L1 and L2 are the distances of the
    `taps` in pipe diameters. rho_meter [kg/m^3] and mu_meter [Pa s] are upstream of the plate.
    Range: see `iso5167_limits`. Source: ISO 5167-2:2003.
    Units: d_orifice, D_pipe [m].
    """
    dp = np.asarray(dp, dtype=float)
    terms = _discharge_terms(d_orifice, D_pipe, taps)
    approach = 1 / np.sqrt(1 - (d_orifice / D_pipe) ** 4)
    Re_ideal = expansibility * approach * d_orifice**2 * np.sqrt(2 * dp * rho_meter) / (mu_meter * D_pipe)
    # Newton's method on ln C_d: plain substitution diverges at a low Reynolds number.
    C_d: Values = 0.6
    for _ in range(30):
        ln_Re = np.log(Re_ideal * C_d)
        parts = [(c * np.exp(-n * ln_Re), n) for c, n in terms]
        total = sum(part for part, _ in parts)
        step = np.log(total / C_d) / (1 + sum(n * part for part, n in parts) / total)
        C_d = C_d * np.exp(step)
        if not np.any(np.abs(step) > 1e-9):
            break
    return np.where(np.abs(step) <= 1e-9, C_d, np.nan)


def iso5167_limits(
    *,
    Re_pipe: Values,
    d_orifice: Values,
    D_pipe: Values,
    taps: str,
    dp: Values | None = None,
    p_meter: Values | None = None,
) -> dict[str, Array]:
    """Where an orifice is outside ISO 5167-2:2003, by reason. Give dp and p_meter [Pa] for a gas only.

    A value on a limit is inside, and NaN breaks no limit.
    Units: d_orifice, D_pipe [m].
    """
    _check_taps(taps)
    Re, d, D = (np.asarray(x, dtype=float) for x in (Re_pipe, d_orifice, D_pipe))
    low, high = 1 - 1e-9, 1 + 1e-9  # 75 mm / 100 mm must not fail by rounding
    with np.errstate(all="ignore"):
        b = d / D
        limits = {
            "orifice bore below 12.5 mm": d < 0.0125 * low,
            "pipe diameter below 50 mm": np.less(D, 0.05 * low),
            "pipe diameter above 1000 mm": np.greater(D, high),
            "diameter ratio below 0.1": b < 0.1 * low,
            "diameter ratio above 0.75": b > 0.75 * high,
            "pipe Re below 5000": Re < 5000 * low,
        }
        if taps == "flange":
            limits["pipe Re below 170000 (d/D)^2 D, with D in m"] = Re < 170000 * b**2 * D * low
        else:
            limits["pipe Re below 16000 (d/D)^2"] = (b > 0.56 * high) & (Re < 16000 * b**2 * low)
        if dp is not None and p_meter is not None:
            limits["dp above 25 % of the upstream pressure"] = np.divide(dp, p_meter) > 0.25 * high
    return dict(zip(limits, np.broadcast_arrays(*limits.values()), strict=True))
