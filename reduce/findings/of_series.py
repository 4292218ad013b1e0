"""What a series shows by itself: the range of its results, their trends, its losses and its heat balance."""

from collections.abc import Collection, Iterator

import numpy as np

from reduce.findings.course import course_of
from reduce.findings.facts import Finding, HeatBalance, Interval, LocalExtremes, Losses, Spread, Trend
from reduce.fitting.configurations import is_setting
from reduce.fitting.points import Points
from reduce.graph.order import upstream
from reduce.graph.tree import Array
from reduce.runs.reduction import Reduction
from reduce.uncertainty.linear import Estimate, budget

POWER, NET = "Q_in", "Q_net"
_ROUGH = 2  # how many times as uncertain as a single run the ends of a trend may be
# What the field plots, each against the first of its variables that varies.
CUSTOMARY = {
    "h": ("velocity", "mass_flow", "dT"),
    "Nu": ("Re", "Ra"),
    "f": ("Re",),
    "U": ("m_cold", "m_hot"),
    "effectiveness": ("NTU",),
}


def series_findings(series: Reduction, fitted: Collection[str]) -> Iterator[Finding]:
    """Yield what a series shows. The trends of the `fitted` results are left to their fits."""
    if not series.usable.any():
        return
    yield from (_spread(series, name) for name in series.results)
    for name in series.results:
        yield from _trend(series, name) if name in CUSTOMARY and name not in fitted else ()
    if set(shares := power_shares(series)) - {NET} and NET in shares:
        lowest, highest = 1 - float(shares[NET].max()) / 100, 1 - float(shares[NET].min()) / 100
        yield Losses(about="series", subject=series.name, y=POWER, lowest=lowest, highest=highest)
    yield from _heat_balance(series)
    yield from (extremes for name in local_results(series)[-1:] for extremes in _local_extremes(series, name))


def extremes_of(estimate: Estimate) -> tuple[Interval, Interval]:
    """Give the lowest and the highest of some runs, each with its own interval."""
    U95 = np.nan_to_num(np.broadcast_to(estimate.U95, len(estimate.value)))
    lowest, highest = estimate.value.argmin(), estimate.value.argmax()
    return Interval.about(estimate.value[lowest], U95[lowest]), Interval.about(
        estimate.value[highest], U95[highest]
    )


def _spread(series: Reduction, name: str) -> Spread:
    runs, quantity = np.flatnonzero(series.usable), series.quantity(name)
    estimate = series.estimates[name].take(runs)
    (lowest, highest), U95 = extremes_of(estimate), np.broadcast_to(estimate.U95, len(runs))
    typical, relative, source, share = 0.0, None, None, 0.0
    if (uncertain := U95 > 0).any():
        typical, unit = float(np.median(U95[uncertain])), quantity.display_unit
        has_a_zero = quantity.difference or not unit.is_temperature
        if has_a_zero and not unit.is_percent and lowest.value * highest.value > 0:
            relative = float(np.median(np.abs(U95 / estimate.value)[uncertain]))
        sources = budget(estimate, len(runs))
        shares = sources.shares[uncertain].mean(axis=0).round(9)
        source, share = sources.sources[shares.argmax()], float(shares.max())
    return Spread(
        about="series",
        subject=series.name,
        y=name,
        partial=bool(series.exact_behind([name])),
        lowest=lowest,
        highest=highest,
        U95=typical,
        relative_U95=relative,
        source=source,
        share=share,
    )


def _trend(series: Reduction, y: str) -> Iterator[Trend]:
    """Yield the trend of a result with its customary variable, if the runs resolve one."""
    runs = np.flatnonzero(series.usable)
    points, own = Points(((series, runs),)), series.plan.definitions.own
    x = next((x for x in CUSTOMARY[y] if x in series.estimates and np.ptp(points.column(x)) > 0), None)
    if x is None:
        return
    settings = [name for name in series.series.inputs if name in own and is_setting(points, name)]
    estimate = series.estimates[y].take(runs)
    course = course_of(points, [estimate], x, [name for name in settings if name != x])
    U95 = np.max(estimate.U95)
    if course and 0 < _ROUGH * U95 < max(course.at(0).U95, course.at(-1).U95):
        return  # another variable moves the result too, so no one line describes it
    if course and (direction := course.direction) and direction != "unresolved":
        yield Trend(
            about="series",
            subject=series.name,
            y=y,
            partial=bool(series.exact_behind([y])),
            x=x,
            direction=direction,
            span=(float(course.x[0]), float(course.x[-1])),
            first=course.at(0),
            last=course.at(-1),
        )


def power_shares(series: Reduction) -> dict[str, Array]:
    """Give each loss and the net heat in per cent of the power, by usable run, if they add up to it."""
    if NET not in series.graph.steps or POWER not in series.estimates or not series.usable.any():
        return {}
    results = [node for name in series.plan.results if series.computes(name) for node in series.nodes(name)]
    if NET not in upstream(series.graph.needs, results):  # the study finds its results in another way
        return {}
    names = [*(name for name in series.graph.steps[NET].needs if name != POWER), NET]
    with np.errstate(all="ignore"):
        shares = {name: 100 * (series.column(name) / series.column(POWER))[series.usable] for name in names}
    closes = np.allclose(sum(shares.values()), 100)
    return {name: share for name, share in shares.items() if share.any()} if closes else {}


def _heat_balance(series: Reduction) -> Iterator[HeatBalance]:
    if "imbalance" not in series.graph.steps or "imbalance" in series.plan.definitions.own:
        return
    runs = np.flatnonzero(series.usable & np.isfinite(series.column("imbalance")))
    imbalance = series.estimates["imbalance"].take(runs)
    if len(runs):
        yield HeatBalance(
            about="series",
            subject=series.name,
            y="imbalance",
            partial=bool(series.exact_behind(["imbalance"])),
            greatest=float(np.abs(imbalance.value).max()),
            closing=int(np.sum(np.abs(imbalance.value) <= imbalance.U95)),
            runs=len(runs),
        )


def local_results(series: Reduction) -> list[str]:
    """List the last two results that are profiles, other than a position or a Reynolds number."""
    profiles = [name for name in series.profile_results if name != series.profiles[name].along]
    return [name for name in profiles if not name.startswith("Re")][-2:]


def _local_extremes(series: Reduction, y: str) -> Iterator[LocalExtremes]:
    x = series.profiles[y].along
    values, places = (
        np.array([series.column(node)[series.usable] for node in series.nodes(name)]) for name in (y, x)
    )
    positions: list[float | None] = []
    for station in np.nanargmax(values, axis=0), np.nanargmin(values, axis=0):
        at = np.take_along_axis(places, station[None], axis=0)
        positions.append(float(at.flat[0]) if np.allclose(at, at.flat[0], rtol=1e-6) else None)
    if positions[0] != positions[1]:
        highest, lowest = positions
        yield LocalExtremes(
            about="series", subject=series.name, y=y, x=x, highest_at=highest, lowest_at=lowest
        )
