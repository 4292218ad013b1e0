"""The effect of each variable of the fits: its figures, and a few sentences of what the numbers show."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reduce.document.model import Block, Figure, Paragraph, Rich, Section, Value
from reduce.document.writers.content import plain
from reduce.fitting.fit import FitResult
from reduce.fitting.optimum import Optimum
from reduce.report.charts import curve_charts, effect_charts, fit_settings, main_variable
from reduce.report.context import ReportContext, see
from reduce.report.correlation_text import fit_lead, interval, measure_of, partial_mark, varying
from reduce.report.sample import MOST_LEVELS, Sample
from reduce.report.shown_quantity import capital, joined, percent

_FLOW = ("Re", "Pe", "Re_max", "Pe_max", "Re_p", "velocity")  # each stands for the velocity


def effects(context: ReportContext) -> list[Block]:
    """A section for each variable, which gathers what every fit says of it."""
    main: dict[str, tuple[Rich, list[Block]]] = {}
    others: dict[str, tuple[Rich, list[Block]]] = {}

    def lead(fit: FitResult, group: bool = False) -> Rich:
        return fit_lead(fit, group) if len(context.fits) > 1 else ""

    def add(to: dict[str, tuple[Rich, list[Block]]], title: Rich, text: Rich, figures: list[Figure]) -> None:
        blocks = (main.get(plain(title)) or to.setdefault(plain(title), (title, [])))[1]
        blocks += [Paragraph([capital(text), see(figures)]), *figures]

    for fits in (fits for fits in context.families if fits[0].spec.variables):
        fit, x = fits[0], main_variable(fits[0])
        text = joined(([lead(one, True), _trend(one, x)] for one in fits[:MOST_LEVELS]), " ")
        add(main, _title(fit, x), text, context.figures(curve_charts(fits, context.spec.band)))
        settings = fit_settings(fit) if len(fits) == 1 else []
        for along in settings:
            figures = context.figures(effect_charts(fit, along, settings))
            add(
                others, _title(fit, along.measure.name), [lead(fit), _trend(fit, along.measure.name)], figures
            )
    found = [*main.values(), *others.values()]
    return [
        Section(title, context.anchor("effect", str(n)), blocks) for n, (title, blocks) in enumerate(found, 1)
    ]


def _title(fit: FitResult, name: str) -> Rich:
    sample, measure = Sample(fit.points), measure_of(fit, name)
    if name in _FLOW and sample.varies("velocity"):
        return "Effect of the velocity"
    about = measure.quantity.description
    return f"Effect of the {about}" if about else ["Effect of ", measure.label]


def _trend(fit: FitResult, x: str) -> Rich:
    """Say how y changes with a variable, as far as its interval bears that out."""
    y, along = measure_of(fit, fit.model.y), measure_of(fit, x)
    if peak := _peak_in(fit, x):
        return _peak_words(fit, peak)
    over: Rich = [" over ", along.bounds(*fit.range[x])]
    if not fit.model.is_standard or x in fit.model.fixed:
        return _course(fit, x)
    row = fit.parameter_table[x]
    ends: Rich = [
        "95\u00a0% interval ",
        interval(row["low95"], row["high95"], row["u"]),
        partial_mark(fit).replace(" (partial)", ", partial"),
    ]
    kind = "exponent" if fit.model.is_power else "slope"
    if not (row["low95"] > 0 or row["high95"] < 0):
        return [
            "the runs resolve no effect of ",
            along.label,
            " on ",
            y.label,
            over,
            f" ({kind}: ",
            ends,
            ").",
        ]
    verb, value = (
        " rises with " if row["value"] > 0 else " falls with ",
        Value(row["value"], row["u"], show_u=False),
    )
    text: list[Rich] = [y.label, verb, along.label, f", with the {kind} ", value, " (", ends, ")."]
    if fit.model.is_power:
        factor = (fit.range[x][1] / fit.range[x][0]) ** row["value"]
        size: Rich = (
            ["a factor of ", Value(factor, digits=2)] if factor >= 2 else percent(100 * abs(factor - 1))
        )
        text += [
            " Over ",
            along.bounds(*fit.range[x]),
            " that is a rise by " if factor > 1 else " that is a fall by ",
            size,
            ".",
        ]
    return text


def _course(fit: FitResult, x: str) -> Rich:
    """Give the fitted y at both ends of a variable's range, for a form with no one parameter for it."""
    y, along = measure_of(fit, fit.model.y), measure_of(fit, x)
    others = [name for name in fit.model.variables if name != x]
    at = {name: np.full(2, np.median(fit.values[name])) for name in others} | {x: np.array(fit.range[x])}
    band = fit.band(at)
    ends = [
        replace(y.amount(value, 2 * u), show_u=False)
        for value, u in zip(band["value"], band["u"], strict=True)
    ]
    low, high = map(along.amount, fit.range[x])
    held = ", with the other variables at their medians" if set(others) & set(varying(fit)) else ""
    return [
        "the fitted ",
        y.label,
        " goes from ",
        ends[0],
        " at ",
        along.label,
        "\u00a0=\u00a0",
        low,
        " to ",
        ends[1],
        " at ",
        high,
        held,
        ".",
    ]


def _peak_in(fit: FitResult, name: str) -> Optimum | None:
    return (fit.optima | fit.missed_optima).get(name)


def _peak_words(fit: FitResult, peak: Optimum) -> Rich:
    return _extreme(fit, [peak])


def _extreme(fit: FitResult, found: Sequence[Optimum]) -> Rich:
    places: list[Rich] = []
    for peak in found:
        along = measure_of(fit, peak.variable)
        unsure = [" (or anywhere in ", along.bounds(peak.low95, peak.high95), ")"]
        places.append([along.label, "\u00a0=\u00a0", along.amount(peak.value, digits=3), unsure])
    word = " is greatest at " if found[0].kind == "maximum" else " is least at "
    return [measure_of(fit, fit.model.y).label, word, joined(places, last=" and "), "."]


def optimum(fit: FitResult) -> Rich:
    """' Nu is greatest at S/D = 1.6 and n = 3.', if the runs bear that out."""
    found = (fit.optima | fit.missed_optima).values()
    kinds = ([peak for peak in found if peak.kind == kind] for kind in ("maximum", "minimum"))
    return [[" ", _extreme(fit, some)] for some in kinds if some]
