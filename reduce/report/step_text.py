"""A step of the reduction in print: its formula as people read it, and the routines in it in words."""

import math
from collections.abc import Sequence
from functools import lru_cache

from reduce.document.math.simplify import simplified
from reduce.document.math.symbols import function_symbol
from reduce.document.model import Rich
from reduce.graph.parser import parse
from reduce.graph.steps import Step
from reduce.graph.tracing import trace
from reduce.graph.tree import (
    Call,
    Name,
    Node,
    Over,
    children,
    evaluate,
    fold,
    is_operation,
    rebuilt,
    substitute,
    walk,
)
from reduce.physics.correlations import CORRELATIONS, Correlation
from reduce.physics.publications import Publication
from reduce.report.language import say, translatable, translate
from reduce.rigs.wording import FUNCTION_WORDS
from reduce.runs.reduction import Reduction

_TRAPEZOIDS = translatable("An integral is taken over the stations by the trapezoid rule.")
_TO_LIMITS = translatable("The values of the outer stations hold out to the limits of the integral.")
_LINE = translatable("A slope or an intercept is that of the least-squares line through the stations.")
_OF_STATIONS = translatable("A mean or an extreme is that of the stations.")
_OVER_STATIONS = {"average": _TRAPEZOIDS, "integral": _TRAPEZOIDS, "slope": _LINE, "intercept": _LINE}
# These functions guard their digits or their range, and so cannot be traced. a, b, ... are their arguments.
_IN_PRINT = {
    "log_mean": "(a - b) / log(a / b)",
    "gap_velocity_staggered": "a * c / min(c - b, 2 * (sqrt(d**2 + c**2 / 4) - b))",
}


def written_formula(step: Step) -> Node:
    """The formula of a step, in which each function that has a closed form is written out."""
    return _written_out(step.written or step.formula)


@lru_cache(maxsize=1024)
def _written_out(formula: Node) -> Node:
    def visit(node: Node, args: list[Node]) -> Node:
        if type(node) is Call and node.name in _IN_PRINT:
            return substitute(parse(_IN_PRINT[node.name]), dict(zip("abcd", args, strict=False)))
        if type(node) is Call and node.name in CORRELATIONS:
            return _traced(CORRELATIONS[node.name], args) or rebuilt(node, args)
        return rebuilt(node, args)

    return fold(formula, visit)


def values_to_show(values: dict[str, float], formula: Node) -> dict[str, float] | None:
    """The numbers to put in a formula; None where they make it 0/0, as equal ends do a logarithmic mean."""
    return values if math.isfinite(evaluate(formula, values)) else None


def closed_form(correlation: Correlation) -> Node | None:
    """The formula of a published correlation; None if it is piecewise or tabulated."""
    if (formula := _traced(correlation, list(map(Name, correlation.parameters)))) is None:
        return None
    if any(is_operation(node, "/") and is_operation(children(node)[0], "/") for node in walk(formula)):
        return simplified(formula)  # a fraction of a fraction, as where Gnielinski's holds Petukhov's
    return formula


def _traced(correlation: Correlation, args: Sequence[Node]) -> Node | None:
    formula = trace(
        correlation.name, correlation.function, dict(zip(correlation.parameters, args, strict=False))
    )
    return None if isinstance(formula, Call) else formula


def is_lookup(formula: Node) -> bool:
    """Whether a formula is nothing but a property of a fluid, taken from its table."""
    return type(formula) is Call and function_symbol(formula.name).parts[0].subscript != ""


def calls_in(step: Step) -> list[Call]:
    return [node for node in walk(step.written or step.formula) if isinstance(node, Call)]


def station_words(step: Step) -> list[Rich]:
    """Say in a sentence each way in which a step makes one number of a profile."""
    calls = [call for call in calls_in(step) if isinstance(call, Over)]
    texts = [_OVER_STATIONS.get(call.name, _OF_STATIONS) for call in calls]
    texts += [_TO_LIMITS for call in calls if len(call.args) > 2]
    return [say(text) for text in dict.fromkeys(texts)]


def routine_words(step: Step, symbol: Rich) -> list[Rich]:
    """Name each published correlation in the step for `symbol`, and each function with no closed form."""
    unwritten = {node.name for node in walk(written_formula(step)) if isinstance(node, Call)}
    text: dict[str, Rich] = {}
    for call in (call for call in calls_in(step) if not (isinstance(call, Over) or is_lookup(call))):
        name, known = function_symbol(call.name), CORRELATIONS.get(call.name)
        if known and known.publications and call.name not in FUNCTION_WORDS:
            text[call.name] = say(
                "The correlation for {symbol} is from {source}.",
                symbol=symbol,
                source=translate(known.source),
            )
        elif call.name in unwritten:
            meaning = translate(FUNCTION_WORDS.get(call.name, "")) or translate("a numerical routine")
            text[call.name] = say(
                "In the equation for {symbol}, {function} is {meaning}.",
                symbol=symbol,
                function=name,
                meaning=meaning,
            )
    return list(text.values())


def publications_in(step: Step) -> list[Publication]:
    calls = (CORRELATIONS.get(call.name) for call in calls_in(step))
    return [publication for known in calls if known for publication in known.publications]


def shown_station(series: Reduction) -> int:
    """The station at which a calculation is worked through: a middle one; 0 if there are no profiles."""
    return min(((len(profile.nodes) + 1) // 2 for profile in series.profiles.values()), default=0)
