"""The physical domain of a function, outside which it gives NaN and never a plausible number."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from reduce.physics.constants import Values

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Interval:
    """The values that a quantity can take. `words` completes "it must be ..."."""

    low: float
    high: float
    words: str
    with_low: bool = False
    with_high: bool = False

    def holds(self, x: Values) -> NDArray[np.bool_]:
        above = np.greater_equal(x, self.low) if self.with_low else np.greater(x, self.low)
        below = np.less_equal(x, self.high) if self.with_high else np.less(x, self.high)
        return above & below


FINITE = Interval(-np.inf, np.inf, "finite")
POSITIVE = Interval(0, np.inf, "positive")
NOT_NEGATIVE = Interval(0, np.inf, "zero or positive", with_low=True)
FRACTION = Interval(0, 1, "from 0 to 1", with_low=True, with_high=True)
OPEN_FRACTION = Interval(0, 1, "between 0 and 1")


def domain(
    others: Interval = POSITIVE,
    /,
    *,
    result: Interval = FINITE,
    ordered: tuple[str, str] | None = None,
    **named: Interval,
) -> Callable[[Function], Function]:
    """Make a function take any numbers or arrays, and give NaN where an argument or the result is outside.

    Arguments that are not `named` must lie in `others`; text, counts and None pass unchecked. The first
    of `ordered` must be less than the second. Symbolic operands go straight to the formula, so that it
    can be traced. A traced formula has no guard.
    """

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        intervals = {
            name: named.get(name, others)
            for name, parameter in signature.parameters.items()
            if parameter.annotation not in (str, int)
        }

        @functools.wraps(function)
        def guarded(*args: Any, **kwargs: Any) -> Any:
            given = signature.bind(*args, **kwargs).arguments
            numbers = {name: x for name, x in given.items() if name in intervals and x is not None}
            if not all(isinstance(x, Real | list | tuple) or hasattr(x, "dtype") for x in numbers.values()):
                return function(*args, **kwargs)
            arrays = {name: np.asarray(x, dtype=float) for name, x in numbers.items()}
            with np.errstate(all="ignore"):
                value = function(**(given | arrays))
            inside = result.holds(value)
            for name, x in arrays.items():
                inside = inside & intervals[name].holds(x)
            if ordered:
                inside = inside & (arrays[ordered[0]] < arrays[ordered[1]])
            return plain(np.where(inside, value, np.nan))

        return cast(Function, guarded)

    return decorate


def plain(x: Values) -> Values:
    """A Python float for a single number; an array stays one."""
    return float(x) if np.ndim(x) == 0 else x
