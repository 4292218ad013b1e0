"""Every name that a series knows: the rig's quantities, with the study's inputs and equations laid over."""

from dataclasses import dataclass, replace

from reduce.graph.parser import ExpressionError, parse
from reduce.graph.quantities import GAS, Quantity, Recorded
from reduce.graph.steps import Step, rig_step
from reduce.graph.tree import Name, substitute
from reduce.physics.correlations import CORRELATIONS
from reduce.study.amounts import in_unit, unit_at
from reduce.study.series import Series

DIFFERENCES = ("dT", "LMTD")  # temperature differences in every rig, `custom` included
FUNCTIONS = {name: correlation.function for name, correlation in CORRELATIONS.items()}


@dataclass(frozen=True)
class Definitions:
    """A quantity with neither a step nor an input is one that the rig asks for and the study lacks.

    own       the user's own names, which take the unit that they are given
    replaced  the rig's steps that an input or an equation stands in for
    """

    quantities: dict[str, Quantity]
    steps: dict[str, Step]
    needs: dict[str, tuple[str, ...]]
    own: frozenset[str]
    replaced: tuple[str, ...]


def define(series: Series) -> Definitions:
    stated = series.stated
    renamed = {q.name: f"{q.name}_rig" for q in series.rig.quantities if q.internal and q.name in stated}
    facts = {*series.inputs, *([GAS] if any(f.gas for f in series.fluids.values()) else [])} - set(renamed)
    quantities: dict[str, Quantity] = {}
    steps: dict[str, Step] = {}
    needs: dict[str, tuple[str, ...]] = {}
    replaced = []
    for quantity in series.rig.quantities:
        name = renamed.get(quantity.name, quantity.name)
        quantities[name] = replace(quantity, name=name)
        step = rig_step(quantity, series.methods, series.fluids, facts)
        if name in stated:
            replaced += [name] if step or isinstance(quantity.how, Recorded) else []
        elif isinstance(quantity.how, Recorded):
            needs[name] = quantity.how.needs
        elif step:
            formula = substitute(step.formula, {old: Name(new) for old, new in renamed.items()})
            steps[name] = replace(step, name=name, formula=formula)
    own = frozenset(stated) - set(quantities)
    for name, entry in stated.items():
        known = quantities.get(name) or Quantity(name, "", difference=name in DIFFERENCES)
        if entry.spec.difference and name not in own and not known.difference:
            raise (entry.key / "difference").error(
                f"{name} ({known.description}) is not a temperature difference.", "Remove this key."
            )
        quantities[name] = replace(
            known,
            description=entry.spec.description or known.description,
            difference=entry.spec.difference or known.difference,
        )
    for name, equation in series.equations.items():
        try:
            steps[name] = Step(name, parse(equation.spec.formula, FUNCTIONS))
        except ExpressionError as error:
            raise equation.key.error(str(error)) from None
        if equation.spec.unit is not None:
            key = equation.key / "unit"
            unit = unit_at(equation.spec.unit, key)
            quantities[name] = in_unit(quantities[name], unit, key, f'"{unit.text}"', own=name in own)
    needs |= {name: entry.spec.needs for name, entry in series.inputs.items()}
    needs |= {name: step.needs for name, step in steps.items()}
    return Definitions(quantities, steps, needs, own, tuple(replaced))
