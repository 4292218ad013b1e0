"""Says how well the runs determine a fit's parameters, and how their intervals were found."""

from collections.abc import Iterator

import numpy as np

from reduce.checks.residuals import Residuals
from reduce.fitting.choice import SMALL_EFFECT
from reduce.fitting.configurations import is_flow
from reduce.fitting.fit import FitResult, VarianceComponent
from reduce.fitting.scatter import FEW_DOF, beyond, orthonormal
from reduce.messages import Message, counted, listing
from reduce.uncertainty.rounding import percent, rounded, significant, text_with_unit

COLLINEAR = 10  # a variance inflation factor that can hide an effect; ten times more is reported in any case
LEAST_RANGE = 0.2  # of a variable, for it to count as tried
MOST_FLATTENING = 1 / 3  # of a parameter's standard uncertainty


def how_the_intervals_were_found(residuals: Residuals) -> Iterator[Message]:
    """Note which runs made a configuration, how the configurations scatter, and any curved intervals."""
    fit, parts = residuals.fit, {part.kind: part for part in residuals.fit.variance_components}

    def size(part: VarianceComponent) -> str:
        return (
            percent(part.sd)
            if part.relative
            else text_with_unit(residuals.quantity(fit.model.y), part.sd, 2, True)
        )

    if fit.over_stations:
        text = f"The fit has {len(fit.points):,} stations of {counted(fit.points.run_count, 'run')}. "
        yield residuals.finding("stations", "note", f"{text}The stations of a run share its errors.")
    if "mountings" in parts and not fit.configurations.are_runs:
        between, names = parts["mountings"], " and ".join(fit.configurations.names)
        text = (
            f"Runs with the same {names} were taken as one configuration, mounted once: there are "
            f"{len(fit.configurations):,}. The standard deviation is {size(parts['runs'])} between runs, and "
        )
        if fit.scatter_model.is_stated:
            text += "between mountings as stated"
            text += f", with {size(between)} more." if "mountings" in fit.scatter_model.strata else "."
        else:
            text += f"{size(between)} between mountings." if between.sd else "none is seen between mountings."
        advice = "If other runs shared a mounting, say which in the fit's configuration."
        yield residuals.finding("configurations", "note", text, advice)
        if (
            "mountings" in fit.scatter_model.strata
            and between.dof <= FEW_DOF
            and not fit.scatter_model.is_stated
        ):
            yield residuals.finding(
                "few_configurations",
                "note",
                f"{len(fit.configurations)} configurations tell little of how much mountings differ, so the "
                f"intervals of the curve and of the effect of {names} are wide. More runs would not help.",
                "Measure more configurations, or state the error of a mounting with per.",
            )
    if fit.is_curved:
        text = "The form is strongly curved over these runs, so its parameters have profile intervals, "
        yield residuals.finding(
            "curved_fit", "note", f"{text}which are not symmetric.", "Quote those, not u."
        )


def unsettled_parameters(residuals: Residuals) -> Iterator[Message]:
    """Name the parameters that cannot be told from zero, with the cause."""
    fit, model = residuals.fit, residuals.fit.model
    # The exponent of a variable that turns is the slope at one place, and is zero at an optimum.
    idle = [
        name
        for name in (model.free if model.is_formula else model.variables)
        if name in model.free
        and name not in model.turned
        and fit.parameter_table[name]["low95"] <= 0 <= fit.parameter_table[name]["high95"]
    ]
    inflation = _inflation(residuals)
    tied = [name for name, factor in inflation.items() if factor > COLLINEAR]
    if len(tied) > 1 and (set(tied) & set(idle) or max(inflation.values()) > 10 * COLLINEAR):
        yield residuals.finding(
            "collinear_variables",
            "warning",
            f"{' and '.join(tied)} vary together in these runs (they are collinear), so their effects "
            "cannot be told apart. That widens their intervals up to "
            f"{significant(max(inflation.values()) ** 0.5, 2)} times.",
            "Keep one of them in x, or vary them separately.",
        )
        idle = [name for name in idle if name not in tied]
    else:
        yield from _errors_in_x(residuals)
    if not model.is_formula:  # a variable whose bend was found does matter, and has a message already
        yield from (_idle(residuals, name) for name in idle if name not in fit.bends.shown)
    elif idle:
        advice = "These runs do not settle the form: widen their range, or try a simpler one."
        yield residuals.finding(
            "zero_exponent", "warning", " ".join(_near_zero(fit, name) for name in idle), advice
        )


def _inflation(residuals: Residuals) -> dict[str, float]:
    """Give the factor by which the other variables enlarge the variance of each exponent or slope."""
    model = residuals.fit.model
    free = [name for name in model.free if name == "C" or name in model.variables]
    if model.is_formula or len(set(free) - {"C"}) < 2:
        return {}
    design = residuals.design[:, : len(free)]
    if "C" in free:
        design = beyond(orthonormal(design[:, :1]), design[:, 1:])
    factors = np.sum(np.linalg.pinv(design / np.linalg.norm(design, axis=0)) ** 2, axis=1)
    return dict(zip([name for name in free if name != "C"], factors.tolist(), strict=True))


def _named(fit: FitResult, name: str) -> str:
    if not fit.model.is_formula and name != "C":
        return f"the {fit.model.role_of(name)} of {name}"
    return f"the parameter {name}"


def _near_zero(fit: FitResult, name: str) -> str:
    row = fit.parameter_table[name]
    value, low, high = (rounded(row[key], row["u"])[0] for key in ("value", "low95", "high95"))
    interval = (
        f"95 %: {low} to {high}" if np.isfinite(row["high95"] - row["low95"]) else "its interval has no end"
    )
    return f"T{_named(fit, name)[1:]}, {value}, cannot be told from zero ({interval})."


def _idle(residuals: Residuals, name: str) -> Message:
    """Say why a variable shows no effect, and advise dropping it only if it was varied widely enough."""
    fit, row, text = residuals.fit, residuals.fit.parameter_table[name], _near_zero(residuals.fit, name)
    is_power, few_dof = fit.model.is_logarithmic, fit.estimate(name).dof <= 4
    span = fit.model.scaled(name, np.array(fit.range[name]))
    most = max(-row["low95"], row["high95"]) * np.ptp(span)
    varied = np.ptp(span) > LEAST_RANGE * (1 if fit.model.takes_logarithm(name) else np.abs(span).max())
    if most < SMALL_EFFECT * (1 if is_power else residuals.scale) and varied and not is_flow(name):
        bound = percent(np.expm1(most)) if is_power else residuals.amount(most)
        text += f" Over its range, {name} changes {fit.model.y} by less than {bound}."
        advice = f"Within that range, {name} can be left out of the fit."
    elif few_dof and name in fit.configurations.names and "mountings" in fit.scatter_model.strata:
        advice = (
            f"{len(fit.configurations)} configurations are too few to tell: measure more, or remount them."
        )
    elif few_dof and fit.points.run_count <= len(fit.theta) + 4:
        advice = f"{fit.points.run_count} runs are too few to tell: add runs."
    else:
        advice = f"These runs cannot tell whether {name} matters: vary it more widely."
    # No effect is a result, and the interval says how little is known. Only the flow must have an effect.
    return residuals.finding("zero_exponent", "warning" if name == fit.flow else "note", text, advice)


def _errors_in_x(residuals: Residuals) -> Iterator[Message]:
    """Say that the random errors of x matter: in a warning, if the intervals could not be made to hold it."""
    fit, is_held = residuals.fit, "errors_in_x" in residuals.fit.rivals
    if fit.shift_by_x > MOST_FLATTENING:
        noisy = [name for name in fit.model.variables if np.any(fit.errors.random_shifts(name))]
        text = f"The random errors of {listing(noisy)} are not small beside the range of the runs, and may "
        text += f"have shifted the parameters by {significant(fit.shift_by_x, 2)} standard uncertainties. "
        if is_held:
            advice = 'If the reading was noted as it came, write method = "errors_in_x". If the rig was '
            advice += "adjusted until the instrument showed a chosen number, write set_by_reading = true."
            yield residuals.finding("errors_in_x", "note", f"{text}The intervals hold both cases.", advice)
        else:
            text += "No interval can allow for errors so large."
            yield residuals.finding("errors_in_x", "warning", text, f"Vary {listing(noisy)} more widely.")
