"""Fit the overall coefficient U to measured outlet temperatures, with its uncertainty."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.optimize import least_squares

from reduce.models.convergence import NotConverged, bad_argument
from reduce.models.exchanger.case import Array, Exchanger
from reduce.models.exchanger.lines import ORDER, Scheme
from reduce.models.exchanger.transient import simulate_exchanger
from reduce.uncertainty.linear import Estimate
from reduce.uncertainty.sources import Source, Term
from reduce.uncertainty.student import coverage_factor

BLOCKS = 10
REACH = 100.0  # U is sought within this factor of the first guess
STEP = 0.01  # in ln U: far above the integrator's noise, and small enough for a central difference


@dataclass(frozen=True)
class FittedU:
    """U at the flows of the last reading, in SI. `budget` holds each source's standard uncertainty."""

    case: Exchanger
    U: float
    u: float
    dof: float
    budget: dict[str, float]
    residuals: dict[str, Array]  # measured less simulated [K]; NaN where there is no reading

    @property
    def U95(self) -> float:
        return self.u * float(coverage_factor([self.dof])[0])

    @property
    def rms(self) -> float:
        return math.sqrt(np.nanmean(np.square(list(self.residuals.values()))))

    @property
    def autocorrelation(self) -> float:
        """Of each residual with the next: near 0 for noise, near 1 where the model misses the shape."""
        rows = [row[np.isfinite(row)] for row in self.residuals.values()]
        return float(sum(row[1:] @ row[:-1] for row in rows) / (sum(row @ row for row in rows) or 1.0))


def fit_U(
    case: Exchanger,
    times: Array,
    measured: Mapping[str, Array],
    *,
    errors: Mapping[str, Sequence[Term]] | None = None,
    initial: float | None = None,
    cells: int = 100,
    scheme: Scheme = "van_leer",
) -> FittedU:
    """Least squares for one factor on every conductance of `case`.

    `measured` holds T_hot_out, T_cold_out or both at `times`, with NaN for no reading. `errors` holds
    the systematic errors of those and of the four inputs: each is applied in turn, and the shift
    that it causes in U is added to the scatter, which cannot show it.
    """
    y = np.array(list(measured.values()), dtype=float)
    read = np.isfinite(y)
    if (count := int(read.any(axis=0).sum())) < 2 * BLOCKS:
        raise bad_argument("fit", f"Found readings at {count} times.", f"A fit needs {2 * BLOCKS} or more.")

    def outlets(of: Exchanger, cells: int = cells) -> Array:
        response = simulate_exchanger(of, times, initial=initial, cells=cells, scheme=scheme)
        return np.array([getattr(response, name) for name in measured]) * read

    @cache
    def model(x: float) -> Array:
        return outlets(replace(case, factor=case.factor * math.exp(x)))

    def slope(x: float) -> Array:
        return (model(x + STEP) - model(x - STEP)) / (2 * STEP)

    if np.abs(slope(0.0)).max() < 1e-3:
        raise _undetermined("At the first guess of U, the outlets do not depend on it.")
    # x = ln(factor) is shifted by 1, since least_squares takes its step tolerance relative to x.
    reach = math.log(REACH)
    solution = least_squares(
        lambda x: (model(x[0] - 1) - y)[read], [1.0], lambda x: slope(x[0] - 1)[read][:, None],
        bounds=(1 - reach, 1 + reach), xtol=1e-5, ftol=1e-7, gtol=None, max_nfev=30,
    )  # fmt: skip
    x = float(solution.x[0]) - 1
    J, residuals = slope(x), y - model(x)
    if not solution.success or abs(x) > 0.99 * reach or np.abs(J).max() < 1e-3:
        raise _undetermined(f"No U within a factor of {REACH:g} of the first guess fits the readings best.")
    fitted = replace(case, factor=case.factor * math.exp(x))

    def shift(misfit: Array) -> float:
        return float(np.nansum(J * misfit) / np.sum(J * J))

    scatter, dof = scatter_of(J, np.nan_to_num(residuals))
    if scatter > 0.5:
        raise _undetermined(f"The scatter alone leaves U uncertain by {100 * scatter:.0f} %.")
    grid = shift(outlets(fitted, max(cells // 2, 2)) - model(x)) / (2 ** ORDER[scheme] - 1)
    parts = {"scatter": (scatter, dof), "grid": (grid, math.inf)}
    U = _final_U(fitted, times[-1])
    for name, terms in (errors or {}).items():
        for term in terms:
            if name in measured:
                row = np.array([[other == name] for other in measured])
                change = shift(row * term.size(y))
            else:
                moved = _with_error(fitted, name, term)
                change = shift(model(x) - outlets(moved)) + math.log(_final_U(moved, times[-1]) / U)
            earlier, _ = parts.get(term.source.name, (0.0, 0.0))
            parts[term.source.name] = (earlier + change, term.source.dof)

    relative = Estimate(
        np.asarray(1.0),
        {Source(name, "systematic", dof=dof): np.asarray(size) for name, (size, dof) in parts.items()},
    )
    return FittedU(
        fitted,
        U,
        U * float(relative.u),
        float(relative.dof),
        {name: U * abs(size) for name, (size, _) in parts.items()},
        dict(zip(measured, residuals, strict=True)),
    )


def scatter_of(slopes: Array, residuals: Array) -> tuple[float, float]:
    """The standard uncertainty of one fitted parameter, and its degrees of freedom. Rows are outlets.

    A logger's readings are not independent, so the usual formula would shrink without limit as it
    logs faster. Instead the record is cut into stretches that each say as much about the parameter,
    and the uncertainty comes from how well they agree.
    """
    information = np.sum(slopes**2, axis=0)
    share = information / information.sum()
    block = np.minimum((np.cumsum(share) - share / 2) * BLOCKS, BLOCKS - 1).astype(int)
    pulls = np.bincount(block, np.sum(slopes * residuals, axis=0)) / information.sum()
    leverage = np.bincount(block, share)
    if leverage.max() > 0.5:
        raise _undetermined("Nearly all that the record says about U is in one reading.")
    return math.sqrt(np.sum(pulls**2 / (1 - leverage))), float(np.count_nonzero(leverage) - 1)


def _final_U(case: Exchanger, time: float) -> float:
    return case.U(float(case.signals["m_hot"].at(time)), float(case.signals["m_cold"].at(time)))


def _with_error(case: Exchanger, name: str, term: Term) -> Exchanger:
    signal = case.signals[name]
    moved = replace(signal, values=signal.values + term.size(signal.values))
    stream = case.hot if "hot" in name else case.cold
    stream = replace(stream, T_in=moved) if name.startswith("T") else replace(stream, mass_flow=moved)
    return replace(case, hot=stream) if "hot" in name else replace(case, cold=stream)


def _undetermined(problem: str) -> NotConverged:
    advice = "Check that the columns are the right streams, and that the outlets depend on U in this record."
    return NotConverged("The fit of U did not converge", problem, advice)
