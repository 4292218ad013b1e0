"""The errors that a study states for its inputs and steps, as terms of named sources."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from reduce.errors import suggest
from reduce.graph.quantities import Quantity
from reduce.runs.channels import Channel
from reduce.study.amounts import error_size, source_of, term_of
from reduce.study.blueprint import Blueprint
from reduce.study.keys import Key
from reduce.study.schema.inputs import ErrorSpec
from reduce.study.study import Study
from reduce.uncertainty.sources import Kind, Source, Term

_KINDS: tuple[Kind, Kind] = ("systematic", "random")


def input_terms(study: Study, plan: Blueprint, channels: Sequence[Channel]) -> dict[str, list[Term]]:
    """The terms of each channel. Channels that read one column are one sensor, with one set of errors."""
    sensors: dict[int, list[Channel]] = defaultdict(list)
    for channel in channels:
        sensors[id(channel.columns[0][0] if channel.columns else channel)].append(channel)
    terms = {}
    for readers in sensors.values():
        shared = [term for kind in _KINDS for term in _sensor_terms(plan, readers, kind)]
        instruments = {name: c for c in readers for name in plan.series.inputs[c.input].spec.instrument}
        for name, channel in instruments.items():
            shared += _instrument_terms(study, plan, name, channel)
        for channel in readers:
            if channel.is_label and shared:
                raise plan.series.inputs[channel.input].key.error(
                    f"{channel.input} holds labels, which have no uncertainty.",
                    "Check the column, or remove the error.",
                )
            terms[channel.quantity.name] = [*shared, *_type_a(plan, channel)]
    return terms


def model_terms(plan: Blueprint, quantity: Quantity) -> list[Term]:
    """The terms of `[model_uncertainty]` on one quantity."""
    name, entry = quantity.name, plan.series.model_uncertainty.get(quantity.name)
    if entry is None or (entry.inherited and quantity.how == 0.0 and name not in plan.definitions.replaced):
        return []  # the rig itself has no such loss
    own = name in plan.definitions.own
    if own and not quantity.display and name in plan.series.equations:  # the error shows the equation's unit
        units = [
            unit for error in entry.spec if (unit := error_size(error, entry.key)[1]) and not unit.is_percent
        ]
        quantity = replace(quantity, unit=units[0].si, difference=True) if units else quantity
    return _terms(entry.spec, f"{name} (model{{}})", "systematic", quantity, entry.key, own)


def _terms(
    errors: Sequence[ErrorSpec], pattern: str, kind: Kind, quantity: Quantity, key: Key, own: bool
) -> list[Term]:
    """`pattern` names the sources; the last "{}" in it takes their number if there are several."""
    before, _, after = pattern.rpartition("{}")
    terms = []
    for index, error in enumerate(errors):
        number, at = (f" {index + 1}", key / index) if len(errors) > 1 else ("", key)
        terms.append(term_of(error, source_of(error, before + number + after, kind, at), quantity, at, own))
    return terms


def _sensor_terms(plan: Blueprint, readers: Iterable[Channel], kind: Kind) -> list[Term]:
    first: list[Term] = []
    for channel in readers:
        entry, quantity = plan.series.inputs[channel.input], channel.quantity
        own = channel.input in plan.definitions.own
        terms = _terms(
            getattr(entry.spec, kind), f"{quantity.name} ({kind}{{}})", kind, quantity, entry.key / kind, own
        )
        if first and terms and not (len(first) == len(terms) and all(map(_alike, first, terms))):
            raise (entry.key / kind).error(
                f'The column "{channel.columns[0][0].header}" is one sensor, '
                f"and {first[0].source.key} gives it other errors.",
                "State its errors once, or the same in both places.",
            )
        first = first or terms
    return first


def _alike(a: Term, b: Term) -> bool:
    same_source = replace(a.source, name="", key="") == replace(b.source, name="", key="")
    return same_source and math.isclose(a.absolute, b.absolute) and math.isclose(a.relative, b.relative)


def _instrument_terms(study: Study, plan: Blueprint, name: str, channel: Channel) -> list[Term]:
    instruments = study.file.instruments
    if name not in instruments:
        raise (plan.series.inputs[channel.input].key / "instrument").error(
            f'There is no instrument "{name}".', f"{suggest(name, instruments)}Add it under [instruments]."
        )
    own = channel.input in plan.definitions.own
    return _terms(
        instruments[name],
        f"{name}{{}}",
        "systematic",
        channel.quantity,
        study.key / "instruments" / name,
        own,
    )


def _type_a(plan: Blueprint, channel: Channel) -> list[Term]:
    """The error of the mean of `values`, which all runs share."""
    if channel.repeats is None:
        return []
    count, key = len(channel.repeats), plan.series.inputs[channel.input].key / "values"
    source = Source(f"{channel.input} (mean of {count})", "systematic", key.path, dof=count - 1)
    return [Term(source, float(channel.repeats.std(ddof=1)) / math.sqrt(count))]
