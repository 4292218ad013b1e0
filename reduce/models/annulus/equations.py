"""The steady Boussinesq equations of the annulus on one grid: residual and Jacobian.

With r in inner radii, phi from the top, theta = (T - T_outer) / (T_inner - T_outer), and the stream
function Psi and vorticity Omega scaled by each fluid's own diffusivity:

    radial velocity = Psi_phi / r          tangential velocity = -Psi_r
    lap Psi + Omega = 0
    lap Omega - J(Omega) / Pr - Gr Pr (sin(phi) theta_r + cos(phi) theta_phi / r) = 0
    lap theta - J(theta) = 0               J(f) = (Psi_phi f_r - Psi_r f_phi) / r

They are multiplied by r^2 and differenced in x = ln r, where lap becomes f_xx + f_phiphi and the
conduction solution is a straight line. The state is Psi, Omega and theta, one after another.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from reduce.models.annulus.case import Annulus
from reduce.models.annulus.grid import Array, PolarGrid, derivative_at_nodes, dissection_order, wall_curvature


def _rows(weights: Array | np.ndarray) -> sparse.dia_array:
    """The matrix that scales each row of what it multiplies; a mask keeps some rows."""
    return sparse.diags_array(np.asarray(weights, dtype=float))


class Equations:
    """residual = linear @ state - convection(state) + load * buoyancy @ state - walls.

    `load` scales every layer's Gr, from 0 (conduction) to 1 (the case).
    """

    def __init__(self, case: Annulus, grid: PolarGrid) -> None:
        self.case, self.grid = case, grid
        layers, angles, radii = grid.shape
        layer, angle, radius = (index.ravel() for index in np.indices(grid.shape))
        r, phi = np.exp(grid.x)[radius], np.array(grid.phi)[layer, angle]
        Gr, Pr = np.array([(each.Gr, each.Pr) for each in case.layers])[layer].T

        def radial(matrix: sparse.csr_array) -> sparse.csr_array:
            return sparse.kron(sparse.eye_array(layers * angles), matrix, format="csr")

        def angular(order: int) -> sparse.csr_array:
            blocks = sparse.block_diag([derivative_at_nodes(nodes, order) for nodes in grid.phi])
            return sparse.kron(blocks, sparse.eye_array(radii), format="csr")

        self.d_x, self.d_phi = radial(derivative_at_nodes(grid.x, 1)), angular(1)
        wall = (radius == 0) | (radius == radii - 1)
        edge = ((angle == 0) | (angle == angles - 1)) & ~wall
        inside = ~wall & ~edge
        laplacian = _rows(inside) @ (radial(derivative_at_nodes(grid.x, 2)) + angular(2))

        # An edge is a plane of symmetry, or an adiabatic interface free of shear: the same conditions.
        coupled = layers == 2 and case.interface == "physical"
        above = edge & coupled & (layer == 0) & (angle == angles - 1)
        below = edge & coupled & (layer == 1) & (angle == 0)
        mirror = edge & ~above & ~below
        omega_psi = _rows(1 / r**2) @ radial(wall_curvature(grid.x))  # no slip: Omega = -Psi_rr
        omega_omega = laplacian + _rows(wall | mirror)
        theta_theta = laplacian + _rows(wall) + _rows(mirror) @ self.d_phi
        if coupled:
            # The interface has a node in each fluid. The upper one's rows match the shear stress and
            # the temperature, the lower one's the velocity and the heat flux.
            upper, lower = case.layers
            same = sparse.eye_array(len(r))
            down, up = sparse.eye_array(len(r), k=radii), sparse.eye_array(len(r), k=-radii)
            alpha, mu, k = upper.alpha / lower.alpha, upper.mu / lower.mu, upper.k / lower.k
            omega_omega += _rows(above) @ (same - down / (mu * alpha))
            omega_psi += _rows(below) @ (same - alpha * up) @ self.d_phi
            theta_theta += _rows(above) @ (same - down) + _rows(below) @ (same - k * up) @ self.d_phi

        self.linear = sparse.block_array(
            [
                [laplacian + _rows(~inside), _rows(inside * r**2), None],
                [omega_psi, omega_omega, None],
                [None, None, theta_theta],
            ],
            format="csr",
        )
        lift = _rows(-Gr * Pr * r * inside) @ (
            _rows(np.sin(phi)) @ self.d_x + _rows(np.cos(phi)) @ self.d_phi
        )
        none = sparse.csr_array(lift.shape)
        self.buoyancy = sparse.block_array(
            [[none, None, None], [None, none, lift], [None, None, none]]
        ).tocsr()
        self.walls = np.concatenate([0 * r, 0 * r, radius == 0])
        self.conduction = np.concatenate([0 * r, 0 * r, 1 - grid.x[radius] / grid.x[-1]])
        self._carried = (inside / Pr, inside * 1.0)
        self._order = (dissection_order(grid)[:, None] + len(r) * np.arange(3)).ravel()

    def residual(self, state: Array, load: float) -> Array:
        psi, *fields = state.reshape(3, -1)
        psi_x, psi_phi = self.d_x @ psi, self.d_phi @ psi
        convection = [
            weight * (psi_phi * (self.d_x @ field) - psi_x * (self.d_phi @ field))
            for weight, field in zip(self._carried, fields, strict=True)
        ]
        linear = self.linear @ state + load * (self.buoyancy @ state) - self.walls
        return linear - np.concatenate([0 * psi, *convection])

    def jacobian(self, state: Array, load: float) -> sparse.csr_array:
        psi, omega, theta = state.reshape(3, -1)

        def along(field: Array, weight: Array) -> sparse.csr_array:
            """f -> field_phi f_x - field_x f_phi, which changes sign when the two swap places."""
            by_x, by_phi = weight * (self.d_phi @ field), weight * (self.d_x @ field)
            return _rows(by_x) @ self.d_x - _rows(by_phi) @ self.d_phi

        of_omega, of_theta = self._carried
        convection = sparse.block_array(
            [
                [sparse.csr_array(self.d_x.shape), None, None],
                [-along(omega, of_omega), along(psi, of_omega), None],
                [-along(theta, of_theta), None, along(psi, of_theta)],
            ]
        )
        return (self.linear + load * self.buoyancy - convection).tocsr()

    def factorize(self, state: Array, load: float) -> Callable[[Array], Array]:
        """The function that solves jacobian @ x = b. Raises RuntimeError if the Jacobian is singular."""
        order = self._order
        # Pivoting would undo the ordering, so it is kept for pivots that all but vanish. Newton's
        # method corrects the rounding that this lets in.
        matrix = self.jacobian(state, load)[order][:, order].tocsc()
        factors = splu(matrix, permc_spec="NATURAL", diag_pivot_thresh=0.0)

        def solve(right: Array) -> Array:
            solution = np.empty_like(right)
            solution[order] = factors.solve(right[order])
            return solution

        return solve
