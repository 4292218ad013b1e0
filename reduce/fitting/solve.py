"""Least squares for a model: its best parameters, and how they move with each point."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import islice, product

import numpy as np

from reduce.fitting.model import Model, slot
from reduce.fitting.scatter import beyond, orthonormal
from reduce.graph.tree import Array, names
from reduce.messages import listing

Values = Mapping[str, Array]
_RANK_TOLERANCE = 1e-9  # on columns of unit length
NO_CONVERGENCE = ("no_convergence", "It does not converge.", "Give start values, or use a simpler form.")
_MOST_STEPS = 60
_TRIAL_STARTS = (1.0, 0.5, -0.5, 0.01, -0.01)


@dataclass
class CannotFit(Exception):
    """The points do not settle the parameters."""

    code: str
    text: str
    advice: str


def decompose(model: Model, jacobian: Array) -> tuple[Array, Array]:
    """Give U and R with pinv(J) = R U', so that inv(J'J) = R R'."""
    lengths = np.linalg.norm(jacobian, axis=0)
    if not np.isfinite(lengths).all():
        raise CannotFit(*NO_CONVERGENCE)
    lengths[lengths == 0] = 1.0
    left, singular, right = np.linalg.svd(jacobian / lengths, full_matrices=False)
    if singular[-1] <= _RANK_TOLERANCE * singular[0]:
        tied = [name for name, weight in zip(model.free, right[-1], strict=True) if abs(weight) > 1e-4]
        raise _tied(model, tied)
    return left, right.T / singular / lengths[:, None]


def _tied(model: Model, tied: list[str]) -> CannotFit:
    if model.is_formula or not set(tied) <= {"C", *model.variables}:
        return CannotFit(
            "parameters_not_settled",
            f"The points do not settle {listing(tied)}: other values fit them as well.",
            "Fix a parameter, give start values, or choose a simpler form.",
        )
    names, word = [name for name in tied if name != "C"], "exponent" if model.is_logarithmic else "slope"
    if len(names) == 1:
        return CannotFit(
            "constant_variable",
            f"{names[0]} is constant: it is the same in every run, so its {word} cannot be found.",
            f"Take {names[0]} out of x, or give its {word} under fixed.",
        )
    return CannotFit(
        "collinear_variables",
        f"{' and '.join(names)} vary together (they are collinear), so their effects cannot be told apart.",
        f"Take one out of x, or give its {word} under fixed.",
    )


def solve(model: Model, values: Values, weights: Array, start: Array) -> Array:
    """Find the theta that minimises the weighted sum of squared residuals. A linear fit ignores `start`."""
    root = np.sqrt(weights)
    if model.is_linear:
        theta = np.zeros(len(model.free))
        left, factor = decompose(model, root[:, None] * model.gradient(model.residual, theta, values))
        for _ in range(2):  # the second step takes out the rounding of the first
            theta = theta - factor @ (left.T @ (root * model.at(model.residual, theta, values)))
        return theta
    # The kin of the power law start near their end, and SciPy's optimisers take longer to load than a study.
    is_near = model.is_logarithmic and model.in_logs
    theta, settled = _gauss_newton(
        model, values, root, start if is_near else _descend(model, values, root, start)
    )
    if is_near and not settled:
        raise CannotFit(*NO_CONVERGENCE)
    return theta


def _gauss_newton(model: Model, values: Values, root: Array, theta: Array) -> tuple[Array, bool]:
    """Take steps, halved until they help, to full precision. Tell whether the steps came to an end."""
    residual, floor = root * model.at(model.residual, theta, values), 1e-26 * (root @ root) * model.in_logs
    for _ in range(_MOST_STEPS):
        left, factor = decompose(model, root[:, None] * model.gradient(model.residual, theta, values))
        explained, squares = left.T @ residual, residual @ residual
        for share in 0.5 ** np.arange(10):
            moved = theta - share * factor @ explained
            residual = root * model.at(model.residual, moved, values)
            with np.errstate(over="ignore"):
                if (after := residual @ residual) <= squares * (1 + 1e-12):
                    break
        else:
            return theta, True
        theta = moved
        at_a_corner = share < 1 and squares - after < 1e-9 * squares
        if at_a_corner or explained @ explained <= 1e-20 * squares + floor:
            return theta, True
    return theta, False


def _descend(model: Model, values: Values, root: Array, start: Array) -> Array:
    from scipy.optimize import least_squares

    root = root / (np.linalg.norm(root * values[model.y]) or 1.0)  # so that y's unit does not matter
    try:
        with np.errstate(all="ignore"):
            outcome = least_squares(
                lambda theta: root * model.at(model.residual, theta, values),
                start,
                lambda theta: root[:, None] * model.gradient(model.residual, theta, values),
                x_scale="jac",
                xtol=1e-14,
                ftol=1e-14,
                gtol=None,
                max_nfev=2000,
            )
    except (ValueError, np.linalg.LinAlgError):
        outcome = None
    if outcome is None or not outcome.success:
        raise CannotFit(*NO_CONVERGENCE)
    return np.asarray(outcome.x)


def first_guess(model: Model, values: Values, start: Mapping[str, float]) -> Array:
    """Choose where a nonlinear fit starts: the best of a grid, with its linear parameters solved for."""
    if model.is_linear:
        return np.zeros(len(model.free))
    if model.is_logarithmic:
        return _from_the_power_law(replace(model, in_logs=True), values)
    model = replace(model, in_logs=False) if model.in_logs else model
    stride = max(1, len(values[model.y]) // 300)
    values = {name: value[::stride] for name, value in values.items()}
    linear = _linear_parameters(model, start)
    grids = [
        (0.0,) if name in linear else (start[name],) if name in start else _trials(model, values)
        for name in model.free
    ]
    columns = [model.free.index(name) for name in linear]
    best, least = np.array([grid[0] for grid in grids]), np.inf
    for trial in islice(product(*grids), 1000):
        theta = np.array(trial)
        residual = model.at(model.residual, theta, values)
        slopes = model.gradient(model.residual, theta, values)[:, columns]
        with np.errstate(all="ignore"):
            lengths = np.linalg.norm(slopes, axis=0)
            if np.isfinite(residual).all() and np.isfinite(lengths).all() and lengths.all():
                theta[columns] = -np.linalg.lstsq(slopes / lengths, residual)[0] / lengths
                if (total := np.sum(model.at(model.residual, theta, values) ** 2)) < least:
                    best, least = theta, total
    return best


def _from_the_power_law(model: Model, values: Values) -> Array:
    """Start a variant of the power law from the plain law: with a constant of 0, or at the best break."""
    theta = np.zeros(len(model.free))
    added = {"constant_plus_power": 1, "two_ranges": 2}.get(model.form, 0)
    theta[len(theta) - added + 1 :] = 1.0  # any break will do while the exponent does not change there
    design = -model.gradient(model.residual, theta, values)[:, : len(theta) - added]
    target = model.at(model.residual, theta, values)
    if model.form == "two_ranges":
        flow = np.log(values[model.free[-1].removesuffix("_break")])
        breaks = np.linspace(flow.min(), flow.max(), 25)[4:-4]
        hinges = np.maximum(flow[:, None] - breaks, 0)
        new = beyond(orthonormal(design), hinges)
        best = np.argmax((target @ new) ** 2 / np.maximum(np.sum(new**2, axis=0), 1e-20))
        design, theta[-1] = np.column_stack([design, hinges[:, best]]), np.exp(breaks[best])
    theta[: design.shape[1]] = np.linalg.lstsq(design, target)[0]
    return theta


def _trials(model: Model, values: Values) -> tuple[float, ...]:
    """List starting values to try: near 1, as for an exponent, and near x and 1/x, as for a time constant."""
    scale = float(np.abs(values[model.variables[0]]).mean()) or 1.0
    return (*_TRIAL_STARTS, scale, 1 / scale, -1 / scale)


def _linear_parameters(model: Model, start: Mapping[str, float]) -> list[str]:
    """List the parameters without a start value, in all of which together the form is linear."""
    linear: list[str] = []
    for name in model.free:
        slope = names(model.slope(model.curve, slot(name)))
        if name not in start and not any(slot(other) in slope for other in [*linear, name]):
            linear.append(name)
    return linear


def solver_of(
    model: Model, jacobian: Array, weights: Array, adjusted: Array | None = None
) -> tuple[Array, Array]:
    """Give S with S J = 1, which maps residuals to theta, and the inverse of the normal matrix.

    A fit with errors in x makes its residuals orthogonal to the Jacobian at the `adjusted` points.
    """
    root = np.sqrt(weights)[:, None]
    left, factor = decompose(model, root * (jacobian if adjusted is None else adjusted))
    turned = factor if adjusted is None else factor @ np.linalg.pinv(left.T @ (root * jacobian) @ factor)
    return turned @ (root * left).T, turned @ factor.T


def influences(
    model: Model, theta: Array, values: Values, weights: Array, adjusted: Array | None = None
) -> dict[str, Array]:
    """Give d theta / d value, for y and each variable: points by free parameters.

    The fit sets the sum of w r dr/dtheta to zero; this is the derivative of that condition. The terms
    in r itself count, since an error in x also moves the points along the curve.
    """
    r = model.residual
    residual, jacobian = model.at(r, theta, values), model.gradient(r, theta, values)
    inverse = solver_of(model, jacobian, weights, adjusted)[1]
    if not model.is_linear and adjusted is None:
        factor = decompose(model, np.sqrt(weights)[:, None] * jacobian)[1]
        rows = [
            (weights * residual) @ model.gradient(model.slope(r, slot(p)), theta, values) for p in model.free
        ]
        curvature = factor.T @ np.nan_to_num(np.array(rows)) @ factor
        inverse = factor @ np.linalg.inv(np.eye(len(theta)) + curvature) @ factor.T
    by_name = {}
    for name in (model.y, *model.variables):
        slope = model.slope(r, name)
        pull = (jacobian if adjusted is None else adjusted) * model.at(slope, theta, values)[:, None]
        pull += residual[:, None] * model.gradient(slope, theta, values)
        by_name[name] = -(weights[:, None] * pull) @ inverse.T
    return by_name
