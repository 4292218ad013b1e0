"""The language of the chapter. Every word of it goes through `say`, `say_count` or `translate`.

A text is whole and has named slots: `say("{y} rises with {x}.", y=Nu, x=Re)`. Its translation is in a
gettext catalogue, which `speaking` puts in force. `scripts/extract_messages.py` gathers the texts.
"""

import gettext
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace

from reduce.document.model import Emphasis, Rich, Sentence, Value

SLOT = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class Catalogue:
    """The translations of one language. Without any, it is English."""

    code: str = "en"
    right_to_left: bool = False
    translations: gettext.NullTranslations = field(default_factory=gettext.NullTranslations)


UNTRANSLATED = Catalogue()
CATALOGUE = ContextVar("catalogue", default=UNTRANSLATED)


@contextmanager
def speaking(catalogue: Catalogue) -> Iterator[None]:
    """Write in the language of `catalogue` inside the block."""
    token = CATALOGUE.set(catalogue)
    try:
        yield
    finally:
        CATALOGUE.reset(token)


def translatable(text: str) -> str:
    """Mark a text for the catalogue, where it is kept in a table and translated later."""
    return text


def translate(text: str) -> str:
    """Translate a text that has no slots. One that the catalogue lacks stays as it is."""
    return text and CATALOGUE.get().translations.gettext(text)


def say(text: str, /, **slots: "Rich | int") -> Rich:
    """Translate a text and fill its slots. One that ends as a sentence does becomes a `Sentence`."""
    return _filled(translate(text), slots, text.endswith((".", ":", "]")))


def say_count(singular: str, plural: str, count: int, /, **slots: "Rich | int") -> Rich:
    """Do as `say` does, in the plural form that suits the slot {count}."""
    text = CATALOGUE.get().translations.ngettext(singular, plural, count)
    return _filled(text, slots | {"count": count}, singular.endswith((".", ":", "]")))


def _filled(text: str, slots: dict[str, "Rich | int"], is_sentence: bool) -> Rich:
    parts: list[Rich] = []
    for position, part in enumerate(SLOT.split(text.replace(" %", "\u00a0%"))):
        content = slots[part] if position % 2 else part
        if content != "":
            parts.append(Value(content, decimals=0) if isinstance(content, int) else content)
    if is_sentence:
        return Sentence(capital(parts))
    return parts[0] if len(parts) == 1 else parts


def capital(text: Rich) -> Rich:
    """Give a text a capital first letter, unless it begins with a symbol."""
    if isinstance(text, str):
        return text[:1].upper() + text[1:]
    filled = [part for part in text if part] if isinstance(text, list) else []
    return [capital(filled[0]), *filled[1:]] if filled else text


def separated(items: Iterable[Rich], semicolons: bool = False) -> list[Rich]:
    """Set commas between the items, or semicolons."""
    pattern = translate("{first}; {second}") if semicolons else translate("{first}, {second}")
    return _between(items, SLOT.sub("", pattern))


def listed(items: Iterable[Rich]) -> Rich:
    """Make a list as a sentence has it: 'a, b and c'."""
    *first, last = [item for item in items if item] or [""]
    return say("{first} and {second}", first=separated(first), second=last) if first else last


def sentences(*items: Rich) -> list[Rich]:
    """Set a space between those of the items that are not empty."""
    return _between(items, " ")


def _between(items: Iterable[Rich], separator: str) -> list[Rich]:
    return [part for item in items if item for part in (separator, item)][1:]


def about(subject: str, text: Iterable[Rich]) -> list[Rich]:
    """Mark some sentences with their subject, which tells them from others with the same words."""
    return [replace(part, about=subject) if isinstance(part, Sentence) else part for part in text if part]


def for_the_author(text: Rich) -> Rich:
    """Set apart a remark in brackets, which the author is to act on and remove."""
    return Emphasis(text)


def runs_counted(count: int) -> Rich:
    return say_count("{count} run", "{count} runs", count)


def from_to(low: Rich, high: Rich) -> Rich:
    return say("{low} to {high}", low=low, high=high)
