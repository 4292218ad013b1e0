"""A result's live pieces, and bringing the author's Word file up to date without risk to it."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import count
from pathlib import Path

from reduce.document.drawing import draw_charts
from reduce.document.model import Figure, Section
from reduce.document.refresh.author_file import AuthorFile
from reduce.document.refresh.session import PieceChange, Pieces
from reduce.document.refresh.update import refreshed
from reduce.document.writers.content import plain
from reduce.document.writers.word.outline import CHAPTER, DocumentOutline
from reduce.messages import InputError, Message, MessageLog, Place
from reduce.output.whole_file import replace_file
from reduce.report.parts import ReportParts
from reduce.result import StudyResult

_UNCHANGED = "It was not changed."


@dataclass(frozen=True)
class Refresh:
    """What a refresh did. `backup` is the dated copy of the old file, or None if nothing had to be written.

    `to_read` are the author's own paragraphs whose numbers moved, each as its heading and its beginning.
    """

    file: Path
    backup: Path | None
    changes: Sequence[PieceChange]
    to_read: Sequence[tuple[str, str]]
    messages: Sequence[Message]


def piece_values(parts: ReportParts) -> dict[str, str]:
    """The name of each piece, with today's value, caption or title as plain text."""
    outline = DocumentOutline(parts.document, parts.extras)
    texts = {name: b.title if isinstance(b, Section) else b.caption for name, b in outline.blocks.items()}
    texts = {CHAPTER: parts.document.title, **texts, **parts.numbers}
    return {name: plain(text, outline.document.label_texts) for name, text in texts.items()}


def refresh_word_file(result: StudyResult, path: Path) -> Refresh:
    """Fill the placeholders of a Word file and update its live pieces. It is replaced whole or not at all."""
    before = read_word_file(path)
    parts, messages = ReportParts(result), MessageLog()

    def draw(names: Sequence[str]) -> dict[str, Figure]:
        return draw_charts(
            [replace(parts.charts[n], pages={}, endings=["png", "svg"]) for n in names], messages
        )

    file, document = AuthorFile(before, str(path)), parts.document
    sources = {name: chart.source for name, chart in parts.charts.items()}
    after, account = refreshed(file, Pieces(document, parts.numbers, parts.extras, sources, draw))
    messages.extend(account.messages)
    if not account.is_live:
        advice = "Type a name in double braces, such as {{chapter}}. The command heatrig pieces lists them."
        messages.note(Place(str(path)), "It has no live piece.", advice, code="no_pieces")
    backup = None if after is None else _replace(path, before, after)
    return Refresh(path, backup, account.changes, account.to_read, list(messages))


def read_word_file(path: Path) -> bytes:
    """The bytes of a Word file. One that Word or LibreOffice has open is refused: its next save would win."""
    real = Path(os.path.realpath(path))
    # Word's owner file drops up to two letters of a long name.
    locks = [
        f"~${real.name[min(max(len(real.stem) - 6, 0), 2) :]}",
        f"~${real.name[2:]}",
        f".~lock.{real.name}#",
    ]
    if lock := next((name for name in locks if os.path.lexists(real.parent / name)), None):
        advice = f"Close it there, and try again. If it is not open, delete the hidden file {lock} beside it."
        raise InputError(str(path), "It is open in Word or LibreOffice.", advice, code="word_open")
    try:
        return path.read_bytes()
    except OSError as error:
        advice = "Give the name of your Word file, and close it in Word."
        raise InputError(
            str(path), f"It cannot be read: {error.strerror}.", advice, code="word_unreadable"
        ) from None


def _replace(path: Path, before: bytes, after: bytes) -> Path:
    """Keep a dated copy of the old bytes, and then put the new in their place."""
    if read_word_file(path) != before:
        raise InputError(str(path), f"It was saved meanwhile. {_UNCHANGED}", "Try again.", code="word_open")
    stem = f"{path.stem}.before-{datetime.now():%Y-%m-%d-%H%M%S}"
    copies = (path.with_name(stem + (f"-{n}" if n > 1 else "") + path.suffix) for n in count(1))
    backup = next(copy for copy in copies if not os.path.lexists(copy))
    try:
        replace_file(backup, before)
        replace_file(path, after)
    except OSError as error:
        if path.is_file() and os.access(path, os.R_OK) and path.read_bytes() == before:
            backup.unlink(missing_ok=True)
        advice = "Close it in Word, and see that it is not read-only and that the disk has room."
        text = f"It cannot be written: {error.strerror}. {_UNCHANGED}"
        raise InputError(str(path), text, advice, code="word_unwritable") from None
    return backup
