"""A value with its unit, as typed in a study file: "12.7 mm"."""

import re

from reduce.units.numerals import plain_digits, read_numeral
from reduce.units.parse import parse_unit
from reduce.units.unit import Unit, UnitError

_FRACTION = re.compile(r"(?:(\d{1,6})[ -])?(\d{1,6})/([1-9]\d{0,5})(?![\d.,])\s*(.*)")


def parse_value(text: str) -> tuple[float, Unit | None]:
    """The number and the unit of "12.7 mm". The unit is None if none is written."""
    plain = plain_digits(text)
    if fraction := _FRACTION.fullmatch(plain):  # tube sizes: "3/8 in", "1 1/4 in"
        whole, above, below, rest = fraction.groups()
        return int(whole or 0) + int(above) / int(below), parse_unit(rest) if rest else None
    numeral = read_numeral(plain)
    if numeral is None:
        raise UnitError(f'"{text[:60]}" does not start with a number. Write a value like "12.7 mm".')
    point, comma, rest = numeral
    if point is not None and comma not in (None, point) and "," in plain.removesuffix(rest):
        raise UnitError(
            f'The comma in "{text}" may mark decimals or thousands. Write {comma:.15g} or {point:.15g}.'
        )
    value = point if point is not None else comma
    assert value is not None
    if re.match(r"±|\+/?-", rest):
        raise UnitError(
            f'"{text}" holds an uncertainty. Give the value alone, and its error as "systematic".'
        )
    if re.match(r"-|1$|\.", rest) and rest != "-":
        raise UnitError(f'"{text}" is not one number and a unit. Write a value like "12.7 mm".')
    return value, parse_unit(rest) if rest else None
