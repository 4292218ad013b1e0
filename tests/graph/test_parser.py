import math

import numpy as np
import pytest

from reduce.graph.conditions import select
from reduce.graph.parser import MAX_DEPTH, MAX_LENGTH, ExpressionError, parse, parse_condition
from reduce.graph.tree import evaluate


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3", 7),
        ("-2**2", -4),
        ("2^3^2", 512),
        ("2 * 3^2", 18),
        ("2**-1", 0.5),
        ("8 / 4 / 2 - 1 - 1", -1),
        ("1e3 + .5", 1000.5),
        ("e * E + lambda", 11),
        ("min(3, e, 4) + max(1, E)", 5),
        ("4 * atan(1) - pi + log(exp(2)) + log10(100) + abs(−1)", 5),
        ("+".join(["1"] * 4000), 4000),
    ],
)
def test_values(text, value):
    assert evaluate(parse(text), {"e": 2.0, "E": 3.0, "lambda": 5.0}) == pytest.approx(value)


def test_a_huge_power_overflows_and_does_not_hang():
    assert math.isinf(evaluate(parse("9**9**9**9"), {}))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("__import__('os').system('true')", "not a function"),
        ("x.real", "'.'"),
        ("[1][0]", r"'\['"),
        ("2 x", "operator"),
        ("0,5 * x", "point"),
        ("y = 2 * x", "right-hand side"),
        ("ln(x)", "natural logarithm"),
        ("sqrt(1, 2)", "one value"),
        ("(1 + 2", "closing bracket"),
        ("x > 1", "where"),
        ("", "ends"),
        ("(" * (MAX_DEPTH + 1) + "1" + ")" * (MAX_DEPTH + 1), "limit"),
        ("1+" * MAX_LENGTH + "1", "limit"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(ExpressionError, match=words):
        parse(text)


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("x == 0.3", [1]),
        ("x <= 0.3", [0, 1]),
        ("0.1 < x < 1", [1]),
        ("not x > 0.2 or fan == 'top'", [0, 2]),
        ("fan != 17 and x > 0", [0, 2]),
    ],
)
def test_conditions(text, kept):
    values = {"x": np.array([0.1, 0.1 + 0.2, 1.0]), "fan": np.array(["side", "17", "top"], dtype=object)}
    assert np.flatnonzero(select(parse_condition(text), values, 3)).tolist() == kept
