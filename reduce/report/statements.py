"""Each kind of finding in words. Its first sentence says what was found, and the others give the evidence."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from reduce.document.math.symbols import Symbol, SymbolPart, symbol
from reduce.document.model import LeftToRight, Rich, Value
from reduce.findings.facts import (
    Crossing,
    Finding,
    Gain,
    HeatBalance,
    Interval,
    LocalExtremes,
    Losses,
    Optimum,
    PublishedExponent,
    PumpingPower,
    Spread,
    Trend,
    Verdict,
)
from reduce.findings.of_comparisons import is_thermal
from reduce.fitting.points import Points
from reduce.graph.quantities import Quantity
from reduce.physics.catalogue import CORRELATIONS
from reduce.physics.publications import Publication
from reduce.report.bibliography import WEBB
from reduce.report.correlation_text import fit_subject, interval, ratio_words, reference_words, varying
from reduce.report.language import (
    about,
    from_to,
    listed,
    runs_counted,
    say,
    sentences,
    translatable,
    translate,
)
from reduce.report.sample import RATIO, Sample, of_series, titles
from reduce.report.shown_quantity import EQUALS, ShownQuantity, marked_if_partial, percent_value
from reduce.result import StudyResult

_LARGE = 2  # a ratio from which on a factor says more than a percentage


def statements(
    findings: Sequence[Finding], result: StudyResult, brief: bool = False, known: bool = False
) -> list[Rich]:
    """Put findings into sentences; only the first of each, if `brief`.

    A subject is named in full once, and not at all if it is `known` from the sentence before.
    """
    text: list[Rich] = []
    for before, finding, after in zip([None, *findings], findings, [*findings[1:], None], strict=False):
        same_runs = before is not None and (before.about, before.subject) == (finding.about, finding.subject)
        same_quantity = before is not None and same_runs and before.y == finding.y
        words = _Words(finding, result, known or same_quantity, same_runs and finding.about == "series")
        if isinstance(finding, Trend) and isinstance(after, PublishedExponent):
            finding = replace(finding, exponent=None)  # the next sentence gives it
        said = _STATEMENTS[type(finding)](finding, words)
        text += about(
            f"{finding.subject} {finding.y} {getattr(finding, 'x', '')}", said[: 1 if brief else None]
        )
    return sentences(*text)


def publications_behind(finding: Finding) -> list[Publication]:
    """List the publications that the statement of a finding names."""
    if isinstance(finding, PublishedExponent):
        return [paper for name in finding.published for paper in CORRELATIONS[name].publications[:1]]
    return [WEBB] if isinstance(finding, PumpingPower) else []


class _Words:
    """The names and numbers of one finding. Its subject, or only its series, may be known already."""

    def __init__(self, finding: Finding, result: StudyResult, known: bool, series_known: bool) -> None:
        self.finding, self.result, self.known = finding, result, known
        self.name_series = len(result.series) > 1 and not series_known
        self.comparison = result.comparisons[finding.subject] if finding.about == "comparison" else None
        self.fit = result.fits[finding.subject] if finding.about == "fit" else None
        if self.comparison:
            self.sample = Sample.compared(self.comparison)
        elif self.fit:
            self.sample = Sample(self.fit.points)
        else:
            self.sample = Sample.usable([result.series[finding.subject]], [finding.y])
        self.y = self.sample.measure(RATIO if self.comparison else finding.y)

    @property
    def subject(self) -> Rich:
        """'the Nusselt number Nu of the series “Row”', or only its symbol once it is known."""
        if self.known:
            return self.y.label
        if self.comparison:
            return ratio_words(self.comparison, self.name_series)
        if self.fit:
            return fit_subject(self.fit, self.name_series)
        return self.of_series(self.y.the)

    def of_series(self, quantity: Rich, name: str = "") -> Rich:
        series = [series for series in self.sample.series if name in ("", series.name)]
        return of_series(quantity, series) if self.name_series else quantity

    def amount(self, estimate: Interval) -> Value:
        return self.y.amount(estimate.value, estimate.U95)

    def between(self, lowest: Interval, highest: Interval) -> dict[str, Rich]:
        """Round both ends of a range alike, unless they are far apart."""
        common = max(lowest.U95, highest.U95) if abs(highest.value) < 5 * abs(lowest.value) else 0
        low, high = (
            replace(self.y.amount(e.value, common or e.U95), show_u=False) for e in (lowest, highest)
        )
        return {"lowest": replace(low, unit=""), "highest": high}

    def with_interval(self, estimate: Interval, measure: ShownQuantity | None = None) -> Rich:
        """Write '0.81 (95 % interval 0.80 to 0.82)', in the unit of `measure` if there is one."""
        measure = measure or ShownQuantity(Quantity("", ""))
        if not estimate.U95 > 0:
            return measure.amount(estimate.value, digits=3)
        u = float(measure.spreads(estimate.U95))
        value, low, high = (
            float(measure.values(x)) for x in (estimate.value, estimate.low95, estimate.high95)
        )
        slots = {
            "value": Value(value, u, measure.unit, show_u=False),
            "interval": interval(low, high, u),
        }
        if self.finding.partial:
            return say("{value} (partial 95 % interval {interval})", **slots)
        return say("{value} (95 % interval {interval})", **slots)


def _change(ratio: float) -> Rich:
    """Write the size of a change as '35 %', or if it is large as 'a factor of 2.7'."""
    if max(ratio, 1 / ratio) >= _LARGE:
        return say("a factor of {factor}", factor=Value(max(ratio, 1 / ratio), digits=2))
    return percent_value(100 * abs(ratio - 1))


def _spread(spread: Spread, words: _Words) -> list[Rich]:
    if math.isclose(spread.lowest.value, spread.highest.value, rel_tol=1e-9):
        value = replace(words.amount(spread.highest), digits=6)
        return [say("{quantity} is {value}.", quantity=words.subject, value=value)]
    slots = {"quantity": words.subject, **words.between(spread.lowest, spread.highest)}
    if not spread.U95:
        return [say("{quantity} ranges from {lowest} to {highest}.", **slots)]
    size = typical_uncertainty(spread, words.y)
    return [
        say(
            "{quantity} ranges from {lowest} to {highest}, with a typical uncertainty of {size}.",
            size=size,
            **slots,
        )
    ]


def typical_uncertainty(spread: Spread, measure: ShownQuantity) -> Rich:
    """Write a typical U95 as '±2.8 %', or in the result's own unit where per cent has no meaning."""
    absolute = Value(float(measure.spreads(spread.U95)), None, measure.unit, 2)
    size = absolute if spread.relative_U95 is None else percent_value(100 * spread.relative_U95)
    return marked_if_partial(LeftToRight(["±", size]), spread.partial)


_RISES = (
    translatable("{quantity} rises with {variable}, from {first} at {start} to {last} at {end}."),
    translatable("{quantity} rises with {variable}, by {change} over {span}."),
)
_FALLS = (
    translatable("{quantity} falls with {variable}, from {first} at {start} to {last} at {end}."),
    translatable("{quantity} falls with {variable}, by {change} over {span}."),
)
_FLAT = translatable("{quantity} shows no effect of {variable} that the runs can resolve over {span}.")
_UNEVEN = translatable(
    "{quantity} differs by up to {change} between the values of {variable} that were tested, but the runs "
    "establish neither a steady trend nor an optimum."
)


def _trend(trend: Trend, words: _Words) -> list[Rich]:
    x, (start, end) = words.sample.measure(trend.x), trend.span
    slots = {"quantity": words.subject, "variable": x.label, "span": x.bounds(start, end)}
    slots |= {
        "first": words.amount(trend.first),
        "last": words.amount(trend.last),
        "start": x.equal_to(start),
        "end": x.equal_to(end),
    }
    if trend.direction == "uneven":
        return [say(_UNEVEN, change=_change(trend.swing), **slots)]
    # The values at the ends would depend on where the other variables are held, and their ratio hardly.
    has_others = words.fit is not None and len(varying(words.fit)) > 1
    if as_ratio := has_others and min(trend.first.value, trend.last.value) > 0 and words.y.is_relative:
        slots["change"] = _change(trend.last.value / trend.first.value)
    text = {"rises": _RISES[as_ratio], "falls": _FALLS[as_ratio], "unresolved": _FLAT}[trend.direction]
    exponent = words.with_interval(trend.exponent) if trend.exponent else ""
    return [
        say(text, **slots),
        exponent and say("The exponent of {variable} is {value}.", value=exponent, **slots),
    ]


_GREATEST = (
    translatable(
        "{quantity} is greatest at {setting} of the values tested, and a curve through the runs peaks at "
        "{place}."
    ),
    translatable("There it is {first} higher than at {start}, and {last} higher than at {end}."),
)
_LEAST = (
    translatable(
        "{quantity} is least at {setting} of the values tested, and a curve through the runs is lowest at "
        "{place}."
    ),
    translatable("There it is {first} lower than at {start}, and {last} lower than at {end}."),
)


def _optimum(optimum: Optimum, words: _Words) -> list[Rich]:
    x, greatest = words.sample.measure(optimum.x), optimum.extreme == "greatest"
    slots = {
        "quantity": words.subject,
        "setting": x.equal_to(optimum.best_tried),
        "place": words.with_interval(optimum.at, x),
    }
    slots |= {"start": x.equal_to(optimum.span[0]), "end": x.equal_to(optimum.span[1])}
    slots |= {
        "first": percent_value(100 * abs(optimum.gains[0])),
        "last": percent_value(100 * abs(optimum.gains[1])),
    }
    return [
        say(text, **slots) for text in (_GREATEST if greatest else _LEAST)[: 2 if words.y.is_relative else 1]
    ]


_EXPONENTS = {
    "agrees": translatable(
        "The exponent of {variable}, {value}, is in line with published work: {published}."
    ),
    "above": translatable(
        "The exponent of {variable}, {value}, is somewhat above published work: {published}."
    ),
    "below": translatable(
        "The exponent of {variable}, {value}, is somewhat below published work: {published}."
    ),
    "far_above": translatable(
        "The exponent of {variable}, {value}, is well above published work: {published}."
    ),
    "far_below": translatable(
        "The exponent of {variable}, {value}, is well below published work: {published}."
    ),
}


def _published_exponent(finding: PublishedExponent, words: _Words) -> list[Rich]:
    values = {(CORRELATIONS[name].source, round(value, 2)): None for name, value in finding.published.items()}
    published = listed(
        say("{value} from {source}", value=Value(x, decimals=2), source=translate(source))
        for source, x in values
    )
    slots = {
        "variable": words.sample.measure(finding.x).label,
        "value": words.with_interval(finding.exponent),
    }
    text = [say(_EXPONENTS[finding.verdict], published=published, **slots)]
    if finding.modified and finding.verdict != "agrees":
        text.append(say("That work is on the plain geometry, whose exponent need not hold here."))
    return [sentences(*about(finding.subject, text))]


_VERDICTS = {
    "agrees": translatable(
        "{quantity} agrees with {reference} within its uncertainty: their mean ratio is {ratio}."
    ),
    "close": translatable(
        "{quantity} agrees with {reference} within the {allowance} that is usual for such a correlation, "
        "though not within its own uncertainty: their mean ratio is {ratio}."
    ),
    "differs": translatable("{quantity} does not agree with {reference}: their mean ratio is {ratio}."),
    "undecided": translatable(
        "Whether {quantity} agrees with {reference} cannot be decided, since the uncertainty is unknown or "
        "too large: their mean ratio is {ratio}."
    ),
}


def _verdict(verdict: Verdict, words: _Words) -> list[Rich]:
    assert words.comparison
    slots = {
        "quantity": words.of_series(words.sample.measure(verdict.y).the, verdict.series),
        "reference": reference_words(words.comparison),
        "ratio": marked_if_partial(words.amount(verdict.ratio), verdict.partial),
        "allowance": percent_value(100 * verdict.allowance),
    }
    text = [say(_VERDICTS[verdict.verdict], **slots)]
    if verdict.points > 1:
        digits = 3 if math.isclose(verdict.mean_deviation, verdict.allowance, rel_tol=0.05) else 2
        text.append(
            say(
                "The mean absolute deviation is {size}.",
                size=percent_value(100 * verdict.mean_deviation, digits),
            )
        )
    if verdict.verdict == "differs" and verdict.allowance:
        text.append(
            say(
                "That is more than the {allowance} that is usual for such a correlation, so this comparison "
                "does not validate the rig.",
                allowance=slots["allowance"],
            )
        )
    if verdict.apart:
        (low, lowest), (high, highest) = (
            (listed(words.sample.setting(*pair) for pair in settings.items()), words.amount(ratio))
            for settings, ratio in verdict.apart
        )
        text.append(
            say(
                "The ratio depends on the configuration: it is {lowest} with {low}, and {highest} with "
                "{high}.",
                lowest=lowest,
                low=low,
                highest=highest,
                high=high,
            )
        )
    if verdict.diameters and verdict.verdict != "agrees":
        text.append(
            say(
                "The correlation is for developed flow, whereas the heated length is only {ratio} "
                "diameters, and an entrance region raises the heat transfer.",
                ratio=Value(verdict.diameters, digits=2),
            )
        )
    return text


def _crossing(crossing: Crossing, words: _Words) -> list[Rich]:
    x = words.sample.measure(crossing.x)
    slots = {"ratio": words.subject, "setting": [x.label, EQUALS, words.with_interval(crossing.at, x)]}
    if crossing.gain_above:
        return [
            say("{ratio} passes 1 at {setting}, so the baseline is exceeded only above that value.", **slots)
        ]
    return [say("{ratio} passes 1 at {setting}, so the baseline is exceeded only below that value.", **slots)]


def _gain(gain: Gain, words: _Words) -> list[Rich]:
    slots = {"ratio": words.subject, "value": words.with_interval(gain.ratio)}
    settings = [words.sample.setting(name, value) for name, value in gain.settings.items()]
    if len(words.sample.series) > 1 and not gain.rivals:
        settings.insert(0, titles([words.result.series[gain.series]]))
    if gain.configurations == 1:
        text = [say("{ratio} is {value} on average.", **slots)]
    elif settings and gain.rivals:  # the value is that of one configuration among those with the settings
        text = [
            say(
                "{ratio} is greatest with {settings}, and averages {value} in the best such configuration.",
                settings=listed(settings),
                **slots,
            )
        ]
    elif settings:
        text = [
            say(
                "{ratio} is greatest with {settings}, where it averages {value}.",
                settings=listed(settings),
                **slots,
            )
        ]
    else:
        text = [
            say(
                "{ratio} averages {value} in the best configuration, though others cannot be told from it.",
                **slots,
            )
        ]
    if gain.verdict == "gain" and is_thermal(gain.y):
        text.append(say("That is an enhancement by {change}.", change=_change(gain.ratio.value)))
    elif gain.verdict == "gain":
        text.append(say("That is an increase by {change}.", change=_change(gain.ratio.value)))
    elif gain.verdict == "loss":
        text.append(say("It lies below the baseline throughout."))
    elif gain.verdict == "unclaimed":
        text.append(
            say(
                "No overall gain is claimed: it would take {size} to exceed what remounting alone could do.",
                size=percent_value(100 * gain.remounting),
            )
        )
    else:
        text.append(say("The runs establish no overall gain over the baseline."))
    if gain.points > 1 and 0 < gain.below < gain.points:
        slots = words.between(gain.lowest, gain.highest)
        text.append(
            say(
                "Single ratios range from {lowest} to {highest}, and {below} of the {points} are below 1.",
                below=gain.below,
                points=gain.points,
                **slots,
            )
        )
    elif gain.points > 1:
        text.append(
            say("Single ratios range from {lowest} to {highest}.", **words.between(gain.lowest, gain.highest))
        )
    return [sentences(*about(gain.subject, text[:2])), *text[2:]]


_PUMPING = {
    "gain": translatable(
        "At equal pumping power there is still a gain: {factor} is {span}, and above 1 in every run."
    ),
    "loss": translatable(
        "At equal pumping power there is a loss: {factor} is {span}, and below 1 in every run."
    ),
    "mixed": translatable(
        "At equal pumping power the outcome depends on the run: {factor} is {span}, with a clear gain in "
        "{above} and a clear loss in {below} of the {points} runs."
    ),
    "unresolved": translatable(
        "At equal pumping power the runs establish neither a gain nor a loss: {factor} is {span}."
    ),
}


def _pumping_power(finding: PumpingPower, words: _Words) -> list[Rich]:
    label = _performance_factor() if words.comparison else words.y.label
    factor = words.of_series(say("the performance factor {symbol}", symbol=label))
    span = marked_if_partial(
        from_to(*words.between(finding.lowest, finding.highest).values()), finding.partial
    )
    counts = {"above": finding.above, "below": finding.below, "points": finding.points}
    text = [say(_PUMPING[finding.verdict], factor=factor, span=span, **counts)]
    if finding.verdict != "unresolved" and (settings := _settings_of_run(*finding.best_run, words)):
        text.append(say("It is highest in the run with {settings}.", settings=settings))
    return [
        sentences(*about(finding.subject, text)),
        say("This criterion is that of {source}.", source=WEBB.citation),
    ]


def _performance_factor() -> Rich:
    """Write (Nu/Nu₀)/(f/f₀)^⅓ on one line, as it stands in a sentence."""
    cube_root = Symbol("cube root", (SymbolPart(")", superscript="1/3"),))
    return LeftToRight(
        ["(", symbol("Nu"), "/", symbol("Nu_0"), ")/(", symbol("f"), "/", symbol("f_0"), cube_root]
    )


def _settings_of_run(series: str, index: int, words: _Words) -> Rich:
    """Give a run's Re and settings: 'Re = 9240 and S/D = 1'."""
    run = Sample(Points(((words.result.series[series], np.array([index])),)))
    names = dict.fromkeys(["Re", *(levels.measure.name for levels in words.sample.settings())])
    return listed(run.setting(name, run.values(name).tolist()[0]) for name in names if run.has(name))


def _losses(losses: Losses, words: _Words) -> list[Rich]:
    lowest, highest = percent_value(100 * losses.lowest), percent_value(100 * losses.highest)
    share = lowest if lowest.text == highest.text else from_to(lowest, highest)
    return [say("The losses took {share} of {power}.", share=share, power=words.subject)]


def _heat_balance(balance: HeatBalance, words: _Words) -> list[Rich]:
    slots = {
        "balance": words.of_series(say("the heat balance")),
        "greatest": percent_value(100 * balance.greatest),
    }
    return [
        say(
            "{balance} closes to {greatest} or better, and within its uncertainty in {closing} of {runs}.",
            closing=balance.closing,
            runs=runs_counted(balance.runs),
            **slots,
        )
    ]


def _local_extremes(extremes: LocalExtremes, words: _Words) -> list[Rich]:
    x, text = words.sample.measure(extremes.x), list[Rich]()
    if extremes.highest_at is not None:
        text.append(
            say(
                "In every run, {quantity} is highest at the station {position}.",
                quantity=words.subject,
                position=x.equal_to(extremes.highest_at),
            )
        )
    if extremes.lowest_at is not None:
        text.append(
            say(
                "In every run, {quantity} is lowest at the station {position}.",
                quantity=words.y.label if text else words.subject,
                position=x.equal_to(extremes.lowest_at),
            )
        )
    return text


_STATEMENTS: dict[type[Finding], Callable[[Any, _Words], list[Rich]]] = {
    Spread: _spread,
    Trend: _trend,
    Optimum: _optimum,
    PublishedExponent: _published_exponent,
    Verdict: _verdict,
    Crossing: _crossing,
    Gain: _gain,
    PumpingPower: _pumping_power,
    Losses: _losses,
    HeatBalance: _heat_balance,
    LocalExtremes: _local_extremes,
}
