"""The quantities that a study's fits, comparisons, tables and errors ask of a series."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from reduce.graph.tree import names
from reduce.messages import Faults
from reduce.physics.correlations import CORRELATIONS, Correlation
from reduce.study.keys import Key
from reduce.study.schema.fits import CompareSpec
from reduce.study.series import Entry, Series
from reduce.study.study import Study, condition_at

LABELS = ("series", "run")  # names that a `where`, a `by` or a `per` may use besides quantities


@dataclass(frozen=True)
class Request:
    """A quantity that the study asks for at `key`. Unless it must be `numeric`, it may hold labels."""

    name: str
    key: Key
    required: bool = True
    numeric: bool = True


def requests(study: Study, series: Series, faults: Faults) -> list[Request]:
    asked = [*_of_fits(study, series), *_of_comparisons(study, series)]
    entries: list[Entry[Any]] = [*study.fits.values(), *study.comparisons.values()]
    for entry in entries:
        if series.name in entry.spec.series:
            settings = entry.spec.configuration or ()
            asked += [Request(name, entry.key / "configuration", numeric=False) for name in settings]
            with faults.gathered():
                asked += where_names(entry.spec.where, entry.key / "where")
    for table, specs in (("tables", study.file.tables), ("figures", study.file.figures)):
        for index, spec in enumerate(specs):
            asked += [Request(name, study.key / table / index, False, False) for name in spec.quantities]
    asked += [
        Request(name, study.key / "report" / "by", False, False) for name in study.file.report.quantities
    ]
    return [request for request in asked if request.numeric or request.name not in LABELS]


def correlation_of(spec: CompareSpec, series: Series) -> Correlation | None:
    """Find the published correlation that `with` names; None if a quantity has that name."""
    if spec.reference in series.inputs or spec.reference in series.equations:
        return None
    return CORRELATIONS.get(spec.reference or "")


def where_names(where: str | None, key: Key) -> list[Request]:
    used = names(condition_at(where, key)) if where is not None else ()
    return [Request(name, key, numeric=False) for name in used]


def _of_fits(study: Study, series: Series) -> Iterator[Request]:
    for entry in study.fits.values():
        spec, key = entry.spec, entry.key
        if series.name in spec.series:
            yield Request(spec.y, key / "y")
            yield from (Request(name, key / ("x" if name in spec.x else "fixed")) for name in spec.variables)
            yield from (Request(name, key / "by", numeric=False) for name in spec.by)


def _of_comparisons(study: Study, series: Series) -> Iterator[Request]:
    for entry in study.comparisons.values():
        spec, key = entry.spec, entry.key
        if series.name not in spec.series:
            continue
        yield Request(spec.y, key / "y")
        if correlation := correlation_of(spec, series):
            for name, parameter in correlation.parameters.items():
                yield Request(name, key / "with", required=parameter.default is parameter.empty)
        elif spec.reference is not None:
            yield Request(spec.reference, key / "with")
        elif fit := study.fit_named(spec.baseline or ""):
            yield from (Request(name, key / "baseline") for name in fit.spec.variables)
            if spec.baseline in study.fits:
                yield from (Request(name, key / "baseline", numeric=False) for name in fit.spec.by)
