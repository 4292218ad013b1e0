"""A quantity as people read it: its symbol, its display unit, and its numbers as cells."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from reduce.document.math.symbols import Symbol, Symbols, function_symbol, symbol
from reduce.document.model import Column, LeftToRight, Rich, Value
from reduce.graph.quantities import Quantity
from reduce.graph.tree import Apply, Array, Call, Name
from reduce.report.language import say, translatable, translate
from reduce.rigs import RIGS
from reduce.runs.reduction import Reduction

# What a part of another quantity is, by its stage.
_PARTS = {
    "summary": translatable("a term that all stations share"),
    "parameter": translatable("a parameter of the fitted correlation"),
    "weight": translatable("1 if the run has this sensor, 0 if not"),
    "coefficient": translatable("a coefficient of the calibration"),
    "emf": translatable("voltage of a thermocouple"),
    "resistance": translatable("resistance of a thermometer"),
    "uncalibrated": translatable("reading before calibration"),
    "reading": translatable("reading before calibration"),
    **dict.fromkeys(
        ("fixed", "other_run", "mean"), translatable("a number that the workbook gives for each run")
    ),
    "factor": translatable("a term that bears the uncertainty of a model"),
    "offset": translatable("a term that bears the uncertainty of a model"),
}
EQUALS = "\u00a0=\u00a0"


@dataclass(frozen=True)
class ShownQuantity:
    """`heading` stands in for the symbol. `decimals` and `uncertainty` are a study's own choices."""

    quantity: Quantity
    heading: Rich = ""
    decimals: int | None = None
    uncertainty: bool = True

    @property
    def name(self) -> str:
        return self.quantity.name

    @property
    def symbol(self) -> Symbol:
        return symbol(self.name, self.quantity.symbol)

    @property
    def label(self) -> Rich:
        return self.heading or self.symbol

    @property
    def unit(self) -> str:
        return self.quantity.display or self.quantity.unit

    @property
    def column(self) -> Column:
        return Column(self.label, self.unit)

    @property
    def meaning(self) -> str:
        """What it is called, in the report's language."""
        return translate(_PARTS.get(self.quantity.stage, self.quantity.description))

    @property
    def is_described(self) -> bool:
        return not self.heading and self.meaning.casefold() not in ("", self.symbol.plain.casefold())

    @property
    def words(self) -> Rich:
        """'Nusselt number Nu', for a legend."""
        return (
            say("{name} {symbol}", name=self.meaning, symbol=self.label) if self.is_described else self.label
        )

    @property
    def the(self) -> Rich:
        """'the Nusselt number Nu', for a sentence; the symbol alone if it has no name."""
        return (
            say("the {name} {symbol}", name=self.meaning, symbol=self.label)
            if self.is_described
            else self.label
        )

    @property
    def is_relative(self) -> bool:
        """Whether per cent of it has a meaning: it has none for a temperature."""
        return self.quantity.difference or not self.quantity.display_unit.is_temperature

    def values(self, si: Array | float) -> Array:
        return np.asarray(self.quantity.displayed(si))

    def spreads(self, si: Array | float) -> Array:
        return np.asarray(self.quantity.displayed(si, difference=True))

    def amount(self, si: float, U95: float = 0.0, digits: int = 4) -> Value:
        """One value with its unit, for running text."""
        u = float(self.spreads(U95)) if U95 > 0 else None
        return Value(float(self.values(si)), u, self.unit, digits)

    def setting(self, si: float, digits: int = 4) -> Value:
        """A value as it was typed, if it has six digits or fewer, and otherwise to so many `digits`."""
        value = float(self.values(si))
        return Value(value, None, self.unit, 6 if float(f"{value:.6g}") == float(f"{value:.11g}") else digits)

    def equal_to(self, si: float) -> Rich:
        """Write the quantity with a value, as in 'S/D = 1.6'."""
        return [self.label, EQUALS, self.setting(si)]

    def bounds(self, low: float, high: float) -> Rich:
        """Write the quantity between two values, as in '1330 ≤ Re ≤ 4643'."""
        first, last = self.amount(low), self.amount(high)
        if first.texts == last.texts:
            return [self.label, EQUALS, last]
        if not self.unit and math.isclose(low, high, rel_tol=0.002):  # as the Prandtl number of air
            return LeftToRight([self.label, "\u00a0≈\u00a0", self.amount(high, digits=3)])
        return LeftToRight([first, "\u00a0≤\u00a0", self.label, "\u00a0≤\u00a0", last])

    def cells(self, si: Array, U95: Array) -> list[Value]:
        """Values rounded to their uncertainty, for a column that has the unit."""
        values, spreads = self.values(si).tolist(), self.spreads(U95).tolist()
        if self.decimals is None and (known := self.spreads(U95)[U95 > 0]).size:
            if not self.uncertainty and known.max() < 10 * known.min():  # one decimal place for all
                spreads = [float(np.median(known))] * len(values)
            pairs = zip(values, spreads, strict=True)
            return [Value(x, u if u > 0 else None, show_u=self.uncertainty) for x, u in pairs]
        decimals = decimals_of(self.values(si)) if self.decimals is None else self.decimals
        return [Value(x, decimals=decimals) for x in values]


def shown(series: Reduction, name: str) -> ShownQuantity:
    """Give a quantity of a series, or a profile, or an input that holds labels."""
    definitions = series.plan.definitions
    quantity = series.graph.quantities.get(name) or series.readings.quantities.get(name)
    quantity = quantity or (
        series.quantity(name) if name in series.profiles else definitions.quantities[name]
    )
    entry = series.series.inputs.get(name)
    if entry and entry.spec.fit and not entry.spec.description:
        quantity = replace(quantity, description=translatable("value from the fitted correlation"))
    return ShownQuantity(_as_in_the_field(quantity, series) if name in definitions.own else quantity)


def _as_in_the_field(quantity: Quantity, series: Reduction) -> Quantity:
    """Complete a user's own quantity: a rig may know its name, and dp_D = d_p / D is printed as d_p/D."""
    known, step = _customary().get(quantity.name), series.plan.definitions.steps.get(quantity.name)
    if known and known.unit == quantity.unit:
        return replace(
            quantity,
            description=quantity.description or known.description,
            symbol=quantity.symbol or known.symbol,
        )
    match step and not quantity.symbol and step.formula:
        case Apply("/", (Name(above), Name(below))) if quantity.name == f"{above.replace('_', '')}_{below}":
            return replace(
                quantity, symbol="/".join(symbol(name).mathtext.strip("$") for name in (above, below))
            )
    return quantity


@cache
def _customary() -> dict[str, Quantity]:
    """The rigs' quantities whose names can mean only one thing: whole words, h, and the usual groups."""
    groups = ("h", "Nu", "Re", "Pr", "Ra", "Gr", "Pe")
    quantities = [quantity for rig in RIGS.values() for quantity in rig.quantities]
    return {q.name: q for q in reversed(quantities) if q.name in groups or len(q.name.partition("_")[0]) > 6}


def symbols_of(*several: Reduction) -> Symbols:
    """Give the symbols that the rigs and the study state, for the formulas of some series."""
    stated: dict[str, str] = {}
    for series in several:
        definitions, graph = series.plan.definitions, series.graph
        stated |= {
            name: quantity.symbol for name, quantity in definitions.quantities.items() if quantity.symbol
        }
        own = [shown(series, name).quantity for name in sorted(definitions.own) if series.computes(name)]
        stated |= {quantity.name: quantity.symbol for quantity in own if quantity.symbol}
        # A function that all stations read alike is found once, as a step with no name of its own.
        common = [step for name, step in graph.steps.items() if graph.quantities[name].stage == "summary"]
        for number, step in enumerate(common, 1):
            function = function_symbol(step.formula.name if isinstance(step.formula, Call) else "f")
            stated[step.name] = function.mathtext if function.parts[0].subscript else f"K_{number}"
        fitted = [name for name, quantity in graph.quantities.items() if quantity.stage == "parameter"]
        stated |= {name: f"c_{number}" for number, name in enumerate(fitted, 1)}
    return Symbols(tuple(stated.items()))


def spaced(name: str) -> str:
    """A name from the study file as words, where the study gives no title."""
    return name.replace("_", " ")


def decimals_of(values: Array, digits: int = 4) -> int | None:
    """The decimal places at which a column was written, or else those that give it `digits` digits.

    None if its numbers are too large, too small or too far apart to share a decimal place.
    """
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not len(sizes):
        return 0
    if sizes.max() >= 1e7 or sizes.max() < 1e-3:
        return None
    for places in range(7):
        typed = sizes.max() * 10**places < 1e7  # with more digits than that, any number would pass
        if typed and (np.abs(sizes.round(places) - sizes) <= 1e-10 * sizes).all():
            return places
    if sizes.max() > 1e3 * sizes.min():
        return None
    return max(0, digits - 1 - int(np.floor(np.log10(np.median(sizes)))))


def percent_value(value: float, digits: int = 2) -> Value:
    """Show a number, which is in per cent already, with its % sign."""
    return Value(value, unit="%", digits=digits, decimals=0 if 99 < abs(value) < 1e6 else None)


def marked_if_partial(text: Rich, is_partial: bool) -> Rich:
    """Mark an uncertainty that leaves out the error of a measured input."""
    return say("{value} (partial)", value=text) if is_partial else text


def caption_of(subject: Rich, title: Rich = "") -> Rich:
    """Make a caption of a subject, with the title of its series, fit or comparison if it needs one."""
    return (
        say("{subject} ({title}).", subject=subject, title=title)
        if title
        else say("{subject}.", subject=subject)
    )


def headings(*texts: str) -> list[Column]:
    """Make the columns of a table from their translated headings."""
    return [Column(text) for text in texts]
