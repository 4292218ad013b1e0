"""The messages for missing inputs: the results that they block, and the ways to supply them."""

from collections.abc import Sequence
from dataclasses import replace

from reduce.graph.order import CycleError, upstream
from reduce.messages import Message, listing, suggest
from reduce.study.definitions import FUNCTIONS, Definitions, define
from reduce.study.requests import Request
from reduce.study.series import Series


def missing_inputs(series: Series, definitions: Definitions, wanted: Sequence[Request]) -> list[Message]:
    """Give the refusals that say why some `wanted` quantities cannot be computed."""
    needs, quantities = definitions.needs, definitions.quantities
    targets = list(dict.fromkeys(request.name for request in wanted))
    chain = upstream(needs, targets)
    undefined = [name for name in chain if name not in needs]
    faults = [_unknown(name, series, definitions, wanted) for name in undefined if name not in quantities]
    if missing := [name for name in undefined if name in quantities]:
        blocked = [name for name in targets if not set(upstream(needs, [name])).isdisjoint(missing)]
        verb = "is" if len(missing) == 1 else "are"
        problem = f"{listing(blocked)} cannot be computed: {listing(missing, 20)} {verb} missing."
        advice = "\n".join(_ways(name, series, definitions, chain, targets) for name in missing)
        faults.append((series.key / "inputs").fault(problem, advice, code="missing_input"))
    return faults


def _unknown(name: str, series: Series, known: Definitions, wanted: Sequence[Request]) -> Message:
    keys = [entry.key for other, entry in series.stated.items() if name in known.needs[other]]
    # Only the rule of a mixture can bring an unknown name into a rig's own step.
    key = (keys or [request.key for request in wanted if request.name == name] or [series.fluid_key])[0]
    names = [*known.quantities, *(FUNCTIONS if key.parts[-1] == "with" and not keys else ())]
    advice = f"{suggest(name, names)}Define it under [inputs] or [equations]"
    if series.key.parts and not keys:
        advice += ", or say with series = [...] which series are meant"
    advice = series.rig.hints.get(name, f"{advice}.")
    return key.fault(f"There is no quantity {name}.", advice, code="unknown_quantity")


def _ways(name: str, series: Series, definitions: Definitions, chain: list[str], targets: list[str]) -> str:
    """A line of advice: how to supply one input, or to do without it."""
    needs, quantities = definitions.needs, definitions.quantities
    later = [other for other in chain if other in definitions.steps and name in upstream(needs, [other])]
    instead = [n for n in later if quantities[n].supplied and name not in upstream(needs | {n: ()}, targets)]
    ways = ["add it to [inputs]"] + ([f"or give {' or '.join(instead)} instead"] if instead else [])
    keys = [key for other in later if name in needs[other] for key, _ in definitions.steps[other].methods]
    for key in dict.fromkeys(keys):
        options = series.rig.methods[key]
        if others := [f'"{option}"' for option in options if _spares(name, series, {key: option}, targets)]:
            ways.append(f"or, if that is true of your rig, set methods.{key} to {' or '.join(others)}")
    unused = definitions.own.intersection(series.inputs).difference(*needs.values())
    misspelt = suggest(name, sorted(unused)).replace("Did you mean", "Is it your input")
    return f"{name} ({quantities[name].description}): {'; '.join(ways)}. {misspelt}".strip()


def _spares(name: str, series: Series, method: dict[str, str], targets: list[str]) -> bool:
    """Tell whether the `targets` could be computed without the input `name` under another method."""
    try:
        return name not in upstream(define(replace(series, methods=series.methods | method)).needs, targets)
    except CycleError:
        return False
