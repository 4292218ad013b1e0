"""The keys of a study file."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from reduce.study.loading import KeyProblem
from reduce.study.schema.base import Amount, Label, Names, OneOrMore, StudyTable, short_for
from reduce.study.schema.data import Anchors, DataSpec
from reduce.study.schema.fits import CompareSpec, FitSpec
from reduce.study.schema.fluid import FluidSpec
from reduce.study.schema.inputs import Errors, Inputs
from reduce.study.schema.report import FigureSpec, ReportSpec, TableSpec
from reduce.study.schema.sensors import CalibrationSpec
from reduce.version import FORMAT


class EquationSpec(StudyTable):
    """A formula for a quantity, an equation to solve for it, or the place of its formula in the workbook."""

    formula: Label = ""
    column: Label | None = Field(default=None, description="the column whose formulas to follow")
    cell: str | None = Field(default=None, description="the cell whose formula to follow")
    solve: str | None = Field(default=None, description="an equation, left = right, to solve for it")
    between: list[Amount] = Field(default=[], min_length=2, max_length=2, description="where its root lies")
    unit: str | None = Field(default=None, description="the unit to show it in")
    difference: bool = Field(default=False, description="it is a temperature difference")
    empirical: bool = Field(default=False, description="its bare numbers have units, so do not check them")
    description: str = ""
    symbol: str | None = Field(default=None, description="how the report writes it")

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        self.only_one_of("formula", "solve", "column", "cell")
        if not self.stated("formula", "solve", "column", "cell"):
            raise KeyProblem(
                "formula",
                "The equation has no formula.",
                "Add formula, solve, column or cell.",
                code="missing_key",
            )
        if (self.solve is None) == bool(self.between):
            advice = (
                'Write { solve = "left = right", between = [low, high] }, with the root inside that range.'
            )
            raise KeyProblem("between", "solve and between go together.", advice)
        return self

    @property
    def is_followed(self) -> bool:
        return self.column is not None or self.cell is not None


class SeriesSpec(StudyTable):
    """The keys that a `[series.NAME]` table may hold. The same keys at the top level are its defaults."""

    title: str = ""
    rig: str | None = None
    fluid: FluidSpec | None = None
    data: DataSpec | None = None
    methods: dict[str, str] = {}
    inputs: Inputs = {}
    model_uncertainty: dict[str, Errors] = {}
    equations: dict[str, Annotated[EquationSpec, short_for("formula")]] = {}


class SheetSpec(StudyTable):
    """The sheet of a blank workbook that holds its choices and constants."""

    file: str
    sheet: str


class StudyFile(SeriesSpec):
    format: int = FORMAT
    name: str | None = None
    description: str = ""
    synthetic: bool = False
    results: Names = []
    constants_sheet: SheetSpec | None = None
    instruments: dict[str, Errors] = {}
    calibrations: dict[str, CalibrationSpec] = {}
    series: dict[str, SeriesSpec] = {}
    fits: Annotated[list[FitSpec], OneOrMore] = []
    compare: Annotated[list[CompareSpec], OneOrMore] = []
    tables: Annotated[list[TableSpec], OneOrMore] = []
    figures: Annotated[list[FigureSpec], OneOrMore] = []
    anchors: Anchors = {}
    report: ReportSpec = Field(default_factory=ReportSpec)

    @model_validator(mode="wrap")
    @classmethod
    def _format_first(cls, data: Any, handler: Any) -> Any:
        """Check `format` before other keys, so that a newer file's keys are not called typing mistakes."""
        if isinstance(data, dict) and isinstance(stated := data.get("format"), int) and stated != FORMAT:
            advice = "Upgrade heatrig." if stated > FORMAT else f"Write format = {FORMAT}."
            problem = f"Found format {stated}; this heatrig reads format {FORMAT}."
            raise KeyProblem("format", problem, advice, code="other_format")
        return handler(data)
