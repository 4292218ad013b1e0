"""Kinds of quantity that every rig has, with their usual bounds and display units."""

from collections.abc import Iterable
from typing import Any

from reduce.graph.quantities import How, Quantity
from reduce.physics.bounds import POSITIVE, Bounds

_ABOVE_ABSOLUTE_ZERO = Bounds(0.0, why="it is below absolute zero")


def temperature(name: str, description: str, how: How = None, **options: Any) -> Quantity:
    usual: dict[str, Any] = {"bounds": _ABOVE_ABSOLUTE_ZERO, "display": "degC", "plausible": (170, 1800)}
    return Quantity(name, "K", description, how, **usual | options)


def length(name: str, description: str, how: How = None, **options: Any) -> Quantity:
    usual: dict[str, Any] = {"bounds": POSITIVE, "display": "mm", "plausible": (1e-5, 3)}
    return Quantity(name, "m", description, how, **usual | options)


def positive(name: str, unit: str, description: str, how: How = None, **options: Any) -> Quantity:
    return Quantity(name, unit, description, how, bounds=POSITIVE, **options)


def difference(name: str, description: str, how: How = None, **options: Any) -> Quantity:
    return Quantity(name, "K", description, how, difference=True, **options)


def pick(quantities: Iterable[Quantity], *names: str) -> tuple[Quantity, ...]:
    """Pick some quantities of another rig by their names."""
    by_name = {quantity.name: quantity for quantity in quantities}
    return tuple(by_name[name] for name in names)


def overlay(*quantities: Quantity) -> tuple[Quantity, ...]:
    """A later quantity takes the place of an earlier one of the same name."""
    return tuple({quantity.name: quantity for quantity in quantities}.values())
