"""Tables of runs: a row for each run, or a pivot."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reduce.document.model import Cell, Column, Group, Rich, Table, UnitText, Value
from reduce.graph.tree import Array
from reduce.report.context import ReportContext
from reduce.report.language import from_to, runs_counted, say, sentences, translate
from reduce.report.sample import MOST_RUNS, Levels, Sample, configurations, evenly
from reduce.report.shown_quantity import ShownQuantity, shown
from reduce.runs.reduction import Reduction

_MOST_STATIONS = 40


def at_95() -> Rich:
    return say("Each ± is the expanded uncertainty at 95 % confidence.")


def some_shown(shown_runs: int, runs: int) -> list[Rich]:
    """Give the note of a table that is thinned, if it is."""
    return (
        [say("Only {shown} of the {runs} are shown.", shown=shown_runs, runs=runs_counted(runs))]
        if shown_runs < runs
        else []
    )


def run_table(
    context: ReportContext,
    name: str,
    caption: Rich,
    sample: Sample,
    measures: Sequence[ShownQuantity],
    groups: Sequence[Levels] = (),
    order: Array | None = None,
    notes: Sequence[Rich] = (),
) -> Table:
    """A row for each run, in `order` within each configuration. An excluded or flagged run has a mark."""
    runs, columns = sample.points.runs(), [_cells(sample, measure) for measure in measures]
    rank = np.arange(len(runs)) if order is None else np.argsort(order)
    rows: list[Sequence[Cell] | Group] = []
    for heading, positions in configurations(groups, len(runs)):
        rows += [Group(heading)] if heading else []
        for at in positions[np.argsort(rank[positions])].tolist():
            series, run = runs[at]
            link = context.link(series, run)
            rows.append(
                [[link, "*"] if run in series.flags.reasons else link, *(column[at] for column in columns)]
            )
    uncertain = any(
        isinstance(cell, Value) and cell.u and cell.show_u for column in columns for cell in column
    )
    partial = sample.partial_note(*(measure.name for measure in measures))
    notes = [*notes, sentences(at_95(), partial)] if uncertain else notes
    if any(run in series.flags.reasons for series, run in runs):
        notes = [*notes, say("* The run is left out or flagged.")]
    return Table(
        name, caption, [Column(translate("Run")), *(measure.column for measure in measures)], rows, notes
    )


def _cells(sample: Sample, measure: ShownQuantity) -> Sequence[Cell]:
    values = sample.values(measure.name)
    if sample.is_label(measure.name):
        return list(values)
    return measure.cells(values, sample.U95(measure.name))


def positions_of(series: Reduction) -> list[str]:
    """Name the positions along which a series has profiles."""
    return list(dict.fromkeys(profile.along for profile in series.profiles.values()))


def station_table(series: Reduction, along: str, runs: Array, caption: Rich, name: str) -> Table:
    """List the readings and results of some runs at each station `along` one position."""
    wanted = dict.fromkeys([along, *series.series.inputs, *series.profile_results])
    profiles = [key for key in wanted if key in series.profiles and series.profiles[key].along == along]
    measures, present = [shown(series, key) for key in profiles], series.profiles[along].present
    stations = evenly(len(present), _MOST_STATIONS)
    some = runs[evenly(len(runs), max(MOST_RUNS // len(stations), 1))]
    columns = [_station_cells(series, measure, stations, some) for measure in measures]
    rows: list[Sequence[Cell] | Group] = []
    for at, run in enumerate(some.tolist()):
        rows += [Group(say("Run {label}", label=series.runs.labels[run]))] if len(runs) > 1 else []
        for n, station in enumerate(stations):
            if present[station, run]:
                rows.append([str(station + 1), *(column[n * len(some) + at] for column in columns)])
    partial = Sample.usable([series], [along]).partial_note(*series.profile_results)
    notes = [sentences(at_95(), partial), *some_shown(len(some), len(runs))]
    notes += [say("Not every station is shown.")] if len(stations) < len(present) else []
    return Table(name, caption, [Column(translate("Station")), *(m.column for m in measures)], rows, notes)


def _station_cells(
    series: Reduction, measure: ShownQuantity, stations: list[int], runs: Array
) -> list[Value]:
    """Station by station, and within a station run by run. Only a result shows its uncertainty."""
    estimates = [series.estimates[series.profiles[measure.name].nodes[station]] for station in stations]
    values = np.concatenate([np.broadcast_to(estimate.value, series.count)[runs] for estimate in estimates])
    U95 = np.concatenate([np.broadcast_to(estimate.U95, series.count)[runs] for estimate in estimates])
    return measure.cells(values, U95 if measure.name in series.profile_results else np.zeros(len(U95)))


def pivot_table(
    context: ReportContext,
    name: str,
    caption: Rich,
    sample: Sample,
    value: ShownQuantity,
    rows: Levels,
    across: Levels,
    groups: Sequence[Levels] = (),
) -> Table:
    """A cell of one run shows that run, with its uncertainty. A cell of several shows their mean."""
    values, U95 = sample.values(value.name), sample.U95(value.name)
    known = np.isfinite(values) & (rows.index >= 0) & (across.index >= 0)
    starts = [(span.start, series, runs) for series, runs, span in sample.points.spans()]
    body: list[Sequence[Cell] | Group] = []
    counts = set[int]()
    typical = (np.median(x[known], keepdims=True) if known.any() else np.zeros(1) for x in (values, U95))
    plain = replace(value, uncertainty=False).cells(*typical)[0]
    plain = plain if plain.u or value.decimals is not None else Value(0.0)

    def cell(points: Array) -> Cell:
        if not len(points):
            return Value(np.nan)
        counts.add(len(points))
        if len(points) > 1:  # its runs share errors, so neither their U95 nor their scatter is the mean's
            return replace(plain, value=float(value.values(values[points].mean())))
        shown = value.cells(values[points], U95[points])[0]
        start, series, runs = next(span for span in reversed(starts) if span[0] <= points[0])
        return context.link(series, int(runs[points[0] - start]), shown)

    for heading, positions in configurations(groups, len(sample)):
        body += [Group(heading)] if heading else []
        positions = positions[known[positions]]
        for level in np.unique(rows.index[positions]).tolist():
            mine = positions[rows.index[positions] == level]
            body.append(
                [rows.text(level), *(cell(mine[across.index[mine] == n]) for n in range(len(across)))]
            )
    held = [value.the, " [", UnitText(value.unit), "]"] if value.unit else value.the
    notes = [say("The cells hold {quantity}.", quantity=held)]
    if 1 in counts and value.uncertainty and value.decimals is None and (U95 > 0).any():
        notes += [at_95(), sample.partial_note(value.name)]
    if several := sorted(counts - {1}):
        most = runs_counted(several[-1])
        runs = from_to(Value(several[0], decimals=0), most) if len(several) > 1 else most
        notes.append(say("A number without ± is the mean of {runs}.", runs=runs))
    notes += [] if known.all() else [say("Runs that lack a value are left out.")]
    columns = [rows.measure.column, *(Column(across.setting(level)) for level in range(len(across)))]
    return Table(name, caption, columns, body, [sentences(*notes)])
