"""The appendix after Kline and McClintock: each partial derivative as a formula, and then as numbers."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from reduce.document.math.simplify import simplified
from reduce.document.model import (
    Block,
    Cell,
    Column,
    Equation,
    Table,
    UnitText,
    Value,
)
from reduce.graph.derivatives import derivative, gradient
from reduce.graph.order import upstream
from reduce.graph.roots import Root
from reduce.graph.steps import Step
from reduce.graph.tree import Apply, Array, Call, Name, Node, Number, fold, names, rebuilt, walk
from reduce.report.bibliography import KLINE
from reduce.report.context import ReportContext, paragraph, references_to
from reduce.report.exhibits import Planned
from reduce.report.language import capital, say, sentences, separated, translate
from reduce.report.run_budget import source_label
from reduce.report.sample import Sample
from reduce.report.sections.worked import by_series, sample_runs
from reduce.report.shown_quantity import headings, shown, symbols_of
from reduce.report.step_text import shown_station, values_to_show, written_formula
from reduce.runs.reduction import Reduction
from reduce.uncertainty.sources import Source

_DIGITS = 4
_LONGEST = 36  # nodes of a formula that is also shown with its numbers
_UNREADABLE = 80  # nodes of one that is not shown at all
_MOST_ROWS = 40


def plan(context: ReportContext) -> Iterator[Planned]:
    for series, run in sample_runs(context):
        for result in _results(context, series, run):
            words = f"partials-{context.stem(series, result)}"
            yield Planned(
                "table",
                words,
                context.anchor("partials", series.name),
                partial(_terms, context, series, run, result),
            )


def kline_mcclintock(context: ReportContext) -> list[Block]:
    parts: list[tuple[Reduction, list[Block]]] = []
    for series, run in sample_runs(context):
        if results := _results(context, series, run):
            tables = context.exhibits.at(context.anchor("partials", series.name))
            sums = paragraph(say("The terms are summed in {exhibits}.", exhibits=references_to(tables)))
            parts.append((series, [*_RunDerivatives(series, run).equations(results), *sums, *tables]))
    if not parts:
        return []
    lead = say(
        "The uncertainty of a result is the root of the sum of the squares of each independent uncertainty "
        "times the result's partial derivative by that input ({sources}). The derivatives of each step "
        "follow, for the run of the sample calculation and in SI units. The chain rule joins them into the "
        "derivatives by the inputs.",
        sources=context.cite([KLINE]),
    )
    return [*paragraph(lead), *by_series(context, "partials", parts)]


def _results(context: ReportContext, series: Reduction, run: int) -> list[str]:
    """The main result, and the variables that it is fitted against, if they have an uncertainty."""
    stations = [series.nodes(name)[shown_station(series) - 1] for name in series.profile_results]
    candidates = [context.headline(series) or "", "Nu", "h", *series.results, *stations]
    first = next((name for name in candidates if name in series.graph.steps), "")
    against = [name for fit in context.fits if series.name in fit.spec.series for name in fit.spec.x[:1]]
    wanted = [name for name in dict.fromkeys([first, *against]) if name in series.graph.steps]
    return [name for name in wanted if np.broadcast_to(series.estimates[name].u, series.count)[run] > 0][:2]


class _RunDerivatives:
    """The partial derivatives of the steps in one run."""

    def __init__(self, series: Reduction, run: int) -> None:
        self.series, self.run, self.symbols = series, run, symbols_of(series)
        self.values = {name: np.asarray(series.column(name)[run]) for name in series.graph.quantities}
        self.slopes: dict[str, dict[str, float]] = {}

    def slopes_of(self, step: Step) -> dict[str, float]:
        """The derivatives of a step by those of its arguments that are uncertain."""
        if step.name not in self.slopes:
            estimates = self.series.estimates
            uncertain = [name for name in step.needs if self.at(estimates[name].u) > 0]
            slopes = gradient(
                step.formula, self.values, uncertain, spread=lambda name: self.at(estimates[name].u)
            )
            self.slopes[step.name] = {name: float(slopes[name]) for name in uncertain if name in slopes}
        return self.slopes[step.name]

    def at(self, value: Array | float) -> float:
        return float(np.broadcast_to(value, self.series.count)[self.run])

    def equations(self, results: list[str]) -> list[Equation]:
        """Give the derivatives of each step that leads to the `results`."""
        graph, stations = self.series.graph, (0, shown_station(self.series))
        needed = set(upstream(graph.needs, results))
        steps = [
            step
            for name, step in graph.steps.items()
            if name in needed and graph.quantities[name].station in stations
        ]
        return [
            equation
            for step in steps
            if not isinstance(step.formula, Name)
            for equation in self.of_step(step)
        ]

    def of_step(self, step: Step) -> list[Equation]:
        meaning, equations = shown(self.series, step.name).meaning, list[Equation]()
        shown_stations = (0, shown_station(self.series))
        how = say("differentiated implicitly") if isinstance(step.formula, Root) else ""
        for name, slope in self.slopes_of(step).items():
            if self.series.graph.quantities[name].station not in shown_stations:
                continue
            formula = None if step.written else _printed_derivative(step, name)
            if formula and _calls(formula) - _calls(step.formula):
                if not slope:
                    continue  # the argument only guards the range of a table
                formula, how = None, say("differentiated numerically")
            if formula and (len(walk(formula)) > _UNREADABLE or not any(map(_has_symbol, walk(formula)))):
                formula = None  # its value says all
            values = None
            if formula and names(formula) and len(list(walk(formula))) <= _LONGEST:
                values = values_to_show({key: float(self.values[key]) for key in names(formula)}, formula)
            value = Value(slope, digits=_DIGITS)
            equations.append(Equation(step.name, formula, values, value, symbols=self.symbols, by=name))
        note = capital(separated([meaning, how], semicolons=True)) if meaning else ""
        return [*(replace(first, note=note) for first in equations[:1]), *equations[1:]]

    def by_inputs(self, result: str) -> dict[str, float]:
        """Chain the steps backwards, to the derivative of a result by every quantity before it."""
        total: dict[str, float] = defaultdict(float, {result: 1.0})
        for name, step in reversed(list(self.series.graph.steps.items())):
            if name in total:
                for need, slope in self.slopes_of(step).items():
                    total[need] += total[name] * slope
        return total

    def terms(self, result: str, k: float) -> list[tuple[float, list[Cell]]]:
        """Give the size of each input's term and its cells, and the same for each error that inputs share."""
        series, slopes = self.series, self.by_inputs(result)
        entries: dict[Source, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for name in slopes:
            for term in series.terms.get(name, ()):
                entries[term.source][name] += k * self.at(term.size(series.estimates[name].value))
        own, shared = defaultdict[str, float](float), defaultdict[Source, float](float)
        for source, sizes in entries.items():
            if len(sizes) > 1:
                shared[source.whole] = math.hypot(
                    shared[source.whole], sum(slopes[n] * w for n, w in sizes.items())
                )
            else:
                own |= {name: math.hypot(own[name], size) for name, size in sizes.items()}
        negligible = 1e-9 * self.at(series.estimates[result].U95)  # what rounding leaves of terms that cancel
        terms: list[tuple[float, list[Cell]]] = []
        for name, size in ((name, size) for name, size in own.items() if size):
            slope = Value(slopes[name] if abs(slopes[name] * size) > negligible else 0.0, digits=_DIGITS)
            unit = UnitText(series.graph.quantities[name].unit)
            terms.append((abs(slopes[name] * size), [self.symbols(name), unit, Value(size, digits=3), slope]))
        for source, size in shared.items():
            label = say("{source}, shared", source=source_label(source, self.symbols, kind=False))
            terms.append((size, [label, None, None, None]))
        return sorted(terms, key=lambda term: -float(f"{term[0]:.9g}"))


def _terms(context: ReportContext, series: Reduction, run: int, result: str, name: str) -> Table:
    """List the inputs' terms, and their root sum of squares."""
    derivatives, measure, estimate = (
        _RunDerivatives(series, run),
        shown(series, result),
        series.estimates[result],
    )
    k = derivatives.at(estimate.U95) / derivatives.at(estimate.u)
    terms = derivatives.terms(result, k)
    whole = math.hypot(*(size for size, _ in terms))
    if rest := terms[_MOST_ROWS:]:
        terms[_MOST_ROWS:] = [
            (math.hypot(*(size for size, _ in rest)), [say("all others"), None, None, None])
        ]
    terms.append((whole, [say("Root sum of squares"), None, None, None]))
    rows: list[list[Cell]] = [[*cells, Value(size, whole / 100, show_u=False)] for size, cells in terms]
    columns = headings(
        translate("Input"), translate("Unit"), translate("Uncertainty"), translate("Derivative")
    )
    note = sentences(
        say(
            "Each uncertainty is a standard one times the result's coverage factor, {factor}. An error that "
            "several inputs share has its own row, in which its terms are added with their signs.",
            factor=Value(k, decimals=2),
        ),
        say(
            "{quantity} is {value}.",
            quantity=measure.the,
            value=measure.amount(derivatives.at(estimate.value), whole),
        ),
        Sample.usable([series]).partial_note(result),
    )
    caption = context.caption(
        series, say("The terms of the uncertainty of {quantity}", quantity=measure.label)
    )
    return Table(name, caption, [*columns, Column(say("Product"), measure.quantity.unit)], rows, [note])


def _calls(formula: Node) -> set[str]:
    return {node.name for node in walk(formula) if isinstance(node, Call)}


def _printed_derivative(step: Step, by: str) -> Node:
    """Write the step's own symbol in place of its whole formula, and the derivative's helpers as formulas."""
    formula = written_formula(step)

    def visit(node: Node, args: list[Node]) -> Node:
        if node is formula:
            return Name(step.name)
        if isinstance(node, Call) and node.name == "sign":
            return Apply("/", (Apply("abs", tuple(args)), args[0]))
        if isinstance(node, Call) and node.name == "log":
            return Apply("log", tuple(args))
        return rebuilt(node, args)

    return simplified(fold(derivative(formula, by), visit))


def _has_symbol(node: Node) -> bool:
    return isinstance(node, Name) or (isinstance(node, Number) and node.symbol != "")
