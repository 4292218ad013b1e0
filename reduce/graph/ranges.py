"""Flags for the runs in which a formula uses a published correlation outside its range."""

import inspect
from collections.abc import Mapping

from reduce.graph.evaluation import Flags
from reduce.graph.tree import Array, Call, Node, evaluate, walk
from reduce.physics.correlations import CORRELATIONS


def flag_calls_out_of_range(formula: Node, values: Mapping[str, Array], flags: Flags) -> None:
    """Quantities in `values` that only a range needs, such as a pipe's L and D, are used too."""
    for node in walk(formula):
        if isinstance(node, Call) and node.name in CORRELATIONS:
            correlation = CORRELATIONS[node.name]
            parameters = inspect.signature(correlation.function).parameters
            others = {
                name: value for name, value in values.items() if name not in parameters and name != "self"
            }
            given = {
                name: evaluate(argument, values)
                for name, argument in zip(parameters, node.args, strict=False)
            }
            for reason, mask in correlation.outside(**others, **given).items():
                flags.add_where(mask, f"outside the range of {node.name}: {reason}")
