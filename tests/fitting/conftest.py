"""A study of plain numbers, made from a table."""

import numpy as np
import pandas as pd
import pytest

import reduce


@pytest.fixture
def table():
    """Synthetic points near y = 0.3 x^0.6 z^0.2, in three groups."""
    rng = np.random.default_rng(5)
    x, z = np.tile(np.geomspace(100, 5000, 6), 3), rng.uniform(1, 3, 18)
    y = 0.3 * x**0.6 * z**0.2 * (1 + rng.normal(0, 0.03, 18))
    return pd.DataFrame({"x": x, "z": z, "y": y, "g": np.repeat([1.2, 1.6, 2.0], 6)})


@pytest.fixture
def reduced():
    """Runs a study whose inputs are the table's columns, with the `errors` of some of them."""

    def run(data, errors=None, /, **more):
        data = pd.DataFrame(data)
        inputs = {name: {"column": name, **(errors or {}).get(name, {})} for name in data}
        return reduce.run({"format": 1, "rig": "custom", "inputs": inputs, **more}, data)

    return run


@pytest.fixture
def fitted(reduced):
    """The one fit of such a study."""

    def run(data, errors=None, **fit):
        return reduced(data, errors, fits=[{"name": "f", "y": "y", "x": "x", **fit}]).fits["f"]

    return run
