"""A document's language: its direction, and the few fixed words that the writers print."""

import re
from dataclasses import dataclass
from typing import Literal, NamedTuple


class Label(NamedTuple):
    """What a section, table, figure or equation is called. `number` is "4.1", "A", or "" if it has none."""

    kind: Literal["chapter", "section", "appendix", "table", "figure", "equation"]
    number: str

    @property
    def printed_number(self) -> str:
        """The number, in brackets if it is an equation's."""
        return f"({self.number})" if self.kind == "equation" else self.number


@dataclass(frozen=True)
class Language:
    """The words come from the report's catalogue. The defaults hold none, and show each pattern's slots."""

    code: str = "und"  # by BCP 47: "en", "ar", "fa"
    right_to_left: bool = False
    # One for each kind of Label.
    chapter: str = "{number}"
    section: str = "{number}"
    appendix: str = "{number}"
    table: str = "{number}"
    figure: str = "{number}"
    equation: str = "{number}"
    contents: str = ""
    part: str = "({part}/{parts})"  # ends the caption of a table that is cut into parts
    continued: str = "{label}"  # over the later pages of a table
    elsewhere: str = "{label}"  # refers to a table or figure that the author's own file lacks
    synthetic: str = "*"  # follows simulated numbers in the author's own file
    # In figures.
    band: str = ""
    new_run: str = ""
    run: str = "{label}"
    blank: str = "–"
    # In the workbook.
    summary: str = ""
    findings: str = ""
    sheet: str = ""
    holds: str = ""
    points_or_line: str = ""
    runs: str = ""
    fit: str = ""

    @property
    def primary_code(self) -> str:
        """The code without its region or script, or "und" if it is not of two or three letters."""
        code = re.match("[a-z]{2,3}(?![a-z])", self.code.lower())
        return code[0] if code else "und"

    def around_number(self, label: Label) -> tuple[str, str]:
        """The words before and after a label's number."""
        before, _, after = getattr(self, label.kind).partition("{number}")
        return before, after

    def label_text(self, label: Label) -> str:
        """A label in words, such as "Table 4.1" or "Eq. (2)"."""
        return label.printed_number.join(self.around_number(label))
