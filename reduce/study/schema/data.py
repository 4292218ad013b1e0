"""The table `[data]`."""

from dataclasses import fields
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from reduce.readers import Layout
from reduce.study.schema.base import Amount, Label, Labels, Names, OneOrMore, StudyTable
from reduce.study.schema.logs import SteadySpec, WindowSpec

Anchors = dict[str, dict[str, list[str]]]  # by decision, and by series or sheet: what stood at its position


def _condition(value: Any) -> Any:
    """Store a `where` that is a text, and not a table of columns, under the key ""."""
    return {"": value} if isinstance(value, str) else value


class FileSpec(StudyTable):
    """Which files hold the readings, and how to read them."""

    file: Names = Field(default=[], description="The files of readings; * stands for any text")
    sheet: Labels = Field(default=[], description="The sheets to read; * stands for any text")
    range: Names = Field(default=[], description="The cells of the table, such as A5:H40")
    header_rows: int | None = Field(
        default=None, ge=0, description="How many rows the header has; 0 for none"
    )
    transpose: bool | None = Field(default=None, description="Whether each run is a column")
    encoding: str | None = Field(default=None, description="The encoding of a text file, such as cp1256")
    delimiter: str | None = Field(
        default=None, description="What separates the fields: a character, tab or space"
    )
    decimal: str | None = Field(default=None, description="The decimal mark: a point, a comma or a slash")
    thousands: str | None = Field(default=None, description="What separates thousands")
    missing: Annotated[list[Amount], OneOrMore] = Field(
        default=[], description="Your own codes for no reading"
    )
    fill_down: Annotated[list[Label], OneOrMore] = Field(
        default=[], description="Columns whose entries hold for the blanks below"
    )
    skip_rows: Annotated[list[int | str], OneOrMore] = Field(
        default=[], description="Rows to ignore, such as Runs!7"
    )
    clock: Annotated[
        list[Literal["mm:ss", "hh:mm", "day/month", "month/day", "changed", "paused"]], OneOrMore
    ] = Field(default=[], description="What times mean, where they can be read in two ways")

    @property
    def layout(self) -> Layout:
        return Layout(**{field.name: getattr(self, field.name) for field in fields(Layout)})


class DataSpec(FileSpec):
    """The files, and how their rows make runs."""

    run: Labels = Field(default=[], description="The column of run labels; rows that share one are repeats")
    recurring: Literal["repeats", "new_runs"] | None = Field(
        default=None, description="What the rows are whose labels come again further down"
    )
    where: Annotated[dict[str, Labels], BeforeValidator(_condition)] = Field(
        default={}, description="A condition for the rows to take"
    )
    exclude: dict[str, str] = Field(default={}, description="Runs to leave out of fits, each with its reason")
    keep: dict[str, str] = Field(default={}, description="Runs in doubt to put back, each with its reason")
    constants: dict[str, dict[str, Amount]] = Field(
        default={}, description="Values for the runs of one table, sheet or file"
    )
    on_error: Literal["stop", "skip"] = Field(
        default="stop", description="Whether to stop at a refused file, or skip it"
    )
    time: Label | None = Field(default=None, description="The column of times in a log")
    interval: Amount | None = Field(
        default=None, description="The time between the rows of a log with no clock"
    )
    steady: SteadySpec | None = Field(default=None, description="How to find the steady stretches of a log")
    windows: Annotated[list[WindowSpec], OneOrMore] = Field(
        default=[], description="The stretches of a log that are runs"
    )
