"""The result of a study, as frozen data. Its public face is in `reduce.api`."""

from reduce.result.study_result import Doubt, StudyResult, files_read, study_files

__all__ = ["Doubt", "StudyResult", "files_read", "study_files"]
