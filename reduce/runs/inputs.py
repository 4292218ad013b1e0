"""Reads an input's channels from wherever the study says that they are."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate

import numpy as np

from reduce.graph.order import upstream
from reduce.graph.profiles import at_station
from reduce.graph.quantities import Quantity
from reduce.graph.tree import Array, evaluate
from reduce.messages import InputError, MessageLog, counted, suggest
from reduce.runs import stations
from reduce.runs.channels import Channel, MissingValue, mean_of
from reduce.runs.constants import by_table, constant, positions_in_cells
from reduce.runs.expected import ExpectedInput
from reduce.runs.grouping import Runs
from reduce.runs.sensors import add_stages, raw_quantity
from reduce.runs.tables import TableRows
from reduce.study.keys import Key
from reduce.study.plan import SeriesPlan


@dataclass
class InputReader:
    """Reads the inputs of a series from its tables. A bad cell is refused only in the `strict` rows.

    Until the `runs` are known, a sensor that is left out of any run is left out of all, and a profile
    has no stations.
    """

    plan: SeriesPlan
    blocks: Sequence[TableRows]
    messages: MessageLog
    strict: Array | None = None
    runs: Runs | None = None
    _stations: dict[str, list[Array]] = field(default_factory=dict)

    def find(self, name: str) -> list[Channel]:
        """Read an input, or give no channel if the series can do without it and does not have it.

        A column that a step would use is there if it holds any reading, so that one gap or bad cell cannot
        take a quantity from every run unseen. One that only describes the runs must be whole.
        """
        spec, is_used, remarks = self.plan.series.inputs[name].spec, name in self.plan.numeric, MessageLog()
        if name in self.plan.required or spec.is_single:
            return self.read(name)
        try:
            channels = replace(self, messages=remarks).read(name) if self.blocks else []
        except InputError:
            present = [block.table.has(reference) for block in self.blocks for reference in spec.column_names]
            if is_used and present and all(present):
                raise
            return []
        if any(len(channel.gaps) >= (channel.values.size if is_used else 1) for channel in channels):
            return []
        self.messages.extend(remarks)
        return channels

    def read(self, name: str) -> list[Channel]:
        """Read an input: one channel for each of its sensors, with its conversions."""
        entry, target = self.plan.series.inputs[name], self.plan.definitions.quantities[name]
        if self.runs is not None and name in self.plan.definitions.along:
            channels = self._at_stations(name, self.runs)
        else:
            channels = self._unconverted(name)
        own, several = name in self.plan.definitions.own, sum(channel.station < 2 for channel in channels) > 1
        for channel in channels:
            add_stages(
                channel,
                at_station(target, channel.station) if channel.station else target,
                entry,
                own,
                several,
            )
            if channel.result.unit != channels[0].result.unit:
                text = f'"{channel.reference}" and "{channels[0].reference}" measure unlike quantities.'
                raise (entry.key / "columns").error(text, "List those of one only.", code="unlike_sensors")
        return channels

    def _expected(self, name: str) -> ExpectedInput:
        entry, target = self.plan.series.inputs[name], self.plan.definitions.quantities[name]
        spec, own = entry.spec, name in self.plan.definitions.own
        if spec.is_converted:
            return ExpectedInput(raw_quantity(target, spec, entry.key), spec, entry.key, False, False)
        is_number = name in self.plan.numeric or name in self.plan.definitions.along or spec.columns
        return ExpectedInput(target, spec, entry.key, own, own and not is_number and spec.unit is None)

    def _unconverted(self, name: str) -> list[Channel]:
        expected = self._expected(name)
        if expected.spec.is_constant:
            return [constant(expected)]
        if expected.spec.columns:
            return self._sensors(expected)
        if expected.spec.column_names:
            return [self._column(expected, expected.spec.column_names, self.strict)]
        return [by_table(expected, self.plan.series, self.blocks, self.messages)]

    def _at_stations(self, name: str, runs: Runs) -> list[Channel]:
        """Read a profile or its position, with a channel for each sensor at each station."""
        series, position, expected = self.plan.series, self.plan.definitions.along[name], self._expected(name)
        spec, key, at = expected.spec, expected.key, series.positions.get(position)
        if at is None:
            if spec.values:
                advice = "Add at = [...], with the position of each."
                raise key.error("These values have no positions.", advice, code="bad_profile")
            if position not in self._stations:
                column = self._unconverted(position)[0]
                self._stations[position] = stations.rows_of_stations(
                    column, runs, series.inputs[position].key
                )
            return stations.from_rows(self._unconverted(name), self._stations[position], runs)
        if isinstance(at.spec, list):
            places = stations.from_listed_values(self._expected(position), at.spec, at.key)
        else:
            places = positions_in_cells(
                self._expected(position), at.spec.cells, at.key / "cells", series, self.blocks, self.messages
            )
        if name == position:
            return places
        if len(spec.values or spec.columns) != len(places):
            text = f"{at.key.path} lists {counted(len(places), 'position')} along {position}."
            raise key.error(text, "List as many columns, in the same order.", code="bad_profile")
        if spec.values:
            return stations.from_listed_values(expected, spec.values, key / "values")
        return stations.from_columns(self._sensors(expected), spec.columns, runs)

    def _sensors(self, expected: ExpectedInput) -> list[Channel]:
        spec, runs, key, channels = expected.spec, self.runs, expected.key, []
        always = [reference for reference in spec.column_names if reference not in spec.exclude]
        for reference in always if always and runs is None else spec.column_names:
            strict, left_out = self.strict, None
            if runs and reference in spec.exclude:
                left_out = np.zeros(len(runs), dtype=bool)
                left_out[[run for label in spec.exclude[reference].runs for run in runs.named(label)]] = True
                strict = ~left_out[runs.of_row] & (True if strict is None else strict)
            channels.append(self._column(expected, [reference], strict))
            channels[-1].left_out = left_out
        if len({id(channel.columns[0][0]) for channel in channels}) < len(channels):
            raise (key / "columns").error("A column is listed twice.", "List it once.", code="sensor_twice")
        if runs and any(channel.left_out is not None for channel in channels):
            if len(channels) == 1:
                advice = "Leave them out with exclude under [data]."
                raise (key / "exclude").error(
                    "Some runs would have no sensor.", advice, code="no_sensor_left"
                )
            _fill_left_out(channels, runs)
        return channels

    def _column(self, expected: ExpectedInput, references: Sequence[str], strict: Array | None) -> Channel:
        """Read a column of every block; of several, the first that has a reading in each row."""
        columns = [[block.table.column(reference) for reference in references] for block in self.blocks]
        channel = Channel(expected.name, expected.quantity, np.empty(0), {}, columns, reference=references[0])
        if expected.may_be_label and any(of_block[0].is_text for of_block in columns):
            pairs = zip(columns, self.blocks, strict=True)
            channel.values = np.concatenate([np.array(c[0].labels(), dtype=object)[b.rows] for c, b in pairs])
            return channel
        ends = list(accumulate(len(block.rows) for block in self.blocks))
        channel.values = np.full(ends[-1], np.nan)
        channel.chosen = np.zeros(ends[-1], dtype=np.int8) if len(references) > 1 else None
        for block, end, alternatives in zip(self.blocks, ends, columns, strict=True):
            start = end - len(block.rows)
            rows, values = (
                block.rows if strict is None else block.rows[strict[start:end]],
                channel.values[start:end],
            )
            for index, column in enumerate(alternatives):
                numbers, unit = column.numbers(self.messages, rows), expected.unit_of(column, self.messages)
                checked = expected.in_unit_of(
                    column, unit, channel.quantity, first := column is columns[0][0]
                )
                channel.quantity = checked if first else channel.quantity
                read, unfilled = block.take(numbers.values), np.isnan(values)
                if channel.chosen is not None:
                    channel.chosen[start:end][unfilled & ~np.isnan(read)] = index
                np.copyto(values, unit.to_si(read, checked.difference) if unit else read, where=unfilled)
                for at in np.isnan(values).nonzero()[0].tolist():
                    row = int(block.rows[at])
                    why = numbers.gaps.get(row) or f"{column.cell(row)} holds no number"
                    channel.gaps.setdefault(
                        start + at, MissingValue(why, row in numbers.blank, row in numbers.codes)
                    )
        channel.gaps = {row: why for row, why in channel.gaps.items() if np.isnan(channel.values[row])}
        return channel


def _fill_left_out(channels: Sequence[Channel], runs: Runs) -> None:
    """Fill a left-out sensor's cells with the others' mean, since NaN times a weight of 0 is still NaN."""
    every = np.ones(len(runs), dtype=bool)
    counts = np.array([every if c.left_out is None else ~c.left_out for c in channels])[:, runs.of_row]
    with np.errstate(all="ignore"):
        others = np.where(counts, [c.values for c in channels], 0).sum(axis=0) / counts.sum(axis=0)
    for channel, used in zip(channels, counts, strict=True):
        channel.values = np.where(used, channel.values, others)
        channel.gaps = {row: why for row, why in channel.gaps.items() if used[row]}


@dataclass
class RowValues:
    """Evaluates quantities row by row in one table, as `data.where` and `data.steady` need.

    `condense` may average the readings before they are used. With `bridge`, a lone fault code does not
    count as a gap, since its row will be left out.
    """

    reader: InputReader
    condense: Callable[[Array], Array] = np.asarray
    bridge: bool = False
    values: dict[str, Array] = field(default_factory=dict)
    quantities: dict[str, Quantity] = field(default_factory=dict)

    def of(self, name: str, key: Key) -> Array:
        """Evaluate a quantity of the study, or else a column by its name, in SI."""
        plan, table = self.reader.plan, self.reader.blocks[0].table
        if (equation := plan.series.equations.get(name)) and equation.spec.column is not None:
            self._add_column(name, equation.spec.column)  # it is not followed until the runs are known
        elif name in plan.definitions.needs:
            for need in upstream(plan.definitions.needs, [name]):
                if need not in self.values:
                    self._add_quantity(need, key)
        elif table.has(name):
            self._add_column(name, name)
        else:
            offered = [*plan.series.inputs, *(column.name for column in table.columns)]
            raise key.error(
                f"{name} is neither a quantity of the study nor a column of {table.at()}.",
                suggest(name, offered) + ("Put quotes round a label." if key.parts[-1] == "where" else ""),
                code="unknown_name",
            )
        return self.values[name]

    def _add_quantity(self, name: str, key: Key) -> None:
        plan, values = self.reader.plan, self.values
        step, entry = plan.definitions.steps.get(name), plan.series.inputs.get(name)
        if step and not step.has_profile_functions:
            self._need_numbers(step.needs, key)
            values[name] = evaluate(step.formula, values)
            self.quantities[name] = plan.definitions.quantities[name]
            return
        if (
            name in plan.series.positions
        ):  # in single rows, a profile of columns is their mean, which lies nowhere
            values[name], self.quantities[name] = np.asarray(np.nan), plan.definitions.quantities[name]
            return
        if entry is None or entry.spec.stated("fit", "mean_of"):
            text = f"This needs {name}, which single rows do not have."
            raise key.error(text, "Use a measured quantity.", code="not_in_single_rows")
        channels = self.reader.read(name)
        self._need_numbers(plan.definitions.needs[name], key)
        for channel in channels:
            varies = channel.values.ndim and not channel.is_label
            values[channel.quantity.name] = (
                self.condense(self._bridged(channel)) if varies else channel.values
            )
            values.update(
                {
                    coefficient.quantity.name: np.asarray(coefficient.value)
                    for coefficient in channel.coefficients
                }
            )
            for quantity, step in channel.stages:
                values[quantity.name] = evaluate(step.formula, values)
        if len(channels) > 1:
            values[name] = evaluate(mean_of(name, channels).formula, values)
        self.quantities[name] = channels[0].result

    def _bridged(self, channel: Channel) -> Array:
        """Give a channel's values, with each lone fault code replaced by the reading before it."""
        codes = np.array([at for at, gap in channel.gaps.items() if gap.is_fault_code and at], dtype=int)
        if not self.bridge or not codes.size:
            return channel.values
        values = channel.values.copy()
        values[codes] = channel.values[codes - 1]
        return values

    def _need_numbers(self, names: tuple[str, ...], key: Key) -> None:
        for name in names:
            if self.values[name].dtype == object:
                raise key.error(
                    f"{name} holds text, not numbers.", "Check its column.", code="text_as_number"
                )

    def _add_column(self, name: str, reference: str) -> None:
        block, strict = self.reader.blocks[0], self.reader.strict
        column = block.table.column(reference)
        unit = None if column.unit_is_guess else column.unit
        self.quantities[name] = Quantity(name, unit.si if unit else "", display=unit.text if unit else "")
        if column.is_text:
            self.values[name] = np.array(column.labels(), dtype=object)[block.rows]
            return
        rows = block.rows if strict is None else block.rows[strict]
        values = self.condense(column.numbers(self.reader.messages, rows).values[block.rows])
        self.values[name] = np.asarray(unit.to_si(values) if unit else values)
