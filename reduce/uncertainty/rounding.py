"""Numbers as text, rounded to what is known of them (JCGM 100, section 7.2.6).

The texts are ASCII that `float` reads back (`-0.25`, `1.846e-5`, `inf`), except for MISSING.
"""

import math

from reduce.graph.quantities import Quantity

MISSING = "n/a"
_FLOAT_DIGITS = 15


def significant(value: float, digits: int = 4) -> str:
    """Write `value` to `digits` significant digits. One that needs fewer, such as 1.2, is not padded."""
    if not math.isfinite(value):
        return MISSING if math.isnan(value) else str(float(value))
    if value == 0:
        return "0"
    text = f"{value:.{digits - 1}e}"
    mantissa, _, power = text.partition("e")
    exponent = int(power)
    if abs(float(text) - value) <= 1e-13 * abs(value):
        mantissa = mantissa.rstrip("0")
        digits = len(mantissa.lstrip("-").replace(".", ""))
    place = exponent - digits + 1
    if _is_scientific(exponent, place):
        return f"{mantissa.rstrip('.')}e{exponent}"
    return _fixed(value, place)


def rounded(value: float, u: float) -> tuple[str, str]:
    """Write `u` to two significant digits, and `value` to the same decimal place.

    Very large and very small pairs share a power of ten: ("1.846e-5", "0.012e-5"). An exact value has
    six digits and the uncertainty "0". An uncertainty that is not known, or has no value, is "".
    """
    if not (math.isfinite(value) and math.isfinite(u)):
        return significant(value), ""
    if u == 0:
        return significant(value, 6), "0"
    u = abs(u)
    place = int(f"{u:.1e}".partition("e")[2]) - 1
    size = max(abs(value), u)
    digits = math.floor(math.log10(size)) - place + 1
    if digits > _FLOAT_DIGITS:
        return significant(value, _FLOAT_DIGITS), significant(u, 2)
    exponent = int(f"{size:.{max(digits, 2) - 1}e}".partition("e")[2])
    if not _is_scientific(exponent, place):
        return _fixed(value, place), _fixed(u, place)
    # Two factors, because one power of ten overflows at the ends of the range of floats.
    first, second = 10.0 ** -(exponent // 2), 10.0 ** -(exponent - exponent // 2)
    a, b = (_fixed(x * first * second, place - exponent) for x in (value, u))
    return f"{a}e{exponent}", f"{b}e{exponent}"


def plus_minus(value: float, u: float) -> str:
    """Write '2.50 ± 0.10' or '(1.846 ± 0.012)e-5'; the value alone if `u` is zero or not known."""
    return join_rounded(*rounded(value, u))


def join_rounded(a: str, b: str) -> str:
    """Join the value and the uncertainty that `rounded` gives into one text with ±."""
    if b in ("", "0"):
        return a
    (a_digits, _, a_power), (b_digits, _, b_power) = a.partition("e"), b.partition("e")
    return f"({a_digits} ± {b_digits})e{a_power}" if a_power and a_power == b_power else f"{a} ± {b}"


def percent(fraction: float) -> str:
    """A fraction in per cent: '3.2 %', '45 %', '310 %'."""
    value = 100 * float(fraction)
    return f"{value:.0f} %" if abs(value) >= 10 else f"{significant(value, 2)} %"


def text_with_unit(quantity: Quantity, value: float, digits: int = 3, difference: bool = False) -> str:
    """Write an SI value with its display unit. A difference of temperatures is written in K."""
    if difference and quantity.unit == "K":
        return f"{significant(float(value), digits)} K"
    number = significant(float(quantity.displayed(value, difference)), digits)
    return f"{number} {quantity.display_unit.pretty}".strip()


def _is_scientific(exponent: int, place: int) -> bool:
    """Whether plain digits would begin or end with too many zeros to count."""
    return exponent < -4 or (exponent >= 6 and place >= 2)


def _fixed(value: float, place: int) -> str:
    """Write `value` rounded to a multiple of 10**place, never as a negative zero."""
    return f"{value:z.{-place}f}" if place <= 0 else f"{round(float(value), -place):z.0f}"
