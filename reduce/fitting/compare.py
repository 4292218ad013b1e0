"""`[[compare]]`: each run's ratio to a published correlation, another quantity, or a fit."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from reduce.fitting.curves import (
    FittedCurve,
    curve_at,
    extrapolation,
    matched_curve,
    matching_configurations,
    own_fits,
    shared_settings,
)
from reduce.fitting.fit import FitResult
from reduce.fitting.points import NO_RUN_MEETS, Points, meeting
from reduce.fitting.ratio_groups import RatioGroup, SeriesRatios, comparison_settings, ratio_groups
from reduce.fitting.remounting import ASSUMED_SD, Remounting, allow_for_remounting, seen_between_mountings
from reduce.graph.evaluation import Flags
from reduce.graph.tree import Apply, Array, Name, Node, evaluate, names
from reduce.messages import Edit, Fix, MessageLog, Place, counted, listing
from reduce.physics.correlations import Correlation
from reduce.rigs.published import published_reference
from reduce.runs.reduction import Reduction
from reduce.study.requests import correlation_of
from reduce.study.schema.fits import CompareSpec, entry_label
from reduce.study.series import Entry
from reduce.uncertainty.linear import Estimate, Parts, chain
from reduce.uncertainty.sources import Source


@dataclass(frozen=True)
class Ratios:
    """The ratios of y to its reference in some runs of one series. `flags` go by position in `runs`.

    beyond      the runs outside the range of the correlation or the baseline
    formula     the ratio, in the series' quantities and the `parameters` of a baseline
    scatter     the errors of the ratio that no reading states, and that the runs themselves show
    """

    reduction: Reduction
    runs: Array
    reference: Array
    ratio: Estimate
    flags: Flags
    beyond: Array
    formula: Node
    parameters: Mapping[str, Estimate]
    scatter: Parts = field(default_factory=dict)

    @property
    def usable(self) -> Array:
        """The runs that have a ratio and are not excluded."""
        return np.isfinite(self.ratio.u) & self.reduction.runs.included(self.runs)

    def with_scatter(self, parts: Parts) -> "Ratios":
        ratio = Estimate(self.ratio.value, self.ratio.parts | parts, self.ratio.repeat_dof)
        return replace(self, ratio=ratio, scatter=self.scatter | parts)


@dataclass(frozen=True)
class Comparison:
    """A finished `[[compare]]`. Its reference is a published `correlation`, `baselines` or a quantity.

    matched     the settings at which a series that is the baseline was matched exactly
    settings    those that make the `groups`
    means       for each series, its mean ratio and the U95 of that
    remounting  what a gain must exceed, if the error of mounting the baseline is in no interval
    """

    name: str
    spec: CompareSpec
    correlation: Correlation | None
    baselines: list[FitResult]
    ratios: list[Ratios]
    matched: tuple[str, ...]
    settings: tuple[str, ...]
    groups: list[RatioGroup]
    means: dict[str, tuple[float, float]]
    remounting: Remounting | None = None

    @property
    def references(self) -> Array:
        """The reference in each run that has a ratio."""
        return np.concatenate([np.zeros(0), *(some.reference[some.usable] for some in self.ratios)])

    @property
    def quotient(self) -> str:
        """The ratio as text, such as 'Nu / hilpert', or 'Nu / baseline' for a fit that heatrig added."""
        spec = self.spec
        return f"{spec.y} / {spec.reference or (spec.baseline if not spec.x else None) or 'baseline'}"

    @property
    def best(self) -> RatioGroup | None:
        return next((group for group in self.groups if group.best), None)

    @property
    def shows_gain(self) -> bool:
        """Whether the greatest ratio is above 1 by more than its errors, and than remounting could do."""
        if self.remounting and self.remounting.hides_gain:
            return False
        return self.best is not None and 1 < self.best.low95 < self.best.high95


def compare(
    entry: Entry[CompareSpec],
    reductions: Sequence[Reduction],
    fits: Mapping[str, FitResult],
    messages: MessageLog,
    settings: Sequence[str] = (),
) -> Comparison | None:
    """Make a comparison; None if it has no baseline or runs. `settings` split runs into configurations."""
    spec, place = entry.spec, Place(comparison=entry.spec.label)
    baselines = [fit for name, fit in fits.items() if spec.baseline in (name, fit.spec.label)]
    if spec.baseline is not None and not baselines:
        # The fit that could not be made has the warning, unless the name is that of no group of a `by`.
        misnamed = any(entry_label(spec.baseline) == fit.spec.label for fit in fits.values())
        text = f'It was left out, since there is no fit "{spec.baseline}".'
        (messages.warn if misnamed else messages.note)(place, text, code="no_baseline")
        return None
    wanted = [spec.y, spec.reference or "", *(name for fit in baselines[:1] for name in fit.model.variables)]
    points = meeting(reductions, spec.where, entry.key, wanted)
    if spec.where is not None and not len(points):
        place = replace((entry.key / "where").place, comparison=spec.label)
        messages.warn(
            place, f"The comparison was left out. {NO_RUN_MEETS[0]}", NO_RUN_MEETS[1], code="no_runs_selected"
        )
        return None
    correlation = correlation_of(spec, reductions[0].series) if reductions else None
    matched = shared_settings(baselines[0], points) if spec.x and len(points) else []
    if baselines:
        ratios = _in_order(_against_fits(spec, points, baselines, matched, messages), reductions)
    else:
        ratios = [_against_formula(entry, reduction, runs) for reduction, runs in points.picks if len(runs)]
    _warn_of_range(ratios, place, messages)

    flow = _flow(points, baselines, correlation)
    known = [
        *matched,
        *(baselines[0].spec.by if baselines and spec.baseline == baselines[0].spec.label else ()),
    ]
    chosen = comparison_settings(spec, points, fits.values(), known, settings, flow)
    if len(baselines) == 1 and not matched:
        ratios = [some.with_scatter(_new_mounting(baselines[0], some, chosen)) for some in ratios]
    series = dict(_by_series(ratios, chosen, None if flow and points.is_profile(flow) else flow))
    if baselines or chosen:
        ratios = [_with_seen_scatter(some, series.get(some.reduction.name)) for some in ratios]
    is_unknown = bool(baselines) and not _mounting_is_known(ratios, [] if matched else baselines)
    seen = seen_between_mountings(fits.values(), spec.series) if is_unknown else 0.0
    groups = ratio_groups(list(series.values()), ASSUMED_SD if seen is None else seen)
    used = tuple(name for name in chosen if any(name in s.configurations.names for s in series.values()))
    means = {name: of_series.mean() for name, of_series in series.items()}
    remounting = allow_for_remounting(groups, seen) if is_unknown and groups else None
    return Comparison(
        spec.label, spec, correlation, baselines, ratios, tuple(matched), used, groups, means, remounting
    )


def _mounting_is_known(ratios: Sequence[Ratios], baselines: Sequence[FitResult]) -> bool:
    """Tell whether the study states an error between mountings, or the baseline's own mountings show it."""
    is_stated = any(source.per and not source.component for some in ratios for source in some.ratio.parts)
    return is_stated or any(fit.scatter_model.levels and not fit.configurations.are_runs for fit in baselines)


def _in_order(ratios: Iterable[Ratios], reductions: Sequence[Reduction]) -> list[Ratios]:
    order = {reduction.name: position for position, reduction in enumerate(reductions)}
    return sorted(ratios, key=lambda some: order[some.reduction.name])


def _warn_of_range(ratios: Sequence[Ratios], place: Place, messages: MessageLog) -> None:
    if beyond := [some for some in ratios if some.beyond.any()]:
        first, position = beyond[0], int(np.argmax(beyond[0].beyond))
        runs = Points(tuple((some.reduction, some.runs[some.beyond]) for some in beyond)).labels()
        messages.warn(
            replace(place, runs=runs),
            f"The reference is used outside its range in {counted(len(runs), 'run')}. "
            f"In run {runs[0][1]}: {first.flags.reasons[position][0].text}.",
            "The flags in compare.csv name them all. Judge those ratios with care.",
            code="reference_out_of_range",
        )


def _against_formula(entry: Entry[CompareSpec], reduction: Reduction, runs: Array) -> Ratios:
    spec, correlation, flags = entry.spec, correlation_of(entry.spec, reduction.series), Flags(len(runs))
    reference: Node = Name(spec.reference or "")
    if correlation:
        if spec.y != correlation.gives and spec.y not in reduction.plan.definitions.own:
            text = f"{correlation.name} gives {correlation.gives}, not {spec.y}."
            key, advice = entry.key / "y", f'Write y = "{correlation.gives}".'
            fix = Fix(f"Compare {correlation.gives}", (Edit(key.parts, correlation.gives),))
            raise key.error(text, advice, code="unlike_quantities", fix=fix)
        values = {name: reduction.column(name)[runs] for name in reduction.names}
        reference = published_reference(correlation, spec.y, reduction.graph, values, flags)
    else:
        both = [reduction.graph.quantities[name] for name in (spec.y, *names(reference))]
        ours, theirs = ("" if quantity.inferred else quantity.unit for quantity in both)
        if ours and theirs and ours != theirs:
            text = f"{spec.y} is in {ours}, and {spec.reference} is in {theirs}."
            raise (entry.key / "with").error(text, "Compare like with like.", code="unlike_quantities")
    return _ratios(spec.y, reference, {}, reduction, runs, flags)


def _against_fits(
    spec: CompareSpec,
    points: Points,
    baselines: list[FitResult],
    matched: Sequence[str],
    messages: MessageLog,
) -> Iterator[Ratios]:
    """Divide y by the baseline: its runs at the same settings, or else the fit for the run's group."""
    by = baselines[0].spec.by if spec.baseline == baselines[0].spec.label else []
    place = Place(comparison=spec.label)
    if matched:
        has_match = matching_configurations(baselines[0], matched, points) >= 0
        if len(some := points.take(has_match)):
            yield from _against_curve(spec.y, matched_curve(baselines[0], matched, some), some)
        if not len(points := points.take(~has_match)):
            return
        messages.warn(
            replace(place, runs=points.labels()),
            f"The baseline was not measured at the {' and '.join(matched)} of "
            f"{counted(points.run_count, 'run')} ({listing((run for _, run in points.labels()), 5)}). "
            "There it is a power law through all its runs, which would smooth a peak away.",
            "Measure the baseline at those settings too.",
            code="unmatched_settings",
        )
    if not (has_fit := own_fits(baselines, by, points) >= 0).all():
        lost = points.take(~has_fit)
        text = f"It leaves out {counted(lost.run_count, 'run')}, whose {listing(by)} has no such fit."
        messages.warn(replace(place, runs=lost.labels()), text, code="no_baseline")
    if len(points := points.take(has_fit)):
        yield from _against_curve(spec.y, curve_at(baselines, by, points, "baseline"), points, baselines)


def _against_curve(
    y: str, curve: FittedCurve, points: Points, fits: Sequence[FitResult] = ()
) -> Iterator[Ratios]:
    for reduction, runs, span in points.spans():
        if len(runs):
            flags = Flags(len(runs))
            mine = curve if len(runs) == len(points) else curve.take(np.arange(span.start, span.stop))
            for name, outside in mine.beyond.items():
                flags.add_where(outside, extrapolation(name, fits, "the baseline"), code="extrapolated")
            yield _ratios(y, mine.formula, mine.parameters, reduction, runs, flags)


def _ratios(
    y: str,
    reference: Node,
    parameters: Mapping[str, Estimate],
    reduction: Reduction,
    runs: Array,
    flags: Flags,
) -> Ratios:
    beyond = np.zeros(len(runs), dtype=bool)
    beyond[list(flags.reasons)] = True
    formula = Apply("/", (Name(y), reference))
    estimates = {
        name: parameters.get(name) or reduction.estimates[name].take(runs) for name in names(formula)
    }
    values, memo = {name: estimate.value for name, estimate in estimates.items()}, dict[Node, Array]()
    expected, ratio = (
        np.broadcast_to(evaluate(node, values, memo), len(runs)) for node in (reference, formula)
    )
    ratio = np.where(np.isfinite(ratio), ratio, np.nan)
    estimate = Estimate(ratio, chain(formula, ratio, estimates), estimates[y].repeat_dof)
    for position in np.flatnonzero(np.isin(runs, list(reduction.flags.reasons)) | np.isnan(ratio)).tolist():
        reason = reduction.flags.text(int(runs[position])) or "the reference has no value, or is zero"
        flags.add(position, reason, code="no_ratio")
    return Ratios(reduction, runs, expected, estimate, flags, beyond, formula, parameters)


def _flow(points: Points, baselines: Sequence[FitResult], correlation: Correlation | None) -> str | None:
    """Give the variable along which the reference is taken."""
    if baselines:
        return baselines[0].flow
    first = list(correlation.parameters)[:1] if correlation else []
    return next((name for name in first if all(series.has(name) for series, _ in points.picks)), None)


def _new_mounting(fit: FitResult, ratios: Ratios, settings: Sequence[str]) -> Parts:
    """Give the error that mounting anew adds to some ratios, from the scatter of the baseline's mountings."""
    scatter = fit.scatter_model
    levels = None if fit.configurations.are_runs else scatter.strata.get("mountings")
    if not levels or not (variance := scatter.variance_of(levels)):
        return {}
    share = variance**0.5 / (1 if fit.variance_components[0].relative else np.abs(ratios.reference))
    source = replace(fit.source_of("mountings", f"a mounting as in {fit.name}"), per=("series", *settings))
    return {source: share * ratios.ratio.value}


def _by_series(
    ratios: Sequence[Ratios], settings: Sequence[str], flow: str | None
) -> Iterator[tuple[str, SeriesRatios]]:
    """Gather the ratios of each series that count: one for each run, which is the mean over its stations."""
    for name in dict.fromkeys(some.reduction.name for some in ratios):
        mine = [(some, np.flatnonzero(some.usable)) for some in ratios if some.reduction.name == name]
        if len(mine) == 1 and len(mine[0][1]) == len(mine[0][0].runs):  # there is nothing to join
            only = mine[0][0]
            yield name, SeriesRatios(Points(((only.reduction, only.runs),)), only.ratio, settings, flow)
            continue
        runs, counts = np.unique(
            np.concatenate([some.runs[usable] for some, usable in mine]), return_counts=True
        )
        values, parts = np.zeros(len(runs)), defaultdict[Source, Array](partial(np.zeros, len(runs)))
        for some, usable in mine:
            at, ratio = np.searchsorted(runs, some.runs[usable]), some.ratio.take(usable)
            values[at] += ratio.value / counts[at]
            for source, part in ratio.parts.items():
                parts[source][at] += part / counts[at]
        if len(runs):
            points = Points(((mine[0][0].reduction, runs),))
            yield name, SeriesRatios(points, Estimate(values, dict(parts)), settings, flow)


def _with_seen_scatter(ratios: Ratios, series: SeriesRatios | None) -> Ratios:
    """Give each ratio the scatter that is seen within the configurations, if no random error is stated."""
    if series is None or series.is_stated or not series.variances.any():
        return ratios
    share = np.sqrt(series.variances.sum() / np.sum(series.ratio.value**2))
    return ratios.with_scatter({series.scatter_source: share * ratios.ratio.value})
