"""Tail probabilities against SciPy."""

import math
from itertools import product

import pytest
from scipy import stats

from reduce.checks.tails import f_tail, normal_bound, t_tail


def test_f_tail():
    for f, top, bottom in product((1e-3, 0.9, 1.01, 3, 40), (1, 2.5, 7, 300, 1e5), (1, 3.7, 30, 1e5)):
        assert f_tail(f, top, bottom) == pytest.approx(stats.f.sf(f, top, bottom), rel=1e-7, abs=1e-300)


def test_t_tail():
    for t, dof in product((-8, 0, 0.3, 2, 60), (1, 4, 55, 1e5)):
        assert t_tail(t, dof) == pytest.approx(2 * stats.t.sf(abs(t), dof), rel=1e-7, abs=1e-300)


def test_infinite_degrees_of_freedom_give_chi_square():
    for f, dof in product((0.5, 1, 2.5), (1, 6, 40)):
        assert f_tail(f, dof, math.inf) == pytest.approx(stats.chi2.sf(f * dof, dof), rel=1e-3)


def test_values_that_are_not_finite():
    assert (f_tail(math.nan, 2, 3), f_tail(math.inf, 2, 3)) == (1, 0)


def test_normal_bound():
    for chance in (0.05, 1e-9):
        assert normal_bound(chance) == pytest.approx(stats.norm.isf(chance / 2), rel=1e-10)
