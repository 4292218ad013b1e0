"""The tables `[inputs]`, `[equations]`, `[instruments]` and `[model_uncertainty]`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from reduce.study.loading import KeyProblem
from reduce.study.schema.base import Amount, Label, Labels, Names, OneOrMore, Section, short_for

ERROR_FORMS = ("bound", "standard", "expanded", "limit", "resolution")
ORIGINS = ("value", "values", "column", "columns", "first_of", "fit")


class ErrorSpec(Section):
    """One source of error, in the form in which its data sheet gives it."""

    bound: Amount | None = None
    standard: Amount | None = None
    expanded: Amount | None = None
    limit: Amount | None = None
    resolution: Amount | None = None
    k: float | None = Field(default=None, gt=0)
    dof: float = Field(default=float("inf"), ge=0.5, allow_inf_nan=True)
    per: Names = []

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        self.only_one_of(*ERROR_FORMS)
        if all(getattr(self, form) is None for form in ERROR_FORMS):
            raise ValueError(f"The size of the error is missing. Give one of: {', '.join(ERROR_FORMS)}.")
        if (self.expanded is None) != (self.k is None):
            raise KeyProblem("k", "expanded and k go together.", 'Write { expanded = "0.4 K", k = 2 }.')
        return self

    @property
    def form(self) -> str:
        return self.stated(*ERROR_FORMS)[0]


Errors = Annotated[list[Annotated[ErrorSpec, short_for("bound")]], OneOrMore]


class InputSpec(Section):
    """Where a quantity comes from, and its errors. With no origin, `data.constants` gives it."""

    value: Amount | None = None
    values: list[Amount] = Field(default=[], min_length=2)
    column: Label | None = None
    columns: Labels = Field(default=[], min_length=1)
    first_of: Labels = Field(default=[], min_length=1)
    fit: str | None = None
    parameter: str | None = None
    unit: str | None = None
    difference: bool = False
    description: str = ""
    systematic: Errors = []
    random: Errors = []
    instrument: Names = []

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.only_one_of(*ORIGINS)
        if any(error.per for error in self.random):
            raise KeyProblem(
                "random", "A random error is drawn anew in every run.", "Use per in a systematic error."
            )
        if self.parameter is not None and self.fit is None:
            raise KeyProblem("parameter", "parameter names a result of a fit.", 'Add fit = "NAME".')
        return self

    @property
    def needs(self) -> tuple[str, ...]:
        """The other quantities that it takes to turn the reading into this one."""
        return ()

    @property
    def is_constant(self) -> bool:
        return self.value is not None or bool(self.values) or self.fit is not None

    @property
    def column_names(self) -> list[str]:
        return [self.column] if self.column is not None else self.columns or self.first_of


class EquationSpec(Section):
    formula: Label
    unit: str | None = None
    difference: bool = False
    description: str = ""


Inputs = dict[str, Annotated[InputSpec, short_for("value")]]
Equations = dict[str, Annotated[EquationSpec, short_for("formula")]]
