"""The study that is open: its file, the files that it names, and its latest result."""

import hashlib
import logging
import threading
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reduce.api.functions import run
from reduce.api.result import Result
from reduce.app.consequences import with_consequences
from reduce.app.folder import OpenFolder
from reduce.app.outline import COPY, GUESS
from reduce.app.study_file import Revision, StudyHistory
from reduce.messages import Edit, InputError, KeyPath, Message, Place
from reduce.montecarlo.settings import AUTO
from reduce.planning.next_runs import NextRuns
from reduce.readers import growing
from reduce.runs.decisions import anchor_edits
from reduce.study.constants_sheet import with_constants_sheet
from reduce.study.writing import comments, edited, rewritten


@dataclass(frozen=True)
class Outcome:
    """What running the study gave.

    result   the latest good result. It is stale if there are `errors`
    read_at  when that result was computed, in seconds since 1970
    added    the (series, run) of the runs that came with the latest save that brought any
    """

    result: Result | None = None
    errors: tuple[Message, ...] = ()
    read_at: float = 0.0
    added: tuple[tuple[str, str], ...] = ()


class Workspace:
    """One open study. Edits take `editing` and are quick; whatever reads a data file takes `computing`."""

    def __init__(self, folder: OpenFolder, path: Path) -> None:
        self.folder, self.path, self.history = folder, path, StudyHistory(path)
        self.editing, self.computing = threading.RLock(), threading.RLock()
        self._outcome, self._computed_for = Outcome(), ("", "")
        self._data_stamp, self._logs = "", GrowingFiles()
        self.plan: tuple[NextRuns, Result] | None = None  # proposed runs, and the result that they were for
        self.look()

    @property
    def revision(self) -> Revision:
        with self.editing:
            return self.history.current()

    def completed(self, tables: dict[str, Any] | None) -> Mapping[str, Any]:
        """Add to the study's tables what the Constants sheet of a blank workbook states, as a run does."""
        if tables and "constants_sheet" in tables:
            with self.computing, suppress(InputError):  # running the study reports it
                self.folder.files_of(tables, self.path.parent)
                return with_constants_sheet(tables, self.path.parent)
        return tables or {}

    def files(self) -> list[Path]:
        """The data files that the study names, as far as they exist and may be read."""
        with suppress(InputError):  # running the study reports it
            return self.folder.files_of(self.revision.tables or {}, self.path.parent)
        return []

    def look(self) -> dict[str, Any]:
        """Stamps that change whenever the study, or a file that it names, is saved.

        A result holds until the next look, so that a log that grows without pause is read once a look.
        """
        with self.editing:
            files, revision = self.files(), self.revision
            self._data_stamp = stamp_of(files)
            self._logs.look_at(files)
            stamps = {"version": revision.version, "text": revision.digest, "data": self._data_stamp}
            return stamps | {"is_missing": self.history.is_missing}

    def edit(self, version: str, edits: Sequence[Edit], confirmed: Iterable[KeyPath] = ()) -> None:
        """Make the edits in the revision that the page shows. The keys in `confirmed` are guesses no more."""
        with self.editing:
            revision = self.history.at(version)
            study = with_consequences(self.tables_of(revision), edits)
            marks = comments(revision.text) if GUESS in revision.text or COPY in revision.text else {}
            cleared = {key: "" for key in confirmed if marks.get(key, "").startswith((GUESS, COPY))}
            self.history.save(version, rewritten(revision.text, study, cleared))

    def tables_of(self, revision: Revision) -> dict[str, Any]:
        if revision.tables is None:
            text = "The study file has a fault in its text, so the forms cannot change it."
            raise InputError(
                Place(self.path.name), text, 'Mend it under "Study file".', code="study_unreadable"
            )
        return revision.tables

    def outcome(self) -> Outcome:
        with self.computing:
            while (wanted := (self.revision.digest, self._data_stamp)) != self._computed_for:
                outcome = self._run(data_changed=wanted[0] == self._computed_for[0])
                if self.revision.digest == wanted[0]:  # else it may be of neither revision
                    self._outcome, self._computed_for = outcome, wanted
                    if outcome.errors or not self._anchored(outcome.result, wanted[0]):
                        break
            return self._outcome

    def _anchored(self, result: Result | None, digest: str) -> bool:
        """Write anchors into the study after an edit, or when rows have moved. Say whether it changed."""
        with self.editing, suppress(InputError):  # a study that cannot be written to still runs
            revision = self.revision
            if result is None or revision.digest != digest:
                return False
            has_moved = any(decision.has_moved for decision in result.decisions)
            if (has_moved or revision.digest == self.history.last_saved) and (edits := anchor_edits(result)):
                self.history.amend(rewritten(revision.text, edited(self.tables_of(revision), edits)))
                return self.revision.digest != digest
        return False

    def current_result(self) -> Result:
        """The result of the study as it is now. A stale one must never be exported."""
        outcome = self.outcome()
        if outcome.errors or outcome.result is None:
            advice = "Settle what is listed beside the plot first."
            raise InputError(Place(), "The study does not run yet.", advice, code="nothing_to_export")
        return outcome.result

    def add_monte_carlo(self) -> tuple[Message, ...]:
        """Run the study again with Monte Carlo, which then holds until the next change. Gives any faults."""
        with self.computing:
            self.outcome()
            checked = self._run(data_changed=False, monte_carlo=AUTO)
            self._outcome = self._outcome if checked.errors else checked
            return checked.errors

    def last_result(self) -> Result | None:
        """The latest good result, without waiting for a newer one."""
        return self._outcome.result

    def _run(self, data_changed: bool, monte_carlo: str | None = None) -> Outcome:
        last = self._outcome
        try:
            self.folder.files_of(self.revision.tables or {}, self.path.parent)
            with growing(self._logs.paths):
                result = run(self.path, out=self.path.parent, monte_carlo=monte_carlo)
        except InputError as error:
            return Outcome(last.result, error.messages, last.read_at, last.added)
        except Exception as error:  # the page must stay usable, so that the change can be undone
            logging.getLogger(__name__).exception("The study could not be run")
            return Outcome(last.result, (fault_of_ours(error),), last.read_at, last.added)
        added = _added_runs(last.result, result) if data_changed and last.result else ()
        return Outcome(result, (), time.time(), added or last.added)


class GrowingFiles:
    """Tells the files that a logger is writing from those that a person saves: they only gain at the end."""

    def __init__(self) -> None:
        self.paths: frozenset[Path] = frozenset()
        self._ends: dict[Path, tuple[int, bytes]] = {}  # each file's size, and the bytes just before its end

    def look_at(self, files: Iterable[Path]) -> None:
        for path in files:
            with suppress(OSError):
                size, old = path.stat().st_size, self._ends.get(path)
                if old is None or size != old[0]:
                    has_grown = old is not None and size > old[0] and _bytes_before(path, old[0]) == old[1]
                    self.paths = self.paths | {path} if has_grown else self.paths - {path}
                    self._ends[path] = size, _bytes_before(path, size)


def _bytes_before(path: Path, end: int, count: int = 256) -> bytes:
    with path.open("rb") as file:
        file.seek(max(end - count, 0))
        return file.read(min(end, count))


def stamp_of(files: Iterable[Path]) -> str:
    states = []
    for path in files:
        with suppress(OSError):  # Excel takes the file away for a moment while it saves
            status = path.stat()
            states.append((str(path), status.st_size, status.st_mtime_ns))
    return hashlib.sha256(ascii(states).encode()).hexdigest()[:16]


def fault_of_ours(error: Exception) -> Message:
    return Message(
        "internal_fault",
        "error",
        f"heatrig itself failed here ({type(error).__name__}: {error}).",
        "Undo your last change, and report this with the study file. Your readings are untouched.",
    )


def _added_runs(before: Result, after: Result) -> tuple[tuple[str, str], ...]:
    """The runs with new labels, in the series that have grown."""
    added = []
    for name, reduction in after.series.items():
        if name in before.series and reduction.count > before.series[name].count:
            old = set(before.series[name].runs.labels)
            added += [(name, label) for label in reduction.runs.labels if label not in old]
    return tuple(added)
