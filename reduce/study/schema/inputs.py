"""The table `[inputs]`."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, model_validator

from reduce.messages import counted, listing, suggest
from reduce.study.loading import KeyProblem
from reduce.study.schema.base import Amount, Label, Labels, Names, OneOrMore, StudyTable, short_for
from reduce.study.schema.errors import Errors
from reduce.study.schema.sensors import CalibrationSpec, LeftOutSpec

NAME_PATTERNS = ("sheet_name", "file_name", "table_name")
ORIGINS = (
    "value",
    "values",
    "column",
    "columns",
    "first_of",
    "fit",
    "cell",
    "cells",
    "mean_of",
    *NAME_PATTERNS,
)


class CellsSpec(StudyTable):
    """The positions of a profile's stations, as the workbook lists them."""

    cells: str = Field(description="The cells that hold them, such as Rig!B21:I21")


Positions = list[Amount] | CellsSpec


def _positions(value: Any) -> Positions:
    """Validate `at` as a table of cells or as a list, whichever it is, so that an error suits its form."""
    if isinstance(value, dict):
        return CellsSpec.model_validate(value)
    return value if isinstance(value, CellsSpec) else _LISTED.validate_python(value)


_LISTED = TypeAdapter(list[Amount])


class InputSpec(StudyTable):
    """Where a quantity comes from, and its errors. With no origin, `data.constants` gives it."""

    value: Amount | None = Field(default=None, description="A constant")
    values: list[Amount] = Field(default=[], min_length=2, description="A constant measured several times")
    column: Label | None = Field(default=None, description="The header of its column")
    columns: Labels = Field(default=[], min_length=1, description="Sensors whose mean it is")
    first_of: Labels = Field(
        default=[], min_length=1, description="Columns, of which the first filled counts"
    )
    along: str | None = Field(default=None, description="The position along which it is a profile")
    at: Annotated[Positions, BeforeValidator(_positions)] = Field(
        default=[], description="The position of each of its columns"
    )
    cell: str | None = Field(default=None, description="The cell that holds it")
    cells: str | None = Field(default=None, description="The cells of a constant measured several times")
    sheet_name: str | None = Field(default=None, description="A pattern in the name of each sheet")
    file_name: str | None = Field(default=None, description="A pattern in the name of each file")
    table_name: str | None = Field(default=None, description="A pattern in the title of each table")
    fit: str | None = Field(default=None, description="The fit that gives it")
    parameter: str | None = Field(default=None, description="The parameter of that fit")
    mean_of: Label | None = Field(default=None, description="A formula to average over a test of its own")
    file: Names = Field(default=[], description="The file of that test, if not that of the readings")
    sheet: Labels = Field(default=[], description="The sheet of that test")
    range: Names = Field(default=[], description="The cells of that test")
    inputs: "Inputs" = Field(default={}, description="What that test measures besides the series' inputs")
    unit: str | None = Field(default=None, description="The unit of a column or number that has none")
    header_is_wrong: bool = Field(default=False, description="That unit holds, whatever the header says")
    difference: bool = Field(default=False, description="It is a temperature difference")
    description: str = Field(default="", description="What it is, for the report")
    symbol: str | None = Field(default=None, description="Its symbol in the report")
    systematic: Errors = Field(default=[], description="Errors that are the same in every run")
    random: Errors = Field(default=[], description="Errors that are new in each run")
    spread: bool = Field(default=False, description="Count the spread of its sensors as an error")
    instrument: Names = Field(default=[], description="Instruments whose errors it shares")
    thermocouple: Literal["K", "T", "J", "E", "N"] | None = Field(default=None, description="The type")
    cold_junction: Amount | None = Field(
        default=None, description="Its temperature, or the input that has it"
    )
    rtd: Literal["Pt100", "Pt500", "Pt1000"] | None = Field(
        default=None, description="The resistance thermometer"
    )
    calibration: Annotated[list[Annotated[CalibrationSpec, short_for("name")]], OneOrMore] = Field(
        default=[], description="The curve from its readings to its values, or that curve's name"
    )
    exclude: dict[str, Annotated[LeftOutSpec, short_for("reason")]] = Field(
        default={}, description="Sensors to leave out, each with the reason"
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.only_one_of(*ORIGINS)
        if any(error.per for error in self.random):
            raise KeyProblem(
                "random", "A random error is drawn anew in every run.", "Use per in a systematic error."
            )
        if self.parameter is not None and self.fit is None:
            raise KeyProblem("parameter", "parameter names a result of a fit.", 'Add fit = "NAME".')
        for key in self.stated("file", "sheet", "range", "inputs") if self.mean_of is None else ():
            advice = 'Add mean_of = "a formula". The sheet of the runs belongs under [data].'
            raise KeyProblem(key, f"{key} describes a test from which the input is found.", advice)
        if self.mean_of is not None and not self.stated("file", "sheet", "range"):
            raise KeyProblem("sheet", "The test has no place.", "Name its sheet, its file or its range.")
        if self.spread and len(self.columns) < 2:
            raise KeyProblem("spread", "Only several sensors have a spread.", "List them in columns.")
        return self

    @model_validator(mode="after")
    def _consistent_profile(self) -> Self:
        self.only_one_of("along", "spread")
        if self.at and self.along is None:
            raise KeyProblem("along", "The positions have no name.", 'Add it, as in along = "x".')
        if self.along is not None and not (self.values or self.column_names):
            advice = "Give it columns or values, with at; or a column, with a row for each station."
            raise KeyProblem("along", "A profile needs a reading at each station.", advice)
        if self.at and isinstance(self.at, list) and len(self.at) != len(self.values or self.columns):
            sensors = counted(len(self.values or self.columns), "value" if self.values else "column")
            problem = f"It has {counted(len(self.at), 'position')} for {sensors}."
            raise KeyProblem("at", problem, "List the sensors in columns, and the position of each here.")
        return self

    @model_validator(mode="after")
    def _consistent_sensors(self) -> Self:
        self.only_one_of("thermocouple", "rtd")
        for sensor in ("thermocouple", "rtd", "calibration"):
            self.only_one_of("fit", "mean_of", sensor)
        if self.thermocouple and self.cold_junction is None:
            raise KeyProblem(
                "cold_junction",
                "A thermocouple's voltage means nothing without the temperature of its cold junction.",
                'Add cold_junction = "0 degC" for an ice bath or a compensated voltage, '
                "or name the input that measures it.",
            )
        if self.cold_junction is not None and not self.thermocouple:
            raise KeyProblem("thermocouple", "The type is missing.", "Give its letter: K, T, J, E or N.")
        if self.exclude and (len(self.columns) < 2 or not self.column_names):
            raise KeyProblem(
                "exclude", "No sensor would be left.", "To leave out whole runs, use exclude under [data]."
            )
        calibrated = [curve.column for curve in self.calibration]
        if len(set(calibrated)) < len(calibrated):
            raise KeyProblem(
                "calibration", "Two calibrations are for the same sensor.", "Give each its own column."
            )
        for key, references in (("calibration", calibrated), ("exclude", self.exclude)):
            for reference in references:
                if reference is not None and reference not in (self.columns or self.column_names[:1]):
                    raise KeyProblem(
                        key,
                        f'"{reference}" is not one of this input\'s columns.',
                        f"{suggest(reference, self.columns)}They are: "
                        f"{listing(self.column_names) or 'none'}.",
                    )
        return self

    @property
    def needs(self) -> tuple[str, ...]:
        """The other quantities that it takes to turn the reading into this one."""
        junction = self.cold_junction
        return (junction,) if isinstance(junction, str) and junction.isidentifier() else ()

    @property
    def is_constant(self) -> bool:
        return self.value is not None or bool(self.values) or self.fit is not None or self.mean_of is not None

    @property
    def is_single(self) -> bool:
        """Whether it has one value for a whole file: a constant, or a cell of a named sheet."""
        return self.is_constant or bool({"!", "["} & set(self.cell or self.cells or ""))

    @property
    def is_converted(self) -> bool:
        return bool(self.thermocouple or self.rtd or self.calibration)

    @property
    def column_names(self) -> list[str]:
        """The columns to read: not those that are left out of every run."""
        if self.column is not None:
            return [self.column]
        return [c for c in self.columns if c not in self.exclude or self.exclude[c].runs] or self.first_of


Inputs = dict[str, Annotated[InputSpec, short_for("value")]]
