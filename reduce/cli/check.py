"""`heatrig check`."""

from reduce.cli.console import printable, show_messages
from reduce.cli.options import DataFile, StudyPath
from reduce.errors import Messages, counted


def check(study: StudyPath, data: DataFile = None) -> None:
    """Read and validate a study and its readings; write nothing."""
    from reduce.pipeline import run_study
    from reduce.report.terminal import overview

    result = run_study(study, data)
    show_messages(Messages(result.warnings, result.messages.notes))
    verdict = (
        f"The study can be run: {counted(len(result.fits), 'fit')}, "
        f"{counted(len(result.warnings), 'warning')}."
    )
    print(printable("\n".join([*overview(result), verdict])))
