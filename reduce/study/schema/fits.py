"""The tables `[[fits]]` and `[[compare]]`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from reduce.study.schema.base import Amount, Names, OneOrMore, StudyTable

POWER_FORMS = ("power", "turning", "constant_plus_power", "two_ranges")
STANDARD_FORMS = (*POWER_FORMS, "linear", "best")  # any other form is a formula

_NAME = "A short name, for the files and for other entries"
_TITLE = "A heading for the report"
_SERIES = "The series whose runs are taken; all of them if none is named"
_WHERE = "A condition that the runs must meet, in SI, such as Re > 2000"
_CONFIGURATION = "The settings that were changed by remounting the specimen; found from the runs if not given"


def entry_label(fit: str) -> str:
    """Give the label of the `[[fits]]` entry that a user's "NAME" or "NAME[S_D=1.6]" refers to."""
    return fit.partition("[")[0]


class FitSpec(StudyTable):
    name: str = Field(default="", description=_NAME)
    title: str = Field(default="", description=_TITLE)
    y: str = Field(description="The result that is fitted, such as Nu")
    x: Names = Field(description="The quantities that it depends on, such as Re")
    series: Names = Field(default=[], description=_SERIES)
    form: str = Field(
        default="power",
        description="power, linear, turning, constant_plus_power, two_ranges, best, or a formula",
    )
    forms: Names = Field(default=[], description="Formulas for best to try as well, such as a + b * Re**m")
    fixed: dict[str, float] = Field(default={}, description="Exponents or parameters that are not fitted")
    start: dict[str, float] = Field(default={}, description="First guesses for the parameters of a formula")
    method: Literal["ols", "weighted", "nonlinear", "errors_in_x"] = Field(
        default="ols", description="How the runs are weighed; ols agrees with a spreadsheet's trend line"
    )
    set_by_reading: bool = Field(
        default=False, description="The rig was adjusted until the instruments of x showed chosen numbers"
    )
    where: str | None = Field(default=None, description=_WHERE)
    by: Names = Field(default=[], description="Make one fit for each value of these")
    configuration: Names | None = Field(default=None, description=_CONFIGURATION)
    at: Annotated[list[dict[str, Amount]], OneOrMore] = Field(
        default=[], description="Points at which to predict the result"
    )

    @model_validator(mode="after")
    def _forms_need_best(self) -> Self:
        if self.forms and self.form != "best":
            raise ValueError('forms adds formulas to those that are tried. Write form = "best" beside it.')
        return self

    @property
    def label(self) -> str:
        return self.name or self.y

    @property
    def formulas(self) -> list[str]:
        """The forms that the user wrote as formulas."""
        return self.forms if self.form in STANDARD_FORMS else [self.form]

    @property
    def variables(self) -> list[str]:
        """The quantities on the right-hand side. In a form of the user's own, `fixed` names parameters."""
        fixed = [name for name in self.fixed if name != "C"] if self.form in STANDARD_FORMS else []
        return list(dict.fromkeys([*self.x, *fixed]))


class CompareSpec(StudyTable):
    name: str = Field(default="", description=_NAME)
    title: str = Field(default="", description=_TITLE)
    y: str = Field(description="The result that is divided by its reference, such as Nu")
    series: Names = Field(default=[], description=_SERIES)
    reference: str | None = Field(
        default=None, alias="with", description="The reference: a published correlation, or a quantity"
    )
    baseline: str | None = Field(default=None, description="Or the reference is a fit, or another series")
    x: Names = Field(default=[], description="What is held equal when the baseline is a series")
    where: str | None = Field(default=None, description=_WHERE)
    configuration: Names | None = Field(default=None, description=_CONFIGURATION)

    @model_validator(mode="after")
    def _one_reference(self) -> Self:
        if (self.reference is None) == (self.baseline is None):
            raise ValueError(
                'Give either with = "a correlation or a quantity", or baseline = "a fit or a series".'
            )
        return self

    @property
    def label(self) -> str:
        return self.name or f"{self.y}_vs_{self.reference or self.baseline}"
