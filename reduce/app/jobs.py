"""Long work in the background, so that the page can show its progress: the report, Word, Monte Carlo."""

import logging
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from reduce.app.folder import unused, writing_in
from reduce.app.workspace import Workspace, fault_of_ours
from reduce.messages import InputError, reporting_progress

DRAWING = threading.Lock()  # matplotlib draws one figure at a time
Account = dict[str, Any]  # what a job tells the page when it is done; `messages` among it
_MOST_CHANGES = 300  # of a Word file, that are listed


class Jobs:
    """Runs one job at a time, and keeps the account of the latest of each kind."""

    def __init__(self) -> None:
        self.accounts: dict[str, Account] = {}
        self._progress: Account = {}
        self._thread: threading.Thread | None = None

    def start(self, workspace: Workspace, kind: str, work: Callable[[], Account]) -> None:
        """Start a job in the background, and note the state of the study and data that it works on."""
        self.wait()
        workspace.look()
        workspace.current_result()
        self._progress = {"kind": kind, "stage": "Starting", "done": 0, "total": 0}
        self._thread = threading.Thread(target=self._run, args=(kind, work, workspace.look()))
        self._thread.start()

    def wait(self) -> None:
        if self._thread:
            self._thread.join()

    def status(self) -> Account:
        is_running = self._thread is not None and self._thread.is_alive()
        return {"running": self._progress if is_running else None, "accounts": dict(self.accounts)}

    def _run(self, kind: str, work: Callable[[], Account], stamps: Account) -> None:
        try:
            with reporting_progress(self._advance):
                self.accounts[kind] = work() | {"stamps": stamps}
        except InputError as error:
            self.accounts[kind] = {"messages": error.messages}
        except Exception as error:  # nobody else would hear of it in this thread
            logging.getLogger(__name__).exception("A job failed")
            self.accounts[kind] = {"messages": (fault_of_ours(error),)}

    def _advance(self, stage: str, done: int, total: int) -> None:
        self._progress = self._progress | {"stage": stage, "done": done, "total": total}


def write_report(workspace: Workspace) -> Account:
    result = workspace.current_result()
    with DRAWING:
        return {"messages": result.write(workspace.path.parent).messages}


def update_word_file(workspace: Workspace, path: Path) -> Account:
    from reduce.report.live_word import refresh_word_file

    result = workspace.current_result()
    with DRAWING:
        refresh = refresh_word_file(result, path)
    return {
        "file": workspace.folder.name(path),
        "backup": refresh.backup and refresh.backup.name,
        "changes": [change for change in refresh.changes if change.old][:_MOST_CHANGES],
        "count": len(refresh.changes),
        "to_read": refresh.to_read,
        "messages": refresh.messages,
    }


def new_word_file(workspace: Workspace) -> Account:
    """Start a Word file beside the study that holds the whole chapter, for an author who has none yet."""
    import docx
    from docx.shared import Mm, RGBColor

    document, path = docx.Document(), unused(workspace.path.parent / "chapter.docx")
    page = document.sections[0]
    page.page_width, page.page_height, page.left_margin, page.right_margin = map(Mm, (210, 297, 25, 25))
    for style in (
        "Heading 1",
        "Heading 2",
        "Heading 3",
        "Heading 4",
        "Caption",
    ):  # blue in the library's template
        document.styles[style].font.color.rgb = RGBColor(0, 0, 0)
    document.styles["Caption"].font.bold = False
    document.core_properties.author = document.core_properties.comments = ""
    document.add_paragraph("{{chapter}}")
    with writing_in(path.parent), path.open("xb") as file:
        document.save(file)
    account = update_word_file(workspace, path)
    if account["backup"]:  # it holds nothing but the placeholder that was just written
        path.with_name(account["backup"]).unlink()
    return account | {"backup": None}


def report_folder(workspace: Workspace) -> Path | None:
    result = workspace.last_result()
    return workspace.path.parent / "reports" / result.study.name if result else None
