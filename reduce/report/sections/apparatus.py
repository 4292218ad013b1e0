"""The apparatus: each rig in words, its instruments with their errors, its dimensions, and its bed."""

import math
import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from reduce.document.model import Block, Cell, Column, Group, LeftToRight, Reference, Rich, Table, Value
from reduce.graph.properties import Mixture
from reduce.graph.tree import Array
from reduce.physics.fluids import Fluid
from reduce.report.context import ReportContext, is_own_result, paragraph
from reduce.report.exhibits import Planned
from reduce.report.language import (
    from_to,
    listed,
    say,
    say_count,
    sentences,
    separated,
    translatable,
    translate,
)
from reduce.report.run_tables import at_95
from reduce.report.sample import MOST_LEVELS, Sample, series_title, titles
from reduce.report.shown_quantity import ShownQuantity, headings, shown, spaced
from reduce.report.step_text import is_lookup
from reduce.runs.reduction import Reduction
from reduce.study.schema.errors import ErrorSpec, digits_in

_OF_A_BED = ("d_p", "porosity", "permeability", "k_eff")
_MOST_BEDS = 6
_FORMS = {
    "standard": translatable("{size} (standard uncertainty)"),
    "limit": translatable("{size} (limit)"),
    "resolution": translatable("{size} (resolution)"),
}
Users = list[tuple[Reduction, str]]  # the series that take one entry of the study, each with its name there


def plan(context: ReportContext) -> Iterator[Planned]:
    yield Planned("table", "instruments", "instruments", partial(_inputs_table, context, True))
    yield Planned("table", "dimensions", "dimensions", partial(_inputs_table, context, False))
    yield Planned("table", "bed", "bed", partial(_bed_table, context))


def apparatus(context: ReportContext) -> list[Block]:
    alike: dict[tuple[str, ...], list[Reduction]] = {}
    for series in context.series:
        fluids = [fluid.name for fluid in series.series.fluids.values()]
        alike.setdefault((series.series.rig.name, *fluids), []).append(series)
    leads = {
        "instruments": translatable(
            "The measured quantities and the errors of their instruments are listed in {table}."
        ),
        "dimensions": translatable(
            "The dimensions, the settings and the other given values are listed in {table}."
        ),
        "bed": translatable("The properties of the bed are listed in {table}."),
    }
    tables = [(lead, table) for place, lead in leads.items() for table in context.exhibits.at(place)]
    return [
        *(block for several in alike.values() for block in paragraph(*_rig(context, several))),
        *paragraph(*(say(lead, table=Reference(table.anchor)) for lead, table in tables)),
        *(table for _, table in tables),
    ]


def _rig(context: ReportContext, several: list[Reduction]) -> Iterator[Rich]:
    """Describe the series of one rig and fluid. A custom rig is only its equations."""
    series, rig = several[0], several[0].series.rig
    if not rig.results:
        return
    yield say(rig.apparatus)
    if any(is_lookup(step.formula) for step in series.graph.steps.values()):
        fluids = {fluid.name: _fluid_words(fluid) for fluid in series.series.fluids.values()}
        yield say_count(
            "The fluid was {fluids}.",
            "The fluids were {fluids}.",
            len(fluids),
            fluids=listed(fluids.values()),
        )
    if len(several) < len(context.series):
        yield say("This rig gave the series {titles}.", titles=titles(several))


def _fluid_words(fluid: Fluid) -> Rich:
    if isinstance(fluid, Mixture):
        return say("a mixture based on {fluid}", fluid=translate(fluid.base.name))
    return translate(spaced(fluid.name))


def _entries(context: ReportContext, measured: bool) -> list[Users]:
    """Gather the inputs that were read in each run, or else all the others, and the errors of models."""
    users: dict[str, Users] = {}
    audited = {c.spec.reference for c in context.result.comparisons.values() if is_own_result(c)}
    settings = [
        levels.measure.name for series in context.series for levels in Sample.usable([series]).settings()
    ]
    for series in context.series:
        for name, entry in series.series.inputs.items():
            is_read = bool(entry.spec.column_names) and name not in (*settings, *series.readings.labels)
            if series.computes(name) and is_read == measured and not entry.spec.fit and name not in audited:
                users.setdefault(f"{entry.key.path} {name}", []).append((series, name))
        for name, model in series.series.model_uncertainty.items():
            if series.computes(name) and not measured:
                users.setdefault(model.key.path, []).append((series, name))
    return sorted(users.values(), key=lambda entry: -len(entry))


def _inputs_table(context: ReportContext, measured: bool, name: str) -> Table | None:
    """Give a row to each entry of the study that is used, under the series that use it."""
    groups: dict[tuple[str, ...], list[list[Cell]]] = {}
    for users in _entries(context, measured):
        # A custom series does not know what a name means.
        measure = max((shown(*user) for user in users), key=lambda measure: bool(measure.meaning))
        row: list[Cell] = [measure.label, measure.meaning, _instrument(context, *users[0])]
        row += [_extent(context, measure, users), *_stated_errors(context, *users[0])]
        groups.setdefault(tuple(series.name for series, _ in users), []).append(row)
    if not groups:
        return None
    columns = headings(translate("Quantity"), translate("Meaning"), translate("Instrument"))
    columns += headings(translate("Value or range"), translate("Systematic error"), translate("Random error"))
    filled = [n for n in range(len(columns)) if any(row[n] for rows in groups.values() for row in rows)]
    body: list[list[Cell] | Group] = []
    for names, rows in groups.items():
        some = separated(map(series_title, context.result.of(names)), semicolons=True)
        body += (
            [Group(say("All series") if len(names) == len(context.series) else some)]
            if len(groups) > 1
            else []
        )
        body += [[row[n] for n in filled] for row in rows]
    note = sentences(
        say("An error is a 95 % bound unless it is marked otherwise."),
        say(
            "A systematic error is the same in every run, and that of a named instrument is the same in "
            "every quantity that it reads."
        )
        if measured
        else "",
    )
    caption = (
        say("The instruments and their errors.")
        if measured
        else say("Dimensions, settings and other given values.")
    )
    return Table(name, caption, [columns[n] for n in filled], body, [note] if filled[-1] > 3 else [])


def _instrument(context: ReportContext, series: Reduction, name: str) -> Rich:
    """Give the author's words for what measured an input, and what the study shows of its sensors."""
    if name not in series.series.inputs:
        return ""
    spec = series.series.inputs[name].spec
    words: list[Rich] = [context.spec.instruments.get(name, ""), spec.rtd or ""]
    if spec.thermocouple:
        words.append(say("type {letter} thermocouple", letter=spec.thermocouple))
    if len(spec.columns) > 1:
        words.append(say_count("{count} sensor", "{count} sensors", len(spec.column_names)))
    return separated([*words, *map(spaced, spec.instrument)])


def _extent(context: ReportContext, measure: ShownQuantity, users: Users) -> Rich:
    if labels := {str(text): None for series, name in users for text in series.readings.labels.get(name, ())}:
        return separated([*labels][:MOST_LEVELS] + ["…"] * (len(labels) > MOST_LEVELS))
    arrays = [some for series, name in users for some in _values(series, name, context.members[series.name])]
    values = np.concatenate([[], *arrays])
    if not len(values := values[np.isfinite(values)]):
        return ""
    low, high = measure.values(np.array([values.min(), values.max()])).tolist()
    if math.isclose(low, high, rel_tol=1e-9):
        return [measure.setting(values[0])]
    digits = next(n for n in range(3, 18) if f"{low:.{n}g}" != f"{high:.{n}g}")
    return from_to(Value(low, digits=digits), Value(high, unit=measure.unit, digits=digits))


def _values(series: Reduction, name: str, runs: Array) -> list[Array]:
    """Give an input in some runs; of a record in time, all its rows, since their mean says nothing."""
    records = [series.readings.records[run] for run in runs.tolist() if run in series.readings.records]
    if records and name in ("time", "T_s"):
        return [record.time if name == "time" else record.T_s for record in records]
    return [series.column(node)[runs] for node in series.nodes(name)]


def _stated_errors(context: ReportContext, series: Reduction, name: str) -> tuple[Rich, Rich]:
    """Give the systematic and the random errors of an input, or the error of a model."""
    if name not in series.series.inputs:
        return separated((_error(series, e) for e in series.series.model_uncertainty[name].spec), True), ""
    spec, instruments = series.series.inputs[name].spec, context.result.study.file.instruments
    systematic = [_error(series, error) for error in spec.systematic]
    systematic += [
        [_error(series, e), f" ({spaced(key)})"] for key in spec.instrument for e in instruments.get(key, [])
    ]
    return separated(systematic, semicolons=True), separated((_error(series, e) for e in spec.random), True)


def _error(series: Reduction, error: ErrorSpec) -> Rich:
    if error.form == "cell":
        return say("as on the data sheet")
    if error.size in (0, "0"):
        return say("none")
    if error.sensor_class:
        sensor, _, grade = error.sensor_class.name.partition(" class ")
        return say("class {grade} of type {sensor}", grade=grade, sensor=sensor)
    addends = [part for addend in error.addends for part in (" + ", _amount(addend))][1:]
    size = LeftToRight(["" if error.form in ("standard", "resolution") else "±", addends])
    text: list[Rich] = [say(_FORMS[error.form], size=size) if error.form in _FORMS else size]
    text += [LeftToRight(["k = ", Value(error.k)])] if error.k else []
    text += [say("{number} degrees of freedom", number=Value(error.dof))] if math.isfinite(error.dof) else []
    if error.per:
        names = (
            shown(series, n).label if n in series.series.inputs else translate(spaced(n)) for n in error.per
        )
        text.append(say("anew for each {settings}", settings=listed(names)))
    return separated(text)


def _amount(size: float | str) -> Rich:
    """Give a size as the study has it, with a power of ten and a unit in print's own form."""
    if digits := digits_in(size):
        return say_count("{count} digit", "{count} digits", int(digits)) if digits % 1 == 0 else str(size)
    match = re.fullmatch(r"\s*(\d*\.?\d+(?:[eE][-+]?\d+)?)\s*(.*?)\s*", str(size))
    return Value(float(match[1]), unit=match[2], digits=12) if match else str(size).strip()


def _bed_table(context: ReportContext, name: str) -> Table | None:
    """Give a row to each bed, which is a grain size with a porosity."""
    sample = Sample.usable(s for s in context.series if "porosity" in s.estimates and s.usable.any())
    if not len(sample):
        return None
    measures = [sample.measure(key) for key in _OF_A_BED if sample.has(key)]
    beds, index = sample.points.groups([key for key in ("d_p", "porosity") if sample.has(key)])
    if len(measures) < 2 or len(beds) > _MOST_BEDS:
        return None
    rows: list[list[Cell]] = []
    for measure in measures:
        values, U95 = sample.values(measure.name), sample.U95(measure.name)
        cells = (
            measure.amount(np.median(values[index == n]), np.median(U95[index == n]))
            for n in range(len(beds))
        )
        rows.append([measure.label, measure.meaning, *([cell] for cell in cells)])
    columns = headings(translate("Quantity"), translate("Meaning"))
    columns += [
        Column(say("Bed {number}", number=n + 1) if len(beds) > 1 else say("Value")) for n in range(len(beds))
    ]
    note = sentences(at_95(), say("A property that changes from run to run is given at its median."))
    return Table(name, say("The properties of the bed."), columns, rows, [note], 2)
