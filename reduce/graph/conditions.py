"""Applies a `where` condition to numbers and labels."""

from collections.abc import Mapping

import numpy as np

from reduce.graph.parser import ExpressionError
from reduce.graph.tree import Apply, Array, Name, Node, Number, Text, evaluate, fold
from reduce.messages import listing


def select(condition: Node, values: Mapping[str, Array], count: int) -> Array:
    """Which of `count` runs or rows meet the condition. Labels are arrays of text."""

    def is_label(node: Node) -> bool:
        return isinstance(node, Name) and values[node.name].dtype.kind in "OU"

    def visit(node: Node, args: list[Node]) -> Node:
        if not isinstance(node, Apply):
            return node
        labels = [arg.name for arg in args if isinstance(arg, Name) and is_label(arg)]
        if labels and node.op not in ("==", "!="):
            raise ExpressionError(f"{listing(labels)} holds labels.", "Compare labels with == or != only.")
        if labels:  # run == 17 means the label "17"
            args = [Text(f"{arg.value:.15g}") if isinstance(arg, Number) else arg for arg in args]
        if len({is_label(arg) or isinstance(arg, Text) for arg in args}) > 1:
            raise ExpressionError("The condition compares text with a number.", "Quote only labels.")
        return Apply(node.op, tuple(args))

    return np.broadcast_to(evaluate(fold(condition, visit), values), count)
