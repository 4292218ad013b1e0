"""How heatrig speaks to its user: one refusal, or warnings and notes."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass, field


class InputError(Exception):
    """Input that heatrig refuses: where it is, what was found, and what to do."""

    def __init__(self, where: str, found: str, advice: str = "") -> None:
        super().__init__(where, found, advice)
        self.where, self.found, self.advice = where, found, advice

    def __str__(self) -> str:
        lines = [line for part in (self.found, self.advice) for line in part.splitlines()]
        return "\n  ".join([self.where, *lines])


@dataclass
class Messages:
    """What a job has to say besides its results. A text said twice is kept once.

    A warning is something the user should act on. A note says what heatrig assumed or did.
    """

    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


def suggest(word: str, known: Iterable[str]) -> str:
    """'Did you mean "x"? ' for the known word nearest to `word`, or '' if none is near."""
    by_folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.6)
    return f'Did you mean "{by_folded[near[0]]}"? ' if near else ""


def listing(items: Iterable[object], most: int = 8) -> str:
    """'a, b, c and 12 more': a list short enough for a message."""
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def counted(number: int, noun: str) -> str:
    """'1 run', '3 runs'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
