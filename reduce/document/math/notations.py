"""The spelling of a formula's elements in MathML, Word's OMML, LaTeX, Typst and plain Unicode."""

from reduce.document.math.layout import Notation
from reduce.document.math.symbols import SymbolPart, tex_accent, tex_letters
from reduce.document.math.tex_text import tex_text
from reduce.document.math.typography import typst_string, xml_text


class _MathML(Notation):
    thin_space = '<mspace width=".17em"></mspace>'

    def number(self, digits: str) -> str:
        return f"<mn>{digits}</mn>"

    def letters(self, letters: str, italic: bool) -> str:
        upright = ' mathvariant="normal"' if len(letters) == 1 and not italic else ""
        return f"<mi{upright}>{letters}</mi>"

    def text(self, text: str) -> str:
        return f"<mtext>{xml_text(text).replace(' ', '&#160;')}</mtext>"

    def sign(self, sign: str, prefix: bool = False) -> str:
        if sign == "/" or prefix:
            return f'<mo lspace="0" rspace="0">{sign}</mo>'
        return f"<mo>{xml_text(sign)}</mo>"

    def scripts(self, base: str, below: str, above: str) -> str:
        tag = "msubsup" if below and above else "msub" if below else "msup"
        return f"<{tag}>{self._rows(base, below, above)}</{tag}>"

    def fraction(self, above: str, below: str) -> str:
        return f"<mfrac>{self._rows(above, below)}</mfrac>"

    def root(self, inner: str) -> str:
        return f"<msqrt>{inner}</msqrt>"

    def integral(self, below: str, above: str, inner: str) -> str:
        return (self.scripts("<mo>∫</mo>", below, above) if below else "<mo>∫</mo>") + inner

    def fence(self, inner: str, left: str = "(", right: str = ")") -> str:
        # Browsers widen a bracket that may stretch, even where it need not.
        mo = "<mo>" if "<mfrac>" in inner or "<msqrt>" in inner else '<mo stretchy="false">'
        return f"<mrow>{mo}{left}</mo>{inner}{mo}{right}</mo></mrow>"

    def accent(self, base: str, accent: str) -> str:
        mark = "˙" if accent == "dot" else "‾"
        return f'<mover accent="true">{base}<mo>{mark}</mo></mover>'

    def _rows(self, *parts: str) -> str:
        return "".join(f"<mrow>{part}</mrow>" for part in parts if part)


class _OMML(Notation):
    thin_space = '<m:r><m:t xml:space="preserve">\u2009</m:t></m:r>'

    def number(self, digits: str) -> str:
        return f"<m:r><m:t>{digits}</m:t></m:r>"

    def letters(self, letters: str, italic: bool) -> str:
        return f"<m:r><m:t>{letters}</m:t></m:r>" if italic else self.text(letters)

    def text(self, text: str) -> str:
        font = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
        return f'<m:r><m:rPr><m:nor/></m:rPr>{font}<m:t xml:space="preserve">{xml_text(text)}</m:t></m:r>'

    def sign(self, sign: str, prefix: bool = False) -> str:
        return f"<m:r><m:t>{xml_text(sign)}</m:t></m:r>"

    def scripts(self, base: str, below: str, above: str) -> str:
        tag = "m:sSubSup" if below and above else "m:sSub" if below else "m:sSup"
        scripts = (below and f"<m:sub>{below}</m:sub>") + (above and f"<m:sup>{above}</m:sup>")
        return f"<{tag}><m:e>{base}</m:e>{scripts}</{tag}>"

    def fraction(self, above: str, below: str) -> str:
        return f"<m:f><m:num>{above}</m:num><m:den>{below}</m:den></m:f>"

    def root(self, inner: str) -> str:
        return f'<m:rad><m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/><m:e>{inner}</m:e></m:rad>'

    def integral(self, below: str, above: str, inner: str) -> str:
        hidden = "" if below else '<m:subHide m:val="1"/><m:supHide m:val="1"/>'
        look = f'<m:naryPr><m:chr m:val="∫"/><m:limLoc m:val="subSup"/>{hidden}</m:naryPr>'
        return f"<m:nary>{look}<m:sub>{below}</m:sub><m:sup>{above}</m:sup><m:e>{inner}</m:e></m:nary>"

    def fence(self, inner: str, left: str = "(", right: str = ")") -> str:
        marks = f'<m:begChr m:val="{left}"/><m:endChr m:val="{right}"/>'
        return f"<m:d><m:dPr>{marks}</m:dPr><m:e>{inner}</m:e></m:d>"

    def accent(self, base: str, accent: str) -> str:
        mark = "\u0307" if accent == "dot" else "\u0305"
        return f'<m:acc><m:accPr><m:chr m:val="{mark}"/></m:accPr><m:e>{base}</m:e></m:acc>'


_TEX_SIGNS = {"−": "-", "×": r"\times ", "≠": r"\neq ", "≤": r"\leq ", "≥": r"\geq "}


class _LaTeX(Notation):
    thin_space = r"\,"

    def number(self, digits: str) -> str:
        return digits.replace(",", "{,}")

    def letters(self, letters: str, italic: bool) -> str:
        return tex_letters(letters, italic)

    def text(self, text: str) -> str:
        return rf"\textnormal{{{tex_text(text)}}}"

    def sign(self, sign: str, prefix: bool = False) -> str:
        return _TEX_SIGNS.get(sign, sign)

    def scripts(self, base: str, below: str, above: str) -> str:
        return base + (below and f"_{{{below}}}") + (above and f"^{{{above}}}")

    def fraction(self, above: str, below: str) -> str:
        return rf"\frac{{{above}}}{{{below}}}"

    def root(self, inner: str) -> str:
        return rf"\sqrt{{{inner}}}"

    def integral(self, below: str, above: str, inner: str) -> str:
        return self.scripts(r"\int", below, above) + f" {inner}"

    def fence(self, inner: str, left: str = "(", right: str = ")") -> str:
        return rf"\mathopen{{}}\left{left}{inner}\right{right}"

    def accent(self, base: str, accent: str) -> str:
        return tex_accent(base, accent)


class _Typst(Notation):
    """Each element ends in a space, which Typst ignores, and is a call or a single token."""

    thin_space = "thin "

    def number(self, digits: str) -> str:
        return self.text(digits) if "," in digits else f"{digits} "

    def letters(self, letters: str, italic: bool) -> str:
        if len(letters) == 1 and letters.isalpha():
            return f"{letters} " if italic else f"upright({letters}) "
        return self.text(letters)

    def text(self, text: str) -> str:
        return f'class("normal", upright({typst_string(text)})) '

    def sign(self, sign: str, prefix: bool = False) -> str:
        return {"/": 'class("normal", slash) ', ",": "comma ", ";": "semi "}.get(sign, f"{sign} ")

    def scripts(self, base: str, below: str, above: str) -> str:
        return f"attach({base}{below and f', br: {below}'}{above and f', tr: {above}'}) "

    def fraction(self, above: str, below: str) -> str:
        return f"frac({above}, {below}) "

    def root(self, inner: str) -> str:
        return f"sqrt({inner}) "

    def integral(self, below: str, above: str, inner: str) -> str:
        return (self.scripts("integral", below, above) if below else "integral ") + inner

    def fence(self, inner: str, left: str = "(", right: str = ")") -> str:
        return f"abs({inner}) " if left == "|" else f"lr(({inner})) "

    def accent(self, base: str, accent: str) -> str:
        return f"{'dot' if accent == 'dot' else 'overline'}({base}) "


class _Unicode(Notation):
    """On one line, for a spreadsheet's cell and for a screen reader."""

    thin_space = " "

    def number(self, digits: str) -> str:
        return digits

    def letters(self, letters: str, italic: bool) -> str:
        return letters

    def text(self, text: str) -> str:
        return text

    def sign(self, sign: str, prefix: bool = False) -> str:
        return sign if prefix or sign == "/" else f"{sign} " if sign in ",;" else f" {sign} "

    def scripts(self, base: str, below: str, above: str) -> str:
        return base + (below and f"_{below}") + (above and f"^{self._whole(above)}")

    def fraction(self, above: str, below: str) -> str:
        return f"{self._whole(above)}/{self._whole(below)}"

    def root(self, inner: str) -> str:
        return f"√({inner})"

    def integral(self, below: str, above: str, inner: str) -> str:
        return f"{self.scripts('∫', below and self._whole(below), above)} {inner}"

    def fence(self, inner: str, left: str = "(", right: str = ")") -> str:
        return left + inner + right

    def accent(self, base: str, accent: str) -> str:
        return SymbolPart(base, accent=accent).letters

    def _whole(self, text: str) -> str:
        return f"({text})" if " " in text or "/" in text else text


class _Extent(_Unicode):
    """Text that is about as long as the typeset formula is wide."""

    def scripts(self, base: str, below: str, above: str) -> str:
        return base + max(below, above, key=len)

    def fraction(self, above: str, below: str) -> str:
        return max(above, below, key=len)


MATHML, OMML, LATEX, TYPST, UNICODE, EXTENT = _MathML(), _OMML(), _LaTeX(), _Typst(), _Unicode(), _Extent()
