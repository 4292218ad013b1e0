"""Any text as LaTeX that prints it, in a document whose preamble is not ours."""

import re
import unicodedata
from functools import lru_cache
from itertools import groupby

from reduce.document.math.symbols import GREEK
from reduce.document.math.typography import RIGHT_TO_LEFT, SUPERSCRIPTS, printable

# Prints text in a script that TeX's usual fonts lack: \heatrigscript{script}{code points}{text}.
SCRIPT_COMMAND = "\\heatrigscript"
# With fontspec it takes the first of some common fonts that is installed. Else it prints the code points.
SCRIPT_DEFINITION = r"""\ifdefined\heatrigscript\else
\gdef\heatrigfontsArabic{Noto Naskh Arabic,Amiri,Arial,DejaVu Sans}%
\gdef\heatrigfontsHebrew{Noto Serif Hebrew,Arial,DejaVu Sans}%
\gdef\heatrigfontsCJK{Noto Serif CJK SC,Noto Sans CJK SC,SimSun,Songti SC,FandolSong-Regular.otf}%
\gdef\heatrigfontsThai{Noto Serif Thai,Leelawadee UI,Thonburi,Garuda}%
\gdef\heatrigfontsHangul{Noto Serif CJK KR,Noto Sans CJK KR,Malgun Gothic,AppleMyungjo}%
\gdef\heatrigfontsDefault{Noto Serif,DejaVu Serif,Times New Roman}%
\ExplSyntaxOn
\cs_new_protected:Npn \heatrigscript #1#2#3 {
  \cs_if_exist:cF {heatrigfont#1} {
    \tl_new:c {heatrigfont#1}
    \cs_if_exist:NT \fontspec { \clist_map_inline:cn {heatrigfonts#1} {
      \IfFontExistsTF {##1} { \tl_gset:cn {heatrigfont#1} {##1} \clist_map_break: } {} } } }
  \tl_if_empty:cTF {heatrigfont#1} { \mbox { \scriptsize \sbox0{[U+#2]}
    \ifdim\wd0>14em \parbox[t]{14em}{\raggedright [U+#2]} \else \usebox0 \fi } } { \mbox {
    \use:e { \exp_not:N \fontspec { \use:c {heatrigfont#1} }
      [ Script=#1 \sys_if_engine_luatex:T { , Renderer=HarfBuzz } ] }
    \str_case:nnTF {#1} { {Arabic} {} {Hebrew} {} }
      { \sys_if_engine_luatex:TF { {\textdir TRT #3} } { \global\TeXXeTstate=1~ \beginR #3 \endR } }
      {#3} } } }
\ExplSyntaxOff
\fi
"""

_MATH = {letter: name for name, letter in GREEK.items()} | {
    "ϵ": "epsilon", "ϕ": "phi", "ϑ": "vartheta", "ς": "varsigma", "\u2126": "Omega", "∆": "Delta",
    "∞": "infty", "±": "pm", "×": "times", "≤": "leq", "≥": "geq", "≠": "neq", "≈": "approx", "·": "cdot",
    "→": "rightarrow", "←": "leftarrow", "∂": "partial", "√": "surd", "∝": "propto", "∑": "Sigma",
    "∼": "sim", "÷": "div", "⋅": "cdot", "′": "prime",
}  # fmt: skip
_ESCAPES = {
    **{c: f"\\{c}" for c in "#$%&_{}"},
    # A bracket or a star at the start of a row would be read as an argument of the \\ before it.
    **{c: f"{{{c}}}" for c in "[]*"},
    **{c: rf"\ensuremath{{\{name}}}" for c, name in _MATH.items()},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
    **{c: c for c in "ßæÆœŒøØłŁı¡¿§¶©®£€¥¼½¾ºª‰•…†‡–—‘’“”"},
    # LaTeX's default font encoding lacks these.
    **{c: rf"{{\ifdefined\Umathchar\else\fontencoding{{T1}}\selectfont\fi {c}}}"
       for c in "ðÐþÞđĐŋŊąĄęĘįĮųŲ«»„‚"},
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "`": r"\textasciigrave{}", "'": r"\textquotesingle{}",
    '"': r"{\ifdefined\Umathchar\else\fontencoding{T1}\selectfont\fi\textquotedbl}",
    "°": r"\textdegree{}", "µ": r"\textmu{}",
    "℃": r"\textdegree{}C", "−": r"\ensuremath{-}", "\u00a0": "~", "\u2009": r"\,", "\u202f": r"\,",
    "\u2003": r"\quad{}", "\u2007": "", "\u2008": "", "\u200b": "", "\u200e": "",
    "\n": " ", "\r": " ", "\t": " ",
}  # fmt: skip
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0326\u0327",
                    "`'^~=u.\"rHvdcc", strict=True))  # fmt: skip
_RAISED = str.maketrans({raised: plain for plain, raised in SUPERSCRIPTS.items()})
_LOWERED = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")


@lru_cache(maxsize=4096)
def tex_text(text: str, right_to_left: bool = False) -> str:
    """The text, escaped once. Where it uses SCRIPT_COMMAND, the file must define that.

    A `right_to_left` document has its own font for Arabic or Hebrew, which then stand as they are.
    """
    if right_to_left:
        pieces = re.split("([\u0590-\u08ff\u200c\u200d\ufb1d-\ufdff\ufe70-\ufefc«»]+)", text)
        return "".join(piece if n % 2 else tex_text(piece) for n, piece in enumerate(pieces))
    text = unicodedata.normalize("NFC", printable(text))
    kinds = [_kind(c) for c in text]
    for phrase in RIGHT_TO_LEFT.finditer(text):  # it stays together, and so keeps its order
        kinds[phrase.start() : phrase.end()] = [kinds[phrase.start()]] * len(phrase[0])
    for i in range(1, len(text) - 1):
        if text[i] == " " and kinds[i - 1] == kinds[i + 1]:
            kinds[i] = kinds[i - 1]
    runs = groupby(zip(kinds, text, strict=True), key=lambda pair: pair[0])
    return "".join(_run(kind, "".join(c for _, c in pairs)) for kind, pairs in runs)


def without_scripts(latex: str) -> str:
    """LaTeX from `tex_text`, with an ellipsis for each use of SCRIPT_COMMAND."""
    return re.sub(re.escape(SCRIPT_COMMAND) + r"(\{[^{}]*\}){3}", r"\\dots{}", latex)


def _run(kind: str, text: str) -> str:
    if kind == "latin":
        latin = "".join(_latin(c) or "" for c in text)
        return re.sub(r"([-,])(?=\1)", r"\1{\\kern0pt}", latin)  # no ligatures
    if kind == "raised":
        return rf"\ensuremath{{^{{{text.translate(_RAISED)}}}}}"
    if kind == "lowered":
        return rf"\ensuremath{{_{{{text.translate(_LOWERED)}}}}}"
    codes = " ".join(f"{ord(c):04X}" for c in text)
    text = text.replace("\ufffd", r"\char65533\relax ")  # LuaTeX stops at this character in a file
    return f"{SCRIPT_COMMAND}{{{kind}}}{{{codes}}}{{{text}}}"


def _kind(character: str) -> str:
    if ord(character) in _RAISED:
        return "raised"
    if ord(character) in _LOWERED:
        return "lowered"
    if _latin(character) is not None:
        return "latin"
    name = unicodedata.name(character, "")
    if name.startswith(("ARABIC", "HEBREW", "THAI ", "HANGUL")):
        return name.split()[0].split("-")[0].title()
    return "CJK" if unicodedata.east_asian_width(character) in "WFH" else "Default"


def _latin(character: str) -> str | None:
    """What pdflatex can print for a character, if anything."""
    if character in _ESCAPES or character.isascii():
        return _ESCAPES.get(character, character)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if not (marks and base.isascii() and base.isalpha() and set(marks) <= _ACCENTS.keys()):
        return None
    out = r"\i" if base == "i" and marks[0] != "\u0323" else base
    for mark in marks:
        out = f"\\{_ACCENTS[mark]}{{{out}}}"
    return out
