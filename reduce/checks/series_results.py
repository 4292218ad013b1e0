"""Results that cannot be: one warning for a series, which names the likely slip of units."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from reduce.checks.phrases import run_labels, some_runs
from reduce.checks.slips.slip import Slip, means_of, misread, reread
from reduce.checks.slips.spans import Explanation, Spans, beyond_spans, times_off, used_channels
from reduce.graph.tree import Array
from reduce.messages import Edit, Fix, Message, Place, as_fixes, listing
from reduce.physics.decay import FEWEST_ROWS, fit_decay
from reduce.rigs.expectations import Expectation
from reduce.runs.reduction import Reduction
from reduce.uncertainty.rounding import significant, text_with_unit
from reduce.units import parse_unit

DOUBTFUL = 1.45  # times beyond their span, if most runs lie so far
_FEWEST_RUNS = 4  # fewer are a first try of the rig, and are doubted only if an input has an unusual size
_KELVIN_AS_CELSIUS = (273.15 + 270, 273.15 + 325)  # K: a room's temperature in kelvin, read as Celsius
_ROOM = ("T_inf", "T_in", "T_cold_in")


class Impossible(NamedTuple):
    """A message about impossible results, and whether a slip of units was found that explains them."""

    message: Message
    explained: bool


def impossible_results(reduction: Reduction) -> Impossible | None:
    """Give one warning if results lie far outside their spans, or a slip has left most runs without."""
    included = reduction.runs.included(np.arange(reduction.count))
    if not reduction.series.rig.expectations or not included.any():
        return None
    if reduction.series.rig.has_curves and (impossible := _curve_in_two_scales(reduction, included)):
        return impossible
    failed = np.flatnonzero(included & ~reduction.usable)
    slips = Spans(reduction, failed).explanations() if 2 * len(failed) > included.sum() else []
    # Air at 71 is not unusual in itself, but a scale that gives back most of the runs is telling enough.
    if slips and (slips[0].telling or slips[0].slip.channels[0].quantity.unit == "K"):
        return _warning(
            reduction, failed, "there is no result.", [slips[0]._replace(telling=True), *slips[1:]]
        )
    values = {name: estimate.value for name, estimate in reduction.estimates.items()}
    only_high = None
    for expectation, ratio in beyond_spans(reduction, values):
        if impossible := _far_off(reduction, expectation, np.where(included, ratio, np.nan)):
            if impossible.message.outcome == "in_doubt":
                return impossible
            only_high = only_high or impossible
    return _room_in_kelvin(reduction, np.flatnonzero(included)) or only_high


def _far_off(reduction: Reduction, expectation: Expectation, ratio: Array) -> Impossible | None:
    """Make the message for a result far outside its expected span. `ratio` is NaN in runs to ignore."""
    size, judged = times_off(ratio), np.isfinite(ratio)
    widespread = 2 * np.sum(size > DOUBTFUL) > judged.sum()
    runs = np.flatnonzero(size > (DOUBTFUL if widespread else expectation.limit))
    if not len(runs):
        return None
    run, slips = int(runs[np.argsort(size[runs])[len(runs) // 2]]), Spans(reduction, runs).explanations()
    name, high, times = expectation.name, ratio[run] > 1, significant(size[run], 2)
    is_possible = size[run] <= expectation.limit
    if is_possible and (clear := size > 2 * expectation.limit).any():  # they stand out on a doubtful rig too
        return _far_off(reduction, expectation, np.where(clear, ratio, np.where(judged, 1.0, np.nan)))
    telling = [slip for slip in slips if slip.telling]
    if is_possible and not telling and judged.sum() < _FEWEST_RUNS:
        return None
    slips = telling if is_possible and telling else slips
    value = text_with_unit(reduction.graph.quantities[name], reduction.column(name)[run])
    value += f" in run {reduction.runs.labels[run]}" if len(runs) > 1 else ""
    verdict = (
        "is hard to believe"
        if is_possible or (high and size[run] < expectation.enhanced)
        else "cannot be right"
    )
    text = (
        f"the result {verdict}: {name} is {value}, which is "
        f"{f'{times} times the most' if high else f'1/{times} of the least'} that {expectation.because}."
    )
    impossible = _warning(reduction, runs, text, slips)
    if impossible.explained or not high or not widespread:
        return impossible
    message = _with_other_causes(impossible.message, reduction, expectation, size[run])
    if is_possible and expectation.enhanced > 1:  # many a thesis is about a surface that does so much better
        message = replace(message, code="above_published")
    return Impossible(message, False)


def _with_other_causes(message: Message, reduction: Reduction, expected: Expectation, size: float) -> Message:
    """Add what else makes every run too high: a liquid taken for air, or a surface that is not plain."""
    series, advice, fix = reduction.series, message.advice, None
    if series.fluids["fluid"].name == "air" and size > 10:
        advice += ' If the fluid is not air, name it, as in fluid = "water".'
    if series.methods.get("surface") == "plain" and size < expected.enhanced:
        advice += ' If all is right, and fins, inserts or a jet explain it, set methods.surface = "enhanced".'
        edit = Edit((*series.key.parts, "methods", "surface"), "enhanced")
        fix = Fix("The surface has fins, inserts or the like", (edit,))
    return replace(message, advice=advice, fixes=as_fixes(fix))


def _curve_in_two_scales(reduction: Reduction, included: Array) -> Impossible | None:
    """Find a cooling curve that never nears the fluid's temperature, as one of them is in another scale.

    The curves were fitted before the graph was evaluated, so the general search cannot mend this.
    """
    first = {channel.input: channel for channel in reversed(used_channels(reduction)) if not channel.stages}
    if not first.keys() >= {"time", "T_s", "T_inf"}:
        return None
    runs = np.flatnonzero(included)
    rows = reduction.runs.positions(int(runs[0]))

    def approach(misread_input: str = "", meant: str = "") -> tuple[float, float]:
        """Give the share of the excess that is left at the end, and the misfit of an exponential."""
        record = [first[name] for name in ("time", "T_s", "T_inf")]
        values = [reread(c, c.values, meant) if c.input == misread_input else c.values for c in record]
        table = np.array([np.broadcast_to(value, reduction.runs.of_row.shape)[rows] for value in values])
        time, T_s, T_inf = table[:, np.isfinite(table).all(axis=0)]
        if len(time) < 2 * FEWEST_ROWS:
            return np.nan, np.nan
        excess = np.abs(T_s - T_inf)
        late = slice(len(time) // 4, None)  # after any wait before the start
        decay = fit_decay(time[late], T_s[late], T_inf[late])
        return float(excess[-1] / excess.max()), decay.rms / np.ptp(T_s[late]) if decay else np.inf

    left, misfit = approach()
    for name, meant in product(("T_s", "T_inf"), ("K", "degF", "degC")) if left > 0.25 else ():
        left_then, misfit_then = approach(name, meant)
        if left_then < 0.2 and misfit_then < misfit / 2:
            channels = [channel for channel in used_channels(reduction) if channel.input == name]
            slip = Explanation(misread(reduction, channels, meant), telling=True)
            return _warning(reduction, runs, "the record does not approach the fluid's temperature.", [slip])
    return None


def _room_in_kelvin(reduction: Reduction, runs: Array) -> Impossible | None:
    """Find temperatures in kelvin under °C headers, from the room's temperature: no result shows that."""
    celsius = [
        channel
        for channel in used_channels(reduction)
        if channel.quantity.display_unit.same_as(parse_unit("degC"))
    ]
    slip = misread(reduction, [channel for channel in celsius if not channel.quantity.difference], "K")
    if (room := next((channel for channel in slip.channels if channel.input in _ROOM), None)) is None:
        return None
    sample, (low, high) = Spans(reduction, runs), _KELVIN_AS_CELSIUS
    typical = sample.typical(means_of(reduction, room))
    if not low < typical < high or sample.miss(slip) > DOUBTFUL:
        return None
    value = text_with_unit(room.quantity, typical)
    text = f"{room.input} is about {value}, which looks like a room's temperature in kelvin."
    message = _warning(reduction, runs, text, [Explanation(slip, telling=True)]).message
    advice = f"{message.advice} If the fluid was that hot, the results stand."
    return Impossible(replace(message, advice=advice), True)


def _warning(reduction: Reduction, runs: Array, text: str, slips: Sequence[Explanation]) -> Impossible:
    """Place the warning at the likeliest slip: its cell if one run is off, or else its key."""
    place, advice = Place(), "Check the unit and the size of each input."
    if slips:
        sample, first = Spans(reduction, runs), slips[0].slip.channels[0]
        place = reduction.series.inputs[first.input].key.place
        if len(runs) == len(slips[0].slip.channels) == 1 < reduction.count and first.columns:
            place = first.place(reduction.runs, int(reduction.runs.positions(int(runs[0]))[0]))
        advice = f"It would be explained if {'; or if '.join(_words(sample, slip) for slip, _ in slips)}. "
        advice += "Check against the instrument, and correct the header, the cells or the study's value."
    # A slip that spoils most runs is in a whole column or a constant, and so in the others too.
    included = np.flatnonzero(reduction.runs.included(np.arange(reduction.count)))
    spoilt = included if 2 * len(runs) > len(included) else runs
    place = replace(
        place, series=reduction.name, runs=run_labels([(reduction, run) for run in spoilt.tolist()])
    )
    text = f"In {some_runs(reduction, runs.tolist())}, {text}"
    message = Message("impossible_result", "warning", text, advice, place)
    return Impossible(message, bool(slips) and slips[0].telling)


def _words(sample: Spans, slip: Slip) -> str:
    """Put a slip into words, as in 'I (column "Current") were in mA, not A'."""
    first, named = slip.channels[0], listing(slip.inputs)
    first_means = means_of(sample.reduction, first)
    if len(slip.channels) == 1:
        value = first.quantity.show(sample.typical(first_means))
        named += f' (column "{first.reference}")' if first.columns else f" ({value})"
    if not isinstance(slip.meant, str):
        size = "larger" if slip.meant > 1 else "smaller"
        return f"{named} were 10 times {size}, by a slipped decimal point"
    meant = "inches" if slip.meant == "in" else parse_unit(slip.meant).pretty
    return f"{named} were in {meant}, not {first.quantity.display_unit.pretty}"
