"""The effect of each variable of the fits: what was found, and the figures that show it."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from reduce.document.model import Block, Rich, Section
from reduce.document.writers.names import file_name
from reduce.findings.facts import Finding
from reduce.fitting.configurations import is_flow
from reduce.fitting.fit import FitResult
from reduce.report.charts import curve_chart, effect_chart, every_configuration, fit_settings, main_variable
from reduce.report.context import ReportContext, explain_here, paragraph, see
from reduce.report.correlation_text import measure_of
from reduce.report.exhibits import Planned
from reduce.report.language import say, sentences
from reduce.report.sample import MOST_LEVELS, Levels


def effect_anchor(name: str) -> str:
    """Name the subsection on a variable. Every measure of the flow shares one."""
    is_velocity = is_flow(name) and not name.startswith(("Ra", "Gr"))
    return "effect-flow" if is_velocity else f"effect-{file_name(name, set()).lower()}"


def _place(context: ReportContext, fit: FitResult, x: str) -> str:
    return f"{effect_anchor(x)} {context.leading[fit.spec.label]}"


def _settings(fits: list[FitResult]) -> list[Levels]:
    return fit_settings(fits[0]) if len(fits) == 1 else []


def plan(context: ReportContext) -> Iterator[Planned]:
    """Plan the figures of each fit's variables. Those of rival forms are kept out of the main text."""
    for label, fits in context.families.items():
        fit, leading = fits[0], context.families[context.leading[label]][0]
        if not fit.spec.variables:
            continue
        main, settings, is_rival = (
            _place(context, fit, main_variable(fit)),
            _settings(fits),
            fit is not leading,
        )
        aside = context.anchor("fit", label)
        curve = partial(curve_chart, fits, context.spec.band)
        if is_rival:  # that of a form which was chosen among others is only a file
            yield Planned(
                "figure", f"curve-{label}", aside if not fit.tried else "", curve, aside=not fit.tried
            )
        else:
            yield Planned("figure", f"curve-{label}", main, curve, context.is_minor(label))
        for along in settings:
            if not (is_rival and along.measure.name in leading.spec.x):
                place = _place(context, fit, along.measure.name)
                yield Planned(
                    "figure", f"effects-{label}", place, partial(effect_chart, fit, along, settings)
                )
        if len(settings) > 1 and not is_rival:
            yield Planned(
                "figure", f"configurations-{label}", main, partial(every_configuration, fit, settings), True
            )


def effects(context: ReportContext) -> list[Section]:
    """Give each variable a subsection, with a paragraph for each set of runs. The swept ones come first."""
    places: dict[str, tuple[FitResult, str]] = {}
    fitted = [fits for fits in context.families.values() if fits[0].spec.variables]
    pairs = [(fits[0], main_variable(fits[0])) for fits in fitted]
    for fit, x in [*pairs, *((fits[0], along.measure.name) for fits in fitted for along in _settings(fits))]:
        places.setdefault(_place(context, fit, x), (fit, x))
    findings: dict[str, list[Finding]] = defaultdict(list)
    for finding in context.findings_about(
        "fit", *(fit.name for fits in fitted for fit in fits[:MOST_LEVELS])
    ):
        fit = context.result.fits[finding.subject]
        place = _place(context, fit, getattr(finding, "x", ""))
        findings[place if place in places else _place(context, fit, main_variable(fit))].append(finding)
    sections: dict[str, tuple[Rich, list[Rich], list[Block]]] = {}
    for place, (fit, x) in places.items():
        figures = context.exhibits.at(place)
        _, texts, exhibits = sections.setdefault(effect_anchor(x), (_title(fit, x), [], []))
        texts.append(sentences(context.state(findings[place]), see(figures), context.detail(place)))
        exhibits += figures
    return [
        Section(
            title,
            anchor,
            [*(b for text in texts for b in paragraph(text)), *paragraph(explain_here()), *exhibits],
        )
        for anchor, (title, texts, exhibits) in sections.items()
    ]


def _title(fit: FitResult, x: str) -> Rich:
    measure = measure_of(fit, x)
    if effect_anchor(x) == "effect-flow":
        return say("Effect of the flow")
    return say("Effect of {variable}", variable=measure.the)
