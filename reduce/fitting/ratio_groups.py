"""The mean ratio of each configuration of a comparison, and an honest interval for the greatest."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from reduce.fitting.configurations import Configurations, error_kinds, is_setting, stated_groups
from reduce.fitting.fit import FitResult
from reduce.fitting.points import RUN, Points
from reduce.fitting.scatter import FAR_BELOW, REFUTED, Mountings, Scatter, half_width, relative_variances
from reduce.graph.order import upstream
from reduce.graph.tree import Array
from reduce.study.schema.fits import CompareSpec
from reduce.uncertainty.linear import Estimate, Parts
from reduce.uncertainty.sources import Source
from reduce.uncertainty.student import Z95, f_tail, normal_bound

_ENOUGH_DOF = 5  # with fewer, stated random errors are better known than the scatter that is seen
_BETA = 0.005  # the part of the 5 % that the hybrid interval spends on its bound for all configurations


@dataclass(frozen=True)
class RatioGroup:
    """The runs of one series that share every setting.

    members  their indices in the series
    ratio    their mean
    best     it is the greatest of the comparison. Its interval allows for that, and is not centred on `ratio`
    rival    it is not the greatest, but cannot be told from it
    """

    series: str
    settings: Mapping[str, object]
    members: Array
    ratio: float
    low95: float
    high95: float
    best: bool = False
    rival: bool = False

    @property
    def runs(self) -> int:
        return len(self.members)


def comparison_settings(
    spec: CompareSpec,
    points: Points,
    fits: Iterable[FitResult],
    known: Sequence[str],
    also: Sequence[str],
    flow: str | None,
) -> list[str]:
    """Give the names whose values split a comparison into configurations, always including `also`.

    Unless the study gives them, they are the `known` ones, the settings of the series' fits, the names in a
    `per`, and the user's own exact columns that only label the runs.
    """
    names = [*also, *(spec.configuration or ())]
    of_fits = [(set(fit.spec.series), fit.configurations.names) for fit in fits]
    one_station_each = {pick[0].name: pick for pick in points.picks if len(pick[1])}
    for series, pick in one_station_each.items() if spec.configuration is None else ():
        some = Points((pick,))
        mine = [*known, *(name for fitted, of_fit in of_fits if series in fitted for name in of_fit)]
        mine = [name for name in (*mine, *stated_groups(some, [spec.y])) if name != flow and name not in RUN]
        names += _with_labels(spec, some, mine, flow)
    return [name for name in dict.fromkeys(names) if not points.is_profile(name) and name not in RUN]


def _with_labels(spec: CompareSpec, points: Points, settings: list[str], flow: str | None) -> list[str]:
    """Add the columns that label the runs of one series.

    A column that y or the flow is computed from is a reading, and one that leaves single runs sets the flow.
    """
    reduction, names = points.picks[0][0], list(settings)
    definitions = reduction.plan.definitions
    readings = upstream(definitions.needs, filter(None, [spec.y, spec.reference, flow]))
    for name in reduction.series.inputs:
        is_label = name in definitions.own and name not in readings and not error_kinds(points, name)
        if is_label and is_setting(points, name) and len(points.groups([*names, name])[0]) <= len(points) / 2:
            names.append(name)
    return names


class SeriesRatios:
    """The ratios of one series that count, and the error that each has on its own.

    variances  of each ratio: as seen within the configurations, or as stated
    dof        theirs; infinite if they are the stated ones
    """

    def __init__(self, points: Points, ratio: Estimate, settings: Sequence[str], flow: str | None) -> None:
        self.points, self.ratio = points, ratio
        self.configurations = Configurations.of(points, settings)
        stated = np.broadcast_to(ratio.variance("random"), len(points))
        self.is_stated = bool(stated.any())
        self.variances, self.dof = stated, math.inf
        if len(points) > len(self.configurations):
            self._take_scatter(stated, flow)

    def _take_scatter(self, stated: Array, flow: str | None) -> None:
        index, values = self.configurations.index, self.ratio.value
        size = np.abs(np.bincount(index, values) / np.bincount(index))[index]
        size = size if size.all() else np.ones(len(size))
        along = self.points.column(flow) if flow else None
        mountings = Mountings(index, size, along if along is None or along.min() <= 0 else np.log(along))
        design, known = size[:, None], bool((stated > 0).all())
        variances = relative_variances(design, values, stated, mountings) if known else size**2
        seen = Scatter(design, values, variances, mountings)
        if known:
            chance = f_tail(float(np.mean(seen.run_variances / stated)), seen.dof, math.inf)
            if 1 - chance < FAR_BELOW or (seen.dof < _ENOUGH_DOF and chance > REFUTED):
                return
        self.variances, self.dof = seen.run_variances, seen.dof

    @property
    def scatter_source(self) -> Source:
        return Source("scatter of the ratios", "random", dof=self.dof)

    def means(self, index: Array) -> tuple[Estimate, Estimate]:
        """Average the ratios by `index`: once with each mean's own errors, once with the shared ones."""
        counts = np.bincount(index)
        own: Parts = {self.scatter_source: np.sqrt(np.bincount(index, self.variances)) / counts}
        shared: Parts = {}
        for source, part in self.ratio.parts.items():
            if source.kind == "systematic" and not source.per:
                shared[source] = np.bincount(index, part) / counts
            elif source.kind == "systematic":
                draw = self.points.groups(source.per)[1]
                pairs, pair = np.unique(draw * len(counts) + index, return_inverse=True)
                size = np.sqrt(np.bincount(pairs % len(counts), np.bincount(pair, part) ** 2)) / counts
                (own if len(pairs) == draw.max() + 1 else shared)[source] = size
        values = np.bincount(index, self.ratio.value) / counts
        return Estimate(values, own), Estimate(values, shared)

    def mean(self) -> tuple[float, float]:
        """Give the mean of all the ratios, and its U95."""
        own, shared = self.means(np.zeros(len(self.points), dtype=int))
        return float(own.value[0]), float(half_width(Estimate(own.value, {**own.parts, **shared.parts}))[0])


def ratio_groups(series: Sequence[SeriesRatios], mounting: float = 0.0) -> list[RatioGroup]:
    """Give a group for each configuration of each series, and mark the greatest and its rivals.

    `mounting` is the relative deviation that remounting could give each, beyond the errors of its ratios.
    """
    groups, alone, together = list[RatioGroup](), list[float](), list[float]()
    for ratios in series:
        (reduction, runs), configurations = ratios.points.picks[0], ratios.configurations
        own, shared = ratios.means(configurations.index)
        U95 = half_width(Estimate(own.value, {**own.parts, **shared.parts}))
        order = np.argsort(configurations.index, kind="stable")
        members = np.split(runs[order], np.cumsum(np.bincount(configurations.index))[:-1])
        for key, some, mean, half in zip(
            configurations.keys, members, own.value.tolist(), U95.tolist(), strict=True
        ):
            settings = dict(zip(configurations.names, key, strict=True))
            groups.append(RatioGroup(reduction.name, settings, some, mean, mean - half, mean + half))
        alone += half_width(own).tolist()
        together += np.broadcast_to(half_width(shared), len(configurations)).tolist()
    if not groups:
        return []
    means = np.array([group.ratio for group in groups])
    top = int(np.argmax(means))
    rivals = means[top] - means <= np.hypot(
        np.hypot(alone, alone[top]), Z95 * mounting * np.hypot(means, means[top])
    )
    groups = [
        replace(group, rival=True) if rival else group for group, rival in zip(groups, rivals, strict=True)
    ]
    groups[top] = replace(groups[top], best=True, rival=False)
    if len(groups) > 1 and alone[top] > 0:
        low, middle, high = hybrid_interval(means, alone[top] / Z95)
        below, above = math.hypot(middle - low, together[top]), math.hypot(high - middle, together[top])
        groups[top] = replace(groups[top], low95=middle - below, high95=middle + above)
    return groups


def hybrid_interval(values: Array, u: float) -> tuple[float, float, float]:
    """Give the 95 % interval and the median for the truth of the greatest of some independent values.

    This is the hybrid interval of Andrews, Kitagawa and McCloskey, "Inference on winners". The greatest is
    taken as a normal variable that is cut off at the runner-up, and at a bound that holds for all at once.
    """
    second, top = np.partition(values, -2)[-2:]
    bound = normal_bound(1 - (1 - _BETA) ** (1 / len(values)))
    error = np.linspace(-bound, bound, 2001)[:-1]  # of the greatest, in u: one for each truth that is tried
    cut = np.maximum(error - (top - second) / u, -bound)
    above = (special.ndtr(-error) - special.ndtr(-bound)) / (special.ndtr(-cut) - special.ndtr(-bound))
    tail = (0.05 - _BETA) / (1 - _BETA) / 2
    low, middle, high = top - u * np.interp([1 - tail, 0.5, tail], np.maximum.accumulate(1 - above), error)
    return float(low), float(middle), float(high)
