"""The key `fluid`: a name, the user's own properties, or one of these for each stream."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from reduce.study.loading import KeyProblem
from reduce.study.schema.base import Amount, OneOrMore, StudyTable, short_for

PROPERTIES = ("rho", "mu", "k", "cp", "beta")
STREAMS = ("hot", "cold")


class PropertySpec(StudyTable):
    """A constant, or a value for each temperature of `T`; in a mixture, a constant or a formula."""

    values: Annotated[list[Amount], OneOrMore] = Field(default=[], min_length=1)
    unit: str | None = None
    formula: str | None = None
    empirical: bool = False

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        self.only_one_of("values", "formula")
        if not self.stated("values", "formula"):
            raise KeyProblem("values", "The property has no value.", "Add it.", code="missing_key")
        return self


Property = Annotated[PropertySpec, short_for("values")]


def _named(value: Any) -> Any:
    if not isinstance(value, str | Mapping):
        raise ValueError('Write a name in quotes, such as "water", or a table of the properties.')
    return {"name": value} if isinstance(value, str) else value


class OneFluid(StudyTable):
    """One fluid. If any property is given, it is the user's own fluid, and `name` is only its label.

    With `base` it is a mixture, whose properties are formulas in those of that fluid.
    """

    name: str = ""
    base: "Annotated[OneFluid, BeforeValidator(_named)] | None" = None
    phase: Literal["liquid", "gas"] | None = None
    source: str = ""
    T: Property | None = None
    rho: Property | None = None
    mu: Property | None = None
    k: Property | None = None
    cp: Property | None = None
    beta: Property | None = None

    @property
    def is_own(self) -> bool:
        return bool(self.stated("T", *PROPERTIES))


class Fluids(OneFluid):
    hot: Annotated[OneFluid, BeforeValidator(_named)] | None = None
    cold: Annotated[OneFluid, BeforeValidator(_named)] | None = None

    @model_validator(mode="after")
    def _one_or_both(self) -> Self:
        if self.stated(*STREAMS) and self.model_fields_set != set(STREAMS):
            raise KeyProblem(
                self.stated(*STREAMS)[0],
                "A fluid for each stream takes the keys hot and cold, and no others.",
                'Write fluid = { hot = "water", cold = "air" }.',
            )
        return self


FluidSpec = Annotated[Fluids, BeforeValidator(_named)]
