"""How rows make runs: their labels, their origins, and the runs that the study leaves out."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePath

import numpy as np

from reduce.graph.tree import Array
from reduce.messages import InputError, Message, MessageLog
from reduce.runs.tables import TableRows, names_of
from reduce.study.series import Series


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
        for block, found in zip(self.blocks, rests, strict=True):
            after = [text[len(name) :].lstrip() for name in names_of(block) if text.startswith(name)]
            found.update(rest[1:].strip() for rest in after if rest.startswith(":"))
        labels = (self.plain or self.labels) if any(rests) else []
        return [run for run, label in enumerate(labels) if label in rests[self.block_of[run]]]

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
    total = sum(len(block.rows) for block in blocks)
    many_rows = series.rig.has_curves or not series.positions.keys() >= set(series.profiles.values())
    if not references and not many_rows:
        return Runs(blocks, list(map(str, range(1, total + 1))), np.arange(total))
    found: dict[tuple[int, str], int] = {}
    of_row = [
        found.setdefault((index, label), len(found))
        for index, block in enumerate(blocks)
        for label in (row_labels(block, references, messages) or [str(index + 1)] * len(block.rows))
    ]
    return named_runs(blocks, list(found), np.array(of_row))


def named_runs(blocks: list[TableRows], found: list[tuple[int, str]], of_row: Array) -> Runs:
    """Make runs with unique labels. `found` has each run's block and label."""
    return Runs(blocks, _unique(found, blocks), of_row, plain=[label for _, label in found])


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


def _unique(found: list[tuple[int, str]], blocks: list[TableRows]) -> list[str]:
    """Put its table's name in front of a label that recurs in other tables."""
    times, tables = Counter(label for _, label in found), [block.table for block in blocks]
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
        labels = [f"{names[block]}: {label}" if times[label] > 1 else label for block, label in found]
        if all(names) and len(set(names)) == len(names) and len(set(labels)) == len(labels):
            return labels
    return [f"table {block + 1}: {label}" for block, label in found]
