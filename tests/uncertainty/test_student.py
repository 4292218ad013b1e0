"""Coverage factors against SciPy."""

import numpy as np
from pytest import approx
from scipy import stats

from reduce.uncertainty.student import coverage_factor


def test_whole_range_of_degrees_of_freedom():
    dof = np.concatenate([np.geomspace(0.5, 1e9, 2000), np.arange(1, 100), [np.inf]])
    assert coverage_factor(dof) == approx(stats.t.ppf(0.975, dof), rel=1e-9)


def test_single_numbers():
    for dof in (0.6, 1, 2.5, np.inf):
        assert float(coverage_factor(dof)) == approx(stats.t.ppf(0.975, dof), rel=1e-9)
