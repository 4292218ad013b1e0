"""One launch of the app: the folder that it may reach, and the study that is open."""

import threading
from collections.abc import Sequence
from pathlib import Path

from reduce.app.folder import OpenFolder
from reduce.app.jobs import Jobs
from reduce.app.starting import study_for
from reduce.app.workspace import Workspace
from reduce.messages import InputError, Message, Place


class Session:
    """`path` is a folder; or a study or a file of readings, which is opened at once."""

    def __init__(self, path: Path) -> None:
        if not path.exists():
            advice = "Give a folder, a study or a file of readings."
            raise InputError(
                Place(str(path)), "There is no such file or folder.", advice, code="no_such_path"
            )
        path = path.resolve()
        self.folder = OpenFolder(path if path.is_dir() else path.parent)
        self.workspace: Workspace | None = None
        self.jobs = Jobs()
        self.ended = threading.Event()
        self.refusal: tuple[Message, ...] = ()  # of the file that the app was started on
        if path.is_file():
            self.open_files([path])
        elif (path / "study.toml").is_file() and self.folder.holds(path / "study.toml"):
            self.open_study(path / "study.toml")

    def open_files(self, files: Sequence[Path]) -> None:
        is_study = files[0].suffix.lower() == ".toml" and files[0].is_file()
        self.open_study(files[0] if is_study else study_for(self.folder, files))

    def open_study(self, path: Path) -> None:
        """Open a study. If it is open already, its history stays."""
        self.jobs.wait()
        self.refusal = ()
        if self.workspace is None or self.workspace.path != path:
            self.workspace, self.jobs = Workspace(self.folder, path), Jobs()

    @property
    def study(self) -> Workspace:
        if self.workspace is None:
            raise InputError(Place(), "No study is open.", "Open one first.", code="no_study_open")
        return self.workspace
