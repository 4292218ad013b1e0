"""Errors as a data sheet gives them, to and from the entries of a study."""

import re
from dataclasses import dataclass
from typing import Any

from reduce.app.outline import as_list
from reduce.messages import InputError, Place
from reduce.physics.sensor_classes import sensor_class
from reduce.study.loading import MARK
from reduce.units import Unit, UnitError, parse_value


@dataclass(frozen=True)
class Meter:
    """What is known of an input besides its error.

    unit     the unit of a number that is typed without one; None if one must be typed
    step     its last digit, such as "0.01 V", if the user has stated it
    """

    unit: str | None = ""
    step: float | str | None = None


def typed_amount(text: str, unit: str | None = "") -> float | str:
    """A typed number as a study holds it: with a decimal point, and with `unit` if none was typed."""
    number, typed_unit = _parsed(text)
    if typed_unit is None and unit is None:
        raise _refusal(f"{number:g} has no unit.", "Type the unit after it, or %.")
    if typed_unit is None and not unit:
        return int(number) if number.is_integer() and abs(number) < 1e15 else number
    return f"{number:.15g} {typed_unit.text if typed_unit else unit}"


def errors_from(text: str, meter: Meter) -> Any:
    """Turn a typed accuracy into the errors of a study. Independent errors are joined by "and"."""
    errors = [_error_from(part.strip(), meter) for part in re.split(r"\s+and\s+|;", text) if part.strip()]
    return errors[0] if len(errors) == 1 else errors


def errors_text(errors: Any) -> str | None:
    """The text from which `errors_from` gives these errors back; None if they hold more than it can say."""
    texts = [_error_text(error) for error in as_list(errors) if error != MARK]
    return None if None in texts else " and ".join(filter(None, texts))


def _error_from(text: str, meter: Meter) -> Any:
    if text.lower() in ("exact", "none", "0"):
        return 0
    if text.startswith("="):
        return {"cell": text[1:].strip()}
    if "class" in text.lower():
        if sensor_class(text) is None:
            advice = 'Write the type and the class, as in "K class 2", "T class 1" or "Pt100 class A".'
            raise _refusal("This is not a class of sensor that heatrig knows.", advice)
        return text
    if certified := re.fullmatch(r"(.+?)[\s,(]+k\s*=\s*([\d.,]+)\)?", text):
        return {"expanded": _sum(certified[1], meter), "k": _parsed(certified[2])[0]}
    if form := re.fullmatch(r"(limit|standard|resolution)\s+(.+)", text, re.IGNORECASE):
        return {form[1].lower(): _sum(form[2], meter)}
    size = _sum(text, meter)
    # A maker's "± (so much + so many digits)" or share of full scale is a limit; a lone size is a 95 % bound.
    is_limit = " + " in str(size) or re.search(r"digit|dgt|count|%\s*of\s+\d", text, re.IGNORECASE)
    return with_digit({"limit": size}, meter.step) if is_limit else size


def with_digit(error: Any, step: float | str | None) -> Any:
    """State the size of a digit in an error that counts digits. With no `step`, the readings show it."""
    entry = error if isinstance(error, dict) else {"limit": error}
    if "digit" not in str(entry.get("limit")):
        return error
    return {key: value for key, value in (entry | {"digit": step}).items() if value is not None}


def _sum(text: str, meter: Meter) -> float | str:
    """The terms of "±(0.5 % + 2 digits)", each with its unit."""
    inner = re.sub(r"^(±|\+/?-)\s*", "", text.strip())
    inner = inner[1:-1] if inner.startswith("(") and inner.endswith(")") else inner
    terms = [_term(term.strip(), meter) for term in re.split(r"(?<![\d.][eE])\+", inner)]
    return terms[0] if len(terms) == 1 else " + ".join(map(str, terms))


def _term(text: str, meter: Meter) -> float | str:
    if digits := re.fullmatch(r"(\d+)\s*(digits?|dgts?\.?|counts?|d)", text, re.IGNORECASE):
        return f"{digits[1]} digits"
    text = re.sub(r"%\s*(of\s+)?(the\s+)?(reading|rdg\.?|value)$", "%", text, flags=re.IGNORECASE)
    if share := re.fullmatch(r"(.+?)\s*%\s*of\s+(\d.*)", text, re.IGNORECASE):
        return _times(_parsed(share[1])[0] / 100, share[2], meter)
    if re.search(r"%\s*(of\s+)?(f\.?s|full|range|span)", text, re.IGNORECASE):
        raise _refusal("The full scale is not known.", 'Give it, as in "1 % of 30 V".')
    if _parsed(text)[0] < 0:
        raise _refusal(f'"{text}" is negative.', "Give the size of the error, without a sign.")
    return typed_amount(text, meter.unit)


def _times(factor: float, amount: str, meter: Meter) -> float | str:
    number, unit = _parsed(amount)
    return typed_amount(f"{factor * number:.12g} {unit.text if unit else ''}", meter.unit)


def _error_text(error: Any) -> str | None:
    if not isinstance(error, dict):
        return "exact" if error == 0 else str(error)
    match sorted(error.keys() - {"digit"}):
        case ["bound"]:
            return _error_text(error["bound"])
        case ["cell"]:
            return f"={error['cell']}"
        case ["expanded", "k"]:
            return f"{error['expanded']} (k = {error['k']})"
        case ["limit"] if " + " in str(error["limit"]) or "digit" in str(error["limit"]):
            return f"±({error['limit']})"
        case ["limit" | "standard" | "resolution" as form] if not isinstance(error[form], dict):
            return f"{form} {error[form]}"
    return None


def _parsed(text: str) -> tuple[float, Unit | None]:
    try:
        return parse_value(text.strip())
    except UnitError as error:
        raise _refusal(str(error), "") from None


def _refusal(text: str, advice: str) -> InputError:
    return InputError(Place(), text, advice, code="typed_value")
