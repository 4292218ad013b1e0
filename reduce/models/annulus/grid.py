"""Stretched polar grids on half an annulus, with fourth-order difference matrices."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import brentq

from reduce.models.annulus.case import Annulus

Array = NDArray[np.float64]


@dataclass(frozen=True)
class PolarGrid:
    """Nodes in x = ln(r / r_inner), and for each layer in phi, the angle from the top."""

    x: Array
    phi: tuple[Array, ...]

    @property
    def shape(self) -> tuple[int, int, int]:
        """Layers, angles, radii."""
        return len(self.phi), len(self.phi[0]), len(self.x)


def make_grid(case: Annulus, radial: int) -> PolarGrid:
    """`radial` intervals across the gap and 1.5 times as many, or more, round the half annulus.

    Nodes crowd at the walls, at the interface, and at the end of each arc where its plume leaves.
    """
    # Equal steps in ln r are wider at the outer wall by the radius ratio, which the stretching undoes.
    x = math.log(case.radius_ratio) * _stretched(radial, 0.35, 0.35 / case.radius_ratio)
    count = len(case.layers)
    spacing = (0.15, 1.2) if count == 1 else (0.1, 0.4)
    narrowness = min(max(round(0.6 / x[-1]), 1), 4)  # a narrow gap is long, and can hold several cells
    angular = 3 * radial * narrowness // (2 * count)
    phi = []
    for index, layer in enumerate(case.layers):
        first, last = spacing if layer.Gr >= 0 else spacing[::-1]
        phi.append((index + _stretched(angular, first, last)) * math.pi / count)
    return PolarGrid(x, tuple(phi))


def _stretched(intervals: int, first: float, last: float) -> Array:
    """Points on [0, 1] whose first and last spacings are about these fractions of the mean."""
    steepness = brentq(lambda b: math.sinh(b) / b - 1 / math.sqrt(first * last), 1e-6, 50)
    even = (1 + np.tanh(steepness * np.linspace(-0.5, 0.5, intervals + 1)) / np.tanh(steepness / 2)) / 2
    skew = math.sqrt(last / first)
    return even / (skew + (1 - skew) * even)


def derivative_at_nodes(nodes: Array, order: int) -> sparse.csr_array:
    """The derivative at every node, of the polynomial through the five nearest nodes."""
    size = len(nodes)
    matrix = np.zeros((size, size))
    for row in range(size):
        first = min(max(row - 2, 0), size - 5)
        matrix[row, first : first + 5] = _weights(nodes[first : first + 5] - nodes[row], range(5), order)
    return sparse.csr_array(matrix)


def wall_curvature(nodes: Array) -> sparse.csr_array:
    """The second derivative at both ends, of a function whose value and slope are zero there."""
    matrix = np.zeros((len(nodes), len(nodes)))
    matrix[0, 1:5] = _weights(nodes[1:5] - nodes[0], range(2, 6), 2)
    matrix[-1, -5:-1] = _weights(nodes[-5:-1] - nodes[-1], range(2, 6), 2)
    return sparse.csr_array(matrix)


def _weights(offsets: Array, powers: range, order: int) -> Array:
    """Weights that differentiate each of the given powers of the offset exactly, at offset zero."""
    scale = np.abs(offsets).max()
    exponents = np.array(powers)
    wanted = np.where(exponents == order, math.factorial(order), 0.0)
    return np.linalg.solve((offsets / scale) ** exponents[:, None], wanted) / scale**order


def dissection_order(grid: PolarGrid) -> NDArray[np.intp]:
    """The nodes in nested-dissection order, which keeps the LU factors of the Jacobian sparse."""

    def split(block: NDArray[np.intp]) -> list[NDArray[np.intp]]:
        if block.shape[0] < block.shape[1]:
            block = block.T
        if block.shape[0] < 5:
            return [block.ravel()]
        cut = block.shape[0] // 2 - 1  # the stencil reaches two nodes, so two lines part the halves
        return [*split(block[:cut]), *split(block[cut + 2 :]), block[cut : cut + 2].ravel()]

    layers, angles, radii = grid.shape
    return np.concatenate(split(np.arange(layers * angles * radii).reshape(-1, radii)))
