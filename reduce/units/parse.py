"""From the text of a unit, or of a value such as "12.7 mm", to its size and dimension."""

import difflib
import re
import unicodedata
from functools import lru_cache

from reduce.units.numerals import plain_digits, read_numeral
from reduce.units.table import AMBIGUOUS, IDIOMS, JOINABLE, OFFSETS, SIZES, SYMBOLS
from reduce.units.unit import DIMENSIONLESS, Unit, UnitError

Factors = list[tuple[str, int]]

_LONGEST = 60
_NO_UNIT = {"", "1", "-", "--", "none", "dimensionless", "unitless"}
# These go first, because NFKC would turn the ordinal "º" into the letter o.
_LOOK_ALIKES = str.maketrans(
    dict.fromkeys("º˚∘ᵒ", "°")
    | dict.fromkeys("−–—‐‑", "-")
    | dict.fromkeys("·⋅•∙", " ")
    | {"″": '"', "”": '"', "∕": "/", "⁄": "/", "٪": "%", "С": "C", "К": "K", "[": "(", "]": ")"}
    | dict.fromkeys("{}\u200b\u200e\u200f\ufeff", "")
)
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"°\s*م", "°C"),
        (r"(?i)(?:°|deg(?:ree)?s?)[\s._]*(?:(c)(?:elsius|entigrade)?|(f)(?:ahrenheit)?|(k)(?:elvin)?|(r))(?![a-z])",
         lambda match: "deg" + "".join(filter(None, match.groups())).upper()),
        (r"(?<![A-Za-z])([CF])°", r"deg\1"),
        (r"(?:(?<![A-Za-z])|(?<=/m)|(?<=/kg))o ?([CF])(?![A-Za-z])|^0([CF])$", r"deg\1\2"),
        ("°", "deg"),
        (r'(?i)(?<![a-z])(mm|cm|m|in|ft|")(?:ch|ches)?[\s._-]*(?:of\s+)?(h2o|h20|water|w\.?c\.?|w\.?g\.?|aq|ws|ce|hg|mercury)'
         r"(?: column| gauge)?(?![a-z])",
         lambda match: match[1].lower().replace('"', "in")
         + ("Hg" if match[2].lower() in ("hg", "mercury") else "H2O")),
        (r"(?i)\s+per\s+", "/"),
        (r"(?i)\bsq\.? ?(mm|cm|m|in|ft)\b", r"\g<1>2"),
        (r"(?i)\bcu\.? ?(mm|cm|m|in|ft)\b", r"\g<1>3"),
        (r"\*\*", "^"),
        (r"\^\(([-+]?\d+)\)", r"^\1"),
        (r"^1[eE]([-+]?\d+)", r"10^\1"),
        ("μ", "u"),
        ("Ω", "ohm"),
    )
]  # fmt: skip
_TOKEN = re.compile(
    r"(?P<word>(?:mm|cm|m|in|ft)H2O|[A-Za-z]+|%|10(?=\^)|\))(?:\s*\^\s*(?P<power>[-+]?\d\d?)|(?P<bare>-?\d))?(?!\d)"
    r"|(?P<mark>[(/])|1(?=\s*/)|[\s*.×_-]"
)
_BY_LOWER_CASE: dict[str, set[str]] = {}
for _name, _symbol in SYMBOLS.items():
    # "(a)", "(H)" and "(n)" after a header are more often labels than amperes, hours and newtons.
    if len(_name) > 1 or _name in "VWCKFsm":
        _BY_LOWER_CASE.setdefault(_name.lower(), set()).add(_symbol)
_FOREIGN = re.compile(r"[^\W\da-zA-Z_]+")  # a word in another script, as in Ом/Вт
_FRACTION = re.compile(r"(?:(\d{1,6})[ -])?(\d{1,6})/([1-9]\d{0,5})(?![\d.,])\s*(.*)")


@lru_cache(maxsize=2048)
def parse_unit(text: str) -> Unit:
    """The unit that `text` spells, or a UnitError that says what to write instead.

    Everything after a slash divides, so "W/m2 K" is W/(m2 K). Only a lone °C or °F has an offset.
    """
    text = text.strip()
    parts = factors(text)
    scale, powers = 1.0, DIMENSIONLESS
    for symbol, power in parts:
        size, kind = (10.0, DIMENSIONLESS) if symbol == "10" else SIZES[symbol]
        try:
            scale = scale * size**power if power > 0 else scale / size**-power
        except (OverflowError, ZeroDivisionError):
            scale = 0.0
        powers = tuple(have + power * more for have, more in zip(powers, kind, strict=True))
    if not 1e-100 < scale < 1e100:
        raise _UnknownUnit(text, text)
    offset = OFFSETS.get(parts[0][0], 0.0) if len(parts) == 1 and parts[0][1] == 1 else 0.0
    return Unit(text, scale, offset, powers, tuple(parts))


def known_unit(text: str) -> Unit | None:
    """The unit that `text` spells, or None. Quick enough to try on any word."""
    return _known_unit(text) if len(text) <= _LONGEST else None


@lru_cache(maxsize=4096)
def _known_unit(text: str) -> Unit | None:
    try:
        return parse_unit(text)
    except UnitError:
        return None


def is_ambiguous(text: str) -> bool:
    """Whether `text` is a unit with no one meaning, such as psig."""
    return _normalise(text).lower() in AMBIGUOUS


def factors(text: str) -> Factors:
    """The symbols of a unit with their powers, in the order written."""
    if len(text) > _LONGEST:
        raise UnitError(f'"{text[:_LONGEST]}..." is too long to be a unit.')
    plain = _normalise(re.sub(r"(?i)(?<=pa|ar|si|hg)(?:[ ,]+abs\.?| ?\(a(?:bs)?\))$", "", text))
    if plain.lower() in _NO_UNIT:
        return []
    if plain.lower() in AMBIGUOUS:
        raise UnitError(f'The unit "{text}" {AMBIGUOUS[plain.lower()]}.')
    plain = IDIOMS.get(plain.lower()) or _FOREIGN.sub(
        lambda word: IDIOMS.get(word[0].lower(), word[0]), plain
    )
    return _parsed(plain, text)


def _parsed(plain: str, text: str) -> Factors:
    """The factors of a unit in plain symbols. `text` is how it was written."""
    compound = bool(re.search(r"/|-\d|\d[A-Za-z]", plain))
    groups: list[Factors] = [[]]
    signs = [1]  # for each open bracket, whether a slash has been passed
    position = 0
    while position < len(plain):
        token = _TOKEN.match(plain, position)
        if token is None or (token["word"] == ")" and len(groups) == 1):
            raise _UnknownUnit(text, text)
        position = token.end()
        power = int(token["power"] or token["bare"] or 1)
        if token["mark"] == "(":
            groups.append([])
            signs.append(1)
        elif token["mark"] == "/":
            signs[-1] = -1
        elif token["word"] == ")":
            inner = groups.pop()
            signs.pop()
            groups[-1] += [(symbol, own * power * signs[-1]) for symbol, own in inner]
        elif token["word"]:
            before = [symbol for group in groups for symbol, _ in group]
            *others, last = _symbols(token["word"], power, compound, before, text)
            groups[-1] += [(symbol, signs[-1]) for symbol in others] + [(last, signs[-1] * power)]
    if len(groups) > 1 or not groups[0] or plain.endswith("/") or any(power == 0 for _, power in groups[0]):
        raise _UnknownUnit(text, text)
    return groups[0]


def _normalise(text: str) -> str:
    text = re.sub("⁰(?=[CF])", "°", text.translate(_LOOK_ALIKES))
    text = re.sub("(?<=10)(?=[⁻⁰¹²³⁴-⁹])", "^", text)
    text = unicodedata.normalize("NFKC", text).replace("−", "-").strip()
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)  # type: ignore[call-overload]
    if re.fullmatch(r"\([^()]*\)", text):
        text = text[1:-1]
    return text.strip()


def _symbols(word: str, power: int, compound: bool, before: list[str], text: str) -> list[str]:
    """The symbol that a run of letters stands for, or the several that were run together in it."""
    if word == "10":
        return [word]
    if word.lower() == "mk" and compound and (before or power < 0):
        return ["m", "K"]
    if word == "ms" and (power < 0 or (compound and before[-1:] in (["kg"], ["g"]))):
        return ["m", "s"]
    if word in SYMBOLS:
        return [SYMBOLS[word]]
    if word in ("Nm", "Ns"):
        return list(word)
    if word.lower() in AMBIGUOUS:
        raise UnitError(f'The unit "{word}" {AMBIGUOUS[word.lower()]}.')
    candidates = _BY_LOWER_CASE.get(word.lower(), set())
    if len(candidates) == 1:
        return list(candidates)
    if candidates:
        raise UnitError(f'The unit "{word}" may be {" or ".join(sorted(candidates))}. Write one of these.')
    if compound and word == "H" and before:
        return ["h"]
    if compound and (joined := _split(word)):
        return joined
    raise _UnknownUnit(word, text)


def _split(word: str, most: int = 3) -> list[str]:
    if word in JOINABLE:
        return [JOINABLE[word]]
    for cut in range(len(word) - 1, 0, -1) if most > 1 else ():
        if word[:cut] in JOINABLE and (rest := _split(word[cut:], most - 1)):
            return [JOINABLE[word[:cut]], *rest]
    return []


class _UnknownUnit(UnitError):
    """An unknown unit. The nearest known one is sought only for display, since readers try many words."""

    def __str__(self) -> str:
        word, text = self.args
        near = difflib.get_close_matches(word.lower(), _BY_LOWER_CASE, n=1, cutoff=0.6)
        if near:
            symbol = min(_BY_LOWER_CASE[near[0]])
            advice = f'Did you mean "{text.replace(word, symbol) if word in text else symbol}"?'
        else:
            advice = "Write it like mm, degC, kPa, L/min or W/(m2 K)."
        return f'The unit "{text}" is not known. {advice}'


def parse_value(text: str) -> tuple[float, Unit | None]:
    """The number and the unit of "12.7 mm". The unit is None if none is written."""
    plain = plain_digits(text)
    if fraction := _FRACTION.fullmatch(plain):  # tube sizes: "3/8 in", "1 1/4 in"
        whole, above, below, rest = fraction.groups()
        return int(whole or 0) + int(above) / int(below), parse_unit(rest) if rest else None
    numeral = read_numeral(plain)
    if numeral is None:
        raise UnitError(f'"{text[:60]}" does not start with a number. Write a value like "12.7 mm".')
    point, comma, rest = numeral
    if point is not None and comma not in (None, point) and "," in plain.removesuffix(rest):
        raise UnitError(
            f'The comma in "{text}" may mark decimals or thousands. Write {comma:.15g} or {point:.15g}.'
        )
    value = point if point is not None else comma
    assert value is not None
    if re.match(r"±|\+/?-", rest):
        raise UnitError(
            f'"{text}" holds an uncertainty. Give the value alone, and its error as "systematic".'
        )
    if re.match(r"-|1$|\.", rest) and rest != "-":
        raise UnitError(f'"{text}" is not one number and a unit. Write a value like "12.7 mm".')
    return value, parse_unit(rest) if rest else None
