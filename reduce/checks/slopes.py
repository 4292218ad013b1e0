"""A slope or an intercept whose points do not lie on a line."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from reduce.graph.text import to_text
from reduce.graph.tree import Array, Name, Node, Over, evaluate, names, walk
from reduce.messages import Message, counted
from reduce.runs.reduction import Reduction
from reduce.uncertainty.linear import Estimate, chain
from reduce.uncertainty.rounding import percent
from reduce.uncertainty.sources import Source

_FALSE_ALARM = 0.001  # for a whole series
_LEAST = 0.01  # the largest residual as a share of the values' range, below which nobody would care
_LEAST_WITHOUT_ERRORS = 0.05


def crooked_slopes(reduction: Reduction) -> Iterator[Message]:
    """Warn of each slope or intercept in the user's equations whose points are too far off a line."""
    judged = set[tuple[str, ...]]()
    for name, entry in reduction.series.equations.items():
        formula = reduction.plan.definitions.steps[name].formula
        for line in walk(formula) if reduction.profiles and reduction.computes(name) else ():
            if not (isinstance(line, Over) and line.name in ("slope", "intercept")):
                continue
            if (texts := tuple(map(to_text, line.args))) not in judged:
                judged.add(texts)
                with np.errstate(all="ignore"):
                    runs, stations, shares = _strays(reduction, line)
                if len(runs):
                    labels = [reduction.runs.labels[run] for run in runs]
                    yield Message(
                        "not_a_line",
                        "warning",
                        f"{texts[0]} does not lie on a line in {texts[1]}, in {counted(len(runs), 'run')} of "
                        f"{reduction.count:,}. In run {labels[0]}, station {stations[0]} is off it by "
                        f"{percent(shares[0])} of the whole change, and {name} rests on that line.",
                        "Check that sensor and its position, and whether the profile should be straight.",
                        replace(entry.key.place, runs=tuple((reduction.name, label) for label in labels)),
                    )


def _strays(reduction: Reduction, line: Over) -> tuple[Array, Array, Array]:
    """Give the runs whose stations are off a line, worst first, with their worst stations and distances."""
    stations = reduction.expansion.stations_of(line)
    present = reduction.profiles[stations.position].present
    (y, y_parts), (x, x_parts) = (
        _at_stations(reduction, reduction.expansion.each(arg, stations), present) for arg in line.args
    )
    count = present.sum(axis=0)
    x = (x - x.sum(axis=0) / count) * present
    squares = (x * x).sum(axis=0)
    slope = (x * y).sum(axis=0) / squares

    def off_the_line(values: Array) -> Array:
        return (values - values.sum(axis=0) / count - x * (x * values).sum(axis=0) / squares) * present

    variances = np.zeros(present.shape)
    for source in {**y_parts, **x_parts}:
        shift = np.zeros(present.shape)
        for parts, factor in ((y_parts, 1.0), (x_parts, -slope)):
            for row, part in parts.get(source, ()):
                shift[row] += np.where(present[row], factor * part, 0.0)
        variances += off_the_line(shift) ** 2
    residuals = off_the_line(y)
    scatter, expected = (residuals**2).sum(axis=0), variances.sum(axis=0)
    dof = np.maximum(1.0, expected**2 / (variances**2).sum(axis=0) * (count - 2) / count)  # Satterthwaite's
    change = np.where(present, y, -np.inf).max(axis=0) - np.where(present, y, np.inf).min(axis=0)
    shares = np.abs(residuals).max(axis=0) / change
    # An error that all stations share, of gain or of offset, says nothing of their scatter about the line.
    own_errors = any(len(parts) < len(present) for parts in (*y_parts.values(), *x_parts.values()))
    has_errors = own_errors & (expected > 0)
    unlikely = (chdtrc(dof, dof * scatter / expected) < _FALSE_ALARM / reduction.count) & (shares > _LEAST)
    crooked = np.where(has_errors, unlikely, shares > _LEAST_WITHOUT_ERRORS) & (count > 2)
    crooked[list(reduction.runs.left_out)] = False
    runs = np.flatnonzero(crooked)
    runs = runs[np.argsort(-shares[runs], kind="stable")]
    return runs, np.abs(residuals[:, runs]).argmax(axis=0) + 1, shares[runs]


def _at_stations(
    reduction: Reduction, formulas: Mapping[int, Node], present: Array
) -> tuple[Array, dict[Source, list[tuple[int, Array]]]]:
    """Evaluate a formula at each station, as stations by runs, and give each source's effects there."""
    values, parts = np.zeros(present.shape), dict[Source, list[tuple[int, Array]]]()
    for row, formula in enumerate(formulas.values()):
        if isinstance(formula, Name):
            estimate = reduction.estimates[formula.name]
        else:
            value = evaluate(formula, {name: reduction.estimates[name].value for name in names(formula)})
            estimate = Estimate(value, chain(formula, value, reduction.estimates))
        values[row] = np.where(present[row], estimate.value, 0.0)
        for source, part in estimate.parts.items():
            parts.setdefault(source, []).append((row, part))
    return values, parts
