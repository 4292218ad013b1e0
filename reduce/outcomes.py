"""What heatrig does about each kind of message. A warning beside a wrong number is no remedy.

A refusal has the outcome "refused", or "ambiguous" if it offers a fix for each meaning. Any other message
has the outcome that its code has here. A note that is not listed tells what heatrig understood and did.
"""

from typing import Literal

Outcome = Literal["understood", "ambiguous", "refused", "in_doubt", "widened", "partial", "undecided"]

# The runs that the message names rest on a located slip. They keep their rows and get a flag, but stay out
# of fits and comparisons. The nearer a code comes to the cause, the earlier it stands.
IN_DOUBT = (
    "formula_slip", "doubtful_rows", "copied_readings", "frozen_sensor", "odd_reading", "rows_disagree",
    "shifted_column", "odd_cell", "faulty_sensor", "sensors", "odd_balance", "impossible_result",
    "implausible", "not_a_line",
)  # fmt: skip

# The error is larger than was stated, and the interval holds it.
_WIDENED = (
    "batch_means", "configurations_differ", "curved_fit", "errors_in_x", "few_configurations", "lack_of_fit",
    "not_linear", "odd_calibration_point", "peak", "scatter", "setting_varies", "spread_counted",
    "still_drifting", "stray_reading",
)  # fmt: skip

# An error is not known, so the interval is called partial.
_PARTIAL = ("beyond_calibration", "error_cell_empty", "formula_not_followed", "partial_budget")

# The data cannot tell. The message says what to measure or to check, and no more is claimed.
_UNDECIDED = (
    "above_published", "ambiguous_time", "audit", "audit_factor", "biot", "boiling", "case_not_covered",
    "collinear_variables", "constant_variable", "extrapolated", "formula_differs", "hidden_cells",
    "imbalance", "influence", "input_without_fit", "jump", "losses", "mixed_convection",
    "model_correlation", "model_density", "model_errors", "model_grid", "model_residuals", "model_stability",
    "model_streams_swapped", "monte_carlo_disagrees", "monte_carlo_invalid", "monte_carlo_noise",
    "mostly_empty", "never_steady", "no_baseline", "no_convergence", "no_header", "no_optimum",
    "no_random_error", "not_calculated", "not_converged", "not_exponential", "orifice", "outlier",
    "outside_range", "own_result_differs", "parameters_not_settled", "published_exponent", "reading_changed",
    "reference_out_of_range", "rows_skipped_everywhere", "sensor_spread", "short_pipe", "short_profile",
    "small_difference", "subtracted_convection", "too_few_runs", "uncovered_baseline", "uncovered_drift",
    "uncovered_exponent", "uncovered_mounting", "uneven_wall", "unheated_start", "unit_not_applied",
    "unlike_nusselt", "unmarked_difference", "unmatched_settings", "unsure_guess", "unused_density",
    "window_beyond_log", "windows_overlap", "zero_exponent",
)  # fmt: skip

# heatrig did what was meant, or left out what it could not do. No number is wrong, but the user should act.
_UNDERSTOOD = (
    "another_study_kept", "calibration_gap", "edited_output_kept", "exhibit_empty", "fault_code",
    "field_count", "figure_drawing", "figure_font", "figure_letters", "file_left_out", "filled_down",
    "flagged", "interval_not_used", "model_record_gaps", "no_runs_selected", "output_in_use",
    "other_study", "output_not_tidied", "piece_edited",
    "piece_gone", "piece_unknown", "rows_left_out", "runs_left_out",
    "stale_value", "symbol_unread", "table_left_out", "template_not_filled", "unreadable_file",
    "unused_entry",
)  # fmt: skip

_CODES: dict[Outcome, tuple[str, ...]] = {
    "in_doubt": IN_DOUBT,
    "widened": _WIDENED,
    "partial": _PARTIAL,
    "undecided": _UNDECIDED,
    "understood": _UNDERSTOOD,
}
OUTCOMES: dict[str, Outcome] = {code: outcome for outcome, codes in _CODES.items() for code in codes}
