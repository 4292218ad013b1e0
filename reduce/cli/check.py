"""`heatrig check`."""

from reduce.cli.console import safe_for_terminal, show_result_messages
from reduce.cli.options import DataFile, StudyPath
from reduce.messages import counted


def check(study: StudyPath, data: DataFile = None) -> None:
    """Read and validate a study and its readings; write nothing."""
    from reduce.api.functions import run
    from reduce.report.terminal import overview

    result = run(study, data)
    show_result_messages(result)
    verdict = (
        f"The study can be run: {counted(len(result.fits), 'fit')}, "
        f"{counted(len(result.warnings), 'warning')}."
    )
    print(safe_for_terminal("\n".join([*overview(result), verdict])))
