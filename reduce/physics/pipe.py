"""Flow inside a smooth pipe or duct.

Nu and Re are on the hydraulic diameter, with properties at the bulk temperature. f is Darcy's friction
factor, four times Fanning's. The turbulent forms serve any section; each laminar form serves one.
"""

import numpy as np

from reduce.physics.bounds import POSITIVE, Bounds, domain
from reduce.physics.constants import Values
from reduce.physics.forms import wall_corrected


@domain()
def pipe_laminar(Re: Values) -> Values:
    """Nu = 3.66: developed laminar flow at a uniform wall temperature. Re only sets the range.

    Range: Re below 2300, L/D above 0.05 Re Pr. Source: the limit of the Graetz problem.
    """
    return np.full_like(np.asarray(Re, dtype=float), 3.66)


@domain()
def pipe_laminar_flux(Re: Values) -> Values:
    """Nu = 48/11: developed laminar flow under uniform flux. Range: as `pipe_laminar`."""
    return np.full_like(np.asarray(Re, dtype=float), 48 / 11)


@domain()
def pipe_laminar_friction(Re: Values) -> Values:
    """f = 64/Re: developed laminar flow. Range: Re below 2300. Source: Hagen and Poiseuille."""
    return 64 / Re


@domain()
def sieder_tate_laminar(
    Re: Values, Pr: Values, D: Values, L: Values, mu: Values | None = None, mu_s: Values | None = None
) -> Values:
    """Mean Nu in laminar entry flow at a uniform wall temperature. Give both viscosities or neither.

        Nu = 1.86 (Re Pr D/L)^(1/3) (mu/mu_s)^0.14

    Range: Re below 2300, and a result above 3.66. Source: Sieder and Tate (1936).
    Units: D, L [m]; mu, mu_s [Pa s].
    """
    return wall_corrected(1.86 * (Re * Pr * D / L) ** (1 / 3), mu, mu_s, 0.14)


@domain()
def dittus_boelter(Re: Values, Pr: Values) -> Values:
    """Nu in developed turbulent flow when the fluid is heated.

        Nu = 0.023 Re^0.8 Pr^0.4

    Range: Re above 1e4, Pr 0.6 to 160, L/D above 10. Source: Dittus and Boelter (1930).
    """
    return 0.023 * Re**0.8 * Pr**0.4


@domain()
def dittus_boelter_cooling(Re: Values, Pr: Values) -> Values:
    """Nu = 0.023 Re^0.8 Pr^0.3: as `dittus_boelter`, when the fluid is cooled."""
    return 0.023 * Re**0.8 * Pr**0.3


@domain()
def sieder_tate(Re: Values, Pr: Values, mu: Values | None = None, mu_s: Values | None = None) -> Values:
    """Nu in developed turbulent flow; mu_s is at the wall. Give both viscosities or neither.

        Nu = 0.027 Re^0.8 Pr^(1/3) (mu/mu_s)^0.14

    Range: Re above 1e4, Pr 0.7 to 16700. Source: Sieder and Tate (1936).
    Units: mu, mu_s [Pa s].
    """
    return wall_corrected(0.027 * Re**0.8 * Pr ** (1 / 3), mu, mu_s, 0.14)


@domain(Re=Bounds(1000), result=POSITIVE)
def gnielinski(Re: Values, Pr: Values) -> Values:
    """Nu in transitional and turbulent flow, with f from `petukhov`.

        Nu = (f/8) (Re - 1000) Pr / (1 + 12.7 sqrt(f/8) (Pr^(2/3) - 1))

    Range: Re 3000 to 5e6, Pr 0.5 to 2000. Source: Gnielinski (1976).
    """
    f = petukhov(Re)
    return f / 8 * (Re - 1000) * Pr / (1 + 12.7 * np.sqrt(f / 8) * (Pr ** (2 / 3) - 1))


@domain()
def entrance_factor(D: Values, L: Values) -> Values:
    """The mean turbulent Nu over a heated length L [m] of bore D [m], over that of developed flow.

        factor = 1 + (D/L)^(2/3)

    Range: L/D above 1. Source: Hausen's factor, as Gnielinski (1976) uses it.
    """
    return 1 + (D / L) ** (2 / 3)


@domain(Re=Bounds(1000), result=POSITIVE)
def gnielinski_short(Re: Values, Pr: Values, D: Values, L: Values) -> Values:
    """Mean Nu over a heated length L [m] of bore D [m]: `gnielinski` times `entrance_factor`."""
    return gnielinski(Re, Pr) * entrance_factor(D, L)


@domain(Re=Bounds(8))  # the formula has a pole just below
def petukhov(Re: Values) -> Values:
    """f = (0.790 ln Re - 1.64)^-2. Range: Re 3000 to 5e6. Source: Petukhov (1970)."""
    return 1 / (0.790 * np.log(Re) - 1.64) ** 2


@domain()
def blasius(Re: Values) -> Values:
    """f = 0.3164 Re^(-1/4). Range: Re 4000 to 1e5. Source: Blasius (1913)."""
    return 0.3164 / Re ** (1 / 4)


def _polynomial(x: Values, *coefficients: float) -> Values:
    """The sum of coefficient i times x^i."""
    return np.polynomial.polynomial.polyval(np.asarray(x), coefficients)


def _aspect(Re: Values, W: Values, H: Values) -> Values:
    """The short side over the long one, once for each Re."""
    return np.minimum(W, H) / np.maximum(W, H) * np.ones_like(Re)


@domain()
def rectangle_laminar(Re: Values, W: Values, H: Values) -> Values:
    """Nu in developed laminar flow through a duct of W by H, with four walls at one temperature.

        Nu = 7.541 (1 - 2.610 a + 4.970 a^2 - 5.119 a^3 + 2.702 a^4 - 0.548 a^5),  a = short / long side

    Range: as `pipe_laminar`. Source: Shah and London (1978).
    Units: W, H [m].
    """
    return 7.541 * _polynomial(_aspect(Re, W, H), 1, -2.610, 4.970, -5.119, 2.702, -0.548)


@domain()
def rectangle_laminar_flux(Re: Values, W: Values, H: Values) -> Values:
    """As `rectangle_laminar`, heated uniformly along the duct, with one temperature round each section.

    Nu = 8.235 (1 - 2.0421 a + 3.0853 a^2 - 2.4765 a^3 + 1.0578 a^4 - 0.1861 a^5)

    Units: W, H [m].
    """
    return 8.235 * _polynomial(_aspect(Re, W, H), 1, -2.0421, 3.0853, -2.4765, 1.0578, -0.1861)


@domain()
def rectangle_laminar_friction(Re: Values, W: Values, H: Values) -> Values:
    """f in the same flow as `rectangle_laminar`.

    f Re = 96 (1 - 1.3553 a + 1.9467 a^2 - 1.7012 a^3 + 0.9564 a^4 - 0.2537 a^5)

    Units: W, H [m].
    """
    return 96 / Re * _polynomial(_aspect(Re, W, H), 1, -1.3553, 1.9467, -1.7012, 0.9564, -0.2537)


@domain(ordered=("D_inner", "D_outer"))
def annulus_laminar(Re: Values, D_inner: Values, D_outer: Values) -> Values:
    """Nu in developed laminar flow at an annulus's inner wall of uniform temperature; the outer is insulated.

    A polynomial in ln(D_inner/D_outer), fitted to the solution of the energy equation within 0.1 %.
    Range: as `pipe_laminar`, and D_inner/D_outer from 0.02. Source: as Lundberg et al. (1963) solved it.
    Units: D_inner, D_outer [m].
    """
    log_ratio = np.log(D_inner / D_outer) * np.ones_like(Re)
    return np.exp(_polynomial(log_ratio, 1.581839, -0.172867, 0.096192, 0.002436, -0.000469))


@domain(ordered=("D_inner", "D_outer"))
def annulus_laminar_flux(Re: Values, D_inner: Values, D_outer: Values) -> Values:
    """As `annulus_laminar`, with a uniform flux at the inner wall.

    Units: D_inner, D_outer [m].
    """
    log_ratio = np.log(D_inner / D_outer) * np.ones_like(Re)
    return np.exp(_polynomial(log_ratio, 1.684374, -0.129891, 0.098229, 0.000565, -0.000747))


@domain(ordered=("D_inner", "D_outer"))
def annulus_laminar_friction(Re: Values, D_inner: Values, D_outer: Values) -> Values:
    """f in developed laminar flow through an annulus.

        f Re = 64 (1 - r)^2 / (1 + r^2 + (1 - r^2) / ln r),  r = D_inner/D_outer

    Range: Re below 2300. Source: the exact velocity profile.
    Units: D_inner, D_outer [m].
    """
    r = D_inner / D_outer
    return 64 / Re * (1 - r) ** 2 / (1 + r**2 + (1 - r**2) / np.log(r))
