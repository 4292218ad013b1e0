"""What a header, a label or a caption means, by the word lists of words.toml."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path

_LONGEST = 200  # characters of a text that are looked at
_CHINESE = "\u3400-\u9fff"
_SAME_LETTERS = str.maketrans("ıيىكةœ∆", "iییکهoδ", "\u0640\u200c")
_PIECE = re.compile(
    rf"[{_CHINESE}]+|\d+|'+|[\"′″±∞Δδ∆]"
    rf"|[A-ZА-Я]+(?![^\W\d_A-ZА-Я{_CHINESE}Δ])|[A-ZА-Я]?[^\W\d_A-ZА-Я{_CHINESE}Δδ]+"
)
TEMPERATURE_SYMBOLS = ("T", "t", "θ", "ϑ", "Т", "т")  # the last two are Cyrillic
_OPPOSITES = (("hot", "cold"), ("inlet", "outlet"))


def _unaccented(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _plain(word: str) -> str:
    """Fold case, accents and the Arabic article out of a word."""
    return re.sub(r"^(?:ال|لل)(?=...)", "", _unaccented(word).casefold().translate(_SAME_LETTERS))


@cache
def _tables() -> dict[str, dict[str, list[str]]]:
    tables = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {name: {key: words.split(", ") for key, words in table.items()} for name, table in tables.items()}


def _vocabulary() -> dict[str, dict[str, list[str]]]:
    return {meaning: table for meaning, table in _tables().items() if meaning != "families"}


@cache
def family(name: str) -> frozenset[str]:
    """Give the meanings of one of the families in words.toml, such as "places"."""
    return frozenset(_tables()["families"][name])


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    def pattern(word: str) -> str:
        if re.search(f"[{_CHINESE}]", word):
            return " ?".join(word)
        stem = re.escape(" ".join(map(_plain, word.strip("*").split())))
        return ("" if word.startswith("*") else r"(?<!\S)") + stem + ("" if word.endswith("*") else r"(?!\S)")

    return {
        meaning: re.compile(
            "|".join(pattern(word) for key, words in table.items() if key != "subscripts" for word in words)
        )
        for meaning, table in _vocabulary().items()
    }


@cache
def _subscripts() -> dict[str, frozenset[str]]:
    by_letter: dict[str, frozenset[str]] = {}
    for meaning, table in _vocabulary().items():
        for letter in table.get("subscripts", ()):
            by_letter[letter] = by_letter.get(letter, frozenset()) | {meaning}
    return by_letter


@lru_cache(maxsize=4096)
def is_known(word: str) -> bool:
    """Whether the word is in the lists."""
    plain = _plain(word)
    return any(pattern.search(plain) for pattern in _patterns().values())


@lru_cache(maxsize=4096)
def split_words(text: str) -> tuple[str, ...]:
    """Cut a text into words, numbers, symbols and subscripts: "Thot_in2" is T, hot, in and 2."""
    return tuple(part for piece in _PIECE.findall(_unaccented(text[:_LONGEST])) for part in _unglued(piece))


def _unglued(piece: str) -> tuple[str, ...]:
    """Part a symbol from the subscripts that are written straight after it, as in Thi, Tamb and mc."""
    symbol, rest = piece[0], piece[1:]
    if re.fullmatch("[mMQqVvGFW](?i:[hcqf]|hot|cold|air|water)|Tc", piece):
        return symbol, rest
    if symbol not in TEMPERATURE_SYMBOLS or not rest or is_known(piece) or piece.casefold() == "the":
        return (piece,)

    def is_subscript(part: str) -> bool:
        return part.casefold() in _subscripts() or (len(part) > 1 and is_known(part))

    if is_subscript(rest) or (len(rest) == 1 and symbol.isupper()):
        return symbol, rest
    for cut in range(1, len(rest)):
        if is_subscript(rest[:cut]) and is_subscript(rest[cut:]):
            return symbol, rest[:cut], rest[cut:]
    return (piece,)


@lru_cache(maxsize=4096)
def meanings(text: str) -> frozenset[str]:
    """The meanings of the words in a text. Of two opposites, such as hot and cold, the later one counts."""
    plain = " ".join(map(_plain, split_words(text.replace("+/-", "±").replace("+-", "±"))))
    starts = {
        meaning: hits[-1].start()
        for meaning, pattern in _patterns().items()
        if (hits := list(pattern.finditer(plain)))
    }
    for pair in _OPPOSITES:
        if all(meaning in starts for meaning in pair):
            del starts[min(pair, key=starts.__getitem__)]
    return frozenset(starts)


def subscript_meanings(text: str) -> frozenset[str]:
    """All that the subscripts of a symbol may mean: the s of Ts is a surface, or a Spanish outlet."""
    letters = name_parts(text) - {piece.casefold() for piece in split_words(text)[:1]}
    return frozenset().union(*(_subscripts().get(letter, ()) for letter in letters))


def name_parts(text: str) -> frozenset[str]:
    """The pieces of a name, for comparing. T and t stay apart, as some labs give one to each stream."""
    parts = [part for piece in split_words(text) for part in (piece if piece.casefold() == "tc" else [piece])]
    return frozenset(part if part in (*TEMPERATURE_SYMBOLS, "Q") else part.casefold() for part in parts)
