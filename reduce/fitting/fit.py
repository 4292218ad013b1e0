"""A finished fit: its parameters and its curve, with intervals."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from reduce.fitting.bends import Bends, Linearised
from reduce.fitting.configurations import Configurations
from reduce.fitting.curvature import ParameterProfile
from reduce.fitting.model import Model
from reduce.fitting.optimum import CurveWithErrors, FittedOptimum, find_optimum
from reduce.fitting.point_errors import PointErrors
from reduce.fitting.points import Group, Points
from reduce.fitting.scatter import Scatter, ScatterKind, SharedError, half_width, left_out_residuals
from reduce.graph.tree import Array
from reduce.study.schema.fits import FitSpec
from reduce.uncertainty.linear import Estimate, Parts
from reduce.uncertainty.sources import Source

CURVED = 0.2  # a profile interval's end differs from the linear one by this share of the half-width
_FINEST = 1e-4  # scatter below this share of y is the rounding of a table, and has no pattern worth a word
_SOURCE_NAMES = {
    "runs": "scatter of the fit",
    "mountings": "scatter between mountings",
    "slopes": "scatter of the mountings' slopes",
}


@dataclass(frozen=True)
class LeftOut:
    series: str
    run: str
    reason: str


@dataclass(frozen=True)
class Shift:
    """How far one standard deviation of an error moves the parameters, for each group with its own draw."""

    groups: list[Group]
    vectors: Array


@dataclass(frozen=True)
class VarianceComponent:
    """One part of the scatter, as a standard deviation: a fraction of y if `relative`, else in SI.

    `p` is the chance that the runs' own scatter and the stated errors would show as much.
    """

    kind: ScatterKind
    sd: float
    dof: float
    p: float | None
    relative: bool


@dataclass(frozen=True)
class TriedForm:
    """A form that `best` tried. `kind` is one of `POWER_FORMS`, or "own" if `form` is the user's formula.

    error_percent  the rms error with which it predicts what is left out; NaN if the runs cannot judge it
    """

    form: str
    kind: str
    turned: tuple[str, ...]
    dropped: tuple[str, ...]
    parameters: int
    error_percent: float
    chosen: bool


@dataclass
class FitResult:
    """A fitted correlation.

    group            the values of `by` that its runs share
    values           y and the variables at the points
    effects          of each of the `errors` on the residuals; `shared_errors` holds the systematic ones
    settings         what the study as a whole takes as settings, such as the groups of a class
    flow             the variable that was swept on each mounting
    scatter_factors  for each kind of scatter, a factor F of its part of the covariance of theta, F F'
    shifts           the effect of each systematic source on theta
    chi2             the reduced chi-square of a weighted fit, against the stated errors
    rivals           other curves that the runs cannot rule out, by the reason. Each interval holds theirs too
    tried            the forms among which `best` chose this one, and `power_law` the first of them
    shift_by_x       how far the random errors of x may have moved theta, in its standard uncertainties
    """

    name: str
    spec: FitSpec
    group: Group
    model: Model = field(repr=False)
    points: Points = field(repr=False)
    values: dict[str, Array] = field(repr=False)
    weights: Array = field(repr=False)
    theta: Array = field(repr=False)
    errors: PointErrors = field(repr=False)
    effects: Array = field(repr=False)
    shared_errors: dict[Source, SharedError] = field(repr=False)
    settings: tuple[str, ...] = field(repr=False)
    configurations: Configurations = field(repr=False)
    flow: str | None = field(repr=False)
    scatter_model: Scatter = field(repr=False)
    scatter_factors: dict[ScatterKind, Array] = field(repr=False)
    shifts: dict[Source, Shift] = field(repr=False)
    chi2: float | None = None
    excluded: list[LeftOut] = field(default_factory=list, repr=False)
    at: list[dict[str, float]] = field(default_factory=list, repr=False)
    rivals: dict[str, CurveWithErrors] = field(default_factory=dict, repr=False)
    tried: tuple[TriedForm, ...] = field(default=(), repr=False)
    power_law: "FitResult | None" = field(default=None, repr=False)
    shift_by_x: float = field(default=0.0, repr=False)

    @property
    def widened(self) -> list[str]:
        """Why the intervals are wider than u gives: bend, errors_in_x, unequal_scatter or dropped."""
        return list(self.rivals)

    @property
    def alone(self) -> "FitResult":
        """Give a copy of the fit whose intervals are not widened to hold any rival curve."""
        return replace(self, rivals={})

    @property
    def dof(self) -> int:
        return len(self.points) - len(self.theta)

    @property
    def over_stations(self) -> bool:
        return self.points.over_stations

    def source_of(self, kind: ScatterKind, name: str = "") -> Source:
        """Make the source of error that stands for one kind of this fit's scatter."""
        dof = self.scatter_model.dof_of(kind)
        return Source(f"{name or self.name} ({_SOURCE_NAMES[kind]})", "systematic", dof=dof)

    @cached_property
    def scatter(self) -> Array:
        """A matrix F such that F F' is the covariance of the parameters due to all kinds of scatter."""
        return np.hstack(list(self.scatter_factors.values()))

    @cached_property
    def scatter_components(self) -> list[Source]:
        """A source of error for each column of `scatter`, which keeps the parameters correlated."""
        return [s for kind in self.scatter_factors for s in components(self.source_of(kind), self.theta)]

    @property
    def covariance(self) -> Array:
        """The covariance of theta: from the scatter, and from the stated errors that runs share."""
        return self.scatter @ self.scatter.T + sum(s.vectors.T @ s.vectors for s in self.shifts.values())

    @cached_property
    def _systematic(self) -> tuple[list[Source], Array]:
        """The stated shared errors as independent sources, and their effects: parameters by sources."""
        sources, rows = [], [np.zeros((0, len(self.theta)))]
        for source, shift in self.shifts.items():
            # The groups' draws act on theta only through this small factor of their covariance.
            rows.append(np.asarray(np.linalg.qr(shift.vectors, mode="r")) if source.per else shift.vectors)
            sources += components(through(source, self.name), rows[-1]) if source.per else [source]
        return sources, np.vstack(rows).T

    def parts(self, gradient: Array) -> Parts:
        """Give the errors of quantities that depend on theta, from their gradients (rows by parameters)."""
        sources, effects = self._systematic
        effects = np.moveaxis(gradient @ np.hstack([self.scatter, effects]), -1, 0)
        return dict(zip([*self.scatter_components, *sources], effects, strict=True))

    def estimate(self, parameter: str) -> Estimate:
        """Give one parameter with its errors; a power law's C as such, not as its logarithm."""
        if parameter in self.model.fixed:
            return Estimate(np.asarray(self.model.fixed[parameter]))
        index = self.model.free.index(parameter)
        value, gradient = self.theta[index], np.eye(len(self.theta))[index]
        if self.model.is_logarithmic and parameter == "C":
            value, gradient = np.exp(value), gradient * np.exp(value)
        moved = {source: gradient @ shift for source, shift in self.rival_shifts.items()}
        return Estimate(np.asarray(value), self.parts(gradient) | moved)

    @property
    def rival_shifts(self) -> Parts:
        """The distance to the fit with errors in x, as one more error of whatever uses this fit."""
        if not isinstance(york := self.rivals.get("errors_in_x"), FitResult):
            return {}
        return {Source(f"{self.name} (errors in x)", "systematic"): york.theta - self.theta}

    @cached_property
    def _half_widths(self) -> Array:
        """The linear 95 % half-width of each free parameter."""
        return half_width(Estimate(self.theta, self.parts(np.eye(len(self.theta)))))

    @cached_property
    def _reaches(self) -> Array:
        """How far each interval reaches below and above theta, by the profile of the sum of squares."""
        linear = np.column_stack([self._half_widths] * 2)
        if self.model.is_standard or self.model.is_linear_in_parameters:
            return linear
        profile = ParameterProfile(self.model, self.theta, self.values, self.weights)
        with np.errstate(all="ignore"):
            share = np.nan_to_num(np.sum(self.scatter**2, axis=1) / np.diag(self.covariance))
        own = self._half_widths * np.sqrt(share)
        stretch = np.array([[profile.reach(i, side * U) for side in (-1, 1)] for i, U in enumerate(own)])
        return linear * np.sqrt(np.maximum(1 + share[:, None] * (stretch**2 - 1), 0))

    @cached_property
    def is_curved(self) -> bool:
        """Whether the form is so curved here that its parameters have profile intervals."""
        linear = self._half_widths[:, None]
        return bool(np.any(np.abs(self._reaches - linear) > CURVED * linear))

    @cached_property
    def parameter_table(self) -> dict[str, dict[str, float]]:
        reaches = self._reaches if self.is_curved else np.column_stack([self._half_widths] * 2)
        scatter, systematic = (np.linalg.norm(part, axis=1) for part in (self.scatter, self._systematic[1]))
        rows = {name: (value, 0.0, 0.0, 0.0, value, value) for name, value in self.model.fixed.items()}
        for index, name in enumerate(self.model.free):
            value, ends, scale = self.theta[index], self.theta[index] + reaches[index] * [-1, 1], 1.0
            if self.model.is_logarithmic and name == "C":
                with np.errstate(over="ignore"):
                    value, ends, scale = np.exp(value), np.exp(ends), np.exp(value)
            parts = scale * scatter[index], scale * systematic[index]
            rows[name] = (value, np.hypot(*parts), *parts, *ends)
        keys = ("value", "u", "u_scatter", "u_systematic", "low95", "high95")
        table = {name: dict(zip(keys, map(float, rows[name]), strict=True)) for name in self.model.parameters}
        for reason, rival in self.rivals.items():
            for name, row in rival.parameter_table.items() if isinstance(rival, FitResult) else ():
                if (reason, name) == ("dropped", "C"):  # beside another variable, it has other units
                    continue
                table[name]["low95"] = min(table[name]["low95"], row["low95"])
                table[name]["high95"] = max(table[name]["high95"], row["high95"])
        return table

    @cached_property
    def parameter_dof(self) -> dict[str, float]:
        """The degrees of freedom of each free parameter's uncertainty."""
        return {name: float(self.estimate(name).dof) for name in self.model.free}

    def curve(self, values: Mapping[str, Array]) -> tuple[Array, Array]:
        """Give the curve at some points, as ln y if its band is in logarithms, and its gradient by theta."""
        model = self.model
        return model.at(model.curve, self.theta, values), model.gradient(model.curve, self.theta, values)

    def band(self, values: Mapping[str, Array]) -> dict[str, Array]:
        """Give the curve at the points `values`: value, u, low95, high95 and extrapolated.

        new_low95 and new_high95 are the range of a new run there, on a new mounting.
        """
        as_y = np.exp if self.model.is_logarithmic else np.asarray
        with np.errstate(all="ignore"):
            estimates = [_with_errors(curve, values) for curve in (self, *self.rivals.values())]
            curves = np.array([estimate.value for estimate in estimates])
            U95 = np.array([half_width(estimate) for estimate in estimates])
            estimate, curve = estimates[0], curves[0]
            low, high = np.min(curves - U95, axis=0), np.max(curves + U95, axis=0)
            new = half_width(Estimate(curve, estimate.parts | self.new_run(values)))
            return {
                "value": as_y(curve),
                "u": estimate.u * (np.exp(curve) if self.model.is_logarithmic else 1.0),
                "low95": as_y(low),
                "high95": as_y(high),
                "extrapolated": np.any(list(self.outside(values).values()), axis=0),
                "new_low95": as_y(np.minimum(curve - new, low)),
                "new_high95": as_y(np.maximum(curve + new, high)),
            }

    @cached_property
    def linearised(self) -> Linearised:
        model, root = self.model, np.sqrt(self.weights)
        scale = 1.0 if model.in_logs else float(np.ptp(self.values[model.y])) or 1.0
        return Linearised(
            root=root,
            design=-root[:, None] * model.gradient(model.residual, self.theta, self.values),
            residuals=root * self.residuals,
            random=self.weights * self.errors.random_variance(self.effects),
            least_variance=float(_FINEST * scale * np.mean(root)) ** 2,
            shared=self.shared_errors,
            scatter=self.scatter_model,
        )

    @cached_property
    def bends(self) -> Bends:
        with np.errstate(all="ignore"):
            return Bends(self.linearised, self.model, self.theta, self.values, self.configurations)

    @cached_property
    def optima(self) -> dict[str, FittedOptimum]:
        """The variables in which the curve has an optimum whose interval lies within the runs."""
        names = () if self.model.is_standard else self.model.variables
        return self._optima([self, *self.rivals.values()], names)

    @cached_property
    def missed_optima(self) -> dict[str, FittedOptimum]:
        """The optima that the residuals show, and that the form smooths away."""
        return self._optima([self.bends], [name for name in self.bends.likely if name not in self.optima])

    def _optima(self, curves: Sequence[CurveWithErrors], names: Sequence[str]) -> dict[str, FittedOptimum]:
        with np.errstate(all="ignore"):
            bent = dict.fromkeys(self.bends.likely, self.bends)
            optima = [find_optimum(curves, self.model, self.values, name, bent.get(name)) for name in names]
        return {optimum.variable: optimum for optimum in optima if optimum}

    @cached_property
    def judged_by(self) -> str:
        """What cross-validation leaves out in turn: "configurations", or "runs" if those are too few."""
        if self.power_law:
            return self.power_law.judged_by
        problem, index = self.linearised, self.configurations.index
        can_spare = (
            index.any() and np.isfinite(left_out_residuals(problem.design, problem.residuals, index)).all()
        )
        return "configurations" if can_spare else "runs"

    def new_run(self, values: Mapping[str, Array]) -> Parts:
        """Give the errors that a new run on a new mounting would have, on the same scale as `curve`."""
        model, scatter = self.model, self.scatter_model
        curve = model.at(model.value, self.theta, values)
        size = np.abs(curve) if np.any(scatter.mountings.size != 1) else np.ones(np.shape(curve))
        scale = model.curve_per_residual(self.theta, values)
        deviations: dict[ScatterKind, Array] = {"runs": np.sqrt(self._carried(scatter.run_variances, values))}
        for kind, stratum in scatter.strata.items():
            deviations[kind] = size * np.sqrt(scatter.variance_of(stratum))
        if self.flow and scatter.mountings.flow is not None and "slopes" in deviations:
            flow = model.along_flow(values[self.flow], self.values[self.flow])
            deviations["slopes"] = deviations["slopes"] * (flow - scatter.mountings.flow.mean())
        last = len(self.theta) + 1
        parts = {replace(self.source_of(kind), component=last): sd * scale for kind, sd in deviations.items()}
        for source, error in self.shared_errors.items():
            if error.draw is not None:
                new = replace(source, name=f"{source.name} in a new mounting", per=())
                parts[new] = np.sqrt(self._carried(error.effect**2, values)) * scale
        return parts

    def _carried(self, variances: Array, values: Mapping[str, Array]) -> Array:
        """Interpolate the runs' variances to other points by a power law, never beyond their own range."""
        shape = np.broadcast_shapes(*(np.shape(value) for value in values.values()))
        if variances.min() <= 0 or np.ptp(variances) <= 1e-9 * variances.max():
            return np.full(shape, variances.mean())

        def design(at: Mapping[str, Array], points: tuple[int, ...]) -> Array:
            columns = [self.model.along_flow(at[name], self.values[name]) for name in self.model.variables]
            return np.stack(np.broadcast_arrays(np.ones(points), *columns), axis=-1)

        runs = design(self.values, variances.shape)
        law = np.linalg.lstsq(runs, np.log(variances))[0]
        carried = np.exp(design(values, shape) @ law) * np.mean(variances / np.exp(runs @ law))
        return np.clip(carried, variances.min(), variances.max())

    @cached_property
    def variance_components(self) -> list[VarianceComponent]:
        """The scatter between runs and, where it can be seen, between mountings beyond any stated error."""
        scatter, size = self.scatter_model, self.scatter_model.mountings.size
        relative = self.model.in_logs or bool(np.any(size != 1))
        sd = float(np.sqrt(np.mean(scatter.run_variances / size**2)))
        parts = [VarianceComponent("runs", sd, scatter.dof, None, relative)]
        kinds: tuple[ScatterKind, ...] = ("mountings", "slopes")
        for kind, stratum in zip(kinds, (scatter.levels, scatter.strata.get("slopes")), strict=True):
            if stratum:
                sd = scatter.variance_of(stratum) ** 0.5
                parts.append(VarianceComponent(kind, sd, stratum.dof, stratum.p, relative))
        return parts

    @cached_property
    def curve_shares(self) -> dict[Source, float]:
        """Each source's share of the variance of the curve, taken over the fit's own points."""
        gradient = self.model.gradient(self.model.curve, self.theta, self.values)
        moments = gradient.T @ gradient
        factors = [(self.source_of(kind), factor.T) for kind, factor in self.scatter_factors.items()]
        variances: dict[Source, float] = {}
        for source, factor in [*factors, *((s.whole, shift.vectors) for s, shift in self.shifts.items())]:
            variances[source] = variances.get(source, 0.0) + float(np.sum(factor @ moments * factor))
        total = sum(variances.values())
        return {source: variance / total for source, variance in variances.items()} if total > 0 else {}

    @cached_property
    def range(self) -> dict[str, tuple[float, float]]:
        return {n: (float(self.values[n].min()), float(self.values[n].max())) for n in self.model.variables}

    def outside(self, values: Mapping[str, Array]) -> dict[str, Array]:
        """Mark where each variable lies outside the fitted range. One with a fixed exponent never does."""
        return {
            name: ((values[name] < low - 1e-9 * abs(low)) | (values[name] > high + 1e-9 * abs(high)))
            & (name not in self.model.given)
            for name, (low, high) in self.range.items()
        }

    @cached_property
    def fitted(self) -> Array:
        """The curve at the points."""
        return self.model.at(self.model.value, self.theta, self.values)

    @cached_property
    def residuals(self) -> Array:
        """The residuals in the fitted space, without the weights."""
        return self.model.at(self.model.residual, self.theta, self.values)

    @cached_property
    def deviations(self) -> Array:
        """How far each point lies from the curve, in per cent."""
        with np.errstate(all="ignore"):
            return 100 * (self.values[self.model.y] / self.fitted - 1)

    @property
    def rms_percent(self) -> float:
        with np.errstate(all="ignore"):
            return float(np.sqrt(np.mean(self.deviations**2)))

    @property
    def max_percent(self) -> float:
        return float(np.abs(self.deviations).max())

    @property
    def r2(self) -> float:
        """R² in the fitted space, after the terms with fixed exponents or slopes are subtracted from y."""
        model = self.model
        offset = np.zeros_like(self.theta)
        y = np.log(self.values[model.y]) if model.in_logs else self.values[model.y]
        target = model.at(model.residual, offset, self.values) if model.is_linear else y
        total = self.weights @ (target - np.average(target, weights=self.weights)) ** 2
        return float(1 - self.weights @ self.residuals**2 / total) if total > 0 else np.nan

    def record(self) -> dict[str, Any]:
        """Give the fit as it stands in fits.json."""
        bands = [self.band({name: np.asarray(value) for name, value in at.items()}) for at in self.at]
        return {
            "y": self.model.y,
            "form": self.model.form,
            "method": self.spec.method,
            "series": self.spec.series,
            "runs": self.points.run_count,
            "points": len(self.points),
            "dof": self.dof,
            "parameters": self.parameter_table,
            "parameter_dof": self.parameter_dof,
            "widened": self.widened,
            "forms": [asdict(form) for form in self.tried],
            "optimum": {name: asdict(optimum) for name, optimum in self.optima.items()},
            "covariance": {"names": self.model.free, "matrix": self.covariance.tolist()},
            "r2": self.r2,
            "reduced_chi2": self.chi2,
            "rms_percent": self.rms_percent,
            "max_percent": self.max_percent,
            "range": {name: list(ends) for name, ends in self.range.items()},
            "configurations": {
                "settings": list(self.configurations.names),
                "count": len(self.configurations),
            },
            "scatter": [asdict(component) for component in self.variance_components],
            "profile_intervals": self.is_curved,
            "predictions": [
                {"at": at, **{key: value.item() for key, value in band.items()}}
                for at, band in zip(self.at, bands, strict=True)
            ],
            "excluded": [vars(run) for run in self.excluded],
        }


def _with_errors(curve: CurveWithErrors, values: Mapping[str, Array]) -> Estimate:
    value, gradient = curve.curve(values)
    return Estimate(value, curve.parts(gradient))


def components(source: Source, rows: Sequence[Any] | Array) -> list[Source]:
    """Split a source into independent components, one for each of `rows`."""
    return [replace(source, component=number + 1) for number in range(len(rows))]


def through(source: Source, fit: str, per: Sequence[str] = ()) -> Source:
    """Make a new source that sums up those draws of an error with `per` which act only through a fit."""
    name = f"{source.name}{f' {source.component}' if source.component else ''} through {fit}"
    return replace(source, name=name, shape="normal", per=tuple(per))
