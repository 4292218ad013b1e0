"""What a check has to say."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    """One statement about a series, a fit or a comparison, with its figures in `text`.

    check    which check made it, such as "losses" or "lack_of_fit"
    subject  the name of the series, fit or comparison that it is `about`
    level    a warning calls for action; a note informs
    runs     the (series, run) labels that it concerns
    """

    check: str
    about: Literal["series", "fit", "comparison"]
    subject: str
    level: Literal["warning", "note"]
    text: str
    advice: str = ""
    runs: tuple[tuple[str, str], ...] = ()

    def __str__(self) -> str:
        return f'{self.about.capitalize()} "{self.subject}": {self.text} {self.advice}'.strip()
