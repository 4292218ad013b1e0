"""The study's own `[[tables]]` and `[[figures]]`, checked against its result. Nothing is drawn here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from reduce.document.math.symbols import read_symbol
from reduce.document.model import Rich
from reduce.fitting.fit import FitResult
from reduce.fitting.model import slot
from reduce.fitting.points import Points, gather
from reduce.graph.parser import parse
from reduce.graph.tree import Array, Call, Name, Node, Number, names, substitute
from reduce.messages import MessageLog, listing, suggest
from reduce.physics.correlations import CORRELATIONS
from reduce.physics.publications import Publication
from reduce.readers import Layout, read_tables
from reduce.report.catalogues import catalogue_of
from reduce.report.correlation_text import fit_title
from reduce.report.language import translate
from reduce.report.sample import MOST_LEVELS, RATIO, Levels, Sample, crossed
from reduce.report.shown_quantity import ShownQuantity, spaced, symbols_of
from reduce.result import StudyResult
from reduce.runs.reduction import Reduction
from reduce.study.amounts import in_unit, unit_at
from reduce.study.keys import Key
from reduce.study.requests import where_names
from reduce.study.schema.report import (
    Band,
    CurveSpec,
    ExhibitSpec,
    FigureSpec,
    PointsSpec,
    ShownSpec,
    TableSpec,
)
from reduce.units import parse_unit

_MOST_LEVELS = {"rows": 200, "across": 24, "group": 100}
_MOST_PANELS, _MOST_MARKERS, _MOST_GROUPS = 12, 16, 100


@dataclass(frozen=True)
class ReferenceCurve:
    """A line of a figure, as a formula in the quantities of its runs."""

    label: Rich
    formula: Node
    publications: tuple[Publication, ...] = ()


@dataclass(frozen=True)
class ReferencePoints:
    """Another author's points, in SI."""

    label: str
    x: Array
    y: Array


@dataclass(frozen=True)
class OwnExhibit:
    """A table or a figure: its runs, and by key its quantities and the levels of those that group."""

    spec: ExhibitSpec
    sample: Sample
    measures: dict[str, list[ShownQuantity]]
    levels: dict[str, list[Levels]]
    fits: list[FitResult]
    curves: Sequence[ReferenceCurve] = ()
    points: Sequence[ReferencePoints] = ()
    band: Band | None = None


def check_layout(result: StudyResult, messages: MessageLog) -> list[OwnExhibit]:
    """The tables and then the figures. What cannot be shown is refused with its key."""
    file, exhibits = result.study.file, []
    _check_symbols(result, messages)
    report_groups(result)
    catalogue_of(result.study)
    inputs = list(dict.fromkeys(name for series in result.series.values() for name in series.series.inputs))
    for name in file.report.instruments:
        _known(name, inputs, "input", result.study.key / "report" / "instruments" / name)
    for table, specs in ("tables", file.tables), ("figures", file.figures):
        for index, spec in enumerate(specs):
            key = result.study.key / table / index
            if spec.name in (other.name for other in specs[:index]):
                raise (key / "name").error(
                    f'Two {table} are named "{spec.name}".', "Rename one.", code="duplicate_name"
                )
            exhibits.append(_exhibit(result, spec, key, messages))
    return [exhibit for exhibit in exhibits if exhibit]


def _exhibit(result: StudyResult, spec: ExhibitSpec, key: Key, messages: MessageLog) -> OwnExhibit | None:
    for name in spec.series:
        _known(name, list(result.series), "series", key / "series")
    series, fits = result.of(dict.fromkeys(spec.series) or result.series), []
    sample = Sample.usable(series, spec.quantities)
    if spec.compare is not None:
        _known(spec.compare, list(result.study.comparisons), "comparison", key / "compare")
        compared = result.comparisons.get(spec.compare)
        sample = Sample.compared(compared) if compared else Sample.usable([])
    elif isinstance(spec, FigureSpec) and spec.fit is not None:
        _known(spec.fit, list(dict.fromkeys([*result.study.fits, *result.fits])), "fit", key / "fit")
        fits = [fit for name, fit in result.fits.items() if spec.fit in (name, fit.spec.label)][:MOST_LEVELS]
        sample = Sample.pooled([Sample(fit.points) for fit in fits])
    series = (
        result.of(
            reduction.name for reduction in sample.series if reduction.name in (spec.series or result.series)
        )
        or series
    )
    for request in where_names(spec.where, key / "where"):
        _have(request.name, series, request.key, every=True)
    sample = sample.within(
        gather(
            [view for reduction in series for view in reduction.stations(spec.quantities)], spec.where, key
        )
    )
    series = result.of(reduction.name for reduction in sample.series) or series
    measures = {
        field: [
            _measure(
                item,
                spec,
                sample if len(sample) else Sample.usable(series, spec.quantities),
                series,
                key / field,
            )
            for item in items
        ]
        for field, items in spec.shown.items()
    }
    if not len(sample):
        text = f'"{spec.name}" has no run to show, and is left out of the report.'
        messages.warn(key.place, text, "Choose other runs, or remove it.", code="exhibit_empty")
        return None
    for field in "value", "y":
        for measure in measures.get(field, []):
            if sample.is_label(measure.name):
                advice = "Name a quantity that holds numbers."
                raise (key / field).error(f"{measure.name} holds labels.", advice, code="exhibit_labels")
    most = _MOST_LEVELS if isinstance(spec, TableSpec) else {"group": MOST_LEVELS, "panels": _MOST_PANELS}
    levels = {f: [_levels(sample, m, most[f], key / f) for m in measures.get(f, [])] for f in most}
    exhibit = OwnExhibit(spec, sample, measures, levels, fits, band=result.study.file.report.band)
    if not isinstance(spec, FigureSpec):
        return exhibit
    _check_figure(spec, exhibit, key)
    axes = [measures["x"][0], measures["y"][0]]
    curves = [
        _curve(result, curve, sample, axes[1].name, key / "curves" / n) for n, curve in enumerate(spec.curves)
    ]
    points = [
        _points(result, theirs, axes, key / "points" / n, messages) for n, theirs in enumerate(spec.points)
    ]
    return replace(exhibit, curves=curves, points=points)


def report_groups(result: StudyResult) -> Levels | None:
    """The values of `report.by` over all the runs of the series that have it, or None if it is not given."""
    if (by := result.study.file.report.by) is None:
        return None
    key, series = result.study.key / "report" / "by", list(result.series.values())
    _have(by, series, key)
    if not (
        picks := tuple((reduction, np.arange(reduction.count)) for reduction in series if reduction.has(by))
    ):
        raise key.error(f"{by} is a profile.", "Name an input with one value a run.", code="exhibit_levels")
    sample = Sample(Points(picks))
    return _levels(sample, sample.measure(by), _MOST_GROUPS, key)


def _check_symbols(result: StudyResult, messages: MessageLog) -> None:
    for series in result.series.values():
        for name, stated in symbols_of(series).stated:
            entry = series.series.inputs.get(name) or series.series.equations.get(name)
            if entry and not read_symbol(stated):
                text = f'The symbol "{stated}" cannot be read, so the report makes one from the name {name}.'
                advice = r"Write letters with scripts and accents, such as 'T_w' or '\dot{m}_\mathrm{air}'."
                messages.warn((entry.key / "symbol").place, text, advice, code="symbol_unread")


def _curve(result: StudyResult, spec: CurveSpec, sample: Sample, y: str, key: Key) -> ReferenceCurve:
    """A published correlation, a fit of the study, or else a formula."""
    text, gives = spec.formula, y
    if fit := result.fits.get(text):
        numbers = {
            slot(name): Number(value) for name, value in zip(fit.model.free, fit.theta.tolist(), strict=True)
        }
        curve, gives = ReferenceCurve(fit_title(fit), substitute(fit.model.value, numbers)), fit.model.y
    elif known := CORRELATIONS.get(text):
        parameters = known.parameters.values()
        optional = [parameter.name for parameter in parameters if parameter.default is not parameter.empty]
        given = [
            parameter.name
            for parameter in parameters
            if parameter.name not in optional or all(map(sample.has, optional))
        ]
        call = Call(known.name, known.function, tuple(map(Name, given)))
        curve = ReferenceCurve(translate(known.source), call, known.publications)
        gives = y if y in sample.series[0].plan.definitions.own else known.gives
    else:
        with key.holding_an_expression():
            formula = parse(text, sample.series[0].plan.definitions.functions)
        if isinstance(formula, Name) and not sample.has(text):
            _known(text, [*CORRELATIONS, *result.fits], "correlation or fit", key)
        curve = ReferenceCurve(_formula_words(text), formula)
    if gives != y:
        advice = f'Write y = "{gives}", or choose another curve.'
        raise key.error(f'"{text}" gives {gives}, and the figure shows {y}.', advice, code="figure_curve")
    for name in names(curve.formula):
        _have(name, sample.series, key, every=True)
        if sample.is_label(name) or not sample.has(name):
            raise key.error(
                f"{name} is no single number in these runs.", "Leave it out.", code="figure_curve"
            )
    return curve if spec.label is None else replace(curve, label=spec.label)


def _formula_words(text: str) -> str:
    """A typed formula for a legend: 0.2 Re^0.6."""
    return " ".join(text.replace("**", "^").replace("*", " ").split())


def _points(
    result: StudyResult, spec: PointsSpec, axes: list[ShownQuantity], key: Key, messages: MessageLog
) -> ReferencePoints:
    """Read another author's points. Their columns are named as the quantities, or by the entry."""
    headers = [spec.x or axes[0].name, spec.y or axes[1].name]
    layout = Layout(sheet=[spec.sheet] if spec.sheet else ())
    tables = read_tables(
        result.study.folder / spec.file.replace("\\", "/"), layout, messages, headers, spec.file
    )
    table = next((table for table in tables if all(map(table.has, headers))), None)
    if table is None:
        there = listing(column.header for table in tables[:1] for column in table.columns)
        text = f'"{spec.file}" has no table with the columns "{headers[0]}" and "{headers[1]}".'
        raise key.error(text, f"Name its columns with x and y. It has: {there}.", code="figure_points")
    columns = []
    for header, axis in zip(headers, axes, strict=True):
        column, expected = table.column(header), axis.quantity.display_unit
        unit = column.unit or parse_unit("")
        if unit.dimension != expected.dimension:
            text = f'The column "{header}" of "{spec.file}" is not in a unit of {axis.name}.'
            advice = f'Put its own unit in its header, as in "{column.name} [{expected.text or "-"}]".'
            raise key.error(text, advice, code="figure_points")
        columns.append(np.asarray(unit.to_si(column.numbers(messages).values, axis.quantity.difference)))
    x, y = (values[np.isfinite(columns[0] + columns[1])] for values in columns)
    return ReferencePoints(spec.label or spaced(PurePath(spec.file).stem), x, y)


def _known(name: str, names: list[str], what: str, key: Key) -> None:
    if name not in names:
        there = f"Name one of: {listing(names)}." if names else "The study has none."
        raise key.error(f'There is no {what} "{name}".', suggest(name, names) + there, code="unknown_name")


def _have(name: str, series: list[Reduction], key: Key, every: bool = False) -> None:
    lacking = [
        reduction.name for reduction in series if not (reduction.has(name) or reduction.computes(name))
    ]
    if len(lacking) == len(series):
        names = list(
            dict.fromkeys(
                n
                for reduction in series
                for n in [*reduction.names, *reduction.profiles, *reduction.readings.labels]
            )
        )
        raise key.error(
            f"There is no quantity {name} in the series {listing(lacking)}.",
            f"{suggest(name, names)}The quantities are: {listing(names, 60)}.",
            code="unknown_name",
        )
    if lacking and every:
        raise key.error(
            f"The series {listing(lacking)} has no {name}.",
            "Choose the others with series = [...].",
            code="exhibit_series",
        )


def _measure(
    item: ShownSpec, spec: ExhibitSpec, sample: Sample, series: list[Reduction], key: Key
) -> ShownQuantity:
    name = RATIO if item.name == "ratio" and spec.compare is not None else item.name
    if name != RATIO:
        _have(name, series, key)
    measure = sample.measure(name)
    units = {
        reduction.quantity(name).unit
        for reduction in series
        if name in reduction.estimates or name in reduction.profiles
    }
    if len(units) > 1:
        raise key.error(
            f"{name} has different units in the series.",
            "Choose one with series = [...].",
            code="exhibit_series",
        )
    quantity = measure.quantity
    if item.unit is not None:
        if sample.is_label(name):
            raise key.error(
                f"{name} holds labels, which have no unit.", "Remove the unit.", code="exhibit_labels"
            )
        # Nothing tells the dimension of an equation that was given no unit.
        bare = not quantity.unit and not quantity.display
        own = bare and any(
            name in reduction.series.equations and name in reduction.plan.definitions.own
            for reduction in series
        )
        quantity = in_unit(quantity, unit_at(item.unit, key), key, f'"{item.unit}"', own)
    heading = measure.heading if item.label is None else item.label
    return replace(
        measure, quantity=quantity, heading=heading, decimals=item.decimals, uncertainty=item.uncertainty
    )


def _levels(sample: Sample, measure: ShownQuantity, most: int, key: Key) -> Levels:
    if (levels := sample.levels(measure, most)) is None:
        raise key.error(
            f"{measure.name} does not fall into {most} values or fewer.",
            "Name a setting of the rig, or choose fewer runs with where.",
            code="exhibit_levels",
        )
    return levels


def _check_figure(spec: FigureSpec, exhibit: OwnExhibit, key: Key) -> None:
    sample, fits, (x,), ys = exhibit.sample, exhibit.fits, exhibit.measures["x"], exhibit.measures["y"]
    for fit in fits:
        if [y.name for y in ys] != [fit.model.y]:
            text = f'The fit "{fit.name}" gives {fit.model.y}.'
            raise (key / "y").error(text, f'Write y = "{fit.model.y}".', code="figure_fit")
        if x.name not in fit.model.variables:
            text = f'{x.name} is not a variable of the fit "{fit.name}".'
            raise (key / "x").error(text, f"Name one of: {listing(fit.model.variables)}.", code="figure_fit")
    if len(fits) > 1 and spec.group:
        raise (key / "group").error(
            "The fit's by already groups the runs.", "Remove group.", code="figure_fit"
        )
    if (markers := len(crossed(exhibit.levels["group"]) or [0])) > _MOST_MARKERS:
        text = f"These make {markers} groups, and a figure can tell {_MOST_MARKERS} apart."
        raise (key / "group").error(text, "Move one of them to panels.", code="exhibit_levels")
    if (panels := len(ys) * max(map(len, exhibit.levels["panels"]), default=1)) > 2 * _MOST_PANELS:
        raise (key / "y").error(
            f"These make {panels} panels.", "Make several figures.", code="exhibit_levels"
        )
    if (spec.curves or spec.points) and (sample.is_label(x.name) or len({y.unit for y in ys}) > 1):
        text = "Curves and points need numbers along x, and one unit along y."
        raise (key / ("curves" if spec.curves else "points")).error(text, "Remove them.", code="figure_curve")
    for axis, measure in [("x", x), *(("y", y) for y in ys)]:
        if label := sample.is_label(measure.name):
            _levels(sample, measure, _MOST_LEVELS["across"], key / axis)
        if spec.log in (axis, "both") and (label or (measure.values(sample.values(measure.name)) <= 0).any()):
            text = f"{measure.name} is not above zero in every run."
            raise (key / "log").error(text, "Use a linear axis.", code="figure_log")
