"""The number of trials and the seed, as the user gives them."""

from contextlib import suppress
from decimal import Decimal

from reduce.messages import InputError, Place

AUTO = "auto"  # as many trials as it takes for the intervals to settle
FEWEST_TRIALS, MOST_TRIALS = 1000, 10**10


def checked_settings(trials: object, seed: object, names: tuple[str, str]) -> tuple[int | str, int] | None:
    """Check the number of trials and the seed, which messages call `names`; None for no Monte Carlo."""
    count, number = _whole(trials), 0 if seed is None else _whole(seed)
    if number is None or not 0 <= number < 2**64:
        raise InputError(
            Place(option=names[1]),
            f'Found "{seed}".',
            "Give a whole number from 0 up, such as 1.",
            code="option_invalid",
        )
    if trials is None:
        return None
    if trials == AUTO:
        return AUTO, number
    if count is None or not FEWEST_TRIALS <= count <= MOST_TRIALS:
        raise InputError(
            Place(option=names[0]),
            f'Found "{trials}".',
            f"Give auto, or a whole number of trials from {FEWEST_TRIALS} to 1e10, such as 200000.",
            code="option_invalid",
        )
    return count, number


def _whole(given: object) -> int | None:
    with suppress(ArithmeticError):
        number = Decimal(str(given))
        if abs(number) < 10**20 and number == int(number):
            return int(number)
    return None
