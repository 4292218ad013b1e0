"""The appendices of tables: further detail, every run's readings and results, and the provenance."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from reduce.document.model import Block, Cell, Facts, LeftToRight, Rich, Table
from reduce.document.writers.content import plain
from reduce.fitting.points import Points
from reduce.output.manifest import manifest
from reduce.report.context import MOST_LINES, ReportContext, paragraph
from reduce.report.exhibits import Planned
from reduce.report.language import say, say_count, separated, translate
from reduce.report.run_tables import positions_of, run_table, some_shown, station_table
from reduce.report.sample import MOST_LEVELS, Sample
from reduce.report.sections.comparisons import compared_in, subsections
from reduce.report.sections.worked import by_series
from reduce.report.shown_quantity import ShownQuantity, decimals_of, headings, shown
from reduce.runs.reduction import Reduction

_ON_THE_WAY = ("velocity", "dT", "Q_net")  # the steps that a thesis lists before its results


def plan(context: ReportContext) -> Iterator[Planned]:
    for series in (series for series in context.series if series.runs.blocks):
        stem, place = context.stem(series), context.anchor("runs", series.name)
        yield Planned("table", f"readings-{stem}", place, partial(_readings, context, series))
        yield Planned("table", f"results-{stem}", place, partial(_results, context, series))
        for along in positions_of(series):
            caption, runs = context.caption(series, say("Local values")), context.shown[series.name]
            yield Planned(
                "table", f"stations-{stem}", place, partial(station_table, series, along, runs, caption)
            )
    yield Planned("table", "names", "provenance", partial(_names, context))


def supplement(context: ReportContext) -> list[Block]:
    """Make the appendix of further detail, with the checks against the author's own spreadsheet."""
    return [
        *context.exhibits.at(None, aside=True),
        *subsections(context, compared_in(context, "supplement"), True),
    ]


def run_tables(context: ReportContext) -> list[Block]:
    parts = [(s, list[Block](context.exhibits.at(context.anchor("runs", s.name)))) for s in context.series]
    return by_series(context, "runs", parts)


def _listed_runs(context: ReportContext, series: Reduction) -> tuple[Sample, list[Rich]]:
    sample = Sample(Points(((series, context.shown[series.name]),)))
    return sample, some_shown(len(sample), len(context.members[series.name]))


def _readings(context: ReportContext, series: Reduction, name: str) -> Table | None:
    (sample, notes), repeated = _listed_runs(context, series), bool((series.runs.counts > 1).any())
    settings, columns = sample.settings(), []
    grouped = {levels.measure.name for levels in settings}
    grouped |= {"time", "T_s"} if series.readings.records else set()  # the mean of a record says nothing
    for channel in series.readings.channels:
        measure = ShownQuantity(channel.quantity)
        if (
            channel.values.ndim
            and measure.name not in grouped
            and series.has(measure.name)
            and not measure.quantity.station
        ):
            places = None if channel.is_label else decimals_of(measure.values(channel.values))
            columns.append(
                replace(measure, decimals=places if places is None else places + repeated, uncertainty=False)
            )
    notes += [say("A reading is the mean of its run's rows.")] if repeated else []
    caption = context.caption(series, say("Readings"))
    return run_table(context, name, caption, sample, columns, settings, None, notes) if columns else None


def _results(context: ReportContext, series: Reduction, name: str) -> Table | None:
    (sample, notes), steps = _listed_runs(context, series), series.graph.steps
    fitted = [n for fit in context.fits if series.name in fit.spec.series for n in (*fit.spec.x, fit.model.y)]
    fitted += [
        c.spec.y
        for c in context.result.comparisons.values()
        if series.name in c.spec.series and c.spec.y not in series.profiles
    ]
    used = context.used(series)
    before = [
        key
        for key in _ON_THE_WAY
        if key in steps and key in used and key in series.estimates and np.ndim(series.estimates[key].value)
    ]
    keys = dict.fromkeys([*before, *series.results, *(key for key in fitted if key in steps)])
    columns = [
        replace(sample.measure(key), uncertainty=key not in before or key in series.results) for key in keys
    ]
    if series.profiles and not columns:
        return None
    return run_table(
        context,
        name,
        context.caption(series, say("Results")),
        sample,
        columns,
        sample.settings(),
        None,
        notes,
    )


def _names(context: ReportContext, name: str) -> Table | None:
    """List what the study file calls each quantity, and where each input was read."""
    rows: dict[tuple[str, ...], list[Cell]] = {}
    for series in context.series:
        for key in (*series.names, *series.profiles):
            measure = shown(series, key)
            origin = _origin(series, key) if key in series.series.inputs else say("computed")
            origin = separated(
                [origin, say("its unit is inferred") if measure.quantity.inferred else ""], True
            )
            rows[key.casefold(), key, measure.symbol.plain, plain(origin)] = [measure.label, key, origin]
    columns = headings(translate("Symbol"), translate("Name"), translate("Origin"))
    caption = say("The names of the quantities in the study file and in runs.csv.")
    return Table(name, caption, columns, [rows[key] for key in sorted(rows)]) if rows else None


def _origin(series: Reduction, name: str) -> Rich:
    channels, spec = [c for c in series.readings.channels if c.input == name], series.series.inputs[name].spec
    if headers := [*{column.name: None for c in channels for block in c.columns for column in block}]:
        names = separated([*headers[:MOST_LEVELS], "…" if len(headers) > MOST_LEVELS else ""])
        return say_count("column {names}", "columns {names}", len(headers), names=names)
    if cell := spec.cell or spec.cells:
        return say("cell {cell}", cell=cell)
    return say("the fit {name}", name=spec.fit) if spec.fit else say("the study file")


def provenance(context: ReportContext) -> list[Block]:
    result, names = context.result, context.exhibits.at("provenance")
    versions = ", ".join(f"{name} {version}" for name, version in manifest(result)["versions"].items())
    text = [say("This report was made with {versions}.", versions=LeftToRight(versions))]
    if flagged := _flagged(context):
        text.append(say("These runs carry a flag, which is given in runs.csv: {runs}.", runs=flagged))
    if sum(map(len, context.shown.values())) < context.count:
        text.append(
            say(
                "This report is thinned: its tables list only some of the runs. Fits and summaries use "
                "every run, and runs.csv holds them all."
            )
        )
    if context.exhibits.left_out:
        text.append(say("Not every figure is drawn."))
    files: list[tuple[Rich, Rich]] = list(result.checksums.items())
    text += (
        [say("The files that were read have these SHA-256 checksums, which are also in manifest.json:")]
        if files
        else []
    )
    return [*paragraph(*text), *([Facts(files[:MOST_LINES])] if files else []), *names]


def _flagged(context: ReportContext) -> Rich:
    links = [
        context.link(series, run, f"{series.name}/{series.runs.labels[run]}" if context.several else "")
        for series in context.series
        for run in np.intersect1d(context.members[series.name], list(series.flags.reasons))
        .astype(int)
        .tolist()
    ]
    return separated([*links[:MOST_LINES], "…" if len(links) > MOST_LINES else ""])
