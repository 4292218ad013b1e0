"""How rows make runs: their labels, their origins, and the runs that the study leaves out."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from pathlib import PurePath

import numpy as np

from reduce.graph.tree import Array
from reduce.messages import Edit, Fix, InputError, Message, MessageLog, listing
from reduce.runs.tables import TableRows, names_of
from reduce.study.series import Series

_REPEAT_SHARE, _REPEAT_DEGREES = 0.05, 3.0  # within which a setting is found again, as a rule


@dataclass
class Runs:
    """The runs of a series. A position counts through the rows of all blocks, end to end.

    of_row    the run of each position
    excluded  the study's reason for leaving out a run, by the run's index
    in_doubt  the message that keeps a run out of fits and comparisons, by the run's index
    plain     each run's label without the name of its table in front; empty if no label has one
    logged    each run is a window of a log, whose rows follow one another and are not independent
    """

    blocks: list[TableRows]
    labels: list[str]
    of_row: Array
    excluded: dict[int, str] = field(default_factory=dict)
    plain: list[str] = field(default_factory=list)
    logged: bool = False
    in_doubt: dict[int, Message] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def counts(self) -> Array:
        """The number of rows in each run."""
        return np.bincount(self.of_row, minlength=len(self))

    @cached_property
    def order(self) -> Array:
        """The positions, run by run."""
        return np.argsort(self.of_row, kind="stable")

    @cached_property
    def starts(self) -> Array:
        """Where each run begins in `order`."""
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def _block_starts(self) -> Array:
        return np.cumsum([0, *(len(block.rows) for block in self.blocks)])

    @cached_property
    def block_of(self) -> Array:
        """The block that holds each run."""
        return np.searchsorted(self._block_starts, self.order[self.starts], side="right") - 1

    @cached_property
    def _by_label(self) -> dict[str, int]:
        return {label: run for run, label in enumerate(self.labels)}

    def named(self, text: str) -> list[int]:
        """Find the run that the study calls `text`. "SHEET: LABEL" will do even for a unique label."""
        if (text := text.strip()) in self._by_label:
            return [self._by_label[text]]
        rests: list[set[str]] = [set() for _ in self.blocks]
        for block, labels in zip(self.blocks, rests, strict=True):
            after = [text[len(name) :].lstrip() for name in names_of(block) if text.startswith(name)]
            labels.update(rest[1:].strip() for rest in after if rest.startswith(":"))
        plain = (self.plain or self.labels) if any(rests) else []
        return [run for run, label in enumerate(plain) if label in rests[self.block_of[run]]]

    @property
    def left_out(self) -> dict[int, str]:
        """Why a run stays out of fits and comparisons: it is in doubt, or the study excludes it."""
        reasons = {run: f"in doubt: {cause.text}" for run, cause in self.in_doubt.items()}
        return reasons | {run: f"excluded: {why}" for run, why in self.excluded.items()}

    def included(self, runs: Array) -> Array:
        """For each of `runs`, whether it is neither excluded nor in doubt."""
        return ~np.isin(runs, [*self.excluded, *self.in_doubt])

    def positions(self, run: int) -> Array:
        return self.order[self.starts[run] : self.starts[run] + self.counts[run]]

    def rows(self, run: int) -> Array:
        """A run's rows, as indices into its block's table."""
        block = self.block_of[run]
        return self.blocks[block].rows[self.positions(run) - self._block_starts[block]]

    def locate(self, position: int) -> tuple[int, int]:
        """Find the block that holds a position, and its row in that block's table."""
        block = int(self.block_of[self.of_row[position]])
        return block, int(self.blocks[block].rows[position - self._block_starts[block]])

    def without(self, dropped: Array) -> "Runs":
        """Give the same runs without the positions where `dropped` is true."""
        kept = np.split(~dropped, self._block_starts[1:-1])
        blocks = [
            replace(block, rows=block.rows[keep]) for block, keep in zip(self.blocks, kept, strict=True)
        ]
        return replace(self, blocks=blocks, of_row=self.of_row[~dropped])

    def origin(self, run: int) -> str:
        """The file, sheet and rows of a run."""
        return self.blocks[self.block_of[run]].table.origin(self.rows(run).tolist()) if self.blocks else ""

    def origins(self) -> list[str]:
        """The file, sheet and rows of every run."""
        if self.blocks and np.array_equal(self.of_row, np.arange(len(self))):
            return [origin for block in self.blocks for origin in block.table.row_origins(block.rows)]
        return [self.origin(run) for run in range(len(self))]

    def first(self, values: Array) -> Array:
        """The value in each run's first row."""
        return values[self.order[self.starts]] if values.ndim else values

    def mean(self, values: Array) -> Array:
        """Each run's mean; exactly the reading if its rows agree, and NaN if one is missing."""
        first = self.first(values)
        if values.ndim == 0 or len(self) == len(values):
            return first
        if self.logged:  # a window's rows lie together, so a long log needs no copy
            constant = np.minimum.reduceat(values, self.starts) == np.maximum.reduceat(values, self.starts)
            return np.where(constant, first, np.add.reduceat(values, self.starts) / self.counts)
        return first + np.bincount(self.of_row, self.less(values, first), len(self)) / self.counts

    def mean_without_gaps(self, values: Array) -> Array:
        """Each run's mean over the rows that have a value; NaN if none has."""
        whole = np.isfinite(values)
        with np.errstate(all="ignore"):
            return np.bincount(self.of_row, np.where(whole, values, 0)) / np.bincount(self.of_row, whole)

    def less(self, values: Array, of_run: Array) -> Array:
        """Subtract from each row's value that of its run."""
        spread = np.repeat(of_run, self.counts) if self.logged else of_run[self.of_row]
        return np.subtract(values, spread, out=spread)


def group_rows(series: Series, blocks: list[TableRows], messages: MessageLog) -> Runs:
    """Make a run of the rows that share a label in `data.run`; without it, of each row.

    If a run takes many rows, as a curve does or a profile with a row for each station, it is then a table.
    """
    references = series.data.run if series.data else []
    many_rows = series.rig.has_curves or not series.positions.keys() >= set(series.profiles.values())
    if not references and not many_rows:
        numbers = _numbers(blocks)
        return with_doubts_told(
            series, Runs(blocks, list(map(str, numbers)), np.arange(len(numbers))), messages
        )
    runs: dict[tuple[int, str], int] = {}
    of_row = []
    for index, block in enumerate(blocks):
        labels = row_labels(block, references, messages) or [str(index + 1)] * len(block.rows)
        labels = _told_apart(series, block, labels, asks=not many_rows)
        of_row += [runs.setdefault((index, label), len(runs)) for label in labels]
    return with_doubts_told(series, named_runs(blocks, list(runs), np.array(of_row)), messages)


def _numbers(blocks: list[TableRows]) -> list[int]:
    """Count the rows from 1. A struck-out row keeps its number, so that striking it renames no other run."""
    numbers, before = list[int](), 0
    for block in blocks:
        struck = block.table.struck if len(block.rows) == len(block.table) else []
        passed = np.searchsorted(struck, block.table.lines[block.rows]) if struck else 0
        numbers += (before + 1 + np.arange(len(block.rows)) + passed).tolist()
        before += len(block.rows) + len(struck)
    return numbers


def _told_apart(series: Series, block: TableRows, labels: list[str], asks: bool) -> list[str]:
    """Add "(2)" to a run label that comes again as a new run. Refuse it if it may as well be a repeat."""
    stretches = [(label, len(list(rows))) for label, rows in groupby(labels)]
    stated, times = series.data_spec.recurring, Counter[str]()
    if stated == "repeats" or len(stretches) == len(set(labels)):
        return labels
    apart, firsts, pairs = list[str](), dict[str, int](), []
    for label, size in stretches:
        times[label] += 1
        if firsts.setdefault(label, len(apart)) != len(apart):
            pairs.append((firsts[label], len(apart)))
        apart += [label if times[label] == 1 else f"{label} ({times[label]})"] * size
    # A single label that was typed twice is a slip, which the check of repeats locates.
    if not stated and asks and len(pairs) > 1 and (column := _unlike_column(series, block, np.array(pairs))):
        key, place = series.data_key("recurring"), block.table.at(block.rows[pairs[0][1]])
        text = (
            f'The run label "{labels[pairs[0][1]]}" and others come again, with other readings of "{column}".'
        )
        choices = {"new_runs": "They are new runs", "repeats": "They repeat the runs above"}
        fixes = [Fix(words, (Edit(key.parts, value),)) for value, words in choices.items()]
        advice = 'Say what they are with data.recurring = "new_runs" or "repeats".'
        raise InputError(place, text, advice, code="labels_start_again", fix=fixes)
    return apart if stated else labels


def _unlike_column(series: Series, block: TableRows, pairs: Array) -> str:
    """Give the header of a column whose pairs of rows mostly differ too much to be repeats, or ""."""
    references = [
        name for key, entry in series.inputs.items() if key != "time" for name in entry.spec.column_names
    ]
    for column in (block.table.column(name) for name in references if block.table.has(name)):
        first, second = block.take(column.values)[pairs.T]
        is_temperature = column.unit is not None and column.unit.is_temperature
        allowed = _REPEAT_DEGREES if is_temperature else _REPEAT_SHARE * np.maximum(abs(first), abs(second))
        if np.mean(abs(first - second) > allowed) > 0.5:
            return column.header
    return ""


def with_doubts_told(series: Series, runs: Runs, messages: MessageLog) -> Runs:
    """Put in doubt the runs whose rows may not be readings, by naming them in the reader's warning."""
    for index, block in enumerate(runs.blocks):
        doubts = [
            remark for remark in block.table.remarks if remark.code == "doubtful_rows" and remark.place.rows
        ]
        for doubt in filter(None, [*doubts, block.doubt]):
            lines = block.table.lines[block.rows]
            positions = np.flatnonzero(np.isin(lines, doubt.place.rows or lines))
            doubted = np.unique(runs.of_row[runs._block_starts[index] + positions]).tolist()
            named = tuple((series.name, runs.labels[run]) for run in doubted)
            text = f"{doubt.text} It gives run {listing(label for _, label in named)}."
            messages.extend(
                [replace(doubt, text=text, place=replace(doubt.place, runs=named))] if named else []
            )
    return runs


def named_runs(blocks: list[TableRows], places: list[tuple[int, str]], of_row: Array) -> Runs:
    """Make runs with unique labels. `places` has each run's block and label."""
    return Runs(blocks, _unique(places, blocks), of_row, plain=[label for _, label in places])


def row_labels(block: TableRows, references: Sequence[str], messages: MessageLog) -> list[str]:
    """Each row's run label. An empty cell continues the label above it."""
    parts = []
    for reference in references:
        column = block.table.column(reference)
        labels, filled = [label.strip() for label in column.labels()], []
        for row, label in enumerate(labels):
            if not label and row:
                labels[row] = labels[row - 1]
                filled.append(row)
        used = [labels[row] for row in block.rows.tolist()]
        if used and not used[0]:
            place = column.at(int(block.rows[0]))
            raise InputError(place, "The row has no run label.", "Give it one.", code="no_run_label")
        if filled:
            text = f"A row with no run label is a repeat of the run above it ({len(filled):,} such rows)."
            messages.note(column.at(filled[0]), text, code="run_label_continued")
        parts.append(used)
    return parts[0] if len(parts) == 1 else [", ".join(labels) for labels in zip(*parts, strict=True)]


def _unique(places: list[tuple[int, str]], blocks: list[TableRows]) -> list[str]:
    """Make run labels unique, by putting its table's name before a label that other tables have too."""
    times, tables = Counter(label for _, label in places), [block.table for block in blocks]
    files, stems = [table.file for table in tables], [PurePath(table.file).stem for table in tables]
    files = stems if len(set(stems)) == len(set(files)) else files
    choices = [
        [table.sheet or file for table, file in zip(tables, files, strict=True)],
        files,
        [table.title for table in tables],
        [" ".join(filter(None, (table.sheet, table.title))) for table in tables],
        [" ".join(filter(None, (file, t.sheet, t.title))) for t, file in zip(tables, files, strict=True)],
    ]
    for names in choices:
        labels = [f"{names[block]}: {label}" if times[label] > 1 else label for block, label in places]
        if all(names) and len(set(names)) == len(names) and len(set(labels)) == len(labels):
            return labels
    return [f"table {block + 1}: {label}" for block, label in places]
