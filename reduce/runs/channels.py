"""One input's readings, row by row and in SI, from wherever the study says that they are."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath

import numpy as np

from reduce.errors import InputError, Messages
from reduce.graph.quantities import Quantity
from reduce.graph.tree import Array
from reduce.readers import Column
from reduce.runs.tables import Block
from reduce.study.amounts import amount_at, in_unit, unit_at
from reduce.study.blueprint import Blueprint
from reduce.study.keys import Key
from reduce.units import Unit, parse_unit

_LOOKS_LIKE_A_DIFFERENCE = re.compile(r"Δ|∆|delta|diff|rise|drop|^dT", re.IGNORECASE)


@dataclass
class Channel:
    """One sensor, or one constant. An input with several `columns` has a channel for each.

    quantity  its leaf of the graph: the input itself, or `T_s[T1]` for one of several sensors
    values    one for each row of the blocks, end to end; 0-d for a constant; of objects for labels
    gaps      why a row has no value
    columns   for each block, the columns that it is read from
    repeats   for a constant given as `values`, those values
    """

    input: str
    quantity: Quantity
    values: Array
    gaps: dict[int, str] = field(default_factory=dict)
    columns: list[list[Column]] = field(default_factory=list)
    chosen: Array | None = None  # which of `first_of` each row came from
    repeats: Array | None = None

    @property
    def is_label(self) -> bool:
        return self.values.dtype == object

    def column_at(self, block: int, position: int) -> Column | None:
        """The column of the row at `position`, which lies in `block`."""
        return (
            self.columns[block][0 if self.chosen is None else self.chosen[position]] if self.columns else None
        )


class InputReader:
    """Reads the inputs of a series from its blocks. A bad cell is refused only in the `strict` rows."""

    def __init__(
        self, plan: Blueprint, blocks: Sequence[Block], messages: Messages, strict: Array | None = None
    ) -> None:
        self.plan, self.blocks, self.messages, self.strict = plan, blocks, messages, strict
        self.starts = np.cumsum([0, *(len(block.rows) for block in blocks)])

    def read(self, name: str) -> list[Channel]:
        spec = self.plan.series.inputs[name].spec
        quantity = self.plan.definitions.quantities[name]
        if spec.is_constant:
            return [self._constant(quantity)]
        if not spec.column_names:
            return [self._by_block(quantity)]
        if not spec.columns:
            return [self._column(quantity, spec.column_names)]
        channels = [self._column(quantity, [reference]) for reference in spec.columns]
        if len({id(channel.columns[0][0]) for channel in channels}) < len(channels):
            raise (self._key(name) / "columns").error("A column is listed twice.", "List each sensor once.")
        for channel, reference in zip(channels, spec.columns, strict=True):
            if channel.quantity.unit != channels[0].quantity.unit:
                raise (self._key(name) / "columns").error(
                    f'"{reference}" and "{spec.columns[0]}" do not measure the same kind of quantity.',
                    "List only sensors of one quantity.",
                )
            if len(channels) > 1:
                channel.quantity = replace(channel.quantity, name=f"{name}[{reference}]")
        return channels

    def _key(self, name: str) -> Key:
        return self.plan.series.inputs[name].key

    def _stated_unit(self, name: str) -> Unit | None:
        entry = self.plan.series.inputs[name]
        return None if entry.spec.unit is None else unit_at(entry.spec.unit, entry.key / "unit")

    def _amounts(
        self, quantity: Quantity, amounts: Sequence[tuple[float | str, Key]]
    ) -> tuple[Quantity, Array]:
        """Values written in the study, in SI, and their quantity in the unit of the first."""
        stated, values = self._stated_unit(quantity.name), list[float]()
        for amount, key in amounts:
            number, unit = amount_at(amount, key)
            if unit and stated and not unit.same_as(stated):
                raise key.error(
                    f'"{amount}" is not in the stated unit, {stated.text}.', "Give the unit once."
                )
            unit = unit or stated
            own = not values and quantity.name in self.plan.definitions.own
            shown = f'"{amount}"' if isinstance(amount, str) else f"The number {amount:g}"
            checked = in_unit(quantity, unit, key, shown, own)
            quantity = quantity if values else checked
            values.append(unit.to_si(number, quantity.difference) if unit else number)
            if quantity.bounds and quantity.bounds.excludes(np.asarray(values[-1])):
                raise key.error(
                    f"{quantity.name} is {quantity.show(values[-1])}: {quantity.bounds.why}.",
                    "Check the value and its unit.",
                )
        return quantity, np.array(values)

    def _is_label(self, name: str, amounts: Sequence[float | str]) -> bool:
        if name in self.plan.numeric or name not in self.plan.definitions.own:
            return False
        return any(isinstance(amount, str) and not re.match(r"\s*[-+−.]?\d", amount) for amount in amounts)

    def _constant(self, quantity: Quantity) -> Channel:
        name, key = quantity.name, self._key(quantity.name)
        spec = self.plan.series.inputs[name].spec
        if spec.value is not None and self._is_label(name, [spec.value]):
            return Channel(name, quantity, np.array(spec.value, dtype=object))
        if spec.value is not None:
            quantity, values = self._amounts(quantity, [(spec.value, key)])
            return Channel(name, quantity, np.asarray(values[0]))
        quantity, values = self._amounts(
            quantity, [(v, key / "values" / i) for i, v in enumerate(spec.values)]
        )
        return Channel(name, quantity, np.asarray(values[0] + np.mean(values - values[0])), repeats=values)

    def _by_block(self, quantity: Quantity) -> Channel:
        """An input that `data.constants` gives for each sheet or file."""
        name, series = quantity.name, self.plan.series
        constants, key = series.data.constants if series.data else {}, series.data_key("constants")
        if not any(name in values for values in constants.values()):
            raise self._key(name).error(
                f"The study does not say where {name} comes from.", "Give it a value, a column or columns."
            )
        amounts = []
        for block in self.blocks:
            names = names_of(block)
            found = next((table for table in names if name in constants.get(table, {})), None)
            if found is None:
                raise key.error(
                    f"No {name} is given for {block.table.place}.", f'Add "{names[0]}" = {{ {name} = ... }}.'
                )
            amounts.append((constants[found][name], key / found / name))
        if self._is_label(name, [amount for amount, _ in amounts]):
            values = np.array([a if isinstance(a, str) else f"{a:.15g}" for a, _ in amounts], dtype=object)
        else:
            quantity, values = self._amounts(quantity, amounts)
        return Channel(name, quantity, np.repeat(values, np.diff(self.starts)))

    def _column(self, quantity: Quantity, references: Sequence[str]) -> Channel:
        """A column of every block; of several, the first that has a reading in each row."""
        name, own = quantity.name, quantity.name in self.plan.definitions.own
        columns = [[block.table.column(reference) for reference in references] for block in self.blocks]
        if own and name not in self.plan.numeric and any(found[0].is_text for found in columns):
            labels = [
                np.array(c[0].labels(), dtype=object)[b.rows]
                for c, b in zip(columns, self.blocks, strict=True)
            ]
            return Channel(name, quantity, np.concatenate(labels), columns=columns)
        channel = Channel(name, quantity, np.full(self.starts[-1], np.nan), columns=columns)
        channel.chosen = np.zeros(self.starts[-1], dtype=np.int8) if len(references) > 1 else None
        first = True
        for block, start, alternatives in zip(self.blocks, self.starts.tolist(), columns, strict=False):
            span = slice(start, start + len(block.rows))
            rows = block.rows if self.strict is None else block.rows[self.strict[span]]
            for index, column in enumerate(alternatives):
                numbers = column.numbers(self.messages, rows)
                unit = self._unit_of(column, quantity)
                checked = in_unit(
                    channel.quantity, unit, self._key(name), _called(column, block), own and first
                )
                channel.quantity, first = checked if first else channel.quantity, False
                values = numbers.values[block.rows]
                empty = np.isnan(channel.values[span])
                channel.values[span][empty] = (unit.to_si(values, quantity.difference) if unit else values)[
                    empty
                ]
                if channel.chosen is not None:
                    channel.chosen[span][empty & ~np.isnan(values)] = index
                for at in np.flatnonzero(np.isnan(values) & empty).tolist():
                    row = int(block.rows[at])
                    channel.gaps.setdefault(
                        start + at, numbers.gaps.get(row, f"{column.cell(row)} holds no number")
                    )
        channel.gaps = {row: why for row, why in channel.gaps.items() if np.isnan(channel.values[row])}
        return channel

    def _unit_of(self, column: Column, quantity: Quantity) -> Unit | None:
        name, key = quantity.name, self._key(quantity.name)
        stated, found, own = self._stated_unit(name), column.unit, name in self.plan.definitions.own

        def warn(text: str) -> None:
            self.messages.warn(f"{key}: {text}")

        if stated and found and not column.unit_is_guess and not stated.same_as(found):
            raise (key / "unit").error(
                f'The study says {stated.text}, but the column "{column.header}" is in {found.text}.',
                "Remove unit, or correct the one that is wrong.",
            )
        if not stated and found and column.unit_is_guess:
            if not own and found.dimension == parse_unit(quantity.unit).dimension:
                warn(f'"{column.header}" was read in {found.text}. Confirm it with unit = "{found.text}".')
            else:
                if own and (found.scale != 1 or found.offset):
                    warn(f'"{column.header}" was read as plain numbers. If it has a unit, give it in unit.')
                found = None
        elif not stated and not found and column.unit_text:
            if quantity.unit:
                raise _unknown_unit(key, column, quantity)
            warn(f'"{column.unit_text}" is not a known unit, so "{column.header}" was read as plain numbers.')
        unit = stated or found
        described = _LOOKS_LIKE_A_DIFFERENCE.search(name) or _LOOKS_LIKE_A_DIFFERENCE.search(column.name)
        if unit and unit.offset and own and described and not quantity.difference:
            warn(f"{name} was read as a temperature. If it is a difference, add difference = true.")
        return unit


def names_of(block: Block) -> list[str]:
    """What `data.constants` may call a block, the most specific first."""
    table, file = block.table, PurePath(block.table.file)
    return list(dict.fromkeys(n for n in (table.title, table.sheet, table.file, file.name, file.stem) if n))


def _called(column: Column, block: Block) -> str:
    return f'The column "{column.header}" of {block.table.place}'


def _unknown_unit(key: Key, column: Column, quantity: Quantity) -> InputError:
    return key.error(
        f'"{column.unit_text}" in the header "{column.header}" is not a unit that heatrig knows.',
        f'Say what the column is in, as in unit = "{quantity.display or quantity.unit}".',
    )
