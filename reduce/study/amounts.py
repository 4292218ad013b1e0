"""Values and errors as the study writes them, checked against their quantity and turned into SI."""

import math
from dataclasses import replace

from reduce.graph.quantities import Quantity
from reduce.physics.constants import ICE_POINT
from reduce.study.keys import Key
from reduce.study.schema.errors import ErrorSpec
from reduce.uncertainty.sources import Kind, Source, Term
from reduce.uncertainty.student import Z95
from reduce.units import Unit, UnitError, describe, parse_unit, parse_value

_DIVISORS = {"bound": Z95, "standard": 1.0, "limit": math.sqrt(3), "resolution": math.sqrt(12)}
_THERMOMETERS = {"V": 'thermocouple = "K" and cold_junction', "ohm": 'rtd = "Pt100"'}


def unit_at(text: str, key: Key) -> Unit:
    try:
        return parse_unit(text)
    except UnitError as error:
        raise key.error(str(error)) from None


def amount_at(amount: float | str, key: Key) -> tuple[float, Unit | None]:
    """The number and the unit of 0.1 or "12.7 mm"."""
    try:
        number, unit = parse_value(amount) if isinstance(amount, str) else (amount, None)
    except UnitError as error:
        raise key.error(str(error)) from None
    if not math.isfinite(number):
        raise key.error(f'Found "{amount}".', "Write a finite number.")
    return number, unit


def in_unit(quantity: Quantity, unit: Unit | None, key: Key, what: str, own: bool = False) -> Quantity:
    """`quantity`, to be displayed in `unit`, once that is known to suit it.

    A name of the user's `own` takes any unit. `what` is the value or column, for the message.
    """
    if own:
        return replace(quantity, unit=unit.si, display=unit.text) if unit else quantity
    expected = parse_unit(quantity.unit)
    about = f"{quantity.name} ({quantity.description})" if quantity.description else quantity.name
    example = quantity.display or quantity.unit
    if unit is None:
        if expected.si:
            raise key.error(
                f"{what} has no unit, and {about} is {describe(expected)}.",
                f'Add unit = "{example}", or whichever unit it is in.'
                if what.startswith("The column")
                else f'Write it in quotes with its unit, as in "… {example}".',
            )
        return quantity
    if unit.dimension != expected.dimension:
        advice = f"Use a unit such as {example}." if example else "Leave the unit out."
        if expected.is_temperature and what.startswith("The column") and unit.si in _THERMOMETERS:
            advice = f"To convert it, add {_THERMOMETERS[unit.si]}, or a calibration."
        raise key.error(
            f"{what} is {describe(unit)}, but {about} is {describe(expected)}.",
            f"{advice} If you mean another quantity, give it another name.",
        )
    return replace(quantity, display=unit.text)


def si_value(amount: float | str, quantity: Quantity, key: Key) -> float:
    """A value of a known quantity, as in a fit's `at`. A bare number is in SI, as in an equation."""
    number, unit = amount_at(amount, key)
    if unit is None:
        return number
    in_unit(quantity, unit, key, f'"{amount}"', own=not quantity.unit and not quantity.description)
    return float(unit.to_si(number, difference=quantity.difference))


def source_of(error: ErrorSpec, name: str, kind: Kind, key: Key) -> Source:
    rectangular = error.form in ("limit", "resolution")
    return Source(
        name, kind, key.path, "rectangular" if rectangular else "normal", error.dof, tuple(error.per)
    )


def error_size(error: ErrorSpec, key: Key) -> tuple[float, Unit | None]:
    """The standard uncertainty, in the unit in which it is written."""
    number, unit = amount_at(error.size, key)
    if number < 0:
        written = getattr(error, error.form)
        raise key.error(f"Found the negative error {written}.", "Give its size, without a sign.")
    return number / (error.k or _DIVISORS[error.form]), unit


def term_of(
    error: ErrorSpec,
    source: Source,
    quantity: Quantity,
    key: Key,
    loose: bool = False,
    what: str = "The error",
) -> Term:
    """How `error` acts on `quantity`.

    `loose` is for a name of the user's own: a bare number will do where it cannot be misread.
    """
    size, unit = error_size(error, key)
    written = quantity.display_unit
    if unit and unit.is_percent:
        if written.is_percent:
            raise key.error(
                f"{quantity.name} is itself written in %, so an error in % could be read in two ways.",
                "Write the error as a plain fraction: 0.01 is one percentage point.",
            )
        origin = ICE_POINT if written.is_temperature and not quantity.difference else 0.0
        return Term(source, relative=size / 100, origin=origin)
    if not (unit is None and (size == 0 or (loose and written.scale == 1))):
        in_unit(replace(quantity, display=written.text), unit, key, what)
    return Term(source, absolute=size * (unit.scale if unit else 1.0))
