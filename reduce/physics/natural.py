"""Natural convection from isothermal surfaces. All is dimensionless; properties at the film temperature."""

import numpy as np

from reduce.physics.bounds import NOT_NEGATIVE, POSITIVE, domain
from reduce.physics.constants import Values
from reduce.physics.forms import passed


@domain(Ra=NOT_NEGATIVE)
def churchill_chu_cylinder(Ra: Values, Pr: Values) -> Values:
    """Mean Nu of a long horizontal cylinder, on its diameter.

        Nu = (0.60 + 0.387 Ra^(1/6) / (1 + (0.559/Pr)^(9/16))^(8/27))^2

    Range: Ra 1e-5 to 1e12. Source: Churchill and Chu (1975).

    >>> round(churchill_chu_cylinder(1e4, 0.7), 3)
    4.366
    """
    return (0.60 + 0.387 * Ra ** (1 / 6) / (1 + (0.559 / Pr) ** (9 / 16)) ** (8 / 27)) ** 2


@domain(Ra=NOT_NEGATIVE)
def churchill_chu_plate(Ra: Values, Pr: Values) -> Values:
    """Mean Nu of a vertical plate, on its height.

        Nu = (0.825 + 0.387 Ra^(1/6) / (1 + (0.492/Pr)^(9/16))^(8/27))^2

    Range: laminar and turbulent; also a vertical cylinder with D/L >= 35 / Gr^(1/4).
    Source: Churchill and Chu (1975).
    """
    return (0.825 + 0.387 * Ra ** (1 / 6) / (1 + (0.492 / Pr) ** (9 / 16)) ** (8 / 27)) ** 2


@domain(Ra=NOT_NEGATIVE)
def churchill_sphere(Ra: Values, Pr: Values) -> Values:
    """Mean Nu of a sphere, on its diameter.

        Nu = 2 + 0.589 X^(1/4) (1 + 7.44e-8 X)^(1/12),  X = Ra / (1 + (0.469/Pr)^(9/16))^(16/9)

    Range: Ra below 1e13. Source: Churchill (1983).
    """
    X = Ra / (1 + (0.469 / Pr) ** (9 / 16)) ** (16 / 9)
    return 2 + 0.589 * X ** (1 / 4) * (1 + 7.44e-8 * X) ** (1 / 12)


@domain(NOT_NEGATIVE)
def mcadams_up(Ra: Values) -> Values:
    """Mean Nu of a horizontal plate, hot face up or cold face down, on area / perimeter.

        Nu = 0.54 Ra^(1/4) up to Ra 1e7, then 0.15 Ra^(1/3)

    Range: Ra 1e4 to 1e11. Source: McAdams (1954).
    """
    Ra = np.asarray(Ra, dtype=float)
    return np.where(passed(Ra, 1e7), 0.15 * Ra ** (1 / 3), 0.54 * Ra ** (1 / 4))


@domain(NOT_NEGATIVE)
def mcadams_down(Ra: Values) -> Values:
    """Mean Nu of a horizontal plate, hot face down or cold face up, on area / perimeter.

        Nu = 0.27 Ra^(1/4)

    Range: Ra 1e5 to 1e10. Source: McAdams (1954).
    """
    return 0.27 * Ra ** (1 / 4)


def annulus_rayleigh(Ra: Values, D: Values, D_outer: Values) -> Values:
    """Raithby and Hollands's Ra_c, from Ra on the gap (D_outer - D) / 2.

    Units: D, D_outer [m].
    """
    gap = (D_outer - D) / 2
    return Ra * np.log(D_outer / D) ** 4 / (gap**3 * (D ** (-3 / 5) + D_outer ** (-3 / 5)) ** 5)


@domain(Ra=NOT_NEGATIVE, ordered=("D", "D_outer"))
def raithby_hollands(Ra: Values, Pr: Values, D: Values, D_outer: Values) -> Values:
    """Equivalent conductivity ratio k_eq of a horizontal annulus of diameters D and D_outer [m].

        k_eq = max(1, 0.386 (Pr / (0.861 + Pr))^(1/4) Ra_c^(1/4))
        Ra_c = Ra ln(D_outer/D)^4 / (gap^3 (D^(-3/5) + D_outer^(-3/5))^5)

    Ra is on the gap, (D_outer - D) / 2. Heat per length is 2 pi k_eq k dT / ln(D_outer/D), so 1 is
    pure conduction. Range: Ra_c 100 to 1e7, Pr 0.7 to 6000. Source: Raithby and Hollands (1975).
    """
    Ra_c = annulus_rayleigh(Ra, D, D_outer)
    return np.maximum(1, 0.386 * (Pr / (0.861 + Pr)) ** (1 / 4) * Ra_c ** (1 / 4))


@domain(Nu_nc=NOT_NEGATIVE, result=POSITIVE)
def forced_part(*, Nu_total: Values, Nu_nc: Values, exponent: Values) -> Values:
    """The forced Nu in mixed convection; NaN unless Nu_total exceeds Nu_nc.

        Nu_forced = (Nu_total^n - Nu_nc^n)^(1/n)

    Range: aiding or transverse buoyancy, not opposing; n is 4 for a cylinder in cross flow, else 3.
    Source: Churchill (1977).
    """
    # Without the maximum, an even exponent would turn losses above the input into a sound-looking Nu.
    return (np.maximum(Nu_total, 0) ** exponent - Nu_nc**exponent) ** (1 / exponent)
