"""Any fluid of CoolProp, which is an optional extra and slow to import."""

import difflib
from typing import Any

import numpy as np

from reduce.physics.constants import ATMOSPHERE, Array, Values
from reduce.physics.fluids.fluid import Fluid, within_range
from reduce.physics.publications import cited

OUTPUTS = {
    "rho": "Dmass",
    "mu": "viscosity",
    "k": "conductivity",
    "cp": "Cpmass",
    "beta": "d(Dmass)/d(T)|P",  # the incompressible fluids have this, but no expansion coefficient
    "kappa": "isentropic_expansion_coefficient",
}
# Above the critical pressure, a fluid counts as liquid below the critical temperature.
PHASES = {
    "liquid": ("phase_liquid", "phase_supercritical_liquid"),
    "gas": ("phase_gas", "phase_supercritical_gas", "phase_supercritical"),
}


def _library() -> Any:
    try:
        from CoolProp import CoolProp
    except ImportError:
        raise ValueError(
            "fluids other than air and water need CoolProp: "
            'install it with pip install CoolProp (the extra "fluids")'
        ) from None
    return CoolProp


def _limit(name: str, key: str, default: float) -> float:
    try:
        value = float(_library().PropsSI(key, name))
    except ValueError:
        return default
    return value if np.isfinite(value) else default


def _check_name(name: str) -> None:
    library = _library()
    # CoolProp's other backends load outside programs or write caches to the user's disk.
    backend = name.rpartition("::")[0]
    if backend not in ("", "HEOS", "INCOMP") or name.upper().startswith("REFPROP"):
        raise ValueError(f'"{name}" is not one of the fluids built into CoolProp, such as "Nitrogen"')
    if np.isnan(_limit(name, "Tmax", np.nan)):
        known = library.get_global_param_string("FluidsList").split(",")
        for kind in ("pure", "solution"):
            liquids = library.get_global_param_string(f"incompressible_list_{kind}").split(",")
            known += [f"INCOMP::{liquid}" for liquid in liquids]
        spelling = {fluid.lower(): fluid for fluid in known}
        near = difflib.get_close_matches(name.lower(), spelling, n=1)
        hint = f'; the nearest is "{spelling[near[0]]}"' if near else ""
        raise ValueError(f'CoolProp has no fluid called "{name}"{hint}')


def _look_up(name: str, output: str, key: str, x: Values, p: Values) -> Array:
    """PropsSI over arrays, once for each distinct state, with NaN where it fails."""
    x, p = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(p, dtype=float))
    values = np.full(x.shape, np.nan)
    known = np.isfinite(x) & np.isfinite(p) & (p > 0)
    if known.any():
        states, index = np.unique(x[known] + 1j * p[known], return_inverse=True)
        try:
            looked_up = _library().PropsSI(output, key, states.real.copy(), "P", states.imag.copy(), name)
        except ValueError:  # when every state fails; when only some do, they come back infinite
            return values
        values[known] = np.ravel(looked_up)[index]
    return np.where(np.isfinite(values), values, np.nan)


def _in_phase(name: str, phase: str, T: Values, p: Values) -> Array:
    if name.startswith("INCOMP::"):
        return np.full(np.broadcast(T, p).shape, phase == "liquid")
    codes = [int(_library().get_phase_index(word)) for word in PHASES[phase]]
    return np.isin(_look_up(name, "Phase", "T", T, p), codes)


def phase_at(name: str, T: float = 293.15, p: float = ATMOSPHERE) -> str:
    """Whether a CoolProp fluid is "liquid" or "gas" at T [K] and p [Pa]; ValueError if neither."""
    _check_name(name)
    for phase in PHASES:
        if _in_phase(name, phase, T, p):
            return phase
    raise ValueError(f"CoolProp has {name} as neither a liquid nor a gas at {T:g} K and {p:g} Pa")


class CoolPropFluid(Fluid):
    """A CoolProp fluid, such as "Nitrogen" or "INCOMP::MEG-30%", in one phase: "liquid" or "gas".

    The default is its phase at 20 °C and 1 atm. An unknown name or a missing CoolProp raises ValueError.
    """

    publications = cited("bell2014")

    def __init__(self, name: str, phase: str | None = None) -> None:
        _check_name(name)
        self.name = name
        self.phase = phase or phase_at(name)
        self._incompressible = name.startswith("INCOMP::")
        if self.phase not in PHASES:
            raise ValueError(f'the phase must be "liquid" or "gas", not "{phase}"')
        self.gas = self.phase == "gas"
        if self.gas and self._incompressible:
            raise ValueError(f"CoolProp has {name} only as a liquid")
        self._check_concentration()
        if not self.gas and ("&" in name or name.lower().endswith(".mix")):
            raise ValueError(
                "CoolProp only averages the viscosity and conductivity of mixed liquids, which can be wrong "
                'by half; it has measured solutions such as "INCOMP::MEG-30%" and "INCOMP::MEA-50%"'
            )
        # CoolProp extrapolates beyond these limits without a word.
        self._T_min = max(_limit(name, "Tmin", 0), _limit(name, "T_freeze", 0))
        self._T_max = _limit(name, "Tmax", np.inf)
        self._p_max = _limit(name, "pmax", np.inf)
        self.source = f"CoolProp {_library().get_global_param_string('version')}"
        self.valid = f"{name} as a {self.phase}, within {self._T_min:.5g} K to {self._T_max:.5g} K"
        T, p = np.linspace(self._T_min, self._T_max, 9)[1:-1, np.newaxis], np.array([ATMOSPHERE, 5e6])
        if np.isnan(_look_up(name, OUTPUTS["rho"], "T", T, p)).all():
            raise ValueError(f"CoolProp gives no properties for {name}; check its concentration")
        self.missing = tuple(key for key in ("mu", "k") if not self._has(key, T, p))
        if self.missing:
            self.valid += f"; CoolProp has no {' or '.join(OUTPUTS[key] for key in self.missing)} for it"

    def _check_concentration(self) -> None:
        solutions = _library().get_global_param_string("incompressible_list_solution").split(",")
        if self._incompressible and self.name.removeprefix("INCOMP::") in solutions:
            raise ValueError(f'{self.name} is a solution: give its concentration, as in "{self.name}-30%"')

    def _has(self, key: str, T: Array, p: Array) -> bool:
        values = _look_up(self.name, OUTPUTS[key], "T", T, p)
        # An incompressible fluid without data has zero coefficients: k = 0, and mu = exp(0).
        return bool(((values > 0) & (values != 1)).any())

    def _property(self, name: str, T: Array, p: Array) -> Array:
        T = np.where(within_range(T, self._T_min, self._T_max) & (p <= self._p_max), T, np.nan)
        T = np.where(_in_phase(self.name, self.phase, T, p), T, np.nan)
        values = _look_up(self.name, OUTPUTS[name], "T", T, p)
        if name == "beta":
            return -values / _look_up(self.name, OUTPUTS["rho"], "T", T, p)
        return np.where(values > 0, values, np.nan)

    def _boiling(self, p: Array) -> Values:
        if self._incompressible:
            return np.inf
        critical = _limit(self.name, "pcrit", np.inf)
        return np.where(p >= critical, np.inf, _look_up(self.name, "T", "Q", 0.0, p))
