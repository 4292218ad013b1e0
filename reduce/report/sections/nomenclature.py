"""The nomenclature and the list of references."""

import unicodedata
from collections.abc import Iterator
from functools import partial

from reduce.document.math.symbols import GREEK
from reduce.document.model import Block, Cell, Group, Items, Table, UnitText
from reduce.document.writers.content import plain
from reduce.graph.quantities import Quantity
from reduce.graph.tree import Number, walk
from reduce.physics.publications import Publication
from reduce.report.bibliography import reference_text
from reduce.report.context import ReportContext
from reduce.report.exhibits import Planned
from reduce.report.language import say, translatable, translate
from reduce.report.shown_quantity import ShownQuantity, headings, shown
from reduce.runs.reduction import Reduction

_SUBSCRIPTS = {
    "0": translatable("baseline"),
    "∞": translatable("free stream"),
    "bulk": translatable("bulk of the fluid"),
    "cold": translatable("cold stream"),
    "eff": translatable("effective"),
    "film": translatable("at the film temperature"),
    "hot": translatable("hot stream"),
    "in": translatable("inlet, or input"),
    "max": translatable("greatest"),
    "nc": translatable("natural convection"),
    "out": translatable("outlet"),
    "p": translatable("particle, or at constant pressure"),
    "rad": translatable("radiation"),
    "ref": translatable("reference"),
    "s": translatable("surface, or solid"),
    "w": translatable("wall"),
    "x": translatable("local"),
}


_CONSTANTS = {
    "g": Quantity("g", "m/s2", translatable("acceleration of gravity")),
    "sigma": Quantity("sigma", "W/(m2 K4)", translatable("Stefan–Boltzmann constant")),
}


def plan(context: ReportContext) -> Iterator[Planned]:
    yield Planned("table", "symbols", "nomenclature", partial(_symbols, context))


def nomenclature(context: ReportContext) -> list[Block]:
    return [*context.exhibits.at("nomenclature")]


def _measures(context: ReportContext, series: Reduction) -> Iterator[ShownQuantity]:
    """Yield the quantities of a series that the chapter uses, and the constants of nature in their steps."""
    used = context.used(series)
    yield from (shown(series, key) for key in (*series.names, *series.profiles) if key in used)
    steps = (step for key, step in series.graph.steps.items() if key in used)
    symbols = {node.symbol for step in steps for node in walk(step.formula) if isinstance(node, Number)}
    symbols |= {
        key for key, q in _CONSTANTS.items() if key in series.names and series.quantity(key).unit == q.unit
    }
    yield from (ShownQuantity(constant) for key, constant in _CONSTANTS.items() if key in symbols)


def _symbols(context: ReportContext, name: str) -> Table | None:
    """List each symbol with its meaning and its unit: Latin letters, Greek letters, and then subscripts."""
    known: dict[tuple[str, str], ShownQuantity] = {}
    subscripts = {
        "0" if c.baselines else "ref"
        for c in context.result.comparisons.values()
        if c.baselines or c.correlation
    }
    for series in context.series:
        for measure in _measures(context, series):
            key = measure.symbol.plain, measure.name
            if key not in known or not known[key].meaning:  # a custom series knows no meanings
                known[key] = measure
            if measure.name not in series.plan.definitions.own:  # a user's own subscript may mean anything
                subscripts |= {
                    word for part in measure.symbol.parts for word in part.subscript.split(",")
                } - {"0"}
    groups: dict[str, list[list[Cell]]] = {translate("Latin letters"): [], translate("Greek letters"): []}
    for key in sorted(known, key=lambda key: (unicodedata.normalize("NFD", key[0]).casefold(), key)):
        rows = [*groups.values()][key[0][0] in GREEK.values()]
        rows.append([known[key].label, known[key].meaning, UnitText(known[key].quantity.unit)])
    groups[translate("Subscripts")] = [
        [word, translate(text), ""] for word, text in _SUBSCRIPTS.items() if word in subscripts
    ]
    body: list[list[Cell] | Group] = []
    for heading, rows in groups.items():
        body += [Group(heading), *rows] if rows else []
    columns = headings(translate("Symbol"), translate("Meaning"), translate("SI unit"))
    return Table(name, say("The symbols and their units."), columns, body) if known else None


def references(context: ReportContext) -> list[Block]:
    entries = [
        reference_text(work) if isinstance(work, Publication) else work for work in context.cited.values()
    ]
    return (
        [Items(sorted(entries, key=lambda entry: plain(entry).casefold()), hanging=True)] if entries else []
    )
