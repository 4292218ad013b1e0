"""Tests a fit for curvature that its form misses, by fitting further terms beside it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reduce.fitting.configurations import Configurations
from reduce.fitting.model import Model
from reduce.fitting.scatter import REFUTED, Scatter, SharedError, beyond, is_nested, orthonormal
from reduce.graph.tree import Array
from reduce.uncertainty.linear import Parts
from reduce.uncertainty.sources import Source
from reduce.uncertainty.student import FALSE_ALARM, f_tail

NOT_EXCLUDED = 0.2  # an effect with a smaller p than this may well be there, so the intervals allow for it
_DEGREE = 4
_MOST_LEVELS = 7  # a variable that was set to no more values than this gets a term for each


@dataclass(frozen=True)
class Linearised:
    """A fit as a linear problem, in the fitted space and multiplied by `root`, the weights' square root.

    design          how the curve moves with each free parameter: points by parameters
    random          the variance that the stated random errors give each residual
    least_variance  that of a table's rounding, below which a pattern means nothing
    shared          the stated errors that points share, without the weights
    """

    root: Array
    design: Array
    residuals: Array
    random: Array
    least_variance: float
    shared: Mapping[Source, SharedError]
    scatter: Scatter


class RicherFit:
    """A linearised fit with further terms. `coefficients` has the changes of theta, and then theirs.

    With `robust`, its errors allow for a scatter that changes along the curve.
    """

    def __init__(self, problem: Linearised, columns: Sequence[Array], robust: bool = False) -> None:
        self.problem, root, before = problem, problem.root, problem.scatter
        self.design = np.column_stack([problem.design, *columns])
        self.basis, triangle = np.linalg.qr(self.design)
        self.solver = np.linalg.solve(triangle, self.basis.T)
        self.coefficients = self.solver @ problem.residuals
        index = before.mountings.index if before.levels else None
        self.scatter = Scatter(
            self.design / root[:, None],
            problem.residuals / root,
            before.variances,
            replace(before.mountings, index=index, doubtful=False),
            problem.shared.values(),
        )
        self.seen = {
            Source(kind, "systematic", dof=self.scatter.dof_of(kind)): factor
            for kind, factor in self.scatter.factors(self.solver * root, robust).items()
        }
        # A zero error bends a power law, and a remounting shifts a group: neither is a pattern of nature.
        weights = self.solver * root
        self.stated = {source: error.through(weights).T for source, error in problem.shared.items()}

    def parts(self, gradient: Array) -> Parts:
        """Give each source's effect on a function of the coefficients, from that function's gradient."""
        return {
            source: np.sqrt(np.maximum(np.sum(gradient @ (factor @ factor.T) * gradient, axis=-1), 0))
            for source, factor in (self.seen | self.stated).items()
        }

    def chance(self, terms: Sequence[int], count: int = 0, as_stated: bool = True) -> tuple[float, float]:
        """Give two p-values that some coefficients are zero (Wald): by the runs' scatter, and by all errors.

        count      the parameters that these stand for, if more than one each
        as_stated  a run counts with its stated random error, if that is larger than the scatter seen
        """
        problem, terms, count = self.problem, list(terms), count or len(terms)
        solver, coefficients = self.solver[terms], self.coefficients[terms]
        of_runs = problem.root**2 * self.scatter.run_variances
        more = np.maximum(np.maximum(problem.random * as_stated, problem.least_variance) - of_runs, 0)
        stated = (solver * more) @ solver.T + sum(f[terms] @ f[terms].T for f in self.stated.values())
        seen = {source: factor[terms] @ factor[terms].T for source, factor in self.seen.items()}
        whole = stated + sum(seen.values())
        # Satterthwaite's degrees of freedom, for the summed variance of the terms.
        spread = sum(np.trace(part) ** 2 / source.dof for source, part in seen.items())
        dof = min(float(np.trace(whole) ** 2 / (spread or 1e-300)), 1e6)

        def tail(covariance: Array, dof: float) -> float:
            return f_tail(float(coefficients @ np.linalg.pinv(covariance) @ coefficients) / count, count, dof)

        by_runs = tail(stated + (solver * of_runs) @ solver.T, self.scatter.dof)
        return by_runs, max(by_runs, tail(whole, dof))


@dataclass(frozen=True)
class Bend:
    """`size` is the greatest departure from the fit, and `p` the chance that errors alone gave it."""

    size: float
    p: float


class Bends:
    """A polynomial in each variable, fitted to the residuals beside the form.

    The terms of all variables are fitted together, so that one's bend is not laid at another's door.
    A bend must stand out from the runs' own scatter, and from that between the mountings.

    terms     (variable, degree) of each column that is added to the fit's own design
    basis     orthonormal columns that span both
    shown     the variables in which the residuals plainly bend
    likely    the same, with those that remounting would explain at p > FALSE_ALARM but not at p > 0.05
    possible  whether the runs leave room for a bend, so that the band must hold this curve's too
    """

    def __init__(
        self,
        problem: Linearised,
        model: Model,
        theta: Array,
        values: Mapping[str, Array],
        configurations: Configurations,
    ) -> None:
        self.problem, self.model, self.theta = problem, model, theta
        self.levels = {name: np.unique(values[name]) for name in model.variables}
        self.terms: list[tuple[str, int]] = []
        self.basis = orthonormal(problem.design)
        self.shown: dict[str, Bend] = {}
        self.likely: dict[str, Bend] = {}
        self.possible = False
        columns = self._choose_terms(values, configurations)
        if columns and self.basis.shape[1] == len(theta) + len(columns):
            self.richer = RicherFit(problem, columns)
            self._judge()

    def _term(self, name: str, degree: int, values: Array) -> Array:
        """Give a Chebyshev polynomial over the variable's range; in its logarithm for a power law."""
        ends = self.levels[name][[0, -1]]
        x, (low, high) = self.model.scaled(name, values), self.model.scaled(name, ends)
        return np.cos(degree * np.arccos(np.clip(2 * (x - low) / (high - low) - 1, -1, 1)))

    def _choose_terms(self, values: Mapping[str, Array], configurations: Configurations) -> list[Array]:
        """Choose the polynomial terms to test, lowest degree first, keeping enough runs to judge them by."""
        columns, dof = list[Array](), len(self.problem.root) - len(self.theta)
        highest = {
            name: len(levels) - 1 if len(levels) <= _MOST_LEVELS else _DEGREE
            for name, levels in self.levels.items()
            # The Pr of air, under a fixed exponent, changes too little to be the cause of anything.
            if np.ptp(levels) > (0.1 if name in self.model.fixed else 1e-6) * np.abs(levels).max()
        }
        most = min(dof - 2, max(len(highest), dof // 4))
        # Unless the study says how far mountings differ, half of what they can tell must be left to show it.
        seen = self.problem.scatter.levels
        spare = seen.count // 2 if seen and not self.problem.scatter.is_stated else most
        settings = [
            name
            for name in highest
            if seen and is_nested(configurations.index, np.searchsorted(self.levels[name], values[name]))
        ]
        for degree in range(1, _MOST_LEVELS):
            for name in highest:
                is_setting = name in settings or name in configurations.names
                if degree <= highest[name] and len(columns) < most and (spare or not is_setting):
                    column = self.problem.root * self._term(name, degree, values[name])
                    new = beyond(self.basis, column)
                    if (length := np.linalg.norm(new)) > 1e-4 * np.linalg.norm(column):
                        self.basis = np.column_stack([self.basis, new / length])
                        self.terms.append((name, degree))
                        columns.append(column)
                        spare -= is_setting
        return columns

    def _judge(self) -> None:
        richer, free = self.richer, len(self.theta)
        tested = list(dict.fromkeys(name for name, _ in self.terms))
        # A straight line is a calibration's standard form (JCGM 100, H.3), and stands until it is refuted.
        level = REFUTED if self.model.form == "linear" else NOT_EXCLUDED
        for name in tested:
            mine = [free + at for at, term in enumerate(self.terms) if term[0] == name]
            self.possible |= richer.chance(mine, as_stated=False)[1] < level / len(tested)
            by_runs, p = richer.chance(mine)
            if by_runs < FALSE_ALARM / len(tested) and p < REFUTED:
                bend = beyond(self.basis[:, :free], richer.design[:, mine] @ richer.coefficients[mine])
                self.likely[name] = Bend(float(np.abs(bend / self.problem.root).max()), p)
                if p < FALSE_ALARM / len(tested):
                    self.shown[name] = self.likely[name]

    def curve(self, values: Mapping[str, Array]) -> tuple[Array, Array]:
        """Give the bent curve in the space of the band, and its gradient by the coefficients."""
        model, theta = self.model, self.theta
        plain, scale = model.at(model.curve, theta, values), model.curve_per_residual(theta, values)
        added = [scale * self._term(name, degree, values[name]) for name, degree in self.terms]
        gradient = np.concatenate([model.gradient(model.curve, theta, values), np.stack(added, -1)], axis=-1)
        return plain + gradient @ self.richer.coefficients, gradient

    def parts(self, gradient: Array) -> Parts:
        return self.richer.parts(gradient)
