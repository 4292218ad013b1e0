"""Refuses equations that take revolutions for radians or convert rpm twice, which dimensions cannot show."""

import re
from collections.abc import Iterator

from reduce.graph.order import upstream
from reduce.messages import Edit, Fix, Message
from reduce.runs.reduction import Reduction
from reduce.units import Unit, parse_unit

_HAS_PI = re.compile(r"\bpi\b|3\.14|6\.28|0\.10[45]|9\.5[45]")  # also as pi / 30 and its inverse
_PER_MINUTE = re.compile(r"/\s*[36]0(?:\.0*)?(?![\d.])|0\.10[45]|/\s*9\.5[45]")
_ANGLES = {"revolutions": {"rpm", "rev", "Hz"}, "radians": {"rad"}}


def turned_wrongly(reduction: Reduction) -> Iterator[Message]:
    """The refusals of a series' equations that would be out by 2 pi or by 60."""
    series, needs = reduction.series, reduction.plan.definitions.needs
    for name, entry in series.equations.items():
        if not (formula := entry.spec.formula) or entry.spec.empirical or not reduction.computes(name):
            continue
        behind = upstream(needs, [name])
        inputs = [need for need in behind if need in series.inputs and reduction.has(need)]
        units = {need: reduction.quantity(need).display_unit for need in inputs}
        wanted, given = _angle(parse_unit(entry.spec.unit or "")), set(map(_angle, units.values())) - {""}
        formulas = " ".join(
            series.equations[need].spec.formula for need in behind if need in series.equations
        )
        if wanted and given and wanted not in given and not _HAS_PI.search(formulas):
            text = f"{name} is in {wanted}, but what it is made of is in {given.pop()}."
            mended = f"2 * pi * ({formula})" if wanted == "radians" else f"({formula}) / (2 * pi)"
        elif (
            any(units[need].factors == (("rpm", 1),) for need in needs[name] if need in units)
            and _PER_MINUTE.search(formula)
            and not formula.startswith("60 *")
        ):
            text = (
                f"The formula of {name} seems to convert rpm, which heatrig has made revolutions per second."
            )
            mended = f"60 * ({formula})"
        else:
            continue
        stated = entry.spec.model_dump(exclude_unset=True)
        choices: dict[str, dict[str, object]] = {
            f"Write {mended}": {"formula": mended},
            "It is right": {"empirical": True},
        }
        fixes = [Fix(label, (Edit(entry.key.parts, stated | keys),)) for label, keys in choices.items()]
        advice = f'Write "{mended}". If the formula is right, add empirical = true.'
        yield from entry.key.error(text, advice, code="second_meaning", fix=fixes).messages


def _angle(unit: Unit) -> str:
    """Say whether a speed of rotation counts revolutions or radians; "" for any other unit."""
    symbols = {symbol for symbol, _ in unit.factors} if unit.si in ("1/s", "rad/s") else set()
    return next((angle for angle, names in _ANGLES.items() if symbols & names), "")
