"""The error budget of one result in one run, in the form of ASME PTC 19.1."""

import math
import re
from collections import defaultdict

import numpy as np

from reduce.document.math.symbols import Symbols
from reduce.document.model import Bars, Block, Cell, Column, Facts, Paragraph, Rich, Table, Value
from reduce.fitting.points import Points
from reduce.graph.order import upstream
from reduce.graph.quantities import Recorded
from reduce.graph.tree import Array
from reduce.report.language import say, sentences, translatable, translate
from reduce.report.sample import Sample
from reduce.report.shown_quantity import (
    EQUALS,
    ShownQuantity,
    headings,
    marked_if_partial,
    shown,
    spaced,
    symbols_of,
)
from reduce.runs.reduction import Reduction
from reduce.uncertainty.linear import budget
from reduce.uncertainty.sources import Source, Term

_MOST_BARS, _MOST_ROWS = 8, 40


# The words in the name of a source of error.
_DETAILS = (
    translatable("systematic"), translatable("random"), translatable("repeats"), translatable("mean of"),
    translatable("calibration fit"), translatable("spread of its sensors"),
    translatable("scatter about the curve"),
    translatable("scatter of the fit"),
    translatable("scatter between mountings"), translatable("scatter of the mountings' slopes"),
    translatable("creep towards the steady state"), translatable("drift with no end in sight"),
    translatable("curvature"),
)  # fmt: skip
_DETAIL = re.compile(rf"\b(?:{'|'.join(_DETAILS)})\b")


def source_label(source: Source, symbols: Symbols, kind: bool = True) -> Rich:
    """Label a source as in 'T_s[T1] (random)', with the quantity as its symbol and the `kind` if wanted."""
    name, detail = source.name.removesuffix(")").partition(" (")[::2]
    if source.quantity:
        detail = source.detail if kind else source.detail.removeprefix(source.kind).lstrip()
    detail = re.sub(r" of \d+ rows$", "", detail)
    label = symbols(source.quantity) if source.quantity else translate(spaced(name))
    return (
        [label, " (", _DETAIL.sub(lambda words: translate(words[0]), spaced(detail)), ")"]
        if detail
        else label
    )


class RunBudget:
    """The budgets of `name` in some `runs` of a series. Its methods take a run's position among those."""

    def __init__(self, reduction: Reduction, name: str, runs: Array) -> None:
        self.measure = measure = shown(reduction, name)
        self.estimate = estimate = reduction.estimates[name].take(runs)
        shares = budget(estimate, len(runs))
        self.sources, self.shares = shares.sources, shares.shares.tolist()
        self.contributions = measure.spreads(shares.contributions).tolist()
        self.kinds = {
            kind: measure.spreads(np.broadcast_to(np.sqrt(estimate.variance(kind)), len(runs)))
            for kind in ("systematic", "random")
        }
        entries: dict[Source, list[tuple[str, Term]]] = defaultdict(list)
        for quantity in upstream(reduction.graph.needs, [name]):
            for term in reduction.terms.get(quantity, ()):
                entries[term.source].append((quantity, term))
        self.sizes = [_size(reduction, entries[source], runs) for source in self.sources]
        symbols = symbols_of(reduction)
        self.labels = [
            (source_label(source, symbols, False), source_label(source, symbols)) for source in self.sources
        ]
        self.partial = Sample(Points(((reduction, runs),))).partial_note(name)

    def result(self, at: int) -> Value:
        return self.measure.amount(self.estimate.value[at], self.estimate.U95[at], digits=6)

    def _order(self, at: int) -> list[int]:
        shares = self.shares[at]
        return sorted(range(len(shares)), key=lambda index: -round(shares[index], 12))

    def table(self, at: int, name: str) -> Table | None:
        """List the sources, the largest first. There is no table for a result without an uncertainty."""
        if not self.estimate.u[at] > 0:
            return None
        order, label = self._order(at), self.measure.label
        columns = headings(
            translate("Source"),
            translate("Kind"),
            translate("Standard uncertainty"),
            translate("Sensitivity"),
        )
        columns += [Column(translate("Contribution"), self.measure.unit), Column(translate("Share"), "%")]
        rows = [self._row(index, at) for index in order[:_MOST_ROWS]]
        if others := order[_MOST_ROWS:]:
            size = Value(math.hypot(*(self.contributions[at][index] for index in others)), digits=2)
            share = Value(100 * sum(self.shares[at][index] for index in others), decimals=1)
            rows.append([say("all others"), None, None, None, size, share])
        unsized = any(math.isnan(sizes[at]) for sizes, _ in self.sizes)
        note = sentences(
            say("The sensitivity is the contribution for one unit of the source."),
            say("A dash marks a source that has no one size.") if unsized else "",
            self.partial,
        )
        return Table(name, say("The error budget of {quantity}.", quantity=label), columns, rows, [note])

    def blocks(self, at: int, name: str) -> list[Block]:
        """Give the table, its totals and its bars, for the page of a run."""
        label, order, shares = self.measure.label, self._order(at), self.shares[at]
        if not math.isfinite(self.estimate.value[at]):
            return [Paragraph([label, " has no value in this run."])]
        if not (table := self.table(at, name)):
            why = (
                "no stated error reaches it"
                if self.estimate.u[at] == 0
                else "its uncertainty cannot be propagated here"
            )
            return [Paragraph([label, " = ", self.result(at), f"; {why}."])]
        bars: list[tuple[Rich, float]] = [(self.labels[i][1], shares[i]) for i in order[:_MOST_BARS]]
        if rest := order[_MOST_BARS:]:
            bars.append(("all others", sum(shares[index] for index in rest)))
        return [table, self.totals(at), Bars(bars, ["Shares of the variance of ", label, "."])]

    def _row(self, index: int, at: int) -> list[Cell]:
        (sizes, unit), share = self.sizes[index], self.shares[at][index]
        size, contribution = sizes[at], self.contributions[at][index] if share > 1e-24 else 0.0
        if size < 0:  # a gain error on a negative reading: show it for an error upwards
            size, contribution = -size, -contribution
        return [
            self.labels[index][0],
            translate(self.sources[index].kind),
            Value(size, None, unit, 3),
            Value(contribution / size if size else math.nan, digits=3),
            Value(contribution, digits=3),
            Value(100 * share, decimals=1),
        ]

    def totals(self, at: int) -> Facts:
        measure, estimate = self.measure, self.estimate
        u, U95, dof = (
            float(np.broadcast_to(x, len(self.shares))[at]) for x in (estimate.u, estimate.U95, estimate.dof)
        )

        def amount(value: float) -> Value:
            return Value(float(value), None, measure.unit, 3)

        result = marked_if_partial([measure.label, EQUALS, self.result(at)], bool(self.partial))
        return Facts(
            [
                (say("Systematic standard uncertainty"), amount(self.kinds["systematic"][at])),
                (say("Random standard uncertainty"), amount(self.kinds["random"][at])),
                (say("Combined standard uncertainty"), amount(float(measure.spreads(u)))),
                (say("Degrees of freedom"), degrees_of_freedom(dof)),
                (say("Coverage factor"), Value(U95 / u, decimals=2)),
                (say("Result, at 95 % confidence"), result),
            ]
        )


def degrees_of_freedom(dof: float) -> Value:
    """Show degrees of freedom; more than 1000 are shown as infinite."""
    return Value(math.inf if dof > 1000 else dof, decimals=0 if dof >= 10 else 1)


def _size(reduction: Reduction, entries: list[tuple[str, Term]], runs: Array) -> tuple[list[float], str]:
    """A source's standard uncertainty in each run, and its unit. NaN if it has no one size."""
    sizes = []
    for name, term in entries:
        quantity, entry = reduction.graph.quantities[name], reduction.series.inputs.get(name)
        is_fitted = (
            isinstance(quantity.how, Recorded) or quantity.stage == "parameter" or (entry and entry.spec.fit)
        )
        if is_fitted and term.source.quantity != name:  # this is its effect on a fit, and not its own size
            return [math.nan] * len(runs), ""
        size = np.broadcast_to(term.size(reduction.estimates[name].value), reduction.count)[runs]
        measure = ShownQuantity(quantity)
        unit = "K" if measure.unit in ("degC", "°C", "C") else measure.unit
        sizes.append((measure.spreads(size), unit))
    if sizes and all(unit == sizes[0][1] and np.allclose(x, sizes[0][0], 1e-9, 0, True) for x, unit in sizes):
        return sizes[0][0].tolist(), sizes[0][1]
    gains = {term.relative for _, term in entries}
    if len(gains) == 1 and any(gains):
        return [100 * gains.pop()] * len(runs), "%"
    return [math.nan] * len(runs), ""
