"""The textbook tests of residuals, against statsmodels."""

import numpy as np
import pytest
from statsmodels.stats import diagnostic

from reduce.checks.residual_tests import anderson_darling, breusch_pagan, ljung_box


@pytest.mark.parametrize("count", [8, 30, 200])
def test_each_statistic_and_its_p_agree_with_statsmodels(count):
    random, curve = np.random.default_rng(count), np.linspace(1, 2, count)
    for values in [*random.normal(size=(30, count)), *random.exponential(size=(5, count))]:
        assert anderson_darling(values) == pytest.approx(diagnostic.normal_ad(values), abs=1e-5)
        theirs = diagnostic.het_breuschpagan(values, np.column_stack([np.ones(count), curve]))
        assert breusch_pagan(values, curve) == pytest.approx(theirs[:2])
        assert ljung_box(values) == pytest.approx(tuple(diagnostic.acorr_ljungbox(values, lags=[1]).iloc[0]))
