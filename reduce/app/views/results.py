"""The latest result: its fits and comparisons, its charts, its messages and its uncertainty."""

import operator
from dataclasses import replace
from typing import Any

from reduce.api.result import Result
from reduce.app.views.budget import budget_of
from reduce.app.views.charts import panels, profile_chart
from reduce.app.views.typeset import inline_html, plain
from reduce.app.workspace import Workspace
from reduce.document.model import Value
from reduce.document.writers.names import file_name
from reduce.fitting.fit import FitResult
from reduce.messages import counted
from reduce.report import correlation_text
from reduce.report.charts import comparison_charts, fit_charts, own_charts
from reduce.report.ranking import worst_first
from reduce.report.statements import statements
from reduce.runs.reduction import Reduction
from reduce.study.schema.fits import entry_label

View = dict[str, Any]
_MOST_MESSAGES = 200
_MOST_FITS = 12  # of one `by`


def results(workspace: Workspace, series: str = "", subject: str = "") -> View:
    """Give the latest result, with the fit, comparison or figure `subject` drawn; by default the first."""
    outcome = workspace.outcome()
    result = outcome.result
    said = list(outcome.errors) or worst_first(result.messages if result else ())
    status = {
        "has_result": result is not None,
        "failed": bool(outcome.errors),
        "read_at": outcome.read_at,
        "messages": said[:_MOST_MESSAGES],
        "messages_not_shown": max(len(said) - _MOST_MESSAGES, 0),
    }
    if result is None:
        return status
    subjects = _subjects(result)
    chosen = next((entry for entry in subjects if entry["id"] == subject), None)
    chosen = chosen or next((entry for entry in subjects if series in entry["series"]), None)
    reduction = result.series.get(series) or next(iter(result.series.values()))
    return status | {
        "synthetic": result.synthetic,
        "subjects": subjects,
        "subject": chosen and chosen | _details(result, reduction, chosen["kind"], chosen["name"]),
        "budget": budget_of(reduction),
        "monte_carlo": _monte_carlo(result),
        "presumed": {key: presumed.option for key, presumed in reduction.series.presumed.items()},
        "newest": outcome.added[-1] if outcome.added else None,
    }


def findings(workspace: Workspace, subject: str) -> str:
    """What the chapter says of a fit or a comparison, as HTML."""
    result, (kind, _, name) = workspace.outcome().result, subject.partition(":")
    if result is None:
        return ""
    about = {"fits": "fit", "compare": "comparison"}.get(kind)
    with workspace.computing:
        facts = [fact for fact in result.findings if (fact.about, entry_label(fact.subject)) == (about, name)]
        return inline_html(statements(facts, result))


def _subjects(result: Result) -> list[View]:
    file, study = result.study.file, result.study
    titles = {
        fit.spec.label: plain(correlation_text.fit_title(fit, group=False)) for fit in result.fits.values()
    }
    entries = [
        ("fits", index, spec.label, titles.get(spec.label, ""), study.fits[spec.label].spec.series)
        for index, spec in enumerate(file.fits)
    ]
    compared = {
        name: plain(correlation_text.comparison_title(made)) for name, made in result.comparisons.items()
    }
    entries += [
        ("compare", index, name, compared.get(name, entry.spec.title), entry.spec.series)
        for index, (name, entry) in enumerate(study.comparisons.items())
    ]
    entries += [("figures", index, spec.name, "", spec.series) for index, spec in enumerate(file.figures)]
    for name in dict.fromkeys(name for series in result.series.values() for name in series.profile_results):
        having = [series for series in result.series.values() if name in series.profile_results]
        title = having[0].quantity(name).description or name
        entries.append(
            ("profiles", 0, name, title[0].upper() + title[1:], [series.name for series in having])
        )
    return [
        {
            "id": f"{kind}:{name}",
            "kind": kind,
            "index": index,
            "name": name,
            "title": title or name,
            "series": series,
        }
        for kind, index, name, title, series in entries
    ]


def _details(result: Result, reduction: Reduction, kind: str, name: str) -> View:
    if kind == "profiles":
        drawn = panels([profile_chart(reduction, name)] if name in reduction.profiles else [])
        return {"panels": drawn, "overview": next(iter(drawn), None)}
    if kind == "fits":
        fits: list[FitResult] = [fit for fit in result.fits.values() if fit.spec.label == name]
        drawn = panels(fit_charts(fits) if fits else [])
        drawn = _with_runs_in_doubt(result, fits, drawn)
        taken = set[str]()
        pieces = {name: f"fit.{file_name(name, taken)}" for name in result.fits}
        overview = _with_published_line(result, fits[0], drawn[0]) if drawn else None
        return {
            "fits": [_fit(fit) | {"piece": pieces[fit.name]} for fit in fits[:_MOST_FITS]],
            "panels": drawn,
            "overview": overview,
        }
    comparison = result.comparisons.get(name) if kind == "compare" else None
    charts = [chart for chart in own_charts(result) if chart.name == name] if kind == "figures" else []
    drawn = panels(comparison_charts(comparison) if comparison else charts)
    return {
        "panels": drawn,
        "overview": next(iter(drawn), None),
    }


def _with_runs_in_doubt(result: Result, fits: list[FitResult], drawn: list[View]) -> list[View]:
    """Add to a fit's plots the runs that it leaves out as doubtful, where they would lie about its curve."""
    doubted = {(doubt.series, doubt.run) for doubt in result.doubts if not doubt.kept}
    wider = [result.fits_with_doubts.get(fit.name, fit) for fit in fits]
    if not drawn or all(map(operator.is_, wider, fits)):
        return drawn
    pairs = zip(wider, fits, strict=True)
    wider = [
        replace(wide, theta=fit.theta) if wide.model.free == fit.model.free else wide for wide, fit in pairs
    ]
    points = {
        panel["name"]: [
            {"x": x, "y": y, "run": run}
            for dots in panel["dots"]
            for x, y, run in zip(dots["x"], dots["y"], dots["runs"], strict=False)
            if run in doubted
        ]
        for panel in panels(fit_charts(wider)[:1])
    }
    return [panel | {"in_doubt": points.get(panel["name"], [])} for panel in drawn]


def _with_published_line(result: Result, fit: FitResult, panel: View) -> View:
    """The fit's plot, with the line of a published correlation that the same runs are compared with."""
    for comparison in result.comparisons.values():
        if comparison.correlation and comparison.spec.series == fit.spec.series:
            for other in panels(comparison_charts(comparison)):
                if all(other[axis]["label"] == panel[axis]["label"] for axis in "xy"):
                    lines = [curve | {"dash": "dash", "style": -1} for curve in other["curves"]]
                    return panel | {"curves": [*panel["curves"], *lines], "has_reference": True}
    return panel


def _fit(fit: FitResult) -> View:
    equation = correlation_text.fitted_equation(fit)
    parameters = [
        {
            "key": name,
            "name": inline_html(correlation_text.parameter_name(fit, name)),
            "value": Value(row["value"], row["u"], show_u=False).text,
            "interval": plain(correlation_text.interval(row["low95"], row["high95"], row["u"])),
        }
        for name, row in fit.parameter_table.items()
        if name in fit.model.free
    ]
    return {
        "name": fit.name,
        "group": inline_html(correlation_text.group_words(fit)),
        "equation": inline_html(equation),
        "units": inline_html(correlation_text.in_si(fit)),
        "title": inline_html(correlation_text.fit_title(fit, group=False)),
        "facts": inline_html([counted(fit.points.run_count, "run"), "; ", correlation_text.ranges(fit)]),
        "scatter": inline_html(correlation_text.scatter_text(fit)),
        "parameters": parameters,
        "tried": fit.tried,
        "judged_by": fit.judged_by,
        "optima": [_optimum(fit, name) for name in dict.fromkeys([*fit.model.turned, *fit.optima])],
        "partial": any(
            series.exact_behind([fit.model.y, *fit.model.variables]) for series, _ in fit.points.picks
        ),
    }


def _optimum(fit: FitResult, name: str) -> View:
    """Describe the optimum of one variable. It has no `value` if there is none within the runs."""
    optimum, shown = fit.optima.get(name), correlation_text.measure_of(fit, name)
    if optimum is None:
        return {"symbol": inline_html(shown.label)}
    value, low, high = (
        shown.amount(x, digits=3).text for x in (optimum.value, optimum.low95, optimum.high95)
    )
    return {
        "symbol": inline_html(shown.label),
        "kind": optimum.kind,
        "value": value,
        "interval": f"{low} to {high}",
    }


def _monte_carlo(result: Result) -> View | None:
    trials = result.monte_carlo
    if trials is None:
        return None
    parameters = []
    for drawn in trials.parameters:
        fit = result.fits[drawn.fit]
        row = fit.parameter_table[drawn.parameter]
        parameters.append(
            {
                "fit": drawn.fit,
                "name": inline_html(correlation_text.parameter_name(fit, drawn.parameter)),
                "linear": plain(correlation_text.interval(row["low95"], row["high95"], row["u"])),
                "drawn": plain(correlation_text.interval(drawn.low95, drawn.high95, row["u"])),
                "agrees": drawn.agrees,
            }
        )
    agreeing = sum(run.agrees for run in trials.runs)
    return {
        "trials": trials.trials,
        "agreeing": agreeing,
        "results": len(trials.runs),
        "parameters": parameters,
    }
