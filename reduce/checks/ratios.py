"""Sums up each comparison in a message, and checks that it compares like with like."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from reduce.checks.audit import is_audited
from reduce.checks.phrases import run_labels, setting
from reduce.fitting.compare import Comparison
from reduce.fitting.fit import FitResult
from reduce.fitting.fitted_inputs import fits_behind
from reduce.fitting.points import Points
from reduce.fitting.ratio_groups import RatioGroup
from reduce.messages import Message, Place, counted, listing
from reduce.runs.reduction import Reduction
from reduce.uncertainty.rounding import percent, plus_minus, rounded, significant

UNLIKE = 0.1  # lengths over conductivities that differ by more are not the same one at another temperature


def ratio_summaries(comparison: Comparison) -> Iterator[Message]:
    """Yield a message with each series' mean ratio, which also names the best configuration."""
    best = comparison.best
    reductions = {some.reduction.name: some.reduction for some in comparison.ratios}
    for name, (mean, U95) in comparison.means.items():
        if is_audited(comparison, reductions[name]):
            continue
        count = sum(group.runs for group in comparison.groups if group.series == name)
        text = f'In the series "{name}", ' if len(comparison.means) > 1 else ""
        text += f"{comparison.quotient} is {plus_minus(mean, U95)} (95 %)"
        text += f" on average over {counted(count, 'run')}." if count > 1 else " in its one run."
        place = Place(comparison=comparison.name)
        if best and best.series == name:
            text += _greatest(comparison, best, reductions[name])
            place = replace(
                place, runs=run_labels([(reductions[name], run) for run in best.members.tolist()])
            )
        yield Message("ratio", "note", text, place=place)


def _greatest(comparison: Comparison, best: RatioGroup, reduction: Reduction) -> str:
    gain = percent(best.ratio - 1)
    claim = (
        f" That is an enhancement of {gain}."
        if comparison.baselines
        else f" That is {gain} above the reference."
    )
    if not comparison.shows_gain:
        claim = " That shows no enhancement." if comparison.baselines and best.low95 < best.high95 else ""
    if (remounting := comparison.remounting) and remounting.hides_gain:
        claim = (
            f" Remounting alone could give that {gain}, so no enhancement is claimed. It would take "
            f"a gain of {percent(remounting.gain_needed)}, or mountings that are shown to repeat within "
            f"±{percent(remounting.repeatability)}."
        )
    if len(comparison.groups) == 1:
        return claim
    ratio, low, high = (
        rounded(size, (best.high95 - best.low95) / 2)[0] for size in (best.ratio, best.low95, best.high95)
    )
    text = (
        f" It is greatest at {setting(reduction, best.settings)}"
        if best.settings
        else " That is the greatest"
    )
    text += f": {ratio} (95 %: {low} to {high}, allowing for its having been picked).{claim}"
    if rivals := sum(group.rival for group in comparison.groups):
        text += f" It cannot be told from {counted(rivals, 'other configuration')}, so no optimum is shown."
    return text


def unlike_baseline(comparison: Comparison) -> Iterator[Message]:
    for name in comparison.means if comparison.baselines else ():
        points = Points(
            tuple((some.reduction, some.runs) for some in comparison.ratios if some.reduction.name == name)
        )
        yield from _unlike_nusselt(points, comparison.baselines, Place(comparison=comparison.name))


def unlike_curves(reduction: Reduction, fits: Mapping[str, FitResult]) -> Iterator[Message]:
    """Check that a curve which a series takes from a fit defines Nu as the series itself does."""
    for name, behind in fits_behind(reduction, fits).items():
        if behind and name in reduction.graph.steps:
            place = replace(reduction.series.inputs[name].key.place, series=reduction.name)
            yield from _unlike_nusselt(Points(((reduction, np.arange(reduction.count)),)), behind, place)


def _unlike_nusselt(points: Points, fits: Sequence[FitResult], place: Place) -> Iterator[Message]:
    """Warn if two Nusselt numbers differ in length or conductivity, so that their ratio is not that of h."""
    y, baseline = fits[0].model.y, Points(tuple(pick for fit in fits for pick in fit.points.picks))
    steps = [some.picks[0][0].graph.steps.get(y) for some in (points, baseline)]
    if not (y.startswith("Nu") and steps[0] and steps[1]):
        return
    ours, theirs = steps[0].needs, steps[1].needs
    h = next((name for name in ours if name in theirs and (name == "h" or name.startswith("h_"))), None)
    if h is None or not all(series.has(h) for series, _ in (*points.picks, *baseline.picks)):
        return
    # The nearest of the baseline's own is taken, since a `by` may hold several sizes.
    scale, known = points.column(y) / points.column(h), baseline.column(y) / baseline.column(h)
    factors = scale / np.clip(scale, known.min(), known.max())
    factor = factors[np.argmax(np.nan_to_num(np.abs(np.log(factors))))]
    if abs(np.log(factor)) > (UNLIKE if set(ours) == set(theirs) else UNLIKE / 10):
        here, there = (listing(name for name in needs if name != h) for needs in (ours, theirs))
        basis = (
            f"on {here} here, and on {there} in the baseline"
            if here != there
            else f"on other values of {here}"
        )
        yield Message(
            "unlike_nusselt",
            "warning",
            f"The two Nusselt numbers have different lengths or conductivities: {y} is formed {basis}. "
            f"So their ratio is up to {significant(factor, 2)} times that of {h}.",
            f"To see what the heat transfer gains, compare {h} at equal velocity.",
            place,
        )
