"""What the user may say about a file's layout, where it cannot be guessed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from reduce.messages import Edit, Fix, InputError, Place

ENCODING_ADVICE = (
    'Give its encoding as data.encoding, such as "cp1256" (Arabic), "cp1251" (Cyrillic) or "gbk".'
)


@dataclass(frozen=True)
class Layout:
    """The study's keys `data.*`. Whatever is left at its default is found from the file."""

    sheet: Sequence[str] = ()
    range: Sequence[str] = ()
    header_rows: int | None = None
    transpose: bool | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    thousands: str | None = None
    missing: Sequence[float | str] = ()
    fill_down: Sequence[str] = ()
    skip_rows: Sequence[int | str] = ()
    clock: Sequence[str] = ()

    @property
    def mark(self) -> str | None:
        """The decimal mark, if it is stated or follows from the thousands separator."""
        if self.decimal not in (None, ".", ",", "/"):
            raise bad_option("decimal", f'"{self.decimal}" is not a decimal mark.', 'Write ".", "," or "/".')
        if self.thousands and (self.thousands == self.decimal or self.thousands not in list(".,' _’\u00a0")):
            raise bad_option(
                "thousands",
                f'"{self.thousands}" cannot separate thousands here.',
                "Write a comma, a point, a space or an apostrophe, other than the decimal mark.",
            )
        return "." if self.decimal == "/" else self.decimal or {".": ",", ",": "."}.get(self.thousands or "")


def bad_option(name: str, text: str, advice: str) -> InputError:
    """The refusal of a key of `[data]`, or of the option of the same name."""
    return InputError(Place(key=("data", name)), text, advice, code="bad_data_option")


def data_fix(label: str, name: str, *values: Any, action: Literal["set", "append"] = "set") -> Fix:
    """A change to a key of `[data]`. Whoever reads for a series moves it to that series' own table."""
    return Fix(label, tuple(Edit(("data", name), value, action) for value in values))
