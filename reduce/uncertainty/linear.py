"""First-order propagation: each source's signed effect on each quantity, chained step by step."""

import math
from collections.abc import ItemsView, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from reduce.graph.derivatives import gradient
from reduce.graph.evaluation import Flags, Graph
from reduce.graph.quantities import Quantity
from reduce.graph.tree import Array, Node, has_branches, names
from reduce.uncertainty.factored import Factored, Hubs, has_limited_dof
from reduce.uncertainty.sources import Kind, Source, Term
from reduce.uncertainty.student import coverage_factor

Parts = dict[Source, Array]
_FEW_RUNS = 1000  # up to here, a call of NumPy for each source costs more than a copy of them all
_MANY_SOURCES = 100


class _Block(Mapping[Source, Array]):
    """The effects of all sources as one array: sources by runs, or by one run if all runs share them."""

    def __init__(self, rows: dict[Source, int], array: Array, shape: tuple[int, ...]) -> None:
        self.rows, self.array, self.shape = rows, array, shape

    def __getitem__(self, source: Source) -> Array:
        return np.asarray(self.array[self.rows[source]].reshape(self.shape))

    def __iter__(self) -> Iterator[Source]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def items(self) -> ItemsView[Source, Array]:
        return dict(zip(self.rows, self.array.reshape(len(self), *self.shape), strict=True)).items()

    def __or__(self, other: Mapping[Source, Array]) -> Parts:
        return dict([*self.items(), *other.items()])

    def __ror__(self, other: Mapping[Source, Array]) -> Parts:
        return dict([*other.items(), *self.items()])


@dataclass
class Estimate:
    """A quantity in every run of a series. What all runs share is stored once, as a 0-d array.

    parts       the shift that one standard deviation of each source causes
    repeat_dof  each run's degrees of freedom for the scatter of its rows
    """

    value: Array
    parts: Parts | _Block | Factored = field(default_factory=dict)
    repeat_dof: Array | float = np.inf

    def take(self, runs: Array) -> "Estimate":
        """Give the estimate in some runs only, with a value for each of them."""

        def some(values: Array | float) -> Array:
            return np.asarray(values)[runs] if np.ndim(values) else np.full(len(runs), values)

        return Estimate(
            some(self.value), {s: some(part) for s, part in self.parts.items()}, some(self.repeat_dof)
        )

    @cached_property
    def block(self) -> _Block | None:
        """The parts as one array, if the runs are few."""
        if isinstance(self.parts, _Block):
            return self.parts
        if isinstance(self.parts, Factored):
            return None
        shape = max(map(np.shape, self.parts.values()), default=())
        if max(math.prod(shape), np.size(self.value)) > _FEW_RUNS:
            return None
        array = np.empty((len(self.parts), math.prod(shape)))
        for row, part in enumerate(self.parts.values()):
            array[row] = part
        return _Block({source: row for row, source in enumerate(self.parts)}, array, shape)

    def variance(self, kind: Kind | None = None) -> Array:
        if isinstance(self.parts, Factored):
            return self.parts.variance(kind)
        if kind is None and (block := self.block) is not None:
            return np.asarray(np.einsum("ij,ij->j", block.array, block.array).reshape(block.shape))
        parts = [part for source, part in self.parts.items() if kind in (None, source.kind)]
        total = np.zeros(np.broadcast_shapes(*{np.shape(part) for part in parts}))
        with np.errstate(all="ignore"):
            for part in parts:
                total += part * part
        return total

    @cached_property
    def u(self) -> Array:
        """The standard uncertainty; NaN without a value, or where a derivative is infinite."""
        u = self.variance()
        known = np.isfinite(np.sqrt(u, out=u)) & np.isfinite(self.value)
        return u if u.shape == known.shape and known.all() else np.where(known, u, np.nan)

    @cached_property
    def dof(self) -> Array:
        """Welch-Satterthwaite degrees of freedom."""
        if isinstance(self.parts, Factored):
            limited = self.parts.limited
        else:
            limited = [source for source in self.parts if has_limited_dof(source)]
        if not limited:
            return np.asarray(np.inf)
        parts = self.parts.expand() if isinstance(self.parts, Factored) else self.parts
        inverse: Array = np.zeros(())
        shares: dict[Source, Array] = {}
        with np.errstate(all="ignore"):
            for source in limited:
                part = parts[source]
                if source.component:
                    shares[source.whole] = (part / self.u) ** 2 + shares.get(source.whole, 0.0)
                else:
                    inverse = inverse + (part / self.u) ** 4 / source.dof
            for source, share in shares.items():
                inverse = inverse + share**2 / (self.repeat_dof if source.kind == "random" else source.dof)
            return np.where(inverse > 0, 1 / inverse, np.inf)

    @cached_property
    def U95(self) -> Array:
        return coverage_factor(self.dof) * self.u


@dataclass(frozen=True)
class Budget:
    """Runs by sources. Contributions are signed, in the quantity's SI unit; each run's shares sum to 1.

    A run whose uncertainty is zero or unknown has NaN shares.
    """

    sources: list[Source]
    contributions: Array
    shares: Array


def budget(estimate: Estimate, count: int) -> Budget:
    """The budget over `count` runs, with the components of a source joined into one."""
    columns = {source: part for source, part in estimate.parts.items() if not source.component}
    squares: dict[Source, Array] = {}
    for source, part in estimate.parts.items():
        if source.component:
            squares[source.whole] = part**2 + squares.get(source.whole, 0.0)
    columns |= {source: np.sqrt(square) for source, square in squares.items()}
    contributions = np.empty((len(columns), count))
    for row, part in zip(contributions, columns.values(), strict=True):
        row[:] = part
    with np.errstate(all="ignore"):
        shares = contributions / np.where(estimate.u > 0, estimate.u, np.nan)
        shares *= shares
    return Budget(list(columns), contributions.T, shares.T)


def chain(formula: Node, value: Array, estimates: Mapping[str, Estimate]) -> Parts:
    """Propagate to a formula, whose value is known, the errors of the quantities that it reads."""
    return dict(_chained(value, _slopes(formula, value, estimates), estimates, has_branches(formula)).items())


def _slopes(formula: Node, value: Array, estimates: Mapping[str, Estimate]) -> dict[str, Array]:
    """The derivative by each quantity that has errors."""
    values = {name: estimates[name].value for name in names(formula)}
    uncertain = {name for name in values if estimates[name].parts}
    return gradient(formula, values, uncertain, value, lambda name: estimates[name].u)


def _chained(
    value: Array, slopes: Mapping[str, Array], estimates: Mapping[str, Estimate], branches: bool
) -> Parts | _Block:
    """Multiply the errors of a step's inputs by its slopes, and add them up by source."""
    terms = [(slope, block) for name, slope in slopes.items() if (block := estimates[name].block) is not None]
    if not terms or len(terms) < len(slopes) or np.size(value) > _FEW_RUNS:
        return _chain_by_source(slopes, estimates, branches)
    # Quantities with hundreds of sources share one index of them.
    terms.sort(key=lambda term: -len(term[1]) if len(term[1]) > _MANY_SOURCES else 0)
    first = rows = terms[0][1].rows
    for _, block in terms:
        if block.rows is not first and (new := [source for source in block.rows if source not in rows]):
            rows = dict(first) if rows is first else rows
            rows.update(zip(new, range(len(rows), len(rows) + len(new)), strict=True))
    shape = max(max(np.shape(slope), block.shape) for slope, block in terms)
    total = np.zeros((len(rows), math.prod(shape)))
    with np.errstate(all="ignore"):
        for slope, block in terms:
            products = slope * block.array
            if branches or not np.isfinite(slope).all():
                # An error of size zero has no effect, however steep the step.
                products = np.where((block.array == 0) | (branches & (slope == 0)), 0.0, products)
            total[slice(len(first)) if block.rows is first else [rows[source] for source in block.rows]] += (
                products
            )
    return _Block(rows, total, shape)


def _chain_by_source(slopes: Mapping[str, Array], estimates: Mapping[str, Estimate], branches: bool) -> Parts:
    """Do as `_chained` does for many runs, keeping as one number each effect that all runs share."""
    products: dict[Source, list[tuple[Array, Array]]] = {}
    for name, slope in slopes.items():
        finite = np.isfinite(slope).all()
        for source, part in estimates[name].parts.items():
            if branches:
                part = np.where(slope == 0, 0.0, part)
            products.setdefault(source, []).append(
                (slope if finite else np.where(part == 0, 0.0, slope), part)
            )
    # One block for all of a step's parts: fresh memory is several times cheaper in large pieces.
    shape = np.broadcast_shapes(
        *{np.shape(factor) for some in products.values() for pair in some for factor in pair}
    )
    rows = iter(np.empty((len(products), *shape)))
    parts: Parts = {}
    with np.errstate(all="ignore"):
        for source, pairs in products.items():
            (slope, part), *others = pairs
            if not others and np.ndim(slope) == 0 and slope == 1:
                parts[source] = part
            elif not any(np.ndim(factor) for pair in pairs for factor in pair):
                parts[source] = np.asarray(sum(slope * part for slope, part in pairs))
            else:
                parts[source] = total = np.multiply(slope, part, out=next(rows))
                for slope, part in others:
                    total += slope * part
    return parts


class _Stations:
    """Speeds up propagation over many stations, by carrying a quantity with many sources as one source.

    carried  each quantity with hubs among its sources, as the steps after it read it
    """

    def __init__(self) -> None:
        self.hubs, self.carried = Hubs(), dict[str, Estimate]()
        self._of_hubs: dict[str, Estimate] = {}

    def whole(self, quantity: Quantity, carried: Estimate) -> Estimate:
        """Expand an estimate whose sources include hubs into one that lists the real sources."""
        self.carried[quantity.name], estimate = carried, carried
        if any(hub in carried.parts for hub in self.hubs.parts):
            expand = partial(self._expanded, carried)
            parts = Factored(carried.parts, self.hubs, expand) if quantity.station else expand()
            estimate = Estimate(carried.value, parts, carried.repeat_dof)
        if len(carried.parts) > _MANY_SOURCES and not quantity.station:
            hub = self.hubs.add(quantity.name, estimate.parts)
            self._of_hubs[hub.name] = estimate
            self.carried[quantity.name] = Estimate(carried.value, {hub: np.ones(())})
        return estimate

    def _expanded(self, carried: Estimate) -> Parts | _Block:
        own = {source: part for source, part in carried.parts.items() if source not in self.hubs.parts}
        slopes = {hub.name: carried.parts[hub] for hub in self.hubs.parts if hub in carried.parts}
        estimates = self._of_hubs | {"": Estimate(carried.value, own)}
        return _chained(carried.value, slopes | ({"": np.ones(())} if own else {}), estimates, branches=True)


def propagate(
    graph: Graph,
    values: Mapping[str, Array],
    terms: Mapping[str, Sequence[Term]],
    repeat_dof: Array | float,
    flags: Flags,
) -> dict[str, Estimate]:
    """An Estimate of every quantity. `terms` are the errors that enter at each, leaf or step."""
    estimates: dict[str, Estimate] = {}
    stations = _Stations() if any(q.station for q in graph.quantities.values()) else None
    carried = stations.carried if stations else estimates
    for name, quantity in graph.quantities.items():
        step, value = graph.steps.get(name), values[name]
        slopes = _slopes(step.formula, value, estimates) if step else {}
        parts = _chained(value, slopes, carried, has_branches(step.formula)) if step and slopes else {}
        if entering := terms.get(name):
            parts = dict(parts.items())
            for term in entering:
                size = np.asarray(term.size(value))
                parts[term.source] = parts[term.source] + size if term.source in parts else size
        estimate = Estimate(value, parts, repeat_dof)
        estimates[name] = estimate = stations.whole(quantity, estimate) if stations else estimate
        if not all(np.isfinite(slope).all() for slope in slopes.values()):
            lost = np.isnan(estimate.u) & np.isfinite(value)
            for need in slopes:
                lost = lost & np.isfinite(estimates[need].u)
            reason = f"{name} has no uncertainty here: its derivative is infinite"
            flags.add_where(lost, reason, code="infinite_derivative")
    return estimates
