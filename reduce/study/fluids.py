"""The fluids that a series names."""

from reduce.errors import suggest
from reduce.physics.fluids import AIR, WATER, Fluid
from reduce.study.keys import Key
from reduce.study.schema.fluid import FluidSpec

_BUILT_IN = {"air": AIR, "water": WATER}


def fluids_of(spec: FluidSpec | None, key: Key) -> dict[str, Fluid]:
    """The series' fluids, by the role that a rig's Lookup names."""
    name = (spec or "air").casefold()
    if name not in _BUILT_IN:
        raise key.error(f'"{spec}" is not a known fluid.', f"{suggest(name, _BUILT_IN)}Use air or water.")
    return {"fluid": _BUILT_IN[name]}
