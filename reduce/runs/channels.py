"""The readings of one sensor or constant, row by row and in SI."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

import numpy as np

from reduce.graph.quantities import Quantity
from reduce.graph.steps import Step
from reduce.graph.tree import Apply, Array, Name, Node, Number
from reduce.messages import Place
from reduce.readers import DataColumn
from reduce.runs.grouping import Runs
from reduce.uncertainty.sources import Term


class Stage(NamedTuple):
    """One conversion of a sensor's reading, such as from volts to kelvin."""

    quantity: Quantity
    step: Step


class Coefficient(NamedTuple):
    """A fitted coefficient of a calibration: a leaf of the graph, which all its sensors share."""

    quantity: Quantity
    value: float
    terms: list[Term]
    origin: str


class MissingValue(NamedTuple):
    """Why a row has no value."""

    text: str
    is_blank: bool
    is_fault_code: bool


@dataclass
class Channel:
    """One sensor, or one constant. An input with several `columns` has a channel for each.

    quantity   its leaf of the graph: the input itself, `T_s[T1]` for one of several sensors, or
               `emf[T_s]` for a reading that is yet to be converted
    values     one for each row of the blocks, end to end; 0-d for a constant; of objects for labels
    gaps       the rows that have no value, by their position
    columns    for each block, the columns that it is read from
    repeats    for a constant given as `values`, those values
    reference  what the study calls its column
    places     for each block, the cell, name or key that its value comes from, if it has no column
    stages     the conversions from the leaf to the input's own kind of quantity
    left_out   the runs in which the study leaves it out. There, `values` holds the other sensors' mean.
    station    its number in a profile, from 1
    rows       if the stations are rows, the positions of its own. `values` holds those of every station.
    absent     the runs that do not have its station, if there are any
    """

    input: str
    quantity: Quantity
    values: Array
    gaps: dict[int, MissingValue] = field(default_factory=dict)
    columns: list[list[DataColumn]] = field(default_factory=list)
    chosen: Array | None = None  # which of `first_of` each row came from
    repeats: Array | None = None
    reference: str = ""
    places: list[str] = field(default_factory=list)
    stages: list[Stage] = field(default_factory=list)
    left_out: Array | None = None
    station: int = 0
    rows: Array | None = None
    absent: Array | None = None
    coefficients: list[Coefficient] = field(default_factory=list)

    @property
    def is_label(self) -> bool:
        return self.values.dtype == object

    @property
    def result(self) -> Quantity:
        """What the sensor measures, after all its conversions."""
        return self.stages[-1].quantity if self.stages else self.quantity

    @property
    def weight(self) -> Quantity:
        """The name of the leaf that is 0 in the runs from which this sensor is left out, and otherwise 1."""
        name, about = (
            f"weight[{self.input}: {self.reference}]",
            f"1 if {self.reference} counts, 0 if it is left out",
        )
        return Quantity(name, "", about, input=self.input, sensor=self.reference, stage="weight")

    def means(self, runs: Runs) -> Array:
        """Give its mean in each run; NaN if a reading is missing, or the run does not have its station."""
        if self.rows is None:
            return runs.mean(self.values)
        of_row = runs.of_row[self.rows]
        with np.errstate(all="ignore"):
            return np.bincount(of_row, self.values[self.rows], len(runs)) / np.bincount(
                of_row, None, len(runs)
            )

    def positions(self, runs: Runs, run: int) -> Array:
        """Find its rows in one run."""
        return runs.positions(run) if self.rows is None else self.rows[runs.of_row[self.rows] == run]

    def column_at(self, block: int, position: int) -> DataColumn:
        """Find the column of the row at `position`, which lies in `block`."""
        return self.columns[block][0 if self.chosen is None else self.chosen[position]]

    def place(self, runs: Runs, position: int) -> Place:
        """Find the cell of the row at `position`."""
        block, row = runs.locate(position)
        return self.column_at(block, position).at(row)


def mean_of(name: str, channels: Sequence[Channel]) -> Step:
    """Make the step that gives `name` as the mean of its sensors."""
    terms: list[Node] = []
    weights: list[Node] = []
    for channel in channels:
        terms.append(Name(channel.result.name))
        if channel.left_out is not None:
            weights.append(Name(channel.weight.name))
            terms[-1] = Apply("*", (weights[-1], terms[-1]))
    always = Number(float(len(terms) - len(weights)))
    return Step(name, Apply("/", (total(terms), total([always, *weights]))))


def total(terms: Sequence[Node]) -> Node:
    return reduce(lambda a, b: Apply("+", (a, b)), terms)
