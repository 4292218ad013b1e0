"""An input that comes from a test of its own, such as an end loss: a formula's mean over another sheet."""

from dataclasses import replace

import numpy as np

from reduce.graph.order import CycleError, upstream
from reduce.messages import Faults, MessageLog, counted
from reduce.rigs import RIGS
from reduce.runs.reduction import Reduction
from reduce.study.definitions import define
from reduce.study.missing import missing_inputs
from reduce.study.plan import SeriesPlan
from reduce.study.requests import Request
from reduce.study.schema import EquationSpec
from reduce.study.schema.data import DataSpec
from reduce.study.schema.inputs import ORIGINS, InputSpec
from reduce.study.series import Entry, Series, check_name
from reduce.uncertainty.linear import Estimate
from reduce.uncertainty.sources import Source

_AS_AN_EQUATION = ("unit", "difference", "description", "symbol")
_DIALECT = ("file", "encoding", "delimiter", "decimal", "thousands", "missing")


def plan_test(plan: SeriesPlan, name: str) -> SeriesPlan:
    """Plan the test that gives the input `name`, as a series with the same rig and instruments."""
    series, key, faults = _test_series(plan.series, name), plan.series.inputs[name].key / "mean_of", Faults()
    definitions = define(series)
    try:
        required = upstream(definitions.needs, [name])
    except CycleError as error:
        advice = "Write the formula in what the test measures."
        raise key.error(
            f"This goes round in a circle: {error}.", advice, code="circular_definition"
        ) from None
    faults.messages += [*definitions.faults, *missing_inputs(series, definitions, [Request(name, key)])]
    faults.refuse()
    for need in required:
        if need in series.inputs and series.inputs[need].spec.fit is not None:
            advice = f"Give {need} a value under the test's own inputs."
            raise key.error(f"This needs {need}, which comes from a fit.", advice, code="not_in_single_rows")
    needed = {"required": required, "optional": [], "asked": frozenset(), "numeric": frozenset(required)}
    return replace(plan, series=series, definitions=definitions, results=[name], **needed)  # type: ignore[arg-type]


def _test_series(series: Series, name: str) -> Series:
    spec, key = series.inputs[name].spec, series.inputs[name].key
    inputs = {other: entry for other, entry in series.inputs.items() if other != name}
    for other, given in spec.inputs.items():
        check_name(other, key / "inputs" / other)
        inputs[other] = _restated(inputs.get(other), given) or Entry(given, key / "inputs" / other)
    formula = EquationSpec(
        formula=str(spec.mean_of), **{field: getattr(spec, field) for field in spec.stated(*_AS_AN_EQUATION)}
    )
    equations = {other: entry for other, entry in series.equations.items() if other not in spec.inputs}
    shared = (
        {field: getattr(series.data, field) for field in _DIALECT} if series.data and not spec.file else {}
    )
    own = {field: getattr(spec, field) for field in spec.stated("file", "sheet", "range")}
    return replace(
        series,
        rig=RIGS["custom"] if series.rig.has_curves else series.rig,
        data=DataSpec().model_copy(update=shared | own),
        data_keys=series.data_keys | {field: key / field for field in own},
        inputs=inputs,
        equations=equations | {name: Entry(formula, key / "mean_of")},
        model_uncertainty={
            other: entry for other, entry in series.model_uncertainty.items() if other != name
        },
    )


def _restated(entry: Entry[InputSpec] | None, given: InputSpec) -> Entry[InputSpec] | None:
    """Point an input of the series at another column: it is the same meter, and keeps its errors."""
    if entry is None or given.model_fields_set - {"unit"} not in ({"column"}, {"columns"}):
        return None
    kept = entry.spec.model_fields_set - {*ORIGINS, "unit", "exclude", "parameter", "spread"}
    fields = {field: getattr(entry.spec, field) for field in kept}
    return replace(entry, spec=given.model_copy(update=fields))


def mean_of_test(test: Reduction, name: str, messages: MessageLog) -> Estimate:
    """Average the test's rows. Shared errors keep their identity, and the rows' scatter is a new error."""
    key, rows = test.series.equations[name].key, np.flatnonzero(test.usable)
    for row in np.flatnonzero(~test.usable)[:1].tolist():
        failure = f"The test gives no {name} in {test.runs.origin(row)}: {test.flags.text(row)}."
        raise key.error(failure, "Mend that row, or give the range of the others.", code="test_row_failed")
    if disagreement := test.dimensions.disagreeing.get(name):
        advice = "Check the formula, and that each input in it has its unit. Give a constant as an input."
        raise key.error(disagreement[0].upper() + disagreement[1:], advice, code="units_disagree")
    each, count = test.estimates[name].take(rows), len(rows)
    parts = {s: part.mean() for s, part in each.parts.items() if s.kind == "systematic" and not s.per}
    # A remounting error is drawn once for the test, and not with any group of the campaign's runs.
    for source, part in each.parts.items():
        if source.per:
            parts[replace(source, name=f"{source.name} in the test of {name}", per=())] = part.mean()
    stated = float(np.sum(each.variance("random"))) / count**2
    seen = float(each.value.var(ddof=1)) / count if count > 1 else 0.0
    detail, dof = f"mean of {count}", count - 1 if seen > stated else np.inf
    scatter = Source(f"{name} ({detail})", "systematic", key.path, dof=dof, quantity=name, detail=detail)
    parts |= {scatter: np.sqrt(max(seen, stated))} if seen or stated else {}
    show, value = test.graph.quantities[name].show, each.value
    text = f"{name} is {show(value.mean())}, the mean of {counted(count, 'row')} of its test"
    messages.note(
        key.place, f"{text}, which give {show(value.min())} to {show(value.max())}.", code="test_mean"
    )
    return Estimate(np.asarray(value.mean()), parts)
