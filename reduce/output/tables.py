"""The result as long tables, which become CSV files or DataFrames."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from reduce.graph.evaluation import Flags
from reduce.graph.tree import Array
from reduce.result import StudyResult
from reduce.result.monte_carlo import FIGURES, MonteCarlo
from reduce.runs.reduction import Reduction
from reduce.uncertainty.linear import budget

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Coded:
    """A column of text with few distinct values: `texts[codes]`."""

    texts: list[str]
    codes: Array


_RUNS_AT_ONCE = 2_000  # keeps the pieces of a large budget in the processor's cache
Cells = Array | Coded | str  # a str or a 0-d array stands for the same value in every row


@dataclass(frozen=True)
class LongTable:
    """A table made in pieces, each a count of rows and their columns. A missing column is left empty.

    columns  whether each holds text
    """

    columns: dict[str, bool]
    pieces: Iterator[tuple[int, Mapping[str, Cells]]]


def _each(texts: list[str]) -> Coded:
    return Coded(texts, np.arange(len(texts)))


def _flags(flags: Flags) -> Coded:
    codes = np.zeros(flags.count, dtype=int)
    codes[list(flags.reasons)] = np.arange(1, len(flags.reasons) + 1)
    return Coded(["", *map(flags.text, flags.reasons)], codes)


def runs_table(result: StudyResult) -> LongTable:
    reductions = list(result.series.values())
    labels = [name for reduction in reductions for name in reduction.readings.labels]
    numbers = [
        name + end for reduction in reductions for name in reduction.names for end in ("", "_u", "_U95")
    ]
    columns = dict.fromkeys(["series", "run", *labels], True)
    columns |= {name: name in labels for name in numbers} | {"flags": True, "origin": True}

    def pieces() -> Iterator[tuple[int, Mapping[str, Cells]]]:
        for reduction in reductions:
            cells: dict[str, Cells] = {"series": reduction.name, "run": _each(reduction.runs.labels)}
            cells |= {name: _each(texts.tolist()) for name, texts in reduction.readings.labels.items()}
            for name in reduction.names:
                estimate = reduction.estimates[name]
                cells |= {name: estimate.value, f"{name}_u": estimate.u, f"{name}_U95": estimate.U95}
            cells |= {"flags": _flags(reduction.flags), "origin": _each(reduction.runs.origins())}
            yield reduction.count, cells

    return LongTable(columns, pieces())


def stations_table(result: StudyResult) -> LongTable:
    """A row for each station that a run has."""
    reductions = [reduction for reduction in result.series.values() if reduction.profiles]
    numbers = [
        name + end for reduction in reductions for name in reduction.profiles for end in ("", "_u", "_U95")
    ]

    def pieces() -> Iterator[tuple[int, Mapping[str, Cells]]]:
        for reduction in reductions:
            present = np.zeros(
                (reduction.count, max(len(p.nodes) for p in reduction.profiles.values())), dtype=bool
            )
            for profile in reduction.profiles.values():
                present[:, : len(profile.nodes)] |= profile.present.T
            run, station = np.nonzero(present)
            cells: dict[str, Cells] = {
                "series": reduction.name,
                "run": Coded(reduction.runs.labels, run),
                "station": station + 1,
            }
            for name, profile in reduction.profiles.items():
                figures = np.full((3, *present.shape), np.nan)
                for index, node in enumerate(profile.nodes):
                    estimate = reduction.estimates[node]
                    for row, figure in zip(figures, (estimate.value, estimate.u, estimate.U95), strict=True):
                        row[:, index] = figure
                cells |= zip((name, f"{name}_u", f"{name}_U95"), figures[:, present], strict=True)
            yield len(run), cells

    return LongTable({"series": True, "run": True} | dict.fromkeys(["station", *numbers], False), pieces())


def budget_table(result: StudyResult) -> LongTable:
    def pieces() -> Iterator[tuple[int, Mapping[str, Cells]]]:
        for reduction in result.series.values():
            for start in range(0, reduction.count if reduction.results else 0, _RUNS_AT_ONCE):
                runs = np.arange(start, min(start + _RUNS_AT_ONCE, reduction.count))
                budgets = {n: budget(reduction.estimates[n].take(runs), len(runs)) for n in reduction.results}
                entries = [(name, source) for name, budget in budgets.items() for source in budget.sources]
                shares, effects = np.empty((2, len(runs), len(entries)))
                np.concatenate([budget.shares for budget in budgets.values()], axis=1, out=shares)
                np.concatenate([budget.contributions for budget in budgets.values()], axis=1, out=effects)
                kept, small = shares > 0, np.min_scalar_type(len(entries))
                run = np.arange(len(runs), dtype=np.int16).repeat(kept.sum(axis=1))
                entry = np.broadcast_to(np.arange(len(entries), dtype=small), kept.shape)[kept]
                yield len(run), {
                    "series": reduction.name,
                    "run": Coded(reduction.runs.labels[start : start + len(runs)], run),
                    "quantity": Coded([name for name, _ in entries], entry),
                    "source": Coded([source.name for _, source in entries], entry),
                    "kind": Coded([source.kind for _, source in entries], entry),
                    "contribution": effects[kept],
                    "share": shares[kept],
                }  # fmt: skip

    texts = dict.fromkeys(["series", "run", "quantity", "source", "kind"], True)
    return LongTable(texts | {"contribution": False, "share": False}, pieces())


def compare_table(result: StudyResult) -> LongTable:
    def pieces() -> Iterator[tuple[int, Mapping[str, Cells]]]:
        for name, comparison in result.comparisons.items():
            for some in comparison.ratios:
                yield len(some.runs), {
                    "name": name,
                    "series": some.reduction.name,
                    "run": Coded(some.reduction.runs.labels, some.runs),
                    "station": np.asarray(some.reduction.station or np.nan),
                    "ratio": some.ratio.value,
                    "ratio_u": some.ratio.u,
                    "ratio_U95": some.ratio.U95,
                    "flags": _flags(some.flags),
                }  # fmt: skip

    numbers = dict.fromkeys(["ratio", "ratio_u", "ratio_U95"], False)
    reductions = [some.reduction for comparison in result.comparisons.values() for some in comparison.ratios]
    return LongTable(_ratio_keys(reductions) | numbers | {"flags": True}, pieces())


def _ratio_keys(reductions: Iterable[Reduction]) -> dict[str, bool]:
    """The columns that say which ratio a row is. There is one for the station only if a ratio has one."""
    keys = dict.fromkeys(["name", "series", "run"], True)
    return keys | {"station": False} if any(reduction.station for reduction in reductions) else keys


def compare_groups_table(result: StudyResult) -> LongTable:
    groups = [(name, group) for name, comparison in result.comparisons.items() for group in comparison.groups]
    settings = {key: isinstance(value, str) for _, group in groups for key, value in group.settings.items()}
    settings |= {
        key: True for _, group in groups for key, value in group.settings.items() if isinstance(value, str)
    }
    figures = dict.fromkeys(["runs", "ratio", "low95", "high95", "best"], False)
    # A setting may have the name of one of the table's own columns.
    headers = {key: f"{key}_setting" if key in ("name", "series", *figures) else key for key in settings}
    cells: dict[str, Cells] = {
        "name": _each([name for name, _ in groups]),
        "series": _each([group.series for _, group in groups]),
    }
    for key, is_text in settings.items():
        values = [group.settings.get(key, "" if is_text else np.nan) for _, group in groups]
        cells[headers[key]] = _each(list(map(str, values))) if is_text else np.array(values, dtype=float)
    cells |= {figure: np.array([getattr(group, figure) for _, group in groups]) for figure in figures}
    return LongTable(
        {name: isinstance(column, Coded) for name, column in cells.items()}, iter([(len(groups), cells)])
    )


def monte_carlo_table(outcome: MonteCarlo) -> LongTable:
    def pieces() -> Iterator[tuple[int, Mapping[str, Cells]]]:
        for simulated in outcome.series:
            yield len(simulated.runs), {
                "series": simulated.reduction.name,
                "run": Coded(simulated.reduction.runs.labels, simulated.runs),
                "quantity": Coded(simulated.names, simulated.quantities),
                **{name: getattr(simulated.judged, name) for name in FIGURES},
            }  # fmt: skip

    return LongTable(
        dict.fromkeys(["series", "run", "quantity"], True) | dict.fromkeys(FIGURES, False), pieces()
    )


def monte_carlo_compare_table(outcome: MonteCarlo) -> LongTable:
    def pieces() -> Iterator[tuple[int, Mapping[str, Cells]]]:
        for some in outcome.comparisons:
            yield len(some.runs), {
                "name": some.name,
                "series": some.reduction.name,
                "run": Coded(some.reduction.runs.labels, some.runs),
                "station": np.asarray(some.reduction.station or np.nan),
                **{name: getattr(some.judged, name) for name in FIGURES},
            }  # fmt: skip

    return LongTable(
        _ratio_keys(some.reduction for some in outcome.comparisons) | dict.fromkeys(FIGURES, False), pieces()
    )


def as_frame(table: LongTable) -> "pd.DataFrame":
    import pandas as pd

    pieces = list(table.pieces)
    ends = np.cumsum([0, *(count for count, _ in pieces)])
    spans = [
        (slice(start, end), cells) for (_, cells), start, end in zip(pieces, ends, ends[1:], strict=False)
    ]
    numeric = [name for name, is_text in table.columns.items() if not is_text]
    numbers, codes = np.empty((len(numeric), ends[-1])), np.empty(ends[-1], dtype=np.intp)
    for column, name in zip(numbers, numeric, strict=True):
        for span, cells in spans:
            column[span] = cells.get(name, np.nan)
    frame = pd.DataFrame(numbers.T, columns=numeric, copy=False)
    for position, (name, is_text) in enumerate(table.columns.items()):
        if is_text:
            texts = [""]
            for span, cells in spans:
                coded = _coded(cells.get(name, ""), span.stop - span.start)
                np.add(coded.codes, len(texts), out=codes[span], dtype=np.intp)
                texts += coded.texts
            # Taking from a few texts spares pandas a look at every row.
            frame.insert(position, name, pd.Series(pd.Series(texts).array.take(codes), copy=False))
    return frame


def _coded(cells: Cells, count: int) -> Coded:
    """Encode a column as `Coded` text, also where it holds labels in one series and numbers in another."""
    if isinstance(cells, Coded | str):
        return cells if isinstance(cells, Coded) else Coded([cells], np.asarray(0))
    return _each(["" if np.isnan(x) else repr(x) for x in np.broadcast_to(cells, count).tolist()])
