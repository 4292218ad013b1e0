"""The study file on disk: saved whole, and undone step by step, whichever program changed it."""

import hashlib
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from reduce.messages import Edit, InputError, KeyPath, Place
from reduce.output.whole_file import replace_file
from reduce.study.loading import toml_bytes, toml_tables, toml_text

_MOST_STEPS = 200


@dataclass(frozen=True)
class Revision:
    """What the study file held at one moment.

    is_ours  the app wrote it
    amends   the version that it stands for, if the app has only added its anchors to that
    """

    path: Path
    content: bytes
    is_ours: bool = False
    amends: str = ""

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(os.fsencode(self.path) + self.content).hexdigest()[:16]

    @property
    def version(self) -> str:
        return self.amends or self.digest

    @cached_property
    def text(self) -> str:
        return toml_text(self.content)

    @cached_property
    def tables(self) -> dict[str, Any] | None:
        """The keys and values; None if the text is not TOML. Running the study says what is wrong."""
        try:
            return toml_tables(self.path, self.content)
        except InputError:
            return None

    def in_its_style(self, text: str) -> bytes:
        """Encode another text with the line ends of this one."""
        return text.replace("\n", "\r\n" if b"\r\n" in self.content else "\n").encode(errors="replace")


class StudyHistory:
    """A study file and its earlier texts. A save by another program is a step like any other."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.undone: list[bytes] = []
        self.earlier: list[bytes] = []
        self.is_missing = False
        self.last_saved = ""  # the version that the latest edit gave
        self._known = Revision(path, b"")
        self._before_ours = self._ours = self._known  # the ends of the app's latest unbroken row of changes

    def current(self) -> Revision:
        """Read the file. While it is missing, its last text stands."""
        try:
            content, self.is_missing = toml_bytes(self.path), False
        except InputError:
            content, self.is_missing = self._known.content, True
        if content != self._known.content:
            if self._known.is_ours or self._known.tables:  # else it was caught while half saved
                self._remember(self._known)
            self._known = Revision(self.path, content)
        return self._known

    def at(self, version: str) -> Revision:
        """Give the present revision, which must be the one that the page was showing."""
        if self.current().version != version:
            raise InputError(
                Place(self.path.name),
                "The study was changed elsewhere just now, so your change was not saved over it.",
                "The page now shows the study as it is. Make your change again.",
                code="study_changed_outside",
            )
        return self._known

    def overwritten(self) -> list[Edit]:
        """Give the app's edits that another program has undone, as by saving an older text."""
        before, ours, theirs = self._before_ours.tables, self._ours.tables, self._known.tables
        if self._known.is_ours or not (before and ours and theirs):
            return []
        return [edit for edit in _put_back(before, ours, theirs, ()) if edit.key[0] != "anchors"]

    def save(self, version: str, text: str) -> None:
        before = self.at(version)
        if text != before.text:
            self._write(before.in_its_style(text))
            self._remember(before)
            self.last_saved = self._known.version

    def amend(self, text: str) -> None:
        """Change the text within the last step, so that neither Undo nor an open form notices."""
        before = self._known
        self._write(before.in_its_style(text), before.version)

    def undo(self, version: str) -> None:
        self._step(self.at(version), self.earlier, self.undone)

    def redo(self, version: str) -> None:
        self._step(self.at(version), self.undone, self.earlier)

    def _remember(self, revision: Revision) -> None:
        self.earlier, self.undone = [*self.earlier, revision.content][-_MOST_STEPS:], []

    def _step(self, present: Revision, source: list[bytes], target: list[bytes]) -> None:
        if source:
            self._write(source[-1])
            source.pop()
            target.append(present.content)

    def _write(self, content: bytes, amends: str = "") -> None:
        if self.is_missing:
            text = "The study file is no longer there: it was renamed, moved or deleted."
            raise InputError(Place(self.path.name), text, "Open it where it is now.", code="study_not_saved")
        try:
            replace_file(self.path, content)
        except OSError as error:
            raise InputError(
                Place(self.path.name),
                f"The study cannot be saved: {error.strerror}.",
                "Close it in any other program, and check that its folder may be written to.",
                code="study_not_saved",
            ) from None
        if not self._known.is_ours:
            self._before_ours = self._known
        self._known = self._ours = Revision(self.path, content, True, amends)


def _put_back(before: Any, ours: Any, theirs: Any, key: KeyPath) -> Iterator[Edit]:
    """Yield an edit for each key that the app changed, and that another program has changed back."""
    if ours == before:
        return
    if all(isinstance(value, dict) for value in (before, ours, theirs)):
        for name in before | ours:
            yield from _put_back(before.get(name), ours.get(name), theirs.get(name), (*key, name))
    elif theirs == before:
        yield Edit(key, ours)
