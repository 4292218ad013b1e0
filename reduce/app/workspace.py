"""The study that is open: its file, the files that it names, and its latest result."""

import hashlib
import logging
import threading
import time
from collections.abc import Iterable, Sequence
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
from reduce.study.writing import comments, rewritten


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
        self._data_stamp = ""
        self.look()

    @property
    def revision(self) -> Revision:
        with self.editing:
            return self.history.current()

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
            self._data_stamp = stamp_of(self.files())
            return {
                "version": self.revision.version,
                "data": self._data_stamp,
                "is_missing": self.history.is_missing,
            }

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
            while (wanted := (self.revision.version, self._data_stamp)) != self._computed_for:
                outcome = self._run(data_changed=wanted[0] == self._computed_for[0])
                if self.revision.version == wanted[0]:  # else it may be of neither revision
                    self._outcome, self._computed_for = outcome, wanted
                    break
            return self._outcome

    def last_result(self) -> Result | None:
        """The latest good result, without waiting for a newer one."""
        return self._outcome.result

    def _run(self, data_changed: bool) -> Outcome:
        last = self._outcome
        try:
            self.folder.files_of(self.revision.tables or {}, self.path.parent)
            result = run(self.path)
        except InputError as error:
            return Outcome(last.result, error.messages, last.read_at, last.added)
        except Exception as error:  # the page must stay usable, so that the change can be undone
            logging.getLogger(__name__).exception("The study could not be run")
            return Outcome(last.result, (fault_of_ours(error),), last.read_at, last.added)
        added = _added_runs(last.result, result) if data_changed and last.result else ()
        return Outcome(result, (), time.time(), added or last.added)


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
