"""A reduced series as a rig's checks see it, and what they give back."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from reduce.graph.quantities import Quantity
from reduce.graph.tree import Apply, Name
from reduce.messages import Level
from reduce.physics.constants import Array
from reduce.physics.fluids import Fluid
from reduce.uncertainty.linear import Estimate, chain
from reduce.uncertainty.student import FALSE_ALARM, Z95, normal_bound


@dataclass(frozen=True)
class Concern:
    """What a check found in some runs, or in the whole series. `text` goes on from "In run 7, ".

    edit            the label of a button that settles it, with the key of `[methods]` and its option
    reason_to_edit  if the edit is surely right, why; heatrig then makes it unless the study states that key
    """

    code: str
    runs: Array | None
    text: str
    advice: str
    level: Level = "warning"
    edit: tuple[str, str, str] | None = None
    reason_to_edit: str = ""


@dataclass(frozen=True)
class Experiment:
    """The runs of one series.

    own       the user's own names, which may mean anything: a user's `Ri` may be a radius
    replaced  the rig's steps that the study stands in for
    methods   the options that shaped a step
    included  whether the study keeps each run
    usable    whether it also has all its results
    """

    labels: Sequence[str]
    estimates: Mapping[str, Estimate]
    quantities: Mapping[str, Quantity]
    own: Collection[str]
    replaced: Collection[str]
    methods: Mapping[str, str]
    fluid: Fluid
    included: Array
    usable: Array

    @property
    def count(self) -> int:
        return len(self.labels)

    def has(self, *names: str) -> bool:
        """Whether these are computed, and mean what the rig means."""
        return all(name in self.estimates and name not in self.own for name in names)

    def column(self, name: str) -> Array:
        return np.broadcast_to(self.estimates[name].value, self.count)

    def difference(self, first: str, second: str) -> Estimate:
        """first - second in every run. The errors that they share cancel."""
        value = self.column(first) - self.column(second)
        parts = chain(Apply("-", (Name(first), Name(second))), value, self.estimates)
        return Estimate(value, parts, self.estimates[first].repeat_dof)

    def runs_where(self, condition: Array) -> Array:
        """The indices of the runs that meet a condition, and that the study does not exclude."""
        return np.flatnonzero(self.included & condition)


Check = Callable[[Experiment], Iterator[Concern]]


def worst(runs: Array, figure: Array) -> int:
    """The one of `runs` in which `figure` is greatest."""
    return int(runs[np.argmax(figure[runs])])


def allowance(estimate: Estimate, count: int) -> Array:
    """The 95 % bound, widened so that `count` sound values all lie within it."""
    return estimate.U95 * normal_bound(FALSE_ALARM / count) / Z95
