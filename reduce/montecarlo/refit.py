"""Trials of a fit's parameters: the fit made again on disturbed points, plus its own scatter.

The points already hold one draw of every random error, and the scatter measures them. So a trial moves
the points by the systematic errors only, and the scatter enters once, as a multivariate t.
"""

from collections.abc import Mapping

import numpy as np

from reduce.fitting.fit import FitResult
from reduce.fitting.model import slot
from reduce.fitting.solve import decompose
from reduce.graph.derivatives import derivative
from reduce.graph.tree import Array, Node, evaluate
from reduce.montecarlo.trials import Draws

_MOST_STEPS = 60
_SETTLED = 1e-6  # a step's effect on the curve, against the curve's whole movement and scatter


class Refitter:
    """Gauss-Newton on all trials at once, from the fit's own parameters and with its weights.

    A fit that is not least squares over runs is not made again (`refits`), but moved to first order.
    """

    def __init__(self, fit: FitResult) -> None:
        model = fit.model
        self.refits = fit.spec.method != "errors_in_x" and not fit.over_stations
        self.fit, self.root = fit, np.sqrt(fit.weights)[:, None]
        self.slopes = [derivative(model.residual, slot(name)) for name in model.free]
        # In these coordinates the normal equations are near the identity, so they lose no digits.
        self.basis = decompose(model, self.root * model.gradient(model.residual, fit.theta, fit.values))[1]
        self.floor = 1e-6 * np.linalg.norm(self.root[:, 0] * fit.values[model.y])

    def trials(self, sampled: Mapping[str, tuple[Array, Mapping[str, Array]]], draws: Draws) -> Array:
        """The free parameters and then the predictions, by trials. NaN if there is no fit.

        `sampled` has for each series some runs, and its quantities as those runs by trials.
        """
        fit, model = self.fit, self.fit.model
        with np.errstate(all="ignore"):
            theta = self._solve(self._points(sampled), draws.count) if self.refits else self._shifted(draws)
            theta += fit.scatter @ np.array([draws.shared(source) for source in fit.scatter_components])
            curves = [
                evaluate(model.value, model.scope(theta, {name: np.asarray(x) for name, x in at.items()}))
                for at in fit.at
            ]
            if model.is_logarithmic and "C" in model.free:
                theta[0] = np.exp(theta[0])
        drawn = np.vstack([theta, *curves])
        return np.where(np.isfinite(theta).all(axis=0) & np.isfinite(drawn), drawn, np.nan)

    def _points(self, sampled: Mapping[str, tuple[Array, Mapping[str, Array]]]) -> dict[str, Array]:
        pieces = [
            (sampled[series.name][1], np.searchsorted(sampled[series.name][0], runs))
            for series, runs in self.fit.points.picks
            if len(runs)
        ]
        return {n: np.concatenate([values[n][rows] for values, rows in pieces]) for n in self.fit.values}

    def _shifted(self, draws: Draws) -> Array:
        """The parameters, moved to first order by each shared error."""
        theta = np.repeat(self.fit.theta[:, None], draws.count, axis=1)
        for source, shift in self.fit.shifts.items():
            drawn = draws.separate(source, len(shift.vectors)) if source.per else draws.shared(source)[None]
            theta += shift.vectors.T @ drawn
        return theta

    def _solve(self, values: Mapping[str, Array], count: int) -> Array:
        theta = np.repeat(self.fit.theta[:, None], count, axis=1)
        residual, step = self._step(theta, values)
        if self.fit.model.is_linear:
            return theta - self.basis @ step
        tolerance, length = _SETTLED * (residual + self.floor), np.ones(count)
        for _ in range(_MOST_STEPS):
            active = np.flatnonzero(np.linalg.norm(step, axis=0) > tolerance)
            if not len(active):
                break
            moved = theta[:, active] - self.basis @ step[:, active] * length[active]
            after, onward = self._step(moved, {name: value[:, active] for name, value in values.items()})
            better = after <= residual[active] * (1 + 1e-12)
            taken = active[better]
            theta[:, taken], residual[taken], step[:, taken] = (
                moved[:, better],
                after[better],
                onward[:, better],
            )
            length[active] = np.where(better, np.minimum(2 * length[active], 1), length[active] / 4)
        return np.where(np.linalg.norm(step, axis=0) <= tolerance, theta - self.basis @ step, np.nan)

    def _step(self, theta: Array, values: Mapping[str, Array]) -> tuple[Array, Array]:
        """Each trial's root sum of squares, and its Gauss-Newton step in the coordinates of `basis`."""
        model, shape = self.fit.model, (len(self.root), theta.shape[1])
        scope, memo = model.scope(theta, values), dict[Node, Array]()
        columns = np.empty((len(theta) + 1, *shape))
        for column, node in zip(columns, [model.residual, *self.slopes], strict=True):
            np.multiply(self.root, evaluate(node, scope, memo), out=column)
        residual, jacobian = columns[0], np.tensordot(self.basis.T, columns[1:], 1)
        normal = np.einsum("ant,bnt->tab", jacobian, jacobian)
        right = np.einsum("ant,nt->ta", jacobian, residual)
        lost = ~(np.linalg.det(normal) > 0)
        normal[lost], right[lost] = np.eye(len(theta)), np.nan
        return np.linalg.norm(residual, axis=0), np.linalg.solve(normal, right[..., None])[..., 0].T
