"""Every published correlation, with its source and range."""

from collections.abc import Callable

import numpy as np

from reduce.physics import bed, external, natural, pipe, plate
from reduce.physics.constants import Values
from reduce.physics.validity import Correlation, Limit

CORRELATIONS: dict[str, Correlation] = {}

# Packed by hand, so that an entry reads as a row of a table.
# fmt: off


def _add(
    function: Callable[..., Values],
    title: str,
    source: str,
    *limits: Limit,
    gives: str = "Nu",
    at: str = "T_film",
    verified: bool = True,
) -> None:
    name = function.__name__
    CORRELATIONS[name] = Correlation(name, title, function, gives, source, at, verified, limits)


def _prandtl(low: float, high: float | None = None) -> Limit:
    # A bound of 0.7 or 0.71 was meant to admit air, whose Pr dips to 0.698.
    return Limit("Pr", low, high, slack=0.02)


def _cross_flow() -> None:
    cylinder, zukauskas = "Cylinder in cross flow", "Zukauskas (1972)"
    _add(external.churchill_bernstein, cylinder, "Churchill and Bernstein (1977)",
         Limit("Re Pr", 0.2, measure=lambda Re, Pr: Re * Pr), Limit("Re", high=1e7))
    _add(external.hilpert, cylinder, "Hilpert (1933)", Limit("Re", 0.4, 4e5), _prandtl(0.7))
    _add(external.zukauskas, cylinder, zukauskas, Limit("Re", 1, 1e6), _prandtl(0.7, 500), at="T_inf")
    shallow = Limit("Re_max of a bank under 20 rows", 1000,
                    measure=lambda Re_max, N_rows: np.where(N_rows < 20, Re_max, np.nan))
    bank = (Limit("Re_max", 1, 2e6), _prandtl(0.7, 500), shallow)
    _add(external.zukauskas_inline, "In-line tube bank", zukauskas, *bank, at="T_inf")
    _add(external.zukauskas_staggered, "Staggered tube bank", zukauskas, *bank, at="T_inf")
    _add(external.gap_velocity_inline, "Greatest velocity in an in-line bank", "Continuity",
         gives="velocity_max", at="")
    _add(external.gap_velocity_staggered, "Greatest velocity in a staggered bank", "Continuity",
         gives="velocity_max", at="")
    _add(external.whitaker, "Sphere in a stream", "Whitaker (1972)", Limit("Re", 3.5, 7.6e4),
         _prandtl(0.71, 380), Limit("mu/mu_s", 1, 3.2, lambda mu, mu_s: mu / mu_s), at="T_inf")
    thesis, row = "Al-Sammarai (2002)", (Limit("S_D", 1.2, 2), Limit("n", 1, 5))
    _add(external.al_sammarai_free, "Cylinder in a row of five", thesis, Limit("Re", 1200, 5100), *row)
    _add(external.al_sammarai_embedded, "Cylinder in a row of five, in a bed", thesis,
         Limit("Pe", 15, 56), *row)


def _plate() -> None:
    blasius, pohlhausen, colburn = "Blasius (1908)", "Pohlhausen (1921)", "Colburn (1933)"
    ozoe, seventh, integral = "Churchill and Ozoe (1973)", "One-seventh power law", "Integral method"
    laminar, laminar_x = Limit("Re", high=5e5), Limit("Re_x", high=5e5)
    turbulent, turbulent_x = Limit("Re", 5e5, 1e7), Limit("Re_x", 5e5, 1e7)
    laminar_Pr, turbulent_Pr = _prandtl(0.6), _prandtl(0.6, 60)
    _add(plate.plate_laminar, "Isothermal plate, laminar", pohlhausen, laminar, laminar_Pr)
    _add(plate.plate_turbulent, "Isothermal plate, all turbulent", colburn, turbulent, turbulent_Pr)
    _add(plate.plate_mixed, "Isothermal plate, laminar then turbulent", f"{pohlhausen}; {colburn}",
         turbulent, turbulent_Pr)
    _add(plate.plate_laminar_flux, "Plate under uniform flux, laminar", integral, laminar, laminar_Pr)
    _add(plate.churchill_ozoe, "Isothermal plate, laminar, any Pr", ozoe,
         laminar, Limit("Re Pr", 100, measure=lambda Re, Pr: Re * Pr))
    _add(plate.plate_laminar_local, "Isothermal plate, laminar, local", pohlhausen,
         laminar_x, laminar_Pr, gives="Nu_x")
    _add(plate.plate_turbulent_local, "Isothermal plate, turbulent, local", colburn,
         turbulent_x, turbulent_Pr, gives="Nu_x")
    _add(plate.plate_laminar_flux_local, "Plate under uniform flux, laminar, local", integral,
         laminar_x, laminar_Pr, gives="Nu_x")
    _add(plate.plate_turbulent_flux_local, "Plate under uniform flux, turbulent, local", integral,
         turbulent_x, turbulent_Pr, gives="Nu_x")
    _add(plate.churchill_ozoe_local, "Isothermal plate, laminar, any Pr, local", ozoe,
         laminar_x, Limit("Re_x Pr", 100, measure=lambda Re_x, Pr: Re_x * Pr), gives="Nu_x")
    _add(plate.unheated_laminar, "Unheated start, laminar", integral, gives="factor", at="")
    _add(plate.unheated_turbulent, "Unheated start, turbulent", integral, gives="factor", at="")
    _add(plate.unheated_laminar_local, "Unheated start, laminar, local", integral, gives="factor", at="")
    _add(plate.unheated_turbulent_local, "Unheated start, turbulent, local", integral, gives="factor", at="")
    _add(plate.plate_laminar_friction, "Plate friction, laminar", blasius, laminar, gives="Cf")
    _add(plate.plate_turbulent_friction, "Plate friction, all turbulent", seventh, turbulent, gives="Cf")
    _add(plate.plate_mixed_friction, "Plate friction, laminar then turbulent",
         f"{blasius}; {seventh.lower()}", turbulent, gives="Cf")
    _add(plate.plate_laminar_friction_local, "Plate friction, laminar, local", blasius,
         laminar_x, gives="Cf_x")
    _add(plate.plate_turbulent_friction_local, "Plate friction, turbulent, local", seventh,
         turbulent_x, gives="Cf_x")
    _add(plate.plate_laminar_thickness, "Velocity layer, laminar", blasius, laminar_x, gives="delta")
    _add(plate.plate_turbulent_thickness, "Velocity layer, turbulent", seventh, turbulent_x, gives="delta")
    _add(plate.plate_laminar_thermal_thickness, "Thermal layer, laminar", pohlhausen,
         laminar_x, laminar_Pr, gives="delta_t")


def _natural() -> None:
    chu, mcadams = "Churchill and Chu (1975)", "McAdams (1954)"
    _add(natural.churchill_chu_cylinder, "Horizontal cylinder, natural convection", chu,
         Limit("Ra", 1e-5, 1e12))
    _add(natural.churchill_chu_plate, "Vertical plate, natural convection", chu,
         Limit("a vertical cylinder's Gr^(1/4) D/L", 35, measure=lambda Gr, D, L: Gr**0.25 * D / L))
    _add(natural.churchill_sphere, "Sphere, natural convection", "Churchill (1983)", Limit("Ra", high=1e13))
    _add(natural.mcadams_up, "Horizontal plate, hot face up", mcadams, Limit("Ra", 1e4, 1e11))
    _add(natural.mcadams_down, "Horizontal plate, hot face down", mcadams, Limit("Ra", 1e5, 1e10))
    _add(natural.raithby_hollands, "Horizontal annulus", "Raithby and Hollands (1975)",
         Limit("Ra_c", 1e2, 1e7, natural.annulus_rayleigh), _prandtl(0.7, 6000), gives="k_eq")


def _pipe() -> None:
    laminar, turbulent = Limit("Re", high=2300), Limit("Re", 1e4)
    developed = Limit("L/(D Re Pr)", 0.05, measure=lambda L, D, Re, Pr: L / (D * Re * Pr))
    long = Limit("L/D", 10, measure=lambda L, D: L / D)
    tate, dittus = "Sieder and Tate (1936)", "Dittus and Boelter (1930)"
    _add(pipe.pipe_laminar, "Pipe at uniform temperature, laminar, developed", "Graetz problem",
         laminar, developed, at="T_bulk")
    _add(pipe.pipe_laminar_flux, "Pipe under uniform flux, laminar, developed", "Exact solution",
         laminar, developed, at="T_bulk")
    _add(pipe.sieder_tate_laminar, "Pipe, laminar entry", tate,
         laminar, Limit("predicted Nu", 3.66, measure=pipe.sieder_tate_laminar), at="T_bulk")
    _add(pipe.dittus_boelter, "Pipe, turbulent, fluid heated", dittus,
         turbulent, _prandtl(0.6, 160), long, Limit("Q_fluid", low=0), at="T_bulk")
    _add(pipe.dittus_boelter_cooling, "Pipe, turbulent, fluid cooled", dittus,
         turbulent, _prandtl(0.6, 160), long, Limit("Q_fluid", high=0), at="T_bulk")
    _add(pipe.sieder_tate, "Pipe, turbulent", tate, turbulent, _prandtl(0.7, 16700), at="T_bulk")
    _add(pipe.gnielinski, "Pipe, transitional and turbulent", "Gnielinski (1976)",
         Limit("Re", 3000, 5e6), _prandtl(0.5, 2000), at="T_bulk")
    _add(pipe.pipe_laminar_friction, "Pipe friction, laminar", "Hagen and Poiseuille",
         laminar, gives="f", at="T_bulk")
    _add(pipe.petukhov, "Smooth pipe friction", "Petukhov (1970)",
         Limit("Re", 3000, 5e6), gives="f", at="T_bulk")
    _add(pipe.blasius, "Smooth pipe friction", "Blasius (1913)",
         Limit("Re", 4000, 1e5), gives="f", at="T_bulk")


def _bed() -> None:
    def reynolds(velocity: Values, d_p: Values, porosity: Values, rho: Values, mu: Values) -> Values:
        return rho * velocity * d_p / (mu * (1 - porosity))

    _add(bed.ergun, "Pressure drop per length of a packed bed", "Ergun (1952)",
         Limit("Re_p/(1 - porosity)", 1, 2300, reynolds), gives="pressure_gradient", at="T_inf")
    _add(bed.kozeny_carman, "Permeability of a packed bed", "Carman (1937)", gives="permeability", at="")
    # The theory asks for Pe >> 1 and d_p << D; a factor of ten is our reading of both.
    _add(bed.cheng_cylinder, "Cylinder in Darcy flow", "Boundary-layer theory, attributed to Cheng (1982)",
         Limit("Pe", 10), Limit("Re_p", high=10), Limit("d_p/D", high=0.1, measure=lambda d_p, D: d_p / D))


for _family in (_cross_flow, _plate, _natural, _pipe, _bed):
    _family()
