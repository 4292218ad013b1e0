"""Values and errors as the study writes them, checked against their quantity and turned into SI."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from reduce.graph.quantities import Quantity
from reduce.physics.constants import ICE_POINT, Array
from reduce.study.keys import Key
from reduce.study.schema.errors import ErrorSpec, digits_in
from reduce.uncertainty.digits import LastDigit, last_digit
from reduce.uncertainty.sources import Kind, Shape, Source, Term
from reduce.uncertainty.student import Z95
from reduce.units import Unit, UnitError, describe, parse_unit, parse_value

_DIVISORS = {"bound": Z95, "standard": 1.0, "limit": math.sqrt(3), "resolution": math.sqrt(12)}
_THERMOMETERS = {"V": "thermocouple, with its type, and cold_junction", "ohm": "rtd, with its kind"}
_parsed = lru_cache(maxsize=1024)(parse_value)  # every series of a study reads the same entries


def unit_at(text: str, key: Key) -> Unit:
    try:
        return parse_unit(text)
    except UnitError as error:
        raise key.error(str(error), code="unknown_unit") from None


def amount_at(amount: float | str, key: Key) -> tuple[float, Unit | None]:
    """Split a value such as 0.1 or "12.7 mm" into its number and its unit."""
    try:
        number, unit = _parsed(amount) if isinstance(amount, str) else (amount, None)
    except UnitError as error:
        raise key.error(str(error), code="bad_value") from None
    if not math.isfinite(number):
        raise key.error(f'Found "{amount}".', "Write a finite number.", code="bad_value")
    return number, unit


def in_unit(
    quantity: Quantity, unit: Unit | None, key: Key, what: str, own: bool = False, column: bool = False
) -> Quantity:
    """Check that `unit` suits `quantity`, and display it so. A name of the user's `own` takes any unit.

    `what` is the value or the `column`, for the message.
    """
    if own:
        return replace(quantity, unit=unit.si, display=unit.text) if unit else quantity
    _check_unit(quantity, unit, key, what, column)
    return replace(quantity, display=unit.text) if unit and unit.text != quantity.display else quantity


def _check_unit(quantity: Quantity, unit: Unit | None, key: Key, what: str, column: bool = False) -> None:
    expected = parse_unit(quantity.unit)
    about = f"{quantity.name} ({quantity.description})" if quantity.description else quantity.name
    if unit is None and expected.si:
        advice = "Write it in quotes, with the unit that it is in after the number."
        if column:
            advice = "Say which unit its numbers are in: in brackets in its header, or with the key unit."
        if column and expected.is_temperature:
            advice += f" If they are a sensor's millivolts, also add {_THERMOMETERS['V']}, or a calibration."
        raise key.error(f"{what} has no unit, and {about} is {describe(expected)}.", advice, code="no_unit")
    if unit and unit.dimension != expected.dimension:
        advice = f"Give {describe(expected)}."
        if column:
            sensor = (
                f"{_THERMOMETERS[unit.si]}; or "
                if expected.is_temperature and unit.si in _THERMOMETERS
                else ""
            )
            advice = (
                f"Check that it is the right column. To convert a sensor's signal, add {sensor}a calibration."
            )
        advice += " If you mean another quantity, give it another name."
        problem = f"{what} is {describe(unit)}, but {about} is {describe(expected)}."
        raise key.error(problem, advice, code="wrong_kind_of_unit")


def si_value(amount: float | str, quantity: Quantity, key: Key) -> float:
    """Convert a value of a known quantity, as in a fit's `at`, to SI. A bare number is in SI already."""
    number, unit = amount_at(amount, key)
    if unit is None:
        return number
    in_unit(quantity, unit, key, f'"{amount}"', own=not quantity.unit and not quantity.description)
    return float(unit.to_si(number, difference=quantity.difference))


def source_of(error: ErrorSpec, name: str, kind: Kind, key: Key) -> Source:
    shape: Shape = "rectangular" if error.form in ("limit", "resolution") else "normal"
    return Source(name, kind, key.path, shape, error.dof, tuple(error.per))


def error_size(error: ErrorSpec, key: Key) -> tuple[float, Unit | None]:
    """Give the standard uncertainty of a stated error, and the unit in which it is written.

    Of a sum it is the part that is not in per cent, of a class its least size, and of digits nothing.
    """
    return _error_sizes(error, key)[0]


def _error_sizes(error: ErrorSpec, key: Key) -> list[tuple[float, Unit | None]]:
    if error.cell is not None:
        advice = "Write the number here, with its unit."
        raise key.error("Only an input's own errors can come from a cell.", advice, code="bad_error")
    if graded := error.sensor_class:
        return [(graded.kelvin / _divisor(error), parse_unit("K"))]
    amounts = [amount_at(addend if digits_in(addend) is None else 0.0, key) for addend in error.addends]
    amounts.sort(key=lambda amount: _is_percent(amount[1]))
    if any(number < 0 for number, _ in amounts):
        raise key.error(f"Found the negative error {error.size}.", "Leave out its sign.", code="bad_error")
    if len(amounts) > 1 and [_is_percent(unit) for _, unit in amounts] != [False, True]:
        advice = 'Add a percentage and an amount, as in "0.5 % + 0.02 V". List independent errors in [ ].'
        raise key.error(f'"{error.size}" is not a sum that heatrig knows.', advice, code="bad_error")
    return [(number / _divisor(error), unit) for number, unit in amounts]


def _divisor(error: ErrorSpec) -> float:
    return error.k or _DIVISORS[error.form]


def _is_percent(unit: Unit | None) -> bool:
    return unit is not None and unit.is_percent


def term_of(
    error: ErrorSpec,
    source: Source,
    quantity: Quantity,
    key: Key,
    own: bool = False,
    what: str = "The error",
    readings: Array | None = None,
) -> Term:
    """Turn a stated error into a `Term` on `quantity`. A name of the user's `own` may have a bare number.

    The `readings`, in SI, show how large a digit is.
    """
    if graded := error.sensor_class:
        if quantity.unit != "K" or quantity.difference:
            advice = "Give the size of the error, with its unit."
            raise key.error(
                f"{graded.name} is for a temperature, which this is not.", advice, code="bad_error"
            )
        return Term(source, tolerance=graded, times=1 / _divisor(error))
    absolute, relative, origin, written = 0.0, 0.0, 0.0, quantity.display_unit
    for size, unit in _error_sizes(error, key):
        if not _is_percent(unit):
            if not (unit is None and (size == 0 or (own and written.scale == 1))):
                _check_unit(quantity, unit, key, what)
            absolute = size * (unit.scale if unit else 1.0)
        elif written.is_percent:
            problem = f"{quantity.name} is itself written in %, so an error in % could be read in two ways."
            advice = "Write the error as a plain fraction: 0.01 is one percentage point."
            raise key.error(problem, advice, code="bad_error")
        else:
            origin = ICE_POINT if written.is_temperature and not quantity.difference else 0.0
            relative = size / 100
    if error.digits is None:
        return Term(source, absolute, relative, origin)
    digit = _one_digit(error, quantity, key, readings)
    return Term(source, absolute, relative, origin, digit, error.digits / _divisor(error))


def _one_digit(error: ErrorSpec, quantity: Quantity, key: Key, readings: Array | None) -> LastDigit:
    """Give the size of one digit of a display: as the error states it, or else as the readings show it."""
    written = quantity.display_unit
    if error.digit is not None:
        size, unit = amount_at(error.digit, key / "digit")
        _check_unit(quantity, unit, key / "digit", "The digit")
        return LastDigit((0.0,), (abs(size),), unit.scale if unit else 1.0)
    offset = 0.0 if quantity.difference else written.offset
    shown = np.empty(0) if readings is None else np.ravel(quantity.displayed(readings))
    if (digit := last_digit(shown.round(10) if offset else shown, written.scale, offset)) is None:
        advice = f'Give it, as in {{ limit = "{error.size}", digit = "0.01 {written.text}" }}.'
        raise key.error("The readings do not show how large one digit is.", advice, code="bad_error")
    return digit
