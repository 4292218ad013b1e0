"""What a fit's form misses: a polynomial in each variable, fitted to the residuals beside the form itself."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reduce.checks.residuals import Residuals, orthonormal
from reduce.checks.series import FALSE_ALARM
from reduce.checks.tails import f_tail
from reduce.graph.tree import Array

_DEGREE = 4
_MOST_LEVELS = 7  # a variable that was set to no more values than this gets a term for each


@dataclass(frozen=True)
class Bend:
    """`size` is the greatest departure from the fit, and `p` the chance that errors alone gave it."""

    size: float
    p: float


class Bends:
    """The terms of all variables are fitted together, so that one's bend is not laid at another's door.

    terms  (variable, degree) of each column that is added to the fit's own design
    basis  orthonormal columns that span both
    found  the variables in which the residuals bend
    """

    def __init__(self, residuals: Residuals) -> None:
        self.residuals, self.fit = residuals, residuals.fit
        self.levels = {name: np.unique(self.fit.values[name]) for name in self.fit.model.variables}
        self.terms: list[tuple[str, int]] = []
        self.basis = orthonormal(residuals.design)
        self.found: dict[str, Bend] = {}
        columns = self._choose_terms()
        self.dof = self.fit.dof - len(columns)
        self.left = residuals.values - self.basis @ (self.basis.T @ residuals.values)
        if columns and self.basis.shape[1] == len(self.fit.theta) + len(columns):
            self._fit(np.column_stack([residuals.design, *columns]))

    def term(self, name: str, degree: int, values: Array) -> Array:
        """A Chebyshev polynomial over the variable's range; in its logarithm for a power law."""
        ends = self.levels[name][[0, -1]]
        x, (low, high) = (np.log(values), np.log(ends)) if self.fit.model.is_power else (values, ends)
        return np.cos(degree * np.arccos(np.clip(2 * (x - low) / (high - low) - 1, -1, 1)))

    def _choose_terms(self) -> list[Array]:
        """Low degrees first, while they add something and leave most of the runs to judge them by."""
        fit, columns = self.fit, list[Array]()
        highest = {
            name: len(levels) - 1 if len(levels) <= _MOST_LEVELS else _DEGREE
            for name, levels in self.levels.items()
            # The Pr of air, under a fixed exponent, changes too little to be the cause of anything.
            if np.ptp(levels) > (0.1 if name in fit.model.fixed else 1e-6) * np.abs(levels).max()
        }
        most = min(fit.dof - 2, max(len(highest), fit.dof // 4))
        for degree in range(1, _MOST_LEVELS):
            for name in highest:
                if degree <= highest[name] and len(columns) < most:
                    column = self.residuals.root * self.term(name, degree, fit.values[name])
                    new = column - self.basis @ (self.basis.T @ column)
                    if (length := np.linalg.norm(new)) > 1e-4 * np.linalg.norm(column):
                        self.basis = np.column_stack([self.basis, new / length])
                        self.terms.append((name, degree))
                        columns.append(column)
        return columns

    def _fit(self, design: Array) -> None:
        residuals, free = self.residuals, len(self.fit.theta)
        weights = np.linalg.solve(self.basis.T @ design, self.basis.T)
        self.coefficients = weights @ residuals.values
        self.covariance = residuals.covariance(weights, float(self.left @ self.left) / self.dof)
        tested = list(dict.fromkeys(name for name, _ in self.terms))
        for name in tested:
            mine = [free + index for index, term in enumerate(self.terms) if term[0] == name]
            found = self.coefficients[mine]
            wald = found @ np.linalg.pinv(self.covariance[np.ix_(mine, mine)]) @ found
            p = f_tail(float(wald) / len(mine), len(mine), self.dof)
            if p < FALSE_ALARM / len(tested):
                bend, own = design[:, mine] @ found, self.basis[:, :free]
                self.found[name] = Bend(
                    float(np.abs((bend - own @ (own.T @ bend)) / residuals.root).max()), p
                )

    def along(self, name: str, values: Array) -> tuple[Array, Array]:
        """The bent curve in one variable, up to a constant, and its covariance. The others stand still."""
        fit, model = self.fit, self.fit.model
        at: Mapping[str, Array] = {n: np.full(len(values), np.median(v)) for n, v in fit.values.items()}
        at = {**at, name: values}
        added = [self.term(variable, degree, at[variable]) for variable, degree in self.terms]
        rows = np.column_stack([-model.gradient(model.residual, fit.theta, at), *added])
        curve = rows @ self.coefficients - model.at(model.residual, fit.theta, at)
        return curve, rows @ self.covariance @ rows.T
