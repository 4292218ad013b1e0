"""The keys of `[data]` that cut a long log into runs."""

import datetime
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from reduce.study.schema.base import Amount, Label, StudyTable


def _as_text(value: Any) -> Any:
    """Turn a TOML time back into text, since TOML reads 10:30:00 without quotes as a time."""
    return value.isoformat() if isinstance(value, datetime.time | datetime.datetime) else value


Moment = Annotated[Amount, BeforeValidator(_as_text)]


class SteadySpec(StudyTable):
    """The test for a steady window: each quantity may change by its `drift` at most, `over` a span."""

    drift: dict[str, Amount] = Field(min_length=1)
    over: Amount

    @model_validator(mode="before")
    @classmethod
    def _both(cls, data: Any) -> Any:
        if not isinstance(data, dict) or (len(data) < 2 or not isinstance(data.get("drift", {}), dict)):
            raise ValueError(
                'Write steady = { drift = { T_s = "0.1 K" }, over = "10 min" }, with your own limits.'
            )
        return data


class WindowSpec(StudyTable):
    """A stretch of a log, with both its ends. A missing end is that of the log, so {} is all of it."""

    run: Label | None = None
    start: Moment | None = Field(default=None, alias="from")
    end: Moment | None = Field(default=None, alias="to")
    rows: list[int] = Field(default=[], min_length=2, max_length=2)
    last: Amount | None = Field(default=None, description="So much time, or so many rows, before the end")
    table: Label | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if len(self.stated("rows", "last")) + bool(self.stated("start", "end")) > 1:
            raise ValueError(
                'Give only one of: from = "10 min", to = "15 min"; rows = [600, 900]; last = "60 s".'
            )
        return self
