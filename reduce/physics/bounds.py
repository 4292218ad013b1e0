"""Bounds on a value, and the domain of a function, outside which it gives NaN and no plausible number."""

import functools
import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeVar, cast

import numpy as np

from reduce.physics.constants import Array, Values

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Bounds:
    """The values that a quantity can take, or for which a correlation holds.

    closed  whether `low` and `high` themselves are inside
    why     what to tell a user whose value is outside
    """

    low: float = -math.inf
    high: float = math.inf
    closed: bool = False
    why: str = ""

    def excludes(self, value: Values) -> Array:
        """True outside the bounds; False for NaN, which has a reason of its own."""
        if self.closed:
            return np.less(value, self.low) | np.greater(value, self.high)
        return np.less_equal(value, self.low) | np.greater_equal(value, self.high)

    def holds(self, value: Values) -> Array:
        """True for a finite value inside the bounds."""
        return ~self.excludes(value) & np.isfinite(value)


FINITE = Bounds()
POSITIVE = Bounds(0.0, why="it must be above zero")
NOT_NEGATIVE = Bounds(0.0, closed=True, why="it cannot be negative")
FRACTION = Bounds(0.0, 1.0, closed=True, why="it must lie between 0 and 1")
OPEN_FRACTION = Bounds(0.0, 1.0, why="it must lie between 0 and 1")


def domain(
    others: Bounds = POSITIVE,
    /,
    *,
    result: Bounds = FINITE,
    ordered: tuple[str, str] | None = None,
    **named: Bounds,
) -> Callable[[Function], Function]:
    """Make a function take any numbers or arrays, and give NaN where an argument or the result is outside.

    Arguments that are not `named` must lie in `others`; text, counts and None pass unchecked. The first
    of `ordered` must be less than the second. Symbolic operands go straight to the formula, so that it
    can be traced. A traced formula has no guard.
    """

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        allowed = {
            name: named.get(name, others)
            for name, parameter in signature.parameters.items()
            if parameter.annotation not in (str, int)
        }

        @functools.wraps(function)
        def guarded(*args: Any, **kwargs: Any) -> Any:
            given = signature.bind(*args, **kwargs).arguments
            numbers = {name: x for name, x in given.items() if name in allowed and x is not None}
            if not all(isinstance(x, Real | list | tuple) or hasattr(x, "dtype") for x in numbers.values()):
                return function(*args, **kwargs)
            arrays = {name: np.asarray(x, dtype=float) for name, x in numbers.items()}
            with np.errstate(all="ignore"):
                value = function(**(given | arrays))
            inside = result.holds(value)
            for name, x in arrays.items():
                inside = inside & allowed[name].holds(x)
            if ordered:
                inside = inside & (arrays[ordered[0]] < arrays[ordered[1]])
            return float_or_array(np.where(inside, value, np.nan))

        return cast(Function, guarded)

    return decorate


def float_or_array(x: Values) -> Values:
    """A Python float for a single number; an array stays one."""
    return float(x) if np.ndim(x) == 0 else x
