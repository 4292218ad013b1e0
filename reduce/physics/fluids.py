"""The fluids on offer: air, water, any of CoolProp's, and the user's own."""

from reduce.physics.fluid import Fluid
from reduce.physics.fluid_builtin import AIR, WATER
from reduce.physics.fluid_coolprop import CoolPropFluid, phase_at
from reduce.physics.fluid_tabulated import TabulatedFluid
