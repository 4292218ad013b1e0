"""Every published correlation, with its source and the range in which it holds."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from reduce.physics import bed, external, natural, pipe, plate
from reduce.physics.bounds import Bounds
from reduce.physics.constants import Array, Values
from reduce.physics.publications import Publication, cited

# What a range may bound besides a single quantity. Each takes quantities by name.
_COMBINATIONS: dict[str, Callable[..., Values]] = {
    "Re Pr": lambda Re, Pr: Re * Pr,
    "Re_x Pr": lambda Re_x, Pr: Re_x * Pr,
    "mu/mu_s": lambda mu, mu_s: mu / mu_s,
    "L/D": lambda L, D: L / D,
    "L/(D Re Pr)": lambda L, D, Re, Pr: L / (D * Re * Pr),
    "d_p/D": lambda d_p, D: d_p / D,
    "S_T/D": lambda S_T, D: S_T / D,
    "S_L/D": lambda S_L, D: S_L / D,
    "S_L over its least tabulated value": external.closest_grimison_rows,
    "D_inner/D_outer": lambda D_inner, D_outer: D_inner / D_outer,
    "Ra_c": natural.annulus_rayleigh,
    "predicted Nu": pipe.sieder_tate_laminar,
    "a vertical cylinder's Gr^(1/4) D/L": lambda Gr, D, L: Gr**0.25 * D / L,
    "Re_max of a bank under 20 rows": lambda Re_max, N_rows: np.where(N_rows < 20, Re_max, np.nan),
    "Re_p/(1 - porosity)": lambda velocity, d_p, porosity, rho, mu: (
        rho * velocity * d_p / mu / (1 - porosity)
    ),
}


@dataclass(frozen=True)
class Correlation:
    """A published correlation.

    gives          the quantity that `function` returns, such as "Nu", "Nu_x" or "f"
    properties_at  "T_film", "T_inf" or "T_bulk"; empty if it uses no property of the fluid
    verified       whether the formula was checked against a source, a library or a derivation
    limits         the bounds of each quantity, or of a combination such as "Re Pr"
    source         how a text cites it; `publications` has the entries for a bibliography
    unverified     what of its range or attribution was found in no source, as a sentence; else empty
    covers         for some keys of a rig's methods, the only options for which it holds
    """

    name: str
    title: str
    function: Callable[..., Values]
    gives: str
    source: str
    properties_at: str
    verified: bool
    limits: Mapping[str, Bounds]
    publications: tuple[Publication, ...] = ()
    unverified: str = ""
    covers: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @cached_property
    def parameters(self) -> Mapping[str, inspect.Parameter]:
        """The quantities that `function` takes, in its order. One with a default may be left out."""
        return inspect.signature(self.function).parameters

    @property
    def ranges(self) -> str:
        """The range in words, such as "Re from 10000, Pr 0.6 to 160"."""
        return (
            ", ".join(f"{label} {_span(bounds)}" for label, bounds in self.limits.items())
            or "no stated limit"
        )

    def outside(self, **args: Values | None) -> dict[str, Array]:
        """Where the arguments are out of range, by a reason such as "Re below 10000".

        It takes any quantities by name, also those that only the range needs (L and D of a pipe),
        and skips a limit whose quantities are not given. NaN breaks no limit.
        """
        given = {name: np.asarray(x, dtype=float) for name, x in args.items() if x is not None}
        shape, breaches = np.broadcast_shapes(*(x.shape for x in given.values())), {}
        for label, bounds in self.limits.items():
            if (value := _bounded(label, given)) is None:
                continue
            # A bound of 0.7 or 0.71 on Pr was meant to admit air, whose Pr dips to 0.698.
            slack = 0.02 if label == "Pr" else 1e-9
            if math.isfinite(bounds.low):
                breaches[f"{label} below {_show(bounds.low)}"] = np.less(value, bounds.low * (1 - slack))
            if math.isfinite(bounds.high):
                breaches[f"{label} above {_show(bounds.high)}"] = np.greater(value, bounds.high * (1 + slack))
        return {reason: np.broadcast_to(mask, shape) for reason, mask in breaches.items()}


def _bounded(label: str, given: Mapping[str, Array]) -> Values | None:
    """The value that a limit bounds, or None if a quantity that it needs is not given."""
    if label not in _COMBINATIONS:
        return given.get(label)
    parameters = inspect.signature(_COMBINATIONS[label]).parameters
    if any(
        parameter.default is parameter.empty and name not in given for name, parameter in parameters.items()
    ):
        return None
    with np.errstate(all="ignore"):
        return _COMBINATIONS[label](**{name: given[name] for name in parameters if name in given})


def _span(bounds: Bounds) -> str:
    if math.isinf(bounds.high):
        return f"from {_show(bounds.low)}"
    return f"{'up' if math.isinf(bounds.low) else _show(bounds.low)} to {_show(bounds.high)}"


def _show(bound: float) -> str:
    if bound == 0 or 1e-3 <= bound < 1e6:
        return f"{bound:g}"
    digits, exponent = f"{bound:e}".split("e")
    return f"{float(digits):g}e{int(exponent)}"


CORRELATIONS: dict[str, Correlation] = {}


def _range(label: str, low: float = -math.inf, high: float = math.inf) -> dict[str, Bounds]:
    return {label: Bounds(low, high, closed=True)}


# Packed by hand, so that an entry reads as a row of a table.
# fmt: off
def _add(function: Callable[..., Values], title: str, keys: str, *ranges: dict[str, Bounds],
         gives: str = "Nu", at: str = "T_film", source: str = "", unverified: str = "",
         **covers: tuple[str, ...]) -> None:
    """List a correlation that cites the publications `keys`. Without a `source`, the first of them is it."""
    name, limits = function.__name__, {label: bounds for span in ranges for label, bounds in span.items()}
    publications = cited(keys)
    CORRELATIONS[name] = Correlation(name, title, function, gives, source or publications[0].citation, at,
                                     True, limits, publications, unverified, covers)


_RANGE = "The range is the one commonly quoted, and was not found in a source."


def _cross_flow() -> None:
    cylinder = "Cylinder in cross flow"
    _add(external.churchill_bernstein, cylinder, "churchill1977", _range("Re Pr", 0.2),
         _range("Re", high=1e7))
    _add(external.hilpert, cylinder, "hilpert1933", _range("Re", 0.4, 4e5), _range("Pr", 0.7))
    _add(external.zukauskas, cylinder, "zukauskas1972", _range("Re", 1, 1e6), _range("Pr", 0.7, 500),
         at="T_inf")
    bank = (_range("Re_max", 1, 2e6), _range("Pr", 0.7, 500), _range("Re_max of a bank under 20 rows", 1000))
    doubt = "The range is the one commonly quoted; the source consulted ends at a Reynolds number of 200,000."
    _add(external.zukauskas_inline, "In-line tube bank", "zukauskas1972 bejan2013", *bank, at="T_inf",
         unverified=doubt, bank=("in_line",))
    _add(external.zukauskas_staggered, "Staggered tube bank", "zukauskas1972 bejan2013", *bank, at="T_inf",
         unverified=doubt, bank=("staggered",))
    bank = (_range("Re_max", 2000, 4e4), _range("Pr", 0.7), _range("S_T/D", 1.25, 3))
    doubt = "Its properties are taken at the film temperature, as is usual; no source for that was found."
    _add(external.grimison_inline, "In-line tube bank", "grimison1937", *bank, _range("S_L/D", 1.25, 3),
         unverified=doubt, bank=("in_line",))
    _add(external.grimison_staggered, "Staggered tube bank", "grimison1937", *bank, _range("S_L/D", 0.6, 3),
         _range("S_L over its least tabulated value", 1), unverified=doubt, bank=("staggered",))
    _add(external.gap_velocity_inline, "Greatest velocity in an in-line bank", "",
         gives="velocity_max", at="", source="continuity")
    _add(external.gap_velocity_staggered, "Greatest velocity in a staggered bank", "",
         gives="velocity_max", at="", source="continuity")
    _add(external.whitaker, "Sphere in a stream", "whitaker1972", _range("Re", 3.5, 7.6e4),
         _range("Pr", 0.71, 380), _range("mu/mu_s", 1, 3.2), at="T_inf")
    row = (_range("S_D", 1.2, 2), _range("n", 1, 5))
    doubt = "The thesis's chapter on its method was not available, so the velocity and the properties in its "
    doubt += "groups are an interpretation."
    _add(external.al_sammarai_free, "Cylinder in a row of five", "alsammarai2002",
         _range("Re", 1200, 5100), *row, unverified=doubt)
    _add(external.al_sammarai_embedded, "Cylinder in a row of five, in a bed", "alsammarai2002",
         _range("Pe", 15, 56), *row, unverified=doubt)


def _plate() -> None:
    blasius, pohlhausen, colburn, ozoe = "blasius1908", "pohlhausen1921", "colburn1933", "churchill1973"
    seventh, theory = "the one-seventh power law", "boundary-layer theory"
    laminar, laminar_x = _range("Re", high=5e5), _range("Re_x", high=5e5)
    turbulent, turbulent_x = _range("Re", 5e5, 1e7), _range("Re_x", 5e5, 1e7)
    laminar_Pr, turbulent_Pr = _range("Pr", 0.6), _range("Pr", 0.6, 60)
    analogy = "It is a textbook result from Colburn's analogy, and may not stand in his paper."
    _add(plate.plate_laminar, "Isothermal plate, laminar", pohlhausen, laminar, laminar_Pr)
    _add(plate.plate_turbulent, "Isothermal plate, all turbulent", colburn, turbulent, turbulent_Pr,
         unverified=analogy)
    _add(plate.plate_mixed, "Isothermal plate, laminar then turbulent", f"{pohlhausen} {colburn}",
         turbulent, turbulent_Pr, source="Pohlhausen (1921) and Colburn (1933)", unverified=analogy)
    _add(plate.plate_laminar_flux, "Plate under uniform flux, laminar", "", laminar, laminar_Pr,
         source=theory, unverified=_RANGE)
    _add(plate.churchill_ozoe, "Isothermal plate, laminar, any Pr", ozoe, laminar, _range("Re Pr", 100),
         unverified=_RANGE)
    _add(plate.plate_laminar_local, "Isothermal plate, laminar, local", pohlhausen,
         laminar_x, laminar_Pr, gives="Nu_x")
    _add(plate.plate_turbulent_local, "Isothermal plate, turbulent, local", colburn,
         turbulent_x, turbulent_Pr, gives="Nu_x", unverified=analogy)
    _add(plate.plate_laminar_flux_local, "Plate under uniform flux, laminar, local", "",
         laminar_x, laminar_Pr, gives="Nu_x", source=theory, unverified=_RANGE)
    _add(plate.plate_turbulent_flux_local, "Plate under uniform flux, turbulent, local", "",
         turbulent_x, turbulent_Pr, gives="Nu_x", source=theory, unverified=_RANGE)
    _add(plate.churchill_ozoe_local, "Isothermal plate, laminar, any Pr, local", ozoe,
         laminar_x, _range("Re_x Pr", 100), gives="Nu_x", unverified=_RANGE)
    for function, case in ((plate.unheated_laminar, "laminar"), (plate.unheated_turbulent, "turbulent"),
                           (plate.unheated_laminar_local, "laminar, local"),
                           (plate.unheated_turbulent_local, "turbulent, local")):
        _add(function, f"Unheated start, {case}", "", gives="factor", at="", source=theory)
    _add(plate.plate_laminar_friction, "Plate friction, laminar", blasius, laminar, gives="Cf")
    _add(plate.plate_turbulent_friction, "Plate friction, all turbulent", "", turbulent, gives="Cf",
         source=seventh, unverified=_RANGE)
    _add(plate.plate_mixed_friction, "Plate friction, laminar then turbulent", blasius, turbulent, gives="Cf",
         source="Blasius (1908) and the one-seventh power law", unverified=_RANGE)
    _add(plate.plate_laminar_friction_local, "Plate friction, laminar, local", blasius,
         laminar_x, gives="Cf_x")
    _add(plate.plate_turbulent_friction_local, "Plate friction, turbulent, local", "",
         turbulent_x, gives="Cf_x", source=seventh, unverified=_RANGE)
    _add(plate.plate_laminar_thickness, "Velocity layer, laminar", blasius, laminar_x, gives="delta")
    _add(plate.plate_turbulent_thickness, "Velocity layer, turbulent", "", turbulent_x, gives="delta",
         source=seventh, unverified=_RANGE)
    _add(plate.plate_laminar_thermal_thickness, "Thermal layer, laminar", pohlhausen,
         laminar_x, laminar_Pr, gives="delta_t")


def _natural() -> None:
    _add(natural.churchill_chu_cylinder, "Horizontal cylinder, natural convection", "churchill1975cylinder",
         _range("Ra", 1e-5, 1e12))
    _add(natural.churchill_chu_plate, "Vertical plate, natural convection", "churchill1975plate",
         _range("a vertical cylinder's Gr^(1/4) D/L", 35))
    _add(natural.churchill_sphere, "Sphere, natural convection", "schlunder1987", _range("Ra", high=1e13),
         source="Churchill (1983)",
         unverified="The year of Churchill's chapter was not found, so a later printing is cited.")
    doubt = "The year and publisher of the first printing were not found in a source."
    _add(natural.mcadams_up, "Horizontal plate, hot face up", "mcadams1954", _range("Ra", 1e4, 1e11),
         unverified=doubt)
    _add(natural.mcadams_down, "Horizontal plate, hot face down", "mcadams1954", _range("Ra", 1e5, 1e10),
         unverified=doubt)
    _add(natural.raithby_hollands, "Horizontal annulus", "raithby1975",
         _range("Ra_c", 1e2, 1e7), _range("Pr", 0.7, 6000), gives="k_eq")


def _pipe() -> None:
    add = partial(_add, at="T_bulk")
    laminar, turbulent, long = _range("Re", high=2300), _range("Re", 1e4), _range("L/D", 10)
    developed = (laminar, _range("L/(D Re Pr)", 0.05))
    entry = "The length that the flow needs to develop is a rule of thumb for a round pipe."
    circle, rectangle, annulus = ("circle",), ("rectangle",), ("annulus",)
    isothermal, flux = ("uniform_temperature",), ("uniform_flux", "local")
    add(pipe.pipe_laminar, "Pipe at uniform temperature, laminar, developed", "", *developed,
        source="the solution of the Graetz problem", unverified=entry, section=circle, wall=isothermal)
    add(pipe.pipe_laminar_flux, "Pipe under uniform flux, laminar, developed", "", *developed,
        source="the exact solution", unverified=entry, section=circle, wall=flux)
    add(pipe.sieder_tate_laminar, "Pipe, laminar entry", "sieder1936", laminar, _range("predicted Nu", 3.66),
        unverified=_RANGE, section=circle)
    add(pipe.dittus_boelter, "Pipe, turbulent, fluid heated", "dittus1930",
        turbulent, _range("Pr", 0.6, 160), long, _range("Q_fluid", low=0))
    add(pipe.dittus_boelter_cooling, "Pipe, turbulent, fluid cooled", "dittus1930",
        turbulent, _range("Pr", 0.6, 160), long, _range("Q_fluid", high=0))
    add(pipe.sieder_tate, "Pipe, turbulent", "sieder1936", turbulent, _range("Pr", 0.7, 16700),
        unverified="This paper is the one usually cited, but is reported not to contain the equation.")
    add(pipe.gnielinski, "Pipe, transitional and turbulent", "gnielinski1976",
        _range("Re", 3000, 5e6), _range("Pr", 0.5, 2000))
    add(pipe.gnielinski_short, "Pipe, transitional and turbulent, with its entrance", "gnielinski1976",
        _range("Re", 3000, 5e6), _range("Pr", 0.5, 2000), _range("L/D", 1),
        wall=(*isothermal, "uniform_flux"))
    _add(pipe.entrance_factor, "Entrance of a pipe, turbulent", "gnielinski1976", _range("L/D", 1),
         gives="factor", at="")
    add(pipe.pipe_laminar_friction, "Pipe friction, laminar", "", laminar, gives="f",
        source="the Hagen-Poiseuille law", section=circle)
    add(pipe.petukhov, "Smooth pipe friction", "petukhov1970", _range("Re", 3000, 5e6), gives="f",
        unverified=_RANGE)
    add(pipe.blasius, "Smooth pipe friction", "blasius1913", _range("Re", 4000, 1e5), gives="f")
    add(pipe.rectangle_laminar, "Rectangular duct at uniform temperature, laminar, developed", "shah1978",
        *developed, unverified=f"The polynomial was checked by calculation, and not in a source. {entry}",
        section=rectangle, wall=isothermal)
    add(pipe.rectangle_laminar_flux, "Rectangular duct under uniform flux, laminar, developed", "shah1978",
        *developed, unverified=entry, section=rectangle, wall=flux)
    add(pipe.rectangle_laminar_friction, "Rectangular duct friction, laminar", "shah1978", laminar,
        gives="f", section=rectangle)
    developed_annulus = (*developed, _range("D_inner/D_outer", 0.02))
    add(pipe.annulus_laminar, "Annulus, inner wall at uniform temperature, laminar, developed",
        "lundberg1963", *developed_annulus, unverified=entry, section=annulus, wall=isothermal)
    add(pipe.annulus_laminar_flux, "Annulus, inner wall under uniform flux, laminar, developed",
        "lundberg1963", *developed_annulus, unverified=entry, section=annulus, wall=flux)
    add(pipe.annulus_laminar_friction, "Annulus friction, laminar", "", laminar, gives="f",
        source="the exact solution", section=annulus)


def _bed() -> None:
    _add(bed.ergun, "Pressure drop per length of a packed bed", "ergun1952",
         _range("Re_p/(1 - porosity)", 1, 2300), gives="pressure_gradient", at="T_inf")
    _add(bed.kozeny_carman, "Permeability of a packed bed", "carman1937", gives="permeability", at="")
    # The theory asks for Pe >> 1 and d_p << D; a factor of ten is our reading of both.
    _add(bed.cheng_cylinder, "Cylinder in Darcy flow", "",
         _range("Pe", 10), _range("Re_p", high=10), _range("d_p/D", high=0.1),
         source="boundary-layer theory, attributed to Cheng (1982)",
         unverified="The paper was not found; the constant was derived again, and the range is an estimate.")


for _family in (_cross_flow, _plate, _natural, _pipe, _bed):
    _family()
