"""Turns a fit's variables into what the student sets, such as the manometer reading for a given Re."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reduce.fitting.points import Points
from reduce.fitting.scatter import beyond, orthonormal
from reduce.graph.order import upstream
from reduce.graph.quantities import Quantity
from reduce.graph.tree import Array
from reduce.runs.channels import Channel


@dataclass(frozen=True)
class Control:
    """What to set a column of the readings to, in SI. A setting `is_exact`; any other is read afresh."""

    header: str
    quantity: Quantity
    value: float
    is_exact: bool

    @property
    def displayed(self) -> float:
        """The value in the column's own unit."""
        return float(f"{self.quantity.displayed(self.value):.{10 if self.is_exact else 3}g}")


def controls_for(points: Points, wanted: Mapping[str, Array], like: int | None = None) -> list[list[Control]]:
    """Give, for each of the `wanted` points, the readings that would put a run there.

    A variable's control is the reading behind it that tells most of it in the runs that were made, and is
    interpolated between those. `like` names one of these whose own readings are wanted.
    """
    reduction, _ = points.runs()[like or 0]
    made, rows = points.columns(list(wanted)), range(len(next(iter(wanted.values()), [0])))
    controls: list[dict[str, Control]] = [{} for _ in rows]
    for name in wanted:
        behind = set(upstream(reduction.graph.needs, [name]))
        channels = [
            channel
            for channel in reduction.readings.channels
            if channel.columns
            and channel.quantity.name in behind - (set(wanted) - {name})
            and all(series.has(channel.quantity.name) for series, _ in points.picks)
        ]
        if not (channel := _most_telling(points, channels, name, made)):
            continue
        read, header = points.column(channel.quantity.name), channel.columns[0][0].header
        if like is not None:
            values = read[[like]]
        else:
            values = (
                wanted[name] if channel.quantity.name == name else _interpolated(read, name, made, wanted)
            )
        is_exact = channel.quantity.name == name and not reduction.estimates[name].parts
        for row in rows:
            controls[row].setdefault(header, Control(header, channel.quantity, float(values[row]), is_exact))
    return [list(of_a_run.values()) for of_a_run in controls]


def _scaled(values: Array, of_the_runs: Array) -> Array:
    return np.log(values) if of_the_runs.min() > 0 else values


def _most_telling(
    points: Points, channels: list[Channel], name: str, made: Mapping[str, Array]
) -> Channel | None:
    others = [_scaled(values, values) for other, values in made.items() if other != name]

    def unexplained(channel: Channel) -> float:
        read = points.column(channel.quantity.name)
        basis = orthonormal(np.column_stack([np.ones(len(read)), *others, _scaled(read, read)]))
        return float(np.linalg.norm(beyond(basis, _scaled(made[name], made[name]))))

    return min(channels, key=unexplained, default=None)


def _interpolated(read: Array, name: str, made: Mapping[str, Array], wanted: Mapping[str, Array]) -> Array:
    """Carry a reading to other points by a power law in the variables, with a bend in its own."""

    def design(at: Mapping[str, Array]) -> Array:
        columns = {x: _scaled(at[x], made[x]) - _scaled(made[x], made[x]).mean() for x in made}
        return np.column_stack([np.ones(len(at[name])), *columns.values(), columns[name] ** 2])

    values = design(wanted) @ np.linalg.lstsq(design(made), _scaled(read, read))[0]
    return np.exp(values) if read.min() > 0 else values
