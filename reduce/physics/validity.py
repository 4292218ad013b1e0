"""A published correlation with its source and the range in which it holds."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reduce.physics.constants import Values


@dataclass(frozen=True)
class Limit:
    """Bounds on the quantity `label`, or on a `measure` that takes quantities by name.

    A value within the fraction `slack` of a bound is inside.
    """

    label: str
    low: float | None = None
    high: float | None = None
    measure: Callable[..., Any] | None = None
    slack: float = 1e-9

    @property
    def words(self) -> str:
        if self.low is not None and self.high is not None:
            return f"{self.label} {_show(self.low)} to {_show(self.high)}"
        if self.low is not None:
            return f"{self.label} from {_show(self.low)}"
        return f"{self.label} up to {_show(self.high or 0)}"

    def broken(self, given: dict[str, NDArray[Any]]) -> dict[str, NDArray[np.bool_]]:
        """Where each bound is broken; nothing if a quantity that it needs is not given."""
        if self.measure is None:
            value = given.get(self.label)
        else:
            parameters = inspect.signature(self.measure).parameters
            if any(p.default is p.empty and name not in given for name, p in parameters.items()):
                return {}
            value = self.measure(**{name: given[name] for name in parameters if name in given})
        reasons = {}
        if value is not None and self.low is not None:
            reasons[f"{self.label} below {_show(self.low)}"] = np.less(value, self.low * (1 - self.slack))
        if value is not None and self.high is not None:
            reasons[f"{self.label} above {_show(self.high)}"] = np.greater(
                value, self.high * (1 + self.slack)
            )
        return reasons


@dataclass(frozen=True)
class Correlation:
    """A published correlation.

    gives          the quantity that `function` returns, such as "Nu", "Nu_x" or "f"
    properties_at  "T_film", "T_inf" or "T_bulk"; empty if it uses no property of the fluid
    verified       whether the formula was checked against a source, a library or a derivation
    """

    name: str
    title: str
    function: Callable[..., Values]
    gives: str
    source: str
    properties_at: str
    verified: bool
    limits: tuple[Limit, ...]

    @property
    def ranges(self) -> str:
        """The range in words, such as "Re from 10000, Pr 0.6 to 160"."""
        return ", ".join(limit.words for limit in self.limits) or "no stated limit"

    def outside(self, **args: Values | None) -> dict[str, NDArray[np.bool_]]:
        """Where the arguments are out of range, by a reason such as "Re below 10000".

        It takes any quantities by name, also those that only the range needs (L and D of a pipe),
        and skips a limit whose quantities are not given. NaN breaks no limit.
        """
        given = {name: np.asarray(x, dtype=float) for name, x in args.items() if x is not None}
        shape = np.broadcast_shapes(*(x.shape for x in given.values()))
        with np.errstate(all="ignore"):
            found = [limit.broken(given) for limit in self.limits]
        return {reason: np.broadcast_to(mask, shape) for each in found for reason, mask in each.items()}


def _show(bound: float) -> str:
    if bound == 0 or 1e-3 <= bound < 1e6:
        return f"{bound:g}"
    digits, exponent = f"{bound:e}".split("e")
    return f"{float(digits):g}e{int(exponent)}"
