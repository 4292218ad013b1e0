"""Decides which inputs that come from fits can be drawn in Monte Carlo trials, and how.

Such an input carries the first-order errors of its parameter. Those of a form that is not linear in its
parameters lie along a curve, and drawing them along its tangent would give trials that fit no readings.
"""

from collections.abc import Iterable

from reduce.fitting.fit import FitResult
from reduce.fitting.fitted_inputs import fits_behind
from reduce.graph.order import upstream
from reduce.messages import MessageLog, Place, listing
from reduce.result import StudyResult
from reduce.runs.reduction import Reduction


class FittedInputs:
    """Says how to draw inputs from fits. Those in `logarithmic` are a power law's C, drawn as ln C."""

    def __init__(self, result: StudyResult, messages: MessageLog) -> None:
        self.messages = messages
        self.logarithmic: dict[str, set[str]] = {}
        self._curved: dict[str, dict[str, str]] = {}
        for series in result.series.values():
            self.logarithmic[series.name], self._curved[series.name] = set(), {}
            for name, fits in fits_behind(series, result.fits).items():
                entry = series.series.inputs[name]
                for fit in fits:
                    # One value of a curve can be drawn by itself; parameters that are joined again cannot.
                    is_parameter = entry.spec.parameter in fit.model.parameters
                    if is_bent(fit) if is_parameter else fit.is_curved:
                        self._curved[series.name][name] = fit.name
                    elif fit.model.is_logarithmic and entry.spec.parameter == "C":
                        self.logarithmic[series.name].add(name)

    def curved_behind(self, reduction: Reduction, names: Iterable[str]) -> list[str]:
        """Name the fits behind these quantities that are too nonlinear for their parameters to be drawn."""
        curved = self._curved[reduction.name]
        needed = upstream(reduction.graph.needs, names) if curved else []
        return [curved[name] for name in needed if name in curved]

    def resting_on_fits(self, reduction: Reduction, names: Iterable[str]) -> list[str]:
        """Those of these quantities that depend on an input from a fit."""
        resting = {name for name, entry in reduction.series.inputs.items() if entry.spec.fit}
        for name, needs in reduction.graph.needs.items() if resting else ():
            if not resting.isdisjoint(needs):
                resting.add(name)
        return [name for name in names if name in resting]

    def leave_out(self, what: str, fits: Iterable[str], place: Place) -> None:
        self.messages.note(
            place,
            f"Monte Carlo leaves out {what}: the parameters of the fit {listing(dict.fromkeys(fits))} enter "
            "its form in a way that is not linear, so their errors cannot be drawn one by one.",
            "To have it checked, hold the exponent with fixed, so that the form is linear in the rest.",
            code="monte_carlo_left_out",
        )


def is_bent(fit: FitResult) -> bool:
    """Tell whether a fit is nonlinear in its parameters, so that their errors lie along a curve."""
    plain = fit.model.is_standard or len(fit.theta) == 1 or fit.model.is_linear_in_parameters
    return fit.is_curved or not plain
