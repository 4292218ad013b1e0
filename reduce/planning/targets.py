"""A target such as Nu=3%: the largest 95 % uncertainty that any run may have."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reduce.graph.quantities import Quantity
from reduce.graph.tree import Array
from reduce.messages import InputError, Place, listing, suggest
from reduce.runs.reduction import Reduction
from reduce.study.amounts import amount_at, in_unit
from reduce.study.keys import Key
from reduce.uncertainty.linear import Estimate
from reduce.uncertainty.sources import Source

Factors = Mapping[Source, float]  # what each source's size is multiplied by
_EXAMPLES = 'Write it as Nu=3%, or with a unit, as "h=2 W/(m2 K)".'


@dataclass(frozen=True)
class Target:
    """One target in the runs of one series. `limit` is the SI size of `size`, which is in `unit`."""

    name: str
    size: float
    unit: str
    reduction: Reduction
    runs: Array
    estimate: Estimate
    limit: Array

    def ratios(self, factors: Factors) -> Array:
        """Each run's U95 over its limit, with some errors made smaller."""
        parts, repeat_dof = {}, self.estimate.repeat_dof
        for source, part in self.estimate.parts.items():
            factor = factors.get(source, 1.0)
            parts[source] = factor * part
            if source.component and source.kind == "random" and factor > 0:  # more rows have more dof too
                repeat_dof = (self.estimate.repeat_dof + 1) / factor**2 - 1
        return Estimate(self.estimate.value, parts, repeat_dof).U95 / self.limit

    def missed(self) -> "Target":
        """Give the same target, in only those runs that do not meet it yet."""
        at = np.flatnonzero(self.ratios({}) > 1)
        return replace(self, runs=self.runs[at], estimate=self.estimate.take(at), limit=self.limit[at])


def targets_of(texts: Sequence[str], reductions: Iterable[Reduction]) -> list[Target]:
    reductions = list(reductions)
    if not texts:
        raise InputError(Place(option="--target"), "No target is given.", _EXAMPLES, code="target_invalid")
    return [target for text in dict.fromkeys(texts) for target in _targets(text, reductions)]


def _targets(text: str, reductions: Sequence[Reduction]) -> list[Target]:
    key = Key(f"--target {text}")
    name, _, amount = (part.strip() for part in text.partition("="))
    if not name or not amount:
        raise key.error(
            "A target is a quantity, =, and the uncertainty that it may have.",
            _EXAMPLES,
            code="target_invalid",
        )
    known = list({known: None for series in reductions for known in series.names})
    if name not in known:
        results = {result: None for series in reductions for result in series.results}
        raise key.error(
            f'The study has no quantity "{name}".',
            f"{suggest(name, known)}Its results are: {listing(results or known)}.",
            code="target_invalid",
        )
    size, unit = amount_at(amount.removeprefix("±"), key)
    if size <= 0:
        raise key.error(
            "No measurement is without error.", "Give a target above zero.", code="target_invalid"
        )
    targets = []
    for series in reductions:
        if name not in series.names:
            continue
        quantity = series.graph.quantities[name]
        runs = np.flatnonzero(series.usable & np.isfinite(series.estimates[name].u))
        estimate = series.estimates[name].take(runs)
        if unit and unit.is_percent:
            _check_percentage(quantity, estimate, key)
            limit = np.maximum(size / 100 * np.abs(estimate.value), np.finfo(float).tiny)
        else:
            in_unit(quantity, unit, key, f'"{amount}"', own=not quantity.unit and not quantity.description)
            limit = np.full(len(runs), size * (unit.scale if unit else 1.0))
        if len(runs):
            targets.append(Target(name, size, unit.pretty if unit else "", series, runs, estimate, limit))
    if not targets:
        raise key.error(
            f"No run has a value and an uncertainty of {name}.",
            "Run heatrig check to see why.",
            code="target_invalid",
        )
    if not any(target.estimate.u.any() for target in targets):
        raise key.error(
            f"No error that the study states reaches {name}.",
            "State the errors of its inputs first.",
            code="target_invalid",
        )
    return targets


def _check_percentage(quantity: Quantity, estimate: Estimate, key: Key) -> None:
    name, unit = quantity.name, quantity.display_unit
    if unit.offset and not quantity.difference:
        raise key.error(
            "A percentage of a temperature depends on its scale.",
            f'Write it as "{name}=0.5 K".',
            code="target_invalid",
        )
    if unit.is_percent:
        raise key.error(
            f"{name} is itself written in %, so a target in % could be read in two ways.",
            f"Write a plain fraction: {name}=0.01 is one percentage point.",
            code="target_invalid",
        )
    if ((estimate.value == 0) & (estimate.u > 0)).any():
        raise key.error(
            f"{name} is zero in a run, so no percentage of it can be met.",
            "Give an absolute target.",
            code="target_invalid",
        )
