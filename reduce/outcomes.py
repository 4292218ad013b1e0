"""What heatrig does about each kind of message. A warning beside a wrong number is no remedy."""

from typing import Literal

Outcome = Literal["understood", "ambiguous", "refused", "in_doubt", "widened", "partial", "undecided"]

# A run rests on a slip that has been located. The runs of `Place.runs` keep their rows and get a flag, but
# stay out of fits and comparisons. The nearer a code comes to the cause, the earlier it stands.
IN_DOUBT = (
    "formula_slip", "frozen_sensor", "odd_reading", "rows_disagree", "shifted_column",
    "odd_cell", "faulty_sensor", "sensors",
    "odd_balance",
    "impossible_result", "implausible", "not_a_line", "doubtful_rows", "copied_readings",
)  # fmt: skip

_CODES: dict[Outcome, tuple[str, ...]] = {"in_doubt": IN_DOUBT, "partial": ("partial_budget",)}
OUTCOMES: dict[str, Outcome] = {code: outcome for outcome, codes in _CODES.items() for code in codes}
