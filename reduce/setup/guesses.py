"""A guess at one key of a study, and the study that a list of guesses makes."""

import copy
import re
import unicodedata
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from reduce.messages import KeyPath, Place
from reduce.study.loading import MARK, open_keys
from reduce.study.series import RESERVED, RESERVED_ENDINGS

Answers = Mapping[KeyPath, Any]


@dataclass(frozen=True)
class Alternative:
    """A value that a key may take, with the words that tell a user what it means."""

    label: str
    value: Any


@dataclass(frozen=True)
class Guess:
    """What the study holds at `key`, and why.

    value         "FILL IN", or a table that holds it, where only the user knows; None for an error that
                  is not known, which the study leaves out
    evidence      what in the file speaks for the value; empty for a default or an answer
    sure          false if the user should look at it: it is open, or it may be wrong
    alternatives  other values for the key, the likeliest first
    hint          what to write where it is open
    """

    key: KeyPath
    value: Any
    evidence: str = ""
    sure: bool = True
    alternatives: tuple[Alternative, ...] = ()
    hint: str = ""
    place: Place = field(default_factory=Place)

    @property
    def is_open(self) -> bool:
        """Whether the user still has to fill it in."""
        return _holds_mark(self.value)

    def is_under(self, key: KeyPath) -> bool:
        """Whether this guess is at `key`, or inside the table there."""
        return self.key[: len(key)] == key


def question(key: KeyPath, hint: str, alternatives: Iterable[Alternative] = ()) -> Guess:
    """A key that is left for the user to fill in."""
    return Guess(key, MARK, sure=False, alternatives=tuple(alternatives), hint=hint)


def options(values: Iterable[str]) -> tuple[Alternative, ...]:
    """Options whose values say what they mean."""
    return tuple(Alternative(value, value) for value in values)


def _holds_mark(value: Any) -> bool:
    return next(open_keys(value), None) is not None


def answered(guesses: list[Guess], key: KeyPath, value: Any) -> list[Guess]:
    """The guesses with the user's `value` at `key`, in the place of what stood there. None removes it."""
    for index, guess in enumerate(guesses):
        if key[:-1] == guess.key and isinstance(guess.value, dict) and key[-1] in guess.value:
            table = {k: v for k, v in (guess.value | {key[-1]: value}).items() if v is not None}
            settled = Guess(guess.key, table, sure=not _holds_mark(table), place=guess.place)
            return [*guesses[:index], settled, *guesses[index + 1 :]]
    first = next((index for index, guess in enumerate(guesses) if guess.is_under(key)), len(guesses))
    old = next((guess for guess in guesses if guess.key == key), Guess(key, None))
    new = [] if value is None else [replace(old, value=value, evidence="", sure=not _holds_mark(value))]
    return [*guesses[:first], *new, *(guess for guess in guesses[first:] if not guess.is_under(key))]


def nested(guesses: Iterable[Guess]) -> dict[str, Any]:
    """The study as the tables and lists that its TOML holds."""
    study: dict[Any, Any] = {}
    for guess in (guess for guess in guesses if guess.value is not None):
        table = study
        for part in guess.key[:-1]:
            if not isinstance(table.setdefault(part, {}), dict):
                table[part] = {"value": table[part]}  # L = "60 mm" is short for this
            table = table[part]
        table[guess.key[-1]] = copy.deepcopy(guess.value)
    return {
        key: list(entry.values()) if isinstance(entry, dict) and 0 in entry else entry
        for key, entry in study.items()
    }


def unused_name(text: str, taken: Container[str], fallback: str) -> str:
    """A name that a study accepts, as near to `text` as can be."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    name = re.sub(r"\W+", "_", plain)[:40].strip("_")
    name = name if name[:1].isalpha() else f"{fallback}_{name}".strip("_")
    free = (name if number == 1 else f"{name}_{number}" for number in range(1, 10**6))
    return next(n for n in free if n not in taken and n not in RESERVED and not n.endswith(RESERVED_ENDINGS))
