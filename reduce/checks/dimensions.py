"""Refuses units that do not agree, in an equation, a mixture's rule, a fit's form or a condition."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from reduce.graph.dimensions import DimensionError, Powers, dimension_of, in_words, powers_of, si_unit
from reduce.graph.parser import ExpressionError, parse, parse_condition
from reduce.graph.properties import UNITS, Mixture
from reduce.graph.tree import Node, names
from reduce.messages import Edit, Fix, InputError, Message, suggest
from reduce.runs.reduction import Reduction
from reduce.study.definitions import define
from reduce.study.dimensions import Dimensions, dimensions_of
from reduce.study.keys import Key
from reduce.study.schema import EquationSpec
from reduce.study.schema.fits import STANDARD_FORMS
from reduce.study.series import Entry, Series, check_name
from reduce.study.study import Study

_UNITS = "Check the formula, and that each input in it has its unit."
_EMPIRICAL = f"{_UNITS} If a bare number in it rightly stands for a value in SI units, add empirical = true."


@dataclass(frozen=True)
class EquationCheck:
    """An equation's SI unit ("" for a pure number, None if it is not known), and what is wrong with it."""

    unit: str | None
    messages: tuple[Message, ...]


def check_equation(
    series: Series, name: str, formula: str | EquationSpec, reduction: Reduction | None = None
) -> EquationCheck:
    """Check an equation as if it stood in the series, without reading any data. It never raises.

    `reduction`, the series as it was last reduced, tells the units of columns.
    """
    key = series.key / "equations" / name
    try:
        check_name(name, key)
    except InputError as error:
        return EquationCheck(None, error.messages)
    if isinstance(formula, str):
        kept = series.equations[name].spec if name in series.equations else EquationSpec(formula=formula)
        formula = kept.model_copy(update={"formula": formula, "solve": None, "between": []})
    inputs = {other: entry for other, entry in series.inputs.items() if other != name}
    trial = replace(series, inputs=inputs, equations={**series.equations, name: Entry(formula, key)})
    definitions = define(trial)
    faults = [
        fault
        for fault in definitions.faults
        if fault.place.key[: len(key.parts)] == key.parts or fault.code == "circular_definition"
    ]
    for unknown in (other for other in definitions.needs[name] if other not in definitions.quantities):
        advice = f"{suggest(unknown, definitions.quantities)}Define it under [inputs] or [equations]."
        faults.append(key.fault(f"There is no quantity {unknown}.", advice, code="unknown_quantity"))
    if faults or any(fault.code == "circular_definition" for fault in definitions.faults):
        return EquationCheck(None, tuple(faults))
    dimensions = dimensions_of(trial, definitions, reduction.readings.quantities if reduction else {})
    powers = dimensions.powers.get(name)
    return EquationCheck(si_unit(powers) if powers else None, tuple(_of_equation(name, key, dimensions)))


def disagreeing_units(study: Study, reduction: Reduction) -> Iterator[Message]:
    """The refusals of everything that is written as an expression and applies to a series."""
    series, dimensions = reduction.series, reduction.dimensions
    for name, equation in series.equations.items():
        if reduction.computes(name):
            yield from _of_equation(name, equation.key, dimensions)
    yield from _of_mixtures(series, dimensions.powers)
    data = series.data
    conditions = [(data.where[""][0], series.data_key("where"))] if data and "" in data.where else []
    entries: list[Entry[Any]] = [*study.fits.values(), *study.comparisons.values()]
    for entry in (entry for entry in entries if entry.spec.where and series.name in entry.spec.series):
        conditions.append((entry.spec.where, entry.key / "where"))
    for text, key in conditions:
        yield from _of_expression(parse_condition(text), None, dimensions.powers, key, "Check the condition.")
    for fit in study.fits.values():
        if series.name in fit.spec.series and fit.spec.form not in STANDARD_FORMS:
            known = {name: dimensions.powers.get(name) for name in fit.spec.x}  # the rest are parameters
            with suppress(ExpressionError):  # the fit itself refuses such a form
                form = parse(fit.spec.form, reduction.plan.definitions.functions)
                y = dimensions.powers.get(fit.spec.y)
                yield from _of_expression(form, y, known, fit.key / "form", _UNITS, fitted=True)


def _of_equation(name: str, key: Key, dimensions: Dimensions) -> Iterator[Message]:
    if name in dimensions.disagreeing:
        yield _refusal(key, dimensions.disagreeing[name], _EMPIRICAL, "units_disagree", (_empirical(key),))
    if factor := dimensions.converted.get(name):
        text = f"The formula of {name} has the factor {factor:g}, as if to convert it to its unit."
        advice = "The key unit converts it already: if that is the factor's purpose, remove the factor. "
        keep = _empirical(key, "The factor is no conversion")
        yield _refusal(key, text, f"{advice}If not, add empirical = true.", "converted_twice", (keep,))


def _empirical(key: Key, label: str = "It is an empirical formula in SI units") -> Fix:
    return Fix(label, (Edit((key / "empirical").parts, True),))


def _refusal(key: Key, text: str, advice: str, code: str, fixes: tuple[Fix, ...]) -> Message:
    return key.error(text[0].upper() + text[1:], advice, code=code, fix=fixes).messages[0]


def _of_mixtures(series: Series, powers: Mapping[str, Powers | None]) -> Iterator[Message]:
    known = {**powers, "T": powers_of("K"), **{name: powers_of(unit) for name, unit in UNITS.items()}}
    for role, fluid in series.fluids.items():
        key = series.fluid_key if role == "fluid" else series.fluid_key / role
        for name, rule in fluid.rules.items() if isinstance(fluid, Mixture) else ():
            if isinstance(fluid, Mixture) and name not in fluid.empirical and names(rule):
                yield from _of_expression(
                    rule, known[name], known, key / name, _EMPIRICAL, (_empirical(key / name),)
                )


def _of_expression(
    formula: Node,
    wanted: Powers | None,
    known: Mapping[str, Powers | None],
    key: Key,
    advice: str,
    fixes: tuple[Fix, ...] = (),
    fitted: bool = False,
) -> Iterator[Message]:
    try:
        powers = dimension_of(formula, known, fitted)
        if powers is not None and wanted is not None and powers != wanted:
            raise DimensionError(f"the formula is {in_words(powers)}, but it should be {in_words(wanted)}.")
    except DimensionError as error:
        yield _refusal(key, str(error), advice, "units_disagree", fixes)
