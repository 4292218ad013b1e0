"""A fit's residuals as a linear problem: the errors that could put a pattern into them, and their bends."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reduce.checks.phrases import Run, labels
from reduce.fitting.fit import FitResult
from reduce.fitting.scatter import Scatter, ScatterKind, SharedError, beyond, is_nested, orthonormal
from reduce.graph.quantities import Quantity
from reduce.graph.tree import Array
from reduce.messages import Fixes, Level, Message, Place, as_fixes
from reduce.uncertainty.rounding import percent, shown
from reduce.uncertainty.student import FALSE_ALARM, f_tail

_FINEST = 1e-4  # scatter below this share of y is the rounding of a table, and has no pattern worth a word
_DEGREE = 4
_MOST_LEVELS = 7  # a variable that was set to no more values than this gets a term for each


class Residuals:
    """Everything is in the fitted space, and multiplied by the roots of the fit's weights.

    design  how the curve moves with each free parameter: points by parameters
    """

    def __init__(self, fit: FitResult) -> None:
        self.fit, model = fit, fit.model
        self.root = np.sqrt(fit.weights)
        self.values = self.root * fit.residuals
        self.design = -self.root[:, None] * model.gradient(model.residual, fit.theta, fit.values)
        self.noun = "station" if fit.over_stations else "run"
        self.scale = 1.0 if model.in_logs else float(np.ptp(fit.values[model.y])) or 1.0
        self.least_variance = float(_FINEST * self.scale * np.mean(self.root)) ** 2

    @cached_property
    def random(self) -> Array:
        """The variance that the stated random errors give each residual."""
        return self.fit.weights * self.fit.errors.random_variance(self.fit.effects)

    @cached_property
    def shared(self) -> list[SharedError]:
        """A zero error bends a power law, and a remounting shifts a group: neither is a pattern of nature."""
        return [error.times(self.root) for error in self.fit.shared_errors.values()]

    @cached_property
    def levels(self) -> SharedError | None:
        """The effect of a level for each configuration, if the configurations plainly differ."""
        scatter = self.fit.scatter_model
        if scatter.levels is None or not (scatter.is_stated or scatter.levels.p < FALSE_ALARM):
            return None
        return SharedError(self.root * scatter.mountings.size, scatter.mountings.index)

    def covariance(self, weights: Array, variances: Array | float) -> Array:
        """Give the covariance of sums of the residuals, from the runs' variances and the shared errors."""
        whole = [error.effect for error in self.shared if error.draw is None]
        moved = [np.reshape(whole, (len(whole), weights.shape[1])) @ weights.T]
        moved += [error.through(weights) for error in self.shared if error.draw is not None]
        return (weights * variances) @ weights.T + sum(effect.T @ effect for effect in moved)

    def finding(
        self,
        code: str,
        level: Level,
        text: str,
        advice: str = "",
        runs: Sequence[Run] = (),
        fix: Fixes = None,
    ) -> Message:
        return Message(code, level, text, advice, Place(fit=self.fit.name, runs=labels(runs)), as_fixes(fix))

    def runs(self, chosen: Array) -> list[Run]:
        """Give the series and run of some points."""
        every = self.fit.points.runs()
        return [every[point] for point in chosen.tolist()]

    def quantity(self, name: str) -> Quantity:
        return self.fit.points.picks[0][0].graph.quantities[name]

    def amount(self, size: float) -> str:
        """Write a distance from the curve, without the weights: in per cent, or in the unit of y."""
        model = self.fit.model
        return percent(np.expm1(size)) if model.in_logs else shown(self.quantity(model.y), size, 2, True)


def within(levels: SharedError | None, columns: Array) -> tuple[Array, Array, int]:
    """Fit a level to each configuration. Give what is left, each point's leverage, and the levels' count."""
    if levels is None or levels.draw is None:
        return columns, np.zeros(len(columns)), 0
    left, count = levels.fitted_out(columns)
    return left, levels.effect**2 / np.bincount(levels.draw, levels.effect**2)[levels.draw], count


@dataclass(frozen=True)
class Bend:
    """`size` is the greatest departure from the fit, and `p` the chance that errors alone gave it."""

    size: float
    p: float
    dof: float


class Bends:
    """What a fit's form misses: a polynomial in each variable, fitted to the residuals beside the form.

    The terms of all variables are fitted together, so that one's bend is not laid at another's door.
    A bend must stand out from the runs' own scatter, and from that between the mountings.

    terms    (variable, degree) of each column that is added to the fit's own design
    basis    orthonormal columns that span both
    found    the variables in which the residuals bend
    likely   the same, with those that remounting would explain at p > FALSE_ALARM but not at p > 0.05
    scatter  what is left beyond the terms
    """

    def __init__(self, residuals: Residuals) -> None:
        self.residuals, self.fit = residuals, residuals.fit
        self.levels = {name: np.unique(self.fit.values[name]) for name in self.fit.model.variables}
        self.terms: list[tuple[str, int]] = []
        self.basis = orthonormal(residuals.design)
        self.found: dict[str, Bend] = {}
        self.likely: dict[str, Bend] = {}
        self.scatter = self.fit.scatter_model
        columns = self._choose_terms()
        self.dof = self.fit.dof - len(columns)
        if columns and self.basis.shape[1] == len(self.fit.theta) + len(columns):
            self._fit(np.column_stack([residuals.design, *columns]))

    def term(self, name: str, degree: int, values: Array) -> Array:
        """Give a Chebyshev polynomial over the variable's range; in its logarithm for a power law."""
        ends = self.levels[name][[0, -1]]
        x, (low, high) = (np.log(values), np.log(ends)) if self.fit.model.is_power else (values, ends)
        return np.cos(degree * np.arccos(np.clip(2 * (x - low) / (high - low) - 1, -1, 1)))

    def _choose_terms(self) -> list[Array]:
        """Take low degrees first, while they add something and leave most of the runs to judge them by."""
        fit, columns = self.fit, list[Array]()
        highest = {
            name: len(levels) - 1 if len(levels) <= _MOST_LEVELS else _DEGREE
            for name, levels in self.levels.items()
            # The Pr of air, under a fixed exponent, changes too little to be the cause of anything.
            if np.ptp(levels) > (0.1 if name in fit.model.fixed else 1e-6) * np.abs(levels).max()
        }
        most = min(fit.dof - 2, max(len(highest), fit.dof // 4))
        # Unless the study says how far mountings differ, half of what they can tell must be left to show it.
        seen = self.scatter.levels
        spare = seen.count // 2 if seen and not self.scatter.is_stated else most
        index = fit.configurations.index
        settings = [
            n for n in highest if seen and is_nested(index, np.searchsorted(self.levels[n], fit.values[n]))
        ]
        settings += fit.configurations.names
        for degree in range(1, _MOST_LEVELS):
            for name in highest:
                is_setting = name in settings
                if degree <= highest[name] and len(columns) < most and (spare or not is_setting):
                    column = self.residuals.root * self.term(name, degree, fit.values[name])
                    new = beyond(self.basis, column)
                    if (length := np.linalg.norm(new)) > 1e-4 * np.linalg.norm(column):
                        self.basis = np.column_stack([self.basis, new / length])
                        self.terms.append((name, degree))
                        columns.append(column)
                        spare -= is_setting
        return columns

    def _fit(self, design: Array) -> None:
        residuals, fit, free = self.residuals, self.fit, len(self.fit.theta)
        weights = np.linalg.solve(self.basis.T @ design, self.basis.T)
        self.coefficients = weights @ residuals.values
        left = beyond(self.basis, residuals.values)
        seen, dof = np.full(len(left), float(left @ left) / self.dof), self.dof
        if self.scatter.levels:  # the residuals hold the mountings too, which would hide a bend in the flow
            plain, mountings = (
                design / residuals.root[:, None],
                replace(self.scatter.mountings, doubtful=False),
            )
            self.scatter = Scatter(
                plain, fit.residuals, self.scatter.variances, mountings, fit.shared_errors.values()
            )
            seen, dof = fit.weights * self.scatter.run_variances, self.scatter.dof
        # Each run has the scatter seen, or its stated error if that is larger.
        own = np.maximum(np.maximum(residuals.random, residuals.least_variance), seen)
        self.covariance = of_runs = residuals.covariance(weights, own)
        factors = self.scatter.factors(weights * residuals.root) if self.scatter.strata else {}
        if factors:
            self.covariance = residuals.covariance(weights, own - seen) + sum(
                f @ f.T for f in factors.values()
            )

        tested = list(dict.fromkeys(name for name, _ in self.terms))
        for name in tested:
            mine = [free + at for at, term in enumerate(self.terms) if term[0] == name]
            if (p := self._chance(mine, of_runs, dof)) >= FALSE_ALARM / len(tested):
                continue
            its_dof = self._dof(mine, factors) if factors else dof
            p = max(p, self._chance(mine, self.covariance, its_dof))
            bend = beyond(self.basis[:, :free], design[:, mine] @ self.coefficients[mine])
            if p < 0.05:
                self.likely[name] = Bend(float(np.abs(bend / residuals.root).max()), p, its_dof)
            if p < FALSE_ALARM / len(tested):
                self.found[name] = self.likely[name]

    def _chance(self, terms: list[int], covariance: Array, dof: float) -> float:
        """Give the p of Wald's test that some terms are zero."""
        found = self.coefficients[terms]
        wald = found @ np.linalg.pinv(covariance[np.ix_(terms, terms)]) @ found
        return f_tail(float(wald) / len(terms), len(terms), dof)

    def _dof(self, terms: list[int], factors: Mapping[ScatterKind, Array]) -> float:
        """Give Satterthwaite's degrees of freedom for the summed variance of some terms."""
        spread = sum(
            np.sum(one[terms] ** 2) ** 2 / self.scatter.dof_of(kind) for kind, one in factors.items()
        )
        return min(float(self.covariance[terms, terms].sum() ** 2 / (spread or 1e-300)), 1e6)

    def along(self, name: str, values: Array) -> tuple[Array, Array]:
        """Give the bent curve in one variable, up to a constant, and its covariance; the others stay."""
        fit, model = self.fit, self.fit.model
        at: Mapping[str, Array] = {n: np.full(len(values), np.median(v)) for n, v in fit.values.items()}
        at = {**at, name: values}
        added = [self.term(variable, degree, at[variable]) for variable, degree in self.terms]
        rows = np.column_stack([-model.gradient(model.residual, fit.theta, at), *added])
        curve = rows @ self.coefficients - model.at(model.residual, fit.theta, at)
        return curve, rows @ self.covariance @ rows.T
