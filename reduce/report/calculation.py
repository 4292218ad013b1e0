"""The worked calculation of a run: its readings with their cells, and each step with its numbers."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from reduce.document.model import Block, Cell, Column, Equation, LeftToRight, Paragraph, Rich, Table, Value
from reduce.graph.order import upstream
from reduce.graph.roots import Root
from reduce.graph.steps import Step
from reduce.graph.tree import Array, Number, evaluate
from reduce.report.language import capital, say, sentences, separated, translate
from reduce.report.shown_quantity import ShownQuantity, caption_of, headings, shown, symbols_of
from reduce.report.step_text import (
    routine_words,
    shown_station,
    station_words,
    values_to_show,
    written_formula,
)
from reduce.runs.readings import CellReading
from reduce.runs.reduction import Reduction

_DIGITS, _MOST_DIGITS = 6, 15
_MOST_ROWS = 10  # of one column in one run
_AGREEMENT = 2e-5  # between a step's result and what its printed numbers give


class WorkedSteps:
    """The steps of some `runs` of a series. Its methods take a run's position among those.

    Of a profile it shows one `station`. A run's page, in English, is `traced` to headers and keys.
    """

    def __init__(self, reduction: Reduction, runs: Array, traced: bool = True) -> None:
        self.reduction, self.runs, self.traced, graph = reduction, runs.tolist(), traced, reduction.graph
        self.symbols, self.station = symbols_of(reduction), shown_station(reduction)
        self.names = [
            name for name, quantity in graph.quantities.items() if quantity.station in (0, self.station)
        ]
        steps = {name: graph.steps[name] for name in self.names if name in graph.steps}
        worked = {name: step for name, step in steps.items() if step.written is None}
        wanted = {*self.names, *(need for step in worked.values() for need in step.needs)}
        values = {name: reduction.column(name)[runs] for name in wanted}
        self.values = {name: column.tolist() for name, column in values.items()}
        u = {name: np.broadcast_to(reduction.estimates[name].u, reduction.count)[runs] for name in values}
        self.digits = {name: _resolving(values[name], u[name]) for name in values}
        self.carried = {name: _carried(step, values, self.digits[name]) for name, step in worked.items()}
        self.notes = {name: self._note(step) for name, step in steps.items()}
        results = [
            node
            for name in reduction.plan.results
            if reduction.computes(name)
            for node in reduction.nodes(name)
        ]
        needed = set(upstream(graph.needs, results))
        self.main = [name for name in steps if name in needed]
        self.further = [name for name in steps if name not in needed]

    def _note(self, step: Step) -> Rich:
        measure = shown(self.reduction, step.name)
        quantity, title = measure.quantity, list[Rich]([measure.meaning])
        if quantity.station:
            title.append(say("station {number}", number=quantity.station))
        if isinstance(step.formula, Root):
            title.append(say("the root of this equation"))
        if self.traced:
            title += [f"{key} = {option}" for key, option in step.methods]
            title += ["its unit is inferred from the equation"] if quantity.inferred else []
        remarks = [*(station_words(step) if self.traced else ()), *routine_words(step, measure.label)]
        heading = separated(title, semicolons=True)
        return sentences(heading and caption_of(heading), *remarks) if remarks else capital(heading)

    def _in_the_sheet(self, name: str, at: int) -> Rich:
        """Give the cell and the formula of a step that follows the workbook."""
        followed, position = (
            self.reduction.readings.followed,
            self.reduction.runs.positions(self.runs[at])[:1],
        )
        typed = (
            followed.formula(name, int(position[0])) if self.traced and followed and len(position) else None
        )
        return f" ({typed[0].sheet}!{typed[0].cell}: {typed[1]})" if typed else ""

    def _si(self, name: str, at: int) -> Value:
        unit = self.reduction.graph.quantities[name].unit
        return Value(self.values[name][at], None, unit, self.digits[name])

    def _cells(self, at: int) -> dict[str, list[CellReading]]:
        cells: dict[str, list[CellReading]] = defaultdict(list)
        for reading in self.reduction.readings.cells(self.runs[at], _MOST_ROWS):
            if reading.quantity.station in (0, self.station):
                cells[reading.quantity.name].append(reading)
        return cells

    def readings(self, at: int, name: str = "readings") -> Table | None:
        """List the cells of the run."""
        runs, run, cells = self.reduction.runs, self.runs[at], self._cells(at)
        where = ["Column", "Cell"] if self.traced else [translate("Meaning")]
        last = translate("In SI") if runs.counts[run] == 1 else translate("Mean, in SI")
        notes = [
            say("Only the first {count} rows of the run are shown.", count=_MOST_ROWS)
            if runs.counts[run] > _MOST_ROWS
            else "",
            say("Of each profile, station {number} is shown.", number=self.station) if self.station else "",
        ]
        caption = caption_of(
            say("Readings of run {label}", label=runs.labels[run]), runs.origin(run) if self.traced else ""
        )
        columns = headings(translate("Quantity"), *where, translate("Reading"), last)
        rows = [self._reading_row(key, readings, at) for key, readings in cells.items()]
        return Table(name, caption, columns, rows, list(filter(None, notes))) if rows else None

    def constants(self, at: int, name: str = "constants") -> Table | None:
        """List the values of the run that come from elsewhere than its cells."""
        taken = {*self.reduction.graph.steps, *self._cells(at)}
        rows = [self._given_row(key, at) for key in self.names if key not in taken]
        columns = headings(
            translate("Quantity"), translate("Meaning"), translate("Value"), translate("In SI")
        )
        columns += [Column("From")] if self.traced else []
        return Table(name, say("Constants and other given values."), columns, rows) if rows else None

    def _reading_row(self, name: str, readings: list[CellReading], at: int) -> list[Cell]:
        measure = ShownQuantity(readings[0].quantity)
        if not self.traced and len({reading.value for reading in readings}) == 1:
            readings = readings[:1]
        values: list[Rich] = [
            r.value
            if isinstance(r.value, str)
            else Value(
                _tidy(measure.quantity.displayed(r.value)), None, measure.unit * (r is readings[-1]), 8
            )
            for r in readings
        ]
        headers = ", ".join(dict.fromkeys(reading.header for reading in readings))
        places = ", ".join(reading.cell for reading in readings).replace(", line ", ", ")
        si = self._si(name, at) if name in self.values else None
        where: list[Cell] = [headers, places] if self.traced else [measure.meaning]
        return [
            self.symbols(name),
            *where,
            values[0] if len(values) == 1 else LeftToRight(separated(values, semicolons=True)),
            si,
        ]

    def _given_row(self, name: str, at: int) -> list[Cell]:
        series, quantity = self.reduction.series, self.reduction.graph.quantities[name]
        origin = "the run's whole record"
        if entry := series.inputs.get(quantity.input or name):
            spec = entry.spec
            origin = entry.key.path if spec.is_constant else series.data_key("constants").path
            origin += f", the fit {spec.fit}" if spec.fit else ""
            origin += f", mean of {len(spec.values)}" if spec.values else ""
        value = ShownQuantity(quantity).amount(self.values[name][at], digits=self.digits[name])
        row: list[Cell] = [self.symbols(name), shown(self.reduction, name).meaning, value, self._si(name, at)]
        return [*row, origin] if self.traced else row

    def steps(self, at: int) -> list[Block]:
        blocks = [block for name in self.main for block in self._equations(name, at)]
        if self.further:
            blocks.append(Paragraph(say("The other quantities of the run follow.")))
            blocks += [block for name in self.further for block in self._equations(name, at)]
        return blocks

    def _equations(self, name: str, at: int) -> list[Block]:
        step, result = self.reduction.graph.steps[name], self._si(name, at)
        equation = Equation(
            name,
            written_formula(step),
            None,
            result,
            [self.notes[name], self._in_the_sheet(name, at)],
            symbols=self.symbols,
        )
        if isinstance(step.formula, Number):
            return [replace(equation, node=None)]
        if isinstance(step.formula, Root):
            return [replace(equation, name="", result=None), replace(equation, node=None, note="")]
        if step.written is not None:  # the sum over the stations is too long to show with its numbers
            return [equation]
        values = {need: self.values[need][at] for need in step.needs}
        known = values if values and all(x == x for x in values.values()) else None
        if known and written_formula(step) is not step.formula:
            known = values_to_show(known, written_formula(step))
        return [replace(equation, values=known, digits=self.carried[name])]


def _tidy(value: float) -> float:
    """Round away the last bits that converting a reading to SI and back has changed."""
    return float(f"{value:.11g}") if abs(value) > 1e-12 or abs(value) < 1e-20 else round(value, 12)


def _resolving(values: Array, u: Array) -> int:
    """Count the digits that are needed to show some values down to their uncertainty."""
    known = (u > 0) & (np.abs(values) > 0)
    needed = np.log10(np.abs(values[known]) / u[known]).max(initial=0) + 2
    return int(np.clip(np.ceil(needed), _DIGITS, _MOST_DIGITS))


def _carried(step: Step, values: dict[str, Array], digits: int) -> int:
    """Count the digits at which a step's printed inputs still give its result, even if they nearly cancel."""
    result, tolerance = values[step.name], _AGREEMENT * 10.0 ** (_DIGITS - digits)
    for carried in range(digits, _MOST_DIGITS):
        printed = {n: np.array([float(f"{x:.{carried}g}") for x in values[n].tolist()]) for n in step.needs}
        if not (np.abs(evaluate(step.formula, printed) - result) > tolerance * np.abs(result)).any():
            return carried
    return _MOST_DIGITS
