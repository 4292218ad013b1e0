"""Packed beds: porosity, grain size, stagnant conductivity, pressure drop and convection."""

import numpy as np

from reduce.physics.bounds import NOT_NEGATIVE, OPEN_FRACTION, domain
from reduce.physics.constants import Values


@domain(result=OPEN_FRACTION)
def porosity_by_weighing(*, m_bed: Values, rho_s: Values, V_bed: Values) -> Values:
    """Void fraction of a bed of mass m_bed [kg] and volume V_bed [m^3], of solid density rho_s [kg/m^3].

        porosity = 1 - m_bed / (rho_s V_bed)

    Range: the result lies between 0 and 1.
    """
    return 1 - m_bed / (rho_s * V_bed)


@domain()
def particle_diameter(*, m_sample: Values, N_sample: Values, rho_s: Values) -> Values:
    """Diameter [m] of the sphere with the mean volume of N_sample grains that weigh m_sample [kg].

        d_p = (6 m_sample / (pi N_sample rho_s))^(1/3)

    rho_s [kg/m^3] is the density of a grain, its own pores included.
    """
    return (6 * m_sample / (np.pi * N_sample * rho_s)) ** (1 / 3)


@domain(porosity=OPEN_FRACTION)
def zehner_schlunder(*, k: Values, k_s: Values, porosity: Values) -> Values:
    """Stagnant conductivity of a bed of spheres of conductivity k_s in a fluid of k [W/(m K)].

        k_eff/k = 1 - s + (2 s/N) ((1 - r) B/N^2 ln(1/(r B)) - (B + 1)/2 - (B - 1)/N)
        r = k/k_s,  B = 1.25 ((1 - porosity)/porosity)^(10/9),  N = 1 - r B,  s = sqrt(1 - porosity)

    Range: no radiation, contact area or dispersion. Source: Zehner and Schlünder (1970).
    """
    k, k_s, porosity = (np.asarray(x, dtype=float) for x in (k, k_s, porosity))
    r = k / k_s
    B = 1.25 * ((1 - porosity) / porosity) ** (10 / 9)
    N = 1 - r * B
    core = np.array(((1 - r) * B / N**2 * -np.log(r * B) - (B + 1) / 2 - (B - 1) / N) / N)
    # The singularity at N = 0 is removable, but rounding spoils the closed form near it.
    near = np.abs(N) < 0.3
    if near.any():
        N_near, B_near = np.asarray(N)[near], np.broadcast_to(B, near.shape)[near]
        series = np.zeros_like(N_near)
        for j in reversed(range(30)):
            series = series * N_near + (B_near - 1) / (j + 3) + 1 / (j + 2)
        core[near] = series
    s = np.sqrt(1 - porosity)
    return k * (1 - s + 2 * s * core)


@domain(porosity=OPEN_FRACTION)
def parallel_conductivity(*, k: Values, k_s: Values, porosity: Values) -> Values:
    """Conductivity [W/(m K)] of fluid and solid side by side: the upper bound for any bed.

        k_eff = porosity k + (1 - porosity) k_s

    Source: resistances in parallel.
    """
    return porosity * k + (1 - porosity) * k_s


@domain(porosity=OPEN_FRACTION)
def geometric_conductivity(*, k: Values, k_s: Values, porosity: Values) -> Values:
    """The weighted geometric mean of the fluid's and the solid's conductivities [W/(m K)].

        k_eff = k^porosity k_s^(1 - porosity)

    Range: an empirical rule, which runs high when k_s is far above k.
    """
    return k**porosity * k_s ** (1 - porosity)


@domain(porosity=OPEN_FRACTION)
def kozeny_carman(d_p: Values, porosity: Values) -> Values:
    """Permeability [m^2] of a bed of spheres of diameter d_p [m].

        permeability = d_p^2 porosity^3 / (180 (1 - porosity)^2)

    Range: creeping flow. Ergun's first term implies 150 for 180. Source: Carman (1937).
    """
    return d_p**2 * porosity**3 / (180 * (1 - porosity) ** 2)


@domain(velocity=NOT_NEGATIVE, porosity=OPEN_FRACTION)
def ergun(velocity: Values, d_p: Values, porosity: Values, rho: Values, mu: Values) -> Values:
    """Pressure drop per length of bed [Pa/m] at a superficial velocity u [m/s]; e is the porosity.

        dp/L = 150 mu (1 - e)^2 u / (e^3 d_p^2) + 1.75 rho (1 - e) u^2 / (e^3 d_p)

    Range: Re_p / (1 - e) from 1 to about 2300. Source: Ergun (1952).
    Units: rho [kg/m^3]; mu [Pa s].
    """
    viscous = 150 * mu * (1 - porosity) ** 2 * velocity / (porosity**3 * d_p**2)
    inertial = 1.75 * rho * (1 - porosity) * velocity**2 / (porosity**3 * d_p)
    return viscous + inertial


@domain(NOT_NEGATIVE)
def cheng_cylinder(Pe: Values) -> Values:
    """Mean Nu of an isothermal cylinder in Darcy flow; Nu and Pe on the diameter and on k_eff.

        Nu = 4 sqrt(2 Pe / pi^3) = 1.0159 Pe^(1/2)

    Range: Pe >> 1, Re_p below about 10, grains much smaller than the cylinder.
    Source: a thin thermal layer in potential flow, attributed to Cheng (1982).
    """
    return 4 * np.sqrt(2 * Pe / np.pi) / np.pi
