"""A fit's residuals as the checks see them, with the words for their sizes and their runs."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from reduce.checks.phrases import Run, run_labels
from reduce.fitting.fit import FitResult
from reduce.fitting.scatter import SharedError
from reduce.graph.quantities import Quantity
from reduce.graph.tree import Array
from reduce.messages import Fixes, Level, Message, Place, as_fixes
from reduce.uncertainty.rounding import percent, text_with_unit
from reduce.uncertainty.student import FALSE_ALARM


class Residuals:
    """A fit's residuals for the checks: in the fitted space, and weighted as in `Linearised`."""

    def __init__(self, fit: FitResult) -> None:
        self.fit, model, problem = fit, fit.model, fit.linearised
        self.root, self.values, self.design = problem.root, problem.residuals, problem.design
        self.random, self.least_variance = problem.random, problem.least_variance
        self.noun = "station" if fit.over_stations else "run"
        self.scale = 1.0 if model.in_logs else float(np.ptp(fit.values[model.y])) or 1.0

    @cached_property
    def shared(self) -> list[SharedError]:
        return [error.times(self.root) for error in self.fit.shared_errors.values()]

    @cached_property
    def levels(self) -> SharedError | None:
        """An error with a draw for each configuration; None unless the configurations plainly differ."""
        scatter = self.fit.scatter_model
        if scatter.levels is None or not (scatter.is_stated or scatter.levels.p < FALSE_ALARM):
            return None
        return SharedError(self.root * scatter.mountings.size, scatter.mountings.index)

    def finding(
        self,
        code: str,
        level: Level,
        text: str,
        advice: str = "",
        runs: Sequence[Run] = (),
        fix: Fixes = None,
    ) -> Message:
        return Message(
            code, level, text, advice, Place(fit=self.fit.name, runs=run_labels(runs)), as_fixes(fix)
        )

    def runs(self, chosen: Array) -> list[Run]:
        """Give the series and run of some points."""
        every = self.fit.points.runs()
        return [every[point] for point in chosen.tolist()]

    def quantity(self, name: str) -> Quantity:
        return self.fit.points.picks[0][0].graph.quantities[name]

    def amount(self, size: float) -> str:
        """Write a distance from the curve, without the weights: in per cent, or in the unit of y."""
        model = self.fit.model
        return (
            percent(np.expm1(size))
            if model.in_logs
            else text_with_unit(self.quantity(model.y), size, 2, True)
        )


def within_configurations(levels: SharedError | None, columns: Array) -> tuple[Array, Array, int]:
    """Subtract each configuration's level from `columns`. Also give the leverages and the level count."""
    if levels is None or levels.draw is None:
        return columns, np.zeros(len(columns)), 0
    left, count = levels.fitted_out(columns)
    return left, levels.leverage, count
