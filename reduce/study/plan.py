"""What a series will compute, and which inputs it needs for that. No data is read here."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from reduce.graph.order import computable, upstream
from reduce.graph.parser import ExpressionError, parse
from reduce.graph.tree import names
from reduce.messages import Edit, Faults, Fix, InputError, KeyPath, Message, listing
from reduce.study.definitions import Definitions, define
from reduce.study.keys import Key
from reduce.study.missing import missing_inputs
from reduce.study.requests import LABELS, Request, requests
from reduce.study.schema.errors import ErrorSpec
from reduce.study.schema.inputs import ORIGINS
from reduce.study.series import Series
from reduce.study.study import Study

_OF_A_NUMBER = ("systematic", "random", "instrument", "unit")  # keys that no column of labels has


@dataclass(frozen=True)
class SeriesPlan:
    """The plan of one series.

    required  the names that it must compute, with all that they need
    optional  those that it computes if their inputs turn out to be there
    asked     the names that a fit, comparison, table or error asks for
    numeric   the names that are computed with, and so cannot hold labels
    results   the names that get a budget
    parts     the equations that hold a fit's parameters, and so are only parts of its form
    """

    series: Series
    definitions: Definitions
    required: list[str]
    optional: list[str]
    asked: frozenset[str]
    numeric: frozenset[str]
    results: list[str]
    parts: frozenset[str] = frozenset()

    @cached_property
    def inputs(self) -> list[str]:
        """The inputs to read, in the study's order."""
        read = {*self.required, *upstream(self.definitions.needs, self.optional)}
        return [name for name in self.series.inputs if name in read and name not in self.left_to_formulas]

    @cached_property
    def left_to_formulas(self) -> list[str]:
        """The inputs that state only errors, for the typed numbers of that name behind a followed formula."""
        series = self.series
        if not series.follows_formulas:
            return []
        given = {"time", *series.positions, *series.followed.quantities}.union(
            *series.data_spec.constants.values()
        )
        return [
            name
            for name, entry in series.inputs.items()
            if not (entry.spec.stated(*ORIGINS) or name in given)
        ]

    def order(self, absent: Iterable[str]) -> list[str]:
        """List what can be computed without the `absent` inputs, each name after those that it needs."""
        gone = set(absent)
        needs = {name: needed for name, needed in self.definitions.needs.items() if name not in gone}
        chosen = set(upstream(needs, [*self.required, *computable(needs, self.optional)]))
        return upstream(
            needs, [n for n in [*self.series.inputs, *self.definitions.quantities] if n in chosen]
        )


def plan_study(study: Study, faults: Faults) -> dict[str, SeriesPlan]:
    """Plan each series, or refuse all their faults at once, together with the earlier `faults`."""
    plans, met = dict[str, SeriesPlan](), dict[Message, list[str]]()
    for name, series in study.series.items():
        try:
            plans[name] = plan_series(study, series)
        except InputError as error:
            for fault in error.messages:  # what several series lack is said once, at the first
                same = (
                    earlier
                    for earlier in met
                    if earlier.code == "missing_input" and earlier.sentence == fault.sentence
                )
                met.setdefault(next(same, fault), []).append(f'"{name}"')
    for fault, affected in met.items():
        if study.file.series and fault.code in ("missing_input", "unknown_quantity"):
            fault = replace(fault, text=f"{fault.text} This is so in the series {listing(affected)}.")
        faults.messages.append(fault)
    faults.refuse()
    return plans


def plan_series(study: Study, series: Series) -> SeriesPlan:
    definitions, stated, faults = define(series), series.stated, Faults()
    needs, quantities = definitions.needs, definitions.quantities
    faults.messages += definitions.faults
    if any(fault.code == "circular_definition" for fault in faults.messages):
        faults.refuse()

    parts = _form_parts(study, series, definitions)
    stated = {name: entry for name, entry in stated.items() if name not in parts}
    listed = [name for name in study.file.results if name in quantities]
    of_the_rig = [*series.rig.results, *computable(needs, series.rig.further_results)]
    results = listed or list(of_the_rig or [name for name in series.equations if name not in parts])
    asked = requests(study, series, faults)
    # In a study of several series, a top-level equation or result need not suit them all.
    hard = [name for name in results if name in series.rig.results or not study.file.series]
    wanted = [Request(name, series.key / "inputs") for name in hard]
    wanted += [
        Request(name, entry.key, numeric=False) for name, entry in stated.items() if not entry.inherited
    ]
    wanted += [request for request in asked if request.required]
    asked += (groups := _groups(study, series, upstream(needs, [request.name for request in wanted])))
    wanted += groups
    required = upstream(needs, [request.name for request in wanted])
    faults.messages += missing_inputs(series, definitions, wanted)
    faults.messages += _misused_profiles(asked, definitions)
    if series.rig.needs_named_fluid and not series.names_fluid:
        faults.messages += _no_fluid(study).messages
    faults.refuse()

    candidates = [name for name in needs if name not in series.inputs and not quantities[name].on_demand]
    candidates += [*series.equations, *results, *(request.name for request in asked)]
    # A column that only describes the runs, such as the spacing, is kept wherever it is found.
    candidates += [name for name, entry in series.inputs.items() if not entry.spec.is_single]
    # Which inputs a workbook's formulas read is not known until it is open.
    offered = list(series.inputs) if series.follows_formulas else []
    optional = computable(needs, [*candidates, *offered])
    computed = upstream(needs, [*required, *optional])
    numeric = {need for name in computed for need in needs[name]}
    numeric |= {request.name for request in asked if request.numeric} | set(results)
    numeric |= {name for name in offered if series.inputs[name].spec.stated(*_OF_A_NUMBER)}
    named = frozenset(request.name for request in asked) | set(listed)
    return SeriesPlan(series, definitions, required, optional, named, frozenset(numeric), results, parts)


def _no_fluid(study: Study) -> InputError:
    key, text = study.key / "fluid", "No fluid is named, and this rig carries water as often as air."
    fixes = [Fix(f"It is {fluid}", (Edit(key.parts, fluid),)) for fluid in ("water", "air")]
    return key.error(text, 'Write fluid = "water" or fluid = "air".', code="fluid_not_named", fix=fixes)


def _form_parts(study: Study, series: Series, definitions: Definitions) -> frozenset[str]:
    """Find the equations that are part of a fit's formula, because they depend on its parameters."""
    needs, parts = definitions.needs, set[str]()
    for spec in (entry.spec for entry in study.fits.values() if series.name in entry.spec.series):
        within = {name: needs[name] for name in series.equations if name not in spec.x}
        for form in spec.formulas:
            with suppress(ExpressionError):  # the fit itself refuses such a form
                open_names = set[str]()
                for name in upstream(within, names(parse(form, definitions.functions))):
                    if name not in definitions.quantities or open_names.intersection(within.get(name, ())):
                        open_names.add(name)
                parts |= open_names & within.keys()
    return frozenset(parts)


def _misused_profiles(asked: Iterable[Request], definitions: Definitions) -> Iterator[Message]:
    """Refuse a fit or comparison that mixes profiles along two positions, and a `per` that is a profile."""
    positions: dict[KeyPath, str] = {}
    for request in (wanted for wanted in asked if wanted.required and wanted.name in definitions.along):
        name, key, position = request.name, request.key, definitions.along[request.name]
        if key.parts[-1] == "per":
            advice = "Name a quantity with one value in each run, such as the spacing."
            yield key.fault(f"{name} is a profile.", advice, code="bad_profile")
        elif (first := positions.setdefault(key.parts[:2], position)) != position:
            text = f"{name} lies along {position}, and another quantity of this entry along {first}."
            yield key.fault(text, "Use its average, or profiles along one position.", code="bad_profile")


def _groups(study: Study, series: Series, needed: list[str]) -> list[Request]:
    """List the quantities that are named in the `per` key of an error of any `needed` quantity."""
    groups = []
    for name in needed:
        places: list[tuple[list[ErrorSpec], Key]] = []
        if entry := series.inputs.get(name):
            places.append((entry.spec.systematic, entry.key / "systematic"))
            for instrument in entry.spec.instrument:
                places.append(
                    (study.file.instruments.get(instrument, []), study.key / "instruments" / instrument)
                )
        if model := series.model_uncertainty.get(name):
            places.append((model.spec, model.key))
        groups += [
            Request(group, key / "per", numeric=False)
            for errors, key in places
            for error in errors
            for group in error.per
            if group not in LABELS
        ]
    return groups
