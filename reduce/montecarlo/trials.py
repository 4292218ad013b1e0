"""Trials of some runs: a draw of every error, pushed through each series' own graph."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from reduce.fitting.points import Points
from reduce.graph.evaluation import Graph, evaluate_graph
from reduce.graph.order import upstream
from reduce.graph.tree import Array
from reduce.runs.reduction import Reduction
from reduce.uncertainty.linear import Estimate
from reduce.uncertainty.sources import Kind, Source


@dataclass
class Draws:
    """The errors of `count` trials. What the whole campaign shares is drawn once, and kept."""

    generator: np.random.Generator
    count: int
    _shared: dict[Source, Array] = field(default_factory=dict)
    _scales: dict[Source, Array] = field(default_factory=dict)

    def shared(self, source: Source) -> Array:
        if source not in self._shared:
            self._shared[source] = self.separate(source, 1)[0]
        return self._shared[source]

    def separate(self, source: Source, rows: int) -> Array:
        """Draw a source anew, as rows by trials. Its components and groups share one estimated size."""
        shape = (rows, self.count)
        if source.shape == "rectangular":
            return self.generator.uniform(-math.sqrt(3), math.sqrt(3), shape)
        draws = self.generator.standard_normal(shape)
        if math.isfinite(source.dof):
            if source.whole not in self._scales:
                self._scales[source.whole] = self.scale(np.asarray(source.dof))
            draws *= self._scales[source.whole]
        return draws

    def scale(self, dof: Array) -> Array:
        """Draw the factors that turn normal draws into Student's t: a row of trials for each of `dof`."""
        dof = np.where(np.isfinite(dof), dof, 1e12)[..., None]
        return np.sqrt(dof / self.generator.chisquare(dof, (*dof.shape[:-1], self.count)))


class Sampler:
    """Draws trials of the wanted quantities in some runs of some series.

    Only errors of the `kinds` are drawn. Those of a series' `logarithmic` inputs act on the logarithm.

    A fitted quantity carries its errors to first order. An error that also reaches a result directly would
    not cancel in a trial as it does in truth, so its net effect is added to first order too. `shared` names
    more such errors, whose net effect the caller adds.
    """

    def __init__(
        self,
        points: Points,
        wanted: Mapping[str, Sequence[str]],
        logarithmic: Mapping[str, set[str]],
        kinds: tuple[Kind, ...] = ("systematic", "random"),
        shared: frozenset[Source] = frozenset(),
    ) -> None:
        self.points, self.wanted, self.logarithmic, self.kinds = points, wanted, logarithmic, kinds
        self.shared = shared
        self.graphs = {series.name: part_of(series.graph, wanted[series.name]) for series, _ in points.picks}
        self.first_order = {
            series.name: _through_fits(series, self.graphs[series.name]) | shared
            for series, _ in points.picks
        }
        self._groups: dict[tuple[str, ...], Array] = {}

    def sample(
        self, draws: Draws, others: Mapping[str, Estimate] | None = None
    ) -> Iterator[dict[str, Array]]:
        """For each series, its wanted quantities as runs by trials; NaN where a trial has no value.

        `others`, with a value for each of the runs, meet the same draws of the same sources.
        """
        grouped: dict[Source, Array] = {}
        for reduction, runs, span in self.points.spans():
            graph = self.graphs[reduction.name]
            leaves = {
                name: _of_runs(reduction.readings.leaves[name], runs)
                for name in graph.quantities
                if name not in graph.steps
            }
            errors = _Errors(self, draws, grouped, reduction, runs, span)
            with np.errstate(all="ignore"):
                values = evaluate_graph(
                    graph, leaves, disturb=errors.disturb, keep=set(self.wanted[reduction.name])
                )
            shape = (len(runs), draws.count)
            sampled = {name: values[name] for name in self.wanted[reduction.name]}
            if held := self.first_order[reduction.name] - self.shared:
                for name, value in sampled.items():
                    parts = {
                        s: part
                        for s, part in reduction.estimates[name].parts.items()
                        if s in held and s.kind in self.kinds
                    }
                    sampled[name] = value + errors.drawn(Estimate(np.asarray(0.0), parts).take(runs))
            sampled |= {name: errors.drawn(estimate) for name, estimate in (others or {}).items()}
            yield {name: np.broadcast_to(value, shape) for name, value in sampled.items()}

    def groups(self, per: tuple[str, ...]) -> Array:
        if per not in self._groups:
            self._groups[per] = self.points.groups(per)[1]
        return self._groups[per]


@dataclass
class _Errors:
    """The drawn errors of one series' runs. Those in `grouped` are shared with the other series."""

    sampler: Sampler
    draws: Draws
    grouped: dict[Source, Array]
    reduction: Reduction
    runs: Array
    span: slice
    own: dict[Source, Array] = field(default_factory=dict)
    repeat_scale: Array | None = None

    def disturb(self, name: str, value: Array) -> Array:
        disturbed = value
        first_order = self.sampler.first_order[self.reduction.name]
        for term in self.reduction.terms[name]:
            if term.source.kind in self.sampler.kinds and term.source not in first_order:
                size = term.size(value) if term.varies else _of_runs(term.absolute, self.runs)
                disturbed = disturbed + size * self._draw(term.source)
        if name in self.sampler.logarithmic[self.reduction.name]:
            return value * np.exp(disturbed / value - 1)
        return disturbed

    def drawn(self, estimate: Estimate) -> Array:
        rows = np.arange(len(self.runs))
        errors = (_of_runs(part, rows) * self._draw(source) for source, part in estimate.parts.items())
        return sum(errors, _of_runs(estimate.value, rows))

    def _draw(self, source: Source) -> Array:
        if source.kind == "systematic" and not source.per:
            return self.draws.shared(source)
        if source.kind == "systematic":
            index = self.sampler.groups(source.per)
            if source not in self.grouped:
                self.grouped[source] = self.draws.separate(source, int(index.max()) + 1)
            return self.grouped[source][index[self.span]]
        if source not in self.own:
            self.own[source] = self.draws.separate(source, len(self.runs))
            if source.component:
                if self.repeat_scale is None:
                    dof = np.broadcast_to(self.reduction.readings.repeat_dof, self.reduction.count)
                    self.repeat_scale = self.draws.scale(dof[self.runs])
                self.own[source] *= self.repeat_scale
        return self.own[source]


def _through_fits(reduction: Reduction, graph: Graph) -> set[Source]:
    """Find the errors that enter a graph twice: through a fitted input, and through another quantity."""
    fitted, direct = set[Source](), set[Source]()
    for name, quantity in graph.quantities.items():
        entry = reduction.series.inputs.get(quantity.input or name)
        (fitted if entry and entry.spec.fit else direct).update(term.source for term in reduction.terms[name])
    return fitted & direct


def part_of(graph: Graph, wanted: Sequence[str]) -> Graph:
    """Cut a graph down to the `wanted` quantities and all that they depend on."""
    names = upstream(graph.needs, wanted)
    return Graph(
        {n: graph.quantities[n] for n in names}, {n: graph.steps[n] for n in names if n in graph.steps}
    )


def width(reduction: Reduction, wanted: Sequence[str]) -> int:
    """Count the most arrays that a trial holds at once: one for each error and each quantity in use."""
    graph, kept, most = part_of(reduction.graph, wanted), 0, 0
    for name in graph.quantities:
        most = max(most, kept := kept + 1)
        kept -= len(set(graph.spent[name]).difference(wanted))
    return most + sum(len(reduction.terms[name]) for name in graph.quantities)


def _of_runs(values: Array | float, runs: Array) -> Array:
    array = np.asarray(values)
    return array[runs, None] if array.ndim else array
