"""Thermal radiation from a surface."""

from reduce.physics.bounds import FRACTION, domain
from reduce.physics.constants import SIGMA, Values


@domain(emissivity=FRACTION)
def radiation_loss(*, T_s: Values, T_surr: Values, emissivity: Values, A_s: Values) -> Values:
    """Net heat [W] radiated by a surface of area A_s [m^2] at T_s to surroundings at T_surr [K].

        Q_rad = emissivity sigma A_s (T_s^4 - T_surr^4)

    Range: a grey, convex surface in a much larger isothermal enclosure; transparent gas.
    Source: the Stefan-Boltzmann law.

    >>> round(radiation_loss(T_s=400, T_surr=300, emissivity=0.8, A_s=0.25), 1)
    198.5
    """
    return emissivity * SIGMA * A_s * (T_s**4 - T_surr**4)


@domain(emissivity=FRACTION, emissivity_outer=FRACTION, ordered=("D", "D_outer"))
def annulus_radiation(
    *,
    emissivity: Values,
    emissivity_outer: Values,
    D: Values,
    D_outer: Values,
    A_s: Values,
    T_s: Values,
    T_surr: Values,
) -> Values:
    """Net radiation [W] from a long grey cylinder of area A_s to a concentric grey wall at T_surr.

    Source: the three resistances of a two-surface enclosure, in series.
    Units: D, D_outer [m]; T_s, T_surr [K].
    """
    wall = emissivity * (1 / emissivity_outer - 1) * D / D_outer
    return emissivity * SIGMA * A_s * (T_s**4 - T_surr**4) / (1 + wall)
