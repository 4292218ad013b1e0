"""The readings of a series, run by run: the leaves of its graph and the errors that enter there."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from reduce.formulas.following import Follower, SheetStep
from reduce.formulas.mistakes import Mistake
from reduce.graph.evaluation import Flags
from reduce.graph.quantities import Quantity
from reduce.graph.steps import Step
from reduce.graph.tree import Array
from reduce.messages import MessageLog, Place
from reduce.runs.channels import Channel
from reduce.runs.grouping import Runs
from reduce.runs.tables import TableRows
from reduce.study.plan import SeriesPlan
from reduce.uncertainty.sources import Term


@dataclass(frozen=True)
class CellReading:
    """One cell of a run, with its value in SI."""

    quantity: Quantity
    header: str
    cell: str
    value: float | str


@dataclass(frozen=True)
class CoolingRecord:
    """A run that is a curve: its rows in SI, and the fitted curve over some of them."""

    time: Array
    T_s: Array
    fitted_time: Array
    fitted: Array


@dataclass(frozen=True)
class FollowedCells:
    """The columns and cells of the workbook that a series follows, by their names in the graph."""

    follower: Follower
    steps: dict[str, SheetStep]
    mistakes: tuple[Mistake, ...]

    def formula(self, name: str, position: int = 0) -> tuple[Place, str] | None:
        """Give the cell of a step in one row of the runs, and its formula; None if it has none there."""
        step = self.steps.get(name)
        text = self.follower.formula_at(step.cells[position]) if step and step.role == "formula" else ""
        return (self.follower.place(step, np.array([position])), text) if step and text else None


@dataclass
class Readings:
    """All that was read for one series, from which its graph is evaluated.

    plan        the plan, with what the study takes from sheets written out: calibrations, and errors in cells
    quantities  the inputs in the units that they were given in, each after its sensors, such as `T_s[T1]`
    leaves      each run's mean; 0-d where all runs share a value
    steps       how an input follows from its sensors' raw readings
    labels      the inputs that hold text
    repeat_dof  each run's degrees of freedom for the scatter of its rows
    records     the runs that are curves and could be fitted
    side_tables  the tables that were read for calibrations and separate tests
    followed    what it takes from the formulas of its workbook
    tested      the inputs of the series that its separate tests use
    remarks     what was said of the files and the study while they were read
    has_curves  each run is a curve, which is fitted when the series is reduced
    """

    plan: SeriesPlan
    runs: Runs
    flags: Flags
    channels: list[Channel] = field(default_factory=list)
    quantities: dict[str, Quantity] = field(default_factory=dict)
    leaves: dict[str, Array] = field(default_factory=dict)
    steps: dict[str, Step] = field(default_factory=dict)
    labels: dict[str, Array] = field(default_factory=dict)
    terms: dict[str, list[Term]] = field(default_factory=dict)
    repeat_dof: Array | float = np.inf
    records: dict[int, CoolingRecord] = field(default_factory=dict)
    side_tables: list[TableRows] = field(default_factory=list)
    tested: set[str] = field(default_factory=set)
    followed: FollowedCells | None = None
    remarks: MessageLog = field(default_factory=MessageLog)
    has_curves: bool = False

    def copy(self) -> "Readings":
        """Give a copy to which reducing the series can add flags, leaves and errors. Arrays are shared."""
        return replace(
            self,
            flags=Flags(self.flags.count, {run: list(flags) for run, flags in self.flags.reasons.items()}),
            channels=list(self.channels),
            quantities=dict(self.quantities),
            leaves=dict(self.leaves),
            steps=dict(self.steps),
            terms=dict(self.terms),
            records={},
        )

    def has(self, name: str) -> bool:
        """Tell whether an input was read."""
        return any(channel.input == name for channel in self.channels)

    def cells(self, run: int, most: int | None = None) -> Iterator[CellReading]:
        """Yield a run's readings, column by column, with no more than `most` rows of each."""
        runs = self.runs
        block = int(runs.block_of[run]) if runs.blocks else 0
        for channel in self.channels:
            quantity, values = channel.quantity, channel.values
            if channel.absent is not None and channel.absent[run]:
                continue
            if channel.left_out is not None and channel.left_out[run]:
                mean = float(self.leaves[quantity.name][run])
                yield CellReading(quantity, channel.reference, "left out; the others' mean stands in", mean)
            elif channel.places:
                place, at = (block, int(runs.positions(run)[0])) if values.ndim else (0, 0)
                yield CellReading(
                    quantity, channel.reference or channel.input, channel.places[place], values.item(at)
                )
            elif channel.columns:
                for position in channel.positions(runs, run)[:most].tolist():
                    column, row = channel.column_at(block, position), runs.locate(position)[1]
                    yield CellReading(quantity, column.header, column.cell(row), values.item(position))
        shared = {
            coefficient.quantity.name: coefficient
            for channel in self.channels
            for coefficient in channel.coefficients
        }
        for coefficient in shared.values():
            yield CellReading(
                coefficient.quantity, coefficient.quantity.description, coefficient.origin, coefficient.value
            )
