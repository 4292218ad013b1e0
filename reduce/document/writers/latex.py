r"""LaTeX: tables and headline numbers for a thesis to \input, whatever its class, and the whole report."""

import math
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from reduce.document import model
from reduce.document.math.layout import typeset_symbol
from reduce.document.math.notations import LATEX
from reduce.document.math.symbols import Symbol
from reduce.document.math.tex_text import SCRIPT_COMMAND, SCRIPT_DEFINITION, tex_text, without_scripts
from reduce.document.math.typography import unit_type
from reduce.document.model import Block, Cell, Column, Document, Formula, Group, Rich, Table, Value
from reduce.document.writers.content import (
    Shape,
    bar_rows,
    column_cells,
    is_aligned,
    number_in,
    page_parts,
    parts,
    plain,
    typeset_side,
    unit_heading,
)
from reduce.document.writers.direction import directed, has_right_to_left
from reduce.document.writers.latex_preamble import DECIMAL_COMMA, DEFINITIONS, LEFT_TO_RIGHT, preamble
from reduce.document.writers.long_equations import equation_lines

MACROS = "macros"  # the stem of the file of headline numbers, which no table may take
_PAGE_WIDTH = 84  # characters of the smallest type that fit a journal's single-column page
_FLOAT_LINES = 30  # a longer table goes on in further floats, since longtable fails in two columns
# \heatrigtable{caption}{tabular}{notes} takes the largest type that fits a column, or else spans both.
_FLOAT = r"""\ifdefined\heatrigbox\else\newsavebox{\heatrigbox}\fi
\long\def\heatrigtable#1#2#3{%
  \def\heatrigset##1##2{\global\setbox\heatrigbox\hbox{##1\setlength{\tabcolsep}{##2}#2}}%
  \def\heatrigfit##1{\heatrigset\small{.5em}\ifdim\wd\heatrigbox>##1\heatrigset\footnotesize{.35em}\fi}%
  \def\heatrigfloat##1##2{\begin{##1}[##2]#1\par\smallskip
    \hbox to\linewidth{\hss\box\heatrigbox\hss}\smallskip#3\end{##1}}%
  \def\heatrigplace{\heatrigfloat{table}{!htbp}}%
  \ifdefined\heatrighere\def\heatrigplace{\heatrigfloat{table}{H}}\fi\heatrigfit\columnwidth
  \ifdim\wd\heatrigbox>\columnwidth\ifdim\columnwidth<.7\textwidth
    \def\heatrigplace{\heatrigfloat{table*}{!tp}}\heatrigfit\textwidth\fi\fi
  \ifdim\wd\heatrigbox>\textwidth\heatrigset\scriptsize{.3em}\fi
  \heatrigplace}"""
_CHECKSUM = re.compile("[0-9a-f]{32}(?=[0-9a-f]{32})")  # its first half, after which a line may break
_LOOK_UP = (
    r"\providecommand{\heatrig}[1]{}\DeclareRobustCommand{\heatrig}[1]{%" "\n"
    r"  \ifcsname heatrig:\detokenize{#1}\endcsname\csname heatrig:\detokenize{#1}\endcsname" "\n"
    r"  \else\PackageError{heatrig}{There is no number \detokenize{#1}}{See macros.tex.}\fi}"
)  # fmt: skip


def to_latex(document: Document, macros: Mapping[str, Rich] | None = None) -> dict[str, str]:
    r"""The text of NAME.tex for each table, and of macros.tex, after which \heatrig{KEY} prints a macro.

    A key has only ASCII letters, digits, dots, - and _.
    """
    writer = _LatexWriter(document)
    files = {table.name: writer.table(table) for table in document.tables}
    if MACROS in map(str.lower, files):
        raise ValueError(f"A table cannot be named {MACROS}.")
    lines = [r"% Needs \usepackage{siunitx}. \heatrig{KEY} prints a number, in text or in a formula."]
    lines += [f"% {tex_text(document.banner)}", _LOOK_UP] if document.banner else [_LOOK_UP]
    mark = DECIMAL_COMMA if document.comma else ""
    for key, text in (macros or {}).items():
        if not re.fullmatch(r"[A-Za-z0-9_.-]+", key):
            raise ValueError(f"{key!r} cannot name a macro: make it with file_name.")
        lines.append(
            rf"\expandafter\gdef\csname heatrig:{key}\endcsname{{\text{{{mark}{writer.text(text)}}}}}%"
        )
    files[MACROS] = "\n".join(lines)
    return {f"{name}.tex": _file(text) for name, text in files.items()}


def table_latex(document: Document, table: Table) -> str:
    """The file of one table."""
    return _file(_LatexWriter(document).table(table))


def _file(text: str) -> str:
    commands = DEFINITIONS | {SCRIPT_COMMAND: SCRIPT_DEFINITION}
    script = "".join(definition for command, definition in commands.items() if command in text)
    return f"% Written by heatrig, and replaced by its next run.\n{script}{text}\n"


def _short(latex: str, text: Rich, document: Document) -> str:
    """Give a caption's short form for LaTeX's lists, if it uses our commands, which they cannot read."""
    if r"\heatrig" not in latex:
        return ""
    words = tex_text(plain(text, document.label_texts), document.language.right_to_left)
    return f"[{{{without_scripts(words)}}}]"


def _number(number: Value) -> str:
    if not math.isfinite(number.value):
        return tex_text(number.text)
    value, u = number.texts
    (digits, _, power), (u_digits, _, u_power) = value.partition("e"), u.partition("e")
    out = rf"\num{{{value}}}"
    if u and power and power == u_power:
        out = rf"\ensuremath{{{{(\num{{{digits}}}\pm\num{{{u_digits}}})\times10^{{{power}}}}}}}"
    elif u:
        out = rf"\ensuremath{{{{{out}\pm\num{{{u}}}}}}}"  # no line breaks inside the inner braces
    unit = unit_type(number.unit)
    return out + ("" if unit in ("", "°") else r"\,") + tex_text(unit)


class _LatexWriter:
    def __init__(self, document: Document) -> None:
        self.document = document

    def text(self, text: Cell, right_to_left: bool | None = None) -> str:
        """Write rich text as LaTeX, by default in the document's direction."""
        right_to_left = self.document.language.right_to_left if right_to_left is None else right_to_left
        stretches = directed(text, True) if right_to_left else parts(text)
        return "".join(self.inline(part, right_to_left) for part in stretches)

    def inline(self, part: Any, right_to_left: bool) -> str:
        match part:
            case model.LeftToRight(inner):
                return f"{LEFT_TO_RIGHT}{{{self.text(inner, False)}}}"
            case Value():
                return _number(part)
            case Symbol():
                return rf"\ensuremath{{{typeset_symbol(LATEX, part)}}}"
            case Formula():
                return rf"\ensuremath{{{typeset_side(LATEX, part)}}}"
            case model.Emphasis(inner, strong):
                return (r"\textbf{" if strong else r"\emph{") + self.text(inner, right_to_left) + "}"
            case model.Link() | model.Sentence() | model.Piece():
                return self.text(part.text, right_to_left)
            case model.Reference(anchor):
                return self.reference(anchor)
        return tex_text(plain(part), right_to_left)

    def reference(self, anchor: str) -> str:
        """Write a reference to an anchor, or its name in the report if the thesis leaves that piece out."""
        language, label = self.document.language, self.document.labels[anchor]
        if not label.number:
            return self.text(self.document.label_texts[anchor])
        key = re.sub("^table-", "tab:", re.sub("^figure-", "fig:", anchor))
        before, after = (tex_text(words, language.right_to_left) for words in language.around_number(label))
        number = rf"\{'eqref' if label.kind == 'equation' else 'ref'}{{{key}}}"
        number = f"{LEFT_TO_RIGHT}{{{number}}}" if language.right_to_left else number
        absent = self.text(language.elsewhere.format(label=language.label_text(label)))
        return rf"\heatrigref{{{key}}}{{{before.replace(' ', '~')}{number}{after}}}{{{absent}}}"

    def caption(self, text: Rich, banner: str = "") -> str:
        caption = self.text(text) + (banner and " " + self.text(model.Emphasis(["(", banner, ")"], True)))
        return rf"\caption{_short(caption, text, self.document)}{{{caption}}}"

    def table(self, table: Table) -> str:
        """Write a table as one float, or as several if it is too wide or too long for a page."""
        pages, name = page_parts(table, _PAGE_WIDTH), f"tab:{table.name}"
        labels = [name, *(f"{name}:{n}" for n in range(2, len(pages) + 1))]
        caption = self.caption(table.caption, self.document.banner) + "".join(
            rf"\label{{{label}}}" for label in labels
        )
        before, _, after = self.document.language.continued.partition("{label}")
        words = (tex_text(part, self.document.language.right_to_left) for part in (before, after))
        continued = r"{\centering\small " + rf"\tablename~\ref{{{name}}}".join(words) + r"\par}"
        notes = "".join(rf"{{\footnotesize\noindent {self.text(note)}\par}}" for note in table.notes)
        bodies = [body for shapes in pages for body in self.tabulars(table, shapes)]
        lines = [
            rf"% Needs \usepackage{{booktabs,siunitx}}. Refer to it by \ref{{{name}}}.",
            r"\begingroup",
            _FLOAT,
        ]
        lines += [DECIMAL_COMMA] if self.document.comma else []
        for n, body in enumerate(bodies, 1):
            head, foot = caption if n == 1 else continued, notes if n == len(bodies) else ""
            lines.append(f"\\heatrigtable{{{head}}}{{%\n{body}}}{{{foot}}}")
        return "\n".join([*lines, r"\endgroup"])

    def tabulars(self, table: Table, shapes: list[Shape]) -> Iterator[str]:
        """Some columns of a table, in pieces that each fit the height of a page."""
        columns = [self.column(column_cells(table, shape.index), shape) for shape in shapes]
        spec = "".join(spec for spec, _ in columns)
        spans = [2 if "@" in spec else 1 for spec, _ in columns]
        headings = (self.heading(table.columns[s.index], s, n) for s, n in zip(shapes, spans, strict=True))
        head = f"\\begin{{tabular}}{{{spec}}}\n\\toprule\n" + " &\n".join(headings) + " \\\\\n\\midrule"
        texts = zip(*(texts for _, texts in columns), strict=True)
        for piece in _pieces(table, shapes):
            body = []
            for row in piece:
                if isinstance(row, Group):
                    side = "c" if self.document.language.right_to_left else "l"
                    side = side if len(plain(row.label)) < 60 else "p{28em}"
                    label = rf"\multicolumn{{{sum(spans)}}}{{{side}}}{{\itshape {self.text(row.label)}}}"
                    body.append(rf"\addlinespace{label} \\")
                else:
                    body.append(" & ".join(next(texts)) + r" \\")
            yield "\n".join([head, *body, r"\bottomrule\end{tabular}"])

    def column(self, column: Sequence[Cell], shape: Shape) -> tuple[str, list[str]]:
        """Give a column's specification and cells, with numbers lined up at their ± or their points."""
        if shape.wraps:
            side = "centering" if self.document.language.right_to_left else "raggedright"
            spec = rf">{{\{side}\arraybackslash}}p{{{0.48 * (shape.width - 2):.1f}em}}"
            return spec, list(map(self.text, column))
        if self.document.language.right_to_left:  # programs disagree on which side is l and which r
            return "c", list(map(self.text, column))
        if not is_aligned(column):
            return "r" if shape.numeric else "l", list(map(self.text, column))
        texts = [
            n.texts if (n := number_in(cell)) and math.isfinite(n.value) else ("", "") for cell in column
        ]
        pairs = list(zip(column, texts, strict=True))
        if any(u for _, u in texts):
            return "r@{}l", [
                rf"\num{{{value}}} & ${{}}\pm\num{{{u}}}$" if u else f"{self.text(cell)} &"
                for cell, (value, u) in pairs
            ]
        sides = [value.lstrip("-").partition(".") for value, _ in texts]
        sign = "-" * any(value.startswith("-") for value, _ in texts)
        digits = f"{sign}{max(len(s[0]) for s in sides) or 1}.{max(len(s[2]) for s in sides)}"
        return f"S[table-format={digits}]", [value or f"{{{self.text(cell)}}}" for cell, (value, _) in pairs]

    def heading(self, column: Column, shape: Shape, span: int) -> str:
        lines = [self.text(column.label)]
        if all(isinstance(part, str) for part in parts(column.label)):
            lines = list(
                map(self.text, textwrap.wrap(plain(column.label), shape.width - 2, break_long_words=False))
            )
        lines += filter(None, [self.text(unit_heading(column))])
        side, stack = "c" if shape.numeric or self.document.language.right_to_left else "l", r"\\".join(lines)
        if len(lines) > 1:
            stack = rf"\begin{{tabular}}[t]{{@{{}}{side}@{{}}}}{stack}\end{{tabular}}"
        return rf"\multicolumn{{{span}}}{{{side}}}{{{stack}}}"


def _pieces(table: Table, shapes: list[Shape]) -> list[list[Sequence[Cell] | Group]]:
    """Cut the rows into pieces of even height. A piece that starts within a group repeats its heading."""
    heights = [
        1.4
        if isinstance(row, Group)
        else 1 + max([0, *(len(plain(row[s.index])) // s.width for s in shapes if s.wraps)])
        for row in table.rows
    ]
    room = sum(heights) / max(math.ceil(sum(heights) / _FLOAT_LINES), 1)
    pieces: list[list[Sequence[Cell] | Group]] = [[]]
    filled, group = 0.0, list[Group]()
    for row, height in zip(table.rows, heights, strict=True):
        if filled > room * len(pieces) - 0.5 and not isinstance(pieces[-1][-1], Group):
            pieces.append([] if isinstance(row, Group) else [*group])
        group = [row] if isinstance(row, Group) else group
        pieces[-1].append(row)
        filled += height
    return pieces


def whole_latex(document: Document) -> str:
    """The document as a file that compiles, with its tables and figures in tables/ and figures/."""
    writer = _LatexDocumentWriter(document, is_whole=True)
    heading = [writer.text(document.chapter_text), writer.text(document.title)]
    heading += [rf"\large {writer.text(document.subtitle)}"] if document.subtitle else []
    lines = [
        preamble(document),
        r"\begin{center}\LARGE " + r"\\[1ex]".join(filter(None, heading)) + r"\end{center}",
    ]
    if document.banner:
        lines.append(rf"\pagestyle{{myheadings}}\markright{{\textbf{{{writer.text(document.banner)}}}}}")
    lines.append(r"{\setlength{\parskip}{0pt}\tableofcontents}" if document.contents else "")
    return _file("\n\n".join(filter(None, [*lines, writer.blocks(document.blocks), r"\end{document}"])))


def latex_pieces(document: Document, extras: Sequence[Block] = ()) -> dict[str, str]:
    r"""The files that a thesis can \input, by path: chapter.tex, sections/NAME.tex and figures/NAME.tex.

    `extras` get a file too, but are not in the chapter. Each section says so if its data is synthetic.
    """
    writer = _LatexDocumentWriter(replace(document, blocks=[*document.blocks, *extras]), is_whole=False)
    pieces: dict[str, Sequence[Block]] = {"chapter": document.blocks}
    pieces |= {f"sections/{anchor}": [section] for anchor, section in writer.document.sections.items()}
    pieces |= {f"figures/{figure.name}": [figure] for figure in writer.document.figures}
    start = f"{DECIMAL_COMMA}\n" if document.comma else ""
    start += document.banner and f"% {tex_text(document.banner, True)}\n"
    texts = {name: writer.blocks(blocks) for name, blocks in pieces.items()}
    return {
        f"{name}.tex": _file(f"\\begingroup\n{start}{text}\n\\par\\endgroup") for name, text in texts.items()
    }


class _LatexDocumentWriter(_LatexWriter):
    """Unless it `is_whole`, the text is for a thesis whose preamble is not ours."""

    def __init__(self, document: Document, is_whole: bool) -> None:
        super().__init__(document)
        self.is_whole = is_whole

    def blocks(self, blocks: Sequence[Block]) -> str:
        lines = [""]
        for before, block in pairwise([None, *model.walk_blocks(blocks)]):
            assert block is not None
            text = self.block(block)
            if isinstance(block, model.Equation) and not block.note:  # an empty line would leave a gap
                lines[-1] += f"\n{text}"
            elif isinstance(block, Table) and isinstance(before, model.Section) and self.is_whole:
                lines.append(rf"{{\def\heatrighere{{}}{text}}}")  # floating would strand the heading
            elif isinstance(block, model.Section) and block in blocks and not self.is_whole:
                lines += text, self.text(model.Emphasis(self.document.banner)) if self.document.banner else ""
            else:
                lines.append(text)
        return "\n\n".join(filter(None, lines))

    def block(self, block: Block) -> str:
        match block:
            case model.Section():
                return self.section(block)
            case model.Paragraph(text):
                return self.text(text)
            case model.Items(items, True):
                return "\n".join(map(self.entry, items))
            case model.Items(items):
                return self.itemized(
                    list(map(self.text, items)), "enumerate" if block.numbered else "itemize"
                )
            case model.Notice(lines):
                return rf"\textbf{{{self.text(block.title)}}}" + self.itemized(list(map(self.text, lines)))
            case model.Facts(pairs):
                facts = (f"{self.text(key)}: {self.text(value)}" for key, value in pairs)
                return self.itemized(
                    [_CHECKSUM.sub(r"\g<0>\\hfil\\allowbreak\\hfilneg{}", fact) for fact in facts]
                )
            case model.Bars(_, caption):
                shares = [f"{self.text(label)}: {self.text(share)}" for label, _, share in bar_rows(block)]
                return self.text(caption) + self.itemized(shares)
            case model.Equation():
                return self.equation(block)
            case Table():
                return rf"\input{{\heatrigfolder tables/{block.name}}}"
            case model.Figure(name, caption):
                picture = (
                    rf"\heatrigfitted{{\linewidth}}{{\includegraphics{{\heatrigfolder figures/{name}.pdf}}}}"
                )
                caption = rf"{self.caption(caption)}\label{{fig:{name}}}"
                return f"\\begin{{figure}}[!htbp]\\centering{picture}\n{caption}\n\\end{{figure}}"

    def entry(self, text: Rich) -> str:
        """An entry of the references. Where the report runs from the right, a Latin one does not."""
        if self.is_whole and self.document.language.right_to_left and not has_right_to_left(text):
            entry = rf"\hangindent1.5em {self.text(text, False)}\par"
            return rf"\begin{{otherlanguage}}{{english}}{entry}\end{{otherlanguage}}"
        return rf"{{\raggedright\hangindent1.5em {self.text(text)}\par}}"

    def itemized(self, items: list[str], kind: str = "itemize") -> str:
        body = "".join(f"\\item{{}}{item}\n" for item in items)
        return body and f"\\begin{{{kind}}}\\setlength{{\\itemsep}}{{0pt}}\n{body}\\end{{{kind}}}"

    def section(self, section: model.Section) -> str:
        document, title = self.document, self.text(section.title)
        number, command = (
            document.number(section),
            "sub" * min(document.depths[section.anchor] - 1, 2) + "section",
        )
        short = without_scripts(tex_text(plain(section.title), document.language.right_to_left))
        is_barrier = command == "section" or number[:1].isalpha()
        start = r"\FloatBarrier" if self.is_whole and is_barrier else ""
        if number == "A" and self.is_whole:
            counters = () if document.chapter is None else ("table", "figure", "equation")
            start += r"\appendix" + "".join(rf"\numberwithin{{{name}}}{{section}}" for name in counters)
            start += (
                r"\renewcommand{\thesection}{\csname @Alph\endcsname{\value{section}}}"  # in any language
            )
        if not number:
            return rf"{start}\{command}*{{{title}}}\addcontentsline{{toc}}{{{command}}}{{{short}}}"
        return rf"{start}\{command}[{{{short}}}]{{{title}}}\label{{{section.anchor}}}"

    def equation(self, equation: model.Equation) -> str:
        lines = equation_lines(LATEX, equation) or [""]
        rows = r"\\".join(f"&{line}" for line in lines)
        body = lines[0] if len(lines) == 1 else rf"\begin{{aligned}}{rows}\end{{aligned}}"
        body = rf"\heatrigfitted{{.9\linewidth}}{{$\displaystyle {body}$}}"
        note = rf"{{\small {self.text(equation.note)}}}\nopagebreak" + "\n" if equation.note else ""
        if equation.anchor:
            return rf"{note}\begin{{equation}}\label{{{equation.anchor}}}{body}\end{{equation}}"
        return rf"{note}\[{body}\]"
