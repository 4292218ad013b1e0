"""Stores compactly the errors of stations that depend on all other stations, as h / mean(h) does.

A local h depends on every thermocouple of the wall, but only through a few means. Each such mean is a hub:
its sources are stored once, and a station stores its slope on it. Memory is then linear in the stations.
"""

from collections.abc import Callable, ItemsView, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, product

import numpy as np

from reduce.graph.tree import Array
from reduce.uncertainty.sources import Kind, Source


def has_limited_dof(source: Source) -> bool:
    """Whether the size of a source is itself uncertain."""
    return bool(source.component) or source.dof < np.inf


@dataclass
class Hubs:
    """The errors of the hubs: quantities with many sources, each of which is carried as a single source."""

    parts: dict[Source, Mapping[Source, Array]] = field(default_factory=dict)
    limited: dict[Source, list[Source]] = field(default_factory=dict)
    _covariances: dict[tuple[Source, Source, Kind | None], Array] = field(default_factory=dict)

    def add(self, name: str, parts: Mapping[Source, Array]) -> Source:
        hub = Source(f"all errors of {name}", "systematic")
        self.parts[hub] = dict(parts.items())
        self.limited[hub] = [source for source in parts if has_limited_dof(source)]
        return hub

    def covariance(self, first: Source, second: Source, kind: Kind | None) -> Array:
        """The covariance of two hubs, from their sources of one kind or of all."""
        if (first, second, kind) not in self._covariances:
            others = self.parts[second]
            products = (
                part * others[source]
                for source, part in self.parts[first].items()
                if source in others and kind in (None, source.kind)
            )
            self._covariances[first, second, kind] = sum(products, np.zeros(()))
        return self._covariances[first, second, kind]


class Factored(Mapping[Source, Array]):
    """A station's errors, held as its `own` and as `slopes` on some hubs. `expand` lists them in full."""

    def __init__(
        self, parts: Mapping[Source, Array], hubs: Hubs, expand: Callable[[], Mapping[Source, Array]]
    ) -> None:
        self.own = {source: part for source, part in parts.items() if source not in hubs.parts}
        self.slopes = {source: part for source, part in parts.items() if source in hubs.parts}
        self.hubs, self.expand = hubs, expand

    def __getitem__(self, source: Source) -> Array:
        if source not in self:
            raise KeyError(source)
        return np.asarray(self.own.get(source, 0.0) + self._through_hubs(source))

    def __contains__(self, source: object) -> bool:
        return source in self.own or any(source in self.hubs.parts[hub] for hub in self.slopes)

    def __iter__(self) -> Iterator[Source]:
        return iter(self.expand())

    def __len__(self) -> int:
        return len(self.expand())

    def __bool__(self) -> bool:
        return True

    def __or__(self, other: Mapping[Source, Array]) -> dict[Source, Array]:
        return dict([*self.items(), *other.items()])

    def items(self) -> ItemsView[Source, Array]:
        return self.expand().items()

    @property
    def limited(self) -> list[Source]:
        """The sources with finite degrees of freedom."""
        own = (source for source in self.own if has_limited_dof(source))
        return list(dict.fromkeys(chain(own, *(self.hubs.limited[hub] for hub in self.slopes))))

    def variance(self, kind: Kind | None) -> Array:
        total = np.zeros(())
        with np.errstate(all="ignore"):
            for source, part in self.own.items():
                if kind in (None, source.kind):
                    total = total + part * (part + 2 * self._through_hubs(source))
            for (first, slope), (second, other) in product(self.slopes.items(), repeat=2):
                total = total + _scaled(slope * other, self.hubs.covariance(first, second, kind))
        return np.asarray(np.maximum(total, 0.0))  # terms that cancel may round to just below zero

    def _through_hubs(self, source: Source) -> Array:
        reached = [(slope, self.hubs.parts[hub].get(source)) for hub, slope in self.slopes.items()]
        return sum((_scaled(slope, part) for slope, part in reached if part is not None), np.zeros(()))


def _scaled(slope: Array, part: Array) -> Array:
    """Multiply an error's effect by a slope, giving zero, and not NaN, in a run that does not use it."""
    return np.where(slope == 0, 0.0, slope * part)
