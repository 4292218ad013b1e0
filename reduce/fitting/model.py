"""The form of a fit, as an expression in its variables and parameters."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from reduce.graph.derivatives import derivative
from reduce.graph.parser import parse
from reduce.graph.tree import Apply, Array, Name, Node, Number, evaluate, names, substitute
from reduce.messages import listing, suggest
from reduce.runs.reduction import Reduction
from reduce.study.keys import Key
from reduce.study.schema.fits import POWER_FORMS, STANDARD_FORMS, FitSpec, entry_label


def slot(parameter: str) -> str:
    """Give a parameter's name in expression trees, so that the exponent of Re is not taken for Re."""
    return f"parameter {parameter}"


@dataclass(frozen=True)
class Model:
    """What is fitted. `theta` is a vector of the `free` parameters, with ln C for a power law's C.

    form        one of `POWER_FORMS`, "linear", or the user's own formula
    parameters  all of them, free and fixed, in the order in which they are reported
    curve       the curve in the space of its band: ln y for a power law and its kin, else y
    in_logs     the residuals are taken in ln y
    written     y as a reader would write it. Here the slot of C stands for C, and not for its logarithm
    turned      the variables that have a squared logarithm
    dropped     those that were found not to matter, and have the exponent 0 in `fixed`
    exponential the settings that reach zero, as an angle does. They enter a power law as exp(b x)
    """

    form: str
    y: str
    variables: tuple[str, ...]
    parameters: tuple[str, ...]
    fixed: Mapping[str, float]
    curve: Node
    in_logs: bool
    written: Node
    turned: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()
    exponential: tuple[str, ...] = ()
    _slopes: dict[tuple[Node, str], Node] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def is_power(self) -> bool:
        return self.form == "power" and not self.exponential

    def takes_logarithm(self, name: str) -> bool:
        """Tell whether y or a variable is fitted by its logarithm, and so must be above zero."""
        return self.is_logarithmic and name not in self.exponential

    def scaled(self, name: str, values: Array) -> Array:
        """Give a variable as the curve is linear in it: its logarithm, or itself."""
        return np.log(values) if self.takes_logarithm(name) else values

    def role_of(self, name: str) -> str:
        """Give the word for a variable's own parameter."""
        return "exponent" if self.takes_logarithm(name) else "slope"

    @property
    def is_logarithmic(self) -> bool:
        """Whether it is a power law or a variant of one, whose `curve` is ln y and whose theta has ln C."""
        return self.form in POWER_FORMS

    @property
    def is_standard(self) -> bool:
        """Whether its parameters are C, and an exponent or a slope for each variable."""
        return self.form in ("power", "linear")

    @property
    def is_formula(self) -> bool:
        return self.form not in STANDARD_FORMS

    @property
    def is_linear(self) -> bool:
        """Whether the residual is linear in theta, so that one step solves the fit."""
        return self.form == "linear" or (self.in_logs and self.form in ("power", "turning"))

    @cached_property
    def free(self) -> list[str]:
        return [name for name in self.parameters if name not in self.fixed]

    @property
    def given(self) -> set[str]:
        """The variables whose exponent or slope the study gives."""
        return set() if self.is_formula else set(self.fixed) - set(self.dropped) - {"C"}

    @cached_property
    def value(self) -> Node:
        """The fitted y."""
        return Apply("exp", (self.curve,)) if self.is_logarithmic else self.curve

    @cached_property
    def residual(self) -> Node:
        if self.in_logs:
            curve = self.curve if self.is_logarithmic else Apply("log", (self.curve,))
            return Apply("-", (Apply("log", (Name(self.y),)), curve))
        return Apply("-", (Name(self.y), self.value))

    def curve_per_residual(self, theta: Array, values: Mapping[str, Array]) -> Array:
        """Give the factor from a residual to the scale of `curve`, where only one of them is in ln y."""
        if self.in_logs == self.is_logarithmic:
            return np.ones(_shape(values))
        y = self.at(self.value, theta, values)
        return y if self.in_logs else 1 / y

    def error_size(self, curve: Array) -> Array:
        """Give the effect on the residuals of an error of unknown cause, such as that of a mounting.

        It is a share of y, unless the form is a straight line or its curve passes through zero.
        """
        if self.in_logs or self.is_linear or not ((curve > 0).all() or (curve < 0).all()):
            return np.ones(np.shape(curve))
        return np.abs(curve)

    def along_flow(self, flow: Array, of_the_runs: Array) -> Array:
        """Give the flow on the scale of a mounting's slope: its logarithm, except for a straight line."""
        return flow if self.form == "linear" or of_the_runs.min() <= 0 else np.log(flow)

    def scope(self, theta: Array, values: Mapping[str, Array]) -> dict[str, Array]:
        return {**values, **{slot(name): value for name, value in zip(self.free, theta, strict=True)}}

    def slope(self, node: Node, name: str) -> Node:
        """Give the derivative of an expression by a variable or a parameter's slot."""
        if (node, name) not in self._slopes:
            self._slopes[node, name] = derivative(node, name)
        return self._slopes[node, name]

    def at(self, node: Node, theta: Array, values: Mapping[str, Array]) -> Array:
        """Evaluate an expression at every point."""
        result = np.empty(_shape(values))
        result[...] = evaluate(node, self.scope(theta, values))
        return result

    def gradient(self, node: Node, theta: Array, values: Mapping[str, Array]) -> Array:
        """Give d node / d theta, as an array of points by free parameters."""
        slopes, scope = np.empty((*_shape(values), len(theta))), self.scope(theta, values)
        memo: dict[Node, Array] = {}
        for column, name in enumerate(self.free):
            slopes[..., column] = evaluate(self.slope(node, slot(name)), scope, memo)
        return slopes

    @cached_property
    def is_linear_in_parameters(self) -> bool:
        slots = {slot(name) for name in self.free}
        return self.is_linear or all(slots.isdisjoint(names(self.slope(self.residual, s))) for s in slots)


def _shape(values: Mapping[str, Array]) -> tuple[int, ...]:
    shapes = {np.shape(value) for value in values.values()}
    return shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)


def model_of(spec: FitSpec, key: Key, series: Sequence[Reduction], exponential: Sequence[str] = ()) -> Model:
    """Build the model of a `[[fits]]` entry. For a variant of the power law, build the plain law.

    A form of the user's own may hold the equations of its `series`.
    """
    variables, standard = spec.variables, spec.form in STANDARD_FORMS
    named = [spec.y, *spec.x, *(name for name in variables if name not in spec.x)]
    if twice := [name for name in named if named.count(name) > 1]:
        raise (key / "x").error(f"{twice[0]} appears twice in the fit.", "Name it once.", code="fit_names")
    if standard and "C" in spec.x:
        raise (key / "x").error("C is the name of the fit's constant.", "Rename it.", code="fit_names")
    form = "power" if standard and spec.form != "linear" else spec.form
    plain = exponential if form == "power" else variables
    parameters, curve = (
        _standard_form(variables, plain) if standard else _own_form(spec, key / "form", series)
    )
    for table in ("fixed",) if spec.forms else ("fixed", "start"):
        for name in getattr(spec, table):
            if name not in parameters:
                advice = f"Its parameters are: {listing(parameters)}."
                text = f"The fit has no parameter {name}."
                raise (key / table / name).error(text, advice, code="unknown_parameter")
    if set(spec.fixed) == set(parameters):
        advice = "Leave one free, or use [[compare]]."
        raise (key / "fixed").error("Every parameter is fixed.", advice, code="nothing_to_fit")
    fixed: dict[str, Node] = {slot(name): Number(value) for name, value in spec.fixed.items()}
    written = substitute(power_product(variables, exponential) if form == "power" else curve, fixed)
    if form == "power" and "C" in spec.fixed:
        if spec.fixed["C"] <= 0:
            raise (key / "fixed" / "C").error("A power law's C must be above zero.", code="no_logarithm")
        fixed[slot("C")] = Number(math.log(spec.fixed["C"]))
    curve, in_logs = substitute(curve, fixed), form == "power" and spec.method != "nonlinear"
    model = Model(form, spec.y, tuple(variables), tuple(parameters), spec.fixed, curve, in_logs, written)
    return replace(model, exponential=tuple(exponential))


def own_models(spec: FitSpec, key: Key, series: Sequence[Reduction], law: Model) -> list[Model]:
    """Build the formulas that `best` is to try. They are fitted as the power law `law` is."""
    models = []
    for index, form in enumerate(spec.forms):
        alone = spec.model_copy(update={"form": form, "x": spec.variables, "fixed": {}})
        parameters, curve = _own_form(alone, key / "forms" / index, series, needs_every_x=False)
        models.append(
            replace(law, form=form, parameters=tuple(parameters), fixed={}, curve=curve, written=curve)
        )
    return models


def power_product(variables: Sequence[str], exponential: Sequence[str]) -> Node:
    """Write C x1^a x2^b exp(c x3), with a slot for each parameter."""
    product: Node = Name(slot("C"))
    for name in variables:
        x, parameter = Name(name), Name(slot(name))
        factor = (
            Apply("exp", (Apply("*", (parameter, x)),))
            if name in exponential
            else Apply("**", (x, parameter))
        )
        product = Apply("*", (product, factor))
    return product


def _standard_form(variables: Sequence[str], plain: Sequence[str]) -> tuple[list[str], Node]:
    """Write a sum with a term for each variable: its logarithm, unless it is one of the `plain`."""
    curve: Node = Name(slot("C"))
    for name in variables:
        regressor = Name(name) if name in plain else Apply("log", (Name(name),))
        curve = Apply("+", (curve, Apply("*", (Name(slot(name)), regressor))))
    return ["C", *variables], curve


def _with_equations(form: Node, spec: FitSpec, series: Reduction) -> Node:
    """Substitute into a fit's formula the study's equations that depend on its variables or parameters."""
    taken, steps = {*spec.x, *spec.start, *spec.fixed}, series.plan.definitions.steps
    parts = {
        name: _with_equations(steps[name].formula, spec, series)
        for name in names(form)
        if name in series.series.equations and name not in taken
    }
    written = {
        name: part
        for name, part in parts.items()
        if name in series.plan.parts or taken.intersection(names(part))
    }
    return substitute(form, written)


def _is_quantity(name: str, spec: FitSpec, series: Reduction) -> bool:
    """Tell whether a name is a quantity of a series, and not a parameter that it takes from this fit."""
    entry = series.series.inputs.get(name)
    return series.computes(name) and not (entry and entry_label(entry.spec.fit or "") == spec.label)


def _own_form(
    spec: FitSpec, key: Key, series: Sequence[Reduction], needs_every_x: bool = True
) -> tuple[list[str], Node]:
    refusal = partial(key.error, code="fit_form")
    with key.holding_an_expression():
        curve = parse(spec.form, series[0].plan.definitions.functions)
    curve = _with_equations(curve, spec, series[0])
    named = '"power", "linear", "turning", "best", or ' if needs_every_x else ""
    advice = f'Write {named}an expression in the names of x, such as "A + B * Re**m".'
    absent = [name for name in spec.x if name not in names(curve)]
    if absent and (needs_every_x or absent == spec.x):
        text = f'The form "{spec.form}" does not hold {listing(absent)}.'
        raise refusal(text, suggest(spec.form, STANDARD_FORMS if needs_every_x else ()) + advice)
    parameters = [name for name in names(curve) if name not in spec.x]
    if not parameters or not spec.x:
        raise refusal(f'The form "{spec.form}" has no {"parameter to fit" if spec.x else "x"}.', advice)
    for name in parameters:
        if (
            any(_is_quantity(name, spec, reduction) for reduction in series)
            and name not in spec.start
            and name not in spec.fixed
        ):
            raise refusal(
                f"{name} is a quantity of the study, and would be taken for a parameter here.",
                f"If you mean the quantity, add it to x. If a parameter, add start = {{ {name} = 1 }}.",
            )
    return parameters, substitute(curve, {name: Name(slot(name)) for name in parameters})
