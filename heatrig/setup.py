"""A first study, guessed from files of readings; and blank workbooks."""

from reduce.setup import Alternative, Guess, StudyDraft, blank_workbook, guess_study, typical_errors

__all__ = ["Alternative", "Guess", "StudyDraft", "blank_workbook", "guess_study", "typical_errors"]
