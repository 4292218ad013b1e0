"""An electrically heated body: its power, its losses, and the heat-transfer coefficient that is left."""

from reduce.graph.quantities import Quantity, When, by, wired
from reduce.physics.bounds import FRACTION, NOT_NEGATIVE, Bounds
from reduce.physics.natural import churchill_chu_cylinder, churchill_chu_plate, churchill_sphere, forced_part
from reduce.physics.radiation import radiation_loss
from reduce.rigs.kinds import length, positive, temperature

NET_IS_POSITIVE = Bounds(0.0, why="the losses are not below the heater power")

# fmt: off
POWER = (
    Quantity("V", "V", "heater voltage", plausible=(-1000, 1000)),
    Quantity("I", "A", "heater current", plausible=(-2000, 2000)),
    positive("R_heater", "ohm", "heater resistance"),
    Quantity("Q_in", "W", "heater power",
             by("Q_in", volt_amp="V * I", volt_ohm="V**2 / R_heater", amp_ohm="I**2 * R_heater"),
             supplied=True),
)

BODY = (
    length("D", "diameter"),
    length("L", "heated length", plausible=(1e-4, 20)),
    length("W", "heated width", plausible=(1e-4, 20)),
    positive("A_s", "m2", "heated area", by("body", cylinder="pi * D * L", plate="L * W", sphere="pi * D**2"),
             supplied=True),
    length("L_c", "characteristic length", by("body", cylinder="D", plate="L", sphere="D"),
           plausible=(1e-5, 20), supplied=True),
)

TEMPERATURES = (
    temperature("T_s", "surface temperature", When("dT", "T_inf + dT"), supplied=True),
    temperature("T_inf", "free-stream temperature"),
    Quantity("dT", "K", "temperature difference between surface and fluid", "T_s - T_inf", difference=True,
             supplied=True,
             bounds=Bounds(0.0, why="a heated surface must be hotter than the fluid")),
    temperature("T_film", "film temperature", "(T_s + T_inf) / 2"),
    temperature("T_ref", "reference temperature of the properties", "T_film", supplied=True),
)

RADIATION = (
    Quantity("emissivity", "", "emissivity of the surface", bounds=FRACTION),
    temperature("T_surr", "temperature of the surroundings", "T_inf", on_demand=True, supplied=True),
    Quantity("Q_rad", "W", "radiation loss", by("Q_rad", grey=radiation_loss, none=0.0), supplied=True),
)

BUOYANCY = (
    Quantity("Gr", "", "Grashof number", "g * beta * abs(dT) * L_c**3 / nu**2"),
    Quantity("Ra", "", "Rayleigh number", "Gr * Pr"),
)
RICHARDSON = Quantity("Ri", "", "Richardson number", "Gr / Re**2", fails="Ri has no value without flow")

_CROSS_FLOW, _OTHERWISE = wired(forced_part, exponent="4"), wired(forced_part, exponent="3")
NATURAL_CONVECTION = (
    Quantity("Nu_nc", "", "Nusselt number of natural convection",
             by("body", cylinder=churchill_chu_cylinder, plate=churchill_chu_plate, sphere=churchill_sphere),
             on_demand=True),
    Quantity("Nu_total", "", "Nusselt number of mixed convection",
             "(Q_in - Q_rad - Q_end) * L_c / (k * A_s * dT)", on_demand=True,
             bounds=NET_IS_POSITIVE),
    positive("Nu_forced", "", "Nusselt number of forced convection",
             by("body", cylinder=_CROSS_FLOW, plate=_OTHERWISE, sphere=_OTHERWISE), on_demand=True,
             fails="the blend has no solution: natural convection alone would carry all the heat"),
    Quantity("Q_nc", "W", "natural-convection loss",
             by("Q_nc", none=0.0, subtract="Nu_nc * k * A_s * dT / L_c",
                blend="(Nu_total - Nu_forced) * k * A_s * dT / L_c"), supplied=True),
)

END_LOSS = (
    Quantity("UA_end", "W/K", "conductance of the ends", bounds=NOT_NEGATIVE),
    positive("k_end", "W/(m K)", "conductivity of the end pieces"),
    positive("A_end", "m2", "cross-section of all end pieces"),
    length("L_end", "length of an end piece"),
    temperature("T_end", "temperature at the far side of the end pieces"),
    Quantity("end_fraction", "", "share of the power lost at the ends", bounds=FRACTION),
    Quantity("Q_end", "W", "end loss",
             by("Q_end", none=0.0, conductance="UA_end * dT",
                conduction="k_end * A_end * (T_s - T_end) / L_end", fraction="end_fraction * Q_in"),
             supplied=True),
)

BALANCE = (
    Quantity("Q_net", "W", "convective heat rate", "Q_in - Q_rad - Q_nc - Q_end", bounds=NET_IS_POSITIVE),
    Quantity("h", "W/(m2 K)", "heat-transfer coefficient", "Q_net / (A_s * dT)"),
    Quantity("Nu", "", "Nusselt number", "h * L_c / k_ref"),
)
