"""One side of a shell-and-tube exchanger: its passage, its fluid, and the film between them."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from inspect import signature
from typing import Any

import numpy as np

from reduce.graph.quantities import Quantity
from reduce.graph.tree import Array
from reduce.messages import MessageLog, suggest
from reduce.models.exchanger import Stream
from reduce.physics.bounds import NOT_NEGATIVE
from reduce.physics.constants import ICE_POINT
from reduce.physics.correlations import CORRELATIONS, Correlation
from reduce.physics.fluids import Fluid
from reduce.simulation.exchanger.record import ModelRecord
from reduce.simulation.exchanger.spec import StreamSpec
from reduce.simulation.model_file import fluid_between, model_temperature, value_of
from reduce.study.keys import Key

PROPERTIES = {"rho": "kg/m3", "cp": "J/(kg K)", "mu": "Pa s", "k": "W/(m K)"}
LAMINAR_RE, LEAST_NU = 2300, 3.66
_DUCTS = {name: c for name, c in CORRELATIONS.items() if (c.gives, c.properties_at) == ("Nu", "T_bulk")}


@dataclass(frozen=True)
class FlowPassage:
    """Where a stream flows: its cross section [m2], the perimeter that passes heat [m], its length [m]."""

    section: float
    perimeter: float
    length: float

    @property
    def diameter(self) -> float:
        return 4 * self.section / self.perimeter

    @property
    def area(self) -> float:
        return self.perimeter * self.length


class Side:
    """A stream as its table at `key` gives it. `h` stands in for its film, where the file gives U."""

    def __init__(
        self, spec: StreamSpec, passage: FlowPassage, record: ModelRecord, key: Key, h: float | None
    ) -> None:
        self.spec, self.passage, self.key = spec, passage, key
        self.flow_name, unit = ("mass_flow", "kg/s") if spec.mass_flow else ("flow_rate", "m3/s")
        self.flow_quantity = Quantity(self.flow_name, unit, bounds=NOT_NEGATIVE)
        self.flow = record.signal(getattr(spec, self.flow_name), self.flow_quantity, key / self.flow_name)
        self.T_in = record.signal(spec.T_in, model_temperature("T_in"), key / "T_in")
        self.h = h if spec.h is None else value_of(spec, "h", "W/(m2 K)", key)
        self.pressure = value_of(spec, "pressure", "Pa", key)
        self.properties: dict[str, float] = {}
        self.correlation: Correlation | None = None
        if spec.correlation is not None and spec.correlation not in _DUCTS:
            raise (key / "correlation").error(
                f'"{spec.correlation}" is not a correlation for flow in a duct.',
                f"{suggest(spec.correlation, _DUCTS)}Use one of: {', '.join(_DUCTS)}.",
                code="model_correlation",
            )

    def stream(self, T_mean: float) -> Stream:
        """The stream with its properties at `T_mean`, which this side keeps for what it says later."""
        self.T_mean, self.properties = T_mean, self._properties(T_mean)
        mass_flow = replace(self.flow, values=self.flow.values * self.to_mass)
        if self.h is None:
            laminar = self.groups(mass_flow.values.max())["Re"] < LAMINAR_RE
            self.correlation = _DUCTS[self.spec.correlation or ("pipe_laminar" if laminar else "gnielinski")]
        holdup = self.properties["rho"] * self.passage.section * self.passage.length
        hA = lru_cache(maxsize=8)(lambda flow: self.film(flow) * self.passage.area)
        return Stream(mass_flow, self.T_in, self.properties["cp"], holdup, hA)

    @property
    def to_mass(self) -> float:
        return 1.0 if self.spec.mass_flow else self.properties["rho"]

    def groups(self, mass_flow: float) -> dict[str, float]:
        """Give Re, Pr and the other values that a correlation may ask for, at a mass flow [kg/s]."""
        passage, mu = self.passage, self.properties["mu"]
        Re = mass_flow * passage.diameter / (passage.section * mu)
        Pr = mu * self.properties["cp"] / self.properties["k"]
        return {"Re": Re, "Pr": Pr, "D": passage.diameter, "L": passage.length}

    def film(self, mass_flow: float) -> float:
        """h [W/(m2 K)]. No correlation may fall below developed laminar flow, as most do near rest."""
        if self.h is not None:
            return self.h
        assert self.correlation is not None
        function, groups = self.correlation.function, self.groups(mass_flow)
        Nu = float(function(**{name: groups[name] for name in _parameters(function) if name in groups}))
        return (LEAST_NU if math.isnan(Nu) else max(Nu, LEAST_NU)) * self.properties["k"] / groups["D"]

    def explain(self, messages: MessageLog) -> None:
        """Say what was chosen for the user, and where the flows leave the correlation's range."""
        name, flows = self.key.path, self.flow.values * self.to_mass
        if self.spec.fluid is not None:
            messages.note(
                self.key.place,
                f"The {name} stream's properties are constant, at {self.T_mean - ICE_POINT:.1f} °C.",
                code="model_assumption",
            )
        if (correlation := self.correlation) is None:
            return
        if self.spec.correlation is None:
            messages.note(
                self.key.place,
                f"The {name} stream's film is from {correlation.name}, chosen by its greatest Re.",
                code="model_assumption",
            )
        if self.spec.side == "shell":
            messages.note(
                self.key.place,
                "The shell's film is that of a pipe, on the diameter of the heated perimeter.",
                code="model_assumption",
            )
        groups = self.groups(1.0)
        breaches = correlation.outside(**(groups | {"Re": groups["Re"] * flows}))
        if reasons := [reason for reason, outside in breaches.items() if np.any(outside)]:
            messages.warn(
                self.key.place,
                f"The {name} stream leaves the range of {correlation.name}: {'; '.join(reasons)}. "
                f"It is used all the same, with Nu at least {LEAST_NU}. Or give {name}.h.",
                code="model_correlation",
            )

    def facts(self, time: float) -> dict[str, Any]:
        """The stream at `time`, for the summary. `transit` is how long it takes to pass through."""
        rho, mass_flow = self.properties["rho"], float(self.flow.at(time)) * self.to_mass
        groups = self.groups(mass_flow) if self.correlation else {}
        return {
            "side": self.spec.side,
            "mass_flow": mass_flow,
            **{name: self.properties.get(name) for name in PROPERTIES},
            "transit": rho * self.passage.section * self.passage.length / mass_flow if mass_flow else None,
            "Re": groups.get("Re"),
            "Pr": groups.get("Pr"),
            "h": self.film(mass_flow) if self.correlation or self.spec.h is not None else None,
            "film": self.correlation.name if self.correlation else "U" if self.spec.h is None else "h",
        }

    def fluid(self, temperatures: Array) -> Fluid | None:
        """The fluid, if one is named. It is refused if it would boil or freeze at these temperatures."""
        if self.spec.fluid is None:
            return None
        low, high = float(temperatures.min()), float(temperatures.max())
        return fluid_between(self.spec.fluid, low, high, self.pressure, self.key / "fluid")

    def _properties(self, T: float) -> dict[str, float]:
        needed = list(PROPERTIES)[: 4 if self.h is None else 2]
        numbers = {
            name: value_of(self.spec, name, PROPERTIES[name], self.key) for name in self.spec.stated(*needed)
        }
        fluid = self.fluid(np.append(self.T_in.values, T))
        missing = [name for name in needed if name not in numbers]
        if missing and fluid is None:
            advice = f'Add fluid = "water", or {", ".join(missing)}.'
            raise (self.key / "fluid").error("The fluid is not given.", advice, code="model_fluid")
        return numbers | {name: float(getattr(fluid, name)(T, self.pressure)) for name in missing}


@lru_cache
def _parameters(function: object) -> tuple[str, ...]:
    return tuple(signature(function).parameters)  # type: ignore[arg-type]
