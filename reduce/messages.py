"""What heatrig has to say besides its results: refusals, warnings, notes, flags and progress.

Each is a `Message`. Programs go by its `code` and its `place`; only people read its text.
"""

import difflib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any, Literal, Self, TypeVar

from reduce.outcomes import OUTCOMES, Outcome

Level = Literal["error", "warning", "note"]
KeyPath = tuple[str | int, ...]  # ("fits", 0, "x") is written fits[1].x
T = TypeVar("T")
DATA_FRAME = "the DataFrame"  # stands for the file, when the readings come from Python


def key_text(key: KeyPath) -> str:
    """A key of the study file as a user would write it. Entries of a list count from 1."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key).removeprefix(".")


@dataclass(frozen=True)
class Place:
    """Where a message applies. What is unknown, or does not apply, is empty.

    file     the data file; or the study file, if the message is about a key alone
    cell     a cell or range, such as "D17"; the fields of a text file count as columns A, B, ...
    rows     rows of a sheet or lines of a text file, numbered as the user sees them
    column   the header of a column
    key      the path of a key in the study file
    option   an option of the command, or an argument of a function
    runs     the labels of runs, each as (series, run)
    """

    file: str = ""
    sheet: str = ""
    cell: str = ""
    rows: tuple[int, ...] = ()
    column: str = ""
    key: KeyPath = ()
    option: str = ""
    series: str = ""
    fit: str = ""
    comparison: str = ""
    runs: tuple[tuple[str, str], ...] = ()

    @property
    def about(self) -> str:
        """Which of "fit", "comparison" and "series" the place lies in, or ""."""
        return next((kind for kind in ("fit", "comparison", "series") if getattr(self, kind)), "")

    @property
    def subject(self) -> str:
        """The name of that fit, comparison or series."""
        return self.fit or self.comparison or self.series

    def __str__(self) -> str:
        """The part of the place that leads a user there most directly."""
        inside = [f'sheet "{self.sheet}"'] if self.sheet else []
        if self.cell and (self.sheet or not self.rows):
            inside.append(self.cell)
        elif self.rows:
            word = "row" if self.sheet or self.file == DATA_FRAME else "line"
            inside.append(f"{word}{'s' if len(self.rows) > 1 else ''} {listing(spans(self.rows))}")
        if self.column:
            inside.append(f'column "{self.column}"')
        if self.key and not inside:
            inside.append(f"key {key_text(self.key)}")
        if self.file or inside or self.option:
            return ", ".join(filter(None, [self.file, *inside])) or self.option
        return f'{self.about.capitalize()} "{self.subject}"' if self.about else ""


NOWHERE = Place()


@dataclass(frozen=True)
class Edit:
    """One change to the study file: set a key, append to the list that it holds, or remove it."""

    key: KeyPath
    value: Any = None
    action: Literal["set", "append", "remove"] = "set"


@dataclass(frozen=True)
class Fix:
    """Changes to the study file that settle a message, with the words for a button that makes them."""

    label: str
    edits: tuple[Edit, ...]


Fixes = Fix | Sequence[Fix] | None


def as_fixes(fix: Fixes) -> tuple[Fix, ...]:
    """Turn one fix, several or none into the tuple that a `Message` holds."""
    return (fix,) if isinstance(fix, Fix) else tuple(fix or ())


@dataclass(frozen=True)
class Message:
    """One refusal (`level` "error"), warning or note.

    A warning calls for action; a note says what heatrig assumed or did. `code` names the kind of message,
    `text` says what was found, and `advice` what to do about it. Each of `fixes` settles it in
    another way, the likeliest first.
    """

    code: str
    level: Level
    text: str
    advice: str = ""
    place: Place = NOWHERE
    fixes: tuple[Fix, ...] = ()

    @property
    def fix(self) -> Fix | None:
        """The first of the fixes, if there is one."""
        return self.fixes[0] if self.fixes else None

    @property
    def outcome(self) -> Outcome:
        """What heatrig did about it."""
        if self.level == "error":
            return "ambiguous" if len(self.fixes) > 1 else "refused"
        return OUTCOMES.get(self.code, "understood")

    @property
    def sentence(self) -> str:
        """The text and the advice, without the place."""
        return f"{self.text} {self.advice}".strip()

    def __str__(self) -> str:
        where = str(self.place)
        if self.level == "error":
            lines = [where, *self.text.splitlines(), *self.advice.splitlines()]
            return "\n  ".join(lines if where else lines[1:])
        return f"{where}: {self.sentence}" if where else self.sentence

    def record(self) -> dict[str, Any]:
        """The message as plain data, for manifest.json and the app."""
        record = asdict(self)
        return record | {"fix": next(iter(record["fixes"]), None), "outcome": self.outcome}


class InputError(Exception):
    """Input that heatrig refuses. `messages` holds every fault that was found."""

    def __init__(
        self,
        where: Place | str,
        text: str,
        advice: str = "",
        *,
        code: str = "refused",
        fix: Fixes = None,
    ) -> None:
        super().__init__(where, text, advice)
        place = Place(where) if isinstance(where, str) else where
        refusal = Message(code, "error", text, advice.strip(), place, as_fixes(fix))
        self.messages: tuple[Message, ...] = (refusal,)
        self.where, self.text, self.advice = str(place), text, advice

    @classmethod
    def of(cls, messages: Iterable[Message]) -> Self:
        """Make one error that holds several faults."""
        first, *others = _distinct(messages)
        error = cls(first.place, first.text, first.advice, code=first.code)
        error.messages = (first, *others)
        return error

    def __str__(self) -> str:
        return "\n".join(map(str, self.messages))


class Faults:
    """Gathers refusals that do not depend on each other, so that the user hears of them together."""

    def __init__(self) -> None:
        self.messages: list[Message] = []

    @contextmanager
    def gathered(self) -> Iterator[None]:
        """Keep an InputError raised in the block, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.messages += error.messages

    def refuse(self) -> None:
        """Raise all that was gathered, if anything was."""
        if self.messages:
            raise InputError.of(self.messages)


class MessageLog:
    """The warnings and notes of a job, in the order in which they arose. One said twice is kept once."""

    def __init__(self, messages: Iterable[Message] = ()) -> None:
        self._messages: dict[tuple[str, str], Message] = {}
        self.extend(messages)

    def __iter__(self) -> Iterator[Message]:
        return iter(self._messages.values())

    def extend(self, messages: Iterable[Message]) -> None:
        for message in messages:
            self._messages.setdefault((message.level, str(message)), message)

    def warn(self, place: Place, text: str, advice: str = "", *, code: str, fix: Fixes = None) -> None:
        self.extend([Message(code, "warning", text, advice, place, as_fixes(fix))])

    def note(self, place: Place, text: str, advice: str = "", *, code: str, fix: Fixes = None) -> None:
        self.extend([Message(code, "note", text, advice, place, as_fixes(fix))])

    @property
    def warnings(self) -> list[str]:
        return printed(self, "warning")

    @property
    def notes(self) -> list[str]:
        return printed(self, "note")


def printed(messages: Iterable[Message], level: Level) -> list[str]:
    """The messages of one level, as a user reads them."""
    return [str(message) for message in messages if message.level == level]


def _distinct(messages: Iterable[Message]) -> list[Message]:
    return list({str(message): message for message in messages}.values())


ProgressCallback = Callable[[str, int, int], None]  # the stage, its pieces that are done, and all its pieces
_CALLBACK: ContextVar[ProgressCallback | None] = ContextVar("progress callback", default=None)


@contextmanager
def reporting_progress(callback: ProgressCallback) -> Iterator[None]:
    """Call `callback` as the long stages inside the block advance."""
    token = _CALLBACK.set(callback)
    try:
        yield
    finally:
        _CALLBACK.reset(token)


def progress(items: Sequence[T], stage: str) -> Iterator[T]:
    """Yield the items, and tell the callback, if there is one, how many are done."""
    callback = _CALLBACK.get() or (lambda *_: None)
    for done, item in enumerate(items):
        callback(stage, done, len(items))
        yield item
    callback(stage, len(items), len(items))


def suggest(word: str, known: Iterable[str]) -> str:
    """Give 'Did you mean "x"? ' for the known word nearest to `word`, or '' if none is near."""
    by_folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.6)
    return f'Did you mean "{by_folded[near[0]]}"? ' if near else ""


def listing(items: Iterable[object], most: int = 8) -> str:
    """Write a list short enough for a message, as in 'a, b, c and 12 more'."""
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def spans(numbers: Sequence[int], show: Callable[[int], str] = str) -> list[str]:
    """Write consecutive numbers as spans: 2, 3, 4 and 9 give ["2-4", "9"]."""
    starts = [at for at in range(len(numbers)) if not at or numbers[at] != numbers[at - 1] + 1]
    ends = [(numbers[start], numbers[stop - 1]) for start, stop in pairwise([*starts, len(numbers)])]
    return [show(first) if first == last else f"{show(first)}-{show(last)}" for first, last in ends]


def counted(number: int, noun: str) -> str:
    """Write a count with its noun, as in '1 run' or '3 runs'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
