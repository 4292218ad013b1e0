"""Keeps a study's decisions, such as an excluded run, with their readings when rows or sheets move.

A study points at readings by position: run "17", row "Runs!7", cell "Rig!B2". An anchor says what stood
there. It comes from the study's table [anchors], or else from the record of the last run.
"""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from reduce.messages import Edit, Fix, InputError, MessageLog, key_text, listing
from reduce.readers import CellGrid
from reduce.runs.positions import CellPositions, Followed, Positions
from reduce.study.keys import Key
from reduce.study.schema.data import Anchors
from reduce.study.study import Study

Rewrite = Callable[[Mapping[Any, list[Any]]], list[Edit]]  # from each position's present ones to the edits


@dataclass(frozen=True)
class Decision:
    """An entry of the study that points at a run, row or cell, as it applies to one series or sheet.

    anchor  what it is about
    now     the positions at which that stands now, each with its own anchor
    """

    key: Key
    written: Any
    positions: Positions
    anchor: list[str]
    now: dict[Any, list[str]]
    rewrite: Rewrite
    was_anchored: bool
    is_changed: bool

    @property
    def where(self) -> str:
        return self.positions.where

    @property
    def name(self) -> str:
        return _name(self.key, self.written)

    @property
    def has_moved(self) -> bool:
        return list(self.now) != [self.written]


def _name(key: Key, written: Any) -> str:
    """Give a decision's name under [anchors]: its key, without indices of lists, and what it points at."""
    return f"{key_text(tuple(part for part in key.parts if isinstance(part, str)))} {written}"


def rewriting(key: Key, entries: Mapping[str, Any] | Sequence[Any]) -> Rewrite:
    """Make a function that gives the edits which write moved positions into the list or table at `key`."""

    def rewrite(now: Mapping[Any, list[Any]]) -> list[Edit]:
        pairs = [(new, old) for old in entries for new in now.get(old, [old])]
        if not pairs:
            return [Edit(key.parts, action="remove")]
        if isinstance(entries, Mapping):
            return [Edit(key.parts, {new: entries[old] for new, old in pairs})]
        return [Edit(key.parts, [new for new, _ in pairs])]

    return rewrite


class Decisions:
    """Finds where the decisions of one series point now, and records each in `met`."""

    def __init__(self, anchors: Anchors, messages: MessageLog) -> None:
        self._anchors, self._messages = anchors, messages
        self._cells: dict[tuple[str, str], CellPositions] = {}
        self.met: list[Decision] = []

    def follow(
        self, key: Key, entries: Iterable[Any], positions: Positions, rewrite: Rewrite, removable: bool = True
    ) -> dict[Any, list[Any]]:
        """Give the present positions of each entry at `key`. Refuse one whose readings are not found."""
        own = {entry: self._anchor(_name(key, entry), positions.where) for entry in entries}
        followed = {entry: positions.follow(entry, anchor) for entry, anchor in own.items() if anchor}
        for entry in self._brought_up_to_date(key, list(own), followed, positions):
            del followed[entry]
        present = {}
        for entry, anchor in own.items():
            outcome = followed.get(entry, Followed([entry]))
            is_asked = removable and (outcome is None or outcome.is_changed)
            removal = [Fix(_answers(key)[0], tuple(rewrite({entry: []})))] if is_asked else []
            is_sisters = positions.where not in self._anchors.get(_name(key, entry), {})
            if outcome is None and (not is_sisters or positions.anchor(entry)):
                raise _not_sure(key, entry, anchor, positions, removal)
            present[entry] = outcome.now if outcome else [entry]
            now = {new: positions.anchor(new) for new in present[entry]}
            anchor = now[entry] if list(now) == [entry] else anchor
            is_changed = bool(outcome and outcome.is_changed)
            self.met.append(
                Decision(key, entry, positions, anchor, now, rewrite, bool(own[entry]), is_changed)
            )
            self._tell(self.met[-1], removal)
        return present

    def cell(self, key: Key, reference: str, grid: CellGrid) -> str:
        """The present address of the cell or range that a study calls `reference` on this sheet."""
        if (grid.file, grid.sheet) not in self._cells:
            self._cells[grid.file, grid.sheet] = CellPositions(grid)
        positions = self._cells[grid.file, grid.sheet]
        now = self.follow(key, [reference], positions, lambda now: [Edit(key.parts, *now[reference])], False)
        return str(now[reference][0])

    def _anchor(self, name: str, where: str) -> list[str]:
        """Give a decision's anchor in this series or sheet; if it has none there, its anchor in another."""
        anchors = self._anchors.get(name, {})
        return anchors.get(where) or next(iter(anchors.values()), [])

    def _brought_up_to_date(
        self, key: Key, entries: list[Any], followed: Mapping[Any, Followed | None], positions: Positions
    ) -> list[Any]:
        """List the entries that the user has already renumbered, as from runs 17 and 18 to 18 and 19."""
        moved = {entry: now.now for entry, now in followed.items() if now and now.now != [entry]}
        new = [entry for entry in entries if entry not in followed]
        if not moved or not new:
            return []
        start = _name(key, "")
        earlier = [name.removeprefix(start) for name in self._anchors if name.startswith(start)]
        places = (positions.follow(old, self._anchor(start + old, positions.where)) for old in earlier)
        arrived = {str(position) for place in places if place for position in place.now}
        for entry in new:  # which grows, along a chain of such entries
            new += [
                old for old, now in moved.items() if now == [entry] and str(old) in arrived - {*map(str, new)}
            ]
        return [entry for entry in new if entry in moved]

    def _tell(self, decision: Decision, removal: list[Fix]) -> None:
        place, called = (
            decision.key.place,
            f'{decision.positions.noun} "{decision.written}" ({decision.where})',
        )
        if decision.has_moved:
            now = listing(f'"{position}"' for position in decision.now)
            self._messages.note(
                place, f"What was {called} is now {now}, and was followed there.", code="moved"
            )
        if decision.is_changed and removal:
            text = f"A reading of {called} has been changed since this was decided, and it still applies."
            confirmed, line = _confirmation(decision.key, decision.written, decision.where, decision.anchor)
            advice = f"If the reading was mended, remove the entry. Otherwise put under [anchors]: {line}"
            self._messages.warn(place, text, advice, code="reading_changed", fix=[*removal, confirmed])


def _answers(key: Key) -> tuple[str, str]:
    """Word the two answers about a decision: the one that takes it back, and the one that upholds it."""
    if {"skip_rows", "exclude"} & set(key.parts):
        return "Use it again", "Still leave it out"
    return "Take the decision back", "It holds for what is there now"


def _confirmation(key: Key, written: Any, where: str, anchor: list[str]) -> tuple[Fix, str]:
    """The fix that anchors a decision at these readings, and the line of TOML that does the same."""
    name = _name(key, written)
    decision, place, rows = (json.dumps(part, ensure_ascii=False) for part in (name, where, anchor))
    fix = Fix(_answers(key)[1], (Edit(("anchors", name, where), anchor),))
    return fix, f"{decision}.{place} = {rows}"


def _not_sure(
    key: Key, written: Any, anchor: list[str], positions: Positions, fixes: list[Fix]
) -> InputError:
    called = f'{positions.noun} "{written}"'
    text = f"This was decided for {called} when that held {anchor[0]}. "
    text += f"It is not sure where that is now ({positions.where})."
    advice = f"Name the {positions.noun} that is meant{', or remove the entry' if fixes else ''}."
    if there := positions.anchor(written):
        confirmed, line = _confirmation(key, written, positions.where, there)
        advice, fixes = f"{advice} If it is still {called}, put under [anchors]: {line}", [*fixes, confirmed]
    return key.error(text, advice, code="readings_not_found", fix=fixes)


def anchors_of(decisions: Iterable[Decision]) -> Anchors:
    """The anchors of the decisions as they are written, for the record of a run."""
    anchors: Anchors = {}
    for decision in decisions:
        if decision.anchor:
            anchors.setdefault(decision.name, {})[decision.where] = decision.anchor
    return anchors


class Decided(Protocol):
    """The part of a study's result that `anchor_edits` needs: the study and its decisions."""

    @property
    def study(self) -> Study: ...

    @property
    def decisions(self) -> list[Decision]: ...


def anchor_edits(result: Decided) -> tuple[Edit, ...]:
    """Give the edits that write a result's anchors into its study, and update positions that moved.

    A position that went different ways in several sheets or series stays as written, and is followed on each
    run. So does one whose readings were changed, until the user has answered the warning.
    """
    stored, by_name = result.study.file.anchors, dict[str, list[Decision]]()
    for decision in result.decisions:
        by_name.setdefault(decision.name, []).append(decision)
    moves: dict[Key, tuple[Rewrite, dict[Any, list[Any]]]] = {}
    anchors: Anchors = {}
    for name, sisters in by_name.items():
        first = sisters[0]
        is_changed = any(sister.is_changed for sister in sisters)
        if (
            is_changed
            or not first.has_moved
            or any(list(sister.now) != list(first.now) for sister in sisters)
        ):
            anchors |= {name: stored[name]} if is_changed and name in stored else anchors_of(sisters)
            continue
        moves.setdefault(first.key, (first.rewrite, {}))[1][first.written] = list(first.now)
        for position in first.now:
            anchors[_name(first.key, position)] = {sister.where: sister.now[position] for sister in sisters}
    return (
        *(edit for rewrite, now in moves.values() for edit in rewrite(now)),
        *(Edit(("anchors", name), action="remove") for name in stored if name not in anchors),
        *(Edit(("anchors", name), anchor) for name, anchor in anchors.items() if stored.get(name) != anchor),
    )
