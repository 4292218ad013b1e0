"""Compares a column that the user's spreadsheet computed with the same quantity from the readings."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reduce.checks.phrases import located, run_labels, some_runs
from reduce.checks.series import rig_has
from reduce.fitting.compare import Comparison, Ratios
from reduce.formulas.gap import Gap, Share
from reduce.formulas.mistakes import find_mistakes
from reduce.graph.tree import Array
from reduce.messages import Level, Message, Place, listing
from reduce.result.gaps import compared_gap, replaced_gaps
from reduce.runs.reduction import Reduction
from reduce.uncertainty.digits import MOST_FIGURES, last_digit
from reduce.uncertainty.rounding import percent, significant, text_with_unit

LEAST_DIFFERENCE = 0.01  # a smaller one is a note: tables of properties differ as much
_FAR_FROM_THE_RIG = 0.3  # losses and tables of properties seldom move a result so far
_SHOWN = 3
_SLIPS = {
    "1000": (1e3, "mm for m, g for kg, mA for A, or kW for W"),
    "1000000": (1e6, "mm² for m², or cm³ for m³"),
    "10000": (1e4, "cm² for m²"),
    "100": (100, "cm for m, mbar for Pa, or a percentage for a fraction"),
    "10": (10, "mm for cm, or a slipped decimal point"),
    "√1000": (math.sqrt(1e3), "mm for m under a square root, as in a manometer's head"),
    "2": (2, "a radius for a diameter, or one face for two"),
    "4": (4, "a radius for a diameter in an area, or Fanning's f for Darcy's"),
    "√2": (math.sqrt(2), "a 2 left out under a square root, or a peak voltage for an rms one"),
    "π": (math.pi, "π left out of an area"),
    "4/π": (4 / math.pi, "a square for a circle"),
    "60": (60, "minutes for seconds"),
    "3600": (3600, "hours for seconds"),
    "60000": (6e4, "L/min for m³/s"),
    "9.81": (9.80665, "g left out, or mm of water for Pa"),
    "4.187": (4.1868, "calories for joules"),
    "1.8": (1.8, "°F for K"),
    "25.4": (25.4, "inches for mm"),
    "5.678": (5.678263, "Btu/(h ft² °F) for W/(m² K)"),
}


def is_audited(comparison: Comparison, reduction: Reduction) -> bool:
    """Tell whether the reference is a column without errors. One with errors is a second measurement."""
    entry = reduction.series.inputs.get(comparison.spec.reference or "")
    spec = entry.spec if entry else None
    if reduction.station:  # a profile is compared as a whole
        return False
    if comparison.spec.reference in reduction.series.followed.steps:
        return True
    return bool(spec and spec.column_names and not (spec.systematic or spec.random or spec.instrument))


def audit(comparison: Comparison) -> Iterator[Message]:
    """Set the user's own column beside heatrig's: step by step if it holds formulas, else as a whole."""
    for ratios in comparison.ratios:
        reduction, name = ratios.reduction, comparison.spec.reference
        if not is_audited(comparison, reduction):
            continue
        if gap := compared_gap(comparison, reduction):
            yield _explained(gap, "warning")
            unseen = find_mistakes(gap.follower, [gap.result]) if name in reduction.series.inputs else ()
            yield from (mistake.message(matters=False) for mistake in unseen)
        elif name in reduction.series.inputs:
            yield from _audit(comparison, ratios)


def unlike_the_rig(reduction: Reduction) -> Iterator[Message]:
    """Say how a followed result differs from the one that the rig's own steps would give.

    A wide gap is a warning, unless a mistake that was named in the formulas accounts for as much.
    """
    mistakes = reduction.readings.followed.mistakes if reduction.readings.followed else ()
    for gap in replaced_gaps(reduction):
        named = [abs(end) for mistake in mistakes for end in mistake.effects.get(gap.quantity, ())]
        is_wide = abs(gap.total) > _FAR_FROM_THE_RIG + max(named, default=0)
        if any(abs(share.share) > LEAST_DIFFERENCE / 2 for share in gap.shares):
            yield _explained(gap, "warning" if is_wide else "note")


def _explained(gap: Gap, level: Level) -> Message:
    shares = [share for share in gap.shares if abs(share.share) >= max(abs(gap.total) / 20, 5e-4)][:_SHOWN]
    place = replace(gap.place, series=gap.series)
    if not shares:
        return Message(
            "own_result_differs",
            "note",
            f"Your {gap.quantity} agrees with heatrig's, step by step.",
            "",
            place,
        )
    side = "above" if gap.total > 0 else "below"
    text = f"Your {gap.quantity} is {percent(abs(gap.total))} {side} heatrig's in all: "
    text += "; ".join(map(_share_in_words, shares))
    is_large = abs(shares[0].share) > LEAST_DIFFERENCE
    advice = "Decide which is right for your rig, and change the formula or the study." if is_large else ""
    return Message("own_result_differs", level if is_large else "note", f"{text}.", advice, place)


def _share_in_words(share: Share) -> str:
    size = ("+" if share.share > 0 else "−") + percent(abs(share.share))
    text = f'{size} from "{share.label or share.step}" in {share.place.cell}'
    if lacking := [name for name in share.rig_inputs if name not in share.inputs]:
        text += f", which does without {listing(lacking, 4)}"
    ours = (
        f"heatrig has {share.quantity} = {share.equation[:80]}"
        if share.equation
        else f"the study gives {share.quantity}"
    )
    return f"{text} ({share.formula[:80] or 'typed'}, where {ours})"


def rounding(numbers: Array) -> Array:
    """Give half the last digit of each number, in a column rounded to so many decimals or digits."""
    digit = last_digit(numbers, coarsest=MOST_FIGURES)
    return digit(numbers) / 2 if digit else np.zeros_like(numbers)


def _audit(comparison: Comparison, ratios: Ratios) -> Iterator[Message]:
    reduction, y, name = ratios.reduction, comparison.spec.y, comparison.spec.reference or ""
    ours, theirs, quantity = reduction.column(y), reduction.column(name), reduction.graph.quantities[name]
    runs = ratios.runs[np.isfinite(ours + theirs)[ratios.runs]]
    runs = runs[reduction.runs.included(runs)]
    if not len(runs):
        return
    channel = next(channel for channel in reduction.readings.channels if channel.input == name)
    cells = np.nan_to_num(quantity.displayed(channel.values))
    slack = reduction.runs.mean(rounding(cells)) * quantity.display_unit.scale + 1e-9 * np.abs(theirs)
    column = f'The column "{channel.columns[0][0].header}"' if channel.columns else name
    column += f' of the series "{reduction.name}"' if len(comparison.ratios) > 1 else ""

    def beyond(factor: Array | float, share: float) -> Array:
        """List the runs in which the column is not `factor` times y, the worst first."""
        gap, size = np.abs(theirs - factor * ours), np.abs(factor * ours)
        differing = runs[(gap > slack + share * size)[runs]]
        return differing[np.argsort(-(gap / size)[differing], kind="stable")]

    def examples(some: Array) -> str:
        return "; ".join(
            f"{located(reduction, run)} has {text_with_unit(quantity, theirs[run], 5)} where the readings "
            f"give {text_with_unit(quantity, ours[run], 5)}"
            for run in some[:_SHOWN].tolist()
        )

    def say(code: str, level: Level, some: Array, text: str, advice: str) -> Message:
        named = run_labels([(reduction, run) for run in np.sort(some).tolist()])
        return Message(code, level, f"{column} {text}", advice, Place(comparison=comparison.name, runs=named))

    far, near = beyond(1, LEAST_DIFFERENCE), beyond(1, 0)
    look = "Set the spreadsheet's formula in that row beside the worked calculation of heatrig explain."
    if 2 * len(far) > len(runs):
        for factor, share, text, advice in _explanations(reduction, y, (theirs / ours)[runs]):
            if 4 * len(rest := beyond(factor, share)) <= len(runs):
                most = np.setdiff1d(runs, rest)
                text += f" in {some_runs(reduction, most.tolist())}."
                yield say("audit_factor", "warning", most, text, advice)
                if len(rest):
                    text = f"differs in another way in {some_runs(reduction, rest.tolist())}"
                    yield say("audit", "warning", rest, f"{text}: {examples(rest)}.", look)
                return
    if len(far):
        text = f"differs from {y} in {some_runs(reduction, far.tolist())}: {examples(far)}."
        yield say("audit", "warning", far, text, look)
    if len(small := near[~np.isin(near, far)]):
        most_off = percent(abs(theirs[small[0]] / ours[small[0]] - 1))
        text = f"is off by more than its rounding, but only by up to {most_off}, in "
        advice = "Other tables of properties, or rounded steps on the way, are enough to cause this."
        yield say("audit", "note", small, f"{text}{some_runs(reduction, small.tolist())}.", advice)
    if not len(near):
        text = f"agrees with {y} to its own rounding in {some_runs(reduction, runs.tolist())}."
        yield say("audit", "note", near, text, "")


def _explanations(
    reduction: Reduction, y: str, ratios: Array
) -> Iterator[tuple[Array | float, float, str, str]]:
    """Yield what the column may be a multiple of y by: the factor, its tolerance, a text and advice."""
    if y in ("h", "Nu") and rig_has(reduction, y, "Q_in", "Q_net"):
        gross = reduction.column("Q_in") / reduction.column("Q_net")
        text = f"is what {y} would be if no losses were subtracted,"
        yield gross, LEAST_DIFFERENCE, text, "The spreadsheet seems to use the whole heater power."
    ratios = ratios[np.isfinite(ratios) & (ratios != 0)]
    if not len(ratios):
        return
    factor = float(np.median(ratios))
    size = max(abs(factor), 1 / abs(factor)) if factor else 0.0
    symbol = min(_SLIPS, key=lambda symbol: abs(size / _SLIPS[symbol][0] - 1))
    text, share = f"is {significant(factor, 4)} times {y}", min(0.02, abs(factor - 1) / 4)
    if factor < 0:
        yield factor, share, text, "Check the order of a difference."
    elif abs(size / _SLIPS[symbol][0] - 1) < 0.015:
        slip = f"A factor of {symbol} suggests {_SLIPS[symbol][1]}"
        yield factor, share, text, f"{slip}, in the spreadsheet or in the study."
    elif len(ratios) > 2:
        yield factor, share, text, "A constant differs: compare the dimensions, the area and the properties."
