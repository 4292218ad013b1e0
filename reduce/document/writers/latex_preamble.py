"""The commands that heatrig's LaTeX files define for themselves, and the preamble of the whole report."""

from reduce.document.language import Label
from reduce.document.math.tex_text import tex_text
from reduce.document.model import Document

LEFT_TO_RIGHT = r"\heatrigltr"
# Each file begins with the definitions of those commands that it uses.
DEFINITIONS = {
    LEFT_TO_RIGHT: r"""\ifdefined\heatrigltr\else\global\protected\def\heatrigltr#1{\ifdefined\lr\lr{#1}\else
  \ifdefined\textenglish\textenglish{#1}\else\ifdefined\babelsublr\babelsublr{#1}\else#1\fi\fi\fi}\fi
""",
    # Makes a formula or a picture smaller if it is wider than #1.
    r"\heatrigfitted": r"""\providecommand{\heatrigfitted}[2]{\sbox0{#2}%
  \ifdim\wd0>#1\resizebox{#1}{!}{\usebox0}\else\usebox0\fi}
""",
    r"\heatrigfolder": "\\providecommand{\\heatrigfolder}{}\n",
    # Prints #2 if the thesis has the label #1, and else #3.
    r"\heatrigref": r"""\ifdefined\heatrigref\else
\global\protected\def\heatrigref#1#2#3{\ifcsname r@#1\endcsname#2\else#3\fi}\fi
""",
}
DECIMAL_COMMA = r"\sisetup{output-decimal-marker={,}}"
_PACKAGES = r"""\documentclass[a4paper,11pt]{article}
\usepackage[margin=25mm]{geometry}
\usepackage{iftex,amsmath,booktabs,siunitx,graphicx,float}
\ifPDFTeX\usepackage[T1]{fontenc}\else\usepackage{fontspec}\fi
\IfFileExists{lmodern.sty}{\ifPDFTeX\usepackage{lmodern}\fi}{}
\usepackage{placeins}
\usepackage[hidelinks]{hyperref}
\extrafloats{400}
\renewcommand{\topfraction}{.9}\renewcommand{\bottomfraction}{.8}
\renewcommand{\textfraction}{.05}\renewcommand{\floatpagefraction}{.75}
\setlength{\parindent}{0pt}\setlength{\parskip}{.6ex}\sloppy"""
_RIGHT_TO_LEFT = r"""\ifPDFTeX\errmessage{This report needs XeLaTeX or LuaLaTeX}\fi
\ifLuaTeX\usepackage[bidi=basic,layout=lists.tabular]{babel}\else\usepackage[bidi=bidi-r]{babel}\fi
\babelprovide[import=CODE,main]{report}\babelprovide[import=en]{english}
\def\heatrigfont{DejaVu Sans}
\IfFontExistsTF{Times New Roman}{\def\heatrigfont{Times New Roman}}{}
\IfFontExistsTF{Amiri}{\def\heatrigfont{Amiri}}{}
\babelfont{rm}{Latin Modern Roman}
\edef\next{\noexpand\babelfont[report]{rm}{\heatrigfont}}\next
\relpenalty=9999 \binoppenalty=9999
% Without the mark, LuaLaTeX reverses a number that begins a cell.
\protected\def\heatrigltr#1{\ifLuaTeX\leavevmode\char8207\relax\fi\foreignlanguage{english}{#1}}
\makeatletter\AtBeginDocument{\def\tagform@#1{\maketag@@@{\heatrigltr{(#1)}}}}\makeatother"""


def preamble(document: Document) -> str:
    """Write the LaTeX preamble, with the document's own words for captions, and its numbering."""
    language, lines = document.language, [_PACKAGES]
    if language.right_to_left:
        lines.append(_RIGHT_TO_LEFT.replace("CODE", language.primary_code))
    lines += [DECIMAL_COMMA] if document.comma else []
    lines.append(r"\begin{document}")
    table, figure = (language.label_text(Label(kind, "")).strip() for kind in ("table", "figure"))
    for name, word in ("table", table), ("figure", figure), ("contents", language.contents):
        lines.append(rf"\renewcommand{{\{name}name}}{{{tex_text(word, language.right_to_left)}}}")
    if document.chapter is not None:
        counters = "section", "table", "figure", "equation"
        lines += (
            rf"\renewcommand{{\the{name}}}{{{document.chapter}.\arabic{{{name}}}}}" for name in counters
        )
    return "\n".join(lines)
