"""The panels of an entry of `[[figures]]`: small multiples, reference curves and other authors' points."""

from dataclasses import replace

import numpy as np

from reduce.document.chart import Axis, Curve, Dots, Panel
from reduce.document.model import Rich
from reduce.graph.evaluation import Flags, flag_calls_out_of_range
from reduce.graph.tree import Array, evaluate, names
from reduce.report.correlation_text import group_words
from reduce.report.figures.trends import (
    ALONG_A_CURVE,
    MarkedRuns,
    TrendOptions,
    joined_up,
    split,
    trend,
    with_references,
)
from reduce.report.language import say, separated
from reduce.report.layout import OwnExhibit, ReferenceCurve
from reduce.report.sample import RATIO, Levels, Sample, crossed
from reduce.report.shown_quantity import ShownQuantity
from reduce.study.schema.report import FigureSpec

_FOLLOWS = 0.99  # the correlation above which a quantity is taken to vary with x, as Re does with velocity


def own_panels(exhibit: OwnExhibit, spec: FigureSpec) -> list[Panel]:
    """Make a panel for each level of `panels` and each y. Ungrouped quantities of one unit share a panel."""
    sample, ys, groups = exhibit.sample, exhibit.measures["y"], exhibit.levels["group"]
    group = crossed(groups) or sample.levels(sample.measure("series"))
    together = len(ys) > 1 and len(group or [0]) == 1 and len({y.unit for y in ys}) == 1
    cuts: list[tuple[Rich, Array]] = [
        (levels.setting(level), levels.index == level)
        for levels in exhibit.levels["panels"]
        for level in range(len(levels))
    ]
    panels = []
    for title, keep in cuts or [("", np.ones(len(sample), dtype=bool))]:
        some, marks = sample.take(keep), group and replace(group, index=group.index[keep])
        each = [_panel(exhibit, spec, some, y, marks) for y in ys]
        for panel in [_overlaid(each, ys)] if together else each:
            panels.append(replace(_with_other_work(exhibit, some, panel, ys[0]), title=title))
    return panels


def _panel(
    exhibit: OwnExhibit, spec: FigureSpec, sample: Sample, y: ShownQuantity, group: Levels | None
) -> Panel:
    fits = exhibit.fits
    sets = split(sample, group, fits[0] if fits else None)
    if len(fits) > 1:
        sets = [MarkedRuns(group_words(fit), sample.within(fit.points), fit, n) for n, fit in enumerate(fits)]
        group, sets = None, [marked for marked in sets if len(marked.sample)]
    log = spec.log in ("x", "both"), spec.log in ("y", "both")
    referred = bool(exhibit.curves or exhibit.points) or y.name == RATIO
    panel = trend(
        sets, exhibit.measures["x"][0], y, group, TrendOptions(log, (), referred, spec.band or exhibit.band)
    )
    panel = replace(panel, levels=[1] if y.name == RATIO and not y.unit else [])
    return joined_up(panel) if spec.join else panel


def _overlaid(panels: list[Panel], ys: list[ShownQuantity]) -> Panel:
    """Put panels of one marker each into one."""
    dots = [
        replace(panel.dots[0], label=y.label, style=n)
        for n, (panel, y) in enumerate(zip(panels, ys, strict=True))
    ]
    up = Axis(separated(y.label for y in ys), ys[0].unit, all(panel.y.log for panel in panels))
    return replace(
        panels[0], y=up, dots=dots, shared=next((panel.shared for panel in panels if panel.shared), "")
    )


def _with_other_work(exhibit: OwnExhibit, sample: Sample, panel: Panel, y: ShownQuantity) -> Panel:
    """Add the curves and the other authors' points, in styles that the runs do not have."""
    if not (exhibit.curves or exhibit.points):
        return panel
    x, first = exhibit.measures["x"][0], max(dots.style for dots in panel.dots) + 1
    dots = []
    for style, theirs in enumerate(exhibit.points, first):
        none = np.zeros(len(theirs.x))
        dots.append(Dots(x.values(theirs.x), y.values(theirs.y), none, none, (), theirs.label, style))
    reach = np.concatenate([sample.values(x.name), *(theirs.x for theirs in exhibit.points)])
    along = (np.geomspace if panel.x.log else np.linspace)(
        np.nanmin(reach), np.nanmax(reach), 2 * ALONG_A_CURVE
    )
    curves = [
        _reference(reference, sample, x, y, along, style)
        for style, reference in enumerate(exhibit.curves, first + len(exhibit.points))
    ]
    return with_references(panel, dots, curves)


def _reference(
    reference: ReferenceCurve, sample: Sample, x: ShownQuantity, y: ShownQuantity, along: Array, style: int
) -> Curve:
    values = {name: _following(sample, name, x.name, along) for name in names(reference.formula)}
    flags = Flags(len(along))
    flag_calls_out_of_range(reference.formula, values, flags)
    curve = np.broadcast_to(evaluate(reference.formula, values), len(along))
    label = (
        say("{curve}, beyond its range in places", curve=reference.label)
        if flags.reasons
        else reference.label
    )
    return Curve(x.values(along), y.values(np.where(np.isfinite(curve), curve, np.nan)), label, style)


def _following(sample: Sample, name: str, x: str, along: Array) -> Array:
    """Give a quantity's values along a curve: from its trend with x if that is close, else its median."""
    if name == x:
        return along
    at, values = sample.values(x), sample.values(name)
    if sample.varies(name) and sample.varies(x) and np.isfinite(at + values).all() and len(at) > 2:
        if min(at.min(), values.min(), along.min()) > 0:
            if abs(np.corrcoef(np.log(at), np.log(values))[0, 1]) > _FOLLOWS:
                return np.asarray(
                    np.exp(np.polyval(np.polyfit(np.log(at), np.log(values), 1), np.log(along)))
                )
        elif abs(np.corrcoef(at, values)[0, 1]) > _FOLLOWS:
            return np.asarray(np.polyval(np.polyfit(at, values, 1), along))
    return np.full(len(along), np.nanmedian(values))
