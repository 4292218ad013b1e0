"""A slip that may have been made, and the series as it would be without it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from reduce.graph.evaluation import evaluate_graph
from reduce.graph.tree import Array
from reduce.runs.channels import Channel
from reduce.runs.reduction import Reduction
from reduce.units import parse_unit

# The units that labs confuse with one another. A slipped decimal point is tried beside them.
_CONFUSED = (
    "m cm mm in", "m2 cm2 mm2", "m3 L cm3", "kg g", "s min ms", "V mV", "A mA", "W kW mW", "ohm kohm",
    "Pa kPa mbar bar mmH2O", "m/s cm/s mm/s km/h ft/min", "m3/s L/s L/min m3/h L/h mL/min",
    "kg/s g/s kg/min kg/h", "kg/m3 g/cm3", "J/(kg*K) kJ/(kg*K)", "Pa*s mPa*s", "W/K mW/K", "W/(m*K) mW/(m*K)",
    "degC K degF", "rad deg",
)  # fmt: skip
RARE_UNITS = ("in", "ms", "mW", "kohm", "km/h", "ft/min", "mm/s", "degF", "rad", "mmH2O")
_POINT = (10.0, 0.1)

Misreading = str | float  # the unit that was meant, or the factor by which the decimal point slipped


class Change(NamedTuple):
    """A channel, and what its mean in each run should have been, in SI."""

    channel: Channel
    means: Array


@dataclass(frozen=True)
class Slip:
    """A supposed mistake in the readings of some `runs`: a cell, a frozen sensor, or a whole column.

    kind   "late" is a column that was pasted a run away from its place
    meant  for a "misread" column, and for cells that were misread alike
    """

    kind: Literal["cell", "swap", "frozen", "late", "misread"]
    changes: tuple[Change, ...]
    runs: tuple[int, ...] = ()
    meant: Misreading = ""

    @property
    def channels(self) -> list[Channel]:
        return [change.channel for change in self.changes]

    @property
    def inputs(self) -> list[str]:
        return list(dict.fromkeys(channel.input for channel in self.channels))


def means_of(reduction: Reduction, channel: Channel) -> Array:
    """Give a channel's mean in each run; 0-d for a constant."""
    return np.asarray(reduction.readings.leaves[channel.quantity.name])


def changed(reduction: Reduction, channel: Channel, runs: Sequence[int], values: Array | float) -> Change:
    """Put other values into some runs of a channel."""
    means = means_of(reduction, channel).copy()
    means[list(runs)] = values
    return Change(channel, means)


def misread(reduction: Reduction, channels: Sequence[Channel], meant: Misreading) -> Slip:
    """Make the slip that some channels are in another unit, or have their decimal point misplaced."""
    changes = (Change(channel, reread(channel, means_of(reduction, channel), meant)) for channel in channels)
    return Slip("misread", tuple(changes), meant=meant)


def mended(reduction: Reduction, slip: Slip, runs: Array | None = None) -> Mapping[str, Array]:
    """Work out every quantity again without the slip, in some `runs` or in all."""
    leaves = reduction.readings.leaves | {channel.quantity.name: means for channel, means in slip.changes}
    for channel in slip.channels:
        if channel.input == "time" and "tau" in leaves:  # it was fitted to the times as they were read
            leaves["tau"] = reread(channel, leaves["tau"], slip.meant or 1.0)
    if runs is not None:
        leaves = {name: leaf[runs] if np.ndim(leaf) else leaf for name, leaf in leaves.items()}
    return evaluate_graph(reduction.graph, leaves)


def misreadings(channel: Channel) -> Iterator[Misreading]:
    """Yield the units that are confused with a channel's own, and the slips of its decimal point."""
    quantity, unit = channel.quantity, channel.quantity.display_unit
    for text in (text for family in _CONFUSED for text in family.split()):
        other = parse_unit(text)
        if other.dimension == unit.dimension and not other.same_as(unit) and not quantity.difference:
            yield text
    yield from _POINT


def reread(channel: Channel, values: Array, meant: Misreading) -> Array:
    """Give, in SI, what a channel's readings would be if their numbers were taken as `meant`."""
    quantity = channel.quantity
    numbers = quantity.displayed(values)
    if isinstance(meant, str):
        return np.asarray(parse_unit(meant).to_si(numbers, quantity.difference))
    return np.asarray(quantity.display_unit.to_si(numbers * meant, quantity.difference))


def retypings(channel: Channel, value: float, slips_of_the_finger: bool) -> Array:
    """Give, in SI, the readings for which `value` is a likely typo.

    They are in another unit, or have the point elsewhere or another sign. With `slips_of_the_finger`, one of
    the first three digits may also be wrong, or two of them exchanged.
    """
    quantity, number = channel.quantity, float(channel.quantity.displayed(value))
    numbers, text = [100 * number, number / 100, -number], f"{number:.6g}"
    places = [at for at, character in enumerate(text.partition("e")[0]) if character.isdigit()]
    for at, following in zip(places[:3], [*places[1:], None], strict=False) if slips_of_the_finger else ():
        numbers += [float(f"{text[:at]}{digit}{text[at + 1 :]}") for digit in range(10)]
        if following:
            exchanged = list(text)
            exchanged[at], exchanged[following] = text[following], text[at]
            numbers.append(float("".join(exchanged)))
    if slips_of_the_finger:  # a first digit that became 0 is not written
        numbers += [number + digit * 10.0 ** len(str(int(abs(number)))) for digit in range(1, 10)]
    others = [reread(channel, np.asarray(value), meant) for meant in misreadings(channel)]
    return np.append(quantity.display_unit.to_si(np.array(numbers), quantity.difference), others)
