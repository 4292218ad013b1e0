"""A first study, guessed from the readings: each guess with its evidence and its alternatives."""

from reduce.setup.guesses import Alternative, Guess
from reduce.setup.instruments import typical_errors
from reduce.setup.study_draft import StudyDraft, guess_study
from reduce.setup.template import TEMPLATE_RIGS, blank_workbook, sheet_of_runs

__all__ = [
    "TEMPLATE_RIGS",
    "Alternative",
    "Guess",
    "StudyDraft",
    "blank_workbook",
    "guess_study",
    "sheet_of_runs",
    "typical_errors",
]
