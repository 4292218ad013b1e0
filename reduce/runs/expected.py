"""Checks each value and column of an input against the unit that the input must have."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from reduce.graph.quantities import Quantity
from reduce.graph.tree import Array
from reduce.messages import Edit, Fix, InputError, MessageLog
from reduce.readers import DataColumn
from reduce.runs.second_meanings import refuse_second_meaning
from reduce.study.amounts import amount_at, in_unit, unit_at
from reduce.study.keys import Key
from reduce.study.schema.inputs import InputSpec
from reduce.units import Unit, parse_unit

_LOOKS_LIKE_A_DIFFERENCE = re.compile(r"Δ|∆|delta|diff(?!us)|rise(?!r)|drop(?!let)|^dT", re.IGNORECASE)


def difference_or_temperature(key: Key, text: str) -> InputError:
    """Make the refusal of an entry that may be a temperature or a difference, with a fix for each."""
    edit = (key / "difference").parts
    fixes = Fix("It is a difference", (Edit(edit, True),)), Fix("It is a temperature", (Edit(edit, False),))
    return key.error(text, "Write difference = true, or false.", code="unmarked_difference", fix=fixes)


@dataclass(frozen=True)
class ExpectedInput:
    """What an input's raw reading must be, such as a voltage for a thermocouple. If `own`, any unit."""

    quantity: Quantity
    spec: InputSpec
    key: Key
    own: bool
    may_be_label: bool
    _checked: dict[tuple[str, str], Quantity] = field(default_factory=dict, compare=False)

    @property
    def name(self) -> str:
        return self.quantity.name

    @property
    def stated_unit(self) -> Unit | None:
        return None if self.spec.unit is None else unit_at(self.spec.unit, self.key / "unit")

    def are_labels(self, amounts: Sequence[float | str]) -> bool:
        return self.may_be_label and any(
            isinstance(amount, str) and not re.match(r"\s*[-+−.]?\d", amount) for amount in amounts
        )

    def written(self, amounts: Sequence[tuple[float | str, Key]]) -> tuple[Quantity, Array]:
        """Convert values written in the study to SI, and give their quantity in the unit of the first."""
        if (text := self.spec.value) and isinstance(text, str) and text[0].isalpha():
            advice = f'For a column, write {{ column = "{text[:60]}" }}. A formula belongs under [equations].'
            raise self.key.error(f'"{text[:60]}" is not a number.', advice, code="bad_value")
        called = [f'"{a}"' if isinstance(a, str) else f"The number {a:g}" for a, _ in amounts]
        return self.in_si([(*amount_at(a, key), c, key) for (a, key), c in zip(amounts, called, strict=True)])

    def in_si(self, amounts: Sequence[tuple[float, Unit | None, str, Key]]) -> tuple[Quantity, Array]:
        """Convert numbers to SI. Each comes with its unit, its name in messages, and its key."""
        quantity, stated, values = self.quantity, self.stated_unit, list[float]()
        for number, unit, called, key in amounts:
            if unit and stated and not unit.same_as(stated):
                text = f"{called} is not in the stated unit, {stated.text}."
                raise key.error(text, "Give the unit once.", code="two_units")
            unit = unit or stated
            checked = in_unit(quantity, unit, key, called, self.own and not values)
            quantity = quantity if values else checked
            values.append(unit.to_si(number, quantity.difference) if unit else number)
            if not np.isfinite(values[-1]):
                raise key.error(f"{called} is too large to compute with.", "Check it.", code="bad_value")
            if quantity.bounds and quantity.bounds.excludes(np.asarray(values[-1])):
                text = f"{quantity.name} is {quantity.show(values[-1])}: {quantity.bounds.why}."
                raise key.error(text, "Check the value and its unit.", code="impossible_value")
        return quantity, np.array(values)

    def in_unit_of(self, column: DataColumn, unit: Unit | None, so_far: Quantity, first: bool) -> Quantity:
        """Check that a column's unit suits the quantity. A user's own name takes the `first` column's."""
        case = ("first" if first else so_far.unit, unit.text if unit else "")
        if case not in self._checked:
            called = f'The column "{column.header}" of {replace(column.at(), column="")}'
            self._checked[case] = in_unit(so_far, unit, self.key, called, self.own and first, column=True)
        return self._checked[case]

    def unit_of(self, column: DataColumn, messages: MessageLog) -> Unit | None:
        """Find the unit that a column is in, from its header or from the key `unit`."""
        stated, headed, key = self.stated_unit, column.unit, self.key
        refuse_second_meaning(column.header, self.quantity, self.spec, key)
        header_counts = not (column.unit_is_guess or self.spec.header_is_wrong)
        if stated and headed and header_counts and not stated.same_as(headed):
            text = f'The study says {stated.text}, but the column "{column.header}" is in {headed.text}.'
            edit = Edit((key / "header_is_wrong").parts, True)
            fix = Fix(f"The header is wrong: it is in {stated.text}", (edit,))
            raise (key / "unit").error(text, "Correct the one that is wrong.", code="two_units", fix=fix)
        unit = stated or self._unit_in_header(column, messages)
        is_said = self.quantity.difference or self.spec.stated("difference")
        may_be_difference = unit and unit.offset and self.own and not is_said
        if may_be_difference and any(map(_LOOKS_LIKE_A_DIFFERENCE.search, (self.name, column.name))):
            text = f'"{column.header}" may be a temperature or a difference of two.'
            raise difference_or_temperature(key, text)
        return unit

    def _unit_in_header(self, column: DataColumn, messages: MessageLog) -> Unit | None:
        """Give the header's unit. A guessed one, as in "H_mm", counts only if it suits the quantity."""
        headed, header, key = column.unit, column.header, self.key
        if not headed and column.unit_text:
            text = f'"{column.unit_text}" in the header "{header}" is not a unit that heatrig knows.'
            if self.quantity.unit:
                raise key.error(text, "Say what the column is in, with the key unit.", code="unknown_unit")
            messages.warn(key.place, f"{text} It was read as plain numbers.", code="unit_not_applied")
        if not headed or not column.unit_is_guess:
            return headed
        confirmed = Fix(f"It is in {headed.text}", (Edit((key / "unit").parts, headed.text),))
        if self.own and (headed.scale != 1 or headed.offset):
            text = f'The end of "{header}" may be the unit {headed.text}, or a part of its name.'
            plain = Fix("It holds plain numbers", (Edit((key / "unit").parts, ""),))
            advice = f'Add unit = "{headed.text}", or unit = "" for plain numbers.'
            raise key.error(text, advice, code="second_meaning", fix=[confirmed, plain])
        if self.own or headed.dimension != parse_unit(self.quantity.unit).dimension:
            return None
        if headed.text == "F":
            celsius = Fix("It is in °C", (Edit((key / "unit").parts, "degC"),))
            text = f'The F of "{header}" may be degrees Fahrenheit, or stand for a word such as fluid.'
            raise key.error(
                text, "Give its unit with the key unit.", code="second_meaning", fix=[confirmed, celsius]
            )
        advice = "If that is wrong, give its unit with the key unit."
        messages.note(
            key.place, f'"{header}" was read in {headed.text}.', advice, code="unit_guessed", fix=confirmed
        )
        return headed
