"""Writing the report in the background, so that the page can show its progress."""

import logging
import threading
from pathlib import Path
from typing import Any

from reduce.api.result import Result
from reduce.app.workspace import Workspace, fault_of_ours
from reduce.messages import InputError, Message, Place, reporting_progress

DRAWING = threading.Lock()  # matplotlib draws one figure at a time


class Export:
    """The latest writing of a study's report. `stamps` are those of the study and data that it is of."""

    def __init__(self) -> None:
        self.stage, self.done, self.total = "", 0, 0
        self.messages: tuple[Message, ...] = ()
        self.stamps: dict[str, str] | None = None
        self._thread: threading.Thread | None = None

    @property
    def is_running(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    def start(self, workspace: Workspace) -> None:
        if self.is_running:
            return
        workspace.look()
        result = current_result(workspace)
        stamps = workspace.look()  # once more, as running it may have added anchors
        for kind in "processed", "reports":
            workspace.folder.path(workspace.folder.name(workspace.path.parent / kind / result.study.name))
        self.stage, self.done, self.total, self.messages, self.stamps = "Starting", 0, 0, (), None
        self._thread = threading.Thread(target=self._write, args=(result, workspace.path.parent, stamps))
        self._thread.start()

    def wait(self) -> None:
        if self._thread:
            self._thread.join()

    def _write(self, result: Result, folder: Path, stamps: dict[str, str]) -> None:
        try:
            with DRAWING, reporting_progress(self._advance):
                self.messages = result.write(folder).messages
            self.stamps = stamps
        except InputError as error:
            self.messages = error.messages
        except Exception as error:  # nobody else would hear of it in this thread
            logging.getLogger(__name__).exception("The report could not be written")
            self.messages = (fault_of_ours(error),)

    def _advance(self, stage: str, done: int, total: int) -> None:
        self.stage, self.done, self.total = stage, done, total

    def status(self) -> dict[str, Any]:
        progress = {"stage": self.stage, "done": self.done, "total": self.total}
        return {"running": self.is_running, "stamps": self.stamps, "messages": self.messages} | progress


def current_result(workspace: Workspace) -> Result:
    """The result of the study as it is now. A stale one must never be exported."""
    outcome = workspace.outcome()
    if outcome.errors or outcome.result is None:
        advice = "Settle what is listed beside the plot first."
        raise InputError(Place(), "The study does not run yet.", advice, code="nothing_to_export")
    return outcome.result


def report_folder(workspace: Workspace) -> Path | None:
    result = workspace.last_result()
    return workspace.path.parent / "reports" / result.study.name if result else None
