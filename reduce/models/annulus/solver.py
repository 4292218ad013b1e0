"""Solve the annulus: follow the steady flow up from conduction, then refine the grid until it settles."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.interpolate import RectBivariateSpline

from reduce.models.annulus.case import Annulus
from reduce.models.annulus.equations import Equations
from reduce.models.annulus.flow import AnnulusFlow, GridLevel
from reduce.models.annulus.grid import Array, make_grid
from reduce.models.convergence import NotConverged, bad_argument

GRIDS = (16, 24, 32, 48, 64, 96, 128, 192)  # intervals across the gap
FIRST_RA_GAP = 500.0  # conduction is a good first guess up to here
LONGEST_STEP = 1.4  # a larger factor in Gr can land on another steady flow
SHORTEST_STEP = 1.01
ROUGH_BALANCE = 0.03  # a grid that balances heat worse than this no longer follows the true flow
LAST_RESTART = 48  # starting again from conduction on a finer grid than this takes too long

Solve = Callable[[Array], Array]


def solve_annulus(case: Annulus, *, tolerance: float = 0.005, finest: int = 128) -> AnnulusFlow:
    """The steady, symmetric flow that grows out of conduction as Gr rises.

    The grid is refined until no layer's k_eq changes by more than `tolerance` (a fraction), and the
    heat flows at the two walls agree as closely. If that takes more than `finest` intervals across
    the gap, or Newton's method loses the flow, `NotConverged` is raised.
    """
    (outcome,) = sweep_annulus(case, [1.0], tolerance=tolerance, finest=finest)
    if isinstance(outcome, NotConverged):
        raise outcome
    return outcome


def sweep_annulus(
    case: Annulus, factors: Sequence[float], *, tolerance: float = 0.005, finest: int = 128
) -> Iterator[AnnulusFlow | NotConverged]:
    """`solve_annulus` with every Gr multiplied by each of the rising `factors`, in one pass."""
    if not all(0 < a < b < np.inf for a, b in zip(factors, [*factors[1:], 1e300], strict=False)):
        raise bad_argument("factors", f"Found {list(factors)}.", "Give positive numbers in rising order.")
    if not 0 < tolerance <= 0.01:
        raise bad_argument("tolerance", f"Found {tolerance}.", "Give a fraction above 0 and at most 0.01.")
    if finest < GRIDS[1]:
        raise bad_argument("finest", f"Found {finest}.", f"A grid study needs at least {GRIDS[1]} intervals.")
    branch = _Branch(case, [size for size in GRIDS if size <= finest])
    for factor in factors:
        while True:
            try:
                branch.advance(factor)
                yield branch.refined(tolerance)
            except NotConverged as failure:
                finer = branch.sizes[branch.level + 1 :]
                if branch.misled and len(finer) > 1 and finer[0] <= LAST_RESTART:
                    branch = _Branch(case, finer)
                    continue
                yield failure
            break


class _Branch:
    """The flow at `load` times the case's Gr, on the coarsest grid that can follow it."""

    def __init__(self, case: Annulus, sizes: list[int]) -> None:
        self.case, self.sizes = case, sizes
        self.level, self.load = 0, 0.0
        self.equations = Equations(case, make_grid(case, sizes[0]))
        self.state = self.equations.conduction
        self.solve = self.equations.factorize(self.state, 0.0)
        self.lost = ""  # why the flow cannot be followed further
        self.misled = False  # a coarse grid led to a flow that a finer one does not have

    def advance(self, target: float) -> None:
        first = FIRST_RA_GAP / max(1e-300, *(abs(self.case.Ra_gap(layer)) for layer in self.case.layers))
        step, stalled_at = LONGEST_STEP, 0.0
        while self.load < target and not self.lost:
            load = min(target, self.load * step or first)
            tangent = self.solve(-(self.equations.buoyancy @ self.state))
            solution = _newton(self.equations, self.state + tangent * (load - self.load), load, 1e-4)
            if solution:
                (self.state, self.solve), self.load = solution, load
                step = min(LONGEST_STEP, step**1.5)
                if abs(self._flow(self.equations, self.state).imbalance) > ROUGH_BALANCE:
                    self._next_grid()
            elif step > SHORTEST_STEP:
                step, first = step**0.5, first / 4
            elif self.load <= 1.05 * stalled_at:
                # Two grids stall at one place: the branch itself ends there.
                self.lost = "Newton's method finds no nearby steady flow"
            else:
                step, stalled_at = LONGEST_STEP**0.5, self.load
                self._next_grid()
        if self.lost:
            raise self._failure(
                target,
                f"Beyond Gr = {self._Gr(self.load)}, {self.lost}.",
                "Lower Gr. A real flow at this Gr may not be steady at all.",
            )

    def refined(self, tolerance: float) -> AnnulusFlow:
        flow: AnnulusFlow | None = None
        study: list[GridLevel] = []
        equations, state = self.equations, self.state
        found_text = f"No grid up to {self.sizes[-1]} intervals is left to check the solution on."
        for size in self.sizes[self.level :]:
            solution = self._moved(equations, state, size, 1e-8)
            if not solution:
                found_text = f"Newton's method fails on the grid of {size} intervals."
                break
            equations, state, _ = solution
            coarser, flow = flow, self._flow(equations, state)
            angular = flow.phi.size - len(flow.phi)
            study.append(GridLevel(size, angular, flow.k_eq_inner, flow.k_eq_outer))
            if coarser is not None:
                change = np.abs(flow.layer_k_eq / coarser.layer_k_eq - 1).max()
                if max(change, abs(flow.imbalance)) <= tolerance:
                    return replace(flow, grid_study=tuple(study))
                found_text = (
                    f"On {size} intervals k_eq still changes by {100 * change:.2g} %, and the walls' heat "
                    f"flows differ by {100 * abs(flow.imbalance):.2g} %; {100 * tolerance:g} % is allowed."
                )
        raise self._failure(self.load, found_text, f"Raise `finest` (up to {GRIDS[-1]}), or lower Gr.")

    def _next_grid(self) -> None:
        if self.level + 1 == len(self.sizes):
            self.lost = f"the finest grid allowed, {self.sizes[-1]} intervals, cannot follow the flow"
            return
        solution = self._moved(self.equations, self.state, self.sizes[self.level + 1], 1e-4)
        if solution:
            self.level += 1
            self.equations, self.state, self.solve = solution
        else:
            self.lost = "the flow found on one grid is not found on the next"

    def _moved(
        self, equations: Equations, state: Array, size: int, accuracy: float
    ) -> tuple[Equations, Array, Solve] | None:
        """The present flow, solved again on another grid."""
        old, new = equations.grid, make_grid(self.case, size)
        guess = [
            RectBivariateSpline(old.phi[layer], old.x, values)(new.phi[layer], new.x)
            for field in state.reshape(3, *old.shape)
            for layer, values in enumerate(field)
        ]
        equations = Equations(self.case, new)
        solution = _newton(equations, np.ravel(guess), self.load, accuracy, patience=10)
        self.misled |= not solution
        return (equations, *solution) if solution else None

    def _flow(self, equations: Equations, state: Array) -> AnnulusFlow:
        layers = tuple(replace(layer, Gr=layer.Gr * self.load) for layer in self.case.layers)
        psi, omega, theta = state.reshape(3, *equations.grid.shape)
        return AnnulusFlow(replace(self.case, layers=layers), equations.grid, psi, omega, theta)

    def _Gr(self, load: float) -> str:
        return f"{self.case.layers[0].Gr * load:.3g}"

    def _failure(self, load: float, problem: str, advice: str) -> NotConverged:
        return NotConverged(f"The annulus at Gr = {self._Gr(load)} did not converge", problem, advice)


def _newton(
    equations: Equations, state: Array, load: float, accuracy: float, patience: int = 4
) -> tuple[Array, Solve] | None:
    """The solution near `state` and the last factorization, or None after `patience` factorizations."""
    for _ in range(patience):
        try:
            solve = equations.factorize(state, load)
        except RuntimeError:
            return None
        previous = np.inf
        while True:  # a factorization is dear, so it is used for as long as each step halves
            step = solve(-equations.residual(state, load))
            scale = np.maximum(np.abs(state.reshape(3, -1)).max(axis=1), 1.0)
            size = (np.abs(step.reshape(3, -1)).max(axis=1) / scale).max()
            if not size < previous / 2:
                break
            state, previous = state + step, size
            if size < accuracy:
                return state, solve
        if not previous < 10:
            return None
    return None
