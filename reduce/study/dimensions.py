"""The dimension of every quantity of a series, and the equations whose units do not agree."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from reduce.graph.dimensions import DimensionError, Powers, dimension_of, in_words, powers_of
from reduce.graph.order import upstream
from reduce.graph.profiles import station_name
from reduce.graph.quantities import Quantity
from reduce.graph.tree import Node, Number, children, is_operation, names, walk
from reduce.study.definitions import Definitions
from reduce.study.schema.inputs import InputSpec
from reduce.study.series import Series
from reduce.units import UnitError, parse_unit, parse_value

# A factor of one of these sizes, or a very large or small one, may well convert a unit or stand for a
# constant such as g or cp. The unit of a formula that holds one is not known.
_NOT_PURE = (60, 25.4, 1 / 0.0254, 9.81)
_LARGEST_PURE = 200


@dataclass(frozen=True)
class Dimensions:
    """What the units of a series' names imply.

    powers       of each name; None where they are not known
    disagreeing  by the name of an equation, a sentence on how its units disagree
    converted    the equations that convert to their `unit` by hand, with the factor that does it
    """

    powers: dict[str, Powers | None] = field(default_factory=dict)
    disagreeing: dict[str, str] = field(default_factory=dict)
    converted: dict[str, float] = field(default_factory=dict)


def dimensions_of(series: Series, definitions: Definitions, read: Mapping[str, Quantity]) -> Dimensions:
    """Work out the dimension of each quantity. `read` has the inputs with the units of their headers."""
    dimensions = Dimensions()
    for name, quantity in definitions.quantities.items():
        if name not in definitions.own or quantity.display:
            dimensions.powers[name] = powers_of(quantity.unit)
        elif name in series.inputs:
            as_read = read.get(name) or read.get(station_name(name, 1))
            dimensions.powers[name] = _of_own_input(series.inputs[name].spec, as_read)
    order = [name for name in upstream(definitions.needs, series.equations) if name in series.equations]
    # An implicit equation reads the steps of its loop, which come after it.
    for name in sorted(order, key=lambda name: series.equations[name].spec.solve is not None):
        spec, step = series.equations[name].spec, definitions.steps.get(name)
        if step and not (spec.empirical or spec.is_followed):
            _add_equation(dimensions, definitions.quantities[name], step.written or step.formula, spec.unit)
    return dimensions


def _of_own_input(spec: InputSpec, read: Quantity | None) -> Powers | None:
    """Give the dimension of a user's own input: with no unit it is a pure number, unless it is fitted."""
    if read:
        return powers_of(read.unit) if read.unit or not spec.stated("fit", "mean_of") else None
    with suppress(UnitError):
        if spec.unit is not None and not spec.is_converted:
            return powers_of(spec.unit)
        if (amount := spec.values[0] if spec.values else spec.value) is not None and not spec.is_converted:
            unit = parse_value(amount)[1] if isinstance(amount, str) else None
            return powers_of(unit.text if unit else "")
    return None


def _add_equation(dimensions: Dimensions, quantity: Quantity, formula: Node, unit: str | None) -> None:
    name, stated = quantity.name, dimensions.powers.get(quantity.name)
    if not names(formula):
        return  # a constant is in SI, whatever it stands for
    try:
        powers = dimension_of(formula, dimensions.powers)
    except DimensionError as error:
        dimensions.disagreeing[name] = f"in {name}, {error}"
        return
    factors = _factors(formula)
    if stated is None:
        dimensions.powers[name] = powers if all(map(_looks_pure, factors)) else None
    elif powers not in (None, stated):
        about = f"{name} ({quantity.description})" if quantity.description else name
        dimensions.disagreeing[name] = (
            f"the formula of {about} is {in_words(powers)}, but it should be {in_words(stated)}."
        )
    elif unit is not None and (scale := parse_unit(unit).scale) != 1:
        for factor in factors:
            if math.isclose(factor * scale, 1):
                dimensions.converted[name] = factor


def _looks_pure(factor: float) -> bool:
    size = max(abs(factor), 1 / abs(factor))
    return size < _LARGEST_PURE and not any(math.isclose(size, usual, rel_tol=0.002) for usual in _NOT_PURE)


def _factors(formula: Node) -> list[float]:
    """Yield the bare numbers that multiply something in a formula. A divisor counts as its inverse."""
    return [
        arg.value if is_operation(node, "*") or not index else 1 / arg.value
        for node in walk(formula)
        if is_operation(node, "*", "/")
        for index, arg in enumerate(children(node))
        if isinstance(arg, Number) and arg.value
    ]
