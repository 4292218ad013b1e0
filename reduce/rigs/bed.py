"""The pressure drop of a stream through a packed bed."""

from reduce.rigs import checks, expectations
from reduce.rigs.kinds import length, pick, positive, temperature
from reduce.rigs.properties import PROPERTIES
from reduce.rigs.rig import Rig
from reduce.rigs.stream import METER, STREAM, TAPS
from reduce.rigs.surfaces import PACKING

# fmt: off
PACKED_BED = Rig(
    "packed_bed",
    "The pressure drop through a packed bed; the velocity is superficial",
    (
        temperature("T_inf", "temperature of the stream"),
        temperature("T_ref", "reference temperature of the properties", "T_inf", supplied=True),
        *pick(PROPERTIES, "pressure", "rho", "mu", "nu"),
        *METER,
        *pick(STREAM, "A_duct", "velocity"),
        *PACKING,
        positive("dp_bed", "Pa", "pressure drop between the bed's taps"),
        length("L_bed", "distance between the bed's taps", plausible=(1e-3, 20)),
        positive("pressure_gradient", "Pa/m", "pressure gradient", "dp_bed / L_bed"),
        positive("Re_bed", "", "Reynolds number of the bed", "Re_p / (1 - porosity)"),
        positive("f_bed", "", "friction factor of the bed",
                 "pressure_gradient * d_p * porosity**3 / (rho * velocity**2 * (1 - porosity))"),
    ),
    results=("pressure_gradient", "velocity"),
    settings=TAPS,
    expectations=(expectations.BED_FRICTION,),
    title="Pressure drop through a packed bed",
    apparatus="The fluid flowed steadily through a packed bed, and the pressure drop was measured between"
    " two taps. The velocity is the superficial one.",
    checks=checks.OF_A_METER,
)
