"""Where a fitted curve is highest or lowest in one variable, with the interval of that place."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from reduce.fitting.model import Model
from reduce.fitting.scatter import half_width
from reduce.graph.tree import Array
from reduce.uncertainty.linear import Estimate, Parts

_PLACES = 201
_ROUNDING = 1e-12
_SIGNS: dict[Literal["maximum", "minimum"], int] = {"maximum": 1, "minimum": -1}


class CurveWithErrors(Protocol):
    """What the search for an optimum needs of a curve: its values, and their errors."""

    def curve(self, values: Mapping[str, Array]) -> tuple[Array, Array]:
        """Give its value at some points, and the gradient of that by its parameters."""

    def parts(self, gradient: Array) -> Parts:
        """Give each source's effect on a function of the parameters, from that function's gradient."""


@dataclass(frozen=True)
class FittedOptimum:
    """The value of a variable, in SI, at which y is greatest or least, with the others at their medians.

    best_tried  the best of the values at which runs were made
    gains       y at the optimum over y at the lowest and at the highest of those, less 1
    """

    variable: str
    kind: Literal["maximum", "minimum"]
    value: float
    low95: float
    high95: float
    best_tried: float
    gains: tuple[float, float]


def along(model: Model, values: Mapping[str, Array], name: str, places: Array) -> dict[str, Array]:
    """Give points at some `places` of one variable, with the others at their medians."""
    return {x: np.full(len(places), np.median(values[x])) for x in model.variables} | {name: places}


def find_optimum(
    curves: Sequence[CurveWithErrors],
    model: Model,
    values: Mapping[str, Array],
    name: str,
    bent: CurveWithErrors | None,
) -> FittedOptimum | None:
    """Give the optimum of the first curve, if every curve has one whose interval lies within the runs.

    `bent` is a curve that follows the runs where the form plainly does not. The shape between the values
    that were run is then a guess, so the interval grows by a quarter of their spacing.
    """
    spaced = np.geomspace if model.takes_logarithm(name) else np.linspace
    as_y = np.exp if model.is_logarithmic else np.asarray
    places = spaced(values[name].min(), values[name].max(), _PLACES)
    at, tried = along(model, values, name, places), np.unique(values[name])
    for kind, sign in _SIGNS.items():
        if (own := _level_stretch(curves[0], at, sign)) is None:
            continue
        others = [stretch for curve in curves[1:] if (stretch := _level_stretch(curve, at, sign))]
        if len(others) < len(curves) - 1:
            continue
        ends = [own[1], np.min([own, *others]), np.max([own, *others])]
        value, low, high = np.interp(ends, np.arange(_PLACES), places).tolist()
        y = as_y(curves[0].curve(along(model, values, name, np.array([value, places[0], places[-1]])))[0])
        best, stands_out = _best_of(bent or curves[0], along(model, values, name, tried), sign)
        if bent and not stands_out:  # a polynomial may swing between the values that were run
            continue
        if bent:
            slack = float(np.median(np.diff(tried))) / 4
            low, high = max(low - slack, float(tried[0])), min(high + slack, float(tried[-1]))
        return FittedOptimum(
            name, kind, value, low, high, float(tried[best]), tuple((y[0] / y[1:] - 1).tolist())
        )
    return None


def _best_of(curve: CurveWithErrors, at: Mapping[str, Array], sign: int) -> tuple[int, bool]:
    """Give the index of the highest or lowest point, and whether it differs significantly from both ends."""
    value, gradient = curve.curve(at)
    best = int(np.argmax(sign * value))
    drops = Estimate(sign * (value[best] - value[[0, -1]]), curve.parts(gradient[best] - gradient[[0, -1]]))
    return best, bool(np.all(drops.value > half_width(drops)))


def _level_stretch(
    curve: CurveWithErrors, at: Mapping[str, Array], sign: int
) -> tuple[float, float, float] | None:
    """Give the start, the top and the end of the stretch in which the slope cannot be told from zero.

    They are counted in steps along `at`. For a parabola this is Fieller's interval for its vertex.
    """
    value, gradient = curve.curve(at)
    top = int(np.argmax(sign * value))
    if top in (0, len(value) - 1):
        return None
    slope = sign * np.diff(value)
    U95 = (
        half_width(Estimate(slope, curve.parts(np.diff(gradient, axis=0)))) + _ROUNDING * np.abs(value).max()
    )
    rising, falling = np.flatnonzero((slope > U95)[:top]), top + np.flatnonzero((slope < -U95)[top:])
    if not (len(rising) and len(falling)):
        return None

    def crossing(line: Array, step: int) -> float:
        return float(step + 0.5 + line[step] / (line[step] - line[step + 1]))

    return crossing(slope - U95, rising[-1]), crossing(slope, top - 1), crossing(slope + U95, falling[0] - 1)
