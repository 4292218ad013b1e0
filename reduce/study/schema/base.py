"""What all tables of a study file have in common."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainValidator, model_validator

from reduce.errors import suggest
from reduce.study.loading import KeyProblem


class Section(BaseModel):
    """A TOML table: strict about types, and about keys, for which it suggests the nearest."""

    model_config = ConfigDict(strict=True, frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data if isinstance(data, Mapping) else ():
            if key not in known:
                advice = f"{suggest(str(key), known)}The keys here are: {', '.join(known)}."
                raise KeyProblem(str(key), f'"{key}" is not a key that heatrig knows here.', advice)
        return data

    def stated(self, *keys: str) -> list[str]:
        """Those of `keys` that the file gives."""
        return [key for key in keys if key in self.model_fields_set]

    def only_one_of(self, *keys: str) -> None:
        if len(given := self.stated(*keys)) > 1:
            raise KeyProblem(given[1], f"Both {given[0]} and {given[1]} are given.", "Keep one of them.")


def _amount(value: Any) -> float | str:
    if isinstance(value, str):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool) and -1e300 < value < 1e300:
        return float(value)
    raise ValueError('Write a finite number, or a number with its unit in quotes, such as "12.7 mm".')


def _label(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    if isinstance(value, float) and math.isfinite(value):
        return f"{value:.15g}"
    raise ValueError("Write text in quotes.")


def _listed(value: Any) -> Any:
    return list(value) if isinstance(value, list | tuple) else [value]


def short_for(key: str) -> BeforeValidator:
    """Lets `x` stand for the table `{ key = x }`."""
    return BeforeValidator(lambda value: value if isinstance(value, Mapping) else {key: value})


Amount = Annotated[float | str, PlainValidator(_amount)]  # 0.1 or "12.7 mm"
Label = Annotated[str, PlainValidator(_label)]  # text; a number stands for its digits
OneOrMore = BeforeValidator(_listed)  # lets x stand for [x]
Labels = Annotated[list[Label], OneOrMore]
Names = Annotated[list[str], OneOrMore]
