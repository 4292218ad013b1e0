"""One column of a table: its heading, and its cells as labels or as numbers."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reduce.messages import InputError, MessageLog, Place
from reduce.readers.cells.grid import CALCULATED, STORED_ZERO, Area
from reduce.readers.cells.heading import Heading, factor_in
from reduce.readers.cells.kinds import EMPTY, NUMBER, TEXT, holds_times, is_formula, quantity
from reduce.readers.cells.numbers import (
    EMPTY_CELL,
    RECALCULATE,
    STRUCK_OUT,
    CellFault,
    ParsedColumn,
    not_calculated,
    read_column,
)
from reduce.readers.options import Layout, data_fix
from reduce.units import Unit
from reduce.units.numerals import plain_digits


class Remarks(MessageLog):
    """The messages about a table, which are given only if the table is used."""

    refusal: InputError | None = None

    def tell(self, messages: MessageLog) -> None:
        if self.refusal:
            raise self.refusal
        messages.extend(self)


class Numbers(NamedTuple):
    """A column's values in its own unit. Each NaN that is a gap has its reason under the row's index."""

    values: np.ndarray
    gaps: dict[int, str]
    codes: frozenset[int]  # the gaps that cost only their row: a logger's fault code, or a struck-out cell
    blank: frozenset[int]  # the gaps that are empty cells


class DataColumn:
    """A column of a table. `rows` says where each value stands, so a filled-down cell's row repeats."""

    def __init__(
        self, area: Area, rows: np.ndarray, index: int, heading: Heading, layout: Layout, remarks: Remarks
    ) -> None:
        self._remarks = remarks
        self._area, self._rows, self._index, self._layout = area, rows, index, layout
        self.heading = heading
        self.letter = area.letter(index)
        self.header = heading.header or self.letter
        self.name = heading.name or self.letter

    def __repr__(self) -> str:
        return f"DataColumn({self.header!r})"

    @cached_property
    def reading(self) -> ParsedColumn:
        return read_column(self._area, self._rows, self._index, self.heading, self._layout)

    @cached_property
    def _kinds(self) -> np.ndarray:
        return self._area.kinds[:, self._index][self._rows]

    @cached_property
    def is_time(self) -> bool:
        return holds_times(self._kinds)

    @cached_property
    def is_text(self) -> bool:
        """Whether the column holds labels rather than numbers."""
        if np.count_nonzero(self._kinds == TEXT) > np.count_nonzero(self._kinds >= NUMBER):
            return True
        first = self._area.texts(self._rows[:20], self._index) if self.heading.unit is None else []
        return any(
            re.fullmatch(r"0\d+", text) or (re.fullmatch(r"\d+[A-Za-z]", text) and not quantity(text))
            for text in first
        )

    @cached_property
    def unit(self) -> Unit | None:
        if self.is_time or self.heading.unit is None or self.heading.is_guess:
            return self.heading.unit if self.is_text else self.reading.unit
        return self.heading.unit

    @property
    def unit_text(self) -> str:
        return self.unit.text if self.unit else self.heading.unit_text

    @property
    def unit_is_guess(self) -> bool:
        return self.heading.is_guess and self.unit is self.heading.unit

    @property
    def values(self) -> np.ndarray:
        """The numbers, with NaN for every other cell. Unlike `numbers`, this refuses and says nothing."""
        return self.reading.values

    @cached_property
    def formulas(self) -> np.ndarray:
        """For each row, 0 if its cell holds no formula, else CALCULATED or STORED_ZERO."""
        marks = self._area.grid.formulas
        return (
            np.zeros_like(self._kinds) if marks is None else self._area.pick(marks, self._rows, self._index)
        )

    def texts(self) -> list[str]:
        """The cells as they are written."""
        return self._area.texts(self._rows, self._index)

    def labels(self) -> list[str]:
        """The cells as labels, in ASCII digits, with "" for a blank."""
        texts = self.texts()
        labels = {
            text: plain_digits(text) if quantity(text) else text for text in set(texts) if not text.isascii()
        }
        for index in np.flatnonzero(self.formulas).tolist():
            if is_formula(texts[index]):
                raise self._refusal(index, not_calculated(texts[index]))
        return [labels.get(text, text) for text in texts] if labels else self._told_apart(texts)

    def _told_apart(self, texts: list[str]) -> list[str]:
        """Give labels as the sheet shows them if that tells more apart: 1.1 and 1.10 are stored alike."""
        if not self._area.grid.formats or not any("." in text for text in texts):
            return texts
        shown = [self._area.shown(row, self._index) for row in self._rows.tolist()]
        return shown if len({*zip(texts, shown, strict=True)}) == len({*shown}) > len({*texts}) else texts

    def cell(self, i: int) -> str:
        return self._area.cell(self._rows[i], self._index)

    def at(self, rows: int | Sequence[int] | np.ndarray = ()) -> Place:
        """The place of the column, or of its cells in some rows of the table, which count from 0."""
        return self._area.at(self._rows[np.asarray(rows, int)], self._index, self.header)

    def in_unit(self, unit: Unit) -> "DataColumn":
        """The same column, in the unit that a study gives for it."""
        heading = replace(self.heading, unit=unit, unit_text=unit.text, is_guess=False)
        return DataColumn(self._area, self._rows, self._index, heading, self._layout, self._remarks)

    def _refusal(self, row: int, fault: CellFault) -> InputError:
        advice, fix = (
            self._area.skip_advice(self._rows[row], "To leave its row out")
            if row in self.reading.strays
            else ("", None)
        )
        return InputError(
            self.at(row), fault.text, f"{fault.advice} {advice}", code=fault.code, fix=fault.fixes or fix
        )

    def numbers(self, messages: MessageLog, rows: np.ndarray | None = None, asks: bool = True) -> Numbers:
        """The values. A cell that is no number is refused if it is among `rows`, and NaN if it is not.

        Times that can be read in two ways are refused if this `asks`, and else draw a warning.
        """
        self._remarks.tell(messages)
        parsed, used = self.reading, np.full(len(self._rows), rows is None)
        if rows is not None and (
            parsed.strays or parsed.unsettled or parsed.notes or parsed.gaps or parsed.question
        ):
            used[np.asarray(rows, int)] = True
        if clash := self.heading.clash:
            text = f"The header gives the unit {self.heading.unit_text}, but the units row {clash}."
            raise InputError(self.at(), text, "Correct one of them.", code="mixed_units")
        refused = parsed.strays | parsed.unsettled
        if (first := min((i for i in refused if used[i]), default=None)) is not None:
            raise self._refusal(first, refused[first])
        if parsed.question:
            row, (code, text, advice, fixes) = parsed.question
            if not asks:
                messages.warn(self.at(row), text, advice, code=code, fix=fixes)
            elif used[row:].any() and (not row or used[:row].any()):
                raise InputError(self.at(row), text, advice, code=code, fix=fixes)
        self._tell_of_cells(used, messages)
        self._warn_of_column(messages)
        parsed.values.flags.writeable = False  # every reader of the column shares them
        gaps = {i: f"{self.cell(i)} {parsed.gaps[i]}" for i in sorted(parsed.gaps)}
        struck = [i for i in gaps if parsed.gaps[i] == STRUCK_OUT]
        blank = frozenset(i for i in gaps if parsed.gaps[i] == EMPTY_CELL)
        return Numbers(parsed.values, gaps, frozenset([*parsed.codes, *struck]), blank)

    def _tell_of_cells(self, used: np.ndarray, messages: MessageLog) -> None:
        parsed = self.reading
        firsts = {note.code: row for row, note in reversed(parsed.notes.items()) if used[row] or self.is_time}
        for row in firsts.values():
            code, text, advice, fixes = parsed.notes[row]
            messages.note(self.at(row), text, advice, code=code, fix=fixes)
        if codes := [i for i in parsed.codes if used[i]]:
            which = "The first of these cells" if len(codes) > 1 else "The cell"
            text = f"{which} {parsed.gaps[codes[0]]}, and counts as no reading."
            entry = f"not {parsed.gaps[codes[0]].rpartition(' ')[2]}"
            advice = f'If that number is a true reading, add "{entry}" to data.missing.'
            fix = data_fix("It is a true reading", "missing", entry, action="append")
            messages.warn(self.at(codes), text, advice, code="fault_code", fix=fix)
        if struck := [i for i, gap in parsed.gaps.items() if gap == STRUCK_OUT and used[i]]:
            messages.note(self.at(struck), "What is struck out counts as no reading.", code="struck_out")

    def _warn_of_column(self, messages: MessageLog) -> None:
        if not self._area.turned and (doubt := self._area.grid.doubts.get(self._area.columns[self._index])):
            messages.extend([replace(doubt, place=self.at())])
        if (
            self._area.grid.formulas is not None
            and STORED_ZERO in self.formulas
            and CALCULATED not in self.formulas
        ):
            text = "Every formula from here on is stored as 0, as if never calculated."
            messages.warn(self.at(int(self.formulas.argmax())), text, RECALCULATE, code="not_calculated")
        if self._area.columns[self._index] in self._area.hidden_columns:
            advice = "Check that it is the one you mean."
            messages.warn(self.at(), "The column is hidden, and was used.", advice, code="hidden_cells")
        if self.heading.unit and factor_in(factor := self.heading.unit_text):
            messages.note(
                self.at(), f"The numbers were multiplied by the factor in {factor}.", code="factor_in_header"
            )
        kinds = self._kinds
        is_sparse = kinds[0] != EMPTY and 2 * np.count_nonzero(kinds) <= len(kinds) > 2
        if is_sparse and not np.logical_and(kinds[1:], kinds[:-1]).any():
            advice = f'If each value holds for the rows below it, add "{self.header}" to data.fill_down.'
            fix = data_fix("Fill the column down", "fill_down", self.header, action="append")
            messages.warn(self.at(), "The column is mostly empty.", advice, code="mostly_empty", fix=fix)
