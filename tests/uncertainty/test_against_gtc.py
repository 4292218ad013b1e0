"""Random equations and error structures, worked through again with the GUM Tree Calculator."""

import math
import random

import GTC
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import reduce
from reduce.checks.first_order import CURVATURE
from reduce.uncertainty import linear

DIVISORS = {
    "bound": stats.norm.ppf(0.975),
    "standard": 1,
    "expanded": 2.5,
    "limit": 3**0.5,
    "resolution": 12**0.5,
}
# Each has a value for any real a and b.
FORMS = [
    "{a} + {b}", "{a} - 1.5 * {b}", "{a} * {b}", "{a} / (1 + {b}**2)", "sqrt(1 + {a}**2) * {b}",
    "-{a} + atan({b})", "exp(sin({a})) + {b}", "log(2 + {a}**2) - cos({b})", "(2 + tanh({a}))**atan({b})",
    "log10(1 + {a}**2) * {b}", "abs({a} + 0.123) + {b}", "tan(sin({a})) + {b}",
]  # fmt: skip
FUNCTIONS = vars(GTC) | {"abs": GTC.magnitude}


def some_errors(rng, most):
    """Errors as the study states them, each with its standard size and whether that is a fraction."""
    errors = []
    for _ in range(rng.randint(0, most)):
        form, size, relative = (
            rng.choice(list(DIVISORS)),
            round(rng.uniform(0.005, 0.05), 4),
            rng.random() < 0.4,
        )
        spec = {form: f"{100 * size:.2f} %" if relative else size} | (
            {"k": 2.5} if form == "expanded" else {}
        )
        spec |= {"dof": rng.choice([1, 3, 7.5, 40])} if rng.random() < 0.5 else {}
        errors.append((spec, size / DIVISORS[form], relative))
    return errors


def drawn(errors):
    return [(GTC.ureal(0, size, spec.get("dof", math.inf)), relative) for spec, size, relative in errors]


def disturbed(value, draws):
    return value + sum(error * (GTC.value(value) if relative else 1) for error, relative in draws)


def specs(errors):
    return [spec for spec, _, _ in errors]


@pytest.mark.parametrize("seed", range(60))
def test_u_and_degrees_of_freedom(seed, monkeypatch):
    if seed % 3:  # take the way that is meant for very many runs, or for very many sources
        monkeypatch.setattr(linear, "_FEW_RUNS" if seed % 3 == 1 else "_MANY_SOURCES", 0)
    rng = random.Random(seed)
    sensors = {f"x{i}": [f"c{i}{j}" for j in range(rng.choice([1, 1, 3]))] for i in range(rng.randint(1, 4))}
    columns = [column for some in sensors.values() for column in some]
    labels = [run for run in "abc" for _ in range(rng.choice([1, 2, 3, 6]))]
    data = pd.DataFrame({"Run": labels} | {c: [rng.gauss(1.5, 0.05) for _ in labels] for c in columns})
    stated = {name: (some_errors(rng, 2), some_errors(rng, 2), rng.random() < 0.5) for name in sensors}
    logger, values = (
        some_errors(rng, 2) or [({"standard": 0.01}, 0.01, False)],
        [rng.gauss(2, 0.1) for _ in range(4)],
    )
    equations, model = {}, {}
    for name in ("y0", "y1", "y2", "y3"):
        known = [*sensors, "K", *equations]
        equations[name] = rng.choice(FORMS).format(a=rng.choice(known), b=known[-1 if equations else 0])
        model[name] = some_errors(rng, 1)
    inputs = {"K": {"values": values}}
    for name, (systematic, noise, logged) in stated.items():
        inputs[name] = {"columns": sensors[name], "systematic": specs(systematic), "random": specs(noise)}
        inputs[name] |= {"instrument": "logger"} if logged else {}
    study = {
        "format": 1, "rig": "custom", "data": {"run": "Run"}, "inputs": inputs, "equations": equations,
        "instruments": {"logger": specs(logger)},
        "model_uncertainty": {name: specs(errors) for name, errors in model.items() if errors},
    }  # fmt: skip

    estimates = reduce.run(study, data).series["main"].estimates

    for run, (_, rows) in enumerate(data.groupby("Run")):
        means = rows[columns].iloc[0].tolist()
        if len(rows) > 1:
            means = simultaneous(rows[columns].to_numpy())
        read, shared, scope = dict(zip(columns, means, strict=True)), drawn(logger), dict(FUNCTIONS)
        scope["K"] = GTC.type_a.estimate(values)
        for name, (systematic, noise, logged) in stated.items():
            each = [disturbed(read[c], drawn(systematic + noise) + shared * logged) for c in sensors[name]]
            scope[name] = sum(each) / len(each) + GTC.constant(0)
        for name, formula in equations.items():
            expected = scope[name] = disturbed(eval(formula, scope), drawn(model[name]))
            found = estimates[name].take(np.array([run]))
            found.parts.pop(CURVATURE, None)  # GTC goes no further than first order
            assert found.value[0] == pytest.approx(expected.x, rel=1e-10)
            assert found.u[0] == pytest.approx(expected.u, rel=1e-6)
            # GTC takes more than 1e5 degrees of freedom as infinite.
            dof = min(expected.df, 1e5) if expected.u else 1e5
            assert min(found.dof[0], 1e5) == pytest.approx(dof, rel=1e-6)


def simultaneous(rows):
    """The means of rows read together."""
    count, width = rows.shape
    means = GTC.multiple_ureal(rows.mean(axis=0), rows.std(axis=0, ddof=1) / count**0.5, count - 1)
    for i in range(width):
        for j in range(i):
            GTC.set_correlation(float(np.corrcoef(rows[:, i], rows[:, j])[0, 1]), means[i], means[j])
    return means
