"""What the solvers share: their refusals, and the observed order."""

import math

from reduce.messages import InputError, Place


class NotConverged(InputError):
    """A solver found no answer that it can stand behind. No partial result is returned."""

    def __init__(
        self, where: Place | str, problem: str, advice: str = "", *, code: str = "not_converged"
    ) -> None:
        super().__init__(Place(option=where) if isinstance(where, str) else where, problem, advice, code=code)


def bad_argument(name: str, problem: str, advice: str) -> InputError:
    """The refusal of an argument that a solver cannot use."""
    return InputError(Place(option=name), problem, advice, code="argument_invalid")


def observed_order(coarse_error: float, fine_error: float, refinement: float) -> float | None:
    """p in error ~ spacing^p, from two grids; None where rounding or a change of sign hides it."""
    if coarse_error * fine_error <= 0 or min(abs(coarse_error), abs(fine_error)) < 1e-10:
        return None
    return math.log(coarse_error / fine_error) / math.log(refinement)
