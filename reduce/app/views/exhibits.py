"""The files of the report, and its tables and figures one by one."""

from functools import lru_cache
from typing import Any

from reduce.app.jobs import DRAWING, report_folder
from reduce.app.workspace import Workspace
from reduce.report.parts import ReportParts

View = dict[str, Any]
_FILES = {
    "report.html": "The report, to read here",
    "review.html": "What to check or mend",
    "report.docx": "Word",
    "report.pdf": "PDF",
    "report.tex": "LaTeX",
    "tables.xlsx": "Excel, with live formulas",
}


def written(workspace: Workspace) -> View:
    """The main files of the report that is on disk."""
    workspace.outcome()
    folder = report_folder(workspace)
    if folder is None:
        return {"folder": "", "files": []}
    files = [{"name": name, "label": label} for name, label in _FILES.items() if (folder / name).is_file()]
    return {"folder": str(folder), "files": files}


def exhibits(workspace: Workspace) -> list[View]:
    with workspace.computing:
        listing = _parts(workspace).listing()
    return [{"name": name, "kind": kind, "caption": caption} for name, kind, caption in listing]


def pieces(workspace: Workspace) -> dict[str, str]:
    """Each name that a Word file may hold in double braces, with today's value."""
    from reduce.report.live_word import piece_values

    with workspace.computing:
        return piece_values(_parts(workspace))


def word_files(workspace: Workspace) -> list[str]:
    """The Word files beside the study, the latest first, without Word's own locks and the dated copies."""
    paths = [path for path in workspace.path.parent.glob("[!~]*.docx") if workspace.folder.holds(path)]
    paths = [path for path in paths if ".before-" not in path.name and path.is_file()]
    return [workspace.folder.name(path) for path in sorted(paths, key=lambda path: -path.stat().st_mtime)]


def table(workspace: Workspace, name: str) -> View:
    """One table as HTML for Word, as text for Excel, and as LaTeX."""
    with workspace.computing:
        parts = _parts(workspace)
        forms = {
            "html": parts.table_html(name),
            "rows": parts.table_rows(name),
            "latex": parts.table_latex(name),
        }
    return forms | {"banner": parts.document.banner}


def figure_file(workspace: Workspace, name: str, ending: str) -> bytes:
    with workspace.computing:
        parts = _parts(workspace)
    with DRAWING:
        return parts.figure_file(name, ending)


def _parts(workspace: Workspace) -> ReportParts:
    workspace.current_result()
    return _parts_read_at(workspace, workspace.outcome().read_at)


@lru_cache(maxsize=1)
def _parts_read_at(workspace: Workspace, read_at: float) -> ReportParts:
    """Make the report's parts. They are cached until `read_at` changes, when the study is run again."""
    return ReportParts(workspace.current_result())
