"""What the comments of a guessed study say: the evidence for each line, and what is left to the user."""

from collections.abc import Mapping, Sequence
from typing import Any

from reduce.messages import KeyPath
from reduce.setup.guesses import Alternative, Guess, nested
from reduce.study.loading import MARK
from reduce.study.writing import has_heading, study_text, toml_value

_ABOUT_ERRORS = (
    'An error is a 95 % bound, such as systematic = "0.5 K" or "2 %"; write 0 to neglect it. Until each is',
    "given, the intervals are marked as partial. A typical error is only a suggestion: take yours from the",
    "instrument's data sheet or calibration. Add random = ... for an error that is new in each run.",
)
_MOST_OFFERED = 8  # alternatives in one comment


def commented_study(guesses: Sequence[Guess], closing: Sequence[str]) -> str:
    """Write the guesses as a study file, with the `closing` remarks at its end."""
    study, head = nested(guesses), ["Guessed by heatrig init. Check each guess, above all the unsure ones."]
    if any(guess.is_open for guess in guesses):
        head.append(f'Replace each "{MARK}".')
    if any(guess.value is None for guess in guesses):
        head += _ABOUT_ERRORS
    if "series" in study:
        head.append("What stands above the first [series] holds for all. Restate in a series what differs.")
    by_line: dict[KeyPath, list[Guess]] = {}
    for guess in guesses:
        by_line.setdefault(_line_of(guess.key, study), []).append(guess)
    return study_text(study, {line: _remark(about) for line, about in by_line.items()}, head, closing)


def _line_of(key: KeyPath, study: Any) -> KeyPath:
    """Find the key of the line on which a key is written: its own, or that of the table in { } around it."""
    for depth, part in enumerate(key[:-1], 1):
        if not has_heading(key[:depth], study := study[part]):
            return key[:depth]
    return key


def _remark(about: Sequence[Guess]) -> str:
    """Word the comment that ends a line: the evidence for its guesses, then what is to be filled in."""
    guessed = [guess for guess in about if guess.evidence and not guess.is_open]
    doubt = "" if all(guess.sure for guess in guessed) else "unsure: "
    evidence = f"guess: {doubt}{'; '.join(guess.evidence for guess in guessed)}" if guessed else ""
    return " | ".join(filter(None, [evidence, "; ".join(filter(None, map(_hint, about)))]))


def _hint(guess: Guess) -> str:
    """Say what an open key asks for; or what else a method, or a guess that is not sure, could be."""
    others = [other for other in guess.alternatives[:_MOST_OFFERED] if other.value not in (guess.value, None)]
    if guess.is_open or guess.value is None:
        are_names = not {"methods", "rig"}.isdisjoint(guess.key)
        offered = " or ".join(toml_value(other.value) if are_names else _labelled(other) for other in others)
        return f"{guess.hint}: {offered}" if offered else guess.hint
    offered = ", ".join(toml_value(other.value) for other in others[: 3 if "rig" in guess.key else None])
    return f"or {offered}" if offered and (not guess.sure or "methods" in guess.key) else ""


def _labelled(option: Alternative) -> str:
    """Write a value with its label, unless it says what it is, as an origin does."""
    if isinstance(option.value, Mapping) or option.label == option.value:
        return toml_value(option.value)
    return f"{toml_value(option.value)} ({option.label})"
