"""The fitted correlations: their equations, ranges, deviations, parameters, rival forms and residuals."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from reduce.checks.residual_tests import residual_tests
from reduce.document.math.symbols import symbol
from reduce.document.model import (
    Block,
    Cell,
    Column,
    Emphasis,
    Equation,
    Group,
    LeftToRight,
    Reference,
    Rich,
    Section,
    Table,
    Value,
)
from reduce.document.writers.content import plain
from reduce.findings.of_comparisons import distinct_settings
from reduce.fitting.fit import FitResult
from reduce.report.charts import parity_chart
from reduce.report.context import MOST_LINES, ReportContext, paragraph, references_to, see
from reduce.report.correlation_text import (
    band_width,
    deviations,
    fit_subject,
    fit_title,
    fitted_equation,
    group_words,
    in_si,
    interval,
    measure_of,
    parameter_cells,
    parameter_name,
    ranges,
)
from reduce.report.exhibits import Planned
from reduce.report.language import about, capital, listed, say, sentences, separated, translatable, translate
from reduce.report.qualifiers import qualifiers
from reduce.report.run_budget import degrees_of_freedom
from reduce.report.sample import MOST_LEVELS, Sample
from reduce.report.shown_quantity import EQUALS, headings, percent_value

_METHODS = {
    "ols": translatable("least squares"),
    "weighted": translatable("weighted least squares"),
    "nonlinear": translatable("nonlinear least squares"),
    "errors_in_x": translatable("least squares with errors in all variables"),
}
_FORMS = {
    "power": translatable("power law"),
    "turning": translatable("power law that can turn in {variables}"),
    "constant_plus_power": translatable("constant plus a power"),
    "two_ranges": translatable("power law in two ranges"),
}
_WIDENED = {
    "bend": translatable("a bend that the form does not follow"),
    "errors_in_x": translatable("the errors of the independent variables"),
    "unequal_scatter": translatable("unequal scatter"),
    "dropped": translatable("the variables that were dropped"),
}
_MOST_FITS = 100  # of one `by`, in the tables


def plan(context: ReportContext) -> Iterator[Planned]:
    if len(context.fits) > 1:
        yield Planned("table", "correlations", "correlations", partial(_overview, context))
    for label, fits in context.families.items():
        place, some = context.anchor("fit", label), fits[:_MOST_FITS]
        yield Planned(
            "table", f"parameters-{label}", place, partial(_parameters, some), context.is_minor(label)
        )
        yield Planned("table", f"forms-{label}", place, partial(_forms, some))
        yield Planned("table", f"predictions-{label}", place, partial(_predictions, some), aside=True)
        # Of rival forms, only the one that lies closest to the runs is drawn in the chapter itself.
        is_closest = closest_fit(context, context.leading[label]).spec.label == label
        is_shown = is_closest and not context.is_minor(context.leading[label])
        yield Planned("figure", f"parity-{label}", place, partial(parity_chart, fits), aside=not is_shown)
    yield Planned("table", "residual-tests", "residuals", partial(_residual_table, context))


def closest_fit(context: ReportContext, leading: str) -> FitResult:
    """Give the leading fit, unless a rival form halves its variance."""
    first, *rivals = (
        fits[0] for label, fits in context.families.items() if context.leading[label] == leading
    )
    better = [fit for fit in rivals if 2 * fit.rms_percent**2 < first.rms_percent**2]
    return min(better, key=lambda fit: fit.rms_percent, default=first)


def law_or_number(context: ReportContext, fit: FitResult, longest: int = 70) -> Rich:
    """Give a fit's equation, or only its number if it has too many characters to stand in a sentence."""
    numbered = [some.name for some in context.families[fit.spec.label][:MOST_LEVELS]]
    if (
        "correlations" in context.spec.sections
        and fit.name in numbered
        and len(plain(fitted_equation(fit))) > longest
    ):
        return Reference(context.anchor("equation-fit", fit.name))
    return fitted_equation(fit)


def correlation_sentence(context: ReportContext, fit: FitResult) -> Rich:
    """State a correlation with its range and its deviation, for the summary and the conclusions."""
    slots = {
        "quantity": fit_subject(fit, context.several),
        "equation": law_or_number(context, fit),
        "size": deviations(fit)[0],
    }
    if not fit.range:
        return say(
            "{quantity} is described by {equation}, with a mean absolute deviation of {size}.", **slots
        )
    text = say(
        "{quantity} is correlated by {equation} for {ranges}, with a mean absolute deviation of {size}.",
        ranges=ranges(fit),
        **slots,
    )
    return sentences(*about(fit.name, [text]), in_si(fit))


def correlations(context: ReportContext) -> list[Block]:
    overview, blocks = context.exhibits.at("correlations"), list[Block]()
    if overview:
        blocks += [
            *paragraph(say("The correlations are gathered in {table}.", table=references_to(overview))),
            *overview,
        ]
    for label, fits in context.families.items():
        family = _family(context, fits)
        title, anchor = capital(fit_title(fits[0], False)), context.anchor("fit", label)
        blocks += [Section(title, anchor, family)] if len(context.families) > 1 else family
    return blocks


def _overview(context: ReportContext, name: str) -> Table:
    rows: list[list[Cell]] = []
    for fit in context.fits[:_MOST_FITS]:
        counts = Value(fit.points.run_count, decimals=0), deviations(fit)[0]
        rows.append([capital(fit_title(fit)), *counts, band_width(fit), band_width(fit, "new_")])
    columns = headings(translate("Correlation"), translate("Runs"), translate("Mean absolute deviation"))
    columns += headings(translate("The curve"), translate("A new run"))
    note = say(
        "The last two columns give the 95 % uncertainty of the curve, and the 95 % range of a new run about "
        "it."
    )
    return Table(name, say("The correlations."), columns, rows, [note])


def _family(context: ReportContext, fits: list[FitResult]) -> list[Block]:
    """Present one fit, or the fits of one `by`."""
    blocks, place = list[Block](), context.anchor("fit", fits[0].spec.label)
    exhibits, text = context.exhibits.at(place), list[Rich]()
    for fit in fits[:MOST_LEVELS]:
        lead = say("{quantity} is correlated by:", quantity=fit_subject(fit, context.several))
        blocks += [
            *paragraph(*text, lead),
            Equation("", fitted_equation(fit), anchor=context.anchor("equation-fit", fit.name)),
        ]
        text = about(
            fit.name, [*_quality(fit), *_method(fit), *_configurations(fit), _with_doubts(context, fit)]
        )
    text += qualifiers(context.result, "fit", (fit.name for fit in fits))
    return [*blocks, *paragraph(*text, see(exhibits), context.detail(place)), *exhibits]


def _quality(fit: FitResult) -> Iterator[Rich]:
    mean, _, most = deviations(fit)
    if fit.range:
        yield say("It holds for {ranges}.", ranges=ranges(fit))
        yield in_si(fit)
    yield say("The runs deviate from it by {mean} on average, and by {most} at most.", mean=mean, most=most)
    slots = {"curve": band_width(fit), "run": band_width(fit, "new_")}
    yield say(
        "At 95 % confidence the curve is known to {curve}, and a new run should lie within {run} of it.",
        **slots,
    )


def _method(fit: FitResult) -> Iterator[Rich]:
    curved = not fit.model.is_linear and fit.spec.method == "ols"
    method = say(_METHODS["nonlinear" if curved else fit.spec.method])
    method = say("{method} in logarithms", method=method) if fit.model.in_logs else method
    measures = (
        [LeftToRight(["R²", EQUALS, Value(fit.r2, decimals=4)])] if fit.range and np.isfinite(fit.r2) else []
    )
    measures += [LeftToRight(["χ²/ν", EQUALS, Value(fit.chi2, digits=3)])] if fit.chi2 is not None else []
    runs = [Sample(fit.points).extent, [" (", separated(measures), ")"] if measures else ""]
    yield say("It was fitted by {method} to {runs}.", method=method, runs=runs)
    if fit.missed_optima and not fit.optima:
        yield say(
            "This form cannot follow the turning point in the data, so it should not be used to find it."
        )
    if fit.tried:
        yield say(
            "Several forms were tried. A term was added only if it predicted left-out runs significantly "
            "better, and a variable was dropped only if its effect was small."
        )
    if reasons := listed(say(_WIDENED[reason]) for reason in fit.widened if reason in _WIDENED):
        yield say("The intervals are widened to allow for {reasons}.", reasons=reasons)


def _configurations(fit: FitResult) -> Iterator[Rich]:
    """Give the scatter between mountings and between runs, where the fit tells them apart."""
    y = measure_of(fit, fit.model.y)
    sizes = {
        part.kind: percent_value(100 * part.sd)
        if part.relative
        else Value(float(y.spreads(part.sd)), None, y.unit, 2)
        for part in fit.variance_components
        if part.sd > 0
    }
    if len(fit.configurations) < 2 or not {"mountings", "runs"} <= set(sizes):
        return
    slots = {"between": sizes["mountings"], "within": sizes["runs"]}
    if fit.configurations.are_runs:
        yield say(
            "The intervals allow for a standard deviation of {between} between runs, and of {within} "
            "between the stations of a run.",
            **slots,
        )
    else:
        settings = listed(
            measure_of(fit, name).label for name in distinct_settings(fit.points, fit.configurations.names)
        )
        yield say(
            "Runs with the same {settings} count as one mounting; the standard deviation is {between} "
            "between mountings and {within} within one.",
            settings=settings,
            **slots,
        )


def _with_doubts(context: ReportContext, fit: FitResult) -> Rich:
    other = context.result.fits_with_doubts.get(fit.name)
    return (
        say("With the runs that are in doubt, the fit would be {equation}.", equation=fitted_equation(other))
        if other
        else ""
    )


def _titled(subject: Rich, fits: list[FitResult]) -> Rich:
    return say("{title}: {subject}.", title=fit_title(fits[0], False), subject=subject)


def _parameters(fits: list[FitResult], name: str) -> Table:
    rows: list[list[Cell] | Group] = []
    for fit in fits:
        rows += [Group(group_words(fit))] if fit.group else []
        for key, row in fit.parameter_table.items():
            if key in fit.model.fixed:
                ends = interval(row["low95"], row["high95"], (row["high95"] - row["low95"]) / 4)
                held = ends if key in fit.model.dropped else say("fixed")
                rows.append([parameter_name(fit, key), Value(row["value"], digits=6), held, *[None] * 4])
                continue
            parts = (Value(row[part], row["u"], show_u=False) for part in ("u", "u_scatter", "u_systematic"))
            rows.append(
                [
                    parameter_name(fit, key),
                    *parameter_cells(row),
                    *parts,
                    degrees_of_freedom(fit.parameter_dof[key]),
                ]
            )
    columns = headings(translate("Parameter"), translate("Value"), translate("95 % interval"))
    columns += [Column(symbol(text)) for text in ("u_c", "u_A", "u_B", "nu_eff")]
    slots = {name: symbol(name) for name in ("u_c", "u_A", "u_B", "nu_eff")}
    note = sentences(
        say(
            "The standard uncertainty {u_c} combines {u_A}, from the scatter, and {u_B}, from errors that "
            "the runs share. The fewer its degrees of freedom {nu_eff}, the wider the interval.",
            **slots,
        ),
        Sample(fits[0].points).partial_note(fits[0].model.y, *fits[0].model.variables),
    )
    return Table(name, _titled(say("the parameters"), fits), columns, rows, [note], 3)


def _forms(fits: list[FitResult], name: str) -> Table | None:
    rows: list[list[Cell] | Group] = []
    for fit in (fit for fit in fits if fit.tried):
        rows += [Group(group_words(fit))] if fit.group else []
        for tried in fit.tried:
            turned, dropped = (
                listed(measure_of(fit, n).label for n in some) for some in (tried.turned, tried.dropped)
            )
            form = (
                say(_FORMS[tried.kind], variables=turned) if tried.kind in _FORMS else LeftToRight(tried.form)
            )
            if turned and tried.kind != "turning":
                form = say("{form} that can turn in {variables}", form=form, variables=turned)
            form = say("{form}, without {variables}", form=form, variables=dropped) if dropped else form
            counts = Value(tried.parameters, decimals=0), Value(tried.error_percent, digits=2)
            rows.append([Emphasis(form, strong=True) if tried.chosen else form, *counts])
    columns = [*headings(translate("Form"), translate("Parameters")), Column(say("Error of prediction"), "%")]
    note = say(
        "The error is the root mean square over configurations or runs that were left out of the fit in "
        "turn. The form that was chosen is in bold."
    )
    if any(np.isnan(tried.error_percent) for fit in fits for tried in fit.tried):
        note = sentences(note, say("A dash marks a form that these runs cannot judge."))
    return (
        Table(name, _titled(say("the forms that were tried"), fits), columns, rows, [note]) if rows else None
    )


def _predictions(fits: list[FitResult], name: str) -> Table | None:
    measures = [measure_of(fits[0], key) for key in fits[0].model.variables]
    y, rows = measure_of(fits[0], fits[0].model.y), list[list[Cell] | Group]()
    for fit in fits:
        rows += [Group(group_words(fit))] if fit.group and fit.at else []
        for at in fit.at:
            band = fit.band({key: np.asarray(value) for key, value in at.items()})
            keys = "value", "low95", "high95", "new_low95", "new_high95"
            (value, low, high, new_low, new_high), u = (
                (float(y.values(band[k])) for k in keys),
                float(y.spreads(band["u"])),
            )
            curve = interval(low, high, u)
            curve = say("{interval} (extrapolated)", interval=curve) if band["extrapolated"] else curve
            place = [replace(measure.setting(at[measure.name]), unit="") for measure in measures]
            rows.append(
                [
                    *place,
                    Value(value, u, show_u=False),
                    curve,
                    interval(new_low, new_high, (new_high - new_low) / 4),
                ]
            )
    columns = [*(measure.column for measure in measures), y.column]
    columns += [Column(say("The curve"), y.unit), Column(say("A new run"), y.unit)]
    note = sentences(
        say(
            "The last two columns give the 95 % uncertainty of the curve, and the 95 % range of a new run "
            "about it."
        ),
        Sample(fits[0].points).partial_note(y.name, *fits[0].model.variables),
    )
    return Table(name, _titled(say("predictions"), fits), columns, rows, [note]) if rows else None


def _residual_table(context: ReportContext, name: str) -> Table | None:
    rows: list[list[Cell] | Group] = []
    for fit in context.fits[:MOST_LINES]:
        tests = residual_tests(fit)
        rows += [Group(capital(fit_title(fit)))] if tests and len(context.fits) > 1 else []
        for test in tests:
            p: Cell = LeftToRight(["< ", Value(0.001)]) if test.p < 0.001 else Value(test.p, decimals=3)
            rows.append(
                [translate(test.assumption), test.name.partition(",")[0], Value(test.statistic, digits=3), p]
            )
    columns = headings(translate("Assumption"), translate("Test"), translate("Statistic"), "p")
    return Table(name, say("Tests of the residuals."), columns, rows) if rows else None


def residuals(context: ReportContext) -> list[Block]:
    tables = context.exhibits.at("residuals")
    text = say(
        "In the tests of {table}, a small p speaks against the assumption. They know nothing of errors that "
        "runs share, so a difference between mountings also fails the last one.",
        table=references_to(tables),
    )
    return [*paragraph(text), *tables] if tables else []
