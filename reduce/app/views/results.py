"""The latest result: its fits and comparisons, its charts, its messages and its uncertainty."""

from typing import Any

import numpy as np

from reduce.api.result import Result
from reduce.app.views.budget import budget_of
from reduce.app.views.charts import panels
from reduce.app.views.typeset import inline_html, plain
from reduce.app.workspace import Workspace
from reduce.document.model import Value
from reduce.fitting.compare import Comparison
from reduce.fitting.fit import FitResult
from reduce.messages import counted
from reduce.report import correlation_text
from reduce.report.charts import comparison_charts, fit_charts, own_charts
from reduce.report.ranking import worst_first

View = dict[str, Any]
_MOST_MESSAGES = 200
_MOST_FITS = 12  # of one `by`


def results(workspace: Workspace, series: str = "", subject: str = "") -> View:
    """`subject` is the fit, comparison or figure to draw; by default the first that takes the series."""
    outcome = workspace.outcome()
    result = outcome.result
    said = list(outcome.errors) or worst_first(result.messages if result else ())
    found = {
        "has_result": result is not None,
        "failed": bool(outcome.errors),
        "read_at": outcome.read_at,
        "messages": said[:_MOST_MESSAGES],
        "messages_not_shown": max(len(said) - _MOST_MESSAGES, 0),
    }
    if result is None:
        return found
    subjects = _subjects(result)
    chosen = next((one for one in subjects if one["id"] == subject), None)
    chosen = chosen or next((one for one in subjects if series in one["series"]), None)
    reduction = result.series.get(series) or next(iter(result.series.values()))
    return found | {
        "synthetic": result.synthetic,
        "subjects": subjects,
        "subject": chosen and chosen | _details(result, chosen["kind"], chosen["name"]),
        "budget": budget_of(reduction),
        "newest": outcome.added[-1] if outcome.added else None,
    }


def _subjects(result: Result) -> list[View]:
    file, study = result.study.file, result.study
    titles = {
        fit.spec.label: plain(correlation_text.fit_title(fit, group=False)) for fit in result.fits.values()
    }
    found = [
        ("fits", index, spec.label, titles.get(spec.label, ""), study.fits[spec.label].spec.series)
        for index, spec in enumerate(file.fits)
    ]
    found += [
        ("compare", index, name, entry.spec.title, entry.spec.series)
        for index, (name, entry) in enumerate(study.comparisons.items())
    ]
    found += [("figures", index, spec.name, "", spec.series) for index, spec in enumerate(file.figures)]
    return [
        {
            "id": f"{kind}:{name}",
            "kind": kind,
            "index": index,
            "name": name,
            "title": title or name,
            "series": series,
        }
        for kind, index, name, title, series in found
    ]


def _details(result: Result, kind: str, name: str) -> View:
    if kind == "fits":
        fits: list[FitResult] = [fit for fit in result.fits.values() if fit.spec.label == name]
        drawn = panels(fit_charts(fits) if fits else [])
        overview = _with_published_line(result, fits[0], drawn[0]) if drawn else None
        return {"fits": [_fit(fit) for fit in fits[:_MOST_FITS]], "panels": drawn, "overview": overview}
    comparison = result.comparisons.get(name) if kind == "compare" else None
    charts = [chart for chart in own_charts(result) if chart.name == name] if kind == "figures" else []
    drawn = panels(comparison_charts(comparison) if comparison else charts)
    return {
        "summary": comparison and _ratios(comparison),
        "panels": drawn,
        "overview": next(iter(drawn), None),
    }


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
    equation = correlation_text.equation(fit)
    parameters = [
        {
            "name": inline_html(correlation_text.parameter_name(fit, name)),
            "value": Value(row["value"], row["u"], show_u=False).text,
            "interval": plain(correlation_text.interval(row["low95"], row["high95"], row["u"])),
        }
        for name, row in fit.parameter_table.items()
        if name in fit.model.free
    ]
    return {
        "group": inline_html(correlation_text.group_words(fit)),
        "equation": inline_html(equation),
        "facts": inline_html([counted(fit.points.run_count, "run"), "; ", correlation_text.ranges(fit)]),
        "scatter": inline_html(correlation_text.scatter(fit)),
        "parameters": parameters,
        "partial": any(one.exact_behind([fit.model.y, *fit.model.variables]) for one, _ in fit.points.picks),
    }


def _ratios(comparison: Comparison) -> str:
    ratios = np.concatenate([[], *(some.ratio.value[some.usable] for some in comparison.ratios)])
    if not ratios.size:
        return "No run has a ratio."
    return (
        f"Over {counted(len(ratios), 'run')}, the ratio to the reference is {ratios.mean():.3g} on average, "
        f"and lies between {ratios.min():.3g} and {ratios.max():.3g}."
    )
