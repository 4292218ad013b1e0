"""Coverage factors for 95 %."""

import numpy as np
from numpy.typing import ArrayLike

from reduce.graph.tree import Array

Z95 = 1.959963984540054

# ln t as a polynomial in 2/dof - 1, for dof >= 1: the Chebyshev interpolant of scipy.special.stdtrit,
# good to 1e-10. Every quantity of every run needs its own t, and stdtrit, an iteration, would take
# longer than the rest of the reduction.
_LOG_T = (
    1.45923174638159, 0.958291466847109, 0.15212180624224, -0.0271199763824382, -0.00339244895404839,
    0.00375032500105558, -0.000600227966571783, -0.000366016715179025, 0.000187934365635645,
    1.478559447785e-05, -4.46310883248453e-05, 1.93794525766556e-05, -2.26492816688688e-08,
    -8.48237128286372e-06, 5.0603409910722e-06, 6.87665595166671e-07, -9.49710549489512e-07,
)  # fmt: skip


def coverage_factor(dof: ArrayLike) -> Array:
    """Student's t for a two-sided 95 % interval. `dof` need not be whole, and may be infinite."""
    dof = np.asarray(dof, dtype=float)
    t = np.where(np.isinf(dof), Z95, np.exp(np.polyval(_LOG_T[::-1], 2 / np.maximum(dof, 1) - 1)))
    if (few := dof < 1 - 1e-12).any():
        from scipy.special import stdtrit

        t[few] = stdtrit(dof[few], 0.975)
    return t
