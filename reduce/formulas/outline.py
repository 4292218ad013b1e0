"""What a workbook's table calculates, and from what, before there is any study."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from reduce.formulas.book import ROW, TYPED, Book
from reduce.formulas.following import Follower, SheetRows, SheetStep, sheet_as_run
from reduce.graph.order import upstream
from reduce.graph.tree import Array
from reduce.messages import InputError, Place
from reduce.readers import DataColumn, DataFile, DataTable, parse_range


@dataclass(frozen=True, eq=False)
class OutlineStep:
    """A column of the table, or a cell outside it.

    reference    a cell as a study names it: "Rig!B2", or "I2" if each sheet has its own; "" for any other
    formula      that of its first cell; "" if it is typed
    values       in SI, for each row of the tables; 0-d for a single cell
    is_followed  whether all its formulas can be followed, and need no stored number in their place
    """

    name: str
    label: str
    unit: str
    column: DataColumn | None
    reference: str
    formula: str
    values: Array
    is_followed: bool
    is_typed: bool
    needs: tuple[str, ...]


@dataclass
class Outline:
    """The columns that hold formulas, and all the steps that they rest on."""

    steps: dict[str, OutlineStep] = field(default_factory=dict)

    @property
    def columns(self) -> list[OutlineStep]:
        return [step for step in self.steps.values() if step.formula and step.column]

    @property
    def cells(self) -> list[OutlineStep]:
        return [step for step in self.steps.values() if step.formula and step.reference]

    @property
    def constants(self) -> list[OutlineStep]:
        return [step for step in self.steps.values() if not step.formula and step.reference]

    def needs(self, step: OutlineStep) -> list[OutlineStep]:
        return [self.steps[name] for name in step.needs]

    def rests_on(self, step: OutlineStep) -> list[OutlineStep]:
        """List the typed numbers at the far end of a step's formulas, also those on other sheets."""
        behind = upstream({name: other.needs for name, other in self.steps.items()}, step.needs)
        return [self.steps[name] for name in behind if self.steps[name].is_typed]


def outline(file: DataFile, tables: Sequence[DataTable]) -> Outline:
    """Follow the formulas of a table, or of several with the same columns. A circle is left out."""
    if not any(column.formulas.any() for table in tables for column in table.columns):
        return Outline()
    follower = Follower(Book(), [SheetRows(file, table, np.arange(len(table))) for table in tables])
    return _outline(follower, [step for step in follower.known if step.columns[0]])


def outline_of_cells(file: DataFile, sheets: Sequence[str], cells: Sequence[str]) -> Outline:
    """Follow the formulas in some single cells, such as "B14", of sheets that each hold one run."""
    book, parts = Book(), [parse_range(cell, Place()) for cell in cells]
    firsts = np.array([book.first_cell(file, sheet) for sheet in sheets])
    follower = Follower(book, [sheet_as_run(file, sheet, file.layout) for sheet in sheets])
    steps = [follower.like(SheetStep(firsts + part.top * ROW + part.left)) for part in parts]
    return _outline(follower, steps)


def _outline(follower: Follower, candidates: Sequence[SheetStep]) -> Outline:
    results = []
    for step in candidates:
        contents = follower.contents(step.cells)
        if np.count_nonzero(contents >= 0) > np.count_nonzero(contents == TYPED):
            with suppress(InputError):
                results.append(follower.follow(step))
    steps = follower.behind(results)
    shown = {step.name for step in steps if step.role != "typed" or not step.stands_in}
    return Outline({step.name: _described(follower, step, shown) for step in steps if step.name in shown})


def _described(follower: Follower, step: SheetStep, shown: set[str]) -> OutlineStep:
    in_cells = step.role in ("typed", "formula")
    calculated = np.flatnonzero((follower.contents(step.cells) >= 0) & (step.role == "formula"))
    return OutlineStep(
        step.name,
        step.label,
        step.unit.text if step.unit else "",
        step.columns[0] if in_cells and step.columns else None,
        follower.reference(step) if in_cells else "",
        follower.formula_at(step.cells[calculated[0]]) if len(calculated) else "",
        step.values,
        not step.unfollowed,
        step.role == "typed",
        tuple(name for name in step.needs if name in shown),
    )
