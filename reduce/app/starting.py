"""The ways to a new study: from a file in the open folder, a copy, an example or a blank sheet."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tomllib import loads
from typing import IO, Any

from reduce.api.examples import bundled, copy_example, description
from reduce.app.error_actions import open_errors
from reduce.app.folder import OpenFolder, safe_name, unused
from reduce.app.outline import COPY
from reduce.app.study_file import StudyHistory
from reduce.messages import Edit, InputError, Place
from reduce.setup import blank_workbook, guess_study
from reduce.study.writing import edited, rewritten


def guessed_text(files: Sequence[Path], folder: Path, rig: str | None = None, is_copy: bool = False) -> str:
    """The study that `heatrig init` would write, but with unknown errors left out, so that it can run."""
    text = guess_study(files, folder, rig=rig).text
    study = loads(text)
    study = edited(study, [Edit(key, action="remove") for key in open_errors(study)])
    return rewritten(text, study, {("data", "file"): COPY} if is_copy else {})


def study_for(
    folder: OpenFolder, files: Sequence[Path], rig: str | None = None, is_copy: bool = False
) -> Path:
    """The study of these readings: the one beside them that already reads them, or else a new one."""
    beside = files[0].parent
    for path in sorted(beside.glob("*.toml")):
        if folder.holds(path) and _reads(folder, path, files):
            return path
    text = guessed_text(files, beside, rig, is_copy)
    path = unused(beside / f"{safe_name(files[0].stem)}.toml")
    with _writing(beside), path.open("x", encoding="utf-8") as file:
        file.write(text)
    return path


def study_for_copies(folder: OpenFolder, parent: Path, uploads: Sequence[tuple[str, IO[bytes]]]) -> Path:
    """Keep dropped or pasted readings in a new folder, and start their study there."""
    with _new_folder(parent, Path(safe_name(uploads[0][0])).stem) as target:
        files = []
        for name, content in uploads:
            files.append(unused(target / safe_name(name)))
            with files[-1].open("xb") as file:
                shutil.copyfileobj(content, file)
        return study_for(folder, files, is_copy=True)


def study_for_blank_sheet(folder: OpenFolder, parent: Path, rig: str) -> Path:
    content = blank_workbook(rig)
    with _new_folder(parent, rig.replace("_", " ")) as target:
        workbook = target / f"{rig}.xlsx"
        workbook.write_bytes(content)
        return study_for(folder, [workbook], rig)


def examples() -> list[dict[str, Any]]:
    """The bundled studies, the thesis first. Models for `heatrig simulate` are not among them."""
    found = [
        {"name": name, "title": loads(path.read_text(encoding="utf-8")).get("title") or description(path)}
        for name, path in bundled().items()
        if path.name == "study.toml"
    ]
    return sorted(found, key=lambda example: example["name"] != "thesis")


def study_for_example(parent: Path, name: str) -> Path:
    with _new_folder(parent, f"{safe_name(name)} example") as target:
        return copy_example(name, target)


def _reads(folder: OpenFolder, study: Path, files: Sequence[Path]) -> bool:
    try:
        return set(files) <= set(folder.files_of(StudyHistory(study).current().tables or {}, study.parent))
    except InputError:
        return False


@contextmanager
def _new_folder(parent: Path, name: str) -> Iterator[Path]:
    """A folder that did not exist. It is taken away again if nothing comes of it."""
    target = unused(parent / name, keep_ending=False)
    with _writing(parent):
        target.mkdir()
        try:
            yield target
        except BaseException:
            shutil.rmtree(target, ignore_errors=True)
            raise


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        found = f"Nothing can be saved in this folder: {error.strerror}."
        advice = "Work in a folder of your own, with the readings copied into it."
        raise InputError(Place(folder.name), found, advice, code="folder_not_writable") from None
