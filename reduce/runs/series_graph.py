"""The graph of a series once it is read: the study's steps and those of its sensors, station by station."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np

from reduce.graph.dimensions import DimensionError, dimension_of, si_unit
from reduce.graph.evaluation import Graph
from reduce.graph.order import upstream
from reduce.graph.profiles import (
    Expansion,
    Stations,
    at_station,
    position_of,
    presence,
    station_name,
)
from reduce.graph.quantities import Quantity
from reduce.graph.steps import Step
from reduce.graph.text import to_text
from reduce.graph.tree import Name, Node, Over, fold, rebuilt
from reduce.runs.readings import Readings
from reduce.runs.stated_errors import model_terms
from reduce.study.dimensions import Dimensions, dimensions_of
from reduce.study.plan import SeriesPlan
from reduce.uncertainty.sources import Term


@dataclass
class SeriesGraph:
    """The graph as it is built.

    terms     the errors that enter at each quantity
    profiles  the quantity of each profile as a whole; the graph holds only its stations
    """

    plan: SeriesPlan
    readings: Readings
    dimensions: Dimensions
    expansion: Expansion
    quantities: dict[str, Quantity] = field(default_factory=dict)
    steps: dict[str, Step] = field(default_factory=dict)
    terms: dict[str, list[Term]] = field(default_factory=dict)
    profiles: dict[str, Quantity] = field(default_factory=dict)

    @property
    def graph(self) -> Graph:
        return Graph(self.quantities, self.steps)

    def add(self, quantity: Quantity, step: Step | None, errors: Iterable[Term] = ()) -> None:
        name = quantity.name
        self.quantities[name], self.terms[name] = quantity, [*self.readings.terms.get(name, ()), *errors]
        if step:
            self.steps[name] = step


def graph_and_terms(
    plan: SeriesPlan, readings: Readings, names: Iterable[str]
) -> tuple[Graph, dict[str, list[Term]]]:
    """The graph as far as `names`, and the errors that enter at each of its quantities."""
    built = series_graph(plan, readings, names)
    return built.graph, built.terms


def series_graph(plan: SeriesPlan, readings: Readings, names: Iterable[str]) -> SeriesGraph:
    """The graph as far as `names`, without the inputs that hold labels."""
    definitions, along = plan.definitions, dict(plan.definitions.along)
    steps = {**definitions.steps, **readings.steps}
    needs = {name: step.needs for name, step in steps.items()}
    stations = {position: _stations(position, readings) for position in set(along.values())}
    for name, position in along.items():
        if name in plan.series.inputs:
            needs[name] = (position,) if name != position else _presences(stations[position])
            needs[name] += tuple(station_name(name, number) for number in stations[position].numbers)
    dimensions = dimensions_of(plan.series, definitions, readings.quantities)
    built = SeriesGraph(plan, readings, dimensions, Expansion(along, stations))
    for name in upstream(needs, names):
        step = steps.get(name)
        if name in readings.labels:
            continue
        # A fit's curve is a profile if its x is one, which the plan could not know.
        if along and step and name not in along and (inherited := position_of(step.formula, along)):
            along[name] = inherited
        if name in along and not step:
            _add_measured_profile(built, name)
            continue
        quantity = readings.quantities.get(name) or definitions.quantities[name]
        errors, quantity = _model_errors(plan, quantity), _with_inferred_unit(quantity, plan, dimensions)
        if step and name in along:
            _add_computed_profile(built, quantity, step, errors)
        elif step and along and step.has_profile_functions:
            formula = built.expansion.at(step.formula)
            built.add(quantity, replace(step, formula=formula, written=step.written or step.formula), errors)
        else:
            built.add(quantity, step, errors)
    return built


def _stations(position: str, readings: Readings) -> Stations:
    """Find the stations along a position, in rising order, and those that some runs lack."""
    numbers = list[int]()
    while station_name(position, len(numbers) + 1) in readings.quantities:
        numbers.append(len(numbers) + 1)
    lacking = frozenset(number for number in numbers if presence(position, number).name in readings.leaves)
    values = {number: readings.leaves.get(station_name(position, number), np.empty(0)) for number in numbers}
    if any(value.ndim for value in values.values()):
        return Stations(position, tuple((number,) for number in numbers), lacking)
    place = {number: float(f"{float(value):.12g}") for number, value in values.items()}.__getitem__
    return Stations(
        position, tuple(tuple(same) for _, same in groupby(sorted(numbers, key=place), place)), lacking
    )


def _presences(stations: Stations) -> tuple[str, ...]:
    return tuple(presence(stations.position, number).name for number in sorted(stations.lacking))


def _add_measured_profile(built: SeriesGraph, name: str) -> None:
    """Register a profile whose stations were read, and give all of them the same model uncertainty."""
    first, whole = built.quantities[station_name(name, 1)], built.plan.definitions.quantities[name]
    built.profiles[name] = quantity = replace(whole, unit=first.unit, display=first.display)
    errors = model_terms(built.plan, quantity)
    for number in built.expansion.stations[built.expansion.along[name]].numbers:
        built.terms[station_name(name, number)] += errors


def _add_computed_profile(built: SeriesGraph, quantity: Quantity, step: Step, errors: list[Term]) -> None:
    """Add a step at each station. A part that is alike at all, as mean(h) is, is computed only once."""
    expansion, name = built.expansion, quantity.name
    shared: dict[Node, Node] = {}
    for function in expansion.shared_functions(step.formula):
        label = f"{name}[{to_text(function)}]"
        part = Quantity(
            label, _unit_of(function, built.dimensions), to_text(function), input=name, stage="summary"
        )
        built.add(
            part,
            Step(label, expansion.at(function), written=function if isinstance(function, Over) else None),
        )
        shared[function] = Name(label)
    template = fold(step.formula, rebuilt, shared) if shared else step.formula
    built.profiles[name] = quantity
    for number in expansion.stations[expansion.along[name]].numbers:
        station, formula = at_station(quantity, number), expansion.at(template, number)
        written = step.written and expansion.renamed(step.written, number)
        built.add(station, Step(station.name, formula, step.methods, step.fails, written), errors)


def _unit_of(formula: Node, dimensions: Dimensions) -> str:
    try:
        powers = dimension_of(formula, dimensions.powers)
    except DimensionError:
        return ""  # the equation that holds it draws the warning
    return (powers and si_unit(powers)) or ""


def _with_inferred_unit(quantity: Quantity, plan: SeriesPlan, dimensions: Dimensions) -> Quantity:
    name = quantity.name
    if name not in plan.series.equations or name not in plan.definitions.own or quantity.display:
        return quantity
    unit = _unit_of(Name(name), dimensions)
    return replace(quantity, unit=unit, inferred=True) if unit else quantity


def _model_errors(plan: SeriesPlan, quantity: Quantity) -> list[Term]:
    """Make the terms of `[model_uncertainty]`; inside an implicit equation, on a factor and an offset."""
    if not (quantity.input and quantity.name in plan.definitions.steps):
        return model_terms(plan, quantity)
    terms = model_terms(plan, plan.definitions.quantities[quantity.input])
    if quantity.stage == "factor":
        return [Term(term.source, term.relative) for term in terms]
    return [Term(term.source, term.absolute - term.relative * term.origin) for term in terms]
