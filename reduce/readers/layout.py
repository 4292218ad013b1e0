"""What the user may say about a file's layout, where it cannot be guessed."""

from collections.abc import Sequence
from dataclasses import dataclass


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
    skip_rows: Sequence[int] = ()
