"""Follows formulas back to the numbers that were typed, and makes a named step of each column or cell."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Literal, NamedTuple

import numpy as np

from reduce.formulas.book import BLANK, NO_CELL, SHEET, TYPED, Book, Split, alike, row_and_column
from reduce.formulas.calculation import Calculation, NoValue
from reduce.formulas.syntax import NotFollowed, PastLimit
from reduce.formulas.values import KELVIN, SheetValue, literal
from reduce.graph.dimensions import PURE, Powers, powers_of, si_unit
from reduce.graph.order import upstream
from reduce.graph.text import to_text
from reduce.graph.tree import Apply, Array, Name, Node, Number, evaluate, names
from reduce.messages import InputError, Place
from reduce.readers import DataColumn, DataFile, DataTable, Layout, read_heading
from reduce.readers.cells.grid import Area, Range
from reduce.readers.cells.heading import Heading, factor_in
from reduce.readers.cells.kinds import Shown
from reduce.units import Unit, parse_unit

MOST_STEPS, MOST_VARIANTS = 1000, 200  # cells behind the results; different formulas in a column
_DIFFERENCE = re.compile(r"Δ|∆|delta|diff|rise|drop|lmtd|^dT", re.IGNORECASE)
# The usual symbol for each SI unit, to name a step whose header has no Latin or Greek letter.
_SYMBOLS = {
    "K": "T", "W": "Q", "W/m2": "q", "m": "L", "m2": "A", "m/s": "v", "kg/s": "m", "Pa": "p", "kg/m3": "rho",
    "Pa s": "mu", "m2/s": "nu", "W/(m K)": "k", "J/(kg K)": "cp", "1/K": "beta", "W/(m2 K)": "h",
    "W/(m2 K4)": "sigma",
}  # fmt: skip
# What a step is. The last three stand in no cell: a number that is settled for each run, such as a rounding;
# another run's value; and a mean over some runs.
Role = Literal["", "input", "typed", "formula", "fixed", "other_run", "mean"]


class SheetRows(NamedTuple):
    """The rows of one table that are runs."""

    file: DataFile
    table: DataTable
    rows: Array


class Part(NamedTuple):
    """The runs in which a step has one formula, and what that came to in the sheet's own numbers."""

    calculation: Calculation
    value: SheetValue

    @property
    def needs(self) -> tuple[str, ...]:
        return names(self.value.node)


@dataclass(eq=False)
class SheetStep:
    """A column, or a cell outside the table. Its arrays have an entry for each row of the runs, or are 0-d.

    values         in SI. Times `scale`, plus `offset`, they are the numbers that the sheet has.
    node           how it follows from other steps; for another run's value or a mean, what is taken there
    rows           the rows from which that is taken
    unfollowed     the rows whose stored number stands in for the formula, by the reason
    lacking        the rows in which it has no number, though it should
    input          the study's input that it is, or is a sensor of
    is_result      the study asks for it
    keeps_numbers  unless it is given a unit, its values must be the sheet's own numbers
    stands_in      it is the numbers that stand in a column of formulas
    """

    cells: Array
    name: str = ""
    role: Role = ""
    columns: Sequence[DataColumn | None] = ()
    label: str = ""
    unit: Unit | None = None
    difference: bool | None = None
    values: Array = field(default_factory=lambda: np.asarray(np.nan))
    scale: Array = field(default_factory=lambda: np.asarray(1.0))
    offset: Array = field(default_factory=lambda: np.asarray(0.0))
    powers: Powers | None = None
    node: Node | None = None
    rows: Array = field(default_factory=lambda: np.zeros(0, int))
    parts: list[Part] = field(default_factory=list)
    unfollowed: dict[str, Array] = field(default_factory=dict)
    lacking: Array = field(default_factory=lambda: np.zeros(0, int))
    input: str = ""
    is_result: bool = False
    keeps_numbers: bool = False
    stands_in: bool = False

    @property
    def needs(self) -> tuple[str, ...]:
        return names(self.node) if self.node else ()

    @property
    def in_sheet(self) -> Array:
        """Its numbers as the sheet has them, one for each row."""
        return np.broadcast_to(self.values * self.scale + self.offset, self.cells.shape)

    @property
    def first_cell(self) -> int:
        return int(self.cells[np.argmax(self.cells != NO_CELL)])

    @property
    def is_one_cell(self) -> bool:
        return bool((self.cells == self.cells[0]).all())


class _Needs(Exception):
    """A formula reads a step that must be followed first."""

    def __init__(self, step: SheetStep) -> None:
        self.step = step


class Follower:
    """The steps behind some results. A position counts through the rows of all the blocks, end to end.

    given   steps with a name: the inputs, with their values, and then the results, which are yet to follow
    taken   the names that no other step may have
    of_row  the run of each position
    mends   cells to follow with another formula of the book, by its number, than the one that they hold
    """

    def __init__(
        self,
        book: Book,
        blocks: Sequence[SheetRows],
        given: Sequence[SheetStep] = (),
        taken: Collection[str] = (),
        of_row: Array | None = None,
        mends: Sequence[tuple[Array, int]] = (),
    ) -> None:
        self.book, self.blocks, self.given, self.taken, self.mends = book, blocks, given, taken, mends
        self.block_of = np.repeat(np.arange(len(blocks)), [len(block.rows) for block in blocks])
        self.of_row = np.arange(len(self.block_of)) if of_row is None else of_row
        self.known = [replace(step) for step in given] + list(self._columns())
        self.steps = {step.name: step for step in self.known if step.role}
        self._others: dict[bytes, SheetStep] = {}
        self._open: list[SheetStep] = []  # each waits for the next
        self._derived: dict[tuple[str, bytes], SheetStep] = {}

    def _columns(self) -> Iterable[SheetStep]:
        """Make a step of each column. Those of several tables are one if they have the same name."""
        by_name: dict[str, list[DataColumn | None]] = {}
        for index, block in enumerate(self.blocks):
            for column in block.table.columns:
                name = block.table.reference(column)
                by_name.setdefault(name, [None] * len(self.blocks))[index] = column
        return (column_step(self.book, self.blocks, columns) for columns in by_name.values())

    def follow(self, step: SheetStep) -> SheetStep:
        """Follow a step and all that it rests on. It does not recurse, so a chain may be long."""
        self._open = [] if step.role else [step]
        while self._open:
            try:
                self._work_out(self._open[-1])
                self._open.pop()
            except _Needs as needs:
                self._open.append(needs.step)
                if len(self._others) > MOST_STEPS:
                    raise self._too_large(
                        step.first_cell, f"rests on more than {MOST_STEPS:,} cells"
                    ) from None
        return step

    def follow_results(self) -> list[SheetStep]:
        return [self.follow(step) for step in self.known if step.is_result]

    def like(self, step: SheetStep) -> SheetStep:
        """Find or make the step that has the same cells as a step of another Follower."""
        same = (own for own in self.known if own.role != "input" and np.array_equal(own.cells, step.cells))
        key = (step.cells[:1] if step.is_one_cell else step.cells).tobytes()
        return next(same, None) or self._others.setdefault(key, SheetStep(step.cells))

    def is_column(self, cells: Array) -> bool:
        """Tell whether some cells all lie in one column of readings or formulas."""
        which = self._locate(cells)[0]
        step = self.known[which[0]]
        return bool(which.min() == which.max() >= 0) and (
            step.role == "input" or bool((self.contents(cells[1:]) >= TYPED).any())
        )

    def behind(self, steps: Iterable[SheetStep]) -> list[SheetStep]:
        """List some steps and all that they rest on, each after those that it needs."""
        needs = {name: step.needs for name, step in self.steps.items()}
        return [self.steps[name] for name in upstream(needs, [step.name for step in steps])]

    def formula_at(self, cell: int) -> str:
        """Give a cell's formula as the user sees it, or "" if it has none."""
        number = self.contents(np.array([cell]))[0]
        return "=" + self.book.formulas[number].at(*row_and_column(int(cell))) if number >= 0 else ""

    def place(self, step: SheetStep, positions: Array | None = None) -> Place:
        """Give the place of a step's cells, in all rows or in some: those on the first sheet, as a range."""
        positions = np.flatnonzero(step.cells != NO_CELL) if positions is None else positions
        cells = step.cells[positions]
        cells = cells[cells // SHEET == cells[0] // SHEET]
        first, last = self.book.place(cells.min()), self.book.place(cells.max())
        column = step.columns[self.block_of[positions[0]]] if step.columns else None
        span = first.cell if first == last else f"{first.cell}:{last.cell}"
        return replace(first, cell=span, column=column.header if column else "")

    def reference(self, step: SheetStep) -> str:
        """Name a cell as a study would: "Rig!B2", or "I2" if each sheet has its own; "" for a column."""
        if step.columns or (step.cells % SHEET != step.first_cell % SHEET).any():
            return ""
        return (
            self.book.address(step.first_cell) if step.is_one_cell else self.book.place(step.first_cell).cell
        )

    def _too_large(self, cell: int, text: str) -> InputError:
        advice = "Split it into several cells, or read its result under [inputs]."
        return InputError(self.book.place(cell), f"The formula {text}.", advice, code="formula_too_large")

    def _circle(self, start: SheetStep) -> InputError:
        chain = [*self._open[self._open.index(start) :], start]
        addresses = [self.book.address(step.first_cell) for step in chain]
        text = (
            f"The formulas go round in a circle: {' -> '.join(addresses[:8])}{' ...' if chain[8:] else ''}."
        )
        advice = "Break the circle. To find a value by iteration, write an equation with solve."
        return InputError(self.book.place(start.first_cell), text, advice, code="circular_definition")

    # What a calculation asks for

    def contents(self, cells: Array) -> Array:
        contents = self.book.contents(cells)
        for mended, number in self.mends:
            contents[np.isin(cells, mended)] = number
        return contents

    @cached_property
    def _index(self) -> tuple[Array, Array]:
        """Every cell of the known steps, in order, and its place among theirs, laid end to end."""
        return np.unique(np.concatenate([step.cells for step in self.known]), return_index=True)

    def _locate(self, cells: Array) -> tuple[Array, Array]:
        """Give the first known step that has each cell, and its position there; -1 if none has."""
        every, places = self._index
        at = np.minimum(np.searchsorted(every, cells), len(every) - 1)
        step, position = np.divmod(places[at], len(self.block_of))
        return np.where(every[at] == cells, step, -1), np.where(every[at] == cells, position, -1)

    def positions_of(self, cells: Array) -> Array:
        return self._locate(cells)[1]

    def value_of(self, cells: Array, positions: Array) -> SheetValue:
        """Give the number in a cell for each of some rows."""
        which, rows = self._locate(cells)
        step = self.known[index] if (index := alike(which)) >= 0 else None
        if step and step.role == "input" and any(np.isin(cells, mended).any() for mended, _ in self.mends):
            step = None
        if not (step and step.role == "input") and alike(self.contents(cells) == BLANK):
            return literal(0)
        is_own = bool(step and (step.cells[positions] == cells).all())
        if step is None or (step in self._open and not is_own and (cells == cells[0]).all()):
            step, is_own = self._other(cells, positions), True
        self._require(step, cells, positions)
        rows = positions if is_own else rows
        scale, offset = (
            float(alike(np.broadcast_to(a, self.block_of.shape)[rows])) for a in (step.scale, step.offset)
        )
        value = SheetValue(Name(step.name), scale, offset, step.powers)
        if is_own or not step.values.ndim:
            return value
        if (rows == rows[0]).all():
            return self.mean_over(value, rows[:1])
        return self._derive("other_run", value, self._spread(rows, positions, -1))

    def _require(self, step: SheetStep, cells: Array, positions: Array) -> None:
        """Have a step followed before the one that reads it, unless that would never end."""
        if step.role:
            return
        if step in self._open and (step.cells[positions] == cells).any():
            raise self._circle(step)
        if not step.is_one_cell and any(np.isin(cells, waiting.cells).any() for waiting in self._open):
            raise NotFollowed("carries its own result on from row to row")
        raise _Needs(step)

    def _other(self, cells: Array, positions: Array) -> SheetStep:
        """Find or make the step of some cells outside the table."""
        is_one = (cells == cells[0]).all()
        if is_one and (step := self._others.get(cells[:1].tobytes())):
            return step
        columns = (step for key, step in self._others.items() if len(key) > cells.itemsize)
        if step := next((step for step in columns if (step.cells[positions] == cells).all()), None):
            return step
        whole = np.full(len(self.block_of), cells[0]) if is_one else self._beside(cells, positions)
        return self._others.setdefault((whole[:1] if is_one else whole).tobytes(), SheetStep(whole))

    def _beside(self, cells: Array, positions: Array) -> Array:
        """Extend to all rows a reference that moves down with its formula, from its known rows."""
        whole, own = self._spread(cells, positions, NO_CELL), self._open[-1].cells
        for block in np.unique(self.block_of[positions]):
            rows, known = np.flatnonzero(self.block_of == block), positions[self.block_of[positions] == block]
            if len(known) > 1 and np.ptp(shifts := whole[known] - own[known]) == 0:
                moved = own[rows] + shifts[0]
                whole[rows] = np.where(moved // SHEET == whole[known[0]] // SHEET, moved, NO_CELL)
        return whole

    def _spread(self, values: Array, positions: Array, elsewhere: float) -> Array:
        whole = np.full(len(self.block_of), elsewhere)
        whole[positions] = values
        return whole

    def _evaluate(self, node: Node) -> Array:
        return evaluate(node, {name: self.steps[name].values for name in names(node)})

    def numbers(self, node: Node, positions: Array) -> Array:
        return np.broadcast_to(self._evaluate(node), self.block_of.shape)[positions].astype(float)

    def fixed(self, kind: str, numbers: Array, positions: Array) -> SheetValue:
        """Make a value without error from a number that is known for each row."""
        if (numbers == numbers[0]).all():
            return literal(numbers[0])
        return SheetValue(
            Name(self._helper(kind, self._spread(numbers, positions, np.nan)).name), powers=PURE
        )

    def _helper(self, kind: str, values: Array, role: Role = "fixed", key: bytes = b"") -> SheetStep:
        owner = self._open[-1]
        if (
            known := (kind, owner.name.encode() * (not key) + (key or values.tobytes()))
        ) not in self._derived:
            name = self._free_name(f"{kind}_{owner.name}" if role == "fixed" else kind)
            step = SheetStep(owner.cells, name, role, label=owner.name, values=values)
            self._derived[known] = self.steps[name] = step
        return self._derived[known]

    def mean_over(self, value: SheetValue, positions: Array) -> SheetValue:
        return self._derive("mean", value, positions) if self._evaluate(value.node).ndim else value

    def _derive(self, role: Role, value: SheetValue, rows: Array) -> SheetValue:
        """Make a step that takes a value from other rows: one for each row, or the mean of some rows."""
        there = self.numbers(value.node, rows)
        values = np.asarray(there.mean()) if role == "mean" else np.where(rows < 0, np.nan, there)
        source = self.steps.get(value.node.name) if isinstance(value.node, Name) else None
        read = [name for name in names(value.node) if self.steps[name].values.ndim]
        ending = "other" if role == "other_run" else "mean" if source else "term"
        if source and len(rows) == 1:
            ending = self.book.place(source.cells[rows[0]]).cell
        elif any(self.steps[name].role == "mean" for name in names(value.node)):  # deviations from a mean
            ending = "cov" if read[1:] else "var"
        step = self._helper(
            "_".join([*map(name_from_label, read[:2]), ending]),
            values,
            role,
            to_text(value.node).encode() + rows.tobytes(),
        )
        step.node, step.rows, step.powers = value.node, rows, value.powers
        step.unit, step.difference = (source.unit, source.difference) if source else (None, False)
        return replace(value, node=Name(step.name))

    # One step

    def _work_out(self, step: SheetStep) -> None:
        headings = self._headings(step)
        step.label = step.label or headings[0].header
        step.name = step.name or self._free_name(self._name_for(step, headings[0]))
        units = [heading.unit for heading in headings]
        if len({unit and unit.dimension for unit in units}) > 1:
            units = [None] * len(units)
        step.parts, step.unfollowed, contents = [], {}, self.contents(step.cells)
        kinds = contents * len(units) + np.array([units.index(unit) for unit in units])[self.block_of]
        typed, lacking = (
            np.flatnonzero(contents == TYPED),
            np.flatnonzero((contents < TYPED) & step.is_result),
        )
        groups = _groups(np.flatnonzero(contents >= 0), kinds[contents >= 0])
        step.lacking = np.concatenate([lacking, *self._calculate(step, groups, contents)])
        typed = np.concatenate([typed, *step.unfollowed.values()])
        self._settle_unit(step, units)
        stored = (self.book.numbers(step.cells) - step.offset) / step.scale
        nodes = [(part.calculation.positions, self._in_si(step, part)) for part in step.parts]
        if not step.is_result and not any(names(node) for _, node in nodes):
            for positions, node in nodes:
                stored[positions] = evaluate(node, {})
            step.role, step.values = "typed", np.asarray(stored[0]) if step.is_one_cell else stored
        else:
            if len(typed) or not nodes:
                values = (
                    np.asarray(stored[0]) if step.is_one_cell else self._spread(stored[typed], typed, np.nan)
                )
                name = self._free_name(f"{step.name}_typed")
                self.steps[name] = replace(
                    step, name=name, role="typed", values=values, parts=[], is_result=False, stands_in=True
                )
                nodes.append((typed, Name(name)))
            step.node = self._joined(nodes, step.lacking)
            step.role, step.values = "formula", self._evaluate(step.node)
        self.steps[step.name] = step

    def _calculate(self, step: SheetStep, groups: list[Array], contents: Array) -> list[Array]:
        """Work out a step's formulas, group by group. Give the groups in which they have no value."""
        failed = []
        while groups:
            if len(groups) + len(step.parts) > MOST_VARIANTS:
                reason = f"is worked in more than {MOST_VARIANTS} different ways in its column"
                step.parts, step.unfollowed = [], {reason: np.flatnonzero(contents >= 0)}
                return []
            group = groups.pop(0)
            calculation = Calculation(self, self.book.formulas[contents[group[0]]], step.cells[group], group)
            try:
                with np.errstate(all="ignore"):
                    step.parts.append(Part(calculation, calculation.result()))
            except Split as split:
                groups += _groups(group, split.labels)
            except NoValue:
                failed.append(group)
            except NotFollowed as reason:
                step.unfollowed[str(reason)] = np.append(step.unfollowed.get(str(reason), group[:0]), group)
            except PastLimit as limit:
                raise self._too_large(step.cells[group[0]], str(limit)) from None
        return failed

    def _headings(self, step: SheetStep) -> list[Heading]:
        """Give a step's name and unit in each block. A block without the step takes those of another."""
        headings = {}
        for index in np.unique(self.block_of[step.cells != NO_CELL]).tolist():
            cell = step.cells[(self.block_of == index) & (step.cells != NO_CELL)][0]
            if column := step.columns[index] if step.columns else None:
                heading = replace(column.heading, unit=None if column.unit_is_guess else column.unit)
            else:
                heading = self.book.heading(cell)
            # A cell that shows 85 % holds 0.85, in whatever row of its column the format was set.
            is_scaled = isinstance(shown := self.book.stored(cell), Shown) and (
                shown.is_scaled or "%" in shown
            )
            is_scaled |= bool(factor_in(heading.name))  # "μ×10^6 (Pa s)" is not in Pa s
            is_scaled |= bool(column and heading.unit and heading.unit.is_percent and not column.heading.unit)
            headings[index] = replace(heading, unit=None) if is_scaled else heading
        return [headings.get(index, next(iter(headings.values()))) for index in range(len(self.blocks))]

    def _settle_unit(self, step: SheetStep, units: list[Unit | None]) -> None:
        """Take a step's unit from its header, or else from its formulas, or else from the study."""
        values = [part.value for part in step.parts]
        if step.difference is None:
            is_formed = bool(values) and all(v.powers == KELVIN and not v.has_offset for v in values)
            in_degrees = any(unit and unit.offset for unit in units)
            step.difference = (is_formed and in_degrees) or bool(_DIFFERENCE.search(step.label))
        if units[0] is None:
            inferred = self._inferred_unit(values, step.difference)
            if step.keeps_numbers and not step.unit and inferred and inferred.to_si(1, step.difference) != 1:
                inferred = None
            is_stated = step.unit and not (inferred and inferred.dimension == step.unit.dimension)
            units = [step.unit if is_stated else inferred] * len(units)
        step.unit = units[0]
        if step.unit:
            step.powers = powers_of(step.unit.si)
            scales = np.array([1 / unit.scale for unit in units if unit])
            offsets = np.array([unit.from_si(0.0, step.difference) for unit in units if unit])
            step.scale, step.offset = scales[self.block_of], offsets[self.block_of]

    def _inferred_unit(self, values: Sequence[SheetValue], difference: bool) -> Unit | None:
        """Find the unit that leaves no conversion over: the SI unit, or that of a step that was read."""
        if not values or (powers := values[0].powers) is None or (si := si_unit(powers)) is None:
            return None
        read = [self.steps[name].unit for name in names(values[0].node)]
        for unit in [parse_unit(si), *(unit for unit in read if unit and powers_of(unit.si) == powers)]:
            in_si = [value.in_si(unit, difference) for value in values]
            if all(value.powers == powers and value.tree is value.node for value in in_si):
                return unit
        return None

    def _in_si(self, step: SheetStep, part: Part) -> Node:
        first = part.calculation.positions[0]
        scale, offset = (np.broadcast_to(a, self.block_of.shape)[first] for a in (step.scale, step.offset))
        return SheetValue(
            part.value.node, part.value.scale / scale, (part.value.offset - offset) / scale
        ).tree

    def _joined(self, nodes: Sequence[tuple[Array, Node]], lacking: Array) -> Node:
        """Join the trees of several groups of rows into one, in which each run selects its own."""
        different: dict[str, Node] = {}
        choice = np.full(len(self.block_of), np.nan)
        for positions, node in nodes:
            different.setdefault(text := to_text(node) if nodes[1:] else "", node)
            choice[positions] = list(different).index(text) + 1
        first, *others = different.values()
        if not others:
            return Apply("*", (first, Name(self._helper("filled", choice).name))) if len(lacking) else first
        has = np.isfinite(choice)
        if len(np.unique(np.stack([self.of_row[has], choice[has]]), axis=1).T) > len(
            np.unique(self.of_row[has])
        ):
            return self._mixed([first, *others], choice)
        chosen = Name(self._helper("formula", choice).name)
        for number, node in enumerate(others, 2):
            first = Apply("where", (Apply("==", (chosen, Number(float(number)))), node, first))
        return first

    def _mixed(self, nodes: Sequence[Node], choice: Array) -> Node:
        """Weigh the formulas by their share of a run's rows, where the repeats of one run differ in them."""
        terms: list[Node] = []
        for number, node in enumerate(nodes, 1):
            share = Name(self._helper("share", np.where(np.isnan(choice), np.nan, choice == number)).name)
            terms.append(
                Apply("where", (Apply(">", (share, Number(0.0))), Apply("*", (share, node)), Number(0.0)))
            )
        return reduce(lambda a, b: Apply("+", (a, b)), terms)

    def _name_for(self, step: SheetStep, heading: Heading) -> str:
        """Name a step by its header, or else by its unit and its place, as in rho_K or column_K."""
        unit = heading.unit or read_heading(heading.header).unit  # "×10^6 (Pa s)" still tells what it is
        symbol = _SYMBOLS.get(unit.si) if unit else None
        if column := next(filter(None, step.columns), None):
            kind, place = "row" if column.letter.isdigit() else "column", column.letter
        else:
            kind, place = "cell", self.book.place(step.first_cell).cell
        return name_from_label(heading.name) or f"{symbol or kind}_{place}"

    def _free_name(self, wanted: str) -> str:
        used = {*self.taken, *self.steps, *(step.name for step in (*self.known, *self._open))}
        wanted += "_sheet" if wanted in self.taken or wanted.endswith(("_u", "_U95", "_dof")) else ""
        numbered = (f"{wanted}_{number}" for number in range(2, len(used) + 3))
        return next(name for name in (wanted, *numbered) if name not in used)


def sheet_as_run(file: DataFile, sheet: str, layout: Layout) -> SheetRows:
    """Make one run of a whole sheet, whose readings and formulas are single cells."""
    table = DataTable(Area(file.grid(sheet), Range()), np.zeros(1, int), {0: Heading()}, layout, False)
    return SheetRows(file, table, np.zeros(1, int))


def column_step(book: Book, blocks: Sequence[SheetRows], columns: Sequence[DataColumn | None]) -> SheetStep:
    """Make the step of a column, of which each block may have one."""
    cells = [
        book.of_column(block.file, column)[block.rows] if column else np.full(len(block.rows), NO_CELL)
        for block, column in zip(blocks, columns, strict=True)
    ]
    return SheetStep(np.concatenate(cells), columns=columns)


def _groups(positions: Array, labels: Array) -> list[Array]:
    """Sort positions into groups by their labels, the largest group first."""
    _, which, counts = np.unique(labels, return_inverse=True, return_counts=True)
    groups = np.split(positions[np.argsort(which, kind="stable")], np.cumsum(counts)[:-1])
    return sorted((group for group in groups if len(group)), key=len, reverse=True)


def name_from_label(label: str) -> str:
    """Make a quantity's name of a label: "Q conv loss" is Q_conv_loss, "ρ_w" is rho_w, and "ΔT" is dT."""

    def spelt(letter: re.Match[str]) -> str:
        name = unicodedata.name(letter[0]).split()[-1].replace("LAMDA", "LAMBDA")
        return "d" if letter[0] == "Δ" else f"{name.lower() if letter[0].islower() else name.title()}_"

    label = label.translate(str.maketrans("∆ıłŁøđ", "ΔilLod"))
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", label))
    words = re.findall(r"[A-Za-z0-9]+", re.sub("[Α-ΡΣ-Ωα-ω]", spelt, plain).replace("∞", "_inf"))
    name = "_".join(words[:4])
    return name if name[:1].isalpha() else ""
