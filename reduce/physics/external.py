"""Forced convection over cylinders, tube banks and spheres. Nu and Re are means, on the diameter."""

from collections.abc import Mapping, Sequence

import numpy as np

from reduce.physics.bounds import NOT_NEGATIVE, POSITIVE, Bounds, domain
from reduce.physics.constants import Values
from reduce.physics.forms import at_or_beyond, passed, piecewise_power_law, wall_corrected

# Rows of (Re from, C, m).
HILPERT = [
    (0.4, 0.989, 0.330),
    (4, 0.911, 0.385),
    (40, 0.683, 0.466),
    (4000, 0.193, 0.618),
    (4e4, 0.027, 0.805),
]
ZUKAUSKAS = [(1, 0.75, 0.4), (40, 0.51, 0.5), (1000, 0.26, 0.6), (2e5, 0.076, 0.7)]
INLINE = [(1, 0.9, 0.4), (100, 0.52, 0.5), (1000, 0.27, 0.63), (2e5, 0.033, 0.8)]
STAGGERED = [(1, 1.04, 0.4), (500, 0.71, 0.5), (1000, 0.35, 0.6), (2e5, 0.031, 0.8)]
# Zukauskas's charts for Re above 1000, to two digits, as the library ht reads them.
ROWS = (1, 2, 3, 4, 5, 7, 10, 20)
INLINE_ROW_FACTORS = (0.68, 0.81, 0.87, 0.91, 0.93, 0.96, 0.98, 1)
STAGGERED_ROW_FACTORS = (0.63, 0.77, 0.85, 0.89, 0.93, 0.96, 0.98, 1)
# Grimison's constants: for each S_T/D, rows of (S_L/D, C, m).
GRIMISON_INLINE = {
    1.25: [(1.25, 0.348, 0.592), (1.5, 0.367, 0.586), (2, 0.418, 0.570), (3, 0.290, 0.601)],
    1.5: [(1.25, 0.275, 0.608), (1.5, 0.250, 0.620), (2, 0.299, 0.602), (3, 0.357, 0.584)],
    2: [(1.25, 0.100, 0.704), (1.5, 0.101, 0.702), (2, 0.229, 0.632), (3, 0.374, 0.581)],
    3: [(1.25, 0.0633, 0.752), (1.5, 0.0678, 0.744), (2, 0.198, 0.648), (3, 0.286, 0.608)],
}
GRIMISON_STAGGERED = {
    1.25: [(1.25, 0.518, 0.556), (1.5, 0.451, 0.568), (2, 0.404, 0.572), (3, 0.310, 0.592)],
    1.5: [(1, 0.497, 0.558), (1.25, 0.505, 0.554), (1.5, 0.460, 0.562), (2, 0.416, 0.568), (3, 0.356, 0.580)],
    2: [(0.9, 0.446, 0.571), (1.125, 0.478, 0.565), (1.25, 0.519, 0.556), (1.5, 0.452, 0.568),
        (2, 0.482, 0.556), (3, 0.440, 0.562)],
    3: [(0.6, 0.213, 0.636), (0.9, 0.401, 0.581), (1.125, 0.518, 0.560), (1.25, 0.522, 0.562),
        (1.5, 0.488, 0.568), (2, 0.449, 0.570), (3, 0.428, 0.574)],
}  # fmt: skip
# For 1 to 10 rows.
GRIMISON_INLINE_ROWS = (0.64, 0.80, 0.87, 0.90, 0.92, 0.94, 0.96, 0.98, 0.99, 1)
GRIMISON_STAGGERED_ROWS = (0.68, 0.75, 0.83, 0.89, 0.92, 0.95, 0.97, 0.98, 0.99, 1)
ONE_OR_MORE = Bounds(1, closed=True)


@domain(Re=NOT_NEGATIVE)
def churchill_bernstein(Re: Values, Pr: Values) -> Values:
    """Nu of a cylinder in cross flow; properties at the film temperature.

        Nu = 0.3 + 0.62 Re^(1/2) Pr^(1/3) (1 + (0.4/Pr)^(2/3))^(-1/4) (1 + (Re/282000)^(5/8))^(4/5)

    Range: Re Pr above 0.2, Re up to 1e7. Source: Churchill and Bernstein (1977).

    >>> round(churchill_bernstein(3000, 0.7), 2)
    27.98
    """
    laminar = 0.62 * Re ** (1 / 2) * Pr ** (1 / 3) / (1 + (0.4 / Pr) ** (2 / 3)) ** (1 / 4)
    return 0.3 + laminar * (1 + (Re / 282000) ** (5 / 8)) ** (4 / 5)


@domain(Re=NOT_NEGATIVE)
def hilpert(Re: Values, Pr: Values) -> Values:
    """Nu of a cylinder in cross flow; properties at the film temperature.

        Nu = C Re^m Pr^(1/3), with C and m for five ranges of Re

    Range: Re 0.4 to 4e5, Pr from 0.7. Source: Hilpert (1933).
    """
    return piecewise_power_law(Re, HILPERT) * Pr ** (1 / 3)


@domain(Re=NOT_NEGATIVE)
def zukauskas(Re: Values, Pr: Values, Pr_s: Values | None = None) -> Values:
    """Nu of a cylinder in cross flow; properties at T_inf, and Pr_s, if given, at the surface.

        Nu = C Re^m Pr^p (Pr/Pr_s)^(1/4), with C and m for four ranges of Re; p = 0.37, or 0.36 if Pr > 10

    Range: Re 1 to 1e6, Pr 0.7 to 500. Source: Zukauskas (1972).
    """
    Nu = piecewise_power_law(Re, ZUKAUSKAS) * Pr ** np.where(passed(Pr, 10), 0.36, 0.37)
    return wall_corrected(Nu, Pr, Pr_s, 1 / 4)


@domain(Re_max=NOT_NEGATIVE, N_rows=ONE_OR_MORE)
def zukauskas_inline(Re_max: Values, Pr: Values, N_rows: Values, Pr_s: Values | None = None) -> Values:
    """Nu of an in-line tube bank, N_rows deep; Re_max is on `gap_velocity_inline`.

        Nu = F(N_rows) C Re_max^m Pr^0.36 (Pr/Pr_s)^(1/4), with C and m for four ranges of Re_max

    Properties at T_inf, and Pr_s, if given, at the surface. Range: Re_max 1 to 2e6 (from 1000 with
    fewer than 20 rows), Pr 0.7 to 500. Source: Zukauskas (1972), in Bejan's fit.
    """
    Nu = piecewise_power_law(Re_max, INLINE) * Pr**0.36 * np.interp(N_rows, ROWS, INLINE_ROW_FACTORS)
    return wall_corrected(Nu, Pr, Pr_s, 1 / 4)


@domain(Re_max=NOT_NEGATIVE, N_rows=ONE_OR_MORE)
def zukauskas_staggered(
    Re_max: Values, Pr: Values, N_rows: Values, S_T: Values, S_L: Values, Pr_s: Values | None = None
) -> Values:
    """Nu of a staggered tube bank, N_rows deep; Re_max is on `gap_velocity_staggered`.

        Nu = F(N_rows) C Re_max^m Pr^0.36 (Pr/Pr_s)^(1/4), times (S_T/S_L)^0.2 from Re_max 1000

    S_T is the pitch across the flow and S_L along it. Otherwise as `zukauskas_inline`.
    Units: S_T, S_L [m].
    """
    Nu = piecewise_power_law(Re_max, STAGGERED) * Pr**0.36 * np.interp(N_rows, ROWS, STAGGERED_ROW_FACTORS)
    return wall_corrected(Nu * np.where(at_or_beyond(Re_max, 1000), (S_T / S_L) ** 0.2, 1), Pr, Pr_s, 1 / 4)


@domain(N_rows=ONE_OR_MORE, ordered=("D", "S_T"))
def grimison_inline(
    Re_max: Values, Pr: Values, N_rows: Values, S_T: Values, S_L: Values, D: Values
) -> Values:
    """Nu of an in-line tube bank, N_rows deep; properties at the film temperature.

        Nu = 1.13 F(N_rows) C Re_max^m Pr^(1/3), with C and m from a table over S_T/D and S_L/D

    Range: Re_max 2000 to 4e4, Pr from 0.7, both pitches 1.25 to 3 diameters. Source: Grimison (1937).
    Units: S_T, S_L, D [m].
    """
    rows = np.interp(N_rows, range(1, 11), GRIMISON_INLINE_ROWS)
    return 1.13 * rows * _between_pitches(GRIMISON_INLINE, Re_max, S_T / D, S_L / D) * Pr ** (1 / 3)


@domain(N_rows=ONE_OR_MORE, ordered=("D", "S_T"))
def grimison_staggered(
    Re_max: Values, Pr: Values, N_rows: Values, S_T: Values, S_L: Values, D: Values
) -> Values:
    """Nu of a staggered tube bank. As `grimison_inline`, but wide banks may have closer rows.

    Units: S_T, S_L, D [m].
    """
    rows = np.interp(N_rows, range(1, 11), GRIMISON_STAGGERED_ROWS)
    return 1.13 * rows * _between_pitches(GRIMISON_STAGGERED, Re_max, S_T / D, S_L / D) * Pr ** (1 / 3)


def closest_grimison_rows(S_T: Values, S_L: Values, D: Values) -> Values:
    """S_L over the least that Grimison's staggered table has at this S_T.

    Units: S_T, S_L, D [m].
    """
    least = [rows[0][0] for rows in GRIMISON_STAGGERED.values()]
    return S_L / (D * np.interp(S_T / D, list(GRIMISON_STAGGERED), least))


def _between_pitches(
    table: Mapping[float, Sequence[tuple[float, float, float]]], Re: Values, across: Values, along: Values
) -> Values:
    """C Re^m between the table's pitches, and that of its edge beyond them.

    C and m are far from independent, so the logarithm of the whole is interpolated, and not each of them.
    """
    total: Values = 0.0
    for pitch, rows in table.items():
        pitches, C, m = np.array(rows).T
        share = np.interp(across, list(table), [float(pitch == other) for other in table])
        total = total + share * (
            np.interp(along, pitches, np.log(C)) + np.interp(along, pitches, m) * np.log(Re)
        )
    return np.exp(total)


@domain(velocity=NOT_NEGATIVE, ordered=("D", "S_T"))
def gap_velocity_inline(velocity: Values, D: Values, S_T: Values) -> Values:
    """Greatest velocity [m/s] between tubes of diameter D at a pitch S_T [m] across the flow.

        velocity_max = velocity S_T / (S_T - D)

    Source: continuity.
    """
    return velocity * S_T / (S_T - D)


@domain(velocity=NOT_NEGATIVE, ordered=("D", "S_T"))
def gap_velocity_staggered(velocity: Values, D: Values, S_T: Values, S_L: Values) -> Values:
    """Greatest velocity [m/s] in a staggered bank: in the gap across the flow, or in the two diagonal ones.

        velocity_max = velocity S_T / min(S_T - D, 2 (sqrt(S_L^2 + S_T^2/4) - D))

    Source: continuity.
    """
    gap = np.asarray(np.minimum(S_T - D, 2 * (np.sqrt(S_L**2 + S_T**2 / 4) - D)))
    return np.where(POSITIVE.holds(gap), velocity * S_T / gap, np.nan)


@domain(Re=NOT_NEGATIVE)
def whitaker(Re: Values, Pr: Values, mu: Values | None = None, mu_s: Values | None = None) -> Values:
    """Nu of a sphere; properties at T_inf, and mu_s at the surface. Give both viscosities or neither.

        Nu = 2 + (0.4 Re^(1/2) + 0.06 Re^(2/3)) Pr^0.4 (mu/mu_s)^(1/4)

    Range: Re 3.5 to 7.6e4, Pr 0.71 to 380, mu/mu_s 1 to 3.2. Source: Whitaker (1972).
    Units: mu, mu_s [Pa s].
    """
    return 2 + wall_corrected((0.4 * Re ** (1 / 2) + 0.06 * Re ** (2 / 3)) * Pr**0.4, mu, mu_s, 1 / 4)


@domain(Re=NOT_NEGATIVE)
def al_sammarai_free(Re: Values, S_D: Values, n: Values) -> Values:
    """Nu of the heated cylinder at position n in a row of five in air, at a pitch of S_D diameters.

        Nu = 0.042 S_D^0.073 Re^0.814 n^0.016

    Range: Re 1200 to 5100, S_D 1.2 to 2, n 1 to 5. Source: Al-Sammarai, MSc thesis, Tikrit (2002).
    """
    return 0.042 * S_D**0.073 * Re**0.814 * n**0.016


@domain(Pe=NOT_NEGATIVE)
def al_sammarai_embedded(Pe: Values, S_D: Values, n: Values) -> Values:
    """As `al_sammarai_free`, with the row buried in alumina granules. Nu and Pe are taken to be on k_eff.

        Nu = 0.529 S_D^-0.072 Pe^0.386 n^0.024

    Range: Pe 15 to 56, S_D 1.2 to 2, n 1 to 5. Source: Al-Sammarai, MSc thesis, Tikrit (2002).
    """
    return 0.529 * S_D**-0.072 * Pe**0.386 * n**0.024
