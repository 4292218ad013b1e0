"""Gathers every quantity that a series knows: the rig's, overridden by the study's inputs and equations."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

from reduce.graph.order import CycleError, upstream
from reduce.graph.parser import ExpressionError, Functions, parse, parse_sides
from reduce.graph.profiles import couples_stations, position_of, settled
from reduce.graph.properties import property_functions
from reduce.graph.quantities import GAS, Quantity, Recorded
from reduce.graph.roots import Root, loop_of, solved
from reduce.graph.steps import Step, rig_step
from reduce.graph.tree import Apply, Name, Node, Number, names
from reduce.messages import Faults, Message
from reduce.physics.correlations import CORRELATIONS
from reduce.study.amounts import amount_at, in_unit, unit_at
from reduce.study.schema import EquationSpec
from reduce.study.series import Entry, Series

DIFFERENCES = ("dT", "LMTD")  # temperature differences in every rig, `custom` included
FUNCTIONS = {name: correlation.function for name, correlation in CORRELATIONS.items()}
_ATMOSPHERE = 101325.0  # Pa


@dataclass(frozen=True)
class Definitions:
    """The quantities and steps of one series. A quantity with no step and no input is missing.

    functions  what the series' equations may call: the correlations and the fluids' properties
    own        the user's own names, which take the unit that they are given
    replaced   the rig's steps that an input or an equation stands in for
    along      the position along which each profile lies. A position lies along itself.
    faults     what is wrong with the entries. An equation that cannot be read needs nothing, and has no step.
    """

    quantities: dict[str, Quantity]
    steps: dict[str, Step]
    needs: dict[str, tuple[str, ...]]
    functions: Functions
    own: frozenset[str]
    replaced: tuple[str, ...]
    along: dict[str, str] = field(default_factory=dict)
    faults: list[Message] = field(default_factory=list)

    def set_step(self, step: Step) -> None:
        self.steps[step.name], self.needs[step.name] = step, step.needs


def define(series: Series) -> Definitions:
    definitions = _defined(series, series.stated)
    cycle = _cycle(definitions)
    # An equation such as rho = "rho_inf" may read the very step that would follow it if it were an input.
    if cycle and series.equations:
        definitions = _defined(series, series.inputs)
        cycle = _cycle(definitions)
    if cycle:
        key = next(
            (series.stated[name].key for name in cycle.cycle if name in series.stated), series.fluid_key
        )
        advice = "Give one of them as an input instead; or, if they depend on each other, give one by solve."
        text = f"These definitions go round in a circle: {cycle}."
        definitions.faults.append(key.fault(text, advice, code="circular_definition"))
    else:
        _find_profiles(series, definitions)
    return definitions


def _cycle(definitions: Definitions) -> CycleError | None:
    try:
        upstream(definitions.needs, definitions.needs)
    except CycleError as error:
        return error
    return None


def _defined(series: Series, given: Collection[str]) -> Definitions:
    """Build a series' definitions, with the rig's steps adapted to the names that the study has `given`."""
    stated, faults = series.stated, Faults()
    quantities, steps = _of_the_rig(series, given)
    recorded = {name: q.how.needs for name, q in quantities.items() if isinstance(q.how, Recorded)}
    replaced = tuple(name for name in quantities if name in stated and (name in steps or name in recorded))
    steps = {name: step for name, step in steps.items() if name not in stated}
    needs = (
        recorded | {name: step.needs for name, step in steps.items()} | dict.fromkeys(series.equations, ())
    )
    for name, entry in series.inputs.items():
        needs[name] = (*entry.spec.needs, *([series.profiles[name]] if name in series.profiles else []))
    pressure = Name("pressure") if "pressure" in needs else Number(_ATMOSPHERE)
    fluids = {
        role: series.fluids.get(role) or series.fluids["fluid"] for role in series.rig.streams
    } | series.fluids
    functions: Functions = {**FUNCTIONS, **property_functions(fluids, pressure)}
    definitions = Definitions(
        quantities, steps, needs, functions, frozenset(stated) - set(quantities), replaced
    )
    for name, entry in stated.items():
        with faults.gathered():
            _describe(name, entry, definitions)
    for name, equation in series.equations.items():
        if not equation.spec.is_followed:
            with faults.gathered():
                _add_equation(name, equation, definitions)
    quantities |= series.followed.quantities
    steps |= series.followed.steps
    needs |= series.followed.needs
    for name, equation in series.equations.items():
        if equation.spec.solve is not None and name in steps:
            with faults.gathered():
                _solve(name, series, definitions)
    definitions.faults.extend(faults.messages)
    return definitions


def _of_the_rig(series: Series, given: Collection[str]) -> tuple[dict[str, Quantity], dict[str, Step]]:
    """The rig's quantities, and the steps of those that it computes."""
    facts = {*given, *([GAS] if any(fluid.gas for fluid in series.fluids.values()) else [])}
    steps = (rig_step(quantity, series.methods, series.fluids, facts) for quantity in series.rig.quantities)
    quantities = {quantity.name: quantity for quantity in series.rig.quantities}
    return quantities, {step.name: step for step in steps if step}


def _describe(name: str, entry: Entry, definitions: Definitions) -> None:
    """Copy the description, symbol and `difference` of an input or an equation to its quantity."""
    spec = entry.spec
    known = definitions.quantities.get(name) or Quantity(name, "", difference=name in DIFFERENCES)
    definitions.quantities[name] = replace(
        known,
        description=spec.description or known.description,
        difference=spec.difference or known.difference,
        symbol=spec.symbol or known.symbol,
    )
    if spec.difference and not (known.difference or name in definitions.own):
        text = f"{name} ({known.description}) is not a temperature difference."
        raise (entry.key / "difference").error(text, "Remove this key.", code="conflicting_keys")


def _add_equation(name: str, entry: Entry[EquationSpec], definitions: Definitions) -> None:
    """Add an equation's step. For an implicit equation, the step holds its two sides until it is solved."""
    spec, quantities = entry.spec, definitions.quantities
    with entry.key.holding_an_expression():
        if spec.solve is None:
            definitions.set_step(Step(name, parse(spec.formula, definitions.functions)))
        else:
            definitions.steps[name] = Step(name, sides := parse_sides(spec.solve, definitions.functions))
            definitions.needs[name] = tuple(other for other in names(sides) if other != name)
    if spec.unit is not None:
        unit = unit_at(spec.unit, key := entry.key / "unit")
        quantities[name] = in_unit(quantities[name], unit, key, f'"{unit.text}"', own=name in definitions.own)


def _solve(name: str, series: Series, definitions: Definitions) -> None:
    """Make an implicit equation's step: a root that needs only what lies outside its loop."""
    entry, steps, needs = series.equations[name], definitions.steps, definitions.needs
    sides = steps.pop(name).formula
    needs[name] = ()  # so it stays if the equation is refused, and nothing else is blamed
    assert isinstance(sides, Apply)
    between = _between(name, entry, definitions)
    # Of two equations that are solved together, the first is solved for each trial of the second.
    waiting = [other for other, step in steps.items() if step.written is None and other in series.equations]
    waiting = [other for other in waiting if series.equations[other].spec.solve is not None]
    try:
        loop = loop_of(name, sides, needs | dict.fromkeys(waiting, ()))
    except CycleError:
        needs[name] = names(sides)
        return  # another circle, which `define` refuses
    if not {name, *loop} & set(names(sides)):
        text = f"Neither side of the equation depends on {name}."
        raise (entry.key / "solve").error(
            text, f"Write the equation that {name} must meet.", code="bad_expression"
        )
    if inputs := [other for other in loop if other not in steps]:
        text = f"The input {inputs[0]} depends on {name}, so it cannot be read first."
        raise entry.key.error(text, "Give it in another way.", code="circular_definition")
    formulas = {other: _with_model_errors(other, series, definitions) for other in loop}
    definitions.set_step(Step(name, solved(name, sides, between, formulas), written=sides))


def _with_model_errors(name: str, series: Series, definitions: Definitions) -> Node:
    """Give a step's formula with a factor and an offset that carry its model uncertainty into a root."""
    formula = definitions.steps[name].formula
    if name in series.model_uncertainty:
        for stage, op, neutral in (("factor", "*", 1.0), ("offset", "+", 0.0)):
            description = f"{stage} that bears the model uncertainty of {name}"
            quantity = Quantity(f"{stage}[{name}]", "", description, input=name, stage=stage, on_demand=True)
            definitions.quantities[quantity.name] = quantity
            definitions.set_step(Step(quantity.name, Number(neutral)))
            formula = Apply(op, (formula, Name(quantity.name)))
    return formula


def _between(name: str, entry: Entry[EquationSpec], definitions: Definitions) -> tuple[float, float]:
    """Convert the two ends of `between` to SI. A quantity that has no unit yet takes theirs."""
    key, quantities, ends = entry.key / "between", definitions.quantities, []
    for amount in entry.spec.between:
        number, unit = amount_at(amount, key)
        quantity = quantities[name]
        if unit:
            unknown = name in definitions.own and not quantity.display
            checked = in_unit(quantity, unit, key, f'"{amount}"', own=unknown)
            quantities[name] = checked if unknown else quantity
        ends.append(float(unit.to_si(number, quantity.difference)) if unit else number)
    if not ends[0] < ends[1]:
        raise key.error(
            "The first end is not below the second.", "Write between = [low, high].", code="bad_value"
        )
    return ends[0], ends[1]


def _find_profiles(series: Series, definitions: Definitions) -> None:
    """Mark as a profile each quantity that is computed from one, and record its position in `along`."""
    along, needs, steps = definitions.along, definitions.needs, definitions.steps
    for name, position in series.profiles.items():
        along |= {name: position, position: position}
    if not (along or any(step.has_profile_functions for step in steps.values())):
        return
    unsound = {
        name for name, entry in series.equations.items() if name not in steps and not entry.spec.is_followed
    }
    for name in upstream(needs, needs):
        step, entry = steps.get(name), series.stated.get(name)
        if name not in needs or not unsound.isdisjoint(needs[name]):
            unsound.add(name)  # it is missing or refused, or follows from what is
        elif step and (along or step.has_profile_functions):
            try:
                _settle(step, definitions, of_a_rig=name not in series.equations)
            except ExpressionError as error:
                key, text = (
                    (entry.key, error.text) if entry else (series.key / "inputs", f"{name}: {error.text}")
                )
                definitions.faults.append(key.fault(text, error.advice, code="bad_profile"))
                unsound.add(name)
        elif profiles := [need for need in needs[name] if need in along and need != along.get(name)]:
            text = f"{profiles[0]} cannot be a profile, since it serves a curve in time or a cold junction."
            key = series.stated[profiles[0]].key if profiles[0] in series.stated else series.key / "inputs"
            definitions.faults.append(key.fault(text, "Remove along.", code="bad_profile"))
            unsound.add(name)


def _settle(step: Step, definitions: Definitions, of_a_rig: bool) -> None:
    along, formula = definitions.along, step.formula
    if step.has_profile_functions:
        formula = settled(formula, along, of_a_rig)
        definitions.set_step(replace(step, formula=formula))
    if position := position_of(formula, along):
        along[step.name] = position
    if isinstance(formula, Root) and couples_stations(formula, along):
        raise ExpressionError(
            f"The equation holds at each station, yet it also sums {step.name} over all of them.",
            "Solve for one number in each run, or for each station by itself.",
        )
