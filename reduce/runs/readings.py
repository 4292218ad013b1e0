"""The readings of a series, run by run: the leaves of its graph and the errors that enter there."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from reduce.graph.evaluation import Flags
from reduce.graph.quantities import Quantity
from reduce.graph.steps import Step
from reduce.graph.tree import Array
from reduce.runs.channels import Channel
from reduce.runs.grouping import Runs
from reduce.uncertainty.sources import Term


@dataclass(frozen=True)
class Reading:
    """One cell of a run, with its value in SI."""

    quantity: Quantity
    header: str
    cell: str
    value: float | str


@dataclass(frozen=True)
class Record:
    """A run that is a curve: its rows in SI, and the fitted curve over some of them."""

    time: Array
    T_s: Array
    fitted_time: Array
    fitted: Array


@dataclass
class Readings:
    """What the graph starts from.

    quantities  the inputs in the units that they were given in, each after its sensors, such as `T_s[T1]`
    leaves      each run's mean; 0-d where all runs share a value
    steps       how an input follows from its sensors' raw readings
    labels      the inputs that hold text
    repeat_dof  each run's degrees of freedom for the scatter of its rows
    records     the runs that are curves and could be fitted
    """

    runs: Runs
    flags: Flags
    channels: list[Channel] = field(default_factory=list)
    quantities: dict[str, Quantity] = field(default_factory=dict)
    leaves: dict[str, Array] = field(default_factory=dict)
    steps: dict[str, Step] = field(default_factory=dict)
    labels: dict[str, Array] = field(default_factory=dict)
    terms: dict[str, list[Term]] = field(default_factory=dict)
    repeat_dof: Array | float = np.inf
    records: dict[int, Record] = field(default_factory=dict)

    def cells(self, run: int, most: int | None = None) -> Iterator[Reading]:
        """A run's readings, column by column; of each at `most` the first so many rows."""
        runs = self.runs
        block = int(runs.block_of[run]) if runs.blocks else 0
        positions = runs.positions(run)[:most].tolist()
        rows = runs.rows(run)[:most].tolist() if runs.blocks else []
        for channel in self.channels:
            if channel.left_out is not None and channel.left_out[run]:
                mean = float(self.leaves[channel.quantity.name][run])
                yield Reading(
                    channel.quantity, channel.reference, "left out; the others' mean stands in", mean
                )
            elif channel.places:
                place = channel.places[block if channel.values.ndim else 0]
                yield _reading(channel, positions[0], channel.reference or channel.input, place)
            else:
                for position, row in zip(positions, rows, strict=False):
                    if column := channel.column_at(block, position):
                        yield _reading(channel, position, column.header, column.cell(row))


def _reading(channel: Channel, position: int, header: str, cell: str) -> Reading:
    value = channel.values.item(position if channel.values.ndim else 0)
    return Reading(channel.quantity, header, cell, value)
