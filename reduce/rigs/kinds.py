"""Kinds of quantity that every rig has, with their usual bounds and display units."""

from typing import Any

from reduce.graph.quantities import POSITIVE, Bounds, How, Quantity

_ABOVE_ABSOLUTE_ZERO = Bounds(0.0, why="it is below absolute zero")


def temperature(name: str, description: str, how: How = None, **options: Any) -> Quantity:
    usual: dict[str, Any] = {"bounds": _ABOVE_ABSOLUTE_ZERO, "display": "degC", "plausible": (170, 1800)}
    return Quantity(name, "K", description, how, **usual | options)


def length(name: str, description: str, how: How = None, **options: Any) -> Quantity:
    usual: dict[str, Any] = {"bounds": POSITIVE, "display": "mm", "plausible": (1e-5, 3)}
    return Quantity(name, "m", description, how, **usual | options)


def positive(name: str, unit: str, description: str, how: How = None, **options: Any) -> Quantity:
    return Quantity(name, unit, description, how, bounds=POSITIVE, **options)
