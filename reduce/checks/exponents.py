"""Compares a fitted exponent with those of published correlations over the same range."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from reduce.checks.series import rig_has
from reduce.fitting.compare import Comparison
from reduce.fitting.fit import FitResult
from reduce.messages import Message, Place
from reduce.physics.correlations import CORRELATIONS, Correlation
from reduce.rigs.rig import References
from reduce.uncertainty.rounding import rounded

# In one rig, each rises in step with its kin.
_FLOW, _BUOYANCY = ("Re", "Re_x", "Pe", "velocity"), ("Ra", "Gr")


@dataclass(frozen=True)
class PublishedExponents:
    """The exponent of `variable` in some correlations, over a fit's own runs.

    fitted  the row of the fit's own exponent in its table of parameters
    margin  how far that may lie beyond them before it is called far
    """

    variable: str
    fitted: Mapping[str, float]
    slopes: Mapping[str, float]
    margin: float

    @property
    def side(self) -> int:
        """1 if the fitted exponent is far above them all, -1 if far below, else 0."""
        is_high = self.fitted["low95"] > max(self.slopes.values()) + self.margin
        return 1 if is_high else -int(self.fitted["high95"] < min(self.slopes.values()) - self.margin)


def published_exponents(fit: FitResult, comparisons: Iterable[Comparison]) -> list[PublishedExponents]:
    """Give the exponents of the correlations that the study compares with, then those that suit the rig."""
    fit = fit if fit.model.form in ("power", "turning") else fit.power_law or fit
    model, reductions = fit.model, [reduction for reduction, runs in fit.points.picks if len(runs)]
    drivers = [name for name in model.variables if name in (*_FLOW, *_BUOYANCY)]
    if model.form not in ("power", "turning") or len(drivers) != 1 or drivers[0] in model.fixed:
        return []
    x, series = drivers[0], {reduction.name for reduction in reductions}
    compared = [
        comparison.correlation.name
        for comparison in comparisons
        if comparison.correlation and comparison.spec.y == model.y and series <= set(comparison.spec.series)
    ]
    groups = [References(tuple(compared), 0.07 if x in _BUOYANCY else 0.1)]
    rigs_own = all(rig_has(reduction, model.y, x) for reduction in reductions)
    suited, *others = {r.series.rig.references_for(r.series.methods) for r in reductions}
    if rigs_own and model.y in ("Nu", "Nu_x", "h") and suited and not others:
        groups.append(suited)
    published = []
    for group in groups:
        slopes = {
            name: slope
            for name in group.names
            if (slope := _slope(CORRELATIONS[name], fit, x, rigs_own, name in group.anywhere)) is not None
        }
        if slopes:
            published.append(PublishedExponents(x, fit.parameter_table[x], slopes, group.margin))
    return published


def published_exponent(
    fit: FitResult, comparisons: Collection[Comparison], fits: Iterable[FitResult]
) -> Iterator[Message]:
    """Warn of an exponent far from the published ones; only note it if a simpler body agrees with them."""
    if not (far := next((some for some in published_exponents(fit, comparisons) if some.side), None)):
        return
    value, low95, high95 = (
        rounded(far.fitted[key], far.fitted["u"])[0] for key in ("value", "low95", "high95")
    )
    text = (
        f"The exponent of {far.variable} is {value} (95 %: {low95} to {high95}), far "
        f"{'above' if far.side > 0 else 'below'} the published one over this range: {_listed(far.slopes)}."
    )
    if plain := next((other for other in fits if _clears(other, fit, far, comparisons)), None):
        text += f' That of "{plain.name}", on the same rig, agrees with them, which points to the geometry.'
        yield Message("published_exponent", "note", text, place=Place(fit=fit.name))
        return
    advice = "Unless your geometry explains it, look for "
    advice += "a loss that is overestimated" if far.side > 0 else "a loss that is not subtracted"
    advice += ", or a flow meter's zero or calibration." if far.variable in _FLOW else ", or a draught."
    yield Message("published_exponent", "warning", text, advice, Place(fit=fit.name))


def _clears(
    plain: FitResult, fit: FitResult, far: PublishedExponents, comparisons: Collection[Comparison]
) -> bool:
    """Tell whether a fit of other runs, with fewer variables, agrees with the same correlations."""
    if not set(plain.model.variables) < set(fit.model.variables) or set(plain.spec.series) & set(
        fit.spec.series
    ):
        return False
    return any(
        some.slopes.keys() == far.slopes.keys()
        and min(some.slopes.values()) - some.margin < some.fitted["low95"]
        and some.fitted["high95"] < max(some.slopes.values()) + some.margin
        for some in published_exponents(plain, comparisons)
    )


def _listed(slopes: Mapping[str, float]) -> str:
    return ", ".join(f"{slope:z.2f} by {name}" for name, slope in slopes.items())


def _slope(correlation: Correlation, fit: FitResult, x: str, by_kin: bool, anywhere: bool) -> float | None:
    """Give the exponent that the correlation shows at the fit's x, or None if it does not apply."""
    parameters = correlation.parameters
    needs = [name for name, parameter in parameters.items() if parameter.default is parameter.empty]
    kin = (_FLOW if x in _FLOW else _BUOYANCY) if by_kin else (x,)
    driver = next((name for name in needs if name in kin), None)
    if driver is None or not all(name in r.estimates for r, _ in fit.points.picks for name in needs):
        return None
    stride = max(1, len(fit.points) // 500)
    values = np.sort(fit.values[x])[::stride]
    given = {name: np.median(fit.points.column(name)) for name in needs}
    given[driver] = given[driver] * values / np.median(values)
    broken = list(correlation.outside(**given).values())
    if not anywhere and broken and np.any(broken, axis=0).mean() > 0.25:
        return None
    y, spread = np.log(correlation.function(**given)), np.log(values) - np.log(values).mean()
    slope = float(np.sum(spread * y) / (spread @ spread))
    return slope if np.isfinite(slope) else None
