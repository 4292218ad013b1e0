"""A packing of grains, and the rig that measures the pressure drop through it."""

from reduce.graph.quantities import Quantity, by
from reduce.physics import bed
from reduce.physics.bounds import Bounds
from reduce.rigs import checks, expectations
from reduce.rigs.kinds import length, pick, positive, temperature
from reduce.rigs.properties import PROPERTIES
from reduce.rigs.rig import Rig
from reduce.rigs.stream import METER, STREAM, TAPS

# fmt: off
PACKING = (
    positive("m_bed", "kg", "mass of the bed"),
    positive("V_bed", "m3", "volume of the bed"),
    positive("V_void", "m3", "volume of liquid that fills the bed's voids"),
    positive("rho_s", "kg/m3", "density of the grains", plausible=(10, 23000)),
    Quantity("porosity", "", "porosity of the bed",
             by("porosity", weighing=bed.porosity_by_weighing, saturation="V_void / V_bed"),
             bounds=Bounds(0.0, 1.0, why="it must lie between 0 and 1"), supplied=True),
    positive("m_sample", "kg", "mass of a sample of grains", display="g"),
    positive("N_sample", "", "number of grains in the sample"),
    length("d_p", "grain diameter", by("d_p", weighing=bed.particle_diameter), plausible=(1e-6, 0.3),
           supplied=True),
    Quantity("Re_p", "", "particle Reynolds number", "velocity * d_p / nu", supplied=True),
    positive("permeability", "m2", "permeability of the bed", bed.kozeny_carman, supplied=True),
)

BED_FRICTION = (
    positive("Re_bed", "", "Reynolds number of the bed", "Re_p / (1 - porosity)"),
    positive("f_bed", "", "friction factor of the bed",
             "pressure_gradient * d_p * porosity**3 / (rho * velocity**2 * (1 - porosity))"),
)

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
        *BED_FRICTION,
    ),
    results=("pressure_gradient", "velocity"),
    settings=TAPS,
    expectations=(expectations.BED_FRICTION,),
    title="Pressure drop through a packed bed",
    apparatus="The fluid flowed steadily through a packed bed, and the pressure drop was measured "
    "between two taps.",
    checks=checks.OF_A_METER,
)
