"""What a fluid and a flow can give: the span in which a result of a sound experiment on a plain surface lies.

The spans come from the published correlations, widened by what turbulence, blockage and an uneven flux do.
They only tell a slip of units from an experiment, so they are rough on purpose.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reduce.physics import bed, external, natural, pipe, plate
from reduce.physics.constants import Values

Span = tuple[Values, Values]

SURFACE = {"surface": ("plain", "enhanced")}

# The sizes, in SI, that most benches have. They only choose among slips that explain a result equally well.
USUAL = {
    "V": (1, 260), "I": (0.02, 15), "R_heater": (0.5, 2000), "Q_in": (0.3, 5000),
    "D": (0.004, 0.08), "L": (0.03, 3), "W": (0.01, 0.6), "H": (0.002, 0.3), "thickness": (5e-4, 0.05),
    "D_inner": (0.003, 0.1), "D_outer": (0.008, 0.3), "x": (0.003, 3), "L_c": (0.003, 1.5), "A_s": (2e-4, 5),
    "velocity": (0.005, 5), "head": (0.001, 1), "dp": (1, 1e5), "dp_meter": (10, 1e5), "A_duct": (5e-5, 1),
    "d_orifice": (0.005, 0.2), "D_pipe": (0.015, 0.4), "flow_rate": (1e-6, 3e-3), "mass_flow": (1e-3, 3),
    "flow_hot": (2e-6, 0.5), "flow_cold": (2e-6, 0.5), "m_hot": (0.002, 3), "m_cold": (0.002, 3),
    "d_p": (3e-4, 0.03), "L_bed": (0.03, 2), "dp_bed": (5, 2e5), "mass": (0.003, 5), "time": (3, 1e4),
    "pressure": (6e4, 1e6), "UA_end": (1e-4, 0.5), "cp_s": (120, 4200), "rho_s": (500, 20000),
}  # fmt: skip
USUAL_FOR_A_GAS = USUAL | {"velocity": (0.4, 50), "flow_rate": (1e-4, 1), "mass_flow": (1e-4, 1)}
USUAL_TEMPERATURE = (263.0, 473.0)


@dataclass(frozen=True)
class Expectation:
    """The span of the quantity `name`. `span` takes quantities by name, and `gas` if a fluid is one.

    because   ends the sentence "Nu is 30 times the most that ..."
    enhanced  how many times higher fins, inserts, foams and their like may take it
    limit     how many times beyond its span it cannot be
    """

    name: str
    span: Callable[..., Span]
    because: str = "this fluid and flow can give"
    enhanced: float = 30
    limit: float = 4


def _in_a_stream(Re: Values, Pr: Values, Ra: Values | None = None, Re_max: Values | None = None) -> Span:
    still = 0.0 if Ra is None else natural.churchill_chu_cylinder(np.abs(Ra), Pr)
    fastest = Re if Re_max is None else Re_max
    most = np.fmax(external.churchill_bernstein(fastest, Pr) + 2, plate.plate_turbulent(fastest, Pr))
    least = np.fmin(external.churchill_bernstein(Re, Pr), plate.plate_laminar(Re, Pr))
    return 0.8 * np.fmax(least, 0.5 * still), 1.35 * np.fmax(most, still)


def _at_a_station(Re_x: Values, Pr: Values) -> Span:
    laminar = plate.plate_laminar_flux_local(Re_x, Pr)
    return 0.7 * laminar, 1.8 * np.maximum(laminar, plate.plate_turbulent_flux_local(Re_x, Pr))


def _at_rest(Ra: Values, Pr: Values) -> Span:
    Nu = natural.churchill_chu_cylinder(np.abs(Ra), Pr)
    return 0.6 * Nu, 1.4 * Nu + 2


def _at_rest_or_stirred(Ra: Values, Pr: Values) -> Span:
    least, most = _at_rest(Ra, Pr)
    return least, 12 * most


def _in_a_bed(Pe: Values) -> Span:
    """Give the span of Nu in a packed bed, which may lie far to either side of Darcy's law."""
    Nu = bed.cheng_cylinder(Pe)
    return 0.3 * Nu, 2.5 * Nu + 1


def _in_a_pipe(Re: Values, Pr: Values, D: Values, L: Values) -> Span:
    laminar = np.maximum(4.36, pipe.sieder_tate_laminar(Re, Pr, D, L))
    turbulent = pipe.dittus_boelter(Re, Pr)
    least = np.where(np.greater(Re, 1e4), turbulent, np.fmax(3, pipe.gnielinski(Re, Pr) / 2))
    return 0.8 * least, np.maximum(2 * laminar, 1.4 * turbulent)  # buoyancy can double a laminar Nu


def _pipe_friction(Re: Values) -> Span:
    smooth = np.maximum(pipe.pipe_laminar_friction(Re), np.where(np.greater(Re, 4000), pipe.blasius(Re), 0))
    return 0.8 * smooth, np.maximum(2 * smooth, 0.12)  # a rough wall, or taps that span the entrance


def _bed_friction(velocity: Values, d_p: Values, porosity: Values, rho: Values, mu: Values) -> Span:
    gradient = bed.ergun(velocity, d_p, porosity, rho, mu)
    return 0.5 * gradient, 2 * gradient


def _bench_velocity(gas: bool) -> Span:
    return (0.0, 60.0) if gas else (0.0, 6.0)


def _overall(gas: bool) -> Span:
    return (8.0, 500.0) if gas else (100.0, 6000.0)


IN_A_STREAM = Expectation("Nu", _in_a_stream)
AT_A_STATION = Expectation("Nu_x", _at_a_station)
AT_REST = Expectation("Nu", _at_rest, "this fluid can give at rest")
IN_ANY_FLOW = Expectation("Nu", _at_rest_or_stirred, "this fluid can give")
IN_A_BED = Expectation("Nu", _in_a_bed)
IN_A_PIPE = (
    Expectation("Nu", _in_a_pipe),
    Expectation("velocity", _bench_velocity, "a bench is likely to reach with this fluid", 1),
    Expectation("f", _pipe_friction, "a pipe can have at this Re", 1000),
    Expectation("Q_fluid", lambda Q_net: (0.5 * Q_net, 1.05 * Q_net), "the heater's power allows", 1, 2.5),
)
BED_FRICTION = Expectation("pressure_gradient", _bed_friction, "a bed of these grains can give", 1)
IN_AN_EXCHANGER = (
    Expectation("Q_cold", lambda Q_hot: (0.7 * Q_hot, 1.3 * Q_hot), "the hot stream's duty allows", 1, 2),
    Expectation("U", _overall, "an exchanger with these fluids can give"),
)
