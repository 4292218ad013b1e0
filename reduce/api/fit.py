"""The public `Fit`: a fitted correlation, with its tables, predictions and plot."""

from dataclasses import asdict
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from reduce.api.display import fit_summary
from reduce.fitting.fit import FitResult
from reduce.messages import InputError, Message, Place, listing

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Fit(FitResult):
    """A fitted correlation.

    Attributes
    ----------
    residuals
        An array with each run's residual in the fitted space: ln y - ln fit for a power law.
    messages
        What heatrig has to say of this fit.
    """

    messages: tuple[Message, ...]
    synthetic: bool

    @property
    def equation(self) -> str:
        """The correlation in SI, with the digits that the report prints: 'Nu = 0.435 Re^0.5206'."""
        from reduce.report.correlation_text import equation_text

        return equation_text(self)

    def summary(self) -> str:
        """The equation, the parameters with their 95 % intervals, the scatter and any warnings."""
        return fit_summary(self, self.parameters, self.messages, self.synthetic)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Plot the runs and the curve with its band, on `ax` or on a new figure, and return the Axes."""
        from matplotlib import pyplot

        from reduce.document.painter import paint_panel
        from reduce.report.charts import fit_charts
        from reduce.report.fixed_words import ENGLISH

        if not (charts := fit_charts([self])):
            problem, advice = "A constant has no curve to plot.", "Its value is in parameters."
            raise InputError(Place(fit=self.name), problem, advice, code="nothing_to_plot")
        axes = pyplot.subplots(layout="constrained")[1] if ax is None else ax
        paint_panel(axes, charts[0].panels[0], ENGLISH)
        if self.synthetic:
            axes.set_title("Synthetic data", loc="right", fontsize="small", style="italic")
        return axes

    def __repr__(self) -> str:
        return f"<Fit {self.name!r}: {self.equation}{', of synthetic data' if self.synthetic else ''}>"

    def _repr_html_(self) -> str:
        return fit_summary(self, self.parameters, self.messages, self.synthetic).html

    @property
    def parameters(self) -> "pd.DataFrame":
        """value, u, u_scatter, u_systematic, low95 and high95, indexed by the parameter's name."""
        import pandas as pd

        return pd.DataFrame.from_dict(self.parameter_table, orient="index").rename_axis("name")

    @property
    def forms(self) -> "pd.DataFrame":
        """A row for each form that `best` tried: form, parameters, error_percent and chosen.

        `error_percent` is the rms error with which it predicts a left-out configuration, or a left-out run.
        """
        import pandas as pd

        return pd.DataFrame(
            map(asdict, self.tried), columns=["form", "parameters", "error_percent", "chosen"]
        )

    @property
    def optimum(self) -> "pd.DataFrame":
        """value, low95, high95 and kind, in SI, indexed by each variable with an optimum inside the runs."""
        import pandas as pd

        columns = ["variable", "value", "low95", "high95", "kind"]
        return pd.DataFrame(map(asdict, self.optima.values()), columns=columns).set_index("variable")

    def predict(self, /, **x: ArrayLike) -> "pd.DataFrame":
        """The curve and its 95 % band at points given in SI, as in `predict(Re=[2000, 4000], S_D=1.6)`.

        A row for each point. `low95` and `high95` bound the curve; `new_low95` and `new_high95`, a new run.
        """
        import pandas as pd

        where = Place(fit=self.name)
        if set(x) != set(self.model.variables):
            raise InputError(
                where,
                f"predict was given {listing(x) or 'nothing'}.",
                f"Give exactly: {listing(self.model.variables)}.",
                code="predict_variables",
            )
        try:
            arrays = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in x.values()))
        except (TypeError, ValueError):
            advice = "Give numbers in SI: single ones, or lists of the same length."
            raise InputError(
                where, "predict cannot use these values.", advice, code="predict_values"
            ) from None
        values = {name: array.ravel() for name, array in zip(x, arrays, strict=True)}
        for name, array in values.items():
            if self.model.takes_logarithm(name) and (array <= 0).any():
                problem = f"A power law has no value at {name} = {np.nanmin(array):g}."
                raise InputError(where, problem, "Give values above zero.", code="predict_values")
        at = [
            dict(zip(values, row, strict=True))
            for row in zip(*(v.tolist() for v in values.values()), strict=True)
        ]
        band = {key: np.atleast_1d(column) for key, column in self.band(values).items()}
        return pd.DataFrame({**values, "at": at or [{}] * len(band["value"]), **band})
