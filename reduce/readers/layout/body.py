"""Which rows of a block are readings, and which are captions, notes or summaries."""

import re

import numpy as np

from reduce.messages import MessageLog
from reduce.readers.cells.grid import STORED_ZERO, Area
from reduce.readers.cells.heading import read_heading
from reduce.readers.cells.kinds import EMPTY, FAULT, GAP, NUMBER, TEXT, is_error
from reduce.readers.layout.blocks import repeats_header, stretch_starts
from reduce.readers.layout.header import is_units_row
from reduce.readers.layout.header_rows import TableBlock
from reduce.readers.layout.summaries import is_borne_out, may_name_run, names_summary, summary_rows

_CONSTANT = re.compile(r"(?i)(?:\w+ )?(?:diameter|length|width|height|area|emissivity|resistance|pressure)")
_MOST_CHECKED = 200  # summary rows
_NOTE = re.compile(r"[:：=]$|^(?:#|\*|//)|^(?i:notes?|remarks?|comments?)\b")


class BlockRows:
    """Sorts the rows of a block. Whatever holds numbers and is left out is told in `remarks`."""

    def __init__(self, area: Area, block: TableBlock) -> None:
        self.area, self.block, self.remarks = area, block, MessageLog()
        self.kinds = kinds = area.kinds[block.start : block.stop][:, block.columns]
        reading, words = kinds >= NUMBER, kinds == TEXT
        measured = np.asarray(reading.any(axis=1))
        counts = np.array([np.count_nonzero(column) for column in reading.T])
        self.numeric = counts > np.array([np.count_nonzero(column & measured) for column in words.T])
        if measured.any():  # a logger's header block, written again, must not outvote a short table
            first = int(measured.argmax())
            opening = reading[first : first + 10][: np.argmin(np.append(measured[first : first + 10], False))]
            self.numeric |= opening.all(axis=0) & (len(opening) > 1)
        named: np.ndarray = np.asarray(area.kinds[block.header][:, block.columns].any(axis=0))
        if (named & self.numeric).any():  # what stands beside the named columns makes no row
            self.numeric &= named | (counts >= 0.9 * measured.sum())
        self.filled: np.ndarray = np.asarray(kinds[:, named | (not (named & self.numeric).any())].any(axis=1))
        self.count = reading[:, self.numeric].sum(axis=1, dtype=np.int16)
        self.wordy = words[:, self.numeric].any(axis=1)
        self.repeated = np.zeros(len(kinds), bool)
        self.repeated[[row - block.start for row in block.repeats if row < block.stop]] = True
        self.data = self.filled & ~self.repeated & (measured | ((kinds == GAP).any(axis=1) & ~self.wordy))
        self.told = np.zeros(len(kinds), bool)
        self.units_below: list[int] = []
        self._drop_spacers()
        self._drop_totals()
        self._drop_working()
        self._drop_ruled_lines()
        self._drop_remarks()
        self._sort_settings()
        for index in np.flatnonzero(self.filled & ~self.data & ~self.repeated & (self.count == 0)).tolist():
            self._sort_row_of_words(index)
        self.summaries = summary_rows(
            area, block.columns, np.flatnonzero(self.data) + block.start, self.numeric
        )
        self.data[self.summaries - block.start] = False
        self._drop_strangers()
        self._drop_sensor_row()
        self._tell_summaries()
        if len(odd := self._worded() + block.start):
            self.doubt(odd, "the others start with a number")
        self._tell_possible_constants()

    def texts(self, index: int) -> list[str]:
        return [text for text in self.area.across(index + self.block.start, self.block.columns) if text]

    def leave_out(self, rows: np.ndarray, why: str, advice: str = "", *, code: str) -> None:
        """Tell of rows that are not read: in a warning if there is `advice`, else in a note."""
        if len(rows):
            self.told[rows - self.block.start] = True
            first = " ".join(self.texts(rows[0] - self.block.start)[:3])[:40]
            say = self.remarks.warn if advice else self.remarks.note
            say(
                self.area.at(rows),
                f'{self.area.rows_were(rows)} left out {why} ("{first}").',
                advice,
                code=code,
            )

    def doubt(self, rows: np.ndarray, why: str, advice: str = "") -> None:
        """Warn of rows that are read as readings, though they may be none."""
        first = self.texts(rows[0] - self.block.start)[0][:40]
        text = f'This may be no run ("{first}"): {why}.'
        skip, fix = self.area.skip_advice(rows, "If it is none")
        self.remarks.warn(self.area.at(rows), text, f"{skip} {advice}".strip(), code="doubtful_rows", fix=fix)

    def _formulas(self, indices: np.ndarray) -> np.ndarray:
        """Give, for each cell in some rows of the block, whether and how it holds a formula."""
        if self.area.grid.formulas is None:
            return np.zeros_like(self.kinds[indices])
        return self.area.marked(self.area.grid.formulas, indices + self.block.start, self.block.columns)

    def _drop_spacers(self) -> None:
        """Leave out rows that hold only what a formula gave when it was dragged down over empty cells."""
        if self.area.grid.formulas is None and not (self.kinds == FAULT).any():
            return
        at = np.flatnonzero(self.data & (self.kinds[:, self.numeric] == EMPTY).any(axis=1))
        kinds, formulas = self.kinds[at], self._formulas(at)
        void = (formulas == STORED_ZERO) | ((formulas > 0) & (kinds == FAULT))
        for row, column in np.argwhere((kinds == FAULT) & ~void).tolist():
            void[row, column] = is_error(
                self.area.text(at[row] + self.block.start, self.block.columns[column])
            )
        typed = (kinds != EMPTY) & ~void & (formulas == 0)
        # Runs that are not yet made end a table, and may have their numbers already.
        is_unmade = (formulas > 0).any(axis=1) & (
            ((kinds == EMPTY) & (formulas == 0))[:, self.numeric].sum(axis=1) > 1
        )
        made = np.setdiff1d(np.flatnonzero(self.data), at[is_unmade & ~typed[:, 1:].any(axis=1)])
        is_after, shown = at > made.max(initial=-1), kinds != EMPTY
        typed[is_after, 0] = shown[is_after, 0] = False
        spacers = at[~typed.any(axis=1) & (2 * void.sum(axis=1) >= shown.sum(axis=1))]
        if len(spacers) < self.data.sum():
            self.data[spacers] = self.filled[spacers] = False
            self.leave_out(spacers + self.block.start, "as empty but for formulas", code="rows_left_out")

    def _drop_totals(self) -> None:
        """Leave out rows that the workbook marks as totals, whatever their label."""
        if self.area.turned or not self.area.grid.totals:
            return
        own = set(self.area.columns[self.block.columns].tolist())
        rows = [row for row, column in self.area.grid.totals if column in own]
        at = np.flatnonzero(self.data & np.isin(self.area.rows[self.block.start : self.block.stop], rows))
        totals = at[~((self.kinds[at] == NUMBER) & (self._formulas(at) == 0)).any(axis=1)]
        self.data[totals] = self.filled[totals] = False
        self.leave_out(totals + self.block.start, "as a summary of other rows", code="summary_row")

    def _drop_working(self) -> None:
        """Leave out rows of formulas only, which stand after a gap under a table of typed readings."""
        at = np.flatnonzero(self.data)
        if self.area.grid.formulas is None or len(starts := stretch_starts(at)) < 2:
            return
        typed = ((self.kinds[at] == NUMBER) & (self._formulas(at) == 0)).any(axis=1)
        is_sparse = self.count[at] < np.median(self.count[at[: starts[1]]])
        is_working = np.logical_and.reduceat(~typed & is_sparse, starts) & typed[: starts[1]].all()
        working = at[np.repeat(is_working, np.diff(starts, append=len(at)))]
        self.data[working] = self.filled[working] = False
        self.leave_out(working + self.block.start, "as working, with no typed reading", code="rows_left_out")

    def _tell_summaries(self) -> None:
        """Report the summary rows that were left out: a note if their numbers prove it, else a warning."""
        rows = self.summaries
        if len(rows):
            readings = np.flatnonzero(self.data) + self.block.start
            sure = np.ones(len(rows), bool)
            sure[:_MOST_CHECKED] = [
                is_borne_out(self.area, self.block.columns, row, readings, self.numeric)
                for row in rows[:_MOST_CHECKED]
            ]
            # "low, high, media": the middle setting gives the middle reading.
            labels = self.area.texts(rows, self.block.columns[0])
            unsure = sure & (not self.numeric[0] and all(map(may_name_run, labels)))
            advice = "If it is a run, label it otherwise."
            self.leave_out(rows[sure & ~unsure], "as a summary of other rows", code="summary_row")
            self.leave_out(rows[unsure], "as a summary", advice, code="summary_row")
            self.leave_out(rows[~sure], "as a summary, by the label alone", advice, code="summary_row")

    def _worded(self) -> np.ndarray:
        """The rows that start with a word and no digit, in a table whose other rows start with a number."""
        at = np.flatnonzero(self.data & (self.kinds[:, 0] == TEXT) & self.numeric[0])
        texts = self.area.texts(at + self.block.start, self.block.columns[0])
        return at[np.array([not re.search(r"\d", text) for text in texts], bool)]

    def _tell_possible_constants(self) -> None:
        """Put in doubt the rows after a gap in a two-column table, if their labels suggest constants."""
        if self.numeric[0] or self.numeric.sum() != 1:
            return
        at = np.flatnonzero(self.data)
        starts = stretch_starts(at)
        if len(starts) < 2 or self.repeated[at[starts[-1] - 1] : at[starts[-1]]].any():
            return
        rows, start = at + self.block.start, starts[-1]
        stems = [_stem(text) for text in self.area.texts(rows, self.block.columns[0])]
        if set(stems[:start]).isdisjoint(stems[start:]):
            advice = "If it is one, remove the gap."
            self.doubt(rows[start:], "it is set off by a gap and labelled unlike the others", advice)

    def _drop_ruled_lines(self) -> None:
        """Take out rows that only draw a line, such as "-----"."""
        for index in np.flatnonzero(self.data & (self.count == 0)).tolist():
            if all(re.fullmatch(r"[-=_*+:]{3,}", text) for text in self.texts(index)):
                self.data[index] = self.filled[index] = False

    def _drop_remarks(self) -> None:
        """Take out rows with a number that are no runs: a note, or a lone constant such as "S/D, 1.6"."""
        data, first_cell = self.data, self.kinds[:, 0]
        sparse = 2 * self.count <= self.numeric.sum()
        for index in np.flatnonzero(data & (first_cell == TEXT) & (self.numeric[0] | sparse)).tolist():
            text = self.texts(index)[0]
            data[index] = not _NOTE.search(text) or (text[0] == "#" and not self.numeric[0])
        for index in np.flatnonzero(data & (first_cell == EMPTY) & self.wordy & sparse).tolist():
            data[index] = not _names_constant(self.texts(index)[0])
        worded = self._worded()
        data[worded[(self.count[worded] == 1) & (self.numeric.sum() > 3)]] = False

    def _sort_row_of_words(self, index: int) -> None:
        """Decide whether a row with no number is a repeated header, units, a caption, or a spoilt run."""
        data, kinds, texts = self.data, self.kinds, self.texts(index)
        if repeats_header(self.area, self.block, index + self.block.start):
            self.repeated[index] = True
        elif (
            index == len(data) - 1
            and (index == 1 or self.area.turned)
            and self.wordy[index]
            and is_units_row(texts)
        ):
            self.units_below, self.filled[index] = [index + self.block.start], False  # name, value, unit
        elif len(texts) == 1 and names_summary(texts[0]) and data[:index].any():
            after = data[index + 1 : index + 20]
            under = index + 1 + np.arange(np.argmin(np.append(after, False)))
            data[under] = self.filled[under] = False
            why, advice = f'as a summary, under "{texts[0]}"', "If they are runs, change that caption."
            self.leave_out(under + self.block.start, why, advice, code="summary_row")
        elif (len(texts) > 1 or kinds.shape[1] == 1) and self.wordy[index] and not _NOTE.search(texts[0]):
            follows = index == 0 or data[index - 1]
            leads = index + 1 < len(data) and data[index + 1]
            spoilt = kinds[index, self.numeric].all() and max(map(len, texts)) <= 12
            brief = " " not in texts[-1] or bool(re.search(r"\d", texts[-1]) and len(texts) > 2)
            data[index] = (leads and (follows or spoilt)) or (follows and spoilt and brief)
        elif len(texts) == 1 and not self.wordy[index] and data[min(abs(index - 1), len(data) - 1)]:
            data[index] = self._is_bare_label(index, texts[0])

    def _sort_settings(self) -> None:
        """Take out settings that touch the table: "Diameter (mm), 12.7" or "Flow, 7, L/min"."""
        if self.kinds.shape[1] < 2 or not self.block.header or not self.data.any():
            return
        if _names_constant(self.texts(int(self.data.argmax()))[0]):
            return
        top = self.block.header[0] - self.block.start
        title = self.texts(top - 1)[:1] if self.block.header[0] else []
        short = (self.kinds[:, 0] == TEXT) & (self.kinds[:, 1] == NUMBER) & ~self.kinds[:, 3:].any(axis=1)
        ends = np.append(~self.data[1:], True)
        alone = self.data & short & (self.count == 1) & (ends | self.wordy)
        for index in np.flatnonzero(alone).tolist():
            label, _, *rest = self.texts(index)
            has_unit = rest and self.kinds[index, 2] == TEXT and self.wordy[index] and is_units_row(rest)
            if _names_constant(label) or [label] == title or has_unit:
                self.data[index] = False

    def _is_bare_label(self, index: int, text: str) -> bool:
        """Whether a lone word is a run with no readings: it looks like the label next to it."""
        column = self.block.columns[int(np.argmax(self.kinds[index] != EMPTY))]
        above = self.area.text(abs(index - 1) + self.block.start, column)
        heads_block = index + 1 < len(self.data) and (self.repeated[index + 1] or "=" in text)
        same_stem = _stem(text) == _stem(above) or len(text) == len(above) <= 2
        return same_stem and not heads_block

    def _drop_sensor_row(self) -> None:
        """Leave out a first row that describes the sensors, such as "x (mm), 10, 20"."""
        at = np.flatnonzero(self.data[:10])
        if len(at) > 2 and self.block.header and self.kinds[at[0], 0] == TEXT:
            first, *others = (self.texts(index)[0] for index in at[:3])
            stands_out = not any(map(_describes_sensors, others)) and self.kinds[at[1], 0] != TEXT
            if _describes_sensors(first) and stands_out:
                self.data[at[0]] = False
                why, advice = "as a part of the header", "If it is a run, label it otherwise."
                self.leave_out(at[:1] + self.block.start, why, advice, code="rows_left_out")

    def _drop_strangers(self) -> None:
        """Leave out numbers that stand apart from the table and have another shape, such as constants."""
        at = np.flatnonzero(self.data)
        starts = stretch_starts(at)
        if len(starts) < 2:
            return
        usual = np.median(self.count[at[: starts[1]]] if self.block.header else self.count[at])
        others = int(self.numeric[1:].sum())  # the first column may have labels such as 1, 2, 2b
        has_labels = others > 1 and (self.kinds[at[0], 0] == TEXT or self.texts(at[0])[0].isdigit())
        labelled = has_labels & (self.count[at] >= others) & (self.kinds[at, 0] == TEXT)
        if len(worded := self._worded()):
            labelled &= ~np.isin(at, worded)
        entered = self.count[at] + np.sum(self.kinds[at][:, self.numeric] == GAP, axis=1)
        reaches_end = self.kinds[at, np.flatnonzero(self.numeric).max(initial=0)] >= NUMBER
        fits = ((2 * entered > usual) | (reaches_end & (others > 1))) & (~self.wordy[at] | labelled)
        if len(last := at[starts[-1] :]) < 30 and not _names_constant(self.texts(at[0])[0]):
            fits[starts[-1] :] &= not all(_names_constant(self.texts(index)[0]) for index in last)
        right = self.block.columns[-1] + 1
        if right < self.area.kinds.shape[1]:
            beyond = self.area.kinds[at + self.block.start, right] >= NUMBER
            fits &= ~beyond | beyond[: starts[1]].any()
        good = np.logical_or.reduceat(fits, starts)
        good[0] = True
        ends = at[np.append(starts[1:], len(at)) - 1]
        before_header = np.append(self.repeated, False)[ends + 1]
        good |= (np.arange(len(good)) < np.flatnonzero(good)[-1]) & ~before_header
        strangers = at[~np.repeat(good, np.diff(starts, append=len(at)))]
        self.data[strangers] = False
        why, advice = "as not part of the table above", "If they are readings, remove the gap between."
        self.leave_out(strangers + self.block.start, why, advice, code="rows_left_out")


def _stem(label: str) -> str:
    """Give a label with its numbers as 0, so that "Run 7" and "Run 12" are the same."""
    return re.sub(r"\d+", "0", label)


def _names_constant(label: str) -> bool:
    """Whether a label reads like "Diameter (mm)" or "D =" rather than like a run's."""
    if label[-1] in ":=" or _CONSTANT.fullmatch(label):
        return True
    return label[-1] in ")]" and read_heading(label).unit is not None


def _describes_sensors(label: str) -> bool:
    return _names_constant(label) or bool(
        re.match(r"(?i)uncert|accuracy|resolution|position|channel|±", label)
    )
