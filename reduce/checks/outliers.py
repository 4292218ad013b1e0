"""Single runs that stand apart from a fit, or that steer it. With no cause found, they stay in."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from reduce.checks.phrases import located
from reduce.checks.residuals import Residuals, within_configurations
from reduce.fitting.scatter import SharedError, beyond, orthonormal
from reduce.graph.tree import Array
from reduce.messages import Message, counted, listing
from reduce.uncertainty.rounding import rounded
from reduce.uncertainty.student import FALSE_ALARM, t_tail

MOST_LEVERAGE = 0.8
MOST_LEVERAGE_OF_A_FORMULA = 0.95  # the run at the steep end of a curve has much, however they are spaced
_MOST_ROUNDS = 4
_HIDDEN = 5.0  # times the median size of the studentised residuals, which is 0.67 standard deviations
_SHOWN = 5


@dataclass(frozen=True)
class Influence:
    """Some points' studentised residuals `t`, which have `dof`, their leverage and Cook's distance."""

    t: Array
    dof: int
    leverage: Array
    cook: Array


def studentised(residuals: Residuals, keep: Array, levels: SharedError | None = None) -> Influence:
    """Judge each of the points `keep` by the others; with `levels`, by those of its own configuration.

    A run whose stated errors exceed the scatter of the others is judged by those.
    """
    if levels is not None and levels.draw is not None:
        levels = SharedError(levels.effect[keep], levels.draw[keep])
    whole = [error.effect for error in residuals.shared if error.draw is None]
    design = orthonormal(residuals.design[keep])
    columns = np.column_stack([design, np.array([residuals.values, *whole]).T[keep]])
    columns, leverage, count = within_configurations(levels, columns)
    basis = orthonormal(columns[:, : design.shape[1]], scaled=False) if count else design
    values, *bent = beyond(basis, columns[:, design.shape[1] :]).T
    leverage, dof = leverage + np.sum(basis**2, axis=1), len(values) - basis.shape[1] - count
    free = np.where(leverage < 1 - 1e-9, 1 - leverage, np.inf)
    others = (values @ values - values**2 / free) / max(dof - 1, 1)
    grouped = [error.effect**2 for error in residuals.shared if error.draw is not None and not count]
    stated = (residuals.random + sum(grouped))[keep]
    variance = np.maximum(np.maximum(others, residuals.least_variance), stated) * free
    variance += np.sum(np.square(bent), axis=0)  # a zero error moves the smallest readings most
    mean_square = max(values @ values / max(dof, 1), residuals.least_variance)
    cook = values**2 * leverage / (free**2 * design.shape[1] * mean_square)
    return Influence(values / np.sqrt(variance), dof - 1, leverage, cook)


class OddRuns:
    """The `outliers` of a fit, by their positions among its points, and the runs that steer it."""

    def __init__(self, residuals: Residuals) -> None:
        self.residuals, self.fit = residuals, residuals.fit
        everything = np.arange(len(self.fit.points))
        self.influence = studentised(residuals, everything)
        # Where mountings differ, a run is judged by its own, if that has enough runs.
        index = self.fit.configurations.index
        with_others = everything[np.bincount(index)[index] >= 3] if residuals.levels else everything[:0]
        sound = everything
        if len(with_others) < len(everything):
            sound = np.union1d(self._sound(everything, None, self.influence), with_others)
        if len(with_others):
            sound = self._sound(sound, residuals.levels, studentised(residuals, sound, residuals.levels))
        self.outliers = np.delete(everything, sound)

    def _sound(self, keep: Array, levels: SharedError | None, influence: Influence) -> Array:
        """Mark the points that are no outliers. The worst is set aside in turn: outliers hide each other."""
        sound, chance = keep, FALSE_ALARM / len(keep)
        for attempt in range(min(_MOST_ROUNDS, 1 + self.fit.dof // 8)):
            influence = studentised(self.residuals, keep, levels) if attempt else influence
            if influence.dof < 1:
                break
            order = np.argsort(-np.abs(influence.t), kind="stable")
            far = sum(
                1 for _ in takewhile(bool, (t_tail(t, influence.dof) < chance for t in influence.t[order]))
            )
            # The median is not inflated by outliers, so by it a hidden one still stands out.
            if not far and abs(influence.t[order[0]]) < _HIDDEN * abs(influence.t[order[len(order) // 2]]):
                break
            keep = np.sort(keep[order[max(far, 1) :]])
            sound = keep if far else sound
        return sound

    def findings(self) -> Iterator[Message]:
        if len(self.outliers):
            yield self._outliers()
        elif self.fit.dof >= 2:
            yield from self._steering()

    def _outliers(self) -> Message:
        residuals = self.residuals
        off = (residuals.values - residuals.design @ _shift(residuals, self.outliers)) / residuals.root
        outliers = self.outliers[np.argsort(-np.abs(off[self.outliers]), kind="stable")]
        runs = residuals.runs(outliers)
        places = [
            f"{located(*run)} is {residuals.amount(size).lstrip('-')} {'above' if size > 0 else 'below'}"
            for run, size in zip(runs[:_SHOWN], off[outliers], strict=False)
        ]
        text = (
            f"{counted(len(runs), residuals.noun)} {'lies' if len(runs) == 1 else 'lie'} too far from the "
            f"curve of the others to be chance: {listing([*places, *runs[_SHOWN:]], _SHOWN)}. "
        )
        text += _effect(residuals, outliers)
        advice = (
            "No cause was found, so nothing was left out. Repeat the run; if you find one, use data.exclude."
        )
        return residuals.finding("outlier", "warning", text, advice, runs)

    def _steering(self) -> Iterator[Message]:
        residuals, influence = self.residuals, self.influence
        most = MOST_LEVERAGE if self.fit.model.is_standard else MOST_LEVERAGE_OF_A_FORMULA
        alone = influence.leverage > max(most, 2 * len(self.fit.theta) / len(influence.t))
        for point in np.flatnonzero((influence.cook > 1) | (alone & (influence.leverage > 0.999))).tolist():
            if alone[point] or t_tail(influence.t[point], influence.dof) < FALSE_ALARM / 2:
                runs, leverage = residuals.runs(only := np.array([point])), influence.leverage[point]
                effect = "No other run can confirm it, and without it the fit could not be made."
                yield residuals.finding(
                    "influence",
                    "warning",
                    f"The fit leans on {located(*runs[0])}, whose leverage is {leverage:.2f} out of 1. "
                    + (effect if leverage > 1 - 1e-9 else _effect(residuals, only)),
                    "Check its readings. Repeat that run, and add runs between it and the rest.",
                    runs,
                )


def _shift(residuals: Residuals, without: Array) -> Array:
    """Give how theta moves when some points are left out; to first order, if the fit is not linear."""
    design, values = (np.delete(array, without, axis=0) for array in (residuals.design, residuals.values))
    lengths = np.linalg.norm(residuals.design, axis=0)
    return np.linalg.lstsq(design / lengths, values)[0] / lengths


def _effect(residuals: Residuals, without: Array) -> str:
    """Say how leaving out some points changes the parameter that moves most; an exponent rather than C."""
    fit, model, shift = residuals.fit, residuals.fit.model, _shift(residuals, without)
    moved = np.nan_to_num(np.abs(shift) / np.linalg.norm(fit.scatter, axis=1))
    index = max(range(len(shift)), key=lambda i: (model.free[i] != "C", moved[i]))
    name = model.free[index]
    row, new = fit.parameter_table[name], fit.theta[index] + shift[index]
    new = np.exp(new) if model.is_logarithmic and name == "C" else new
    if name != "C" and model.is_standard:
        name = f"the {model.role_of(name)} of {name}"
    return (
        f"Without {'it' if len(without) == 1 else 'them'}, {name} would be "
        f"{'' if model.is_linear else 'about '}{rounded(new, row['u'])[0]} in place of "
        f"{rounded(row['value'], row['u'])[0]}."
    )
