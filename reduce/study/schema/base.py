"""What all tables of a study file have in common."""

import math
import re
from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainValidator, model_validator

from reduce.messages import suggest
from reduce.study.loading import KeyProblem

TOP_LEVEL_KEYS = ("format", "rig", "fluid", "results", "synthetic")
MOVE_UP = "If it is meant for the whole study, move it above the first [table] of the file."


class StudyTable(BaseModel):
    """A TOML table: strict about types, and about keys, for which it suggests the nearest."""

    model_config = ConfigDict(strict=True, frozen=True, allow_inf_nan=False, defer_build=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _mark_unknown_keys(cls, data: Any) -> Any:
        """Put advice in the place of an unknown key's value, so that it is refused with the other faults."""
        if not isinstance(data, Mapping):
            return data
        known = _keys_of(cls)
        unknown = {str(key): _advice(str(key), known) for key in data if key not in known}
        # In a study that is a dict, None stands for a key that is not given.
        return {key: value for key, value in data.items() if key in known and value is not None} | unknown

    def stated(self, *keys: str) -> list[str]:
        """List those of `keys` that the file gives."""
        return list(filter(self.model_fields_set.__contains__, keys))

    def only_one_of(self, *keys: str) -> None:
        if len(given := self.stated(*keys)) > 1:
            raise KeyProblem(given[1], f"Both {given[0]} and {given[1]} are given.", "Keep one of them.")


@cache
def _keys_of(table: type[BaseModel]) -> list[str]:
    return [field.alias or name for name, field in table.model_fields.items()]


def _advice(key: str, known: list[str]) -> str:
    return f"{_hint(key, known)}The keys here are: {', '.join(known)}."


def _hint(key: str, known: list[str]) -> str:
    if key in TOP_LEVEL_KEYS and "format" not in known:
        return f"{MOVE_UP} "
    if "systematic" in known and re.match("unc|err|acc|tol|u$", key):
        return 'Did you mean "systematic"? '
    return suggest(key, known)


def _amount(value: Any) -> float | str:
    if isinstance(value, str):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool) and -1e300 < value < 1e300:
        return float(value)
    if isinstance(value, list):
        raise ValueError(
            "Found a list where one value belongs. For repeated measurements, use the key values."
        )
    raise ValueError('Write a finite number, or a number with its unit in quotes, such as "12.7 mm".')


def _label(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    if isinstance(value, float) and math.isfinite(value):
        return f"{value:.15g}"
    if isinstance(value, list):
        raise ValueError("Found a list where one text belongs. For several sensors, use the key columns.")
    raise ValueError("Write text in quotes.")


def _listed(value: Any) -> Any:
    return list(value) if isinstance(value, list | tuple) else [value]


def short_for(key: str) -> BeforeValidator:
    """Make a validator that accepts a bare value `x` as short for the table `{ key = x }`."""
    return BeforeValidator(lambda value: value if isinstance(value, Mapping) else {key: value})


Amount = Annotated[float | str, PlainValidator(_amount)]  # 0.1 or "12.7 mm"
Label = Annotated[str, PlainValidator(_label)]  # text; a number stands for its digits
OneOrMore = BeforeValidator(_listed)  # lets x stand for [x]
Labels = Annotated[list[Label], OneOrMore]
Names = Annotated[list[str], OneOrMore]
