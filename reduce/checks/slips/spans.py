"""Judges a slip of units by whether it brings the results back into the spans of their rig."""

import inspect
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from reduce.checks.slips.slip import RARE_UNITS, Slip, means_of, mended, misread, misreadings
from reduce.graph.tree import Array
from reduce.rigs.expectations import USUAL, USUAL_FOR_A_GAS, USUAL_TEMPERATURE, Expectation
from reduce.runs.channels import Channel
from reduce.runs.reduction import Reduction

RESTORED = 1.3  # a slip explains a result that it brings so near to its span
_MOST_RUNS, _MOST_NAMED = 25, 3


class Explanation(NamedTuple):
    """A slip that would explain some results. It is `telling` if the inputs as read have unusual sizes."""

    slip: Slip
    telling: bool


class Spans:
    """Some runs of a series whose results lie outside their spans."""

    def __init__(self, reduction: Reduction, runs: Array) -> None:
        self.reduction, self.runs = reduction, runs[:: -(-len(runs) // _MOST_RUNS)]

    def miss(self, slip: Slip) -> float:
        """Give the factor by which a typical run's results would still miss their spans without a slip."""
        values, worst = mended(self.reduction, slip, self.runs), np.ones(len(self.runs))
        for expectation, ratio in beyond_spans(self.reduction, values):
            # A run that had no such value before, such as f without its pressure drop, needs none now.
            lost = np.isnan(ratio) & np.isfinite(self.reduction.column(expectation.name)[self.runs])
            worst = np.fmax(worst, np.where(lost, np.inf, times_off(ratio)))
        for name in self.reduction.results:
            worst = np.where(np.isfinite(values[name]), worst, np.inf)
        return float(np.median(worst))

    def typical(self, means: Array) -> float:
        """The median over these runs of a channel's means."""
        means = means[self.runs] if means.ndim else means
        return float(np.median(means[np.isfinite(means)])) if np.isfinite(means).any() else np.nan

    def gain(self, slip: Slip) -> float:
        """Count the powers of ten by which mending a slip brings its inputs nearer to their usual sizes."""
        usual, gains = USUAL_FOR_A_GAS if _has_gas(self.reduction) else USUAL, {}
        for channel, means in slip.changes:
            before, after = self.typical(means_of(self.reduction, channel)), self.typical(means)
            gains[channel.input] = _oddness(channel, before, usual) - _oddness(channel, after, usual)
        return sum(gains.values())

    def explanations(self) -> list[Explanation]:
        """The slips that would explain these runs, the likeliest first."""
        costs = []
        for slip in _slips(self.reduction):
            if (gain := self.gain(slip)) > -0.3 and (miss := self.miss(slip)) < RESTORED:
                cost = 3 * np.log10(miss) - gain + _rarity(slip) + 0.1 * (len(slip.inputs) - 1)
                costs.append((cost, Explanation(slip, gain > 0.1)))
        costs.sort(key=lambda pair: pair[0])
        likeliest: dict[tuple[str, ...], Explanation] = {}
        for cost, explanation in costs:
            if cost < costs[0][0] + 0.4:
                likeliest.setdefault(tuple(explanation.slip.inputs), explanation)
        return list(likeliest.values())[:_MOST_NAMED]


def _rarity(slip: Slip) -> float:
    """Give a slip's penalty for being unlikely: a rare unit, or a point misplaced in a whole column."""
    if isinstance(slip.meant, str):
        return 0.3 if slip.meant in RARE_UNITS else 0.0
    return 0.35 if slip.channels[0].columns else 0.15


def beyond_spans(reduction: Reduction, values: Mapping[str, Array]) -> Iterator[tuple[Expectation, Array]]:
    """Yield each expectation with the ratio of its result to the nearer end of its span; 1 inside it."""
    own, series = reduction.plan.definitions.own, reduction.series
    known = {name: value for name, value in values.items() if name not in own}
    known["gas"] = np.asarray(_has_gas(reduction))
    for expectation in series.rig.expectations:
        parameters = inspect.signature(expectation.span).parameters
        needs = [expectation.name, *(name for name, p in parameters.items() if p.default is p.empty)]
        if all(name in known for name in needs):
            least, most = expectation.span(**{name: known[name] for name in parameters if name in known})
            if series.methods.get("surface") == "enhanced":
                most = most * expectation.enhanced
            value = np.abs(known[expectation.name])
            ratio = value / np.clip(value, np.abs(least), np.abs(most))
            yield expectation, np.where(np.isfinite(ratio) & (ratio > 0), ratio, np.nan)


def times_off(ratio: Array) -> Array:
    """Give how many times too high or too low a ratio is: the greater of it and its inverse."""
    return np.maximum(ratio, 1 / ratio)


def _has_gas(reduction: Reduction) -> bool:
    return any(fluid.gas for fluid in reduction.series.fluids.values())


def used_channels(reduction: Reduction) -> list[Channel]:
    """The sensors and constants that the results rest on."""
    graph, inputs = reduction.graph, reduction.series.inputs
    read = [channel for channel in reduction.readings.channels if channel.quantity.name in graph.quantities]
    return [channel for channel in read if channel.input in inputs and not inputs[channel.input].spec.fit]


def _slips(reduction: Reduction) -> Iterator[Slip]:
    """Yield the slips of units to try: of each input alone, and of all inputs that share a unit."""
    by_input: dict[tuple[str, str], list[Channel]] = {}
    by_unit: dict[str, list[Channel]] = {}
    for channel in used_channels(reduction):
        unit = channel.quantity.display_unit.pretty
        by_input.setdefault((channel.input, unit), []).append(channel)
        by_unit.setdefault(unit, []).append(channel)
    together = [group for unit, group in by_unit.items() if unit and group[0].input != group[-1].input]
    for channels in (*by_input.values(), *together):
        has_one_point = channels[0].quantity.unit != "K" and channels[0].input == channels[-1].input
        for meant in misreadings(channels[0]):
            if isinstance(meant, str) or has_one_point:
                yield misread(reduction, channels, meant)


def _oddness(channel: Channel, value: float, sizes: Mapping[str, tuple[float, float]]) -> float:
    """By how many powers of ten a reading lies outside its usual sizes. An unusual temperature counts 1."""
    quantity, size = channel.quantity, abs(value)
    if quantity.unit == "K" and not quantity.difference:
        return float(not USUAL_TEMPERATURE[0] < size < USUAL_TEMPERATURE[1])
    usual = None if channel.stages else sizes.get(channel.input) or quantity.plausible
    if not usual or not size > 0:
        return 0.0
    return abs(float(np.log10(size / np.clip(size, *usual))))
