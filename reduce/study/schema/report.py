"""The tables `[report]`, `[[tables]]` and `[[figures]]`."""

import re
from contextlib import suppress
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from reduce.graph.parser import ExpressionError, parse, parse_condition
from reduce.graph.tree import names
from reduce.physics.correlations import CORRELATIONS
from reduce.study.loading import KeyProblem
from reduce.study.schema.base import Names, OneOrMore, StudyTable, short_for

Format = Literal["html", "runs", "pdf", "docx", "xlsx", "latex", "figures"]
FORMATS: tuple[Format, ...] = ("html", "runs", "pdf", "docx", "xlsx", "latex", "figures")
SectionName = Literal[
    "summary", "apparatus", "reduction", "validation", "results", "enhancement", "correlations", "groups",
    "uncertainty", "conclusions", "nomenclature", "references",
    "supplement", "sample", "derivatives", "runs", "residuals", "provenance",
]  # fmt: skip
LANGUAGES = ("en", "ar", "fa")
Band = Literal["curve", "new_run", "both", "none"]
_INCHES = {"mm": 1 / 25.4, "cm": 1 / 2.54, "in": 1.0, "pt": 1 / 72}


def inches(width: str) -> float:
    """Read a printed width such as "88 mm"."""
    match = re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*(mm|cm|in|pt)\s*", width)
    if not match or not 49.9 <= 25.4 * (size := float(match[1]) * _INCHES[match[2]]) <= 300.1:
        raise ValueError('Write a width from 50 to 300 mm with its unit, such as "88 mm" or "3.5 in".')
    return size


def _checked_width(width: str) -> str:
    inches(width)
    return width


def _checked_language(language: str) -> str:
    if language not in LANGUAGES and not language.lower().endswith(".po"):
        raise ValueError(
            'Write "en", "ar" or "fa", or the name of a catalogue beside the study, such as "tr.po".'
        )
    return language


def _each_once(sections: list[SectionName]) -> list[SectionName]:
    return list(dict.fromkeys(sections))


def _also(**words: Any) -> BeforeValidator:
    """Let other customary words stand for a key's values."""
    return BeforeValidator(lambda value: words.get(value.lower(), value) if isinstance(value, str) else value)


def _points(value: Any) -> Any:
    match = isinstance(value, str) and re.fullmatch(r"(\d+(?:\.\d+)?) ?pt", value)
    return float(match[1]) if match else value


Width = Annotated[str, AfterValidator(_checked_width)]


class ShownSpec(StudyTable):
    """A quantity, and how a column or an axis shows it."""

    name: str
    unit: str | None = Field(default=None, description="The unit to show it in")
    label: str | None = Field(default=None, description="Words in place of its symbol")
    decimals: int | None = Field(default=None, ge=0, le=15, description="Fixed decimal places, without ±")
    uncertainty: bool = Field(default=True, description="Show its ± or its error bars")


Shown = Annotated[ShownSpec, short_for("name")]


class ExhibitSpec(StudyTable):
    """The keys that tables and figures share. With `compare`, `ratio` means that comparison's ratio."""

    name: str = Field(min_length=1, description="The name of its file")
    caption: str = Field(default="", description="The caption")
    series: Names = Field(default=[], description="The series to show; all if none is named")
    where: str | None = Field(default=None, description="A condition on the runs, with numbers in SI")
    compare: str | None = Field(default=None, description="A comparison whose runs and ratio it shows")
    section: SectionName | None = Field(default=None, description="Its section, if not that of its subject")

    @property
    def shown(self) -> dict[str, list[ShownSpec]]:
        """The quantities under each of its keys."""
        lists = {key: value if isinstance(value, list) else [value] for key, value in self}
        return {key: items for key, items in lists.items() if items and isinstance(items[0], ShownSpec)}

    @property
    def quantities(self) -> list[str]:
        """The quantities that it shows or selects by."""
        used = [item.name for items in self.shown.values() for item in items]
        with suppress(ExpressionError):  # it is refused with its key when the runs are selected
            used += names(parse_condition(self.where)) if self.where is not None else ()
        return [name for name in dict.fromkeys(used) if name != "ratio" or self.compare is None]


class TableSpec(ExhibitSpec):
    """A row for each run with `columns`, or a pivot of `value` by `rows` and `across`."""

    columns: Annotated[list[Shown], OneOrMore] = []
    group: Annotated[list[Shown], OneOrMore] = []
    sort: Annotated[list[Shown], OneOrMore] = []
    value: Shown | None = None
    rows: Shown | None = None
    across: Shown | None = None

    @model_validator(mode="after")
    def _list_or_pivot(self) -> Self:
        pivot = self.stated("value", "rows", "across")
        advice = "Give columns for a row for each run, or value, rows and across for a pivot."
        if pivot and (listed := self.stated("columns", "sort")):
            raise KeyProblem(listed[0], f"Both {listed[0]} and {pivot[0]} are given.", advice)
        if not self.columns and len(pivot) < 3:
            missing = next(key for key in ("value", "rows", "across") if key not in pivot)
            raise KeyProblem(missing if pivot else "columns", "This key is not there.", advice)
        return self


class CurveSpec(StudyTable):
    """A line on a figure: a published correlation, a fit of the study, or a formula in SI."""

    formula: str = Field(description="The name of a published correlation or of a fit, or a formula in SI")
    label: str | None = Field(default=None, description="Its words in the legend")
    source: str = Field(default="", description="Its entry in the list of references")

    @model_validator(mode="before")
    @classmethod
    def _other_keys(cls, data: Any) -> Any:
        """Accept the keys `with` and `fit` in place of `formula`."""
        same = {"with": "formula", "fit": "formula"}
        return {same.get(key, key): value for key, value in data.items()} if isinstance(data, dict) else data

    @property
    def quantities(self) -> list[str]:
        if known := CORRELATIONS.get(self.formula):
            return list(known.parameters)
        with suppress(ExpressionError):  # it is refused with its key when the figure is checked
            return list(names(parse(self.formula)))
        return []


class PointsSpec(StudyTable):
    """Another author's points, from a file beside the study."""

    file: str = Field(description="A data file with a column for each axis")
    sheet: str | None = Field(default=None, description="Its sheet, if it has several")
    x: str | None = Field(default=None, description="The column for x, if it is not named as the quantity")
    y: str | None = Field(default=None, description="The column for y, if it is not named as the quantity")
    label: str | None = Field(default=None, description="Their words in the legend")
    source: str = Field(default="", description="Their entry in the list of references")


class FigureSpec(ExhibitSpec):
    """A plot. With the name of one of the report's own figures, it takes that figure's place."""

    x: Shown = Field(description="The quantity along the horizontal axis")
    y: Annotated[list[Shown], OneOrMore] = Field(min_length=1, description="The quantities to plot")
    group: Annotated[list[Shown], OneOrMore] = Field(default=[], description="A marker for each value of")
    panels: Shown | None = Field(default=None, description="A panel for each value of")
    join: bool = Field(default=False, description="Join the points of each marker by lines")
    fit: str | None = Field(default=None, description="A fit whose runs and curve it shows")
    band: Band | None = Field(default=None, description="The 95 % ranges to draw about a fit")
    curves: Annotated[list[Annotated[CurveSpec, short_for("formula")]], OneOrMore] = Field(
        default=[], description="Published correlations, fits or formulas to draw"
    )
    points: Annotated[list[Annotated[PointsSpec, short_for("file")]], OneOrMore] = Field(
        default=[], description="Other authors' points"
    )
    log: Literal["none", "x", "y", "both"] = Field(default="none", description="The logarithmic axes")
    width: Width | None = Field(default=None, description="Its printed width, such as 88 mm")

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        self.only_one_of("fit", "compare")
        return self

    @property
    def quantities(self) -> list[str]:
        return [*super().quantities, *(name for curve in self.curves for name in curve.quantities)]


class ReportSpec(StudyTable):
    """The table `[report]`: the chapter's language and sections, the house style, and the files to write."""

    language: Annotated[
        str, _also(english="en", arabic="ar", persian="fa", farsi="fa"), AfterValidator(_checked_language)
    ] = Field(default="en", description="The chapter's language: en, ar, fa, or a catalogue's .po file")
    chapter: int | None = Field(default=None, ge=1, le=99, description="Its number as a chapter of a thesis")
    sections: Annotated[
        list[Annotated[SectionName, _also(abstract="summary")]], OneOrMore, AfterValidator(_each_once)
    ] = Field(default=list(get_args(SectionName)), min_length=1, description="The sections, in their order")
    instruments: dict[str, str] = Field(
        default={}, description="What measured each input, such as its make and model"
    )
    font: str | None = Field(default=None, description="The font of the figures, such as Arial")
    font_size: Annotated[float, BeforeValidator(_points)] = Field(
        default=9.0, ge=5, le=20, description="The size of the figures' labels, in points"
    )
    width: Width | None = Field(default=None, description="The printed width of every figure, such as 88 mm")
    decimal: Annotated[Literal[".", ","], _also(point=".", comma=",")] = Field(
        default=".", description="The decimal mark"
    )
    colour: Annotated[
        bool, _also(colour=True, color=True, grey=False, gray=False, greyscale=False, grayscale=False)
    ] = Field(default=True, description="Figures in colour, and not in greyscale")
    band: Band | None = Field(default=None, description="The 95 % ranges to draw about every fit")
    formats: Annotated[
        list[Annotated[Format, _also(word="docx", excel="xlsx", tex="latex", png="figures", svg="figures")]],
        OneOrMore,
    ] = Field(default=list(FORMATS), min_length=1, description="The files to write")
    by: str | None = Field(default=None, description="The input whose values each get a report of their own")

    @property
    def quantities(self) -> list[str]:
        return [self.by] if self.by else []

    @property
    def catalogue(self) -> str:
        """The user's own catalogue, if the language is one, as a path from the study's folder."""
        return "" if self.language in LANGUAGES else self.language.replace("\\", "/")
