"""`form = "best"`: the simplest form that predicts a left-out configuration as well as any."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from reduce.fitting.bends import Linearised, RicherFit
from reduce.fitting.fit import FitResult, TriedForm
from reduce.fitting.model import Model
from reduce.fitting.power_forms import FLOW_FORMS, Variant, can_turn, settings_of, varied
from reduce.fitting.scatter import beyond, left_out_residuals, orthonormal
from reduce.fitting.solve import CannotFit, first_guess, solve
from reduce.graph.tree import Array

NEEDLESS_TERMS = 0.06  # at most this share of true power laws is given up for a richer form
MATTERS = 0.1  # a variable stays unless its exponent has a larger p than this
SMALL_EFFECT = 0.05  # of y, over a variable's whole range; one that seems to do more always stays
_LEAST_RANGE = 0.15  # of the logarithm of the flow, on each side of a break


@dataclass(frozen=True, eq=False)
class _Trial:
    """A form fitted in logarithms to each group of a `by`. `error` is the rms of its left-out residuals."""

    model: Model
    problems: list[Linearised]
    error: float
    scatters_unequally: bool = False


def choose_form(laws: Sequence[FitResult], own: Sequence[Model]) -> tuple[Model, tuple[TriedForm, ...]]:
    """Choose one form for all these power laws' runs, among the law's variants and the user's `own`."""
    law, flow = laws[0].model, laws[0].flow
    values = {name: np.concatenate([fit.values[name] for fit in laws]) for name in law.variables}
    turnable = frozenset(name for name in settings_of(law) if can_turn(values[name]))
    changes = [Variant(turned=frozenset([name])) for name in law.variables if name in turnable]
    changes += [Variant(form) for form in (FLOW_FORMS if flow in law.free else FLOW_FORMS[:1]) if flow]
    level = NEEDLESS_TERMS / max(len(changes) + len(own) + (len(turnable) > 1), 1)
    changes += [Variant(dropped=frozenset([name])) for name in settings_of(law) if name != flow]

    def trial_of(variant: Variant) -> _Trial:
        return _try(law if variant == Variant() else varied(law, variant, values, flow), laws)

    first = dict.fromkeys([Variant(), Variant(turned=turnable), *changes])
    kin, others = {variant: trial_of(variant) for variant in first}, [_try(model, laws) for model in own]
    plain, chance = kin[Variant()], cache(_chance)

    def is_beaten(trial: _Trial, by: _Trial) -> bool:
        lacks = set(trial.model.dropped) - set(by.model.dropped)
        others = {name for name in by.model.free if name.removesuffix("_squared") not in lacks}
        only_lacks = lacks and others == set(trial.model.free)
        if only_lacks and any(_effect(fit, name) > SMALL_EFFECT for fit in laws for name in lacks):
            return math.isfinite(by.error)
        return by.error < trial.error and chance(trial, by) < (MATTERS if only_lacks else level)

    def simplest(trials: Sequence[_Trial]) -> _Trial:
        judged = [trial for trial in trials if math.isfinite(trial.error)]
        judged.sort(key=lambda trial: (len(trial.model.free), round(trial.error, 9)))
        rivals = sorted(judged, key=lambda trial: trial.error)
        return next((trial for trial in judged if not any(is_beaten(trial, by) for by in rivals)), plain)

    # Changes that help alone are then tried together, so that a bend in the flow does not hide a peak.
    helping = [
        change
        for change in changes
        if (not is_beaten(kin[change], plain) if change.dropped else kin[change].error < plain.error)
    ]
    while True:
        chosen = simplest([*kin.values(), *others]) if math.isfinite(plain.error) else plain
        ahead = [variant | change for variant in kin if kin[variant] is chosen for change in helping]
        if not (new := {variant: trial_of(variant) for variant in ahead if variant not in kin}):
            break
        kin |= new
    rows = tuple(_row(trial, turnable, trial is chosen) for trial in [*kin.values(), *others])
    return chosen.model, rows


def _try(model: Model, laws: Sequence[FitResult]) -> _Trial:
    """Fit a form to the runs of each power law. Its error is NaN if it cannot be fitted or judged."""
    in_logs, problems, errors = replace(model, in_logs=True), [], []
    for law in laws:
        problem, values = law.linearised, law.values
        # A fit in y has its errors in y, and these trials are in logarithms.
        root = problem.root if law.model.in_logs else law.fitted
        if len(root) < len(model.free) + 2:
            return _Trial(model, [], math.nan)
        try:
            theta = solve(in_logs, values, law.weights, first_guess(in_logs, values, law.spec.start))
        except CannotFit:
            return _Trial(model, [], math.nan)
        if model.form == "two_ranges" and not _has_two_ranges(values[law.flow or ""], theta[-1]):
            return _Trial(model, [], math.nan)
        design = -in_logs.gradient(in_logs.residual, theta, values)
        residuals = in_logs.at(in_logs.residual, theta, values)
        problems.append(replace(problem, design=root[:, None] * design, residuals=root * residuals))
        group = law.configurations.index if law.judged_by == "configurations" else None
        errors.append(left_out_residuals(problem.root[:, None] * design, problem.root * residuals, group))
        errors[-1] /= problem.root
    error = float(np.sqrt(np.mean(np.concatenate(errors) ** 2)))
    return _Trial(model, problems, error, any("unequal_scatter" in law.rivals for law in laws))


def _has_two_ranges(flow: Array, at: float) -> bool:
    low, high = flow.min() * (flow.max() / flow.min()) ** np.array([_LEAST_RANGE, 1 - _LEAST_RANGE])
    return bool(low < at < high and 3 <= np.sum(flow < at) <= len(flow) - 3)


def _effect(law: FitResult, name: str) -> float:
    """Give the range over which a variable changes ln y, also counting how its configurations differ."""
    effect = law.theta[law.model.free.index(name)] * law.model.scaled(name, law.values[name])
    if name in law.configurations.names:
        index = law.points.groups([name])[1]
        effect = np.bincount(index, effect + np.log1p(law.deviations / 100)) / np.bincount(index)
    return float(np.ptp(effect))


def _chance(trial: _Trial, rival: _Trial) -> float:
    """Give the p-value for a rival form fitting this much better than `trial` by chance alone.

    The difference of the two is fitted beside the first (Davidson and MacKinnon's J test), and counts
    for as many parameters as the rival has more. It is judged by the scatter between mountings too.
    """
    more, least = max(len(rival.model.free) - len(trial.model.free), 1), 1.0
    for own, other in zip(trial.problems, rival.problems, strict=True):
        difference = beyond(orthonormal(own.design), own.residuals - other.residuals)
        if difference @ difference > 1e-6 * own.least_variance:
            richer = RicherFit(own, [difference], trial.scatters_unequally)
            least = min(least, richer.chance([own.design.shape[1]], more)[1])
    return least * len(trial.problems)


def _row(trial: _Trial, turnable: frozenset[str], chosen: bool) -> TriedForm:
    model = trial.model
    words = [model.form.replace("_", " ") if model.is_logarithmic else model.form]
    if model.turned and model.form != "turning":
        words.append("turning")
    if model.turned and set(model.turned) != turnable:
        words[-1] += f" in {' and '.join(model.turned)}"
    label = ", ".join(words) + (f" without {' and '.join(model.dropped)}" if model.dropped else "")
    kind = model.form if model.is_logarithmic else "own"
    return TriedForm(label, kind, model.turned, model.dropped, len(model.free), 100 * trial.error, chosen)
