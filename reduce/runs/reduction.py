"""One series reduced: every quantity in every run, with its uncertainty."""

from collections import ChainMap
from collections.abc import Iterable, Mapping, MutableMapping
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import TypeVar, cast

import numpy as np

from reduce.graph.evaluation import Flags, Graph, evaluate_graph, flag_calls_out_of_range
from reduce.graph.order import upstream
from reduce.graph.profiles import Expansion, presence, station_name
from reduce.graph.quantities import Quantity
from reduce.graph.steps import Step
from reduce.graph.tree import Array, Name
from reduce.runs.creep import with_creep
from reduce.runs.curves import fit_curves
from reduce.runs.grouping import Runs
from reduce.runs.readings import Readings
from reduce.runs.series_graph import SeriesGraph, series_graph
from reduce.runs.unknown_errors import BeyondCalibration, ErrorGap, beyond_calibrations, error_gap
from reduce.study.dimensions import Dimensions
from reduce.study.plan import SeriesPlan
from reduce.study.series import Series
from reduce.uncertainty.linear import Estimate, propagate
from reduce.uncertainty.sources import Term

T = TypeVar("T")


@dataclass(frozen=True)
class Profile:
    """A quantity with a value at each station of a run.

    along    the name of its position, which is a profile too
    nodes    its stations' names in the graph and the estimates
    present  stations by runs: whether the run has that station
    """

    quantity: Quantity
    along: str
    nodes: tuple[str, ...]
    present: Array


@dataclass(frozen=True)
class Reduction:
    """A reduced series. Its names have one value in each run; the others are in `profiles`.

    terms      all the errors that enter the graph, by the quantity at which they enter
    expansion  writes a formula on profiles as one on their stations
    station    in what `at_station` gives, the station whose values the profiles' names stand for
    """

    plan: SeriesPlan
    readings: Readings
    graph: Graph
    terms: Mapping[str, list[Term]]
    estimates: MutableMapping[str, Estimate]
    profiles: Mapping[str, Profile]
    expansion: Expansion
    dimensions: Dimensions
    station: int = 0

    @property
    def series(self) -> Series:
        return self.plan.series

    @property
    def name(self) -> str:
        return self.plan.series.name

    @property
    def runs(self) -> Runs:
        return self.readings.runs

    @property
    def flags(self) -> Flags:
        return self.readings.flags

    @property
    def count(self) -> int:
        return len(self.readings.runs)

    @property
    def names(self) -> list[str]:
        """The numeric quantities, without their parts, such as single sensors."""
        return [name for name, quantity in self.graph.quantities.items() if not quantity.input]

    @property
    def results(self) -> list[str]:
        """The quantities that get a budget."""
        return [name for name in self.plan.results if name in self.estimates]

    @property
    def profile_results(self) -> list[str]:
        """The results that are profiles."""
        return [name for name in self.plan.results if name in self.profiles]

    @property
    def replaced(self) -> list[str]:
        """The names of the rig's steps that an input or an equation of the study replaces."""
        return [name for name in self.plan.definitions.replaced if self.computes(name)]

    @property
    def methods(self) -> dict[str, str]:
        """The keys of `[methods]` that a step of this series depends on, each with its chosen option."""
        return {key: option for step in self.graph.steps.values() for key, option in step.methods}

    def has(self, name: str) -> bool:
        return name in ("series", "run") or name in self.estimates or name in self.readings.labels

    def computes(self, name: str) -> bool:
        """Tell whether the series has this quantity, either with one value in each run or as a profile."""
        return self.has(name) or name in self.profiles

    def quantity(self, name: str) -> Quantity:
        """The description of a numeric quantity or a profile."""
        return self.profiles[name].quantity if name in self.profiles else self.graph.quantities[name]

    def nodes(self, name: str) -> tuple[str, ...]:
        """Give the names in the graph of a profile's stations; for any other quantity, its own name."""
        return self.profiles[name].nodes if name in self.profiles else (name,)

    def column(self, name: str) -> Array:
        """A value for each run: numbers in SI, or text for `series`, `run` and inputs that hold labels."""
        if name in self.estimates:
            return np.broadcast_to(self.estimates[name].value, self.count)
        if name in self.readings.labels:
            return self.readings.labels[name]
        return np.array(self.runs.labels if name == "run" else [self.name] * self.count, dtype=object)

    @property
    def usable(self) -> Array:
        """The runs that are neither excluded nor in doubt, and have all results at some station."""
        usable = np.ones(self.count, dtype=bool)
        if self.station:  # a mean that is lost at another station does not spoil this one
            shown = [name for name in self.profiles if name in self.estimates]
            for name in shown:
                usable &= self.profiles[name].present[self.station - 1]
            needed = [name for name in shown if name in self.plan.results]
        else:
            needed = [*self.results, *self.profile_results]
        for name in needed:
            nodes = (name,) if self.station else self.nodes(name)
            usable &= reduce(np.logical_or, (np.isfinite(self.estimates[node].value) for node in nodes))
        usable[list(self.runs.left_out)] = False
        return usable

    def at_station(self, station: int, along: str | None = None) -> "Reduction":
        """The same series, where the name of each profile stands for its value at one station, from 1.

        `along` picks among several positions.
        """
        here = {
            name: profile.nodes[station - 1]
            for name, profile in self.profiles.items()
            if along in (None, profile.along) and station <= len(profile.nodes)
        }
        graph = Graph(
            _laid_over({name: self.profiles[name].quantity for name in here}, self.graph.quantities),
            _laid_over({name: Step(name, Name(node)) for name, node in here.items()}, self.graph.steps),
        )
        estimates = _laid_over({name: self.estimates[node] for name, node in here.items()}, self.estimates)
        terms = _laid_over({name: list[Term]() for name in here}, self.terms)
        return replace(self, graph=graph, estimates=estimates, terms=terms, station=station)

    def stations(self, names: Iterable[str]) -> list["Reduction"]:
        """Give the series at each station of the first profile in `names`; only itself if none is one."""
        profile = next((self.profiles[name] for name in names if name in self.profiles), None)
        if profile is None or self.station:
            return [self]
        return [self.at_station(index + 1, profile.along) for index in range(len(profile.nodes))]

    @cached_property
    def taken_as_exact(self) -> list[str]:
        """The inputs behind the results that have an unknown error. Any makes an interval partial."""
        return self.exact_behind(self.plan.results)

    def exact_behind(self, names: Iterable[str]) -> list[str]:
        """The inputs with an unknown error on which some quantities depend."""
        if not self.unknown_errors:
            return []
        behind = set(upstream(self.plan.definitions.needs, names))
        return [name for name in self.unknown_errors if name in behind]

    @cached_property
    def beyond_calibrations(self) -> dict[str, BeyondCalibration]:
        """The inputs whose readings lie well outside the points of their fitted calibration."""
        return dict(beyond_calibrations(self.readings, self.estimates))

    @cached_property
    def unknown_errors(self) -> dict[str, ErrorGap]:
        """The measured inputs whose own error the study does not state, each with all that it does state."""
        extended: dict[str, ErrorGap] = dict.fromkeys(self.beyond_calibrations, "calibration")
        return extended | {
            name: gap
            for name in self.series.inputs
            if (name in self.estimates or name in self.profiles)
            and (gap := error_gap(self.plan, name, self.quantity(name), self.estimates[self.nodes(name)[0]]))
        }


def _laid_over(few: dict[str, T], many: Mapping[str, T]) -> MutableMapping[str, T]:
    """Give a view of two mappings as one, in which `few` wins, without copying `many`."""
    return ChainMap(few, cast(dict[str, T], many))


def reduce_series(readings: Readings) -> Reduction:
    """Evaluate a series and propagate its errors. This adds to the flags of the `readings`."""
    if readings.has_curves:
        fit_curves(readings)
    plan, read = readings.plan, readings.quantities
    absent = [name for name in plan.series.inputs if name not in read and station_name(name, 1) not in read]
    built = series_graph(plan, readings, plan.order(absent))
    graph, flags = built.graph, readings.flags
    values = evaluate_graph(graph, readings.leaves, flags)
    for name, step in graph.steps.items():
        if (graph.quantities[name].input or name) in plan.series.equations:
            flag_calls_out_of_range(step.formula, values, flags)
    terms = with_creep(readings, graph, built.terms)
    estimates = propagate(graph, values, terms, readings.repeat_dof, flags)
    return Reduction(
        plan, readings, graph, terms, estimates, _profiles(built), built.expansion, built.dimensions
    )


def _profiles(built: SeriesGraph) -> dict[str, Profile]:
    expansion, readings, present = built.expansion, built.readings, dict[str, Array]()
    for position, stations in expansion.stations.items():
        present[position] = np.ones((len(stations.numbers), len(readings.runs)), dtype=bool)
        for number in stations.lacking:
            present[position][number - 1] = readings.leaves[presence(position, number).name] > 0
    profiles = {}
    for name, quantity in built.profiles.items():
        position = expansion.along[name]
        nodes = tuple(station_name(name, number) for number in expansion.stations[position].numbers)
        profiles[name] = Profile(quantity, position, nodes, present[position])
    return profiles
