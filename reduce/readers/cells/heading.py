"""A column's heading: its name, its unit, and the other names by which it may be asked for."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from reduce.units import Unit, describe, parse_unit
from reduce.units.numerals import plain_digits
from reduce.units.parse import known_unit
from reduce.units.unit import DIMENSIONLESS

CLOCK_FORMAT = re.compile(r"(?i)(?:[hmsdy]{1,4}|min)(?:[-:/. ]+(?:[hmsdyf0]{1,4}|min|sec))+")
_BRACKETS = str.maketrans("（）［］【】／，", "()[][]/,")
_BRACKETED = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\]|\{([^{}]*)\}")
# Units that are as often a subscript or a sensor's letter: T_in, T_s, x/L, "Flow C".
_DOUBTFUL = re.compile(
    r"[A-Za-z]1?|in\d?|min|sec|second|us|ms|[Ss]t|[Pp]a|bar|rad|rev|cal|hp|lb|cc|cp|Cp|day|amp|meter|gal|nm|dm|(?i:hr|ft|lt|fps)"
)
_FACTOR = re.compile(
    r"[x×*·/] ?1(?:(?P<zeros>000+)|(?:0\^\(?|0\*\*|0(?=[-⁻⁰¹²³⁴-⁹])|[eE])(?P<power>[-⁻]?[\d⁰¹²³⁴-⁹]{1,2}))"
)
_PER = re.compile(r"[A-Za-z]+\d?_(?:s|h|hr|min|m2K?|m3|mK|kgK)")  # m_s, kg_h, W_m2K
_RUNS = re.compile(
    r"(?i)(?:run|test|trial|case|exp(?:eriment|t)?|series|label|id|no|nr|n[°º]|essai|versuch|#)"
    r"(?:[ _.]*(?:no|nr|n[°º]|number|id|label|name|#))?\.?"
)
_USUAL = [
    (re.compile(names), parse_unit(unit).dimension, symbols.split())
    for names, unit, symbols in (
        (r"(?i:.*temp|(delta|d|Δ)?[ _]?t(?!ime)|θ)", "K", "C F K"),
        (r"(?i:.*time|elapsed|duration|zeit)|[tτ]$", "s", "s S sec min h hr ms"),
        (r"(?i:.*volt|emf)|[VUE](?![a-z]{3})", "V", "V"),
        (r"(?i:.*current)|I(?![a-z]{3})", "A", "A amp"),
        (r"(?i:.*power|heat)|[PQq](?![a-z]{3})", "W", "W"),
        (r"(?i:.*(length|diam|dist|height|width|posit|head))|[xyzLDdH]\d*$", "m", "m ft"),
        (r"(?i:.*(press|drop)|(delta|d|Δ)?[ _]?p(?![a-z]{3}))", "Pa", "Pa pa bar"),
        (r"(?i:.*(mass|weight))|m$", "kg", "g lb"),
    )
]


@dataclass(frozen=True)
class Heading:
    header: str = ""
    name: str = ""
    unit_text: str = ""
    unit: Unit | None = None
    is_guess: bool = False
    aliases: tuple[str, ...] = ()
    by_letter: bool = False  # the column also goes by its letter, since its header was a guess
    clash: str = ""  # a second, different unit that the header rows give


def names_runs(header: str) -> bool:
    """Whether a header says that its column holds the labels of runs, as "Test no." does."""
    return bool(_RUNS.fullmatch(header))


@lru_cache(maxsize=16384)
def fold_text(text: str) -> str:
    """The text without its case, spacing and look-alike characters."""
    text = unicodedata.normalize("NFKC", re.sub("[º˚]", "°", plain_digits(text)).replace("∆", "Δ"))
    return re.sub(r"[\s\u0640]", "", text.casefold())


@lru_cache(maxsize=16384)
def read_heading(header: str) -> Heading:
    """Split "T1 (°C)", "U [m/s]", "p/kPa", "T, °C", "T in °C" or "T_C" into a name and a unit."""
    text = header.translate(_BRACKETS)
    if len(text) > 200:
        return Heading(header, header)
    groups = list(_BRACKETED.finditer(text))
    for group in reversed(groups):
        inside = group[group.lastindex or 0].strip()
        name = " ".join(f"{text[: group.start()]} {text[group.end() :]}".split()).rstrip(" ,_/")
        if inside == "a" and is_usual_unit(name.upper(), parse_unit("A")):
            inside = "A"
        if name and not text[: group.start()].endswith("/") and (unit := _unit(inside.removeprefix("in "))):
            label = inside in ("in", "min", "A", "L", "N", "bar") and is_usual_unit(name, unit) is False
            return Heading(header, name, unit.text, unit, is_guess=label)
    for name, separator, tail in _tails(text):
        if unit := _trailing_unit(name, separator, tail):
            quotient = separator in ("/", ",", "in") and not _is_doubtful(name, separator, tail)
            certain = quotient or re.search("(?i)[°º℃℉]|deg", tail)
            inlet = (f"{name} in",) if separator == "in" else ()  # "T in °C" may stand beside "T out °C"
            return Heading(header, name, unit.text, unit, is_guess=not certain, aliases=inlet)
    if groups and groups[-1].end() == len(text) and (stem := text[: groups[-1].start()].strip()):
        if (inner := read_heading(stem)).unit and not inner.is_guess:  # "Temp, °C (serial 12)"
            return Heading(
                header,
                f"{inner.name} {groups[-1][0]}",
                inner.unit_text,
                inner.unit,
                aliases=(inner.name, stem),
            )
        inside = groups[-1][0][1:-1].strip()
        return Heading(header, stem if CLOCK_FORMAT.fullmatch(inside) else header, inside, aliases=(stem,))
    return Heading(header, header)


def factor_in(text: str) -> int:
    """The power of ten in a name such as "Re ×10^-3" or "Re/1000"; 0 if it has none."""
    if not (factor := _FACTOR.search(text)):
        return 0
    power = len(factor["zeros"] or "") or int(
        unicodedata.normalize("NFKC", factor["power"]).replace("−", "-")
    )
    return -power if factor[0][0] == "/" else power


def _unit(text: str) -> Unit | None:
    return known_unit(text) if text and not text.strip("()[]").isdigit() else None


def _trailing_unit(name: str, separator: str, tail: str) -> Unit | None:
    """The unit at the end of a header with no brackets, unless it is as likely a subscript or a ratio."""
    if separator == "_" and _PER.fullmatch(tail):
        tail = tail.replace("_", "/")
    unit = _unit(tail) if "_" not in tail.replace("deg_", "") and tail[0] not in "-×*." else None
    if unit is None or (separator == "_" and " " in tail):
        return None
    is_ratio = "/" in tail and separator != "/" and not _DOUBTFUL.fullmatch(tail.partition("/")[0])  # Ω/W
    if describe(unit).startswith("a quantity in") and not is_ratio:
        return None
    if "/" in tail and unit.dimension == DIMENSIONLESS:
        return None
    if tail in ("in2", "in3") and re.search(r"(?i)area|section|vol|^[AV]$", name):
        return unit
    return unit if not _is_doubtful(name, separator, tail) or is_usual_unit(name, unit) else None


def _is_doubtful(name: str, separator: str, tail: str) -> bool:
    """Whether a tail may be a subscript or a symbol. After Chinese words, as in "电压/V", it is a unit."""
    if separator == "/" and re.search("[\u3400-\u9fff]", name):
        return False
    return bool(_DOUBTFUL.fullmatch(tail.split()[0] if separator == " " else tail))


def _tails(text: str) -> Iterator[tuple[str, str, str]]:
    """Each way to cut the text in two at a separator, the longest tail first."""
    for cut in re.finditer(r"\s+(in|en)\s+(?=\S)|\s*([/,_])\s*|\s+|(?<!\b[nN])(?=[°º℃℉])", text):
        if cut.start() and cut.end() < len(text):
            yield text[: cut.start()], "in" if cut[1] else cut[2] or " ", text[cut.end() :]


def is_usual_unit(name: str, unit: Unit) -> bool | None:
    """Whether a quantity of this name is usually in this unit; None if the name says nothing."""
    usual = [(dimension, symbols) for names, dimension, symbols in _USUAL if names.match(name)]
    return (
        any(dimension == unit.dimension and unit.text in symbols for dimension, symbols in usual)
        if usual
        else None
    )


@lru_cache(maxsize=16384)
def _loose(text: str) -> str:
    """The folded text, without the punctuation that people leave out."""
    return re.sub(r"[_.:]|(?<=[^\W\d])-(?=\w)", "", fold_text(text)).translate({91: "(", 93: ")"})


class HeadingIndex:
    """Finds headings by name, in a time that does not grow with their number."""

    def __init__(self, headings: Sequence[Heading]) -> None:
        self._headings = headings
        self._tables: dict[int, dict[str, list[int]]] = {}

    def find(self, ref: str) -> list[int]:
        """Find the positions of the headings that `ref` names. An exact match wins over a looser one."""
        ref = unicodedata.normalize("NFC", ref).strip()
        for test in range(len(_TESTS)):
            if positions := self._look_up(ref, test):
                return positions
        asked = read_heading(ref)
        if not asked.unit or asked.is_guess:
            return []
        units = {index: self._headings[index].unit for index in self._look_up(asked.name, _FOLDED)}
        return [index for index, unit in units.items() if unit and unit.same_as(asked.unit)]

    def _look_up(self, text: str, test: int) -> list[int]:
        form, which = _TESTS[test]
        if test not in self._tables:
            table = self._tables[test] = dict[str, list[int]]()
            for index, heading in enumerate(self._headings):
                names = (heading.header, heading.name, *heading.aliases)[which] if heading.header else ()
                for name in set(map(form, names)):
                    table.setdefault(name, []).append(index)
        return self._tables[test].get(form(text), []) if text else []


# How a name is written for comparing, and which of a heading's header, name and aliases are compared.
_TESTS: list[tuple[Callable[[str], str], slice]] = [
    (str, slice(1)),
    (str, slice(1, 2)),
    (str, slice(None)),
    (fold_text, slice(None)),
    (_loose, slice(None)),
]
_FOLDED = 3


def count_wanted(wanted: Sequence[str], texts: Iterable[str]) -> int:
    """How many of the wanted columns these cells would name, were they a header."""
    return _count_wanted(tuple(wanted), tuple(filter(None, texts))) if wanted else 0


@lru_cache(maxsize=256)
def _count_wanted(wanted: tuple[str, ...], texts: tuple[str, ...]) -> int:
    index = HeadingIndex([read_heading(text) for text in texts])
    return sum(bool(index.find(ref)) for ref in wanted)
