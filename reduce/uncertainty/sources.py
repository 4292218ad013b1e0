"""Named sources of error, and where each enters the graph."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from reduce.graph.tree import Array

Kind = Literal["systematic", "random"]
Shape = Literal["normal", "rectangular"]


@dataclass(frozen=True)
class Source:
    """One error of unit variance. Equal sources are the same error, in every series.

    A systematic source is drawn once for the campaign, or once for each group of runs that agree
    in the quantities `per`. A random source is drawn anew in each run.

    key        where the study states it
    component  a scatter, of repeated rows or about a fit, is one source with several independent
               components, numbered from 1. They share their degrees of freedom: the run's, if random
    quantity   the quantity that its name begins with, such as "T_s[T1]"; "" for an instrument
    detail     the words in brackets that end its name, such as "random" or "systematic 2"
    """

    name: str
    kind: Kind
    key: str = ""
    shape: Shape = "normal"
    dof: float = math.inf
    per: tuple[str, ...] = ()
    component: int = 0
    quantity: str = field(default="", compare=False)
    detail: str = field(default="", compare=False)

    def __hash__(self) -> int:
        """Sources are the keys of every estimate's parts, so this must be quick."""
        return hash(self.name) + self.component

    @cached_property
    def whole(self) -> "Source":
        """The source that this is a component of, or else itself."""
        return replace(self, component=0) if self.component else self


REPEATS = Source("repeats", "random")
CREEP = Source("creep towards the steady state", "systematic")
DRIFT = Source("drift with no end in sight", "systematic")


@dataclass(frozen=True)
class Term:
    """A source's effect on one quantity: `absolute + relative * (value - origin)` for each unit drawn.

    Where it has both, as a data sheet's "0.5 % + 0.02 V" does, their sizes add whatever the value's sign.
    `times` the `tolerance` at the value, a sensor's class or a display's digit, adds to the absolute part.
    """

    source: Source
    absolute: Array | float = 0.0
    relative: float = 0.0
    origin: float = 0.0
    tolerance: Callable[[Array], Array] | None = None
    times: float = 0.0

    @property
    def varies(self) -> bool:
        """Whether its size depends on the quantity's value."""
        return bool(self.relative or self.tolerance)

    def size(self, value: Array) -> Array | float:
        absolute = self.absolute + self.times * self.tolerance(value) if self.tolerance else self.absolute
        if not self.relative:
            return absolute
        shift = self.relative * (value - self.origin)
        return shift + np.copysign(absolute, shift) if np.any(absolute) else shift
