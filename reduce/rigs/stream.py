"""The stream: from a manometer, through an orifice or a pitot tube, to its velocity and Re."""

from dataclasses import replace

from reduce.graph.quantities import GAS, How, Lookup, Quantity, When, by
from reduce.physics import flow
from reduce.physics.bounds import NOT_NEGATIVE, Bounds
from reduce.rigs.kinds import length, pick, positive, temperature
from reduce.rigs.properties import as_given

TAPS = {"taps": flow.TAPS}

# A given density holds at the meter too, unless that is of a gas in another state.
_LOOKED_UP = Lookup("rho", "T_meter", "p_meter")
_OF_A_GAS = When("T_meter", _LOOKED_UP, When("p_meter", _LOOKED_UP, "rho_inf"))
_DENSITY_AT_THE_METER = When("rho_inf", When(GAS, _OF_A_GAS, "rho_inf"), as_given("rho", _LOOKED_UP))

# fmt: off
METER = (
    positive("rho_inf", "kg/m3", "free-stream density", as_given("rho", Lookup("rho", "T_inf"))),
    Quantity("head", "m", "manometer reading", display="mm", bounds=NOT_NEGATIVE,
             plausible=(0, 5)),
    positive("rho_manometer", "kg/m3", "density of the manometer liquid", plausible=(500, 14000)),
    Quantity("incline", "rad", "inclination of the manometer", "pi / 2", display="deg",
             bounds=Bounds(0.0, 1.5708, why="it must lie above 0° and not above 90°"), on_demand=True,
             supplied=True),
    Quantity("dp", "Pa", "pressure difference at the meter", flow.manometer_pressure,
             bounds=NOT_NEGATIVE, supplied=True),
    temperature("T_meter", "temperature at the meter", "T_inf", on_demand=True, supplied=True),
    positive("p_meter", "Pa", "absolute pressure ahead of the meter", "pressure",
             display="kPa", plausible=(2e4, 3e7), on_demand=True, supplied=True),
    positive("rho_meter", "kg/m3", "density at the meter", _DENSITY_AT_THE_METER,
             on_demand=True, supplied=True),
    positive("mu_meter", "Pa s", "viscosity at the meter", as_given("mu", Lookup("mu", "T_meter", "p_meter")),
             on_demand=True),
    positive("kappa", "", "isentropic exponent at the meter", Lookup("kappa", "T_meter", "p_meter"),
             on_demand=True),
    length("d_orifice", "bore of the orifice"),
    length("D_pipe", "bore of the orifice's pipe"),
    positive("expansibility", "", "expansibility factor", When(GAS, flow.expansibility, 1.0),
             on_demand=True),
    positive("C_d", "", "discharge coefficient", by("flow_rate", orifice=None,
             iso5167=flow.iso5167_discharge),
             plausible=(0.3, 1.1), on_demand=True),
    positive("K_orifice", "", "flow coefficient", flow.flow_coefficient, supplied=True,
             fails="the orifice must be narrower than its pipe"),
    Quantity("flow_rate", "m3/s", "volume flow rate",
             by("flow_rate", orifice=flow.orifice_flow,
                iso5167="expansibility * K_orifice * pi * d_orifice**2 / 4 * sqrt(2 * dp * rho_meter)"
                        " / rho_inf"),
             bounds=NOT_NEGATIVE, supplied=True),
)

_VELOCITIES: dict[str, How] = {"duct": "flow_rate / A_duct", "pitot": flow.pitot_velocity}
STREAM = (
    *METER,
    positive("A_duct", "m2", "flow area of the duct", plausible=(1e-7, 20)),
    Quantity("velocity", "m/s", "velocity of the stream", by("velocity", **_VELOCITIES),
             bounds=NOT_NEGATIVE, plausible=(0, 150), supplied=True),
    Quantity("Re", "", "Reynolds number", "velocity * L_c / nu", bounds=NOT_NEGATIVE),
    Quantity("Pe", "", "Péclet number", "velocity * L_c * rho * cp / k_ref", bounds=NOT_NEGATIVE),
)

# For the rigs that may be one cylinder of a row. reduce.rigs.banks adds A_net where this option is chosen.
VELOCITY_IN_A_ROW = replace(*pick(STREAM, "velocity"),
                            how=by("velocity", **_VELOCITIES, net_area="flow_rate / A_net"))
