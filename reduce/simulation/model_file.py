"""What every model file has in common, and what a solved model gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from reduce.document.model import Block
from reduce.graph.quantities import Quantity
from reduce.physics.bounds import POSITIVE, Bounds
from reduce.physics.fluids import Fluid
from reduce.study.amounts import amount_at, in_unit
from reduce.study.fluids import fluids_of
from reduce.study.keys import Key
from reduce.study.schema.base import StudyTable

EXTREME = 1e15  # in SI; powers of larger or smaller values overflow
ABOVE_ZERO_KELVIN = Bounds(0.0, why="it must be above absolute zero")


class ModelFile(StudyTable):
    format: Literal[1] = 1
    model: str
    name: str | None = None
    title: str = ""


def to_si(amount: float | str, quantity: Quantity, key: Key) -> float:
    """Convert a value with its unit to SI, and refuse it if it is outside the quantity's bounds."""
    number, unit = amount_at(amount, key)
    in_unit(quantity, unit, key, f'"{amount}"')
    value = float(unit.to_si(number)) if unit else number
    if quantity.bounds and quantity.bounds.excludes(value):  # type: ignore[arg-type]
        raise key.error(
            f'Found "{amount}", but {quantity.bounds.why}.', "Correct the value.", code="model_value"
        )
    if value and not 1 / EXTREME < abs(value) < EXTREME:
        raise key.error(
            f'Found "{amount}", which no rig can have.', "Correct the value or its unit.", code="model_value"
        )
    return value


def value_of(table: StudyTable, name: str, unit: str, key: Key, bounds: Bounds = POSITIVE) -> float:
    """The key `name` of the table at `key`, which must be there, in the SI `unit`."""
    if (amount := getattr(table, name)) is None:
        raise (key / name).error(
            "This key is needed, and it is not there.", f'Add {name} = "… {unit}".', code="model_value"
        )
    quantity = model_temperature(name) if unit == "K" else Quantity(name, unit, bounds=bounds)
    return to_si(amount, quantity, key / name)


def model_temperature(name: str) -> Quantity:
    return Quantity(name, "K", display="degC", bounds=ABOVE_ZERO_KELVIN)


def fluid_between(name: str, low: float, high: float, pressure: float, key: Key) -> Fluid:
    """The fluid of this name, if it keeps its phase from `low` to `high` [K]."""
    fluid = fluids_of(name, key)["fluid"]
    for T in (low, high):
        if not fluid.rho(T, pressure) > 0:
            raise key.error(
                f"There are no properties of {name} at {model_temperature('T').show(T)} and {pressure:g} Pa.",
                f"Check the temperatures and `pressure`. The range is: {fluid.valid}.",
                code="model_fluid",
            )
    return fluid


BANNER = "Simulated, not measured"


@dataclass(frozen=True)
class ModelOutcome:
    """All in SI.

    tables  by file stem, then by header, as in "time (s)". Each has the table "simulated".
    page    draws the figures, which is slow
    files   the data files that were read
    """

    summary: dict[str, Any]
    tables: Mapping[str, Mapping[str, Any]]
    page: Callable[[], Sequence[Block]]
    files: tuple[Path, ...] = ()
    banner: str = BANNER
