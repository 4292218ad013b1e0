"""Some runs of a study, as a table or a figure takes them: their numbers, and the settings they fall into."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from reduce.document.math.symbols import Symbol, SymbolPart
from reduce.document.model import LeftToRight, Rich, Value
from reduce.fitting.compare import Comparison
from reduce.fitting.points import Points
from reduce.graph.order import upstream
from reduce.graph.quantities import Quantity
from reduce.graph.tree import Array
from reduce.report.language import capital, listed, runs_counted, say, say_count, separated, translate
from reduce.report.shown_quantity import EQUALS, ShownQuantity, shown, spaced
from reduce.runs.reduction import Reduction

RATIO = "the ratio"  # not an identifier, so no quantity has this name
MOST_LEVELS = 8  # as many as there are shapes of marker
MOST_RUNS = 600  # above this, a study is thinned, and so is any one table or figure
_WIDEST = 0.15  # how far the logarithms of the runs at one nominal setting may lie apart
_NO_GAP = 0.01  # how far they lie apart in any case, even if their readings are rounded to one value
DRIVERS = ("Re", "Re_x", "Ra", "NTU")


@dataclass(frozen=True)
class Levels:
    """The few values that a quantity takes, and each run's place among them (-1 without a value).

    Unless they are `exact`, the runs only lie near them, as near the nominal speeds of a fan.
    """

    measure: ShownQuantity
    centres: Sequence[float | str]
    index: Array
    exact: bool = True
    words: Sequence[Rich] = ()  # each level in full, if it is not a value of `measure`

    def __len__(self) -> int:
        return len(self.centres)

    def text(self, level: int) -> Rich:
        """The level alone, without its unit."""
        centre = self.centres[level]
        if isinstance(centre, str):
            return self.words[level] if self.words else centre
        return replace(
            self.measure.setting(centre) if self.exact else self.measure.amount(centre, digits=3), unit=""
        )

    def setting(self, level: int) -> Rich:
        """Write one level with its quantity, as in 'S/D = 1.6'."""
        centre = self.centres[level]
        if isinstance(centre, str):
            return centre if self.measure.name == "series" else [self.measure.label, EQUALS, centre]
        if self.exact:
            return self.measure.equal_to(centre)
        return LeftToRight([self.measure.label, "\u00a0≈\u00a0", self.measure.amount(centre, digits=3)])

    @property
    def middle(self) -> int:
        """Of the levels with most runs, the one nearest the middle."""
        counts = np.bincount(self.index[self.index >= 0], minlength=len(self))
        full = np.flatnonzero(counts >= 0.75 * counts.max())
        return int(full[len(full) // 2])


@dataclass(frozen=True)
class Sample:
    """Some runs to be shown. `extra` adds values and U95 that the series lacks, such as a ratio."""

    points: Points
    extra: Mapping[str, tuple[Array, Array]] = field(default_factory=dict)
    ratio: Rich = ""

    @classmethod
    def usable(cls, reductions: Iterable[Reduction], names: Sequence[str] = ()) -> "Sample":
        """The usable runs; at each station, if one of `names` is a profile."""
        views = [view for series in reductions for view in series.stations(names)]
        return cls(Points(tuple((series, np.flatnonzero(series.usable)) for series in views)))

    @classmethod
    def compared(cls, comparison: Comparison) -> "Sample":
        """The runs that have a ratio."""
        usable = [(some, some.usable) for some in comparison.ratios]
        value = np.concatenate([[], *(some.ratio.value[keep] for some, keep in usable)])
        U95 = [np.broadcast_to(some.ratio.U95, len(keep))[keep] for some, keep in usable]
        points = Points(tuple((some.reduction, some.runs[keep]) for some, keep in usable))
        return cls(points, {RATIO: (value, np.concatenate([[], *U95]))}, _ratio_symbol(comparison))

    @classmethod
    def pooled(cls, samples: Sequence["Sample"]) -> "Sample":
        extra = {}
        for name in samples[0].extra if samples else ():
            values, U95 = zip(*(sample.extra[name] for sample in samples), strict=True)
            extra[name] = np.concatenate(values), np.concatenate(U95)
        return cls(
            Points(tuple(pick for sample in samples for pick in sample.points.picks)),
            extra,
            samples[0].ratio if samples else "",
        )

    def __len__(self) -> int:
        return len(self.points)

    @property
    def run_count(self) -> int:
        """The number of runs, of which each may have a point at several stations."""
        return self.points.run_count

    @property
    def extent(self) -> Rich:
        """'6 runs', or '30 points of 6 runs'."""
        runs = runs_counted(self.run_count)
        return (
            runs
            if self.run_count == len(self)
            else say_count("{count} point of {runs}", "{count} points of {runs}", len(self), runs=runs)
        )

    @property
    def series(self) -> list[Reduction]:
        return list({series.name: series for series, runs in self.points.picks if len(runs)}.values())

    def take(self, mask: Array) -> "Sample":
        return Sample(
            self.points.take(mask),
            {name: (x[mask], u[mask]) for name, (x, u) in self.extra.items()},
            self.ratio,
        )

    def within(self, points: Points) -> "Sample":
        """Those of its runs that are among `points`."""
        theirs: dict[tuple[str, int], list[Array]] = {}
        for other, runs in points.picks:
            theirs.setdefault((other.name, other.station), []).append(runs)
        masks = [
            np.isin(
                runs,
                np.concatenate(
                    [[], *(theirs.get((series.name, series.station)) or theirs.get((series.name, 0), []))]
                ),
            )
            for series, runs in self.points.picks
        ]
        return self.take(np.concatenate([np.empty(0, dtype=bool), *masks]))

    def has(self, name: str) -> bool:
        return name in self.extra or all(series.has(name) for series in self.series)

    def is_label(self, name: str) -> bool:
        return name in ("series", "run") or any(
            name in series.readings.labels for series, _ in self.points.picks
        )

    def measure(self, name: str) -> ShownQuantity:
        if name in (RATIO, "series", "run"):
            heading = {RATIO: self.ratio, "series": translate("Series"), "run": translate("Run")}[name]
            return ShownQuantity(Quantity(name, ""), heading)
        measures = [shown(series, name) for series, _ in self.points.picks if series.computes(name)]
        if len({measure.quantity.symbol for measure in measures}) > 1:  # the series define it differently
            return ShownQuantity(replace(measures[0].quantity, symbol=""))
        return replace(measures[0], heading=measures[0].meaning) if self.is_label(name) else measures[0]

    def setting(self, name: str, value: object) -> Rich:
        """Write a quantity with a number or a label, as in 'S/D = 1.6'."""
        measure = self.measure(name)
        return (
            measure.equal_to(value) if isinstance(value, float | int) else [measure.label, EQUALS, str(value)]
        )

    def values(self, name: str) -> Array:
        """Give a quantity in each run, in SI or as text; NaN or "" in a series that lacks it."""
        if name in self.extra:
            return self.extra[name][0]
        label, columns = self.is_label(name), []
        for series, runs in self.points.picks:
            if name == "series":
                columns.append(np.full(len(runs), series_title(series), dtype=object))
            elif not series.has(name):
                columns.append(np.full(len(runs), "" if label else np.nan, dtype=object if label else float))
            else:
                values = series.column(name)[runs]
                columns.append(np.array(list(map(str, values)), dtype=object) if label else values)
        return np.concatenate([np.empty(0, dtype=object if label else float), *columns])

    def U95(self, name: str) -> Array:
        if name in self.extra:
            return self.extra[name][1]
        columns = [
            np.broadcast_to(series.estimates[name].U95 if name in series.estimates else 0.0, series.count)[
                runs
            ]
            for series, runs in self.points.picks
        ]
        return np.concatenate([[], *columns])

    def unshared_U95(self, name: str) -> Array:
        """The part of U95 that is left without the errors which every point shares."""
        if name in self.extra or not all(name in series.estimates for series, _ in self.points.picks):
            return self.U95(name)
        picks = [(series.estimates[name], runs) for series, runs in self.points.picks if len(runs)]
        shared = [
            source
            for source in (picks[0][0].parts if picks else ())
            if source.kind == "systematic" and not source.per and all(source in e.parts for e, _ in picks)
        ]
        columns = []
        for estimate, runs in picks:
            own = replace(estimate, parts={s: part for s, part in estimate.parts.items() if s not in shared})
            columns.append(np.broadcast_to(own.take(runs).U95, len(runs)))
        return np.concatenate([[], *columns])

    def taken_as_exact(self, *names: str) -> list[ShownQuantity]:
        """The measured inputs behind `names` that have no stated error, and so make an interval partial."""
        exact: dict[str, ShownQuantity] = {}
        for series in self.series:
            behind = series.exact_behind(
                [
                    series.graph.quantities[n].input or n if n in series.graph.quantities else n
                    for n in names
                    if series.computes(n) and not self.is_label(n)
                ]
            )
            exact |= {name: shown(series, name) for name in behind}
        return list(exact.values())

    def partial_note(self, *names: str) -> Rich:
        """Say that the uncertainties of `names` are partial, if they are."""
        labels = listed(measure.label for measure in self.taken_as_exact(*names))
        return labels and say(
            "The uncertainties are partial: errors are missing for {inputs}.", inputs=labels
        )

    def relative_U95(self, name: str) -> Array:
        """Give U95 in per cent of the value, in the runs where that has a meaning."""
        values, U95 = self.values(name), self.U95(name)
        keep = (U95 > 0) & (values != 0) & self.measure(name).is_relative
        return 100 * U95[keep] / np.abs(values[keep])

    def extremes(self, name: str, unit: bool = True) -> list[Value]:
        """The lowest, the median and the highest value, rounded to their uncertainty."""
        values, U95, measure = self.values(name), self.U95(name), self.measure(name)
        order = np.argsort(values, kind="stable")
        middle = order[[(len(order) - 1) // 2, len(order) // 2]]
        picks = order[:1], middle, order[-1:]
        cells = replace(measure, uncertainty=False).cells(
            *(np.array([x[at].mean() for at in picks]) for x in (values, U95))
        )
        return [replace(value, unit=measure.unit * unit) for value in cells]

    def levels(self, measure: ShownQuantity, most: int = MOST_LEVELS) -> Levels | None:
        """Group the runs by a quantity's values; None if it has more than `most`, even roughly."""
        name, values = measure.name, self.values(measure.name)
        if self.is_label(name):
            positions: dict[str, int] = {}
            index = np.array([positions.setdefault(text, len(positions)) for text in values], dtype=int)
            return Levels(measure, list(positions), index) if 0 < len(positions) <= most else None
        known = np.isfinite(values)
        distinct = np.unique(values[known])
        if not len(distinct):
            return None
        # Means of equal repeats, and one length in two units, differ in their last bits.
        distinct = distinct[np.diff(distinct, prepend=-np.inf) > 1e-10 * np.abs(distinct)]
        measured = (self.U95(name) > 0).any() or any(name in series.graph.steps for series in self.series)
        starts = _clusters(np.sort(values[known]), most) if measured else None
        if starts is None or len(starts) == len(distinct):
            if len(distinct) > most:
                return None
            starts = distinct
        index = np.where(known, np.searchsorted(starts, values, side="right") - 1, -1)
        if len(starts) == len(distinct):
            return Levels(measure, distinct.tolist(), index)
        centres = [float(np.median(values[index == level])) for level in range(len(starts))]
        return Levels(measure, centres, index, exact=False)

    def settings(self) -> list[Levels]:
        """Find the settings: inputs that are set and not measured, and whose values several runs share."""
        settings: list[Levels] = []
        first, cells = self.series[:1], np.zeros(len(self), dtype=int)
        for series in first:
            for name in series.series.inputs:
                if not (_is_set(series, name) and self.has(name)):
                    continue
                if (levels := self.levels(self.measure(name), 24)) and len(levels) > 1 and levels.exact:
                    distinct, finer = np.unique(cells * 25 + levels.index + 1, return_inverse=True)
                    if cells.max() + 1 < len(distinct) <= self.run_count / 2:
                        settings, cells = [*settings, levels], finer
        return settings

    def varies(self, name: str) -> bool:
        if not self.has(name) or self.is_label(name):
            return False
        values = self.values(name)
        values = values[np.isfinite(values)]
        return len(values) > 1 and bool(np.ptp(values) > 1e-9 * np.abs(values).max())

    def driver(self, y: str, preferred: Iterable[str] = ()) -> str | None:
        """Choose what to plot `y` against: a customary variable, or else a varying input, its own first."""
        inputs: list[str] = []
        for series in self.series[:1]:
            needed = set(upstream(series.graph.needs, [y]))
            inputs = sorted(series.series.inputs, key=lambda name: name not in needed)
        return next((x for x in (*preferred, *DRIVERS, *inputs) if x != y and self.varies(x)), None)


def _is_set(series: Reduction, name: str) -> bool:
    """A label, one of the user's own exact inputs, or a pure number without scatter, such as S/D."""
    own = name in series.plan.definitions.own
    if name not in series.estimates or name in series.profiles:
        return own and name in series.readings.labels
    sources = series.estimates[name].parts
    steady = not series.quantity(name).unit and all(source.kind == "systematic" for source in sources)
    return (own and not sources) or (steady and not series.series.inputs[name].spec.fit)


def _ratio_symbol(comparison: Comparison) -> Rich:
    """Nu/Nu_0 against a baseline, Nu/Nu_ref against a published correlation, or the two quantities."""
    if not comparison.ratios:
        return ""
    series, spec = comparison.ratios[0].reduction, comparison.spec
    above = shown(series, spec.y).symbol
    if spec.reference and not comparison.correlation:
        below = shown(series, spec.reference).symbol
    else:
        below = above.indexed("ref" if comparison.correlation else "0")
    if above.is_ratio or below.is_ratio:
        return say("{quantity} over its reference", quantity=above)
    return Symbol("ratio", (*above.parts, SymbolPart("/"), *below.parts))


def crossed(groups: Sequence[Levels]) -> Levels | None:
    """Make a level of each combination that occurs of the levels of several quantities."""
    if len(groups) < 2:
        return next(iter(groups), None)
    index, words = np.zeros(len(groups[0].index), dtype=int), []
    for level, (text, positions) in enumerate(configurations(groups, len(index))):
        index[positions] = level
        words.append(text)
    return Levels(ShownQuantity(Quantity("series", "")), [""] * len(words), index, words=words)


def configurations(settings: Sequence[Levels], count: int) -> Iterator[tuple[Rich, Array]]:
    """Each combination of levels that occurs, in words, with the positions of its runs."""
    if not settings:
        yield "", np.arange(count)
        return
    keys, index = np.unique([levels.index for levels in settings], axis=1, return_inverse=True)
    for number, key in enumerate(keys.T.tolist()):
        words = [
            levels.setting(level) if level >= 0 else say("no {quantity}", quantity=levels.measure.label)
            for levels, level in zip(settings, key, strict=True)
        ]
        yield separated(words), np.flatnonzero(index.ravel() == number)


def series_title(reduction: Reduction) -> str:
    return reduction.series.title or str(capital(spaced(reduction.name)))


def titles(several: Iterable[Reduction]) -> Rich:
    """Give the titles of some series in quotes, for running text."""
    return listed(say("“{title}”", title=series_title(series)) for series in several)


def of_series(quantity: Rich, several: Sequence[Reduction]) -> Rich:
    """Add the series to a quantity's name, as in 'the Nusselt number Nu of the series “Row”'."""
    return say("{quantity} of the series {titles}", quantity=quantity, titles=titles(several))


def evenly(count: int, most: int) -> list[int]:
    """Pick at most `most` evenly spread indices from 0 to count - 1, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()


def _clusters(ordered: Array, most: int) -> Array | None:
    """The first value of each cluster, or None if the sorted values do not fall into 2 to `most` of them.

    A cluster has two values or more, and is narrower than every gap. The clearest division is taken.
    """
    if ordered[0] <= 0:
        return None
    logs = np.log(ordered)
    gaps = np.diff(logs)
    widest, best, clearest = np.argsort(-gaps, kind="stable"), None, 0.0
    for count in range(1, min(most, len(logs) // 2)):
        cuts = [0, *np.sort(widest[:count] + 1).tolist(), len(logs)]
        width = max(logs[end - 1] - logs[start] for start, end in pairwise(cuts))
        gap = gaps[widest[count - 1]]
        clarity = gap / max(width, _NO_GAP)
        if width < min(gap, _WIDEST) and np.diff(cuts).min() > 1 and clarity > clearest:
            best, clearest = ordered[cuts[:-1]], clarity
    return best
