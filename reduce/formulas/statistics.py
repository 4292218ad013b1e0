"""A spreadsheet's statistics. Each is written once, in means, for a few cells and for a whole column."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np

from reduce.formulas.values import SheetValue, either, literal
from reduce.graph.dimensions import PURE
from reduce.graph.tree import Apply, Array, Number


def _mean(items: Array) -> SheetValue:
    total, count = np.sum(items), len(items)
    node = Apply("/", (total.node, Number(float(count))))
    return replace(total, node=node, offset=total.offset / count).folded() if count > 1 else total


def _extreme(items: Array, name: str) -> SheetValue:
    return reduce(partial(either, name), items)


@dataclass(frozen=True)
class RangeNumbers:
    """The numbers of a range: a Value for each cell, or one that stands for `count` rows of the runs."""

    items: Array
    count: int
    mean: Callable[[Array], SheetValue] = _mean
    extreme: Callable[[Array, str], SheetValue] = _extreme

    def total(self, items: Array) -> SheetValue:
        return np.sum(items) if len(items) == self.count else self.mean(items) * _count(self.count)

    def deviations(self) -> Array:
        return self.items - self.mean(self.items)


def _count(number: float) -> SheetValue:
    return SheetValue(Number(float(number)), powers=PURE)


def _variance(sample: RangeNumbers, lost: int) -> SheetValue:
    """Build a variance, with `lost` degrees of freedom: 1 for a sample, and 0 for a whole population."""
    squares = sample.mean(sample.deviations() ** literal(2))
    return squares * _count(sample.count / (sample.count - 1)) if lost else squares


def least_squares(ys: RangeNumbers, *variables: RangeNumbers, constant: bool = True) -> list[SheetValue]:
    """Fit a linear law. As LINEST does, give the slope of the last variable first, and the intercept last."""
    if ys.count <= len(variables) - (not constant):
        raise ValueError("too few points")
    *columns, y = (sample.deviations() if constant else sample.items for sample in (*variables, ys))
    rows = [[ys.mean(a * b) for b in (*columns, y)] for a in columns]  # the normal equations
    for pivot in range(len(rows)):
        for index, row in enumerate(rows):
            if index != pivot:
                factor = row[pivot] / rows[pivot][pivot]
                rows[index] = [
                    (entry - factor * other).folded() for entry, other in zip(row, rows[pivot], strict=True)
                ]
    slopes = [(row[-1] / row[index]).folded() for index, row in enumerate(rows)]
    if not constant:
        return [*slopes[::-1], literal(0)]
    terms = (slope * x.mean(x.items) for slope, x in zip(slopes, variables, strict=True))
    return [*slopes[::-1], reduce(SheetValue.__sub__, terms, ys.mean(ys.items))]


# Each function, and whether its arguments are ranges that pair up, and not one list of numbers.
STATISTICS: dict[str, tuple[Callable[..., SheetValue], bool]] = {
    "SUM": (lambda x: x.total(x.items), False),
    "SUMSQ": (lambda x: x.total(x.items ** literal(2)), False),
    "AVERAGE": (lambda x: x.mean(x.items), False),
    "COUNT": (lambda x: _count(x.count), False),
    "MIN": (lambda x: x.extreme(x.items, "min"), False),
    "MAX": (lambda x: x.extreme(x.items, "max"), False),
    **dict.fromkeys(("VAR", "VAR.S"), (lambda x: _variance(x, 1), False)),
    **dict.fromkeys(("STDEV", "STDEV.S"), (lambda x: _variance(x, 1) ** literal(0.5), False)),
    **dict.fromkeys(("STDEVP", "STDEV.P"), (lambda x: _variance(x, 0) ** literal(0.5), False)),
    "SUMPRODUCT": (lambda *xs: xs[0].total(reduce(np.multiply, (x.items for x in xs))), True),
    "SLOPE": (lambda y, x: least_squares(y, x)[0], True),
    "INTERCEPT": (lambda y, x: least_squares(y, x)[1], True),
}
