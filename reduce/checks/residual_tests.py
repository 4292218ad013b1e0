"""The textbook tests of a fit's residuals, for the report's table.

statsmodels has them too, and the tests compare with it. It takes longer to load than a report takes to write.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from reduce.checks.residuals import Residuals
from reduce.fitting.fit import FitResult
from reduce.graph.tree import Array

_FEWEST_DOF = 6
# Up to each adjusted A², the logarithm of a tail's probability as a polynomial in it, and which tail that is.
_NORMAL_TAILS = (
    (0.2, (-223.73, 101.14, -13.436), True),
    (0.34, (-59.938, 42.796, -8.318), True),
    (0.6, (-1.38, -4.279, 0.9177), False),
    (13, (0.0186, -5.709, 1.2937), False),
)


@dataclass(frozen=True)
class ResidualTest:
    """A small `p` speaks against the `assumption`. The tests know nothing of errors that runs share."""

    assumption: str
    name: str
    statistic: float
    p: float


def residual_tests(fit: FitResult) -> list[ResidualTest]:
    """Test the residuals, each over its own error, in the order of the runs. Too few runs give no tests."""
    residuals = Residuals(fit)
    if fit.dof < _FEWEST_DOF or residuals.values.var() <= residuals.least_variance:
        return []
    values = fit.residuals * fit.scatter_model.root
    tests = [ResidualTest("Normal scatter", "Anderson-Darling", *anderson_darling(values))]
    if np.ptp(fit.fitted) > 0:
        curve = fit.model.at(fit.model.curve, fit.theta, fit.values)
        tests.append(ResidualTest("Equal scatter", "Breusch-Pagan", *breusch_pagan(values, curve)))
    return [*tests, ResidualTest("Independent successive runs", "Ljung-Box, lag 1", *ljung_box(values))]


def anderson_darling(values: Array) -> tuple[float, float]:
    """A² and its p, for a normal distribution of unknown mean and variance (D'Agostino and Stephens 1986)."""
    count, scores = len(values), np.sort(values - values.mean()) / values.std(ddof=1)
    ranks = np.arange(1, 2 * count, 2)
    statistic = -count - ranks @ (special.log_ndtr(scores) + special.log_ndtr(-scores[::-1])) / count
    adjusted = statistic * (1 + 0.75 / count + 2.25 / count**2)
    for limit, polynomial, is_lower_tail in _NORMAL_TAILS:
        if adjusted < limit:
            tail = np.exp(np.polyval(polynomial, adjusted))
            return float(statistic), float(1 - tail if is_lower_tail else tail)
    return float(statistic), 0.0


def breusch_pagan(values: Array, curve: Array) -> tuple[float, float]:
    """Koenker's n R² of the squared residuals on the fitted curve, and its p."""
    statistic = len(values) * np.corrcoef(values**2, curve)[0, 1] ** 2
    return float(statistic), float(special.chdtrc(1, statistic))


def ljung_box(values: Array) -> tuple[float, float]:
    """Q of the correlation between successive residuals, and its p."""
    count, centred = len(values), values - values.mean()
    statistic = count * (count + 2) / (count - 1) * (centred[1:] @ centred[:-1] / (centred @ centred)) ** 2
    return float(statistic), float(special.chdtrc(1, statistic))
