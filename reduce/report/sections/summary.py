"""The summary and the conclusions: the findings that a reader who reads nothing else should know."""

from collections.abc import Iterator

from reduce.document.model import Block, Items, Rich
from reduce.findings.facts import (
    Finding,
    Gain,
    HeatBalance,
    LocalExtremes,
    Optimum,
    PublishedExponent,
    PumpingPower,
    Trend,
    Verdict,
)
from reduce.fitting.fit import FitResult
from reduce.report.bibliography import publications_named
from reduce.report.context import ReportContext, paragraph
from reduce.report.correlation_text import deviations, measure_of, parameter_cells, parameter_name
from reduce.report.language import about, listed, runs_counted, say, say_count, sentences
from reduce.report.qualifiers import other_warnings
from reduce.report.sample import MOST_LEVELS, Sample
from reduce.report.sections.comparisons import compared_in, not_weighed, of_comparison
from reduce.report.sections.correlations import closest_fit, correlation_sentence, law_or_number
from reduce.report.sections.results import of_the_series
from reduce.report.sections.uncertainty import uncertainty_found
from reduce.report.shown_quantity import EQUALS

_IN_A_SUMMARY = 3  # of the verdicts, the correlations, or the comparisons with a baseline


def summary(context: ReportContext) -> list[Block]:
    description = context.result.study.file.description
    context.cite(publications_named(description))
    return [
        *paragraph(description),
        *paragraph(*_extent(context), *abstract(context)),
        *paragraph(other_warnings(context.result)),
    ]


def abstract(context: ReportContext) -> list[Rich]:
    """State the main findings, each in a sentence."""
    text: list[Rich] = [
        context.state([verdict], brief=True) for verdict in _verdicts(context)[:_IN_A_SUMMARY]
    ]
    leading = [fit for fit in context.fits if context.leading[fit.spec.label] == fit.spec.label]
    most = max((fit.points.run_count for fit in leading), default=0)
    for fit in [fit for fit in leading if 2 * fit.points.run_count > most][:_IN_A_SUMMARY]:
        text += [correlation_sentence(context, fit), _best_settings(context, fit)]
    for comparison in compared_in(context, "enhancement")[:_IN_A_SUMMARY]:
        findings = of_comparison(context, comparison)
        # A trend says more than a mean ratio, unless that names the best setting.
        main = [f for f in findings if not isinstance(f, Gain) or (f.verdict == "gain" and f.settings)]
        text.append(context.state(main or findings, brief=True))
    text.append(context.state(context.of_kind(PumpingPower), brief=True))
    return list(filter(None, [*text, context.state(_unfitted(context), brief=True)]))


def _best_settings(context: ReportContext, fit: FitResult) -> Rich:
    peaks = [f for f in _of_rivals(context, fit) if isinstance(f, Optimum) and f.extreme == "greatest"]
    settings = listed(
        measure_of(context.result.fits[peak.subject], peak.x).equal_to(peak.best_tried) for peak in peaks
    )
    text = say(
        "Of the settings that were tested, {quantity} is greatest with {settings}.",
        quantity=measure_of(fit, fit.model.y).label,
        settings=settings,
    )
    return about(fit.name, [text]) if peaks else ""


def _unfitted(context: ReportContext) -> list[Finding]:
    """List the findings of the series, without those that only restate a fitted Nusselt number."""
    fitted = {name for fit in context.fits for name in fit.spec.series if fit.model.y == "Nu"}
    return [f for f in of_the_series(context) if not (f.y == "h" and f.subject in fitted)]


def _extent(context: ReportContext) -> Iterator[Rich]:
    # Two series may reduce the same rows.
    distinct = {(s.count, s.runs.origin(0), s.runs.origin(s.count - 1)): s for s in context.series if s.count}
    count = sum(len(context.members[series.name]) for series in distinct.values())
    yield say("The study comprises {runs}.", runs=runs_counted(count))
    if left := count - sum(int(series.usable.sum()) for series in distinct.values()):
        yield say_count("Of these, {count} is left out.", "Of these, {count} are left out.", left)
    if not any(terms for series in context.series for terms in series.terms.values()):
        yield say("No errors were stated for the inputs, so the runs have no uncertainty.")
        return
    yield say("Uncertainties and intervals are given at 95 % confidence.")
    yield Sample.usable(context.series).partial_note(*(n for s in context.series for n in s.plan.results))


def _verdicts(context: ReportContext) -> list[Finding]:
    names = [comparison.name for comparison in compared_in(context, "validation")]
    return [verdict for verdict in context.of_kind(Verdict) if verdict.subject in names]


def _of_rivals(context: ReportContext, fit: FitResult) -> list[Finding]:
    """List the findings of a leading fit and of the other forms for the same runs."""
    rivals = [
        f.name
        for f in context.fits
        if (context.leading[f.spec.label], f.group) == (fit.spec.label, fit.group)
    ]
    return context.findings_about("fit", *rivals)


def conclusions(context: ReportContext) -> list[Block]:
    items = [context.state(context.of_kind(HeatBalance))]
    items += [context.state([verdict], brief=True) for verdict in _verdicts(context)]
    for label in dict.fromkeys(context.leading.values()):
        items += [_of_a_fit(context, fit) for fit in context.families[label][:MOST_LEVELS]]
    items += [
        *(context.state([f]) for f in _unfitted(context)),
        context.state(context.of_kind(LocalExtremes)),
    ]
    for comparison in compared_in(context, "enhancement"):
        items.append(context.state(of_comparison(context, comparison), brief=True))
    items += [context.state(context.of_kind(PumpingPower), brief=True), sentences(not_weighed(context))]
    items.append(sentences(*uncertainty_found(context)))
    return [Items(items, numbered=True)] if (items := list(filter(None, items))) else []


def _of_a_fit(context: ReportContext, fit: FitResult) -> list[Rich]:
    text = [correlation_sentence(context, fit)]
    closest = closest_fit(context, fit.spec.label)
    if closest.spec.label != fit.spec.label and not fit.group:
        law = law_or_number(context, closest, 0)
        text.append(
            say(
                "The form of {equation} brings that deviation down to {size}.",
                equation=law,
                size=deviations(closest)[0],
            )
        )
    if fit.model.is_formula:  # its parameters are often what was sought
        rows = ((name, fit.parameter_table[name]) for name in fit.model.free)
        values = (
            [parameter_name(fit, name), EQUALS, value, " (", ends, ")"]
            for name, row in rows
            for value, ends in [parameter_cells(row)]
        )
        text.append(say("Its parameters, with their 95 % intervals, are {values}.", values=listed(values)))
    findings = _of_rivals(context, fit)
    judged = {finding.x for finding in findings if isinstance(finding, PublishedExponent)}
    findings = [f for f in findings if not (isinstance(f, Trend) and f.x in judged)]  # its exponent says that
    return sentences(*about(fit.name, text), context.state(findings, brief=True, known=True))
