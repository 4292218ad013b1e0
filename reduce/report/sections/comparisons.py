"""The comparisons: validation against a published correlation, and enhancement over a baseline."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from reduce.document.math.symbols import Symbols
from reduce.document.model import (
    Block,
    Cell,
    Column,
    Emphasis,
    Equation,
    Group,
    LeftToRight,
    Rich,
    Section,
    Table,
    Value,
)
from reduce.findings.facts import Finding, Gain, HeatBalance, PumpingPower, Verdict
from reduce.findings.of_comparisons import distinct_settings, is_thermal, mean_ratio
from reduce.fitting.compare import Comparison
from reduce.fitting.ratio_groups import RatioGroup
from reduce.physics.catalogue import Correlation
from reduce.report.charts import compared_along, comparison_chart
from reduce.report.context import ReportContext, explain_here, paragraph, section_of, see
from reduce.report.correlation_text import comparison_title, fitted_equation, interval, reference_words
from reduce.report.exhibits import Planned
from reduce.report.language import for_the_author, listed, say, sentences, translatable, translate
from reduce.report.qualifiers import qualifiers
from reduce.report.run_tables import run_table
from reduce.report.sample import RATIO, Sample, of_series, series_title
from reduce.report.shown_quantity import ShownQuantity, headings, percent_value, symbols_of
from reduce.report.step_text import closed_form

_LISTED, _MOST_GROUPS = 30, 200  # the runs and the configurations up to which each has a row
_REFERENCE = "the reference"
_OUT_OF_RANGE = translatable("The reference is used outside its range at {beyond} of the {points} points.")
_EXTRAPOLATED = translatable("The baseline is extrapolated at {beyond} of the {points} points.")


def plan(context: ReportContext) -> Iterator[Planned]:
    for label, comparison in context.result.comparisons.items():
        place = context.anchor("compare", label)
        yield Planned("figure", f"ratio-{label}", place, partial(comparison_chart, comparison))
        few = 0 < sum(int(some.usable.sum()) for some in comparison.ratios) <= _LISTED
        if few:
            yield Planned("table", f"ratios-{label}", place, partial(_runs_table, context, comparison), True)
        if len(comparison.groups) > 1:
            words = f"groups-{label}" if few else f"ratios-{label}"
            yield Planned("table", words, place, partial(_groups_table, comparison), aside=True)


def compared_in(context: ReportContext, section: str) -> list[Comparison]:
    return [c for c in context.result.comparisons.values() if section_of(c) == section]


def of_comparison(context: ReportContext, comparison: Comparison) -> list[Finding]:
    """List its findings, but for that on pumping power, which has a subsection of its own."""
    findings = context.findings_about("comparison", comparison.name)
    return [finding for finding in findings if not isinstance(finding, PumpingPower)]


def validation(context: ReportContext) -> list[Block]:
    balances = paragraph(context.state(context.of_kind(HeatBalance)))
    return [*balances, *subsections(context, compared_in(context, "validation"), bool(balances))]


def enhancement(context: ReportContext) -> list[Block]:
    weighed = context.of_kind(PumpingPower)
    blocks = subsections(context, compared_in(context, "enhancement"), bool(weighed))
    if weighed and blocks:
        return [
            *blocks,
            Section(
                say("Performance at equal pumping power"), "pumping-power", paragraph(context.state(weighed))
            ),
        ]
    if weighed:
        return paragraph(context.state(weighed))
    return [*paragraph(not_weighed(context)), *blocks]


def not_weighed(context: ReportContext) -> Rich:
    """Say so, if a gain in heat transfer is claimed and nothing is known of its cost."""
    if _enhances(context) and not context.of_kind(PumpingPower):
        return say(
            "The gains are taken at equal flow, and have not been weighed against the pumping power that "
            "they cost."
        )
    return ""


def _enhances(context: ReportContext) -> bool:
    return any(gain.verdict == "gain" and is_thermal(gain.y) for gain in context.of_kind(Gain))


def enhancement_title(context: ReportContext) -> Rich:
    """Claim an enhancement in the heading only if a comparison bears one out."""
    return say("Enhancement") if _enhances(context) else say("Comparison with the baseline")


def subsections(context: ReportContext, comparisons: list[Comparison], always: bool = False) -> list[Block]:
    """Give each comparison a subsection, unless it is alone."""
    if len(comparisons) == 1 and not always:
        return _comparison(context, comparisons[0])
    return [
        Section(comparison_title(c), context.anchor("compare", c.name), _comparison(context, c))
        for c in comparisons
    ]


def _comparison(context: ReportContext, comparison: Comparison) -> list[Block]:
    if not len(sample := Sample.compared(comparison)):
        return paragraph(say("No run has a ratio to the reference."))
    place = context.anchor("compare", comparison.name)
    findings = of_comparison(context, comparison)
    figures, text = context.exhibits.at(place), context.state(findings)
    remarks = qualifiers(context.result, "comparison", [comparison.name])
    if beyond := sum(int((some.beyond & some.usable).sum()) for some in comparison.ratios):
        remarks.insert(
            0,
            say(_EXTRAPOLATED if comparison.baselines else _OUT_OF_RANGE, beyond=beyond, points=len(sample)),
        )
    remarks += [_remounting_note(comparison), sample.partial_note(comparison.spec.y)]
    unexplained = comparison.baselines or any(
        isinstance(f, Verdict) and f.verdict == "differs" for f in findings
    )
    lead = paragraph(
        text, *remarks, see(figures), context.detail(place), explain_here() if unexplained else ""
    )
    reference = (
        _baseline(context, comparison, sample)
        if comparison.baselines
        else _published(context, comparison, sample)
    )
    return [*lead, *reference, *figures]


def _remounting_note(comparison: Comparison) -> Rich:
    if not comparison.remounting:
        return ""
    size = LeftToRight(["±", percent_value(100 * comparison.remounting.allowance)])
    return say("The baseline was mounted once, so these intervals include {size} for remounting.", size=size)


def _published(context: ReportContext, comparison: Comparison, sample: Sample) -> list[Block]:
    """Give the source of a published correlation, its range and its formula."""
    if not (known := comparison.correlation):
        return []
    context.cite(known.publications)
    symbols, reference = symbols_of(*sample.series), sample.measure(comparison.spec.y).symbol.indexed("ref")
    text = [say("The reference {symbol} is from {source}.", symbol=reference, source=translate(known.source))]
    if limits := _limits(known, symbols):
        text.append(say("It holds for {ranges}.", ranges=limits))
    if known.unverified or not known.verified:
        text.append(for_the_author(say("[Check its range and attribution against the source.]")))
    if (formula := closed_form(known)) is None:
        return paragraph(*text)
    symbols = Symbols((*symbols.stated, (_REFERENCE, reference.mathtext)))
    law = Equation(
        _REFERENCE, formula, symbols=symbols, anchor=context.anchor("equation-reference", comparison.name)
    )
    return [*paragraph(*text, say("It reads:")), law]


def _baseline(context: ReportContext, comparison: Comparison, sample: Sample) -> list[Block]:
    """Say which runs the baseline is fitted to, and give its equation if it has only one."""
    fit, base = comparison.baselines[0], sample.measure(comparison.spec.y).symbol.indexed("0")
    source = Sample.pooled([Sample(baseline.points) for baseline in comparison.baselines])
    runs = of_series(source.extent, source.series) if context.several else source.extent
    if same := comparison.matched or (fit.spec.by if len(comparison.baselines) > 1 else ()):
        settings = listed(source.measure(name).label for name in same)
        return paragraph(
            say(
                "The baseline {symbol} is fitted to {runs}, separately for each {settings}.",
                symbol=base,
                runs=runs,
                settings=settings,
            )
        )
    law = fitted_equation(fit)
    law = replace(law, symbols=Symbols((*law.symbols.stated, (fit.model.y, base.mathtext))))
    lead = say("The baseline {symbol} is this fit to {runs}:", symbol=base, runs=runs)
    return [*paragraph(lead), Equation("", law, anchor=context.anchor("equation-baseline", comparison.name))]


def _limits(known: Correlation, symbols: Symbols) -> Rich:
    """Give '0.2 ≤ Re Pr and Re ≤ 10⁷'. A limit that only words can state is left to the runs' flags."""
    limits: list[Rich] = []
    for label, bounds in known.limits.items():
        if re.search(r"(?<![\w/])[a-z]{2,}(?![\w/)])", label) or label == "Q_fluid":
            continue
        name = [symbols(word) if word.isidentifier() else word for word in re.split(r"([A-Za-z_]+)", label)]
        low, high = (Value(end, digits=6) for end in (bounds.low, bounds.high))
        if math.isinf(bounds.high):
            limits.append(LeftToRight([name, "\u00a0≥\u00a0", low]))
        else:
            limits.append(
                LeftToRight(
                    [[low, "\u00a0≤\u00a0"] if math.isfinite(bounds.low) else "", name, "\u00a0≤\u00a0", high]
                )
            )
    return listed(limits)


def _runs_table(context: ReportContext, comparison: Comparison, name: str) -> Table:
    sample = Sample.compared(comparison)
    (x, settings), ours = compared_along(comparison, sample), sample.measure(comparison.spec.y)
    both = replace(sample, extra={**sample.extra, _REFERENCE: (comparison.references, np.zeros(len(sample)))})
    heading: Rich = ours.symbol.indexed("ref" if comparison.correlation else "0")
    if comparison.spec.reference and not comparison.correlation:
        heading = reference_words(comparison)
    theirs = replace(ours, quantity=replace(ours.quantity, name=_REFERENCE), heading=heading)
    profile = sample.series[0].profiles.get(comparison.spec.y)
    keys = ["series" if len(sample.series) > 1 else "", profile.along if profile else "", x]
    columns = [
        *(sample.measure(key) for key in dict.fromkeys(keys) if key),
        ours,
        theirs,
        sample.measure(RATIO),
    ]
    caption = say("{title}: the ratio in each run.", title=comparison_title(comparison))
    return run_table(context, name, caption, both, columns, settings)


def _groups_table(comparison: Comparison, name: str) -> Table:
    sample = Sample.compared(comparison)
    measures = [sample.measure(key) for key in distinct_settings(sample.points, comparison.settings)]
    rows: list[list[Cell] | Group] = []
    for series in sample.series:
        rows += [Group(series_title(series))] if len(sample.series) > 1 and measures else []
        for group in [group for group in comparison.groups if group.series == series.name][:_MOST_GROUPS]:
            settings = [_setting_cell(measure, group.settings.get(measure.name)) for measure in measures]
            rows.append([*(settings or [series_title(series)]), *_group_cells(comparison, group)])
    first = [measure.column for measure in measures] or headings(translate("Series"))
    columns = [*first, Column(say("Runs")), Column(sample.ratio), Column(say("95 % interval"))]
    note = sentences(
        say(
            "Each ratio is the mean of a configuration's runs. The interval of the greatest allows for its "
            "having been picked."
        ),
        say("The greatest, and any that cannot be told from it, are in bold.")
        if _is_marked(comparison)
        else "",
        _remounting_note(comparison),
        say("Not every configuration is listed.") if len(comparison.groups) > _MOST_GROUPS else "",
        sample.partial_note(comparison.spec.y),
    )
    caption = say("{title}: the ratio in each configuration.", title=comparison_title(comparison))
    return Table(name, caption, columns, rows, [note], len(first))


def _is_marked(comparison: Comparison) -> bool:
    return bool(comparison.baselines) and comparison.shows_gain


def _setting_cell(measure: ShownQuantity, value: object) -> Cell:
    return replace(measure.setting(value), unit="") if isinstance(value, float | int) else str(value or "")


def _group_cells(comparison: Comparison, group: RatioGroup) -> list[Cell]:
    mean = mean_ratio(comparison, group)
    u = (mean.high95 - mean.low95) / 4
    ratio: Rich = Value(group.ratio, u if u > 0 else None, show_u=False)
    if _is_marked(comparison) and (group.best or group.rival):
        ratio = Emphasis(ratio, strong=True)
    return [Value(group.runs, decimals=0), ratio, interval(mean.low95, mean.high95, u)]
