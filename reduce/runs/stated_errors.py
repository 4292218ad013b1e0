"""The errors that a study states for its inputs and steps, as terms of named sources."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

from reduce.graph.quantities import Quantity
from reduce.graph.tree import Array
from reduce.messages import Faults, InputError, MessageLog, listing, suggest
from reduce.runs.channels import Channel
from reduce.runs.constants import cells_at
from reduce.runs.sensors import calibration_name, calibration_of
from reduce.runs.tables import TableRows
from reduce.study.amounts import error_size, source_of, term_of
from reduce.study.keys import Key
from reduce.study.plan import SeriesPlan
from reduce.study.schema.errors import ErrorSpec
from reduce.study.study import Study
from reduce.uncertainty.sources import Kind, Source, Term

_KINDS: tuple[Kind, Kind] = ("systematic", "random")


class _StagedTerm(NamedTuple):
    """An error term, which applies to a channel's `raw` reading or else to its value in `unit`."""

    term: Term
    raw: bool
    unit: str


def with_errors_from_cells(
    plan: SeriesPlan, channels: Sequence[Channel], blocks: Sequence[TableRows], messages: MessageLog
) -> SeriesPlan:
    """Give the plan with each error that comes from a cell written out as a bound."""
    inputs = dict(plan.series.inputs)

    def written(error: ErrorSpec, quantity: Quantity, key: Key) -> ErrorSpec | None:
        if error.cell is None:
            return error
        try:
            cells = list(chain(*cells_at(error.cell, key / "cell", plan.series, blocks, messages, False)))
        except InputError as refusal:
            if refusal.messages[0].code != "empty_cell":
                raise
            text = "The cell is empty, so this error is not known."
            messages.note(refusal.messages[0].place, text, code="error_cell_empty")
            return None
        if len({(cell.value, cell.unit) for cell in cells}) > 1:
            unlike = f"These cells give different errors: {listing((cell.place for cell in cells), 3)}."
            raise (key / "cell").error(
                unlike, 'Name one cell, as in "[day1.xlsx]Constants!D4".', code="bad_error"
            )
        unit, size = cells[0].unit or quantity.display_unit, cells[0].value
        fields = {field: getattr(error, field) for field in error.model_fields_set - {"cell"}}
        if cells[0].unit is None:  # it is in the unit of its value, before any conversion
            fields |= {"of": "reading"} if quantity.stage else {}
            if unit.is_percent:
                return ErrorSpec(bound=size / 100, **fields)
        return ErrorSpec(bound=f"{size:.15g} {unit.text}" if unit.text else size, **fields)

    for channel in channels:
        entry = inputs[channel.input]
        for kind in _KINDS:
            if any(error.cell is not None for error in getattr(entry.spec, kind)):
                errors = [
                    written(error, channel.quantity, entry.key / kind) for error in getattr(entry.spec, kind)
                ]
                inputs[channel.input] = entry = replace(
                    entry, spec=entry.spec.model_copy(update={kind: list(filter(None, errors))})
                )
    return replace(plan, series=replace(plan.series, inputs=inputs))


def input_terms(study: Study, plan: SeriesPlan, channels: Sequence[Channel]) -> dict[str, list[Term]]:
    """Make the terms of each channel. Channels that read one column are one sensor, and share its errors."""
    sensors: dict[int, list[Channel]] = defaultdict(list)
    for channel in channels:
        sensors[id(channel.columns[0][0] if channel.columns else channel)].append(channel)
    stated, terms, faults = _StatedErrors(study, plan), dict[str, list[Term]](), Faults()
    for readers in sensors.values():
        with faults.gathered():
            shared = stated.of_sensor(readers)
            for channel in readers:
                terms |= stated.of_channel(channel, shared)
    faults.refuse()
    return terms


@dataclass
class _StatedErrors:
    """Turns a series' stated errors into terms. Each is sized once, however many sensors it is stated for."""

    study: Study
    plan: SeriesPlan
    _sized: dict[tuple[object, ...], list[_StagedTerm]] = field(default_factory=dict)

    def of_sensor(self, readers: Sequence[Channel]) -> list[_StagedTerm]:
        """Make the error terms of one sensor and its instruments, from all the inputs that read it."""
        shared = [*self._own(readers, "systematic"), *self._own(readers, "random")]
        inputs, known = self.plan.series.inputs, self.study.file.instruments
        for name, channel in {name: c for c in readers for name in inputs[c.input].spec.instrument}.items():
            if name not in known:
                key, advice = inputs[channel.input].key / "instrument", "Add it under [instruments]."
                text = f'There is no instrument "{name}".'
                raise key.error(text, suggest(name, known) + advice, code="unknown_instrument")
            shared += self._staged(known[name], self.study.key / "instruments" / name, channel, name, "")
        return shared

    def of_channel(self, channel: Channel, shared: list[_StagedTerm]) -> dict[str, list[Term]]:
        """Share out a sensor's terms between a channel's raw and converted values; add the channel's own."""
        entry, result = self.plan.series.inputs[channel.input], channel.result
        if shared and channel.is_label:
            text = f"{channel.input} holds labels, which have no uncertainty."
            raise entry.key.error(text, "Check the column, or remove the error.", code="text_as_number")
        if channel.rows is not None:  # one sensor is moved from station to station, and is read anew at each
            shared = [staged._replace(term=_drawn_at(staged.term, result.name)) for staged in shared]
        raw = [staged.term for staged in shared if staged.raw]
        converted = [staged.term for staged in shared if not staged.raw and staged.unit == result.unit]
        if channel.repeats is not None:  # the error of the mean of `values`, which all runs share
            count, key = len(channel.repeats), entry.key / ("cells" if entry.spec.cells else "values")
            source = _named(
                Source("", "systematic", key.path, dof=count - 1), channel.input, f"mean of {count}"
            )
            raw.append(Term(source, float(channel.repeats.std(ddof=1)) / math.sqrt(count)))
        if calibration := calibration_of(entry, channel.reference):  # one draw for all that it serves
            (curve, key), name = calibration, calibration_name(channel, calibration[0])
            sized = _sized(curve.systematic, "calibration", [result], key / "systematic", False)
            converted += [staged.term for staged in _of(name, sized)]
        terms = {channel.quantity.name: raw, result.name: converted if channel.stages else raw + converted}
        return terms | {coefficient.quantity.name: coefficient.terms for coefficient in channel.coefficients}

    def _own(self, readers: Sequence[Channel], kind: Kind) -> list[_StagedTerm]:
        first: list[_StagedTerm] = []
        for channel in readers:
            entry, name, sensor = (
                self.plan.series.inputs[channel.input],
                channel.result.name,
                channel.result.sensor,
            )
            if not (errors := getattr(entry.spec, kind)):
                continue
            if channel.rows is not None:
                name = f"{channel.input}[{sensor}]" if sensor else channel.input
            terms = self._staged(errors, key := entry.key / kind, channel, name, kind)
            if first and not (len(first) == len(terms) and all(map(_alike, first, terms))):
                column, other = channel.columns[0][0].header, first[0].term.source.key
                text = f'The column "{column}" is one sensor, and {other} gives it other errors.'
                raise key.error(
                    text, "State its errors once, or the same in both places.", code="errors_differ"
                )
            first = first or terms
        return first

    def _staged(
        self, errors: Sequence[ErrorSpec], key: Key, channel: Channel, name: str, detail: str
    ) -> list[_StagedTerm]:
        case = (
            key.parts,
            channel.input,
            channel.quantity.display,
            channel.result.display,
            len(channel.stages),
            any(error.digits for error in errors) and channel.reference,
        )
        if case not in self._sized:
            stages = [channel.quantity, channel.result] if channel.stages else [channel.quantity]
            own = channel.input in self.plan.definitions.own
            readings = (
                None if channel.is_label else channel.values if channel.repeats is None else channel.repeats
            )
            self._sized[case] = _sized(errors, detail, stages, key, own, name, readings)
        return _of(name, self._sized[case]) if detail else self._sized[case]


def _drawn_at(term: Term, station: str) -> Term:
    source = term.source
    return replace(term, source=_named(source, station, source.detail)) if source.kind == "random" else term


def model_terms(plan: SeriesPlan, quantity: Quantity) -> list[Term]:
    """Make the terms of `[model_uncertainty]` on one quantity."""
    name, entry = quantity.name, plan.series.model_uncertainty.get(quantity.name)
    if entry is None or (entry.inherited and quantity.how == 0.0 and name not in plan.definitions.replaced):
        return []  # the rig itself has no such loss
    own = name in plan.definitions.own
    if own and not quantity.display and name in plan.series.equations:  # the error shows the equation's unit
        units = [
            unit for error in entry.spec if (unit := error_size(error, entry.key)[1]) and not unit.is_percent
        ]
        quantity = replace(quantity, unit=units[0].si, difference=True) if units else quantity
    return [staged.term for staged in _of(name, _sized(entry.spec, "model", [quantity], entry.key, own))]


def _sized(
    errors: Sequence[ErrorSpec],
    detail: str,
    stages: Sequence[Quantity],
    key: Key,
    own: bool,
    name: str = "",
    readings: Array | None = None,
) -> list[_StagedTerm]:
    """Convert stated errors to terms in SI. Each source is named by `detail`, or an instrument's `name`.

    `stages` are a raw reading and, if it is converted, the result. An error's unit says which it is of;
    digits are those of the raw `readings`.
    """
    staged = []
    for index, error in enumerate(errors):
        number, at = (f" {index + 1}", key / index) if len(errors) > 1 else ("", key)
        source = source_of(error, name + number, "random" if detail == "random" else "systematic", at)
        source, raw = replace(source, detail=detail + number) if detail else source, True
        if len(stages) > 1 and error.of != "reading" and error.digits is None:
            unit = error_size(error, at)[1]
            raw = (unit.si if unit else "") == stages[0].unit != stages[1].unit and not (
                unit and unit.is_percent
            )
        quantity = stages[0 if raw else -1]
        term = term_of(error, source, quantity, at, own and len(stages) == 1, readings=readings)
        staged.append(_StagedTerm(term, raw, quantity.unit))
    return staged


def _of(quantity: str, sized: Iterable[_StagedTerm]) -> list[_StagedTerm]:
    """Rename the sources of some terms after one quantity, so that no other quantity shares them."""
    return [
        _StagedTerm(replace(term, source=_named(term.source, quantity, term.source.detail)), raw, unit)
        for term, raw, unit in sized
    ]


def _named(like: Source, quantity: str, detail: str) -> Source:
    name = f"{quantity} ({detail})"
    return Source(name, like.kind, like.key, like.shape, like.dof, like.per, quantity=quantity, detail=detail)


def _alike(first: _StagedTerm, second: _StagedTerm) -> bool:
    a, b = first.term, second.term
    same_source = replace(a.source, name="", key="") == replace(b.source, name="", key="")
    same_size = math.isclose(a.absolute, b.absolute) and math.isclose(a.relative, b.relative)
    return same_source and same_size and (a.tolerance, a.times) == (b.tolerance, b.times)
