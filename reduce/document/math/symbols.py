"""The printed symbol of a quantity, found from its name by rule."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

# By their names in TeX. The capitals left out look like Latin letters.
GREEK = dict(zip(
    ["alpha", "beta", "gamma", "delta", "varepsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu",
     "nu", "xi", "pi", "rho", "sigma", "tau", "upsilon", "varphi", "chi", "psi", "omega",
     "Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Phi", "Psi", "Omega"],
    "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", strict=True,
))  # fmt: skip
_LETTERS = GREEK | {"epsilon": "ε", "eps": "ε", "phi": "φ", "inf": "∞"}
_ALIASES = {
    "emissivity": "epsilon", "effectiveness": "epsilon", "porosity": "phi", "incline": "theta",
    "velocity": "u", "pressure": "p", "mass": "m", "time": "t", "permeability": "K", "cp": "c_p", "cv": "c_v",
}  # fmt: skip
_RATES = {"mass_flow": "m", "flow_rate": "V"}
_TEX = {letter: rf"\{name} " for name, letter in GREEK.items()} | {"∞": r"\infty ", "_": r"\_"}
_TEX |= {" ": r"\ ", "−": "{-}", ",": "{,}", "′": r"\prime ", "∂": r"\partial "}
_ACCENTS = {"dot": "\u0307", "bar": "\u0305"}
_TEX_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|[A-Za-z]+|\S")
_TEX_UPRIGHT = ("mathrm", "text", "textrm", "operatorname", "rm")
_TEX_ACCENTS = {"dot": "dot", "bar": "bar", "overline": "bar"}
_TEX_LETTERS = _LETTERS | {"infty": "∞", "prime": "′", "ast": "*", "star": "*", "ell": "l", "vartheta": "θ"}
_SAFE = re.compile(f"[A-Za-z0-9{''.join(GREEK.values())}∞′*+,./()-]+")
_PROPERTIES = ("rho", "mu", "k", "cp", "beta", "nu", "Pr", "alpha")


@dataclass(frozen=True)
class SymbolPart:
    """A letter or a word of a symbol, with its upright scripts. `accent` is "dot", "bar" or ""."""

    base: str
    italic: bool = False
    subscript: str = ""
    accent: str = ""
    superscript: str = ""

    @property
    def letters(self) -> str:
        """The base with its accent."""
        mark = _ACCENTS.get(self.accent, "")
        return unicodedata.normalize("NFC", "".join(letter + mark for letter in self.base))


@dataclass(frozen=True)
class Symbol:
    """A quantity's symbol: `parts`, which are safe in any notation, and then `label`, which is any text."""

    name: str
    parts: tuple[SymbolPart, ...]
    label: str = ""

    @property
    def is_ratio(self) -> bool:
        return SymbolPart("/") in self.parts

    @property
    def plain(self) -> str:
        """In Unicode alone: T_∞, ΔT, S/D."""
        scripts = (
            (p.subscript and f"_{p.subscript}") + (p.superscript and f"^{p.superscript}") for p in self.parts
        )
        return "".join(p.letters + rest for p, rest in zip(self.parts, scripts, strict=True)) + self.label

    @property
    def mathtext(self) -> str:
        """For a matplotlib label. Other text in the same label needs its dollar signs escaped."""
        text = ""
        for part in self.parts:
            text += tex_accent(tex_letters(part.base, part.italic), part.accent)
            text += part.subscript and f"_{{{tex_letters(part.subscript, False)}}}"
            text += part.superscript and f"^{{{tex_letters(part.superscript, False)}}}"
        return (text and f"${text}$") + self.label.replace("$", r"\$")

    def indexed(self, index: str) -> "Symbol":
        """Add a subscript: Nu becomes Nu_0, and Nu_eff becomes Nu_eff,0."""
        if not self.parts or self.is_ratio:
            return self
        *first, last = self.parts
        return replace(self, parts=(*first, replace(last, subscript=f"{last.subscript},{index}".lstrip(","))))

    def raised(self, power: str) -> "Symbol":
        """Add a power, as in Pr^0.333 or (S/D)^0.07."""
        if not self.parts:
            return replace(self, label=f"{self.label}^{power}")
        *first, last = self.parts
        if self.is_ratio or last.superscript:
            first, last = [SymbolPart("("), *self.parts], SymbolPart(")")
        return replace(self, parts=(*first, replace(last, superscript=power.replace("-", "−"))))


@dataclass(frozen=True)
class Symbols:
    """The symbols of one series. `stated` pairs a name with the symbol that the rig or the study gives it."""

    stated: tuple[tuple[str, str], ...] = ()

    @cached_property
    def _by_name(self) -> dict[str, str]:
        return dict(self.stated)

    def __call__(self, name: str) -> Symbol:
        stated = self._by_name
        if name in stated and (parts := read_symbol(stated[name])):
            return Symbol(name, parts)
        return symbol(name, stated.get(name.partition("[")[0], ""))


def tex_accent(base: str, accent: str) -> str:
    return {"dot": rf"\dot{{{base}}}", "bar": rf"\overline{{{base}}}"}.get(accent, base)


def tex_letters(letters: str, italic: bool) -> str:
    """The letters of a SymbolPart in TeX's math mode."""
    if not italic:  # under fontspec, \mathrm loses Greek capitals, which are upright anyway
        letters = re.sub("[!-~]+", r"\\mathrm{\g<0>}", letters)
    return "".join(_TEX.get(letter, letter) for letter in letters)


@lru_cache(maxsize=4096)
def symbol(name: str, stated: str = "") -> Symbol:
    """The symbol for a name: T_inf is T with the subscript ∞, dT is ΔT, S_D is S/D, velocity is u.

    Single letters are italic; words and groups such as Nu are upright. `T_s[T1]` is the reading of one
    sensor, and what stands in the brackets may be any text. So may a name that is no identifier.
    A `stated` symbol, written as a name or in LaTeX, comes before these rules if it can be read.
    """
    match = re.fullmatch(r"([A-Za-z_][A-Za-z0-9_]*)(\[.*\])?", name, re.DOTALL)
    if not match:
        return Symbol(name, (), name)
    return Symbol(name, read_symbol(stated) or _parts(match[1]), match[2] or "")


def function_symbol(name: str) -> Symbol:
    """A property of a fluid keeps its symbol, as k_air does. Any other routine is f, explained in words."""
    head, _, fluid = name.partition("_")
    if head in _PROPERTIES and fluid:
        return symbol(head).indexed(fluid.replace("_", " ").strip())
    return Symbol(name, (SymbolPart("f", italic=True),) if fluid else (SymbolPart(name),))


@lru_cache(maxsize=1024)
def read_symbol(text: str) -> tuple[SymbolPart, ...]:
    r"""Read a name, or LaTeX such as \dot{m}_\mathrm{air}. Gives nothing for LaTeX beyond a plain symbol."""
    text = text.strip().strip("$")
    if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", text):
        return _parts(text)
    tokens = [token for token in _TEX_TOKEN.findall(text) if token not in (r"\,", r"\;", r"\!", "\\ ")]
    try:
        return tuple(_tex_row(iter([*tokens, "}"]))) if text.count("{") == text.count("}") < 20 else ()
    except (ValueError, StopIteration):
        return ()


def _tex_row(tokens: Iterator[str]) -> list[SymbolPart]:
    """Read parts up to the closing brace."""
    parts: list[SymbolPart] = []
    while (token := next(tokens)) != "}":
        if token in ("_", "^", "'") and parts:
            script = (
                "′"
                if token == "'"
                else "".join(p.base + p.subscript for p in _tex_atom(next(tokens), tokens))
            )
            if token == "_":
                parts[-1] = replace(parts[-1], subscript=script)
            else:
                parts[-1] = replace(parts[-1], superscript=parts[-1].superscript + script)
        else:
            parts += _tex_atom(token, tokens)
    return parts


def _tex_atom(token: str, tokens: Iterator[str]) -> list[SymbolPart]:
    """Read a letter, a word, a group in braces, or a command with its arguments."""
    if token == "{":
        return _tex_row(tokens)
    command = token[1:] if token.startswith("\\") else ""
    if command in _TEX_UPRIGHT:
        return [replace(part, italic=False) for part in _tex_atom(next(tokens), tokens)]
    if command in _TEX_ACCENTS:
        return [replace(part, accent=_TEX_ACCENTS[command]) for part in _tex_atom(next(tokens), tokens)]
    if command == "frac":
        return [*_tex_atom(next(tokens), tokens), SymbolPart("/"), *_tex_atom(next(tokens), tokens)]
    if not _SAFE.fullmatch(base := _TEX_LETTERS.get(command, token)):
        raise ValueError(token)
    return [SymbolPart(base, _is_italic(base))]


def _is_italic(base: str) -> bool:
    return len(base) == 1 and base.isalpha() and (base.isascii() or base.islower())


def _parts(name: str) -> tuple[SymbolPart, ...]:
    if name in _RATES:
        return (SymbolPart(_RATES[name], italic=True, accent="dot"),)
    if ratio := re.fullmatch(r"([SLHWXYZsxyz])_D", name):  # not C_D, Re_D or T_D
        return SymbolPart(ratio[1], italic=True), SymbolPart("/"), SymbolPart("D", italic=True)
    if particle := re.fullmatch(r"[dD]p_(D|Dt|Dh|dt)", name):  # a particle's diameter over the tube's
        tube = SymbolPart(particle[1][0], True, particle[1][1:])
        return SymbolPart(name[0], True, "p"), SymbolPart("/"), tube
    if difference := re.fullmatch(r"(?:d|[Dd]elta_?)([TpP](?:_.+|\d*))", name):
        return SymbolPart("Δ"), *_parts(difference[1])
    head, *indices = name.split("_")
    if head in _ALIASES and (not indices or len(head) == 2):
        head, *indices = _ALIASES[head].split("_") + indices
    if numbered := re.fullmatch(r"([A-Za-z]+)(\d+)", head):
        head, indices = numbered[1], [numbered[2], *indices]
    base = _LETTERS.get(head, head)
    is_word = len(base) > 4 or (len(base) > 2 and base.islower())
    if is_word or not base or "" in indices:
        return (SymbolPart(name.replace("_", " ").strip() or name),)
    part = SymbolPart(base, _is_italic(base))
    return (replace(part, subscript=",".join(_LETTERS.get(index, index) for index in indices)),)
