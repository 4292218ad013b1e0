"""A fit in print: its equation, and the facts that must be quoted with it."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from reduce.document.math.symbols import symbol
from reduce.document.model import Formula, LeftToRight, Rich, Value, power_law
from reduce.document.writers.text import named_text
from reduce.fitting.compare import Comparison
from reduce.fitting.fit import FitResult
from reduce.fitting.model import slot
from reduce.graph.parser import parse_condition
from reduce.graph.tree import Apply, Name, Node, Number, fold, is_operation, rebuilt, substitute
from reduce.report.language import (
    capital,
    from_to,
    listed,
    say,
    sentences,
    separated,
    translatable,
    translate,
)
from reduce.report.sample import Sample, of_series, series_title, titles
from reduce.report.shown_quantity import ShownQuantity, marked_if_partial, percent_value, shown, symbols_of
from reduce.uncertainty.rounding import rounded

_ROLES = {
    "squared": translatable("curvature in {variable}"),
    "break": translatable("{variable} at the break"),
    "change": translatable("change of the exponent of {variable}"),
}
_FAITHFUL = 0.002  # how far the printed equation may lie from the fitted curve


def fitted_equation(fit: FitResult) -> Formula:
    """Write a fit's equation, with parameters rounded to their uncertainty unless that moves the curve."""
    model, texts = fit.model, printed_parameters(fit)
    symbols = symbols_of(*Sample(fit.points).series)
    if model.is_power:
        exponents = {name: texts[name] for name in model.variables if name not in model.dropped}
        return replace(power_law(model.y, texts["C"], exponents), symbols=symbols)
    curve, values = model.written, {slot(name): texts[name] for name in model.free}
    # A parameter that stands in several places keeps its symbol there, and its value follows.
    repeated = [name for name in model.free if _occurrences(curve, slot(name)) > 1]
    curve = substitute(curve, {slot(name): Name(name) for name in repeated})
    stated: Node = Apply("==", (Name(model.y), _signed(curve, values)))
    for name in repeated:
        stated = Apply("and", (stated, Apply("==", (Name(name), Name(slot(name))))))
    return Formula(stated, values, symbols=symbols)


def _occurrences(formula: Node, name: str) -> int:
    return fold(formula, lambda node, counts: node.name == name if isinstance(node, Name) else sum(counts))


def _signed(curve: Node, values: dict[str, str]) -> Node:
    """Write a + (-b) x as a - b x, and x^-(n) as x^-n, by moving a parameter's sign into its text."""

    def visit(node: Node, args: list[Node]) -> Node:
        if (
            is_operation(node, "+")
            and isinstance(first := args[0], Name)
            and values.get(first.name, "")[:1] == "-"
        ):
            args = [Apply("neg", (negated(first.name),)), args[1]]  # a first term needs no brackets
        match node, args:
            case Apply("+"), [Number(0), term]:  # a line that is held through the origin
                return term
            case Apply("neg"), [Name(name)] if name in values:
                return negated(name)
            case Apply("+"), [left, Apply("*", (Name(name), x))] if values.get(name, "").startswith("-"):
                return Apply("-", (left, Apply("*", (negated(name), x))))
            case Apply("exp"), [Apply("*", (Name(name), x))] if values.get(name, "").startswith("-"):
                return Apply("exp", (Apply("*", (Apply("neg", (negated(name),)), x)),))
        return rebuilt(node, args)

    def negated(name: str) -> Node:
        values[f"minus {name}"] = f"-{values[name]}".removeprefix("--")
        return Name(f"minus {name}")

    return fold(curve, visit)


def printed_parameters(fit: FitResult) -> dict[str, str]:
    model, table = fit.model, fit.parameter_table
    reach = np.abs(fit.fitted) if model.is_logarithmic else np.ptp(fit.fitted)
    for extra in range(12):
        texts = {name: rounded(row["value"], _resolved(row) / 10**extra)[0] for name, row in table.items()}
        theta = np.array([float(texts[name]) for name in model.free])
        if model.is_logarithmic and "C" in model.free:
            with np.errstate(all="ignore"):
                theta[model.free.index("C")] = np.log(float(texts["C"]))
        if (np.abs(model.at(model.value, theta, fit.values) - fit.fitted) <= _FAITHFUL * reach).all():
            break
    return texts | {name: f"{value:g}" for name, value in model.fixed.items()}


def _resolved(row: dict[str, float]) -> float:
    """Give the uncertainty to round a parameter by: its own, or 0.01 % of it if the fit is exact."""
    return max(1e-4 * abs(row["value"]), row["u"]) if row["u"] < 1e-9 * abs(row["value"]) else row["u"]


def interval(low: float, high: float, u: float) -> Rich:
    """Write an interval as '0.80 to 0.82', rounded to the standard uncertainty `u`."""
    if np.isinf(low) or np.isinf(high):
        ends = [Value(end, digits=2) if np.isfinite(end) else say("no bound") for end in (low, high)]
        return from_to(*ends) if np.isfinite([low, high]).any() else ends[0]
    if 0 < 10 * low < min(u, high):  # a lopsided interval, whose lower end would be rounded to nothing
        return from_to(Value(low, digits=2), Value(high, digits=2))
    return from_to(Value(low, u, show_u=False), Value(high, u, show_u=False))


def parameter_cells(row: Mapping[str, float]) -> list[Rich]:
    """Give the value and the interval of a row of a fit's `parameter_table`."""
    return [Value(row["value"], row["u"], show_u=False), interval(row["low95"], row["high95"], row["u"])]


def measure_of(fit: FitResult, name: str) -> ShownQuantity:
    return Sample(fit.points).measure(name)


def varying(fit: FitResult) -> list[str]:
    """The variables that take more than one value in the fit's runs."""
    return [name for name, (low, high) in fit.range.items() if low < high]


def ranges(fit: FitResult) -> Rich:
    """Write the ranges of a fit's variables, as in '1100 ≤ Re ≤ 8300; 1.2 ≤ S/D ≤ 2'."""
    measures = [measure_of(fit, name) for name in fit.range]
    return separated((measure.bounds(*fit.range[measure.name]) for measure in measures), semicolons=True)


def in_si(fit: FitResult) -> Rich:
    """Remind the reader of the units, if any quantity of the fit has one."""
    units = {measure_of(fit, name).quantity.display_unit.si for name in (fit.model.y, *fit.model.variables)}
    return sentences(
        say("It takes and gives SI units.") if units - {"", "rad"} else "",
        say("Temperatures are in kelvin.") if "K" in units else "",
        say("The formula takes angles in radians.") if "rad" in units else "",
    )


def deviations(fit: FitResult) -> list[Value]:
    """The mean absolute, rms and greatest deviation: in per cent where that has a meaning, else as y."""
    y, relative = measure_of(fit, fit.model.y), is_relative(fit)
    gaps = np.abs(fit.deviations if relative else y.spreads(fit.values[y.name] - fit.fitted))
    sizes = [float(size) for size in (gaps.mean(), np.sqrt(np.mean(gaps**2)), gaps.max())]
    return [percent_value(size) if relative else Value(size, None, y.unit, 2) for size in sizes]


def scatter_text(fit: FitResult) -> list[Rich]:
    _, rms, most = deviations(fit)
    return [rms, " rms, ", most, " at most"]


def is_partial(fit: FitResult) -> bool:
    """Tell whether the fit's intervals leave out the error of a measured input."""
    return bool(Sample(fit.points).taken_as_exact(fit.model.y, *fit.model.variables))


def is_relative(fit: FitResult) -> bool:
    return measure_of(fit, fit.model.y).is_relative and bool((fit.fitted > 0).all())


def band_width(fit: FitResult, of: str = "") -> Rich:
    """Give the typical half-width of the curve's 95 % band, or with `of` = "new_" of a new run's range."""
    band, y = fit.band(fit.values), measure_of(fit, fit.model.y)
    half = (band[f"{of}high95"] - band[f"{of}low95"]) / 2
    absolute = Value(float(y.spreads(np.median(half))), None, y.unit, 2)
    size = percent_value(100 * float(np.median(half / band["value"]))) if is_relative(fit) else absolute
    return marked_if_partial(LeftToRight(["±", size]), is_partial(fit))


def parameter_name(fit: FitResult, name: str) -> Rich:
    """Give a formula's parameter its symbol, and say in words what one of a built-in form is."""
    variable, _, role = name.rpartition("_")
    if name == "C" or fit.model.is_formula:
        return symbol(name)
    if name in fit.model.variables:
        text = (
            translatable("exponent of {variable}")
            if fit.model.takes_logarithm(name)
            else translatable("slope of {variable}")
        )
        return say(text, variable=measure_of(fit, name).label)
    return say(_ROLES[role], variable=measure_of(fit, variable).label) if role in _ROLES else symbol(name)


def group_words(fit: FitResult) -> Rich:
    """Name the group of one of the fits of a `by`, as in 'S/D = 1.2'."""
    sample = Sample(fit.points)
    groups = (sample.levels(sample.measure(name)) for name in fit.spec.by)
    return separated(levels.setting(0) for levels in groups if levels)


def condition_words(where: str, sample: Sample) -> Rich:
    return Formula(parse_condition(where), symbols=symbols_of(*sample.series))


def fit_title(fit: FitResult, group: bool = True) -> Rich:
    """Give its title; or else that of its series, if it is named after that; or else what it relates."""
    spec, title = fit.spec, _stated_title(fit)
    if not title:
        against = [name for name in spec.x or spec.variables if name in varying(fit)]
        y, *xs = (measure_of(fit, name).label for name in (spec.y, *against))
        title = y_against_x(y, listed(xs)) if xs else say("Mean of {quantity}", quantity=y)
        runs = separated([_runs_fitted(fit), say("linear") if fit.model.form == "linear" else ""])
        title = [title, " (", runs, ")"] if runs else title
    return separated([title, group_words(fit)]) if group and fit.group else title


def y_against_x(y: Rich, x: Rich) -> Rich:
    return say("{y} against {x}", y=y, x=x)


def fit_label(fit: FitResult) -> Rich:
    """Give a fit's short title for the end of a caption, such as 'Row, free'; or nothing."""
    return _stated_title(fit) or _runs_fitted(fit)


def fit_subject(fit: FitResult, name_series: bool) -> Rich:
    """Say what is fitted, as in 'the Nusselt number Nu of the series “Row” with S/D = 1.6'."""
    sample = Sample(fit.points)
    quantity = sample.measure(fit.model.y).the
    quantity = of_series(quantity, sample.series) if name_series else quantity
    chosen = listed([group_words(fit), condition_words(fit.spec.where, sample) if fit.spec.where else ""])
    return say("{quantity} with {settings}", quantity=quantity, settings=chosen) if chosen else quantity


def _stated_title(fit: FitResult) -> Rich:
    spec, series = fit.spec, fit.points.picks[0][0].series
    return spec.title or (series.title if spec.series == [spec.label] else "") or ""


def _runs_fitted(fit: FitResult) -> Rich:
    """Which of the study's runs a fit takes, or nothing if that goes without saying."""
    sample = Sample(fit.points)
    words: list[Rich] = [
        series_title(series) for series in sample.series if len(sample.series) == 1 and series.name != "main"
    ]
    return separated([*words, condition_words(fit.spec.where, sample)] if fit.spec.where else words)


def comparison_title(comparison: Comparison) -> Rich:
    spec, series = comparison.spec, Sample.compared(comparison).series
    if spec.title or not series:
        return spec.title or say("Comparison")
    measure = shown(series[0], spec.y)
    quantity = measure.meaning or measure.label
    quantity = of_series(quantity, series) if len(series) == 1 and series[0].name != "main" else quantity
    return capital(y_against_x(quantity, reference_words(comparison)))


def ratio_words(comparison: Comparison, name_series: bool) -> Rich:
    """Name a comparison's ratio, as in 'the ratio Nu/Nu_0 of “Row” to “Single”'."""
    sample = Sample.compared(comparison)
    plain = Sample.pooled([Sample(fit.points) for fit in comparison.baselines]).series
    if not name_series:
        return say("the ratio {symbol}", symbol=sample.ratio)
    differ = {series.name for series in plain} - {series.name for series in sample.series}
    slots = {"symbol": sample.ratio, "runs": titles(sample.series)}
    return say(
        "the ratio {symbol} of {runs} to {reference}",
        reference=titles(plain) if differ else reference_words(comparison),
        **slots,
    )


def reference_words(comparison: Comparison) -> Rich:
    if comparison.correlation:
        return translate(comparison.correlation.source)
    if comparison.spec.reference and comparison.ratios:
        return shown(comparison.ratios[0].reduction, comparison.spec.reference).label
    return say("the baseline")


def equation_text(fit: FitResult) -> str:
    """The equation on one line, with the digits that the report prints: 'Nu = 0.435 Re^0.5206'."""
    text = re.sub(r" \* (?!\d)", " ", named_text(fitted_equation(fit)).replace("**", "^"))
    return re.sub(r"\^\((-[\d.]+)\)", r"^\1", text)
