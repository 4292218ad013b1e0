"""A solved flow in the annulus, and the heat that it carries."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from reduce.models.annulus.case import Annulus
from reduce.models.annulus.grid import Array, PolarGrid, derivative_at_nodes


class GridLevel(NamedTuple):
    """One row of a grid study. The sizes count intervals on the half annulus."""

    radial: int
    angular: int
    k_eq_inner: float
    k_eq_outer: float


@dataclass(frozen=True)
class AnnulusFlow:
    """The steady flow on half an annulus. Fields are indexed [layer, angle, radius].

    `psi` and `omega` are in units of each layer's own thermal diffusivity. k_eq is a heat flow over
    that of conduction alone. Nu = h D / k = 2 k_eq / ln(radius_ratio), with the diameter of the wall
    in question, the k of the fluid that wets it, and h on T_inner - T_outer.
    """

    case: Annulus
    grid: PolarGrid
    psi: Array
    omega: Array
    theta: Array
    grid_study: tuple[GridLevel, ...] = ()

    @property
    def r(self) -> Array:
        """Radii, in inner radii."""
        return np.exp(self.grid.x)

    @property
    def phi(self) -> Array:
        """Angles from the top [rad], indexed [layer, angle]."""
        return np.array(self.grid.phi)

    @cached_property
    def local_Nu(self) -> Array:
        """Indexed [wall, layer, angle]; wall 0 is the inner one."""
        at_walls = derivative_at_nodes(self.grid.x, 1).toarray()[[0, -1]]
        return -2 * np.einsum("wr,lar->wla", at_walls, self.theta)

    @cached_property
    def layer_k_eq(self) -> Array:
        """The mean over each fluid's own arc, indexed [wall, layer]."""
        means = [
            CubicSpline(phi, self.local_Nu[:, index], axis=1).integrate(phi[0], phi[-1]) / np.ptp(phi)
            for index, phi in enumerate(self.grid.phi)
        ]
        return np.transpose(means) * math.log(self.case.radius_ratio) / 2

    @property
    def k_eq_inner(self) -> float:
        return self._k_eq(0)

    @property
    def k_eq_outer(self) -> float:
        return self._k_eq(1)

    @property
    def Nu_inner(self) -> float:
        """The local Nu, averaged round the inner wall."""
        return float(2 * self.layer_k_eq[0].mean() / math.log(self.case.radius_ratio))

    @property
    def Nu_outer(self) -> float:
        return float(2 * self.layer_k_eq[1].mean() / math.log(self.case.radius_ratio))

    @property
    def imbalance(self) -> float:
        """Heat in at the inner wall over heat out at the outer, less 1. The scheme does not enforce it.

        Behind an adiabatic interface each layer must balance, and the worse one counts.
        """
        if self.case.interface == "physical":
            return self.k_eq_inner / self.k_eq_outer - 1
        return float(max(self.layer_k_eq[0] / self.layer_k_eq[1] - 1, key=abs))

    def _k_eq(self, wall: int) -> float:
        return float(np.average(self.layer_k_eq[wall], weights=[layer.k for layer in self.case.layers]))
