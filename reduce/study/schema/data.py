"""The table `[data]`."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from reduce.study.schema.base import Amount, Label, Labels, Names, OneOrMore, Section
from reduce.study.schema.logs import SteadySpec, WindowSpec


def _condition(value: Any) -> Any:
    """A condition in quotes is kept under the key "", which no column has."""
    return {"": value} if isinstance(value, str) else value


class DataSpec(Section):
    """Which files hold the readings, how to read them, and how rows make runs."""

    file: Names = []
    run: Labels = []
    where: Annotated[dict[str, Labels], BeforeValidator(_condition)] = {}
    exclude: dict[str, str] = {}
    constants: dict[str, dict[str, Amount]] = {}
    time: Label | None = None
    steady: SteadySpec | None = None
    windows: Annotated[list[WindowSpec], OneOrMore] = []

    # The fields of reduce.readers.Layout.
    sheet: Labels = []
    range: Names = []
    header_rows: int | None = Field(default=None, ge=0)
    transpose: bool | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    thousands: str | None = None
    missing: Annotated[list[Amount], OneOrMore] = []
    fill_down: Annotated[list[Label], OneOrMore] = []
    skip_rows: Annotated[list[int], OneOrMore] = []
