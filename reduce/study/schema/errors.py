"""A stated error, in an input, a calibration, `[instruments]` or `[model_uncertainty]`."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from reduce.messages import listing
from reduce.physics.sensor_classes import SENSOR_CLASSES, SensorClass, sensor_class
from reduce.study.loading import KeyProblem
from reduce.study.schema.base import Amount, Names, OneOrMore, StudyTable, short_for

ERROR_FORMS = ("bound", "standard", "expanded", "limit", "resolution", "cell")
_PLUS = re.compile(r"(?<=[^eE])\+(?![/-])")  # not that of 1e+3 or of +/-
_DIGITS = re.compile(r"\s*(\d+\.?\d*)\s*(?:digits?|dgts?\.?|counts?)\s*", re.IGNORECASE)
_CLASS = re.compile("class", re.IGNORECASE)


def digits_in(addend: float | str) -> float | None:
    """Give the 2 of "2 digits"; None for any other amount."""
    written = _DIGITS.fullmatch(str(addend))
    return float(written[1]) if written else None


class ErrorSpec(StudyTable):
    """One source of error, in the form in which its data sheet gives it."""

    bound: Amount | None = Field(default=None, description="A 95 % bound")
    standard: Amount | None = Field(default=None, description="A standard uncertainty")
    expanded: Amount | None = Field(default=None, description="An expanded uncertainty, with its k")
    limit: Amount | None = Field(default=None, description="A hard limit, plus or minus")
    resolution: Amount | None = Field(default=None, description="The smallest step of the display")
    cell: str | None = Field(default=None, description="The cell that holds a 95 % bound")
    digit: Amount | None = Field(default=None, description="One digit, if the readings do not show it")
    k: float | None = Field(default=None, gt=0, description="The coverage factor")
    dof: float = Field(default=float("inf"), ge=0.5, allow_inf_nan=True, description="Degrees of freedom")
    per: Names = Field(default=[], description="The settings for each value of which it is drawn anew")
    of: Literal["reading"] | None = Field(default=None, description="It is an error of the raw reading")

    @model_validator(mode="before")
    @classmethod
    def _as_a_limit(cls, data: Any) -> Any:
        """Take a sensor's class, or a number of digits, as a hard limit even where no key says so."""
        size = data.get("bound") if isinstance(data, dict) and "limit" not in data else None
        if isinstance(size, str) and (_CLASS.search(size) or _DIGITS.search(size)):
            return {"limit" if key == "bound" else key: value for key, value in data.items()}
        return data

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        self.only_one_of(*ERROR_FORMS)
        if not self.stated(*ERROR_FORMS):
            raise ValueError(f"The size of the error is missing. Give one of: {', '.join(ERROR_FORMS)}.")
        if (self.expanded is None) != (self.k is None):
            raise KeyProblem("k", "expanded and k go together.", 'Write { expanded = "0.4 K", k = 2 }.')
        if self.cell is None and _CLASS.search(str(self.size)) and not self.sensor_class:
            known = listing(SENSOR_CLASSES, len(SENSOR_CLASSES))
            raise ValueError(
                f'"{self.size}" is no class of sensor that heatrig knows. Write one of: {known}.'
            )
        if self.digit is not None and self.digits is None:
            raise KeyProblem("digit", "The error counts no digits.", 'Write it like "0.5 % + 2 digits".')
        return self

    @property
    def sensor_class(self) -> SensorClass | None:
        """The class that it names, such as "K class 2"."""
        return sensor_class(str(self.size))

    @property
    def digits(self) -> float | None:
        """How many digits of the display it counts, if any."""
        return next((count for addend in self.addends if (count := digits_in(addend)) is not None), None)

    @property
    def form(self) -> str:
        (form,) = self.model_fields_set.intersection(ERROR_FORMS)
        return form

    @property
    def size(self) -> float | str:
        """The size of the error as it is written, without a leading ±."""
        written: float | str = getattr(self, self.form)
        return written.removeprefix("±").removeprefix("+/-") if isinstance(written, str) else written

    @property
    def addends(self) -> list[float | str]:
        """The parts of a size such as "0.5 % + 0.02 V", which add up as they do on a data sheet."""
        size = self.size
        if isinstance(size, str) and len(parts := _PLUS.split(size.strip())) == 2:
            return [
                parts[0].removeprefix("("),
                parts[1].removesuffix(")") if parts[0][0] == "(" else parts[1],
            ]
        return [size[1:-1] if isinstance(size, str) and size[:1] + size[-1:] == "()" else size]


Errors = Annotated[list[Annotated[ErrorSpec, short_for("bound")]], OneOrMore]
