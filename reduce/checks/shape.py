"""Checks whether a fit's form suits its runs: lack of fit, peaks, and scatter that is not explained."""

from collections.abc import Iterator

import numpy as np

from reduce.checks.phrases import chance, run_labels, setting
from reduce.checks.residuals import Residuals, within_configurations
from reduce.fitting.optimum import FittedOptimum
from reduce.fitting.power_forms import settings_of
from reduce.fitting.scatter import SharedError, beyond, orthonormal
from reduce.messages import Message, listing
from reduce.uncertainty.rounding import percent, significant, text_with_unit
from reduce.uncertainty.student import FALSE_ALARM, f_tail

LEAST_EXCESS = 1.5  # the scatter seen over the scatter expected
_LEAST_JUMP = 0.1  # of ln y, between neighbouring runs
_JUMP_GAIN = 3  # the scatter about one curve over that about a curve for each range


def agreement(residuals: Residuals) -> Iterator[Message]:
    off = np.abs(residuals.fit.deviations)
    if np.isfinite(off).all():
        # Rounded down, so that 100 % means every run.
        a, b, c = (f"{100 * int(np.sum(off <= band)) // len(off)} %" for band in (5, 10, 20))
        shares = f"{a} lie within ±5 % of the curve, {b} within ±10 % and {c} within ±20 %"
        yield residuals.finding("agreement", "note", f"Of the {len(off):,} {residuals.noun}s, {shares}.")


def lack_of_fit(residuals: Residuals) -> Iterator[Message]:
    """Note each bend or peak that the form misses; if there is none, note configurations that differ."""
    fit, bends = residuals.fit, residuals.fit.bends
    another = (
        'Write form = "best"' if fit.model.is_standard and fit.spec.form != "best" else "Try another form"
    )
    if missed := fit.missed_optima:
        text = " ".join(_optimum_in_words(residuals, optimum) for optimum in missed.values())
        advice = f"{another} to choose {' or '.join(missed)}, and do not use this equation for that."
        yield residuals.finding(
            "peak", "note", f"{text} The form smooths this away; its band holds it.", advice
        )
    for name, bend in bends.shown.items():
        if name not in missed:
            yield residuals.finding(
                "lack_of_fit",
                "note",
                f"The form does not follow {name}: the {residuals.noun}s bend away from the curve by up to "
                f"{residuals.amount(bend.size)}, more than their errors explain ({chance(bend.p)}). "
                "The band is widened to hold that.",
                f"{another}, or fit narrower ranges of {name}.",
            )
    if not (missed or bends.shown):
        yield from _configurations_differ(residuals)


def jump(residuals: Residuals, fewest: int) -> Iterator[Message]:
    """Warn if the runs step from one curve to another at some flow, with at least `fewest` on each side."""
    fit, name = residuals.fit, residuals.fit.flow
    if not name or not fit.model.in_logs or fit.over_stations or len(fit.residuals) < 2 * fewest:
        return
    flow, ends = fit.values[name], slice(fewest - 1, 1 - fewest)
    order = np.argsort(flow)
    steps = (np.abs(np.diff(fit.residuals[order])) * (np.diff(flow[order]) > 0))[ends]
    if steps.max() < _LEAST_JUMP or flow.min() <= 0:
        return
    low, high = flow[order][ends.start + np.argmax(steps) :][:2]
    above = residuals.root * (flow > low)
    basis = orthonormal(np.column_stack([residuals.design, above, above * np.log(flow)]))
    left, dof = beyond(basis, residuals.values), len(flow) - basis.shape[1]
    ratio = (residuals.values @ residuals.values) / (left @ left)
    if dof > 0 and ratio > _JUMP_GAIN**2 and f_tail((ratio - 1) * dof / 2, 2, dof) < FALSE_ALARM / len(steps):
        first, last = (text_with_unit(residuals.quantity(name), end) for end in (low, high))
        middle = f"{low + (high - low) / 2:.{2 + int(np.log10(high / (high - low)))}g}"
        yield residuals.finding(
            "jump",
            "warning",
            f"{fit.model.y} jumps between {name} = {first} and {last}, as where a flow turns turbulent. "
            "No form follows a jump, so this equation holds on neither side.",
            f'Fit each range alone, with where = "{name} < {float(middle):g}" in one fit and '
            f'where = "{name} > {float(middle):g}" in another. If the flow kept its regime, check what '
            "changed between those runs.",
        )


def optima(residuals: Residuals) -> Iterator[Message]:
    """Give each optimum of the form, and name the settings in which a turning form has none."""
    fit = residuals.fit
    for optimum in fit.optima.values():
        yield residuals.finding("optimum", "note", _optimum_in_words(residuals, optimum))
    asked = fit.model.turned if fit.spec.form != "turning" else [*fit.model.turned, *settings_of(fit.model)]
    if without := [name for name in dict.fromkeys(asked) if name not in fit.optima]:
        text = f"The runs establish no optimum of {fit.model.y} in {' or '.join(without)} within their range."
        yield residuals.finding("no_optimum", "note", text, "Try more values, over a wider range.")


def _optimum_in_words(residuals: Residuals, optimum: FittedOptimum) -> str:
    name, quantity = optimum.variable, residuals.quantity(optimum.variable)
    width = max(optimum.high95 - optimum.low95, 1e-3 * abs(optimum.value))
    digits = 2 + int(np.log10(max(abs(optimum.value) / width, 1)) + 0.5)
    value, low, high = (
        text_with_unit(quantity, x, digits) for x in (optimum.value, optimum.low95, optimum.high95)
    )
    word, side = ("greatest", "above") if optimum.kind == "maximum" else ("least", "below")
    first, last = (
        f"{percent(abs(gain))} {side} its value at {text_with_unit(quantity, end)}"
        for gain, end in zip(optimum.gains, residuals.fit.range[name], strict=True)
    )
    return (
        f"{residuals.fit.model.y} is {word} at {name} = {value} (95 %: {low} to {high}): {first}, and {last}."
    )


def _configurations_differ(residuals: Residuals) -> Iterator[Message]:
    fit, scatter = residuals.fit, residuals.fit.scatter_model
    if scatter.levels is None or scatter.levels.p >= FALSE_ALARM:
        return
    index, names = fit.configurations.index, fit.configurations.names
    means = np.bincount(index, fit.residuals) / np.bincount(index)
    worst = int(np.argmax(np.abs(means)))
    where = setting(fit.points.picks[0][0], dict(zip(names, fit.configurations.keys[worst], strict=True)))
    off = f"{residuals.amount(means[worst]).lstrip('-')} {'above' if means[worst] > 0 else 'below'} it"
    text = f"differ from the curve by more than their {residuals.noun}s and their stated errors explain"
    if fit.configurations.are_runs:
        runs = residuals.runs(np.flatnonzero(index == worst)[:1])
        text = f"The runs {text} ({chance(scatter.levels.p)}): run {run_labels(runs)[0][1]} lies {off}."
        advice = "The fit's intervals allow for it. Check that run, or state larger random errors."
        yield residuals.finding("scatter", "note", text, advice, runs)
        return
    yield residuals.finding(
        "configurations_differ",
        "note",
        f"The {len(means):,} configurations {text} ({chance(scatter.levels.p)}): {where} lies {off}. "
        f"That is an error of mounting, or an effect of {listing(names)} that the form lacks. "
        "The fit's intervals allow for it.",
        "To tell which, mount one configuration again. If it does not repeat, state that error with per.",
    )


def excess_scatter(residuals: Residuals) -> Iterator[Message]:
    """Test the residuals' sum of squares against what the stated errors explain (Satterthwaite)."""
    fit, bends = residuals.fit, residuals.fit.bends
    basis = bends.basis if bends.shown else orthonormal(residuals.design)
    columns, leverage, levels = within_configurations(
        residuals.levels, np.column_stack([basis, residuals.values])
    )
    basis = orthonormal(columns[:, :-1], scaled=False)
    left, dof = beyond(basis, columns[:, -1]), len(columns) - basis.shape[1] - levels
    if dof < 1 or left @ left <= dof * residuals.least_variance or not fit.errors.sources:
        return
    if residuals.random.any() and left @ left < LEAST_EXCESS**2 * dof * residuals.random.min():
        return
    errors = [SharedError(np.sqrt(residuals.random * (1 - leverage)), np.arange(len(left)))]  # a draw each
    errors += [
        SharedError(within_configurations(residuals.levels, error.effect[:, None])[0][:, 0], error.draw)
        for error in residuals.shared
    ]
    # Adding the deviations, not their squares, errs on the side of silence.
    expected, spread = np.sum([error.left_by(basis) for error in errors], axis=0)
    seen = np.sqrt(np.sum((left / residuals.root) ** 2) / dof)
    about = f"The {residuals.noun}s scatter by {residuals.amount(seen)} (standard deviation) "
    about += (
        f"within their {'runs' if fit.configurations.are_runs else 'configurations'}"
        if levels
        else "beyond the bend"
        if bends.shown
        else "about the curve"
    )
    advice = (
        "The fit's intervals hold this scatter, but each run's uncertainty does not. "
        "Look for an unsteady rig or a variable that the fit lacks, or state larger random errors."
    )
    ratio = left @ left / expected
    if not residuals.random.any():
        if ratio > LEAST_EXCESS**2:
            yield residuals.finding("scatter", "note", f"{about}, and no random error is stated.", advice)
        return
    certainty = expected**2 / np.sum(residuals.random**2 / fit.points.repeat_dof)
    p = f_tail(ratio, max((expected / spread) ** 2, 1), certainty)
    if np.isfinite(ratio) and ratio > LEAST_EXCESS**2 and p < FALSE_ALARM:
        text = f"{about}, {significant(np.sqrt(ratio), 2)} times what the stated errors explain"
        yield residuals.finding("scatter", "warning", f"{text} ({chance(p)}).", advice)
