"""Tail probabilities of Student's t, F and the normal distribution.

SciPy has them all, but importing it takes longer than the rest of a run, and every run is checked.
"""

import math
from statistics import NormalDist


def f_tail(f: float, top: float, bottom: float) -> float:
    """P(F > f). With infinite `bottom`, this is the tail of chi-square at f times `top`."""
    if not f > 0:
        return 1.0
    bottom = min(bottom, 1e7)  # close to the limit, and still clear of rounding
    x = bottom / (bottom + top * f)
    if x == 0 or x == 1:
        return x
    a, b = bottom / 2, top / 2
    return _beta(x, a, b) if x < (a + 1) / (a + b + 2) else 1 - _beta(1 - x, b, a)


def t_tail(t: float, dof: float) -> float:
    """P(|T| > |t|)."""
    return f_tail(t * t, 1, dof)


def normal_bound(chance: float) -> float:
    """The z with P(|Z| > z) = chance."""
    return -NormalDist().inv_cdf(chance / 2)


def _beta(x: float, a: float, b: float) -> float:
    """The regularised incomplete beta function below its mean: its continued fraction, by Lentz's method."""
    fraction, c, d = 1.0, 1.0, 0.0
    for term in range(1, 20_000):
        m = term // 2
        top = -(a + m) * (a + b + m) if term % 2 else m * (b - m)
        step = top * x / ((a + term - 1) * (a + term))
        c, d = (1 + step / c) or 1e-300, 1 / ((1 + step * d) or 1e-300)
        fraction *= c * d
        if term % 2 and abs(c * d - 1) < 1e-14:
            break
    front = math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b) + a * math.log(x) + b * math.log1p(-x)
    return math.exp(front) / (a * fraction)
