"""How the rows of a table make runs: each by itself, as repeats, or as the steady parts of a log."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from reduce.setup import curves
from reduce.setup.candidates import Candidate, Matches
from reduce.setup.evidence import Evidence
from reduce.setup.guesses import Alternative, Guess, question
from reduce.setup.sheets import TableGroup, reference_of
from reduce.setup.words import meanings
from reduce.study.loading import MARK

_SHORTEST_LOG, _SURELY_A_LOG = 12, 200  # rows
_STEADY, _HELD = 0.5, 0.1  # a drift in K; a share of a setting


def row_guesses(evidence: Evidence, matches: Matches, is_curve: bool) -> Iterator[Guess]:
    """Guess the keys of [data] that make runs of the rows."""
    group = evidence.group
    columns = {name: match.first for name, match in matches.items() if match.chosen and match.first.column}
    sensors = {name: column for name, column in columns.items() if name.startswith("T_")}
    settings = [column for name, column in columns.items() if name not in (*sensors, "time", "dT")]
    settings += [column for column in group.columns if column.words & {"position", "spacing", "angle"}]
    if is_curve and "time" not in matches:
        yield question(("data", "interval"), 'the time between rows, as in "15 s"')
    if not is_curve and sensors and _is_log(evidence, settings):
        yield from _log(evidence, sensors, settings)
    elif label := _run_column(group, () if is_curve else settings, evidence if is_curve else None):
        what = "one curve" if is_curve else "repeats of one run"
        yield Guess(("data", "run"), label, f"rows with the same label are {what}", place=group.place)
    elif trials := [column for column in group.columns if "trial" in column.words and not is_curve]:
        cuts = _restarts(trials[0])
        label = _changing_at(group, cuts) if cuts and _hold_between(settings, cuts) else None
        if label:
            why = f'the trials at each "{label}" are repeats of one run'
            yield Guess(("data", "run"), label, why, False, (Alternative("each row is a run", None),))


def _run_column(group: TableGroup, settings: Sequence[Candidate], curve: Evidence | None) -> str | None:
    """Find a column of run labels. It must not join rows that lie apart, or whose settings differ."""
    for column in group.tables[0].columns if group.tables else ():
        words, reference = meanings(column.name), reference_of(group.tables[0], column)
        is_label = column.name == "#" or (words - {"count"} and words <= {"run", "trial", "count"})
        if not is_label or reference is None or any(map(str.isdigit, column.name)) or column.formulas.any():
            continue
        labels = _labels(group, reference)
        cuts = _changes(labels)
        is_plausible = 4 * len(cuts) < len(labels) if curve else bool(cuts) or len(labels) == 1
        if is_plausible and all(text for *_, text in labels) and len(cuts) + 1 == len(set(labels)):
            return reference if _hold_between(settings, cuts) else None
    restarts = _restarts(curve.axes[0]) if curve and curve.axes and curve.stretch < group.rows else []
    return _changing_at(group, restarts) if restarts else None


def _labels(group: TableGroup, reference: str) -> list[tuple[str, str, str]]:
    """List a column's text in each row of all the tables, with the row's file and sheet."""
    return [
        (table.file, table.sheet, text)
        for table in group.tables
        for text in (table.column(reference).texts() if len(table.find(reference)) == 1 else [""])
    ]


def _changes(labels: Sequence[object]) -> list[int]:
    return [row for row, (before, after) in enumerate(pairwise(labels), 1) if before != after]


def _restarts(counter: Candidate) -> list[int]:
    return [int(row) + 1 for row in np.flatnonzero(np.diff(counter.values) < 0)]


def _changing_at(group: TableGroup, cuts: list[int]) -> str | None:
    """Find the column that takes a new value at just these rows, where a time or a count starts again."""
    table = group.tables[0]
    for reference in filter(None, (reference_of(table, column) for column in table.columns)):
        labels = _labels(group, reference)
        if _changes(labels) == cuts and len(set(labels)) == len(cuts) + 1:
            return reference
    return None


def _hold_between(settings: Sequence[Candidate], cuts: Sequence[int]) -> bool:
    """Say whether every setting stays put within each stretch of rows."""
    parts = [part[np.isfinite(part)] for setting in settings for part in np.split(setting.values, cuts)]
    return all(np.ptp(part) <= _HELD * np.abs(part).max() for part in parts if len(part))


def _is_log(evidence: Evidence, settings: Sequence[Candidate]) -> bool:
    """Say whether the rows are moments of one record, and not runs that each have a time written down."""
    rows = evidence.group.rows
    held = [setting.finite[:rows] for setting in settings if len(setting.finite[:rows]) > 1]
    are_held = all(np.median(np.abs(np.diff(values))) <= 0.02 * np.abs(values).max() for values in held)
    shortest = _SHORTEST_LOG if evidence.axes else 2 * curves.FEWEST_WITHOUT_CLOCK
    return (rows >= shortest and are_held) or (rows > _SURELY_A_LOG and bool(evidence.axes))


def _log(evidence: Evidence, sensors: dict[str, Candidate], settings: Sequence[Candidate]) -> Iterator[Guess]:
    group = evidence.group
    for axis in [axis for axis in evidence.axes if axis.unit][:1]:
        yield Guess(("data", "time"), axis.column, "the rows are a log", place=axis.place)
    cuts = np.cumsum([len(table) for table in group.tables])[:-1].tolist()
    limits = [(sensor.celsius, _STEADY) for sensor in sensors.values()]
    limits += [(setting.values, _HELD * abs(setting.median)) for setting in settings]
    if all(curves.drift(part) <= limit for values, limit in limits for part in np.split(values, cuts)):
        yield Guess(("data", "windows"), [{}], "the log is steady throughout, so all of it is one run")
        return
    usual = {"drift": dict.fromkeys(sensors, "0.2 K"), "over": f"{max(group.rows // 10, 4)} rows"}
    yield Guess(
        ("data", "steady"),
        {"drift": dict.fromkeys(sensors, MARK), "over": MARK},
        sure=False,
        alternatives=(Alternative("a drift of 0.2 K", usual),),
        hint="the rows are a log, and each steady window becomes a run; set how far it may drift, as in",
    )
