"""A whole study, guessed from files of readings: a series for each kind of table in them."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from reduce.messages import InputError, KeyPath, Message, MessageLog, Place, key_text, listing
from reduce.readers import Layout, parse_range
from reduce.runs.positions import CellPositions
from reduce.setup.analyses import proposed
from reduce.setup.candidates import chosen_in
from reduce.setup.comments import commented_study
from reduce.setup.guesses import Answers, Guess, answered, nested
from reduce.setup.own_results import following_formulas
from reduce.setup.series_choice import is_of_a_series, sort_tables
from reduce.setup.series_draft import SeriesDraft
from reduce.setup.sheets import Sheet, TableGroup, grouped, picking_keys, read_sheets
from reduce.setup.template import read_template
from reduce.version import FORMAT


@dataclass(frozen=True)
class StudyDraft:
    """A guessed study: its `text` as TOML, the `guesses` that it is made of, and what there is to say."""

    text: str
    guesses: tuple[Guess, ...]
    messages: tuple[Message, ...]

    @property
    def study(self) -> dict[str, Any]:
        """The same as `text`, as tables and lists."""
        return nested(self.guesses)

    @property
    def open(self) -> tuple[Guess, ...]:
        """What the user has to fill in before the study runs."""
        return tuple(guess for guess in self.guesses if guess.is_open)

    @property
    def unknown_errors(self) -> tuple[Guess, ...]:
        """The errors that the file does not give. Without them the study runs, with partial intervals."""
        return tuple(guess for guess in self.guesses if guess.value is None)

    def at(self, key: KeyPath) -> Guess | None:
        """Find the guess at a key, such as ("inputs", "V", "systematic")."""
        return next((guess for guess in self.guesses if guess.key == tuple(key)), None)


def guess_study(
    files: Sequence[Path],
    folder: Path | None = None,
    *,
    rig: str | None = None,
    answers: Answers | None = None,
    layout: Layout | None = None,
) -> StudyDraft:
    """Guess the study of some files, to be saved in `folder`.

    `answers` are the user's own values by key; None removes a key. What else is asked follows from them.
    """
    layout, messages = layout or Layout(), MessageLog()
    answers = ({("rig",): rig} if rig else {}) | dict(answers or {})
    sheets, groups, declared, live = _read(files, folder, layout, messages)
    tables = sort_tables(sheets, groups, {**declared, **answers})
    series = [following_formulas(draft) for draft in tables.drafts]
    by_series = {draft.name: _with_tables(draft, sheets, layout, messages) for draft in series}
    guesses = [Guess(("format",), FORMAT), *shared_first(by_series), *proposed(series)]
    if caption := series[0].evidence.group.said("synthetic")[1]:
        guesses.append(Guess(("synthetic",), True, f'the file says "{caption}"'))
    if any(guess.key[-1] in ("calibration", "mean_of") for guess in guesses):
        guesses += tables.calibrations
    for draft in tables.drafts:
        if len(series) > 1 and not draft.evidence.group.label.isascii():
            guesses.append(Guess(("series", draft.name, "title"), draft.evidence.group.label))
    guesses = [guess for guess in guesses if guess.key in answers or not any(map(guess.is_under, live))]
    for key, value in {**declared, **answers}.items():
        if not is_of_a_series(key):
            guesses = answered(guesses, key, value)
    if doubtful := [key_text(guess.key) for guess in guesses if not guess.sure and not guess.is_open]:
        advice = 'Check the lines whose comment says "unsure".'
        messages.note(
            Place(), f"These guesses may be wrong: {listing(doubtful)}.", advice, code="unsure_guess"
        )
    guesses += _anchors(guesses, sheets)
    text = commented_study(guesses, [*_unused(groups, series, tables.tests)])
    return StudyDraft(text, tuple(guesses), tuple(messages))


def _seen_from(folder: Path | None, file: Path) -> str:
    """Name a file of readings as a study does, from its own folder."""
    try:
        name = os.path.relpath(file.parent.resolve() / file.name, folder.resolve()) if folder else file
    except ValueError:  # on another drive
        name = file.resolve()
    return Path(name).as_posix()


def _read(
    files: Sequence[Path], folder: Path | None, layout: Layout, messages: MessageLog
) -> tuple[list[Sheet], list[TableGroup], Answers, list[KeyPath]]:
    """Read the sheets, their tables in groups, and what a template states."""
    read = [read_sheets(file, _seen_from(folder, file), layout) for file in dict.fromkeys(files)]
    sheets = [sheet for own, _ in read for sheet in own]
    groups = grouped(sheets)
    if template := read_template(sheets, groups, messages):
        return sheets, *template
    for refusal in filter(None, (refusal for _, refusal in read)):
        raise refusal
    if not any(group.sheets[0].is_picked for group in groups):
        text = "No table of readings was found: there are no columns of numbers."
        raise InputError(Place(files[0].name), text, "Check the file.", code="no_table")
    return sheets, groups, {}, []


def _with_tables(
    draft: SeriesDraft, sheets: Sequence[Sheet], layout: Layout, messages: MessageLog
) -> list[Guess]:
    """Add the keys that pick its tables to the guesses of a series, and pass the readers' remarks on."""
    group = draft.evidence.group
    for table in group.tables if not draft.workings.are_cells else ():
        table.remarks.tell(messages)
    used = [column.column for column in chosen_in(draft.inputs) if column.column]
    keys = picking_keys(group, sheets, used or group.headers, layout)
    picking = [Guess(("data", key), value, place=group.place) for key, value in keys.items()]
    return [guess for guess in picking if guess.key not in draft.answers] + draft.guesses


def _anchors(guesses: Sequence[Guess], sheets: Sequence[Sheet]) -> list[Guess]:
    """Record the label of each cell that the study reads, so that the cell is followed if it moves."""
    anchors = []
    for guess in (guess for guess in guesses if isinstance(guess.value, dict)):
        for key in guess.value.keys() & {"cell", "cells"}:
            reference = guess.value[key]
            part = parse_range(reference, Place())
            file, name = part.file or guess.place.file, part.sheet or guess.place.sheet
            for sheet in (sheet for sheet in sheets if sheet.name == name and file in ("", sheet.file)):
                cells = CellPositions(sheet.source.grid(sheet.name))
                if labels := cells.anchor(reference):
                    decision = f"{key_text((*guess.key, key))} {reference}"
                    anchors.append(Guess(("anchors", decision, cells.where), labels))
    return anchors


def _unused(
    groups: Sequence[TableGroup], series: Sequence[SeriesDraft], tests: Sequence[TableGroup]
) -> Iterator[str]:
    """Word the closing remarks, which list the columns and the tables from which nothing is read."""
    spare = [
        f'"{column.column}"'
        for draft in series
        for column in (draft.unused if not draft.workings.are_cells else ())
        if column.column and not column.computed and repr(column.column) not in repr(nested(draft.guesses))
    ]
    if spare:
        yield f"Columns that are not used: {listing(dict.fromkeys(spare), 40)}"
    read = {*tests, *(draft.evidence.group for draft in series)}
    drawn_on = {guess.place.sheet for draft in series for guess in draft.guesses if guess.place.cell} - {""}
    idle = {table for group in groups for table in group.tables}.difference(*(group.tables for group in read))
    if places := sorted(
        f"{table.sheet} {table.range}".strip() for table in idle if table.sheet not in drawn_on
    ):
        yield f"Tables that are not used (heatrig read shows them): {listing(places)}"


def shared_first(by_series: dict[str, list[Guess]]) -> list[Guess]:
    """Put the lines that every series has, and agrees on, at the top level; then the rest of each series."""
    lines: dict[KeyPath, dict[str, list[Guess]]] = {}
    for name, guesses in by_series.items():
        for guess in guesses:
            lines.setdefault(guess.key[:2], {}).setdefault(name, []).append(guess)
    is_cooling = any(guess.value == "cooling_curve" for own in lines[("rig",)].values() for guess in own)
    shared, apart = [], []
    for key, line in lines.items():
        first, *others = line.values()
        of_a_body = is_cooling and others and key[-1] in ("rho_s", "cp_s", "k_s", "mass") and first[0].is_open
        if len(line) == len(by_series) and all(_is_same(own, first) for own in others) and not of_a_body:
            shared += min(
                line.values(), key=lambda own: all(guess.sure for guess in own if not guess.is_open)
            )
        else:
            apart += [
                replace(guess, key=("series", name, *guess.key))
                for name, own in line.items()
                for guess in own
            ]
    return shared + sorted(apart, key=lambda guess: list(by_series).index(str(guess.key[1])))


def _is_same(first: Sequence[Guess], second: Sequence[Guess]) -> bool:
    """Say whether two series have the same line. An open one is the same only if its candidates are."""
    same_choice = not first[0].is_open or first[0].alternatives == second[0].alternatives
    return same_choice and nested(first) == nested(second)
