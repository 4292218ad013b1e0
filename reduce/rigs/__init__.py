"""The rigs: each is a list of quantities, with the steps that compute them."""

from reduce.graph.quantities import Rig
from reduce.rigs.surfaces import EMBEDDED_SURFACE, HEATED_SURFACE

CUSTOM = Rig("custom", "No steps but the study's own equations", (), ())

RIGS = {rig.name: rig for rig in (HEATED_SURFACE, EMBEDDED_SURFACE, CUSTOM)}
