"""A published correlation as a series' reference: at its own temperature, and flagged beyond its case."""

from collections.abc import Mapping

import numpy as np

from reduce.graph.evaluation import Flags, Graph, flag_calls_out_of_range
from reduce.graph.tree import Apply, Array, Call, Name, Node, substitute
from reduce.physics import plate
from reduce.physics.correlations import Correlation, entrance_factor

# What was measured stays as it is, whichever temperature the properties are taken at.
_MEASURED = ("h", "h_x", "mass_flow")
_SAME_TEMPERATURE = 1e-9  # K
_DEVELOPED = ("gnielinski", "dittus_boelter", "dittus_boelter_cooling", "sieder_tate")
_MOST_ENTRANCE = 1.1  # these correlations hold to about 10 %, and so a smaller factor does not show


def published_reference(
    correlation: Correlation, y: str, graph: Graph, values: Mapping[str, Array], flags: Flags
) -> Node:
    """What the correlation predicts for the study's `y`, in the runs that `values` and `flags` hold.

    Its groups are formed with the properties at its own reference temperature. Its Nu is then on the
    conductivity at that temperature, and is put back on the study's, so that y / reference is a ratio of h.
    """
    parameters = correlation.parameters
    optional = [name for name, parameter in parameters.items() if parameter.default is not parameter.empty]
    given = [name for name in parameters if name not in optional or set(optional) <= set(values)]
    moved = _at_temperature(correlation.properties_at, graph, values)
    arguments = tuple(moved.get(name) or Name(name) for name in given)
    reference: Node = Call(correlation.name, correlation.function, arguments)
    flag_calls_out_of_range(reference, values, flags)
    _flag_other_cases(correlation, graph, values, flags)
    return Apply("*", (reference, Apply("/", (Name(y), moved[y])))) if y in moved else reference


def _at_temperature(temperature: str, graph: Graph, values: Mapping[str, Array]) -> dict[str, Node]:
    """Each quantity that follows from `T_ref`, as it would be with `temperature` in that place."""
    if temperature not in values or "T_ref" not in values:
        return {}
    if not np.any(np.abs(values[temperature] - values["T_ref"]) > _SAME_TEMPERATURE):
        return {}
    moved: dict[str, Node] = {"T_ref": Name(temperature)}
    for name, step in graph.steps.items():
        if name not in (*_MEASURED, "T_ref") and any(need in moved for need in step.needs):
            # As a factor on the quantity itself, so that an error which the study gives it is kept.
            factor = Apply("/", (substitute(step.formula, moved), step.formula))
            moved[name] = Apply("*", (Name(name), factor))
    return moved


def _flag_other_cases(
    correlation: Correlation, graph: Graph, values: Mapping[str, Array], flags: Flags
) -> None:
    methods = {key: option for step in graph.steps.values() for key, option in step.methods}
    for key, options in correlation.covers.items():
        if key in methods and methods[key] not in options:
            text = f'{correlation.name} does not cover {key} = "{methods[key]}", but only "{options[0]}"'
            flags.add_where(np.asarray(True), text, code="case_not_covered")
    if correlation.name in _DEVELOPED and {"D", "L"} <= set(values) and methods.get("wall") != "local":
        text = (
            f"{correlation.name} is for developed flow, and the entrance of so short a pipe raises the mean "
            f'Nu by over {_MOST_ENTRANCE - 1:.0%}; compare with "gnielinski_short"'
        )
        is_short = np.greater(entrance_factor(values["D"], values["L"]), _MOST_ENTRANCE)
        flags.add_where(is_short, text, code="short_pipe")
    heats_a_plate = correlation.function.__module__ == plate.__name__ and correlation.gives in ("Nu", "Nu_x")
    if heats_a_plate and "xi" in values and graph.quantities["xi"].unit == "m":
        flow = "turbulent" if "turbulent" in correlation.name else "laminar"
        factor = f"unheated_{flow}_local(xi, x)" if correlation.gives == "Nu_x" else f"unheated_{flow}(xi, L)"
        text = f"{correlation.name} is for a plate with no unheated start"
        if correlation.function not in (plate.plate_mixed, plate.plate_laminar_flux):  # no factor is known
            text += f"; compare with an equation that multiplies it by {factor}"
        flags.add_where(values["xi"] > 0, text, code="unheated_start")
