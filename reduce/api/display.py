"""How results show themselves in a terminal and in a notebook."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

from reduce.fitting.fit import FitResult
from reduce.messages import Message, counted
from reduce.result import StudyResult

if TYPE_CHECKING:
    import pandas as pd

SYNTHETIC = "[SYNTHETIC DATA]"
_MOST_WARNINGS = 8


class DisplayedText(str):
    """Text that shows itself without quotes at a prompt, and as HTML in a notebook."""

    html: str

    def __new__(cls, text: str, html: str = "") -> "DisplayedText":
        shown = super().__new__(cls, text)
        shown.html = html or f"<pre>{escape(text)}</pre>"
        return shown

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self.html


def fit_summary(
    fit: FitResult, parameters: "pd.DataFrame", messages: Sequence[Message], synthetic: bool
) -> DisplayedText:
    from reduce.document.writers.html import inline_html
    from reduce.report.correlation_text import fitted_equation, ranges, scatter_text
    from reduce.report.terminal import fit_lines, form_lines

    warnings, label = _warnings(messages), [SYNTHETIC] if synthetic else []
    optima = [message.text for message in messages if message.code in ("optimum", "no_optimum")]
    facts = [counted(len(fit.points), "run"), ranges(fit), *scatter_text(fit)[:1]]
    html = [
        f"<p><b>Fit {escape(' '.join([fit.name, *label]))}</b></p><p>{inline_html(fitted_equation(fit))}</p>",
        f"<p>{'; '.join(map(inline_html, facts))} rms scatter</p>",
        parameters.to_html(float_format="{:.5g}".format),
        _html_list([*optima, *warnings]),
    ]
    lines = [*label, *fit_lines(fit), *form_lines(fit), *(f"  {text}" for text in optima), *warnings]
    return DisplayedText("\n".join(lines), "".join(html))


def result_summary(result: StudyResult) -> DisplayedText:
    from reduce.report.terminal import terminal_summary

    return DisplayedText("\n".join([terminal_summary(result), *_warnings([*result.remarks, *result.checks])]))


def _warnings(messages: Iterable[Message]) -> list[str]:
    lines = [f"warning: {message}" for message in messages if message.level == "warning"]
    if len(lines) > _MOST_WARNINGS:
        return [*lines[:_MOST_WARNINGS], f"and {len(lines) - _MOST_WARNINGS} more, in .messages"]
    return lines


def _html_list(lines: list[str]) -> str:
    return "".join(f"<p>{escape(line)}</p>" for line in lines)
